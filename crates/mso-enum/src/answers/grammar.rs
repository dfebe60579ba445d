//! The input: a grammar of binary trees with one hole at most, and where each part of a rule lies.

use fslp::{Tslp, TslpRule, Var};

use super::Marks;
use crate::Position;

#[derive(Clone, Debug)]
pub(crate) struct Grammar {
    pub(super) rules: Vec<Rule>,
    pub(super) start: Var,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(super) shape: TslpRule,
    pub(super) has_hole: bool,
    /// What an answer that is being ranked puts on this node.
    pub(super) marks: Marks,
    size: Position,
    before_hole: Position,
}

/// Where an occurrence of a variable starts, and how many nodes are in its hole.
#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub(super) start: Position,
    pub(super) hole: Position,
}

impl Frame {
    pub(super) const WHOLE: Self = Self { start: Position::ZERO, hole: Position::ZERO };
}

/// The frame of a part, as a function of the frame of the whole.
#[derive(Clone, Debug)]
pub(crate) struct Shift {
    /// The part's frame, if the whole starts at 0 with an empty hole.
    pub(super) frame: Frame,
    pub(super) is_after_hole: bool,
    pub(super) has_hole: bool,
}

impl Shift {
    #[inline]
    pub(super) fn apply(&self, outer: &Frame) -> Frame {
        let hole_if = |is_added| if is_added { &outer.hole } else { &Position::ZERO };
        Frame {
            start: outer.start.plus(&self.frame.start).plus(hole_if(self.is_after_hole)),
            hole: self.frame.hole.plus(hole_if(self.has_hole)),
        }
    }

    /// The shift to the `inner` part of this part.
    pub(super) fn then(&self, inner: &Shift) -> Shift {
        let is_after_hole = self.is_after_hole || self.has_hole && inner.is_after_hole;
        Shift {
            frame: inner.apply(&self.frame),
            is_after_hole,
            has_hole: self.has_hole && inner.has_hole,
        }
    }
}

impl std::ops::Index<Var> for Grammar {
    type Output = Rule;

    fn index(&self, var: Var) -> &Rule {
        &self.rules[var.index()]
    }
}

impl Grammar {
    pub(crate) fn new(tslp: &Tslp) -> Self {
        let mut grammar =
            Self { rules: Vec::with_capacity(tslp.rules().len()), start: tslp.start() };
        for &shape in tslp.rules() {
            let mut rule = Rule {
                shape,
                has_hole: shape == TslpRule::Hole,
                marks: 0,
                size: Position::ZERO,
                before_hole: Position::ZERO,
            };
            for (part, shift) in grammar.parts(shape).into_iter().flatten() {
                rule.size = rule.size.plus(&grammar[part].size);
                // Of a filled context, the second part has the hole that is left.
                if shift.has_hole {
                    (rule.has_hole, rule.before_hole) =
                        (true, shift.frame.start.plus(&grammar[part].before_hole));
                }
            }
            rule.size = rule.size.plus(&u64::from(matches!(shape, TslpRule::Node(..))).into());
            grammar.rules.push(rule);
        }
        grammar
    }

    pub(super) fn size(&self) -> &Position {
        &self[self.start].size
    }

    pub(super) fn parts(&self, shape: TslpRule) -> Option<[(Var, Shift); 2]> {
        let shift = |start, hole, is_after_hole, has_hole| Shift {
            frame: Frame { start, hole },
            is_after_hole,
            has_hole,
        };
        let (zero, one) = (|| Position::ZERO, Position::from(1u64));
        Some(match shape {
            TslpRule::Node(_, a, b) => [
                (a, shift(one.clone(), zero(), false, self[a].has_hole)),
                (b, shift(one.plus(&self[a].size), zero(), self[a].has_hole, self[b].has_hole)),
            ],
            TslpRule::Fill(a, b) => [
                (a, shift(zero(), self[b].size.clone(), false, self[b].has_hole)),
                (b, shift(self[a].before_hole.clone(), zero(), false, self[b].has_hole)),
            ],
            TslpRule::Bottom | TslpRule::Hole => return None,
        })
    }

    /// Gives the node at `position` a rule of its own with `marks`, by copying the path to it.
    pub(super) fn mark(&mut self, position: &Position, marks: Marks) {
        let (mut path, mut var, mut frame) = (Vec::new(), self.start, Frame::WHOLE);
        while !matches!(self[var].shape, TslpRule::Node(..)) || frame.start != *position {
            let [first, second] =
                self.parts(self[var].shape).expect("the node is among the variable's own");
            let inner = second.1.apply(&frame);
            let is_second = inner.start <= *position
                && *position < inner.start.plus(&self[second.0].size).plus(&inner.hole);
            path.push((var, is_second));
            (var, frame) =
                if is_second { (second.0, inner) } else { (first.0, first.1.apply(&frame)) };
        }
        self.rules.push(Rule { marks, ..self[var].clone() });
        for (var, is_second) in path.into_iter().rev() {
            let mut rule = self[var].clone();
            if let TslpRule::Node(_, a, b) | TslpRule::Fill(a, b) = &mut rule.shape {
                *(if is_second { b } else { a }) = Var::new(self.rules.len() - 1);
            }
            self.rules.push(rule);
        }
        self.start = Var::new(self.rules.len() - 1);
    }
}
