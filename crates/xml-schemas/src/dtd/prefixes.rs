//! Where the prefixes in a DTD's names can be declared.
//!
//! To a DTD `xmlns:p` is an attribute like any other, so it can stand only on the elements that list
//! it. A valid document with `p:a` outside all of those is refused by every parser that knows
//! namespaces. An element always gets the declarations that it may have, so whether a document
//! declares its prefixes depends on its structure alone.

use edtd::{Content, Edtd, EdtdBuilder, Rule, Selector, Step, TypeId};
use tree_core::automata::Regex;
use tree_core::{Context, Forest, IndexMap, Limit, LimitError};

use super::schema::Dtd;
use crate::keys::{Condition, Conditions, Requirements};
use crate::shape::{Attribute, Shape};
use crate::write::Vocabulary;

/// The prefix that an attribute declares; the empty one is for the default namespace.
pub(super) fn declared_prefix(name: &str) -> Option<&str> {
    name.strip_prefix("xmlns:").or((name == "xmlns").then_some(""))
}

/// The prefix of a name, if it has one that needs a declaration.
pub(super) fn used_prefix(name: &str) -> Option<&str> {
    let (prefix, _) = name.rsplit_once(':')?;
    (prefix != "xml").then_some(prefix)
}

/// The element types that have to do with one prefix. Each list is sorted.
#[derive(Debug, Default)]
struct Prefix {
    declarers: Vec<TypeId>,
    /// Those that cannot declare it, and have it in their name or in a required attribute.
    dependants: Vec<TypeId>,
    /// Whether a type that cannot declare it has it anywhere, in an optional attribute too.
    is_inherited: bool,
}

/// Where one type occurs in the documents that declare a prefix wherever they need it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Occurrence {
    Nowhere,
    OnlyOutOfScope,
    InScope,
}

impl Prefix {
    /// The dependants that `edtd` lets stand outside every declarer.
    fn exposed(&self, edtd: &Edtd) -> Vec<TypeId> {
        let mut is_reached = vec![false; edtd.type_count()];
        let mut pending = edtd.starts().to_vec();
        while let Some(ty) = pending.pop() {
            if !is_reached[ty.index()] && self.declarers.binary_search(&ty).is_err() {
                is_reached[ty.index()] = true;
                pending.extend(edtd.content(ty).types());
            }
        }
        self.dependants.iter().copied().filter(|ty| is_reached[ty.index()]).collect()
    }

    /// By type. It is read off an EDTD with two copies of each type: one for below a declaration,
    /// and one for elsewhere.
    fn occurrences(&self, edtd: &Edtd) -> Vec<Occurrence> {
        let mut builder = EdtdBuilder::new();
        let mut add = |ty| builder.add_type(edtd.type_name(ty), edtd.label_name(ty));
        let inside: Vec<_> = edtd.types().map(&mut add).collect();
        let mut outside: Vec<_> = edtd.types().map(|ty| Some(add(ty))).collect();
        for ty in &self.dependants {
            outside[ty.index()] = None;
        }
        for ty in &self.declarers {
            outside[ty.index()] = Some(inside[ty.index()]);
        }
        let mut copies = Vec::new();
        for content in edtd.contents() {
            let Content::Regex(regex) = content else { unreachable!("a DTD has no automata") };
            let below = regex.substitute(|ty| Regex::symbol(inside[ty.index()]));
            let elsewhere = regex
                .substitute(|ty| outside[ty.index()].map_or_else(Regex::empty_set, Regex::symbol));
            copies.push((builder.add_content(below), builder.add_content(elsewhere)));
        }
        for ty in edtd.types() {
            let (below, elsewhere) = copies[edtd.content_id(ty).index()];
            if let Some(copy) = outside[ty.index()] {
                builder.set_content(copy, elsewhere);
            }
            // For a declarer both copies are one, and this content is the right one.
            builder.set_content(inside[ty.index()], below);
        }
        for start in edtd.starts().iter().filter_map(|ty| outside[ty.index()]) {
            builder.add_start(start);
        }
        let useless = builder.build().useless_types();
        let occurs = |copy: TypeId| useless.binary_search(&copy).is_err();
        let occurrence = |ty: TypeId| {
            if occurs(inside[ty.index()]) {
                Occurrence::InScope
            } else if outside[ty.index()].is_some_and(occurs) {
                Occurrence::OnlyOutOfScope
            } else {
                Occurrence::Nowhere
            }
        };
        edtd.types().map(occurrence).collect()
    }
}

/// What the prefixes of a DTD rule out.
#[derive(Debug, Default)]
pub(super) struct Exclusions {
    /// The types that are in no document that declares its prefixes, each with the reason.
    pub(super) elements: IndexMap<TypeId, String>,
    /// For each prefix, the types at which it is never in scope, sorted.
    out_of_scope: IndexMap<String, Vec<TypeId>>,
}

impl Exclusions {
    /// Why elements of `ty` can never have the attribute `name`, if that is so.
    pub(super) fn of_attribute(&self, ty: TypeId, name: &str) -> Option<String> {
        let prefix = used_prefix(name)?;
        self.out_of_scope.get(prefix)?.binary_search(&ty).ok()?;
        Some(never_in_scope(prefix))
    }
}

fn never_in_scope(prefix: &str) -> String {
    format!("neither the element nor any above it may declare the prefix `{prefix}`")
}

/// The prefixes of a DTD that some element needs from an ancestor.
#[derive(Debug)]
pub(super) struct Prefixes {
    all: IndexMap<String, Prefix>,
    /// By type, the indices in `all` of the prefixes that it declares.
    declared: Vec<Vec<usize>>,
    /// By type, those of the prefixes that it cannot do without.
    needed: Vec<Vec<usize>>,
}

impl Prefixes {
    /// `written` has for each type the attributes as samples write them.
    pub(super) fn new(dtd: &Dtd, written: &[Shape]) -> Self {
        let mut all = IndexMap::<String, Prefix>::default();
        for ty in dtd.edtd.types() {
            let attributes = written[ty.index()].attributes.iter();
            let declared: Vec<_> =
                attributes.filter_map(|own| declared_prefix(&own.name)).collect();
            for &prefix in declared.iter().filter(|&&prefix| tree_core::xml::is_ncname(prefix)) {
                all.entry(prefix.to_owned()).or_default().declarers.push(ty);
            }
            let is_user = |own: &&Attribute| declared_prefix(&own.name).is_none();
            let attributes = dtd.shapes[ty.index()].attributes.iter().filter(is_user);
            let names = attributes.map(|own| (&*own.name, own.is_required));
            for (name, is_required) in names.chain([(dtd.edtd.label_name(ty), true)]) {
                let Some(prefix) = used_prefix(name) else { continue };
                let prefix = all.entry(prefix.to_owned()).or_default();
                if prefix.declarers.last() == Some(&ty) {
                    continue;
                }
                prefix.is_inherited = true;
                if is_required && prefix.dependants.last() != Some(&ty) {
                    prefix.dependants.push(ty);
                }
            }
        }
        all.retain(|_, prefix| prefix.is_inherited);
        let mut declared = vec![Vec::new(); written.len()];
        let mut needed = declared.clone();
        for (index, prefix) in all.values().enumerate() {
            for ty in &prefix.declarers {
                declared[ty.index()].push(index);
            }
            for ty in &prefix.dependants {
                needed[ty.index()].push(index);
            }
        }
        Self { all, declared, needed }
    }

    /// Finds what no document can have that declares its prefixes. Each round over the prefixes
    /// takes time linear in the DTD for each; one that excludes an element is followed by another.
    pub(super) fn analyse(&self, all: &Edtd, context: &Context) -> Result<Analysis, LimitError> {
        let mut exclusions = Exclusions::default();
        let mut edtd = all.clone();
        let size: usize = all.contents().map(|content| content.types().len() + 1).sum();
        let mut work = 0;
        loop {
            let excluded_before = exclusions.elements.len();
            for (name, prefix) in &self.all {
                work += (size + all.type_count()) as u64;
                context.check(Limit::Work, work, "finding where prefixes can be declared")?;
                let useless = edtd.useless_types();
                let useful: Vec<_> =
                    edtd.types().filter(|ty| useless.binary_search(ty).is_err()).collect();
                let occurrences = prefix.occurrences(&edtd);
                let occurrence = |ty: &TypeId| occurrences[ty.index()];
                let mut lost = useful.clone();
                lost.retain(|ty| occurrence(ty) == Occurrence::Nowhere);
                if !useful.is_empty() && lost == useful {
                    return Ok(Analysis::Undeclarable(name.clone()));
                }
                let unscoped =
                    useful.into_iter().filter(|ty| occurrence(ty) != Occurrence::InScope);
                exclusions.out_of_scope.insert(name.clone(), unscoped.collect());
                // Most of the others go with the dependants, and then need no warning of their own.
                let (direct, indirect): (Vec<_>, Vec<_>) =
                    lost.into_iter().partition(|ty| prefix.dependants.binary_search(ty).is_ok());
                let (excluded, reason) = if direct.is_empty() {
                    (indirect, format!("it goes only with an undeclared prefix `{name}`"))
                } else {
                    (direct, never_in_scope(name))
                };
                if !excluded.is_empty() {
                    exclusions.elements.extend(excluded.iter().map(|&ty| (ty, reason.clone())));
                    edtd = edtd.without(excluded);
                }
            }
            if exclusions.elements.len() == excluded_before {
                return Ok(Analysis::Declarable(exclusions));
            }
        }
    }

    /// Adds that no tree of `edtd` has a dependant outside every declarer, for each prefix of which
    /// one could.
    pub(super) fn add_requirements(&self, edtd: &Edtd, requirements: &mut Requirements) {
        for (name, prefix) in &self.all {
            let exposed = prefix.exposed(edtd);
            if exposed.is_empty() {
                continue;
            }
            let reason = format!(
                "an element with the prefix `{name}` needs an ancestor that may declare it"
            );
            let none_below = |roots: Vec<TypeId>, path: Vec<Step>| {
                Rule::at_most(Selector::new([vec![Step::child(roots)]]), Selector::new([path]), 0)
            };
            let mut roots = edtd.starts().to_vec();
            roots.retain(|root| prefix.declarers.binary_search(root).is_err());
            let (needy, others): (Vec<_>, Vec<_>) =
                roots.into_iter().partition(|root| exposed.binary_search(root).is_ok());
            if !needy.is_empty() {
                requirements.add(none_below(needy, Vec::new()), reason.clone());
            }
            let outside = Step::descendant_outside(exposed, prefix.declarers.iter().copied());
            requirements.add(none_below(others, vec![outside]), reason);
        }
    }

    /// Adds that an optional attribute needs a declaration of its prefix on its element or above.
    pub(super) fn add_conditions(
        &self,
        edtd: &Edtd,
        vocabulary: &Vocabulary,
        into: &mut Conditions,
    ) {
        for (name, prefix) in &self.all {
            let is_declarer = |ty: &TypeId| prefix.declarers.binary_search(ty).is_ok();
            let mut uses = Vec::new();
            for ty in edtd.types().filter(|ty| !is_declarer(ty)) {
                let has_prefix =
                    |&&own: &&_| used_prefix(vocabulary.attribute_name(own)) == Some(name);
                uses.extend(vocabulary.offered(ty).iter().filter(has_prefix).map(|&own| (ty, own)));
            }
            let roots = edtd.starts().iter().copied().filter(|root| !is_declarer(root));
            let users = uses.iter().map(|&(ty, _)| ty);
            let outside = Step::descendant_outside(users, prefix.declarers.iter().copied());
            let nodes = Selector::new([Vec::new(), vec![outside]]);
            let rule = Rule::at_most(Selector::new([vec![Step::child(roots)]]), nodes, 0);
            let reason = never_in_scope(name);
            into.add_for_presence(Condition { rule, reason, is_necessary: true }, &uses);
        }
    }

    /// An element of `tree` that needs a prefix which is not in scope, with that prefix.
    pub(super) fn first_undeclared(&self, tree: &Forest<TypeId>) -> Option<(TypeId, &str)> {
        if self.all.values().all(|prefix| prefix.dependants.is_empty()) {
            return None;
        }
        // For each prefix, the first node that is past all its declarations so far.
        let mut scope_ends = vec![0; self.all.len()];
        for node in tree.nodes() {
            let ty = tree.label(node);
            for &prefix in &self.declared[ty.index()] {
                scope_ends[prefix] = scope_ends[prefix].max(node.index() + tree.size(node));
            }
            let mut needed = self.needed[ty.index()].iter();
            if let Some(&prefix) = needed.find(|&&prefix| scope_ends[prefix] <= node.index()) {
                return self.all.get_index(prefix).map(|(name, _)| (ty, &**name));
            }
        }
        None
    }
}

/// Whether a DTD has documents that declare their prefixes.
#[derive(Debug)]
pub(super) enum Analysis {
    Declarable(Exclusions),
    /// Every document lacks a declaration, at least if it is to have the others: of this prefix.
    Undeclarable(String),
}
