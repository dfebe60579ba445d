//! Supplies the attributes and text of an XSD's elements when documents are written.

use edtd::{Edtd, TypeId};
use tree_core::Context;

use super::entities::Entities;
use super::identity;
use super::repair::Repair;
use super::schema::Xsd;
use crate::format::ElementFiller;
use crate::keys::{Conditions, Domains, Problem, Requirements};
use crate::write::{AttributeId, Draft, ElementBuilder, Inventory, Table, Vocabulary};

/// Prepares to write documents of `edtd`, which came with `xsd`.
pub(super) fn filler(
    xsd: &Xsd,
    edtd: &Edtd,
    context: &Context,
) -> (Vocabulary, Box<dyn ElementFiller>) {
    let mut shapes = xsd.shapes.clone();
    let entities = Entities::take_from(&mut shapes);
    let (vocabulary, table, keys) = identity::Keys::prepare(xsd, shapes, edtd);
    let repair = Repair::new(xsd, edtd, context);
    (vocabulary, Box::new(XsdFiller { table, keys, repair, entities }))
}

/// The table fills single elements. The keys, if the schema has any, span the document.
#[derive(Debug)]
struct XsdFiller {
    table: Table,
    keys: Option<identity::Keys>,
    repair: Option<Repair>,
    entities: Entities,
}

impl ElementFiller for XsdFiller {
    fn fill_element(
        &self,
        ty: TypeId,
        wanted: &[AttributeId],
        builder: &mut ElementBuilder<'_, '_>,
    ) {
        self.table.fill_element(ty, wanted, builder);
    }

    fn adjust(&self, draft: &mut Draft<'_>) -> Result<(), String> {
        self.repair.as_ref().map_or(Ok(()), |repair| repair.run(draft))
    }

    fn add_requirements(
        &self,
        edtd: &Edtd,
        vocabulary: &Vocabulary,
        domains: &Domains,
        out: &mut Requirements,
    ) {
        if let Some(keys) = &self.keys {
            keys.add_requirements(edtd, vocabulary, domains, out);
        }
    }

    fn add_conditions(
        &self,
        edtd: &Edtd,
        vocabulary: &Vocabulary,
        domains: &Domains,
        out: &mut Conditions,
    ) {
        if let Some(keys) = &self.keys {
            keys.add_conditions(edtd, vocabulary, domains, out);
        }
    }

    fn inventory(&self) -> &dyn Inventory {
        &self.table
    }

    fn add_constraints<'a>(
        &'a self,
        draft: &mut Draft<'_>,
        problem: &mut Problem<'a>,
    ) -> Result<(), String> {
        self.keys.as_ref().map_or(Ok(()), |keys| keys.pose(draft, problem))
    }

    fn finish(&self, draft: &mut Draft<'_>) -> Result<(), String> {
        if let Some(keys) = &self.keys {
            keys.check(draft)?;
        }
        self.entities.declare(draft)
    }
}
