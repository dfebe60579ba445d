//! Draws an automaton. Each path through a transition's diagram is one line of an arrow's label.

use std::collections::BTreeMap;

use tree_core::dot::quote;
use tree_core::{Context, Limit, LimitError};

use super::compile::Automaton;
use super::diagram::Literal;
use super::machine::{Sources, State};
use crate::logic::{Domain, Test};

impl Automaton {
    /// The automaton in Graphviz's language, without the state that rejects for good. On forests a
    /// transition is a point, with a dashed arrow from the children's state and a plain one from
    /// the later siblings'. The time is linear in the text.
    ///
    /// # Errors
    ///
    /// If the arrows have more cases than [`Limit::States`].
    ///
    /// ```
    /// use mso_enum::tree_core::{Context, Error, Source};
    /// use mso_enum::{Domain, Query};
    ///
    /// let context = Context::default();
    /// let query = Query::parse(&Source::new("in", "query(x) = true;"), &context)?;
    /// let picture = query.compile(Domain::Words, &context)?.to_dot(&context)?;
    /// assert!(picture.contains("0 -> 1 [label=\"x\"]"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn to_dot(&self, context: &Context) -> Result<String, LimitError> {
        let machine = &self.machine;
        let sink = machine.rejecting_sink();
        let mut text = String::from("digraph {\n  rankdir=LR\n  start [shape=none]\n");
        text += &format!("  start -> {}\n", State::START);
        for state in machine.states() {
            if Some(state) != sink || state == State::START {
                let shape = if machine.accepts(state) { "doublecircle" } else { "circle" };
                text += &format!("  {state} [shape={shape}]\n");
            }
        }
        let mut cases = 0;
        for sources in Sources::all(machine.domain, machine.state_count()) {
            let mut guards = BTreeMap::<State, Vec<String>>::new();
            let mut add_case = |path: &[Literal], target| {
                guards.entry(State(target)).or_default().extend(self.guard(path));
                cases += 1;
                context.check(Limit::States, cases, "drawing the automaton")
            };
            let skipped = sink.map(|sink| sink.0);
            machine.diagrams.paths(
                machine.step(sources),
                skipped,
                &mut Vec::new(),
                &mut add_case,
            )?;

            let Sources { below, beside } = sources;
            let from = match machine.domain {
                Domain::Words => beside.to_string(),
                Domain::Forests => format!("\"{below},{beside}\""),
            };
            if machine.domain == Domain::Forests && !guards.is_empty() {
                text += &format!("  {from} [shape=point]\n");
                text += &format!("  {below} -> {from} [style=dashed]\n");
                text += &format!("  {beside} -> {from}\n");
            }
            for (target, guards) in guards {
                text += &format!("  {from} -> {target} [label={}]\n", quote(&guards.join("\n")));
            }
        }
        Ok(text + "}\n")
    }

    /// The old name of [`Automaton::to_dot`].
    ///
    /// # Errors
    ///
    /// As [`Automaton::to_dot`].
    #[deprecated(note = "use `to_dot`")]
    pub fn dot(&self, context: &Context) -> Result<String, LimitError> {
        self.to_dot(context)
    }

    /// The nodes that take `path`, in words. `None` if it is taken only by numbers that no label
    /// has.
    fn guard(&self, path: &[Literal]) -> Option<String> {
        let label_bits = self.letters.label_bits();
        let (of_label, others) =
            path.split_at(path.partition_point(|literal| literal.bit < label_bits));
        let mut words = Vec::new();
        if !of_label.is_empty() {
            let labels = self.labels_that_fit(of_label);
            if labels.is_empty() {
                return None;
            }
            words.push(labels.join("|"));
        }
        words.extend(others.iter().map(|&literal| self.literal_text(literal)));
        Some(if words.is_empty() { "any".to_owned() } else { words.join(" ") })
    }

    fn labels_that_fit(&self, literals: &[Literal]) -> Vec<String> {
        let labels = &self.letters.labels;
        let mut names = Vec::new();
        for number in 0..=labels.len() {
            if literals.iter().all(|literal| (number >> literal.bit & 1 == 1) == literal.is_set) {
                names.push(match labels.get_index(number) {
                    Some(name) => format!("{name:?}"),
                    None => "other".to_owned(),
                });
            }
        }
        names
    }

    /// A literal of a variable, or of a test other than a label's.
    fn literal_text(&self, Literal { bit, is_set }: Literal) -> String {
        let letters = &self.letters;
        let name = match letters.others.get_index((bit - letters.label_bits()) as usize) {
            Some(Test::HasAttribute(name)) => format!("@{name}"),
            Some(Test::Attribute(name, value)) => format!("@{name}={value:?}"),
            Some(Test::Text(text) | Test::Label(text)) => format!("text={text:?}"),
            Some(Test::Among(positions)) => format!("{positions:?}"),
            None => self.variables()[(bit - letters.bit(0)) as usize].name().to_owned(),
        };
        if is_set { name } else { format!("¬{name}") }
    }
}
