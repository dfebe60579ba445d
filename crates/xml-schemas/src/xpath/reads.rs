//! What the result of a test depends on.

use std::collections::BTreeSet;

use tree_core::IndexMap;

use super::sequence_type::NodeTest;
use super::syntax::{Comparison, Expr, SetOperation};
use super::tree::Axis;

/// The functions that ask only whether their argument has items, or how many.
const COUNTING: [&str; 5] = ["count", "exists", "empty", "not", "boolean"];

/// What a test looks at besides the names of the attributes and children of its element.
#[derive(Debug, Default)]
pub(crate) struct Reads {
    /// The attributes of the element whose values it may use.
    pub(crate) attributes: BTreeSet<String>,
    /// Whether it uses `$value`.
    pub(crate) uses_value: bool,
    /// Whether it may look at anything else, such as the values of children.
    pub(crate) looks_further: bool,
}

impl Reads {
    pub(super) fn of(test: &Expr) -> Self {
        let mut reads = Self::default();
        reads.add(test, true);
        reads
    }

    /// `is_counted` says that only the number of nodes in `expr` matters.
    fn add(&mut self, expr: &Expr, is_counted: bool) {
        match expr {
            Expr::Variable(position) => self.uses_value |= *position == 0,
            Expr::Step(step) if step.predicates.is_empty() => {
                let name = match &step.test {
                    NodeTest::Named { name, annotation: None, .. } => name.only_name(),
                    _ => None,
                };
                match (step.axis, name) {
                    (Axis::Attribute, Some(name)) => {
                        self.attributes.insert(name);
                    }
                    (Axis::Child, Some(_)) if is_counted => {}
                    _ => self.looks_further = true,
                }
            }
            Expr::Path(left, right) if matches!(**left, Expr::ContextItem) => {
                self.add(right, is_counted)
            }
            Expr::ContextItem | Expr::Step(_) | Expr::Path(..) | Expr::Filter(..) => {
                self.looks_further = true
            }
            _ => {
                for operand in expr.operands() {
                    self.add(operand, are_operands_counted(expr, is_counted));
                }
            }
        }
    }
}

/// The children that a test counts, if it does nothing else.
#[derive(Debug, Default)]
pub(crate) struct ChildCounts {
    /// For each name, a count that the test cannot tell from any greater one.
    pub(crate) caps: IndexMap<String, u32>,
}

impl ChildCounts {
    /// `None` if `test` is more than a boolean combination of counts that are compared with constants.
    pub(super) fn of(test: &Expr) -> Option<Self> {
        let mut counts = Self::default();
        counts.add_condition(test)?;
        Some(counts)
    }

    pub(crate) fn include(&mut self, other: Self) {
        for (name, cap) in other.caps {
            self.raise(name, cap);
        }
    }

    fn raise(&mut self, name: String, cap: u32) {
        let known = self.caps.entry(name).or_default();
        *known = cap.max(*known);
    }

    fn add_condition(&mut self, expr: &Expr) -> Option<()> {
        match expr {
            Expr::Or(_) | Expr::And(_) | Expr::If { .. } => {}
            Expr::Call(function, arguments, _) => match function.name {
                "not" | "boolean" | "true" | "false" => {}
                "exists" | "empty" => return self.add_children(&arguments[0], 1),
                _ => return None,
            },
            Expr::Compare(left, Comparison::Value | Comparison::General, _, right) => {
                let ((Expr::Call(function, arguments, _), Expr::Literal(bound))
                | (Expr::Literal(bound), Expr::Call(function, arguments, _))) = (&**left, &**right)
                else {
                    return None;
                };
                let cap =
                    u16::try_from(bound.to_integer()?).ok().filter(|_| function.name == "count")?;
                return self.add_children(&arguments[0], u32::from(cap) + 1);
            }
            _ => return self.add_children(expr, 1),
        }
        for operand in expr.operands() {
            self.add_condition(operand)?;
        }
        Some(())
    }

    fn add_children(&mut self, expr: &Expr, cap: u32) -> Option<()> {
        match expr {
            Expr::Step(step) if step.axis == Axis::Child && step.predicates.is_empty() => {
                let NodeTest::Named { name, annotation: None, .. } = &step.test else {
                    return None;
                };
                self.raise(name.only_name()?, cap);
            }
            Expr::Path(left, right) if matches!(**left, Expr::ContextItem) => {
                self.add_children(right, cap)?
            }
            Expr::Sequence(_) | Expr::Set(_, SetOperation::Union, _) => {
                for part in expr.operands() {
                    self.add_children(part, cap)?;
                }
            }
            _ => return None,
        }
        Some(())
    }
}

/// The names of the attributes, of whichever element, whose values `test` may use.
pub(super) fn valued_attributes(test: &Expr) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    let mut pending = vec![(test, true)];
    while let Some((expr, is_counted)) = pending.pop() {
        if let Expr::Step(step) = expr
            && let (Axis::Attribute, NodeTest::Named { name, .. }) = (step.axis, &step.test)
            && !is_counted
        {
            names.extend(name.only_name());
        }
        let are_counted = are_operands_counted(expr, is_counted);
        pending.extend(expr.operands().into_iter().map(|operand| (operand, are_counted)));
    }
    names
}

/// Whether only the number of nodes in each operand matters, given whether that is so of `expr`.
fn are_operands_counted(expr: &Expr, is_counted: bool) -> bool {
    match expr {
        Expr::Or(_) | Expr::And(_) => true,
        Expr::Call(function, ..) => COUNTING.contains(&function.name),
        Expr::If { .. } | Expr::Sequence(_) | Expr::Set(_, SetOperation::Union, _) => is_counted,
        _ => false,
    }
}
