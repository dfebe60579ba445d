//! Runs a [`Plan`] modulo the primes of one vector.
//!
//! A coefficient of a product needs earlier coefficients of the same system, so the convolution is *online*:
//! indices go up one by one, and each finished block adds its products to the indices ahead of it.

use super::plan::{GROUP, Level, LinearTerm, Plan, Recipe, Spectra, TILE};
use super::prefetch::Prefetcher;
use super::ring::{Line, Ring};
use crate::count::residue::field::{CAPACITY, Field};
use crate::count::residue::ntt::Transform;
use crate::count::residue::primes;

/// How many groups ahead of a sum of products its spectra are asked for.
const PREFETCH_DISTANCE: usize = 2;
/// How many groups of a new spectrum are asked for while it is worked out. More would push each other out.
const PREFETCHED_STORES: usize = 32;

/// The memory of one worker, which serves one vector of primes after another.
pub(super) struct Evaluator<'a, F: Field> {
    plan: &'a Plan,
    field: F,
    /// The residues of [`Plan::factors`].
    factors: Vec<F::Vector>,
    /// The reduced coefficients up to the current index.
    known: Vec<[F::Vector; TILE]>,
    known_ring: Ring,
    /// What blocks have added to the coefficients of products from the current index on. All else is 0.
    pending: Vec<[F::Vector; TILE]>,
    pending_ring: Ring,
    spectra: Vec<[F::Vector; GROUP]>,
    /// Room for one block, for its spectrum, and for the spectrum of a product.
    block: Vec<F::Vector>,
    spectrum: Vec<F::Vector>,
    product: Vec<F::Vector>,
    prefetcher: Prefetcher,
}

/// The lines of known tiles that the direct products at one index read.
#[derive(Clone, Copy)]
struct Window {
    index: usize,
    first: Line,
    previous: Line,
    current: Line,
}

/// Two blocks whose product starts at the current index.
#[derive(Clone, Copy)]
struct BlockPair {
    /// The first index of each.
    starts: [usize; 2],
    slots: [usize; 2],
}

impl<'a, F: Field> Evaluator<'a, F> {
    pub(super) fn new(plan: &'a Plan, field: F) -> Self {
        let zero = field.zero();
        let known_ring = plan.known_ring();
        let pending_ring = plan.pending_ring();
        Self {
            plan,
            field,
            factors: Vec::new(),
            known: vec![[zero; TILE]; known_ring.space],
            known_ring,
            pending: vec![[zero; TILE]; pending_ring.space],
            pending_ring,
            spectra: vec![[zero; GROUP]; plan.spectrum_space],
            block: vec![zero; plan.longest_transform() / 2],
            spectrum: vec![zero; plan.longest_transform()],
            product: vec![zero; plan.longest_transform()],
            prefetcher: Prefetcher::new(),
        }
    }

    /// For each lane of `field`, the residues of the results' coefficients from index `first` on, row after row.
    #[inline(always)]
    pub(super) fn run(&mut self, field: F, first: usize) -> Vec<Vec<u64>> {
        let plan = self.plan;
        self.field = field;
        self.pending.fill([field.zero(); TILE]);
        self.factors.clear();
        for factor in &plan.factors {
            self.factors.push(field.each(|prime| primes::residue(factor, prime)));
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
                    // The compiler unrolls the short transforms if it knows their length.
                    if level.block == TILE {
                        self.multiply_blocks(level, TILE, index, &transform, scale);
                    } else {
                        self.multiply_blocks(level, level.block, index, &transform, scale);
                    }
                }
            }
            self.fill_index(index);
            if index >= first {
                self.read_results(index, first, &mut residues);
            }
        }
        residues
    }

    /// Works out the coefficient of every row at `index`.
    #[inline(always)]
    fn fill_index(&mut self, index: usize) {
        let field = self.field;
        let tile = index / TILE;
        let window = Window {
            index,
            first: self.known_ring.line(0),
            previous: self.known_ring.line(tile.saturating_sub(1)),
            current: self.known_ring.line(tile),
        };
        let pending_line = self.pending_ring.line(tile);
        for (id, row) in self.plan.rows.iter().enumerate() {
            // A row goes on to the end of its last tile, where its recipe gives zeros.
            if tile * TILE >= row.length {
                continue;
            }
            let coefficient = match &row.recipe {
                Recipe::Linear(terms) => self.linear(terms, index),
                Recipe::Products(pairs) => {
                    let place = self.pending_ring.place(pending_line, id);
                    let pending = &mut self.pending[place][index % TILE];
                    let mut sum = field.reduce_factor(std::mem::replace(pending, field.zero()));
                    for &pair in pairs {
                        sum = self.add_direct_products(sum, pair, window);
                    }
                    sum
                }
                Recipe::One | Recipe::Nothing => field.word(u64::from(index == 0)),
            };
            self.known[self.known_ring.place(window.current, id)][index % TILE] = coefficient;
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
        self.tile(self.known_ring.line(index / TILE), row)[index % TILE]
    }

    #[inline(always)]
    fn tile(&self, line: Line, row: usize) -> &[F::Vector; TILE] {
        &self.known[self.known_ring.place(line, row)]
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
        let zeros = &self.known[Ring::ZERO];
        let previous = if tile >= 1 { self.tile(window.previous, b) } else { zeros };
        let late = [previous, self.tile(window.current, b)];
        let mut sum = tile_product(field, self.tile(window.first, a), late, window.index % TILE);
        // The other way round, but for the products within the first tiles of both, which are done.
        if tile >= 1 {
            let previous = if tile >= 2 { self.tile(window.previous, a) } else { zeros };
            let late = [previous, self.tile(window.current, a)];
            let more = tile_product(field, self.tile(window.first, b), late, window.index % TILE);
            sum = field.join(sum, more);
        }
        field.finish(sum, total)
    }

    /// Transforms the block of `row` that ends at `index`. `length` is that of the level's blocks.
    #[inline(always)]
    fn transform_block(
        &mut self,
        level: &Level,
        length: usize,
        row: usize,
        index: usize,
        transform: &Transform<F>,
    ) {
        let Some(Spectra { start, slots }) = level.spectra[row] else { return };
        let from = index - length;
        if from >= self.plan.rows[row].length {
            return;
        }
        let first_group = start + level.slot(from / length);
        for group in 0..(2 * length / GROUP).min(PREFETCHED_STORES) {
            self.prefetcher.load(&self.spectra, first_group + group * slots);
        }
        let block = &mut self.block[..length];
        for (offset, tile) in block.as_chunks_mut().0.iter_mut().enumerate() {
            let line = self.known_ring.line(from / TILE + offset);
            *tile = self.known[self.known_ring.place(line, row)];
        }
        let spectrum = &mut self.spectrum[..2 * length];
        transform.forward(block, spectrum);
        for (group, points) in spectrum.as_chunks().0.iter().enumerate() {
            self.spectra[first_group + group * slots] = *points;
        }
    }

    /// Adds to every product the pairs of blocks whose contributions start at `index`. `length` is that of the
    /// level's blocks.
    #[inline(always)]
    fn multiply_blocks(
        &mut self,
        level: &Level,
        length: usize,
        index: usize,
        transform: &Transform<F>,
        scale: F::Vector,
    ) {
        let plan = self.plan;
        let field = self.field;
        let all_blocks = block_pairs(level, index);
        let mut few_blocks = Vec::new();
        // The spectra lie in the order of their first use, and those before this place are up to date.
        let mut transformed = 0;
        for (id, row) in plan.rows.iter().enumerate() {
            let Recipe::Products(pairs) = &row.recipe else { continue };
            let mut is_zero = true;
            for &[a, b] in pairs {
                let (Some(of_a), Some(of_b)) = (level.spectra[a], level.spectra[b]) else {
                    continue;
                };
                // Transforming just before the first use leaves the new spectrum in the cache.
                for (factor, spectra) in [(a, of_a), (b, of_b)] {
                    if spectra.start >= transformed {
                        self.transform_block(level, length, factor, index, transform);
                        transformed = spectra.start + 1;
                    }
                }
                let lengths = [plan.rows[a].length, plan.rows[b].length];
                let mut blocks = &all_blocks;
                if lengths[0].min(lengths[1]) < index {
                    few_blocks.clone_from(&all_blocks);
                    few_blocks.retain(|it| it.starts[0] < lengths[0] && it.starts[1] < lengths[1]);
                    blocks = &few_blocks;
                }
                if !blocks.is_empty() {
                    self.multiply_spectra(length, [of_a, of_b], blocks, is_zero);
                    is_zero = false;
                }
            }
            if is_zero {
                continue;
            }
            let product = &mut self.product[..2 * length];
            transform.backward(product);
            let tiles_ahead = index / TILE..row.length.div_ceil(TILE);
            for (tile, parts) in tiles_ahead.zip(product.as_chunks::<TILE>().0) {
                let place = self.pending_ring.place(self.pending_ring.line(tile), id);
                for (sum, &part) in self.pending[place].iter_mut().zip(parts) {
                    *sum = field.add(*sum, field.mul(part, scale));
                }
            }
        }
    }

    /// Adds the pointwise products of the spectra of `blocks` to the product. If `is_zero`, it counts as 0 before.
    #[inline(always)]
    fn multiply_spectra(
        &mut self,
        length: usize,
        [a, b]: [Spectra; 2],
        blocks: &[BlockPair],
        is_zero: bool,
    ) {
        let field = self.field;
        let product = &mut self.product[..2 * length];
        for (group, points) in product.as_chunks_mut::<GROUP>().0.iter_mut().enumerate() {
            let of_a = &self.spectra[a.start + group * a.slots..];
            let of_b = &self.spectra[b.start + group * b.slots..];
            let mut sums = [field.accumulator(); GROUP];
            for &BlockPair { slots: [in_a, in_b], .. } in blocks {
                self.prefetcher.load(of_a, in_a + PREFETCH_DISTANCE * a.slots);
                self.prefetcher.load(of_b, in_b + PREFETCH_DISTANCE * b.slots);
                let x = &of_a[in_a];
                let y = &of_b[in_b];
                for point in 0..GROUP {
                    field.add_product(&mut sums[point], x[point], y[point]);
                }
            }
            for point in 0..GROUP {
                let before = if is_zero { field.zero() } else { points[point] };
                points[point] = field.finish(sums[point], before);
            }
        }
    }
}

/// The pairs of blocks whose product starts at `index` and of which the lower is within reach, in both orders.
fn block_pairs(level: &Level, index: usize) -> Vec<BlockPair> {
    let total = index / level.block;
    let pair = |number: usize| {
        let numbers = [number, total - number];
        BlockPair {
            starts: numbers.map(|number| number * level.block),
            slots: numbers.map(|number| level.slot(number)),
        }
    };
    let low = 1..level.reach.min(total);
    let high = low.end.max((total + 1).saturating_sub(level.reach))..total;
    low.chain(high).map(pair).collect()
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
