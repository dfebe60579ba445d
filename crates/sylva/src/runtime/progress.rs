//! A progress bar that appears only once work has lasted a moment.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use tree_core::Progress;

/// A command that ends sooner shows no bar, which would only flicker.
const DELAY: Duration = Duration::from_millis(400);

/// Shows the task that reported last. Threads may share it.
#[derive(Debug)]
pub(super) struct Bar {
    start: Instant,
    shown: Mutex<Option<Shown>>,
}

/// The bar that is on the screen.
#[derive(Debug)]
struct Shown {
    task: &'static str,
    bar: ProgressBar,
}

impl Shown {
    fn new(task: &'static str, total: u64) -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}% {eta} left")
            .expect("the template is well-formed");
        Self { task, bar: ProgressBar::new(total).with_style(style).with_message(task) }
    }
}

impl Bar {
    pub(super) fn new() -> Self {
        Self { start: Instant::now(), shown: Mutex::new(None) }
    }

    pub(super) fn update(&self, Progress { task, done, total, .. }: Progress) {
        if self.start.elapsed() < DELAY {
            return;
        }
        let mut shown = self.lock();
        if let Some(ended) = shown.take_if(|shown| shown.task != task || done == total) {
            ended.bar.finish_and_clear();
        }
        if done < total {
            let current = shown.get_or_insert_with(|| Shown::new(task, total));
            current.bar.set_position(done);
        }
    }

    /// Takes the bar off the screen until the next update.
    pub(super) fn clear(&self) {
        if let Some(shown) = self.lock().take() {
            shown.bar.finish_and_clear();
        }
    }

    fn lock(&self) -> MutexGuard<'_, Option<Shown>> {
        self.shown.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
