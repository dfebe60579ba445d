//! String straight-line programs (sections 2.1 and 3.4).
//!
//! A string is a forest of leaves, so its grammar is an [`Fslp`] whose normal form has no contexts.

use tree_core::{Context, Event, Label, LimitError};

use crate::compare::Sorter;
use crate::{Builder, Fslp, Rule, Var};

/// A compressed string: a forest of leaves, whose rules are letters and concatenations. Its length, its letter
/// at an index, and exact comparison are those of its [grammar](Sslp::grammar).
///
/// ```
/// use fslp::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let grammar = fslp::Fslp::parse(&Source::new("in", "start S \n A = b, a \n S = $A, c, $A"), &context)?;
/// let sorted = fslp::Sslp::new(&grammar).expect("all nodes are leaves").sorted(&context)?;
/// assert_eq!(sorted.letters().map(|letter| grammar.alphabet().name(letter)).collect::<String>(), "aabbc");
/// # Ok::<(), fslp::tree_core::Error>(())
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
        for &rule in &normal.rules {
            if let Rule::Node(_, children) = rule
                && children != Var::EMPTY
            {
                return None;
            }
        }
        Some(Self(normal))
    }

    /// The string as a forest.
    pub fn grammar(&self) -> &Fslp {
        &self.0
    }

    /// The letters, each in constant amortised time.
    pub fn letters(&self) -> impl Iterator<Item = Label> {
        self.0.events().filter_map(|event| match event {
            Event::Open(letter) => Some(letter),
            Event::Close => None,
        })
    }

    /// The letters in the order of their names (Lemma 11), with one addition a rule.
    ///
    /// # Errors
    ///
    /// If the new rules would pass [`Limit::Memory`](tree_core::Limit::Memory).
    pub fn sorted(&self, context: &Context) -> Result<Self, LimitError> {
        let mut builder = Builder::new();
        let whole = builder.import(&self.0);
        let sorted = Sorter::default().sorted(&mut builder, &[whole], context)?;
        Ok(Self(builder.grammar(sorted)))
    }

    /// The string cut before each marked letter. `is_marked` is asked about labels of the string's
    /// own [grammar](Sslp::grammar). Time and size are linear.
    pub fn factorised(&self, is_marked: impl Fn(Label) -> bool) -> Factorisation {
        let mut builder = Builder::over(self.0.alphabet.clone());
        let cuts = self.0.fold(|rule, cuts: &[Cut]| match rule {
            Rule::Node(letter, _) if is_marked(letter) => Cut { last: Some(letter), ..Cut::EMPTY },
            Rule::Node(letter, _) => Cut { head: builder.root(letter, Var::EMPTY), ..Cut::EMPTY },
            Rule::Concat(a, b) => Cut::concat(cuts[a.index()], cuts[b.index()], &mut builder),
            _ => Cut::EMPTY,
        });
        let Cut { head, middle, last, tail } = cuts[self.0.start.index()];
        let last_letter = last.map_or(Var::EMPTY, |letter| builder.root(letter, Var::EMPTY));
        let whole = builder.row(&[head, middle, last_letter, tail]);
        let (grammar, new_vars) = builder.renumbered_grammar(whole);
        Factorisation {
            string: Self(grammar),
            head: new_vars[head.index()],
            middle: new_vars[middle.index()],
            last,
            tail: new_vars[tail.index()],
        }
    }
}

/// The parts of a [`Factorisation`] for one variable. Without a marked letter, all is in the head.
#[derive(Clone, Copy)]
struct Cut {
    head: Var,
    middle: Var,
    last: Option<Label>,
    tail: Var,
}

impl Cut {
    const EMPTY: Self = Self { head: Var::EMPTY, middle: Var::EMPTY, last: None, tail: Var::EMPTY };

    fn concat(left: Self, right: Self, builder: &mut Builder) -> Self {
        let Some(marked) = left.last else {
            return Self { head: builder.pair(left.head, right.head), ..right };
        };
        if right.last.is_none() {
            return Self { tail: builder.pair(left.tail, right.head), ..left };
        }
        // The last factor of the left string ends in the right one, and is now complete.
        let letter = builder.root(marked, Var::EMPTY);
        let unmarked = builder.pair(left.tail, right.head);
        let factor = builder.pair(letter, unmarked);
        let middle = builder.row(&[left.middle, factor, right.middle]);
        Self { head: left.head, middle, last: right.last, tail: right.tail }
    }
}
