//! The rules on definitions and references, which also hold where the start does not lead (sections
//! 4.17 and 4.18 of the standard). Simplification looks only at what it reaches.

use tree_core::{HashMap, InputError};

use super::ast::{Definition, Expr, Place, title};
use crate::schema_violation::Violations;

pub(super) const COMBINATION: &str = "relax-ng-4.17";
pub(super) const DEFINEDNESS: &str = "relax-ng-4.18";

/// The definitions of one grammar by name; `None` is the start.
pub(super) type ByName<'a> = HashMap<Option<&'a str>, Vec<&'a Definition>>;

/// Groups `definitions`, with an error for each that cannot be combined with an earlier one.
pub(super) fn by_name(definitions: &[Definition]) -> (ByName<'_>, Vec<InputError>) {
    let mut by_name = ByName::default();
    let mut clashes = Vec::new();
    for definition in definitions {
        let name = definition.name.as_deref();
        let namesakes = by_name.entry(name).or_default();
        for earlier in namesakes.iter() {
            let clash = match (earlier.combine, definition.combine) {
                (None, None) => "is defined twice without `combine`",
                (Some(first), Some(second)) if first != second => {
                    "is combined by both choice and interleave"
                }
                _ => continue,
            };
            clashes.push(definition.place.error(format!("{} {clash}", title(name))));
            break;
        }
        namesakes.push(definition);
    }
    (by_name, clashes)
}

pub(super) fn undefined(name: Option<&str>, place: &Place) -> InputError {
    place.error(format!("{} is not defined", title(name)))
}

/// Checks all of `root`. The readers have bounded its depth.
pub(super) fn check(root: &Expr, violations: &mut Violations) {
    walk(root, &mut Vec::new(), violations);
}

/// `scopes` are the grammars around `expr`, the outermost first.
fn walk<'a>(expr: &'a Expr, scopes: &mut Vec<ByName<'a>>, violations: &mut Violations) {
    match expr {
        Expr::Empty | Expr::NotAllowed | Expr::Text | Expr::Data { except: None, .. } => {}
        Expr::Data { except: Some(inner), .. }
        | Expr::List(inner)
        | Expr::Attribute(_, inner)
        | Expr::Element(_, inner, _)
        | Expr::OneOrMore(inner) => walk(inner, scopes, violations),
        Expr::Joined(_, operands) => {
            for operand in operands {
                walk(operand, scopes, violations);
            }
        }
        Expr::Ref { name, in_parent, place } => {
            let scope = scopes.iter().rev().nth(usize::from(*in_parent));
            if !scope.is_some_and(|scope| scope.contains_key(&Some(name.as_str()))) {
                violations.tolerate(DEFINEDNESS, undefined(Some(name), place));
            }
        }
        Expr::Grammar(definitions, place) => {
            let (scope, clashes) = by_name(definitions);
            for clash in clashes {
                violations.tolerate(COMBINATION, clash);
            }
            if !scope.contains_key(&None) {
                violations.tolerate(DEFINEDNESS, undefined(None, place));
            }
            scopes.push(scope);
            for definition in definitions {
                walk(&definition.body, scopes, violations);
            }
            scopes.pop();
        }
    }
}
