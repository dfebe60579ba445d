//! Keys, IDs and references by construction, for every format.
//!
//! A *draft* ([`Draft`]) is a sampled tree with attributes and texts that fit their types, but may
//! break constraints that span the document. It is made valid in two stages.
//!
//! 1. What the constraints need of the element structure becomes [`Requirements`], which the
//!    sampler meets before any value is drawn.
//! 2. The values are then a constraint satisfaction [`Problem`]: each constraint in each scope is a
//!    table whose rows hold variables, the attributes and texts of the draft. [`order`] lines its
//!    choices up and [`search`] makes them by backtracking, with values from a [`domain`].

mod assignment;
mod conditions;
mod domain;
mod id_tables;
mod ids;
mod moves;
mod order;
mod problem;
mod requirements;
mod search;
mod targets;
mod tries;

use edtd::Edtd;

pub(crate) use conditions::{Condition, Conditions};
pub(crate) use domain::{Domains, FEW_VALUES, are_comparable};
pub(crate) use ids::{IdSlots, NameUse, may_name};
pub(crate) use problem::{
    Absence, Blank, Cell, Demand, Origin, Problem, TableId, Variable, VariableId,
};
pub(crate) use requirements::Requirements;

use crate::Schema;
use crate::format::ElementFiller;
use crate::write::{Draft, Vocabulary};

/// Why a draft could not be made valid.
#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) message: String,
    /// The title of the identity constraint for which no values were found, if that is the cause.
    pub(crate) constraint: Option<String>,
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self { message, constraint: None }
    }
}

/// What a writer prepares for keys, IDs and references.
#[derive(Debug)]
pub(crate) struct KeyPlan {
    slots: IdSlots,
    domains: Domains,
}

impl KeyPlan {
    pub(crate) fn new(schema: &Schema, vocabulary: &mut Vocabulary) -> Self {
        Self { slots: IdSlots::new(schema, vocabulary), domains: Domains::default() }
    }

    /// What the trees of `edtd` must meet to be made valid.
    pub(crate) fn requirements(
        &self,
        edtd: &Edtd,
        vocabulary: &Vocabulary,
        filler: &dyn ElementFiller,
    ) -> Requirements {
        let mut requirements = Requirements::default();
        self.slots.add_requirements(edtd, vocabulary, &self.domains, &mut requirements);
        filler.add_requirements(edtd, vocabulary, &self.domains, &mut requirements);
        requirements
    }

    /// What those trees must meet besides, for the sake of optional attributes.
    pub(crate) fn conditions(
        &self,
        edtd: &Edtd,
        vocabulary: &Vocabulary,
        filler: &dyn ElementFiller,
    ) -> Conditions {
        let mut conditions = Conditions::default();
        self.slots.add_conditions(edtd, vocabulary, &mut conditions);
        filler.add_conditions(edtd, vocabulary, &self.domains, &mut conditions);
        conditions
    }

    /// Changes values, and adds or drops optional attributes, so that all constraints that span the
    /// document hold. The error names one that does not.
    pub(crate) fn meet(
        &self,
        draft: &mut Draft<'_>,
        filler: &dyn ElementFiller,
    ) -> Result<(), Failure> {
        let are_ids_settled = draft.resolve_plain_references(&self.slots, &self.domains);
        let mut problem = Problem::new(draft);
        filler.add_constraints(draft, &mut problem)?;
        let has_role =
            |own: &Variable| own.ty.is_some_and(|ty| draft.vocabulary.plan(ty).role.is_some());
        let involves_ids = !are_ids_settled || problem.variables.iter().any(has_role);
        if involves_ids {
            self.add_id_tables(draft, &mut problem);
        }
        if !problem.variables.is_empty() {
            let texts = search::solve(&problem, draft, &self.domains)?;
            problem.apply(texts, draft);
        }
        if involves_ids {
            self.check_ids(draft)?;
        }
        Ok(())
    }
}
