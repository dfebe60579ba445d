//! A specification is stored as its start and its equations, and checked again on reading.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Class, Draft, Link, Spec, Tag, normalize};

/// A stored equation. New variants go last, as some formats store a variant by its position.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Draft")]
enum Stored {
    Unit,
    Atom(Tag),
    Marker(Tag),
    Union(Box<[Class]>),
    Product(Class, Class),
    /// A product with [`Link::Rest`].
    FlatProduct(Class, Class),
}

impl From<Draft> for Stored {
    fn from(draft: Draft) -> Self {
        match draft {
            Draft::Unit => Self::Unit,
            Draft::Atom(tag) => Self::Atom(tag),
            Draft::Marker(tag) => Self::Marker(tag),
            Draft::Union(all) => Self::Union(all),
            Draft::Product(a, b, Link::Last) => Self::Product(a, b),
            Draft::Product(a, b, Link::Rest) => Self::FlatProduct(a, b),
        }
    }
}

impl From<Stored> for Draft {
    fn from(stored: Stored) -> Self {
        match stored {
            Stored::Unit => Self::Unit,
            Stored::Atom(tag) => Self::Atom(tag),
            Stored::Marker(tag) => Self::Marker(tag),
            Stored::Union(all) => Self::Union(all),
            Stored::Product(a, b) => Self::Product(a, b, Link::Last),
            Stored::FlatProduct(a, b) => Self::Product(a, b, Link::Rest),
        }
    }
}

/// Needs the feature `serde`.
impl Serialize for Spec {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let equations: Vec<Stored> =
            self.rules.iter().map(|rule| rule.shape.clone().into()).collect();
        (self.start, equations).serialize(serializer)
    }
}

/// Needs the feature `serde`.
impl<'de> Deserialize<'de> for Spec {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (start, equations) = <(Option<Class>, Vec<Stored>)>::deserialize(deserializer)?;
        let drafts: Vec<Draft> = equations.into_iter().map(Draft::from).collect();
        let Some(start) = start else { return Ok(Spec::EMPTY) };
        if drafts.iter().flat_map(Draft::parts).chain([start]).any(|c| c.index() >= drafts.len()) {
            return Err(D::Error::custom("an equation uses a class that is not there"));
        }
        normalize(&drafts, start)
            .map_err(|_| D::Error::custom("the equations are not well-founded"))
    }
}
