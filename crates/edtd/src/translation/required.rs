//! Only the trees that have certain labels.

use combspec::{HasTag, Spec};
use tree_core::{Context, Label, LimitError};

use super::token::open_tags;
use crate::Edtd;

/// Lists of labels. A tree must have a label from each. Labels do not depend on the typing, so this works on any
/// schema that has the same trees.
#[derive(Clone, Debug, Default)]
pub(crate) struct Required(Vec<Vec<String>>);

impl Required {
    pub(crate) fn add(&mut self, labels: impl IntoIterator<Item = impl Into<String>>) {
        self.0.push(labels.into_iter().map(Into::into).collect());
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The lists, as labels of `schema`. `None` if anything else is required, as the union estimate knows only labels.
    pub(crate) fn label_sets(&self, schema: &Edtd) -> Option<Vec<Vec<Label>>> {
        let Self(lists) = self;
        let labels = |names: &Vec<String>| {
            names.iter().filter_map(|name| schema.alphabet().get(name)).collect()
        };
        Some(lists.iter().map(labels).collect())
    }

    /// The conditions on a translation whose tags are types of `schema`.
    pub(crate) fn conditions(&self, schema: &Edtd) -> impl Iterator<Item = HasTag> {
        self.0.iter().map(|names| {
            let labels: Vec<_> =
                names.iter().filter_map(|name| schema.alphabet().get(name)).collect();
            let types = schema.types().filter(|&ty| labels.contains(&schema.label(ty)));
            HasTag::new(open_tags(types))
        })
    }

    /// The members of `spec`, a translation of `schema`, that have the labels.
    pub(crate) fn filter(
        &self,
        mut spec: Spec,
        schema: &Edtd,
        context: &Context,
    ) -> Result<Spec, LimitError> {
        for condition in self.conditions(schema) {
            spec = spec.filtered(&condition, context)?;
        }
        Ok(spec)
    }
}
