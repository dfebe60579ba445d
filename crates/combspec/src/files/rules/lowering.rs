//! From rules to equations. A rule becomes a marker followed by the union of its bodies, and a terminal an atom.
//!
//! Published grammars repeat parts that can be empty, as in `*( *WSP )`, which would give a word endless derivations.
//! So the rounds of a repetition are never empty, but for a single one where a round is required. That takes the
//! empty and the other derivations of such a part as separate classes.

use tree_core::automata::{StateId, Unambiguous};
use tree_core::{Context, Error, HashMap, IndexMap, Limit, Span};

use super::analysis::Analysis;
use super::difference::Differences;
use super::end_of_input::NothingAfterEnd;
use super::syntax::{Bounds, Expr, Kind, Rules};
use crate::files::chars::{CharSet, Minterms};
use crate::files::symbols::{ChoiceKind, Symbol, Symbols};
use crate::files::word_builder::WordBuilder;
use crate::{Class, Spec};

/// What the equations are for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// They have all derivations.
    Members,
    /// Of characters that the grammar does not tell apart, they keep one. That keeps every ambiguity.
    Ambiguity,
    /// They keep one character of each class, and have a marker for each choice.
    Cover,
}

/// Which derivations of a part are meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Derivations {
    All,
    Empty,
    Nonempty,
}

/// The specification of the start rule, and what its tags mean.
pub(crate) fn lower(
    rules: &Rules,
    purpose: Purpose,
    context: &Context,
) -> Result<(Spec, Symbols), Error> {
    context.check(Limit::States, rules.rules.len() as u64, "the grammar")?;
    let analysis = Analysis::new(rules, context)?;
    let sets = character_sets(&analysis);
    let minterms = Minterms::new(&sets, context)?;
    let mut lowering = Lowering {
        analysis: &analysis,
        minterms: &minterms,
        differences: Differences::new(&analysis, &minterms, context),
        builder: WordBuilder::new(sets.iter(), context),
        purpose,
        examples: CharSet::of(minterms.sets().iter().filter_map(CharSet::example)),
        classes: IndexMap::default(),
        parts: HashMap::default(),
        rule: rules.start,
        context,
    };
    let start = lowering.class_of_rule(rules.start, Derivations::All);
    // Seeds depend on the order of the equations, so whole rules come first, in the order of the file.
    for rule in analysis.used() {
        lowering.define(rule, Derivations::All)?;
    }
    let mut done = 0;
    while let Some((&(rule, derivations), _)) = lowering.classes.get_index(done) {
        done += 1;
        if derivations != Derivations::All {
            lowering.define(rule, derivations)?;
        }
    }

    let Lowering { builder, classes, .. } = lowering;
    let rule_of: HashMap<_, _> = classes.iter().map(|(&(rule, _), &class)| (class, rule)).collect();
    let spec = builder.equations.build(start).map_err(|error| {
        let rule = rule_of.get(&error.class()).copied().unwrap_or(rules.start);
        rules.error(rule, rules.rules[rule].span, error.to_string())
    })?;
    if has_inner_end(&analysis) {
        return Ok((spec.filtered(&NothingAfterEnd(&builder.symbols), context)?, builder.symbols));
    }
    Ok((spec, builder.symbols))
}

/// Each class in the rules that are used, and each character of their terminals.
fn character_sets(analysis: &Analysis<'_>) -> Vec<CharSet> {
    let mut sets = Vec::new();
    for expr in analysis.used().flat_map(|rule| analysis.rules.rules[rule].exprs()) {
        match &expr.kind {
            Kind::Chars(set) => sets.push(set.clone()),
            Kind::Terminal(text) => sets.extend(text.chars().map(|letter| CharSet::of([letter]))),
            _ => {}
        }
    }
    sets
}

/// Whether an `EOF` stands elsewhere than at the very end of the start rule.
fn has_inner_end(analysis: &Analysis<'_>) -> bool {
    let Rules { rules, start, .. } = analysis.rules;
    let is_end = |expr: &&Expr| matches!(expr.kind, Kind::End);
    let ends = analysis.used().flat_map(|rule| rules[rule].exprs()).filter(is_end).count();
    if analysis.is_recursive[*start] {
        return ends > 0;
    }
    ends > rules[*start].bodies.iter().map(final_ends).sum()
}

/// The number of `EOF`s that nothing in `expr` can follow.
fn final_ends(expr: &Expr) -> usize {
    match &expr.kind {
        Kind::End => 1,
        Kind::Sequence(parts) => parts.last().map_or(0, final_ends),
        Kind::Choice(parts) => parts.iter().map(final_ends).sum(),
        _ => 0,
    }
}

struct Lowering<'a> {
    analysis: &'a Analysis<'a>,
    minterms: &'a Minterms,
    differences: Differences<'a>,
    builder: WordBuilder<'a>,
    purpose: Purpose,
    /// One character of each minterm.
    examples: CharSet,
    /// The classes that have been declared for rules.
    classes: IndexMap<(usize, Derivations), Class>,
    /// The classes of the parts of rules, by their addresses.
    parts: HashMap<(*const Expr, Derivations), Class>,
    /// The rule that is being defined.
    rule: usize,
    context: &'a Context,
}

impl Lowering<'_> {
    fn class_of_rule(&mut self, rule: usize, derivations: Derivations) -> Class {
        let name = &self.analysis.rules.rules[rule].name;
        let entry = self.classes.entry((rule, derivations));
        *entry.or_insert_with(|| self.builder.equations.declare(name))
    }

    fn define(&mut self, rule: usize, derivations: Derivations) -> Result<(), Error> {
        self.rule = rule;
        let class = self.class_of_rule(rule, derivations);
        let definition = &self.analysis.rules.rules[rule];
        let body = self.choice(&definition.bodies, derivations)?;
        let marker = self.builder.marker(Symbol::Rule(definition.name.clone()));
        let node = self.builder.equations.product([marker, body]);
        self.builder.equations.define(class, node);
        Ok(())
    }

    /// A part is asked for in several ways, so nested parts would take exponential time if nothing were kept.
    fn class(&mut self, expr: &Expr, derivations: Derivations) -> Result<Class, Error> {
        let key = (std::ptr::from_ref(expr), derivations);
        if let Some(&class) = self.parts.get(&key) {
            return Ok(class);
        }
        self.builder.check_room()?;
        let class = self.new_class(expr, derivations)?;
        self.parts.insert(key, class);
        Ok(class)
    }

    fn new_class(&mut self, expr: &Expr, derivations: Derivations) -> Result<Class, Error> {
        if derivations != Derivations::All && !self.analysis.is_nullable(expr) {
            if derivations == Derivations::Empty {
                return Ok(self.nothing());
            }
            return self.class(expr, Derivations::All);
        }
        Ok(match &expr.kind {
            Kind::Terminal(text) => self.builder.atom(Symbol::Terminal(text.clone())),
            Kind::Chars(set) => self.builder.any_of(&narrowed(set, self.purpose, &self.examples)),
            Kind::EmptyWord | Kind::End if derivations == Derivations::Nonempty => self.nothing(),
            Kind::EmptyWord => self.builder.marker(Symbol::EmptyWord),
            Kind::End => self.builder.marker(Symbol::End),
            Kind::Name(key) => {
                let rule = self.analysis.rules.rules.get_index_of(key).expect("it was checked");
                self.class_of_rule(rule, derivations)
            }
            Kind::Prose => unreachable!("it was checked"),
            Kind::Sequence(parts) => self.sequence(parts, derivations)?,
            Kind::Choice(parts) => self.choice(parts, derivations)?,
            Kind::Repeat(item, bounds) => self.repeat(item, *bounds, expr.span, derivations)?,
            Kind::Difference(operands) => self.difference(operands, derivations)?,
        })
    }

    fn nothing(&mut self) -> Class {
        self.builder.equations.union([])
    }

    /// `class`, after the marker of a choice if a cover is sought.
    fn marked(&mut self, class: Class, span: Span, kind: ChoiceKind) -> Class {
        if self.purpose != Purpose::Cover {
            return class;
        }
        let marker = self.builder.marker(Symbol::Choice { rule: self.rule, span, kind });
        self.builder.equations.product([marker, class])
    }

    fn choice(&mut self, parts: &[Expr], derivations: Derivations) -> Result<Class, Error> {
        if let [only] = parts {
            return self.class(only, derivations);
        }
        let mut alternatives = Vec::new();
        for part in parts {
            let class = self.class(part, derivations)?;
            alternatives.push(self.marked(class, part.span, ChoiceKind::Alternative));
        }
        Ok(self.builder.equations.union(alternatives))
    }

    fn sequence(&mut self, parts: &[Expr], derivations: Derivations) -> Result<Class, Error> {
        if derivations != Derivations::Nonempty {
            let mut factors = Vec::new();
            for part in parts {
                factors.push(self.class(part, derivations)?);
            }
            return Ok(self.builder.equations.product(factors));
        }
        // From the right: either this part is the first that is not empty, or a later one is.
        let mut all = self.builder.equations.unit();
        let mut nonempty = self.nothing();
        for part in parts.iter().rev() {
            let here = [self.class(part, Derivations::Nonempty)?, all];
            let later = [self.class(part, Derivations::Empty)?, nonempty];
            let whole = [self.class(part, Derivations::All)?, all];
            let equations = &mut self.builder.equations;
            let alternatives = [equations.product(here), equations.product(later)];
            nonempty = equations.union(alternatives);
            all = equations.product(whole);
        }
        Ok(nonempty)
    }

    fn repeat(
        &mut self,
        item: &Expr,
        Bounds { min, max, .. }: Bounds,
        span: Span,
        derivations: Derivations,
    ) -> Result<Class, Error> {
        let can_be_empty = min == 0 || self.analysis.is_nullable(item);
        let required = if can_be_empty { 0 } else { min };
        let further = max.map(|max| max - required);
        self.context.check(Limit::States, further.unwrap_or(0).into(), "this repetition")?;

        // What follows the required rounds: nothing, or further rounds.
        let mut endings = Vec::new();
        if derivations != Derivations::Nonempty {
            let mut fewest = self.builder.equations.unit();
            if min > required {
                fewest = self.class(item, Derivations::Empty)?;
            }
            if further != Some(0) {
                fewest = self.marked(fewest, span, ChoiceKind::Fewest);
            }
            endings.push(fewest);
        }
        if max == Some(0) || derivations == Derivations::Empty {
            return Ok(self.builder.equations.union(endings));
        }
        let round = self.class(item, Derivations::Nonempty)?;
        if further != Some(0) {
            let rest = self.up_to(round, further.map(|further| further - 1));
            let more = self.builder.equations.product([round, rest]);
            endings.push(self.marked(more, span, ChoiceKind::More));
        }
        let mut factors = self.powers(round, required);
        factors.push(self.builder.equations.union(endings));
        Ok(self.builder.equations.product(factors))
    }

    /// Any number of `round`s up to `max`.
    fn up_to(&mut self, round: Class, max: Option<u32>) -> Class {
        let equations = &mut self.builder.equations;
        let Some(max) = max else { return equations.seq(round) };
        let mut rounds = equations.unit();
        for _ in 0..max {
            let alternatives = [equations.unit(), equations.product([round, rounds])];
            rounds = equations.union(alternatives);
        }
        rounds
    }

    /// Factors that make exactly `count` `round`s, by repeated squaring.
    fn powers(&mut self, round: Class, mut count: u32) -> Vec<Class> {
        let mut factors = Vec::new();
        let mut power = round;
        while count > 0 {
            if count % 2 == 1 {
                factors.push(power);
            }
            count /= 2;
            power = self.builder.equations.product([power, power]);
        }
        factors
    }

    fn difference(
        &mut self,
        operands: &[Expr; 2],
        derivations: Derivations,
    ) -> Result<Class, Error> {
        let automaton = self.differences.automaton(operands, self.rule, 0)?;
        let mut alternatives = Vec::new();
        if derivations != Derivations::Nonempty && automaton.is_final(StateId::START) {
            alternatives.push(self.builder.marker(Symbol::EmptyWord));
        }
        if derivations != Derivations::Empty {
            let automaton = Unambiguous::Deterministic(automaton);
            let narrow = |set: &CharSet| narrowed(set, self.purpose, &self.examples);
            alternatives.push(self.builder.nonempty_words(&automaton, self.minterms, &narrow)?);
        }
        Ok(self.builder.equations.union(alternatives))
    }
}

/// The characters of `set` that serve `purpose`.
fn narrowed(set: &CharSet, purpose: Purpose, examples: &CharSet) -> CharSet {
    match purpose {
        Purpose::Members => set.clone(),
        Purpose::Ambiguity => set.intersection(examples),
        Purpose::Cover => CharSet::of(set.example()),
    }
}
