//! Tree straight-line programs of first-child/next-sibling encodings (Propositions 5 and 6).
//!
//! The encoding of `a(F), G` is the binary tree `a(F', G')`, where `F'` and `G'` encode `F` and `G`,
//! and that of the empty forest is ⊥. To encode a grammar, each forest gets a hole in the place of
//! its last ⊥. Putting forests side by side is then filling a hole.

use tree_core::{Alphabet, IndexSet, Label};

use crate::normal::Normal;
use crate::{Builder, Fslp, Var};

/// One operation on binary trees, which have at most one hole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TslpRule {
    /// The leaf ⊥: no first child, or no next sibling.
    Bottom,
    /// The hole.
    Hole,
    /// A node with its first child and its next sibling.
    Node(Label, Var, Var),
    /// A context with a tree in its hole.
    Fill(Var, Var),
}

/// A valid straight-line program for the binary encoding of a forest. Its text is that of an [`Fslp`] in which
/// each label has two children, and `()` is ⊥.
///
/// ```
/// use fslp::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let source = Source::new("in", "start S \n A = a((), _) \n S = f($A<$A<()>>, ())");
/// let grammar = fslp::Tslp::parse(&source, &context)?.to_fslp();
/// assert_eq!(grammar.expand(&context)?.display(grammar.alphabet()).to_string(), "f(a, a)");
/// assert!(grammar.to_tslp().to_fslp().events().eq(grammar.events()));
/// # Ok::<(), fslp::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tslp {
    pub(crate) alphabet: Alphabet,
    pub(crate) rules: Vec<TslpRule>,
    pub(crate) start: Var,
}

impl Tslp {
    /// The names of the labels.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The right-hand side of each variable, by its index.
    pub fn rules(&self) -> &[TslpRule] {
        &self.rules
    }

    /// The variable of the whole tree.
    pub fn start(&self) -> Var {
        self.start
    }

    /// The encoded forest, with at most twice the rules and in linear time.
    pub fn to_fslp(&self) -> Fslp {
        let mut builder = Builder::over(self.alphabet.clone());
        let mut decoded = Vec::<Var>::with_capacity(self.rules.len());
        for &rule in &self.rules {
            decoded.push(match rule {
                TslpRule::Bottom => Var::EMPTY,
                TslpRule::Hole => Var::HOLE,
                TslpRule::Node(label, child, sibling) => {
                    let tree = builder.root(label, decoded[child.index()]);
                    builder.pair(tree, decoded[sibling.index()])
                }
                TslpRule::Fill(a, b) => builder.plug(decoded[a.index()], decoded[b.index()]),
            });
        }
        builder.grammar(decoded[self.start.index()])
    }
}

impl Fslp {
    /// The encoding of the forest. Time and size are linear.
    pub fn to_tslp(&self) -> Tslp {
        let grammar = self.normal_form();
        let mut encoder = Encoder {
            grammar: &grammar,
            root_labels: grammar.root_labels(),
            rules: IndexSet::from_iter([TslpRule::Bottom, TslpRule::Hole]),
        };
        let encoded = grammar.fold_vars(|var, encoded| encoder.encode(var, encoded));
        let start = encoder.closed(encoded[grammar.start.index()].row);
        Tslp { alphabet: self.alphabet.clone(), rules: encoder.rules.into_iter().collect(), start }
    }
}

/// The binary trees that stand for one variable of a normal form.
#[derive(Clone, Copy)]
struct Encoded {
    /// For a forest, its encoding with a hole for what follows it.
    row: Var,
    /// For a tree or a path of steps, the encoding of what is below its root. That of a path has a
    /// hole, which stands for the path's hole together with the siblings after it.
    below: Var,
    /// For a path of steps, the encoding of those siblings.
    after_hole: Var,
}

impl Encoded {
    /// Of the empty forest. It also fills the fields that do not apply to a variable.
    const EMPTY: Self = Self { row: Var::HOLE, below: Var::EMPTY, after_hole: Var::EMPTY };
}

struct Encoder<'a> {
    /// In normal form.
    grammar: &'a Fslp,
    root_labels: Vec<Option<Label>>,
    /// The first two are ⊥ and the hole, so [`Var::EMPTY`] and [`Var::HOLE`] name them.
    rules: IndexSet<TslpRule>,
}

impl Encoder<'_> {
    fn add(&mut self, rule: TslpRule) -> Var {
        match rule {
            TslpRule::Fill(Var::HOLE, only) | TslpRule::Fill(only, Var::HOLE) => only,
            _ => Var::new(self.rules.insert_full(rule).0),
        }
    }

    /// The encoding `row`, with nothing after it.
    fn closed(&mut self, row: Var) -> Var {
        self.add(TslpRule::Fill(row, Var::EMPTY))
    }

    /// The binary node for the root of `var`.
    fn root_of(&mut self, var: Var, first_child: Var, next_sibling: Var) -> Var {
        let label = self.root_labels[var.index()].expect("it has one root");
        self.add(TslpRule::Node(label, first_child, next_sibling))
    }

    /// The encoding of `var`, from those of the variables before it.
    fn encode(&mut self, var: Var, encoded: &[Encoded]) -> Encoded {
        let of = |part: Var| encoded[part.index()];
        let mut own = Encoded::EMPTY;
        match self.grammar.normal(var) {
            None | Some(Normal::Empty) => return own,
            Some(Normal::Concat(left, right)) => {
                own.row = self.add(TslpRule::Fill(of(left).row, of(right).row));
                return own;
            }
            Some(Normal::Tree(_, children)) => own.below = self.closed(of(children).row),
            Some(Normal::Step(_, sides)) => {
                own.below = of(sides.left).row;
                own.after_hole = self.closed(of(sides.right).row);
            }
            Some(Normal::Fill(upper, lower)) => {
                let joint = self.root_of(lower, of(lower).below, of(upper).after_hole);
                own.below = self.add(TslpRule::Fill(of(upper).below, joint));
                own.after_hole = of(lower).after_hole;
            }
        }
        // A tree is also a forest.
        if !self.grammar.has_hole(var) {
            own.row = self.root_of(var, own.below, Var::HOLE);
        }
        own
    }
}
