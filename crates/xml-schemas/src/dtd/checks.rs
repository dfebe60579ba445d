//! The validity constraints that XML puts on a DTD itself. DTDs in use break some, so these warn.

use std::sync::Arc;

use edtd::TypeId;
use tree_core::automata::Regex;
use tree_core::xml::{
    AttributeDecl, AttributeType, Content, Declarations, ElementDecl, EntityValue, Particle, Place,
    Term,
};
use tree_core::{HashSet, InputError};

/// A warning if `regex`, the content model of `element`, is not deterministic. Its symbols are
/// indices into `all`.
pub(super) fn determinism(
    element: &ElementDecl,
    regex: &Regex<TypeId>,
    all: &[ElementDecl],
) -> Option<InputError> {
    let conflict = regex.conflict()?;
    let name = &element.name;
    let child = &all[conflict.symbol.index()].name;
    let message = format!(
        "the content model of `{name}` is not deterministic: a `{child}` can match in two places"
    );
    Some(InputError::new(message).at(element.place.location()))
}

/// The warnings for all other constraints.
pub(super) fn declarations(dtd: &Declarations) -> Vec<InputError> {
    let mut checker = Checker {
        dtd,
        notations: HashSet::default(),
        undeclared: HashSet::default(),
        warnings: Vec::new(),
    };
    checker.check_notations();
    for place in dtd.misnested() {
        checker.warn(place, "this ends in another parameter entity than it starts in".into());
    }
    for element in dtd.elements() {
        checker.check_content(element);
        checker.check_attributes(element);
    }
    checker.warnings
}

struct Checker<'d> {
    dtd: &'d Declarations,
    notations: HashSet<&'d str>,
    /// The undeclared elements that have had their warning.
    undeclared: HashSet<&'d str>,
    warnings: Vec<InputError>,
}

impl<'d> Checker<'d> {
    fn warn(&mut self, place: &Place, message: String) {
        self.warnings.push(InputError::new(message).at(place.location()));
    }

    /// Collects the notations, and checks those of the unparsed entities.
    fn check_notations(&mut self) {
        let dtd = self.dtd;
        for notation in dtd.notations() {
            let name = &*notation.name;
            if !self.notations.insert(name) {
                self.warn(&notation.place, format!("the notation `{name}` is declared twice"));
            }
        }
        for entity in dtd.entities() {
            if let EntityValue::Unparsed { notation, .. } = &entity.value
                && !self.notations.contains(&**notation)
            {
                self.warn(&entity.place, format!("the notation `{notation}` is not declared"));
            }
        }
    }

    fn check_content(&mut self, element: &'d ElementDecl) {
        let mut children = Vec::new();
        match &element.content {
            Content::Mixed(names) => {
                children.extend(names.iter().map(|name| &**name));
                if let Some(name) = first_repeated(names) {
                    let message = format!("the content of `{}` lists `{name}` twice", element.name);
                    self.warn(&element.place, message);
                }
            }
            Content::Children(particle) => add_names(particle, &mut children),
            Content::Empty | Content::Any => {}
        }
        for child in children {
            if self.dtd.element(child).is_none() && self.undeclared.insert(child) {
                let message =
                    format!("the element `{child}` is not declared, so no document has it");
                self.warn(&element.place, message);
            }
        }
    }

    fn check_attributes(&mut self, element: &ElementDecl) {
        let dtd = self.dtd;
        let mut has_id = false;
        let mut has_notation = false;
        for attribute in dtd.attributes(&element.name) {
            if let AttributeType::Enumeration(names) | AttributeType::Notation(names) =
                &attribute.kind
                && let Some(name) = first_repeated(names)
            {
                self.warn_of(attribute, element, &format!("lists `{name}` twice"));
            }
            match &attribute.kind {
                AttributeType::Id => {
                    if has_id {
                        self.warn_of(attribute, element, "is its second ID");
                    } else if attribute.default.value().is_some() {
                        self.warn_of(attribute, element, "is an ID with a default");
                    }
                    has_id = true;
                }
                AttributeType::Notation(names) => {
                    let undeclared = names.iter().find(|&name| !self.notations.contains(&**name));
                    if has_notation {
                        self.warn_of(attribute, element, "is its second notation");
                    } else if element.content == Content::Empty {
                        self.warn_of(attribute, element, "is a notation on an empty element");
                    } else if let Some(name) = undeclared {
                        let fault = format!("lists `{name}`, which is no declared notation");
                        self.warn_of(attribute, element, &fault);
                    }
                    has_notation = true;
                }
                _ => {}
            }
        }
    }

    fn warn_of(&mut self, attribute: &AttributeDecl, element: &ElementDecl, fault: &str) {
        let message = format!("the attribute `{}` of `{}` {fault}", attribute.name, element.name);
        self.warn(&attribute.place, message);
    }
}

fn first_repeated(names: &[Arc<str>]) -> Option<&Arc<str>> {
    let mut seen = HashSet::default();
    names.iter().find(|&name| !seen.insert(name))
}

/// Adds the names of the elements in `particle`, in the order written.
fn add_names<'d>(particle: &'d Particle, names: &mut Vec<&'d str>) {
    match &particle.term {
        Term::Element(name) => names.push(name),
        Term::Sequence(parts) | Term::Choice(parts) => {
            for part in parts {
                add_names(part, names);
            }
        }
    }
}
