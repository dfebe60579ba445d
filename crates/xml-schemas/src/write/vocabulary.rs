//! All that a writer prepares once: prefixes, tags, attribute names and value generators.

use std::sync::Arc;

use edtd::{Edtd, TypeId};
use tree_core::xml::escape_attribute;
use tree_core::{HashMap, IndexMap, IndexSet};

use crate::names::{FOREIGN, XML, XSD, XSI, element_of, split, unprefixed};
use crate::values::{Generator, Role, RoleView, SimpleType, Variety, declare_prefixes};

tree_core::id_type! {
    /// An attribute name in a [`Vocabulary`].
    pub(crate) struct AttributeId;
}

tree_core::id_type! {
    /// A simple type in a [`Vocabulary`], with its generator.
    pub(crate) struct ValueId;
}

/// The names that documents use, from which their namespace declarations follow.
#[derive(Debug, Default)]
pub(crate) struct Usage {
    /// Namespaces of element names and QName values, which may be the default one.
    uris: IndexSet<String>,
    attribute_uris: IndexSet<String>,
    /// The types whose patterns may ask for prefixes, by address.
    patterned_qnames: IndexMap<usize, Arc<SimpleType>>,
}

impl Usage {
    /// Starts with the element names of `edtd`.
    pub(crate) fn new(edtd: &Edtd) -> Self {
        let mut usage = Self::default();
        for ty in edtd.starts().iter().copied().chain(edtd.types()) {
            usage.add_qname(edtd.label_name(ty));
        }
        usage
    }

    /// Adds a name that occurs as a value.
    pub(crate) fn add_qname(&mut self, name: &str) {
        self.uris.insert(split(name).0.into());
    }

    pub(crate) fn add_attribute(&mut self, name: &str) {
        self.attribute_uris.insert(split(name).0.into());
    }

    pub(crate) fn add_values(&mut self, simple: &Arc<SimpleType>) {
        let mut uris = Vec::new();
        simple.collect_namespaces(&mut uris);
        self.uris.extend(uris);
        if simple.restricts_prefixes() {
            self.patterned_qnames.insert(Arc::as_ptr(simple).addr(), simple.clone());
        }
    }

    /// Pairs of prefix and namespace. The root's namespace is the default one, unless some name
    /// has none. `hints` gives the prefixes that the schema itself uses, by namespace.
    fn prefixes(&self, hints: &IndexMap<String, String>) -> Vec<(String, String)> {
        let default = self.uris.first().filter(|&uri| !self.uris.contains("") && uri != XML);
        let mut prefixes = Vec::from_iter(default.map(|uri| (String::new(), uri.clone())));
        let others = self.uris.iter().filter(|&uri| Some(uri) != default);
        let prefixed: IndexSet<_> = others.chain(&self.attribute_uris).collect();
        for uri in prefixed.into_iter().filter(|&uri| !uri.is_empty() && uri != XML) {
            let usual = [(XSI, "xsi"), (XSD, "xs"), (FOREIGN, "any")];
            let usual = usual.iter().filter(|(known, _)| known == uri).map(|&(_, p)| p.to_owned());
            let numbered = (1..).map(|number| format!("ns{number}"));
            let mut choices = usual.chain(hints.get(uri).cloned()).chain(numbered);
            let free = choices.find(|choice| prefixes.iter().all(|(taken, _)| taken != choice));
            prefixes.extend(free.map(|prefix| (prefix, uri.clone())));
        }
        for simple in self.patterned_qnames.values() {
            declare_prefixes(simple, &mut prefixes);
        }
        prefixes
    }
}

/// Values that a schema takes out of a type, as `except` does in RELAX NG.
pub(crate) trait Exceptions: std::fmt::Debug + Send + Sync {
    fn contains(&self, text: &str) -> bool;
}

#[derive(Debug)]
pub(crate) struct ValuePlan {
    pub(crate) generator: Generator,
    pub(crate) role: Option<Role>,
    /// Whether any name will do, so that IDs and references need no check.
    pub(crate) takes_any_name: bool,
    /// For a union whose members differ in role: which of its values have the `role`.
    pub(crate) view: Option<RoleView>,
    /// For such a union without a role: the same type, written as an ID.
    pub(crate) as_id: Option<ValueId>,
    /// The IDs or references that the type has, but the schema takes out.
    pub(crate) exceptions: Option<Box<dyn Exceptions>>,
}

#[derive(Debug)]
pub(super) struct ElementPlan {
    /// `<name`
    pub(super) start: Box<str>,
    /// `</name>`
    pub(super) end: Box<str>,
    /// The attributes that it may have.
    pub(super) attributes: Vec<AttributeId>,
    /// Those that it declares, but that have no valid value.
    pub(super) void_attributes: Vec<AttributeId>,
    /// Why each of them has none.
    pub(super) void_reasons: Vec<(AttributeId, String)>,
    /// An attribute that holds an ID.
    pub(super) id: Option<AttributeId>,
    /// An attribute that stands for the element's text, as in FHIR's `<city value="Oslo"/>`.
    pub(super) carrier: Option<AttributeId>,
    /// The type of each of the `attributes`; in RELAX NG, one of its types.
    pub(super) attribute_values: Vec<ValueId>,
}

/// What documents are written with. A format fills it in while it builds its filler.
#[derive(Debug)]
pub(crate) struct Vocabulary {
    pub(super) prefixes: Arc<Vec<(String, String)>>,
    /// The namespace declarations, as they stand in the root's start tag.
    pub(super) declarations: String,
    pub(super) elements: Vec<ElementPlan>,
    /// Each attribute's name, and ` name="`.
    attributes: IndexMap<String, Box<str>>,
    values: Vec<ValuePlan>,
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
        let declare = |(prefix, uri): &(String, String)| {
            let colon = if prefix.is_empty() { "" } else { ":" };
            format!(" xmlns{colon}{prefix}=\"{}\"", escape_attribute(uri))
        };
        let declarations = prefixes.iter().map(declare).collect();
        let mut vocabulary = Self {
            prefixes,
            declarations,
            elements: Vec::new(),
            attributes: IndexMap::default(),
            values: Vec::new(),
            known_values: HashMap::default(),
            unwritable: IndexMap::default(),
            warnings: Vec::new(),
        };
        for ty in edtd.types() {
            let name = vocabulary.qualify(element_of(edtd.label_name(ty)), true);
            let (start, end) = (format!("<{name}").into(), format!("</{name}>").into());
            vocabulary.elements.push(ElementPlan {
                start,
                end,
                attributes: Vec::new(),
                void_attributes: Vec::new(),
                void_reasons: Vec::new(),
                id: None,
                carrier: None,
                attribute_values: Vec::new(),
            });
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
        AttributeId::new(self.attributes.get_index_of(name).unwrap_or_else(|| {
            let start = format!(" {}=\"", self.qualify(name, false));
            self.attributes.insert_full(name.into(), start.into()).0
        }))
    }

    /// Says that elements of `ty` may have `attribute`, which a cover must then use. Each pair is
    /// offered once. Without a `value`, none can be written, and a cover reports that.
    pub(crate) fn offer(&mut self, ty: TypeId, attribute: AttributeId, value: Option<ValueId>) {
        let is_id = value.is_some_and(|value| self.plan(value).role == Some(Role::Id));
        let is_carrier = matches!(unprefixed(self.attribute_name(attribute)), "value" | "val");
        let element = &mut self.elements[ty.index()];
        let Some(value) = value else { return element.void_attributes.push(attribute) };
        element.attributes.push(attribute);
        element.attribute_values.push(value);
        element.id = element.id.or(is_id.then_some(attribute));
        element.carrier = element.carrier.or(is_carrier.then_some(attribute));
    }

    /// The simple type with which `attribute` was offered for `ty`.
    pub(super) fn offered_type(&self, ty: TypeId, attribute: AttributeId) -> Option<&SimpleType> {
        let element = &self.elements[ty.index()];
        let index = element.attributes.iter().position(|&own| own == attribute)?;
        Some(self.plan(element.attribute_values[index]).generator.simple_type())
    }

    /// The generator of `simple`, built once for each `Arc`, or the facets that cannot be met.
    pub(crate) fn value(&mut self, simple: &Arc<SimpleType>) -> Result<ValueId, String> {
        let address = Arc::as_ptr(simple).addr();
        if !self.known_values.contains_key(&address) {
            let built = self.build_value(simple);
            self.known_values.insert(address, (simple.clone(), built));
        }
        self.known_values[&address].1.clone()
    }

    fn build_value(&mut self, simple: &Arc<SimpleType>) -> Result<ValueId, String> {
        let role = simple.role();
        if role.is_none() && simple.has_roles() {
            return self.build_views(simple);
        }
        if role == Some(Role::Entity) {
            return Err("it needs an unparsed entity, and the schema declares none".into());
        }
        let is_free = |name: &SimpleType| {
            matches!(name.variety, Variety::Atomic(_)) && name.facets.is_empty()
        };
        let takes_any_name = match &simple.variety {
            Variety::List(item) => is_free(item) && simple.facets.describe() == ["minLength 1"],
            _ => is_free(simple),
        };
        let generator = Generator::new(simple, &self.prefixes)?;
        Ok(self.add_plan(ValuePlan {
            generator,
            role,
            takes_any_name,
            view: None,
            as_id: None,
            exceptions: None,
        }))
    }

    /// Keeps IDs or references of the type `value` away from these `exceptions`.
    pub(crate) fn set_exceptions(&mut self, value: ValueId, exceptions: Box<dyn Exceptions>) {
        let plan = &mut self.values[value.index()];
        plan.takes_any_name = false;
        plan.exceptions = Some(exceptions);
    }

    pub(super) fn add_plan(&mut self, plan: ValuePlan) -> ValueId {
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
        element.void_attributes.push(attribute);
        element.void_reasons.push((attribute, reason));
    }

    /// Keeps `ty` out of all samples, as no element of it can be made valid.
    pub(crate) fn forbid(&mut self, ty: TypeId, reason: String) {
        self.unwritable.entry(ty).or_insert(reason);
    }

    #[inline]
    pub(crate) fn plan(&self, value: ValueId) -> &ValuePlan {
        &self.values[value.index()]
    }

    pub(super) fn value_count(&self) -> usize {
        self.values.len()
    }

    pub(super) fn attribute_named(&self, name: &str) -> Option<AttributeId> {
        self.attributes.get_index_of(name).map(AttributeId::new)
    }

    pub(crate) fn attribute_name(&self, attribute: AttributeId) -> &str {
        self.attributes.get_index(attribute.index()).map_or("", |(name, _)| name)
    }

    /// ` name="`
    #[inline]
    pub(super) fn attribute_start(&self, attribute: AttributeId) -> &str {
        &self.attributes[attribute.index()]
    }

    pub(crate) fn attribute_count(&self) -> usize {
        self.attributes.len()
    }

    /// The name of the elements of `ty`, as written.
    pub(crate) fn element_name(&self, ty: TypeId) -> &str {
        &self.elements[ty.index()].start[1..]
    }
}
