//! What a running command holds: its limits, its seed and the two standard streams.
//!
//! Results go to standard output, and notes, warnings and errors to standard error. Nothing else in
//! the command prints, so `--json`, `--quiet` and the progress bar are dealt with here.

use std::fmt::Display;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::json;
use tree_core::{Context, IndexSet, InputError, Limit};

use super::failure::{Failure, Report, Result, Status};
use super::global_args::GlobalArgs;
use super::progress::Bar;

/// More stack than any parser uses for one level of nesting.
const STACK_PER_LEVEL: u64 = 16 << 10;
/// Rounding a larger stack up to whole pages could overflow, where it should just be refused.
const MAX_STACK: u64 = isize::MAX as u64 / 2;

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
    pub(crate) quiet: bool,
    seed: Option<u64>,
    bar: Option<Arc<Bar>>,
    /// The messages of the warnings so far, once a command has asked to keep them.
    kept_warnings: Mutex<Option<Vec<String>>>,
}

impl Session {
    pub(crate) fn new(args: &GlobalArgs) -> Self {
        let mut context = args.context();
        let mut bar = None;
        if !args.quiet && io::stderr().is_terminal() {
            let shared = Arc::new(Bar::new());
            bar = Some(Arc::clone(&shared));
            context = context.with_progress(move |progress| shared.update(progress));
        }
        Self {
            context,
            json: args.json,
            quiet: args.quiet,
            seed: args.seed,
            bar,
            kept_warnings: Mutex::default(),
        }
    }

    /// Whether messages go to a person at a terminal.
    pub(crate) fn is_watched(&self) -> bool {
        self.bar.is_some()
    }

    /// A builder of threads whose stack is enough for `--max-nesting`.
    pub(crate) fn thread(&self) -> thread::Builder {
        let levels = self.context.limit(Limit::Nesting).max(Limit::Nesting.default_value());
        let bytes = levels.saturating_mul(STACK_PER_LEVEL).min(MAX_STACK);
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

    /// The seed of `--seed`, or else 0. It is for commands whose output is the same on every run.
    pub(crate) fn fixed_seed(&self) -> Seed {
        Seed(self.seed.unwrap_or(0))
    }

    /// The seed of `--seed`, or else one from the system, which a terminal is told.
    pub(crate) fn seed(&self) -> Seed {
        if let Some(seed) = self.seed {
            return Seed(seed);
        }
        // The standard library takes the keys of its hasher from the system.
        let seed = RandomState::new().hash_one(());
        if io::stderr().is_terminal() {
            self.note(format_args!("--seed {seed} repeats this run"));
        }
        Seed(seed)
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

    /// Prints a number alone, or for `--json` as a string under `key`, since it may be of any length.
    pub(crate) fn print_number(&self, key: &str, number: impl Display) -> Result<()> {
        if self.json {
            self.print_line(json!({ key: number.to_string() }))
        } else {
            self.print_line(number)
        }
    }

    pub(crate) fn note(&self, note: impl Display) {
        if self.quiet {
            return;
        }
        if self.json {
            self.message(&format!("{}\n", json!({ "note": note.to_string() })));
        } else {
            self.message(&format!("note: {note}\n"));
        }
    }

    pub(crate) fn warn(&self, warning: impl Display) {
        self.warn_of(&InputError::new(warning.to_string()));
    }

    /// Shows a warning that may have a place in a file.
    pub(crate) fn warn_of(&self, warning: &InputError) {
        if let Some(kept) = &mut *self.kept_warnings() {
            kept.push(warning.message().to_owned());
        }
        if !self.quiet {
            self.show("warning", &warning.into());
        }
    }

    /// From now on, keeps the warnings for a report. They are shown as before.
    pub(crate) fn keep_warnings(&self) {
        *self.kept_warnings() = Some(Vec::new());
    }

    /// The distinct messages of the warnings since [`Self::keep_warnings`].
    pub(crate) fn take_warnings(&self) -> IndexSet<String> {
        IndexSet::from_iter(self.kept_warnings().take().unwrap_or_default())
    }

    fn kept_warnings(&self) -> MutexGuard<'_, Option<Vec<String>>> {
        self.kept_warnings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Shows `failure`, and gives the status that it stands for.
    pub(crate) fn report(&self, failure: &Failure) -> Status {
        match failure {
            // A reader such as `head` has all that it wanted.
            Failure::ClosedPipe => Status::Yes,
            Failure::Reported(report) => {
                self.show("error", report);
                report.status
            }
        }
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
        io::stderr().write_all(text.as_bytes()).ok();
    }
}
