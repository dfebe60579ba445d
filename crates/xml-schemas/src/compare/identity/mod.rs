//! What spans a whole document: IDs, references and identity constraints.
//!
//! The proof pairs each element of a document with one of the other version. The document then meets the other
//! version's constraints if each follows from one of its own, and each value that they see means the same in both.
//! Whatever keeps that from being shown is a *doubt*. It is incompatible only if a document is found that shows it.

mod constraints;
mod doomed;
mod rows;
mod slots;

use std::rc::Rc;

pub(super) use doomed::{dangling_slots, doomed_elements};

use super::ChangeRule;
use super::findings::{Finding, Search, Words};
use super::proof::{Goal, Item, Level, Need, Proof};
use super::walk::{Sites, Walk, path, step_name};
use super::witness::levels;
use crate::model::NameId;

/// A place at which an ID, a reference or a constraint is not proved to hold in the other version.
struct Doubt {
    rule: ChangeRule,
    message: String,
    /// It ends at the element that is in doubt, or at its form.
    way: Vec<Rc<Need>>,
    attribute: Option<NameId>,
    sites: Sites,
    /// Values that may show it.
    hints: Vec<String>,
    /// The levels from that element down to others that may show it.
    descents: Vec<Vec<Level>>,
}

/// A finding for each doubt, with recipes for documents that may show it.
pub(super) fn findings(proof: &mut Proof<'_>, walk: &Walk, words: Words) -> Vec<Finding> {
    let (mut doubts, suspects) = slots::compare(proof, walk, words);
    doubts.extend(constraints::compare(proof, walk, &suspects, words));
    doubts.into_iter().filter_map(|doubt| finding(proof, doubt)).collect()
}

/// `None` if the element in doubt is in no document.
fn finding(proof: &Proof<'_>, doubt: Doubt) -> Option<Finding> {
    let model = &*proof.model;
    let (type_name, form) =
        match proof.goal(doubt.way.last().map_or(Proof::ROOT, |need| need.goal())) {
            Goal::Forms(own, _) => (None, *own),
            Goal::Typings(own, _) => *model.possible_forms(*own).first()?,
        };
    let last = Level { type_name, word: [Item::Rest(model.form(form).pattern)].into() };
    let mut recipes = Vec::new();
    for descent in doubt.descents.into_iter().chain([vec![last]]) {
        let mut recipe = levels(&doubt.way, descent[0].clone());
        recipe.extend_from_slice(&descent[1..]);
        recipes.push(recipe);
    }
    let mut path = path(model, &doubt.way);
    if let Some(name) = doubt.attribute {
        path.extend(["/@", step_name(model, name)]);
    }
    Some(Finding {
        rule: doubt.rule,
        summary: Some(doubt.message.clone()),
        symptom: None,
        message: doubt.message,
        path,
        cause: None,
        sites: doubt.sites,
        search: Search::Identity { recipes, hints: doubt.hints },
    })
}
