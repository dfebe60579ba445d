//! Whether each `key`, `keyref` and `unique` of the other version holds in the own version's documents.
//!
//! A constraint is looked at in each *scope*, a pair of elements that the proof has matched. It is
//! safe if an own constraint there [`implies`] it, or if it [`always_holds`] because it selects too
//! little. Any other gives a [`Doubt`]. So does a key that a `keyref` relies on and that only one
//! version has, and a [`Suspect`] value that some field can select. A *row* is an element that a
//! selector selects. The other terms are those of the [model](crate::model).

use std::rc::Rc;

use tree_core::{HashMap, HashSet, IndexSet};

use super::Doubt;
use super::rows::{Automaton, descent, rows};
use super::slots::Suspect;
use crate::compare::ChangeRule;
use crate::compare::findings::Words;
use crate::compare::proof::{GoalId, Level, Need, Proof};
use crate::compare::walk::{Sites, VisitId, Walk};
use crate::model::{
    Absence, Category, ConstraintId, ElementId, Field, FormId, Model, NameSet, Path,
};
use crate::names::{XSI, split};

/// An element of each version that are paired, of which one has constraints.
struct Scope {
    parent: VisitId,
    need: Rc<Need>,
    own: ElementId,
    other: ElementId,
}

/// The doubts about the other version's constraints.
pub(super) fn compare(
    proof: &mut Proof<'_>,
    walk: &Walk,
    suspects: &[Suspect],
    words: Words,
) -> Vec<Doubt> {
    if proof.other.constraints.is_empty() {
        return Vec::new();
    }
    let Words { own, other, .. } = words;
    let scopes = scopes(proof, walk);
    let mut doubts = Vec::new();
    let mut add = |model: &Model, scope: &Scope, message, sites: Sites, descents| {
        let own = sites.own.or(model.element(scope.own).site.clone());
        let sites = Sites { own, other: sites.other.or(model.element(scope.other).site.clone()) };
        let way = walk.way(scope.parent).into_iter().chain([scope.need.clone()]).collect();
        doubts.push(Doubt {
            rule: ChangeRule::IdentityConstraint,
            message,
            way,
            attribute: None,
            sites,
            hints: Vec::new(),
            descents,
        });
    };
    // The labels of the keys whose tables must be the same in both versions.
    let mut relied_on = HashSet::default();
    for scope in &scopes {
        for id in proof.model.element(scope.other).constraints.clone() {
            let mine = proof.model.element(scope.own).constraints.clone();
            if mine.iter().any(|&mine| implies(proof.model, mine, id)) {
                if let Category::Reference(key) = proof.model.constraint(id).category {
                    relied_on.extend(proof.model.constraint(key).label.clone());
                }
            } else if !always_holds(proof.model, scope.own, id) {
                let descents = descents(proof.model, scope.own, id);
                let model = &*proof.model;
                let constraint = model.constraint(id);
                let namesake = mine
                    .iter()
                    .map(|&mine| model.constraint(mine))
                    .find(|mine| mine.name == constraint.name);
                let how = if namesake.is_some() { "has it in another form" } else { "does not" };
                let message = format!(
                    "the {other} schema has {} here, and the {own} one {how}",
                    title(model, id)
                );
                let sites = Sites {
                    own: namesake.and_then(|mine| mine.site.clone()),
                    other: constraint.site.clone(),
                };
                add(model, scope, message, sites, descents);
            }
        }
    }
    let model = &*proof.model;
    // A key in one version only would add rows to the table that the keyref sees, or take some away.
    for scope in &scopes {
        for (first, second, version) in
            [(scope.own, scope.other, own), (scope.other, scope.own, other)]
        {
            for &id in &model.element(first).constraints {
                let label = &model.constraint(id).label;
                let is_in_both = model
                    .element(second)
                    .constraints
                    .iter()
                    .any(|&twin| model.constraint(twin).label == *label);
                if label.as_ref().is_some_and(|label| relied_on.contains(label)) && !is_in_both {
                    let message = format!(
                        "a keyref refers to {}, which only the {version} schema has here",
                        title(model, id)
                    );
                    add(model, scope, message, Sites::default(), Vec::new());
                }
            }
        }
    }
    doubts.extend(seen_suspects(proof, walk, &scopes, suspects));
    doubts
}

/// The ways from `scope` to a row of the constraint `id`, with its first field and without.
fn descents(model: &mut Model, scope: ElementId, id: ConstraintId) -> Vec<Vec<Level>> {
    let selector = model.constraint(id).selector.clone();
    let field = model.constraint(id).fields.iter().flatten().next().cloned();
    let mut descents = Vec::new();
    for field in [field.as_ref(), None] {
        descents.extend(descent(model, scope, &selector, field));
    }
    descents
}

fn title(model: &Model, id: ConstraintId) -> String {
    let constraint = model.constraint(id);
    let category = match constraint.category {
        Category::Unique => "unique constraint",
        Category::Key => "key",
        Category::Reference(_) => "keyref",
    };
    format!("the {category} `{}`", constraint.name)
}

/// The pairs of elements on the `walk` of which one has constraints, each once.
fn scopes(proof: &Proof<'_>, walk: &Walk) -> Vec<Scope> {
    let mut scopes = Vec::new();
    let mut seen = HashSet::default();
    for (parent, visit) in walk.visits() {
        for need in &proof.outcome(visit.goal).needs {
            let Need::Child { own, others, .. } = &**need else { continue };
            if proof.is_opaque(need) && proof.fails(need.goal()) {
                continue;
            }
            for &other in others {
                let has_any = [*own, other]
                    .iter()
                    .any(|&element| !proof.model.element(element).constraints.is_empty());
                if has_any && seen.insert((*own, other, need.goal())) {
                    scopes.push(Scope { parent, need: need.clone(), own: *own, other });
                }
            }
        }
    }
    scopes
}

/// Whether `other` holds wherever `own` does, if both see the same values.
fn implies(model: &mut Model, own: ConstraintId, other: ConstraintId) -> bool {
    let label = |key| &model.constraint(key).label;
    let is_as_strong = match (model.constraint(own).category, model.constraint(other).category) {
        (Category::Key, Category::Key | Category::Unique)
        | (Category::Unique, Category::Unique) => true,
        (Category::Reference(own), Category::Reference(other)) => label(own) == label(other),
        _ => false,
    };
    if !is_as_strong || model.constraint(own).fields != model.constraint(other).fields {
        return false;
    }
    let wider = model.constraint(own).selector.clone();
    let narrower = model.constraint(other).selector.clone();
    narrower.iter().all(|inner| wider.iter().any(|outer| selects_all_of(model, outer, inner)))
}

/// Whether `outer` surely selects all that `inner` does. Their steps are aligned at the end, since
/// a leading `.//` matches whatever comes before.
fn selects_all_of(model: &mut Model, outer: &Path, inner: &Path) -> bool {
    let is_long_enough = if outer.is_far {
        inner.steps.len() >= outer.steps.len()
    } else {
        !inner.is_far && inner.steps.len() == outer.steps.len()
    };
    let mut steps = inner.steps.iter().rev().zip(outer.steps.iter().rev());
    is_long_enough && steps.all(|(&inner, &outer)| model.names.is_subset(inner, outer))
}

/// What a field surely finds in an element.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Finds {
    Nothing,
    AtMostOne,
    One,
    /// It may find several, or an element without a simple type.
    Anything,
}

/// What `field` finds in a row of this `form`. Only `.` and attributes of the row are analysed.
pub(super) fn finds(model: &mut Model, form: FormId, field: &[Path]) -> Finds {
    let [Path { is_far: false, steps, attribute }] = field else { return Finds::Anything };
    let kind = model.form(form).field;
    match (&steps[..], *attribute) {
        ([], None) if kind == Field::Value => Finds::One,
        ([], None) if kind == Field::NillableValue => Finds::AtMostOne,
        ([], Some(_)) if kind == Field::Unchecked => Finds::Nothing,
        // Any element may have an `xsi:` attribute, though its pattern does not show that.
        ([], Some(NameSet::One(name))) if split(model.names.text(name)).0 == XSI => {
            Finds::AtMostOne
        }
        ([], Some(NameSet::One(name))) => {
            let mut leaves = model.attributes(model.form(form).pattern);
            leaves.retain(|&(_, names, _)| model.names.contains(names, name));
            match leaves[..] {
                [] => Finds::Nothing,
                [(_, _, slot)] if model.slot(slot).absence == Absence::Never => Finds::One,
                _ => Finds::AtMostOne,
            }
        }
        _ => Finds::Anything,
    }
}

/// Whether the constraint `id` holds in every `scope` of the own version, as it has too little to look at.
fn always_holds(model: &mut Model, scope: ElementId, id: ConstraintId) -> bool {
    let constraint = model.constraint(id);
    let category = constraint.category;
    let selector = constraint.selector.clone();
    let fields = constraint.fields.clone();
    let rows = rows(model, scope, &selector);
    rows.forms.iter().all(|&form| {
        let found: Vec<_> = fields.iter().map(|field| finds(model, form, field)).collect();
        let is_orderly = !found.contains(&Finds::Anything);
        match category {
            Category::Key => rows.is_single && found.iter().all(|&found| found == Finds::One),
            Category::Unique => is_orderly && (rows.is_single || found.contains(&Finds::Nothing)),
            Category::Reference(_) => is_orderly && found.contains(&Finds::Nothing),
        }
    })
}

/// A doubt for each suspect that a field of the other version can select.
fn seen_suspects(
    proof: &mut Proof<'_>,
    walk: &Walk,
    scopes: &[Scope],
    suspects: &[Suspect],
) -> Vec<Doubt> {
    let mut by_goal = HashMap::<GoalId, Vec<usize>>::default();
    for (at, suspect) in suspects.iter().enumerate() {
        by_goal.entry(walk.visit(suspect.visit).goal).or_default().push(at);
    }
    let mut doubts = Vec::new();
    let mut is_reported = vec![false; suspects.len()];
    if suspects.is_empty() {
        return doubts;
    }
    for scope in scopes {
        for id in proof.model.element(scope.other).constraints.clone() {
            let mut seen = seen_by(proof, scope, id, suspects, &by_goal);
            // One row cannot repeat a value, whatever that is.
            let constraint = proof.model.constraint(id);
            let selector = constraint.selector.clone();
            let is_local = constraint.label.is_none()
                && !matches!(constraint.category, Category::Reference(_));
            if is_local && !seen.is_empty() && rows(proof.model, scope.own, &selector).is_single {
                seen.retain(|&at| !suspects[at].is_reading);
            }
            for at in seen {
                if is_reported[at] {
                    continue;
                }
                is_reported[at] = true;
                let suspect = &suspects[at];
                doubts.push(Doubt {
                    rule: ChangeRule::IdentityConstraint,
                    message: format!(
                        "{} sees this value, which {}",
                        title(proof.model, id),
                        suspect.what
                    ),
                    way: walk.way(suspect.visit),
                    attribute: suspect
                        .attributes
                        .and_then(|names| proof.model.names.example(names)),
                    sites: suspect.sites.clone(),
                    hints: suspect.hints.clone(),
                    descents: Vec::new(),
                });
            }
        }
    }
    doubts
}

/// The positions of the suspects that the fields of `id` can select from `scope`.
fn seen_by(
    proof: &mut Proof<'_>,
    scope: &Scope,
    id: ConstraintId,
    suspects: &[Suspect],
    by_goal: &HashMap<GoalId, Vec<usize>>,
) -> IndexSet<usize> {
    let constraint = proof.model.constraint(id);
    let mut paths = Vec::new();
    for selector in &constraint.selector {
        paths.extend(constraint.fields.iter().flatten().map(|field| vec![selector, field]));
    }
    let attributes: Vec<_> = paths.iter().map(|parts| parts[1].attribute).collect();
    let automaton = Automaton::new(paths);
    let mut seen = IndexSet::default();
    // A breadth-first search over the product of the proof's goals and the paths' automaton.
    let mut states = IndexSet::from_iter([(scope.need.goal(), automaton.start())]);
    let mut next = 0;
    while let Some((goal, cursors)) = states.get_index(next).cloned() {
        for &at in by_goal.get(&goal).into_iter().flatten() {
            let selects = |path: usize| match (attributes[path], suspects[at].attributes) {
                (Some(wanted), Some(names)) => proof.model.names.overlap(wanted, names),
                (wanted, names) => wanted.is_none() && names.is_none(),
            };
            if automaton.ended(&cursors).any(selects) {
                seen.insert(at);
            }
        }
        for need in &proof.outcome(goal).needs {
            let below = match **need {
                Need::Form { .. } => cursors.clone(),
                // A fresh name stands for others too, so it may be any that a selector has.
                Need::Child { name, .. } => {
                    let names = proof.model.names.represented_by(name);
                    automaton.step(&cursors, names, &mut proof.model.names)
                }
            };
            if !below.is_empty() {
                states.insert((need.goal(), below));
            }
        }
        next += 1;
    }
    seen
}
