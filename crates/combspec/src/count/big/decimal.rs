//! Numbers that are to be printed.
//!
//! A long binary number is converted without any division: its halves are converted, and put together with a
//! power of two by arithmetic in the decimal base. That takes time O(n log² n).

use std::borrow::Cow;
use std::fmt;

use num_bigint::{BigInt, BigUint};
use num_traits::One;

use super::combination::exact_combination;
use super::convolution::denary_product;
use super::integer::from_words;
use super::radix::{Denary, trim};
use crate::count::residue::Arithmetic;

/// `num-bigint` converts pieces of this many words. They have just under 256 limbs, and so fill their transforms.
const PIECE_WORDS: usize = 212;

/// A natural number that prints quickly in decimal, however long it is.
///
/// Printing n digits takes time O(n log² n), or O(n) for a count that was worked out in a decimal base.
///
/// ```
/// use combspec::{BigUint, Decimal};
///
/// let power = BigUint::from(10u32).pow(100_000);
/// assert_eq!(Decimal::from(power - 1u32).to_string(), "9".repeat(100_000));
/// ```
#[derive(Clone, Debug)]
pub struct Decimal(Form);

#[derive(Clone, Debug)]
enum Form {
    /// Not yet converted, so that whichever thread prints the number does that work.
    Binary(BigUint),
    /// In base 10^16, without zeros at the high end.
    Denary(Vec<u64>),
}

impl From<BigUint> for Decimal {
    fn from(number: BigUint) -> Self {
        Self(Form::Binary(number))
    }
}

impl Decimal {
    /// The same number, converted now.
    pub(crate) fn converted(number: &BigUint) -> Self {
        Self(Form::Denary(convert(number)))
    }

    /// `Σ factor · term / divisor`, which must be a natural number.
    pub(crate) fn exact_combination(terms: &[(BigInt, &Self)], divisor: &BigInt) -> Self {
        let terms: Vec<_> = terms.iter().map(|(factor, term)| (factor, term.limbs())).collect();
        Self(Form::Denary(exact_combination(&terms, divisor)))
    }

    fn limbs(&self) -> Cow<'_, [u64]> {
        match &self.0 {
            Form::Binary(number) => Cow::Owned(convert(number)),
            Form::Denary(limbs) => Cow::Borrowed(limbs),
        }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Form::Binary(number) = &self.0
            && number.bits() <= 64 * PIECE_WORDS as u64
        {
            return number.fmt(f);
        }
        let limbs = self.limbs();
        let mut text = vec![0; limbs.len() * Denary::DIGITS];
        for (digits, &limb) in text.as_chunks_mut().0.iter_mut().zip(limbs.iter().rev()) {
            *digits = digits_of(limb);
        }
        let text = std::str::from_utf8(&text).map_err(|_| fmt::Error)?.trim_start_matches('0');
        f.pad_integral(true, "", if text.is_empty() { "0" } else { text })
    }
}

/// The digits of a limb in ASCII, with leading zeros.
#[inline]
fn digits_of(limb: u64) -> [u8; Denary::DIGITS] {
    const GROUP: u32 = 10_000;
    static GROUPS: [[u8; 4]; GROUP as usize] = {
        let mut groups = [[0; 4]; GROUP as usize];
        let mut n = 0;
        while n < groups.len() {
            let digits = [n / 1000, n / 100 % 10, n / 10 % 10, n % 10];
            let mut place = 0;
            while place < 4 {
                groups[n][place] = b'0' + digits[place] as u8;
                place += 1;
            }
            n += 1;
        }
        groups
    };
    let high = (limb / u64::from(GROUP * GROUP)) as u32;
    let low = (limb % u64::from(GROUP * GROUP)) as u32;
    let groups = [high / GROUP, high % GROUP, low / GROUP, low % GROUP];
    let mut digits = [0; Denary::DIGITS];
    for (place, group) in digits.as_chunks_mut().0.iter_mut().zip(groups) {
        *place = GROUPS[group as usize];
    }
    digits
}

/// The limbs of `number` in base 10^16.
fn convert(number: &BigUint) -> Vec<u64> {
    let words = number.to_u64_digits();
    if words.len() <= PIECE_WORDS {
        return convert_piece(number);
    }
    let mut pieces: Vec<_> =
        words.chunks(PIECE_WORDS).map(|words| convert_piece(&from_words(words))).collect();
    // The weight of a piece in relation to the one below it.
    let mut weight = convert_piece(&(BigUint::one() << (64 * PIECE_WORDS)));
    loop {
        let mut joined = Vec::with_capacity(pieces.len().div_ceil(2));
        for pair in pieces.chunks(2) {
            let mut sum = match pair.get(1) {
                Some(high) => denary_product(high, &weight, Arithmetic::Fastest),
                None => Vec::new(),
            };
            add(&mut sum, &pair[0]);
            joined.push(sum);
        }
        pieces = joined;
        if pieces.len() == 1 {
            return pieces.swap_remove(0);
        }
        weight = denary_product(&weight, &weight, Arithmetic::Fastest);
    }
}

fn convert_piece(number: &BigUint) -> Vec<u64> {
    let limb = |digits: &[u8]| digits.iter().rfold(0, |limb, &digit| 10 * limb + u64::from(digit));
    let mut limbs = number.to_radix_le(10).chunks(Denary::DIGITS).map(limb).collect();
    trim(&mut limbs);
    limbs
}

/// Adds two numbers in base 10^16.
fn add(sum: &mut Vec<u64>, addend: &[u64]) {
    sum.resize(sum.len().max(addend.len()) + 1, 0);
    let mut carry = 0;
    for (place, limb) in sum.iter_mut().enumerate() {
        *limb += addend.get(place).unwrap_or(&0) + carry;
        carry = u64::from(*limb >= Denary::LIMB);
        *limb -= carry * Denary::LIMB;
    }
    trim(sum);
}
