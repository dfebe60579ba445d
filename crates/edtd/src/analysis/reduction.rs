//! What the smallest trees tell: emptiness, finiteness, and which types a schema can do without.

use tree_core::{Context, Forest, LimitError};

use super::cost::NEVER;
use super::smallest::{Smallest, smallest_sizes};
use crate::schema::content::is_acyclic;
use crate::schema::ids::NO_CONTENT;
use crate::{Content, Edtd, EdtdBuilder, TypeId};

/// These take time near the size of the schema, times at worst the number of types in one content
/// model. Nothing is expanded.
///
/// ```
/// # use edtd::tree_core::{Context, Source};
/// let text = "start a \n a -> (b, b) | c | d \n b -> () \n c -> c \n d -> b{5}";
/// let context = Context::default();
/// let schema = edtd::Edtd::parse(&Source::new("in", text), &context)?;
/// assert_eq!((schema.smallest_size(), schema.is_finite()), (Some(3), true));
/// assert_eq!(schema.useless_types(), [schema.type_named("c").unwrap()]);
/// let with_d = schema.smallest_tree_with(schema.type_named("d").unwrap(), &context)?;
/// assert_eq!(with_d.map(|tree| tree.len()), Some(7));
/// # Ok::<(), edtd::tree_core::Error>(())
/// ```
impl Edtd {
    /// Whether no tree is valid.
    pub fn is_empty(&self) -> bool {
        self.smallest_size().is_none()
    }

    /// Whether finitely many trees are valid.
    pub fn is_finite(&self) -> bool {
        let schema = self.trimmed();
        let children = |content: &Content| {
            content.types().into_iter().map(|ty| schema.content_id(ty).index() as u32)
        };
        schema.contents().all(Content::is_finite)
            && is_acyclic(&schema.contents().map(children).collect())
    }

    /// The size of the smallest valid trees, if there are any. It saturates at `u64::MAX - 1`.
    pub fn smallest_size(&self) -> Option<u64> {
        let sizes = smallest_sizes(self);
        self.starts().iter().map(|ty| sizes[ty.index()]).min().filter(|&size| size != NEVER)
    }

    /// A smallest valid tree, if there is one.
    ///
    /// # Errors
    ///
    /// If it passes [`Limit::Size`](tree_core::Limit::Size).
    pub fn smallest_tree(&self, context: &Context) -> Result<Option<Forest<TypeId>>, LimitError> {
        let smallest = Smallest::new(self);
        let roots = self.starts().iter().copied().filter(|&ty| smallest.is_useful(ty));
        let Some(root) = roots.min_by_key(|&ty| smallest.size(ty)) else { return Ok(None) };
        Ok(Some(smallest.host(root, context, |_, _| None)?))
    }

    /// A smallest valid tree with a node of type `ty`, if there is one.
    ///
    /// # Errors
    ///
    /// If the schema has no such type, or the tree passes [`Limit::Size`](tree_core::Limit::Size).
    pub fn smallest_tree_with(
        &self,
        ty: TypeId,
        context: &Context,
    ) -> Result<Option<Forest<TypeId>>, LimitError> {
        self.check_types([ty])?;
        let smallest = Smallest::new(self);
        if !smallest.is_useful(ty) {
            return Ok(None);
        }
        Ok(Some(smallest.host(ty, context, |_, _| None)?))
    }

    /// The types that no valid tree uses, in order.
    pub fn useless_types(&self) -> Vec<TypeId> {
        let smallest = Smallest::new(self);
        self.types().filter(|&ty| !smallest.is_useful(ty)).collect()
    }

    /// The same language, under the same type ids, without the trees that use one of `types`.
    ///
    /// # Panics
    ///
    /// On a foreign type.
    #[must_use]
    pub fn without(&self, types: impl IntoIterator<Item = TypeId>) -> Self {
        let mut is_kept = vec![true; self.type_count()];
        for ty in types {
            is_kept[ty.index()] = false;
        }
        self.restricted(|ty| is_kept[ty.index()])
    }

    /// The same language without its useless types. The others keep their names and their order.
    #[must_use]
    pub fn reduced(&self) -> Self {
        let trimmed = self.trimmed();
        let mut builder = EdtdBuilder::new();
        // Nothing in a trimmed schema mentions a useless type, so its entry is never read.
        let mut new_ids: Vec<_> = self.types().collect();
        for ty in trimmed.defined_types() {
            new_ids[ty.index()] = builder.add_type_like(self, ty);
        }
        for (id, owners) in trimmed.content_ids().zip(trimmed.owners().iter()) {
            if id == NO_CONTENT {
                continue;
            }
            let content = builder.add_content(trimmed.model(id).renamed(|ty| new_ids[ty.index()]));
            for ty in owners {
                builder.set_content(new_ids[ty.index()], content);
            }
        }
        for ty in trimmed.starts() {
            builder.add_start(new_ids[ty.index()]);
        }
        builder.build()
    }

    /// As [`Edtd::reduced`], but under the same ids: useless types stay, without trees or mentions.
    #[must_use]
    pub fn trimmed(&self) -> Self {
        let smallest = Smallest::new(self);
        self.restricted(|ty| smallest.is_useful(ty))
    }
}
