//! The law of growth that is found.

use std::fmt;

/// The counts of the sizes n that leave `residue` on division by `period` grow like
/// `constant · growth^n · n^exponent`, and times n! if the members are labelled. Other large sizes have no members.
///
/// The numbers come from floating point, and are rounded to the digits that held steady. They are no proof.
///
/// ```
/// use combspec::SpecFile;
/// use combspec::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let file = SpecFile::parse(&Source::new("f", "B = Z + Z * B * B"), &context)?;
/// let law = file.spec().asymptotic(&context)?.expect("there are infinitely many");
/// assert_eq!((law.growth, law.exponent, law.period, law.residue), (2.0, -1.5, 2, 1));
/// assert!((law.ratio - 1.0).abs() < 0.01);
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Asymptotic {
    /// The factor for each further atom.
    pub growth: f64,
    /// The power of the size, such as -3/2 for trees and 0 for most regular languages.
    pub exponent: f64,
    /// The factor that does not depend on the size.
    pub constant: f64,
    /// The step from one large size with members to the next.
    pub period: u64,
    /// What those sizes leave on division by the period.
    pub residue: u64,
    /// Whether the counts have a further factor n!.
    pub is_labelled: bool,
    /// The largest size whose exact count was compared with the formula.
    pub checked_size: u64,
    /// That count divided by the formula. It tends to 1 as the size grows.
    pub ratio: f64,
    /// `None` if the formula is the limit. Otherwise it holds up to about this size, and at some far larger size gives
    /// way to one with nearly the same growth and another exponent. Two singularities are then very close, as where a
    /// recursive grammar has strings over a large alphabet.
    pub valid_up_to: Option<u64>,
    /// Whether the formula is only known to hold on average over the residues of the size. The equations then have a
    /// period, and the counts that were checked do not rule out a lasting swing about the formula.
    pub is_mean: bool,
}

/// The formula, such as `0.1410474 * 4^n * n^-1.5`.
impl fmt::Display for Asymptotic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if (1e-4..1e9).contains(&self.constant) {
            write!(f, "{}", self.constant)?;
        } else {
            write!(f, "{:e}", self.constant)?;
        }
        write!(f, " * {}^n * n^{}", self.growth, self.exponent)?;
        if self.is_labelled {
            f.write_str(" * n!")?;
        }
        if self.period > 1 {
            write!(f, " for n = {} mod {}", self.residue, self.period)?;
        }
        Ok(())
    }
}
