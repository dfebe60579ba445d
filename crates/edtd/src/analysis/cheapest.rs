//! The cheapest words of a content model, when each type has a positive cost.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use tree_core::HashMap;
use tree_core::automata::{Dfa, ExprId, Op, Regex, StateId};
use tree_core::graph::Lists;

use crate::{Content, TypeId};

/// The cost of what does not exist. Finite costs saturate just below it.
pub(crate) const NEVER: u64 = u64::MAX;

pub(crate) fn add(a: u64, b: u64) -> u64 {
    if a.max(b) == NEVER { NEVER } else { a.saturating_add(b).min(NEVER - 1) }
}

fn times(cost: u64, count: u32) -> u64 {
    match (cost, count) {
        (_, 0) => 0,
        (NEVER, _) => NEVER,
        _ => cost.saturating_mul(count.into()).min(NEVER - 1),
    }
}

/// A mention of a type in a content model: a position or a transition.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mention {
    pub(crate) ty: TypeId,
    /// The position's index, or that of the transition's source.
    pub(crate) place: usize,
    /// The cost of the cheapest word that uses it.
    pub(crate) cost: u64,
}

/// Words are as long as their cost allows, so callers check the cost before they ask for one.
pub(crate) struct Cheapest<'a> {
    content: &'a Content,
    costs: &'a [u64],
    /// The least cost of each subexpression, or from each state to a final one.
    least: Cow<'a, [u64]>,
}

impl<'a> Cheapest<'a> {
    pub(crate) fn new(content: &'a Content, costs: &'a [u64]) -> Self {
        let least = match content {
            Content::Dfa(dfa) => costs_to_final(dfa, |ty| costs[ty.index()]),
            Content::Regex(regex) => {
                let mut least = vec![0; regex.exprs().len()];
                for expr in regex.exprs().rev() {
                    let parts = regex.operands(expr).map(|operand| least[operand.index()]);
                    least[expr.index()] = match regex.op(expr) {
                        Op::Symbol(ty) => costs[ty.index()],
                        Op::EmptySet | Op::Choice => parts.min().unwrap_or(NEVER),
                        Op::Repeat { min, .. } => times(least[expr.index() + 1], min),
                        Op::EmptyWord | Op::Sequence | Op::Interleave => parts.fold(0, add),
                    };
                }
                least
            }
        };
        Self { content, costs, least: least.into() }
    }

    /// As [`Self::new`], but the analysis is done once and kept in `cache`.
    pub(crate) fn cached(
        content: &'a Content,
        costs: &'a [u64],
        cache: &'a OnceLock<Vec<u64>>,
    ) -> Self {
        let least = cache.get_or_init(|| Self::new(content, costs).least.into_owned());
        Self { content, costs, least: least.into() }
    }

    pub(crate) fn cost(&self) -> u64 {
        self.least[0]
    }

    pub(crate) fn mentions(&self) -> Vec<Mention> {
        let mention = |ty: TypeId, place, around| Mention {
            ty,
            place,
            cost: add(around, self.costs[ty.index()]),
        };
        match self.content {
            Content::Dfa(dfa) => {
                let (before, _) = self.paths_from_start(dfa);
                let through = |(from, ty, to): (StateId, _, StateId)| {
                    mention(ty, from.index(), add(before[from.index()], self.least[to.index()]))
                };
                dfa.edges().map(through).collect()
            }
            Content::Regex(regex) => {
                let mut around = vec![0; self.least.len()];
                for expr in regex.exprs() {
                    for operand in regex.operands(expr) {
                        let own = self.least[operand.index()];
                        let others = match (regex.op(expr), self.least[expr.index()]) {
                            (Op::Choice, _) => 0,
                            (Op::Repeat { min, .. }, _) => times(own, min.saturating_sub(1)),
                            (_, NEVER) => NEVER,
                            (_, all) => all - own,
                        };
                        around[operand.index()] = add(around[expr.index()], others);
                    }
                }
                let through = |(at, ty): (ExprId, _)| mention(ty, at.index(), around[at.index()]);
                regex.positions(ExprId::ROOT).map(through).collect()
            }
        }
    }

    /// A cheapest word, or a cheapest among those that use a mention.
    pub(crate) fn word(&self, through: Option<Mention>) -> Vec<TypeId> {
        let mut word = Vec::new();
        match (self.content, through) {
            (Content::Regex(regex), _) => {
                self.write_expr(regex, ExprId::ROOT, through.map(|m| m.place), None, &mut word);
            }
            (Content::Dfa(dfa), None) => self.write_ending(dfa, StateId::START, &mut word),
            (Content::Dfa(dfa), Some(Mention { ty, place, .. })) => {
                let (_, arrivals) = self.paths_from_start(dfa);
                let back = std::iter::successors(Some((place, ty)), |&(state, _)| arrivals[state]);
                word.extend(back.map(|(_, ty)| ty));
                word.reverse();
                let state = dfa.step(StateId::new(place), ty).expect("a mention is a transition");
                self.write_ending(dfa, state, &mut word);
            }
        }
        word
    }

    /// Appends a cheapest word of `expr`, which uses the position `through` if that is inside.
    /// With `fan`, that many rounds of that repetition use it.
    pub(crate) fn write_expr(
        &self,
        regex: &Regex<TypeId>,
        expr: ExprId,
        through: Option<usize>,
        fan: Option<(ExprId, u32)>,
        word: &mut Vec<TypeId>,
    ) {
        let mut pending = vec![(expr, through)];
        // The rounds of a repetition all take one alternative, and a choice can have thousands.
        let mut chosen = HashMap::default();
        while let Some((expr, through)) = pending.pop() {
            let through = through.filter(|place| regex.extent(expr).contains(place));
            let from = pending.len();
            let operands = regex.operands(expr);
            match regex.op(expr) {
                Op::Symbol(ty) => word.push(ty),
                Op::Choice => {
                    let misses = |e| through.is_some_and(|at| !regex.extent(e).contains(&at));
                    let best = chosen.entry((expr, through)).or_insert_with(|| {
                        operands.min_by_key(|&e| (misses(e), self.least[e.index()]))
                    });
                    pending.extend(best.map(|operand| (operand, through)));
                }
                Op::Repeat { min, .. } => {
                    let operand = ExprId::new(expr.index() + 1);
                    let using = fan.filter(|fan| fan.0 == expr).map_or(1, |fan| fan.1);
                    let using = if through.is_some() { using } else { 0 };
                    let rounds = 0..min.max(using);
                    pending
                        .extend(rounds.map(|round| (operand, through.filter(|_| round < using))));
                }
                _ => pending.extend(operands.map(|operand| (operand, through))),
            }
            pending[from..].reverse();
        }
    }

    /// Appends a cheapest word from `state` to a final state.
    pub(crate) fn write_ending(
        &self,
        dfa: &Dfa<TypeId>,
        mut state: StateId,
        word: &mut Vec<TypeId>,
    ) {
        let cost = |t: &&(TypeId, StateId)| add(self.costs[t.0.index()], self.least[t.1.index()]);
        while !dfa.is_final(state) {
            let &(ty, next) = dfa.transitions(state).iter().min_by_key(cost).expect("a live state");
            word.push(ty);
            state = next;
        }
    }

    fn paths_from_start(&self, dfa: &Dfa<TypeId>) -> Paths {
        let edges = dfa.edges().map(|(from, ty, to)| (from.index(), (ty, to.index())));
        shortest_paths(&Lists::from_pairs(dfa.state_count(), edges), [0], |t| self.costs[t.index()])
    }
}

pub(crate) fn costs_to_final(dfa: &Dfa<TypeId>, cost: impl Fn(TypeId) -> u64) -> Vec<u64> {
    let edges = dfa.edges().map(|(from, ty, to)| (to.index(), (ty, from.index())));
    let finals = dfa.states().filter(|&state| dfa.is_final(state)).map(StateId::index);
    shortest_paths(&Lists::from_pairs(dfa.state_count(), edges), finals, cost).0
}

/// For each state its distance, and the state and type that a shortest path arrives by.
type Paths = (Vec<u64>, Vec<Option<(usize, TypeId)>>);

fn shortest_paths(
    graph: &Lists<(TypeId, usize)>,
    sources: impl IntoIterator<Item = usize>,
    cost: impl Fn(TypeId) -> u64,
) -> Paths {
    let (mut distances, mut arrivals) = (vec![NEVER; graph.len()], vec![None; graph.len()]);
    let mut heap: BinaryHeap<_> = sources.into_iter().map(|state| Reverse((0, state))).collect();
    heap.iter().for_each(|&Reverse((_, state))| distances[state] = 0);
    while let Some(Reverse((distance, state))) = heap.pop() {
        for &(ty, next) in &graph[state] {
            let further = add(distance, cost(ty));
            if further < distances[next] {
                (distances[next], arrivals[next]) = (further, Some((state, ty)));
                heap.push(Reverse((further, next)));
            }
        }
    }
    (distances, arrivals)
}
