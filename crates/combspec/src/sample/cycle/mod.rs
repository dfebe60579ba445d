//! One exact size in linear time, by the cycle lemma.
//!
//! Choose a frequent series of the system, the *pivot*, and cut a member wherever the pivot occurs.
//! That leaves a *head* with h holes, and m small *blocks*, each with an index s and k holes of its
//! own. Under a Boltzmann process the blocks are independent. A head and a sequence of blocks give
//! a member of index n if
//!
//! - the indices add up to n, and
//! - the holes add up to m. Then exactly h of the m rotations of the sequence fill the holes in
//!   order, with none left over and none missing on the way (Dvoretzky and Motzkin's cycle lemma).
//!
//! Blocks drawn blindly would seldom meet these two equations. So two fixed blocks, the
//! *adjusters*, are kept out of the draw. A try goes like this:
//!
//! 1. Choose r, the number of *ordinary* blocks, from an [`envelope`].
//! 2. Draw the head and r ordinary blocks, but only count their moves ([`census`]).
//! 3. Solve the two equations for the numbers a and b of the adjusters.
//! 4. Accept with a probability that makes up for steps 1 and 3 ([`coin`]).
//!
//! The expected number of tries tends to a constant as n grows, and a try costs far less than a member. The
//! one that is accepted is put in a random order and rotated ([`arrange`]), and then spelled out as
//! a derivation ([`derivation`]).
//!
//! # Why it is exact
//!
//! Let the process have the parameter t, the value y for a hole, and the totals H for heads and O
//! for ordinary blocks. The head is drawn with one hole marked, which makes it h times as likely.
//! A member comes from m pairs of a sequence and a rotation. The sequence is one of m!/(r! a! b!)
//! arrangements. The rotation is one of h, and that factor 1/h cancels the head's. If the drawn parts have the weight w, the index S and K
//! holes, a try reaches step 4 with that member with the probability
//!
//! ```text
//! P(r) · w t^S y^K / (H O^r) · r! a! b! / (m - 1)!.
//! ```
//!
//! Step 4 accepts with the inverse of all this but w, times the weights of the adjusters, over a
//! constant Z. What is left is the member's weight over Z, whichever t and y the try has used.

mod adjusters;
mod arrange;
mod census;
mod coin;
mod cut;
mod derivation;
mod envelope;
mod layout;
mod moves;
mod piles;
mod pivot;
mod sampler;
mod shuffle;
mod tilt;
mod tuning;

pub(super) use sampler::{Arranged, CycleSampler};
