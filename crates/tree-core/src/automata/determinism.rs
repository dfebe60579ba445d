//! The determinism test, on the expression itself: nothing is expanded.
//!
//! It compares each subexpression's *first* positions with the *follow-last* positions of its
//! neighbour: those that can continue a word which is already complete. Two
//! positions with one symbol in such sets are a conflict.
//!
//! A repetition adds its first positions to its follow-last ones only if it is *flexible*: if some
//! word both completes it and allows another round. `a{2,3}` is flexible, and `a{2}` is not.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::{ExprId, Op, Regex, Symbol};

/// Why an expression is not deterministic: after some word, `symbol` can match two positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict<S> {
    /// The symbol that the positions compete for.
    pub symbol: S,
    /// The positions, from left to right.
    pub positions: [ExprId; 2],
}

/// Positions, sorted by their symbols.
type Positions<S> = BTreeSet<(S, ExprId)>;

/// What the test needs to know of a subexpression.
struct Ends<S> {
    /// The positions that can begin a word.
    first: Positions<S>,
    /// The positions that can continue a complete word.
    follow_last: Positions<S>,
}

/// Counts of rounds are cut off at 2 to this power, so that their products fit 128 bits. Only longer
/// words can notice.
const PRECISION: u32 = 60;

/// The largest ratio between two numbers of rounds into which one word of a repeated subexpression
/// can be cut. For `a{2,3}` it is 3/2: six `a`s are three rounds or two.
#[derive(Clone, Copy)]
struct Stretch {
    numerator: u128,
    denominator: u128,
}

impl Stretch {
    /// Each word is one number of rounds.
    const NONE: Self = Self { numerator: 1, denominator: 1 };
    /// Two rounds can be taken for one, which makes any repetition flexible. No more is needed.
    const FULL: Self = Self { numerator: 2, denominator: 1 };

    fn compare(&self, other: &Self) -> Ordering {
        (self.numerator * other.denominator).cmp(&(other.numerator * self.denominator))
    }

    /// The stretch of from `min` to `max` rounds of this.
    fn repeated(self, min: u32, max: u32) -> Self {
        let numerator = self.numerator * u128::from(max);
        let denominator = self.denominator * u128::from(min);
        let excess_bits = (numerator >> PRECISION).checked_ilog2().map_or(0, |bits| bits + 1);
        Self {
            numerator: numerator >> excess_bits,
            denominator: (denominator >> excess_bits).max(1),
        }
    }

    /// Whether some word is both `rounds` rounds and one fewer.
    fn blurs(self, rounds: u128) -> bool {
        self.numerator * (rounds - 1) >= self.denominator * rounds
    }
}

impl<S: Symbol> Regex<S> {
    /// `None` if the expression is deterministic (one-unambiguous), as DTDs and XML Schema demand:
    /// each next symbol matches one position only. Time O(n log n) for each level of nesting.
    ///
    /// The test is exact for counters and for interleaving, unless an interleave is repeated;
    /// there it can miss a conflict.
    ///
    /// ```
    /// use tree_core::automata::Regex;
    ///
    /// let a = Regex::symbol('a');
    /// let then_a = |first| Regex::sequence([first, a.clone()]).conflict();
    /// assert_eq!(then_a(a.clone().repeat(1, Some(2))).map(|conflict| conflict.symbol), Some('a'));
    /// assert_eq!(then_a(a.clone().repeat(2, Some(2))), None);
    /// ```
    pub fn conflict(&self) -> Option<Conflict<S>> {
        self.find_conflict(&self.flexible(), false)
    }

    /// Whether each next symbol determines the position and also the operators that lead to it, even
    /// with the counters' bounds ignored. Each word then has one parse. Cost as [`Regex::conflict`].
    pub fn is_strongly_deterministic(&self) -> bool {
        let empty_word_has_one_parse = |expr| {
            let nullable = self.operands(expr).filter(|&operand| self.is_nullable(operand)).count();
            match self.op(expr) {
                Op::Choice => nullable <= 1,
                Op::Repeat { .. } => nullable == 0,
                _ => true,
            }
        };
        self.exprs().all(empty_word_has_one_parse)
            && self.find_conflict(&vec![true; self.exprs().len()], true).is_none()
    }

    /// The first conflict, bottom up. With `strong`, a position also competes with itself.
    fn find_conflict(&self, flexible: &[bool], strong: bool) -> Option<Conflict<S>> {
        let outcome = self.fold(|expr, operands: Vec<Result<Ends<S>, Conflict<S>>>| {
            // The fold goes from right to left, so the conflict found first is the rightmost.
            let mut ends: Vec<Ends<S>> = operands.into_iter().rev().collect::<Result<_, _>>()?;
            ends.reverse();
            self.ends(expr, ends, flexible[expr.index()], strong)
        });
        outcome.err()
    }

    /// The ends of `expr` from those of its operands, or the conflict that its operator causes.
    fn ends(
        &self,
        expr: ExprId,
        operands: Vec<Ends<S>>,
        is_flexible: bool,
        strong: bool,
    ) -> Result<Ends<S>, Conflict<S>> {
        let mut ends = Ends { first: Positions::new(), follow_last: Positions::new() };
        if let Op::Symbol(symbol) = self.op(expr) {
            ends.first.insert((symbol, expr));
        }
        // Of the operands so far: whether all are nullable, and in an interleave all their positions.
        let mut all_nullable = true;
        let mut interleaved = Positions::new();
        for (operand, next) in self.operands(expr).zip(operands) {
            let nullable = self.is_nullable(operand);
            // Whether the operand can begin a word of `expr`, and whether it can continue a complete one.
            let mut begins = true;
            let mut continues = false;
            match self.op(expr) {
                Op::Sequence => {
                    check_apart(&ends.follow_last, &next.first, strong)?;
                    if !nullable {
                        ends.follow_last.clear();
                    }
                    let is_first_operand = operand.index() == expr.index() + 1;
                    begins = all_nullable;
                    continues = nullable && !is_first_operand;
                }
                Op::Interleave => {
                    // Any position of one operand can be next together with any of another.
                    let inside = self.positions(operand).map(|(at, symbol)| (symbol, at)).collect();
                    check_apart(&interleaved, &inside, strong)?;
                    interleaved.extend(inside);
                    continues = nullable;
                }
                Op::Repeat { max, .. } if max != Some(1) => {
                    check_apart(&next.follow_last, &next.first, strong)?;
                    continues = is_flexible;
                }
                _ => {}
            }
            if continues {
                ends.follow_last.extend(&next.first);
            }
            if begins {
                check_apart(&ends.first, &next.first, strong)?;
                ends.first.extend(next.first);
            }
            ends.follow_last.extend(next.follow_last);
            all_nullable &= nullable;
        }
        Ok(ends)
    }

    /// For each repetition, whether some word leaves it open whether to go round again or to leave.
    /// With equal bounds that happens when an inner repetition blurs the count of rounds, as in
    /// `(a{2,3} | b){3}`, where six `a`s are two rounds or three.
    fn flexible(&self) -> Vec<bool> {
        const MOST_ROUNDS: u128 = 1 << PRECISION;
        let stretch = self.stretches();
        // How many times in a row the repetitions around a subexpression can ask for it alone.
        let mut rounds = vec![1u128; stretch.len()];
        let mut flexible = vec![false; stretch.len()];
        for expr in self.exprs() {
            let mut inside = rounds[expr.index()];
            if let Op::Repeat { min, max } = self.op(expr) {
                inside = (inside * max.map_or(MOST_ROUNDS, u128::from)).min(MOST_ROUNDS);
                flexible[expr.index()] =
                    max != Some(min) || stretch[expr.index() + 1].blurs(inside);
            }
            let required = self.operands(expr).filter(|&o| !self.is_nullable(o)).count();
            for operand in self.operands(expr) {
                // An operand can make up a whole round if no other is required.
                let alone = required == usize::from(!self.is_nullable(operand));
                if alone || self.op(expr) == Op::Choice {
                    rounds[operand.index()] = inside;
                }
            }
        }
        flexible
    }

    /// The [`Stretch`] of each subexpression.
    fn stretches(&self) -> Vec<Stretch> {
        let mut stretch = vec![Stretch::NONE; self.exprs().len()];
        for expr in self.exprs().rev() {
            let of = |operand: ExprId| stretch[operand.index()];
            let required = || self.operands(expr).filter(|&operand| !self.is_nullable(operand));
            stretch[expr.index()] = match self.op(expr) {
                _ if self.is_nullable(expr) => Stretch::FULL,
                Op::Repeat { max: None, .. } => Stretch::FULL,
                Op::Repeat { min, max: Some(max) } => stretch[expr.index() + 1].repeated(min, max),
                Op::Choice => {
                    self.operands(expr).map(of).max_by(Stretch::compare).unwrap_or(Stretch::NONE)
                }
                // Two required operands take turns, which shows where each round ends.
                Op::Sequence if required().count() > 1 => Stretch::NONE,
                _ => required().map(of).min_by(Stretch::compare).unwrap_or(Stretch::NONE),
            };
        }
        stretch
    }
}

/// Fails if a position of `a` and one of `b` have one symbol. They must differ, unless `strong`.
fn check_apart<S: Symbol>(
    a: &Positions<S>,
    b: &Positions<S>,
    strong: bool,
) -> Result<(), Conflict<S>> {
    // Going through the smaller set keeps a long list of operands from being quadratic.
    let (small, large) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    for &(symbol, one) in small {
        for &(other_symbol, other) in large.range((symbol, ExprId::ROOT)..) {
            if other_symbol != symbol {
                break;
            }
            if strong || other != one {
                return Err(Conflict { symbol, positions: [one.min(other), one.max(other)] });
            }
        }
    }
    Ok(())
}
