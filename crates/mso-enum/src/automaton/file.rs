//! `.aut` files: an automaton in the place of a formula.

use std::collections::BTreeMap;

use tree_core::lexer::Lexer;
use tree_core::{Context, Error, HashMap, IndexSet, InputError, Source};

use super::diagram::{Bit, Diagram};
use super::letters::Letters;
use super::machine::{Draft, Machine};
use super::{Automaton, Domain};
use crate::Test;
use crate::Variable;
use crate::logic::lower::MAX_VARIABLES;
use crate::logic::parse::{parameters, test};

/// A transition: what the node must pass, the variables that must mark it, and the next state.
struct Line {
    tests: Vec<Test>,
    marks: Vec<usize>,
    target: usize,
}

type Guard = BTreeMap<Bit, bool>;

impl Automaton {
    /// Reads a deterministic automaton, and minimises it. After the line `words(VARS)` or `forests(VARS)` come
    /// `start STATE`, `final STATE, …` and transitions. One on words is `BEFORE -> STATE`, and one on forests is
    /// `CHILDREN, LATER_SIBLINGS -> STATE`. After `if` it lists the variables that mark the node, and tests such
    /// as `label("a")`. The first that fits is taken, and without one the input is rejected.
    ///
    /// ```
    /// use tree_core::{Context, Source};
    ///
    /// let text = "words(x) \n start p \n final q \n p -> p \n p -> q if x, label(\"n\") \n q -> q";
    /// let automaton = mso_enum::Automaton::parse(&Source::new("in", text), &Context::default())?;
    /// assert_eq!(automaton.on_word("banana")?.count(&Context::default())?, 2u32.into());
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut lexer = Lexer::by_lines(source)?;
        lexer.next_line()?;
        let domain = match (lexer.eat("words")?, lexer.eat("forests")?) {
            (true, false) => Domain::Words,
            (false, true) => Domain::Forests,
            _ => return Err(lexer.expected("`words` or `forests`").into()),
        };
        let (header, variables, mut states) =
            (lexer.span(), parameters(&mut lexer)?, IndexSet::default());
        if variables.len() > MAX_VARIABLES || variables.iter().any(Variable::is_edge) {
            let message =
                format!("an automaton has at most {MAX_VARIABLES} variables, and none for edges");
            return Err(source.error(header, message).into());
        }
        let mut state = |lexer: &mut Lexer<'_>| {
            lexer.name("a state").map(|(name, _)| states.insert_full(name.into_owned()).0)
        };
        let mut heading = |lexer: &mut Lexer<'_>, word| {
            lexer
                .end_line()
                .and_then(|()| lexer.next_line())
                .and_then(|_| lexer.expect(word))
                .and_then(|()| state(lexer))
        };
        let (start, mut finals) =
            (heading(&mut lexer, "start")?, vec![heading(&mut lexer, "final")?]);
        while lexer.eat(",")? {
            finals.push(state(&mut lexer)?);
        }
        let mut lines = Vec::new();
        while lexer.end_line().and_then(|()| lexer.next_line())? {
            let first = state(&mut lexer)?;
            let pair = if domain == Domain::Words {
                [start, first]
            } else {
                [first, lexer.expect(",").and_then(|()| state(&mut lexer))?]
            };
            lexer.expect("->")?;
            lines.push((pair, read_guard(state(&mut lexer)?, &variables, &mut lexer)?));
        }
        let letters = Letters::new(lines.iter().flat_map(|(_, line)| line.tests.clone()));
        let mut guarded = HashMap::<_, Vec<_>>::default();
        for (pair, Line { tests, marks, target }) in lines {
            let marked = (0..variables.len())
                .map(|variable| (letters.bit(variable as u32), marks.contains(&variable)));
            let literals: Vec<_> =
                tests.iter().flat_map(|test| letters.literals(test)).chain(marked).collect();
            let guard = Guard::from_iter(literals.iter().copied());
            if literals.iter().all(|(bit, is_set)| guard[bit] == *is_set) {
                guarded.entry(pair.map(Some)).or_default().push((guard, target));
            }
        }
        let is_final = |state: &Option<usize>| state.is_some_and(|state| finals.contains(&state));
        let machine = Machine::explore(domain, Some(start), is_final, context, |draft, pair| {
            let choices = guarded.get(&pair.map(|state| draft.keys[state as usize]));
            first_fitting(draft, &Vec::from_iter(choices.into_iter().flatten()), 0)
        })?;
        Ok(Self::new(machine, letters, variables, context)?)
    }
}

fn read_guard(
    target: usize,
    variables: &[Variable],
    lexer: &mut Lexer<'_>,
) -> Result<Line, InputError> {
    let (mut line, mut separator) = (Line { tests: Vec::new(), marks: Vec::new(), target }, "if");
    while lexer.eat(separator)? {
        let (name, span) = lexer.name("a variable or a test")?;
        if let Some(variable) = variables.iter().position(|variable| variable.name() == name) {
            line.marks.push(variable);
        } else {
            let found = test(&name, "(", lexer)?;
            line.tests.push(found.ok_or_else(|| {
                lexer.source().error(span, format!("`{name}` is neither a variable nor a test"))
            })?);
            lexer.expect(")")?;
        }
        separator = ",";
    }
    Ok(line)
}

/// The diagram of the first of `choices` whose guard holds, given that the bits before `from` fit them all.
fn first_fitting(
    draft: &mut Draft<Option<usize>>,
    choices: &[&(Guard, usize)],
    from: Bit,
) -> Diagram {
    let next_bit = |choice: &&(Guard, usize)| choice.0.range(from..).next().map(|(&bit, _)| bit);
    let is_open = choices.first().and_then(next_bit).is_some() && !draft.is_too_large();
    let Some(bit) = choices.iter().filter_map(next_bit).min().filter(|_| is_open) else {
        return Diagram::leaf(draft.state(choices.first().map(|choice| choice.1)));
    };
    draft.extra += 1;
    let branches = [false, true].map(|is_set| {
        let fitting = choices.iter().copied().filter(|choice| choice.0.get(&bit) != Some(&!is_set));
        first_fitting(draft, &Vec::from_iter(fitting), bit + 1)
    });
    draft.diagrams.fork(bit, branches)
}
