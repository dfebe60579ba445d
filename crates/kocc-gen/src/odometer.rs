//! Listing what a procedure can make, by running it on every sequence of choices.

/// Each choice of the current run, with how many options it has.
#[derive(Debug, Default)]
pub(crate) struct Odometer {
    choices: Vec<(usize, usize)>,
    next: usize,
}

impl Odometer {
    /// A number below `options`, of which there is at least one.
    pub(crate) fn choose(&mut self, options: usize) -> usize {
        if self.next == self.choices.len() {
            self.choices.push((0, options));
        }
        self.next += 1;
        self.choices[self.next - 1].0
    }

    pub(crate) fn flags(&mut self, count: usize) -> Vec<bool> {
        (0..count).map(|_| self.choose(2) == 1).collect()
    }

    /// Moves on to the next sequence, and tells whether there is one.
    fn advance(&mut self) -> bool {
        while self.choices.pop_if(|(choice, options)| *choice + 1 == *options).is_some() {}
        self.next = 0;
        self.choices.last_mut().map(|(choice, _)| *choice += 1).is_some()
    }
}

/// What `make` gives for each sequence, in lexicographic order. It is not run unless there `is_any`.
pub(crate) fn outcomes<T>(
    is_any: bool,
    mut make: impl FnMut(&mut Odometer) -> T,
) -> impl Iterator<Item = T> {
    let (mut odometer, mut has_more) = (Odometer::default(), is_any);
    std::iter::from_fn(move || {
        let outcome = has_more.then(|| make(&mut odometer))?;
        has_more = odometer.advance();
        Some(outcome)
    })
}
