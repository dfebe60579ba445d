//! The files of an XSD while they are written, and how they refer to each other's components.

use std::sync::Arc;

use edtd::TypeId;
use tree_core::xml::is_ncname;
use tree_core::{HashMap, HashSet, IndexMap, IndexSet};

use super::plan::{Layout, Plan};
use crate::export::error::ExportError;
use crate::export::model::Model;
use crate::export::notes::Notes;
use crate::markup::datatypes::{Listed, Signature};
use crate::markup::{ExportFile, FileNames, Markup};
use crate::names::{XML, XSD};
use crate::values::SimpleType;

/// A finished XSD.
pub(in crate::export) struct XsdFiles {
    /// The main file is the first.
    pub(in crate::export) files: Vec<ExportFile>,
    pub(in crate::export) notes: Notes,
}

/// The attributes that one file declares for the types of others.
#[derive(Default)]
pub(super) struct ForeignAttributes {
    /// The type of each global one, by its expanded name.
    pub(super) globals: HashMap<String, Signature>,
    /// One for each attribute group, which has its index in its name.
    pub(super) groups: IndexSet<AttributeUse>,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct AttributeUse {
    pub(super) name: String,
    pub(super) values: Signature,
    pub(super) is_required: bool,
    pub(super) default: Option<String>,
}

/// Whether a source's prefix is none that the writer uses for something else.
fn is_free(prefix: &str) -> bool {
    let is_numbered = prefix.strip_prefix("ns").is_some_and(|rest| rest.parse::<usize>().is_ok());
    is_ncname(prefix) && !is_numbered && !["xs", "q", "xmlns"].contains(&prefix)
}

/// What is below the imports of one file.
pub(super) struct File {
    body: Markup,
    used_namespaces: HashSet<String>,
}

pub(super) struct Writer<'a> {
    pub(super) model: &'a Model<'a>,
    pub(super) plan: &'a Plan<'a>,
    pub(super) notes: Notes,
    /// By target namespace, in the order of the plan.
    pub(super) files: IndexMap<&'a str, File>,
    /// The namespace of the current file.
    pub(super) target: &'a str,
    /// The element types that have a named group.
    pub(super) element_groups: HashSet<TypeId>,
    pub(super) foreign_attributes: ForeignAttributes,
    /// Those that need a definition, by their address.
    pub(super) simple_types: IndexMap<*const SimpleType, Arc<SimpleType>>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(model: &'a Model<'a>, plan: &'a Plan<'a>) -> Self {
        let new_file = || File { body: Markup::below_root(), used_namespaces: HashSet::default() };
        Self {
            model,
            plan,
            notes: model.notes.clone(),
            files: plan.namespaces.iter().map(|&namespace| (namespace, new_file())).collect(),
            target: plan.namespaces[0],
            element_groups: HashSet::default(),
            foreign_attributes: ForeignAttributes::default(),
            simple_types: IndexMap::default(),
        }
    }

    /// The current file.
    pub(super) fn out(&mut self) -> &mut Markup {
        &mut self.files[self.target].body
    }

    /// Runs `job` with the file of `namespace` as the current one.
    pub(super) fn in_file<T>(&mut self, namespace: &'a str, job: impl FnOnce(&mut Self) -> T) -> T {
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
    pub(super) fn reference(&mut self, namespace: &str, local: &str) -> String {
        self.files[self.target].used_namespaces.insert(namespace.to_owned());
        match self.prefix(namespace, self.target).as_str() {
            "" => local.to_owned(),
            prefix => format!("{prefix}:{local}"),
        }
    }

    pub(super) fn finish(mut self, layout: Layout<'_>) -> XsdFiles {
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
        XsdFiles { files: names.with_texts(texts), notes: self.notes }
    }

    /// The attributes that give a declaration its default value.
    pub(super) fn default<'v>(
        &self,
        value: &'v Listed,
    ) -> Result<Vec<(&'v str, &'v str)>, ExportError> {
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
}
