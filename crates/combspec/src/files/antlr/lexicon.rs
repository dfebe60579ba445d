//! A grammar's lexer: which texts each token has, and which tokens a text has.

use std::collections::{BTreeSet, VecDeque};

use tree_core::automata::StateId;
use tree_core::graph::Lists;
use tree_core::{Context, Error, HashMap, IndexMap, IndexSet, LimitError};

use super::automaton::{self, Entry, LexemeId, ModeAutomaton};
use super::model::{Command, DEFAULT_MODE, Definitions};
use crate::files::chars::{CharSet, Minterms};
use crate::files::rules::Kind;

/// A lexer that matches the empty text more often in a row is taken to go round in a circle of modes.
const MAX_EMPTY_MATCHES: u32 = 100;

tree_core::id_type! {
    /// A lexer mode. The default one comes first.
    pub(super) struct ModeId;
}

/// What the lexer does with a text that it has matched.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    /// It passes on the token of this name.
    Token(String),
    Skip,
    /// It keeps the text as the start of the next token.
    More,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum ModeChange {
    Set(ModeId),
    Push(ModeId),
    Pop,
}

/// A kind of text that the lexer matches in one step.
#[derive(Debug)]
pub(super) struct Lexeme {
    pub(super) mode: ModeId,
    pub(super) effect: Effect,
    pub(super) changes: Vec<ModeChange>,
    /// For each state from which it can still win, the fewest characters that this takes.
    pub(super) distances: HashMap<StateId, u32>,
}

/// The mode that a lexer is in, and those that it will return to.
#[derive(Clone)]
pub(super) struct ModeStack {
    pub(super) current: ModeId,
    below: Vec<ModeId>,
}

impl ModeStack {
    pub(super) fn new() -> Self {
        Self { current: ModeId::new(0), below: Vec::new() }
    }

    /// Makes the changes that follow `lexeme`. It is false if there is no mode to return to, where ANTLR fails.
    pub(super) fn follow(&mut self, lexeme: &Lexeme) -> bool {
        for &change in &lexeme.changes {
            match change {
                ModeChange::Set(mode) => self.current = mode,
                ModeChange::Push(mode) => {
                    self.below.push(std::mem::replace(&mut self.current, mode))
                }
                ModeChange::Pop => {
                    let Some(earlier) = self.below.pop() else { return false };
                    self.current = earlier;
                }
            }
        }
        true
    }
}

#[derive(Debug)]
pub(crate) struct Lexicon {
    pub(super) minterms: Minterms,
    /// By minterm, its printable ASCII characters.
    pub(super) printable: Vec<CharSet>,
    pub(super) modes: Vec<ModeAutomaton>,
    pub(super) lexemes: Vec<Lexeme>,
    /// For each token that some text gives, its lexemes.
    pub(super) tokens: IndexMap<String, Vec<LexemeId>>,
    /// The lexemes that have a text and change the mode, but give no token.
    pub(super) switches: Vec<LexemeId>,
    /// For each literal that is a whole lexer rule, the name of its token.
    pub(super) literals: HashMap<String, String>,
}

impl Lexicon {
    pub(super) fn new(
        definitions: &mut Definitions,
        literals: HashMap<String, String>,
        context: &Context,
    ) -> Result<Self, Error> {
        let minterms = reduce_to_minterms(definitions, context)?;
        let mut mode_names = IndexSet::from_iter([DEFAULT_MODE]);
        mode_names.extend(definitions.lexer.values().map(|rule| &*rule.mode));

        let mut lexemes = Vec::new();
        let mut entries: Vec<Vec<Entry<'_>>> = mode_names.iter().map(|_| Vec::new()).collect();
        for (position, rule) in definitions.lexer.values().enumerate() {
            if rule.is_fragment {
                continue;
            }
            let mode = ModeId::new(mode_names.get_index_of(&*rule.mode).expect("it was added"));
            for alike in rule.alternatives.chunk_by(|a, b| a.commands == b.commands) {
                let lexeme = LexemeId::new(lexemes.len());
                for alternative in alike {
                    entries[mode.index()].push(Entry {
                        rule: position,
                        body: &alternative.body,
                        lexeme,
                    });
                }
                let made = Lexeme::new(&rule.name, mode, &alike[0].commands, &mode_names);
                lexemes.push(made.map_err(|unknown| {
                    let message = format!("the mode `{unknown}` has no rules");
                    definitions.sources[rule.file].error(rule.span, message)
                })?);
            }
        }

        let mut modes = Vec::new();
        for entries in &entries {
            let mut mode = automaton::build(entries, definitions, &minterms, context)?;
            // A lexer gets past an empty match only if that changes the mode.
            mode.winners[StateId::START.index()]
                .take_if(|id| lexemes[id.index()].changes.is_empty());
            set_distances(&mode, &mut lexemes);
            modes.push(mode);
        }
        let mut tokens = IndexMap::<String, Vec<LexemeId>>::default();
        let mut switches = Vec::new();
        for (lexeme, id) in lexemes.iter().zip((0..).map(LexemeId::new)) {
            match &lexeme.effect {
                _ if lexeme.distances.is_empty() => {}
                Effect::Token(name) => tokens.entry(name.clone()).or_default().push(id),
                _ if lexeme.changes.is_empty() => {}
                Effect::Skip | Effect::More => switches.push(id),
            }
        }
        let ascii = CharSet::printable();
        let printable = minterms.sets().iter().map(|set| ascii.intersection(set)).collect();
        Ok(Self { minterms, printable, modes, lexemes, tokens, switches, literals })
    }

    /// The name of the token that the parser rules write as this literal.
    pub(crate) fn token_of_literal(&self, literal: &str) -> Option<&str> {
        self.literals.get(literal).map(String::as_str)
    }

    /// The tokens that only a rule with `EOF` gives, at the end of a text.
    pub(super) fn tokens_only_at_end(&self) -> BTreeSet<&str> {
        let mut names = BTreeSet::new();
        for winner in self.modes.iter().flat_map(|mode| mode.winners_at_end.values()) {
            if let Effect::Token(name) = &self.lexemes[winner.index()].effect
                && !self.tokens.contains_key(name)
            {
                names.insert(name.as_str());
            }
        }
        names
    }

    /// The names of the tokens that the parser gets from `text`, or `None` if the lexer refuses it.
    pub(crate) fn tokenize(&self, mut text: &str) -> Result<Option<Vec<&str>>, LimitError> {
        let mut modes = ModeStack::new();
        let mut tokens = Vec::new();
        let mut is_inside_token = false;
        let mut empty_matches = 0;
        // ANTLR looks for the end only after a match, so it tries its rules on an empty text too.
        let mut is_at_end = text.is_empty() && self.longest_match(modes.current, text)?.is_none();
        while !is_at_end {
            let Some((lexeme, length)) = self.longest_match(modes.current, text)? else {
                return Ok(None);
            };
            empty_matches = if length == 0 { empty_matches + 1 } else { 0 };
            if empty_matches > MAX_EMPTY_MATCHES {
                return Ok(None);
            }
            if let Effect::Token(name) = &lexeme.effect {
                tokens.push(name.as_str());
            }
            is_inside_token = lexeme.effect == Effect::More;
            if !modes.follow(lexeme) {
                return Ok(None);
            }
            text = &text[length..];
            is_at_end = text.is_empty();
        }
        Ok(if is_inside_token { None } else { Some(tokens) })
    }

    /// The lexeme that `text` starts with, and its length.
    pub(super) fn longest_match(
        &self,
        mode: ModeId,
        text: &str,
    ) -> Result<Option<(&Lexeme, usize)>, LimitError> {
        let ModeAutomaton { dfa, winners, winners_at_end, unexplored } = &self.modes[mode.index()];
        let mut state = StateId::START;
        let mut longest = winners[state.index()].map(|winner| (&self.lexemes[winner.index()], 0));
        for (offset, letter) in text.char_indices() {
            let Some(next) = dfa.step(state, self.minterms.of(letter)) else { return Ok(longest) };
            state = next;
            if unexplored.contains(&state) {
                let message = "the text has a token that is too intricate to follow, such as a nested comment";
                return Err(LimitError::invalid_argument(message));
            }
            if let Some(winner) = winners[state.index()] {
                longest = Some((&self.lexemes[winner.index()], offset + letter.len_utf8()));
            }
        }
        let at_end = winners_at_end.get(&state);
        Ok(at_end.map(|winner| (&self.lexemes[winner.index()], text.len())).or(longest))
    }
}

impl Lexeme {
    /// Fails with the name of a mode that is not among `modes`.
    fn new<'c>(
        rule: &str,
        mode: ModeId,
        commands: &'c [Command],
        modes: &IndexSet<&str>,
    ) -> Result<Self, &'c str> {
        let mode_id = |name: &'c str| modes.get_index_of(name).map(ModeId::new).ok_or(name);
        let mut effect = Effect::Token(rule.to_owned());
        let mut is_hidden = false;
        let mut changes = Vec::new();
        for command in commands {
            match command {
                Command::Skip => effect = Effect::Skip,
                Command::More => effect = Effect::More,
                Command::Channel { is_default } => is_hidden = !is_default,
                Command::Type(name) => effect = Effect::Token(name.clone()),
                Command::Mode(name) => changes.push(ModeChange::Set(mode_id(name)?)),
                Command::PushMode(name) => changes.push(ModeChange::Push(mode_id(name)?)),
                Command::PopMode => changes.push(ModeChange::Pop),
            }
        }
        if is_hidden {
            effect = Effect::Skip;
        }
        Ok(Self { mode, effect, changes, distances: HashMap::default() })
    }
}

/// Leaves only classes as the leaves of the lexer rules, and gives their minterms.
fn reduce_to_minterms(definitions: &mut Definitions, context: &Context) -> Result<Minterms, Error> {
    for rule in definitions.lexer.values_mut() {
        let source = &definitions.sources[rule.file];
        for alternative in &mut rule.alternatives {
            automaton::reduce_to_classes(&mut alternative.body, rule.case)
                .map_err(|span| source.error(span, "`~` takes only sets and single characters"))?;
        }
    }
    let mut sets = Vec::new();
    for alternative in definitions.lexer.values().flat_map(|rule| &rule.alternatives) {
        for expr in alternative.body.descendants() {
            if let Kind::Chars(set) = &expr.kind {
                sets.push(set);
            }
        }
    }
    Ok(Minterms::new(sets, context)?)
}

/// Searches backwards, breadth first, from the states in which each lexeme of `mode` wins.
fn set_distances(mode: &ModeAutomaton, lexemes: &mut [Lexeme]) {
    let mut successors = Lists::default();
    for state in mode.dfa.states() {
        let targets = mode.dfa.transitions(state).iter().map(|(_, target)| target.index() as u32);
        successors.push(IndexSet::from_iter(targets));
    }
    let predecessors = successors.reversed();
    let mut queue = VecDeque::new();
    for (state, winner) in mode.dfa.states().zip(&mode.winners) {
        if let Some(winner) = winner {
            lexemes[winner.index()].distances.insert(state, 0);
            queue.push_back((*winner, state, 0));
        }
    }
    while let Some((lexeme, state, distance)) = queue.pop_front() {
        let distances = &mut lexemes[lexeme.index()].distances;
        for &earlier in &predecessors[state.index()] {
            let earlier = StateId::new(earlier as usize);
            distances.entry(earlier).or_insert_with(|| {
                queue.push_back((lexeme, earlier, distance + 1));
                distance + 1
            });
        }
    }
}
