//! Running a forest automaton on a grammar (Corollary 7).
//!
//! In a normal form each variable is a forest, a tree or a path of steps. What the automaton can do
//! on it is a set of states, which follows from the sets of the variable's parts. These sets are
//! computed on demand from the start, so a variable is only tried with the states that reach it.

use tree_core::automata::{Dfa, ForestAutomaton, StateId};
use tree_core::{Alphabet, Context, Label, Limit, LimitError};

use crate::memo::{Memo, Stop};
use crate::normal::Normal;
use crate::{Fslp, Var};

/// What a question takes with its answer and its share of the table.
const QUESTION_BYTES: u64 = 96;

/// One of the automaton's word automata, which read the states of siblings.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Horizontal {
    /// The one for the roots of the forest.
    Roots,
    /// The one of the rule with this index, among the rules for a label of the automaton.
    Rule(Label, usize),
}

/// Something to know about a variable. The answer is a sorted set of states.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    /// The states that the root can take: of a tree, or of a path of steps with a state in its hole.
    Root { var: Var, hole: Option<StateId> },
    /// The states to which the roots of a forest can lead a word automaton.
    Across { forest: Var, horizontal: Horizontal, from: StateId },
}

type Answers = Memo<Question, Vec<StateId>>;

/// The methods of a run fail with a question whose answer they need first.
struct Run<'a> {
    /// In normal form.
    grammar: Fslp,
    automaton: &'a ForestAutomaton,
    /// For each label of the grammar, the automaton's label of that name.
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
        let goal = Question::Across {
            forest: self.grammar.start,
            horizontal: Horizontal::Roots,
            from: StateId::START,
        };
        let mut answers = Answers::default();
        let ends = answers.solve(goal, context, |question, known| {
            let bytes = QUESTION_BYTES * known.len() as u64;
            context.check(Limit::Memory, bytes, "running the automaton")?;
            let mut states = match question {
                Question::Root { var, hole } => self.root_states(var, hole, known)?,
                Question::Across { forest, horizontal, from } => {
                    self.states_across(forest, horizontal, from, known)?
                }
            };
            states.sort_unstable();
            states.dedup();
            Ok(states)
        })?;
        Ok(ends.iter().any(|&end| self.automaton.roots().is_final(end)))
    }

    fn dfa(&self, horizontal: Horizontal) -> &Dfa<StateId> {
        match horizontal {
            Horizontal::Roots => self.automaton.roots(),
            Horizontal::Rule(label, index) => &self.automaton.rules(label)[index].0,
        }
    }

    /// Answers [`Question::Across`].
    fn states_across(
        &self,
        forest: Var,
        horizontal: Horizontal,
        from: StateId,
        known: &Answers,
    ) -> Result<Vec<StateId>, Stop<Question>> {
        match self.grammar.normal(forest) {
            Some(Normal::Empty) => Ok(vec![from]),
            Some(Normal::Concat(left, right)) => {
                let middle = across_from_any(left, horizontal, &[from], known)?;
                across_from_any(right, horizontal, &middle, known)
            }
            _ => {
                let roots = known.need(Question::Root { var: forest, hole: None })?;
                let dfa = self.dfa(horizontal);
                Ok(roots.iter().filter_map(|&root| dfa.step(from, root)).collect())
            }
        }
    }

    /// Answers [`Question::Root`].
    fn root_states(
        &self,
        var: Var,
        hole: Option<StateId>,
        known: &Answers,
    ) -> Result<Vec<StateId>, Stop<Question>> {
        match self.grammar.normal(var) {
            Some(Normal::Tree(label, children)) => self.node_states(label, children, None, known),
            Some(Normal::Step(label, sides)) => {
                let hole = hole.expect("a step is asked with a state in its hole");
                self.node_states(label, sides.left, Some((hole, sides.right)), known)
            }
            Some(Normal::Fill(upper, lower)) => {
                let mut states = Vec::new();
                for &state in known.need(Question::Root { var: lower, hole })? {
                    states.extend(known.need(Question::Root { var: upper, hole: Some(state) })?);
                }
                Ok(states)
            }
            _ => unreachable!("only a tree or a path of steps has a root"),
        }
    }

    /// The states of a node whose children are the forest `left`, and then, if the node is a step,
    /// the state in its hole and the forest to the right of that.
    fn node_states(
        &self,
        label: Label,
        left: Var,
        hole_and_right: Option<(StateId, Var)>,
        known: &Answers,
    ) -> Result<Vec<StateId>, Stop<Question>> {
        let mut states = Vec::new();
        let Some(label) = self.labels[label.index()] else {
            return Ok(states);
        };
        for (index, (dfa, state)) in self.automaton.rules(label).iter().enumerate() {
            let horizontal = Horizontal::Rule(label, index);
            let mut ends = across_from_any(left, horizontal, &[StateId::START], known)?;
            if let Some((hole, right)) = hole_and_right {
                let past_hole: Vec<_> =
                    ends.iter().filter_map(|&end| dfa.step(end, hole)).collect();
                ends = across_from_any(right, horizontal, &past_hole, known)?;
            }
            if ends.iter().any(|&end| dfa.is_final(end)) {
                states.push(*state);
            }
        }
        Ok(states)
    }
}

/// The states to which `forest` can lead a word automaton from any of `starts`, with repetitions.
fn across_from_any(
    forest: Var,
    horizontal: Horizontal,
    starts: &[StateId],
    known: &Answers,
) -> Result<Vec<StateId>, Stop<Question>> {
    let mut ends = Vec::new();
    for &from in starts {
        ends.extend(known.need(Question::Across { forest, horizontal, from })?);
    }
    Ok(ends)
}
