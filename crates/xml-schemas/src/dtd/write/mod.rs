//! The attributes of a DTD's documents, with the namespace declarations that prefixed names need.
//!
//! A DTD knows nothing of namespaces: `xmlns:p` is an attribute like any other. The documents should
//! suit a reader that does know them, too. So [`shapes`] narrows the attribute types and makes every
//! element declare all the prefixes that it may, and [`scopes`] drops again what is needless.

mod scopes;
mod shapes;

use edtd::{Edtd, TypeId};
use tree_core::{Context, Error, IndexMap};

use self::scopes::PrefixScopes;
use super::Dtd;
use super::prefixes::{Analysis, Prefixes};
use crate::format::ElementFiller;
use crate::keys::{Conditions, Domains, Requirements};
use crate::shape::Shape;
use crate::write::{AttributeId, Draft, ElementBuilder, Inventory, Table, Vocabulary};

#[derive(Debug)]
struct DtdFiller {
    table: Table,
    scopes: PrefixScopes,
    /// Where prefixes are needed and can be declared; `None` if no document can declare all its prefixes.
    enforced: Option<Prefixes>,
}

/// Prepares to write the documents of `dtd`.
pub(super) fn filler(
    dtd: &Dtd,
    context: &Context,
) -> Result<(Vocabulary, Box<dyn ElementFiller>), Error> {
    let shapes = shapes::for_writing(dtd, context);
    let (mut vocabulary, table) = Table::new(&dtd.edtd, &shapes, &IndexMap::default());
    let scopes = PrefixScopes::new(&dtd.shapes, &mut vocabulary);
    let enforced = exclude_undeclared(dtd, &shapes, &mut vocabulary, context)?;
    Ok((vocabulary, Box::new(DtdFiller { table, scopes, enforced })))
}

/// Takes the names whose prefix is never in scope out of `vocabulary`. If that would leave no
/// document, it warns instead, and gives `None`.
fn exclude_undeclared(
    dtd: &Dtd,
    written: &[Shape],
    vocabulary: &mut Vocabulary,
    context: &Context,
) -> Result<Option<Prefixes>, Error> {
    let prefixes = Prefixes::new(dtd, written);
    let exclusions = match prefixes.analyse(&dtd.edtd, context)? {
        Analysis::Declarable(exclusions) => exclusions,
        Analysis::Undeclarable(prefix) => {
            vocabulary.warnings.push(format!(
                "the documents are valid but not namespace-well-formed: the DTD does not let the \
                 prefix `{prefix}` be declared where it is needed"
            ));
            return Ok(None);
        }
    };
    for (ty, shape) in dtd.edtd.types().zip(written) {
        for attribute in shape.attributes.iter() {
            if let Some(reason) = exclusions.of_attribute(ty, &attribute.name) {
                let attribute = vocabulary.attribute(&attribute.name);
                vocabulary.withdraw(ty, attribute, reason);
            }
        }
    }
    for (ty, reason) in exclusions.elements {
        vocabulary.forbid(ty, reason);
    }
    Ok(Some(prefixes))
}

impl ElementFiller for DtdFiller {
    fn fill_element(
        &self,
        ty: TypeId,
        wanted: &[AttributeId],
        builder: &mut ElementBuilder<'_, '_>,
    ) {
        self.table.fill_element(ty, wanted, builder);
    }

    fn add_requirements(&self, edtd: &Edtd, _: &Vocabulary, _: &Domains, into: &mut Requirements) {
        if let Some(prefixes) = &self.enforced {
            prefixes.add_requirements(edtd, into);
        }
    }

    fn add_conditions(
        &self,
        edtd: &Edtd,
        vocabulary: &Vocabulary,
        _: &Domains,
        into: &mut Conditions,
    ) {
        if let Some(prefixes) = &self.enforced {
            prefixes.add_conditions(edtd, vocabulary, into);
        }
    }

    fn inventory(&self) -> &dyn Inventory {
        &self.table
    }

    fn finish(&self, draft: &mut Draft<'_>) -> Result<(), String> {
        if let Some(prefixes) = &self.enforced
            && let Some((ty, prefix)) = prefixes.first_undeclared(draft.tree)
        {
            let name = draft.vocabulary.element_name(ty);
            return Err(format!(
                "`{name}` needs an ancestor that may declare the prefix `{prefix}`"
            ));
        }
        self.scopes.drop_needless(draft)
    }
}
