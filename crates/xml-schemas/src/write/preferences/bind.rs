//! Finding what each key of some [`Values`] names in a schema, and checking its values there.
//!
//! A [`Key`] is a path of names such as `order/item/@code`, and has nothing to do with `xs:key`. It
//! is *bound* to the [`Place`]s that it names. A *listed* key was written by the user: its names are
//! matched loosely, and mistakes are errors. A *kept* key comes from an example document: its names
//! are exact, and what does not fit is passed over.

use std::cmp::Reverse;
use std::sync::Arc;

use edtd::TypeId;
use tree_core::{HashMap, HashSet, IndexMap, IndexSet, InputError};

use super::given::{Binding, Given, ListId, Pool};
use crate::format::ValueCheck;
use crate::given::{Key, List, is_meant};
use crate::names::{element_of, listing, quoted, suggest, unprefixed};
use crate::shape::Text;
use crate::values::SimpleType;
use crate::write::{AttributeId, Vocabulary};
use crate::{Schema, Values};

/// An attribute of a type, or its text.
#[derive(Clone, Copy)]
struct Place {
    ty: TypeId,
    attribute: Option<AttributeId>,
}

/// Builds a [`Given`], key by key.
struct Binder<'a> {
    values: &'a Values,
    schema: &'a Schema,
    vocabulary: &'a Vocabulary,
    /// The types of each element name, sorted.
    types_by_name: IndexMap<&'a str, Arc<[TypeId]>>,
    given: Given,
}

/// All that can be bound, and an error for each key that names nothing or has a forbidden value.
pub(super) fn bind(
    values: &Values,
    schema: &Schema,
    vocabulary: &Vocabulary,
) -> (Given, Vec<InputError>) {
    let edtd = schema.edtd();
    let mut types_by_name = IndexMap::<&str, Vec<TypeId>>::default();
    for ty in edtd.types() {
        types_by_name.entry(element_of(edtd.label_name(ty))).or_default().push(ty);
    }
    let types_by_name = types_by_name.into_iter().map(|(name, types)| (name, types.into()));
    let given = Given { bindings: edtd.types().map(|_| Vec::new()).collect(), ..Given::default() };
    let mut binder =
        Binder { values, schema, vocabulary, types_by_name: types_by_name.collect(), given };
    let mut errors = Vec::new();
    // The first binding that applies wins, so they are added from the most specific on.
    for (key, list) in most_specific_first(&values.listed) {
        if let Err(error) = binder.bind_listed(key, list) {
            errors.push(error);
        }
    }
    for (key, list) in most_specific_first(&values.kept) {
        binder.bind_kept(key, list);
    }
    errors.sort_by_key(|error| error.location().map(|at| (at.line(), at.column())));
    (binder.given, errors)
}

fn most_specific_first(lists: &IndexMap<Key, List>) -> Vec<(&Key, &List)> {
    let mut sorted: Vec<_> = lists.iter().collect();
    sorted.sort_by_key(|(key, _)| Reverse(key.specificity()));
    sorted
}

impl<'a> Binder<'a> {
    /// Binds `list` to the `places`. `path` has the types of each element that its key names, from the top.
    fn add(&mut self, list: &List, places: &[Place], path: &[Arc<[TypeId]>]) {
        let ancestors: Arc<[_]> = path.iter().rev().skip(1).cloned().collect();
        let id = ListId::new(self.given.lists.len());
        self.given.lists.push(list.clone());
        self.given.whole_pools.push(Pool::new(list, |text, _| Some(text.to_owned())));
        for &Place { ty, attribute } in places {
            let binding = Binding { attribute, ancestors: ancestors.clone(), list: id };
            self.given.bindings[ty.index()].push(binding);
        }
    }

    /// The names of a document are exact, and one that a wildcard admitted may be unknown.
    fn bind_kept(&mut self, key: &Key, list: &List) {
        let path = key.elements.iter().map(|name| self.types_by_name.get(&**name).cloned());
        let Some(path) = path.collect::<Option<Vec<_>>>() else { return };
        let mut attribute = None;
        if let Some(name) = &key.attribute {
            let Some(known) = self.vocabulary.attribute_named(name) else { return };
            attribute = Some(known);
        }
        let types = path.last().into_iter().flat_map(|types| types.iter());
        let places: Vec<_> = types.map(|&ty| Place { ty, attribute }).collect();
        self.add(list, &places, &path);
    }

    /// Binds a key that the user wrote, and checks its values.
    fn bind_listed(&mut self, key: &Key, list: &List) -> Result<(), InputError> {
        let error = |(message, help): (String, String)| {
            self.values.error(list.span, message).with_help(help)
        };
        if let Some(name) = key.elements.iter().find(|name| self.is_out_of_reach(name)) {
            let message = format!("`{key}` is not used: no `{name}` can occur below this root");
            self.given.warnings.push(self.values.error(list.span, message));
            return Ok(());
        }
        let path = self.follow(&key.elements).map_err(error)?;
        let types = path.last().map_or_else(|| self.schema.edtd().types().collect(), Arc::clone);
        let places = match &key.attribute {
            Some(attribute) => self.attribute_places(key, attribute, &types),
            None => self.text_places(key, &types),
        };
        let places = places.map_err(error)?;
        self.add(list, &places, &path);
        self.check_values(key, list, &places)
    }

    /// The types of the elements that a key calls `asked`, sorted.
    fn types_meant(&self, asked: &str) -> Vec<TypeId> {
        let mut meant = Vec::new();
        for (name, types) in &self.types_by_name {
            if is_meant(asked, name, self.vocabulary.element_name(types[0])) {
                meant.extend_from_slice(types);
            }
        }
        meant.sort_unstable();
        meant
    }

    /// Whether the schema declares such an element, but only for other roots.
    fn is_out_of_reach(&self, asked: &str) -> bool {
        let is_declared = |name: &&str| is_meant(asked, name, &self.vocabulary.qualify(name, true));
        self.types_meant(asked).is_empty()
            && self.schema.format().element_names().iter().any(is_declared)
    }

    /// For each name of a path, the types that it means there. The error is a cause and some help.
    fn follow(&self, names: &[String]) -> Result<Vec<Arc<[TypeId]>>, (String, String)> {
        let edtd = self.schema.edtd();
        let mut path: Vec<Arc<[TypeId]>> = Vec::new();
        for (depth, name) in names.iter().enumerate() {
            let mut types = self.types_meant(name);
            if types.is_empty() {
                let mut help = suggest_local(name, self.types_by_name.keys().copied());
                if !self.attributes_meant(name).is_empty() {
                    help = format!("for the attribute, write `@{name}`");
                }
                return Err((format!("the schema has no element `{name}`"), help));
            }
            if let Some(parents) = path.last() {
                let children = parents.iter().flat_map(|&parent| edtd.content(parent).types());
                let children: IndexSet<TypeId> = children.collect();
                types.retain(|ty| children.contains(ty));
                if types.is_empty() {
                    let known = children.iter().map(|&ty| self.vocabulary.element_name(ty));
                    let message = format!("`{}` has no child `{name}`", names[depth - 1]);
                    return Err((message, suggest_local(name, known)));
                }
            }
            path.push(types.into());
        }
        Ok(path)
    }

    fn attributes_meant(&self, asked: &str) -> HashSet<AttributeId> {
        let all = (0..self.vocabulary.attribute_count()).map(AttributeId::new);
        let meant = all.filter(|&attribute| {
            let name = self.vocabulary.attribute_name(attribute);
            is_meant(asked, name, &self.vocabulary.qualify(name, false))
        });
        meant.collect()
    }

    /// The attributes called `asked` of the `types`. The error is a cause and some help.
    fn attribute_places(
        &self,
        key: &Key,
        asked: &str,
        types: &[TypeId],
    ) -> Result<Vec<Place>, (String, String)> {
        let meant = self.attributes_meant(asked);
        let mut places = Vec::new();
        let mut known = IndexSet::default();
        for &ty in types {
            for &attribute in &self.vocabulary.element(ty).attributes {
                known.insert(attribute);
                if meant.contains(&attribute) {
                    places.push(Place { ty, attribute: Some(attribute) });
                }
            }
        }
        if !places.is_empty() {
            return Ok(places);
        }
        let message = match key.elements.last() {
            Some(element) => format!("`{element}` has no attribute `{asked}`"),
            None => format!("the schema's documents have no attribute `{asked}`"),
        };
        let help = if self.types_meant(asked).is_empty() {
            suggest_local(asked, known.iter().map(|&id| self.vocabulary.attribute_name(id)))
        } else {
            format!("for the element, write `{asked}` without `@`")
        };
        Err((message, help))
    }

    /// The text of each type or, if it has none, the attribute that carries its value.
    fn text_places(&self, key: &Key, types: &[TypeId]) -> Result<Vec<Place>, (String, String)> {
        let mut places = Vec::new();
        for &ty in types {
            let text = Place { ty, attribute: None };
            if self.check(text).is_some() {
                places.push(text);
            } else if let Some(carrier) = self.vocabulary.element(ty).carrier {
                places.push(Place { ty, attribute: Some(carrier) });
            }
        }
        if places.is_empty() {
            let help = format!("name a child or an attribute, as in `{key}/@name`");
            return Err((format!("`{key}` has no text"), help));
        }
        Ok(places)
    }

    /// The check of a place; `None` if no text can stand there.
    fn check(&self, place: Place) -> Option<ValueCheck<'a>> {
        let vocabulary = self.vocabulary;
        let prefixes = vocabulary.prefixes();
        let format = self.schema.format();
        if format.shapes().is_none() {
            let attribute = place.attribute.map(|id| vocabulary.attribute_name(id));
            return format.value_check(place.ty, attribute, prefixes);
        }
        match self.simple_type(place) {
            Some(simple) => Some(Box::new(|text| {
                simple.parse(&simple.white_space.apply(text), prefixes).map(drop)
            })),
            None => {
                let shape = &self.schema.format().shapes()?[place.ty.index()];
                matches!(shape.text, Text::Mixed)
                    .then(|| Box::new(|_: &str| Ok(())) as ValueCheck<'a>)
            }
        }
    }

    /// The one simple type of a place in a DTD or an XSD.
    fn simple_type(&self, place: Place) -> Option<&'a SimpleType> {
        let shape = &self.schema.format().shapes()?[place.ty.index()];
        match (place.attribute, &shape.text) {
            (Some(attribute), _) => self.vocabulary.offered_type(place.ty, attribute),
            (None, Text::Value(simple)) => Some(simple),
            (None, _) => None,
        }
    }

    /// Each value must suit one of the places. A place that no value suits gets a warning.
    fn check_values(&mut self, key: &Key, list: &List, places: &[Place]) -> Result<(), InputError> {
        // For each value that no place has accepted yet, the first refusal.
        let mut refusals: Vec<Option<String>> = vec![None; list.texts.len()];
        let mut is_accepted = vec![false; list.texts.len()];
        let mut unserved = IndexSet::default();
        // Thousands of places may share one simple type, which is asked once.
        let mut is_served_by_type = HashMap::default();
        for &place in places {
            let address = self.simple_type(place).map(|simple| std::ptr::from_ref(simple).addr());
            let mut is_served = false;
            if let Some(&known) = address.and_then(|address| is_served_by_type.get(&address)) {
                is_served = known;
            } else if let Some(check) = self.check(place) {
                for (index, text) in list.texts.keys().enumerate() {
                    if is_served && is_accepted[index] {
                        continue;
                    }
                    match check(text) {
                        Ok(()) => {
                            is_served = true;
                            is_accepted[index] = true;
                        }
                        Err(cause) => {
                            refusals[index].get_or_insert(cause);
                        }
                    }
                }
                if let Some(address) = address {
                    is_served_by_type.insert(address, is_served);
                }
            }
            if !is_served {
                unserved.insert(self.vocabulary.element_name(place.ty));
            }
        }
        for (index, (text, occurrences)) in list.texts.iter().enumerate() {
            if !is_accepted[index]
                && let Some(cause) = &refusals[index]
            {
                let message = format!("{} is not a value of `{key}`: {cause}", quoted(text));
                return Err(self.values.error(occurrences.span, message));
            }
        }
        if !unserved.is_empty() {
            let message = format!(
                "some declarations in {} accept no value of `{key}`, and get other values",
                listing(unserved)
            );
            self.given.warnings.push(self.values.error(list.span, message));
        }
        Ok(())
    }
}

/// Help for someone who wrote `asked`, perhaps with a prefix that samples do not use.
fn suggest_local<'a>(asked: &str, names: impl Iterator<Item = &'a str>) -> String {
    let locals: IndexSet<&str> = names.map(unprefixed).collect();
    if locals.is_empty() {
        return "it has none at all".into();
    }
    suggest(unprefixed(asked), locals.iter().copied())
}
