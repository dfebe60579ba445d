//! Printing lines that come one at a time: the first ones at once, and then in batches.

use crate::runtime::{Result, Session};

/// Text is gathered up to this length before it is printed: what a pipe holds on Linux.
pub(super) const BATCH_BYTES: usize = 64 << 10;

pub(crate) struct Lines<'a> {
    session: &'a Session,
    /// The lines that are not printed yet.
    text: String,
    /// How many were added in all.
    count: u64,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(session: &'a Session) -> Self {
        Self { session, text: String::new(), count: 0 }
    }

    /// Adds the line that `write` appends, with its line break.
    #[inline]
    pub(crate) fn add(&mut self, write: impl FnOnce(&mut String)) -> Result<()> {
        write(&mut self.text);
        self.count += 1;
        // Printing after 1, 2, 4, … lines shows the start of a slow list at once, at little cost.
        if self.text.len() > BATCH_BYTES || self.count.is_power_of_two() {
            self.flush()?;
        }
        Ok(())
    }

    /// Adds `line` and a line break.
    #[inline]
    pub(crate) fn add_line(&mut self, line: &str) -> Result<()> {
        self.add(|out| {
            out.push_str(line);
            out.push('\n');
        })
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        let printed = self.session.print(&self.text);
        self.text.clear();
        printed
    }
}

/// What was found before a failure is still printed.
impl Drop for Lines<'_> {
    fn drop(&mut self) {
        self.flush().ok();
    }
}
