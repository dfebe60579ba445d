//! Regular expressions over XML characters, with intersection, complement and counters.
//!
//! Terms are hash-consed, and the constructors simplify them. So equal parts of two types are one
//! term, and cancel before any automaton is built.
//!
//! Two operators are not the usual ones. [`Node::Normalized`] applies XSD's `whiteSpace` facet before
//! it matches. [`Node::Condition`] stands for a [test on a value](super::conditions) that is not
//! regular. A *token* is a run of characters without white space.

use std::sync::Arc;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use tree_core::{HashMap, IndexMap, IndexSet};

use super::conditions::{Condition, ConditionId};
use super::derivatives::Derivatives;
use crate::values::WhiteSpace;
use crate::values::pattern::class;

tree_core::id_type! {
    /// A regular expression in [`Terms`].
    pub(super) struct Term;
}

tree_core::id_type! {
    /// A set of XML characters.
    pub(super) struct ClassId;
}

impl Term {
    pub(super) const NOTHING: Self = Self::new(0);
    pub(super) const ANYTHING: Self = Self::new(1);
    /// The empty string alone.
    pub(super) const EMPTY: Self = Self::new(2);
}

impl ClassId {
    pub(super) const ANY: Self = Self::new(0);
    pub(super) const WHITE_SPACE: Self = Self::new(1);
}

/// The production `Char` of XML 1.0.
pub(super) const XML_CHARACTERS: [(char, char); 5] = [
    ('\t', '\n'),
    ('\r', '\r'),
    (' ', '\u{d7ff}'),
    ('\u{e000}', '\u{fffd}'),
    ('\u{10000}', char::MAX),
];

/// Intersection or union.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Junction {
    And,
    Or,
}

/// The state of the transducer that normalises white space. All but the first collapse it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Spacing {
    /// Each character of white space becomes a space.
    Replace,
    /// No token has come yet.
    Leading,
    /// The last character was part of a token.
    InToken,
    /// One space is owed, if another token follows.
    AfterToken,
}

/// The outermost operator of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Nothing,
    Anything,
    Empty,
    Class(ClassId),
    Concat(Term, Term),
    Repeat {
        body: Term,
        min: u64,
        max: Option<u64>,
    },
    /// The strings with `count` or more characters of `class`.
    AtLeast {
        class: ClassId,
        count: u64,
    },
    /// Two members or more, sorted.
    Join(Junction, Arc<[Term]>),
    Not(Term),
    /// The strings whose normal form is in the term.
    Normalized(Spacing, Term),
    /// The strings whose first token has a value that meets the condition.
    Condition(ConditionId),
}

/// What is worked out once for each term.
#[derive(Clone, Copy)]
struct Facts {
    is_nullable: bool,
    has_conditions: bool,
}

/// The table of all terms, with what is known of them.
pub(super) struct Terms {
    nodes: IndexMap<Node, Facts>,
    classes: IndexMap<Vec<(char, char)>, ClassUnicode>,
    characters: HashMap<char, Term>,
    /// The terms of patterns, by their source.
    pub(super) patterns: HashMap<String, Term>,
    pub(super) conditions: Vec<Condition>,
    pub(super) derivatives: Derivatives,
    /// The steps taken so far, each about one look-up in a table.
    pub(super) work: u64,
}

impl Terms {
    pub(super) fn new() -> Self {
        let mut terms = Self {
            nodes: IndexMap::default(),
            classes: IndexMap::default(),
            characters: HashMap::default(),
            patterns: HashMap::default(),
            conditions: Vec::new(),
            derivatives: Derivatives::default(),
            work: 0,
        };
        // In the order of the constants of `Term` and `ClassId`.
        for node in [Node::Nothing, Node::Anything, Node::Empty] {
            terms.intern(node);
        }
        terms.class_id(&XML_CHARACTERS);
        terms.class_id(&[('\t', '\n'), ('\r', '\r'), (' ', ' ')]);
        terms
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn node(&self, term: Term) -> &Node {
        self.nodes.get_index(term.index()).expect("the term was made here").0
    }

    /// Whether `term` holds the empty string.
    pub(super) fn is_nullable(&self, term: Term) -> bool {
        self.nodes[term.index()].is_nullable
    }

    pub(super) fn has_conditions(&self, term: Term) -> bool {
        self.nodes[term.index()].has_conditions
    }

    pub(super) fn ranges(&self, class: ClassId) -> &[ClassUnicodeRange] {
        self.classes[class.index()].ranges()
    }

    pub(super) fn is_in_class(&self, character: char, class: ClassId) -> bool {
        class::contains(&self.classes[class.index()], character)
    }

    /// The one term for `node`, which is taken as it stands.
    fn intern(&mut self, node: Node) -> Term {
        self.work += 1;
        if let Some(index) = self.nodes.get_index_of(&node) {
            return Term::new(index);
        }
        let is_nullable = match &node {
            Node::Nothing | Node::Class(_) | Node::AtLeast { .. } | Node::Condition(_) => false,
            Node::Anything | Node::Empty => true,
            Node::Concat(first, second) => self.is_nullable(*first) && self.is_nullable(*second),
            Node::Repeat { min, .. } => *min == 0,
            Node::Join(Junction::And, members) => members.iter().all(|&m| self.is_nullable(m)),
            Node::Join(Junction::Or, members) => members.iter().any(|&m| self.is_nullable(m)),
            Node::Not(inner) => !self.is_nullable(*inner),
            Node::Normalized(_, inner) => self.is_nullable(*inner),
        };
        let has_conditions = matches!(node, Node::Condition(_))
            || node.operands().any(|operand| self.has_conditions(operand));
        Term::new(self.nodes.insert_full(node, Facts { is_nullable, has_conditions }).0)
    }

    /// The class of the XML characters in `ranges`.
    pub(super) fn class_id(&mut self, ranges: &[(char, char)]) -> ClassId {
        let mut class = class::of_ranges(ranges);
        class.intersect(&class::of_ranges(&XML_CHARACTERS));
        let ranges = class.iter().map(|range| (range.start(), range.end())).collect();
        ClassId::new(self.classes.insert_full(ranges, class).0)
    }

    /// One character of `class`.
    pub(super) fn class(&mut self, class: ClassId) -> Term {
        if self.ranges(class).is_empty() { Term::NOTHING } else { self.intern(Node::Class(class)) }
    }

    /// One character in `ranges`.
    pub(super) fn one_of(&mut self, ranges: &[(char, char)]) -> Term {
        let class = self.class_id(ranges);
        self.class(class)
    }

    pub(super) fn character(&mut self, character: char) -> Term {
        if let Some(&term) = self.characters.get(&character) {
            return term;
        }
        let term = self.one_of(&[(character, character)]);
        self.characters.insert(character, term);
        term
    }

    pub(super) fn concat(&mut self, first: Term, second: Term) -> Term {
        match (first, second) {
            (Term::NOTHING, _) | (_, Term::NOTHING) => Term::NOTHING,
            (Term::EMPTY, other) | (other, Term::EMPTY) => other,
            _ => self.intern(Node::Concat(first, second)),
        }
    }

    pub(super) fn sequence(&mut self, parts: &[Term]) -> Term {
        parts.iter().rev().fold(Term::EMPTY, |rest, &part| self.concat(part, rest))
    }

    pub(super) fn repeat(&mut self, body: Term, min: u64, max: Option<u64>) -> Term {
        let min = if self.is_nullable(body) { 0 } else { min };
        match (body, min, max) {
            (_, _, Some(0)) | (Term::EMPTY, ..) | (Term::NOTHING, 0, _) => Term::EMPTY,
            (Term::NOTHING, ..) | (_, 1, Some(1)) => body,
            (_, 0, None) if *self.node(body) == Node::Class(ClassId::ANY) => Term::ANYTHING,
            _ => self.intern(Node::Repeat { body, min, max }),
        }
    }

    pub(super) fn optional(&mut self, term: Term) -> Term {
        self.or([Term::EMPTY, term])
    }

    pub(super) fn at_least(&mut self, class: ClassId, count: u64) -> Term {
        if count == 0 { Term::ANYTHING } else { self.intern(Node::AtLeast { class, count }) }
    }

    pub(super) fn condition(&mut self, condition: Condition) -> Term {
        let known = self.conditions.iter().position(|known| *known == condition);
        let index = known.unwrap_or_else(|| {
            self.conditions.push(condition);
            self.conditions.len() - 1
        });
        self.intern(Node::Condition(ConditionId::new(index)))
    }

    /// The strings that `white_space` turns into one of `term`.
    pub(super) fn normalized(&mut self, white_space: WhiteSpace, term: Term) -> Term {
        match white_space {
            WhiteSpace::Preserve => term,
            WhiteSpace::Replace => self.spaced(Spacing::Replace, term),
            WhiteSpace::Collapse => self.spaced(Spacing::Leading, term),
        }
    }

    /// The strings that the transducer turns into one of `term`, from the state `spacing` on.
    pub(super) fn spaced(&mut self, spacing: Spacing, term: Term) -> Term {
        match term {
            Term::NOTHING | Term::ANYTHING => term,
            _ => self.intern(Node::Normalized(spacing, term)),
        }
    }

    pub(super) fn not(&mut self, term: Term) -> Term {
        match *self.node(term) {
            Node::Nothing => Term::ANYTHING,
            Node::Anything => Term::NOTHING,
            Node::Not(inner) => inner,
            // A preimage commutes with all Boolean operations, which lets their operands meet.
            Node::Normalized(spacing, inner) => {
                let complement = self.not(inner);
                self.spaced(spacing, complement)
            }
            _ => self.intern(Node::Not(term)),
        }
    }

    pub(super) fn and(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        self.join(Junction::And, operands.into_iter().collect())
    }

    pub(super) fn or(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        self.join(Junction::Or, operands.into_iter().collect())
    }

    pub(super) fn without(&mut self, kept: Term, removed: Term) -> Term {
        if self.is_plainly_within(kept, removed) {
            return Term::NOTHING;
        }
        let complement = self.not(removed);
        self.and([kept, complement])
    }

    /// The intersection or union of `operands`: flat, sorted and without repeats, so equal sets of
    /// operands give one term.
    pub(super) fn join(&mut self, junction: Junction, operands: Vec<Term>) -> Term {
        let (neutral, absorbing) = match junction {
            Junction::And => (Term::ANYTHING, Term::NOTHING),
            Junction::Or => (Term::NOTHING, Term::ANYTHING),
        };
        let mut members = Vec::with_capacity(operands.len());
        for operand in operands.iter().filter(|&&operand| operand != neutral) {
            members.extend_from_slice(self.members(junction, operand));
        }
        self.work += members.len() as u64;
        if members.len() > 1 {
            self.merge_normalized(junction, &mut members);
        }
        if members.contains(&absorbing) {
            return absorbing;
        }
        members.retain(|&member| member != neutral);
        members.sort_unstable();
        members.dedup();
        if junction == Junction::And
            && let Some(simpler) = self.cancel(&members)
        {
            return simpler;
        }
        match members[..] {
            [] => neutral,
            [only] => only,
            _ => self.intern(Node::Join(junction, members.into())),
        }
    }

    /// The operands of `term` if it is this junction, or else `term` alone. They are sorted.
    pub(super) fn members<'a>(&'a self, junction: Junction, term: &'a Term) -> &'a [Term] {
        match self.node(*term) {
            Node::Join(own, members) if *own == junction => members,
            _ => std::slice::from_ref(term),
        }
    }

    /// Joins the members that normalise white space alike under one transducer.
    fn merge_normalized(&mut self, junction: Junction, members: &mut Vec<Term>) {
        let mut groups: Vec<(Spacing, Vec<Term>)> = Vec::new();
        members.retain(|&member| {
            let Node::Normalized(spacing, inner) = *self.node(member) else { return true };
            match groups.iter_mut().find(|(known, _)| *known == spacing) {
                Some((_, group)) => group.push(inner),
                None => groups.push((spacing, vec![inner])),
            }
            false
        });
        for (spacing, group) in groups {
            let inner = self.join(junction, group);
            members.push(self.spaced(spacing, inner));
        }
    }

    /// A simpler form of the intersection of the sorted `members`, if a complement among them has the
    /// same operands as others.
    fn cancel(&mut self, members: &[Term]) -> Option<Term> {
        for (index, &member) in members.iter().enumerate() {
            let Node::Not(removed) = *self.node(member) else { continue };
            // a & !(a | b) is empty.
            if members.iter().any(|&other| self.is_plainly_within(other, removed)) {
                return Some(Term::NOTHING);
            }
            // a & !(a & b) is a & !b.
            let Node::Join(Junction::And, parts) = self.node(removed) else { continue };
            let is_shared = |part: &Term| members.binary_search(part).is_ok();
            if parts.iter().any(is_shared) {
                let rest = parts.iter().copied().filter(|part| !is_shared(part)).collect();
                let rest = self.join(Junction::And, rest);
                let mut members = members.to_vec();
                members[index] = self.not(rest);
                return Some(self.and(members));
            }
        }
        None
    }

    /// Whether each alternative of `narrow` is one of `wide`.
    fn is_plainly_within(&self, narrow: Term, wide: Term) -> bool {
        let alternatives = self.members(Junction::Or, &wide);
        self.members(Junction::Or, &narrow)
            .iter()
            .all(|own| alternatives.binary_search(own).is_ok())
    }

    /// Just these strings, as a trie.
    pub(super) fn words<'a>(&mut self, words: impl IntoIterator<Item = &'a str>) -> Term {
        let mut words: Vec<_> = words.into_iter().collect();
        words.sort_unstable();
        // In sorted order, a branch is finished as soon as a word leaves it.
        let mut root = Vec::new();
        // The characters of the last word, each with the finished branches below it.
        let mut path: Vec<(char, Vec<Term>)> = Vec::new();
        for word in words {
            let shared = word.chars().zip(&path).take_while(|(own, step)| *own == step.0).count();
            self.close_branches(&mut path, shared, &mut root);
            path.extend(word.chars().skip(shared).map(|character| (character, Vec::new())));
            path.last_mut().map_or(&mut root, |step| &mut step.1).push(Term::EMPTY);
        }
        self.close_branches(&mut path, 0, &mut root);
        self.or(root)
    }

    /// Turns the characters of `path` after the first `kept` into finished branches of their parents.
    fn close_branches(
        &mut self,
        path: &mut Vec<(char, Vec<Term>)>,
        kept: usize,
        root: &mut Vec<Term>,
    ) {
        while path.len() > kept
            && let Some((character, branches)) = path.pop()
        {
            let head = self.character(character);
            let rest = self.join(Junction::Or, branches);
            let branch = self.concat(head, rest);
            path.last_mut().map_or(&mut *root, |step| &mut step.1).push(branch);
        }
    }

    /// The conditions anywhere in `term`, sorted.
    pub(super) fn conditions_in(&self, term: Term) -> Vec<ConditionId> {
        let mut found = Vec::new();
        let mut seen: IndexSet<Term> = IndexSet::from_iter([term]);
        let mut next = 0;
        while let Some(&current) = seen.get_index(next) {
            next += 1;
            let node = self.node(current);
            if let Node::Condition(condition) = node {
                found.push(*condition);
            }
            seen.extend(node.operands().filter(|&operand| self.has_conditions(operand)));
        }
        found.sort_unstable();
        found
    }
}

impl Node {
    fn operands(&self) -> impl Iterator<Item = Term> {
        let (few, many): ([Option<Term>; 2], &[Term]) = match self {
            Self::Concat(first, second) => ([Some(*first), Some(*second)], &[]),
            Self::Repeat { body: inner, .. } | Self::Not(inner) | Self::Normalized(_, inner) => {
                ([Some(*inner), None], &[])
            }
            Self::Join(_, members) => ([None, None], members),
            _ => ([None, None], &[]),
        };
        few.into_iter().flatten().chain(many.iter().copied())
    }
}
