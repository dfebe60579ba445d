//! How one version's names become the names that are compared, and back.
//!
//! A new version often has a new namespace, and then no name would match. So each version has a
//! [`Renaming`], which either maps namespaces to others or *erases* them. Its [`Naming`] applies that
//! while the schema is read, and remembers the written names, which witnesses need.

use std::collections::BTreeSet;

use tree_core::{HashMap, IndexSet};

use super::{NameId, NameSet, Names};
use crate::names::{FOREIGN, XML, XSD, XSI, expand, split};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum NameKind {
    Element,
    Attribute,
    Type,
}

/// Where namespaces are erased, the attributes that had one are in this one, apart from those that had none.
const QUALIFIED: &str = "urn:example:qualified";

/// What happens to the namespaces of one version.
#[derive(Clone, Debug)]
pub(crate) enum Renaming {
    /// Pairs of an own namespace and the one that it is compared as. No two have the same own one.
    Permuted(Vec<(String, String)>),
    /// Names are compared in no namespace. These are the namespaces that the version has elements in.
    Erased(Vec<String>),
}

impl Renaming {
    /// Takes each first namespace to the second. A second that is no first moves out of the way, to a place that was left.
    pub(crate) fn permuted(pairs: &[(String, String)]) -> Self {
        let mut moves: Vec<(String, String)> = Vec::new();
        for (from, to) in pairs {
            if moves.iter().all(|(known, _)| known != from) {
                moves.push((from.clone(), to.clone()));
            }
        }
        let froms: Vec<_> = moves.iter().map(|(from, _)| from.clone()).collect();
        let tos: IndexSet<_> = moves.iter().map(|(_, to)| to.clone()).collect();
        let displaced = tos.iter().filter(|to| !froms.contains(to));
        let vacated = froms.iter().filter(|&from| !tos.contains(from));
        moves.extend(displaced.cloned().zip(vacated.cloned()));
        Self::Permuted(moves)
    }
}

/// A renaming, with the names that it has changed.
#[derive(Debug)]
pub(crate) struct Naming {
    renaming: Renaming,
    /// How the version writes a name, where that is not as it is compared.
    own: HashMap<(NameKind, NameId), String>,
}

impl Naming {
    pub(crate) fn new(renaming: Renaming) -> Self {
        Self { renaming, own: HashMap::default() }
    }

    /// Whether it can take different names to one.
    pub(crate) fn is_merging(&self) -> bool {
        let Renaming::Permuted(moves) = &self.renaming else { return true };
        BTreeSet::from_iter(moves.iter().map(|(_, to)| to)).len() < moves.len()
    }

    pub(crate) fn is_erasing(&self) -> bool {
        matches!(self.renaming, Renaming::Erased(_))
    }

    pub(crate) fn is_identity(&self) -> bool {
        matches!(&self.renaming, Renaming::Permuted(moves) if moves.is_empty())
    }

    /// The moves that apply to names of `kind`. An attribute without a prefix stays without a namespace.
    fn moves(&self, kind: NameKind) -> &[(String, String)] {
        match &self.renaming {
            Renaming::Permuted(moves)
                if kind != NameKind::Attribute
                    || moves.iter().all(|(from, _)| !from.is_empty()) =>
            {
                moves
            }
            _ => &[],
        }
    }

    /// The namespace that `namespace` is compared as.
    fn compared<'a>(&'a self, kind: NameKind, namespace: &'a str) -> &'a str {
        if self.is_erasing() {
            return match namespace {
                "" | XML | XSI | XSD => namespace,
                _ if kind == NameKind::Attribute => QUALIFIED,
                _ => "",
            };
        }
        let found = self.moves(kind).iter().find(|(from, _)| from == namespace);
        found.map_or(namespace, |(_, to)| to)
    }

    /// The id of the version's `name`.
    pub(crate) fn intern(&mut self, kind: NameKind, name: &str, names: &mut Names) -> NameId {
        self.intern_written(kind, name, name, names)
    }

    /// The id of a `name` that a selector asks for. Erasing its namespace must not make it match where it never did.
    pub(crate) fn intern_tested(
        &mut self,
        kind: NameKind,
        name: &str,
        names: &mut Names,
    ) -> NameId {
        let (namespace, local) = split(name);
        match &self.renaming {
            Renaming::Erased(own)
                if kind == NameKind::Element && own.iter().all(|own| own != namespace) =>
            {
                names.intern(&expand(FOREIGN, local))
            }
            _ => self.intern(kind, name, names),
        }
    }

    /// The id of `name`, which documents of the version spell as `written`.
    pub(crate) fn intern_written(
        &mut self,
        kind: NameKind,
        name: &str,
        written: &str,
        names: &mut Names,
    ) -> NameId {
        let (namespace, local) = split(name);
        let compared = self.compared(kind, namespace);
        let mut id = if compared == namespace {
            names.intern(name)
        } else {
            names.intern(&expand(compared, local))
        };
        // An element can have both of two attributes, so they must stay two.
        if kind == NameKind::Attribute
            && self.is_merging()
            && self.own.get(&(kind, id)).is_some_and(|own| own != written)
        {
            id = names.intern(name);
        }
        if self.is_erasing() || names.text(id) != written {
            self.own.entry((kind, id)).or_insert_with(|| written.to_owned());
        }
        id
    }

    /// The version's names in the `namespaces`, or with `is_negated` in all others, less the `excepted` ones.
    /// `None` if there are none.
    pub(crate) fn open<'n>(
        &mut self,
        kind: NameKind,
        (is_negated, namespaces): (bool, &BTreeSet<String>),
        excepted: impl IntoIterator<Item = &'n str>,
        names: &mut Names,
    ) -> Option<NameSet> {
        let admits = |namespace: &str| namespaces.contains(namespace) != is_negated;
        let mut listed: BTreeSet<String> =
            namespaces.iter().map(|namespace| self.compared(kind, namespace).to_owned()).collect();
        // The erased names are of all the version's namespaces, so a wildcard has them only if it admits all those.
        if let Renaming::Erased(own) = &self.renaming {
            let erased = if kind == NameKind::Attribute { QUALIFIED } else { "" };
            let admits_all = own.iter().all(|own| admits(own));
            if !is_negated && !admits_all {
                listed.clone_from(namespaces);
                listed.remove(erased);
            } else if is_negated && admits_all && kind == NameKind::Element {
                listed.remove(erased);
            }
        }
        if !is_negated && listed.is_empty() {
            return None;
        }
        let mut flipped = BTreeSet::new();
        for name in excepted.into_iter().filter(|name| admits(split(name).0)) {
            let name = self.intern(kind, name, names);
            if listed.contains(split(names.text(name)).0) != is_negated {
                flipped.insert(name);
            }
        }
        Some(names.open(is_negated, listed, flipped))
    }

    /// How documents of the version write `name`.
    pub(crate) fn written(&self, kind: NameKind, name: NameId, names: &Names) -> String {
        if let Some(own) = self.own.get(&(kind, name)) {
            return own.clone();
        }
        let (namespace, local) = split(names.text(name));
        // Names are matched by their local parts, so a foreign one is the version's own if it has that part.
        if self.is_erasing()
            && namespace == FOREIGN
            && let Some(own) = names.find(local).and_then(|plain| self.own.get(&(kind, plain)))
        {
            return own.clone();
        }
        let own = match &self.renaming {
            Renaming::Erased(own) if namespace.is_empty() && kind != NameKind::Attribute => {
                own.first()
            }
            Renaming::Erased(own) if namespace == QUALIFIED => own.first(),
            _ => self.moves(kind).iter().find(|(_, to)| to == namespace).map(|(from, _)| from),
        };
        expand(own.map_or(namespace, String::as_str), local)
    }
}
