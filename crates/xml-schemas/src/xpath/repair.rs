//! Finds edits of attributes and text that bring a test nearer to a wanted result.
//!
//! The wish goes down the syntax tree. To make `a and b` true, each operand that is false is wished
//! true; for `a or b`, one is chosen at random. At a comparison, one side is evaluated, and the
//! attribute or child on the other gets a value that stands in the right relation to it. Where nothing
//! so direct is known, something that the test reads is drawn anew.
//!
//! An edit may break another part of the test. So the caller evaluates and asks again, as WalkSAT does.

use super::atomic::{Atomic, Type};
use super::cast::cast;
use super::evaluate::{At, Evaluator};
use super::item::{Focus, Item};
use super::operators::{Operation, Relation, calculate};
use super::proposals::{matching, of_length, of_type, related};
use super::sequence_type::NodeTest;
use super::syntax::{Binder, Comparison, Expr, SetOperation};
use super::tree::{Axis, NodeId};
use crate::value_rng::ValueRng;

/// One time in this many a less direct way is taken, so that the search does not go round in circles.
const DETOUR_ODDS: usize = 4;

/// The functions whose result is much like their first argument.
const TRANSPARENT: [&str; 8] =
    ["data", "string", "number", "normalize-space", "lower-case", "abs", "min", "max"];

/// A change to a tree. A text is a proposal: without one, or if its type refuses it, one is drawn.
#[derive(Debug)]
pub(crate) enum Edit {
    /// Gives another text to an attribute, or to an element of a simple type.
    Set(NodeId, Option<String>),
    /// Removes an attribute or a text.
    Remove(NodeId),
    /// Gives an element the attribute with this expanded name.
    Add { element: NodeId, name: String, text: Option<String> },
}

pub(super) struct Repairer<'r, 'e> {
    pub(super) evaluator: Evaluator<'e>,
    pub(super) rng: &'r mut ValueRng,
    pub(super) edits: Vec<Edit>,
}

impl Repairer<'_, '_> {
    /// Adds edits towards `expr` having the value `wanted`, unless it has that.
    pub(super) fn wish(&mut self, expr: &Expr, wanted: bool, at: At<'_>) {
        if self.evaluator.holds(expr, at).is_ok_and(|holds| holds == wanted) {
            return;
        }
        let known = self.edits.len();
        self.wish_directly(expr, wanted, at);
        if self.edits.len() == known {
            self.disturb(expr, at);
        }
    }

    fn wish_directly(&mut self, expr: &Expr, wanted: bool, at: At<'_>) {
        match expr {
            Expr::And(parts) | Expr::Or(parts) => {
                if matches!(expr, Expr::And(_)) == wanted {
                    for part in parts {
                        self.wish(part, wanted, at);
                    }
                } else {
                    let part = self.rng.pick(parts);
                    self.wish(part, wanted, at);
                }
            }
            Expr::If { condition, then, otherwise } => {
                let holds = self.evaluator.holds(condition, at).unwrap_or(false);
                if self.rng.one_in(DETOUR_ODDS) {
                    self.wish(condition, !holds, at);
                } else {
                    self.wish(if holds { then } else { otherwise }, wanted, at);
                }
            }
            Expr::Bind { binder: binder @ (Binder::Some | Binder::Every), source, body } => {
                let needs_all = (*binder == Binder::Every) == wanted;
                self.wish_of_items(source, body, wanted, needs_all, at);
            }
            Expr::Compare(left, Comparison::Value | Comparison::General, relation, right) => {
                let relation = if wanted { *relation } else { relation.negated() };
                self.wish_relation(left, relation, right, at);
            }
            Expr::Call(function, arguments, regex) => match (function.name, regex) {
                ("not", _) => self.wish(&arguments[0], !wanted, at),
                ("boolean", _) => self.wish(&arguments[0], wanted, at),
                ("exists", _) => self.wish_presence(&arguments[0], wanted, at),
                ("empty", _) => self.wish_presence(&arguments[0], !wanted, at),
                ("matches", Some(regex)) if wanted => {
                    let text = matching(regex.as_pattern(), self.rng);
                    self.assign(&arguments[0], text, at);
                }
                (name @ ("starts-with" | "ends-with" | "contains"), _) if wanted => {
                    self.wish_affix(name == "ends-with", &arguments[0], &arguments[1], at);
                }
                _ => {}
            },
            Expr::Cast(operand, _) => self.assign(operand, Some(wanted.to_string()), at),
            Expr::Castable(operand, target) if wanted => {
                let text = of_type(target.ty, self.rng);
                self.assign(operand, text, at);
            }
            _ => self.wish_presence(expr, wanted, at),
        }
    }

    /// Wishes `body` to be `wanted` for all items of `source`, or for one.
    fn wish_of_items(
        &mut self,
        source: &Expr,
        body: &Expr,
        wanted: bool,
        needs_all: bool,
        at: At<'_>,
    ) {
        let mut items = self.evaluator.evaluate(source, at).unwrap_or_default();
        if items.is_empty() {
            return self.wish_presence(source, true, at);
        }
        if !needs_all {
            items = vec![self.rng.pick(&items).clone()];
        }
        for item in items {
            self.evaluator.variables.push(vec![item.clone()]);
            let is_met = self.evaluator.holds(body, at).is_ok_and(|holds| holds == wanted);
            if !is_met && needs_all && self.rng.one_in(2) {
                self.exclude(&item, source, at);
            } else {
                self.wish(body, wanted, at);
            }
            self.evaluator.variables.pop();
        }
    }

    /// Wishes `item` out of `source`: it is to fail the last predicate, or else to be removed.
    fn exclude(&mut self, item: &Item, source: &Expr, at: At<'_>) {
        let mut last = source;
        while let Expr::Path(_, right) = last {
            last = right;
        }
        let predicate = match last {
            Expr::Filter(_, predicate) => Some(&**predicate),
            Expr::Step(step) => step.predicates.last(),
            _ => None,
        };
        // The variable that was bound to `item` is not in scope in `source`.
        let variable = self.evaluator.variables.pop();
        match (item, predicate) {
            (Item::Node(_), Some(predicate)) => {
                self.wish(predicate, false, Some(&Focus::on(item.clone())))
            }
            (Item::Node(node), None) => self.edits.push(Edit::Remove(*node)),
            (Item::Atomic(_), _) => match self.any_node(source, at) {
                Some(node) if !self.rng.one_in(DETOUR_ODDS) => self.edits.push(Edit::Remove(node)),
                _ => self.disturb(source, at),
            },
        }
        self.evaluator.variables.extend(variable);
    }

    /// Wishes `expr` to select some node, or none.
    fn wish_presence(&mut self, expr: &Expr, is_present: bool, at: At<'_>) {
        if is_present {
            return self.add(expr, None, at);
        }
        let nodes = self.nodes(expr, at);
        self.edits.extend(nodes.into_iter().map(Edit::Remove));
    }

    fn wish_relation(&mut self, left: &Expr, relation: Relation, right: &Expr, at: At<'_>) {
        let mut sides = [(left, relation, right), (right, relation.mirrored(), left)];
        self.rng.shuffle(&mut sides);
        let known = self.edits.len();
        for (own, relation, other) in sides {
            let targets = self.evaluator.values(other, at).unwrap_or_default();
            if self.edits.len() == known && !targets.is_empty() {
                let target = self.rng.pick(&targets);
                self.aim(own, relation, target, at);
            }
        }
        // The type may have no value that near, and a comparison of nothing is false.
        if self.rng.one_in(DETOUR_ODDS) {
            self.edits.truncate(known);
        }
    }

    /// Wishes the value of `expr` to stand in `relation` to `target`.
    fn aim(&mut self, expr: &Expr, relation: Relation, target: &Atomic, at: At<'_>) {
        let Some(value) = related(relation, target, self.rng) else { return };
        match expr {
            Expr::Arithmetic(left, operation, right) => {
                self.solve(left, *operation, right, &value, at);
            }
            Expr::Call(function, arguments, _) => match function.name {
                "string-length" => self.assign(&arguments[0], of_length(&value), at),
                "count" => self.aim_count(&arguments[0], &value, at),
                "sum" => self.aim_sum(expr, &arguments[0], &value, at),
                _ => self.assign(expr, Some(value.to_string()), at),
            },
            _ => self.assign(expr, Some(value.to_string()), at),
        }
    }

    /// Wishes one operand to have the value with which the operation gives `result`.
    fn solve(
        &mut self,
        left: &Expr,
        operation: Operation,
        right: &Expr,
        result: &Atomic,
        at: At<'_>,
    ) {
        use Operation::{Add, Divide, DivideWhole, Modulo, Multiply, Subtract};
        let is_for_left = matches!(right, Expr::Literal(_))
            || (!matches!(left, Expr::Literal(_)) && self.rng.one_in(2));
        let (unknown, known) = if is_for_left { (left, right) } else { (right, left) };
        let Some(known) = self.first_value(known, at) else { return };
        let solution = match (operation, is_for_left) {
            (Add, _) => calculate(result, Subtract, &known),
            (Multiply, _) => calculate(result, Divide, &known),
            (Subtract, true) => calculate(result, Add, &known),
            (Divide | DivideWhole, true) => calculate(result, Multiply, &known),
            (Subtract | Divide | DivideWhole, false) => calculate(&known, operation, result),
            (Modulo, true) => calculate(&known, Multiply, &Atomic::integer(self.rng.between(0, 9)))
                .and_then(|multiple| calculate(&multiple, Add, result)),
            (Modulo, false) => None,
        };
        if let Some(mut solution) = solution {
            // The operand may have to be an integer, and a near one may do for an inequality.
            if solution.is_numeric() && self.rng.one_in(DETOUR_ODDS) {
                solution = cast(&solution, Type::INTEGER).unwrap_or(solution);
            }
            self.aim(unknown, Relation::Equal, &solution, at);
        }
    }

    fn aim_count(&mut self, counted: &Expr, count: &Atomic, at: At<'_>) {
        let mut nodes = self.nodes(counted, at);
        let wanted = count.to_integer().and_then(|own| usize::try_from(own).ok()).unwrap_or(0);
        if nodes.len() < wanted {
            return self.add(counted, None, at);
        }
        self.rng.shuffle(&mut nodes);
        self.edits.extend(nodes.drain(wanted..).map(Edit::Remove));
    }

    /// Wishes `sum`, which adds up `terms`, to be `total`. One term takes the whole difference, or all
    /// become zero but one.
    fn aim_sum(&mut self, sum: &Expr, terms: &Expr, total: &Atomic, at: At<'_>) {
        let mut nodes = self.nodes(terms, at);
        self.rng.shuffle(&mut nodes);
        let Some(chosen) = nodes.pop() else { return self.add(terms, Some(total.to_string()), at) };
        let mut value = Some(total.clone());
        if self.rng.one_in(DETOUR_ODDS) {
            let rest = self.rng.below(2).to_string();
            self.edits.extend(nodes.into_iter().map(|node| Edit::Set(node, Some(rest.clone()))));
        } else {
            let own =
                self.evaluator.environment.view.typed_value(chosen).and_then(|mut all| all.pop());
            value = own.zip(self.first_value(sum, at)).and_then(|(own, sum)| {
                calculate(&own, Operation::Add, &calculate(total, Operation::Subtract, &sum)?)
            });
        }
        self.edits.push(Edit::Set(chosen, value.map(|value| value.to_string())));
    }

    /// Wishes the text of `holder` to start, or to end, with that of `affix`.
    fn wish_affix(&mut self, is_suffix: bool, holder: &Expr, affix: &Expr, at: At<'_>) {
        let Some(affix) = self.first_value(affix, at) else { return };
        let kept = self.first_value(holder, at).filter(|_| self.rng.one_in(2));
        let kept = kept.map(|value| value.to_string()).unwrap_or_default();
        let text = if is_suffix { format!("{kept}{affix}") } else { format!("{affix}{kept}") };
        self.assign(holder, Some(text), at);
    }

    /// Gives `text` to a node that `expr` takes its value from, which is added if there is none.
    fn assign(&mut self, expr: &Expr, text: Option<String>, at: At<'_>) {
        match expr {
            Expr::Cast(operand, _) => self.assign(operand, text, at),
            Expr::Call(function, arguments, _) if TRANSPARENT.contains(&function.name) => {
                self.assign(&arguments[0], text, at);
            }
            // `$value` is the text of the element itself.
            Expr::Variable(0) => {
                self.edits.push(Edit::Set(self.evaluator.environment.view.root, text))
            }
            _ => match &self.nodes(expr, at)[..] {
                [] => self.add(expr, text, at),
                nodes => self.edits.push(Edit::Set(*self.rng.pick(nodes), text)),
            },
        }
    }

    /// Adds an attribute that `expr` would select.
    fn add(&mut self, expr: &Expr, text: Option<String>, at: At<'_>) {
        match expr {
            Expr::Sequence(_) | Expr::Set(_, SetOperation::Union, _) => {
                let parts = expr.operands();
                if !parts.is_empty() {
                    let part = *self.rng.pick(&parts);
                    self.add(part, text, at);
                }
            }
            Expr::Filter(source, _) | Expr::Set(source, _, _) => self.add(source, text, at),
            Expr::Path(left, right) => {
                if let Some(node) = self.any_node(left, at) {
                    self.add(right, text, Some(&Focus::on(Item::Node(node))));
                }
            }
            Expr::Step(step) => {
                let Some(&Focus { item: Item::Node(element), .. }) = at else { return };
                let view = self.evaluator.environment.view;
                let mut candidates: Vec<_> = view.along(step.axis, element).collect();
                candidates.retain(|&node| step.test.matches(view, node));
                if !candidates.is_empty() {
                    let focus = Focus::on(Item::Node(*self.rng.pick(&candidates)));
                    for predicate in &step.predicates {
                        self.wish(predicate, true, Some(&focus));
                    }
                } else if let (Axis::Attribute, NodeTest::Named { name, .. }) =
                    (step.axis, &step.test)
                    && let Some(name) = name.only_name()
                {
                    self.edits.push(Edit::Add { element, name, text });
                }
            }
            _ => {}
        }
    }

    /// Draws anew, removes or adds something that `expr` reads.
    fn disturb(&mut self, expr: &Expr, at: At<'_>) {
        let mut sources = Vec::new();
        let mut pending = vec![expr];
        while let Some(part) = pending.pop() {
            match part {
                Expr::Step(_) | Expr::Path(..) | Expr::ContextItem => sources.push(part),
                Expr::Variable(position) if *position < self.evaluator.variables.len() => {
                    sources.push(part)
                }
                // The body has a variable without a value here.
                Expr::Bind { source, .. } | Expr::Filter(source, _) => pending.push(source),
                _ => pending.extend(part.operands()),
            }
        }
        if sources.is_empty() {
            return;
        }
        let source = *self.rng.pick(&sources);
        match self.any_node(source, at) {
            // Text without a type is mostly read as a number, and is drawn as words.
            _ if self.rng.one_in(DETOUR_ODDS) => {
                let number = self.rng.between(0, 12).to_string();
                self.assign(source, Some(number), at);
            }
            Some(node) if self.rng.one_in(DETOUR_ODDS) => self.edits.push(Edit::Remove(node)),
            _ => self.assign(source, None, at),
        }
    }

    fn first_value(&mut self, expr: &Expr, at: At<'_>) -> Option<Atomic> {
        self.evaluator.values(expr, at).ok()?.into_iter().next()
    }

    fn any_node(&mut self, expr: &Expr, at: At<'_>) -> Option<NodeId> {
        let nodes = self.nodes(expr, at);
        nodes.get(self.rng.below(nodes.len())).copied()
    }

    /// The nodes in the result of `expr`. For a path that ends in values, those that they come from.
    fn nodes(&mut self, expr: &Expr, at: At<'_>) -> Vec<NodeId> {
        let mut nodes = Vec::new();
        for item in self.evaluator.evaluate(expr, at).unwrap_or_default() {
            match (item, expr) {
                (Item::Node(node), _) => nodes.push(node),
                (Item::Atomic(_), Expr::Path(left, _)) => return self.nodes(left, at),
                (Item::Atomic(_), _) => {}
            }
        }
        nodes
    }
}
