//! Where names are matched by their local parts, an element that a wildcard admits may have the name of a declared one.
//!
//! Say that the own version admits any foreign element, and the other declares `note` there. Once namespaces are
//! ignored, a foreign `note` is that declared one, its *namesake*, and is checked. The proof takes foreign names to be
//! new, and so misses this.

use tree_core::HashSet;

use super::ChangeRule;
use super::findings::{Finding, Search, Words};
use super::proof::{Fill, Item, Level, Proof};
use super::walk::{Sites, Walk, element_sites, forms, path};
use super::witness::{Declarations, levels};
use crate::model::{Child, NameSet};
use crate::names::{FOREIGN, expand};

/// One finding for each child that only the other version declares, where the own one admits foreign elements.
pub(super) fn findings(proof: &mut Proof<'_>, walk: &Walk, words: Words) -> Vec<Finding> {
    let mut findings = Vec::new();
    if !proof.own.naming.is_erasing() {
        return findings;
    }
    for (id, visit) in walk.visits() {
        let Some((own, other)) = forms(proof, visit.goal) else { continue };
        let model = &mut *proof.model;
        let pattern = model.live(model.form(own).pattern);
        let children = model.children(pattern);
        let foreign = model.names.fresh(FOREIGN, 0);
        let is_wildcard = |child: &&Child| {
            matches!(child.names, NameSet::Open(_)) && model.names.contains(child.names, foreign)
        };
        let Some(&wildcard) = children.iter().find(is_wildcard) else { continue };
        let mut seen = HashSet::default();
        for declared in model.children(model.form(other).pattern) {
            let (Some(name), Some(element)) = (declared.name(), declared.element) else { continue };
            let is_known = children.iter().any(|child| model.names.contains(child.names, name));
            if declared.is_wild || is_known || !seen.insert(name) {
                continue;
            }
            let local = model.names.local(name).to_owned();
            let name = model.names.intern(&expand(FOREIGN, &local));
            let way = walk.way(id);
            let word = [Item::With { pattern, name, hole: wildcard.element, count: 1 }].into();
            let above = levels(&way, Level { type_name: None, word });
            // Whatever the declaration is, it likely refuses a foreign child, or else text.
            let mut candidates = Vec::new();
            for element in [wildcard.element, None] {
                let word = [Item::Child { name: foreign, element, fill: Fill::Any }].into();
                let mut levels = above.clone();
                levels.push(Level { type_name: None, word });
                candidates.push((levels, Declarations::Default));
            }
            let site = model.element(element).site.clone();
            findings.push(Finding {
                rule: ChangeRule::WildcardDeclared,
                message: words.declared(&local),
                summary: None,
                symptom: None,
                path: format!("{}/{local}", path(model, &way)),
                sites: Sites { own: element_sites(model, &way).own, other: site.clone() },
                cause: site,
                search: Search::Candidates(candidates),
            });
        }
    }
    findings
}
