//! What identity constraints need of the element structure.
//!
//! Each rule is a necessary condition: no structure that breaks it can be given valid values. Rules
//! that the content models imply are left out where that is easy to see.
//!
//! A *scope* is an element that declares a constraint, and a *row* is an element that its selector
//! selects there. The [`Analysis`] follows selectors and fields through the types as [`Route`]s, and
//! puts rows whose fields behave alike into a [`RowGroup`]. Three sorts of rules come of that:
//!
//! - A field must select one simple thing at most, and that of a key exactly one.
//! - A reference that cannot be left out needs a key.
//! - A key with few values allows few rows.

use edtd::{Edtd, Rule, TypeId};
use tree_core::{HashSet, IndexMap, IndexSet};

use super::Keys;
use super::holders::Contents;
use super::routes::{Route, TypeGraph, chain, selector};
use crate::keys::{Domains, FEW_VALUES, Requirements, are_comparable};
use crate::values::Value;
use crate::write::{ValueId, Vocabulary};
use crate::xsd::constraint::{Category, Constraint, ConstraintId};
use crate::xsd::selection::Selection;

/// A *signature* is the list of the value types of a row's fields. Only this many get a counting
/// rule of their own, as each is compared with all others. One more rule counts all rows together.
const MAX_SIGNATURES: usize = 32;

/// What one field can select below a row. The routes start at the row.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct FieldFacts {
    /// To the elements that can give it a value.
    pub(super) possible: Vec<Route>,
    /// To those that cannot help giving it one.
    pub(super) certain: Vec<Route>,
    /// To those that count as selected even without a value; empty if there are never two.
    rivals: Vec<Route>,
    /// To those that it must not select, each with what is wrong with them.
    forbidden: Vec<(Route, &'static str)>,
    /// Whether every row has an element that is `possible`, and one that is `certain`.
    is_always_possible: bool,
    pub(super) is_always_certain: bool,
    /// The types of its values, sorted.
    values: Vec<ValueId>,
}

/// The rows of a constraint whose fields behave alike.
pub(super) struct RowGroup {
    /// From the scope.
    pub(super) routes: Vec<Route>,
    pub(super) fields: Vec<FieldFacts>,
}

impl RowGroup {
    /// Routes from the scope that reach one node for each row that must have all its fields.
    pub(super) fn complete(&self, category: Category) -> Vec<Route> {
        if category == Category::Key {
            return self.routes.clone();
        }
        // A row is full just if it has its doubtful fields. With one such field, the route goes on
        // to that. Rows that are left out only make a rule weaker.
        let mut doubtful = self.fields.iter().filter(|field| !field.is_always_certain);
        match (doubtful.next(), doubtful.next()) {
            (None, _) => self.routes.clone(),
            (Some(field), None) => chain(&self.routes, &field.certain),
            // A path cannot ask for two things at once.
            _ => Vec::new(),
        }
    }

    /// Routes from the scope that reach a node whenever a row can have all its fields.
    pub(super) fn completable(&self) -> Vec<Route> {
        match self.fields.iter().find(|field| !field.is_always_possible) {
            Some(field) => chain(&self.routes, &field.possible),
            None => self.routes.clone(),
        }
    }

    /// For each field, the types of its values.
    fn signature(&self) -> Vec<&[ValueId]> {
        self.fields.iter().map(|field| &field.values[..]).collect()
    }
}

/// A constraint on some of the types that declare it.
pub(super) struct Scope<'a> {
    pub(super) constraint: &'a Constraint,
    pub(super) types: Vec<TypeId>,
    pub(super) groups: Vec<RowGroup>,
}

impl Scope<'_> {
    /// From above the root to the elements that are its scopes.
    pub(super) fn route(&self) -> [Route; 1] {
        [Route::descendants(&self.types)]
    }

    /// Notes the rows that may be forced to have all their fields. If the constraint forces none,
    /// another one may force any.
    fn add_rows(&self, out: &mut Requirements) {
        let rows_with = |has: fn(&FieldFacts) -> bool| -> Vec<Route> {
            let groups = self.groups.iter().filter(|group| group.fields.iter().all(has));
            groups.flat_map(|group| &group.routes).cloned().collect()
        };
        let mut rows = rows_with(|field| !field.certain.is_empty());
        if rows.is_empty() || self.constraint.category == Category::Key {
            rows = rows_with(|field| !field.possible.is_empty());
        }
        if !rows.is_empty() {
            out.add_rows(self.constraint.title(), selector(&self.route()), selector(&rows));
        }
    }
}

/// Follows the selectors and fields of constraints through the types of one EDTD.
pub(super) struct Analysis<'a> {
    pub(super) keys: &'a Keys,
    pub(super) graph: TypeGraph<'a>,
    pub(super) vocabulary: &'a Vocabulary,
    domains: &'a Domains,
}

impl Keys {
    /// Adds the rules of all constraints that the trees of `edtd` can meet with.
    pub(in crate::xsd) fn add_requirements(
        &self,
        edtd: &Edtd,
        vocabulary: &Vocabulary,
        domains: &Domains,
        out: &mut Requirements,
    ) {
        let analysis = Analysis::new(self, edtd, vocabulary, domains);
        let scopes = analysis.all_scopes(edtd);
        for scope in scopes.values().flatten() {
            scope.add_rows(out);
            analysis.add_field_rules(scope, out);
            if let Category::Reference(key) = scope.constraint.category {
                let keys = scopes.get(&key).map_or(&[][..], Vec::as_slice);
                analysis.add_reference_rules(scope, key, keys, out);
            } else {
                analysis.add_counting_rules(scope, out);
            }
        }
    }
}

impl<'a> Analysis<'a> {
    pub(super) fn new(
        keys: &'a Keys,
        edtd: &'a Edtd,
        vocabulary: &'a Vocabulary,
        domains: &'a Domains,
    ) -> Self {
        Self { keys, graph: TypeGraph::new(edtd), vocabulary, domains }
    }

    /// The scopes of the constraints that the trees of `edtd` can meet with.
    pub(super) fn all_scopes(&self, edtd: &Edtd) -> IndexMap<ConstraintId, Vec<Scope<'a>>> {
        let is_below = self.graph.below(edtd.starts());
        let mut owners = IndexMap::<ConstraintId, Vec<TypeId>>::default();
        for ty in edtd.types().filter(|ty| is_below[ty.index()] || edtd.starts().contains(ty)) {
            for &id in self.keys.declared_by(ty) {
                owners.entry(id).or_default().push(ty);
            }
        }
        owners.iter().map(|(&id, types)| (id, self.scopes(id, types))).collect()
    }

    /// The scopes of one constraint, which the types `owners` declare.
    fn scopes(&self, id: ConstraintId, owners: &[TypeId]) -> Vec<Scope<'a>> {
        let constraint = self.keys.constraint(id);
        // Where the scope is its own row, its types must be told apart.
        let selects_itself = constraint.selector.paths.iter().any(|path| path.steps.is_empty());
        let parts = owners.chunks(if selects_itself { 1 } else { owners.len() });
        let scope = |types: &[TypeId]| Scope {
            constraint,
            types: types.to_vec(),
            groups: self.row_groups(constraint, types),
        };
        parts.map(scope).collect()
    }

    /// What `constraint` selects below the types `scope`, grouped by what its fields find.
    fn row_groups(&self, constraint: &Constraint, scope: &[TypeId]) -> Vec<RowGroup> {
        let paths = constraint.selector.paths.iter();
        let routes: Vec<Route> = paths.flat_map(|path| self.graph.routes(scope, path)).collect();
        let rows: IndexSet<TypeId> =
            routes.iter().flat_map(|route| route.ends(scope)).copied().collect();
        let mut alike = IndexMap::<Vec<FieldFacts>, HashSet<TypeId>>::default();
        for row in rows {
            let facts = |field| self.field_facts(row, field, constraint.category);
            alike.entry(constraint.fields.iter().map(facts).collect()).or_default().insert(row);
        }
        let group = |(fields, rows): (_, HashSet<TypeId>)| {
            let own =
                routes.iter().filter_map(|route| route.narrowed(scope, |ty| rows.contains(&ty)));
            RowGroup { routes: own.collect(), fields }
        };
        alike.into_iter().map(group).collect()
    }

    /// What `field` can select below an element of the type `row`.
    fn field_facts(&self, row: TypeId, field: &Selection, category: Category) -> FieldFacts {
        let mut facts = FieldFacts::default();
        let from = [row];
        let holder = |ty| self.keys.holder(ty);
        // An attribute counts only if it is there. An element counts once it is selected, even if nil.
        for path in &field.paths {
            for route in self.graph.routes(&from, path) {
                let to = |keep: &dyn Fn(TypeId) -> bool| route.narrowed(&from, keep);
                if let Some(test) = &path.attribute {
                    let found = |ty| holder(ty).attributes(test, self.vocabulary);
                    let certain = to(&|ty| found(ty).any(|own| own.is_required));
                    facts.possible.extend(to(&|ty| found(ty).next().is_some()));
                    facts.rivals.extend(certain.clone());
                    facts.certain.extend(certain);
                    let all = route.ends(&from).iter().flat_map(|&ty| found(ty));
                    facts.values.extend(all.map(|own| own.value));
                    continue;
                }
                let value = |ty| holder(ty).text(category).ok().flatten();
                facts.possible.extend(to(&|ty| value(ty).is_some()));
                facts
                    .certain
                    .extend(to(&|ty| value(ty).is_some() && !holder(ty).may_be_nil(category)));
                facts.values.extend(route.ends(&from).iter().filter_map(|&ty| value(ty)));
                facts.forbidden.extend(self.forbidden(&route, row, category));
                facts.rivals.push(route);
            }
        }
        facts.values.sort_unstable();
        facts.values.dedup();
        facts.is_always_possible = self.graph.occurrences(row, &facts.possible).min > 0;
        facts.is_always_certain = self.graph.occurrences(row, &facts.certain).min > 0;
        if self.graph.occurrences(row, &facts.rivals).max <= 1 {
            facts.rivals.clear();
        }
        facts
    }

    /// The elements at the end of `route` that cannot be a field, and children that keep one from it.
    fn forbidden(
        &self,
        route: &Route,
        row: TypeId,
        category: Category,
    ) -> Vec<(Route, &'static str)> {
        let from = [row];
        let fault = |ty| self.keys.holder(ty).text(category).err();
        let faults: IndexSet<_> = route.ends(&from).iter().filter_map(|&ty| fault(ty)).collect();
        let mut forbidden = Vec::new();
        for own in faults {
            if let Some(to_faulty) = route.narrowed(&from, |ty| fault(ty) == Some(own)) {
                forbidden.push((to_faulty, own));
            }
        }
        let is_untyped = |ty| matches!(self.keys.holder(ty).contents, Contents::Untyped(_));
        if let Some(untyped) = route.narrowed(&from, is_untyped) {
            let children = Route::children(self.graph.children(untyped.ends(&from)));
            forbidden.push((untyped.then(&children), "has children"));
        }
        forbidden
    }

    /// A field selects one simple thing at most, and that of a key selects one.
    fn add_field_rules(&self, scope: &Scope<'_>, out: &mut Requirements) {
        let name = scope.constraint.title();
        for group in &scope.groups {
            let rows = || selector(&chain(&scope.route(), &group.routes));
            for (facts, field) in group.fields.iter().zip(&scope.constraint.fields) {
                let source = &field.source;
                for (route, fault) in &facts.forbidden {
                    let rule = Rule::at_most(rows(), selector(std::slice::from_ref(route)), 0);
                    out.add(rule, format!("{name} takes no field `{source}` that {fault}"));
                }
                if !facts.rivals.is_empty() {
                    let rule = Rule::at_most(rows(), selector(&facts.rivals), 1);
                    out.add(
                        rule,
                        format!("{name} allows one `{source}` in each element that it selects"),
                    );
                }
                if scope.constraint.category == Category::Key && !facts.is_always_possible {
                    let itself = selector(&[Route::default()]);
                    let rule = Rule::needs(rows(), itself, selector(&facts.possible));
                    out.add(
                        rule,
                        format!("{name} needs `{source}` in each element that it selects"),
                    );
                }
            }
        }
    }

    /// A reference that cannot be left out needs a key whose types share a value with its own.
    fn add_reference_rules(
        &self,
        scope: &Scope<'_>,
        key: ConstraintId,
        key_scopes: &[Scope<'_>],
        out: &mut Requirements,
    ) {
        let mut referrers = IndexMap::<Vec<Route>, Vec<Route>>::default();
        for group in &scope.groups {
            let complete = group.complete(scope.constraint.category);
            if !complete.is_empty() {
                referrers
                    .entry(self.keys_for(scope, group, key_scopes))
                    .or_default()
                    .extend(complete);
            }
        }
        let name = scope.constraint.title();
        let key = self.keys.constraint(key);
        for (keys, referrers) in referrers {
            // The content models already give every scope a key.
            if scope.types.iter().all(|&ty| self.graph.occurrences(ty, &keys).min > 0) {
                continue;
            }
            let lack = if keys.is_empty() { ", and there can be none" } else { "" };
            let reason = format!("{name} needs an element of {} to refer to{lack}", key.title());
            out.add(
                Rule::needs(selector(&scope.route()), selector(&referrers), selector(&keys)),
                reason,
            );
        }
    }

    /// Routes from `scope` to the keys that the rows of `referrers` could refer to.
    pub(super) fn keys_for(
        &self,
        scope: &Scope<'_>,
        referrers: &RowGroup,
        key_scopes: &[Scope<'_>],
    ) -> Vec<Route> {
        let is_below = self.graph.below(&scope.types);
        let mut keys = Vec::new();
        for key_scope in key_scopes {
            let mut ways = Vec::new();
            if key_scope.types.iter().any(|ty| scope.types.contains(ty)) {
                ways.push(Route::default());
            }
            // The keys of inner scopes come up to the outer ones.
            ways.extend(
                Route::descendants(&key_scope.types).narrowed(&[], |ty| is_below[ty.index()]),
            );
            for group in &key_scope.groups {
                let mut pairs = referrers.fields.iter().zip(&group.fields);
                if pairs.all(|(own, key)| self.may_be_equal(&own.values, &key.values)) {
                    keys.extend(chain(&ways, &group.completable()));
                }
            }
        }
        keys
    }

    /// Whether one of the `first` types may share a value with one of the `second`.
    fn may_be_equal(&self, first: &[ValueId], second: &[ValueId]) -> bool {
        let shares = |&own: &ValueId| {
            let is_disjoint = |&other| {
                !are_comparable(self.vocabulary, own, other)
                    || self.domains.get(&[own, other], self.vocabulary).is_empty()
            };
            second.contains(&own) || !second.iter().all(is_disjoint)
        };
        first.iter().any(shares)
    }

    /// Rows that draw their fields from a few values cannot be more than those values.
    fn add_counting_rules(&self, scope: &Scope<'_>, out: &mut Requirements) {
        let mut routes = IndexMap::<Vec<&[ValueId]>, Vec<Route>>::default();
        for group in &scope.groups {
            let complete = group.complete(scope.constraint.category);
            if !complete.is_empty() {
                routes.entry(group.signature()).or_default().extend(complete);
            }
        }
        // A kind is a signature whose fields all have few values: those values, and its rows.
        let mut kinds: Vec<(Vec<HashSet<Value>>, Vec<Route>)> = Vec::new();
        for (signature, routes) in routes {
            let values: Option<_> = signature.iter().map(|types| self.few_values(types)).collect();
            if let Some(values) = values {
                kinds.push((values, routes));
            }
        }
        let mut union = vec![HashSet::default(); scope.constraint.fields.len()];
        for (values, _) in &kinds {
            for (all, own) in union.iter_mut().zip(values) {
                all.extend(own.iter().cloned());
            }
        }
        // A pool has a set of values for each field. The rows that draw only from it cannot outnumber
        // its combinations. Each kind gives a pool, and so do all together.
        let pools = kinds.iter().map(|(values, _)| values).take(MAX_SIGNATURES).chain([&union]);
        for pool in pools {
            let limit = pool.iter().fold(1usize, |product, own| product.saturating_mul(own.len()));
            let is_within = |values: &[HashSet<Value>]| {
                values.iter().zip(pool).all(|(own, pool)| own.is_subset(pool))
            };
            let within = kinds.iter().filter(|(values, _)| is_within(values));
            let rows: Vec<Route> = within.flat_map(|(_, routes)| routes).cloned().collect();
            let can_exceed = |&ty: &TypeId| self.graph.occurrences(ty, &rows).max > limit as u64;
            if limit <= FEW_VALUES && scope.types.iter().any(can_exceed) {
                let rule = Rule::at_most(selector(&scope.route()), selector(&rows), limit as u32);
                let values =
                    if limit == 1 { "one value".into() } else { format!("{limit} values") };
                out.add(
                    rule,
                    format!("{} has only {values} to give out", scope.constraint.title()),
                );
            }
        }
    }

    /// All values of the `types`, if each has few.
    fn few_values(&self, types: &[ValueId]) -> Option<HashSet<Value>> {
        let mut all = HashSet::default();
        for &ty in types {
            all.extend(self.domains.get(&[ty], self.vocabulary).few()?.keys().cloned());
        }
        Some(all)
    }
}
