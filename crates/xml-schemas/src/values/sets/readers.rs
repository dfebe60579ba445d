//! Which member of a union reads a string, and so which value and which names the string has.
//!
//! In a union of `integer` and `string`, `01` equals `1`; with the members swapped it does not. Keys,
//! IDs and enumerations depend on that. So a set is cut into [`Branch`]es, each with the one [`Reader`]
//! that gives its strings their values. Questions about values then become [terms](super::terms), branch
//! by branch. A *name* is a token that is an ID, a reference or an entity's name, which is its [`Role`].

use std::sync::Arc;

use super::Strings;
use super::compile::{Compiler, InterleavedList};
use super::conditions::Demand;
use super::lexical::{AFTER_TOKEN, COLLAPSED, TOKEN};
use super::terms::Term;
use crate::values::value::BASE64;
use crate::values::{Primitive, Role, SimpleType, Value, Variety, WhiteSpace};

/// A way to turn a string into a value.
#[derive(Clone, PartialEq)]
pub(super) enum Reader {
    Atomic {
        primitive: Primitive,
        white_space: WhiteSpace,
        role: Option<Role>,
    },
    /// Each token is read by one of these.
    List(Vec<Branch>),
}

/// The strings that one reader reads. The branches of a set are disjoint, and make up the set.
#[derive(Clone, PartialEq)]
pub(super) struct Branch {
    strings: Term,
    reader: Reader,
}

/// The reader of untyped text, which is its own value.
const VERBATIM: Reader =
    Reader::Atomic { primitive: Primitive::String, white_space: WhiteSpace::Preserve, role: None };

impl Compiler {
    /// The branches of `set`.
    pub(super) fn readers(&mut self, set: &Arc<Strings>) -> Result<Vec<Branch>, InterleavedList> {
        let strings = self.set(set)?;
        Ok(match &**set {
            Strings::Any | Strings::Blank | Strings::Empty => {
                vec![Branch { strings, reader: VERBATIM }]
            }
            Strings::Simple(simple) => self.simple_readers(simple),
            Strings::Union(members) => self.union_readers(members)?,
            Strings::Except(kept, _) => {
                let branches = self.readers(kept)?;
                self.narrowed(branches, strings)
            }
            Strings::List { items, .. } => {
                vec![Branch { strings, reader: Reader::List(self.union_readers(items)?) }]
            }
        })
    }

    fn union_readers(&mut self, members: &[Arc<Strings>]) -> Result<Vec<Branch>, InterleavedList> {
        let mut branches = Vec::new();
        for member in members {
            branches.extend(self.readers(member)?);
        }
        Ok(self.first_wins(&branches))
    }

    pub(super) fn simple_readers(&mut self, simple: &Arc<SimpleType>) -> Vec<Branch> {
        let strings = self.simple(simple);
        let reader = match &simple.variety {
            Variety::Atomic(builtin) => Reader::Atomic {
                primitive: builtin.primitive,
                white_space: simple.white_space,
                role: builtin.role(),
            },
            Variety::List(item) => Reader::List(self.simple_readers(item)),
            Variety::Union(members) if simple.facets.is_empty() => {
                return self.member_readers(members);
            }
            Variety::Union(members) => {
                let branches = self.member_readers(members);
                return self.narrowed(branches, strings);
            }
        };
        vec![Branch { strings, reader }]
    }

    pub(super) fn member_readers(&mut self, members: &[Arc<SimpleType>]) -> Vec<Branch> {
        let branches: Vec<_> =
            members.iter().flat_map(|member| self.simple_readers(member)).collect();
        self.first_wins(&branches)
    }

    /// `branches` with only their strings that are in `to`.
    fn narrowed(&mut self, mut branches: Vec<Branch>, to: Term) -> Vec<Branch> {
        for branch in &mut branches {
            branch.strings = self.terms.and([branch.strings, to]);
        }
        branches
    }

    /// Makes `branches` disjoint, with one for each reader. A string goes to the first that has it.
    fn first_wins(&mut self, branches: &[Branch]) -> Vec<Branch> {
        let mut disjoint: Vec<Branch> = Vec::new();
        let mut earlier = Term::NOTHING;
        for run in branches.chunk_by(|a, b| a.reader == b.reader) {
            let accepted = self.terms.or(run.iter().map(|branch| branch.strings));
            let strings = self.terms.without(accepted, earlier);
            earlier = self.terms.or([earlier, accepted]);
            match disjoint.iter_mut().find(|known| known.reader == run[0].reader) {
                Some(known) => known.strings = self.terms.or([known.strings, strings]),
                None => disjoint.push(Branch { strings, reader: run[0].reader.clone() }),
            }
        }
        disjoint
    }

    /// The strings to which `branches` give one of `values`.
    pub(super) fn with_values(&mut self, branches: &[Branch], values: &[&Value]) -> Term {
        let mut alternatives = Vec::new();
        for branch in branches {
            let (white_space, normal) = match &branch.reader {
                Reader::Atomic { primitive, white_space, .. } => {
                    (*white_space, self.spellings(*primitive, values))
                }
                Reader::List(items) => (WhiteSpace::Collapse, self.list_spellings(items, values)),
            };
            let spelled = self.terms.normalized(white_space, normal);
            alternatives.push(self.terms.and([branch.strings, spelled]));
        }
        self.terms.or(alternatives)
    }

    /// The collapsed strings whose tokens, as `items` read them, make one of `values`.
    pub(super) fn list_spellings(&mut self, items: &[Branch], values: &[&Value]) -> Term {
        let mut alternatives = Vec::new();
        for value in values {
            let Value::List(item_values) = value else { continue };
            let mut spaced = Vec::new();
            for item_value in item_values {
                let token = self.with_values(items, &[item_value]);
                spaced.push(self.spaced_item(token));
            }
            alternatives.push(self.terms.sequence(&spaced));
        }
        let spaced = self.terms.or(alternatives);
        self.without_first_space(spaced)
    }

    /// Among the normalised strings of `primitive`, those that have one of `values`.
    pub(super) fn spellings(&mut self, primitive: Primitive, values: &[&Value]) -> Term {
        let mut words = Vec::new();
        let mut decimals = Vec::new();
        let mut conditioned = Vec::new();
        let mut alternatives = Vec::new();
        for &value in values {
            match (primitive, value) {
                (Primitive::String, Value::String(text))
                | (Primitive::AnyUri, Value::Uri(text)) => words.push(&**text),
                (Primitive::Boolean, Value::Boolean(true)) => words.extend(["true", "1"]),
                (Primitive::Boolean, Value::Boolean(false)) => words.extend(["false", "0"]),
                (Primitive::Decimal, Value::Decimal(decimal)) => decimals.push(decimal),
                (_, Value::Binary(own, bytes)) if *own == primitive => {
                    alternatives.push(self.binary(primitive, bytes))
                }
                (_, Value::Real(own, _)) if *own == primitive => conditioned.push(value.clone()),
                (Primitive::Moment(calendar), Value::Moment(moment))
                    if moment.calendar() == calendar =>
                {
                    conditioned.push(value.clone());
                }
                (Primitive::Duration, Value::Duration(_))
                | (Primitive::QName, Value::QName { .. }) => {
                    conditioned.push(value.clone());
                }
                _ => {}
            }
        }
        alternatives.push(self.terms.words(words));
        if !decimals.is_empty() {
            alternatives.push(self.terms.decimals_among(&decimals));
        }
        if !conditioned.is_empty() {
            alternatives
                .push(self.demand(primitive, Demand::Among(conditioned.into_iter().collect())));
        }
        self.terms.or(alternatives)
    }

    /// The spellings of `bytes`: in either case for hexadecimal, with any spaces for base 64.
    fn binary(&mut self, primitive: Primitive, bytes: &[u8]) -> Term {
        let mut source = String::new();
        if primitive == Primitive::HexBinary {
            for digit in bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]) {
                source += &format!("[{digit:x}{digit:X}]");
            }
            return self.terms.pattern(&source);
        }
        for group in bytes.chunks(3) {
            // Three bytes, filled up with zeros, make four digits of six bits.
            let mut bits = 0;
            for index in 0..3 {
                bits = (bits << 8) | usize::from(*group.get(index).unwrap_or(&0));
            }
            for index in 0..4 {
                let sextet = (bits >> (18 - 6 * index)) & 63;
                let digit = if index <= group.len() { BASE64[sextet] } else { b'=' };
                source += &format!("[{}] ?", char::from(digit));
            }
        }
        self.terms.pattern(&source)
    }

    /// The strings of both sets that have different values in them.
    pub(super) fn read_differently(&mut self, first: &[Branch], second: &[Branch]) -> Term {
        self.for_each_pair(first, second, |compiler, own, other| match (own, other) {
            (Reader::List(own), Reader::List(other)) => {
                let token = compiler.read_differently(own, other);
                compiler.with_token(token)
            }
            (
                &Reader::Atomic { primitive, white_space: own, .. },
                &Reader::Atomic { primitive: other_primitive, white_space: other, .. },
            ) if primitive == other_primitive => {
                // The stricter normalisation gives the same iff it changes nothing more.
                let unchanged = match own.max(other) {
                    _ if own == other => Term::ANYTHING,
                    WhiteSpace::Collapse => compiler.terms.pattern(COLLAPSED),
                    _ => compiler.terms.pattern(r"[\S ]*"),
                };
                let alike = compiler.terms.normalized(own.min(other), unchanged);
                compiler.terms.not(alike)
            }
            _ => Term::ANYTHING,
        })
    }

    /// The strings of both sets in which only `second` sees some name with `role`.
    pub(super) fn role_gained(&mut self, first: &[Branch], second: &[Branch], role: Role) -> Term {
        self.for_each_pair(first, second, |compiler, own, other| {
            let before = compiler.names(own, role);
            let after = compiler.names(other, role);
            let gained = compiler.terms.without(after, before);
            compiler.with_token(gained)
        })
    }

    /// The tokens that have `role` where `reader` reads the string that they are in.
    fn names(&mut self, reader: &Reader, role: Role) -> Term {
        match reader {
            Reader::Atomic { role: own, .. } if *own == Some(role) => Term::ANYTHING,
            Reader::Atomic { .. } => Term::NOTHING,
            Reader::List(items) => {
                let mut alternatives = Vec::new();
                for item in items {
                    let names = self.names(&item.reader, role);
                    alternatives.push(self.terms.and([item.strings, names]));
                }
                self.terms.or(alternatives)
            }
        }
    }

    /// The strings of both sets that are in what `wanted` gives for their two readers.
    fn for_each_pair(
        &mut self,
        first: &[Branch],
        second: &[Branch],
        wanted: impl Fn(&mut Self, &Reader, &Reader) -> Term,
    ) -> Term {
        let mut alternatives = Vec::new();
        for own in first {
            for other in second {
                let strings = wanted(self, &own.reader, &other.reader);
                alternatives.push(self.terms.and([own.strings, other.strings, strings]));
            }
        }
        self.terms.or(alternatives)
    }

    /// The strings that have a token in `wanted`.
    fn with_token(&mut self, wanted: Term) -> Term {
        let before = self.terms.pattern(r"([\s\S]*\s)?");
        let token = self.terms.pattern(TOKEN);
        let token = self.terms.and([wanted, token]);
        let after = self.terms.pattern(AFTER_TOKEN);
        self.terms.sequence(&[before, token, after])
    }
}
