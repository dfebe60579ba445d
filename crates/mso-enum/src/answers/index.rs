//! Answers by their numbers, at random, and at their best.

use std::sync::OnceLock;

use num_bigint::{BigRng010, BigUint};
use num_integer::Integer;
use num_traits::Zero;
use rand::Rng;
use tree_core::{Context, Limit, LimitError};

use super::Answer;
use super::circuit::{Circuit, Edge, Vertex};
use super::counting::Counts;
use super::grammar::Frame;
use super::tables::{Algebra, evaluate};
use crate::{Domain, Position, Run};

/// Which end of the sizes an [optimum](Index::optimum) is at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// The smallest.
    Min,
    /// The largest.
    Max,
}

/// All answers of a [`Run`] in a fixed order, as an AND/OR DAG. See the [crate] for an example.
///
/// The order depends on the query and on the input's grammar. An answer past [`Limit::Size`] nodes, or past
/// [`Limit::Memory`], is an error.
#[derive(Clone, Debug)]
pub struct Index<'a> {
    run: &'a Run<'a>,
    context: Context,
    pub(super) circuit: Circuit,
    pub(super) has_empty: bool,
    pub(super) root: Option<Edge>,
    pub(super) last_letter: Option<u64>,
    /// By vertex, from the first use on.
    counts: OnceLock<Result<Vec<BigUint>, LimitError>>,
}

impl Run<'_> {
    /// The index, in as many steps as [`Run::count`] takes, but with no arithmetic on counts.
    pub fn index(&self, context: &Context) -> Result<Index<'_>, LimitError> {
        let mut circuit = Circuit::default();
        let (has_empty, root) = evaluate(self, &self.grammar, &mut circuit, context)?;
        let last_letter = self
            .grammar
            .size()
            .to_u64()
            .filter(|_| self.automaton.domain() == Domain::Words)
            .map(|size| size.saturating_sub(1));
        Ok(Index {
            run: self,
            context: context.clone(),
            circuit,
            has_empty,
            root,
            last_letter,
            counts: OnceLock::new(),
        })
    }
}

impl Index<'_> {
    /// The number of answers. The first use of any count takes one operation for each vertex.
    pub fn count(&self) -> Result<BigUint, LimitError> {
        let counts = self.counts()?;
        Ok(self.root.map_or(BigUint::ZERO, |root| counts[root.target()].clone())
            + u32::from(self.has_empty))
    }

    /// The answer with this number, from 0. Each of its nodes takes as many operations on counts as the grammar
    /// is deep, which for a plain input is logarithmic.
    pub fn nth(&self, number: &BigUint) -> Result<Option<Answer>, LimitError> {
        if self.has_empty && number.is_zero() {
            return Ok(Some(Answer::default()));
        }
        let (counts, number) = (self.counts()?, number - u32::from(self.has_empty));
        let root = self.root.filter(|root| number < counts[root.target()]);
        let choose = |number: BigUint, [first, second]: [Edge; 2]| {
            let before = &counts[first.target()];
            if number < *before { (first, number) } else { (second, number - before) }
        };
        root.map(|root| {
            self.descend(root, number, choose, |number, second| {
                number.div_rem(&counts[second.target()]).into()
            })
        })
        .transpose()
    }

    /// The number of `answer`, if it is one. It costs a [`Run::count`], and the grammar's depth for each node.
    pub fn rank(&self, answer: &Answer) -> Result<Option<BigUint>, LimitError> {
        let mut stored = answer.clone();
        stored.arrange(self.last_letter);
        self.run.rank(&stored, &self.context)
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

    fn counts(&self) -> Result<&[BigUint], LimitError> {
        let all = self.counts.get_or_init(|| {
            let (mut algebra, mut counts) =
                (Counts::new(&self.context), Vec::with_capacity(self.circuit.vertices.len()));
            for vertex in &self.circuit.vertices {
                counts.push(match *vertex {
                    Vertex::Node(marks) => algebra.node(marks, 0),
                    Vertex::Product([a, b]) => {
                        algebra.product(&counts[a.target()], &counts[b.target()])
                    }
                    Vertex::Union([a, b]) => {
                        algebra.union(&counts[a.target()], &counts[b.target()])
                    }
                });
                algebra.check(&self.context)?;
            }
            Ok(counts)
        });
        all.as_deref().map_err(Clone::clone)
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
        while let Some(((vertex, frame), guide)) = waiting.pop() {
            let follow = |(edge, guide)| (self.circuit.follow(edge, &frame), guide);
            match self.circuit.vertices[vertex] {
                Vertex::Node(marks) => answer.nodes.push((frame.start, marks)),
                Vertex::Product(halves) => {
                    waiting.extend(halves.into_iter().zip(split(guide, halves[1])).map(follow))
                }
                Vertex::Union(branches) => waiting.push(follow(choose(guide, branches))),
            }
            self.check_size(answer.nodes.len())?;
        }
        answer.arrange(self.last_letter);
        Ok(answer)
    }
}
