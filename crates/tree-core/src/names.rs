//! What keeps the labels of one alphabet from being taken for those of another.
//!
//! A [`Label`] is only a number, and means something together with its [`Alphabet`]. So a function
//! that looks at labels takes the alphabet too, and matches them by name. For calls that have no
//! alphabet at hand, a forest that was read from text remembers the names of its own labels.

use std::borrow::Cow;

use crate::label::Names;
use crate::{Alphabet, ErrorKind, Forest, InputError, Label};

impl Forest {
    /// Remembers the names that the labels have in `alphabet`, as [`Forest::parse`] does by itself.
    /// A forest with a label that `alphabet` lacks remembers none. Linear time.
    ///
    /// ```
    /// use tree_core::{Alphabet, Event, Forest};
    ///
    /// let mut alphabet = Alphabet::new();
    /// let a = alphabet.intern("a");
    /// let leaf = Forest::from_iter([Event::Open(a)]);
    /// assert_eq!(leaf.name(a), None);
    /// assert_eq!(leaf.with_names(&alphabet).name(a), Some("a"));
    /// ```
    #[must_use]
    pub fn with_names(mut self, alphabet: &Alphabet) -> Self {
        let used = distinct_labels(self.labels(), alphabet.len());
        let mut names = Vec::with_capacity(used.len());
        for label in used {
            let Some(name) = alphabet.try_name(label) else {
                self.names = None;
                return self;
            };
            names.push((label, Box::from(name)));
        }
        self.names = Some(Names::new(names));
        self
    }

    /// The name of one of this forest's labels, if the forest remembers its names.
    pub fn name(&self, label: Label) -> Option<&str> {
        self.names.as_ref()?.get(&label)
    }

    /// The forest with an alphabet that has its names: a new one if it remembers them, and else
    /// `presumed`. Linear time.
    ///
    /// ```
    /// use tree_core::{Alphabet, Forest, Source};
    ///
    /// let forest = Forest::parse(&Source::new("in", "x(y)"), &mut Alphabet::new())?;
    /// let unrelated = Alphabet::from_iter(["r", "a"]);
    /// let (forest, alphabet) = forest.with_alphabet_or(&unrelated);
    /// assert_eq!(forest.display(&alphabet).to_string(), "x(y)");
    /// # Ok::<(), tree_core::InputError>(())
    /// ```
    pub fn with_alphabet_or<'a>(
        &'a self,
        presumed: &'a Alphabet,
    ) -> (Cow<'a, Forest>, Cow<'a, Alphabet>) {
        let Some(names) = &self.names else {
            return (Cow::Borrowed(self), Cow::Borrowed(presumed));
        };
        let mut alphabet = Alphabet::new();
        let forest = self.map(|label| {
            let name = names.get(&label).expect("a forest remembers all its names or none");
            alphabet.intern(name)
        });
        (Cow::Owned(forest.with_names(&alphabet)), Cow::Owned(alphabet))
    }

    /// The same forest with the labels that its names in `from` have in `to`, or `None` if `to`
    /// lacks one of the names. The result remembers its names. Linear time.
    ///
    /// # Errors
    ///
    /// As [`Forest::check_alphabet`] for `from`.
    ///
    /// ```
    /// use tree_core::{Alphabet, Forest, Source};
    ///
    /// let mut own = Alphabet::new();
    /// let forest = Forest::parse(&Source::new("in", "b(a)"), &mut own)?;
    /// let other = Alphabet::from_iter(["a", "b"]);
    /// let translated = forest.translated(&own, &other)?.expect("it has both names");
    /// assert_eq!(translated.display(&other).to_string(), "b(a)");
    /// # Ok::<(), tree_core::InputError>(())
    /// ```
    pub fn translated(&self, from: &Alphabet, to: &Alphabet) -> Result<Option<Self>, InputError> {
        self.check_alphabet(from)?;
        let mut labels = Vec::with_capacity(self.len());
        for &label in self.labels() {
            let Some(translated) = to.get(from.name(label)) else { return Ok(None) };
            labels.push(translated);
        }
        Ok(Some(self.with_labels(labels).with_names(to)))
    }

    /// Checks that `alphabet` can be the forest's: it has a name for every label, and that is the
    /// name which the forest remembers, if any. Linear time.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`] if it cannot.
    ///
    /// ```
    /// use tree_core::{Alphabet, Forest, Source};
    ///
    /// let mut own = Alphabet::new();
    /// let forest = Forest::parse(&Source::new("in", "x(y)"), &mut own)?;
    /// assert!(forest.check_alphabet(&own).is_ok());
    /// assert!(forest.check_alphabet(&Alphabet::from_iter(["r", "a"])).is_err());
    /// # Ok::<(), tree_core::InputError>(())
    /// ```
    pub fn check_alphabet(&self, alphabet: &Alphabet) -> Result<(), InputError> {
        let refuse = |message: String| {
            let error = InputError::new(message).with_kind(ErrorKind::InvalidArgument);
            Err(error.with_help("pass the alphabet with which the forest was made"))
        };
        if let Some(label) = self.labels().iter().find(|label| label.index() >= alphabet.len()) {
            return refuse(format!(
                "the forest has the label number {}, and the alphabet has only {} names",
                label.index(),
                alphabet.len()
            ));
        }
        let Some(names) = &self.names else { return Ok(()) };
        for (label, name) in names.iter() {
            let other = alphabet.name(*label);
            if other != &**name {
                return refuse(format!("the forest's label `{name}` is `{other}` in the alphabet"));
            }
        }
        Ok(())
    }
}

/// Each of `labels` once, in order, at a cost that does not grow with the size of the alphabet.
fn distinct_labels(labels: &[Label], alphabet_size: usize) -> Vec<Label> {
    let mut distinct = Vec::new();
    if alphabet_size <= labels.len() {
        // A large forest repeats its labels, and a table skips the repetitions faster than hashing.
        let mut is_seen = vec![false; alphabet_size];
        for &label in labels {
            match is_seen.get_mut(label.index()) {
                Some(true) => continue,
                Some(is_seen) => *is_seen = true,
                None => {}
            }
            distinct.push(label);
        }
    } else {
        distinct.extend_from_slice(labels);
    }
    distinct.sort_unstable();
    distinct.dedup();
    distinct
}
