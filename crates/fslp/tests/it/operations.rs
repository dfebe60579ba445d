use fslp::{BigUint, Builder, Cursor, Fslp, Laws, Rule, Sslp, TopDag, Tslp, Var};
use rand::RngExt;
use tree_core::automata::{Dfa, ForestAutomaton, StateId};
use tree_core::{Context, Source};

use crate::plain::{Tree, grammar_of, key, preorder, random, rng, value};

#[test]
fn every_translation_keeps_the_forest_within_its_size_bound() {
    let context = Context::default();
    for (grammar, forest) in (0..300).map(random) {
        let size = grammar.vars().len();
        let normal = grammar.normal_form();
        let tslp = grammar.to_tslp();
        let strong = grammar.strong_normal_form(&context).unwrap();
        assert!(normal.is_normal() && strong.is_normal(), "{grammar}");
        assert!(normal.vars().len() <= 7 * size && tslp.rules().len() <= 3 * normal.vars().len());
        let text = |text: String| Source::new("in", text);
        let mut same = vec![
            normal.clone(),
            strong,
            Tslp::parse(&text(tslp.to_string()), &context).unwrap().to_fslp(),
            Fslp::parse(&text(grammar.to_string()), &context).unwrap(),
            Fslp::from_bytes(&grammar.to_bytes(), &context).unwrap(),
        ];
        let dag = grammar.to_top_dag(&context).unwrap();
        assert_eq!(dag.is_some(), matches!(&forest[..], [tree] if !tree.1.is_empty()));
        assert!(dag.iter().all(|dag| dag.rules().len() <= 3 * 3 * normal.vars().len()));
        same.extend(
            dag.map(|dag| TopDag::parse(&text(dag.to_string()), &context).unwrap().to_fslp()),
        );
        assert!(same.iter().chain([&grammar]).all(|other| value(other) == forest), "{grammar}");
    }
}

#[test]
fn a_strong_normal_form_fills_long_paths_with_large_trees() {
    for (grammar, _) in (0..300).map(random) {
        let strong = grammar.strong_normal_form(&Context::default()).unwrap();
        // The size of each variable, and of the largest step on its path.
        let mut sizes = Vec::<[usize; 2]>::new();
        for var in strong.vars() {
            sizes.push(match strong.rule(var) {
                Rule::Empty | Rule::Hole => [0, 0],
                Rule::Node(_, below) => [sizes[below.index()][0] + 1; 2],
                Rule::Concat(a, b) => [sizes[a.index()][0] + sizes[b.index()][0], 0],
                Rule::Fill(a, b) => {
                    let upper = sizes[a.index()];
                    let lower = sizes[b.index()];
                    assert!(
                        strong.has_hole(b)
                            || matches!(strong.rule(a), Rule::Node(..))
                            || lower[0] >= upper[1]
                    );
                    [upper[0] + lower[0], upper[1].max(lower[1])]
                }
            });
        }
    }
}

#[test]
fn measures_and_cursors_agree_with_the_forest() {
    for (grammar, forest) in (0..200).map(random) {
        let nodes = preorder(&forest, 0);
        let navigator = grammar.navigator();
        assert_eq!(grammar.size(), nodes.len().into());
        assert_eq!(grammar.height(), nodes.iter().map(|node| node.0.into()).max());
        for (label, name) in grammar.alphabet().iter() {
            assert_eq!(
                grammar.label_counts()[label.index()],
                nodes.iter().filter(|node| node.1.0 == name).count().into()
            );
        }
        for (index, &(depth, tree)) in nodes.iter().enumerate() {
            let node = navigator.node(&index.into()).unwrap();
            assert_eq!(grammar.alphabet().name(node.label()), tree.0);
            let next = (index + 1..nodes.len())
                .find(|&at| nodes[at].0 <= depth)
                .filter(|&at| nodes[at].0 == depth);
            let expected = [
                nodes[..index].iter().rposition(|node| node.0 < depth),
                (!tree.1.is_empty()).then_some(index + 1),
                next,
            ];
            let found = [node.parent(), node.first_child(), node.next_sibling()];
            assert_eq!(
                found.map(|at| at.as_ref().map(Cursor::index).cloned()),
                expected.map(|at| at.map(BigUint::from))
            );
        }
        assert!(navigator.node(&nodes.len().into()).is_none());
    }
}

fn change_one(forest: &mut Vec<Tree>, rng: &mut impl rand::Rng) {
    let at = rng.random_range(0..=forest.len());
    match forest.get_mut(at) {
        Some(tree) if !tree.1.is_empty() && rng.random_bool(0.8) => change_one(&mut tree.1, rng),
        Some(tree) => match tree.1.pop() {
            Some(child) => forest.insert(at + 1, child),
            None => tree.0 = "b".into(),
        },
        None => forest.push(Tree("a".into(), Vec::new())),
    }
}

/// The forest of `grammar` after 2^40 leaves, which no scan gets past.
fn after_many_leaves(grammar: &Fslp) -> Fslp {
    let mut builder = Builder::new();
    let mut leaves = builder.node("leaf", Var::EMPTY);
    for _ in 0..40 {
        leaves = builder.concat(&[leaves, leaves]).unwrap();
    }
    let forest = builder.import(grammar);
    let start = builder.concat(&[leaves, forest]).unwrap();
    builder.finish(start).unwrap()
}

#[test]
fn order_and_first_difference_are_those_of_the_forests() {
    let context = Context::default();
    let mut rng = rng(1);
    for (grammar, forest) in (0..200).map(random) {
        let mut changed = forest.clone();
        change_one(&mut changed, &mut rng);
        for other in [&forest, &changed] {
            let [a, b] = [&forest, other].map(|forest| {
                Vec::from_iter(
                    preorder(forest, 0).into_iter().map(|(depth, tree)| (depth, &tree.0)),
                )
            });
            let first = (0..a.len().max(b.len())).find(|&at| a.get(at) != b.get(at));
            let order = key(&forest).cmp(&key(other));
            let other = grammar_of(other);
            assert_eq!(grammar.first_difference(&other, &context), Ok(first.map(BigUint::from)));
            assert_eq!(grammar.compare(&other, &context), Ok(order));

            let [a, b] = [&grammar, &other].map(after_many_leaves);
            let first = first.map(|index| BigUint::from((1 << 40) + index as u64));
            assert_eq!(a.first_difference(&b, &context), Ok(first));
            assert_eq!(a.compare(&b, &context), Ok(order));
        }
    }
}

/// Signatures for these paths would take several times the memory that is allowed.
#[test]
fn deep_forests_that_compress_little_are_compared_without_signatures() {
    let depth = 20_000;
    let path = |builder: &mut Builder, leaf| {
        let mut tree = builder.node(leaf, Var::EMPTY);
        for level in 0..depth {
            tree = builder.node(["a", "b", "c"][level % 7 % 3], tree);
        }
        tree
    };
    let grammar = |leaves: [&'static str; 2]| {
        let mut builder = Builder::new();
        let paths = leaves.map(|leaf| path(&mut builder, leaf));
        let children = builder.concat(&paths).unwrap();
        let root = builder.node("root", children);
        builder.finish(root).unwrap()
    };
    let [left, right] = [["x", "y"], ["y", "x"]].map(grammar);
    let context = Context::default().with_limit(tree_core::Limit::Memory, 200 * depth as u64);
    assert_eq!(left.first_difference(&right, &context), Ok(Some((depth + 1).into())));
    assert!(left.compare(&right, &context).unwrap().is_lt());
    let unordered = Laws::default().with_unordered(true);
    assert_eq!(left.equals_modulo(&right, &unordered, &context), Ok(true));
}

fn canonical(
    forest: &[Tree],
    parent: &str,
    laws @ [associative, commutative]: [&str; 2],
) -> Vec<Tree> {
    let each = |Tree(label, children): &Tree| {
        let mut children = canonical(children, label, laws);
        if label == parent && associative.contains(parent) {
            return children;
        }
        if commutative.contains(&**label) {
            children.sort_by_cached_key(|tree| key(std::slice::from_ref(tree)));
        }
        vec![Tree(label.clone(), children)]
    };
    forest.iter().flat_map(each).collect()
}

#[test]
fn canonical_forms_are_those_of_the_forests() {
    for (seed, (grammar, forest)) in (0..400).map(random).enumerate() {
        let sets = [["", "a", "ab"][seed % 3], ["", "a", "bc", "abc"][seed % 4]];
        let laws = sets[1].chars().fold(
            sets[0].chars().fold(Laws::default(), Laws::with_associative),
            Laws::with_commutative,
        );
        assert_eq!(
            value(&grammar.canonical(&laws, &Context::default()).unwrap()),
            canonical(&forest, "none", sets),
            "{grammar}"
        );
    }
}

#[test]
fn automata_accept_what_they_accept_expanded() {
    let context = Context::default();
    let mut rng = rng(2);
    let mut accepted = 0;
    let mut dfa = || {
        let targets = (0..9).map(|at| (at, rng.random_range(0..4))).filter(|&(_, to)| to < 3);
        let edges: Vec<_> =
            targets.map(|(at, to)| [at / 3, at % 3, to].map(StateId::new).into()).collect();
        Dfa::new((0..3).map(|_| rng.random()).collect(), edges).unwrap()
    };
    for (grammar, _) in (0..300).map(random) {
        let mut automaton = ForestAutomaton::new(dfa());
        for (label, _) in grammar.alphabet().iter() {
            (0..3).for_each(|state| automaton.add_rule(label, dfa(), StateId::new(state)));
        }
        let expected = automaton.accepts(&grammar.expand(&context).unwrap());
        // Reading renumbers the labels.
        let read = Fslp::from_bytes(&grammar.to_bytes(), &context).unwrap();
        for copy in [&grammar, &read] {
            let by_name = copy.is_accepted_by_name(&automaton, grammar.alphabet(), &context);
            assert_eq!(by_name, Ok(expected), "{grammar}");
        }
        #[allow(deprecated)]
        {
            assert_eq!(grammar.is_accepted_by(&automaton, &context), Ok(expected));
            let named = automaton.with_names(grammar.alphabet());
            assert_eq!(read.is_accepted_by(&named, &context), Ok(expected));
        }
        accepted += usize::from(expected);
    }
    assert!((30..270).contains(&accepted));
}

fn spell(grammar: &Fslp, var: Var) -> String {
    match grammar.rule(var) {
        Rule::Node(letter, _) => grammar.alphabet().name(letter).to_owned(),
        Rule::Concat(a, b) => spell(grammar, a) + &spell(grammar, b),
        _ => String::new(),
    }
}

/// Whether a variable is made of whole factors.
fn is_upper(grammar: &Fslp, var: Var) -> bool {
    match grammar.rule(var) {
        Rule::Concat(a, b) if spell(grammar, b).contains('c') => {
            is_upper(grammar, a) && is_upper(grammar, b)
        }
        Rule::Concat(a, _) => spell(grammar, a) == "c",
        _ => ["", "c"].contains(&&*spell(grammar, var)),
    }
}

#[test]
fn strings_are_sorted_and_factorised() {
    for mut rng in (0..100).map(rng) {
        let mut builder = Builder::new();
        let mut known = ["a", "b", "c"]
            .map(|letter| (builder.node(letter, Var::EMPTY), letter.to_owned()))
            .to_vec();
        for _ in 0..10 {
            let [a, b] = [(); 2].map(|()| known[rng.random_range(0..known.len())].clone());
            known.push((builder.concat(&[a.0, b.0]).unwrap(), a.1 + &b.1));
        }
        let (start, text) = known.pop().unwrap();
        let string = Sslp::new(&builder.finish(start).unwrap()).unwrap();
        let sorted = string.sorted(&Context::default()).unwrap();
        let mut letters = text.clone().into_bytes();
        letters.sort_unstable();
        assert_eq!(spell(sorted.grammar(), sorted.grammar().start()).into_bytes(), letters);

        let cut = string.factorised(|letter| string.grammar().alphabet().name(letter) == "c");
        let first = text.find('c').unwrap_or(text.len());
        let last = text.rfind('c').unwrap_or(text.len());
        let expected = [&text[..first], &text[first..last], text.get(last + 1..).unwrap_or("")];
        assert_eq!(
            [cut.head, cut.middle, cut.tail].map(|var| spell(cut.string.grammar(), var)),
            expected
        );
        assert!(
            is_upper(cut.string.grammar(), cut.middle) && cut.last.is_some() == text.contains('c')
        );
    }
}

#[test]
fn the_limit_on_work_stops_a_comparison() {
    let doubled = |leaves: &str| {
        let lines: String = (1..=200).map(|i| format!("A{i} = f($A{0}, $A{0});", i - 1)).collect();
        let text = format!("S = $A200, {leaves}; A0 = a; {lines}");
        crate::plain::parse(&text)
    };
    let context = Context::default().with_limit(tree_core::Limit::Work, 1000);
    let error = doubled("x").first_difference(&doubled("y"), &context).unwrap_err();
    assert_eq!(error.limit(), tree_core::Limit::Work);
}
