//! Finds the types that a user means by a name.

use edtd::TypeId;
use tree_core::{ErrorKind, IndexSet, InputError};

use super::Schema;
use crate::names::{element_of, is_called, suggest};

/// The names by which a user may mean a type of the EDTD.
#[derive(Clone, Copy)]
enum NameSense {
    Element,
    Label,
    XsdType,
}

impl Schema {
    /// The types that a user means by `name`: those with that label or element name, or if there
    /// are none, those of that XSD type. `@Type` means the type alone. The namespace may be left
    /// out. Linear in the types.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`] if no type is called so. Its help suggests a name.
    pub fn types_called(&self, name: &str) -> Result<Vec<TypeId>, InputError> {
        let (name, senses) = match name.strip_prefix('@') {
            Some(type_name) => (type_name, &[NameSense::XsdType][..]),
            None => (name, &[NameSense::Element, NameSense::Label, NameSense::XsdType][..]),
        };
        let mut known = IndexSet::default();
        for &sense in senses {
            let mut found = Vec::new();
            for ty in self.edtd().types() {
                let Some(own) = self.name_of(ty, sense) else { continue };
                if is_called(own, name) {
                    found.push(ty);
                }
                known.insert(own);
            }
            if !found.is_empty() {
                return Ok(found);
            }
        }
        let error =
            InputError::new(format!("the schema's documents have no element or type `{name}`"));
        Err(error
            .with_kind(ErrorKind::InvalidArgument)
            .with_help(suggest(name, known.iter().copied())))
    }

    fn name_of(&self, ty: TypeId, sense: NameSense) -> Option<&str> {
        let label = self.edtd().label_name(ty);
        match sense {
            NameSense::Element => Some(element_of(label)),
            NameSense::Label => Some(label),
            NameSense::XsdType => self.format().shapes()?[ty.index()].type_name.as_deref(),
        }
    }
}
