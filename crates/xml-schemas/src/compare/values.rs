//! Differences in attributes and text.

use std::sync::Arc;

use edtd::{Content, Edtd, TypeId};
use tree_core::automata::ExprId;
use tree_core::{HashMap, HashSet, IndexMap, IndexSet};

use super::Documents;
use super::side::Side;
use crate::format::Profile;
use crate::names::{quoted, split};
use crate::shape::{Nil, Process, Shape, Text};
use crate::values::{Inclusion, Role, SimpleType, WhiteSpace};
use crate::write::{Edit, Override};

const BLANK_WORDING: [&str; 2] = ["white space is no longer allowed", "white space is now allowed"];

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

/// Where `other` takes less than `own`, whose documents these are.
pub(super) fn changes(own: &Side, other: &Side, documents: Documents) -> Vec<ValueChange> {
    if own.profiles.is_empty() || other.profiles.is_empty() {
        return Vec::new();
    }
    let mut judge = Judge { documents, inclusions: HashMap::default(), losses: Vec::new() };
    let is_useless = HashSet::from_iter(own.edtd.useless_types());
    let (mut changes, mut seen, mut seen_contents) =
        (Vec::new(), HashSet::default(), HashSet::default());
    // The children of an element on each side, its path, and whether its partner is the only possible one.
    let mut queue = std::collections::VecDeque::from([(
        own.edtd.starts().to_vec(),
        other.edtd.starts().to_vec(),
        String::new(),
        true,
    )]);
    while let Some((types, partners, above, is_sure)) = queue.pop_front() {
        let partners = by_name(&other.edtd, partners);
        for (name, rivals) in
            by_name(&own.edtd, types.into_iter().filter(|ty| !is_useless.contains(ty)))
        {
            let Some(partners) = partners.get(name) else { continue };
            for (rank, &ty) in rivals.iter().enumerate() {
                let mut losses_against = |partner: TypeId| {
                    judge.compare(
                        &own.profiles[ty.index()],
                        &other.profiles[partner.index()],
                        own.edtd.content(ty).is_nullable(),
                    )
                };
                // Patterns for one name go together in the order written, if they are equally many.
                let partner = match partners.get(rank).filter(|_| rivals.len() == partners.len()) {
                    Some(&partner) => partner,
                    None => partners
                        .iter()
                        .copied()
                        .min_by_key(|&partner| losses_against(partner).len())
                        .unwrap_or(ty),
                };
                if !seen.insert((ty, partner)) {
                    continue;
                }
                let (path, is_sure) =
                    (format!("{above}/{}", split(name).1), is_sure && partners.len() == 1);
                let mut losses = losses_against(partner);
                if losses.is_empty() && rivals.len() != partners.len() && partners.len() > 1 {
                    losses.push(Loss::undecided(
                        None,
                        "the patterns for this element are not the same in number".into(),
                    ));
                }
                changes.extend(losses.into_iter().map(
                    |Loss { attribute, description, is_decided, value }| {
                        ValueChange {
                            path: attribute
                                .as_ref()
                                .map_or(path.clone(), |name| format!("{path}/@{}", split(name).1)),
                            description,
                            breaks: documents,
                            is_decided: is_decided && is_sure,
                            edit: Edit { ty, attribute, value },
                        }
                    },
                ));
                if seen_contents.insert((own.edtd.content_id(ty), other.edtd.content_id(partner))) {
                    queue.push_back((
                        as_written(own.edtd.content(ty)),
                        as_written(other.edtd.content(partner)),
                        path,
                        is_sure,
                    ));
                }
            }
        }
    }
    changes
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

/// Something that an element may have on its own side and not on the other.
struct Loss {
    attribute: Option<String>,
    description: String,
    is_decided: bool,
    /// What shows it.
    value: Override,
}

impl Loss {
    fn undecided(attribute: Option<&str>, description: String) -> Self {
        Self {
            attribute: attribute.map(str::to_owned),
            description,
            is_decided: false,
            value: Override::Any,
        }
    }
}

struct Judge {
    documents: Documents,
    /// The entries keep the addresses in their keys alive.
    inclusions: HashMap<[*const SimpleType; 2], (Inclusion, [Arc<SimpleType>; 2])>,
    losses: Vec<Loss>,
}

impl Judge {
    fn compare(&mut self, own: &Profile, other: &Profile, may_be_childless: bool) -> Vec<Loss> {
        self.attributes(&own.shape, &other.shape);
        self.text(&own.shape, &other.shape, may_be_childless);
        let is_new = |(_, key): &&(String, String), known: &[(String, String)]| {
            known.iter().all(|(_, other)| other != key)
        };
        for (name, _) in other.constraints.iter().filter(|rule| is_new(rule, &own.constraints)) {
            let how = self.wording(["new or changed", "dropped or changed"]);
            self.losses
                .push(Loss::undecided(None, format!("the identity constraint `{name}` is {how}")));
        }
        let mut different =
            other.dependencies.iter().filter(|rule| is_new(rule, &own.dependencies));
        if let Some((reason, _)) = different
            .next()
            .or(own.dependencies.iter().find(|rule| is_new(rule, &other.dependencies)))
        {
            // The shapes are only bounds then, so nothing that they show is certain.
            self.losses.iter_mut().for_each(|loss| loss.is_decided = false);
            self.losses.push(Loss::undecided(None, format!("a pattern changed in which {reason}")));
        }
        std::mem::take(&mut self.losses)
    }

    /// The first if the documents are the old ones.
    fn wording<'w>(&self, both: [&'w str; 2]) -> &'w str {
        both[self.documents as usize]
    }

    fn add(&mut self, attribute: Option<&str>, wording: [&str; 2], value: Override) {
        let description = self.wording(wording).to_owned();
        self.losses.push(Loss {
            attribute: attribute.map(str::to_owned),
            description,
            is_decided: true,
            value,
        });
    }

    fn attributes(&mut self, own: &Shape, other: &Shape) {
        let wildcard_for = |shape: &Shape, name| {
            shape
                .any_attribute
                .as_ref()
                .filter(|any| any.admits(split(name).0))
                .map(|any| any.process)
        };
        for attribute in own.attributes.iter() {
            let name = Some(&*attribute.name);
            match (
                other.attributes.iter().find(|same| same.name == attribute.name),
                wildcard_for(other, &attribute.name),
            ) {
                (Some(same), _) => {
                    if same.is_required && !attribute.is_required {
                        self.add(
                            name,
                            ["the attribute is now required", "the attribute is now optional"],
                            Override::Absent,
                        );
                    }
                    self.values(name, &attribute.simple, &same.simple);
                }
                (None, None) => {
                    self.add(name, ["dropped attribute", "new attribute"], Override::Any)
                }
                (None, Some(Process::Strict)) => self.losses.push(Loss::undecided(
                    name,
                    "one version has only a strict wildcard for it".into(),
                )),
                (None, Some(_)) => {}
            }
        }
        for attribute in other
            .attributes
            .iter()
            .filter(|a| own.attributes.iter().all(|same| same.name != a.name))
        {
            let name = Some(&*attribute.name);
            if attribute.is_required {
                self.add(
                    name,
                    ["new required attribute", "dropped required attribute"],
                    Override::Absent,
                );
            } else if wildcard_for(own, &attribute.name).is_some() {
                self.values(name, &Arc::new(SimpleType::string()), &attribute.simple);
            }
        }
        let Some(any) = &own.any_attribute else { return };
        let lost = other
            .any_attribute
            .as_ref()
            .map_or(any.clone(), |others| any.combine(others, |own, other| own && !other));
        if lost.is_negated || !lost.uris.is_empty() {
            self.add(
                None,
                [
                    "fewer attributes of other names are allowed",
                    "more attributes of other names are allowed",
                ],
                Override::Any,
            );
        } else if other
            .any_attribute
            .as_ref()
            .is_some_and(|others| (others.process as u8) < any.process as u8)
        {
            self.losses.push(Loss::undecided(
                None,
                "the attribute wildcard checks its attributes differently".into(),
            ));
        }
    }

    fn text(&mut self, own: &Shape, other: &Shape, may_be_childless: bool) {
        let may_be_empty = |shape: &Shape| match &shape.text {
            Text::Value(simple) => shape.preset.is_some() || simple.parse("", &()).is_ok(),
            _ => shape.nil != Nil::Needed,
        };
        match (&own.text, &other.text) {
            (_, Text::Mixed)
            | (Text::Empty, Text::Empty | Text::Blank)
            | (Text::Blank, Text::Blank) => {}
            (Text::Blank, Text::Empty) => {
                self.add(None, BLANK_WORDING, Override::Text(" ".into()));
            }
            (Text::Mixed, Text::Empty | Text::Blank) => {
                self.add(
                    None,
                    ["text is no longer allowed", "text is now allowed"],
                    Override::Text("text".into()),
                );
            }
            (Text::Value(_), Text::Empty | Text::Blank) => {
                self.add(None, ["text is no longer allowed", "text is now allowed"], Override::Any)
            }
            (Text::Value(simple), Text::Value(others)) => self.values(None, simple, others),
            (Text::Mixed, Text::Value(others)) => {
                self.values(None, &Arc::new(SimpleType::string()), others)
            }
            (Text::Blank, Text::Value(others)) if may_be_childless && may_be_empty(other) => {
                self.white_space(others)
            }
            (Text::Empty | Text::Blank, Text::Value(_)) => {}
        }
        if self.losses.iter().all(|loss| loss.attribute.is_some())
            && may_be_childless
            && may_be_empty(own)
            && !may_be_empty(other)
        {
            self.add(
                None,
                ["the element may no longer be empty", "the element may now be empty"],
                Override::Text(String::new()),
            );
        }
        if own.nil != Nil::Never && other.nil == Nil::Never {
            self.add(
                None,
                ["the element is no longer nillable", "the element is now nillable"],
                Override::Any,
            );
        }
    }

    /// Where an element that may hold white space alone has a value of `other` in the other version.
    fn white_space(&mut self, other: &SimpleType) {
        let blanks = [" ".to_owned(), "\n".to_owned(), " ".repeat(256)];
        match blanks.into_iter().find(|blank| other.parse(blank, &()).is_err()) {
            Some(blank) => self.add(None, BLANK_WORDING, Override::Text(blank)),
            None if other.accepts_anything() || other.white_space == WhiteSpace::Collapse => {}
            None => self
                .losses
                .push(Loss::undecided(None, "white space has to be a value in one version".into())),
        }
    }

    fn values(&mut self, attribute: Option<&str>, own: &Arc<SimpleType>, other: &Arc<SimpleType>) {
        let key = [own, other].map(Arc::as_ptr);
        match self
            .inclusions
            .entry(key)
            .or_insert_with(|| (own.is_within(other), [own.clone(), other.clone()]))
            .0
            .clone()
        {
            Inclusion::Proved => {}
            Inclusion::Refuted(text) => {
                let wording = [("narrowed", "no longer"), ("widened", "now")]
                    .map(|(how, when)| format!("{how} type: {} is {when} allowed", quoted(&text)));
                self.add(attribute, [&wording[0], &wording[1]], Override::Text(text));
            }
            Inclusion::Unknown => self.losses.push(Loss::undecided(
                attribute,
                "the type changed, and no value that tells them apart was found".into(),
            )),
        }
        if other.role() != own.role() && (other.role().is_some() || own.role() == Some(Role::Id)) {
            self.losses.push(Loss::undecided(
                attribute,
                "the value is an ID or a reference in one version only".into(),
            ));
        }
    }
}
