//! The input, as a grammar of the forest's first-child, next-sibling encoding.
//!
//! A variable derives a binary tree, or a context: a tree with one hole. Preorder in the encoding
//! is document order. A variable occurs at many places, so the positions of its nodes depend on a
//! [`Frame`], and a [`Shift`] leads from the frame of a rule to that of each of its two parts.

use fslp::{Tslp, TslpRule, Var};
use tree_core::Label;

use super::marks::Marks;
use crate::position::Position;

/// A tree straight-line program, with the sizes that positions are computed from.
#[derive(Clone, Debug)]
pub(crate) struct Grammar {
    /// By variable, each after its parts.
    rules: Vec<Rule>,
    pub(crate) start: Var,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(super) shape: TslpRule,
    pub(super) has_hole: bool,
    /// What an answer that is being ranked puts on this node.
    pub(super) marks: Marks,
    /// The nodes that it derives, without those in its hole.
    pub(super) size: Position,
    /// How many of them come before the hole.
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
    /// Whether the hole of the whole comes before the part, and so moves its start.
    pub(super) is_after_hole: bool,
    /// Whether the hole of the whole lies in the part.
    pub(super) has_hole: bool,
}

/// One of the two variables of a rule, and where it lies.
pub(super) struct Part {
    pub(super) var: Var,
    pub(super) shift: Shift,
}

impl Shift {
    /// The shift to a part without a hole that starts so much later.
    #[inline]
    pub(super) fn by(start: Position) -> Self {
        Self { frame: Frame { start, hole: Position::ZERO }, is_after_hole: false, has_hole: false }
    }

    /// The frame of the part, if the whole has the frame `outer`.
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
        let is_after_hole = self.is_after_hole || (self.has_hole && inner.is_after_hole);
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

/// The way from the start variable to the rule of one node.
pub(crate) struct Path {
    /// The variables above the node, each with whether the path takes its second part.
    above: Vec<(Var, bool)>,
    node: Var,
    pub(crate) label: Label,
}

/// The two variables of a rule that has any.
fn parts_mut(shape: &mut TslpRule) -> Option<[&mut Var; 2]> {
    match shape {
        TslpRule::Node(_, first, second) | TslpRule::Fill(first, second) => Some([first, second]),
        TslpRule::Bottom | TslpRule::Hole => None,
    }
}

fn part_vars(mut shape: TslpRule) -> impl Iterator<Item = Var> {
    parts_mut(&mut shape).map(|parts| parts.map(|part| *part)).into_iter().flatten()
}

impl Grammar {
    pub(crate) fn new(tslp: &Tslp) -> Self {
        let mut grammar =
            Self { rules: Vec::with_capacity(tslp.rules().len()), start: tslp.start() };
        for &shape in tslp.rules() {
            grammar.add(shape);
        }
        grammar
    }

    /// It needs rules and a start before it is used.
    pub(super) fn without_rules() -> Self {
        Self { rules: Vec::new(), start: Var::EMPTY }
    }

    /// Adds a rule over the variables so far.
    pub(super) fn add(&mut self, shape: TslpRule) -> Var {
        let own_nodes = u64::from(matches!(shape, TslpRule::Node(..)));
        let mut rule = Rule {
            shape,
            has_hole: shape == TslpRule::Hole,
            marks: 0,
            size: own_nodes.into(),
            before_hole: Position::ZERO,
        };
        for Part { var, shift } in self.parts(shape).into_iter().flatten() {
            rule.size = rule.size.plus(&self[var].size);
            // Both parts of a filled context have the hole that is left, and the second decides.
            if shift.has_hole {
                rule.has_hole = true;
                rule.before_hole = shift.frame.start.plus(&self[var].before_hole);
            }
        }
        self.push(rule)
    }

    /// All variables, each after its parts.
    pub(super) fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + use<> {
        (0..self.rules.len()).map(Var::new)
    }

    /// The most rules on a path from the start variable. Linear time.
    pub(super) fn depth(&self) -> u64 {
        let mut depths = Vec::<u64>::with_capacity(self.rules.len());
        for rule in &self.rules {
            let deepest = part_vars(rule.shape).map(|part| depths[part.index()]).max();
            depths.push(1 + deepest.unwrap_or(0));
        }
        depths[self.start.index()]
    }

    /// The same grammar without the rules that the start variable does not use. Linear time.
    pub(super) fn pruned(&self) -> Self {
        let mut is_used = vec![false; self.rules.len()];
        is_used[self.start.index()] = true;
        for var in self.vars().rev() {
            if is_used[var.index()] {
                for part in part_vars(self[var].shape) {
                    is_used[part.index()] = true;
                }
            }
        }
        let mut pruned = Self::without_rules();
        let mut renamed = vec![Var::EMPTY; self.rules.len()];
        for var in self.vars().filter(|var| is_used[var.index()]) {
            let mut rule = self[var].clone();
            for part in parts_mut(&mut rule.shape).into_iter().flatten() {
                *part = renamed[part.index()];
            }
            renamed[var.index()] = pruned.push(rule);
        }
        pruned.start = renamed[self.start.index()];
        pruned
    }

    /// The number of nodes of the input.
    pub(crate) fn size(&self) -> &Position {
        &self[self.start].size
    }

    pub(crate) fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// The children and the later siblings of a node, or a context and what fills its hole.
    pub(super) fn parts(&self, shape: TslpRule) -> Option<[Part; 2]> {
        match shape {
            TslpRule::Node(_, children, siblings) => {
                let one = Position::from(1u64);
                let to_siblings = Shift {
                    is_after_hole: self[children].has_hole,
                    has_hole: self[siblings].has_hole,
                    ..Shift::by(one.plus(&self[children].size))
                };
                let to_children = Shift { has_hole: self[children].has_hole, ..Shift::by(one) };
                Some([
                    Part { var: children, shift: to_children },
                    Part { var: siblings, shift: to_siblings },
                ])
            }
            TslpRule::Fill(context, filling) => {
                let has_hole = self[filling].has_hole;
                let frame = Frame { start: Position::ZERO, hole: self[filling].size.clone() };
                let to_context = Shift { frame, is_after_hole: false, has_hole };
                let to_filling = Shift { has_hole, ..Shift::by(self[context].before_hole.clone()) };
                Some([
                    Part { var: context, shift: to_context },
                    Part { var: filling, shift: to_filling },
                ])
            }
            TslpRule::Bottom | TslpRule::Hole => None,
        }
    }

    /// The path to the node at `position`, which the input has. It takes the grammar's depth.
    pub(crate) fn path_to(&self, position: &Position) -> Path {
        let mut above = Vec::new();
        let mut var = self.start;
        let mut frame = Frame::WHOLE;
        loop {
            if let TslpRule::Node(label, ..) = self[var].shape
                && frame.start == *position
            {
                return Path { above, node: var, label };
            }
            let [first, second] =
                self.parts(self[var].shape).expect("the node is among the variable's own");
            let Frame { start, hole } = second.shift.apply(&frame);
            let end = start.plus(&self[second.var].size).plus(&hole);
            let is_second = (start..end).contains(position);
            above.push((var, is_second));
            let part = if is_second { second } else { first };
            var = part.var;
            frame = part.shift.apply(&frame);
        }
    }

    /// Gives the node at `position` a rule of its own with `marks`.
    pub(crate) fn mark(&mut self, position: &Position, marks: Marks) {
        let path = self.path_to(position);
        self.replace(&path, Rule { marks, ..self[path.node].clone() });
    }

    /// Gives the node at the end of `path` a rule of its own with `label`.
    pub(crate) fn relabel(&mut self, path: &Path, label: Label) {
        let mut rule = self[path.node].clone();
        if let TslpRule::Node(own, ..) = &mut rule.shape {
            *own = label;
        }
        self.replace(path, rule);
    }

    /// Puts `rule` at the end of `path`. Its rules may stand for other nodes too, so they are copied.
    fn replace(&mut self, path: &Path, rule: Rule) {
        let mut copy = self.push(rule);
        for &(var, is_second) in path.above.iter().rev() {
            let mut rule = self[var].clone();
            if let Some(parts) = parts_mut(&mut rule.shape) {
                *parts[usize::from(is_second)] = copy;
            }
            copy = self.push(rule);
        }
        self.start = copy;
    }

    fn push(&mut self, rule: Rule) -> Var {
        self.rules.push(rule);
        Var::new(self.rules.len() - 1)
    }
}
