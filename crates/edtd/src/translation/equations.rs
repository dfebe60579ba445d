//! From a schema to a specification whose members are its typed trees.
//!
//! A node is one atom, then its children, then a closing marker. A content model is the equations of
//! an unambiguous automaton: the minimal deterministic one, unless that is huge. One with large counters
//! or all-groups is instead translated operator by operator, if that gives each word one derivation.

use combspec::{Class, Spec, SpecBuilder};
use tree_core::automata::{Dfa, ExprId, Op, Regex, StateId, Unambiguous};
use tree_core::{Context, Limit, LimitError};

use super::sums::Sums;
use super::token::Token;
use crate::schema::expansion::{
    expanded_states, has_interleave, interleaves, is_plain, is_structural,
};
use crate::schema::ids::NO_CONTENT;
use crate::{Content, Edtd, TypeId};

/// Up to this many states, an automaton costs no more than counters taken as powers.
const FEW_STATES: u64 = 16;
/// About what a class takes, here and in the tables that `combspec` makes of it.
const CLASS_BYTES: u64 = 400;

struct Translator {
    builder: SpecBuilder,
    sums: Sums,
    /// For each type, the class of its trees.
    trees: Vec<Class>,
    /// Entry k has k! members of size 0: the runs of swaps that permute k children.
    permutations: Vec<Class>,
    /// The markers of the swaps that `permutations` uses so far.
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
    let mut translator = Translator::new(schema, max_size);
    for owners in schema.owners().iter() {
        let Some(&owner) = owners.first() else { continue };
        let children = translator.children(schema, owner, context)?;
        for &ty in owners {
            let node = translator.builder.atom(Token::Open(origin(ty)).tag());
            let tree = translator.builder.product([node, children]);
            translator.builder.define(translator.trees[ty.index()], tree);
        }
        translator.check_room(0, context)?;
    }
    let start = translator.any_of(schema.starts().iter().copied());
    let Translator { mut builder, sums, .. } = translator;
    sums.finish(&mut builder);
    Ok(builder.build(start).expect("every cycle passes through a node"))
}

/// Whether the expression is translated without an automaton.
pub(crate) fn is_by_operators(regex: &Regex<TypeId>) -> bool {
    let is_costly =
        !is_plain(regex) && (has_interleave(regex) || expanded_states(regex).total > FEW_STATES);
    is_costly && is_structural(regex)
}

impl Translator {
    fn new(schema: &Edtd, max_size: u64) -> Self {
        let mut builder = SpecBuilder::new();
        let trees = schema.types().map(|_| builder.declare("")).collect();
        let permutations = vec![builder.unit(); 2];
        let swaps = vec![builder.marker(Token::Swap(0).tag())];
        Self { builder, sums: Sums::default(), trees, permutations, swaps, max_size }
    }

    /// Checks that the classes so far and `more` of them fit in memory.
    fn check_room(&self, more: u64, context: &Context) -> Result<(), LimitError> {
        let classes = self.builder.class_count() as u64 + more;
        context.check(
            Limit::Memory,
            classes.saturating_mul(CLASS_BYTES),
            "the equations of the schema",
        )
    }

    /// The trees of any of `types`.
    fn any_of(&mut self, types: impl Iterator<Item = TypeId>) -> Class {
        let terms = types.map(|ty| self.trees[ty.index()]).collect();
        self.sums.sum(&mut self.builder, terms)
    }

    /// The children of a node of type `owner`, and then the marker that closes it.
    fn children(
        &mut self,
        schema: &Edtd,
        owner: TypeId,
        context: &Context,
    ) -> Result<Class, LimitError> {
        if schema.content_id(owner) == NO_CONTENT {
            return Ok(self.builder.union([]));
        }
        match schema.content(owner) {
            Content::Dfa(dfa) => Ok(self.by_states(&Unambiguous::Deterministic(Dfa::clone(dfa)))),
            Content::Regex(regex) if is_by_operators(regex) => self.by_operators(regex, context),
            Content::Regex(regex) => {
                schema.check_expansion(owner, context)?;
                let automaton = regex.to_unambiguous(context).map_err(|error| {
                    let what = format!("the content model of `{}`", schema.type_name(owner));
                    LimitError::new(error.limit(), context.limit(error.limit()), what)
                })?;
                Ok(self.by_states(&automaton))
            }
        }
    }

    /// A class for each state, with the forests that lead from it to the end.
    fn by_states(&mut self, automaton: &Unambiguous<TypeId>) -> Class {
        let close = self.builder.marker(Token::Close.tag());
        let classes: Vec<_> = automaton.states().map(|_| self.builder.declare("")).collect();
        for state in automaton.states() {
            let mut terms = Vec::new();
            if automaton.is_final(state) {
                terms.push(close);
            }
            // Products are the dear part of counting, so the transitions to one target share theirs.
            let mut transitions = automaton.transitions(state).to_vec();
            transitions.sort_by_key(|&(_, target)| target);
            for parallel in transitions.chunk_by(|(_, a), (_, b)| a == b) {
                let (_, target) = parallel[0];
                let child = self.any_of(parallel.iter().map(|&(ty, _)| ty));
                terms.push(self.builder.product([child, classes[target.index()]]));
            }
            let body = self.sums.sum(&mut self.builder, terms);
            self.builder.define(classes[state.index()], body);
        }
        classes[StateId::START.index()]
    }

    /// A class for each subexpression.
    fn by_operators(
        &mut self,
        regex: &Regex<TypeId>,
        context: &Context,
    ) -> Result<Class, LimitError> {
        for group in interleaves(regex) {
            let members = regex.operands(group).count() as u64;
            self.check_room(2 * members * members.min(self.max_size), context)?;
        }
        let children = regex.fold(|expr, operands: Vec<Class>| match regex.op(expr) {
            Op::Symbol(ty) => self.trees[ty.index()],
            Op::EmptySet | Op::Choice => self.builder.union(operands),
            Op::EmptyWord | Op::Sequence => self.builder.product(operands),
            Op::Interleave => self.all_group(regex, expr),
            Op::Repeat { min, max } => {
                let optional_rounds = match max {
                    Some(max) => self.fewer_than(operands[0], u64::from(max - min) + 1),
                    None => self.builder.seq(operands[0]),
                };
                self.power_times(operands[0], min, optional_rounds)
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
            item = self.builder.product([item, item]);
            exponent /= 2;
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
                let not_empty = self.builder.product([item, shorter]);
                self.builder.union([unit, not_empty])
            }
            _ => {
                // A length is its last binary digit plus a number of pairs, in just one way.
                let pair = self.builder.product([item, item]);
                let odd_item = self.fewer_than(item, 2);
                let pairs = self.fewer_than(pair, bound / 2);
                self.builder.product([odd_item, pairs])
            }
        }
    }

    /// The required members in their written order, the optional ones that are present in the reverse of
    /// theirs, and then one of the permutations of all these.
    fn all_group(&mut self, regex: &Regex<TypeId>, group: ExprId) -> Class {
        let mut factors = Vec::new();
        // Entry k: the ways to take k of the optional members seen so far.
        let mut subsets = vec![self.builder.unit()];
        for member in regex.operands(group) {
            let child = self.any_of(regex.positions(member).map(|(_, ty)| ty));
            if !regex.is_nullable(member) {
                factors.push(child);
                continue;
            }
            let most = subsets.len().min(self.max_size.try_into().unwrap_or(usize::MAX));
            // Downwards, so that entry k - 1 is still without this member.
            for k in (1..=most).rev() {
                let with = self.builder.product([child, subsets[k - 1]]);
                match subsets.get_mut(k) {
                    Some(without) => *without = self.builder.union([*without, with]),
                    None => subsets.push(with),
                }
            }
        }
        let required_count = factors.len();
        let mut endings = Vec::new();
        for (k, subset) in subsets.into_iter().enumerate() {
            let permutations = self.permutations(required_count + k);
            endings.push(self.builder.product([subset, permutations]));
        }
        factors.push(self.builder.union(endings));
        self.builder.product(factors)
    }

    /// The runs of swaps that permute `count` children.
    fn permutations(&mut self, count: usize) -> Class {
        while self.permutations.len() <= count {
            self.swaps.push(self.builder.marker(Token::Swap(self.swaps.len()).tag()));
            let of_one_fewer = self.permutations[self.permutations.len() - 1];
            let last_swap = self.builder.union(self.swaps.iter().copied());
            self.permutations.push(self.builder.product([of_one_fewer, last_swap]));
        }
        self.permutations[count]
    }
}
