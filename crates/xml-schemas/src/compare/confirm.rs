//! Turns findings into changes: groups those with one cause, and looks for a witness of each group.
//!
//! A witness is found by trial: documents that should show the finding are built one after the other,
//! until both validators agree on one. The effort is bounded for each finding and for all together.

use tree_core::{Context, IndexMap, IndexSet};

use super::change::Change;
use super::findings::{Finding, Search};
use super::options::Documents;
use super::proof::{Level, Proof};
use super::rule::ChangeRule;
use super::witness::{self, Examples, Judge, Witness};
use crate::model::{Site, Typing};

/// The same difference in more declarations than this is taken to have one cause, such as a shared group or type.
const MAX_SEPARATE: usize = 3;
/// The documents that are tried for a fault. Its recipe is right but for keys, so it needs fewer than a doubt.
const FAULT_ATTEMPTS: u64 = 200;
/// Those for a doubt about keys or IDs, which shows only if random values happen to fit.
const DOUBT_ATTEMPTS: u64 = 3000;
/// The search for one witness ends once the documents that it tried in vain have this many elements and attributes.
/// So large documents get fewer attempts.
const MAX_WASTE: usize = 20_000;
/// Once all searches have wasted this many, each gets `LEAST_ATTEMPTS` only. That bounds the time for many findings.
const MAX_TOTAL_WASTE: usize = 100_000;
/// The waste of a document that cannot be built, mostly for its size. A few of those end a search.
const UNBUILT_WASTE: usize = MAX_WASTE / 4;
/// What a document counts for besides its size, as even the smallest has to be written and parsed.
const DOCUMENT_WASTE: usize = 4;
/// The attempts that a search gets whatever others have wasted: the plain ones, and a few random ones.
const LEAST_ATTEMPTS: u64 = 6;

/// The changes for the `findings` of `proof`, which is about these `documents`.
pub(super) fn confirm(
    findings: Vec<Finding>,
    documents: Documents,
    proof: &mut Proof<'_>,
    judge: Judge<'_>,
    context: &Context,
) -> Vec<Change> {
    let mut confirmer =
        Confirmer { proof, judge, context, examples: Examples::default(), wasted: 0 };
    by_cause(findings).iter().map(|group| confirmer.change(group, documents)).collect()
}

/// Looks for witnesses.
struct Confirmer<'c, 'j, 'p> {
    proof: &'c mut Proof<'p>,
    judge: Judge<'j>,
    context: &'c Context,
    examples: Examples,
    /// The size of the documents that were no witnesses.
    wasted: usize,
}

impl Confirmer<'_, '_, '_> {
    /// The change for a `group` of findings with one cause.
    fn change(&mut self, group: &[Finding], documents: Documents) -> Change {
        let mut finding = &group[0];
        let mut witness = None;
        // One of the first few places may be easier to write a document for.
        for candidate in group.iter().take(MAX_SEPARATE + 1) {
            witness = self.witness(&candidate.search);
            if witness.is_some() {
                finding = candidate;
                break;
            }
        }
        let mut other_paths: IndexSet<&str> = group.iter().map(|other| &*other.path).collect();
        other_paths.shift_remove(&*finding.path);
        // Swapping twice changes nothing, so this puts the old version first.
        let sites = documents.own_first([&finding.sites.own, &finding.sites.other]);

        let mut message = finding.message.clone();
        if let Some(name) = finding.search.last_type_name()
            && !Typing::is_alternative(name, &self.proof.model.names)
            && !matches!(finding.rule, ChangeRule::XsiType | ChangeRule::XsiTypeRequired)
        {
            message += &format!(" (with xsi:type `{}`)", self.proof.model.names.local(name));
        }
        if witness.is_none() {
            message += "; no valid document was found that shows a difference";
        }
        Change {
            documents,
            rule: finding.rule,
            path: finding.path.clone(),
            other_paths: other_paths.into_iter().map(str::to_owned).collect(),
            message,
            summary: finding.summary.clone(),
            locations: sites.map(|site| site.as_ref().map(Site::location)),
            witness,
            is_witness_too_large: false,
            symptoms: group.iter().filter_map(|finding| finding.symptom.clone()).collect(),
        }
    }

    /// A witness by the recipes of `search`, if one is found.
    fn witness(&mut self, search: &Search) -> Option<Witness> {
        match search {
            Search::Fault(levels) => self
                .attempts(FAULT_ATTEMPTS, |this, attempt| this.attempt(levels, &[], attempt, None)),
            Search::Identity { recipes, hints } => {
                self.attempts(DOUBT_ATTEMPTS, |this, attempt| {
                    recipes.iter().find_map(|levels| {
                        let witness = this.attempt(levels, hints, attempt, None);
                        witness.filter(|witness| witness.is_about_identity)
                    })
                })
            }
            Search::Candidates(candidates) => self.attempts(LEAST_ATTEMPTS, |this, attempt| {
                candidates.iter().find_map(|(levels, declarations)| {
                    this.attempt(levels, &[], attempt, Some(*declarations))
                })
            }),
        }
    }

    /// Runs `attempt` with the numbers up to `most`, until it succeeds or has wasted too much.
    fn attempts(
        &mut self,
        most: u64,
        mut attempt: impl FnMut(&mut Self, u64) -> Option<Witness>,
    ) -> Option<Witness> {
        let before = self.wasted;
        for number in 0..most {
            let is_total_spent = number >= LEAST_ATTEMPTS && self.wasted > MAX_TOTAL_WASTE;
            if is_total_spent || self.wasted - before > MAX_WASTE {
                break;
            }
            let spent = self.wasted;
            if let Some(witness) = attempt(self, number) {
                // The attempt that succeeded was no waste.
                self.wasted = spent;
                return Some(witness);
            }
        }
        None
    }

    /// Builds one document, and has it judged. One that cannot be built counts as a large waste.
    fn attempt(
        &mut self,
        levels: &[Level],
        hints: &[String],
        attempt: u64,
        declarations: Option<witness::Declarations>,
    ) -> Option<Witness> {
        let Some(document) = witness::build(self.proof, &mut self.examples, levels, hints, attempt)
        else {
            self.wasted += UNBUILT_WASTE;
            return None;
        };
        let declarations = declarations.unwrap_or(self.judge.usual_declarations(attempt));
        self.wasted += document.size() + DOCUMENT_WASTE;
        if document.is_disputed(self.proof.model) {
            return None;
        }
        self.judge.check(self.proof, &document, declarations, self.context)
    }
}

/// The findings with one cause together, in the order of their first ones.
fn by_cause(findings: Vec<Finding>) -> Vec<Vec<Finding>> {
    let key = |site: &Option<Site>| {
        site.as_ref().map(Site::location).map(|at| (at.file().to_owned(), at.line(), at.column()))
    };
    // By rule and message, and then by the declarations that they are about.
    let mut alike = IndexMap::<_, IndexMap<_, Vec<(usize, Finding)>>>::default();
    for (position, finding) in findings.into_iter().enumerate() {
        let declarations = match (&finding.cause, &finding.sites.own, &finding.sites.other) {
            (Some(_), ..) => (key(&finding.cause), None, String::new()),
            (None, None, None) => (None, None, finding.path.clone()),
            (None, own, other) => (key(own), key(other), String::new()),
        };
        let same = alike.entry((finding.rule, finding.message.clone())).or_default();
        same.entry(declarations).or_default().push((position, finding));
    }
    let mut groups: Vec<Vec<(usize, Finding)>> = Vec::new();
    for by_declaration in alike.into_values() {
        if by_declaration.len() > MAX_SEPARATE {
            groups.push(by_declaration.into_values().flatten().collect());
        } else {
            groups.extend(by_declaration.into_values());
        }
    }
    groups.sort_by_key(|group| group[0].0);
    groups
        .into_iter()
        .map(|group| group.into_iter().map(|(_, finding)| finding).collect())
        .collect()
}
