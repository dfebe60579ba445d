//! The [`Planner`], and the types that its rules exclude outright.

use tree_core::graph::Lists;
use tree_core::{Context, Forest, HashMap, HashSet, LimitError};

use super::TREE_NODES;
use super::fan_out::FanOut;
use super::pack::Backlog;
use super::paths::{Parents, PathCosts};
use crate::analysis::cheapest::Cheapest;
use crate::analysis::smallest::{Smallest, check_size};
use crate::schema::matchers::Matchers;
use crate::{Content, Demand, Edtd, Rule, Selector, Step, TypeId};

/// Constructs small valid trees that have given nodes and meet [`Rule`]s. Nothing in it is random.
///
/// ```
/// use edtd::{Edtd, Planner, Rule, Selector, Step};
/// use tree_core::{Context, Source};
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
/// # Ok::<(), tree_core::Error>(())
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
    pub fn new(schema: &'a Edtd, rules: &'a [Rule], context: &Context) -> Self {
        let smallest = Smallest::owning(schema.trimmed());
        let triggers = rules.iter().enumerate().flat_map(|(index, rule)| {
            offenders(rule).into_iter().map(move |ty| (ty.index(), index))
        });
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
        self.forbidden_nodes(rule)
            .is_some_and(|nodes| self.is_always(ty, None, rule.scope(), nodes))
    }

    /// The children in a smallest subtree of type `ty`, if there is one within
    /// [`Limit::Size`](tree_core::Limit::Size). They match `children`, a part of its content model, if
    /// that is given, and the time is then linear in that.
    pub fn smallest_word(&self, ty: TypeId, children: Option<&Content>) -> Option<Vec<TypeId>> {
        if !self.allows(ty) {
            return None;
        }
        let Some(children) = children else {
            check_size(self.smallest.sizes[ty.index()], &self.context).ok()?;
            return Some(self.smallest.word(ty).to_vec());
        };
        let cheapest = Cheapest::new(children, &self.smallest.sizes);
        check_size(cheapest.cost(), &self.context).ok()?;
        Some(cheapest.word(None))
    }

    /// Valid trees that together have a node for each of `nodes`: a type, and children from
    /// [`Planner::smallest_word`]. A tree takes on more than one of them only while it stays within
    /// `max_size`. The trees may yet need [repair](Planner::repair). The time is near their size.
    ///
    /// # Errors
    ///
    /// If a tree would pass [`Limit::Size`](tree_core::Limit::Size).
    pub fn place(
        &self,
        nodes: impl IntoIterator<Item = (TypeId, Vec<TypeId>)>,
        max_size: u64,
    ) -> Result<Vec<Forest<TypeId>>, LimitError> {
        let queue_of: Vec<_> = (0..self.schema.type_count()).collect();
        let mut backlog = Backlog::new(&queue_of);
        for (ty, children) in nodes {
            self.schema.check_types(children.iter().copied().chain([ty]))?;
            backlog.push(ty, children, &self.smallest);
        }
        self.pack_densely(backlog, vec![true; queue_of.len()], max_size)
    }

    /// The index of a rule that is seen at once to forbid `child` in all of the `parents`.
    pub(super) fn forbids_child(&mut self, parents: &[TypeId], child: TypeId) -> Option<usize> {
        let rules = self.rules;
        let triggered = self.triggers[child.index()].to_vec();
        triggered.into_iter().find(|&index| {
            let nodes = self.forbidden_nodes(&rules[index]);
            nodes.is_some_and(|nodes| {
                self.is_always(child, Some(parents), rules[index].scope(), nodes)
            })
        })
    }

    /// Takes out the types that always break a rule, and tells whether there were any.
    fn exclude_types(&mut self) -> bool {
        let mut excluded = HashMap::default();
        for (index, rule) in self.rules.iter().enumerate() {
            let Some(nodes) = self.forbidden_nodes(rule) else { continue };
            for ty in offenders(rule) {
                if self.allows(ty) && self.is_always(ty, None, rule.scope(), nodes) {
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
            self.exclusions.extend(blamed.map(|&rule| (ty, rule)));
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
            Demand::AtMost { nodes, limit } => return (*limit == 0).then_some(nodes),
            Demand::Needs { referrers, keys } => (referrers, keys),
        };
        let scopes = last_types(rule.scope());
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

    /// Whether every node of type `ty` is one of the `nodes` of some `scope`. The search goes up
    /// through all possible ancestors, and looks for a root at which no path has matched.
    /// With `parents`, only the nodes count whose parent has one of those types.
    fn is_always(
        &self,
        ty: TypeId,
        mut parents: Option<&[TypeId]>,
        scope: &Selector,
        nodes: &Selector,
    ) -> bool {
        let mut paths: Vec<Vec<&Step>> = Vec::new();
        for above in scope.paths() {
            paths.extend(nodes.paths().iter().map(|below| above.iter().chain(below).collect()));
        }
        let starts = self.smallest.schema.starts();
        let whole = paths.iter().enumerate().filter(|(_, path)| !path.is_empty());
        let whole =
            whole.map(|(path, steps)| Prefix { path, length: steps.len(), may_skip: false });
        let mut pending = vec![(ty, whole.collect::<Vec<_>>())];
        let mut seen = HashSet::default();
        while let Some((ty, prefixes)) = pending.pop() {
            let mut rest = Vec::new();
            for prefix in prefixes {
                if prefix.may_skip && paths[prefix.path][prefix.length].passes(ty) {
                    rest.push(prefix);
                }
                let last = paths[prefix.path][..prefix.length].last();
                if let Some(step) = last.filter(|step| step.admits(ty)) {
                    let may_skip = step.is_descendant();
                    rest.push(Prefix { path: prefix.path, length: prefix.length - 1, may_skip });
                }
            }
            rest.sort_unstable();
            rest.dedup();
            let only_parents = parents.take();
            let may_be_root = only_parents.is_none() && starts.binary_search(&ty).is_ok();
            if may_be_root && rest.iter().all(|prefix| prefix.length > 0) {
                return false;
            }
            // No matter what is above, the path has matched, or will at the root.
            let is_certain = |prefix: &Prefix| {
                let steps = &paths[prefix.path][..prefix.length];
                let fits_roots = |step: &&Step| starts.iter().all(|&start| step.admits(start));
                let passes_all =
                    prefix.may_skip && !paths[prefix.path][prefix.length].has_barriers();
                passes_all && steps.len() <= 1 && steps.iter().all(fits_roots)
            };
            if rest.iter().any(is_certain) {
                continue;
            }
            for parent in self.parents.types(ty) {
                if only_parents.is_some_and(|only| only.binary_search(&parent).is_err()) {
                    continue;
                }
                if rest.is_empty() {
                    return false;
                }
                if seen.insert((parent, rest.clone())) {
                    pending.push((parent, rest.clone()));
                }
            }
        }
        true
    }
}

/// The first steps of a path, which must still match from a node upwards.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Prefix {
    path: usize,
    length: usize,
    /// Whether the last of them may match further up.
    may_skip: bool,
}

/// The nodes that `rule` counts, or that need a key.
pub(super) fn offending_nodes(rule: &Rule) -> &Selector {
    match rule.demand() {
        Demand::AtMost { nodes, .. } | Demand::Needs { referrers: nodes, .. } => nodes,
    }
}

/// The types of [`offending_nodes`], sorted. A tree without them meets the rule.
pub(super) fn offenders(rule: &Rule) -> Vec<TypeId> {
    let nodes = offending_nodes(rule);
    let mut types = last_types(nodes);
    if nodes.paths().iter().any(Vec::is_empty) {
        types.extend(last_types(rule.scope()));
        types.sort_unstable();
        types.dedup();
    }
    types
}

/// The types at which the paths of `selector` end, sorted.
pub(super) fn last_types(selector: &Selector) -> Vec<TypeId> {
    let steps = selector.paths().iter().filter_map(|path| path.last());
    let mut types: Vec<_> = steps.flat_map(|step| step.types()).copied().collect();
    types.sort_unstable();
    types.dedup();
    types
}
