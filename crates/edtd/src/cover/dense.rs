//! Packing words of many different types into the same trees.
//!
//! [`pack`](super::pack), which defines routes and the backlog, builds each tree for one type. Here
//! the routes to all types form one tree of [`Waypoint`]s. A node at a waypoint takes a word of its
//! own if one is waiting. Otherwise it takes children that lead on to the waypoints where words wait.

use std::collections::BTreeMap;

use tree_core::automata::{ExprId, Op};
use tree_core::{Event, Forest, ForestBuilder, HashMap, LimitError};

use super::backlog::Backlog;
use super::pack::mark_used;
use super::words::{PositionWords, WORD_LENGTH};
use crate::analysis::cheapest::Mention;
use crate::analysis::cost::add;
use crate::schema::trees::check_size;
use crate::{Content, Planner, TypeId};

/// A word that leads on to others has one child at most for so many nodes of room, since most of
/// the room is for what is below the children.
const ROOM_PER_CHILD: usize = 8;

/// A type on a route from the root.
struct Waypoint {
    ty: TypeId,
    /// The waypoint above, and where its content model mentions this type.
    parent: Option<(usize, Mention)>,
    children: Vec<usize>,
    /// How many words wait here.
    own: usize,
    /// About how many nodes it takes here to place those and all that wait below.
    demand: usize,
    /// How many words wait here and below.
    load: usize,
    /// Whether a load has changed since `demand` was computed.
    is_stale: bool,
}

/// The waypoints, each after its parent.
#[derive(Default)]
struct Routes {
    waypoints: Vec<Waypoint>,
    /// By type, and by whether the route passes through a wide repetition.
    index: HashMap<(TypeId, bool), usize>,
    /// For each queue of the backlog, where its words wait.
    homes: HashMap<usize, usize>,
}

impl Planner<'_> {
    /// Valid trees that together have a node for each of `nodes`: a type, and children from
    /// [`Planner::smallest_word`]. A tree takes on more than one of them only while it stays within
    /// `max_size`. The trees may yet need [repair](Planner::repair). The time is near their size.
    ///
    /// # Errors
    ///
    /// If the schema lacks one of the types, or a tree would pass [`Limit::Size`](tree_core::Limit::Size).
    pub fn place(
        &self,
        nodes: impl IntoIterator<Item = (TypeId, Vec<TypeId>)>,
        max_size: u64,
    ) -> Result<Vec<Forest<TypeId>>, LimitError> {
        let queue_of: Vec<_> = (0..self.schema.type_count()).collect();
        let mut backlog = Backlog::new(&queue_of);
        for (ty, children) in nodes {
            self.schema.check_types(children.iter().copied().chain([ty]))?;
            backlog.push(ty, children, &self.smallest);
        }
        self.pack_densely(backlog, vec![true; queue_of.len()], max_size)
    }

    /// As [`Planner::pack`], in far fewer trees where each type has only a few words.
    pub(super) fn pack_densely(
        &self,
        mut backlog: Backlog<'_>,
        mut is_used: Vec<bool>,
        max_size: u64,
    ) -> Result<Vec<Forest<TypeId>>, LimitError> {
        let mut routes = Routes::default();
        for ty in self.types_by_host() {
            let waiting = backlog.of(ty).len();
            if waiting > 0 && !routes.homes.contains_key(&backlog.queue_of(ty)) {
                check_size(self.smallest.host_size(ty), &self.context)?;
                let via_repetition =
                    waiting > 1 && self.fan_out.parent(ty).is_some() && max_size > 0;
                let home = routes.add(self, ty, via_repetition);
                routes.homes.insert(backlog.queue_of(ty), home);
                routes.set_own(home, waiting);
            }
        }
        let mut trees = Vec::new();
        for root in 0..routes.waypoints.len() {
            while routes.waypoints[root].parent.is_none() && routes.waypoints[root].load > 0 {
                routes.update_demands(self);
                let tree = self.grow_densely(root, &mut routes, &mut backlog, max_size)?;
                mark_used(&tree, &mut is_used);
                trees.push(tree);
            }
        }
        trees.extend(self.pack(backlog, is_used, max_size)?);
        Ok(trees)
    }

    /// A tree from the waypoint `root`, with one waiting word at least.
    fn grow_densely(
        &self,
        root: usize,
        routes: &mut Routes,
        backlog: &mut Backlog<'_>,
        max_size: u64,
    ) -> Result<Forest<TypeId>, LimitError> {
        let smallest = &self.smallest;
        let root_type = routes.waypoints[root].ty;
        let mut size = smallest.size(root_type);
        let mut has_word = false;
        let mut builder = ForestBuilder::new();
        // A node to open has a type, and may be at a waypoint.
        let mut pending = vec![Event::Open((root_type, Some(root)))];
        while let Some(next) = pending.pop() {
            let Event::Open((ty, waypoint)) = next else {
                builder.close();
                continue;
            };
            let waypoint = waypoint.filter(|&at| routes.waypoints[at].load > 0);
            // The way to the first word is taken whatever it costs.
            let is_urgent = !has_word && waypoint.is_some();
            let grown = |subtree: u64| add(size, subtree - smallest.size(ty));
            let fits = |subtree: u64| is_urgent || grown(subtree) <= max_size;
            let mut word =
                backlog.of(ty).pop_front_if(|word| fits(word.size)).map(|word| word.children);
            if word.is_some() {
                has_word = true;
                routes.set_own(routes.homes[&backlog.queue_of(ty)], backlog.of(ty).len());
            } else if let Some(at) = waypoint {
                let room = max_size.saturating_sub(size);
                let first = routes.onward(at).next().map(|(mention, _)| mention);
                if let Some(first) = first.filter(|first| fits(add(first.cost, 1))) {
                    check_size(first.cost, &self.context)?;
                    word = Some(routes.leading_word(self, at, first, room));
                }
            }
            let word = word.as_deref().unwrap_or_else(|| smallest.word(ty));
            size = grown(smallest.size_with(word));
            check_size(size, &self.context)?;
            builder.open(ty);
            pending.push(Event::Close);
            for &child in word.iter().rev() {
                pending.push(Event::Open((child, waypoint.and_then(|at| routes.next(at, child)))));
            }
        }
        Ok(builder.finish())
    }
}

impl Routes {
    /// The waypoint of `ty` on its smallest route, or on the one through a wide repetition.
    fn add(&mut self, planner: &Planner<'_>, ty: TypeId, via_repetition: bool) -> usize {
        // Up the route as far as its waypoints are missing, and then down again to add them.
        let mut missing = Vec::new();
        let mut next = Some((ty, via_repetition));
        while let Some((ty, has_repetition)) = next.filter(|key| !self.index.contains_key(key)) {
            let above = if has_repetition {
                planner.fan_out.parent(ty)
            } else {
                planner.smallest.parent(ty).map(|(ty, mention)| (ty, mention, false))
            };
            missing.push(((ty, has_repetition), above.map(|(_, mention, _)| mention)));
            next = above.map(|(parent, _, has_repetition)| (parent, has_repetition));
        }
        let mut above = next.map(|key| self.index[&key]);
        for (key, mention) in missing.into_iter().rev() {
            let at = self.waypoints.len();
            if let Some(above) = above {
                self.waypoints[above].children.push(at);
            }
            let parent = above.zip(mention);
            let children = Vec::new();
            self.waypoints.push(Waypoint {
                ty: key.0,
                parent,
                children,
                own: 0,
                demand: 0,
                load: 0,
                is_stale: true,
            });
            self.index.insert(key, at);
            above = Some(at);
        }
        self.index[&(ty, via_repetition)]
    }

    /// Says how many words wait at `home`, and updates the loads above it.
    fn set_own(&mut self, home: usize, own: usize) {
        let before = std::mem::replace(&mut self.waypoints[home].own, own);
        let mut next = Some(home);
        while let Some(at) = next {
            let waypoint = &mut self.waypoints[at];
            waypoint.load = waypoint.load + own - before;
            waypoint.is_stale = true;
            next = waypoint.parent.map(|(above, _)| above);
        }
    }

    /// The waypoint below `at` for a child of type `ty`, if words wait there.
    fn next(&self, at: usize, ty: TypeId) -> Option<usize> {
        let candidates = [true, false].into_iter().filter_map(|key| self.index.get(&(ty, key)));
        candidates.copied().find(|&below| {
            let waypoint = &self.waypoints[below];
            waypoint.load > 0 && waypoint.parent.is_some_and(|(above, _)| above == at)
        })
    }

    /// The mentions that lead on from `at` to waiting words, each with its demand.
    fn onward(&self, at: usize) -> impl Iterator<Item = (Mention, usize)> {
        let children = self.waypoints[at].children.iter().map(|&below| &self.waypoints[below]);
        children
            .filter(|below| below.load > 0)
            .filter_map(|below| Some((below.parent?.1, below.demand)))
    }

    /// The demands of the positions in the content model at `at`.
    fn demands(&self, at: usize) -> BTreeMap<usize, usize> {
        let mut demands = BTreeMap::new();
        for (mention, demand) in self.onward(at) {
            *demands.entry(mention.place).or_default() += demand.max(1);
        }
        demands
    }

    /// Recomputes the stale demands, from the leaves up. One node serves all operands of a sequence, one
    /// alternative of a choice, and many rounds of a repetition.
    fn update_demands(&mut self, planner: &Planner<'_>) {
        for at in (0..self.waypoints.len()).rev() {
            if !std::mem::take(&mut self.waypoints[at].is_stale) {
                continue;
            }
            let demands = self.demands(at);
            let below = match planner.smallest.schema.content(self.waypoints[at].ty) {
                Content::Regex(regex) if !demands.is_empty() => {
                    regex.fold(|expr: ExprId, operands: Vec<usize>| match regex.op(expr) {
                        Op::Symbol(_) => demands.get(&expr.index()).copied().unwrap_or(0),
                        Op::Choice => operands.iter().sum(),
                        Op::Repeat { max, .. } => operands[0]
                            .div_ceil(max.map_or(WORD_LENGTH, |max| WORD_LENGTH.min(max as usize))),
                        _ => operands.into_iter().max().unwrap_or(0),
                    })
                }
                _ => demands.values().sum(),
            };
            self.waypoints[at].demand = self.waypoints[at].own + below;
        }
    }

    /// Children for a node at `at` that lead on to waiting words: to many if they take no more than
    /// `room` nodes, and else to the `first`.
    fn leading_word(
        &self,
        planner: &Planner<'_>,
        at: usize,
        first: Mention,
        room: u64,
    ) -> Vec<TypeId> {
        let smallest = &planner.smallest;
        let content = smallest.schema.content_id(self.waypoints[at].ty);
        if let Content::Regex(regex) = smallest.schema.model(content)
            && self.onward(at).all(|(mention, _)| mention.cost <= room)
        {
            let max_length = WORD_LENGTH.min(room as usize / ROOM_PER_CHILD);
            let cheapest = smallest.cheapest(content);
            let word = PositionWords::counted(regex, cheapest, self.demands(at), max_length).next();
            if let Some(word) = word.filter(|word| smallest.size_with(word) <= room) {
                return word;
            }
        }
        smallest.cheapest(content).word(Some(first))
    }
}
