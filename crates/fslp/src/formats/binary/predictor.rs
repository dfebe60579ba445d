//! Predicts a bit by context mixing, and codes it.
//!
//! A *context* is a hash of something that is known before the bit. For each context a table counts
//! the zeros and ones that followed it so far, which gives log-odds for a one. The prediction is the
//! logistic function of a weighted sum of those, and the weights learn by gradient descent.
//!
//! It uses only operations that IEEE 754 rounds exactly, so every platform predicts alike. That is
//! why it has a logarithm and an exponential of its own.

use super::arithmetic::Coder;
use crate::hash::mix;

/// The most contexts of one bit.
const MAX_CONTEXTS: usize = 8;
/// The table has 2^22 slots, which take 16 MiB.
const SLOT_BITS: u32 = 22;
/// Counts stop here, which bounds the table of their logarithms.
const MAX_COUNT: u8 = 63;
/// Added to each count, so that a bit that has not been seen stays possible.
const PRIOR_COUNT: f64 = 0.3;
/// Evidence is graded by its amount: up to 1, 3 or 7 bits, or more.
const AMOUNTS: usize = 4;
/// It is also graded by whether both bits occur. Each grade has a weight of its own.
const GRADES: usize = 2 * AMOUNTS;
/// Contexts overlap, so each begins with much less than a full say.
const INITIAL_WEIGHT: f32 = 0.3;
/// The step of the gradient descent.
const LEARNING_RATE: f32 = 0.02;
/// Larger log-odds are beyond the 16 bits of the coder's probabilities.
const MAX_LOG_ODDS: f32 = 11.0;
/// The least probability of a bit, in 65536ths, so that a surprise costs 13 bits at most.
const MIN_CHANCE: u16 = 8;

/// What a bit or a number says. Each question has its own statistics and weights, and the format
/// depends on their order.
#[derive(Clone, Copy)]
pub(super) enum Question {
    /// Does the row end here?
    Ends,
    /// Is this the hole?
    IsHole,
    /// Does the definition of a rule begin here?
    Defines,
    /// Is this a node whose label has not occurred yet?
    IsNewLabel,
    /// With which label does the item begin?
    Label,
    /// Is the item a rule, and not a node?
    IsRule,
    /// Which of the rules that begin with that label is it?
    Rule,
    /// Is the hole of that rule filled?
    IsApplied,
    /// What is the next byte of a new label's name?
    NameByte,
}

const QUESTIONS: usize = Question::NameByte as usize + 1;

/// Two more bytes of a context's hash, as a check, and then its counts of zeros and of ones. Unlike
/// a struct, an array of zeros is allocated without being written, so a small file touches little
/// of the table.
type Slot = [[u8; 2]; 2];

/// What one context says about a bit.
#[derive(Clone, Copy, Default)]
struct Evidence {
    slot: usize,
    grade: usize,
    log_odds: f32,
}

pub(super) struct Predictor<'a> {
    pub(super) coder: Coder<'a>,
    slots: Vec<Slot>,
    /// The logarithm of each count plus the prior.
    logarithms: [f32; MAX_COUNT as usize + 1],
    /// By question, by the position of a context, and by grade.
    weights: [[[f32; GRADES]; MAX_CONTEXTS]; QUESTIONS],
}

impl<'a> Predictor<'a> {
    pub(super) fn new(coder: Coder<'a>) -> Self {
        Self {
            coder,
            slots: vec![[[0; 2]; 2]; 1 << SLOT_BITS],
            logarithms: std::array::from_fn(|count| logarithm(count as f64 + PRIOR_COUNT)),
            weights: [[[INITIAL_WEIGHT; GRADES]; MAX_CONTEXTS]; QUESTIONS],
        }
    }

    /// Codes the answer to a question of yes or no, and returns it. A decoder ignores `given`.
    pub(super) fn flag(&mut self, question: Question, contexts: &[u64], given: bool) -> bool {
        self.bit(question, 0, contexts, given)
    }

    /// Codes a number below `count`, and returns it. A decoder ignores `given`.
    ///
    /// The bits go from the highest down, and each is known by the number that a one would give.
    /// So the statistics keep their meaning as `count` grows.
    pub(super) fn number(
        &mut self,
        question: Question,
        contexts: &[u64],
        count: u32,
        given: u32,
    ) -> u32 {
        let mut number = 0;
        for position in (0..count.next_power_of_two().ilog2()).rev() {
            let mask = 1 << position;
            let with_one = number | mask;
            // A one that would pass `count` is impossible, and its zero is not coded.
            if with_one < count && self.bit(question, with_one.into(), contexts, given & mask != 0)
            {
                number = with_one;
            }
        }
        number
    }

    /// Codes one bit, and learns from it. `step` tells the bits of one number apart.
    fn bit(&mut self, question: Question, step: u64, contexts: &[u64], given: bool) -> bool {
        let question = question as usize;
        let mut inputs = [Evidence::default(); MAX_CONTEXTS];
        let mut log_odds = 0.0;
        for (position, &context) in contexts.iter().enumerate() {
            let input = (question * MAX_CONTEXTS + position) as u64;
            let evidence = self.look_up(mix(mix(context, input), step));
            log_odds += self.weights[question][position][evidence.grade] * evidence.log_odds;
            inputs[position] = evidence;
        }

        let chance = logistic(log_odds);
        let rounded = ((chance * 65536.0) as u16).clamp(MIN_CHANCE, u16::MAX - MIN_CHANCE);
        let bit = self.coder.code(given, rounded);

        let correction = LEARNING_RATE * (f32::from(u8::from(bit)) - chance);
        for (weights, evidence) in self.weights[question].iter_mut().zip(&inputs[..contexts.len()])
        {
            weights[evidence.grade] += correction * evidence.log_odds;
            let [_, counts] = &mut self.slots[evidence.slot];
            let seen = usize::from(bit);
            let other = usize::from(!bit);
            counts[seen] = MAX_COUNT.min(counts[seen] + 1);
            // Recent bits count for more.
            counts[other] -= counts[other] / 8;
        }
        bit
    }

    /// The evidence of the context with this hash. It takes the slot over if another has it.
    #[inline]
    fn look_up(&mut self, hash: u64) -> Evidence {
        let slot = (hash >> (64 - SLOT_BITS)) as usize;
        let own_check = [(hash >> 24) as u8, (hash >> 32) as u8];
        let [check, counts] = &mut self.slots[slot];
        if *check != own_check {
            *check = own_check;
            *counts = [0, 0];
        }
        let [zeros, ones] = counts.map(usize::from);
        let amount = ((zeros + ones).max(1).ilog2() as usize).min(AMOUNTS - 1);
        let is_mixed = zeros > 0 && ones > 0;
        Evidence {
            slot,
            grade: amount + AMOUNTS * usize::from(is_mixed),
            log_odds: self.logarithms[ones] - self.logarithms[zeros],
        }
    }
}

/// About ln x, as n·(x^(1/n) − 1) for n = 2^16.
fn logarithm(x: f64) -> f32 {
    let mut root = x;
    for _ in 0..16 {
        root = root.sqrt();
    }
    (65536.0 * (root - 1.0)) as f32
}

/// About 1 / (1 + e^−x), with (1 − x/n)^n for the power and n = 2^8.
#[inline]
fn logistic(x: f32) -> f32 {
    let mut odds_against = 1.0 - x.clamp(-MAX_LOG_ODDS, MAX_LOG_ODDS) / 256.0;
    for _ in 0..8 {
        odds_against *= odds_against;
    }
    1.0 / (1.0 + odds_against)
}
