//! The normal form (Theorem 2) and the strong normal form (Lemma 14).

use num_bigint::BigUint;
use tree_core::{Context, Label, LimitError};

use crate::{Builder, Fslp, Rule, Var};

/// A rule of a grammar in normal form.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Normal {
    Empty,
    Concat(Var, Var),
    Tree(Label, Var),
    /// A root over the hole and the forests on each side of it.
    Step(Label, [Var; 2]),
    /// Steps, one below the other, over a tree or over more steps.
    Fill(Var, Var),
}

/// A forest, or a context cut along the path to its hole.
#[derive(Clone, Copy)]
struct Cut {
    /// The forests on each side of the path's first node, or of the hole if there is no path.
    outer: [Var; 2],
    /// The steps but for the last, and the last one.
    path: Option<(Var, Label, [Var; 2])>,
}

impl Cut {
    fn beside(outer: [Var; 2]) -> Self {
        Self { outer, path: None }
    }
}

impl Builder {
    pub(crate) fn step(&mut self, label: Label, [left, right]: [Var; 2]) -> Var {
        let below = self.row(&[left, Var::HOLE, right]);
        self.root(label, below)
    }

    fn around(&mut self, outer: [Var; 2], inner: [Var; 2]) -> [Var; 2] {
        [self.pair(outer[0], inner[0]), self.pair(inner[1], outer[1])]
    }

    fn compose(&mut self, upper: Cut, lower: Cut) -> Cut {
        let Some((steps, label, sides)) = upper.path else {
            return Cut { outer: self.around(upper.outer, lower.outer), ..lower };
        };
        let sides = self.around(sides, lower.outer);
        let path = lower.path.map_or((steps, label, sides), |(more, last, last_sides)| {
            let joint = self.step(label, sides);
            let below = self.plug(joint, more);
            (self.plug(steps, below), last, last_sides)
        });
        Cut { path: Some(path), ..upper }
    }

    fn apply(&mut self, context: Cut, forest: Var) -> Var {
        let middle = context.path.map_or(forest, |(steps, label, [left, right])| {
            let children = self.row(&[left, forest, right]);
            let tree = self.root(label, children);
            self.plug(steps, tree)
        });
        self.row(&[context.outer[0], middle, context.outer[1]])
    }
}

/// ```
/// let source = tree_core::Source::new("in", "start S \n C = a, _, f(b) \n S = $C<$C<()>>");
/// let grammar = fslp::Fslp::parse(&source, &Default::default())?;
/// assert!(!grammar.is_normal() && grammar.normal_form().is_normal());
/// assert!(grammar.events().eq(grammar.normal_form().events()));
/// # Ok::<(), tree_core::Error>(())
/// ```
impl Fslp {
    /// The same forest, with contexts only of the forms `a(B, _, C)` and `B<C>`, and only trees and such
    /// contexts in holes. Time and size are linear.
    #[must_use]
    pub fn normal_form(&self) -> Fslp {
        let mut builder = Builder::over(self.alphabet.clone());
        let cuts = self.fold(|rule, cuts: &[Cut]| {
            let forest = |var: Var| cuts[var.index()].outer[0];
            let (context, inner) = match rule {
                Rule::Empty | Rule::Hole => return Cut::beside([Var::EMPTY; 2]),
                Rule::Node(label, below) => (
                    Cut { outer: [Var::EMPTY; 2], path: Some((Var::HOLE, label, [Var::EMPTY; 2])) },
                    below,
                ),
                Rule::Concat(a, b) if self.has_hole(a) => (Cut::beside([Var::EMPTY, forest(b)]), a),
                Rule::Concat(a, b) => (Cut::beside([forest(a), Var::EMPTY]), b),
                Rule::Fill(a, b) => (cuts[a.index()], b),
            };
            match self.has_hole(inner) {
                true => builder.compose(context, cuts[inner.index()]),
                false => Cut::beside([builder.apply(context, forest(inner)), Var::EMPTY]),
            }
        });
        builder.grammar(cuts[self.start.index()].outer[0])
    }

    /// Whether the grammar has the form that [`Fslp::normal_form`] gives. Linear time.
    pub fn is_normal(&self) -> bool {
        let is_one_tree = |var| matches!(self.rule(var), Rule::Node(..) | Rule::Fill(..));
        self.vars().all(|var| match self.rule(var) {
            Rule::Node(..) => self.normal(var).is_some(),
            Rule::Fill(a, b) => is_one_tree(a) && is_one_tree(b),
            _ => true,
        })
    }

    /// A normal form in which a tree that fills several steps at once has at least as many nodes as each of
    /// them. A rule becomes at most its distinct steps times the grammar's depth.
    pub fn strong_normal_form(&self, context: &Context) -> Result<Fslp, LimitError> {
        let grammar = self.normal_form();
        let sizes = grammar.sizes();
        let largest_step = grammar.fold(|rule, largest: &[Var]| match rule {
            Rule::Fill(a, b) => {
                std::cmp::max_by_key(largest[a.index()], largest[b.index()], |step| {
                    &sizes[step.index()]
                })
            }
            _ => Var::new(largest.len()),
        });
        let (mut builder, mut copies) = (Builder::over(self.alphabet.clone()), Vec::<Var>::new());
        for var in grammar.vars() {
            builder.check(context)?;
            copies.push(match grammar.rule(var) {
                Rule::Fill(spine, tree) if !grammar.has_hole(tree) => {
                    let (mut size, mut tree): (BigUint, _) =
                        (sizes[tree.index()].clone(), copies[tree.index()]);
                    let mut above = vec![spine];
                    while let Some(part) = above.pop() {
                        match grammar.rule(part) {
                            Rule::Fill(a, b)
                                if sizes[largest_step[part.index()].index()] > size =>
                            {
                                above.extend([a, b])
                            }
                            _ => {
                                tree = builder.plug(copies[part.index()], tree);
                                size += &sizes[part.index()];
                            }
                        }
                    }
                    tree
                }
                rule => builder.copy(rule, &copies),
            });
        }
        Ok(builder.grammar(copies[grammar.start.index()]))
    }

    /// What `var` is in a grammar in normal form, or `None` if it is only a part of a step.
    pub(crate) fn normal(&self, var: Var) -> Option<Normal> {
        let right_of_hole = |var| match self.rule(var) {
            Rule::Hole => Some(Var::EMPTY),
            Rule::Concat(Var::HOLE, right) => Some(right),
            _ => None,
        };
        Some(match self.rule(var) {
            Rule::Empty => Normal::Empty,
            Rule::Concat(a, b) if !self.has_hole(var) => Normal::Concat(a, b),
            Rule::Node(label, below) if !self.has_hole(var) => Normal::Tree(label, below),
            Rule::Node(label, below) => match self.rule(below) {
                Rule::Concat(left, rest) if !self.has_hole(left) => {
                    Normal::Step(label, [left, right_of_hole(rest)?])
                }
                _ => Normal::Step(label, [Var::EMPTY, right_of_hole(below)?]),
            },
            Rule::Fill(a, b) => Normal::Fill(a, b),
            Rule::Hole | Rule::Concat(..) => return None,
        })
    }

    /// For a normal form, the label at the root of each tree and each path of steps.
    pub(crate) fn top_labels(&self) -> Vec<Option<Label>> {
        self.fold(|rule, tops: &[Option<Label>]| match rule {
            Rule::Node(label, _) => Some(label),
            Rule::Fill(upper, _) => tops[upper.index()],
            _ => None,
        })
    }
}
