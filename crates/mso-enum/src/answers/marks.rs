//! Sets of a query's variables, as the bits of a word.

use tree_core::LimitError;

/// The variables that mark a node. Variable i has bit i.
pub(crate) type Marks = u64;

/// The bit of the variable with this index, in a query of `count` variables.
pub(crate) fn mark_of(variable: usize, count: usize) -> Result<Marks, LimitError> {
    if variable >= count {
        let message =
            format!("there is no variable with the index {variable}: the query has {count}");
        return Err(LimitError::invalid_argument(message));
    }
    Ok(1 << variable)
}

/// Every subset of `marks`, ascending.
#[inline]
pub(crate) fn subsets(marks: Marks) -> impl Iterator<Item = Marks> {
    // Subtracting `marks` adds 1, with the carry passing over the bits that are not in it.
    let next = move |&subset: &Marks| {
        if subset == marks { None } else { Some(subset.wrapping_sub(marks) & marks) }
    };
    std::iter::successors(Some(0), next)
}
