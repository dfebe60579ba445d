use std::collections::{BTreeMap, BTreeSet};

use kocc_gen::formulas::{a, alpha, beta, gamma};
use kocc_gen::{
    AcyclicDfas, BigUint, Class, Dfa, Dfas, LabelledAcyclicDfas, Letter, Member, Sampler, StateId,
};
use tree_core::{Context, Limit};

use crate::{assert_uniform, chi_square, count, members, rng, tables, tuples};

/// The states at the ends of the paths of `length` from anywhere.
fn ends_of_paths(dfa: &Dfa, length: usize) -> BTreeSet<StateId> {
    (0..length).fold(dfa.states().collect(), |ends, _| {
        ends.iter().flat_map(|&state| dfa.transitions(state)).map(|step| step.1).collect()
    })
}

fn is_acyclic(dfa: &Dfa) -> bool {
    ends_of_paths(dfa, dfa.state_count()).is_empty()
}

fn words(dfa: &Dfa, longest: usize) -> Vec<Vec<usize>> {
    let is_accepted = |word: &Vec<usize>| {
        let end = word
            .iter()
            .try_fold(StateId::START, |state, &letter| dfa.step(state, Letter::new(letter)));
        end.is_some_and(|state| dfa.is_final(state))
    };
    (0..=longest)
        .flat_map(|length| tuples(&vec![dfa.letter_count(); length]))
        .filter(is_accepted)
        .collect()
}

fn factorial(n: usize) -> BigUint {
    (1..=n).product()
}

#[test]
fn the_lists_are_what_a_filter_of_all_tables_leaves() {
    for (states, letters) in [(0, 1), (1, 0), (2, 0), (1, 3), (4, 1), (2, 3), (3, 2)] {
        let accessible = BTreeSet::from_iter(
            tables(states, letters)
                .map(|dfa| dfa.canonical())
                .filter(|dfa| dfa.state_count() == states),
        );
        assert_eq!(members(&Dfas::new(states, letters)), Vec::from_iter(accessible.clone()));
        assert_eq!(
            members(&Dfas::new(states, letters).complete()),
            Vec::from_iter(accessible.iter().cloned().filter_map(Dfa::among_complete))
        );
        assert_eq!(
            members(&AcyclicDfas::new(states, letters)),
            Vec::from_iter(accessible.into_iter().filter(is_acyclic))
        );
        let labelled = BTreeSet::from_iter(tables(states, letters).filter(is_acyclic));
        assert_eq!(a(letters, states, &Context::default()).unwrap(), labelled.len().max(1).into());
        for sources in 0..=states + 1 {
            let fitting =
                labelled.iter().filter(|dfa| states - ends_of_paths(dfa, 1).len() == sources);
            assert_eq!(
                members(&LabelledAcyclicDfas::new(states, letters, sources)),
                Vec::from_iter(fitting.cloned())
            );
        }
    }
}

/// Liskovets takes from all labelled tables those whose accessible part is smaller.
#[test]
fn large_counts_of_dfas_are_those_of_liskovets() {
    for (letters, gap) in [(2u32, 0), (3, 1)] {
        let mut labelled = vec![BigUint::ZERO];
        for n in 1..=25usize {
            let tables = |rows: usize| BigUint::from(n + gap).pow(letters * rows as u32);
            let smaller = (1..n).map(|t| {
                factorial(n - 1) / factorial(t - 1) / factorial(n - t)
                    * tables(n - t)
                    * &labelled[t]
            });
            labelled.push(tables(n) - smaller.sum::<BigUint>());
        }
        let class = Dfas::new(25, letters as usize);
        assert_eq!(
            count(&if gap == 0 { class.complete() } else { class }) * factorial(24),
            labelled[25]
        );
    }
}

#[test]
fn the_papers_numbers_agree_with_each_other() {
    let context = &Context::default();
    for (k, n) in [(1, 6), (2, 12), (3, 9)] {
        let alpha = |n, s| alpha(k, n, s, context).unwrap();
        assert_eq!(alpha(n, 1), count(&AcyclicDfas::new(n, k)) * factorial(n));
        assert_eq!((1..=n).map(|s| alpha(n, s)).sum::<BigUint>(), a(k, n, context).unwrap());
        for s in 1..n {
            let links = |u| {
                (beta(k, n, s, u, context).unwrap(), gamma(k * s, u, n - s - u, context).unwrap())
            };
            assert!((1..=n - s).map(links).all(|(beta, gamma)| beta == gamma));
            let by_secondary: BigUint = (1..=n - s).map(|u| links(u).0 * alpha(n - s, u)).sum();
            assert_eq!(
                factorial(n) / factorial(s) / factorial(n - s) * by_secondary,
                alpha(n, s),
                "equation (4)"
            );
        }
    }
    let covering = tuples(&[2 + 1 + 1; 5])
        .into_iter()
        .filter(|values| values.contains(&0) && values.contains(&1));
    assert_eq!(gamma(5, 2, 1, context).unwrap(), covering.count().into());
}

#[test]
fn dfas_are_uniform() {
    [
        Dfas::new(3, 2),
        Dfas::new(3, 2).complete(),
        Dfas::new(2, 3),
        Dfas::new(4, 1),
        Dfas::new(2, 2).with_finals(),
    ]
    .iter()
    .for_each(assert_uniform);
}

#[test]
fn acyclic_dfas_are_uniform() {
    [AcyclicDfas::new(5, 2), AcyclicDfas::new(3, 3), AcyclicDfas::new(3, 2).with_finals()]
        .iter()
        .for_each(assert_uniform);
    [(3, 2, 1), (4, 2, 2), (4, 1, 2), (4, 2, 3)]
        .map(|(n, k, s)| LabelledAcyclicDfas::new(n, k, s))
        .iter()
        .for_each(assert_uniform);
}

#[test]
fn both_acyclic_samplers_give_one_mean_width() {
    fn mean(class: impl Class<Member = Dfa>) -> f64 {
        let sampler = class.sampler(&Context::default()).unwrap().unwrap();
        let mut rng = rng();
        (0..300).map(|_| sampler.sample(&mut rng).unwrap().width().unwrap() as f64).sum::<f64>()
            / 300.0
    }
    // A width deviates by less than 1, so the difference of two means by less than 0.08.
    assert!((mean(AcyclicDfas::new(40, 2)) - mean(LabelledAcyclicDfas::new(40, 2, 1))).abs() < 0.3);
}

/// Automata of three states that differ, differ on a word of at most six letters.
#[test]
fn minimal_dfas_meet_each_language_once() {
    for is_complete in [false, true] {
        let mut by_language = BTreeMap::<_, Vec<Dfa>>::new();
        for (states, letters) in [(1, 2), (2, 2), (1, 1), (2, 1), (3, 1)] {
            let class = Dfas::new(states, letters).with_finals();
            for dfa in members(&if is_complete { class.complete() } else { class }) {
                by_language.entry((letters, words(&dfa, 6))).or_default().push(dfa);
            }
        }
        for alike in by_language.values() {
            let minimal: Vec<_> = alike.iter().filter(|dfa| dfa.is_minimal()).collect();
            assert!(
                minimal.len() == 1
                    && alike.iter().all(|dfa| dfa.minimized() == *minimal[0]
                        && dfa.state_count() >= minimal[0].state_count())
            );
        }
    }
}

#[test]
fn rejection_is_uniform_on_the_minimal_ones_and_has_a_limit() {
    let class = AcyclicDfas::new(4, 2).with_finals();
    let minimal: BTreeMap<_, _> =
        members(&class).into_iter().filter(Dfa::is_minimal).map(|dfa| (dfa, 1.0)).collect();
    // Domaratzki, Kisman and Shallit count the finite languages on two letters by their states: 1, 6, 60, 900.
    assert_eq!(minimal.len(), 900);
    assert!(minimal.keys().all(|dfa| dfa.word_count() == Some(words(dfa, 3).len().into())));
    let sampler = class.sampler(&Context::default()).unwrap().unwrap();
    let mut rng = rng();
    assert!(
        chi_square(&minimal, || sampler
            .sample_where(&mut rng, 999, Dfa::is_minimal)
            .unwrap()
            .member
            .unwrap())
            < 3.7
    );
    let draw = sampler.sample_where(&mut rng, 7, |_| false).unwrap();
    assert_eq!((draw.member, draw.tries), (None, 7));
}

#[test]
fn what_is_too_large_is_refused_before_any_work() {
    let context = &Context::default();
    assert_eq!(Dfas::new(500_000, 2).count(context).unwrap_err().limit(), Limit::Work);
    assert_eq!(
        AcyclicDfas::new(usize::MAX, 2).sampler(context).unwrap_err().limit(),
        Limit::States
    );
    assert_eq!(Dfas::new(2, usize::MAX / 2).sampler(context).unwrap_err().limit(), Limit::Memory);
    assert!(kocc_gen::Koas::new(2000, 200, 20).count(context).is_err());
    assert!(kocc_gen::Schemas::new(10, 1000, 5).sampler(context).is_err());
}
