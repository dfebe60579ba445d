//! The changes between two versions in both directions, each with its witness.

use std::cell::OnceCell;
use std::sync::Arc;

use edtd::{Content, Edtd, TypeId};
use tree_core::{Context, Error, Forest, IndexMap, IndexSet, LimitError, Location};

use super::findings::{self, Finding, Search, Words};
use super::model::{
    Child, Excluded, Form, FormId, Half, Model, NameKind, NameSet, Naming, Origin, Pattern,
    Renaming, Site,
};
use super::proof::{Level, Proof};
use super::side::Side;
use super::walk::Walk;
use super::witness::{self, Examples, Judge, Witness};
use super::{ChangeRule, CompareOptions, Documents, identity, markup, namesakes};
use crate::format::ModelTarget;
use crate::names::{FOREIGN, XML, XSD, XSI, expand, split};
use crate::values::Solver;
use crate::{Kind, Schema};

/// The same difference in more declarations than this is taken to have one cause, such as a shared group or type.
const MAX_SEPARATE: usize = 3;
/// The documents that are tried for a fault, and for a doubt about keys or IDs.
const FAULT_ATTEMPTS: u64 = 200;
const DOUBT_ATTEMPTS: u64 = 3000;
/// The search for one witness ends once the documents that it tried in vain have this many elements and attributes.
const PATIENCE: usize = 20_000;
/// Once all searches have wasted this many, each gets `LEAST_ATTEMPTS` only.
const ALL_PATIENCE: usize = 100_000;
const LEAST_ATTEMPTS: u64 = 6;

/// One reason why some documents of one version are invalid under the other, or may be. See
/// [`Comparison`](super::Comparison) for an example.
#[derive(Clone, Debug)]
pub struct Change {
    pub(super) documents: Documents,
    pub(super) rule: ChangeRule,
    pub(super) path: String,
    pub(super) other_paths: Vec<String>,
    pub(super) message: String,
    pub(super) summary: Option<String>,
    /// In the old version and in the new.
    pub(super) locations: [Option<Location>; 2],
    pub(super) witness: Option<Witness>,
}

impl Change {
    /// Whose documents it affects.
    pub fn breaks(&self) -> Documents {
        self.documents
    }

    /// Its kind.
    pub fn rule(&self) -> ChangeRule {
        self.rule
    }

    /// A shortest path of local names to the place, such as `/order/line/@unit`. A wildcard's name is `*`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The further places at which it shows.
    pub fn other_paths(&self) -> &[String] {
        &self.other_paths
    }

    /// A sentence that names the cause, without a capital letter or a full stop.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The declaration in the old version that it is about, or that lacks something.
    pub fn old_location(&self) -> Option<&Location> {
        self.locations[0].as_ref()
    }

    /// The same in the new version.
    pub fn new_location(&self) -> Option<&Location> {
        self.locations[1].as_ref()
    }

    /// A document that has the change, which the validator of its own version accepts and that of the other rejects.
    /// `None` if the change is undecided. If the labels of a bare structure are no XML names, it is a term.
    pub fn witness(&self) -> Option<&str> {
        self.witness.as_ref().map(|witness| &*witness.text)
    }
}

/// How two schemas differ.
pub(super) struct Difference {
    /// First those that affect old documents.
    pub(super) changes: Vec<Change>,
    /// Whether their elements are the same but for the way they are written.
    pub(super) are_elements_same: bool,
    /// Whether the element structures show every difference in children.
    pub(super) is_structure_exact: bool,
}

pub(super) fn of_schemas(
    schemas: [&Schema; 2],
    options: &CompareOptions,
    context: &Context,
) -> Result<Difference, Error> {
    let format = |schema: &Schema| match schema.kind() {
        Kind::Dtd | Kind::Doctype => Kind::Dtd,
        Kind::RelaxNgCompact => Kind::RelaxNg,
        kind => kind,
    };
    let is_across_formats = format(schemas[0]) != format(schemas[1]);
    let mut model = Model::default();
    let mut lower = |at: usize, renaming| {
        let schema = schemas[at];
        let mut naming = Naming::new(renaming);
        let first_slot = model.slots.len();
        let first_constraint = model.constraints.len();
        let start = schema.format().model(
            ModelTarget { model: &mut model, naming: &mut naming, is_across_formats },
            context,
        )?;
        let is_ranked = format(schema) != Kind::RelaxNg && !naming.is_merging();
        let has_one_id_each = format(schema) == Kind::Xsd;
        let slots = first_slot..model.slots.len();
        let constraints = first_constraint..model.constraints.len();
        Ok::<_, LimitError>(Half { start, naming, is_ranked, has_one_id_each, slots, constraints })
    };
    let renaming = |at: usize| match (options.ignore_namespaces, at) {
        (true, _) => Renaming::Erased(element_namespaces(schemas[at].edtd())),
        (false, 0) => Renaming::permuted(&options.namespaces),
        (false, _) => Renaming::permuted(&[]),
    };
    let halves = [lower(0, renaming(0))?, lower(1, renaming(1))?];
    let prefixes = Arc::new(prefixes(&model));
    model.classify();
    let has_dtd = schemas.iter().any(|schema| schema.kind().is_dtd());
    let are_elements_same = model.form_class(halves[0].start) == model.form_class(halves[1].start);
    // Children also depend on attributes: any in RELAX NG, and in XSD `xsi:nil`, which every wildcard has too.
    let is_structure_exact = schemas.iter().all(|schema| format(schema) != Kind::RelaxNg)
        && model.names.find(&expand(XSI, "nil")).is_none();
    if are_elements_same && !has_dtd {
        return Ok(Difference { changes: Vec::new(), are_elements_same, is_structure_exact });
    }

    let mut solver = Solver::new(prefixes.clone(), context);
    let mut changes = Vec::new();
    for (documents, own, other) in [(Documents::Old, 0, 1), (Documents::New, 1, 0)] {
        let slots = identity::dangling_slots(&model, &halves[own]);
        let mut excluded = Excluded { slots, ..Excluded::default() };
        model.find_costs(&mut solver, &excluded);
        // Otherwise the model does not show exactly what a constraint selects.
        if !is_across_formats && halves[own].is_ranked {
            excluded.elements = identity::doomed_elements(&mut model, &halves[own]);
        }
        if !excluded.elements.is_empty() {
            model.find_costs(&mut solver, &excluded);
        }
        let words = Words::new(documents);
        let mut proof =
            Proof::new(&mut model, &mut solver, [&halves[own], &halves[other]], context)?;
        let walk = Walk::new(&proof);
        let mut findings = findings::of_faults(&proof, &walk, words);
        findings.extend(namesakes::findings(&mut proof, &walk, words));
        findings.extend(identity::findings(&mut proof, &walk, words));
        findings.extend(markup::findings(&mut proof, [schemas[own], schemas[other]], words));
        let judge =
            Judge::Schemas { own: schemas[own], other: schemas[other], prefixes: &prefixes };
        changes.extend(Confirmer::new(&mut proof, judge, context).changes(findings, documents));
    }
    Ok(Difference { changes, are_elements_same, is_structure_exact })
}

/// The changes between the element structures alone. With `are_written`, a schema's witness is a whole document.
pub(super) fn of_structures(
    sides: &[Side; 2],
    are_written: bool,
    context: &Context,
) -> Result<Vec<Change>, LimitError> {
    let mut model = Model::default();
    let halves = [
        lower_structure(&sides[0].edtd, &mut model, context)?,
        lower_structure(&sides[1].edtd, &mut model, context)?,
    ];
    model.classify();
    let mut solver = Solver::new(Arc::default(), context);
    model.find_costs(&mut solver, &Excluded::default());
    let mut changes = Vec::new();
    for (documents, own, other) in [(Documents::Old, 0, 1), (Documents::New, 1, 0)] {
        let mut proof =
            Proof::new(&mut model, &mut solver, [&halves[own], &halves[other]], context)?;
        let findings = findings::of_faults(&proof, &Walk::new(&proof), Words::new(documents));
        let judge = Judge::Structures {
            own: &sides[own].edtd,
            other: &sides[other].edtd,
            first_element: own * sides[0].edtd.type_count(),
            as_written: &sides[own].own_edtd,
            schema: sides[own].schema.as_ref().filter(|_| are_written),
            writer: OnceCell::new(),
        };
        changes.extend(Confirmer::new(&mut proof, judge, context).changes(findings, documents));
    }
    Ok(changes)
}

/// Each type becomes one element, in order.
fn lower_structure(edtd: &Edtd, model: &mut Model, context: &Context) -> Result<Half, LimitError> {
    let mut naming = Naming::new(Renaming::permuted(&[]));
    let mut leaves = Vec::new();
    let mut forms: Vec<FormId> = Vec::new();
    for ty in edtd.types() {
        let name = naming.intern(NameKind::Element, edtd.label_name(ty), &mut model.names);
        let (element, form) = model.add_untyped(Origin::Global, None);
        leaves.push(model.add(Pattern::Child(Child::new(NameSet::One(name), element))));
        forms.push(form);
    }
    let mut patterns = Vec::new();
    for content in edtd.contents() {
        let leaf = |_: &mut Model, ty: TypeId| leaves[ty.index()];
        patterns.push(match content {
            Content::Regex(regex) => model.of_regex(regex, leaf),
            other => model.of_regex(&other.to_dfa(context)?.to_regex(context)?, leaf),
        });
    }
    for (ty, form) in edtd.types().zip(forms) {
        model.forms[form.index()].pattern = patterns[edtd.content_id(ty).index()];
    }
    let start = model.choice(edtd.starts().iter().map(|ty| leaves[ty.index()]));
    let start = model.add_form(Form::new(start, None));
    Ok(Half {
        start,
        naming,
        is_ranked: false,
        has_one_id_each: false,
        slots: 0..0,
        constraints: 0..0,
    })
}

/// Those of the roots first.
fn element_namespaces(edtd: &Edtd) -> Vec<String> {
    let types = edtd.starts().iter().copied().chain(edtd.types());
    let namespaces: IndexSet<_> = types.map(|ty| split(edtd.label_name(ty)).0).collect();
    namespaces.into_iter().filter(|&namespace| namespace != FOREIGN).map(str::to_owned).collect()
}

/// A prefix for each namespace that a name or a listed value is in.
fn prefixes(model: &Model) -> Vec<(String, String)> {
    let mut namespaces: IndexSet<String> =
        model.names.namespaces().into_iter().map(str::to_owned).collect();
    namespaces.extend(model.value_namespaces());
    let mut prefixes: Vec<_> = [("xsi", XSI), ("xs", XSD), ("any", FOREIGN)]
        .map(|(prefix, uri)| (prefix.to_owned(), uri.to_owned()))
        .into();
    namespaces.retain(|namespace| !["", XML, XSI, XSD, FOREIGN].contains(&&**namespace));
    prefixes.extend(
        namespaces
            .into_iter()
            .zip(1..)
            .map(|(namespace, number)| (format!("ns{number}"), namespace)),
    );
    prefixes
}

/// Groups findings, and looks for their witnesses.
struct Confirmer<'c, 'p> {
    proof: &'c mut Proof<'p>,
    judge: Judge<'c>,
    context: &'c Context,
    examples: Examples,
    /// The size of the documents that were no witnesses.
    wasted: usize,
}

impl<'c, 'p> Confirmer<'c, 'p> {
    fn new(proof: &'c mut Proof<'p>, judge: Judge<'c>, context: &'c Context) -> Self {
        Self { proof, judge, context, examples: Examples::default(), wasted: 0 }
    }

    fn changes(mut self, findings: Vec<Finding>, documents: Documents) -> Vec<Change> {
        let mut changes = Vec::new();
        for group in by_cause(findings) {
            // One of the first few places may be easier to write a document for.
            let mut tried = group.iter().take(MAX_SEPARATE + 1);
            let confirmed =
                tried.find_map(|finding| Some((finding, self.witness(&finding.search)?)));
            let finding = confirmed.as_ref().map_or(&group[0], |(finding, _)| finding);
            let mut paths: IndexSet<&str> = group.iter().map(|other| &*other.path).collect();
            paths.shift_remove(&*finding.path);
            let mut locations = [&finding.sites.own, &finding.sites.other]
                .map(|site| site.as_ref().map(Site::location));
            if documents == Documents::New {
                locations.reverse();
            }
            let unconfirmed = if confirmed.is_some() {
                ""
            } else {
                "; no valid document was found that shows a difference"
            };
            let retyping = match finding.search.last_type_name() {
                Some(name)
                    if !matches!(
                        finding.rule,
                        ChangeRule::XsiType | ChangeRule::XsiTypeRequired
                    ) =>
                {
                    format!(" (with xsi:type `{}`)", self.proof.model.names.local(name))
                }
                _ => String::new(),
            };
            changes.push(Change {
                documents,
                rule: finding.rule,
                path: finding.path.clone(),
                other_paths: paths.into_iter().map(str::to_owned).collect(),
                message: format!("{}{retyping}{unconfirmed}", finding.message),
                summary: finding.summary.clone(),
                locations,
                witness: confirmed.map(|(_, witness)| witness),
            });
        }
        changes
    }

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

    fn attempts(
        &mut self,
        most: u64,
        mut attempt: impl FnMut(&mut Self, u64) -> Option<Witness>,
    ) -> Option<Witness> {
        let before = self.wasted;
        for number in 0..most {
            let is_tired = number >= LEAST_ATTEMPTS && self.wasted > ALL_PATIENCE;
            if is_tired || self.wasted - before > PATIENCE {
                break;
            }
            let spent = self.wasted;
            if let Some(witness) = attempt(self, number) {
                self.wasted = spent;
                return Some(witness);
            }
        }
        None
    }

    fn attempt(
        &mut self,
        levels: &[Level],
        hints: &[String],
        attempt: u64,
        declarations: Option<witness::Declarations>,
    ) -> Option<Witness> {
        let Some(document) = witness::build(self.proof, &mut self.examples, levels, hints, attempt)
        else {
            self.wasted += PATIENCE / 4;
            return None;
        };
        let declarations = declarations.unwrap_or(self.judge.usual_declarations(attempt));
        self.wasted += document.size() + 4;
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

/// The typed tree of the smallest witness among `changes` of bare structures.
pub(super) fn smallest_tree(changes: &[Change], documents: Documents) -> Option<&Forest<TypeId>> {
    let own = changes.iter().filter(|change| change.documents == documents);
    own.filter_map(|change| change.witness.as_ref()?.tree.as_ref()).min_by_key(|tree| tree.len())
}
