//! From bytes to legal characters with `\n` line ends, a chunk at a time.

use std::io::{ErrorKind, Read};
use std::sync::Arc;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::chars::is_xml_char;
use super::cursor::Cursor;
use super::place::{File, locate};
use super::{Result, fail};
use crate::{Error, InputError};

pub(super) const CHUNK: usize = 32 << 10;

enum Codec {
    Standard(encoding_rs::Decoder),
    /// The characters of bytes 128 to 255, for encodings that browsers replace by wider ones.
    Table(Vec<Option<char>>),
}

pub(super) struct Decoder<'r> {
    input: Box<dyn Read + 'r>,
    of_document: bool,
    /// With the encoding's name; chosen on the first chunk.
    codec: Option<(Codec, String)>,
    bytes: Vec<u8>,
    decoded: String,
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
        let (codec, name) = match &mut self.codec {
            Some(known) => known,
            unknown => unknown.insert(detect(&mut bytes, self.of_document)?),
        };
        self.decoded.clear();
        let is_sound = codec.decode(bytes, self.at_end, &mut self.decoded);
        normalize(&self.decoded, &mut self.after_return, out)?;
        if is_sound {
            return Ok(());
        }
        let error = InputError::new(format!("this is not valid {name}"));
        Err(error.with_help("save the file as UTF-8, or declare its true encoding").into())
    }
}

impl Codec {
    /// Decodes up to the first bad byte, and says whether there was none.
    fn decode(&mut self, mut bytes: &[u8], is_last: bool, out: &mut String) -> bool {
        match self {
            Self::Standard(decoder) => loop {
                out.reserve(bytes.len() + 16);
                match decoder.decode_to_string_without_replacement(bytes, out, is_last) {
                    (DecoderResult::OutputFull, used) => bytes = &bytes[used..],
                    (result, _) => return result == DecoderResult::InputEmpty,
                }
            },
            Self::Table(high) => bytes.iter().all(|&byte| {
                let c = byte.checked_sub(128).map_or(Some(byte.into()), |at| high[usize::from(at)]);
                out.extend(c);
                c.is_some()
            }),
        }
    }
}

/// Chooses the encoding by appendix F of the standard, and takes a byte-order mark off `bytes`.
fn detect(bytes: &mut &[u8], of_document: bool) -> Result<(Codec, String)> {
    let (evident, mark) = match **bytes {
        [0xFF, 0xFE, 0, 0, ..]
        | [0, 0, 0xFE, 0xFF, ..]
        | [b'<', 0, 0, 0, ..]
        | [0, 0, 0, b'<', ..] => {
            return unsupported("UTF-32");
        }
        [0x4C, 0x6F, 0xA7, 0x94, ..] => return unsupported("EBCDIC"),
        [0xEF, 0xBB, 0xBF, ..] => (Some(UTF_8), 3),
        [0xFF, 0xFE, ..] => (Some(UTF_16LE), 2),
        [0xFE, 0xFF, ..] => (Some(UTF_16BE), 2),
        [1..=0x7F, 0, ..] => (Some(UTF_16LE), 0),
        [0, 1..=0x7F, ..] => (Some(UTF_16BE), 0),
        _ => (None, 0),
    };
    *bytes = &bytes[mark..];
    let assumed = evident.unwrap_or(UTF_8);
    let standard = |encoding: &'static Encoding| {
        Ok((Codec::Standard(encoding.new_decoder_without_bom_handling()), encoding.name().into()))
    };
    let head = memchr::memchr(b'>', bytes).map_or(bytes.len(), |at| bytes.len().min(at + 2));
    let (head, _) = assumed.decode_without_bom_handling(&bytes[..head]);
    // The parser reads the declaration again, and reports a bad one with its place.
    let declaration = Cursor::new(&head).xml_declaration(of_document).unwrap_or_default();
    let Some(label) = declaration.encoding else { return standard(assumed) };
    let lower = label.to_ascii_lowercase();
    let is_wide = assumed != UTF_8;
    let declared = match &*lower {
        "utf-16" | "utf16" | "ucs-2" | "iso-10646-ucs-2" | "unicode" => {
            if is_wide {
                assumed
            } else {
                UTF_16LE
            }
        }
        "latin-1" => encoding_rs::WINDOWS_1252,
        _ => match Encoding::for_label_no_replacement(label.as_bytes()) {
            Some(encoding) if encoding != encoding_rs::X_USER_DEFINED => encoding,
            _ => return unsupported(label),
        },
    };
    if declared != assumed && (evident.is_some() || [UTF_16LE, UTF_16BE].contains(&declared)) {
        let actual = evident.map_or("an 8-bit encoding", Encoding::name);
        return fail(format!("the file declares the encoding {label}, but is saved in {actual}"));
    }
    let table = match declared.name().strip_prefix("windows-") {
        Some(_) if lower.contains("ascii") || lower.starts_with("ansi") => vec![None; 128],
        // An ISO encoding has control characters where the Windows code page has letters.
        Some(page) if !lower.contains(page) => (128..=255u8)
            .map(|byte| match byte {
                ..0xA0 => Some(byte.into()),
                _ => declared
                    .decode_without_bom_handling_and_without_replacement(&[byte])?
                    .chars()
                    .next(),
            })
            .collect(),
        _ => return standard(declared),
    };
    Ok((Codec::Table(table), label.into()))
}

fn unsupported<T>(encoding: &str) -> Result<T> {
    let error = InputError::new(format!("the encoding {encoding} is not supported"));
    Err(error.with_help("save the file as UTF-8").into())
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

/// Decodes a whole external entity. Its content starts at the offset, after any text declaration.
pub(super) fn decode_entity(name: &str, bytes: &[u8]) -> Result<(Arc<File>, usize)> {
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
        Ok(_) => Ok((file, cursor.pos)),
        Err(error) => Err(locate(error, || file.place(cursor.pos).location())),
    }
}
