//! The flags of every command, and the limits and threads that they give the libraries.

use std::num::NonZeroUsize;
use std::thread;

use tree_core::{Context, Limit};

use super::flag_values::{bytes, count};
use super::memory;

/// More threads would only use up the address space with their stacks.
const MAX_THREADS: usize = 256;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct GlobalArgs {
    /// Print results and messages as JSON, one object a line
    #[arg(long, global = true)]
    pub(super) json: bool,
    /// Print no warnings, notes or progress bars
    #[arg(long, short, global = true)]
    pub(super) quiet: bool,
    /// Fix all randomness [default: from the system]
    #[arg(long, global = true, value_name = "S")]
    pub(super) seed: Option<u64>,
    /// Threads to use; no result depends on it [default: all cores]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Most nodes in one tree [default: 100M]
    #[arg(long, global = true, value_name = "N", value_parser = count)]
    max_size: Option<u64>,
    /// Most bytes in the tables of one computation [default: 4G, or half of what the system grants if that is less]
    #[arg(long, global = true, value_name = "BYTES", value_parser = bytes)]
    max_memory: Option<u64>,
    /// Most states in one automaton [default: 1M]
    #[arg(long, global = true, value_name = "N", value_parser = count)]
    max_states: Option<u64>,
    /// Deepest brackets, includes or entities in a schema [default: 256]
    #[arg(long, global = true, value_name = "N", value_parser = count)]
    max_nesting: Option<u64>,
    /// Most bytes that entities add to one file [default: 64M]
    #[arg(long, global = true, value_name = "BYTES", value_parser = bytes)]
    max_entity_bytes: Option<u64>,
    /// Most steps, of about a nanosecond, in one computation [default: 1T]
    #[arg(long, global = true, value_name = "N", value_parser = count)]
    max_work: Option<u64>,
}

impl GlobalArgs {
    pub(super) fn context(&self) -> Context {
        let limits = [
            (Limit::Size, self.max_size),
            (Limit::Memory, self.max_memory.or_else(default_memory)),
            (Limit::States, self.max_states),
            (Limit::Nesting, self.max_nesting),
            (Limit::EntityBytes, self.max_entity_bytes),
            (Limit::Work, self.max_work),
        ];
        let mut context = Context::default().with_threads(self.thread_count());
        for (limit, value) in limits {
            context = context.with_limit(limit, value.unwrap_or(limit.default_value()));
        }
        context
    }

    fn thread_count(&self) -> usize {
        let threads = self.threads.or_else(|| thread::available_parallelism().ok());
        threads.map_or(1, NonZeroUsize::get).min(MAX_THREADS)
    }
}

/// The limit on memory where the system sets one of its own.
fn default_memory() -> Option<u64> {
    // Only half, as the libraries' estimates leave out what allocators waste and vectors that grow.
    let usable = memory::granted()? / 2;
    Some(usable.min(Limit::Memory.default_value()))
}
