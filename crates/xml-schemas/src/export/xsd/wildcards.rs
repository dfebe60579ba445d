//! Decides which element wildcards of a RELAX NG schema can be written as `xs:any`.
//!
//! In the EDTD a wildcard is a type with a made-up name. It can become `xs:any` if it allows any
//! content, if XSD 1.0 can name its namespaces, and if each content model stays deterministic.
//! Any other one keeps the made-up name.

use edtd::{Content, TypeId};
use tree_core::automata::{Op, Regex};
use tree_core::{HashSet, IndexSet};

use crate::export::model::{ElementType, Model};
use crate::names::split;
use crate::shape::{Process, Text, Wildcard};

/// Stands for the namespaces, or the local names, that a content model does not mention.
const UNMENTIONED: &str = "\0";

/// Marks the types that are written as `xs:any`, and removes those that occur only inside them.
pub(in crate::export) fn keep_wildcards(model: &mut Model<'_>) {
    let mut kept: HashSet<_> = model.types.keys().copied().collect();
    kept.retain(|ty| !model.roots.contains(ty) && allows_any_content(model, *ty));
    // A wildcard that is given up is an element, so its own content has to be written too.
    let mut reached;
    loop {
        reached = reached_types(model, &kept);
        let mut parents = reached.iter().filter(|ty| !kept.contains(*ty));
        let Some(unfit) = parents.find(|&&ty| !can_hold(model, ty, &kept)) else { break };
        for child in model.types[unfit].content.types() {
            kept.remove(&child);
        }
    }
    model.types.retain(|ty, _| reached.contains(ty));
    model.wildcards = kept;
}

/// The values of `namespace` in one or two `xs:any` that together admit just what `wildcard` does, in
/// the file of `target`. The one exclusion that XSD 1.0 has is of the target namespace together with none.
pub(super) fn namespace_lists(wildcard: &Wildcard, target: &str) -> Option<Vec<String>> {
    let spelling = |uri: &str| if uri.is_empty() { "##local".to_owned() } else { uri.to_owned() };
    if !wildcard.is_negated {
        let uris: Vec<_> = wildcard.uris.iter().map(|uri| spelling(uri)).collect();
        return Some(vec![uris.join(" ")]);
    }
    if wildcard.uris.is_empty() {
        return Some(vec!["##any".into()]);
    }
    if wildcard.uris.iter().any(|uri| !uri.is_empty() && uri != target) {
        return None;
    }
    let mut lists = vec!["##other".to_owned()];
    lists.extend(["", target].into_iter().find(|uri| wildcard.admits(uri)).map(spelling));
    Some(lists)
}

/// The types that documents reach without entering one of the `kept` wildcards.
fn reached_types(model: &Model<'_>, kept: &HashSet<TypeId>) -> IndexSet<TypeId> {
    let mut reached = IndexSet::from_iter(model.roots.iter().copied());
    let mut next = 0;
    while let Some(&ty) = reached.get_index(next) {
        if !kept.contains(&ty) {
            reached.extend(model.types[&ty].content.types());
        }
        next += 1;
    }
    reached
}

/// Whether `ty` is a wildcard whose elements may have any attributes, text and descendants.
fn allows_any_content(model: &Model<'_>, ty: TypeId) -> bool {
    let element = &model.types[&ty];
    if element.names.is_none() {
        return false;
    }
    let Some(child) = repeated_child(element) else {
        return false;
    };
    let inner = &model.types[&child];
    inner.names.as_ref().is_some_and(admits_all) && repeated_child(inner) == Some(child)
}

/// The `t` of an element with any attributes, any text, and the children `t*`.
fn repeated_child(element: &ElementType) -> Option<TypeId> {
    let shape = &element.shape;
    let is_open = shape.attributes.is_empty()
        && shape.any_attribute.as_ref().is_some_and(admits_all)
        && matches!(shape.text, Text::Mixed);
    let Content::Regex(regex) = &element.content else { return None };
    let ops = || regex.exprs().map(|expr| regex.op(expr));
    let has_one_position = ops().filter(|op| matches!(op, Op::Symbol(_))).count() == 1;
    // RELAX NG has no counters, so one position below a repetition gives every number of children.
    let is_repeated = ops().any(|op| matches!(op, Op::Repeat { max: None, .. }));
    if is_open && has_one_position && is_repeated && element.content.is_nullable() {
        element.content.types().pop()
    } else {
        None
    }
}

fn admits_all(wildcard: &Wildcard) -> bool {
    wildcard.is_negated && wildcard.uris.is_empty() && wildcard.process == Process::Skip
}

/// Whether the content of `parent` can be written with `xs:any` for the `kept` types in it.
fn can_hold(model: &Model<'_>, parent: TypeId, kept: &HashSet<TypeId>) -> bool {
    let content = &model.types[&parent].content;
    let children = content.types();
    let wildcard = |ty: TypeId| model.types[&ty].names.as_ref().filter(|_| kept.contains(&ty));
    if children.iter().all(|&child| wildcard(child).is_none()) {
        return true;
    }
    let target = model.home_namespace(parent);
    // One name for each set of names that the content model treats alike.
    let mut names = IndexSet::from_iter([(UNMENTIONED, UNMENTIONED)]);
    for &child in &children {
        match wildcard(child) {
            Some(any) if namespace_lists(any, target).is_none() => return false,
            Some(any) => names.extend(any.uris.iter().map(|uri| (uri.as_str(), UNMENTIONED))),
            None => names.extend([split(&model.types[&child].name)]),
        }
    }
    let is_deterministic = |regex: &Regex<TypeId>| {
        let by_name = regex.substitute(|child| {
            let matches = |name: &(&str, &str)| match wildcard(child) {
                Some(any) => any.admits(name.0),
                None => *name == split(&model.types[&child].name),
            };
            let matching = (0..names.len()).filter(|&index| matches(&names[index]));
            Regex::choice(matching.map(Regex::symbol))
        });
        by_name.conflict().is_none()
    };
    match content {
        Content::Regex(regex) if regex.conflict().is_none() && !has_interleave(regex) => {
            is_deterministic(regex)
        }
        // It will be rebuilt over its types, which is safe if no two of them share a name.
        _ => {
            let in_any_order = children.iter().map(|&child| Regex::symbol(child).optional());
            is_deterministic(&Regex::sequence(in_any_order))
        }
    }
}

pub(super) fn has_interleave(regex: &Regex<TypeId>) -> bool {
    regex.exprs().any(|expr| regex.op(expr) == Op::Interleave)
}
