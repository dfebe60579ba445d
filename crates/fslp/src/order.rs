//! Exact equality and the length-lexicographic order (Lemma 12).

use std::cmp::Ordering;

use num_bigint::BigUint;
use tree_core::{Context, Event, Limit, LimitError};

use crate::measure::size_of;
use crate::memo::Memo;
use crate::signatures::{Signature, Signatures};
use crate::{Builder, Fslp, Rule, Var};

/// What a block of a signature takes, with its table.
const BLOCK_BYTES: u64 = 80;

/// Compares the forests of one builder, which may grow meanwhile.
#[derive(Default)]
pub(crate) struct Comparer {
    sizes: Vec<BigUint>,
    signatures: Signatures,
    /// The events before the hole and after it. A forest has all of them before.
    halves: Memo<Var, [Option<Signature>; 2]>,
}

impl Comparer {
    pub(crate) fn compare(
        &mut self,
        builder: &Builder,
        a: Var,
        b: Var,
        context: &Context,
    ) -> Result<Ordering, LimitError> {
        for index in self.sizes.len()..builder.len() {
            self.sizes.push(size_of(builder.rule(Var::new(index)), &self.sizes));
        }
        let by_size = self.sizes[a.index()].cmp(&self.sizes[b.index()]);
        if a == b || by_size.is_ne() {
            return Ok(by_size);
        }
        let strings = [self.string(builder, a, context)?, self.string(builder, b, context)?];
        let [a, b] = self.signatures.mismatch(strings, |_, _| {}).map(|event| match event {
            Some(Event::Open(label)) => Some(builder.alphabet.name(label)),
            _ => None,
        });
        Ok(a.cmp(&b))
    }

    fn string(
        &mut self,
        builder: &Builder,
        forest: Var,
        context: &Context,
    ) -> Result<Option<Signature>, LimitError> {
        let (all, mut outcome) = (&mut self.signatures, Ok(()));
        let halves = self.halves.solve(forest, |var, known| {
            if outcome.is_ok() {
                outcome = context.check(
                    Limit::Memory,
                    BLOCK_BYTES * all.len() as u64,
                    "comparing the forests",
                );
            }
            let (outer, inner) = match builder.rule(var) {
                _ if outcome.is_err() => return Ok([None; 2]),
                Rule::Empty | Rule::Hole => return Ok([None; 2]),
                Rule::Node(label, below) => {
                    ([all.letter(Event::Open(label)), all.letter(Event::Close)], below)
                }
                Rule::Concat(a, b) if builder.has_hole(a) => ([None, known.need(b)?[0]], a),
                Rule::Concat(a, b) => ([known.need(a)?[0], None], b),
                Rule::Fill(a, b) => (*known.need(a)?, b),
            };
            let [before, after] = *known.need(inner)?;
            let halves = [all.concat(outer[0], before), all.concat(after, outer[1])];
            Ok(if builder.has_hole(var) {
                halves
            } else {
                [all.concat(halves[0], halves[1]), None]
            })
        });
        outcome.map(|()| halves[0])
    }
}

/// These are exact, and match labels by name. Each rule takes expected time logarithmic in the forest, within
/// [`Limit::Memory`]. See the [crate] for an example.
impl Fslp {
    /// The order of the forests: by size, then by their events. A node's end comes before any label, and labels
    /// go by their names.
    pub fn compare(&self, other: &Fslp, context: &Context) -> Result<Ordering, LimitError> {
        let mut builder = Builder::new();
        let (a, b) = (builder.import(self), builder.import(other));
        Comparer::default().compare(&builder, a, b, context)
    }

    /// The first preorder index at which the forests have nodes that differ in label or depth, or at which only
    /// one has a node. `None` if they are equal.
    pub fn first_difference(
        &self,
        other: &Fslp,
        context: &Context,
    ) -> Result<Option<BigUint>, LimitError> {
        let (mut builder, mut comparer) = (Builder::new(), Comparer::default());
        let (a, b) = (builder.import(self), builder.import(other));
        if a == b {
            return Ok(None);
        }
        let strings =
            [comparer.string(&builder, a, context)?, comparer.string(&builder, b, context)?];
        Ok((strings[0] != strings[1]).then(|| {
            let (opened, mut index) = (comparer.signatures.opened(), BigUint::ZERO);
            comparer
                .signatures
                .mismatch(strings, |string, times| index += &opened[string.index()] * times);
            index
        }))
    }
}

/// Two grammars are equal if their forests are, with labels matched by name. Their rules and their
/// alphabets may differ. It costs a [`Fslp::first_difference`], but with no limit on memory.
impl PartialEq for Fslp {
    fn eq(&self, other: &Self) -> bool {
        let unlimited = Context::default().with_limit(Limit::Memory, u64::MAX);
        let difference = self.first_difference(other, &unlimited);
        difference.expect("only memory is limited").is_none()
    }
}

impl Eq for Fslp {}
