//! The determinism test, on the expression itself: nothing is expanded.
//!
//! It compares each subexpression's *first* positions with the *follow-last* positions of its
//! neighbour: those that can continue a word which is already complete.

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

type Positions<S> = BTreeSet<(S, ExprId)>;

struct Ends<S> {
    first: Positions<S>,
    follow_last: Positions<S>,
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

    /// With `strong`, a position also competes with itself.
    fn find_conflict(&self, flexible: &[bool], strong: bool) -> Option<Conflict<S>> {
        let mut found = None;
        let mut check = |a: &Positions<S>, b: &Positions<S>| {
            found = found.or_else(|| compete(a, b, strong));
        };
        self.fold(|expr, operands: Vec<Ends<S>>| {
            let mut ends = Ends { first: Positions::new(), follow_last: Positions::new() };
            let mut all_nullable = true;
            let mut interleaved = Positions::new();
            if let Op::Symbol(symbol) = self.op(expr) {
                ends.first.insert((symbol, expr));
            }
            for (operand, next) in self.operands(expr).zip(operands) {
                let nullable = self.is_nullable(operand);
                // Whether the operand can begin a word of `expr`, and continue a complete one.
                let (begins, continues) = match self.op(expr) {
                    Op::Sequence => {
                        check(&ends.follow_last, &next.first);
                        if !nullable {
                            ends.follow_last.clear();
                        }
                        (all_nullable, nullable && operand.index() > expr.index() + 1)
                    }
                    Op::Interleave => {
                        let inside = self.positions(operand).map(|(at, s)| (s, at)).collect();
                        check(&interleaved, &inside);
                        interleaved.extend(inside);
                        (true, nullable)
                    }
                    Op::Repeat { max, .. } if max != Some(1) => {
                        check(&next.follow_last, &next.first);
                        (true, flexible[expr.index()])
                    }
                    _ => (true, false),
                };
                if continues {
                    ends.follow_last.extend(&next.first);
                }
                if begins {
                    check(&ends.first, &next.first);
                    ends.first.extend(next.first);
                }
                ends.follow_last.extend(next.follow_last);
                all_nullable &= nullable;
            }
            ends
        });
        found
    }

    /// For each repetition, whether some word leaves it open whether to go round again or to leave.
    /// With equal bounds that happens when an inner repetition blurs the count of rounds, as in
    /// `(a{2,3} | b){3}`, where six `a`s are two rounds or three.
    fn flexible(&self) -> Vec<bool> {
        // The largest ratio between two numbers of rounds that one word can be, as a fraction.
        let mut stretch = vec![(1u128, 1u128); self.exprs().len()];
        let by_value = |a: &(u128, u128), b: &(u128, u128)| (a.0 * b.1).cmp(&(b.0 * a.1));
        for expr in self.exprs().rev() {
            let of = |operand: ExprId| stretch[operand.index()];
            let required = || self.operands(expr).filter(|&operand| !self.is_nullable(operand));
            stretch[expr.index()] = match self.op(expr) {
                _ if self.is_nullable(expr) => (2, 1),
                Op::Repeat { max: None, .. } => (2, 1),
                Op::Repeat { min, max: Some(max) } => {
                    let (over, under) = stretch[expr.index() + 1];
                    let (over, under) = (over * u128::from(max), under * u128::from(min));
                    // Only words of over 2^60 symbols notice this rounding.
                    let excess = (over >> 60).checked_ilog2().map_or(0, |bits| bits + 1);
                    (over >> excess, (under >> excess).max(1))
                }
                Op::Choice => self.operands(expr).map(of).max_by(by_value).unwrap_or((1, 1)),
                Op::Sequence if required().count() > 1 => (1, 1),
                _ => required().map(of).min_by(by_value).unwrap_or((1, 1)),
            };
        }
        // How many times in a row the repetitions around a subexpression can ask for it alone.
        let mut rounds = vec![1u128; stretch.len()];
        let mut flexible = vec![false; stretch.len()];
        for expr in self.exprs() {
            let mut inside = rounds[expr.index()];
            if let Op::Repeat { min, max } = self.op(expr) {
                inside = (inside * max.map_or(1 << 60, u128::from)).min(1 << 60);
                let (over, under) = stretch[expr.index() + 1];
                flexible[expr.index()] = max != Some(min) || over * (inside - 1) >= under * inside;
            }
            let required = self.operands(expr).filter(|&o| !self.is_nullable(o)).count();
            for operand in self.operands(expr) {
                let alone = required == usize::from(!self.is_nullable(operand));
                if alone || self.op(expr) == Op::Choice {
                    rounds[operand.index()] = inside;
                }
            }
        }
        flexible
    }
}

fn compete<S: Symbol>(a: &Positions<S>, b: &Positions<S>, strong: bool) -> Option<Conflict<S>> {
    let (small, large) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    small.iter().find_map(|&(symbol, one)| {
        let mut rivals = large.range((symbol, ExprId::ROOT)..).take_while(|r| r.0 == symbol);
        let &(_, other) = rivals.find(|rival| strong || rival.1 != one)?;
        Some(Conflict { symbol, positions: [one.min(other), one.max(other)] })
    })
}
