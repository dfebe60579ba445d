//! From a grammar to its forest, by a depth-first walk of the derivation.

use tree_core::{Context, Event, Forest, Limit, LimitError};

use crate::{Fslp, Rule, Var};

/// What a walk of a derivation has yet to do.
#[derive(Clone, Copy)]
pub(crate) enum Pending {
    Visit(Var),
    /// End the node or the bracket that was opened last.
    Close,
}

/// The events of the forest `start`, where `rule_of` gives the rule of each variable.
pub(crate) fn events(start: Var, rule_of: impl Fn(Var) -> Rule) -> impl Iterator<Item = Event> {
    let mut pending = vec![Pending::Visit(start)];
    // A context has one hole, so the next hole that is met belongs to the filler pushed last.
    let mut fillers = Vec::new();
    std::iter::from_fn(move || {
        let mut next = pending.pop()?;
        loop {
            let Pending::Visit(var) = next else {
                return Some(Event::Close);
            };
            next = match rule_of(var) {
                Rule::Empty => pending.pop()?,
                Rule::Hole => Pending::Visit(fillers.pop()?),
                Rule::Node(label, below) => {
                    pending.extend([Pending::Close, Pending::Visit(below)]);
                    return Some(Event::Open(label));
                }
                Rule::Concat(first, second) => {
                    pending.push(Pending::Visit(second));
                    Pending::Visit(first)
                }
                Rule::Fill(context, filler) => {
                    fillers.push(filler);
                    Pending::Visit(context)
                }
            };
        }
    })
}

impl Fslp {
    /// The forest as a stream, in memory linear in its height and the grammar's. Filling a hole
    /// with nothing aside, an event takes constant amortised time.
    pub fn events(&self) -> impl Iterator<Item = Event> + '_ {
        events(self.start, |var| self.rule(var))
    }

    /// The forest, in time linear in it. Its labels are those of [`Fslp::alphabet`], and it
    /// remembers their names.
    ///
    /// # Errors
    ///
    /// If it has more nodes than [`Limit::Size`], or than a [`Forest`] can number.
    ///
    /// ```
    /// use fslp::tree_core::{Context, Source};
    ///
    /// let context = Context::default();
    /// let source = Source::new("in", "start S \n C = f(_) \n S = $C<$C<a>>");
    /// let grammar = fslp::Fslp::parse(&source, &context)?;
    /// assert_eq!(grammar.expand(&context)?.display(grammar.alphabet()).to_string(), "f(f(a))");
    /// # Ok::<(), fslp::tree_core::Error>(())
    /// ```
    pub fn expand(&self, context: &Context) -> Result<Forest, LimitError> {
        let most_node_ids = u64::from(u32::MAX) - 1;
        let allowed = context.limit(Limit::Size).min(most_node_ids);
        if self.size() > allowed.into() {
            return Err(LimitError::new(Limit::Size, allowed, "the expanded forest"));
        }
        let forest: Forest = self.events().collect();
        Ok(forest.with_names(&self.alphabet))
    }
}
