//! Breaks each symbol into [`Question`]s, and asks them in the light of the labels around it.
//!
//! The first questions tell the end of a row, a definition and the hole from an item with a label.
//! Such an item is coded by the label that it begins with, and then by its rank among the rules that
//! begin so. Nodes and rules thereby share their statistics of which label comes where.
//!
//! The same code writes and reads. An encoder has the `given` symbol and answers from it. A decoder
//! has none, and gets its answers from the file.

use tree_core::{Alphabet, Label};

use super::arithmetic::Coder;
use super::history::{Bracket, History, LabelCode, Place, Row, RuleId, Symbol};
use super::predictor::{Predictor, Question};
use crate::formats::layout::Token;
use crate::hash::mix;

/// Ends a name. UTF-8 never has this byte.
const END_OF_NAME: u8 = 0xFF;

/// Hashes of what is known about the place of the next symbol, from which its contexts are made.
struct Surroundings {
    parent: u64,
    last_sibling: u64,
    /// The parent and the last sibling.
    near: u64,
    /// Those, and the sibling before.
    wider: u64,
    /// The last node or rule of the row.
    last_item: u64,
    /// Whether the row is a definition, a filler or neither.
    kind: u64,
    /// Its kind, whether it has its hole, and its number of items up to three.
    shape: u64,
    /// The parent and the last item of the row around it.
    outer: u64,
}

impl Surroundings {
    fn new(row: &Row, outer_row: Option<&Row>) -> Self {
        let parent = u64::from(row.place.parent.0);
        let last_sibling = u64::from(row.place.before.last.0);
        let near = mix(parent, last_sibling);
        let kind = match row.bracket {
            Bracket::Start | Bracket::Node(_) => 0,
            Bracket::Definition => 1,
            Bracket::Filler(_) => 2,
        };
        let progress = 2 * row.items.min(3) + u32::from(row.hole.is_some());
        Self {
            parent,
            last_sibling,
            near,
            wider: mix(near, row.place.before.second_last.0.into()),
            last_item: row.last_item,
            kind,
            shape: mix(kind, progress.into()),
            outer: outer_row.map_or(0, |outer| mix(outer.place.parent.0.into(), outer.last_item)),
        }
    }

    /// The contexts of the questions on what sort of symbol comes.
    fn for_structure(&self) -> [u64; 7] {
        [
            self.shape,
            mix(self.shape, self.parent),
            mix(self.shape, self.near),
            mix(self.kind, self.near),
            mix(mix(self.kind, self.parent), self.last_item),
            mix(self.wider, self.kind),
            mix(mix(self.shape, self.near), self.outer),
        ]
    }

    /// The contexts of the questions on the label.
    fn for_label(&self) -> [u64; 7] {
        [
            0,
            self.parent,
            self.last_sibling,
            self.near,
            self.wider,
            mix(self.parent, self.last_item),
            mix(self.near, self.outer),
        ]
    }

    /// The contexts of [`Question::IsRule`], for an item that begins with `first`.
    fn for_node_or_rule(&self, first: LabelCode) -> [u64; 5] {
        let first = u64::from(first.0);
        let label_alone = mix(0, first);
        [
            self.shape,
            label_alone,
            mix(self.near, first),
            mix(mix(self.parent, self.last_item), first),
            mix(label_alone, self.shape),
        ]
    }
}

/// What an encoder is to write. A decoder has the default.
#[derive(Clone, Copy, Default)]
struct Given<'a> {
    symbol: Option<Symbol>,
    /// The name of its label, if it opens a node.
    name: Option<&'a str>,
}

impl Given<'_> {
    fn is(self, token: Token<RuleId>) -> bool {
        self.symbol == Some(Symbol::Token(token))
    }

    fn rule(self) -> Option<RuleId> {
        match self.symbol? {
            Symbol::Token(Token::Use(rule) | Token::Apply(rule)) => Some(rule),
            _ => None,
        }
    }
}

/// Codes symbols. Its methods give `None` for what no encoder writes.
pub(super) struct Model<'a> {
    predictor: Predictor<'a>,
    history: History,
    /// The labels of the file, in the order of their first use.
    alphabet: Alphabet,
    /// The length of all their names.
    name_bytes: u64,
}

impl<'a> Model<'a> {
    pub(super) fn new(coder: Coder<'a>) -> Self {
        Self {
            predictor: Predictor::new(coder),
            history: History::new(),
            alphabet: Alphabet::new(),
            name_bytes: 0,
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

    /// Writes `symbol`, whose label is one of `alphabet`.
    pub(super) fn encode(&mut self, symbol: Symbol, alphabet: &Alphabet) {
        let name = match symbol {
            Symbol::Token(Token::Open(label)) => Some(alphabet.name(label)),
            _ => None,
        };
        self.code(Given { symbol: Some(symbol), name }).expect("the grammar is valid");
    }

    /// Reads a symbol, whose label is one of the file's own alphabet.
    pub(super) fn decode(&mut self) -> Option<Symbol> {
        let symbol = self.code(Given::default())?;
        if self.predictor.coder.is_exhausted() { None } else { Some(symbol) }
    }

    fn code(&mut self, given: Given<'_>) -> Option<Symbol> {
        let symbol = self.code_symbol(given)?;
        self.history.record(symbol)?;
        Some(symbol)
    }

    fn code_symbol(&mut self, given: Given<'_>) -> Option<Symbol> {
        let row = *self.history.row()?;
        let around = Surroundings::new(&row, self.history.outer_row());
        if let Some(rule) = self.history.just_defined() {
            return Some(Symbol::Token(self.code_use(rule, &around, given)));
        }
        let contexts = around.for_structure();
        if self.predictor.flag(Question::Ends, &contexts, given.is(Token::Close)) {
            return Some(Symbol::Token(Token::Close));
        }
        if self.predictor.flag(Question::Defines, &contexts, given.symbol == Some(Symbol::Define)) {
            return Some(Symbol::Define);
        }
        let may_be_hole = row.hole.is_none();
        if may_be_hole && self.predictor.flag(Question::IsHole, &contexts, given.is(Token::Hole)) {
            return Some(Symbol::Token(Token::Hole));
        }
        self.code_item(row.place, &around, given).map(Symbol::Token)
    }

    /// Codes a node, or the use of an earlier rule.
    fn code_item(
        &mut self,
        place: Place,
        around: &Surroundings,
        given: Given<'_>,
    ) -> Option<Token<RuleId>> {
        let given_rule = given.rule().map(|rule| *self.history.rule(rule));
        let given_label = given.name.and_then(|name| self.alphabet.get(name));

        let contexts = around.for_label();
        let is_new = given.name.is_some() && given_label.is_none();
        if self.predictor.flag(Question::IsNewLabel, &contexts, is_new) {
            let label = self.code_new_label(given.name.unwrap_or_default(), place)?;
            return Some(Token::Open(label));
        }

        let given_first = match given_rule {
            Some(rule) => rule.row.first,
            None => given_label.map_or(LabelCode::NONE, LabelCode::of),
        };
        let codes = self.history.label_codes();
        let first =
            LabelCode(self.predictor.number(Question::Label, &contexts, codes, given_first.0));

        let candidates = self.history.rules_beginning_with(first);
        let of_choice = around.for_node_or_rule(first);
        let is_rule = !candidates.is_empty()
            && self.predictor.flag(Question::IsRule, &of_choice, given_rule.is_some());
        if !is_rule {
            return Some(Token::Open(first.label()?));
        }

        let contexts = contexts.map(|context| mix(context, first.0.into()));
        let given_rank = given_rule.map_or(0, |rule| rule.rank);
        let count = candidates.len() as u32;
        let rank = self.predictor.number(Question::Rule, &contexts, count, given_rank);
        Some(self.code_use(candidates[rank as usize], around, given))
    }

    /// Codes whether `rule` is used as it is, or with a filler.
    fn code_use(&mut self, rule: RuleId, around: &Surroundings, given: Given<'_>) -> Token<RuleId> {
        let is_context = self.history.rule(rule).row.hole.is_some();
        let contexts = [around.shape, rule.index() as u64];
        let is_applied = given.is(Token::Apply(rule));
        if is_context && self.predictor.flag(Question::IsApplied, &contexts, is_applied) {
            Token::Apply(rule)
        } else {
            Token::Use(rule)
        }
    }

    /// Codes the name of a label that first occurs at `place`, and adds it to the alphabet.
    fn code_new_label(&mut self, given: &str, place: Place) -> Option<Label> {
        let name = String::from_utf8(self.code_name(given.as_bytes(), place)?).ok()?;
        self.name_bytes += name.len() as u64;
        let label = self.alphabet.intern(&name);
        // A damaged file may spell a name for the second time, which then has an old label.
        if LabelCode::of(label) == self.history.add_label() { Some(label) } else { None }
    }

    /// Codes a name byte by byte. It often begins like the name of its sibling or of its parent.
    fn code_name(&mut self, given: &[u8], place: Place) -> Option<Vec<u8>> {
        let name_of = |code: LabelCode| code.label().map_or("", |label| self.alphabet.name(label));
        let sibling = name_of(place.before.last);
        let parent = name_of(place.parent);
        let mut name = Vec::new();
        // A hash of the current word, as in `camelCase` or `kebab-case`.
        let mut word = 0;
        while !self.predictor.coder.is_exhausted() {
            let contexts = [
                0,
                suffix_hash(&name, 1),
                suffix_hash(&name, 2),
                suffix_hash(&name, 3),
                suffix_hash(&name, 5),
                word,
                continuation_hash(&name, sibling),
                continuation_hash(&name, parent),
            ];
            let given = given.get(name.len()).copied().unwrap_or(END_OF_NAME);
            let byte =
                self.predictor.number(Question::NameByte, &contexts, 256, given.into()) as u8;
            if byte == END_OF_NAME {
                return Some(name);
            }
            if !byte.is_ascii_lowercase() {
                word = 0;
            }
            word = mix(word, byte.to_ascii_lowercase().into());
            name.push(byte);
        }
        None
    }
}

/// A hash of the last `length` bytes of `prefix`, whatever their case.
fn suffix_hash(prefix: &[u8], length: usize) -> u64 {
    let mut hash = 0;
    for byte in prefix.iter().rev().take(length) {
        hash = mix(hash, byte.to_ascii_lowercase().into());
    }
    hash
}

/// A hash of the byte with which `other` goes on after `prefix`, if it begins so, and of the length
/// of that match up to two.
fn continuation_hash(prefix: &[u8], other: &str) -> u64 {
    let guess = match other.as_bytes().strip_prefix(prefix) {
        Some(rest) => 1 + u64::from(rest.first().copied().unwrap_or(END_OF_NAME)),
        None => 0,
    };
    mix(guess, prefix.len().min(2) as u64)
}
