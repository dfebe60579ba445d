//! The [`Planner`], and the types that its rules exclude outright.
//!
//! A [`Rule`] holds in each of its *scopes*. It either limits the number of some nodes, or says that
//! *referrers* need a *key*. It *forbids* nodes if it allows none of them, or if they need a key that
//! no scope can have. A type whose nodes are all forbidden is taken out of the schema before any tree
//! is planned. This test is quick and incomplete; what it finds is said to be *seen at once*.

use tree_core::graph::Lists;
use tree_core::{Context, HashMap};

use super::fan_out::FanOut;
use super::paths::{Parents, PathCosts};
use super::selection::Selection;
use crate::analysis::cheapest::Cheapest;
use crate::analysis::smallest::Smallest;
use crate::schema::matchers::Matchers;
use crate::schema::trees::check_size;
use crate::{Content, Demand, Edtd, Rule, Selector, Step, TypeId};

/// A tree takes on more to cover only while it stays within this many nodes. Larger trees would be
/// fewer, but harder to read and dearer to repair.
pub(super) const TREE_NODES: u64 = 1000;

/// Constructs small valid trees that have given nodes and meet [`Rule`]s. Nothing in it is random. The
/// trees and types that it is given are those of its schema, and its methods may panic on others.
///
/// ```
/// use edtd::{Edtd, Planner, Rule, Selector, Step};
/// use edtd::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let text = "start doc \n doc -> def?, use* \n def -> () \n use -> ()";
/// let schema = Edtd::parse(&Source::new("in", text), &context)?;
/// let child = |name| Selector::new([vec![Step::child(schema.type_named(name))]]);
/// let rules = [Rule::needs(child("doc"), child("use"), child("def"))];
///
/// let mut planner = Planner::new(&schema, &rules, &context);
/// let trees = planner.place([(schema.type_named("use").unwrap(), Vec::new())], 100)?;
/// let tree = planner.repair(trees[0].clone(), &[]).unwrap();
/// let names: Vec<_> = tree.labels().iter().map(|&ty| schema.type_name(ty)).collect();
/// assert_eq!(names, ["doc", "def", "use"]);
/// # Ok::<(), edtd::tree_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Planner<'a> {
    pub(super) schema: &'a Edtd,
    pub(super) rules: &'a [Rule],
    pub(super) context: Context,
    /// Of the schema without the types that are useless or excluded.
    pub(super) smallest: Smallest<'a>,
    pub(super) fan_out: FanOut,
    pub(super) parents: Parents,
    pub(super) matchers: Matchers<'a>,
    /// For each type, the rules that a node of it can break.
    pub(super) triggers: Lists<usize>,
    pub(super) path_costs: HashMap<Vec<Step>, PathCosts>,
    /// For each type that no tree has for the sake of the rules, one such rule.
    exclusions: HashMap<TypeId, usize>,
    /// The work that exhaustive searches have done.
    pub(super) work: u64,
}

impl<'a> Planner<'a> {
    /// Takes time near the size of the schema, and at worst that again for each rule.
    ///
    /// # Panics
    ///
    /// If a rule names a type that the schema lacks.
    pub fn new(schema: &'a Edtd, rules: &'a [Rule], context: &Context) -> Self {
        let smallest = Smallest::owning(schema.trimmed());
        let mut triggers = Vec::new();
        for (index, rule) in rules.iter().enumerate() {
            assert!(
                schema.check_types(rule.mentioned_types()).is_ok(),
                "a rule names a foreign type"
            );
            triggers.extend(rule.offender_types().into_iter().map(|ty| (ty.index(), index)));
        }
        let mut planner = Self {
            schema,
            rules,
            context: context.clone(),
            fan_out: FanOut::new(&smallest, TREE_NODES),
            parents: Parents::new(&smallest),
            smallest,
            matchers: Matchers::new(schema, context),
            triggers: Lists::from_pairs(schema.type_count(), triggers),
            path_costs: HashMap::default(),
            exclusions: HashMap::default(),
            work: 0,
        };
        // A type that goes may have been the only key of another.
        while planner.exclude_types() {}
        planner
    }

    /// Whether some valid tree has a node of type `ty`, and no rule is seen at once to forbid it.
    pub fn allows(&self, ty: TypeId) -> bool {
        ty.index() < self.schema.type_count() && self.smallest.is_useful(ty)
    }

    /// The index of a rule that keeps `ty` out of all trees, if one is seen at once to do so.
    pub(super) fn excluded_by(&self, ty: TypeId) -> Option<usize> {
        self.exclusions.get(&ty).copied()
    }

    /// Whether `rule` is seen at once to be broken by every node of type `ty`, wherever it stands.
    /// The time is at worst near the size of the schema.
    pub fn always_breaks(&mut self, rule: &Rule, ty: TypeId) -> bool {
        let Some(nodes) = self.forbidden_nodes(rule) else { return false };
        self.selection(rule, nodes).has_all(ty, None)
    }

    /// The children in a smallest subtree of type `ty`, if there is one within
    /// [`Limit::Size`](tree_core::Limit::Size). They match `children`, a part of its content model, if
    /// that is given, and the time is then linear in that.
    pub fn smallest_word(&self, ty: TypeId, children: Option<&Content>) -> Option<Vec<TypeId>> {
        if !self.allows(ty) {
            return None;
        }
        let Some(children) = children else {
            check_size(self.smallest.size(ty), &self.context).ok()?;
            return Some(self.smallest.word(ty).to_vec());
        };
        let cheapest = Cheapest::new(children, &self.smallest.sizes);
        check_size(cheapest.cost(), &self.context).ok()?;
        Some(cheapest.word(None))
    }

    /// The index of a rule that is seen at once to forbid `child` in all of the `parents`.
    pub(super) fn forbids_child(&mut self, parents: &[TypeId], child: TypeId) -> Option<usize> {
        let rules = self.rules;
        let triggered = self.triggers[child.index()].to_vec();
        for index in triggered {
            let rule = &rules[index];
            if let Some(nodes) = self.forbidden_nodes(rule)
                && self.selection(rule, nodes).has_all(child, Some(parents))
            {
                return Some(index);
            }
        }
        None
    }

    /// Takes out the types that always break a rule, and tells whether there were any.
    fn exclude_types(&mut self) -> bool {
        let mut excluded = HashMap::default();
        for (index, rule) in self.rules.iter().enumerate() {
            let Some(nodes) = self.forbidden_nodes(rule) else { continue };
            for ty in rule.offender_types() {
                if self.allows(ty) && self.selection(rule, nodes).has_all(ty, None) {
                    excluded.entry(ty).or_insert(index);
                }
            }
        }
        if excluded.is_empty() {
            return false;
        }
        let rest = self.smallest.schema.without(excluded.keys().copied());
        let smallest = Smallest::owning(rest.trimmed());
        for ty in self.schema.types() {
            if !self.allows(ty) || smallest.is_useful(ty) {
                continue;
            }
            // Every tree with this type has an excluded one, so its smallest tree does.
            let blamed = excluded.get(&ty).or_else(|| {
                let host = self.smallest.host(ty, &self.context, |_, _| None).ok()?;
                host.labels().iter().find_map(|other| excluded.get(other))
            });
            if let Some(&rule) = blamed {
                self.exclusions.insert(ty, rule);
            }
        }
        self.fan_out = FanOut::new(&smallest, TREE_NODES);
        self.parents = Parents::new(&smallest);
        self.smallest = smallest;
        self.path_costs.clear();
        true
    }

    /// The nodes that no scope of `rule` can have, if it comes to that.
    fn forbidden_nodes<'r>(&mut self, rule: &'r Rule) -> Option<&'r Selector> {
        let (referrers, keys) = match rule.demand() {
            Demand::AtMost { nodes, limit: 0 } => return Some(nodes),
            Demand::AtMost { .. } => return None,
            Demand::Needs { referrers, keys } => (referrers, keys),
        };
        let scopes = rule.scope().last_types();
        for path in keys.paths() {
            if path.is_empty() {
                return None;
            }
            self.learn_path(path);
            let costs = &self.path_costs[path];
            let has_key = |&scope: &TypeId| {
                self.allows(scope) && costs.best_child(self.schema.content_id(scope), 0).is_some()
            };
            if scopes.iter().any(has_key) {
                return None;
            }
        }
        Some(referrers)
    }

    /// The `nodes` of all scopes of `rule`.
    fn selection<'s>(&'s self, rule: &'s Rule, nodes: &'s Selector) -> Selection<'s> {
        Selection::new(rule.scope(), nodes, self.smallest.schema.starts(), &self.parents)
    }

    /// Makes sure that `path_costs` has `path`, which is not empty.
    pub(super) fn learn_path(&mut self, path: &[Step]) {
        if !self.path_costs.contains_key(path) {
            let costs = PathCosts::new(path, &self.smallest, &self.parents);
            self.path_costs.insert(path.to_vec(), costs);
        }
    }
}
