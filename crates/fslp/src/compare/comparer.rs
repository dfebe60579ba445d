//! Comparing the forests of one builder (Lemma 12).
//!
//! A forest is its string of events. Each variable gets the [signature](super::signatures) of that
//! string, and a context gets two, for the events before and after its hole. Equal strings have
//! equal signatures, and two that differ lead to their first mismatch.

use std::cmp::Ordering;

use num_bigint::BigUint;
use tree_core::{Context, Event, Limit, LimitError};

use super::scan::{EVENTS_A_RULE, Scan, event_name, scan};
use super::signatures::{Signature, Signatures};
use crate::expansion::events;
use crate::measure::size_of;
use crate::memo::{Memo, Stop};
use crate::{Builder, Rule, Var};

/// What a block of a signature takes, with its share of the table.
const BLOCK_BYTES: u64 = 80;

/// The events before a hole and after it, where `None` is the empty string. A forest has all its
/// events before.
#[derive(Clone, Copy, Default)]
struct Halves {
    before: Option<Signature>,
    after: Option<Signature>,
}

/// Compares the forests of one builder, which may grow between the calls.
#[derive(Default)]
pub(super) struct Comparer {
    /// By variable.
    sizes: Vec<BigUint>,
    /// The events that may still be [scanned](super::scan), by all comparisons together.
    budget: usize,
    signatures: Signatures,
    halves: Memo<Var, Halves>,
}

impl Comparer {
    /// The length-lexicographic order of two forests.
    pub(super) fn compare(
        &mut self,
        builder: &Builder,
        a: Var,
        b: Var,
        context: &Context,
    ) -> Result<Ordering, LimitError> {
        for index in self.sizes.len()..builder.len() {
            let rule = builder.rule(Var::new(index));
            self.sizes.push(size_of(rule, &self.sizes));
            self.budget += EVENTS_A_RULE;
        }
        let by_size = self.sizes[a.index()].cmp(&self.sizes[b.index()]);
        if a == b || by_size.is_ne() {
            return Ok(by_size);
        }
        let events_of = |forest| events(forest, |var| builder.rule(var));
        let next_events = match scan(events_of(a), events_of(b), |a, b| a == b, &mut self.budget) {
            Scan::Equal => return Ok(Ordering::Equal),
            Scan::Different(mismatch) => mismatch.events,
            Scan::Undecided => {
                let a = self.string(builder, a, context)?;
                let b = self.string(builder, b, context)?;
                self.signatures.mismatch([a, b], |_, _| {})
            }
        };
        let [a, b] = next_events.map(|event| event_name(event, &builder.alphabet));
        Ok(a.cmp(&b))
    }

    /// The number of nodes that two forests open before their events differ, unless they are equal.
    pub(super) fn first_difference(
        &mut self,
        builder: &Builder,
        a: Var,
        b: Var,
        context: &Context,
    ) -> Result<Option<BigUint>, LimitError> {
        if a == b {
            return Ok(None);
        }
        let a = self.string(builder, a, context)?;
        let b = self.string(builder, b, context)?;
        if a == b {
            return Ok(None);
        }
        let opened = self.signatures.opened();
        let mut index = BigUint::ZERO;
        self.signatures.mismatch([a, b], |common, times| index += &opened[common.index()] * times);
        Ok(Some(index))
    }

    /// The signature of the events of `forest`.
    fn string(
        &mut self,
        builder: &Builder,
        forest: Var,
        context: &Context,
    ) -> Result<Option<Signature>, LimitError> {
        let signatures = &mut self.signatures;
        let halves = self.halves.solve(forest, context, |var, known| {
            let bytes = BLOCK_BYTES * signatures.len() as u64;
            context.check(Limit::Memory, bytes, "comparing the forests")?;
            halves_of(var, builder, known, signatures)
        })?;
        Ok(halves.before)
    }
}

/// The halves of `var`. Every operation is read as putting one of its operands into a context.
fn halves_of(
    var: Var,
    builder: &Builder,
    known: &Memo<Var, Halves>,
    signatures: &mut Signatures,
) -> Result<Halves, Stop<Var>> {
    let (outer, filler) = match builder.rule(var) {
        Rule::Empty | Rule::Hole => return Ok(Halves::default()),
        Rule::Node(label, below) => {
            let open = signatures.letter(Event::Open(label));
            let close = signatures.letter(Event::Close);
            (Halves { before: Some(open), after: Some(close) }, below)
        }
        Rule::Concat(a, b) if builder.has_hole(a) => {
            (Halves { before: None, after: known.need(b)?.before }, a)
        }
        Rule::Concat(a, b) => (Halves { before: known.need(a)?.before, after: None }, b),
        Rule::Fill(a, b) => (*known.need(a)?, b),
    };
    let inner = *known.need(filler)?;
    let before = signatures.concat(outer.before, inner.before);
    let after = signatures.concat(inner.after, outer.after);
    if builder.has_hole(var) {
        Ok(Halves { before, after })
    } else {
        Ok(Halves { before: signatures.concat(before, after), after: None })
    }
}
