//! Checked formulas, with numbered variables and with each quantifier as far inside as it goes.
//!
//! A quantifier costs a subset construction on the automaton of its body, so the constructors keep
//! bodies small (miniscoping). They also flatten nested conjunctions, and cancel double negations.

use std::collections::BTreeSet;

use super::formula::Origin;
use super::relation::Relation;
use super::variable::Variable;

/// A variable with its sort. Each binding has a number of its own, and the query's come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Slot {
    pub(crate) number: u32,
    pub(crate) is_set: bool,
    pub(crate) is_edge: bool,
}

impl Slot {
    pub(crate) fn new(number: u32, variable: &Variable) -> Self {
        Self { number, is_set: variable.is_set(), is_edge: variable.is_edge() }
    }
}

/// A checked formula.
pub(crate) struct Plan {
    pub(crate) step: Step,
    /// Whether the formula is the negation of `step`.
    pub(crate) is_negated: bool,
    /// Its free variables.
    pub(crate) free: BTreeSet<Slot>,
    pub(crate) origin: Origin,
}

/// The outermost operator of a [`Plan`].
pub(crate) enum Step {
    Atom(Relation, Vec<Slot>),
    All(Vec<Plan>),
    Iff(Box<[Plan; 2]>),
    Exists(Slot, Box<Plan>),
}

impl Plan {
    pub(crate) fn new(step: Step, origin: &Origin) -> Self {
        let free = match &step {
            Step::Atom(_, slots) => slots.iter().copied().collect(),
            Step::All(parts) => parts.iter().flat_map(|part| part.free.iter().copied()).collect(),
            Step::Iff(sides) => &sides[0].free | &sides[1].free,
            Step::Exists(slot, body) => &body.free - &BTreeSet::from([*slot]),
        };
        Self { step, is_negated: false, free, origin: origin.clone() }
    }

    pub(crate) fn negated(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }

    /// The formulas whose conjunction this is.
    #[cfg(feature = "graphs")]
    pub(crate) fn conjuncts(&self) -> Vec<&Plan> {
        match &self.step {
            Step::All(parts) if !self.is_negated => parts.iter().collect(),
            _ => vec![self],
        }
    }

    fn into_conjuncts(self) -> Vec<Plan> {
        match self.step {
            Step::All(parts) if !self.is_negated => parts,
            _ => vec![self],
        }
    }

    /// The conjunction of `parts`, which without any is true.
    pub(crate) fn all(parts: impl IntoIterator<Item = Plan>, origin: &Origin) -> Self {
        let mut conjuncts: Vec<_> = parts.into_iter().flat_map(Self::into_conjuncts).collect();
        if conjuncts.len() == 1 {
            return conjuncts.remove(0);
        }
        Self::new(Step::All(conjuncts), origin)
    }

    /// `exists slot. body`. The quantifier goes past each conjunct that lacks its variable, and
    /// into each alternative of a disjunction.
    pub(crate) fn exists(slot: Slot, body: Plan, origin: &Origin) -> Self {
        let (inside, mut outside): (Vec<_>, Vec<_>) =
            body.into_conjuncts().into_iter().partition(|part| part.free.contains(&slot));
        let quantified = match Self::all(inside, origin) {
            // `exists x. not (A and B)` is `not (forall x. A and forall x. B)`.
            Self { step: Step::All(parts), is_negated: true, .. } => {
                let for_all = |part: Plan| Self::exists(slot, part.negated(), origin).negated();
                Self::all(parts.into_iter().map(for_all), origin).negated()
            }
            // Even over `true` the quantifier stays, since the structure may be empty.
            body => Self::new(Step::Exists(slot, body.into()), origin),
        };
        outside.push(quantified);
        Self::all(outside, origin)
    }
}
