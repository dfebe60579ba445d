//! Top dags, and their translations (Propositions 3 and 4).
//!
//! A cluster without its root is a forest, or a context whose hole is below the bottom boundary. So
//! each cluster is one rule of a forest grammar. The other way is dearer: a cluster includes the
//! node above a forest, so a forest needs a cluster for each label that it occurs below.

use tree_core::{Alphabet, Context, IndexSet, Label, Limit, LimitError};

use crate::memo::{Memo, Stop};
use crate::normal::{Normal, Sides};
use crate::{Builder, Fslp, Rule, Var};

/// What a goal takes with its clusters and their share of the tables.
const GOAL_BYTES: u64 = 96;

/// One operation of the cluster algebra. A cluster is a tree of two nodes or more, of which one leaf may be
/// its bottom boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cluster {
    /// A parent and its child.
    Edge(Label, Label),
    /// A parent and its child, which is the bottom boundary.
    OpenEdge(Label, Label),
    /// Two clusters joined at their roots.
    Horizontal(Var, Var),
    /// The second cluster with its root at the bottom boundary of the first.
    Vertical(Var, Var),
}

/// A valid straight-line program over clusters. Its text has the lines of an [`Fslp`], with the right-hand
/// sides `a(b)`, `a(b*)` for an open edge, `X | Y` for a horizontal merge and `X / Y` for a vertical one.
///
/// ```
/// use fslp::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let source = Source::new("in", "start S \n A = f(a) | f(g*) \n S = $A / g(b)");
/// let grammar = fslp::TopDag::parse(&source, &context)?.to_fslp();
/// assert_eq!(grammar.expand(&context)?.display(grammar.alphabet()).to_string(), "f(a, g(b))");
/// assert!(grammar.to_top_dag(&context)?.is_some());
/// # Ok::<(), fslp::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TopDag {
    pub(crate) alphabet: Alphabet,
    pub(crate) rules: Vec<Cluster>,
    pub(crate) start: Var,
}

impl TopDag {
    /// The names of the labels.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The right-hand side of each variable, by its index.
    pub fn rules(&self) -> &[Cluster] {
        &self.rules
    }

    /// The variable of the whole tree.
    pub fn start(&self) -> Var {
        self.start
    }

    /// The same tree, with at most one rule more and in linear time.
    pub fn to_fslp(&self) -> Fslp {
        let mut builder = Builder::over(self.alphabet.clone());
        // For each cluster, the label of its root and what is below that.
        let mut roots = Vec::<Label>::with_capacity(self.rules.len());
        let mut below = Vec::<Var>::with_capacity(self.rules.len());
        for &rule in &self.rules {
            roots.push(match rule {
                Cluster::Edge(root, _) | Cluster::OpenEdge(root, _) => root,
                Cluster::Horizontal(a, _) | Cluster::Vertical(a, _) => roots[a.index()],
            });
            below.push(match rule {
                Cluster::Edge(_, child) => builder.root(child, Var::EMPTY),
                Cluster::OpenEdge(_, child) => builder.root(child, Var::HOLE),
                Cluster::Horizontal(a, b) => builder.pair(below[a.index()], below[b.index()]),
                Cluster::Vertical(a, b) => builder.plug(below[a.index()], below[b.index()]),
            });
        }
        let start = builder.root(roots[self.start.index()], below[self.start.index()]);
        builder.grammar(start)
    }
}

impl Fslp {
    /// The same tree, or `None` unless the forest is one tree of two nodes or more. Time and size
    /// are at most the rules times the labels.
    ///
    /// # Errors
    ///
    /// If the clusters would pass [`Limit::Memory`].
    pub fn to_top_dag(&self, context: &Context) -> Result<Option<TopDag>, LimitError> {
        let grammar = self.normal_form();
        let root_labels = grammar.root_labels();
        let tree = grammar.start;
        let is_one_tree = root_labels[tree.index()].is_some();
        let mut translation = Translation { grammar, root_labels, clusters: IndexSet::default() };
        if !is_one_tree || translation.is_leaf(tree) {
            return Ok(None);
        }
        let mut known = Memo::default();
        let start = *known.solve(Goal::Whole(tree, None), context, |goal, known| {
            context.check(Limit::Memory, GOAL_BYTES * known.len() as u64, "this top dag")?;
            match goal {
                Goal::Under(root, forest) => translation.under(root, forest, known),
                Goal::Whole(var, leaf) => translation.whole(var, leaf, known),
            }
        })?;
        let rules = translation.clusters.into_iter().collect();
        Ok(Some(TopDag { alphabet: self.alphabet.clone(), rules, start }))
    }
}

/// The leaf that stands in the hole of a path of steps, to make it a cluster.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Leaf {
    label: Label,
    is_boundary: bool,
}

/// A cluster that stands for a variable of a normal form.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    /// A root with this label, over a forest that is not empty.
    Under(Label, Var),
    /// A tree with two nodes or more, or a path of steps with a leaf in its hole.
    Whole(Var, Option<Leaf>),
}

/// The variable of the top dag for each goal that has been reached.
type Known = Memo<Goal, Var>;

struct Translation {
    /// In normal form.
    grammar: Fslp,
    root_labels: Vec<Option<Label>>,
    clusters: IndexSet<Cluster>,
}

impl Translation {
    fn is_leaf(&self, var: Var) -> bool {
        matches!(self.grammar.rule(var), Rule::Node(_, Var::EMPTY))
    }

    fn root_label(&self, var: Var) -> Label {
        self.root_labels[var.index()].expect("it has one root")
    }

    fn add(&mut self, cluster: Cluster) -> Var {
        let (index, _) = self.clusters.insert_full(cluster);
        Var::new(index)
    }

    /// The cluster of [`Goal::Under`].
    fn under(&mut self, root: Label, forest: Var, known: &Known) -> Result<Var, Stop<Goal>> {
        if let Some(Normal::Concat(left, right)) = self.grammar.normal(forest) {
            let left = *known.need(Goal::Under(root, left))?;
            let right = *known.need(Goal::Under(root, right))?;
            return Ok(self.add(Cluster::Horizontal(left, right)));
        }
        let child = self.root_label(forest);
        if self.is_leaf(forest) {
            return Ok(self.add(Cluster::Edge(root, child)));
        }
        let tree = *known.need(Goal::Whole(forest, None))?;
        let edge = self.add(Cluster::OpenEdge(root, child));
        Ok(self.add(Cluster::Vertical(edge, tree)))
    }

    /// The cluster of [`Goal::Whole`].
    fn whole(&mut self, var: Var, leaf: Option<Leaf>, known: &Known) -> Result<Var, Stop<Goal>> {
        match self.grammar.normal(var) {
            Some(Normal::Tree(label, children)) => Ok(*known.need(Goal::Under(label, children))?),
            Some(Normal::Step(label, sides)) => {
                self.step(label, sides, leaf.expect("a step has a leaf in its hole"), known)
            }
            Some(Normal::Fill(upper, lower)) => {
                // A single node is no cluster, so it stays in the upper one as a plain leaf.
                let is_boundary = !self.is_leaf(lower);
                let joint = Leaf { label: self.root_label(lower), is_boundary };
                let upper = *known.need(Goal::Whole(upper, Some(joint)))?;
                if !is_boundary {
                    return Ok(upper);
                }
                let lower = *known.need(Goal::Whole(lower, leaf))?;
                Ok(self.add(Cluster::Vertical(upper, lower)))
            }
            _ => unreachable!("a goal names a tree or a path of steps"),
        }
    }

    /// The cluster of one step: the edge to `leaf`, between the clusters of its sides.
    fn step(
        &mut self,
        root: Label,
        sides: Sides,
        leaf: Leaf,
        known: &Known,
    ) -> Result<Var, Stop<Goal>> {
        let cluster_of = |side| -> Result<Option<Var>, Stop<Goal>> {
            if side == Var::EMPTY {
                return Ok(None);
            }
            Ok(Some(*known.need(Goal::Under(root, side))?))
        };
        let left = cluster_of(sides.left)?;
        let mut cluster = if leaf.is_boundary {
            self.add(Cluster::OpenEdge(root, leaf.label))
        } else {
            self.add(Cluster::Edge(root, leaf.label))
        };
        let right = cluster_of(sides.right)?;
        if let Some(left) = left {
            cluster = self.add(Cluster::Horizontal(left, cluster));
        }
        if let Some(right) = right {
            cluster = self.add(Cluster::Horizontal(cluster, right));
        }
        Ok(cluster)
    }
}
