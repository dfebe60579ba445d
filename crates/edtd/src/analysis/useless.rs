//! Why no valid tree uses a type.

use super::cost::NEVER;
use super::smallest::Smallest;
use crate::schema::slices::mark;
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
    /// # use edtd::tree_core::{Context, Source};
    /// let text = "start a \n a -> (b, c)? \n b -> b \n c -> () \n d -> ()";
    /// let causes = Edtd::parse(&Source::new("in", text), &Context::default())?.useless_causes();
    /// let causes = Vec::from_iter(causes.into_iter().map(|(_, cause)| cause));
    /// assert_eq!(causes, [Useless::Incomplete, Useless::BesideIncomplete, Useless::Unmentioned]);
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    pub fn useless_causes(&self) -> Vec<(TypeId, Useless)> {
        let is_mentioned = self.mentioned_from(self.starts());
        let smallest = Smallest::new(self);
        let mut causes = Vec::new();
        for ty in self.types().filter(|&ty| !smallest.is_useful(ty)) {
            let cause = if !is_mentioned[ty.index()] {
                Useless::Unmentioned
            } else if smallest.size(ty) == NEVER {
                Useless::Incomplete
            } else {
                Useless::BesideIncomplete
            };
            causes.push((ty, cause));
        }
        causes
    }

    /// For each type, whether a chain of content models leads to it from one of `roots`.
    pub(crate) fn mentioned_from(&self, roots: &[TypeId]) -> Vec<bool> {
        let mut is_mentioned = vec![false; self.type_count()];
        let mut is_visited = vec![false; self.contents().len()];
        let mut pending = roots.to_vec();
        while let Some(ty) = pending.pop() {
            is_mentioned[ty.index()] = true;
            if mark(&mut is_visited[self.content_id(ty).index()]) {
                pending.extend(self.content(ty).types());
            }
        }
        is_mentioned
    }
}
