//! Listing what a procedure can make, by running it on every sequence of choices.
//!
//! The choices of one run are the digits of an odometer. The next run repeats them up to the last
//! one that has another option, takes that option, and then takes the first of every later choice.

#[derive(Debug)]
struct Choice {
    taken: usize,
    options: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Odometer {
    choices: Vec<Choice>,
    /// How many of them the current run has made.
    made: usize,
}

impl Odometer {
    /// A number below `options`, of which there is at least one.
    pub(crate) fn choose(&mut self, options: usize) -> usize {
        if self.made == self.choices.len() {
            self.choices.push(Choice { taken: 0, options });
        }
        let taken = self.choices[self.made].taken;
        self.made += 1;
        taken
    }

    /// A choice of no or yes.
    pub(crate) fn flag(&mut self) -> bool {
        self.choose(2) == 1
    }

    /// Moves on to the next sequence, and tells whether there is one.
    fn advance(&mut self) -> bool {
        self.made = 0;
        while let Some(last) = self.choices.last_mut() {
            last.taken += 1;
            if last.taken < last.options {
                return true;
            }
            self.choices.pop();
        }
        false
    }
}

/// What `make` gives for each sequence, in lexicographic order. No choice may lead it into a dead
/// end, so it is not run at all unless there `is_any` outcome.
pub(crate) fn outcomes<T>(
    is_any: bool,
    mut make: impl FnMut(&mut Odometer) -> T,
) -> impl Iterator<Item = T> {
    let mut odometer = Odometer::default();
    let mut has_more = is_any;
    std::iter::from_fn(move || {
        if !has_more {
            return None;
        }
        let outcome = make(&mut odometer);
        has_more = odometer.advance();
        Some(outcome)
    })
}
