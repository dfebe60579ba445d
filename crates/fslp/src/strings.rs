//! String straight-line programs (sections 2.1 and 3.4).

use tree_core::{Context, Event, Label, LimitError};

use crate::order::Comparer;
use crate::{Builder, Fslp, Rule, Var};

/// A compressed string: a forest of leaves, whose rules are letters and concatenations. Its length, its letter
/// at an index, and exact comparison are those of its [grammar](Sslp::grammar).
///
/// ```
/// use tree_core::{Context, Source};
///
/// let context = Context::default();
/// let grammar = fslp::Fslp::parse(&Source::new("in", "start S \n A = b, a \n S = $A, c, $A"), &context)?;
/// let sorted = fslp::Sslp::new(&grammar).expect("all nodes are leaves").sorted(&context)?;
/// assert_eq!(sorted.letters().map(|letter| grammar.alphabet().name(letter)).collect::<String>(), "aabbc");
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sslp(Fslp);

/// A string as `head`, `middle`, `last` and `tail`, in a grammar that keeps each marked letter together with
/// the unmarked ones after it (Lemma 1). See [`Sslp::factorised`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Factorisation {
    /// The same string.
    pub string: Sslp,
    /// What comes before the first marked letter.
    pub head: Var,
    /// The factors but for the last. It is empty, a marked letter, a marked letter and then a variable without
    /// any, or two variables like itself.
    pub middle: Var,
    /// The last marked letter.
    pub last: Option<Label>,
    /// What comes after that.
    pub tail: Var,
}

impl Sslp {
    /// The roots of `grammar`, if they are all of its nodes. Linear time.
    pub fn new(grammar: &Fslp) -> Option<Self> {
        let normal = grammar.normal_form();
        let is_flat = normal
            .rules
            .iter()
            .all(|rule| !matches!(rule, Rule::Node(_, below) if *below != Var::EMPTY));
        is_flat.then_some(Self(normal))
    }

    /// The string as a forest.
    pub fn grammar(&self) -> &Fslp {
        &self.0
    }

    /// The letters, each in constant amortised time.
    pub fn letters(&self) -> impl Iterator<Item = Label> {
        self.0
            .events()
            .filter_map(|event| if let Event::Open(letter) = event { Some(letter) } else { None })
    }

    /// The letters in the order of their names (Lemma 11), with one addition a rule.
    pub fn sorted(&self, context: &Context) -> Result<Self, LimitError> {
        let mut builder = Builder::new();
        let whole = builder.import(&self.0);
        let sorted = builder.sorted(vec![whole], &mut Comparer::default(), context)?;
        Ok(Self(builder.grammar(sorted)))
    }

    /// The string cut before each marked letter. Time and size are linear.
    pub fn factorised(&self, is_marked: impl Fn(Label) -> bool) -> Factorisation {
        let mut builder = Builder::over(self.0.alphabet.clone());
        let cuts = self.0.fold(|rule, cuts: &[([Var; 3], Option<Label>)]| match rule {
            Rule::Node(letter, _) if is_marked(letter) => ([Var::EMPTY; 3], Some(letter)),
            Rule::Node(letter, _) => {
                ([builder.root(letter, Var::EMPTY), Var::EMPTY, Var::EMPTY], None)
            }
            Rule::Concat(a, b) => match (cuts[a.index()], cuts[b.index()]) {
                (([first, ..], None), ([head, middle, tail], last)) => {
                    ([builder.pair(first, head), middle, tail], last)
                }
                (([head, middle, tail], last), ([second, ..], None)) => {
                    ([head, middle, builder.pair(tail, second)], last)
                }
                (([head, early, before], Some(letter)), ([after, late, tail], last)) => {
                    let (letter, unmarked) =
                        (builder.root(letter, Var::EMPTY), builder.pair(before, after));
                    let factor = builder.pair(letter, unmarked);
                    ([head, builder.row(&[early, factor, late]), tail], last)
                }
            },
            _ => ([Var::EMPTY; 3], None),
        });
        let (mut parts, last) = cuts[self.0.start.index()];
        let letter = last.map_or(Var::EMPTY, |letter| builder.root(letter, Var::EMPTY));
        let whole = builder.row(&[parts[0], parts[1], letter, parts[2]]);
        let string = Self(builder.grammar_with(whole, &mut parts));
        Factorisation { string, head: parts[0], middle: parts[1], last, tail: parts[2] }
    }
}
