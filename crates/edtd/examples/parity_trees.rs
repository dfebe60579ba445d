//! The count that section 4.2 of *Generating, Sampling and Counting Subclasses of Regular Tree Languages* prints.

#![allow(clippy::print_stdout)]

use edtd::tree_core::{Context, Error, Source};
use edtd::{CountOptions, Edtd};

const SCHEMA: &str = "
    start even
    even : a -> (odd, odd)*
    odd  : a -> even, (even, even)*";

const IN_THE_PAPER: &str = "\
    5187950237123931732051175236954451756169819365598840423158521214\
    8190894888949535843265681593434395020810002443582868233520387650\
    9254373728438806292876525845302947032070990934669778240958562432\
    2318852268438965431780372366645013594586870608079034900002010371\
    20152303965795554922650323287553303269884549851688819208474";

fn main() -> Result<(), Error> {
    let context = Context::default();
    let schema = Edtd::parse(&Source::new("parity.edtd", SCHEMA), &context)?;
    let count = schema.count(1001, &CountOptions::default(), &context)?;
    println!("{count} trees have 1001 nodes");
    assert_eq!(count.to_string(), IN_THE_PAPER);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
