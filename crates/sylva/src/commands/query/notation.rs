//! Writing the answers of a query as JSON, such as `{"x":3,"Y":[4,7]}`, and reading them back.
//!
//! A list can have millions of answers a second, so they are written by hand and not through serde.

use std::fmt::Write;

use mso_enum::{Answer, BigUint, Position, Variable};
use serde_json::{Map, Value};

use super::naming::{MAX_EXACT, Naming, read_element};
use crate::runtime::{Failure, Result};

#[derive(Debug)]
pub(super) struct Notation<'a> {
    variables: &'a [Variable],
    /// One for each variable.
    fields: Vec<Field>,
    naming: Naming<'a>,
}

/// The text around the values of one variable, which is the same in every answer.
#[derive(Debug)]
struct Field {
    before: String,
    after: &'static str,
}

impl<'a> Notation<'a> {
    pub(super) fn new(variables: &'a [Variable], naming: Naming<'a>) -> Self {
        let mut fields = Vec::new();
        for variable in variables {
            let comma = if fields.is_empty() { "" } else { "," };
            let key = Value::from(variable.name());
            let (open, close) = if variable.is_set() { ("[", "]") } else { ("", "") };
            fields.push(Field { before: format!("{comma}{key}:{open}"), after: close });
        }
        Self { variables, fields, naming }
    }

    /// Appends one line, or one picture.
    pub(super) fn write(&self, answer: &Answer, out: &mut String) {
        if let Naming::Drawing(graph) = self.naming {
            out.push_str(&graph.to_dot(answer, self.variables));
            return;
        }
        out.push('{');
        for (variable, field) in self.fields.iter().enumerate() {
            out.push_str(&field.before);
            for (index, position) in answer.values(variable).enumerate() {
                self.write_position(position, index == 0, out);
            }
            out.push_str(field.after);
        }
        out.push_str("}\n");
    }

    /// A node, vertex or edge as an answer has it.
    pub(super) fn element(&self, position: u64) -> String {
        let mut text = String::new();
        self.write_position(&position.into(), true, &mut text);
        text
    }

    /// Appends `position`, after a comma unless it is the first of its list. A call for each element
    /// would make the list of a graph's answers a fifth slower.
    #[inline(always)]
    fn write_position(&self, position: &Position, is_first: bool, out: &mut String) {
        if let (Some(number), Naming::Elements(names)) = (position.to_u64(), &self.naming) {
            names.write(number, is_first, out);
            return;
        }
        if !is_first {
            out.push(',');
        }
        self.write_node(position, out);
    }

    fn write_node(&self, position: &Position, out: &mut String) {
        match (position.to_u64(), &self.naming) {
            (Some(node), Naming::Paths(paths)) => {
                out.push_str(&Value::from(paths.of(node)).to_string());
            }
            (Some(node), _) if node <= MAX_EXACT => out.push_str(itoa::Buffer::new().format(node)),
            _ => write!(out, "\"{position}\"").expect("a string takes any text"),
        }
    }

    /// Reads the JSON of an answer, without paths. `None` if it names what the graph lacks.
    pub(super) fn read(&self, text: &str) -> Result<Option<Answer>> {
        let fields: Map<String, Value> = serde_json::from_str(text).map_err(|_| malformed())?;
        if fields.len() != self.variables.len() {
            return Err(malformed());
        }
        let mut members = Vec::new();
        for (index, variable) in self.variables.iter().enumerate() {
            let value = fields.get(variable.name()).ok_or_else(malformed)?;
            let values = if variable.is_set() {
                value.as_array().ok_or_else(malformed)?
            } else {
                std::slice::from_ref(value)
            };
            for value in values {
                let Some(position) = self.read_position(variable, value)? else { return Ok(None) };
                members.push((index, position));
            }
        }
        Ok(Some(Answer::new(members)))
    }

    fn read_position(&self, variable: &Variable, value: &Value) -> Result<Option<Position>> {
        let graph = match &self.naming {
            Naming::Elements(names) => names.graph,
            Naming::Drawing(graph) => graph,
            Naming::Positions | Naming::Paths(_) => return read_index(value).map(Some),
        };
        let element = read_element(graph, variable, value);
        Ok(element.map(|element| graph.position(element)))
    }
}

/// A position that is written as a number, or as a string of any number of digits.
fn read_index(value: &Value) -> Result<Position> {
    if let Some(number) = value.as_u64() {
        return Ok(number.into());
    }
    let digits = value.as_str().ok_or_else(malformed)?;
    let number: BigUint = digits.parse().map_err(|_| malformed())?;
    Ok(number.into())
}

fn malformed() -> Failure {
    Failure::input("--rank takes a JSON object with a value for each variable, or a list for a set")
}
