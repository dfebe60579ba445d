//! How two schemas relate, and how similar they are.

use std::fmt;

use combspec::BigUint;
use tree_core::{Context, ErrorKind, Forest, LimitError};

use crate::counting::scientific::Scientific;
use crate::{CountOptions, Edtd, Listing, TypeId};

/// The significant digits that a [`Similarity`] shows.
const DIGITS: usize = 10;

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
/// # use edtd::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let parse = |text| Edtd::parse(&Source::new("in", text), &context);
/// let old = parse("start a \n a -> a?")?;
/// let new = parse("start a \n a -> a*")?;
/// let comparison = Comparison::new(&old, &new, 4, &Default::default(), &context)?;
/// assert_eq!(comparison.relation(), Relation::Subset);
/// assert_eq!(comparison.similarity(&context)?[4].to_string(), "4.444444444e-01");
/// # Ok::<(), edtd::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Comparison {
    first: Edtd,
    second: Edtd,
    /// The intersection; `None` where one schema is within the other.
    common: Option<Edtd>,
    only_first: Option<Forest<TypeId>>,
    only_second: Option<Forest<TypeId>>,
    relation: Relation,
    max_size: u64,
    options: CountOptions,
}

/// The trees among which two schemas are compared.
struct Universe<'a> {
    options: &'a CountOptions,
    max_size: u64,
    context: &'a Context,
}

/// What one schema has that another lacks.
struct Surplus {
    /// Whether there is any such tree, in the universe or outside it.
    exists: bool,
    /// A smallest one in the universe.
    witness: Option<Forest<TypeId>>,
}

impl Universe<'_> {
    fn has_all_trees(&self) -> bool {
        self.options.bounds.is_none() && self.options.required.is_empty()
    }

    fn smallest_tree(&self, schema: &Edtd) -> Result<Option<Forest<TypeId>>, LimitError> {
        // Under a bound that grows with the size, the search for a tree might never end.
        let last = if self.options.bounds.is_constant() { u64::MAX } else { self.max_size };
        Listing::new(schema, self.options, self.context)?.trees(0..=last).next().transpose()
    }

    fn surplus(&self, own: &Edtd, other: &Edtd) -> Result<Surplus, LimitError> {
        let mut witness = own.tree_outside(other, self.context).map_err(|error| {
            if error.kind() == ErrorKind::Interleave {
                return error
                    .with_help("comparing needs its automaton, unless the schema is single-type");
            }
            error
        })?;
        let exists = witness.is_some();
        if exists && !self.has_all_trees() {
            let rest = own.difference(other, self.context)?;
            witness = match self.smallest_tree(&rest)? {
                Some(tree) => Some(own.retyped(&rest, &tree, self.context)?),
                None => None,
            };
        }
        Ok(Surplus { exists, witness })
    }

    fn has_no_tree_of(&self, schema: &Edtd) -> Result<bool, LimitError> {
        if schema.is_empty() {
            return Ok(true);
        }
        Ok(!self.has_all_trees() && self.smallest_tree(schema)?.is_none())
    }
}

impl Comparison {
    /// The relation holds at all sizes, among the trees with the bounds and the required labels of `options`.
    /// Only if a bound depends on the size is it found among the trees of up to `max_size` nodes, as the
    /// similarity is.
    ///
    /// # Errors
    ///
    /// As [`Edtd::tree_outside`] and [`Edtd::intersection`], and under bounds as [`Listing::new`].
    pub fn new(
        first: &Edtd,
        second: &Edtd,
        max_size: u64,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let universe = Universe { options, max_size, context };
        let of_first = universe.surplus(first, second)?;
        let of_second = universe.surplus(second, first)?;
        let mut common = None;
        if of_first.exists && of_second.exists {
            common = Some(first.intersection(second, context)?);
        }
        let relation = match (&of_first.witness, &of_second.witness, &common) {
            (None, None, _) => Relation::Equal,
            (None, Some(_), _) => Relation::Subset,
            (Some(_), None, _) => Relation::Superset,
            (_, _, Some(common)) if universe.has_no_tree_of(common)? => Relation::Disjoint,
            _ => Relation::Overlap,
        };
        Ok(Self {
            first: first.clone(),
            second: second.clone(),
            common,
            only_first: of_first.witness,
            only_second: of_second.witness,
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
        self.only_first.as_ref()
    }

    /// A smallest tree that only the second schema has, typed by it.
    pub fn only_second(&self) -> Option<&Forest<TypeId>> {
        self.only_second.as_ref()
    }

    /// For each size from 0 to the largest, the similarity of the trees up to that size. It costs up to
    /// three counts.
    ///
    /// # Errors
    ///
    /// As [`Edtd::counts`].
    pub fn similarity(&self, context: &Context) -> Result<Vec<Similarity>, LimitError> {
        let count = |schema: &Edtd| schema.counts(self.max_size, &self.options, context);
        let first = count(&self.first)?;
        let second =
            if self.relation == Relation::Equal { first.clone() } else { count(&self.second)? };
        let common = self.common.as_ref().map(count).transpose()?;
        let mut total = Similarity { common: BigUint::ZERO, union: BigUint::ZERO };
        let mut by_size = Vec::new();
        for (size, (a, b)) in first.iter().zip(&second).enumerate() {
            // If one schema is within the other, they share all trees of the smaller.
            let mut shared = a.min(b);
            if let Some(common) = &common {
                shared = shared.min(&common[size]);
            }
            total.common += shared;
            total.union += a + b - shared;
            by_size.push(total.clone());
        }
        Ok(by_size)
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
        let Scientific { mantissa, exponent } = self.scientific();
        mantissa.parse().map_or(f64::NAN, f64::log10) + exponent as f64
    }

    fn scientific(&self) -> Scientific {
        if self.union == BigUint::ZERO {
            let one = BigUint::from(1u32);
            return Scientific::of_fraction(&one, &one, DIGITS);
        }
        Scientific::of_fraction(&self.common, &self.union, DIGITS)
    }
}

impl fmt::Display for Similarity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Scientific { mantissa, exponent } = self.scientific();
        write!(f, "{mantissa}e{exponent:+03}")
    }
}
