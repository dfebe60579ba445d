//! Deriving a simple type by restriction.
//!
//! The derived type is a copy of its base with tighter facets, so checking a value never has to walk
//! the derivation. A facet that the base cannot have, or that allows more than the base, is an error.

use std::sync::Arc;

use tree_core::{Context, Error, IndexMap, InputError};

use super::facets::{Bound, End};
use super::pattern::Pattern;
use super::{Namespaces, Primitive, SimpleType, Value, Variety, WhiteSpace};

const NO_SUCH_FACET: &str = "the base type has no such facet";
const WIDENS: &str = "it allows more than the base type does";

/// One facet as a schema writes it.
#[derive(Clone, Copy)]
pub(crate) struct Facet<'a> {
    /// Such as `maxLength`.
    pub(crate) name: &'a str,
    pub(crate) value: &'a str,
    pub(crate) namespaces: &'a dyn Namespaces,
}

impl SimpleType {
    /// One step of derivation by restriction. Its patterns are alternatives, and so are its
    /// enumerated values. Errors have no location.
    pub(crate) fn restrict(&self, step: &[Facet<'_>], context: &Context) -> Result<Self, Error> {
        let mut derived = self.clone();
        let mut patterns = Vec::new();
        let mut listed = IndexMap::default();
        for &Facet { name, value: text, namespaces } in step {
            let bad_facet = |cause| InputError::new(format!("bad {name} `{text}`: {cause}"));
            match name {
                "pattern" => patterns.push(text),
                "enumeration" => {
                    let value = self.parse(text, namespaces).map_err(bad_facet)?;
                    listed.entry(value).or_insert_with(|| self.white_space.apply(text).into());
                }
                _ => derived.narrow(self, name, text.trim()).map_err(bad_facet)?,
            }
        }
        if !patterns.is_empty() {
            derived.facets.patterns.push(Arc::new(Pattern::new(&patterns, context)?));
        }
        if !listed.is_empty() {
            derived.facets.enumeration = Some(Arc::new(listed));
        }
        Ok(derived)
    }

    /// The type whose one value is that of `text`.
    pub(crate) fn only(&self, text: &str, namespaces: &dyn Namespaces) -> Result<Self, String> {
        Ok(self.only_value(self.parse(text, namespaces)?, text))
    }

    /// The type whose one value is `value`, which `text` spells.
    pub(crate) fn only_value(&self, value: Value, text: &str) -> Self {
        let spelling = self.white_space.apply(text).into_owned();
        let mut single = self.clone();
        single.facets.enumeration = Some(Arc::new(IndexMap::from_iter([(value, spelling)])));
        single
    }

    /// Applies a facet that a type has at most one of.
    fn narrow(&mut self, base: &Self, name: &str, text: &str) -> Result<(), String> {
        let is_decimal = self.atomic_primitive() == Some(Primitive::Decimal);
        match name {
            "length" if self.has_length() => {
                self.narrow_min_length(base, text)?;
                self.narrow_max_length(base, text)
            }
            "minLength" if self.has_length() => self.narrow_min_length(base, text),
            "maxLength" if self.has_length() => self.narrow_max_length(base, text),
            "totalDigits" if is_decimal => match parse_count(text)? {
                0 => Err("it must be positive".into()),
                count => narrow_digits(&mut self.facets.total_digits, count),
            },
            "fractionDigits" if is_decimal => {
                narrow_digits(&mut self.facets.fraction_digits, parse_count(text)?)
            }
            "minInclusive" | "minExclusive" => self.narrow_range(End::Lower, name, text),
            "maxInclusive" | "maxExclusive" => self.narrow_range(End::Upper, name, text),
            "explicitTimezone" => self.narrow_timezone(text),
            "whiteSpace" if !matches!(self.variety, Variety::Union(_)) => {
                self.narrow_white_space(base, text)
            }
            _ => Err(NO_SUCH_FACET.into()),
        }
    }

    pub(super) fn atomic_primitive(&self) -> Option<Primitive> {
        match self.variety {
            Variety::Atomic(builtin) => Some(builtin.primitive),
            Variety::List(_) | Variety::Union(_) => None,
        }
    }

    /// Whether the length facets apply to it.
    fn has_length(&self) -> bool {
        use Primitive::{AnyUri, Base64Binary, HexBinary, QName, String};
        matches!(self.variety, Variety::List(_))
            || matches!(
                self.atomic_primitive(),
                Some(String | HexBinary | Base64Binary | AnyUri | QName)
            )
    }

    fn narrow_min_length(&mut self, base: &Self, text: &str) -> Result<(), String> {
        let count = parse_count(text)?;
        if count < base.facets.min_length {
            return Err(WIDENS.into());
        }
        self.facets.min_length = self.facets.min_length.max(count);
        Ok(())
    }

    fn narrow_max_length(&mut self, base: &Self, text: &str) -> Result<(), String> {
        let count = parse_count(text)?;
        if base.facets.max_length.is_some_and(|max| count > max) {
            return Err(WIDENS.into());
        }
        self.facets.max_length = Some(self.facets.max_length.map_or(count, |max| max.min(count)));
        Ok(())
    }

    /// Applies the facet `name`, which bounds this `end` of the range.
    fn narrow_range(&mut self, end: End, name: &str, text: &str) -> Result<(), String> {
        let Variety::Atomic(builtin) = self.variety else { return Err(NO_SUCH_FACET.into()) };
        if self.has_length() || builtin.primitive == Primitive::Boolean {
            return Err(NO_SUCH_FACET.into());
        }
        let value = builtin.parse(text, &()).map_err(|refusal| refusal.to_string())?;
        let inclusive = name.ends_with("Inclusive");
        let bound = match end {
            End::Lower => &mut self.facets.lower,
            End::Upper => &mut self.facets.upper,
        };
        if let Some(old) = bound {
            let is_outside = value.compare(&old.value) == Some(end.inside().reverse());
            let adds_the_end = value == old.value && inclusive && !old.inclusive;
            if is_outside || adds_the_end {
                return Err(WIDENS.into());
            }
        }
        *bound = Some(Bound { value, text: text.into(), inclusive });
        Ok(())
    }

    fn narrow_white_space(&mut self, base: &Self, text: &str) -> Result<(), String> {
        self.white_space = match text {
            "preserve" => WhiteSpace::Preserve,
            "replace" => WhiteSpace::Replace,
            "collapse" => WhiteSpace::Collapse,
            _ => return Err("it is not `preserve`, `replace` or `collapse`".into()),
        };
        if self.white_space < base.white_space {
            return Err(WIDENS.into());
        }
        Ok(())
    }
}

fn narrow_digits(max: &mut Option<u64>, count: u64) -> Result<(), String> {
    if max.is_some_and(|max| count > max) {
        return Err(WIDENS.into());
    }
    *max = Some(count);
    Ok(())
}

/// The value of a facet that counts. One past `u64` is as good as `u64::MAX`.
fn parse_count(text: &str) -> Result<u64, String> {
    let counts = SimpleType::builtin("nonNegativeInteger").expect("it is built in");
    let Some(Value::Decimal(count)) = counts.value_of(text, &()) else {
        return Err("it is not a count".into());
    };
    let (count, _) = count.floor_and_ceiling(0);
    Ok(u64::try_from(count).unwrap_or(u64::MAX))
}
