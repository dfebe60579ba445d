//! Runs a [`Plan`] modulo many primes.
//!
//! A coefficient of a product needs earlier coefficients of the same system, so the convolution is *online*:
//! indices go up one by one, and each finished block adds its products to the indices ahead of it.

use std::sync::atomic::{AtomicUsize, Ordering};

use num_traits::ToPrimitive;
use pulp::{Arch, Simd, WithSimd};
use tree_core::{Context, Task};

use super::field::{CAPACITY, Field};
use super::ntt::Transform;
use super::plan::{DIRECT, Level, LinearTerm, Plan, Recipe};

/// For each prime, the residues of the results' coefficients from index `first` on, row after row.
pub(super) fn residues(
    plan: &Plan,
    primes: &[u64],
    first: usize,
    workers: usize,
    context: &Context,
) -> Vec<Vec<u64>> {
    let task = context.task("counting", primes.len() as u64);
    let job = Job { plan, primes, first, next: AtomicUsize::new(0), task };
    let mut found = context.map(workers, || (), |(), _| Arch::new().dispatch(&job)).concat();
    found.sort_unstable_by_key(|&(prime, _)| prime);
    found.into_iter().map(|(_, residues)| residues).collect()
}

/// The work that the threads share.
struct Job<'a> {
    plan: &'a Plan,
    primes: &'a [u64],
    first: usize,
    /// The first prime that no thread has taken.
    next: AtomicUsize,
    task: Task<'a>,
}

impl WithSimd for &Job<'_> {
    type Output = Vec<(usize, Vec<u64>)>;

    /// Takes one prime for each lane until none are left.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let plan = self.plan;
        let zero = simd.splat_f64s(0.0);
        let mut rows = Vec::new();
        let mut spectra = Vec::new();
        let mut found = Vec::new();
        loop {
            let from = self.next.fetch_add(S::F64_LANES, Ordering::Relaxed);
            let Some(primes) = self.primes.get(from..from + S::F64_LANES) else { return found };
            rows.clear();
            rows.resize(plan.row_space, zero);
            spectra.resize(plan.spectrum_space, zero);
            let field = Field::new(simd, primes);
            Evaluator::new(plan, field, &mut rows, &mut spectra).run();
            let wanted = plan
                .results
                .iter()
                .flat_map(|&row| &rows[plan.rows[row].place.clone()][self.first..]);
            for lane in 0..primes.len() {
                found.push((from + lane, wanted.clone().map(|v| field.residue(v, lane)).collect()));
            }
            self.task.advance(primes.len() as u64);
        }
    }
}

/// Fills all rows modulo the primes of one vector.
struct Evaluator<'a, S: Simd> {
    plan: &'a Plan,
    field: Field<S>,
    transform: Transform<S>,
    /// The residues of [`Plan::factors`].
    factors: Vec<S::f64s>,
    /// By level: what undoes the factor that a round trip of its transform leaves.
    scales: Vec<S::f64s>,
    /// Reduced up to the current index. Beyond it, a product's row holds what blocks have added.
    rows: &'a mut [S::f64s],
    spectra: &'a mut [S::f64s],
    buffer: Vec<S::f64s>,
    /// The places of the spectra to multiply.
    block_pairs: Vec<[usize; 2]>,
}

impl<'a, S: Simd> Evaluator<'a, S> {
    #[inline(always)]
    fn new(
        plan: &'a Plan,
        field: Field<S>,
        rows: &'a mut [S::f64s],
        spectra: &'a mut [S::f64s],
    ) -> Self {
        let transform = Transform::new(field, plan.longest_transform());
        let mut factors = Vec::new();
        let mut scales = Vec::new();
        for factor in &plan.factors {
            factors.push(field.each(|prime| (factor % prime).to_u64().unwrap_or(0)));
        }
        for level in &plan.levels {
            scales.push(transform.scale(2 * level.block));
        }
        let buffer = vec![field.zero(); plan.longest_transform()];
        Self { plan, field, transform, factors, scales, rows, spectra, buffer, block_pairs: vec![] }
    }

    #[inline(always)]
    fn run(&mut self) {
        let plan = self.plan;
        for index in 0..plan.length {
            for (number, level) in plan.levels.iter().enumerate() {
                // A block has just ended. Block 0 belongs to the lower levels, so the first is block 1.
                if index & (level.block - 1) == 0 && index >= 2 * level.block {
                    self.transform_block(level, index / level.block - 1);
                    self.multiply_blocks(level, index, self.scales[number]);
                }
            }
            for row in &plan.rows {
                if index >= row.place.len() {
                    continue;
                }
                let at = row.place.start + index;
                self.rows[at] = match &row.recipe {
                    Recipe::Linear(terms) => self.linear(terms, index),
                    Recipe::Products(pairs) => {
                        let mut sum = self.field.reduce(self.rows[at]);
                        for &pair in pairs {
                            sum = self.add_direct_products(sum, pair, index);
                        }
                        sum
                    }
                    Recipe::One | Recipe::Nothing => self.field.each(|_| 1),
                };
            }
        }
    }

    /// The coefficient of a sum at `index`.
    #[inline(always)]
    fn linear(&self, terms: &[LinearTerm], index: usize) -> S::f64s {
        let field = self.field;
        let mut total = field.zero();
        for terms in terms.chunks(CAPACITY) {
            let mut sum = field.accumulator();
            for term in terms {
                let place = &self.plan.rows[term.row].place;
                // A shift beyond the index wraps around, and so fails the test below.
                let at = index.wrapping_sub(term.shift);
                if at < place.len() {
                    field.add_product(
                        &mut sum,
                        self.factors[term.factor],
                        self.rows[place.start + at],
                    );
                }
            }
            total = field.finish(sum, total);
        }
        total
    }

    /// Adds the products at `index` in which one coefficient is among the first [`DIRECT`].
    #[inline(always)]
    fn add_direct_products(&self, total: S::f64s, pair: [usize; 2], index: usize) -> S::f64s {
        let field = self.field;
        let [a, b] = [&self.plan.rows[pair[0]].place, &self.plan.rows[pair[1]].place];
        // Four sums hide the latency. Together they take 2 * DIRECT products, which is within the capacity.
        let mut sums = [field.accumulator(); 4];
        // Here the two ends overlap, and every product has an early coefficient.
        if index < 2 * DIRECT {
            for j in crate::series::splits(index, a.len(), b.len()) {
                let x = self.rows[a.start + j];
                let y = self.rows[b.start + index - j];
                field.add_product(&mut sums[0], x, y);
            }
            return field.finish(sums[0], total);
        }
        for (side, (early, late)) in [(a, b), (b, a)].into_iter().enumerate() {
            if index + 1 < late.len() + DIRECT {
                // Either window may pass the end of its row, where it reads the zeros between rows.
                let head = &self.rows[early.start..][..DIRECT];
                let tail = &self.rows[late.start + index + 1 - DIRECT..][..DIRECT];
                for j in 0..DIRECT {
                    field.add_product(&mut sums[2 * side + j % 2], head[j], tail[DIRECT - 1 - j]);
                }
            }
        }
        let first_side = field.join(sums[0], sums[1]);
        let second_side = field.join(sums[2], sums[3]);
        field.finish(field.join(first_side, second_side), total)
    }

    /// Transforms the block that has just become complete in every row.
    #[inline(always)]
    fn transform_block(&mut self, level: &Level, number: usize) {
        let offset = level.offset(number);
        for (row, spectra) in self.plan.rows.iter().zip(&level.spectra) {
            let from = row.place.start + number * level.block;
            let Some(spectra) = spectra.filter(|_| from < row.place.end) else { continue };
            let mut block = &self.rows[from..row.place.end.min(from + level.block)];
            if block.len() < level.block {
                self.buffer[..block.len()].copy_from_slice(block);
                self.buffer[block.len()..level.block].fill(self.field.zero());
                block = &self.buffer[..level.block];
            }
            self.transform.forward(block, &mut self.spectra[spectra + offset..][..2 * level.block]);
        }
    }

    /// Adds to every product the pairs of blocks whose contributions start at `index`.
    #[inline(always)]
    fn multiply_blocks(&mut self, level: &Level, index: usize, scale: S::f64s) {
        let plan = self.plan;
        let field = self.field;
        // The pairs are the blocks `u` and `total - u` of which the lower is within reach, in both orders.
        let total = index / level.block;
        let lower = (1..level.reach).take_while(|&low| 2 * low <= total);
        let mut numbers: Vec<_> = lower.flat_map(|low| [low, total - low]).collect();
        numbers.dedup();
        let mut choices = Vec::with_capacity(numbers.len());
        for number in numbers {
            let pair = [number, total - number];
            let starts = pair.map(|number| number * level.block);
            let offsets = pair.map(|number| level.offset(number));
            choices.push((starts, offsets));
        }

        for row in &plan.rows {
            let Recipe::Products(pairs) = &row.recipe else { continue };
            self.block_pairs.clear();
            for &[a, b] in pairs {
                let (Some(of_a), Some(of_b)) = (level.spectra[a], level.spectra[b]) else {
                    continue;
                };
                for (starts, offsets) in &choices {
                    if starts[0] < plan.rows[a].place.len() && starts[1] < plan.rows[b].place.len()
                    {
                        self.block_pairs.push([of_a + offsets[0], of_b + offsets[1]]);
                    }
                }
            }
            if self.block_pairs.is_empty() {
                continue;
            }
            let product = &mut self.buffer[..2 * level.block];
            multiply_spectra(field, self.spectra, &self.block_pairs, product);
            self.transform.backward(product);
            let ahead = &mut self.rows[row.place.clone()][index..];
            for (sum, &part) in ahead.iter_mut().zip(&*product) {
                *sum = field.add(*sum, field.mul(part, scale));
            }
        }
    }
}

/// The sum of the pointwise products of the spectra at `pairs`.
#[inline(always)]
fn multiply_spectra<S: Simd>(
    field: Field<S>,
    spectra: &[S::f64s],
    pairs: &[[usize; 2]],
    product: &mut [S::f64s],
) {
    // Four points at a time hide the latency of the accumulators.
    const POINTS: usize = 4;
    product.fill(field.zero());
    for pairs in pairs.chunks(CAPACITY) {
        for (number, points) in product.as_chunks_mut::<POINTS>().0.iter_mut().enumerate() {
            let spectra = &spectra[number * POINTS..];
            let mut sums = [field.accumulator(); POINTS];
            for &[a, b] in pairs {
                let a = &spectra[a..a + POINTS];
                let b = &spectra[b..b + POINTS];
                for point in 0..POINTS {
                    field.add_product(&mut sums[point], a[point], b[point]);
                }
            }
            for point in 0..POINTS {
                points[point] = field.finish(sums[point], points[point]);
            }
        }
    }
}
