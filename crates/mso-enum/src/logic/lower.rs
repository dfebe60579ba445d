//! From a [`Query`] to its [`Plan`]: resolves names, checks sorts, and writes out the predicates.

use std::collections::BTreeSet;

use tree_core::{Context, Error, ErrorKind, IndexSet, InputError, Limit};

use super::formula::{Formula, Origin, Query, Shape};
use super::plan::{Plan, Slot, Step};
use super::relation::{CHILD_IF_ANY, NO_EDGES, Relation, Test};
use super::sorts::{check_atom, check_call};
use super::structure::{Domain, Structure};
use super::sum::WeightTable;
use super::variable::{MAX_VARIABLES, Variable};

/// An operator of the language comes to at most so many levels of a [`Formula`].
const LEVELS_PER_OPERATOR: u64 = 8;

/// A checked query.
#[cfg_attr(not(feature = "graphs"), allow(dead_code))]
pub(crate) struct Lowered {
    pub(crate) plan: Plan,
    /// The free variables, in order.
    pub(crate) variables: Vec<Slot>,
    /// The tests of labels, attributes and texts that occur in the plan.
    pub(crate) tests: IndexSet<Test>,
    /// Whether some variable, free or bound, holds edges.
    pub(crate) uses_edges: bool,
    /// The relations that `holds` asks for, each with its number of arguments.
    pub(crate) facts: IndexSet<(String, usize)>,
    /// The variables whose `weight` it asks for.
    pub(crate) weighed: Vec<Slot>,
}

struct Lowering<'a> {
    structure: Structure,
    context: &'a Context,
    tests: IndexSet<Test>,
    uses_edges: bool,
    facts: IndexSet<(String, usize)>,
    weighed: Vec<Slot>,
    weights: Option<&'a WeightTable>,
    slot_count: u32,
    /// The subformulas so far. Predicates that call each other can make them exponentially many.
    size: u64,
}

/// The variables that are visible, with the innermost last.
type Scope<'a> = Vec<(&'a str, Slot)>;

/// Checks that `query` makes sense on `structure`, and gives its plan.
pub(crate) fn lower(
    query: &Query,
    structure: Structure,
    context: &Context,
) -> Result<Lowered, Error> {
    let origin = &query.formula.origin;
    let names: BTreeSet<_> = query.variables.iter().map(Variable::name).collect();
    if query.variables.len() > MAX_VARIABLES || names.len() < query.variables.len() {
        let message = format!("a query has at most {MAX_VARIABLES} free variables, all different");
        return Err(origin.error(message).into());
    }
    let mut lowering = Lowering {
        structure,
        context,
        tests: IndexSet::default(),
        uses_edges: false,
        facts: IndexSet::default(),
        weighed: Vec::new(),
        weights: query.weights.as_deref(),
        slot_count: 0,
        size: 0,
    };
    let mut variables = Vec::new();
    for variable in &query.variables {
        variables.push(lowering.new_slot(variable, origin)?);
    }
    let plan = lowering.formula(&query.formula, &mut scope_of(query, &variables), 0)?;
    let Lowering { tests, uses_edges, facts, weighed, .. } = lowering;
    Ok(Lowered { plan, variables, tests, uses_edges, facts, weighed })
}

/// The scope of the body of `query`, whose parameters stand for `slots`.
fn scope_of<'a>(query: &'a Query, slots: &[Slot]) -> Scope<'a> {
    query.variables.iter().map(Variable::name).zip(slots.iter().copied()).collect()
}

fn look_up(names: &[String], scope: &Scope<'_>, origin: &Origin) -> Result<Vec<Slot>, InputError> {
    let mut slots = Vec::new();
    for name in names {
        let Some(&(_, slot)) = scope.iter().rfind(|(bound, _)| bound == name) else {
            return Err(origin.error(format!("`{name}` is neither quantified nor a parameter")));
        };
        slots.push(slot);
    }
    Ok(slots)
}

impl Lowering<'_> {
    fn new_slot(&mut self, variable: &Variable, origin: &Origin) -> Result<Slot, InputError> {
        if variable.is_edge() && self.structure != Structure::Graph {
            let message = format!("`{}` holds edges, which only graphs have", variable.name());
            return Err(origin.error(message));
        }
        let slot = Slot::new(self.slot_count, variable);
        self.slot_count += 1;
        self.uses_edges |= variable.is_edge();
        Ok(slot)
    }

    fn formula<'a>(
        &mut self,
        formula: &'a Formula,
        scope: &mut Scope<'a>,
        depth: u64,
    ) -> Result<Plan, Error> {
        self.context.check(Limit::Nesting, depth / LEVELS_PER_OPERATOR, "this formula")?;
        self.size += 1;
        self.context.check(Limit::States, self.size, "writing out the predicates")?;
        let origin = &formula.origin;
        match &*formula.shape {
            Shape::Not(part) => {
                let mut plan = self.formula(part, scope, depth + 1)?.negated();
                if plan.origin.0.is_none() {
                    plan.origin = origin.clone();
                }
                Ok(plan)
            }
            Shape::All(parts) => {
                let mut plans = Vec::new();
                for part in parts {
                    plans.push(self.formula(part, scope, depth + 1)?);
                }
                Ok(Plan::all(plans, origin))
            }
            Shape::Iff([left, right]) => {
                let left = self.formula(left, scope, depth + 1)?;
                let right = self.formula(right, scope, depth + 1)?;
                Ok(Plan::new(Step::Iff([left, right].into()), origin))
            }
            Shape::Exists(variable, body) => {
                let slot = self.new_slot(variable, origin)?;
                scope.push((variable.name(), slot));
                let body = self.formula(body, scope, depth + 1)?;
                scope.pop();
                Ok(Plan::exists(slot, body, origin))
            }
            Shape::Call(query, arguments) => {
                let slots = look_up(arguments, scope, origin)?;
                check_call(&query.variables, &slots, origin)?;
                self.formula(&query.formula, &mut scope_of(query, &slots), depth + 1)
            }
            Shape::Atom(relation, names) => {
                let slots = look_up(names, scope, origin)?;
                Ok(self.atom(relation, slots, origin)?)
            }
        }
    }

    fn atom(
        &mut self,
        relation: &Relation,
        slots: Vec<Slot>,
        origin: &Origin,
    ) -> Result<Plan, InputError> {
        match relation {
            Relation::Named(name) if name == CHILD_IF_ANY => {
                if self.structure == Structure::Ordered(Domain::Forests) {
                    return self.atom(&Relation::Child, slots, origin);
                }
                return Ok(Plan::all([], origin).negated());
            }
            Relation::Named(name) if name == NO_EDGES => {
                let message = "no variable can hold the edges of a graph defined by `adj` or `arc`";
                let error = origin.error(message).with_help("define `inc` in the transduction");
                return Err(error.with_kind(ErrorKind::Unsupported));
            }
            // These names get their meaning only here, so that a transduction can define them.
            Relation::Named(name) if name == "source" => {
                return self.atom(&Relation::Source, slots, origin);
            }
            Relation::Named(name) if name == "target" => {
                return self.atom(&Relation::Target, slots, origin);
            }
            Relation::Weight(comparison, bound) => {
                check_atom(relation, &slots, self.structure, origin)?;
                let Some(weights) = self.weights else {
                    return Err(origin.error("this needs weights, and none are given"));
                };
                let sum = weights.sum(slots[0].is_edge, *comparison, bound);
                let sum = sum.map_err(|message| origin.error(message))?;
                self.tests.extend(sum.terms.iter().flatten().map(|(test, _)| test.clone()));
                self.weighed.push(slots[0]);
                return Ok(Plan::new(Step::Atom(Relation::Sum(sum), slots), origin));
            }
            Relation::Holds(name) => {
                // A fact is a hyperedge with its relation as its label.
                self.uses_edges = true;
                self.tests.insert(Test::Label(name.clone()));
                self.facts.insert((name.clone(), slots.len()));
            }
            Relation::Test(test) => {
                self.tests.insert(test.clone());
            }
            _ => {}
        }
        check_atom(relation, &slots, self.structure, origin)?;
        Ok(Plan::new(Step::Atom(relation.clone(), slots), origin))
    }
}
