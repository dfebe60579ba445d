//! Writes XSD: the roots are global elements, and each element type is a named complex type.

use std::sync::Arc;

use edtd::{Content, TypeId};
use tree_core::automata::{ExprId, Op, Regex};
use tree_core::{HashMap, IndexMap, IndexSet, Limit};

use super::ExportError;
use super::datatypes::{Listed, base_name, bounds, enumeration_note, listed};
use super::markup::Markup;
use super::model::Model;
use crate::names::{XSD, split};
use crate::shape::{Nil, Process, Shape, Text};
use crate::values::{Role, SimpleType, Variety};

pub(super) fn write(
    model: &Model<'_>,
    notes: &mut IndexSet<String>,
) -> Result<String, ExportError> {
    let roots = &model.roots;
    let target = roots.first().map_or("", |root| split(&model.types[root].name).0);
    let foreign = model.types.iter().find(|(ty, element)| {
        let uri = split(&element.name).0;
        uri != target && (!uri.is_empty() || roots.contains(ty))
    });
    if let Some((_, element)) = foreign {
        let name = &element.name;
        return Err(ExportError::Inexpressible(format!(
            "`{name}` is in a second namespace, and an XSD file has one"
        )));
    }
    let mut writer =
        Writer { model, target, notes, out: Markup::default(), simple_types: IndexMap::default() };
    let mut header = vec![("xmlns:xs", XSD)];
    if !target.is_empty() {
        header.extend([
            ("xmlns", target),
            ("targetNamespace", target),
            ("elementFormDefault", "qualified"),
        ]);
    }
    writer.out.open("xs:schema", &header);
    writer.check_single_type(roots, "the root")?;
    roots.iter().for_each(|&root| writer.element(root, &[]));
    for &ty in model.types.keys() {
        writer.complex_type(ty)?;
    }
    for next in 0.. {
        let Some((_, simple)) = writer.simple_types.get_index(next) else { break };
        writer.simple_type(next, &simple.clone());
    }
    Ok(writer.out.finish())
}

struct Writer<'a> {
    model: &'a Model<'a>,
    target: &'a str,
    notes: &'a mut IndexSet<String>,
    out: Markup,
    /// Those that need a definition, by their address.
    simple_types: IndexMap<*const SimpleType, Arc<SimpleType>>,
}

impl Writer<'_> {
    fn check_single_type(&self, types: &[TypeId], place: &str) -> Result<(), ExportError> {
        let mut seen = HashMap::default();
        for element in types.iter().map(|ty| &self.model.types[ty]) {
            if let Some(other) = seen.insert(&element.name, &element.id) {
                return Err(ExportError::Inexpressible(format!(
                    "the schema is not single-type: as {place}, `{}` has the types `{other}` and `{}`",
                    element.name, element.id
                )));
            }
        }
        Ok(())
    }

    fn element(&mut self, ty: TypeId, occurrences: &[(&str, &str)]) {
        let element = &self.model.types[&ty];
        let (uri, local) = split(&element.name);
        let mut attributes = vec![("name", local), ("type", &*element.id)];
        attributes.extend((uri != self.target).then_some(("form", "unqualified")));
        attributes.extend((element.shape.nil != Nil::Never).then_some(("nillable", "true")));
        let preset =
            element.shape.preset.as_ref().map(|preset| Listed::new(&preset.value, &preset.text));
        attributes.extend(preset.iter().flat_map(default));
        self.out.leaf("xs:element", &[&attributes, occurrences].concat());
    }

    fn complex_type(&mut self, ty: TypeId) -> Result<(), ExportError> {
        let element = &self.model.types[&ty];
        if element
            .shape
            .attributes
            .iter()
            .filter(|attribute| attribute.simple.role() == Some(Role::Id))
            .count()
            > 1
        {
            return Err(ExportError::Inexpressible(format!(
                "`{}` has two ID attributes",
                element.name
            )));
        }
        let is_mixed = matches!(element.shape.text, Text::Mixed);
        self.out.open(
            "xs:complexType",
            &[("name", &*element.id), ("mixed", "true")][..1 + usize::from(is_mixed)],
        );
        if let Text::Value(simple) = &element.shape.text {
            let base = self.type_name(simple);
            self.out.open("xs:simpleContent", &[]);
            self.out.open("xs:extension", &[("base", &base)]);
            self.attributes(&element.shape);
            (0..2).for_each(|_| self.out.close());
        } else {
            let regex = self.deterministic(ty)?;
            self.particle(&regex, ExprId::ROOT, true);
            self.attributes(&element.shape);
        }
        self.out.close();
        Ok(())
    }

    /// The content model as an expression that XSD allows.
    fn deterministic(&self, ty: TypeId) -> Result<Regex<TypeId>, ExportError> {
        let (Model { types, context, .. }, name) = (self.model, &self.model.types[&ty].name);
        let content = &types[&ty].content;
        self.check_single_type(&content.types(), &format!("a child of `{name}`"))?;
        let regex = match content {
            Content::Regex(regex) if regex.conflict().is_none() && has_only_all_groups(regex) => {
                regex.clone()
            }
            _ => content.to_dfa(context)?.to_deterministic_regex(context)?.ok_or_else(|| {
                let id = &types[&ty].id;
                ExportError::Inexpressible(format!(
                    "the content of `{name}` (type `{id}`) has no deterministic expression"
                ))
            })?,
        };
        context.check(
            Limit::Nesting,
            regex.depth() as u64,
            format_args!("writing the content of `{name}`"),
        )?;
        Ok(regex)
    }

    fn particle(&mut self, regex: &Regex<TypeId>, expr: ExprId, is_outermost: bool) {
        let (inner, min, max) = match (regex.op(expr), regex.operands(expr).next()) {
            (Op::Repeat { min, max }, Some(inner)) => (inner, min, max),
            _ => (expr, 1, Some(1)),
        };
        let (min, max) =
            (min.to_string(), max.map_or("unbounded".to_owned(), |max| max.to_string()));
        let mut occurrences = vec![("minOccurs", &*min), ("maxOccurs", &*max)];
        occurrences.retain(|&(_, bound)| bound != "1");
        let group = match regex.op(inner) {
            Op::EmptyWord => return,
            Op::Symbol(ty) if is_outermost => {
                self.out.open("xs:sequence", &[]);
                self.element(ty, &occurrences);
                return self.out.close();
            }
            Op::Symbol(ty) => return self.element(ty, &occurrences),
            Op::Repeat { .. } => {
                self.out.open("xs:sequence", &occurrences);
                self.particle(regex, inner, false);
                return self.out.close();
            }
            Op::Sequence => "xs:sequence",
            Op::Choice | Op::EmptySet => "xs:choice",
            Op::Interleave => "xs:all",
        };
        self.out.open(group, &occurrences);
        regex.operands(inner).for_each(|operand| self.particle(regex, operand, false));
        self.out.close();
    }

    fn attributes(&mut self, shape: &Shape) {
        let mut foreign = IndexSet::default();
        for attribute in shape.attributes.iter() {
            let (uri, local) = split(&attribute.name);
            if !uri.is_empty() && uri != self.target {
                foreign.insert(uri);
                continue;
            }
            let type_name = self.type_name(&attribute.simple);
            let preset = attribute
                .preset
                .as_ref()
                .filter(|_| !attribute.is_required && attribute.simple.role().is_none())
                .map(|preset| Listed::new(&preset.value, &preset.text));
            let mut all = vec![("name", local), ("type", &*type_name)];
            all.extend((!uri.is_empty()).then_some(("form", "qualified")));
            all.extend(attribute.is_required.then_some(("use", "required")));
            all.extend(preset.iter().flat_map(default));
            self.out.leaf("xs:attribute", &all);
        }
        let mut is_exact = foreign.is_empty();
        let mut namespaces = Vec::from_iter(foreign);
        if let Some(any) = &shape.any_attribute {
            is_exact &= any.process == Process::Skip && (!any.is_negated || any.uris.is_empty());
            namespaces
                .extend(any.uris.iter().map(|uri| if uri.is_empty() { "##local" } else { uri }));
            if any.is_negated {
                namespaces = vec!["##any"];
            }
        }
        if !is_exact {
            self.notes.insert("attribute wildcards, and attributes of other namespaces, are allowed without a check".into());
        }
        if !namespaces.is_empty() {
            self.out.leaf(
                "xs:anyAttribute",
                &[("namespace", &namespaces.join(" ")), ("processContents", "skip")],
            );
        }
    }

    fn type_name(&mut self, simple: &Arc<SimpleType>) -> String {
        let is_bare = bounds(simple).is_empty()
            && simple.facets.patterns.is_empty()
            && simple.facets.enumeration.is_none();
        match base_name(simple).filter(|_| is_bare) {
            Some(name) => format!("xs:{name}"),
            None => simple_type_name(
                self.simple_types.insert_full(Arc::as_ptr(simple), simple.clone()).0,
            ),
        }
    }

    /// Patterns that must all match need a step of restriction each; the other facets share the last.
    fn simple_type(&mut self, number: usize, simple: &SimpleType) {
        let mut values = listed(simple);
        self.notes.extend(enumeration_note(simple, false));
        let is_void = values.as_ref().is_some_and(Vec::is_empty)
            || matches!(&simple.variety, Variety::Union(m) if m.is_empty());
        self.out.open("xs:simpleType", &[("name", &simple_type_name(number))]);
        if is_void {
            self.out.wrap("xs:restriction", &[("base", "xs:string")], |out| {
                out.leaf("xs:pattern", &[("value", "[^\\s\\S]")])
            });
            return self.out.close();
        }
        let mut steps: Vec<_> =
            simple.facets.patterns.iter().map(|pattern| Some(pattern.source())).collect();
        // A boolean takes no enumeration.
        let spellings = |value: Listed| {
            if ["true", "1"].contains(&&*value.text) { "true|1" } else { "false|0" }
        };
        let truths = values.take_if(|_| base_name(simple) == Some("boolean"));
        let truths =
            truths.map(|values| Vec::from_iter(values.into_iter().map(spellings)).join("|"));
        steps.extend(truths.as_deref().map(Some));
        steps.resize(steps.len().max(1), None);
        let base = base_name(simple).map(|name| format!("xs:{name}"));
        for step in (0..steps.len()).rev() {
            match base.as_deref().filter(|_| step == 0) {
                Some(base) => self.out.open("xs:restriction", &[("base", base)]),
                None => ["xs:restriction", "xs:simpleType"]
                    .into_iter()
                    .for_each(|name| self.out.open(name, &[])),
            }
        }
        match &simple.variety {
            Variety::Atomic(_) => {}
            Variety::List(item) => {
                let item = self.type_name(item);
                self.out.leaf("xs:list", &[("itemType", &item)]);
            }
            Variety::Union(members) => {
                let members: Vec<_> = members.iter().map(|member| self.type_name(member)).collect();
                self.out.leaf("xs:union", &[("memberTypes", &members.join(" "))]);
            }
        }
        for (step, pattern) in steps.iter().enumerate() {
            if step > 0 || base.is_none() {
                self.out.close();
            }
            pattern.iter().for_each(|pattern| self.out.leaf("xs:pattern", &[("value", pattern)]));
            if step + 1 == steps.len() {
                for (name, value) in bounds(simple) {
                    self.out.leaf(name, &[("value", &value)]);
                }
                for value in values.iter().flatten() {
                    let attributes =
                        [("value", &*value.text)].into_iter().chain(value.declaration("xmlns"));
                    self.out.leaf("xs:enumeration", &Vec::from_iter(attributes));
                }
            }
            self.out.close();
        }
        self.out.close();
    }
}

/// The default namespace stays, since the name of the type beside it needs that.
fn default(value: &Listed) -> impl Iterator<Item = (&str, &str)> {
    [("default", &*value.text)]
        .into_iter()
        .chain(value.declaration("").filter(|(_, uri)| !uri.is_empty()))
}

/// No complex type has a letter after a dot.
fn simple_type_name(number: usize) -> String {
    format!("value.v{}", number + 1)
}

/// Whether the only interleave is the whole model, perhaps optional, and of single elements.
fn has_only_all_groups(regex: &Regex<TypeId>) -> bool {
    let required = |expr| match (regex.op(expr), regex.operands(expr).next()) {
        (Op::Repeat { min: 0, max: Some(1) }, Some(inner)) => inner,
        _ => expr,
    };
    regex.exprs().filter(|&expr| regex.op(expr) == Op::Interleave).all(|group| {
        group == required(ExprId::ROOT)
            && regex
                .operands(group)
                .all(|member| matches!(regex.op(required(member)), Op::Symbol(_)))
    })
}
