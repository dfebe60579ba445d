//! `sylva list`: the members of a language in their fixed order, or the one with a given number.

use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;

use combspec::{BigUint, Grammar, Lister, SpeciesFile, SpeciesLister, WordOrder};
use edtd::{Listing, TypeId};
use serde_json::json;
use tree_core::automata::ForestDfa;
use tree_core::{Forest, Limit};

use crate::language::{
    Derivations, Language, LanguageArgs, ShapeArgs, SpeciesWriter, SubsetArgs, check_whole_species,
    suggest_fixed_order,
};
use crate::output::{Corpus, FileNames, Lines, Records, Style, StyleArgs, TreeWriter};
use crate::runtime::flag_values::{Sizes, count};
use crate::runtime::{Failure, Result, Session, Status};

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
    /// With --pattern or --regex, and --size: order the words as in a dictionary, whatever their lengths
    #[arg(long, requires_all = ["expression", "size"], conflicts_with = "require")]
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

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let mut language = self.subset.xsi_type.apply(self.language.load(session)?);
        let filter = self.subset.formula.apply(&mut language, session)?;
        let style = self.style.resolve(language.is_xml_schema())?;
        let mut printer = self.printer(language.records(style), session)?;
        let listed = match Derivations::of(&language) {
            Some(Derivations::Words(grammar)) if self.dictionary => {
                self.list_dictionary(grammar, &mut printer)
            }
            Some(derivations) => self.list_derivations(derivations, style, &mut printer),
            None => match &language {
                Language::Species(file) => self.list_species(file, style, &mut printer),
                schema => self.list_trees(schema, filter.as_ref(), style, &mut printer),
            },
        };
        // The members before a failure are printed first.
        printer.lines.flush()?;
        listed?;
        if printer.next_number() > 0 || self.limit == Some(0) {
            return Ok(Status::Yes);
        }
        match &self.nth {
            Some(index) => Err(Failure::no(format_args!("there is no member number {index}"))),
            None => Err(Failure::no("there is no such member")),
        }
    }

    fn printer<'a>(&'a self, records: Records, session: &'a Session) -> Result<Printer<'a>> {
        let most = if self.nth.is_some() { 1 } else { self.limit.unwrap_or(u64::MAX) };
        let mut corpus = None;
        if let Some(out) = &self.out {
            if self.size.is_none() && self.limit.is_none() {
                let message = "--out needs --size or --limit, or it could fill the disk";
                return Err(Failure::input(message));
            }
            let names = FileNames { prefix: "", extension: records.extension };
            corpus = Some(Corpus::open(out, names, 0..most, self.force)?);
        }
        let lines = Lines::new(session);
        Ok(Printer { session, records, corpus, member: String::new(), lines, numbers: 0..most })
    }

    fn sizes(&self) -> RangeInclusive<u64> {
        self.size.map_or(0..=u64::MAX, Sizes::range)
    }

    fn list_derivations(
        &self,
        derivations: Derivations<'_>,
        style: Style,
        printer: &mut Printer<'_>,
    ) -> Result<()> {
        let context = &printer.session.context;
        let bounded = derivations.bounded(&self.shape.bounds())?;
        let writer = derivations.writer(style, printer.session)?;
        if let Derivations::Words(grammar) = derivations
            && let Some(order) = grammar.word_order(context)
        {
            if self.subset.require.is_empty() {
                return self.list_words(&order, printer);
            }
            // The order of a filtered language is that of its deterministic automaton's equations.
            let determinized = grammar.determinized(context)?;
            return self.list_derivations(Derivations::Words(&determinized), style, printer);
        }
        let members = derivations.requiring(bounded, &self.subset.require, context)?;
        if let Some(index) = &self.nth {
            if let Some((_, tags)) = members.nth(self.sizes(), index, context)? {
                writer.write(&tags, None, printer.begin_member())?;
                printer.print_member()?;
            }
            return Ok(());
        }
        let mut lister = Lister::new(members, self.sizes(), context);
        while printer.wants_more()
            && let Some(tags) = lister.advance()?
        {
            writer.write(tags, None, printer.begin_member())?;
            printer.print_member()?;
        }
        Ok(())
    }

    fn list_species(
        &self,
        file: &SpeciesFile,
        style: Style,
        printer: &mut Printer<'_>,
    ) -> Result<()> {
        check_whole_species(&self.shape.bounds(), &self.subset.require)?;
        let writer = SpeciesWriter::new(file, style);
        let mut lister = SpeciesLister::new(file.species(), self.sizes(), &printer.session.context);
        if let Some(index) = &self.nth {
            lister.skip_members(index);
        }
        while printer.wants_more()
            && let Some(member) = lister.next()
        {
            writer.write(&member?, printer.begin_member())?;
            printer.print_member()?;
        }
        Ok(())
    }

    /// The words of a regular expression that was not determinised.
    fn list_words(&self, order: &WordOrder<'_>, printer: &mut Printer<'_>) -> Result<()> {
        if let Some(index) = &self.nth {
            if let Some(word) = order.nth(self.sizes(), index)? {
                printer.begin_member().push_str(&word);
                printer.print_member()?;
            }
            return Ok(());
        }
        let mut words = order.words(self.sizes());
        while printer.wants_more()
            && let Some(word) = words.next()
        {
            printer.begin_member().push_str(&word?);
            printer.print_member()?;
        }
        Ok(())
    }

    /// The words of a regular expression in dictionary order. Each is a tree embedded in one DAG.
    fn list_dictionary(&self, grammar: &Grammar, printer: &mut Printer<'_>) -> Result<()> {
        let context = &printer.session.context;
        let Some(words) = grammar.dictionary(self.sizes(), context)? else { return Ok(()) };
        if let Some(index) = &self.nth {
            if let Some(tree) = words.dag().index(context)?.nth(words.root(), index)? {
                printer.begin_member().push_str(&words.word(&tree));
                printer.print_member()?;
            }
            return Ok(());
        }
        let mut trees = words.dag().embeddings(words.root(), context);
        while printer.wants_more()
            && let Some(tree) = trees.next()
        {
            printer.begin_member().push_str(&words.word(&tree?));
            printer.print_member()?;
        }
        Ok(())
    }

    fn list_trees(
        &self,
        language: &Language,
        filter: Option<&ForestDfa>,
        style: Style,
        printer: &mut Printer<'_>,
    ) -> Result<()> {
        let session = printer.session;
        let context = &session.context;
        let edtd = language.edtd("listing trees")?;
        if self.size.is_none()
            && let Some(smallest) = edtd.smallest_size()
        {
            context.check(Limit::Size, smallest, "the smallest tree")?;
        }
        let options =
            self.subset.requiring(self.shape.counting(self.fixed_order), language, filter)?;
        let listing = Listing::new(edtd, &options, context).map_err(suggest_fixed_order)?;
        let writer = language.writer(style, session)?;
        let bare_writer = TreeWriter::new(edtd, style);
        let seed = session.fixed_seed();

        let print = |tree: &Forest<TypeId>, printer: &mut Printer<'_>| {
            let Some(writer) = &writer else {
                bare_writer.write(tree, printer.begin_member())?;
                return printer.print_member();
            };
            let number = printer.next_number();
            match writer.write(tree, &mut seed.stream(number), printer.begin_member()) {
                Ok(()) => printer.print_member(),
                Err(unmet) if self.nth.is_some() => Err(unmet.into()),
                // No values make this structure meet its keys. The later ones keep their numbers.
                Err(unmet) => {
                    session.warn(format_args!("member {number} is left out: {unmet}"));
                    printer.skip_member();
                    Ok(())
                }
            }
        };
        if let Some(index) = &self.nth {
            if let Some(tree) = listing.nth(self.sizes(), index)? {
                print(&tree, printer)?;
            }
            return Ok(());
        }
        let mut trees = listing.trees(self.sizes());
        while printer.wants_more()
            && let Some(tree) = trees.next()
        {
            print(&tree?, printer)?;
        }
        Ok(())
    }
}

/// Numbers the members, and passes each on as a line or as a file.
struct Printer<'a> {
    session: &'a Session,
    records: Records,
    corpus: Option<Corpus<'a>>,
    /// The text of the current member. One buffer serves them all.
    member: String,
    lines: Lines<'a>,
    /// The number of the next member, and where to stop.
    numbers: Range<u64>,
}

impl Printer<'_> {
    fn wants_more(&self) -> bool {
        !self.numbers.is_empty()
    }

    fn next_number(&self) -> u64 {
        self.numbers.start
    }

    /// The empty buffer to write the next member into.
    fn begin_member(&mut self) -> &mut String {
        self.member.clear();
        &mut self.member
    }

    /// Uses up a number and prints nothing.
    fn skip_member(&mut self) {
        self.numbers.start += 1;
    }

    /// Passes on the member in the buffer, under the next number.
    fn print_member(&mut self) -> Result<()> {
        let number = self.numbers.start;
        self.numbers.start += 1;
        if let Some(corpus) = &self.corpus {
            self.member.push('\n');
            let path = corpus.write(number, &self.member)?;
            if self.session.json {
                self.lines.add_line(&json!({ "file": path.to_string_lossy() }).to_string())?;
            }
            Ok(())
        } else if self.session.json {
            self.lines.add_line(&json!({ "member": self.member }).to_string())
        } else if let Some(line) = self.records.quoted(&self.member) {
            self.lines.add_line(&line)
        } else {
            self.lines.add_line(&self.member)
        }
    }
}
