//! Compiles a query to its automaton, by induction on the formula.
//!
//! A variable for one node is a bit like that of a set. The automaton of a subformula need only be
//! right where each such variable marks exactly one node. It is *restricted* to those markings
//! where the variable is quantified, and at the end.

use std::collections::BTreeSet;

use tree_core::{Context, Error, ErrorKind, InputError, LimitError};

use super::atoms::Compiler;
use super::letters::Letters;
use super::machine::Machine;
use super::product::Connective;
use crate::logic::lower::{Lowered, lower};
use crate::logic::plan::{Plan, Slot, Step};
use crate::logic::{Domain, Query, Structure, Variable};

/// A complement also accepts what marks no node or several. Ruling that out keeps conjunctions
/// small, but costs a factor of two for each variable.
const MAX_RESTRICTED: usize = 3;

/// The minimal deterministic automaton of a query, which reads a label and one bit for each
/// variable at every node. Labels that the query does not name are one class. See the [crate] for
/// an example.
///
/// Its text is that of an `.aut` file, which [`Automaton::parse`] reads. With the feature `serde`
/// it is stored as that text.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub(crate) machine: Machine,
    pub(crate) letters: Letters,
    variables: Vec<Variable>,
}

impl Query {
    /// The automaton. Each quantifier can cost an exponential.
    ///
    /// # Errors
    ///
    /// If a variable is unbound or has the wrong sort, or `domain` lacks a relation. Past
    /// [`Limit::States`](tree_core::Limit::States), or the limit on memory, work or nesting, the
    /// error points at the subformula. On forests the transitions are quadratic, and every 64 of
    /// them count as a state too.
    pub fn compile(&self, domain: Domain, context: &Context) -> Result<Automaton, Error> {
        let Lowered { plan, tests, .. } = lower(self, Structure::Ordered(domain), context)?;
        let letters = Letters::new(tests);
        let machine = Compiler { domain, letters: &letters, context }.compile(&plan)?;
        Automaton::new(machine, letters, self.variables.clone(), context)
            .map_err(|error| located(error, &plan).into())
    }
}

/// Points `error` at `plan`, unless it points at a subformula already.
fn located(error: LimitError, plan: &Plan) -> LimitError {
    match plan.origin.location() {
        Some(location) if error.location().is_none() => error.at(location),
        _ => error,
    }
}

impl Automaton {
    /// Restricts `machine` to the markings that are values of `variables`.
    pub(super) fn new(
        machine: Machine,
        letters: Letters,
        variables: Vec<Variable>,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let slots = variables.iter().zip(0..).map(|(variable, number)| Slot::new(number, variable));
        let machine = Compiler { domain: machine.domain, letters: &letters, context }
            .restricted(machine, slots.collect())?;
        Ok(Self { machine, letters, variables })
    }

    /// The automaton of the query's negation.
    pub(crate) fn complement(&self, context: &Context) -> Result<Self, LimitError> {
        let machine = self.machine.clone().complemented();
        Self::new(machine, self.letters.clone(), self.variables.clone(), context)
    }

    /// Refuses an input of another `domain`.
    pub(crate) fn check_domain(&self, domain: Domain) -> Result<(), InputError> {
        if domain == self.domain() {
            return Ok(());
        }
        let message = format!("the automaton runs on {:?}, not on {domain:?}", self.domain());
        Err(InputError::new(message.to_lowercase()).with_kind(ErrorKind::InvalidArgument))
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
        self.machine.state_count()
    }
}

impl Compiler<'_> {
    /// An automaton that is right wherever each node variable marks one node.
    fn compile(&self, plan: &Plan) -> Result<Machine, LimitError> {
        self.compile_unlocated(plan).map_err(|error| located(error, plan))
    }

    fn compile_unlocated(&self, plan: &Plan) -> Result<Machine, LimitError> {
        let mut machine = match &plan.step {
            Step::Atom(relation, slots) => return self.atom(relation, slots, plan.is_negated),
            Step::All(parts) => self.conjunction(parts)?,
            Step::Iff(sides) => {
                let left = self.compile(&sides[0])?;
                let right = self.compile(&sides[1])?;
                left.product(&right, Connective::Iff, self.context)?
            }
            Step::Exists(slot, body) => {
                let body = self.restricted(self.compile(body)?, [*slot].into())?;
                body.projected(self.letters.bit(slot.number), self.context)?
            }
        };
        if plan.is_negated {
            machine = machine.complemented();
        }
        let accepts_bad_markings = plan.is_negated || matches!(plan.step, Step::Iff(_));
        let node_variables = plan.free.iter().filter(|slot| !slot.is_set).count();
        if accepts_bad_markings && node_variables <= MAX_RESTRICTED {
            machine = self.restricted(machine, plan.free.clone())?;
        }
        Ok(machine)
    }

    /// The product of `parts`, in an order that keeps the partial products small: next comes the
    /// part that brings the fewest new variables, among those that share one.
    fn conjunction(&self, parts: &[Plan]) -> Result<Machine, LimitError> {
        let cost = |part: &Plan, seen: &BTreeSet<Slot>| {
            let is_unrelated = !part.free.is_empty() && part.free.is_disjoint(seen);
            (is_unrelated, part.free.difference(seen).count())
        };
        let mut waiting: Vec<_> = parts.iter().collect();
        let mut seen = BTreeSet::new();
        let mut whole: Option<Machine> = None;
        while let Some(cheapest) = (0..waiting.len()).min_by_key(|&at| cost(waiting[at], &seen)) {
            let mut batch = vec![waiting.remove(cheapest)];
            seen.extend(&batch[0].free);
            // Those that bring no variable would be next anyway, and a search for each would take
            // quadratic time.
            batch.extend(waiting.extract_if(.., |part| part.free.is_subset(&seen)));
            for part in batch {
                let machine = self.compile(part)?;
                whole = Some(match whole {
                    Some(whole) => whole.product(&machine, Connective::And, self.context)?,
                    None => machine,
                });
            }
        }
        match whole {
            Some(whole) => Ok(whole),
            None => self.universal(),
        }
    }

    /// `machine` where each node variable among `slots` marks one node.
    fn restricted(
        &self,
        mut machine: Machine,
        slots: BTreeSet<Slot>,
    ) -> Result<Machine, LimitError> {
        for slot in slots {
            if !slot.is_set && !machine.singletons.contains(&self.letters.bit(slot.number)) {
                machine = machine.product(&self.singleton(slot)?, Connective::And, self.context)?;
            }
        }
        Ok(machine)
    }
}
