//! Bounds on the total weight of a set, as sums over tests.
//!
//! The states of a query see of an element only which tests it passes. So a weight is written in
//! binary, with a test for each bit, and the atom adds up the values of the tests that are passed.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use super::relation::{Comparison, Sum, Test};

/// An automaton adds up weights whose sizes stay below this in all, so that sums of sums fit in an
/// `i64`.
const MAX_TOTAL: i128 = 1 << 60;
/// It leaves some of its 63 tests to the labels and attributes of the query.
const MAX_TERMS: usize = 48;

/// The weight of each element of one graph.
#[derive(Debug)]
#[cfg_attr(not(feature = "graphs"), allow(dead_code))]
pub(crate) struct WeightTable {
    /// By position, in units of 10^−`decimals`.
    pub(crate) units: Arc<[i128]>,
    pub(crate) decimals: u32,
    /// The position of the first edge.
    pub(crate) vertex_count: usize,
}

impl WeightTable {
    /// That the weight of a set of edges, or else of vertices, compares so with the decimal number
    /// `bound`. An error is its message.
    pub(super) fn sum(
        &self,
        is_of_edges: bool,
        comparison: Comparison,
        bound: &str,
    ) -> Result<Sum, &'static str> {
        let positions =
            if is_of_edges { self.vertex_count..self.units.len() } else { 0..self.vertex_count };
        let total = self.units[positions.clone()].iter().map(|units| units.abs()).sum();
        let terms = if total < MAX_TOTAL { self.terms(positions) } else { None };
        let bound = self.units_of(comparison, bound).ok_or("the bound is no decimal number")?;
        // All bounds that no sum reaches are alike.
        let beyond = BigInt::from(total + 1);
        let bound = bound.clamp(-&beyond, beyond).to_i128().expect("it is clamped");
        Ok(Sum { weights: self.units.clone(), terms, total, comparison, bound })
    }

    /// A test for each bit and sign of the weights at these `positions`, unless those are too many.
    fn terms(&self, positions: Range<usize>) -> Option<Vec<(Test, i64)>> {
        let mut terms = Vec::new();
        for bit in 0..MAX_TOTAL.ilog2() {
            for sign in [1, -1] {
                let has_bit = |&position: &usize| {
                    let size = self.units[position] * i128::from(sign);
                    size > 0 && size >> bit & 1 == 1
                };
                let members: Arc<[usize]> = positions.clone().filter(has_bit).collect();
                if !members.is_empty() {
                    terms.push((Test::Among(members), sign << bit));
                }
            }
        }
        (terms.len() <= MAX_TERMS).then_some(terms)
    }

    /// The whole number of units with which each sum compares as it does with `bound`.
    fn units_of(&self, comparison: Comparison, bound: &str) -> Option<BigInt> {
        let (whole, fraction) = bound.split_once('.').unwrap_or((bound, ""));
        let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
        let ten = BigInt::from(10);
        let divisor = ten.pow(u32::try_from(fraction.len()).ok()?);
        let (floor, rest) = (digits * ten.pow(self.decimals)).div_mod_floor(&divisor);
        Some(match comparison {
            _ if rest.is_zero() => floor,
            Comparison::AtMost => floor,
            Comparison::AtLeast => floor + 1,
            // No sum is equal to it.
            Comparison::Exactly => i128::MAX.into(),
        })
    }
}
