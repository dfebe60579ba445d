//! The limit of a sequence whose error is a sum of geometric ones, by Wynn's epsilon algorithm.

/// A limit, with how far it is from its neighbours in the table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub(super) value: f64,
    pub(super) error: f64,
}

/// The steadiest entry of Wynn's table. Late terms are noisy and early ones far off, so it is mostly in between.
///
/// `terms` has at least three. The error is infinite if no entry is near the last terms.
pub(super) fn limit(terms: &[f64]) -> Estimate {
    let last = terms[terms.len() - 1];
    // Two singularities that are close look like one from afar, so early terms can be steady and yet wrong.
    let reach = 4.0 * (last - terms[terms.len() - 3]).abs() + 0.01 * last.abs();
    let mut best = Estimate { value: last, error: f64::INFINITY };
    let mut before = vec![0.0; terms.len()];
    let mut column = terms.to_vec();
    let mut is_even = true;
    while column.len() >= 3 {
        // Only the even columns estimate the limit.
        for entries in column.windows(3).filter(|_| is_even) {
            let value = entries[1];
            let error = (value - entries[0]).abs() + (value - entries[2]).abs();
            if error < best.error && (value - last).abs() <= reach {
                best = Estimate { value, error };
            }
        }
        let next = (1..column.len()).map(|at| before[at] + 1.0 / (column[at] - column[at - 1]));
        let next = next.collect();
        before = std::mem::replace(&mut column, next);
        is_even = !is_even;
    }
    best
}
