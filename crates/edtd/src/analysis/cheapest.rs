//! The cheapest words of a content model, when each type has a positive cost.
//!
//! An expression is evaluated bottom-up in the (min, +) semiring, so a counter is one multiplication.
//! An automaton takes a search for shortest paths.

use std::borrow::Cow;
use std::sync::OnceLock;

use tree_core::HashMap;
use tree_core::automata::{Dfa, ExprId, Op, Regex, StateId};

use super::cost::{NEVER, add, costs_to_final, paths_from_start, times};
use crate::schema::expansion::repeated_operand;
use crate::{Content, TypeId};

/// A mention of a type in a content model: a position or a transition.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mention {
    pub(crate) ty: TypeId,
    /// The position's index, or that of the transition's source.
    pub(crate) place: usize,
    /// The cost of the cheapest word that uses it.
    pub(crate) cost: u64,
}

/// Asks that several rounds of one repetition use a position, instead of just one round.
#[derive(Clone, Copy)]
pub(crate) struct Rounds {
    pub(crate) repetition: ExprId,
    pub(crate) count: u32,
}

/// A content model with the least cost of each of its parts. A word can be as long as its cost, so
/// callers check the cost before they ask for one.
pub(crate) struct Cheapest<'a> {
    content: &'a Content,
    /// By type.
    costs: &'a [u64],
    /// The least cost of each subexpression, or from each state to a final one.
    least: Cow<'a, [u64]>,
}

impl<'a> Cheapest<'a> {
    pub(crate) fn new(content: &'a Content, costs: &'a [u64]) -> Self {
        Self { content, costs, least: least_costs(content, costs).into() }
    }

    /// As [`Self::new`], but the analysis is done once and kept in `cache`.
    pub(crate) fn cached(
        content: &'a Content,
        costs: &'a [u64],
        cache: &'a OnceLock<Vec<u64>>,
    ) -> Self {
        let least = cache.get_or_init(|| least_costs(content, costs));
        Self { content, costs, least: least.into() }
    }

    /// The cost of a cheapest word.
    pub(crate) fn cost(&self) -> u64 {
        // Both the root of an expression and the start of an automaton have the index 0.
        self.least[0]
    }

    /// All positions or transitions, in order.
    pub(crate) fn mentions(&self) -> Vec<Mention> {
        let mut mentions = Vec::new();
        match self.content {
            Content::Dfa(dfa) => {
                let before = paths_from_start(dfa, self.costs).distances;
                for (from, ty, to) in dfa.edges() {
                    let around = add(before[from.index()], self.least[to.index()]);
                    let cost = add(around, self.costs[ty.index()]);
                    mentions.push(Mention { ty, place: from.index(), cost });
                }
            }
            Content::Regex(regex) => {
                let around = self.costs_around(regex);
                for (position, ty) in regex.positions(ExprId::ROOT) {
                    let cost = add(around[position.index()], self.costs[ty.index()]);
                    mentions.push(Mention { ty, place: position.index(), cost });
                }
            }
        }
        mentions
    }

    /// For each subexpression, the least cost of the rest of a word that uses it.
    fn costs_around(&self, regex: &Regex<TypeId>) -> Vec<u64> {
        let mut around = vec![0; self.least.len()];
        for expr in regex.exprs() {
            let whole = self.least[expr.index()];
            for operand in regex.operands(expr) {
                let own = self.least[operand.index()];
                let others = match regex.op(expr) {
                    Op::Choice => 0,
                    Op::Repeat { min, .. } => times(own, min.saturating_sub(1)),
                    _ if whole == NEVER => NEVER,
                    _ => whole - own,
                };
                around[operand.index()] = add(around[expr.index()], others);
            }
        }
        around
    }

    /// A cheapest word, or a cheapest among those that use a mention.
    pub(crate) fn word(&self, through: Option<Mention>) -> Vec<TypeId> {
        let mut word = Vec::new();
        match (self.content, through) {
            (Content::Regex(regex), _) => {
                let position = through.map(|mention| mention.place);
                self.write_expr(regex, ExprId::ROOT, position, None, &mut word);
            }
            (Content::Dfa(dfa), None) => self.write_ending(dfa, StateId::START, &mut word),
            (Content::Dfa(dfa), Some(mention)) => {
                let source = StateId::new(mention.place);
                let predecessors = paths_from_start(dfa, self.costs).predecessors;
                let mut state = source;
                while let Some((before, ty)) = predecessors[state.index()] {
                    word.push(ty);
                    state = before;
                }
                word.reverse();
                word.push(mention.ty);
                let target = dfa.step(source, mention.ty).expect("a mention is a transition");
                self.write_ending(dfa, target, &mut word);
            }
        }
        word
    }

    /// Appends a cheapest word of `expr`, which uses the position `through` if that is inside. It does
    /// so once, or in each of the given `rounds`.
    pub(crate) fn write_expr(
        &self,
        regex: &Regex<TypeId>,
        expr: ExprId,
        through: Option<usize>,
        rounds: Option<Rounds>,
        word: &mut Vec<TypeId>,
    ) {
        let mut pending = vec![(expr, through)];
        // The rounds of a repetition all take one alternative, and a choice can have thousands.
        let mut chosen = HashMap::default();
        while let Some((expr, through)) = pending.pop() {
            let through = through.filter(|position| regex.extent(expr).contains(position));
            let first_new = pending.len();
            match regex.op(expr) {
                Op::Symbol(ty) => word.push(ty),
                Op::Choice => {
                    let choose = || self.best_alternative(regex, expr, through);
                    if let Some(operand) = *chosen.entry((expr, through)).or_insert_with(choose) {
                        pending.push((operand, through));
                    }
                }
                Op::Repeat { min, .. } => {
                    let using_position = match rounds {
                        _ if through.is_none() => 0,
                        Some(rounds) if rounds.repetition == expr => rounds.count,
                        _ => 1,
                    };
                    for round in 0..min.max(using_position) {
                        let through = if round < using_position { through } else { None };
                        pending.push((repeated_operand(expr), through));
                    }
                }
                _ => pending.extend(regex.operands(expr).map(|operand| (operand, through))),
            }
            // The stack is to give the parts back from left to right.
            pending[first_new..].reverse();
        }
    }

    /// The operand of `choice` that has the position `through`, or else a cheapest one.
    fn best_alternative(
        &self,
        regex: &Regex<TypeId>,
        choice: ExprId,
        through: Option<usize>,
    ) -> Option<ExprId> {
        let mut operands = regex.operands(choice);
        match through {
            Some(position) => operands.find(|&operand| regex.extent(operand).contains(&position)),
            None => operands.min_by_key(|operand| self.least[operand.index()]),
        }
    }

    /// Appends a cheapest word from `state` to a final state.
    pub(crate) fn write_ending(
        &self,
        dfa: &Dfa<TypeId>,
        mut state: StateId,
        word: &mut Vec<TypeId>,
    ) {
        while !dfa.is_final(state) {
            let transitions = dfa.transitions(state).iter();
            let best = transitions
                .min_by_key(|(ty, next)| add(self.costs[ty.index()], self.least[next.index()]));
            let &(ty, next) = best.expect("a state that can reach a final one has a transition");
            word.push(ty);
            state = next;
        }
    }
}

/// The least cost of each subexpression, or from each state to a final one.
fn least_costs(content: &Content, costs: &[u64]) -> Vec<u64> {
    let regex = match content {
        Content::Dfa(dfa) => return costs_to_final(dfa, costs),
        Content::Regex(regex) => regex,
    };
    let mut least = vec![0; regex.exprs().len()];
    for expr in regex.exprs().rev() {
        let operands = regex.operands(expr).map(|operand| least[operand.index()]);
        least[expr.index()] = match regex.op(expr) {
            Op::Symbol(ty) => costs[ty.index()],
            Op::EmptySet | Op::Choice => operands.min().unwrap_or(NEVER),
            Op::Repeat { min, .. } => times(least[repeated_operand(expr).index()], min),
            Op::EmptyWord | Op::Sequence | Op::Interleave => operands.fold(0, add),
        };
    }
    least
}
