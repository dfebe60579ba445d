//! `A - B`. Context-free languages are not closed under difference, so both sides must be free of recursion. They are
//! regular then, and the difference is a deterministic automaton.

use tree_core::automata::{Dfa, Regex};
use tree_core::{Context, Error, HashMap, Limit};

use super::analysis::Analysis;
use super::syntax::{Expr, Kind};
use crate::files::chars::{Minterm, Minterms};

const WHAT: &str = "a side of `-`, with its rules written out,";

/// Writes out rules as regular expressions, each once.
pub(super) struct Differences<'a> {
    analysis: &'a Analysis<'a>,
    minterms: &'a Minterms,
    /// By rule.
    known: HashMap<usize, Regex<Minterm>>,
    context: &'a Context,
}

impl<'a> Differences<'a> {
    pub(super) fn new(
        analysis: &'a Analysis<'a>,
        minterms: &'a Minterms,
        context: &'a Context,
    ) -> Self {
        Self { analysis, minterms, known: HashMap::default(), context }
    }

    /// The automaton of a difference that stands in `rule`, inside `depth` rules and operators.
    pub(super) fn automaton(
        &mut self,
        [kept, removed]: &[Expr; 2],
        rule: usize,
        depth: u64,
    ) -> Result<Dfa<Minterm>, Error> {
        let kept = self.regex(kept, rule, depth + 1)?.to_dfa(self.context)?;
        let removed = self.regex(removed, rule, depth + 1)?.to_dfa(self.context)?;
        Ok(kept.difference(&removed, self.context)?.minimized())
    }

    fn regex(&mut self, expr: &Expr, rule: usize, depth: u64) -> Result<Regex<Minterm>, Error> {
        self.context.check(Limit::Nesting, depth, WHAT)?;
        Ok(match &expr.kind {
            Kind::Chars(set) => self.minterms.any_of(set),
            Kind::EmptyWord => Regex::empty_word(),
            Kind::Sequence(parts) => Regex::sequence(self.regexes(parts, rule, depth)?),
            Kind::Choice(parts) => Regex::choice(self.regexes(parts, rule, depth)?),
            Kind::Repeat(item, bounds) => {
                self.regex(item, rule, depth + 1)?.repeat(bounds.min, bounds.max)
            }
            Kind::Difference(operands) => {
                self.automaton(operands, rule, depth)?.to_regex(self.context)?
            }
            Kind::Name(key) => {
                let rules = self.analysis.rules;
                let (used, _, definition) = rules.rules.get_full(key).expect("it was checked");
                if self.analysis.is_recursive[used] {
                    let message = format!("`{key}` is recursive, so it cannot be part of a `-`");
                    let help = "the difference of context-free languages need not be context-free";
                    return Err(rules.error(rule, expr.span, message).with_help(help).into());
                }
                if !self.known.contains_key(&used) {
                    let regex = Regex::choice(self.regexes(&definition.bodies, used, depth)?);
                    self.known.insert(used, regex);
                }
                self.known[&used].clone()
            }
            Kind::Terminal(_) | Kind::End | Kind::Prose => {
                unreachable!("a notation with differences has none of these")
            }
        })
    }

    fn regexes(
        &mut self,
        parts: &[Expr],
        rule: usize,
        depth: u64,
    ) -> Result<Vec<Regex<Minterm>>, Error> {
        let mut regexes = Vec::new();
        let mut size = 0;
        for part in parts {
            let regex = self.regex(part, rule, depth + 1)?;
            size += regex.exprs().len() as u64;
            self.context.check(Limit::States, size, WHAT)?;
            regexes.push(regex);
        }
        Ok(regexes)
    }
}
