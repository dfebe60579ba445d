//! A finite specification as an AND/OR DAG (Courcelle, Theorem 8): a union is an OR vertex, and all else an AND vertex.

use tree_core::LimitError;

use crate::spec::Draft;
use crate::{Dag, Embedding, Spec, Tag, VertexId};

/// The members of a finite [`Spec`] as the trees of a [`Dag`], with a vertex for each equation.
///
/// Sizes play no part. So the terms of height at most h, which are doubly exponentially many and
/// exponentially large, are counted, listed and numbered after a set-up of O(h) steps.
///
/// ```
/// use combspec::{Shape, SpecFile};
/// use combspec::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let file = SpecFile::parse(&Source::new("f", "B = 1 + B * Z * B"), &context)?;
/// let low = file.spec().restricted(&Shape::default().with_max_height(4), |tag| file.role(tag), &context)?;
/// let trees = low.to_dag()?.expect("they are finitely many");
/// assert_eq!(*trees.dag().index(&context)?.count(trees.root()), 677u32.into());
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SpecDag {
    dag: Dag,
    root: VertexId,
    /// By vertex.
    tags: Vec<Option<Tag>>,
}

impl Spec {
    /// The DAG of the members, in linear time; `None` if there are none or infinitely many.
    ///
    /// # Errors
    ///
    /// If the DAG would have 2^31 vertices or edges.
    pub fn to_dag(&self) -> Result<Option<SpecDag>, LimitError> {
        let Some(start) = self.start else { return Ok(None) };
        if !self.is_finite() {
            return Ok(None);
        }
        let uses = self.uses();
        let mut dag = Dag::new();
        let mut tags = Vec::new();
        let mut vertices = vec![VertexId::new(0); self.rules.len()];
        // There is no cycle, so this order has each class after its parts.
        for &class in uses.components().items() {
            let shape = &self.rules[class as usize].shape;
            let mut parts: Vec<_> = shape.parts().map(|part| vertices[part.index()]).collect();
            vertices[class as usize] = if matches!(shape, Draft::Union(_)) {
                // An alternative given twice counts twice, so the repeat needs a vertex of its own.
                let mut seen = tree_core::HashSet::default();
                for part in &mut parts {
                    if !seen.insert(*part) {
                        *part = dag.and([*part])?;
                    }
                }
                dag.or(parts)?.expect("a union has alternatives")
            } else {
                dag.and(parts)?
            };
            tags.resize(dag.len() - 1, None);
            tags.push(shape.tag());
        }
        Ok(Some(SpecDag { dag, root: vertices[start.index()], tags }))
    }
}

impl SpecDag {
    /// The DAG.
    pub fn dag(&self) -> &Dag {
        &self.dag
    }

    /// The vertex whose trees are the members.
    pub fn root(&self) -> VertexId {
        self.root
    }

    /// The tags of the member that `tree` stands for, in time linear in the tree.
    ///
    /// # Panics
    ///
    /// It may, if `tree` is of another DAG.
    pub fn tags(&self, tree: &Embedding<'_>) -> impl Iterator<Item = Tag> {
        tree.postorder().filter_map(|vertex| self.tags[vertex.index()])
    }
}
