//! The products of whole blocks, by transforms.
//!
//! When a block ends, the products of blocks whose numbers add up to the next one are due. In a large system,
//! reading their spectra from memory costs more than multiplying them. There each even sum of numbers also does
//! what it can of the odd sum after it, which needs the same spectra, and leaves only the products with the newest
//! block to that one.

use super::plan::{BlockProduct, Factor, GROUP, Level, Plan, TILE};
use super::prefetch::Prefetcher;
use super::ring::Ring;
use crate::count::residue::field::Field;
use crate::count::residue::ntt::Transform;

/// Up to this block length, what one product reads fits the cache many times, and is asked for a product ahead.
/// Longer spectra are streams, which the processor foresees by itself.
const PREFETCHED_BLOCK: usize = 64;

/// The spectra of all rows, and room to multiply them.
pub(super) struct Blocks<'a, F: Field> {
    plan: &'a Plan,
    prefetcher: Prefetcher,
    spectra: Vec<[F::Vector; GROUP]>,
    /// For each product and level, the spectrum of the part of an odd sum that is done.
    partial_sums: Vec<[F::Vector; GROUP]>,
    /// Room for one block, and for the spectrum of a sum of products.
    block: Vec<F::Vector>,
    sum: Vec<[F::Vector; GROUP]>,
}

/// The end of a block of one level.
pub(super) struct Boundary<'a, F: Field> {
    pub(super) field: F,
    pub(super) transform: &'a Transform<F>,
    /// Undoes the factor that a round trip of the level's transform leaves.
    pub(super) scale: F::Vector,
    pub(super) level: &'a Level,
    /// The first index after the block.
    pub(super) index: usize,
}

/// A block of each factor of a product.
#[derive(Clone, Copy)]
struct BlockPair {
    /// The first index of each.
    starts: [usize; 2],
    /// Where each spectrum is among those of its row.
    offsets: [usize; 2],
}

/// The pairs of blocks to multiply at one boundary.
#[derive(Clone, Default)]
struct Schedule {
    /// Those whose product starts at the boundary.
    due: Vec<BlockPair>,
    /// Those whose product starts a block later.
    early: Vec<BlockPair>,
    /// Whether the boundary before has done the other pairs that are due, and left them in the partial sums.
    is_begun: bool,
}

impl<'a, F: Field> Blocks<'a, F> {
    pub(super) fn new(plan: &'a Plan, zero: F::Vector) -> Self {
        let longest = plan.longest_transform();
        Self {
            plan,
            prefetcher: Prefetcher::new(),
            spectra: vec![[zero; GROUP]; plan.spectrum_space],
            partial_sums: vec![[zero; GROUP]; plan.partial_sum_space],
            block: vec![zero; longest / 2],
            sum: vec![[zero; GROUP]; longest / GROUP],
        }
    }

    /// Transforms the blocks of `known` that end at the boundary, and adds to `pending` the products that start there.
    #[inline(always)]
    pub(super) fn multiply(
        &mut self,
        boundary: &Boundary<'_, F>,
        known: &Ring<F::Vector>,
        pending: &mut Ring<F::Vector>,
    ) {
        // The compiler unrolls the shortest transforms, which are the most, if it knows their length.
        if boundary.level.block == TILE {
            self.multiply_with_length(TILE, boundary, known, pending);
        } else {
            self.multiply_with_length(boundary.level.block, boundary, known, pending);
        }
    }

    /// `length` is that of the level's blocks.
    #[inline(always)]
    fn multiply_with_length(
        &mut self,
        length: usize,
        boundary: &Boundary<'_, F>,
        known: &Ring<F::Vector>,
        pending: &mut Ring<F::Vector>,
    ) {
        let plan = self.plan;
        let Boundary { field, level, index, .. } = *boundary;
        let groups = 2 * length / GROUP;
        let is_prefetched = level.is_memory_bound && length <= PREFETCHED_BLOCK;
        let whole_schedule = Schedule::new(level, index, plan.length);
        let mut short_schedule = Schedule::default();
        for product in &level.products {
            let BlockProduct { row: id, partial_sum, .. } = *product;
            let tiles_ahead = index / TILE..plan.rows[id].length.div_ceil(TILE);
            if is_prefetched {
                for tile in tiles_ahead.clone().take(2 * length / TILE) {
                    pending.prefetch(pending.line(tile), id, self.prefetcher);
                }
            }
            let partial_sum = partial_sum..partial_sum + groups;
            if whole_schedule.is_begun {
                self.sum[..groups].copy_from_slice(&self.partial_sums[partial_sum.clone()]);
            } else {
                self.sum[..groups].fill([field.zero(); GROUP]);
            }
            if level.is_memory_bound && !whole_schedule.is_begun {
                self.partial_sums[partial_sum.clone()].fill([field.zero(); GROUP]);
            }

            for position in product.pairs.clone() {
                let pair = level.pairs[position];
                let next = level.pairs.get(position + 1).filter(|_| is_prefetched);
                for factor in next.into_iter().flatten().filter(|factor| factor.is_first_use) {
                    for tile in (index - length) / TILE..index / TILE {
                        known.prefetch(known.line(tile), factor.row, self.prefetcher);
                    }
                }
                // Transforming just before the first use leaves the new spectrum in the cache.
                for factor in pair {
                    if factor.is_first_use {
                        self.transform_block(length, boundary, factor, known);
                    }
                }
                let lengths = [plan.rows[pair[0].row].length, plan.rows[pair[1].row].length];
                let mut schedule = &whole_schedule;
                if lengths[0].min(lengths[1]) < index {
                    short_schedule.restrict(&whole_schedule, lengths);
                    schedule = &short_schedule;
                }
                let sums = self.sum[..groups].iter_mut();
                let partial_sums = &mut self.partial_sums[partial_sum.clone()];
                for (group, (sum, partial_sum)) in sums.zip(partial_sums).enumerate() {
                    if let Some(next) = next {
                        prefetch_group(self.prefetcher, &self.spectra, next, &schedule.due, group);
                    }
                    let of_a = &self.spectra[pair[0].spectra + group..];
                    let of_b = &self.spectra[pair[1].spectra + group..];
                    add_products(field, [of_a, of_b], &schedule.due, sum);
                    add_products(field, [of_a, of_b], &schedule.early, partial_sum);
                }
            }

            if tiles_ahead.is_empty() {
                continue;
            }
            let product = self.sum[..groups].as_flattened_mut();
            boundary.transform.backward(product);
            for (tile, parts) in tiles_ahead.zip(product.as_chunks::<TILE>().0) {
                for (sum, &part) in pending.tile_mut(pending.line(tile), id).iter_mut().zip(parts) {
                    *sum = field.add(*sum, field.mul(part, boundary.scale));
                }
            }
        }
    }

    /// Puts the spectrum of the block of `factor` that ends at the boundary among its spectra.
    #[inline(always)]
    fn transform_block(
        &mut self,
        length: usize,
        boundary: &Boundary<'_, F>,
        factor: Factor,
        known: &Ring<F::Vector>,
    ) {
        let from = boundary.index - length;
        if from >= self.plan.rows[factor.row].length {
            return;
        }
        let block = &mut self.block[..length];
        for (offset, tile) in block.as_chunks_mut().0.iter_mut().enumerate() {
            *tile = *known.tile(known.line(from / TILE + offset), factor.row);
        }
        let start = factor.spectra + boundary.level.offset(from / length);
        let spectrum = &mut self.spectra[start..start + 2 * length / GROUP];
        boundary.transform.forward(block, spectrum.as_flattened_mut());
    }
}

/// Asks for one `group` of each spectrum that multiplying the `blocks` of `factors` will read.
#[inline(always)]
fn prefetch_group<T>(
    prefetcher: Prefetcher,
    spectra: &[T],
    factors: &[Factor; 2],
    blocks: &[BlockPair],
    group: usize,
) {
    for (side, factor) in factors.iter().enumerate() {
        // A row that is used again is mostly still in the cache.
        if factor.is_first_use {
            for pair in blocks {
                prefetcher.load(spectra, factor.spectra + pair.offsets[side] + group);
            }
        }
    }
}

/// Adds to `points` the pointwise products of the `blocks` of two factors, whose spectra start at one group.
#[inline(always)]
fn add_products<F: Field>(
    field: F,
    [of_a, of_b]: [&[[F::Vector; GROUP]]; 2],
    blocks: &[BlockPair],
    points: &mut [F::Vector; GROUP],
) {
    if blocks.is_empty() {
        return;
    }
    let mut sums = [field.accumulator(); GROUP];
    for pair in blocks {
        let a = &of_a[pair.offsets[0]];
        let b = &of_b[pair.offsets[1]];
        for point in 0..GROUP {
            field.add_product(&mut sums[point], a[point], b[point]);
        }
    }
    for point in 0..GROUP {
        points[point] = field.finish(sums[point], points[point]);
    }
}

impl Schedule {
    /// For the boundary at `index`, if no index from `end` on is wanted.
    fn new(level: &Level, index: usize, end: usize) -> Self {
        let total = index / level.block;
        let has_newest = |pair: &BlockPair| pair.starts.contains(&level.block);
        let mut due = block_pairs(level, total);
        let mut early = Vec::new();
        let is_begun = level.is_memory_bound && total % 2 == 1;
        // In a sum of numbers, the newest block goes with block 1.
        if is_begun {
            due.retain(has_newest);
        } else if level.is_memory_bound && index + level.block < end {
            early = block_pairs(level, total + 1);
            early.retain(|pair| !has_newest(pair));
        }
        Self { due, early, is_begun }
    }

    /// Becomes the part of `whole` that lies within two factors of these `lengths`.
    fn restrict(&mut self, whole: &Self, lengths: [usize; 2]) {
        let fits = |pair: &&BlockPair| pair.starts[0] < lengths[0] && pair.starts[1] < lengths[1];
        for (part, all) in [(&mut self.due, &whole.due), (&mut self.early, &whole.early)] {
            part.clear();
            part.extend(all.iter().filter(fits));
        }
    }
}

/// The pairs of blocks whose numbers add up to `total` and of which the lower is within reach, in both orders.
fn block_pairs(level: &Level, total: usize) -> Vec<BlockPair> {
    let pair = |number: usize| {
        let numbers = [number, total - number];
        BlockPair {
            starts: numbers.map(|number| number * level.block),
            offsets: numbers.map(|number| level.offset(number)),
        }
    };
    let low = 1..level.reach.min(total);
    let high = low.end.max((total + 1).saturating_sub(level.reach))..total;
    low.chain(high).map(pair).collect()
}
