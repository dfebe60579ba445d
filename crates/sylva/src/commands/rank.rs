//! `sylva rank`: the number that `sylva list --size N` gives a member of size N.

use std::path::{Path, PathBuf};

use combspec::{BigUint, Bounds, Grammar, Ranking, SpeciesFile};
use edtd::Listing;
use serde_json::json;
use tree_core::{Alphabet, Context, Error, Forest, Source, xml};

use crate::input::{Input, Kind, load_forest, word_of};
use crate::language::{
    Derivations, Language, LanguageArgs, ShapeArgs, check_whole_species, suggest_fixed_order,
};
use crate::output::Records;
use crate::runtime::{Failure, Result, Session, Status};

/// Print the index of a member in the list of its size
#[derive(Debug, clap::Args)]
#[command(
    override_usage = "sylva rank [OPTIONS] <LANG> <DOC>\n       sylva rank [OPTIONS] <--pattern|--regex> <EXPR> <DOC>",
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

/// The size of a member, and its index among those of that size. `None` for what is no member.
type Rank = Option<(u64, BigUint)>;

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let first_path = self.language.path.as_deref();
        let (language_path, document) = match (first_path, self.document.as_deref()) {
            // With an expression the only path is the document, though clap takes it for LANG.
            (Some(document), None) if self.language.is_expression() => (None, document),
            (language_path, Some(document)) => (language_path, document),
            _ => return Err(Failure::input("the member to rank is missing")),
        };
        let language = self.language.load_from(language_path, session)?;
        let rank = match Derivations::of(&language) {
            Some(derivations) => self.rank_derivation(derivations, document, session)?,
            None => match &language {
                Language::Species(file) => self.rank_in_species(file, document, session)?,
                schema => self.rank_tree(schema, document, session)?,
            },
        };
        let Some((size, index)) = rank else {
            return Err(Failure::no(format_args!("{} is not a member", document.display())));
        };
        if session.json {
            session.print_line(json!({ "size": size, "index": index.to_string() }))?;
        } else {
            session.print_line(index)?;
        }
        Ok(Status::Yes)
    }

    fn rank_in_species(&self, file: &SpeciesFile, path: &Path, session: &Session) -> Result<Rank> {
        check_whole_species(&self.shape.bounds(), &[])?;
        let mut alphabet = Alphabet::new();
        let term = self.read_tree(path, &mut alphabet, session)?;
        Ok(file.rank_by_name(&term, &alphabet, &session.context)?)
    }

    fn rank_tree(&self, language: &Language, path: &Path, session: &Session) -> Result<Rank> {
        let context = &session.context;
        let edtd = language.edtd("rank")?;
        let kind = self.language.read.document_kind(path);
        let mut alphabet = edtd.alphabet().clone();
        let tree = match (language, kind) {
            // The schema knows how namespaces, wildcards and `xsi:type` become its labels.
            (Language::Xml(schema), None | Some(Kind::Xml)) => {
                let input = Input::open(path)?;
                schema.structure(&input.name, input.reader, context)?
            }
            _ => Some(self.read_tree(path, &mut alphabet, session)?),
        };
        let options = self.shape.counting(self.fixed_order);
        let listing = Listing::new(edtd, &options, context).map_err(suggest_fixed_order)?;
        let Some(tree) = tree else { return Ok(None) };
        let index = listing.rank_by_name(&tree, &alphabet)?;
        Ok(index.map(|index| (tree.len() as u64, index)))
    }

    fn rank_derivation(
        &self,
        derivations: Derivations<'_>,
        path: &Path,
        session: &Session,
    ) -> Result<Rank> {
        let context = &session.context;
        let bounds = self.shape.bounds();
        let bounded = derivations.bounded(&bounds)?;
        // The size is known only once the member is parsed, and the bounds may depend on it. So it
        // is first ranked without bounds, among all members up to the size that it can have.
        let rank_with = |max_size: usize, rank: &dyn Fn(&Ranking) -> Result<Rank, Error>| {
            let unbounded = derivations.bounded(&Bounds::default())?;
            match rank(&unbounded.ranking(max_size as u64, context)?)? {
                Some((size, _)) if !bounds.is_none() => Ok(rank(&bounded.ranking(size, context)?)?),
                found => Ok(found),
            }
        };
        match derivations {
            Derivations::Terms(file) => {
                let mut alphabet = file.alphabet().clone();
                let term = self.read_tree(path, &mut alphabet, session)?;
                // Only a leaf can be an atom, and the size is the number of atoms.
                let leaves = term.nodes().filter(|&node| term.size(node) == 1).count();
                rank_with(leaves, &|ranking| file.rank_by_name(ranking, &term, &alphabet))
            }
            Derivations::Words(grammar) => {
                let rank_word = |word: &str| {
                    let length = word.chars().count();
                    let Some(order) = grammar.word_order(context) else {
                        return rank_with(length, &|ranking| Ok(grammar.rank(ranking, word)?));
                    };
                    let length = length as u64;
                    Ok(order.rank(length..=length, word)?.map(|index| (length, index)))
                };
                rank_in_either_form(path, grammar, &rank_word, session)
            }
        }
    }

    /// The tree in `path`, over `alphabet`, which is the language's and gains the names that it lacks.
    fn read_tree(&self, path: &Path, alphabet: &mut Alphabet, session: &Session) -> Result<Forest> {
        let context = &session.context;
        let files = &self.language.read.files;
        let kind = self.language.read.document_kind(path);
        if kind.is_some_and(Kind::is_compressed) {
            let grammar = load_forest(path, kind, fslp::Method::Dag, files, session)?;
            let known = alphabet.clone();
            let mut labels = Vec::new();
            for (_, name) in grammar.alphabet().iter() {
                labels.push(alphabet.intern(label_of(name, &known)?));
            }
            return Ok(grammar.expand(context)?.map(|label| labels[label.index()]));
        }
        let input = Input::open(path)?;
        if kind != Some(Kind::Xml) {
            return Ok(Forest::parse(&input.source(context)?, alphabet)?);
        }
        let resolver = files.resolver(&input.name, context)?;
        let options = xml::Options::for_document(&resolver, context);
        Ok(xml::read_forest(input.name, input.reader, &options, alphabet)?)
    }
}

/// The rank of the word in `path`, which is as `--out` writes it or as `list` prints it. If it is a member in both
/// readings, standard input is taken to be printed, and a file to be written.
fn rank_in_either_form(
    path: &Path,
    grammar: &Grammar,
    rank: &dyn Fn(&str) -> Result<Rank>,
    session: &Session,
) -> Result<Rank> {
    let text = read_word(path, grammar, &session.context)?;
    let as_written = rank(&text)?;
    let Some(unquoted) = Records::of_words(grammar.has_line_breaks()).unquoted(&text) else {
        return Ok(as_written);
    };
    let as_printed = rank(&unquoted)?;
    if as_written.is_none() || as_printed.is_none() {
        return Ok(as_written.or(as_printed));
    }
    let (chosen, reading) = if path == "-" {
        (as_printed, "unquoted, as standard input is")
    } else {
        (as_written, "as it stands, as a file is")
    };
    session.warn(format_args!(
        "the word is a member both as it stands and unquoted; it is read {reading}"
    ));
    Ok(chosen)
}

/// The text in `path`, without its last line break.
fn read_word(path: &Path, grammar: &Grammar, context: &Context) -> Result<String> {
    let mut input = Input::open(path)?;
    let bytes = input.bytes(context)?;
    // A source changes, drops or refuses these, and the grammar may need them.
    let is_special = |letter| matches!(letter, '\r' | '\u{FEFF}' | '\0'..='\x06');
    if let Ok(text) = str::from_utf8(&bytes)
        && grammar.letters().any(is_special)
    {
        return Ok(text.strip_suffix('\n').unwrap_or(text).to_owned());
    }
    Ok(word_of(&Source::from_bytes(input.name, bytes)?).to_owned())
}

/// The one label of `alphabet` that a name as written stands for, or else that name.
fn label_of<'a>(name: &'a str, alphabet: &'a Alphabet) -> Result<&'a str> {
    let labels = alphabet.iter().map(|(_, label)| label);
    let mut matching = labels.filter(|label| xml::can_stand_for(name, label));
    let Some(label) = matching.next() else { return Ok(name) };
    if matching.next().is_some() {
        return Err(Failure::input(format_args!(
            "`{name}` is in several namespaces of the schema, and a compressed file keeps none"
        )));
    }
    Ok(label)
}
