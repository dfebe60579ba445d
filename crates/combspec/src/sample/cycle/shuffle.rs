//! A uniformly random order of a few kinds of things, from about one random byte for each.
//!
//! Each place gets a kind independently, with about the right odds. Then random places of a kind that has
//! come up too often get one that is missing. Neither step tells one place from another, so all orders of the
//! right numbers are equally likely, whatever the odds were.

use rand::Rng;

use super::piles::below;

/// A random order of `counts[kind]` things of each kind. The expected time is linear.
pub(super) fn shuffled<R: Rng + ?Sized>(counts: [u64; 3], rng: &mut R) -> Vec<u8> {
    let total: u64 = counts.iter().sum();
    // It takes long to find the places of a rare kind, so the odds of all but the commonest are a little low.
    let commonest = (0..3).max_by_key(|&kind| counts[kind]).expect("there are kinds");
    let [first, second] = [1, 2].map(|step| (commonest + step) % 3);
    let odds = |kind: usize| (256 * (counts[kind] - counts[kind].isqrt()) / total.max(1)) as u8;
    let ends = [odds(first), odds(first) + odds(second)];

    let mut kinds = vec![0; total as usize];
    rng.fill_bytes(&mut kinds);
    let mut drawn = [0; 3];
    // Counts that fit in a byte let the compiler work on many places at once.
    for chunk in kinds.chunks_mut(128) {
        let mut below_ends = [0u8; 2];
        for byte in chunk {
            let is_below = ends.map(|end| *byte < end);
            below_ends[0] += u8::from(is_below[0]);
            below_ends[1] += u8::from(is_below[1]);
            let other = if is_below[1] { second as u8 } else { commonest as u8 };
            *byte = if is_below[0] { first as u8 } else { other };
        }
        drawn[first] += u64::from(below_ends[0]);
        drawn[second] += u64::from(below_ends[1] - below_ends[0]);
    }
    drawn[commonest] = total - drawn[first] - drawn[second];

    for missing in 0..3 {
        while drawn[missing] < counts[missing] {
            let place = &mut kinds[below(total, rng) as usize];
            let kind = usize::from(*place);
            if drawn[kind] > counts[kind] {
                drawn[kind] -= 1;
                drawn[missing] += 1;
                *place = missing as u8;
            }
        }
    }
    kinds
}

#[cfg(test)]
mod tests {
    use tree_core::IndexMap;

    use super::*;
    use crate::testing::{assert_chi_square, rng};

    #[test]
    fn all_orders_are_equally_likely() {
        let mut rng = rng(1);
        for (counts, orders) in [([2, 3, 1], 60), ([0, 4, 4], 70), ([1, 0, 9], 10), ([0, 0, 0], 1)]
        {
            let mut tallies = IndexMap::<Vec<u8>, u64>::default();
            for _ in 0..100 * orders {
                let order = shuffled(counts, &mut rng);
                let count = |kind| order.iter().filter(|&&own| own == kind).count() as u64;
                assert_eq!([0, 1, 2].map(count), counts);
                *tallies.entry(order).or_default() += 1;
            }
            assert_eq!(tallies.len(), orders);
            assert_chi_square(&Vec::from_iter(tallies.into_values()), &vec![1.0; orders]);
        }
    }
}
