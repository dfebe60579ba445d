//! A few small trees that together use every type and every step of every content model.

use std::collections::{BTreeSet, VecDeque};

use tree_core::automata::{Dfa, ExprId, Op, Regex, StateId};
use tree_core::{Context, Forest, IndexMap, Limit, LimitError};

use crate::cheapest::{Cheapest, add};
use crate::expansion::{expanded_states, interleaves, is_plain, is_structural};
use crate::fans::Fans;
use crate::smallest::{Smallest, Stop, check_size};
use crate::{Content, Edtd, TypeId};

/// A tree takes on more to cover only while it stays within this many nodes.
const TREE_NODES: u64 = 1000;
/// Likewise for the children of one node.
const WORD_LENGTH: usize = 100;
/// Counters and interleaves up to this many states are covered transition by transition.
const EXPANDED_STATES: u64 = 64;
/// Likewise for other expressions, whose automata are large only if they are far from deterministic.
const PLAIN_STATES: u64 = 4096;

/// The result of [`Edtd::cover`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Cover {
    /// Valid, typed trees.
    pub trees: Vec<Forest<TypeId>>,
    /// How many types they use: all but the unreachable.
    pub types: usize,
    /// How many transitions and positions they use. A shared content model counts once.
    pub transitions: usize,
    /// The types that no valid tree uses, in order.
    pub unreachable: Vec<TypeId>,
}

impl Edtd {
    /// Trees that together use every useful type, and every transition of each content model's
    /// minimal automaton. All-groups, large counters and large interleaves are not expanded: there
    /// they use every position of the expression. The time is near the size of the result.
    ///
    /// ```
    /// # use tree_core::{Context, Source};
    /// let text = "start a \n a -> b* | c \n b -> () \n c -> () \n d -> ()";
    /// let context = Context::default();
    /// let cover = edtd::Edtd::parse(&Source::new("in", text), &context)?.cover(&context)?;
    /// assert_eq!((cover.trees.len(), cover.types, cover.transitions), (2, 3, 3));
    /// assert_eq!(cover.unreachable.len(), 1);
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn cover(&self, context: &Context) -> Result<Cover, LimitError> {
        let schema = self.trimmed();
        let smallest = Smallest::new(&schema);
        let fans = Fans::new(&schema, &smallest, TREE_NODES);
        let (mut pending, mut transitions) = (Vec::new(), 0);
        for content in schema.contents() {
            let (words, count) = covering_words(content, &smallest.sizes, context)?;
            pending.push(VecDeque::from(words));
            transitions += count;
        }
        let (mut useful, unreachable): (Vec<_>, _) =
            schema.types().partition(|&ty| smallest.is_useful(ty));
        useful.sort_by_key(|ty| smallest.hosts[ty.index()]);
        let (mut trees, mut used) = (Vec::new(), vec![false; schema.type_count()]);
        // Each word goes into some tree; only then are start types looked for that nothing mentions.
        let targets =
            [false, true].into_iter().flat_map(|all| useful.iter().map(move |&ty| (ty, all)));
        for (target, all) in targets {
            while !pending[schema.content_id(target).index()].is_empty()
                || (all && !used[target.index()])
            {
                let words = &mut pending[schema.content_id(target).index()];
                check_size(smallest.hosts[target.index()], context)?;
                let (route, mut own, mut size) = plan(&smallest, &fans, target, words);
                check_size(size, context)?;
                let tree = smallest.grow(&route, target, |ty, is_target| {
                    if is_target {
                        return own.pop_front();
                    }
                    let words = &mut pending[schema.content_id(ty).index()];
                    let extra = smallest.size_with(words.front()?) - smallest.sizes[ty.index()];
                    words
                        .pop_front_if(|_| add(size, extra) <= TREE_NODES)
                        .inspect(|_| size += extra)
                });
                tree.labels().iter().for_each(|ty| used[ty.index()] = true);
                trees.push(tree);
            }
        }
        Ok(Cover { trees, types: useful.len(), transitions, unreachable })
    }
}

/// The route to as many nodes of type `target` as have room, their `words`, and the tree's size.
fn plan(
    smallest: &Smallest<'_>,
    fans: &Fans<'_>,
    target: TypeId,
    words: &mut VecDeque<Vec<TypeId>>,
) -> (Vec<Stop>, VecDeque<Vec<TypeId>>, u64) {
    let size = |route: &[Stop], copies: usize| {
        let (mut size, mut times) = (0, 1);
        for (depth, stop) in route.iter().enumerate() {
            let next = route.get(depth + 1).map_or(target, |next| next.ty);
            let onward = stop.onward as u64;
            size +=
                times * (smallest.size_with(&stop.word) - onward * smallest.sizes[next.index()]);
            times *= onward;
        }
        let own = words.iter().take(copies).map(|word| smallest.size_with(word)).reduce(add);
        add(size, own.unwrap_or(smallest.sizes[target.index()]))
    };
    let (mut route, mut copies) = (smallest.route(target), words.len().min(1));
    while let more = words.len().min(2 * copies)
        && more > copies
        && let Some(wider) = fans.route(target, more as u32)
        && size(&wider, more) <= TREE_NODES
    {
        (route, copies) = (wider, more);
    }
    let size = size(&route, copies);
    (route, words.drain(..copies).collect(), size)
}

/// Words that use all the transitions or positions of `content`, and how many of those there are.
fn covering_words(
    content: &Content,
    sizes: &[u64],
    context: &Context,
) -> Result<(Vec<Vec<TypeId>>, usize), LimitError> {
    let cheapest = Cheapest::new(content, sizes);
    check_size(cheapest.mentions().iter().map(|m| m.cost).max().unwrap_or(0), context)?;
    let regex = match content {
        Content::Dfa(dfa) => return Ok((tours(dfa, sizes), dfa.edges().count())),
        Content::Regex(regex) => regex,
    };
    context.check(Limit::Nesting, regex.depth() as u64, "a content model")?;
    let has_all_group = || interleaves(regex).next().is_some() && is_structural(regex);
    if (is_plain(regex) || (expanded_states(regex).0 <= EXPANDED_STATES && !has_all_group()))
        && let states = PLAIN_STATES.max(regex.exprs().len() as u64)
        && let Ok(dfa) = regex.to_dfa(&context.clone().with_limit(Limit::States, states))
    {
        return Ok((tours(&dfa, sizes), dfa.edges().count()));
    }
    let unused: BTreeSet<_> = regex.positions(ExprId::ROOT).map(|(at, _)| at.index()).collect();
    let (count, mut words) = (unused.len(), Vec::new());
    let mut writer = Writer { regex, cheapest, unused, word: Vec::new() };
    while !writer.unused.is_empty() {
        writer.write(ExprId::ROOT);
        words.push(std::mem::take(&mut writer.word));
    }
    Ok((words, count))
}

/// Writes words that take as many unused positions as they can.
struct Writer<'a> {
    regex: &'a Regex<TypeId>,
    cheapest: Cheapest<'a>,
    unused: BTreeSet<usize>,
    word: Vec<TypeId>,
}

impl Writer<'_> {
    fn has_unused(&self, expr: ExprId) -> bool {
        self.unused.range(self.regex.extent(expr)).next().is_some()
    }

    fn write(&mut self, expr: ExprId) {
        let (regex, mut operands) = (self.regex, self.regex.operands(expr));
        match regex.op(expr) {
            _ if !self.has_unused(expr) => {
                self.cheapest.write_expr(regex, expr, None, None, &mut self.word)
            }
            Op::Symbol(ty) => {
                self.unused.remove(&expr.index());
                self.word.push(ty);
            }
            Op::Choice => {
                operands.find(|&e| self.has_unused(e)).into_iter().for_each(|e| self.write(e))
            }
            Op::Repeat { min, max } => {
                for round in 0..max.unwrap_or(u32::MAX) {
                    let is_wanted = self.has_unused(expr) && self.word.len() < WORD_LENGTH;
                    if round >= min.max(1) && !is_wanted {
                        break;
                    }
                    self.write(ExprId::new(expr.index() + 1));
                }
            }
            _ => operands.for_each(|operand| self.write(operand)),
        }
    }
}

/// Accepted words that together take every transition. Each goes on to the nearest unused one.
fn tours(dfa: &Dfa<TypeId>, sizes: &[u64]) -> Vec<Vec<TypeId>> {
    let content = Content::Dfa(dfa.clone());
    let cheapest = Cheapest::new(&content, sizes);
    let (mut unused, mut shortcuts) = (Vec::new(), Vec::new());
    for state in dfa.states() {
        let mut transitions = dfa.transitions(state).to_vec();
        transitions.sort_by_key(|&(ty, to)| (to, sizes[ty.index()]));
        let mut cheapest_to_each = transitions.clone();
        cheapest_to_each.dedup_by_key(|&mut (_, to)| to);
        shortcuts.push(cheapest_to_each);
        // Taken from the end: loops first, then the nearest targets.
        transitions.reverse();
        transitions.sort_by_key(|&(_, to)| to == state);
        unused.push(transitions);
    }
    let mut words = Vec::new();
    loop {
        let (mut word, mut state) = (Vec::new(), StateId::START);
        while word.len() < WORD_LENGTH || unused[state.index()].len() == 1 {
            let has_unused = |state: StateId| !unused[state.index()].is_empty();
            let Some(reached) = walk(state, &shortcuts, has_unused, &mut word) else { break };
            let (ty, next) = unused[reached.index()].pop().expect("the walk found one");
            word.push(ty);
            state = next;
        }
        if word.is_empty() {
            return words;
        }
        cheapest.write_ending(dfa, state, &mut word);
        words.push(word);
    }
}

/// Appends a shortest path from `from` to a state that passes `is_goal`, and returns that state.
fn walk(
    from: StateId,
    transitions: &[Vec<(TypeId, StateId)>],
    is_goal: impl Fn(StateId) -> bool,
    word: &mut Vec<TypeId>,
) -> Option<StateId> {
    if is_goal(from) {
        return Some(from);
    }
    let mut arrivals: IndexMap<StateId, Option<(usize, TypeId)>> =
        [(from, None)].into_iter().collect();
    for index in 0.. {
        let (&state, &arrival) = arrivals.get_index(index)?;
        if is_goal(state) {
            let start = word.len();
            word.extend(std::iter::successors(arrival, |step| arrivals[step.0]).map(|step| step.1));
            word[start..].reverse();
            return Some(state);
        }
        for &(ty, to) in &transitions[state.index()] {
            arrivals.entry(to).or_insert(Some((index, ty)));
        }
    }
    None
}
