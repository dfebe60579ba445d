//! A binary arithmetic coder. One type writes and reads, so that a model is written once.

pub(super) struct Coder<'a> {
    low: u32,
    high: u32,
    end: End<'a>,
}

enum End<'a> {
    Writing(Vec<u8>),
    /// The four bytes before `position` are in `window`.
    Reading {
        bytes: &'a [u8],
        position: usize,
        window: u32,
    },
}

impl<'a> Coder<'a> {
    pub(super) fn encoder() -> Self {
        Self { low: 0, high: u32::MAX, end: End::Writing(Vec::new()) }
    }

    pub(super) fn decoder(bytes: &'a [u8]) -> Self {
        let window =
            u32::from_be_bytes(std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)));
        Self { low: 0, high: u32::MAX, end: End::Reading { bytes, position: 4, window } }
    }

    /// Writes `bit`, or reads one in its place. A one has the probability `chance` / 65536.
    #[inline]
    pub(super) fn code(&mut self, bit: bool, chance: u16) -> bool {
        let middle =
            self.low + ((u64::from(self.high - self.low) * u64::from(chance)) >> 16) as u32;
        let bit = if let End::Reading { window, .. } = self.end { window <= middle } else { bit };
        (self.low, self.high) = if bit { (self.low, middle) } else { (middle + 1, self.high) };
        while (self.low ^ self.high) >> 24 == 0 {
            match &mut self.end {
                End::Writing(bytes) => bytes.push((self.low >> 24) as u8),
                End::Reading { bytes, position, window } => {
                    *window = *window << 8 | u32::from(bytes.get(*position).copied().unwrap_or(0));
                    *position += 1;
                }
            }
            (self.low, self.high) = (self.low << 8, self.high << 8 | 0xFF);
        }
        bit
    }

    /// Whether more was read than any encoder wrote.
    pub(super) fn is_exhausted(&self) -> bool {
        matches!(self.end, End::Reading { bytes, position, .. } if position > bytes.len() + 3)
    }

    pub(super) fn finish(self) -> Vec<u8> {
        let End::Writing(mut bytes) = self.end else { return Vec::new() };
        // With zeros after it, this lies between the bounds, whose first bytes differ.
        bytes.push((self.high >> 24) as u8);
        bytes
    }
}
