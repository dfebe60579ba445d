//! Tree straight-line programs of first-child/next-sibling encodings (Propositions 5 and 6).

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
/// use tree_core::{Context, Source};
///
/// let (source, context) = (Source::new("in", "start S \n A = a((), _) \n S = f($A<$A<()>>, ())"), Context::default());
/// let grammar = fslp::Tslp::parse(&source, &context)?.to_fslp();
/// assert_eq!(grammar.expand(&context)?.display(grammar.alphabet()).to_string(), "f(a, a)");
/// assert!(grammar.to_tslp().to_fslp().events().eq(grammar.events()));
/// # Ok::<(), tree_core::Error>(())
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
        let (mut builder, mut done) = (Builder::over(self.alphabet.clone()), Vec::<Var>::new());
        for &rule in &self.rules {
            done.push(match rule {
                TslpRule::Bottom => Var::EMPTY,
                TslpRule::Hole => Var::HOLE,
                TslpRule::Node(label, child, sibling) => {
                    let tree = builder.root(label, done[child.index()]);
                    builder.pair(tree, done[sibling.index()])
                }
                TslpRule::Fill(a, b) => builder.plug(done[a.index()], done[b.index()]),
            });
        }
        builder.grammar(done[self.start.index()])
    }
}

/// The encodings that stand for one variable of a normal form.
#[derive(Clone, Copy)]
struct Encoded {
    /// Of a forest, with a hole for what follows it.
    row: Var,
    /// Of what is below the root of a tree. For a path of steps, its hole is for the hole and all after it.
    below: Var,
    /// Of the siblings after the hole.
    after: Var,
}

struct Rules(IndexSet<TslpRule>);

impl Rules {
    fn add(&mut self, rule: TslpRule) -> Var {
        match rule {
            TslpRule::Fill(Var::HOLE, only) | TslpRule::Fill(only, Var::HOLE) => only,
            _ => Var::new(self.0.insert_full(rule).0),
        }
    }

    fn closed(&mut self, row: Var) -> Var {
        self.add(TslpRule::Fill(row, Var::EMPTY))
    }
}

impl Fslp {
    /// The encoding of the forest. Time and size are linear.
    pub fn to_tslp(&self) -> Tslp {
        let grammar = self.normal_form();
        let (tops, mut rules) =
            (grammar.top_labels(), Rules(IndexSet::from_iter([TslpRule::Bottom, TslpRule::Hole])));
        let none = Encoded { row: Var::HOLE, below: Var::EMPTY, after: Var::EMPTY };
        let encoded = grammar.fold(|_, done: &[Encoded]| {
            let (var, of) = (Var::new(done.len()), |var: Var| done[var.index()]);
            let top = |var: Var| tops[var.index()].expect("it has one root");
            let own = match grammar.normal(var) {
                None | Some(Normal::Empty) => return none,
                Some(Normal::Concat(a, b)) => {
                    return Encoded {
                        row: rules.add(TslpRule::Fill(of(a).row, of(b).row)),
                        ..none
                    };
                }
                Some(Normal::Tree(_, children)) => {
                    Encoded { below: rules.closed(of(children).row), ..none }
                }
                Some(Normal::Step(_, [left, right])) => {
                    Encoded { below: of(left).row, after: rules.closed(of(right).row), ..none }
                }
                Some(Normal::Fill(upper, lower)) => {
                    let joint =
                        rules.add(TslpRule::Node(top(lower), of(lower).below, of(upper).after));
                    Encoded {
                        below: rules.add(TslpRule::Fill(of(upper).below, joint)),
                        ..of(lower)
                    }
                }
            };
            if grammar.has_hole(var) {
                own
            } else {
                Encoded { row: rules.add(TslpRule::Node(top(var), own.below, Var::HOLE)), ..own }
            }
        });
        let start = rules.closed(encoded[grammar.start.index()].row);
        Tslp { alphabet: self.alphabet.clone(), rules: rules.0.into_iter().collect(), start }
    }
}
