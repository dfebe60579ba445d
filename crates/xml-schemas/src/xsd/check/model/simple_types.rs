//! Simple type definitions: the built-in ones, restrictions, lists and unions (part 1, 3.14).

use std::rc::Rc;
use std::sync::Arc;

use tree_core::{Error, HashSet, Limit};

use super::builder::Builder;
use super::components::{Kind, Simple, Type, TypeId, Variety};
use super::facets::built_in_facets;
use crate::values::{self, Builtin, SimpleType};
use crate::xsd::check::symbols::names_in;
use crate::xsd::components::Methods;
use crate::xsd::sources::Node;

impl Simple {
    /// A type that nothing restricts but what its `values` have built in.
    fn new(variety: Variety, values: Option<SimpleType>, weight: u64) -> Self {
        let facets = values.as_ref().map(|values| built_in_facets(&variety, values));
        Self {
            variety,
            values: values.map(Arc::new),
            facets: Rc::new(facets.unwrap_or_default()),
            has_enumeration: false,
            is_restricted: false,
            weight,
        }
    }
}

impl<'s> Builder<'s, '_> {
    pub(super) fn add_built_in_simple_types(&mut self) {
        let version = self.report.version;
        for (name, base) in Builtin::hierarchy(version) {
            let Some(values) = SimpleType::builtin_in(name, version) else { continue };
            let base = self.built_in_types.get(base).copied().unwrap_or(TypeId::ANY_SIMPLE_TYPE);
            let variety = match (&values.variety, self.model.ty(base).simple()) {
                _ if matches!(name, "anySimpleType" | "anyAtomicType") => Variety::Special,
                _ if name == "error" => Variety::Union(Rc::new([])),
                (values::Variety::List(_), _) => Variety::List,
                (_, Some(&Simple { variety: Variety::Atomic(primitive), .. })) => {
                    Variety::Atomic(primitive)
                }
                _ => Variety::Atomic(name),
            };
            let kind = Kind::Simple(Simple::new(variety, Some(values), 1));
            let id = self.add_type(Type { name: Some(name), kind, ..Type::restricting(base) });
            self.built_in_types.insert(name, id);
        }
    }

    /// Gives `ty`, which `node` defines, its base and its values.
    pub(super) fn complete_simple_type(
        &mut self,
        node: Node<'s>,
        ty: &mut Type<'s>,
    ) -> Result<(), Error> {
        let Some(step) = node.child(&["restriction", "list", "union"]) else { return Ok(()) };
        ty.base = TypeId::ANY_SIMPLE_TYPE;
        let simple = match step.kind() {
            "list" => self.list(step),
            "union" => self.union(step)?,
            _ => {
                ty.base = self.type_of(step, "base").unwrap_or(TypeId::UNKNOWN);
                let base = self.ingredient(ty.base, step, "cos-st-restricts.1");
                base.map(|base| self.restrict(&base, step)).transpose()?
            }
        };
        if let Some(simple) = simple {
            ty.kind = Kind::Simple(simple);
        }
        Ok(())
    }

    /// The type `id`, if `step` can build on it.
    fn ingredient(&mut self, id: TypeId, step: Node<'s>, rule: &str) -> Option<Simple> {
        let ty = self.model.ty(id);
        let method = step.kind();
        if Methods::named(method).is_some_and(|method| ty.finals.meets(method)) {
            self.report.add(step, rule, format!("{} is final for {method}", ty.title()));
        }
        let cause = match &ty.kind {
            Kind::Unknown => return None,
            Kind::Complex(_) => "is no simple type",
            Kind::Simple(Simple { variety: Variety::Special, .. }) => "is too general for this",
            Kind::Simple(simple) => return Some(simple.clone()),
        };
        self.report.add(step, rule, format!("{} {cause}", ty.title()));
        None
    }

    fn list(&mut self, step: Node<'s>) -> Option<Simple> {
        let id = self.type_of(step, "itemType")?;
        let item = self.ingredient(id, step, "cos-st-restricts.2")?;
        if self.has_lists(id) {
            self.report.add(step, "cos-list-of-atomic", "the items of a list cannot be lists");
            return None;
        }
        Some(Simple::new(Variety::List, item.values.map(SimpleType::list), item.weight + 1))
    }

    /// Whether the type is a list, or a union that has one at any depth.
    fn has_lists(&self, id: TypeId) -> bool {
        let mut visited = HashSet::default();
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            match self.model.ty(id).simple().map(|simple| &simple.variety) {
                Some(Variety::List) => return true,
                Some(Variety::Union(members)) if visited.insert(id) => {
                    pending.extend(members.iter())
                }
                _ => {}
            }
        }
        false
    }

    fn union(&mut self, step: Node<'s>) -> Result<Option<Simple>, Error> {
        let named = names_in(step, "memberTypes");
        let mut ids: Vec<_> = named.iter().map(|name| self.type_named(name, step)).collect();
        ids.extend(step.children().map(|child| self.type_at(child)));
        let members: Vec<_> =
            ids.iter().filter_map(|&id| self.ingredient(id, step, "cos-st-restricts.3")).collect();
        if members.len() < ids.len() || members.is_empty() {
            return Ok(None);
        }
        // Unions that each name the last one twice make the check of a value take exponential time.
        let weight = members.iter().fold(1_u64, |sum, member| sum.saturating_add(member.weight));
        self.check_limit(Limit::States, weight, "a union", step)?;
        let member_values: Option<Vec<_>> =
            members.into_iter().map(|member| member.values).collect();
        let values = member_values.map(SimpleType::union);
        self.check_limit(
            Limit::Nesting,
            values.as_ref().map_or(0, SimpleType::depth),
            "a union",
            step,
        )?;
        Ok(Some(Simple::new(Variety::Union(ids.into()), values, weight)))
    }
}
