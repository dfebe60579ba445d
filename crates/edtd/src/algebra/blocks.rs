//! Splits the comparison of two content models where they interleave unrelated labels.

use tree_core::automata::{ExprId, Op, Regex};
use tree_core::graph::Lists;
use tree_core::{HashMap, Label};

use crate::{Content, Edtd, TypeId};

/// Two schemas, and which labels are the same.
pub(super) struct Pair<'a> {
    pub(super) schemas: [&'a Edtd; 2],
    /// For each label of the second, that of the first or a number past those.
    shared: Vec<Label>,
}

/// What the comparison of two content models comes down to.
pub(super) enum Split {
    /// The same expression but for the types, and each label has one type on each side.
    Alike,
    /// Each side is the interleave of its part of each block, and perhaps also the empty word. Different
    /// blocks share no label.
    Blocks(Vec<[Content; 2]>),
    Whole,
}

impl<'a> Pair<'a> {
    pub(super) fn new(schemas: [&'a Edtd; 2]) -> Self {
        let mut all = schemas[0].alphabet().clone();
        Self {
            schemas,
            shared: schemas[1].alphabet().iter().map(|(_, name)| all.intern(name)).collect(),
        }
    }

    pub(super) fn label(&self, side: usize, ty: TypeId) -> Label {
        let own = self.schemas[side].label(ty);
        if side == 0 { own } else { self.shared[own.index()] }
    }

    /// The types of the second schema among `types`, by label.
    pub(super) fn by_label(&self, types: &[TypeId]) -> HashMap<Label, Vec<TypeId>> {
        let mut found = HashMap::<_, Vec<_>>::default();
        types.iter().for_each(|&ty| found.entry(self.label(1, ty)).or_default().push(ty));
        found
    }

    pub(super) fn split(&self, contents: [&Content; 2]) -> Split {
        let [Content::Regex(a), Content::Regex(b)] = contents else { return Split::Whole };
        let skeleton = |side, regex: &Regex<TypeId>| {
            regex.substitute(|ty| Regex::symbol(self.label(side, ty)))
        };
        let has_no_rivals =
            |side: usize| self.schemas[side].rivals(&contents[side].types()).is_empty();
        if a.exprs().len() == b.exprs().len()
            && skeleton(0, a) == skeleton(1, b)
            && (0..2).all(has_no_rivals)
        {
            return Split::Alike;
        }
        let tops = [a, b].map(interleave_at_top);
        let mut parts = Vec::new();
        for (side, regex) in [a, b].into_iter().enumerate() {
            match tops[side] {
                Some(top) => parts.extend(
                    regex.operands(top).map(|operand| (side, regex.subexpression(operand))),
                ),
                None => parts.push((side, regex.clone())),
            }
        }
        // The empty word would be a block of its own for ever.
        parts.retain(|(_, part)| {
            part.positions(ExprId::ROOT).next().is_some() || !part.is_nullable(ExprId::ROOT)
        });
        let (mut first_with, mut links) = (HashMap::default(), Vec::new());
        for (at, (side, part)) in parts.iter().enumerate() {
            for (_, ty) in part.positions(ExprId::ROOT) {
                let first: usize = *first_with.entry(self.label(*side, ty)).or_insert(at);
                links.extend([(at, first as u32), (first, at as u32)]);
            }
        }
        let blocks = Lists::from_pairs(parts.len(), links).components();
        if tops == [None, None] || blocks.len() < 2 {
            return Split::Whole;
        }
        let of_side = |block: &[u32], side| {
            let own = block.iter().map(|&at| &parts[at as usize]).filter(|part| part.0 == side);
            Content::from(Regex::interleave(own.map(|part| part.1.clone())))
        };
        Split::Blocks(blocks.iter().map(|block| [0, 1].map(|side| of_side(block, side))).collect())
    }
}

/// The interleave that the expression is, perhaps as an option.
pub(crate) fn interleave_at_top(regex: &Regex<TypeId>) -> Option<ExprId> {
    let top = match regex.op(ExprId::ROOT) {
        Op::Repeat { min: 0, max: Some(1) } => regex.operands(ExprId::ROOT).next()?,
        _ => ExprId::ROOT,
    };
    (regex.op(top) == Op::Interleave).then_some(top)
}
