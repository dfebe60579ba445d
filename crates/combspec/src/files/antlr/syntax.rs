//! The reader of one `.g4` file. Labels, arguments and code are read past.

use tree_core::{Context, Error, InputError, Source, Span};

use super::case::Case;
use super::literals;
use super::model::{Alternative, Command, DEFAULT_MODE, Definition, File, is_token_name};
use crate::files::chars::CharSet;
use crate::files::cursor::Cursor;
use crate::files::rules::{Bounds, Expr, Kind};

/// Reads `source`, which has the position `number` among the files of the grammar. An imported file has the
/// `inherited_case` in place of its own option.
pub(super) fn parse(
    source: &Source,
    number: usize,
    inherited_case: Option<Case>,
    context: &Context,
) -> Result<File, Error> {
    let mut reader = Reader {
        cursor: Cursor::new(source, context),
        end: 0,
        file: File { case: inherited_case.unwrap_or_default(), ..File::default() },
        is_imported: inherited_case.is_some(),
        is_in_lexer_rule: false,
        case: Case::default(),
        context,
    };
    reader.skip_spaces()?;
    reader.header()?;
    let mut mode = DEFAULT_MODE;
    while reader.cursor.peek().is_some() {
        if reader.declaration()? {
            continue;
        }
        if reader.eat_word("mode")? {
            mode = reader.name("the name of a mode")?;
            reader.expect(";")?;
            continue;
        }
        let rule = reader.rule(number, mode)?;
        reader.file.rules.push(rule);
    }
    Ok(reader.file)
}

/// Whether the body of a rule, which begins at `start` and has so many `actions`, has one of the forms that ANTLR
/// takes for the name of a literal. The literal comes first, without brackets. One action or predicate may follow,
/// or else up to two commands, of which at most one has an argument.
fn is_plain_literal(alternatives: &[Alternative], start: usize, actions: usize) -> bool {
    let [Alternative { body, commands }] = alternatives else { return false };
    if !matches!(body.kind, Kind::Terminal(_)) || body.span.start != start {
        return false;
    }
    let with_argument = commands.iter().filter(|command| command.has_argument()).count();
    match actions {
        0 => commands.len() <= 2 && with_argument <= 1,
        1 => commands.is_empty(),
        _ => false,
    }
}

/// A recursive-descent parser. Between its steps it stands at a token.
struct Reader<'a> {
    cursor: Cursor<'a>,
    /// Where the last token ended.
    end: usize,
    file: File,
    is_imported: bool,
    is_in_lexer_rule: bool,
    /// That of the rule at hand.
    case: Case,
    context: &'a Context,
}

/// `name = value` among options.
struct Setting<'a> {
    name: &'a str,
    value: &'a str,
    span: Span,
}

impl<'a> Reader<'a> {
    fn header(&mut self) -> Result<(), InputError> {
        if !self.eat_word("lexer")? {
            self.eat_word("parser")?;
        }
        if !self.eat_word("grammar")? {
            return Err(self.cursor.expected("`grammar`"));
        }
        self.name("the name of the grammar")?;
        self.expect(";")
    }

    /// Reads options, an import, a list of tokens or channels, or a named action, if one comes next.
    fn declaration(&mut self) -> Result<bool, InputError> {
        if self.eat_block_word("options")? {
            for Setting { name, value, span } in self.options()? {
                match name {
                    // ANTLR ignores all options of an imported grammar.
                    _ if self.is_imported => {}
                    "tokenVocab" => self.file.vocabulary = Some((value.to_owned(), span)),
                    "caseInsensitive" => self.file.case = Case::of_option(value),
                    _ => {}
                }
            }
        } else if self.eat_block_word("tokens")? || self.eat_block_word("channels")? {
            self.skip_code('{', '}')?;
        } else if self.eat_word("import")? {
            self.imports()?;
        } else if self.at("@") {
            self.named_action()?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn options(&mut self) -> Result<Vec<Setting<'a>>, InputError> {
        self.expect("{")?;
        let mut settings = Vec::new();
        while !self.eat("}")? {
            let name = self.name("an option or `}`")?;
            self.expect("=")?;
            let start = self.cursor.at;
            while self.cursor.peek().is_some() && !self.at(";") && !self.at("}") {
                self.cursor.next_char();
                self.skip_spaces()?;
            }
            let span = self.since(start);
            let value = self.cursor.source.text()[span.start..span.end].trim_matches('\'');
            settings.push(Setting { name, value, span });
            self.eat(";")?;
        }
        Ok(settings)
    }

    fn imports(&mut self) -> Result<(), InputError> {
        loop {
            let start = self.cursor.at;
            let mut name = self.name("the name of a grammar")?;
            if self.eat("=")? {
                name = self.name("the name of a grammar")?;
            }
            self.file.imports.push((name.to_owned(), self.since(start)));
            if !self.eat(",")? {
                return self.expect(";");
            }
        }
    }

    /// `@header {…}` or `@lexer::members {…}`.
    fn named_action(&mut self) -> Result<(), InputError> {
        self.expect("@")?;
        self.name("the name of an action")?;
        if self.eat("::")? {
            self.name("the name of an action")?;
        }
        self.skip_code('{', '}')
    }

    fn rule(&mut self, file: usize, mode: &str) -> Result<Definition, Error> {
        while self.eat_word("public")? || self.eat_word("private")? || self.eat_word("protected")? {
        }
        let is_fragment = self.eat_word("fragment")?;
        let start = self.cursor.at;
        let name = self.name("the name of a rule")?;
        let span = self.since(start);
        self.is_in_lexer_rule = is_token_name(name);
        let has_prequel = !self.at(":");
        self.case = self.rule_prequel()?.unwrap_or(self.file.case);
        let body_start = self.cursor.at;
        let earlier_actions = self.file.actions.len();

        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.eat("|")? {
            let body = self.sequence(0)?;
            let commands = if self.eat("->")? { self.commands()? } else { Vec::new() };
            if self.eat("#")? {
                self.name("the label of an alternative")?;
            }
            alternatives.push(Alternative { body, commands });
        }
        let actions = self.file.actions.len() - earlier_actions;
        let names_literal =
            !is_fragment && !has_prequel && is_plain_literal(&alternatives, body_start, actions);
        self.expect(";")?;
        while self.eat_word("catch")? {
            self.skip_code('[', ']')?;
            self.skip_code('{', '}')?;
        }
        if self.eat_block_word("finally")? {
            self.skip_code('{', '}')?;
        }
        let name = name.to_owned();
        let mode = mode.to_owned();
        Ok(Definition {
            name,
            span,
            file,
            alternatives,
            is_fragment,
            names_literal,
            mode,
            case: self.case,
        })
    }

    /// Reads up to and past the `:` of a rule, and gives its option `caseInsensitive`.
    fn rule_prequel(&mut self) -> Result<Option<Case>, InputError> {
        let mut case = None;
        while !self.eat(":")? {
            if self.at("[") || self.eat_word("returns")? || self.eat_word("locals")? {
                self.skip_code('[', ']')?;
            } else if self.eat_word("throws")? || self.eat(",")? {
                self.name("the name of an exception")?;
            } else if self.at("@") {
                self.named_action()?;
            } else if self.eat_block_word("options")? {
                let settings = self.options()?;
                let setting = settings.iter().find(|setting| setting.name == "caseInsensitive");
                case = setting.map(|setting| Case::of_option(setting.value));
            } else {
                return Err(self.cursor.expected("`:`"));
            }
        }
        Ok(case)
    }

    fn commands(&mut self) -> Result<Vec<Command>, InputError> {
        let first_start = self.cursor.at;
        let mut commands = Vec::new();
        loop {
            let start = self.cursor.at;
            let name = self.name("a lexer command")?;
            let mut argument = String::new();
            if self.eat("(")? {
                argument = self.name("a name or a number")?.to_owned();
                self.expect(")")?;
            }
            // Some grammars capitalise the commands.
            match &*name.to_ascii_lowercase() {
                "skip" => commands.push(Command::Skip),
                "channel" => {
                    let is_default = matches!(&*argument, "0" | "DEFAULT_TOKEN_CHANNEL");
                    commands.push(Command::Channel { is_default });
                }
                "more" => commands.push(Command::More),
                "type" if argument == "EOF" || argument.starts_with(char::is_numeric) => {
                    let message =
                        "`type` is supported only with the name of a token other than `EOF`";
                    return Err(self.cursor.source.error(self.since(start), message));
                }
                "type" => commands.push(Command::Type(argument)),
                "mode" => commands.push(Command::Mode(argument)),
                "pushmode" => commands.push(Command::PushMode(argument)),
                "popmode" => commands.push(Command::PopMode),
                _ => {
                    return Err(self
                        .cursor
                        .source
                        .error(self.since(start), "unknown lexer command"));
                }
            }
            if !self.eat(",")? {
                break;
            }
        }
        // ANTLR warns of this pair, and gives the channel to the token that follows.
        if commands.contains(&Command::More)
            && commands.contains(&Command::Channel { is_default: false })
        {
            let message = "`more` together with `channel` is not supported";
            let error = self.cursor.source.error(self.since(first_start), message);
            return Err(error.with_help("put the channel on the rule that ends the token"));
        }
        Ok(commands)
    }

    /// The elements of one alternative, inside `depth` brackets.
    fn sequence(&mut self, depth: u64) -> Result<Expr, Error> {
        let start = self.cursor.at;
        let mut parts = Vec::new();
        loop {
            let element_start = self.cursor.at;
            match self.cursor.peek() {
                None | Some('|' | ')' | ';' | '#' | '-') => break,
                Some('<') => self.skip_code('<', '>')?,
                Some('{') => {
                    self.skip_code('{', '}')?;
                    self.eat("?")?;
                    self.file.actions.push(self.since(element_start));
                }
                Some(_) => parts.push(self.element(depth)?),
            }
        }
        Ok(Expr::sequence(parts, self.since(start)))
    }

    fn element(&mut self, depth: u64) -> Result<Expr, Error> {
        self.skip_label()?;
        let start = self.cursor.at;
        let atom = self.atom(depth)?;
        if self.at("<") {
            self.skip_code('<', '>')?;
        }
        let Some(mut bounds) = Bounds::of_operator(self.cursor.rest()) else { return Ok(atom) };
        self.cursor.next_char();
        self.skip_spaces()?;
        bounds.is_lazy = self.eat("?")?;
        Ok(atom.repeat(bounds, self.since(start)))
    }

    /// Moves past `name =` or `name +=`.
    fn skip_label(&mut self) -> Result<(), InputError> {
        let mut ahead = self.cursor;
        let name = ahead.take_while(is_name_character);
        ahead.skip_spaces_and_comments()?;
        if !name.is_empty() && (ahead.eat("=") || ahead.eat("+=")) {
            self.cursor = ahead;
            self.skip_spaces()?;
        }
        Ok(())
    }

    fn atom(&mut self, depth: u64) -> Result<Expr, Error> {
        self.cursor.check_nesting(depth)?;
        let start = self.cursor.at;
        let kind = if self.eat("(")? {
            return self.block(depth);
        } else if self.eat(".")? {
            Kind::Chars(CharSet::all())
        } else if self.eat("~")? {
            let anything = Expr::new(Kind::Chars(CharSet::all()), self.since(start));
            Kind::Difference(Box::new([anything, self.atom(depth + 1)?]))
        } else if self.at("'") {
            self.literal_or_range()?
        } else if self.at("[") && self.is_in_lexer_rule {
            let set = literals::set(&mut self.cursor, self.case, self.context)?;
            self.skip_spaces()?;
            Kind::Chars(set)
        } else {
            let name = self.name("an element")?;
            let kind = if name == "EOF" { Kind::End } else { Kind::Name(name.to_owned()) };
            let reference = Expr::new(kind, self.since(start));
            if self.at("[") && !self.is_in_lexer_rule {
                self.skip_code('[', ']')?;
            }
            return Ok(reference);
        };
        Ok(Expr::new(kind, self.since(start)))
    }

    /// Alternatives in brackets, after the opening one.
    fn block(&mut self, depth: u64) -> Result<Expr, Error> {
        if self.eat_block_word("options")? {
            self.options()?;
        }
        self.eat(":")?;
        let start = self.cursor.at;
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.eat("|")? {
            alternatives.push(self.sequence(depth + 1)?);
        }
        let block = Expr::choice(alternatives, self.since(start));
        self.expect(")")?;
        Ok(block)
    }

    /// `'text'` or `'a'..'z'`.
    fn literal_or_range(&mut self) -> Result<Kind, InputError> {
        let start = self.cursor.at;
        let codes = literals::literal(&mut self.cursor)?;
        self.skip_spaces()?;
        if !self.eat("..")? {
            let text: Option<String> = codes.into_iter().map(char::from_u32).collect();
            return Ok(match text {
                Some(text) if text.is_empty() => Kind::EmptyWord,
                Some(text) => Kind::Terminal(text),
                // No text has a surrogate.
                None => Kind::Choice(Vec::new()),
            });
        }
        let (&[first], &[last]) = (&codes[..], &literals::literal(&mut self.cursor)?[..]) else {
            return Err(self
                .cursor
                .error_since(start, "the ends of a range are single characters"));
        };
        self.cursor.check_range(start, first, last)?;
        self.skip_spaces()?;
        Ok(Kind::Chars(self.case.matched(first..=last)))
    }

    /// Moves past code in brackets. Those in its strings and comments do not count.
    fn skip_code(&mut self, opener: char, closer: char) -> Result<(), InputError> {
        let start = self.cursor.at;
        if self.cursor.peek() != Some(opener) {
            return Err(self.cursor.expected(&format!("`{opener}`")));
        }
        let mut depth = 0;
        loop {
            self.cursor.skip_spaces_and_comments()?;
            match self.cursor.next_char() {
                None => {
                    let message = format!("this has no closing `{closer}`");
                    return Err(self.cursor.source.error(start..start + 1, message));
                }
                Some('\\') => {
                    self.cursor.next_char();
                }
                Some(quote @ ('"' | '\'')) => self.skip_string(quote),
                Some(bracket) if bracket == opener => depth += 1,
                Some(bracket) if bracket == closer => depth -= 1,
                Some(_) => {}
            }
            if depth == 0 {
                return self.skip_spaces();
            }
        }
    }

    /// Moves past the rest of a string in code. A quote that is not closed on its line is an apostrophe.
    fn skip_string(&mut self, quote: char) {
        let mut ahead = self.cursor;
        while let Some(letter) = ahead.next_char().filter(|&letter| letter != '\n') {
            if letter == quote {
                self.cursor = ahead;
                return;
            }
            if letter == '\\' {
                ahead.next_char();
            }
        }
    }

    fn name(&mut self, what: &str) -> Result<&'a str, InputError> {
        let name = self.cursor.take_while(is_name_character);
        if name.is_empty() {
            return Err(self.cursor.expected(what));
        }
        self.skip_spaces()?;
        Ok(name)
    }

    fn eat_word(&mut self, word: &str) -> Result<bool, InputError> {
        let mut ahead = self.cursor;
        Ok(ahead.take_while(is_name_character) == word && self.eat(word)?)
    }

    /// Moves past `word` if a `{` follows it. Elsewhere it can name a rule.
    fn eat_block_word(&mut self, word: &str) -> Result<bool, InputError> {
        let mut ahead = self.cursor;
        if !ahead.eat(word) {
            return Ok(false);
        }
        ahead.skip_spaces_and_comments()?;
        Ok(ahead.eat("{") && self.eat(word)?)
    }

    fn at(&self, text: &str) -> bool {
        self.cursor.rest().starts_with(text)
    }

    fn eat(&mut self, text: &str) -> Result<bool, InputError> {
        let is_next = self.cursor.eat(text);
        if is_next {
            self.skip_spaces()?;
        }
        Ok(is_next)
    }

    fn expect(&mut self, text: &str) -> Result<(), InputError> {
        self.cursor.expect(text)?;
        self.skip_spaces()
    }

    fn skip_spaces(&mut self) -> Result<(), InputError> {
        self.end = self.cursor.at;
        self.cursor.skip_spaces_and_comments()
    }

    /// From `start` to the end of the last token.
    fn since(&self, start: usize) -> Span {
        (start..self.end.max(start)).into()
    }
}

pub(super) fn is_name_character(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}
