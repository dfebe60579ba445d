//! Turns the patterns in a word into attributes, children and text.
//!
//! A *word* is a list of [`Item`]s, the attributes and content of one element. The recipe of a
//! [witness](super) fixes the items that matter, and leaves the rest as patterns. Each becomes its
//! cheapest word by [`Model::cost`]. In later attempts it may become a slightly dearer one at random,
//! since keys can rule out the cheapest.

use tree_core::HashMap;

use crate::compare::proof::{Fill, Item, Level};
use crate::model::{Child, ElementId, IMPOSSIBLE, Model, NameId, NameSet, Pattern, PatternId};
use crate::names::{XSI, split};
use crate::value_rng::ValueRng;

/// A random choice is among the parts that cost at most this much more than the cheapest. That is
/// some forty plain elements, and far less than a value that can hardly be made valid.
const AFFORDABLE: u64 = 400;

/// The choices of one attempt.
pub(super) struct Expander {
    pub(super) rng: ValueRng,
    /// How many more times it may take a part that it could do without.
    pub(super) spare: usize,
    pub(super) is_random: bool,
}

/// The children that a word must have some of.
struct Wanted {
    name: NameId,
    /// The element that they must be of, if the recipe goes on inside them.
    hole: Option<ElementId>,
    /// The most that each pattern can have.
    most: HashMap<PatternId, u64>,
}

/// The items of one element so far.
struct Output {
    items: Vec<Item>,
    /// The most items that there may be.
    room: usize,
}

impl Output {
    /// `None` once the word is too long, which ends its expansion.
    fn push(&mut self, item: Item) -> Option<()> {
        self.items.push(item);
        if self.items.len() <= self.room { Some(()) } else { None }
    }
}

impl Wanted {
    /// Whether the leaf `child` can be a wanted child.
    fn is(&self, model: &Model, child: Child) -> bool {
        let is_element = |hole| {
            child.element.is_some_and(|own| model.element_class(own) == model.element_class(hole))
        };
        model.names.contains(child.names, self.name) && self.hole.is_none_or(is_element)
    }

    /// The most wanted children in one word of the pattern.
    fn most(&mut self, model: &Model, id: PatternId) -> u64 {
        if !model.facts(id).has_child || model.cost(id) == IMPOSSIBLE {
            return 0;
        }
        if let Some(&known) = self.most.get(&id) {
            return known;
        }
        let pattern = model.pattern(id);
        let operands: Vec<u64> =
            pattern.operands().iter().map(|&operand| self.most(model, operand)).collect();
        let most = match *pattern {
            Pattern::Child(child) => self.is(model, child).into(),
            Pattern::Choice(_) => operands.into_iter().max().unwrap_or(0),
            Pattern::Repeat { max, .. } => {
                operands[0].saturating_mul(max.map_or(u64::MAX, u64::from))
            }
            _ => operands.into_iter().fold(0, u64::saturating_add),
        };
        self.most.insert(id, most);
        most
    }
}

impl Expander {
    /// A form of `element`, mostly its cheapest.
    pub(super) fn any_level(&mut self, model: &Model, element: ElementId) -> Option<Level> {
        let typing = model.element(element).typing;
        let (type_name, form) = match model.typing(typing).forms.get(&None) {
            Some(&plain) if model.cost(model.form(plain).pattern) != IMPOSSIBLE => (None, plain),
            _ => *model.possible_forms(typing).first()?,
        };
        Some(Level { type_name, word: [Item::Rest(model.form(form).pattern)].into() })
    }

    /// `word` with only attributes, children and text, or `None` if there are more than `room`.
    pub(super) fn expand(
        &mut self,
        model: &mut Model,
        word: &[Item],
        room: usize,
    ) -> Option<Vec<Item>> {
        let mut out = Output { items: Vec::new(), room };
        for item in word {
            match *item {
                Item::Rest(pattern) => self.any_word(model, pattern, &mut out)?,
                Item::Fewest { pattern, name } => self.fewest(model, pattern, name, &mut out)?,
                Item::With { pattern, name, hole, mut count } => {
                    let mut wanted = Wanted { name, hole, most: HashMap::default() };
                    // Several of them can repeat a value.
                    if self.is_random && hole.is_some() && self.rng.one_in(2) {
                        count += 1 + self.rng.below(2) as u64;
                    }
                    let count = count.min(wanted.most(model, pattern));
                    if count > room as u64 {
                        return None;
                    }
                    self.word_with(model, pattern, count, &mut wanted, &mut out)?;
                }
                _ => out.push(item.clone())?,
            }
        }
        Some(out.items)
    }

    /// Whether to take a part that could be left out. Attributes are free, as their number is bounded.
    fn takes(&mut self, model: &Model, part: PatternId) -> bool {
        if !self.is_random || model.cost(part) > AFFORDABLE {
            return false;
        }
        // Validators differ on these, and no key needs them.
        if let Pattern::Attribute(NameSet::One(name), _) = *model.pattern(part)
            && split(model.names.text(name)).0 == XSI
        {
            return false;
        }
        if !model.facts(part).has_element {
            let fifths = if self.spare > 0 { 3 } else { 2 };
            return self.rng.below(5) < fifths;
        }
        let is_taken = self.spare > 0 && self.rng.one_in(2);
        if is_taken {
            self.spare -= 1;
        }
        is_taken
    }

    /// The cheapest of `operands`, or now and then another. There is one.
    fn pick(&mut self, model: &Model, mut operands: Vec<PatternId>) -> Option<PatternId> {
        let cheapest = operands.iter().copied().min_by_key(|&operand| model.cost(operand))?;
        let bound = model.cost(cheapest).saturating_add(AFFORDABLE).min(IMPOSSIBLE - 1);
        operands.retain(|&operand| model.cost(operand) <= bound);
        if self.spare == 0 || operands.is_empty() {
            return Some(cheapest);
        }
        let picked = *self.rng.pick(&operands);
        if model.cost(picked) > model.cost(cheapest) {
            self.spare -= 1;
        }
        Some(picked)
    }

    /// Adds some word of the pattern. `None` if it has none, or there is no room for it.
    fn any_word(&mut self, model: &mut Model, id: PatternId, out: &mut Output) -> Option<()> {
        if model.cost(id) == IMPOSSIBLE {
            return None;
        }
        match model.pattern(id).clone() {
            Pattern::Nothing | Pattern::Empty => {}
            Pattern::Attribute(names, slot) => {
                out.push(Item::Attribute { name: model.names.example(names)?, slot, value: None })?;
            }
            Pattern::Child(child) => {
                let name = model.names.example(child.names)?;
                out.push(Item::Child { name, element: child.element, fill: Fill::Any })?;
            }
            Pattern::Whole(slot) => out.push(Item::Whole { slot: Some(slot), text: None })?,
            Pattern::Filler(inner) => self.any_word(model, inner, out)?,
            Pattern::Choice(operands) => {
                let picked = self.pick(model, operands.to_vec())?;
                self.any_word(model, picked, out)?;
            }
            Pattern::Sequence(operands) | Pattern::Interleave(operands) => {
                for &operand in &*operands {
                    self.any_word(model, operand, out)?;
                }
            }
            Pattern::Repeat { min, .. } if min as usize > out.room => return None,
            Pattern::Repeat { item, min, max } => {
                let mut rounds = 0;
                while rounds < min || max.is_none_or(|max| rounds < max) && self.takes(model, item)
                {
                    self.any_word(model, item, out)?;
                    rounds += 1;
                }
            }
        }
        Some(())
    }

    /// A word with `count` of the `wanted` children or more. `id` has such a word.
    fn word_with(
        &mut self,
        model: &mut Model,
        id: PatternId,
        count: u64,
        wanted: &mut Wanted,
        out: &mut Output,
    ) -> Option<()> {
        if count == 0 {
            return self.any_word(model, id, out);
        }
        // Each operand or round takes as many of those that are left as it can.
        let mut left = count;
        match model.pattern(id).clone() {
            Pattern::Child(child) => {
                let fill = if wanted.hole.is_some() { Fill::Hole } else { Fill::Any };
                out.push(Item::Child {
                    name: wanted.name,
                    element: wanted.hole.or(child.element),
                    fill,
                })?;
            }
            Pattern::Choice(operands) => {
                let mut able = operands.to_vec();
                able.retain(|&operand| wanted.most(model, operand) >= count);
                let picked = self.pick(model, able)?;
                self.word_with(model, picked, count, wanted, out)?;
            }
            Pattern::Repeat { item, min, max } => {
                let mut rounds = 0;
                while left > 0
                    || rounds < min
                    || max.is_none_or(|max| rounds < max) && self.takes(model, item)
                {
                    let share = left.min(wanted.most(model, item));
                    self.word_with(model, item, share, wanted, out)?;
                    left -= share;
                    rounds += 1;
                }
            }
            other => {
                for &operand in other.operands() {
                    let share = left.min(wanted.most(model, operand));
                    self.word_with(model, operand, share, wanted, out)?;
                    left -= share;
                }
            }
        }
        Some(())
    }

    /// Adds a word with as few children called `name` as the pattern allows.
    fn fewest(
        &mut self,
        model: &mut Model,
        id: PatternId,
        name: NameId,
        out: &mut Output,
    ) -> Option<()> {
        let least =
            |model: &mut Model, id| model.occurrences(id).get(&name).map(|occurs| occurs.min);
        let Some(count) = least(model, id) else { return self.any_word(model, id, out) };
        match model.pattern(id).clone() {
            Pattern::Choice(operands) => {
                let mut able = operands.to_vec();
                able.retain(|&operand| least(model, operand).unwrap_or(0) == count);
                let picked = self.pick(model, able)?;
                self.fewest(model, picked, name, out)
            }
            Pattern::Repeat { item, min, .. } => {
                for _ in 0..min {
                    self.fewest(model, item, name, out)?;
                }
                Some(())
            }
            Pattern::Sequence(operands) | Pattern::Interleave(operands) => {
                for &operand in operands.iter() {
                    self.fewest(model, operand, name, out)?;
                }
                Some(())
            }
            _ => self.any_word(model, id, out),
        }
    }
}
