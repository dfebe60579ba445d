//! The syntax of `.spec` files.

use std::ops::RangeInclusive;

use tree_core::lexer::{Lexer, Token};
use tree_core::{Alphabet, Context, Error, IndexSet, Label, Source, Span};

use super::names::Names;
use crate::{Class, Collection, SpecBuilder, Tag};

/// An expression with more ways than this to spell its parts shows its choices anyway.
const MAX_SPELLINGS: usize = 1024;

/// What a tag adds to a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Mark {
    Open(Label),
    Leaf(Label),
    Close,
}

/// What a file says, before it is checked as a whole.
pub(super) struct Equations {
    pub(super) builder: SpecBuilder,
    pub(super) alphabet: Alphabet,
    /// By tag.
    pub(super) marks: IndexSet<Mark>,
    pub(super) names: Names,
    /// The line `labelled`, if there is one.
    pub(super) labelled: Option<Span>,
    pub(super) has_collections: bool,
}

impl Equations {
    pub(super) fn read(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut reader = Reader {
            lexer: Lexer::by_lines(source)?,
            context,
            builder: SpecBuilder::new(),
            alphabet: Alphabet::new(),
            marks: IndexSet::default(),
            names: Names::default(),
            has_collections: false,
        };
        reader.lexer.next_line()?;
        let labelled = reader.labelled()?;
        while reader.lexer.next_line()? {
            reader.equation()?;
        }
        let Reader { builder, alphabet, marks, names, has_collections, .. } = reader;
        Ok(Self { builder, alphabet, marks, names, labelled, has_collections })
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
    has_collections: bool,
}

impl Reader<'_> {
    /// Reads the word `labelled` if it is alone on its line. Anywhere else it is a name like any other.
    fn labelled(&mut self) -> Result<Option<Span>, Error> {
        if !self.lexer.at("labelled") && !self.lexer.at("labeled") {
            return Ok(None);
        }
        let span = self.lexer.span();
        let mut ahead = self.lexer.clone();
        ahead.advance()?;
        if ahead.end_line().is_err() {
            return Ok(None);
        }
        self.lexer = ahead;
        Ok(Some(span))
    }

    fn equation(&mut self) -> Result<(), Error> {
        if let Some(span) = self.labelled()? {
            return Err(self
                .lexer
                .source()
                .error(span, "`labelled` must be the first line")
                .into());
        }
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
            self.construction(None, span)
        } else if self.lexer.eat("Z")? {
            let mut label = self.alphabet.intern("Z");
            if self.lexer.eat("[")? {
                label = self.alphabet.intern(&self.lexer.name("the name of an atom")?.0);
                self.lexer.expect("]")?;
            }
            let tag = self.tag(Mark::Leaf(label));
            Ok(Expr::Node(self.builder.atom(tag), label))
        } else {
            let kind = Collection::ALL.into_iter().find(|kind| self.lexer.at(kind.name()));
            let (name, span) = self.lexer.name("a name, `Z`, `1`, `Seq` or `(`")?;
            // No bracket can follow the name of a class, so a file may have classes with these names too.
            if kind.is_some() && self.lexer.at("(") {
                return self.construction(kind, span);
            }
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

    /// The brackets of a collection of this `kind`, or of a sequence if that is `None`.
    fn construction(&mut self, kind: Option<Collection>, span: Span) -> Result<Expr, Error> {
        self.lexer.expect("(")?;
        let item = self.sum()?;
        let parts = if self.lexer.eat(",")? { self.bounds()? } else { 0..=u64::MAX };
        self.lexer.expect(")")?;
        let item = self.item(&item, kind.is_some());
        let first_new = self.builder.class_count();
        let whole = match kind {
            Some(kind) => self.builder.collection(kind, item, parts),
            None => self.builder.seq_within(item, parts),
        };
        // An error may blame any of the classes that this takes.
        for class in first_new..self.builder.class_count() {
            self.names.places.insert(Class::new(class), span);
        }
        self.has_collections |= kind.is_some();
        let name = kind.map_or("Seq", Collection::name);
        Ok(Expr::Node(self.node(name, whole), self.alphabet.intern(name)))
    }

    /// `3`, `2..5`, `2..` or `..5`.
    fn bounds(&mut self) -> Result<RangeInclusive<u64>, Error> {
        const WHAT: &str = "a number of parts";
        let span = self.lexer.span();
        let min = if self.lexer.at(".") { 0 } else { self.lexer.number::<u32>(WHAT)?.into() };
        if !self.lexer.eat(".")? {
            return Ok(min..=min);
        }
        self.lexer.expect(".")?;
        let max =
            if self.lexer.at(")") { u64::MAX } else { self.lexer.number::<u32>(WHAT)?.into() };
        if min > max {
            let message = format!("no number of parts is in {min}..{max}");
            return Err(self.lexer.source().error(span, message).into());
        }
        Ok(min..=max)
    }

    /// The class of one item, which gets a node of its own where its ends would not be plain. In a sequence they are plain
    /// if all items have one number of nodes. The part of a collection must be one node, as parts change places.
    fn item(&mut self, item: &Expr, is_in_collection: bool) -> Class {
        let spellings = item.spellings();
        let class = self.class_of(item, spellings.is_none());
        let is_plain = spellings.is_some_and(|words| {
            let length = if is_in_collection { 1 } else { words[0].len().max(1) };
            words.iter().all(|word| word.len() == length)
        });
        if is_plain { class } else { self.node("Item", class) }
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
