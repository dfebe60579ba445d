//! The rules by which the facets of a simple type must agree with each other (XSD, part 2, 4.3).
//!
//! They hold for the restrictions of an XSD, and for the parameters of XSD's datatypes in RELAX NG.
//! A [`SimpleType`] keeps only the tightest bounds, so the rules need the facets as they are stated.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use crate::values::{SimpleType, Value};

pub(crate) const LENGTHS: [&str; 3] = ["length", "minLength", "maxLength"];
pub(crate) const DIGITS: [&str; 2] = ["totalDigits", "fractionDigits"];
pub(crate) const BOUNDS: [&str; 4] =
    ["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"];

/// Two facets of which the first may not be greater than the second.
struct Pair {
    lower: &'static str,
    upper: &'static str,
    may_be_equal: bool,
    rule: &'static str,
}

const fn at_most(lower: &'static str, upper: &'static str, rule: &'static str) -> Pair {
    Pair { lower, upper, may_be_equal: true, rule }
}

const fn below(lower: &'static str, upper: &'static str, rule: &'static str) -> Pair {
    Pair { lower, upper, may_be_equal: false, rule }
}

const LENGTH_RULE: &str = "length-minLength-maxLength";
const PAIRS: [Pair; 8] = [
    at_most("minLength", "maxLength", "minLength-less-than-equal-to-maxLength"),
    at_most("minLength", "length", LENGTH_RULE),
    at_most("length", "maxLength", LENGTH_RULE),
    at_most("fractionDigits", "totalDigits", "fractionDigits-totalDigits"),
    at_most("minInclusive", "maxInclusive", "minInclusive-less-than-equal-to-maxInclusive"),
    at_most("minExclusive", "maxExclusive", "minExclusive-less-than-equal-to-maxExclusive"),
    below("minExclusive", "maxInclusive", "minExclusive-less-than-maxInclusive"),
    below("minInclusive", "maxExclusive", "minInclusive-less-than-maxExclusive"),
];

/// The two ways to bound each end of a range, of which a type has one.
const ENDS: [(&str, &str); 2] =
    [("minInclusive", "minExclusive"), ("maxInclusive", "maxExclusive")];

/// The value of a facet that a type has at most one of.
#[derive(Clone)]
pub(crate) struct FacetValue {
    pub(crate) value: Value,
    pub(crate) text: String,
    pub(crate) is_fixed: bool,
}

impl FacetValue {
    /// The value of a facet that counts, if `text` is a count.
    pub(crate) fn count(text: &str, is_fixed: bool) -> Option<Self> {
        let value = SimpleType::builtin("nonNegativeInteger")?.value_of(text, &())?;
        Some(Self { value, text: text.into(), is_fixed })
    }
}

/// The facets in force, by name.
pub(crate) type StatedFacets = BTreeMap<&'static str, FacetValue>;

/// A facet of one restriction that does not go with another.
pub(crate) struct Disagreement {
    pub(crate) facet: &'static str,
    pub(crate) rule: String,
    pub(crate) message: String,
}

/// The bounds, digits and lengths of a built-in type.
pub(crate) fn limits_of_built_in(values: &SimpleType) -> StatedFacets {
    let mut facets = StatedFacets::new();
    for (name, bound) in
        [("minInclusive", &values.facets.lower), ("maxInclusive", &values.facets.upper)]
    {
        if let Some(bound) = bound {
            let value = bound.value.clone();
            facets.insert(name, FacetValue { value, text: bound.text.clone(), is_fixed: false });
        }
    }
    if values.facets.fraction_digits == Some(0) {
        facets.extend(FacetValue::count("0", true).map(|zero| ("fractionDigits", zero)));
    }
    if values.facets.min_length == 1 {
        facets.extend(FacetValue::count("1", false).map(|one| ("minLength", one)));
    }
    facets
}

/// Checks the `facets` in force after a restriction of a type that had those of `base`. It looks only at
/// pairs of which one `is_own`, that is, stated by this restriction. It removes the inherited facets that
/// the own ones replace, and the own ones that cannot apply.
pub(crate) fn disagreements(
    facets: &mut StatedFacets,
    base: &StatedFacets,
    is_own: &dyn Fn(&str) -> bool,
) -> Vec<Disagreement> {
    let mut found = Vec::new();
    for (inclusive, exclusive) in ENDS {
        if is_own(inclusive) && is_own(exclusive) {
            let message = format!("a restriction cannot have both `{inclusive}` and `{exclusive}`");
            let rule = format!("{inclusive}-{exclusive}");
            found.push(Disagreement { facet: exclusive, rule, message });
        } else if is_own(inclusive) {
            facets.remove(exclusive);
        } else if is_own(exclusive) {
            facets.remove(inclusive);
        }
    }
    // Beside `length`, the other two may only repeat what a base without it had.
    for facet in ["minLength", "maxLength"] {
        if is_own(facet)
            && facets.contains_key("length")
            && base.get(facet).is_none_or(|old| old.value != facets[facet].value)
        {
            let message = format!("a type with `length` cannot get a `{facet}`");
            found.push(Disagreement { facet, rule: LENGTH_RULE.into(), message });
            facets.remove(facet);
        }
    }
    for Pair { lower, upper, may_be_equal, rule } in PAIRS {
        let Some(facet) = [upper, lower].into_iter().find(|facet| is_own(facet)) else { continue };
        let (Some(low), Some(high)) = (facets.get(lower), facets.get(upper)) else { continue };
        let relation = match low.value.compare(&high.value) {
            Some(Ordering::Greater) => "is greater than",
            Some(Ordering::Equal) if !may_be_equal => "must be less than",
            _ => continue,
        };
        let message = format!("`{lower}` {} {relation} `{upper}` {}", low.text, high.text);
        found.push(Disagreement { facet, rule: rule.into(), message });
    }
    found
}
