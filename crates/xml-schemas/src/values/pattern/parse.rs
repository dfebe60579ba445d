//! The syntax of patterns (XML Schema Part 2, appendix F), read by recursive descent.
//!
//! A pattern is a choice of branches, a branch is a sequence of atoms with their quantifiers, and an atom is
//! a group or a class. A single character is a class too. There are no anchors and no backreferences.

use regex_syntax::hir::ClassUnicode;
use tree_core::{Context, Error, InputError, Limit};

use super::class;

/// A parsed pattern. Its classes are kept beside it.
#[derive(Clone, Debug)]
pub(in crate::values) enum Expression {
    /// One character of the class with this index.
    Class(u32),
    Sequence(Vec<Expression>),
    Choice(Vec<Expression>),
    /// The body, with the least and, if there is one, the greatest count.
    Repeat(Box<Expression>, u64, Option<u64>),
}

impl Expression {
    /// Lets no count allow more than `turns` beyond its least.
    pub(super) fn cut_counts(&mut self, turns: u64) {
        match self {
            Self::Class(_) => {}
            Self::Sequence(parts) | Self::Choice(parts) => {
                for part in parts {
                    part.cut_counts(turns);
                }
            }
            Self::Repeat(body, min, max) => {
                body.cut_counts(turns);
                *max = max.map(|max| max.min(min.saturating_add(turns)));
            }
        }
    }

    /// A bound on the states of its automaton, and on the work to build them.
    pub(super) fn size(&self) -> u64 {
        match self {
            Self::Class(_) => 1,
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter().fold(parts.len() as u64, |sum, part| sum.saturating_add(part.size()))
            }
            Self::Repeat(body, min, max) => {
                body.size().saturating_add(1).saturating_mul(max.unwrap_or(min.saturating_add(1)))
            }
        }
    }
}

/// What an escape or a member of a bracketed class stands for. Only a character can end a range.
enum Item {
    Character(char),
    Class(ClassUnicode),
}

impl Item {
    fn into_class(self) -> ClassUnicode {
        match self {
            Self::Character(character) => class::of_ranges(&[(character, character)]),
            Self::Class(class) => class,
        }
    }
}

/// Reads one pattern. Each `depth` is that of the groups and brackets around the place.
pub(super) struct Parser<'a> {
    rest: &'a str,
    classes: &'a mut Vec<ClassUnicode>,
    context: &'a Context,
}

fn fail<T>(cause: impl Into<String>) -> Result<T, Error> {
    Err(InputError::new(cause).into())
}

impl<'a> Parser<'a> {
    pub(super) fn new(
        text: &'a str,
        classes: &'a mut Vec<ClassUnicode>,
        context: &'a Context,
    ) -> Self {
        Self { rest: text, classes, context }
    }

    pub(super) fn parse(mut self) -> Result<Expression, Error> {
        let expression = self.choice(0)?;
        if self.rest.is_empty() { Ok(expression) } else { fail("a `)` closes nothing") }
    }

    /// Skips `expected` if it comes next, and tells whether it did.
    fn eat(&mut self, expected: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(expected) else { return false };
        self.rest = rest;
        true
    }

    fn expect(&mut self, expected: &str) -> Result<(), Error> {
        if self.eat(expected) { Ok(()) } else { fail(format!("a `{expected}` is missing")) }
    }

    fn next(&mut self) -> Result<char, Error> {
        let Some(character) = self.rest.chars().next() else { return fail("it ends too soon") };
        self.rest = &self.rest[character.len_utf8()..];
        Ok(character)
    }

    /// The text up to the next `}`, which is skipped.
    fn braced(&mut self) -> Result<&'a str, Error> {
        let Some((inside, rest)) = self.rest.split_once('}') else {
            return fail("a `}` is missing");
        };
        self.rest = rest;
        Ok(inside)
    }

    fn choice(&mut self, depth: u64) -> Result<Expression, Error> {
        self.context.check(Limit::Nesting, depth, "a pattern")?;
        let mut branches = Vec::new();
        loop {
            let mut pieces = Vec::new();
            while !self.rest.is_empty() && !self.rest.starts_with(['|', ')']) {
                let atom = self.atom(depth)?;
                pieces.push(match self.quantifier()? {
                    Some((min, max)) => Expression::Repeat(Box::new(atom), min, max),
                    None => atom,
                });
            }
            branches.push(Expression::Sequence(pieces));
            if !self.eat("|") {
                return Ok(Expression::Choice(branches));
            }
        }
    }

    /// The least and the greatest count, if a quantifier comes next.
    fn quantifier(&mut self) -> Result<Option<(u64, Option<u64>)>, Error> {
        if self.eat("?") {
            return Ok(Some((0, Some(1))));
        }
        if self.eat("*") {
            return Ok(Some((0, None)));
        }
        if self.eat("+") {
            return Ok(Some((1, None)));
        }
        if !self.eat("{") {
            return Ok(None);
        }
        let inside = self.braced()?;
        let (min, max) = inside.split_once(',').unwrap_or((inside, inside));
        match (min.parse::<u64>(), max.parse::<u64>()) {
            (Ok(min), Ok(max)) if min <= max => Ok(Some((min, Some(max)))),
            (Ok(min), _) if max.is_empty() => Ok(Some((min, None))),
            _ => fail(format!("`{{{inside}}}` is not a range of counts")),
        }
    }

    fn atom(&mut self, depth: u64) -> Result<Expression, Error> {
        let class = match self.next()? {
            '(' => {
                let group = self.choice(depth + 1)?;
                self.expect(")")?;
                return Ok(group);
            }
            '[' => self.bracketed(depth + 1)?,
            '.' => class::negated(class::of_ranges(&[('\n', '\n'), ('\r', '\r')])),
            '\\' => self.escape()?.into_class(),
            sign @ ('?' | '*' | '+' | ']') => return fail(format!("`{sign}` needs a `\\` here")),
            character => Item::Character(character).into_class(),
        };
        self.classes.push(class);
        Ok(Expression::Class(self.classes.len() as u32 - 1))
    }

    /// A class after its `[`.
    fn bracketed(&mut self, depth: u64) -> Result<ClassUnicode, Error> {
        self.context.check(Limit::Nesting, depth, "a pattern")?;
        let negative = self.eat("^");
        let mut class = self.range()?;
        while !self.rest.starts_with(']') && !self.rest.starts_with("-[") {
            class.union(&self.range()?);
        }
        if negative {
            class.negate();
        }
        if self.eat("-[") {
            class.difference(&self.bracketed(depth + 1)?);
        }
        self.expect("]")?;
        Ok(class)
    }

    /// One member of a bracketed class: an item, or a range such as `a-z`.
    fn range(&mut self) -> Result<ClassUnicode, Error> {
        let first = self.item()?;
        // A hyphen at the end, or before a subtraction, makes no range.
        let hyphen_is_last = ["-]", "-[", "--["].iter().any(|end| self.rest.starts_with(end));
        match first {
            Item::Character(first) if !hyphen_is_last && self.eat("-") => match self.item()? {
                Item::Character(last) if first <= last => Ok(class::of_ranges(&[(first, last)])),
                _ => fail(format!("the range from `{first}` has a bad end")),
            },
            item => Ok(item.into_class()),
        }
    }

    fn item(&mut self) -> Result<Item, Error> {
        match self.next()? {
            '\\' => self.escape(),
            bracket @ ('[' | ']') => fail(format!("`{bracket}` needs a `\\` here")),
            character => Ok(Item::Character(character)),
        }
    }

    /// An escape after its `\`.
    fn escape(&mut self) -> Result<Item, Error> {
        let letter = self.next()?;
        let class = match letter {
            'n' => return Ok(Item::Character('\n')),
            'r' => return Ok(Item::Character('\r')),
            't' => return Ok(Item::Character('\t')),
            // The standard lists fewer signs, but schemas in use escape `/` and `$` too.
            _ if letter.is_ascii_punctuation() => return Ok(Item::Character(letter)),
            'p' | 'P' => {
                self.expect("{")?;
                let name = self.braced()?;
                let unknown = || InputError::new(format!("`{name}` is no category or block"));
                class::property(name).ok_or_else(unknown)?
            }
            _ => class::shorthand(letter.to_ascii_lowercase())
                .ok_or_else(|| InputError::new(format!("`\\{letter}` is no escape")))?,
        };
        // A capital letter means the complement.
        Ok(Item::Class(if letter.is_ascii_uppercase() { class::negated(class) } else { class }))
    }
}
