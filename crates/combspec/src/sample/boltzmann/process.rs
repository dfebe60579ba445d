//! A specification as a branching process: each state takes one move, which starts further states.

use rand::Rng;
use tree_core::graph::Lists;
use tree_core::{Context, IndexSet, Limit, LimitError};

use crate::number::{Dyadic, Wide, power_of_two};
use crate::sample::Steps;
use crate::sample::choice::{Exact, Precision, choose};
use crate::sample::problem::Problem;
use crate::series::{Point, Powers};
use crate::spec::Draft;
use crate::{Class, Spec, Tag};

/// A move spells out nested products up to these limits, which saves steps without a choice.
pub(super) const MAX_CHILDREN: usize = 8;
const MAX_PRODUCTS: usize = 32;
/// The chances of [`Process::avoiding`] are multiples of this, and are lowered in so many sweeps.
const CHANCE_UNIT: f64 = power_of_two(-32);
const SWEEPS: usize = 6;
/// In a guide: this byte alone does not decide.
const UNDECIDED: u8 = u8::MAX;

tree_core::id_type! {
    /// A union, or a product too large to spell out.
    pub(super) struct StateId;
}

/// One alternative of a state. It fills one cache line.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub(super) struct Move {
    /// The numbers of the states that it starts. The length is fixed, so that copying them needs no branch.
    pub(super) children: [u32; MAX_CHILDREN],
    pub(super) child_count: usize,
    /// What the move adds to the index of the member.
    pub(super) shift: u64,
    pub(super) from: StateId,
}

/// What a move writes, from left to right.
#[derive(Clone, Copy, Debug)]
pub(super) enum Piece {
    Tag(Tag),
    NextChild,
}

#[derive(Clone, Debug)]
struct State {
    /// For each first byte of the uniform number, the move that it decides on.
    guide: [u8; 256],
    first_move: u32,
}

/// The states and their moves. The moves of a state are consecutive, the likeliest first.
#[derive(Clone, Debug)]
pub(super) struct Process {
    states: Vec<State>,
    pub(super) moves: Vec<Move>,
    pub(super) pieces: Lists<Piece>,
    /// For each state, the rounded probabilities of its moves.
    probabilities: Lists<f64>,
    /// For each move, its weight without the power of `t`; for each state, the total.
    weights: Vec<Dyadic>,
    totals: Vec<Dyadic>,
    /// For each state, the mean index of what grows from it.
    means: Vec<f64>,
    t: Dyadic,
    precision: Precision,
}

/// What makes a specification a process. A move's probability is `t^shift` times its weight, over its state's total.
struct Odds<'a> {
    t: Wide,
    /// For the alternative at a position of a union, or for a product: the weight of the move that has these factors.
    weight: &'a dyn Fn(Class, usize, &[Class]) -> Dyadic,
    total: &'a dyn Fn(Class) -> Dyadic,
    mean_index: &'a dyn Fn(Class) -> f64,
}

/// A move with all that the process keeps of it, before the moves of its state are sorted.
struct Candidate {
    probability: f64,
    step: Move,
    weight: Dyadic,
    pieces: Vec<Piece>,
}

impl Process {
    /// Tuned to give the index `target` its best chance.
    pub(super) fn new(problem: &Problem, target: u64) -> Result<Self, LimitError> {
        let Problem { spec, system, precision, context, .. } = problem;
        check_room(spec, context)?;
        let point = Point::tuned(system, target, 0.05);
        let value = |class| {
            let multiple = system.class(class);
            &multiple.factor * &Dyadic::from(point.value(multiple.series))
        };
        let weight = |_, _, factors: &[Class]| {
            factors.iter().fold(Dyadic::one(), |product, &factor| &product * &value(factor))
        };
        let mean_index = |class| point.mean_index(system.class(class).series);
        let odds = Odds { t: point.t, weight: &weight, total: &value, mean_index: &mean_index };
        Ok(Self::with_odds(spec, &odds, *precision))
    }

    /// The process that takes each step with its given probability. It knows no mean indices, so it has no pivot.
    pub(super) fn of_steps(steps: &Steps, context: &Context) -> Result<Self, LimitError> {
        check_room(&steps.spec, context)?;
        let weight = |class: Class, position: usize, _: &[Class]| {
            let probability = steps.probabilities[class.index()].get(position);
            probability.map_or_else(Dyadic::one, |&probability| Wide::from(probability).into())
        };
        let odds =
            Odds { t: Wide::ONE, weight: &weight, total: &|_| Dyadic::one(), mean_index: &|_| 0.0 };
        Ok(Self::with_odds(&steps.spec, &odds, Precision::FULL))
    }

    /// Builds the states that the start reaches, in the order in which they are found.
    fn with_odds(spec: &Spec, odds: &Odds<'_>, precision: Precision) -> Self {
        let mut powers = Powers::of(odds.t);
        let mut process = Self {
            states: Vec::new(),
            moves: Vec::new(),
            pieces: Lists::default(),
            probabilities: Lists::default(),
            weights: Vec::new(),
            totals: Vec::new(),
            means: Vec::new(),
            t: odds.t.into(),
            precision,
        };
        let mut classes = IndexSet::from_iter(spec.start);
        while let Some(&class) = classes.get_index(process.states.len()) {
            let from = StateId::new(process.states.len());
            let total = (odds.total)(class);
            let alternatives = match &spec.rule(class).shape {
                Draft::Union(alternatives) => alternatives,
                _ => std::slice::from_ref(&class),
            };
            let mut options = Vec::with_capacity(alternatives.len());
            for (position, &alternative) in alternatives.iter().enumerate() {
                let shift = spec.shift(class, alternative);
                let mut step = Move { children: [0; MAX_CHILDREN], child_count: 0, shift, from };
                let factors = spelled_out(spec, alternative);
                let mut pieces = Vec::new();
                for &factor in &factors {
                    match spec.rule(factor).shape {
                        Draft::Unit => {}
                        Draft::Atom(tag) | Draft::Marker(tag) => pieces.push(Piece::Tag(tag)),
                        _ => {
                            step.children[step.child_count] = classes.insert_full(factor).0 as u32;
                            step.child_count += 1;
                            pieces.push(Piece::NextChild);
                        }
                    }
                }
                let weight = (odds.weight)(class, position, &factors);
                let probability = (weight.rounded() * powers.get(shift) / total.rounded()).to_f64();
                options.push(Candidate { probability, step, weight, pieces });
            }
            options.sort_by(|a, b| b.probability.total_cmp(&a.probability));
            process.probabilities.push(options.iter().map(|option| option.probability));
            let guide = guide(&process.probabilities[from.index()], precision);
            process.states.push(State { guide, first_move: process.moves.len() as u32 });
            process.totals.push(total);
            process.means.push((odds.mean_index)(class));
            for Candidate { step, weight, pieces, .. } in options {
                process.moves.push(step);
                process.weights.push(weight);
                process.pieces.push(pieces);
            }
        }
        process
    }

    /// The process of the members in which no node below the root is `pivot`, and a chance for each state, in
    /// [units](CHANCE_UNIT). Running it from a state with that chance gives each of them the probability that it has
    /// here, without the many runs that meet the pivot.
    pub(super) fn avoiding(&self, pivot: StateId) -> (Self, Vec<u64>) {
        let chances = self.chances_of_avoiding(pivot);
        let exact = |chance: f64| Dyadic::from(Wide::from(chance));
        // A move's probability is multiplied by its children's chances and divided by its state's. Along a
        // member these cancel, but for the chance of the root.
        let mut process = Self { probabilities: Lists::default(), ..self.clone() };
        for (state, &chance) in chances.iter().enumerate() {
            let weights = self.avoiding_weights(state, pivot, &chances);
            process.probabilities.push(weights.iter().map(|weight| weight / chance));
            process.states[state].guide = guide(&process.probabilities[state], self.precision);
            process.totals[state] = &self.totals[state] * &exact(chance);
            for at in self.moves_of(state) {
                for chance in self.child_chances(at, pivot, &chances) {
                    process.weights[at] = &process.weights[at] * &exact(chance);
                }
            }
        }
        (process, chances.iter().map(|chance| (chance / CHANCE_UNIT) as u64).collect())
    }

    /// For each state, an upper bound on the probability that it avoids `pivot`.
    fn chances_of_avoiding(&self, pivot: StateId) -> Vec<f64> {
        // 1 is a bound, and each sweep keeps them bounds, as it adds the rounding error and rounds up.
        let mut chances = vec![1.0; self.states.len()];
        for _ in 0..SWEEPS {
            for state in (0..self.states.len()).rev() {
                let weights = self.avoiding_weights(state, pivot, &chances);
                let sum = weights.iter().sum::<f64>() + self.precision.margin(weights.len());
                chances[state] = ((sum / CHANCE_UNIT).ceil() * CHANCE_UNIT).min(chances[state]);
            }
        }
        chances
    }

    /// For each move of `state`, its probability times the chances of its children.
    fn avoiding_weights(&self, state: usize, pivot: StateId, chances: &[f64]) -> Vec<f64> {
        let mut weights = Vec::new();
        for (at, probability) in self.moves_of(state).zip(&self.probabilities[state]) {
            weights.push(self.child_chances(at, pivot, chances).product::<f64>() * probability);
        }
        weights
    }

    /// For each child of the move `at`, its chance of avoiding `pivot`.
    fn child_chances(
        &self,
        at: usize,
        pivot: StateId,
        chances: &[f64],
    ) -> impl Iterator<Item = f64> {
        let step = &self.moves[at];
        let children = step.children[..step.child_count].iter().map(|&child| child as usize);
        children.map(move |child| if child == pivot.index() { 0.0 } else { chances[child] })
    }

    /// The numbers of the moves of `state`.
    fn moves_of(&self, state: usize) -> std::ops::Range<usize> {
        let first = self.states[state].first_move as usize;
        first..first + self.probabilities[state].len()
    }

    pub(super) fn start(&self) -> StateId {
        StateId::new(0)
    }

    pub(super) fn state_count(&self) -> usize {
        self.states.len()
    }

    /// The mean index of what grows from `state`.
    pub(super) fn mean_index(&self, state: StateId) -> f64 {
        self.means[state.index()]
    }

    /// The number of a random move of `state`, or `None` with the probability left over. Most draws
    /// need only `first_byte` of their uniform number.
    #[inline]
    pub(super) fn draw<R: Rng + ?Sized>(
        &self,
        state: u32,
        first_byte: u8,
        rng: &mut R,
    ) -> Option<u32> {
        let State { guide, first_move } = &self.states[state as usize];
        match guide[usize::from(first_byte)] {
            UNDECIDED => self.draw_finely(state as usize, first_byte, rng),
            decided => Some(first_move + u32::from(decided)),
        }
    }

    /// [`Process::draw`] where the first byte lies on a border between moves.
    #[cold]
    fn draw_finely<R: Rng + ?Sized>(
        &self,
        state: usize,
        first_byte: u8,
        rng: &mut R,
    ) -> Option<u32> {
        let probabilities = &self.probabilities[state];
        let first = self.states[state].first_move;
        let exact = || {
            let moves = self.moves_of(state);
            let weights = moves.map(|at| &self.weights[at] * &self.t.pow(self.moves[at].shift));
            Exact { weights: weights.collect(), total: self.totals[state].clone() }
        };
        let bits = u64::from(first_byte) << 56 | rng.next_u64() >> 8;
        let margin = self.precision.margin(probabilities.len());
        let position = choose(bits, (probabilities.iter().copied(), 1.0), margin, exact, rng)?;
        Some(first + position as u32)
    }
}

/// Refuses a process that would not fit. Each part of a class costs about as much as a guide.
fn check_room(spec: &Spec, context: &Context) -> Result<(), LimitError> {
    let choices: usize = spec.rules.iter().map(|rule| rule.shape.parts().count()).sum();
    context.check(Limit::Memory, 256 * choices as u64, "the Boltzmann sampler")
}

/// The factors of `class` from left to right, with at most [`MAX_CHILDREN`] that are not leaves.
fn spelled_out(spec: &Spec, class: Class) -> Vec<Class> {
    let is_inner = |class: &&Class| spec.rule(**class).shape.parts().next().is_some();
    let mut done = Vec::new();
    let mut pending = vec![class];
    let mut products = 0;
    while let Some(next) = pending.pop() {
        let inner = done.iter().chain(&pending).filter(is_inner).count();
        match spec.rule(next).shape {
            Draft::Product(a, b, _) if inner + 2 <= MAX_CHILDREN && products < MAX_PRODUCTS => {
                products += 1;
                pending.extend([b, a]);
            }
            _ => done.push(next),
        }
    }
    done
}

/// For each first byte of a uniform number, the position of the move that all such numbers choose. A byte
/// is decided only if its whole interval lies inside the move's, shrunk by the rounding error on both sides.
fn guide(probabilities: &[f64], precision: Precision) -> [u8; 256] {
    let margin = precision.margin(probabilities.len());
    let mut guide = [UNDECIDED; 256];
    let mut low = 0.0;
    for (position, probability) in (0..UNDECIDED).zip(probabilities) {
        let high = low + probability;
        let first = if position == 0 { 0 } else { ((low + margin) * 256.0).ceil() as usize };
        let end = (((high - margin) * 256.0) as usize).min(256);
        guide[first.min(end)..end].fill(position);
        low = high;
    }
    guide
}
