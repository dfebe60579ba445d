//! Identity constraints as they are compared.

use std::collections::BTreeSet;

use tree_core::{HashMap, HashSet};

use crate::model::{self, ConstraintId, Model, NameKind, NameSet, Names, Naming, Site};
use crate::names::split;
use crate::xsd::components::{Components, ElementId};
use crate::xsd::constraint::Category;
use crate::xsd::selection::NameTest;
use crate::xsd::selection::Selection;

/// Appends all constraints of `components` to those of `model`, in order.
pub(in crate::xsd) fn add_to_model(
    components: &Components,
    model: &mut Model,
    naming: &mut Naming,
) {
    let first = model.constraints.len();
    let mut referred = HashSet::default();
    for (index, constraint) in components.constraints.iter().enumerate() {
        let category = match constraint.category {
            Category::Unique => model::Category::Unique,
            Category::Key => model::Category::Key,
            Category::Reference(key) => {
                referred.insert(key);
                model::Category::Reference(ConstraintId::new(first + key.index()))
            }
        };
        let mut paths = |selection| paths(selection, naming, &mut model.names);
        let constraint = model::Constraint {
            name: constraint.name.clone(),
            category,
            selector: paths(&constraint.selector),
            fields: constraint.fields.iter().map(paths).collect(),
            label: None,
            site: Some(Site::Xml(components.constraint_places[index].clone())),
        };
        model.constraints.push(constraint);
    }
    // A label does not have the constraint's name, so that renaming a key is no change.
    let mut uses = HashMap::<String, usize>::default();
    for (index, element) in components.elements.iter().enumerate() {
        for id in element.constraints.iter().filter(|id| referred.contains(id)) {
            let constraint = &mut model.constraints[first + id.index()];
            let holder = split(components.name(ElementId::new(index))).1;
            let meaning = format!("{holder} {:?} {:?}", constraint.selector, constraint.fields);
            let count = uses.entry(meaning.clone()).or_default();
            *count += 1;
            constraint.label = Some(format!("{meaning} {count}"));
        }
    }
}

fn paths(selection: &Selection, naming: &mut Naming, names: &mut Names) -> Vec<model::Path> {
    let mut name_set = |kind, test: &NameTest| {
        let namespaces = match test {
            NameTest::Is(name) => return NameSet::One(naming.intern_tested(kind, name, names)),
            NameTest::Any => BTreeSet::new(),
            NameTest::InNamespace(namespace) => BTreeSet::from([namespace.clone()]),
        };
        let open = naming.open(kind, (namespaces.is_empty(), &namespaces), [], names);
        open.expect("it has a namespace")
    };
    let mut paths = Vec::new();
    for path in &selection.paths {
        paths.push(model::Path {
            is_far: path.is_far,
            steps: path.steps.iter().map(|step| name_set(NameKind::Element, step)).collect(),
            attribute: path.attribute.as_ref().map(|test| name_set(NameKind::Attribute, test)),
        });
    }
    paths.sort();
    paths.dedup();
    paths
}
