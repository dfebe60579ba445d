//! From a schema to a specification whose members are its typed trees.
//!
//! A node is one atom, then its children, then a closing marker. A content model is the equations of
//! its minimal automaton. One with large counters or all-groups is instead translated operator by
//! operator, if that gives each word one derivation.

use combspec::{Class, Role, Spec, SpecBuilder, Tag};
use tree_core::automata::{Dfa, ExprId, Op, Regex};
use tree_core::{Context, Limit, LimitError};

use crate::schema::expansion::{expanded_states, interleaves, is_plain, is_structural};
use crate::schema::model::NO_CONTENT;
use crate::translation::sums::Sums;
use crate::{Content, Edtd, TypeId};

/// Up to this many states, an automaton costs no more than counters taken as powers.
const FEW_STATES: u64 = 16;

/// What a [`Tag`] stands for.
#[derive(Clone, Copy)]
pub(crate) enum Token {
    Open(TypeId),
    Close,
    /// A run of k − 1 of these shuffles the last k children: the i-th swaps child i of those, counted
    /// from 0, with the child it names, which is not a later one.
    Swap(usize),
}

impl Token {
    pub(crate) fn tag(self) -> Tag {
        Tag::new(match self {
            Self::Close => 0,
            Self::Open(ty) => 2 * ty.index() + 1,
            Self::Swap(with) => 2 * with + 2,
        })
    }

    #[inline]
    pub(crate) fn of(tag: Tag) -> Self {
        match tag.index() {
            0 => Self::Close,
            odd if odd % 2 == 1 => Self::Open(TypeId::new(odd / 2)),
            even => Self::Swap(even / 2 - 1),
        }
    }
}

struct Translator {
    builder: SpecBuilder,
    sums: Sums,
    trees: Vec<Class>,
    /// Entry k has k! members of size 0.
    orders: Vec<Class>,
    /// The swaps that the next entry of `orders` chooses from, but for its last.
    swaps: Vec<Class>,
    max_size: u64,
}

/// The typed trees of a trimmed schema, exact up to `max_size`. Type `ty` is tagged `origin(ty)`.
pub(crate) fn translate(
    schema: &Edtd,
    origin: impl Fn(TypeId) -> TypeId,
    max_size: u64,
    context: &Context,
) -> Result<Spec, LimitError> {
    let mut builder = SpecBuilder::new();
    let trees = schema.types().map(|_| builder.declare("")).collect();
    let (orders, swaps) = (vec![builder.unit(); 2], vec![builder.marker(Token::Swap(0).tag())]);
    let mut this = Translator { builder, sums: Sums::default(), trees, orders, swaps, max_size };
    for (id, owners) in schema.content_ids().zip(schema.owners().iter()) {
        let Some(&owner) = owners.first() else { continue };
        let children = match schema.model(id) {
            _ if id == NO_CONTENT => this.builder.union([]),
            Content::Dfa(dfa) => this.automaton(dfa),
            Content::Regex(regex) if is_by_operators(regex) => this.operators(regex, context)?,
            Content::Regex(regex) => {
                schema.check_expansion(owner, context)?;
                let what = format_args!("the content model of `{}`", schema.type_name(owner));
                let named =
                    |e: LimitError| LimitError::new(e.limit(), context.limit(e.limit()), what);
                this.automaton(&regex.to_dfa(context).map_err(named)?)
            }
        };
        for &ty in owners {
            let node = this.builder.atom(Token::Open(origin(ty)).tag());
            let tree = this.builder.product([node, children]);
            this.builder.define(this.trees[ty.index()], tree);
        }
        this.check_room(0, context)?;
    }
    let start = this.any_of(schema.starts().iter().copied());
    this.sums.finish(&mut this.builder);
    Ok(this.builder.build(start).expect("every cycle passes through a node"))
}

/// What a tag is in the tree.
pub(crate) fn role(tag: Tag) -> Role {
    if matches!(Token::of(tag), Token::Open(_)) { Role::Parent } else { Role::Other }
}

/// Whether the expression is translated without an automaton.
pub(crate) fn is_by_operators(regex: &Regex<TypeId>) -> bool {
    is_costly(regex) && is_structural(regex)
}

fn is_costly(regex: &Regex<TypeId>) -> bool {
    !is_plain(regex)
        && (interleaves(regex).next().is_some() || expanded_states(regex).0 > FEW_STATES)
}

impl Translator {
    fn check_room(&self, more: u64, context: &Context) -> Result<(), LimitError> {
        let classes = self.builder.class_count() as u64 + more;
        context.check(Limit::Memory, classes.saturating_mul(400), "the equations of the schema")
    }

    fn any_of(&mut self, types: impl Iterator<Item = TypeId>) -> Class {
        self.sums.sum(&mut self.builder, types.map(|ty| self.trees[ty.index()]).collect())
    }

    fn automaton(&mut self, dfa: &Dfa<TypeId>) -> Class {
        let close = self.builder.marker(Token::Close.tag());
        let states: Vec<_> = dfa.states().map(|_| self.builder.declare("")).collect();
        for state in dfa.states() {
            let mut transitions = dfa.transitions(state).to_vec();
            transitions.sort_by_key(|&(_, target)| target);
            let mut terms = Vec::from_iter(dfa.is_final(state).then_some(close));
            for group in transitions.chunk_by(|a, b| a.1 == b.1) {
                let child = self.any_of(group.iter().map(|&(ty, _)| ty));
                terms.push(self.builder.product([child, states[group[0].1.index()]]));
            }
            let body = self.sums.sum(&mut self.builder, terms);
            self.builder.define(states[state.index()], body);
        }
        states[0]
    }

    fn operators(&mut self, regex: &Regex<TypeId>, context: &Context) -> Result<Class, LimitError> {
        for group in interleaves(regex) {
            let members = regex.operands(group).count() as u64;
            self.check_room(2 * members * members.min(self.max_size), context)?;
        }
        let children = regex.fold(|expr, parts: Vec<Class>| match regex.op(expr) {
            Op::Symbol(ty) => self.trees[ty.index()],
            Op::EmptySet | Op::Choice => self.builder.union(parts),
            Op::EmptyWord | Op::Sequence => self.builder.product(parts),
            Op::Interleave => self.all_group(regex, expr),
            Op::Repeat { min, max } => {
                let extra = match max {
                    Some(max) => self.fewer_than(parts[0], u64::from(max - min) + 1),
                    None => self.builder.seq(parts[0]),
                };
                self.power_times(parts[0], min, extra)
            }
        });
        let close = self.builder.marker(Token::Close.tag());
        Ok(self.builder.product([children, close]))
    }

    /// `exponent` items and then `rest`, by squaring.
    fn power_times(&mut self, mut item: Class, mut exponent: u32, mut rest: Class) -> Class {
        while exponent > 0 {
            if exponent % 2 == 1 {
                rest = self.builder.product([item, rest]);
            }
            (item, exponent) = (self.builder.product([item, item]), exponent / 2);
        }
        rest
    }

    /// Sequences of fewer than `bound` items, in O(log bound) equations.
    fn fewer_than(&mut self, item: Class, bound: u64) -> Class {
        let unit = self.builder.unit();
        match bound {
            1 => unit,
            2 => self.builder.union([unit, item]),
            _ if bound % 2 == 1 => {
                let shorter = self.fewer_than(item, bound - 1);
                let some = self.builder.product([item, shorter]);
                self.builder.union([unit, some])
            }
            _ => {
                let pair = self.builder.product([item, item]);
                let factors = [self.fewer_than(item, 2), self.fewer_than(pair, bound / 2)];
                self.builder.product(factors)
            }
        }
    }

    /// The members that are present in their written order, and then one of their k! orders.
    fn all_group(&mut self, regex: &Regex<TypeId>, group: ExprId) -> Class {
        let mut required = Vec::new();
        // Entry k: the ways to take k of the optional members seen so far.
        let mut taking = vec![self.builder.unit()];
        for member in regex.operands(group) {
            let child = self.any_of(regex.positions(member).map(|(_, ty)| ty));
            if !regex.is_nullable(member) {
                required.push(child);
                continue;
            }
            let most = taking.len().min(self.max_size.try_into().unwrap_or(usize::MAX));
            for k in (1..=most).rev() {
                let with = self.builder.product([child, taking[k - 1]]);
                match taking.get_mut(k) {
                    Some(without) => *without = self.builder.union([*without, with]),
                    None => taking.push(with),
                }
            }
        }
        let ordered = |(k, taken)| {
            let orders = self.orders(required.len() + k);
            self.builder.product([taken, orders])
        };
        let optional: Vec<_> = taking.into_iter().enumerate().map(ordered).collect();
        required.push(self.builder.union(optional));
        self.builder.product(required)
    }

    fn orders(&mut self, count: usize) -> Class {
        while self.orders.len() <= count {
            self.swaps.push(self.builder.marker(Token::Swap(self.swaps.len()).tag()));
            let factors = [
                self.orders[self.orders.len() - 1],
                self.builder.union(self.swaps.iter().copied()),
            ];
            self.orders.push(self.builder.product(factors));
        }
        self.orders[count]
    }
}
