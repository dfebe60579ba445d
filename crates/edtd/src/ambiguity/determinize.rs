//! An unambiguous schema for the same trees, which differs only where types overlap.
//!
//! Wherever several overlapping types can come next they form a *group*. The trees of a group fall
//! into disjoint *outcomes*, by the set of its types that fit them, and each outcome is a new type.
//! A group's content models run side by side in one subset construction over the outcomes of the
//! groups below; it is run again when those grow, so only outcomes that have a tree are made.

use std::collections::VecDeque;
use std::rc::Rc;

use tree_core::automata::{Dfa, StateId};
use tree_core::graph::Lists;
use tree_core::{Context, ErrorKind, HashMap, IndexMap, IndexSet, Label, Limit, LimitError};

use super::overlap::Overlaps;
use crate::schema::matchers::Matchers;
use crate::schema::slices::mark;
use crate::{ContentId, Edtd, EdtdBuilder, TypeId};

const WHAT: &str = "making the ambiguous schema unambiguous";
/// About what a transition takes, with its copies while an automaton is minimised.
const TRANSITION_BYTES: u64 = 32;
/// About the elementary steps that sorting and hashing take for each run or transition of a subset.
const WORK_PER_RUN: u64 = 50;

/// A sorted set of old types with one label.
type Types = Rc<[TypeId]>;

tree_core::id_type! {
    /// An index into [`Determinizer::groups`].
    struct GroupId;
}

/// An unambiguous schema for the trees of another.
pub(crate) struct Determinized {
    /// Trimmed. The old types keep their ids.
    pub(crate) schema: Edtd,
    /// For each type, an old one that fits its trees.
    pub(crate) origins: Vec<TypeId>,
}

#[derive(Default)]
struct Group {
    /// The new type for each set of members that fit some tree.
    outcomes: IndexMap<Types, TypeId>,
    /// The groups whose automata read these outcomes.
    readers: IndexSet<GroupId>,
    /// From the last subset construction.
    automaton: Option<GroupAutomaton>,
    is_queued: bool,
}

/// Reads the children of a node, and tells which members of a group fit them.
struct GroupAutomaton {
    dfa: Dfa<TypeId>,
    /// For each state an index into the outcomes, unless no member may end there.
    outcome_of: Vec<Option<usize>>,
}

/// Overlapping types that can come next.
#[derive(Clone)]
enum Part {
    /// Types with the same trees, which the first stands for.
    Same(Types),
    Group(GroupId),
}

/// A member's content model in one of its states. A state of a group's automaton is a set of these.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Run {
    content: ContentId,
    state: StateId,
}

/// A transition of a run over an old type. The order sorts by label, and then by type.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    label: Label,
    ty: TypeId,
    target: Run,
}

struct Determinizer<'a> {
    schema: &'a Edtd,
    overlaps: &'a Overlaps<'a>,
    context: &'a Context,
    matchers: Matchers<'a>,
    /// By their members.
    groups: IndexMap<Types, Group>,
    /// The results of [`Determinizer::split`].
    parts: HashMap<Types, Rc<[Part]>>,
    /// The groups whose automata are missing or out of date.
    queue: VecDeque<GroupId>,
    origins: Vec<TypeId>,
    /// What has been used of the limits.
    states: usize,
    transitions: usize,
    work: u64,
}

/// `schema` is trimmed, and `overlaps` are its own.
pub(crate) fn determinize(
    schema: &Edtd,
    overlaps: &Overlaps<'_>,
    context: &Context,
) -> Result<Determinized, LimitError> {
    determinize_where(schema, overlaps, &|_| true, context)
}

/// Keeps only the trees for which the start types that fit them pass `is_wanted`.
pub(crate) fn determinize_where(
    schema: &Edtd,
    overlaps: &Overlaps<'_>,
    is_wanted: &dyn Fn(&[TypeId]) -> bool,
    context: &Context,
) -> Result<Determinized, LimitError> {
    let mut determinizer = Determinizer {
        schema,
        overlaps,
        context,
        matchers: Matchers::new(schema, context),
        groups: IndexMap::default(),
        parts: HashMap::default(),
        queue: VecDeque::new(),
        origins: schema.types().collect(),
        states: 0,
        transitions: 0,
        work: 0,
    };
    // One type for each ambiguous content model is a group of its own; the others copy the result.
    let owners = schema.owners();
    for (content, _) in &overlaps.ambiguous {
        determinizer.group(owners[content.index()][..1].into());
    }
    let mut starts = schema.starts().to_vec();
    starts.sort_unstable_by_key(|&ty| (schema.label(ty), ty));
    let mut start_parts = Vec::new();
    for types in starts.chunk_by(|&a, &b| schema.label(a) == schema.label(b)) {
        start_parts.extend_from_slice(&determinizer.split(types));
    }
    while let Some(group) = determinizer.queue.pop_front() {
        determinizer.update(group)?;
    }
    let starts = determinizer.start_types(&start_parts, is_wanted);
    let schema = determinizer.build()?.with_starts(starts).trimmed();
    Ok(Determinized { schema, origins: determinizer.origins })
}

impl Determinizer<'_> {
    fn check(&self, limit: Limit, value: u64) -> Result<(), LimitError> {
        self.context
            .check(limit, value, WHAT)
            .map_err(|error| error.with_kind(ErrorKind::Ambiguity))
    }

    /// The group with these members, which is queued if it is new.
    fn group(&mut self, members: Types) -> GroupId {
        if let Some(index) = self.groups.get_index_of(&members) {
            return GroupId::new(index);
        }
        let id = GroupId::new(self.groups.len());
        // Splitting a group takes a look at each pair, so a large one has to count for many states.
        self.states += members.len() + members.len().pow(2).min(1024) / 4;
        self.groups.insert(members, Group { is_queued: true, ..Group::default() });
        self.queue.push_back(id);
        id
    }

    /// Splits sorted types with one label into parts, so that different parts share no tree: the
    /// connected components of the overlap relation.
    fn split(&mut self, types: &[TypeId]) -> Rc<[Part]> {
        if let Some(parts) = self.parts.get(types) {
            return parts.clone();
        }
        let mut graph = Lists::<u32>::default();
        for &ty in types {
            let others = 0..types.len() as u32;
            graph.push(others.filter(|&other| self.overlaps.overlap(ty, types[other as usize])));
        }
        let mut parts = Vec::new();
        for component in graph.components().iter() {
            let mut members: Vec<_> =
                component.iter().map(|&index| types[index as usize]).collect();
            members.sort_unstable();
            let content = self.schema.content_id(members[0]);
            if members.iter().all(|&ty| self.schema.content_id(ty) == content) {
                parts.push(Part::Same(members.into()));
            } else {
                parts.push(Part::Group(self.group(members.into())));
            }
        }
        let parts: Rc<[Part]> = parts.into();
        self.parts.insert(types.into(), parts.clone());
        parts
    }

    /// Builds the automaton of a group anew, and queues its readers if that finds new outcomes.
    fn update(&mut self, id: GroupId) -> Result<(), LimitError> {
        let (members, group) = self.groups.get_index_mut(id.index()).expect("a queued group");
        let members = members.clone();
        group.is_queued = false;
        if let Some(old) = group.automaton.take() {
            self.states -= old.dfa.state_count();
            self.transitions -= old.dfa.edges().count();
        }
        let known_outcomes = group.outcomes.len();

        let (dfa, fitting) = self.subset_construction(id, &members)?;
        self.transitions += dfa.edges().count();
        self.check(Limit::Memory, TRANSITION_BYTES * self.transitions as u64)?;
        let outcome_of =
            fitting.into_iter().map(|types| self.outcome(id, types, members.len())).collect();

        let group = &mut self.groups[id.index()];
        group.automaton = Some(GroupAutomaton { dfa, outcome_of });
        if group.outcomes.len() > known_outcomes {
            for reader in group.readers.clone() {
                if mark(&mut self.groups[reader.index()].is_queued) {
                    self.queue.push_back(reader);
                }
            }
        }
        Ok(())
    }

    /// The automaton that runs all `members` at once, and for each state the members that may end in it.
    fn subset_construction(
        &mut self,
        id: GroupId,
        members: &[TypeId],
    ) -> Result<(Dfa<TypeId>, Vec<Types>), LimitError> {
        let schema = self.schema;
        let context = self.context;
        let mut starts = Vec::new();
        for &ty in members {
            schema.check_expansion(ty, context)?;
            starts
                .push(Run { content: schema.content_id(ty), state: self.matchers.of(ty)?.start() });
        }
        let mut fitting: Vec<Types> = Vec::new();
        let dfa = Dfa::from_subsets(starts, context, |runs, transitions| {
            let complete = self.expand(id, runs, transitions)?;
            let fits = |&ty: &TypeId| complete.binary_search(&schema.content_id(ty)).is_ok();
            fitting.push(members.iter().copied().filter(fits).collect());
            self.states += 1;
            self.work += WORK_PER_RUN * (runs.len() + transitions.len()) as u64;
            self.check(Limit::States, self.states as u64)?;
            self.check(Limit::Work, self.work)?;
            // Which states are final depends on the outcome, and is settled at the end.
            Ok(false)
        });
        let dfa = dfa.map_err(|error| {
            let limit = error.limit();
            LimitError::new(limit, context.limit(limit), WHAT).with_kind(ErrorKind::Ambiguity)
        })?;
        Ok((dfa, fitting))
    }

    /// The index of the outcome in which just the members `fitting` fit, unless there are none.
    fn outcome(&mut self, id: GroupId, fitting: Types, member_count: usize) -> Option<usize> {
        let &origin = fitting.first()?;
        let outcomes = &mut self.groups[id.index()].outcomes;
        if let Some(index) = outcomes.get_index_of(&fitting) {
            return Some(index);
        }
        // A group of one has one outcome, which takes the place of its member.
        let mut ty = origin;
        if member_count > 1 {
            ty = TypeId::new(self.origins.len());
            self.origins.push(origin);
        }
        Some(outcomes.insert_full(fitting, ty).0)
    }

    /// Appends the transitions of a subset over the new types, and returns the content models that are
    /// complete in it, sorted.
    fn expand(
        &mut self,
        reader: GroupId,
        runs: &[Run],
        transitions: &mut Vec<(TypeId, Run)>,
    ) -> Result<Vec<ContentId>, LimitError> {
        let mut moves = Vec::new();
        let mut complete = Vec::new();
        for &Run { content, state } in runs {
            let matcher = self.matchers.get(content)?;
            if matcher.is_final(state) {
                complete.push(content);
            }
            let visit = |ty, state| {
                moves.push(Move {
                    label: self.schema.label(ty),
                    ty,
                    target: Run { content, state },
                });
            };
            matcher.moves(state, |_| true, visit);
        }
        moves.sort_unstable();
        for moves in moves.chunk_by(|a, b| a.label == b.label) {
            self.translate_moves(reader, moves, transitions);
        }
        Ok(complete)
    }

    /// Turns sorted moves with one label into transitions over types that share no tree.
    fn translate_moves(
        &mut self,
        reader: GroupId,
        moves: &[Move],
        transitions: &mut Vec<(TypeId, Run)>,
    ) {
        let has_one_type = moves[0].ty == moves[moves.len() - 1].ty;
        if has_one_type {
            transitions.extend(moves.iter().map(|own| (own.ty, own.target)));
            return;
        }
        let mut types: Vec<_> = moves.iter().map(|own| own.ty).collect();
        types.dedup();
        // A tree of the new type `symbol` takes the moves of all old types that fit it.
        let mut read = |fitting: &[TypeId], symbol: TypeId| {
            for own in moves.iter().filter(|own| fitting.binary_search(&own.ty).is_ok()) {
                transitions.push((symbol, own.target));
            }
        };
        for part in &*self.split(&types) {
            match part {
                Part::Same(types) => read(types, types[0]),
                Part::Group(below) => {
                    let below = &mut self.groups[below.index()];
                    below.readers.insert(reader);
                    for (fitting, &symbol) in &below.outcomes {
                        read(fitting, symbol);
                    }
                }
            }
        }
    }

    /// The new types for the trees whose fitting start types pass `is_wanted`.
    fn start_types(&self, parts: &[Part], is_wanted: &dyn Fn(&[TypeId]) -> bool) -> Vec<TypeId> {
        let mut starts = Vec::new();
        for part in parts {
            match part {
                Part::Same(types) if is_wanted(types) => starts.push(types[0]),
                Part::Same(_) => {}
                Part::Group(group) => {
                    for (fitting, &ty) in &self.groups[group.index()].outcomes {
                        if is_wanted(fitting) {
                            starts.push(ty);
                        }
                    }
                }
            }
        }
        starts
    }

    /// The new schema without start types. An outcome's content model is its group's automaton, with
    /// the states of that outcome as the final ones.
    fn build(&self) -> Result<Edtd, LimitError> {
        let schema = self.schema;
        let mut builder = EdtdBuilder::new();
        for &origin in &self.origins {
            builder.add_type_like(schema, origin);
        }
        // For each old content model, the new one of its owners.
        let mut contents: Vec<_> =
            schema.contents().map(|old| builder.add_content(old.clone())).collect();
        let mut states = 0;
        let mut transitions = 0;
        for (members, group) in &self.groups {
            let GroupAutomaton { dfa, outcome_of } =
                group.automaton.as_ref().expect("the queue is empty");
            let reversed = dfa.edges().map(|(from, ty, to)| (to.index(), (from, ty)));
            let incoming = Lists::from_pairs(dfa.state_count(), reversed);
            let ends = dfa.states().filter_map(|state| Some((outcome_of[state.index()]?, state)));
            let ends_by_outcome = Lists::from_pairs(group.outcomes.len(), ends);
            for (&ty, ends) in group.outcomes.values().zip(ends_by_outcome.iter()) {
                let part = ending_in(ends, &incoming);
                states += part.state_count() as u64;
                transitions += part.edges().count() as u64;
                self.check(Limit::States, states)?;
                self.check(Limit::Memory, TRANSITION_BYTES * transitions)?;
                let content = builder.define(ty, part);
                if members.len() == 1 {
                    contents[schema.content_id(ty).index()] = content;
                }
            }
        }
        for ty in schema.types() {
            builder.set_content(ty, contents[schema.content_id(ty).index()]);
        }
        Ok(builder.build())
    }
}

/// The automaton of the words that end in one of the sorted `ends`. A search backwards from those makes
/// the time linear in its own size.
pub(crate) fn ending_in(ends: &[StateId], incoming: &Lists<(StateId, TypeId)>) -> Dfa<TypeId> {
    // The old states by their new numbers.
    let mut kept = IndexSet::default();
    kept.insert(StateId::START);
    kept.extend(ends.iter().copied());
    let mut edges = Vec::new();
    let mut target = 0;
    while let Some(&state) = kept.get_index(target) {
        for &(from, ty) in &incoming[state.index()] {
            let (source, _) = kept.insert_full(from);
            edges.push((StateId::new(source), ty, StateId::new(target)));
        }
        target += 1;
    }
    let finals = kept.iter().map(|state| ends.binary_search(state).is_ok()).collect();
    Dfa::new(finals, edges).expect("a part of a DFA is one")
}
