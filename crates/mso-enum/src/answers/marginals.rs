//! In how many answers a variable holds each node: the inside-outside algorithm.
//!
//! The *inside* count of a gate is the number of its markings, and its *outside* count the number
//! of ways to complete one of them to an answer. A leaf is in as many answers as its outside count.

use std::collections::BTreeMap;
use std::mem;

use num_bigint::BigUint;
use tree_core::{Limit, LimitError};

use super::index::Index;
use super::marks::mark_of;
use super::unfolded::{Gate, Unfolded};

impl Index<'_> {
    /// By position, the number of answers in which the variable with this index holds that node.
    /// A node that it never holds is left out. It takes a few operations on counts for each vertex
    /// of the index, which for a compressed input is first written out.
    ///
    /// ```
    /// use mso_enum::tree_core::{Context, Source};
    /// use mso_enum::{Domain, Query};
    ///
    /// let context = Context::default();
    /// let query = Query::parse(&Source::new("in", "query(x, y) = x < y"), &context)?;
    /// let automaton = query.compile(Domain::Words, &context)?;
    /// let run = automaton.on_word("abc")?;
    /// let marginals = run.index(&context)?.marginals(0)?;
    /// assert_eq!(Vec::from_iter(marginals), [(0, 2u32.into()), (1, 1u32.into())]);
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument) if the query has no such
    /// variable, and past [`Limit::Memory`] or [`Limit::Size`].
    pub fn marginals(&self, variable: usize) -> Result<BTreeMap<u64, BigUint>, LimitError> {
        let mark = mark_of(variable, self.variables().len())?;
        let gates = Unfolded::of(self)?.gates;
        let mut bytes = 0;
        let mut charge = |count: &BigUint| {
            bytes += count.bits() / 8;
            self.context.check(Limit::Memory, bytes, "counting the answers of each node")
        };

        let mut inside = Vec::<BigUint>::with_capacity(gates.len());
        for gate in &gates {
            let count = match *gate {
                Gate::Empty | Gate::Node { .. } => BigUint::from(1u32),
                Gate::Product([a, b]) => &inside[a.index()] * &inside[b.index()],
                Gate::Union([a, b]) => &inside[a.index()] + &inside[b.index()],
            };
            charge(&count)?;
            inside.push(count);
        }

        let mut outside = vec![BigUint::ZERO; gates.len()];
        if let Some(root) = outside.last_mut() {
            *root = BigUint::from(1u32);
        }
        let mut marginals = BTreeMap::<u64, BigUint>::new();
        for (index, gate) in gates.iter().enumerate().rev() {
            let ways = mem::take(&mut outside[index]);
            match *gate {
                Gate::Node { position, marks } if marks & mark != 0 => {
                    charge(&ways)?;
                    *marginals.entry(position).or_default() += ways;
                }
                Gate::Empty | Gate::Node { .. } => {}
                Gate::Product([a, b]) => {
                    outside[a.index()] += &ways * &inside[b.index()];
                    outside[b.index()] += &ways * &inside[a.index()];
                }
                Gate::Union([a, b]) => {
                    outside[a.index()] += &ways;
                    outside[b.index()] += ways;
                }
            }
        }
        Ok(marginals)
    }
}
