//! The frame of a DTD: subsets, parameter entities and conditional sections.
//!
//! A parameter entity can stand for any part of a declaration, so the parser keeps a stack of
//! texts. It enters and leaves them where it skips white space. The declarations themselves are
//! read in `markup`.

use std::sync::Arc;

use crate::xml::chars::token_len;
use crate::xml::cursor::Cursor;
use crate::xml::decode::decode_entity;
use crate::xml::entities::{Entities, EntityKind, Frame, SkippedSubset};
use crate::xml::options::ExternalSubset;
use crate::xml::place::locate;
use crate::xml::{Declarations, Doctype, ExternalId, Options, Place, Result, fail, is_whitespace};
use crate::{Error, IndexSet};

impl Declarations {
    /// Reads a DTD file, which errors call `name`, in time linear in its expanded text.
    ///
    /// # Errors
    ///
    /// If the text cannot be read or decoded or is not well formed, if the resolver fails, or if
    /// entities pass [`Limit::EntityBytes`](crate::Limit::EntityBytes) or
    /// [`Limit::Nesting`](crate::Limit::Nesting).
    pub fn parse(name: &str, bytes: &[u8], options: &Options) -> Result<Self> {
        let mut entities = Entities::new(options.clone());
        parse_subset(decode_entity(name, bytes)?, &mut entities)?;
        Ok(entities.declarations)
    }
}

/// Reads the declarations of a whole file into `entities`.
fn parse_subset(start: Place, entities: &mut Entities) -> Result<()> {
    Parser::run(start, false, entities, |parser| parser.subset())
}

/// Reads the doctype at `start` into `entities`, and says where it ends.
pub(in crate::xml) fn parse_doctype(
    start: Place,
    entities: &mut Entities,
) -> Result<(Doctype, usize)> {
    let (doctype, end) =
        Parser::run(start, true, entities, |parser| Ok((parser.doctype()?, parser.frame.pos)))?;
    if let Some(id) = &doctype.id {
        entities.announce(id, doctype.place.file());
        let subset = fetch_external_subset(id, doctype.place.file(), entities)
            .map_err(|error| locate(error, || doctype.place.location()))?;
        if let Some(subset) = subset {
            parse_subset(subset, entities)?;
        } else {
            entities.skipped_subset = Some(SkippedSubset {
                id: id.clone(),
                base: doctype.place.file().to_owned(),
                parse: parse_subset,
            });
        }
    }
    Ok((doctype, end))
}

/// The start of the external subset, if the options have it read now.
fn fetch_external_subset(
    id: &ExternalId,
    base: &str,
    entities: &Entities,
) -> Result<Option<Place>> {
    let Some(resolver) = entities.options.resolver else { return Ok(None) };
    match entities.options.external_subset {
        ExternalSubset::Required => entities.fetch(id, base).map(Some),
        ExternalSubset::IfAvailable => {
            match resolver.resolve(id.public.as_deref(), &id.system, base) {
                Ok(resource) => decode_entity(&resource.name, &resource.bytes).map(Some),
                Err(Error::Input(_)) => Ok(None),
                Err(limit) => Err(limit),
            }
        }
        ExternalSubset::OnDemand => Ok(None),
    }
}

/// Tells the texts of a DTD apart, even two replacements of one parameter entity.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct TextNumber(u64);

/// A text that a parameter entity interrupts.
struct OuterFrame {
    frame: Frame,
    text_number: TextNumber,
    /// Where the reference starts in it.
    reference: usize,
}

/// An INCLUDE section whose `]]>` has not been read.
struct OpenSection {
    /// How many entities were open at its start. It has to end in the same text.
    depth: usize,
    start: Place,
}

/// A position in a DTD, whose declarations go into `entities`.
pub(super) struct Parser<'e, 'r> {
    pub entities: &'e mut Entities<'r>,
    /// The text being read.
    pub frame: Frame,
    pub text_number: TextNumber,
    /// How many parameter entities have been entered.
    entered: u64,
    /// The texts that `frame` interrupts, the outermost first.
    outer: Vec<OuterFrame>,
    /// How many of them were there when the current declaration started.
    floor: usize,
    /// Whether the outermost text is a document.
    in_document: bool,
    /// See [`Parser::intern`].
    names: IndexSet<Arc<str>>,
}

impl<'e, 'r> Parser<'e, 'r> {
    /// Runs `read` on a parser at `start`, and gives an error its place.
    fn run<T>(
        start: Place,
        in_document: bool,
        entities: &'e mut Entities<'r>,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut parser = Self {
            entities,
            frame: Frame::of_file(start),
            text_number: TextNumber(0),
            entered: 0,
            outer: Vec::new(),
            floor: 0,
            in_document,
            names: IndexSet::default(),
        };
        read(&mut parser).map_err(|error| {
            let error = if parser.frame.file.is_none() {
                parser.entities.blame_innermost(error)
            } else {
                error
            };
            locate(error, || parser.place().location())
        })
    }

    /// The position in the innermost file: internal entities count as their reference.
    pub(super) fn place(&self) -> Place {
        if let Some(file) = &self.frame.file {
            return file.place(self.frame.pos);
        }
        for outer in self.outer.iter().rev() {
            if let Some(file) = &outer.frame.file {
                return file.place(outer.reference);
            }
        }
        unreachable!("the outermost text is a file")
    }

    /// Runs `read` at the position, and moves on to where it stops.
    #[inline]
    pub(super) fn scan<T>(&mut self, read: impl FnOnce(&mut Cursor, &mut Entities<'r>) -> T) -> T {
        let mut cursor = Cursor { text: &self.frame.text, pos: self.frame.pos };
        let result = read(&mut cursor, self.entities);
        self.frame.pos = cursor.pos;
        result
    }

    #[inline]
    pub(super) fn rest(&self) -> &[u8] {
        &self.frame.text.as_bytes()[self.frame.pos..]
    }

    #[inline]
    pub(super) fn eat(&mut self, word: &str) -> bool {
        self.scan(|cursor, _| cursor.eat(word))
    }

    /// Like [`Self::eat`], unless a name goes on after `word`.
    #[inline]
    pub(super) fn keyword(&mut self, word: &str) -> bool {
        self.rest().starts_with(word.as_bytes())
            && token_len(&self.frame.text[self.frame.pos + word.len()..]) == 0
            && self.eat(word)
    }

    pub(super) fn expected<T>(&mut self, what: &str) -> Result<T> {
        self.scan(|cursor, _| cursor.expected(what))
    }

    pub(super) fn name(&mut self) -> Result<Arc<str>> {
        self.intern(|cursor| cursor.name())
    }

    /// Reads a name and shares its text: large DTDs repeat a few hundred names thousands of times.
    pub(super) fn intern(
        &mut self,
        read: impl for<'a> FnOnce(&mut Cursor<'a>) -> Result<&'a str>,
    ) -> Result<Arc<str>> {
        let mut cursor = Cursor { text: &self.frame.text, pos: self.frame.pos };
        let name = read(&mut cursor)?;
        self.frame.pos = cursor.pos;
        if let Some(known) = self.names.get(name) {
            return Ok(Arc::clone(known));
        }
        let name = Arc::from(name);
        self.names.insert(Arc::clone(&name));
        Ok(name)
    }

    /// Whether no external entity is open above a document.
    pub(super) fn in_internal_subset(&self) -> bool {
        let frames = self.outer.iter().map(|outer| &outer.frame).chain([&self.frame]);
        self.in_document && frames.skip(1).all(|frame| frame.file.is_none())
    }

    /// Whether the current declaration is an "external markup declaration" (XML, 2.9).
    pub(super) fn is_external_declaration(&self) -> bool {
        !self.in_document || self.floor > 0
    }

    /// Notes a fault if what started in the text `opened_in` ends here in another.
    pub(super) fn check_nesting(&mut self, opened_in: TextNumber) {
        if self.text_number != opened_in {
            let place = self.place();
            self.entities.declarations.misnested.push(place);
        }
    }

    /// At `%`: goes into the parameter entity.
    fn enter(&mut self) -> Result<()> {
        let start = self.frame.pos;
        let frame = self.scan(|cursor, entities| {
            let name = cursor.parameter_reference()?;
            entities.enter(EntityKind::Parameter, name).inspect_err(|_| cursor.pos = start)
        })?;
        let interrupted = std::mem::replace(&mut self.frame, frame);
        let text_number = self.text_number;
        self.outer.push(OuterFrame { frame: interrupted, text_number, reference: start });
        self.entered += 1;
        self.text_number = TextNumber(self.entered);
        Ok(())
    }

    fn leave(&mut self) {
        if let Some(outer) = self.outer.pop() {
            self.frame = outer.frame;
            self.text_number = outer.text_number;
            self.entities.leave();
        }
    }

    /// Skips white space in a declaration, and says whether there was any. The start and the end
    /// of a parameter entity count as white space.
    pub(super) fn skip_space(&mut self) -> Result<bool> {
        let mut spaced = false;
        loop {
            spaced |= self.scan(|cursor, _| cursor.skip_space());
            match *self.rest() {
                [] if self.outer.len() > self.floor => self.leave(),
                [b'%', next, ..] if !is_whitespace(next.into()) => {
                    if self.in_internal_subset() {
                        return fail(PARAMETER_IN_INTERNAL_SUBSET);
                    }
                    self.enter()?;
                }
                _ => return Ok(spaced),
            }
            spaced = true;
        }
    }

    /// Skips white space that has to be there.
    pub(super) fn space(&mut self) -> Result<()> {
        if self.skip_space()? { Ok(()) } else { self.expected("white space") }
    }

    /// Reads the `end` of a declaration, or of the head of a conditional section.
    fn finish(&mut self, end: &str) -> Result<()> {
        self.skip_space()?;
        if self.rest().starts_with(b"--") {
            return fail("a comment inside a declaration is SGML; only XML DTDs can be read");
        }
        self.scan(|cursor, _| cursor.expect(end))?;
        if let Some(outer) = self.outer.get(self.floor) {
            self.check_nesting(outer.text_number);
        }
        Ok(())
    }

    fn doctype(&mut self) -> Result<Doctype> {
        let place = self.place();
        self.eat("<!DOCTYPE");
        self.space()?;
        let root = self.name()?;
        self.skip_space()?;
        let id = match self.rest() {
            [b'[' | b'>', ..] => None,
            _ => Some(self.external_id("`SYSTEM`, `PUBLIC`, `[` or `>`")?),
        };
        self.skip_space()?;
        if self.eat("[") {
            self.subset()?;
        }
        self.floor = 0;
        self.finish(">")?;
        Ok(Doctype { root, id, place })
    }

    /// Reads declarations to the end of the file, or in a document past the `]`.
    fn subset(&mut self) -> Result<()> {
        let mut sections: Vec<OpenSection> = Vec::new();
        loop {
            self.scan(|cursor, _| cursor.skip_space());
            self.floor = self.outer.len();
            let in_section = sections.last().is_some_and(|section| section.depth == self.floor);
            match self.rest() {
                [] => match sections.pop_if(|_| in_section) {
                    Some(section) => return unclosed_section(&section.start),
                    None if self.floor > 0 => self.leave(),
                    None if self.in_document => return self.expected("`]` after the declarations"),
                    None => return Ok(()),
                },
                [b'%', ..] => self.enter()?,
                [b'<', b'!', b'-', b'-', ..] => {
                    self.scan(|cursor, _| cursor.comment().map(drop))?
                }
                [b'<', b'?', ..] => self.scan(|cursor, entities| {
                    cursor.instruction(entities.options.namespaces).map(drop)
                })?,
                [b'<', b'!', b'[', ..] => {
                    if let Some(start) = self.section()? {
                        sections.push(OpenSection { depth: self.floor, start });
                    }
                }
                [b']', b']', b'>', ..] if in_section => {
                    self.frame.pos += 3;
                    sections.pop();
                }
                [b']', ..] if self.in_document && self.floor == 0 => {
                    self.frame.pos += 1;
                    return Ok(());
                }
                _ => {
                    self.declaration()?;
                    self.finish(">")?;
                }
            }
        }
    }

    /// At `<![`. Skips an IGNORE section, or gives the start of an INCLUDE section.
    fn section(&mut self) -> Result<Option<Place>> {
        if self.in_internal_subset() {
            return fail("the internal subset cannot hold a conditional section");
        }
        let place = self.place();
        self.eat("<![");
        self.skip_space()?;
        let include = self.keyword("INCLUDE");
        if !include && !self.keyword("IGNORE") {
            return self.expected("`INCLUDE` or `IGNORE`");
        }
        self.finish("[")?;
        if include {
            return Ok(Some(place));
        }
        self.skip_ignored(&place)?;
        Ok(None)
    }

    /// Skips the rest of the IGNORE section that starts at `place`. Only nested sections count in it.
    fn skip_ignored(&mut self, place: &Place) -> Result<()> {
        let mut depth = 1usize;
        while depth > 0 {
            let Some(skipped) = memchr::memchr2(b'<', b']', self.rest()) else {
                return unclosed_section(place);
            };
            self.frame.pos += skipped;
            if self.eat("<![") {
                depth += 1;
            } else if self.eat("]]>") {
                depth -= 1;
            } else {
                self.frame.pos += 1;
            }
        }
        Ok(())
    }
}

pub(super) const PARAMETER_IN_INTERNAL_SUBSET: &str =
    "in the internal subset, a parameter entity can be used only between declarations";

fn unclosed_section<T>(place: &Place) -> Result<T> {
    let error = crate::InputError::new("this conditional section is never closed");
    Err(error.at(place.location()).into())
}
