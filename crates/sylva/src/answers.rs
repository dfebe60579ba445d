//! The answers of a query as JSON.

use std::fmt::Write;

use mso_enum::{Answer, Automaton, BigUint, Position};
use serde_json::Value;
use tree_core::{Alphabet, Forest, HashMap, Label};

use crate::failure::{Failure, Result};

/// Past this, many readers of JSON would round a number, so it is written as a string.
const MAX_EXACT: u64 = 1 << 53;

/// For each node its parent, its label, and its number among the siblings with that label.
#[derive(Debug)]
pub(crate) struct Paths(Vec<(Option<u32>, Label, u32)>, Alphabet);

impl Paths {
    pub(crate) fn new(forest: &Forest, alphabet: Alphabet) -> Self {
        let mut steps: Vec<_> = forest.labels().iter().map(|&label| (None, label, 0)).collect();
        for parent in forest.nodes().map(Some).chain([None]) {
            let mut seen = HashMap::default();
            for child in parent.map_or_else(|| forest.roots(), |parent| forest.children(parent)) {
                let number =
                    seen.entry(forest.label(child)).and_modify(|number| *number += 1).or_insert(1);
                steps[child.index()] =
                    (parent.map(|parent| parent.index() as u32), forest.label(child), *number);
            }
        }
        Self(steps, alphabet)
    }

    fn of(&self, node: u64) -> String {
        let upwards = std::iter::successors(Some(self.0[node as usize]), |step| {
            Some(self.0[step.0? as usize])
        });
        Vec::from_iter(upwards)
            .iter()
            .rev()
            .map(|&(_, label, number)| format!("/{}[{number}]", self.1.name(label)))
            .collect()
    }
}

#[derive(Debug)]
pub(crate) struct AnswerWriter {
    /// What comes before each variable's values, and after them.
    brackets: Vec<(String, &'static str)>,
    paths: Option<Paths>,
}

impl AnswerWriter {
    pub(crate) fn new(automaton: &Automaton, paths: Option<Paths>) -> Self {
        let brackets = automaton.variables().iter().enumerate().map(|(index, name)| {
            let (open, close) = if automaton.is_set(index) { ("[", "]") } else { ("", "") };
            (format!("{}{}:{open}", if index > 0 { "," } else { "" }, Value::from(&**name)), close)
        });
        Self { brackets: brackets.collect(), paths }
    }

    /// Appends one line.
    pub(crate) fn write(&self, answer: &Answer, out: &mut String) {
        out.push('{');
        for (variable, (open, close)) in self.brackets.iter().enumerate() {
            out.push_str(open);
            for (index, position) in answer.values(variable).enumerate() {
                out.extend((index > 0).then_some(','));
                match (position.to_u64(), &self.paths) {
                    (Some(node), Some(paths)) => _ = write!(out, "{}", Value::from(paths.of(node))),
                    (Some(node @ ..=MAX_EXACT), None) => {
                        out.push_str(itoa::Buffer::new().format(node))
                    }
                    _ => _ = write!(out, "\"{position}\""),
                }
            }
            out.push_str(close);
        }
        out.push_str("}\n");
    }
}

/// Reads what [`AnswerWriter`] writes without paths.
pub(crate) fn parse_answer(text: &str, automaton: &Automaton) -> Result<Answer> {
    let position = |value: &Value| {
        value
            .as_u64()
            .map(Position::from)
            .or_else(|| Some(value.as_str()?.parse::<BigUint>().ok()?.into()))
    };
    let read = || {
        let Value::Object(fields) = serde_json::from_str(text).ok()? else { return None };
        let mut members = Vec::new();
        for (variable, name) in automaton.variables().iter().enumerate() {
            let value = fields.get(name)?;
            for member in if automaton.is_set(variable) {
                value.as_array()?
            } else {
                std::slice::from_ref(value)
            } {
                members.push((variable, position(member)?));
            }
        }
        (fields.len() == automaton.variables().len()).then(|| Answer::new(members))
    };
    read().ok_or_else(|| {
        Failure::input(
            "--rank takes a JSON object with a position or a list of them for each variable",
        )
    })
}
