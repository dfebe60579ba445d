//! RELAX NG, in the XML and the compact syntax.
//!
//! Each element pattern, with each of its names, is a type of the EDTD, whose content model is the
//! pattern without its attributes and text. Those can depend on the children, so validation and
//! generation work on the whole patterns, by derivatives.

mod ast;
mod compact;
mod derive;
mod ids;
mod model;
mod modules;
mod name_class;
mod pattern;
mod print;
mod restrictions;
mod shape;
mod simplify;
mod strings;
mod validate;
mod write;
mod xml_syntax;

use std::io::Read;
use std::sync::Arc;

use edtd::{Edtd, EdtdBuilder, TypeId};
use tree_core::automata::Regex;
use tree_core::{Context, Error, IndexMap, IndexSet, LimitError, xml};

use crate::compare::model::FormId;
use crate::format::{ElementFiller, Format, Loader, ModelTarget, Profile, TypeOrigin, Widened};
use crate::names::{FOREIGN, element_of, expand, split};
use crate::validate::{Report, ViolationKind};
use crate::write::Vocabulary;
use modules::Modules;
pub(crate) use modules::XSD_DATATYPES;
use pattern::{ElementId, Kind, Pattern, PatternId};
use simplify::Grammar;

pub(crate) const NAMESPACE: &str = "http://relaxng.org/ns/structure/1.0";

#[derive(Clone, Copy, Debug)]
pub(crate) enum Syntax {
    Xml,
    Compact,
}

impl Syntax {
    fn of_file(name: &str) -> Option<Self> {
        match &*name.rsplit_once('.')?.1.to_ascii_lowercase() {
            "rng" => Some(Self::Xml),
            "rnc" => Some(Self::Compact),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct RelaxNg {
    grammar: Arc<Grammar>,
    /// For each type of the EDTD, its element pattern.
    elements: Vec<ElementId>,
    /// The one name that the root must have, if the user chose one.
    root: Option<String>,
}

pub(crate) fn load(
    name: &str,
    bytes: &[u8],
    syntax: Syntax,
    loader: &mut Loader<'_>,
) -> Result<(Edtd, Box<dyn Format>), Error> {
    let tree = Modules::new(loader.files, loader.context).read((name, bytes), syntax, "")?;
    let grammar = Arc::new(Grammar::new(&tree, loader.context)?);
    let (all, elements) = structure(&grammar, None);
    if elements.iter().any(|&element| grammar.element_names(element).is_infinite()) {
        loader.notes.push(format!(
            "where the schema allows any element name, counts and samples use the one name `any`, \
             in the namespace {FOREIGN} unless the wildcard has its own"
        ));
    }
    let root =
        loader.choose_root(all.starts().iter().map(|&ty| all.label_name(ty)))?.map(str::to_owned);
    Ok(RelaxNg { grammar, elements, root }.with_structure(all))
}

/// The EDTD with every root, and the element pattern of each type. Wildcards stand for `names`, if given.
fn structure(grammar: &Grammar, names: Option<&IndexSet<String>>) -> (Edtd, Vec<ElementId>) {
    let mut structure =
        Structure { grammar, names, builder: EdtdBuilder::new(), types: IndexMap::default() };
    let roots = structure.children(grammar.start);
    let mut elements = Vec::new();
    for next in 0.. {
        let Some((&element, types)) = structure.types.get_index(next) else { break };
        let types = types.clone();
        let children = structure.children(grammar.elements[element.index()].content);
        let content = structure.builder.add_content(children);
        types.iter().for_each(|&ty| structure.builder.set_content(ty, content));
        elements.extend(types.iter().map(|_| element));
    }
    (structure.builder.build().with_starts(edtd::Content::from(roots).types()), elements)
}

/// Builds the EDTD, with types for the element patterns as they are reached.
struct Structure<'a> {
    grammar: &'a Grammar,
    names: Option<&'a IndexSet<String>>,
    builder: EdtdBuilder,
    types: IndexMap<ElementId, Vec<TypeId>>,
}

impl Structure<'_> {
    fn children(&mut self, id: PatternId) -> Regex<TypeId> {
        let grammar = self.grammar;
        match grammar.patterns.get(id) {
            Pattern::NotAllowed => Regex::empty_set(),
            Pattern::Element(element) => {
                let types = self.types.entry(*element).or_insert_with(|| {
                    let class = grammar.element_names(*element);
                    let is_admitted =
                        |name: &&String| class.contains(split(name).0, split(element_of(name)).1);
                    let names = match self.names {
                        Some(names) if class.is_infinite() => {
                            names.iter().filter(is_admitted).cloned().collect()
                        }
                        _ => class.samples(),
                    };
                    names.iter().map(|name| self.builder.add_type(split(name).1, name)).collect()
                });
                Regex::choice(types.iter().copied().map(Regex::symbol))
            }
            Pattern::OneOrMore(inner) => self.children(*inner).plus(),
            Pattern::Joined(operator, operands) if grammar.patterns.has(id, Kind::Element) => {
                let operands = operands.iter().map(|&operand| self.children(operand));
                write::join(*operator, operands)
            }
            _ => Regex::empty_word(),
        }
    }
}

impl RelaxNg {
    fn with_structure(self, all: Edtd) -> (Edtd, Box<dyn Format>) {
        (self.root.as_ref().and_then(|root| all.with_root(root)).unwrap_or(all), Box::new(self))
    }

    pub(crate) fn of(schema: &crate::Schema) -> Option<&Self> {
        (schema.format() as &dyn std::any::Any).downcast_ref()
    }
}

impl Format for RelaxNg {
    fn validate(
        &self,
        name: &str,
        input: &mut dyn Read,
        options: xml::Options<'_>,
        context: &Context,
        report: &mut Report,
    ) -> Result<(), Error> {
        validate::run(self, xml::Reader::new(name, input, &options), context, report)
    }

    fn model(&self, into: ModelTarget<'_>, _: &Context) -> Result<FormId, LimitError> {
        Ok(model::lower(self, into))
    }

    fn filler(
        &self,
        edtd: &Edtd,
        context: &Context,
    ) -> Result<(Vocabulary, Box<dyn ElementFiller>), Error> {
        Ok(write::filler(self, edtd, context))
    }

    fn profile(&self, ty: TypeId, context: &Context) -> Profile {
        self.summary(self.grammar.elements[self.elements[ty.index()].index()].content, context)
    }

    fn type_origin(&self, ty: TypeId) -> TypeOrigin {
        match self.grammar.element_names(self.elements[ty.index()]).is_infinite() {
            true => TypeOrigin::MadeUp,
            false => TypeOrigin::Declared,
        }
    }

    fn mentioned_names(&self, _: &Edtd) -> Vec<String> {
        let classes = IndexSet::from_iter(
            self.elements.iter().map(|&element| self.grammar.element_names(element)),
        );
        let names = classes.into_iter().flat_map(name_class::NameClass::representatives);
        names.map(|(uri, local)| expand(uri.trim_matches('\0'), local.trim_matches('\0'))).collect()
    }

    fn over(&self, names: &IndexSet<String>, _: &Context) -> Result<Option<Widened>, Error> {
        let (all, elements) = structure(&self.grammar, Some(names));
        Ok(Some(
            RelaxNg { grammar: self.grammar.clone(), elements, root: self.root.clone() }
                .with_structure(all),
        ))
    }

    /// IDs belong to a companion standard, which validators often leave out.
    fn is_widely_checked(&self, kind: ViolationKind) -> bool {
        !matches!(kind, ViolationKind::DuplicateId | ViolationKind::DanglingReference)
    }
}
