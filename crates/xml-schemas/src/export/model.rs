//! Any schema as element types with names in namespaces, attributes and text.

use std::sync::Arc;

use edtd::{Content, Edtd, TypeId};
use tree_core::automata::{ExprId, Op, Regex};
use tree_core::xml::{is_name_char, is_ncname};
use tree_core::{Context, HashMap, HashSet, IndexMap, IndexSet};

use super::{ExportError, Prefixes};
use crate::Schema;
use crate::format::{Profile, TypeOrigin};
use crate::names::{element_of, split};
use crate::relaxng::RelaxNg;
use crate::shape::{Nil, Shape, Text, Wildcard};
use crate::values::SimpleType;
use crate::xsd::{Retyping, Xsd};

const NARROWED_WILDCARDS: &str = "element wildcards are narrowed to the names that samples use";

pub(super) struct Model<'a> {
    pub(super) roots: Vec<TypeId>,
    /// The types that occur in some document.
    pub(super) types: IndexMap<TypeId, ElementType>,
    /// Whether some document of the source would be invalid without its `xsi:type`.
    pub(super) needs_type_names: bool,
    /// The types that are written as the wildcard that they stand for, and not by their made-up name.
    pub(super) wildcards: HashSet<TypeId>,
    /// The source's prefix for a namespace, where documents must use that one.
    pub(super) prefixes: HashMap<String, String>,
    /// By their address, the simple types that are only another name for one, each with that one.
    pub(super) simple_aliases: HashMap<*const SimpleType, Arc<SimpleType>>,
    pub(super) notes: IndexSet<String>,
    pub(super) context: &'a Context,
}

pub(super) struct ElementType {
    /// A name without a colon that no other type has.
    pub(super) id: String,
    pub(super) name: String,
    /// Whether `name` is made up for a wildcard of RELAX NG.
    is_made_up: bool,
    /// What that wildcard admits, if it has whole namespaces only.
    pub(super) names: Option<Wildcard>,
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
            model.prefixes = prefixes.by_namespace();
            for &ty in model.types.keys() {
                model.notes.extend(prefixes.guesses(edtd.label_name(ty), &shapes[ty.index()]));
            }
        }
        if !schema.notes().is_empty() {
            model.notes.insert(NARROWED_WILDCARDS.into());
        }
        if let Some(source) = RelaxNg::of(schema) {
            for (&ty, element) in &mut model.types {
                element.is_made_up = schema.format().type_origin(ty) == TypeOrigin::MadeUp;
                element.names = source.element_wildcard(ty);
            }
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
                || source.has_only_typed_roots();
            for (alias, original) in source.simple_aliases() {
                model.simple_aliases.insert(Arc::as_ptr(alias), original.clone());
            }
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
            types.insert(
                ty,
                ElementType { id, name, is_made_up: false, names: None, shape, content },
            );
        }
        Ok(Self {
            roots: edtd.starts().to_vec(),
            types,
            needs_type_names: false,
            wildcards: HashSet::default(),
            prefixes: HashMap::default(),
            simple_aliases: HashMap::default(),
            notes,
            context,
        })
    }

    /// The namespace of the first root, which is that of an XSD's main file.
    pub(super) fn main_namespace(&self) -> &str {
        self.roots.first().map_or("", |root| split(&self.types[root].name).0)
    }

    /// The namespace of an element, or the main one if it has none.
    pub(super) fn home_namespace(&self, ty: TypeId) -> &str {
        match split(&self.types[&ty].name).0 {
            "" => self.main_namespace(),
            own => own,
        }
    }

    /// The types that are written as elements.
    pub(super) fn elements(&self) -> impl Iterator<Item = (TypeId, &ElementType)> {
        let types = self.types.iter().map(|(&ty, element)| (ty, element));
        types.filter(|(ty, _)| !self.wildcards.contains(ty))
    }

    /// Takes back the note on wildcards, if none of those that occur has a made-up name.
    pub(super) fn review_wildcard_note(&mut self) {
        if !self.elements().any(|(_, element)| element.is_made_up) {
            self.notes.shift_remove(NARROWED_WILDCARDS);
        }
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
