//! Collects the violations of one schema.

use tree_core::InputError;

use crate::schema_violation::Violations;
use crate::version::XsdVersion;
use crate::xsd::sources::Node;

/// The violations so far, and the version whose rules apply.
pub(super) struct Report {
    pub(super) version: XsdVersion,
    violations: Vec<(String, InputError)>,
}

impl Report {
    pub(super) fn new(version: XsdVersion) -> Self {
        Self { version, violations: Vec::new() }
    }

    pub(super) fn is_1_1(&self) -> bool {
        self.version == XsdVersion::V1_1
    }

    pub(super) fn first_message(&self) -> Option<&str> {
        self.violations.first().map(|(_, error)| error.message())
    }

    pub(super) fn add(&mut self, node: Node<'_>, rule: &str, message: impl Into<String>) {
        self.add_at(node.element, rule, message);
    }

    pub(super) fn add_at(
        &mut self,
        element: tree_core::xml::Element<'_>,
        rule: &str,
        message: impl Into<String>,
    ) {
        self.violations.push((rule.to_owned(), InputError::new(message).at(element.location())));
    }

    pub(super) fn add_to(self, violations: &mut Violations) {
        for (rule, error) in self.violations {
            violations.tolerate(&rule, error);
        }
    }
}
