//! A member of a species, and its canonical form.
//!
//! Parts are put in order by relinking a list, so a member of n tags takes O(n log² n) time however deep it is.

use std::cmp::Ordering;

use tree_core::{Context, Limit, LimitError};

use crate::{Collection, Tag};

/// A member of a [`Species`](crate::Species): the tags of its atoms and markers from left to right, and its labels.
///
/// Samplers and lists give the canonical form, so equal members are equal values. Unlabelled parts are ordered by
/// descending size and then by their tags, and labelled ones by their least labels. A set has its parts in that order,
/// and a cycle is in the rotation that comes first in it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Member {
    tags: Vec<Tag>,
    /// For each tag, its label or 0. Empty in an unlabelled species.
    labels: Vec<u32>,
    size: u64,
}

impl Member {
    /// The number of atoms.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The tags of the atoms and markers.
    pub fn tags(&self) -> &[Tag] {
        &self.tags
    }

    /// The label, from 1 to the size, of the atom at this position among the [tags](Self::tags). `None` for a marker,
    /// and in an unlabelled species.
    pub fn label(&self, position: usize) -> Option<u32> {
        self.labels.get(position).copied().filter(|&label| label != 0)
    }

    /// The labels of the atoms, from left to right.
    pub fn labels(&self) -> impl Iterator<Item = u32> + '_ {
        self.labels.iter().copied().filter(|&label| label != 0)
    }
}

/// Bytes for each cell, with its share of the parts and of the result.
const CELL_BYTES: u64 = 32;

#[derive(Clone, Copy)]
struct Cell {
    /// `None` begins a part, which may have no tags, or the whole member.
    tag: Option<Tag>,
    next: u32,
}

/// A finished part, as a run of the list.
#[derive(Clone, Copy)]
struct Part {
    first: u32,
    last: u32,
    size: u64,
    least_label: u32,
}

/// What [`Assembler::begin_part`] found.
#[derive(Clone, Copy)]
pub(super) struct OpenPart {
    first: u32,
    size_before: u64,
    least_label_before: u32,
}

/// What [`Assembler::begin_parts`] found.
#[derive(Clone, Copy)]
pub(super) struct OpenParts {
    /// The cell before them.
    before: u32,
    parts_before: usize,
}

/// Builds a member from left to right, and brings each collection into canonical form as it ends.
pub(super) struct Assembler<'a> {
    cells: Vec<Cell>,
    /// For each cell of a labelled member, its label or 0.
    labels: Option<Vec<u32>>,
    /// The last cell of the list.
    last: u32,
    /// The parts of all collections that have not ended.
    parts: Vec<Part>,
    size: u64,
    /// In the innermost part that has not ended.
    least_label: u32,
    max_cells: u64,
    context: &'a Context,
}

impl<'a> Assembler<'a> {
    pub(super) fn new(is_labelled: bool, context: &'a Context) -> Self {
        Self {
            cells: vec![Cell { tag: None, next: 0 }],
            labels: is_labelled.then(|| vec![0]),
            last: 0,
            parts: Vec::new(),
            size: 0,
            least_label: u32::MAX,
            max_cells: (context.limit(Limit::Memory) / CELL_BYTES).min(u32::MAX.into()),
            context,
        }
    }

    /// An unlabelled member ignores `label`.
    pub(super) fn atom(&mut self, tag: Tag, label: u32) -> Result<(), LimitError> {
        self.size += 1;
        self.least_label = self.least_label.min(label);
        self.push(Some(tag), label)
    }

    pub(super) fn marker(&mut self, tag: Tag) -> Result<(), LimitError> {
        self.push(Some(tag), 0)
    }

    pub(super) fn begin_part(&mut self) -> Result<OpenPart, LimitError> {
        self.push(None, 0)?;
        let least_label_before = std::mem::replace(&mut self.least_label, u32::MAX);
        Ok(OpenPart { first: self.last, size_before: self.size, least_label_before })
    }

    pub(super) fn end_part(&mut self, open: OpenPart) {
        let size = self.size - open.size_before;
        let least_label = self.least_label;
        self.parts.push(Part { first: open.first, last: self.last, size, least_label });
        self.least_label = least_label.min(open.least_label_before);
    }

    /// Begins a collection, or some of its parts that are to be repeated.
    pub(super) fn begin_parts(&self) -> OpenParts {
        OpenParts { before: self.last, parts_before: self.parts.len() }
    }

    /// Copies the unlabelled parts since `open`, so that their sequence is there so many `times`.
    pub(super) fn repeat(&mut self, open: OpenParts, times: u64) -> Result<(), LimitError> {
        let originals = open.parts_before..self.parts.len();
        for _ in 1..times {
            for position in originals.clone() {
                let original = self.parts[position];
                let copy = self.begin_part()?;
                let mut cell = original.first;
                while cell != original.last {
                    cell = self.cells[cell as usize].next;
                    self.push(self.cells[cell as usize].tag, 0)?;
                }
                self.size += original.size;
                self.end_part(copy);
            }
        }
        Ok(())
    }

    /// Makes the parts since `open` a collection of this `kind`.
    pub(super) fn end_collection(&mut self, open: OpenParts, kind: Collection) {
        let mut all_parts = std::mem::take(&mut self.parts);
        let parts = &mut all_parts[open.parts_before..];
        if kind == Collection::Cyc {
            let first = least_rotation(parts, |a, b| self.compare(a, b));
            parts.rotate_left(first);
        } else {
            parts.sort_unstable_by(|a, b| self.compare(a, b));
        }
        self.last = open.before;
        for part in all_parts.drain(open.parts_before..) {
            self.cells[self.last as usize].next = part.first;
            self.last = part.last;
        }
        self.parts = all_parts;
    }

    pub(super) fn finish(self) -> Member {
        let tags = Vec::with_capacity(self.cells.len());
        let mut member = Member { tags, labels: Vec::new(), size: self.size };
        let mut cell = 0;
        while cell != self.last as usize {
            cell = self.cells[cell].next as usize;
            let Some(tag) = self.cells[cell].tag else { continue };
            member.tags.push(tag);
            if let Some(labels) = &self.labels {
                member.labels.push(labels[cell]);
            }
        }
        member
    }

    #[inline]
    fn push(&mut self, tag: Option<Tag>, label: u32) -> Result<(), LimitError> {
        if self.cells.len() as u64 >= self.max_cells {
            let allowed = self.context.limit(Limit::Memory);
            return Err(LimitError::new(Limit::Memory, allowed, "the member"));
        }
        let position = self.cells.len() as u32;
        self.cells[self.last as usize].next = position;
        self.cells.push(Cell { tag, next: 0 });
        if let Some(labels) = &mut self.labels {
            labels.push(label);
        }
        self.last = position;
        Ok(())
    }

    fn compare(&self, a: &Part, b: &Part) -> Ordering {
        if self.labels.is_some() {
            return a.least_label.cmp(&b.least_label);
        }
        if a.size != b.size {
            return b.size.cmp(&a.size);
        }
        let mut in_a = a.first;
        let mut in_b = b.first;
        while in_a != a.last && in_b != b.last {
            in_a = self.cells[in_a as usize].next;
            in_b = self.cells[in_b as usize].next;
            let order = self.cells[in_a as usize].tag.cmp(&self.cells[in_b as usize].tag);
            if order.is_ne() {
                return order;
            }
        }
        (in_a != a.last).cmp(&(in_b != b.last))
    }
}

/// Where the lexicographically least rotation of `items` begins, by a linear number of comparisons.
pub(super) fn least_rotation<T>(items: &[T], compare: impl Fn(&T, &T) -> Ordering) -> usize {
    let length = items.len();
    let mut best = 0;
    let mut rival = 1;
    let mut matched = 0;
    while rival < length && matched < length {
        // A mismatch rules out every start within the matched stretch of the larger rotation.
        match compare(&items[(best + matched) % length], &items[(rival + matched) % length]) {
            Ordering::Equal => {
                matched += 1;
                continue;
            }
            Ordering::Less => rival += matched + 1,
            Ordering::Greater => {
                best = rival.max(best + matched + 1);
                rival = best + 1;
            }
        }
        matched = 0;
    }
    best
}
