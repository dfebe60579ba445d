//! The least solution of set constraints.
//!
//! Iterating on sets would never reach an infinite one. So this iterates on the rules of an automaton whose
//! states are formulas over the expressions: unions of expressions and of intersections of formulas. With the
//! nesting of intersections bounded there are finitely many. Past the bound an intersection is distributed over
//! its unions, which can lose members but adds none; so a result that meets the constraints is the least.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::hash::Hash;

use tree_core::{Context, IndexSet, Limit, LimitError};

use super::{Constraints, Expr, Operation, Set, Sets, State};

impl<L: Clone + Ord + Hash> Sets<L> {
    /// The value of each expression, by its index, in the least solution among these sets. It ends on
    /// recursive constraints. The worst case is exponential, and stops at [`Limit::States`] or [`Limit::Work`].
    pub fn solve(
        &mut self,
        constraints: &Constraints<L>,
        context: &Context,
    ) -> Result<Vec<Set>, LimitError> {
        constraints.check()?;
        for max_depth in 1.. {
            context.check(Limit::Nesting, max_depth.into(), "solving the constraints")?;
            let mut solver = Solver::new(constraints, max_depth, context);
            solver.run()?;
            let rules = solver.automaton();
            let mut values = self.add_rules(rules);
            values.truncate(constraints.exprs.len());
            if !solver.has_distributed || self.is_solution(constraints, &values, context)? {
                return Ok(values);
            }
        }
        unreachable!("the limit on nesting ends the loop")
    }

    fn is_solution(
        &mut self,
        constraints: &Constraints<L>,
        values: &[Set],
        context: &Context,
    ) -> Result<bool, LimitError> {
        for ((operation, operands), &value) in constraints.exprs.iter().zip(values) {
            let operands: Vec<_> = operands.iter().map(|operand| values[operand.index()]).collect();
            let least = match operation {
                Operation::Union => self.union(operands, context)?,
                Operation::Intersection => self.intersection(operands[0], operands[1], context)?,
                Operation::Node(label) => self.node(label.clone(), &operands),
                Operation::Projection(label, position) => {
                    self.projection(operands[0], label, *position, context)?
                }
            };
            if !self.is_subset(least, value) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Formula number i is expression number i, for each expression. The others are sets of two operands or more.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Formula {
    Expr(Expr),
    /// Of formulas that are no unions.
    Union(BTreeSet<State>),
    /// Of formulas that are no intersections.
    Intersection(BTreeSet<State>),
}

/// For each label and arity, the children. All of them have rules, and so members.
type Rules<'a, L> = BTreeMap<(&'a L, usize), Vec<State>>;

struct Entry<'a, L> {
    rules: Rules<'a, L>,
    /// How deep intersections nest in the formula.
    depth: u32,
    readers: IndexSet<State>,
    is_queued: bool,
}

struct Solver<'a, L> {
    constraints: &'a Constraints<L>,
    formulas: IndexSet<Formula>,
    entries: Vec<Entry<'a, L>>,
    queue: VecDeque<State>,
    max_depth: u32,
    has_distributed: bool,
    steps: u64,
    context: &'a Context,
}

impl<'a, L: Clone + Ord> Solver<'a, L> {
    fn new(constraints: &'a Constraints<L>, max_depth: u32, context: &'a Context) -> Self {
        let (formulas, entries, queue) = Default::default();
        let mut solver = Self {
            constraints,
            formulas,
            entries,
            queue,
            max_depth,
            has_distributed: false,
            steps: 0,
            context,
        };
        (0..constraints.exprs.len())
            .for_each(|expr| _ = solver.state(Formula::Expr(Expr::new(expr)), 0));
        solver
    }

    fn run(&mut self) -> Result<(), LimitError> {
        while let Some(state) = self.queue.pop_front() {
            self.entries[state.index()].is_queued = false;
            let mut rules = self.entries[state.index()].rules.clone();
            for more in self.evaluate(state)? {
                self.merge(&mut rules, more)?;
            }
            if rules != self.entries[state.index()].rules {
                self.entries[state.index()].rules = rules;
                for reader in self.entries[state.index()].readers.clone() {
                    self.enqueue(reader);
                }
            }
        }
        Ok(())
    }

    fn automaton(&self) -> Vec<Result<super::automaton::Rules<L>, Set>> {
        let owned = |rules: &Rules<'a, L>| {
            rules.iter().map(|(&(label, _), children)| (label.clone(), children.clone())).collect()
        };
        self.entries.iter().map(|entry| Ok(owned(&entry.rules))).collect()
    }

    /// Rules whose union the state has, going by what the others have now.
    fn evaluate(&mut self, state: State) -> Result<Vec<Rules<'a, L>>, LimitError> {
        let (operation, operands): (_, Vec<_>) = match &self.formulas[state.index()] {
            Formula::Union(operands) => (&Operation::Union, operands.iter().copied().collect()),
            Formula::Intersection(operands) => {
                (&Operation::Intersection, operands.iter().copied().collect())
            }
            Formula::Expr(expr) => {
                let (operation, operands) = &self.constraints.exprs[expr.index()];
                (operation, operands.iter().map(|operand| State::new(operand.index())).collect())
            }
        };
        let mut each: Vec<_> = operands.iter().map(|&operand| self.read(operand, state)).collect();
        Ok(match operation {
            Operation::Union => each,
            Operation::Node(_) if each.iter().any(BTreeMap::is_empty) => Vec::new(),
            Operation::Node(label) => vec![Rules::from([((label, operands.len()), operands)])],
            Operation::Projection(label, position) => {
                let alike = each.remove(0).into_iter().filter(|((own, _), _)| *own == label);
                alike
                    .filter_map(|(_, children)| {
                        children.get(*position).map(|&child| self.read(child, state))
                    })
                    .collect()
            }
            Operation::Intersection => {
                let mut rules = Rules::new();
                for &kind in
                    each[0].keys().filter(|kind| each.iter().all(|rules| rules.contains_key(kind)))
                {
                    let children = (0..kind.1).map(|at| {
                        self.intersection(each.iter().map(|rules| rules[&kind][at]).collect())
                    });
                    let children = children.collect::<Result<Vec<_>, _>>()?;
                    if children.iter().all(|&child| !self.read(child, state).is_empty()) {
                        rules.insert(kind, children);
                    }
                }
                vec![rules]
            }
        })
    }

    fn read(&mut self, state: State, reader: State) -> Rules<'a, L> {
        let entry = &mut self.entries[state.index()];
        entry.readers.insert(reader);
        self.steps += 200 * (1 + entry.rules.len() as u64);
        entry.rules.clone()
    }

    fn merge(&mut self, rules: &mut Rules<'a, L>, more: Rules<'a, L>) -> Result<(), LimitError> {
        for (kind, children) in more {
            let known = rules.entry(kind).or_insert_with(|| children.clone());
            for (known, child) in known.iter_mut().zip(children) {
                *known = self.union(vec![*known, child])?;
            }
        }
        Ok(())
    }

    fn summands(&self, state: State) -> BTreeSet<State> {
        if let Formula::Union(operands) = &self.formulas[state.index()] {
            operands.clone()
        } else {
            [state].into()
        }
    }

    fn factors(&self, state: State) -> BTreeSet<State> {
        if let Formula::Intersection(operands) = &self.formulas[state.index()] {
            operands.clone()
        } else {
            [state].into()
        }
    }

    /// An intersection with a factor that is within the other operands adds nothing.
    fn union(&mut self, operands: Vec<State>) -> Result<State, LimitError> {
        let mut all: BTreeSet<_> =
            operands.into_iter().flat_map(|operand| self.summands(operand)).collect();
        let is_absorbed = |&operand: &State| {
            self.factors(operand)
                .into_iter()
                .any(|factor| factor != operand && self.summands(factor).is_subset(&all))
        };
        let absorbed: Vec<_> = all.iter().copied().filter(is_absorbed).collect();
        absorbed.iter().for_each(|operand| _ = all.remove(operand));
        self.combine(all, Formula::Union, 0)
    }

    fn intersection(&mut self, operands: Vec<State>) -> Result<State, LimitError> {
        let mut all: BTreeSet<_> =
            operands.into_iter().flat_map(|operand| self.factors(operand)).collect();
        let summands: Vec<_> =
            all.iter().map(|&operand| (operand, self.summands(operand))).collect();
        all.retain(|&operand| {
            !summands.iter().any(|(other, theirs)| {
                *other != operand && theirs.is_subset(&self.summands(operand))
            })
        });
        let too_deep = all
            .iter()
            .copied()
            .find(|operand| all.len() > 1 && self.entries[operand.index()].depth >= self.max_depth);
        let Some(union) = too_deep else { return self.combine(all, Formula::Intersection, 1) };
        self.has_distributed = true;
        all.remove(&union);
        let cases = self
            .summands(union)
            .into_iter()
            .map(|summand| self.intersection(all.iter().copied().chain([summand]).collect()));
        let cases = cases.collect::<Result<_, _>>()?;
        self.union(cases)
    }

    fn combine(
        &mut self,
        operands: BTreeSet<State>,
        formula: fn(BTreeSet<State>) -> Formula,
        nesting: u32,
    ) -> Result<State, LimitError> {
        self.steps += 200 * operands.len() as u64;
        self.context.check(Limit::Work, self.steps, "solving the constraints")?;
        self.context.check(
            Limit::States,
            (self.formulas.len() - self.constraints.exprs.len()) as u64,
            "solving the constraints",
        )?;
        Ok(match operands.first() {
            Some(&only) if operands.len() == 1 => only,
            _ => {
                let depth = operands
                    .iter()
                    .map(|operand| self.entries[operand.index()].depth)
                    .max()
                    .unwrap_or(0);
                self.state(formula(operands), depth + nesting)
            }
        })
    }

    fn state(&mut self, formula: Formula, depth: u32) -> State {
        let (index, is_new) = self.formulas.insert_full(formula);
        if is_new {
            self.entries.push(Entry {
                rules: Rules::new(),
                depth,
                readers: IndexSet::default(),
                is_queued: false,
            });
            self.enqueue(State::new(index));
        }
        State::new(index)
    }

    fn enqueue(&mut self, state: State) {
        if !std::mem::replace(&mut self.entries[state.index()].is_queued, true) {
            self.queue.push_back(state);
        }
    }
}
