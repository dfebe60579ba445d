//! Simplified patterns, each stored once (hash-consing).
//!
//! Equal patterns have equal ids, so a pattern is compared and hashed in constant time, and the
//! derivatives of a pattern soon repeat. What the algorithms ask of a pattern is worked out when it is
//! stored, from the answers for its operands.

use std::sync::Arc;

use tree_core::{IndexMap, IndexSet};

use super::ast::Operator;

/// A longer list stays an operand, so that definitions that each double the last take little room.
const MAX_FLATTENED: usize = 4096;

tree_core::id_type! {
    /// A pattern in [`Patterns`].
    pub(super) struct PatternId;
}

tree_core::id_type! {
    /// An element pattern of a grammar.
    pub(super) struct ElementId;
}

tree_core::id_type! {
    /// A name class of a grammar.
    pub(super) struct NamesId;
}

tree_core::id_type! {
    /// A datatype of a grammar.
    pub(super) struct DataId;
}

impl PatternId {
    pub(super) const NOT_ALLOWED: Self = Self::new(0);
    pub(super) const EMPTY: Self = Self::new(1);
    pub(super) const TEXT: Self = Self::new(2);
}

/// A pattern whose operands are stored. A `Data` without an exception has `NOT_ALLOWED` for that.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pattern {
    NotAllowed,
    Empty,
    Text,
    Data {
        data: DataId,
        except: PatternId,
    },
    List(PatternId),
    Attribute(NamesId, PatternId),
    Element(ElementId),
    /// Two operands or more, in the schema's order and not in that of their ids, so that what is
    /// generated does not depend on which patterns were made before.
    Joined(Operator, Arc<[PatternId]>),
    OneOrMore(PatternId),
}

/// What a leaf of a pattern matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Attribute,
    Element,
    /// Any text, or a datatype's.
    String,
}

/// Of a pattern down to its leaves; the insides of attributes, lists and elements do not count.
#[derive(Clone, Copy, Debug)]
struct Facts {
    nullable: bool,
    /// By [`Kind`], whether it has such a leaf.
    kinds: [bool; 3],
    depth: u32,
    /// With shared parts counted each time.
    size: u32,
}

/// The store. The id of a pattern is its index.
#[derive(Clone, Debug)]
pub(super) struct Patterns(IndexMap<Pattern, Facts>);

impl Patterns {
    pub(super) fn new() -> Self {
        let mut patterns = Self(IndexMap::default());
        for constant in [Pattern::NotAllowed, Pattern::Empty, Pattern::Text] {
            patterns.add(constant);
        }
        patterns
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn get(&self, id: PatternId) -> &Pattern {
        self.0.get_index(id.index()).expect("the id is of this store").0
    }

    /// Whether the pattern matches the empty sequence.
    pub(super) fn is_nullable(&self, id: PatternId) -> bool {
        self.0[id.index()].nullable
    }

    /// Whether the pattern has a leaf of this kind.
    pub(super) fn has(&self, id: PatternId, kind: Kind) -> bool {
        self.0[id.index()].kinds[kind as usize]
    }

    pub(super) fn has_attributes_or_text(&self, id: PatternId) -> bool {
        self.has(id, Kind::Attribute) || self.has(id, Kind::String)
    }

    /// How deep a walk of the pattern recurses, also inside attributes and lists.
    pub(super) fn depth(&self, id: PatternId) -> u64 {
        self.0[id.index()].depth.into()
    }

    /// The nodes of the pattern written out, also inside attributes and lists.
    pub(super) fn size(&self, id: PatternId) -> u64 {
        self.0[id.index()].size.into()
    }

    /// Adds a pattern that is no `Joined`, by the rules of sections 4.20 and 4.21 of the standard.
    pub(super) fn add(&mut self, pattern: Pattern) -> PatternId {
        match pattern {
            Pattern::List(PatternId::NOT_ALLOWED)
            | Pattern::Attribute(_, PatternId::NOT_ALLOWED) => PatternId::NOT_ALLOWED,
            Pattern::OneOrMore(inner @ (PatternId::NOT_ALLOWED | PatternId::EMPTY)) => inner,
            _ => self.store(pattern),
        }
    }

    /// Joins `operands`, without those that change nothing, and with nested joins of one kind made flat.
    pub(super) fn join(
        &mut self,
        operator: Operator,
        operands: impl IntoIterator<Item = PatternId>,
    ) -> PatternId {
        let is_choice = operator == Operator::Choice;
        let neutral = if is_choice { PatternId::NOT_ALLOWED } else { PatternId::EMPTY };
        let mut flat = Vec::new();
        for operand in operands.into_iter().filter(|&operand| operand != neutral) {
            match self.get(operand) {
                // It is neutral in a choice, so this is a group or an interleave, which cannot match.
                Pattern::NotAllowed => return operand,
                Pattern::Joined(inner, parts)
                    if *inner == operator && parts.len() < MAX_FLATTENED =>
                {
                    flat.extend_from_slice(parts);
                }
                _ => flat.push(operand),
            }
        }
        if is_choice && flat.len() > 1 {
            // Without repeated operands, a pattern has only finitely many derivatives.
            flat = Vec::from_iter(IndexSet::from_iter(flat));
        }
        match flat[..] {
            [] => neutral,
            [only] => only,
            _ => self.store(Pattern::Joined(operator, flat.into())),
        }
    }

    fn store(&mut self, pattern: Pattern) -> PatternId {
        if let Some(index) = self.0.get_index_of(&pattern) {
            return PatternId::new(index);
        }
        let facts = self.facts_of(&pattern);
        let (index, _) = self.0.insert_full(pattern, facts);
        PatternId::new(index)
    }

    fn facts_of(&self, pattern: &Pattern) -> Facts {
        let operands = match pattern {
            Pattern::NotAllowed | Pattern::Empty | Pattern::Text | Pattern::Element(_) => &[][..],
            Pattern::Data { except: inner, .. }
            | Pattern::List(inner)
            | Pattern::Attribute(_, inner)
            | Pattern::OneOrMore(inner) => std::slice::from_ref(inner),
            Pattern::Joined(_, operands) => &operands[..],
        };
        let parts = || operands.iter().map(|operand| self.0[operand.index()]);
        let nullable = match pattern {
            Pattern::Empty | Pattern::Text => true,
            Pattern::Joined(Operator::Choice, _) => parts().any(|part| part.nullable),
            Pattern::Joined(..) | Pattern::OneOrMore(_) => parts().all(|part| part.nullable),
            _ => false,
        };
        let has = |kind: Kind| match pattern {
            Pattern::Attribute(..) => kind == Kind::Attribute,
            Pattern::Element(_) => kind == Kind::Element,
            Pattern::Text | Pattern::Data { .. } | Pattern::List(_) => kind == Kind::String,
            _ => parts().any(|part| part.kinds[kind as usize]),
        };
        Facts {
            nullable,
            kinds: [has(Kind::Attribute), has(Kind::Element), has(Kind::String)],
            depth: 1 + parts().map(|part| part.depth).max().unwrap_or(0),
            size: parts().map(|part| part.size).fold(1, u32::saturating_add),
        }
    }
}
