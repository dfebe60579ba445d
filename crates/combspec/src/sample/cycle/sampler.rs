//! The plan for one problem, and the loop of tries.
//!
//! The [parent module](super) has the method and defines its terms.

use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::graph::Lists;
use tree_core::{Context, Limit, LimitError};

use super::arrange::{Choices, arrange};
use super::census::{Bounds, Census, Stop};
use super::coin::{Base, Factor, Uniform};
use super::cut::Cut;
use super::derivation::Deriver;
use super::envelope::{Envelope, Proposal, Step};
use super::layout::lay_out;
use super::moves::StateId;
use super::pivot;
use super::tuning::Tuning;
use crate::Tag;
use crate::sample::problem::Problem;
use crate::series::Point;

/// Up to this many tries, a plan works as it should. A plan whose
/// pivot leaves a second dominant component in the head or the blocks takes about √n times as many.
const FEW_TRIES: f64 = 3000.0;
/// A sample is given up after this many times the expected tries. The estimate is far too low
/// where the index lies in a gap of the dominant component, and only rare members have it.
const GIVE_UP_FACTOR: f64 = 500.0;
/// The Boltzmann parameters are only where tuning starts, so they may be this far off; see [`Point::tuned`].
const TOLERANCE: f64 = 0.05;
/// Elementary steps for each move of a cut, in tuning it: some twenty solutions by Newton's method.
const WORK_IN_TUNING: f64 = 10_000.0;
/// Elementary steps in choosing r for a try, and in deciding on it.
const WORK_IN_COIN: f64 = 200.0;
/// The cost of a try is the mean of this many, from a fixed seed.
const TRIAL_TRIES: u32 = 4;
/// Elementary steps for each unit of the index, in writing the member.
const WORK_IN_MEMBER: f64 = 50.0;
/// The bytes for each move of a member, in the record and the choices.
const BYTES_PER_MOVE: u64 = 8;

/// Draws members of one exact index in linear time.
#[derive(Clone, Debug)]
pub(in crate::sample) struct CycleSampler {
    plan: Plan,
    deriver: Deriver,
    /// The estimated elementary steps of all tries for one sample.
    work_of_tries: f64,
}

/// A cut, tuned to the middle of the indices.
#[derive(Clone, Debug)]
struct Plan {
    cut: Cut,
    adjuster_weights: [Base; 2],
    tuning: Tuning,
    index: u64,
    envelope: Envelope,
}

/// An accepted try, beside its census.
struct Accepted {
    head: StateId,
    adjusters: [u64; 2],
}

/// A member whose choices of terms are all made, and that is yet to be spelled out.
pub(in crate::sample) struct Arranged<'a> {
    deriver: &'a Deriver,
    choices: Choices,
    context: &'a Context,
}

impl Arranged<'_> {
    /// Gives `write` the numbers of the [runs](CycleSampler::runs) of its derivation, in batches.
    /// That returns the bytes that it has written in all.
    pub(in crate::sample) fn walk<R: Rng + ?Sized>(
        self,
        rng: &mut R,
        write: &mut dyn FnMut(&[u32]) -> usize,
    ) -> Result<(), LimitError> {
        self.deriver.walk(self.choices, self.context, rng, write)
    }

    /// Replaces `tags` with those of its derivation.
    pub(in crate::sample) fn write_tags<R: Rng + ?Sized>(
        self,
        rng: &mut R,
        tags: &mut Vec<Tag>,
    ) -> Result<(), LimitError> {
        let deriver = self.deriver;
        tags.clear();
        self.walk(rng, &mut |runs| {
            deriver.append_tags(runs, tags);
            size_of_val(&tags[..])
        })
    }
}

impl CycleSampler {
    /// `None` for a finite specification, or if no pivot has small adjusters.
    pub(in crate::sample) fn new(problem: &Problem) -> Option<Self> {
        if problem.spec.is_finite() {
            return None;
        }
        let index = problem.indices.start().midpoint(*problem.indices.end());
        let point = Point::tuned(&problem.system, index, TOLERANCE);
        // All plans draw from the same members, so one estimate of their weight serves all. The first
        // is that of the dominant component, where the normal approximation is good.
        let mut ln_weight = None;
        let mut best: Option<(f64, Plan)> = None;
        for pivot in pivot::candidates(&problem.system, &point) {
            let Some(cut) = Cut::new(&problem.system, pivot, &point) else { continue };
            let Some(tuning) = Tuning::new(&cut, point.t, point.value(pivot), index) else {
                continue;
            };
            let ln_weight = *ln_weight.get_or_insert(tuning.ln_weight);
            let plan = Plan::new(cut, Tuning { ln_weight, ..tuning }, index);
            let work = plan.work_of_tries(problem);
            if !work.is_finite() {
                continue;
            }
            let work_of_tuning = WORK_IN_TUNING * plan.cut.move_count() as f64;
            if best.as_ref().is_none_or(|(least, _)| work < *least) {
                best = Some((work, plan));
            }
            // Another pivot could save no more than writing the member, or tuning it, takes anyway.
            let is_minor = work <= (WORK_IN_MEMBER * index as f64).max(work_of_tuning);
            if is_minor && best.as_ref().is_some_and(|(_, plan)| plan.expected_tries() <= FEW_TRIES)
            {
                break;
            }
        }
        let (work_of_tries, plan) = best?;
        Some(Self { deriver: lay_out(problem, plan.cut.pivot), plan, work_of_tries })
    }

    /// Whether a sample takes few tries, so that no other method is much faster.
    pub(in crate::sample) fn is_linear(&self) -> bool {
        self.plan.expected_tries() <= FEW_TRIES
    }

    /// About how many blocks of a member have no hole. That is one for a chain, and a share of the
    /// index where members branch.
    pub(in crate::sample) fn ends(&self) -> f64 {
        let Plan { tuning, index, .. } = &self.plan;
        tuning.blocks_per_index * *index as f64 * tuning.tilts[0].adjusters[0]
    }

    /// The estimated elementary steps of one sample.
    pub(in crate::sample) fn expected_work(&self) -> f64 {
        self.work_of_tries + WORK_IN_MEMBER * self.plan.index as f64
    }

    /// The runs of tags whose numbers [`Arranged::walk`] gives.
    pub(in crate::sample) fn runs(&self) -> &Lists<Tag> {
        &self.deriver.runs
    }

    /// A member of `index`, or `None` if no try gets through for very long.
    /// Only whole tries are given up, so another method may go on without a bias.
    pub(in crate::sample) fn sample<'a, R: Rng + ?Sized>(
        &'a self,
        problem: &'a Problem,
        index: u64,
        rng: &mut R,
    ) -> Result<Option<Arranged<'a>>, LimitError> {
        let plan = &self.plan;
        let other_envelope = (index != plan.index).then(|| Envelope::new(&plan.tuning, index));
        let envelope = other_envelope.as_ref().unwrap_or(&plan.envelope);
        let mut census = Census::new(&plan.cut);
        for _ in 0..(GIVE_UP_FACTOR * plan.expected_tries()) as u64 {
            problem.context.check(Limit::Work, census.work, "sampling at this exact size")?;
            let step = envelope.draw(rng);
            let Some(accepted) = plan.try_once(problem, step, index, &mut census, rng)? else {
                continue;
            };
            let choices = arrange(&plan.cut, census, accepted.head, accepted.adjusters, rng);
            return Ok(Some(Arranged {
                deriver: &self.deriver,
                choices,
                context: &problem.context,
            }));
        }
        Ok(None)
    }

    /// A sampler for each sum on a cycle that can be a pivot. Every second one uses its tilts in turn.
    #[cfg(test)]
    pub(in crate::sample) fn with_every_pivot(problem: &Problem) -> Vec<Self> {
        use crate::series::{Equation, SeriesId};

        let Problem { system, indices, .. } = problem;
        let index = *indices.end();
        let point = Point::tuned(system, index, TOLERANCE);
        let uses = system.uses();
        let components = uses.components();
        let mut samplers = Vec::new();
        for &node in components.iter().filter(|nodes| uses.is_cyclic(nodes)).flatten() {
            let pivot = SeriesId::new(node as usize);
            if matches!(system.series[pivot.index()].equation, Equation::Sum(_))
                && let Some(cut) = Cut::new(system, pivot, &point)
                && let Some(tuning) = Tuning::new(&cut, point.t, point.value(pivot), index)
            {
                let mut plan = Plan::new(cut, tuning, index);
                if node % 2 == 0 {
                    plan.envelope = plan.envelope.with_tilts_in_turn(&plan.tuning, index);
                }
                samplers.push(Self { plan, deriver: lay_out(problem, pivot), work_of_tries: 0.0 });
            }
        }
        samplers
    }
}

impl Plan {
    fn new(cut: Cut, tuning: Tuning, index: u64) -> Self {
        let adjuster_weights = cut.adjusters.each_ref().map(|one| Base::new(one.weight.clone()));
        Self { envelope: Envelope::new(&tuning, index), cut, adjuster_weights, tuning, index }
    }

    fn expected_tries(&self) -> f64 {
        libm::exp(self.envelope.ln_mass - self.tuning.ln_weight).max(1.0)
    }

    /// The estimated elementary steps of all tries for one sample.
    fn work_of_tries(&self, problem: &Problem) -> f64 {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut census = Census::new(&self.cut);
        for _ in 0..TRIAL_TRIES {
            let step = self.envelope.draw(&mut rng);
            if self.try_once(problem, step, self.index, &mut census, &mut rng).is_err() {
                // Drawing will meet the same limit, and report it.
                break;
            }
        }
        self.expected_tries() * (WORK_IN_COIN + census.work as f64 / f64::from(TRIAL_TRIES))
    }

    /// Steps 2 to 4 of the method. `census` has the moves of a try that is accepted.
    fn try_once<R: Rng + ?Sized>(
        &self,
        problem: &Problem,
        step: &Step,
        index: u64,
        census: &mut Census,
        rng: &mut R,
    ) -> Result<Option<Accepted>, LimitError> {
        // A step whose odds were rounded up from next to nothing ends here, before it draws blocks.
        let uniform = Uniform::draw(rng);
        if uniform.is_surely_above(step.ln_ceiling) {
            return Ok(None);
        }
        let tilt = &self.tuning.tilts[step.tilt];
        let (head, head_total, ordinary) = match (&step.proposal, &tilt.plain_head) {
            (Proposal::Blocks(range), _) => {
                (self.cut.marked_head, &tilt.marked_head, rng.random_range(range.clone()))
            }
            (Proposal::NoPivot, Some(total)) => {
                (self.cut.plain_head.expect("the tilt has its total"), total, 0)
            }
            (Proposal::NoPivot, None) => return Ok(None),
        };

        let memory = problem.context.limit(Limit::Memory);
        let too_long = || LimitError::new(Limit::Memory, memory, "one sample");
        let bounds = Bounds { index, moves: memory / BYTES_PER_MOVE };
        census.start(&self.cut, head, ordinary);
        match census.run(&self.cut, tilt, bounds, problem.precision, rng) {
            Ok(()) => {}
            Err(Stop::Rejected) => return Ok(None),
            Err(Stop::TooLong) => return Err(too_long()),
        }
        let adjusters = match step.proposal {
            Proposal::NoPivot if census.index == index && census.holes == 0 => Some([0, 0]),
            Proposal::NoPivot => None,
            Proposal::Blocks(_) => self.solve(index - census.index, census.holes, ordinary),
        };
        let Some([first, second]) = adjusters else { return Ok(None) };

        let blocks = ordinary + first + second;
        let numerator = [
            Factor::Power(&step.width, 1),
            Factor::Power(head_total, 1),
            Factor::Power(&tilt.ordinary, ordinary),
            Factor::Power(&self.adjuster_weights[0], first),
            Factor::Power(&self.adjuster_weights[1], second),
            Factor::Factorial(blocks.saturating_sub(1)),
        ];
        let denominator = [
            Factor::Power(&step.mass, 1),
            Factor::Power(&tilt.t, census.index),
            Factor::Power(&tilt.hole, census.holes),
            Factor::Factorial(ordinary),
            Factor::Factorial(first),
            Factor::Factorial(second),
        ];
        if !uniform.is_below(&numerator, &denominator, problem.precision, rng) {
            return Ok(None);
        }
        if census.moves + first + second > bounds.moves {
            return Err(too_long());
        }
        Ok(Some(Accepted { head, adjusters: [first, second] }))
    }

    /// How many of each adjuster add `missing_index`, and make the blocks as many as the holes.
    fn solve(&self, missing_index: u64, holes: u64, ordinary: u64) -> Option<[u64; 2]> {
        let [closed, open] = self.cut.adjusters.each_ref().map(|one| self.cut.get(one.twin));
        // The a blocks without a hole fill `unfilled` holes, and `gain` more for each of the b others:
        // a = unfilled + gain · b. That leaves one equation, for the index.
        let unfilled = i128::from(holes) - i128::from(ordinary);
        let gain = i128::from(open.holes) - 1;
        let rest = i128::from(missing_index) - unfilled * i128::from(closed.shift);
        let index_per_open = i128::from(open.shift) + gain * i128::from(closed.shift);
        if rest % index_per_open != 0 {
            return None;
        }
        let opens = rest / index_per_open;
        Some([u64::try_from(unfilled + gain * opens).ok()?, u64::try_from(opens).ok()?])
    }
}
