//! The least solution of set constraints.
//!
//! Iterating on sets would never reach an infinite one. So this iterates on the rules of an
//! automaton whose states are formulas over the expressions: unions of expressions and of
//! intersections of formulas. A worklist gives each state the rules that follow from those of its
//! operands, until nothing changes.
//!
//! With the nesting of intersections bounded there are finitely many formulas. Past the bound an
//! intersection is distributed over its unions, which can lose members but adds none. So a result
//! that meets the constraints is the least solution, and otherwise the bound is raised.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::hash::Hash;

use tree_core::{Context, IndexSet, Limit, LimitError};

use super::automaton::{Definition, State};
use super::constraints::{Constraints, Expr, Operation};
use super::skeletons::{Set, Sets};

/// What the errors call this work.
const TASK: &str = "solving the constraints";

/// The steps of [`Limit::Work`] for handling one rule or operand, which takes an allocation and a
/// search in an ordered set.
const STEPS_AN_ITEM: u64 = 200;

impl<L: Clone + Ord + Hash> Sets<L> {
    /// The value of each expression, by its index, in the least solution among these sets. It ends
    /// on recursive constraints. The worst case is exponential. See [`Constraints`] for an example.
    ///
    /// # Errors
    ///
    /// If the automaton of the solution would pass [`Limit::States`] or [`Limit::Work`], or needs
    /// intersections nested deeper than [`Limit::Nesting`].
    /// [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument) if an operand is an expression
    /// that `constraints` lacks.
    pub fn solve(
        &mut self,
        constraints: &Constraints<L>,
        context: &Context,
    ) -> Result<Vec<Set>, LimitError> {
        constraints.check()?;
        let mut max_depth = 1;
        loop {
            context.check(Limit::Nesting, max_depth.into(), TASK)?;
            let mut solver = Solver::new(constraints, max_depth, context);
            solver.run()?;
            let mut values = self.add_states(solver.automaton());
            values.truncate(constraints.exprs.len());
            if !solver.has_distributed || self.is_solution(constraints, &values, context)? {
                return Ok(values);
            }
            max_depth += 1;
        }
    }

    /// Whether the value of each expression includes what its operation makes of its operands.
    fn is_solution(
        &mut self,
        constraints: &Constraints<L>,
        values: &[Set],
        context: &Context,
    ) -> Result<bool, LimitError> {
        for (expression, &value) in constraints.exprs.iter().zip(values) {
            let operands: Vec<_> =
                expression.operands.iter().map(|operand| values[operand.index()]).collect();
            let least = match &expression.operation {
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

/// What a state stands for. The first states are the expressions, in order. The others have two
/// operands or more.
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

/// What is known of a state so far.
struct Entry<'a, L> {
    rules: Rules<'a, L>,
    /// How deep intersections nest in the formula.
    depth: u32,
    /// The states that have to be evaluated again when these rules change.
    readers: IndexSet<State>,
    is_queued: bool,
}

struct Solver<'a, L> {
    constraints: &'a Constraints<L>,
    /// By state.
    formulas: IndexSet<Formula>,
    /// By state.
    entries: Vec<Entry<'a, L>>,
    queue: VecDeque<State>,
    max_depth: u32,
    /// Whether `max_depth` has been met, so that members may have been lost.
    has_distributed: bool,
    steps: u64,
    context: &'a Context,
}

/// The worklist.
impl<'a, L: Clone + Ord> Solver<'a, L> {
    fn new(constraints: &'a Constraints<L>, max_depth: u32, context: &'a Context) -> Self {
        let mut solver = Self {
            constraints,
            formulas: IndexSet::default(),
            entries: Vec::new(),
            queue: VecDeque::new(),
            max_depth,
            has_distributed: false,
            steps: 0,
            context,
        };
        for index in 0..constraints.exprs.len() {
            solver.state(Formula::Expr(Expr::new(index)), 0);
        }
        solver
    }

    /// Evaluates states until their rules change no more.
    fn run(&mut self) -> Result<(), LimitError> {
        while let Some(state) = self.queue.pop_front() {
            self.entries[state.index()].is_queued = false;
            let mut rules = self.entries[state.index()].rules.clone();
            for more in self.evaluate(state)? {
                self.merge(&mut rules, more)?;
            }
            let entry = &mut self.entries[state.index()];
            if rules != entry.rules {
                entry.rules = rules;
                for reader in entry.readers.clone() {
                    self.enqueue(reader);
                }
            }
        }
        Ok(())
    }

    fn enqueue(&mut self, state: State) {
        let entry = &mut self.entries[state.index()];
        if !entry.is_queued {
            entry.is_queued = true;
            self.queue.push_back(state);
        }
    }

    fn automaton(&self) -> Vec<Definition<L>> {
        let mut states = Vec::with_capacity(self.entries.len());
        for entry in &self.entries {
            let rules = entry.rules.iter();
            let rules = rules.map(|(&(label, _), children)| (label.clone(), children.clone()));
            states.push(Definition::Rules(rules.collect()));
        }
        states
    }

    /// Sets of rules whose union `state` has, going by what the other states have now.
    fn evaluate(&mut self, state: State) -> Result<Vec<Rules<'a, L>>, LimitError> {
        let (operation, operands) = self.operation_of(state);
        let of_operands: Vec<_> =
            operands.iter().map(|&operand| self.read(operand, state)).collect();
        match operation {
            Operation::Union => Ok(of_operands),
            Operation::Intersection => Ok(vec![self.common_rules(&of_operands, state)?]),
            // A node has no member until each of its children has one.
            Operation::Node(_) if of_operands.iter().any(Rules::is_empty) => Ok(Vec::new()),
            Operation::Node(label) => Ok(vec![Rules::from([((label, operands.len()), operands)])]),
            Operation::Projection(label, position) => {
                let mut of_children = Vec::new();
                for (&(own_label, _), children) in &of_operands[0] {
                    if own_label == label
                        && let Some(&child) = children.get(*position)
                    {
                        of_children.push(self.read(child, state));
                    }
                }
                Ok(of_children)
            }
        }
    }

    fn operation_of(&self, state: State) -> (&'a Operation<L>, Vec<State>) {
        match &self.formulas[state.index()] {
            Formula::Union(operands) => (&Operation::Union, operands.iter().copied().collect()),
            Formula::Intersection(operands) => {
                (&Operation::Intersection, operands.iter().copied().collect())
            }
            Formula::Expr(expr) => {
                let expression = &self.constraints.exprs[expr.index()];
                let states = expression.operands.iter().map(|operand| State::new(operand.index()));
                (&expression.operation, states.collect())
            }
        }
    }

    /// The rules of the intersection `state`: the roots that all its operands have, over the
    /// intersections of their children, once each of those has a member.
    fn common_rules(
        &mut self,
        of_operands: &[Rules<'a, L>],
        state: State,
    ) -> Result<Rules<'a, L>, LimitError> {
        let mut common = Rules::new();
        for &root in of_operands[0].keys() {
            if !of_operands.iter().all(|rules| rules.contains_key(&root)) {
                continue;
            }
            let (_, arity) = root;
            let mut children = Vec::with_capacity(arity);
            for position in 0..arity {
                let factors = of_operands.iter().map(|rules| rules[&root][position]).collect();
                children.push(self.intersection(factors)?);
            }
            if children.iter().all(|&child| !self.read(child, state).is_empty()) {
                common.insert(root, children);
            }
        }
        Ok(common)
    }

    /// The rules of `state`. From now on `reader` hears of their changes.
    fn read(&mut self, state: State, reader: State) -> Rules<'a, L> {
        let entry = &mut self.entries[state.index()];
        entry.readers.insert(reader);
        self.steps += STEPS_AN_ITEM * (1 + entry.rules.len() as u64);
        entry.rules.clone()
    }

    /// Adds `more` to `rules`. Two rules for one root become one, over the unions of their children.
    fn merge(&mut self, rules: &mut Rules<'a, L>, more: Rules<'a, L>) -> Result<(), LimitError> {
        for (root, children) in more {
            let merged = rules.entry(root).or_insert_with(|| children.clone());
            for (merged, child) in merged.iter_mut().zip(children) {
                *merged = self.union(vec![*merged, child])?;
            }
        }
        Ok(())
    }
}

/// Making formulas. Each is flattened and simplified, so that there are few.
impl<L: Clone + Ord> Solver<'_, L> {
    /// The operands of `state` read as a union, which may be a union of one.
    fn summands(&self, state: State) -> BTreeSet<State> {
        match &self.formulas[state.index()] {
            Formula::Union(operands) => operands.clone(),
            _ => BTreeSet::from([state]),
        }
    }

    /// The operands of `state` read as an intersection, which may be an intersection of one.
    fn factors(&self, state: State) -> BTreeSet<State> {
        match &self.formulas[state.index()] {
            Formula::Intersection(operands) => operands.clone(),
            _ => BTreeSet::from([state]),
        }
    }

    fn union(&mut self, operands: Vec<State>) -> Result<State, LimitError> {
        let all: BTreeSet<_> =
            operands.into_iter().flat_map(|operand| self.summands(operand)).collect();
        // Absorption: a ∪ b ∪ ((a ∪ b) ∩ c) is a ∪ b.
        let is_absorbed = |summand: State| {
            let mut factors = self.factors(summand).into_iter();
            factors.any(|factor| factor != summand && self.summands(factor).is_subset(&all))
        };
        let kept = all.iter().copied().filter(|&summand| !is_absorbed(summand)).collect();
        self.combine(kept, Formula::Union, 0)
    }

    fn intersection(&mut self, operands: Vec<State>) -> Result<State, LimitError> {
        let mut all: BTreeSet<_> =
            operands.into_iter().flat_map(|operand| self.factors(operand)).collect();
        // Absorption: a ∩ (a ∪ b) is a.
        let unions: Vec<_> = all.iter().map(|&factor| (factor, self.summands(factor))).collect();
        for (factor, own) in &unions {
            if unions.iter().any(|(other, theirs)| other != factor && theirs.is_subset(own)) {
                all.remove(factor);
            }
        }
        let is_too_deep = |factor: &State| self.entries[factor.index()].depth >= self.max_depth;
        match all.iter().copied().find(is_too_deep) {
            Some(deep) if all.len() > 1 => {
                all.remove(&deep);
                self.distribute(&all, deep)
            }
            _ => self.combine(all, Formula::Intersection, 1),
        }
    }

    /// The intersection of `factors` and `union`, as a union with a case for each of its summands.
    fn distribute(&mut self, factors: &BTreeSet<State>, union: State) -> Result<State, LimitError> {
        self.has_distributed = true;
        let mut cases = Vec::new();
        for summand in self.summands(union) {
            let mut operands: Vec<_> = factors.iter().copied().collect();
            operands.push(summand);
            cases.push(self.intersection(operands)?);
        }
        self.union(cases)
    }

    /// The state of `formula` over `operands`, which is `nesting` deeper than they are.
    fn combine(
        &mut self,
        operands: BTreeSet<State>,
        formula: fn(BTreeSet<State>) -> Formula,
        nesting: u32,
    ) -> Result<State, LimitError> {
        self.steps += STEPS_AN_ITEM * operands.len() as u64;
        self.context.check(Limit::Work, self.steps, TASK)?;
        let added_states = self.formulas.len() - self.constraints.exprs.len();
        self.context.check(Limit::States, added_states as u64, TASK)?;
        if operands.len() == 1
            && let Some(&only) = operands.first()
        {
            return Ok(only);
        }
        let depths = operands.iter().map(|operand| self.entries[operand.index()].depth);
        let depth = depths.max().unwrap_or(0) + nesting;
        Ok(self.state(formula(operands), depth))
    }

    /// The state of `formula`. A new one has no rules, and waits to be evaluated.
    fn state(&mut self, formula: Formula, depth: u32) -> State {
        let (index, is_new) = self.formulas.insert_full(formula);
        let state = State::new(index);
        if is_new {
            let readers = IndexSet::default();
            self.entries.push(Entry { rules: Rules::new(), depth, readers, is_queued: false });
            self.enqueue(state);
        }
        state
    }
}
