//! Multi-terminal binary decision diagrams: functions from bits to numbers.
//!
//! A diagram is a leaf with a value, or a fork that tests one bit. Bits are tested in ascending
//! order, no fork has equal branches, and equal forks are stored once. So two diagrams of one
//! [`Diagrams`] are equal just if their functions are.

use tree_core::IndexSet;

/// A variable of a diagram. Smaller ones are tested first.
pub(crate) type Bit = u32;

/// A bit, and the value that it must have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Literal {
    pub(crate) bit: Bit,
    pub(crate) is_set: bool,
}

/// A leaf with a value, or a fork of some [`Diagrams`]. The lowest bit is 1 for a leaf, and the
/// others hold the value or the fork's index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Diagram(u32);

impl Diagram {
    #[inline]
    pub(crate) const fn leaf(value: u32) -> Self {
        Self(value << 1 | 1)
    }

    /// The value, if this is a leaf.
    #[inline]
    pub(crate) fn value(self) -> Option<u32> {
        if self.0 & 1 == 1 { Some(self.0 >> 1) } else { None }
    }

    /// The index of a fork among its [`Diagrams`].
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize >> 1
    }

    /// A number that no other diagram of the same [`Diagrams`] has.
    #[inline]
    pub(super) fn code(self) -> u32 {
        self.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Fork {
    pub(super) bit: Bit,
    /// Without the bit, and with it.
    pub(super) branches: [Diagram; 2],
}

/// The forks of some diagrams, each after its branches.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagrams(IndexSet<Fork>);

impl Diagrams {
    /// The number of forks.
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// The diagram that is `branches[1]` where `bit` is set, and else `branches[0]`.
    #[inline]
    pub(crate) fn fork(&mut self, bit: Bit, branches: [Diagram; 2]) -> Diagram {
        if branches[0] == branches[1] {
            return branches[0];
        }
        let (index, _) = self.0.insert_full(Fork { bit, branches });
        Diagram((index as u32) << 1)
    }

    /// The root of a diagram that is no leaf.
    #[inline]
    pub(super) fn root(&self, diagram: Diagram) -> Fork {
        self.0[diagram.index()]
    }

    /// The first bit that is tested, which for a leaf is past all.
    #[inline]
    pub(crate) fn top(&self, diagram: Diagram) -> Bit {
        if diagram.value().is_some() { Bit::MAX } else { self.root(diagram).bit }
    }

    /// The diagram without `bit` and with it, where no earlier bit is tested.
    #[inline]
    pub(crate) fn branches(&self, diagram: Diagram, bit: Bit) -> [Diagram; 2] {
        if self.top(diagram) == bit { self.root(diagram).branches } else { [diagram; 2] }
    }

    /// What is left of `diagram` once the bits before `end` have the values that `is_set` gives.
    #[inline]
    pub(crate) fn restricted(
        &self,
        mut diagram: Diagram,
        end: Bit,
        is_set: impl Fn(Bit) -> bool,
    ) -> Diagram {
        while self.top(diagram) < end {
            let Fork { bit, branches } = self.root(diagram);
            diagram = branches[usize::from(is_set(bit))];
        }
        diagram
    }

    /// A test of whether a diagram has a leaf whose value `is_wanted`. Making it takes linear time.
    pub(crate) fn reaching(&self, is_wanted: impl Fn(u32) -> bool) -> impl Fn(Diagram) -> bool {
        let reaches = move |of_forks: &[bool], diagram: Diagram| match diagram.value() {
            Some(value) => is_wanted(value),
            None => of_forks[diagram.index()],
        };
        let mut of_forks = Vec::with_capacity(self.len());
        for fork in &self.0 {
            of_forks.push(fork.branches.iter().any(|&branch| reaches(&of_forks, branch)));
        }
        move |diagram| reaches(&of_forks, diagram)
    }

    /// The diagram of a `function` of the sorted `bits`, in time exponential in them. The function
    /// gets the bits that are set, after those that are in `set` already.
    pub(crate) fn tabulate(
        &mut self,
        bits: &[Bit],
        set: &mut Vec<Bit>,
        function: &mut dyn FnMut(&[Bit]) -> u32,
    ) -> Diagram {
        let Some((&bit, rest)) = bits.split_first() else { return Diagram::leaf(function(set)) };
        let without = self.tabulate(rest, set, function);
        set.push(bit);
        let with = self.tabulate(rest, set, function);
        set.pop();
        self.fork(bit, [without, with])
    }

    /// The diagrams in which each value `v` has become `values[v]`, and where each of `roots` went.
    pub(crate) fn relabelled(
        &self,
        values: &[u32],
        roots: impl Iterator<Item = Diagram>,
    ) -> (Self, Vec<Diagram>) {
        let mut relabelled =
            Self(IndexSet::with_capacity_and_hasher(self.len(), Default::default()));
        let mut images = Vec::with_capacity(self.len());
        let image = |images: &[Diagram], old: Diagram| match old.value() {
            Some(value) => Diagram::leaf(values[value as usize]),
            None => images[old.index()],
        };
        for &Fork { bit, branches } in &self.0 {
            let branches = branches.map(|branch| image(&images, branch));
            images.push(relabelled.fork(bit, branches));
        }
        (relabelled, roots.map(|root| image(&images, root)).collect())
    }

    /// Calls `visit` on each path and the value of its leaf, until it fails. Paths to the value
    /// `skipped` are left out. `path` holds the choices that led to `diagram`.
    pub(crate) fn paths<E>(
        &self,
        diagram: Diagram,
        skipped: Option<u32>,
        path: &mut Vec<Literal>,
        visit: &mut impl FnMut(&[Literal], u32) -> Result<(), E>,
    ) -> Result<(), E> {
        if let Some(value) = diagram.value() {
            return if Some(value) == skipped { Ok(()) } else { visit(path, value) };
        }
        let Fork { bit, branches } = self.root(diagram);
        for (branch, is_set) in branches.into_iter().zip([false, true]) {
            path.push(Literal { bit, is_set });
            self.paths(branch, skipped, path, visit)?;
            path.pop();
        }
        Ok(())
    }
}
