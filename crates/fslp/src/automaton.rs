//! Running a forest automaton on a grammar (Corollary 7).

use tree_core::automata::{Dfa, ForestAutomaton, StateId};
use tree_core::{Alphabet, Context, Label, Limit, LimitError};

use crate::memo::Memo;
use crate::normal::Normal;
use crate::{Fslp, Var};

/// The automaton of the roots, or of a label's rule with this index.
type Row = Option<(Label, usize)>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    /// The states at the root of a tree, or of a path of steps with this state in its hole.
    Top(Var, Option<StateId>),
    /// Where a forest leads the automaton of a row from one state.
    Across(Var, Row, StateId),
}

type Known = Memo<Question, Vec<StateId>>;

struct Run<'a> {
    grammar: Fslp,
    automaton: &'a ForestAutomaton,
    labels: Vec<Option<Label>>,
}

impl Fslp {
    /// Whether `automaton`, which may be nondeterministic, accepts the forest. Its labels are those
    /// of `alphabet`, and match the grammar's by name. Only the pairs of a rule and a state that
    /// meet are visited.
    ///
    /// # Errors
    ///
    /// If the table of those pairs would pass [`Limit::Memory`].
    ///
    /// ```
    /// use fslp::tree_core::automata::{ForestAutomaton, Regex, StateId};
    /// use fslp::tree_core::{Alphabet, Context, Source};
    ///
    /// let context = Context::default();
    /// let leaf = StateId::new(0);
    /// let pairs = Regex::symbol(leaf).repeat(2, Some(2)).star();
    /// let mut alphabet = Alphabet::new();
    /// let mut even = ForestAutomaton::new(pairs.to_dfa(&context)?);
    /// even.add_rule(alphabet.intern("a"), Regex::empty_word().to_dfa(&context)?, leaf);
    ///
    /// let source = Source::new("in", "start S \n A = a, a, a \n S = $A, $A");
    /// let grammar = fslp::Fslp::parse(&source, &context)?;
    /// assert!(grammar.is_accepted_by_name(&even, &alphabet, &context)?);
    /// # Ok::<(), fslp::tree_core::Error>(())
    /// ```
    pub fn is_accepted_by_name(
        &self,
        automaton: &ForestAutomaton,
        alphabet: &Alphabet,
        context: &Context,
    ) -> Result<bool, LimitError> {
        let labels = self.alphabet.iter().map(|(_, name)| alphabet.get(name)).collect();
        Run { grammar: self.normal_form(), automaton, labels }.accepts(context)
    }

    /// As [`Fslp::is_accepted_by_name`], with the names that the automaton
    /// [knows](ForestAutomaton::with_names). If it knows none, its labels must be this grammar's.
    ///
    /// # Errors
    ///
    /// As [`Fslp::is_accepted_by_name`].
    #[deprecated(note = "use `is_accepted_by_name`: reading a stored grammar renumbers its labels")]
    pub fn is_accepted_by(
        &self,
        automaton: &ForestAutomaton,
        context: &Context,
    ) -> Result<bool, LimitError> {
        if !automaton.has_names() {
            return self.is_accepted_by_name(automaton, &self.alphabet, context);
        }
        let labels = self.alphabet.iter().map(|(_, name)| automaton.label_named(name)).collect();
        Run { grammar: self.normal_form(), automaton, labels }.accepts(context)
    }
}

impl Run<'_> {
    fn accepts(&self, context: &Context) -> Result<bool, LimitError> {
        let mut known = Known::default();
        let mut outcome = Ok(());
        let goal = Question::Across(self.grammar.start, None, StateId::START);
        let ends = known.solve(goal, |question, known| {
            outcome =
                context.check(Limit::Memory, 96 * known.len() as u64, "running the automaton");
            let mut states =
                if outcome.is_ok() { self.answer(question, known)? } else { Vec::new() };
            states.sort_unstable();
            states.dedup();
            Ok(states)
        });
        outcome.map(|()| ends.iter().any(|&end| self.automaton.roots().is_final(end)))
    }

    fn dfa(&self, row: Row) -> &Dfa<StateId> {
        row.map_or(self.automaton.roots(), |(label, index)| &self.automaton.rules(label)[index].0)
    }

    fn answer(&self, question: Question, known: &Known) -> Result<Vec<StateId>, Question> {
        let (Question::Top(var, _) | Question::Across(var, ..)) = question;
        let across = |forest, row, from: &[StateId]| {
            gather(from, known, |from| Question::Across(forest, row, from))
        };
        match (question, self.grammar.normal(var).expect("it is no part of a step")) {
            (Question::Across(_, _, from), Normal::Empty) => Ok(vec![from]),
            (Question::Across(_, row, from), Normal::Concat(a, b)) => {
                across(b, row, &across(a, row, &[from])?)
            }
            (Question::Across(_, row, from), _) => {
                let tops = known.need(Question::Top(var, None))?;
                Ok(tops.iter().filter_map(|&top| self.dfa(row).step(from, top)).collect())
            }
            (Question::Top(_, hole), Normal::Fill(upper, lower)) => {
                gather(known.need(Question::Top(lower, hole))?, known, |state| {
                    Question::Top(upper, Some(state))
                })
            }
            (
                Question::Top(_, hole),
                Normal::Tree(label, left) | Normal::Step(label, [left, _]),
            ) => {
                let mut states = Vec::new();
                let Some(label) = self.labels[label.index()] else { return Ok(states) };
                for (index, (dfa, state)) in self.automaton.rules(label).iter().enumerate() {
                    let mut ends = across(left, Some((label, index)), &[StateId::START])?;
                    if let (Some(hole), Some(Normal::Step(_, [_, right]))) =
                        (hole, self.grammar.normal(var))
                    {
                        let past: Vec<_> =
                            ends.iter().filter_map(|&end| dfa.step(end, hole)).collect();
                        ends = across(right, Some((label, index)), &past)?;
                    }
                    states.extend(ends.iter().any(|&end| dfa.is_final(end)).then_some(*state));
                }
                Ok(states)
            }
            (Question::Top(..), Normal::Empty | Normal::Concat(..)) => {
                unreachable!("only a tree has a top")
            }
        }
    }
}

fn gather(
    states: &[StateId],
    known: &Known,
    question: impl Fn(StateId) -> Question,
) -> Result<Vec<StateId>, Question> {
    let mut all = Vec::new();
    states
        .iter()
        .try_for_each(|&state| known.need(question(state)).map(|answer| all.extend(answer)))?;
    Ok(all)
}
