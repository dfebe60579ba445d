//! The bottom-up subset construction.
//!
//! A new state is a set of old ones that some tree reaches; the empty set is left out. Sets are taken in
//! turn, and each is combined with those before it. A tuple of sets is built child by child, beside the left
//! sides that still fit it, so a tuple to which no rule applies is never completed.

use tree_core::automata::StateId;
use tree_core::{Context, IndexSet, Limit, LimitError};

use super::table::{LeftSides, Rule, RuleBudget, SymbolId, Table};
use crate::schema::slices::sorted_set;

const WHAT: &str = "the deterministic automaton";
/// About the elementary steps that sorting takes for a left side with a set that fits its next child.
const WORK_PER_FIT: u64 = 20;

/// A deterministic automaton for the same trees. Each state is reached by a tree.
pub(crate) fn determinize(table: &Table, context: &Context) -> Result<Table, LimitError> {
    let sides = LeftSides::new(table);
    let mut construction = Construction {
        sides: &sides,
        context,
        budget: RuleBudget::new(WHAT, context),
        sets: IndexSet::default(),
        sets_with: vec![Vec::new(); table.state_count()],
        rules: Vec::new(),
        members: 0,
        work: 0,
    };
    for side in sides.constants() {
        construction.add_rule(sides.symbols[side], &[], &[side])?;
    }
    let mut finals = Vec::new();
    while let Some(members) = construction.sets.get_index(finals.len()).cloned() {
        construction.combine(StateId::new(finals.len()), &members)?;
        finals.push(members.iter().any(|&state| table.is_final(state)));
    }
    Ok(Table { finals, rules: construction.rules })
}

struct Construction<'a> {
    sides: &'a LeftSides,
    context: &'a Context,
    budget: RuleBudget<'a>,
    /// The old states in each new one, sorted.
    sets: IndexSet<Box<[StateId]>>,
    /// For each old state, the sets that have it and have had their turn.
    sets_with: Vec<Vec<StateId>>,
    rules: Vec<Rule>,
    /// The total size of the sets.
    members: usize,
    work: u64,
}

/// The first children of a rule that is being built.
struct Prefix {
    len: usize,
    /// The last of them. The others are those of the prefix that it came from.
    last: Option<StateId>,
    /// The left sides that fit them.
    fitting: Vec<usize>,
}

impl Construction<'_> {
    /// Adds the rules whose highest child is the set `newest`.
    fn combine(&mut self, newest: StateId, members: &[StateId]) -> Result<(), LimitError> {
        let mut uses = Vec::new();
        for member in members {
            self.sets_with[member.index()].push(newest);
            for occurrence in &self.sides.occurrences[member.index()] {
                let symbol = self.sides.symbols[occurrence.side];
                uses.push(((symbol, occurrence.position), occurrence.side));
            }
        }
        uses.sort_unstable();
        for same_slot in uses.chunk_by(|a, b| a.0 == b.0) {
            let ((symbol, position), _) = same_slot[0];
            let fitting = same_slot.iter().map(|&(_, side)| side).collect();
            self.add_rules_with(newest, symbol, position, fitting)?;
        }
        Ok(())
    }

    /// Adds the rules for `symbol` in which `newest` first stands at `position`. The `fitting` left sides
    /// have one of its members there.
    fn add_rules_with(
        &mut self,
        newest: StateId,
        symbol: SymbolId,
        position: usize,
        fitting: Vec<usize>,
    ) -> Result<(), LimitError> {
        let arity = self.sides.children[fitting[0]].len();
        let mut children = Vec::new();
        let mut pending = vec![Prefix { len: 0, last: None, fitting }];
        while let Some(Prefix { len, last, fitting }) = pending.pop() {
            if let Some(last) = last {
                children.truncate(len - 1);
                children.push(last);
            }
            if len == arity {
                self.add_rule(symbol, &children, &fitting)?;
                continue;
            }
            if len == position {
                pending.push(Prefix { len: len + 1, last: Some(newest), fitting });
                continue;
            }
            let mut fits = Vec::new();
            for side in fitting {
                let sets = &self.sets_with[self.sides.children[side][len].index()];
                let allowed = sets.iter().filter(|&&set| len > position || set != newest);
                fits.extend(allowed.map(|&set| (set, side)));
            }
            self.work += WORK_PER_FIT * (1 + fits.len() as u64);
            self.context.check(Limit::Work, self.work, WHAT)?;
            fits.sort_unstable();
            for same_set in fits.chunk_by(|a, b| a.0 == b.0) {
                let (set, _) = same_set[0];
                let fitting = same_set.iter().map(|&(_, side)| side).collect();
                pending.push(Prefix { len: len + 1, last: Some(set), fitting });
            }
        }
        Ok(())
    }

    /// Adds the rule that leads to the targets of the `fitting` left sides.
    fn add_rule(
        &mut self,
        symbol: SymbolId,
        children: &[StateId],
        fitting: &[usize],
    ) -> Result<(), LimitError> {
        let set = sorted_set(fitting.iter().flat_map(|&side| &self.sides.targets[side]).copied());
        let len = set.len();
        let (target, is_new) = self.sets.insert_full(set.into());
        if is_new {
            // Each member is also noted in `sets_with`.
            self.members += len;
            let bytes = 2 * self.members * size_of::<StateId>();
            self.context.check(Limit::Memory, bytes as u64, WHAT)?;
            self.context.check(Limit::States, self.sets.len() as u64, WHAT)?;
        }
        self.rules.push(Rule { symbol, children: children.into(), target: StateId::new(target) });
        self.budget.add(1, children.len())
    }
}
