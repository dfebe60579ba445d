//! The answers in the order of their weights, by Lawler's method.
//!
//! The best answer takes the better branch at every union. Any other is known by its *sidetracks*,
//! the unions at which it takes the worse one, and each loses the difference of the two. Without its
//! last sidetrack an answer is one that is no worse. So a heap holds the answers that have one more
//! sidetrack than an answer that has been listed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::{Context, Limit, LimitError};

use super::answer::Answer;
use super::index::{Goal, Index};
use super::marks::mark_of;
use super::unfolded::{Gate, Unfolded};

/// Weights below this add up within an `i128`, since a circuit has fewer than 2^31 leaves.
const MAX_WEIGHT: u128 = 1 << 94;

/// The last sidetrack of an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Sidetrack {
    /// The answer that has all its other sidetracks, by its place among those listed.
    parent: usize,
    /// How many unions the answer meets before this one.
    step: usize,
}

/// An answer that has not been listed yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    cost: i128,
    /// The best answer has none.
    last: Option<Sidetrack>,
}

/// The weights and the answers of [`Index::best_first`]. It ends after an error.
#[derive(Clone, Debug)]
pub struct BestFirst {
    circuit: Unfolded,
    context: Context,
    /// A cost is the weight times this, so that less is better.
    sign: i128,
    /// By gate, the least cost of its markings.
    least: Vec<i128>,
    candidates: BinaryHeap<Reverse<Candidate>>,
    /// The last sidetrack of each answer so far.
    listed: Vec<Option<Sidetrack>>,
}

impl Index<'_> {
    /// All answers from the best on, each with the total weight of the nodes that the variable with
    /// this index holds. `weight` is asked with a node's position.
    ///
    /// It starts with one pass over the index, which for a compressed input is first written out.
    /// Then an answer takes the time of [`Index::nth`], and memory in proportion.
    ///
    /// ```
    /// use mso_enum::tree_core::{Context, Source};
    /// use mso_enum::{Domain, Goal, Query};
    ///
    /// let context = Context::default();
    /// let query = Query::parse(&Source::new("in", "query(X) = card(X) = 2"), &context)?;
    /// let automaton = query.compile(Domain::Words, &context)?;
    /// let run = automaton.on_word("abc")?;
    /// let best = run.index(&context)?.best_first(0, Goal::Max, |node| [5, 1, 2][node as usize])?;
    /// assert_eq!(Vec::from_iter(best.flatten().map(|(weight, _)| weight)), [7, 6, 3]);
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument) if the query has no such variable
    /// or a weight has more than 94 bits, and past [`Limit::Memory`] or [`Limit::Size`].
    pub fn best_first(
        &self,
        variable: usize,
        goal: Goal,
        weight: impl Fn(u64) -> i128,
    ) -> Result<BestFirst, LimitError> {
        let mark = mark_of(variable, self.variables().len())?;
        let circuit = Unfolded::of(self)?;
        let sign = if goal == Goal::Min { 1 } else { -1 };
        let mut least = Vec::<i128>::with_capacity(circuit.gates.len());
        for gate in &circuit.gates {
            let cost = match *gate {
                Gate::Node { position, marks } if marks & mark != 0 => {
                    let weight = weight(position);
                    if weight.unsigned_abs() >= MAX_WEIGHT {
                        return Err(LimitError::invalid_argument("a weight has at most 94 bits"));
                    }
                    sign * weight
                }
                Gate::Empty | Gate::Node { .. } => 0,
                Gate::Product([a, b]) => least[a.index()] + least[b.index()],
                Gate::Union([a, b]) => least[a.index()].min(least[b.index()]),
            };
            least.push(cost);
        }
        let mut candidates = BinaryHeap::new();
        if let Some(&cost) = least.last() {
            candidates.push(Reverse(Candidate { cost, last: None }));
        }
        let context = self.context.clone();
        Ok(BestFirst { circuit, context, sign, least, candidates, listed: Vec::new() })
    }
}

impl BestFirst {
    /// Builds the answer of `candidate`, and adds the candidates that have one more sidetrack.
    fn list(&mut self, candidate: Candidate) -> Answer {
        // The steps of its sidetracks, with the first on top.
        let mut sidetracks = Vec::new();
        let mut earlier = candidate.last;
        while let Some(Sidetrack { parent, step }) = earlier {
            sidetracks.push(step);
            earlier = self.listed[parent];
        }
        let parent = self.listed.len();
        self.listed.push(candidate.last);

        let mut step = 0;
        self.circuit.answer(|[first, second]| {
            let difference = self.least[second.index()] - self.least[first.index()];
            let [better, worse] = if difference < 0 { [second, first] } else { [first, second] };
            if sidetracks.is_empty() {
                let cost = candidate.cost + difference.abs();
                let last = Some(Sidetrack { parent, step });
                self.candidates.push(Reverse(Candidate { cost, last }));
            }
            let is_sidetrack = sidetracks.pop_if(|next| *next == step).is_some();
            step += 1;
            if is_sidetrack { worse } else { better }
        })
    }
}

impl Iterator for BestFirst {
    type Item = Result<(i128, Answer), LimitError>;

    fn next(&mut self) -> Option<Self::Item> {
        let Reverse(candidate) = self.candidates.pop()?;
        let bytes = (self.candidates.capacity() + self.listed.capacity()) * size_of::<Candidate>();
        if let Err(error) = self.context.check(Limit::Memory, bytes as u64, "the best answers") {
            self.candidates.clear();
            return Some(Err(error));
        }
        Some(Ok((self.sign * candidate.cost, self.list(candidate))))
    }
}
