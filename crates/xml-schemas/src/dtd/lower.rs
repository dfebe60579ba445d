//! From the declarations of a DTD to an EDTD, with a shape for each type.

use edtd::{EdtdBuilder, TypeId};
use tree_core::automata::Regex;
use tree_core::xml::{Content, Declarations, ElementDecl};
use tree_core::{Error, HashMap};

use super::attributes::SimpleTypes;
use super::checks;
use super::content::regex;
use super::schema::Dtd;
use crate::format::Loader;
use crate::shape::{Shape, Text};

/// The DTD of these `declarations`. Without a `root`, every element may be the root.
pub(super) fn lower(
    declarations: Declarations,
    root: Option<&str>,
    loader: &mut Loader<'_>,
) -> Result<Dtd, Error> {
    let elements = declarations.elements();
    checks::check(&declarations, loader)?;
    let mut builder = EdtdBuilder::new();
    let types = Types::declare(elements, &mut builder);
    // All elements that are declared `ANY` share one model, which is as large as the DTD.
    let any_element = Regex::choice((0..elements.len()).map(TypeId::new).map(Regex::symbol));
    let any_content = builder.add_content(any_element.star());

    let mut simple_types = SimpleTypes::default();
    let mut shapes = Vec::new();
    for (index, element) in elements.iter().enumerate() {
        let content = match &element.content {
            Content::Empty => builder.add_content(Regex::empty_word()),
            Content::Any => any_content,
            Content::Mixed(names) => {
                let choice = Regex::choice(names.iter().map(|name| types.symbol(name)));
                builder.add_content(choice.star())
            }
            Content::Children(particle) => {
                let regex = regex(particle, |name| types.symbol(name), loader.context)?;
                builder.add_content(regex)
            }
        };
        builder.set_content(TypeId::new(index), content);
        let mut attributes = Vec::new();
        for declared in declarations.attributes(&element.name) {
            attributes.push(simple_types.attribute(declared, loader.context)?);
        }
        shapes.push(Shape::new(attributes.into(), text_of(&element.content)));
    }

    for (index, element) in elements.iter().enumerate() {
        if root.is_none_or(|root| root == &*element.name) {
            builder.add_start(TypeId::new(index));
        }
    }
    Ok(Dtd { edtd: builder.build(), declarations, is_doctype: false, shapes })
}

fn text_of(content: &Content) -> Text {
    match content {
        Content::Empty => Text::Empty,
        Content::Any | Content::Mixed(_) => Text::Mixed,
        Content::Children(_) => Text::Blank,
    }
}

/// The type of each declared element, by its name.
struct Types<'d>(HashMap<&'d str, TypeId>);

impl<'d> Types<'d> {
    fn declare(elements: &'d [ElementDecl], builder: &mut EdtdBuilder) -> Self {
        let mut types = HashMap::default();
        for element in elements {
            let name = &*element.name;
            types.insert(name, builder.add_type(name, name));
        }
        Self(types)
    }

    /// A content model may name an element that is not declared, but no valid document has one.
    fn symbol(&self, name: &str) -> Regex<TypeId> {
        match self.0.get(name) {
            Some(&ty) => Regex::symbol(ty),
            None => Regex::empty_set(),
        }
    }
}
