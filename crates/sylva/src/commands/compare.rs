//! `sylva compare`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tree_core::{Alphabet, Forest, Source};
use xml_schemas::{CompareOptions, Comparison, Documents, Verdict, Version};

use crate::document::{Format, Style};
use crate::failure::{Failure, Result, Status};
use crate::language::{Language, ReadArgs};
use crate::members::ShapeArgs;
use crate::output::{check_free, write_named};
use crate::session::Session;
use crate::values::count;

const WITNESSES: [(Documents, &str); 2] =
    [(Documents::Old, "only-old.xml"), (Documents::New, "only-new.xml")];

/// Tell whether a new schema breaks old documents, and how different it is
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Exit status 0 means that every OLD document is valid under NEW.

Examples:
  sylva compare musicxml-3.1.xsd musicxml-4.0.xsd --root score-partwise --html report.html
  sylva compare gpx-1.0.xsd gpx-1.1.xsd --ignore-namespaces --out witnesses/")]
pub(crate) struct Args {
    /// The old schema, in any format
    old: PathBuf,
    /// The new schema, in any format
    new: PathBuf,
    /// The similarity counts the structures up to this size
    #[arg(long, value_name = "N", default_value = "50", value_parser = count)]
    size: u64,
    /// Take a namespace of OLD to be one of NEW
    #[arg(long, value_name = "OLD=NEW", value_parser = namespace_pair)]
    map_namespace: Vec<(String, String)>,
    /// Match names by their local parts alone
    #[arg(long, conflicts_with = "map_namespace")]
    ignore_namespaces: bool,
    /// Write the witnesses only-old.xml and only-new.xml into DIR
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write a report as one web page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    /// Count an interleave that is too large for an automaton in its written order only
    #[arg(long)]
    fixed_order: bool,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    shape: ShapeArgs,
}

fn namespace_pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(old, new)| (old.to_owned(), new.to_owned()))
        .ok_or("expected OLD=NEW")
}

fn version(language: &Language) -> Result<Version<'_>> {
    match language {
        Language::Xml(schema) => Ok(Version::Schema(schema)),
        _ => language.edtd("compare").map(Version::Structure),
    }
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let witness_paths =
            self.out.iter().flat_map(|out| WITNESSES.map(|(_, name)| out.join(name)));
        witness_paths
            .chain(self.html.clone())
            .try_for_each(|path| check_free(&path, self.force))?;
        let languages = [self.read.load(&self.old, session)?, self.read.load(&self.new, session)?];
        let counting = self.shape.counting(self.fixed_order);
        let options = CompareOptions::default().with_max_size(self.size).with_counting(counting);
        let options = self
            .map_namespace
            .iter()
            .fold(options, |options, (old, new)| options.with_namespace(old, new));
        let options = options.with_ignore_namespaces(self.ignore_namespaces);
        let comparison = Comparison::new(
            version(&languages[0])?,
            version(&languages[1])?,
            &options,
            &session.context,
        )?;

        if let Some(out) = &self.out {
            self.write_witnesses(out, &comparison, &languages, session)?;
        }
        if let Some(path) = &self.html {
            let names = [&self.old, &self.new].map(|path| path.to_string_lossy());
            write_named(path, comparison.html([&names[0], &names[1]]), self.force)?;
        }
        let printed = match session.json {
            true => session.print_line(self.to_json(&comparison)),
            false => session.print(&comparison.to_string()),
        };
        comparison.similarity().map_err(|limit| super::count::with_remedy(limit.clone()))?;
        Status::of(comparison.verdict(Documents::Old) == Verdict::Compatible).after(printed)
    }

    fn write_witnesses(
        &self,
        out: &Path,
        comparison: &Comparison,
        languages: &[Language; 2],
        session: &Session,
    ) -> Result<()> {
        std::fs::create_dir_all(out)
            .map_err(|error| Failure::io("write into", out.display(), &error))?;
        for ((documents, name), language) in WITNESSES.into_iter().zip(languages) {
            let mut text = comparison.witness(documents).unwrap_or_default().to_owned();
            if let (Language::Edtd(_), Some(term)) = (language, comparison.only(documents)) {
                let mut alphabet = Alphabet::new();
                let tree = Forest::parse(&Source::new(name, term), &mut alphabet)?;
                Style { format: Format::Xml, pretty: true }
                    .write(&tree, &alphabet, None, &mut text)?;
            }
            if !text.is_empty() {
                write_named(&out.join(name), text + "\n", self.force)?;
            } else if comparison.verdict(documents) == Verdict::Incompatible {
                session.warn(format_args!(
                    "{name} is not written: no valid document was found that shows the difference"
                ));
            } else if out.join(name).exists() {
                session
                    .warn(format_args!("{} is from another comparison", out.join(name).display()));
            }
        }
        Ok(())
    }

    fn to_json(&self, comparison: &Comparison) -> Value {
        let lower = |name: String| name.to_lowercase();
        let similarity = comparison.similarity().ok().and_then(<[_]>::last);
        let changes = comparison.value_changes().iter().map(|change| {
            json!({
                "path": change.path(),
                "change": change.description(),
                "breaks": lower(format!("{:?}", change.breaks())),
                "decided": change.is_decided(),
            })
        });
        let hints = comparison
            .namespace_hint()
            .into_iter()
            .map(|(old, new)| json!({ "old": old, "new": new }));
        json!({ "relation": comparison.relation().to_string(),
            "old_under_new": lower(format!("{:?}", comparison.verdict(Documents::Old))),
            "new_under_old": lower(format!("{:?}", comparison.verdict(Documents::New))),
            "only_old": comparison.only(Documents::Old),
            "only_new": comparison.only(Documents::New),
            "size": self.size,
            "common": similarity.map(|similarity| similarity.common().to_string()),
            "union": similarity.map(|similarity| similarity.union().to_string()),
            "similarity": similarity.map(ToString::to_string),
            "value_changes": Vec::from_iter(changes),
        "namespace_hints": Vec::from_iter(hints),
        })
    }
}
