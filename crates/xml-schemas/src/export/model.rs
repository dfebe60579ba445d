//! Any schema as element types with names in namespaces, attributes and text.

use std::sync::Arc;

use edtd::{Content, Edtd, TypeId};
use tree_core::automata::{ExprId, Op, Regex};
use tree_core::xml::{is_name_char, is_ncname};
use tree_core::{Context, HashMap, HashSet, IndexMap, IndexSet};

use super::ExportError;
use crate::Schema;
use crate::format::Profile;
use crate::names::{XML, element_of, expand, split};
use crate::relaxng::RelaxNg;
use crate::shape::{Attribute, Nil, Shape, Text};
use crate::xsd::{Retyping, Xsd};

pub(super) struct Model<'a> {
    pub(super) roots: Vec<TypeId>,
    /// The types that occur in some document.
    pub(super) types: IndexMap<TypeId, ElementType>,
    /// Whether some document of the source would be invalid without its `xsi:type`.
    pub(super) needs_type_names: bool,
    pub(super) notes: IndexSet<String>,
    pub(super) context: &'a Context,
}

pub(super) struct ElementType {
    /// A name without a colon that no other type has.
    pub(super) id: String,
    pub(super) name: String,
    pub(super) shape: Shape,
    /// The children of an element without `xsi:nil`.
    pub(super) content: Content,
}

impl<'a> Model<'a> {
    pub(super) fn of_edtd(edtd: &Edtd, context: &'a Context) -> Result<Self, ExportError> {
        let bare = Shape::new(Arc::new([]), Text::Blank);
        Self::new(edtd, context, |ty| Ok((edtd.label_name(ty).to_owned(), bare.clone())))
    }

    pub(super) fn of_schema(schema: &Schema, context: &'a Context) -> Result<Self, ExportError> {
        let (edtd, shapes) = (schema.edtd(), schema.format().shapes().unwrap_or_default());
        let prefixes = schema.kind().is_dtd().then(|| Prefixes::of(edtd, shapes));
        let mut model = Self::new(edtd, context, |ty| {
            let name = element_of(edtd.label_name(ty));
            match (RelaxNg::of(schema), &prefixes) {
                (Some(_), _) => match schema.format().profile(ty, context) {
                    Profile { dependencies, .. } if !dependencies.is_empty() => {
                        Err(format!("in `{name}`, {}", dependencies[0].0))
                    }
                    Profile { shape, .. } => Ok((name.to_owned(), shape)),
                },
                (_, Some(prefixes)) => Ok(prefixes.resolve(name, &shapes[ty.index()])),
                _ => Ok((name.to_owned(), shapes[ty.index()].clone())),
            }
        })?;
        if let Some(name) = prefixes.as_ref().and_then(|prefixes| prefixes.unsettled.first()) {
            model.notes.insert(format!(
                "`{name}` inherits several default namespaces, and is written in one"
            ));
        }
        if let Some(prefixes) = &prefixes {
            for &ty in model.types.keys() {
                model.notes.extend(prefixes.guesses(edtd.label_name(ty), &shapes[ty.index()]));
            }
        }
        if !schema.notes().is_empty() {
            model
                .notes
                .insert("element wildcards are narrowed to the names that samples use".into());
        }
        if let Some(source) = Xsd::of(schema) {
            let has_keys =
                |&ty: &TypeId| !schema.format().profile(ty, context).constraints.is_empty();
            if model.types.keys().any(has_keys) {
                model.notes.insert("key, keyref and unique are left out".into());
            }
            let widening = source.widening_of_simple_type(model.types.keys().copied());
            model.needs_type_names = widening.is_some()
                || model.types.values().any(|element| element.shape.names_type)
                // Without a root element, a document is valid only if its root names a type.
                || model.roots.is_empty();
            if let Some(Retyping { element, type_name }) = widening {
                model.notes.insert(format!(
                    "an element of a simple type takes no xsi:type, so `{element}` cannot have \
                     the type `{type_name}` and what only that allows"
                ));
            }
            if model.types.values().any(|element| element.shape.type_name.is_some()) {
                model.notes.insert("an xsi:type that is not needed is left out".into());
            }
        }
        Ok(model)
    }

    fn new(
        edtd: &Edtd,
        context: &'a Context,
        describe: impl Fn(TypeId) -> Result<(String, Shape), String>,
    ) -> Result<Self, ExportError> {
        // Not `reduced`, since `describe` knows the types by their ids.
        let edtd = edtd.trimmed();
        let (mut found, mut notes) =
            (IndexSet::from_iter(edtd.starts().iter().copied()), IndexSet::default());
        let (mut types, mut ids) = (IndexMap::default(), HashMap::<String, usize>::default());
        while let Some(&ty) = found.get_index(types.len()) {
            found.extend(edtd.content(ty).types());
            let (name, shape) = describe(ty).map_err(ExportError::Inexpressible)?;
            let names = shape.attributes.iter().map(|attribute| &attribute.name);
            if let Some(bad) = names.chain([&name]).find(|name| !is_ncname(split(name).1)) {
                return Err(ExportError::Inexpressible(format!(
                    "`{bad}` is not a name in a namespace"
                )));
            }
            // Only the number that tells equal stems apart follows a dot.
            let stem =
                split(edtd.type_name(ty)).1.replace(|c| !is_name_char(c) || ":.".contains(c), "-");
            let stem = if is_ncname(&stem) { stem } else { format!("t{stem}") };
            let uses = ids.entry(stem.clone()).and_modify(|uses| *uses += 1).or_insert(1);
            let id = if *uses == 1 { stem } else { format!("{stem}.{uses}") };
            let mut content = edtd.content(ty).clone();
            if shape.nil == Nil::Needed {
                match without_empty_word(&content) {
                    Some(regex) => content = regex.into(),
                    None => {
                        _ = notes
                            .insert("a nillable element may also be empty without xsi:nil".into())
                    }
                }
            }
            types.insert(ty, ElementType { id, name, shape, content });
        }
        Ok(Self { roots: edtd.starts().to_vec(), types, needs_type_names: false, notes, context })
    }
}

/// Undoes what makes the content of a nillable element optional.
fn without_empty_word(content: &Content) -> Option<Regex<TypeId>> {
    let Content::Regex(regex) = content else { return None };
    match (regex.op(ExprId::ROOT), regex.operands(ExprId::ROOT).next()) {
        (Op::Repeat { min: 0, max }, Some(inner)) if !regex.is_nullable(inner) => {
            Some(regex.subexpression(inner).repeat(1, max))
        }
        _ => None,
    }
}

/// The namespaces that a DTD gives its prefixes, through the defaults of `xmlns` attributes.
pub(crate) struct Prefixes<'a> {
    uris: HashMap<&'a str, &'a str>,
    /// For each element, its own default namespace or the one that it inherits on a shortest path.
    defaults: HashMap<String, &'a str>,
    /// The elements that inherit different ones on different paths.
    pub(crate) unsettled: IndexSet<String>,
    /// The prefixes that different elements give different namespaces.
    rebound: HashSet<&'a str>,
}

impl<'a> Prefixes<'a> {
    pub(crate) fn of(edtd: &Edtd, shapes: &'a [Shape]) -> Self {
        let roots = edtd.starts().iter().map(|ty| &shapes[ty.index()]);
        let attributes = shapes.iter().chain(roots).flat_map(|shape| shape.attributes.iter());
        let prefixed = attributes.filter_map(|attribute| {
            Some((attribute.name.strip_prefix("xmlns:")?, &*attribute.preset.as_ref()?.text))
        });
        let own = |ty: TypeId, inherited| {
            (ty, Self::default_namespace(&shapes[ty.index()]).unwrap_or(inherited))
        };
        let mut found = IndexSet::from_iter(edtd.starts().iter().map(|&ty| own(ty, "")));
        let (mut defaults, mut unsettled, mut next) = (HashMap::default(), IndexSet::default(), 0);
        while let Some(&(ty, uri)) = found.get_index(next) {
            found.extend(edtd.content(ty).types().into_iter().map(|child| own(child, uri)));
            if *defaults.entry(edtd.label_name(ty).to_owned()).or_insert(uri) != uri {
                unsettled.insert(edtd.label_name(ty).to_owned());
            }
            next += 1;
        }
        let mut uris = HashMap::default();
        let mut rebound = HashSet::default();
        for (prefix, uri) in prefixed.chain([("xml", XML)]) {
            if uris.insert(prefix, uri).is_some_and(|other| other != uri) {
                rebound.insert(prefix);
            }
        }
        Self { uris, defaults, unsettled, rebound }
    }

    /// A note for each prefix of an element and its attributes whose namespace the DTD leaves open.
    fn guesses(&self, name: &str, shape: &Shape) -> Vec<String> {
        let attributes = shape.attributes.iter().map(|attribute| attribute.name.as_str());
        let mut notes = Vec::new();
        for (prefix, _) in attributes.chain([name]).filter_map(|name| name.split_once(':')) {
            match self.uris.get(prefix) {
                None if prefix != "xmlns" => notes.push(format!(
                    "the prefix `{prefix}` has no namespace by default, and is written in `urn:example:{prefix}`"
                )),
                Some(uri) if self.rebound.contains(prefix) => notes.push(format!(
                    "the prefix `{prefix}` has several namespaces, and is written in `{uri}`"
                )),
                _ => {}
            }
        }
        notes
    }

    fn default_namespace(shape: &Shape) -> Option<&str> {
        Some(
            &shape
                .attributes
                .iter()
                .find(|attribute| attribute.name == "xmlns")?
                .preset
                .as_ref()?
                .text,
        )
    }

    pub(crate) fn resolve(&self, name: &str, shape: &Shape) -> (String, Shape) {
        let expanded = |name: &str, default: &str| match name.split_once(':') {
            Some((prefix, local)) => match self.uris.get(prefix) {
                Some(uri) => expand(uri, local),
                None => expand(&format!("urn:example:{prefix}"), local),
            },
            None => expand(default, name),
        };
        let kept = shape
            .attributes
            .iter()
            .filter(|attribute| attribute.name.split(':').next() != Some("xmlns"));
        let attributes = kept.map(|attribute| Attribute {
            name: expanded(&attribute.name, ""),
            ..attribute.clone()
        });
        let default = self.defaults.get(name).copied().unwrap_or_default();
        (expanded(name, default), Shape { attributes: attributes.collect(), ..shape.clone() })
    }
}
