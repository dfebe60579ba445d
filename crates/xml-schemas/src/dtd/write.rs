//! The attributes of a DTD's documents, with the namespace declarations that prefixed names need.

use std::sync::Arc;

use edtd::{Edtd, TypeId};
use tree_core::xml::{AttributeDecl, AttributeType, EntityValue};
use tree_core::{Context, Error, HashMap, IndexMap, IndexSet};

use super::prefixes::{Analysis, Prefixes, declared_prefix, used_prefix};
use super::{Dtd, SimpleTypes};
use crate::format::ElementFiller;
use crate::keys::{Conditions, Domains, Requirements};
use crate::names::{XML, unprefixed};
use crate::shape::{Attribute, Shape};
use crate::values::SimpleType;
use crate::write::{AttributeId, Draft, ElementBuilder, Inventory, Slot, State, Table, Vocabulary};

/// What an attribute has to do with the prefix of this number.
#[derive(Clone, Copy, Debug)]
enum Prefixed {
    Declares(usize),
    Uses(usize),
}

#[derive(Debug)]
struct DtdFiller {
    table: Table,
    /// By attribute; empty if no name has a prefix.
    prefixed: Vec<Option<Prefixed>>,
    prefix_count: usize,
    /// For each type, the attributes that the DTD calls required.
    required: Vec<Vec<AttributeId>>,
    /// `None` if no document can declare all its prefixes.
    enforced: Option<Prefixes>,
}

/// Narrows attribute types to the values that also suit a reader that knows namespaces.
struct Narrower<'a> {
    dtd: &'a Dtd,
    context: &'a Context,
    simple_types: SimpleTypes,
    /// For each attribute that declares a namespace, a value that the DTD gives it somewhere.
    namespaces: HashMap<&'a str, &'a str>,
    entities: Vec<Arc<str>>,
}

impl Narrower<'_> {
    fn narrow(&mut self, attribute: &Attribute, declared: &AttributeDecl) -> Option<Attribute> {
        let Attribute { name, preset, .. } = attribute;
        let is_fixed = preset.as_ref().is_some_and(|preset| preset.is_fixed);
        let mut is_required = attribute.is_required || is_fixed;
        let mut get =
            |keyword, tokens| self.simple_types.get((keyword, tokens, None), self.context);
        let simple = match (&declared.kind, declared_prefix(name)) {
            (AttributeType::Entity | AttributeType::Entities, _) => {
                let fits = |entity: &&Arc<str>| attribute.simple.value_of(entity, &()).is_some();
                let fitting: Vec<_> = self.entities.iter().filter(fits).cloned().collect();
                if fitting.is_empty() { None } else { get("token", fitting) }
            }
            (AttributeType::Notation(names), _) if !is_fixed => {
                let notations = self.dtd.declarations.notations();
                let is_declared =
                    |name: &&Arc<str>| notations.iter().any(|known| known.name == **name);
                let usable: Vec<_> = names.iter().filter(is_declared).cloned().collect();
                if usable.is_empty() {
                    Some(Arc::new(SimpleType::union(Vec::new())))
                } else {
                    get("token", usable)
                }
            }
            (AttributeType::Cdata, Some(prefix)) => {
                let mut own = preset.as_ref().map(|preset| &*preset.text);
                // Only the default namespace can be declared empty.
                if own == Some("") && !prefix.is_empty() {
                    if is_fixed {
                        return None;
                    }
                    own = None;
                }
                if prefix == "xml" {
                    own = Some(XML);
                }
                let known = own.or(self.namespaces.get(&**name).copied()).map(Arc::from);
                if known.is_none() && prefix.is_empty() && !is_required {
                    return None;
                }
                is_required = true;
                get("string", vec![known.unwrap_or_else(|| format!("urn:example:{prefix}").into())])
            }
            (_, Some(prefix)) => {
                is_required |= !prefix.is_empty();
                None
            }
            (AttributeType::Cdata | AttributeType::Nmtoken, _) if !is_fixed => match &**name {
                "xml:lang" => get("language", Vec::new()),
                "xml:space" => get("token", vec!["default".into(), "preserve".into()]),
                "xml:id" => get("ID", Vec::new()),
                "xml:base" if declared.kind == AttributeType::Cdata => get("anyURI", Vec::new()),
                _ => None,
            },
            _ => None,
        };
        let simple = simple.unwrap_or_else(|| attribute.simple.clone());
        Some(Attribute { simple, is_required, ..attribute.clone() })
    }
}

pub(super) fn filler(
    dtd: &Dtd,
    context: &Context,
) -> Result<(Vocabulary, Box<dyn ElementFiller>), Error> {
    let attributes = dtd.shapes.iter().flat_map(|shape| shape.attributes.iter());
    let declarations = attributes.filter(|attribute| declared_prefix(&attribute.name).is_some());
    let namespaces = declarations.filter_map(|own| Some((&*own.name, &*own.preset.as_ref()?.text)));
    let namespaces = namespaces.filter(|&(name, uri)| name == "xmlns" || !uri.is_empty());
    let entities = dtd.declarations.entities();
    let entities = entities.filter(|entity| matches!(entity.value, EntityValue::Unparsed { .. }));
    let mut narrower = Narrower {
        dtd,
        context,
        simple_types: SimpleTypes::default(),
        namespaces: namespaces.collect(),
        entities: entities.map(|entity| entity.name.clone()).collect(),
    };
    let narrow = |(ty, shape): (TypeId, &Shape)| {
        let declared =
            shape.attributes.iter().zip(dtd.declarations.attributes(dtd.edtd.label_name(ty)));
        let mut attributes: Vec<_> =
            declared.filter_map(|(own, declared)| narrower.narrow(own, declared)).collect();
        // Declarations come before the attributes that use them.
        attributes.sort_by_key(|attribute| declared_prefix(&attribute.name).is_none());
        Shape::new(attributes.into(), shape.text.clone())
    };
    let shapes: Vec<_> = dtd.edtd.types().zip(&dtd.shapes).map(narrow).collect();
    let (mut vocabulary, table) = Table::new(&dtd.edtd, &shapes, &IndexMap::default());
    let required = dtd.shapes.iter().map(|shape| {
        let required = shape.attributes.iter().filter(|attribute| attribute.is_required);
        required.map(|attribute| vocabulary.attribute(&attribute.name)).collect()
    });
    let required = required.collect();
    let mut prefixes = IndexSet::default();
    let relate = |attribute| {
        let name = vocabulary.attribute_name(AttributeId::new(attribute));
        match (declared_prefix(name), used_prefix(name)) {
            (Some(prefix), _) => Some(Prefixed::Declares(prefixes.insert_full(prefix).0)),
            (None, None) => None,
            (None, Some(prefix)) => Some(Prefixed::Uses(prefixes.insert_full(prefix).0)),
        }
    };
    let prefixed = (0..vocabulary.attribute_count()).map(relate).collect();
    let prefix_count = prefixes.len();
    let enforced = exclude_undeclared(dtd, &shapes, &mut vocabulary, context)?;
    Ok((vocabulary, Box::new(DtdFiller { table, prefixed, prefix_count, required, enforced })))
}

/// Takes the names whose prefix is never in scope out of `vocabulary`. If that would leave no
/// document, it warns instead, and gives `None`.
fn exclude_undeclared(
    dtd: &Dtd,
    written: &[Shape],
    vocabulary: &mut Vocabulary,
    context: &Context,
) -> Result<Option<Prefixes>, Error> {
    let prefixes = Prefixes::new(dtd, written);
    let exclusions = match prefixes.analyse(&dtd.edtd, context)? {
        Analysis::Declarable(exclusions) => exclusions,
        Analysis::Undeclarable(prefix) => {
            vocabulary.warnings.push(format!(
                "the documents are valid but not namespace-well-formed: the DTD does not let the \
                 prefix `{prefix}` be declared where it is needed"
            ));
            return Ok(None);
        }
    };
    for (ty, shape) in dtd.edtd.types().zip(written) {
        for attribute in shape.attributes.iter() {
            if let Some(reason) = exclusions.of_attribute(ty, &attribute.name) {
                let attribute = vocabulary.attribute(&attribute.name);
                vocabulary.withdraw(ty, attribute, reason);
            }
        }
    }
    for (ty, reason) in exclusions.elements {
        vocabulary.forbid(ty, reason);
    }
    Ok(Some(prefixes))
}

impl DtdFiller {
    /// Two prefixes for one namespace can give two attributes of an element one name. This keeps one of them.
    fn drop_twins(
        &self,
        draft: &mut Draft<'_>,
        qualified: &[(usize, AttributeId, usize)],
    ) -> Result<(), String> {
        for (at, &(field, attribute, declaration)) in qualified.iter().enumerate() {
            let node = draft.fields[field].node;
            let name = draft.vocabulary.attribute_name(attribute);
            for &(earlier, twin, its_declaration) in qualified[..at].iter().rev() {
                if draft.fields[earlier].node != node {
                    break;
                }
                let twin_name = draft.vocabulary.attribute_name(twin);
                if draft.fields[earlier].state == State::Dropped
                    || draft.text_of(declaration) != draft.text_of(its_declaration)
                    || unprefixed(name) != unprefixed(twin_name)
                {
                    continue;
                }
                let required = &self.required[draft.tree.label(node).index()];
                let dropped = match [attribute, twin].map(|own| required.contains(&own)) {
                    [false, _] => field,
                    [true, false] => earlier,
                    [true, true] => {
                        return Err(format!("`{name}` and `{twin_name}` are one attribute"));
                    }
                };
                draft.fields[dropped].state = State::Dropped;
            }
        }
        Ok(())
    }
}

impl ElementFiller for DtdFiller {
    fn fill_element(
        &self,
        ty: TypeId,
        children: &[TypeId],
        wanted: &[AttributeId],
        builder: &mut ElementBuilder<'_, '_>,
    ) {
        self.table.fill_element(ty, children.len(), wanted, builder);
    }

    fn add_requirements(&self, edtd: &Edtd, _: &Vocabulary, _: &Domains, into: &mut Requirements) {
        if let Some(prefixes) = &self.enforced {
            prefixes.add_requirements(edtd, into);
        }
    }

    fn add_conditions(
        &self,
        edtd: &Edtd,
        vocabulary: &Vocabulary,
        _: &Domains,
        into: &mut Conditions,
    ) {
        if let Some(prefixes) = &self.enforced {
            prefixes.add_conditions(edtd, vocabulary, into);
        }
    }

    fn inventory(&self) -> &dyn Inventory {
        &self.table
    }

    /// Every element came with all the declarations that it may have. This drops those that are in
    /// scope already, and the optional attributes whose prefix is not.
    fn finish(&self, draft: &mut Draft<'_>) -> Result<(), String> {
        if let Some(prefixes) = &self.enforced
            && let Some((ty, prefix)) = prefixes.first_undeclared(draft.tree)
        {
            let name = draft.vocabulary.element_name(ty);
            return Err(format!(
                "`{name}` needs an ancestor that may declare the prefix `{prefix}`"
            ));
        }
        if self.prefix_count == 0 {
            return Ok(());
        }
        // For each prefix, the fields that declare it, each with the node at which its scope ends.
        let mut scopes = vec![Vec::<(usize, usize)>::new(); self.prefix_count];
        // The fields with a prefix, each with its attribute and the field that declares the prefix.
        let mut qualified = Vec::new();
        for index in 0..draft.fields.len() {
            let field = &draft.fields[index];
            let (Slot::Attribute(attribute), false) = (field.slot, field.state == State::Dropped)
            else {
                continue;
            };
            let Some(prefixed) = self.prefixed[attribute.index()] else { continue };
            let (Prefixed::Declares(prefix) | Prefixed::Uses(prefix), node) =
                (prefixed, field.node);
            let scope = &mut scopes[prefix];
            while scope.pop_if(|&mut (_, end)| end <= node.index()).is_some() {}
            if let (Prefixed::Uses(_), Some(&(declaration, _))) = (prefixed, scope.last()) {
                qualified.push((index, attribute, declaration));
            }
            let is_needless = match (prefixed, scope.last()) {
                (Prefixed::Uses(_), outer) => outer.is_none(),
                (Prefixed::Declares(_), Some(&(outer, _)))
                    if draft.text_of(outer) == draft.text_of(index) =>
                {
                    true
                }
                (Prefixed::Declares(_), _) => {
                    scope.push((index, node.index() + draft.tree.size(node)));
                    false
                }
            };
            if is_needless && !self.required[draft.tree.label(node).index()].contains(&attribute) {
                draft.fields[index].state = State::Dropped;
            }
        }
        self.drop_twins(draft, &qualified)
    }
}
