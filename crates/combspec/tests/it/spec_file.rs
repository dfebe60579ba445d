use std::collections::BTreeSet;

use combspec::{Sampler, SpecBuilder, SpecFile};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Error, Source};

fn parse(text: &str) -> Result<SpecFile, Error> {
    SpecFile::parse(&Source::new("f", text), &Context::default())
}

fn counts(text: &str, max_size: u64) -> String {
    let counts = parse(text).unwrap().spec().counts(max_size, &Context::default()).unwrap();
    counts.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
}

fn terms(text: &str, size: u64) -> Vec<String> {
    let file = parse(text).unwrap();
    let sampler = Sampler::new(file.spec(), size..=size, &Context::default()).unwrap().unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut tags = Vec::new();
    let term = |_| {
        sampler.sample(&mut rng, &mut tags).unwrap();
        file.term(&tags).display(file.alphabet()).to_string()
    };
    (0..500).map(term).collect::<BTreeSet<_>>().into_iter().collect()
}

#[test]
fn classical_sequences() {
    assert_eq!(counts("M = Z * (1 + M + M * M)", 8), "0 1 1 2 4 9 21 51 127");
    assert_eq!(counts("# Fibonacci\nF = Seq(P)\n\nP = Z[a] + Z * Z\n", 7), "1 1 2 3 5 8 13 21");
    assert_eq!(counts("T = Z + Z * T * T * T", 10), "0 1 0 0 1 0 0 3 0 0 12");
    assert_eq!(counts("A = Z * A", 2), "0 0 0");
}

#[test]
fn the_printed_normal_form_is_a_specification_with_the_same_counts() {
    for text in ["M = Z * (1 + M + M * M)", "A = Seq(Z * Seq(Z + Z))", "A = A", "A = 1"] {
        assert_eq!(counts(&parse(text).unwrap().spec().to_string(), 9), counts(text, 9));
    }
}

#[test]
fn different_derivations_show_as_different_terms() {
    assert_eq!(terms("B = 1 + Z * B * B", 2), ["B(Z, B(Z, B, B), B)", "B(Z, B, B(Z, B, B))"]);
    assert_eq!(terms("A = Z + Z", 1), ["A(alt1, Z)", "A(alt2, Z)"]);
    assert_eq!(terms("A = Seq(Z + Z * Z)", 2), ["A(Seq(Item(Z), Item(Z)))", "A(Seq(Item(Z, Z)))"]);
    assert_eq!(terms("A = (1 + Z) * (1 + Z) * (Seq(Z) + Seq(Z))", 2).len(), 8);
}

#[test]
fn mistakes_are_located() {
    for (text, start) in [
        ("A = Z\nA = 1", "f:2:1: `A` has an equation already"),
        ("Z = 1", "f:1:1: `Z` is built in"),
        ("A = Z +", "f:1:8: expected a name, `Z`, `1`, `Seq` or `(`, found the end of the input"),
        ("A = Z Z", "f:1:7: expected the end of the line, found `Z`"),
        ("# nothing", "f:1:1: this file has no equation"),
        ("A = Z * B\nB = Z + B * (1 + Z)", "f:2:1: `B` is not well-founded"),
        ("A = Z * Seq(1 + Z)", "f:1:9: a sequence is not well-founded"),
        (&format!("A = {}Z", "(".repeat(100_000)), "f:1:261: this expression needs more than 256"),
    ] {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn a_declared_class_needs_exactly_one_definition() {
    let mut builder = SpecBuilder::new();
    let class = builder.declare("A");
    assert_eq!(builder.build(class).unwrap_err().to_string(), "`A` has 0 definitions, not one");
}

#[test]
fn sizes_are_decided_far_out() {
    let file = parse("A = Seq(Z * Z) + Seq(Z * Z * Z)").unwrap();
    let first = |sizes| file.spec().first_size_in(sizes, &Context::default()).unwrap();
    let base = 6 * 10u64.pow(15);
    assert_eq!((first(base + 1..=base + 1), first(base + 5..=u64::MAX)), (None, Some(base + 6)));
}

#[cfg(feature = "serde")]
#[test]
fn serde_keeps_a_specification_and_checks_it() {
    let json = serde_json::to_string(parse("T = Z * Seq(T)").unwrap().spec()).unwrap();
    let spec: combspec::Spec = serde_json::from_str(&json).unwrap();
    assert_eq!(spec.count(5, &Context::default()).unwrap(), 14u32.into());
    for broken in [r#"[0,[{"Union":[1]}]]"#, r#"[0,[{"Union":[0,1]},"Unit"]]"#] {
        assert!(serde_json::from_str::<combspec::Spec>(broken).is_err());
    }
}
