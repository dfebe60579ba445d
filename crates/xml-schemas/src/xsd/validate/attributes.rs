//! Checks the attributes of an element against its type (part 1, 3.4.4, rules 3 to 5).

use tree_core::InputError;
use tree_core::xml::{self, StartTag};

use super::validator::Validator;
use crate::names::{expand_into, is_xsi_attribute, split};
use crate::shape::{Attribute, Preset, Process};
use crate::validate::ViolationKind;
use crate::values::{Role, Value};
use crate::version::XsdVersion;
use crate::xsd::components::Definition;

/// What a type says of an attribute's name.
enum Admission<'a> {
    /// It lists the name, or its wildcard leads to this global declaration.
    Declared(&'a Attribute),
    /// Its lax wildcard admits the name, which has no declaration.
    Unchecked,
    /// Its wildcard skips the name.
    Skipped,
    Refused,
}

impl<'a> Validator<'a> {
    pub(super) fn check_attributes(
        &mut self,
        tag: StartTag<'_>,
        definition: &'a Definition,
    ) -> Result<(), InputError> {
        self.check_present_attributes(tag, definition)?;
        self.check_absent_attributes(tag, definition);
        Ok(())
    }

    fn check_present_attributes(
        &mut self,
        tag: StartTag<'_>,
        definition: &'a Definition,
    ) -> Result<(), InputError> {
        let mut has_id = false;
        for attribute in tag.attributes() {
            let name = attribute.name();
            if attribute.is_namespace_declaration() {
                continue;
            }
            expand_into(name.namespace(), name.local(), &mut self.name);
            if is_xsi_attribute(name.namespace(), name.local()) {
                self.check_xsi_attribute(tag, attribute);
                self.check_listed_xsi_attribute(tag, attribute, definition);
                continue;
            }
            let text = attribute.value();
            let value = match self.admission(definition)? {
                Admission::Refused => {
                    let allowed = definition.attributes.iter().map(|own| own.name.as_str());
                    self.report.undeclared_attribute(tag, name.qualified(), allowed);
                    continue;
                }
                Admission::Skipped if !self.is_tracked(false) => continue,
                Admission::Skipped | Admission::Unchecked => None,
                Admission::Declared(declared) => {
                    if declared.simple.role() == Some(Role::Id) {
                        if has_id && self.schema.version == XsdVersion::V1_0 {
                            let kind = ViolationKind::UndeclaredAttribute;
                            let found = format!("a second ID attribute, `{name}`");
                            self.report.add(kind, tag.location(), found, "at most one");
                        }
                        has_id = true;
                    }
                    self.attribute_value(tag, declared, name.qualified(), text)
                        .map(|value| self.as_field(value))
                }
            };
            // Without a value of its type, an attribute counts for a key by its text.
            let as_field = || value.clone().unwrap_or_else(|| Value::String(text.into()));
            self.tracker.attribute(&self.name, as_field);
        }
        Ok(())
    }

    /// In XSD 1.1 a type may list an `xsi:` attribute, to require it or to fix its value.
    fn check_listed_xsi_attribute(
        &mut self,
        tag: StartTag<'_>,
        attribute: xml::Attribute<'_>,
        definition: &Definition,
    ) {
        if self.schema.version == XsdVersion::V1_1
            && let Some(listed) = definition.attributes.iter().find(|own| own.name == self.name)
            && let Err(cause) = listed.simple.parse(attribute.value(), &tag)
        {
            self.report.bad_value(
                tag.location(),
                attribute.name().qualified(),
                attribute.value(),
                &cause,
            );
        }
    }

    /// What `definition` says of the attribute called `self.name`. Fails if that depends on a missing file.
    fn admission(&self, definition: &'a Definition) -> Result<Admission<'a>, InputError> {
        if let Some(own) = definition.attributes.iter().find(|own| own.name == self.name) {
            return Ok(Admission::Declared(own));
        }
        let process = match &definition.any_attribute {
            Some(wildcard) if wildcard.admits_name(&self.name) => wildcard.process,
            _ => return Ok(Admission::Refused),
        };
        if process == Process::Skip {
            return Ok(Admission::Skipped);
        }
        Ok(match self.schema.global_attributes.get(&self.name) {
            Some(global) if self.schema.is_rival_id(global, &definition.attributes) => {
                Admission::Refused
            }
            Some(global) => Admission::Declared(global),
            None if process == Process::Lax => Admission::Unchecked,
            None => {
                let (uri, _) = split(&self.name);
                self.sources.require_namespace(uri)?;
                Admission::Refused
            }
        })
    }

    /// Checks the `text` of an attribute. `None` if it is invalid, or if nothing needs its value.
    fn attribute_value(
        &mut self,
        tag: StartTag<'_>,
        declared: &Attribute,
        written_name: &str,
        text: &str,
    ) -> Option<Value> {
        if !self.tracker.is_busy() && declared.simple.accepts_anything() {
            return None;
        }
        let location = || tag.location();
        self.ids.check(&declared.simple, written_name, text, &tag, &location, self.report)
    }

    /// Reports the required attributes that `tag` lacks, and applies the defaults of the others.
    fn check_absent_attributes(&mut self, tag: StartTag<'_>, definition: &Definition) {
        for declared in definition.attributes.iter() {
            if !declared.is_required && declared.preset.is_none() {
                continue;
            }
            let (uri, local) = split(&declared.name);
            if tag.attribute(uri, local).is_some() {
                continue;
            }
            if declared.is_required {
                self.report.missing_attribute(tag, &declared.name);
            } else if let Some(preset) = &declared.preset {
                self.apply_default(tag, declared, preset);
            }
        }
    }

    /// A default is known to be valid, but it may be a reference or a field of a key.
    fn apply_default(&mut self, tag: StartTag<'_>, declared: &Attribute, preset: &Preset) {
        if declared.simple.has_roles() {
            let (_, local) = split(&declared.name);
            let prefixes = preset.prefixes();
            let location = || tag.location();
            let simple = &declared.simple;
            self.ids.check(simple, local, &preset.text, &prefixes, &location, self.report);
        }
        if self.tracker.is_busy() {
            let value = self.as_field(preset.value.clone());
            self.tracker.attribute(&declared.name, || value.clone());
        }
    }
}
