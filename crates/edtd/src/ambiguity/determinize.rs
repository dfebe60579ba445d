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
use tree_core::{Context, ErrorKind, HashMap, IndexMap, IndexSet, Limit, LimitError};

use crate::ambiguity::overlap::Overlaps;
use crate::schema::matchers::Matchers;
use crate::{ContentId, Edtd, EdtdBuilder, TypeId};

const WHAT: &str = "making the ambiguous schema unambiguous";

type Types = Rc<[TypeId]>;

#[derive(Default)]
struct Group {
    outcomes: IndexMap<Types, TypeId>,
    /// The groups whose automata read these outcomes.
    readers: IndexSet<usize>,
    /// The automaton of the last run, and the outcome in each state.
    run: Option<(Dfa<TypeId>, Vec<Option<usize>>)>,
    queued: bool,
}

/// Overlapping types that can come next.
#[derive(Clone)]
enum Part {
    /// Types with the same trees, which the first stands for.
    Same(Types),
    Group(usize),
}

struct Determinizer<'a> {
    schema: &'a Edtd,
    overlaps: &'a Overlaps<'a>,
    context: &'a Context,
    matchers: Matchers<'a>,
    groups: IndexMap<Types, Group>,
    parts: HashMap<Types, Rc<[Part]>>,
    queue: VecDeque<usize>,
    /// For each new type, an old one that fits its trees. The old types keep their ids.
    origins: Vec<TypeId>,
    states: usize,
    transitions: usize,
    work: u64,
}

/// The unambiguous schema, and for each of its types an old type with its label.
pub(crate) fn determinize(
    schema: &Edtd,
    overlaps: &Overlaps<'_>,
    context: &Context,
) -> Result<(Edtd, Vec<TypeId>), LimitError> {
    determinize_where(schema, overlaps, &|_| true, context)
}

/// Keeps only the trees for which the start types that fit them pass `is_wanted`.
pub(crate) fn determinize_where(
    schema: &Edtd,
    overlaps: &Overlaps<'_>,
    is_wanted: &dyn Fn(&[TypeId]) -> bool,
    context: &Context,
) -> Result<(Edtd, Vec<TypeId>), LimitError> {
    let mut this = Determinizer {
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
        this.group(owners[content.index()][..1].into());
    }
    let mut starts = schema.starts().to_vec();
    starts.sort_unstable_by_key(|&ty| (schema.label(ty), ty));
    let by_label = starts.chunk_by(|&a, &b| schema.label(a) == schema.label(b));
    let start_parts: Vec<_> = by_label.flat_map(|types| this.split(types).to_vec()).collect();
    while let Some(group) = this.queue.pop_front() {
        this.run(group)?;
    }
    this.finish(&start_parts, is_wanted)
}

impl Determinizer<'_> {
    fn group(&mut self, types: Types) -> usize {
        self.groups.get_index_of(&types).unwrap_or_else(|| {
            self.queue.push_back(self.groups.len());
            // Splitting a group takes a look at each pair, so a large one has to count for many states.
            self.states += types.len() + types.len().pow(2).min(1024) / 4;
            self.groups.insert_full(types, Group { queued: true, ..Group::default() }).0
        })
    }

    /// Splits sorted types with one label into parts, so that different parts share no tree.
    fn split(&mut self, types: &[TypeId]) -> Rc<[Part]> {
        if let Some(parts) = self.parts.get(types) {
            return parts.clone();
        }
        let (schema, overlaps) = (self.schema, self.overlaps);
        let neighbours = |&a: &TypeId| {
            (0..).zip(types).filter(move |&(_, &b)| overlaps.overlap(a, b)).map(|(index, _)| index)
        };
        let components = types.iter().map(neighbours).collect::<Lists<u32>>().components();
        let part = |component: &[u32]| {
            let mut members: Vec<_> = component.iter().map(|&i| types[i as usize]).collect();
            members.sort_unstable();
            if members.iter().all(|&ty| schema.content_id(ty) == schema.content_id(members[0])) {
                Part::Same(members.into())
            } else {
                Part::Group(self.group(members.into()))
            }
        };
        let parts: Rc<[Part]> = components.iter().map(part).collect();
        self.parts.insert(types.into(), parts.clone());
        parts
    }

    fn run(&mut self, group: usize) -> Result<(), LimitError> {
        let (schema, context) = (self.schema, self.context);
        let members = self.groups.get_index(group).expect("a queued group").0.clone();
        self.groups[group].queued = false;
        if let Some((old, _)) = self.groups[group].run.take() {
            self.states -= old.state_count();
            self.transitions -= old.edges().count();
        }
        let mut starts = Vec::new();
        for &ty in &*members {
            schema.check_expansion(ty, context)?;
            starts.push((schema.content_id(ty), self.matchers.of(ty)?.start()));
        }
        let mut fitting: Vec<Types> = Vec::new();
        let dfa = Dfa::from_subsets(starts, context, |threads, out| {
            let finals = self.expand(group, threads, out)?;
            let fits = |ty: &TypeId| finals.binary_search(&schema.content_id(*ty)).is_ok();
            fitting.push(members.iter().copied().filter(fits).collect());
            self.states += 1;
            self.work += 50 * (threads.len() + out.len()) as u64;
            context.check(Limit::States, self.states as u64, WHAT).map_err(blame_ambiguity)?;
            context.check(Limit::Work, self.work, WHAT).map(|()| false)
        })
        .map_err(|error| {
            blame_ambiguity(LimitError::new(error.limit(), context.limit(error.limit()), WHAT))
        })?;
        self.transitions += dfa.edges().count();
        context
            .check(Limit::Memory, 32 * self.transitions as u64, WHAT)
            .map_err(blame_ambiguity)?;

        let Group { outcomes, readers, run, .. } = &mut self.groups[group];
        let known = outcomes.len();
        let outcome = |types: Types| {
            let &origin = types.first()?;
            Some(outcomes.get_index_of(&types).unwrap_or_else(|| {
                let ty = if members.len() == 1 { origin } else { TypeId::new(self.origins.len()) };
                self.origins.extend((ty != origin).then_some(origin));
                outcomes.insert_full(types, ty).0
            }))
        };
        *run = Some((dfa, fitting.into_iter().map(outcome).collect()));
        if outcomes.len() > known {
            for reader in readers.clone() {
                if !std::mem::replace(&mut self.groups[reader].queued, true) {
                    self.queue.push_back(reader);
                }
            }
        }
        Ok(())
    }

    /// Appends the transitions of a subset, and returns the content models that are complete in it.
    fn expand(
        &mut self,
        group: usize,
        threads: &[(ContentId, StateId)],
        out: &mut Vec<(TypeId, (ContentId, StateId))>,
    ) -> Result<Vec<ContentId>, LimitError> {
        let (schema, mut moves, mut finals) = (self.schema, Vec::new(), Vec::new());
        for &(content, state) in threads {
            let matcher = self.matchers.get(content)?;
            finals.extend(matcher.is_final(state).then_some(content));
            matcher.moves(
                state,
                |_| true,
                |ty, to| moves.push((schema.label(ty), ty, (content, to))),
            );
        }
        moves.sort_unstable();
        for moves in moves.chunk_by(|a, b| a.0 == b.0) {
            if moves[0].1 == moves[moves.len() - 1].1 {
                out.extend(moves.iter().map(|&(_, ty, thread)| (ty, thread)));
                continue;
            }
            let mut types: Vec<_> = moves.iter().map(|step| step.1).collect();
            types.dedup();
            let mut read = |fitting: &[TypeId], symbol: TypeId| {
                let taken = moves.iter().filter(|step| fitting.binary_search(&step.1).is_ok());
                out.extend(taken.map(|step| (symbol, step.2)));
            };
            for part in &*self.split(&types) {
                match part {
                    Part::Same(types) => read(types, types[0]),
                    &Part::Group(below) => {
                        let below = &mut self.groups[below];
                        below.readers.insert(group);
                        below.outcomes.iter().for_each(|(fitting, &symbol)| read(fitting, symbol));
                    }
                }
            }
        }
        Ok(finals)
    }

    fn finish(
        self,
        start_parts: &[Part],
        is_wanted: &dyn Fn(&[TypeId]) -> bool,
    ) -> Result<(Edtd, Vec<TypeId>), LimitError> {
        let (schema, mut builder) = (self.schema, EdtdBuilder::new());
        for &origin in &self.origins {
            builder.add_type(schema.type_name(origin), schema.label_name(origin));
        }
        let mut contents: Vec<_> =
            schema.contents().map(|c| builder.add_content(c.clone())).collect();
        let (mut states, mut transitions) = (0, 0);
        for (members, group) in &self.groups {
            let (dfa, outcome_of) = group.run.as_ref().expect("every group has run");
            let arrivals = dfa.edges().map(|(from, ty, to)| (to.index(), (from, ty)));
            let arrivals = Lists::from_pairs(dfa.state_count(), arrivals);
            let ends = dfa.states().filter_map(|state| Some((outcome_of[state.index()]?, state)));
            let ends = Lists::from_pairs(group.outcomes.len(), ends);
            for (&ty, ends) in group.outcomes.values().zip(ends.iter()) {
                let part = ending_in(ends, &arrivals);
                states += part.state_count() as u64;
                transitions += part.edges().count() as u64;
                self.context.check(Limit::States, states, WHAT).map_err(blame_ambiguity)?;
                self.context
                    .check(Limit::Memory, 32 * transitions, WHAT)
                    .map_err(blame_ambiguity)?;
                let content = builder.define(ty, part);
                if members.len() == 1 {
                    contents[schema.content_id(ty).index()] = content;
                }
            }
        }
        schema
            .types()
            .for_each(|ty| builder.set_content(ty, contents[schema.content_id(ty).index()]));
        for part in start_parts {
            match *part {
                Part::Same(ref types) if is_wanted(types) => builder.add_start(types[0]),
                Part::Same(_) => {}
                Part::Group(group) => {
                    let wanted = self.groups[group]
                        .outcomes
                        .iter()
                        .filter(|(fitting, _)| is_wanted(fitting));
                    wanted.for_each(|(_, &ty)| builder.add_start(ty));
                }
            }
        }
        Ok((builder.build().trimmed(), self.origins))
    }
}

/// The automaton of the words that end in one of `ends`, in time linear in its own size.
fn ending_in(ends: &[StateId], arrivals: &Lists<(StateId, TypeId)>) -> Dfa<TypeId> {
    let mut kept: IndexSet<_> =
        std::iter::once(StateId::START).chain(ends.iter().copied()).collect();
    let (mut edges, mut next) = (Vec::new(), 0);
    while let Some(&state) = kept.get_index(next) {
        for &(from, ty) in &arrivals[state.index()] {
            edges.push((StateId::new(kept.insert_full(from).0), ty, StateId::new(next)));
        }
        next += 1;
    }
    let finals = kept.iter().map(|state| ends.binary_search(state).is_ok()).collect();
    Dfa::new(finals, edges).expect("a part of a DFA is one")
}

pub(super) fn blame_ambiguity(error: LimitError) -> LimitError {
    error.with_kind(ErrorKind::Ambiguity)
}
