//! `sylva validate`.

use std::fmt::Write;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use edtd::{Edtd, ValidationError, Validator};
use serde_json::json;
use tree_core::{Alphabet, Context, Forest, Location, Span, xml};

use crate::compressed;
use crate::failure::{Failure, Result, Status};
use crate::files::FileArgs;
use crate::input::{Input, Kind};
use crate::language::{Language, ReadArgs};
use crate::pipeline::print_in_order;
use crate::session::Session;

/// Check documents against a schema; print nothing when they are valid
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva validate pom.xsd pom.xml modules/*/pom.xml
  sylva validate page.xml                      (against its own doctype)
  echo 'a(a(a), a(a))' | sylva validate parity.edtd -

The exit status is 1 if a document is invalid, and 2 if one is unreadable or not well-formed.")]
pub(crate) struct Args {
    /// A schema: .edtd, .dtd, .xsd, .rng, .rnc, or an .xml with a doctype; - for stdin
    schema: PathBuf,
    /// XML documents, .tree files or compressed forests; - for stdin
    #[arg(value_name = "DOC")]
    documents: Vec<PathBuf>,
    #[command(flatten)]
    read: ReadArgs,
}

/// A violation: where it is, what was found and what was expected.
type Finding = (Location, String);

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let documents = match (&*self.documents, Kind::of(&self.schema)) {
            ([], Some(Kind::Xml)) => std::slice::from_ref(&self.schema),
            ([], _) => return Err(Failure::input("name the documents after the schema")),
            (documents, _) => documents,
        };
        let language = self.read.load(&self.schema, session)?;
        language.edtd("validate")?;
        let worst = Mutex::new(Status::Yes);
        let printed =
            print_in_order(session, "validating", 0..documents.len() as u64, |at, out| {
                let path = &documents[at as usize];
                let findings = self.check(&language, path, session);
                let status = match &findings {
                    Ok(findings) if findings.is_empty() => Status::Yes,
                    Ok(_) => Status::No,
                    Err(failure) => session.report(failure),
                };
                describe(path, findings.ok().as_deref(), session.json, out);
                let mut worst = worst.lock().unwrap_or_else(PoisonError::into_inner);
                *worst = status.max(*worst);
                Ok(())
            });
        worst.into_inner().unwrap_or_else(PoisonError::into_inner).after(printed)
    }

    fn check(&self, language: &Language, path: &Path, session: &Session) -> Result<Vec<Finding>> {
        let context = &session.context;
        if let kind @ Some(_) = self.read.document_kind(path).filter(|kind| kind.is_compressed()) {
            let grammar =
                compressed::load(path, kind, fslp::Method::Dag, &self.read.files, session)?;
            let violation = compressed::violation(&grammar, language, context)?;
            return Ok(Vec::from_iter(
                violation.map(|text| (Location::new(path.to_string_lossy(), 1, 1), text)),
            ));
        }
        let Input { name, reader } = Input::open(path)?;
        let mut reader = BufReader::new(reader);
        let start = reader.fill_buf().map_err(|error| Failure::io("read", &name, &error))?;
        let is_xml = match self.read.document_kind(path) {
            Some(kind) => kind == Kind::Xml,
            None => matches!(language, Language::Xml(_)) || looks_like_xml(start),
        };
        let input = Input { name, reader: Box::new(reader) };
        match language {
            _ if !is_xml => check_term(language, input, context),
            Language::Xml(schema) => {
                let violations = schema.validate(&input.name, input.reader, context)?;
                Ok(violations.iter().map(|it| (it.location().clone(), it.message())).collect())
            }
            _ => check_elements(language.edtd("validate")?, input, &self.read.files, context),
        }
    }
}

fn looks_like_xml(start: &[u8]) -> bool {
    start.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'<')
}

/// `findings` are `None` for a document that could not be read.
fn describe(path: &Path, findings: Option<&[Finding]>, as_json: bool, out: &mut String) {
    let each = findings.unwrap_or_default().iter();
    if as_json {
        let violations: Vec<_> = each
            .map(|(at, text)| json!({ "line": at.line(), "column": at.column(), "message": text }))
            .collect();
        let (file, valid) = (path.to_string_lossy(), findings.map(<[_]>::is_empty));
        _ = writeln!(out, "{}", json!({ "file": file, "valid": valid, "violations": violations }));
    } else {
        each.for_each(|(location, message)| _ = writeln!(out, "{location}: {message}"));
    }
}

fn check_term(language: &Language, input: Input, context: &Context) -> Result<Vec<Finding>> {
    let (source, mut alphabet) = (input.source(context)?, Alphabet::new());
    let (tree, spans) = Forest::parse_with_spans(&source, &mut alphabet)?;
    let edtd = language.edtd_over(alphabet.iter().map(|(_, name)| name), context)?;
    let verdict = Validator::new(&edtd, context).validate(&tree, &alphabet);
    findings(verdict, |node| source.locate(spans.get(node).copied().unwrap_or(Span::default())))
}

/// Checks the element structure alone. An element's label is `{uri}name` if the schema has that,
/// and else its name as written.
fn check_elements(
    edtd: &Edtd,
    input: Input,
    files: &FileArgs,
    context: &Context,
) -> Result<Vec<Finding>> {
    let resolver = files.resolver(&input.name, context)?;
    let options = xml::Options::new(context).with_resolver(&resolver).with_external_subset(false);
    let mut reader = xml::Reader::new(&*input.name, input.reader, &options);
    let mut validator = Validator::new(edtd, context);
    let mut expanded = String::new();
    while let Some(event) = reader.next_event()? {
        match event {
            xml::Event::Start(tag) => {
                expanded.clear();
                expanded.extend(["{", tag.name().namespace(), "}", tag.name().local()]);
                let verdict = match edtd.alphabet().get(&expanded) {
                    Some(label) => validator.open(label),
                    None => validator.open_name(tag.name().qualified()),
                };
                if verdict.is_err() {
                    return findings(verdict, |_| tag.location());
                }
            }
            xml::Event::End(tag) => {
                if let Err(error) = validator.close() {
                    return findings(Err(error), |_| tag.location());
                }
            }
            _ => {}
        }
    }
    findings(validator.finish(), |_| Location::new(&*input.name, 1, 1))
}

fn findings(
    verdict: Result<(), ValidationError>,
    locate: impl FnOnce(usize) -> Location,
) -> Result<Vec<Finding>> {
    match verdict {
        Ok(()) => Ok(Vec::new()),
        Err(ValidationError::Invalid(it)) => Ok(vec![(locate(it.node as usize), it.to_string())]),
        Err(ValidationError::Limit(error)) => Err(error.into()),
    }
}
