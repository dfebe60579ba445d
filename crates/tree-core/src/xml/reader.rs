//! The pull reader.
//!
//! Each call looks at the first bytes of the unread text to tell what comes, makes sure that all of
//! it is in the window, and reads it with a [`Cursor`]. That gives a [`Token`], which borrows
//! nothing, and the event is then made from the token.

use std::fmt;
use std::io::Read;
use std::ops::Range;

use memchr::{memchr3, memmem};

use super::cursor::{Cursor, Reference};
use super::decode::CHUNK;
use super::dtd::parse_doctype;
use super::elements::Elements;
use super::entities::{Entities, EntityKind, predefined};
use super::input::{Input, doctype_len};
use super::place::{File, locate};
use super::{
    Declarations, Doctype, EndTag, Event, Options, Result, StartTag, Text, TextKind, fail,
};
use crate::{Error, Location};

/// Enough bytes to tell the kinds of markup apart.
const LOOKAHEAD: usize = "<![CDATA[".len();

/// An event, as ranges of the innermost text.
enum Token {
    Start,
    End,
    Text(Range<usize>, TextKind),
    Char(char),
    Comment(Range<usize>),
    Instruction { target: Range<usize>, data: Range<usize> },
    Doctype,
    Finished,
}

/// What the next call has to do first.
enum State {
    /// Read the XML declaration, if there is one.
    Unstarted,
    /// Nothing.
    Reading,
    /// Report the end of an empty-element tag.
    InEmptyTag,
    /// Close the element whose end was reported.
    Closing,
    /// Give this error again.
    Failed(Error),
}

/// A streaming reader that checks well-formedness. See the [module](super) for an example.
///
/// It takes linear time and buffers its input itself. Memory holds the prolog, the names of the
/// open elements, and one tag, comment, instruction or CDATA section.
pub struct Reader<'r> {
    pub(super) input: Input<'r>,
    pub(super) elements: Elements,
    entities: Entities<'r>,
    state: State,
    doctype: Option<Doctype>,
    is_standalone: bool,
    /// Whether the root element has started.
    has_root: bool,
    /// Whether all text stays in the window.
    pub(super) keeps_text: bool,
    /// The text of the latest event, if that is a character reference.
    character: String,
}

impl<'r> Reader<'r> {
    /// A reader of `input`, which errors call `name`. It reads nothing yet.
    pub fn new(name: impl Into<String>, input: impl Read + 'r, options: &Options<'r>) -> Self {
        Self {
            input: Input::new(name.into(), Box::new(input)),
            elements: Elements::new(),
            entities: Entities::new(options.clone()),
            state: State::Unstarted,
            doctype: None,
            is_standalone: false,
            has_root: false,
            keeps_text: false,
            character: String::new(),
        }
    }

    /// The next event, or `None` at the end of a well-formed document. After an error, each call
    /// gives that error again.
    ///
    /// # Errors
    ///
    /// If the text cannot be read or decoded or is not well formed, if the resolver fails, or if
    /// entities pass [`Limit::EntityBytes`](crate::Limit::EntityBytes) or
    /// [`Limit::Nesting`](crate::Limit::Nesting).
    #[inline]
    pub fn next_event(&mut self) -> Result<Option<Event<'_>>> {
        let token = self.next_token().map_err(|error| self.stop(error))?;
        if let Token::Char(c) = token {
            self.character.clear();
            self.character.push(c);
        }
        let slice = |range| &self.input.text()[range];
        let text = |text, kind| Event::Text(Text { input: &self.input, text, kind });
        Ok(match token {
            Token::Start => {
                Some(Event::Start(StartTag { input: &self.input, elements: &self.elements }))
            }
            Token::End => Some(Event::End(EndTag { input: &self.input, elements: &self.elements })),
            Token::Text(range, kind) => Some(text(slice(range), kind)),
            Token::Char(_) => Some(text(&self.character, TextKind::Reference)),
            Token::Comment(range) => Some(Event::Comment(slice(range))),
            Token::Instruction { target, data } => {
                Some(Event::Instruction { target: slice(target), data: slice(data) })
            }
            Token::Doctype => self.doctype.as_ref().map(Event::Doctype),
            Token::Finished => None,
        })
    }

    /// Where the latest event starts; in an internal entity, where the reference does. It takes
    /// time linear in the text since the last call.
    pub fn location(&self) -> Location {
        self.input.event_location()
    }

    /// The namespace of `prefix` at the latest event, in constant time. The empty prefix gives the
    /// default namespace, which is `""` if there is none.
    pub fn lookup_prefix(&self, prefix: &str) -> Option<&str> {
        self.elements.namespaces.lookup(prefix)
    }

    /// The document type declaration, once it has been read.
    pub fn doctype(&self) -> Option<&Doctype> {
        self.doctype.as_ref()
    }

    /// Whether the XML declaration says `standalone="yes"`. It is known from the first event on.
    pub fn is_standalone(&self) -> bool {
        self.is_standalone
    }

    /// What the doctype declares, in its internal subset and in its external one if that was read.
    pub fn declarations(&self) -> &Declarations {
        &self.entities.declarations
    }

    /// Gives `error` its place, and keeps it for later calls.
    #[cold]
    fn stop(&mut self, error: Error) -> Error {
        let error = if self.input.in_internal_entity() {
            self.entities.blame_innermost(error)
        } else {
            error
        };
        let error = locate(error, || self.input.location(self.input.pos));
        self.state = State::Failed(error.clone());
        error
    }

    fn next_token(&mut self) -> Result<Token> {
        match &self.state {
            State::Reading => {}
            State::Closing => {
                self.elements.close();
                self.state = State::Reading;
            }
            State::InEmptyTag => {
                self.state = State::Closing;
                return Ok(Token::End);
            }
            State::Unstarted => self.xml_declaration()?,
            State::Failed(error) => return Err(error.clone()),
        }
        loop {
            self.input.start = self.input.pos;
            self.input.require(|rest| rest.len() >= LOOKAHEAD)?;
            let inside = self.elements.depth() > 0;
            match *self.input.rest() {
                [b'<', b'/', ..] => return self.end_tag(),
                [b'<', b'!' | b'?', ..] => return self.other_markup(),
                [b'<', ..] => return self.start_tag(),
                [] if inside => self.end_of_text()?,
                [] if self.has_root => return Ok(Token::Finished),
                [] => return fail("the document has no root element"),
                [b'&', ..] if inside => {
                    if let Some(c) = self.reference()? {
                        return Ok(Token::Char(c));
                    }
                }
                _ if inside => return self.text(),
                [b' ' | b'\n' | b'\t', ..] => self.input.pos += 1,
                _ if self.has_root => return fail("text cannot follow the root element"),
                _ => return self.input.scan(|cursor| cursor.expected("the root element")),
            }
        }
    }

    fn xml_declaration(&mut self) -> Result<()> {
        self.input.require(|rest| rest.len() >= LOOKAHEAD)?;
        if self.input.scan(|cursor| cursor.at_xml_declaration()) {
            self.input.require(|rest| rest.contains(&b'>'))?;
            self.is_standalone =
                self.input.scan(|cursor| cursor.xml_declaration(true).map(|it| it.standalone))?;
        }
        self.state = State::Reading;
        Ok(())
    }

    #[inline]
    fn start_tag(&mut self) -> Result<Token> {
        if self.elements.depth() == 0 {
            if self.has_root {
                return fail("a document can have only one root element");
            }
            self.has_root = true;
            self.entities.standalone = self.is_standalone.then(|| self.input.name.clone());
            self.input.slides = !self.keeps_text;
        }
        self.input.require_tag()?;
        let is_empty =
            self.input.scan(|cursor| self.elements.start_tag(cursor, &mut self.entities))?;
        if is_empty {
            self.state = State::InEmptyTag;
        }
        Ok(Token::Start)
    }

    #[inline]
    fn end_tag(&mut self) -> Result<Token> {
        match self.input.entity_depth() {
            None if self.elements.depth() == 0 => return fail("this end tag has no start tag"),
            Some(depth) if depth == self.elements.depth() => {
                return fail("an entity cannot end an element that starts outside it");
            }
            _ => {}
        }
        self.input.require_tag()?;
        self.input.scan(|cursor| self.elements.end_tag(cursor))?;
        self.state = State::Closing;
        Ok(Token::End)
    }

    /// The text ran out inside an element.
    fn end_of_text(&mut self) -> Result<()> {
        let name = self.elements.name();
        match self.input.entity_depth() {
            None => fail(format!("the document ends before `</{name}>`")),
            Some(depth) if depth != self.elements.depth() => {
                fail(format!("the entity ends before `</{name}>`"))
            }
            Some(_) => {
                self.input.pop();
                self.entities.leave();
                Ok(())
            }
        }
    }

    /// Plain text, up to the next markup or reference. A long run comes in pieces.
    #[inline]
    fn text(&mut self) -> Result<Token> {
        let mut len = 0;
        loop {
            let rest = self.input.rest();
            len += memchr3(b'<', b'&', b']', &rest[len..]).unwrap_or(rest.len() - len);
            match rest[len..] {
                [b'<' | b'&', ..] => break,
                [b']', b']', b'>', ..] => {
                    self.input.pos += len;
                    return fail("text cannot hold `]]>`; write `]]&gt;`");
                }
                // A `]` that does not start `]]>`.
                [_, _, _, ..] => len += 1,
                // The window ends here, or too soon after a `]` to judge it.
                _ if len >= CHUNK => break,
                _ => {
                    if self.input.grow()? {
                        continue;
                    }
                    // There is no more text, so a `]` here is harmless.
                    if len == self.input.rest().len() {
                        break;
                    }
                    len += 1;
                }
            }
        }
        self.input.pos += len;
        Ok(Token::Text(self.input.start..self.input.pos, TextKind::Plain))
    }

    /// Gives the character that the reference stands for, or goes into its entity.
    fn reference(&mut self) -> Result<Option<char>> {
        self.input.require(|rest| rest[1..].iter().any(|byte| b";<& \n".contains(byte)))?;
        let mut cursor = Cursor { text: self.input.text(), pos: self.input.pos };
        let reference = cursor.reference();
        let end = cursor.pos;
        let character = match reference {
            Ok(Reference::Char(c)) => c,
            Ok(Reference::Entity(name)) => match predefined(name) {
                Some(c) => c,
                None => {
                    // The position has not moved yet, so an error points at the `&`.
                    let frame = self.entities.enter(EntityKind::General, name)?;
                    self.input.pos = end;
                    self.input.push(frame, self.elements.depth());
                    return Ok(None);
                }
            },
            Err(error) => {
                self.input.pos = end;
                return Err(error);
            }
        };
        self.input.pos = end;
        Ok(Some(character))
    }

    /// At `<!` or `<?`.
    fn other_markup(&mut self) -> Result<Token> {
        let rest = self.input.rest();
        if rest.starts_with(b"<?") {
            self.instruction()
        } else if rest.starts_with(b"<!--") {
            self.comment()
        } else if rest.starts_with(b"<![CDATA[") {
            self.cdata()
        } else if rest.starts_with(b"<!DOCTYPE") {
            self.read_doctype()
        } else {
            fail("`<!` must start `<!--`, `<![CDATA[` or `<!DOCTYPE`")
        }
    }

    /// Reads on until the markup that starts with `open` has its `close`, or the text ends.
    fn require_closed(&mut self, open: &str, close: &str) -> Result<()> {
        self.input.require(|rest| memmem::find(&rest[open.len()..], close.as_bytes()).is_some())?;
        Ok(())
    }

    fn instruction(&mut self) -> Result<Token> {
        self.require_closed("<?", "?>")?;
        let namespaces = self.entities.options.namespaces;
        self.input.scan(|cursor| {
            let start = cursor.pos + "<?".len();
            let (target, data) = cursor.instruction(namespaces)?;
            Ok(Token::Instruction {
                target: start..start + target.len(),
                data: range_before(cursor, data, "?>"),
            })
        })
    }

    fn comment(&mut self) -> Result<Token> {
        self.require_closed("<!--", "-->")?;
        self.input.scan(|cursor| {
            let text = cursor.comment()?;
            Ok(Token::Comment(range_before(cursor, text, "-->")))
        })
    }

    fn cdata(&mut self) -> Result<Token> {
        if self.elements.depth() == 0 {
            return fail("a CDATA section must be inside the root element");
        }
        self.require_closed("<![CDATA[", "]]>")?;
        self.input.scan(|cursor| {
            let text = cursor.cdata()?;
            Ok(Token::Text(range_before(cursor, text, "]]>"), TextKind::Cdata))
        })
    }

    fn read_doctype(&mut self) -> Result<Token> {
        if self.has_root || self.doctype.is_some() {
            return fail("a document can have only one doctype, before its root element");
        }
        self.input.require(|rest| doctype_len(rest).is_some())?;
        // The window does not slide before the root, so its offsets are those of the file.
        let file = File::new(&self.input.name, &self.input.window);
        let (doctype, end) = parse_doctype(file.place(self.input.pos), &mut self.entities)?;
        self.input.pos = end;
        self.doctype = Some(doctype);
        Ok(Token::Doctype)
    }
}

/// The range of `text`, when the cursor has just read it and then `close`.
fn range_before(cursor: &Cursor, text: &str, close: &str) -> Range<usize> {
    let end = cursor.pos - close.len();
    end - text.len()..end
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Reader({})", self.location())
    }
}
