//! Reading and writing Timbuk's format for ranked tree automata.
//!
//! ```text
//! Ops zero:0 succ:1
//! Automaton parity
//! States even:0 odd:0
//! Final States even
//! Transitions
//! zero -> even
//! succ(even) -> odd
//! ```
//!
//! Timbuk has no way to quote a name. One that it cannot spell stands here in round brackets, with
//! its bytes escaped as in a URL: `(two%20words)`. No Timbuk file has a bracket in such a place.

use std::borrow::Cow;
use std::fmt;

use tree_core::automata::StateId;
use tree_core::{HashSet, IndexSet, InputError, Source};

use crate::RankedAutomaton;

/// The words that end a list of names.
const KEYWORDS: [&str; 4] = ["Automaton", "States", "Final", "Transitions"];
/// Files may give a state the arity of a constant, which is no part of its name.
const STATE_ARITY: &str = ":0";
/// How each kind of comment starts and ends.
const COMMENTS: [(&str, &str); 2] = [("#", "\n"), ("(* ", "*)")];

impl RankedAutomaton {
    /// Reads Timbuk's format, as libvata also writes it: `Ops` with arities, `Automaton` and a name,
    /// `States`, `Final States` and `Transitions`. A name is any run of characters without a space, a
    /// bracket or a comma. Any other name is bracketed and escaped: `(two%20words)`. Linear time.
    ///
    /// ```
    /// use edtd::{RankedAutomaton, tree_core::Source};
    ///
    /// let text = "Ops a:0\nAutomaton A\nStates q:0\nFinal States q\nTransitions\na -> q\n";
    /// assert_eq!(RankedAutomaton::parse_timbuk(&Source::new("in", text))?.to_string(), text);
    /// # Ok::<(), edtd::tree_core::InputError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text breaks that syntax, or uses a symbol, an arity or a state that it does not
    /// declare. An empty `Ops` or `States` allows any.
    pub fn parse_timbuk(source: &Source) -> Result<Self, InputError> {
        let mut reader = Reader {
            source,
            rest: source.text(),
            symbols: HashSet::default(),
            states: IndexSet::default(),
        };
        reader.read_declarations()?;
        let mut automaton = Self::new();
        for state in &reader.states {
            automaton.add_state(state);
        }
        reader.expect("States")?;
        while reader.is_before("Transitions")? {
            automaton.add_final(&reader.declared_state()?);
        }
        while !reader.peek().is_empty() {
            reader.read_rule(&mut automaton)?;
        }
        Ok(automaton)
    }
}

struct Reader<'a> {
    source: &'a Source,
    /// The text that is still to be read.
    rest: &'a str,
    /// The declared symbols, each with an arity.
    symbols: HashSet<(Cow<'a, str>, usize)>,
    /// The declared states.
    states: IndexSet<Cow<'a, str>>,
}

impl<'a> Reader<'a> {
    /// Reads up to and including `Final`.
    fn read_declarations(&mut self) -> Result<(), InputError> {
        self.expect("Ops")?;
        while self.is_before("Automaton")? {
            let symbol = self.symbol_with_arity()?;
            self.symbols.insert(symbol);
        }
        // Nothing uses the name of the automaton.
        while self.is_before("States")? {
            self.name()?;
        }
        while self.is_before("Final")? {
            let state = self.state()?;
            self.states.insert(state);
        }
        Ok(())
    }

    fn symbol_with_arity(&mut self) -> Result<(Cow<'a, str>, usize), InputError> {
        let escaped = self.escaped_name()?;
        let word = self.word()?;
        let malformed = || self.error(word, "expected `symbol:arity`");
        let (name, arity) = word.rsplit_once(':').ok_or_else(malformed)?;
        let arity = arity.parse().map_err(|_| malformed())?;
        match escaped {
            None => Ok((name.into(), arity)),
            Some(escaped) if name.is_empty() => Ok((escaped.into(), arity)),
            Some(_) => Err(malformed()),
        }
    }

    /// Reads `symbol(child, …) -> state`, where the brackets of a constant are optional.
    fn read_rule(&mut self, automaton: &mut RankedAutomaton) -> Result<(), InputError> {
        let place = self.peek();
        let symbol = self.name()?;
        let mut children = Vec::new();
        if self.eat("(") {
            while !self.eat(")") {
                if !children.is_empty() {
                    self.expect(",")?;
                }
                children.push(self.declared_state()?);
            }
        }
        self.expect("->")?;
        let state = self.declared_state()?;
        let arity = children.len();
        if !self.symbols.is_empty() && !self.symbols.contains(&(symbol.clone(), arity)) {
            return Err(self.error(place, format!("`Ops` does not have `{symbol}:{arity}`")));
        }
        automaton.add_rule(&symbol, children.iter().map(|child| &**child), &state);
        Ok(())
    }

    fn declared_state(&mut self) -> Result<Cow<'a, str>, InputError> {
        let place = self.peek();
        let state = self.state()?;
        if !self.states.is_empty() && !self.states.contains(&state) {
            return Err(self.error(place, format!("`{state}` is not among the states")));
        }
        Ok(state)
    }

    fn state(&mut self) -> Result<Cow<'a, str>, InputError> {
        if let Some(name) = self.escaped_name()? {
            self.eat(STATE_ARITY);
            return Ok(name.into());
        }
        let word = self.word()?;
        Ok(word.strip_suffix(STATE_ARITY).unwrap_or(word).into())
    }

    fn name(&mut self) -> Result<Cow<'a, str>, InputError> {
        match self.escaped_name()? {
            Some(name) => Ok(name.into()),
            None => Ok(self.word()?.into()),
        }
    }

    /// Reads a name in brackets, if one comes next.
    fn escaped_name(&mut self) -> Result<Option<String>, InputError> {
        if !self.eat("(") {
            return Ok(None);
        }
        if self.eat(")") {
            return Ok(Some(String::new()));
        }
        let word = self.word()?;
        self.expect(")")?;
        match unescape(word) {
            Some(name) => Ok(Some(name)),
            None => Err(self.error(word, "expected UTF-8 with escapes like `%20`")),
        }
    }

    /// Reads a word that is not a sign.
    fn word(&mut self) -> Result<&'a str, InputError> {
        let word = self.peek();
        if matches!(word, "" | "(" | ")" | "," | "->") {
            return Err(self.error(word, "expected a name"));
        }
        self.eat(word);
        Ok(word)
    }

    /// Whether a list of names goes on. Otherwise this reads the `keyword` that ends it.
    fn is_before(&mut self, keyword: &str) -> Result<bool, InputError> {
        let next = self.peek();
        if next == keyword || matches!(next, "" | ")" | "," | "->") {
            self.expect(keyword)?;
            return Ok(false);
        }
        Ok(true)
    }

    fn expect(&mut self, word: &str) -> Result<(), InputError> {
        if self.eat(word) {
            return Ok(());
        }
        Err(self.error(&self.rest[..0], format!("expected `{word}`")))
    }

    /// Reads `word` if it comes next.
    fn eat(&mut self, word: &str) -> bool {
        let is_next = self.peek() == word;
        if is_next {
            self.rest = &self.rest[word.len()..];
        }
        is_next
    }

    /// The next word or sign, which is empty at the end.
    fn peek(&mut self) -> &'a str {
        self.skip_spaces_and_comments();
        let length = self.rest.find(is_separator).unwrap_or(self.rest.len());
        let word = &self.rest[..length];
        match word.find("->") {
            Some(0) => &word[..2],
            Some(arrow) => &word[..arrow],
            // A bracket, a comma or the end.
            None if word.is_empty() => &self.rest[..self.rest.len().min(1)],
            None => word,
        }
    }

    fn skip_spaces_and_comments(&mut self) {
        loop {
            self.rest = self.rest.trim_start();
            let Some((_, end)) = COMMENTS.iter().find(|(start, _)| self.rest.starts_with(start))
            else {
                return;
            };
            let length = self.rest.find(end).map_or(self.rest.len(), |at| at + end.len());
            self.rest = &self.rest[length..];
        }
    }

    /// An error at `part`, which is a slice of the source's text.
    fn error(&self, part: &str, message: impl Into<String>) -> InputError {
        let start = part.as_ptr().addr() - self.source.text().as_ptr().addr();
        self.source.error(start..start + part.len(), message.into())
    }
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || "(),".contains(character)
}

/// `name` as it is if the reader takes it for itself in every place, and else in brackets.
fn spell(name: &str) -> Cow<'_, str> {
    let is_plain = !name.is_empty()
        && !name.contains(is_separator)
        && !name.contains("->")
        && !name.starts_with('#')
        && !name.ends_with(STATE_ARITY)
        && !KEYWORDS.contains(&name);
    if is_plain {
        return name.into();
    }
    let mut escaped = String::new();
    for byte in name.bytes() {
        if byte.is_ascii_alphanumeric() {
            escaped.push(byte.into());
        } else {
            escaped += &format!("%{byte:02X}");
        }
    }
    format!("({escaped})").into()
}

fn unescape(word: &str) -> Option<String> {
    let mut pieces = word.split('%');
    let mut bytes = Vec::from(pieces.next()?);
    for piece in pieces {
        let (digits, plain) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(plain.bytes());
    }
    String::from_utf8(bytes).ok()
}

impl fmt::Display for RankedAutomaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut symbols = IndexSet::default();
        for (head, rules) in &self.rules {
            symbols.extend(rules.iter().map(|children| (&head.symbol, children.len())));
        }
        f.write_str("Ops")?;
        for (symbol, arity) in symbols {
            write!(f, " {}:{arity}", spell(symbol))?;
        }
        f.write_str("\nAutomaton A\nStates")?;
        for state in &self.states {
            write!(f, " {}{STATE_ARITY}", spell(state))?;
        }
        let state_name = |state: &StateId| spell(&self.states[state.index()]);
        f.write_str("\nFinal States")?;
        for state in &self.finals {
            write!(f, " {}", state_name(state))?;
        }
        f.write_str("\nTransitions\n")?;
        for (head, rules) in &self.rules {
            for children in rules {
                f.write_str(&spell(&head.symbol))?;
                if !children.is_empty() {
                    let names: Vec<_> = children.iter().map(state_name).collect();
                    write!(f, "({})", names.join(","))?;
                }
                writeln!(f, " -> {}", state_name(&head.state))?;
            }
        }
        Ok(())
    }
}
