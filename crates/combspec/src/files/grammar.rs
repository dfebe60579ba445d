//! Sets of words: context-free grammars and regular expressions (Courcelle, Proposition 3 and Corollary 5).

use std::collections::BTreeSet;
use std::sync::Arc;

use tree_core::automata::Unambiguous;
use tree_core::{Context, Error, IndexSet, InputError, LimitError};

use super::antlr::Lexicon;
use super::rules::{Kind, Purpose, Rules, lower};
use super::symbols::{Symbol, Symbols};
use crate::{Balance, BigUint, Ranking, Role, Spec, Tag};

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
    pub(super) symbols: Symbols,
    pub(super) is_regular: bool,
    /// The automaton whose runs are the members of `spec`, if it has an edge for each character.
    pub(super) automaton: Option<Unambiguous<char>>,
    /// What `spec` was made from, if it is context-free.
    pub(super) rules: Option<Arc<Rules>>,
    /// Whether `spec` has only some of the derivations of `rules`.
    pub(super) is_filtered: bool,
    /// The lexer, if the terminals are tokens.
    pub(super) lexicon: Option<Arc<Lexicon>>,
    pub(super) warnings: Vec<InputError>,
}

impl Grammar {
    pub(super) fn new(spec: Spec, symbols: Symbols) -> Self {
        Self {
            spec,
            symbols,
            is_regular: false,
            automaton: None,
            rules: None,
            is_filtered: false,
            lexicon: None,
            warnings: Vec::new(),
        }
    }

    /// The specification.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// Whether it is from a regular expression or an automaton.
    pub fn is_regular(&self) -> bool {
        self.is_regular
    }

    /// What its reader skipped or could not make sense of.
    pub fn warnings(&self) -> &[InputError] {
        &self.warnings
    }

    /// What `tag` is in the derivation tree, for [`Spec::restricted`]. Terminals and the empty word are
    /// leaves, so the height is the most nonterminals on a path. A regular expression has no nonterminals.
    pub fn role(&self, tag: Tag) -> Role {
        match self.symbols.get(tag) {
            Some(Symbol::Rule(_)) => Role::Parent,
            Some(Symbol::Byte(0x80..0xC0)) => Role::Other,
            _ => Role::Leaf,
        }
    }

    /// All terminals, in order of first use. Those of an ANTLR grammar are the names of its tokens.
    ///
    /// A character outside ASCII that occurs only in classes of more than 256 is no terminal. It is spelled by
    /// several tags, which only [`Grammar::word`] and [`Grammar::writer`] can put together.
    pub fn terminals(&self) -> impl Iterator<Item = &str> {
        self.symbols.iter().filter_map(|(tag, _)| self.terminal(tag))
    }

    /// The terminal that `tag` stands for, if it stands for one.
    #[inline]
    pub fn terminal(&self, tag: Tag) -> Option<&str> {
        match self.symbols.get(tag)? {
            Symbol::Terminal(text) => Some(text),
            _ => None,
        }
    }

    /// The tag of `terminal`, if the grammar has it.
    pub fn tag_of(&self, terminal: &str) -> Option<Tag> {
        self.symbols.tag(&Symbol::Terminal(terminal.to_owned()))
    }

    /// The tag that a user means by `name`: a terminal, the literal of a token, or else a rule. `<name>` means the
    /// rule even if a terminal is spelled alike.
    ///
    /// ```
    /// use combspec::tree_core::{Context, Source};
    /// use combspec::{Grammar, Role};
    ///
    /// let grammar = Grammar::parse(&Source::new("f", "S -> [A-Z] S?"), &Context::default())?;
    /// assert_eq!(grammar.role(grammar.tag_called("S")?), Role::Leaf);
    /// assert_eq!(grammar.role(grammar.tag_called("<S>")?), Role::Parent);
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the grammar uses nothing of that name, or it is a character that is no [terminal](Grammar::terminals).
    pub fn tag_called(&self, name: &str) -> Result<Tag, InputError> {
        let token = || self.tag_of(self.lexicon.as_ref()?.token_of_literal(name)?);
        if let Some(tag) = self.tag_of(name).or_else(token) {
            return Ok(tag);
        }
        let bare = name.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(name);
        if let Some(rules) = &self.rules
            && let Some(position) = rules.position(bare)
        {
            if rules.only_in_differences()[position] {
                let message =
                    format!("`{bare}` is used only inside `A - B`, whose words show no rules");
                return Err(InputError::new(message));
            }
            let tag = self.symbols.tag(&Symbol::Rule(rules.rules[position].name.clone()));
            return tag
                .ok_or_else(|| InputError::new(format!("the start rule does not use `{bare}`")));
        }
        if name.parse().is_ok_and(|letter| self.symbols.in_bytes.contains(letter)) {
            let message = format!("`{name}` is only one of a large class, so it cannot be named");
            return Err(InputError::new(message).with_help("write it out somewhere as well"));
        }
        Err(InputError::new(format!("the language has no `{name}`")))
    }

    /// What [`Law::balanced`](crate::Law::balanced) should make equally frequent: the rules, with the terminals and
    /// tokens that they name, or the letters of a regular expression. Linear time.
    ///
    /// ```
    /// use combspec::tree_core::{Context, Source};
    /// use combspec::{Grammar, Law};
    ///
    /// let context = Context::default();
    /// let lists = Grammar::parse(&Source::new("f", r#"L -> "[" L* "]" | [^\[\]]+"#), &context)?;
    /// let law = Law::uniform(lists.spec()).balanced(&lists.balance(), 20..=40, &context)?;
    /// assert!(law.sampler(20..=40, &context)?.is_some());
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    pub fn balance(&self) -> Balance {
        let Some(rules) = &self.rules else {
            let letters = self.symbols.iter().filter(|&(tag, _)| self.terminal(tag).is_some());
            return Balance::new(letters.map(|(tag, _)| vec![tag]));
        };
        // Characters do not count, or strings and white space would outweigh all structure. Nor does a rule that only
        // chooses among characters or among other rules.
        let mut tags = BTreeSet::new();
        for rule in rules.rules.values() {
            let mut has_structure = false;
            for expr in rule.exprs() {
                if let Kind::Terminal(text) = &expr.kind {
                    tags.extend(self.tag_of(text));
                }
                has_structure |= matches!(expr.kind, Kind::Sequence(_) | Kind::Repeat(..));
            }
            if has_structure {
                tags.extend(self.symbols.tag(&Symbol::Rule(rule.name.clone())));
            }
        }
        Balance::new(tags.into_iter().map(|tag| vec![tag]))
    }

    /// The characters of its words, each once. A class such as `.` makes that a million.
    pub fn letters(&self) -> impl Iterator<Item = char> {
        let of_terminals = IndexSet::from_iter(self.terminals().flat_map(str::chars));
        of_terminals.into_iter().chain(self.symbols.in_bytes.chars())
    }

    /// Whether a word might have a line feed or a carriage return. Linear in the terminals.
    pub fn has_line_breaks(&self) -> bool {
        self.lexicon.is_some() || self.terminals().any(|text| text.contains(['\n', '\r']))
    }

    /// The size and index in `ranking` of a derivation of `word`, or `None` if it has none there. The cost
    /// is that of [`Ranking::rank`].
    ///
    /// # Errors
    ///
    /// Those of [`Ranking::rank`], and a `ranking` with a tag that this grammar lacks. An ANTLR lexer is followed only
    /// through the shorter texts of an intricate lazy or recursive rule, and a word with another is an error too.
    pub fn rank(
        &self,
        ranking: &Ranking,
        word: &str,
    ) -> Result<Option<(u64, BigUint)>, LimitError> {
        ranking.check_tags(self.symbols.len())?;
        let Some(lexicon) = &self.lexicon else {
            return ranking.rank_by(word.as_bytes(), |tag| self.symbols.bytes(tag).into());
        };
        let Some(tokens) = lexicon.tokenize(word)? else { return Ok(None) };
        ranking.rank_by(&tokens, |tag| Vec::from_iter(self.terminal(tag)))
    }

    /// The grammar of its rules for another `purpose`, if its members are all their derivations.
    pub(super) fn lowered_for(
        &self,
        purpose: Purpose,
        context: &Context,
    ) -> Result<Option<Self>, LimitError> {
        let Some(rules) = self.rules.as_ref().filter(|_| !self.is_filtered) else {
            return Ok(None);
        };
        match lower(rules, purpose, context) {
            Ok((spec, symbols)) => {
                Ok(Some(Self { lexicon: self.lexicon.clone(), ..Self::new(spec, symbols) }))
            }
            Err(Error::Limit(error)) => Err(error),
            Err(Error::Input(error)) => {
                unreachable!("the rules passed when they were read: {error}")
            }
        }
    }
}
