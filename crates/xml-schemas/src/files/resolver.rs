//! Resolves references to files, and decides which may be read.
//!
//! A file may be read if the user chose it, or if it lies below a directory that the user's files are
//! in. A schema may also reach any other schema by a relative path. What it reads and is not
//! recognised as a schema is kept out of all messages.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tree_core::xml::{Resolver, Resource};
use tree_core::{Context, Error, IndexSet, InputError, Location};

use super::access::Access;
use super::file::{File, read_plain};
use super::identifier::{Key, Query};
use super::language::{Language, Unrecognised};
use super::location::{is_relative, join, local_path, normalize, without_parent_steps};
use super::schema_path::SchemaPath;
use super::unavailable::{Missing, Unavailable, missing_files};

/// Who chose a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Origin {
    /// The user did, in a catalog or with the schema path.
    User,
    /// A relative reference did.
    Relative,
    /// Any other reference did, or one that climbed out of the directory that a catalog gave it.
    Absolute,
}

/// Whose references are followed.
#[derive(Debug)]
enum Reader {
    Document,
    Schema(SchemaPath),
}

/// What is learnt while files are read.
#[derive(Debug, Default)]
struct Seen {
    /// The directories of the first file and of those that the user chose.
    trees: IndexSet<PathBuf>,
    unrecognised: Vec<Unrecognised>,
    missing: IndexSet<Missing>,
    /// Whether a missing file reads as an empty one, so that those after it are found too.
    skips_missing: bool,
}

/// Reads what one schema or document refers to. It never uses the network.
#[derive(Debug)]
pub(crate) struct Files {
    reader: Reader,
    access: Arc<Access>,
    context: Context,
    seen: Mutex<Seen>,
}

impl Files {
    /// For the references in the document called `first`.
    pub(crate) fn new(first: &str, access: Arc<Access>, context: &Context) -> Self {
        let files = Self {
            reader: Reader::Document,
            access,
            context: context.clone(),
            seen: Mutex::default(),
        };
        files.trust(Path::new(first));
        files
    }

    /// Takes the first file for a schema, which reaches other schemas by any relative path.
    pub(crate) fn for_schema(self, schema_path: &[PathBuf]) -> Self {
        Self { reader: Reader::Schema(SchemaPath::new(schema_path)), ..self }
    }

    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets references reach all below the directory of `file`, and of what it links to.
    fn trust(&self, file: &Path) {
        for file in [Ok(normalize(file)), file.canonicalize()].into_iter().flatten() {
            self.seen().trees.extend(file.parent().map(Path::to_owned));
        }
    }

    /// Whether any file at this normalised path may be read, schema or not.
    fn is_in_bounds(&self, path: &Path, language: Language) -> bool {
        let seen = self.seen();
        if seen.trees.iter().chain(&self.access.allowed).any(|tree| path.starts_with(tree)) {
            return true;
        }
        // Modules, unlike entities, may lie in a sibling directory, unless that opens the whole disk.
        let mut parents = seen.trees.iter().filter_map(|tree| tree.parent());
        language != Language::Dtd
            && parents.any(|parent| parent.parent().is_some() && path.starts_with(parent))
    }

    /// Reads a resolved path, if that is allowed. Every reference is read here and nowhere else.
    fn open(&self, path: &Path, origin: Origin, language: Language) -> Result<File, Unavailable> {
        // What is checked must be what is read, and `..` after a symbolic link would part the two.
        let path = &without_parent_steps(path);
        let is_schema = matches!(self.reader, Reader::Schema(_));
        let is_in_bounds = origin == Origin::User || self.is_in_bounds(&normalize(path), language);
        let out_of_bounds = |more: &str| {
            let message = format!("{} is outside this file's own tree{more}", path.display());
            let help = "to let it be read, name its directory with --allow-path";
            Unavailable::OutOfBounds(InputError::new(message).with_help(help))
        };
        let may_be_far = is_schema && origin == Origin::Relative;
        if !is_in_bounds && !may_be_far {
            return Err(out_of_bounds(""));
        }
        let file = read_plain(path, &self.context)?;
        self.access.record(path);
        if is_schema && !language.recognises(path, &file.bytes, &self.context) {
            if !is_in_bounds {
                return Err(out_of_bounds(&format!(", and is not {}", language.noun())));
            }
            self.seen().unrecognised.push(Unrecognised::new(&file.name, &file.bytes, language));
        }
        if origin == Origin::User {
            self.trust(path);
        }
        Ok(file)
    }

    /// Reads a further schema file that the user named. Its directory becomes part of the own tree.
    pub(crate) fn open_chosen(&self, path: &Path, language: Language) -> Result<File, Error> {
        Ok(self.open(path, Origin::User, language)?)
    }

    /// The file that a reference names itself, or else that the catalogs give for it. A local file
    /// that is there wins, and the catalogs then need not be read.
    fn locate(
        &self,
        public: Option<&str>,
        reference: &str,
        base: &str,
        language: Language,
    ) -> Result<File, Unavailable> {
        let location = join(base, reference);
        let origin = if is_relative(reference) { Origin::Relative } else { Origin::Absolute };
        let local = match beside(base, reference) {
            Some(path) => self.open(&path, origin, language),
            None => Err(Unavailable::Missing(Missing(location.clone()))),
        };
        if matches!(local, Ok(_) | Err(Unavailable::Failed(_))) {
            return local;
        }
        // Catalogs in use have relative references both as written and made absolute.
        let spellings = [&*location, reference];
        let as_external_id = Query::new(Key::System, &spellings, public);
        let as_uri = Query::new(Key::Uri, &spellings, None);
        match self.through_catalogs([as_external_id, as_uri], language)? {
            Some(file) => Ok(file),
            None => local,
        }
    }

    /// The file for the first of the `queries` that a catalog maps.
    fn through_catalogs(
        &self,
        queries: [Query; 2],
        language: Language,
    ) -> Result<Option<File>, Unavailable> {
        for query in queries {
            if let Some(mapped) = self.access.catalogs.look_up(query, &self.context)? {
                let origin = if mapped.has_escaped { Origin::Absolute } else { Origin::User };
                return self.open(&mapped.path, origin, language).map(Some);
            }
        }
        Ok(None)
    }

    /// As [`Self::locate`], and then by its file name on the schema path.
    pub(crate) fn find(
        &self,
        public: Option<&str>,
        reference: &str,
        base: &str,
        language: Language,
    ) -> Result<File, Unavailable> {
        let found = self.locate(public, reference, base, language);
        if let Err(Unavailable::Missing(_)) = found
            && let Reader::Schema(schema_path) = &self.reader
            && let Some(path) = schema_path.by_name(reference)?
        {
            return self.open(path, Origin::User, language);
        }
        found
    }

    /// The XSD file for an import of `namespace` from `reference`.
    pub(crate) fn import(
        &self,
        namespace: &str,
        reference: &str,
        base: &str,
    ) -> Result<File, Unavailable> {
        match self.locate(None, reference, base, Language::Xsd) {
            Err(Unavailable::Missing(_)) => match self.for_namespace(namespace, reference)? {
                Some(file) => Ok(file),
                None => self.find(None, reference, base, Language::Xsd),
            },
            Err(refusal @ Unavailable::OutOfBounds(_)) => {
                self.catalogued_namespace(namespace)?.ok_or(refusal)
            }
            found => found,
        }
    }

    fn catalogued_namespace(&self, namespace: &str) -> Result<Option<File>, Unavailable> {
        let queries = [Key::Uri, Key::System].map(|key| Query::new(key, &[namespace], None));
        self.through_catalogs(queries, Language::Xsd)
    }

    /// The XSD file that a catalog or the schema path has for a namespace. `hint` is the location
    /// that its import gave, if any.
    pub(crate) fn for_namespace(
        &self,
        namespace: &str,
        hint: &str,
    ) -> Result<Option<File>, Unavailable> {
        if let Some(file) = self.catalogued_namespace(namespace)? {
            return Ok(Some(file));
        }
        let Reader::Schema(schema_path) = &self.reader else { return Ok(None) };
        let path = schema_path.by_namespace(namespace, hint, &self.context)?;
        path.map(|path| self.open(path, Origin::User, Language::Xsd)).transpose()
    }

    /// As [`Self::find`], for a file that cannot be done without. It gives `None` only for a missing
    /// file during [`Self::all_missing`].
    pub(crate) fn require(
        &self,
        public: Option<&str>,
        reference: &str,
        base: &str,
        language: Language,
    ) -> Result<Option<File>, Error> {
        let found = self.find(public, reference, base, language);
        if let Err(Unavailable::Missing(missing)) = &found
            && let Reader::Schema(_) = self.reader
        {
            let mut seen = self.seen();
            seen.missing.insert(missing.clone());
            if seen.skips_missing {
                return Ok(None);
            }
        }
        Ok(Some(found?))
    }

    /// If `error` came of a missing file, names in it all that are missing. To find them,
    /// `load_again` reads the schema once more, and goes on past each.
    pub(crate) fn all_missing(&self, error: Error, load_again: impl FnOnce()) -> Error {
        let Error::Input(first) = &error else { return error };
        if self.seen().missing.is_empty() {
            return error;
        }
        self.seen().skips_missing = true;
        load_again();
        let describe = |missing: &Missing| missing.error().message().to_owned();
        let lacking: Vec<_> = self.seen().missing.iter().map(describe).collect();
        missing_files(&lacking, first.location()).into()
    }

    /// `error`, or another in its place if it could show the text of a file that is not a schema.
    pub(crate) fn censor(&self, error: Error) -> Error {
        let replacement = match &error {
            Error::Input(own) => self.replacement(own.location(), own.message(), own.help()),
            Error::Limit(own) => self.replacement(own.location(), "", None),
        };
        replacement.map_or(error, Error::from)
    }

    /// As [`Self::censor`], for a warning.
    pub(crate) fn censor_warning(&self, warning: InputError) -> InputError {
        self.replacement(warning.location(), warning.message(), warning.help()).unwrap_or(warning)
    }

    /// What to say in place of a report, if it could quote an unrecognised file.
    fn replacement(
        &self,
        place: Option<&Location>,
        message: &str,
        help: Option<&str>,
    ) -> Option<InputError> {
        let seen = self.seen();
        let mut files = seen.unrecognised.iter();
        // The file that holds the place goes first, since only its replacement drops the excerpt.
        let own = files.clone().find_map(|file| file.replacement(place, ["", ""]));
        own.or_else(|| {
            files.find_map(|file| file.replacement(place, [message, help.unwrap_or("")]))
        })
    }
}

impl Resolver for Files {
    fn resolve(&self, public: Option<&str>, system: &str, base: &str) -> Result<Resource, Error> {
        Ok(match self.require(public, system, base, Language::Dtd)? {
            Some(file) => Resource::new(file.name, file.bytes),
            None => Resource::new(system, ""),
        })
    }

    fn notice(&self, system: &str, base: &str) {
        if let Some(log) = &self.access.log
            && let Some(path) = beside(base, system)
        {
            log.add(&path);
        }
    }
}

/// The local file that `reference` names in the file `base`, or in the file that `base` links to.
fn beside(base: &str, reference: &str) -> Option<PathBuf> {
    let without_query = reference.split_once('?').map(|(path, _)| path);
    let existing = |base: &str| {
        let spellings = [Some(reference), without_query.filter(|path| !path.is_empty())];
        let paths = spellings.into_iter().filter_map(|own| local_path(&join(base, own?)));
        paths.map(|path| without_parent_steps(&path)).find(|path| path.is_file())
    };
    existing(base).or_else(|| existing(Path::new(base).canonicalize().ok()?.to_str()?))
}
