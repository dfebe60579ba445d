//! Near misses: invalid trees one step away from a valid one.
//!
//! A random change is made to the children of one node. It is kept if they no longer fit the node's type,
//! and no other typing makes the whole tree valid either.

use std::fmt;

use rand::Rng;
use tree_core::{Context, Forest, LimitError, NodeId};

use super::random::pick;
use crate::analysis::smallest::Smallest;
use crate::schema::matchers::Matchers;
use crate::schema::trees::{replace_children, word_of};
use crate::{Edtd, TypeId, ValidationError, Validator, Violation};

/// Random steps that are tried on one tree.
const ATTEMPTS: usize = 400;
/// Only types with a tree of up to this many nodes are inserted.
const LARGEST_INSERTED: u64 = 10_000;

/// A change to the children of one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Mutation {
    /// A child is dropped, with all below it.
    Drop,
    /// A smallest tree of some type is inserted.
    Insert,
    /// A child changes places with the next.
    Swap,
    /// A child is there twice.
    Duplicate,
    /// A child gets a type with another label, which its own children fit.
    Rename,
}

/// An invalid tree from a [`Mutator`]. [`Display`](fmt::Display) says what was done to it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct NearMiss {
    /// The tree. Only the children of `parent` do not fit their parent's type.
    pub tree: Forest<TypeId>,
    /// The kind of change.
    pub mutation: Mutation,
    /// The node whose children changed; it has the same index in both trees.
    pub parent: NodeId,
    /// What the validator says.
    pub violation: Violation,
    description: String,
}

impl fmt::Display for NearMiss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description)
    }
}

/// Makes near misses for negative tests. Threads may share it.
///
/// ```
/// use edtd::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
/// # use edtd::tree_core::{Context, Source};
/// let context = Context::default();
/// let schema = edtd::Edtd::parse(&Source::new("in", "start a \n a -> a*, b \n b -> b*"), &context)?;
/// let valid = schema.smallest_tree(&context)?.unwrap();
/// let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
/// let miss = edtd::Mutator::new(&schema, &context).near_miss(&valid, &mut rng)?.unwrap();
/// assert!(schema.assign_types_by_name(&schema.labelled(&miss.tree), schema.alphabet(), &context).is_err());
/// # Ok::<(), edtd::tree_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Mutator<'a> {
    schema: &'a Edtd,
    smallest: Smallest<'a>,
    insertable: Vec<TypeId>,
    context: Context,
}

const MUTATIONS: [Mutation; 5] =
    [Mutation::Drop, Mutation::Insert, Mutation::Swap, Mutation::Duplicate, Mutation::Rename];

/// A child of the changed node.
#[derive(Clone, Copy)]
struct Child {
    ty: TypeId,
    /// The old node whose children it keeps. Without one, it is a smallest tree.
    old: Option<NodeId>,
}

/// A mutation at one place, which may turn out not to apply there.
struct Change {
    mutation: Mutation,
    parent: NodeId,
    /// The index of the child.
    position: usize,
    /// The type to insert, or to rename to.
    other: Option<TypeId>,
}

impl<'a> Mutator<'a> {
    /// Takes as long as [`Edtd::smallest_tree`].
    pub fn new(schema: &'a Edtd, context: &Context) -> Self {
        let smallest = Smallest::new(schema);
        let small = schema.types().filter(|&ty| smallest.size(ty) <= LARGEST_INSERTED);
        let (mut insertable, useless): (Vec<_>, Vec<_>) =
            small.partition(|&ty| smallest.is_useful(ty));
        // With one useful type, another is the best chance of something out of place.
        if insertable.len() <= 1 {
            insertable.extend(useless);
        }
        Self { schema, smallest, insertable, context: context.clone() }
    }

    /// Changes the valid `tree` by one random step so that no typing makes it valid. `None` if some
    /// hundred steps all leave it valid. A step costs at most one validation.
    ///
    /// # Errors
    ///
    /// If `tree` is not a valid typed tree of this schema, or a content model passes the limit on
    /// nesting, states or memory.
    pub fn near_miss<R: Rng + ?Sized>(
        &self,
        tree: &Forest<TypeId>,
        rng: &mut R,
    ) -> Result<Option<NearMiss>, LimitError> {
        let schema = self.schema;
        if tree.is_empty() {
            return Ok(None);
        }
        if !schema.is_typing(tree, &self.context)? {
            return Err(LimitError::invalid_argument(
                "the tree is not a valid typed tree of this schema",
            ));
        }
        let mut validator = Validator::new(schema, &self.context);
        let inner_nodes: Vec<_> = tree.nodes().filter(|&node| tree.size(node) > 1).collect();
        for _ in 0..ATTEMPTS {
            let Some(change) = self.random_change(tree, &inner_nodes, rng) else { continue };
            let Change { mutation, parent, position, .. } = change;
            let as_child = |node| Child { ty: tree.label(node), old: Some(node) };
            let mut children: Vec<_> = tree.children(parent).map(as_child).collect();
            let Some(action) = self.apply(&change, tree, &mut children, validator.matchers())?
            else {
                continue;
            };
            // Most changes that leave the tree valid are found out by the parent's type alone.
            let word: Vec<_> = children.iter().map(|child| child.ty).collect();
            if validator.matchers().of(tree.label(parent))?.accepts(&word, &self.context)? {
                continue;
            }
            let tree = self.with_children(tree, parent, &children);
            let violation = match validator
                .validate(&schema.labelled_without_names(&tree), schema.alphabet())
            {
                Ok(()) => continue,
                Err(ValidationError::Limit(error)) => return Err(error),
                Err(ValidationError::Invalid(violation)) => *violation,
            };
            let parent_name = schema.label_name(tree.label(parent));
            let description = format!("{action} at child {} of `{parent_name}`", position + 1);
            return Ok(Some(NearMiss { tree, mutation, parent, violation, description }));
        }
        Ok(None)
    }

    /// `None` if the mutation that is drawn needs a child, and the tree is one node.
    fn random_change<R: Rng + ?Sized>(
        &self,
        tree: &Forest<TypeId>,
        inner_nodes: &[NodeId],
        rng: &mut R,
    ) -> Option<Change> {
        let mutation = MUTATIONS[pick(rng, MUTATIONS.len())];
        let parent = match mutation {
            Mutation::Insert => NodeId::new(pick(rng, tree.len())),
            _ if inner_nodes.is_empty() => return None,
            _ => inner_nodes[pick(rng, inner_nodes.len())],
        };
        let mut positions = tree.children(parent).count();
        if mutation == Mutation::Insert {
            positions += 1;
        }
        let position = pick(rng, positions);
        let other = self.insertable.get(pick(rng, self.insertable.len().max(1))).copied();
        Some(Change { mutation, parent, position, other })
    }

    /// Changes `children` and says in words how, or returns `None` if the change does not apply.
    fn apply(
        &self,
        change: &Change,
        tree: &Forest<TypeId>,
        children: &mut Vec<Child>,
        matchers: &mut Matchers<'_>,
    ) -> Result<Option<String>, LimitError> {
        let name = |ty| self.schema.label_name(ty);
        let position = change.position;
        let action = match (change.mutation, children.get(position).copied(), change.other) {
            (Mutation::Drop, Some(child), _) => {
                children.remove(position);
                format!("dropped `{}`", name(child.ty))
            }
            (Mutation::Insert, _, Some(ty)) => {
                children.insert(position, Child { ty, old: None });
                format!("inserted `{}`", name(ty))
            }
            (Mutation::Swap, Some(child), _) if position + 1 < children.len() => {
                children.swap(position, position + 1);
                format!("swapped `{}` and `{}`", name(child.ty), name(children[position].ty))
            }
            (Mutation::Duplicate, Some(child), _) => {
                children.insert(position, child);
                format!("duplicated `{}`", name(child.ty))
            }
            (Mutation::Rename, Some(Child { ty, old: Some(node) }), Some(other)) => {
                // Only the parent is to be wrong, so the new type must fit the old children.
                if !matchers.of(other)?.accepts(&word_of(tree, node), &self.context)? {
                    return Ok(None);
                }
                children[position].ty = other;
                format!("renamed `{}` to `{}`", name(ty), name(other))
            }
            _ => return Ok(None),
        };
        Ok(Some(action))
    }

    fn with_children(
        &self,
        tree: &Forest<TypeId>,
        parent: NodeId,
        children: &[Child],
    ) -> Forest<TypeId> {
        replace_children(tree, parent, |builder| {
            for child in children {
                if let Some(node) = child.old {
                    builder.open(child.ty);
                    builder.extend(tree.subtree_events(node).skip(1));
                } else {
                    builder.extend(self.smallest.subtree(child.ty).events());
                }
            }
        })
    }
}
