//! The normal form (Theorem 2) and the strong normal form (Lemma 14).
//!
//! A *step* is a context `a(L, _, R)`: one node over the hole and two forests. In a normal form
//! every context is a path of steps, one below the other, and every filler is one tree or such a
//! path. So a variable has one root or none in its hole, and a bottom-up computation needs to pass
//! only one state through it.
//!
//! To get there, each context is cut along the path from a root to its hole. The last step is kept
//! open, since a filler may bring siblings for the hole, which then become a part of that step.

use tree_core::{Context, Label, LimitError};

use crate::{Builder, Fslp, Rule, Var};

/// The forests to the left and to the right of a hole, or of a node above it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sides {
    pub(crate) left: Var,
    pub(crate) right: Var,
}

impl Sides {
    const NONE: Self = Self { left: Var::EMPTY, right: Var::EMPTY };
}

/// A rule of a grammar in normal form.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Normal {
    Empty,
    /// Two forests side by side.
    Concat(Var, Var),
    /// A root over a forest.
    Tree(Label, Var),
    /// A root over the hole and the forests on each side of it.
    Step(Label, Sides),
    /// A path of steps, over a tree or over another path.
    Fill(Var, Var),
}

/// The ancestors of a hole.
#[derive(Clone, Copy)]
struct Path {
    /// The steps but for the last. It is [`Var::HOLE`] if there is only one.
    upper: Var,
    last_label: Label,
    last_sides: Sides,
}

/// A context, cut along the path to its hole.
#[derive(Clone, Copy)]
struct Cut {
    /// The siblings of the path's first node, or of the hole if there is no path.
    outer: Sides,
    path: Option<Path>,
}

impl Cut {
    /// The context `left, _, right`.
    fn between(left: Var, right: Var) -> Self {
        Self { outer: Sides { left, right }, path: None }
    }

    /// The context `label(_)`.
    fn below(label: Label) -> Self {
        let path = Path { upper: Var::HOLE, last_label: label, last_sides: Sides::NONE };
        Self { outer: Sides::NONE, path: Some(path) }
    }
}

/// What a variable becomes in the normal form.
#[derive(Clone, Copy)]
enum Image {
    Forest(Var),
    Context(Cut),
}

impl Builder {
    /// The root `label` over `middle` and its siblings.
    fn root_around(&mut self, label: Label, sides: Sides, middle: Var) -> Var {
        let children = self.row(&[sides.left, middle, sides.right]);
        self.root(label, children)
    }

    /// The siblings `inner`, with `outer` around them.
    fn widen(&mut self, outer: Sides, inner: Sides) -> Sides {
        let left = self.pair(outer.left, inner.left);
        let right = self.pair(inner.right, outer.right);
        Sides { left, right }
    }

    /// The context `upper` with the context `lower` in its hole.
    fn compose(&mut self, upper: Cut, lower: Cut) -> Cut {
        let Some(path) = upper.path else {
            return Cut { outer: self.widen(upper.outer, lower.outer), path: lower.path };
        };
        let last_sides = self.widen(path.last_sides, lower.outer);
        let Some(lower_path) = lower.path else {
            return Cut { outer: upper.outer, path: Some(Path { last_sides, ..path }) };
        };
        // The upper path's last step is last no more, so it can be closed.
        let joint = self.root_around(path.last_label, last_sides, Var::HOLE);
        let from_joint = self.plug(joint, lower_path.upper);
        let steps = self.plug(path.upper, from_joint);
        Cut { outer: upper.outer, path: Some(Path { upper: steps, ..lower_path }) }
    }

    /// `context` with `forest` in its hole.
    fn apply(&mut self, context: Cut, forest: Var) -> Var {
        let mut middle = forest;
        if let Some(path) = context.path {
            let tree = self.root_around(path.last_label, path.last_sides, forest);
            middle = self.plug(path.upper, tree);
        }
        self.row(&[context.outer.left, middle, context.outer.right])
    }

    /// The image of `rule`, from the `images` of its variables. Every operation is read as putting
    /// one of its operands into a context.
    fn normal_image(&mut self, rule: Rule, images: &[Image]) -> Image {
        let (context, filler) = match rule {
            Rule::Empty => return Image::Forest(Var::EMPTY),
            Rule::Hole => return Image::Context(Cut::between(Var::EMPTY, Var::EMPTY)),
            Rule::Node(label, below) => (Cut::below(label), below),
            Rule::Concat(a, b) => match (images[a.index()], images[b.index()]) {
                (Image::Forest(left), _) => (Cut::between(left, Var::EMPTY), b),
                (_, Image::Forest(right)) => (Cut::between(Var::EMPTY, right), a),
                _ => unreachable!("a valid rule has one hole at most"),
            },
            Rule::Fill(a, b) => match images[a.index()] {
                Image::Context(context) => (context, b),
                Image::Forest(_) => unreachable!("a valid rule fills only a context"),
            },
        };
        match images[filler.index()] {
            Image::Forest(forest) => Image::Forest(self.apply(context, forest)),
            Image::Context(lower) => Image::Context(self.compose(context, lower)),
        }
    }
}

/// ```
/// let source = fslp::tree_core::Source::new("in", "start S \n C = a, _, f(b) \n S = $C<$C<()>>");
/// let grammar = fslp::Fslp::parse(&source, &Default::default())?;
/// assert!(!grammar.is_normal());
/// assert!(grammar.normal_form().is_normal());
/// assert_eq!(grammar.normal_form(), grammar);
/// # Ok::<(), fslp::tree_core::Error>(())
/// ```
impl Fslp {
    /// The same forest, with contexts only of the forms `a(B, _, C)` and `B<C>`, and only trees and
    /// such contexts in holes. Time and size are linear.
    #[must_use]
    pub fn normal_form(&self) -> Fslp {
        if self.is_dag() {
            return self.clone();
        }
        let mut builder = Builder::over(self.alphabet.clone());
        let images = self.fold(|rule, images| builder.normal_image(rule, images));
        let Image::Forest(start) = images[self.start.index()] else {
            unreachable!("the start has no hole");
        };
        builder.grammar(start)
    }

    /// Whether the grammar has the form that [`Fslp::normal_form`] gives. Linear time.
    pub fn is_normal(&self) -> bool {
        let has_one_root = |var| matches!(self.rule(var), Rule::Node(..) | Rule::Fill(..));
        self.vars().all(|var| match self.rule(var) {
            Rule::Node(..) => self.normal(var).is_some(),
            Rule::Fill(a, b) => has_one_root(a) && has_one_root(b),
            _ => true,
        })
    }

    /// A normal form in which a tree that fills several steps at once has at least as many nodes as
    /// each of them. A rule becomes at most its distinct steps times the grammar's depth.
    ///
    /// # Errors
    ///
    /// If the new rules would pass [`Limit::Memory`](tree_core::Limit::Memory).
    pub fn strong_normal_form(&self, context: &Context) -> Result<Fslp, LimitError> {
        let grammar = self.normal_form();
        if grammar.is_dag() {
            return Ok(grammar);
        }
        let sizes = grammar.sizes();
        let size = |var: Var| &sizes[var.index()];
        // For each path, its step with the most nodes.
        let largest_step = grammar.fold_vars(|var, largest: &[Var]| match grammar.rule(var) {
            Rule::Fill(a, b) => {
                std::cmp::max_by_key(largest[a.index()], largest[b.index()], |&step| size(step))
            }
            _ => var,
        });

        let mut builder = Builder::over(self.alphabet.clone());
        let mut copies = Vec::<Var>::new();
        for var in grammar.vars() {
            builder.check_memory(context)?;
            let (path, filler) = match grammar.rule(var) {
                Rule::Fill(path, filler) if !grammar.has_hole(filler) => (path, filler),
                rule => {
                    copies.push(builder.copy(rule, &copies));
                    continue;
                }
            };
            // Put the path over the tree from the bottom up, and halve a piece of it for as long
            // as that has a step which is larger than the tree so far.
            let mut tree = copies[filler.index()];
            let mut tree_size = size(filler).clone();
            let mut pieces = vec![path];
            while let Some(piece) = pieces.pop() {
                if let Rule::Fill(upper, lower) = grammar.rule(piece)
                    && *size(largest_step[piece.index()]) > tree_size
                {
                    pieces.extend([upper, lower]);
                } else {
                    tree = builder.plug(copies[piece.index()], tree);
                    tree_size += size(piece);
                }
            }
            copies.push(tree);
        }
        Ok(builder.grammar(copies[grammar.start.index()]))
    }

    /// Whether no hole is ever filled. Such a grammar uses no context, so it has both normal forms.
    fn is_dag(&self) -> bool {
        !self.rules.iter().any(|rule| matches!(rule, Rule::Fill(..)))
    }

    /// What `var` is in a grammar in normal form, or `None` if it is only a part of a step.
    pub(crate) fn normal(&self, var: Var) -> Option<Normal> {
        let is_forest = !self.has_hole(var);
        match self.rule(var) {
            Rule::Empty => Some(Normal::Empty),
            Rule::Concat(a, b) if is_forest => Some(Normal::Concat(a, b)),
            Rule::Node(label, below) if is_forest => Some(Normal::Tree(label, below)),
            Rule::Node(label, below) => Some(Normal::Step(label, self.sides_of_hole(below)?)),
            Rule::Fill(a, b) => Some(Normal::Fill(a, b)),
            Rule::Hole | Rule::Concat(..) => None,
        }
    }

    /// The sides of the context `children`, if it is grouped as `L, (_, R)`, as those of a step are.
    fn sides_of_hole(&self, children: Var) -> Option<Sides> {
        let (left, from_hole) = match self.rule(children) {
            Rule::Concat(left, rest) if !self.has_hole(left) => (left, rest),
            _ => (Var::EMPTY, children),
        };
        match self.rule(from_hole) {
            Rule::Hole => Some(Sides { left, right: Var::EMPTY }),
            Rule::Concat(Var::HOLE, right) => Some(Sides { left, right }),
            _ => None,
        }
    }

    /// For a normal form, the label at the root of each tree and each path of steps.
    pub(crate) fn root_labels(&self) -> Vec<Option<Label>> {
        self.fold(|rule, roots: &[Option<Label>]| match rule {
            Rule::Node(label, _) => Some(label),
            Rule::Fill(upper, _) => roots[upper.index()],
            _ => None,
        })
    }
}
