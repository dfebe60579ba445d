//! DTDs. Names are as written: a DTD knows nothing of namespaces.

mod checks;
mod model;
mod prefixes;
mod validate;
mod write;

use std::io::Read;
use std::sync::Arc;

use edtd::{Edtd, EdtdBuilder, TypeId};
use tree_core::automata::Regex;
use tree_core::xml::{
    self, AttributeDecl, AttributeDefault, AttributeType, Content, Declarations, Event, Occurrence,
    Particle, Reader, Term,
};
use tree_core::{Context, Error, HashMap, InputError, Limit, LimitError};

use crate::compare::model::FormId;
use crate::format::{ElementFiller, Format, Loader, ModelTarget};
use crate::shape::{Attribute, Preset, Shape, Text};
use crate::validate::{Report, ViolationKind};
use crate::values::{Facet, SimpleType};
use crate::write::Vocabulary;

/// The type of each element has the number of its declaration.
#[derive(Debug)]
struct Dtd {
    declarations: Declarations,
    edtd: Edtd,
    shapes: Vec<Shape>,
}

pub(crate) fn load(
    name: &str,
    bytes: &[u8],
    loader: &mut Loader<'_>,
) -> Result<(Edtd, Box<dyn Format>), Error> {
    let declarations =
        Declarations::parse(name, bytes, &loader.xml_options().with_namespaces(false))?;
    build(name, declarations, None, loader)
}

/// The DTD that a document's doctype declares and names.
pub(crate) fn load_doctype(
    name: &str,
    bytes: &[u8],
    loader: &mut Loader<'_>,
) -> Result<(Edtd, Box<dyn Format>), Error> {
    let mut reader = Reader::new(name, bytes, &loader.xml_options().with_namespaces(false));
    while !matches!(reader.next_event()?, None | Some(Event::Doctype(_) | Event::Start(_))) {}
    let Some(doctype) = reader.doctype() else {
        let error = InputError::new("this document has no doctype, so it is no schema");
        return Err(error.at(reader.location()).into());
    };
    build(name, reader.declarations().clone(), Some(&doctype.root), loader)
}

fn build(
    name: &str,
    declarations: Declarations,
    doctype_root: Option<&str>,
    loader: &mut Loader<'_>,
) -> Result<(Edtd, Box<dyn Format>), Error> {
    let elements = declarations.elements();
    if elements.is_empty() {
        return Err(InputError::new(format!("{name} declares no element")).into());
    }
    let (mut builder, mut types) = (EdtdBuilder::new(), HashMap::default());
    for element in elements {
        if types.insert(&*element.name, builder.add_type(&element.name, &element.name)).is_some() {
            let error =
                InputError::new(format!("the element `{}` is declared twice", element.name));
            return Err(error.at(element.place.location()).into());
        }
    }
    let symbol =
        |name: &str| types.get(name).map_or_else(Regex::empty_set, |&ty| Regex::symbol(ty));
    let any = (0..elements.len()).map(|ty| Regex::symbol(TypeId::new(ty)));
    let any = builder.add_content(Regex::choice(any).star());
    let (mut simple_types, mut shapes) = (SimpleTypes::default(), Vec::new());
    for element in elements {
        let (content, text) = match &element.content {
            Content::Empty => (builder.add_content(Regex::empty_word()), Text::Empty),
            Content::Any => (any, Text::Mixed),
            Content::Mixed(names) => {
                let choice = Regex::choice(names.iter().map(|name| symbol(name)));
                (builder.add_content(choice.star()), Text::Mixed)
            }
            Content::Children(particle) => {
                let regex = to_regex(particle, &symbol);
                loader.context.check(
                    Limit::States,
                    regex.exprs().len() as u64,
                    "a content model",
                )?;
                loader.warnings.extend(checks::determinism(element, &regex, elements));
                (builder.add_content(regex), Text::Blank)
            }
        };
        builder.set_content(types[&*element.name], content);
        let attributes = declarations.attributes(&element.name);
        let attributes = attributes.map(|declared| simple_types.attribute(declared, loader));
        shapes.push(Shape::new(attributes.collect::<Result<_, _>>()?, text));
    }
    checks::declarations(&declarations, &mut loader.warnings);
    let chooser = Loader {
        root: loader.root.or(doctype_root),
        warnings: Vec::new(),
        notes: Vec::new(),
        ..*loader
    };
    let root = chooser.choose_root(elements.iter().map(|element| &*element.name))?;
    let starts = elements.iter().filter(|element| root.is_none_or(|root| root == &*element.name));
    starts.for_each(|element| builder.add_start(types[&*element.name]));
    let edtd = builder.build();
    Ok((edtd.clone(), Box::new(Dtd { declarations, edtd, shapes })))
}

fn to_regex(particle: &Particle, symbol: &impl Fn(&str) -> Regex<TypeId>) -> Regex<TypeId> {
    let once = match &particle.term {
        Term::Element(name) => symbol(name),
        Term::Sequence(parts) => Regex::sequence(parts.iter().map(|part| to_regex(part, symbol))),
        Term::Choice(parts) => Regex::choice(parts.iter().map(|part| to_regex(part, symbol))),
    };
    match particle.occurrence {
        Occurrence::Once => once,
        Occurrence::Optional => once.optional(),
        Occurrence::ZeroOrMore => once.star(),
        Occurrence::OneOrMore => once.plus(),
    }
}

/// A built-in type's name, the tokens that it is restricted to, and its fixed value.
type Recipe = (&'static str, Vec<Arc<str>>, Option<String>);

/// Makes each simple type once, so that it gets one generator.
#[derive(Default)]
struct SimpleTypes(HashMap<Recipe, Arc<SimpleType>>);

impl SimpleTypes {
    /// `None` if the fixed value is not of the type.
    fn get(&mut self, recipe: Recipe, context: &Context) -> Option<Arc<SimpleType>> {
        if let Some(known) = self.0.get(&recipe) {
            return Some(known.clone());
        }
        let (keyword, tokens, fixed) = &recipe;
        let facets: Vec<_> = tokens
            .iter()
            .map(|value| Facet { name: "enumeration", value, namespaces: &() })
            .collect();
        let mut simple = SimpleType::tokenized(keyword)?.restrict(&facets, context).ok()?;
        if let Some(fixed) = fixed {
            simple = simple.only(fixed, &()).ok()?;
        }
        Some(self.0.entry(recipe).or_insert(Arc::new(simple)).clone())
    }

    fn attribute(
        &mut self,
        declared: &AttributeDecl,
        loader: &mut Loader<'_>,
    ) -> Result<Attribute, InputError> {
        let (keyword, tokens) = match &declared.kind {
            AttributeType::Cdata => ("string", &[][..]),
            AttributeType::Id => ("ID", &[][..]),
            AttributeType::Idref => ("IDREF", &[][..]),
            AttributeType::Idrefs => ("IDREFS", &[][..]),
            AttributeType::Entity => ("ENTITY", &[][..]),
            AttributeType::Entities => ("ENTITIES", &[][..]),
            AttributeType::Nmtoken => ("NMTOKEN", &[][..]),
            AttributeType::Nmtokens => ("NMTOKENS", &[][..]),
            AttributeType::Notation(tokens) | AttributeType::Enumeration(tokens) => {
                ("token", &tokens[..])
            }
        };
        let (name, default) = (&declared.name, declared.default.value());
        let is_fixed = matches!(declared.default, AttributeDefault::Fixed(_));
        let misfit = || {
            let message = format!("the default value of `{name}` is not of its type");
            InputError::new(message).at(declared.place.location())
        };
        let recipe = (keyword, tokens.to_vec(), default.filter(|_| is_fixed).map(String::from));
        let simple = self.get(recipe, loader.context).ok_or_else(misfit)?;
        let preset = default.and_then(|text| {
            Some(Preset { text: text.into(), value: simple.parse(text, &()).ok()?, is_fixed })
        });
        if default.is_some() && preset.is_none() {
            loader.warnings.push(misfit());
        }
        let is_required = declared.default == AttributeDefault::Required;
        let place = Some(declared.place.clone());
        Ok(Attribute { name: name.to_string(), simple, is_required, preset, place })
    }
}

impl Format for Dtd {
    fn validate(
        &self,
        name: &str,
        input: &mut dyn Read,
        options: xml::Options<'_>,
        context: &Context,
        report: &mut Report,
    ) -> Result<(), Error> {
        let options = options.with_namespaces(false).with_fallback(&self.declarations);
        validate::run(self, Reader::new(name, input, &options), context, report)
    }

    fn model(&self, into: ModelTarget<'_>, _: &Context) -> Result<FormId, LimitError> {
        Ok(model::lower(self, into))
    }

    fn filler(
        &self,
        _: &Edtd,
        context: &Context,
    ) -> Result<(Vocabulary, Box<dyn ElementFiller>), Error> {
        write::filler(self, context)
    }

    fn declarations(&self) -> Option<&Declarations> {
        Some(&self.declarations)
    }

    fn shapes(&self) -> Option<&[Shape]> {
        Some(&self.shapes)
    }

    fn is_widely_checked(&self, _: ViolationKind) -> bool {
        true
    }
}
