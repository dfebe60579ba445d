//! Two schemas in one form, whatever their formats, with just the documents that their validators accept.
//!
//! An [`Element`] has a [`Typing`], which gives a [`Form`] for each `xsi:type`. A form is a [`Pattern`] over the
//! attributes, children and text of one element, much as in RELAX NG but with counters. What spans a whole document
//! stands beside that: the roles of values in [`Slot`]s, and identity [`Constraint`]s.
//!
//! A *word* of a pattern is one list of attributes and content that it matches. A *leaf* is a pattern without operands.
//! A *role* is that a value is an ID, a reference or the name of an entity. Each version is a [`Half`] of the one
//! [`Model`]. In a comparison, the *own* version has the documents, and the *other* has to accept them.

mod classes;
mod costs;
mod names;
mod naming;
mod patterns;
mod rewrite;
mod steps;

use std::sync::Arc;

pub(crate) use costs::Excluded;
pub(crate) use names::{NameId, NameSet, Names};
pub(crate) use naming::{NameKind, Naming, Renaming};
pub(crate) use patterns::{Child, Pattern, PatternId};
use tree_core::xml::Place;
use tree_core::{HashMap, IndexMap, IndexSet, Location};

use crate::values::{SimpleType, Strings};

tree_core::id_type! {
    pub(crate) struct ElementId;
}

tree_core::id_type! {
    pub(crate) struct TypingId;
}

tree_core::id_type! {
    pub(crate) struct FormId;
}

tree_core::id_type! {
    pub(crate) struct SlotId;
}

tree_core::id_type! {
    pub(crate) struct ConstraintId;
}

tree_core::id_type! {
    /// Things of one class have the same documents, and mean the same to keys and references.
    pub(crate) struct ClassId;
}

/// The cost of what no document can have.
pub(crate) const IMPOSSIBLE: u64 = u64::MAX;

/// A place in a schema file.
#[derive(Clone, Debug)]
pub(crate) enum Site {
    Xml(Place),
    Known(Location),
}

impl Site {
    pub(crate) fn location(&self) -> Location {
        match self {
            Self::Xml(place) => place.location(),
            Self::Known(location) => location.clone(),
        }
    }
}

/// How an element comes to be checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    /// By a declaration that any content model may refer to.
    Global,
    /// By a declaration inside one content model.
    Local,
    /// By a wildcard, with an `xsi:type` if it has one.
    Lax,
    /// By a wildcard, and only with an `xsi:type`.
    Strict,
    /// Not at all: a wildcard skips it.
    Skip,
    /// By a pattern for a whole class of names.
    Open,
}

impl Origin {
    pub(crate) fn is_declared(self) -> bool {
        matches!(self, Self::Global | Self::Local)
    }
}

/// An element but for its name.
#[derive(Debug)]
pub(crate) struct Element {
    pub(crate) typing: TypingId,
    pub(crate) constraints: Vec<ConstraintId>,
    pub(crate) origin: Origin,
    pub(crate) site: Option<Site>,
}

/// The forms of an element, by the value of `xsi:type`.
#[derive(Debug, Default)]
pub(crate) struct Typing {
    pub(crate) forms: IndexMap<Option<NameId>, FormId>,
    /// For every value that is not listed.
    pub(crate) otherwise: Option<FormId>,
    /// What the element's declaration says of its type, which tells whether a change lies there.
    pub(crate) declaration: String,
}

impl Typing {
    /// The name under which a typing lists the form of a type alternative. No type can have it.
    pub(crate) fn alternative_name(position: usize) -> String {
        format!("#{position}")
    }

    /// Whether `name` is that of a type alternative, and so no value of `xsi:type`.
    pub(crate) fn is_alternative(name: NameId, names: &Names) -> bool {
        names.local(name).starts_with('#')
    }

    /// For an element that takes no `xsi:type`.
    pub(crate) fn of(form: FormId) -> Self {
        Self { forms: IndexMap::from_iter([(None, form)]), ..Self::default() }
    }
}

/// What a key finds in an element that one of its fields selects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Complex,
    Value,
    NillableValue,
    /// As `Complex`, and its attributes are not seen either.
    Unchecked,
}

/// What it takes for a [`Condition`] to be known to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reach {
    /// The own form has one with the same meaning.
    Own,
    /// The two forms are the same, with all that is in them.
    Subtree,
    /// As `Subtree`. It also stands in the way if only the own form has it, since the pattern of that
    /// is then not exact.
    Unmodelled,
    /// Nothing, as it asks nothing. It only keeps forms from being the same, because another condition may see it.
    Visible,
}

/// Something that a form asks of an element besides its pattern, such as an assertion.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Condition {
    /// Equal for conditions that say the same.
    pub(crate) meaning: String,
    /// A phrase for messages.
    pub(crate) description: String,
    pub(crate) reach: Reach,
}

impl Condition {
    /// One whose description is all its meaning.
    pub(crate) fn described(description: String, reach: Reach) -> Self {
        Self { meaning: description.clone(), description, reach }
    }
}

#[derive(Debug)]
pub(crate) struct Form {
    pub(crate) pattern: PatternId,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) field: Field,
    pub(crate) site: Option<Site>,
    /// The namespace declarations that a DTD gives this element, as names and values of attributes.
    pub(crate) declarations: Vec<(String, String)>,
}

impl Form {
    pub(crate) fn new(pattern: PatternId, site: Option<Site>) -> Self {
        Self {
            pattern,
            conditions: Vec::new(),
            field: Field::Complex,
            site,
            declarations: Vec::new(),
        }
    }
}

/// What it means that an attribute is left out, or that an element has no text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Absence {
    /// Nothing more than that.
    Plain,
    /// The attribute is required.
    Never,
    /// Keys and references see this value.
    Default(String),
    /// The same, but it is valid only where the document declares its prefixes.
    Prefixed(String),
}

/// The value of an attribute, or the whole text of an element.
#[derive(Debug)]
pub(crate) struct Slot {
    pub(crate) strings: Arc<Strings>,
    pub(crate) absence: Absence,
    pub(crate) site: Option<Site>,
    /// `Skip` for the attributes of a skipping wildcard, and `Global` for one that a wildcard looks up.
    pub(crate) origin: Origin,
    /// Equal for slots that differ in their sites alone.
    class: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Category {
    Unique,
    Key,
    /// A `keyref` to this constraint.
    Reference(ConstraintId),
}

/// One path of a selector or a field.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Path {
    /// Whether it starts with `.//`.
    pub(crate) is_far: bool,
    pub(crate) steps: Vec<NameSet>,
    pub(crate) attribute: Option<NameSet>,
}

/// A `key`, `keyref` or `unique`.
#[derive(Debug)]
pub(crate) struct Constraint {
    pub(crate) name: String,
    pub(crate) category: Category,
    /// Sorted, as are the paths of each field.
    pub(crate) selector: Vec<Path>,
    pub(crate) fields: Vec<Vec<Path>>,
    /// Only if a `keyref` refers to it. No two of one version have the same, and a counterpart likely does.
    pub(crate) label: Option<String>,
    pub(crate) site: Option<Site>,
}

/// What belongs to one of the two versions.
#[derive(Debug)]
pub(crate) struct Half {
    /// Its children are the roots.
    pub(crate) start: FormId,
    pub(crate) naming: Naming,
    /// Whether a child is checked by one element only, the first in precedence of those that can come next.
    pub(crate) is_ranked: bool,
    /// Whether an element with two ID attributes is invalid.
    pub(crate) has_one_id_each: bool,
    /// Its own slots and constraints.
    pub(crate) slots: std::ops::Range<usize>,
    pub(crate) constraints: std::ops::Range<usize>,
}

/// The parts of both versions, each known by its index.
#[derive(Debug, Default)]
pub(crate) struct Model {
    pub(crate) names: Names,
    patterns: patterns::Store,
    pub(crate) elements: Vec<Element>,
    pub(crate) typings: Vec<Typing>,
    pub(crate) forms: Vec<Form>,
    pub(crate) slots: Vec<Slot>,
    pub(crate) constraints: Vec<Constraint>,
    /// By the address of a simple type, which the entry keeps alive.
    simple_types: HashMap<usize, Arc<Strings>>,
    /// By the address of a set of strings, which a slot keeps alive: its position in `string_keys`.
    known_strings: HashMap<usize, usize>,
    string_keys: IndexSet<String>,
    slot_classes: IndexSet<(usize, Absence)>,
    classes: Option<classes::Classes>,
    costs: Option<costs::Costs>,
    caches: steps::Caches,
}

impl Model {
    pub(crate) fn element(&self, element: ElementId) -> &Element {
        &self.elements[element.index()]
    }

    pub(crate) fn typing(&self, typing: TypingId) -> &Typing {
        &self.typings[typing.index()]
    }

    pub(crate) fn form(&self, form: FormId) -> &Form {
        &self.forms[form.index()]
    }

    pub(crate) fn slot(&self, slot: SlotId) -> &Slot {
        &self.slots[slot.index()]
    }

    pub(crate) fn constraint(&self, constraint: ConstraintId) -> &Constraint {
        &self.constraints[constraint.index()]
    }

    pub(crate) fn add_element(&mut self, element: Element) -> ElementId {
        self.elements.push(element);
        ElementId::new(self.elements.len() - 1)
    }

    pub(crate) fn add_typing(&mut self, typing: Typing) -> TypingId {
        self.typings.push(typing);
        TypingId::new(self.typings.len() - 1)
    }

    pub(crate) fn add_form(&mut self, form: Form) -> FormId {
        self.forms.push(form);
        FormId::new(self.forms.len() - 1)
    }

    /// An element with one form, whose pattern is still to be set.
    pub(crate) fn add_untyped(
        &mut self,
        origin: Origin,
        site: Option<Site>,
    ) -> (ElementId, FormId) {
        let form = self.add_form(Form::new(PatternId::NOTHING, site.clone()));
        let typing = self.add_typing(Typing::of(form));
        (self.add_element(Element { typing, constraints: Vec::new(), origin, site }), form)
    }

    /// The strings of `simple`, made once for each `Arc`.
    pub(crate) fn strings_of(&mut self, simple: &Arc<SimpleType>) -> Arc<Strings> {
        let known = self.simple_types.entry(Arc::as_ptr(simple).addr());
        known.or_insert_with(|| Arc::new(Strings::Simple(simple.clone()))).clone()
    }

    pub(crate) fn add_slot(
        &mut self,
        strings: Arc<Strings>,
        absence: Absence,
        site: Option<Site>,
    ) -> SlotId {
        let known = self.known_strings.entry(Arc::as_ptr(&strings).addr());
        let key = *known.or_insert_with(|| self.string_keys.insert_full(strings.key()).0);
        let class = self.slot_classes.insert_full((key, absence.clone())).0 as u32;
        self.slots.push(Slot { strings, absence, site, origin: Origin::Local, class });
        SlotId::new(self.slots.len() - 1)
    }

    /// The namespaces of the QNames that types list.
    pub(crate) fn value_namespaces(&self) -> Vec<String> {
        let mut namespaces = Vec::new();
        for strings in self.simple_types.values() {
            if let Strings::Simple(simple) = &**strings {
                simple.collect_namespaces(&mut namespaces);
            }
        }
        namespaces.sort_unstable();
        namespaces
    }

    /// Whether two slots take the same strings, and read them alike.
    pub(crate) fn have_same_strings(&self, first: SlotId, second: SlotId) -> bool {
        let key = |slot: SlotId| self.slot_classes[self.slot(slot).class as usize].0;
        key(first) == key(second)
    }
}
