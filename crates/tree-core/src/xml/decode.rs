//! From bytes to legal characters with `\n` line ends, a chunk at a time.

use std::io::{ErrorKind, Read};

use super::chars::is_xml_char;
use super::cursor::Cursor;
use super::encoding::{Codec, detect};
use super::place::{File, Place, locate};
use super::{Result, fail};
use crate::{Error, InputError};

/// Bytes read at a time: enough to make the calls cheap, and few enough to stay in the cache.
pub(super) const CHUNK: usize = 32 << 10;

/// Turns a stream of bytes into text, in the encoding that its start shows.
pub(super) struct Decoder<'r> {
    input: Box<dyn Read + 'r>,
    /// Whether this is a document and not an external entity. Their declarations differ.
    of_document: bool,
    /// Chosen on the first chunk.
    codec: Option<Codec>,
    bytes: Vec<u8>,
    decoded: String,
    /// Whether the last character was `\r`, so that a `\n` now belongs to the same line end.
    after_return: bool,
    at_end: bool,
    /// Held back until the text before it has been asked for.
    error: Option<Error>,
}

impl<'r> Decoder<'r> {
    pub(super) fn new(input: Box<dyn Read + 'r>, of_document: bool) -> Self {
        Self {
            input,
            of_document,
            codec: None,
            bytes: vec![0; CHUNK],
            decoded: String::new(),
            after_return: false,
            at_end: false,
            error: None,
        }
    }

    /// Appends more text to `out`, or says that there is none. An error is at the end of `out`.
    pub(super) fn fill(&mut self, out: &mut String) -> Result<bool> {
        let before = out.len();
        while out.len() == before {
            if let Some(error) = &self.error {
                return Err(error.clone());
            } else if self.at_end {
                return Ok(false);
            }
            self.error = self.chunk(out).err();
        }
        Ok(true)
    }

    /// Reads into `bytes` from `start` on, and gives the new end.
    fn read(&mut self, start: usize) -> Result<usize> {
        loop {
            match self.input.read(&mut self.bytes[start..]) {
                Ok(len) => {
                    self.at_end = len == 0;
                    return Ok(start + len);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return fail(format!("cannot read on: {error}")),
            }
        }
    }

    /// Reads, decodes and normalises one chunk.
    fn chunk(&mut self, out: &mut String) -> Result<()> {
        let mut end = self.read(0)?;
        // The declaration names the encoding, and is over at the first `>`.
        while self.codec.is_none()
            && !self.at_end
            && end < CHUNK
            && !self.bytes[..end.saturating_sub(1)].contains(&b'>')
        {
            end = self.read(end)?;
        }
        let mut bytes = &self.bytes[..end];
        let codec = match &mut self.codec {
            Some(known) => known,
            unknown => unknown.insert(detect(&mut bytes, self.of_document)?),
        };
        self.decoded.clear();
        let is_sound = codec.decode(bytes, self.at_end, &mut self.decoded);
        normalize(&self.decoded, &mut self.after_return, out)?;
        if is_sound {
            return Ok(());
        }
        let error = InputError::new(format!("this is not valid {}", codec.name));
        Err(error.with_help("save the file as UTF-8, or declare its true encoding").into())
    }
}

/// Appends `text` with its line ends as `\n`, up to the first character that XML forbids.
fn normalize(mut text: &str, after_return: &mut bool, out: &mut String) -> Result<()> {
    while !text.is_empty() {
        if std::mem::take(after_return) {
            text = text.strip_prefix('\n').unwrap_or(text);
        }
        let (plain, rest) = text.split_at(plain_len(text.as_bytes()));
        out.push_str(plain);
        let mut rest = rest.chars();
        match rest.next() {
            Some('\r') => {
                out.push('\n');
                *after_return = true;
            }
            Some(c) if is_xml_char(c) => out.push(c),
            Some(c) => return fail(format!("XML does not allow the character U+{:04X}", c as u32)),
            None => {}
        }
        text = rest.as_str();
    }
    Ok(())
}

/// How many leading bytes surely stay as they are. `0xEF` starts U+FFFE and U+FFFF.
fn plain_len(bytes: &[u8]) -> usize {
    const BLOCK: usize = 32;
    let is_suspect = |byte: u8| (byte < b' ') & (byte != b'\n') & (byte != b'\t') | (byte == 0xEF);
    // Without an early exit, the test of a block compiles to a few vector instructions.
    let is_plain = |block: &&[u8; BLOCK]| !block.iter().fold(false, |any, &b| any | is_suspect(b));
    let start = BLOCK * bytes.as_chunks().0.iter().take_while(is_plain).count();
    start + bytes[start..].iter().take_while(|&&byte| !is_suspect(byte)).count()
}

/// Decodes a whole external entity. Gives where its content starts, after any text declaration.
pub(super) fn decode_entity(name: &str, bytes: &[u8]) -> Result<Place> {
    let mut decoder = Decoder::new(Box::new(bytes), false);
    let mut text = String::with_capacity(bytes.len());
    let mut outcome = Ok(true);
    while outcome == Ok(true) {
        outcome = decoder.fill(&mut text);
    }
    let file = File::new(name, &text);
    outcome.map_err(|error| locate(error, || file.place(text.len()).location()))?;
    let mut cursor = Cursor::new(&text);
    match cursor.xml_declaration(false) {
        Ok(_) => Ok(file.place(cursor.pos)),
        Err(error) => Err(locate(error, || file.place(cursor.pos).location())),
    }
}
