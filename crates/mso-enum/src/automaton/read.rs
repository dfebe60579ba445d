//! Reads `.aut` files: an automaton in the place of a formula.
//!
//! The lines that start from the same states form a decision list, in which the first that fits
//! wins. Each list is turned into a decision diagram.

use std::collections::BTreeMap;

use tree_core::lexer::Lexer;
use tree_core::{Context, Error, HashMap, HashSet, IndexSet, InputError, Source};

use super::compile::Automaton;
use super::diagram::{Bit, Diagram, Literal};
use super::explore::{Draft, explore};
use super::letters::Letters;
use crate::logic::parse::{parameters, test};
use crate::logic::{Domain, MAX_VARIABLES, Test, Variable};

/// A state of the file, numbered by its first mention.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct NamedState(usize);

/// A transition as it is written.
struct Line {
    below: NamedState,
    beside: NamedState,
    target: NamedState,
    /// What the node must pass.
    tests: Vec<Test>,
    /// The indices of the variables that mark the node. No other may.
    marks: Vec<usize>,
}

/// An entry of a decision list.
struct Case {
    /// The values that some bits must have.
    guard: BTreeMap<Bit, bool>,
    target: NamedState,
}

impl Automaton {
    /// Reads a deterministic automaton, and minimises it. After the line `words(VARS)` or
    /// `forests(VARS)` come `start STATE`, `final STATE, …` and transitions. One on words is
    /// `BEFORE -> STATE`, and one on forests is `CHILDREN, LATER_SIBLINGS -> STATE`. After `if` it
    /// lists the variables that mark the node, and tests such as `label("a")`. The first that fits
    /// is taken, and without one the input is rejected.
    ///
    /// ```
    /// use mso_enum::tree_core::{Context, Source};
    ///
    /// let text = "words(x) \n start p \n final q \n p -> p \n p -> q if x, label(\"n\") \n q -> q";
    /// let automaton = mso_enum::Automaton::parse(&Source::new("in", text), &Context::default())?;
    /// assert_eq!(automaton.on_word("banana")?.count(&Context::default())?, 2u32.into());
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// On a syntax error, on more than 64 variables or one for edges, and past the limits of
    /// [`Query::compile`](crate::Query::compile).
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut reader = Reader { lexer: Lexer::by_lines(source)?, states: IndexSet::default() };
        let (domain, variables) = reader.header()?;
        let start = reader.state_after("start")?;
        let mut finals = HashSet::from_iter([reader.state_after("final")?]);
        while reader.lexer.eat(",")? {
            finals.insert(reader.state()?);
        }
        let mut lines = Vec::new();
        while reader.next_line()? {
            lines.push(reader.transition(domain, start, &variables)?);
        }

        let letters = Letters::new(lines.iter().flat_map(|line| line.tests.clone()));
        let mut lists = HashMap::<_, Vec<Case>>::default();
        for line in lines {
            if let Some(case) = line.case(&letters, variables.len()) {
                lists.entry((Some(line.below), Some(line.beside))).or_default().push(case);
            }
        }
        // The key `None` is the state that rejects where no line fits.
        let is_final = |key: Option<NamedState>| key.is_some_and(|state| finals.contains(&state));
        let machine = explore(domain, Some(start), is_final, context, |draft, sources| {
            let list = lists.get(&(draft.key(sources.below), draft.key(sources.beside)));
            let cases: Vec<_> = list.into_iter().flatten().collect();
            first_fitting(draft, &cases, 0)
        })?;
        Ok(Self::new(machine, letters, variables, context)?)
    }
}

/// Reads the text of an `.aut` file, within the default limits. Needs the feature `serde`.
#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Automaton {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let source = Source::new("automaton", String::deserialize(deserializer)?);
        Self::parse(&source, &Context::default()).map_err(serde::de::Error::custom)
    }
}

struct Reader<'a> {
    lexer: Lexer<'a>,
    states: IndexSet<String>,
}

impl Reader<'_> {
    /// Ends this line, and tells whether there is another.
    fn next_line(&mut self) -> Result<bool, InputError> {
        self.lexer.end_line()?;
        self.lexer.next_line()
    }

    fn header(&mut self) -> Result<(Domain, Vec<Variable>), InputError> {
        self.lexer.next_line()?;
        let domain = if self.lexer.eat("words")? {
            Domain::Words
        } else if self.lexer.eat("forests")? {
            Domain::Forests
        } else {
            return Err(self.lexer.expected("`words` or `forests`"));
        };
        let span = self.lexer.span();
        let variables = parameters(&mut self.lexer)?;
        if variables.len() > MAX_VARIABLES || variables.iter().any(Variable::is_edge) {
            let message =
                format!("an automaton has at most {MAX_VARIABLES} variables, and none for edges");
            return Err(self.lexer.source().error(span, message));
        }
        Ok((domain, variables))
    }

    fn state(&mut self) -> Result<NamedState, InputError> {
        let (name, _) = self.lexer.name("a state")?;
        let (index, _) = self.states.insert_full(name.into_owned());
        Ok(NamedState(index))
    }

    /// Reads `keyword` at the start of the next line, and then a state.
    fn state_after(&mut self, keyword: &str) -> Result<NamedState, InputError> {
        self.next_line()?;
        self.lexer.expect(keyword)?;
        self.state()
    }

    fn transition(
        &mut self,
        domain: Domain,
        start: NamedState,
        variables: &[Variable],
    ) -> Result<Line, InputError> {
        // Below a letter is the empty forest.
        let mut below = start;
        if domain == Domain::Forests {
            below = self.state()?;
            self.lexer.expect(",")?;
        }
        let beside = self.state()?;
        self.lexer.expect("->")?;
        let target = self.state()?;
        let mut line = Line { below, beside, target, tests: Vec::new(), marks: Vec::new() };
        let mut separator = "if";
        while self.lexer.eat(separator)? {
            separator = ",";
            let (name, span) = self.lexer.name("a variable or a test")?;
            let variable = variables.iter().position(|variable| variable.name() == name);
            // A variable may be called `label` too.
            if let Some(variable) = variable
                && !self.lexer.at("(")
            {
                line.marks.push(variable);
            } else if let Some(test) = test(&name, "(", &mut self.lexer)? {
                line.tests.push(test);
                self.lexer.expect(")")?;
            } else {
                let message = format!("`{name}` is neither a variable nor a test");
                return Err(self.lexer.source().error(span, message));
            }
        }
        Ok(line)
    }
}

impl Line {
    /// `None` if no node fits, as when two labels are asked for.
    fn case(&self, letters: &Letters, variable_count: usize) -> Option<Case> {
        let mut guard = BTreeMap::new();
        for Literal { bit, is_set } in self.tests.iter().flat_map(|test| letters.literals(test)) {
            if guard.insert(bit, is_set) == Some(!is_set) {
                return None;
            }
        }
        for variable in 0..variable_count {
            guard.insert(letters.bit(variable as u32), self.marks.contains(&variable));
        }
        Some(Case { guard, target: self.target })
    }
}

/// The diagram of the first of `cases` whose guard holds, given that the bits before `from` fit
/// them all.
fn first_fitting(draft: &mut Draft<Option<NamedState>>, cases: &[&Case], from: Bit) -> Diagram {
    let next_bit = |case: &Case| case.guard.range(from..).next().map(|(&bit, _)| bit);
    let Some(first) = cases.first() else { return draft.leaf(None) };
    let Some(bit_of_first) = next_bit(first) else { return draft.leaf(Some(first.target)) };
    if draft.is_too_large() {
        return draft.leaf(Some(first.target));
    }
    let bit = cases.iter().filter_map(|case| next_bit(case)).fold(bit_of_first, Bit::min);
    // Nothing is cached here, but counting the calls bounds the time, which can be exponential.
    draft.cache_entries += 1;
    let branches = [false, true].map(|is_set| {
        let fits = |case: &&Case| case.guard.get(&bit) != Some(&!is_set);
        let fitting: Vec<_> = cases.iter().copied().filter(fits).collect();
        first_fitting(draft, &fitting, bit + 1)
    });
    draft.diagrams.fork(bit, branches)
}
