//! Splits the comparison of two content models where they interleave unrelated labels.
//!
//! A word is in an interleave of parts with disjoint labels exactly when its projection to each part is
//! in that part. So two such interleaves are compared block by block, and neither is expanded.

use tree_core::automata::{ExprId, Regex};
use tree_core::graph::Lists;
use tree_core::{HashMap, Label};

use crate::schema::expansion::interleave_at_top;
use crate::{Content, Edtd, TypeId};

/// One of the two schemas.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    First,
    Second,
}

/// Two schemas, and which of their labels have the same name.
pub(super) struct SchemaPair<'a> {
    first: &'a Edtd,
    second: &'a Edtd,
    /// For each label of the second, that of the first or a number past those.
    common_labels: Vec<Label>,
}

/// What the comparison of two content models comes down to.
pub(super) enum Split {
    /// The same expression but for the types, and each label has one type on each side.
    Alike,
    /// Each side is the interleave of its part of each block, and perhaps also the empty word. Different
    /// blocks share no label.
    Blocks(Vec<[Content; 2]>),
    /// They have to be compared as they are.
    Whole,
}

/// An operand of the interleave that one side is, or all of that side.
struct Part {
    side: Side,
    regex: Regex<TypeId>,
}

impl<'a> SchemaPair<'a> {
    pub(super) fn new(first: &'a Edtd, second: &'a Edtd) -> Self {
        let mut all = first.alphabet().clone();
        let common_labels = second.alphabet().iter().map(|(_, name)| all.intern(name)).collect();
        Self { first, second, common_labels }
    }

    /// The label of `ty`, in an alphabet that extends the first schema's.
    pub(super) fn label(&self, side: Side, ty: TypeId) -> Label {
        match side {
            Side::First => self.first.label(ty),
            Side::Second => self.common_labels[self.second.label(ty).index()],
        }
    }

    /// Groups `types` of the second schema by their common labels.
    pub(super) fn second_by_label(&self, types: &[TypeId]) -> HashMap<Label, Vec<TypeId>> {
        let mut by_label = HashMap::<_, Vec<_>>::default();
        for &ty in types {
            by_label.entry(self.label(Side::Second, ty)).or_default().push(ty);
        }
        by_label
    }

    /// `contents` has one content model of each schema.
    pub(super) fn split(&self, contents: [&Content; 2]) -> Split {
        let [Content::Regex(first), Content::Regex(second)] = contents else { return Split::Whole };
        if self.have_same_skeleton(first, second)
            && self.first.competing(&contents[0].types()).is_empty()
            && self.second.competing(&contents[1].types()).is_empty()
        {
            return Split::Alike;
        }
        if interleave_at_top(first).is_none() && interleave_at_top(second).is_none() {
            return Split::Whole;
        }
        let mut parts = parts_of(Side::First, first);
        parts.extend(parts_of(Side::Second, second));
        let blocks = self.blocks(&parts);
        if blocks.len() < 2 {
            return Split::Whole;
        }
        let mut split = Vec::new();
        for block in blocks.iter() {
            split.push([Side::First, Side::Second].map(|side| {
                let own = block
                    .iter()
                    .map(|&index| &parts[index as usize])
                    .filter(|part| part.side == side);
                Content::from(Regex::interleave(own.map(|part| part.regex.clone())))
            }));
        }
        Split::Blocks(split)
    }

    fn have_same_skeleton(&self, first: &Regex<TypeId>, second: &Regex<TypeId>) -> bool {
        let skeleton = |side, regex: &Regex<TypeId>| {
            regex.substitute(|ty| Regex::symbol(self.label(side, ty)))
        };
        first.exprs().len() == second.exprs().len()
            && skeleton(Side::First, first) == skeleton(Side::Second, second)
    }

    /// The connected components of the parts, where a shared label connects two.
    fn blocks(&self, parts: &[Part]) -> Lists<u32> {
        let mut first_with_label = HashMap::default();
        let mut edges = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            for (_, ty) in part.regex.positions(ExprId::ROOT) {
                let first: usize =
                    *first_with_label.entry(self.label(part.side, ty)).or_insert(index);
                edges.push((index, first as u32));
                edges.push((first, index as u32));
            }
        }
        Lists::from_pairs(parts.len(), edges).components()
    }
}

fn parts_of(side: Side, regex: &Regex<TypeId>) -> Vec<Part> {
    let mut parts = match interleave_at_top(regex) {
        Some(top) => regex.operands(top).map(|operand| regex.subexpression(operand)).collect(),
        None => vec![regex.clone()],
    };
    // The empty word would be a block of its own, and splitting would never end.
    parts.retain(|part| {
        part.positions(ExprId::ROOT).next().is_some() || !part.is_nullable(ExprId::ROOT)
    });
    parts.into_iter().map(|regex| Part { side, regex }).collect()
}
