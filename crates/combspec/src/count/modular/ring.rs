//! Where the latest coefficients of all rows are kept.
//!
//! Each index visits every row, so rows that lie far apart would miss the caches and the page tables at every step.
//! Instead the tiles with one number lie side by side in a *line*, and a line is used again once it is too old to
//! matter. The first line stays for ever.

use std::cmp::Reverse;

/// The places of tiles in one array. Place [`Ring::ZERO`] belongs to no row.
pub(super) struct Ring {
    rows: Vec<Slot>,
    /// Where each line starts.
    lines: Vec<usize>,
    /// One less than the number of lines that take turns, which is a power of two.
    mask: usize,
    /// The length of the array.
    pub(super) space: usize,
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

impl Ring {
    /// The place of all tiles beyond the end of a row. It must hold zeros.
    pub(super) const ZERO: usize = 0;

    /// For rows with these numbers of `tiles`, of which the first and any `kept` in a row are needed at once.
    pub(super) fn new(tiles: &[usize], kept: usize) -> Self {
        let mut by_length: Vec<usize> = (0..tiles.len()).collect();
        by_length.sort_by_key(|&row| Reverse(tiles[row]));
        let mut rows = vec![Slot::default(); tiles.len()];
        for (position, &row) in by_length.iter().enumerate() {
            rows[row] = Slot { position, tiles: tiles[row] };
        }
        let turns = kept.next_power_of_two();
        let mut lines = Vec::with_capacity(turns + 1);
        let mut space = 1;
        for number in 0..=turns {
            lines.push(space);
            space += by_length.partition_point(|&row| tiles[row] > number);
        }
        Self { rows, lines, mask: turns - 1, space }
    }

    /// The [`space`](Self::space) of such a ring.
    pub(super) fn space_for(tiles: &[usize], kept: usize) -> usize {
        1 + tiles.iter().map(|&tiles| tiles.min(kept.next_power_of_two() + 1)).sum::<usize>()
    }

    #[inline(always)]
    pub(super) fn line(&self, number: usize) -> Line {
        let turn = if number == 0 { 0 } else { 1 + ((number - 1) & self.mask) };
        Line { number, start: self.lines[turn] }
    }

    /// The place of the tile of `row` in `line`.
    #[inline(always)]
    pub(super) fn place(&self, line: Line, row: usize) -> usize {
        let Slot { position, tiles } = self.rows[row];
        if line.number < tiles { line.start + position } else { Self::ZERO }
    }
}
