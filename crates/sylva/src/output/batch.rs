//! Numbered samples, as lines or as files.

use std::path::{Path, PathBuf};

use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::corpus::{Corpus, FileNames};
use super::pipeline::print_in_order;
use super::records::Records;
use crate::runtime::flag_values::count;
use crate::runtime::{Failure, Result, Session};

#[derive(Debug, clap::Args)]
pub(crate) struct BatchArgs {
    /// How many to draw
    #[arg(long, value_name = "K", default_value = "1", value_parser = count)]
    samples: u64,
    /// The number of the first sample; sample I depends on the seed and I alone
    #[arg(long, value_name = "I", default_value = "0", value_parser = count)]
    first: u64,
    /// Write one file a sample into DIR, named by its number
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

/// What `--json` says of a sample besides its text.
#[derive(Debug, Default)]
pub(crate) struct SampleFacts {
    /// The size of the member; for a near miss, of the member that it was made from.
    pub(crate) size: Option<u64>,
    /// How a near miss breaks the schema.
    pub(crate) violation: Option<String>,
    /// How many draws it took, where some are rejected.
    pub(crate) tries: Option<u64>,
}

impl BatchArgs {
    /// Draws and writes all samples. `draw` appends one, without a last line break.
    pub(crate) fn run(
        &self,
        records: Records,
        session: &Session,
        draw: impl Fn(&mut ChaCha8Rng, &mut String) -> Result<SampleFacts> + Sync,
    ) -> Result<()> {
        let Some(end) = self.first.checked_add(self.samples) else {
            return Err(Failure::input("--first plus --samples must be below 2^64"));
        };
        let numbers = self.first..end;
        let extension = records.extension;
        let names = FileNames { prefix: "", extension };
        let corpus = match &self.out {
            Some(out) => Some(Corpus::open(out, names, numbers.clone(), self.force)?),
            None => None,
        };
        // A sample that is JSON itself is printed as it is.
        let prints_records = session.json && (corpus.is_some() || extension != "json");
        let seed = session.seed();
        print_in_order(session, "sampling", numbers, |index, out| {
            // The sample is drawn straight into the output, and taken back if it is not printed as it is.
            let start = out.len();
            let facts = draw(&mut seed.stream(index), out)?;
            out.push('\n');
            let file = match &corpus {
                Some(corpus) => Some(corpus.write(index, &out[start..])?),
                None => None,
            };
            if prints_records {
                let sample = &out[start..out.len() - 1];
                let record = facts.into_record(index, seed.0, file.as_deref(), sample);
                out.truncate(start);
                out.push_str(&record.to_string());
                out.push('\n');
            } else if file.is_some() {
                out.truncate(start);
            } else if let Some(line) = records.quoted(&out[start..out.len() - 1]) {
                out.replace_range(start..out.len() - 1, &line);
            }
            Ok(())
        })
    }
}

impl SampleFacts {
    /// The line of `--json`. It names the `file`, or without one holds the `sample`.
    fn into_record(self, index: u64, seed: u64, file: Option<&Path>, sample: &str) -> Value {
        let mut record = json!({ "index": index, "seed": seed.to_string() });
        if let Some(size) = self.size {
            record["size"] = size.into();
        }
        if let Some(violation) = self.violation {
            record["violation"] = violation.into();
        }
        if let Some(tries) = self.tries {
            record["tries"] = tries.into();
        }
        match file {
            Some(path) => record["file"] = path.to_string_lossy().into(),
            None => record["sample"] = sample.into(),
        }
        record
    }
}
