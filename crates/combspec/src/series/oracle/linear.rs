//! Solves `x = b + M x` for a sparse non-negative matrix `M` of a fixed pattern.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::graph::Lists;
use tree_core::{HashMap, HashSet};

/// Elimination may take this many updates, and a few more for each entry, before sweeps are cheaper.
const FREE_UPDATES: usize = 4_000_000;
/// The same where sweeps are too rough. Each is a few operations on hash tables in planning.
const MOST_UPDATES: usize = 200_000_000;
/// Gauss-Seidel sweeps that stand in for an elimination. Callers need only an approximation.
const SWEEPS: usize = 64;

/// The pattern of `M`, and the entries that were last given to [`LinearSystem::factor`].
pub(crate) struct LinearSystem {
    /// For each row, the column of each entry given to `factor`; `None` is outside the system.
    columns: Lists<Option<u32>>,
    entries: Vec<f64>,
    elimination: Option<Elimination>,
}

/// Gaussian elimination in an order that keeps the matrix sparse. `I - M` needs no pivoting, and its
/// pivots are all positive exactly when the powers of `M` tend to 0.
struct Elimination {
    order: Vec<u32>,
    /// For each row, its columns eliminated before it, in order, and those eliminated after it.
    earlier: Lists<u32>,
    later: Lists<u32>,
    /// For each row, the entries of the two triangular factors at those columns.
    lower: Vec<Vec<f64>>,
    upper: Vec<Vec<f64>>,
    pivots: Vec<f64>,
}

impl LinearSystem {
    /// The rows and columns are `nodes`, and the entries are at their edges in `graph`.
    pub(crate) fn new(nodes: &[u32], graph: &Lists<u32>) -> Self {
        Self::within(nodes, graph, FREE_UPDATES)
    }

    /// As [`new`](Self::new), for a caller that needs exact solutions, and so eliminates at almost any cost.
    pub(crate) fn eliminated(nodes: &[u32], graph: &Lists<u32>) -> Self {
        Self::within(nodes, graph, MOST_UPDATES)
    }

    /// The updates in one [`factor`](Self::factor), or `None` if sweeps stand in for it.
    pub(crate) fn elimination_steps(&self) -> Option<u64> {
        let Elimination { earlier, later, .. } = self.elimination.as_ref()?;
        Some(earlier.items().iter().map(|&column| 1 + later[column as usize].len() as u64).sum())
    }

    fn within(nodes: &[u32], graph: &Lists<u32>, updates: usize) -> Self {
        let local: HashMap<u32, u32> = nodes.iter().copied().zip(0..).collect();
        let row = |&node: &u32| graph[node as usize].iter().map(|to| local.get(to).copied());
        let columns: Lists<_> = nodes.iter().map(row).collect();
        Self { elimination: Elimination::plan(&columns, updates), columns, entries: Vec::new() }
    }

    /// Takes the entries, row by row. `None` when they are found too large for a solution.
    pub(crate) fn factor(&mut self, entries: impl Iterator<Item = f64>) -> Option<()> {
        self.entries.clear();
        self.entries.extend(entries);
        let rows: Vec<_> = rows(&self.columns, &self.entries).collect();
        match &mut self.elimination {
            Some(elimination) => elimination.factor(&rows),
            None => Some(()),
        }
    }

    /// Turns `b` into `x`; without an elimination, into something between the two.
    pub(crate) fn solve(&self, x: &mut [f64]) {
        if let Some(elimination) = &self.elimination {
            return elimination.solve(x);
        }
        let b = x.to_vec();
        for _ in 0..SWEEPS {
            for (at, row) in rows(&self.columns, &self.entries).enumerate() {
                x[at] = b[at] + row.map(|(column, entry)| entry * x[column]).sum::<f64>();
            }
        }
    }

    /// As [`solve`](Self::solve), for the transpose of `M`.
    pub(crate) fn solve_transposed(&self, x: &mut [f64]) {
        if let Some(elimination) = &self.elimination {
            return elimination.solve_transposed(x);
        }
        // What is in `x` already but has not been passed on along the entries of its row.
        let mut waiting = x.to_vec();
        for _ in 0..SWEEPS {
            for (at, row) in rows(&self.columns, &self.entries).enumerate() {
                let passed = std::mem::take(&mut waiting[at]);
                for (column, entry) in row {
                    x[column] += entry * passed;
                    waiting[column] += entry * passed;
                }
            }
        }
    }
}

/// For each row, the column and the value of each entry that is inside the system.
fn rows<'a>(
    columns: &'a Lists<Option<u32>>,
    mut entries: &'a [f64],
) -> impl Iterator<Item = impl Iterator<Item = (usize, f64)> + Clone> {
    columns.iter().map(move |row| {
        let (own, rest) = entries.split_at(row.len());
        entries = rest;
        row.iter().zip(own).filter_map(|(column, &entry)| Some(((*column)? as usize, entry)))
    })
}

impl Elimination {
    /// Markowitz's rule: next the unknown whose elimination touches the fewest entries. `None` if the matrix
    /// would fill up too much.
    fn plan(columns: &Lists<Option<u32>>, updates: usize) -> Option<Self> {
        let count = columns.len();
        let mut outgoing = vec![HashSet::<u32>::default(); count];
        let mut incoming = outgoing.clone();
        for (row, own) in columns.iter().zip(0..) {
            for &column in row.iter().flatten().filter(|&&column| column != own) {
                outgoing[own as usize].insert(column);
                incoming[column as usize].insert(own);
            }
        }
        let mut budget = updates + 16 * columns.items().len();
        let mut heap: BinaryHeap<_> = (0..count as u32).map(|node| Reverse((0, node))).collect();
        let mut order = Vec::new();
        let mut earlier = Vec::new();
        let mut later = Vec::new();
        while let Some(Reverse((queued_cost, node))) = heap.pop() {
            let cost = outgoing[node as usize].len() * incoming[node as usize].len();
            // Costs change as others are eliminated, so each is checked when its turn comes.
            if cost > queued_cost {
                heap.push(Reverse((cost, node)));
                continue;
            }
            budget = budget.checked_sub(cost)?;
            let mut targets = Vec::from_iter(std::mem::take(&mut outgoing[node as usize]));
            targets.sort_unstable();
            for source in std::mem::take(&mut incoming[node as usize]) {
                earlier.push((source as usize, node));
                outgoing[source as usize].remove(&node);
                for &target in targets.iter().filter(|&&target| target != source) {
                    outgoing[source as usize].insert(target);
                    incoming[target as usize].insert(source);
                }
            }
            for target in targets {
                later.push((node as usize, target));
                incoming[target as usize].remove(&node);
            }
            order.push(node);
        }
        let earlier = Lists::from_pairs(count, earlier);
        let later = Lists::from_pairs(count, later);
        let zeros = |lists: &Lists<u32>| lists.iter().map(|list| vec![0.0; list.len()]).collect();
        let lower = zeros(&earlier);
        let upper = zeros(&later);
        Some(Self { order, earlier, later, lower, upper, pivots: vec![0.0; count] })
    }

    /// The LU factorisation of `I - M`, with the signs of `M`. `None` if a pivot is not positive.
    fn factor(&mut self, rows: &[impl Iterator<Item = (usize, f64)> + Clone]) -> Option<()> {
        // The current row. Reading an entry clears it, so it is all 0 again for the next row.
        let mut dense = vec![0.0; rows.len()];
        for row in self.order.iter().map(|&row| row as usize) {
            for (column, entry) in rows[row].clone() {
                dense[column] += entry;
            }
            for (&column, lower) in self.earlier[row].iter().zip(&mut self.lower[row]) {
                let column = column as usize;
                *lower = std::mem::take(&mut dense[column]) / self.pivots[column];
                for (&target, upper) in self.later[column].iter().zip(&self.upper[column]) {
                    dense[target as usize] += *lower * upper;
                }
            }
            for (&column, upper) in self.later[row].iter().zip(&mut self.upper[row]) {
                *upper = std::mem::take(&mut dense[column as usize]);
            }
            let pivot = 1.0 - std::mem::take(&mut dense[row]);
            if pivot <= 0.0 || pivot.is_nan() {
                return None;
            }
            self.pivots[row] = pivot;
        }
        Some(())
    }

    /// Forward substitution, then back substitution.
    fn solve(&self, x: &mut [f64]) {
        let dot = |columns: &[u32], entries: &[f64], x: &[f64]| -> f64 {
            columns.iter().zip(entries).map(|(&column, entry)| entry * x[column as usize]).sum()
        };
        for row in self.order.iter().map(|&row| row as usize) {
            x[row] += dot(&self.earlier[row], &self.lower[row], x);
        }
        for row in self.order.iter().rev().map(|&row| row as usize) {
            x[row] = (x[row] + dot(&self.later[row], &self.upper[row], x)) / self.pivots[row];
        }
    }

    fn solve_transposed(&self, x: &mut [f64]) {
        for row in self.order.iter().map(|&row| row as usize) {
            x[row] /= self.pivots[row];
            for (&column, upper) in self.later[row].iter().zip(&self.upper[row]) {
                x[column as usize] += upper * x[row];
            }
        }
        for row in self.order.iter().rev().map(|&row| row as usize) {
            for (&column, lower) in self.earlier[row].iter().zip(&self.lower[row]) {
                x[column as usize] += lower * x[row];
            }
        }
    }
}
