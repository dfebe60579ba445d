//! A ranked automaton with the names of its symbols and states.

use tree_core::automata::StateId;
use tree_core::graph::Lists;
use tree_core::{Alphabet, Forest, IndexSet, Label, LimitError};

use super::table::{Rule, SymbolId, Table};
use crate::schema::slices::sorted_set;
use crate::schema::trees::check_alphabet;

/// A bottom-up automaton on ranked trees, deterministic or not. Symbols and states are named by
/// strings, and building it takes time linear in the arguments. A name with two arities is two symbols.
///
/// Its *ranked alphabet* has the symbols of its rules and those of [`RankedAutomaton::add_symbol`].
/// [`Display`](std::fmt::Display) writes the text that [`RankedAutomaton::parse_timbuk`] reads, and
/// `==` tells whether two automata have the same text.
///
/// ```
/// let mut automaton = edtd::RankedAutomaton::new();
/// automaton.add_rule("zero", [], "even");
/// automaton.add_rule("succ", ["even"], "odd");
/// automaton.add_rule("succ", ["odd"], "even");
/// automaton.add_final("even");
/// assert!(automaton.to_string().contains("succ(even) -> odd"));
/// let counts = automaton.to_edtd().counts(3, &Default::default(), &Default::default())?;
/// assert_eq!(counts, [0u32, 1, 0, 1].map(Into::into));
/// # Ok::<(), edtd::tree_core::LimitError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct RankedAutomaton {
    labels: Alphabet,
    /// By [`SymbolId`].
    symbols: IndexSet<Symbol>,
    /// By [`StateId`].
    state_names: IndexSet<Box<str>>,
    pub(super) table: Table,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Symbol {
    label: Label,
    arity: usize,
}

impl PartialEq for RankedAutomaton {
    fn eq(&self, other: &Self) -> bool {
        // The table has only numbers, so the order of the names matters.
        self.symbols().eq(other.symbols())
            && self.state_names.iter().eq(&other.state_names)
            && self.table == other.table
    }
}

impl Eq for RankedAutomaton {}

impl RankedAutomaton {
    /// An automaton without rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a symbol to the ranked alphabet, whether or not a rule has it.
    pub fn add_symbol(&mut self, name: &str, arity: usize) {
        self.intern_symbol(name, arity);
    }

    /// Adds the rule `symbol(children) -> state`.
    pub fn add_rule<'a>(
        &mut self,
        symbol: &str,
        children: impl IntoIterator<Item = &'a str>,
        state: &str,
    ) {
        let children: Box<[_]> =
            children.into_iter().map(|child| self.intern_state(child)).collect();
        let symbol = self.intern_symbol(symbol, children.len());
        let target = self.intern_state(state);
        self.table.rules.push(Rule { symbol, children, target });
    }

    /// Accepts the trees that reach `state`.
    pub fn add_final(&mut self, state: &str) {
        let state = self.intern_state(state);
        self.table.finals[state.index()] = true;
    }

    /// The names of the symbols, which are the labels of the trees that this automaton returns.
    pub fn alphabet(&self) -> &Alphabet {
        &self.labels
    }

    /// The ranked alphabet, as names and arities.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = (&str, usize)> {
        self.symbols.iter().map(|symbol| (self.labels.name(symbol.label), symbol.arity))
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.table.state_count()
    }

    /// The number of rules.
    pub fn rule_count(&self) -> usize {
        self.table.rules.len()
    }

    /// Whether `tree`, whose labels are from `alphabet`, is one tree with a run that ends in a final
    /// state. Labels match by name. A node costs time linear in the rules for its symbol.
    ///
    /// # Errors
    ///
    /// If `alphabet` is too small to be that of `tree`.
    pub fn accepts(&self, tree: &Forest, alphabet: &Alphabet) -> Result<bool, LimitError> {
        check_alphabet(tree, alphabet)?;
        let rules = self.table.rules.iter().map(|rule| (rule.symbol.index(), rule));
        let rules_by_symbol = Lists::from_pairs(self.symbols.len(), rules);
        // For each node, the states that its subtree reaches, sorted.
        let mut reached = vec![Vec::new(); tree.len()];
        for node in tree.nodes().rev() {
            let name = alphabet.name(tree.label(node));
            let Some(symbol) = self.symbol_named(name, tree.children(node).count()) else {
                return Ok(false);
            };
            let applies = |rule: &Rule| {
                let mut pairs = tree.children(node).zip(&rule.children);
                pairs.all(|(child, state)| reached[child.index()].binary_search(state).is_ok())
            };
            let applicable = rules_by_symbol[symbol.index()].iter().filter(|rule| applies(rule));
            reached[node.index()] = sorted_set(applicable.map(|rule| rule.target));
        }
        Ok(tree.roots().count() == 1 && reached[0].iter().any(|&state| self.table.is_final(state)))
    }

    /// An automaton with this one's ranked alphabet, and without states.
    pub(super) fn with_alphabet_only(&self) -> Self {
        Self { labels: self.labels.clone(), symbols: self.symbols.clone(), ..Self::default() }
    }

    /// `table` over this ranked alphabet, with states called `q0`, `q1`, …
    pub(super) fn with_table(&self, table: Table) -> Self {
        let state_names = table.states().map(|state| format!("q{}", state.index()).into());
        Self { state_names: state_names.collect(), table, ..self.with_alphabet_only() }
    }

    /// The symbol, which is new if there was none.
    pub(super) fn intern_symbol(&mut self, name: &str, arity: usize) -> SymbolId {
        let label = self.labels.intern(name);
        let (index, _) = self.symbols.insert_full(Symbol { label, arity });
        SymbolId::new(index)
    }

    /// The state called `name`, which is new if there was none.
    pub(super) fn intern_state(&mut self, name: &str) -> StateId {
        if let Some(index) = self.state_names.get_index_of(name) {
            return StateId::new(index);
        }
        self.state_names.insert(name.into());
        self.table.finals.push(false);
        StateId::new(self.state_names.len() - 1)
    }

    pub(super) fn symbol_named(&self, name: &str, arity: usize) -> Option<SymbolId> {
        let label = self.labels.get(name)?;
        self.symbols.get_index_of(&Symbol { label, arity }).map(SymbolId::new)
    }

    pub(super) fn label(&self, symbol: SymbolId) -> Label {
        self.symbols[symbol.index()].label
    }

    pub(super) fn symbol_name(&self, symbol: SymbolId) -> &str {
        self.labels.name(self.label(symbol))
    }

    pub(super) fn state_name(&self, state: StateId) -> &str {
        &self.state_names[state.index()]
    }
}
