//! Wildcards and open content (XSD 1.1, part 1, 3.10.2 and 3.4.2.3.3).
//!
//! `##defined` and `##definedSibling` depend on other components. So they are first only noted, and
//! become lists of names once all components are there.

use std::collections::BTreeSet;

use tree_core::automata::{ExprId, Regex};
use tree_core::{Error, HashSet, InputError};

use super::compiler::Compiler;
use crate::names::expand;
use crate::shape::{Exclusions, Process, Text, Wildcard};
use crate::values::{Value, tokens};
use crate::version::XsdVersion;
use crate::xsd::components::{OpenContent, OpenMode, Term};
use crate::xsd::sources::Node;

/// The wildcard of `any` or `anyAttribute`.
pub(super) fn wildcard(node: Node<'_>) -> Result<Wildcard, InputError> {
    let processes = [("strict", Process::Strict), ("lax", Process::Lax), ("skip", Process::Skip)];
    let process = node.keyword("processContents", &processes)?.unwrap_or(Process::Strict);
    let (is_negated, listed) = match (node.get("namespace"), node.get("notNamespace")) {
        (Some(_), Some(_)) => {
            return Err(node.error("this has both `namespace` and `notNamespace`"));
        }
        (None, Some(listed)) => (true, listed),
        (None | Some("##any"), None) => (true, ""),
        (Some("##other"), None) => (true, "##targetNamespace ##local"),
        (Some(listed), None) => (false, listed),
    };
    let mut uris = BTreeSet::new();
    for token in tokens(listed) {
        let uri = match token {
            "##targetNamespace" => node.target(),
            "##local" => "",
            _ if token.starts_with("##") => {
                return Err(node.error(format!("`{token}` cannot be in a list of namespaces")));
            }
            _ => token,
        };
        uris.insert(uri.to_owned());
    }
    Ok(Wildcard { exclusions: exclusions(node)?, ..Wildcard::new(is_negated, uris, process) })
}

/// What the attribute `notQName` lists.
fn exclusions(node: Node<'_>) -> Result<Exclusions, InputError> {
    let mut exclusions = Exclusions::default();
    for token in tokens(node.get("notQName").unwrap_or_default()) {
        match token {
            "##defined" => exclusions.has_defined = true,
            "##definedSibling" if node.kind() == "any" => exclusions.has_siblings = true,
            _ => {
                let (uri, local) = Value::qname(token, &node)
                    .map_err(|cause| node.error(format!("bad notQName `{token}`: {cause}")))?;
                exclusions.names.insert(expand(node.adopted_namespace(uri), local));
            }
        }
    }
    Ok(exclusions)
}

/// The open content of a complex type with this `text`. `step` is the element that holds its
/// particle, and `inherited` is the open content of the base that it extends.
pub(super) fn open_content(
    step: Node<'_>,
    text: &Text,
    inherited: Option<OpenContent>,
) -> Result<Option<OpenContent>, InputError> {
    let Some(node) = open_content_element(step, text)? else { return Ok(inherited) };
    let modes = [
        ("interleave", Some(OpenMode::Interleave)),
        ("suffix", Some(OpenMode::Suffix)),
        ("none", None),
    ];
    let Some(mode) = node.keyword("mode", &modes)?.unwrap_or(Some(OpenMode::Interleave)) else {
        return Ok(inherited);
    };
    let any = node.child(&["any"]).ok_or_else(|| node.error("open content needs an `any`"))?;
    let mut wildcard = wildcard(any)?;
    if let Some(inherited) = inherited {
        wildcard = wildcard.union(&inherited.wildcard);
    }
    Ok(Some(OpenContent { mode, wildcard }))
}

/// The `openContent` in `step`, or else the file's `defaultOpenContent` if that applies.
fn open_content_element<'s>(step: Node<'s>, text: &Text) -> Result<Option<Node<'s>>, InputError> {
    if matches!(text, Text::Value(_)) {
        return Ok(None);
    }
    if let Some(own) = step.child(&["openContent"]) {
        return Ok(Some(own));
    }
    let Some(default) = step.default_open_content() else { return Ok(None) };
    let applies = !matches!(text, Text::Empty) || default.is_set("appliesToEmpty")?;
    Ok(applies.then_some(default))
}

impl Compiler<'_> {
    /// Lists the names that wildcards exclude by keyword, and joins each content model with its open
    /// content.
    pub(super) fn complete_wildcards(&mut self) -> Result<(), Error> {
        let count = self.out.definitions.len();
        for index in 0..count {
            self.list_exclusions(index);
            self.exclude_inconsistent_attributes(index);
        }
        // These come last, so that their terms are the greatest and every other term wins over them.
        for index in 0..count {
            self.add_open_content(index)?;
        }
        Ok(())
    }

    fn list_exclusions(&mut self, index: usize) {
        let written = self.out.definitions[index].children.clone();
        self.out.definitions[index].children = written.substitute(|term| {
            let Term::Any(id) = term else { return Regex::symbol(term) };
            let listed = self.with_listed_names(self.out.wildcard(id).clone(), &written);
            Regex::symbol(self.wildcard_term(listed))
        });
        if let Some(wildcard) = &mut self.out.definitions[index].any_attribute
            && wildcard.exclusions.has_defined
        {
            wildcard.exclusions.names.extend(self.out.global_attributes.keys().cloned());
        }
    }

    /// In XSD 1.1, a global attribute that a wildcard checks must have a type that derives from the one
    /// which a base declares for its name (part 1, 3.4.4.2, rule 5). No value is valid for any other.
    fn exclude_inconsistent_attributes(&mut self, index: usize) {
        let out = &self.out;
        let definition = &out.definitions[index];
        let Some(wildcard) = &definition.any_attribute else { return };
        if out.version == XsdVersion::V1_0 || wildcard.process == Process::Skip {
            return;
        }
        let mut seen: HashSet<_> = definition.attributes.iter().map(|own| &own.name).collect();
        let mut inconsistent = Vec::new();
        for inherited in out.lineage(definition).flat_map(|base| base.attributes.iter()) {
            if seen.insert(&inherited.name)
                && wildcard.admits_name(&inherited.name)
                && let Some(global) = out.global_attributes.get(&inherited.name)
                && let Some(global_type) = global.definition
                && let Some(inherited_type) = inherited.definition
                && !out.may_stand_in(global_type, inherited_type)
            {
                inconsistent.push(inherited.name.clone());
            }
        }
        if let Some(wildcard) = &mut self.out.definitions[index].any_attribute {
            wildcard.exclusions.names.extend(inconsistent);
        }
    }

    fn add_open_content(&mut self, index: usize) -> Result<(), Error> {
        let definition = &self.out.definitions[index];
        let Some(OpenContent { mode, wildcard }) = definition.open_content.clone() else {
            return Ok(());
        };
        let children = definition.children.clone();
        let wildcard = self.with_listed_names(wildcard, &children);
        let term = self.wildcard_term(Wildcard { is_open_content: true, ..wildcard });
        let parts = [children, Regex::symbol(term).star()];
        let joined = match mode {
            OpenMode::Interleave => Regex::interleave(parts),
            OpenMode::Suffix => Regex::sequence(parts),
        };
        if let Some(node) = self.type_sources[index].node() {
            self.count_copy(&joined, node)?;
        }
        self.out.definitions[index].open_children = Some(joined);
        Ok(())
    }

    /// An element `wildcard` of the content model `children`, with the names that its keywords exclude.
    fn with_listed_names(&self, mut wildcard: Wildcard, children: &Regex<Term>) -> Wildcard {
        let exclusions = &mut wildcard.exclusions;
        if exclusions.has_defined {
            exclusions.names.extend(self.out.global_elements.keys().cloned());
        }
        if exclusions.has_siblings {
            for (_, term) in children.positions(ExprId::ROOT) {
                if let Term::Element(sibling) = term {
                    exclusions.names.insert(self.out.name(sibling).to_owned());
                }
            }
        }
        wildcard
    }
}
