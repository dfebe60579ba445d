//! Parents anywhere in a product, against trees that are built and measured directly.

use combspec::{Bounds, HasTag, Lister, Method, Role, Shape, Spec, SpecBuilder, Tag};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tree_core::{Context, ErrorKind};

const LEAF: Tag = Tag::new(0);

fn role(tag: Tag) -> Role {
    if tag == LEAF { Role::Leaf } else { Role::Parent }
}

/// An operator is its arity and the number of operands before its tag.
fn expressions(operators: &[(usize, usize)]) -> Spec {
    let mut builder = SpecBuilder::new();
    let expression = builder.declare("E");
    let mut alternatives = vec![builder.atom(LEAF)];
    for (number, &(arity, before)) in operators.iter().enumerate() {
        let mut factors = vec![expression; arity];
        factors.insert(before, builder.atom(Tag::new(number + 1)));
        alternatives.push(builder.product(factors));
    }
    let body = builder.union(alternatives);
    builder.define(expression, body);
    builder.build(expression).unwrap()
}

#[derive(Clone)]
struct Tree {
    tags: Vec<Tag>,
    height: u64,
    width: u64,
    strahler: u64,
}

fn trees(operators: &[(usize, usize)], max_size: usize) -> Vec<Tree> {
    if max_size == 0 {
        return Vec::new();
    }
    let smaller = trees(operators, max_size - 1);
    let mut all = vec![Tree { tags: vec![LEAF], height: 0, width: 0, strahler: 1 }];
    for (number, &(arity, before)) in operators.iter().enumerate() {
        let mut tuples: Vec<Vec<&Tree>> = vec![Vec::new()];
        for _ in 0..arity {
            let mut longer = Vec::new();
            for tuple in &tuples {
                let size: usize = tuple.iter().map(|tree| tree.tags.len()).sum();
                for tree in smaller.iter().filter(|tree| size + tree.tags.len() < max_size) {
                    longer.push([&tuple[..], &[tree]].concat());
                }
            }
            tuples = longer;
        }
        for children in tuples {
            let mut parts: Vec<_> = children.iter().map(|tree| tree.tags.clone()).collect();
            parts.insert(before, vec![Tag::new(number + 1)]);
            let top = children.iter().map(|tree| tree.strahler).max().unwrap();
            let is_tie = children.iter().filter(|tree| tree.strahler == top).count() > 1;
            all.push(Tree {
                tags: parts.concat(),
                height: children.iter().map(|tree| tree.height + 1).max().unwrap(),
                width: children.iter().map(|tree| tree.width).fold(arity as u64, u64::max),
                strahler: top + u64::from(is_tie),
            });
        }
    }
    all
}

fn members(spec: &Spec) -> Vec<Vec<Tag>> {
    let mut all: Vec<_> = Lister::new(spec, ..8, &Context::default()).map(Result::unwrap).collect();
    all.sort();
    all
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn bounds_hold_wherever_the_parent_stands(
        operators in prop::collection::vec((1..4usize).prop_flat_map(|n| (Just(n), 0..=n)), 1..4),
        height in 0..6u64,
        width in 1..4u64,
        strahler in 1..4u64,
    ) {
        let context = Context::default();
        let mut within = trees(&operators, 7);
        within.retain(|t| t.height <= height && t.width <= width && t.strahler <= strahler);
        let mut expected: Vec<_> = within.into_iter().map(|tree| tree.tags).collect();
        expected.sort();

        let spec = expressions(&operators);
        let low = Shape::default().with_max_height(height);
        let thin = Shape::default().with_max_width(width).with_max_strahler(strahler);
        let both = thin.with_max_height(height);
        let restrict = |spec: &Spec, shape| spec.restricted(shape, role, &context).unwrap();
        prop_assert_eq!(&members(&restrict(&spec, &both)), &expected);
        prop_assert_eq!(&members(&restrict(&restrict(&spec, &thin), &low)), &expected);

        let filtered = spec.filtered(&HasTag::new([Tag::new(1)]), &context).unwrap();
        expected.retain(|tags| tags.contains(&Tag::new(1)));
        prop_assert_eq!(&members(&restrict(&filtered, &both)), &expected);
    }
}

#[test]
fn an_infix_operator_is_the_parent_of_both_operands() {
    let spec = expressions(&[(2, 1)]);
    #[cfg(feature = "serde")]
    let spec: Spec = serde_json::from_str(&serde_json::to_string(&spec).unwrap()).unwrap();
    let low = spec.bounded(&Bounds::default().with_max_height(2), role);
    let counts = low.counts_by(Method::Auto, 1..10, &Context::default()).unwrap();
    assert_eq!(counts, [1u32, 0, 1, 0, 2, 0, 1, 0, 0].map(Into::into));
}

#[test]
fn a_nested_product_is_a_sibling_and_two_parents_are_an_error() {
    let count = |factors: fn(
        &mut SpecBuilder,
        combspec::Class,
        combspec::Class,
    ) -> Vec<combspec::Class>| {
        let mut builder = SpecBuilder::new();
        let leaf = builder.atom(LEAF);
        let parent = builder.atom(Tag::new(1));
        let factors = factors(&mut builder, leaf, parent);
        let start = builder.product(factors);
        let narrow = Shape::default().with_max_width(1);
        let spec = builder.build(start).unwrap().restricted(&narrow, role, &Context::default());
        spec.map(|spec| members(&spec).len()).map_err(|error| error.kind())
    };
    assert_eq!(count(|_, l, p| vec![l, p, l]), Ok(0));
    assert_eq!(count(|b, l, p| vec![l, b.product([p, l])]), Ok(1));
    assert_eq!(count(|_, l, p| vec![p, p, l]), Ok(1));
    assert_eq!(count(|_, l, p| vec![l, p, l, p, l]), Err(ErrorKind::InvalidArgument));
    assert_eq!(count(|_, l, p| vec![p, l, p, l]), Err(ErrorKind::InvalidArgument));
}

#[test]
fn a_marker_and_a_parent_are_a_whole_node() {
    let marker_tag = Tag::new(2);
    let mut builder = SpecBuilder::new();
    let parent = builder.atom(Tag::new(1));
    let marker = builder.marker(marker_tag);
    let childless = builder.product([marker, parent]);
    let root = builder.product([parent, childless, childless]);
    let spec = builder.build(root).unwrap();
    let role = |tag| if tag == marker_tag { Role::Other } else { Role::Parent };
    let context = Context::default();
    let has_member = |shape| spec.restricted(&shape, role, &context).unwrap().min_size().is_some();
    assert!(has_member(Shape::default().with_max_height(1)));
    assert!(!has_member(Shape::default().with_max_width(1)));
}
