//! Automata on words and on forests, as conditions on the tags that spell them.
//!
//! A part of a derivation does not know in which state the automaton comes to it. So its summary is
//! the [`Transformation`] that it makes of all states, and summaries join by composition.

use std::sync::Arc;

use tree_core::automata::{Dfa, ForestDfa, LabelClass, StateId};
use tree_core::{Context, Limit};

use super::condition::Condition;
use crate::spec::Tag;

/// A function from the states of an automaton to its states. Equal functions are equal values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Transformation(Function);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
enum Function {
    #[default]
    Identity,
    Constant(StateId),
    /// By state. It is neither of the others.
    Table(Arc<[StateId]>),
}

impl Transformation {
    fn of_table(table: &[StateId]) -> Self {
        if table.iter().enumerate().all(|(state, image)| image.index() == state) {
            Self(Function::Identity)
        } else if table.iter().all(|&image| image == table[0]) {
            Self(Function::Constant(table[0]))
        } else {
            Self(Function::Table(table.into()))
        }
    }

    fn apply(&self, state: StateId) -> StateId {
        match &self.0 {
            Function::Identity => state,
            Function::Constant(image) => *image,
            Function::Table(table) => table[state.index()],
        }
    }

    /// This one, and then `next`.
    fn then(&self, next: &Self) -> Self {
        match (&self.0, &next.0) {
            (Function::Identity, _) | (_, Function::Constant(_)) => next.clone(),
            (_, Function::Identity) => self.clone(),
            (Function::Constant(image), _) => Self(Function::Constant(next.apply(*image))),
            (Function::Table(table), _) => {
                let images: Vec<_> = table.iter().map(|&image| next.apply(image)).collect();
                Self::of_table(&images)
            }
        }
    }
}

/// `context`, with no more states than there is memory for transformations of `states` states.
pub(crate) fn with_room_for_summaries(context: &Context, states: usize) -> Context {
    let summaries = context.limit(Limit::Memory) / (states * size_of::<StateId>()) as u64;
    context.clone().with_limit(Limit::States, context.limit(Limit::States).min(summaries))
}

/// What a tag adds to the forest that a derivation spells; see the example at [`AcceptedBy`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TagMeaning {
    /// It opens a node with a label of this class. It must be the first factor of a product whose
    /// other factors spell the children, and then close the node.
    Open(LabelClass),
    /// It is a node without children.
    Leaf(LabelClass),
    /// It closes a node.
    Close,
    /// It adds nothing.
    Nothing,
}

/// The [`Condition`] that an automaton accepts the forest that a member spells.
///
/// Filtering by it copies a class for each set of states that is asked of it. A class of sequences
/// that do not end with their parent can need a copy for each transformation of the states.
///
/// ```
/// use combspec::tree_core::automata::{ForestDfa, StateId};
/// use combspec::tree_core::{Alphabet, Context};
/// use combspec::{AcceptedBy, SpecBuilder, Tag, TagMeaning};
///
/// // The forests whose first root has the label `a`.
/// let context = Context::default();
/// let step = |label: Option<_>, _, _| StateId::new(label.is_some().into());
/// let automaton = ForestDfa::new(&Alphabet::from_iter(["a"]), vec![false, true], step, &context)?;
///
/// let mut builder = SpecBuilder::new();
/// let leaves = [builder.atom(Tag::new(0)), builder.atom(Tag::new(1))];
/// let leaf = builder.union(leaves);
/// let row = builder.seq(leaf);
/// let meanings = ["a", "b"].map(|name| TagMeaning::Leaf(automaton.class(name)));
/// let rows = builder.build(row)?.filtered(&AcceptedBy::new(&automaton, meanings), &context)?;
/// assert_eq!(rows.count(4, &context)?, 8u32.into());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct AcceptedBy<'a> {
    automaton: &'a ForestDfa,
    /// By tag.
    meanings: Vec<TagMeaning>,
}

impl<'a> AcceptedBy<'a> {
    /// `meanings` are those of the tags from 0 on, with classes of `automaton`. Later tags add
    /// nothing.
    pub fn new(automaton: &'a ForestDfa, meanings: impl IntoIterator<Item = TagMeaning>) -> Self {
        Self { automaton, meanings: meanings.into_iter().collect() }
    }

    fn meaning(&self, tag: Tag) -> TagMeaning {
        self.meanings.get(tag.index()).copied().unwrap_or(TagMeaning::Nothing)
    }

    fn tree(&self, class: LabelClass, below: StateId) -> Transformation {
        Transformation::of_table(self.automaton.action(class, below))
    }
}

/// The automaton reads a row of trees from the right.
impl Condition for AcceptedBy<'_> {
    type Place = ();
    type Summary = Transformation;

    fn concerns(&self, tag: Tag) -> bool {
        self.meaning(tag) != TagMeaning::Nothing
    }

    fn top(&self) {}

    fn below(&self, (): &(), _: Tag) {}

    fn node(&self, (): &(), tag: Tag, rest: &Transformation) -> Option<Transformation> {
        Some(match self.meaning(tag) {
            TagMeaning::Open(class) => self.tree(class, rest.apply(StateId::START)),
            TagMeaning::Leaf(class) => rest.then(&self.tree(class, StateId::START)),
            // Nothing is beside the last child. So the ends of a row have no more summaries than
            // there are states.
            TagMeaning::Close => Transformation(Function::Constant(StateId::START)),
            TagMeaning::Nothing => rest.clone(),
        })
    }

    fn join(&self, left: &Transformation, right: &Transformation) -> Option<Transformation> {
        Some(right.then(left))
    }

    fn accepts(&self, whole: &Transformation) -> bool {
        self.automaton.is_final(whole.apply(StateId::START))
    }
}

/// The [`Condition`] that an automaton accepts the word that a member spells. The state after the
/// automaton's last stands for a missing transition.
pub(crate) struct WordAcceptedBy<'a> {
    automaton: &'a Dfa<char>,
    /// By tag.
    transformations: Vec<Transformation>,
}

impl<'a> WordAcceptedBy<'a> {
    /// `texts` are what the tags from 0 on spell.
    pub(crate) fn new<'t>(automaton: &'a Dfa<char>, texts: impl Iterator<Item = &'t str>) -> Self {
        let sink = StateId::new(automaton.state_count());
        let mut transformations = Vec::new();
        for text in texts {
            let after =
                |state| text.chars().try_fold(state, |at, letter| automaton.step(at, letter));
            let images = automaton.states().map(|state| after(state).unwrap_or(sink));
            let table: Vec<_> = images.chain([sink]).collect();
            transformations.push(Transformation::of_table(&table));
        }
        Self { automaton, transformations }
    }

    /// `part`, unless it leads from every state to the sink, so that no accepted word has it.
    fn if_alive(&self, part: Transformation) -> Option<Transformation> {
        let sink = StateId::new(self.automaton.state_count());
        if part.0 == Function::Constant(sink) { None } else { Some(part) }
    }
}

impl Condition for WordAcceptedBy<'_> {
    type Place = ();
    type Summary = Transformation;

    fn concerns(&self, tag: Tag) -> bool {
        self.transformations.get(tag.index()).is_some_and(|own| own.0 != Function::Identity)
    }

    fn top(&self) {}

    fn below(&self, (): &(), _: Tag) {}

    fn node(&self, (): &(), tag: Tag, rest: &Transformation) -> Option<Transformation> {
        match self.transformations.get(tag.index()) {
            Some(own) => self.join(own, rest),
            None => Some(rest.clone()),
        }
    }

    fn join(&self, left: &Transformation, right: &Transformation) -> Option<Transformation> {
        self.if_alive(left.then(right))
    }

    fn accepts(&self, whole: &Transformation) -> bool {
        let state = whole.apply(StateId::START);
        state.index() < self.automaton.state_count() && self.automaton.is_final(state)
    }
}
