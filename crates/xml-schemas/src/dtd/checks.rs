//! The validity constraints that XML puts on a DTD itself. DTDs in use break some, so these warn.

use std::sync::Arc;

use edtd::TypeId;
use tree_core::automata::Regex;
use tree_core::xml::{
    AttributeType, Content, Declarations, ElementDecl, EntityValue, Particle, Place, Term,
};
use tree_core::{HashSet, InputError};

pub(super) fn determinism(
    element: &ElementDecl,
    regex: &Regex<TypeId>,
    all: &[ElementDecl],
) -> Option<InputError> {
    let (name, child) = (&element.name, &all[regex.conflict()?.symbol.index()].name);
    let message = format!(
        "the content model of `{name}` is not deterministic: a `{child}` can match in two places"
    );
    Some(InputError::new(message).at(element.place.location()))
}

fn repeated(names: &[Arc<str>]) -> Option<&Arc<str>> {
    let mut seen = HashSet::default();
    names.iter().find(|&name| !seen.insert(name))
}

fn mentioned<'a>(particle: &'a Particle, names: &mut Vec<&'a str>) {
    match &particle.term {
        Term::Element(name) => names.push(name),
        Term::Sequence(parts) | Term::Choice(parts) => {
            parts.iter().for_each(|part| mentioned(part, names))
        }
    }
}

pub(super) fn declarations(dtd: &Declarations, warnings: &mut Vec<InputError>) {
    let mut warn =
        |place: &Place, message| warnings.push(InputError::new(message).at(place.location()));
    let mut notations = HashSet::default();
    for notation in dtd.notations().iter().filter(|&notation| !notations.insert(&*notation.name)) {
        warn(&notation.place, format!("the notation `{}` is declared twice", notation.name));
    }
    for entity in dtd.entities() {
        if let EntityValue::Unparsed { notation, .. } = &entity.value
            && !notations.contains(&**notation)
        {
            warn(&entity.place, format!("the notation `{notation}` is not declared"));
        }
    }
    let mut undeclared = HashSet::default();
    for ElementDecl { name: element, content, place, .. } in dtd.elements() {
        let mut children = Vec::new();
        match content {
            Content::Mixed(names) => {
                children.extend(names.iter().map(|name| &**name));
                if let Some(name) = repeated(names) {
                    warn(place, format!("the content of `{element}` lists `{name}` twice"));
                }
            }
            Content::Children(particle) => mentioned(particle, &mut children),
            Content::Empty | Content::Any => {}
        }
        for child in
            children.into_iter().filter(|&c| dtd.element(c).is_none() && undeclared.insert(c))
        {
            warn(place, format!("the element `{child}` is not declared, so no document has it"));
        }
        let (mut has_id, mut has_notation) = (false, false);
        for attribute in dtd.attributes(element) {
            let mut warn = |fault: &str| {
                warn(
                    &attribute.place,
                    format!("the attribute `{}` of `{element}` {fault}", attribute.name),
                );
            };
            if let AttributeType::Enumeration(names) | AttributeType::Notation(names) =
                &attribute.kind
                && let Some(name) = repeated(names)
            {
                warn(&format!("lists `{name}` twice"));
            }
            match &attribute.kind {
                AttributeType::Id if std::mem::replace(&mut has_id, true) => {
                    warn("is its second ID")
                }
                AttributeType::Id if attribute.default.value().is_some() => {
                    warn("is an ID with a default")
                }
                AttributeType::Notation(_) if std::mem::replace(&mut has_notation, true) => {
                    warn("is its second notation");
                }
                AttributeType::Notation(_) if *content == Content::Empty => {
                    warn("is a notation on an empty element");
                }
                AttributeType::Notation(names) => {
                    if let Some(name) = names.iter().find(|&name| !notations.contains(&**name)) {
                        warn(&format!("lists `{name}`, which is no declared notation"));
                    }
                }
                _ => {}
            }
        }
    }
}
