//! Which element types of two versions stand for each other, and what changed between them.

use std::collections::VecDeque;

use edtd::{Content, Edtd, EdtdBuilder, TypeId};
use tree_core::automata::{ExprId, Regex};
use tree_core::{Context, HashMap, HashSet, IndexMap, IndexSet, Limit};

use super::Documents;
use super::side::Side;
use super::values::{Judge, Loss};
use crate::names::split;
use crate::write::Edit;

/// The states that may go into showing that one content model fits another under a pairing.
const PROOF_STATES: u64 = 20_000;

/// A difference in an attribute or in text, by which some documents of one version are invalid under the
/// other, or may be. See [`Comparison`](super::Comparison) for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueChange {
    path: String,
    description: String,
    breaks: Documents,
    is_decided: bool,
    edit: Edit,
}

impl ValueChange {
    /// A shortest path of local names to the place, such as `/order/item/@price`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// What changed from the old version to the new, in words.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Whose documents it affects.
    pub fn breaks(&self) -> Documents {
        self.breaks
    }

    /// Whether some of them are certainly invalid. If not, that could not be decided.
    pub fn is_decided(&self) -> bool {
        self.is_decided
    }

    pub(super) fn edit(&self) -> &Edit {
        &self.edit
    }
}

/// Which partners a type is compared with, where its name has several.
#[derive(Clone, Copy)]
enum Pairing {
    Likeliest,
    All,
}

struct Walk<'a> {
    own: &'a Side,
    other: &'a Side,
    documents: Documents,
    judge: Judge,
    /// Of each side, without the types that no document has.
    edtds: [&'a Edtd; 2],
    context: Context,
}

/// Where `other` takes less than `own`, whose documents these are. If `other` has all its structures, then no
/// change means that it has all its documents. `edtds` are those of the two, trimmed.
pub(super) fn changes(
    own: &Side,
    other: &Side,
    edtds: [&Edtd; 2],
    documents: Documents,
    has_structures: bool,
    context: &Context,
) -> Vec<ValueChange> {
    if own.profiles.is_empty() || other.profiles.is_empty() {
        return Vec::new();
    }
    let judge = Judge::new(documents, &other.profiles);

    let context =
        context.clone().with_limit(Limit::States, context.limit(Limit::States).min(PROOF_STATES));
    let mut walk = Walk { own, other, documents, judge, edtds, context };
    match walk.run(Pairing::Likeliest, has_structures) {
        (changes, false) if changes.is_empty() && has_structures => walk.run(Pairing::All, false).0,
        (changes, _) => changes,
    }
}

impl Walk<'_> {
    /// The changes, and if `wants_proof`, whether each document is valid with every element taken for its partner.
    fn run(&mut self, pairing: Pairing, wants_proof: bool) -> (Vec<ValueChange>, bool) {
        let [own, other] = self.edtds;
        let (mut changes, mut seen, mut seen_contents) =
            (Vec::new(), HashSet::default(), HashSet::default());
        let roots = [own, other].map(|edtd| {
            Content::from(Regex::choice(edtd.starts().iter().copied().map(Regex::symbol)))
        });
        // The content of an element on each side, its path, and whether its partner is the only possible one.
        let mut queue = VecDeque::from([(roots.each_ref(), String::new(), true)]);
        let mut is_proved = wants_proof;
        while let Some((contents, above, is_sure)) = queue.pop_front() {
            let (all_rivals, all_partners) =
                (by_name(own, as_written(contents[0])), by_name(other, as_written(contents[1])));
            let (mut chosen, mut has_choice) = (HashMap::default(), !is_sure);
            for (name, rivals) in all_rivals {
                let Some(partners) = all_partners.get(name) else { continue };
                let (path, is_sure) =
                    (format!("{above}/{}", split(name).1), is_sure && partners.len() == 1);
                has_choice |= !is_sure;
                for (ty, partner) in self.pairs(&rivals, partners, pairing) {
                    chosen.insert(ty, partner);
                    if !seen.insert((ty, partner)) {
                        continue;
                    }
                    let losses = self.losses(ty, partner);
                    changes.extend(
                        losses.into_iter().map(|loss| self.change(loss, ty, &path, is_sure)),
                    );
                    if seen_contents.insert((own.content_id(ty), other.content_id(partner))) {
                        queue.push_back((
                            [own.content(ty), other.content(partner)],
                            path.clone(),
                            is_sure,
                        ));
                    }
                }
            }
            is_proved =
                is_proved && changes.is_empty() && (!has_choice || self.fits(contents, &chosen));
        }
        (changes, is_proved)
    }

    fn losses(&mut self, ty: TypeId, partner: TypeId) -> Vec<Loss> {
        let may_be_childless = self.own.edtd.content(ty).is_nullable();
        self.judge.compare(
            &self.own.profiles[ty.index()],
            &self.other.profiles[partner.index()],
            may_be_childless,
        )
    }

    fn change(
        &self,
        Loss { attribute, description, is_decided, value }: Loss,
        ty: TypeId,
        path: &str,
        is_sure: bool,
    ) -> ValueChange {
        ValueChange {
            path: attribute
                .as_ref()
                .map_or(path.to_owned(), |name| format!("{path}/@{}", split(name).1)),
            description,
            breaks: self.documents,
            is_decided: is_decided && is_sure,
            edit: Edit { ty, attribute, value },
        }
    }

    /// Patterns for one name likely go together in the order written, if they are equally many.
    fn pairs(
        &mut self,
        rivals: &[TypeId],
        partners: &[TypeId],
        pairing: Pairing,
    ) -> Vec<(TypeId, TypeId)> {
        let with_each = |ty| partners.iter().map(move |&partner| (ty, partner));
        let rivals = rivals.iter().copied();
        match pairing {
            Pairing::All => rivals.flat_map(with_each).collect(),
            Pairing::Likeliest if rivals.len() == partners.len() => {
                rivals.zip(partners.iter().copied()).collect()
            }
            Pairing::Likeliest => rivals
                .filter_map(|ty| {
                    with_each(ty).min_by_key(|&(ty, partner)| self.losses(ty, partner).len())
                })
                .collect(),
        }
    }

    /// Whether all children that the first content allows are surely allowed by the second, as their `partners`.
    fn fits(&self, contents: [&Content; 2], partners: &HashMap<TypeId, TypeId>) -> bool {
        let [Content::Regex(own), Content::Regex(other)] = contents else { return false };
        let own = own.substitute(|ty| {
            partners.get(&ty).copied().map_or_else(Regex::empty_set, Regex::symbol)
        });
        contents[0].types().iter().all(|ty| partners.contains_key(ty))
            && (own == other.substitute(Regex::symbol)
                || matches!(
                    of_leaves(&own).tree_outside(&of_leaves(other), &self.context),
                    Ok(None)
                ))
    }
}

/// The trees whose root has a word of `regex` as its leaves, each labelled by its number.
fn of_leaves(regex: &Regex<TypeId>) -> Edtd {
    let (mut builder, mut leaves) = (EdtdBuilder::new(), HashMap::default());
    let children = regex.substitute(|ty| {
        Regex::symbol(*leaves.entry(ty).or_insert_with(|| {
            let name = ty.index().to_string();
            let leaf = builder.add_type(&name, &name);
            builder.define(leaf, Regex::empty_word());
            leaf
        }))
    });
    let root = builder.add_type("root", "root");
    builder.define(root, children);
    builder.add_start(root);
    builder.build()
}

fn as_written(content: &Content) -> Vec<TypeId> {
    match content {
        Content::Regex(regex) => {
            IndexSet::from_iter(regex.positions(ExprId::ROOT).map(|(_, ty)| ty))
                .into_iter()
                .collect()
        }
        _ => content.types(),
    }
}

fn by_name(edtd: &Edtd, types: impl IntoIterator<Item = TypeId>) -> IndexMap<&str, Vec<TypeId>> {
    let mut found = IndexMap::<_, Vec<_>>::default();
    types.into_iter().for_each(|ty| found.entry(edtd.label_name(ty)).or_default().push(ty));
    found
}
