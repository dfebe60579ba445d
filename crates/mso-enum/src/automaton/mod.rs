//! From formulas to minimal automata.

mod atoms;
mod combine;
pub(crate) mod diagram;
mod dot;
mod file;
pub(crate) mod letters;
pub(crate) mod machine;

use std::collections::BTreeSet;

use tree_core::{Context, Error, LimitError};

use crate::logic::lower::{Lowered, Plan, Slot, Step, Structure, lower};
use crate::{Query, Variable};
use atoms::Atoms;
use combine::Connective;
use letters::Letters;
use machine::Machine;

/// A complement also accepts what marks no node or several. Ruling that out keeps conjunctions small, but costs
/// a factor of two for each variable.
const MAX_RESTRICTED: usize = 3;

/// What an automaton runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Domain {
    /// Strings of characters.
    Words,
    /// Ordered forests, and so trees and terms.
    Forests,
}

/// The minimal deterministic automaton of a query, which reads a label and one bit for each variable at every
/// node. Labels that the query does not name are one class. See the [crate] for an example.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub(crate) machine: Machine,
    pub(crate) letters: Letters,
    variables: Vec<Variable>,
}

impl Query {
    /// The automaton. Each quantifier can cost an exponential; past [`tree_core::Limit::States`] the error points
    /// at the subformula. On forests the transitions are quadratic, and every 64 of them count as a state too.
    pub fn compile(&self, domain: Domain, context: &Context) -> Result<Automaton, Error> {
        let Lowered { plan, tests, .. } = lower(self, Structure::Ordered(domain), context)?;
        let letters = Letters::new(tests);
        let machine = Atoms { domain, letters: &letters, context }.compile(&plan)?;
        Automaton::new(machine, letters, self.variables.clone(), context)
            .map_err(|error| located(error, &plan).into())
    }
}

fn located(error: LimitError, plan: &Plan) -> LimitError {
    plan.origin
        .location()
        .filter(|_| error.location().is_none())
        .into_iter()
        .fold(error, LimitError::at)
}

impl Automaton {
    fn new(
        machine: Machine,
        letters: Letters,
        variables: Vec<Variable>,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let slots = variables.iter().zip(0..).map(|(variable, number)| Slot::new(number, variable));
        let machine = Atoms { domain: machine.domain, letters: &letters, context }
            .restricted(machine, slots.collect())?;
        Ok(Self { machine, letters, variables })
    }

    /// The free variables, in order.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// What it runs on.
    pub fn domain(&self) -> Domain {
        self.machine.domain
    }

    /// The number of states, with the one that rejects for good.
    pub fn state_count(&self) -> usize {
        self.machine.is_final.len()
    }
}

impl Atoms<'_> {
    /// An automaton that is right wherever each node variable marks one node.
    fn compile(&self, plan: &Plan) -> Result<Machine, LimitError> {
        self.compile_unlocated(plan).map_err(|error| located(error, plan))
    }

    fn compile_unlocated(&self, plan: &Plan) -> Result<Machine, LimitError> {
        let machine = match &plan.step {
            Step::Atom(relation, slots) => return self.atom(relation, slots, plan.is_negated),
            Step::All(parts) => self.conjunction(parts)?,
            Step::Iff(sides) => self.compile(&sides[0])?.product(
                &self.compile(&sides[1])?,
                Connective::Iff,
                self.context,
            )?,
            Step::Exists(slot, body) => self
                .restricted(self.compile(body)?, [*slot].into())?
                .projected(self.letters.bit(slot.number), self.context)?,
        };
        let machine = if plan.is_negated { machine.complemented() } else { machine };
        let is_loose = plan.is_negated || matches!(plan.step, Step::Iff(_));
        if is_loose && plan.free.iter().filter(|slot| !slot.is_set).count() <= MAX_RESTRICTED {
            return self.restricted(machine, plan.free.clone());
        }
        Ok(machine)
    }

    /// Joins next the part that brings the fewest new variables, among those that share one.
    fn conjunction(&self, parts: &[Plan]) -> Result<Machine, LimitError> {
        let (mut waiting, mut seen, mut whole) =
            (Vec::from_iter(parts), BTreeSet::new(), None::<Machine>);
        let cost = |part: &Plan, seen: &BTreeSet<Slot>| {
            (
                !part.free.is_empty() && part.free.is_disjoint(seen),
                part.free.difference(seen).count(),
            )
        };
        while let Some(next) = (0..waiting.len()).min_by_key(|&at| cost(waiting[at], &seen)) {
            let first = waiting.remove(next);
            seen.extend(&first.free);
            // Those that bring none would be next anyway, and a search for each would take quadratic time.
            for part in
                [first].into_iter().chain(waiting.extract_if(.., |part| part.free.is_subset(&seen)))
            {
                let machine = self.compile(part)?;
                whole = Some(match whole {
                    Some(whole) => whole.product(&machine, Connective::And, self.context)?,
                    None => machine,
                });
            }
        }
        whole.map_or_else(|| self.constant(true), Ok)
    }

    /// `machine` where each node variable among `slots` marks one node.
    fn restricted(&self, machine: Machine, slots: BTreeSet<Slot>) -> Result<Machine, LimitError> {
        slots.into_iter().filter(|slot| !slot.is_set).try_fold(machine, |mut machine, slot| {
            if !machine.singletons.contains(&self.letters.bit(slot.number)) {
                machine = machine.product(&self.singleton(slot)?, Connective::And, self.context)?;
            }
            Ok(machine)
        })
    }
}
