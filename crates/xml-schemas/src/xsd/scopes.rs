//! Finds the constraints that select each element of a stream, without visiting the others.
//!
//! An *owner* is an element declaration with constraints, and each element of it is a *scope* of
//! those. Selectors are matched backwards. When an element opens, the [`SelectorIndex`] gives the
//! paths that can end at its name. Each is compared with the names of the open elements above, and
//! selects the element for those open scopes of its owner at which it can start.

use tree_core::HashMap;

use super::components::Components;
use super::constraint::{Category, Constraint, ConstraintId};
use super::selection::{NameTest, Path};

tree_core::id_type! {
    /// An element declaration that has constraints.
    struct OwnerId;
}

/// One path of a constraint's selector.
#[derive(Clone, Copy, Debug)]
struct Entry {
    constraint: ConstraintId,
    path: usize,
}

/// The paths of all selectors, by the name at which they end.
#[derive(Debug, Default)]
pub(super) struct SelectorIndex {
    by_name: HashMap<String, Vec<Entry>>,
    /// For each owner, the paths that end at no one name.
    unnamed: Vec<Vec<Entry>>,
    /// For each constraint, its owner.
    owners: Vec<OwnerId>,
    /// For each constraint, the owners of those that refer to it.
    referrers: Vec<Vec<OwnerId>>,
    /// The most steps in any field.
    pub(super) field_reach: usize,
}

impl SelectorIndex {
    pub(super) fn new(components: &Components) -> Self {
        let count = components.constraints.len();
        let mut index = Self {
            owners: vec![OwnerId::new(0); count],
            referrers: vec![Vec::new(); count],
            ..Self::default()
        };
        for element in components.elements.iter().filter(|own| !own.constraints.is_empty()) {
            let owner = OwnerId::new(index.unnamed.len());
            index.unnamed.push(Vec::new());
            for &id in &element.constraints {
                index.add(owner, id, &components.constraints[id.index()]);
            }
        }
        index
    }

    fn add(&mut self, owner: OwnerId, id: ConstraintId, constraint: &Constraint) {
        self.owners[id.index()] = owner;
        if let Category::Reference(key) = constraint.category {
            self.referrers[key.index()].push(owner);
        }
        for (number, path) in constraint.selector.paths.iter().enumerate() {
            let entry = Entry { constraint: id, path: number };
            match path.steps.last() {
                Some(NameTest::Is(name)) => {
                    self.by_name.entry(name.clone()).or_default().push(entry)
                }
                _ => self.unnamed[owner.index()].push(entry),
            }
        }
        for path in constraint.fields.iter().flat_map(|field| &field.paths) {
            self.field_reach = self.field_reach.max(path.steps.len());
        }
    }
}

/// A constraint that selects the current element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Selected {
    /// The depth of its scope, as [`Scopes::depth`] gave it.
    pub(super) scope: usize,
    pub(super) constraint: ConstraintId,
}

/// The open elements from the outermost scope on.
pub(super) struct Scopes<'a> {
    index: &'a SelectorIndex,
    constraints: &'a [Constraint],
    /// The names of the open elements, and then spare strings whose memory is used again.
    names: Vec<String>,
    /// For each open element, what it is the scope of.
    open: Vec<Option<OwnerId>>,
    /// For each owner, the depths of its open elements.
    depths: Vec<Vec<usize>>,
    /// The open owners that have paths without a name at the end.
    unnamed: Vec<OwnerId>,
    selected: Vec<Selected>,
}

impl<'a> Scopes<'a> {
    pub(super) fn new(index: &'a SelectorIndex, constraints: &'a [Constraint]) -> Self {
        Self {
            index,
            constraints,
            names: Vec::new(),
            open: Vec::new(),
            depths: vec![Vec::new(); index.unnamed.len()],
            unnamed: Vec::new(),
            selected: Vec::new(),
        }
    }

    /// That of the current element, where the outermost scope has 1. Outside all scopes it is 0.
    pub(super) fn depth(&self) -> usize {
        self.open.len()
    }

    /// The names that lead from the open element at `depth` to the current one.
    pub(super) fn names_below(&self, depth: usize) -> &[String] {
        &self.names[depth..self.depth()]
    }

    /// Whether an open scope has a `keyref` to `key`.
    pub(super) fn is_referred_to(&self, key: ConstraintId) -> bool {
        self.index.referrers[key.index()].iter().any(|owner| !self.depths[owner.index()].is_empty())
    }

    /// The constraints that select the element that was opened last.
    pub(super) fn selected(&self) -> &[Selected] {
        &self.selected
    }

    /// An element begins, which declares the constraints `own`.
    pub(super) fn open(&mut self, name: &str, own: &[ConstraintId]) {
        self.selected.clear();
        let owner = own.first().map(|first| self.index.owners[first.index()]);
        if self.open.is_empty() && owner.is_none() {
            return;
        }
        if self.open.len() == self.names.len() {
            self.names.push(String::new());
        }
        name.clone_into(&mut self.names[self.open.len()]);
        self.open.push(owner);
        if let Some(owner) = owner {
            let depths = &mut self.depths[owner.index()];
            if depths.is_empty() && !self.index.unnamed[owner.index()].is_empty() {
                self.unnamed.push(owner);
            }
            depths.push(self.open.len());
        }

        let mut selected = std::mem::take(&mut self.selected);
        let named = self.index.by_name.get(name).into_iter().flatten();
        let unnamed = self.unnamed.iter().flat_map(|owner| &self.index.unnamed[owner.index()]);
        for &Entry { constraint, path } in named.chain(unnamed) {
            let path = &self.constraints[constraint.index()].selector.paths[path];
            let scopes = self.starts(path, self.index.owners[constraint.index()]);
            selected.extend(scopes.iter().map(|&scope| Selected { scope, constraint }));
        }
        // Two paths of one selector may select the same element.
        selected.sort_unstable();
        selected.dedup();
        self.selected = selected;
    }

    /// The depths of the open elements of `owner` from which `path` leads to the current one.
    fn starts(&self, path: &Path, owner: OwnerId) -> &[usize] {
        let depths = &self.depths[owner.index()];
        let Some(deepest) = self.depth().checked_sub(path.steps.len()) else { return &[] };
        // A path starts exactly as many levels up as it has steps or, after `.//`, anywhere above that.
        let end = depths.partition_point(|&depth| depth <= deepest);
        let start = if path.is_far { 0 } else { depths.partition_point(|&depth| depth < deepest) };
        if start < end && path.leads_to(self.names_below(deepest)) {
            &depths[start..end]
        } else {
            &[]
        }
    }

    /// The current element ends.
    pub(super) fn close(&mut self) {
        let Some(owner) = self.open.pop().flatten() else { return };
        let depths = &mut self.depths[owner.index()];
        depths.pop();
        if depths.is_empty() {
            // Scopes close in the reverse order of opening, so the owner is last if it is listed.
            self.unnamed.pop_if(|last| *last == owner);
        }
    }
}
