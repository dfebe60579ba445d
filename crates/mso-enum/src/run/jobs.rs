//! What can be asked of an automaton and its input. Each job is one pass over the input's grammar,
//! in an algebra of its own.

use num_bigint::BigUint;
use tree_core::{Context, Limit, LimitError};

use crate::answers::{
    Algebra, Answer, Circuit, Counts, Grammar, Index, Input, Markings, Ranked, Ranker, Ranks,
    evaluate, mark_of,
};
use crate::automaton::Automaton;
use crate::automaton::letters::Class;
use crate::logic::{Domain, Variable};

/// About what a rule of a [`Grammar`] takes.
const RULE_BYTES: u64 = 64;

/// An automaton with its input; see the [crate] for an example.
///
/// A plain input is first brought to the classes of labels that the query can tell apart, and
/// compressed to a balanced grammar in linear time. So everything after that costs by the grammar,
/// which is at most linear.
#[derive(Clone, Debug)]
pub struct Run<'a> {
    pub(super) automaton: &'a Automaton,
    /// By the labels of the grammar.
    pub(super) classes: Vec<Class>,
    /// Whether a label also matches by its local name.
    pub(super) is_xml: bool,
    pub(super) grammar: Grammar,
}

impl Run<'_> {
    /// The free variables, in order.
    pub fn variables(&self) -> &[Variable] {
        self.automaton.variables()
    }

    /// The number that the automaton has for a label of this input.
    pub(super) fn label_number(&self, name: &str) -> usize {
        let letters = &self.automaton.letters;
        if self.is_xml { letters.element_number(name) } else { letters.class(name).label }
    }

    /// For a word, which is stored backwards: the position of its last letter.
    pub(super) fn last_letter(&self) -> Option<u64> {
        match self.automaton.domain() {
            Domain::Words => self.grammar.size().to_u64().map(|length| length.saturating_sub(1)),
            Domain::Forests => None,
        }
    }

    pub(super) fn input(&self) -> Input<'_> {
        Input { automaton: self.automaton, grammar: &self.grammar, classes: &self.classes }
    }

    fn accepted<A: Algebra>(
        &self,
        algebra: &mut A,
        context: &Context,
    ) -> Result<Markings<A::Set>, LimitError> {
        evaluate(self.input(), algebra, context)
    }

    fn total(&self, mut counts: Counts, context: &Context) -> Result<BigUint, LimitError> {
        let answers = self.accepted(&mut counts, context)?;
        Ok(answers.others.unwrap_or_default() + u32::from(answers.has_empty))
    }

    /// The number of answers, without an index. For each rule and each state in its hole, it takes
    /// a multiplication for each pair of states that its two parts can reach.
    ///
    /// # Errors
    ///
    /// If the number passes [`Limit::Size`], or the tables pass [`Limit::Memory`].
    pub fn count(&self, context: &Context) -> Result<BigUint, LimitError> {
        self.total(Counts::new(context), context)
    }

    /// The numbers of answers in which the variable with this index has 0, 1, 2… nodes, up to the
    /// last that is not zero. It costs a count on numbers that are longer by the factor of that
    /// size. [`Query::variable_index`](crate::Query::variable_index) finds the index of a name.
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument) if the query has no such
    /// variable, and else as [`Run::count`].
    pub fn count_by_size(
        &self,
        variable: usize,
        context: &Context,
    ) -> Result<Vec<BigUint>, LimitError> {
        let mark = mark_of(variable, self.variables().len())?;
        // Kronecker substitution: the polynomial of the sizes is evaluated at a power of two above
        // the number of all answers, so that its coefficients are the digits of the value.
        let words = self.count(context)?.bits().div_ceil(32).max(1);
        let value = self.total(Counts::weighted(mark, 32 * words, context), context)?;
        Ok(value.to_u32_digits().chunks(words as usize).map(BigUint::from_slice).collect())
    }

    /// The index, in as many steps as [`Run::count`] takes, but with no arithmetic on counts.
    ///
    /// # Errors
    ///
    /// If the index or the tables pass [`Limit::Memory`].
    pub fn index(&self, context: &Context) -> Result<Index<'_>, LimitError> {
        let mut circuit = Circuit::default();
        let answers = self.accepted(&mut circuit, context)?;
        Ok(Index::new(self, circuit, answers, self.last_letter(), context))
    }
}

impl Ranker for Run<'_> {
    fn variables(&self) -> &[Variable] {
        self.automaton.variables()
    }

    fn ranked(
        &self,
        answer: &Answer,
        ranks: &mut Ranks,
        context: &Context,
    ) -> Result<Markings<Ranked>, LimitError> {
        // A rule stands for many nodes, so each node of the answer gets one of its own.
        let mut grammar = self.grammar.clone();
        for node in &answer.nodes {
            if node.position >= *grammar.size() {
                return Ok(Markings::NONE);
            }
            grammar.mark(&node.position, node.marks);
            context.check(
                Limit::Memory,
                RULE_BYTES * grammar.rule_count() as u64,
                "ranking the answer",
            )?;
        }
        evaluate(Input { grammar: &grammar, ..self.input() }, ranks, context)
    }
}
