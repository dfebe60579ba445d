//! The changes between two versions in both directions, each with its witness.
//!
//! Both versions are lowered into one model. Then each direction in turn gets a proof that its own
//! documents are valid under the other version. What keeps that from succeeding is a [`Finding`], and
//! [`confirm()`] looks for a document that shows it.

use std::cell::OnceCell;
use std::sync::Arc;

use edtd::TypeId;
use tree_core::{Context, Error, Forest, LimitError};

use super::change::Change;
use super::confirm::confirm;
use super::findings::{Finding, Words};
use super::lower::{SchemaPair, language, lower_structure};
use super::options::{CompareOptions, Documents};
use super::proof::{Detail, Proof};
use super::side::Side;
use super::walk::Walk;
use super::witness::Judge;
use super::{faults, identity, markup, namesakes};
use crate::model::{Excluded, Half, Model};
use crate::names::{XSI, expand};
use crate::schema::{Kind, Schema};
use crate::values::Solver;

/// How two schemas differ.
pub(super) struct Difference {
    /// First those that affect old documents.
    pub(super) changes: Vec<Change>,
    /// Whether their elements are the same but for the way they are written.
    pub(super) are_elements_same: bool,
    /// Whether the element structures show every difference in children.
    pub(super) is_structure_exact: bool,
    /// By [`Documents`]: whether a change in children may stand for faults of other kinds, which are not listed.
    pub(super) may_hide_faults: [bool; 2],
}

impl Difference {
    /// That of bare structures, which have nothing but children.
    pub(super) fn of_structures(changes: Vec<Change>) -> Self {
        Self {
            changes,
            are_elements_same: false,
            is_structure_exact: true,
            may_hide_faults: [false; 2],
        }
    }
}

/// The changes between the old and the new of `schemas`.
pub(super) fn of_schemas(
    schemas: [&Schema; 2],
    options: &CompareOptions,
    context: &Context,
) -> Result<Difference, Error> {
    let mut pair = SchemaPair::lower(schemas, options, context)?;
    let [old, new] = &pair.halves;
    let are_elements_same = pair.model.form_class(old.start) == pair.model.form_class(new.start);
    let is_structure_exact = is_structure_exact(schemas, &pair.model);
    let is_narrowed = options.filter.is_some() || !options.counting.bounds().is_none();
    let detail = if is_narrowed { Detail::WhiteSpace } else { Detail::Causes };
    let mut difference = Difference {
        changes: Vec::new(),
        are_elements_same,
        is_structure_exact,
        may_hide_faults: [false; 2],
    };
    // DTDs with the same elements may still differ in their entities.
    if !are_elements_same || schemas.iter().any(|schema| schema.kind().is_dtd()) {
        let mut solver = Solver::new(pair.prefixes.clone(), context);
        for documents in Documents::BOTH {
            add_changes(
                &mut difference,
                documents,
                schemas,
                &mut pair,
                &mut solver,
                detail,
                context,
            )?;
        }
    }
    Ok(difference)
}

/// Children can depend on attributes: on any in RELAX NG, and in XSD on `xsi:nil`, which every
/// wildcard has too. A condition of XSD 1.1 may depend on anything.
fn is_structure_exact(schemas: [&Schema; 2], model: &Model) -> bool {
    schemas.iter().all(|schema| language(schema) != Kind::RelaxNg)
        && model.forms.iter().all(|form| form.conditions.is_empty())
        && model.names.find(&expand(XSI, "nil")).is_none()
}

/// Adds the changes that affect these `documents` to `difference`.
fn add_changes(
    difference: &mut Difference,
    documents: Documents,
    schemas: [&Schema; 2],
    pair: &mut SchemaPair,
    solver: &mut Solver,
    detail: Detail,
    context: &Context,
) -> Result<(), Error> {
    let [own, other] = documents.own_first(schemas);
    let [own_half, other_half] = documents.own_first(pair.halves.each_ref());
    find_costs(&mut pair.model, own_half, pair.is_across_formats, solver);
    // The structures of the other version keep an element that no values make valid. They also merge what the
    // validator tells apart: the `xsi:type`s and prefixes across formats, and names whose namespaces are ignored.
    let has_spurious_structures =
        pair.model.has_impossible_form() || pair.is_across_formats || !other_half.is_ranked;
    let mut proof = Proof::new(&mut pair.model, solver, [own_half, other_half], detail, context)?;
    let findings = all_findings(&mut proof, [own, other], Words::new(documents));
    let judge = Judge::Schemas { own, other, prefixes: &pair.prefixes };
    // What a key selects depends on the children, so keys are not known to hold where those differ.
    let has_keys = !other_half.constraints.is_empty();
    difference.may_hide_faults[documents as usize] = proof.may_hide_faults
        || has_keys
        || has_spurious_structures
        || own.omitted_structures().is_some();
    difference.changes.extend(confirm(findings, documents, &mut proof, judge, context));
    Ok(())
}

/// Gives the model its costs, in which all is impossible that the keys and references of `own` rule
/// out. For most schemas that is nothing, and the costs of the first direction then serve both.
fn find_costs(model: &mut Model, own: &Half, is_across_formats: bool, solver: &mut Solver) {
    let slots = identity::dangling_slots(model, own);
    let mut excluded = Excluded { slots, ..Excluded::default() };
    model.find_costs(solver, &excluded);
    // Otherwise the model does not show exactly what a constraint selects.
    if !is_across_formats && own.is_ranked {
        // Finding these needs the costs without them.
        excluded.elements = identity::doomed_elements(model, own);
        model.find_costs(solver, &excluded);
    }
}

/// The faults of the proof, and the doubts about what spans a document. The own schema is the first.
fn all_findings(proof: &mut Proof<'_>, schemas: [&Schema; 2], words: Words) -> Vec<Finding> {
    let walk = Walk::new(proof);
    let mut findings = faults::findings(proof, &walk, words);
    findings.extend(namesakes::findings(proof, &walk, words));
    findings.extend(identity::findings(proof, &walk, words));
    findings.extend(markup::findings(proof, schemas, words));
    findings
}

/// The changes between the element structures alone. With `are_written`, a schema's witness is a whole document.
pub(super) fn of_structures(
    sides: &[Side; 2],
    are_written: bool,
    context: &Context,
) -> Result<Vec<Change>, LimitError> {
    let [old, new] = sides;
    let mut model = Model::default();
    let old_half = lower_structure(&old.edtd, &mut model, context)?;
    let new_half = lower_structure(&new.edtd, &mut model, context)?;
    model.classify();
    let mut solver = Solver::new(Arc::default(), context);
    model.find_costs(&mut solver, &Excluded::default());
    let mut changes = Vec::new();
    for documents in Documents::BOTH {
        let [own, other] = documents.own_first([old, new]);
        let halves = documents.own_first([&old_half, &new_half]);
        let mut proof = Proof::new(&mut model, &mut solver, halves, Detail::Causes, context)?;
        let findings = faults::findings(&proof, &Walk::new(&proof), Words::new(documents));
        let judge = Judge::Structures {
            own: &own.edtd,
            other: &other.edtd,
            first_element: if documents == Documents::Old { 0 } else { old.edtd.type_count() },
            as_written: &own.own_edtd,
            schema: if are_written { own.schema.as_ref() } else { None },
            writer: OnceCell::new(),
        };
        changes.extend(confirm(findings, documents, &mut proof, judge, context));
    }
    Ok(changes)
}

/// The typed tree of the smallest witness among `changes` of bare structures.
pub(super) fn smallest_tree(changes: &[Change], documents: Documents) -> Option<&Forest<TypeId>> {
    let own = changes.iter().filter(|change| change.documents == documents);
    own.filter_map(|change| change.witness.as_ref()?.tree.as_ref()).min_by_key(|tree| tree.len())
}
