//! Counting by a circuit of operations on power series, for equations that sums and products cannot express.
//!
//! Coefficients on the way may be negative or fractions. Modulo a prime that makes no difference.

use std::ops::RangeInclusive;

use num_bigint::BigUint;
use tree_core::graph::Lists;
use tree_core::{Context, LimitError};

use super::method::Method;
use super::modular::{Dilation, Fraction, LinearTerm, Modular, Multiplier, Plan, Recipe, Row};
use super::residue::Arithmetic;

/// A power series in terms of others, which are named by their positions in a [`Circuit`].
#[derive(Clone, Debug)]
pub(crate) enum Gate {
    One,
    Sum(Vec<(Fraction, usize)>),
    /// Times `z`.
    Shifted(usize),
    Product(usize, usize),
    /// Each coefficient times a number that depends on its index.
    Scaled(usize, Multiplier),
    Dilated(usize, Dilation),
}

/// Gates that may use each other in cycles, as long as no coefficient depends on itself.
#[derive(Default)]
pub(crate) struct Circuit {
    gates: Vec<Gate>,
    /// For each gate, whether its coefficient at index 0 may be other than 0.
    has_constant: Vec<bool>,
}

impl Circuit {
    /// The position of a new gate, which is `One` until it is [set](Self::set).
    pub(crate) fn reserve(&mut self, has_constant: bool) -> usize {
        self.gates.push(Gate::One);
        self.has_constant.push(has_constant);
        self.gates.len() - 1
    }

    pub(crate) fn set(&mut self, position: usize, gate: Gate) {
        self.gates[position] = gate;
    }

    /// Adds a gate, and returns its position.
    pub(crate) fn add(&mut self, gate: Gate, has_constant: bool) -> usize {
        let position = self.reserve(has_constant);
        self.set(position, gate);
        position
    }

    /// The coefficients of each `wanted` gate at `indices`. They must be natural numbers, of at most
    /// `bits(position in wanted, index)` bits, a bound that is largest at one end of `indices`.
    pub(crate) fn coefficients(
        &self,
        wanted: &[usize],
        indices: &RangeInclusive<u64>,
        bits: &dyn Fn(usize, u64) -> f64,
        method: Method,
        context: &Context,
    ) -> Result<Vec<Vec<BigUint>>, LimitError> {
        let arithmetic = match method {
            Method::Auto | Method::Modular => Arithmetic::Fastest,
            Method::Montgomery => Arithmetic::Integer,
            Method::Quadratic => {
                let message = "sets, cycles and labelled classes have no quadratic method";
                return Err(LimitError::invalid_argument(message));
            }
        };
        let mut most_bits = 0.0f64;
        for position in 0..wanted.len() {
            for end in [*indices.start(), *indices.end()] {
                most_bits = most_bits.max(bits(position, end));
            }
        }
        let plan = self.plan(wanted, *indices.end() as usize + 1);
        Modular::of_plan(plan, *indices.start() as usize, most_bits).run(bits, arithmetic, context)
    }

    fn plan(&self, wanted: &[usize], length: usize) -> Plan {
        let needs: Lists<u32> = self.gates.iter().map(|gate| self.needs(gate)).collect();
        let order = needs.components();
        assert_eq!(order.len(), self.gates.len(), "no coefficient depends on itself");
        let mut row_of = vec![0; self.gates.len()];
        for (row, &gate) in order.items().iter().enumerate() {
            row_of[gate as usize] = row;
        }

        let mut factors = tree_core::IndexSet::default();
        let mut term = |factor: &Fraction, gate: usize, shift| LinearTerm {
            factor: factors.insert_full(factor.clone()).0,
            row: row_of[gate],
            shift,
        };
        let mut rows = Vec::with_capacity(self.gates.len());
        for &gate in order.items() {
            let recipe = match self.gates[gate as usize] {
                Gate::One => Recipe::One,
                Gate::Sum(ref addends) => {
                    let terms = addends.iter().map(|(factor, gate)| term(factor, *gate, 0));
                    let mut terms: Vec<_> = terms.collect();
                    terms.sort_by_key(|term| term.row);
                    Recipe::Linear(terms)
                }
                Gate::Shifted(gate) => Recipe::Linear(vec![term(&Fraction::one(), gate, 1)]),
                Gate::Product(a, b) => Recipe::Products(vec![[row_of[a], row_of[b]]]),
                Gate::Scaled(gate, multiplier) => Recipe::Scaled(row_of[gate], multiplier),
                Gate::Dilated(gate, dilation) => Recipe::Dilated(row_of[gate], dilation),
            };
            rows.push(Row { recipe, length });
        }
        Plan::of_rows(rows, factors, length, wanted.iter().map(|&gate| row_of[gate]).collect())
    }

    /// The gates whose coefficient at an index `gate` needs for its own at that index.
    fn needs(&self, gate: &Gate) -> Vec<u32> {
        let mut needed = Vec::new();
        match *gate {
            Gate::One | Gate::Shifted(_) => {}
            Gate::Sum(ref addends) => needed.extend(addends.iter().map(|&(_, gate)| gate as u32)),
            Gate::Product(a, b) => {
                for (factor, other) in [(a, b), (b, a)] {
                    if self.has_constant[other] {
                        needed.push(factor as u32);
                    }
                }
            }
            Gate::Scaled(gate, _) => needed.push(gate as u32),
            Gate::Dilated(gate, _) => {
                if self.has_constant[gate] {
                    needed.push(gate as u32);
                }
            }
        }
        needed
    }
}
