//! Bounds on the height, width and Strahler number of the trees that a specification describes.
//!
//! A class is split by what is still allowed of the forest that it spells. Each bound multiplies the
//! equations by a factor linear in it, and drops out for a class that cannot pass it.

use tree_core::graph::Lists;
use tree_core::{Context, IndexSet, Limit, LimitError};

use crate::spec::{Draft, normalize};
use crate::{Class, Role, Shape, Spec, Tag};

impl Spec {
    /// The members whose trees are within `shape`, with the same tags. The result is larger by a factor
    /// linear in each bound, except that a product of two classes that both vary in width squares the width.
    pub fn restricted(
        &self,
        shape: &Shape,
        role: impl Fn(Tag) -> Role,
        context: &Context,
    ) -> Result<Spec, LimitError> {
        let Some(start) = self.start.filter(|_| *shape != Shape::default()) else {
            return Ok(self.clone());
        };
        let mut splitter =
            Splitter { spec: self, facts: facts(self, role), shape, goals: IndexSet::default() };
        let levels = shape.height.map_or(ANY, |height| height.saturating_add(1));
        // A tree with a Strahler number above 64 has too many nodes to count.
        let rank = shape
            .strahler
            .filter(|&most| most < 64)
            .map_or(Range::ANY, |most| Range::up_to(2 * most));
        splitter.goal(start, Allowed { levels, width: Range::ANY, rank });
        let mut drafts = Vec::new();
        while let Some(&goal) = splitter.goals.get_index(drafts.len()) {
            context.check(Limit::States, splitter.goals.len() as u64, "bounding the shape")?;
            drafts.push(splitter.equation(goal, context)?);
        }
        Ok(normalize(&drafts, Class::new(0))
            .expect("a part of a well-founded specification is well-founded"))
    }
}

const ANY: u64 = u64::MAX;

/// The numbers from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Range {
    low: u64,
    high: u64,
}

impl Range {
    const ANY: Range = Range::up_to(ANY);

    const fn up_to(high: u64) -> Self {
        Self { low: 0, high }
    }

    fn only(value: u64) -> Self {
        Self { low: value, high: value }
    }

    fn contains(self, value: u64) -> bool {
        (self.low..=self.high).contains(&value)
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

/// Of the forests of a class; the bounds may be loose.
#[derive(Clone, Copy)]
struct Facts {
    /// Whether the members are lone [`Role::Parent`] tags.
    opens: bool,
    levels: u64,
    width: Range,
}

fn facts(spec: &Spec, role: impl Fn(Tag) -> Role) -> Vec<Facts> {
    let mut facts =
        vec![Facts { opens: false, levels: 0, width: Range::only(0) }; spec.rules.len()];
    // Children do not change a width, so a cycle through a node leaves it known.
    let shape = |class: u32| &spec.rules[class as usize].shape;
    let graph = |facts: &[Facts], into_nodes: bool| -> Lists<u32> {
        let is_node =
            |draft: &Draft| matches!(draft, Draft::Product(a, _) if facts[a.index()].opens);
        let parts = |draft| {
            Vec::from_iter(
                Draft::parts(draft)
                    .filter(|_| into_nodes || !is_node(draft))
                    .map(|p| p.index() as u32),
            )
        };
        spec.rules.iter().map(|rule| parts(&rule.shape)).collect()
    };
    for class in spec.classes() {
        facts[class.index()].opens = match &spec.rule(class).shape {
            Draft::Union(all) => all.iter().all(|&a| a < class && facts[a.index()].opens),
            // The marker of a step may stand before a tag.
            Draft::Product(a, b) => {
                let marker = spec.rule(*a).shape.tag();
                facts[b.index()].opens && marker.is_some_and(|tag| role(tag) == Role::Other)
            }
            draft => draft.tag().is_some_and(|tag| role(tag) == Role::Parent),
        };
    }
    let siblings = graph(&facts, false);
    for component in siblings.components().iter() {
        let of = |class: Class| facts[class.index()].width;
        let width = match *shape(component[0]) {
            _ if siblings.is_cyclic(component) => Range::ANY,
            Draft::Product(a, _) if facts[a.index()].opens => Range::only(1),
            Draft::Product(a, b) => Range {
                low: of(a).low.saturating_add(of(b).low),
                high: of(a).high.saturating_add(of(b).high),
            },
            Draft::Union(ref all) => all.iter().fold(of(all[0]), |r, &a| Range {
                low: r.low.min(of(a).low),
                high: r.high.max(of(a).high),
            }),
            ref leaf => Range::only(leaf.tag().is_some_and(|tag| role(tag) != Role::Other).into()),
        };
        component.iter().for_each(|&class| facts[class as usize].width = width);
    }
    let all = graph(&facts, true);
    for component in all.components().iter() {
        let levels = component.iter().map(|&class| match *shape(class) {
            Draft::Product(a, _) if facts[a.index()].opens && all.is_cyclic(component) => ANY,
            Draft::Product(a, b) if facts[a.index()].opens => {
                facts[b.index()].levels.saturating_add(1)
            }
            Draft::Atom(_) | Draft::Marker(_) => facts[class as usize].width.high,
            ref draft => draft.parts().map(|part| facts[part.index()].levels).max().unwrap_or(0),
        });
        let levels = levels.max().unwrap_or(0);
        component.iter().for_each(|&class| facts[class as usize].levels = levels);
    }
    facts
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    Part(Class, Allowed),
    Pair(Class, Class),
}

struct Splitter<'a> {
    spec: &'a Spec,
    facts: Vec<Facts>,
    shape: &'a Shape,
    /// The classes of the result, in order.
    goals: IndexSet<Goal>,
}

impl Splitter<'_> {
    fn goal(&mut self, class: Class, mut allowed: Allowed) -> Class {
        let facts = self.facts[class.index()];
        if facts.levels <= allowed.levels {
            allowed.levels = ANY;
        }
        if allowed.width.contains(facts.width.low) && allowed.width.contains(facts.width.high) {
            allowed.width = Range::ANY;
        }
        if allowed.rank.contains(0) && allowed.rank.contains(facts.levels.saturating_mul(2)) {
            allowed.rank = Range::ANY;
        }
        Class::new(self.goals.insert_full(Goal::Part(class, allowed)).0)
    }

    fn equation(&mut self, goal: Goal, context: &Context) -> Result<Draft, LimitError> {
        let (class, allowed @ Allowed { levels, width, rank }) = match goal {
            Goal::Pair(a, b) => return Ok(Draft::Product(a, b)),
            Goal::Part(class, allowed) => (class, allowed),
        };
        let own = self.facts[class.index()];
        let mut pairs = Vec::new();
        match self.spec.rule(class).shape {
            _ if width.high < own.width.low
                || width.low > own.width.high
                || (levels == 0 && own.width.low > 0) => {}
            Draft::Union(ref all) => {
                return Ok(Draft::Union(all.iter().map(|&a| self.goal(a, allowed)).collect()));
            }
            Draft::Product(opener, children) if self.facts[opener.index()].opens => {
                // The node's number `s` makes the rank `2s - 1`, and comes from the ranks `2s - 2` and `2s - 1`.
                let rank = Range { low: rank.low / 2 * 2, high: rank.high.saturating_sub(1) | 1 };
                let below = Allowed {
                    levels: if levels == ANY { ANY } else { levels - 1 },
                    width: self.shape.width.map_or(Range::ANY, Range::up_to),
                    rank,
                };
                if allowed.rank.high > 0 && rank.low <= rank.high {
                    let free = Allowed { levels: ANY, width: Range::ANY, rank: Range::ANY };
                    pairs.push((self.goal(opener, free), self.goal(children, below)));
                }
            }
            Draft::Product(a, b) => {
                for [width_a, width_b] in
                    width_splits(width, [a, b].map(|part| self.facts[part.index()].width))
                {
                    context.check(Limit::States, self.goals.len() as u64, "bounding the shape")?;
                    for [rank_a, rank_b] in rank_splits(rank) {
                        let first = self.goal(a, Allowed { levels, width: width_a, rank: rank_a });
                        pairs.push((
                            first,
                            self.goal(b, Allowed { levels, width: width_b, rank: rank_b }),
                        ));
                    }
                }
            }
            ref leaf if rank.contains(own.width.high) => return Ok(leaf.clone()),
            _ => {}
        }
        Ok(Draft::Union(
            pairs
                .into_iter()
                .map(|(a, b)| Class::new(self.goals.insert_full(Goal::Pair(a, b)).0))
                .collect(),
        ))
    }
}

/// Disjoint cases for the widths of two forests that add up to one in `total`: one for each width of the
/// forest that varies less.
fn width_splits(total: Range, own: [Range; 2]) -> impl Iterator<Item = [Range; 2]> {
    let fixed = usize::from(own[1].high - own[1].low < own[0].high - own[0].low);
    let cases =
        if total == Range::ANY { 0..=0 } else { own[fixed].low..=own[fixed].high.min(total.high) };
    cases.map(move |width| {
        let mut ranges =
            [Range { low: total.low.saturating_sub(width), high: total.high - width }; 2];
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
        cases.extend((low < high).then(|| rank_splits(range(low, high - 1))).into_iter().flatten());
        return cases;
    }
    if low == 0 {
        return vec![[total; 2]];
    }
    // The lowest number allowed is `m`. A side below `2m - 1` needs the other to reach `low` alone.
    let (once, smaller) = ((low - 1) | 1, Range::up_to(((low - 1) | 1) - 1));
    vec![[range(once, high); 2], [total, smaller], [smaller, total]]
}
