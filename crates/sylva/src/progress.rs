//! A progress bar that appears only once work has lasted a moment.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use tree_core::Progress;

const DELAY: Duration = Duration::from_millis(400);

#[derive(Debug)]
pub(crate) struct Bar {
    start: Instant,
    shown: Mutex<Option<(&'static str, ProgressBar)>>,
}

impl Bar {
    pub(crate) fn new() -> Self {
        Self { start: Instant::now(), shown: Mutex::new(None) }
    }

    pub(crate) fn update(&self, Progress { task, done, total, .. }: Progress) {
        if self.start.elapsed() < DELAY {
            return;
        }
        let mut shown = self.shown.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, bar)) = shown.take_if(|(name, _)| *name != task || done == total) {
            bar.finish_and_clear();
        }
        if done < total {
            let (_, bar) = shown.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}% {eta} left");
                let style = style.expect("the template is well-formed");
                (task, ProgressBar::new(total).with_style(style).with_message(task))
            });
            bar.set_position(done);
        }
    }

    /// Takes the bar off the screen until the next update.
    pub(crate) fn clear(&self) {
        if let Some((_, bar)) = self.shown.lock().unwrap_or_else(PoisonError::into_inner).take() {
            bar.finish_and_clear();
        }
    }
}
