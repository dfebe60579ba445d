//! Runs a [`Plan`] modulo the primes of one vector.
//!
//! A coefficient of a product needs earlier coefficients of the same system, so the convolution is *online*:
//! indices go up one by one, and each finished block adds its products to the indices ahead of it.

use super::blocks::{Blocks, Boundary};
use super::multipliers::Multipliers;
use super::plan::{LinearTerm, Plan, Recipe, TILE};
use super::ring::{Line, Ring};
use crate::count::residue::field::{CAPACITY, Field};
use crate::count::residue::ntt::Transform;
use crate::count::residue::primes;

/// The memory of one worker, which serves one vector of primes after another.
pub(super) struct Evaluator<'a, F: Field> {
    plan: &'a Plan,
    field: F,
    /// The residues of [`Plan::factors`].
    factors: Vec<F::Vector>,
    /// The reduced coefficients up to the current index.
    known: Ring<F::Vector>,
    /// What blocks have added to the coefficients of products from the current index on. All else is 0.
    pending: Ring<F::Vector>,
    blocks: Blocks<'a, F>,
    /// All coefficients of each dilated row, as far as earlier indices have added to them. Other rows have none.
    dilated: Vec<Vec<F::Vector>>,
}

/// The lines of known tiles that the direct products at one index read.
#[derive(Clone, Copy)]
struct Window {
    index: usize,
    first: Line,
    previous: Line,
    current: Line,
}

impl<'a, F: Field> Evaluator<'a, F> {
    pub(super) fn new(plan: &'a Plan, field: F) -> Self {
        let zero = field.zero();
        Self {
            plan,
            field,
            factors: Vec::new(),
            known: Ring::new(plan.known(), zero),
            pending: Ring::new(plan.pending(), zero),
            blocks: Blocks::new(plan, zero),
            dilated: Vec::new(),
        }
    }

    /// For each of the `primes` of `field`, the residues of the results' coefficients from index `first` on, row after row.
    #[inline(always)]
    pub(super) fn run(&mut self, field: F, primes: &[u64], first: usize) -> Vec<Vec<u64>> {
        let plan = self.plan;
        self.field = field;
        self.known.clear();
        self.pending.clear();
        self.factors.clear();
        for factor in &plan.factors {
            self.factors.push(field.each(|prime| factor.residue(prime)));
        }
        let length = if plan.has_multipliers { plan.length } else { 0 };
        let multipliers = Multipliers::new(field, primes, length, &plan.totients);
        self.dilated.clear();
        for row in &plan.rows {
            let is_dilated = matches!(row.recipe, Recipe::Dilated(..));
            self.dilated.push(vec![field.zero(); if is_dilated { row.length } else { 0 }]);
        }
        let longest = plan.longest_transform();
        let root = field.each(|prime| primes::root_of_unity(longest, prime));
        let transform = Transform::new(field, longest, root);
        let mut scales = Vec::new();
        for level in &plan.levels {
            scales.push(transform.scale(2 * level.block));
        }
        let wanted = plan.results.iter().map(|&row| plan.rows[row].length - first).sum();
        let mut residues = vec![vec![0; wanted]; F::LANES];

        for index in 0..plan.length {
            for (level, &scale) in plan.levels.iter().zip(&scales) {
                // A block has just ended. Block 0 belongs to the lower levels, so the first is block 1.
                if index & (level.block - 1) == 0 && index >= 2 * level.block {
                    let boundary = Boundary { field, transform: &transform, scale, level, index };
                    self.blocks.multiply(&boundary, &self.known, &mut self.pending);
                }
            }
            self.fill_index(index, &multipliers);
            if plan.has_multipliers && index > 0 {
                self.spread(index, &multipliers);
            }
            if index >= first {
                self.read_results(index, first, &mut residues);
            }
        }
        residues
    }

    /// Works out the coefficient of every row at `index`.
    #[inline(always)]
    fn fill_index(&mut self, index: usize, multipliers: &Multipliers<F>) {
        let field = self.field;
        let tile = index / TILE;
        let window = Window {
            index,
            first: self.known.line(0),
            previous: self.known.line(tile.saturating_sub(1)),
            current: self.known.line(tile),
        };
        let pending_line = self.pending.line(tile);
        for (id, row) in self.plan.rows.iter().enumerate() {
            // A row goes on to the end of its last tile, where its recipe gives zeros.
            if tile * TILE >= row.length {
                continue;
            }
            let coefficient = match &row.recipe {
                Recipe::Linear(terms) => self.linear(terms, index),
                Recipe::Products(pairs) => {
                    let pending = &mut self.pending.tile_mut(pending_line, id)[index % TILE];
                    let mut sum = field.reduce_factor(std::mem::replace(pending, field.zero()));
                    for &pair in pairs {
                        sum = self.add_direct_products(sum, pair, window);
                    }
                    sum
                }
                Recipe::Scaled(operand, multiplier) => {
                    let factor = multipliers.at(field, *multiplier, index);
                    field.reduce(field.mul(self.coefficient(*operand, index), factor))
                }
                Recipe::Dilated(operand, _) if index == 0 => self.coefficient(*operand, 0),
                Recipe::Dilated(..) => self.dilated[id][index],
                Recipe::One | Recipe::Nothing => field.word(u64::from(index == 0)),
            };
            self.known.tile_mut(window.current, id)[index % TILE] = coefficient;
        }
    }

    /// Passes the coefficients at `index` on to the multiples of that index in the dilated rows.
    #[inline(always)]
    fn spread(&mut self, index: usize, multipliers: &Multipliers<F>) {
        for (id, row) in self.plan.rows.iter().enumerate() {
            if let Recipe::Dilated(operand, dilation) = row.recipe {
                let coefficient = self.coefficient(operand, index);
                multipliers.spread(self.field, dilation, index, coefficient, &mut self.dilated[id]);
            }
        }
    }

    /// Copies the results' coefficients at `index` to their places in `residues`.
    #[inline(always)]
    fn read_results(&self, index: usize, first: usize, residues: &mut [Vec<u64>]) {
        let mut row_start = 0;
        for &row in &self.plan.results {
            let length = self.plan.rows[row].length;
            if index < length {
                let coefficient = self.coefficient(row, index);
                for (lane, of_prime) in residues.iter_mut().enumerate() {
                    of_prime[row_start + index - first] = self.field.residue(&coefficient, lane);
                }
            }
            row_start += length - first;
        }
    }

    /// A coefficient that is known and still kept.
    #[inline(always)]
    fn coefficient(&self, row: usize, index: usize) -> F::Vector {
        self.known.tile(self.known.line(index / TILE), row)[index % TILE]
    }

    /// The coefficient of a sum at `index`.
    #[inline(always)]
    fn linear(&self, terms: &[LinearTerm], index: usize) -> F::Vector {
        let field = self.field;
        let mut total = field.zero();
        for terms in terms.chunks(CAPACITY) {
            let mut sum = field.accumulator();
            for term in terms {
                let Some(earlier) = index.checked_sub(term.shift) else { break };
                let coefficient = self.coefficient(term.row, earlier);
                field.add_product(&mut sum, self.factors[term.factor], coefficient);
            }
            total = field.finish(sum, total);
        }
        total
    }

    /// Adds the products at the window's index in which one coefficient is in the first tile.
    #[inline(always)]
    fn add_direct_products(
        &self,
        total: F::Vector,
        [a, b]: [usize; 2],
        window: Window,
    ) -> F::Vector {
        let field = self.field;
        let tile = window.index / TILE;
        let zeros = self.known.zeros();
        let previous = if tile >= 1 { self.known.tile(window.previous, b) } else { zeros };
        let late = [previous, self.known.tile(window.current, b)];
        let mut sum =
            tile_product(field, self.known.tile(window.first, a), late, window.index % TILE);
        // The other way round, but for the products within the first tiles of both, which are done.
        if tile >= 1 {
            let previous = if tile >= 2 { self.known.tile(window.previous, a) } else { zeros };
            let late = [previous, self.known.tile(window.current, a)];
            let more =
                tile_product(field, self.known.tile(window.first, b), late, window.index % TILE);
            sum = field.join(sum, more);
        }
        field.finish(sum, total)
    }
}

/// The coefficient at `offset` in the second of the two `late` tiles, of their product with the tile `early`.
#[inline(always)]
fn tile_product<F: Field>(
    field: F,
    early: &[F::Vector; TILE],
    late: [&[F::Vector; TILE]; 2],
    offset: usize,
) -> F::Accumulator {
    // Two sums hide the latency.
    let mut sums = [field.accumulator(); 2];
    for (j, &factor) in early.iter().enumerate() {
        let tile = if j <= offset { late[1] } else { late[0] };
        field.add_product(&mut sums[j % 2], factor, tile[(TILE + offset - j) % TILE]);
    }
    field.join(sums[0], sums[1])
}
