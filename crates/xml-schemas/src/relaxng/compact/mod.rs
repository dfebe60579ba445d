//! The compact syntax.

mod cursor;
mod lexer;

use tree_core::{Error, HashMap, InputError, Source};

use super::Syntax;
use super::ast::{Definition, Expr, Operator, Place, include};
use super::modules::{Datatype, Modules, XSD_DATATYPES};
use super::name_class::NameClass;
use crate::names::XML;
use crate::values::Namespaces;
use cursor::Cursor;
use lexer::Token;

const OPERATORS: [(&str, Operator); 3] =
    [("|", Operator::Choice), (",", Operator::Group), ("&", Operator::Interleave)];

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
    libraries: HashMap<String, String>,
}

impl Reader<'_, '_> {
    fn declarations(&mut self, inherited: &str) -> Result<(), InputError> {
        let cursor = &mut self.cursor;
        loop {
            if cursor.eat("datatypes") {
                let prefix = cursor.word("a prefix")?;
                cursor.expect("=")?;
                self.libraries.insert(prefix, cursor.literal()?);
                continue;
            }
            let mut prefixes = Vec::from_iter(cursor.eat("default").then(String::new));
            if prefixes.is_empty() && !cursor.is("namespace") {
                return Ok(());
            }
            cursor.expect("namespace")?;
            if prefixes.is_empty() || !cursor.is("=") {
                prefixes.push(cursor.word("a prefix")?);
            }
            cursor.expect("=")?;
            let uri =
                if cursor.eat("inherit") { inherited.to_owned() } else { cursor.literal()? };
            self.namespaces.extend(prefixes.into_iter().map(|prefix| (prefix, uri.clone())));
        }
    }

    /// Whether the file is the inside of a grammar, and not a pattern.
    fn at_definitions(&mut self) -> Result<bool, InputError> {
        let cursor = &mut self.cursor;
        cursor.skip_annotation()?;
        Ok(matches!(cursor.peek(1), Token::Symbol("=" | "|=" | "&=" | "["))
            && !["element", "attribute"].iter().any(|keyword| cursor.is(keyword))
            || ["div", "include"].iter().any(|keyword| cursor.is(keyword))
            || *cursor.peek(0) == Token::End)
    }

    fn definitions(&mut self, may_include: bool) -> Result<Vec<Definition>, Error> {
        let mut definitions = Vec::new();
        loop {
            self.cursor.skip_annotation()?;
            let place = self.cursor.place();
            if self.cursor.is("}") || *self.cursor.peek(0) == Token::End {
                return Ok(definitions);
            } else if self.cursor.at_annotation_element() {
                self.cursor.skip_annotation_element()?;
            } else if self.cursor.eat("div") {
                definitions.extend(self.within("{", "}", |this| this.definitions(may_include))?);
            } else if may_include && self.cursor.eat("include") {
                let included = self.follow(&place)?;
                let mut overrides = Vec::new();
                if self.cursor.is("{") {
                    overrides = self.within("{", "}", |this| this.definitions(false))?;
                }
                definitions.extend(include(included, overrides, &place)?);
            } else {
                let is_start = self.cursor.eat("start");
                let name =
                    (!is_start).then(|| self.cursor.identifier("a definition")).transpose()?;
                let combine = match () {
                    _ if self.cursor.eat("|=") => Some(Operator::Choice),
                    _ if self.cursor.eat("&=") => Some(Operator::Interleave),
                    _ => self.cursor.expect("=").map(|()| None)?,
                };
                definitions.push(Definition { name, combine, body: self.pattern()?, place });
            }
        }
    }

    fn pattern(&mut self) -> Result<Expr, Error> {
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
        Ok(Expr::Joined(operator, operands))
    }

    fn particle(&mut self) -> Result<Expr, Error> {
        let primary = self.primary()?;
        self.cursor.skip_following_annotations()?;
        let particle = match () {
            _ if self.cursor.eat("?") => primary.optional(),
            _ if self.cursor.eat("*") => primary.zero_or_more(),
            _ if self.cursor.eat("+") => Expr::OneOrMore(Box::new(primary)),
            _ => primary,
        };
        self.cursor.skip_following_annotations()?;
        Ok(particle)
    }

    fn primary(&mut self) -> Result<Expr, Error> {
        self.cursor.skip_annotation()?;
        let place = self.cursor.place();
        let keyword = match self.cursor.peek(0).clone() {
            Token::Symbol("(") => return self.within("(", ")", Self::pattern),
            Token::Literal(_) => return self.data(Datatype::TOKEN, &place),
            Token::Prefixed(prefix, name) => {
                let undeclared =
                    || place.error(format!("no datatype library has the prefix `{prefix}`"));
                let library = self.libraries.get(&prefix).ok_or_else(undeclared)?.clone();
                self.cursor.at += 1;
                return self.data(Datatype { library: &library, name: &name }, &place);
            }
            Token::Word(word) => word,
            _ => String::new(),
        };
        self.cursor.at += 1;
        Ok(match &*keyword {
            "empty" => Expr::Empty,
            "text" => Expr::Text,
            "notAllowed" => Expr::NotAllowed,
            "string" | "token" => self.data(Datatype { library: "", name: &keyword }, &place)?,
            "list" => Expr::List(Box::new(self.within("{", "}", Self::pattern)?)),
            "mixed" => self.within("{", "}", Self::pattern)?.mixed(),
            "external" => self.follow(&place)?,
            "grammar" => {
                Expr::Grammar(self.within("{", "}", |this| this.definitions(true))?, place)
            }
            "element" | "attribute" => {
                let is_attribute = keyword == "attribute";
                let class = self.name_class(is_attribute)?;
                class.check(is_attribute).map_err(|cause| place.error(cause))?;
                let content = Box::new(self.within("{", "}", Self::pattern)?);
                if is_attribute {
                    Expr::Attribute(class, content)
                } else {
                    Expr::Element(class, content, place)
                }
            }
            _ => {
                let in_parent = keyword == "parent";
                self.cursor.at -= usize::from(!in_parent);
                Expr::Ref { name: self.cursor.identifier("a pattern")?, in_parent, place }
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

    fn name_class(&mut self, of_attribute: bool) -> Result<NameClass, Error> {
        let mut classes = vec![self.simple_name_class(of_attribute)?];
        while self.cursor.eat("|") {
            classes.push(self.simple_name_class(of_attribute)?);
        }
        Ok(if classes.len() == 1 { classes.remove(0) } else { NameClass::Choice(classes) })
    }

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
                (Some(if of_attribute { String::new() } else { self.namespace("")? }), Some(local))
            }
            _ => return Err(self.cursor.expected("a name or a name class").into()),
        };
        self.cursor.at += 1;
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

    fn follow(&mut self, place: &Place) -> Result<Expr, Error> {
        let href = self.cursor.literal()?;
        let mut prefix = String::new();
        if self.cursor.eat("inherit") {
            self.cursor.expect("=")?;
            prefix = self.cursor.word("a prefix")?;
        }
        let inherited = self.namespace(&prefix)?;
        self.nested(|this| {
            this.modules.follow(
                (&href, this.cursor.file_name()),
                Syntax::Compact,
                &inherited,
                place,
            )
        })
    }

    fn namespace(&self, prefix: &str) -> Result<String, InputError> {
        let undeclared =
            || self.cursor.place().error(format!("the prefix `{prefix}` is not declared"));
        self.namespaces.uri(prefix).map(str::to_owned).ok_or_else(undeclared)
    }

    fn except<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        self.cursor.eat("-").then(|| self.nested(read)).transpose()
    }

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

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        self.modules.enter(&self.cursor.place())?;
        let inside = read(self)?;
        self.modules.leave();
        Ok(inside)
    }
}
