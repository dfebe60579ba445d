//! Counting the [encodings](super::encoding) row by row.
//!
//! In a row, each letter leads to one of the states that it labels already, or to a new one. The
//! paper's specification remembers which states each letter has, which is exponential in the
//! alphabet. All that matters is the *profile*: how many letters have 1, 2… k states so far. So this
//! counts the beginnings of the table for each profile.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_traits::Pow;
use tree_core::{Context, LimitError};

use crate::counting::cost::{check_cost, check_size, words};
use crate::counting::weight::{Weight, binomials};

/// The steps of finding or adding a profile in an ordered map.
const PROFILE_STEPS: f64 = 200.0;
/// What a profile takes there, without its count.
const PROFILE_BYTES: f64 = 100.0;

/// The letters that have one number of states.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Group {
    states_each: usize,
    letters: usize,
}

impl Group {
    /// For each j, the ways to fill this group's places in a row so that j letters get a new state:
    /// choose those, and give each of the others one of its old states.
    fn ways_by_promoted(self) -> Vec<BigUint> {
        let mut ways = binomials(self.letters);
        for (promoted, choices) in ways.iter_mut().enumerate() {
            *choices *= BigUint::of(self.states_each).pow(self.letters - promoted);
        }
        ways
    }
}

/// The groups that have letters, those with more states first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Profile(Vec<Group>);

impl Profile {
    /// After the row of the initial states, in which each letter gets its first.
    fn initial(letters: usize) -> Self {
        if letters == 0 { Self(Vec::new()) } else { Self(vec![Group { states_each: 1, letters }]) }
    }

    fn states(&self) -> usize {
        self.0.iter().map(|group| group.states_each * group.letters).sum()
    }

    /// The profile in which `promoted` letters of the group at `position` have one state more.
    fn promote(&self, position: usize, promoted: usize) -> Self {
        let mut groups = self.0.clone();
        let states_each = groups[position].states_each + 1;
        groups[position].letters -= promoted;
        match groups[..position].last_mut() {
            Some(above) if above.states_each == states_each => above.letters += promoted,
            _ => groups.insert(position, Group { states_each, letters: promoted }),
        }
        groups.retain(|group| group.letters > 0);
        Self(groups)
    }
}

/// The number of beginnings with each profile.
type Beginnings = BTreeMap<Profile, BigUint>;

/// The numbers of k-occurrence automata with 0, 1… `max_states` states. There must be room for a
/// state of each letter.
pub(crate) fn counts_by_states(
    letters: usize,
    k: usize,
    max_states: usize,
    context: &Context,
) -> Result<Vec<BigUint>, LimitError> {
    check_size(max_states, letters, context)?;
    check_profiles(letters, k, max_states, context)?;

    let task = context.task("counting", max_states as u64);
    let mut counter = RowCounter { k, max_states, ways: BTreeMap::new() };
    let mut beginnings = Beginnings::from([(Profile::initial(letters), BigUint::of(1))]);
    let mut counts = Vec::with_capacity(max_states + 1);
    for rows in 0..=max_states {
        // Where every state has had its row the table is whole, and by rule (A2) cannot go on.
        let whole = beginnings.extract_if(.., |profile, _| profile.states() == rows);
        let tables: BigUint = whole.map(|(_, count)| count).sum();
        // There is a flag for each state, and one for the empty word.
        counts.push(tables << (rows + 1));
        // The fuller letters go first, so that none gets two states in one row.
        for states_each in (1..=k.min(rows + 1)).rev() {
            beginnings = counter.fill_group(beginnings, states_each);
        }
        task.advance(1);
    }
    Ok(counts)
}

struct RowCounter {
    k: usize,
    max_states: usize,
    /// The results of [`Group::ways_by_promoted`] so far.
    ways: BTreeMap<Group, Vec<BigUint>>,
}

impl RowCounter {
    /// Extends each beginning by the places of its letters that have `states_each` states.
    fn fill_group(&mut self, beginnings: Beginnings, states_each: usize) -> Beginnings {
        let mut extended = Beginnings::new();
        for (profile, count) in beginnings {
            let position = profile.0.iter().position(|group| group.states_each == states_each);
            let Some(position) = position else {
                *extended.entry(profile).or_default() += count;
                continue;
            };
            let group = profile.0[position];
            let ways = self.ways.entry(group).or_insert_with(|| group.ways_by_promoted());
            let room = if states_each < self.k { self.max_states - profile.states() } else { 0 };
            for (promoted, ways) in ways.iter().enumerate().take(room + 1) {
                let next = profile.promote(position, promoted);
                extended.entry(next).or_default().add_product(&count, ways);
            }
        }
        extended
    }
}

/// Refuses a count that has too many profiles.
fn check_profiles(
    letters: usize,
    k: usize,
    max_states: usize,
    context: &Context,
) -> Result<(), LimitError> {
    let count_words = words(k, (max_states * letters) as f64);
    let product_steps = PROFILE_STEPS + count_words * words(k, letters as f64) / 8.0;
    let check = |products: f64, profiles: f64| {
        // Two maps exist at once, and a word has 8 bytes.
        let bytes = profiles * (PROFILE_BYTES + 16.0 * count_words);
        check_cost(products * product_steps, bytes, "counting these automata", context)
    };
    let spare = max_states - letters;
    // The estimate has a cost too, of additions that are each about a hundredth of a product.
    check((spare * k.min(letters)) as f64 / 100.0, 0.0)?;
    let profiles = profile_count(letters, k, spare);
    check(profiles * (max_states * (letters + k)) as f64 / 4.0, profiles)
}

/// About the number of profiles with up to `spare` states beyond one for each letter.
///
/// They are the partitions into at most ℓ parts below k. Those have a Gaussian binomial coefficient
/// as their generating function: the product of (1 − q^(m + i)) / (1 − q^i) for i from 1 to the
/// smaller of ℓ and k − 1, where m is the larger.
fn profile_count(letters: usize, k: usize, spare: usize) -> f64 {
    let mut coefficients = vec![0.0; spare + 1];
    coefficients[0] = 1.0;
    for divisor in 1..=letters.min(k.saturating_sub(1)) {
        let factor = divisor + letters.max(k - 1);
        for degree in (factor..=spare).rev() {
            coefficients[degree] -= coefficients[degree - factor];
        }
        for degree in divisor..=spare {
            coefficients[degree] += coefficients[degree - divisor];
        }
    }
    // A sum that has overflowed may be negative or no number, and must still count as huge.
    coefficients.iter().sum::<f64>().abs().min(f64::MAX)
}
