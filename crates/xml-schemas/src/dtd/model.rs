//! A DTD as it is compared: one element of the model for each declaration, with one form.
//!
//! Two DTDs are compared by their names as written. Beside another format, names have the namespaces
//! that the DTD gives them by default, and the declarations of namespaces are no attributes.

use edtd::Content;

use super::namespaces::{DtdNamespaces, is_declaration};
use super::schema::Dtd;
use crate::format::ModelTarget;
use crate::model::{
    Absence, Child, Form, FormId, Model, NameKind, NameSet, Naming, Origin, Pattern, PatternId,
    Site,
};
use crate::shape::{Attribute, Shape, Text};
use crate::values::Strings;

/// Adds the DTD to a model, and gives the form whose children are the roots.
pub(super) fn lower(dtd: &Dtd, into: ModelTarget<'_>) -> FormId {
    let ModelTarget { model, naming, is_across_formats } = into;
    let edtd = &dtd.edtd;
    let namespaces = is_across_formats.then(|| DtdNamespaces::of(edtd, &dtd.shapes));

    // All elements come first, since a content model may have any of them.
    let mut as_child = Vec::new();
    let mut forms = Vec::new();
    for (ty, declared) in edtd.types().zip(dtd.declarations.elements()) {
        let written = edtd.label_name(ty);
        let name = match &namespaces {
            Some(namespaces) => namespaces.element_name(written),
            None => written.to_owned(),
        };
        let name = naming.intern_written(NameKind::Element, &name, written, &mut model.names);
        let site = Site::Xml(declared.place.clone());
        let (element, form) = model.add_untyped(Origin::Global, Some(site));
        as_child.push(model.add(Pattern::Child(Child::new(NameSet::One(name), element))));
        forms.push(form);
    }

    for (ty, form) in edtd.types().zip(forms) {
        let shape = &dtd.shapes[ty.index()];
        let mut parts = attribute_patterns(shape, namespaces.as_ref(), model, naming);
        parts.push(match edtd.content(ty) {
            Content::Regex(regex) => model.of_regex(regex, |_, child| as_child[child.index()]),
            _ => PatternId::NOTHING,
        });
        match shape.text {
            Text::Mixed => parts.push(model.text()),
            Text::Empty => {
                let slot = model.add_slot(Strings::Empty.into(), Absence::Plain, None);
                parts.push(model.add(Pattern::Whole(slot)));
            }
            Text::Blank | Text::Value(_) => {}
        }
        model.forms[form.index()].pattern = model.interleave(parts);
        model.forms[form.index()].declarations = default_declarations(shape);
    }
    let start = model.choice(edtd.starts().iter().map(|ty| as_child[ty.index()]));
    model.add_form(Form::new(start, None))
}

/// A pattern for each attribute of `shape` that is compared.
fn attribute_patterns(
    shape: &Shape,
    namespaces: Option<&DtdNamespaces<'_>>,
    model: &mut Model,
    naming: &mut Naming,
) -> Vec<PatternId> {
    let mut as_written: Vec<&Attribute> = shape.attributes.iter().collect();
    let mut compared = shape.attributes.clone();
    if let Some(namespaces) = namespaces {
        as_written.retain(|attribute| !is_declaration(attribute));
        compared = namespaces.resolve_attributes(shape).attributes;
    }
    let mut patterns = Vec::new();
    for (written, attribute) in as_written.into_iter().zip(compared.iter()) {
        let absence = match &attribute.preset {
            _ if attribute.is_required => Absence::Never,
            Some(preset) => Absence::Default(preset.text.clone()),
            None => Absence::Plain,
        };
        let names = &mut model.names;
        let name =
            naming.intern_written(NameKind::Attribute, &attribute.name, &written.name, names);
        let strings = model.strings_of(&attribute.simple);
        let slot = model.add_slot(strings, absence, attribute.place.clone().map(Site::Xml));
        let leaf = model.add(Pattern::Attribute(NameSet::One(name), slot));
        patterns.push(if attribute.is_required { leaf } else { model.optional(leaf) });
    }
    patterns
}

/// The `xmlns` attributes that an element has by default, each with its namespace.
fn default_declarations(shape: &Shape) -> Vec<(String, String)> {
    let mut declarations = Vec::new();
    for attribute in shape.attributes.iter() {
        if is_declaration(attribute)
            && let Some(preset) = &attribute.preset
        {
            declarations.push((attribute.name.clone(), preset.text.clone()));
        }
    }
    declarations
}
