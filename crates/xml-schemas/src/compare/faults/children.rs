//! Words and places for the faults in the children of an element.

use super::Describer;
use crate::compare::findings::{Finding, Words};
use crate::compare::proof::Cause;
use crate::compare::rule::ChangeRule;
use crate::compare::walk::step_name;
use crate::model::{FormId, NameId, Origin, Site};
use crate::names::listing;

impl Describer<'_, '_> {
    /// The declaration of the child `name` in `form`, if it is declared right there.
    fn local_site(&self, form: Option<FormId>, name: NameId) -> Option<Site> {
        let children = self.model.children(self.model.form(form?).pattern);
        let child = children.into_iter().find(|child| child.name() == Some(name))?;
        let element = self.model.element(child.element?);
        if element.origin == Origin::Local { element.site.clone() } else { None }
    }

    /// Points `finding` at the child `name`.
    fn at_child(&self, name: NameId, finding: &mut Finding) {
        self.step(finding, "", name);
        let own = self.local_site(self.forms.map(|(own, _)| own), name);
        let other = self.local_site(self.forms.map(|(_, other)| other), name);
        finding.cause = if self.is_redeclared { None } else { own.clone().or(other.clone()) };
        finding.sites.own = own.or(finding.sites.own.take());
        finding.sites.other = other.or(finding.sites.other.take());
    }

    /// What a sentence calls a child.
    fn child(&self, name: NameId) -> String {
        match name {
            NameId::TEXT => "text".to_owned(),
            _ if self.model.names.is_fresh(name) => "a wildcard's element".to_owned(),
            _ => format!("`{}`", self.model.names.local(name)),
        }
    }

    pub(super) fn describe_child(&self, cause: &Cause, finding: &mut Finding) {
        let Words { own, other, .. } = self.words;
        let count = |count: u64| {
            if count == u64::MAX { "any number".to_owned() } else { count.to_string() }
        };
        match *cause {
            Cause::ElementRemoved { name, element } if self.way.is_empty() => {
                finding.rule = ChangeRule::RootRemoved;
                let whole = self.model.names.text(name);
                finding.message = format!(
                    "the {own} schema allows the root `{whole}`, and the {other} one does not"
                );
                finding.sites.own = self.model.element(element).site.clone();
                self.step(finding, "", name);
            }
            Cause::ElementRemoved { name, .. } => {
                finding.rule = ChangeRule::ElementRemoved;
                finding.message =
                    self.words.only(format_args!("the element `{}`", self.told_apart(name)));
                self.at_child(name, finding);
            }
            Cause::ElementWildcard { name } => {
                finding.rule = ChangeRule::WildcardNarrowed;
                let example = self.model.names.text(name);
                finding.message =
                    self.words.only(format_args!("further elements, such as `{example}`,"));
                finding.path.push_str("/*");
            }
            Cause::MaxOccurs { name, own: most, other: limit } => {
                finding.rule = ChangeRule::MaxOccursLowered;
                let child = self.child(name);
                finding.message = format!(
                    "the {own} schema allows {} of {child} here, and the {other} one at most {limit}",
                    count(most)
                );
                self.at_child(name, finding);
            }
            Cause::MinOccurs { name, own: fewest, other: least } => {
                finding.rule = ChangeRule::ElementRequired;
                let child = self.child(name);
                finding.message = match (fewest, least) {
                    (None, _) => format!(
                        "the {other} schema requires {child} here, and the {own} one does not allow it"
                    ),
                    (Some(0), 1) => format!(
                        "the {other} schema requires {child} here, and in the {own} one it is optional"
                    ),
                    (Some(fewest), _) => {
                        format!(
                            "the {other} schema requires at least {least} of {child} here, and the {own} one {fewest}"
                        )
                    }
                };
                self.at_child(name, finding);
            }
            Cause::Order { after, found, expected: None } => {
                let order = match (
                    after.map(|name| self.child(name)),
                    found.map(|name| self.child(name)),
                ) {
                    (Some(after), Some(found)) => {
                        format!("some children with {found} later than {after}")
                    }
                    (None, Some(found)) => format!("some children with {found} this early"),
                    (Some(after), None) => format!("some children with {after} this late"),
                    (None, None) => "some children".to_owned(),
                };
                finding.message = self.words.only(order);
            }
            Cause::Order { after, found, expected: Some(ref expected) } => {
                let wanted = if expected.is_empty() {
                    "no further element".to_owned()
                } else {
                    listing(expected.iter().map(|&name| step_name(self.model, name)))
                };
                let place =
                    after.map_or_else(String::new, |after| format!(" after {}", self.child(after)));
                let what = found
                    .map_or_else(|| "the element to end".to_owned(), |found| self.child(found));
                finding.rule = if found.is_some() {
                    ChangeRule::ContentChanged
                } else {
                    ChangeRule::ElementRequired
                };
                finding.message = format!(
                    "the {own} schema allows {what}{place}, where the {other} one expects {wanted}"
                );
            }
            _ => unreachable!("the cause is about a child"),
        }
    }

    /// The local part of `name`, or all of it if the other version has that part in another namespace here.
    fn told_apart(&self, name: NameId) -> &str {
        let names = &self.model.names;
        let others =
            self.forms.map(|(_, other)| self.model.children(self.model.form(other).pattern));
        let mut others = others.into_iter().flatten().filter_map(|child| child.name());
        let has_namesake =
            others.any(|other| other != name && names.local(other) == names.local(name));
        if has_namesake { names.text(name) } else { names.local(name) }
    }
}
