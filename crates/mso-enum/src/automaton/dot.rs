//! An automaton as a picture.

use std::collections::BTreeMap;
use std::fmt::Write;

use tree_core::dot::quote;
use tree_core::{Context, Limit, LimitError};

use super::diagram::Bit;
use super::machine::{START, pairs};
use super::{Automaton, Domain};
use crate::Test;

impl Automaton {
    /// The automaton in Graphviz's language, without the state that rejects for good. On forests a transition is a
    /// point, with a dashed arrow from the children's state and a plain one from the later siblings'. The time is
    /// linear in the text, whose cases stop at [`Limit::States`].
    ///
    /// ```
    /// let context = tree_core::Context::default();
    /// let query = mso_enum::Query::parse(&tree_core::Source::new("in", "query(x) = true;"), &context)?;
    /// assert!(query.compile(mso_enum::Domain::Words, &context)?.dot(&context)?.contains("0 -> 1 [label=\"x\"]"));
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn dot(&self, context: &Context) -> Result<String, LimitError> {
        let (machine, sink, mut cases) = (&self.machine, self.machine.sink(false), 0);
        let mut text =
            format!("digraph {{\n  rankdir=LR\n  start [shape=none]\n  start -> {START}\n");
        for state in machine.states().filter(|&state| Some(state) != sink || state == START) {
            _ = writeln!(
                text,
                "  {state} [shape={}circle]",
                if machine.is_final[state as usize] { "double" } else { "" }
            );
        }
        for pair @ [below, beside] in
            machine.states().flat_map(|state| pairs(machine.domain, state))
        {
            let mut guards = BTreeMap::<_, Vec<_>>::new();
            machine.diagrams.paths(
                machine.step(pair),
                sink,
                &mut Vec::new(),
                &mut |path, target| {
                    guards.entry(target).or_default().extend(self.guard(path));
                    cases += 1;
                    context.check(Limit::States, cases, "drawing the automaton")
                },
            )?;
            let from = if machine.domain == Domain::Words {
                beside.to_string()
            } else {
                format!("\"{below},{beside}\"")
            };
            if machine.domain == Domain::Forests && !guards.is_empty() {
                _ = writeln!(
                    text,
                    "  {from} [shape=point]\n  {below} -> {from} [style=dashed]\n  {beside} -> {from}"
                );
            }
            for (target, guards) in guards {
                _ = writeln!(text, "  {from} -> {target} [label={}]", quote(&guards.join("\n")));
            }
        }
        Ok(text + "}\n")
    }

    /// `None` for a number that no label has.
    fn guard(&self, path: &[(Bit, bool)]) -> Option<String> {
        let letters = &self.letters;
        let (of_label, rest) =
            path.split_at(path.partition_point(|&(bit, _)| bit < letters.label_bits()));
        let fitting = (0..=letters.labels.len()).filter(|number| {
            of_label.iter().all(|&(bit, is_set)| (number >> bit & 1 == 1) == is_set)
        });
        let names: Vec<_> = fitting
            .map(|number| {
                letters
                    .labels
                    .get_index(number)
                    .map_or("other".to_owned(), |name| format!("{name:?}"))
            })
            .collect();
        let literals = rest.iter().map(|&(bit, is_set)| {
            let name = match letters.others.get_index((bit - letters.label_bits()) as usize) {
                Some(Test::HasAttribute(name)) => format!("@{name}"),
                Some(Test::Attribute(name, value)) => format!("@{name}={value:?}"),
                Some(Test::Text(text) | Test::Label(text)) => format!("text={text:?}"),
                None => self.variables[(bit - letters.bit(0)) as usize].name().to_owned(),
            };
            if is_set { name } else { format!("¬{name}") }
        });
        let words: Vec<_> =
            (!of_label.is_empty()).then(|| names.join("|")).into_iter().chain(literals).collect();
        (!names.is_empty())
            .then(|| if words.is_empty() { "any".to_owned() } else { words.join(" ") })
    }
}
