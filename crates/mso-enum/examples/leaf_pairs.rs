//! Example 4 of *Linear Delay Enumeration and Monadic Second-Order Logic*: a query on a term that is given as a DAG.

#![allow(clippy::print_stdout)]

use mso_enum::fslp::Fslp;
use mso_enum::tree_core::{Context, Error, Source};
use mso_enum::{Domain, Query};

const DAG: &str = "
    start X
    X = f($Y, $Y)
    Y = f($Z, $Z)
    Z = f(a, a)";

// Two leaves whose only common ancestor is the root.
const QUERY: &str = "
    query(x, y) = leaf(x) and leaf(y) and x < y
        and forall z. descendant(z, x) and descendant(z, y) -> root(z);";

fn main() -> Result<(), Error> {
    let context = Context::default();
    let dag = Fslp::parse(&Source::new("dag.fslp", DAG), &context)?;
    let query = Query::parse(&Source::new("pairs.mso", QUERY), &context)?;
    let automaton = query.compile(Domain::Forests, &context)?;
    let run = automaton.on_grammar(&dag)?;
    assert_eq!(run.count(&context)?, 16u32.into());

    let index = run.index(&context)?;
    for answer in index.answers() {
        let answer = answer?;
        let x = answer.values(0).next().expect("x is one node");
        let y = answer.values(1).next().expect("y is one node");
        println!("nodes {x} and {y}");
    }
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
