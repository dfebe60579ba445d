//! From [`Components`] to an EDTD: one type for each element declaration and type that it can have.

use std::sync::Arc;

use edtd::{ContentId, Edtd, EdtdBuilder, TypeId};
use tree_core::automata::{ExprId, Regex};
use tree_core::{Context, Error, HashMap, IndexSet, Limit};

use super::components::{ANY_TYPE, Components, DefinitionId, Element, ElementId, Term};

use crate::names::{XSD, element_of, expand, split};
use crate::shape::{Attribute, Nil, Process, Shape, Text, Wildcard};
use crate::values::{Facet, SimpleType};

const WILDCARD_NOTE: &str = "a wildcard allows endless names; here a lax or skipping one stands for \
    one childless element, `any`, and a strict one for the global elements that it admits";

pub(super) struct Lowered {
    pub(super) edtd: Edtd,
    pub(super) shapes: Vec<Shape>,
    pub(super) declarations: Vec<Option<ElementId>>,
    /// How wildcards were narrowed, if they were.
    pub(super) note: Option<String>,
}

/// What a strict wildcard stands for if it admits no global element.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Unmatched {
    Nothing,
    /// A made-up element that names its type.
    Typed,
}

struct Lowerer<'c> {
    components: &'c Components,
    builder: EdtdBuilder,
    shapes: Vec<Shape>,
    declarations: Vec<Option<ElementId>>,
    /// Declarations that say the same share their types.
    variants: HashMap<&'c Element, Vec<TypeId>>,
    made_up: HashMap<String, TypeId>,
    /// For each complex type, those that name it as their base.
    derived: HashMap<DefinitionId, Vec<DefinitionId>>,
    /// By type definition, and whether the element may also be nil.
    contents: HashMap<(DefinitionId, bool), ContentId>,
    /// The types that have no content model yet.
    pending: Vec<(TypeId, &'c Element, DefinitionId)>,
    has_wildcards: bool,
    unmatched: Unmatched,
    names: Option<&'c IndexSet<String>>,
    /// The types of undeclared elements among `names`, and the processes that have some without content yet.
    undeclared: HashMap<(&'c str, Process), TypeId>,
    unfilled: Vec<Process>,
}

/// Without a `root`, every global element may be one. With `names`, wildcards stand for all of those
/// that they admit, with any content.
pub(super) fn lower(
    components: &Components,
    root: Option<ElementId>,
    names: Option<&IndexSet<String>>,
    context: &Context,
) -> Result<Lowered, Error> {
    let lowered = lower_with(components, root, names, Unmatched::Nothing, context)?;
    // libxml2 wrongly refuses a typed stand-in, so only a schema with no other document gets one.
    if names.is_none() && lowered.note.is_some() && lowered.edtd.is_empty() {
        return lower_with(components, root, names, Unmatched::Typed, context);
    }
    Ok(lowered)
}

fn lower_with(
    components: &Components,
    root: Option<ElementId>,
    names: Option<&IndexSet<String>>,
    unmatched: Unmatched,
    context: &Context,
) -> Result<Lowered, Error> {
    let (builder, shapes, declarations, variants, made_up, derived, contents, pending) =
        Default::default();
    let mut lowerer = Lowerer {
        components,
        builder,
        shapes,
        declarations,
        variants,
        made_up,
        derived,
        contents,
        pending,
        has_wildcards: false,
        unmatched,
        names,
        undeclared: HashMap::default(),
        unfilled: Vec::new(),
    };
    for (index, definition) in components.definitions.iter().enumerate() {
        let is_complex = |&(base, _): &(DefinitionId, _)| {
            base != ANY_TYPE && !components.definition(base).is_simple
        };
        if let Some((base, _)) = definition.base.filter(is_complex) {
            lowerer.derived.entry(base).or_default().push(DefinitionId::new(index));
        }
    }
    for &global in components
        .global_elements
        .values()
        .filter(|&&global| root.is_none_or(|root| root == global))
    {
        lowerer.variants(global).into_iter().for_each(|ty| lowerer.builder.add_start(ty));
    }
    let mut size = 0;
    while let Some((ty, element, definition)) = lowerer.next_pending() {
        let content = lowerer.content(element, definition, &mut size);
        lowerer.builder.set_content(ty, content);
        context.check(Limit::States, lowerer.shapes.len() as u64, "the schema")?;
        context.check(Limit::Memory, size * 128, "the schema")?;
    }

    Ok(Lowered {
        note: lowerer.has_wildcards.then(|| WILDCARD_NOTE.into()),
        edtd: lowerer.builder.build(),
        shapes: lowerer.shapes,
        declarations: lowerer.declarations,
    })
}

impl<'c> Lowerer<'c> {
    fn add(
        &mut self,
        name: &str,
        type_name: Option<&str>,
        shape: Shape,
        declaration: Option<ElementId>,
    ) -> TypeId {
        self.shapes.push(shape);
        self.declarations.push(declaration);
        let label =
            type_name.map_or_else(|| name.into(), |type_name| format!("{name}@{type_name}"));
        self.builder.add_type(split(&label).1, &label)
    }

    /// The types of an element: its declared one, and each named complex type derived from that.
    fn variants(&mut self, id: ElementId) -> Vec<TypeId> {
        let (components, element) = (self.components, self.components.element(id));
        if let Some(known) = self.variants.get(element) {
            return known.clone();
        }
        let mut family = vec![element.definition];
        for index in 0.. {
            let Some(base) = family.get(index) else { break };
            family.extend(self.derived.get(base).into_iter().flatten());
        }
        family.retain(|&member| {
            let definition = components.definition(member);
            let can_be_named = member == element.definition || definition.name.is_some();
            can_be_named
                && !definition.is_abstract
                && !element.is_abstract
                && components.may_retype(element, member)
        });
        let name_of = |member: DefinitionId| components.definition(member).name.as_deref();
        let mut uses = HashMap::<_, usize>::default();
        family
            .iter()
            .filter_map(|&member| name_of(member))
            .for_each(|name| *uses.entry(split(name).1).or_default() += 1);
        let mut types = Vec::new();
        for member in family {
            let Some(shape) = self.shape(element, member) else { continue };
            let type_name = name_of(member).filter(|_| shape.names_type);
            let type_name =
                type_name.map(|name| if uses[split(name).1] > 1 { name } else { split(name).1 });
            let ty = self.add(components.name(id), type_name, shape, Some(id));
            self.pending.push((ty, element, member));
            types.push(ty);
        }
        self.variants.insert(element, types.clone());
        types
    }

    /// `None` if the element's fixed value does not suit the type.
    fn shape(&self, element: &Element, id: DefinitionId) -> Option<Shape> {
        let definition = self.components.definition(id);
        let fixed = element.preset.as_ref().filter(|preset| preset.is_fixed);
        let is_nullable = definition.children.is_nullable(ExprId::ROOT);
        let text = match (fixed, &definition.text) {
            // An empty element would take the default, which this type refuses.
            (None, Text::Value(simple))
                if id != element.definition
                    && let Some(default) = &element.preset
                    && simple.parse(&default.text, &default.prefixes()).is_err()
                    && simple.parse("", &()).is_ok() =>
            {
                let not_empty = Facet { name: "pattern", value: r"[\s\S]+", namespaces: &() };
                Text::Value(Arc::new(simple.restrict(&[not_empty], &Context::default()).ok()?))
            }
            (None, text) => text.clone(),
            (Some(fixed), Text::Value(simple)) if id == element.definition => {
                Text::Value(fixed.narrow(simple))
            }
            (Some(fixed), Text::Value(simple)) => {
                Text::Value(Arc::new(simple.only(&fixed.text, &()).ok()?))
            }
            (Some(fixed), Text::Mixed) if is_nullable => {
                Text::Value(fixed.narrow(&Arc::new(SimpleType::string())))
            }
            _ => return None,
        };
        Some(Shape {
            attributes: definition.attributes.clone(),
            any_attribute: definition.any_attribute.clone(),
            text,
            preset: element.preset.clone(),
            type_name: definition.name.clone(),
            names_type: id != element.definition,
            nil: match element.is_nillable && fixed.is_none() {
                false => Nil::Never,
                true if is_nullable => Nil::Allowed,
                true => Nil::Needed,
            },
        })
    }

    /// Adds the size of a new content model to `size`.
    fn content(
        &mut self,
        element: &Element,
        definition: DefinitionId,
        size: &mut u64,
    ) -> ContentId {
        if element.preset.as_ref().is_some_and(|preset| preset.is_fixed) {
            return self.builder.add_content(Regex::empty_word());
        }
        if let Some(&known) = self.contents.get(&(definition, element.is_nillable)) {
            return known;
        }
        let children = &self.components.definition(definition).children;
        let regex = children.substitute(|term| {
            let types = match term {
                Term::Element(child) => self.variants(child),
                Term::Any(wildcard) => self.wildcard(&self.components.wildcards[wildcard as usize]),
            };
            Regex::choice(types.into_iter().map(Regex::symbol))
        });
        *size += regex.exprs().len() as u64;
        let content =
            self.builder.add_content(if element.is_nillable { regex.optional() } else { regex });
        self.contents.insert((definition, element.is_nillable), content);
        content
    }

    /// An undeclared element with `xsi:type="xs:string"`, which even a strict wildcard accepts.
    fn typed_stand_in(&mut self, wildcard: &Wildcard) -> Option<TypeId> {
        let name = made_up_name(wildcard, |name| self.components.names.contains(name))?;
        let label = format!("{name}@string");
        if !self.made_up.contains_key(&label) {
            let shape = Shape {
                type_name: Some(expand(XSD, "string")),
                names_type: true,
                ..Shape::new(Arc::default(), Text::Value(Arc::new(SimpleType::string())))
            };
            let ty = self.add(&name, Some("string"), shape, None);
            self.builder.define(ty, Regex::empty_word());
            self.made_up.insert(label.clone(), ty);
        }
        Some(self.made_up[&label])
    }

    /// The next declared type without a content model, once the undeclared ones have theirs.
    fn next_pending(&mut self) -> Option<(TypeId, &'c Element, DefinitionId)> {
        while let Some(process) = self.unfilled.pop() {
            let all =
                self.wildcard(&Wildcard { is_negated: true, uris: Default::default(), process });
            self.unfilled.retain(|&other| other != process);
            let content = self
                .builder
                .add_content(Regex::choice(all.iter().copied().map(Regex::symbol)).star());
            all.into_iter()
                .filter(|ty| self.declarations[ty.index()].is_none())
                .for_each(|ty| self.builder.set_content(ty, content));
        }
        self.pending.pop()
    }

    /// The types of the label `name` where a lax or skipping wildcard admits it.
    fn admitted(&mut self, name: &'c str, process: Process) -> Vec<TypeId> {
        if let Some(&global) = self
            .components
            .global_elements
            .get(element_of(name))
            .filter(|_| process == Process::Lax)
        {
            return if element_of(name) == name { self.variants(global) } else { Vec::new() };
        }
        if !self.undeclared.contains_key(&(name, process)) {
            let any_attribute =
                Some(Wildcard { is_negated: true, uris: Default::default(), process });
            let ty = self.add(
                name,
                None,
                Shape { any_attribute, ..Shape::new(Arc::default(), Text::Mixed) },
                None,
            );
            self.undeclared.insert((name, process), ty);
            self.unfilled.push(process);
        }
        vec![self.undeclared[&(name, process)]]
    }

    /// The types that stand for a wildcard.
    fn wildcard(&mut self, wildcard: &Wildcard) -> Vec<TypeId> {
        self.has_wildcards = true;
        let components = self.components;
        if wildcard.process == Process::Strict {
            let mut types = Vec::new();
            for (name, &global) in &components.global_elements {
                // Samples keep to the elements that every validator knows.
                let is_known = self.names.is_some() || !components.second_imports.contains(&global);
                if is_known && wildcard.admits(split(name).0) {
                    types.extend(self.variants(global));
                }
            }
            if types.is_empty() && self.unmatched == Unmatched::Typed {
                types.extend(self.typed_stand_in(wildcard));
            }
            return types;
        }
        if let Some(names) = self.names {
            return names
                .iter()
                .filter(|name| wildcard.admits(split(name).0))
                .flat_map(|name| self.admitted(name, wildcard.process))
                .collect();
        }
        let Some(name) = made_up_name(wildcard, |name| components.names.contains(name)) else {
            return Vec::new();
        };
        if !self.made_up.contains_key(&name) {
            let ty = self.add(&name, None, Shape::new(Arc::default(), Text::Mixed), None);
            self.builder.define(ty, Regex::empty_word());
            self.made_up.insert(name.clone(), ty);
        }
        vec![self.made_up[&name]]
    }
}

/// `any` in a namespace that the wildcard admits, with a number if that name is taken.
fn made_up_name(wildcard: &Wildcard, is_taken: impl Fn(&str) -> bool) -> Option<String> {
    let uri = wildcard.sample_namespace()?;
    let locals = ["any".into()].into_iter().chain((2..).map(|number| format!("any{number}")));
    locals.map(|local: String| expand(uri, &local)).find(|name| !is_taken(name))
}

/// The same attributes, with a wildcard that checks nothing: those that it would check are listed.
pub(super) fn with_global_attributes(shape: &Shape, components: &Components) -> Shape {
    let Some(any) = shape.any_attribute.as_ref().filter(|any| any.process != Process::Skip) else {
        return shape.clone();
    };
    let is_added = |global: &&Attribute| {
        any.admits(split(&global.name).0)
            && shape.attributes.iter().all(|own| own.name != global.name)
    };
    let globals = components.global_attributes.values().filter(is_added);
    let globals =
        globals.map(|global| Attribute { is_required: false, preset: None, ..global.clone() });
    Shape {
        attributes: shape.attributes.iter().cloned().chain(globals).collect(),
        any_attribute: (any.process == Process::Lax)
            .then(|| Wildcard { process: Process::Skip, ..any.clone() }),
        ..shape.clone()
    }
}

/// The shape that samples follow. An attribute wildcard that checks nothing stands for one more
/// attribute.
pub(super) fn for_writing(shape: &Shape, components: &Components) -> Shape {
    let mut attributes = shape.attributes.to_vec();
    let is_taken = |name: &str| {
        components.global_attributes.contains_key(name)
            || attributes.iter().any(|own| own.name == name)
    };
    let open = shape.any_attribute.as_ref().filter(|wildcard| wildcard.process != Process::Strict);
    if let Some(name) = open.and_then(|wildcard| made_up_name(wildcard, is_taken)) {
        attributes.push(Attribute {
            name,
            simple: Arc::new(SimpleType::string()),
            is_required: false,
            preset: None,
            place: None,
        });
    }
    Shape { attributes: attributes.into(), ..shape.clone() }
}
