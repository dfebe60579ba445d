//! What identity constraints need of the element structure for the sake of optional attributes.
//!
//! An optional attribute that completes a reference needs a key, and one that is the field of a key
//! cannot be left out. A cover uses these [`Condition`]s to place an attribute, or to prove that it
//! cannot. *Advice* is a rule that validity does not need, but that Xerces does. Scopes, rows and
//! their groups are defined in [`rules`](super::rules).

use edtd::{Edtd, Rule, Selector, TypeId};

use super::Keys;
use super::routes::{Route, chain, selector};
use super::rules::{Analysis, RowGroup, Scope};
use crate::keys::{Condition, Conditions, Domains};
use crate::write::{AttributeId, Vocabulary};
use crate::xsd::constraint::Category;

/// The optional attributes that a field can select in some rows.
#[derive(Default)]
struct OptionalField {
    /// From the scope to the elements that can have them.
    holders: Vec<Route>,
    /// Each attribute, with a type that can have it.
    uses: Vec<(TypeId, AttributeId)>,
}

impl Keys {
    /// Adds the conditions of all constraints that the trees of `edtd` can meet with.
    pub(in crate::xsd) fn add_conditions(
        &self,
        edtd: &Edtd,
        vocabulary: &Vocabulary,
        domains: &Domains,
        out: &mut Conditions,
    ) {
        let analysis = Analysis::new(self, edtd, vocabulary, domains);
        let scopes = analysis.all_scopes(edtd);
        for scope in scopes.values().flatten() {
            for group in &scope.groups {
                match scope.constraint.category {
                    Category::Unique => {}
                    Category::Key => analysis.add_key_conditions(scope, group, out),
                    Category::Reference(key) => {
                        let key_scopes = scopes.get(&key).map_or(&[][..], Vec::as_slice);
                        let title = self.constraint(key).title();
                        if analysis.can_nest(scope) {
                            add_advice(scope, group, key_scopes, out);
                        }
                        analysis.add_reference_conditions(scope, group, key_scopes, &title, out);
                    }
                }
            }
        }
    }
}

/// Where scopes nest, Xerces forgets most keys of the inner ones, and all keys if an inner one has none.
/// So a reference had better have a key in its own scope, and each inner scope had better have one too.
fn add_advice(scope: &Scope<'_>, group: &RowGroup, key_scopes: &[Scope<'_>], out: &mut Conditions) {
    let Some(keys) = own_keys(scope, key_scopes) else { return };
    let referrers = group.complete(scope.constraint.category);
    if !referrers.is_empty() {
        out.advice.insert(Rule::needs(
            selector(&scope.route()),
            selector(&referrers),
            keys.clone(),
        ));
    }
    let inner_scopes = selector(&chain(&scope.route(), &scope.route()));
    out.advice.insert(Rule::needs(inner_scopes, selector(&[Route::default()]), keys));
}

/// The keys of `scope` itself, if it has any.
fn own_keys(scope: &Scope<'_>, key_scopes: &[Scope<'_>]) -> Option<Selector> {
    let own = key_scopes.iter().filter(|key| key.types == scope.types);
    let routes: Vec<_> = own.flat_map(|key| &key.groups).flat_map(RowGroup::completable).collect();
    (!routes.is_empty()).then(|| selector(&routes))
}

impl Analysis<'_> {
    /// Whether one scope of the constraint can stand inside another.
    fn can_nest(&self, scope: &Scope<'_>) -> bool {
        let is_below = self.graph.below(&scope.types);
        scope.types.iter().any(|ty| is_below[ty.index()])
    }

    /// A reference needs a key once it has all its fields.
    fn add_reference_conditions(
        &self,
        scope: &Scope<'_>,
        group: &RowGroup,
        key_scopes: &[Scope<'_>],
        key_title: &str,
        out: &mut Conditions,
    ) {
        if group.fields.iter().any(|field| field.possible.is_empty()) {
            return;
        }
        for index in (0..group.fields.len()).filter(|&at| !group.fields[at].is_always_certain) {
            let OptionalField { holders, uses } = self.optional_field(scope, group, index);
            if uses.is_empty() {
                continue;
            }
            let keys = self.keys_for(scope, group, key_scopes);
            let lack = if keys.is_empty() { ", and there can be none" } else { "" };
            let title = scope.constraint.title();
            let mut others = group.fields.iter().enumerate().filter(|&(at, _)| at != index);
            let condition = Condition {
                rule: Rule::needs(selector(&scope.route()), selector(&holders), selector(&keys)),
                reason: format!("{title} needs an element of {key_title} to refer to{lack}"),
                // If another field can be left out, the reference needs no key even with this one.
                is_necessary: others.all(|(_, field)| field.is_always_certain),
            };
            if let Some(keys) = own_keys(scope, key_scopes)
                && self.can_nest(scope)
            {
                let rule = Rule::needs(selector(&scope.route()), selector(&holders), keys);
                let advice =
                    Condition { rule, reason: condition.reason.clone(), is_necessary: false };
                out.add_for_presence(advice, &uses);
            }
            out.add_for_presence(condition, &uses);
        }
    }

    /// A key needs each of its fields, so the only attribute that can be one must be there.
    fn add_key_conditions(&self, scope: &Scope<'_>, group: &RowGroup, out: &mut Conditions) {
        for (index, field) in scope.constraint.fields.iter().enumerate() {
            let OptionalField { holders, uses } = self.optional_field(scope, group, index);
            let facts = &group.fields[index];
            let rows = group.routes.iter().flat_map(|route| route.ends(&scope.types));
            let has_one_holder =
                |&row: &TypeId| self.graph.occurrences(row, &facts.possible).max <= 1;
            let is_on_row = field
                .paths
                .iter()
                .all(|path| path.attribute.is_some() && path.steps.is_empty() && !path.is_far);
            // Otherwise another element or attribute could give the field its value.
            let is_on_one_element =
                is_on_row || (field.paths.len() == 1 && rows.into_iter().all(has_one_holder));
            let has_one_name =
                facts.certain.is_empty() && uses.iter().all(|own| own.1 == uses[0].1);
            if uses.is_empty() || !has_one_name || !is_on_one_element {
                continue;
            }
            let title = scope.constraint.title();
            let condition = Condition {
                rule: Rule::at_most(selector(&scope.route()), selector(&holders), 0),
                reason: format!("{title} needs `{}` in each element that it selects", field.source),
                is_necessary: true,
            };
            out.add_for_absence(condition, &uses);
        }
    }

    /// What the field of this `index` can select in the rows of `group`, as far as that is optional.
    fn optional_field(&self, scope: &Scope<'_>, group: &RowGroup, index: usize) -> OptionalField {
        let mut field = OptionalField::default();
        for path in &scope.constraint.fields[index].paths {
            let Some(test) = &path.attribute else { continue };
            for to_row in &group.routes {
                let below = self.graph.routes(to_row.ends(&scope.types), path);
                for route in chain(std::slice::from_ref(to_row), &below) {
                    for &ty in route.ends(&scope.types) {
                        let found = self.keys.holder(ty).attributes(test, self.vocabulary);
                        field.uses.extend(
                            found.filter(|own| !own.is_required).map(|own| (ty, own.attribute)),
                        );
                    }
                    field.holders.push(route);
                }
            }
        }
        field.uses.sort_unstable();
        field.uses.dedup();
        field
    }
}
