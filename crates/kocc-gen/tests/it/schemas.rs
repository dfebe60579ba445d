use std::collections::{BTreeMap, BTreeSet};

use edtd::Edtd;
use kocc_gen::{BigUint, Class, Koas, Law, Letter, Member, Sampler, Schema, Schemas};
use tree_core::{Context, Source};

use crate::{assert_uniform, chi_square, count, members, rng, tables};

#[test]
fn the_count_is_the_sum_over_automata_of_their_models() {
    for (states, letters, k, most) in [
        (1, 2, 1, 2),
        (2, 1, 1, 1),
        (3, 2, 2, 2),
        (3, 2, 3, 1),
        (3, 2, 1, 0),
        (4, 1, 2, 1),
        (3, 1, 1, 0),
    ] {
        let models = Vec::from_iter((0..=letters).map(|own| {
            (own..=k * own).map(|size| count(&Koas::new(size, own, k))).sum::<BigUint>()
        }));
        let automata = BTreeSet::from_iter(
            tables(states, letters)
                .map(|dfa| dfa.canonical())
                .filter(|dfa| dfa.state_count() == states),
        );
        let unentered = automata.iter().filter(|dfa| {
            dfa.states().flat_map(|state| dfa.transitions(state)).all(|step| step.1.index() > 0)
        });
        let weights = unentered.map(|dfa| {
            let alphabets = dfa.states().skip(1).map(|state| dfa.transitions(state).count());
            alphabets
                .map(|own| if own > most { BigUint::ZERO } else { models[own].clone() })
                .product::<BigUint>()
        });
        assert_eq!(count(&Schemas::new(states, letters, k).with_max_children(most)), weights.sum());
    }
    for (states, letters, most) in [(3, 3, 0), (4, 2, 0), (1, 0, 0), (2, 0, 0), (4, 2, 1)] {
        members(&Schemas::new(states, letters, 1).with_max_children(most));
    }
}

#[test]
fn the_uniform_law_is_uniform() {
    [Schemas::new(3, 1, 2), Schemas::new(2, 2, 1), Schemas::new(3, 2, 1).with_max_children(1)]
        .iter()
        .for_each(assert_uniform);
}

#[test]
fn algorithm_1_is_uniform_on_automata_and_not_on_schemas() {
    for class in [Schemas::new(2, 1, 1), Schemas::new(2, 2, 1), Schemas::new(3, 1, 2)] {
        let all = members(&class);
        let mut rng = rng();
        let weight = |schema: &Schema| {
            1.0 / all.iter().filter(|other| other.dfa() == schema.dfa()).count() as f64
        };
        let weights: BTreeMap<_, _> =
            all.iter().map(|schema| (schema.clone(), weight(schema))).collect();
        let sampler = class.with_law(Law::TwoStage).sampler(&Context::default()).unwrap().unwrap();
        assert!(chi_square(&weights, || sampler.sample(&mut rng).unwrap()) < 3.7);
        assert!(
            chi_square(&all.iter().map(|schema| (schema.clone(), 1.0)).collect(), || sampler
                .sample(&mut rng)
                .unwrap())
                > 10.0
        );
        if all.len() == 6 {
            assert_eq!(
                [0.5, 0.25]
                    .map(|share| weights.values().filter(|&&weight| weight == share).count()),
                [2, 4]
            );
        }
    }
}

#[test]
fn minimal_schemas_meet_each_tree_language_once() {
    let context = &Context::default();
    let one_letter = (1..=3).map(|states| Schemas::new(states, 1, 2));
    for classes in [
        Vec::from_iter(one_letter),
        vec![
            Schemas::new(1, 2, 1),
            Schemas::new(2, 2, 1),
            Schemas::new(3, 2, 1).with_max_children(1),
        ],
    ] {
        let all = Vec::from_iter(classes.iter().flat_map(members));
        let minimal = BTreeMap::from_iter(
            all.iter()
                .filter(|schema| schema.is_minimal())
                .map(|schema| (schema, schema.to_edtd())),
        );
        assert!(all.iter().all(|schema| {
            minimal[&schema.minimized()].is_equivalent(&schema.to_edtd(), context).unwrap()
        }));
        let mut by_counts = BTreeMap::<_, Vec<&Edtd>>::new();
        for edtd in minimal.values() {
            let rivals =
                by_counts.entry(edtd.counts(7, &Default::default(), context).unwrap()).or_default();
            assert!(rivals.iter().all(|rival| !rival.is_equivalent(edtd, context).unwrap()));
            rivals.push(edtd);
        }
    }
}

#[test]
fn translations_keep_the_language() {
    let context = &Context::default();
    let mut rng = rng();
    let sampler = Schemas::new(5, 3, 2).with_law(Law::TwoStage).sampler(context).unwrap().unwrap();
    for schema in (0..25).map(|_| sampler.sample(&mut rng).unwrap()) {
        let edtd = schema.to_edtd();
        assert!(edtd.check(edtd::Class::SingleType, context).unwrap().is_none());
        let back = Schema::from_edtd(&edtd, context).unwrap().unwrap();
        let names = BTreeMap::from_iter(
            edtd.alphabet()
                .iter()
                .map(|(label, name)| (Letter::new(label.index()).to_string(), name.to_owned())),
        );
        assert!(
            back.to_edtd()
                .relabelled(|letter| names[letter].clone())
                .is_equivalent(&edtd, context)
                .unwrap()
        );
        assert_eq!(back.dfa().state_count(), schema.minimized().dfa().state_count());
    }
    let two_types = Edtd::parse(
        &Source::new("in", "start r \n r -> x, y \n x : a -> () \n y : a -> r?"),
        context,
    )
    .unwrap();
    assert_eq!(Schema::from_edtd(&two_types, context), Ok(None));
}
