//! Strings with one canonical parse each, so that equal strings get equal numbers.
//!
//! Odd levels join runs of one symbol. Even levels join a symbol with the next where a hash calls the first
//! "left" and the second "right". Each choice is local, so a concatenation parses only its seam anew (Gawrychowski,
//! Karczmarz, Kociumaka, Łącki and Sankowski, *Optimal Dynamic Strings*). The hash affects the time, never a result.

use num_bigint::BigUint;
use num_traits::{One, Zero};
use tree_core::{Event, IndexMap};

use crate::hash::mix;

tree_core::id_type! {
    /// A string that is not empty.
    pub(crate) struct Signature;
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Block {
    Letter(Event),
    Run(Signature, BigUint),
    Pair(Signature, Signature),
}

#[derive(Default)]
pub(crate) struct Signatures {
    /// With the level at which each arises.
    blocks: IndexMap<Block, u32>,
}

/// Copies of a string, and the level of the block that they are left over from.
struct Piece {
    string: Signature,
    times: BigUint,
    parent_level: u32,
}

/// What is left of a string that is taken apart from one end.
struct Rest {
    pieces: Vec<Piece>,
    from_the_end: bool,
}

impl Rest {
    fn new(string: Option<Signature>, from_the_end: bool) -> Self {
        let whole = |string| Piece { string, times: BigUint::one(), parent_level: u32::MAX };
        Self { pieces: string.into_iter().map(whole).collect(), from_the_end }
    }

    /// Takes off `times` copies of the outermost string.
    fn shorten(&mut self, times: &BigUint) {
        self.pieces.pop_if(|piece| {
            piece.times -= times;
            piece.times.is_zero()
        });
    }

    /// Puts the parts of `string`, the outermost one, in its place.
    fn open(&mut self, string: Signature, all: &Signatures) {
        self.shorten(&BigUint::one());

        let parent_level = all.level(string);
        let mut push = |string, times| self.pieces.push(Piece { string, times, parent_level });
        match *all.block(string) {
            Block::Run(part, ref times) => push(part, times.clone()),
            Block::Pair(a, b) => {
                let parts = if self.from_the_end { [a, b] } else { [b, a] };
                parts.into_iter().for_each(|part| push(part, BigUint::one()));
            }
            Block::Letter(_) => unreachable!("a letter has level 0"),
        }
    }

    /// Takes off the parts of the outermost block of `level`, or what is left of them, outermost first.
    fn take_block(
        &mut self,
        level: u32,
        all: &Signatures,
        mut take: impl FnMut(Signature, BigUint),
    ) {
        while let Some(piece) = self.pieces.last().filter(|piece| all.level(piece.string) >= level)
        {
            self.open(piece.string, all);
        }
        if let Some(piece) = self.pieces.last().filter(|piece| piece.parent_level > level) {
            take(piece.string, BigUint::one());
            return self.shorten(&BigUint::one());
        }
        while let Some(piece) = self.pieces.pop_if(|piece| piece.parent_level == level) {
            take(piece.string, piece.times);
        }
    }
}

impl Signatures {
    pub(crate) fn len(&self) -> usize {
        self.blocks.len()
    }

    fn block(&self, string: Signature) -> &Block {
        self.blocks.get_index(string.index()).expect("it was made here").0
    }

    fn level(&self, string: Signature) -> u32 {
        self.blocks[string.index()]
    }

    fn add(&mut self, block: Block, level: u32) -> Signature {
        let entry = self.blocks.entry(block);
        let string = Signature::new(entry.index());
        entry.or_insert(level);
        string
    }

    pub(crate) fn letter(&mut self, letter: Event) -> Option<Signature> {
        Some(self.add(Block::Letter(letter), 0))
    }

    /// Expected time is logarithmic in the length. `None` is the empty string.
    pub(crate) fn concat(
        &mut self,
        left: Option<Signature>,
        right: Option<Signature>,
    ) -> Option<Signature> {
        if left.is_none() || right.is_none() {
            return left.or(right);
        }
        let (mut left, mut right) = (Rest::new(left, true), Rest::new(right, false));
        let (mut seam, mut next) = (Vec::new(), Vec::<(Signature, BigUint)>::new());
        let mut level = 0;
        while !(left.pieces.is_empty() && right.pieces.is_empty() && seam.len() == 1) {
            level += 1;
            left.take_block(level, self, |string, times| seam.insert(0, (string, times)));
            right.take_block(level, self, |string, times| seam.push((string, times)));
            let mut parts = seam.drain(..).peekable();
            while let Some((mut string, mut times)) = parts.next() {
                if level % 2 == 1 {
                    while let Some((_, more)) = parts.next_if(|part| part.0 == string) {
                        times += more;
                    }
                    if !times.is_one() {
                        string = self.add(Block::Run(string, times), level);
                    }
                } else if let Some((second, _)) =
                    parts.next_if(|part| is_left(string, level) && !is_left(part.0, level))
                {
                    string = self.add(Block::Pair(string, second), level);
                }
                next.push((string, BigUint::one()));
            }
            drop(parts);
            std::mem::swap(&mut seam, &mut next);
        }
        Some(seam[0].0)
    }

    /// The letters at which two strings first differ, `None` past an end, and their common prefix in pieces.
    pub(crate) fn mismatch(
        &self,
        strings: [Option<Signature>; 2],
        mut common: impl FnMut(Signature, &BigUint),
    ) -> [Option<Event>; 2] {
        let mut rests = strings.map(|string| Rest::new(string, false));
        loop {
            let fronts = rests.each_ref().map(|rest| rest.pieces.last());
            if let [Some(a), Some(b)] = fronts
                && a.string == b.string
            {
                let times = (&a.times).min(&b.times).clone();
                common(a.string, &times);
                rests.iter_mut().for_each(|rest| rest.shorten(&times));
                continue;
            }
            let fronts =
                fronts.map(|front| front.map(|piece| (self.level(piece.string), piece.string)));
            let higher = usize::from(fronts[1] > fronts[0]);
            match fronts[higher] {
                Some((1.., string)) => rests[higher].open(string, self),
                _ => {
                    return fronts
                        .map(|front| front.and_then(|(_, string)| self.as_letter(string)));
                }
            }
        }
    }

    fn as_letter(&self, string: Signature) -> Option<Event> {
        if let Block::Letter(letter) = *self.block(string) { Some(letter) } else { None }
    }

    /// How many nodes each string opens, by its index.
    pub(crate) fn opened(&self) -> Vec<BigUint> {
        let mut counts = Vec::<BigUint>::with_capacity(self.len());
        for block in self.blocks.keys() {
            counts.push(match block {
                Block::Letter(letter) => u32::from(*letter != Event::Close).into(),
                Block::Run(part, times) => &counts[part.index()] * times,
                Block::Pair(a, b) => &counts[a.index()] + &counts[b.index()],
            });
        }
        counts
    }
}

fn is_left(string: Signature, level: u32) -> bool {
    mix(string.index() as u64, level.into()) >> 63 == 0
}
