//! Predicts a bit by mixing what followed each of its contexts before.
//!
//! It uses only operations that IEEE 754 rounds exactly, so every platform predicts alike.

use super::arithmetic::Coder;
use crate::hash::mix;

pub(super) const MAX_CONTEXTS: usize = 8;
const SLOT_BITS: u32 = 22;
const MAX_COUNT: usize = 63;
/// Kinds of evidence, each with a weight of its own.
const GRADES: usize = 8;
const LEARNING_RATE: f32 = 0.02;

/// A check of the context's hash, and its zeros and ones.
type Slot = [u8; 4];

pub(super) struct Predictor<'a> {
    pub(super) coder: Coder<'a>,
    slots: Vec<Slot>,
    /// The logarithm of a count plus a prior.
    logarithms: [f32; MAX_COUNT + 1],
    /// By question, context and grade.
    weights: Vec<[[f32; GRADES]; MAX_CONTEXTS]>,
}

impl<'a> Predictor<'a> {
    pub(super) fn new(coder: Coder<'a>, questions: usize) -> Self {
        let logarithm =
            |count| (65536.0 * ((0..16).fold(count as f64 + 0.3, |x, _| x.sqrt()) - 1.0)) as f32;
        let weights = vec![[[0.3; GRADES]; MAX_CONTEXTS]; questions];
        Self {
            coder,
            slots: vec![[0; 4]; 1 << SLOT_BITS],
            logarithms: std::array::from_fn(logarithm),
            weights,
        }
    }

    /// Codes the answer to a question. `step` tells the bits of one number apart.
    pub(super) fn bit(&mut self, question: usize, step: u64, contexts: &[u64], bit: bool) -> bool {
        let (mut inputs, mut sum) = ([(0, 0, 0.0); MAX_CONTEXTS], 0.0);
        let weights = &mut self.weights[question];
        for (index, &context) in contexts.iter().enumerate() {
            let hash = mix(mix(context, (question * MAX_CONTEXTS + index) as u64), step);
            let (at, check) =
                ((hash >> (64 - SLOT_BITS)) as usize, [(hash >> 24) as u8, (hash >> 32) as u8]);
            if self.slots[at][..2] != check {
                self.slots[at] = [check[0], check[1], 0, 0];
            }
            let [zeros, ones] = [2, 3].map(|count| usize::from(self.slots[at][count]));
            let grade = ((zeros + ones).max(1).ilog2() as usize).min(3)
                + 4 * usize::from(zeros > 0 && ones > 0);
            inputs[index] = (at, grade, self.logarithms[ones] - self.logarithms[zeros]);
            sum += weights[index][grade] * inputs[index].2;
        }
        let odds_against = (0..8).fold(1.0 - sum.clamp(-11.0, 11.0) / 256.0, |x, _| x * x);
        let chance = 1.0 / (1.0 + odds_against);
        let bit = self.coder.code(bit, ((chance * 65536.0) as u16).clamp(8, u16::MAX - 8));
        let error = LEARNING_RATE * (f32::from(u8::from(bit)) - chance);
        for (weights, &(at, grade, input)) in weights.iter_mut().zip(&inputs[..contexts.len()]) {
            weights[grade] += error * input;
            let (slot, seen, other) =
                (&mut self.slots[at], 2 + usize::from(bit), 3 - usize::from(bit));
            slot[seen] += u8::from(usize::from(slot[seen]) < MAX_COUNT);
            // Recent bits count for more.
            slot[other] -= slot[other] / 8;
        }
        bit
    }

    /// Codes a number below `count`, from its highest bit down. The questions keep their meaning as `count` grows.
    pub(super) fn number(
        &mut self,
        question: usize,
        contexts: &[u64],
        count: u32,
        number: u32,
    ) -> u32 {
        (0..count.next_power_of_two().ilog2()).rev().fold(0, |high, place| {
            let with_one = high | 1 << place;
            let is_set = with_one < count
                && self.bit(question, with_one.into(), contexts, number >> place & 1 == 1);
            if is_set { with_one } else { high }
        })
    }
}
