//! Puts the faults of a proof into words, and finds the declarations that cause them.
//!
//! The proof knows a fault by its goal alone. A [`Walk`] gives the way from a root to that goal, which
//! becomes the path of the finding and the outer part of its witness. Goals, faults and needs are
//! defined in [`proof`](super::proof), and a [`Site`](crate::model::Site) is a place in a schema file.

mod attributes;
mod children;

use std::rc::Rc;

use tree_core::{HashSet, IndexMap};

use super::findings::{Finding, Search, Words};
use super::proof::{Cause, Fault, GoalId, Need, Proof};
use super::rule::ChangeRule;
use super::symptom::{Sign, Symptom, labels_of_way};
use super::walk::{Sites, Walk, element_sites, forms, path, step_name};
use super::witness::levels_to_fault;
use crate::model::{FormId, Model, NameId, Origin, Reach};
use crate::names::listing;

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
}
