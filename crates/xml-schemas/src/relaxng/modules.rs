//! Reads a schema's files, in either syntax, and resolves its datatypes.

use std::rc::Rc;
use std::sync::Arc;

use tree_core::xml::{Document, Options};
use tree_core::{Context, Error, HashMap, InputError, Limit, Source};

use super::ast::{Expr, Place};
use super::{Syntax, compact, xml_syntax};
use crate::files::{File, Files, Language};
use crate::values::{Facet, Namespaces, Primitive, SimpleType, Variety};

pub(crate) const XSD_DATATYPES: &str = "http://www.w3.org/2001/XMLSchema-datatypes";
const DTD_DATATYPES: &str = "http://relaxng.org/ns/compatibility/datatypes/1.0";

pub(super) struct Modules<'a> {
    files: &'a Files,
    context: &'a Context,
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
        SimpleType::builtin(self.name).filter(|_| known).ok_or_else(|| {
            let library =
                if self.library.is_empty() { "the built-in library" } else { self.library };
            InputError::new(format!("there is no datatype `{}` in {library}", self.name))
        })
    }
}

impl<'a> Modules<'a> {
    pub(super) fn new(files: &'a Files, context: &'a Context) -> Self {
        Self {
            files,
            context,
            open: Vec::new(),
            bytes_read: 0,
            depth: 0,
            types: HashMap::default(),
        }
    }

    /// The pattern in one file. Names without a namespace of their own get `inherited`.
    pub(super) fn read(
        &mut self,
        (name, bytes): (&str, &[u8]),
        syntax: Syntax,
        inherited: &str,
    ) -> Result<Expr, Error> {
        // Files that each include the next twice would add up without end.
        self.bytes_read += bytes.len() as u64 + 4096;
        self.context.check(Limit::EntityBytes, self.bytes_read, "including the schema's files")?;
        self.open.push(name.to_owned());
        let pattern = match syntax {
            Syntax::Xml => {
                let options = Options::new(self.context).with_resolver(self.files);
                let document = Document::read(name, bytes, &options)?;
                xml_syntax::read(self, &Rc::new(document), inherited)?
            }
            Syntax::Compact => {
                compact::read(self, Source::from_bytes(name, bytes.to_vec())?, inherited)?
            }
        };
        self.open.pop();
        Ok(pattern)
    }

    /// The pattern in the file that `href` names at `place`.
    pub(super) fn follow(
        &mut self,
        (href, base): (&str, &str),
        syntax: Syntax,
        inherited: &str,
        place: &Place,
    ) -> Result<Expr, Error> {
        if href.contains('#') {
            return Err(place.error("a reference to a file cannot have a fragment").into());
        }
        let file = self.files.require(None, href, base, Language::RelaxNg);
        let Some(File { name, bytes }) = file.map_err(|error| located(error, place))? else {
            return Ok(Expr::Grammar(Vec::new(), place.clone()));
        };
        if self.open.contains(&name) {
            return Err(place.error(format!("`{name}` includes itself")).into());
        }
        let syntax = Syntax::of_file(&name).unwrap_or(syntax);
        self.read((&name, &bytes), syntax, inherited)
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

    pub(super) fn data(
        &mut self,
        datatype: Datatype<'_>,
        parameters: &[(String, String)],
        except: Option<Expr>,
        place: &Place,
    ) -> Result<Expr, Error> {
        let context = self.context;
        let simple = self.shared(format!("{datatype:?}{parameters:?}"), place, || {
            let mut simple = datatype.simple_type()?;
            let mut steps = vec![Vec::new()];
            for (name, value) in parameters {
                if datatype.library != XSD_DATATYPES
                    || ["enumeration", "whiteSpace"].contains(&&**name)
                {
                    let message = format!("`{}` takes no parameter `{name}`", datatype.name);
                    return Err(InputError::new(message).into());
                }
                // Unlike in XML Schema, all patterns must match.
                let facet = Facet { name, value, namespaces: &() };
                if name == "pattern" { steps.push(vec![facet]) } else { steps[0].push(facet) }
            }
            for step in steps.iter().filter(|step| !step.is_empty()) {
                simple = simple.restrict(step, context)?;
            }
            Ok(simple)
        })?;
        Ok(Expr::Data { simple, except: except.map(Box::new) })
    }

    pub(super) fn value(
        &mut self,
        datatype: Datatype<'_>,
        text: &str,
        namespaces: &dyn Namespaces,
        place: &Place,
    ) -> Result<Expr, Error> {
        let base = datatype.simple_type().map_err(|error| error.at(place.location()))?;
        let is_qualified = matches!(base.variety, Variety::Atomic(builtin)
            if builtin.primitive == Primitive::QName);
        let prefix = text.trim().split_once(':').map_or("", |(prefix, _)| prefix);
        let uri = namespaces.uri(prefix).filter(|_| is_qualified);
        let simple = self.shared(format!("{datatype:?}={text:?}{uri:?}"), place, || {
            let invalid = |cause| InputError::new(format!("`{text}` is no value: {cause}")).into();
            base.only(text, namespaces).map_err(invalid)
        })?;
        Ok(Expr::Data { simple, except: None })
    }

    fn shared(
        &mut self,
        key: String,
        place: &Place,
        build: impl FnOnce() -> Result<SimpleType, Error>,
    ) -> Result<Arc<SimpleType>, Error> {
        if let Some(known) = self.types.get(&key) {
            return Ok(known.clone());
        }
        let simple = Arc::new(build().map_err(|error| located(error, place))?);
        self.types.insert(key, simple.clone());
        Ok(simple)
    }
}

fn located(error: Error, place: &Place) -> Error {
    match error {
        Error::Input(error) => error.at(place.location()).into(),
        Error::Limit(error) => error.at(place.location()).into(),
    }
}
