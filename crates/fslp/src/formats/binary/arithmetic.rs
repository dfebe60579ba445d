//! A binary arithmetic coder. One type writes and reads, so that a model is written once.
//!
//! The file is one long number in an interval. Each bit splits the interval in proportion to its
//! probability, and keeps its own part. Only the next 32 bits of the bounds are held: once they
//! agree in their top byte, that byte is settled and is shifted out.

/// The bytes of the number that the bounds cover.
const WINDOW_BYTES: usize = 4;

pub(super) struct Coder<'a> {
    /// The bounds of the interval, both included. Their top bytes differ.
    low: u32,
    high: u32,
    direction: Direction<'a>,
}

enum Direction<'a> {
    Writing(Vec<u8>),
    /// `window` has the four bytes before `position`, which line up with the bounds.
    Reading {
        bytes: &'a [u8],
        position: usize,
        window: u32,
    },
}

/// A file goes on with zeros after its end.
fn byte_at(bytes: &[u8], position: usize) -> u8 {
    bytes.get(position).copied().unwrap_or(0)
}

impl<'a> Coder<'a> {
    pub(super) fn encoder() -> Self {
        Self { low: 0, high: u32::MAX, direction: Direction::Writing(Vec::new()) }
    }

    pub(super) fn decoder(bytes: &'a [u8]) -> Self {
        let window = u32::from_be_bytes(std::array::from_fn(|position| byte_at(bytes, position)));
        let direction = Direction::Reading { bytes, position: WINDOW_BYTES, window };
        Self { low: 0, high: u32::MAX, direction }
    }

    /// Writes `given`, or reads a bit in its place, and returns the bit. A one has the probability
    /// `chance` / 65536.
    #[inline]
    pub(super) fn code(&mut self, given: bool, chance: u16) -> bool {
        let width = u64::from(self.high - self.low);
        let middle = self.low + ((width * u64::from(chance)) >> 16) as u32;
        let bit = match self.direction {
            Direction::Writing(_) => given,
            Direction::Reading { window, .. } => window <= middle,
        };
        if bit {
            self.high = middle;
        } else {
            self.low = middle + 1;
        }
        while top_byte(self.low) == top_byte(self.high) {
            self.shift_byte();
        }
        bit
    }

    /// Moves past the byte in which the bounds agree.
    #[inline]
    fn shift_byte(&mut self) {
        match &mut self.direction {
            Direction::Writing(bytes) => bytes.push(top_byte(self.low)),
            Direction::Reading { bytes, position, window } => {
                *window = (*window << 8) | u32::from(byte_at(bytes, *position));
                *position += 1;
            }
        }
        self.low <<= 8;
        self.high = (self.high << 8) | 0xFF;
    }

    /// Whether more was read than any encoder wrote. An encoder writes one byte of its last window.
    pub(super) fn is_exhausted(&self) -> bool {
        match self.direction {
            Direction::Writing(_) => false,
            Direction::Reading { bytes, position, .. } => position >= bytes.len() + WINDOW_BYTES,
        }
    }

    /// The bytes that an encoder has written.
    pub(super) fn finish(self) -> Vec<u8> {
        let Direction::Writing(mut bytes) = self.direction else {
            unreachable!("only an encoder is finished");
        };
        // With zeros after it, this lies between the bounds, whose top bytes differ.
        bytes.push(top_byte(self.high));
        bytes
    }
}

#[inline]
fn top_byte(bound: u32) -> u8 {
    (bound >> 24) as u8
}
