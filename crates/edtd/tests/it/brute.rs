//! Random schemas, all small trees, and typings counted by the definition.

use std::collections::BTreeMap;

use edtd::{Content, Edtd, EdtdBuilder, TypeId};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::automata::{Dfa, Regex, StateId};
use tree_core::{Context, Event, Forest, Label, NodeId, Source};

pub(crate) fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// Reads a schema with ` / ` between its lines.
pub(crate) fn schema(text: &str) -> Edtd {
    Edtd::parse(&Source::new("in", text.replace(" / ", "\n")), &Context::default()).unwrap()
}

/// `pattern` with `#` replaced by each number below `count`, joined by `separator`.
pub(crate) fn each(count: usize, pattern: &str, separator: &str) -> String {
    (0..count).map(|i| pattern.replace('#', &i.to_string())).collect::<Vec<_>>().join(separator)
}

/// Paths of `a` and `b` with two `a`s that are `gap` apart.
pub(crate) fn two_apart(gap: usize) -> Edtd {
    let step = |i| format!("a{i} : a -> a{0} | b{0} / b{i} : b -> a{0} | b{0}", i + 1);
    let steps: Vec<_> = (1..gap - 1).map(step).collect();
    schema(&format!(
        "start a, b, first / a -> a | b | first / b -> a | b | first / first : a -> a1 | b1 / {} / \
         a{1} : a -> x / b{1} : b -> x / x : a -> (x | y)? / y : b -> (x | y)?",
        steps.join(" / "),
        gap - 1
    ))
}

fn random_regex(rng: &mut ChaCha8Rng, types: usize, depth: u32) -> Regex<TypeId> {
    let kind = if depth == 0 { 0 } else { rng.random_range(0..12) };
    let mut part = || random_regex(rng, types, depth.saturating_sub(1));
    match kind {
        0 | 1 => Regex::symbol(TypeId::new(rng.random_range(0..types))),
        2 | 3 => Regex::sequence([part(), part()]),
        4..7 => Regex::choice([part(), part()]),
        7 => Regex::interleave([part(), part().optional()]),
        8 => part().optional(),
        9 => part().star(),
        _ => {
            let inner = part();
            let min = rng.random_range(0..3);
            inner.repeat(min, Some(min + [0, 1, 2, 20][rng.random_range(0..4)]))
        }
    }
}

/// Two to four types over the labels `a` and `b`.
pub(crate) fn random_schema(seed: u64) -> Edtd {
    let mut rng = rng(seed);
    let mut builder = EdtdBuilder::new();
    let count = rng.random_range(2..5);
    for index in 0..count {
        let label = ["a", "b"][if index < 2 { index } else { rng.random_range(0..2) }];
        let ty = builder.add_type(&format!("t{index}"), label);
        let regex = random_regex(&mut rng, count, 2);
        let regex = if rng.random_bool(0.4) { regex.optional() } else { regex };
        match rng.random_range(0..8) {
            0 => builder.define(ty, Regex::empty_word()),
            1 => builder.define(ty, regex.to_dfa(&Context::default()).unwrap()),
            _ => builder.define(ty, regex),
        };
        if index == 0 || rng.random_bool(0.15) {
            builder.add_start(ty);
        }
    }
    builder.build()
}

/// All trees of one size over the first `labels` labels.
pub(crate) fn trees(size: usize, labels: usize) -> Vec<Forest> {
    fn extend(
        walk: &mut Vec<Event>,
        left: usize,
        depth: usize,
        labels: usize,
        out: &mut Vec<Forest>,
    ) {
        if left == 0 {
            return out.push(walk.iter().copied().collect());
        }
        let opens = (0..labels).map(|label| (Event::Open(Label::new(label)), left - 1, depth + 1));
        for (event, left, depth) in
            opens.chain((depth > 1).then(|| (Event::Close, left, depth - 1)))
        {
            walk.push(event);
            extend(walk, left, depth, labels, out);
            walk.pop();
        }
    }
    let mut out = Vec::new();
    extend(&mut Vec::new(), size, 0, labels, &mut out);
    out
}

/// A schema with every content model expanded.
pub(crate) struct Brute<'a> {
    schema: &'a Edtd,
    pub(crate) dfas: Vec<Dfa<TypeId>>,
}

impl<'a> Brute<'a> {
    pub(crate) fn new(schema: &'a Edtd) -> Self {
        let expand = |ty| Content::to_dfa(schema.content(ty), &Context::default()).unwrap();
        Self { schema, dfas: schema.types().map(expand).collect() }
    }

    pub(crate) fn typings(&self, tree: &Forest) -> u64 {
        let mut ways = vec![Vec::new(); tree.len()];
        for node in tree.nodes().rev() {
            let of_type = |ty: TypeId| {
                if self.schema.label(ty) != tree.label(node) {
                    return 0;
                }
                let dfa = &self.dfas[ty.index()];
                let mut paths = BTreeMap::from([(StateId::START, 1)]);
                for child in tree.children(node) {
                    for (state, count) in std::mem::take(&mut paths) {
                        for &(ty, next) in dfa.transitions(state) {
                            let below: &Vec<u64> = &ways[child.index()];
                            *paths.entry(next).or_insert(0) += count * below[ty.index()];
                        }
                    }
                }
                paths.into_iter().filter(|&(state, _)| dfa.is_final(state)).map(|path| path.1).sum()
            };
            ways[node.index()] = self.schema.types().map(of_type).collect();
        }
        self.schema.starts().iter().map(|ty| ways[0][ty.index()]).sum()
    }

    pub(crate) fn valid_trees(&self, size: usize) -> Vec<Forest> {
        let all = trees(size, self.schema.alphabet().len());
        all.into_iter().filter(|tree| self.typings(tree) > 0).collect()
    }

    pub(crate) fn fits(&self, tree: &Forest<TypeId>, node: NodeId) -> bool {
        self.dfas[tree.label(node).index()].accepts(tree.children(node).map(|c| tree.label(c)))
    }

    pub(crate) fn is_typing(&self, tree: &Forest<TypeId>) -> bool {
        tree.roots().count() == 1
            && self.schema.starts().contains(&tree.labels()[0])
            && tree.nodes().all(|node| self.fits(tree, node))
    }
}
