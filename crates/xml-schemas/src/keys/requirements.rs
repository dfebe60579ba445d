//! Rules about element structures, each with its reason.

use edtd::Rule;
use tree_core::HashSet;

/// What keys and references need of the element structure.
#[derive(Debug, Default)]
pub(crate) struct Requirements {
    rules: Vec<Rule>,
    reasons: Vec<String>,
    known: HashSet<Rule>,
}

impl Requirements {
    /// Adds a rule, unless it is there. The `reason` is a sentence without its full stop.
    pub(crate) fn add(&mut self, rule: Rule, reason: String) {
        if self.known.insert(rule.clone()) {
            self.rules.push(rule);
            self.reasons.push(reason);
        }
    }

    pub(crate) fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// In the order of the rules.
    pub(crate) fn reasons(&self) -> &[String] {
        &self.reasons
    }
}
