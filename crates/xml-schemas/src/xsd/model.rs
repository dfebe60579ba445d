//! An XSD as it is compared. Each function here follows one of the validator's.
//!
//! A declaration becomes an element of the model. Its typing says which form each `xsi:type` gives
//! it, and a form has one pattern for the attributes, the text and the children. Forms are made as the
//! roots reach them, and get their patterns from a list, so that recursive types need no recursion.

use std::collections::BTreeSet;
use std::sync::Arc;

use tree_core::automata::{ExprId, Regex};
use tree_core::{Context, HashMap, HashSet, IndexMap, IndexSet, Limit, LimitError};

use super::components::{
    ANY_TYPE, Components, Definition, DefinitionId, Element, ElementId, Methods, NameId, Term,
    WildcardId,
};
use super::lower::without_empty_word;
use super::schema::Xsd;
use super::xsi_types::type_of_xsi;
use crate::format::ModelTarget;
use crate::model::{
    self, Absence, Child, Condition, ConstraintId, Field, Form, FormId, Model, NameKind, NameSet,
    Naming, Origin, Pattern, PatternId, Reach, Site, Typing, TypingId,
};
use crate::names::{XSI, XSI_HINTS, expand, is_xsi_attribute, split};
use crate::shape::{Attribute, Preset, Process, Text, Wildcard};
use crate::values::{Facet, SimpleType, Strings, Value};
use crate::version::XsdVersion;

/// An estimate of the memory for one pattern or form, with what the comparison keeps for it.
const BYTES_PER_PATTERN: u64 = 256;

/// What `xsi:nil` does on an element.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Nil {
    Forbidden,
    Allowed,
    /// The element has no declaration.
    Ignored,
}

/// All that the forms of an element depend on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FormKey<'c> {
    definition: DefinitionId,
    nil: Nil,
    preset: Option<&'c Preset>,
    /// For an element with a type table: its declaration, and the row if just one leads to the form.
    table: Option<(&'c Element, Option<usize>)>,
}

/// The maps remember what has been made, so that each thing is in the model once.
struct Lowerer<'c, 'm> {
    components: &'c Components,
    model: &'m mut Model,
    naming: &'m mut Naming,
    /// Whether `xsi:type` and the hints are attributes like others, as they are to the other version.
    spells_xsi: bool,
    /// The number in the model of this schema's first constraint.
    first_constraint: usize,
    /// For each type, those that name it as their base.
    derived: HashMap<DefinitionId, Vec<DefinitionId>>,
    elements: HashMap<ElementId, model::ElementId>,
    undeclared: HashMap<Process, model::ElementId>,
    typings: HashMap<(FormKey<'c>, Methods), TypingId>,
    forms: HashMap<FormKey<'c>, FormId>,
    /// By a wildcard, its precedence, and the namesakes whose types it gives to children.
    wildcards: HashMap<(WildcardId, u32, Vec<ElementId>), PatternId>,
    attribute_lists: HashMap<DefinitionId, PatternId>,
    /// The forms that have no pattern yet.
    pending: Vec<(FormId, FormKey<'c>)>,
    /// Forms that are to be the choice of a typing's forms, each with its `xsi:type`.
    spelled: Vec<(FormId, Typing)>,
    any: Arc<Strings>,
}

/// Adds the schema to a model, and gives the form whose children are the roots.
pub(super) fn lower(
    xsd: &Xsd,
    into: ModelTarget<'_>,
    context: &Context,
) -> Result<FormId, LimitError> {
    let components = &*xsd.components;
    let mut derived = HashMap::<DefinitionId, Vec<DefinitionId>>::default();
    for (id, base) in components.derived_types() {
        derived.entry(base.definition).or_default().push(id);
    }
    let first_constraint = into.model.constraints.len();
    super::identity::add_to_model(components, into.model, into.naming);
    let mut lowerer = Lowerer {
        components,
        model: into.model,
        naming: into.naming,
        spells_xsi: into.is_across_formats,
        first_constraint,
        derived,
        elements: HashMap::default(),
        undeclared: HashMap::default(),
        typings: HashMap::default(),
        forms: HashMap::default(),
        wildcards: HashMap::default(),
        attribute_lists: HashMap::default(),
        pending: Vec::new(),
        spelled: Vec::new(),
        any: Arc::new(Strings::Any),
    };
    let mut roots = Vec::new();
    for &global in components.global_elements.values() {
        if xsd.root.is_none_or(|root| root == global) {
            roots.push(lowerer.declared(global, 0, false));
        }
    }
    while let Some((form, key)) = lowerer.pending.pop() {
        lowerer.model.forms[form.index()].pattern = lowerer.pattern(key);
        if components.version == XsdVersion::V1_1 {
            lowerer.model.forms[form.index()].conditions = lowerer.conditions(key);
        }
        let size = lowerer.model.pattern_count() + lowerer.model.forms.len();
        context.check(Limit::Memory, BYTES_PER_PATTERN * size as u64, "comparing the schemas")?;
    }
    for (form, typing) in std::mem::take(&mut lowerer.spelled) {
        lowerer.model.forms[form.index()].pattern = lowerer.spell(&typing);
        // Each condition binds only one of the forms that are merged here.
        let merged = typing.forms.values().flat_map(|&own| &lowerer.model.form(own).conditions);
        let conditions = merged.map(|own| match own.reach {
            Reach::Own => Condition { reach: Reach::Subtree, ..own.clone() },
            _ => own.clone(),
        });
        lowerer.model.forms[form.index()].conditions = conditions.collect();
    }
    let start = lowerer.model.choice(roots);
    Ok(lowerer.model.add_form(Form::new(start, None)))
}

impl<'c> Lowerer<'c, '_> {
    fn name(&mut self, kind: NameKind, name: &str) -> model::NameId {
        self.naming.intern(kind, name, &mut self.model.names)
    }

    /// The pattern for a child with this declaration. `is_wild` says that a wildcard led to it.
    fn declared(&mut self, id: ElementId, precedence: u32, is_wild: bool) -> PatternId {
        let components = self.components;
        let declaration = components.element(id);
        if declaration.is_abstract && precedence < Child::AMBIGUOUS {
            return PatternId::NOTHING;
        }
        if !self.elements.contains_key(&id) {
            let is_global = components.global_elements.get(components.name(id)) == Some(&id);
            let constraint = |id: &super::constraint::ConstraintId| {
                ConstraintId::new(self.first_constraint + id.index())
            };
            let element = model::Element {
                constraints: declaration.constraints.iter().map(constraint).collect(),
                typing: self.declared_typing(declaration),
                origin: if is_global { Origin::Global } else { Origin::Local },
                site: Some(Site::Xml(components.element_places[id.index()].clone())),
            };
            let element = self.model.add_element(element);
            self.elements.insert(id, element);
        }
        let names = NameSet::One(self.name(NameKind::Element, components.name(id)));
        let child = Child { precedence, is_wild, ..Child::new(names, self.elements[&id]) };
        self.model.add(Pattern::Child(child))
    }

    /// The forms that an element can have, by its `xsi:type`.
    fn declared_typing(&mut self, element: &'c Element) -> TypingId {
        if element.is_abstract {
            return self.model.add_typing(Typing::default());
        }
        let nil = if element.is_nillable { Nil::Allowed } else { Nil::Forbidden };
        let key = FormKey {
            definition: element.definition,
            nil,
            preset: element.preset.as_ref(),
            table: None,
        };
        if !element.alternatives.is_empty() {
            return self.table_typing(element, key);
        }
        if let Some(&known) = self.typings.get(&(key, element.blocked)) {
            return known;
        }
        let mut family = self.family(element.definition);
        family.retain(|&member| self.components.may_retype(element, member));
        // Validators differ on a union within a union, so a witness should name another type if it can.
        family.sort_by_key(|&member| !self.components.definition(member).members.is_empty());
        let typing = self.typing(key, true, family);
        self.typings.insert((key, element.blocked), typing);
        typing
    }

    /// The forms of an `element` with a type table: one for each row, and one for each `xsi:type` that
    /// some row allows.
    fn table_typing(&mut self, element: &'c Element, key: FormKey<'c>) -> TypingId {
        let components = self.components;
        let mut forms = IndexMap::default();
        let mut family = IndexSet::default();
        for (position, row) in element.alternatives.iter().enumerate() {
            let members = self.family(row.definition).into_iter();
            family.extend(
                members.filter(|&member| components.may_replace(element, row.definition, member)),
            );
            let name =
                row.test.map(|_| self.name(NameKind::Type, &Typing::alternative_name(position)));
            let table = Some((element, Some(position)));
            forms.insert(name, self.form(FormKey { definition: row.definition, table, ..key }));
        }
        let key = FormKey { table: Some((element, None)), ..key };
        self.typing_with(forms, key, family.into_iter().collect())
    }

    /// `base`, the members of a union, and all that derives from those.
    fn family(&self, base: DefinitionId) -> Vec<DefinitionId> {
        let mut family = IndexSet::from_iter([base]);
        let mut next = 0;
        while let Some(&member) = family.get_index(next) {
            family.extend(self.derived.get(&member).into_iter().flatten());
            family.extend(&self.components.definition(member).members);
            next += 1;
        }
        family.into_iter().collect()
    }

    /// The forms that `xsi:type` can choose among `family`, and with `may_be_untyped` that of `key` itself.
    fn typing(
        &mut self,
        key: FormKey<'c>,
        may_be_untyped: bool,
        family: Vec<DefinitionId>,
    ) -> TypingId {
        let components = self.components;
        let mut forms = IndexMap::default();
        if may_be_untyped && !components.definition(key.definition).is_abstract {
            forms.insert(None, self.form(key));
        }
        self.typing_with(forms, key, family)
    }

    /// The `forms` of an element without `xsi:type`, and those that it can choose among `family`.
    fn typing_with(
        &mut self,
        mut forms: IndexMap<Option<model::NameId>, FormId>,
        key: FormKey<'c>,
        family: Vec<DefinitionId>,
    ) -> TypingId {
        let components = self.components;
        for member in family {
            let definition = components.definition(member);
            // A type that was redefined keeps its name, but that name now means another.
            let is_named =
                |name: &&String| components.global_definitions.get(*name) == Some(&member);
            if let Some(name) = definition.name.as_ref().filter(is_named)
                && !definition.is_abstract
            {
                let name = self.name(NameKind::Type, name);
                forms.insert(Some(name), self.form(FormKey { definition: member, ..key }));
            }
        }
        let declared =
            components.definition(key.definition).name.as_deref().map(|name| split(name).1);
        let preset = key.preset.map(|preset| (&preset.text, preset.is_fixed));
        let declaration = format!("{declared:?} {} {preset:?}", key.nil == Nil::Allowed);
        let mut typing = Typing { forms, otherwise: None, declaration };
        if self.spells_xsi {
            let all = self.model.add_form(Form::new(PatternId::NOTHING, self.site(key.definition)));
            self.spelled.push((all, typing));
            typing = Typing::of(all);
        }
        self.model.add_typing(typing)
    }

    /// One pattern for all forms of `typing`, in which `xsi:type` is an attribute like any other.
    fn spell(&mut self, typing: &Typing) -> PatternId {
        let mut alternatives = Vec::new();
        for (&name, &form) in &typing.forms {
            let mut parts = vec![self.model.form(form).pattern];
            if let Some(name) =
                name.filter(|&name| !Typing::is_alternative(name, &self.model.names))
            {
                let written = self.naming.written(NameKind::Type, name, &self.model.names);
                let (uri, local) = split(&written);
                let value = Value::QName { uri: uri.into(), local: local.into() };
                let qname = SimpleType::builtin("QName").expect("it is built in");
                let strings = self.model.strings_of(&Arc::new(qname.only_value(value, local)));
                parts.push(self.xsi_attribute("type", strings));
            }
            alternatives.push(self.model.interleave(parts));
        }
        self.model.choice(alternatives)
    }

    fn site(&self, definition: DefinitionId) -> Option<Site> {
        self.components.definition_places[definition.index()].clone().map(Site::Xml)
    }

    fn form(&mut self, key: FormKey<'c>) -> FormId {
        if let Some(&known) = self.forms.get(&key) {
            return known;
        }
        let field = match (&self.components.definition(key.definition).text, key.nil) {
            (Text::Value(_), Nil::Allowed) => Field::NillableValue,
            (Text::Value(_), _) => Field::Value,
            _ => Field::Complex,
        };
        let form = Form { field, ..Form::new(PatternId::NOTHING, self.site(key.definition)) };
        let form = self.model.add_form(form);
        self.forms.insert(key, form);
        self.pending.push((form, key));
        form
    }

    /// What XSD 1.1 asks of an element of this form besides its pattern.
    fn conditions(&self, key: FormKey<'c>) -> Vec<Condition> {
        let components = self.components;
        let definition = components.definition(key.definition);
        let mut conditions = components.conditions(definition, key.preset);
        conditions.extend(key.table.and_then(|(element, _)| components.type_table(element)));
        // The pattern lets a child match either of two terms, and the validator only the stronger one.
        let contested = self.contested(&terms_of(definition.content()));
        let has_wildcard = contested.iter().any(|term| matches!(term, Term::Any(_)));
        if has_wildcard && is_ambiguous(definition.content(), &contested) {
            let description = "a wildcard that competes with another particle".to_owned();
            conditions.push(Condition::described(description, Reach::Unmodelled));
        }
        conditions
    }

    /// All that an element of this form may have: attributes, `xsi:nil`, text and children.
    fn pattern(&mut self, key: FormKey<'c>) -> PatternId {
        let definition = self.components.definition(key.definition);
        let attributes = match key.table {
            Some((element, Some(position))) => {
                let row = element.alternatives[position];
                match self.components.selected_attributes(row, definition) {
                    Some(listed) if !definition.is_abstract => {
                        self.attributes(key.definition, &listed)
                    }
                    _ => PatternId::NOTHING,
                }
            }
            _ => self.attribute_list(key.definition),
        };
        let content = self.content(key);
        let is_fixed = key.preset.is_some_and(|preset| preset.is_fixed);
        let body = match key.nil {
            Nil::Forbidden => content,
            Nil::Ignored => {
                let nil = self.typed_xsi_attribute("nil");
                let nil = self.model.optional(nil);
                self.model.interleave([nil, content])
            }
            Nil::Allowed => {
                let not_nil = self.nil_attribute("false");
                let not_nil = self.model.optional(not_nil);
                let present = self.model.interleave([not_nil, content]);
                let parts =
                    [self.nil_attribute("true"), self.whole(Strings::Empty, Absence::Plain, None)];
                let nil = if is_fixed { PatternId::NOTHING } else { self.model.interleave(parts) };
                self.model.choice([present, nil])
            }
        };
        self.model.interleave([attributes, body])
    }

    fn xsi_attribute(&mut self, local: &str, strings: Arc<Strings>) -> PatternId {
        let name = self.name(NameKind::Attribute, &expand(XSI, local));
        let slot = self.model.add_slot(strings, Absence::Plain, None);
        self.model.add(Pattern::Attribute(NameSet::One(name), slot))
    }

    /// An `xsi:` attribute with any value of its type.
    fn typed_xsi_attribute(&mut self, local: &str) -> PatternId {
        let strings = self.model.strings_of(type_of_xsi(local));
        self.xsi_attribute(local, strings)
    }

    fn nil_attribute(&mut self, value: &str) -> PatternId {
        let only = SimpleType::builtin("boolean").and_then(|boolean| boolean.only(value, &()).ok());
        let only = Arc::new(only.expect("it is a boolean"));
        self.xsi_attribute("nil", Arc::new(Strings::Simple(only)))
    }

    /// The pattern for an element whose whole content is one of the `strings`.
    fn whole(
        &mut self,
        strings: impl Into<Arc<Strings>>,
        absence: Absence,
        site: Option<Site>,
    ) -> PatternId {
        let slot = self.model.add_slot(strings.into(), absence, site);
        self.model.add(Pattern::Whole(slot))
    }

    /// The text and the children of an element that is not nil.
    fn content(&mut self, key: FormKey<'c>) -> PatternId {
        let definition = self.components.definition(key.definition);
        let fixed = key.preset.filter(|preset| preset.is_fixed);
        let is_nullable = definition.children.is_nullable(ExprId::ROOT);
        match (&definition.text, fixed) {
            (Text::Value(simple), _) => self.value(simple, key.preset, self.site(key.definition)),
            // A fixed value rules out children.
            (_, Some(_)) | (Text::Empty, _) if !is_nullable => PatternId::NOTHING,
            (Text::Empty, _) if key.preset.is_some() => PatternId::NOTHING,
            (Text::Empty, _) => self.whole(Strings::Empty, Absence::Plain, None),
            (Text::Blank, Some(_)) => self.white_space(),
            (Text::Mixed, Some(_)) => self.value(&Arc::new(SimpleType::string()), fixed, None),
            (Text::Blank, None) if key.preset.is_some() && is_nullable => {
                let children = self.children(&without_empty_word(definition.content()), definition);
                let white_space = self.white_space();
                self.model.choice([children, white_space])
            }
            (Text::Blank, None) => self.children(definition.content(), definition),
            (Text::Mixed, None) => {
                let parts = [self.model.text(), self.children(definition.content(), definition)];
                self.model.interleave(parts)
            }
        }
    }

    /// White space and nothing else, which keeps an element from taking its default.
    fn white_space(&mut self) -> PatternId {
        let pattern = Facet { name: "pattern", value: r"\s+", namespaces: &() };
        let blank = SimpleType::string().restrict(&[pattern], &Context::default());
        let blank = Arc::new(blank.expect("the pattern is well formed"));
        self.whole(Strings::Simple(blank), Absence::Plain, None)
    }

    /// An element without text has its preset value.
    fn value(
        &mut self,
        simple: &Arc<SimpleType>,
        preset: Option<&Preset>,
        site: Option<Site>,
    ) -> PatternId {
        let Some(preset) = preset else {
            let strings = self.model.strings_of(simple);
            return self.whole(strings, Absence::Plain, site);
        };
        let mut alternatives = Vec::new();
        let prefixes = preset.prefixes();
        let as_own_type = simple.only(&preset.text, &prefixes).ok();
        if preset.is_fixed {
            let as_declared = simple.only_value(preset.value.clone(), &preset.text);
            // `only_value` replaces an enumeration, which a type named by `xsi:type` may have.
            let is_listed = simple
                .facets
                .enumeration
                .as_ref()
                .is_none_or(|listed| listed.contains_key(&preset.value));
            let is_other =
                simple.parse(&preset.text, &prefixes).ok().as_ref() != Some(&preset.value);
            if let Some(only) = &as_own_type {
                alternatives.push(self.model.strings_of(&Arc::new(only.clone())));
            }
            if is_listed && is_other {
                alternatives.push(self.model.strings_of(&Arc::new(as_declared)));
            }
        } else {
            alternatives.push(self.model.strings_of(simple));
        }
        let empty = Arc::new(Strings::Empty);
        // The validator reads such a default with the prefixes of the document.
        let is_prefixed = prefixes.is_empty() && !preset.text.is_empty() && simple.holds_qnames();
        let is_preset_valid = as_own_type.is_some() || is_prefixed;
        let strings = if is_preset_valid {
            alternatives.push(empty);
            Strings::Union(alternatives)
        } else {
            Strings::Except(Arc::new(Strings::Union(alternatives)), empty)
        };
        let absence =
            if is_prefixed { Absence::Prefixed(preset.text.clone()) } else { default_of(preset) };
        self.whole(strings, absence, site)
    }

    /// The content model of the type `parent`. Where several terms fit a child, their precedence says which wins.
    fn children(&mut self, regex: &Regex<Term>, parent: &Definition) -> PatternId {
        let terms = terms_of(regex);
        let contested = self.contested(&terms);
        let least = if is_ambiguous(regex, &contested) { Child::AMBIGUOUS } else { 0 };
        let mut leaves = HashMap::default();
        for term in terms {
            let precedence = least + contested.binary_search(&term).map_or(0, |at| at as u32 + 1);
            let leaf = match term {
                Term::Element(element) => self.declared(element, precedence, false),
                Term::Any(wildcard) => self.wildcard(wildcard, precedence, parent),
            };
            leaves.insert(term, leaf);
        }
        self.model.of_regex(regex, |_, term| leaves[&term])
    }

    /// The terms that share a name with another, in the order in which the validator prefers them.
    fn contested(&self, terms: &BTreeSet<Term>) -> Vec<Term> {
        let components = self.components;
        let mut names = HashMap::<NameId, usize>::default();
        let mut wildcards = Vec::new();
        for term in terms {
            match *term {
                Term::Element(element) => {
                    *names.entry(components.element(element).name).or_default() += 1
                }
                Term::Any(wildcard) => wildcards.push(components.wildcard(wildcard)),
            }
        }
        let admits =
            |wildcard: &Wildcard, name: NameId| wildcard.admits_name(components.name_text(name));
        let is_contested = |term: &Term| match *term {
            Term::Element(element) => {
                let name = components.element(element).name;
                names[&name] > 1 || wildcards.iter().any(|wildcard| admits(wildcard, name))
            }
            Term::Any(wildcard) => {
                let wildcard = components.wildcard(wildcard);
                wildcards.len() > 1 || names.keys().any(|&name| admits(wildcard, name))
            }
        };
        terms.iter().copied().filter(is_contested).collect()
    }

    /// The choice of the children that a wildcard of `parent` checks by their names, and of all others
    /// that it admits.
    fn wildcard(&mut self, id: WildcardId, precedence: u32, parent: &Definition) -> PatternId {
        let components = self.components;
        let wildcard = components.wildcard(id);
        let mut namesakes = Vec::from_iter(components.namesakes(parent, wildcard).into_values());
        namesakes.retain(|&namesake| components.has_type_of_namesake(wildcard, namesake));
        let key = (id, precedence, namesakes.clone());
        if let Some(&known) = self.wildcards.get(&key) {
            return known;
        }
        let mut taken: IndexSet<_> = wildcard.exclusions.names.iter().map(String::as_str).collect();
        let mut alternatives = Vec::new();
        for namesake in namesakes {
            taken.insert(components.name(namesake));
            alternatives.push(self.typed_like(namesake, precedence));
        }
        for (name, &global) in &components.global_elements {
            if wildcard.process != Process::Skip && wildcard.admits_name(name) && taken.insert(name)
            {
                alternatives.push(self.declared(global, precedence, true));
            }
        }
        let taken = Vec::from_iter(taken);
        let namespaces = (wildcard.is_negated, &wildcard.uris);
        if let Some(names) =
            self.naming.open(NameKind::Element, namespaces, taken, &mut self.model.names)
        {
            let child =
                Child { precedence, ..Child::new(names, self.undeclared(wildcard.process)) };
            alternatives.push(self.model.add(Pattern::Child(child)));
        }
        let pattern = self.model.choice(alternatives);
        self.wildcards.insert(key, pattern);
        pattern
    }

    /// The pattern for a child without a declaration that has the name and the type of its `namesake`.
    fn typed_like(&mut self, namesake: ElementId, precedence: u32) -> PatternId {
        let components = self.components;
        let definition = components.element(namesake).definition;
        let mut family = self.family(definition);
        family.retain(|&member| components.may_stand_in(member, definition));
        let key = FormKey { definition, nil: Nil::Ignored, preset: None, table: None };
        let element = model::Element {
            constraints: Vec::new(),
            typing: self.typing(key, true, family),
            origin: Origin::Local,
            site: Some(Site::Xml(components.element_places[namesake.index()].clone())),
        };
        let element = self.model.add_element(element);
        let names = NameSet::One(self.name(NameKind::Element, components.name(namesake)));
        let child = Child { precedence, is_wild: true, ..Child::new(names, element) };
        self.model.add(Pattern::Child(child))
    }

    /// The element that a wildcard takes a name without a global declaration for.
    fn undeclared(&mut self, process: Process) -> model::ElementId {
        if let Some(&known) = self.undeclared.get(&process) {
            return known;
        }
        let element = if process == Process::Skip {
            self.skipped()
        } else {
            let key =
                FormKey { definition: ANY_TYPE, nil: Nil::Ignored, preset: None, table: None };
            let all = self.components.global_definitions.values().copied().collect();
            let typing = self.typing(key, process == Process::Lax, all);
            let origin = if process == Process::Lax { Origin::Lax } else { Origin::Strict };
            self.model.add_element(model::Element {
                typing,
                constraints: Vec::new(),
                origin,
                site: None,
            })
        };
        self.undeclared.insert(process, element);
        element
    }

    /// An element of which nothing is checked.
    fn skipped(&mut self) -> model::ElementId {
        let (element, form) = self.model.add_untyped(Origin::Skip, None);
        let everything = Wildcard::everything(Process::Skip);
        let names = self.model.names.open(true, BTreeSet::new(), BTreeSet::new());
        let child = self.model.add(Pattern::Child(Child::new(names, element)));
        let mut parts = vec![self.model.text(), self.model.repeat(child, 0, None)];
        parts.push(self.attribute_wildcard(&everything, &[], None));
        let mut locals = vec!["nil"];
        if self.spells_xsi {
            locals.push("type");
            locals.extend(XSI_HINTS);
        }
        for local in locals {
            let attribute = self.xsi_attribute(local, self.any.clone());
            parts.push(self.model.optional(attribute));
        }
        self.model.forms[form.index()].pattern = self.model.interleave(parts);
        self.model.forms[form.index()].field = Field::Unchecked;
        if !self.spells_xsi {
            let typing = self.model.element(element).typing;
            self.model.typings[typing.index()].otherwise = Some(form);
        }
        element
    }

    /// The attributes of a type, with those that its wildcard admits.
    fn attribute_list(&mut self, id: DefinitionId) -> PatternId {
        if let Some(&known) = self.attribute_lists.get(&id) {
            return known;
        }
        let pattern = self.attributes(id, &self.components.definition(id).attributes);
        self.attribute_lists.insert(id, pattern);
        pattern
    }

    /// The `listed` attributes, with those that the wildcard of the type `id` admits.
    fn attributes(&mut self, id: DefinitionId, listed: &[Attribute]) -> PatternId {
        let definition = self.components.definition(id);
        let mut parts = Vec::new();
        for attribute in listed {
            let absence = match &attribute.preset {
                _ if attribute.is_required => Absence::Never,
                Some(preset) => default_of(preset),
                None => Absence::Plain,
            };
            parts.push(self.attribute(attribute, absence));
        }
        if let Some(wildcard) = &definition.any_attribute {
            parts.push(self.attribute_wildcard(wildcard, listed, self.site(id)));
        }
        if self.spells_xsi {
            for local in XSI_HINTS {
                let hint = self.typed_xsi_attribute(local);
                parts.push(self.model.optional(hint));
            }
        }
        self.model.interleave(parts)
    }

    fn attribute(&mut self, attribute: &Attribute, absence: Absence) -> PatternId {
        // The validator does not look these up, whatever a schema says of them.
        let (uri, local) = split(&attribute.name);
        if is_xsi_attribute(uri, local) {
            // In XSD 1.1 a condition stands for it.
            let is_impossible =
                absence == Absence::Never && self.components.version == XsdVersion::V1_0;
            return if is_impossible { PatternId::NOTHING } else { PatternId::EMPTY };
        }
        let is_required = absence == Absence::Never;
        let name = self.name(NameKind::Attribute, &attribute.name);
        let strings = self.model.strings_of(&attribute.simple);
        let slot = self.model.add_slot(strings, absence, attribute.place.clone().map(Site::Xml));
        let leaf = self.model.add(Pattern::Attribute(NameSet::One(name), slot));
        if is_required { leaf } else { self.model.optional(leaf) }
    }

    /// The attributes that `wildcard` admits besides the `listed` ones.
    fn attribute_wildcard(
        &mut self,
        wildcard: &Wildcard,
        listed: &[Attribute],
        site: Option<Site>,
    ) -> PatternId {
        let components = self.components;
        let built_in: Vec<String> =
            ["type", "nil"].iter().chain(&XSI_HINTS).map(|local| expand(XSI, local)).collect();
        let mut taken: HashSet<&str> = listed.iter().map(|attribute| &*attribute.name).collect();
        taken.extend(built_in.iter().chain(&wildcard.exclusions.names).map(String::as_str));
        let mut parts = Vec::new();
        for (name, global) in &components.global_attributes {
            if wildcard.process != Process::Skip
                && wildcard.admits_name(name)
                && taken.insert(name)
                && !components.is_rival_id(global, listed)
            {
                let first_slot = self.model.slots.len();
                parts.push(self.attribute(global, Absence::Plain));
                for slot in &mut self.model.slots[first_slot..] {
                    slot.origin = Origin::Global;
                }
            }
        }
        let mut taken = Vec::from_iter(taken);
        taken.sort_unstable();
        let namespaces = (wildcard.is_negated, &wildcard.uris);
        if wildcard.process != Process::Strict
            && let Some(names) =
                self.naming.open(NameKind::Attribute, namespaces, taken, &mut self.model.names)
        {
            let slot = self.model.add_slot(self.any.clone(), Absence::Plain, site);
            if wildcard.process == Process::Skip {
                self.model.slots[slot.index()].origin = Origin::Skip;
            }
            let leaf = self.model.add(Pattern::Attribute(names, slot));
            parts.push(self.model.repeat(leaf, 0, None));
        }
        self.model.interleave(parts)
    }
}

fn terms_of(regex: &Regex<Term>) -> BTreeSet<Term> {
    regex.positions(ExprId::ROOT).map(|(_, term)| term).collect()
}

/// Whether a child may match two of the `contested` terms. With those as one symbol, a conflict shows that.
fn is_ambiguous(regex: &Regex<Term>, contested: &[Term]) -> bool {
    let merged = |term| Regex::symbol(contested.binary_search(&term).is_err().then_some(term));
    !contested.is_empty() && regex.substitute(merged).conflict().is_some()
}

/// The text of a QName is not all of its value, so its namespace is added.
fn default_of(preset: &Preset) -> Absence {
    if let Value::QName { uri, local } = &preset.value {
        return Absence::Default(expand(uri, local));
    }
    let mut parts = vec![preset.text.clone()];
    parts.extend(preset.prefixes().into_iter().map(|(_, namespace)| namespace));
    Absence::Default(parts.join(" "))
}
