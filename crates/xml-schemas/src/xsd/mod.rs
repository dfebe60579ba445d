//! XML Schema 1.0.
//!
//! [`sources`] reads the files, [`compile`] turns them into [`Components`], which is what documents
//! are validated against, and [`lower`] derives the EDTD from those.

mod abstracts;
mod compile;
mod components;
mod grammar;
mod identity;
mod lower;
mod merge;
mod model;
mod retyping;
mod sources;
mod validate;

use std::io::Read;
use std::sync::Arc;

use components::{Components, ElementId};
use edtd::{Edtd, TypeId};
pub(crate) use retyping::Retyping;
use tree_core::xml::{self, Reader};
use tree_core::{Context, Error, IndexMap, IndexSet, LimitError};

use crate::compare::model::FormId;
use crate::format::{ElementFiller, Format, Loader, ModelTarget, Profile, TypeOrigin, Widened};
use crate::keys::{Conditions, Domains, Problem, Requirements};
use crate::names::{expand, split};
use crate::shape::{Attribute, Nil, Shape};
use crate::validate::{Report, ViolationKind};
use crate::write::{AttributeId, Draft, ElementBuilder, Inventory, Table, Vocabulary};

#[derive(Debug)]
pub(crate) struct Xsd {
    sources: Arc<sources::Sources>,
    components: Arc<Components>,
    selectors: Arc<identity::SelectorIndex>,
    /// The one element that may be the root, if the user chose one.
    root: Option<ElementId>,
    /// By type of the EDTD.
    shapes: Vec<Shape>,
    /// By type of the EDTD; `None` for a name made up for a wildcard.
    declarations: Vec<Option<ElementId>>,
    /// The schema's own prefix for each namespace.
    prefixes: IndexMap<String, String>,
}

pub(crate) fn load(
    name: &str,
    bytes: &[u8],
    loader: &mut Loader<'_>,
) -> Result<(Edtd, Box<dyn Format>), Error> {
    let sources = sources::Sources::read(name, bytes, loader)?;
    let components = compile::compile(&sources, loader)?;
    let globals = &components.global_elements;
    let root = loader.choose_root(globals.keys().map(String::as_str))?.map(|name| globals[name]);
    let lower::Lowered { edtd, shapes, declarations, note } =
        lower::lower(&components, root, None, loader.context)?;
    loader.notes.extend(note);
    let selectors = Arc::new(identity::SelectorIndex::new(&components));
    let components = Arc::new(components);
    let prefixes = sources.prefixes();
    let sources = Arc::new(sources);
    Ok((
        edtd,
        Box::new(Xsd { sources, components, selectors, root, shapes, declarations, prefixes }),
    ))
}

impl Xsd {
    pub(crate) fn of(schema: &crate::Schema) -> Option<&Self> {
        (schema.format() as &dyn std::any::Any).downcast_ref()
    }
}

impl Format for Xsd {
    fn validate(
        &self,
        name: &str,
        input: &mut dyn Read,
        options: xml::Options<'_>,
        context: &Context,
        report: &mut Report,
    ) -> Result<(), Error> {
        validate::run(self, Reader::new(name, input, &options), context, report)
    }

    fn model(&self, into: ModelTarget<'_>, context: &Context) -> Result<FormId, LimitError> {
        model::lower(self, into, context)
    }

    fn filler(
        &self,
        edtd: &Edtd,
        _: &Context,
    ) -> Result<(Vocabulary, Box<dyn ElementFiller>), Error> {
        let (vocabulary, table, keys) = identity::Keys::prepare(self, edtd);
        Ok((vocabulary, Box::new(XsdFiller { table, keys })))
    }

    fn shapes(&self) -> Option<&[Shape]> {
        Some(&self.shapes)
    }

    fn profile(&self, ty: TypeId, _: &Context) -> Profile {
        let components = &self.components;
        let own = self.declarations[ty.index()]
            .iter()
            .flat_map(|&id| &components.element(id).constraints);
        let constraints = own.map(|id| {
            let constraint = &components.constraints[id.index()];
            (split(&constraint.name).1.to_owned(), constraint.meaning(&components.constraints))
        });
        let mut shape = lower::with_global_attributes(&self.shapes[ty.index()], components);
        // With a fixed value it cannot be nil, but it may say so.
        let is_nillable =
            self.declarations[ty.index()].is_some_and(|id| components.element(id).is_nillable);
        if is_nillable && shape.nil == Nil::Never {
            shape.attributes =
                shape.attributes.iter().cloned().chain(Attribute::not_nil()).collect();
        }
        Profile { shape, constraints: constraints.collect(), dependencies: Vec::new() }
    }

    fn mentioned_names(&self, edtd: &Edtd) -> Vec<String> {
        let declared = edtd.types().filter(|ty| self.declarations[ty.index()].is_some());
        let namespaces = self
            .components
            .wildcards
            .iter()
            .flat_map(|wildcard| &wildcard.uris)
            .map(|uri| expand(uri, ""));
        let globals = self.components.global_elements.keys().cloned();
        declared.map(|ty| edtd.label_name(ty).to_owned()).chain(globals).chain(namespaces).collect()
    }

    fn over(&self, names: &IndexSet<String>, context: &Context) -> Result<Option<Widened>, Error> {
        let lower::Lowered { edtd, shapes, declarations, .. } =
            lower::lower(&self.components, self.root, Some(names), context)?;
        let (components, prefixes) = (self.components.clone(), self.prefixes.clone());
        Ok(Some((
            edtd,
            Box::new(Xsd {
                sources: self.sources.clone(),
                components,
                selectors: self.selectors.clone(),
                root: self.root,
                shapes,
                declarations,
                prefixes,
            }),
        )))
    }

    fn type_origin(&self, ty: TypeId) -> TypeOrigin {
        let Some(element) = self.declarations[ty.index()] else { return TypeOrigin::MadeUp };
        let declared = self.components.definition(self.components.element(element).definition);
        match self.shapes[ty.index()].names_type && !declared.is_abstract {
            true => TypeOrigin::Retyped,
            false => TypeOrigin::Declared,
        }
    }

    fn element_names(&self) -> Vec<&str> {
        self.components.names.iter().map(String::as_str).collect()
    }

    fn abstract_elements(&self) -> Vec<(&str, &'static str)> {
        self.components.abstract_elements()
    }

    /// libxml2 does not follow the references of an XSD.
    fn is_widely_checked(&self, kind: ViolationKind) -> bool {
        kind != ViolationKind::DanglingReference
    }
}

#[derive(Debug)]
struct XsdFiller {
    table: Table,
    keys: Option<identity::Keys>,
}

impl ElementFiller for XsdFiller {
    fn fill_element(
        &self,
        ty: TypeId,
        children: &[TypeId],
        wanted: &[AttributeId],
        builder: &mut ElementBuilder<'_, '_>,
    ) {
        self.table.fill_element(ty, children.len(), wanted, builder);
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
        self.keys.as_ref().map_or(Ok(()), |keys| keys.check(draft))
    }
}
