//! ABNF: RFC 5234, the strings of RFC 7405, and the `#` lists of HTTP.
//!
//! Rules are copied out of RFCs with their indentation and page breaks. So layout means next to nothing here: a rule
//! begins where a line begins with a name and `=`.

use tree_core::{Context, Error, HashSet, InputError, Source, Span};

use super::chars::CharSet;
use super::cursor::Cursor;
use super::rules::{Bounds, Expr, Kind, Rule, Rules};

/// Appendix B.1 of RFC 5234. A grammar may use these without defining them.
const CORE_RULES: &str = r#"
ALPHA  = %x41-5A / %x61-7A
BIT    = "0" / "1"
CHAR   = %x01-7F
CR     = %x0D
CRLF   = CR LF
CTL    = %x00-1F / %x7F
DIGIT  = %x30-39
DQUOTE = %x22
HEXDIG = DIGIT / "A" / "B" / "C" / "D" / "E" / "F"
HTAB   = %x09
LF     = %x0A
LWSP   = *(WSP / CRLF WSP)
OCTET  = %x00-FF
SP     = %x20
VCHAR  = %x21-7E
WSP    = SP / HTAB
"#;
/// A list has its element twice, so each `#` inside another doubles the rule. It counts as this many brackets.
const NESTING_OF_LIST: u64 = 32;

/// The rule for what may stand around the commas of a list.
const LIST_SPACES: &str = "ows";

/// The rules in `source`. Its warnings are added to `warnings`.
pub(super) fn parse(
    source: &Source,
    warnings: &mut Vec<InputError>,
    context: &Context,
) -> Result<Rules, Error> {
    let mut rules = Rules::new(source);
    rules.ignores_case = true;
    let mut defined = HashSet::default();
    for definition in read(source, context)? {
        let key = definition.name.to_ascii_lowercase();
        if !definition.is_addition && !defined.insert(key.clone()) {
            let error =
                source.error(definition.span, format!("`{}` has a rule already", definition.name));
            return Err(error.with_help("`=/` adds alternatives; names ignore letter case").into());
        }
        let rule = rules
            .rules
            .entry(key)
            .or_insert_with(|| Rule::new(definition.name, 0, definition.span));
        rule.bodies.push(definition.body);
    }
    if rules.rules.is_empty() {
        return Ok(rules);
    }

    let core = Source::new("the core rules of ABNF", CORE_RULES);
    for Definition { name, span, mut body, .. } in read(&core, context)? {
        let key = name.to_ascii_lowercase();
        if defined.insert(key.clone()) {
            let rule = rules.rules.entry(key).or_insert_with(|| Rule::new(name, 1, span));
            // The file adds to this rule, so the parts of the rule need a place in the file.
            if rule.file == 0 {
                body.move_to(rule.span);
            }
            rule.bodies.insert(0, body);
        }
    }
    rules.sources.push(core);
    for (key, rule) in &rules.rules {
        if !defined.contains(key) {
            let message = format!(
                "`{}` has only `=/`, so the alternatives of its `=` are missing",
                rule.name
            );
            warnings.push(source.error(rule.span, message));
        }
    }
    Ok(rules)
}

/// `name = body`, or `name =/ body`.
struct Definition<'a> {
    name: &'a str,
    span: Span,
    is_addition: bool,
    body: Expr,
}

fn read<'a>(source: &'a Source, context: &'a Context) -> Result<Vec<Definition<'a>>, Error> {
    let reader = Reader { cursor: Cursor::new(source, context), end: 0, has_list_spaces: false };
    let definitions = reader.definitions()?;
    // The rule for the spaces of a list may stand after the list. An RFC imports HTTP's by prose.
    let defines_spaces = |definition: &Definition<'_>| {
        definition.name.eq_ignore_ascii_case(LIST_SPACES)
            && !matches!(definition.body.kind, Kind::Prose)
    };
    if definitions.iter().any(defines_spaces) {
        return Reader { has_list_spaces: true, ..reader }.definitions();
    }
    Ok(definitions)
}

/// A recursive-descent parser. Between its steps it stands at a token.
#[derive(Clone, Copy)]
struct Reader<'a> {
    cursor: Cursor<'a>,
    /// Where the last token ended.
    end: usize,
    /// Whether the file has a rule [`LIST_SPACES`] of its own.
    has_list_spaces: bool,
}

impl<'a> Reader<'a> {
    fn definitions(mut self) -> Result<Vec<Definition<'a>>, Error> {
        let mut definitions = Vec::new();
        self.skip_spaces();
        while self.cursor.peek().is_some() {
            definitions.push(self.definition()?);
        }
        Ok(definitions)
    }

    fn definition(&mut self) -> Result<Definition<'a>, Error> {
        let start = self.cursor.at;
        let name = self.name();
        if name.is_empty() {
            return Err(self.unexpected("the name of a rule").into());
        }
        let span = self.cursor.since(start);
        self.skip_spaces();
        let is_addition = self.cursor.eat("=/");
        if !is_addition {
            self.cursor.expect("=")?;
        }
        self.skip_spaces();
        let body = self.alternation(0)?;
        if self.cursor.peek().is_some() && !self.at_rule() {
            return Err(self.unexpected("an element, `/` or the next rule").into());
        }
        Ok(Definition { name, span, is_addition, body })
    }

    fn alternation(&mut self, depth: u64) -> Result<Expr, Error> {
        self.cursor.check_nesting(depth)?;
        let start = self.cursor.at;
        let mut alternatives = vec![self.concatenation(depth)?];
        while self.cursor.eat("/") {
            self.skip_spaces();
            alternatives.push(self.concatenation(depth)?);
        }
        Ok(Expr::choice(alternatives, self.since(start)))
    }

    fn concatenation(&mut self, depth: u64) -> Result<Expr, Error> {
        let start = self.cursor.at;
        let mut parts = Vec::new();
        let starts_element = |c: char| c.is_ascii_alphanumeric() || "*#([\"%<".contains(c);
        while self.cursor.rest().starts_with(starts_element) && !self.at_rule() {
            parts.push(self.repetition(depth)?);
        }
        if parts.is_empty() {
            return Err(self.unexpected("an element").into());
        }
        Ok(Expr::sequence(parts, self.since(start)))
    }

    fn repetition(&mut self, depth: u64) -> Result<Expr, Error> {
        let start = self.cursor.at;
        let min = self.count()?;
        let is_list = self.cursor.eat("#");
        let is_range = is_list || self.cursor.eat("*");
        if !is_range && min.is_none() {
            return self.element(depth);
        }
        let max = if is_range { self.count()? } else { min };
        let bounds = Bounds::new(min.unwrap_or(0), max);
        if max.is_some_and(|max| max < bounds.min) {
            return Err(self.cursor.error_since(start, "the least count exceeds the most").into());
        }
        self.skip_spaces();
        if is_list {
            self.cursor.check_nesting(depth + NESTING_OF_LIST)?;
            let element = self.element(depth + NESTING_OF_LIST)?;
            return Ok(list(element, bounds, self.has_list_spaces, self.since(start)));
        }
        Ok(self.element(depth)?.repeat(bounds, self.since(start)))
    }

    fn count(&mut self) -> Result<Option<u32>, InputError> {
        let start = self.cursor.at;
        let digits = self.cursor.take_while(|digit| digit.is_ascii_digit());
        if digits.is_empty() {
            return Ok(None);
        }
        let too_large = |_| self.cursor.error_since(start, "this count is too large");
        digits.parse().map(Some).map_err(too_large)
    }

    fn element(&mut self, depth: u64) -> Result<Expr, Error> {
        let start = self.cursor.at;
        let element = match self.cursor.peek() {
            Some('(') => self.group(")", depth)?,
            Some('[') => self.group("]", depth)?.repeat(Bounds::OPTIONAL, self.cursor.since(start)),
            Some('"') => self.string(start, in_both_cases)?,
            Some('%') => self.value()?,
            Some('<') => {
                let unclosed = || self.cursor.error_since(start, "this has no closing `>`");
                self.cursor.at += self.cursor.rest().find('>').ok_or_else(unclosed)? + 1;
                Expr::new(Kind::Prose, self.cursor.since(start))
            }
            Some(letter) if letter.is_ascii_alphabetic() => {
                let key = self.name().to_ascii_lowercase();
                Expr::new(Kind::Name(key), self.cursor.since(start))
            }
            _ => return Err(self.unexpected("an element").into()),
        };
        self.skip_spaces();
        Ok(element)
    }

    fn group(&mut self, closer: &str, depth: u64) -> Result<Expr, Error> {
        self.cursor.next_char();
        self.skip_spaces();
        let inner = self.alternation(depth + 1)?;
        if !self.cursor.eat(closer) {
            return Err(self.unexpected(&format!("`{closer}`")).into());
        }
        Ok(inner)
    }

    fn string(&mut self, start: usize, set_of: fn(char) -> CharSet) -> Result<Expr, InputError> {
        if self.cursor.peek() != Some('"') {
            return Err(self.unexpected("`\"`"));
        }
        let text = self.cursor.enclosed('"')?;
        Ok(Expr::text(text, self.cursor.since(start), set_of))
    }

    /// What starts with `%`: a string, a range of characters, or characters in sequence.
    fn value(&mut self) -> Result<Expr, InputError> {
        let start = self.cursor.at;
        self.cursor.next_char();
        let radix = match self.cursor.next_char().map(|letter| letter.to_ascii_lowercase()) {
            Some('s') => return self.string(start, |letter| CharSet::of([letter])),
            Some('i') => return self.string(start, in_both_cases),
            Some('b') => 2,
            Some('d') => 10,
            Some('x') => 16,
            _ => return Err(self.cursor.error_since(start, "expected %x, %d, %b, %s or %i")),
        };
        let first = self.cursor.code_point(radix)?;
        let last = if self.cursor.eat("-") { self.cursor.code_point(radix)? } else { first };
        self.cursor.check_range(start, first, last)?;
        let mut ranges = vec![first..=last];
        while first == last && self.cursor.eat(".") {
            let code = self.cursor.code_point(radix)?;
            ranges.push(code..=code);
        }
        if self.cursor.rest().starts_with(|letter: char| letter.is_ascii_alphanumeric()) {
            return Err(self.unexpected(&format!("a digit in base {radix}")));
        }
        let span = self.cursor.since(start);
        let letter = |range| Expr::new(Kind::Chars(CharSet::new([range])), span);
        Ok(Expr::sequence(ranges.into_iter().map(letter).collect(), span))
    }

    /// Reads a name, or nothing if none comes next.
    fn name(&mut self) -> &'a str {
        if !self.cursor.rest().starts_with(|letter: char| letter.is_ascii_alphabetic()) {
            return "";
        }
        self.cursor.take_while(|letter| letter.is_ascii_alphanumeric() || "-_".contains(letter))
    }

    /// Whether the next rule begins here.
    fn at_rule(&self) -> bool {
        let mut ahead = *self;
        if !self.cursor.starts_line() || ahead.name().is_empty() {
            return false;
        }
        ahead.skip_spaces();
        ahead.cursor.peek() == Some('=')
    }

    /// Skips white space, comments, and the lines at the foot and the head of an RFC's pages.
    fn skip_spaces(&mut self) {
        self.end = self.cursor.at;
        loop {
            self.cursor.take_while(char::is_whitespace);
            let rest = self.cursor.rest();
            let is_margin = self.cursor.starts_line() && is_page_margin(rest);
            if !rest.starts_with(';') && !is_margin {
                return;
            }
            self.cursor.skip_line();
        }
    }

    /// From `start` to the end of the last token.
    fn since(&self, start: usize) -> Span {
        (start..self.end).into()
    }

    fn unexpected(&self, what: &str) -> InputError {
        let error = self.cursor.expected(what);
        match self.cursor.peek() {
            Some('|') => error.with_help("ABNF has `/` between alternatives"),
            Some('\'') => error.with_help("ABNF has strings in double quotes"),
            Some('=') => error.with_help("a rule begins on a line of its own"),
            _ => error,
        }
    }
}

/// Whether `text` starts with a line such as `Bray  Standards Track  [Page 5]` or `RFC 8259  JSON  December 2017`.
fn is_page_margin(text: &str) -> bool {
    let line = text.lines().next().unwrap_or("").trim_end();
    let is_number = |digits: &str| digits.parse::<u32>().is_ok();
    if let Some((before, page)) = line.strip_suffix(']').and_then(|line| line.rsplit_once("[Page "))
    {
        return is_number(page) && !before.contains([';', '=']);
    }
    let last_word = line.rsplit(' ').next().unwrap_or("");
    (line.starts_with("RFC ") || line.starts_with("Internet-Draft ")) && is_number(last_word)
}

fn in_both_cases(letter: char) -> CharSet {
    CharSet::of([letter.to_ascii_lowercase(), letter.to_ascii_uppercase()])
}

/// `#element` as a sender must write it: `element *( OWS "," OWS element )`.
fn list(element: Expr, bounds: Bounds, has_own_spaces: bool, span: Span) -> Expr {
    if bounds.max == Some(0) {
        return element.repeat(bounds, span);
    }
    // A cover tells choices apart by their places, so each repetition gets another part of `span`.
    let place_of_spaces = Span::from(span.start..span.start);
    let place_of_count = Span::from(span.start..element.span.start);
    let any_of = |letters: &str| Expr::new(Kind::Chars(CharSet::of(letters.chars())), span);
    let spaces = if has_own_spaces {
        Expr::new(Kind::Name(LIST_SPACES.into()), span)
    } else {
        any_of(" \t").repeat(Bounds::STAR, place_of_spaces)
    };
    let next = Expr::sequence(vec![spaces.clone(), any_of(","), spaces, element.clone()], span);
    let further = Bounds::new(bounds.min.saturating_sub(1), bounds.max.map(|max| max - 1));
    let elements = Expr::sequence(vec![element, next.repeat(further, place_of_count)], span);
    if bounds.min == 0 { elements.repeat(Bounds::OPTIONAL, span) } else { elements }
}
