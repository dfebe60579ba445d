//! Puts the faults of a proof into words, and finds the declarations that cause them.
//!
//! The proof knows a fault by its goal alone. A [`Walk`] gives the way from a root to that goal, which
//! becomes the path of the finding and the outer part of its witness. Goals, faults and needs are
//! defined in [`proof`](super::proof), and a [`Site`] is a place in a schema file.

use std::rc::Rc;

use tree_core::{HashSet, IndexMap};

use super::findings::{Finding, Search, Words};
use super::proof::{Cause, Fault, GoalId, Need, Proof};
use super::rule::ChangeRule;
use super::symptom::{Sign, Symptom, labels_of_way};
use super::walk::{Sites, Walk, element_sites, forms, path, step_name};
use super::witness::levels_to_fault;
use crate::model::{FormId, Model, NameId, Origin, Reach, Site, SlotId};
use crate::names::{XSI, listing, quoted, split};
use crate::values::{Strings, WhiteSpace};

/// More names than this that differ alike in one element are taken to have one cause.
const MAX_SEPARATE_NAMES: usize = 8;

/// One finding for each fault, and one for each child that a wildcard no longer leaves alone.
pub(super) fn findings(proof: &Proof<'_>, walk: &Walk, words: Words) -> Vec<Finding> {
    let mut findings = Vec::new();
    // A changed declaration shows in each type that `xsi:type` can give the element. It is reported for the first.
    let mut reported = HashSet::default();
    for (id, visit) in walk.visits().filter(|(_, visit)| proof.fails(visit.goal)) {
        let outcome = proof.outcome(visit.goal);
        let opaque =
            outcome.needs.iter().filter(|need| proof.is_opaque(need) && proof.fails(need.goal()));
        if outcome.faults.is_empty() && opaque.clone().next().is_none() {
            continue;
        }
        let way = walk.way(id);
        let is_retyped =
            matches!(way.last().map(|need| &**need), Some(Need::Form { type_name: Some(_), .. }));
        let describer = Describer::new(proof, &way, visit.goal, visit.holder.is_some(), words);
        for finding in describer.findings(&outcome.faults) {
            let is_new = reported.insert((visit.holder, finding.rule, finding.path.clone()));
            if is_new || visit.holder.is_none() || !is_retyped {
                findings.push(finding);
            }
        }
        for need in opaque {
            findings.push(of_wildcard(proof, &way, visit.goal, need, words));
        }
    }
    findings
}

/// The finding for a child, the `need`, that a wildcard of the own version admits and that the other
/// version checks more. All faults below it have that one cause.
fn of_wildcard(
    proof: &Proof<'_>,
    way: &[Rc<Need>],
    goal: GoalId,
    need: &Rc<Need>,
    words: Words,
) -> Finding {
    let model = &*proof.model;
    let Need::Child { name, own, others, .. } = &**need else {
        unreachable!("only a child is opaque")
    };
    let parent = Describer::new(proof, way, goal, false, words).sites;
    let other = model.element(others[0]);
    // A wildcard that begins to check all global elements has one cause, however many there are.
    let is_declared = other.origin == Origin::Local
        || other.origin == Origin::Global && model.element(*own).origin != Origin::Skip;
    let (below, fault) = proof.way_to_fault(need.goal());
    let whole_way: Vec<_> = way.iter().chain([need]).chain(&below).cloned().collect();
    let Words { own, other: theirs, .. } = words;
    let sign = Sign::RejectedInChild(is_declared.then(|| model.names.text(*name).to_owned()));
    let name = step_name(model, *name);
    let (rule, message, last, sites) = if is_declared {
        let message = words.declared(name);
        (
            ChangeRule::WildcardDeclared,
            message,
            name,
            Sites { own: parent.own, other: other.site.clone() },
        )
    } else {
        let message = format!(
            "the {theirs} schema checks what a wildcard admits here more than the {own} one does"
        );
        (ChangeRule::WildcardNarrowed, message, "*", parent)
    };
    Finding {
        rule,
        message,
        summary: None,
        path: format!("{}/{last}", path(model, way)),
        cause: sites.other.clone().filter(|_| is_declared),
        sites,
        search: Search::Fault(levels_to_fault(&whole_way, &fault)),
        symptom: Some(Symptom { way: labels_of_way(Vec::new(), way, model), sign }),
    }
}

/// Describes the faults of one goal.
struct Describer<'d, 'p> {
    proof: &'d Proof<'p>,
    model: &'d Model,
    way: &'d [Rc<Need>],
    forms: Option<(FormId, FormId)>,
    /// Of the types, or of the elements if those have no place or if the declaration has changed.
    sites: Sites,
    is_redeclared: bool,
    words: Words,
}

impl<'d, 'p> Describer<'d, 'p> {
    fn new(
        proof: &'d Proof<'p>,
        way: &'d [Rc<Need>],
        goal: GoalId,
        is_redeclared: bool,
        words: Words,
    ) -> Self {
        let model = &*proof.model;
        let forms = forms(proof, goal);
        let mut sites = element_sites(model, way);
        if let Some((own, other)) = forms.filter(|_| !is_redeclared) {
            sites.own = model.form(own).site.clone().or(sites.own);
            sites.other = model.form(other).site.clone().or(sites.other);
        }
        Self { proof, model, way, forms, sites, is_redeclared, words }
    }

    /// Many names that differ in one way get one sentence, which makes them one change.
    fn findings(&self, faults: &[Rc<Fault>]) -> Vec<Finding> {
        let mut findings: Vec<Finding> = faults.iter().map(|fault| self.finding(fault)).collect();
        let mut alike = IndexMap::<_, Vec<(usize, NameId)>>::default();
        for (at, fault) in faults.iter().enumerate() {
            let (name, limit) = match fault.cause {
                Cause::ElementRemoved { name, .. } | Cause::AttributeCombination { name } => {
                    (name, 0)
                }
                Cause::MaxOccurs { name, other, .. } => (name, other),
                _ => continue,
            };
            // One with a declaration of its own was edited on its own.
            if findings[at].cause.is_none() {
                alike.entry((findings[at].rule, limit)).or_default().push((at, name));
            }
        }
        for ((rule, limit), members) in alike {
            if members.len() <= MAX_SEPARATE_NAMES {
                continue;
            }
            let names = listing(members.iter().map(|&(_, name)| step_name(self.model, name)));
            let message = match rule {
                ChangeRule::MaxOccursLowered => {
                    self.words.only(format_args!("more than {limit} of {names}"))
                }
                ChangeRule::AttributeCombination => {
                    self.words.only(format_args!("a combination of {names} with other attributes"))
                }
                ChangeRule::ElementRemoved => self.words.only(format_args!("the element {names}")),
                _ => continue,
            };
            for (at, _) in members {
                findings[at].message.clone_from(&message);
            }
        }
        findings
    }

    fn finding(&self, fault: &Fault) -> Finding {
        let mut finding = Finding {
            rule: ChangeRule::ContentChanged,
            message: String::new(),
            summary: None,
            path: path(self.model, self.way),
            sites: self.sites.clone(),
            cause: None,
            search: Search::Fault(levels_to_fault(self.way, fault)),
            symptom: self.symptom(&fault.cause),
        };
        self.describe(&fault.cause, &mut finding);
        if finding.path.is_empty() {
            finding.path.push('/');
        }
        finding
    }

    fn symptom(&self, cause: &Cause) -> Option<Symptom> {
        let mut way = labels_of_way(Vec::new(), self.way, self.model);
        let mut cause = cause.clone();
        while let Cause::Inside { name, goal } = cause {
            let (below, fault) = self.proof.way_to_fault(goal);
            way.push(self.model.names.text(name).to_owned());
            way = labels_of_way(way, &below, self.model);
            cause = fault.cause.clone();
        }
        Some(Symptom { way, sign: Sign::of(&cause, self.model)? })
    }

    /// Gives `finding` the rule, the words and the place for `cause`.
    fn describe(&self, cause: &Cause, finding: &mut Finding) {
        let Words { own, other, .. } = self.words;
        match cause {
            Cause::TypesLost(names) => {
                finding.rule = ChangeRule::XsiType;
                let names = listing(names.iter().map(|&name| self.model.names.local(name)));
                finding.message = self.words.only(format_args!("xsi:type to name {names}"));
            }
            Cause::TypeRequired => {
                finding.rule = ChangeRule::XsiTypeRequired;
                finding.message = format!(
                    "the {other} schema requires an xsi:type here, and the {own} one does not"
                );
            }
            Cause::Inside { name, goal } => self.describe_inside(*name, *goal, finding),
            Cause::Unknown { attribute, reason, is_value } => {
                finding.rule =
                    if *is_value { ChangeRule::ValueNarrowed } else { ChangeRule::TooComplex };
                let what = if *is_value { "type" } else { "content" };
                finding.message = format!("the {what} changed, and {reason}");
                finding.summary = is_value.then(|| {
                    "the type changed, and no value that tells them apart was found".into()
                });
                if let Some(name) = attribute {
                    self.step(finding, "@", *name);
                }
            }
            Cause::Condition(condition) if condition.reach == Reach::Unmodelled => {
                finding.rule = ChangeRule::TooComplex;
                finding.message =
                    format!("the element changed, and it has {}", condition.description);
            }
            Cause::Condition(condition) => {
                let Words { own, other, .. } = self.words;
                finding.rule = ChangeRule::Assertion;
                finding.message = format!(
                    "the {other} schema has {}, which the {own} one does not ensure",
                    condition.description
                );
            }
            Cause::TextRemoved => {
                finding.rule = ChangeRule::TextRemoved;
                finding.message = self.words.only("text");
                finding.summary =
                    self.words.either("text is no longer allowed", "text is now allowed");
            }
            Cause::BlankRemoved => {
                finding.rule = ChangeRule::TextRemoved;
                finding.message = self.words.only("white space");
                finding.summary = self
                    .words
                    .either("white space is no longer allowed", "white space is now allowed");
            }
            Cause::ElementRemoved { .. }
            | Cause::ElementWildcard { .. }
            | Cause::MaxOccurs { .. }
            | Cause::MinOccurs { .. }
            | Cause::Order { .. } => self.describe_child(cause, finding),
            _ => self.describe_attribute(cause, finding),
        }
    }

    /// Extends the path of `finding` by `name`. The `marker` is `@` for an attribute.
    fn step(&self, finding: &mut Finding, marker: &str, name: NameId) {
        finding.path.extend(["/", marker, step_name(self.model, name)]);
    }

    /// The real cause lies further down.
    fn describe_inside(&self, name: NameId, goal: GoalId, finding: &mut Finding) {
        let (below, fault) = self.proof.way_to_fault(goal);
        let last = below.last().map_or(goal, |need| need.goal());
        let inner = Describer::new(self.proof, &below, last, false, self.words).finding(&fault);
        self.step(finding, "", name);
        finding.path.push_str(inner.path.trim_end_matches('/'));
        finding.rule = inner.rule;
        finding.message = inner.message;
        finding.summary = inner.summary;
        finding.cause = inner.cause;
        finding.sites.own = inner.sites.own.or(finding.sites.own.take());
        finding.sites.other = inner.sites.other.or(finding.sites.other.take());
    }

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

    fn describe_child(&self, cause: &Cause, finding: &mut Finding) {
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

    fn describe_attribute(&self, cause: &Cause, finding: &mut Finding) {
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
