//! Validation where one side has elements alone: a forest of names as written under any schema, or
//! a whole document under a bare [`Edtd`].

use std::borrow::Cow;
use std::io::Read;

use edtd::{Edtd, TypeId, ValidationError, Validator, Violation};
use tree_core::automata::ForestAutomaton;
use tree_core::xml;
use tree_core::{Alphabet, Context, Error, Event, LimitError, Location};

use crate::names::element_of;
use crate::schema::{Kind, Schema};

/// Checks the structure of forests whose labels are element names as written, such as those that
/// `fslp` compresses from documents.
///
/// Such a forest has lost its namespace declarations and its `xsi:type`s. So a name may have any
/// type whose label it [can stand for](xml::can_stand_for), and a forest is valid if some choice
/// of those is.
///
/// ```
/// use xml_schemas::tree_core::{Alphabet, Context, xml};
/// use xml_schemas::{Kind, Schema, StructureValidator};
///
/// let context = Context::default();
/// let text = b"default namespace = 'urn:x' element list { element item { empty }+ }";
/// let schema = Schema::parse("in", text, Kind::RelaxNgCompact, &Default::default(), &context)?;
/// let document = b"<x:list xmlns:x='urn:x'><x:item/></x:list>";
/// let mut alphabet = Alphabet::new();
/// let tree = xml::read_forest("in.xml", &document[..], &Default::default(), &mut alphabet)?;
///
/// let validator = StructureValidator::of_schema(&schema, &alphabet, &context)?;
/// assert!(validator.validate(tree.events(), &context).is_ok());
/// assert!(validator.to_automaton(&context)?.accepts(&tree));
/// # Ok::<(), xml_schemas::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct StructureValidator<'a> {
    edtd: Cow<'a, Edtd>,
    alphabet: &'a Alphabet,
    /// For each label of `alphabet`, the types that it may have.
    types: Vec<Vec<TypeId>>,
}

impl<'a> StructureValidator<'a> {
    /// For the forests over `alphabet`. Time by the number of its names times the number of types,
    /// and that of [`Schema::edtd_over`] if the schema has wildcards.
    ///
    /// # Errors
    ///
    /// As [`Schema::edtd_over`].
    pub fn of_schema(
        schema: &'a Schema,
        alphabet: &'a Alphabet,
        context: &Context,
    ) -> Result<Self, Error> {
        // A schema with a wildcard has a note about it. Without one, its structure is exact.
        let edtd = if schema.notes().is_empty() {
            Cow::Borrowed(schema.edtd())
        } else {
            let names = alphabet.iter().map(|(_, name)| xml::without_prefix(name));
            Cow::Owned(schema.edtd_over(names, context)?)
        };
        if schema.kind() == Kind::Xsd {
            Ok(Self::new(edtd, alphabet, can_stand_for_typed))
        } else {
            Ok(Self::new(edtd, alphabet, xml::can_stand_for))
        }
    }

    /// For the forests over `alphabet`. Time by the number of its names times the number of types.
    pub fn of_edtd(edtd: &'a Edtd, alphabet: &'a Alphabet) -> Self {
        Self::new(Cow::Borrowed(edtd), alphabet, xml::can_stand_for)
    }

    fn new(
        edtd: Cow<'a, Edtd>,
        alphabet: &'a Alphabet,
        can_stand_for: impl Fn(&str, &str) -> bool,
    ) -> Self {
        let mut types = Vec::new();
        for (_, name) in alphabet.iter() {
            let matching = edtd.types().filter(|&ty| can_stand_for(name, edtd.label_name(ty)));
            types.push(matching.collect());
        }
        Self { edtd, alphabet, types }
    }

    /// The automaton of the valid forests, which knows the alphabet's names. `fslp` runs it on a
    /// compressed forest without expanding that.
    ///
    /// # Errors
    ///
    /// If a content model is too large for an automaton. [`StructureValidator::validate`] needs none.
    pub fn to_automaton(&self, context: &Context) -> Result<ForestAutomaton, LimitError> {
        let mut pairs = Vec::new();
        for (label, _) in self.alphabet.iter() {
            for &ty in &self.types[label.index()] {
                pairs.push((label, ty));
            }
        }
        self.edtd.to_automaton_by_name(pairs, self.alphabet, context)
    }

    /// Walks the `events` of a forest over the alphabet, at the cost of a [`Validator`].
    ///
    /// # Errors
    ///
    /// The first violation, or a limit of the [`Validator`]. A label that the alphabet lacks, or a
    /// close when no node is open, is an invalid argument.
    pub fn validate(
        &self,
        events: impl IntoIterator<Item = Event>,
        context: &Context,
    ) -> Result<(), ValidationError> {
        let mut validator = Validator::new(&self.edtd, context);
        for event in events {
            match event {
                Event::Open(label) => match self.types.get(label.index()) {
                    None => {
                        let message = "a label is not of the validator's alphabet";
                        return Err(LimitError::invalid_argument(message).into());
                    }

                    // The schema lacks the name, and this makes the violation that says so.
                    Some(types) if types.is_empty() => {
                        validator.open_name(self.alphabet.name(label))?
                    }
                    Some(types) => validator.open_types(types)?,
                },
                Event::Close => {
                    validator.close()?;
                }
            }
        }
        validator.finish()
    }
}

/// As [`xml::can_stand_for`], where `label` may end in `@Type`.
fn can_stand_for_typed(written: &str, label: &str) -> bool {
    // A name that has its own `{uri}` is a label already, and means no other.
    let is_label = written.starts_with('{');
    xml::can_stand_for(written, label)
        || !is_label && xml::can_stand_for(written, element_of(label))
}

/// Checks the elements of an XML document against `edtd`, and gives the first violation with its
/// place. An element's label is `{uri}name` if the schema has that, and else its name as written.
/// The document is read once, at the cost of a [`Validator`].
///
/// ```
/// use xml_schemas::edtd::Edtd;
/// use xml_schemas::tree_core::{Context, Source, xml};
/// use xml_schemas::validate_elements;
///
/// let context = Context::default();
/// let edtd = Edtd::parse(&Source::new("in", "start a \n a -> a?"), &context)?;
/// let options = xml::Options::default();
/// let check = |text: &'static str| validate_elements(&edtd, "in.xml", text.as_bytes(), &options, &context);
/// assert!(check("<a>text is ignored<a/></a>")?.is_none());
/// let (location, violation) = check("<a>\n<b/></a>")?.unwrap();
/// assert_eq!(location.line(), 2);
/// assert_eq!(violation.found.as_deref(), Some("b"));
/// # Ok::<(), xml_schemas::tree_core::Error>(())
/// ```
///
/// # Errors
///
/// If the document is not well-formed up to its first violation, and at the limits of the reader
/// and the [`Validator`].
pub fn validate_elements<'r>(
    edtd: &Edtd,
    name: &str,
    input: impl Read + 'r,
    options: &xml::Options<'r>,
    context: &Context,
) -> Result<Option<(Location, Violation)>, Error> {
    let mut reader = xml::Reader::new(name, input, options);
    let mut validator = Validator::new(edtd, context);
    let mut expanded = String::new();
    while let Some(event) = reader.next_event()? {
        match event {
            xml::Event::Start(tag) => {
                expanded.clear();
                expanded.extend(["{", tag.name().namespace(), "}", tag.name().local()]);
                let verdict = match edtd.alphabet().get(&expanded) {
                    Some(label) => validator.open_by_name(label, edtd.alphabet()),
                    None => validator.open_name(tag.name().qualified()),
                };
                if let Err(error) = verdict {
                    return located(error, tag.location());
                }
            }
            xml::Event::End(tag) => {
                if let Err(error) = validator.close() {
                    return located(error, tag.location());
                }
            }
            _ => {}
        }
    }
    match validator.finish() {
        Ok(()) => Ok(None),
        Err(error) => located(error, Location::new(name, 1, 1)),
    }
}

/// A violation is the answer, with its `location`. A limit is a failure.
fn located(
    error: ValidationError,
    location: Location,
) -> Result<Option<(Location, Violation)>, Error> {
    match error {
        ValidationError::Invalid(violation) => Ok(Some((location, *violation))),
        ValidationError::Limit(limit) => Err(limit.into()),
    }
}

#[cfg(test)]
mod tests {
    use tree_core::{ErrorKind, Label};

    use super::*;

    fn schema(text: &str, kind: Kind) -> Schema {
        Schema::parse("in", text.as_bytes(), kind, &Default::default(), &Context::default())
            .unwrap()
    }

    /// The verdict of the walk, which the automaton must share.
    fn is_valid(schema: &Schema, document: &str) -> bool {
        let context = Context::default();
        let options = xml::Options::default().with_namespaces(false);
        let mut alphabet = Alphabet::new();
        let tree = xml::read_forest("in", document.as_bytes(), &options, &mut alphabet).unwrap();
        let validator = StructureValidator::of_schema(schema, &alphabet, &context).unwrap();
        let is_valid = validator.validate(tree.events(), &context).is_ok();
        assert_eq!(validator.to_automaton(&context).unwrap().accepts(&tree), is_valid);
        is_valid
    }

    #[test]
    fn a_namespace_may_hold_a_brace() {
        let text = "default namespace = 'urn:{x}y' element r { element a { empty } }";
        let schema = schema(text, Kind::RelaxNgCompact);
        assert!(is_valid(&schema, "<p:r><a/></p:r>"));
        assert!(!is_valid(&schema, "<r><b/></r>"));
        assert!(!is_valid(&schema, "<r/>"));
    }

    #[test]
    fn an_element_may_have_the_content_of_a_derived_type() {
        let text = "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='urn:t' targetNamespace='urn:t'>
            <element name='r' type='t:Base'/>
            <complexType name='Base'/>
            <complexType name='Derived'><complexContent><extension base='t:Base'>
              <sequence><element name='a' type='t:Base'/></sequence>
            </extension></complexContent></complexType>
          </schema>";
        let schema = schema(text, Kind::Xsd);
        assert!(is_valid(&schema, "<t:r/>"));
        assert!(is_valid(&schema, "<t:r><a><a/></a></t:r>"));
        assert!(!is_valid(&schema, "<t:r><a/><a/></t:r>"));
    }

    #[test]
    fn a_wildcard_admits_the_names_of_the_forest() {
        let schema = schema("element r { element * { empty } }", Kind::RelaxNgCompact);
        assert!(is_valid(&schema, "<r><p:anything/></r>"));
        assert!(!is_valid(&schema, "<r><a><a/></a></r>"));
    }

    #[test]
    fn events_of_no_forest_over_the_alphabet_are_an_invalid_argument() {
        let schema = schema("element r { empty }", Kind::RelaxNgCompact);
        let alphabet = Alphabet::new();
        let validator = StructureValidator::of_edtd(schema.edtd(), &alphabet);
        for event in [Event::Open(Label::new(0)), Event::Close] {
            let error = validator.validate([event], &Context::default()).unwrap_err();
            assert_eq!(Error::from(error).kind(), ErrorKind::InvalidArgument);
        }
    }
}
