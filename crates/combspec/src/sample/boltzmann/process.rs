//! A specification as a branching process: each state takes one move, which starts further states.

use rand::Rng;
use tree_core::graph::Lists;
use tree_core::{Context, IndexSet, Limit, LimitError};

use crate::sample::Steps;
use crate::spec::Draft;
use crate::number::{Dyadic, Wide, power_of_two};
use crate::series::{Point, Powers};
use crate::sample::problem::Problem;
use crate::sample::choice::{Exact, Precision, choose};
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

#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub(super) struct Move {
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
                options.push((probability, step, weight, pieces));
            }
            options.sort_by(|a, b| b.0.total_cmp(&a.0));
            process.probabilities.push(options.iter().map(|option| option.0));
            let guide = guide(&process.probabilities[from.index()], precision);
            process.states.push(State { guide, first_move: process.moves.len() as u32 });
            process.totals.push(total);
            process.means.push((odds.mean_index)(class));
            for (_, step, weight, pieces) in options {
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
        // For each state, a bound on the probability that it avoids the pivot. Each sweep keeps them bounds.
        let mut chances = vec![1.0; self.states.len()];
        let children = |chances: &[f64], at: usize| {
            let Move { children, child_count, .. } = &self.moves[at];
            Vec::from_iter(children[..*child_count].iter().map(|&child| {
                if child as usize == pivot.index() { 0.0 } else { chances[child as usize] }
            }))
        };
        let moves = |state: usize| {
            (self.states[state].first_move as usize..).zip(&self.probabilities[state])
        };
        let weighted = |chances: &[f64], state| {
            Vec::from_iter(moves(state).map(|(at, probability)| {
                children(chances, at).iter().product::<f64>() * probability
            }))
        };
        for state in std::iter::repeat_n((0..self.states.len()).rev(), SWEEPS).flatten() {
            let sum = weighted(&chances, state).iter().sum::<f64>()
                + self.precision.margin(moves(state).count());
            chances[state] = ((sum / CHANCE_UNIT).ceil() * CHANCE_UNIT).min(chances[state]);
        }
        let (mut process, exact) =
            (Self { probabilities: Lists::default(), ..self.clone() }, |chance| {
                Dyadic::from(Wide::from(chance))
            });
        for (state, &chance) in chances.iter().enumerate() {
            process
                .probabilities
                .push(weighted(&chances, state).into_iter().map(|weight| weight / chance));
            process.states[state].guide = guide(&process.probabilities[state], self.precision);
            process.totals[state] = &self.totals[state] * &exact(chance);
            for (at, _) in moves(state) {
                process.weights[at] = children(&chances, at)
                    .into_iter()
                    .fold(self.weights[at].clone(), |weight, chance| &weight * &exact(chance));
            }
        }
        (process, chances.iter().map(|chance| (chance / CHANCE_UNIT) as u64).collect())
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

    #[cold]
    fn draw_finely<R: Rng + ?Sized>(
        &self,
        state: usize,
        first_byte: u8,
        rng: &mut R,
    ) -> Option<u32> {
        let (probabilities, first) = (&self.probabilities[state], self.states[state].first_move);
        let exact = || {
            let moves = (first as usize..).take(probabilities.len());
            let weights = moves.map(|at| &self.weights[at] * &self.t.pow(self.moves[at].shift));
            Exact { weights: weights.collect(), total: self.totals[state].clone() }
        };
        let bits = u64::from(first_byte) << 56 | rng.next_u64() >> 8;
        let margin = self.precision.margin(probabilities.len());
        let position = choose(bits, (probabilities.iter().copied(), 1.0), margin, exact, rng)?;
        Some(first + position as u32)
    }
}

fn check_room(spec: &Spec, context: &Context) -> Result<(), LimitError> {
    let choices: usize = spec.rules.iter().map(|rule| rule.shape.parts().count()).sum();
    context.check(Limit::Memory, 256 * choices as u64, "the Boltzmann sampler")
}

/// The factors of `class` from left to right, with at most [`MAX_CHILDREN`] that are not leaves.
fn spelled_out(spec: &Spec, class: Class) -> Vec<Class> {
    let is_inner = |class: &&Class| spec.rule(**class).shape.parts().next().is_some();
    let (mut done, mut pending, mut products) = (Vec::new(), vec![class], 0);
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
