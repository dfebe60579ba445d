//! Breaks each token into questions, and asks them in the light of the labels around it.
//!
//! A token is coded by the label that it begins with, and then by its place among the rules that begin so.

use tree_core::{Alphabet, Label};

use super::arithmetic::Coder;
use super::predictor::Predictor;
use crate::hash::mix;
use crate::layout::Token;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    /// Rules are numbered as they end.
    Token(Token<u32>),
    /// A rule follows, then `Close`, and then its first use.
    Define,
}

#[derive(Clone, Copy)]
enum Question {
    Ends,
    IsHole,
    Defines,
    IsNewLabel,
    Label,
    IsRule,
    Rule,
    IsApplied,
    NameByte,
}

/// A label's index plus one, or 0 for none.
type Mark = u32;

/// The labels around a place.
#[derive(Clone, Copy, Default)]
struct Place {
    parent: Mark,
    /// The last two siblings.
    before: [Mark; 2],
}

/// What is known of a row of items, and so of a rule.
#[derive(Clone, Copy, Default)]
struct Row {
    opening: Option<Symbol>,
    place: Place,
    first: Mark,
    items: u32,
    /// A hash of the last item.
    last_item: u64,
    /// With `parent` 0 if it is one of the row's own items.
    hole: Option<Place>,
}

pub(super) struct Model<'a> {
    predictor: Predictor<'a>,
    /// In the order of first use.
    alphabet: Alphabet,
    name_bytes: u64,
    open: Vec<Row>,
    /// With each one's place in `by_first`.
    rules: Vec<(Row, u32)>,
    by_first: Vec<Vec<u32>>,
    is_just_defined: bool,
}

impl<'a> Model<'a> {
    pub(super) fn new(coder: Coder<'a>) -> Self {
        let predictor = Predictor::new(coder, Question::NameByte as usize + 1);
        let (open, by_first) = (vec![Row::default()], vec![Vec::new()]);
        Self {
            predictor,
            alphabet: Alphabet::new(),
            name_bytes: 0,
            open,
            rules: Vec::new(),
            by_first,
            is_just_defined: false,
        }
    }

    pub(super) fn into_coder(self) -> Coder<'a> {
        self.predictor.coder
    }

    pub(super) fn into_alphabet(self) -> Alphabet {
        self.alphabet
    }

    pub(super) fn name_bytes(&self) -> u64 {
        self.name_bytes
    }

    pub(super) fn encode(&mut self, symbol: Symbol, alphabet: &Alphabet) {
        let name = if let Symbol::Token(Token::Open(label)) = symbol {
            Some(alphabet.name(label))
        } else {
            None
        };
        self.code(symbol, name);
    }

    /// `None` if no encoder wrote this.
    pub(super) fn decode(&mut self) -> Option<Symbol> {
        self.code(Symbol::Define, None).filter(|_| !self.predictor.coder.is_exhausted())
    }

    fn code(&mut self, given: Symbol, name: Option<&str>) -> Option<Symbol> {
        let symbol = self.ask(given, name)?;
        self.follow(symbol).map(|()| symbol)
    }

    fn ask(&mut self, given: Symbol, name: Option<&str>) -> Option<Symbol> {
        let row = *self.open.last()?;
        let [parent, last, earlier] =
            [row.place.parent, row.place.before[0], row.place.before[1]].map(u64::from);
        let kind = match row.opening {
            Some(Symbol::Define) => 1,
            Some(Symbol::Token(Token::Apply(_))) => 2,
            _ => 0,
        };
        let (near, shape) = (
            mix(parent, last),
            mix(kind, (2 * row.items.min(3) + u32::from(row.hole.is_some())).into()),
        );
        let outer = self
            .open
            .iter()
            .nth_back(1)
            .map_or(0, |outer| mix(outer.place.parent.into(), outer.last_item));
        let of_shape = [
            shape,
            mix(shape, parent),
            mix(shape, near),
            mix(kind, near),
            mix(mix(kind, parent), row.last_item),
            mix(mix(near, earlier), kind),
            mix(mix(shape, near), outer),
        ];
        let mut flag =
            |question: Question, bit| self.predictor.bit(question as usize, 0, &of_shape, bit);
        let number = if std::mem::take(&mut self.is_just_defined) {
            self.rules.len() as u32 - 1
        } else if flag(Question::Ends, given == Symbol::Token(Token::Close)) {
            return Some(Symbol::Token(Token::Close));
        } else if flag(Question::Defines, given == Symbol::Define) {
            return Some(Symbol::Define);
        } else if row.hole.is_none() && flag(Question::IsHole, given == Symbol::Token(Token::Hole))
        {
            return Some(Symbol::Token(Token::Hole));
        } else {
            let given_rule = match given {
                Symbol::Token(Token::Use(number) | Token::Apply(number)) => {
                    Some(self.rules[number as usize])
                }
                _ => None,
            };
            let known = name.and_then(|name| self.alphabet.get(name));
            let of_place = [
                0,
                parent,
                last,
                near,
                mix(near, earlier),
                mix(parent, row.last_item),
                mix(near, outer),
            ];
            if self.predictor.bit(
                Question::IsNewLabel as usize,
                0,
                &of_place,
                name.is_some() && known.is_none(),
            ) {
                return self
                    .new_label(name.unwrap_or_default(), row.place)
                    .map(|label| Symbol::Token(Token::Open(label)));
            }
            let first = given_rule.map_or_else(|| known.map_or(0, mark), |(rule, _)| rule.first);
            let first = self.predictor.number(
                Question::Label as usize,
                &of_place,
                self.by_first.len() as u32,
                first,
            );
            let (candidates, of_label) = (
                &self.by_first[first as usize],
                of_place.map(|context| mix(context, first.into())),
            );
            let of_choice = [shape, of_label[0], of_label[3], of_label[5], mix(of_label[0], shape)];
            if candidates.is_empty()
                || !self.predictor.bit(
                    Question::IsRule as usize,
                    0,
                    &of_choice,
                    given_rule.is_some(),
                )
            {
                return Some(Symbol::Token(Token::Open(
                    Label::new(first.checked_sub(1)? as usize),
                )));
            }
            let place = given_rule.map_or(0, |(_, place)| place);
            candidates[self.predictor.number(
                Question::Rule as usize,
                &of_label,
                candidates.len() as u32,
                place,
            ) as usize]
        };
        let is_applied = self.rules[number as usize].0.hole.is_some()
            && self.predictor.bit(
                Question::IsApplied as usize,
                0,
                &[shape, number.into()],
                matches!(given, Symbol::Token(Token::Apply(_))),
            );
        Some(Symbol::Token(if is_applied { Token::Apply(number) } else { Token::Use(number) }))
    }

    /// Codes a name, ended by a byte that UTF-8 never has.
    fn new_label(&mut self, given: &str, place: Place) -> Option<Label> {
        let like = [place.before[0], place.parent].map(|mark| {
            mark.checked_sub(1)
                .map_or("", |at| self.alphabet.name(Label::new(at as usize)))
                .as_bytes()
        });
        let (mut name, mut word) = (Vec::<u8>::new(), 0);
        while !self.predictor.coder.is_exhausted() {
            let order = |length| {
                name.iter()
                    .rev()
                    .take(length)
                    .fold(0, |hash, &byte| mix(hash, byte.to_ascii_lowercase().into()))
            };
            let guess = |like: &[u8]| {
                like.strip_prefix(&name[..])
                    .map_or(0, |rest| 1 + u64::from(*rest.first().unwrap_or(&0xFF)))
            };
            let contexts = [
                0,
                order(1),
                order(2),
                order(3),
                order(5),
                word,
                mix(guess(like[0]), name.len().min(2) as u64),
                mix(guess(like[1]), name.len().min(2) as u64),
            ];
            let byte = given.as_bytes().get(name.len()).copied().unwrap_or(0xFF);
            let byte =
                self.predictor.number(Question::NameByte as usize, &contexts, 256, byte.into())
                    as u8;
            if byte == 0xFF {
                self.name_bytes += name.len() as u64;
                self.by_first.push(Vec::new());
                let label = self.alphabet.intern(str::from_utf8(&name).ok()?);
                return (mark(label) as usize + 1 == self.by_first.len()).then_some(label);
            }
            word = mix(
                if byte.is_ascii_lowercase() { word } else { 0 },
                byte.to_ascii_lowercase().into(),
            );
            name.push(byte);
        }
        None
    }

    fn follow(&mut self, symbol: Symbol) -> Option<()> {
        let outer = *self.open.last()?;
        let mut inner = Row { opening: Some(symbol), ..Row::default() };
        match symbol {
            Symbol::Define => (inner.place, inner.last_item) = (outer.place, outer.last_item),
            Symbol::Token(Token::Open(label)) => inner.place.parent = mark(label),
            Symbol::Token(Token::Apply(number)) => {
                let hole = self.rules[number as usize].0.hole?;
                inner.place = Place {
                    parent: if hole.parent == 0 { outer.place.parent } else { hole.parent },
                    ..hole
                };
                inner.last_item = mix(number.into(), 3);
            }
            Symbol::Token(Token::Hole) => {
                return self.append(0, [0; 2], 0, Some(Place { parent: 0, ..outer.place }));
            }
            Symbol::Token(Token::Use(number)) => {
                let rule = self.rules[number as usize].0;
                return self.append(
                    rule.first,
                    rule.place.before,
                    mix(number.into(), 1),
                    rule.hole,
                );
            }
            Symbol::Token(Token::Close) => return self.close(),
        }
        self.open.push(inner);
        Some(())
    }

    fn close(&mut self) -> Option<()> {
        let row = self.open.pop()?;
        let hole_below = |parent| {
            row.hole.map(|hole| if hole.parent == 0 { Place { parent, ..hole } } else { hole })
        };
        match row.opening {
            Some(Symbol::Token(Token::Open(label))) => self.append(
                mark(label),
                [mark(label), self.open.last()?.place.before[0]],
                mix(mark(label).into(), 2),
                hole_below(mark(label)),
            ),
            Some(Symbol::Token(Token::Apply(number))) => {
                let rule = self.rules[number as usize].0;
                let before =
                    if rule.place.before[0] == 0 { row.place.before } else { rule.place.before };
                self.append(
                    rule.first,
                    before,
                    mix(number.into(), 1),
                    hole_below(rule.hole?.parent),
                )
            }
            Some(_) => {
                let candidates = &mut self.by_first[row.first as usize];
                self.rules.push((row, candidates.len() as u32));
                candidates.push(self.rules.len() as u32 - 1);
                self.is_just_defined = true;
                Some(())
            }
            None => Some(()),
        }
    }

    fn append(
        &mut self,
        first: Mark,
        before: [Mark; 2],
        item: u64,
        hole: Option<Place>,
    ) -> Option<()> {
        let row = self.open.last_mut()?;
        row.first = if row.items == 0 { first } else { row.first };
        (row.place.before, row.last_item, row.hole) = (before, item, row.hole.or(hole));
        row.items = row.items.saturating_add(1);
        Some(())
    }
}

fn mark(label: Label) -> Mark {
    label.index() as Mark + 1
}
