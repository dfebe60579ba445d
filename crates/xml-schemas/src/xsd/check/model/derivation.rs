//! Questions about how types are derived from each other (part 1, 3.4.6 and 3.14.6).

use tree_core::HashSet;

use super::components::{Content, Kind, Model, Type, TypeId, Variety};
use super::properties::Preset;
use crate::values::Value;
use crate::xsd::components::Methods;

impl<'s> Model<'s> {
    pub(in crate::xsd::check) fn is_unknown(&self, id: TypeId) -> bool {
        matches!(self.ty(id).kind, Kind::Unknown)
    }

    /// The type, its base, and so on up to `anyType`.
    pub(super) fn ancestry(&self, id: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(id), |&id| {
            let base = self.ty(id).base;
            if base == id { None } else { Some(base) }
        })
    }

    /// "Type Derivation OK": whether `derived` comes from `base`, or from a member of that union, by no
    /// `blocked` method.
    pub(in crate::xsd::check) fn is_derived(
        &self,
        derived: TypeId,
        base: TypeId,
        blocked: Methods,
    ) -> bool {
        if derived == base || self.is_unknown(derived) || self.is_unknown(base) {
            return true;
        }
        let members = self.members(base);
        for id in self.ancestry(derived) {
            if id == base {
                return true;
            }
            if blocked.meets(self.ty(id).method) {
                return false;
            }
            if members.contains(&id) {
                return true;
            }
        }
        false
    }

    /// The members of a union, through nested ones. In XSD 1.1 a facet of a union hides its members.
    fn members(&self, union: TypeId) -> HashSet<TypeId> {
        let mut members = HashSet::default();
        let mut pending = vec![union];
        while let Some(id) = pending.pop() {
            if let Some(simple) = self.ty(id).simple()
                && let Variety::Union(direct) = &simple.variety
                && !(self.is_1_1 && simple.is_restricted)
            {
                pending.extend(direct.iter().filter(|&&member| members.insert(member)));
            }
        }
        members
    }

    /// The simple type of the text in an element of the type `id`, if it has one.
    pub(in crate::xsd::check) fn text_type(&self, id: TypeId) -> Option<TypeId> {
        match &self.ty(id).kind {
            Kind::Simple(_) => Some(id),
            Kind::Complex(complex) => match complex.content {
                Content::Simple(simple) => Some(simple),
                _ => None,
            },
            Kind::Unknown => None,
        }
    }

    /// Whether the type, or that of its text, is `ID` or a restriction of it.
    pub(in crate::xsd::check) fn is_id(&self, id: TypeId) -> bool {
        let is_built_in_id = |ty: &Type<'s>| ty.node.is_none() && ty.name == Some("ID");
        self.text_type(id)
            .is_some_and(|text| self.ancestry(text).any(|id| is_built_in_id(self.ty(id))))
    }

    /// Whether the type comes from `NOTATION`, and lists no values.
    pub(in crate::xsd::check) fn is_unlisted_notation(&self, id: TypeId) -> bool {
        self.ty(id).simple().is_some_and(|simple| {
            matches!(simple.variety, Variety::Atomic("NOTATION")) && !simple.has_enumeration
        })
    }

    /// The value of `preset` in the type `id`, or why it has none. `None` if the type does not tell.
    pub(in crate::xsd::check) fn value_of(
        &self,
        preset: Preset<'s>,
        id: TypeId,
    ) -> Option<Result<Value, String>> {
        let values = self.ty(self.text_type(id)?).simple()?.values.as_ref()?;
        Some(values.parse(preset.text, &preset.node))
    }

    /// Whether `derived`, in its type, keeps the value that `base` may fix in its own.
    pub(in crate::xsd::check) fn keeps_fixed_value(
        &self,
        (derived, derived_type): (Option<Preset<'s>>, TypeId),
        (base, base_type): (Option<Preset<'s>>, TypeId),
    ) -> bool {
        let Some(base) = base.filter(|preset| preset.is_fixed) else { return true };
        let Some(derived) = derived.filter(|preset| preset.is_fixed) else { return false };
        match (self.value_of(derived, derived_type), self.value_of(base, base_type)) {
            (Some(Ok(first)), Some(Ok(second))) if first == second => true,
            // A value that is not of its type has been reported.
            (Some(Err(_)), _) | (_, Some(Err(_))) => true,
            _ => {
                derived.text == base.text
                    || self.is_unknown(derived_type)
                    || self.is_unknown(base_type)
            }
        }
    }
}
