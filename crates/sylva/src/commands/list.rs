//! `sylva list`.

use std::fmt::Write;
use std::path::PathBuf;

use combspec::{BigUint, Lister};
use edtd::Listing;
use serde_json::json;
use tree_core::Limit;

use crate::document::{Style, StyleArgs};
use crate::failure::{Failure, Result, Status};
use crate::language::Language;
use crate::members::{Derivations, LanguageArgs, ShapeArgs, SubsetArgs};
use crate::output::Corpus;
use crate::pipeline::Lines;
use crate::session::{Seed, Session};
use crate::values::{Sizes, count};

/// List members in a fixed order, smaller first; without a bound, without end
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva list parity.edtd | head
  sylva list orders.xsd --size 1..12 --out every/
  sylva list --regex '(a|b)*abb' --size 5
  sylva list dyck.cfg --max-height 3
  sylva list parity.edtd --size 1001 --nth 1000000000000000000000")]
pub(crate) struct Args {
    /// The number of nodes, elements or terminals, N or A..B [default: all]
    #[arg(long, value_name = "N")]
    size: Option<Sizes>,
    /// Stop after K members
    #[arg(long, value_name = "K", value_parser = count)]
    limit: Option<u64>,
    /// Print only member number I, counted from 0
    #[arg(long, value_name = "I", conflicts_with_all = ["limit", "out"])]
    nth: Option<BigUint>,
    /// With --regex and --size: order the words as in a dictionary, whatever their lengths
    #[arg(long, requires_all = ["regex", "size"], conflicts_with = "require")]
    dictionary: bool,
    /// Write one file a member into DIR, named by its number
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    /// List an interleave that is too large for an automaton in its written order only
    #[arg(long)]
    fixed_order: bool,
    #[command(flatten)]
    style: StyleArgs,
    #[command(flatten)]
    language: LanguageArgs,
    #[command(flatten)]
    subset: SubsetArgs,
    #[command(flatten)]
    shape: ShapeArgs,
}

/// Takes the members as text.
struct Printer<'a> {
    session: &'a Session,
    corpus: Option<Corpus<'a>>,
    member: String,
    lines: Lines<'a>,
    /// The number of the next member, and where to stop.
    numbers: std::ops::Range<u64>,
}

impl Printer<'_> {
    /// Passes on the member that `write` appends, if it has one to append.
    fn member(&mut self, write: impl FnOnce(u64, &mut String) -> Result<bool>) -> Result<()> {
        let number = self.numbers.start;
        self.numbers.start += 1;
        self.member.clear();
        if !write(number, &mut self.member)? {
            return Ok(());
        }
        let line = match &self.corpus {
            Some(corpus) => {
                self.member.push('\n');
                let path = corpus.write(number, &self.member)?;
                if !self.session.json {
                    return Ok(());
                }
                &json!({ "file": path.to_string_lossy() }).to_string()
            }
            None if self.session.json => &json!({ "member": self.member }).to_string(),
            None => &self.member,
        };
        self.lines.add(|out| out.extend([line, "\n"]))
    }

    fn wants_more(&self) -> bool {
        !self.numbers.is_empty()
    }
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let language = self.subset.xsi_type.apply(self.language.load(session)?);
        let style = self.style.resolve(matches!(language, Language::Xml(_)))?;
        let numbers = 0..if self.nth.is_some() { 1 } else { self.limit.unwrap_or(u64::MAX) };
        if self.out.is_some() && self.size.is_none() && self.limit.is_none() {
            return Err(Failure::input("--out needs --size or --limit, or it could fill the disk"));
        }
        let open = |out| Corpus::open(out, ("", style.extension()), numbers.clone(), self.force);
        let corpus = self.out.as_deref().map(open).transpose()?;
        let mut printer =
            Printer { session, corpus, member: String::new(), lines: Lines::new(session), numbers };
        let listed = match Derivations::of(&language) {
            Some(Derivations::Words(grammar)) if self.dictionary => {
                self.words(grammar, &mut printer)
            }
            Some(derivations) => self.derivations(derivations, style, &mut printer),
            None => self.trees(&language, style, &mut printer),
        };
        printer.lines.flush().and(listed)?;
        match (&self.nth, printer.numbers.start) {
            _ if self.limit == Some(0) => Ok(Status::Yes),
            (Some(index), 0) => Err(Failure::no(format_args!("there is no member number {index}"))),
            (None, 0) => Err(Failure::no("there is no such member")),
            _ => Ok(Status::Yes),
        }
    }

    fn sizes(&self) -> std::ops::RangeInclusive<u64> {
        self.size.map_or(0..=u64::MAX, Sizes::range)
    }

    fn derivations(
        &self,
        derivations: Derivations<'_>,
        style: Style,
        printer: &mut Printer<'_>,
    ) -> Result<()> {
        let context = &printer.session.context;
        let all = derivations.bounded(&self.shape.bounds())?;
        let members = derivations.requiring(all, &self.subset.require, context)?;
        if let Some(index) = &self.nth {
            let found = members.nth(self.sizes(), index, context)?;
            return found.iter().try_for_each(|(_, tags)| {
                printer.member(|_, out| derivations.write(tags, style, out).map(|()| true))
            });
        }
        let mut lister = Lister::new(members, self.sizes(), context);
        while printer.wants_more()
            && let Some(tags) = lister.advance()?
        {
            printer.member(|_, out| derivations.write(tags, style, out).map(|()| true))?;
        }
        Ok(())
    }

    fn words(&self, grammar: &combspec::Grammar, printer: &mut Printer<'_>) -> Result<()> {
        let context = &printer.session.context;
        let Some(words) = grammar.dictionary(self.sizes(), context)? else { return Ok(()) };
        let (dag, root) = (words.dag(), words.root());
        let mut trees: Box<dyn Iterator<Item = _>> = match &self.nth {
            Some(index) => Box::new(dag.index(context)?.nth(root, index).transpose().into_iter()),
            None => Box::new(dag.embeddings(root, context)),
        };
        while printer.wants_more()
            && let Some(tree) = trees.next().transpose()?
        {
            printer.member(|_, out| Ok(out.write_str(&words.word(&tree)).is_ok()))?;
        }
        Ok(())
    }

    fn trees(&self, language: &Language, style: Style, printer: &mut Printer<'_>) -> Result<()> {
        let (edtd, session) = (language.edtd("listing trees")?, printer.session);
        if let (None, Some(smallest)) = (self.size, edtd.smallest_size()) {
            session.context.check(Limit::Size, smallest, "the smallest tree")?;
        }
        let options = self.subset.requiring(self.shape.counting(self.fixed_order), language)?;
        let listing =
            Listing::new(edtd, &options, &session.context).map_err(super::count::with_remedy)?;
        let (writer, seed) = (
            super::sample::writer(language, style, session)?,
            session.chosen_seed().unwrap_or(Seed(0)),
        );
        let mut trees: Box<dyn Iterator<Item = _>> = match &self.nth {
            Some(index) => Box::new(listing.nth(self.sizes(), index).transpose().into_iter()),
            None => Box::new(listing.trees(self.sizes())),
        };
        while printer.wants_more()
            && let Some(tree) = trees.next().transpose()?
        {
            printer.member(|number, out| {
                match writer
                    .as_ref()
                    .map(|writer| writer.write(&tree, &mut seed.stream(number), out))
                {
                    None => style
                        .write(&edtd.labelled(&tree), edtd.alphabet(), None, out)
                        .map(|()| true),
                    Some(Err(unmet)) if self.nth.is_some() => Err(unmet.into()),
                    Some(written) => Ok(written
                        .map_err(|unmet| {
                            session.warn(format_args!("member {number} is left out: {unmet}"))
                        })
                        .is_ok()),
                }
            })?;
        }
        Ok(())
    }
}
