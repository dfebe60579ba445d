//! Writes an automaton as an `.aut` file.
//!
//! A line of that format can ask that a node passes a test, but not that it fails one. Since the
//! first line that fits is taken, it is enough to write the nodes that pass a test before those
//! that fail it, and to send to a rejecting state what a later line would take by mistake.

use std::collections::BTreeSet;
use std::fmt;

use super::compile::Automaton;
use super::diagram::{Bit, Diagram, Fork};
use super::machine::{Sources, State};
use crate::logic::print::{name_text, parameters_text, test_text};
use crate::logic::{Domain, Test};

/// What a transition does on the nodes that pass some tests, and that no earlier case takes.
struct Case {
    tests: Vec<String>,
    /// A diagram of the variables alone.
    rest: Diagram,
}

/// For each variable, whether it marks a node.
type Marking = Vec<bool>;

/// The text of an `.aut` file, which [`Automaton::parse`] reads back. A line has one way to mark a
/// node, so the text is exponential in the variables that can share a node.
///
/// ```
/// use mso_enum::tree_core::{Context, Error, Source};
/// use mso_enum::{Automaton, Domain, Query};
///
/// let context = Context::default();
/// let query = Query::parse(&Source::new("in", r#"query(x) = not label(x, "a");"#), &context)?;
/// let text = query.compile(Domain::Words, &context)?.to_string();
/// let automaton = Automaton::parse(&Source::new("in.aut", text), &context)?;
/// assert_eq!(automaton.on_word("banana")?.count(&context)?, 3u32.into());
/// # Ok::<(), Error>(())
/// ```
impl fmt::Display for Automaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let machine = &self.machine;
        let domain = match machine.domain {
            Domain::Words => "words",
            Domain::Forests => "forests",
        };
        writeln!(f, "{domain}{}", parameters_text(self.variables()))?;
        writeln!(f, "start q{}", State::START)?;
        let finals = machine.states().filter(|&state| machine.accepts(state));
        let mut finals: Vec<_> = finals.map(|state| format!("q{state}")).collect();
        if finals.is_empty() {
            // The format needs a final state, so it gets one that is never reached.
            finals.push("unreachable".to_owned());
        }
        writeln!(f, "final {}", finals.join(", "))?;
        let sink = machine.rejecting_sink();
        for sources in Sources::all(machine.domain, machine.state_count()) {
            self.write_transition(f, sources, sink)?;
        }
        Ok(())
    }
}

/// An automaton is the text of its `.aut` file. Needs the feature `serde`.
#[cfg(feature = "serde")]
impl serde::Serialize for Automaton {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl Automaton {
    fn write_transition(
        &self,
        f: &mut fmt::Formatter<'_>,
        sources: Sources,
        sink: Option<State>,
    ) -> fmt::Result {
        let cases = self.cases(self.machine.step(sources));
        let mut markings = BTreeSet::new();
        for case in &cases {
            self.add_markings(case.rest, sink, &mut Marking::new(), &mut markings);
        }
        let from = match self.domain() {
            Domain::Words => format!("q{}", sources.beside),
            Domain::Forests => format!("q{}, q{}", sources.below, sources.beside),
        };
        for marking in markings {
            let mut targets: Vec<_> =
                cases.iter().map(|case| self.target(case.rest, &marking)).collect();
            // Where no line fits the input is rejected anyway.
            while targets.last().is_some_and(|&target| Some(target) == sink) {
                targets.pop();
            }
            let marks = self.variables().iter().zip(&marking).filter(|(_, is_marked)| **is_marked);
            let marks: Vec<_> = marks.map(|(variable, _)| name_text(variable.name())).collect();
            for (case, target) in cases.iter().zip(targets) {
                write!(f, "{from} -> q{target}")?;
                let conditions = [&marks[..], &case.tests[..]].concat();
                if !conditions.is_empty() {
                    write!(f, " if {}", conditions.join(", "))?;
                }
                writeln!(f)?;
            }
        }
        Ok(())
    }

    /// The cases of each label that the transition tells apart, and then those of all others.
    fn cases(&self, transition: Diagram) -> Vec<Case> {
        let labels = &self.letters.labels;
        let with_label = |number: usize| {
            let is_set = |bit: Bit| number >> bit & 1 == 1;
            self.machine.diagrams.restricted(transition, self.letters.label_bits(), is_set)
        };
        let of_others = with_label(labels.len());
        let mut cases = Vec::new();
        for (number, label) in labels.iter().enumerate() {
            if with_label(number) != of_others {
                let test = test_text(&Test::Label(label.clone()), &[]);
                self.add_cases(with_label(number), &mut vec![test], &mut cases);
            }
        }
        self.add_cases(of_others, &mut Vec::new(), &mut cases);
        cases
    }

    /// Splits `diagram` by the tests other than those of labels. The node has `passed` some.
    fn add_cases(&self, diagram: Diagram, passed: &mut Vec<String>, cases: &mut Vec<Case>) {
        if self.machine.diagrams.top(diagram) >= self.letters.bit(0) {
            cases.push(Case { tests: passed.clone(), rest: diagram });
            return;
        }
        let Fork { bit, branches: [failing, passing] } = self.machine.diagrams.root(diagram);
        let test = &self.letters.others[(bit - self.letters.label_bits()) as usize];
        passed.push(test_text(test, &[]));
        self.add_cases(passing, passed, cases);
        passed.pop();
        self.add_cases(failing, passed, cases);
    }

    /// Adds the markings that go on from `prefix`, and on which `diagram` avoids the sink.
    fn add_markings(
        &self,
        diagram: Diagram,
        sink: Option<State>,
        prefix: &mut Marking,
        markings: &mut BTreeSet<Marking>,
    ) {
        if Some(diagram) == sink.map(State::leaf) {
            return;
        }
        if prefix.len() == self.variables().len() {
            markings.insert(prefix.clone());
            return;
        }
        let branches =
            self.machine.diagrams.branches(diagram, self.letters.bit(prefix.len() as u32));
        for (branch, is_marked) in branches.into_iter().zip([false, true]) {
            prefix.push(is_marked);
            self.add_markings(branch, sink, prefix, markings);
            prefix.pop();
        }
    }

    fn target(&self, diagram: Diagram, marking: &Marking) -> State {
        let is_set = |bit: Bit| marking[(bit - self.letters.bit(0)) as usize];
        let leaf = self.machine.diagrams.restricted(diagram, Bit::MAX, is_set);
        State(leaf.value().expect("all bits have been given"))
    }
}
