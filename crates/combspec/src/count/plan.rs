//! The schedule of the online convolution, which is the same for every prime.
//!
//! The product of coefficients `j` and `k` is worked out directly when the smaller index is below
//! [`DIRECT`]. Otherwise it belongs to the last level whose block length is at most that index, where
//! blocks are multiplied by transforms as soon as both are complete.

use std::ops::Range;

use num_bigint::BigUint;
use tree_core::{HashMap, IndexSet};

use crate::series::{Equation, System};

/// Below this length, multiplying directly is cheaper than a transform.
pub(super) const DIRECT: usize = 8;
/// From one level's block length to the next.
const GROWTH: usize = 8;
/// The top level is quadratic in its number of blocks, so it gets at most this many.
const TOP_BLOCKS: usize = 24;
/// The widest vector in use.
const VECTOR_BYTES: usize = 32;

/// Rows are numbered like the series; the row of a product that joined another stays empty.
pub(super) struct Plan {
    pub(super) length: usize,
    pub(super) rows: Vec<Row>,
    pub(super) levels: Vec<Level>,
    /// The distinct factors of all terms.
    pub(super) factors: IndexSet<BigUint>,
    /// The rows that the caller wants.
    pub(super) results: Vec<usize>,
    /// Vectors in all rows together, and in all spectra.
    pub(super) row_space: usize,
    pub(super) spectrum_space: usize,
}

/// The coefficients of one series.
pub(super) struct Row {
    pub(super) recipe: Recipe,
    /// Where the row's coefficients are. At least [`DIRECT`] zeros come before and after them.
    pub(super) place: Range<usize>,
}

/// How a row's coefficients come from other rows.
pub(super) enum Recipe {
    /// The row of a product that has joined another.
    Nothing,
    One,
    /// Ascending by shift.
    Linear(Vec<LinearTerm>),
    /// A sum of products of rows, added up before the one inverse transform.
    Products(Vec<[usize; 2]>),
}

/// `factor * t^shift * row`.
pub(super) struct LinearTerm {
    /// A position in [`Plan::factors`].
    pub(super) factor: usize,
    pub(super) row: usize,
    pub(super) shift: usize,
}

/// The products of blocks of one length.
pub(super) struct Level {
    /// The length of a block, a power of two.
    pub(super) block: usize,
    /// Two blocks are multiplied here if the lower has a number in `1..reach`.
    pub(super) reach: usize,
    /// For each row, where its spectra start, if it is multiplied at this level.
    pub(super) spectra: Vec<Option<usize>>,
}

impl Level {
    /// Where the spectrum of block `number >= 1` is, from the start of its row's. The first blocks are
    /// needed to the end; the others take turns in a ring.
    #[inline(always)]
    pub(super) fn offset(&self, number: usize) -> usize {
        let slot = if number < self.reach { number } else { self.reach + number % self.reach };
        (slot - 1) * self.stride()
    }

    /// The padding keeps spectra from competing for the same cache sets.
    #[inline(always)]
    fn stride(&self) -> usize {
        2 * self.block + 2
    }
}

impl Plan {
    /// For the first `length` coefficients.
    pub(super) fn new(system: &System, length: usize, results: Vec<usize>) -> Self {
        let mut factors = IndexSet::default();
        let recipes = system.series.iter().map(|series| match &series.equation {
            Equation::One => Recipe::One,
            Equation::Product(a, b) => Recipe::Products(vec![[a.index(), b.index()]]),
            Equation::Sum(terms) => {
                let terms = terms.iter().map(|term| LinearTerm {
                    factor: factors.insert_full(term.factor.in_units(0)).0,
                    row: term.series.index(),
                    shift: term.shift as usize,
                });
                Recipe::Linear(terms.collect())
            }
        });
        let rows = recipes.zip(system.lengths(length as u64 - 1));
        let rows = rows.map(|(recipe, length)| Row { recipe, place: 0..length }).collect();
        let levels = Vec::new();
        let mut plan =
            Self { length, rows, levels, factors, results, row_space: 0, spectrum_space: 0 };
        plan.join_products(system);
        plan.place_rows();
        plan.place_spectra();
        plan
    }

    /// A product of two blocks is twice as long as they are.
    pub(super) fn longest_transform(&self) -> usize {
        2 * self.levels.last().map_or(DIRECT, |level| level.block)
    }

    /// The memory of one worker.
    pub(super) fn bytes(&self) -> u64 {
        let vectors = self.row_space + self.spectrum_space + 3 * self.longest_transform();
        vectors as u64 * VECTOR_BYTES as u64
    }

    /// Estimated steps for one prime.
    pub(super) fn steps(&self) -> f64 {
        let per_product = 8 * (1 + self.levels.len());
        let per_coefficient = |row: &Row| match &row.recipe {
            Recipe::Linear(terms) => 1 + terms.len() / 2,
            Recipe::Products(pairs) => per_product * pairs.len(),
            _ => 0,
        };
        self.rows.iter().map(|row| row.place.len() as f64 * per_coefficient(row) as f64).sum()
    }

    /// Products that only one sum uses, with the same factor and shift, join the last of them.
    fn join_products(&mut self, system: &System) {
        let mut users = vec![0; self.rows.len()];
        for &row in system.uses().items() {
            users[row as usize] += 1;
        }
        for &row in &self.results {
            users[row] += 1;
        }
        for sum in 0..self.rows.len() {
            let Recipe::Linear(terms) = &mut self.rows[sum].recipe else { continue };
            let mut hosts = HashMap::default();
            let mut joins = Vec::new();
            // The host is the last of its products, so that all their factors come before it.
            terms.reverse();
            terms.retain(|term| {
                let is_product = matches!(system.series[term.row].equation, Equation::Product(..));
                if !is_product || users[term.row] > 1 {
                    return true;
                }
                let host = *hosts.entry((term.factor, term.shift)).or_insert(term.row);
                if host != term.row {
                    joins.push((term.row, host));
                }
                host == term.row
            });
            terms.reverse();
            for (guest, host) in joins {
                let nothing = Row { recipe: Recipe::Nothing, place: 0..0 };
                let guest = std::mem::replace(&mut self.rows[guest], nothing);
                let host = &mut self.rows[host];
                host.place.end = host.place.end.max(guest.place.end);
                if let (Recipe::Products(more), Recipe::Products(pairs)) =
                    (guest.recipe, &mut host.recipe)
                {
                    pairs.extend(more);
                }
            }
        }
    }

    /// Lays the rows out in one array, with zeros between them.
    fn place_rows(&mut self) {
        self.row_space = DIRECT;
        for row in self.rows.iter_mut().filter(|row| !row.place.is_empty()) {
            row.place = self.row_space..self.row_space + row.place.len();
            // An odd number of cache lines from one row to the next spreads them over the cache.
            self.row_space += (row.place.len() + DIRECT).next_multiple_of(4) + 2;
        }
    }

    /// Chooses the levels, and gives room for spectra to each row that is long enough to be multiplied there.
    fn place_spectra(&mut self) {
        let mut block = DIRECT;
        while 2 * block < self.length {
            let blocks = self.length.div_ceil(block);
            let reach = if blocks > TOP_BLOCKS { GROWTH } else { blocks };
            let mut level = Level { block, reach, spectra: vec![None; self.rows.len()] };
            let pairs = self.rows.iter().flat_map(|row| match &row.recipe {
                Recipe::Products(pairs) => &pairs[..],
                _ => &[],
            });
            let length = |row: usize| self.rows[row].place.len();
            for &row in pairs.filter(|pair| pair.iter().all(|&row| length(row) > block)).flatten() {
                if level.spectra[row].is_none() {
                    level.spectra[row] = Some(self.spectrum_space);
                    let slots = length(row).div_ceil(block).min(2 * reach) - 1;
                    self.spectrum_space += slots * level.stride();
                }
            }
            self.levels.push(level);
            block *= reach;
        }
    }
}
