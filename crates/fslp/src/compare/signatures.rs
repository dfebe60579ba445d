//! Strings with one canonical parse each, so that equal strings get equal numbers.
//!
//! A string is parsed level by level, until one symbol is left: its *signature*. Odd levels join
//! each run of one symbol into a block. Even levels join a symbol with the next where a hash calls
//! the first "left" and the second "right". Each choice is local, so a concatenation parses only
//! its seam anew (Gawrychowski, Karczmarz, Kociumaka, Łącki and Sankowski, *Optimal Dynamic
//! Strings*). The hash affects the time, never a result.

use num_bigint::BigUint;
use num_traits::{One, Zero};
use tree_core::{Event, IndexMap};

use crate::hash::mix;

tree_core::id_type! {
    /// A string that is not empty.
    pub(super) struct Signature;
}

/// A round of the parse. Letters have level 0.
type Level = u32;

/// The topmost step in the parse of a string.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Block {
    Letter(Event),
    /// Two copies of a string, or more.
    Run(Signature, BigUint),
    Pair(Signature, Signature),
}

/// All strings that have been made. A signature is an index into this table.
#[derive(Default)]
pub(super) struct Signatures {
    /// Each block with the level at which it arises.
    blocks: IndexMap<Block, Level>,
}

/// Copies of a string, side by side.
struct Copies {
    string: Signature,
    times: BigUint,
}

impl Copies {
    fn one(string: Signature) -> Self {
        Self { string, times: BigUint::one() }
    }
}

/// What is left of a block that has been opened.
struct Piece {
    copies: Copies,
    /// The level of that block.
    parent_level: Level,
}

#[derive(Clone, Copy)]
enum End {
    Front,
    Back,
}

/// What is left of a string that is taken apart from one end.
struct Rest {
    /// A stack, with the piece at that end on top.
    pieces: Vec<Piece>,
    end: End,
}

impl Rest {
    fn new(string: Option<Signature>, end: End) -> Self {
        let mut pieces = Vec::new();
        if let Some(string) = string {
            // The whole string is a part of no block, so it stays alone at every level.
            pieces.push(Piece { copies: Copies::one(string), parent_level: Level::MAX });
        }
        Self { pieces, end }
    }

    fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    fn outermost(&self) -> Option<&Copies> {
        self.pieces.last().map(|piece| &piece.copies)
    }

    /// Takes off `times` copies of the outermost string.
    fn shorten(&mut self, times: &BigUint) {
        let piece = self.pieces.last_mut().expect("there is something to take off");
        piece.copies.times -= times;
        if piece.copies.times.is_zero() {
            self.pieces.pop();
        }
    }

    /// Puts the parts of `string`, the outermost one, in its place.
    fn open(&mut self, string: Signature, signatures: &Signatures) {
        self.shorten(&BigUint::one());
        let parent_level = signatures.level(string);
        let mut push = |copies| self.pieces.push(Piece { copies, parent_level });
        match *signatures.block(string) {
            Block::Run(part, ref times) => push(Copies { string: part, times: times.clone() }),
            Block::Pair(first, second) => {
                let (inner, outer) = match self.end {
                    End::Front => (second, first),
                    End::Back => (first, second),
                };
                push(Copies::one(inner));
                push(Copies::one(outer));
            }
            Block::Letter(_) => unreachable!("a letter has level 0"),
        }
    }

    /// Takes off the parts of the outermost block of `level`, or what is left of them, outermost
    /// first. That block is the only one that a new neighbour can change.
    fn take_block(&mut self, level: Level, signatures: &Signatures, mut take: impl FnMut(Copies)) {
        while let Some(outermost) = self.outermost()
            && signatures.level(outermost.string) >= level
        {
            self.open(outermost.string, signatures);
        }
        if let Some(piece) = self.pieces.last()
            && piece.parent_level > level
        {
            // This level joined the symbol with nothing, so it is a block by itself.
            take(Copies::one(piece.copies.string));
            self.shorten(&BigUint::one());
            return;
        }
        while let Some(piece) = self.pieces.pop_if(|piece| piece.parent_level == level) {
            take(piece.copies);
        }
    }
}

impl Signatures {
    pub(super) fn len(&self) -> usize {
        self.blocks.len()
    }

    fn block(&self, string: Signature) -> &Block {
        self.blocks.get_index(string.index()).expect("it was made here").0
    }

    fn level(&self, string: Signature) -> Level {
        self.blocks[string.index()]
    }

    fn add(&mut self, block: Block, level: Level) -> Signature {
        let entry = self.blocks.entry(block);
        let string = Signature::new(entry.index());
        entry.or_insert(level);
        string
    }

    /// The string of one letter.
    pub(super) fn letter(&mut self, letter: Event) -> Signature {
        self.add(Block::Letter(letter), 0)
    }

    /// Expected time is logarithmic in the length. `None` is the empty string.
    pub(super) fn concat(
        &mut self,
        left: Option<Signature>,
        right: Option<Signature>,
    ) -> Option<Signature> {
        if left.is_none() || right.is_none() {
            return left.or(right);
        }
        let mut left = Rest::new(left, End::Back);
        let mut right = Rest::new(right, End::Front);
        // At each level the whole string is `left`, `seam`, `right`, and only the seam is parsed.
        let mut seam = Vec::new();
        let mut parsed = Vec::new();
        let mut level = 0;
        while !(left.is_empty() && right.is_empty() && seam.len() == 1) {
            level += 1;
            left.take_block(level, self, |copies| seam.insert(0, copies));
            right.take_block(level, self, |copies| seam.push(copies));
            if level % 2 == 1 {
                self.join_runs(seam.drain(..), level, &mut parsed);
            } else {
                self.join_pairs(seam.drain(..), level, &mut parsed);
            }
            std::mem::swap(&mut seam, &mut parsed);
        }
        Some(seam[0].string)
    }

    /// Parses `symbols` at an odd level.
    fn join_runs(
        &mut self,
        symbols: impl Iterator<Item = Copies>,
        level: Level,
        parsed: &mut Vec<Copies>,
    ) {
        let mut symbols = symbols.peekable();
        while let Some(Copies { mut string, mut times }) = symbols.next() {
            while let Some(more) = symbols.next_if(|next| next.string == string) {
                times += more.times;
            }
            if !times.is_one() {
                string = self.add(Block::Run(string, times), level);
            }
            parsed.push(Copies::one(string));
        }
    }

    /// Parses `symbols` at an even level. The level below has left no runs, so each is one copy.
    fn join_pairs(
        &mut self,
        symbols: impl Iterator<Item = Copies>,
        level: Level,
        parsed: &mut Vec<Copies>,
    ) {
        let mut symbols = symbols.peekable();
        while let Some(Copies { mut string, .. }) = symbols.next() {
            if is_left(string, level)
                && let Some(second) = symbols.next_if(|next| !is_left(next.string, level))
            {
                string = self.add(Block::Pair(string, second.string), level);
            }
            parsed.push(Copies::one(string));
        }
    }

    /// The letters at which two strings first differ, with `None` past an end. Their common prefix
    /// is given to `common` in pieces, each a string and its number of copies.
    pub(super) fn mismatch(
        &self,
        strings: [Option<Signature>; 2],
        mut common: impl FnMut(Signature, &BigUint),
    ) -> [Option<Event>; 2] {
        let [mut a, mut b] = strings.map(|string| Rest::new(string, End::Front));
        loop {
            if let (Some(in_a), Some(in_b)) = (a.outermost(), b.outermost())
                && in_a.string == in_b.string
            {
                let times = Ord::min(&in_a.times, &in_b.times).clone();
                common(in_a.string, &times);
                a.shorten(&times);
                b.shorten(&times);
                continue;
            }
            // Open the higher of the two blocks, since the lower may be a part of it.
            let front_a = a.outermost().map(|copies| copies.string);
            let front_b = b.outermost().map(|copies| copies.string);
            let height = |front: Option<Signature>| front.map(|it| (self.level(it), it));
            let (rest, front) = if height(front_b) > height(front_a) {
                (&mut b, front_b)
            } else {
                (&mut a, front_a)
            };
            match front {
                Some(string) if self.level(string) > 0 => rest.open(string, self),
                _ => return [self.as_letter(front_a), self.as_letter(front_b)],
            }
        }
    }

    fn as_letter(&self, string: Option<Signature>) -> Option<Event> {
        match *self.block(string?) {
            Block::Letter(letter) => Some(letter),
            _ => None,
        }
    }

    /// How many nodes each string opens, by its index.
    pub(super) fn opened(&self) -> Vec<BigUint> {
        let mut counts = Vec::<BigUint>::with_capacity(self.len());
        for block in self.blocks.keys() {
            let count = match block {
                Block::Letter(Event::Open(_)) => BigUint::one(),
                Block::Letter(Event::Close) => BigUint::ZERO,
                Block::Run(part, times) => &counts[part.index()] * times,
                Block::Pair(a, b) => &counts[a.index()] + &counts[b.index()],
            };
            counts.push(count);
        }
        counts
    }
}

/// A coin, tossed once for each symbol and level: whether the symbol may begin a pair or end one.
fn is_left(string: Signature, level: Level) -> bool {
    mix(string.index() as u64, level.into()) >> 63 == 0
}
