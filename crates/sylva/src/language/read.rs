//! The flags that name a language and say how to read it.

use std::path::{Path, PathBuf};

use combspec::AnySpecFile;
use edtd::{Edtd, RankedAutomaton};
use kocc_gen::Generated;
use xml_schemas::{Schema, SchemaViolation};

use super::loaded::Language;
use super::words::{read_grammar, read_pattern, read_regex, warn_of_ambiguity};
use crate::input::{FileArgs, Input, Kind};
use crate::runtime::{Failure, Result, Session};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reading the schema")]
pub(crate) struct ReadArgs {
    /// The root element, as a local name or {uri}name; in a WSDL also an operation, for its request; in a grammar the start rule [default: every root that is allowed; the first rule]
    #[arg(long, value_name = "NAME")]
    root: Option<String>,
    /// The kind of the file [default: by its extension]
    #[arg(long, value_name = "KIND", ignore_case = true)]
    from: Vec<Kind>,
    #[command(flatten)]
    pub(crate) files: FileArgs,
}

impl ReadArgs {
    pub(crate) fn has_root(&self) -> bool {
        self.root.is_some()
    }

    /// Reads the language in `path`, and prints its reader's warnings.
    pub(crate) fn load(&self, path: &Path, session: &Session) -> Result<Language> {
        self.load_with(path, &[], session)
    }

    /// As [`Self::load`], with `further` schemas that join an XML schema.
    pub(crate) fn load_with(
        &self,
        path: &Path,
        further: &[PathBuf],
        session: &Session,
    ) -> Result<Language> {
        let context = &session.context;
        let input = Input::open(path)?;
        let kind = self.language_kind(path);
        if let Some(notation) = kind.and_then(Kind::notation) {
            let grammar = read_grammar(input, path, notation, self.root.as_deref(), session)?;
            return Ok(Language::Words(grammar));
        }
        match kind {
            Some(Kind::Spec) if self.root.is_some() => {
                let failure = Failure::input("a specification has no root to choose");
                Err(failure.with_help("its first equation is the start"))
            }
            Some(Kind::Spec) => match AnySpecFile::parse(&input.source(context)?, context)? {
                AnySpecFile::Plain(file) => Ok(Language::Spec(file)),
                AnySpecFile::Species(file) => Ok(Language::Species(file)),
            },
            Some(Kind::Edtd) => self.rooted(Edtd::parse(&input.source(context)?, context)?),
            Some(Kind::Timbuk) => self.rooted(read_timbuk(input, session)?.to_edtd()),
            Some(Kind::Json | Kind::Dot | Kind::Txt) => self.generated(input, session),
            other => {
                if let Some(kind) = other.and_then(xml_kind) {
                    return self.xml_schema(input, kind, further, session);
                }
                let message = format!("cannot tell what kind of schema {} is", input.name);
                let help = "name it with --from edtd, dtd, xsd, rng, rnc, wsdl, timbuk, json, spec, cfg, abnf, ebnf, g4 or xml";
                Err(Failure::input(message).with_help(help))
            }
        }
    }

    pub(crate) fn is_timbuk(&self, path: &Path) -> bool {
        self.language_kind(path) == Some(Kind::Timbuk)
    }

    /// Reads the automaton in a `path` that [is Timbuk](ReadArgs::is_timbuk), and prints its warnings.
    /// `--root` narrows its trees, and not its ranked alphabet.
    pub(crate) fn load_ranked(&self, path: &Path, session: &Session) -> Result<RankedAutomaton> {
        let automaton = read_timbuk(Input::open(path)?, session)?;
        let Some(root) = &self.root else { return Ok(automaton) };
        automaton.with_root(root).ok_or_else(|| no_such_root(root))
    }

    /// One of these flags that the user gave, if there is any.
    pub(crate) fn given_flag(&self) -> Option<&'static str> {
        if self.root.is_some() {
            Some("--root")
        } else if !self.from.is_empty() {
            Some("--from")
        } else {
            self.files.given_flag()
        }
    }

    /// The violations of its standard in the XML schema in `path`.
    pub(crate) fn check(&self, path: &Path, session: &Session) -> Result<Vec<SchemaViolation>> {
        let mut input = Input::open(path)?;
        let Some(kind) = self.language_kind(path).and_then(xml_kind) else {
            let message = format!("{} is no DTD, XSD, RELAX NG or WSDL file", input.name);
            let help = "name its kind with --from dtd, xsd, rng, rnc, wsdl or xml";
            return Err(Failure::input(message).with_help(help));
        };
        let bytes = input.bytes(&session.context)?;
        let options = self.schema_options(&[], session)?;
        Ok(Schema::check(&input.name, &bytes, kind, &options, &session.context)?)
    }

    /// The kind of the document in `path`: by the last `--from` for documents, or by its extension.
    pub(crate) fn document_kind(&self, path: &Path) -> Option<Kind> {
        let named = self.from.iter().copied().rfind(|kind| kind.is_document());
        named.or_else(|| Kind::of(path).filter(|kind| kind.is_document()))
    }

    /// `--from xml` is about the documents, unless nothing else says what the schema is.
    pub(crate) fn language_kind(&self, path: &Path) -> Option<Kind> {
        let named = self.from.iter().copied().rfind(|kind| !kind.is_document());
        named.or_else(|| Kind::of(path)).or_else(|| self.from.last().copied())
    }

    /// `edtd`, with only the root of `--root` if that is given.
    fn rooted(&self, edtd: Edtd) -> Result<Language> {
        let Some(root) = &self.root else { return Ok(Language::Edtd(edtd)) };
        match edtd.with_root(root) {
            Some(rooted) => Ok(Language::Edtd(rooted)),
            None => Err(no_such_root(root)),
        }
    }

    /// The language of what `sylva generate` has written.
    fn generated(&self, input: Input, session: &Session) -> Result<Language> {
        let generated = Generated::parse(&input.source(&session.context)?)?;
        if let Generated::Schema(schema) = &generated {
            return self.rooted(schema.to_edtd());
        }
        if self.root.is_some() {
            return Err(Failure::input("an automaton on words has no root to choose"));
        }
        if matches!(&generated, Generated::Dfa(dfa) if !dfa.has_finals()) {
            session.note("the automaton was generated without --finals, so every state is final");
        }
        Ok(Language::Words(generated.words(&session.context)?))
    }

    fn xml_schema(
        &self,
        mut input: Input,
        kind: xml_schemas::Kind,
        further: &[PathBuf],
        session: &Session,
    ) -> Result<Language> {
        let bytes = input.bytes(&session.context)?;
        let options = self.schema_options(further, session)?;
        let schema = Schema::parse(&input.name, &bytes, kind, &options, &session.context)?;
        Ok(announced(schema, session))
    }

    /// Reads the schema that the document in `path` names for itself, with the `further` ones.
    pub(crate) fn load_of_document(
        &self,
        path: &Path,
        further: &[PathBuf],
        session: &Session,
    ) -> Result<Language> {
        let schema =
            Schema::of_document(path, &self.schema_options(further, session)?, &session.context)?;
        Ok(announced(schema, session))
    }

    fn schema_options(
        &self,
        further: &[PathBuf],
        session: &Session,
    ) -> Result<xml_schemas::Options> {
        let mut options = self.files.options()?.with_conformance_warning(!session.quiet);
        if let Some(root) = &self.root {
            options = options.with_root(root);
        }
        for path in further {
            options = options.with_further_schema(path);
        }
        Ok(options)
    }
}

fn no_such_root(root: &str) -> Failure {
    Failure::input(format_args!("the schema has no root `{root}`"))
}

fn read_timbuk(input: Input, session: &Session) -> Result<RankedAutomaton> {
    let source = input.source(&session.context)?;
    let (automaton, warnings) = RankedAutomaton::parse_timbuk_with_warnings(&source)?;
    for warning in &warnings {
        session.warn_of(warning);
    }
    Ok(automaton)
}

/// The language of an XML schema in a file of this `kind`.
fn xml_kind(kind: Kind) -> Option<xml_schemas::Kind> {
    match kind {
        Kind::Dtd => Some(xml_schemas::Kind::Dtd),
        Kind::Xml => Some(xml_schemas::Kind::Doctype),
        Kind::Xsd => Some(xml_schemas::Kind::Xsd),
        Kind::Wsdl => Some(xml_schemas::Kind::Wsdl),
        Kind::Rng => Some(xml_schemas::Kind::RelaxNg),
        Kind::Rnc => Some(xml_schemas::Kind::RelaxNgCompact),
        _ => None,
    }
}

/// Prints the warnings of `schema`.
fn announced(schema: Schema, session: &Session) -> Language {
    for warning in schema.warnings() {
        session.warn_of(warning);
    }
    Language::Xml(schema)
}

#[derive(Debug, clap::Args)]
pub(crate) struct LanguageArgs {
    /// A schema (.edtd, .dtd, .xsd, .rng, .rnc, .wsdl, .timbuk, or an .xml with a doctype), a .spec, a grammar (.cfg, .abnf, .ebnf, .g4), or a .json from generate; - for stdin
    #[arg(value_name = "LANG", required_unless_present = "expression")]
    pub(crate) path: Option<PathBuf>,
    /// The strings that an ordinary regular expression matches whole, in place of LANG
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, group = "expression")]
    pattern: Option<String>,
    /// The words of an expression in which spaces and commas only separate, in place of LANG
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, group = "expression")]
    regex: Option<String>,
    #[command(flatten)]
    pub(crate) read: ReadArgs,
}

impl LanguageArgs {
    /// Reads the language, and says what its members are where that may surprise.
    pub(crate) fn load(&self, session: &Session) -> Result<Language> {
        self.load_from(self.path.as_deref(), session)
    }

    /// Whether a flag stands in the place of LANG.
    pub(crate) fn is_expression(&self) -> bool {
        self.pattern.is_some() || self.regex.is_some()
    }

    /// As [`LanguageArgs::load`], with `path` in the place of LANG.
    pub(crate) fn load_from(&self, path: Option<&Path>, session: &Session) -> Result<Language> {
        match (path, &self.pattern, &self.regex) {
            (Some(path), None, None) => {
                let language = self.read.load(path, session)?;
                language.print_notes(session);
                if let Language::Words(grammar) = &language
                    && !grammar.is_regular()
                {
                    warn_of_ambiguity(grammar, session);
                }
                Ok(language)
            }
            (None, Some(_), None) if self.read.root.is_some() => {
                Err(Failure::input("a pattern has no root to choose"))
            }
            (None, Some(pattern), None) => Ok(Language::Words(read_pattern(pattern, session)?)),
            (None, None, Some(regex)) => Ok(Language::Words(read_regex(regex, session)?)),
            (_, Some(_), _) => Err(Failure::input("give either LANG or --pattern")),
            _ => Err(Failure::input("give either LANG or --regex")),
        }
    }
}
