//! One tree that shows as much of a schema as a person can read.
//!
//! A node is *expanded* if it gets as many different children as its content model allows together.
//! The first node of each type is, and the others stay as small as can be. If that makes the tree too
//! large, only the first of each content model is. Types that are still not shown, such as the other
//! alternatives of a choice, are then inserted wherever a repetition has room for them.

use std::cmp::Reverse;

use tree_core::automata::{ExprId, Op, Regex};
use tree_core::{Event, Forest, ForestBuilder, LimitError, NodeId};

use super::repair::SiblingPolicy;
use super::words::{Alternative, PositionWords, WORD_LENGTH, tours};
use crate::schema::slices::mark;
use crate::schema::trees::{check_size, word_of};
use crate::{Content, Planner, Selector, Step, TypeId};

/// Nodes are expanded only while the example stays within this size, as it is for a person to read.
const MAX_NODES: u64 = 2000;
/// Nodes are repeated for the sake of their other alternatives only while it is smaller than this.
const MAX_NODES_WITH_REPEATS: u64 = 1000;
/// The most types that such a repetition is looked for. Each try can cost the size of the schema.
const MAX_TRIES: usize = 2000;
/// How many start types are compared as the root. Each costs a walk over the schema.
const MAX_ROOTS: usize = 64;

/// How much an example says twice.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    /// Each type is expanded once, with all its children.
    EachType,
    /// Each content model is expanded once, and a repeated choice lists only types that are new.
    EachModel,
}

/// Expands nodes level by level, so that a large schema is cut off at the bottom.
struct Expander {
    detail: Detail,
    /// By type or by content model.
    is_expanded: Vec<bool>,
    is_shown: Vec<bool>,
    /// For each type, how many types have it on their smallest route, itself included.
    weights: Vec<usize>,
    /// Of the whole example so far.
    size: u64,
    is_cut_off: bool,
}

impl Planner<'_> {
    /// A valid tree with every optional child that can stand with the others, or `None` if there is no
    /// tree. Each type is expanded once and is as small as possible elsewhere, which cuts recursion short.
    /// Expansion goes level by level, and stops at 2,000 nodes. The tree may yet need
    /// [repair](Planner::repair). The time is at worst the size of the schema for each node.
    ///
    /// # Errors
    ///
    /// If even the smallest tree passes [`Limit::Size`](tree_core::Limit::Size).
    pub fn example(&mut self) -> Result<Option<Forest<TypeId>>, LimitError> {
        let Some(root) = self.richest_root() else { return Ok(None) };
        check_size(self.smallest.size(root), &self.context)?;
        let mut expander = Expander::new(self, root, Detail::EachType);
        let mut tree = expander.expand(self, root);
        if expander.is_cut_off {
            expander = Expander::new(self, root, Detail::EachModel);
            tree = expander.expand(self, root);
        }
        // The other alternatives of a choice may fit into a repetition of some ancestor.
        let mut tries = 0;
        for ty in self.types_by_host() {
            if tree.len() as u64 >= MAX_NODES_WITH_REPEATS || tries == MAX_TRIES {
                break;
            }
            if !expander.is_shown[ty.index()] && self.smallest.host_size(ty) <= MAX_NODES {
                tries += 1;
                tree = self.show(&tree, ty, &mut expander).unwrap_or(tree);
            }
        }
        check_size(tree.len() as u64, &self.context)?;
        Ok(Some(tree))
    }

    /// `tree` with an expanded node of type `ty`, if nothing has to make way for it.
    fn show(
        &mut self,
        tree: &Forest<TypeId>,
        ty: TypeId,
        expander: &mut Expander,
    ) -> Option<Forest<TypeId>> {
        let path = vec![Step::descendant([ty])];
        let nodes = Selector::new([path.clone()]);
        let insertion = self.plan_insertion(tree, NodeId::new(0), &nodes, SiblingPolicy::Add);
        // The path serves only once, so its costs are not kept.
        self.path_costs.remove(&path);
        let insertion = insertion?;
        expander.size = tree.len() as u64;
        let expanded = expander.expand(self, ty);
        // `grow` asks for the children of the target and of its descendants in document order.
        let mut own = expanded.nodes();
        let mut is_inside = false;
        let subtree = self.smallest.grow(&insertion.route, ty, |_, is_target| {
            is_inside |= is_target;
            if !is_inside {
                return None;
            }
            Some(word_of(&expanded, own.next()?))
        });
        let larger = self.apply(tree, &insertion, &subtree);
        for ty in larger.labels() {
            expander.is_shown[ty.index()] = true;
        }
        Some(larger)
    }

    /// The start type that reaches the most types. Those that nothing mentions are looked at first.
    fn richest_root(&self) -> Option<TypeId> {
        let schema = &self.smallest.schema;
        let mut roots = schema.starts().to_vec();
        roots.sort_by_key(|&ty| self.parents.contents(ty).next().is_some());
        roots.truncate(MAX_ROOTS);
        if let [only] = roots[..] {
            return Some(only);
        }
        let reach = |root| {
            schema.mentioned_from(&[root]).into_iter().filter(|&is_reached| is_reached).count()
        };
        roots.into_iter().min_by_key(|&root| Reverse(reach(root)))
    }
}

impl Expander {
    fn new(planner: &Planner<'_>, root: TypeId, detail: Detail) -> Self {
        let schema = planner.schema;
        let mut weights = vec![0; schema.type_count()];
        for ty in schema.types() {
            let mut next = Some(ty);
            // No example is deeper than this.
            for _ in 0..MAX_NODES {
                let Some(above) = next else { break };
                weights[above.index()] += 1;
                next = planner.smallest.parent(above).map(|(parent, _)| parent);
            }
        }
        Self {
            detail,
            weights,
            is_expanded: vec![false; schema.type_count().max(schema.contents().len())],
            is_shown: vec![false; schema.type_count()],
            size: planner.smallest.size(root),
            is_cut_off: false,
        }
    }

    /// A tree of type `root`.
    fn expand(&mut self, planner: &Planner<'_>, root: TypeId) -> Forest<TypeId> {
        // The nodes level by level, and for each the range of its children.
        let mut nodes = vec![root];
        let mut children = Vec::new();
        self.is_shown[root.index()] = true;
        while let Some(&ty) = nodes.get(children.len()) {
            let word = self.full_word(planner, ty);
            let word = word.as_deref().unwrap_or_else(|| planner.smallest.word(ty));
            for child in word {
                self.is_shown[child.index()] = true;
            }
            children.push(nodes.len()..nodes.len() + word.len());
            nodes.extend(word);
        }
        let mut builder = ForestBuilder::new();
        let mut pending = vec![Event::Open(0)];
        while let Some(next) = pending.pop() {
            if let Event::Open(node) = next {
                builder.open(nodes[node]);
                pending.push(Event::Close);
                pending.extend(children[node].clone().rev().map(Event::Open));
            } else {
                builder.close();
            }
        }
        builder.finish()
    }

    /// The children of an expanded node, if it is the turn of this one and there is room.
    fn full_word(&mut self, planner: &Planner<'_>, ty: TypeId) -> Option<Vec<TypeId>> {
        let smallest = &planner.smallest;
        let content = smallest.schema.content_id(ty);
        let (key, max_length) = match self.detail {
            Detail::EachType => (ty.index(), MAX_NODES as usize),
            Detail::EachModel => (content.index(), WORD_LENGTH),
        };
        if !mark(&mut self.is_expanded[key]) {
            return None;
        }
        let cheapest = smallest.cheapest(content);
        let word = match smallest.schema.model(content) {
            Content::Regex(regex) => {
                let mut is_wanted = vec![false; regex.exprs().len()];
                let is_listed = in_repeated_choice(regex);
                for mention in cheapest.mentions() {
                    let is_known = self.detail == Detail::EachModel
                        && is_listed[mention.place]
                        && self.is_shown[mention.ty.index()];
                    is_wanted[mention.place] = !is_known && mention.cost <= MAX_NODES;
                }
                let is_wanted = |position: ExprId, _| is_wanted[position.index()];
                PositionWords::new(
                    regex,
                    cheapest,
                    is_wanted,
                    max_length,
                    Alternative::Heaviest(&self.weights),
                )
                .next()?
            }
            Content::Dfa(dfa) => {
                let fits = |_, child: TypeId| smallest.size(child) <= MAX_NODES;
                tours(dfa, &smallest.sizes, fits, WORD_LENGTH).into_iter().next()?
            }
        };
        let larger = self.size.saturating_add(smallest.size_with(&word) - smallest.size(ty));
        if larger > MAX_NODES {
            self.is_cut_off = true;
            return None;
        }
        self.size = larger;
        Some(word)
    }
}

/// For each subexpression, whether it is an alternative of a choice that is repeated without bound.
fn in_repeated_choice(regex: &Regex<TypeId>) -> Vec<bool> {
    let mut is_inside = vec![false; regex.exprs().len()];
    for expr in regex.exprs().filter(|&expr| matches!(regex.op(expr), Op::Repeat { max: None, .. }))
    {
        if let Some(choice) = regex.operands(expr).find(|&operand| regex.op(operand) == Op::Choice)
        {
            is_inside[regex.extent(choice)].fill(true);
        }
    }
    is_inside
}
