//! Spreads samples over the type alternatives that their structure does not tell apart.
//!
//! The alternatives of one element have one label. Where several of them allow the same children, a
//! sampler counts those as one tree, and always gives it the same types. Here each such node gets one
//! of its possible types at random.

use edtd::{ContentId, Edtd, TypeId};
use tree_core::{Event, Forest, HashMap};

use crate::format::Format;
use crate::value_rng::ValueRng;

/// For each type of an element with a type table, all types of that element with the same label.
#[derive(Debug)]
pub(crate) struct Alternatives(HashMap<TypeId, Vec<Candidate>>);

#[derive(Clone, Copy, Debug)]
struct Candidate {
    ty: TypeId,
    content: ContentId,
    may_be_childless: bool,
}

impl Alternatives {
    /// `None` if the schema has no type table. `edtd` has those of its types that can be written.
    pub(crate) fn new(format: &dyn Format, edtd: &Edtd) -> Option<Self> {
        if edtd.types().all(|ty| format.type_table_of(ty).is_none()) {
            return None;
        }
        let useless = edtd.useless_types();
        let mut groups = HashMap::<_, Vec<Candidate>>::default();
        for ty in edtd.types().filter(|ty| useless.binary_search(ty).is_err()) {
            if let Some(table) = format.type_table_of(ty) {
                let content = edtd.content_id(ty);
                let candidate =
                    Candidate { ty, content, may_be_childless: edtd.content(ty).is_nullable() };
                groups.entry((table, edtd.label(ty))).or_default().push(candidate);
            }
        }
        let mut by_type = HashMap::default();
        for group in groups.values() {
            by_type.extend(group.iter().map(|member| (member.ty, group.clone())));
        }
        Some(Self(by_type))
    }

    /// `tree` with the same labels, and with other alternatives where those fit.
    pub(crate) fn vary(
        &self,
        tree: &Forest<TypeId>,
        edtd: &Edtd,
        rng: &mut ValueRng,
    ) -> Forest<TypeId> {
        let mut sizes = tree.nodes().map(|node| tree.size(node));
        let retyped = |event| {
            let Event::Open(ty) = event else { return event };
            let is_leaf = sizes.next() == Some(1);
            let Some(group) = self.0.get(&ty) else { return event };
            let fits = |other: &&Candidate| {
                other.content == edtd.content_id(ty) || (is_leaf && other.may_be_childless)
            };
            let fitting: Vec<_> = group.iter().filter(fits).collect();
            Event::Open(rng.pick(&fitting).ty)
        };
        tree.events().map(retyped).collect()
    }
}
