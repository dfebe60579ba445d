//! `.spec` files, and their derivations as terms.

use tree_core::lexer::{Lexer, Token};
use tree_core::{
    Alphabet, Context, Error, Event, Forest, ForestBuilder, IndexSet, Label, LimitError, Source,
    Span, TermStep, TermWriter,
};

use super::names::Names;
use crate::{BigUint, Class, Ranking, Role, Spec, SpecBuilder, Tag};

/// An expression with more ways than this to spell its parts shows its choices anyway.
const MAX_SPELLINGS: usize = 1024;

/// A specification read from text: one `NAME = EXPR` a line, the first being the start. `EXPR` has
/// `+`, `*`, `Seq(…)`, brackets, `1` (size 0), and `Z` or `Z[name]` (size 1).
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
    alphabet: Alphabet,
    /// By tag.
    pub(super) marks: IndexSet<Mark>,
}

/// What a tag adds to a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Mark {
    Open(Label),
    Leaf(Label),
    Close,
}

impl SpecFile {
    /// Reads and checks a specification, in O(n log n) time.
    ///
    /// # Errors
    ///
    /// On a syntax error, a name without exactly one equation, equations that are not well-founded, or brackets
    /// past [`Limit::Nesting`](tree_core::Limit::Nesting).
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut reader = Reader {
            lexer: Lexer::by_lines(source)?,
            context,
            builder: SpecBuilder::new(),
            alphabet: Alphabet::new(),
            marks: IndexSet::default(),
            names: Names::default(),
        };
        while reader.lexer.next_line()? {
            reader.equation()?;
        }
        let Reader { builder, alphabet, marks, names, .. } = reader;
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
        // A leaf may be an atom or a childless node of the same name, so a leaf mark spells both events.
        let spelling = |tag: Tag| match self.marks[tag.index()] {
            Mark::Open(label) => vec![Event::Open(label)],
            Mark::Leaf(label) => vec![Event::Open(label), Event::Close],
            Mark::Close => vec![Event::Close],
        };
        ranking.rank_by(&Vec::from_iter(term.events()), spelling)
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

/// The right-hand side of an equation or the item of a sequence, with names and sequences left whole.
enum Expr {
    /// A class that shows as one node.
    Node(Class, Label),
    Sum(Vec<Expr>),
    Product(Vec<Expr>),
}

impl Expr {
    /// The label sequences that the expression can show, if no two derivations share one.
    fn spellings(&self) -> Option<IndexSet<Vec<Label>>> {
        let distinct = |words: Vec<Vec<Label>>| {
            let count = words.len();
            Some(IndexSet::from_iter(words)).filter(|set| set.len() == count)
        };
        match self {
            Expr::Node(_, label) => distinct(vec![vec![*label]]),
            Expr::Sum(parts) => {
                let mut words = Vec::new();
                for part in parts {
                    words.extend(part.spellings()?);
                }
                distinct(words)
            }
            Expr::Product(parts) => {
                let mut words = IndexSet::from_iter([Vec::new()]);
                for part in parts {
                    let endings = part.spellings()?;
                    if endings.len() * words.len() > MAX_SPELLINGS {
                        return None;
                    }
                    let mut joined = Vec::new();
                    for word in &words {
                        for ending in &endings {
                            joined.push([&word[..], ending].concat());
                        }
                    }
                    words = distinct(joined)?;
                }
                Some(words)
            }
        }
    }
}

/// A recursive-descent parser of a `.spec` file, which builds the classes as it goes.
struct Reader<'a> {
    lexer: Lexer<'a>,
    context: &'a Context,
    builder: SpecBuilder,
    alphabet: Alphabet,
    marks: IndexSet<Mark>,
    names: Names,
}

impl Reader<'_> {
    fn equation(&mut self) -> Result<(), Error> {
        let reserved = self.lexer.at("Z") || self.lexer.at("Seq");
        let (name, span) = self.lexer.name("the name of a class")?;
        let class = self.names.class(&name, span, &mut self.builder);
        let problem = match self.names.places.insert(class, span) {
            Some(_) => Some("has an equation already"),
            None => reserved.then_some("is built in; quote it to use it as a name"),
        };
        if let Some(problem) = problem {
            return Err(self.lexer.source().error(span, format!("`{name}` {problem}")).into());
        }
        self.lexer.expect("=")?;
        let body = self.sum()?;
        self.lexer.end_line()?;
        let body = self.class_of(&body, body.spellings().is_none());
        let node = self.node(&name, body);
        self.builder.define(class, node);
        Ok(())
    }

    fn sum(&mut self) -> Result<Expr, Error> {
        self.lexer.check_nesting(self.context)?;
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.lexer.eat("+")? {
            let mut factors = vec![self.factor()?];
            while self.lexer.eat("*")? {
                factors.push(self.factor()?);
            }
            alternatives.push(Expr::Product(factors));
        }
        Ok(Expr::Sum(alternatives))
    }

    fn factor(&mut self) -> Result<Expr, Error> {
        let span = self.lexer.span();
        if *self.lexer.peek() == Token::Number("1") {
            self.lexer.advance()?;
            Ok(Expr::Product(Vec::new()))
        } else if self.lexer.at("(") {
            self.bracketed()
        } else if self.lexer.eat("Seq")? {
            let item = self.bracketed()?;
            Ok(self.sequence(&item, span))
        } else if self.lexer.eat("Z")? {
            let mut label = self.alphabet.intern("Z");
            if self.lexer.eat("[")? {
                label = self.alphabet.intern(&self.lexer.name("the name of an atom")?.0);
                self.lexer.expect("]")?;
            }
            let tag = self.tag(Mark::Leaf(label));
            Ok(Expr::Node(self.builder.atom(tag), label))
        } else {
            let (name, span) = self.lexer.name("a name, `Z`, `1`, `Seq` or `(`")?;
            let class = self.names.class(&name, span, &mut self.builder);
            Ok(Expr::Node(class, self.alphabet.intern(&name)))
        }
    }

    fn bracketed(&mut self) -> Result<Expr, Error> {
        self.lexer.expect("(")?;
        let inner = self.sum()?;
        self.lexer.expect(")")?;
        Ok(inner)
    }

    /// Items that can differ in their number of nodes each get a node of their own.
    fn sequence(&mut self, item: &Expr, span: Span) -> Expr {
        let spellings = item.spellings();
        let mut class = self.class_of(item, spellings.is_none());
        let has_one_length =
            spellings.is_some_and(|words| words.iter().all(|word| word.len() == words[0].len()));
        if !has_one_length {
            class = self.node("Item", class);
        }
        let items = self.builder.seq(class);
        self.names.places.insert(items, span);
        Expr::Node(self.node("Seq", items), self.alphabet.intern("Seq"))
    }

    /// The class of `expr`. With `show_choices`, each alternative begins with a leaf that names it.
    fn class_of(&mut self, expr: &Expr, show_choices: bool) -> Class {
        match expr {
            Expr::Node(class, _) => *class,
            Expr::Product(parts) => {
                let parts: Vec<_> = parts.iter().map(|p| self.class_of(p, show_choices)).collect();
                self.builder.product(parts)
            }
            Expr::Sum(parts) => {
                let mut alternatives = Vec::with_capacity(parts.len());
                for (part, number) in parts.iter().zip(1..) {
                    let mut class = self.class_of(part, show_choices);
                    if show_choices && parts.len() > 1 {
                        let label = self.alphabet.intern(&format!("alt{number}"));
                        let marker = self.marker(Mark::Leaf(label));
                        class = self.builder.product([marker, class]);
                    }
                    alternatives.push(class);
                }
                self.builder.union(alternatives)
            }
        }
    }

    /// The class of a node with this name and these children.
    fn node(&mut self, name: &str, children: Class) -> Class {
        let label = self.alphabet.intern(name);
        let parts = [self.marker(Mark::Open(label)), children, self.marker(Mark::Close)];
        self.builder.product(parts)
    }

    fn marker(&mut self, mark: Mark) -> Class {
        let tag = self.tag(mark);
        self.builder.marker(tag)
    }

    fn tag(&mut self, mark: Mark) -> Tag {
        Tag::new(self.marks.insert_full(mark).0)
    }
}
