//! A DTD as it is compared.

use edtd::Content;

use super::Dtd;
use crate::compare::model::{
    Absence, Child, Form, FormId, NameKind, NameSet, Origin, Pattern, PatternId, Site,
};
use crate::export::Prefixes;
use crate::format::ModelTarget;
use crate::shape::{Attribute, Text};
use crate::values::Strings;

fn is_declaration(attribute: &Attribute) -> bool {
    attribute.name.split(':').next() == Some("xmlns")
}

/// Two DTDs are compared by their names as written. Beside another format, names have the namespaces that the DTD
/// gives them by default, and the declarations are no attributes.
pub(super) fn lower(dtd: &Dtd, into: ModelTarget<'_>) -> FormId {
    let ModelTarget { model, naming, is_across_formats } = into;
    let edtd = &dtd.edtd;
    let prefixes = is_across_formats.then(|| Prefixes::of(edtd, &dtd.shapes));
    let mut leaves = Vec::new();
    let mut forms = Vec::new();
    for (ty, declared) in edtd.types().zip(dtd.declarations.elements()) {
        let written = edtd.label_name(ty);
        let shape = &dtd.shapes[ty.index()];
        let (name, resolved) = match &prefixes {
            Some(prefixes) => prefixes.resolve(written, shape),
            None => (written.to_owned(), shape.clone()),
        };
        let name = naming.intern_written(NameKind::Element, &name, written, &mut model.names);
        let (element, form) =
            model.add_untyped(Origin::Global, Some(Site::Xml(declared.place.clone())));
        leaves.push(model.add(Pattern::Child(Child::new(NameSet::One(name), element))));
        forms.push((form, resolved));
    }
    for (ty, (form, resolved)) in edtd.types().zip(forms) {
        let written = &dtd.shapes[ty.index()].attributes;
        let kept =
            written.iter().filter(|attribute| !(is_across_formats && is_declaration(attribute)));
        let mut parts = Vec::new();
        for (written, attribute) in kept.zip(resolved.attributes.iter()) {
            let absence = match &attribute.preset {
                _ if attribute.is_required => Absence::Never,
                Some(preset) => Absence::Default(preset.text.clone()),
                None => Absence::Plain,
            };
            let name = naming.intern_written(
                NameKind::Attribute,
                &attribute.name,
                &written.name,
                &mut model.names,
            );
            let strings = model.strings_of(&attribute.simple);
            let slot = model.add_slot(strings, absence, attribute.place.clone().map(Site::Xml));
            let leaf = model.add(Pattern::Attribute(NameSet::One(name), slot));
            parts.push(if attribute.is_required { leaf } else { model.optional(leaf) });
        }
        parts.push(match edtd.content(ty) {
            Content::Regex(regex) => model.of_regex(regex, |_, child| leaves[child.index()]),
            _ => PatternId::NOTHING,
        });
        match resolved.text {
            Text::Mixed => parts.push(model.text()),
            Text::Empty => {
                let slot = model.add_slot(Strings::Empty.into(), Absence::Plain, None);
                parts.push(model.add(Pattern::Whole(slot)));
            }
            Text::Blank | Text::Value(_) => {}
        }
        let declaration = |attribute: &Attribute| {
            let preset = attribute.preset.as_ref().filter(|_| is_declaration(attribute))?;
            Some((attribute.name.clone(), preset.text.clone()))
        };
        model.forms[form.index()].pattern = model.interleave(parts);
        model.forms[form.index()].declarations = written.iter().filter_map(declaration).collect();
    }
    let start = model.choice(edtd.starts().iter().map(|ty| leaves[ty.index()]));
    model.add_form(Form::new(start, None))
}
