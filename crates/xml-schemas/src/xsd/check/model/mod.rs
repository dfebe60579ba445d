//! The components of a schema, as the standard has them.
//!
//! [`passes`] takes a [`builder`] through the schema, each kind of component in the [`order`] of its
//! dependencies, so nothing recurses along references. The constraints that say whether a component
//! can be built at all are checked on the way.

mod attributes;
mod builder;
mod complex_types;
mod components;
mod derivation;
mod elements;
mod facets;
mod order;
mod particles;
mod passes;
mod properties;
mod simple_types;
mod wildcard;

pub(super) use builder::Patterns;
pub(super) use components::{
    AttributeSet, AttributeUse, Complex, Compositor, Content, Element, ElementContent, ElementId,
    Group, Kind, Model, Particle, Term, TypeId,
};
pub(super) use passes::build;
pub(super) use properties::{Occurs, Preset, declared_name};
pub(super) use wildcard::Wildcard;
