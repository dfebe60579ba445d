//! Checks a formula, numbers its variables, and pushes negations and quantifiers inward.

use std::collections::BTreeSet;

use tree_core::{Context, Error, IndexSet, Limit};

use super::{Formula, Origin, Query, Relation, Shape, Test, is_set};
use crate::Domain;

/// A variable. The query's own come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Slot {
    pub(crate) number: u32,
    pub(crate) is_set: bool,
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
    fn new(step: Step, origin: &Origin) -> Self {
        let free = match &step {
            Step::Atom(_, slots) => slots.iter().copied().collect(),
            Step::All(parts) => parts.iter().flat_map(|part| part.free.iter().copied()).collect(),
            Step::Iff(sides) => &sides[0].free | &sides[1].free,
            Step::Exists(slot, body) => &body.free - &BTreeSet::from([*slot]),
        };
        Self { step, is_negated: false, free, origin: origin.clone() }
    }

    fn negated(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }

    fn conjuncts(self) -> Vec<Plan> {
        match self.step {
            Step::All(parts) if !self.is_negated => parts,
            _ => vec![self],
        }
    }

    fn all(parts: impl IntoIterator<Item = Plan>, origin: &Origin) -> Self {
        match <[_; 1]>::try_from(Vec::from_iter(parts.into_iter().flat_map(Self::conjuncts))) {
            Ok([only]) => only,
            Err(parts) => Self::new(Step::All(parts), origin),
        }
    }

    /// The quantifier goes into each alternative, and past each conjunct that lacks its variable.
    fn exists(slot: Slot, body: Plan, origin: &Origin) -> Self {
        let (inside, outside): (Vec<_>, Vec<_>) =
            body.conjuncts().into_iter().partition(|part| part.free.contains(&slot));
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
    domain: Domain,
    context: &'a Context,
    tests: IndexSet<Test>,
    slots: u32,
    size: u64,
}

type Scope<'a> = Vec<(&'a str, Slot)>;

/// The plan of a query, and the tests that it names.
pub(crate) fn lower(
    query: &Query,
    domain: Domain,
    context: &Context,
) -> Result<(Plan, IndexSet<Test>), Error> {
    let mut lowering = Lowering { domain, context, tests: IndexSet::default(), slots: 0, size: 0 };
    let mut scope = query.variables.iter().map(|name| (&**name, lowering.slot(name))).collect();
    Ok((lowering.formula(&query.formula, &mut scope, 0)?, lowering.tests))
}

impl Lowering<'_> {
    fn slot(&mut self, name: &str) -> Slot {
        self.slots += 1;
        Slot { number: self.slots - 1, is_set: is_set(name) }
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
            Shape::Exists(name, body) => {
                let slot = self.slot(name);
                scope.push((name, slot));
                let body = self.formula(body, scope, depth + 1)?;
                scope.pop();
                Plan::exists(slot, body, origin)
            }
            Shape::Call(query, arguments) => {
                let slots = look_up(arguments, scope)?;
                check_sorts(
                    &slots,
                    &Vec::from_iter(query.variables.iter().map(|name| is_set(name))),
                    origin,
                )?;
                inner(
                    &query.formula,
                    &mut query.variables.iter().map(|name| &**name).zip(slots).collect(),
                )?
            }
            Shape::Atom(relation, names) => {
                let slots = look_up(names, scope)?;
                self.check_atom(relation, &slots, origin)?;
                Plan::new(Step::Atom(relation.clone(), slots), origin)
            }
        })
    }

    fn check_atom(
        &mut self,
        relation: &Relation,
        slots: &[Slot],
        origin: &Origin,
    ) -> Result<(), Error> {
        let refuse = |message: &str| Err(origin.error(message).into());
        let sorts: &[bool] = match (relation, self.domain) {
            (Relation::Named(name), _) => {
                return refuse(&format!("there is no predicate `{name}` on words or forests"));
            }
            (Relation::Remainder(0, _), _) => return refuse("the modulus must not be 0"),
            (Relation::Equal, _) => &[slots.first().is_some_and(|slot| slot.is_set); 2],
            (Relation::Member, _) => &[false, true],
            (Relation::Subset, _) => &[true, true],
            (Relation::Cardinality(..) | Relation::Remainder(..), _) => &[true],
            (Relation::Test(test), _) => {
                self.tests.insert(test.clone());
                &[false]
            }
            (Relation::Before, _) | (Relation::Successor, Domain::Words) => &[false, false],
            (Relation::Successor, _) => {
                return refuse("`succ` is about words; trees have `next_sibling`, `child` and `<`");
            }
            (_, Domain::Words) => return refuse("this is about trees; words have `succ` and `<`"),
            (Relation::Root | Relation::Leaf, _) => &[false],
            _ => &[false, false],
        };
        check_sorts(slots, sorts, origin)
    }
}

fn check_sorts(slots: &[Slot], are_sets: &[bool], origin: &Origin) -> Result<(), Error> {
    if slots.iter().map(|slot| slot.is_set).eq(are_sets.iter().copied()) {
        return Ok(());
    }
    let wanted: Vec<_> =
        are_sets.iter().map(|&is_set| if is_set { "a set" } else { "a node" }).collect();
    let wanted = if wanted.is_empty() { "no variable".to_owned() } else { wanted.join(" and ") };
    Err(origin
        .error(format!("this takes {wanted}"))
        .with_help("the name of a set begins with a capital")
        .into())
}
