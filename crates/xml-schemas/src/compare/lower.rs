//! Puts two versions into one [model](super::model), in which each is a [`Half`].
//!
//! Each format translates its own schemas, which is called *lowering*. Here the names of both are
//! given their renaming, and each half is told the rules of its format's validator.

use std::sync::Arc;

use edtd::{Content, Edtd, TypeId};
use tree_core::{Context, IndexSet, LimitError};

use super::options::CompareOptions;
use crate::format::ModelTarget;
use crate::model::{
    Child, Form, FormId, Half, Model, NameKind, NameSet, Naming, Origin, Pattern, Renaming,
};
use crate::names::{FOREIGN, XML, XSD, XSI, split};
use crate::schema::{Kind, Schema};
use crate::version::XsdVersion;

/// The kind of a schema, whichever syntax it is written in.
pub(super) fn language(schema: &Schema) -> Kind {
    match schema.kind() {
        Kind::Dtd | Kind::Doctype => Kind::Dtd,
        Kind::RelaxNg | Kind::RelaxNgCompact => Kind::RelaxNg,
        Kind::Xsd | Kind::Wsdl => Kind::Xsd,
    }
}

/// Two schemas in one model, whose equal parts are known.
pub(super) struct SchemaPair {
    pub(super) model: Model,
    /// The old version and the new.
    pub(super) halves: [Half; 2],
    pub(super) is_across_formats: bool,
    /// The prefixes that witnesses use, each with its namespace.
    pub(super) prefixes: Arc<Vec<(String, String)>>,
}

impl SchemaPair {
    pub(super) fn lower(
        [old, new]: [&Schema; 2],
        options: &CompareOptions,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let renaming = |schema: &Schema, moves: &[(String, String)]| {
            if options.ignore_namespaces {
                Renaming::Erased(element_namespaces(schema.edtd()))
            } else {
                Renaming::permuted(moves)
            }
        };
        let is_across_formats = language(old) != language(new);
        let mut model = Model::default();
        let old_renaming = renaming(old, &options.namespaces);
        let new_renaming = renaming(new, &[]);
        let halves = [
            lower_schema(old, old_renaming, is_across_formats, &mut model, context)?,
            lower_schema(new, new_renaming, is_across_formats, &mut model, context)?,
        ];
        let prefixes = Arc::new(prefixes(&model));
        model.classify();
        Ok(Self { model, halves, is_across_formats, prefixes })
    }
}

fn lower_schema(
    schema: &Schema,
    renaming: Renaming,
    is_across_formats: bool,
    model: &mut Model,
    context: &Context,
) -> Result<Half, LimitError> {
    let mut naming = Naming::new(renaming);
    let first_slot = model.slots.len();
    let first_constraint = model.constraints.len();
    let target = ModelTarget { model, naming: &mut naming, is_across_formats };
    let start = schema.format().model(target, context)?;
    Ok(Half {
        start,
        is_ranked: language(schema) != Kind::RelaxNg && !naming.is_merging(),
        naming,
        has_one_id_each: schema.xsd_version() == Some(XsdVersion::V1_0),
        slots: first_slot..model.slots.len(),
        constraints: first_constraint..model.constraints.len(),
    })
}

/// Adds a bare structure. Each type becomes one element, in order.
pub(super) fn lower_structure(
    edtd: &Edtd,
    model: &mut Model,
    context: &Context,
) -> Result<Half, LimitError> {
    let mut naming = Naming::new(Renaming::permuted(&[]));
    let mut leaves = Vec::new();
    let mut forms: Vec<FormId> = Vec::new();
    for ty in edtd.types() {
        let name = naming.intern(NameKind::Element, edtd.label_name(ty), &mut model.names);
        let (element, form) = model.add_untyped(Origin::Global, None);
        leaves.push(model.add(Pattern::Child(Child::new(NameSet::One(name), element))));
        forms.push(form);
    }
    let mut patterns = Vec::new();
    for content in edtd.contents() {
        let leaf = |_: &mut Model, ty: TypeId| leaves[ty.index()];
        patterns.push(match content {
            Content::Regex(regex) => model.of_regex(regex, leaf),
            other => model.of_regex(&other.to_dfa(context)?.to_regex(context)?, leaf),
        });
    }
    for (ty, form) in edtd.types().zip(forms) {
        model.forms[form.index()].pattern = patterns[edtd.content_id(ty).index()];
    }
    let start = model.choice(edtd.starts().iter().map(|ty| leaves[ty.index()]));
    let start = model.add_form(Form::new(start, None));
    Ok(Half {
        start,
        naming,
        is_ranked: false,
        has_one_id_each: false,
        slots: 0..0,
        constraints: 0..0,
    })
}

/// The namespaces of the declared elements, those of the roots first.
fn element_namespaces(edtd: &Edtd) -> Vec<String> {
    let types = edtd.starts().iter().copied().chain(edtd.types());
    let namespaces: IndexSet<_> = types.map(|ty| split(edtd.label_name(ty)).0).collect();
    namespaces.into_iter().filter(|&namespace| namespace != FOREIGN).map(str::to_owned).collect()
}

/// A prefix for each namespace that a name or a listed value is in.
fn prefixes(model: &Model) -> Vec<(String, String)> {
    let mut namespaces: IndexSet<String> =
        model.names.namespaces().into_iter().map(str::to_owned).collect();
    namespaces.extend(model.value_namespaces());
    let mut prefixes: Vec<_> = [("xsi", XSI), ("xs", XSD), ("any", FOREIGN)]
        .map(|(prefix, uri)| (prefix.to_owned(), uri.to_owned()))
        .into();
    namespaces.retain(|namespace| !["", XML, XSI, XSD, FOREIGN].contains(&&**namespace));
    for (index, namespace) in namespaces.into_iter().enumerate() {
        prefixes.push((format!("ns{}", index + 1), namespace));
    }
    prefixes
}
