//! Counting the encodings row by row.
//!
//! The paper's specification remembers which states each letter has, which is exponential in the alphabet. All that
//! matters is the *profile*: how many letters have 1, 2… k states so far.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_traits::Pow;
use tree_core::{Context, LimitError};

use crate::class::{check_cost, check_size, words};
use crate::weight::{Weight, binomials};

/// For each number of states that some letters have, descending, how many letters those are.
type Profile = Vec<(usize, usize)>;

fn states_of(profile: &Profile) -> usize {
    profile.iter().map(|(states, letters)| states * letters).sum()
}

/// The profile in which `promoted` letters of the group at `at` have one state more.
fn promote(profile: &Profile, at: usize, promoted: usize) -> Profile {
    let (mut next, states) = (profile.clone(), profile[at].0 + 1);
    next[at].1 -= promoted;
    match next[..at].last_mut() {
        Some(above) if above.0 == states => above.1 += promoted,
        _ => next.insert(at, (states, promoted)),
    }
    next.retain(|group| group.1 > 0);
    next
}

/// The numbers of k-occurrence automata with 0, 1… `max_states` states. There must be room for a state of each letter.
pub(crate) fn counts_by_states(
    letters: usize,
    k: usize,
    max_states: usize,
    context: &Context,
) -> Result<Vec<BigUint>, LimitError> {
    check_size(max_states, letters, context)?;
    let length = words(k, (max_states * letters) as f64);
    let check = |steps: f64, profiles: f64| {
        check_cost(
            steps * (200.0 + length * words(k, letters as f64) / 8.0),
            profiles * (100.0 + 16.0 * length),
            "counting these automata",
            context,
        )
    };
    // The profiles are the partitions of the spare states into at most ℓ parts below k.
    let spare = max_states - letters;
    let mut profiles = vec![0.0; spare + 1];
    profiles[0] = 1.0;
    check((spare * k.min(letters)) as f64 / 100.0, 0.0)?;
    for part in 1..=letters.min(k.saturating_sub(1)) {
        let wrapped = part + letters.max(k - 1);
        (wrapped..=spare).rev().for_each(|sum| profiles[sum] -= profiles[sum - wrapped]);
        (part..=spare).for_each(|sum| profiles[sum] += profiles[sum - part]);
    }
    let profiles = profiles.iter().sum::<f64>().abs().min(f64::MAX);
    check(profiles * (max_states * (letters + k)) as f64 / 4.0, profiles)?;

    let (mut counts, task) =
        (vec![BigUint::ZERO; max_states + 1], context.task("counting", max_states as u64));
    let mut beginnings = BTreeMap::from([(
        Profile::from_iter((letters > 0).then_some((1, letters))),
        BigUint::of(1),
    )]);
    let mut ways = BTreeMap::new();
    for (rows, count) in counts.iter_mut().enumerate() {
        // Where every state has had its row the automaton is whole, and gets its flags.
        let whole = beginnings.extract_if(.., |profile, _| states_of(profile) == rows);
        *count = whole.map(|(_, count)| count).sum::<BigUint>() << (rows + 1);
        // The fuller letters go first, so that none gets two states in one row.
        for states in (1..=k.min(rows + 1)).rev() {
            let mut next = BTreeMap::<_, BigUint>::new();
            for (profile, count) in beginnings {
                let Some(at) = profile.iter().position(|group| group.0 == states) else {
                    *next.entry(profile).or_default() += count;
                    continue;
                };
                let group = profile[at].1;
                let ways: &Vec<BigUint> = ways.entry(profile[at]).or_insert_with(|| {
                    binomials(group)
                        .into_iter()
                        .zip((0..=group).rev())
                        .map(|(choices, old)| choices * BigUint::of(states).pow(old))
                        .collect()
                });
                let room = if states < k { max_states - states_of(&profile) } else { 0 };
                for (promoted, ways) in ways.iter().enumerate().take(room + 1) {
                    next.entry(promote(&profile, at, promoted))
                        .or_default()
                        .add_product(&count, ways);
                }
            }
            beginnings = next;
        }
        task.advance(1);
    }
    Ok(counts)
}
