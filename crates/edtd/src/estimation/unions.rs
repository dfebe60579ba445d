//! Karp and Luby's estimate of a union, applied size by size as Gore and others do for grammars.
//!
//! The forests that take a content model from a state to its end are a union over the state's transitions.
//! For each state and size this keeps an estimate and some samples. All that matters of a sample is the set
//! of states that accept it, which tells in how many parts of the union a new forest lies.

use combspec::BigUint;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::automata::StateId;
use tree_core::graph::Lists;
use tree_core::{HashMap, IndexSet, Label, Limit, LimitError};

use super::{Problem, scaled};

/// Independent repetitions, whose spread is the evidence.
const REPETITIONS: usize = 8;

pub(super) fn estimate(problem: &Problem<'_>) -> Result<BigUint, LimitError> {
    let (automaton, context) = (Automaton::new(problem), problem.context);
    let (tolerance, cells) =
        (problem.epsilon.ln_1p(), (automaton.finals.len() as u64).saturating_mul(problem.size));
    // Student's quantile for 7 degrees of freedom is below this for every two-sided risk.
    let quantile = (7.0 * (problem.delta.powf(-2.0 / 7.0) - 1.0)).sqrt();
    let mut samples = 32;
    for round in 0u64.. {
        let per_cell = 100 * samples as u64 + 4 * problem.size;
        context.check(
            Limit::Work,
            cells.saturating_mul(per_cell * REPETITIONS as u64),
            "so precise an estimate",
        )?;
        context.check(
            Limit::Memory,
            cells.saturating_mul(samples as u64 * (40 + automaton.finals.len() as u64 / 8)),
            "the estimate",
        )?;
        let logs = context.map(
            REPETITIONS,
            || (),
            |(), repetition| {
                let mut rng = ChaCha8Rng::seed_from_u64(!problem.seed);
                rng.set_stream(round * REPETITIONS as u64 + repetition as u64);
                Tables::new(&automaton, samples, rng).log_count(problem.size as usize)
            },
        );
        let mean = logs.iter().sum::<f64>() / REPETITIONS as f64;
        let deviation = (logs.iter().map(|log| (log - mean).powi(2)).sum::<f64>()
            / (REPETITIONS - 1) as f64)
            .sqrt();
        // The bias falls with the variance of one repetition, so that must be small as well.
        let error = quantile * deviation / (REPETITIONS as f64).sqrt() + deviation * deviation;
        if error <= tolerance / 2.0 {
            return Ok(scaled(&1u32.into(), mean * std::f64::consts::LOG2_E));
        }
        samples *= ((2.0 * error / tolerance).powi(2) as usize).clamp(2, 8);
    }
    Ok(BigUint::ZERO)
}

/// A forest from a state is empty, or a node whose children are from `below`, and then a forest from `rest`.
#[derive(Clone, Copy)]
struct Rule {
    from: u32,
    label: Label,
    below: u32,
    rest: u32,
}

/// The states of all content models, after two that read the root.
struct Automaton {
    finals: Vec<bool>,
    by_state: Lists<Rule>,
    by_label: Lists<Rule>,
}

impl Automaton {
    fn new(Problem { schema, automata, .. }: &Problem<'_>) -> Self {
        let (mut finals, mut starts) = (vec![false, true], Vec::new());
        for dfa in automata {
            starts.push(finals.len() as u32);
            finals.extend(dfa.states().map(|state| dfa.is_final(state)));
        }
        let rule = |from, ty, rest| Rule {
            from,
            label: schema.label(ty),
            below: starts[schema.content_id(ty).index()],
            rest,
        };
        let mut rules: Vec<_> = schema.starts().iter().map(|&ty| rule(0, ty, 1)).collect();
        for (dfa, &start) in automata.iter().zip(&starts) {
            let number = |state: StateId| start + state.index() as u32;
            rules.extend(dfa.edges().map(|(from, ty, to)| rule(number(from), ty, number(to))));
        }
        let by_state =
            Lists::from_pairs(finals.len(), rules.iter().map(|rule| (rule.from as usize, *rule)));
        let by_label = Lists::from_pairs(
            schema.alphabet().len(),
            rules.iter().map(|rule| (rule.label.index(), *rule)),
        );
        Self { finals, by_state, by_label }
    }
}

/// The forests of one size from one state.
#[derive(Clone)]
struct Cell {
    log_count: f64,
    /// Sets of states, each with the share of the forests that it and those before it have.
    kinds: Vec<(f64, u32)>,
}

struct Tables<'a> {
    automaton: &'a Automaton,
    samples: usize,
    rng: ChaCha8Rng,
    /// By state, then size.
    cells: Vec<Vec<Cell>>,
    sets: IndexSet<Box<[u64]>>,
    joined: HashMap<(Label, u32, u32), u32>,
}

fn contains(set: &[u64], state: u32) -> bool {
    set[state as usize / 64] >> (state % 64) & 1 == 1
}

impl<'a> Tables<'a> {
    fn new(automaton: &'a Automaton, samples: usize, rng: ChaCha8Rng) -> Self {
        let of_empty = automaton
            .finals
            .chunks(64)
            .map(|bits| bits.iter().rfold(0, |word, &bit| word << 1 | u64::from(bit)));
        let cell = |&is_final: &bool| {
            vec![Cell { log_count: f64::from(u8::from(is_final)).ln(), kinds: vec![(1.0, 0)] }]
        };
        let (cells, sets) = (
            automaton.finals.iter().map(cell).collect(),
            IndexSet::from_iter([of_empty.collect()]),
        );
        Self { automaton, samples, rng, cells, sets, joined: HashMap::default() }
    }

    /// The natural logarithm of the number of trees.
    fn log_count(mut self, size: usize) -> f64 {
        for size in 1..=size {
            for state in 0..self.cells.len() {
                let cell = self.cell(state, size);
                self.cells[state].push(cell);
            }
            self.joined.clear();
        }
        self.cells[0][size].log_count
    }

    fn cell(&mut self, state: usize, size: usize) -> Cell {
        let rules = &self.automaton.by_state[state];
        let mut parts = Vec::new();
        for rule in rules {
            let (below, rest) = (&self.cells[rule.below as usize], &self.cells[rule.rest as usize]);
            let logs = (0..size).map(|inside| {
                (below[inside].log_count + rest[size - 1 - inside].log_count, rule, inside)
            });
            parts.extend(logs.filter(|part| part.0.is_finite()));
        }
        let largest = parts.iter().map(|part| part.0).fold(f64::NEG_INFINITY, f64::max);
        let per_weight =
            self.samples as f64 / parts.iter().map(|part| (part.0 - largest).exp()).sum::<f64>();

        // Systematic sampling: each part gets its share of the draws, give or take one.
        let (mut owed, mut draws, mut pairs) = (self.rng.random::<f64>(), Vec::new(), Vec::new());
        for (log, rule, inside) in parts {
            let share = (log - largest).exp() * per_weight;
            let [below, rest] = [(rule.below, inside), (rule.rest, size - 1 - inside)]
                .map(|(q, n)| &self.cells[q as usize][n].kinds);
            if (below.len() * rest.len()) as f64 <= share {
                pairs.extend(shares(below).flat_map(|(a, first)| {
                    shares(rest).map(move |(b, second)| (share * a * b, first, second))
                }));
            } else {
                let count = (owed + share).floor();
                owed += share - count;
                let pick = |kinds: &[(f64, u32)], point: f64| {
                    kinds[kinds.partition_point(|kind| kind.0 <= point).min(kinds.len() - 1)].1
                };
                // A lattice with the golden ratio spreads the pairs evenly.
                let offsets: [f64; 2] = self.rng.random();
                let points = (0..count as u32).map(f64::from).map(|i| {
                    [(i + offsets[0]) / count, (i * 0.618_033_988_749_895 + offsets[1]).fract()]
                });
                pairs.extend(points.map(|[x, y]| (1.0, pick(below, x), pick(rest, y))));
            }
            for (weight, first, second) in pairs.drain(..) {
                let has_it = |other: &&Rule| {
                    other.label == rule.label
                        && contains(&self.sets[first as usize], other.below)
                        && contains(&self.sets[second as usize], other.rest)
                };
                let weight = weight / rules.iter().filter(has_it).count() as f64;
                draws.push((weight, self.join(rule.label, first, second)));
            }
        }

        draws.sort_by_key(|draw| draw.1);
        let (total, mut so_far) = (draws.iter().map(|draw| draw.0).sum::<f64>(), 0.0);
        let kinds = draws.chunk_by(|a, b| a.1 == b.1).map(|same| {
            so_far += same.iter().map(|draw| draw.0).sum::<f64>();
            (so_far / total, same[0].1)
        });
        let log_count =
            if total > 0.0 { largest + (total / per_weight).ln() } else { f64::NEG_INFINITY };
        Cell { log_count, kinds: kinds.collect() }
    }

    /// The states that accept a node over a forest of the kind `below`, and then one of the kind `rest`.
    fn join(&mut self, label: Label, below: u32, rest: u32) -> u32 {
        *self.joined.entry((label, below, rest)).or_insert_with(|| {
            let (below, rest) = (&self.sets[below as usize], &self.sets[rest as usize]);
            let mut set = vec![0; below.len()];
            for rule in &self.automaton.by_label[label.index()] {
                set[rule.from as usize / 64] |=
                    u64::from(contains(below, rule.below) & contains(rest, rule.rest))
                        << (rule.from % 64);
            }
            self.sets.insert_full(set.into()).0 as u32
        })
    }
}

fn shares(kinds: &[(f64, u32)]) -> impl Iterator<Item = (f64, u32)> {
    kinds
        .iter()
        .scan(0.0, |before, &(so_far, set)| Some((so_far - std::mem::replace(before, so_far), set)))
}
