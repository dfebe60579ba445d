//! Automata on unranked forests.

use super::{Dfa, StateId, Symbol};
use crate::{Alphabet, ErrorKind, Forest, HashMap, InputError, Label};

/// A nondeterministic bottom-up automaton on forests (a hedge automaton). A rule lets a node take
/// a state if it has the rule's label and its children's states spell a word of the rule's [`Dfa`].
///
/// Give an automaton over [`Label`]s their names, with [`ForestAutomaton::with_names`]. It then
/// matches the labels of a forest by name, whichever alphabet the forest was read with.
///
/// ```
/// use tree_core::automata::{ForestAutomaton, Regex, StateId};
/// use tree_core::{Context, Event::{Close, Open}};
///
/// // Any number of trees in which each node has two children or none.
/// let state = StateId::new(0);
/// let context = Context::default();
/// let mut binary = ForestAutomaton::new(Regex::symbol(state).star().to_dfa(&context)?);
/// binary.add_rule('a', Regex::symbol(state).repeat(2, Some(2)).optional().to_dfa(&context)?, state);
/// assert!(binary.accepts(&[Open('a'), Open('a'), Close, Open('a')].into_iter().collect()));
/// assert!(!binary.accepts(&[Open('a'), Open('a')].into_iter().collect()));
/// # Ok::<(), tree_core::LimitError>(())
/// ```
#[derive(Clone, Debug)]
pub struct ForestAutomaton<L = Label> {
    roots: Dfa<StateId>,
    pub(super) rules: HashMap<L, Vec<(Dfa<StateId>, StateId)>>,
    /// The label of each name, if the names are known.
    pub(super) labels: Option<HashMap<Box<str>, L>>,
}

impl ForestAutomaton {
    /// Whether some run accepts `forest`, whose labels are from `alphabet` and match by name. The
    /// cost is that of [`ForestAutomaton::run`].
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`] if the automaton does not [know its names](Self::with_names),
    /// or `alphabet` [cannot be the forest's](Forest::check_alphabet).
    pub fn accepts_by_name(
        &self,
        forest: &Forest,
        alphabet: &Alphabet,
    ) -> Result<bool, InputError> {
        if !self.has_names() {
            let error = InputError::new("the automaton does not know the names of its labels");
            return Err(error.with_kind(ErrorKind::InvalidArgument));
        }
        forest.check_alphabet(alphabet)?;
        Ok(self.accepts(&forest.clone().with_names(alphabet)))
    }

    /// Says that the labels of the rules come from `alphabet`. Linear in the alphabet. A label that
    /// `alphabet` lacks now has no name, so its rules match nothing in a forest that has names.
    ///
    /// ```
    /// use tree_core::automata::{ForestAutomaton, Regex, StateId};
    /// use tree_core::{Alphabet, Context, Forest, Source};
    ///
    /// let context = Context::default();
    /// let mut alphabet = Alphabet::new();
    /// let leaf = StateId::new(0);
    /// let mut automaton = ForestAutomaton::new(Regex::symbol(leaf).to_dfa(&context)?);
    /// automaton.add_rule(alphabet.intern("a"), Regex::empty_word().to_dfa(&context)?, leaf);
    /// let automaton = automaton.with_names(&alphabet);
    /// let other = Forest::parse(&Source::new("in", "b"), &mut Alphabet::new())?;
    /// assert!(!automaton.accepts(&other));
    /// // A forest that is built from events remembers no names.
    /// let nameless: Forest = other.events().collect();
    /// assert!(!automaton.accepts_by_name(&nameless, &Alphabet::from_iter(["b"]))?);
    /// assert!(automaton.accepts_by_name(&nameless, &Alphabet::from_iter(["a"]))?);
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    #[must_use]
    pub fn with_names(mut self, alphabet: &Alphabet) -> Self {
        self.labels = Some(alphabet.iter().map(|(label, name)| (name.into(), label)).collect());
        self
    }
}

impl<L: Symbol> ForestAutomaton<L> {
    /// An automaton without rules, which accepts when the roots' states spell a word of `roots`.
    pub fn new(roots: Dfa<StateId>) -> Self {
        Self { roots, rules: HashMap::default(), labels: None }
    }

    /// Adds a rule.
    pub fn add_rule(&mut self, label: L, children: Dfa<StateId>, state: StateId) {
        self.rules.entry(label).or_default().push((children, state));
    }

    /// The automaton of the roots' states.
    pub fn roots(&self) -> &Dfa<StateId> {
        &self.roots
    }

    /// The automaton of the children, and the state, of each rule for `label`. That is a label of
    /// the automaton's own alphabet, such as one from [`ForestAutomaton::label_named`].
    pub fn rules(&self, label: L) -> &[(Dfa<StateId>, StateId)] {
        self.rules.get(&label).map_or(&[], |rules| rules)
    }

    /// Whether the automaton knows the names of its labels.
    pub fn has_names(&self) -> bool {
        self.labels.is_some()
    }

    /// The automaton's label called `name`, if it knows its names and that is one.
    pub fn label_named(&self, name: &str) -> Option<L> {
        self.labels.as_ref()?.get(name).copied()
    }

    /// The rules for a label of `forest`: by its name where both sides know their names.
    fn rules_in(&self, forest: &Forest<L>, label: L) -> &[(Dfa<StateId>, StateId)] {
        let (Some(labels), Some(names)) = (&self.labels, &forest.names) else {
            return self.rules(label);
        };
        match names.get(&label).and_then(|name| labels.get(name)) {
            Some(&own) => self.rules(own),
            None => &[],
        }
    }

    /// For each node in preorder, the states it can take, sorted. A node costs time linear in the
    /// rules for its label and for its parent's.
    ///
    /// Labels match by name if both the automaton and the forest know their names. Otherwise the
    /// two must have one alphabet; [`ForestAutomaton::accepts_by_name`] needs no such care.
    pub fn run(&self, forest: &Forest<L>) -> Vec<Vec<StateId>> {
        let mut states = vec![Vec::new(); forest.len()];
        // In reverse preorder, children come before their parent.
        for node in forest.nodes().rev() {
            let mut own = Vec::new();
            for (dfa, state) in self.rules_in(forest, forest.label(node)) {
                let children = forest.children(node).map(|child| &states[child.index()][..]);
                if spells(dfa, children) {
                    own.push(*state);
                }
            }
            own.sort_unstable();
            own.dedup();
            states[node.index()] = own;
        }
        states
    }

    /// Whether some run accepts the forest. Labels and cost as in [`ForestAutomaton::run`].
    pub fn accepts(&self, forest: &Forest<L>) -> bool {
        let states = self.run(forest);
        spells(&self.roots, forest.roots().map(|root| &states[root.index()][..]))
    }
}

/// Whether `dfa` accepts some word with one symbol from each of `choices`.
fn spells<'a>(dfa: &Dfa<StateId>, choices: impl Iterator<Item = &'a [StateId]>) -> bool {
    let mut current = vec![StateId::START];
    for symbols in choices {
        let mut next = Vec::new();
        for &state in &current {
            next.extend(symbols.iter().filter_map(|&symbol| dfa.step(state, symbol)));
        }
        next.sort_unstable();
        next.dedup();
        current = next;
    }
    current.into_iter().any(|state| dfa.is_final(state))
}
