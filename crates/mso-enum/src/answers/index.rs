//! Answers by their numbers, at random, and at their best.
//!
//! An answer is a choice of one branch at each union that it meets on its way down the circuit. To
//! find the answer with a number, the counts of the branches steer those choices, and to find an
//! optimum their best sizes do.

use std::borrow::Cow;
use std::sync::OnceLock;

use num_bigint::{BigRng010, BigUint};
use num_traits::Zero;
use rand::Rng;
use tree_core::{Context, Limit, LimitError};

use super::algebra::Markings;
use super::answer::{Answer, MarkedNode};
use super::checkpoints::Checkpoints;
use super::circuit::{Circuit, Edge, Vertex};
use super::grammar::Frame;
use super::marks::mark_of;
use super::numbering::{Number, Numbering};
use super::ranking::Ranker;
use crate::logic::Variable;
use crate::position::Position;

/// What a node of an answer takes, with the stacks that lead to it and its text.
const NODE_BYTES: u64 = 256;

/// Which end of the sizes an [optimum](Index::optimum) is at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// The smallest.
    Min,
    /// The largest.
    Max,
}

/// All answers of a query on one input in a fixed order, as an AND/OR DAG. See the [crate] for an
/// example.
///
/// The order depends on the query and on the input's grammar or decomposition. An answer past
/// [`Limit::Size`] nodes, or past [`Limit::Memory`], is an error.
#[derive(Clone, Debug)]
pub struct Index<'a> {
    input: &'a dyn Ranker,
    pub(super) context: Context,
    pub(super) circuit: Cow<'a, Circuit>,
    /// Whether the marking of nothing is an answer. It is then the first.
    pub(super) has_empty: bool,
    /// The other answers, if there are any.
    pub(super) root: Option<Edge>,
    /// For a word, which is stored backwards: the position of its last letter.
    pub(super) last_letter: Option<u64>,
    /// Computed when it is first needed, since listing does without.
    numbering: OnceLock<Result<Numbering, LimitError>>,
    /// Whether the circuit may be so deep that its counts should not all be kept.
    pub(crate) is_deep: bool,
    /// They take the place of `numbering` in such a circuit, where they pay.
    checkpoints: OnceLock<Result<Option<Checkpoints>, LimitError>>,
    /// Takes the place of `numbering`, if the owner of the circuit keeps one.
    kept_numbering: Option<&'a Result<Numbering, LimitError>>,
}

impl From<Circuit> for Cow<'_, Circuit> {
    fn from(circuit: Circuit) -> Self {
        Cow::Owned(circuit)
    }
}

impl<'a> Index<'a> {
    pub(crate) fn new(
        input: &'a dyn Ranker,
        circuit: impl Into<Cow<'a, Circuit>>,
        answers: Markings<Edge>,
        last_letter: Option<u64>,
        context: &Context,
    ) -> Self {
        Self {
            input,
            context: context.clone(),
            circuit: circuit.into(),
            has_empty: answers.has_empty,
            root: answers.others,
            last_letter,
            numbering: OnceLock::new(),
            is_deep: false,
            checkpoints: OnceLock::new(),
            kept_numbering: None,
        }
    }

    pub(crate) fn with_numbering(self, numbering: &'a Result<Numbering, LimitError>) -> Self {
        Self { kept_numbering: Some(numbering), ..self }
    }

    /// The free variables of the query, in order.
    pub fn variables(&self) -> &'a [Variable] {
        self.input.variables()
    }

    /// The number of answers. The first use of any count takes one operation for each vertex.
    ///
    /// # Errors
    ///
    /// If the counts pass [`Limit::Size`] or [`Limit::Memory`].
    pub fn count(&self) -> Result<BigUint, LimitError> {
        if let Some(checkpoints) = self.checkpoints()? {
            return Ok(checkpoints.total() + u32::from(self.has_empty));
        }
        Ok(self.numbering()?.total(self.root) + u32::from(self.has_empty))
    }

    /// The answer with this number, from 0. Each of its nodes takes as many operations on counts as
    /// the grammar or the decomposition is deep, which for a plain word or forest is logarithmic.
    ///
    /// It is `None` from [`Index::count`] on.
    ///
    /// # Errors
    ///
    /// If the counts or the answer pass [`Limit::Size`] or [`Limit::Memory`].
    pub fn nth(&self, number: &BigUint) -> Result<Option<Answer>, LimitError> {
        if self.has_empty && number.is_zero() {
            return Ok(Some(Answer::default()));
        }
        let number = number - u32::from(self.has_empty);
        if let Some(checkpoints) = self.checkpoints()? {
            return self.find_by_checkpoints(number, checkpoints);
        }
        match self.numbering()? {
            Numbering::Short(counts) => {
                let Ok(number) = u128::try_from(number) else { return Ok(None) };
                self.find(number, counts)
            }
            Numbering::Long(counts) => self.find(number, counts),
        }
    }

    /// The answer with this number among those that mark something.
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

    /// As [`Self::find`].
    fn find_by_checkpoints(
        &self,
        number: BigUint,
        checkpoints: &Checkpoints,
    ) -> Result<Option<Answer>, LimitError> {
        if number >= *checkpoints.total() {
            return Ok(None);
        }
        let mut answer = Answer::default();
        answer.nodes.extend(checkpoints.find(&self.circuit, number));
        self.check_size(answer.nodes.len())?;
        answer.arrange(self.last_letter);
        Ok(Some(answer))
    }

    /// The number of `answer`, if it is one: the inverse of [`Index::nth`]. It costs a
    /// [count](crate::Run::count), and the grammar's depth for each node.
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument) if `answer` has a variable that
    /// the query lacks. A position that the input lacks is in no answer, and gives `None`. The
    /// limits are those of a count.
    pub fn rank(&self, answer: &Answer) -> Result<Option<BigUint>, LimitError> {
        if let Some(last_variable) = answer.variables_used().checked_sub(1) {
            mark_of(last_variable, self.variables().len())?;
        }
        let mut stored = answer.clone();
        stored.arrange(self.last_letter);
        self.input.rank(&stored, &self.context)
    }

    /// An exactly uniform answer, if there is one, at the cost of [`Index::nth`].
    ///
    /// # Errors
    ///
    /// As [`Index::nth`].
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Option<Answer>, LimitError> {
        let count = self.count()?;
        if count.is_zero() { Ok(None) } else { self.nth(&rng.random_biguint_below(&count)) }
    }

    /// The first answer in which the variable with this index has the fewest or the most nodes. One
    /// pass over the index.
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument) if the query has no such
    /// variable, and a limit if the answer passes [`Limit::Size`] or [`Limit::Memory`].
    pub fn optimum(&self, variable: usize, goal: Goal) -> Result<Option<Answer>, LimitError> {
        let mark = mark_of(variable, self.variables().len())?;
        // A tie goes to the first branch, whose answers come first.
        let better = |sizes: &[Position], [first, second]: [Edge; 2]| {
            let is_second_better = match goal {
                Goal::Min => sizes[second.target()] < sizes[first.target()],
                Goal::Max => sizes[second.target()] > sizes[first.target()],
            };
            if is_second_better { second } else { first }
        };
        // By vertex, the best size of the variable.
        let mut sizes = Vec::<Position>::with_capacity(self.circuit.vertices.len());
        for vertex in &self.circuit.vertices {
            sizes.push(match *vertex {
                Vertex::Node(marks) => u64::from(marks & mark != 0).into(),
                Vertex::Product([a, b]) => sizes[a.target()].plus(&sizes[b.target()]),
                Vertex::Union(branches) => sizes[better(&sizes, branches).target()].clone(),
            });
        }
        let Some(root) = self.root else { return Ok(self.has_empty.then(Answer::default)) };
        let best = &sizes[root.target()];
        if self.has_empty && (goal == Goal::Min || *best == Position::ZERO) {
            return Ok(Some(Answer::default()));
        }
        self.check_size(best.to_u64().map_or(usize::MAX, |size| size as usize))?;
        let choose = |(), branches| (better(&sizes, branches), ());
        self.descend(root, (), choose, |(), _| [(), ()]).map(Some)
    }

    /// Refuses an answer of so many nodes, if it passes a limit.
    #[inline]
    pub(super) fn check_size(&self, nodes: usize) -> Result<(), LimitError> {
        self.context.check(Limit::Size, nodes as u64, "this answer")?;
        self.context.check(Limit::Memory, (nodes as u64).saturating_mul(NODE_BYTES), "this answer")
    }

    fn checkpoints(&self) -> Result<Option<&Checkpoints>, LimitError> {
        let Some(root) = self.root.filter(|_| self.is_deep) else { return Ok(None) };
        let make = || Checkpoints::where_they_pay(&self.circuit, root, &self.context);
        match self.checkpoints.get_or_init(make) {
            Ok(checkpoints) => Ok(checkpoints.as_ref()),
            Err(error) => Err(error.clone()),
        }
    }

    fn numbering(&self) -> Result<&Numbering, LimitError> {
        let make = || Numbering::new(&self.circuit, self.root, &self.context);
        let numbering = self.kept_numbering.unwrap_or_else(|| self.numbering.get_or_init(make));
        numbering.as_ref().map_err(Clone::clone)
    }

    /// The answer that `guide` picks. At a union, `choose` gives the branch to take and the guide
    /// for it. At a product, `split` is told the second factor, and gives a guide for each.
    fn descend<G>(
        &self,
        root: Edge,
        guide: G,
        choose: impl Fn(G, [Edge; 2]) -> (Edge, G),
        split: impl Fn(G, Edge) -> [G; 2],
    ) -> Result<Answer, LimitError> {
        let circuit = &*self.circuit;
        let mut answer = Answer::default();
        let mut waiting = vec![(circuit.follow(root, &Frame::WHOLE), guide)];
        while let Some((mut current, mut guide)) = waiting.pop() {
            let marks = loop {
                let (edge, inner_guide) = match circuit.vertices[current.vertex] {
                    Vertex::Node(marks) => break marks,
                    Vertex::Product([first, second]) => {
                        let [now, later] = split(guide, second);
                        waiting.push((circuit.follow(second, &current.frame), later));
                        (first, now)
                    }
                    Vertex::Union(branches) => choose(guide, branches),
                };
                current = circuit.follow(edge, &current.frame);
                guide = inner_guide;
            };
            answer.nodes.push(MarkedNode { position: current.frame.start, marks });
            self.check_size(answer.nodes.len())?;
        }
        answer.arrange(self.last_letter);
        Ok(answer)
    }
}
