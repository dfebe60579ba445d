//! Exact counts of a species: its cycle index as a circuit of power series, worked out modulo many primes.

use std::f64::consts::LN_2;
use std::ops::{RangeBounds, RangeInclusive};

use num_bigint::BigUint;
use num_traits::Zero;
use tree_core::{Context, Limit, LimitError, size_range};

use super::cycle_index::{CycleIndex, Node, NodeId};
use super::definition::Species;
use super::expansion::Purpose;
use super::levels::{Evaluator, Tuning};
use crate::count::{Circuit, Fraction, Gate, Multiplier};
use crate::{Collection, Method};

/// The search for a size with members first counts so many sizes, and then twice as many each time.
const FIRST_WINDOW: u64 = 32;

impl Species {
    /// The number of members of one size. The cost is that of [`Species::counts_by`].
    ///
    /// # Errors
    ///
    /// Those of [`Species::counts_by`].
    pub fn count(&self, size: u64, context: &Context) -> Result<BigUint, LimitError> {
        Ok(self.counts_by(Method::Auto, size..=size, context)?.pop().unwrap_or_default())
    }

    /// The numbers of members of each of `sizes`.
    ///
    /// For m equations and counts of b bits up to the size n, it takes O(m b n log² n) word operations. An unlabelled
    /// set or multiset with a bound k on its parts counts as k² equations, and any other collection as about k.
    ///
    /// # Errors
    ///
    /// At [`Limit::Size`], [`Limit::States`], [`Limit::Work`] or [`Limit::Memory`]. [`Method::Quadratic`] is an
    /// [invalid argument](tree_core::ErrorKind::InvalidArgument).
    ///
    /// ```
    /// use combspec::tree_core::{Context, Source};
    /// use combspec::{Method, SpeciesFile};
    ///
    /// let context = Context::default();
    /// let file = SpeciesFile::parse(&Source::new("f", "Partition = MSet(Seq(Z, 1..))"), &context)?;
    /// let counts = file.species().counts_by(Method::Auto, 4..=7, &context)?;
    /// assert_eq!(counts, [5u32, 7, 11, 15].map(Into::into));
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    pub fn counts_by(
        &self,
        method: Method,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Vec<BigUint>, LimitError> {
        self.counts_in(method, size_range(sizes), context)
    }

    /// The number of members of all sizes, or `None` if there are infinitely many. It counts each
    /// size, as [`Species::counts_by`] does.
    ///
    /// # Errors
    ///
    /// Those of [`Species::counts_by`].
    pub fn total_count(&self, context: &Context) -> Result<Option<BigUint>, LimitError> {
        if !self.is_finite() {
            return Ok(None);
        }
        Ok(Some(self.counts_in(Method::Auto, 0..=self.size_bound(), context)?.into_iter().sum()))
    }

    /// The least of `sizes` that has a member. Only a `PSet` makes that need counting.
    ///
    /// # Errors
    ///
    /// Those of [`Spec::first_size_in`](crate::Spec::first_size_in), and with a `PSet` those of
    /// [`Species::counts_by`].
    pub fn first_size_in(
        &self,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Option<u64>, LimitError> {
        let (mut first, last) = size_range(sizes).into_inner();
        let last = last.min(self.size_bound());
        while let Some(size) = self.ordered().first_size_in(first..=last, context)? {
            if !self.has(Collection::PSet) {
                return Ok(Some(size));
            }
            let end = last.min(size.saturating_mul(2).max(FIRST_WINDOW));
            let counts = self.counts_in(Method::Auto, size..=end, context)?;
            if let Some(offset) = counts.iter().position(|count| !count.is_zero()) {
                return Ok(Some(size + offset as u64));
            }
            first = end + 1;
        }
        Ok(None)
    }

    fn counts_in(
        &self,
        method: Method,
        sizes: RangeInclusive<u64>,
        context: &Context,
    ) -> Result<Vec<BigUint>, LimitError> {
        let (first, last) = sizes.into_inner();
        context.check(Limit::Size, last, "the size asked for")?;
        let wanted = last.checked_sub(first).map_or(0, |gap| gap.saturating_add(1));
        context.check(Limit::Memory, wanted.saturating_mul(32), "the list of counts")?;
        let last = last.min(self.size_bound());
        let mut counts = Vec::new();
        if first <= last && self.min_size(self.start()) <= last {
            let index = CycleIndex::new(self, last, Purpose::Counting, context)?.undecorated();
            counts =
                self.rows(&index, &[index.start], first..=last, method, context)?.swap_remove(0);
        }
        counts.resize(wanted as usize, BigUint::ZERO);
        Ok(counts)
    }

    /// The counts at `sizes` of the `wanted` nodes, which are those of classes, of an undecorated `index`.
    pub(super) fn rows(
        &self,
        index: &CycleIndex,
        wanted: &[NodeId],
        sizes: RangeInclusive<u64>,
        method: Method,
        context: &Context,
    ) -> Result<Vec<Vec<BigUint>>, LimitError> {
        let last = *sizes.end() as f64;
        // A looser bound costs a few more primes; a tighter one, more levels and more steps of bisection.
        let levels = Evaluator::new(index, Some(*sizes.end()), context).tuned(Tuning {
            target: last,
            tolerance: 4.0 + last / 256.0,
            least_decay: 2.0 / (last + 4.0).sqrt(),
            bits: 4.0 + libm::log2(last + 1.0),
        })?;
        // No coefficient is negative, so `coefficient * t^size` is at most the value.
        let bits = |position: usize, size: u64| {
            let mut bits =
                levels.stored(wanted[position], 1).log2() - size as f64 * levels.t.log2();
            if self.is_labelled() {
                bits += libm::lgamma(size as f64 + 1.0) / LN_2;
            }
            bits.max(0.0) * (1.0 + 1e-9) + 2.0
        };
        let mut circuit = circuit(index);
        let mut gates = Vec::with_capacity(wanted.len());
        for &node in wanted {
            let mut gate = node.index();
            if self.is_labelled() {
                gate = circuit.add(Gate::Scaled(gate, Multiplier::Factorial), true);
            }
            gates.push(gate);
        }
        circuit.coefficients(&gates, &sizes, &bits, method, context)
    }
}

/// The circuit of an undecorated `index`, whose first gates are its nodes.
fn circuit(index: &CycleIndex) -> Circuit {
    let mut circuit = Circuit::default();
    for position in 0..index.nodes.len() {
        circuit.reserve(index.min_size(NodeId::new(position)) == 0);
    }
    let one = circuit.add(Gate::One, true);
    let is_atom = |id: NodeId| matches!(index.node(id), Node::Atom(_));
    for (position, node) in index.nodes.iter().enumerate() {
        let gate = match *node {
            Node::One => Gate::One,
            Node::Atom(_) => Gate::Shifted(one),
            Node::Same(..) => unreachable!("the index is undecorated"),
            Node::Sum(ref terms) => {
                let addends = terms.iter().map(|&(coefficient, id)| {
                    let fraction = Fraction {
                        numerator: coefficient.numerator.into(),
                        denominator: coefficient.denominator,
                        is_negative: coefficient.is_negative,
                    };
                    (fraction, id.index())
                });
                Gate::Sum(addends.collect())
            }
            Node::Product(atom, other) | Node::Product(other, atom) if is_atom(atom) => {
                Gate::Shifted(other.index())
            }
            Node::Product(a, b) => Gate::Product(a.index(), b.index()),
            Node::Dilated(id, dilation) => Gate::Dilated(id.index(), dilation),
            Node::Exp { argument, from } => exponential(&mut circuit, one, argument.index(), from),
            Node::Log { argument, from } => logarithm(&mut circuit, argument.index(), from),
        };
        circuit.set(position, gate);
    }
    circuit
}

/// `E_from = Σ Aⁱ / i!` over `i >= from`, by `E_0 = 1 + E_1` and `E_i' = A' E_(i-1)`.
fn exponential(circuit: &mut Circuit, one: usize, argument: usize, from: u64) -> Gate {
    let derivative = circuit.add(Gate::Scaled(argument, Multiplier::Index), false);
    let whole = circuit.reserve(true);
    let mut tail = whole;
    for i in 1..=from.max(1) {
        let product = circuit.add(Gate::Product(derivative, tail), false);
        tail = circuit.add(Gate::Scaled(product, Multiplier::Reciprocal), false);
        if i == 1 {
            circuit.set(whole, Gate::Sum(vec![(Fraction::one(), one), (Fraction::one(), tail)]));
        }
    }
    Gate::Sum(vec![(Fraction::one(), if from == 0 { whole } else { tail })])
}

/// `L = Σ Aⁱ / i` over `i >= from`, by `L' = A' A^(from - 1) + A L'`.
fn logarithm(circuit: &mut Circuit, argument: usize, from: u64) -> Gate {
    let mut first_term = circuit.add(Gate::Scaled(argument, Multiplier::Index), false);
    let mut square = argument;
    let exponent = from - 1;
    for bit in 0..u64::BITS - exponent.leading_zeros() {
        if bit > 0 {
            square = circuit.add(Gate::Product(square, square), false);
        }
        if exponent >> bit & 1 == 1 {
            first_term = circuit.add(Gate::Product(first_term, square), false);
        }
    }
    let derivative = circuit.reserve(false);
    let rest = circuit.add(Gate::Product(argument, derivative), false);
    circuit
        .set(derivative, Gate::Sum(vec![(Fraction::one(), first_term), (Fraction::one(), rest)]));
    Gate::Scaled(derivative, Multiplier::Reciprocal)
}
