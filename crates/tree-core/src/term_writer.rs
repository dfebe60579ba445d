//! Writing many or large terms, with all quoting and punctuation worked out in advance.

use crate::Pieces;
use crate::lexer::quote;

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
    /// For each step, its text in each of the [`SITUATIONS`].
    pieces: Pieces,
    /// For each step, the situation that it leaves.
    leaves: Vec<After>,
}

impl TermWriter {
    /// A writer for `steps`, which are numbered from 0.
    pub fn new<'a>(steps: impl IntoIterator<Item = TermStep<'a>>) -> Self {
        let mut texts = Vec::new();
        let mut leaves = Vec::new();
        for step in steps {
            texts.extend(SITUATIONS.map(|after| text(step, after)));
            leaves.push(match step {
                TermStep::Open(_) => After::Opening,
                TermStep::Leaf(_) | TermStep::Close => After::Subtree,
            });
        }
        Self { pieces: Pieces::from_iter(texts), leaves }
    }

    /// Appends the term of the steps with these `numbers`, which must close all that they open.
    ///
    /// # Panics
    ///
    /// If there is no step with one of the numbers.
    #[inline]
    pub fn write(&self, numbers: impl IntoIterator<Item = usize>, out: &mut String) {
        let length_before = out.len();
        let mut after = After::Nothing;
        let pieces = numbers.into_iter().map(|number| {
            let piece = number * SITUATIONS.len() + after as usize;
            after = self.leaves[number];
            piece
        });
        self.pieces.append(pieces, out);
        if out.len() == length_before {
            out.push_str("()");
        }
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
            writer.write(numbers, &mut text);
            assert_eq!(text, format!("> {term}"));
        }
    }
}
