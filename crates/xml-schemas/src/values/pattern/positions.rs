//! Matches a pattern whose counts are too large to be written out as states.
//!
//! A part of the pattern maps the positions in the text at which it may start to those at which it
//! may then end. A count is only the number of times that this map is applied.

use regex_syntax::hir::ClassUnicode;
use tree_core::HashSet;

use super::class;
use super::parse::Expression;

/// The length of the longest match at the start of `text`. The time is linear in the text if no
/// count stands in another, and grows by that factor with each level of them.
pub(super) fn longest_prefix(
    expression: &Expression,
    classes: &[ClassUnicode],
    text: &str,
) -> Option<usize> {
    Matcher { classes, text }.ends(expression, vec![0]).into_iter().max()
}

struct Matcher<'a> {
    classes: &'a [ClassUnicode],
    text: &'a str,
}

impl Matcher<'_> {
    /// The distinct byte offsets at which a match can end that begins at one of the `starts`.
    fn ends(&self, expression: &Expression, starts: Vec<usize>) -> Vec<usize> {
        let mut ends = Vec::new();
        match expression {
            Expression::Class(index) => {
                for start in starts {
                    if let Some(character) = self.text[start..].chars().next()
                        && class::contains(&self.classes[*index as usize], character)
                    {
                        ends.push(start + character.len_utf8());
                    }
                }
            }
            Expression::Sequence(parts) => {
                ends = starts;
                for part in parts {
                    ends = self.ends(part, ends);
                }
            }
            Expression::Choice(branches) => {
                for branch in branches {
                    ends.extend(self.ends(branch, starts.clone()));
                }
                ends.sort_unstable();
                ends.dedup();
            }
            Expression::Repeat(body, min, max) => {
                ends = starts;
                for _ in 0..*min {
                    ends = self.ends(body, ends);
                }
                ends = self.ends_of_at_most(body, max.map_or(u64::MAX, |max| max - min), ends);
            }
        }
        ends
    }

    /// A breadth-first search. An offset that is reached again has fewer turns left, so it is dropped.
    fn ends_of_at_most(&self, body: &Expression, count: u64, starts: Vec<usize>) -> Vec<usize> {
        let mut seen: HashSet<usize> = starts.iter().copied().collect();
        let mut ends = starts.clone();
        let mut frontier = starts;
        for _ in 0..count {
            frontier = self.ends(body, frontier);
            frontier.retain(|&end| seen.insert(end));
            if frontier.is_empty() {
                break;
            }
            ends.extend_from_slice(&frontier);
        }
        ends
    }
}
