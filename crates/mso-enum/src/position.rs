//! Positions of nodes: numbers of any size that are nearly always small.

use std::fmt;

use num_bigint::BigUint;

/// A node's index in preorder, or a letter's in its word. In a compressed forest it can have any
/// size, and up to 2^64 it costs as a machine word does.
///
/// ```
/// let position = mso_enum::Position::from(7u64);
/// assert_eq!((position.to_u64(), position.to_string()), (Some(7), "7".to_owned()));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(Number);

/// A number that fits a word is always `Small`, so the derived order is that of the numbers.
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
        if let (Number::Small(a), Number::Small(b)) = (&self.0, &other.0)
            && let Some(sum) = a.checked_add(*b)
        {
            return sum.into();
        }
        self.big_sum(other)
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
        match u64::try_from(&number) {
            Ok(small) => Self(Number::Small(small)),
            Err(_) => Self(Number::Big(number.into())),
        }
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

/// A position is a string of its decimal digits. Needs the feature `serde`.
#[cfg(feature = "serde")]
impl serde::Serialize for Position {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Reads decimal digits.
impl std::str::FromStr for Position {
    type Err = tree_core::InputError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.parse::<BigUint>() {
            Ok(number) => Ok(number.into()),
            Err(_) => Err(tree_core::InputError::new(format!("`{text}` is not a position"))),
        }
    }
}

/// Reads a string of decimal digits. Needs the feature `serde`.
#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Position {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
