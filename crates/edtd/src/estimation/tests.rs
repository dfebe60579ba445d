//! The almost uniform law against full lists. At such sizes the public sampler would be exact instead.

use std::collections::BTreeMap;

use combspec::Bounds;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Forest, Source};

use super::almost_uniform::AlmostUniform;
use crate::{CountOptions, Edtd, Listing, TypeId};

const TREES: &str =
    "start x, y, b \n x : a -> (x | y | b)* \n y : a -> ((x | y), (y | b))* \n b -> (x | y | b)?";

/// The chi-square test, for the law in which each node `b` weighs `weight_of_b`.
fn assert_law(size: usize, bounds: Bounds, requires_b: bool, weight_of_b: f64) {
    let context = Context::default();
    let schema = Edtd::parse(&Source::new("in", TREES), &context).unwrap();
    let b = schema.alphabet().get("b").unwrap();
    let mut options = CountOptions::default().with_bounds(bounds.clone());
    let mut required = Vec::new();
    if requires_b {
        options = options.with_required(["b"]);
        required.push(vec![b]);
    }
    let weight = |ty: TypeId| if schema.label(ty) == b { weight_of_b } else { 1.0 };
    let listing = Listing::new(&schema, &options, &context).unwrap();
    let mut weights: BTreeMap<Forest, f64> = BTreeMap::new();
    for tree in listing.trees(size as u64..=size as u64) {
        let tree = tree.unwrap();
        weights
            .insert(schema.labelled(&tree), tree.labels().iter().map(|&ty| weight(ty)).product());
    }

    let mut sampler = AlmostUniform::new(&schema, weight, bounds, required, &[], &context).unwrap();
    sampler.calibrate(size, 0.1, &context).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let draws = 10 * weights.len();
    let mut seen: BTreeMap<_, _> = weights.keys().map(|tree| (tree.clone(), 0.0)).collect();
    for _ in 0..draws {
        let tree = schema.labelled(&sampler.sample(size, &mut rng, &context).unwrap());
        *seen.get_mut(&tree).expect("a listed tree") += 1.0;
    }
    let scale = draws as f64 / weights.values().sum::<f64>();
    let mut chi_square = 0.0;
    for (count, weight) in seen.values().zip(weights.values()) {
        chi_square += (count - scale * weight).powi(2) / (scale * weight);
    }
    // Laurent and Massart's bound, which is passed with probability below e^-9.
    let freedom = weights.len() as f64 - 1.0;
    assert!(freedom > 10.0);
    assert!(chi_square <= freedom + 6.0 * freedom.sqrt() + 18.0, "{chi_square} on {freedom}");
}

#[test]
fn trees_are_equally_likely() {
    assert_law(5, Bounds::default(), false, 1.0);
}

#[test]
fn weights_and_required_labels_hold() {
    assert_law(4, Bounds::default(), true, 1.5);
}

#[test]
fn bounds_hold() {
    assert_law(4, Bounds::default().with_max_height(2).with_max_width(2), false, 1.0);
    assert_law(5, Bounds::default().with_max_strahler(1), true, 1.0);
}
