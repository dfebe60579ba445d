//! How two schemas relate, and how similar they are.

use std::fmt;

use combspec::BigUint;
use tree_core::{Context, ErrorKind, Forest, LimitError};

use crate::{CountOptions, Edtd, Listing, TypeId};

/// How the trees of a first schema relate to those of a second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Relation {
    /// The same trees.
    Equal,
    /// The second has all of the first's, and more.
    Subset,
    /// The first has all of the second's, and more.
    Superset,
    /// Each has trees of its own, and they share some.
    Overlap,
    /// Each has trees, and they share none.
    Disjoint,
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// Two schemas compared. It costs [`Edtd::tree_outside`] both ways and an [`Edtd::intersection`].
///
/// ```
/// use edtd::{Comparison, Edtd, Relation};
/// # use tree_core::{Context, Source};
///
/// let context = Context::default();
/// let parse = |text| Edtd::parse(&Source::new("in", text), &context);
/// let (old, new) = (parse("start a \n a -> a?")?, parse("start a \n a -> a*")?);
/// let comparison = Comparison::new(&old, &new, 4, &Default::default(), &context)?;
/// assert_eq!(comparison.relation(), Relation::Subset);
/// assert_eq!(comparison.similarity(&context)?[4].to_string(), "4.444444444e-01");
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Comparison {
    schemas: [Edtd; 2],
    /// `None` where one schema is within the other.
    common: Option<Edtd>,
    witnesses: [Option<Forest<TypeId>>; 2],
    relation: Relation,
    max_size: u64,
    options: CountOptions,
}

impl Comparison {
    /// The relation holds at all sizes, among the trees within the bounds of `options`. Only if a bound
    /// depends on the size is it found among the trees of up to `max_size` nodes, as the similarity is.
    pub fn new(
        first: &Edtd,
        second: &Edtd,
        max_size: u64,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let sizes = 0..=if options.bounds.is_constant() { u64::MAX } else { max_size };
        let smallest_within_bounds = |schema: &Edtd| {
            Listing::new(schema, options, context)?.trees(sizes.clone()).next().transpose()
        };
        let mut is_within = [true; 2];
        let mut witness = |side: usize, own: &Edtd, other: &Edtd| {
            let smallest =
                own.tree_outside(other, context).map_err(|error| match error.kind() {
                    ErrorKind::Interleave => error.with_help(
                        "comparing needs its automaton, unless the schema is single-type",
                    ),
                    _ => error,
                })?;
            is_within[side] = smallest.is_none();
            if smallest.is_none() || options.bounds.is_none() {
                return Ok(smallest);
            }
            let rest = own.difference(other, context)?;
            smallest_within_bounds(&rest)?
                .map(|tree| own.retyped(&rest, &tree, context))
                .transpose()
        };
        let witnesses = [witness(0, first, second)?, witness(1, second, first)?];
        let common =
            (is_within == [false; 2]).then(|| first.intersection(second, context)).transpose()?;
        let relation = match (&witnesses, &common) {
            ([None, None], _) => Relation::Equal,
            ([None, _], _) => Relation::Subset,
            ([_, None], _) => Relation::Superset,
            (_, Some(common))
                if common.is_empty()
                    || !options.bounds.is_none() && smallest_within_bounds(common)?.is_none() =>
            {
                Relation::Disjoint
            }
            _ => Relation::Overlap,
        };
        Ok(Self {
            schemas: [first.clone(), second.clone()],
            common,
            witnesses,
            relation,
            max_size,
            options: options.clone(),
        })
    }

    /// The relation of the first schema to the second.
    pub fn relation(&self) -> Relation {
        self.relation
    }

    /// A smallest tree that only the first schema has, typed by it.
    pub fn only_first(&self) -> Option<&Forest<TypeId>> {
        self.witnesses[0].as_ref()
    }

    /// A smallest tree that only the second schema has, typed by it.
    pub fn only_second(&self) -> Option<&Forest<TypeId>> {
        self.witnesses[1].as_ref()
    }

    /// For each size from 0 to the largest, the similarity of the trees up to that size. It costs up to
    /// three counts.
    pub fn similarity(&self, context: &Context) -> Result<Vec<Similarity>, LimitError> {
        let count = |schema: &Edtd| schema.counts(self.max_size, &self.options, context);
        let first = count(&self.schemas[0])?;
        let second =
            if self.relation == Relation::Equal { first.clone() } else { count(&self.schemas[1])? };
        let common = self.common.as_ref().map(count).transpose()?;
        let mut total = Similarity { common: BigUint::ZERO, union: BigUint::ZERO };
        let sizes = first.iter().zip(&second).enumerate().map(|(size, (a, b))| {
            let shared = common.as_ref().map_or(a, |common| &common[size]).min(a).min(b);
            total.common += shared;
            total.union += a + b - shared;
            total.clone()
        });
        Ok(sizes.collect())
    }
}

/// The trees of both schemas as a share of those of either. It is displayed to ten significant digits,
/// and 0 / 0 is 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "StoredSimilarity"))]
pub struct Similarity {
    common: BigUint,
    union: BigUint,
}

/// A [`Similarity`] that was read and is not yet checked.
#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct StoredSimilarity {
    common: BigUint,
    union: BigUint,
}

#[cfg(feature = "serde")]
impl TryFrom<StoredSimilarity> for Similarity {
    type Error = &'static str;

    fn try_from(StoredSimilarity { common, union }: StoredSimilarity) -> Result<Self, Self::Error> {
        if common > union {
            return Err("two schemas cannot share more trees than they have");
        }
        Ok(Self { common, union })
    }
}

impl Similarity {
    /// How many trees both have.
    pub fn common(&self) -> &BigUint {
        &self.common
    }

    /// How many trees either has.
    pub fn union(&self) -> &BigUint {
        &self.union
    }

    /// The decimal logarithm of the share, which may be far too small for an `f64`.
    pub fn log10(&self) -> f64 {
        let (mantissa, exponent) = self.scientific();
        mantissa.parse().map_or(f64::NAN, f64::log10) + exponent as f64
    }

    fn scientific(&self) -> (String, i64) {
        let one = BigUint::from(1u32);
        scientific(
            if self.union == BigUint::ZERO { [&one, &one] } else { [&self.common, &self.union] },
            10,
        )
    }
}

impl fmt::Display for Similarity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mantissa, exponent) = self.scientific();
        write!(f, "{mantissa}e{exponent:+03}")
    }
}

/// A fraction as `d.ddd` with this many digits, correctly rounded, and a power of ten.
pub(crate) fn scientific([numerator, denominator]: [&BigUint; 2], digits: usize) -> (String, i64) {
    let ten = |power: i64| BigUint::from(10u32).pow(power.max(0) as u32);
    let mut exponent = ((numerator.bits() as f64 - denominator.bits() as f64 - 1.0)
        * std::f64::consts::LOG10_2)
        .floor() as i64;
    loop {
        let scale = digits as i64 - 1 - exponent;
        let divisor = denominator * ten(-scale);
        let text = ((numerator * ten(scale) * 2u32 + &divisor) / (divisor * 2u32)).to_string();
        match text.len().cmp(&digits) {
            std::cmp::Ordering::Greater => exponent += 1,
            std::cmp::Ordering::Equal => {
                return (format!("{}.{}", &text[..1], &text[1..]), exponent);
            }
            std::cmp::Ordering::Less => return (format!("0.{}", "0".repeat(digits - 1)), 0),
        }
    }
}
