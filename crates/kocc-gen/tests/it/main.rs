//! Each class against a plain count, its full list, and a chi-square test.

mod automata;
mod koas;
#[cfg(feature = "json")]
mod read;
mod schemas;

use std::collections::BTreeMap;
use std::fmt::Debug;

use kocc_gen::{BigUint, Class, Dfa, Sampler, StateId};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::Context;

fn rng() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(1)
}

fn count(class: &impl Class) -> BigUint {
    class.count(&Context::default()).unwrap()
}

/// The members, sorted. The list must have each once, and as many as the count says.
fn members<C: Class<Member: Ord> + Debug>(class: &C) -> Vec<C::Member> {
    let mut all: Vec<_> = class.members(&Context::default()).unwrap().collect();
    all.sort();
    assert!(all.windows(2).all(|pair| pair[0] != pair[1]), "{class:?}");
    assert_eq!(count(class), all.len().into(), "{class:?}");
    assert_eq!(class.sampler(&Context::default()).unwrap().is_none(), all.is_empty(), "{class:?}");
    all
}

/// Every tuple of numbers below these bounds.
fn tuples(bounds: &[usize]) -> Vec<Vec<usize>> {
    bounds.iter().fold(vec![Vec::new()], |all, &bound| {
        all.iter()
            .flat_map(|tuple| (0..bound).map(move |last| [&tuple[..], &[last]].concat()))
            .collect()
    })
}

/// Every partial table.
fn tables(states: usize, letters: usize) -> impl Iterator<Item = Dfa> {
    let target = |value: usize| value.checked_sub(1).map(StateId::new);
    tuples(&vec![states + 1; states * letters])
        .into_iter()
        .filter_map(move |tuple| Dfa::new(states, letters, tuple.into_iter().map(target)))
}

fn chi_square<M: Ord>(weights: &BTreeMap<M, f64>, mut draw: impl FnMut() -> M) -> f64 {
    let total = weights.values().sum::<f64>();
    let least = weights.values().copied().fold(f64::MAX, f64::min);
    let (draws, mut seen) =
        ((12.0 * total / least).max(3000.0) as usize, BTreeMap::<_, f64>::new());
    (0..draws).for_each(|_| *seen.entry(draw()).or_default() += 1.0);
    assert!(seen.keys().all(|member| weights.contains_key(member)));
    let term = |(member, weight): (&M, &f64)| {
        let expected = draws as f64 * weight / total;
        (seen.get(member).unwrap_or(&0.0) - expected).powi(2) / expected
    };
    // As standard deviations from the mean, by Wilson and Hilferty's approximation.
    let statistic = weights.iter().map(term).sum::<f64>();
    let freedom = weights.len() as f64 - 1.0;
    ((statistic / freedom).cbrt() - 1.0 + 2.0 / (9.0 * freedom)) / (2.0 / (9.0 * freedom)).sqrt()
}

fn assert_uniform<C: Class<Member: Ord> + Debug>(class: &C) {
    let sampler = class.sampler(&Context::default()).unwrap().unwrap();
    let mut rng = rng();
    let deviations =
        chi_square(&members(class).into_iter().map(|member| (member, 1.0)).collect(), || {
            sampler.sample(&mut rng).unwrap()
        });
    assert!(deviations < 3.7, "{class:?}: {deviations}");
}

#[cfg(feature = "serde")]
#[test]
fn serde_round_trips_and_checks_what_it_reads() {
    fn round_trip<
        C: Class<Member: serde::Serialize + serde::de::DeserializeOwned + PartialEq + Debug>,
    >(
        class: C,
    ) {
        let member =
            class.sampler(&Context::default()).unwrap().unwrap().sample(&mut rng()).unwrap();
        assert_eq!(
            serde_json::from_str::<C::Member>(&serde_json::to_string(&member).unwrap()).unwrap(),
            member
        );
    }
    round_trip(kocc_gen::Dfas::new(9, 2));
    round_trip(kocc_gen::Dfas::new(9, 2).complete().with_finals());
    round_trip(kocc_gen::Koas::new(7, 3, 3));
    round_trip(kocc_gen::Schemas::new(5, 3, 2).with_max_children(2));
    assert!(
        serde_json::from_str::<Dfa>(r#"{"states":1,"letters":1,"transitions":[[1]]}"#).is_err()
    );
    let unreachable = r#"{"states":2,"letters":1,"labels":[0,0],"transitions":[[0],[1]],"finals":[],"empty":true}"#;
    assert!(
        serde_json::from_str::<kocc_gen::Koa>(unreachable)
            .unwrap_err()
            .to_string()
            .contains("not connected")
    );
}

#[cfg(feature = "serde")]
#[test]
fn a_class_is_read_through_its_constructor() {
    use kocc_gen::{Koas, Law, Schemas};

    let text = r#"{"states":3,"letters":2,"k":1,"max_children":9,"law":"Uniform"}"#;
    assert_eq!(serde_json::from_str::<Schemas>(text).unwrap(), Schemas::new(3, 2, 1));
    let class = Schemas::new(4, 3, 2).with_max_children(1).with_law(Law::TwoStage);
    let text = serde_json::to_string(&class).unwrap();
    assert_eq!(serde_json::from_str::<Schemas>(&text).unwrap(), class);
    let text = r#"{"states":3,"letters":2,"k":100}"#;
    assert_eq!(serde_json::from_str::<Koas>(text).unwrap(), Koas::new(3, 2, 100));
}

#[test]
fn errors_convert_and_a_foreign_letter_is_rejected() {
    use kocc_gen::{Koa, Letter};
    use tree_core::{Error, ErrorKind};

    let undecodable = Koa::decode(&[], 1, 1).unwrap_err();
    assert_eq!(Error::from(undecodable).kind(), ErrorKind::BadInput);
    let incomplete = Koa::new(1, &[], &[], &[], &[], false).unwrap_err();
    assert_eq!(Error::from(incomplete).kind(), ErrorKind::BadInput);
    let every_word = Koa::decode(&[1, 1, 1, 1], 1, 1).unwrap();
    assert!(every_word.accepts([Letter::new(0)]));
    assert!(!every_word.accepts([Letter::new(1)]));
}
