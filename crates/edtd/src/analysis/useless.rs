//! Why no valid tree uses a type.

use crate::analysis::cheapest::NEVER;
use crate::analysis::smallest::Smallest;
use crate::{Edtd, TypeId};

/// Why no valid tree uses a type; see the example at [`Edtd::useless_causes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Useless {
    /// No chain of content models leads to it from a start type.
    Unmentioned,
    /// It has no finite subtree.
    Incomplete,
    /// Wherever it is mentioned, an ancestor or a required sibling has no finite subtree.
    BesideIncomplete,
}

impl Useless {
    /// The cause as a sentence without its full stop.
    pub fn reason(self) -> &'static str {
        match self {
            Self::Unmentioned => "no content model below the root allows it",
            Self::Incomplete => {
                "its content can never be completed: it nests without end, or needs what cannot exist"
            }
            Self::BesideIncomplete => {
                "it stands only in or beside content that can never be completed"
            }
        }
    }
}

impl Edtd {
    /// The [useless types](Edtd::useless_types), in order, each with its cause. The time is that of finding them.
    ///
    /// ```
    /// # use edtd::{Edtd, Useless};
    /// # use tree_core::{Context, Source};
    /// let text = "start a \n a -> (b, c)? \n b -> b \n c -> () \n d -> ()";
    /// let causes = Edtd::parse(&Source::new("in", text), &Context::default())?.useless_causes();
    /// let causes = Vec::from_iter(causes.into_iter().map(|(_, cause)| cause));
    /// assert_eq!(causes, [Useless::Incomplete, Useless::BesideIncomplete, Useless::Unmentioned]);
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn useless_causes(&self) -> Vec<(TypeId, Useless)> {
        let mut is_mentioned = vec![false; self.type_count()];
        let mut is_entered = vec![false; self.contents().len()];
        let mut pending = self.starts().to_vec();
        while let Some(ty) = pending.pop() {
            is_mentioned[ty.index()] = true;
            if !std::mem::replace(&mut is_entered[self.content_id(ty).index()], true) {
                pending.extend(self.content(ty).types());
            }
        }
        let smallest = Smallest::new(self);
        let cause = |ty: TypeId| match (is_mentioned[ty.index()], smallest.sizes[ty.index()]) {
            (false, _) => Useless::Unmentioned,
            (true, NEVER) => Useless::Incomplete,
            (true, _) => Useless::BesideIncomplete,
        };
        self.types().filter(|&ty| !smallest.is_useful(ty)).map(|ty| (ty, cause(ty))).collect()
    }
}
