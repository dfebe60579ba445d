//! The matchers of all content models of a schema.

use tree_core::automata::{Matcher, StateId};
use tree_core::{Context, LimitError};

use crate::{ContentId, Edtd, TypeId};

/// Makes each matcher when it is first asked for, since a document uses little of a large schema.
#[derive(Debug)]
pub(crate) struct Matchers<'a> {
    schema: &'a Edtd,
    context: Context,
    by_content: Vec<Option<Matcher<'a, TypeId>>>,
}

impl<'a> Matchers<'a> {
    pub(crate) fn new(schema: &'a Edtd, context: &Context) -> Self {
        let by_content = schema.content_ids().map(|_| None).collect();
        Self { schema, context: context.clone(), by_content }
    }

    /// The matcher of a content model.
    pub(crate) fn get(
        &mut self,
        content: ContentId,
    ) -> Result<&mut Matcher<'a, TypeId>, LimitError> {
        match &mut self.by_content[content.index()] {
            Some(matcher) => Ok(matcher),
            slot => Ok(slot.insert(self.schema.model(content).matcher(&self.context)?)),
        }
    }

    /// The matcher of the content model of `ty`.
    pub(crate) fn of(&mut self, ty: TypeId) -> Result<&mut Matcher<'a, TypeId>, LimitError> {
        self.get(self.schema.content_id(ty))
    }

    /// Frees all states but those in `live`, which get new numbers in place. Each comes with a type
    /// to whose content model it belongs.
    pub(crate) fn retain<'s>(&mut self, live: impl Iterator<Item = (TypeId, &'s mut StateId)>) {
        let mut by_content: Vec<Vec<_>> = self.by_content.iter().map(|_| Vec::new()).collect();
        for (ty, state) in live {
            by_content[self.schema.content_id(ty).index()].push(state);
        }
        for (matcher, states) in self.by_content.iter_mut().zip(by_content) {
            if let Some(matcher) = matcher {
                matcher.retain(states);
            }
        }
    }
}
