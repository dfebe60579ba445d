//! Numbers of a forest, from its grammar.

use num_bigint::BigUint;
use num_traits::Zero;
use tree_core::{Context, Limit, LimitError};

use crate::{Fslp, Rule, Var};

/// The nodes of `rule`, from the `sizes` of its variables. A hole is no node.
pub(crate) fn size_of(rule: Rule, sizes: &[BigUint]) -> BigUint {
    rule.parts().fold(u32::from(matches!(rule, Rule::Node(..))).into(), |sum, part| {
        sum + &sizes[part.index()]
    })
}

/// Each of these takes one or two additions a rule.
///
/// ```
/// let source = tree_core::Source::new("in", "start S \n C = f(_, a) \n S = $C<$C<()>>");
/// let grammar = fslp::Fslp::parse(&source, &Default::default())?;
/// assert_eq!((grammar.size(), grammar.height()), (4u32.into(), Some(2u32.into())));
/// assert_eq!(grammar.label_counts(), [2u32.into(), 2u32.into()]);
/// # Ok::<(), tree_core::Error>(())
/// ```
impl Fslp {
    /// The number of nodes.
    pub fn size(&self) -> BigUint {
        self.sizes().swap_remove(self.start.index())
    }

    /// The most edges from a root to a leaf; `None` for the empty forest.
    pub fn height(&self) -> Option<BigUint> {
        // The most nodes on a path, and the nodes above the hole.
        let levels = self.fold(|rule, known: &[[BigUint; 2]]| match rule {
            Rule::Empty | Rule::Hole => Default::default(),
            Rule::Node(_, below) => {
                let [tallest, hole] = &known[below.index()];
                [tallest + 1u32, hole + u32::from(self.has_hole(below))]
            }
            Rule::Concat(a, b) => {
                [0, 1].map(|at| (&known[a.index()][at]).max(&known[b.index()][at]).clone())
            }
            Rule::Fill(a, b) => {
                let ([outer, above], [inner, hole]) = (&known[a.index()], &known[b.index()]);
                [
                    outer.clone().max(above + inner),
                    if self.has_hole(b) { above + hole } else { BigUint::ZERO },
                ]
            }
        });
        Some(&levels[self.start.index()][0])
            .filter(|nodes| !nodes.is_zero())
            .map(|nodes| nodes - 1u32)
    }

    /// The number of nodes with each label, by its index.
    pub fn label_counts(&self) -> Vec<BigUint> {
        let (mut uses, mut counts) =
            (vec![BigUint::ZERO; self.rules.len()], vec![BigUint::ZERO; self.alphabet.len()]);
        uses[self.start.index()] += 1u32;
        for var in self.vars().rev() {
            let own = std::mem::take(&mut uses[var.index()]);
            self.rule(var).parts().for_each(|part| uses[part.index()] += &own);
            if let Rule::Node(label, _) = self.rule(var) {
                counts[label.index()] += own;
            }
        }
        counts
    }

    /// The most rules on a chain of uses, which bounds the cost of a step of a [`Cursor`](crate::Cursor).
    pub fn depth(&self) -> usize {
        let depths = self.fold(|rule, depths: &[usize]| {
            rule.parts().map(|part| depths[part.index()] + 1).max().unwrap_or(0)
        });
        depths[self.start.index()]
    }

    pub(crate) fn sizes(&self) -> Vec<BigUint> {
        self.fold(size_of)
    }

    /// Refuses a grammar whose sizes alone would not fit: n rules can need n² bits.
    pub(crate) fn checked(self, context: &Context) -> Result<Self, LimitError> {
        let add =
            |a: f64, b: f64| a.max(b) + (-(a - b).abs()).exp2().ln_1p() / std::f64::consts::LN_2;
        let bits = self.fold(|rule, bits: &[f64]| {
            rule.parts().map(|part: Var| bits[part.index()]).fold(0.0, add)
        });
        // A handful of numbers is kept for each rule.
        context.check(Limit::Memory, bits.iter().sum::<f64>() as u64, "measuring this grammar")?;
        Ok(self)
    }
}
