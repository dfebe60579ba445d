//! Prunes the states of a query by a bound on the weight or the size of one of its sets.
//!
//! A sum in the state multiplies each table by the number of different sums, and most of those are
//! of no use: even the cheapest completion passes the bound, or even the dearest keeps it. So the
//! query first runs without the `bound`. Its `trace` tells the least and the greatest weight that
//! can still be added to each state. A `replay` of the trace then keeps only the sums that matter.

mod bound;
mod replay;
mod span;
mod trace;

use tree_core::{Context, LimitError};

pub(super) use self::bound::{Bound, Measure};
pub(super) use self::trace::Trace;
use super::evaluate::evaluate;
use super::graph::Graph;
use super::program::Program;
use super::states::Machine;

/// A query as a bound and the rest of its formula.
#[derive(Clone, Debug)]
pub(super) struct Bounded {
    pub(super) bound: Bound,
    /// The automaton of the rest.
    pub(super) relaxed: Machine,
}

impl Bounded {
    /// Runs `program` without the bound. The program names the elements of `graph`.
    pub(super) fn trace<'a>(
        &'a self,
        program: &Program,
        graph: &'a Graph,
        context: &Context,
    ) -> Result<Trace<'a>, LimitError> {
        let mut trace = Trace::new(&self.bound, graph);
        if let Some(accepted) = evaluate(program, &self.relaxed, &mut trace, context)? {
            trace.find_completions(accepted);
        }
        Ok(trace)
    }
}
