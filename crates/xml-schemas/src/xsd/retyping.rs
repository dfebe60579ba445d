//! The valid documents that the EDTD and the rules of keys do not show, above all by uses of `xsi:type`.
//!
//! The EDTD has a type for each complex type that can replace a declared one. It has none for the
//! types that can replace a simple one, since these change no structure.

use edtd::{Edtd, TypeId};
use tree_core::HashSet;

use super::components::Definition;
use super::constraint::Category;
use super::identity::FieldNames;
use super::schema::Xsd;
use crate::names::{XSD, XSI, expand, split};
use crate::shape::{Process, Shape, Text, Wildcard};
use crate::version::XsdVersion;

/// An element, and a type that `xsi:type` can give it.
pub(crate) struct Retyping<'a> {
    pub(crate) element: &'a str,
    pub(crate) type_name: &'a str,
}

impl Xsd {
    /// Whether it has no global element, so that the root of a document must name a type.
    pub(crate) fn has_only_typed_roots(&self) -> bool {
        let is_own = |name: &String| split(name).0 != XSD;
        self.components.global_elements.is_empty()
            && self.components.global_definitions.keys().any(is_own)
    }

    /// Says which valid documents the trees of `edtd` do not stand for, though they may meet keys that
    /// those trees cannot. It is a sentence without its full stop.
    pub(crate) fn documents_beyond(&self, edtd: &Edtd) -> Option<String> {
        let useless = edtd.useless_types();
        let useful = || edtd.types().filter(|ty| useless.binary_search(ty).is_err());
        let mut ways = Vec::new();
        if let Some(Retyping { element, type_name }) = self.widening_of_simple_type(useful()) {
            ways.push(format!(
                "an `xsi:type` on a simple type, such as `{type_name}` on `{element}`"
            ));
        }
        if useful().any(|ty| self.declarations[ty.index()].is_none()) {
            ways.push("other elements for a wildcard than the one that is made up".to_owned());
        } else if self.has_wildcards {
            ways.push("other elements for a wildcard than its global ones".to_owned());
        }
        if let Some(name) = self.id_of_attribute_wildcard() {
            ways.push(format!("an ID that only a wildcard admits, such as `{name}`"));
        }
        let constraints = &self.components.constraints;
        let fields = FieldNames::new(constraints.iter());
        if ["type", "nil"].iter().any(|local| fields.attributes.has(&expand(XSI, local))) {
            ways.push("`xsi:type` or `xsi:nil` as the field of a key".to_owned());
        }
        if self.version() == XsdVersion::V1_1 {
            if constraints.iter().any(|own| matches!(own.category, Category::Reference(_))) {
                ways.push("a reference that equals a key of another variety of type".to_owned());
            }
            if self.shapes.iter().any(has_ids) {
                ways.push("one ID several times in one element".to_owned());
            }
        }
        if ways.is_empty() {
            return None;
        }
        Some(format!("the search leaves out documents with {}", ways.join(", or with ")))
    }

    /// A global attribute that can hold an ID or a reference, and that the attribute wildcard of some element checks.
    fn id_of_attribute_wildcard(&self) -> Option<&str> {
        let wildcards = || self.shapes.iter().filter_map(|shape| shape.any_attribute.as_ref());
        for (name, attribute) in &self.components.global_attributes {
            let checks = |wildcard: &Wildcard| {
                wildcard.process != Process::Skip && wildcard.admits_name(name)
            };
            if attribute.simple.has_roles() && wildcards().any(checks) {
                return Some(name);
            }
        }
        None
    }

    /// An `xsi:type` by which an element of one of the `types` may hold what its declared simple type
    /// does not allow. The time is at most the product of the declared and the named types.
    pub(crate) fn widening_of_simple_type(
        &self,
        types: impl Iterator<Item = TypeId>,
    ) -> Option<Retyping<'_>> {
        let components = &self.components;
        let mut seen = HashSet::default();
        for id in types.filter_map(|ty| self.declarations[ty.index()]) {
            let element = components.element(id);
            let declared = components.definition(element.definition);
            if !declared.is_simple || !seen.insert((element.definition, element.blocked)) {
                continue;
            }
            for (type_name, &named) in &components.global_definitions {
                if named != element.definition
                    && may_widen(declared, components.definition(named))
                    && components.may_retype(element, named)
                {
                    return Some(Retyping { element: components.name(id), type_name });
                }
            }
        }
        None
    }
}

/// Whether the text or an attribute of `shape` can be an ID or a reference.
fn has_ids(shape: &Shape) -> bool {
    matches!(&shape.text, Text::Value(simple) if simple.has_roles())
        || shape.attributes.iter().any(|attribute| attribute.simple.has_roles())
}

/// Whether `derived` may allow more than the simple type `declared` that it can replace.
fn may_widen(declared: &Definition, derived: &Definition) -> bool {
    if derived.is_abstract {
        return false;
    }
    if !derived.attributes.is_empty() || derived.any_attribute.is_some() {
        return true;
    }
    let (Text::Value(old), Text::Value(new)) = (&declared.text, &derived.text) else {
        return false;
    };
    // A member escapes the facets of its union, and facets see a text only after its white space is handled.
    let is_union = !declared.members.is_empty();
    !old.facets.is_empty() && (is_union || new.white_space != old.white_space)
}
