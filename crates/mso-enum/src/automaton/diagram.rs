//! Multi-terminal binary decision diagrams.

use tree_core::IndexSet;

/// A variable of a diagram. Smaller ones are tested first.
pub(crate) type Bit = u32;

/// A leaf with a number, or a fork of some [`Diagrams`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Diagram(u32);

impl Diagram {
    #[inline]
    pub(crate) const fn leaf(value: u32) -> Self {
        Self(value << 1 | 1)
    }

    #[inline]
    pub(crate) fn value(self) -> Option<u32> {
        (self.0 & 1 == 1).then_some(self.0 >> 1)
    }

    /// For a fork.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize >> 1
    }
}

/// Reduced and shared, so equal functions are equal diagrams. A fork comes after its branches.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagrams(IndexSet<(Bit, [Diagram; 2])>);

impl Diagrams {
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub(crate) fn fork(&mut self, bit: Bit, branches: [Diagram; 2]) -> Diagram {
        if branches[0] == branches[1] {
            branches[0]
        } else {
            Diagram((self.0.insert_full((bit, branches)).0 as u32) << 1)
        }
    }

    /// The first bit that is tested, which for a leaf is past all.
    #[inline]
    pub(crate) fn top(&self, diagram: Diagram) -> Bit {
        if diagram.value().is_some() { Bit::MAX } else { self.0[diagram.index()].0 }
    }

    /// The diagram without `bit` and with it, where no earlier bit is tested.
    #[inline]
    pub(crate) fn branches(&self, diagram: Diagram, bit: Bit) -> [Diagram; 2] {
        if self.top(diagram) == bit { self.0[diagram.index()].1 } else { [diagram; 2] }
    }

    /// The function of the sorted `bits`, which it gets as those that are set. Time is exponential in them.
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

    /// All diagrams with other leaves, and where each one went.
    pub(crate) fn relabelled<'a>(
        &self,
        leaves: &'a [u32],
    ) -> (Self, impl Fn(Diagram) -> Diagram + use<'a>) {
        let (mut other, mut images) =
            (Self(IndexSet::with_capacity_and_hasher(self.len(), Default::default())), Vec::new());
        let image = |images: &[Diagram], old: Diagram| {
            old.value()
                .map_or_else(|| images[old.index()], |value| Diagram::leaf(leaves[value as usize]))
        };
        for &(bit, branches) in &self.0 {
            images.push(other.fork(bit, branches.map(|branch| image(&images, branch))));
        }
        (other, move |old| image(&images, old))
    }

    /// Visits each path with its choices and its leaf, but for those to the leaf `skipped`, until `visit` fails.
    pub(crate) fn paths<E>(
        &self,
        diagram: Diagram,
        skipped: Option<u32>,
        path: &mut Vec<(Bit, bool)>,
        visit: &mut impl FnMut(&[(Bit, bool)], u32) -> Result<(), E>,
    ) -> Result<(), E> {
        if let Some(value) = diagram.value() {
            return if Some(value) == skipped { Ok(()) } else { visit(path, value) };
        }
        let (bit, branches) = self.0[diagram.index()];
        for (branch, is_set) in branches.into_iter().zip([false, true]) {
            path.push((bit, is_set));
            self.paths(branch, skipped, path, visit)?;
            path.pop();
        }
        Ok(())
    }
}
