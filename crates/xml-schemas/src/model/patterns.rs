//! Patterns over the attributes, children and text of one element, each stored once.
//!
//! An element's attributes match in any order. If it has no children, its text is one string: that matches a
//! [`Pattern::Whole`], or if it is white space a pattern that can be empty. Among children, white space is ignored.

use std::sync::Arc;

use tree_core::IndexMap;
use tree_core::automata::{Op, Regex, Symbol};

use super::{ElementId, Model, NameId, NameSet, SlotId};

tree_core::id_type! {
    pub(crate) struct PatternId;
}

impl PatternId {
    pub(crate) const NOTHING: Self = Self::new(0);
    pub(crate) const EMPTY: Self = Self::new(1);
}

/// One child: an element, or a piece of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Child {
    pub(crate) names: NameSet,
    /// `None` for text.
    pub(crate) element: Option<ElementId>,
    /// Where leaves of a [ranked](super::Half::is_ranked) model share a name, the least wins. It is 0 elsewhere.
    pub(crate) precedence: u32,
    /// Whether it stands in its content model through a wildcard. That stays so when it is given one name.
    pub(crate) is_wild: bool,
    /// Whether only its name counts, as its element is compared separately.
    pub(crate) is_letter: bool,
}

impl Child {
    /// The least precedence in a content model in which two leaves may want one child. Its validator checks the child
    /// by the winner and goes on from both, so even a branch that no document can have matters.
    pub(crate) const AMBIGUOUS: u32 = 1 << 31;

    pub(crate) fn is_in_ambiguous_model(&self) -> bool {
        self.precedence >= Self::AMBIGUOUS
    }

    pub(crate) fn new(names: NameSet, element: ElementId) -> Self {
        let is_wild = matches!(names, NameSet::Open(_));
        Self { names, element: Some(element), precedence: 0, is_wild, is_letter: false }
    }

    /// Its one name, if it has one only.
    pub(crate) fn name(&self) -> Option<NameId> {
        match self.names {
            NameSet::One(name) => Some(name),
            NameSet::Open(_) => None,
        }
    }
}

/// A regular expression over attributes, children and text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pattern {
    /// It has no word.
    Nothing,
    /// It has just the empty word.
    Empty,
    Attribute(NameSet, SlotId),
    Child(Child),
    /// All the text of an element without children.
    Whole(SlotId),
    /// Some word of a pattern, which the other version is not asked about.
    Filler(PatternId),
    Choice(Arc<[PatternId]>),
    Sequence(Arc<[PatternId]>),
    Interleave(Arc<[PatternId]>),
    Repeat {
        item: PatternId,
        min: u32,
        max: Option<u32>,
    },
}

impl Pattern {
    /// A filler is a leaf.
    pub(crate) fn operands(&self) -> &[PatternId] {
        match self {
            Self::Choice(operands) | Self::Sequence(operands) | Self::Interleave(operands) => {
                operands
            }
            Self::Repeat { item, .. } => std::slice::from_ref(item),
            _ => &[],
        }
    }
}

/// What a pattern matches, and which leaves it has.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Facts {
    pub(crate) is_nullable: bool,
    pub(crate) has_attribute: bool,
    pub(crate) has_whole: bool,
    pub(crate) has_filler: bool,
    /// An element or text.
    pub(crate) has_child: bool,
    pub(crate) has_element: bool,
    /// An element that is no [letter](Child::is_letter).
    pub(crate) has_typed_element: bool,
}

impl Facts {
    /// Whether it has attributes and nothing else.
    pub(crate) fn is_attributes(self) -> bool {
        self.has_attribute && !(self.has_whole || self.has_child || self.has_filler)
    }
}

/// Each pattern once, at the index of its [`PatternId`].
#[derive(Debug)]
pub(super) struct Store(IndexMap<Pattern, Facts>);

impl Default for Store {
    fn default() -> Self {
        let nullable = Facts { is_nullable: true, ..Facts::default() };
        Self(IndexMap::from_iter([
            (Pattern::Nothing, Facts::default()),
            (Pattern::Empty, nullable),
        ]))
    }
}

/// A longer list stays an operand, so that definitions that each double the last take little room.
const MAX_FLATTENED: usize = 4096;

impl Model {
    pub(crate) fn pattern_count(&self) -> usize {
        self.patterns.0.len()
    }

    pub(crate) fn pattern(&self, id: PatternId) -> &Pattern {
        self.patterns.0.get_index(id.index()).expect("the id is of this model").0
    }

    pub(crate) fn facts(&self, id: PatternId) -> Facts {
        self.patterns.0[id.index()]
    }

    pub(crate) fn is_nullable(&self, id: PatternId) -> bool {
        self.facts(id).is_nullable
    }

    /// Adds `pattern` as it stands.
    pub(crate) fn add(&mut self, pattern: Pattern) -> PatternId {
        if let Some(known) = self.patterns.0.get_index_of(&pattern) {
            return PatternId::new(known);
        }
        let facts = self.facts_of(&pattern);
        let id = PatternId::new(self.patterns.0.insert_full(pattern, facts).0);
        self.classify_new(id);
        self.cost_new(id);
        id
    }

    fn facts_of(&self, pattern: &Pattern) -> Facts {
        let mut facts = Facts::default();
        let operands = pattern.operands().iter().map(|&operand| self.facts(operand));
        for operand in operands.clone() {
            facts.has_attribute |= operand.has_attribute;
            facts.has_whole |= operand.has_whole;
            facts.has_filler |= operand.has_filler;
            facts.has_child |= operand.has_child;
            facts.has_element |= operand.has_element;
            facts.has_typed_element |= operand.has_typed_element;
        }
        let mut nullables = operands.map(|operand| operand.is_nullable);
        match pattern {
            Pattern::Nothing => {}
            Pattern::Attribute(..) => facts.has_attribute = true,
            Pattern::Whole(_) => facts.has_whole = true,
            Pattern::Filler(_) => facts.has_filler = true,
            Pattern::Child(child) => {
                facts.has_child = true;
                facts.has_element = child.element.is_some();
                facts.has_typed_element = child.element.is_some() && !child.is_letter;
            }
            Pattern::Choice(_) => facts.is_nullable = nullables.any(|is| is),
            Pattern::Empty | Pattern::Repeat { min: 0, .. } => facts.is_nullable = true,
            _ => facts.is_nullable = nullables.all(|is| is),
        }
        facts
    }

    /// Any text around and between the children.
    pub(crate) fn text(&mut self) -> PatternId {
        let names = NameSet::One(NameId::TEXT);
        let piece = Child { names, element: None, precedence: 0, is_wild: false, is_letter: true };
        let piece = self.add(Pattern::Child(piece));
        self.repeat(piece, 0, None)
    }

    /// The choice of `operands`, flattened and sorted, so that equal choices get one id.
    pub(crate) fn choice(&mut self, operands: impl IntoIterator<Item = PatternId>) -> PatternId {
        let mut flat = Vec::new();
        let mut has_empty = false;
        for operand in operands {
            match self.pattern(operand) {
                Pattern::Nothing => {}
                Pattern::Empty => has_empty = true,
                Pattern::Choice(inner) if inner.len() < MAX_FLATTENED => {
                    flat.extend_from_slice(inner)
                }
                _ => flat.push(operand),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        let choice = match flat[..] {
            [] => PatternId::NOTHING,
            [only] => only,
            _ => self.add(Pattern::Choice(flat.into())),
        };
        if has_empty { self.optional(choice) } else { choice }
    }

    /// Operands that are sequences stay whole, so that the rests of one long sequence share their ends.
    pub(crate) fn sequence(&mut self, operands: impl IntoIterator<Item = PatternId>) -> PatternId {
        let kept: Vec<_> =
            operands.into_iter().filter(|&operand| operand != PatternId::EMPTY).collect();
        self.all_of(kept, Pattern::Sequence)
    }

    pub(crate) fn interleave(
        &mut self,
        operands: impl IntoIterator<Item = PatternId>,
    ) -> PatternId {
        let mut flat = Vec::new();
        for operand in operands {
            match self.pattern(operand) {
                Pattern::Empty => {}
                Pattern::Interleave(inner) if inner.len() < MAX_FLATTENED => {
                    flat.extend_from_slice(inner)
                }
                _ => flat.push(operand),
            }
        }
        self.all_of(flat, Pattern::Interleave)
    }

    /// A sequence or interleave, as `join` makes it, unless it comes to nothing or to one operand.
    fn all_of(
        &mut self,
        operands: Vec<PatternId>,
        join: fn(Arc<[PatternId]>) -> Pattern,
    ) -> PatternId {
        match operands[..] {
            _ if operands.contains(&PatternId::NOTHING) => PatternId::NOTHING,
            [] => PatternId::EMPTY,
            [only] => only,
            _ => self.add(join(operands.into())),
        }
    }

    pub(crate) fn optional(&mut self, item: PatternId) -> PatternId {
        self.repeat(item, 0, Some(1))
    }

    /// From `min` to `max` rounds of `item`, simplified.
    pub(crate) fn repeat(&mut self, item: PatternId, min: u32, max: Option<u32>) -> PatternId {
        // Rounds of an item that can be empty need not be counted from below.
        let min = if self.is_nullable(item) { 0 } else { min };
        match *self.pattern(item) {
            _ if max == Some(0) => PatternId::EMPTY,
            Pattern::Nothing if min > 0 => PatternId::NOTHING,
            Pattern::Nothing | Pattern::Empty => PatternId::EMPTY,
            _ if max == Some(1) && (min == 1 || self.is_nullable(item)) => item,
            // As in `(a+)*`, which is `a*`.
            Pattern::Repeat { item, min: inner @ 0..=1, max: None } if min <= 1 => {
                self.add(Pattern::Repeat { item, min: min.min(inner), max: None })
            }
            _ => self.add(Pattern::Repeat { item, min, max }),
        }
    }

    /// `pattern`, which has operands, over other `operands`.
    pub(crate) fn rebuild(&mut self, pattern: &Pattern, operands: Vec<PatternId>) -> PatternId {
        match *pattern {
            Pattern::Choice(_) => self.choice(operands),
            Pattern::Sequence(_) => self.sequence(operands),
            Pattern::Interleave(_) => self.interleave(operands),
            Pattern::Repeat { min, max, .. } => self.repeat(operands[0], min, max),
            _ => unreachable!("a leaf has no operands"),
        }
    }

    /// `regex`, with `leaf` in place of each symbol.
    pub(crate) fn of_regex<S: Symbol>(
        &mut self,
        regex: &Regex<S>,
        leaf: impl Fn(&mut Self, S) -> PatternId,
    ) -> PatternId {
        regex.fold(|expr, operands: Vec<PatternId>| match regex.op(expr) {
            Op::Symbol(symbol) => leaf(self, symbol),
            Op::EmptySet | Op::Choice => self.choice(operands),
            Op::EmptyWord | Op::Sequence => self.sequence(operands),
            Op::Interleave => self.interleave(operands),
            Op::Repeat { min, max } => self.repeat(operands[0], min, max),
        })
    }
}
