//! All that a writer prepares once: tags, attribute names and the plans of simple types.
//!
//! A format fills the vocabulary in while it builds its filler, and from then on refers to names and
//! types by id. Markup is kept as it is written, so serializing only copies strings.

use std::sync::Arc;

use edtd::{Edtd, TypeId};
use tree_core::xml::escape_attribute;
use tree_core::{HashMap, IndexMap, Snippet};

use super::Usage;
use super::value_plan::{Exceptions, ValuePlan};
use crate::names::{XML, element_of, split, unprefixed};
use crate::values::{Role, SimpleType};

tree_core::id_type! {
    /// An attribute name in a [`Vocabulary`].
    pub(crate) struct AttributeId;
}

tree_core::id_type! {
    /// A simple type in a [`Vocabulary`], with its generator.
    pub(crate) struct ValueId;
}

/// The tags and the attributes of one element type.
#[derive(Debug, Default)]
pub(super) struct ElementPlan {
    /// `<name`
    pub(super) start: Snippet,
    /// `</name>`
    pub(super) end: Snippet,
    /// The attributes that it may have.
    pub(super) attributes: Vec<AttributeId>,
    /// Those that it declares but can never have, each with the reason.
    pub(super) void_attributes: Vec<(AttributeId, String)>,
    /// An attribute that holds an ID.
    pub(super) id: Option<AttributeId>,
    /// An attribute that stands for the element's text, as in FHIR's `<city value="Oslo"/>`.
    pub(super) carrier: Option<AttributeId>,
    /// The type of each of the `attributes`; in RELAX NG, one of its types.
    pub(super) attribute_values: Vec<ValueId>,
}

/// The names and simple types that documents are written with.
#[derive(Debug)]
pub(crate) struct Vocabulary {
    prefixes: Arc<Vec<(String, String)>>,
    /// The namespace declarations, as they stand in the root's start tag.
    pub(super) declarations: String,
    /// By type.
    pub(super) elements: Vec<ElementPlan>,
    /// Each attribute's name, and ` name="`.
    attributes: IndexMap<String, Snippet>,
    values: Vec<ValuePlan>,
    /// The role of text without a type, and then that of each of the `values`.
    roles: Vec<Option<Role>>,
    /// By the address of the simple type, which the entry keeps alive.
    known_values: HashMap<usize, (Arc<SimpleType>, Result<ValueId, String>)>,
    /// The types that no valid element has, each with the reason.
    pub(super) unwritable: IndexMap<TypeId, String>,
    /// What else users should know of the documents.
    pub(crate) warnings: Vec<String>,
}

impl Vocabulary {
    /// `hints` has the schema's own prefixes by namespace.
    pub(crate) fn new(edtd: &Edtd, usage: &Usage, hints: &IndexMap<String, String>) -> Self {
        let prefixes = Arc::new(usage.prefixes(hints));
        let mut declarations = String::new();
        for (prefix, uri) in prefixes.iter() {
            let colon = if prefix.is_empty() { "" } else { ":" };
            declarations += &format!(" xmlns{colon}{prefix}=\"{}\"", escape_attribute(uri));
        }
        let mut vocabulary = Self {
            prefixes,
            declarations,
            elements: Vec::new(),
            attributes: IndexMap::default(),
            values: Vec::new(),
            roles: vec![None],
            known_values: HashMap::default(),
            unwritable: IndexMap::default(),
            warnings: Vec::new(),
        };
        for ty in edtd.types() {
            let name = vocabulary.qualify(element_of(edtd.label_name(ty)), true);
            let start = Snippet::new(&format!("<{name}"));
            let end = Snippet::new(&format!("</{name}>"));
            vocabulary.elements.push(ElementPlan { start, end, ..ElementPlan::default() });
        }
        vocabulary
    }

    /// The pairs of prefix and namespace that every document declares.
    pub(crate) fn prefixes(&self) -> &Vec<(String, String)> {
        &self.prefixes
    }

    /// A name as documents write it. An attribute may not use the default namespace.
    pub(crate) fn qualify(&self, name: &str, may_use_default: bool) -> String {
        let (uri, local) = split(name);
        let fits = |(prefix, own): &&(String, String)| {
            own == uri && (may_use_default || !prefix.is_empty())
        };
        match self.prefixes.iter().find(fits) {
            Some((prefix, _)) if !prefix.is_empty() => format!("{prefix}:{local}"),
            None if uri == XML => format!("xml:{local}"),
            _ => local.into(),
        }
    }

    /// The id of an attribute name, whose namespace was in the [`Usage`].
    pub(crate) fn attribute(&mut self, name: &str) -> AttributeId {
        if let Some(known) = self.attribute_named(name) {
            return known;
        }
        let start = format!(" {}=\"", self.qualify(name, false));
        let (index, _) = self.attributes.insert_full(name.into(), Snippet::new(&start));
        AttributeId::new(index)
    }

    /// Says that elements of `ty` may have `attribute`, which a cover must then use. Each pair is
    /// offered or refused once.
    pub(crate) fn offer(&mut self, ty: TypeId, attribute: AttributeId, value: ValueId) {
        let is_id = self.plan(value).role == Some(Role::Id);
        let is_carrier = matches!(unprefixed(self.attribute_name(attribute)), "value" | "val");
        let element = &mut self.elements[ty.index()];
        element.attributes.push(attribute);
        element.attribute_values.push(value);
        if is_id && element.id.is_none() {
            element.id = Some(attribute);
        }
        if is_carrier && element.carrier.is_none() {
            element.carrier = Some(attribute);
        }
    }

    /// Says that elements of `ty` declare `attribute`, but can never have it. A cover reports that.
    pub(crate) fn refuse(&mut self, ty: TypeId, attribute: AttributeId, reason: String) {
        self.elements[ty.index()].void_attributes.push((attribute, reason));
    }

    /// The attribute called `name` with its type, if it was offered for `ty`.
    pub(crate) fn offered_by_name(&self, ty: TypeId, name: &str) -> Option<(AttributeId, ValueId)> {
        let attribute = self.attribute_named(name)?;
        let element = &self.elements[ty.index()];
        let index = element.attributes.iter().position(|&own| own == attribute)?;
        Some((attribute, element.attribute_values[index]))
    }

    /// The simple type with which `attribute` was offered for `ty`.
    pub(super) fn offered_type(&self, ty: TypeId, attribute: AttributeId) -> Option<&SimpleType> {
        let element = &self.elements[ty.index()];
        let index = element.attributes.iter().position(|&own| own == attribute)?;
        Some(self.plan(element.attribute_values[index]).generator.simple_type())
    }

    /// The plan of `simple`, built once for each `Arc`, or the facets that cannot be met.
    pub(crate) fn value(&mut self, simple: &Arc<SimpleType>) -> Result<ValueId, String> {
        let address = Arc::as_ptr(simple).addr();
        if let Some((_, known)) = self.known_values.get(&address) {
            return known.clone();
        }
        let has_mixed_roles = simple.role().is_none() && simple.has_roles();
        let added = if has_mixed_roles {
            self.add_mixed_union(simple)
        } else {
            ValuePlan::new(simple, &self.prefixes).map(|plan| self.add_plan(plan))
        };
        self.known_values.insert(address, (simple.clone(), added.clone()));
        added
    }

    /// A union whose members differ in role is written without names if it can be, or else as an ID,
    /// or else as a reference.
    fn add_mixed_union(&mut self, simple: &Arc<SimpleType>) -> Result<ValueId, String> {
        let id_plan = ValuePlan::for_role(simple, Some(Role::Id), &self.prefixes);
        let as_id = id_plan.map(|plan| self.add_plan(plan));
        if let Some(plain) = ValuePlan::for_role(simple, None, &self.prefixes) {
            return Ok(self.add_plan(ValuePlan { as_id, ..plain }));
        }
        if let Some(as_id) = as_id {
            return Ok(as_id);
        }
        match ValuePlan::for_role(simple, Some(Role::IdRef), &self.prefixes) {
            Some(as_reference) => Ok(self.add_plan(as_reference)),
            None => Err("found no member of the union that needs no unparsed entity".into()),
        }
    }

    /// Keeps IDs or references of the type `value` away from these `exceptions`.
    pub(crate) fn set_exceptions(&mut self, value: ValueId, exceptions: Box<dyn Exceptions>) {
        let plan = &mut self.values[value.index()];
        plan.takes_any_name = false;
        plan.exceptions = Some(exceptions);
    }

    fn add_plan(&mut self, plan: ValuePlan) -> ValueId {
        self.roles.push(plan.role);
        self.values.push(plan);
        ValueId::new(self.values.len() - 1)
    }

    /// Takes back the offer of an attribute that elements of `ty` can never have.
    pub(crate) fn withdraw(&mut self, ty: TypeId, attribute: AttributeId, reason: String) {
        let element = &mut self.elements[ty.index()];
        let Some(at) = element.attributes.iter().position(|&own| own == attribute) else { return };
        element.attributes.remove(at);
        element.attribute_values.remove(at);
        element.carrier = element.carrier.filter(|&carrier| carrier != attribute);
        element.id = element.id.filter(|&id| id != attribute);
        element.void_attributes.push((attribute, reason));
    }

    /// Keeps `ty` out of all samples, as no element of it can be made valid.
    pub(crate) fn forbid(&mut self, ty: TypeId, reason: String) {
        self.unwritable.entry(ty).or_insert(reason);
    }

    #[inline]
    pub(crate) fn plan(&self, value: ValueId) -> &ValuePlan {
        &self.values[value.index()]
    }

    #[inline]
    pub(super) fn element(&self, ty: TypeId) -> &ElementPlan {
        &self.elements[ty.index()]
    }

    /// Whether a text of this type, or of none, holds IDs or references. It takes no branch.
    #[inline]
    pub(super) fn role(&self, value: Option<ValueId>) -> Option<Role> {
        self.roles[value.map_or(0, |value| value.index() + 1)]
    }

    pub(super) fn value_count(&self) -> usize {
        self.values.len()
    }

    pub(crate) fn attribute_named(&self, name: &str) -> Option<AttributeId> {
        self.attributes.get_index_of(name).map(AttributeId::new)
    }

    pub(crate) fn attribute_name(&self, attribute: AttributeId) -> &str {
        self.attributes.get_index(attribute.index()).map_or("", |(name, _)| name)
    }

    /// ` name="`
    #[inline]
    pub(super) fn attribute_start(&self, attribute: AttributeId) -> &Snippet {
        &self.attributes[attribute.index()]
    }

    pub(crate) fn attribute_count(&self) -> usize {
        self.attributes.len()
    }

    /// The name of the elements of `ty`, as written.
    pub(crate) fn element_name(&self, ty: TypeId) -> &str {
        &self.element(ty).start.as_str()["<".len()..]
    }
}
