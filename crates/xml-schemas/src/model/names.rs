//! Names, and the sets of them that wildcards admit.
//!
//! Two schemas mention finitely many names and namespaces, and treat all others alike. So a question
//! about infinite sets is decided on representatives: the mentioned names, and one fresh name for each
//! mentioned namespace and for all the rest.

use std::collections::BTreeSet;

use tree_core::IndexSet;

use crate::names::{expand, split, unmentioned_namespace};

tree_core::id_type! {
    /// The name of an element, an attribute or a type, as the two versions are compared.
    pub(crate) struct NameId;
}

impl NameId {
    /// Stands among the children for text that is not white space alone.
    pub(crate) const TEXT: Self = Self::new(0);
}

tree_core::id_type! {
    /// An infinite set of names.
    pub(crate) struct OpenId;
}

/// The names that one leaf of a pattern matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum NameSet {
    One(NameId),
    /// Infinitely many.
    Open(OpenId),
}

/// An infinite set of names. It starts as all names if `has_other_namespaces`, and else as none. The
/// names in the `namespaces` are then flipped in or out, and after that the single `names`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Open {
    has_other_namespaces: bool,
    namespaces: BTreeSet<String>,
    names: BTreeSet<NameId>,
}

/// The names and the open sets of both versions, each stored once.
#[derive(Debug)]
pub(crate) struct Names {
    names: IndexSet<String>,
    open: IndexSet<Open>,
    /// The names before this one are those that a schema mentions, once [`Names::fresh`] has been called.
    first_fresh: Option<usize>,
}

impl Default for Names {
    fn default() -> Self {
        let names = IndexSet::from_iter(["#text".to_owned()]);
        Self { names, open: IndexSet::default(), first_fresh: None }
    }
}

impl Names {
    pub(crate) fn intern(&mut self, name: &str) -> NameId {
        let known = self.names.get_index_of(name);
        NameId::new(known.unwrap_or_else(|| self.names.insert_full(name.to_owned()).0))
    }

    pub(crate) fn find(&self, name: &str) -> Option<NameId> {
        self.names.get_index_of(name).map(NameId::new)
    }

    pub(crate) fn text(&self, name: NameId) -> &str {
        &self.names[name.index()]
    }

    pub(crate) fn local(&self, name: NameId) -> &str {
        split(self.text(name)).1
    }

    /// The namespaces of all names.
    pub(crate) fn namespaces(&self) -> IndexSet<&str> {
        self.names.iter().map(|name| split(name).0).collect()
    }

    /// All names in the `namespaces`, or with `is_negated` in all others, with the `flipped` names put out or in.
    pub(crate) fn open(
        &mut self,
        is_negated: bool,
        namespaces: BTreeSet<String>,
        flipped: BTreeSet<NameId>,
    ) -> NameSet {
        let open = Open { has_other_namespaces: is_negated, namespaces, names: flipped };
        NameSet::Open(OpenId::new(self.open.insert_full(open).0))
    }

    pub(crate) fn contains(&self, set: NameSet, name: NameId) -> bool {
        match set {
            NameSet::One(one) => one == name,
            NameSet::Open(_) if name == NameId::TEXT => false,
            NameSet::Open(open) => {
                let open = &self.open[open.index()];
                let namespace = split(self.text(name)).0;
                open.has_other_namespaces
                    ^ open.namespaces.contains(namespace)
                    ^ open.names.contains(&name)
            }
        }
    }

    /// Whether no schema mentions `name`.
    pub(crate) fn is_fresh(&self, name: NameId) -> bool {
        self.first_fresh.is_some_and(|first| name.index() >= first)
    }

    /// A name in `namespace` that no schema mentions. Each `number` gives another. Both schemas must have been read.
    pub(crate) fn fresh(&mut self, namespace: &str, number: usize) -> NameId {
        let first_fresh = *self.first_fresh.get_or_insert(self.names.len());
        let mut local = if number == 0 { "any".to_owned() } else { format!("any{}", number + 1) };
        while self.names.get_index_of(&expand(namespace, &local)).is_some_and(|at| at < first_fresh)
        {
            local.push('_');
        }
        self.intern(&expand(namespace, &local))
    }

    /// A name for each group of names that all the `sets` treat alike: first the fresh ones, then those mentioned.
    pub(crate) fn representatives(
        &mut self,
        sets: impl IntoIterator<Item = NameSet>,
    ) -> Vec<NameId> {
        let mut mentioned = IndexSet::default();
        let mut namespaces = BTreeSet::new();
        let mut is_any_open = false;
        for set in IndexSet::<NameSet>::from_iter(sets) {
            match set {
                NameSet::One(name) => {
                    mentioned.insert(name);
                }
                NameSet::Open(open) => {
                    is_any_open = true;
                    mentioned.extend(&self.open[open.index()].names);
                    namespaces.extend(self.open[open.index()].namespaces.iter().cloned());
                }
            }
        }
        let mut all = Vec::new();
        if is_any_open {
            let other = unmentioned_namespace(|uri| namespaces.contains(uri));
            for namespace in std::iter::once(other).chain(namespaces) {
                all.push(self.fresh(&namespace, 0));
            }
        }
        all.extend(mentioned);
        all
    }

    /// The names that `name` may stand for as a [representative](Names::representatives).
    pub(crate) fn represented_by(&mut self, name: NameId) -> NameSet {
        if self.is_fresh(name) {
            self.open(true, BTreeSet::new(), BTreeSet::new())
        } else {
            NameSet::One(name)
        }
    }

    /// Some name in `set`, fresh if it is open.
    pub(crate) fn example(&mut self, set: NameSet) -> Option<NameId> {
        self.representatives([set]).into_iter().find(|&name| self.contains(set, name))
    }

    /// Whether the two sets have a name in common.
    pub(crate) fn overlap(&mut self, first: NameSet, second: NameSet) -> bool {
        match (first, second) {
            (NameSet::One(name), set) | (set, NameSet::One(name)) => self.contains(set, name),
            _ => {
                let names = self.representatives([first, second]);
                names
                    .into_iter()
                    .any(|name| self.contains(first, name) && self.contains(second, name))
            }
        }
    }

    pub(crate) fn is_subset(&mut self, inner: NameSet, outer: NameSet) -> bool {
        let names = self.representatives([inner, outer]);
        names.into_iter().all(|name| !self.contains(inner, name) || self.contains(outer, name))
    }
}
