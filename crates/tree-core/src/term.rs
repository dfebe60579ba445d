//! The term syntax `a(b, c(d))`.

use std::fmt;

use crate::lexer::{Lexer, Token, quote};
use crate::{Alphabet, Event, Forest, ForestBuilder, InputError, Source, Span};

impl Forest {
    /// Reads trees separated by commas, in linear time. `()` or no text is the empty forest.
    ///
    /// # Errors
    ///
    /// At the first place where the text is not a term.
    pub fn parse(source: &Source, alphabet: &mut Alphabet) -> Result<Forest, InputError> {
        read(source, alphabet, |_| ())
    }

    /// Like [`Forest::parse`], and also gives where each node's label stands, in preorder.
    ///
    /// ```
    /// use tree_core::{Alphabet, Forest, Source};
    ///
    /// let source = Source::new("in.tree", "a(\n  b)");
    /// let (_, spans) = Forest::parse_with_spans(&source, &mut Alphabet::new())?;
    /// assert_eq!(source.locate(spans[1]).to_string(), "in.tree:2:3");
    /// # Ok::<(), tree_core::InputError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Forest::parse`].
    pub fn parse_with_spans(
        source: &Source,
        alphabet: &mut Alphabet,
    ) -> Result<(Forest, Vec<Span>), InputError> {
        let mut spans = Vec::new();
        let forest = read(source, alphabet, |span| spans.push(span))?;
        Ok((forest, spans))
    }

    /// Shows the forest as [`Forest::parse`] reads it, in linear time.
    /// The names are those of `alphabet`, whichever the forest remembers; see
    /// [`Forest::with_alphabet_or`] for those.
    ///
    /// # Panics
    ///
    /// When it is shown, if `alphabet` lacks one of the labels. [`Forest::check_alphabet`] tells.
    pub fn display<'a>(&'a self, alphabet: &'a Alphabet) -> impl fmt::Display + 'a {
        fmt::from_fn(move |f| write_term(self.events(), alphabet, |text| f.write_str(text)))
    }
}

/// Passes the term of a stream of events to `write` in pieces, in linear time and constant memory.
///
/// ```
/// use tree_core::Event::{Close, Open};
///
/// let mut alphabet = tree_core::Alphabet::new();
/// let mut text = String::new();
/// let a = alphabet.intern("a");
/// tree_core::write_term([Open(a), Open(a), Close, Close], &alphabet, |piece| std::fmt::Write::write_str(&mut text, piece))?;
/// assert_eq!(text, "a(a)");
/// # Ok::<(), std::fmt::Error>(())
/// ```
///
/// # Errors
///
/// The first error of `write`.
///
/// # Panics
///
/// If `alphabet` lacks one of the labels.
pub fn write_term<E>(
    events: impl IntoIterator<Item = Event>,
    alphabet: &Alphabet,
    mut write: impl FnMut(&str) -> Result<(), E>,
) -> Result<(), E> {
    // A call for each bracket would take most of the time.
    const BATCH: usize = 1 << 14;
    let mut text = String::new();
    let mut previous = None;
    for event in events {
        // A node's bracket opens with its first child, so a leaf gets none.
        match (previous, event) {
            (Some(Event::Open(_)), Event::Open(_)) => text.push('('),
            (Some(Event::Close), Event::Open(_)) => text.push_str(", "),
            (Some(Event::Close), Event::Close) => text.push(')'),
            _ => {}
        }
        previous = Some(event);
        if let Event::Open(label) = event {
            text.push_str(&quote(alphabet.name(label)));
        }
        if text.len() > BATCH {
            write(&text)?;
            text.clear();
        }
    }
    write(if previous.is_none() { "()" } else { &text })
}

/// Reads one label in each round. The builder is the stack of open brackets, so nothing recurses.
fn read(
    source: &Source,
    alphabet: &mut Alphabet,
    mut on_label: impl FnMut(Span),
) -> Result<Forest, InputError> {
    let mut lexer = Lexer::new(source)?;
    let mut builder = ForestBuilder::new();
    let mut has_more = *lexer.peek() != Token::End;
    if lexer.eat("(")? {
        lexer.expect(")")?;
        has_more = false;
    }
    while has_more {
        let (name, span) = lexer.name("a label")?;
        on_label(span);
        builder.open(alphabet.intern(&name));
        if lexer.eat("(")? && !lexer.eat(")")? {
            // The node has children, and stays open.
            continue;
        }
        builder.close();
        while builder.depth() > 0 && lexer.eat(")")? {
            builder.close();
        }
        has_more = lexer.eat(",")?;
    }
    match (builder.depth(), lexer.peek()) {
        (0, Token::End) => Ok(builder.finish().with_names(alphabet)),
        (0, _) => Err(lexer.expected("`,` or the end of the input")),
        _ => Err(lexer.expected("`,` or `)`")),
    }
}
