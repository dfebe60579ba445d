//! Bad arguments are errors of the right kind, and labels match by name.

use combspec::*;
use rand::SeedableRng;
use tree_core::{Alphabet, Context, Error, ErrorKind, Forest, Source};

fn parse(text: &str) -> SpecFile {
    SpecFile::parse(&Source::new("f", text), &Context::default()).unwrap()
}

#[track_caller]
fn assert_invalid<T>(result: Result<T, impl Into<Error>>) {
    assert_eq!(result.err().map(|error| error.into().kind()), Some(ErrorKind::InvalidArgument));
}

#[test]
fn bad_weights_and_shares_are_errors() {
    let file = parse("T = Z * Seq(T)");
    let context = Context::default();
    let law = Law::uniform(file.spec());
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert_invalid(Sampler::with_weights(file.spec(), 3..4, |_| bad, &context));
        for then in [1.0, 0.0, -1.0] {
            assert_invalid(
                law.clone().with_weights(|_| bad).with_weights(|_| then).sampler(3..4, &context),
            );
        }
        let targets = [Target::new(file.tags_of("Z"), bad)];
        assert_invalid(law.with_targets(&targets, 3..4, &context));
        assert_invalid(law.near_targets(&targets, 0.1, 3..4, &context));
        assert_invalid(law.near_targets(&[], bad, 3..4, &context));
    }
    assert_invalid(law.with_weights(|_| 1e200).with_weights(|_| 1e200).sampler(3..4, &context));
}

#[test]
fn foreign_classes_vertices_and_tags_are_errors() {
    let context = Context::default();
    assert_invalid(SpecBuilder::new().build(Class::new(3)));
    let mut builder = SpecBuilder::new();
    let unit = builder.unit();
    builder.define(unit, unit);
    assert_invalid(builder.build(unit));

    let mut dag = Dag::new();
    let foreign = VertexId::new(7);
    assert_invalid(dag.and([foreign]));
    assert_invalid(dag.or([foreign]));
    assert_eq!(dag, Dag::new());
    assert_invalid(dag.embeddings(foreign, &context).next().unwrap());
    let index = dag.index(&context).unwrap();
    assert_invalid(index.nth(foreign, &BigUint::ZERO));
    let mut other = Dag::new();
    let leaf = other.and([]).unwrap();
    let tree = Embedding::from_postorder(&other, [leaf]).unwrap();
    assert_eq!(index.try_rank(&tree), None);
    assert_eq!(other.index(&context).unwrap().try_rank(&tree), Some(BigUint::ZERO));

    let small = parse("A = Z");
    assert_eq!(small.try_term(&[Tag::new(99)]), None);
    let tags = Lister::new(small.spec(), .., &context).next().unwrap().unwrap();
    assert_eq!(small.try_term(&tags[1..]), None);
    let term = small.try_term(&tags).unwrap();
    let ranking = Ranking::new(parse("A = Z[a] + Z[b] + Z[c]").spec(), 1, &context).unwrap();
    assert_invalid(small.rank_by_name(&ranking, &term, small.alphabet()));
}

#[test]
#[expect(deprecated)]
fn terms_are_ranked_by_name() {
    let file = parse("T = Z[a] + Z[b]");
    let ranking = Ranking::new(file.spec(), 1, &Context::default()).unwrap();
    for (text, index) in [("T(a)", Some(0u32)), ("T(b)", Some(1)), ("x(y)", None), ("a(T)", None)] {
        let mut alphabet = Alphabet::new();
        let term = Forest::parse(&Source::new("t", text), &mut alphabet).unwrap();
        let expected = index.map(|index| (1, index.into()));
        assert_eq!(file.rank(&ranking, &term).unwrap(), expected);
        assert_eq!(file.rank_by_name(&ranking, &term, &alphabet).unwrap(), expected);
        assert_invalid(file.rank_by_name(&ranking, &term, &Alphabet::new()));
    }
}

#[test]
fn rank_is_the_position_in_the_list_of_a_range() {
    let file = parse("T = Z * Seq(T)");
    let context = Context::default();
    let low =
        file.spec().clone().bounded(&Bounds::default().with_max_height(5), |tag| file.role(tag));
    let listed: Vec<_> = Lister::new(low.clone(), 2..6, &context).map(Result::unwrap).collect();
    // Plane trees with at most three levels are 2^(n - 2).
    assert_eq!(listed.len(), 1 + 2 + 4 + 8);
    for tags in Lister::new(file.spec(), ..7, &context) {
        let tags = tags.unwrap();
        let position = listed.iter().position(|other| *other == tags).map(BigUint::from);
        assert_eq!(low.rank(2..6, &tags, &context).unwrap(), position);
        if let Some(position) = position {
            assert_eq!(low.nth(2..6, &position, &context).unwrap().unwrap().1, tags);
        }
    }
}

#[test]
fn an_empty_range_has_no_members_and_a_clone_draws_the_same() {
    let file = parse("T = Z * Seq(T)");
    let context = Context::default();
    assert!(Sampler::new(file.spec(), ..0, &context).unwrap().is_none());
    assert!(Lister::new(file.spec(), 3..3, &context).next().is_none());
    assert!(file.spec().counts_by(Method::Auto, 3..3, &context).unwrap().is_empty());
    let sampler = Sampler::new(file.spec(), 20..30, &context).unwrap().unwrap();
    let [first, second] = [sampler.clone(), sampler].map(|sampler| {
        let mut tags = Vec::new();
        sampler.sample(&mut rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1), &mut tags).unwrap();
        tags
    });
    assert_eq!(first, second);
}

#[cfg(feature = "serde")]
#[test]
fn bounds_and_older_specifications_are_read() {
    let bounds = Bounds::default().with_max_height("log2(n)".parse::<SizeFunction>().unwrap());
    let copy: Bounds = serde_json::from_str(&serde_json::to_string(&bounds).unwrap()).unwrap();
    assert_eq!(copy.at(8), Shape::default().with_max_height(3));
    assert!(serde_json::from_str::<SizeFunction>(r#""log2(""#).is_err());
    let pair: Spec = serde_json::from_str(r#"[1, [{"Atom": 0}, {"Product": [0, 0]}]]"#).unwrap();
    assert_eq!(pair.max_size(), Some(2));
}
