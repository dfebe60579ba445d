//! An expression's automaton of partial derivatives, built as far as it is visited.
//!
//! A state is what is left to read: a stack of tasks, such as the rest of a sequence or the further
//! rounds of a repetition. Reading a symbol replaces the top of the stack, which gives Antimirov's
//! partial derivatives. Stacks are interned, each as its top and the state below it, so equal
//! stacks are one state and share their tails. The functions that list moves take that state below
//! as `then`.

use super::{ExprId, Op, Regex, StateId, Symbol};
use crate::{Context, IndexSet, Limit, LimitError};

/// The state with nothing left to read.
const DONE: StateId = StateId::new(0);

/// Sets larger than this are not searched for redundant states, as that is quadratic.
const MOST_PRUNED: usize = 256;

/// About what a state takes: its task, its entry in the hash set and its distance.
const BYTES_PER_STATE: usize = 64;

/// Something left to read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Task {
    /// A symbol or a choice.
    Whole(ExprId),
    /// A sequence, from one of its operands on.
    Rest { sequence: ExprId, operand: ExprId },
    /// A repetition after some rounds. Without an upper bound, counting stops at the lower one.
    Rounds { repeat: ExprId, done: u32 },
    /// An interleave, by the states of its unfinished operands.
    Merge(Box<[StateId]>),
}

/// A transition of a [`LazyNfa`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move<S> {
    /// The symbol read.
    pub symbol: S,
    /// Where that symbol stands in the expression.
    pub position: ExprId,
    /// The state afterwards.
    pub target: StateId,
}

/// A nondeterministic automaton for a [`Regex`] whose states are made when first reached, so that
/// counters and interleaves cost only what a word uses of them. A state is a shared stack of what
/// is left to read. Every state but that of the empty set can reach a final one.
///
/// ```
/// use tree_core::{Context, automata::{LazyNfa, Regex}};
///
/// let regex = Regex::symbol('a').repeat(2, Some(4_000_000_000));
/// let mut nfa = LazyNfa::new(&regex, &Context::default())?;
/// let mut moves = Vec::new();
/// nfa.moves(nfa.start(), |symbol| symbol == 'a', &mut moves);
/// assert_eq!((moves.len(), nfa.distance(moves[0].target)), (1, 1));
/// # Ok::<(), tree_core::LimitError>(())
/// ```
#[derive(Clone, Debug)]
pub struct LazyNfa<'a, S> {
    regex: &'a Regex<S>,
    /// For each subexpression, the length of its shortest word.
    shortest: Vec<u64>,
    /// For each operand of a sequence, the same for it and those after it.
    shortest_rest: Vec<u64>,
    /// Whether some repetition counts past 1. Otherwise [`LazyNfa::prune`] has nothing to look for.
    has_counters: bool,
    /// State `i + 1` is a task and the state to go on with.
    stacks: IndexSet<(Task, StateId)>,
    /// For each state, the length of its shortest word.
    distances: Vec<u64>,
    /// The total length of the lists in all [`Task::Merge`]s, for [`LazyNfa::memory`].
    merged_states: usize,
    start: StateId,
}

impl<'a, S: Symbol> LazyNfa<'a, S> {
    /// The automaton with only its start state made. Linear time.
    ///
    /// # Errors
    ///
    /// If the expression is deeper than [`Limit::Nesting`].
    pub fn new(regex: &'a Regex<S>, context: &Context) -> Result<Self, LimitError> {
        context.check(Limit::Nesting, regex.depth() as u64, "this expression")?;
        let mut shortest = vec![0u64; regex.exprs().len()];
        let mut shortest_rest = shortest.clone();
        let mut has_counters = false;
        for expr in regex.exprs().rev() {
            let lengths = regex.operands(expr).map(|operand| shortest[operand.index()]);
            shortest[expr.index()] = match regex.op(expr) {
                Op::EmptySet => u64::MAX,
                Op::Symbol(_) => 1,
                Op::Choice => lengths.min().unwrap_or(0),
                Op::Repeat { min, max } => {
                    has_counters |= max.unwrap_or(min) > 1;
                    shortest[expr.index() + 1].saturating_mul(min.into())
                }
                _ => lengths.fold(0, u64::saturating_add),
            };
            if regex.op(expr) == Op::Sequence {
                let mut rest = 0u64;
                for operand in regex.operands(expr).collect::<Vec<_>>().into_iter().rev() {
                    rest = rest.saturating_add(shortest[operand.index()]);
                    shortest_rest[operand.index()] = rest;
                }
            }
        }
        let mut nfa = Self {
            regex,
            shortest,
            shortest_rest,
            has_counters,
            stacks: IndexSet::default(),
            distances: vec![0],
            merged_states: 0,
            start: DONE,
        };
        nfa.start = nfa.begin(ExprId::ROOT);
        Ok(nfa)
    }

    /// The start state.
    pub fn start(&self) -> StateId {
        self.start
    }

    /// The fewest symbols that lead from `state` to a final state; at most `u64::MAX`.
    #[inline]
    pub fn distance(&self, state: StateId) -> u64 {
        self.distances[state.index()]
    }

    /// Whether words may end in `state`.
    #[inline]
    pub fn is_final(&self, state: StateId) -> bool {
        self.distance(state) == 0
    }

    /// About how many bytes the states made so far take.
    pub fn memory(&self) -> usize {
        BYTES_PER_STATE * self.stacks.len() + size_of::<StateId>() * self.merged_states
    }

    /// Appends the transitions from `state` whose symbols are `wanted`, in time linear in the part
    /// of the expression that can come next. Those of an interleave cost its width each.
    pub fn moves(&mut self, state: StateId, wanted: impl Fn(S) -> bool, out: &mut Vec<Move<S>>) {
        self.state_moves(state, &wanted, out);
    }

    /// Sorts a set of states, and drops repeated ones and those that accept less than another only
    /// because their counters are higher. That keeps the sets of nested counters small.
    pub fn prune(&self, states: &mut Vec<StateId>) {
        states.sort_unstable();
        states.dedup();
        if self.has_counters && (2..=MOST_PRUNED).contains(&states.len()) {
            let all = states.clone();
            let is_covered =
                |weak| all.iter().any(|&strong| strong != weak && self.covers(strong, weak));
            states.retain(|&state| !is_covered(state));
        }
    }

    /// Forgets all states but the start state and those in `live`, which get new numbers.
    pub fn retain<'s>(&mut self, live: impl IntoIterator<Item = &'s mut StateId>) {
        let old = std::mem::take(&mut self.stacks);
        self.distances = vec![0];
        self.merged_states = 0;
        self.start = self.begin(ExprId::ROOT);
        for state in live {
            *state = self.import(&old, *state);
        }
    }

    /// Makes `state` of the table `old` anew, with all that it refers to.
    fn import(&mut self, old: &IndexSet<(Task, StateId)>, state: StateId) -> StateId {
        let Some(index) = state.index().checked_sub(1) else { return DONE };
        let (mut task, then) = old[index].clone();
        if let Task::Merge(members) = &mut task {
            for member in members {
                *member = self.import(old, *member);
            }
        }
        let then = self.import(old, then);
        self.push(task, then)
    }

    /// Whether `strong` surely accepts every word that `weak` does: their stacks differ only in
    /// counters, and each of those leaves `strong` more freedom.
    fn covers(&self, strong: StateId, weak: StateId) -> bool {
        if strong == weak {
            return true;
        }
        if weak == DONE {
            return self.is_final(strong);
        }
        if strong == DONE {
            return false;
        }
        let (strong_task, strong_then) = &self.stacks[strong.index() - 1];
        let (weak_task, weak_then) = &self.stacks[weak.index() - 1];
        let on_top = match (strong_task, weak_task) {
            (&Task::Rounds { repeat, done }, &Task::Rounds { repeat: other, done: more })
                if repeat == other && done != more =>
            {
                match self.regex.op(repeat) {
                    // Past the lower bound, fewer rounds done leave more to come.
                    Op::Repeat { min, max: Some(_) } => min <= done && done < more,
                    // Without an upper bound, more rounds done leave fewer that must come.
                    _ => done > more,
                }
            }
            (one, other) => one == other,
        };
        on_top && self.covers(*strong_then, *weak_then)
    }

    /// The state that reads `expr` and no more.
    fn begin(&mut self, expr: ExprId) -> StateId {
        let task = match self.regex.op(expr) {
            Op::EmptyWord => return DONE,
            Op::Sequence => Task::Rest { sequence: expr, operand: first_operand(expr) },
            Op::Repeat { .. } => Task::Rounds { repeat: expr, done: 0 },
            Op::Interleave => {
                Task::Merge(self.regex.operands(expr).map(|operand| self.begin(operand)).collect())
            }
            _ => Task::Whole(expr),
        };
        self.push(task, DONE)
    }

    /// The state that does `task` and goes on with `then`.
    fn push(&mut self, task: Task, then: StateId) -> StateId {
        let (index, is_new) = self.stacks.insert_full((task, then));
        if is_new {
            let task = &self.stacks[index].0;
            if let Task::Merge(members) = task {
                self.merged_states += members.len();
            }
            self.distances.push(self.length(task).saturating_add(self.distance(then)));
        }
        StateId::new(index + 1)
    }

    /// The length of the shortest word that does `task`.
    fn length(&self, task: &Task) -> u64 {
        match *task {
            Task::Whole(expr) => self.shortest[expr.index()],
            Task::Rest { operand, .. } => self.shortest_rest[operand.index()],
            Task::Rounds { repeat, done } => {
                let Op::Repeat { min, .. } = self.regex.op(repeat) else { return 0 };
                self.shortest[repeat.index() + 1].saturating_mul(min.saturating_sub(done).into())
            }
            Task::Merge(ref members) => {
                members.iter().map(|&member| self.distance(member)).fold(0, u64::saturating_add)
            }
        }
    }

    /// The moves of the task on top of `state`, and of those below it as far as the tasks above can
    /// be done without reading.
    fn state_moves(
        &mut self,
        mut state: StateId,
        wanted: &impl Fn(S) -> bool,
        out: &mut Vec<Move<S>>,
    ) {
        while state != DONE {
            let (task, then) = self.stacks[state.index() - 1].clone();
            match task {
                Task::Whole(expr) => self.first_moves(expr, then, wanted, out),
                Task::Rest { sequence, operand } => {
                    self.sequence_moves(sequence, operand, then, wanted, out)
                }
                Task::Rounds { repeat, done } => {
                    self.repetition_moves(repeat, done, then, wanted, out)
                }
                Task::Merge(ref members) => self.interleave_moves(members, then, wanted, out),
            }
            state = if self.length(&task) == 0 { then } else { DONE };
        }
    }

    /// The moves that read the first symbol of a word of `expr`, with `then` to follow that word.
    fn first_moves(
        &mut self,
        expr: ExprId,
        then: StateId,
        wanted: &impl Fn(S) -> bool,
        out: &mut Vec<Move<S>>,
    ) {
        let regex = self.regex;
        match regex.op(expr) {
            Op::Symbol(symbol) if wanted(symbol) => {
                out.push(Move { symbol, position: expr, target: then });
            }
            Op::Symbol(_) | Op::EmptySet | Op::EmptyWord => {}
            Op::Choice => {
                for operand in regex.operands(expr) {
                    self.first_moves(operand, then, wanted, out);
                }
            }
            Op::Sequence => self.sequence_moves(expr, first_operand(expr), then, wanted, out),
            Op::Repeat { .. } => self.repetition_moves(expr, 0, then, wanted, out),
            Op::Interleave => {
                let members: Vec<_> = regex.operands(expr).map(|e| self.begin(e)).collect();
                self.interleave_moves(&members, then, wanted, out);
            }
        }
    }

    /// The moves of `sequence` from `operand` on: those of each operand up to the first that is not
    /// nullable.
    fn sequence_moves(
        &mut self,
        sequence: ExprId,
        mut operand: ExprId,
        then: StateId,
        wanted: &impl Fn(S) -> bool,
        out: &mut Vec<Move<S>>,
    ) {
        loop {
            let next = ExprId::new(self.regex.extent(operand).end);
            if next.index() == self.regex.extent(sequence).end {
                return self.first_moves(operand, then, wanted, out);
            }
            let after = self.push(Task::Rest { sequence, operand: next }, then);
            self.first_moves(operand, after, wanted, out);
            if !self.regex.is_nullable(operand) {
                return;
            }
            operand = next;
        }
    }

    /// The moves that begin another round of `repeat`, after `done` rounds.
    fn repetition_moves(
        &mut self,
        repeat: ExprId,
        done: u32,
        then: StateId,
        wanted: &impl Fn(S) -> bool,
        out: &mut Vec<Move<S>>,
    ) {
        let Op::Repeat { min, max } = self.regex.op(repeat) else { return };
        // Without an upper bound, all counts from the lower bound on have the same future.
        let done = done.saturating_add(1).min(max.unwrap_or(min));
        let after =
            if Some(done) == max { then } else { self.push(Task::Rounds { repeat, done }, then) };
        self.first_moves(first_operand(repeat), after, wanted, out);
    }

    /// The moves of an interleave: one of its `members` moves, and the others stay.
    fn interleave_moves(
        &mut self,
        members: &[StateId],
        then: StateId,
        wanted: &impl Fn(S) -> bool,
        out: &mut Vec<Move<S>>,
    ) {
        for (index, &member) in members.iter().enumerate() {
            let from = out.len();
            self.state_moves(member, wanted, out);
            for step in &mut out[from..] {
                let mut unfinished = members.to_vec();
                unfinished[index] = step.target;
                unfinished.retain(|&state| state != DONE);
                step.target = if unfinished.is_empty() {
                    then
                } else {
                    self.push(Task::Merge(unfinished.into()), then)
                };
            }
        }
    }
}

fn first_operand(expr: ExprId) -> ExprId {
    ExprId::new(expr.index() + 1)
}
