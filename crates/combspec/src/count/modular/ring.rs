//! The latest coefficients of all rows.
//!
//! Each index visits every row, so rows that lie far apart would miss the caches and the page tables at every step.
//! Instead the tiles with one number lie side by side in a *line*, and a line is used again once it is too old to
//! matter. The first line stays for ever.

use std::cmp::Reverse;

use super::plan::{RingShape, TILE};
use super::prefetch::Prefetcher;

/// The place of all tiles beyond the end of a row, which holds zeros.
const ZEROS: usize = 0;

/// Tiles of coefficients, by line and row.
pub(super) struct Ring<V> {
    tiles: Vec<[V; TILE]>,
    rows: Vec<Slot>,
    /// Where each line starts.
    lines: Vec<usize>,
    /// One less than the number of lines that take turns.
    mask: usize,
}

/// The part of a row in each line.
#[derive(Clone, Copy, Default)]
struct Slot {
    /// Longer rows come first, so that a later line is no longer than an earlier one.
    position: usize,
    tiles: usize,
}

/// The tiles with one number.
#[derive(Clone, Copy)]
pub(super) struct Line {
    number: usize,
    start: usize,
}

impl<V: Copy> Ring<V> {
    /// Full of `zero`.
    pub(super) fn new(RingShape { tiles, turns }: RingShape, zero: V) -> Self {
        let mut by_length: Vec<usize> = (0..tiles.len()).collect();
        by_length.sort_by_key(|&row| Reverse(tiles[row]));
        let mut rows = vec![Slot::default(); tiles.len()];
        for (position, &row) in by_length.iter().enumerate() {
            rows[row] = Slot { position, tiles: tiles[row] };
        }
        let mut lines = Vec::with_capacity(turns + 1);
        let mut space = ZEROS + 1;
        for number in 0..=turns {
            lines.push(space);
            space += by_length.partition_point(|&row| tiles[row] > number);
        }
        Self { tiles: vec![[zero; TILE]; space], rows, lines, mask: turns - 1 }
    }

    pub(super) fn clear(&mut self) {
        let zeros = *self.zeros();
        self.tiles.fill(zeros);
    }

    #[inline(always)]
    pub(super) fn zeros(&self) -> &[V; TILE] {
        &self.tiles[ZEROS]
    }

    #[inline(always)]
    pub(super) fn line(&self, number: usize) -> Line {
        let turn = if number == 0 { 0 } else { 1 + ((number - 1) & self.mask) };
        Line { number, start: self.lines[turn] }
    }

    /// The tile of `row` in `line`, or zeros if the row has ended.
    #[inline(always)]
    pub(super) fn tile(&self, line: Line, row: usize) -> &[V; TILE] {
        &self.tiles[self.place(line, row)]
    }

    /// For a `row` that has not ended before `line`.
    #[inline(always)]
    pub(super) fn tile_mut(&mut self, line: Line, row: usize) -> &mut [V; TILE] {
        debug_assert!(line.number < self.rows[row].tiles);
        &mut self.tiles[line.start + self.rows[row].position]
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, line: Line, row: usize, prefetcher: Prefetcher) {
        prefetcher.load(&self.tiles, self.place(line, row));
    }

    #[inline(always)]
    fn place(&self, line: Line, row: usize) -> usize {
        let Slot { position, tiles } = self.rows[row];
        if line.number < tiles { line.start + position } else { ZEROS }
    }
}
