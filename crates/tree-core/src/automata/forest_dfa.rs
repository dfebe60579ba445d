//! Deterministic automata on forests, in the first-child, next-sibling encoding.
//!
//! This is the form in which a formula is handed to a schema or a specification. Being
//! deterministic, the automaton gives each forest one run, so a product with it keeps counts.

use std::sync::Arc;

use super::{Dfa, ForestAutomaton, StateId};
use crate::{
    Alphabet, Context, Forest, IndexMap, IndexSet, InputError, Label, Limit, LimitError, NodeId,
};

const WHAT: &str = "the forest automaton";

crate::id_type! {
    /// Labels that a [`ForestDfa`] does not tell apart.
    pub struct LabelClass;
}

/// A complete deterministic automaton on forests.
///
/// The empty forest has the state [`StateId::START`]. The state of any other follows from the label
/// of its first root, the state *below* it, of its children, and the state *beside* it, of the later
/// trees. Labels are known by name, and all that the automaton does not name are one class. A clone
/// shares the table.
///
/// ```
/// use tree_core::automata::{ForestDfa, StateId};
/// use tree_core::{Alphabet, Context, Forest, Source};
///
/// // The state is the parity of the number of nodes with the label `a`.
/// let even = ForestDfa::new(
///     &Alphabet::from_iter(["a"]),
///     vec![true, false],
///     |label, below, beside| StateId::new((usize::from(label.is_some()) + below.index() + beside.index()) % 2),
///     &Context::default(),
/// )?;
/// let mut alphabet = Alphabet::new();
/// let tree = Forest::parse(&Source::new("in", "r(a, b(a))"), &mut alphabet)?;
/// assert!(even.accepts(&tree, &alphabet)?);
/// assert!(!even.complement().accepts(&tree, &alphabet)?);
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ForestDfa {
    classes: Arc<IndexMap<Box<str>, LabelClass>>,
    /// The class of all other labels.
    unnamed: LabelClass,
    finals: Vec<bool>,
    /// By class, then by the state below, and then by the state beside.
    table: Arc<[StateId]>,
}

impl ForestDfa {
    /// The automaton with a state for each entry of `finals`. `step` gets a label of `names`, or
    /// `None` for all others, and then the states below and beside. It is called for each such
    /// triple, so time and memory are quadratic in the states.
    ///
    /// # Errors
    ///
    /// If the table passes [`Limit::Memory`]. It is an
    /// [invalid argument](crate::ErrorKind::InvalidArgument) if there is no state, or `step` gives
    /// a missing one.
    pub fn new(
        names: &Alphabet,
        finals: Vec<bool>,
        mut step: impl FnMut(Option<Label>, StateId, StateId) -> StateId,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let states = finals.len();
        let entries = states.saturating_mul(states).saturating_mul(names.len() + 1);
        // The table is copied once, into its shared place.
        let bytes = entries.saturating_mul(2 * size_of::<StateId>());
        context.check(Limit::Memory, bytes as u64, WHAT)?;

        let mut table = Vec::with_capacity(entries);
        for label in names.iter().map(|(label, _)| Some(label)).chain([None]) {
            for below in 0..states {
                for beside in 0..states {
                    table.push(step(label, StateId::new(below), StateId::new(beside)));
                }
            }
        }
        if states == 0 || table.iter().any(|target| target.index() >= states) {
            let message = "a forest automaton needs a start state, and a state for each target";
            return Err(LimitError::invalid_argument(message));
        }
        let classes =
            names.iter().map(|(label, name)| (name.into(), LabelClass::new(label.index())));
        Ok(Self {
            classes: Arc::new(classes.collect()),
            unnamed: LabelClass::new(names.len()),
            finals,
            table: table.into(),
        })
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.finals.len()
    }

    /// Whether a forest with this state is accepted.
    ///
    /// # Panics
    ///
    /// On a foreign state.
    pub fn is_final(&self, state: StateId) -> bool {
        self.finals[state.index()]
    }

    /// The labels that it names.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.classes.keys().map(|name| &**name)
    }

    /// Whether `name` is one of [`ForestDfa::names`].
    pub fn has_name(&self, name: &str) -> bool {
        self.classes.contains_key(name)
    }

    /// The class of the label called `name`.
    pub fn class(&self, name: &str) -> LabelClass {
        self.classes.get(name).copied().unwrap_or(self.unnamed)
    }

    /// What a tree does that has a label of `class` and children with the state `below`: for each
    /// state beside it, the state that results.
    ///
    /// # Panics
    ///
    /// It may, on a foreign class or state.
    pub fn action(&self, class: LabelClass, below: StateId) -> &[StateId] {
        let states = self.state_count();
        let start = (class.index() * states + below.index()) * states;
        &self.table[start..start + states]
    }

    /// Whether it accepts `forest`, whose labels are from `alphabet`. Linear time.
    ///
    /// # Errors
    ///
    /// If `alphabet` lacks a label of the forest.
    pub fn accepts(&self, forest: &Forest, alphabet: &Alphabet) -> Result<bool, InputError> {
        forest.check_alphabet(alphabet)?;
        // By node: the state of its children. In reverse preorder they come before it.
        let mut belows = vec![StateId::START; forest.len()];
        let state_of = |row: Vec<NodeId>, belows: &[StateId]| {
            let mut state = StateId::START;
            for &node in row.iter().rev() {
                let class = self.class(alphabet.name(forest.label(node)));
                state = self.action(class, belows[node.index()])[state.index()];
            }
            state
        };
        for node in forest.nodes().rev() {
            belows[node.index()] = state_of(forest.children(node).collect(), &belows);
        }
        Ok(self.is_final(state_of(forest.roots().collect(), &belows)))
    }

    /// The automaton of the other forests. Linear in the states.
    #[must_use]
    pub fn complement(&self) -> Self {
        Self { finals: self.finals.iter().map(|is_final| !is_final).collect(), ..self.clone() }
    }

    /// The automaton that treats the first label of each pair as this one treats the second, and
    /// that names no others. Of several pairs for one label, the last counts. Linear in the pairs.
    #[must_use]
    pub fn renamed<'n>(&self, pairs: impl IntoIterator<Item = (&'n str, &'n str)>) -> Self {
        let classes = pairs.into_iter().map(|(new, old)| (new.into(), self.class(old)));
        Self { classes: Arc::new(classes.collect()), ..self.clone() }
    }

    /// Whether it never matters in which order neighbouring trees come, if their roots have such
    /// `labels`. At worst it takes cubic time in the states.
    ///
    /// # Errors
    ///
    /// At [`Limit::Work`].
    pub fn ignores_order_of<'n>(
        &self,
        labels: impl IntoIterator<Item = &'n str>,
        context: &Context,
    ) -> Result<bool, LimitError> {
        let classes: IndexSet<_> = labels.into_iter().map(|name| self.class(name)).collect();
        let actions = self.actions_of(&classes);
        let mut work = 0;
        for (position, first) in actions.iter().enumerate() {
            for second in &actions[..position] {
                let mut results = first.iter().zip(*second);
                if results.any(|(a, b)| second[a.index()] != first[b.index()]) {
                    return Ok(false);
                }
            }
            work += (position * self.state_count()) as u64;
            context.check(Limit::Work, work, WHAT)?;
        }
        Ok(true)
    }

    /// The hedge automaton of the forests over `alphabet` that this one accepts. It is bottom-up
    /// deterministic and knows the names. Its state for a tree is the tree's
    /// [action](ForestDfa::action). It reads children from the left, where this one reads them from
    /// the right, which can take exponentially many states.
    ///
    /// # Errors
    ///
    /// At [`Limit::States`] and [`Limit::Memory`].
    pub fn to_forest_automaton(
        &self,
        alphabet: &Alphabet,
        context: &Context,
    ) -> Result<ForestAutomaton, LimitError> {
        let mut labels_by_class = IndexMap::<LabelClass, Vec<Label>>::default();
        for (label, name) in alphabet.iter() {
            labels_by_class.entry(self.class(name)).or_default().push(label);
        }
        let actions = self.actions_of(labels_by_class.keys());
        let finals = self.states().filter(|&state| self.is_final(state));
        let mut automaton = ForestAutomaton::new(self.rows_into(finals, &actions, context)?);

        let mut bytes = 0;
        for (&class, labels) in &labels_by_class {
            for action in self.actions_of([&class]) {
                let belows = self.states().filter(|&below| self.action(class, below) == action);
                let children = self.rows_into(belows, &actions, context)?;
                bytes += labels.len() * children.edges().count() * size_of::<[StateId; 2]>();
                context.check(Limit::Memory, bytes as u64, WHAT)?;
                let Some(state) = actions.get_index_of(action) else { continue };
                for &label in labels {
                    automaton.add_rule(label, children.clone(), StateId::new(state));
                }
            }
        }
        Ok(automaton.with_names(alphabet))
    }

    fn states(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.state_count()).map(StateId::new)
    }

    /// The distinct actions of the trees whose roots are of these `classes`.
    fn actions_of<'c>(
        &self,
        classes: impl IntoIterator<Item = &'c LabelClass>,
    ) -> IndexSet<&[StateId]> {
        let mut actions = IndexSet::default();
        for &class in classes {
            actions.extend(self.states().map(|below| self.action(class, below)));
        }
        actions
    }

    /// The rows of trees that have one of the states `targets`, as words of positions in `actions`.
    fn rows_into(
        &self,
        targets: impl Iterator<Item = StateId>,
        actions: &IndexSet<&[StateId]>,
        context: &Context,
    ) -> Result<Dfa<StateId>, LimitError> {
        // A subset has the states that the rest of the row may have.
        let dfa = Dfa::from_subsets(targets, context, |allowed, transitions| {
            for (symbol, action) in actions.iter().enumerate() {
                for beside in self.states() {
                    if allowed.binary_search(&action[beside.index()]).is_ok() {
                        transitions.push((StateId::new(symbol), beside));
                    }
                }
            }
            Ok(allowed.contains(&StateId::START))
        })?;
        Ok(dfa.minimized())
    }
}
