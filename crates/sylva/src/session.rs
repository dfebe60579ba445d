//! What every command shares: limits, threads, `--json` and the two standard streams.

use std::fmt::Display;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::thread;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::json;
use tree_core::{Context, InputError, Limit};

use crate::failure::{Failure, Report, Result, Status};
use crate::memory::granted;
use crate::progress::Bar;
use crate::values::{bytes, count};

/// More threads would only use up the address space with their stacks.
const MAX_THREADS: usize = 256;
/// More stack than any parser uses for one level of nesting.
const STACK_PER_LEVEL: u64 = 16 << 10;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct GlobalArgs {
    /// Print results and messages as JSON, one object a line
    #[arg(long, global = true)]
    json: bool,
    /// Print no warnings, notes or progress bars
    #[arg(long, short, global = true)]
    quiet: bool,
    /// Fix all randomness [default: from the system]
    #[arg(long, global = true, value_name = "S")]
    seed: Option<u64>,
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

/// The source of all randomness in a run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seed(pub(crate) u64);

impl Seed {
    /// The generator of sample number `index`, which depends on nothing else.
    pub(crate) fn stream(self, index: u64) -> ChaCha8Rng {
        let mut rng = ChaCha8Rng::seed_from_u64(self.0);
        rng.set_stream(index);
        rng
    }
}

#[derive(Debug)]
pub(crate) struct Session {
    pub(crate) context: Context,
    pub(crate) json: bool,
    quiet: bool,
    seed: Option<u64>,
    bar: Option<Arc<Bar>>,
}

impl Session {
    pub(crate) fn new(args: &GlobalArgs) -> Self {
        let threads = args.threads.or_else(|| thread::available_parallelism().ok());
        let mut context =
            Context::default().with_threads(threads.map_or(1, NonZeroUsize::get).min(MAX_THREADS));
        for (limit, value) in [
            (Limit::Size, args.max_size),
            // Estimates leave out what allocators waste, and vectors that grow.
            (
                Limit::Memory,
                args.max_memory
                    .or_else(|| Some((granted()? / 2).min(Limit::Memory.default_value()))),
            ),
            (Limit::States, args.max_states),
            (Limit::Nesting, args.max_nesting),
            (Limit::EntityBytes, args.max_entity_bytes),
            (Limit::Work, args.max_work),
        ] {
            context = context.with_limit(limit, value.unwrap_or(limit.default_value()));
        }
        let bar = (!args.quiet && io::stderr().is_terminal()).then(|| Arc::new(Bar::new()));
        if let Some(bar) = bar.clone() {
            context = context.with_progress(move |progress| bar.update(progress));
        }
        Self { context, json: args.json, quiet: args.quiet, seed: args.seed, bar }
    }

    /// Whether messages go to a person at a terminal.
    pub(crate) fn is_watched(&self) -> bool {
        self.bar.is_some()
    }

    /// A builder of threads whose stack is enough for `--max-nesting`.
    pub(crate) fn thread(&self) -> thread::Builder {
        let levels = self.context.limit(Limit::Nesting).max(Limit::Nesting.default_value());
        let bytes = levels.saturating_mul(STACK_PER_LEVEL).min(isize::MAX as u64 / 2);
        thread::Builder::new().stack_size(bytes as usize)
    }

    /// Runs `work`: on this thread, unless `--max-nesting` was raised.
    pub(crate) fn with_enough_stack<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        if self.context.limit(Limit::Nesting) <= Limit::Nesting.default_value() {
            return work();
        }
        thread::scope(|scope| match self.thread().spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => Err(Failure::refused(format_args!(
                "cannot reserve a stack for that --max-nesting: {error}"
            ))),
        })
    }

    /// The seed of `--seed`, if given.
    pub(crate) fn chosen_seed(&self) -> Option<Seed> {
        self.seed.map(Seed)
    }

    /// The seed of `--seed`, or else one from the system, which a terminal is told.
    pub(crate) fn seed(&self) -> Seed {
        self.chosen_seed().unwrap_or_else(|| {
            let seed = RandomState::new().hash_one(());
            if io::stderr().is_terminal() {
                self.note(format_args!("--seed {seed} repeats this run"));
            }
            Seed(seed)
        })
    }

    /// Writes results to standard output.
    pub(crate) fn print(&self, text: &str) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let mut stdout = io::stdout().lock();
        if self.bar.is_some() && stdout.is_terminal() {
            self.clear_progress();
        }
        let written = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
        written.map_err(|error| Failure::io("write to", "standard output", &error))
    }

    pub(crate) fn print_line(&self, line: impl Display) -> Result<()> {
        self.print(&format!("{line}\n"))
    }

    pub(crate) fn note(&self, note: impl Display) {
        if self.quiet {
        } else if self.json {
            self.message(&format!("{}\n", json!({ "note": note.to_string() })));
        } else {
            self.message(&format!("note: {note}\n"));
        }
    }

    pub(crate) fn warn(&self, warning: impl Display) {
        self.warn_of(&InputError::new(warning.to_string()));
    }

    pub(crate) fn warn_of(&self, warning: &InputError) {
        if !self.quiet {
            self.show("warning", &warning.into());
        }
    }

    /// Shows `failure`, and gives the status that it stands for.
    pub(crate) fn report(&self, failure: &Failure) -> Status {
        let Failure::Reported(report) = failure else { return Status::Yes };
        self.show("error", report);
        report.status
    }

    pub(crate) fn clear_progress(&self) {
        if let Some(bar) = &self.bar {
            bar.clear();
        }
    }

    fn show(&self, heading: &str, report: &Report) {
        if self.json {
            self.message(&format!("{}\n", report.to_json(heading)));
        } else {
            self.message(&report.render(heading));
        }
    }

    fn message(&self, text: &str) {
        self.clear_progress();
        // With standard error gone, there is nobody left to tell.
        _ = io::stderr().write_all(text.as_bytes());
    }
}
