//! The option `caseInsensitive`. ANTLR does not fold a set as Unicode does, but maps the two ends of each written range.

use std::ops::RangeInclusive;

use crate::files::chars::CharSet;

/// Whether a lexer rule tells the cases of a letter apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Case {
    #[default]
    Sensitive,
    Insensitive,
}

impl Case {
    /// What the `value` of the option says.
    pub(super) fn of_option(value: &str) -> Self {
        if value == "true" { Self::Insensitive } else { Self::Sensitive }
    }

    /// The characters that a range matches which is `written` so. A single character is a range of one.
    pub(super) fn matched(self, written: RangeInclusive<u32>) -> CharSet {
        if self == Self::Sensitive {
            return CharSet::new([written]);
        }
        let first = *written.start();
        let last = *written.end();
        let lower = lower_case(first)..=lower_case(last);
        let upper = upper_case(first)..=upper_case(last);
        let has_mixed_ends = (*lower.start() == first) != (*lower.end() == last);
        let width = |range: &RangeInclusive<u32>| range.end().checked_sub(*range.start());
        if has_mixed_ends || width(&lower).is_none() || width(&lower) != width(&upper) {
            return CharSet::new([written]);
        }
        CharSet::new([lower, upper])
    }
}

/// Only İ has several characters in lower case, and Java takes the first of them.
fn lower_case(code: u32) -> u32 {
    char::from_u32(code).and_then(|letter| letter.to_lowercase().next()).map_or(code, u32::from)
}

/// A letter that has several characters in upper case, as ß has, stays as it is.
fn upper_case(code: u32) -> u32 {
    let Some(letter) = char::from_u32(code) else { return code };
    let mut upper = letter.to_uppercase();
    match (upper.next(), upper.next()) {
        (Some(only), None) => only.into(),
        _ => code,
    }
}
