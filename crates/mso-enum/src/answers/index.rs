//! Answers by their numbers, at random, and at their best.

use std::sync::OnceLock;

use num_bigint::{BigRng010, BigUint};

use num_traits::Zero;
use rand::Rng;
use tree_core::{Context, Limit, LimitError};

use super::Answer;
use super::circuit::{Circuit, Edge, Vertex};

use super::grammar::Frame;
use super::numbering::{Number, Numbering};
use super::ranking::Ranker;
use super::tables::{Outcome, evaluate};
use crate::{Domain, Position, Run};

/// Which end of the sizes an [optimum](Index::optimum) is at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// The smallest.
    Min,
    /// The largest.
    Max,
}

/// All answers of a query on one input in a fixed order, as an AND/OR DAG. See the [crate] for an example.
///
/// The order depends on the query and on the input's grammar or decomposition. An answer past [`Limit::Size`] nodes, or past
/// [`Limit::Memory`], is an error.
#[derive(Clone, Debug)]
pub struct Index<'a> {
    input: &'a dyn Ranker,
    context: Context,
    pub(super) circuit: Circuit,
    pub(super) has_empty: bool,
    pub(super) root: Option<Edge>,
    pub(super) last_letter: Option<u64>,
    /// From the first use on.
    numbering: OnceLock<Result<Numbering, LimitError>>,
}

impl Run<'_> {
    /// The index, in as many steps as [`Run::count`] takes, but with no arithmetic on counts.
    pub fn index(&self, context: &Context) -> Result<Index<'_>, LimitError> {
        let mut circuit = Circuit::default();
        let outcome = evaluate(self, &self.grammar, &mut circuit, context)?;
        let last_letter = self
            .grammar
            .size()
            .to_u64()
            .filter(|_| self.automaton.domain() == Domain::Words)
            .map(|size| size.saturating_sub(1));
        Ok(Index::new(self, circuit, outcome, last_letter, context))
    }
}

impl<'a> Index<'a> {
    pub(crate) fn new(
        input: &'a dyn Ranker,
        circuit: Circuit,
        (has_empty, root): Outcome<Edge>,
        last_letter: Option<u64>,
        context: &Context,
    ) -> Self {
        Self {
            input,
            context: context.clone(),
            circuit,
            has_empty,
            root,
            last_letter,
            numbering: OnceLock::new(),
        }
    }

    /// The number of answers. The first use of any count takes one operation for each vertex.
    pub fn count(&self) -> Result<BigUint, LimitError> {
        Ok(self.numbering()?.total() + u32::from(self.has_empty))
    }

    /// The answer with this number, from 0. Each of its nodes takes as many operations on counts as the grammar
    /// or the decomposition is deep, which for a plain word or forest is logarithmic.
    pub fn nth(&self, number: &BigUint) -> Result<Option<Answer>, LimitError> {
        if self.has_empty && number.is_zero() {
            return Ok(Some(Answer::default()));
        }
        let number = number - u32::from(self.has_empty);
        match self.numbering()? {
            Numbering::Short(counts) => {
                u128::try_from(number).map_or(Ok(None), |number| self.find(number, counts))
            }
            Numbering::Long(counts) => self.find(number, counts),
        }
    }

    fn find<N: Number>(&self, number: N, counts: &[N]) -> Result<Option<Answer>, LimitError> {
        let Some(root) = self.root.filter(|root| number < counts[root.target()]) else {
            return Ok(None);
        };
        let choose = |mut number: N, [first, second]: [Edge; 2]| {
            let before = &counts[first.target()];
            if number < *before {
                return (first, number);
            }
            number -= before;
            (second, number)
        };
        self.descend(root, number, choose, |number, second| number.split(&counts[second.target()]))
            .map(Some)
    }

    /// The number of `answer`, if it is one. It costs a [`Run::count`], and the grammar's depth for each node.
    pub fn rank(&self, answer: &Answer) -> Result<Option<BigUint>, LimitError> {
        let mut stored = answer.clone();
        stored.arrange(self.last_letter);
        self.input.rank(&stored, &self.context)
    }

    /// An exactly uniform answer, if there is one, at the cost of [`Index::nth`].
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Option<Answer>, LimitError> {
        let count = self.count()?;
        if count.is_zero() { Ok(None) } else { self.nth(&rng.random_biguint_below(&count)) }
    }

    /// The first answer in which the variable with this index has the fewest or the most nodes. One pass over the
    /// index.
    pub fn optimum(&self, variable: usize, goal: Goal) -> Result<Option<Answer>, LimitError> {
        let mut sizes = Vec::<Position>::with_capacity(self.circuit.vertices.len());
        let better = |sizes: &[Position], [first, second]: [Edge; 2]| {
            let order = sizes[second.target()].cmp(&sizes[first.target()]);
            if order.is_ne() && order.is_lt() == (goal == Goal::Min) { second } else { first }
        };
        for vertex in &self.circuit.vertices {
            sizes.push(match *vertex {
                Vertex::Node(marks) => (marks.unbounded_shr(variable.min(64) as u32) & 1).into(),
                Vertex::Product([a, b]) => sizes[a.target()].plus(&sizes[b.target()]),
                Vertex::Union(branches) => sizes[better(&sizes, branches).target()].clone(),
            });
        }
        let beats_empty = |root: &Edge| {
            !self.has_empty || goal == Goal::Max && sizes[root.target()] != Position::ZERO
        };
        let Some(root) = self.root.filter(beats_empty) else {
            return Ok(self.has_empty.then(Answer::default));
        };
        self.check_size(sizes[root.target()].to_u64().map_or(usize::MAX, |size| size as usize))?;
        self.descend(root, (), |(), branches| (better(&sizes, branches), ()), |(), _| [(); 2])
            .map(Some)
    }

    #[inline]
    pub(super) fn check_size(&self, nodes: usize) -> Result<(), LimitError> {
        self.context.check(Limit::Size, nodes as u64, "this answer")?;
        self.context.check(Limit::Memory, (nodes as u64).saturating_mul(256), "this answer")
    }

    fn numbering(&self) -> Result<&Numbering, LimitError> {
        let make = || Numbering::new(&self.circuit, self.root.map(Edge::target), &self.context);
        self.numbering.get_or_init(make).as_ref().map_err(Clone::clone)
    }

    /// The answer that a `guide` picks: it is used up by a choice, and split at a product.
    fn descend<G>(
        &self,
        root: Edge,
        guide: G,
        choose: impl Fn(G, [Edge; 2]) -> (Edge, G),
        split: impl Fn(G, Edge) -> [G; 2],
    ) -> Result<Answer, LimitError> {
        let (mut waiting, mut answer) =
            (vec![(self.circuit.follow(root, &Frame::WHOLE), guide)], Answer::default());
        while let Some(((mut vertex, mut frame), mut guide)) = waiting.pop() {
            let marks = loop {
                let next;
                (next, guide) = match self.circuit.vertices[vertex] {
                    Vertex::Node(marks) => break marks,
                    Vertex::Product([first, second]) => {
                        let [now, later] = split(guide, second);
                        waiting.push((self.circuit.follow(second, &frame), later));
                        (first, now)
                    }
                    Vertex::Union(branches) => choose(guide, branches),
                };
                (vertex, frame) = self.circuit.follow(next, &frame);
            };
            answer.nodes.push((frame.start, marks));
            self.check_size(answer.nodes.len())?;
        }
        answer.arrange(self.last_letter);
        Ok(answer)
    }
}
