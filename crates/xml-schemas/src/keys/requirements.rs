//! Rules about element structures, each with its reason.
//!
//! Some trees can be given no valid values, such as one with a required reference and no key. Each
//! [`Rule`] here excludes such trees, and its reason tells the user why if no tree is left. A *row*
//! is an element that an identity constraint selects, and a *scope* is one that declares it.

use edtd::{Rule, Selector};
use tree_core::{HashMap, HashSet};

/// What keys and references need of the element structure.
#[derive(Debug, Default)]
pub(crate) struct Requirements {
    rules: Vec<Rule>,
    reasons: Vec<String>,
    known: HashSet<Rule>,
    /// By the title of a constraint: its scopes, and from there the rows that it cannot ignore.
    rows: HashMap<String, Vec<(Selector, Selector)>>,
}

impl Requirements {
    /// Adds a rule, unless it is there. The `reason` is a sentence without its full stop.
    pub(crate) fn add(&mut self, rule: Rule, reason: String) {
        if self.known.insert(rule.clone()) {
            self.rules.push(rule);
            self.reasons.push(reason);
        }
    }

    /// Notes the `rows` that the constraint with this `title` has in each `scope`.
    pub(crate) fn add_rows(&mut self, title: String, scope: Selector, rows: Selector) {
        self.rows.entry(title).or_default().push((scope, rows));
    }

    pub(crate) fn can_bound_rows(&self) -> bool {
        !self.rows.is_empty()
    }

    /// Rules that leave a constraint at most `limit` rows. Unlike the others, they lose documents.
    pub(crate) fn bound_rows(&self, title: &str, limit: u32) -> impl Iterator<Item = Rule> {
        let all = self.rows.get(title).into_iter().flatten();
        all.map(move |(scope, rows)| Rule::at_most(scope.clone(), rows.clone(), limit))
    }

    pub(crate) fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// In the order of the rules.
    pub(crate) fn reasons(&self) -> &[String] {
        &self.reasons
    }
}
