//! Selectors and fields as paths over the types of an EDTD.
//!
//! An XPath of an identity constraint tests names, but a rule about trees speaks of types. A
//! [`Route`] is such a path with each name test replaced by the types that can pass it at that place.
//! The [`TypeGraph`] finds routes, and bounds how many nodes they reach, so that rules which the
//! content models imply can be left out.

use std::cell::RefCell;
use std::rc::Rc;

use edtd::{Content, ContentId, Edtd, Selector, Step, TypeId};
use tree_core::automata::Op;
use tree_core::{HashMap, IndexSet};

use crate::names::element_of;
use crate::xsd::selection::{NameTest, Path};

/// One step down: the types that it may arrive at, sorted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Hop {
    /// Whether it goes to any descendant, as after `.//`, and not just to a child.
    is_far: bool,
    types: Vec<TypeId>,
}

/// A path down from some element. The empty one stays there.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Route(Vec<Hop>);

impl Route {
    /// To all descendants of these `types`.
    pub(super) fn descendants(types: &[TypeId]) -> Self {
        Self(vec![Hop { is_far: true, types: types.to_vec() }])
    }

    /// To all children of these `types`.
    pub(super) fn children(types: Vec<TypeId>) -> Self {
        Self(vec![Hop { is_far: false, types }])
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The types that it arrives at from the types `from`.
    pub(super) fn ends<'a>(&'a self, from: &'a [TypeId]) -> &'a [TypeId] {
        self.0.last().map_or(from, |hop| &hop.types)
    }

    /// The same route to those types that pass `keep`, if any do. An empty route starts from one type.
    pub(super) fn narrowed(&self, from: &[TypeId], keep: impl Fn(TypeId) -> bool) -> Option<Self> {
        let kept: Vec<_> = self.ends(from).iter().copied().filter(|&ty| keep(ty)).collect();
        if kept.is_empty() {
            return None;
        }
        let Some((last, earlier)) = self.0.split_last() else { return Some(Self::default()) };
        let mut hops = earlier.to_vec();
        hops.push(Hop { is_far: last.is_far, types: kept });
        Some(Self(hops))
    }

    /// This route, followed by `next`.
    pub(super) fn then(&self, next: &Self) -> Self {
        Self([&self.0[..], &next.0].concat())
    }
}

/// Each of the `first` routes, followed by each of the `second`.
pub(super) fn chain(first: &[Route], second: &[Route]) -> Vec<Route> {
    first.iter().flat_map(|first| second.iter().map(|second| first.then(second))).collect()
}

/// The union of `routes`. Those that differ only in their last types become one path.
pub(super) fn selector(routes: &[Route]) -> Selector {
    // The key is all of a route but its last types, or `None` for the empty route.
    let mut merged = tree_core::IndexMap::<_, Vec<TypeId>>::default();
    for route in routes {
        let split = route.0.split_last();
        let ends = merged.entry(split.map(|(last, earlier)| (earlier, last.is_far))).or_default();
        ends.extend(route.ends(&[]));
    }
    let step = |is_far: bool, types: &[TypeId]| {
        let types = types.iter().copied();
        if is_far { Step::descendant(types) } else { Step::child(types) }
    };
    Selector::new(merged.into_iter().map(|(start, ends)| {
        let Some((earlier, is_far)) = start else { return Vec::new() };
        let earlier = earlier.iter().map(|hop| step(hop.is_far, &hop.types));
        earlier.chain([step(is_far, &ends)]).collect()
    }))
}

/// Bounds on how many nodes some routes reach, in any tree. `u64::MAX` is no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Occurrences {
    pub(super) min: u64,
    pub(super) max: u64,
}

impl Occurrences {
    const NONE: Self = Self { min: 0, max: 0 };
    const ONE: Self = Self { min: 1, max: 1 };
    const ANY: Self = Self { min: 0, max: u64::MAX };

    /// In a sequence of the two.
    fn and(self, other: Self) -> Self {
        Self { min: self.min.saturating_add(other.min), max: self.max.saturating_add(other.max) }
    }

    /// In a choice between the two.
    fn or(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    fn repeated(self, min: u32, max: Option<u32>) -> Self {
        let max = max.map_or(u64::MAX, u64::from);
        Self { min: self.min.saturating_mul(min.into()), max: self.max.saturating_mul(max) }
    }
}

/// Which types can stand below which.
pub(super) struct TypeGraph<'a> {
    edtd: &'a Edtd,
    /// By content model.
    children: Vec<Vec<TypeId>>,
    by_name: HashMap<&'a str, Vec<TypeId>>,
    /// For the sets of types that were asked about, whether each type can stand below one of them.
    below: RefCell<HashMap<Vec<TypeId>, Rc<[bool]>>>,
}

impl<'a> TypeGraph<'a> {
    pub(super) fn new(edtd: &'a Edtd) -> Self {
        let mut by_name = HashMap::<_, Vec<_>>::default();
        for ty in edtd.types() {
            by_name.entry(element_of(edtd.label_name(ty))).or_default().push(ty);
        }
        let children = edtd.contents().map(Content::types).collect();
        Self { edtd, children, by_name, below: RefCell::default() }
    }

    /// The types of the children of `parents`, sorted.
    pub(super) fn children(&self, parents: &[TypeId]) -> Vec<TypeId> {
        let contents: IndexSet<ContentId> =
            parents.iter().map(|&ty| self.edtd.content_id(ty)).collect();
        let mut all: Vec<_> =
            contents.iter().flat_map(|id| &self.children[id.index()]).copied().collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// For each type, whether it can stand anywhere below one of `tops`.
    pub(super) fn below(&self, tops: &[TypeId]) -> Rc<[bool]> {
        if let Some(known) = self.below.borrow().get(tops) {
            return known.clone();
        }
        let mut is_below = vec![false; self.edtd.type_count()];
        let mut is_seen = vec![false; self.children.len()];
        let mut pending = tops.to_vec();
        while let Some(ty) = pending.pop() {
            let content = self.edtd.content_id(ty).index();
            if is_seen[content] {
                continue;
            }
            is_seen[content] = true;
            for &child in &self.children[content] {
                is_below[child.index()] = true;
                pending.push(child);
            }
        }
        let is_below: Rc<[bool]> = is_below.into();
        self.below.borrow_mut().insert(tops.to_vec(), is_below.clone());
        is_below
    }

    /// The types that pass `test` and can stand below one of `tops`.
    fn descendants(&self, tops: &[TypeId], test: &NameTest) -> Vec<TypeId> {
        let is_below = self.below(tops);
        let mut types = match test {
            NameTest::Is(name) => self.by_name.get(&**name).cloned().unwrap_or_default(),
            _ => self.edtd.types().filter(|&ty| self.passes(ty, test)).collect(),
        };
        types.retain(|ty| is_below[ty.index()]);
        types
    }

    fn passes(&self, ty: TypeId, test: &NameTest) -> bool {
        test.matches(element_of(self.edtd.label_name(ty)))
    }

    /// The routes to the elements that `path` leads to from the types `from`.
    pub(super) fn routes(&self, from: &[TypeId], path: &Path) -> Vec<Route> {
        // `.//.` selects the element itself and all below it.
        if path.is_far && path.steps.is_empty() {
            let all = self.descendants(from, &NameTest::Any);
            return vec![Route::default(), Route::descendants(&all)];
        }
        let mut route = Route::default();
        for test in &path.steps {
            let is_far = path.is_far && route.is_empty();
            let mut types =
                if is_far { self.descendants(from, test) } else { self.children(route.ends(from)) };
            types.retain(|&ty| self.passes(ty, test));
            if types.is_empty() {
                return Vec::new();
            }
            route.0.push(Hop { is_far, types });
        }
        vec![route]
    }

    /// How many nodes the `routes` reach from an element of type `from`.
    pub(super) fn occurrences(&self, from: TypeId, routes: &[Route]) -> Occurrences {
        let mut all = Occurrences::NONE;
        for route in routes {
            let own = self.along(from, &route.0, &mut HashMap::default());
            // Two routes may reach the same nodes, so their minima do not add up.
            all = Occurrences { min: all.min.max(own.min), max: all.and(own).max };
        }
        all
    }

    /// How many nodes the `hops` reach. `known` has the answers by content model and hops left.
    fn along(
        &self,
        from: TypeId,
        hops: &[Hop],
        known: &mut HashMap<(ContentId, usize), Occurrences>,
    ) -> Occurrences {
        /// Longer routes are not followed, which bounds the recursion.
        const MAX_HOPS: usize = 32;
        let Some((hop, rest)) = hops.split_first() else { return Occurrences::ONE };
        // `ANY` is always a true answer, so it serves for whatever is hard to count.
        let Content::Regex(regex) = self.edtd.content(from) else { return Occurrences::ANY };
        if hop.is_far || hops.len() > MAX_HOPS {
            return Occurrences::ANY;
        }
        let place = (self.edtd.content_id(from), hops.len());
        if let Some(&found) = known.get(&place) {
            return found;
        }
        let found = regex.fold(|expr, operands: Vec<Occurrences>| match regex.op(expr) {
            Op::Symbol(child) if hop.types.binary_search(&child).is_ok() => {
                self.along(child, rest, known)
            }
            Op::Choice => operands.into_iter().reduce(Occurrences::or).unwrap_or(Occurrences::NONE),
            Op::Repeat { min, max } => operands[0].repeated(min, max),
            _ => operands.into_iter().fold(Occurrences::NONE, Occurrences::and),
        });
        known.insert(place, found);
        found
    }
}
