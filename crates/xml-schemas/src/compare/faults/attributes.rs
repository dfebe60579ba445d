//! Words and places for the faults in the attributes and the value of an element.

use super::Describer;
use crate::compare::findings::{Finding, Words};
use crate::compare::proof::Cause;
use crate::compare::rule::ChangeRule;
use crate::compare::walk::{element_sites, path, step_name};
use crate::model::{NameId, Origin, SlotId};
use crate::names::{XSI, quoted, split};
use crate::values::{Strings, WhiteSpace};

impl Describer<'_, '_> {
    /// Points `finding` at an attribute, or with `None` at the text.
    fn at_value(
        &self,
        name: Option<NameId>,
        own: Option<SlotId>,
        other: Option<SlotId>,
        finding: &mut Finding,
    ) {
        if let Some(name) = name {
            self.step(finding, "@", name);
        } else if self.is_redeclared {
            return;
        }
        let site = |slot: Option<SlotId>| self.model.slot(slot?).site.clone();
        finding.cause = site(own).or(site(other));
        finding.sites.own = site(own).or(finding.sites.own.take());
        finding.sites.other = site(other).or(finding.sites.other.take());
    }

    pub(super) fn describe_attribute(&self, cause: &Cause, finding: &mut Finding) {
        let words = self.words;
        let Words { own, other, .. } = words;
        let local = |name: NameId| self.model.names.local(name);
        let attribute = match *cause {
            Cause::AttributeRemoved { name, slot } => {
                finding.rule = ChangeRule::AttributeRemoved;
                finding.message = words.only(format_args!("the attribute `{}`", local(name)));
                finding.summary = words.either("dropped attribute", "new attribute");
                self.at_value(Some(name), Some(slot), None, finding);
                Some(name)
            }
            Cause::AttributeRequired { name, slot, other: theirs } => {
                finding.rule = ChangeRule::AttributeRequired;
                let (how, summary) = match slot {
                    Some(_) => (
                        "it can be left out",
                        words.either(
                            "the attribute is now required",
                            "the attribute is now optional",
                        ),
                    ),
                    None => (
                        "it is not declared",
                        words.either("new required attribute", "dropped required attribute"),
                    ),
                };
                let name_here = step_name(self.model, name);
                finding.message = format!(
                    "the {other} schema requires the attribute `{name_here}` here, and in the {own} one {how}"
                );
                finding.summary = summary;
                self.at_value(Some(name), slot, theirs, finding);
                Some(name)
            }
            Cause::AttributeCombination { name } => {
                finding.rule = ChangeRule::AttributeCombination;
                finding.message = words
                    .only(format_args!("a combination of `{}` with other attributes", local(name)));
                finding.summary =
                    words.either("fewer attributes go together", "more attributes go together");
                self.at_value(Some(name), None, None, finding);
                Some(name)
            }
            Cause::AttributeWildcard { name, slot } => {
                finding.rule = ChangeRule::WildcardNarrowed;
                finding.message = words.only("further attributes, by a wildcard,");
                finding.summary = words.either(
                    "fewer attributes of other names are allowed",
                    "more attributes of other names are allowed",
                );
                self.at_value(None, Some(slot), None, finding);
                finding.path.push_str("/@*");
                Some(name)
            }
            Cause::Value { attribute, ref text, ref others, .. }
                if self.refuses_only_breaks(others[0], text) =>
            {
                finding.rule = ChangeRule::Markup;
                finding.message =
                    words.only("character references to tabs and line breaks beside tokens");
                self.at_value(attribute, None, None, finding);
                attribute
            }
            Cause::Value { attribute, ref text, slot, ref others, is_wild } => {
                let reason = self
                    .model
                    .slot(others[0])
                    .strings
                    .objection(text, self.proof.solver.prefixes());
                let origins =
                    [slot, Some(others[0])].map(|slot| Some(self.model.slot(slot?).origin));
                let shown = if text.is_empty() {
                    "the empty value".to_owned()
                } else {
                    format!("the value {}", quoted(text))
                };
                (finding.rule, finding.message) = match attribute.filter(|_| is_wild) {
                    Some(_) if origins == [Some(Origin::Skip), Some(Origin::Global)] => (
                        ChangeRule::WildcardNarrowed,
                        format!(
                            "the {other} schema checks the attributes that a wildcard admits here, and the {own} one does not"
                        ),
                    ),
                    Some(name) => (
                        ChangeRule::WildcardDeclared,
                        format!(
                            "a wildcard of the {own} schema lets `{}` have any value, and the {other} one declares it",
                            local(name)
                        ),
                    ),
                    None if others.len() > 1 => (ChangeRule::ValueNarrowed, words.only(shown)),
                    None => (ChangeRule::ValueNarrowed, format!("{}: {reason}", words.only(shown))),
                };
                let narrowed = format!("narrowed type: {} is no longer allowed", quoted(text));
                finding.summary = words
                    .either(&narrowed, &format!("widened type: {} is now allowed", quoted(text)));
                self.at_value(attribute, slot.filter(|_| !is_wild), Some(others[0]), finding);
                attribute
            }
            _ => unreachable!("the cause is about an attribute or a value"),
        };
        if let Some(name) = attribute {
            self.reword_for_xsi(name, cause, finding);
        }
    }

    /// Whether `slot` holds tokens of a DTD, and would take `text` with spaces for its tabs and line breaks.
    fn refuses_only_breaks(&self, slot: SlotId, text: &str) -> bool {
        let Strings::Simple(simple) = &*self.model.slot(slot).strings else { return false };
        simple.refuses_breaks && simple.value_of(&WhiteSpace::Replace.apply(text), &()).is_some()
    }

    /// The `xsi:` attributes have rules of their own, and are reported at their element.
    fn reword_for_xsi(&self, attribute: NameId, cause: &Cause, finding: &mut Finding) {
        let words = self.words;
        match split(self.model.names.text(attribute)) {
            (XSI, "type") => {
                finding.rule = match cause {
                    Cause::AttributeRequired { .. } => ChangeRule::XsiTypeRequired,
                    _ => ChangeRule::XsiType,
                };
                finding.summary = None;
                finding.path = path(self.model, self.way);
                if matches!(cause, Cause::AttributeRemoved { .. } | Cause::AttributeWildcard { .. })
                {
                    finding.message = words.only("xsi:type");
                }
            }
            (XSI, "nil") => {
                finding.rule = ChangeRule::NillableRemoved;
                finding.message = words.only("xsi:nil");
                finding.summary = words
                    .either("the element is no longer nillable", "the element is now nillable");
                finding.path = path(self.model, self.way);
                finding.sites = element_sites(self.model, self.way);
                finding.cause = None;
            }
            (XSI, "schemaLocation" | "noNamespaceSchemaLocation") => {
                finding.rule = ChangeRule::Markup;
                finding.message = words.only("xsi:schemaLocation");
                finding.summary = None;
                finding.path = path(self.model, self.way);
            }
            _ => {}
        }
    }
}
