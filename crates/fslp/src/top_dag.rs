//! Top dags, and their translations (Propositions 3 and 4).

use tree_core::{Alphabet, Context, IndexSet, Label, Limit, LimitError};

use crate::memo::Memo;
use crate::normal::Normal;
use crate::{Builder, Fslp, Rule, Var};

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
/// use tree_core::{Context, Source};
///
/// let (source, context) = (Source::new("in", "start S \n A = f(a) | f(g*) \n S = $A / g(b)"), Context::default());
/// let grammar = fslp::TopDag::parse(&source, &context)?.to_fslp();
/// assert_eq!(grammar.expand(&context)?.display(grammar.alphabet()).to_string(), "f(a, g(b))");
/// assert!(grammar.to_top_dag(&context)?.is_some());
/// # Ok::<(), tree_core::Error>(())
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
        // The label of each cluster's root, and the forest below that.
        let (mut builder, mut done) =
            (Builder::over(self.alphabet.clone()), Vec::<(Label, Var)>::new());
        for &rule in &self.rules {
            done.push(match rule {
                Cluster::Edge(top, child) => (top, builder.root(child, Var::EMPTY)),
                Cluster::OpenEdge(top, child) => (top, builder.root(child, Var::HOLE)),
                Cluster::Horizontal(a, b) => {
                    (done[a.index()].0, builder.pair(done[a.index()].1, done[b.index()].1))
                }
                Cluster::Vertical(a, b) => {
                    (done[a.index()].0, builder.plug(done[a.index()].1, done[b.index()].1))
                }
            });
        }
        let (top, below) = done[self.start.index()];
        let start = builder.root(top, below);
        builder.grammar(start)
    }
}

/// A cluster that stands for a variable of a normal form.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    /// A forest that is not empty, below a root.
    Under(Label, Var),
    /// A tree with two nodes or more, or a path of steps with a leaf in its hole, which may be the boundary.
    Whole(Var, Option<(Label, bool)>),
}

impl Fslp {
    /// The same tree, or `None` unless the forest is one tree of two nodes or more. Time and size are at most the
    /// rules times the labels, within [`Limit::Memory`].
    pub fn to_top_dag(&self, context: &Context) -> Result<Option<TopDag>, LimitError> {
        let grammar = self.normal_form();
        let (tops, is_leaf) =
            (grammar.top_labels(), |var| matches!(grammar.rule(var), Rule::Node(_, Var::EMPTY)));
        if tops[grammar.start.index()].is_none() || is_leaf(grammar.start) {
            return Ok(None);
        }
        let top = |var: Var| tops[var.index()].expect("it has one root");
        let (mut rules, mut outcome) = (IndexSet::default(), Ok(()));
        let start = *Memo::default().solve(Goal::Whole(grammar.start, None), |goal, known| {
            outcome = context.check(Limit::Memory, 96 * known.len() as u64, "this top dag");
            let mut add = |cluster| Var::new(rules.insert_full(cluster).0);
            let need = |goal| known.need(goal).copied();
            let (Goal::Under(_, var) | Goal::Whole(var, _)) = goal;
            Ok(match (goal, grammar.normal(var)) {
                _ if outcome.is_err() => var,
                (Goal::Under(root, _), Some(Normal::Concat(a, b))) => add(Cluster::Horizontal(
                    need(Goal::Under(root, a))?,
                    need(Goal::Under(root, b))?,
                )),
                (Goal::Under(root, _), _) if is_leaf(var) => add(Cluster::Edge(root, top(var))),
                (Goal::Under(root, _), _) => {
                    let (tree, edge) =
                        (need(Goal::Whole(var, None))?, add(Cluster::OpenEdge(root, top(var))));
                    add(Cluster::Vertical(edge, tree))
                }
                (_, Some(Normal::Tree(label, below))) => need(Goal::Under(label, below))?,
                (Goal::Whole(_, Some((leaf, is_boundary))), Some(Normal::Step(label, sides))) => {
                    let edge = if is_boundary { Cluster::OpenEdge } else { Cluster::Edge };
                    let [left, right] = sides.map(|side| {
                        (side != Var::EMPTY).then(|| need(Goal::Under(label, side))).transpose()
                    });
                    let parts = [left?, Some(add(edge(label, leaf))), right?];
                    parts
                        .into_iter()
                        .flatten()
                        .reduce(|a, b| add(Cluster::Horizontal(a, b)))
                        .expect("there is an edge")
                }
                (_, Some(Normal::Fill(upper, leaf))) if is_leaf(leaf) => {
                    need(Goal::Whole(upper, Some((top(leaf), false))))?
                }
                (Goal::Whole(_, boundary), Some(Normal::Fill(upper, lower))) => {
                    add(Cluster::Vertical(
                        need(Goal::Whole(upper, Some((top(lower), true))))?,
                        need(Goal::Whole(lower, boundary))?,
                    ))
                }
                _ => unreachable!("a goal names a tree or a path of steps"),
            })
        });
        outcome.map(|()| {
            Some(TopDag {
                alphabet: self.alphabet.clone(),
                rules: rules.into_iter().collect(),
                start,
            })
        })
    }
}
