//! An index that follows changes of labels (Lohrey and Schmid, on relabelling updates).
//!
//! A rule can stand for many nodes, so a change copies the rules on the path to its node. All
//! other rules keep their tables, their vertices in the circuit and their counts, and only those
//! of the copies are added. The grammar is balanced first, which keeps the path short.

use std::borrow::Cow;

use num_bigint::BigUint;
use tree_core::{Context, Error, ErrorKind, HashMap, Label, LimitError};

use super::jobs::Run;
use crate::answers::{Circuit, Edge, Index, Markings, Memo, Numbering};
use crate::automaton::letters::Class;
use crate::logic::Domain;
use crate::position::Position;

/// With up to this many states, every context gets its tables for all of them at the start.
const MAX_PREPARED_STATES: usize = 64;
/// What changes leave behind is dropped once the rules have grown by this factor…
const GROWTH: usize = 4;
/// …and by this number, which spares small inputs from being rebuilt all the time.
const SLACK: usize = 1 << 14;

/// The index and the count of a query's answers, on an input whose nodes can be relabelled.
///
/// ```
/// use mso_enum::tree_core::{Alphabet, Context, Forest, Source};
/// use mso_enum::{Domain, Query};
///
/// let context = Context::default();
/// let text = r#"query(x, y) = label(x, "a") and descendant(x, y)"#;
/// let automaton = Query::parse(&Source::new("in", text), &context)?.compile(Domain::Forests, &context)?;
/// let mut alphabet = Alphabet::new();
/// let tree = Forest::parse(&Source::new("in", "r(a(b), b)"), &mut alphabet)?;
///
/// let mut answers = automaton.on_forest(&tree, &alphabet)?.updatable(&context)?;
/// assert_eq!(answers.count()?, 1u32.into());
/// answers.relabel(&0u64.into(), "a")?;
/// assert_eq!(answers.count()?, 4u32.into());
/// assert_eq!(answers.index().answers().count(), 4);
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct UpdatableIndex<'a> {
    run: Run<'a>,
    context: Context,
    /// A label of the grammar for each class in `run`.
    labels: HashMap<Class, Label>,
    memo: Memo<Edge>,
    circuit: Circuit,
    answers: Markings<Edge>,
    /// Listing works even if the counts are too large.
    numbering: Result<Numbering, LimitError>,
    /// The number of rules past which it is built anew.
    max_rules: usize,
}

impl<'a> Run<'a> {
    /// An index that can follow changes of labels; see the example at [`UpdatableIndex`].
    ///
    /// For an automaton of q ≤ 64 states, it prepares the tables of every state, which costs up to q
    /// times as much as [`Run::index`] and a count. For a larger automaton it costs one index and one
    /// count, and [`UpdatableIndex::relabel`] makes the other tables when it needs them.
    ///
    /// # Errors
    ///
    /// If the index or the tables pass [`Limit::Memory`](tree_core::Limit::Memory).
    pub fn updatable(&self, context: &Context) -> Result<UpdatableIndex<'a>, LimitError> {
        let run = Run {
            automaton: self.automaton,
            classes: self.classes.clone(),
            is_xml: self.is_xml,
            grammar: self.grammar.balanced(),
        };
        let mut memo = Memo::new(run.automaton);
        let mut circuit = Circuit::default();
        // A change can bring any state into a hole. Its tables would otherwise be made then, for a
        // context of any size.
        if run.automaton.state_count() <= MAX_PREPARED_STATES {
            memo.make_all(run.input(), &mut circuit, context)?;
        }
        let answers = memo.accepted(run.input(), &mut circuit, context)?;
        let labelled = run.classes.iter().cloned().zip((0..).map(Label::new));
        Ok(UpdatableIndex {
            labels: labelled.collect(),
            context: context.clone(),
            memo,
            numbering: Numbering::new(&circuit, answers.others, context),
            circuit,
            answers,
            max_rules: GROWTH * run.grammar.rule_count() + SLACK,
            run,
        })
    }
}

impl UpdatableIndex<'_> {
    /// Gives the node at `position` the label `name`. In a word that is one character. An XML
    /// element keeps its attributes and its text.
    ///
    /// For n nodes it takes O(log n) operations on counts. A compressed input whose grammar is
    /// deep can take O(log² n). Both are amortised: now and then a change drops what the earlier
    /// ones have left behind, which keeps the memory linear.
    ///
    /// These bounds hold for an automaton of up to 64 states. With more, a change that brings a
    /// new state into a part of the input first makes that part's tables, in up to linear time.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`] if there is no such node, or a letter is not one character.
    /// At the limit on memory. After an error, the input is as it was.
    pub fn relabel(&mut self, position: &Position, name: &str) -> Result<(), Error> {
        let position = self.stored_position(position, name)?;
        if self.run.grammar.rule_count() > self.max_rules {
            *self = self.run.updatable(&self.context)?;
        }
        let path = self.run.grammar.path_to(&position);
        let old_class = &self.run.classes[path.label.index()];
        let class = Class { label: self.run.label_number(name), passed: old_class.passed.clone() };
        if class == *old_class {
            return Ok(());
        }
        let label = self.label_of(class);
        let old_start = self.run.grammar.start;
        self.run.grammar.relabel(&path, label);
        match self.memo.accepted(self.run.input(), &mut self.circuit, &self.context) {
            Ok(answers) => self.answers = answers,
            Err(error) => {
                self.run.grammar.start = old_start;
                return Err(error.into());
            }
        }
        if let Ok(numbering) = &mut self.numbering
            && let Err(error) = numbering.extend(&self.circuit, self.answers.others, &self.context)
        {
            self.numbering = Err(error);
        }
        Ok(())
    }

    /// The number of answers now. It is kept up to date, so this only copies it.
    ///
    /// # Errors
    ///
    /// As [`Index::count`].
    pub fn count(&self) -> Result<BigUint, LimitError> {
        self.index().count()
    }

    /// The answers now, to be listed, numbered or sampled. Constant time.
    pub fn index(&self) -> Index<'_> {
        let answers = self.answers.clone();
        let last_letter = self.run.last_letter();
        Index::new(&self.run, Cow::Borrowed(&self.circuit), answers, last_letter, &self.context)
            .with_numbering(&self.numbering)
    }

    /// Checks the arguments of a change, and gives the node's position in the grammar.
    fn stored_position(&self, position: &Position, name: &str) -> Result<Position, Error> {
        let size = self.run.grammar.size();
        if position >= size {
            let message = format!("there is no node at position {position}: the input has {size}");
            return Err(Error::input(ErrorKind::InvalidArgument, message));
        }
        if self.run.automaton.domain() == Domain::Words && name.chars().count() != 1 {
            let message = format!("a letter is one character, which {name:?} is not");
            return Err(Error::input(ErrorKind::InvalidArgument, message));
        }
        match (self.run.last_letter(), position.to_u64()) {
            // A word is stored backwards.
            (Some(last), Some(position)) => Ok((last - position).into()),
            _ => Ok(position.clone()),
        }
    }

    fn label_of(&mut self, class: Class) -> Label {
        let classes = &mut self.run.classes;
        *self.labels.entry(class).or_insert_with_key(|class| {
            classes.push(class.clone());
            Label::new(classes.len() - 1)
        })
    }
}
