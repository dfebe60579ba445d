//! The references that lead to no file, and what needs them.
//!
//! Each is a warning. It becomes an error once something is needed that the file might have declared.

use tree_core::{HashSet, InputError};

use super::built_in::BUILT_IN;
use super::{Reference, Sources, Unmet};
use crate::files::missing_files;

impl Unmet {
    fn describe(&self) -> String {
        match &self.missing {
            Some(missing) => missing.error().message().to_owned(),
            None => format!("no file has the imported namespace `{}`", self.reference.namespace),
        }
    }
}

impl Sources {
    /// Warns of each missing file. The standard lets any location fail to resolve.
    pub(super) fn report_unmet(&mut self, warnings: &mut Vec<InputError>) {
        let mut unmet = std::mem::take(&mut self.unmet);
        let mut named = HashSet::default();
        unmet.retain(|unmet| {
            let Reference { is_import, namespace, .. } = &unmet.reference;
            let is_standard = BUILT_IN.iter().any(|own| own.namespace == namespace);
            let is_met = *is_import
                && self.has_namespace(namespace)
                && (is_standard || unmet.missing.is_none());
            !is_met && named.insert((unmet.describe(), *is_import))
        });
        self.unmet = unmet;
        for Unmet { reference, missing } in &self.unmet {
            let Some(missing) = missing else { continue };
            warnings
                .push(missing_files(&[missing.error().message().into()], Some(&reference.place)));
        }
    }

    /// The references whose files would have been there for the schema's author. A local import
    /// that is missing is none of them, nor is one whose namespace another file has.
    fn lost(&self) -> impl Iterator<Item = &Reference> {
        self.unmet.iter().filter_map(|Unmet { reference, missing }| {
            let is_elsewhere = missing.as_ref()?.is_remote() || reference.from.is_none();
            let is_unmet = is_elsewhere && !self.has_namespace(&reference.namespace);
            (is_unmet || !reference.is_import).then_some(reference)
        })
    }

    /// Fails with all missing files, if one might have declared what is lacking in `namespace`.
    pub(in crate::xsd) fn require_namespace(&self, namespace: &str) -> Result<(), InputError> {
        match self.lost().find(|lost| lost.namespace == namespace) {
            Some(lost) => Err(missing_files(&self.missing(), Some(&lost.place))),
            None => Ok(()),
        }
    }

    /// As [`Self::require_namespace`], for what might be in any namespace.
    pub(in crate::xsd) fn require_all(&self) -> Result<(), InputError> {
        match self.lost().next() {
            Some(lost) => self.require_namespace(&lost.namespace),
            None => Ok(()),
        }
    }

    /// Each file that was not found, in words.
    pub(in crate::xsd) fn missing(&self) -> Vec<String> {
        self.unmet.iter().map(Unmet::describe).collect()
    }
}
