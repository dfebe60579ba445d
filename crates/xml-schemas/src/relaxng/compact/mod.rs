//! Reads the compact syntax by recursive descent, with one function for each rule of its grammar.
//!
//! The [`lexer`] makes the tokens, and a [`cursor`] steps through them. Annotations are skipped.

mod cursor;
mod lexer;

use tree_core::{Error, HashMap, InputError, Source};

use super::ast::{Definition, Expr, Operator, Place};
use super::modules::{Datatype, Modules, Syntax};
use super::name_class::NameClass;
use crate::names::{XML, XSD_DATATYPES};
use crate::values::Namespaces;
use cursor::Cursor;
use lexer::Token;

const OPERATORS: [(&str, Operator); 3] =
    [("|", Operator::Choice), (",", Operator::Group), ("&", Operator::Interleave)];

/// The rule for what the compact syntax forbids, and still has a clear meaning here.
const COMPACT: &str = "relax-ng-compact";
const NEEDS_BRACKETS: &str = "an exception with `-` needs brackets beside another operator";

/// The keywords that start a pattern other than a reference.
const PATTERN_KEYWORDS: [&str; 11] = [
    "attribute",
    "element",
    "empty",
    "external",
    "grammar",
    "list",
    "mixed",
    "notAllowed",
    "string",
    "text",
    "token",
];

/// The pattern in `source`. Names without a namespace of their own get `inherited`.
pub(super) fn read(
    modules: &mut Modules<'_>,
    source: Source,
    inherited: &str,
) -> Result<Expr, Error> {
    let mut reader = Reader {
        modules,
        cursor: Cursor::new(source)?,
        namespaces: vec![("xml".into(), XML.into()), (String::new(), inherited.into())],
        libraries: HashMap::from_iter([("xsd".into(), XSD_DATATYPES.into())]),
    };
    reader.declarations(inherited)?;
    let place = reader.cursor.place();
    let pattern = if reader.at_definitions()? {
        Expr::Grammar(reader.definitions(true)?, place)
    } else {
        reader.pattern()?
    };
    for (prefix, place) in std::mem::take(&mut reader.cursor.annotation_prefixes) {
        if reader.namespaces.uri(&prefix).is_none() {
            reader.tolerate(&place, &format!("the prefix `{prefix}` is not declared"));
        }
    }
    match reader.cursor.peek(0) {
        Token::End => Ok(pattern),
        _ => Err(reader.cursor.expected("the end of the file").into()),
    }
}

struct Reader<'a, 'l> {
    modules: &'a mut Modules<'l>,
    cursor: Cursor,
    /// Prefixes and their namespaces. The empty prefix has the default one.
    namespaces: Vec<(String, String)>,
    /// The datatype library of each prefix.
    libraries: HashMap<String, String>,
}

impl Reader<'_, '_> {
    fn tolerate(&mut self, place: &Place, message: &str) {
        self.modules.violations.tolerate(COMPACT, place.error(message.to_owned()));
    }

    /// The namespaces and datatype libraries at the start of the file.
    fn declarations(&mut self, inherited: &str) -> Result<(), InputError> {
        loop {
            if self.cursor.eat("datatypes") {
                let prefix = self.cursor.word("a prefix")?;
                self.cursor.expect("=")?;
                let place = self.cursor.place();
                let uri = self.cursor.literal()?;
                self.modules.check_library(&uri, &place);
                self.libraries.insert(prefix, uri);
            } else if self.cursor.is("default") || self.cursor.is("namespace") {
                self.namespace_declaration(inherited)?;
            } else {
                return Ok(());
            }
        }
    }

    /// `namespace p = …`, `default namespace = …` or `default namespace p = …`.
    fn namespace_declaration(&mut self, inherited: &str) -> Result<(), InputError> {
        let cursor = &mut self.cursor;
        let place = cursor.place();
        let is_default = cursor.eat("default");
        cursor.expect("namespace")?;
        let mut prefixes = Vec::new();
        if is_default {
            prefixes.push(String::new());
        }
        if !is_default || !cursor.is("=") {
            prefixes.push(cursor.word("a prefix")?);
        }
        cursor.expect("=")?;
        let uri = if cursor.eat("inherit") { inherited.to_owned() } else { cursor.literal()? };
        for prefix in prefixes {
            if prefix == "xmlns" {
                self.tolerate(&place, "the prefix `xmlns` cannot be declared");
            } else if (prefix == "xml") != (uri == XML) && !prefix.is_empty() {
                self.tolerate(
                    &place,
                    "the prefix `xml` and the namespace of XML go only with each other",
                );
            }
            self.namespaces.push((prefix, uri.clone()));
        }
        Ok(())
    }

    /// Whether the file is the inside of a grammar, and not a pattern.
    fn at_definitions(&mut self) -> Result<bool, InputError> {
        let cursor = &mut self.cursor;
        cursor.skip_annotation()?;
        if cursor.is("div") || cursor.is("include") || cursor.is_at_end() {
            return Ok(true);
        }
        // After these two, a `[` starts the annotation of a name class.
        if cursor.is("element") || cursor.is("attribute") {
            return Ok(false);
        }
        Ok(matches!(cursor.peek(1), Token::Symbol("=" | "|=" | "&=" | "[")))
    }

    /// The definitions up to the next `}` or the end of the file.
    fn definitions(&mut self, may_include: bool) -> Result<Vec<Definition>, Error> {
        let mut definitions = Vec::new();
        loop {
            self.cursor.skip_annotation()?;
            if self.cursor.is("}") || self.cursor.is_at_end() {
                return Ok(definitions);
            }
            let place = self.cursor.place();
            if self.cursor.at_annotation_element() {
                self.cursor.skip_annotation_element()?;
            } else if self.cursor.eat("div") {
                definitions.extend(self.within("{", "}", |this| this.definitions(may_include))?);
            } else if may_include && self.cursor.eat("include") {
                let included = self.follow(&place)?;
                let mut overrides = Vec::new();
                if self.cursor.is("{") {
                    overrides = self.within("{", "}", |this| this.definitions(false))?;
                }
                definitions.extend(self.modules.include(included, overrides, &place)?);
            } else {
                definitions.push(self.definition(place)?);
            }
        }
    }

    /// `start = …` or `name = …`, or the same with `|=` or `&=`.
    fn definition(&mut self, place: Place) -> Result<Definition, Error> {
        let name = if self.cursor.eat("start") {
            None
        } else {
            Some(self.cursor.identifier("a definition")?)
        };
        let combine = if self.cursor.eat("|=") {
            Some(Operator::Choice)
        } else if self.cursor.eat("&=") {
            Some(Operator::Interleave)
        } else {
            self.cursor.expect("=")?;
            None
        };
        Ok(Definition { name, combine, body: self.pattern()?, place })
    }

    /// Particles that are joined by one operator. The operators have no precedence.
    fn pattern(&mut self) -> Result<Expr, Error> {
        let place = self.cursor.place();
        let mut operands = vec![self.particle()?];
        let next_operator =
            |cursor: &Cursor| OPERATORS.into_iter().find(|(text, _)| cursor.is(text));
        let (symbol, operator) = next_operator(&self.cursor).unwrap_or(OPERATORS[0]);
        while self.cursor.eat(symbol) {
            operands.push(self.particle()?);
        }
        if let Some((other, _)) = next_operator(&self.cursor) {
            let message = format!("`{symbol}` and `{other}` need brackets to be used together");
            return Err(self.cursor.place().error(message).into());
        }
        if operands.len() > 1 && operands.iter().any(is_bare_exception) {
            self.tolerate(&place, NEEDS_BRACKETS);
        }
        Ok(Expr::Joined(operator, operands))
    }

    /// A primary with its `?`, `*` or `+`.
    fn particle(&mut self) -> Result<Expr, Error> {
        let primary = self.primary()?;
        self.cursor.skip_following_annotations()?;
        if is_bare_exception(&primary)
            && ["?", "*", "+"].iter().any(|symbol| self.cursor.is(symbol))
        {
            self.tolerate(&self.cursor.place(), NEEDS_BRACKETS);
        }
        let particle = if self.cursor.eat("?") {
            primary.optional()
        } else if self.cursor.eat("*") {
            primary.zero_or_more()
        } else if self.cursor.eat("+") {
            Expr::OneOrMore(Box::new(primary))
        } else {
            primary
        };
        self.cursor.skip_following_annotations()?;
        Ok(particle)
    }

    /// A pattern without an operator outside brackets.
    fn primary(&mut self) -> Result<Expr, Error> {
        self.cursor.skip_annotation()?;
        let place = self.cursor.place();
        match self.cursor.peek(0).clone() {
            Token::Symbol("(") => self.within("(", ")", Self::pattern),
            Token::Literal(_) => self.data(Datatype::TOKEN, &place),
            Token::Prefixed(prefix, name) => {
                let Some(library) = self.libraries.get(&prefix).cloned() else {
                    let message = format!("no datatype library has the prefix `{prefix}`");
                    return Err(place.error(message).into());
                };
                self.cursor.advance();
                self.data(Datatype { library: &library, name: &name }, &place)
            }
            Token::Word(word) if PATTERN_KEYWORDS.contains(&word.as_str()) => {
                self.cursor.advance();
                self.after_keyword(&word, place)
            }
            _ => {
                let in_parent = self.cursor.eat("parent");
                Ok(Expr::Ref { name: self.cursor.identifier("a pattern")?, in_parent, place })
            }
        }
    }

    /// The rest of a pattern that starts at `place` with one of the [`PATTERN_KEYWORDS`].
    fn after_keyword(&mut self, keyword: &str, place: Place) -> Result<Expr, Error> {
        Ok(match keyword {
            "empty" => Expr::Empty,
            "text" => Expr::Text,
            "notAllowed" => Expr::NotAllowed,
            "string" | "token" => self.data(Datatype { library: "", name: keyword }, &place)?,
            "list" => Expr::List(Box::new(self.within("{", "}", Self::pattern)?)),
            "mixed" => self.within("{", "}", Self::pattern)?.mixed(),
            "external" => self.follow(&place)?,
            "grammar" => {
                Expr::Grammar(self.within("{", "}", |this| this.definitions(true))?, place)
            }
            _ => {
                let is_attribute = keyword == "attribute";
                let class = self.name_class(is_attribute)?;
                self.modules.check_names(&class, is_attribute, &place)?;
                let content = Box::new(self.within("{", "}", Self::pattern)?);
                if is_attribute {
                    Expr::Attribute(class, content)
                } else {
                    Expr::Element(class, content, place)
                }
            }
        })
    }

    /// A value, or parameters and an exception.
    fn data(&mut self, datatype: Datatype<'_>, place: &Place) -> Result<Expr, Error> {
        if self.cursor.at_literal() {
            return self.modules.value(datatype, &self.cursor.literal()?, &self.namespaces, place);
        }
        let mut parameters = Vec::new();
        if self.cursor.eat("{") {
            while !self.cursor.eat("}") {
                self.cursor.skip_annotation()?;
                let name = self.cursor.word("a parameter or `}`")?;
                self.cursor.expect("=")?;
                parameters.push((name, self.cursor.literal()?));
            }
        }
        let except = self.except(Self::primary)?;
        self.modules.data(datatype, &parameters, except, place)
    }

    /// Simple name classes that are joined by `|`.
    fn name_class(&mut self, of_attribute: bool) -> Result<NameClass, Error> {
        let place = self.cursor.place();
        let mut classes = Vec::new();
        let mut has_bare_exception = false;
        while classes.is_empty() || self.cursor.eat("|") {
            self.cursor.skip_annotation()?;
            let is_in_brackets = self.cursor.is("(");
            let class = self.simple_name_class(of_attribute)?;
            let has_exception =
                matches!(&class, NameClass::Wildcard { except, .. } if !except.is_empty());
            has_bare_exception |= has_exception && !is_in_brackets;
            classes.push(class);
        }
        if has_bare_exception && classes.len() > 1 {
            self.tolerate(&place, NEEDS_BRACKETS);
        }
        Ok(if classes.len() == 1 { classes.remove(0) } else { NameClass::Choice(classes) })
    }

    /// A name, a wildcard with its exception, or a name class in brackets.
    fn simple_name_class(&mut self, of_attribute: bool) -> Result<NameClass, Error> {
        self.cursor.skip_annotation()?;
        let (namespace, local) = match self.cursor.peek(0).clone() {
            Token::Symbol("(") => {
                let class = self.within("(", ")", |this| this.name_class(of_attribute))?;
                self.cursor.skip_following_annotations()?;
                return Ok(class);
            }
            Token::Symbol("*") => (None, None),
            Token::AnyIn(prefix) => (Some(self.namespace(&prefix)?), None),
            Token::Prefixed(prefix, local) => (Some(self.namespace(&prefix)?), Some(local)),
            Token::Word(local) | Token::Escaped(local) => {
                // The default namespace is not for attributes.
                let namespace = if of_attribute { String::new() } else { self.namespace("")? };
                (Some(namespace), Some(local))
            }
            _ => return Err(self.cursor.expected("a name or a name class").into()),
        };
        self.cursor.advance();
        let class = match (namespace, local) {
            (Some(namespace), Some(local)) => NameClass::Name { namespace, local },
            (namespace, _) => {
                let except = self.except(|this| this.simple_name_class(of_attribute))?;
                NameClass::Wildcard { namespace, except: Vec::from_iter(except) }
            }
        };
        self.cursor.skip_following_annotations()?;
        Ok(class)
    }

    /// The pattern in the file that is named after `include` or `external`.
    fn follow(&mut self, place: &Place) -> Result<Expr, Error> {
        let href = self.cursor.literal()?;
        let mut prefix = String::new();
        if self.cursor.eat("inherit") {
            self.cursor.expect("=")?;
            prefix = self.cursor.word("a prefix")?;
        }
        let inherited = self.namespace(&prefix)?;
        self.nested(|this| {
            this.modules.follow(&href, this.cursor.file_name(), Syntax::Compact, &inherited, place)
        })
    }

    fn namespace(&self, prefix: &str) -> Result<String, InputError> {
        let undeclared =
            || self.cursor.place().error(format!("the prefix `{prefix}` is not declared"));
        self.namespaces.uri(prefix).map(str::to_owned).ok_or_else(undeclared)
    }

    /// What `read` reads after a `-`, if one follows.
    fn except<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        if !self.cursor.eat("-") {
            return Ok(None);
        }
        Ok(Some(self.nested(read)?))
    }

    /// What `read` reads between two brackets.
    fn within<T>(
        &mut self,
        open: &str,
        close: &str,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.cursor.expect(open)?;
        let inside = self.nested(read)?;
        self.cursor.expect(close)?;
        Ok(inside)
    }

    /// Runs `read` one level deeper. Every recursive step passes through here.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        self.modules.enter(&self.cursor.place())?;
        let inside = read(self)?;
        self.modules.leave();
        Ok(inside)
    }
}

/// Whether `primary` is a datatype with an exception. One in brackets is an [`Expr::Joined`] instead.
fn is_bare_exception(primary: &Expr) -> bool {
    matches!(primary, Expr::Data { except: Some(_), .. })
}
