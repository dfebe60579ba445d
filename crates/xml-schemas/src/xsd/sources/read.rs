//! Reads the files of a schema. From the [`Start`]s on, each reference is followed, breadth first.

use std::path::Path;

use tree_core::xml::{Document, Element};
use tree_core::{Error, ErrorKind, InputError};

use super::built_in::{BUILT_IN, BuiltIn};
use super::node::{FileSettings, UnitId};
use super::{Hint, Link, Reference, Sources, Start, Unit, Unmet};
use crate::errors::placed_unless_located;
use crate::files::{File, Language, Unavailable, base_of};
use crate::format::Loader;
use crate::names::XSD;
use crate::schema_violation::Checking;
use crate::version::XsdVersion;
use crate::xsd::{grammar, versioning};

impl Sources {
    /// Reads the `starts`, and all that they lead to.
    pub(in crate::xsd) fn read(starts: Vec<Start>, loader: &mut Loader<'_>) -> Result<Self, Error> {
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
}
