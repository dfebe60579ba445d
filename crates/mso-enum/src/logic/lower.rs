//! Checks a formula, numbers its variables, and pushes negations and quantifiers inward.

use std::collections::BTreeSet;

use tree_core::{Context, Error, IndexSet, Limit};

use super::sorts::{check_atom, check_call};
use super::{Formula, Origin, Query, Relation, Shape, Test, Variable};
use crate::Domain;

/// An answer marks each node with one word.
pub(crate) const MAX_VARIABLES: usize = u64::BITS as usize;

/// A variable. The query's own come first.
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

/// What a formula speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Structure {
    Ordered(Domain),
    #[cfg_attr(not(feature = "graphs"), allow(dead_code))]
    Graph,
}

#[cfg_attr(not(feature = "graphs"), allow(dead_code))]
pub(crate) struct Lowered {
    pub(crate) plan: Plan,
    pub(crate) variables: Vec<Slot>,
    pub(crate) tests: IndexSet<Test>,
    pub(crate) uses_edges: bool,
}

pub(crate) struct Plan {
    pub(crate) step: Step,
    pub(crate) is_negated: bool,
    pub(crate) free: BTreeSet<Slot>,
    pub(crate) origin: Origin,
}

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

    pub(crate) fn all(parts: impl IntoIterator<Item = Plan>, origin: &Origin) -> Self {
        match <[_; 1]>::try_from(Vec::from_iter(parts.into_iter().flat_map(Self::into_conjuncts))) {
            Ok([only]) => only,
            Err(parts) => Self::new(Step::All(parts), origin),
        }
    }

    /// The quantifier goes into each alternative, and past each conjunct that lacks its variable.
    pub(crate) fn exists(slot: Slot, body: Plan, origin: &Origin) -> Self {
        let (inside, outside): (Vec<_>, Vec<_>) =
            body.into_conjuncts().into_iter().partition(|part| part.free.contains(&slot));
        let bound = match Self::all(inside, origin) {
            Self { step: Step::All(parts), is_negated: true, .. } => {
                let none = parts
                    .into_iter()
                    .map(|part| Self::exists(slot, part.negated(), origin).negated());
                Self::all(none, origin).negated()
            }
            body => Self::new(Step::Exists(slot, body.into()), origin),
        };
        Self::all(outside.into_iter().chain([bound]), origin)
    }
}

struct Lowering<'a> {
    structure: Structure,
    uses_edges: bool,
    context: &'a Context,
    tests: IndexSet<Test>,
    slots: u32,
    size: u64,
}

type Scope<'a> = Vec<(&'a str, Slot)>;

pub(crate) fn lower(
    query: &Query,
    structure: Structure,
    context: &Context,
) -> Result<Lowered, Error> {
    let mut lowering = Lowering {
        structure,
        uses_edges: false,
        context,
        tests: IndexSet::default(),
        slots: 0,
        size: 0,
    };
    let names = BTreeSet::from_iter(query.variables.iter().map(Variable::name));
    if query.variables.len() > MAX_VARIABLES || names.len() < query.variables.len() {
        let message = format!("a query has at most {MAX_VARIABLES} free variables, all different");
        return Err(query.formula.origin.error(message).into());
    }
    let slots =
        query.variables.iter().map(|variable| lowering.slot(variable, &query.formula.origin));
    let variables = slots.collect::<Result<Vec<_>, _>>()?;
    let mut scope =
        query.variables.iter().map(Variable::name).zip(variables.iter().copied()).collect();
    let plan = lowering.formula(&query.formula, &mut scope, 0)?;
    Ok(Lowered { plan, variables, tests: lowering.tests, uses_edges: lowering.uses_edges })
}

impl Lowering<'_> {
    fn slot(&mut self, variable: &Variable, origin: &Origin) -> Result<Slot, Error> {
        if variable.is_edge() && self.structure != Structure::Graph {
            return Err(origin
                .error(format!("`{}` holds edges, which only graphs have", variable.name()))
                .into());
        }
        (self.slots, self.uses_edges) = (self.slots + 1, self.uses_edges || variable.is_edge());
        Ok(Slot::new(self.slots - 1, variable))
    }

    fn formula<'a>(
        &mut self,
        formula: &'a Formula,
        scope: &mut Scope<'a>,
        depth: u64,
    ) -> Result<Plan, Error> {
        // An operator of the language comes to at most eight of the few kinds here.
        self.context.check(Limit::Nesting, depth / 8, "this formula")?;
        self.size += 1;
        self.context.check(Limit::States, self.size, "writing out the predicates")?;
        let origin = &formula.origin;
        let look_up = |names: &[String], scope: &Scope<'_>| {
            let slot =
                |name: &str| scope.iter().rfind(|(own, _)| *own == name).map(|&(_, slot)| slot);
            let slots = names.iter().map(|name| {
                slot(name).ok_or_else(|| {
                    origin.error(format!("`{name}` is neither quantified nor a parameter"))
                })
            });
            slots.collect::<Result<Vec<_>, _>>()
        };
        let mut inner = |part, scope: &mut Scope<'a>| self.formula(part, scope, depth + 1);
        Ok(match &*formula.shape {
            Shape::Not(part) => {
                let plan = inner(part, scope)?.negated();
                if plan.origin.0.is_none() { Plan { origin: origin.clone(), ..plan } } else { plan }
            }
            Shape::All(parts) => Plan::all(
                parts.iter().map(|part| inner(part, scope)).collect::<Result<Vec<_>, _>>()?,
                origin,
            ),
            Shape::Iff([a, b]) => {
                Plan::new(Step::Iff([inner(a, scope)?, inner(b, scope)?].into()), origin)
            }
            Shape::Exists(variable, body) => {
                let slot = self.slot(variable, origin)?;
                scope.push((variable.name(), slot));
                let body = self.formula(body, scope, depth + 1)?;
                scope.pop();
                Plan::exists(slot, body, origin)
            }
            Shape::Call(query, arguments) => {
                let slots = look_up(arguments, scope)?;
                check_call(&query.variables, &slots, origin)?;
                inner(
                    &query.formula,
                    &mut query.variables.iter().map(Variable::name).zip(slots).collect(),
                )?
            }
            Shape::Atom(relation, names) => {
                let slots = look_up(names, scope)?;
                check_atom(relation, &slots, self.structure, origin)?;
                if let Relation::Test(test) = relation {
                    self.tests.insert(test.clone());
                }
                Plan::new(Step::Atom(relation.clone(), slots), origin)
            }
        })
    }
}
