//! Numbers that are nearly always small.

use std::fmt;

use num_bigint::BigUint;

/// A node's index in preorder, or a letter's in its word. In a compressed forest it can have any size, and up
/// to 2^64 it costs as a machine word does.
///
/// ```
/// let position = mso_enum::Position::from(7u64);
/// assert_eq!((position.to_u64(), position.to_string()), (Some(7), "7".to_owned()));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(Number);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Number {
    Small(u64),
    Big(Box<BigUint>),
}

impl Position {
    pub(crate) const ZERO: Self = Self(Number::Small(0));

    /// The number, if it fits.
    #[inline]
    pub fn to_u64(&self) -> Option<u64> {
        if let Number::Small(small) = self.0 { Some(small) } else { None }
    }

    /// The number.
    pub fn to_biguint(&self) -> BigUint {
        match &self.0 {
            Number::Small(small) => (*small).into(),
            Number::Big(big) => (**big).clone(),
        }
    }

    #[inline]
    pub(crate) fn plus(&self, other: &Self) -> Self {
        match self.to_u64().zip(other.to_u64()).and_then(|(a, b)| a.checked_add(b)) {
            Some(sum) => sum.into(),
            None => self.big_sum(other),
        }
    }

    #[cold]
    fn big_sum(&self, other: &Self) -> Self {
        (self.to_biguint() + other.to_biguint()).into()
    }
}

impl From<u64> for Position {
    #[inline]
    fn from(small: u64) -> Self {
        Self(Number::Small(small))
    }
}

impl From<BigUint> for Position {
    fn from(number: BigUint) -> Self {
        Self(u64::try_from(&number).map_or_else(|_| Number::Big(number.into()), Number::Small))
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Number::Small(small) => small.fmt(f),
            Number::Big(big) => big.fmt(f),
        }
    }
}

/// A position is its decimal digits.
#[cfg(feature = "serde")]
impl serde::Serialize for Position {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
