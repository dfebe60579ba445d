//! Forests as nested vectors, and random grammars with their values.

use fslp::{Builder, Fslp, Var};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Event, Source};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tree(pub(crate) String, pub(crate) Vec<Tree>);

pub(crate) fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// Lines are separated by `;`, and the start is `S`.
pub(crate) fn source(text: &str) -> Source {
    Source::new("in", format!("start S\n{}", text.replace(';', "\n")))
}

pub(crate) fn parse(text: &str) -> Fslp {
    Fslp::parse(&source(text), &Context::default()).unwrap()
}

pub(crate) fn term(grammar: &Fslp) -> String {
    grammar.expand(&Context::default()).unwrap().display(grammar.alphabet()).to_string()
}

pub(crate) fn value(grammar: &Fslp) -> Vec<Tree> {
    let mut open = vec![Tree(String::new(), Vec::new())];
    for event in grammar.events() {
        match event {
            Event::Open(label) => {
                open.push(Tree(grammar.alphabet().name(label).to_owned(), Vec::new()))
            }
            Event::Close => {
                let done = open.pop().unwrap();
                open.last_mut().unwrap().1.push(done);
            }
        }
    }
    open.pop().unwrap().1
}

/// Each node in preorder, with its depth.
pub(crate) fn preorder(forest: &[Tree], depth: usize) -> Vec<(usize, &Tree)> {
    forest
        .iter()
        .flat_map(|tree| [vec![(depth, tree)], preorder(&tree.1, depth + 1)].concat())
        .collect()
}

/// The key of the length-lexicographic order.
pub(crate) fn key(forest: &[Tree]) -> (usize, Vec<String>) {
    let events: Vec<_> = forest
        .iter()
        .flat_map(|tree| [vec![tree.0.clone()], key(&tree.1).1, vec![String::new()]].concat())
        .collect();
    (events.len(), events)
}

pub(crate) fn build(builder: &mut Builder, forest: &[Tree]) -> Var {
    let trees = forest.iter().map(|tree| {
        let below = build(builder, &tree.1);
        builder.node(&tree.0, below)
    });
    let trees: Vec<_> = trees.collect();
    builder.concat(&trees).unwrap()
}

pub(crate) fn grammar_of(forest: &[Tree]) -> Fslp {
    let mut builder = Builder::new();
    let start = build(&mut builder, forest);
    builder.finish(start).unwrap()
}

fn filled(context: &[Tree], filler: &[Tree]) -> Vec<Tree> {
    let each = |tree: &Tree| {
        if tree.0 == "_" {
            filler.to_vec()
        } else {
            vec![Tree(tree.0.clone(), filled(&tree.1, filler))]
        }
    };
    context.iter().flat_map(each).collect()
}

/// A grammar over `a`, `b` and `c`, and its forest worked out beside it.
pub(crate) fn random(seed: u64) -> (Fslp, Vec<Tree>) {
    let mut rng = rng(seed);
    let mut builder = Builder::new();
    let mut known = vec![(Var::EMPTY, vec![]), (Var::HOLE, vec![Tree("_".into(), vec![])])];
    for _ in 0..rng.random_range(0..45) {
        let [a, b] = [(); 2].map(|()| {
            known[rng.random_range(0..known.len()).max(rng.random_range(0..known.len()))].clone()
        });
        let label = ["a", "a", "b", "c"][rng.random_range(0..4)];
        let next = match rng.random_range(0..7) {
            0 => Ok((builder.node(label, Var::HOLE), vec![Tree(label.into(), known[1].1.clone())])),
            1 => Ok((builder.node(label, a.0), vec![Tree(label.into(), a.1)])),
            2 | 3 => builder.concat(&[a.0, b.0]).map(|var| (var, [a.1, b.1].concat())),
            _ => builder.fill(a.0, b.0).map(|var| (var, filled(&a.1, &b.1))),
        };
        known.extend(next.ok().filter(|(_, forest)| preorder(forest, 0).len() < 80));
    }
    let (var, forest) =
        known.into_iter().max_by_key(|(_, forest)| preorder(forest, 0).len()).unwrap();
    let start = builder.fill(var, Var::EMPTY).unwrap_or(var);
    (builder.finish(start).unwrap(), filled(&forest, &[]))
}
