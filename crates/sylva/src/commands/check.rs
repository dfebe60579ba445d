//! `sylva check`: the violations of a schema's own standard, one to a line.

use std::path::PathBuf;

use serde_json::json;
use xml_schemas::SchemaViolation;

use crate::language::ReadArgs;
use crate::runtime::{Result, Session, Status};

/// Check a schema against its standard; print nothing when it conforms
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva check orders.xsd
  sylva check page.xml                         (the DTD of its doctype)

Each violation is printed with its place and the name of its rule. The exit status is 1 if there is one, and 2 if the
file cannot be read as a schema at all.")]
pub(crate) struct Args {
    /// A schema: .dtd, .xsd, .rng, .rnc, .wsdl, or an .xml with a doctype; - for stdin
    schema: PathBuf,
    #[command(flatten)]
    read: ReadArgs,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let violations = self.read.check(&self.schema, session)?;
        let status = if violations.is_empty() { Status::Yes } else { Status::No };
        let text = if session.json {
            let report = json!({
                "file": self.schema.to_string_lossy(),
                "valid": violations.is_empty(),
                "violations": violations.iter().map(to_json).collect::<Vec<_>>(),
            });
            format!("{report}\n")
        } else {
            violations.iter().map(|violation| format!("{violation}\n")).collect()
        };
        status.after(session.print(&text))
    }
}

fn to_json(violation: &SchemaViolation) -> serde_json::Value {
    let location = violation.location();
    json!({
        "file": location.file(),
        "line": location.line(),
        "column": location.column(),
        "rule": violation.rule(),
        "message": violation.message(),
    })
}
