//! Example 4 of *Grammar-based Compression of Unranked Trees*: two huge trees that are equal up to two laws.

#![allow(clippy::print_stdout)]

use fslp::tree_core::{Context, Error, Source};
use fslp::{Fslp, Laws};

const FIRST: &str = "
    start S
    S = $C50<$B>
    A1 = e(e(a, b), c)
    A2 = e(a, e(b, c))
    B0 = $A1, _, $A2
    B = $B50<$A1>
    C0 = d(_, $B)
";

const SECOND: &str = "
    start S
    S = $F50<$E>
    D = e(a, b, c)
    E0 = $D, $D
    E = $E50, $D
    F0 = d($E, _)
";

fn main() -> Result<(), Error> {
    // Each of these rules doubles the one before it.
    let mut first = FIRST.to_owned();
    let mut second = SECOND.to_owned();
    for i in 1..=50 {
        let j = i - 1;
        first += &format!("B{i} = $B{j}<$B{j}> \n C{i} = $C{j}<$C{j}> \n");
        second += &format!("E{i} = $E{j}, $E{j} \n F{i} = $F{j}<$F{j}> \n");
    }
    let context = Context::default();
    let first = Fslp::parse(&Source::new("first.fslp", first), &context)?;
    let second = Fslp::parse(&Source::new("second.fslp", second), &context)?;
    println!("the trees have {} and {} nodes", first.size(), second.size());

    let associative = Laws::default().with_associative("e");
    assert!(!first.equals_modulo(&second, &associative, &context)?);
    let both = associative.with_commutative("d");
    assert!(first.equals_modulo(&second, &both, &context)?);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
