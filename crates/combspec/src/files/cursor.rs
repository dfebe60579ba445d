//! A place in a text, for the readers of notations whose tokens are not Sylva's.

use tree_core::{Context, InputError, Limit, LimitError, Source, Span};

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub(super) source: &'a Source,
    /// The first byte that has not been read.
    pub(super) at: usize,
    context: &'a Context,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(source: &'a Source, context: &'a Context) -> Self {
        Self { source, at: 0, context }
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.source.text()[self.at..]
    }

    pub(super) fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub(super) fn next_char(&mut self) -> Option<char> {
        let letter = self.peek()?;
        self.at += letter.len_utf8();
        Some(letter)
    }

    /// Moves past `text` if that comes next.
    pub(super) fn eat(&mut self, text: &str) -> bool {
        let is_next = self.rest().starts_with(text);
        if is_next {
            self.at += text.len();
        }
        is_next
    }

    pub(super) fn expect(&mut self, text: &str) -> Result<(), InputError> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub(super) fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|letter| !belongs(letter)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Moves to the end of the line.
    pub(super) fn skip_line(&mut self) {
        self.take_while(|letter| letter != '\n');
    }

    /// The text between the character that comes next and `closer`, on one line.
    pub(super) fn enclosed(&mut self, closer: char) -> Result<&'a str, InputError> {
        let start = self.at;
        self.next_char();
        let inside = self.take_while(|letter| letter != closer && letter != '\n');
        if self.peek() != Some(closer) {
            return Err(self.error_since(start, format!("this has no closing `{closer}`")));
        }
        self.next_char();
        Ok(inside)
    }

    /// Skips white space, `/* comments */` and `// comments`.
    pub(super) fn skip_spaces_and_comments(&mut self) -> Result<(), InputError> {
        loop {
            self.take_while(char::is_whitespace);
            let start = self.at;
            if self.eat("//") {
                self.skip_line();
            } else if self.eat("/*") {
                let unclosed = || self.error_since(start, "this comment has no closing `*/`");
                self.at += self.rest().find("*/").ok_or_else(unclosed)? + "*/".len();
            } else {
                return Ok(());
            }
        }
    }

    /// Whether only white space stands before it on its line.
    pub(super) fn starts_line(&self) -> bool {
        let before = &self.source.text()[..self.at];
        let before = before.trim_end_matches(|c: char| c.is_whitespace() && c != '\n');
        before.is_empty() || before.ends_with('\n')
    }

    /// The code point that the next digits spell in this `radix`.
    pub(super) fn code_point(&mut self, radix: u32) -> Result<u32, InputError> {
        let start = self.at;
        let digits = self.take_while(|digit| digit.is_digit(radix));
        if digits.is_empty() {
            return Err(self.expected(&format!("a number in base {radix}")));
        }
        let code = u32::from_str_radix(digits, radix).ok().filter(|&code| code <= char::MAX.into());
        code.ok_or_else(|| self.error_since(start, "no character has this number"))
    }

    /// Refuses a range of characters, read from `start` on, that goes down.
    pub(super) fn check_range(
        &self,
        start: usize,
        first: u32,
        last: u32,
    ) -> Result<(), InputError> {
        if first > last {
            return Err(self.error_since(start, "a range goes from one character up to another"));
        }
        Ok(())
    }

    pub(super) fn check_nesting(&self, depth: u64) -> Result<(), LimitError> {
        let checked = self.context.check(Limit::Nesting, depth, "this expression");
        checked.map_err(|error| error.at(self.source.locate(self.at..self.at)))
    }

    /// From `start` to here.
    pub(super) fn since(&self, start: usize) -> Span {
        (start..self.at).into()
    }

    pub(super) fn error_since(&self, start: usize, message: impl Into<String>) -> InputError {
        self.source.error(self.since(start), message)
    }

    /// The error "expected `what`, found …".
    pub(super) fn expected(&self, what: &str) -> InputError {
        let mut after = *self;
        let mut found = after.take_while(char::is_alphanumeric);
        if found.is_empty() {
            after.next_char();
            found = &self.source.text()[self.at..after.at];
        }
        let found = match found {
            "" => "the end of the input".to_owned(),
            "\n" => "the end of the line".to_owned(),
            // Control characters and the like would be invisible, or would reach the terminal.
            text if text.contains(|letter: char| !letter.is_ascii_graphic()) => {
                format!("`{}`", text.escape_debug())
            }
            text => format!("`{text}`"),
        };
        after.error_since(self.at, format!("expected {what}, found {found}"))
    }
}
