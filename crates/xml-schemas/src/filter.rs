//! A forest automaton about documents, brought to the labels of a schema.
//!
//! A formula names an element as a document writes it: with its prefix, or by its local name. A
//! label of the schema is `{uri}local`, perhaps with `@Type`. The writer knows which is which.

use std::borrow::Cow;

use edtd::{SampleOptions, TypeId};
use tree_core::automata::ForestDfa;
use tree_core::{Context, Error, ErrorKind, Forest, IndexMap, IndexSet, InputError};

use crate::dtd::DtdNamespaces;
use crate::names::{FOREIGN, element_of, names_for_wildcards, split, suggest, unprefixed};
use crate::schema::Schema;
use crate::write::Writer;
use crate::xsd::Xsd;

/// How often a structure is given attributes and text, in search of a document.
const WRITINGS: u64 = 32;

/// The element structures of a [`Schema`] whose documents an automaton accepts.
///
/// The automaton reads an element by its name as the [`Writer`] writes it, by its local name, as `{uri}local`,
/// or by its label. `{}local` is an element without a namespace. It may use only one of these for each element.
///
/// ```
/// use xml_schemas::edtd::CountOptions;
/// use xml_schemas::tree_core::automata::{ForestDfa, StateId};
/// use xml_schemas::tree_core::{Alphabet, Context};
/// use xml_schemas::{Filter, Kind, Schema};
///
/// // The forests that have a `b`.
/// let context = Context::default();
/// let step = |label: Option<_>, below: StateId, beside: StateId| StateId::new(label.is_some().into()).max(below).max(beside);
/// let has_b = ForestDfa::new(&Alphabet::from_iter(["b"]), vec![false, true], step, &context)?;
///
/// let rnc = b"default namespace = 'urn:x' element r { (element a { empty } | element b { empty })* }";
/// let schema = Schema::parse("in", rnc, Kind::RelaxNgCompact, &Default::default(), &context)?;
/// let filter = Filter::new(&schema, &has_b, &context)?;
/// let options = CountOptions::default().with_filter(filter.automaton());
/// assert_eq!(schema.edtd().count(4, &options, &context)?, 7u32.into());
/// assert_eq!(filter.smallest_structure(&context)?.map(|tree| tree.len()), Some(2));
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Filter {
    writer: Writer,
    /// About written names.
    original: ForestDfa,
    /// For each label that the automaton tells apart, its name there.
    names: IndexMap<String, String>,
}

impl Filter {
    /// Matches the names of `automaton` with the labels of `schema`. It costs a [`Schema::writer`].
    ///
    /// # Errors
    ///
    /// Those of [`Schema::writer`]. It is an [invalid argument](ErrorKind::InvalidArgument) if the automaton has two
    /// names for one element, since it gives a node only one, or `{}local` for an element of a DTD
    /// that has a namespace only on some paths.
    pub fn new(schema: &Schema, automaton: &ForestDfa, context: &Context) -> Result<Self, Error> {
        check_unsettled_namespaces(schema, automaton)?;
        let writer = schema.writer(context)?;
        let mut names = IndexMap::default();
        for (ty, spellings) in schema.edtd().types().zip(spellings(&writer)) {
            let label = schema.edtd().label_name(ty);
            let mut known = spellings.into_iter().filter(|name| automaton.has_name(name));
            let Some(name) = known.next() else { continue };
            if let Some(second) = known.find(|second| *second != name) {
                let message = format!(
                    "the formula calls one element both `{name}` and `{second}`; use only one of these names"
                );
                return Err(Error::input(ErrorKind::InvalidArgument, message));
            }
            names.insert(label.to_owned(), name.into_owned());
        }
        Ok(Self { writer, original: automaton.clone(), names })
    }

    /// The automaton over the labels of [`Schema::edtd`], for [`edtd::CountOptions::with_filter`] and
    /// [`SampleOptions::with_filter`]. Linear in the labels.
    pub fn automaton(&self) -> ForestDfa {
        self.original.renamed(self.names.iter().map(|(label, name)| (&**label, &**name)))
    }

    /// Whether `name` stands for some element of the schema. Linear in the schema.
    pub fn has_element(&self, name: &str) -> bool {
        spellings(&self.writer).flatten().any(|spelling| spelling == name)
    }

    /// A warning for each name of the automaton that no element has. Each takes time linear in the schema.
    pub fn warnings(&self) -> Vec<InputError> {
        let types = self.writer.schema().edtd().types();
        let written: IndexSet<_> = types.map(|ty| self.writer.element_name(ty)).collect();
        let mut warnings = Vec::new();
        for name in self.original.names().filter(|name| !self.has_element(name)) {
            let mut message = format!("the schema has no element `{name}`");
            if self.omitted_structures().is_none() {
                message += ", so no node has that label";
            }
            warnings
                .push(InputError::new(message).with_help(suggest(name, written.iter().copied())));
        }
        warnings
    }

    /// A smallest accepted element structure for which a valid document was written, or `None` if it is proved that
    /// there is none. It remembers its names. If the smallest of all gets no document, it is a smallest one that meets
    /// the [`Writer::rules`] of keys and references. It costs up to two [`SampleOptions::smallest_tree`]s.
    ///
    /// To have wildcards stand for any name, make the filter for [`Schema::with_wildcards_over`].
    ///
    /// # Errors
    ///
    /// Those of [`SampleOptions::smallest_tree`]. It is [unsupported](ErrorKind::Unsupported) if there is neither a
    /// document nor a proof.
    pub fn smallest_structure(&self, context: &Context) -> Result<Option<Forest>, Error> {
        let schema = self.writer.schema();
        let edtd = schema.edtd();
        let options = SampleOptions::default().with_filter(self.automaton());
        let Some(smallest) = options.smallest_tree(edtd, context)? else {
            // A file that is missing could declare further roots and substitutes.
            schema.format().require_all_files()?;
            return match self.omitted_structures() {
                Some(omitted) => Err(undecided(&format!(
                    "no structure was found, but the search leaves out documents with {omitted}"
                ))),
                None => Ok(None),
            };
        };
        if self.documents(&smallest).next().is_some() {
            return Ok(Some(edtd.labelled(&smallest)));
        }

        let options = options.with_rules(self.writer.rules().iter().cloned());
        match options.smallest_tree(edtd, context)? {
            Some(tree) if self.documents(&tree).next().is_some() => Ok(Some(edtd.labelled(&tree))),
            // The rules say what the writer needs, and only in a DTD does every document need the same. Elsewhere
            // an `xsi:type`, an `xsi:nil` or a wildcard may meet a reference in another way.
            None if schema.kind().is_dtd() => Ok(None),
            _ => Err(undecided(&format!(
                "no values were found that make the structure `{}` valid, and no proof that there are none",
                edtd.labelled(&smallest).display(edtd.alphabet())
            ))),
        }
    }

    /// Names what a valid document may have that the automaton is about, and that no structure shows.
    pub(crate) fn omitted_structures(&self) -> Option<&'static str> {
        let schema = self.writer.schema();
        let is_unlisted_type = |name: &str| element_of(name) != name && !self.has_element(name);
        if schema.xsd_version().is_some() && self.original.names().any(is_unlisted_type) {
            return Some("an `xsi:type` that no label has");
        }
        schema.omitted_structures()
    }

    /// Some valid documents with the structure `tree`.
    pub(crate) fn documents(&self, tree: &Forest<TypeId>) -> impl Iterator<Item = String> {
        let writer = self.writer.clone().with_pretty(true);
        (0..WRITINGS).filter_map(move |seed| writer.write_seeded(tree, seed))
    }

    /// The name that the automaton has for `label`, if it tells that from others.
    pub(crate) fn name_of(&self, label: &str) -> Option<&str> {
        self.names.get(label).map(String::as_str)
    }
}

/// The error for a question that has no proved answer.
fn undecided(reason: &str) -> Error {
    Error::input(ErrorKind::Unsupported, format!("the formula cannot be decided: {reason}"))
}

/// The labels of a DTD do not show the namespaces that its defaults give. `None` for another format.
fn dtd_namespaces(schema: &Schema) -> Option<DtdNamespaces<'_>> {
    let shapes = schema.format().shapes().filter(|_| schema.kind().is_dtd())?;
    Some(DtdNamespaces::of(schema.edtd(), shapes))
}

/// Refuses `{}local` for an element of a DTD whose namespace depends on its ancestors.
fn check_unsettled_namespaces(schema: &Schema, automaton: &ForestDfa) -> Result<(), Error> {
    for local in automaton.names().filter_map(|name| name.strip_prefix("{}")) {
        if dtd_namespaces(schema).is_some_and(|namespaces| namespaces.unsettled.contains(local)) {
            let message = format!(
                "`{local}` inherits several default namespaces, so a formula cannot name `{{}}{local}`"
            );
            return Err(Error::input(ErrorKind::InvalidArgument, message));
        }
    }
    Ok(())
}

/// For each type, the names by which its elements can be known, the most particular first.
fn spellings(writer: &Writer) -> impl Iterator<Item = Vec<Cow<'_, str>>> {
    let schema = writer.schema();
    let edtd = schema.edtd();
    let dtd_namespaces = dtd_namespaces(schema);
    edtd.types().map(move |ty| {
        let label = edtd.label_name(ty);
        let written = writer.element_name(ty);
        let mut names =
            Vec::from([label, element_of(label), written, unprefixed(written)].map(Cow::from));
        let at_type = &label[element_of(label).len()..];
        if !at_type.is_empty() {
            names.extend(
                [written, unprefixed(written)].map(|name| format!("{name}{at_type}").into()),
            );
        }
        let has_namespace = match &dtd_namespaces {
            Some(namespaces) => namespaces.element_name(label) != unprefixed(label),
            None => !split(label).0.is_empty(),
        };
        if !has_namespace {
            names.extend([label, element_of(label)].map(|name| format!("{{}}{name}").into()));
        }
        names
    })
}

/// The prefix of a name that is written with one.
fn prefix_of(name: &str) -> Option<&str> {
    let (prefix, _) = element_of(name).split_once(':').filter(|_| !name.starts_with('{'))?;
    Some(prefix)
}

impl Schema {
    /// The schema with the same documents, whose [structures](Schema::edtd) have the `names` that a formula is about.
    /// Each wildcard stands for those that it admits, for the schema's own, and for one other name in each namespace.
    /// A prefix in one of the `names` keeps the namespace that it has in samples.
    /// Time as for loading, for each name.
    ///
    /// ```
    /// # use xml_schemas::{Kind, Schema};
    /// let context = Default::default();
    /// let schema = Schema::parse("in", b"element r { element * { empty } }", Kind::RelaxNgCompact, &Default::default(), &context)?;
    /// assert!(schema.with_wildcards_over(["a"], &context)?.edtd().alphabet().get("a").is_some());
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the structures pass a limit. It is an [invalid argument](ErrorKind::InvalidArgument) if a wildcard may admit
    /// a name with a prefix whose namespace the schema does not tell.
    pub fn with_wildcards_over<'n>(
        &self,
        names: impl IntoIterator<Item = &'n str>,
        context: &Context,
    ) -> Result<Self, Error> {
        let mentioned = self.format().mentioned_names(self.edtd());
        let tested: Vec<_> = names.into_iter().collect();
        self.widened(mentioned.into_iter().collect(), &tested, context)
    }

    /// Names what a valid document may have whose structure is missing even from [`Schema::with_wildcards_over`].
    pub(crate) fn omitted_structures(&self) -> Option<&'static str> {
        Xsd::of(self)?.omitted_structures()
    }

    /// As [`Schema::with_wildcards_over`] the `tested` names, where the `mentioned` ones count as the schema's own.
    pub(crate) fn widened(
        &self,
        mentioned: IndexSet<String>,
        tested: &[&str],
        context: &Context,
    ) -> Result<Self, Error> {
        let names = names_for_wildcards(mentioned, tested.iter().copied());
        let prefixed: Vec<_> =
            tested.iter().copied().filter(|name| prefix_of(name).is_some()).collect();
        if prefixed.is_empty() {
            return self.over(&names, None, context);
        }
        let prefixes = self.prefixes_like_samples(&names, &prefixed, context)?;
        let widened = self.over(&names, Some(&prefixes), context)?;
        self.check_prefixes(&prefixed, &widened, context)?;
        Ok(widened)
    }

    /// A prefix for the namespace of each of the `names`: that of the samples, or else the schema's own, or else a
    /// numbered one that none of the `prefixed` names has. A writer would number the namespaces anew.
    fn prefixes_like_samples(
        &self,
        names: &IndexSet<String>,
        prefixed: &[&str],
        context: &Context,
    ) -> Result<IndexMap<String, String>, Error> {
        let writer = self.writer(context)?;
        let in_samples = writer.prefixes().iter().map(|(prefix, uri)| (uri, prefix));
        let mut prefixes = IndexMap::<String, String>::default();
        for (uri, prefix) in in_samples.chain(self.format().prefixes().into_iter().flatten()) {
            if !prefix.is_empty() && prefixes.values().all(|taken| taken != prefix) {
                prefixes.entry(uri.clone()).or_insert_with(|| prefix.clone());
            }
        }
        let mut taken: IndexSet<_> = prefixes.values().cloned().collect();
        taken.extend(prefixed.iter().filter_map(|name| prefix_of(name)).map(str::to_owned));
        let mut free =
            (1..).map(|number: u64| format!("ns{number}")).filter(|own| !taken.contains(own));
        for name in names {
            let (uri, _) = split(name);
            if !uri.is_empty() && !prefixes.contains_key(uri) {
                prefixes.insert(uri.to_owned(), free.next().expect("only finitely many are taken"));
            }
        }
        Ok(prefixes)
    }

    /// Refuses one of the `prefixed` names that no element is written as, if a wildcard admits its local part. A
    /// document could bind that prefix to any namespace, and the structures do not show prefixes.
    fn check_prefixes(
        &self,
        prefixed: &[&str],
        widened: &Self,
        context: &Context,
    ) -> Result<(), Error> {
        let edtd = widened.edtd();
        let mut admitted = IndexSet::default();
        for label in edtd.types().map(|ty| edtd.label_name(ty)) {
            if split(label).0 == FOREIGN || self.edtd().alphabet().get(label).is_none() {
                admitted.insert(unprefixed(element_of(label)));
            }
        }
        let mut doubtful = prefixed.to_vec();
        doubtful.retain(|name| admitted.contains(unprefixed(name)));
        if doubtful.is_empty() {
            return Ok(());
        }
        let writer = widened.writer(context)?;
        let is_written = |name: &str| edtd.types().any(|ty| writer.element_name(ty) == name);
        let Some(name) = doubtful.into_iter().find(|name| !is_written(name)) else { return Ok(()) };
        let local = unprefixed(name);
        let message = format!(
            "a wildcard may admit `{name}`, but the schema does not tell the namespace of its prefix; \
             write `{{uri}}{local}`, or `{local}` for any namespace"
        );
        Err(Error::input(ErrorKind::InvalidArgument, message))
    }
}
