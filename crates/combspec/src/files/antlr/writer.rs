//! A text for a sequence of tokens, such that the lexer reads those tokens back.
//!
//! A token's text is a walk in the lexer's automaton to a state in which that token wins, so an identifier is never a
//! keyword. The lexer takes the longest match, so the writer also follows the runs that began at earlier tokens. If one
//! of them would match again, it tries another separator or another text. The lexer itself has the last word.

use rand::{Rng, RngExt};
use tree_core::automata::StateId;

use super::automaton::LexemeId;
use super::lexicon::{Effect, Lexeme, Lexicon, ModeId, ModeStack};
use crate::files::chars::Minterm;

/// What may stand between two tokens, the best first. White space is used only where the lexer skips it.
const SEPARATORS: [&str; 3] = [" ", "", "\n"];
/// A token gets so many random texts before it is written whether it fits or not.
const MAX_TRIES: usize = 8;
/// A random text takes up to this many free steps, and then the shortest way to its end.
const MAX_FREE_STEPS: u32 = 8;
/// How much likelier a printable ASCII character is than a class without any.
const PRINTABLE_WEIGHT: u32 = 16;
/// The most lexemes that are written only to reach the mode of a token.
const MAX_SWITCHES: usize = 3;

/// The lexer at work on a token that began earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Run {
    mode: ModeId,
    state: StateId,
}

struct Writer<'a, 'r> {
    lexicon: &'a Lexicon,
    rng: Option<&'r mut dyn Rng>,
    out: &'a mut String,
    modes: ModeStack,
    /// The runs that could still find a longer match.
    runs: Vec<Run>,
    /// Not before the first token, nor inside one.
    may_separate: bool,
}

impl Lexicon {
    /// Appends a text for `tokens`, and tells whether the lexer reads it as just those. With `rng` the texts of the
    /// tokens are random, and else the shortest.
    pub(crate) fn write(
        &self,
        tokens: &mut dyn Iterator<Item = &str>,
        rng: Option<&mut dyn Rng>,
        out: &mut String,
    ) -> bool {
        let start = out.len();
        let tokens: Vec<&str> = tokens.collect();
        let mut writer = Writer {
            lexicon: self,
            rng,
            out,
            modes: ModeStack::new(),
            runs: Vec::new(),
            may_separate: false,
        };
        for token in &tokens {
            writer.token(token);
        }
        matches!(self.tokenize(&out[start..]), Ok(Some(read)) if read == tokens)
    }

    fn skips(&self, mode: ModeId, text: &str) -> bool {
        let is_skipped =
            |lexeme: &Lexeme| lexeme.effect == Effect::Skip && lexeme.changes.is_empty();
        matches!(self.longest_match(mode, text), Ok(Some((lexeme, _))) if is_skipped(lexeme))
    }

    /// Whether `text` would be something else than `lexeme` if nothing followed it.
    fn may_lose_at_end(&self, lexeme: &Lexeme, text: &str) -> bool {
        let found = self.longest_match(lexeme.mode, text);
        !matches!(found, Ok(Some((winner, _))) if winner.effect == lexeme.effect)
    }

    /// At most `length` switches that lead from `modes` to the mode of one of `goals`.
    fn route(&self, modes: &ModeStack, goals: &[LexemeId], length: usize) -> Option<Vec<LexemeId>> {
        let is_in_mode = |id: &&LexemeId| self.lexemes[id.index()].mode == modes.current;
        if goals.iter().any(|goal| is_in_mode(&goal)) {
            return Some(Vec::new());
        }
        for &switch in self.switches.iter().filter(is_in_mode) {
            let mut after = modes.clone();
            if !after.follow(&self.lexemes[switch.index()]) {
                continue;
            }
            if let Some(mut route) = self.route(&after, goals, length.checked_sub(1)?) {
                route.insert(0, switch);
                return Some(route);
            }
        }
        None
    }

    /// The `runs` that go on after `text`, with the one that starts at it. `None` if one of them may match again.
    fn runs_after(&self, runs: &[Run], mode: ModeId, text: &str) -> Option<Vec<Run>> {
        let mut runs = runs.to_vec();
        let mut own = StateId::START;
        for letter in text.chars().map(|letter| self.minterms.of(letter)) {
            let mut next_runs = Vec::new();
            for Run { mode, state } in runs {
                let automaton = &self.modes[mode.index()];
                let Some(state) = automaton.dfa.step(state, letter) else { continue };
                if automaton.winners[state.index()].is_some()
                    || automaton.winners_at_end.contains_key(&state)
                    || automaton.unexplored.contains(&state)
                {
                    return None;
                }
                next_runs.push(Run { mode, state });
            }
            runs = next_runs;
            own = self.modes[mode.index()].dfa.step(own, letter)?;
        }
        runs.push(Run { mode, state: own });
        runs.sort_unstable();
        runs.dedup();
        Some(runs)
    }
}

impl Writer<'_, '_> {
    fn token(&mut self, name: &str) {
        let lexicon = self.lexicon;
        let Some(goals) = lexicon.tokens.get(name) else {
            // Only the code of the lexer makes this token.
            return self.force(name);
        };
        let mut routes = (0..=MAX_SWITCHES).map(|length| lexicon.route(&self.modes, goals, length));
        match routes.find_map(|route| route) {
            Some(route) => {
                for switch in route {
                    self.lexeme(&lexicon.lexemes[switch.index()]);
                }
            }
            None => self.modes.current = lexicon.lexemes[goals[0].index()].mode,
        }
        let lexemes = goals.iter().map(|goal| &lexicon.lexemes[goal.index()]);
        let in_mode: Vec<_> = lexemes.filter(|lexeme| lexeme.mode == self.modes.current).collect();
        let chosen = self.below(in_mode.len() as u32);
        self.lexeme(in_mode[chosen as usize]);
    }

    fn lexeme(&mut self, lexeme: &Lexeme) {
        let tries = if self.rng.is_some() { MAX_TRIES } else { 1 };
        for attempt in 1..=tries {
            let text = self.text_of(lexeme);
            let is_last_try = attempt == tries;
            if (is_last_try || !self.lexicon.may_lose_at_end(lexeme, &text))
                && self.append_if_it_fits(&text)
            {
                break;
            }
            if is_last_try {
                self.force(&text);
            }
        }
        self.may_separate = lexeme.effect != Effect::More;
        self.modes.follow(lexeme);
    }

    fn append_if_it_fits(&mut self, text: &str) -> bool {
        let lexicon = self.lexicon;
        let mode = self.modes.current;
        for separator in SEPARATORS {
            let runs = if separator.is_empty() {
                Some(self.runs.clone())
            } else if self.may_separate && lexicon.skips(mode, separator) {
                lexicon.runs_after(&self.runs, mode, separator)
            } else {
                None
            };
            let Some(runs) = runs else { continue };
            let Some(runs) = lexicon.runs_after(&runs, mode, text) else { continue };
            self.runs = runs;
            self.out.push_str(separator);
            self.out.push_str(text);
            return true;
        }
        false
    }

    /// Appends a text that the lexer will not read as it is meant.
    fn force(&mut self, text: &str) {
        if self.may_separate && self.lexicon.skips(self.modes.current, " ") {
            self.out.push(' ');
        }
        self.out.push_str(text);
        self.runs.clear();
        self.may_separate = true;
    }

    /// A text on which `lexeme` wins.
    fn text_of(&mut self, lexeme: &Lexeme) -> String {
        let lexicon = self.lexicon;
        let dfa = &lexicon.modes[lexeme.mode.index()].dfa;
        let mut free_steps = self.below(MAX_FREE_STEPS + 1);
        let mut state = StateId::START;
        let mut text = String::new();
        loop {
            let distance = lexeme.distances[&state];
            let mut steps = dfa.transitions(state).to_vec();
            steps.retain(|(_, target)| match lexeme.distances.get(target) {
                Some(&next) => free_steps > 0 || next < distance,
                None => false,
            });
            if steps.is_empty() {
                return text;
            }
            let (letter, target) = self.step(&steps);
            text.push(letter);
            state = target;
            free_steps = free_steps.saturating_sub(1);
        }
    }

    /// One of `steps`, with a character for it. Printable ASCII is preferred.
    fn step(&mut self, steps: &[(Minterm, StateId)]) -> (char, StateId) {
        let Lexicon { minterms, printable, .. } = self.lexicon;
        if self.rng.is_none() {
            let examples = steps
                .iter()
                .filter_map(|&(minterm, target)| Some((minterms.set(minterm).example()?, target)));
            let plainest = examples.min_by_key(|&(letter, _)| {
                (
                    !letter.is_ascii_lowercase(),
                    !letter.is_ascii_alphanumeric(),
                    !letter.is_ascii_graphic(),
                )
            });
            return plainest.expect("a step reads a character");
        }
        let weight =
            |minterm: Minterm| (PRINTABLE_WEIGHT * printable[minterm.index()].len()).max(1);
        let mut point = self.below(steps.iter().map(|&(minterm, _)| weight(minterm)).sum());
        for &(minterm, target) in steps {
            if point >= weight(minterm) {
                point -= weight(minterm);
                continue;
            }
            let mut letters = &printable[minterm.index()];
            if letters.len() == 0 {
                letters = minterms.set(minterm);
            }
            let letter = letters.nth(self.below(letters.len())).expect("a step reads a character");
            return (letter, target);
        }
        unreachable!("the point is below the total")
    }

    /// A random number below `bound`, or 0 if nothing is to be random.
    fn below(&mut self, bound: u32) -> u32 {
        self.rng.as_mut().map_or(0, |rng| rng.random_range(0..bound))
    }
}
