//! `.spec` files with sets, cycles or labels, and their members as terms.

use tree_core::{Alphabet, Context, Error, Event, Forest, ForestBuilder, Source, TermWriter};

use super::spec_file::SpecFile;
use super::spec_reader::{Equations, Mark};
use crate::{BigUint, Member, Species, SpeciesRanking};

/// A `.spec` file of either kind.
///
/// ```
/// use combspec::AnySpecFile;
/// use combspec::tree_core::{Context, Source};
///
/// let parse = |text| AnySpecFile::parse(&Source::new("f", text), &Context::default());
/// assert!(matches!(parse("T = Z * Seq(T, ..2)")?, AnySpecFile::Plain(_)));
/// assert!(matches!(parse("T = Z * MSet(T, ..2)")?, AnySpecFile::Species(_)));
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub enum AnySpecFile {
    /// It has only sums, products and sequences, and no labels.
    Plain(SpecFile),
    /// It has labels, sets or cycles.
    Species(SpeciesFile),
}

impl AnySpecFile {
    /// Reads and checks a file, in O(n log n) time.
    ///
    /// # Errors
    ///
    /// Those of [`SpeciesFile::parse`].
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        let equations = Equations::read(source, context)?;
        if equations.labelled.is_some() || equations.has_collections {
            Ok(Self::Species(SpeciesFile::of(equations, source)?))
        } else {
            Ok(Self::Plain(SpecFile::of(equations, source)?))
        }
    }
}

/// A [`Species`] read from text. The syntax is that of a [`SpecFile`], with `MSet(…)`, `PSet(…)` and `Cyc(…)`, or after
/// a first line `labelled` with `Set(…)` and `Cyc(…)`. Each takes bounds on its parts as `Seq` does.
///
/// In a term, a collection is a node with its parts in canonical order. An atom `a` with the label 3 is a leaf `a_3`.
///
/// ```
/// use combspec::tree_core::{Context, Source};
/// use combspec::{SpeciesFile, SpeciesLister};
///
/// let context = Context::default();
/// let file = SpeciesFile::parse(&Source::new("f", "labelled\nP = Set(Cyc(Z))"), &context)?;
/// let swap = SpeciesLister::new(file.species(), 2..=2, &context).last().expect("there are two")?;
/// let (term, alphabet) = file.term(&swap);
/// assert_eq!(term.display(&alphabet).to_string(), "P(Set(Cyc(Z_1, Z_2)))");
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SpeciesFile {
    species: Species,
    /// The file with a sequence for each collection, which has the same tags.
    ordered: SpecFile,
}

impl SpeciesFile {
    /// Reads and checks a species, in O(n log n) time. Any file that a [`SpecFile`] takes is one too.
    ///
    /// # Errors
    ///
    /// On a syntax error, a name without exactly one equation, equations that are not well-founded, a collection that
    /// does not suit the labels, or brackets past [`Limit::Nesting`](tree_core::Limit::Nesting).
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        Self::of(Equations::read(source, context)?, source)
    }

    fn of(equations: Equations, source: &Source) -> Result<Self, Error> {
        let Equations { builder, alphabet, marks, names, labelled, .. } = equations;
        let species = names.build_with(source, "equation", |start| match labelled {
            Some(_) => builder.build_labelled(start),
            None => builder.build_species(start),
        })?;
        Ok(Self { ordered: SpecFile { spec: species.ordered().clone(), alphabet, marks }, species })
    }

    /// The species.
    pub fn species(&self) -> &Species {
        &self.species
    }

    /// The term of `member` and the names of its nodes, in linear time.
    ///
    /// # Panics
    ///
    /// If `member` has a tag that is not from this file.
    pub fn term(&self, member: &Member) -> (Forest, Alphabet) {
        let mut alphabet = self.ordered.alphabet.clone();
        let mut term = ForestBuilder::new();
        for (position, tag) in member.tags().iter().enumerate() {
            match (self.ordered.marks[tag.index()], member.label(position)) {
                (Mark::Open(name), _) => {
                    term.open(name);
                }
                (Mark::Leaf(name), None) => {
                    term.leaf(name);
                }
                (Mark::Leaf(name), Some(label)) => {
                    let name = format!("{}_{label}", alphabet.name(name));
                    term.leaf(alphabet.intern(&name));
                }
                (Mark::Close, _) => {
                    term.close();
                }
            }
        }
        (term.finish(), alphabet)
    }

    /// A fast writer of terms as text, as [`SpecFile::term_writer`] is. `None` for a labelled species, whose tags do not
    /// show the labels.
    pub fn term_writer(&self) -> Option<TermWriter> {
        (!self.species.is_labelled()).then(|| self.ordered.term_writer())
    }

    /// The size of `term` and its index among the members of that size, or `None` if it is no member. Its names are
    /// from `alphabet`. Its sets may be in any order, and its cycles in any rotation. The cost is that of a new
    /// [`SpeciesRanking`] and of [`SpeciesRanking::rank`].
    ///
    /// # Errors
    ///
    /// Those of [`SpeciesRanking::new`] and [`SpeciesRanking::rank`]. An `alphabet` that lacks a name of `term` is an
    /// [invalid argument](tree_core::ErrorKind::InvalidArgument).
    pub fn rank_by_name(
        &self,
        term: &Forest,
        alphabet: &Alphabet,
        context: &Context,
    ) -> Result<Option<(u64, BigUint)>, Error> {
        term.check_alphabet(alphabet)?;
        let own = &self.ordered.alphabet;
        let atoms = self.ordered.atom_labels();
        let mut names = Vec::with_capacity(term.len());
        let mut labels = Vec::new();
        let mut most_atoms = 0;
        for node in term.nodes() {
            let text = alphabet.name(term.label(node));
            let mut name = own.get(text);
            let is_leaf = term.size(node) == 1;
            if is_leaf
                && self.species.is_labelled()
                && let Some((prefix, label)) = split_label(text)
                && let Some(atom) = own.get(prefix).filter(|atom| atoms.contains(atom))
            {
                name = Some(atom);
                labels.push(label);
            }
            let Some(name) = name else { return Ok(None) };
            most_atoms += u64::from(is_leaf && atoms.contains(&name));
            names.push(name);
        }
        let mut names = names.into_iter();
        let events: Vec<Event> =
            term.map(|_| names.next().expect("each node has one")).events().collect();
        let ranking = SpeciesRanking::new(&self.species, most_atoms, context)?;
        Ok(ranking.rank_by(&events, &|tag| self.ordered.spelling(tag), &labels)?)
    }
}

/// The name and the label of a labelled atom.
fn split_label(text: &str) -> Option<(&str, u32)> {
    let (name, digits) = text.rsplit_once('_')?;
    let label: u32 = digits.parse().ok()?;
    (label.to_string() == digits).then_some((name, label))
}
