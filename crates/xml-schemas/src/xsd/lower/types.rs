//! The types of the EDTD for declared elements, and their content models.
//!
//! Types are made as the roots reach them. A new type waits in a list for its content model, which
//! may make further types, so the depth of the schema never becomes that of the stack.

use edtd::{Content, ContentId, Edtd, EdtdBuilder, TypeId};
use tree_core::automata::{ExprId, Regex};
use tree_core::{Context, Error, HashMap, IndexSet, Limit};

use super::child_counts;
use super::competition::Competition;
use super::nonempty::without_empty_word;
use super::shapes::{declared_shape, may_be_empty};
use crate::names::{element_of, split};
use crate::shape::{Process, Shape};
use crate::xsd::compile::BYTES_PER_EXPRESSION;
use crate::xsd::components::{ANY_TYPE, Components, DefinitionId, Element, ElementId, Term};

const WILDCARD_NOTE: &str = "a wildcard allows endless names; here a lax or skipping one stands for \
    one childless element, `any`, and a strict one for the global elements that it admits";

/// How an element comes by its type.
#[derive(Clone, Copy, Debug)]
pub(in crate::xsd) struct Typing {
    /// The position among the [rows](Element::type_rows) of its declaration that is selected.
    pub(in crate::xsd) alternative: usize,
    /// The type of that row, or the one that `xsi:type` names in its place.
    pub(in crate::xsd) definition: DefinitionId,
}

/// An EDTD, with what ties its types to the schema.
pub(in crate::xsd) struct Lowered {
    pub(in crate::xsd) edtd: Edtd,
    /// By type.
    pub(in crate::xsd) shapes: Vec<Shape>,
    /// By type; `None` for one that stands for a wildcard.
    pub(in crate::xsd) declarations: Vec<Option<ElementId>>,
    /// As `declarations`.
    pub(in crate::xsd) typings: Vec<Option<Typing>>,
    /// How wildcards were narrowed, if they were.
    pub(in crate::xsd) note: Option<String>,
}

/// What a strict wildcard stands for beside the global elements that it admits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unmatched {
    Nothing,
    /// A made-up element that names its type.
    Typed,
}

/// The types that a term of a content model stands for.
pub(super) struct TermTypes {
    /// No other term of the model can take their names.
    pub(super) uncontested: Vec<TypeId>,
    /// A stronger term takes their names wherever it can come next too.
    pub(super) contested: Vec<TypeId>,
}

/// The type of a declared element that has no content model yet.
struct Pending<'c> {
    ty: TypeId,
    element: &'c Element,
    definition: DefinitionId,
}

/// All that the content model of a declared element depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ContentKey {
    definition: DefinitionId,
    is_nillable: bool,
    may_be_empty: bool,
}

impl ContentKey {
    /// The content model in which each of the `terms` is a choice of the types that `types_of` gives.
    fn expression(
        self,
        terms: &Regex<Term>,
        mut types_of: impl FnMut(Term) -> Vec<TypeId>,
    ) -> Regex<TypeId> {
        let mut regex =
            terms.substitute(|term| Regex::choice(types_of(term).into_iter().map(Regex::symbol)));
        if !self.may_be_empty && regex.is_nullable(ExprId::ROOT) {
            regex = without_empty_word(&regex);
        }
        if self.is_nillable { regex.optional() } else { regex }
    }
}

/// An EDTD in the making.
pub(super) struct Lowerer<'c> {
    pub(super) components: &'c Components,
    /// For each complex type but `xs:anyType`, those that name it as their base.
    derived: HashMap<DefinitionId, Vec<DefinitionId>>,

    pub(super) builder: EdtdBuilder,
    shapes: Vec<Shape>,
    labels: Vec<String>,
    pub(super) declarations: Vec<Option<ElementId>>,
    pub(super) typings: Vec<Option<Typing>>,

    /// Declarations that say the same share their types.
    element_types: HashMap<&'c Element, Vec<TypeId>>,
    contents: HashMap<ContentKey, ContentId>,
    pending: Vec<Pending<'c>>,
    /// The nodes of all content models so far.
    expression_count: u64,

    /// The names that wildcards stand for, if the caller gave any.
    pub(super) names: Option<&'c IndexSet<String>>,
    pub(super) unmatched: Unmatched,
    pub(super) has_wildcards: bool,
    /// The types that were made up for wildcards, by label.
    pub(super) made_up: HashMap<String, TypeId>,
    /// The types of the undeclared elements among `names`.
    pub(super) undeclared: HashMap<(&'c str, Process), TypeId>,
    /// The processes for which some of those have no content model yet.
    pub(super) unfilled: Vec<Process>,
}

/// Without a `root`, every global element may be one. With `names`, wildcards stand for all of those
/// that they admit, with any content.
pub(in crate::xsd) fn lower(
    components: &Components,
    root: Option<ElementId>,
    names: Option<&IndexSet<String>>,
    context: &Context,
) -> Result<Lowered, Error> {
    let lowered = Lowerer::new(components, names, Unmatched::Nothing).run(root, context)?;
    // libxml2 wrongly refuses a typed stand-in, so only a schema with no other document gets one.
    if names.is_none() && lowered.note.is_some() && lowered.edtd.is_empty() {
        return Lowerer::new(components, names, Unmatched::Typed).run(root, context);
    }
    Ok(lowered)
}

impl<'c> Lowerer<'c> {
    fn new(
        components: &'c Components,
        names: Option<&'c IndexSet<String>>,
        unmatched: Unmatched,
    ) -> Self {
        let mut derived = HashMap::<DefinitionId, Vec<DefinitionId>>::default();
        for (id, base) in components.derived_types() {
            // What replaces a simple type changes no structure, and all types can replace `xs:anyType`.
            if base.definition != ANY_TYPE && !components.definition(base.definition).is_simple {
                derived.entry(base.definition).or_default().push(id);
            }
        }
        Self {
            components,
            derived,
            builder: EdtdBuilder::new(),
            shapes: Vec::new(),
            labels: Vec::new(),
            declarations: Vec::new(),
            typings: Vec::new(),
            element_types: HashMap::default(),
            contents: HashMap::default(),
            pending: Vec::new(),
            expression_count: 0,
            names,
            unmatched,
            has_wildcards: false,
            made_up: HashMap::default(),
            undeclared: HashMap::default(),
            unfilled: Vec::new(),
        }
    }

    fn run(mut self, root: Option<ElementId>, context: &Context) -> Result<Lowered, Error> {
        for &global in self.components.global_elements.values() {
            if root.is_none_or(|root| root == global) {
                for ty in self.types_of_element(global) {
                    self.builder.add_start(ty);
                }
            }
        }
        loop {
            self.fill_undeclared_types();
            let Some(Pending { ty, element, definition }) = self.pending.pop() else { break };
            let content = self.content(element, definition, context);
            self.builder.set_content(ty, content);
            context.check(Limit::States, self.shapes.len() as u64, "the schema")?;
            let bytes = self.expression_count * BYTES_PER_EXPRESSION;
            context.check(Limit::Memory, bytes, "the schema")?;
        }
        Ok(Lowered {
            edtd: self.builder.build(),
            shapes: self.shapes,
            declarations: self.declarations,
            typings: self.typings,
            note: self.has_wildcards.then(|| WILDCARD_NOTE.into()),
        })
    }

    /// Adds a type without a content model.
    pub(super) fn add_type(
        &mut self,
        label: &str,
        shape: Shape,
        declaration: Option<ElementId>,
    ) -> TypeId {
        self.shapes.push(shape);
        self.labels.push(label.to_owned());
        self.declarations.push(declaration);
        self.typings.push(None);
        let (_, local) = split(label);
        self.builder.add_type(local, label)
    }

    /// The expanded name of the elements of a type.
    pub(super) fn element_name(&self, ty: TypeId) -> &str {
        element_of(&self.labels[ty.index()])
    }

    /// The types of the EDTD for an element: one for each of its [possible definitions](Self::possible_definitions).
    pub(super) fn types_of_element(&mut self, id: ElementId) -> Vec<TypeId> {
        let components = self.components;
        let element = components.element(id);
        if let Some(known) = self.element_types.get(element) {
            return known.clone();
        }
        let mut types = Vec::new();
        for alternative in 0..element.type_rows().len() {
            types.extend(self.types_of_alternative(id, alternative));
        }
        self.element_types.insert(element, types.clone());
        types
    }

    /// The types for an element when this row of its type table is selected.
    fn types_of_alternative(&mut self, id: ElementId, alternative: usize) -> Vec<TypeId> {
        let components = self.components;
        let element = components.element(id);
        let row = element.type_rows()[alternative];
        let definitions = self.possible_definitions(element, row.definition);
        let mut local_name_counts = HashMap::<&str, usize>::default();
        for &definition in &definitions {
            if let Some(name) = &components.definition(definition).name {
                *local_name_counts.entry(split(name).1).or_default() += 1;
            }
        }
        let mut types = Vec::new();
        for definition in definitions {
            let Some(shape) = declared_shape(components, element, row, definition) else {
                continue;
            };
            let mut label = components.name(id).to_owned();
            if shape.names_type
                && let Some(type_name) = &shape.type_name
            {
                // A label has the type's namespace only where that is needed to tell two apart.
                let (_, local) = split(type_name);
                label.push('@');
                label.push_str(if local_name_counts[local] > 1 { type_name } else { local });
            }
            let ty = self.add_type(&label, shape, Some(id));
            self.typings[ty.index()] = Some(Typing { alternative, definition });
            self.pending.push(Pending { ty, element, definition });
            types.push(ty);
        }
        types
    }

    /// The `selected` type of `element` and the complex types that `xsi:type` may name in its place,
    /// but for the abstract ones.
    fn possible_definitions(&self, element: &Element, selected: DefinitionId) -> Vec<DefinitionId> {
        if element.is_abstract {
            return Vec::new();
        }
        let mut family = vec![selected];
        let mut next = 0;
        while next < family.len() {
            if let Some(derived) = self.derived.get(&family[next]) {
                family.extend(derived);
            }
            next += 1;
        }
        family.retain(|&id| {
            let definition = self.components.definition(id);
            let can_be_chosen = id == selected || definition.name.is_some();
            can_be_chosen
                && !definition.is_abstract
                && self.components.may_replace(element, selected, id)
        });
        family
    }

    /// The content model of `element` when it has the type `definition`.
    fn content(
        &mut self,
        element: &Element,
        definition: DefinitionId,
        context: &Context,
    ) -> ContentId {
        // A fixed value rules out children.
        if element.fixed_value().is_some() {
            return self.builder.add_content(Regex::empty_word());
        }
        let may_be_empty = may_be_empty(element, self.components.definition(definition));
        let key = ContentKey { definition, is_nillable: element.is_nillable, may_be_empty };
        if let Some(&known) = self.contents.get(&key) {
            return known;
        }
        let children = self.children(key, context);
        let assertions = &self.components.definition(definition).assertions;
        let tests: Vec<_> = assertions.iter().map(|&test| self.components.test(test)).collect();
        let name_of = |ty| self.element_name(ty);
        let restricted = child_counts::restrict(&children, &tests, name_of, context);
        let content = self.builder.add_content(restricted.unwrap_or(children));
        self.contents.insert(key, content);
        content
    }

    /// The sequences of children that the particles and the open content allow.
    fn children(&mut self, key: ContentKey, context: &Context) -> Content {
        let components = self.components;
        let parent = components.definition(key.definition);
        let terms = parent.content();
        let mut all_types = HashMap::default();
        let mut has_contested = false;
        let uncontested = key.expression(terms, |term| {
            let TermTypes { uncontested, contested } = match term {
                Term::Element(child) => {
                    TermTypes { uncontested: self.types_of_element(child), contested: Vec::new() }
                }
                Term::Any(wildcard) => self.types_of_wildcard_in(wildcard, parent),
            };
            has_contested |= !contested.is_empty();
            all_types.insert(term, [&uncontested[..], &contested[..]].concat());
            uncontested
        });
        self.expression_count += uncontested.exprs().len() as u64;
        if !has_contested {
            return uncontested.into();
        }
        let unrivalled = key.expression(terms, |term| all_types[&term].clone());
        self.expression_count += unrivalled.exprs().len() as u64;
        let allows_no_children = unrivalled.is_nullable(ExprId::ROOT);
        let competition = Competition { components, terms, types: &all_types, allows_no_children };
        match competition.settle(|ty| self.element_name(ty), context) {
            Ok(Some(settled)) => settled,
            Ok(None) => unrivalled.into(),
            // The automaton is too large, so wildcards keep to the names that are safe everywhere.
            Err(_) => uncontested.into(),
        }
    }
}
