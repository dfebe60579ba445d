//! Makes a deep grammar shallow, so that a short path leads to each node.
//!
//! This follows Ganardi, Jeż and Lohrey, *Balancing Straight-Line Programs*. The *heavy* part of a
//! rule is its larger one, so a path takes logarithmically many light parts. A chain of heavy parts
//! is cut short by jump pointers, as in Myers's skew-binary lists: each variable is written as a
//! [`Wrapper`] around a variable far down its chain. A rule gives a constant number of new ones.
//!
//! With g rules for n nodes, a chain costs a depth of O(log g), and so all of them O(log g · log n).

use fslp::{TslpRule, Var};
use tree_core::Label;

use super::grammar::Grammar;

/// A grammar is left as it is if its depth is at most this times the bits of its size. Compressing
/// a plain forest stays within that.
const DEPTH_PER_BIT: u64 = 6;

/// What a variable adds around one further down its chain, `y`. It is `above[y[below]]`, or with a
/// fork, `above[node(inner[y[below]], other)]`. Where there is nothing, a part is the bare hole.
#[derive(Clone, Copy)]
struct Wrapper {
    above: Var,
    fork: Option<Fork>,
    below: Var,
}

/// A node that has `y` on one side and the hole of the whole on the other.
#[derive(Clone, Copy)]
struct Fork {
    label: Label,
    side: Side,
    inner: Var,
    other: Var,
}

/// The side of a node on which `y` is.
#[derive(Clone, Copy)]
enum Side {
    Children,
    Siblings,
}

/// A variable, as a wrapper around the one that is `length` heavy parts below it.
#[derive(Clone, Copy)]
struct Jump {
    wrapper: Wrapper,
    target: Var,
    length: usize,
}

struct Balancer {
    new: Grammar,
    /// The bare hole of the new grammar.
    hole: Var,
    /// By old variable: the new one for it.
    images: Vec<Var>,
    /// By old variable. The end of a chain has none.
    jumps: Vec<Option<Jump>>,
}

impl Grammar {
    /// A grammar for the same input without unused rules, which is balanced if this one is deep.
    /// Linear time.
    pub(crate) fn balanced(&self) -> Self {
        let depth = self.depth();
        if depth <= DEPTH_PER_BIT * (self.size().to_biguint().bits() + 1) {
            return self.pruned();
        }
        let mut new = Grammar::without_rules();
        let hole = new.add(TslpRule::Hole);
        let mut balancer = Balancer { new, hole, images: Vec::new(), jumps: Vec::new() };
        for var in self.vars() {
            balancer.translate(self, var);
        }
        balancer.new.start = balancer.images[self.start.index()];
        if balancer.new.depth() < depth { balancer.new.pruned() } else { self.pruned() }
    }
}

impl Balancer {
    /// Gives `var` its jump and its image. Its parts have theirs.
    fn translate(&mut self, old: &Grammar, var: Var) {
        let Some(mut jump) = self.heavy_step(old, var) else {
            let is_hole = old[var].has_hole;
            let image = if is_hole { self.hole } else { self.new.add(TslpRule::Bottom) };
            self.images.push(image);
            self.jumps.push(None);
            return;
        };
        // As in counting in skew binary, a step and two jumps of one length become one jump.
        if let Some(second) = self.jumps[jump.target.index()]
            && let Some(third) = self.jumps[second.target.index()]
            && second.length == third.length
        {
            let upper = self.compose(jump.wrapper, second.wrapper);
            let wrapper = self.compose(upper, third.wrapper);
            jump = Jump { wrapper, target: third.target, length: 1 + 2 * second.length };
        }
        let image = self.wrap(jump.wrapper, self.images[jump.target.index()]);
        self.images.push(image);
        self.jumps.push(Some(jump));
    }

    /// The jump from `var` to its heavy part, if it has parts.
    fn heavy_step(&mut self, old: &Grammar, var: Var) -> Option<Jump> {
        let shape = old[var].shape;
        let (TslpRule::Node(_, first, second) | TslpRule::Fill(first, second)) = shape else {
            return None;
        };
        let is_first_heavy = old[first].size >= old[second].size;
        let [heavy, light] = if is_first_heavy { [first, second] } else { [second, first] };
        let light = self.images[light.index()];
        let bare = Wrapper { above: self.hole, fork: None, below: self.hole };
        let wrapper = match shape {
            TslpRule::Node(label, ..) => {
                let side = if is_first_heavy { Side::Children } else { Side::Siblings };
                let fork = Fork { label, side, inner: self.hole, other: light };
                self.simplified(Wrapper { fork: Some(fork), ..bare })
            }
            _ if is_first_heavy => Wrapper { below: light, ..bare },
            _ => Wrapper { above: light, ..bare },
        };
        Some(Jump { wrapper, target: heavy, length: 1 })
    }

    /// A fork whose other side has no hole is only a part of what is above `y`.
    fn simplified(&mut self, wrapper: Wrapper) -> Wrapper {
        match wrapper.fork {
            Some(fork) if !self.new[fork.other].has_hole => {
                let node = self.node(fork, fork.inner);
                Wrapper { above: self.fill(wrapper.above, node), fork: None, ..wrapper }
            }
            _ => wrapper,
        }
    }

    /// The wrapper that puts `lower` around a variable, and `upper` around that.
    fn compose(&mut self, upper: Wrapper, mut lower: Wrapper) -> Wrapper {
        // First, what `upper` has below goes into the hole of `lower`.
        match &mut lower.fork {
            Some(fork) => fork.other = self.fill(fork.other, upper.below),
            None => lower.below = self.fill(lower.below, upper.below),
        }
        let lower = self.simplified(lower);
        match upper.fork {
            // The side of `y` has no hole, so `lower` has no fork any more.
            Some(fork) => {
                let inner = self.fill(fork.inner, lower.above);
                Wrapper { above: upper.above, fork: Some(Fork { inner, ..fork }), ..lower }
            }
            None => Wrapper { above: self.fill(upper.above, lower.above), ..lower },
        }
    }

    fn wrap(&mut self, wrapper: Wrapper, y: Var) -> Var {
        let mut var = self.fill(y, wrapper.below);
        if let Some(fork) = wrapper.fork {
            let side = self.fill(fork.inner, var);
            var = self.node(fork, side);
        }
        self.fill(wrapper.above, var)
    }

    /// The node of `fork`, with `part` on the side of `y`.
    fn node(&mut self, fork: Fork, part: Var) -> Var {
        self.new.add(match fork.side {
            Side::Children => TslpRule::Node(fork.label, part, fork.other),
            Side::Siblings => TslpRule::Node(fork.label, fork.other, part),
        })
    }

    fn fill(&mut self, context: Var, filling: Var) -> Var {
        if filling == self.hole {
            context
        } else if context == self.hole {
            filling
        } else {
            self.new.add(TslpRule::Fill(context, filling))
        }
    }
}

#[cfg(test)]
mod tests {
    use fslp::{Builder, Fslp, Method};
    use tree_core::{Alphabet, Event, Forest};

    use super::*;

    #[test]
    fn paths_and_rows_become_shallow() {
        const NODES: usize = 1 << 13;
        let open = Event::Open(Label::new(0));
        let path: Forest = std::iter::repeat_n(open, NODES).collect();
        let dag = Fslp::compress(&path, &Alphabet::from_iter(["a"]), Method::Dag);
        let mut builder = Builder::new();
        let leaf = builder.node("a", Var::EMPTY);
        let row = (0..NODES).fold(leaf, |row, _| builder.concat(&[leaf, row]).unwrap());
        for fslp in [dag, builder.finish(row).unwrap()] {
            let grammar = Grammar::new(&fslp.to_tslp());
            let balanced = grammar.balanced();
            assert!(grammar.depth() > NODES as u64);
            assert!(balanced.depth() < 100, "{}", balanced.depth());
            assert!(balanced.rule_count() < 4 * grammar.rule_count());
        }
    }
}
