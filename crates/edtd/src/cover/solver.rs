//! A smallest tree that has a target node and meets a few rules, or the proof that there is none.
//!
//! It is a least fixed point over the product of the schema and the rules' automaton
//! ([`monitor`](super::monitor)). For each content model at each [`Place`] of that, it keeps the
//! *best* forests, a Pareto front: those for which no other is as small and has a [`Summary`] as good.
//! They are improved until nothing changes. Summaries do not depend on the order of siblings, so an
//! interleave is read as a sequence.

use std::rc::Rc;

use tree_core::automata::{Dfa, ExprId, Op, Regex, StateId};
use tree_core::{Event, Forest, ForestBuilder, HashMap, IndexMap, IndexSet, NodeId};

use super::goals::Step;
use super::monitor::{Passage, Place, Summary, Watched};
use crate::analysis::cost::add;
use crate::schema::slices::mark;
use crate::schema::trees::check_size;
use crate::{Content, ContentId, Planner, TypeId};

/// The node that a tree must have.
pub(super) struct Target<'t> {
    /// Its type is one of these, which are sorted.
    pub(super) types: &'t [TypeId],
    /// Its children match this, if not just its content model.
    pub(super) children: Option<&'t Content>,
    /// They take this step of `children`.
    pub(super) step: Option<Step>,
}

/// The search took more work than was left, or its tree is too large.
pub(super) struct GaveUp;

tree_core::id_type! {
    /// A forest among the [`Piece`]s of a [`Solver`].
    struct PieceId;
}

/// A forest as a term over smaller ones, so that candidates share their parts.
#[derive(Clone, Copy)]
enum Piece {
    Empty,
    Smallest(TypeId),
    Node { ty: TypeId, children: PieceId, is_target: bool },
    Pair(PieceId, PieceId),
}

const EMPTY: PieceId = PieceId::new(0);

/// A forest, and what decides whether it is better than another.
#[derive(Clone)]
struct Candidate {
    size: u64,
    summary: Summary,
    piece: PieceId,
}

/// Forests of which none makes another needless.
type Best = Vec<Candidate>;

/// The children that are looked for at a place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Children {
    Of(ContentId),
    OfTarget,
}

/// The search for the best forests of some [`Children`] at one place.
#[derive(Default)]
struct Problem {
    best: Best,
    /// The problems whose forests have a node with these children.
    users: IndexSet<usize>,
    is_solved: bool,
}

pub(super) struct Solver<'s> {
    planner: &'s Planner<'s>,
    rules: &'s [Watched<'s>],
    target: &'s Target<'s>,
    /// For each type, whether its subtrees can hold anything that the rules or the search care for.
    matters: Vec<bool>,
    places: IndexSet<Rc<Place>>,
    /// By the place and type of a node and whether it is the target: the place of its children.
    passages: HashMap<(usize, TypeId, bool), (usize, Rc<Passage>)>,
    problems: IndexMap<(Children, usize), Problem>,
    pieces: Vec<Piece>,
    /// About the number of forests that were looked at.
    pub(super) work: u64,
}

/// The problem that is being solved.
struct Site {
    /// `None` for the roots, which are nobody's children.
    problem: Option<usize>,
    place_index: usize,
    place: Rc<Place>,
    /// The step that these children must take, if they are the target's.
    step: Option<Step>,
}

impl<'s> Solver<'s> {
    pub(super) fn new(
        planner: &'s Planner<'s>,
        rules: &'s [Watched<'s>],
        target: &'s Target<'s>,
    ) -> Self {
        let mut pending = target.types.to_vec();
        for watched in rules {
            if !watched.is_for_target {
                pending.extend(watched.rule.offender_types());
            }
            if let Some(keys) = watched.rule.keys() {
                pending.extend(keys.last_types());
            }
        }
        // A type matters if it is one of those, or can be an ancestor of one.
        let mut matters = vec![false; planner.schema.type_count()];
        let mut is_seen = vec![false; planner.schema.contents().len()];
        let mut work = 0;
        while let Some(ty) = pending.pop() {
            if !mark(&mut matters[ty.index()]) {
                continue;
            }
            work += 1;
            for content in planner.parents.contents(ty) {
                if mark(&mut is_seen[content.index()]) {
                    pending.extend(planner.parents.owners(content));
                }
            }
        }
        Self {
            planner,
            rules,
            target,
            matters,
            places: IndexSet::from_iter([Rc::new(Place::top(rules))]),
            passages: HashMap::default(),
            problems: IndexMap::default(),
            pieces: vec![Piece::Empty],
            work,
        }
    }

    /// A smallest tree and its target node, or `None` if there is none.
    pub(super) fn solve(
        &mut self,
        max_work: u64,
    ) -> Result<Option<(Forest<TypeId>, NodeId)>, GaveUp> {
        // The first call finds the problems at the top.
        self.roots();
        while self.problems.values().any(|problem| !problem.is_solved) {
            // Problems are found from the root down, so the last ones wait for the fewest others.
            for index in (0..self.problems.len()).rev() {
                if !self.problems[index].is_solved {
                    self.improve(index);
                }
                if self.work > max_work {
                    return Err(GaveUp);
                }
            }
        }
        let roots = self.roots().into_iter().filter(|root| root.summary.has_target);
        let Some(root) = roots.min_by_key(|root| root.size) else { return Ok(None) };
        check_size(root.size, &self.planner.context).map_err(|_| GaveUp)?;
        Ok(Some(self.build(root.piece)))
    }

    /// The best valid trees that are known.
    fn roots(&mut self) -> Best {
        let site =
            Site { problem: None, place_index: 0, place: self.places[0].clone(), step: None };
        let planner = self.planner;
        let mut roots = Best::new();
        for &ty in planner.smallest.schema.starts() {
            roots.extend(self.trees(&site, ty, false));
        }
        roots
    }

    /// Solves a problem from what is known of those below it, and reopens its users if it gains by that.
    fn improve(&mut self, index: usize) {
        let (&(children, place_index), problem) =
            self.problems.get_index_mut(index).expect("the index is that of a problem");
        problem.is_solved = true;
        let (content, step) = match (children, self.target.children) {
            (Children::Of(content), _) => (self.planner.smallest.schema.model(content), None),
            (Children::OfTarget, content) => {
                (content.expect("the target has its own"), self.target.step)
            }
        };
        let place = self.places[place_index].clone();
        let site = Site { problem: Some(index), place_index, place, step };
        let found = match content {
            Content::Regex(regex) => self.match_regex(&site, regex),
            Content::Dfa(dfa) => self.match_automaton(&site, dfa),
        };
        if merge(&site.place, &mut self.problems[index].best, found) {
            for user in self.problems[index].users.clone() {
                self.problems[user].is_solved = false;
            }
        }
    }

    /// The best trees of type `ty` that are known.
    fn trees(&mut self, site: &Site, ty: TypeId, takes_step: bool) -> Best {
        self.work += 1;
        let mut best = Best::new();
        if !self.planner.allows(ty) {
            return best;
        }
        if self.matters[ty.index()] {
            best = self.nodes(site, ty, false);
        } else {
            let size = self.planner.smallest.size(ty);
            let piece = self.add_piece(Piece::Smallest(ty));
            best.push(Candidate { size, summary: site.place.nothing(), piece });
        }
        if self.target.types.binary_search(&ty).is_ok() {
            merge(&site.place, &mut best, self.nodes(site, ty, true));
        }
        for tree in &mut best {
            tree.summary.has_step = takes_step;
        }
        best
    }

    /// The trees of type `ty` over the best children that are known.
    fn nodes(&mut self, site: &Site, ty: TypeId, is_target: bool) -> Best {
        let (below, passage) = self.passage(site, ty, is_target);
        let children = match self.target.children {
            Some(_) if is_target => Children::OfTarget,
            _ => Children::Of(self.planner.schema.content_id(ty)),
        };
        let problem = self.problems.entry((children, below)).or_default();
        problem.users.extend(site.problem);
        let needs_step = is_target && self.target.step.is_some();
        let mut trees = Best::new();
        for forest in problem.best.iter().filter(|forest| forest.summary.has_step || !needs_step) {
            if let Some(mut summary) = passage.ascend(self.rules, &forest.summary) {
                summary.has_target |= is_target;
                let piece = PieceId::new(self.pieces.len());
                self.pieces.push(Piece::Node { ty, children: forest.piece, is_target });
                trees.push(Candidate { size: add(forest.size, 1), summary, piece });
            }
        }
        trees
    }

    /// The index of the place below a node, and what the node does to a summary.
    fn passage(&mut self, site: &Site, ty: TypeId, is_target: bool) -> (usize, Rc<Passage>) {
        let known = self.passages.entry((site.place_index, ty, is_target)).or_insert_with(|| {
            let (below, passage) = site.place.descend(self.rules, ty, is_target);
            (self.places.insert_full(Rc::new(below)).0, Rc::new(passage))
        });
        known.clone()
    }

    /// The best forests that match `regex`, operator by operator.
    fn match_regex(&mut self, site: &Site, regex: &Regex<TypeId>) -> Best {
        regex.fold(|expr: ExprId, operands: Vec<Best>| {
            let mut best = Best::new();
            match regex.op(expr) {
                Op::Symbol(ty) => {
                    let steps = [Step::Position(expr, ty), Step::Present(ty)];
                    best =
                        self.trees(site, ty, site.step.is_some_and(|step| steps.contains(&step)));
                }
                Op::EmptySet | Op::Choice => {
                    for operand in operands {
                        merge(&site.place, &mut best, operand);
                    }
                }
                Op::EmptyWord | Op::Sequence | Op::Interleave => {
                    best = no_children(&site.place);
                    for operand in &operands {
                        best = self.concatenate(site, &best, operand);
                    }
                }
                Op::Repeat { min, max } => best = self.repeat(site, &operands[0], min, max),
            }
            best
        })
    }

    /// The best sequences of `min` to `max` forests from `round`.
    fn repeat(&mut self, site: &Site, round: &Best, min: u32, max: Option<u32>) -> Best {
        // The required rounds come by squaring.
        let mut best = no_children(&site.place);
        for bit in (0..u32::BITS - min.leading_zeros()).rev() {
            best = self.concatenate(site, &best, &best);
            if min >> bit & 1 == 1 {
                best = self.concatenate(site, &best, round);
            }
        }
        // A further round pays only if it brings a key or the target, so this soon ends.
        for _ in min..max.unwrap_or(u32::MAX) {
            let longer = self.concatenate(site, &best, round);
            if !merge(&site.place, &mut best, longer) {
                break;
            }
        }
        best
    }

    /// The best forests that `dfa` accepts. Those up to each state are improved until none changes.
    fn match_automaton(&mut self, site: &Site, dfa: &Dfa<TypeId>) -> Best {
        let mut best = vec![Best::new(); dfa.state_count()];
        best[StateId::START.index()] = no_children(&site.place);
        let mut changed = std::collections::BTreeSet::from([StateId::START]);
        while let Some(from) = changed.pop_first() {
            for &(ty, to) in dfa.transitions(from) {
                let steps = [Step::Transition(from, ty), Step::Present(ty)];
                let trees =
                    self.trees(site, ty, site.step.is_some_and(|step| steps.contains(&step)));
                let longer = self.concatenate(site, &best[from.index()], &trees);
                if merge(&site.place, &mut best[to.index()], longer) {
                    changed.insert(to);
                }
            }
        }
        let mut accepted = Best::new();
        for state in dfa.states().filter(|&state| dfa.is_final(state)) {
            merge(&site.place, &mut accepted, std::mem::take(&mut best[state.index()]));
        }
        accepted
    }

    /// The best ways to put one of `rights` after one of `lefts`.
    fn concatenate(&mut self, site: &Site, lefts: &Best, rights: &Best) -> Best {
        let mut best = Best::new();
        for left in lefts {
            for right in rights {
                self.work += 1;
                let Some(summary) = site.place.join(self.rules, &left.summary, &right.summary)
                else {
                    continue;
                };
                let piece = match (left.piece, right.piece) {
                    (EMPTY, only) | (only, EMPTY) => only,
                    (left, right) => self.add_piece(Piece::Pair(left, right)),
                };
                let size = add(left.size, right.size);
                merge(&site.place, &mut best, [Candidate { size, summary, piece }]);
            }
        }
        best
    }

    fn add_piece(&mut self, piece: Piece) -> PieceId {
        self.pieces.push(piece);
        PieceId::new(self.pieces.len() - 1)
    }

    /// The tree of `root`, and a target in it.
    fn build(&self, root: PieceId) -> (Forest<TypeId>, NodeId) {
        let mut builder = ForestBuilder::new();
        let mut target = NodeId::new(0);
        let mut pending = vec![Event::Open(root)];
        while let Some(event) = pending.pop() {
            let Event::Open(piece) = event else {
                builder.close();
                continue;
            };
            match self.pieces[piece.index()] {
                Piece::Empty => {}
                Piece::Smallest(ty) => builder.extend(self.planner.smallest.subtree(ty).events()),
                Piece::Pair(left, right) => pending.extend([Event::Open(right), Event::Open(left)]),
                Piece::Node { ty, children, is_target } => {
                    let node = builder.open(ty);
                    if is_target {
                        target = node;
                    }
                    pending.extend([Event::Close, Event::Open(children)]);
                }
            }
        }
        (builder.finish(), target)
    }
}

fn no_children(place: &Place) -> Best {
    vec![Candidate { size: 0, summary: place.nothing(), piece: EMPTY }]
}

/// Adds those of the `found` forests that are not needless, and tells whether there were any.
fn merge(place: &Place, best: &mut Best, found: impl IntoIterator<Item = Candidate>) -> bool {
    let replaces = |one: &Candidate, other: &Candidate| {
        one.size <= other.size && place.is_as_good(&one.summary, &other.summary)
    };
    let mut has_changed = false;
    for candidate in found {
        if !best.iter().any(|known| replaces(known, &candidate)) {
            best.retain(|known| !replaces(&candidate, known));
            best.push(candidate);
            has_changed = true;
        }
    }
    has_changed
}
