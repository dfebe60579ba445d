//! A set-based analysis of a small program, which shows that its last call cannot fail.
//!
//! ```text
//! append(nil, ys)         = ys
//! append(cons(x, xs), ys) = cons(x, append(xs, ys))
//! head(cons(x, _))        = x
//! main = head(append([a, b], [c]))
//! ```

#![allow(clippy::print_stdout)]

use hashcons::SetFile;
use tree_core::{Alphabet, Context, Error, Forest, Source};

/// One variable for the values of each parameter and result, over all calls.
const CONSTRAINTS: &str = "
    First  >= cons(a, cons(b, nil)) | cons^1($First)
    Second >= cons(c, nil)
    Result >= $Second | cons(cons^0($First), $Result)
    Main   >= cons^0($Result)
";

fn main() -> Result<(), Error> {
    let solution = SetFile::solve(&Source::new("constraints", CONSTRAINTS), &Context::default())?;
    print!("{solution}");

    let (_, result) =
        solution.variables().find(|&(name, _)| name == "Result").expect("it has a line");
    let mut alphabet = Alphabet::new();
    let nil = Forest::parse(&Source::new("term", "nil"), &mut alphabet)?;
    let can_fail = solution.contains(result, &nil, &alphabet)?;
    println!("head {} be given nil", if can_fail { "may" } else { "cannot" });
    assert!(!can_fail);
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
