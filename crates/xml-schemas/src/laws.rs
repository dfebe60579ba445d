//! The balanced law of a schema, and the law of example documents.

use std::ops::RangeInclusive;

use edtd::{Law, TypeId, ValidationError};
use tree_core::{Context, Error, ErrorKind, Forest, IndexMap, IndexSet, InputError};

use crate::Schema;
use crate::format::TypeOrigin;
use crate::names::element_of;
use crate::structure::{Structure, StructureReader};

impl Schema {
    /// The law under which all element names are as equally frequent as the schema and the sizes allow. A needless
    /// `xsi:type` is rare under it, and so is an element that is made up for a wildcard. Linear in the types.
    ///
    /// ```
    /// use xml_schemas::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
    /// use xml_schemas::edtd::{SampleOptions, Sampler};
    /// use xml_schemas::{Kind, Schema};
    ///
    /// let context = Default::default();
    /// let rnc = b"start = element order { element line { empty }*, note }  note = element note { note* }";
    /// let schema = Schema::parse("in", rnc, Kind::RelaxNgCompact, &Default::default(), &context)?;
    /// let writer = schema.writer(&context)?;
    /// let options = SampleOptions::default().with_rules(writer.rules().iter().cloned());
    /// let sampler = Sampler::fitted(writer.edtd(), 80..=120, &schema.balanced_law(), &options, &context)?.unwrap();
    ///
    /// let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    /// let mut orders = String::new();
    /// for _ in 0..20 {
    ///     writer.sample(|rng| sampler.sample(rng), &mut rng, &mut orders)?;
    /// }
    /// assert!(orders.matches("<line").count() > 400);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn balanced_law(&self) -> Law {
        let is_rare = |&ty: &TypeId| self.format().type_origin(ty) != TypeOrigin::Declared;
        Law::balanced(self.types_by_name()).with_rare(self.edtd().types().filter(is_rare))
    }

    /// The name of the elements of the type `ty`, as `{uri}local` if it has a namespace. Unlike the
    /// type's label, it says nothing of an `xsi:type`.
    ///
    /// ```
    /// # use xml_schemas::{Kind, Schema};
    /// let schema = Schema::parse("in", b"<!ELEMENT a EMPTY>", Kind::Dtd, &Default::default(), &Default::default())?;
    /// assert_eq!(schema.element_name(schema.edtd().starts()[0]), "a");
    /// # Ok::<(), xml_schemas::tree_core::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If [`Schema::edtd`] has no such type.
    pub fn element_name(&self, ty: TypeId) -> &str {
        element_of(self.edtd().label_name(ty))
    }

    /// For each element name, its types. Linear in the types.
    pub fn types_by_name(&self) -> Vec<Vec<TypeId>> {
        let edtd = self.edtd();
        let mut by_name = IndexMap::<&str, Vec<TypeId>>::default();
        for ty in edtd.types() {
            by_name.entry(self.element_name(ty)).or_default().push(ty);
        }
        by_name.into_values().collect()
    }
}

/// Valid documents for samples to be shaped like. Only their element structures are kept.
///
/// ```
/// use xml_schemas::edtd::Sampler;
/// use xml_schemas::{Examples, Kind, Schema};
///
/// let context = Default::default();
/// let rnc = b"element list { element * { text }* }";
/// let schema = Schema::parse("in", rnc, Kind::RelaxNgCompact, &Default::default(), &context)?;
/// let mut examples = Examples::new(&schema);
/// examples.add("a.xml", b"<list><item/><item/></list>", &context)?;
///
/// // The wildcard now stands for `item`.
/// let (schema, law) = examples.law(&context)?;
/// assert!(schema.edtd().alphabet().get("item").is_some());
/// assert!(Sampler::fitted(schema.edtd(), 50..=50, &law, &Default::default(), &context)?.is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Examples {
    schema: Schema,
    /// Each with its name.
    documents: Vec<(String, Structure)>,
}

impl Examples {
    /// No examples yet.
    pub fn new(schema: &Schema) -> Self {
        Self { schema: schema.clone(), documents: Vec::new() }
    }

    /// Adds a document, in linear time. `name` is as for [`Schema::parse`].
    ///
    /// # Errors
    ///
    /// If it is not well-formed or not valid, at the first place where that shows. The kind of an
    /// invalid one is [`ErrorKind::NotAMember`].
    pub fn add(&mut self, name: &str, bytes: &[u8], context: &Context) -> Result<(), Error> {
        if let Some(violation) = self.schema.validate(name, bytes, context)?.first() {
            let error =
                InputError::new(format!("an example is not valid: {}", violation.message()));
            return Err(error
                .with_kind(ErrorKind::NotAMember)
                .at(violation.location().clone())
                .into());
        }
        let mut reader = StructureReader::new(!self.schema.kind().is_dtd());
        self.schema.read_document(
            name,
            bytes,
            context,
            |event| Ok(reader.read(event, context)?),
        )?;
        self.documents.push((name.to_owned(), reader.finish()));
        Ok(())
    }

    /// From the fewest elements that an example has to the most, or `None` if there is no example.
    pub fn sizes(&self) -> Option<RangeInclusive<u64>> {
        let sizes = self.documents.iter().map(|(_, structure)| structure.len() as u64);
        Some(sizes.clone().min()?..=sizes.max()?)
    }

    /// The law of the examples, and the schema whose types it is over. If the examples have elements that only a
    /// wildcard admits, that is a schema with the same documents, whose wildcards stand for the examples' names.
    ///
    /// It costs about as much as validating the examples, and then loading the schema.
    ///
    /// # Errors
    ///
    /// At a limit, or with [`ErrorKind::Unsupported`] if an example has an `xsi:type` that the schema's structures leave out.
    pub fn law(&self, context: &Context) -> Result<(Schema, Law), Error> {
        match self.typed(&self.schema, context) {
            Ok(trees) => return Ok((self.schema.clone(), Law::like(trees))),
            // A wildcard may have admitted a name that the EDTD lacks.
            Err(Error::Input(_)) => {}
            Err(limit) => return Err(limit),
        }
        let names = self.documents.iter().flat_map(|(_, structure)| structure.element_names());
        let names: IndexSet<String> = names.map(str::to_owned).collect();
        let widened = self.schema.over(&names, None, context)?;
        let law = Law::like(self.typed(&widened, context)?);
        Ok((widened, law))
    }

    /// The examples as typed trees of `schema`.
    fn typed(&self, schema: &Schema, context: &Context) -> Result<Vec<Forest<TypeId>>, Error> {
        let edtd = schema.edtd();
        let mut trees = Vec::with_capacity(self.documents.len());
        for (name, structure) in &self.documents {
            let refusal = || {
                let cause = "it needs an `xsi:type` that samples do not use";
                InputError::new(format!("samples cannot be shaped like {name}: {cause}"))
                    .with_kind(ErrorKind::Unsupported)
            };
            let labelled = structure.labelled(edtd).ok_or_else(refusal)?;
            trees.push(match edtd.assign_types_by_name(&labelled, edtd.alphabet(), context) {
                Ok(typed) => typed,
                Err(ValidationError::Invalid(_)) => return Err(refusal().into()),
                Err(ValidationError::Limit(error)) => return Err(error.into()),
            });
        }
        Ok(trees)
    }
}
