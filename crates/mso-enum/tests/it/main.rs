//! Queries against their direct evaluation.

mod arguments;
mod direct;
mod examples;
mod random;
mod sentences;
mod texts;
mod transductions;
mod updates;

use mso_enum::{Automaton, Domain, Query};
use tree_core::{Context, Source};

fn query(text: &str) -> Query {
    Query::parse(&Source::new("in", text), &Context::default())
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn compile(text: &str, domain: Domain) -> Automaton {
    query(text)
        .compile(domain, &Context::default())
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}
