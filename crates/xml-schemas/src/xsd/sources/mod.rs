//! The files of a schema: includes, imports and redefinitions.

mod node;

use std::path::{Path, PathBuf};

use tree_core::xml::Document;
use tree_core::{Error, HashMap, HashSet, IndexMap, IndexSet, InputError, Location};

use super::grammar;
use crate::files::{File, Language, Missing, Unavailable, missing_files};
use crate::format::Loader;
use crate::names::{XML, XSD};
pub(super) use node::{Node, NodeKey};

/// The schemas that stand in where an import of their namespace finds no file. XLink imports the
/// `xml:` attributes, so it comes first.
const BUILT_IN: [(&str, &str, &str); 2] = [
    ("http://www.w3.org/1999/xlink", "xlink.xsd (built in)", include_str!("xlink.xsd")),
    (XML, "xml.xsd (built in)", include_str!("xml.xsd")),
];

/// An `include`, `redefine` or `import`.
#[derive(Debug)]
struct Reference {
    /// The unit that holds it.
    from: usize,
    is_import: bool,
    /// The target namespace that its file must have.
    namespace: String,
    schema_location: Option<String>,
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
    to: usize,
    is_import: bool,
    place: Location,
}

/// The files, and the namespaces that they are read in.
#[derive(Debug, Default)]
pub(super) struct Sources {
    documents: Vec<Document>,
    by_path: HashMap<PathBuf, usize>,
    /// A document's index with a target namespace. One without its own can take on several.
    units: IndexSet<(usize, String)>,
    /// By unit, in the order of its references.
    links: Vec<Vec<Link>>,
    unmet: Vec<Unmet>,
    /// The units that only a second import of a namespace leads to.
    second_imports: HashSet<usize>,
}

impl Sources {
    pub(super) fn read(name: &str, bytes: &[u8], loader: &mut Loader<'_>) -> Result<Self, Error> {
        let mut sources = Self::default();
        sources.add(name, bytes, "", loader)?;
        let mut unit = 0;
        // An import without a file is met by any other of its namespace, so it waits for all the rest.
        while unit < sources.units.len() || sources.meet_by_namespace(loader)? {
            for reference in sources.references(unit)? {
                sources.follow(reference, loader)?;
            }
            unit += 1;
        }
        sources.report_unmet(&mut loader.warnings)?;
        sources.find_second_imports(&mut loader.warnings);
        Ok(sources)
    }

    /// Adds a file, unless it is known, and gives its unit. `inherited` is its target namespace if
    /// it has none of its own.
    fn add(
        &mut self,
        name: &str,
        bytes: &[u8],
        inherited: &str,
        loader: &Loader<'_>,
    ) -> Result<usize, Error> {
        let path = Path::new(name).canonicalize().unwrap_or_else(|_| name.into());
        let index = *self.by_path.entry(path).or_insert(self.documents.len());
        if index == self.documents.len() {
            let options = loader.xml_options().with_external_subset(false);
            let document = Document::read(name, bytes, &options)?;
            grammar::check(document.root(), loader.context)?;
            self.documents.push(document);
        }
        let own = self.documents[index].root().attribute("targetNamespace");
        let (unit, _) = self.units.insert_full((index, own.map_or(inherited, str::trim).into()));
        self.links.resize_with(self.units.len(), Vec::new);
        Ok(unit)
    }

    fn references(&self, unit: usize) -> Result<Vec<Reference>, InputError> {
        let mut references = Vec::new();
        for node in self.root(unit).children() {
            let (namespace, schema_location) = match node.kind() {
                "include" | "redefine" => (node.target(), Some(node.require("schemaLocation")?)),
                "import" => (node.get("namespace").unwrap_or_default(), node.get("schemaLocation")),
                _ => continue,
            };
            let is_import = node.kind() == "import";
            // The built-in types need no file. The other components of their namespace do.
            if is_import && namespace == XSD && !self.root(unit).uses_schema_for_schemas() {
                continue;
            }
            references.push(Reference {
                from: unit,
                is_import,
                namespace: namespace.to_owned(),
                schema_location: schema_location.map(str::to_owned),
                place: node.element.location(),
            });
        }
        Ok(references)
    }

    fn follow(&mut self, reference: Reference, loader: &Loader<'_>) -> Result<(), Error> {
        let Some(location) = &reference.schema_location else {
            self.unmet.push(Unmet { reference, missing: None });
            return Ok(());
        };
        let base = self.root(reference.from).element.document().name();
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
            Err(other) => Err(located(other, &reference.place)),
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
        let (name, target) = (&file.name, &self.units[to].1);
        if target != namespace {
            let message =
                format!("{name} has the target namespace `{target}`, expected `{namespace}`");
            return Err(InputError::new(message).at(place.clone()).into());
        }
        self.links[*from].push(Link { to, is_import: *is_import, place: place.clone() });
        Ok(())
    }

    fn has_namespace(&self, namespace: &str) -> bool {
        self.units.iter().any(|(_, target)| target == namespace)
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
            if let Some(file) = found.map_err(|error| located(error, place))? {
                let reference = self.unmet.remove(at).reference;
                self.link(&reference, &file, loader)?;
                return Ok(true);
            }
        }
        for (namespace, name, text) in BUILT_IN {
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

    /// Fails with all missing files if one of them cannot be done without, and else warns of each.
    fn report_unmet(&mut self, warnings: &mut Vec<InputError>) -> Result<(), InputError> {
        let mut unmet = std::mem::take(&mut self.unmet);
        let mut named = HashSet::default();
        unmet.retain(|unmet| {
            let Reference { is_import, namespace, .. } = &unmet.reference;
            let is_standard = BUILT_IN.iter().any(|(own, ..)| own == namespace);
            let is_met = *is_import
                && self.has_namespace(namespace)
                && (is_standard || unmet.missing.is_none());
            !is_met && named.insert((unmet.describe(), *is_import))
        });
        self.unmet = unmet;
        for Unmet { reference, missing } in &self.unmet {
            let Some(missing) = missing else { continue };
            // The standard lets the location of an import fail to resolve. A remote one would have
            // resolved for its author, so we go on only if another file has its namespace.
            let is_lost = missing.is_remote() && !self.has_namespace(&reference.namespace);
            if is_lost || !reference.is_import {
                return Err(missing_files(&self.missing(), Some(&reference.place)));
            }
            warnings
                .push(missing_files(&[missing.error().message().into()], Some(&reference.place)));
        }
        Ok(())
    }

    /// Each file that was not found, in words.
    pub(super) fn missing(&self) -> Vec<String> {
        self.unmet.iter().map(Unmet::describe).collect()
    }

    /// Walks the files depth first, as Xerces and libxml2 do. Those read only the first file that is
    /// imported for a namespace, which the standard allows (part 1, 4.2.3).
    fn find_second_imports(&mut self, warnings: &mut Vec<InputError>) {
        let mut reached = HashSet::from_iter([0]);
        let mut namespaces = HashSet::from_iter([&self.units[0].1]);
        let mut skipped = Vec::new();
        let mut pending: Vec<_> = self.links[0].iter().rev().collect();
        while let Some(link) = pending.pop() {
            if link.is_import && !namespaces.insert(&self.units[link.to].1) {
                skipped.push(link);
            } else if reached.insert(link.to) {
                pending.extend(self.links[link.to].iter().rev());
            }
        }
        if let Some(link) = skipped.iter().find(|link| !reached.contains(&link.to)) {
            let namespace = &self.units[link.to].1;
            let warning = InputError::new(format!(
                "this imports a second file for the namespace `{namespace}`, which some validators ignore"
            ));
            let help = "import one file that includes the others";
            warnings.push(warning.at(link.place.clone()).with_help(help));
        }
        self.second_imports =
            (0..self.units.len()).filter(|unit| !reached.contains(unit)).collect();
    }

    /// Whether only a second import of a namespace leads to the file of `node`.
    pub(super) fn is_from_second_import(&self, node: Node<'_>) -> bool {
        self.second_imports.contains(&node.key().0)
    }

    fn root(&self, unit: usize) -> Node<'_> {
        let (document, target) = &self.units[unit];
        Node::root(&self.documents[*document], unit, target)
    }

    /// The `schema` elements, the first file's first.
    pub(super) fn roots(&self) -> impl DoubleEndedIterator<Item = Node<'_>> {
        (0..self.units.len()).map(|unit| self.root(unit))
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

fn located(unavailable: Unavailable, place: &Location) -> Error {
    match unavailable.into() {
        Error::Input(error) if error.location().is_none() => error.at(place.clone()).into(),
        other => other,
    }
}
