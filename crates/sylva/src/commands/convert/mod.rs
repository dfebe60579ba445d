//! `sylva convert`. The target format tells what the input is: a schema, a forest or a query.

mod automata;

use std::path::{Path, PathBuf};

use edtd::Edtd;
use mso_enum::Domain;
use serde_json::json;
use xml_schemas::{Export, ExportError};

use self::automata::AutomatonArgs;
use crate::input::{Kind, load_automaton, load_forest};
use crate::language::{Language, ReadArgs};
use crate::output::{encode_grammar, file_unless_dash, write_named, write_together};
use crate::runtime::{Failure, Result, Session, Status};

/// Write a schema or a compressed forest in another format
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva convert docbookx.dtd --root article --to rng -o article.rng
  sylva convert jats.dtd --root article --to xsd -o jats.xsd
  sylva convert pom.xsd --to dot | dot -Tsvg > pom.svg
  sylva convert reachable.timbuk --minimize -o minimal.timbuk

An XSD has one file for each namespace. -o names the main one, and the others are written beside it.
The exit status is 1, with the reason, if the format cannot express the schema.")]
pub(crate) struct Args {
    /// A schema: .edtd, .dtd, .xsd, .rng, .rnc, .timbuk, or an .xml with a doctype; or a forest, or a query; - for stdin
    file: PathBuf,
    /// The format to write [default with an operation on automata: timbuk if OUT or else FILE is that, and otherwise edtd]
    #[arg(long, value_name = "KIND", ignore_case = true)]
    #[arg(required_unless_present_any = ["complement", "determinize", "minimize"])]
    to: Option<Target>,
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
    automaton: AutomatonArgs,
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
    /// A ranked tree automaton, where the children of a node are bounded
    #[value(alias = "tmb")]
    Timbuk,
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

impl Target {
    /// The kind of file that is written.
    fn kind(self) -> Kind {
        match self {
            Self::Edtd => Kind::Edtd,
            Self::Rng => Kind::Rng,
            Self::Xsd => Kind::Xsd,
            Self::Timbuk => Kind::Timbuk,
            Self::Dot => Kind::Dot,
            Self::Cfg => Kind::Cfg,
            Self::Fslp => Kind::Fslp,
            Self::Fslpb => Kind::Fslpb,
            Self::Topdag => Kind::Topdag,
            Self::Tslp => Kind::Tslp,
        }
    }
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        match file_unless_dash(self.out.as_deref()) {
            Some(path) => self.write_to(path, session)?,
            None => self.print(session)?,
        }
        Ok(Status::Yes)
    }

    fn target(&self) -> Target {
        let is_timbuk = match self.out.as_deref().and_then(Kind::of) {
            Some(kind) => kind == Kind::Timbuk,
            None => self.read.is_timbuk(&self.file),
        };
        self.to.unwrap_or(if is_timbuk { Target::Timbuk } else { Target::Edtd })
    }

    fn print(&self, session: &Session) -> Result<()> {
        if self.target().kind() == Kind::Fslpb {
            return Err(Failure::input("--to fslpb needs -o OUT"));
        }
        let bytes = self.convert(session)?;
        let text = String::from_utf8_lossy(&bytes);
        if session.json {
            session.print_line(json!({ "text": text }))
        } else {
            session.print(&text)
        }
    }

    fn write_to(&self, path: &Path, session: &Session) -> Result<()> {
        if Kind::of(path).is_some_and(|kind| kind != self.target().kind()) {
            let path = path.display();
            session.warn(format_args!("the extension of {path} names another format than --to"));
        }
        if self.target().kind() == Kind::Xsd {
            return self.write_xsd_files(path, session);
        }
        let bytes = self.convert(session)?;
        write_named(path, &bytes, self.force)?;
        report_file(path, bytes.len(), session)
    }

    /// Writes the main file to `path`, and the files of the other namespaces beside it.
    fn write_xsd_files(&self, path: &Path, session: &Session) -> Result<()> {
        let context = &session.context;
        let file_name = path.file_name().unwrap_or_default();
        let main = file_name.to_string_lossy();
        let export = match &self.automaton.load(&self.file, &self.read, session)? {
            Language::Xml(schema) => Export::xsd_files(schema, &main, context),
            other => Export::xsd_files_of_edtd(other.edtd("convert")?, &main, context),
        };
        let export = with_notes_printed(export, session)?;
        let mut files = vec![(path.to_owned(), export.text())];
        for file in export.imported_files() {
            files.push((path.with_file_name(file.name()), file.text()));
        }
        if files.len() == 1 {
            write_named(path, export.text(), self.force)?;
        } else if file_name.to_str().is_none() {
            let message = "the files import each other, so OUT must be named in UTF-8";
            return Err(Failure::input(message));
        } else {
            write_together(&files, self.force)?;
        }
        for (path, text) in &files {
            report_file(path, text.len(), session)?;
        }
        Ok(())
    }

    /// The input in the target format, as one file.
    fn convert(&self, session: &Session) -> Result<Vec<u8>> {
        let context = &session.context;
        let target = self.target().kind();
        let is_query = matches!(Kind::of(&self.file), Some(Kind::Mso | Kind::Aut));
        if self.automaton.is_given() && (is_query || target.is_compressed()) {
            return Err(Failure::input(
                "--complement, --determinize and --minimize are for schemas",
            ));
        }
        if target == Kind::Timbuk {
            let automaton = self.automaton.load_ranked(&self.file, &self.read, session)?;
            return Ok(automaton.to_string().into_bytes());
        }
        if target.is_compressed() {
            let kind = self.read.document_kind(&self.file);
            let method = fslp::Method::default();
            let grammar = load_forest(&self.file, kind, method, &self.read.files, session)?;
            return encode_grammar(&grammar, target, context);
        }
        if target == Kind::Dot && is_query {
            let domain = if self.words { Domain::Words } else { Domain::Forests };
            let automaton = load_automaton(&self.file, domain, context)?;
            return Ok(automaton.to_dot(context)?.into_bytes());
        }
        Ok(self.convert_schema(session)?.into_bytes())
    }

    fn convert_schema(&self, session: &Session) -> Result<String> {
        let language = self.automaton.load(&self.file, &self.read, session)?;
        let mut text = match self.target() {
            Target::Rng => export(&language, xml_schemas::Target::RelaxNg, session)?,
            Target::Xsd => export(&language, xml_schemas::Target::Xsd, session)?,
            Target::Dot => structure(&language, session)?.to_dot(),
            Target::Cfg => structure(&language, session)?.to_cfg(&session.context)?,
            _ => structure(&language, session)?.to_string(),
        };
        if !text.ends_with('\n') {
            text.push('\n');
        }
        Ok(text)
    }
}

/// Tells `--json` of a file that was written.
fn report_file(path: &Path, bytes: usize, session: &Session) -> Result<()> {
    if session.json {
        session.print_line(json!({ "file": path.to_string_lossy(), "bytes": bytes }))?;
    }
    Ok(())
}

/// The element structure, with notes on where it is not all that the schema allows.
fn structure<'a>(language: &'a Language, session: &Session) -> Result<&'a Edtd> {
    let edtd = language.edtd("convert")?;
    language.print_notes(session);
    Ok(edtd)
}

fn export(language: &Language, target: xml_schemas::Target, session: &Session) -> Result<String> {
    let export = match language {
        Language::Xml(schema) => Export::of_schema(schema, target, &session.context),
        other => Export::of_edtd(other.edtd("convert")?, target, &session.context),
    };
    Ok(with_notes_printed(export, session)?.text().to_owned())
}

/// Prints what an export had to change. A schema that the format cannot express is a clean no.
fn with_notes_printed(export: Result<Export, ExportError>, session: &Session) -> Result<Export> {
    let export = export.map_err(|error| match error {
        ExportError::Limit(error) if error.kind() == tree_core::ErrorKind::Interleave => {
            Failure::from(error)
                .with_help("with --xsd-version 1.1, an xs:all may also have elements that repeat")
        }
        ExportError::Limit(error) => error.into(),
        ExportError::SecondNamespace(_) => Failure::no(error)
            .with_help("with -o OUT.xsd, each further namespace gets a file beside OUT.xsd"),
        inexpressible => Failure::no(inexpressible),
    })?;
    for note in export.notes() {
        session.note(note);
    }
    Ok(export)
}
