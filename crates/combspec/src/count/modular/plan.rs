//! The schedule of the online convolution, which is the same for every prime.
//!
//! The product of coefficients `j` and `k` is worked out directly when the smaller index is in the first
//! *tile* of [`TILE`] coefficients. Otherwise it belongs to the last level whose block length is at most that
//! index, where blocks are multiplied by transforms as soon as both are complete.

use std::ops::Range;

use tree_core::{HashMap, IndexSet};

use super::multipliers::{Dilation, Fraction, Multiplier, Weight};
use crate::number::totient;
use crate::series::{Equation, System};

/// Below this length, multiplying directly is cheaper than a transform.
pub(super) const TILE: usize = 8;
/// Spectra are multiplied in groups of this many points, which hides the latency of the sums.
pub(super) const GROUP: usize = 4;
/// From one level's block length to the next.
const GROWTH: usize = 8;
/// The top level is quadratic in its number of blocks, so it gets at most this many. An accumulator holds them all.
const TOP_BLOCKS: usize = 24;
/// Up to this many groups, the spectra of a level stay in the second-level cache.
const CACHED_GROUPS: usize = 2048;
/// The widest vector in use.
const VECTOR_BYTES: usize = 32;

/// Rows are numbered like the series; the row of a product that joined another stays empty.
pub(crate) struct Plan {
    pub(super) length: usize,
    pub(super) rows: Vec<Row>,
    pub(super) levels: Vec<Level>,
    /// The distinct factors of all terms.
    pub(super) factors: IndexSet<Fraction>,
    /// Whether a row is scaled or dilated.
    pub(super) has_multipliers: bool,
    /// φ of each index, if a dilation needs that.
    pub(super) totients: Vec<u64>,
    /// The rows that the caller wants.
    pub(super) results: Vec<usize>,
    /// Groups in the spectra of all factors together, and in those of all partial sums.
    pub(super) spectrum_space: usize,
    pub(super) partial_sum_space: usize,
    /// The largest shift of a term.
    longest_shift: usize,
}

/// The coefficients of one series.
pub(crate) struct Row {
    pub(crate) recipe: Recipe,
    /// Later coefficients are 0 or not wanted.
    pub(crate) length: usize,
}

/// How a row's coefficients come from other rows.
pub(crate) enum Recipe {
    /// The row of a product that has joined another.
    Nothing,
    One,
    /// Ascending by shift.
    Linear(Vec<LinearTerm>),
    /// A sum of products of rows, added up before the one inverse transform.
    ///
    /// A factor may come after the product if the other factor has no constant term: the coefficient that is not
    /// known yet is then multiplied by 0.
    Products(Vec<[usize; 2]>),
    Scaled(usize, Multiplier),
    Dilated(usize, Dilation),
}

impl Recipe {
    fn is_product(&self) -> bool {
        matches!(self, Recipe::Products(_))
    }

    /// The rows that it reads.
    fn operands(&self) -> Vec<usize> {
        match self {
            Recipe::Nothing | Recipe::One => Vec::new(),
            Recipe::Linear(terms) => terms.iter().map(|term| term.row).collect(),
            Recipe::Products(pairs) => pairs.concat(),
            Recipe::Scaled(row, _) | Recipe::Dilated(row, _) => vec![*row],
        }
    }
}

/// `factor * t^shift * row`.
pub(crate) struct LinearTerm {
    /// A position in [`Plan::factors`].
    pub(crate) factor: usize,
    pub(crate) row: usize,
    pub(crate) shift: usize,
}

/// The products of blocks of one length.
pub(super) struct Level {
    /// The length of a block, a power of two.
    pub(super) block: usize,
    /// Two blocks are multiplied here if the lower has a number in `1..reach`.
    pub(super) reach: usize,
    /// The pairs of rows that are multiplied at this level, in the order of their products.
    pub(super) pairs: Vec<[Factor; 2]>,
    pub(super) products: Vec<BlockProduct>,
    /// Whether the spectra are so large that reading them costs more than multiplying them.
    pub(super) is_memory_bound: bool,
}

/// One use of a row in a product at one level.
#[derive(Clone, Copy)]
pub(super) struct Factor {
    pub(super) row: usize,
    /// Where the row's spectra start.
    pub(super) spectra: usize,
    /// Whether no earlier factor of the level is this row.
    pub(super) is_first_use: bool,
}

/// A row of products, as far as they are multiplied at one level.
pub(super) struct BlockProduct {
    pub(super) row: usize,
    /// Its part of [`Level::pairs`].
    pub(super) pairs: Range<usize>,
    /// Where its partial sum starts.
    pub(super) partial_sum: usize,
}

/// Which tiles of each row are kept: the first, and the latest `turns`.
pub(super) struct RingShape {
    /// For each row, the number of its tiles.
    pub(super) tiles: Vec<usize>,
    /// A power of two.
    pub(super) turns: usize,
}

impl RingShape {
    /// The vectors that are kept.
    fn vectors(&self) -> usize {
        TILE * self.tiles.iter().map(|&tiles| tiles.min(self.turns + 1)).sum::<usize>()
    }
}

impl Level {
    /// Where the spectrum of block `number >= 1` is, from the start of its row's. The first blocks are
    /// needed to the end; the others take turns.
    #[inline(always)]
    pub(super) fn offset(&self, number: usize) -> usize {
        // Only a level below the top has blocks beyond its reach, and that reach is `GROWTH`.
        let slot = if number < self.reach { number } else { GROWTH + number % GROWTH };
        (slot - 1) * self.stride()
    }

    /// The groups of one spectrum, and one more, which keeps spectra from competing for the same cache sets.
    #[inline(always)]
    fn stride(&self) -> usize {
        2 * self.block / GROUP + 1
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
                    factor: factors.insert_full(term.factor.in_units(0).into()).0,
                    row: term.series.index(),
                    shift: term.shift as usize,
                });
                Recipe::Linear(terms.collect())
            }
        });
        let rows = recipes.zip(system.lengths(length as u64 - 1));
        let rows = rows.map(|(recipe, length)| Row { recipe, length }).collect();
        Self::of_rows(rows, factors, length, results)
    }

    /// For `rows` that each come after those whose coefficient at an index they need at that same index.
    pub(crate) fn of_rows(
        rows: Vec<Row>,
        factors: IndexSet<Fraction>,
        length: usize,
        results: Vec<usize>,
    ) -> Self {
        let mut longest_shift = 0;
        let mut has_multipliers = false;
        let mut totients = Vec::new();
        for row in &rows {
            if let Recipe::Linear(terms) = &row.recipe {
                longest_shift = terms.iter().map(|term| term.shift).fold(longest_shift, usize::max);
            }
            has_multipliers |= matches!(row.recipe, Recipe::Scaled(..) | Recipe::Dilated(..));
            if let Recipe::Dilated(_, Dilation::Tail { weight: Weight::Totient, .. }) = row.recipe
                && totients.is_empty()
            {
                totients = (0..length as u64).map(totient).collect();
            }
        }
        let mut plan = Self {
            length,
            rows,
            levels: Vec::new(),
            factors,
            has_multipliers,
            totients,
            results,
            spectrum_space: 0,
            partial_sum_space: 0,
            longest_shift: longest_shift.min(length),
        };
        plan.join_products();
        plan.place_spectra();
        plan
    }

    /// A product of two blocks is twice as long as they are.
    pub(super) fn longest_transform(&self) -> usize {
        2 * self.levels.last().map_or(TILE, |level| level.block)
    }

    /// For the coefficients that are known, as far back as a block or a shift reaches.
    pub(super) fn known(&self) -> RingShape {
        let reach = (self.longest_transform() / 2 / TILE).max(self.longest_shift / TILE + 2);
        RingShape { tiles: self.tiles(|_| true), turns: reach.next_power_of_two() }
    }

    /// For what blocks have added to the coming coefficients of products.
    pub(super) fn pending(&self) -> RingShape {
        RingShape { tiles: self.tiles(Recipe::is_product), turns: self.longest_transform() / TILE }
    }

    /// The memory of one worker.
    pub(super) fn bytes(&self) -> u64 {
        let rings = self.known().vectors() + self.pending().vectors();
        let spectra = (self.spectrum_space + self.partial_sum_space) * GROUP;
        let dilated = self.rows.iter().filter(|row| matches!(row.recipe, Recipe::Dilated(..)));
        // A dilated row is kept whole, as are the three tables of multipliers.
        let whole = if self.has_multipliers { (dilated.count() + 3) * self.length } else { 0 };
        (rings + spectra + whole + 3 * self.longest_transform()) as u64 * VECTOR_BYTES as u64
    }

    /// The number of tiles of each row, and 0 for those that are not `chosen`.
    fn tiles(&self, chosen: impl Fn(&Recipe) -> bool) -> Vec<usize> {
        let tiles = |row: &Row| if chosen(&row.recipe) { row.length.div_ceil(TILE) } else { 0 };
        self.rows.iter().map(tiles).collect()
    }

    /// Estimated steps for one prime.
    pub(super) fn steps(&self) -> f64 {
        let per_product = 8 * (1 + self.levels.len());
        let per_coefficient = |row: &Row| match &row.recipe {
            Recipe::Linear(terms) => 1 + terms.len() / 2,
            Recipe::Products(pairs) => per_product * pairs.len(),
            Recipe::Scaled(..) | Recipe::Dilated(..) => 8,
            Recipe::Nothing | Recipe::One => 0,
        };
        self.rows.iter().map(|row| row.length as f64 * per_coefficient(row) as f64).sum()
    }

    /// Products that only one sum uses, with the same factor and shift, join the last of them.
    fn join_products(&mut self) {
        let mut users = vec![0; self.rows.len()];
        for row in self.rows.iter().flat_map(|row| row.recipe.operands()) {
            users[row] += 1;
        }
        let is_product: Vec<bool> = self.rows.iter().map(|row| row.recipe.is_product()).collect();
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
                if !is_product[term.row] || users[term.row] > 1 {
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
                let nothing = Row { recipe: Recipe::Nothing, length: 0 };
                let guest = std::mem::replace(&mut self.rows[guest], nothing);
                let host = &mut self.rows[host];
                host.length = host.length.max(guest.length);
                if let (Recipe::Products(more), Recipe::Products(pairs)) =
                    (guest.recipe, &mut host.recipe)
                {
                    pairs.extend(more);
                }
            }
        }
    }

    /// Chooses the levels.
    fn place_spectra(&mut self) {
        let mut block = TILE;
        while 2 * block < self.length {
            let blocks = self.length.div_ceil(block);
            let reach = if blocks > TOP_BLOCKS { GROWTH } else { blocks };
            self.add_level(block, reach);
            block *= reach;
        }
    }

    /// Gives room to the products whose factors are both longer than `block`, in the order of their use.
    fn add_level(&mut self, block: usize, reach: usize) {
        let mut level =
            Level { block, reach, pairs: Vec::new(), products: Vec::new(), is_memory_bound: false };
        let space_before = self.spectrum_space;
        let mut starts = vec![None; self.rows.len()];
        for (id, row) in self.rows.iter().enumerate() {
            let Recipe::Products(pairs) = &row.recipe else { continue };
            let first_pair = level.pairs.len();
            for &pair in pairs {
                if pair.iter().any(|&factor| self.rows[factor].length <= block) {
                    continue;
                }
                let factors = pair.map(|row| {
                    let is_first_use = starts[row].is_none();
                    let spectra = *starts[row].get_or_insert(self.spectrum_space);
                    if is_first_use {
                        let slots = self.rows[row].length.div_ceil(block).min(2 * reach) - 1;
                        self.spectrum_space += slots * level.stride();
                    }
                    Factor { row, spectra, is_first_use }
                });
                level.pairs.push(factors);
            }
            let pairs = first_pair..level.pairs.len();
            if !pairs.is_empty() {
                level.products.push(BlockProduct {
                    row: id,
                    pairs,
                    partial_sum: self.partial_sum_space,
                });
                self.partial_sum_space += 2 * block / GROUP;
            }
        }
        level.is_memory_bound = self.spectrum_space - space_before > CACHED_GROUPS;
        self.levels.push(level);
    }
}
