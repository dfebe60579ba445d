//! From the classes of a species to its cycle index, by Pólya's theory.
//!
//! A collection is counted by its symmetries. One of a multiset splits the parts into cycles of equal parts, and a
//! cycle of length `j` has the series `A(z^j) / j`. One of a cycle repeats a sequence of parts `j` times. Labelled
//! parts are all different, so there `j` is always 1 and the series are exponential ones.
//!
//! Only a `PSet` needs negative terms. So the equations of all else are also a grammar, which the Boltzmann sampler
//! follows.

use tree_core::{Context, HashMap, Limit, LimitError};

use super::cycle_index::{Coefficient, CycleIndex, Decoration, Node, NodeId, sum};
use super::definition::{Rule, Species};
use crate::Collection;
use crate::count::{Dilation, Weight};
use crate::number::{divisors, totient};
use crate::spec::{Collected, Parts};

/// What the equations are for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Exact coefficients, for which a difference is as good as a sum.
    Counting,
    /// Values in floating point.
    Evaluating,
}

impl CycleIndex {
    /// The equations for the members up to `max_size`, which must be at least the least size of the start.
    pub(super) fn new(
        species: &Species,
        max_size: u64,
        purpose: Purpose,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let classes = species.classes(max_size);
        let mut index = Self {
            nodes: vec![Node::One; classes.len()],
            min_sizes: classes.iter().map(|&class| species.min_size(class)).collect(),
            classes: vec![None; species.class_count()],
            start: NodeId::new(0),
        };
        for (position, class) in classes.iter().enumerate() {
            index.classes[class.index()] = Some(NodeId::new(position));
        }
        index.start = index.of_class(species.start());
        let one = index.add(Node::One);
        for &class in &classes {
            let node = match species.rule(class, max_size) {
                Rule::Unit => Node::Same(one, None),
                Rule::Atom(tag) => Node::Atom(tag),
                Rule::Marker(tag) => Node::Same(one, Some(Decoration::Before(tag))),
                Rule::Union(alternatives) => {
                    let terms =
                        alternatives.iter().map(|&it| (Coefficient::ONE, index.of_class(it)));
                    sum(terms.collect())
                }
                Rule::Product(a, b) => match (species.rule(a, max_size), species.rule(b, max_size))
                {
                    (Rule::Marker(tag), _) => {
                        Node::Same(index.of_class(b), Some(Decoration::Before(tag)))
                    }
                    (_, Rule::Marker(tag)) => {
                        Node::Same(index.of_class(a), Some(Decoration::After(tag)))
                    }
                    _ => Node::Product(index.of_class(a), index.of_class(b)),
                },
                Rule::Collection(collected) => {
                    let part = index
                        .add(Node::Same(index.of_class(collected.item), Some(Decoration::Part)));
                    let mut expansion = Expansion::new(&mut index, one, part, context);
                    let whole = expansion.collection(collected, species.is_labelled(), purpose)?;
                    Node::Same(whole, Some(Decoration::Collection(collected.kind)))
                }
            };
            let id = index.of_class(class);
            index.nodes[id.index()] = node;
        }
        Ok(index)
    }
}

/// A series that is a difference, as its two sides. Either may be 0.
#[derive(Clone, Copy)]
struct Difference {
    added: Option<NodeId>,
    subtracted: Option<NodeId>,
}

/// Adds the equations of one collection.
struct Expansion<'a> {
    index: &'a mut CycleIndex,
    one: NodeId,
    /// The series `A` of one part.
    part: NodeId,
    /// `A^m`, `A(z^j)` and the tails from each `j`, as far as they have been needed.
    powers: HashMap<u64, NodeId>,
    dilations: HashMap<u64, NodeId>,
    tails: HashMap<u64, NodeId>,
    context: &'a Context,
}

impl<'a> Expansion<'a> {
    fn new(index: &'a mut CycleIndex, one: NodeId, part: NodeId, context: &'a Context) -> Self {
        let powers = HashMap::from_iter([(0, one), (1, part)]);
        let dilations = HashMap::from_iter([(1, part)]);
        Self { index, one, part, powers, dilations, tails: HashMap::default(), context }
    }

    fn collection(
        &mut self,
        Collected { kind, parts, .. }: Collected,
        is_labelled: bool,
        purpose: Purpose,
    ) -> Result<NodeId, LimitError> {
        let is_signed = kind == Collection::PSet;
        match (kind, parts.max) {
            (Collection::Cyc, _) => self.cycles(parts, is_labelled),
            (Collection::Set, None) => self.exp(self.part, parts.min),
            (Collection::Set, Some(max)) => {
                let terms = self.exponential_terms(self.part, max)?;
                Ok(self.total(&terms[parts.min as usize..]))
            }
            (_, Some(max)) => {
                let by_parts = self.multisets_by_parts(max, is_signed)?;
                Ok(self.total(&by_parts[parts.min as usize..]))
            }
            (_, None) if purpose == Purpose::Counting && parts.min > 2 => {
                // From two parts on, a collection needs no part of its own size, and so may be a difference.
                let mut terms = vec![(Coefficient::ONE, self.multisets_from(2, is_signed)?)];
                for &few in &self.multisets_by_parts(parts.min - 1, is_signed)?[2..] {
                    terms.push((Coefficient::ONE.negated_if(true), few));
                }
                Ok(self.index.add(sum(terms)))
            }
            (_, None) => self.multisets_from(parts.min, is_signed),
        }
    }

    /// The multisets, or if `is_signed` the sets, of 0, 1, … `max` parts: `m M_m = Σ ± A(z^j) M_(m-j)`.
    fn multisets_by_parts(&mut self, max: u64, is_signed: bool) -> Result<Vec<NodeId>, LimitError> {
        self.reserve(max.saturating_mul(max) / 2)?;
        let mut by_parts = vec![self.one];
        for count in 1..=max {
            let mut terms = Vec::new();
            for length in 1..=count {
                let cycle = self.dilated_part(length);
                let product = self.product(cycle, by_parts[(count - length) as usize]);
                let is_negative = is_signed && length.is_multiple_of(2);
                terms.push((Coefficient::new(1, count).negated_if(is_negative), product));
            }
            by_parts.push(self.index.add(sum(terms)));
        }
        Ok(by_parts)
    }

    /// The multisets, or if `is_signed` the sets, of at least `min` parts.
    ///
    /// A symmetry with at least `min` cycles has enough parts. One with fewer cycles needs long ones.
    fn multisets_from(&mut self, min: u64, is_signed: bool) -> Result<NodeId, LimitError> {
        self.reserve(min.saturating_pow(3) / if is_signed { 3 } else { 6 })?;
        let longer = self.tail(2, is_signed);
        let lengths =
            vec![(Coefficient::ONE, self.part), (Coefficient::ONE.negated_if(is_signed), longer)];
        let cycle = self.index.add(sum(lengths));
        let mut terms = vec![(Coefficient::ONE, self.exp(cycle, min)?)];
        let free = self.exponential_terms(cycle, min.saturating_sub(2))?;

        // By `excess - 1`: the sets of `cycles - 1` cycles whose parts outnumber them by at least `excess`.
        let mut fewer = vec![Difference { added: None, subtracted: None }; min as usize];
        for cycles in 1..min {
            let any = Difference { added: Some(free[cycles as usize - 1]), subtracted: None };
            let mut row = Vec::new();
            for excess in 1..=min - cycles {
                // The first cycle has this length, or else is long enough by itself.
                let mut sides = [Vec::new(), Vec::new()];
                for length in 1..=excess + 1 {
                    let (first, divisor, rest) = if length <= excess {
                        (
                            self.dilated_part(length),
                            cycles * length,
                            fewer[(excess - length) as usize],
                        )
                    } else {
                        (self.tail(length, is_signed), cycles, any)
                    };
                    let flips = is_signed && length.is_multiple_of(2);
                    for (side, is_negative) in [(rest.added, flips), (rest.subtracted, !flips)] {
                        if let Some(side) = side {
                            let term = (Coefficient::new(1, divisor), self.product(first, side));
                            sides[usize::from(is_negative)].push(term);
                        }
                    }
                }
                let [added, subtracted] =
                    sides.map(|terms| (!terms.is_empty()).then(|| self.index.add(sum(terms))));
                row.push(Difference { added, subtracted });
            }
            let enough = row[row.len() - 1];
            for (side, is_negative) in [(enough.added, false), (enough.subtracted, true)] {
                if let Some(side) = side {
                    terms.push((Coefficient::ONE.negated_if(is_negative), side));
                }
            }
            fewer = row;
        }
        Ok(self.index.add(sum(terms)))
    }

    /// `Σ φ(j) / (j m) · A(z^j)^m` over the `j` and `m` whose product is among `parts`.
    fn cycles(&mut self, parts: Parts, is_labelled: bool) -> Result<NodeId, LimitError> {
        let mut terms = Vec::new();
        let Some(max) = parts.max else {
            self.reserve(parts.min.saturating_mul(2))?;
            // From this many repetitions on, a sequence of any length gives enough parts.
            let enough = parts.min.max(2);
            let mut logarithms = HashMap::default();
            let mut logarithm = |from: u64, index: &mut CycleIndex| {
                let node = Node::Log { argument: self.part, from };
                *logarithms.entry(from).or_insert_with(|| index.add(node))
            };
            terms.push((Coefficient::ONE, logarithm(parts.min, self.index)));
            if !is_labelled {
                for times in 2..enough {
                    let sequences = logarithm(parts.min.div_ceil(times), self.index);
                    let repeated = self.index.add(Node::Dilated(sequences, Dilation::By(times)));
                    terms.push((Coefficient::new(totient(times), times), repeated));
                }
                let tail = Dilation::Tail { from: enough, weight: Weight::Totient };
                let sequences = logarithm(1, self.index);
                terms.push((Coefficient::ONE, self.index.add(Node::Dilated(sequences, tail))));
            }
            return Ok(self.index.add(sum(terms)));
        };
        self.reserve(max - parts.min)?;
        self.context.check(Limit::Size, max, "the number of parts")?;
        for count in parts.min..=max {
            terms.push((Coefficient::new(1, count), self.power(count)));
            let divisors = if is_labelled { Vec::new() } else { divisors(count) };
            self.reserve(divisors.len() as u64)?;
            for times in divisors.into_iter().filter(|&times| times > 1) {
                let sequence = self.power(count / times);
                let repeated = self.index.add(Node::Dilated(sequence, Dilation::By(times)));
                terms.push((Coefficient::new(totient(times), count), repeated));
            }
        }
        Ok(self.index.add(sum(terms)))
    }

    fn exp(&mut self, argument: NodeId, from: u64) -> Result<NodeId, LimitError> {
        // Counting takes a product for each term that is left out.
        self.reserve(from)?;
        Ok(self.index.add(Node::Exp { argument, from }))
    }

    /// `argument^i / i!` for each `i` up to `max`.
    fn exponential_terms(&mut self, argument: NodeId, max: u64) -> Result<Vec<NodeId>, LimitError> {
        self.reserve(max.saturating_mul(2))?;
        let mut terms = vec![self.one];
        for count in 1..=max {
            let product = self.product(argument, terms[count as usize - 1]);
            terms.push(self.index.add(sum(vec![(Coefficient::new(1, count), product)])));
        }
        Ok(terms)
    }

    /// `A^exponent`, by halves.
    fn power(&mut self, exponent: u64) -> NodeId {
        if let Some(&known) = self.powers.get(&exponent) {
            return known;
        }
        let low = self.power(exponent / 2);
        let high = self.power(exponent - exponent / 2);
        let power = self.product(low, high);
        self.powers.insert(exponent, power);
        power
    }

    fn dilated_part(&mut self, by: u64) -> NodeId {
        let node = Node::Dilated(self.part, Dilation::By(by));
        *self.dilations.entry(by).or_insert_with(|| self.index.add(node))
    }

    fn tail(&mut self, from: u64, is_signed: bool) -> NodeId {
        let weight = if is_signed { Weight::Alternating } else { Weight::Reciprocal };
        let node = Node::Dilated(self.part, Dilation::Tail { from, weight });
        *self.tails.entry(from).or_insert_with(|| self.index.add(node))
    }

    fn product(&mut self, a: NodeId, b: NodeId) -> NodeId {
        if b == self.one { a } else { self.index.add(Node::Product(a, b)) }
    }

    fn total(&mut self, nodes: &[NodeId]) -> NodeId {
        self.index.add(sum(nodes.iter().map(|&node| (Coefficient::ONE, node)).collect()))
    }

    /// Refuses about `more` nodes if they would be too many.
    fn reserve(&self, more: u64) -> Result<(), LimitError> {
        let nodes = more.saturating_add(self.index.nodes.len() as u64);
        self.context.check(Limit::States, nodes, "the bounds on the number of parts")
    }
}
