//! Brzozowski derivatives: the transitions of the automaton whose states are [terms](super::terms).
//!
//! The derivative of a term by a character holds what may follow that character. There are too many
//! characters to try each. But a derivative depends only on which of the term's leading classes, its
//! [`Front`], have the character, so one *representative* of each combination is enough.
//!
//! A [condition](super::conditions) is about a whole token, and one character does not decide it. So a
//! derivative is taken under an [`Assumption`], and the search makes the token bear that out.

use std::sync::Arc;

use tree_core::xml::{is_whitespace, is_xml_char};
use tree_core::{HashMap, HashSet, IndexSet};

use super::conditions::ConditionId;
use super::terms::{ClassId, Junction, Node, Spacing, Term, Terms, XML_CHARACTERS};

/// The characters that stand for their class if they can, the most natural first.
const PREFERRED: &str = concat!(
    "abcdefghijklmnopqrstuvwxyz0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ",
    "-._:/+?!#$%()*,;=@[]^{|}~\\`'\"&<> \n\t\réÉΩЖ中",
);

tree_core::id_type! {
    /// The conditions that the token ahead is taken to meet. It meets no others.
    pub(super) struct Assumption;
}

impl Assumption {
    /// No condition is met.
    pub(super) const NONE: Self = Self::new(0);
}

/// What the derivatives of a term depend on.
#[derive(Default)]
struct Front {
    /// The classes that its first character is tested against, sorted.
    classes: Vec<ClassId>,
    has_condition: bool,
}

/// The tables that keep any derivative from being worked out twice.
pub(super) struct Derivatives {
    known: HashMap<(Term, char, Assumption), Term>,
    fronts: HashMap<Term, Arc<Front>>,
    representatives: HashMap<Vec<ClassId>, Arc<[char]>>,
    assumptions: IndexSet<Vec<ConditionId>>,
}

impl Default for Derivatives {
    fn default() -> Self {
        Self {
            known: HashMap::default(),
            fronts: HashMap::default(),
            representatives: HashMap::default(),
            assumptions: IndexSet::from_iter([Vec::new()]),
        }
    }
}

impl Terms {
    /// The assumption that the token ahead meets just these conditions.
    pub(super) fn assume(&mut self, met: Vec<ConditionId>) -> Assumption {
        Assumption::new(self.derivatives.assumptions.insert_full(met).0)
    }

    /// Whether `text` is in `term`, which has no conditions.
    pub(super) fn matches(&mut self, term: Term, text: &str) -> bool {
        let mut state = term;
        for character in text.chars() {
            state = self.derive(state, character, Assumption::NONE);
        }
        self.is_nullable(state)
    }

    /// What may follow `character` in the strings of `term`.
    pub(super) fn derive(&mut self, term: Term, character: char, assumed: Assumption) -> Term {
        self.work += 1;
        match *self.node(term) {
            Node::Nothing | Node::Anything => return term,
            Node::Empty => return Term::NOTHING,
            Node::Class(class) if self.is_in_class(character, class) => return Term::EMPTY,
            Node::Class(_) => return Term::NOTHING,
            // Most branches of a trie fail at once, and are not worth an entry in the table.
            Node::Concat(first, _) if self.is_other_class(first, character) => {
                return Term::NOTHING;
            }
            _ => {}
        }
        let assumed = if self.has_conditions(term) { assumed } else { Assumption::NONE };
        if let Some(&known) = self.derivatives.known.get(&(term, character, assumed)) {
            return known;
        }
        let derived = self.derive_anew(term, character, assumed);
        self.derivatives.known.insert((term, character, assumed), derived);
        derived
    }

    /// Whether `term` is a class without `character`.
    fn is_other_class(&self, term: Term, character: char) -> bool {
        matches!(*self.node(term), Node::Class(class) if !self.is_in_class(character, class))
    }

    /// The rule of each operator, without a look in the table for `term` itself.
    fn derive_anew(&mut self, term: Term, character: char, assumed: Assumption) -> Term {
        match self.node(term).clone() {
            Node::Nothing | Node::Anything | Node::Empty | Node::Class(_) => {
                self.derive(term, character, assumed)
            }
            Node::Concat(..) => {
                let mut alternatives = Vec::new();
                for (part, rest) in self.leading_parts(term) {
                    let derived = self.derive(part, character, assumed);
                    alternatives.push(self.append(derived, rest));
                }
                self.join(Junction::Or, alternatives)
            }
            Node::Repeat { body, min, max } => {
                let derived = self.derive(body, character, assumed);
                let rest = self.repeat(body, min.saturating_sub(1), max.map(|max| max - 1));
                self.append(derived, rest)
            }
            Node::AtLeast { class, count } => {
                let counted = u64::from(self.is_in_class(character, class));
                self.at_least(class, count - counted)
            }
            Node::Join(junction, members) => {
                let mut derived = Vec::new();
                for &member in members.iter() {
                    match self.derive(member, character, assumed) {
                        Term::NOTHING if junction == Junction::And => return Term::NOTHING,
                        Term::NOTHING => {}
                        rest => derived.push(rest),
                    }
                }
                self.join(junction, derived)
            }
            Node::Not(inner) => {
                let derived = self.derive(inner, character, assumed);
                self.not(derived)
            }
            // Collapsing puts a space off until the next token, as trailing white space is dropped.
            Node::Normalized(spacing, inner) if is_whitespace(character) => match spacing {
                Spacing::Replace => {
                    let derived = self.derive(inner, ' ', assumed);
                    self.spaced(spacing, derived)
                }
                Spacing::Leading | Spacing::AfterToken => term,
                Spacing::InToken => self.spaced(Spacing::AfterToken, inner),
            },
            Node::Normalized(spacing, inner) => {
                let inner = self.with_owed_space(spacing, inner);
                let derived = self.derive(inner, character, assumed);
                let next = if spacing == Spacing::Replace { spacing } else { Spacing::InToken };
                self.spaced(next, derived)
            }
            Node::Condition(condition) => {
                let met = &self.derivatives.assumptions[assumed.index()];
                if met.contains(&condition) { Term::ANYTHING } else { Term::NOTHING }
            }
        }
    }

    /// The state of `inner` at which the next token begins.
    fn with_owed_space(&mut self, spacing: Spacing, inner: Term) -> Term {
        match spacing {
            Spacing::AfterToken => self.derive(inner, ' ', Assumption::NONE),
            _ => inner,
        }
    }

    /// The parts of a sequence that may read its first character, each with what follows it.
    fn leading_parts(&self, mut sequence: Term) -> Vec<(Term, Term)> {
        let mut parts = Vec::new();
        while let Node::Concat(first, rest) = *self.node(sequence) {
            parts.push((first, rest));
            if !self.is_nullable(first) {
                return parts;
            }
            sequence = rest;
        }
        parts.push((sequence, Term::EMPTY));
        parts
    }

    /// Concatenation, distributed over alternatives so that equal sets of them are one state.
    fn append(&mut self, first: Term, second: Term) -> Term {
        if second == Term::EMPTY {
            return first;
        }
        let Node::Join(Junction::Or, alternatives) = self.node(first).clone() else {
            return self.concat(first, second);
        };
        let appended = alternatives.iter().map(|&first| self.concat(first, second)).collect();
        self.join(Junction::Or, appended)
    }

    /// Whether the derivatives of `term` depend on the [`Assumption`].
    pub(super) fn starts_with_condition(&mut self, term: Term) -> bool {
        self.has_conditions(term) && self.front(term).has_condition
    }

    fn front(&mut self, term: Term) -> Arc<Front> {
        if let Some(known) = self.derivatives.fronts.get(&term) {
            return known.clone();
        }
        let mut front = Front::default();
        let mut leading = Vec::new();
        match self.node(term).clone() {
            Node::Nothing | Node::Anything | Node::Empty => {}
            Node::Class(class) | Node::AtLeast { class, .. } => front.classes.push(class),
            Node::Concat(..) => leading.extend(self.leading_parts(term).iter().map(|part| part.0)),
            Node::Repeat { body: inner, .. } | Node::Not(inner) => leading.push(inner),
            Node::Join(_, members) => leading.extend_from_slice(&members),
            Node::Normalized(spacing, inner) => {
                front.classes.push(ClassId::WHITE_SPACE);
                leading.push(self.with_owed_space(spacing, inner));
            }
            Node::Condition(_) => front.has_condition = true,
        }
        for part in leading {
            let inner = self.front(part);
            front.classes.extend(&inner.classes);
            front.has_condition |= inner.has_condition;
        }
        self.work += front.classes.len() as u64;
        front.classes.sort_unstable();
        front.classes.dedup();
        let front = Arc::new(front);
        self.derivatives.fronts.insert(term, front.clone());
        front
    }

    /// Characters such that each XML character gives `term` the same derivative as one of them.
    pub(super) fn representatives(&mut self, term: Term) -> Arc<[char]> {
        let front = self.front(term);
        let classes = &front.classes;
        if let Some(known) = self.derivatives.representatives.get(classes) {
            return known.clone();
        }
        // Membership changes only where a range begins or has just ended.
        let mut boundaries: Vec<char> = XML_CHARACTERS.iter().map(|range| range.0).collect();
        for range in classes.iter().flat_map(|&class| self.ranges(class)) {
            boundaries.push(range.start());
            boundaries.extend(char::from_u32(u32::from(range.end()) + 1));
        }
        boundaries.retain(|&character| is_xml_char(character));
        boundaries.sort_unstable();
        boundaries.dedup();
        // Control characters come last.
        boundaries.sort_by_key(|character| character.is_control());
        let mut seen = HashSet::default();
        let mut chosen = Vec::new();
        // The classes that have the character. The first character of each such set is chosen.
        let mut holders = Vec::new();
        for character in PREFERRED.chars().chain(boundaries) {
            holders.clear();
            holders.extend(
                classes.iter().copied().filter(|&class| self.is_in_class(character, class)),
            );
            if !seen.contains(&holders) {
                seen.insert(holders.clone());
                chosen.push(character);
            }
        }
        self.work += (classes.len() * chosen.len()) as u64;
        let chosen: Arc<[char]> = chosen.into();
        self.derivatives.representatives.insert(classes.clone(), chosen.clone());
        chosen
    }
}
