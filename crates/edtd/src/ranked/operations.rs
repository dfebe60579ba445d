//! The operations on ranked automata, whose symbols match by name and arity.

use tree_core::automata::StateId;
use tree_core::{Context, Forest, HashMap, LimitError};

use super::automaton::RankedAutomaton;
use super::boolean::{complement, intersection};
use super::determinize::determinize;
use super::inclusion::{is_included, tree_outside};
use super::minimize::minimize;
use super::table::{Rule, SymbolId, Table};

/// Comparisons, by antichains. They determinise neither automaton. They take exponential time at worst,
/// and seldom in practice.
///
/// ```
/// use edtd::RankedAutomaton;
/// use edtd::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let text = "Ops z:0 s:1 Automaton even States e o Final States e Transitions z -> e s(e) -> o s(o) -> e";
/// let even = RankedAutomaton::parse_timbuk(&Source::new("in", text))?;
/// let odd = even.complement(&context)?;
/// let witness = odd.tree_outside(&even, &context)?.expect("an odd number is not even");
/// assert_eq!(witness.display(odd.alphabet()).to_string(), "s(z)");
/// assert!(!odd.is_included_in(&even, &context)?);
/// assert!(even.union(&odd).is_universal(&context)?);
/// assert!(even.intersection(&odd, &context)?.is_empty());
/// # Ok::<(), edtd::tree_core::Error>(())
/// ```
impl RankedAutomaton {
    /// A smallest tree that `other` lacks, over this automaton's [alphabet](Self::alphabet). `None` means
    /// inclusion.
    ///
    /// # Errors
    ///
    /// If the search passes the limit on work or on memory, or the tree that on size or on memory.
    pub fn tree_outside(
        &self,
        other: &Self,
        context: &Context,
    ) -> Result<Option<Forest>, LimitError> {
        let witness = tree_outside(&self.table, &self.table_of(other), context)?;
        Ok(witness.map(|tree| self.labelled(&tree)))
    }

    /// Whether `other` has all its trees. This builds no witness, which can be exponentially large.
    ///
    /// # Errors
    ///
    /// If the search passes the limit on work or on memory.
    pub fn is_included_in(&self, other: &Self, context: &Context) -> Result<bool, LimitError> {
        is_included(&self.table, &self.table_of(other), context)
    }

    /// Whether both have the same trees. [`Self::tree_outside`] gives a witness if not.
    ///
    /// # Errors
    ///
    /// As [`Self::is_included_in`].
    pub fn is_equivalent(&self, other: &Self, context: &Context) -> Result<bool, LimitError> {
        Ok(self.is_included_in(other, context)? && other.is_included_in(self, context)?)
    }

    /// A smallest tree over the ranked alphabet that is not accepted, if there is one.
    ///
    /// # Errors
    ///
    /// As [`Self::tree_outside`], and if the arities pass the limit on memory.
    pub fn rejected_tree(&self, context: &Context) -> Result<Option<Forest>, LimitError> {
        let witness = tree_outside(&self.all_trees(context)?, &self.table, context)?;
        Ok(witness.map(|tree| self.labelled(&tree)))
    }

    /// Whether every tree over the ranked alphabet is accepted.
    ///
    /// # Errors
    ///
    /// As [`Self::is_included_in`], and if the arities pass the limit on memory.
    pub fn is_universal(&self, context: &Context) -> Result<bool, LimitError> {
        is_included(&self.all_trees(context)?, &self.table, context)
    }

    /// Whether no tree is accepted. Linear time.
    pub fn is_empty(&self) -> bool {
        self.table.useful_rules().next().is_none()
    }
}

/// Constructions. The states of their results are called `q0`, `q1`, …
///
/// ```
/// use edtd::RankedAutomaton;
/// use edtd::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let text = "Ops Automaton A States Final States p q Transitions z -> p z -> q s(p) -> q s(q) -> q";
/// let numbers = RankedAutomaton::parse_timbuk(&Source::new("in", text))?;
/// let deterministic = numbers.determinized(&context)?;
/// assert!(deterministic.is_deterministic() && !numbers.is_deterministic());
/// assert_eq!(deterministic.state_count(), 2);
/// assert!(numbers.with_root("s").is_some() && numbers.with_root("t").is_none());
/// assert!(numbers.minimized(&context)?.to_string().ends_with("z -> q0\ns(q0) -> q0\n"));
/// # Ok::<(), edtd::tree_core::Error>(())
/// ```
impl RankedAutomaton {
    /// Whether no two rules lead from one symbol and children to different states. Linear time.
    pub fn is_deterministic(&self) -> bool {
        let mut targets = HashMap::default();
        self.table.rules.iter().all(|rule| {
            *targets.entry((rule.symbol, &rule.children)).or_insert(rule.target) == rule.target
        })
    }

    /// A bottom-up deterministic automaton for the same trees, over the same ranked alphabet. It has no
    /// dead state, and can have exponentially many others.
    ///
    /// # Errors
    ///
    /// At the limits on states, work and memory.
    pub fn determinized(&self, context: &Context) -> Result<Self, LimitError> {
        Ok(self.with_table(determinize(&self.table, context)?))
    }

    /// The bottom-up deterministic automaton with the fewest states, without a dead one. It depends on the
    /// trees alone, so two results are `==` exactly when their languages are equal. For that, its ranked
    /// alphabet has only the symbols of its trees. It costs [`Self::determinized`], and a partition
    /// refinement of the result.
    ///
    /// # Errors
    ///
    /// As [`Self::determinized`].
    pub fn minimized(&self, context: &Context) -> Result<Self, LimitError> {
        let all_symbols: Vec<_> = self.symbols().collect();
        let mut used: Vec<_> =
            self.table.useful_rules().map(|rule| all_symbols[rule.symbol.index()]).collect();
        used.sort_unstable();
        let mut in_order = Self::new();
        for (name, arity) in used {
            in_order.add_symbol(name, arity);
        }
        let deterministic = determinize(&in_order.table_of(self), context)?;
        Ok(in_order.with_table(minimize(&deterministic)))
    }

    /// The other trees over the ranked alphabet, as a complete deterministic automaton. If the minimal
    /// automaton has n states, a symbol with k children gets (n + 1)^k rules.
    ///
    /// # Errors
    ///
    /// As [`Self::determinized`], and if those rules pass the limit on memory.
    pub fn complement(&self, context: &Context) -> Result<Self, LimitError> {
        let minimal = minimize(&determinize(&self.table, context)?);
        Ok(self.with_table(complement(&minimal, &self.arities(), context)?))
    }

    /// The trees of both, over the symbols of either. The time is at most the product of their rules.
    ///
    /// # Errors
    ///
    /// At the limits on states and memory.
    pub fn intersection(&self, other: &Self, context: &Context) -> Result<Self, LimitError> {
        let symbols = self.alphabet_with(other);
        Ok(symbols.with_table(intersection(&self.table, &symbols.table_of(other), context)?))
    }

    /// The trees of either, over the symbols of either. Linear time.
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        let symbols = self.alphabet_with(other);
        let shifted = |state: &StateId| StateId::new(self.state_count() + state.index());
        let mut table = self.table.clone();
        table.finals.extend(&other.table.finals);
        for Rule { symbol, children, target } in symbols.table_of(other).rules {
            let children = children.iter().map(shifted).collect();
            table.rules.push(Rule { symbol, children, target: shifted(&target) });
        }
        symbols.with_table(table)
    }

    /// The trees whose root is called `name`, over the same ranked alphabet. `None` if no rule for that name
    /// leads to a final state. Linear time.
    pub fn with_root(&self, name: &str) -> Option<Self> {
        // The only final state is a new one, which no rule has as a child.
        let root = StateId::new(self.state_count());
        let mut finals = vec![false; self.state_count()];
        finals.push(true);
        let mut rules = self.table.rules.clone();
        for rule in &self.table.rules {
            if self.table.is_final(rule.target) && self.symbol_name(rule.symbol) == name {
                rules.push(Rule { target: root, ..rule.clone() });
            }
        }
        if rules.len() == self.rule_count() {
            return None;
        }
        Some(self.with_table(Table { finals, rules }))
    }

    /// The table that accepts every tree over the ranked alphabet.
    fn all_trees(&self, context: &Context) -> Result<Table, LimitError> {
        complement(&Table::default(), &self.arities(), context)
    }

    /// An automaton without states that has this one's symbols, and then the further ones of `other`.
    fn alphabet_with(&self, other: &Self) -> Self {
        let mut both = self.with_alphabet_only();
        for (name, arity) in other.symbols() {
            both.add_symbol(name, arity);
        }
        both
    }

    /// The table of `other` in this automaton's numbering of the symbols, without rules for any others.
    fn table_of(&self, other: &Self) -> Table {
        let symbols: Vec<_> =
            other.symbols().map(|(name, arity)| self.symbol_named(name, arity)).collect();
        let mut rules = Vec::with_capacity(other.rule_count());
        for rule in &other.table.rules {
            if let Some(symbol) = symbols[rule.symbol.index()] {
                rules.push(Rule { symbol, ..rule.clone() });
            }
        }
        Table { finals: other.table.finals.clone(), rules }
    }

    fn arities(&self) -> Vec<usize> {
        self.symbols().map(|(_, arity)| arity).collect()
    }

    fn labelled(&self, tree: &Forest<SymbolId>) -> Forest {
        tree.map(|symbol| self.label(symbol)).with_names(self.alphabet())
    }
}
