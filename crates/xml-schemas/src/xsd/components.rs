//! A compiled schema: element declarations and type definitions that refer to each other by id.
//!
//! These are the "schema components" of part 1 of the standard, with what only the files need taken
//! out. Model groups and attribute groups are expanded where they are used, and a derived type has
//! all that it inherits. So a validator looks at one definition for each element.

use std::sync::Arc;

use tree_core::automata::Regex;
use tree_core::xml::Place;
use tree_core::{Context, IndexMap, IndexSet, LimitError};

use super::constraint::{Constraint, ConstraintId};
use crate::names::{XSI, split};
pub(super) use crate::shape::DefinitionId;
use crate::shape::{Attribute, Preset, Process, Text, Wildcard};
use crate::values::{Role, SimpleType};
use crate::version::XsdVersion;
use crate::xpath::{self, Annotation, Expression, Tree};

tree_core::id_type! {
    /// An element declaration.
    pub(super) struct ElementId;
}

tree_core::id_type! {
    /// The expanded name of an element. Several declarations may have the same.
    pub(super) struct NameId;
}

tree_core::id_type! {
    /// An element wildcard, `xs:any`. Equal wildcards are one.
    pub(super) struct WildcardId;
}

tree_core::id_type! {
    /// The XPath test of an assertion or of a type alternative.
    pub(super) struct TestId;
}

/// `xs:anyType`, the root of all derivation.
pub(super) const ANY_TYPE: DefinitionId = DefinitionId::new(0);

/// A set of ways to derive or substitute, as in `block` and `final`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Methods(u8);

impl Methods {
    pub(super) const NONE: Self = Self(0);
    pub(super) const EXTENSION: Self = Self(1);
    pub(super) const RESTRICTION: Self = Self(2);
    pub(super) const SUBSTITUTION: Self = Self(4);
    pub(super) const LIST: Self = Self(8);
    pub(super) const UNION: Self = Self(16);
    const ALL: Self = Self(u8::MAX);

    /// The set that one word of `block` or `final` stands for.
    pub(super) fn named(keyword: &str) -> Option<Self> {
        match keyword {
            "extension" => Some(Self::EXTENSION),
            "restriction" => Some(Self::RESTRICTION),
            "substitution" => Some(Self::SUBSTITUTION),
            "list" => Some(Self::LIST),
            "union" => Some(Self::UNION),
            "#all" => Some(Self::ALL),
            _ => None,
        }
    }

    /// The union of the two sets.
    pub(super) fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether the two sets have a method in common.
    pub(super) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// What a position of a content model matches. Where several fit a child, the validator takes the
/// least, so a declaration wins over a wildcard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Term {
    Element(ElementId),
    Any(WildcardId),
}

/// A [`Term`] as a document sees it: two declarations of one name cannot be told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum NameTest {
    Name(NameId),
    Any(WildcardId),
}

/// One row of a type table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Alternative {
    /// `None` in the last row.
    pub(super) test: Option<TestId>,
    pub(super) definition: DefinitionId,
}

/// An element declaration, global or local.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Element {
    pub(super) name: NameId,
    /// Its declared type.
    pub(super) definition: DefinitionId,
    pub(super) is_nillable: bool,
    pub(super) is_abstract: bool,
    /// Its `default` or `fixed`.
    pub(super) preset: Option<Preset>,
    /// Its `block`: the ways in which no other type or element may take its place.
    pub(super) blocked: Methods,
    /// The identity constraints whose scope it is.
    pub(super) constraints: Vec<ConstraintId>,
    /// Its type table, if it has one. The first row whose test holds gives the type.
    pub(super) alternatives: Vec<Alternative>,
}

impl Element {
    /// Its type where no test of its type table holds.
    pub(super) fn type_without_tests(&self) -> DefinitionId {
        self.alternatives.last().map_or(self.definition, |last| last.definition)
    }

    /// The rows of its type table. Without one, the declared type is the only row.
    pub(super) fn type_rows(&self) -> Vec<Alternative> {
        if self.alternatives.is_empty() {
            return vec![Alternative { test: None, definition: self.definition }];
        }
        self.alternatives.clone()
    }

    /// Whether all that it accepts is valid by its type alone.
    pub(super) fn says_only_its_type(&self) -> bool {
        !self.is_nillable
            && self.preset.is_none()
            && self.constraints.is_empty()
            && self.alternatives.is_empty()
    }

    pub(super) fn fixed_value(&self) -> Option<&Preset> {
        self.preset.as_ref().filter(|preset| preset.is_fixed)
    }
}

/// The type that another one is directly derived from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Base {
    pub(super) definition: DefinitionId,
    /// Extension or restriction.
    pub(super) method: Methods,
}

/// Where open content may stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OpenMode {
    /// Anywhere among the other children.
    Interleave,
    /// After them.
    Suffix,
}

/// The children that a type of XSD 1.1 admits besides those of its content model.
#[derive(Clone, Debug)]
pub(super) struct OpenContent {
    pub(super) mode: OpenMode,
    pub(super) wildcard: Wildcard,
}

/// A type definition. A simple type is one with a value for its text, and no attributes or children.
#[derive(Clone, Debug)]
pub(super) struct Definition {
    /// `None` if it is anonymous, or if a redefinition has taken its name.
    pub(super) name: Option<String>,
    pub(super) is_simple: bool,
    pub(super) is_abstract: bool,
    /// `None` for `xs:anyType` alone.
    pub(super) base: Option<Base>,
    /// The member types of a union, or of the union that it restricts.
    pub(super) members: Vec<DefinitionId>,
    /// Its `block`: types derived from it in these ways may not take its place in a document.
    pub(super) blocked: Methods,
    /// Its `final`: no type may be derived from it in these ways.
    pub(super) finals: Methods,
    pub(super) attributes: Arc<[Attribute]>,
    pub(super) any_attribute: Option<Wildcard>,
    pub(super) text: Text,
    /// Once compiled, each head of a substitution group stands for the choice of its members.
    pub(super) children: Regex<Term>,
    pub(super) open_content: Option<OpenContent>,
    /// `children` joined with the open content, if there is any.
    pub(super) open_children: Option<Regex<Term>>,
    /// In XSD 1.1, if its content model is an `all`: that group as it is written, without its `minOccurs`.
    pub(super) all_group: Option<Regex<Term>>,
    /// Those of its bases, and then its own.
    pub(super) assertions: Vec<TestId>,
}

impl Definition {
    /// An anonymous complex type without attributes and children.
    pub(super) fn new(text: Text, base: Option<Base>) -> Self {
        Self {
            name: None,
            is_simple: false,
            is_abstract: false,
            base,
            members: Vec::new(),
            blocked: Methods::NONE,
            finals: Methods::NONE,
            attributes: Arc::default(),
            any_attribute: None,
            text,
            children: Regex::empty_word(),
            open_content: None,
            open_children: None,
            all_group: None,
            assertions: Vec::new(),
        }
    }

    /// What a test is told of the content of an element of this type.
    pub(super) fn annotation(&self, is_nil: bool) -> Annotation {
        match &self.text {
            Text::Value(simple) if is_nil => Annotation::Nil(Some(simple.clone())),
            _ if is_nil => Annotation::Nil(None),
            Text::Empty => Annotation::Empty,
            Text::Blank => Annotation::ElementOnly,
            Text::Mixed => Annotation::Mixed,
            Text::Value(simple) => Annotation::Simple(simple.clone()),
        }
    }

    /// What the children of an element must match: the content model with the open content.
    pub(super) fn content(&self) -> &Regex<Term> {
        self.open_children.as_ref().unwrap_or(&self.children)
    }

    /// An anonymous simple type whose base is `restricted`.
    pub(super) fn simple(values: Arc<SimpleType>, restricted: DefinitionId) -> Self {
        let base = Base { definition: restricted, method: Methods::RESTRICTION };
        Self { is_simple: true, ..Self::new(Text::Value(values), Some(base)) }
    }
}

/// The steps by which one type comes from another.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Derivation {
    /// The methods of the steps.
    pub(super) used: Methods,
    /// What the bases of the steps block.
    pub(super) blocked: Methods,
}

/// A simple type that was copied only to note its name, with the one that it copies.
#[derive(Debug)]
pub(crate) struct SimpleAlias {
    pub(crate) alias: Arc<SimpleType>,
    pub(crate) original: Arc<SimpleType>,
}

/// All components of a schema. The ids are indices into these lists.
#[derive(Debug, Default)]
pub(super) struct Components {
    pub(super) version: XsdVersion,
    /// The names of elements.
    pub(super) names: IndexSet<String>,
    pub(super) elements: Vec<Element>,
    pub(super) definitions: Vec<Definition>,
    pub(super) wildcards: IndexSet<Wildcard>,
    pub(super) constraints: Vec<Constraint>,
    pub(super) tests: Vec<Expression>,
    pub(super) has_alternatives: bool,
    pub(super) has_inheritable_attributes: bool,

    /// Where each element, definition and constraint is declared. A built-in type is nowhere.
    pub(super) element_places: Vec<Place>,
    pub(super) definition_places: Vec<Option<Place>>,
    pub(super) constraint_places: Vec<Place>,

    /// The global components, by their expanded names.
    pub(super) global_elements: IndexMap<String, ElementId>,
    pub(super) global_definitions: IndexMap<String, DefinitionId>,
    pub(super) global_attributes: IndexMap<String, Attribute>,

    /// The global elements that a validator lacks if it ignores the second import of a namespace.
    pub(super) second_imports: IndexSet<ElementId>,
    pub(super) simple_aliases: Vec<SimpleAlias>,
}

impl Components {
    pub(super) fn element(&self, element: ElementId) -> &Element {
        &self.elements[element.index()]
    }

    /// The expanded name of an element.
    pub(super) fn name(&self, element: ElementId) -> &str {
        self.name_text(self.element(element).name)
    }

    pub(super) fn name_text(&self, name: NameId) -> &str {
        &self.names[name.index()]
    }

    pub(super) fn definition(&self, definition: DefinitionId) -> &Definition {
        &self.definitions[definition.index()]
    }

    pub(super) fn wildcard(&self, wildcard: WildcardId) -> &Wildcard {
        &self.wildcards[wildcard.index()]
    }

    /// Whether the `global` attribute is an ID that a wildcard may not admit, because one of the
    /// attributes `listed` beside it is an ID too (XSD 1.0, part 1, 3.4.4, rule 5.2).
    pub(super) fn is_rival_id(&self, global: &Attribute, listed: &[Attribute]) -> bool {
        let is_id = |attribute: &Attribute| attribute.simple.role() == Some(Role::Id);
        self.version == XsdVersion::V1_0 && is_id(global) && listed.iter().any(is_id)
    }

    /// Each type but `xs:anyType`, with its base.
    pub(super) fn derived_types(&self) -> impl Iterator<Item = (DefinitionId, Base)> {
        let definitions = self.definitions.iter().enumerate();
        definitions.filter_map(|(index, own)| Some((DefinitionId::new(index), own.base?)))
    }

    /// How `derived` comes from `ancestor`, if it does. A type comes from itself in no steps.
    pub(super) fn derivation(
        &self,
        derived: DefinitionId,
        ancestor: DefinitionId,
    ) -> Option<Derivation> {
        let mut derivation = Derivation::default();
        let mut current = derived;
        while current != ancestor {
            let Some(base) = self.definition(current).base else {
                return self.derivation_from_member(derived, ancestor);
            };
            derivation.used = derivation.used.with(base.method);
            derivation.blocked = derivation.blocked.with(self.definition(base.definition).blocked);
            current = base.definition;
        }
        Some(derivation)
    }

    /// A member of a union counts as a restriction of it (part 1, 3.14.6).
    fn derivation_from_member(
        &self,
        derived: DefinitionId,
        union: DefinitionId,
    ) -> Option<Derivation> {
        let Definition { members, text, .. } = self.definition(union);
        // XSD 1.1 does not let a member escape the facets of its union.
        let has_facets = matches!(text, Text::Value(simple) if !simple.facets.is_empty());
        if has_facets && self.version == XsdVersion::V1_1 {
            return None;
        }
        let mut derivation = members.iter().find_map(|&member| self.derivation(derived, member))?;
        derivation.used = derivation.used.with(Methods::RESTRICTION);
        Some(derivation)
    }

    /// Whether `xsi:type` may give `element` this type (part 1, 3.3.4, rule 4.3).
    pub(super) fn may_retype(&self, element: &Element, definition: DefinitionId) -> bool {
        self.may_replace(element, element.definition, definition)
    }

    /// As [`Self::may_retype`], where the type table of `element` has `selected` another type.
    pub(super) fn may_replace(
        &self,
        element: &Element,
        selected: DefinitionId,
        definition: DefinitionId,
    ) -> bool {
        self.derives_unblocked(definition, selected, element.blocked)
    }

    /// Whether `definition` derives from `base` by no method that `base` blocks, or that is `blocked` besides.
    pub(super) fn derives_unblocked(
        &self,
        definition: DefinitionId,
        base: DefinitionId,
        blocked: Methods,
    ) -> bool {
        let Some(derivation) = self.derivation(definition, base) else { return false };
        !derivation.used.meets(blocked.with(self.definition(base).blocked))
    }

    pub(super) fn test(&self, test: TestId) -> &Expression {
        &self.tests[test.index()]
    }

    /// The position of the first alternative of `element` whose test holds of the start `tag` in `tree`.
    pub(super) fn select_alternative(
        &self,
        element: &Element,
        tree: &Tree,
        tag: xpath::NodeId,
        context: &Context,
    ) -> Result<usize, LimitError> {
        let mut position = 0;
        while let Some(test) = element.alternatives[position].test
            && !self.test(test).holds(tree, tag, context)?
        {
            position += 1;
        }
        Ok(position)
    }

    /// The declaration that the attribute called `name` is checked against in the type `definition`.
    pub(super) fn attribute_of<'c>(
        &'c self,
        definition: &'c Definition,
        name: &str,
    ) -> Option<&'c Attribute> {
        if let Some(own) = definition.attributes.iter().find(|own| own.name == name) {
            return Some(own);
        }
        let wildcard = definition.any_attribute.as_ref()?;
        let is_checked = wildcard.process != Process::Skip && wildcard.admits_name(name);
        self.global_attributes.get(name).filter(|_| is_checked)
    }

    /// The attributes of an element of the type `definition` that this `row` of a type table selects.
    /// Where its test asks for one text of one attribute, that attribute is required and has that value.
    /// `None` if the type does not allow this.
    pub(super) fn selected_attributes(
        &self,
        row: Alternative,
        definition: &Definition,
    ) -> Option<Arc<[Attribute]>> {
        // An inherited attribute could meet the test too.
        let test = row.test.filter(|_| !self.has_inheritable_attributes);
        let Some((name, text)) = test.and_then(|test| self.test(test).required_attribute()) else {
            return Some(definition.attributes.clone());
        };
        let mut attributes = definition.attributes.to_vec();
        match attributes.iter_mut().find(|own| own.name == name) {
            Some(own) => require_text(own, &text)?,
            None if split(&name).0 == XSI => {}
            None => {
                let wildcard =
                    definition.any_attribute.as_ref().filter(|own| own.admits_name(&name))?;
                let mut admitted = match self.attribute_of(definition, &name) {
                    Some(global) => Attribute { preset: None, ..global.clone() },
                    None if wildcard.process == Process::Strict => return None,
                    None => Attribute::optional(name, Arc::new(SimpleType::string())),
                };
                require_text(&mut admitted, &text)?;
                attributes.push(admitted);
            }
        }
        Some(attributes.into())
    }

    /// `definition`, and then each of its bases.
    pub(super) fn lineage<'c>(
        &'c self,
        definition: &'c Definition,
    ) -> impl Iterator<Item = &'c Definition> {
        let base_of = |own: &&Definition| Some(self.definition(own.base?.definition));
        std::iter::successors(Some(definition), base_of)
    }

    /// A name or a wildcard that can match in two places of a content model, which breaks the rule
    /// of Unique Particle Attribution. A wildcard is compared only with itself, not with the names
    /// or the other wildcards that it overlaps.
    pub(super) fn ambiguous_term(&self, children: &Regex<Term>) -> Option<NameTest> {
        let by_name = children.substitute(|term| match term {
            Term::Element(element) => Regex::symbol(NameTest::Name(self.element(element).name)),
            Term::Any(wildcard) => Regex::symbol(NameTest::Any(wildcard)),
        });
        Some(by_name.conflict()?.symbol)
    }
}

/// Makes `attribute` required, with the value of `text`. `None` if its type lacks that.
fn require_text(attribute: &mut Attribute, text: &str) -> Option<()> {
    attribute.is_required = true;
    // A QName has a value only in a document.
    if !attribute.simple.holds_qnames() {
        attribute.simple = Arc::new(attribute.simple.only(text, &()).ok()?);
    }
    Some(())
}
