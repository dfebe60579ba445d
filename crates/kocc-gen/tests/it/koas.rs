use std::collections::{BTreeMap, BTreeSet};

use kocc_gen::{BadEncoding, BigUint, Inadmissible, Koa, Koas, Letter, Member, StateId};

use crate::{assert_uniform, count, members, tuples};

fn figure_2(edges: &[[usize; 2]]) -> Result<Koa, Inadmissible> {
    let state = |number: usize| StateId::new(number - 1);
    let edges = Vec::from_iter(edges.iter().map(|edge| edge.map(state)));
    Koa::new(2, &[0, 1, 1, 0, 1].map(Letter::new), &[1, 2].map(state), &edges, &[state(5)], true)
}

const EDGES: [[usize; 2]; 10] =
    [[1, 4], [1, 3], [2, 1], [2, 5], [4, 4], [4, 5], [3, 1], [3, 2], [5, 4], [5, 5]];

#[test]
fn example_6_12() {
    let string = Vec::from_iter("123415351235000011".bytes().map(|digit| u32::from(digit - b'0')));
    let koa = figure_2(&EDGES).unwrap();
    assert_eq!((koa.encode(), Koa::decode(&string, 2, 3)), (string.clone(), Ok(koa)));
    assert_eq!(Koa::decode(&string, 2, 2), Err(BadEncoding::A3));
}

#[test]
fn each_fault_has_its_name() {
    assert_eq!(figure_2(&EDGES[1..]), Err(Inadmissible::Incomplete));
    assert_eq!(figure_2(&[&EDGES[..], &[[1, 1]]].concat()), Err(Inadmissible::Nondeterministic));
    assert_eq!(
        figure_2(&[&[[1, 4], [1, 2]], &EDGES[2..]].concat()),
        Err(Inadmissible::Disconnected)
    );
    assert_eq!(figure_2(&[[1, 6]]), Err(Inadmissible::OutOfRange));
    for (string, letters, fault) in [
        (&[1, 1, 0][..], 1, BadEncoding::Length),
        (&[1, 1, 2, 0], 1, BadEncoding::Symbol),
        (&[2, 1, 1, 0, 0, 0], 1, BadEncoding::A1),
        (&[1, 1, 2, 0, 0, 0], 1, BadEncoding::A2),
        (&[1, 2, 2, 1, 1, 2, 0, 0, 0], 2, BadEncoding::A4),
    ] {
        assert_eq!(Koa::decode(string, letters, 2), Err(fault));
    }
}

/// Rules (A1) to (A4), word for word.
fn obeys_the_rules(string: &[usize], states: usize, letters: usize, k: usize) -> bool {
    let firsts: Option<Vec<_>> =
        (0..states).map(|state| string.iter().position(|&symbol| symbol == state)).collect();
    let columns = Vec::from_iter(
        (0..letters).map(|letter| BTreeSet::from_iter(string.iter().skip(letter).step_by(letters))),
    );
    firsts.is_some_and(|firsts| {
        firsts.is_sorted() && firsts.iter().zip(1..).all(|(first, state)| *first < state * letters)
    }) && columns.iter().all(|column| column.len() <= k)
        && columns.iter().map(BTreeSet::len).sum::<usize>() == states
}

#[test]
fn the_class_is_the_strings_that_obey_the_rules() {
    for (states, letters, k) in
        [(1, 1, 1), (3, 1, 3), (3, 1, 2), (2, 2, 1), (3, 2, 2), (3, 2, 1), (1, 2, 2)]
    {
        let mut decoded = Vec::new();
        for string in tuples(&vec![states; (states + 1) * letters]) {
            let whole = |flags: &[usize]| {
                Vec::from_iter(
                    string
                        .iter()
                        .map(|&symbol| symbol + 1)
                        .chain(flags.iter().copied())
                        .map(|symbol| symbol as u32),
                )
            };
            let is_right = obeys_the_rules(&string, states, letters, k);
            assert_eq!(
                Koa::decode(&whole(&vec![0; states + 1]), letters, k).is_ok(),
                is_right,
                "{string:?}"
            );
            for flags in if is_right { tuples(&vec![2; states + 1]) } else { Vec::new() } {
                decoded.push(Koa::decode(&whole(&flags), letters, k).unwrap());
                assert_eq!(decoded.last().unwrap().encode(), whole(&flags));
            }
        }
        decoded.sort();
        assert_eq!(members(&Koas::new(states, letters, k)), decoded);
    }
    assert_eq!(
        [(0, 0, 2), (4, 2, 3), (4, 3, 2)]
            .map(|(n, letters, k)| members(&Koas::new(n, letters, k)).is_empty()),
        [false; 3]
    );
}

/// With t letters doubled, all labelled tables less those in which some second state is not reached.
#[test]
fn counts_for_two_occurrences_agree_with_inclusion_and_exclusion() {
    let binomial = |n: usize, k: usize| {
        (0..k).fold(BigUint::from(1u32), |product, at| product * (n - at) / (at + 1))
    };
    let letters = 12;
    let mut connected = Vec::<BigUint>::new();
    for t in 0..=letters {
        let smaller: BigUint =
            (0..t).map(|s| (binomial(t, s) * &connected[s]) << ((t - s) * (t + 1))).sum();
        connected.push((BigUint::from(1u32) << (t * (letters + t + 1))) - smaller);
        assert_eq!(
            count(&Koas::new(letters + t, letters, 2)),
            (binomial(letters, t) * &connected[t]) << (letters + 1)
        );
    }
}

#[test]
fn koas_are_uniform() {
    [Koas::new(3, 2, 2), Koas::new(4, 1, 4), Koas::new(4, 3, 2)].iter().for_each(assert_uniform);
}

/// The flags are left out, so that a class with every kind of profile stays small.
#[test]
fn tables_with_three_occurrences_are_uniform() {
    use kocc_gen::{Class, Sampler};
    let class = Koas::new(4, 2, 3);
    let mut rng = crate::rng();
    let (sampler, table) = (class.sampler(&Default::default()).unwrap().unwrap(), |koa: Koa| {
        koa.encode()[..10].to_vec()
    });
    let tables = members(&class).into_iter().map(|koa| (table(koa), 1.0)).collect();
    assert!(crate::chi_square(&tables, || table(sampler.sample(&mut rng).unwrap())) < 3.7);
}

#[test]
fn minimal_koas_meet_each_language_once() {
    let (words, mut by_language) = (
        Vec::from_iter((0..=6).flat_map(|length| tuples(&vec![2; length]))),
        BTreeMap::<_, Vec<Koa>>::new(),
    );
    for koa in (2..=3).flat_map(|states| members(&Koas::new(states, 2, 2))) {
        by_language
            .entry(Vec::from_iter(
                words.iter().map(|word| koa.accepts(word.iter().copied().map(Letter::new))),
            ))
            .or_default()
            .push(koa);
    }
    for alike in by_language.values() {
        let minimal: Vec<_> = alike.iter().filter(|koa| koa.is_minimal()).collect();
        assert!(
            minimal == [&alike[0]]
                && alike.iter().all(|koa| koa.minimized() == alike[0]
                    && Koa::of_dfa(&koa.as_dfa().minimized()) == alike[0])
        );
    }
}
