//! Writes the element declarations and the complex types.

use edtd::TypeId;
use tree_core::automata::{ExprId, Op, Regex};

use super::plan::{Layout, Plan};
use super::wildcards;
use super::writer::{Writer, XsdFiles};
use crate::export::error::ExportError;
use crate::export::model::Model;
use crate::export::notes::more_roots_note;
use crate::markup::datatypes::Listed;
use crate::names::split;
use crate::shape::{Nil, Text, Wildcard};

/// Writes the global elements, then the complex types, and then the simple types that those use.
pub(in crate::export) fn write(
    model: &Model<'_>,
    layout: Layout<'_>,
) -> Result<XsdFiles, ExportError> {
    let plan = Plan::new(model, layout)?;
    let mut writer = Writer::new(model, &plan);
    for (name, &ty) in &plan.globals {
        writer.in_file(split(name).0, |this| this.declare_element(ty, &[]))?;
    }
    for (&ty, complex_type) in &plan.types {
        writer.in_file(complex_type.namespace, |this| this.complex_type(ty))?;
    }
    writer.define_simple_types();
    let more_roots: Vec<_> = plan.globals.keys().skip(model.roots.len()).copied().collect();
    writer.notes.extend(more_roots_note(&more_roots));
    Ok(writer.finish(layout))
}

impl Writer<'_> {
    /// Declares an element in the current file. `occurrences` has its `minOccurs` and `maxOccurs`.
    fn declare_element(
        &mut self,
        ty: TypeId,
        occurrences: &[(&str, &str)],
    ) -> Result<(), ExportError> {
        let element = &self.model.types[&ty];
        let (uri, local) = split(&element.name);
        let type_name = self.reference(self.plan.types[&ty].namespace, &element.id);
        let preset = element.shape.preset.as_ref();
        let default = preset.map(|preset| Listed::new(&preset.value, &preset.text));
        let mut attributes = vec![("name", local), ("type", &*type_name)];
        if uri != self.target {
            attributes.push(("form", "unqualified"));
        }
        if element.shape.nil != Nil::Never {
            attributes.push(("nillable", "true"));
        }
        if let Some(default) = &default {
            attributes.extend(self.default(default)?);
        }
        self.out().leaf("xs:element", &[&attributes, occurrences].concat());
        Ok(())
    }

    /// Writes the particle for an element of any namespace.
    fn element(&mut self, ty: TypeId, occurrences: &[(&str, &str)]) -> Result<(), ExportError> {
        let element = &self.model.types[&ty];
        let (uri, local) = split(&element.name);
        if let Some(wildcard) = &element.names
            && self.model.wildcards.contains(&ty)
        {
            self.any(wildcard, occurrences);
            return Ok(());
        }
        if uri.is_empty() || uri == self.target {
            return self.declare_element(ty, occurrences);
        }
        let is_global = self.plan.globals.get(element.name.as_str()) == Some(&ty);
        if !is_global && self.element_groups.insert(ty) {
            self.in_file(uri, |this| {
                this.out().open("xs:group", &[("name", &element.id)]);
                this.out().open("xs:sequence", &[]);
                let declared = this.declare_element(ty, &[]);
                this.out().close();
                this.out().close();
                declared
            })?;
        }
        let (kind, name) =
            if is_global { ("xs:element", local) } else { ("xs:group", &*element.id) };
        let reference = self.reference(uri, name);
        self.out().leaf(kind, &[&[("ref", &*reference)], occurrences].concat());
        Ok(())
    }

    /// Writes the particle for a wildcard.
    fn any(&mut self, wildcard: &Wildcard, occurrences: &[(&str, &str)]) {
        let lists = wildcards::namespace_lists(wildcard, self.target).unwrap_or_default();
        let any = |list| [("namespace", list), ("processContents", "skip")];
        if let [list] = &lists[..] {
            return self.out().leaf("xs:any", &[&any(list.as_str()), occurrences].concat());
        }
        self.out().open("xs:choice", occurrences);
        for list in &lists {
            self.out().leaf("xs:any", &any(list.as_str()));
        }
        self.out().close();
    }

    fn complex_type(&mut self, ty: TypeId) -> Result<(), ExportError> {
        let element = &self.model.types[&ty];
        let mut attributes = vec![("name", &*element.id)];
        if matches!(element.shape.text, Text::Mixed) {
            attributes.push(("mixed", "true"));
        }
        self.out().open("xs:complexType", &attributes);
        if let Text::Value(simple) = &element.shape.text {
            let base = self.type_name(simple);
            self.out().open("xs:simpleContent", &[]);
            self.out().open("xs:extension", &[("base", &base)]);
            self.attributes(element)?;
            self.out().close();
            self.out().close();
        } else {
            self.particle(&self.plan.types[&ty].children, ExprId::ROOT, true)?;
            self.attributes(element)?;
        }
        self.out().close();
        Ok(())
    }

    /// Writes the part `expr` of a content model. The outermost particle of a type must be a group.
    fn particle(
        &mut self,
        regex: &Regex<TypeId>,
        expr: ExprId,
        is_outermost: bool,
    ) -> Result<(), ExportError> {
        let (inner, min, max) = match (regex.op(expr), regex.operands(expr).next()) {
            (Op::Repeat { min, max }, Some(inner)) => (inner, min, max),
            _ => (expr, 1, Some(1)),
        };
        let min = min.to_string();
        let max = max.map_or("unbounded".to_owned(), |max| max.to_string());
        let mut occurrences = vec![("minOccurs", &*min), ("maxOccurs", &*max)];
        occurrences.retain(|&(_, bound)| bound != "1");
        let group = match regex.op(inner) {
            Op::EmptyWord => return Ok(()),
            Op::Symbol(ty) if is_outermost => {
                self.out().open("xs:sequence", &[]);
                self.element(ty, &occurrences)?;
                self.out().close();
                return Ok(());
            }
            Op::Symbol(ty) => return self.element(ty, &occurrences),
            Op::Repeat { .. } => {
                self.out().open("xs:sequence", &occurrences);
                self.particle(regex, inner, false)?;
                self.out().close();
                return Ok(());
            }
            Op::Sequence => "xs:sequence",
            Op::Choice | Op::EmptySet => "xs:choice",
            Op::Interleave => "xs:all",
        };
        self.out().open(group, &occurrences);
        for operand in regex.operands(inner) {
            self.particle(regex, operand, false)?;
        }
        self.out().close();
        Ok(())
    }
}
