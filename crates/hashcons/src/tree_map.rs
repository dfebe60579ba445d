//! Side tables for the trees of a store. Handles are dense, so a table is an array.

use std::ops::Index;

use crate::Tree;

/// A value for some trees of one store, in an array by handle. Each method takes constant amortised time.
///
/// ```
/// let mut store = hashcons::Store::new();
/// let a = store.leaf('a');
/// let b = store.leaf('b');
/// let mut names = hashcons::TreeMap::new();
/// names.insert(b, "bee");
/// assert_eq!((names.get(a), names[b]), (None, "bee"));
/// ```
#[derive(Clone, Debug)]
pub struct TreeMap<T>(Vec<Option<T>>);

impl<T> Default for TreeMap<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> TreeMap<T> {
    /// A table without values.
    pub fn new() -> Self {
        Self::default()
    }

    /// The value of `tree`.
    pub fn get(&self, tree: Tree) -> Option<&T> {
        self.0.get(tree.index())?.as_ref()
    }

    /// Sets the value of `tree`, and returns the one that it had.
    pub fn insert(&mut self, tree: Tree, value: T) -> Option<T> {
        if self.0.len() <= tree.index() {
            self.0.resize_with(tree.index() + 1, || None);
        }
        self.0[tree.index()].replace(value)
    }

    /// The trees that have a value, in order, in time linear in the last one's handle.
    pub fn iter(&self) -> impl Iterator<Item = (Tree, &T)> {
        let entries = self.0.iter().enumerate();
        entries.filter_map(|(index, value)| Some((Tree::new(index), value.as_ref()?)))
    }
}

/// Panics if the tree has no value.
impl<T> Index<Tree> for TreeMap<T> {
    type Output = T;

    fn index(&self, tree: Tree) -> &T {
        self.get(tree).expect("the tree has a value")
    }
}
