//! Flat adjacency lists and strongly connected components.

use std::ops::Index;

/// A list of lists in two flat arrays. With node numbers as items it is a directed graph.
///
/// ```
/// use tree_core::graph::Lists;
///
/// let graph = Lists::from_pairs(3, [(0, 1), (1, 2), (2, 1)]);
/// assert_eq!(graph[1], [2]);
/// let components = graph.components();
/// assert_eq!((components[0].len(), &components[1]), (2, &[0][..]));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lists<T> {
    items: Vec<T>,
    /// List `i` is `items[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<usize>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { items: Vec::new(), bounds: vec![0] }
    }
}

impl<T> Lists<T> {
    /// `count` lists, where `(i, item)` puts `item` at the end of list `i`. Linear time.
    ///
    /// # Panics
    ///
    /// If a pair names a list from `count` on.
    pub fn from_pairs(count: usize, pairs: impl IntoIterator<Item = (usize, T)>) -> Self
    where
        T: Copy,
    {
        let pairs: Vec<_> = pairs.into_iter().collect();
        let mut bounds = vec![0; count + 1];
        // A counting sort. The bounds are first set to the ends of the lists. Filling each list from
        // its back then leaves them at the starts.
        for &(list, _) in &pairs {
            bounds[list] += 1;
        }
        for list in 0..count {
            bounds[list + 1] += bounds[list];
        }
        let mut items: Vec<T> = pairs.iter().map(|&(_, item)| item).collect();
        for &(list, item) in pairs.iter().rev() {
            bounds[list] -= 1;
            items[bounds[list]] = item;
        }
        Self { items, bounds }
    }

    /// Adds a list at the end.
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.bounds.push(self.items.len());
    }

    /// The number of lists.
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Whether there are no lists.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The lists in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[T]> + ExactSizeIterator {
        (0..self.len()).map(|list| &self[list])
    }

    /// The items of all lists, one list after another.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Where the list number `list` stands among the [`Lists::items`].
    ///
    /// # Panics
    ///
    /// If there is no such list.
    #[inline]
    pub fn range(&self, list: usize) -> std::ops::Range<usize> {
        self.bounds[list]..self.bounds[list + 1]
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.range(list)]
    }
}

impl<T, L: IntoIterator<Item = T>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let mut all = Self::default();
        for list in lists {
            all.push(list);
        }
        all
    }
}

/// These methods panic if an item is not the number of a list.
impl Lists<u32> {
    /// The graph with every edge turned round. Linear time.
    #[must_use]
    pub fn reversed(&self) -> Self {
        let edges = self.iter().zip(0..).flat_map(|(targets, source)| {
            targets.iter().map(move |&target| (target as usize, source))
        });
        Self::from_pairs(self.len(), edges)
    }

    /// For each node, whether a path leads to it from one of `starts`. Linear time.
    pub fn reachable(&self, starts: impl IntoIterator<Item = u32>) -> Vec<bool> {
        let mut reached = vec![false; self.len()];
        let mut pending: Vec<u32> = starts.into_iter().collect();
        while let Some(node) = pending.pop() {
            if !reached[node as usize] {
                reached[node as usize] = true;
                pending.extend(&self[node as usize]);
            }
        }
        reached
    }

    /// The strongly connected components, each after all that it has edges to, with its nodes in
    /// depth-first postorder. Tarjan's algorithm without recursion, in linear time.
    #[must_use]
    pub fn components(&self) -> Lists<u32> {
        const UNSEEN: u32 = 0;
        // Larger than any number, so that an edge into a finished component lowers nothing.
        const PLACED: u32 = u32::MAX;
        // For each node, the least number that it is known to reach outside finished components.
        let mut low = vec![UNSEEN; self.len()];
        let mut components = Lists::default();
        // The nodes that the search has left and that are in no component yet.
        let mut finished = Vec::new();
        let mut path = Vec::new();
        let mut last_number = UNSEEN;
        for start in 0..self.len() {
            if low[start] != UNSEEN {
                continue;
            }
            let mut entering = Some(start);
            loop {
                if let Some(node) = entering.take() {
                    last_number += 1;
                    low[node] = last_number;
                    path.push(Visit {
                        node,
                        number: last_number,
                        edges: &self[node],
                        finished_before: finished.len(),
                    });
                }
                let Some(visit) = path.last_mut() else { break };
                if let Some((&target, others)) = visit.edges.split_first() {
                    let target = target as usize;
                    if low[target] == UNSEEN {
                        // The edge stays, and is read again when the search comes back.
                        entering = Some(target);
                    } else {
                        low[visit.node] = low[visit.node].min(low[target]);
                        visit.edges = others;
                    }
                    continue;
                }
                finished.push(visit.node as u32);
                // A node that reaches no earlier one is the first of its component.
                if low[visit.node] == visit.number {
                    for &member in &finished[visit.finished_before..] {
                        low[member as usize] = PLACED;
                    }
                    components.push(finished.drain(visit.finished_before..));
                }
                path.pop();
            }
        }
        components
    }

    /// Whether `component`, one of [`Lists::components`], holds a cycle.
    pub fn is_cyclic(&self, component: &[u32]) -> bool {
        match *component {
            [node] => self[node as usize].contains(&node),
            _ => true,
        }
    }
}

/// A node on the path of the depth-first search in [`Lists::components`].
struct Visit<'a> {
    node: usize,
    /// Its place in the order of entering, from 1.
    number: u32,
    /// The targets of its unread edges.
    edges: &'a [u32],
    /// How many finished nodes were waiting for a component when it was entered.
    finished_before: usize,
}
