//! Turning element structures into whole documents, for every format.
//!
//! A [`Writer`] prepares a [`Vocabulary`] once. A typed tree then becomes a document in three steps:
//!
//! 1. The format's [`ElementFiller`] gives each element its attributes and text, in a [`Draft`].
//! 2. The draft's values are changed until its IDs, references and keys hold ([`references`] and
//!    [`crate::keys`]).
//! 3. Only a draft that meets every constraint is [serialized](serialize).
//!
//! Samples ([`redraw`]), near misses ([`invalid`]), [covers](cover) and [examples](example) differ in
//! the trees that they choose, and in the attributes that they [wish](wishes) for.

mod alternatives;
mod builder;
mod cover;
mod draft;
mod example;
mod field;
mod invalid;
mod items;
mod narrowing;
mod preferences;
mod prefixes;
mod redraw;
mod references;
mod serialize;
mod table;
mod typing;
mod value_plan;
mod wishes;

mod unmet;
mod vocabulary;

use std::sync::{Arc, OnceLock};

use alternatives::Alternatives;
pub(crate) use builder::ElementBuilder;
pub use cover::{Cover, Tally};
pub(crate) use draft::Draft;
use edtd::{Edtd, Rule, Sampler, TypeId};
pub use example::ExampleError;
pub(crate) use field::{FieldId, Fill, Presence, Slot, State};
pub(crate) use items::{Enumeration, Inventory, Item, Wish};
use preferences::Preferences;
pub(crate) use prefixes::Usage;
use rand::Rng;
use redraw::redraw;
pub(crate) use table::Table;
use tree_core::{Context, Error, Forest, IndexSet, LimitError};
use typing::TypingCheck;
pub use unmet::Unmet;
pub(crate) use value_plan::Exceptions;
pub(crate) use vocabulary::{AttributeId, ValueId, Vocabulary};
use wishes::Wishes;

use crate::format::ElementFiller;
use crate::keys::{Conditions, Failure, KeyPlan, Requirements};
use crate::value_rng::ValueRng;
use crate::version::XsdVersion;
use crate::{Schema, Violation};

/// How often one structure is filled before it is given up. Other optional attributes may bring the
/// ID that a reference needs, but after a few attempts the structure is the likelier cause.
const FILL_ATTEMPTS: usize = 3;

/// Under XSD 1.1 a structure is filled until the attempts have this many nodes in all. A small schema
/// has few structures, so drawing again would not make up for an unlucky search.
const VERIFIED_NODES: usize = 48;
/// How many choices of type alternatives are tried on one structure. Some may never be selected.
const ALTERNATIVE_ATTEMPTS: usize = 6;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// What the clones of one writer share.
#[derive(Debug)]
struct Prepared {
    schema: Schema,
    /// That of the schema, less the types that cannot be written.
    edtd: Edtd,
    typing: TypingCheck,
    vocabulary: Vocabulary,
    filler: Box<dyn ElementFiller>,
    keys: KeyPlan,
    requirements: OnceLock<Requirements>,
    caveat: OnceLock<Option<String>>,
    warnings: Vec<Unmet>,
    needs_verifying: bool,
    alternatives: Option<Alternatives>,
    context: Context,
}

impl Prepared {
    fn new(schema: Schema, context: &Context) -> Result<Self, Error> {
        let whole = schema.edtd();
        let (mut vocabulary, filler) = schema.format().filler(whole, context)?;
        let keys = KeyPlan::new(&schema, &mut vocabulary);
        let edtd = if vocabulary.unwritable.is_empty() {
            whole.clone()
        } else {
            whole.without(vocabulary.unwritable.keys().copied())
        };
        Ok(Self {
            alternatives: Alternatives::new(schema.format(), &edtd),
            edtd,
            typing: TypingCheck::new(whole),
            warnings: collect_warnings(whole, &vocabulary),
            needs_verifying: schema.xsd_version() == Some(XsdVersion::V1_1),
            schema,
            vocabulary,
            filler,
            keys,
            requirements: OnceLock::new(),
            caveat: OnceLock::new(),
            context: context.clone(),
        })
    }
}

/// A warning for each type of `edtd` that could occur but cannot be written, and then the format's own.
fn collect_warnings(edtd: &Edtd, vocabulary: &Vocabulary) -> Vec<Unmet> {
    // Several types may have one name and one reason.
    let mut messages = IndexSet::default();
    if !vocabulary.unwritable.is_empty() {
        let useless = edtd.useless_types();
        for (&ty, reason) in &vocabulary.unwritable {
            if useless.binary_search(&ty).is_err() {
                let name = vocabulary.element_name(ty);
                messages.insert(format!("no valid `{name}` can be written: {reason}"));
            }
        }
    }
    messages.extend(vocabulary.warnings.iter().cloned());
    messages.into_iter().map(Unmet::new).collect()
}

/// Writes whole documents on given element structures: attributes, values, distinct IDs,
/// references that resolve, and keys. It never writes an invalid document unless asked to.
///
/// Output is appended to the caller's buffer, without a final line break; a call that fails
/// appends nothing. Time is linear in the document, and it depends on the `Rng` alone. Threads may
/// share a writer, and cloning takes constant time.
///
/// ```
/// use xml_schemas::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
/// use xml_schemas::tree_core::{Context, Event::Open};
/// use xml_schemas::{Kind, Options, Schema};
///
/// let dtd = b"<!ELEMENT a EMPTY> <!ATTLIST a id ID #REQUIRED self IDREF #REQUIRED>";
/// let context = Context::default();
/// let writer = Schema::parse("a.dtd", dtd, Kind::Dtd, &Options::default(), &context)?.writer(&context)?;
/// let tree = [Open(writer.edtd().starts()[0])].into_iter().collect();
/// let mut document = String::new();
/// writer.write(&tree, &mut Xoshiro256PlusPlus::seed_from_u64(1), &mut document)?;
/// assert_eq!(document, r#"<a id="id-1" self="id-1"/>"#);
/// # Ok::<(), xml_schemas::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Writer {
    prepared: Arc<Prepared>,
    pretty: bool,
    preferences: Preferences,
}

impl Writer {
    pub(crate) fn new(schema: Schema, context: &Context) -> Result<Self, Error> {
        let prepared = Arc::new(Prepared::new(schema, context)?);
        Ok(Self { prepared, pretty: false, preferences: Preferences::default() })
    }

    /// Whether to write an XML declaration and indent the elements, but for mixed content.
    /// Otherwise a document is one line.
    #[must_use]
    pub fn with_pretty(mut self, pretty: bool) -> Self {
        self.pretty = pretty;
        self
    }

    /// The schema that it writes for.
    pub fn schema(&self) -> &Schema {
        &self.prepared.schema
    }

    /// The structures to draw from: [`Schema::edtd`], with the same type ids, less the elements
    /// that [`Writer::warnings`] names.
    pub fn edtd(&self) -> &Edtd {
        &self.prepared.edtd
    }

    /// The elements that cannot be written, each with the reason, and a prefix that a DTD gives no
    /// way to declare.
    pub fn warnings(&self) -> &[Unmet] {
        &self.prepared.warnings
    }

    /// What keys and references need of the element structure, over the types of [`Writer::edtd`].
    ///
    /// The writer cannot make a tree valid that breaks a rule, so a sampler that is given the rules loses no
    /// document; but see [`Writer::rule_caveat`]. They are worked out on the first call, in time about linear in the schema.
    ///
    /// ```
    /// use xml_schemas::tree_core::{Context, Event::Open};
    /// use xml_schemas::{Kind, Options, Schema};
    ///
    /// let dtd = b"<!ELEMENT a (b?)> <!ATTLIST a to IDREF #REQUIRED>
    ///             <!ELEMENT b EMPTY> <!ATTLIST b id ID #IMPLIED>";
    /// let context = Context::default();
    /// let options = Options::default().with_root("a");
    /// let writer = Schema::parse("a.dtd", dtd, Kind::Dtd, &options, &context)?.writer(&context)?;
    /// let childless = [Open(writer.edtd().starts()[0])].into_iter().collect();
    /// assert!(writer.rules().iter().any(|rule| rule.first_breach(&childless).is_some()));
    /// # Ok::<(), xml_schemas::tree_core::Error>(())
    /// ```
    pub fn rules(&self) -> &[Rule] {
        self.requirements().rules()
    }

    /// Names the valid documents that may break the [`Writer::rules`], if there can be any: those that
    /// use `xsi:type` or a wildcard in a way that [`Writer::edtd`] does not show, or an element that cannot be written. It belongs beside any
    /// claim that keys rule something out. The first call takes at most the product of the declared and
    /// the named types.
    ///
    /// ```
    /// use xml_schemas::{Kind, Schema};
    ///
    /// let xsd = b"<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='a'/></schema>";
    /// let context = Default::default();
    /// let writer = Schema::parse("a.xsd", xsd, Kind::Xsd, &Default::default(), &context)?.writer(&context)?;
    /// assert!(writer.rule_caveat().is_some_and(|caveat| caveat.contains("wildcard")));
    /// # Ok::<(), xml_schemas::tree_core::Error>(())
    /// ```
    pub fn rule_caveat(&self) -> Option<&str> {
        let find = || {
            let has_unwritable = !self.prepared.vocabulary.unwritable.is_empty();
            // The search for a value is incomplete, so its failure proves nothing.
            let unwritten =
                || "the search leaves out the elements that cannot be written".to_owned();
            let beyond = self.schema().format().rule_caveat(self.edtd());
            beyond.or_else(|| has_unwritable.then(unwritten))
        };
        self.prepared.caveat.get_or_init(find).as_deref()
    }

    /// Whether keys, IDs or references bear on which structures can be made valid. It costs what
    /// [`Writer::rules`] does.
    ///
    /// ```
    /// use xml_schemas::{Kind, Schema};
    ///
    /// let context = Default::default();
    /// let schema = Schema::parse("a.dtd", b"<!ELEMENT a EMPTY>", Kind::Dtd, &Default::default(), &context)?;
    /// assert!(!schema.writer(&context)?.has_constraints());
    /// # Ok::<(), xml_schemas::tree_core::Error>(())
    /// ```
    pub fn has_constraints(&self) -> bool {
        !self.rules().is_empty() || self.requirements().can_bound_rows()
    }

    /// Why each of the [`Writer::rules`] must hold, in their order, as a sentence without its full stop.
    pub(crate) fn rule_reasons(&self) -> &[String] {
        self.requirements().reasons()
    }

    /// What optional attributes need of the element structure.
    fn conditions(&self) -> Conditions {
        let Prepared { edtd, vocabulary, filler, keys, .. } = &*self.prepared;
        keys.conditions(edtd, vocabulary, &**filler)
    }

    fn requirements(&self) -> &Requirements {
        let Prepared { edtd, vocabulary, filler, keys, requirements, .. } = &*self.prepared;
        requirements.get_or_init(|| keys.requirements(edtd, vocabulary, &**filler))
    }

    /// Appends a valid document on `tree`, a typed tree of [`Writer::edtd`].
    ///
    /// # Errors
    ///
    /// [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument) if the tree is not one of this schema: it has an unknown type, a
    /// wrong root, or children that a content model forbids. [`NoMember`](tree_core::ErrorKind::NoMember) if no values were
    /// found that meet its keys and references, or if it has an element that [`Writer::warnings`] names.
    pub fn write<R: Rng + ?Sized>(
        &self,
        tree: &Forest<TypeId>,
        rng: &mut R,
        out: &mut String,
    ) -> Result<(), Unmet> {
        self.check_typing(tree)?;
        self.write_valid(tree, rng, out)
    }

    /// As [`Writer::write`], for a tree that is known to be of this schema.
    fn write_valid<R: Rng + ?Sized>(
        &self,
        tree: &Forest<TypeId>,
        rng: &mut R,
        out: &mut String,
    ) -> Result<(), Unmet> {
        let mut value_rng = ValueRng::new(rng.next_u64());
        let draft = self.draft(tree, Wishes::default(), &mut value_rng)?;
        self.emit(&draft, out);
        Ok(())
    }

    /// Appends a valid document on a structure from `draw`. One that cannot be made valid is drawn
    /// again, a bounded number of times, so the law is that of `draw` among those that can.
    ///
    /// ```
    /// use xml_schemas::edtd::Sampler;
    /// use xml_schemas::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
    /// use xml_schemas::{Kind, Schema};
    ///
    /// let context = Default::default();
    /// let schema = Schema::parse("a.dtd", b"<!ELEMENT a (a?)>", Kind::Dtd, &Default::default(), &context)?;
    /// let writer = schema.writer(&context)?;
    /// let sampler = Sampler::new(writer.edtd(), 2..=2, &Default::default(), &context)?.expect("there is one");
    /// let mut document = String::new();
    /// writer.sample(|rng| sampler.sample(rng), &mut Xoshiro256PlusPlus::seed_from_u64(1), &mut document)?;
    /// assert_eq!(document, "<a><a/></a>");
    /// # Ok::<(), xml_schemas::tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of `draw`. Otherwise an [`Unmet`]: of the kind [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument) as soon as
    /// `draw` gives a tree of another schema, and of the kind [`NoMember`](tree_core::ErrorKind::NoMember) if no structure
    /// that was drawn could be made valid.
    pub fn sample<R: Rng + ?Sized, E: From<Unmet>>(
        &self,
        draw: impl FnMut(&mut R) -> Result<Forest<TypeId>, E>,
        rng: &mut R,
        out: &mut String,
    ) -> Result<(), E> {
        redraw(draw, rng, |tree, rng| {
            self.check_typing(tree)?;
            self.write_varied(tree, rng, out)
        })
    }

    /// As [`Writer::write_valid`], but elements may take other type alternatives that fit them.
    fn write_varied<R: Rng + ?Sized>(
        &self,
        tree: &Forest<TypeId>,
        rng: &mut R,
        out: &mut String,
    ) -> Result<(), Unmet> {
        if let Some(alternatives) = &self.prepared.alternatives {
            for _ in 0..ALTERNATIVE_ATTEMPTS {
                let varied =
                    alternatives.vary(tree, self.edtd(), &mut ValueRng::new(rng.next_u64()));
                if self.write(&varied, rng, out).is_ok() {
                    return Ok(());
                }
            }
        }
        self.write_valid(tree, rng, out)
    }

    /// As [`Writer::sample`] with the trees of `sampler`, and returns the number of elements. It is
    /// faster if the sampler was made for [`Writer::edtd`], since then no tree needs a check.
    ///
    /// # Errors
    ///
    /// As [`Writer::sample`].
    pub fn sample_from<R: Rng + ?Sized, E: From<Unmet> + From<LimitError>>(
        &self,
        sampler: &Sampler,
        rng: &mut R,
        out: &mut String,
    ) -> Result<usize, E> {
        let is_trusted = sampler.is_for(self.edtd());
        let draw = |rng: &mut R| sampler.sample(rng).map_err(E::from);
        redraw(draw, rng, |tree, rng| {
            if !is_trusted {
                self.check_typing(tree)?;
            }
            self.write_varied(tree, rng, out)?;
            Ok(tree.len())
        })
    }

    /// As [`Writer::sample`], but then makes one small edit that breaks the schema in exactly one
    /// way. A comment before the root names that violation. Each edit tried costs a validation.
    ///
    /// # Errors
    ///
    /// As [`Writer::sample`]. The kind is [`NoMember`](tree_core::ErrorKind::NoMember) too if no such edit is found.
    pub fn sample_invalid<R: Rng + ?Sized, E: From<Unmet>>(
        &self,
        draw: impl FnMut(&mut R) -> Result<Forest<TypeId>, E>,
        rng: &mut R,
        out: &mut String,
    ) -> Result<Violation, E> {
        redraw(draw, rng, |tree, rng| {
            self.check_typing(tree)?;
            let mut value_rng = ValueRng::new(rng.next_u64());
            let draft = self.draft(tree, Wishes::default(), &mut value_rng)?;
            self.emit_near_miss(&draft, &mut value_rng, out)
        })
    }

    /// The name of the elements of `ty`, as documents write it.
    pub(crate) fn element_name(&self, ty: TypeId) -> &str {
        self.prepared.vocabulary.element_name(ty)
    }

    /// The pairs of prefix and namespace that every document declares.
    pub(crate) fn prefixes(&self) -> &[(String, String)] {
        self.prepared.vocabulary.prefixes()
    }

    /// A valid document on `tree`, if one comes of this `seed`.
    pub(crate) fn write_seeded(&self, tree: &Forest<TypeId>, seed: u64) -> Option<String> {
        let draft = self.draft(tree, Wishes::default(), &mut ValueRng::new(seed)).ok()?;
        let mut document = String::new();
        self.emit(&draft, &mut document);
        Some(document)
    }

    /// Refuses a tree from outside that is not one of this schema.
    fn check_typing(&self, tree: &Forest<TypeId>) -> Result<(), Unmet> {
        let Prepared { schema, typing, context, .. } = &*self.prepared;
        typing.check(schema.edtd(), tree, context)
    }

    /// A draft on `tree` that meets every constraint, from a few attempts.
    fn draft<'a>(
        &'a self,
        tree: &'a Forest<TypeId>,
        wishes: Wishes<'a>,
        value_rng: &mut ValueRng,
    ) -> Result<Draft<'a>, Unmet> {
        let vocabulary = &self.prepared.vocabulary;
        if !vocabulary.unwritable.is_empty()
            && let Some(reason) = tree.labels().iter().find_map(|ty| vocabulary.unwritable.get(ty))
        {
            return Err(Unmet::new(format!("an element cannot be made valid: {reason}")));
        }
        let mut message = String::new();
        let verified_attempts =
            if self.prepared.needs_verifying { VERIFIED_NODES / tree.len().max(1) } else { 0 };
        for _ in 0..FILL_ATTEMPTS.max(verified_attempts) {
            match self.try_draft(tree, wishes, ValueRng::new(value_rng.bits())) {
                Ok(draft) => return Ok(draft),
                // Keys choose their attributes themselves, so other ones would not help them.
                Err(Failure { message, constraint: Some(_) }) => return Err(Unmet::new(message)),
                Err(failure) => message = failure.message,
            }
        }
        Err(Unmet::new(message))
    }

    /// One attempt of [`Self::draft`].
    fn try_draft<'a>(
        &'a self,
        tree: &'a Forest<TypeId>,
        wishes: Wishes<'a>,
        value_rng: ValueRng,
    ) -> Result<Draft<'a>, Failure> {
        let Prepared { vocabulary, filler, keys, .. } = &*self.prepared;
        let draft =
            Draft::new(vocabulary, &**filler, keys, tree, wishes, &self.preferences, value_rng)?;
        self.verify(&draft)?;
        Ok(draft)
    }

    /// Validates the document of a draft, if its schema is one of XSD 1.1. Assertions are met by a
    /// search, and before the keys are, so the validator has the last word.
    fn verify(&self, draft: &Draft<'_>) -> Result<(), String> {
        let Prepared { schema, needs_verifying, context, .. } = &*self.prepared;
        if !needs_verifying {
            return Ok(());
        }
        let mut document = String::new();
        self.emit(draft, &mut document);
        match schema.validate("sample.xml", document.as_bytes(), context) {
            Ok(violations) => violations.first().map_or(Ok(()), |first| Err(first.message())),
            Err(error) => Err(error.to_string()),
        }
    }

    /// Appends the document of a finished draft.
    fn emit(&self, draft: &Draft<'_>, out: &mut String) {
        if self.pretty {
            out.push_str(DECLARATION);
        }
        draft.serialize(self.pretty, &mut (), out);
    }
}

#[cfg(test)]
mod tests;
