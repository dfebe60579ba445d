//! Differences in the attributes and text of two element types.

use std::sync::Arc;

use tree_core::HashMap;

use super::Documents;
use crate::format::Profile;
use crate::names::{XSI, quoted, split};
use crate::shape::{Attribute, Nil, Preset, Shape, Text};
use crate::values::{Inclusion, Role, SimpleType, WhiteSpace};
use crate::write::Override;

const TEXT_WORDING: [&str; 2] = ["text is no longer allowed", "text is now allowed"];
const BLANK_WORDING: [&str; 2] = ["white space is no longer allowed", "white space is now allowed"];

/// Something that an element may have on its own side and not on the other.
pub(super) struct Loss {
    pub(super) attribute: Option<String>,
    pub(super) description: String,
    pub(super) is_decided: bool,
    /// What shows it.
    pub(super) value: Override,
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

pub(super) struct Judge {
    documents: Documents,
    /// Whether the other version has identity constraints, which see more of a value than that it is valid.
    has_keys: bool,
    /// The entries keep the addresses in their keys alive.
    inclusions: HashMap<[*const SimpleType; 2], (Inclusion, [Arc<SimpleType>; 2])>,
    losses: Vec<Loss>,
}

impl Judge {
    pub(super) fn new(documents: Documents, others: &[Profile]) -> Self {
        let has_keys = others.iter().any(|profile| !profile.constraints.is_empty());
        Self { documents, has_keys, inclusions: HashMap::default(), losses: Vec::new() }
    }

    pub(super) fn compare(
        &mut self,
        own: &Profile,
        other: &Profile,
        may_be_childless: bool,
    ) -> Vec<Loss> {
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
        let has_wildcard_for = |shape: &Shape, name| {
            shape.any_attribute.as_ref().is_some_and(|any| any.admits(split(name).0))
        };
        // An element that can be nil takes any `xsi:nil`, without listing it.
        let is_nil = |attribute: &Attribute| split(&attribute.name) == (XSI, "nil");
        for attribute in own.attributes.iter().filter(|own| !is_nil(own) || other.nil == Nil::Never)
        {
            let name = Some(&*attribute.name);
            match (
                other.attributes.iter().find(|same| same.name == attribute.name),
                has_wildcard_for(other, &attribute.name),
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
                    self.presets(name, [&attribute.preset, &same.preset], &same.simple);
                }
                (None, false) => {
                    self.add(name, ["dropped attribute", "new attribute"], Override::Any)
                }
                (None, true) => self.untyped(name, &attribute.simple),
            }
        }
        for attribute in other
            .attributes
            .iter()
            .filter(|a| own.attributes.iter().all(|same| same.name != a.name))
        {
            let name = Some(&*attribute.name);
            self.presets(name, [&None, &attribute.preset], &attribute.simple);
            if attribute.is_required {
                self.add(
                    name,
                    ["new required attribute", "dropped required attribute"],
                    Override::Absent,
                );
            } else if has_wildcard_for(own, &attribute.name) && !is_nil(attribute) {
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
        }
    }

    fn text(&mut self, own: &Shape, other: &Shape, may_be_childless: bool) {
        let may_be_empty = |shape: &Shape| match &shape.text {
            Text::Value(simple) => shape.preset.is_some() || simple.parse("", &()).is_ok(),
            _ => shape.nil != Nil::Needed,
        };
        match (&own.text, &other.text) {
            (Text::Value(simple), Text::Mixed) => self.untyped(None, simple),
            (_, Text::Mixed)
            | (Text::Empty, Text::Empty | Text::Blank)
            | (Text::Blank, Text::Blank) => {}
            (Text::Blank, Text::Empty) => {
                self.add(None, BLANK_WORDING, Override::Text(" ".into()));
            }
            (Text::Mixed, Text::Empty | Text::Blank) => {
                self.add(None, TEXT_WORDING, Override::Text("text".into()));
            }
            (Text::Value(simple), Text::Empty) => self.no_text(simple, "string"),
            (Text::Value(simple), Text::Blank) => self.no_text(simple, "token"),
            (Text::Value(simple), Text::Value(others)) => {
                self.values(None, simple, others);
                self.presets(None, [&own.preset, &other.preset], others);
            }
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

    /// Where the other version takes only the empty value of the type `builtin`.
    fn no_text(&mut self, own: &Arc<SimpleType>, builtin: &str) {
        let nothing = SimpleType::builtin(builtin).and_then(|simple| simple.only("", &()).ok());
        match nothing.map(|nothing| own.is_within(&Arc::new(nothing))) {
            Some(Inclusion::Proved) => {}
            Some(Inclusion::Refuted(text)) if own.role().is_none() => {
                self.add(None, TEXT_WORDING, Override::Text(text))
            }
            _ => self.add(None, TEXT_WORDING, Override::Any),
        }
    }

    /// Where the other version takes any text, which is then neither an ID nor the value of a key.
    fn untyped(&mut self, attribute: Option<&str>, own: &SimpleType) {
        if self.has_keys || own.role() == Some(Role::Id) {
            self.losses.push(Loss::undecided(
                attribute,
                "it has no type in one version, and a key or a reference may need one".into(),
            ));
        }
    }

    /// A default is a value like any other for a reference or a key.
    fn presets(
        &mut self,
        attribute: Option<&str>,
        presets: [&Option<Preset>; 2],
        other: &SimpleType,
    ) {
        let [own, others] = presets.map(|preset| preset.as_ref().map(|preset| &preset.value));
        if own != others && (self.has_keys || others.is_some() && other.role().is_some()) {
            self.losses.push(Loss::undecided(
                attribute,
                "the default changed, and a key or a reference may see it".into(),
            ));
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
            Inclusion::Proved if self.has_keys && !own.has_equality_of(other) => {
                self.losses.push(Loss::undecided(
                    attribute,
                    "the type changed which values are equal, and a key may see it".into(),
                ));
            }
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
