//! Cases with known answers, and random sets against brute force.

mod cases;
mod random;

use std::sync::Arc;

use tree_core::Context;

use super::{Found, Solver, Strings};
use crate::values::{Facet, SimpleType};

type Step<'a> = &'a [(&'a str, &'a str)];

fn prefixes() -> Vec<(String, String)> {
    vec![("p".into(), "urn:p".into())]
}

fn solver() -> Solver {
    Solver::new(Arc::new(prefixes()), &Context::default())
}

fn try_restrict(base: &SimpleType, facets: Step<'_>) -> Option<SimpleType> {
    let namespaces = &prefixes();
    let step: Vec<_> =
        facets.iter().map(|&(name, value)| Facet { name, value, namespaces }).collect();
    base.restrict(&step, &Context::default()).ok()
}

fn simple(base: &str, facets: Step<'_>) -> SimpleType {
    try_restrict(&SimpleType::builtin(base).unwrap(), facets).unwrap()
}

fn set(simple: SimpleType) -> Arc<Strings> {
    Arc::new(Strings::Simple(Arc::new(simple)))
}

fn of(base: &str, facets: Step<'_>) -> Arc<Strings> {
    set(simple(base, facets))
}
