//! The elements and attributes that no structure has, keys aside, each with the reason.
//!
//! A type is *useful* if some document that can be written has it. A name is unreachable if none of
//! its types is useful. Those may fail for different reasons, and the [`Obstacle`]s say which to give.

use edtd::{TypeId, Useless};
use tree_core::{HashMap, HashSet, IndexMap};

use crate::format::TypeOrigin;
use crate::names::element_of;
use crate::write::Writer;

const ONLY_BY_WILDCARD: &str = "no content model below the root allows it by name, and where a \
    wildcard allows any element, a cover writes one that is made up";
const NEEDLESS_TYPE: &str =
    "no content model below the root allows it without a needless `xsi:type`";
const BY_UNWRITABLE: &str = "every document with it has an element that cannot be written";

/// How close a type comes to being in a document, the closest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Obstacle {
    /// It has no valid attributes or text.
    Unwritable,
    /// It stands only with a type that has none.
    BesideUnwritable,
    /// No structure has it.
    Useless,
    /// Nothing mentions it, once the needless `xsi:type`s are left out.
    NeedlessType,
}

impl Writer {
    /// By name: the declared elements that have none of the `useful` types, and the attributes of
    /// those types that cannot be written.
    pub(super) fn unreachable(&self, useful: &[TypeId]) -> IndexMap<String, String> {
        let edtd = self.edtd();
        let vocabulary = &self.prepared.vocabulary;
        let format = self.schema().format();
        let labels = useful.iter().map(|&ty| edtd.label_name(ty));
        let used: HashSet<_> = labels.flat_map(|label| [label, element_of(label)]).collect();
        let by_type = self.reasons_by_name(useful);
        let has_wildcards = useful.iter().any(|&ty| format.type_origin(ty) == TypeOrigin::MadeUp);
        let abstract_elements: HashMap<_, _> = format.abstract_elements().into_iter().collect();

        let mut reasons = IndexMap::default();
        let declared = edtd.types().map(|ty| edtd.label_name(ty)).chain(format.element_names());
        for name in declared.filter(|name| !used.contains(name)) {
            let reason = match (by_type.get(name), abstract_elements.get(name)) {
                (Some(reason), _) | (None, Some(reason)) => reason,
                (None, None) if has_wildcards => ONLY_BY_WILDCARD,
                (None, None) => Useless::Unmentioned.reason(),
            };
            reasons.entry(name.to_owned()).or_insert_with(|| reason.to_owned());
        }
        for &ty in useful {
            let element = vocabulary.element(ty);
            for (attribute, reason) in &element.void_attributes {
                let name =
                    format!("{}/@{}", edtd.label_name(ty), vocabulary.attribute_name(*attribute));
                reasons.entry(name).or_insert_with(|| reason.to_owned());
            }
        }
        reasons
    }

    /// For the labels and element names of the types that are not `useful`, a reason other than that
    /// nothing mentions them. Of several types with one name, the one that comes closest counts.
    fn reasons_by_name(&self, useful: &[TypeId]) -> HashMap<&str, &str> {
        let all = self.schema().edtd();
        let mut reasons = HashMap::default();
        if useful.len() == all.type_count() {
            return reasons;
        }
        let causes: HashMap<_, _> = all.useless_causes().into_iter().collect();
        let lacks_variants = causes.iter().any(|(&ty, &cause)| {
            cause == Useless::Unmentioned
                && self.schema().format().type_origin(ty) == TypeOrigin::Retyped
        });
        let mut ranked = Vec::new();
        for ty in all.types().filter(|ty| useful.binary_search(ty).is_err()) {
            ranked.push(match (causes.get(&ty), self.prepared.vocabulary.unwritable.get(&ty)) {
                (None, Some(reason)) => (Obstacle::Unwritable, ty, &**reason),
                (None, None) => (Obstacle::BesideUnwritable, ty, BY_UNWRITABLE),
                (Some(Useless::Unmentioned), _) if lacks_variants => {
                    (Obstacle::NeedlessType, ty, NEEDLESS_TYPE)
                }
                (Some(Useless::Unmentioned), _) => continue,
                (Some(cause), _) => (Obstacle::Useless, ty, cause.reason()),
            });
        }
        ranked.sort_unstable();
        for (_, ty, reason) in ranked {
            let label = all.label_name(ty);
            reasons.entry(label).or_insert(reason);
            reasons.entry(element_of(label)).or_insert(reason);
        }
        reasons
    }
}
