//! Loads an XML Schema, and gives it the interface that all formats share.

use std::io::Read;
use std::sync::Arc;

use edtd::{Edtd, TypeId};
use tree_core::xml::{self, Reader};
use tree_core::{Context, Error, IndexMap, IndexSet, InputError, LimitError};

use super::schema::Xsd;
use super::scopes::SelectorIndex;
use super::sources::{Node, Sources, Start};
use super::{compile, filler, lower, model, validate};
use crate::format::{ElementFiller, Format, Loader, ModelTarget, Profile, TypeOrigin, Widened};
use crate::model::FormId;
use crate::names::{expand, is_called, split};
use crate::shape::{Attribute, Nil, Shape};
use crate::validate::{Report, ViolationKind};
use crate::version::XsdVersion;
use crate::write::Vocabulary;

/// Reads the schema that the `starts` make up. `request` is the expanded name of an element that
/// takes the place of the root that the user asked for.
pub(crate) fn load(
    starts: Vec<Start>,
    request: Option<&str>,
    loader: &mut Loader<'_>,
) -> Result<(Edtd, Box<dyn Format>), Error> {
    let sources = Sources::read(starts, loader)?;
    let (components, root, lowered) = super::check::check_beside(&sources, loader, |loader| {
        let components = compile::compile(&sources, loader)?;
        let globals = &components.global_elements;
        let names = globals.keys().map(String::as_str);
        let root_name = match request {
            Some(request) => find_request(request, names).map(Some),
            None => loader.choose_root(names),
        };
        if root_name.is_err() || sources.roots().next().is_none() {
            sources.require_all()?;
        }
        let root = root_name?.map(|name| globals[name]);
        let lowered = lower::lower(&components, root, None, loader.context)?;
        Ok((components, root, lowered))
    })?;
    let has_wildcards = lowered.note.is_some();
    loader.notes.extend(lowered.note);
    let xsd = Xsd {
        selectors: Arc::new(SelectorIndex::new(&components)),
        prefixes: sources.prefixes(),
        sources: Arc::new(sources),
        components: Arc::new(components),
        root,
        shapes: lowered.shapes,
        declarations: lowered.declarations,
        typings: lowered.typings,
        has_wildcards,
    };
    if xsd.version() == XsdVersion::V1_1 {
        loader.notes.extend(xsd.note_of_tests());
    }
    Ok((lowered.edtd, Box::new(xsd)))
}

/// Adds the violations of the schema that the `starts` make up to those of `loader`.
pub(crate) fn check(starts: Vec<Start>, loader: &mut Loader<'_>) -> Result<(), Error> {
    super::check::check(&Sources::read(starts, loader)?, loader)
}

/// Whether the schema that the `starts` make up has a global element that a user may call `asked`.
pub(crate) fn has_global_element(
    starts: Vec<Start>,
    asked: &str,
    loader: &mut Loader<'_>,
) -> Result<bool, Error> {
    // The warnings come again when the schema is loaded.
    let earlier_warnings = loader.warnings.len();
    let sources = Sources::read(starts, loader)?;
    loader.warnings.truncate(earlier_warnings);
    for node in sources.roots().flat_map(Node::children) {
        if node.kind() == "element" && is_called(&node.declared_name()?, asked) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The one among the `names` of the global elements that is exactly `request`.
fn find_request<'n>(
    request: &str,
    mut names: impl Iterator<Item = &'n str>,
) -> Result<&'n str, InputError> {
    let undeclared =
        || InputError::new(format!("the request's element `{request}` is not declared"));
    names.find(|&name| name == request).ok_or_else(undeclared)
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

    fn require_all_files(&self) -> Result<(), InputError> {
        self.sources.require_all()
    }

    fn model(&self, into: ModelTarget<'_>, context: &Context) -> Result<FormId, LimitError> {
        model::lower(self, into, context)
    }

    fn filler(
        &self,
        edtd: &Edtd,
        context: &Context,
    ) -> Result<(Vocabulary, Box<dyn ElementFiller>), Error> {
        Ok(filler::filler(self, edtd, context))
    }

    fn shapes(&self) -> Option<&[Shape]> {
        Some(&self.shapes)
    }

    fn xsd_version(&self) -> Option<XsdVersion> {
        Some(self.version())
    }

    fn type_table_of(&self, ty: TypeId) -> Option<usize> {
        let id = self.declarations[ty.index()]?;
        let has_table = !self.components.element(id).alternatives.is_empty();
        has_table.then_some(id.index())
    }

    fn rule_caveat(&self, edtd: &Edtd) -> Option<String> {
        self.documents_beyond(edtd)
    }

    fn profile(&self, ty: TypeId, _: &Context) -> Profile {
        let components = &self.components;
        let mut shape = lower::with_global_attributes(&self.shapes[ty.index()], components);
        let mut constraints = Vec::new();
        if let Some(element) = self.declaration(ty) {
            for id in &element.constraints {
                let constraint = &components.constraints[id.index()];
                let (_, local) = split(&constraint.name);
                constraints.push((local.to_owned(), constraint.meaning(&components.constraints)));
            }
            // With a fixed value it cannot be nil, but it may say so.
            if element.is_nillable && shape.nil == Nil::Never {
                let mut attributes = shape.attributes.to_vec();
                attributes.extend(Attribute::not_nil());
                shape.attributes = attributes.into();
            }
        }
        Profile { shape, constraints, dependencies: Vec::new() }
    }

    fn mentioned_names(&self, edtd: &Edtd) -> Vec<String> {
        let mut names = Vec::new();
        for ty in edtd.types() {
            if self.declaration(ty).is_some() {
                names.push(edtd.label_name(ty).to_owned());
            }
        }
        names.extend(self.components.global_elements.keys().cloned());
        for counts in self.components.tests.iter().filter_map(|test| test.child_counts()) {
            names.extend(counts.caps.into_keys());
        }
        for wildcard in &self.components.wildcards {
            names.extend(wildcard.uris.iter().map(|uri| expand(uri, "")));
            names.extend(wildcard.exclusions.names.iter().cloned());
        }
        names
    }

    fn prefixes(&self) -> Option<&IndexMap<String, String>> {
        Some(&self.prefixes)
    }

    fn over(
        &self,
        names: &IndexSet<String>,
        prefixes: Option<&IndexMap<String, String>>,
        context: &Context,
    ) -> Result<Option<Widened>, Error> {
        let lowered = lower::lower(&self.components, self.root, Some(names), context)?;
        let widened = Xsd {
            sources: self.sources.clone(),
            components: self.components.clone(),
            selectors: self.selectors.clone(),
            root: self.root,
            shapes: lowered.shapes,
            declarations: lowered.declarations,
            typings: lowered.typings,
            has_wildcards: lowered.note.is_some(),
            prefixes: prefixes.unwrap_or(&self.prefixes).clone(),
        };
        Ok(Some((lowered.edtd, Box::new(widened))))
    }

    fn type_origin(&self, ty: TypeId) -> TypeOrigin {
        let Some(element) = self.declaration(ty) else { return TypeOrigin::MadeUp };
        let alternative = self.typings[ty.index()].map_or(0, |typing| typing.alternative);
        let selected = element.type_rows()[alternative].definition;
        let needs_xsi_type = self.components.definition(selected).is_abstract;
        if self.shapes[ty.index()].names_type && !needs_xsi_type {
            TypeOrigin::Retyped
        } else {
            TypeOrigin::Declared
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
