//! Finds the adjusters: the likeliest block without a hole, and the likeliest with one.
//!
//! Such a pair can always solve both equations of a member. The first has one hole too few for
//! itself. The second has at least one and a positive index, as the equations are well-founded. So
//! their effects on the index and on the holes are linearly independent.
//!
//! The [parent module](super) has the method and defines its terms.

use super::moves::Move;
use crate::number::Wide;

/// The search for an adjuster gives up after this many choices in one block.
const MAX_ADJUSTER_CHOICES: usize = 64;
/// It also gives up when the root of a block has this many moves.
const MAX_ROOT_MOVES: usize = 50_000;

/// What an adjuster must be like.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    NoHole,
    SomeHole,
}

/// For each state, the logarithm of the weight of the likeliest way to finish it: Viterbi's values.
pub(super) struct Likeliest {
    ln_t: f64,
    ln_hole: f64,
    without_hole: Vec<f64>,
    with_hole: Vec<f64>,
    /// Whether the values are final, so that minus infinity proves that there is no way.
    is_settled: bool,
}

impl Likeliest {
    /// A unit of the index weighs `t`, and a hole weighs `hole`.
    pub(super) fn new(moves: &[Vec<Move>], t: Wide, hole: Wide) -> Self {
        let unknown = vec![f64::NEG_INFINITY; moves.len()];
        let mut likeliest = Self {
            ln_t: t.ln(),
            ln_hole: hole.ln(),
            without_hole: unknown.clone(),
            with_hole: unknown,
            is_settled: false,
        };
        // Each sweep covers ways that are one level deeper, and an adjuster is shallow.
        for _ in 0..MAX_ADJUSTER_CHOICES {
            likeliest.is_settled = true;
            for (state, of_state) in moves.iter().enumerate().rev() {
                for step in of_state {
                    let without_hole = likeliest.of_move(step, Goal::NoHole);
                    if without_hole > likeliest.without_hole[state] {
                        likeliest.without_hole[state] = without_hole;
                        likeliest.is_settled = false;
                    }
                    let with_hole = likeliest.of_move(step, Goal::SomeHole);
                    if with_hole > likeliest.with_hole[state] {
                        likeliest.with_hole[state] = with_hole;
                        likeliest.is_settled = false;
                    }
                }
            }
            if likeliest.is_settled {
                break;
            }
        }
        likeliest
    }

    /// `false` only if every way that starts with `step` has a hole.
    pub(super) fn may_lack_holes(&self, step: &Move) -> bool {
        !self.is_settled || self.of_move(step, Goal::NoHole) > f64::NEG_INFINITY
    }

    /// The likeliest way to meet `goal` that starts with `step`.
    fn of_move(&self, step: &Move, goal: Goal) -> f64 {
        let own = step.weight.rounded().ln()
            + step.shift as f64 * self.ln_t
            + step.holes as f64 * self.ln_hole;
        let (mut without_hole, mut with_hole) =
            if step.holes == 0 { (own, f64::NEG_INFINITY) } else { (f64::NEG_INFINITY, own) };
        for child in &step.children {
            let child_without = self.without_hole[child.index()];
            let child_with = self.with_hole[child.index()];
            with_hole = (with_hole + child_without.max(child_with)).max(without_hole + child_with);
            without_hole += child_without;
        }
        match goal {
            Goal::NoHole => without_hole,
            Goal::SomeHole => with_hole,
        }
    }

    /// Substitutes states into the moves of `root` until its likeliest block for `goal` is one move.
    /// The moves still describe each block exactly once.
    pub(super) fn unfold(
        &self,
        root: &mut Vec<Move>,
        moves: &[Vec<Move>],
        goal: Goal,
    ) -> Option<()> {
        for _ in 0..MAX_ADJUSTER_CHOICES {
            let best = self.best(root.iter().enumerate(), goal)?;
            let Some(&child) = root[best].children.first() else { return Some(()) };
            if root.len() > MAX_ROOT_MOVES {
                break;
            }
            let step = root.swap_remove(best);
            root.extend(moves[child.index()].iter().map(|next| step.followed_by(next)));
        }
        None
    }

    /// The position of the likeliest move for `goal` that is a whole block.
    pub(super) fn best_whole(&self, root: &[Move], goal: Goal) -> Option<usize> {
        self.best(root.iter().enumerate().filter(|(_, step)| step.children.is_empty()), goal)
    }

    /// Of about equally likely moves the last wins, which in `unfold` is the one that has got furthest.
    fn best<'a>(
        &self,
        moves: impl Iterator<Item = (usize, &'a Move)>,
        goal: Goal,
    ) -> Option<usize> {
        const TIE: f64 = 1e-9;
        let mut best = None;
        let mut best_value = f64::MIN;
        for (position, step) in moves {
            let value = self.of_move(step, goal);
            if value >= best_value - TIE {
                best = Some(position);
                best_value = value;
            }
        }
        best
    }
}
