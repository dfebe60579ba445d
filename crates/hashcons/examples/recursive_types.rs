//! Equivalence of recursive types: two types are equivalent exactly when their handles are equal.

#![allow(clippy::print_stdout)]

use hashcons::{Store, Tree};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Type {
    Unit,
    Int,
    Sum,
    Pair,
    /// A variable that no `μ` has bound yet.
    Free(char),
}

/// `1 + Int × rest`
fn list_of(types: &mut Store<Type>, rest: Tree) -> Tree {
    let unit = types.leaf(Type::Unit);
    let int = types.leaf(Type::Int);
    let pair = types.node(Type::Pair, &[int, rest]);
    types.node(Type::Sum, &[unit, pair])
}

fn main() {
    let mut types = Store::new();
    let x = types.leaf(Type::Free('x'));
    let int = types.leaf(Type::Int);
    let once = list_of(&mut types, x);
    let twice = list_of(&mut types, once);
    let endless = types.node(Type::Pair, &[int, x]);
    let [list, by_twos, stream] = [once, twice, endless]
        .map(|body| types.recursive(x, body).expect("the type is contractive"));
    let unrolled = list_of(&mut types, list);

    for (name, other, expected) in [
        ("μx. 1 + Int × (1 + Int × x)", by_twos, true),
        ("1 + Int × (μx. 1 + Int × x)", unrolled, true),
        ("μx. Int × x", stream, false),
    ] {
        println!("μx. 1 + Int × x  {}  {name}", if list == other { "≡" } else { "≢" });
        assert_eq!(list == other, expected);
    }
}

#[test]
fn runs() {
    main();
}
