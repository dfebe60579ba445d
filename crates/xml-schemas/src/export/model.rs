//! Any schema as element types with names in namespaces, attributes and text.
//!
//! This is what the three formats have in common. What a source has beyond it is either an error, or
//! is left out with a note.

use std::sync::Arc;

use edtd::{Content, Edtd, TypeId};
use tree_core::automata::{ExprId, Op, Regex};
use tree_core::xml::{is_name_char, is_ncname};
use tree_core::{Context, HashMap, HashSet, IndexMap, IndexSet};

use super::error::ExportError;
use super::notes::Notes;
use crate::dtd::DtdNamespaces;
use crate::format::{Format, TypeOrigin};
use crate::names::{element_of, split};
use crate::relaxng::RelaxNg;
use crate::schema::Schema;
use crate::shape::{Nil, Shape, Text, Wildcard};
use crate::values::SimpleType;
use crate::version::XsdVersion;
use crate::xsd::{Retyping, Xsd};

const NARROWED_WILDCARDS: &str = "element wildcards are narrowed to the names that samples use";

/// A schema that is to be written.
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
    pub(super) notes: Notes,
    /// The version of XSD whose all-groups may be written.
    pub(super) xsd_version: XsdVersion,
    pub(super) context: &'a Context,
}

pub(super) struct ElementType {
    /// A name without a colon that no other type has.
    pub(super) id: String,
    /// The expanded name of its elements.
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
    /// The trees of `edtd`, as documents without attributes and text.
    pub(super) fn of_edtd(edtd: &Edtd, context: &'a Context) -> Result<Self, ExportError> {
        let bare = Shape::new(Arc::new([]), Text::Blank);
        Self::new(edtd, context, |ty| Ok((edtd.label_name(ty).to_owned(), bare.clone())))
    }

    pub(super) fn of_schema(schema: &Schema, context: &'a Context) -> Result<Self, ExportError> {
        if let Some(source) = RelaxNg::of(schema) {
            Self::of_relax_ng(schema, source, context)
        } else if let Some(source) = Xsd::of(schema) {
            let mut model = Self::of_xsd(schema, source, context)?;
            model.notes.extend(source.note_of_ids());
            Ok(model)
        } else {
            Self::of_dtd(schema, context)
        }
    }

    fn of_dtd(schema: &Schema, context: &'a Context) -> Result<Self, ExportError> {
        let edtd = schema.edtd();
        let shapes = schema.format().shapes().unwrap_or_default();
        let namespaces = DtdNamespaces::of(edtd, shapes);
        let mut model = Self::new(edtd, context, |ty| {
            let name = namespaces.element_name(edtd.label_name(ty));
            Ok((name, namespaces.resolve_attributes(&shapes[ty.index()])))
        })?;
        if let Some(name) = namespaces.unsettled.first() {
            model.notes.insert(format!(
                "`{name}` inherits several default namespaces, and is written in one"
            ));
        }
        model.prefixes = namespaces.prefixes();
        for &ty in model.types.keys() {
            model.notes.extend(namespaces.guesses(edtd.label_name(ty), &shapes[ty.index()]));
        }
        Ok(model)
    }

    fn of_relax_ng(
        schema: &Schema,
        source: &RelaxNg,
        context: &'a Context,
    ) -> Result<Self, ExportError> {
        let edtd = schema.edtd();
        let mut model = Self::new(edtd, context, |ty| {
            let name = element_of(edtd.label_name(ty));
            let profile = source.profile(ty, context);
            if let Some((reason, _)) = profile.dependencies.first() {
                return Err(ExportError::Inexpressible(format!("in `{name}`, {reason}")));
            }
            Ok((name.to_owned(), profile.shape))
        })?;
        model.note_narrowed_wildcards(schema);
        for (&ty, element) in &mut model.types {
            element.is_made_up = source.type_origin(ty) == TypeOrigin::MadeUp;
            element.names = source.element_wildcard(ty);
        }
        Ok(model)
    }

    fn of_xsd(schema: &Schema, source: &Xsd, context: &'a Context) -> Result<Self, ExportError> {
        if let Some(feature) = source.inexpressible() {
            let message = format!("only XSD 1.1 can express {feature}");
            return Err(ExportError::Inexpressible(message));
        }
        let edtd = schema.edtd();
        let shapes = source.shapes().unwrap_or_default();
        let mut model = Self::new(edtd, context, |ty| {
            Ok((element_of(edtd.label_name(ty)).to_owned(), shapes[ty.index()].clone()))
        })?;
        model.note_narrowed_wildcards(schema);
        if model.types.keys().any(|&ty| !source.profile(ty, context).constraints.is_empty()) {
            model.notes.insert("key, keyref and unique are left out".into());
        }
        for simple in source.simple_aliases() {
            model.simple_aliases.insert(Arc::as_ptr(&simple.alias), simple.original.clone());
        }

        let widening = source.widening_of_simple_type(model.types.keys().copied());
        model.needs_type_names = widening.is_some()
            || model.types.values().any(|element| element.shape.names_type)
            || source.has_only_typed_roots();
        if let Some(Retyping { element, type_name }) = widening {
            model.notes.insert(format!(
                "an element of a simple type takes no xsi:type, so `{element}` cannot have \
                 the type `{type_name}` and what only that allows"
            ));
        }
        if model.types.values().any(|element| element.shape.type_name.is_some()) {
            model.notes.insert("an xsi:type that is not needed is left out".into());
        }
        Ok(model)
    }

    /// A schema has notes only where its EDTD has made-up names for wildcards.
    fn note_narrowed_wildcards(&mut self, schema: &Schema) {
        if !schema.notes().is_empty() {
            self.notes.insert(NARROWED_WILDCARDS.into());
        }
    }

    /// The types of `edtd` that occur in its trees. `describe` gives the name and the shape of one.
    fn new(
        edtd: &Edtd,
        context: &'a Context,
        describe: impl Fn(TypeId) -> Result<(String, Shape), ExportError>,
    ) -> Result<Self, ExportError> {
        // Not `reduced`, since `describe` knows the types by their ids.
        let edtd = edtd.trimmed();
        let mut reached = IndexSet::from_iter(edtd.starts().iter().copied());
        let mut types = IndexMap::default();
        let mut identifiers = Identifiers::default();
        let mut notes = Notes::default();
        while let Some(&ty) = reached.get_index(types.len()) {
            let mut content = edtd.content(ty).clone();
            reached.extend(content.types());
            let (name, shape) = describe(ty)?;
            for attribute in shape.attributes.iter() {
                check_name(&attribute.name)?;
            }
            check_name(&name)?;
            if shape.nil == Nil::Needed {
                if let Some(regex) = without_empty_word(&content) {
                    content = regex.into();
                } else {
                    notes.insert("a nillable element may also be empty without xsi:nil".into());
                }
            }
            let id = identifiers.fresh(edtd.type_name(ty));
            let element = ElementType { id, name, is_made_up: false, names: None, shape, content };
            types.insert(ty, element);
        }
        Ok(Self {
            roots: edtd.starts().to_vec(),
            types,
            needs_type_names: false,
            wildcards: HashSet::default(),
            prefixes: HashMap::default(),
            simple_aliases: HashMap::default(),
            notes,
            xsd_version: XsdVersion::V1_0,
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

/// Makes distinct XML names for the definitions of types. It counts the uses of each stem.
#[derive(Default)]
struct Identifiers(HashMap<String, usize>);

impl Identifiers {
    fn fresh(&mut self, type_name: &str) -> String {
        // A stem has no dot, so none can equal another with its number.
        let (_, local) = split(type_name);
        let mut stem = local.replace(|c| !is_name_char(c) || c == ':' || c == '.', "-");
        if !is_ncname(&stem) {
            stem.insert(0, 't');
        }
        let uses = self.0.entry(stem.clone()).or_default();
        *uses += 1;
        if *uses == 1 { stem } else { format!("{stem}.{uses}") }
    }
}

/// The labels of an EDTD, and the names of a DTD, need not be names that the target languages take.
fn check_name(name: &str) -> Result<(), ExportError> {
    if is_ncname(split(name).1) {
        return Ok(());
    }
    Err(ExportError::Inexpressible(format!("`{name}` is not a name in a namespace")))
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
