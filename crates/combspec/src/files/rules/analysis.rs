//! Which rules the start uses, which of them are recursive, and which derive the empty word.

use tree_core::{Context, Error, WorkMeter};

use super::syntax::{Expr, Kind, Rules};

/// Elementary steps to look at the body of a typical rule.
const WORK_PER_RULE: u64 = 200;

/// The vectors are by rule.
pub(super) struct Analysis<'a> {
    pub(super) rules: &'a Rules,
    pub(super) is_used: Vec<bool>,
    /// Whether it can lead back to itself.
    pub(super) is_recursive: Vec<bool>,
    is_nullable: Vec<bool>,
}

impl<'a> Analysis<'a> {
    /// A published grammar often leaves names to another document, so only the rules in use must be complete.
    pub(super) fn new(rules: &'a Rules, context: &Context) -> Result<Self, Error> {
        let uses = rules.uses(true);
        let mut analysis = Self {
            rules,
            is_used: uses.reachable([rules.start as u32]),
            is_recursive: vec![false; uses.len()],
            is_nullable: vec![false; uses.len()],
        };
        for rule in analysis.used() {
            rules.check_defined(rule)?;
        }

        // A component comes after those that it uses. Within it, passes go on until one finds nothing.
        let meter = WorkMeter::new("finding the rules that can be empty", context);
        for component in uses.components().iter() {
            let is_recursive = uses.is_cyclic(component);
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                meter.add(WORK_PER_RULE * component.len() as u64)?;
                for rule in component.iter().map(|&rule| rule as usize) {
                    analysis.is_recursive[rule] = is_recursive;
                    let mut bodies = rules.rules[rule].bodies.iter();
                    if !analysis.is_nullable[rule] && bodies.any(|body| analysis.is_nullable(body))
                    {
                        analysis.is_nullable[rule] = true;
                        has_changed = true;
                    }
                }
            }
        }
        Ok(analysis)
    }

    /// The positions of the rules that the start uses.
    pub(super) fn used(&self) -> impl Iterator<Item = usize> {
        (0..self.is_used.len()).filter(|&rule| self.is_used[rule])
    }

    /// Whether `expr` derives the empty word.
    pub(super) fn is_nullable(&self, expr: &Expr) -> bool {
        match &expr.kind {
            Kind::Terminal(_) | Kind::Chars(_) | Kind::Prose => false,
            Kind::EmptyWord | Kind::End => true,
            Kind::Name(key) => {
                self.rules.rules.get_index_of(key).is_some_and(|rule| self.is_nullable[rule])
            }
            Kind::Sequence(parts) => parts.iter().all(|part| self.is_nullable(part)),
            Kind::Choice(parts) => parts.iter().any(|part| self.is_nullable(part)),
            Kind::Repeat(item, bounds) => bounds.min == 0 || self.is_nullable(item),
            Kind::Difference(operands) => {
                let [kept, removed] = &**operands;
                self.is_nullable(kept) && !self.is_nullable(removed)
            }
        }
    }
}
