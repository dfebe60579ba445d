//! How many members each class has in all, and how large they get.
//!
//! That tells whether a `PSet` finds as many different parts as it needs, which its sequence does not show.

use num_integer::gcd;
use tree_core::IndexMap;
use tree_core::graph::Lists;

use super::collection::{Collected, Collection, Parts};
use super::normal_form::min_sizes;
use super::{Class, Draft};

/// Stands for this many members or more. A set of so many parts is beyond every limit.
const MANY: u64 = 1 << 32;

/// What is known of a finite class.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    /// The exact number, or [`MANY`].
    members: u64,
    /// No member is larger.
    pub(crate) size: u64,
}

impl Extent {
    const EMPTY: Self = Self { members: 0, size: 0 };
    const UNIT: Self = Self { members: 1, size: 0 };
}

/// Empties the draft of each `PSet` that needs more parts than there are. Returns the extent of each class, with `None`
/// for an infinite one.
pub(super) fn remove_empty_sets(
    drafts: &mut [Draft],
    collections: &IndexMap<Class, Collected>,
) -> Vec<Option<Extent>> {
    // The parts of a set may be such sets themselves. So all start empty, and each comes back once it has enough parts.
    let mut waiting = Vec::new();
    for (&class, collected) in collections {
        if collected.kind == Collection::PSet && collected.parts.min > 1 {
            let draft = std::mem::replace(&mut drafts[class.index()], Draft::Union(Box::new([])));
            waiting.push((class, draft));
        }
    }
    loop {
        let extents = extents(drafts, collections);
        let count_before = waiting.len();
        waiting.retain(|(class, draft)| {
            let Collected { item, parts, .. } = collections[class];
            let lacks_parts =
                extents[item.index()].is_some_and(|item| item.members < parts.min.min(MANY));
            if !lacks_parts {
                drafts[class.index()] = draft.clone();
            }
            lacks_parts
        });
        if waiting.len() == count_before {
            return extents;
        }
    }
}

fn extents(drafts: &[Draft], collections: &IndexMap<Class, Collected>) -> Vec<Option<Extent>> {
    let min_sizes = min_sizes(drafts);
    let has_members = |class: &Class| min_sizes[class.index()].is_some();
    let mut uses = Lists::default();
    for class in (0..drafts.len()).map(Class::new) {
        let parts: Vec<Class> = match collections.get(&class) {
            _ if !has_members(&class) => Vec::new(),
            Some(collected) if collected.parts.max == Some(0) => Vec::new(),
            Some(collected) => vec![collected.item],
            None => drafts[class.index()].parts().collect(),
        };
        uses.push(parts.into_iter().map(|part| part.index() as u32));
    }
    // On a cycle, each member is a part of a further one, so there is no end to them.
    let mut extents = vec![None; drafts.len()];
    for component in uses.components().iter().filter(|component| !uses.is_cyclic(component)) {
        let class = Class::new(component[0] as usize);
        extents[class.index()] = match collections.get(&class) {
            _ if !has_members(&class) => Some(Extent::EMPTY),
            Some(collected) if collected.parts.max == Some(0) => Some(Extent::UNIT),
            Some(&Collected { kind, item, parts }) => {
                extents[item.index()].and_then(|item| of_collection(kind, item, parts))
            }
            None => of_draft(&drafts[class.index()], &extents),
        };
    }
    extents
}

fn of_draft(draft: &Draft, extents: &[Option<Extent>]) -> Option<Extent> {
    match *draft {
        Draft::Unit | Draft::Marker(_) => Some(Extent::UNIT),
        Draft::Atom(_) => Some(Extent { members: 1, size: 1 }),
        Draft::Union(ref alternatives) => {
            let mut whole = Extent::EMPTY;
            for alternative in alternatives {
                let part = extents[alternative.index()]?;
                whole.members = (whole.members + part.members).min(MANY);
                whole.size = whole.size.max(part.size);
            }
            Some(whole)
        }
        Draft::Product(a, b, _) => {
            let a = extents[a.index()]?;
            let b = extents[b.index()]?;
            let members = a.members.saturating_mul(b.members).min(MANY);
            Some(Extent { members, size: a.size.saturating_add(b.size) })
        }
    }
}

/// For a collection that has members. Labelled members are miscounted, but no `PSet` has them as parts.
fn of_collection(kind: Collection, item: Extent, parts: Parts) -> Option<Extent> {
    let kinds = item.members;
    if kinds == 0 {
        return Some(Extent::UNIT);
    }
    let mut most = parts.max;
    if kind == Collection::PSet {
        let available = if kinds == MANY { u64::MAX } else { kinds };
        most = Some(most.unwrap_or(u64::MAX).min(available));
    }
    let most = most?;
    let size = item.size.saturating_mul(most);
    if kinds == MANY {
        return Some(Extent { members: MANY, size });
    }
    if kinds == 1 {
        return Some(Extent { members: (most - parts.min).min(MANY - 1) + 1, size });
    }
    // With two kinds or more, the sum reaches `MANY` within 2^17 terms.
    let mut members = 0;
    for count in parts.min..=most {
        members += match kind {
            Collection::PSet => binomial(kinds, count),
            Collection::MSet | Collection::Set => {
                binomial(count.saturating_add(kinds - 1), kinds - 1)
            }
            Collection::Cyc => necklaces(kinds, count),
        };
        if members >= MANY {
            break;
        }
    }
    Some(Extent { members: members.min(MANY), size })
}

/// `n` choose `k <= n`, or [`MANY`].
fn binomial(n: u64, k: u64) -> u64 {
    let mut result = 1u128;
    for i in 1..=k.min(n - k) {
        result = result * u128::from(n - i + 1) / u128::from(i);
        if result >= MANY.into() {
            return MANY;
        }
    }
    result as u64
}

/// The cycles of `length >= 1` parts of at least two `kinds`, or [`MANY`]. It is Burnside's lemma.
fn necklaces(kinds: u64, length: u64) -> u64 {
    if kinds.checked_pow(length.min(64) as u32).is_none() {
        return MANY;
    }
    let fixed: u128 = (0..length).map(|turn| u128::from(kinds.pow(gcd(length, turn) as u32))).sum();
    (fixed / u128::from(length)).min(MANY.into()) as u64
}
