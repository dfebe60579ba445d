//! The values of a witness that its recipe leaves open, with distinct IDs and references that resolve.
//!
//! A change in a key may show only if certain values differ, or only if they are equal. Nothing here
//! knows which, so the attempts at a [witness](super) try several ways; see [`choose`]. The values of
//! each [slot](crate::model::Slot) are numbered, and a *turn* is such a number. A *hint* is
//! a string that the comparison expects to show the change.

use std::sync::Arc;

use tree_core::{HashMap, IndexSet};

use super::document::{Attribute, Document, Text};
use crate::compare::proof::Proof;
use crate::model::{NameSet, SlotId};
use crate::value_rng::ValueRng;
use crate::values::{Role, Strings, tokens};

/// A random value is one of the first so many of its type, so that equal values are likely.
const FEW_VALUES: usize = 5;

/// The first values of each set of strings, by its address. They serve all witnesses of one proof.
#[derive(Default)]
pub(crate) struct Examples(HashMap<usize, Vec<String>>);

/// The values of one document so far.
struct Chooser<'c, 'p> {
    proof: &'c mut Proof<'p>,
    rng: &'c mut ValueRng,
    attempt: u64,
    /// The hints, and the values so far.
    used: IndexSet<String>,
    ids: IndexSet<String>,
    /// How many values each slot, or each set of strings, has been given. The key is an index or an address.
    turns: HashMap<usize, usize>,
    examples: &'c mut Examples,
}

/// Gives each open value of `document` its text. Attempt 0 gives each slot distinct values, attempt 1
/// each type, and attempt 2 gives a type one value. Later attempts draw values, and often repeat one.
pub(super) fn choose(
    document: &mut Document,
    proof: &mut Proof<'_>,
    examples: &mut Examples,
    hints: &[String],
    attempt: u64,
    rng: &mut ValueRng,
) {
    let mut chooser = Chooser {
        proof,
        rng,
        attempt,
        used: hints.iter().cloned().collect(),
        ids: IndexSet::default(),
        turns: HashMap::default(),
        examples,
    };
    // References come last, when the IDs are known. One whose value is given gets an ID of that name.
    let mut wanted = IndexSet::default();
    for (slot, value) in document.values_mut() {
        if let Some(value) = value {
            chooser.used.insert(value.clone());
            if chooser.has(slot, Role::Id) {
                chooser.ids.insert(value.trim().to_owned());
            } else if chooser.has(slot, Role::IdRef) {
                wanted.extend(tokens(value).map(str::to_owned));
            }
        }
    }
    let mut has_reference = false;
    for (slot, value) in document.values_mut().filter(|(_, value)| value.is_none()) {
        if chooser.has(slot, Role::Id) {
            *value = Some(chooser.id(slot, &wanted));
        } else if chooser.has(slot, Role::IdRef) {
            has_reference = true;
        } else {
            *value = Some(chooser.value(slot));
        }
    }
    // The references that still have no ID get one on some element that can take it.
    while wanted.iter().any(|id| !chooser.ids.contains(id))
        || has_reference && chooser.ids.is_empty()
    {
        if !chooser.add_id(document, &wanted) {
            break;
        }
    }
    for (slot, value) in document.values_mut().filter(|(_, value)| value.is_none()) {
        *value = Some(chooser.reference(slot));
    }
}

impl Chooser<'_, '_> {
    fn strings(&self, slot: SlotId) -> Arc<Strings> {
        self.proof.model.slot(slot).strings.clone()
    }

    fn has(&self, slot: SlotId, role: Role) -> bool {
        self.proof.model.slot(slot).strings.may_have(role)
    }

    /// Value number `turn` of `slot`. Past its last value it starts again.
    fn example(&mut self, slot: SlotId, turn: usize) -> String {
        let strings = self.strings(slot);
        let known = self.examples.0.entry(Arc::as_ptr(&strings).addr()).or_default();
        // A list whose length is no power of two is all that there is.
        if turn >= known.len() && (known.is_empty() || known.len().is_power_of_two()) {
            *known = self.proof.solver.examples(&strings, (turn + 1).next_power_of_two());
        }
        known.get(turn % known.len().max(1)).cloned().unwrap_or_default()
    }

    /// Counts a value for `key`, and gives the number of those before it.
    fn next_turn(&mut self, key: usize) -> usize {
        let turn = self.turns.entry(key).or_default();
        *turn += 1;
        *turn - 1
    }

    /// One of the values so far, or another spelling of it, that `slot` takes.
    fn repeated(&mut self, slot: SlotId) -> Option<String> {
        let strings = self.strings(slot);
        for _ in 0..self.used.len().min(4) {
            let value = &self.used[self.rng.below(self.used.len())];
            // These spellings are equal as numbers or tokens, and differ as strings.
            let spelling = match self.rng.below(10) {
                0 => format!("0{value}"),
                1 => format!(" {value}"),
                2 => format!("{value}.0"),
                _ => value.clone(),
            };
            if strings.contains(&spelling, &()) {
                return Some(spelling);
            }
        }
        None
    }

    /// A value of `slot`, chosen in the way of this attempt.
    fn value(&mut self, slot: SlotId) -> String {
        let wants_repeat = self.has(slot, Role::Entity) || self.attempt > 2 && self.rng.one_in(2);
        let repeated = if wants_repeat { self.repeated(slot) } else { None };
        let value = repeated.unwrap_or_else(|| {
            let turn = match self.attempt {
                0 => self.next_turn(slot.index()),
                1 => self.next_turn(Arc::as_ptr(&self.strings(slot)).addr()),
                2 => 0,
                _ => self.rng.below(FEW_VALUES),
            };
            self.example(slot, turn)
        });
        self.used.insert(value.clone());
        value
    }

    /// An ID that nothing has yet, one of the `wanted` if it can be.
    fn id(&mut self, slot: SlotId, wanted: &IndexSet<String>) -> String {
        let strings = self.strings(slot);
        let is_free = |id: &&String| !self.ids.contains(*id) && strings.contains(id, &());
        let mut id = match wanted.iter().find(is_free) {
            Some(id) => id.clone(),
            None => self.value(slot),
        };
        for _ in 0..=self.ids.len() {
            if !self.ids.contains(id.trim()) {
                break;
            }
            let turn = self.next_turn(Arc::as_ptr(&strings).addr());
            id = self.example(slot, turn);
        }
        self.ids.insert(id.trim().to_owned());
        self.used.insert(id.clone());
        id
    }

    /// Gives an ID to the first element that can have one and has none.
    fn add_id(&mut self, document: &mut Document, wanted: &IndexSet<String>) -> bool {
        for node in &mut document.nodes {
            let Some(form) = node.form else { continue };
            let attributes = self.proof.model.attributes(self.proof.model.form(form).pattern);
            let Some(&(_, NameSet::One(name), slot)) =
                attributes.iter().find(|(.., slot)| self.has(*slot, Role::Id))
            else {
                continue;
            };
            if node.attributes.iter().all(|known| known.name != name) {
                let value = Text::Value(Some(slot), Some(self.id(slot, wanted)));
                node.attributes.push(Attribute { name, value });
                return true;
            }
        }
        false
    }

    /// One of the IDs that `slot` takes, or any value of it if there is none.
    fn reference(&mut self, slot: SlotId) -> String {
        let strings = self.strings(slot);
        let first = match self.attempt {
            0 | 1 => self.next_turn(slot.index()),
            _ => self.rng.below(self.ids.len()),
        };
        let mut ids =
            self.ids.iter().cycle().skip(first % self.ids.len().max(1)).take(self.ids.len());
        match ids.find(|id| strings.contains(id, &())) {
            Some(id) => id.clone(),
            None => self.value(slot),
        }
    }
}
