//! Reads the `.mso` language, by recursive descent.
//!
//! From the loosest to the tightest, the operators are `<->`, `->`, `or`, `and` and `not`. The body
//! of a quantifier reaches as far to the right as it can. Each subformula remembers its place in
//! the text, so that a later error can point at it.

use std::sync::Arc;

use tree_core::lexer::{Lexer, Token};
use tree_core::{Context, Error, HashMap, InputError, Limit, Source, Span};

use super::formula::{Formula, Origin, Query};
use super::relation::{BUILT_IN, Comparison, Relation, Test};
use super::variable::Variable;

/// The words that name a variable only in quotes.
pub(super) const KEYWORDS: [&str; 10] =
    ["not", "and", "or", "exists", "forall", "true", "false", "in", "sub", "mod"];

/// From the loosest to the tightest.
const BINARY_OPERATORS: [&str; 4] = ["<->", "->", "or", "and"];

/// An operator between a count and a number.
struct CountOperator {
    text: &'static str,
    comparison: Comparison,
    is_negated: bool,
}

const COUNT_OPERATORS: [CountOperator; 6] = [
    CountOperator { text: "=", comparison: Comparison::Exactly, is_negated: false },
    CountOperator { text: "!=", comparison: Comparison::Exactly, is_negated: true },
    CountOperator { text: "<=", comparison: Comparison::AtMost, is_negated: false },
    CountOperator { text: ">", comparison: Comparison::AtMost, is_negated: true },
    CountOperator { text: ">=", comparison: Comparison::AtLeast, is_negated: false },
    CountOperator { text: "<", comparison: Comparison::AtLeast, is_negated: true },
];

#[derive(Clone)]
struct Predicate {
    query: Query,
    /// How deep its body nests. That counts towards the nesting of each call.
    depth: u64,
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    source: Arc<Source>,
    context: &'a Context,
    predicates: HashMap<String, Predicate>,
    /// The nesting at the current token.
    depth: u64,
    /// The greatest nesting in the current definition.
    deepest: u64,
    /// The last token that belongs to a formula.
    last: Span,
}

impl Query {
    /// Reads any number of `pred name(VARS) = FORMULA;` and then `query(VARS) = FORMULA;`, in
    /// linear time.
    ///
    /// # Errors
    ///
    /// On a syntax error, a predicate that is defined twice, or nesting past [`Limit::Nesting`].
    /// Names and sorts are checked later, when the query is compiled.
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut parser = Parser::after_predicates(source, context)?;
        if !parser.lexer.eat("query")? {
            return Err(parser.lexer.expected("`pred` or `query`").into());
        }
        let query = parser.definition()?;
        parser.end()?;
        Ok(query)
    }

    /// As [`Query::parse`], but a query without free variables may leave out its `query() =`.
    ///
    /// ```
    /// use mso_enum::Query;
    /// use mso_enum::tree_core::{Context, Source};
    ///
    /// let query = Query::parse_formula(&Source::new("in", "exists x. leaf(x)"), &Context::default())?;
    /// assert!(query.variables().is_empty());
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Query::parse`].
    pub fn parse_formula(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut parser = Parser::after_predicates(source, context)?;
        let query = if parser.lexer.eat("query")? {
            parser.definition()?
        } else {
            Query::new(Vec::<Variable>::new(), parser.binary(0)?)
        };
        parser.end()?;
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
        let span = lexer.span();
        let variable = declaration(lexer)?;
        if names.iter().any(|other| other.name() == variable.name()) {
            return Err(lexer
                .source()
                .error(span, format!("`{}` is listed twice", variable.name())));
        }
        names.push(variable);
    }
    Ok(names)
}

/// Reads the strings of the test called `name`, if there is one, with `before` in front of the
/// first.
pub(crate) fn test(
    name: &str,
    before: &str,
    lexer: &mut Lexer<'_>,
) -> Result<Option<Test>, InputError> {
    let test = match name {
        "label" => Test::Label(string_after(before, lexer)?),
        "has_attr" => Test::HasAttribute(string_after(before, lexer)?),
        "attr" => Test::Attribute(string_after(before, lexer)?, string_after(",", lexer)?),
        "text" => Test::Text(string_after(before, lexer)?),
        _ => return Ok(None),
    };
    Ok(Some(test))
}

/// Reads the symbol `before`, and then a string in quotes.
fn string_after(before: &str, lexer: &mut Lexer<'_>) -> Result<String, InputError> {
    lexer.expect(before)?;
    if !matches!(lexer.peek(), Token::Quoted(_)) {
        return Err(lexer.expected("a \"string\""));
    }
    let (text, _) = lexer.name("a \"string\"")?;
    Ok(text.into_owned())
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

impl<'a> Parser<'a> {
    /// A parser that has read the predicates at the start of `source`.
    fn after_predicates(source: &'a Source, context: &'a Context) -> Result<Self, Error> {
        let mut parser = Parser {
            lexer: Lexer::new(source)?,
            source: source.clone().into(),
            context,
            predicates: HashMap::default(),
            depth: 0,
            deepest: 0,
            last: Span::default(),
        };
        while parser.lexer.eat("pred")? {
            parser.predicate()?;
        }
        Ok(parser)
    }

    /// Reads what may follow the query.
    fn end(&mut self) -> Result<(), InputError> {
        self.lexer.eat(";")?;
        if *self.lexer.peek() != Token::End {
            return Err(self.lexer.expected("an operator, or the end of the query"));
        }
        Ok(())
    }

    /// Reads what follows `pred`.
    fn predicate(&mut self) -> Result<(), Error> {
        let (name, span) = self.lexer.name("a predicate")?;
        self.deepest = 0;
        let query = self.definition()?;
        self.lexer.expect(";")?;
        let predicate = Predicate { query, depth: self.deepest };
        if self.predicates.insert(name.to_string(), predicate).is_some() {
            return Err(self.source.error(span, format!("`{name}` is defined already")).into());
        }
        Ok(())
    }

    /// Reads `(VARS) = FORMULA`.
    fn definition(&mut self) -> Result<Query, Error> {
        let variables = parameters(&mut self.lexer)?;
        self.lexer.expect("=")?;
        Ok(Query::new(variables, self.binary(0)?))
    }

    /// Notes that `formula` reaches from the token `first` to the last one that was read.
    fn located(&self, first: Span, formula: Formula) -> Formula {
        Formula { origin: Origin(Some((self.source.clone(), first.to(self.last)))), ..formula }
    }

    /// Goes so many levels deeper. The caller restores `self.depth`.
    fn descend(&mut self, levels: u64) -> Result<(), Error> {
        self.depth += levels;
        self.deepest = self.deepest.max(self.depth);
        let checked = self.context.check(Limit::Nesting, self.depth, "this formula");
        Ok(checked.map_err(|error| error.at(self.source.locate(self.lexer.span())))?)
    }

    /// Reads a formula whose operators are `BINARY_OPERATORS[level]` or tighter.
    fn binary(&mut self, level: usize) -> Result<Formula, Error> {
        let Some(&operator) = BINARY_OPERATORS.get(level) else { return self.unary() };
        let first = self.lexer.span();
        let outer_depth = self.depth;
        let mut earlier = Vec::new();
        let mut last = self.binary(level + 1)?;
        while self.lexer.eat(operator)? {
            // Only a chain of `<->` nests. The others become one flat conjunction.
            self.descend(u64::from(operator == "<->"))?;
            earlier.push(last);
            last = self.binary(level + 1)?;
        }
        self.depth = outer_depth;
        if earlier.is_empty() {
            return Ok(last);
        }
        let whole = match operator {
            "and" => Formula::all(earlier.into_iter().chain([last])),
            "or" => Formula::any(earlier.into_iter().chain([last])),
            // `A -> B -> C` is `A and B -> C`.
            "->" => Formula::all(earlier).implies(last),
            _ => earlier.into_iter().rfold(last, |rest, part| part.iff(rest)),
        };
        Ok(self.located(first, whole))
    }

    fn unary(&mut self) -> Result<Formula, Error> {
        let first = self.lexer.span();
        let depth = self.depth;
        self.descend(1)?;
        self.last = first;
        let formula = if self.lexer.eat("not")? {
            !self.unary()?
        } else if self.lexer.at("exists") || self.lexer.at("forall") {
            self.quantified()?
        } else if self.lexer.eat("(")? {
            let inner = self.binary(0)?;
            self.close()?;
            inner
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

    /// Reads `exists x, y. F` or `forall x, y. F`.
    fn quantified(&mut self) -> Result<Formula, Error> {
        let first = self.lexer.span();
        let is_universal = self.lexer.advance()? == Token::Name("forall");
        let mut variables = vec![declaration(&mut self.lexer)?];
        while self.lexer.eat(",")? {
            self.descend(1)?;
            variables.push(declaration(&mut self.lexer)?);
        }
        self.lexer.expect(".")?;
        let body = self.binary(0)?;
        // `forall x, y. F` is `not exists x, y. not F`.
        let mut formula = if is_universal { !body } else { body };
        for variable in variables.into_iter().rev() {
            formula = self.located(first, Formula::exists(variable, formula));
        }
        Ok(if is_universal { !formula } else { formula })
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

    /// Reads a number such as `-2.5`, and gives its text.
    fn decimal(&mut self) -> Result<String, InputError> {
        let mut text = String::new();
        if self.lexer.eat("-")? {
            text.push('-');
        }
        text += self.digits()?;
        if self.lexer.eat(".")? {
            text.push('.');
            text += self.digits()?;
        }
        Ok(text)
    }

    fn digits(&mut self) -> Result<&'a str, InputError> {
        let Token::Number(digits) = *self.lexer.peek() else {
            return Err(self.lexer.expected("a number"));
        };
        self.last = self.lexer.span();
        self.lexer.advance()?;
        Ok(digits)
    }

    /// Reads `name(…)`, or two variables with an operator between them.
    fn atom(&mut self) -> Result<Formula, Error> {
        if !matches!(self.lexer.peek(), Token::Name(_) | Token::Quoted(_)) {
            return Err(self.lexer.expected("a formula").into());
        }
        let span = self.lexer.span();
        let name = self.variable()?;
        if self.lexer.eat("(")? {
            return self.application(&name, span);
        }
        let operators = ["=", "!=", "in", "sub", "<", "<=", ">", ">="];
        let Some(operator) = operators.into_iter().find(|operator| self.lexer.at(operator)) else {
            return Err(self.lexer.expected("`(`, `=`, `!=`, `<`, `in` or `sub`").into());
        };
        self.lexer.advance()?;
        let other = self.variable()?;
        // The order is total, so `x >= y` is `not x < y`.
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

    /// Reads what follows `name(`. A predicate hides a built-in relation of its name.
    fn application(&mut self, name: &str, span: Span) -> Result<Formula, Error> {
        let has_string = matches!(self.lexer.peek(), Token::Quoted(_));
        let mut arguments = Vec::new();
        if !self.lexer.at(")") {
            arguments.push(self.variable()?);
        }
        let predicate = self.predicates.get(name).cloned();
        let test = if predicate.is_none() { test(name, ",", &mut self.lexer)? } else { None };
        while self.lexer.eat(",")? {
            arguments.push(self.variable()?);
        }
        self.close()?;
        if let Some(predicate) = predicate {
            self.descend(predicate.depth)?;
            return Ok(predicate.query.of(arguments));
        }
        if let Some(test) = test {
            return Ok(Formula::atom(Relation::Test(test), arguments));
        }
        if name == "card" || name == "degree" {
            return Ok(self.compared(name, arguments, span)?);
        }
        if name == "weight"
            && let Some(operator) = COUNT_OPERATORS.iter().find(|own| self.lexer.at(own.text))
        {
            self.lexer.advance()?;
            let relation = Relation::Weight(operator.comparison, self.decimal()?);
            let atom = self.located(span, Formula::atom(relation, arguments));
            return Ok(if operator.is_negated { !atom } else { atom });
        }
        if name == "holds" && has_string {
            let relation = Relation::Holds(arguments.remove(0));
            return Ok(Formula::atom(relation, arguments));
        }
        let relation = match BUILT_IN.into_iter().find(|(own, _)| *own == name) {
            Some((_, relation)) => relation,
            None => Relation::Named(name.to_owned()),
        };
        Ok(Formula::atom(relation, arguments))
    }

    /// Reads the comparison after `card(…)` or `degree(…)`.
    fn compared(
        &mut self,
        name: &str,
        arguments: Vec<String>,
        span: Span,
    ) -> Result<Formula, InputError> {
        let mut modulus = None;
        if name == "card" && self.lexer.eat("mod")? {
            modulus = Some(self.number()?);
        }
        // Remainders are equal or not, and have no order.
        let is_allowed = |operator: &&CountOperator| {
            modulus.is_none() || operator.comparison == Comparison::Exactly
        };
        let mut allowed = COUNT_OPERATORS.iter().filter(is_allowed);
        let Some(operator) = allowed.find(|operator| self.lexer.at(operator.text)) else {
            let wanted = if modulus.is_some() { "`=`" } else { "`<=`, `=` or `>=`" };
            return Err(self.lexer.expected(wanted));
        };
        self.lexer.advance()?;
        let number = self.number()?;
        let relation = match modulus {
            Some(modulus) => Relation::Remainder(modulus, number),
            None if name == "card" => Relation::Cardinality(operator.comparison, number),
            None => Relation::Degree(operator.comparison, number),
        };
        let atom = self.located(span, Formula::atom(relation, arguments));
        Ok(if operator.is_negated { !atom } else { atom })
    }
}
