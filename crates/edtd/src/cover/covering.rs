//! Covers and examples of a schema without rules.

use tree_core::{Context, Forest, LimitError};

use super::planner::TREE_NODES;
use crate::{Checklist, CoverLevel, Edtd, Planner, TypeId};

/// The result of [`Edtd::cover`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Cover {
    /// Valid, typed trees.
    pub trees: Vec<Forest<TypeId>>,
    /// How many types they use: all but the unreachable.
    pub types: usize,
    /// How many transitions and positions they use, where a shared content model counts once. At the
    /// level of items, how many children they have present and absent.
    pub transitions: usize,
    /// The types that no valid tree uses, in order.
    pub unreachable: Vec<TypeId>,
}

impl Edtd {
    /// Trees that together use every useful type, and every transition of each content model's
    /// minimal automaton. All-groups, large counters and large interleaves are not expanded: there
    /// they use every position of the expression. The time is near the size of the result.
    ///
    /// ```
    /// # use edtd::tree_core::{Context, Source};
    /// let text = "start a \n a -> b* | c \n b -> () \n c -> () \n d -> ()";
    /// let context = Context::default();
    /// let cover = edtd::Edtd::parse(&Source::new("in", text), &context)?.cover(&context)?;
    /// assert_eq!((cover.trees.len(), cover.types, cover.transitions), (2, 3, 3));
    /// assert_eq!(cover.unreachable.len(), 1);
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Edtd::cover_at`].
    pub fn cover(&self, context: &Context) -> Result<Cover, LimitError> {
        self.cover_at(CoverLevel::Transitions, context)
    }

    /// As [`Edtd::cover`], at the given level. A sequence of n optional children has about n²/2
    /// transitions, and takes as many nodes. Its items take two.
    ///
    /// ```
    /// # use edtd::{CoverLevel, Edtd};
    /// # use edtd::tree_core::{Context, Source};
    /// let text = "start a \n a -> b?, c?, d? \n b -> () \n c -> () \n d -> ()";
    /// let context = Context::default();
    /// let cover = Edtd::parse(&Source::new("in", text), &context)?.cover_at(CoverLevel::Items, &context)?;
    /// assert_eq!(Vec::from_iter(cover.trees.iter().map(|tree| tree.len())), [4, 1]);
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a content model is nested too deeply, or a tree would pass [`Limit::Size`](tree_core::Limit::Size).
    pub fn cover_at(&self, level: CoverLevel, context: &Context) -> Result<Cover, LimitError> {
        let checklist = Checklist::new(self, level, context)?;
        let planner = Planner::new(self, &[], context);
        Ok(Cover {
            trees: checklist.plan(&planner, TREE_NODES)?,
            types: checklist.useful_types().count(),
            transitions: checklist.step_count(),
            unreachable: self.types().filter(|&ty| !planner.allows(ty)).collect(),
        })
    }

    /// One valid tree with every optional child that can stand with the others, or `None` if there is
    /// no tree. [`Planner::example`] says how it is kept small, and what it costs.
    ///
    /// ```
    /// # use edtd::tree_core::{Context, Source};
    /// let text = "start a \n a -> a?, (b | c)* \n b -> () \n c -> ()";
    /// let context = Context::default();
    /// let schema = edtd::Edtd::parse(&Source::new("in", text), &context)?;
    /// let tree = schema.example(&context)?.unwrap();
    /// let names = Vec::from_iter(tree.labels().iter().map(|&ty| schema.type_name(ty)));
    /// assert_eq!(names, ["a", "a", "b", "c"]);
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If even the smallest tree passes [`Limit::Size`](tree_core::Limit::Size).
    pub fn example(&self, context: &Context) -> Result<Option<Forest<TypeId>>, LimitError> {
        Planner::new(self, &[], context).example()
    }
}
