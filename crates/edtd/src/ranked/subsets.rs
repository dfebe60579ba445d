//! The subset construction of a ranked automaton, one transition at a time.
//!
//! A *slot* is a symbol with a position among its children. For each slot, a set of states knows the left
//! sides that have one of its members there, as bits. The left sides that apply to a tuple of sets are
//! then an intersection, which looks at 64 of them at once.

use tree_core::IndexSet;
use tree_core::graph::Lists;

use super::bits::{BLOCK_BITS, Block, Union, is_subset};
use super::table::{LeftSides, SymbolId, Table};

/// About what a set takes beside its blocks.
const SET_BYTES: usize = 96;

tree_core::id_type! {
    /// An index into [`Subsets::sets`].
    pub(super) struct SetId;
}

/// Where the slots of one symbol lie among the bits of all slots.
#[derive(Clone, Copy, Default)]
struct Slots {
    /// The index of the symbol's first left side, which is bit 0 of each slot.
    first_side: usize,
    first_block: usize,
    /// 0 if the symbol has no rule.
    blocks_per_slot: usize,
}

impl Slots {
    fn first_block_at(self, position: usize) -> usize {
        self.first_block + position * self.blocks_per_slot
    }
}

/// What is known of a set beside its members.
struct Facts {
    len: usize,
    has_final: bool,
    /// All its blocks laid over each other. That of a subset has no further bit.
    outline: u64,
    /// The bits of all slots, once the set has been a child.
    occurrences: Option<Box<[Block]>>,
}

pub(super) struct Subsets<'a> {
    table: &'a Table,
    /// By symbol.
    slots: Vec<Slots>,
    /// By state, the bits of all slots.
    occurrences: Lists<Block>,
    /// By left side.
    targets: Lists<Block>,
    sets: IndexSet<Box<[Block]>>,
    facts: Vec<Facts>,
    bytes: usize,
    // The rest is scratch space.
    state_union: Union,
    slot_union: Union,
    blocks: Vec<Block>,
}

impl<'a> Subsets<'a> {
    pub(super) fn new(table: &'a Table) -> Self {
        let sides = LeftSides::new(table);
        let symbol_count = sides.symbols.last().map_or(0, |symbol| symbol.index() + 1);
        let mut slots = vec![Slots::default(); symbol_count];
        let mut first_side = 0;
        let mut first_block = 0;
        for same in sides.symbols.chunk_by(|a, b| a == b) {
            let blocks_per_slot = same.len().div_ceil(BLOCK_BITS);
            slots[same[0].index()] = Slots { first_side, first_block, blocks_per_slot };
            first_block += blocks_per_slot * sides.children[first_side].len();
            first_side += same.len();
        }

        let mut slot_union = Union::new(first_block * BLOCK_BITS);
        let mut occurrences = Lists::default();
        for of_state in sides.occurrences.iter() {
            for occurrence in of_state {
                let slots = slots[sides.symbols[occurrence.side].index()];
                let first_bit = slots.first_block_at(occurrence.position) * BLOCK_BITS;
                slot_union.add(&[Block::of(first_bit + occurrence.side - slots.first_side)]);
            }
            occurrences.push(slot_union.drain());
        }
        let mut state_union = Union::new(table.state_count());
        let mut targets = Lists::default();
        for of_side in sides.targets.iter() {
            for target in of_side {
                state_union.add(&[Block::of(target.index())]);
            }
            targets.push(state_union.drain());
        }
        Self {
            table,
            slots,
            occurrences,
            targets,
            sets: IndexSet::default(),
            facts: Vec::new(),
            bytes: 0,
            state_union,
            slot_union,
            blocks: Vec::new(),
        }
    }

    /// The states that `symbol` reaches from children that reach these sets. Useless states are left out.
    pub(super) fn post(&mut self, symbol: SymbolId, children: &[SetId]) -> SetId {
        let slots = self.slots.get(symbol.index()).copied().unwrap_or_default();
        if slots.blocks_per_slot > 0 {
            self.find_applicable(slots, children);
            for side in self.blocks.iter().flat_map(|block| block.members()) {
                self.state_union.add(&self.targets[slots.first_side + side]);
            }
        }
        self.intern_union()
    }

    pub(super) fn len(&self, set: SetId) -> usize {
        self.facts[set.index()].len
    }

    pub(super) fn has_final(&self, set: SetId) -> bool {
        self.facts[set.index()].has_final
    }

    #[inline]
    pub(super) fn is_subset(&self, small: SetId, large: SetId) -> bool {
        self.facts[small.index()].outline & !self.facts[large.index()].outline == 0
            && is_subset(&self.sets[small.index()], &self.sets[large.index()])
    }

    /// About what the sets take.
    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Leaves in `blocks` the left sides of a symbol that apply to `children`.
    fn find_applicable(&mut self, slots: Slots, children: &[SetId]) {
        self.blocks.clear();
        if children.is_empty() {
            // A constant has one left side.
            self.blocks.push(Block::of(0));
        }
        for (position, &child) in children.iter().enumerate() {
            self.learn_occurrences(child);
            let all = self.facts[child.index()].occurrences.as_deref().unwrap_or_default();
            let start = slots.first_block_at(position);
            let mut rest = &all[all.partition_point(|block| block.index < start)..];
            if position == 0 {
                for block in rest.iter().take_while(|it| it.index < start + slots.blocks_per_slot) {
                    self.blocks.push(Block { index: block.index - start, bits: block.bits });
                }
                continue;
            }
            self.blocks.retain_mut(|own| {
                let index = start + own.index;
                while rest.first().is_some_and(|block| block.index < index) {
                    rest = &rest[1..];
                }
                let partner = rest.first().filter(|block| block.index == index);
                own.bits &= partner.map_or(0, |block| block.bits);
                own.bits != 0
            });
        }
    }

    fn learn_occurrences(&mut self, set: SetId) {
        if self.facts[set.index()].occurrences.is_some() {
            return;
        }
        for state in self.sets[set.index()].iter().flat_map(|block| block.members()) {
            self.slot_union.add(&self.occurrences[state]);
        }
        let occurrences: Box<[Block]> = self.slot_union.drain().collect();
        self.bytes += size_of_val(&*occurrences);
        self.facts[set.index()].occurrences = Some(occurrences);
    }

    /// Empties `state_union` into a set.
    fn intern_union(&mut self) -> SetId {
        self.blocks.clear();
        self.blocks.extend(self.state_union.drain());
        if let Some(index) = self.sets.get_index_of(&self.blocks[..]) {
            return SetId::new(index);
        }
        let mut facts = Facts { len: 0, has_final: false, outline: 0, occurrences: None };
        for block in &self.blocks {
            facts.len += block.bits.count_ones() as usize;
            facts.has_final |= block.members().any(|state| self.table.finals[state]);
            facts.outline |= block.bits;
        }
        self.facts.push(facts);
        self.bytes += SET_BYTES + size_of_val(&self.blocks[..]);
        self.sets.insert(self.blocks[..].into());
        SetId::new(self.sets.len() - 1)
    }
}
