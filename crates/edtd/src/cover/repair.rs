//! Making a valid tree meet the rules by small changes: a key is inserted, or a node is removed.
//!
//! A [`Rule`] is broken in a *scope* by *offenders*: nodes of which there are too many, or referrers
//! without a *key*. The repair is greedy. It mends one scope at a time by an [`Edit`] of one node's
//! children, which keeps the tree valid. It may fail where some tree exists; the
//! [exhaustive search](super::search) is for those cases.

use tree_core::{Forest, HashSet, NodeId};

use super::edit::{Child, Edit};
use crate::analysis::cost::NEVER;
use crate::analysis::smallest::RouteNode;
use crate::schema::slices::sorted_set;
use crate::schema::trees::{check_size, replace_children, word_of};
use crate::{Demand, Planner, Rule, Selector, Step, TypeId};

/// How many different nodes are tried as the parent of one inserted subtree. Each costs a search
/// for an [`Edit`], and the cheapest come first.
const MAX_PARENTS: usize = 24;
/// Changes can undo each other, so a tree gets only this many besides one for each of its nodes.
const SPARE_CHANGES: usize = 64;

/// What else may happen to a word of children when it gains one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SiblingPolicy {
    /// Nothing.
    Keep,
    /// Siblings that the new child needs are added.
    Add,
    /// Siblings that are in its way are removed too.
    Replace,
}

/// A node that gets a new child, at the root of a subtree in which a path arrives.
pub(super) struct Insertion {
    parent: NodeId,
    children: Vec<Child>,
    /// From the new child down to the node where the path arrives.
    pub(super) route: Vec<RouteNode>,
    pub(super) target: TypeId,
}

/// A node below which a path can be completed, with the step that is next there.
#[derive(Clone, Copy)]
struct Opening<'p> {
    node: NodeId,
    path: &'p [Step],
    step: usize,
    /// About the size of the subtree that it would take.
    size: u64,
}

impl Planner<'_> {
    /// Changes a valid tree so that it meets the rules. A missing key is inserted with the smallest
    /// subtree that holds it. What is one too many is removed, and so is a referrer that can have no key.
    ///
    /// The keys that the `optional` rules need are inserted too, where that removes nothing. The
    /// result is `None` if no such changes were found. Each change takes time linear in the tree.
    pub fn repair(&mut self, tree: Forest<TypeId>, optional: &[&Rule]) -> Option<Forest<TypeId>> {
        let repaired = self.enforce(tree)?;
        let mut extended = None;
        for rule in optional {
            let Demand::Needs { referrers, keys } = rule.demand() else { continue };
            // A key may bring scopes of its own, so the changes are bounded.
            for _ in 0..repaired.len() + SPARE_CHANGES {
                let tree = extended.as_ref().unwrap_or(&repaired);
                let lacks_key = |&scope: &NodeId| {
                    !referrers.select(tree, Some(scope)).is_empty()
                        && keys.select(tree, Some(scope)).is_empty()
                };
                let scopes = rule.scope().select(tree, None);
                let mut lacking = scopes.into_iter().filter(lacks_key);
                let found = lacking.find_map(|at| self.insert(tree, at, keys, SiblingPolicy::Add));
                let Some(larger) = found else { break };
                extended = Some(larger);
            }
        }
        // If the optional keys break a rule beyond repair, the tree does without them.
        if let Some(extended) = extended
            && let Some(tree) = self.enforce(extended)
        {
            return Some(tree);
        }
        Some(repaired)
    }

    /// The index of the first rule that `tree` breaks. Only rules about its types take time.
    pub fn first_broken(&self, tree: &Forest<TypeId>) -> Option<usize> {
        let mut rules = self.rules_about(tree).into_iter();
        rules.find(|&index| self.rules[index].first_breach(tree).is_some())
    }

    /// The indices of the rules that `tree` could break, ascending.
    fn rules_about(&self, tree: &Forest<TypeId>) -> Vec<usize> {
        let types = tree.labels().iter();
        sorted_set(types.flat_map(|ty| &self.triggers[ty.index()]).copied())
    }

    /// Changes `tree` until it breaks no rule, or gives up.
    fn enforce(&mut self, mut tree: Forest<TypeId>) -> Option<Forest<TypeId>> {
        let mut changes_left = tree.len() + SPARE_CHANGES;
        loop {
            let before = changes_left;
            for index in self.rules_about(&tree) {
                let rule = &self.rules[index];
                while let Some(scope) = rule.first_breach(&tree) {
                    changes_left = changes_left.checked_sub(1)?;
                    let with_key = match rule.demand() {
                        Demand::Needs { keys, .. } => {
                            self.insert(&tree, scope, keys, SiblingPolicy::Replace)
                        }
                        Demand::AtMost { .. } => None,
                    };
                    tree = with_key.or_else(|| self.remove_offender(&tree, rule, scope))?;
                }
            }
            if changes_left == before {
                return Some(tree);
            }
        }
    }

    /// `tree` with one of the `nodes` below `scope`.
    fn insert(
        &mut self,
        tree: &Forest<TypeId>,
        scope: NodeId,
        nodes: &Selector,
        policy: SiblingPolicy,
    ) -> Option<Forest<TypeId>> {
        let insertion = self.plan_insertion(tree, scope, nodes, policy)?;
        let subtree = self.smallest.grow(&insertion.route, insertion.target, |_, _| None);
        Some(self.apply(tree, &insertion, &subtree))
    }

    /// The gentlest way that was found to put one of the `nodes` below `scope`.
    pub(super) fn plan_insertion(
        &mut self,
        tree: &Forest<TypeId>,
        scope: NodeId,
        nodes: &Selector,
        policy: SiblingPolicy,
    ) -> Option<Insertion> {
        let openings = self.openings(tree, scope, nodes);
        // Each policy up to the given one is tried at all openings before the next.
        for tried in [SiblingPolicy::Keep, SiblingPolicy::Add, SiblingPolicy::Replace] {
            let found = openings.iter().find_map(|&opening| self.insert_at(tree, opening, tried));
            if found.is_some() || tried == policy {
                return found;
            }
        }
        None
    }

    /// The best few places to insert one of the `nodes`, cheapest first.
    fn openings<'p>(
        &mut self,
        tree: &Forest<TypeId>,
        scope: NodeId,
        nodes: &'p Selector,
    ) -> Vec<Opening<'p>> {
        let mut openings = Vec::new();
        for path in nodes.paths().iter().filter(|path| !path.is_empty()) {
            self.learn_path(path);
            let costs = &self.path_costs[path];
            for step in 0..path.len() {
                let reached = Selector::new([path[..step].to_vec()]).select(tree, Some(scope));
                for node in passed_nodes(tree, &reached, &path[step]) {
                    let child = costs.best_child(self.schema.content_id(tree.label(node)), step);
                    if let Some(size) = child.and_then(|child| costs.size(child, step)) {
                        openings.push(Opening { node, path, step, size });
                    }
                }
            }
        }
        openings.sort_by_key(|opening| opening.size);
        // A node that is like an earlier one would fail in the same way.
        let mut seen = HashSet::default();
        let is_new = |opening: &Opening<'p>| {
            let content = self.schema.content_id(tree.label(opening.node));
            seen.insert((content, word_of(tree, opening.node), opening.path.as_ptr(), opening.step))
        };
        openings.into_iter().filter(is_new).take(MAX_PARENTS).collect()
    }

    /// The cheapest change to the children at `opening` that completes its path.
    fn insert_at(
        &mut self,
        tree: &Forest<TypeId>,
        opening: Opening<'_>,
        policy: SiblingPolicy,
    ) -> Option<Insertion> {
        let costs = &self.path_costs[opening.path];
        let sizes = &self.smallest.sizes;
        let old: Vec<_> = tree.children(opening.node).collect();
        let affordable = |size| if check_size(size, &self.context).is_ok() { size } else { NEVER };
        let edit = Edit {
            word: &word_of(tree, opening.node),
            unwanted: None,
            // Every solution pays for one wanted child, so only what it costs more needs to count.
            wanted: Some(&|ty| match costs.size(ty, opening.step).map_or(NEVER, affordable) {
                NEVER => NEVER,
                size => size.saturating_sub(opening.size),
            }),
            filler: &|ty| match policy {
                SiblingPolicy::Keep => NEVER,
                _ => affordable(sizes[ty.index()]),
            },
            deletion: &|at| match policy {
                SiblingPolicy::Replace => tree.size(old[at]) as u64,
                _ => NEVER,
            },
        };
        let children = edit.solve(self.matchers.of(tree.label(opening.node)).ok()?)?;
        let wanted = children.iter().find_map(|child| match child {
            Child::Wanted(ty) => Some(*ty),
            _ => None,
        })?;
        let (route, target) = costs.route(&self.smallest, wanted, opening.step);
        Some(Insertion { parent: opening.node, children, route, target })
    }

    /// `tree` after the insertion, with `subtree` as the new child.
    pub(super) fn apply(
        &self,
        tree: &Forest<TypeId>,
        insertion: &Insertion,
        subtree: &Forest<TypeId>,
    ) -> Forest<TypeId> {
        self.with_children(tree, insertion.parent, &insertion.children, Some(subtree))
    }

    /// `tree` without the last offender in `scope`, or else without the nearest ancestor of it that can go.
    fn remove_offender(
        &mut self,
        tree: &Forest<TypeId>,
        rule: &Rule,
        scope: NodeId,
    ) -> Option<Forest<TypeId>> {
        let nodes = rule.offenders();
        let count = |tree: &Forest<TypeId>| -> usize {
            let scopes = rule.scope().select(tree, None);
            scopes.into_iter().map(|scope| nodes.select(tree, Some(scope)).len()).sum()
        };
        let before = count(tree);
        let offenders = rule.offender_types();
        let mut child = *nodes.select(tree, Some(scope)).last()?;
        // The ancestors are the earlier nodes whose subtrees reach past the child.
        for parent in (0..child.index()).rev().map(NodeId::new) {
            if parent.index() + tree.size(parent) <= child.index() {
                continue;
            }
            let old: Vec<_> = tree.children(parent).collect();
            let filler = |ty: TypeId| {
                let size = self.smallest.size(ty);
                let is_allowed = offenders.binary_search(&ty).is_err();
                if is_allowed && check_size(size, &self.context).is_ok() { size } else { NEVER }
            };
            let edit = Edit {
                word: &word_of(tree, parent),
                unwanted: old.iter().position(|&other| other == child),
                wanted: None,
                filler: &filler,
                deletion: &|at| tree.size(old[at]) as u64,
            };
            if let Some(children) = edit.solve(self.matchers.of(tree.label(parent)).ok()?) {
                // A filler may bring an offender of its own.
                let smaller = self.with_children(tree, parent, &children, None);
                if count(&smaller) < before {
                    return Some(smaller);
                }
            }
            child = parent;
        }
        None
    }

    /// `tree` with other children for `parent`.
    fn with_children(
        &self,
        tree: &Forest<TypeId>,
        parent: NodeId,
        children: &[Child],
        wanted: Option<&Forest<TypeId>>,
    ) -> Forest<TypeId> {
        let old: Vec<_> = tree.children(parent).collect();
        replace_children(tree, parent, |builder| {
            for &child in children {
                match child {
                    Child::Kept(at) => builder.extend(tree.subtree_events(old[at])),
                    Child::Filler(ty) => builder.extend(self.smallest.subtree(ty).events()),
                    Child::Wanted(_) => {
                        builder.extend(wanted.expect("the caller has a subtree for it").events())
                    }
                }
            }
        })
    }
}

/// The nodes whose children `step` looks at when it starts from each of `starts`.
fn passed_nodes(tree: &Forest<TypeId>, starts: &[NodeId], step: &Step) -> Vec<NodeId> {
    let mut nodes = starts.to_vec();
    let mut next = 0;
    while let Some(&node) = nodes.get(next) {
        let is_new = |child: &NodeId| starts.binary_search(child).is_err();
        nodes.extend(
            tree.children(node).filter(|&child| step.passes(tree.label(child))).filter(is_new),
        );
        next += 1;
    }
    nodes
}
