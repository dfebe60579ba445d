//! The `.mso` language.

use std::sync::Arc;

use tree_core::lexer::{Lexer, Token};
use tree_core::{Context, Error, HashMap, InputError, Limit, Source, Span};

use super::{Comparison, Formula, Origin, Query, Relation, Test, Variable};

const KEYWORDS: [&str; 10] =
    ["not", "and", "or", "exists", "forall", "true", "false", "in", "sub", "mod"];

struct Parser<'a> {
    lexer: Lexer<'a>,
    source: Arc<Source>,
    context: &'a Context,
    /// With how deep each nests.
    predicates: HashMap<String, (Query, u64)>,
    depth: u64,
    deepest: u64,
    /// The end of the last token that belongs to a formula.
    last: Span,
}

impl Query {
    /// Reads any number of `pred name(VARS) = FORMULA;` and then `query(VARS) = FORMULA;`, in linear time.
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        let (lexer, predicates) = (Lexer::new(source)?, HashMap::default());
        let mut parser = Parser {
            lexer,
            source: source.clone().into(),
            context,
            predicates,
            depth: 0,
            deepest: 0,
            last: Span::default(),
        };
        while parser.lexer.eat("pred")? {
            let (name, span) = parser.lexer.name("a predicate")?;
            parser.deepest = 0;
            let definition = parser.definition()?;
            parser.lexer.expect(";")?;
            if parser.predicates.insert(name.to_string(), (definition, parser.deepest)).is_some() {
                return Err(source.error(span, format!("`{name}` is defined already")).into());
            }
        }
        if !parser.lexer.eat("query")? {
            return Err(parser.lexer.expected("`pred` or `query`").into());
        }
        let query = parser.definition()?;
        parser.lexer.eat(";")?;
        if *parser.lexer.peek() != Token::End {
            return Err(parser.lexer.expected("an operator, or the end of the query").into());
        }
        Ok(query)
    }
}

/// Reads `(x, Y, …)`.
pub(crate) fn parameters(lexer: &mut Lexer<'_>) -> Result<Vec<Variable>, InputError> {
    let mut names = Vec::<Variable>::new();
    lexer.expect("(")?;
    while !lexer.eat(")")? {
        if !names.is_empty() {
            lexer.expect(",")?;
        }
        let (span, variable) = (lexer.span(), declaration(lexer)?);
        if names.iter().any(|other| other.name() == variable.name()) {
            return Err(lexer
                .source()
                .error(span, format!("`{}` is listed twice", variable.name())));
        }
        names.push(variable);
    }
    Ok(names)
}

/// Reads the strings of the test called `name`, if there is one, with `before` in front of the first.
pub(crate) fn test(
    name: &str,
    before: &str,
    lexer: &mut Lexer<'_>,
) -> Result<Option<Test>, InputError> {
    let mut string = |before| {
        lexer.expect(before)?;
        if matches!(lexer.peek(), Token::Quoted(_)) {
            Ok(lexer.name("")?.0.into_owned())
        } else {
            Err(lexer.expected("a \"string\""))
        }
    };
    Ok(Some(match name {
        "label" => Test::Label(string(before)?),
        "has_attr" => Test::HasAttribute(string(before)?),
        "attr" => Test::Attribute(string(before)?, string(",")?),
        "text" => Test::Text(string(before)?),
        _ => return Ok(None),
    }))
}

/// A name may have dots inside, but in `exists x.F` the dot ends it.
fn variable(lexer: &mut Lexer<'_>) -> Result<String, InputError> {
    lexer.shorten_name(&['.', ':']);
    if KEYWORDS.iter().any(|keyword| lexer.at(keyword)) {
        return Err(lexer.expected("a variable"));
    }
    Ok(lexer.name("a variable")?.0.into_owned())
}

/// Reads a variable where it is bound, with `: edge` or `: edges` if that follows.
fn declaration(lexer: &mut Lexer<'_>) -> Result<Variable, InputError> {
    let plain = Variable::from(variable(lexer)?);
    if !lexer.eat(":")? {
        return Ok(plain);
    }
    lexer.shorten_name(&['.']);
    let [edges, vertices] = if plain.is_set() { ["edges", "vertices"] } else { ["edge", "vertex"] };
    if lexer.eat(edges)? {
        Ok(Variable::of_edges(plain.name()))
    } else if lexer.eat(vertices)? {
        Ok(plain)
    } else {
        Err(lexer
            .expected(format_args!("`{edges}`"))
            .with_help("the name of a set begins with a capital"))
    }
}

impl Parser<'_> {
    fn definition(&mut self) -> Result<Query, Error> {
        let variables = parameters(&mut self.lexer)?;
        self.lexer.expect("=")?;
        Ok(Query { variables, formula: self.binary(0)? })
    }

    fn located(&self, first: Span, formula: Formula) -> Formula {
        Formula { origin: Origin(Some((self.source.clone(), first.to(self.last)))), ..formula }
    }

    fn descend(&mut self, levels: u64) -> Result<(), Error> {
        self.depth += levels;
        self.deepest = self.deepest.max(self.depth);
        let checked = self.context.check(Limit::Nesting, self.depth, "this formula");
        Ok(checked.map_err(|error| error.at(self.source.locate(self.lexer.span())))?)
    }

    /// The operators from the loosest on.
    fn binary(&mut self, level: usize) -> Result<Formula, Error> {
        let Some(&operator) = ["<->", "->", "or", "and"].get(level) else { return self.unary() };
        let (first, depth) = (self.lexer.span(), self.depth);
        let mut parts = vec![self.binary(level + 1)?];
        while self.lexer.eat(operator)? {
            self.descend((operator == "<->").into())?;
            parts.push(self.binary(level + 1)?);
        }
        self.depth = depth;
        let last = parts.pop().expect("there is one");
        if parts.is_empty() {
            return Ok(last);
        }
        let whole = match operator {
            "and" => Formula::all(parts.into_iter().chain([last])),
            "or" => Formula::any(parts.into_iter().chain([last])),
            "->" => Formula::all(parts).implies(last),
            _ => parts.into_iter().rfold(last, |rest, part| part.iff(rest)),
        };
        Ok(self.located(first, whole))
    }

    fn unary(&mut self) -> Result<Formula, Error> {
        let (first, depth) = (self.lexer.span(), self.depth);
        self.descend(1)?;
        self.last = first;
        let formula = if self.lexer.eat("not")? {
            !self.unary()?
        } else if self.lexer.at("exists") || self.lexer.at("forall") {
            self.quantified()?
        } else if self.lexer.eat("(")? {
            let inner = self.binary(0)?;
            self.close().map(|()| inner)?
        } else if self.lexer.eat("true")? {
            Formula::all([])
        } else if self.lexer.eat("false")? {
            Formula::any([])
        } else {
            self.atom()?
        };
        self.depth = depth;
        Ok(self.located(first, formula))
    }

    fn quantified(&mut self) -> Result<Formula, Error> {
        let (first, is_universal) =
            (self.lexer.span(), self.lexer.advance()? == Token::Name("forall"));
        let mut variables = vec![declaration(&mut self.lexer)?];
        while self.lexer.eat(",")? {
            self.descend(1)?;
            variables.push(declaration(&mut self.lexer)?);
        }
        self.lexer.expect(".")?;
        let body = self.binary(0)?;
        let bind = |body, variable| self.located(first, Formula::exists(variable, body));
        Ok(if is_universal {
            !variables.into_iter().rfold(!body, bind)
        } else {
            variables.into_iter().rfold(body, bind)
        })
    }

    fn variable(&mut self) -> Result<String, InputError> {
        self.last = self.lexer.span();
        variable(&mut self.lexer)
    }

    fn close(&mut self) -> Result<(), InputError> {
        self.last = self.lexer.span();
        self.lexer.expect(")")
    }

    fn number(&mut self) -> Result<u32, InputError> {
        self.last = self.lexer.span();
        self.lexer.number("a number")
    }

    fn atom(&mut self) -> Result<Formula, Error> {
        if !matches!(self.lexer.peek(), Token::Name(_) | Token::Quoted(_)) {
            return Err(self.lexer.expected("a formula").into());
        }
        let (span, name) = (self.lexer.span(), self.variable()?);
        if self.lexer.eat("(")? {
            return self.application(&name, span);
        }
        let operators = ["=", "!=", "in", "sub", "<", "<=", ">", ">="];
        let Some(operator) = operators.into_iter().find(|operator| self.lexer.at(operator)) else {
            return Err(self.lexer.expected("`(`, `=`, `!=`, `<`, `in` or `sub`").into());
        };
        self.lexer.advance()?;
        let other = self.variable()?;
        let (relation, pair) = match operator {
            "=" | "!=" => (Relation::Equal, [name, other]),
            "in" => (Relation::Member, [name, other]),
            "sub" => (Relation::Subset, [name, other]),
            "<" | ">=" => (Relation::Before, [name, other]),
            _ => (Relation::Before, [other, name]),
        };
        let atom = self.located(span, Formula::atom(relation, pair));
        Ok(if matches!(operator, "!=" | "<=" | ">=") { !atom } else { atom })
    }

    fn application(&mut self, name: &str, span: Span) -> Result<Formula, Error> {
        let mut arguments =
            Vec::from_iter((!self.lexer.at(")")).then(|| self.variable()).transpose()?);
        let predicate = self.predicates.get(name).cloned();
        let test = if predicate.is_none() { test(name, ",", &mut self.lexer)? } else { None };
        while self.lexer.eat(",")? {
            arguments.push(self.variable()?);
        }
        self.close()?;
        if let Some((query, depth)) = predicate {
            return self.descend(depth).map(|()| query.of(arguments));
        }
        let relation = match (test, name) {
            (Some(test), _) => Relation::Test(test),
            (_, "card") if self.lexer.eat("mod")? => {
                let modulus = self.number()?;
                return Ok(self.compared(
                    2,
                    |_, rest| Relation::Remainder(modulus, rest),
                    arguments,
                    span,
                )?);
            }
            (_, "card") => return Ok(self.compared(6, Relation::Cardinality, arguments, span)?),
            (_, "degree") => return Ok(self.compared(6, Relation::Degree, arguments, span)?),
            (_, "adj") => Relation::Adjacent,
            (_, "arc") => Relation::Arc,
            (_, "inc") => Relation::Incident,
            (_, "connected") => Relation::Connected,
            (_, "acyclic") => Relation::Acyclic,
            (_, "succ") => Relation::Successor,
            (_, "root") => Relation::Root,
            (_, "leaf") => Relation::Leaf,
            (_, "child") => Relation::Child,
            (_, "first_child") => Relation::FirstChild,
            (_, "next_sibling") => Relation::NextSibling,
            (_, "descendant") => Relation::Descendant,
            _ => Relation::Named(name.to_owned()),
        };
        Ok(Formula::atom(relation, arguments))
    }

    /// Reads one of the first `operators` comparisons, and a number.
    fn compared(
        &mut self,
        operators: usize,
        relation: impl Fn(Comparison, u32) -> Relation,
        arguments: Vec<String>,
        span: Span,
    ) -> Result<Formula, InputError> {
        let (at_most, at_least) = (Comparison::AtMost, Comparison::AtLeast);
        let all = [
            ("=", Comparison::Exactly),
            ("!=", Comparison::Exactly),
            ("<=", at_most),
            (">", at_most),
            (">=", at_least),
            ("<", at_least),
        ];
        let Some(at) = all[..operators].iter().position(|(operator, _)| self.lexer.at(operator))
        else {
            return Err(self.lexer.expected(if operators < all.len() {
                "`=`"
            } else {
                "`<=`, `=` or `>=`"
            }));
        };
        self.lexer.advance()?;
        let relation = relation(all[at].1, self.number()?);
        let atom = self.located(span, Formula::atom(relation, arguments));
        Ok(if at % 2 == 1 { !atom } else { atom })
    }
}
