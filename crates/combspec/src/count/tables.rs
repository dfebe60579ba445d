//! The methods that work for every system: they fill a table of each series up to the last index wanted.

use std::ops::RangeInclusive;

use num_bigint::BigUint;
use tree_core::{Context, LimitError};

use super::method::Method;
use super::modular::Modular;
use super::quadratic;
use super::residue::Arithmetic;
use crate::series::{Point, SeriesId, System};

/// Below this many multiplications, schoolbook tables are done before the primes are found.
const FEW_MULTIPLICATIONS: f64 = 4000.0;

/// The coefficients of each `wanted` series at `indices`, or at those up to its last index.
pub(crate) fn rows(
    system: &System,
    wanted: &[SeriesId],
    indices: RangeInclusive<u64>,
    method: Method,
    context: &Context,
) -> Result<Vec<Vec<BigUint>>, LimitError> {
    Tables::new(system, wanted, indices, method).fill(context)
}

/// Tables that are planned and not yet filled.
pub(super) struct Tables<'a> {
    system: &'a System,
    wanted: &'a [SeriesId],
    indices: RangeInclusive<u64>,
    /// Bounds each coefficient.
    point: Point,
    /// No wanted coefficient has more bits.
    pub(super) bits: f64,
    /// `None` stands for the plain recurrence.
    modular: Option<(Modular, Arithmetic)>,
}

impl<'a> Tables<'a> {
    /// Plans the work of [`rows`].
    pub(super) fn new(
        system: &'a System,
        wanted: &'a [SeriesId],
        indices: RangeInclusive<u64>,
        method: Method,
    ) -> Self {
        let last = *indices.end();
        // A looser bound costs a few more primes; a tighter one, more steps of bisection.
        let point = Point::tuned(system, last, 4.0 + last as f64 / 256.0);
        // The bound is linear in the index, so it is largest at an end.
        let mut bits = 0.0f64;
        for &series in wanted {
            for end in [*indices.start(), last.min(system.series[series.index()].last_index)] {
                bits = bits.max(point.coefficient_bits(series, end));
            }
        }
        let arithmetic = match method {
            Method::Auto if system.table_cost(last).1 < FEW_MULTIPLICATIONS => None,
            Method::Quadratic => None,
            Method::Auto | Method::Modular => Some(Arithmetic::Fastest),
            Method::Montgomery => Some(Arithmetic::Integer),
        };
        let modular = arithmetic.map(|it| (Modular::new(system, wanted, &indices, bits), it));
        Self { system, wanted, indices, point, bits, modular }
    }

    /// The estimated work.
    pub(super) fn steps(&self) -> f64 {
        match &self.modular {
            Some((modular, _)) => modular.steps(),
            None => quadratic::steps(self.system, *self.indices.end(), self.bits),
        }
    }

    /// The coefficients of each wanted series.
    pub(super) fn fill(&self, context: &Context) -> Result<Vec<Vec<BigUint>>, LimitError> {
        if let Some((modular, arithmetic)) = &self.modular {
            let bits = |position, index| self.point.coefficient_bits(self.wanted[position], index);
            return modular.run(&bits, *arithmetic, context);
        }
        let tables = quadratic::tables(self.system, *self.indices.end(), self.bits, context)?;
        let first = *self.indices.start() as usize;
        let row = |series: &SeriesId| {
            tables[series.index()][first..].iter().map(|entry| entry.in_units(0)).collect()
        };
        Ok(self.wanted.iter().map(row).collect())
    }
}
