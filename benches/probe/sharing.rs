//! Hash-consing, finite and cyclic.

use std::hint::black_box;

use foldhash::fast::RandomState;
use hashcons::{Equations, Part, Store, Var};
use hashconsing::{HConsed, HConsign, HashConsign};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::seconds;

const LEAVES: u32 = 16;

fn rng() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(1)
}

/// The seconds to build `size` binary nodes, each over two random earlier ones. Freeing is not charged.
fn random_nodes<T: Clone>(size: usize, mut make: impl FnMut(u32, Option<[T; 2]>) -> T) -> f64 {
    let mut rng = rng();
    let mut trees = Vec::with_capacity(size);
    let time = seconds(|| {
        trees.extend((0..LEAVES).map(|label| make(label, None)));
        while trees.len() < size {
            let children = [(); 2].map(|()| trees[rng.random_range(0..trees.len())].clone());
            trees.push(make(rng.random_range(0..LEAVES), Some(children)));
        }
    });
    std::mem::forget(black_box(trees));
    time
}

pub(crate) fn finite(size: usize) -> Vec<f64> {
    let mut store = Store::new();
    let time =
        random_nodes(size, |label, children| store.node(label, children.as_slice().as_flattened()));
    vec![time, store.len() as f64]
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Term(u32, Option<[HConsed<Term>; 2]>);

pub(crate) fn finite_peer(size: usize) -> Vec<f64> {
    let mut table = HConsign::<Term, _>::with_hasher(RandomState::default());
    let figures = vec![
        random_nodes(size, |label, children| table.mk(Term(label, children))),
        table.len() as f64,
    ];
    std::mem::forget(table);
    figures
}

/// The mean seconds to store a graph, over five runs, and the nodes that stay.
fn component<C: IntoIterator<Item = usize>>(
    size: usize,
    mut node: impl FnMut(usize) -> (bool, C),
) -> Vec<f64> {
    let mut equations = Equations::new();
    let vars: Vec<_> = (0..size).map(|_| equations.var()).collect();
    for (index, &var) in vars.iter().enumerate() {
        let (label, children) = node(index);
        equations.define(var, label, children.into_iter().map(|child| vars[child]));
    }
    let runs = 5;
    let mut stored = 0;
    let times = std::iter::repeat_n(equations, runs).map(|equations| {
        let mut store = Store::new();
        let time = seconds(|| _ = store.solve(equations).expect("all are defined"));
        stored = store.len();
        time
    });
    vec![times.sum::<f64>() / runs as f64, stored as f64]
}

pub(crate) fn random_component(size: usize) -> Vec<f64> {
    let mut rng = rng();
    component(size, |index| (rng.random(), [(index + 1) % size, rng.random_range(0..size)]))
}

/// The worst case of Hopcroft's method.
pub(crate) fn fibonacci_cycle(size: usize) -> Vec<f64> {
    let mut word = vec![false, true];
    let mut shorter = 1;
    while word.len() < size {
        let length = word.len();
        word.extend_from_within(..shorter);
        shorter = length;
    }
    component(size, |index| (word[index], [(index + 1) % size]))
}

/// Adds a cycle of three nodes, each of which also points at one of `earlier`.
fn add_cycle(
    equations: &mut Equations<u32>,
    earlier: &[impl Into<Part> + Copy],
    rng: &mut ChaCha8Rng,
) -> Var {
    let vars = [(); 3].map(|()| equations.var());
    for (index, &var) in vars.iter().enumerate() {
        let other =
            (!earlier.is_empty()).then(|| earlier[rng.random_range(0..earlier.len())].into());
        equations.define(
            var,
            rng.random_range(0..LEAVES),
            other.into_iter().chain([vars[(index + 1) % 3].into()]),
        );
    }
    vars[0]
}

/// All seconds, and the microseconds a cycle in the first and in the last tenth.
pub(crate) fn cycles(count: usize) -> Vec<f64> {
    let mut store = Store::new();
    let mut earlier = Vec::new();
    let mut rng = rng();
    let mut add = |_| {
        let mut equations = Equations::new();
        add_cycle(&mut equations, &earlier, &mut rng);
        earlier.push(store.solve(equations).expect("all are defined")[0]);
    };
    let tenths = [(); 10].map(|()| seconds(|| (0..count / 10).for_each(&mut add)));
    vec![tenths.iter().sum(), 1e7 * tenths[0] / count as f64, 1e7 * tenths[9] / count as f64]
}

/// The seconds to minimise everything after each cycle, extrapolated from ten evenly spaced times.
pub(crate) fn cycles_anew(count: usize) -> Vec<f64> {
    let mut equations = Equations::new();
    let mut earlier = Vec::new();
    let mut rng = rng();
    let mut total = 0.0;
    for index in 0..count {
        earlier.push(add_cycle(&mut equations, &earlier, &mut rng));
        if index % (count / 10) == count / 20 {
            total += seconds(|| _ = black_box(equations.share())) * (count / 10) as f64;
        }
    }
    vec![total]
}
