use fslp::{Fslp, TopDag, Tslp};
use tree_core::{Context, Error, Limit};

use crate::plain::{parse, source, value};

#[test]
fn a_version_1_file_opens() {
    let stored =
        Fslp::from_bytes(include_bytes!("../data/version-1.fslpb"), &Context::default()).unwrap();
    assert_eq!(
        value(&stored),
        value(&parse(include_str!("../data/version-1.fslp").replace("start S", "").as_str()))
    );
}

#[test]
fn every_cut_and_every_flipped_bit_is_an_error() {
    let bytes = parse("S = $A<$A<\"é x\">>; A = f(a, _)").to_bytes();
    let context = Context::default();
    assert!((0..bytes.len()).all(|length| Fslp::from_bytes(&bytes[..length], &context).is_err()));
    for bit in 0..8 * bytes.len() {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(Fslp::from_bytes(&damaged, &context).is_err());
    }
}

#[test]
fn an_invalid_grammar_is_refused_at_its_line() {
    let context = Context::default();
    let check = |error: Error, line, cause: &str| match error {
        Error::Input(error) => assert!(
            error.location().unwrap().line() == line && error.message().contains(cause),
            "{error}"
        ),
        other => panic!("{other}"),
    };
    for (text, line, cause) in [
        ("S = a; A = f(_, _)", 3, "two holes"),
        ("S = $A<a>; A = b", 2, "no hole to fill"),
        ("S = f(_)", 1, "must have no hole"),
        ("S = $A; A = f($B); B = $A", 3, "`A` depends on itself"),
        ("S = a; T = $U", 3, "`U` has no rule"),
        ("S = a; S = b", 3, "has a rule already"),
        ("S = f(a", 2, "expected `)`"),
    ] {
        check(Fslp::parse(&source(text), &context).unwrap_err(), line, cause);
    }
    check(Tslp::parse(&source("S = a(())"), &context).unwrap_err(), 2, "next sibling");
    check(
        TopDag::parse(&source("S = a(b*) / c(d)"), &context).unwrap_err(),
        2,
        "joins `b` with `c`",
    );
    check(
        TopDag::parse(&source("S = a(b) / b(d)"), &context).unwrap_err(),
        2,
        "no bottom boundary",
    );
}

#[test]
fn an_absurd_forest_is_not_expanded() {
    let lines: String = (1..=40).map(|i| format!("A{i} = $A{0}, $A{0};", i - 1)).collect();
    let grammar = parse(&format!("S = $A40; A0 = a; {lines}"));
    assert_eq!(grammar.expand(&Context::default()).unwrap_err().limit(), Limit::Size);
}

#[test]
fn edges_are_the_symbols_of_each_rule_less_one() {
    assert_eq!(parse("S = $A<$A<b>>; A = f(a, a, _)").edges(), 2 + 3);
}

#[cfg(feature = "serde")]
#[test]
fn serde_round_trips() {
    let grammar = parse("S = $A<$A<b>>; A = f(a, _)");
    assert_eq!(
        value(&serde_json::from_str(&serde_json::to_string(&grammar).unwrap()).unwrap()),
        value(&grammar)
    );
}

#[cfg(feature = "serde")]
#[test]
fn the_other_formalisms_and_sizes_go_through_serde() {
    fn copy<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> T {
        serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
    }
    let tree = parse("S = f(a, g(b))");
    assert_eq!(copy(&tree.to_tslp()).to_fslp(), tree);
    assert_eq!(copy(&tree.to_top_dag(&Context::default()).unwrap().unwrap()).to_fslp(), tree);
    assert_eq!(copy(&tree.size()), 4u32.into());
    let laws = fslp::Laws::default().with_associative("f");
    assert_eq!(copy(&laws), laws);
    let word = parse("S = a, b");
    assert_eq!(*copy(&fslp::Sslp::new(&word).unwrap()).grammar(), word);
    assert!(serde_json::from_str::<fslp::Sslp>(&serde_json::to_string(&tree).unwrap()).is_err());
}

#[test]
fn grammars_are_equal_when_their_forests_are() {
    assert_eq!(parse("C = b(_); S = a($C<c>)"), parse("S = a(b(c))"));
    assert_ne!(parse("S = a(b)"), parse("S = b(a)"));
}

#[test]
fn an_expanded_forest_knows_its_names() {
    let forest = parse("B = b; S = a($B)").expand(&Context::default()).unwrap();
    assert_eq!(forest.name(forest.labels()[0]), Some("a"));
}

#[test]
fn a_variable_of_a_larger_builder_is_an_error() {
    use fslp::{Builder, Invalid, Var};

    let foreign = Builder::new().node("a", Var::EMPTY);
    let mut builder = Builder::new();
    assert_eq!(builder.concat(&[foreign]), Err(Invalid::ForeignVar));
    assert_eq!(builder.fill(Var::HOLE, foreign), Err(Invalid::ForeignVar));
    let error = Error::from(builder.finish(foreign).unwrap_err());
    assert_eq!(error.kind(), tree_core::ErrorKind::InvalidArgument);
}
