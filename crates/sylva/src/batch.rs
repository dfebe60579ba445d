//! Numbered samples, as lines or as files.

use std::fmt::Write;
use std::path::PathBuf;

use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::failure::{Failure, Result};
use crate::output::Corpus;
use crate::pipeline::print_in_order;
use crate::session::Session;
use crate::values::count;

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

impl BatchArgs {
    /// `draw` appends a sample without a last line break, and gives what else `--json` is to say of it. A sample with
    /// the extension `json` is printed as it is.
    pub(crate) fn run<const N: usize>(
        &self,
        extension: &'static str,
        session: &Session,
        draw: impl Fn(&mut ChaCha8Rng, &mut String) -> Result<[(&'static str, Option<Value>); N]> + Sync,
    ) -> Result<()> {
        let too_many = || Failure::input("--first plus --samples must be below 2^64");
        let numbers = self.first..self.first.checked_add(self.samples).ok_or_else(too_many)?;
        let open = |out| Corpus::open(out, ("", extension), numbers.clone(), self.force);
        let (corpus, seed) = (self.out.as_deref().map(open).transpose()?, session.seed());
        print_in_order(session, "sampling", numbers, |index, out| {
            let start = out.len();
            let facts = draw(&mut seed.stream(index), out)?;
            out.push('\n');
            let file = corpus.as_ref().map(|to| to.write(index, &out[start..])).transpose()?;
            if session.json && (file.is_some() || extension != "json") {
                let mut line = json!({ "index": index, "seed": seed.0.to_string() });
                facts
                    .into_iter()
                    .filter_map(|(key, value)| Some((key, value?)))
                    .for_each(|(key, value)| line[key] = value);
                match &file {
                    Some(path) => line["file"] = path.to_string_lossy().into(),
                    None => line["sample"] = out[start..out.len() - 1].into(),
                }
                out.truncate(start);
                _ = writeln!(out, "{line}");
            } else if file.is_some() {
                out.truncate(start);
            }
            Ok(())
        })
    }
}
