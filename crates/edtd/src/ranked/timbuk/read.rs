//! Reading Timbuk files.

use std::borrow::Cow;

use tree_core::automata::StateId;
use tree_core::{InputError, Source};

use super::comments::{HashSymbol, comment_length, declared_name};
use super::spelling::{STATE_ARITY, is_separator, spell, unescape};
use crate::ranked::automaton::RankedAutomaton;
use crate::ranked::table::Rule;

/// Further slips in the declarations get no warning.
const MAX_WARNINGS: usize = 20;

impl RankedAutomaton {
    /// Reads Timbuk's format, as libvata also writes it: `Ops` with arities, `Automaton` and a name,
    /// `States`, `Final States` and `Transitions`. A name is any run of characters without a space, a
    /// bracket or a comma. Any other name is bracketed and escaped: `(two%20words)`. Linear time.
    ///
    /// A comment runs from `(* ` to `*)`, or from a word that starts with `#` to the end of the line. But
    /// `#:0` in `Ops` declares the symbol `#`, and `# -> q` is a rule if `Ops` has that symbol or is empty.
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
        let Reader { automaton, warnings, .. } = Reader::read(source)?;
        match warnings.into_iter().next() {
            Some(first) => Err(first),
            None => Ok(automaton),
        }
    }

    /// As [`RankedAutomaton::parse_timbuk`], but the rules count where the declarations differ from them.
    /// Each symbol, arity or state that is not declared gets a warning, up to 20 in all. The ranked
    /// alphabet has all that `Ops` declares, and then what the rules add. A comment in `Ops` that looks like a
    /// declaration, such as `#text:0`, gets a warning too.
    ///
    /// ```
    /// use edtd::{RankedAutomaton, tree_core::Source};
    ///
    /// let text = "Ops f:0 a:0 Automaton A States q Final States q Transitions a -> q f(q,q) -> q";
    /// let (automaton, warnings) = RankedAutomaton::parse_timbuk_with_warnings(&Source::new("in", text))?;
    /// assert_eq!(warnings[0].message(), "`Ops` does not have `f:2`");
    /// assert_eq!(Vec::from_iter(automaton.symbols()), [("f", 0), ("a", 0), ("f", 2)]);
    /// # Ok::<(), edtd::tree_core::InputError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text breaks the syntax.
    pub fn parse_timbuk_with_warnings(
        source: &Source,
    ) -> Result<(Self, Vec<InputError>), InputError> {
        let reader = Reader::read(source)?;
        let mut warnings = reader.doubtful_comments;
        warnings.extend(reader.warnings);
        Ok((reader.automaton, warnings))
    }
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
    hash: HashSymbol,
    /// Where the declarations differ from the rules.
    warnings: Vec<InputError>,
    /// The comments that may be meant as declarations. They never make a file invalid.
    doubtful_comments: Vec<InputError>,
}

impl<'a> Reader<'a> {
    /// Reads all of `source`.
    fn read(source: &'a Source) -> Result<Self, InputError> {
        let mut reader = Self {
            source,
            next: "",
            rest: source.text(),
            automaton: RankedAutomaton::new(),
            declared_symbols: 0,
            declared_states: 0,
            hash: HashSymbol::Nowhere,
            warnings: Vec::new(),
            doubtful_comments: Vec::new(),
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
        Ok(reader)
    }

    /// Reads up to and including `Final States`.
    fn read_declarations(&mut self) -> Result<(), InputError> {
        self.start_section("Ops")?;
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
            self.start_section(keyword)?;
            return Ok(false);
        }
        Ok(true)
    }

    /// Reads the `keyword` of a section. That also finds the word after it, so the meaning of `#` is set first.
    fn start_section(&mut self, keyword: &str) -> Result<(), InputError> {
        let declares_hash = self.automaton.alphabet().get("#").is_some();
        self.hash = match keyword {
            "Ops" => HashSymbol::InDeclaration,
            "Transitions" if declares_hash => HashSymbol::InDeclaredRule,
            "Transitions" if self.declared_symbols == 0 => HashSymbol::InUndeclaredRule,
            _ => HashSymbol::Nowhere,
        };
        self.expect(keyword)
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
            let Some(length) = comment_length(self.rest, self.hash) else { return };
            let (comment, rest) = self.rest.split_at(length);
            self.rest = rest;
            if self.hash == HashSymbol::InDeclaration
                && self.doubtful_comments.len() < MAX_WARNINGS
                && let Some(name) = declared_name(comment)
            {
                let warning = self.error(name, format!("`{name}` starts a comment"));
                let help = format!("a symbol of that name is written `{}`", spell(name));
                self.doubtful_comments.push(warning.with_help(help));
            }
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
