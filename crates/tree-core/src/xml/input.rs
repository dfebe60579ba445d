//! The text under the reader: a sliding window on the document, and the entities open above it.
//!
//! All offsets are into the *innermost text*: that of the newest open entity, or else the window.
//! An entity is in memory as a whole, so only the window ever grows.

use std::cell::Cell;
use std::fmt;
use std::io::Read;
use std::ops::Range;

use super::cursor::Cursor;
use super::decode::Decoder;
use super::entities::Frame;
use super::place::{Mark, locate};
use super::{Place, Result};
use crate::Location;

/// An entity whose text is being read.
struct OpenEntity {
    frame: Frame,
    /// How many elements were open at the reference.
    depth: usize,
    /// Where the reference is in the text below.
    reference: Range<usize>,
}

/// The text of a document, and the position in it.
pub(super) struct Input<'r> {
    pub name: String,
    decoder: Decoder<'r>,
    pub window: String,
    /// Whether the window drops what has been read.
    pub slides: bool,
    /// The line and column of the window's start, and of the last place asked for.
    origin: Mark,
    latest: Cell<Mark>,
    /// The last `<` in the window. No tag holds one, so any tag before it is whole.
    last_bracket: usize,
    entities: Vec<OpenEntity>,
    /// Where the current event starts in the innermost text, and how far that has been read.
    pub start: usize,
    pub pos: usize,
}

impl<'r> Input<'r> {
    pub(super) fn new(name: String, input: Box<dyn Read + 'r>) -> Self {
        Self {
            name,
            decoder: Decoder::new(input, true),
            window: String::new(),
            slides: false,
            origin: Mark::START,
            latest: Cell::new(Mark::START),
            last_bracket: 0,
            entities: Vec::new(),
            start: 0,
            pos: 0,
        }
    }

    #[inline]
    pub(super) fn text(&self) -> &str {
        self.entities.last().map_or(&self.window, |entity| &entity.frame.text)
    }

    #[inline]
    pub(super) fn rest(&self) -> &[u8] {
        &self.text().as_bytes()[self.pos..]
    }

    /// Runs `read` at the position, and moves on to where it stops.
    #[inline]
    pub(super) fn scan<T>(&mut self, read: impl FnOnce(&mut Cursor) -> T) -> T {
        let mut cursor = Cursor { text: self.text(), pos: self.pos };
        let result = read(&mut cursor);
        self.pos = cursor.pos;
        result
    }

    /// Reads on until `is_enough` accepts the unread text, and says whether it did.
    #[inline]
    pub(super) fn require(&mut self, is_enough: impl Fn(&[u8]) -> bool) -> Result<bool> {
        while !is_enough(self.rest()) {
            if !self.grow()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Reads on until the tag at the position is whole, or surely broken.
    #[inline]
    pub(super) fn require_tag(&mut self) -> Result<()> {
        if self.pos >= self.last_bracket && self.entities.is_empty() {
            self.require(holds_tag)?;
        }
        Ok(())
    }

    /// Doubles the unread text, so that searching a long token again and again takes linear time.
    /// Says whether there was more. Only for the start of an event.
    #[cold]
    pub(super) fn grow(&mut self) -> Result<bool> {
        if !self.entities.is_empty() {
            return Ok(false);
        }
        if self.slides {
            self.origin = Mark { offset: 0, ..self.mark(self.pos) };
            self.latest.set(self.origin);
            self.window.drain(..self.pos);
            self.start = 0;
            self.pos = 0;
        }
        let before = self.window.len();
        let unread = before - self.pos;
        while self.window.len() - before <= unread {
            match self.decoder.fill(&mut self.window) {
                Ok(true) => {}
                Err(error) if self.window.len() == before => {
                    return Err(locate(error, || self.location(before)));
                }
                // An error comes again once the text before it has been read.
                Ok(false) | Err(_) => break,
            }
        }
        self.last_bracket = self.pos + memchr::memrchr(b'<', self.rest()).unwrap_or(0);
        Ok(self.window.len() > before)
    }

    /// Goes into the entity whose reference has just been read, with `depth` elements open.
    pub(super) fn push(&mut self, frame: Frame, depth: usize) {
        let reference = self.start..self.pos;
        self.start = frame.pos;
        self.pos = frame.pos;
        self.entities.push(OpenEntity { frame, depth, reference });
    }

    /// Goes back to the end of the reference to the innermost entity.
    pub(super) fn pop(&mut self) {
        if let Some(entity) = self.entities.pop() {
            self.start = entity.reference.start;
            self.pos = entity.reference.end;
        }
    }

    /// In an entity, how many elements were open at its reference.
    #[inline]
    pub(super) fn entity_depth(&self) -> Option<usize> {
        self.entities.last().map(|entity| entity.depth)
    }

    pub(super) fn in_internal_entity(&self) -> bool {
        self.entities.last().is_some_and(|entity| entity.frame.file.is_none())
    }

    /// The line and column of `offset` in the window, counted on from the last call if possible.
    fn mark(&self, offset: usize) -> Mark {
        let latest = self.latest.get();
        let from = if latest.offset <= offset { latest } else { self.origin };
        self.latest.set(from.advance(&self.window, offset));
        self.latest.get()
    }

    /// Where `offset` in the innermost text is: internal entities count as their reference.
    pub(super) fn spot(&self, mut offset: usize) -> Spot {
        for entity in self.entities.iter().rev() {
            match &entity.frame.file {
                Some(file) => return Spot::External(file.place(offset)),
                None => offset = entity.reference.start,
            }
        }
        Spot::Window(offset)
    }

    /// Where the latest event starts.
    pub(super) fn event_location(&self) -> Location {
        self.location(self.start)
    }

    pub(super) fn location(&self, offset: usize) -> Location {
        match self.spot(offset) {
            Spot::External(place) => place.location(),
            Spot::Window(offset) => self.mark(offset).location(&self.name, &self.window),
        }
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.event_location())
    }
}

/// A place in a file: an offset in the document's window, or a place in an external entity.
#[derive(Clone)]
pub(super) enum Spot {
    Window(usize),
    External(Place),
}

/// Whether `text` goes past the end of the tag that it starts with.
fn holds_tag(text: &[u8]) -> bool {
    let mut quote = None;
    for &byte in &text[1..] {
        match (byte, quote) {
            // No tag holds a `<`, even in quotes, so the tag is broken and more text cannot help.
            (b'<', _) | (b'>', None) => return true,
            (b'"' | b'\'', None) => quote = Some(byte),
            (_, Some(open)) if byte == open => quote = None,
            _ => {}
        }
    }
    false
}

/// The length of the doctype that `text` starts with, if all of it is there.
pub(super) fn doctype_len(text: &[u8]) -> Option<usize> {
    let mut pos = 0;
    let mut in_subset = false;
    loop {
        // Comments, instructions and literals are skipped whole, as they can hold `]` and `>`.
        let (open, close): (usize, &[u8]) = match &text[pos..] {
            [] => return None,
            [b'>', ..] if !in_subset => return Some(pos + 1),
            [b'<', b'!', b'-', b'-', ..] => (4, b"-->"),
            [b'<', b'?', ..] => (2, b"?>"),
            [b'"', ..] => (1, b"\""),
            [b'\'', ..] => (1, b"'"),
            [byte, ..] => {
                match byte {
                    b'[' => in_subset = true,
                    b']' => in_subset = false,
                    _ => {}
                }
                pos += 1;
                continue;
            }
        };
        pos += open + memchr::memmem::find(&text[pos + open..], close)? + close.len();
    }
}
