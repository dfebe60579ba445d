//! Bounds on the height, width and Strahler number of the trees that a specification describes.
//!
//! A class is split by what is still allowed of the forest that it spells. Each bound multiplies the
//! equations by a factor linear in it, and drops out for a class that cannot pass it.

use tree_core::{Context, IndexSet, Limit, LimitError, WorkMeter};

use super::extent::{ANY, Extent, Range, extents};
use super::forest_grammar::{Form, forms};
use crate::spec::{Draft, Link, normalize};
use crate::{Class, Role, Shape, Spec, Tag};

/// Steps for each part of an equation, which is looked up among the goals.
const WORK_PER_PART: u64 = 30;

impl Spec {
    /// The members whose trees are within `shape`, with the same tags. The result is larger by a factor
    /// linear in each bound, except that a product of two classes that both vary in width squares the width.
    ///
    /// # Errors
    ///
    /// [`Limit::States`] and [`Limit::Work`] bound the equations. A product with two parents (see [`Role::Parent`]) is an
    /// [invalid argument](tree_core::ErrorKind::InvalidArgument).
    pub fn restricted(
        &self,
        shape: &Shape,
        role: impl Fn(Tag) -> Role,
        context: &Context,
    ) -> Result<Spec, LimitError> {
        if *shape == Shape::default() {
            return Ok(self.clone());
        }
        let Some(start) = self.start else {
            return Ok(self.clone());
        };
        let forms = forms(self, &role)?;
        let mut splitter =
            Splitter { forms: &forms, extents: extents(&forms), shape, goals: IndexSet::default() };
        let levels = shape.height.map_or(ANY, |height| height.saturating_add(1));
        // A tree with a Strahler number above 64 has too many nodes to count.
        let rank = shape
            .strahler
            .filter(|&most| most < 64)
            .map_or(Range::ANY, |most| Range::up_to(2 * most));
        splitter.goal(start, Allowed { levels, width: Range::ANY, rank });
        let mut drafts = Vec::new();
        let meter = WorkMeter::new("bounding the shape", context);
        while let Some(&goal) = splitter.goals.get_index(drafts.len()) {
            context.check(Limit::States, splitter.goals.len() as u64, "bounding the shape")?;
            let draft = splitter.equation(goal, context)?;
            meter.add(WORK_PER_PART * draft.parts().count() as u64)?;
            drafts.push(draft);
        }
        Ok(normalize(&drafts, Class::new(0))
            .expect("a part of a well-founded specification is well-founded"))
    }
}

/// What a forest may be like. Its *rank* is 0 if it is empty, and otherwise `2m - 1` or `2m` when the
/// largest Strahler number `m` occurs once or more often. A node over it has the number `rank / 2 + 1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Allowed {
    levels: u64,
    width: Range,
    rank: Range,
}

impl Allowed {
    const ANYTHING: Self = Self { levels: ANY, width: Range::ANY, rank: Range::ANY };
}

/// A class of the result.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    /// The members of a class whose forests are allowed.
    Part(Class, Allowed),
    /// The product of two classes of the result.
    Pair(Class, Class, Link),
}

/// Writes the equations of the result, and adds a goal for each class that they need.
struct Splitter<'a> {
    forms: &'a [Form],
    extents: Vec<Extent>,
    shape: &'a Shape,
    /// The classes of the result, in order.
    goals: IndexSet<Goal>,
}

impl Splitter<'_> {
    /// The class for what is allowed of `class`. Bounds that always hold are dropped, so that goals coincide.
    fn goal(&mut self, class: Class, mut allowed: Allowed) -> Class {
        let extent = self.extents[class.index()];
        if extent.levels <= allowed.levels {
            allowed.levels = ANY;
        }
        if allowed.width.contains(extent.width.low) && allowed.width.contains(extent.width.high) {
            allowed.width = Range::ANY;
        }
        if allowed.rank.contains(0) && allowed.rank.contains(extent.levels.saturating_mul(2)) {
            allowed.rank = Range::ANY;
        }
        Class::new(self.goals.insert_full(Goal::Part(class, allowed)).0)
    }

    fn equation(&mut self, goal: Goal, context: &Context) -> Result<Draft, LimitError> {
        let (class, allowed) = match goal {
            Goal::Pair(a, b, link) => return Ok(Draft::Product(a, b, link)),
            Goal::Part(class, allowed) => (class, allowed),
        };
        let own = self.extents[class.index()].width;
        let misses_width = allowed.width.high < own.low || allowed.width.low > own.high;
        let is_too_high = allowed.levels == 0 && own.low > 0;
        let mut alternatives = Vec::new();
        if misses_width || is_too_high {
            return Ok(Draft::Union(alternatives.into()));
        }
        let forms = self.forms;
        match forms[class.index()] {
            Form::Leaf { ref draft, is_node } => {
                // A lone node has the rank 1, and the empty forest 0.
                if allowed.rank.contains(u64::from(is_node)) {
                    return Ok(draft.clone());
                }
            }
            Form::Union(ref all) => {
                for &part in all {
                    alternatives.push(self.goal(part, allowed));
                }
            }
            Form::Prefix { parent, children, link } => {
                if let Some(below) = self.allowed_below(allowed) {
                    let parent = self.goal(parent, Allowed::ANYTHING);
                    let children = self.goal(children, below);
                    alternatives.push(self.pair(parent, children, link));
                }
            }
            Form::Infix { children } => {
                if let Some(below) = self.allowed_below(allowed) {
                    alternatives.push(self.goal(children, below));
                }
            }
            Form::Siblings(a, b, link) => {
                for (left, right) in self.sibling_cases([a, b], allowed, context)? {
                    alternatives.push(self.pair(left, right, link));
                }
            }
        }
        Ok(Draft::Union(alternatives.into()))
    }

    fn pair(&mut self, left: Class, right: Class, link: Link) -> Class {
        Class::new(self.goals.insert_full(Goal::Pair(left, right, link)).0)
    }

    /// What the children of a lone node may be like, or `None` if no lone node is `allowed`.
    fn allowed_below(&self, allowed: Allowed) -> Option<Allowed> {
        // The node's number `s` makes the rank `2s - 1`, and comes from the ranks `2s - 2` and `2s - 1`.
        let rank =
            Range { low: allowed.rank.low / 2 * 2, high: allowed.rank.high.saturating_sub(1) | 1 };
        if allowed.rank.high == 0 || rank.low > rank.high {
            return None;
        }
        let levels = if allowed.levels == ANY { ANY } else { allowed.levels - 1 };
        let width = self.shape.width.map_or(Range::ANY, Range::up_to);
        Some(Allowed { levels, width, rank })
    }

    /// The disjoint ways in which the forests of two classes side by side are `allowed`.
    fn sibling_cases(
        &mut self,
        [a, b]: [Class; 2],
        allowed: Allowed,
        context: &Context,
    ) -> Result<Vec<(Class, Class)>, LimitError> {
        let Allowed { levels, width, rank } = allowed;
        let own_widths = [a, b].map(|part| self.extents[part.index()].width);
        let mut cases = Vec::new();
        for [width_a, width_b] in width_splits(width, own_widths) {
            context.check(Limit::States, self.goals.len() as u64, "bounding the shape")?;
            for [rank_a, rank_b] in rank_splits(rank) {
                let left = self.goal(a, Allowed { levels, width: width_a, rank: rank_a });
                let right = self.goal(b, Allowed { levels, width: width_b, rank: rank_b });
                cases.push((left, right));
            }
        }
        Ok(cases)
    }
}

/// Disjoint cases for the widths of two forests that add up to one in `total`: one for each width of the
/// forest that varies less.
fn width_splits(total: Range, own: [Range; 2]) -> impl Iterator<Item = [Range; 2]> {
    let spread = |range: Range| range.high - range.low;
    let fixed = if spread(own[1]) < spread(own[0]) { 1 } else { 0 };
    // Without a bound there is one case, in which both forests are free.
    let cases =
        if total == Range::ANY { 0..=0 } else { own[fixed].low..=own[fixed].high.min(total.high) };
    cases.map(move |width| {
        let rest = Range { low: total.low.saturating_sub(width), high: total.high - width };
        let mut ranges = [rest; 2];
        if total != Range::ANY {
            ranges[fixed] = Range::only(width);
        }
        ranges
    })
}

/// Disjoint cases for the ranks of two forests that together have one in `total`.
fn rank_splits(total @ Range { low, high }: Range) -> Vec<[Range; 2]> {
    let range = |low, high| Range { low, high };
    if high == ANY {
        return vec![[total; 2]];
    }
    if high % 2 == 1 {
        // The largest number may occur once, so only one side has it.
        let smaller = Range::up_to(high - 1);
        let mut cases = vec![[Range::only(high), smaller], [smaller, Range::only(high)]];
        if low < high {
            cases.extend(rank_splits(range(low, high - 1)));
        }
        return cases;
    }
    if low == 0 {
        return vec![[total; 2]];
    }
    // The lowest number allowed is `m`. A side below `2m - 1` needs the other to reach `low` alone.
    let once = (low - 1) | 1;
    let smaller = Range::up_to(once - 1);
    vec![[range(once, high); 2], [total, smaller], [smaller, total]]
}
