//! From sets and simple types to [terms](super::terms). This mirrors [`SimpleType::parse`] step by step.
//!
//! The term of an atomic type is the intersection of its lexical space with a term for each facet.
//! Those speak of *normalised* text, so the type's `whiteSpace` is applied around the whole. A list is a
//! repetition of tokens, and a union is the union of its members.

use std::cmp::Ordering;
use std::sync::Arc;

use tree_core::HashMap;
use tree_core::automata::{Op, Regex};

use super::Strings;
use super::conditions::{Condition, Demand, Limit};
use super::derivatives::Assumption;
use super::lexical::{BLANK, TOKEN};
use super::terms::{ClassId, Term, Terms};
use crate::values::{Builtin, Facets, Primitive, SimpleType, Value, Variety, WhiteSpace};

/// The one thing that has no term. RELAX NG forbids it.
pub(super) struct InterleavedList;

/// Builds the terms of sets and types, each once.
pub(super) struct Compiler {
    pub(super) terms: Terms,
    /// By address. Each entry holds on to its key, so that the address is not used again.
    sets: HashMap<usize, (Term, Arc<Strings>)>,
    types: HashMap<usize, (Term, Arc<SimpleType>)>,
}

impl Compiler {
    pub(super) fn new() -> Self {
        Self { terms: Terms::new(), sets: HashMap::default(), types: HashMap::default() }
    }

    /// The term of just the strings in `set`.
    pub(super) fn set(&mut self, set: &Arc<Strings>) -> Result<Term, InterleavedList> {
        let address = Arc::as_ptr(set).addr();
        if let Some((known, _)) = self.sets.get(&address) {
            return Ok(*known);
        }
        let term = match &**set {
            Strings::Any => Term::ANYTHING,
            Strings::Blank => self.terms.pattern(BLANK),
            Strings::Empty => Term::EMPTY,
            Strings::Simple(simple) => self.simple(simple),
            Strings::Union(members) => self.union(members)?,
            Strings::Except(kept, removed) => {
                let kept = self.set(kept)?;
                let removed = self.set(removed)?;
                self.terms.without(kept, removed)
            }
            Strings::List { items, order } => self.ordered_list(items, order)?,
        };
        self.sets.insert(address, (term, set.clone()));
        Ok(term)
    }

    pub(super) fn union(&mut self, members: &[Arc<Strings>]) -> Result<Term, InterleavedList> {
        let members: Result<Vec<_>, _> = members.iter().map(|member| self.set(member)).collect();
        Ok(self.terms.or(members?))
    }

    /// A `list` of RELAX NG: `order`, with a token of the item in place of each symbol.
    fn ordered_list(
        &mut self,
        items: &[Arc<Strings>],
        order: &Regex<u32>,
    ) -> Result<Term, InterleavedList> {
        let spaced = order.fold(|expression, operands: Vec<Result<Term, InterleavedList>>| {
            let operands = operands.into_iter().collect::<Result<Vec<_>, _>>()?;
            Ok(match order.op(expression) {
                Op::EmptySet | Op::Choice => self.terms.or(operands),
                Op::EmptyWord | Op::Sequence => self.terms.sequence(&operands),
                Op::Symbol(index) => {
                    let item = self.set(&items[index as usize])?;
                    self.spaced_item(item)
                }
                Op::Repeat { min, max } => {
                    self.terms.repeat(operands[0], min.into(), max.map(u64::from))
                }
                Op::Interleave => return Err(InterleavedList),
            })
        })?;
        let collapsed = self.without_first_space(spaced);
        Ok(self.terms.normalized(WhiteSpace::Collapse, collapsed))
    }

    /// A space and then a token in `item`. A list is built of these, and then loses its first space.
    pub(super) fn spaced_item(&mut self, item: Term) -> Term {
        let space = self.terms.character(' ');
        let token = self.terms.pattern(TOKEN);
        let item = self.terms.and([item, token]);
        self.terms.concat(space, item)
    }

    /// The lists that `spaced` has with a space before every item, without that space before the first.
    pub(super) fn without_first_space(&mut self, spaced: Term) -> Term {
        let filled = self.terms.derive(spaced, ' ', Assumption::NONE);
        if self.terms.is_nullable(spaced) { self.terms.optional(filled) } else { filled }
    }

    /// The term of just the strings that `simple` accepts.
    pub(super) fn simple(&mut self, simple: &Arc<SimpleType>) -> Term {
        let address = Arc::as_ptr(simple).addr();
        if let Some((known, _)) = self.types.get(&address) {
            return *known;
        }
        let normal = match &simple.variety {
            Variety::Atomic(builtin) => self.atomic(builtin, simple),
            Variety::List(item) => self.list(item, &simple.facets),
            Variety::Union(members) => self.simple_union(members, &simple.facets),
        };
        let mut term = self.terms.normalized(simple.white_space, normal);
        if simple.refuses_breaks {
            let unbroken = self.terms.pattern(r"[^\t\n\r]*");
            term = self.terms.and([term, unbroken]);
        }
        self.types.insert(address, (term, simple.clone()));
        term
    }

    /// The normalised strings that match all pattern facets.
    fn patterns(&mut self, facets: &Facets) -> Term {
        let sources = facets.patterns.iter().map(|pattern| pattern.source());
        let patterns: Vec<_> = sources.map(|source| self.terms.pattern_facet(source)).collect();
        self.terms.and(patterns)
    }

    /// The normalised strings of an atomic type.
    fn atomic(&mut self, builtin: &Builtin, simple: &SimpleType) -> Term {
        let primitive = builtin.primitive;
        let facets = &simple.facets;
        let mut parts = Vec::new();
        if let Some(listed) = &facets.enumeration {
            let mut values: Vec<_> = listed.keys().collect();
            // A string has one spelling, so the validator can settle the other facets right now.
            if primitive == Primitive::String {
                values.retain(
                    |value| matches!(value, Value::String(text) if simple.value_of(text, &()).is_some()),
                );
                return self.spellings(primitive, &values);
            }
            parts.push(self.spellings(primitive, &values));
        }
        parts.push(self.terms.lexical_space(builtin));
        parts.push(self.patterns(facets));
        parts.push(self.length(primitive, facets));
        if primitive == Primitive::QName {
            parts.push(self.demand(primitive, Demand::Valid));
        }
        for (bound, side) in [(&facets.lower, Ordering::Greater), (&facets.upper, Ordering::Less)] {
            let Some(bound) = bound else { continue };
            parts.push(match &bound.value {
                Value::Decimal(limit) => self.terms.decimals_beyond(limit, side, bound.inclusive),
                _ => self.demand(primitive, Demand::Beyond(Limit::new(bound, side))),
            });
        }
        if let Some(count) = facets.total_digits {
            parts.push(self.terms.total_digits(count));
        }
        if let Some(count) = facets.fraction_digits {
            parts.push(self.terms.fraction_digits(count));
        }
        self.terms.and(parts)
    }

    /// The normalised strings of `primitive` whose values meet `demand`.
    pub(super) fn demand(&mut self, primitive: Primitive, demand: Demand) -> Term {
        let condition = Condition { primitive, demand };
        if matches!(primitive, Primitive::Float | Primitive::Double) {
            return self.terms.reals(condition);
        }
        let parts = [self.terms.primitive_space(primitive), self.terms.condition(condition)];
        self.terms.and(parts)
    }

    /// The normalised strings of `primitive` that meet the length facets.
    fn length(&mut self, primitive: Primitive, facets: &Facets) -> Term {
        // What is counted, and how many of those make a length of n or more.
        let (class, needed): (ClassId, fn(u64) -> u64) = match primitive {
            Primitive::String | Primitive::AnyUri => (ClassId::ANY, |length| length),
            Primitive::HexBinary => (ClassId::ANY, |bytes| bytes.saturating_mul(2)),
            Primitive::Base64Binary => {
                let digits = self.terms.class_id(&[('+', '+'), ('/', '9'), ('A', 'Z'), ('a', 'z')]);
                // Three bytes take four digits, and one or two bytes left over take one more.
                (digits, |bytes| bytes.saturating_add(bytes.div_ceil(3)))
            }
            _ => return Term::ANYTHING,
        };
        // A length is at most `max` if it is not at least `max + 1`.
        let max = facets.max_length.map(|max| needed(max.saturating_add(1)) - 1);
        self.terms.count_between(class, needed(facets.min_length), max)
    }

    /// The collapsed strings of a list type.
    fn list(&mut self, item: &Arc<SimpleType>, facets: &Facets) -> Term {
        let item_term = self.simple(item);
        let spaced = self.spaced_item(item_term);
        let spaced = self.terms.repeat(spaced, 0, None);
        let mut parts = vec![self.without_first_space(spaced), self.patterns(facets)];
        parts.push(self.items_at_least(facets.min_length));
        if let Some(max) = facets.max_length {
            let too_many = self.items_at_least(max.saturating_add(1));
            parts.push(self.terms.not(too_many));
        }
        if let Some(listed) = &facets.enumeration {
            let readers = self.simple_readers(item);
            parts.push(self.list_spellings(&readers, &Vec::from_iter(listed.keys())));
        }
        self.terms.and(parts)
    }

    /// The collapsed strings with `count` tokens or more.
    fn items_at_least(&mut self, count: u64) -> Term {
        // Collapsed text has one space between each two tokens, and no other.
        match count {
            0 | 1 => self.terms.at_least(ClassId::ANY, count),
            _ => self.terms.at_least(ClassId::WHITE_SPACE, count - 1),
        }
    }

    /// The strings that match `patterns` as the first of `members` that accepts them normalises them.
    fn matching_in_union(&mut self, members: &[Arc<SimpleType>], patterns: Term) -> Term {
        let mut cases = Vec::new();
        let mut earlier = Term::NOTHING;
        for member in members {
            let accepted = self.simple(member);
            let first_here = self.terms.without(accepted, earlier);
            earlier = self.terms.or([earlier, accepted]);
            let matching = match &member.variety {
                Variety::Union(inner) => self.matching_in_union(inner, patterns),
                _ => self.terms.normalized(member.white_space, patterns),
            };
            cases.push(self.terms.and([first_here, matching]));
        }
        self.terms.or(cases)
    }

    /// The strings of a union type, under its own patterns and enumeration.
    fn simple_union(&mut self, members: &[Arc<SimpleType>], facets: &Facets) -> Term {
        let accepted = if facets.patterns.is_empty() {
            let accepted: Vec<_> = members.iter().map(|member| self.simple(member)).collect();
            self.terms.or(accepted)
        } else {
            let patterns = self.patterns(facets);
            self.matching_in_union(members, patterns)
        };
        let Some(listed) = &facets.enumeration else { return accepted };
        let readers = self.member_readers(members);
        let listed = self.with_values(&readers, &Vec::from_iter(listed.keys()));
        self.terms.and([accepted, listed])
    }
}
