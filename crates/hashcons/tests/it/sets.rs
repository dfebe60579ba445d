use hashcons::{Constraints, Expr, Set, SetFile, Sets, State, TopDownAutomaton};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Event, Forest, NodeId, Source};

use crate::rng;

const ARITIES: [usize; 4] = [0, 0, 1, 2];

/// All trees up to height 2, over labels whose arities are [`ARITIES`].
fn small_trees() -> Vec<Forest<usize>> {
    let walks = (0..3).fold(Vec::<Vec<Event<usize>>>::new(), |lower, _| {
        let node = |label, children: &[&Vec<_>]| {
            [
                vec![Event::Open(label)],
                children.iter().copied().flatten().copied().collect(),
                vec![Event::Close],
            ]
            .concat()
        };
        let pairs = lower.iter().flat_map(|a| lower.iter().map(move |b| node(3, &[a, b])));
        [node(0, &[]), node(1, &[])]
            .into_iter()
            .chain(lower.iter().map(|a| node(2, &[a])))
            .chain(pairs)
            .collect()
    });
    walks.into_iter().map(Forest::from_iter).collect()
}

fn random_automaton(rng: &mut ChaCha8Rng) -> TopDownAutomaton<usize> {
    let mut automaton = TopDownAutomaton::new();
    let states = [(); 3].map(|()| automaton.add_state());
    for (state, label) in
        states.into_iter().flat_map(|state| (0..4).map(move |label| (state, label)))
    {
        if rng.random_bool(0.5) {
            assert!(automaton.add_rule(
                state,
                label,
                (0..ARITIES[label]).map(|_| states[rng.random_range(0..3)])
            ));
        }
    }
    automaton
}

fn accepts(
    automaton: &TopDownAutomaton<usize>,
    state: State,
    tree: &Forest<usize>,
    node: NodeId,
) -> bool {
    let mut rules = automaton.rules(state).filter(|(label, _)| **label == tree.label(node));
    rules.any(|(_, states)| {
        states
            .iter()
            .zip(tree.children(node))
            .all(|(&state, child)| accepts(automaton, state, tree, child))
    })
}

#[test]
fn operations_agree_with_the_automata_on_all_small_trees() {
    let mut rng = rng(1);
    let context = Context::default();
    let mut sets = Sets::new();
    let trees = small_trees();
    for _ in 0..200 {
        let automata = [(); 2].map(|()| random_automaton(&mut rng));
        let [a, b] = automata.each_ref().map(|automaton| sets.add_automaton(automaton)[0]);
        let both = sets.intersection(a, b, &context).unwrap();
        let either = sets.union([a, b], &context).unwrap();
        for tree in &trees {
            let [in_a, in_b] = automata
                .each_ref()
                .map(|automaton| accepts(automaton, State::new(0), tree, NodeId::new(0)));
            let has = |set| sets.contains(set, tree, |label| label);
            assert_eq!((has(a), has(both)), (in_a, in_a && in_b));
            assert!(has(either) || !(in_a || in_b));
        }
        // With three states, a set that has a member has one of height 2.
        assert_eq!(
            a == Set::EMPTY,
            !trees.iter().any(|tree| sets.contains(a, tree, |label| label))
        );
        assert_eq!((sets.is_subset(a, b), sets.is_subset(a, b)), (both == a, either == b));
        assert_eq!(sets.add_automaton(&sets.to_automaton(either))[0], either);
        let [left, right] =
            [0, 1].map(|position| sets.projection(a, &3, position, &context).unwrap());
        let pairs = sets.node(3, &[left, right]);
        let all_pairs = sets.projection(either, &3, 0, &context).unwrap();
        assert!(sets.is_subset(pairs, a) && sets.is_subset(left, all_pairs));
    }
}

#[test]
fn the_solution_is_the_limit_of_plain_iteration() {
    let mut rng = rng(2);
    let context = Context::default();
    let trees = small_trees();
    for _ in 0..150 {
        let mut constraints = Constraints::new();
        let mut sets = Sets::new();
        let mut exprs: Vec<Expr> = (0..3).map(|_| constraints.var()).collect();
        let mut steps = Vec::new();
        for at in 0..9 {
            let (kind, [a, b]) = (
                if at < 2 { at } else { rng.random_range(2..6) },
                [(); 2].map(|()| rng.random_range(0..exprs.len())),
            );
            exprs.push(match kind {
                0..4 => {
                    constraints.node(kind, [exprs[a], exprs[b]][..ARITIES[kind]].iter().copied())
                }
                4 => constraints.intersection(exprs[a], exprs[b]),
                _ => constraints.projection(3, b % 2, exprs[a]),
            });
            let var = rng.random_range(0..3);
            constraints.require(exprs[var], exprs[3 + at]);
            steps.push((kind, a, b, var));
        }
        let solution = sets.solve(&constraints, &context).unwrap();
        let round = |sets: &mut Sets<usize>, values: &mut Vec<Set>| {
            for (at, &(kind, a, b, var)) in steps.iter().enumerate() {
                values[3 + at] = match kind {
                    0..4 => sets.node(kind, &[values[a], values[b]][..ARITIES[kind]]),
                    4 => sets.intersection(values[a], values[b], &context).unwrap(),
                    _ => sets.projection(values[a], &3, b % 2, &context).unwrap(),
                };
                values[var] = sets.union([values[var], values[3 + at]], &context).unwrap();
            }
        };
        let mut again = solution.clone();
        let mut iterated = vec![Set::EMPTY; exprs.len()];
        round(&mut sets, &mut again);
        assert_eq!(again, solution, "{steps:?}");
        (0..7).for_each(|_| round(&mut sets, &mut iterated));
        for tree in &trees {
            assert!(
                (0..3).all(|var| sets.contains(solution[var], tree, |l| l)
                    == sets.contains(iterated[var], tree, |l| l)),
                "{steps:?}"
            );
        }
    }
}

#[test]
fn files_are_solved_and_written() {
    let solved = |text: &str| {
        let file =
            SetFile::solve(&Source::new("f", text.replace(" / ", "\n")), &Context::default())
                .unwrap();
        file.display(file.variables()).to_string().trim_end().replace('\n', " / ")
    };
    assert_eq!(
        solved(
            "L >= nil | cons(a | b, $L) / H >= cons^0($L) / P >= $L & cons(a, cons(b, nil)) / E >= f($E) | ()"
        ),
        "L >= nil | cons($H, $L) / H >= a | b / P >= cons(a, cons(b, nil)) / E >= ()"
    );
    assert_eq!(solved("Z >= (g(f(a, b)) | g(f(b, a))) & g(f(a, a))"), "Z >= g(f(a, a))");
    // Each round of plain iteration makes `Z` one level deeper.
    let endless = solved("Z >= (nil | f($Z, a) | f(nil, b)) & $Y / Y >= nil | f($Y, b)");
    assert_eq!(endless, "Z >= nil | f($Z, b) / Y >= $Z");
}

#[test]
fn a_file_matches_the_labels_of_a_tree_by_name() {
    let file = SetFile::solve(&Source::new("f", "X >= f(a)"), &Context::default()).unwrap();
    let (_, set) = file.variables().next().unwrap();
    for (text, expected) in [("f(a)", true), ("a(f)", false), ("x(y)", false)] {
        let mut alphabet = tree_core::Alphabet::from_iter(["a"]);
        let tree = Forest::parse(&Source::new("in", text), &mut alphabet).unwrap();
        assert_eq!(file.contains(set, &tree, &alphabet), Ok(expected), "{text}");
    }
}

#[test]
fn an_operand_of_other_constraints_is_an_error() {
    let mut constraints = Constraints::new();
    constraints.node('f', [Expr::new(3)]);
    let error = Sets::new().solve(&constraints, &Context::default()).unwrap_err();
    assert_eq!(error.kind(), tree_core::ErrorKind::InvalidArgument);
}

#[cfg(feature = "serde")]
#[test]
fn files_and_automata_go_through_serde() {
    fn copy<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> T {
        serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
    }
    let automaton = random_automaton(&mut rng(3));
    assert_eq!(copy(&automaton), automaton);
    for unsound in ["[[[0,[1]]]]", "[[[0,[]],[0,[]]]]"] {
        assert!(serde_json::from_str::<TopDownAutomaton<u8>>(unsound).is_err());
    }
    assert_eq!(copy(&crate::trees("x = f(f($x))").unwrap()).to_string(), "x = f($x)\n");
    let sets = SetFile::solve(&Source::new("f", "N >= z | s($N)"), &Context::default()).unwrap();
    assert_eq!(copy(&sets).to_string(), "N >= z | s($N)\n");
}

#[test]
fn the_limit_on_work_stops_a_product_of_sets() {
    let mut sets = Sets::new();
    let [first, second] = ["a", "b"].map(|leaf| {
        let mut path = sets.node(leaf, &[]);
        for _ in 0..1000 {
            path = sets.node("f", &[path]);
        }
        path
    });
    let context = Context::default().with_limit(tree_core::Limit::Work, 1000);
    let error = sets.intersection(first, second, &context).unwrap_err();
    assert_eq!(error.limit(), tree_core::Limit::Work);
}
