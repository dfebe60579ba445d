//! The plain recurrence on exact numbers.

use tree_core::{Context, Limit, LimitError};

use crate::number::{Dyadic, multiplication_cost};
use crate::series::{Equation, System, splits};

/// The estimated work of [`tables`].
pub(super) fn steps(system: &System, last: u64, bits: f64) -> f64 {
    let (_, multiplications) = system.table_cost(last);
    multiplications * multiplication_cost(bits / 64.0 / 4.0)
}

/// Every series up to index `last`, or to its own last. `bits` estimates the largest coefficient.
pub(crate) fn tables(
    system: &System,
    last: u64,
    bits: f64,
    context: &Context,
) -> Result<Vec<Vec<Dyadic>>, LimitError> {
    let (entries, _) = system.table_cost(last);
    let steps = steps(system, last, bits);
    context.check(Limit::Work, steps as u64, "counting by the plain recurrence")?;
    let bytes = entries * (48.0 + bits / 16.0);
    context.check(Limit::Memory, bytes as u64, "counting by the plain recurrence")?;

    let lengths = system.lengths(last);
    let mut tables: Vec<Vec<Dyadic>> = lengths.iter().map(|&n| Vec::with_capacity(n)).collect();
    let task = context.task("counting", (last + 1).saturating_mul(last + 1));
    for index in 0..=last as usize {
        for (id, series) in system.series.iter().enumerate() {
            if index >= lengths[id] {
                continue;
            }
            let mut sum = Dyadic::default();
            match &series.equation {
                Equation::One => sum = Dyadic::one(),
                Equation::Sum(terms) => {
                    for term in terms.iter().filter(|term| term.shift <= index as u64) {
                        let entry = tables[term.series.index()].get(index - term.shift as usize);
                        if let Some(entry) = entry {
                            sum += &(&term.factor * entry);
                        }
                    }
                }
                Equation::Product(a, b) => {
                    let a = &tables[a.index()];
                    let b = &tables[b.index()];
                    for j in splits(index, a.len(), b.len()) {
                        sum += &(&a[j] * &b[index - j]);
                    }
                }
            }
            tables[id].push(sum);
        }
        task.advance(2 * index as u64 + 1);
    }
    Ok(tables)
}
