//! `sylva convert`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use mso_enum::Domain;
use serde_json::json;
use xml_schemas::{Export, ExportError};

use crate::compressed;
use crate::failure::{Failure, Result, Status};
use crate::input::Kind;
use crate::language::{Language, ReadArgs};
use crate::output::{write_named, write_together};
use crate::session::Session;

/// Write a schema or a compressed forest in another format
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva convert docbookx.dtd --root article --to rng -o article.rng
  sylva convert jats.dtd --root article --to xsd -o jats.xsd
  sylva convert pom.xsd --to dot | dot -Tsvg > pom.svg

An XSD has one file for each namespace. -o names the main one, and the others are written beside it.
The exit status is 1, with the reason, if the format cannot express the schema.")]
pub(crate) struct Args {
    /// A schema: .edtd, .dtd, .xsd, .rng, .rnc, or an .xml with a doctype; or a forest, or a query; - for stdin
    file: PathBuf,
    /// The format to write
    #[arg(long, value_name = "KIND", ignore_case = true)]
    to: Target,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "OUT")]
    out: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    /// Draw the automaton of a .mso formula on words, and not on forests
    #[arg(long)]
    words: bool,
    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Target {
    /// The element structure
    Edtd,
    /// RELAX NG, with attributes and values
    Rng,
    /// XSD 1.0, where the schema can be one
    Xsd,
    /// A Graphviz picture of the types, or of a query's automaton
    Dot,
    /// A grammar with a word of 3n terminals for each tree of n nodes
    Cfg,
    /// A forest grammar as text
    Fslp,
    /// A forest grammar, entropy-coded
    Fslpb,
    /// A top dag, where the forest is one tree with an edge
    Topdag,
    /// A tree grammar of the first-child/next-sibling encoding
    Tslp,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let out = self.out.as_ref().filter(|path| path.as_os_str() != "-");
        let own = self
            .to
            .to_possible_value()
            .and_then(|value| Kind::from_str(value.get_name(), false).ok());
        if let Some(path) = out.filter(|path| Kind::of(path).is_some_and(|kind| Some(kind) != own))
        {
            session.warn(format_args!(
                "the extension of {} names another format than --to",
                path.display()
            ));
        }
        if let (Target::Xsd, Some(path)) = (self.to, out) {
            return self.xsd_files(path, session);
        }
        let bytes = match self.to {
            Target::Fslpb if out.is_none() => {
                return Err(Failure::input("--to fslpb needs -o OUT"));
            }
            Target::Fslpb => self.forest(Kind::Fslpb, session)?,
            Target::Fslp => self.forest(Kind::Fslp, session)?,
            Target::Topdag => self.forest(Kind::Topdag, session)?,
            Target::Tslp => self.forest(Kind::Tslp, session)?,
            Target::Dot if matches!(Kind::of(&self.file), Some(Kind::Mso | Kind::Aut)) => {
                let domain = if self.words { Domain::Words } else { Domain::Forests };
                super::query::load_automaton(&self.file, domain, &session.context)?
                    .dot(&session.context)?
                    .into_bytes()
            }
            _ => self.schema(session)?.into_bytes(),
        };
        match out {
            Some(path) => {
                write_named(path, &bytes, self.force)?;
                if session.json {
                    session.print_line(
                        json!({ "file": path.to_string_lossy(), "bytes": bytes.len() }),
                    )?;
                }
            }
            None if session.json => {
                session.print_line(json!({ "text": String::from_utf8_lossy(&bytes) }))?
            }
            None => session.print(&String::from_utf8_lossy(&bytes))?,
        }
        Ok(Status::Yes)
    }

    /// Writes the main file to `path`, and the files of the other namespaces beside it.
    fn xsd_files(&self, path: &Path, session: &Session) -> Result<Status> {
        let main = path.file_name().unwrap_or_default();
        let context = &session.context;
        let export = match &self.read.load(&self.file, session)? {
            Language::Xml(schema) => Export::xsd_files(schema, &main.to_string_lossy(), context),
            other => {
                Export::xsd_files_of_edtd(other.edtd("convert")?, &main.to_string_lossy(), context)
            }
        };
        let export = with_notes_printed(export, session)?;
        let mut files = vec![(path.to_owned(), export.text())];
        for file in export.imported_files() {
            files.push((path.with_file_name(file.name()), file.text()));
        }
        if files.len() == 1 {
            write_named(path, export.text(), self.force)?;
        } else if main.to_str().is_none() {
            return Err(Failure::input(
                "the files import each other, so OUT must be named in UTF-8",
            ));
        } else {
            write_together(&files, self.force)?;
        }
        if session.json {
            for (path, text) in &files {
                session
                    .print_line(json!({ "file": path.to_string_lossy(), "bytes": text.len() }))?;
            }
        }
        Ok(Status::Yes)
    }

    fn forest(&self, kind: Kind, session: &Session) -> Result<Vec<u8>> {
        let grammar = compressed::load(
            &self.file,
            self.read.document_kind(&self.file),
            fslp::Method::default(),
            &self.read.files,
            session,
        )?;
        compressed::encode(&grammar, kind, &session.context)
    }

    fn schema(&self, session: &Session) -> Result<String> {
        let language = self.read.load(&self.file, session)?;
        let structure = || language.edtd("convert").inspect(|_| language.print_notes(session));
        let mut text = match self.to {
            Target::Dot => structure()?.dot().to_string(),
            Target::Cfg => structure()?.to_cfg(&session.context)?,
            Target::Rng => export(&language, xml_schemas::Target::RelaxNg, session)?,
            Target::Xsd => export(&language, xml_schemas::Target::Xsd, session)?,
            _ => structure()?.to_string(),
        };
        if !text.ends_with('\n') {
            text.push('\n');
        }
        Ok(text)
    }
}

fn export(language: &Language, target: xml_schemas::Target, session: &Session) -> Result<String> {
    let export = match language {
        Language::Xml(schema) => Export::of_schema(schema, target, &session.context),
        other => Export::of_edtd(other.edtd("convert")?, target, &session.context),
    };
    Ok(with_notes_printed(export, session)?.text().to_owned())
}

fn with_notes_printed(export: Result<Export, ExportError>, session: &Session) -> Result<Export> {
    let export = export.map_err(|error| match error {
        ExportError::Limit(error) => error.into(),
        ExportError::SecondNamespace(_) => Failure::no(error)
            .with_help("with -o OUT.xsd, each further namespace gets a file beside OUT.xsd"),
        inexpressible => Failure::no(inexpressible),
    })?;
    export.notes().iter().for_each(|note| session.note(note));
    Ok(export)
}
