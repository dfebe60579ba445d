//! The files of a schema: includes, imports and redefinitions (part 1, 4.2).
//!
//! From the [`Start`]s on, each reference is followed, breadth first. A file without a target
//! namespace takes on that of the file that includes it, so one file may be read in several. A file
//! in one namespace is called a unit, and its elements are [`Node`]s.
//!
//! A reference that leads to no file is a warning. It becomes an error once something is needed
//! that the file might have declared.

mod node;
mod overrides;
mod start;

use std::path::{Path, PathBuf};

use tree_core::xml::{Document, Element};
use tree_core::{Error, ErrorKind, HashMap, HashSet, IndexMap, IndexSet, InputError, Location};

use super::{grammar, versioning};
use crate::errors::placed_unless_located;
use crate::files::{File, Language, Missing, Unavailable, base_of, missing_files};
use crate::format::Loader;
use crate::names::{XML, XSD};
use crate::schema_violation::Checking;
use crate::version::XsdVersion;
use node::{FileSettings, UnitId};
pub(super) use node::{Node, NodeKey};
pub(super) use overrides::{Redefinition, TopLevel};
pub(crate) use start::{Hint, Start};

/// A schema that stands in where an import of its namespace finds no file.
struct BuiltIn {
    namespace: &'static str,
    name: &'static str,
    text: &'static str,
}

/// XLink imports the `xml:` attributes, so it comes first.
const BUILT_IN: [BuiltIn; 2] = [
    BuiltIn {
        namespace: "http://www.w3.org/1999/xlink",
        name: "xlink.xsd (built in)",
        text: include_str!("xlink.xsd"),
    },
    BuiltIn { namespace: XML, name: "xml.xsd (built in)", text: include_str!("xml.xsd") },
];

/// A file in a target namespace.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Unit {
    /// Its index in [`Sources::documents`].
    document: usize,
    target: String,
}

/// An `include`, `redefine`, `override` or `import`. A document's hint counts as an import.
#[derive(Debug)]
struct Reference {
    /// Its unit and its element; `None` for a hint.
    from: Option<(UnitId, NodeKey)>,
    is_import: bool,
    /// The target namespace that its file must have.
    namespace: String,
    schema_location: Option<String>,
    /// What its location is relative to.
    base: String,
    place: Location,
}

/// A reference that led to no file.
#[derive(Debug)]
struct Unmet {
    reference: Reference,
    /// `None` for an import without a location.
    missing: Option<Missing>,
}

impl Unmet {
    fn describe(&self) -> String {
        match &self.missing {
            Some(missing) => missing.error().message().to_owned(),
            None => format!("no file has the imported namespace `{}`", self.reference.namespace),
        }
    }
}

/// A reference that was followed, as the unit that it led to.
#[derive(Debug)]
struct Link {
    to: UnitId,
    /// The element of the reference.
    via: NodeKey,
    is_import: bool,
    place: Location,
}

/// The files, and the namespaces that they are read in.
#[derive(Debug, Default)]
pub(super) struct Sources {
    version: XsdVersion,
    documents: Vec<Document>,
    /// By document.
    settings: Vec<FileSettings>,
    /// The index of each document, by its canonical path.
    by_path: HashMap<PathBuf, usize>,
    /// The base URI of each document that is no file of its own, by its index.
    inline_bases: HashMap<usize, String>,
    units: IndexSet<Unit>,
    /// How many of the units have had their references followed.
    followed_units: usize,
    /// The units that the reading started from.
    first_units: Vec<UnitId>,
    /// By unit, in the order of its references.
    links: Vec<Vec<Link>>,
    /// Whether the files are only to be checked, so that faults in them do not stop the reading.
    is_lenient: bool,
    unmet: Vec<Unmet>,
    /// The units that only a second import of a namespace leads to.
    second_imports: HashSet<UnitId>,
}

impl Sources {
    /// Reads the `starts`, and all that they lead to.
    pub(super) fn read(starts: Vec<Start>, loader: &mut Loader<'_>) -> Result<Self, Error> {
        if let Some(version) = loader.xsd_version {
            return Self::read_as(version, starts, loader);
        }
        let earlier_warnings = loader.warnings.len();
        match Self::read_as(XsdVersion::V1_0, starts.clone(), loader) {
            Err(error) if error.kind() == ErrorKind::Unsupported => {
                loader.warnings.truncate(earlier_warnings);
                Self::read_as(XsdVersion::V1_1, starts, loader)
            }
            read => read,
        }
    }

    /// The version of XSD by which the files are read.
    pub(super) fn version(&self) -> XsdVersion {
        self.version
    }

    fn read_as(
        version: XsdVersion,
        starts: Vec<Start>,
        loader: &mut Loader<'_>,
    ) -> Result<Self, Error> {
        let is_lenient = loader.violations.checking == Checking::Only;
        let mut sources = Self { version, is_lenient, ..Self::default() };
        for start in starts {
            // A hint counts only for a namespace that the earlier starts do not lead to.
            if matches!(start, Start::Hint(_)) {
                sources.follow_references(loader)?;
            }
            sources.start(start, loader)?;
        }
        sources.follow_references(loader)?;
        // An import without a file is met by any other of its namespace, so it waits for all the rest.
        while sources.meet_by_namespace(loader)? {
            sources.follow_references(loader)?;
        }
        sources.report_unmet(&mut loader.warnings);
        sources.find_second_imports(&mut loader.warnings);
        Ok(sources)
    }

    /// Follows the references of the units that are new, and of all that those lead to.
    fn follow_references(&mut self, loader: &Loader<'_>) -> Result<(), Error> {
        while self.followed_units < self.units.len() {
            for reference in self.references(UnitId::new(self.followed_units))? {
                self.follow(reference, loader)?;
            }
            self.followed_units += 1;
        }
        Ok(())
    }

    fn start(&mut self, start: Start, loader: &Loader<'_>) -> Result<(), Error> {
        let unit = match start {
            Start::File(file) => self.add(&file.name, &file.bytes, "", loader)?,
            Start::Inline { document, base } => {
                let index = self.documents.len();
                self.add_document(document, loader)?;
                self.inline_bases.insert(index, base);
                self.add_unit(index, "")
            }
            // What the user chose for a namespace counts, and else its first hint that leads to a file.
            Start::Hint(hint) if self.has_namespace(&hint.namespace) => return Ok(()),
            Start::Hint(Hint { namespace, location, base, place }) => {
                let schema_location = Some(location);
                let import = Reference {
                    from: None,
                    is_import: true,
                    namespace,
                    schema_location,
                    base,
                    place,
                };
                return self.follow(import, loader);
            }
        };
        self.first_units.push(unit);
        Ok(())
    }

    /// Adds a file, unless it is known, and gives its unit. `inherited` is its target namespace if
    /// it has none of its own.
    fn add(
        &mut self,
        name: &str,
        bytes: &[u8],
        inherited: &str,
        loader: &Loader<'_>,
    ) -> Result<UnitId, Error> {
        let path = Path::new(name).canonicalize().unwrap_or_else(|_| name.into());
        let index = *self.by_path.entry(path).or_insert(self.documents.len());
        if index == self.documents.len() {
            let options = loader.xml_options().with_external_subset(false);
            self.add_document(Document::read(name, bytes, &options)?, loader)?;
        }
        Ok(self.add_unit(index, inherited))
    }

    fn add_document(&mut self, document: Document, loader: &Loader<'_>) -> Result<(), Error> {
        self.check_file(document.root(), loader)?;
        self.settings.push(FileSettings::new(document.root(), self.version));
        self.documents.push(document);
        Ok(())
    }

    /// The unit of the document with this `index`, where it is read in the namespace `inherited`.
    fn add_unit(&mut self, index: usize, inherited: &str) -> UnitId {
        let own = self.documents[index].root().attribute("targetNamespace");
        let target = own.map_or(inherited, str::trim).to_owned();
        let (unit, _) = self.units.insert_full(Unit { document: index, target });
        self.links.resize_with(self.units.len(), Vec::new);
        UnitId::new(unit)
    }

    /// Checks that a file has only what the version allows, each thing in its place.
    fn check_file(&self, root: Element<'_>, loader: &Loader<'_>) -> Result<(), Error> {
        if loader.xsd_version.is_none() && self.version == XsdVersion::V1_0 {
            versioning::check_is_for_1_0(root)?;
        }
        // A file with another root is no schema at all.
        let is_left_to_checker = self.is_lenient && root.name().is(XSD, "schema");
        let decides_version = loader.xsd_version.is_none() && self.version == XsdVersion::V1_0;
        if decides_version || !is_left_to_checker {
            versioning::check(root, self.version)?;
        }
        if is_left_to_checker {
            return Ok(());
        }
        grammar::check(
            root,
            |element| versioning::is_included(element, self.version),
            loader.context,
        )
    }

    /// The includes, redefinitions, overrides and imports of a unit.
    fn references(&self, unit: UnitId) -> Result<Vec<Reference>, InputError> {
        let index = self.units[unit.index()].document;
        let inline_base = self.inline_bases.get(&index);
        let base = inline_base.map_or(self.documents[index].name(), String::as_str);
        let mut references = Vec::new();
        for node in self.root(unit).children() {
            let (namespace, schema_location) = match node.kind() {
                "include" | "redefine" | "override" => {
                    if self.is_lenient && node.get("schemaLocation").is_none() {
                        continue;
                    }
                    (node.target(), Some(node.require("schemaLocation")?))
                }
                "import" => (node.get("namespace").unwrap_or_default(), node.get("schemaLocation")),
                _ => continue,
            };
            let is_import = node.kind() == "import";
            // The built-in types need no file. The other components of their namespace do.
            if is_import && namespace == XSD && !self.root(unit).uses_schema_for_schemas() {
                continue;
            }
            // In a WSDL, `#id` is a schema beside this one, and all of those are read anyway.
            let is_beside =
                |location: &str| is_import && inline_base.is_some() && location.starts_with('#');
            let schema_location = schema_location.filter(|location| !is_beside(location));
            references.push(Reference {
                from: Some((unit, node.key())),
                is_import,
                namespace: namespace.to_owned(),
                schema_location: schema_location.map(str::to_owned),
                base: base_of(node.element, base),
                place: node.element.location(),
            });
        }
        Ok(references)
    }

    /// Adds the file that a reference names, or notes that there is none.
    fn follow(&mut self, reference: Reference, loader: &Loader<'_>) -> Result<(), Error> {
        let Some(location) = &reference.schema_location else {
            self.unmet.push(Unmet { reference, missing: None });
            return Ok(());
        };
        let base = &reference.base;
        let found = if reference.is_import {
            loader.files.import(&reference.namespace, location, base)
        } else {
            loader.files.find(None, location, base, Language::Xsd)
        };
        match found {
            Ok(file) => self.link(&reference, &file, loader),
            Err(Unavailable::Missing(missing)) => {
                self.unmet.push(Unmet { reference, missing: Some(missing) });
                Ok(())
            }
            Err(other) => Err(placed_unless_located(other.into(), &reference.place)),
        }
    }

    /// Adds the file that a reference led to.
    fn link(
        &mut self,
        reference: &Reference,
        file: &File,
        loader: &Loader<'_>,
    ) -> Result<(), Error> {
        let Reference { from, is_import, namespace, place, .. } = reference;
        let inherited = if *is_import { "" } else { namespace };
        let to = self.add(&file.name, &file.bytes, inherited, loader)?;
        let name = &file.name;
        let target = self.target(to);
        if target != namespace && !self.is_lenient {
            let message =
                format!("{name} has the target namespace `{target}`, expected `{namespace}`");
            return Err(InputError::new(message).at(place.clone()).into());
        }
        match from {
            Some((from, via)) => {
                let link = Link { to, via: *via, is_import: *is_import, place: place.clone() };
                self.links[from.index()].push(link);
            }
            None => self.first_units.push(to),
        }
        Ok(())
    }

    fn has_namespace(&self, namespace: &str) -> bool {
        self.units.iter().any(|unit| unit.target == namespace)
    }

    /// Adds a file for one imported namespace that still has none, and says whether there was any.
    fn meet_by_namespace(&mut self, loader: &mut Loader<'_>) -> Result<bool, Error> {
        let is_open = |unmet: &Unmet| {
            unmet.reference.is_import && !self.has_namespace(&unmet.reference.namespace)
        };
        let open: Vec<_> = (0..self.unmet.len()).filter(|&at| is_open(&self.unmet[at])).collect();
        // Those with a location were already looked up by their namespace.
        for &at in open.iter().rev().filter(|&&at| self.unmet[at].missing.is_none()) {
            let Reference { namespace, place, .. } = &self.unmet[at].reference;
            let found = loader.files.for_namespace(namespace, "");
            if let Some(file) = found.map_err(|error| placed_unless_located(error.into(), place))? {
                let reference = self.unmet.remove(at).reference;
                self.link(&reference, &file, loader)?;
                return Ok(true);
            }
        }
        for BuiltIn { namespace, name, text } in BUILT_IN {
            let mut imports =
                open.iter().filter(|&&at| self.unmet[at].reference.namespace == namespace);
            let Some(&at) = imports.next() else { continue };
            let Unmet { reference, missing } = self.unmet.remove(at);
            // A local copy may have been changed, so its loss is worth a word.
            if let Some(missing) = missing.filter(|missing| !missing.is_remote()) {
                let warning = missing.error().at(reference.place.clone());
                loader.warnings.push(warning.with_help(format!("{name} is used in its place")));
            }
            self.link(&reference, &File { name: name.into(), bytes: text.into() }, loader)?;
            return Ok(true);
        }
        Ok(false)
    }

    /// Warns of each missing file. The standard lets any location fail to resolve.
    fn report_unmet(&mut self, warnings: &mut Vec<InputError>) {
        let mut unmet = std::mem::take(&mut self.unmet);
        let mut named = HashSet::default();
        unmet.retain(|unmet| {
            let Reference { is_import, namespace, .. } = &unmet.reference;
            let is_standard = BUILT_IN.iter().any(|own| own.namespace == namespace);
            let is_met = *is_import
                && self.has_namespace(namespace)
                && (is_standard || unmet.missing.is_none());
            !is_met && named.insert((unmet.describe(), *is_import))
        });
        self.unmet = unmet;
        for Unmet { reference, missing } in &self.unmet {
            let Some(missing) = missing else { continue };
            warnings
                .push(missing_files(&[missing.error().message().into()], Some(&reference.place)));
        }
    }

    /// The references whose files would have been there for the schema's author. A local import
    /// that is missing is none of them, nor is one whose namespace another file has.
    fn lost(&self) -> impl Iterator<Item = &Reference> {
        self.unmet.iter().filter_map(|Unmet { reference, missing }| {
            let is_elsewhere = missing.as_ref()?.is_remote() || reference.from.is_none();
            let is_unmet = is_elsewhere && !self.has_namespace(&reference.namespace);
            (is_unmet || !reference.is_import).then_some(reference)
        })
    }

    /// Fails with all missing files, if one might have declared what is lacking in `namespace`.
    pub(super) fn require_namespace(&self, namespace: &str) -> Result<(), InputError> {
        match self.lost().find(|lost| lost.namespace == namespace) {
            Some(lost) => Err(missing_files(&self.missing(), Some(&lost.place))),
            None => Ok(()),
        }
    }

    /// As [`Self::require_namespace`], for what might be in any namespace.
    pub(super) fn require_all(&self) -> Result<(), InputError> {
        match self.lost().next() {
            Some(lost) => self.require_namespace(&lost.namespace),
            None => Ok(()),
        }
    }

    /// Each file that was not found, in words.
    pub(super) fn missing(&self) -> Vec<String> {
        self.unmet.iter().map(Unmet::describe).collect()
    }

    /// Walks the files depth first, as Xerces and libxml2 do. Those read only the first file that is
    /// imported for a namespace, which the standard allows (part 1, 4.2.3).
    fn find_second_imports(&mut self, warnings: &mut Vec<InputError>) {
        let first_units = self.first_units.iter().copied();
        let mut reached: HashSet<_> = first_units.clone().collect();
        let mut namespaces: HashSet<_> =
            first_units.clone().map(|unit| self.target(unit)).collect();
        let mut skipped = Vec::new();
        let mut pending: Vec<_> =
            first_units.flat_map(|unit| &self.links[unit.index()]).rev().collect();
        while let Some(link) = pending.pop() {
            if link.is_import && !namespaces.insert(self.target(link.to)) {
                skipped.push(link);
            } else if reached.insert(link.to) {
                pending.extend(self.links[link.to.index()].iter().rev());
            }
        }
        if let Some(link) = skipped.iter().find(|link| !reached.contains(&link.to)) {
            let namespace = self.target(link.to);
            let warning = InputError::new(format!(
                "this imports a second file for the namespace `{namespace}`, which some validators ignore"
            ));
            let help = "import one file that includes the others";
            warnings.push(warning.at(link.place.clone()).with_help(help));
        }
        self.second_imports = self.unit_ids().filter(|unit| !reached.contains(unit)).collect();
    }

    /// Whether only a second import of a namespace leads to the file of `node`.
    pub(super) fn is_from_second_import(&self, node: Node<'_>) -> bool {
        self.second_imports.contains(&node.unit())
    }

    /// The `schema` element that an `include`, an `import` or the like has led to.
    pub(super) fn linked(&self, reference: Node<'_>) -> Option<Node<'_>> {
        let mut links = self.links[reference.unit().index()].iter();
        Some(self.root(links.find(|link| link.via == reference.key())?.to))
    }

    /// The `schema` element of a unit.
    fn root(&self, unit: UnitId) -> Node<'_> {
        let Unit { document, target } = &self.units[unit.index()];
        Node::root(&self.documents[*document], &self.settings[*document], unit, target)
    }

    fn target(&self, unit: UnitId) -> &str {
        &self.units[unit.index()].target
    }

    fn unit_ids(&self) -> impl DoubleEndedIterator<Item = UnitId> + use<> {
        (0..self.units.len()).map(UnitId::new)
    }

    /// The `schema` elements, the first file's first.
    pub(super) fn roots(&self) -> impl DoubleEndedIterator<Item = Node<'_>> {
        self.unit_ids().map(|unit| self.root(unit))
    }

    /// Those of them that `vc:` attributes leave in. Of the others nothing counts but the target namespace.
    pub(super) fn included_roots(&self) -> impl Iterator<Item = Node<'_>> {
        self.roots().filter(|root| root.is_included())
    }

    /// The `schema` elements, each after those that it includes or redefines.
    fn roots_in_postorder(&self) -> Vec<Node<'_>> {
        let mut order = Vec::new();
        let mut seen = HashSet::default();
        for top in self.unit_ids() {
            if !seen.insert(top) {
                continue;
            }
            let mut path = vec![(top, self.links[top.index()].iter())];
            while let Some((unit, links)) = path.last_mut() {
                if let Some(link) = links.find(|link| !link.is_import && seen.insert(link.to)) {
                    path.push((link.to, self.links[link.to.index()].iter()));
                } else {
                    order.push(self.root(*unit));
                    path.pop();
                }
            }
        }
        order
    }

    /// For each namespace, the first prefix that a file declares for it.
    pub(super) fn prefixes(&self) -> IndexMap<String, String> {
        let mut prefixes = IndexMap::default();
        let attributes = self.documents.iter().flat_map(|document| document.root().attributes());
        for declaration in attributes.filter(|attribute| attribute.name().prefix() == "xmlns") {
            prefixes
                .entry(declaration.value().into())
                .or_insert_with(|| declaration.name().local().into());
        }
        prefixes
    }
}
