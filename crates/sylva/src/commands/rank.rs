//! `sylva rank`.

use std::path::{Path, PathBuf};

use combspec::BigUint;
use edtd::Listing;
use serde_json::json;
use tree_core::{Alphabet, Forest};

use crate::failure::{Failure, Result, Status};
use crate::input::{Input, Kind};
use crate::language::Language;
use crate::members::{Derivations, LanguageArgs, ShapeArgs};
use crate::session::Session;

/// Print the index of a member in the list of its size
#[derive(Debug, clap::Args)]
#[command(
    override_usage = "sylva rank [OPTIONS] <LANG> <DOC>\n       sylva rank [OPTIONS] --regex <EXPR> <DOC>",
    after_help = "\
Examples:
  sylva rank parity.edtd tree.tree
  echo '(())()' | sylva rank dyck.cfg -"
)]
pub(crate) struct Args {
    /// Rank among the members whose large interleaves are in their written order
    #[arg(long)]
    fixed_order: bool,
    #[command(flatten)]
    language: LanguageArgs,
    /// A .tree, .xml or compressed file, or for a grammar a file with one word; - for stdin
    #[arg(value_name = "DOC", help_heading = None)]
    document: Option<PathBuf>,
    #[command(flatten)]
    shape: ShapeArgs,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let (language, document) = match (self.language.path.as_deref(), self.document.as_deref()) {
            (Some(document), None) if self.language.regex.is_some() => (None, document),
            (language, Some(document)) => (language, document),
            _ => return Err(Failure::input("the member to rank is missing")),
        };
        let language = self.language.load_from(language, session)?;
        let found = match Derivations::of(&language) {
            Some(derivations) => self.of_derivation(derivations, document, session)?,
            None => {
                let edtd = language.edtd("rank")?;
                let options = self.shape.counting(self.fixed_order);
                let tree = match &language {
                    Language::Xml(schema)
                        if self
                            .language
                            .read
                            .document_kind(document)
                            .is_none_or(|kind| kind == Kind::Xml) =>
                    {
                        let input = Input::open(document)?;
                        schema.structure(&input.name, input.reader, &session.context)?
                    }
                    _ => Some(self.read_tree(document, edtd.alphabet(), session)?),
                };
                let listing = Listing::new(edtd, &options, &session.context)
                    .map_err(super::count::with_remedy)?;
                tree.map(|tree| {
                    listing.rank(&tree).map(|index| index.map(|index| (tree.len() as u64, index)))
                })
                .transpose()?
                .flatten()
            }
        };
        let missing = || Failure::no(format_args!("{} is not a member", document.display()));
        let (size, index) = found.ok_or_else(missing)?;
        match session.json {
            true => session.print_line(json!({ "size": size, "index": index.to_string() }))?,
            false => session.print_line(index)?,
        }
        Ok(Status::Yes)
    }

    fn of_derivation(
        &self,
        derivations: Derivations<'_>,
        path: &Path,
        session: &Session,
    ) -> Result<Option<(u64, BigUint)>> {
        let (members, context) = (derivations.bounded(&self.shape.bounds())?, &session.context);
        let rank: Box<dyn Fn(&combspec::Ranking) -> _>;
        let most = match derivations {
            Derivations::Terms(file) => {
                let term = self.read_tree(path, file.alphabet(), session)?;
                let leaves = term.nodes().filter(|&node| term.size(node) == 1).count();
                rank = Box::new(move |ranking| file.rank(ranking, &term));
                leaves
            }
            Derivations::Words(grammar) => {
                let source = Input::open(path)?.source(context)?;
                let word = crate::input::word_of(&source).to_owned();
                let letters = word.chars().count();
                rank = Box::new(move |ranking| grammar.rank(ranking, &word));
                letters
            }
        };
        // The size is known only once the member is parsed, and the bounds may depend on it.
        let unbounded = derivations.bounded(&Default::default())?.ranking(most as u64, context)?;
        Ok(match rank(&unbounded)? {
            Some((size, _)) if !self.shape.bounds().is_none() => {
                rank(&members.ranking(size, context)?)?
            }
            found => found,
        })
    }

    fn read_tree(&self, path: &Path, known: &Alphabet, session: &Session) -> Result<Forest> {
        let (files, mut alphabet) = (&self.language.read.files, known.clone());
        if let kind @ Some(_) =
            self.language.read.document_kind(path).filter(|kind| kind.is_compressed())
        {
            let grammar = crate::compressed::load(path, kind, fslp::Method::Dag, files, session)?;
            let names =
                grammar.alphabet().iter().map(|(_, name)| crate::compressed::label_of(name, known));
            let labels =
                names.map(|name| Ok(alphabet.intern(name?))).collect::<Result<Vec<_>>>()?;
            return Ok(grammar.expand(&session.context)?.map(|label| labels[label.index()]));
        }
        let input = Input::open(path)?;
        if self.language.read.document_kind(path) != Some(Kind::Xml) {
            return Ok(Forest::parse(&input.source(&session.context)?, &mut alphabet)?);
        }
        let resolver = files.resolver(&input.name, &session.context)?;
        let options = tree_core::xml::Options::new(&session.context)
            .with_resolver(&resolver)
            .with_external_subset(false);
        Ok(tree_core::xml::read_forest(input.name, input.reader, &options, &mut alphabet)?)
    }
}
