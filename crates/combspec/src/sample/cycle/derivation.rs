//! From the terms that a member takes in the system to its derivation in the specification.
//!
//! A pushdown machine walks the derivation from left to right. Each [`Step`] writes one *run* of tags,
//! and says which step comes next. The walk gives out the numbers of the runs, so that its caller can
//! write their tags, or at once their text. [`layout`](super::layout) builds the machine.

use std::hint::select_unpredictable;
use std::num::NonZeroU32;

use rand::Rng;
use tree_core::graph::Lists;
use tree_core::{Context, Limit, LimitError};

use super::arrange::{Choices, OtherChoices};
use super::piles::below;
use crate::Tag;
use crate::number::Dyadic;
use crate::sample::categorical::Categorical;
use crate::sample::choice::Exact;
use crate::sample::problem::check_steps;
use crate::series::SeriesId;

/// Runs are given out so many at once.
const STRETCH: usize = 512;
/// The step that ends the derivation, and the one that begins it.
pub(super) const END: u32 = 0;
pub(super) const START: u32 = 1;

/// One step of the machine. Its kinds differ in numbers and masks alone, as the processor could not predict a branch.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(super) struct Step {
    /// It writes one of `run_count` equally likely runs, from `first_run` on. Text is mostly such choices.
    pub(super) first_run: u32,
    pub(super) run_count: u32,
    /// The next step is this one plus an *offset*, which is 0 unless there is something to choose.
    pub(super) target: u32,
    /// At this offset it returns to the last caller instead.
    pub(super) returns_at: u32,
    /// The step to come back to, if it `calls`.
    pub(super) resume: u32,
    pub(super) calls: bool,
    /// All ones if the offset is the pivot's next term, and else 0.
    pub(super) pivot_mask: u16,
    /// Any other way to choose the offset: its place among the machine's choices, from 1 on. These are rare enough for a branch.
    pub(super) choice: Option<NonZeroU32>,
}

/// How a step finds its offset.
#[derive(Clone, Debug)]
pub(super) enum Choice {
    /// It is the next term of this sum.
    Term(SeriesId),
    /// It is uniform below this.
    Uniform(u32),
    Weighted(Box<Weighted>),
    /// There is none: the derivation is complete.
    End,
}

/// Alternatives with different weights.
#[derive(Clone, Debug)]
pub(super) struct Weighted {
    pub(super) law: Categorical,
    pub(super) weights: Vec<Dyadic>,
    pub(super) total: Dyadic,
}

impl Weighted {
    #[inline(never)]
    fn choose<R: Rng + ?Sized>(&self, rng: &mut R) -> u32 {
        let exact = || Exact { weights: self.weights.clone(), total: self.total.clone() };
        self.law.draw(&exact, rng).expect("the weights make up the total") as u32
    }
}

/// A specification, laid out for writing derivations fast.
#[derive(Clone, Debug, Default)]
pub(super) struct Deriver {
    pub(super) steps: Vec<Step>,
    pub(super) runs: Lists<Tag>,
    pub(super) choices: Vec<Choice>,
}

impl Deriver {
    /// Appends the tags of the runs with these numbers.
    pub(super) fn append_tags(&self, runs: &[u32], tags: &mut Vec<Tag>) {
        /// Most runs are this short, and are copied with what follows them, in one instruction.
        const SHORT: usize = 4;
        let all = self.runs.items();
        for &run in runs {
            let place = self.runs.range(run as usize);
            let end = tags.len() + place.len();
            match all[place.start..].first_chunk::<SHORT>() {
                Some(chunk) if place.len() <= SHORT => tags.extend_from_slice(chunk),
                _ => tags.extend_from_slice(&all[place]),
            }
            tags.truncate(end);
        }
    }

    /// Walks a derivation that makes these `choices`, and gives `write` the numbers of its runs, in batches.
    /// That returns the bytes that it has written in all.
    pub(super) fn walk<R: Rng + ?Sized>(
        &self,
        choices: Choices,
        context: &Context,
        rng: &mut R,
        write: &mut dyn FnMut(&[u32]) -> usize,
    ) -> Result<(), LimitError> {
        let mut walk =
            Walk { choices, blocks_read: 0, stack: Vec::new(), depth: 0, current: START };
        let mut runs = [0; STRETCH];
        let mut steps_taken = 0;
        loop {
            check_steps(steps_taken, context)?;
            steps_taken += STRETCH;
            let length = walk.advance(self, &mut runs, rng);
            let bytes = write(&runs[..length]);
            context.check(Limit::Memory, bytes as u64, "one sample")?;
            if length < STRETCH {
                return Ok(());
            }
        }
    }

    /// The offset of a step that has the choice `number`, or `None` at the end.
    #[inline]
    fn offset<R: Rng + ?Sized>(
        &self,
        number: NonZeroU32,
        terms: &mut OtherChoices,
        rng: &mut R,
    ) -> Option<u32> {
        match &self.choices[number.get() as usize - 1] {
            Choice::Term(series) => Some(terms.next(*series)),
            Choice::Uniform(count) => Some(below(u64::from(*count), rng) as u32),
            Choice::Weighted(weighted) => Some(weighted.choose(rng)),
            Choice::End => None,
        }
    }
}

/// How far the machine has come with one member.
struct Walk {
    choices: Choices,
    blocks_read: usize,
    /// The steps to come back to, from the place 1 to `depth`. It is kept longer, so that every step can write to it.
    stack: Vec<u32>,
    depth: usize,
    current: u32,
}

impl Walk {
    /// Takes a step for each of `runs`, unless the derivation ends first, and returns how many it has written.
    #[inline(never)]
    fn advance<R: Rng + ?Sized>(
        &mut self,
        deriver: &Deriver,
        runs: &mut [u32; STRETCH],
        rng: &mut R,
    ) -> usize {
        if self.stack.len() <= self.depth + STRETCH {
            self.stack.resize(2 * (self.depth + STRETCH), END);
        }
        let steps = &deriver.steps[..];
        let of_pivot = &self.choices.of_pivot[..];
        let stack = &mut self.stack[..];
        let mut blocks_read = self.blocks_read;
        let mut depth = self.depth;
        let mut current = self.current;
        let mut length = 0;
        while length < STRETCH {
            let step = &steps[current as usize];
            runs[length] = step.first_run;
            if step.run_count > 1 {
                // A string repeats this step for as long as the terms lead back to it.
                let terms =
                    if step.pivot_mask == 0 || step.calls { &[] } else { &of_pivot[blocks_read..] };
                let leads_back = |&&term: &&u16| step.target + u32::from(term) == current;
                let room = (STRETCH - 1 - length).min(terms.len().saturating_sub(1));
                let repeats = terms[..room].iter().take_while(leads_back).count();
                for run in &mut runs[length..=length + repeats] {
                    *run = step.first_run + below(step.run_count.into(), rng) as u32;
                }
                length += repeats;
                blocks_read += repeats;
            }
            let mut offset = u32::from(of_pivot[blocks_read] & step.pivot_mask);
            blocks_read += usize::from(step.pivot_mask & 1);
            if let Some(choice) = step.choice {
                match deriver.offset(choice, &mut self.choices.of_others, rng) {
                    Some(chosen) => offset = chosen,
                    None => return length,
                }
            }
            stack[depth + 1] = step.resume;
            let back = select_unpredictable(step.calls, step.resume, stack[depth]);
            let returns = offset == step.returns_at;
            current = select_unpredictable(returns, back, step.target + offset);
            depth = depth + usize::from(step.calls) - usize::from(returns);
            length += 1;
        }
        self.blocks_read = blocks_read;
        self.depth = depth;
        self.current = current;
        STRETCH
    }
}
