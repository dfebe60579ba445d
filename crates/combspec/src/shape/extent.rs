//! How high and how wide the forests of each class can be. A bound that a class cannot pass drops out.

use tree_core::graph::Lists;

use super::forest_grammar::Form;

/// As an upper bound: there is none.
pub(super) const ANY: u64 = u64::MAX;

/// The numbers from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Range {
    pub(super) low: u64,
    pub(super) high: u64,
}

impl Range {
    pub(super) const ANY: Range = Range::up_to(ANY);

    pub(super) const fn up_to(high: u64) -> Self {
        Self { low: 0, high }
    }

    pub(super) fn only(value: u64) -> Self {
        Self { low: value, high: value }
    }

    pub(super) fn contains(self, value: u64) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

/// Bounds on the forests of a class, which may be loose.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// The most nodes on a path from a root.
    pub(super) levels: u64,
    /// The number of roots.
    pub(super) width: Range,
}

/// The extent of each class, in linear time.
pub(super) fn extents(forms: &[Form]) -> Vec<Extent> {
    let widths = widths(forms);
    let levels = levels(forms);
    levels.into_iter().zip(widths).map(|(levels, width)| Extent { levels, width }).collect()
}

/// The edges to its parts from each class that passes `is_followed`.
fn graph(forms: &[Form], is_followed: impl Fn(&Form) -> bool) -> Lists<u32> {
    let mut graph = Lists::default();
    for form in forms {
        let parts = if is_followed(form) { form.parts() } else { Vec::new() };
        graph.push(parts.iter().map(|part| part.index() as u32));
    }
    graph
}

fn widths(forms: &[Form]) -> Vec<Range> {
    // Children do not change a width, so a cycle through a node leaves it known.
    let siblings = graph(forms, |form| !form.is_parent());
    let mut widths = vec![Range::ANY; forms.len()];
    for component in siblings.components().iter() {
        if siblings.is_cyclic(component) {
            continue;
        }
        let class = component[0] as usize;
        widths[class] = match &forms[class] {
            Form::Leaf { is_node, .. } => Range::only(u64::from(*is_node)),
            Form::Prefix { .. } | Form::Infix { .. } => Range::only(1),
            Form::Siblings(a, b, _) => {
                let left = widths[a.index()];
                let right = widths[b.index()];
                Range {
                    low: left.low.saturating_add(right.low),
                    high: left.high.saturating_add(right.high),
                }
            }
            Form::Union(all) => {
                let mut hull = widths[all[0].index()];
                for part in all {
                    hull.low = hull.low.min(widths[part.index()].low);
                    hull.high = hull.high.max(widths[part.index()].high);
                }
                hull
            }
        };
    }
    widths
}

fn levels(forms: &[Form]) -> Vec<u64> {
    let uses = graph(forms, |_| true);
    let mut levels = vec![0u64; forms.len()];
    for component in uses.components().iter() {
        // The classes of a component contain each other, so they have the same bound.
        let mut most = 0;
        for &class in component {
            let class = class as usize;
            let below = uses[class].iter().map(|&part| levels[part as usize]).max().unwrap_or(0);
            let own = match &forms[class] {
                Form::Leaf { is_node, .. } => u64::from(*is_node),
                form if !form.is_parent() => below,
                _ if uses.is_cyclic(component) => ANY,
                _ => below.saturating_add(1),
            };
            most = most.max(own);
        }
        for &class in component {
            levels[class as usize] = most;
        }
    }
    levels
}
