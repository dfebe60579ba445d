//! Evaluates an expression by walking its syntax tree.

use super::atomic::{Atomic, Type};
use super::cast::{cast, typed_as};
use super::functions::Call;
use super::item::{
    Environment, Failure, Focus, Item, Outcome, Sequence, at_most_one, boolean, defined,
    sequence_of, truth,
};
use super::operators::{Relation, calculate, compare, compare_loosely};
use super::syntax::{Binder, CastTarget, Comparison, Expr, SetOperation, Step};
use super::tree::NodeId;

/// The context item, unless there is none, as in the assertion of a simple type.
pub(super) type At<'f> = Option<&'f Focus>;

pub(super) struct Evaluator<'e> {
    pub(super) environment: Environment<'e>,
    /// The values of the variables in scope. The first is `$value`.
    pub(super) variables: Vec<Sequence>,
}

/// The nodes that `items` must be, each once and in document order.
fn sorted_nodes(items: &[Item]) -> Outcome<Vec<NodeId>> {
    let mut nodes = Vec::new();
    for item in items {
        let Item::Node(node) = item else { return Err(Failure::Dynamic) };
        nodes.push(*node);
    }
    nodes.sort_unstable();
    nodes.dedup();
    Ok(nodes)
}

fn node_items(nodes: Vec<NodeId>) -> Outcome {
    Ok(nodes.into_iter().map(Item::Node).collect())
}

impl Evaluator<'_> {
    pub(super) fn evaluate(&mut self, expr: &Expr, at: At<'_>) -> Outcome {
        // Each arm is one call, which keeps the frame of this recursive function small.
        let items = match expr {
            Expr::Literal(value) => Ok(vec![Item::Atomic(Atomic::clone(value))]),
            Expr::Variable(position) => Ok(self.variables[*position].clone()),
            Expr::ContextItem => defined(at.map(|focus| vec![focus.item.clone()])),
            Expr::Error => Err(Failure::Dynamic),
            Expr::Sequence(parts) => self.concatenation(parts, at),
            Expr::Or(parts) => self.connective(parts, true, at),
            Expr::And(parts) => self.connective(parts, false, at),
            Expr::If { condition, then, otherwise } => {
                let branch = if self.holds(condition, at)? { then } else { otherwise };
                self.evaluate(branch, at)
            }
            Expr::Bind { binder, source, body } => self.binding(*binder, source, body, at),
            Expr::Compare(left, kind, relation, right) => {
                self.comparison(left, *kind, *relation, right, at)
            }
            Expr::Range(first, last) => self.range(first, last, at),
            Expr::Arithmetic(left, operation, right) => {
                self.binary(left, right, at, |left, right| calculate(left, *operation, right))
            }
            Expr::Set(left, operation, right) => self.set(left, *operation, right, at),
            Expr::InstanceOf(operand, ty) => {
                let items = self.evaluate(operand, at)?;
                boolean(ty.matches(self.environment.view, &items))
            }
            Expr::Treat(operand, ty) => {
                let items = self.evaluate(operand, at)?;
                defined(ty.matches(self.environment.view, &items).then_some(items))
            }
            Expr::Castable(operand, target) => {
                let values = self.values(operand, at)?;
                boolean(cast_sequence(values, *target).is_ok())
            }
            Expr::Cast(operand, target) => cast_sequence(self.values(operand, at)?, *target),
            Expr::Path(left, right) => self.path(left, right, at),
            Expr::Step(step) => self.step(step, at),
            Expr::Filter(source, predicate) => {
                let items = self.evaluate(source, at)?;
                self.filter(items, predicate)
            }
            Expr::Call(function, arguments, regex) => {
                let arguments = self.each(arguments, at)?;
                let environment = &self.environment;
                (function.run)(&Call { arguments, regex: regex.as_deref(), focus: at, environment })
            }
        }?;
        self.environment.charge_items(&items)?;
        Ok(items)
    }

    /// The effective boolean value of `expr`.
    pub(super) fn holds(&mut self, expr: &Expr, at: At<'_>) -> Outcome<bool> {
        truth(&self.evaluate(expr, at)?)
    }

    /// The atomized result of `expr`.
    pub(super) fn values(&mut self, expr: &Expr, at: At<'_>) -> Outcome<Vec<Atomic>> {
        let items = self.evaluate(expr, at)?;
        self.environment.atomize(&items)
    }

    /// Runs `job` with one more variable, whose value is `item`.
    pub(super) fn with_variable<T>(&mut self, item: Item, job: impl FnOnce(&mut Self) -> T) -> T {
        self.variables.push(vec![item]);
        let result = job(self);
        self.variables.pop();
        result
    }

    fn each(&mut self, parts: &[Expr], at: At<'_>) -> Outcome<Vec<Sequence>> {
        parts.iter().map(|part| self.evaluate(part, at)).collect()
    }

    fn append(&self, items: &mut Sequence, more: Sequence) -> Outcome<()> {
        self.environment.make_room(items.len() + more.len())?;
        items.extend(more);
        Ok(())
    }

    fn concatenation(&mut self, parts: &[Expr], at: At<'_>) -> Outcome {
        let mut items = Vec::new();
        for part in parts {
            let more = self.evaluate(part, at)?;
            self.append(&mut items, more)?;
        }
        Ok(items)
    }

    /// `or` or `and`: the first operand with the `decisive` value ends it.
    fn connective(&mut self, parts: &[Expr], decisive: bool, at: At<'_>) -> Outcome {
        for part in parts {
            if self.holds(part, at)? == decisive {
                return boolean(decisive);
            }
        }
        boolean(!decisive)
    }

    fn binding(&mut self, binder: Binder, source: &Expr, body: &Expr, at: At<'_>) -> Outcome {
        let decisive = binder == Binder::Some;
        let mut items = Vec::new();
        for item in self.evaluate(source, at)? {
            let result = self.with_variable(item, |this| this.evaluate(body, at))?;
            if binder == Binder::For {
                self.append(&mut items, result)?;
            } else if truth(&result)? == decisive {
                return boolean(decisive);
            }
        }
        if binder == Binder::For { Ok(items) } else { boolean(!decisive) }
    }

    /// An operator on two single values. If either is missing, so is the result.
    fn binary(
        &mut self,
        left: &Expr,
        right: &Expr,
        at: At<'_>,
        apply: impl FnOnce(&Atomic, &Atomic) -> Option<Atomic>,
    ) -> Outcome {
        let left = at_most_one(self.values(left, at)?)?;
        let right = at_most_one(self.values(right, at)?)?;
        let Some((left, right)) = left.zip(right) else { return Ok(Vec::new()) };
        sequence_of([defined(apply(&left, &right))?])
    }

    fn comparison(
        &mut self,
        left: &Expr,
        kind: Comparison,
        relation: Relation,
        right: &Expr,
        at: At<'_>,
    ) -> Outcome {
        match kind {
            Comparison::Value => self.binary(left, right, at, |left, right| {
                compare(left, relation, right).map(Atomic::boolean)
            }),
            Comparison::General => {
                let lefts = self.values(left, at)?;
                let rights = self.values(right, at)?;
                for left in &lefts {
                    self.environment.charge(rights.len())?;
                    for right in &rights {
                        if defined(compare_loosely(left, relation, right))? {
                            return boolean(true);
                        }
                    }
                }
                boolean(false)
            }
            Comparison::Node => {
                let left = at_most_one(self.nodes(left, at)?)?;
                let right = at_most_one(self.nodes(right, at)?)?;
                let holds =
                    left.zip(right).map(|(left, right)| relation.holds(Some(left.cmp(&right))));
                sequence_of(holds.map(Atomic::boolean))
            }
        }
    }

    fn range(&mut self, first: &Expr, last: &Expr, at: At<'_>) -> Outcome {
        let first = at_most_one(self.values(first, at)?)?;
        let last = at_most_one(self.values(last, at)?)?;
        let Some((first, last)) = first.zip(last) else { return Ok(Vec::new()) };
        let integer =
            |value| defined(typed_as(value, Type::INTEGER).and_then(|own| own.to_integer()));
        let first = integer(&first)?;
        let last = integer(&last)?;
        let count = usize::try_from(last.saturating_sub(first).max(0)).unwrap_or(usize::MAX);
        self.environment.make_room(count)?;
        self.environment.charge(count)?;
        sequence_of((first..=last).map(Atomic::integer))
    }

    fn nodes(&mut self, expr: &Expr, at: At<'_>) -> Outcome<Vec<NodeId>> {
        sorted_nodes(&self.evaluate(expr, at)?)
    }

    fn set(&mut self, left: &Expr, operation: SetOperation, right: &Expr, at: At<'_>) -> Outcome {
        let mut nodes = self.nodes(left, at)?;
        let others = self.nodes(right, at)?;
        match operation {
            SetOperation::Union => {
                nodes.extend(others);
                nodes.sort_unstable();
                nodes.dedup();
            }
            SetOperation::Intersect => nodes.retain(|node| others.binary_search(node).is_ok()),
            SetOperation::Except => nodes.retain(|node| others.binary_search(node).is_err()),
        }
        node_items(nodes)
    }

    fn path(&mut self, left: &Expr, right: &Expr, at: At<'_>) -> Outcome {
        let mut items = Vec::new();
        for focus in Focus::on_each(self.evaluate(left, at)?) {
            if !matches!(focus.item, Item::Node(_)) {
                return Err(Failure::Dynamic);
            }
            let more = self.evaluate(right, Some(&focus))?;
            self.append(&mut items, more)?;
        }
        if items.iter().all(|item| matches!(item, Item::Atomic(_))) {
            return Ok(items);
        }
        node_items(sorted_nodes(&items)?)
    }

    fn step(&mut self, step: &Step, at: At<'_>) -> Outcome {
        let Some(Focus { item: Item::Node(from), .. }) = at else { return Err(Failure::Dynamic) };
        // `following-sibling::a[1]` need not look at all siblings.
        let needed = match step.predicates.first() {
            Some(Expr::Literal(position)) => {
                position.to_integer().and_then(|own| own.try_into().ok())
            }
            _ => None,
        };
        let view = self.environment.view;
        let mut items = Vec::new();
        for node in view.along(step.axis, *from) {
            if Some(items.len()) == needed {
                break;
            }
            self.environment.charge(1)?;
            if step.test.matches(view, node) {
                items.push(Item::Node(node));
            }
        }
        for predicate in &step.predicates {
            items = self.filter(items, predicate)?;
        }
        node_items(sorted_nodes(&items)?)
    }

    /// The `items` of which `predicate` holds. A number holds of the item at that position.
    fn filter(&mut self, items: Sequence, predicate: &Expr) -> Outcome {
        let mut kept = Vec::new();
        for focus in Focus::on_each(items) {
            let is_kept = match &self.evaluate(predicate, Some(&focus))?[..] {
                [Item::Atomic(number)] if number.is_numeric() => {
                    let position = Atomic::integer(focus.position as i128);
                    defined(compare(number, Relation::Equal, &position))?
                }
                other => truth(other)?,
            };
            if is_kept {
                kept.push(focus.item);
            }
        }
        Ok(kept)
    }
}

fn cast_sequence(values: Vec<Atomic>, target: CastTarget) -> Outcome {
    match at_most_one(values)? {
        Some(value) => sequence_of([defined(cast(&value, target.ty))?]),
        None => defined(target.allows_empty.then(Vec::new)),
    }
}
