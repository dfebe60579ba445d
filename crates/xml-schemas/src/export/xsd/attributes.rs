//! Writes the attributes of a complex type.
//!
//! Only the file of its namespace can declare an attribute. There it is global with the first type
//! that it is used with, and local to an attribute group with each other type.

use tree_core::IndexSet;

use super::writer::{AttributeUse, Writer};
use crate::export::error::ExportError;
use crate::export::model::ElementType;
use crate::markup::datatypes::{Listed, Signature};
use crate::names::{XSI, XSI_HINTS, split};
use crate::shape::{Attribute, Process, Wildcard};

impl<'a> Writer<'a> {
    pub(super) fn attributes(&mut self, element: &'a ElementType) -> Result<(), ExportError> {
        let has_several_files = self.files.len() > 1;
        // The namespaces whose attributes cannot be declared, and that a wildcard must admit.
        let mut unchecked = IndexSet::default();
        for attribute in element.shape.attributes.iter() {
            let (uri, local) = split(&attribute.name);
            if uri == XSI {
                self.check_xsi_attribute(element, attribute)?;
            }
            let is_hint = uri == XSI && XSI_HINTS.contains(&local);
            if uri.is_empty() || uri == self.target {
                self.local_attribute(attribute)?;
            } else if self.files.contains_key(uri) {
                self.foreign_attribute(attribute)?;
            } else if is_hint && has_several_files {
                self.notes.insert(format!("`xsi:{local}` is optional on every element"));
            } else {
                unchecked.insert(uri);
            }
        }
        self.any_attribute(element.shape.any_attribute.as_ref(), unchecked);
        Ok(())
    }

    /// To DTDs and RELAX NG `xsi:type` and `xsi:nil` are attributes like any other. XSD acts on them.
    fn check_xsi_attribute(
        &mut self,
        element: &ElementType,
        attribute: &Attribute,
    ) -> Result<(), ExportError> {
        let local = split(&attribute.name).1;
        if !["type", "nil"].contains(&local) {
            return Ok(());
        }
        if attribute.is_required {
            return Err(ExportError::Inexpressible(format!(
                "`{}` needs `xsi:{local}`, which an XSD cannot declare as an attribute",
                element.name
            )));
        }
        self.notes.insert(format!(
            "an optional `xsi:{local}` is left out, since an XSD cannot declare it as an attribute"
        ));
        Ok(())
    }

    fn local_attribute(&mut self, attribute: &Attribute) -> Result<(), ExportError> {
        let (uri, local) = split(&attribute.name);
        let type_name = self.type_name(&attribute.simple);
        let mut declaration = vec![("name", local), ("type", &*type_name)];
        if !uri.is_empty() {
            declaration.push(("form", "qualified"));
        }
        self.attribute_use(attribute, &declaration)
    }

    /// Writes an `xs:attribute` that starts with the `declaration`.
    fn attribute_use(
        &mut self,
        attribute: &Attribute,
        declaration: &[(&str, &str)],
    ) -> Result<(), ExportError> {
        let default = default_of(attribute);
        let mut all = declaration.to_vec();
        if attribute.is_required {
            all.push(("use", "required"));
        }
        if let Some(default) = &default {
            all.extend(self.default(default)?);
        }
        self.out().leaf("xs:attribute", &all);
        Ok(())
    }

    /// Refers to an attribute of another namespace, and declares it in the file of that if it is new.
    fn foreign_attribute(&mut self, attribute: &'a Attribute) -> Result<(), ExportError> {
        let (uri, local) = split(&attribute.name);
        let values = Signature::of(&attribute.simple);
        if !self.foreign_attributes.globals.contains_key(&attribute.name) {
            self.foreign_attributes.globals.insert(attribute.name.clone(), values.clone());
            self.in_file(uri, |this| {
                let type_name = this.type_name(&attribute.simple);
                this.out().leaf("xs:attribute", &[("name", local), ("type", &type_name)]);
            });
        }
        if self.foreign_attributes.globals[&attribute.name] == values {
            let reference = self.reference(uri, local);
            return self.attribute_use(attribute, &[("ref", &reference)]);
        }

        let (index, is_new) = self.foreign_attributes.groups.insert_full(AttributeUse {
            name: attribute.name.clone(),
            values,
            is_required: attribute.is_required,
            default: default_of(attribute).map(|default| default.text),
        });
        let group = format!("{local}.{}", index + 1);
        if is_new {
            self.in_file(uri, |this| {
                this.out().open("xs:attributeGroup", &[("name", &group)]);
                let written = this.local_attribute(attribute);
                this.out().close();
                written
            })?;
        }
        let reference = self.reference(uri, &group);
        self.out().leaf("xs:attributeGroup", &[("ref", &reference)]);
        Ok(())
    }

    /// Writes one wildcard for that of the source and for the `unchecked` namespaces.
    fn any_attribute(&mut self, wildcard: Option<&'a Wildcard>, unchecked: IndexSet<&'a str>) {
        let has_several_files = self.files.len() > 1;
        let mut is_exact = unchecked.is_empty();
        let mut namespaces = Vec::from_iter(unchecked);
        if let Some(any) = wildcard {
            is_exact &= any.process == Process::Skip;
            // The one exclusion that XSD 1.0 has is of the file's namespace together with none.
            let is_other = any.uris.iter().all(|uri| uri.is_empty() || uri == self.target)
                && any.uris.contains("")
                && any.uris.contains(self.target);
            if !any.is_negated {
                let uris = any.uris.iter();
                namespaces.extend(uris.map(|uri| if uri.is_empty() { "##local" } else { uri }));
            } else if is_other && has_several_files {
                namespaces = vec!["##other"];
            } else {
                is_exact &= any.uris.is_empty();
                namespaces = vec!["##any"];
            }
        }
        if !is_exact {
            let note = if has_several_files {
                "an attribute wildcard allows more names or values than the source does"
            } else {
                "attribute wildcards, and attributes of other namespaces, are allowed without a check"
            };
            self.notes.insert(note.into());
        }
        if !namespaces.is_empty() {
            let attributes = [("namespace", &*namespaces.join(" ")), ("processContents", "skip")];
            self.out().leaf("xs:anyAttribute", &attributes);
        }
    }
}

/// A fixed value is a default too: the attribute's type has no other value.
fn default_of(attribute: &Attribute) -> Option<Listed> {
    if attribute.is_required || attribute.simple.role().is_some() {
        return None;
    }
    attribute.preset.as_ref().map(|preset| Listed::new(&preset.value, &preset.text))
}
