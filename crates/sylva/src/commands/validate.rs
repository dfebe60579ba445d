//! `sylva validate`: documents are checked on all threads, and their findings printed in order.
//!
//! Only an XML document under an XML schema has its attributes and text checked. In every other
//! case one side has elements alone, and so those are checked.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use edtd::{Edtd, ValidationError, Validator, Violation};
use fslp::Fslp;
use serde_json::json;
use tree_core::{Alphabet, Context, Forest, Limit, Location, xml};
use xml_schemas::StructureValidator;

use crate::input::{Input, Kind, load_forest};
use crate::language::{Language, ReadArgs};
use crate::output::print_in_order;
use crate::runtime::{Failure, Result, Session, Status};

/// Check documents against a schema; print nothing when they are valid
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva validate pom.xsd pom.xml modules/*/pom.xml
  sylva validate page.xml                      (against its own doctype or xsi:schemaLocation)
  sylva validate envelope.xsd --schema service.wsdl request.xml
  echo 'a(a(a), a(a))' | sylva validate parity.edtd -

The exit status is 1 if a document is invalid, and 2 if one is unreadable or not well-formed.")]
pub(crate) struct Args {
    /// A schema: .edtd, .dtd, .xsd, .rng, .rnc, .wsdl, or an .xml that names its own; - for stdin
    schema: PathBuf,
    /// XML documents, .tree files or compressed forests; - for stdin
    #[arg(value_name = "DOC")]
    documents: Vec<PathBuf>,
    /// A further XSD or WSDL, for what wildcards admit
    #[arg(long = "schema", value_name = "FILE")]
    further_schemas: Vec<PathBuf>,
    #[command(flatten)]
    read: ReadArgs,
}

/// What is checked against what.
struct Job<'a> {
    /// The schema of the first document, and usually of all.
    language: Language,
    documents: Vec<&'a Path>,
    /// Whether each document names its own schema.
    is_own_schema_each: bool,
}

/// A violation of the schema.
struct Finding {
    location: Location,
    /// What was found, and what was expected.
    message: String,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let Job { language, documents, is_own_schema_each } = self.job(session)?;
        let worst = Mutex::new(Status::Yes);
        let numbers = 0..documents.len() as u64;
        let printed = print_in_order(session, "validating", numbers, |number, out| {
            let path = documents[number as usize];
            let findings = if is_own_schema_each && number > 0 {
                let own = self.read.load_of_document(path, &self.further_schemas, session);
                own.and_then(|own| self.check(&own, path, session))
            } else {
                self.check(&language, path, session)
            };
            let status = match &findings {
                Ok(findings) if findings.is_empty() => Status::Yes,
                Ok(_) => Status::No,
                // A document that cannot be read does not stop the others.
                Err(failure) => session.report(failure),
            };
            describe(path, findings.ok().as_deref(), session.json, out);
            let mut worst = worst.lock().unwrap_or_else(PoisonError::into_inner);
            *worst = status.max(*worst);
            Ok(())
        });
        let worst = worst.into_inner().unwrap_or_else(PoisonError::into_inner);
        worst.after(printed)
    }

    fn job(&self, session: &Session) -> Result<Job<'_>> {
        let first = &*self.schema;
        let mut documents: Vec<&Path> = self.documents.iter().map(PathBuf::as_path).collect();
        let is_xml = self.read.language_kind(first) == Some(Kind::Xml);
        // A pipe cannot be read once for its schema and again to be validated.
        if is_xml && first.is_file() {
            let language = self.read.load_of_document(first, &self.further_schemas, session)?;
            // A doctype is the schema for the documents after it. Hints are only about their own.
            let is_own_schema_each = is_xsd(&language);
            if is_own_schema_each || documents.is_empty() {
                documents.insert(0, first);
            }
            return Ok(Job { language, documents, is_own_schema_each });
        }
        if documents.is_empty() {
            if Kind::of(first) != Some(Kind::Xml) {
                return Err(Failure::input("name the documents after the schema"));
            }
            documents.push(first);
        }
        let language = self.read.load_with(first, &self.further_schemas, session)?;
        // A specification is refused once, and not for each document.
        language.edtd("validate")?;
        if !self.further_schemas.is_empty() && !is_xsd(&language) {
            return Err(Failure::input("further schemas can join only an XSD or a WSDL"));
        }
        Ok(Job { language, documents, is_own_schema_each: false })
    }

    fn check(&self, language: &Language, path: &Path, session: &Session) -> Result<Vec<Finding>> {
        let context = &session.context;
        let kind = self.read.document_kind(path);
        if kind.is_some_and(Kind::is_compressed) {
            let grammar = load_forest(path, kind, fslp::Method::Dag, &self.read.files, session)?;
            let Some(message) = check_compressed(language, &grammar, context)? else {
                return Ok(Vec::new());
            };
            let location = Location::new(path.to_string_lossy(), 1, 1);
            return Ok(vec![Finding { location, message }]);
        }

        let Input { name, reader } = Input::open(path)?;
        let mut reader = BufReader::new(reader);
        let start = reader.fill_buf().map_err(|error| Failure::io("read", &name, &error))?;
        let is_xml = match kind {
            Some(kind) => kind == Kind::Xml,
            None => language.is_xml_schema() || looks_like_xml(start),
        };
        let input = Input { name, reader: Box::new(reader) };
        if !is_xml {
            return check_term(language, input, context);
        }
        let Language::Xml(schema) = language else {
            return self.check_elements(language.edtd("validate")?, input, context);
        };
        let mut findings = Vec::new();
        for violation in schema.validate(&input.name, input.reader, context)? {
            let location = violation.location().clone();
            findings.push(Finding { location, message: violation.message() });
        }
        Ok(findings)
    }

    /// Checks the elements of an XML document against a schema that has nothing else.
    fn check_elements(&self, edtd: &Edtd, input: Input, context: &Context) -> Result<Vec<Finding>> {
        let resolver = self.read.files.resolver(&input.name, context)?;
        let options = xml::Options::for_document(&resolver, context);
        match xml_schemas::validate_elements(edtd, &input.name, input.reader, &options, context)? {
            Some((location, violation)) => {
                Ok(vec![Finding { location, message: violation.to_string() }])
            }
            None => Ok(Vec::new()),
        }
    }
}

fn is_xsd(language: &Language) -> bool {
    matches!(language, Language::Xml(schema) if schema.kind() == xml_schemas::Kind::Xsd)
}

/// Whether the first visible character is `<`, after any byte order mark and white space.
fn looks_like_xml(start: &[u8]) -> bool {
    start.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'<')
}

/// Appends the report on one document. `findings` are `None` if it could not be read.
fn describe(path: &Path, findings: Option<&[Finding]>, as_json: bool, out: &mut String) {
    if !as_json {
        for Finding { location, message } in findings.unwrap_or_default() {
            out.push_str(&format!("{location}: {message}\n"));
        }
        return;
    }
    let mut violations = Vec::new();
    for Finding { location, message } in findings.unwrap_or_default() {
        violations.push(json!({
            "line": location.line(),
            "column": location.column(),
            "message": message,
        }));
    }
    let report = json!({
        "file": path.to_string_lossy(),
        "valid": findings.map(|findings| findings.is_empty()),
        "violations": violations,
    });
    out.push_str(&format!("{report}\n"));
}

fn check_term(language: &Language, input: Input, context: &Context) -> Result<Vec<Finding>> {
    let source = input.source(context)?;
    let mut alphabet = Alphabet::new();
    let (tree, spans) = Forest::parse_with_spans(&source, &mut alphabet)?;
    let edtd = language.edtd_over(alphabet.iter().map(|(_, name)| name), context)?;
    let verdict = Validator::new(&edtd, context).validate(&tree, &alphabet);
    let Some(violation) = violation_of(verdict)? else { return Ok(Vec::new()) };
    // An empty forest has no node to point at.
    let span = spans.get(violation.node as usize).copied().unwrap_or_default();
    Ok(vec![Finding { location: source.locate(span), message: violation.to_string() }])
}

/// What is wrong with a compressed forest, if anything. An automaton decides on the grammar. The
/// forest is walked only to name its fault, or if a content model is too large for an automaton.
fn check_compressed(
    language: &Language,
    grammar: &Fslp,
    context: &Context,
) -> Result<Option<String>> {
    let validator = match language {
        Language::Xml(schema) => {
            StructureValidator::of_schema(schema, grammar.alphabet(), context)?
        }
        _ => StructureValidator::of_edtd(language.edtd("validate")?, grammar.alphabet()),
    };
    let can_be_walked = grammar.size() <= context.limit(Limit::Size).into();
    match validator.to_automaton(context) {
        Ok(automaton) => {
            if grammar.is_accepted_by_name(&automaton, grammar.alphabet(), context)? {
                return Ok(None);
            }
            if !can_be_walked {
                return Ok(Some(
                    "the structure is not valid, and too large to say where".to_owned(),
                ));
            }
        }
        Err(limit) if !can_be_walked => return Err(limit.into()),
        Err(_) => {}
    }
    let violation = violation_of(validator.validate(grammar.events(), context))?;
    Ok(violation.map(|violation| format!("node {}: {violation}", violation.node)))
}

/// Parts an invalid document, which is an answer, from a limit, which is a failure.
fn violation_of(verdict: Result<(), ValidationError>) -> Result<Option<Violation>> {
    match verdict {
        Ok(()) => Ok(None),
        Err(ValidationError::Invalid(violation)) => Ok(Some(*violation)),
        Err(ValidationError::Limit(limit)) => Err(limit.into()),
    }
}
