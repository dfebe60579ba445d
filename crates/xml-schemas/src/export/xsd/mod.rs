//! Writes XSD: the roots are global elements, and each element type is a named complex type.
//!
//! Each namespace has a file. A content model can declare only elements of its own file's namespace,
//! or of none. So an element of another one is declared in a named group of that namespace's file.
//! Being local there, it is no root, and its name may have other types in other groups.

mod attributes;
mod plan;
mod simple_types;
mod wildcards;

use std::sync::Arc;

use edtd::TypeId;
use tree_core::automata::{ExprId, Op, Regex};
use tree_core::xml::is_ncname;
use tree_core::{HashSet, IndexMap, IndexSet};

use super::datatypes::Listed;
use super::markup::Markup;
use super::model::Model;
use super::{Export, ExportError, FileNames, Layout, more_roots_note};
use crate::names::{XML, XSD, split};
use crate::shape::{Nil, Text, Wildcard};
use crate::values::SimpleType;
use attributes::ForeignAttributes;
use plan::Plan;
pub(super) use plan::namespaces;
pub(super) use wildcards::keep_wildcards;

pub(super) fn write(model: &Model<'_>, layout: Layout<'_>) -> Result<Export, ExportError> {
    let plan = Plan::new(model, layout)?;
    let new_file = || File { body: Markup::below_root(), used_namespaces: HashSet::default() };
    let mut writer = Writer {
        model,
        plan: &plan,
        notes: model.notes.clone(),
        files: plan.namespaces.iter().map(|&namespace| (namespace, new_file())).collect(),
        target: plan.namespaces[0],
        element_groups: HashSet::default(),
        foreign_attributes: ForeignAttributes::default(),
        simple_types: IndexMap::default(),
    };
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

/// Whether a source's prefix is none that the writer uses for something else.
fn is_free(prefix: &str) -> bool {
    let is_numbered = prefix.strip_prefix("ns").is_some_and(|rest| rest.parse::<usize>().is_ok());
    is_ncname(prefix) && !is_numbered && !["xs", "q", "xmlns"].contains(&prefix)
}

/// What is below the imports of one file.
struct File {
    body: Markup,
    used_namespaces: HashSet<String>,
}

struct Writer<'a> {
    model: &'a Model<'a>,
    plan: &'a Plan<'a>,
    notes: IndexSet<String>,
    /// By target namespace, in the order of the plan.
    files: IndexMap<&'a str, File>,
    /// The namespace of the current file.
    target: &'a str,
    /// The element types that have a named group.
    element_groups: HashSet<TypeId>,
    foreign_attributes: ForeignAttributes,
    /// Those that need a definition, by their address.
    simple_types: IndexMap<*const SimpleType, Arc<SimpleType>>,
}

impl<'a> Writer<'a> {
    fn out(&mut self) -> &mut Markup {
        &mut self.files[self.target].body
    }

    /// Runs `job` with the file of `namespace` as the current one.
    fn in_file<T>(&mut self, namespace: &'a str, job: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.target, namespace);
        let result = job(self);
        self.target = outer;
        result
    }

    /// The prefix of a namespace in the file of `target`; the empty one is the default namespace.
    ///
    /// Only the main file has a default namespace, so the others can refer to a main file without one.
    /// The main file never refers to another file without one, which holds nothing but roots.
    fn prefix(&self, namespace: &str, target: &str) -> String {
        let main = self.plan.namespaces[0];
        if namespace == XML {
            "xml".into()
        } else if namespace.is_empty() || (namespace == main && target == main) {
            String::new()
        } else if let Some(own) = self.model.prefixes.get(namespace).filter(|own| is_free(own)) {
            own.clone()
        } else {
            format!("ns{}", self.plan.namespaces.get_index_of(namespace).unwrap_or_default())
        }
    }

    /// How the current file refers to a component.
    fn reference(&mut self, namespace: &str, local: &str) -> String {
        self.files[self.target].used_namespaces.insert(namespace.to_owned());
        match self.prefix(namespace, self.target).as_str() {
            "" => local.to_owned(),
            prefix => format!("{prefix}:{local}"),
        }
    }

    fn finish(mut self, layout: Layout<'_>) -> Export {
        let names = FileNames::new(layout.main_name(), self.plan.namespaces.iter().copied());
        let mut texts = Vec::new();
        for (target, file) in std::mem::take(&mut self.files) {
            let mut declarations = Vec::new();
            for &namespace in &self.plan.namespaces {
                let is_used = namespace == target || file.used_namespaces.contains(namespace);
                if !is_used || ["", XML].contains(&namespace) {
                    continue;
                }
                match self.prefix(namespace, target).as_str() {
                    "" => declarations.push(("xmlns".to_owned(), namespace)),
                    prefix => declarations.push((format!("xmlns:{prefix}"), namespace)),
                }
            }
            let mut header = vec![("xmlns:xs", XSD)];
            header.extend(declarations.iter().map(|(name, uri)| (name.as_str(), *uri)));
            if !target.is_empty() {
                header.extend([("targetNamespace", target), ("elementFormDefault", "qualified")]);
            }
            let mut out = Markup::default();
            out.open("xs:schema", &header);
            names.write_imports(target, &file.used_namespaces, "xs:import", &mut out);
            out.append(file.body);
            texts.push(out.finish());
        }
        Export::of_files(names.with_texts(texts), self.notes)
    }

    /// The attributes that give a declaration its default value.
    fn default<'v>(&self, value: &'v Listed) -> Result<Vec<(&'v str, &'v str)>, ExportError> {
        let mut attributes = vec![("default", &*value.text)];
        let has_default_namespace =
            !self.target.is_empty() && self.target == self.plan.namespaces[0];
        match value.declaration("xmlns") {
            // The default namespace must stay, since the name of the type beside it needs that.
            Some((_, "")) if has_default_namespace => {
                return Err(ExportError::Inexpressible(format!(
                    "the default value `{}` is a name in no namespace",
                    value.text
                )));
            }
            None | Some((_, "")) => {}
            Some(declaration) => attributes.push(declaration),
        }
        Ok(attributes)
    }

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
        if let Some(wildcard) =
            element.names.as_ref().filter(|_| self.model.wildcards.contains(&ty))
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
