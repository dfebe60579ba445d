//! Writes formulas and queries in the `.mso` language.
//!
//! A [`Formula`] has `or`, `->` and `forall` only as patterns of `not`, `and` and `exists`. The
//! printer finds those patterns again ([`Syntax`]). An operand with an infix operator or a quantifier
//! gets parentheses, so precedence never matters.
//!
//! A *predicate* is a query that a formula calls. A [`Query`] is printed with a definition for each
//! ([`Predicates`]). A bare formula has no place for definitions, so the body is written at each
//! call, with the arguments in place of the parameters.

use std::fmt;
use std::sync::Arc;

use tree_core::lexer::quote;
use tree_core::{HashSet, IndexMap};

use super::formula::{Formula, Query, Shape};
use super::parse::KEYWORDS;
use super::relation::{BUILT_IN, Comparison, Relation, Test};
use super::variable::Variable;

/// The text of a `.mso` file, which [`Query::parse`] reads as a query with the same answers.
/// Predicates are called `p1`, `p2` and so on, and each is written once.
///
/// ```
/// use mso_enum::{Formula, Query, Relation};
///
/// let childless = Formula::forall("y", !Formula::atom(Relation::Child, ["x", "y"]));
/// assert_eq!(Query::new(["x"], childless).to_string(), "query(x) = forall y. not child(x, y);");
/// ```
impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut predicates = Predicates::default();
        predicates.gather(&self.formula);
        let mut printer = Printer { out: f, names: predicates.names(), renamed: Vec::new() };
        for (key, predicate) in &predicates.queries {
            write!(printer.out, "pred {}", printer.names[key])?;
            printer.definition(predicate)?;
            writeln!(printer.out)?;
        }
        printer.out.write_str("query")?;
        printer.definition(self)
    }
}

/// What can follow `query(VARS) =`. A predicate is written out at each call, so the text can be
/// exponentially longer than that of a [`Query`].
impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printer { out: f, names: IndexMap::default(), renamed: Vec::new() }.formula(self)
    }
}

/// `text` in quotes, even if it is an identifier.
fn string(text: &str) -> String {
    let quoted = quote(text);
    if quoted.starts_with('"') { quoted.into_owned() } else { format!("\"{quoted}\"") }
}

/// A name as the parser reads it where it expects a variable.
pub(crate) fn name_text(name: &str) -> String {
    if KEYWORDS.contains(&name) || name.contains(['.', ':']) {
        string(name)
    } else {
        quote(name).into_owned()
    }
}

/// `variable` as it is declared under `name`. Only edges need their sort written.
fn declaration_text(name: &str, variable: &Variable) -> String {
    let name = name_text(name);
    if !variable.is_edge() {
        return name;
    }
    let sort = if variable.is_set() { "edges" } else { "edge" };
    format!("{name}: {sort}")
}

/// `(x, Y, …)`
pub(crate) fn parameters_text(variables: &[Variable]) -> String {
    let declarations: Vec<_> =
        variables.iter().map(|variable| declaration_text(variable.name(), variable)).collect();
    format!("({})", declarations.join(", "))
}

/// A test, with `arguments` before its strings.
pub(crate) fn test_text(test: &Test, arguments: &[String]) -> String {
    let (name, strings) = match test {
        Test::Label(label) => ("label", vec![string(label)]),
        Test::HasAttribute(key) => ("has_attr", vec![string(key)]),
        Test::Attribute(key, value) => ("attr", vec![string(key), string(value)]),
        Test::Text(text) => ("text", vec![string(text)]),
        Test::Among(positions) => ("among", vec![format!("{positions:?}")]),
    };
    format!("{name}({})", [arguments, &strings].concat().join(", "))
}

/// `relation` applied to `arguments`, which are quoted already.
fn atom_text(relation: &Relation, arguments: &[String]) -> String {
    let list = arguments.join(", ");
    let sign = |comparison: &Comparison| match comparison {
        Comparison::AtMost => "<=",
        Comparison::Exactly => "=",
        Comparison::AtLeast => ">=",
    };
    match (relation, arguments) {
        (Relation::Equal, [x, y]) => format!("{x} = {y}"),
        (Relation::Member, [x, y]) => format!("{x} in {y}"),
        (Relation::Subset, [x, y]) => format!("{x} sub {y}"),
        (Relation::Before, [x, y]) => format!("{x} < {y}"),
        (Relation::Cardinality(comparison, bound), _) => {
            format!("card({list}) {} {bound}", sign(comparison))
        }
        (Relation::Degree(comparison, bound), _) => {
            format!("degree({list}) {} {bound}", sign(comparison))
        }
        (Relation::Weight(comparison, bound), _) => {
            format!("weight({list}) {} {bound}", sign(comparison))
        }
        (Relation::Holds(name), _) => format!("holds({}, {list})", string(name)),
        (Relation::Source, _) => format!("source({list})"),
        (Relation::Target, _) => format!("target({list})"),
        (Relation::Remainder(modulus, rest), _) => format!("card({list}) mod {modulus} = {rest}"),
        (Relation::Test(test), [_]) => test_text(test, arguments),
        (Relation::Named(name), _) => format!("{}({list})", name_text(name)),
        _ => match BUILT_IN.iter().find(|(_, own)| own == relation) {
            Some((name, _)) => format!("{name}({list})"),
            // With this number of arguments the atom does not compile, and neither does its text.
            None => format!("{}({list})", string(&format!("{relation:?}"))),
        },
    }
}

/// Two calls are of one predicate if they share its body and have equal parameters.
type PredicateKey<'a> = (*const Shape, &'a [Variable]);

fn key_of(predicate: &Query) -> PredicateKey<'_> {
    (Arc::as_ptr(&predicate.formula.shape), &predicate.variables)
}

/// The predicates of a query.
#[derive(Default)]
struct Predicates<'a> {
    /// Each after those that it calls.
    queries: IndexMap<PredicateKey<'a>, &'a Query>,
    /// The names of [`Relation::Named`], which a predicate must not hide.
    taken: HashSet<&'a str>,
}

impl<'a> Predicates<'a> {
    /// Adds the predicates and relation names in `formula`. A shared body is visited once.
    fn gather(&mut self, formula: &'a Formula) {
        match &*formula.shape {
            Shape::Atom(Relation::Named(name), _) => {
                self.taken.insert(name);
            }
            Shape::Atom(..) => {}
            Shape::Not(part) | Shape::Exists(_, part) => self.gather(part),
            Shape::All(parts) => {
                for part in parts {
                    self.gather(part);
                }
            }
            Shape::Iff([left, right]) => {
                self.gather(left);
                self.gather(right);
            }
            Shape::Call(predicate, _) => {
                if !self.queries.contains_key(&key_of(predicate)) {
                    self.gather(&predicate.formula);
                    self.queries.insert(key_of(predicate), predicate);
                }
            }
        }
    }

    /// Names the predicates `p1`, `p2` and so on, passing over the names that are taken.
    fn names(&self) -> IndexMap<PredicateKey<'a>, String> {
        let candidates = (1u64..).map(|number| format!("p{number}"));
        let free = candidates.filter(|name| !self.taken.contains(name.as_str()));
        self.queries.keys().copied().zip(free).collect()
    }
}

/// The outermost operator of a formula, as it is written.
enum Syntax<'a> {
    Constant(bool),
    Atom(&'a Relation, &'a [String]),
    Call(&'a Query, &'a [String]),
    Not(&'a Formula),
    Infix(&'static str, Vec<&'a Formula>),
    Quantifier(&'static str, &'a Variable, &'a Formula),
}

impl<'a> Syntax<'a> {
    fn of(formula: &'a Formula) -> Self {
        match &*formula.shape {
            Shape::Atom(relation, arguments) => Self::Atom(relation, arguments),
            Shape::Call(predicate, arguments) => Self::Call(predicate, arguments),
            Shape::All(parts) => match &parts[..] {
                [] => Self::Constant(true),
                [only] => Self::of(only),
                _ => Self::Infix("and", parts.iter().collect()),
            },
            Shape::Iff([left, right]) => Self::Infix("<->", vec![left, right]),
            Shape::Exists(variable, body) => Self::Quantifier("exists", variable, body),
            Shape::Not(inner) => Self::of_negated(inner).unwrap_or(Self::Not(inner)),
        }
    }

    /// A way to write the negation of `formula` without `not`, if there is one.
    fn of_negated(formula: &'a Formula) -> Option<Self> {
        let negated = |formula: &'a Formula| match &*formula.shape {
            Shape::Not(inner) => Some(inner),
            _ => None,
        };
        match &*formula.shape {
            Shape::Not(inner) => Some(Self::of(inner)),
            // `not exists x. not A` is `forall x. A`.
            Shape::Exists(variable, body) => {
                Some(Self::Quantifier("forall", variable, negated(body)?))
            }
            Shape::All(parts) if parts.is_empty() => Some(Self::Constant(false)),
            Shape::All(parts) => {
                // `not (not A and not B)` is `A or B`.
                if let Some(alternatives) = parts.iter().map(negated).collect() {
                    return Some(Self::Infix("or", alternatives));
                }
                // `not (A and not B)` is `A -> B`.
                let [premise, refutation] = &parts[..] else { return None };
                Some(Self::Infix("->", vec![premise, negated(refutation)?]))
            }
            _ => None,
        }
    }
}

struct Printer<'a, 'f, 'o> {
    out: &'o mut fmt::Formatter<'f>,
    /// The predicates that are called by name. Any other is written out.
    names: IndexMap<PredicateKey<'a>, String>,
    /// The variables in scope, each with the name that it has in the text. The innermost is last.
    renamed: Vec<(&'a str, String)>,
}

impl<'a> Printer<'a, '_, '_> {
    /// Writes `(VARS) = FORMULA;`.
    fn definition(&mut self, query: &'a Query) -> fmt::Result {
        write!(self.out, "{} = ", parameters_text(&query.variables))?;
        self.formula(&query.formula)?;
        self.out.write_str(";")
    }

    /// The name that the text has for the innermost variable called `name`.
    fn written_name(&self, name: &str) -> String {
        match self.renamed.iter().rfind(|(own, _)| *own == name) {
            Some((_, written)) => written.clone(),
            None => name.to_owned(),
        }
    }

    fn arguments(&self, names: &[String]) -> Vec<String> {
        names.iter().map(|name| name_text(&self.written_name(name))).collect()
    }

    fn formula(&mut self, formula: &'a Formula) -> fmt::Result {
        match Syntax::of(formula) {
            Syntax::Constant(holds) => write!(self.out, "{holds}"),
            Syntax::Atom(relation, names) => {
                self.out.write_str(&atom_text(relation, &self.arguments(names)))
            }
            Syntax::Call(predicate, names) => self.call(predicate, names),
            Syntax::Not(inner) => {
                self.out.write_str("not ")?;
                self.operand(inner)
            }
            Syntax::Infix(operator, operands) => {
                for (index, operand) in operands.into_iter().enumerate() {
                    if index > 0 {
                        write!(self.out, " {operator} ")?;
                    }
                    self.operand(operand)?;
                }
                Ok(())
            }
            Syntax::Quantifier(keyword, variable, body) => self.quantifier(keyword, variable, body),
        }
    }

    fn operand(&mut self, formula: &'a Formula) -> fmt::Result {
        if !matches!(Syntax::of(formula), Syntax::Infix(..) | Syntax::Quantifier(..)) {
            return self.formula(formula);
        }
        self.parenthesised(formula)
    }

    fn parenthesised(&mut self, formula: &'a Formula) -> fmt::Result {
        self.out.write_str("(")?;
        self.formula(formula)?;
        self.out.write_str(")")
    }

    fn quantifier(
        &mut self,
        keyword: &str,
        variable: &'a Variable,
        body: &'a Formula,
    ) -> fmt::Result {
        // In a predicate that is written out, a bound variable must not capture an argument.
        let mut written = variable.name().to_owned();
        while self.renamed.iter().any(|(own, other)| *other == written && *own != variable.name()) {
            written.push('_');
        }
        write!(self.out, "{keyword} {}. ", declaration_text(&written, variable))?;
        self.renamed.push((variable.name(), written));
        self.formula(body)?;
        self.renamed.pop();
        Ok(())
    }

    /// Writes a call by name or, if the predicate has none, as its body.
    fn call(&mut self, predicate: &'a Query, arguments: &[String]) -> fmt::Result {
        let list = self.arguments(arguments).join(", ");
        if let Some(name) = self.names.get(&key_of(predicate)) {
            return write!(self.out, "{name}({list})");
        }
        if arguments.len() != predicate.variables.len() {
            // The call does not compile, and neither does this text.
            return write!(
                self.out,
                "\"a predicate of {} variables\"({list})",
                predicate.variables.len()
            );
        }
        // The body sees only its parameters, each under the name of its argument.
        let parameters = predicate.variables.iter().map(Variable::name);
        let inner = parameters.zip(arguments.iter().map(|name| self.written_name(name))).collect();
        let outer = std::mem::replace(&mut self.renamed, inner);
        self.parenthesised(&predicate.formula)?;
        self.renamed = outer;
        Ok(())
    }
}
