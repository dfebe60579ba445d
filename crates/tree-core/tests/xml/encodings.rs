//! Files as people save them.

use crate::support::trace;

fn declared(label: &str, content: &[u8]) -> Result<String, String> {
    trace(
        [format!("<?xml version='1.0' encoding='{label}'?>\n<a>").as_bytes(), content, b"</a>"]
            .concat(),
    )
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn unicode_with_and_without_a_mark() {
    for mark in ["", "\u{feff}"] {
        for declaration in ["", "<?xml version='1.0'?>", "<?xml version='1.0' encoding='NAME'?>"] {
            let text =
                |name| format!("{mark}{}<é>𝔞\r\n\u{feff}</é>", declaration.replace("NAME", name));
            let expected = Ok("(é|𝔞\n\u{feff})".into());
            assert_eq!(trace(text("utf-8")), expected);
            assert_eq!(trace(utf16(&text("UTF-16"), u16::to_le_bytes)), expected);
            assert_eq!(trace(utf16(&text("UTF-16"), u16::to_be_bytes)), expected);
            assert_eq!(trace(utf16(&text("UTF-16BE"), u16::to_be_bytes)), expected);
        }
    }
}

#[test]
fn declared_encodings_mean_what_they_say() {
    for (label, bytes, text) in [
        ("ISO-8859-1", &b"\x80\xE9"[..], "\u{80}é"),
        ("windows-1252", b"\x80\xE9", "€é"),
        ("ISO-8859-9", b"\x80\xF0", "\u{80}ğ"),
        ("iso-8859-15", b"\xA4", "€"),
        ("Shift_JIS", b"\x93\xFA\x96\x7B", "日本"),
        ("US-ASCII", b"e", "e"),
    ] {
        assert_eq!(declared(label, bytes), Ok(format!("(a|{text})")));
    }
}

#[test]
fn wrong_encodings_are_named() {
    let wide =
        |label| utf16(&format!("<?xml version='1.0' encoding='{label}'?><a/>"), u16::to_le_bytes);
    for (result, expected) in [
        (declared("US-ASCII", b"\xE9"), "f:2:4: this is not valid US-ASCII"),
        (declared("UTF-8", b"ab\xE9"), "f:2:6: this is not valid UTF-8"),
        (trace(b"<a/>\xC3"), "f:1:5: this is not valid UTF-8"),
        (trace(b"<\0a\0>\0\0\xD8<\0"), "f:1:4: this is not valid UTF-16LE"),
        (declared("klingon", b""), "f:1:1: the encoding klingon is not supported"),
        (declared("UTF-16", b""), "declares the encoding UTF-16, but is saved in an 8-bit"),
        (trace(wide("UTF-8")), "declares the encoding UTF-8, but is saved in UTF-16LE"),
        (trace(wide("UTF-16BE")), "but is saved in UTF-16LE"),
        (trace("\u{feff}<?xml version='1.0' encoding='latin1'?><a/>"), "but is saved in UTF-8"),
        (trace(b"\xFF\xFE\0\0<\0\0\0"), "the encoding UTF-32 is not supported"),
    ] {
        let error = result.unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}
