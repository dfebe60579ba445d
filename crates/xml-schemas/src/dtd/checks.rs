//! The validity constraints that XML puts on a DTD itself. DTDs in use break some, so loading only warns.
//!
//! A rule is named after the title of its constraint in the standard.

use std::sync::Arc;

use tree_core::xml::{
    AttributeDecl, AttributeType, Content, Declarations, ElementDecl, EntityValue, Particle, Place,
    Term,
};
use tree_core::{Context, HashSet, InputError, LimitError};

use super::attributes::{SimpleTypes, bad_default};
use super::content::regex;
use crate::format::Loader;
use crate::schema_violation::Violations;

/// Adds each fault of `dtd` to the violations and the warnings of `loader`. When loading, it is an
/// error if an element is declared twice.
pub(super) fn check(dtd: &Declarations, loader: &mut Loader<'_>) -> Result<(), tree_core::Error> {
    let mut declared = HashSet::default();
    for element in dtd.elements() {
        if !declared.insert(&element.name) {
            let error =
                InputError::new(format!("the element `{}` is declared twice", element.name));
            let error = error.at(element.place.location());
            loader.violations.refuse("unique-element-type-declaration", error)?;
        }
    }
    let mut checker = Checker {
        dtd,
        context: loader.context,
        simple_types: SimpleTypes::default(),
        notations: HashSet::default(),
        undeclared: HashSet::default(),
        warnings: &mut loader.warnings,
        violations: &mut loader.violations,
    };
    for element in dtd.elements() {
        checker.check_determinism(element)?;
        checker.check_defaults(element);
    }
    checker.check_notations();
    for place in dtd.misnested() {
        let message = "this ends in another parameter entity than it starts in";
        checker.report("proper-pe-nesting", place, message.into());
    }
    for element in dtd.elements() {
        checker.check_content(element);
        checker.check_attributes(element);
    }
    Ok(())
}

struct Checker<'d> {
    dtd: &'d Declarations,
    context: &'d Context,
    simple_types: SimpleTypes,
    notations: HashSet<&'d str>,
    /// The undeclared elements that have had their warning.
    undeclared: HashSet<&'d str>,
    warnings: &'d mut Vec<InputError>,
    violations: &'d mut Violations,
}

impl<'d> Checker<'d> {
    fn report(&mut self, rule: &str, place: &Place, message: String) {
        self.report_error(rule, InputError::new(message).at(place.location()));
    }

    fn report_error(&mut self, rule: &str, error: InputError) {
        self.violations.tolerate(rule, error.clone());
        self.warnings.push(error);
    }

    fn check_determinism(&mut self, element: &'d ElementDecl) -> Result<(), LimitError> {
        let Content::Children(particle) = &element.content else { return Ok(()) };
        let model = regex(particle, tree_core::automata::Regex::symbol, self.context)?;
        if let Some(conflict) = model.conflict() {
            let message = format!(
                "the content model of `{}` is not deterministic: a `{}` can match in two places",
                element.name, conflict.symbol
            );
            self.report("deterministic-content-models", &element.place, message);
        }
        Ok(())
    }

    fn check_defaults(&mut self, element: &ElementDecl) {
        for attribute in self.dtd.attributes(&element.name) {
            if !self.simple_types.admits_default(attribute, self.context) {
                let rule = "attribute-default-value-syntactically-correct";
                self.report_error(rule, bad_default(attribute));
            }
        }
    }

    /// Collects the notations, and checks those of the unparsed entities.
    fn check_notations(&mut self) {
        let dtd = self.dtd;
        for notation in dtd.notations() {
            let name = &*notation.name;
            if !self.notations.insert(name) {
                let message = format!("the notation `{name}` is declared twice");
                self.report("unique-notation-name", &notation.place, message);
            }
        }
        for entity in dtd.entities() {
            if let EntityValue::Unparsed { notation, .. } = &entity.value
                && !self.notations.contains(&**notation)
            {
                let message = format!("the notation `{notation}` is not declared");
                self.report("notation-declared", &entity.place, message);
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
                    self.report("no-duplicate-types", &element.place, message);
                }
            }
            Content::Children(particle) => add_names(particle, &mut children),
            Content::Empty | Content::Any => {}
        }
        // The standard allows this, so it is only a warning.
        for child in children {
            if self.dtd.element(child).is_none() && self.undeclared.insert(child) {
                let message =
                    format!("the element `{child}` is not declared, so no document has it");
                self.warnings.push(InputError::new(message).at(element.place.location()));
            }
        }
    }

    fn check_attributes(&mut self, element: &ElementDecl) {
        let mut has_id = false;
        let mut has_notation = false;
        for attribute in self.dtd.attributes(&element.name) {
            let mut faults = Vec::new();
            if let AttributeType::Enumeration(names) | AttributeType::Notation(names) =
                &attribute.kind
                && let Some(name) = first_repeated(names)
            {
                faults.push(("no-duplicate-tokens", format!("lists `{name}` twice")));
            }
            match &attribute.kind {
                AttributeType::Id => {
                    if has_id {
                        faults.push(("one-id-per-element-type", "is its second ID".into()));
                    }
                    if attribute.default.value().is_some() {
                        faults.push(("id-attribute-default", "is an ID with a default".into()));
                    }
                    has_id = true;
                }
                AttributeType::Notation(names) => {
                    if has_notation {
                        faults.push((
                            "one-notation-per-element-type",
                            "is its second notation".into(),
                        ));
                    }
                    if element.content == Content::Empty {
                        faults.push((
                            "no-notation-on-empty-element",
                            "is a notation on an empty element".into(),
                        ));
                    }
                    if let Some(name) = names.iter().find(|&name| !self.notations.contains(&**name))
                    {
                        faults.push((
                            "notation-attributes",
                            format!("lists `{name}`, which is no declared notation"),
                        ));
                    }
                    has_notation = true;
                }
                _ => {}
            }
            for (rule, fault) in faults {
                self.report_attribute(rule, attribute, &element.name, &fault);
            }
        }
    }

    fn report_attribute(
        &mut self,
        rule: &str,
        attribute: &AttributeDecl,
        element: &str,
        fault: &str,
    ) {
        let message = format!("the attribute `{}` of `{element}` {fault}", attribute.name);
        self.report(rule, &attribute.place, message);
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
