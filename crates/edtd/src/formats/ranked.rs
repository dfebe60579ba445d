//! Bottom-up automata on ranked trees, and Timbuk files.

use tree_core::automata::Regex;
use tree_core::{HashMap, IndexMap, IndexSet, InputError, Source};

use crate::{Edtd, EdtdBuilder};

/// A bottom-up automaton on ranked trees, deterministic or not. Symbols and states are named by strings,
/// and each method takes time linear in its arguments.
///
/// ```
/// let mut automaton = edtd::RankedAutomaton::new();
/// automaton.add_rule("zero", [], "even");
/// automaton.add_rule("succ", ["even"], "odd");
/// automaton.add_rule("succ", ["odd"], "even");
/// automaton.add_final("even");
/// let counts = automaton.to_edtd().counts(3, &Default::default(), &Default::default())?;
/// assert_eq!(counts, [0u32, 1, 0, 1].map(Into::into));
/// # Ok::<(), tree_core::LimitError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct RankedAutomaton {
    states: IndexSet<String>,
    finals: Vec<usize>,
    /// For a symbol and the state that it leads to, the states of the children in each rule.
    rules: IndexMap<(String, usize), Vec<Vec<usize>>>,
}

impl RankedAutomaton {
    /// An automaton without rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the rule `symbol(children) -> state`.
    pub fn add_rule<'a>(
        &mut self,
        symbol: &str,
        children: impl IntoIterator<Item = &'a str>,
        state: &str,
    ) {
        let (children, state) =
            (children.into_iter().map(|child| self.state(child)).collect(), self.state(state));
        self.rules.entry((symbol.to_owned(), state)).or_default().push(children);
    }

    /// Accepts the trees that reach `state`.
    pub fn add_final(&mut self, state: &str) {
        let state = self.state(state);
        self.finals.push(state);
    }

    fn state(&mut self, name: &str) -> usize {
        self.states.insert_full(name.to_owned()).0
    }

    /// The same trees, with a type for each symbol and state that it leads to. It is unambiguous if the
    /// automaton is. The time is linear in the rules times the symbols.
    pub fn to_edtd(&self) -> Edtd {
        let (mut builder, mut reaching) = (EdtdBuilder::new(), vec![Vec::new(); self.states.len()]);
        let mut types = Vec::new();
        for (symbol, state) in self.rules.keys() {
            types.push(builder.add_type(&format!("{symbol}.{}", self.states[*state]), symbol));
            reaching[*state].extend(types.last());
        }
        for (&ty, rules) in types.iter().zip(self.rules.values()) {
            let child =
                |&state: &usize| Regex::choice(reaching[state].iter().copied().map(Regex::symbol));
            builder.define(
                ty,
                Regex::choice(
                    rules.iter().map(|children| Regex::sequence(children.iter().map(child))),
                ),
            );
        }
        builder
            .build()
            .with_starts(self.finals.iter().flat_map(|&state| reaching[state].iter().copied()))
    }

    /// Reads Timbuk's format, as libvata also writes it: `Ops` with arities, `Automaton` and a name,
    /// `States`, `Final States` and `Transitions`. A name is any run of characters without a space, a
    /// bracket or a comma. Linear time.
    pub fn parse_timbuk(source: &Source) -> Result<Self, InputError> {
        let mut words = Words { source, rest: source.text() };
        let (mut automaton, mut arities) = (Self::new(), HashMap::default());
        words.expect("Ops")?;
        for declaration in words.until("Automaton")? {
            let declared = declaration
                .rsplit_once(':')
                .and_then(|(name, arity)| Some((name, arity.parse::<usize>().ok()?)));
            arities.extend([declared
                .ok_or_else(|| words.error(declaration, "expected `symbol:arity`".into()))?]);
        }
        words.until("States")?;
        let without_rank = |state: &'_ str| state.strip_suffix(":0").unwrap_or(state).to_owned();
        automaton.states.extend(words.until("Final")?.into_iter().map(without_rank));
        let declared_states = automaton.states.clone();
        words.expect("States")?;
        let check = |words: &Words<'_>, state: &str| match declared_states.is_empty()
            || declared_states.contains(&without_rank(state))
        {
            true => Ok(()),
            false => Err(words.error(state, format!("`{state}` is not among the states"))),
        };
        for state in words.until("Transitions")? {
            check(&words, state)?;
            automaton.add_final(&without_rank(state));
        }
        while !words.peek().is_empty() {
            let (symbol, mut children) = (words.name()?, Vec::new());
            if words.eat("(") {
                while !words.eat(")") {
                    children.is_empty().then_some(()).map_or_else(|| words.expect(","), Ok)?;
                    children.push(words.name()?);
                }
            }
            words.expect("->")?;
            let state = words.name()?;
            children.iter().chain([&state]).try_for_each(|state| check(&words, state))?;
            if !arities.is_empty() && arities.get(symbol) != Some(&children.len()) {
                return Err(words
                    .error(symbol, format!("`Ops` does not have `{symbol}:{}`", children.len())));
            }
            automaton.add_rule(symbol, children, state);
        }
        Ok(automaton)
    }
}

struct Words<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Words<'a> {
    /// The next word or sign, which is empty at the end. Comments start with `#` or stand in `(* *)`.
    fn peek(&mut self) -> &'a str {
        loop {
            self.rest = self.rest.trim_start();
            let Some((_, end)) = [("#", "\n"), ("(* ", "*)")]
                .into_iter()
                .find(|(start, _)| self.rest.starts_with(start))
            else {
                break;
            };
            self.rest =
                self.rest.split_once(end).map_or(&self.rest[self.rest.len()..], |(_, after)| after);
        }
        let word =
            self.rest.split(|c: char| c.is_whitespace() || "(),".contains(c)).next().unwrap_or("");
        match word.find("->") {
            Some(0) => &word[..2],
            Some(arrow) => &word[..arrow],
            None if word.is_empty() => &self.rest[..self.rest.len().min(1)],
            None => word,
        }
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.peek() == word;
        self.rest = &self.rest[if found { word.len() } else { 0 }..];
        found
    }

    fn expect(&mut self, word: &str) -> Result<(), InputError> {
        if self.eat(word) {
            Ok(())
        } else {
            Err(self.error(&self.rest[..0], format!("expected `{word}`")))
        }
    }

    fn name(&mut self) -> Result<&'a str, InputError> {
        match self.peek() {
            sign @ ("" | "(" | ")" | "," | "->") => Err(self.error(sign, "expected a name".into())),
            name => Ok(if self.eat(name) { name } else { "" }),
        }
    }

    /// The names before the keyword.
    fn until(&mut self, keyword: &str) -> Result<Vec<&'a str>, InputError> {
        let mut names = Vec::new();
        while !self.eat(keyword) {
            names.push(self.name().or_else(|_| self.expect(keyword).map(|()| ""))?);
        }
        Ok(names)
    }

    /// `part` lies in the source's text.
    fn error(&self, part: &str, message: String) -> InputError {
        let start = part.as_ptr().addr() - self.source.text().as_ptr().addr();
        self.source.error(start..start + part.len(), message)
    }
}
