//! Recognises the content models that `xs:all` can express.

use edtd::TypeId;
use tree_core::HashMap;
use tree_core::automata::{Dfa, ExprId, Op, Regex, StateId};

use crate::version::XsdVersion;

/// A set of the members of a group, with one bit for each.
type Members = u64;

/// Whether the only interleave is the whole model, perhaps optional, and of single elements.
/// Since XSD 1.1 those may be repeated.
pub(super) fn has_only_all_groups(regex: &Regex<TypeId>, version: XsdVersion) -> bool {
    let required = |expr| match (regex.op(expr), regex.operands(expr).next()) {
        (Op::Repeat { min: 0, max: Some(1) }, Some(inner)) => inner,
        _ => expr,
    };
    let is_element = |member| {
        let once = match (regex.op(member), regex.operands(member).next()) {
            (Op::Repeat { .. }, Some(inner)) if version == XsdVersion::V1_1 => inner,
            _ => required(member),
        };
        matches!(regex.op(once), Op::Symbol(_))
    };
    let mut interleaves = regex.exprs().filter(|&expr| regex.op(expr) == Op::Interleave);
    interleaves
        .all(|group| group == required(ExprId::ROOT) && regex.operands(group).all(is_element))
}

/// The all-group with the words of a minimal `automaton`, however its expression was written.
///
/// The automaton of an all-group has one state for each set of members that have been read. It
/// accepts the sets that have all required members and, if the group is optional, the empty one.
pub(super) fn all_group_of(automaton: &Dfa<TypeId>) -> Option<Regex<TypeId>> {
    let start = StateId::START;
    let members: Vec<_> = automaton.transitions(start).iter().map(|&(ty, _)| ty).collect();
    if !(2..=Members::BITS as usize).contains(&members.len()) {
        return None;
    }
    let sets = members_read(automaton, start, &members)?;
    let mut required = Members::MAX;
    for (&state, &read) in &sets {
        if state != start && automaton.is_final(state) {
            required &= read;
        }
    }
    for (&state, &read) in &sets {
        let is_complete = read & required == required;
        if is_complete && !automaton.is_final(state) {
            return None;
        }
    }
    let group = Regex::interleave(members.iter().enumerate().map(|(index, &ty)| {
        let is_required = required & (1 << index) != 0;
        if is_required { Regex::symbol(ty) } else { Regex::symbol(ty).optional() }
    }));
    Some(if automaton.is_final(start) { group.optional() } else { group })
}

/// For each state, the members that lead to it. `None` unless each state has one such set, and reads
/// just the other members.
fn members_read(
    automaton: &Dfa<TypeId>,
    start: StateId,
    members: &[TypeId],
) -> Option<HashMap<StateId, Members>> {
    let mut sets = HashMap::from_iter([(start, 0)]);
    let mut pending = vec![start];
    while let Some(state) = pending.pop() {
        let read: Members = sets[&state];
        if automaton.transitions(state).len() != members.len() - read.count_ones() as usize {
            return None;
        }
        for (index, &member) in members.iter().enumerate() {
            if read & (1 << index) != 0 {
                continue;
            }
            let target = automaton.step(state, member)?;
            let then_read = read | (1 << index);
            match sets.insert(target, then_read) {
                None => pending.push(target),
                Some(earlier) if earlier != then_read => return None,
                Some(_) => {}
            }
        }
    }
    Some(sets)
}
