//! What the readers of both syntaxes share: other files, the depth of nesting, and datatypes.
//!
//! A file may include one in the other syntax. So a reader hands each reference to [`Modules`], which
//! finds the file and has it read, with one count of depth and size across all of them.

use std::sync::Arc;

use tree_core::{Context, Error, HashMap, InputError, Limit, xml};

use super::ast::{Definition, Expr, Place, title};
use super::name_class::NameClass;
use crate::errors::placed;
use crate::facet_rules::{BOUNDS, DIGITS, FacetValue, LENGTHS, disagreements, limits_of_built_in};
use crate::files::{File, Files, Language};
use crate::names::XSD_DATATYPES;
use crate::pattern_rules;
use crate::schema_violation::Violations;
use crate::values::{Facet, Namespaces, Primitive, SimpleType, Variety};

/// What each reading of a file counts for besides its bytes, so that even empty files add up.
const BYTES_PER_FILE: u64 = 4096;

/// The library of the companion standard for compatibility with DTDs.
const DTD_DATATYPES: &str = "http://relaxng.org/ns/compatibility/datatypes/1.0";

/// The rules on what a file may hold, and those on name classes and datatypes.
pub(super) const SYNTAX: &str = "relax-ng-3";
const CONSTRAINTS: &str = "relax-ng-4.16";

/// The two ways to write RELAX NG.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Syntax {
    Xml,
    Compact,
}

impl Syntax {
    /// The syntax that the extension of a file's name stands for.
    fn of_file(name: &str) -> Option<Self> {
        let (_, extension) = name.rsplit_once('.')?;
        match extension.to_ascii_lowercase().as_str() {
            "rng" => Some(Self::Xml),
            "rnc" => Some(Self::Compact),
            _ => None,
        }
    }
}

/// Reads the pattern in one file. It takes the arguments of [`Modules::read`].
type Parser = fn(&mut Modules<'_>, &str, &[u8], Syntax, &str) -> Result<Expr, Error>;

/// The state of reading all files of one schema.
pub(super) struct Modules<'a> {
    parser: Parser,
    files: &'a Files,
    context: &'a Context,
    pub(super) violations: &'a mut Violations,
    /// The files being read, outermost first.
    open: Vec<String>,
    bytes_read: u64,
    depth: u64,
    /// Equal types are one type, so that patterns with them are found equal.
    types: HashMap<String, Arc<SimpleType>>,
}

/// A datatype by its library and name.
#[derive(Clone, Copy, Debug)]
pub(super) struct Datatype<'a> {
    pub(super) library: &'a str,
    pub(super) name: &'a str,
}

impl Datatype<'_> {
    pub(super) const TOKEN: Self = Self { library: "", name: "token" };

    fn simple_type(self) -> Result<SimpleType, InputError> {
        let known = match (self.library, self.name) {
            (XSD_DATATYPES, name) => name != "anySimpleType",
            ("", name) => matches!(name, "string" | "token"),
            (DTD_DATATYPES, name) => matches!(name, "ID" | "IDREF" | "IDREFS"),
            (library, _) => {
                return Err(InputError::new(format!("unknown datatype library `{library}`")));
            }
        };
        if known && let Some(simple) = SimpleType::builtin(self.name) {
            return Ok(simple);
        }
        let library = if self.library.is_empty() { "the built-in library" } else { self.library };
        Err(InputError::new(format!("there is no datatype `{}` in {library}", self.name)))
    }

    /// The type with these `parameters`, each a name and a value, as its facets.
    fn restricted(
        self,
        parameters: &[(String, String)],
        context: &Context,
    ) -> Result<SimpleType, Error> {
        let mut simple = self.simple_type()?;
        let mut patterns = Vec::new();
        let mut others = Vec::new();
        for (name, value) in parameters {
            if self.library != XSD_DATATYPES || name == "enumeration" || name == "whiteSpace" {
                let message = format!("`{}` takes no parameter `{name}`", self.name);
                return Err(InputError::new(message).into());
            }
            let facet = Facet { name, value, namespaces: &() };
            if name == "pattern" {
                patterns.push(facet);
            } else {
                others.push(facet);
            }
        }
        if !others.is_empty() {
            simple = simple.restrict(&others, context)?;
        }
        // Unlike in XML Schema, all patterns must match, so each is a restriction of its own.
        for pattern in patterns {
            simple = simple.restrict(&[pattern], context)?;
        }
        Ok(simple)
    }

    /// How `parameters`, which can be read, still break the rules of XSD 1.0.
    fn faults_of(self, parameters: &[(String, String)]) -> Vec<String> {
        let Ok(simple) = self.simple_type() else { return Vec::new() };
        let base = limits_of_built_in(&simple);
        let mut facets = base.clone();
        let mut own = Vec::new();
        let mut messages = Vec::new();
        for (name, text) in parameters {
            let mut names = LENGTHS.into_iter().chain(DIGITS).chain(BOUNDS);
            if name == "pattern"
                && let Err(cause) = pattern_rules::check(text, false)
            {
                messages.push(format!("bad pattern `{text}`: {cause}"));
            }
            if name == "explicitTimezone" {
                messages.push(format!("`{name}` belongs to XSD 1.1, and these datatypes to 1.0"));
            }
            let Some(name) = names.find(|known| known == name) else { continue };
            let text = text.trim();
            let value = if BOUNDS.contains(&name) {
                let value = simple.value_of(text, &());
                value.map(|value| FacetValue { value, text: text.into(), is_fixed: false })
            } else {
                FacetValue::count(text, false)
            };
            match value {
                _ if own.contains(&name) => messages.push(format!("this has a second `{name}`")),
                None => messages.push(format!("`{name}` {text} is no value of `{}`", self.name)),
                Some(value) => {
                    own.push(name);
                    facets.insert(name, value);
                }
            }
        }
        for found in disagreements(&mut facets, &base, &|name| own.contains(&name)) {
            messages.push(found.message);
        }
        messages
    }
}

impl<'a> Modules<'a> {
    pub(super) fn new(
        files: &'a Files,
        context: &'a Context,
        violations: &'a mut Violations,
        parser: Parser,
    ) -> Self {
        Self {
            parser,
            files,
            context,
            violations,
            open: Vec::new(),
            bytes_read: 0,
            depth: 0,
            types: HashMap::default(),
        }
    }

    /// How a file in the XML syntax is read.
    pub(super) fn xml_options(&self) -> xml::Options<'a> {
        xml::Options::new(self.context).with_resolver(self.files)
    }

    /// The pattern in one file. Names without a namespace of their own get `inherited`.
    pub(super) fn read(
        &mut self,
        name: &str,
        bytes: &[u8],
        syntax: Syntax,
        inherited: &str,
    ) -> Result<Expr, Error> {
        // Files that each include the next twice would add up without end.
        self.bytes_read += bytes.len() as u64 + BYTES_PER_FILE;
        self.context.check(Limit::EntityBytes, self.bytes_read, "including the schema's files")?;
        self.open.push(name.to_owned());
        let pattern = (self.parser)(self, name, bytes, syntax, inherited)?;
        self.open.pop();
        Ok(pattern)
    }

    /// The pattern in the file that `href` names at `place`, in the file `base`. It is read in
    /// `syntax` unless its extension says otherwise.
    pub(super) fn follow(
        &mut self,
        href: &str,
        base: &str,
        syntax: Syntax,
        inherited: &str,
        place: &Place,
    ) -> Result<Expr, Error> {
        if href.contains('#') {
            return self.refuse(
                "relax-ng-4.5",
                place.error("a reference to a file cannot have a fragment").into(),
            );
        }
        let file = self.files.require(None, href, base, Language::RelaxNg);
        let Some(File { name, bytes }) = file.map_err(|error| placed(error, place.location()))?
        else {
            // The file is missing, and the reading goes on only to find the others that are.
            return Ok(Expr::Grammar(Vec::new(), place.clone()));
        };
        if self.open.contains(&name) {
            return self
                .refuse("relax-ng-4.6", place.error(format!("`{name}` includes itself")).into());
        }
        let syntax = Syntax::of_file(&name).unwrap_or(syntax);
        self.read(&name, &bytes, syntax, inherited)
    }

    /// Notes that a pattern breaks `rule`. If the reading goes on, the result stands in for the pattern.
    /// It matches nothing, so it breaks no further rule.
    pub(super) fn refuse(&mut self, rule: &str, error: Error) -> Result<Expr, Error> {
        let Error::Input(error) = error else { return Err(error) };
        self.violations.refuse(rule, error)?;
        Ok(Expr::NotAllowed)
    }

    /// The definitions of the `included` grammar, with `overrides` in place of their namesakes.
    pub(super) fn include(
        &mut self,
        included: Expr,
        overrides: Vec<Definition>,
        place: &Place,
    ) -> Result<Vec<Definition>, InputError> {
        const RULE: &str = "relax-ng-4.7";
        let Expr::Grammar(mut definitions, _) = included else {
            self.violations.refuse(RULE, place.error("the included file is not a grammar"))?;
            return Ok(overrides);
        };
        for new in &overrides {
            if definitions.iter().all(|old| old.name != new.name) {
                let title = title(new.name.as_deref());
                let message = format!("the included grammar does not define {title} to override");
                self.violations.refuse(RULE, new.place.error(message))?;
            }
        }
        definitions.retain(|old| overrides.iter().all(|new| new.name != old.name));
        definitions.extend(overrides);
        Ok(definitions)
    }

    /// Checks the name class of an element or an attribute.
    pub(super) fn check_names(
        &mut self,
        class: &NameClass,
        is_attribute: bool,
        place: &Place,
    ) -> Result<(), InputError> {
        match class.check(is_attribute) {
            Ok(()) => Ok(()),
            Err(cause) => self.violations.refuse(CONSTRAINTS, place.error(cause)),
        }
    }

    /// Checks the URI of a datatype library, which is empty, or absolute and without a fragment.
    pub(super) fn check_library(&mut self, uri: &str, place: &Place) {
        let is_uri =
            SimpleType::builtin("anyURI").is_some_and(|uris| uris.value_of(uri, &()).is_some());
        let (first_segment, _) = uri.split_once(['/', '?']).unwrap_or((uri, ""));
        let is_absolute = first_segment.contains(':') && uri.find(':') != Some(uri.len() - 1);
        if !uri.is_empty() && (!is_uri || !is_absolute || uri.contains('#')) {
            let message =
                format!("the datatype library `{uri}` is no absolute URI without a fragment");
            self.violations.tolerate(SYNTAX, place.error(message));
        }
    }

    /// Goes one level deeper, in one file or across them, until [`Self::leave`].
    pub(super) fn enter(&mut self, place: &Place) -> Result<(), Error> {
        self.depth += 1;
        let checked = self.context.check(Limit::Nesting, self.depth, "this pattern");
        Ok(checked.map_err(|error| error.at(place.location()))?)
    }

    pub(super) fn leave(&mut self) {
        self.depth -= 1;
    }

    /// The pattern `data`.
    pub(super) fn data(
        &mut self,
        datatype: Datatype<'_>,
        parameters: &[(String, String)],
        except: Option<Expr>,
        place: &Place,
    ) -> Result<Expr, Error> {
        let context = self.context;
        let key = format!("{datatype:?}{parameters:?}");
        let simple = match self.shared(key, place, || datatype.restricted(parameters, context)) {
            Ok(simple) => simple,
            Err(error) => return self.refuse(CONSTRAINTS, error),
        };
        // Such a type has a clear meaning, as all its parameters must hold.
        for message in datatype.faults_of(parameters) {
            self.violations.tolerate(CONSTRAINTS, InputError::new(message).at(place.location()));
        }
        Ok(Expr::Data { simple, except: except.map(Box::new) })
    }

    /// The pattern `value`, as a type with that one member.
    pub(super) fn value(
        &mut self,
        datatype: Datatype<'_>,
        text: &str,
        namespaces: &dyn Namespaces,
        place: &Place,
    ) -> Result<Expr, Error> {
        let base = match datatype.simple_type() {
            Ok(base) => base,
            Err(error) => return self.refuse(CONSTRAINTS, error.at(place.location()).into()),
        };
        // The same text is another QName under another binding of its prefix.
        let is_qualified = matches!(base.variety, Variety::Atomic(builtin)
            if builtin.primitive == Primitive::QName);
        let prefix = text.trim().split_once(':').map_or("", |(prefix, _)| prefix);
        let uri = namespaces.uri(prefix).filter(|_| is_qualified);
        let simple = self.shared(format!("{datatype:?}={text:?}{uri:?}"), place, || {
            let invalid = |cause| InputError::new(format!("`{text}` is no value: {cause}")).into();
            base.only(text, namespaces).map_err(invalid)
        });
        match simple {
            Ok(simple) => Ok(Expr::Data { simple, except: None }),
            Err(error) => self.refuse(CONSTRAINTS, error),
        }
    }

    /// The type that `key` describes. It is built the first time.
    fn shared(
        &mut self,
        key: String,
        place: &Place,
        build: impl FnOnce() -> Result<SimpleType, Error>,
    ) -> Result<Arc<SimpleType>, Error> {
        if let Some(known) = self.types.get(&key) {
            return Ok(known.clone());
        }
        let simple = Arc::new(build().map_err(|error| placed(error, place.location()))?);
        self.types.insert(key, simple.clone());
        Ok(simple)
    }
}
