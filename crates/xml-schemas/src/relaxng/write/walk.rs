//! A random path through a pattern without elements, which writes the attributes and text on it.
//!
//! A group or interleave is followed into all its operands, and a choice into one. Wanted attributes
//! steer the choices; with an exact wish, [`super::merit`] does.

use super::RelaxNgFiller;
use crate::relaxng::ast::Operator;
use crate::relaxng::pattern::{Kind, NamesId, Pattern, PatternId, Patterns};
use crate::relaxng::strings::TextMatcher;
use crate::write::{AttributeId, ElementBuilder, Presence};

/// A repetition of attributes has another round one time in this many, so most have one.
const REPEAT_ODDS: usize = 4;

/// An attribute that a walk has written, and the pattern that it matched.
struct Written {
    attribute: AttributeId,
    leaf: PatternId,
}

/// The walk for one element.
pub(super) struct Walk<'w, 'b, 'd> {
    pub(super) filler: &'w RelaxNgFiller,
    pub(super) patterns: &'w Patterns,
    wanted: &'w [AttributeId],
    pub(super) builder: &'w mut ElementBuilder<'b, 'd>,
    written: Vec<Written>,
}

impl<'w, 'b, 'd: 'w> Walk<'w, 'b, 'd> {
    pub(super) fn new(
        filler: &'w RelaxNgFiller,
        patterns: &'w Patterns,
        wanted: &'w [AttributeId],
        builder: &'w mut ElementBuilder<'b, 'd>,
    ) -> Self {
        Self { filler, patterns, wanted, builder, written: Vec::new() }
    }

    /// Fills the element from `content`.
    pub(super) fn run(&mut self, content: PatternId) {
        self.follow(content, Presence::Required);
    }

    /// The attribute patterns on the path that it took.
    pub(super) fn into_attributes(self) -> impl Iterator<Item = PatternId> + use<> {
        self.written.into_iter().map(|written| written.leaf)
    }

    /// `presence` is optional only right below a choice that has `empty`. Deeper down, dropping one
    /// attribute could leave half of a group.
    fn follow(&mut self, id: PatternId, presence: Presence) {
        match *self.patterns.get(id) {
            Pattern::NotAllowed => {
                self.builder.fail("no valid attributes or text go with these children")
            }
            Pattern::Empty | Pattern::Element(_) => {}
            Pattern::Text => self.builder.free_text(0),
            Pattern::Data { .. } | Pattern::List(_) => self.write_text(id),
            Pattern::Attribute(names, value) => {
                let attribute = self.choose_name(names, value);
                // Only a repetition meets a name twice, and it has had its one round then.
                if !self.has_written(attribute) {
                    self.written.push(Written { attribute, leaf: id });
                    self.write_attribute(attribute, value, presence);
                }
            }
            Pattern::OneOrMore(inner) => {
                self.follow(inner, Presence::Required);
                while self.repeats(inner) {
                    self.follow(inner, Presence::Required);
                }
            }
            Pattern::Joined(Operator::Choice, ref branches) => {
                let branch = self.choose_branch(id, branches);
                let has_empty = branches.contains(&PatternId::EMPTY);
                self.follow(
                    branch,
                    if has_empty { Presence::Optional } else { Presence::Required },
                );
            }
            Pattern::Joined(_, ref operands) => {
                for &operand in operands.iter() {
                    self.follow(operand, Presence::Required);
                }
            }
        }
    }

    /// One of the `names` of an attribute pattern with this `value`.
    fn choose_name(&mut self, names: NamesId, value: PatternId) -> AttributeId {
        let names = &self.filler.attributes[&names];
        let wanted = match self.builder.wish() {
            Some(wish) => self.best_name(names, value, wish),
            None => names.iter().copied().find(|&name| self.is_missing(name)),
        };
        wanted.unwrap_or_else(|| *self.builder.rng().pick(names))
    }

    /// One of the `branches` of the choice `id`.
    fn choose_branch(&mut self, id: PatternId, branches: &[PatternId]) -> PatternId {
        if let Some(wish) = self.builder.wish() {
            return self.pick_branch(&self.best_choices(branches, wish));
        }
        let gains = branches.iter().map(|&branch| (self.missing_in(branch), branch));
        if let Some((gain, branch)) = gains.max_by_key(|&(gain, _)| gain)
            && gain > 0
        {
            return branch;
        }
        // Optional attributes are skipped half of the time, however many branches they have.
        let is_skippable =
            branches.contains(&PatternId::EMPTY) && !self.patterns.has(id, Kind::String);
        if is_skippable && (self.builder.wants_no_others || self.builder.rng().one_in(2)) {
            return PatternId::EMPTY;
        }
        self.pick_branch(branches)
    }

    /// A random one of the `branches`; if possible, one that takes the user's values.
    fn pick_branch(&mut self, branches: &[PatternId]) -> PatternId {
        if self.builder.has_given() {
            let matcher = self.matcher();
            let mut fitting = branches.to_vec();
            fitting.retain(|&id| !matcher.refuses(id, &self.filler.attributes, self.builder));
            if !fitting.is_empty() {
                return *self.builder.rng().pick(&fitting);
            }
        }
        *self.builder.rng().pick(branches)
    }

    /// Whether a repetition of `inner` has another round.
    fn repeats(&mut self, inner: PatternId) -> bool {
        match self.builder.wish() {
            Some(wish) => self.has_gain(inner, wish),
            None => self.missing_in(inner) > 0 || self.builder.rng().one_in(REPEAT_ODDS),
        }
    }

    fn has_written(&self, attribute: AttributeId) -> bool {
        self.written.iter().any(|written| written.attribute == attribute)
    }

    /// Whether `attribute` is wanted and not yet written.
    pub(super) fn is_missing(&self, attribute: AttributeId) -> bool {
        self.wanted.contains(&attribute) && !self.has_written(attribute)
    }

    /// How many missing attributes one path through `id` can add.
    fn missing_in(&self, id: PatternId) -> usize {
        if self.wanted.is_empty() {
            return 0;
        }
        match self.patterns.get(id) {
            Pattern::Attribute(names, _) => {
                usize::from(self.filler.attributes[names].iter().any(|&name| self.is_missing(name)))
            }
            Pattern::OneOrMore(inner) => self.missing_in(*inner),
            Pattern::Joined(Operator::Choice, branches) => {
                branches.iter().map(|&branch| self.missing_in(branch)).max().unwrap_or(0)
            }
            Pattern::Joined(_, operands) => {
                operands.iter().map(|&operand| self.missing_in(operand)).sum()
            }
            _ => 0,
        }
    }

    pub(super) fn matcher(&self) -> TextMatcher<'w> {
        let namespaces = self.builder.vocabulary().prefixes();
        TextMatcher { grammar: &self.filler.grammar, patterns: self.patterns, namespaces }
    }
}
