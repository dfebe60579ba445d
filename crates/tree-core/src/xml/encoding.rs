//! Which encoding a file has, by appendix F of the XML standard, and decoding it.
//!
//! The first bytes may show the encoding. If not, it agrees with ASCII, so the declaration can be
//! read and names it. `encoding_rs` decodes as browsers do, which read ASCII and some ISO encodings
//! as wider Windows code pages. XML means them as they are, so those get a table here.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::cursor::Cursor;
use super::{Result, fail};
use crate::InputError;

/// A decoder for one encoding.
pub(super) struct Codec {
    /// What errors call the encoding.
    pub name: String,
    method: Method,
}

enum Method {
    Standard(encoding_rs::Decoder),
    /// The characters of the bytes from 128 to 255. The lower ones are ASCII.
    Table(Vec<Option<char>>),
}

impl Codec {
    fn standard(encoding: &'static Encoding) -> Self {
        let method = Method::Standard(encoding.new_decoder_without_bom_handling());
        Self { name: encoding.name().into(), method }
    }

    /// Decodes up to the first bad byte, and says whether there was none.
    pub(super) fn decode(&mut self, mut bytes: &[u8], is_last: bool, out: &mut String) -> bool {
        match &mut self.method {
            Method::Standard(decoder) => loop {
                // The spare bytes hold any one character, so each round makes progress.
                out.reserve(bytes.len() + 16);
                match decoder.decode_to_string_without_replacement(bytes, out, is_last) {
                    (DecoderResult::OutputFull, used) => bytes = &bytes[used..],
                    (result, _) => return result == DecoderResult::InputEmpty,
                }
            },
            Method::Table(high) => {
                for &byte in bytes {
                    if byte.is_ascii() {
                        out.push(byte.into());
                    } else if let Some(character) = high[usize::from(byte - 128)] {
                        out.push(character);
                    } else {
                        return false;
                    }
                }
                true
            }
        }
    }
}

/// Chooses the encoding of the file that starts with `bytes`, and takes a byte-order mark off them.
pub(super) fn detect(bytes: &mut &[u8], of_document: bool) -> Result<Codec> {
    let (evident, mark_len) = evident_encoding(bytes)?;
    *bytes = &bytes[mark_len..];
    let assumed = evident.unwrap_or(UTF_8);
    // The declaration ends at the first `>`, which in UTF-16 may take one more byte.
    let head_len = memchr::memchr(b'>', bytes).map_or(bytes.len(), |at| bytes.len().min(at + 2));
    let (head, _) = assumed.decode_without_bom_handling(&bytes[..head_len]);
    // The parser reads the declaration again, and reports a bad one with its place.
    let declaration = Cursor::new(&head).xml_declaration(of_document).unwrap_or_default();
    let Some(label) = declaration.encoding else { return Ok(Codec::standard(assumed)) };
    let declared = encoding_of_label(label, assumed)?;
    if declared != assumed && (evident.is_some() || [UTF_16LE, UTF_16BE].contains(&declared)) {
        let actual = evident.map_or("an 8-bit encoding", Encoding::name);
        return fail(format!("the file declares the encoding {label}, but is saved in {actual}"));
    }
    Ok(match narrower_table(label, declared) {
        Some(table) => Codec { name: label.into(), method: Method::Table(table) },
        None => Codec::standard(declared),
    })
}

/// The encoding that the first bytes show, if any, and the length of the byte-order mark.
fn evident_encoding(bytes: &[u8]) -> Result<(Option<&'static Encoding>, usize)> {
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => unsupported("UTF-32"),
        [b'<', 0, 0, 0, ..] | [0, 0, 0, b'<', ..] => unsupported("UTF-32"),
        [0x4C, 0x6F, 0xA7, 0x94, ..] => unsupported("EBCDIC"),
        [0xEF, 0xBB, 0xBF, ..] => Ok((Some(UTF_8), 3)),
        [0xFF, 0xFE, ..] => Ok((Some(UTF_16LE), 2)),
        [0xFE, 0xFF, ..] => Ok((Some(UTF_16BE), 2)),
        [1..=0x7F, 0, ..] => Ok((Some(UTF_16LE), 0)),
        [0, 1..=0x7F, ..] => Ok((Some(UTF_16BE), 0)),
        _ => Ok((None, 0)),
    }
}

/// The encoding that a declaration names. Plain UTF-16 has the byte order of `assumed`.
fn encoding_of_label(label: &str, assumed: &'static Encoding) -> Result<&'static Encoding> {
    match &*label.to_ascii_lowercase() {
        "utf-16" | "utf16" | "ucs-2" | "iso-10646-ucs-2" | "unicode" => {
            Ok(if assumed == UTF_8 { UTF_16LE } else { assumed })
        }
        "latin-1" => Ok(encoding_rs::WINDOWS_1252),
        _ => match Encoding::for_label_no_replacement(label.as_bytes()) {
            Some(encoding) if encoding != encoding_rs::X_USER_DEFINED => Ok(encoding),
            _ => unsupported(label),
        },
    }
}

/// The upper half of the encoding `label`, if `declared` is a Windows code page in its place.
fn narrower_table(label: &str, declared: &'static Encoding) -> Option<Vec<Option<char>>> {
    let page = declared.name().strip_prefix("windows-")?;
    let label = label.to_ascii_lowercase();
    if label.contains("ascii") || label.starts_with("ansi") {
        return Some(vec![None; 128]);
    }
    if label.contains(page) {
        return None;
    }
    let character = |byte: u8| {
        // An ISO encoding has control characters where the Windows code page has letters.
        if byte < 0xA0 {
            return Some(byte.into());
        }
        declared.decode_without_bom_handling_and_without_replacement(&[byte])?.chars().next()
    };
    Some((128..=255).map(character).collect())
}

fn unsupported<T>(encoding: &str) -> Result<T> {
    let error = InputError::new(format!("the encoding {encoding} is not supported"));
    Err(error.with_help("save the file as UTF-8").into())
}
