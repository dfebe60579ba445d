//! Interned node labels.

use std::sync::Arc;

use crate::IndexSet;

crate::id_type! {
    /// A name interned in an [`Alphabet`]. Labels are numbered from 0 in order of first use.
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Label;
}

/// The names behind [`Label`]s. Interning and look-up take time linear in the name.
///
/// ```
/// let mut alphabet = tree_core::Alphabet::new();
/// let a = alphabet.intern("a");
/// assert_eq!(alphabet.intern("a"), a);
/// assert_eq!((alphabet.name(a), alphabet.get("b")), ("a", None));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Alphabet {
    names: IndexSet<Box<str>>,
}

impl Alphabet {
    /// An alphabet without labels.
    pub fn new() -> Self {
        Self::default()
    }

    /// The label called `name`, added if it is new.
    pub fn intern(&mut self, name: &str) -> Label {
        // Looking first saves copying a name that is known.
        if let Some(label) = self.get(name) {
            return label;
        }
        let (index, _) = self.names.insert_full(name.into());
        Label::new(index)
    }

    /// The label called `name`, if there is one.
    pub fn get(&self, name: &str) -> Option<Label> {
        self.names.get_index_of(name).map(Label::new)
    }

    /// The name of `label`.
    ///
    /// # Panics
    ///
    /// If the label comes from a larger alphabet.
    pub fn name(&self, label: Label) -> &str {
        &self.names[label.index()]
    }

    /// The name of `label`, or `None` if the label comes from a larger alphabet.
    pub fn try_name(&self, label: Label) -> Option<&str> {
        self.names.get_index(label.index()).map(|name| &**name)
    }

    /// The number of labels.
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Whether there are no labels.
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// Every label with its name, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Label, &str)> {
        self.names.iter().enumerate().map(|(index, name)| (Label::new(index), &**name))
    }
}

/// Some labels with their names, sorted by label.
#[derive(Clone, Debug)]
pub(crate) struct Names<L>(Arc<[(L, Box<str>)]>);

impl<L> Names<L> {
    pub(crate) fn iter(&self) -> impl Iterator<Item = &(L, Box<str>)> {
        self.0.iter()
    }
}

impl<L: Ord> Names<L> {
    /// `sorted` has each label once, in ascending order.
    pub(crate) fn new(sorted: Vec<(L, Box<str>)>) -> Self {
        Self(sorted.into())
    }

    pub(crate) fn get(&self, label: &L) -> Option<&str> {
        let position = self.0.binary_search_by(|(other, _)| other.cmp(label)).ok()?;
        Some(&self.0[position].1)
    }
}

/// Interns the names in order.
impl<S: AsRef<str>> FromIterator<S> for Alphabet {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut alphabet = Self::new();
        for name in names {
            alphabet.intern(name.as_ref());
        }
        alphabet
    }
}

/// Alphabets are equal if they give every label the same name.
impl PartialEq for Alphabet {
    fn eq(&self, other: &Self) -> bool {
        self.names.iter().eq(&other.names)
    }
}

impl Eq for Alphabet {}

#[cfg(feature = "serde")]
impl serde::Serialize for Alphabet {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(&self.names)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Alphabet {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let listed = Vec::<Box<str>>::deserialize(deserializer)?;
        let count = listed.len();
        let names: IndexSet<_> = listed.into_iter().collect();
        if names.len() < count {
            return Err(serde::de::Error::custom("an alphabet lists a name twice"));
        }
        Ok(Self { names })
    }
}
