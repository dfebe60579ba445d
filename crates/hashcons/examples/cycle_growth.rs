//! Section 3 of *An Incremental Unique Representation for Regular Trees*: three graphs of one infinite tree.

#![allow(clippy::print_stdout)]

use hashcons::Store;

fn main() {
    let mut store = Store::new();
    let x = store.leaf('x');
    let b_x = store.node('b', &[x]);
    let ab_x = store.node('a', &[b_x]);
    let bab_x = store.node('b', &[ab_x]);
    let abab_x = store.node('a', &[bab_x]);

    // The solutions of x = a(b(x)) and of x = a(b(a(b(x)))).
    let cycle = store.recursive(x, ab_x).expect("x is below the root");
    let grown = store.recursive(x, abab_x).expect("x is below the root");
    assert_eq!(grown, cycle);

    // One more turn of the cycle in front of it.
    let below = store.node('b', &[cycle]);
    let unfolded = store.node('a', &[below]);
    assert_eq!(unfolded, cycle);
    println!("all three are the handle {cycle:?}");
}

#[test]
fn runs() {
    main();
}
