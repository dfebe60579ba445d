//! Numbers of a forest, computed in one pass over the rules of its grammar.

use num_bigint::BigUint;
use num_traits::Zero;
use tree_core::{Context, Limit, LimitError};

use crate::{Fslp, Rule};

/// The nodes of `rule`, from the `sizes` of its variables. A hole is no node.
pub(crate) fn size_of(rule: Rule, sizes: &[BigUint]) -> BigUint {
    match rule {
        Rule::Empty | Rule::Hole => BigUint::ZERO,
        Rule::Node(_, below) => &sizes[below.index()] + 1u32,
        Rule::Concat(a, b) | Rule::Fill(a, b) => &sizes[a.index()] + &sizes[b.index()],
    }
}

/// How tall a forest or a context is, in nodes.
#[derive(Default)]
struct Levels {
    /// The most nodes on a path from a root.
    tallest: BigUint,
    /// The ancestors of the hole, and 0 without a hole.
    above_hole: BigUint,
}

/// Each of these takes one or two additions a rule.
///
/// ```
/// let source = fslp::tree_core::Source::new("in", "start S \n C = f(_, a) \n S = $C<$C<()>>");
/// let grammar = fslp::Fslp::parse(&source, &Default::default())?;
/// assert_eq!(grammar.size(), 4u32.into());
/// assert_eq!(grammar.height(), Some(2u32.into()));
/// assert_eq!(grammar.label_counts(), [2u32.into(), 2u32.into()]);
/// # Ok::<(), fslp::tree_core::Error>(())
/// ```
impl Fslp {
    /// The number of nodes.
    pub fn size(&self) -> BigUint {
        self.sizes().swap_remove(self.start.index())
    }

    /// The most edges from a root to a leaf; `None` for the empty forest.
    pub fn height(&self) -> Option<BigUint> {
        let levels = self.fold(|rule, known| self.levels_of(rule, known));
        let nodes = &levels[self.start.index()].tallest;
        if nodes.is_zero() { None } else { Some(nodes - 1u32) }
    }

    fn levels_of(&self, rule: Rule, known: &[Levels]) -> Levels {
        match rule {
            Rule::Empty | Rule::Hole => Levels::default(),
            Rule::Node(_, below) => {
                let children = &known[below.index()];
                Levels {
                    tallest: &children.tallest + 1u32,
                    above_hole: &children.above_hole + u32::from(self.has_hole(below)),
                }
            }
            Rule::Concat(a, b) => {
                let left = &known[a.index()];
                let right = &known[b.index()];
                Levels {
                    tallest: Ord::max(&left.tallest, &right.tallest).clone(),
                    above_hole: Ord::max(&left.above_hole, &right.above_hole).clone(),
                }
            }
            Rule::Fill(context, filler) => {
                let outer = &known[context.index()];
                let inner = &known[filler.index()];
                let through_hole = &outer.above_hole + &inner.tallest;
                let above_hole = if self.has_hole(filler) {
                    &outer.above_hole + &inner.above_hole
                } else {
                    BigUint::ZERO
                };
                Levels { tallest: through_hole.max(outer.tallest.clone()), above_hole }
            }
        }
    }

    /// The number of nodes with each label, by its index.
    pub fn label_counts(&self) -> Vec<BigUint> {
        let mut counts = vec![BigUint::ZERO; self.alphabet.len()];
        // How often each variable occurs in the derivation. Going backwards, all that use a
        // variable have been counted before it is reached.
        let mut occurrences = vec![BigUint::ZERO; self.rules.len()];
        occurrences[self.start.index()] += 1u32;
        for var in self.vars().rev() {
            let own = std::mem::take(&mut occurrences[var.index()]);
            for part in self.rule(var).parts() {
                occurrences[part.index()] += &own;
            }
            if let Rule::Node(label, _) = self.rule(var) {
                counts[label.index()] += own;
            }
        }
        counts
    }

    /// The most rules on a chain of uses, which bounds the cost of a step of a
    /// [`Cursor`](crate::Cursor).
    pub fn depth(&self) -> usize {
        let depths = self.fold(|rule, depths: &[usize]| {
            rule.parts().map(|part| depths[part.index()] + 1).max().unwrap_or(0)
        });
        depths[self.start.index()]
    }

    /// The nodes of each variable.
    pub(crate) fn sizes(&self) -> Vec<BigUint> {
        self.fold(size_of)
    }

    /// Refuses a grammar whose sizes alone would not fit in memory: n rules can need n² bits.
    pub(crate) fn check_measurable(&self, context: &Context) -> Result<(), LimitError> {
        // The binary logarithm of a bound on each size: one more than the sum over its parts.
        let bits = self.fold(|rule, bits: &[f64]| {
            rule.parts().map(|part| bits[part.index()]).fold(0.0, log2_of_sum)
        });
        // A handful of such numbers is kept for each rule, so a bit counts as a byte.
        let bytes: f64 = bits.iter().sum();
        context.check(Limit::Memory, bytes as u64, "measuring this grammar")
    }
}

/// log₂(2^a + 2^b), without computing a power that overflows.
fn log2_of_sum(a: f64, b: f64) -> f64 {
    let ratio = (-(a - b).abs()).exp2();
    a.max(b) + ratio.ln_1p() / std::f64::consts::LN_2
}
