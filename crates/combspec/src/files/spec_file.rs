//! `.spec` files, and their derivations as terms.

use tree_core::{
    Alphabet, Context, Error, ErrorKind, Event, Forest, ForestBuilder, HashSet, IndexSet, Label,
    LimitError, Source, TermStep, TermWriter,
};

use super::spec_reader::{Equations, Mark};
use crate::spec::Draft;
use crate::{BigUint, Ranking, Role, Spec, Tag};

/// A specification read from text: one `NAME = EXPR` a line, the first being the start. `EXPR` has
/// `+`, `*`, `Seq(…)`, brackets, `1` (size 0), and `Z` or `Z[name]` (size 1). `Seq(A, 2..5)`, `Seq(A, 2..)`,
/// `Seq(A, ..5)` and `Seq(A, 3)` bound the number of items, with both ends included.
///
/// A derivation is shown as a [term](Self::term) with a node for each name, sequence and atom. Different
/// derivations give different terms: where those nodes would not tell the alternatives of a sum apart,
/// a leaf `alt1`, `alt2`, … names the one taken.
///
/// ```
/// use combspec::SpecFile;
/// use combspec::tree_core::{Context, Source};
///
/// let error = SpecFile::parse(&Source::new("f", "A = Z * B"), &Context::default()).unwrap_err();
/// assert_eq!(error.to_string(), "f:1:9: `B` has no equation");
/// ```
#[derive(Clone, Debug)]
pub struct SpecFile {
    pub(super) spec: Spec,
    pub(super) alphabet: Alphabet,
    /// By tag.
    pub(super) marks: IndexSet<Mark>,
}

impl SpecFile {
    /// Reads and checks a specification, in O(n log n) time.
    ///
    /// # Errors
    ///
    /// On a syntax error, a name without exactly one equation, equations that are not well-founded, or brackets
    /// past [`Limit::Nesting`](tree_core::Limit::Nesting). Labels, sets and cycles are
    /// [unsupported](ErrorKind::Unsupported) here, as they make a [`SpeciesFile`](crate::SpeciesFile).
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        Self::of(Equations::read(source, context)?, source)
    }

    pub(super) fn of(equations: Equations, source: &Source) -> Result<Self, Error> {
        let Equations { builder, alphabet, marks, names, labelled, .. } = equations;
        if let Some(span) = labelled {
            let message = "`labelled` makes a species, which is not a plain specification";
            return Err(source.error(span, message).with_kind(ErrorKind::Unsupported).into());
        }
        let spec = names.build(builder, source, "equation")?;
        Ok(Self { spec, alphabet, marks })
    }

    /// The specification.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// The labels of the terms.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The label of the node that `tag` begins, if it begins one.
    pub fn label(&self, tag: Tag) -> Option<Label> {
        match *self.marks.get_index(tag.index())? {
            Mark::Open(label) | Mark::Leaf(label) => Some(label),
            Mark::Close => None,
        }
    }

    /// The tags that begin a node with the label `name`. Linear in the tags.
    pub fn tags_of(&self, name: &str) -> Vec<Tag> {
        let Some(label) = self.alphabet.get(name) else { return Vec::new() };
        let tags = (0..self.marks.len()).map(Tag::new);
        tags.filter(|&tag| self.label(tag) == Some(label)).collect()
    }

    /// What `tag` is in a term, for [`Spec::restricted`].
    pub fn role(&self, tag: Tag) -> Role {
        match self.marks.get_index(tag.index()) {
            Some(Mark::Open(_)) => Role::Parent,
            Some(Mark::Leaf(_)) => Role::Leaf,
            _ => Role::Other,
        }
    }

    /// The size of `term` and its index among the members of that size in `ranking`, or `None` if it is no
    /// member. Its labels are from `alphabet`, and match by name. The cost is that of [`Ranking::rank`].
    ///
    /// # Errors
    ///
    /// Those of [`Ranking::rank`]. An `alphabet` that lacks a label of `term`, and a `ranking` with a tag that
    /// this file lacks, are [invalid arguments](tree_core::ErrorKind::InvalidArgument).
    ///
    /// ```
    /// use combspec::tree_core::{Alphabet, Context, Forest, Source};
    /// use combspec::{Ranking, SpecFile};
    ///
    /// let context = Context::default();
    /// let file = SpecFile::parse(&Source::new("f", "T = Z[a] + Z[b]"), &context)?;
    /// let ranking = Ranking::new(file.spec(), 1, &context)?;
    /// let mut alphabet = Alphabet::new();
    /// let term = Forest::parse(&Source::new("term", "T(b)"), &mut alphabet)?;
    /// assert_eq!(file.rank_by_name(&ranking, &term, &alphabet)?, Some((1, 1u32.into())));
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    pub fn rank_by_name(
        &self,
        ranking: &Ranking,
        term: &Forest,
        alphabet: &Alphabet,
    ) -> Result<Option<(u64, BigUint)>, Error> {
        match term.translated(alphabet, &self.alphabet)? {
            Some(term) => Ok(self.rank_own(ranking, &term)?),
            None => Ok(None),
        }
    }

    /// As [`SpecFile::rank_by_name`], with the names that `term` remembers. One that remembers none is taken
    /// to have the labels of [`SpecFile::alphabet`].
    ///
    /// # Errors
    ///
    /// Those of [`Ranking::rank`], and a `ranking` with a tag that this file lacks.
    #[deprecated(note = "use `rank_by_name`, which takes the term's alphabet")]
    pub fn rank(
        &self,
        ranking: &Ranking,
        term: &Forest,
    ) -> Result<Option<(u64, BigUint)>, LimitError> {
        let (term, alphabet) = term.with_alphabet_or(&self.alphabet);
        match term.translated(&alphabet, &self.alphabet) {
            Ok(Some(term)) => self.rank_own(ranking, &term),
            // Either way it has a label that no member has.
            Ok(None) | Err(_) => Ok(None),
        }
    }

    /// `term` has the labels of this file's alphabet.
    fn rank_own(
        &self,
        ranking: &Ranking,
        term: &Forest,
    ) -> Result<Option<(u64, BigUint)>, LimitError> {
        ranking.check_tags(self.marks.len())?;
        ranking.rank_by(&Vec::from_iter(term.events()), |tag| self.spelling(tag))
    }

    /// The events that `tag` adds to a term.
    pub(super) fn spelling(&self, tag: Tag) -> Vec<Event> {
        // A leaf may be an atom or a childless node of the same name, so a leaf mark spells both events.
        match self.marks[tag.index()] {
            Mark::Open(label) => vec![Event::Open(label)],
            Mark::Leaf(label) => vec![Event::Open(label), Event::Close],
            Mark::Close => vec![Event::Close],
        }
    }

    /// The labels that atoms have in a term.
    pub(super) fn atom_labels(&self) -> HashSet<Label> {
        let mut labels = HashSet::default();
        for rule in &self.spec.rules {
            if let Draft::Atom(tag) = rule.shape {
                labels.extend(self.label(tag));
            }
        }
        labels
    }

    /// The term of the derivation with these tags, in linear time. It remembers the names of its labels.
    ///
    /// # Panics
    ///
    /// On a tag that is not from this specification; [`SpecFile::try_term`] checks that.
    pub fn term(&self, tags: &[Tag]) -> Forest {
        self.unnamed_term(tags).with_names(&self.alphabet)
    }

    /// As [`SpecFile::term`], but faster, for a caller that keeps [`SpecFile::alphabet`] at hand.
    ///
    /// # Panics
    ///
    /// On a tag that is not from this specification.
    pub fn unnamed_term(&self, tags: &[Tag]) -> Forest {
        let mut term = ForestBuilder::new();
        for tag in tags {
            match self.marks[tag.index()] {
                Mark::Open(label) => {
                    term.open(label);
                }
                Mark::Leaf(label) => {
                    term.leaf(label);
                }
                Mark::Close => {
                    term.close();
                }
            }
        }
        term.finish()
    }

    /// A fast writer of terms as text. Its steps are the indices of the tags.
    ///
    /// ```
    /// use combspec::tree_core::{Context, Source};
    /// use combspec::{Lister, SpecFile};
    ///
    /// let context = Context::default();
    /// let file = SpecFile::parse(&Source::new("f", "T = Z[a] * Z[b]"), &context)?;
    /// let tags = Lister::new(file.spec(), 2..=2, &context).next().expect("there is one")?;
    /// let mut text = String::new();
    /// file.term_writer().write(tags.iter().map(|tag| tag.index()), &mut text);
    /// assert_eq!(text, "T(a, b)");
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    pub fn term_writer(&self) -> TermWriter {
        TermWriter::new(self.marks.iter().map(|mark| match *mark {
            Mark::Open(label) => TermStep::Open(self.alphabet.name(label)),
            Mark::Leaf(label) => TermStep::Leaf(self.alphabet.name(label)),
            Mark::Close => TermStep::Close,
        }))
    }

    /// As [`SpecFile::term`], or `None` if a tag is not from this specification or the tags do not nest.
    pub fn try_term(&self, tags: &[Tag]) -> Option<Forest> {
        let mut depth = 0usize;
        for tag in tags {
            match self.marks.get_index(tag.index())? {
                Mark::Open(_) => depth += 1,
                Mark::Leaf(_) => {}
                Mark::Close => depth = depth.checked_sub(1)?,
            }
        }
        (depth == 0).then(|| self.term(tags))
    }
}
