//! Small operations on slices that stand for sets and sorted tables.

/// Each two of `items`, once.
pub(crate) fn pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = [T; 2]> {
    (0..items.len()).flat_map(move |i| items[..i].iter().map(move |&first| [first, items[i]]))
}

/// The `items` in ascending order, each once.
pub(crate) fn sorted_set<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}

/// The entries that have the `wanted` key, in a table that is sorted by `key`.
pub(crate) fn equal_range<T, K: Ord>(table: &[T], wanted: K, key: impl Fn(&T) -> K) -> &[T] {
    let start = table.partition_point(|entry| key(entry) < wanted);
    let length = table[start..].iter().take_while(|entry| key(entry) == wanted).count();
    &table[start..start + length]
}

/// Sets a flag, and tells whether it was unset.
pub(crate) fn mark(flag: &mut bool) -> bool {
    !std::mem::replace(flag, true)
}
