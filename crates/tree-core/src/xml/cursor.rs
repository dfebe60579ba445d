//! The small productions that documents and DTDs share.

use memchr::{memchr, memmem};

use super::chars::{is_name_start_char, is_xml_char, token_len};
use super::{Result, fail};

/// A position in text. After an error it stands where the error is.
pub(super) struct Cursor<'a> {
    pub text: &'a str,
    pub pos: usize,
}

/// What follows a `&`: `&#…;` or `&name;`.
pub(super) enum Reference<'a> {
    Char(char),
    Entity(&'a str),
}

/// What an XML or text declaration says.
#[derive(Default)]
pub(super) struct XmlDeclaration<'a> {
    pub encoding: Option<&'a str>,
    pub standalone: bool,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, pos: 0 }
    }

    #[inline]
    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.pos..]
    }

    #[inline]
    pub(super) fn bytes(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.pos..]
    }

    #[inline]
    pub(super) fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.pos).copied()
    }

    /// The next `len` bytes, which are skipped.
    #[inline]
    pub(super) fn take(&mut self, len: usize) -> &'a str {
        self.pos += len;
        &self.text[self.pos - len..self.pos]
    }

    /// Skips `word` if it comes next, and says whether it did.
    #[inline]
    pub(super) fn eat(&mut self, word: &str) -> bool {
        let found = self.bytes().starts_with(word.as_bytes());
        if found {
            self.pos += word.len();
        }
        found
    }

    #[inline]
    pub(super) fn expect(&mut self, word: &str) -> Result<()> {
        if self.eat(word) { Ok(()) } else { self.expected(&format!("`{word}`")) }
    }

    /// Fails with "expected `what`, found …".
    #[cold]
    pub(super) fn expected<T>(&self, what: &str) -> Result<T> {
        let found = match self.rest().chars().next() {
            None => "the end of the text".into(),
            Some(' ' | '\t' | '\n' | '\r') => "white space".into(),
            Some(c) => format!("`{}`", &self.rest()[..token_len(self.rest()).max(c.len_utf8())]),
        };
        fail(format!("expected {what}, found {found}"))
    }

    /// Fails at the earlier position `pos`.
    #[cold]
    pub(super) fn fail_at<T>(&mut self, pos: usize, message: impl Into<String>) -> Result<T> {
        self.pos = pos;
        fail(message)
    }

    /// Skips white space, and says whether there was any.
    #[inline]
    pub(super) fn skip_space(&mut self) -> bool {
        let start = self.pos;
        while matches!(self.peek(), Some(b' ' | b'\n' | b'\t' | b'\r')) {
            self.pos += 1;
        }
        self.pos > start
    }

    #[inline]
    pub(super) fn name(&mut self) -> Result<&'a str> {
        let rest = self.rest();
        // The test of one byte settles most names without decoding.
        if self.peek().is_some_and(|byte| byte.is_ascii_alphabetic())
            || rest.starts_with(is_name_start_char)
        {
            Ok(self.take(token_len(rest)))
        } else {
            self.expected("a name")
        }
    }

    pub(super) fn name_token(&mut self) -> Result<&'a str> {
        match token_len(self.rest()) {
            0 => self.expected("a name token"),
            len => Ok(self.take(len)),
        }
    }

    /// Skips `=` and the white space around it.
    #[inline]
    pub(super) fn equals(&mut self) -> Result<()> {
        self.skip_space();
        self.expect("=")?;
        self.skip_space();
        Ok(())
    }

    /// The text between a pair of quotes.
    pub(super) fn literal(&mut self) -> Result<&'a str> {
        let Some(quote @ (b'"' | b'\'')) = self.peek() else {
            return self.expected("a value in quotes");
        };
        match memchr(quote, &self.bytes()[1..]) {
            Some(len) => Ok(&self.take(len + 2)[1..=len]),
            None => fail("this quote is never closed"),
        }
    }

    /// The text up to `end`, which is skipped. `what` is open since `start`.
    fn until(&mut self, end: &str, start: usize, what: &str) -> Result<&'a str> {
        match memmem::find(self.bytes(), end.as_bytes()) {
            Some(len) => Ok(&self.take(len + end.len())[..len]),
            None => self.fail_at(start, format!("this {what} is never closed")),
        }
    }

    /// At `<!--`: the text of the comment.
    pub(super) fn comment(&mut self) -> Result<&'a str> {
        let start = self.pos;
        self.expect("<!--")?;
        let text = self.until("--", start, "comment")?;
        if self.eat(">") {
            Ok(text)
        } else {
            self.fail_at(self.pos - 2, "a comment cannot hold `--`")
        }
    }

    /// At `<![CDATA[`: the text of the section.
    pub(super) fn cdata(&mut self) -> Result<&'a str> {
        let start = self.pos;
        self.expect("<![CDATA[")?;
        self.until("]]>", start, "CDATA section")
    }

    /// At `<?`: the target and the data.
    pub(super) fn instruction(&mut self, namespaces: bool) -> Result<(&'a str, &'a str)> {
        let start = self.pos;
        self.expect("<?")?;
        let target = self.name()?;
        if target == "xml" {
            return self.fail_at(start, "an XML declaration must be at the very start of a file");
        } else if target.eq_ignore_ascii_case("xml") {
            return self.fail_at(start, format!("the target `{target}` is reserved"));
        } else if namespaces && target.contains(':') {
            return self.fail_at(start, format!("the target `{target}` cannot hold a colon"));
        } else if !self.skip_space() && !self.rest().starts_with("?>") {
            return self.expected("white space or `?>`");
        }
        Ok((target, self.until("?>", start, "processing instruction")?))
    }

    /// At `&`.
    pub(super) fn reference(&mut self) -> Result<Reference<'a>> {
        let start = self.pos;
        self.pos += 1;
        if !self.eat("#") {
            return match self.name() {
                Ok(name) if self.eat(";") => Ok(Reference::Entity(name)),
                _ => self.fail_at(start, "`&` must start a reference such as `&amp;`"),
            };
        }
        let radix = if self.eat("x") { 16 } else { 10 };
        let len = self.bytes().iter().take_while(|&&b| char::from(b).is_digit(radix)).count();
        if len == 0 {
            return self.expected("the number of a character");
        }
        let code = u32::from_str_radix(self.take(len), radix).ok();
        self.expect(";")?;
        match code.and_then(char::from_u32).filter(|&c| is_xml_char(c)) {
            Some(c) => Ok(Reference::Char(c)),
            None => {
                let reference = &self.text[start..self.pos];
                self.fail_at(start, format!("`{reference}` is not a character that XML allows"))
            }
        }
    }

    /// At `%`: the name of the parameter entity.
    pub(super) fn parameter_reference(&mut self) -> Result<&'a str> {
        let start = self.pos;
        self.pos += 1;
        match self.name() {
            Ok(name) if self.eat(";") => Ok(name),
            _ => self.fail_at(start, "`%` must start a reference such as `%name;`"),
        }
    }

    pub(super) fn at_xml_declaration(&self) -> bool {
        matches!(
            self.bytes(),
            [b'<', b'?', b'x', b'm', b'l', b' ' | b'\t' | b'\n' | b'\r' | b'?', ..]
        )
    }

    /// Reads the declaration, if there is one. That of an external entity needs an encoding in
    /// place of a version, and cannot say `standalone`.
    pub(super) fn xml_declaration(&mut self, of_document: bool) -> Result<XmlDeclaration<'a>> {
        if !self.at_xml_declaration() {
            return Ok(XmlDeclaration::default());
        }
        self.expect("<?xml")?;
        self.pseudo_attribute("version", of_document, |version| {
            let minor = version.strip_prefix("1.").unwrap_or_default();
            !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit())
        })?;
        let encoding = self.pseudo_attribute("encoding", !of_document, |label| {
            label.starts_with(|c: char| c.is_ascii_alphabetic())
                && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
        })?;
        let mut standalone = false;
        if of_document {
            let value =
                self.pseudo_attribute("standalone", false, |word| matches!(word, "yes" | "no"))?;
            standalone = value == Some("yes");
        }
        self.skip_space();
        self.expect("?>")?;
        Ok(XmlDeclaration { encoding, standalone })
    }

    /// Reads ` name="value"` in a declaration, if it comes next, and gives the value.
    fn pseudo_attribute(
        &mut self,
        name: &str,
        required: bool,
        is_legal: fn(&str) -> bool,
    ) -> Result<Option<&'a str>> {
        let start = self.pos;
        if !(self.skip_space() && self.eat(name)) {
            if required {
                return self.expected(&format!("`{name}`"));
            }
            self.pos = start;
            return Ok(None);
        }
        self.equals()?;
        let start = self.pos;
        // The reader may not have the text past the first `>` yet.
        let end = memchr(b'>', self.bytes()).map_or(self.text.len(), |len| start + len);
        let value = Cursor { text: &self.text[..end], pos: start }.literal()?;
        self.pos += value.len() + 2;
        if !is_legal(value) {
            return self.fail_at(start, format!("`{name}` cannot be `{}`", value.escape_debug()));
        }
        Ok(Some(value))
    }
}
