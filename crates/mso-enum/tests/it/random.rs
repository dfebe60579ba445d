use fslp::{Fslp, Method};
use mso_enum::{Answer, BigUint, Domain, Goal, Run};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::{Alphabet, Context, ForestBuilder};

use crate::compile;
use crate::direct::{NAMES, Nodes, formula, values_of};

/// `all` are the assignments, each with whether it is an answer.
fn check(run: &Run<'_>, all: &[(Answer, bool)], case: &str) {
    let context = Context::default();
    let index = run.index(&context).unwrap();
    let listed: Vec<_> = index.answers().map(Result::unwrap).collect();
    let mut found = Vec::from_iter(&listed);
    let mut expected = Vec::from_iter(all.iter().filter(|it| it.1).map(|it| &it.0));
    [&mut found, &mut expected].into_iter().for_each(|answers| answers.sort());
    assert_eq!(found, expected, "{case}");
    assert_eq!(
        [run.count(&context).unwrap(), index.count().unwrap()],
        [listed.len(); 2].map(BigUint::from),
        "{case}"
    );
    assert!(
        (0..=listed.len()).all(|at| index.nth(&at.into()).unwrap().as_ref() == listed.get(at)),
        "{case}"
    );
    for (answer, _) in all.iter().step_by(all.len() / 12 + 1) {
        assert_eq!(
            index.rank(answer).unwrap(),
            listed.iter().position(|other| other == answer).map(BigUint::from),
            "{case}"
        );
    }
    if run.variables().is_empty() {
        assert!(index.optimum(0, Goal::Min).is_err(), "{case}");
        return;
    }
    let sizes = || listed.iter().map(|answer| answer.values(0).count());
    for (goal, best) in [(Goal::Min, sizes().min()), (Goal::Max, sizes().max())] {
        assert_eq!(
            index.optimum(0, goal).unwrap().as_ref(),
            listed.iter().find(|answer| Some(answer.values(0).count()) == best),
            "{case}"
        );
    }
}

#[test]
fn random_queries_agree_with_direct_evaluation() {
    for seed in 0..240 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let is_word = seed % 3 == 0;
        let free: &[usize] =
            [&[][..], &[0], &[3], &[0, 1], &[3, 0], &[2, 0, 1]][rng.random_range(0..6)];
        let (text, meaning) = formula(&mut rng, 1 + seed as u32 / 3 % 3, free, is_word);
        let text = format!(
            "query({}) = {text};",
            Vec::from_iter(free.iter().map(|&variable| NAMES[variable])).join(", ")
        );
        let automaton = compile(&text, if is_word { Domain::Words } else { Domain::Forests });
        for size in [0, 3, 6] {
            let mut nodes = Nodes { labels: Vec::new(), parents: Vec::new() };
            let mut open = Vec::new();
            let mut alphabet = Alphabet::new();
            let mut forest = ForestBuilder::new();
            for node in 0..size {
                while open.pop_if(|_| is_word || rng.random_bool(0.4)).is_some() {
                    forest.close();
                }
                nodes.labels.push(['a', 'a', 'b', 'é'][rng.random_range(0..4)]);
                nodes.parents.push(open.last().copied());
                forest.open(alphabet.intern(&nodes.labels[node].to_string()));
                open.push(node);
            }
            let assign = |known: Vec<[u32; 5]>, &variable: &usize| {
                let with = |values: [u32; 5]| {
                    values_of(variable, &nodes).into_iter().map(move |value| {
                        std::array::from_fn(|at| if at == variable { value } else { values[at] })
                    })
                };
                known.into_iter().flat_map(with).collect()
            };
            let judge = |values: [u32; 5]| {
                let members = |(at, &variable): (usize, &usize)| {
                    (0..size as u64)
                        .filter(move |node| values[variable] >> node & 1 == 1)
                        .map(move |node| (at, node.into()))
                };
                (Answer::new(free.iter().enumerate().flat_map(members)), meaning(&nodes, values))
            };
            let (all, forest) = (
                Vec::from_iter(free.iter().fold(vec![[1; 5]], assign).into_iter().map(judge)),
                forest.finish(),
            );
            let case = format!("{text} on {}", forest.display(&alphabet));
            if is_word {
                check(&automaton.on_word(&String::from_iter(&nodes.labels)).unwrap(), &all, &case);
            } else {
                check(&automaton.on_forest(&forest, &alphabet).unwrap(), &all, &case);
                check(
                    &automaton
                        .on_grammar(&Fslp::compress(&forest, &alphabet, Method::RePair))
                        .unwrap(),
                    &all,
                    &case,
                );
            }
        }
    }
}

#[test]
fn positions_are_right_in_large_forests_under_every_compressor() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut alphabet = Alphabet::new();
    let labels = ["a", "b"].map(|name| alphabet.intern(name));
    let mut forest = ForestBuilder::new();
    for _ in 0..400 {
        forest.open(labels[rng.random_range(0..2)]);
        (0..rng.random_range(0..3)).for_each(|_| _ = forest.close());
    }
    let forest = forest.finish();
    let below = |x: tree_core::NodeId| {
        (x.index() + 1..x.index() + forest.size(x)).map(move |y| [x.index(), y])
    };
    let judge = |pair: [usize; 2]| {
        (
            Answer::new([0, 1].map(|at| (at, (pair[at] as u64).into()))),
            pair.map(|node| forest.labels()[node]) == labels,
        )
    };
    let all: Vec<_> = forest.nodes().flat_map(below).map(judge).collect();
    let automaton = compile(
        r#"query(x, y) = label(x, "a") and descendant(x, y) and label(y, "b")"#,
        Domain::Forests,
    );
    for method in [Method::RePair, Method::Balanced, Method::Dag] {
        check(
            &automaton.on_grammar(&Fslp::compress(&forest, &alphabet, method)).unwrap(),
            &all,
            &format!("{method:?}"),
        );
    }
}

#[test]
fn samples_pass_a_chi_square_test() {
    let automaton = compile("query(X) = card(X) <= 2", Domain::Words);
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let run = automaton.on_word("abcde").unwrap();
    let (index, mut seen) =
        (run.index(&Context::default()).unwrap(), std::collections::BTreeMap::<_, f64>::new());
    (0..4800).for_each(|_| *seen.entry(index.sample(&mut rng).unwrap()).or_default() += 1.0);
    // The 99.9% quantile for 15 degrees of freedom.
    assert!(
        seen.len() == 1 + 5 + 10
            && seen.values().map(|count| (count - 300.0).powi(2) / 300.0).sum::<f64>() < 37.7
    );
}
