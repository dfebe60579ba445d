//! The IDs and references that an element pattern may hold.

use super::ast::Operator;
use super::pattern::{Pattern, PatternId};
use super::schema::RelaxNg;
use crate::keys::NameUse;
use crate::values::{Role, SimpleType};

impl RelaxNg {
    /// The attributes and text in the pattern `id` whose types have a role.
    pub(super) fn uses_in(&self, id: PatternId) -> Vec<NameUse> {
        let patterns = &self.grammar.patterns;
        if !patterns.has_attributes_or_text(id) {
            return Vec::new();
        }
        match patterns.get(id) {
            Pattern::Data { data, .. } => {
                let simple = self.grammar.datatypes[data.index()].clone();
                if simple.has_roles() {
                    vec![NameUse { simple, is_required: true }]
                } else {
                    Vec::new()
                }
            }
            Pattern::Attribute(_, inner) | Pattern::OneOrMore(inner) => self.uses_in(*inner),
            Pattern::Joined(Operator::Choice, choices) => self.uses_in_choice(choices),
            Pattern::Joined(_, operands) => {
                operands.iter().flat_map(|&own| self.uses_in(own)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Each use in a choice is optional, since another operand can be taken.
    fn uses_in_choice(&self, choices: &[PatternId]) -> Vec<NameUse> {
        let must_refer = |own: &NameUse| {
            own.is_required
                && own.simple.role() == Some(Role::IdRef)
                && own.simple.parse("", &()).is_err()
        };
        let mut uses = Vec::new();
        let mut always_refers = true;
        for &choice in choices {
            let own = self.uses_in(choice);
            always_refers &= own.iter().any(must_refer);
            uses.extend(own.into_iter().map(|own| NameUse { is_required: false, ..own }));
        }
        // No one of the references is required, but some reference is.
        if always_refers && let Some(any) = SimpleType::tokenized("IDREF") {
            uses.push(NameUse { simple: any.into(), is_required: true });
        }
        uses
    }
}
