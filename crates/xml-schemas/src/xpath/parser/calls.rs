//! Calls of functions, and of the constructors of the built-in types.

use super::cursor::{Parsed, Parser, fail, unsupported};
use super::types::is_cast_target;
use crate::names::{XSD, expand};
use crate::xpath::atomic::{Atomic, Type};
use crate::xpath::functions::{self, CODEPOINT_COLLATION, Function, Special};
use crate::xpath::regex::{Regex, Use};
use crate::xpath::syntax::{CastTarget, Expr};

const FUNCTIONS: &str = "http://www.w3.org/2005/xpath-functions";

/// The text of an argument, if it is a literal.
fn literal_text(argument: &Expr) -> Option<String> {
    match argument {
        Expr::Literal(value) => Some(value.to_string()),
        _ => None,
    }
}

impl Parser<'_> {
    pub(super) fn call(&mut self) -> Parsed {
        let (uri, local) = self.qualified_name(FUNCTIONS)?;
        self.expect("(")?;
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.single()?);
        }
        self.resolve_call(&uri, local, arguments)
    }

    fn resolve_call(&self, uri: &str, local: &str, mut arguments: Vec<Expr>) -> Parsed {
        let count = arguments.len();
        if uri == XSD {
            return match Type::named(local) {
                Some(ty) if is_cast_target(ty) && count == 1 => {
                    Ok(self.cast(arguments.remove(0), CastTarget { ty, allows_empty: true }))
                }
                _ => fail(format!("there is no constructor `{local}` with {count} arguments")),
            };
        }
        // A processor may have functions of its own, so an unknown one need not be a mistake.
        if uri != FUNCTIONS {
            return unsupported(format_args!("the function `{}`", expand(uri, local)));
        }
        if local == "static-base-uri" && count == 0 {
            return Ok(Expr::literal(Atomic::text(Type::URI, self.names.base_uri)));
        }
        let Some(function) = functions::find(local) else {
            if functions::UNSUPPORTED.contains(&local) {
                return unsupported(format_args!("the function `{local}`"));
            }
            return fail(format!("XPath 2.0 has no function `{local}`"));
        };
        if !(function.min_arguments..=function.max_arguments).contains(&count) {
            return fail(format!("the function `{local}` does not take {count} arguments"));
        }
        self.prepare_call(function, arguments)
    }

    /// Deals with the arguments that must be known before an evaluation.
    fn prepare_call(&self, function: &'static Function, mut arguments: Vec<Expr>) -> Parsed {
        let has_last = arguments.len() == function.max_arguments;
        let mut regex = None;
        match function.special {
            Special::Collation if has_last => {
                let collation = arguments.pop().as_ref().and_then(literal_text);
                if collation.is_some_and(|uri| uri != CODEPOINT_COLLATION) {
                    return unsupported("a collation other than that of code points");
                }
            }
            Special::ContextItem if !has_last => arguments.push(Expr::ContextItem),
            Special::ContextString if !has_last => {
                let string = functions::find("string").expect("it is in the table");
                arguments.push(Expr::Call(string, vec![Expr::ContextItem], None));
            }
            Special::Regex(usage) => {
                let flags = if has_last { arguments.pop() } else { None };
                let flags = flags.unwrap_or_else(|| Expr::literal(Atomic::string("")));
                regex = Some(self.regex(usage, &arguments, &flags)?.into());
            }
            _ => {}
        }
        Ok(Expr::Call(function, arguments, regex))
    }

    fn regex(&self, usage: Use, arguments: &[Expr], flags: &Expr) -> Parsed<Regex> {
        let (Some(source), Some(flags)) = (literal_text(&arguments[1]), literal_text(flags)) else {
            return unsupported("a regular expression that is not a literal");
        };
        if let Some(replacement) = arguments.get(2)
            && literal_text(replacement).is_none_or(|text| text.contains(['$', '\\']))
        {
            return unsupported("a replacement that is not plain text");
        }
        Regex::new(&source, &flags, usage, self.context)
    }
}
