//! Near misses: invalid trees one step away from a valid one.

use std::fmt;

use rand::Rng;
use tree_core::{Context, Event, Forest, ForestBuilder, LimitError, NodeId};

use crate::analysis::smallest::Smallest;
use crate::translation::decode::pick;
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
/// # use rand::SeedableRng;
/// # use tree_core::{Context, Source};
/// let context = Context::default();
/// let schema = edtd::Edtd::parse(&Source::new("in", "start a \n a -> a*, b \n b -> b*"), &context)?;
/// let valid = schema.smallest_tree(&context)?.unwrap();
/// let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
/// let miss = edtd::Mutator::new(&schema, &context).near_miss(&valid, &mut rng)?.unwrap();
/// assert!(schema.assign_types_by_name(&schema.labelled(&miss.tree), schema.alphabet(), &context).is_err());
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Mutator<'a> {
    schema: &'a Edtd,
    smallest: Smallest<'a>,
    insertable: Vec<TypeId>,
    context: Context,
}

/// A child of the changed node: its type, and the old node whose children it keeps, if any.
type Child = (TypeId, Option<NodeId>);

impl<'a> Mutator<'a> {
    /// Takes as long as [`Edtd::smallest_tree`].
    pub fn new(schema: &'a Edtd, context: &Context) -> Self {
        let smallest = Smallest::new(schema);
        let small = schema.types().filter(|ty| smallest.sizes[ty.index()] <= LARGEST_INSERTED);
        let (useful, others): (Vec<_>, _) = small.partition(|&ty| smallest.is_useful(ty));
        // With one useful type, another is the best chance of something out of place.
        let insertable = if useful.len() > 1 { useful } else { [useful, others].concat() };
        Self { schema, smallest, insertable, context: context.clone() }
    }

    /// Changes the valid `tree` by one random step so that no typing makes it valid. `None` if some
    /// hundred steps all leave it valid. A step costs at most one validation.
    pub fn near_miss<R: Rng + ?Sized>(
        &self,
        tree: &Forest<TypeId>,
        rng: &mut R,
    ) -> Result<Option<NearMiss>, LimitError> {
        use Mutation::{Drop, Duplicate, Insert, Rename, Swap};
        let (schema, context) = (self.schema, &self.context);
        schema.check_types(tree.labels().iter().copied())?;
        if !tree.is_empty() && !schema.is_typing(tree, context)? {
            return Err(LimitError::invalid_argument(
                "the tree is not a valid typed tree of this schema",
            ));
        }
        let mut validator = Validator::new(schema, context);
        let inner: Vec<_> = tree.nodes().filter(|&node| tree.size(node) > 1).collect();
        for _ in (0..ATTEMPTS).filter(|_| !tree.is_empty()) {
            let mutation = [Drop, Insert, Swap, Duplicate, Rename][pick(rng, 5)];
            let parent = match mutation {
                Insert => NodeId::new(pick(rng, tree.len())),
                _ if inner.is_empty() => continue,
                _ => inner[pick(rng, inner.len())],
            };
            let mut children: Vec<Child> =
                tree.children(parent).map(|child| (tree.label(child), Some(child))).collect();
            let at = pick(rng, children.len() + usize::from(mutation == Insert));
            let other = self.insertable.get(pick(rng, self.insertable.len().max(1))).copied();
            let name = |ty| schema.label_name(ty);
            let change = match (mutation, children.get(at).copied(), other) {
                (Drop, ..) => format!("dropped `{}`", name(children.remove(at).0)),
                (Insert, _, Some(other)) => {
                    children.insert(at, (other, None));
                    format!("inserted `{}`", name(other))
                }
                (Swap, Some((ty, _)), _) if at + 1 < children.len() => {
                    children.swap(at, at + 1);
                    format!("swapped `{}` and `{}`", name(ty), name(children[at].0))
                }
                (Duplicate, Some(child), _) => {
                    children.insert(at, child);
                    format!("duplicated `{}`", name(child.0))
                }
                (Rename, Some((ty, Some(node))), Some(other)) => {
                    let word: Vec<_> = tree.children(node).map(|child| tree.label(child)).collect();
                    if !validator.matchers.of(other)?.accepts(&word, context)? {
                        continue;
                    }
                    children[at].0 = other;
                    format!("renamed `{}` to `{}`", name(ty), name(other))
                }
                _ => continue,
            };
            let word: Vec<_> = children.iter().map(|child| child.0).collect();
            if validator.matchers.of(tree.label(parent))?.accepts(&word, context)? {
                continue;
            }
            let tree = self.with_children(tree, parent, &children);
            match validator.validate(&schema.labelled_without_names(&tree), schema.alphabet()) {
                Ok(()) => {}
                Err(ValidationError::Limit(error)) => return Err(error),
                Err(ValidationError::Invalid(violation)) => {
                    let description =
                        format!("{change} at child {} of `{}`", at + 1, name(tree.label(parent)));
                    let violation = *violation;
                    return Ok(Some(NearMiss { tree, mutation, parent, violation, description }));
                }
            }
        }
        Ok(None)
    }

    fn with_children(
        &self,
        tree: &Forest<TypeId>,
        parent: NodeId,
        children: &[Child],
    ) -> Forest<TypeId> {
        let (mut builder, mut events) = (ForestBuilder::new(), tree.events());
        for event in events.by_ref() {
            match event {
                Event::Open(ty) if builder.open(ty) == parent => break,
                Event::Open(_) => {}
                Event::Close => _ = builder.close(),
            }
        }
        for &(ty, old) in children {
            match old {
                Some(node) => {
                    builder.open(ty);
                    builder.extend(tree.subtree_events(node).skip(1));
                }
                None => builder.extend(self.smallest.subtree(ty).events()),
            }
        }
        builder.extend(events.skip(2 * (tree.size(parent) - 1)));
        builder.finish()
    }
}
