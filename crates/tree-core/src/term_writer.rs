//! Writing many or large terms, with all quoting and punctuation worked out in advance.

use crate::Pieces;
use crate::lexer::quote;
use crate::pieces::Leaves;

/// A step of a walk in document order, with the name of the node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TermStep<'a> {
    /// A node begins; its children follow.
    Open(&'a str),
    /// A node without children.
    Leaf(&'a str),
    /// The innermost open node ends.
    Close,
}

/// What has come last, which decides the punctuation of a step.
#[derive(Clone, Copy, Debug)]
enum After {
    Nothing,
    Opening,
    Subtree,
}

const SITUATIONS: [After; 3] = [After::Nothing, After::Opening, After::Subtree];

/// Writes what [`write_term`](crate::write_term) does, several times as fast, from the numbers of
/// a fixed list of steps. Making one takes time linear in that list.
///
/// ```
/// use tree_core::{TermStep, TermWriter};
///
/// let writer = TermWriter::new([TermStep::Open("f"), TermStep::Leaf("x y"), TermStep::Close]);
/// let mut text = String::new();
/// writer.write([0, 1, 0, 2, 2], &mut text);
/// assert_eq!(text, r#"f("x y", f)"#);
/// ```
#[derive(Clone, Debug)]
pub struct TermWriter {
    pieces: Pieces,
}

impl TermWriter {
    /// A writer for `steps`, which are numbered from 0.
    pub fn new<'a>(steps: impl IntoIterator<Item = TermStep<'a>>) -> Self {
        let mut pieces = Pieces::new(SITUATIONS.len(), "()");
        for step in steps {
            let leaves = match step {
                TermStep::Open(_) => After::Opening,
                TermStep::Leaf(_) | TermStep::Close => After::Subtree,
            };
            pieces.add(SITUATIONS.map(|after| text(step, after)), Leaves::always(leaves as u8));
        }
        Self { pieces }
    }

    /// Appends the term of the steps with these `numbers`, which must close all that they open.
    ///
    /// # Panics
    ///
    /// If there is no step with one of the numbers.
    #[inline]
    pub fn write(&self, numbers: impl IntoIterator<Item = usize>, out: &mut String) {
        self.pieces.append(numbers, out);
    }
}

impl From<TermWriter> for Pieces {
    fn from(writer: TermWriter) -> Self {
        writer.pieces
    }
}

/// A node's bracket opens with its first child, so a leaf gets none.
fn text(step: TermStep<'_>, after: After) -> String {
    match (step, after) {
        (TermStep::Close, After::Subtree) => ")".to_owned(),
        (TermStep::Close, _) => String::new(),
        (TermStep::Open(name) | TermStep::Leaf(name), After::Nothing) => quote(name).into_owned(),
        (TermStep::Open(name) | TermStep::Leaf(name), After::Opening) => {
            format!("({}", quote(name))
        }
        (TermStep::Open(name) | TermStep::Leaf(name), After::Subtree) => {
            format!(", {}", quote(name))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Alphabet, Event, Forest, Source};

    #[test]
    fn it_writes_the_terms_that_it_is_given() {
        for term in ["()", "a", "a, b", r#"a(b(a), "", "a rather long name"(b, b)), b(a)"#] {
            let mut alphabet = Alphabet::new();
            let forest = Forest::parse(&Source::new("in", term), &mut alphabet).unwrap();
            let opens = alphabet.iter().map(|(_, name)| TermStep::Open(name));
            let writer = TermWriter::new(opens.chain([TermStep::Close]));
            let numbers = forest.events().map(|event| match event {
                Event::Open(label) => label.index(),
                Event::Close => alphabet.len(),
            });
            let mut text = String::from("> ");
            writer.write(numbers.clone(), &mut text);
            assert_eq!(text, format!("> {term}"));

            let numbers: Vec<usize> = numbers.collect();
            for length in 1..4 {
                // Every second run is empty, and must leave the punctuation as it is.
                let runs = numbers.chunks(length).flat_map(|run| [run.to_vec(), Vec::new()]);
                let mut text = String::new();
                Pieces::from(writer.clone())
                    .joined(runs.clone())
                    .append(0..runs.count(), &mut text);
                assert_eq!(text, term);
            }
        }
    }
}
