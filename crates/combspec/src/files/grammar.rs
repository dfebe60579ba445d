//! Sets of words: context-free grammars and regular expressions (Courcelle, Proposition 3 and Corollary 5).

use tree_core::automata::Unambiguous;
use tree_core::{Context, HashSet, IndexSet, LimitError, Pieces};

use crate::{BigUint, Lister, Ranking, Role, Spec, Tag};

/// Begins a nonterminal of a derivation tree.
pub(super) const NONTERMINAL: Tag = Tag::new(0);
/// The leaf of an empty alternative.
pub(super) const EMPTY_WORD: Tag = Tag::new(1);
/// The tags of the terminals follow those two.
pub(super) const FIRST_TERMINAL: usize = 2;
/// The search for an ambiguity reads this many tags.
const AMBIGUITY_SEARCH: usize = 1 << 20;

/// A set of words as a [`Spec`] whose size is the number of terminals.
///
/// The members of a context-free grammar are its derivations, which are its words if it is unambiguous.
/// Those of a regular expression are always its words, and each size is listed in lexicographic order,
/// unless the grammar has a [`word_order`](Grammar::word_order) for that.
///
/// ```
/// use combspec::Grammar;
/// use combspec::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let sums = Grammar::parse(&Source::new("f", r#"E -> E "+" E | "1""#), &context)?;
/// assert_eq!(sums.spec().count(5, &context)?, 2u32.into());
/// assert_eq!(sums.ambiguous_word(&context)?.as_deref(), Some("1+1+1"));
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Grammar {
    pub(super) spec: Spec,
    pub(super) terminals: IndexSet<String>,
    /// The automaton of a regular expression, whose runs are the members of `spec`.
    pub(super) automaton: Option<Unambiguous<char>>,
}

impl Grammar {
    /// The specification.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// Whether it is from a regular expression or an automaton.
    pub fn is_regular(&self) -> bool {
        self.automaton.is_some()
    }

    /// What `tag` is in the derivation tree, for [`Spec::restricted`]. Terminals and the empty word are
    /// leaves, so the height is the most nonterminals on a path. A regular expression has no nonterminals.
    pub fn role(&self, tag: Tag) -> Role {
        if tag == NONTERMINAL { Role::Parent } else { Role::Leaf }
    }

    /// All terminals, in order of first use.
    pub fn terminals(&self) -> impl Iterator<Item = &str> {
        self.terminals.iter().map(|terminal| &**terminal)
    }

    /// The terminal that `tag` stands for, if it stands for one.
    #[inline]
    pub fn terminal(&self, tag: Tag) -> Option<&str> {
        let number = tag.index().checked_sub(FIRST_TERMINAL)?;
        self.terminals.get_index(number).map(String::as_str)
    }

    /// The tag of `terminal`, if the grammar has it.
    pub fn tag_of(&self, terminal: &str) -> Option<Tag> {
        Some(Tag::new(FIRST_TERMINAL + self.terminals.get_index_of(terminal)?))
    }

    /// The word of the member with these tags, in linear time.
    pub fn word(&self, tags: &[Tag]) -> String {
        tags.iter().filter_map(|&tag| self.terminal(tag)).collect()
    }

    /// The text of each tag, by its index: a faster way to write many words than [`Grammar::word`].
    pub fn pieces(&self) -> Pieces {
        Pieces::from_iter([""; FIRST_TERMINAL].into_iter().chain(self.terminals()))
    }

    /// The size and index in `ranking` of a derivation of `word`, or `None` if it has none there. The cost
    /// is that of [`Ranking::rank`].
    ///
    /// # Errors
    ///
    /// Those of [`Ranking::rank`], and a `ranking` with a tag that this grammar lacks.
    pub fn rank(
        &self,
        ranking: &Ranking,
        word: &str,
    ) -> Result<Option<(u64, BigUint)>, LimitError> {
        ranking.check_tags(FIRST_TERMINAL + self.terminals.len())?;
        ranking.rank_by(word.as_bytes(), |tag| self.terminal(tag).unwrap_or("").into())
    }

    /// A word with two derivations, if there is one among the smallest members. The search stops after
    /// about a million tags, so `None` proves nothing: ambiguity is undecidable.
    ///
    /// # Errors
    ///
    /// Those of [`Lister::advance`].
    pub fn ambiguous_word(&self, context: &Context) -> Result<Option<String>, LimitError> {
        // The automaton of an expression has no ambiguity to find.
        let max_size = if self.is_regular() { 0 } else { 1 << 10 };
        let mut lister = Lister::new(&self.spec, 0..=max_size, context);
        let mut seen = HashSet::default();
        let mut read = 0;
        while read < AMBIGUITY_SEARCH
            && let Some(tags) = lister.advance()?
        {
            read += tags.len();
            if let Some(word) = seen.replace(self.word(tags)) {
                return Ok(Some(word));
            }
        }
        Ok(None)
    }
}

pub(super) fn terminal_tag(terminals: &mut IndexSet<String>, text: String) -> Tag {
    Tag::new(FIRST_TERMINAL + terminals.insert_full(text).0)
}
