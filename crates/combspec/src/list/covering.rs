//! A few small members that together have every tag of some kind.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::{Context, HashSet, Limit, LimitError};

use crate::spec::Draft;
use crate::{Class, Spec, Tag};

/// How a smallest member that uses a class comes to it.
#[derive(Clone, Copy)]
struct Route {
    /// The size of that member.
    size: u64,
    /// The class above it. The start has none.
    parent: Option<Class>,
}

impl Spec {
    /// For each wanted tag that those before do not have, a smallest member with that tag. The larger members come
    /// first, as they tend to have many other tags too.
    pub(crate) fn members_covering(
        &self,
        is_wanted: &dyn Fn(Tag) -> bool,
        context: &Context,
    ) -> Result<Vec<Vec<Tag>>, LimitError> {
        let routes = self.smallest_routes();
        let mut leaves = Vec::new();
        for (class, route) in self.classes().zip(&routes) {
            if let (Some(tag), Some(route)) = (self.rule(class).shape.tag(), route)
                && is_wanted(tag)
            {
                leaves.push((Reverse(route.size), tag, class));
            }
        }
        leaves.sort_unstable();

        let mut covered = HashSet::default();
        let mut members = Vec::new();
        let mut steps = 0;
        for (Reverse(size), tag, leaf) in leaves {
            if !covered.contains(&tag) {
                context.check(Limit::Size, size, "a member of the cover")?;
                let member = self.smallest_member_with(leaf, &routes, &mut steps, context)?;
                covered.extend(member.iter().copied());
                members.push(member);
            }
        }
        Ok(members)
    }

    /// The route to each class, by Dijkstra's algorithm.
    fn smallest_routes(&self) -> Vec<Option<Route>> {
        let mut routes = vec![None; self.rules.len()];
        let mut heap = BinaryHeap::new();
        if let Some(start) = self.start {
            heap.push(Reverse((self.rule(start).min_size, start, None)));
        }
        while let Some(Reverse((size, class, parent))) = heap.pop() {
            if routes[class.index()].is_some() {
                continue;
            }
            routes[class.index()] = Some(Route { size, parent });
            let rule = self.rule(class);
            for part in rule.shape.parts() {
                // The smallest member of a product has the smallest of both factors already.
                let growth = self.rule(part).min_size.saturating_sub(rule.min_size);
                heap.push(Reverse((size.saturating_add(growth), part, Some(class))));
            }
        }
        routes
    }

    /// `steps` counts the classes of all members, as markers can make a small member long.
    fn smallest_member_with(
        &self,
        leaf: Class,
        routes: &[Option<Route>],
        steps: &mut u64,
        context: &Context,
    ) -> Result<Vec<Tag>, LimitError> {
        let parent = |class: &Class| routes[class.index()]?.parent;
        let mut path: Vec<Class> = std::iter::successors(Some(leaf), parent).collect();
        let mut tags = Vec::new();
        // Each class comes with whether the path goes through it. Off the path, members are smallest.
        let mut pending = Vec::from_iter(path.pop().map(|start| (start, true)));
        while let Some((class, is_on_path)) = pending.pop() {
            *steps += 1;
            context.check(Limit::Memory, *steps * size_of::<Tag>() as u64, "the cover")?;
            let next = if is_on_path { path.pop() } else { None };
            match self.rule(class).shape {
                Draft::Union(ref all) => {
                    let smallest =
                        || all.iter().copied().find(|&part| self.shift(class, part) == 0);
                    let part = next.or_else(smallest).expect("some alternative is smallest");
                    pending.push((part, is_on_path));
                }
                Draft::Product(a, b, _) => {
                    let is_in_first = next == Some(a);
                    pending.extend([(b, is_on_path && !is_in_first), (a, is_in_first)]);
                }
                ref leaf => tags.extend(leaf.tag()),
            }
        }
        Ok(tags)
    }
}
