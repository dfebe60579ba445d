//! Reading Timbuk files.

use std::borrow::Cow;

use tree_core::automata::StateId;
use tree_core::{HashSet, IndexSet, InputError, Source};

use super::spelling::{STATE_ARITY, is_separator, unescape};
use crate::ranked::automaton::RankedAutomaton;
use crate::ranked::table::{Rule, SymbolId};

/// How each kind of comment starts and ends.
const COMMENTS: [(&str, &str); 2] = [("#", "\n"), ("(* ", "*)")];
/// Further slips in the declarations get no warning.
const MAX_WARNINGS: usize = 20;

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
        let (automaton, warnings) = Self::parse_timbuk_with_warnings(source)?;
        match warnings.into_iter().next() {
            Some(first) => Err(first),
            None => Ok(automaton),
        }
    }

    /// As [`RankedAutomaton::parse_timbuk`], but the rules count where the declarations differ from them.
    /// Each symbol, arity or state that is not declared gets a warning, up to 20 in all. An arity that is
    /// declared for such a symbol, and that no rule has, stays out of the ranked alphabet.
    ///
    /// ```
    /// use edtd::{RankedAutomaton, tree_core::Source};
    ///
    /// let text = "Ops f:0 a:0 Automaton A States q Final States q Transitions a -> q f(q,q) -> q";
    /// let (automaton, warnings) = RankedAutomaton::parse_timbuk_with_warnings(&Source::new("in", text))?;
    /// assert_eq!(warnings[0].message(), "`Ops` does not have `f:2`");
    /// assert_eq!(Vec::from_iter(automaton.symbols()), [("a", 0), ("f", 2)]);
    /// # Ok::<(), edtd::tree_core::InputError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text breaks the syntax.
    pub fn parse_timbuk_with_warnings(
        source: &Source,
    ) -> Result<(Self, Vec<InputError>), InputError> {
        let mut reader = Reader {
            source,
            next: "",
            rest: source.text(),
            automaton: Self::new(),
            declared_symbols: 0,
            declared_states: 0,
            warnings: Vec::new(),
        };
        reader.advance();
        reader.read_declarations()?;
        while reader.is_before("Transitions")? {
            let state = reader.used_state()?;
            reader.automaton.table.finals[state.index()] = true;
        }
        while !reader.next.is_empty() {
            reader.read_rule()?;
        }
        let automaton = without_wrong_arities(reader.automaton, reader.declared_symbols);
        Ok((automaton, reader.warnings))
    }
}

/// Drops each of the first `declared` symbols that no rule has, if a later symbol has its name.
fn without_wrong_arities(automaton: RankedAutomaton, declared: usize) -> RankedAutomaton {
    if declared == 0 || declared == automaton.symbols().len() {
        return automaton;
    }
    let misdeclared: HashSet<_> =
        automaton.symbols().skip(declared).map(|(name, _)| name).collect();
    let used: HashSet<_> = automaton.table.rules.iter().map(|rule| rule.symbol).collect();
    let mut mended = RankedAutomaton::new();
    // The old symbols by their new numbers.
    let mut kept = IndexSet::default();
    for (index, (name, arity)) in automaton.symbols().enumerate() {
        let symbol = SymbolId::new(index);
        if used.contains(&symbol) || !misdeclared.contains(name) {
            mended.add_symbol(name, arity);
            kept.insert(symbol);
        }
    }
    for state in automaton.table.states() {
        mended.intern_state(automaton.state_name(state));
    }
    mended.table = automaton.table.clone();
    for rule in &mut mended.table.rules {
        rule.symbol = SymbolId::new(kept.get_index_of(&rule.symbol).expect("it is used"));
    }
    mended
}

struct Reader<'a> {
    source: &'a Source,
    /// The next word or sign, which is empty at the end.
    next: &'a str,
    /// The text after that.
    rest: &'a str,
    automaton: RankedAutomaton,
    /// How many of the automaton's symbols and states are declared. With none, any may be used.
    declared_symbols: usize,
    declared_states: usize,
    warnings: Vec<InputError>,
}

impl<'a> Reader<'a> {
    /// Reads up to and including `Final States`.
    fn read_declarations(&mut self) -> Result<(), InputError> {
        self.expect("Ops")?;
        while self.is_before("Automaton")? {
            let (name, arity) = self.symbol_with_arity()?;
            self.automaton.add_symbol(&name, arity);
        }
        // Nothing uses the name of the automaton.
        while self.is_before("States")? {
            self.name()?;
        }
        while self.is_before("Final")? {
            let state = self.state()?;
            self.automaton.intern_state(&state);
        }
        self.declared_symbols = self.automaton.symbols().len();
        self.declared_states = self.automaton.state_count();
        self.expect("States")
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
    fn read_rule(&mut self) -> Result<(), InputError> {
        let place = self.next;
        let name = self.name()?;
        let mut children = Vec::new();
        if self.eat("(") {
            while !self.eat(")") {
                if !children.is_empty() {
                    self.expect(",")?;
                }
                children.push(self.used_state()?);
            }
        }
        self.expect("->")?;
        let target = self.used_state()?;
        let arity = children.len();
        let known = self.automaton.symbols().len();
        let symbol = self.automaton.intern_symbol(&name, arity);
        if self.declared_symbols > 0 && symbol.index() == known {
            self.warn(place, format!("`Ops` does not have `{name}:{arity}`"));
        }
        self.automaton.table.rules.push(Rule { symbol, children: children[..].into(), target });
        Ok(())
    }

    /// Reads a state that should have been declared.
    fn used_state(&mut self) -> Result<StateId, InputError> {
        let place = self.next;
        let name = self.state()?;
        let known = self.automaton.state_count();
        let state = self.automaton.intern_state(&name);
        if self.declared_states > 0 && state.index() == known {
            self.warn(place, format!("`{name}` is not among the states"));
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
        let word = self.next;
        if matches!(word, "" | "(" | ")" | "," | "->") {
            return Err(self.error(word, "expected a name"));
        }
        self.advance();
        Ok(word)
    }

    /// Whether a list of names goes on. Otherwise this reads the `keyword` that ends it.
    fn is_before(&mut self, keyword: &str) -> Result<bool, InputError> {
        let next = self.next;
        if next == keyword || matches!(next, "" | ")" | "," | "->") {
            self.expect(keyword)?;
            return Ok(false);
        }
        Ok(true)
    }

    #[inline]
    fn expect(&mut self, word: &str) -> Result<(), InputError> {
        if self.eat(word) {
            return Ok(());
        }
        Err(self.error(&self.next[..0], format!("expected `{word}`")))
    }

    /// Reads `word` if it comes next.
    #[inline]
    fn eat(&mut self, word: &str) -> bool {
        let is_next = self.next == word;
        if is_next {
            self.advance();
        }
        is_next
    }

    /// Finds the word or sign after `next`.
    fn advance(&mut self) {
        self.skip_spaces_and_comments();
        let mut length = self.rest.len();
        for (at, character) in self.rest.char_indices() {
            let is_arrow = character == '-' && self.rest[at..].starts_with("->");
            if is_arrow || is_separator(character) {
                // A sign is taken whole if it comes first, and otherwise ends the word.
                let sign_length = if is_arrow { 2 } else { 1 };
                length = if at == 0 { sign_length } else { at };
                break;
            }
        }
        (self.next, self.rest) = self.rest.split_at(length);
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

    fn warn(&mut self, part: &str, message: String) {
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(self.error(part, message));
        }
    }

    /// An error at `part`, which is a slice of the source's text.
    fn error(&self, part: &str, message: impl Into<String>) -> InputError {
        let start = part.as_ptr().addr() - self.source.text().as_ptr().addr();
        self.source.error(start..start + part.len(), message.into())
    }
}
