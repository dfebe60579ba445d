//! Proves that the other version takes every element that the own version does, or finds each way in which it does not.
//!
//! A *goal* says that some own elements are all among some of the other version's. Working on a goal gives its
//! *faults*, which are words that the other version rejects, and its *needs*, which are goals for its children. A goal
//! *fails* if it has a fault or a need that fails. Every goal that never fails is true, by induction on the height of
//! an element: its children are right by the needs, and so it is right itself, as it shows no fault.
//!
//! Where several of the other version's elements could take a child, it matters which of them do. That is read from
//! further goals, which are taken to be true until they fail. Whatever relied on one is then worked on again.
//!
//! Two forms are compared in three parts: their [`attributes`], their [`children`] and their [`text`]. The own and
//! the other version, typings, forms and patterns are defined in the [model](super::model).

mod attributes;
mod children;
mod fault;
mod inclusion;
mod profiles;
mod search;
mod text;

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

pub(super) use fault::{Cause, Fault, Fill, Item, Level, Need};
use tree_core::{Context, HashMap, IndexMap, IndexSet, Limit, LimitError};

use crate::model::{
    ClassId, Condition, ElementId, FormId, Half, IMPOSSIBLE, Model, NameId, PatternId, Reach,
    Typing, TypingId,
};
use crate::names::{XSI, split};
use crate::values::{Solver, Strings};

const TASK: &str = "comparing the schemas";
/// What each state of a search counts for against [`Limit::Work`]. It is high, as a state builds
/// derivatives and asks the rules of [`inclusion`].
const WORK_PER_STATE: u64 = 20_000;
/// An estimate of the memory of a pattern, with its class, its cost and its cached derivatives.
const BYTES_PER_PATTERN: u64 = 256;

tree_core::id_type! {
    pub(super) struct GoalId;
}

/// The first is within the union of the others, which are sorted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Goal {
    Typings(TypingId, Vec<TypingId>),
    Forms(FormId, Vec<FormId>),
}

/// What working on a goal gave.
#[derive(Debug, Default)]
pub(super) struct Outcome {
    pub(super) faults: Vec<Rc<Fault>>,
    pub(super) needs: Vec<Rc<Need>>,
}

/// The first reason why a goal failed. It rests only on goals that failed before.
#[derive(Clone, Debug)]
enum Failure {
    Own(Rc<Fault>),
    Through(Rc<Need>),
}

/// What is known of a goal.
#[derive(Debug, Default)]
struct Status {
    outcome: Option<Rc<Outcome>>,
    failure: Option<Failure>,
    is_queued: bool,
    /// Whether all its faults are to be reported, and so those below them too.
    is_reported: bool,
    /// The goals that need it.
    users: Vec<(GoalId, Rc<Need>)>,
    /// The goals that took it to be true.
    watchers: Vec<GoalId>,
}

/// Which faults a proof lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Detail {
    /// One for each cause. White space that goes with lost children has none of its own.
    Causes,
    /// That white space too, as the faults in the children may be dropped later.
    WhiteSpace,
}

/// One direction of a comparison.
pub(super) struct Proof<'a> {
    pub(super) model: &'a mut Model,
    pub(super) solver: &'a mut Solver,
    pub(super) own: &'a Half,
    pub(super) other: &'a Half,
    /// Whether a fault in some children may have kept a fault of another kind from being found.
    pub(super) may_hide_faults: bool,
    detail: Detail,
    goals: IndexMap<Goal, Status>,
    queue: VecDeque<GoalId>,
    /// The goal that is being worked on, and what has come of that so far.
    current: GoalId,
    outcome: Outcome,
    /// What the rules of [`inclusion`] have said.
    included: HashMap<(ClassId, ClassId), bool>,
    /// States that the searches have visited.
    states: u64,
    any: Arc<Strings>,
    blank: Arc<Strings>,
}

impl<'a> Proof<'a> {
    pub(super) const ROOT: GoalId = GoalId::new(0);

    /// Works until every goal that the roots lead to is settled. `model` has its classes and costs.
    pub(super) fn new(
        model: &'a mut Model,
        solver: &'a mut Solver,
        [own, other]: [&'a Half; 2],
        detail: Detail,
        context: &'a Context,
    ) -> Result<Self, LimitError> {
        let mut proof = Self {
            model,
            solver,
            own,
            other,
            may_hide_faults: false,
            detail,
            goals: IndexMap::default(),
            queue: VecDeque::new(),
            current: Self::ROOT,
            outcome: Outcome::default(),
            included: HashMap::default(),
            states: 0,
            any: Arc::new(Strings::Any),
            blank: Arc::new(Strings::Blank),
        };
        let root = proof.add_goal(Goal::Forms(own.start, vec![other.start]));
        proof.report(root);
        while let Some(goal) = proof.queue.pop_front() {
            proof.work_on(goal);
            context.check(Limit::States, proof.goals.len() as u64, TASK)?;
            context.check(
                Limit::Memory,
                BYTES_PER_PATTERN * proof.model.pattern_count() as u64,
                TASK,
            )?;
            context.check(Limit::Work, WORK_PER_STATE.saturating_mul(proof.states), TASK)?;
        }
        Ok(proof)
    }

    pub(super) fn goal(&self, goal: GoalId) -> &Goal {
        self.goals.get_index(goal.index()).expect("the id is of this proof").0
    }

    /// Empty for a goal that nothing depended on.
    pub(super) fn outcome(&self, goal: GoalId) -> Rc<Outcome> {
        self.goals[goal.index()].outcome.clone().unwrap_or_default()
    }

    pub(super) fn fails(&self, goal: GoalId) -> bool {
        self.goals[goal.index()].failure.is_some()
    }

    /// The way down from a goal that fails to a fault.
    pub(super) fn way_to_fault(&self, mut goal: GoalId) -> (Vec<Rc<Need>>, Rc<Fault>) {
        let mut way = Vec::new();
        loop {
            match self.goals[goal.index()].failure.as_ref().expect("the goal fails") {
                Failure::Own(fault) => return (way, fault.clone()),
                Failure::Through(need) => {
                    way.push(need.clone());
                    goal = need.goal();
                }
            }
        }
    }

    /// Whether `need` is one change however much differs below it: the own version leaves the child to a wildcard,
    /// and the other checks it in another way.
    pub(super) fn is_opaque(&self, need: &Need) -> bool {
        let Need::Child { own, others, .. } = need else { return false };
        let origin = self.model.element(*own).origin;
        !origin.is_declared()
            && others.iter().all(|&other| self.model.element(other).origin != origin)
    }

    fn add_goal(&mut self, goal: Goal) -> GoalId {
        let entry = self.goals.entry(goal);
        let id = GoalId::new(entry.index());
        entry.or_default();
        id
    }

    fn enqueue(&mut self, goal: GoalId) {
        let status = &mut self.goals[goal.index()];
        if !status.is_queued {
            status.is_queued = true;
            self.queue.push_back(goal);
        }
    }

    /// Queues `goal` unless it has been worked on.
    fn begin(&mut self, goal: GoalId) {
        if self.goals[goal.index()].outcome.is_none() {
            self.enqueue(goal);
        }
    }

    /// Asks for all the faults of `goal`. It is worked on again, as it may have stopped at its first.
    fn report(&mut self, goal: GoalId) {
        let status = &mut self.goals[goal.index()];
        if !status.is_reported {
            status.is_reported = true;
            self.enqueue(goal);
        }
    }

    /// Finds the faults and needs of `goal`, and queues the goals that it needs.
    fn work_on(&mut self, goal: GoalId) {
        let status = &mut self.goals[goal.index()];
        status.is_queued = false;
        let is_reported = status.is_reported;
        if status.failure.is_some() && !is_reported {
            return;
        }
        self.current = goal;
        match self.goal(goal).clone() {
            Goal::Typings(own, others) => self.compare_typings(own, &others),
            Goal::Forms(own, others) => self.compare_forms(own, &others),
        }
        let outcome = Rc::new(std::mem::take(&mut self.outcome));
        self.goals[goal.index()].outcome = Some(outcome.clone());
        if let Some(fault) =
            outcome.faults.iter().min_by_key(|fault| self.awkwardness(&fault.cause))
        {
            self.fail(goal, Failure::Own(fault.clone()));
            if !is_reported {
                return;
            }
        }
        for need in &outcome.needs {
            let needed = need.goal();
            if is_reported && !self.is_opaque(need) {
                self.report(needed);
            }
            self.begin(needed);
            if self.fails(needed) {
                self.fail(goal, Failure::Through(need.clone()));
            } else {
                self.goals[needed.index()].users.push((goal, need.clone()));
            }
        }
    }

    /// Lower for a fault that makes a better witness: one that is certain, and on which validators agree.
    fn awkwardness(&self, cause: &Cause) -> u8 {
        match *cause {
            Cause::Unknown { .. } | Cause::Condition(_) => 2,
            Cause::Value { attribute: Some(name), .. }
                if split(self.model.names.text(name)).0 == XSI =>
            {
                1
            }
            _ => 0,
        }
    }

    /// Marks `goal` as failed, and all that need it. Those that took one of them to be true are queued again.
    fn fail(&mut self, goal: GoalId, failure: Failure) {
        let mut failed = VecDeque::from([(goal, failure)]);
        while let Some((goal, failure)) = failed.pop_front() {
            let status = &mut self.goals[goal.index()];
            if status.failure.is_some() {
                continue;
            }
            status.failure = Some(failure);
            let users = std::mem::take(&mut status.users);
            failed.extend(users.into_iter().map(|(user, need)| (user, Failure::Through(need))));
            for watcher in std::mem::take(&mut status.watchers) {
                self.enqueue(watcher);
            }
        }
    }

    fn add_fault(&mut self, cause: Cause, word: Vec<Item>) {
        self.outcome.faults.push(Rc::new(Fault { cause, type_name: None, word: word.into() }));
    }

    /// The goal that `own` is within the union of the `others`.
    fn element_goal(&mut self, own: ElementId, others: &[ElementId]) -> GoalId {
        let mut typings: Vec<_> =
            others.iter().map(|&other| self.model.element(other).typing).collect();
        typings.sort_unstable();
        typings.dedup();
        self.add_goal(Goal::Typings(self.model.element(own).typing, typings))
    }

    fn is_same_as_any(&self, own: ElementId, others: &[ElementId]) -> bool {
        others.iter().any(|&other| self.model.element_class(own) == self.model.element_class(other))
    }

    /// A failed goal that shows an `own` element that none of the `others` takes, if one is known yet.
    fn escape(&mut self, own: ElementId, others: &[ElementId]) -> Option<GoalId> {
        if self.is_same_as_any(own, others) {
            return None;
        }
        let goal = self.element_goal(own, others);
        if self.fails(goal) {
            return Some(goal);
        }
        self.begin(goal);
        let watchers = &mut self.goals[goal.index()].watchers;
        if watchers.last() != Some(&self.current) {
            watchers.push(self.current);
        }
        None
    }

    /// Needs each form of `own` to be within those that the `others` have for the same `xsi:type`.
    fn compare_typings(&mut self, own: TypingId, others: &[TypingId]) {
        let model = &*self.model;
        if others.iter().any(|&other| model.typing_class(other) == model.typing_class(own)) {
            return;
        }
        let mut lost = Vec::new();
        for (type_name, form) in model.possible_forms(own) {
            let mut forms = Vec::new();
            for typing in others.iter().map(|&other| self.model.typing(other)) {
                let unlisted = match type_name {
                    // The element has no `xsi:type`. If the type tables differ, a condition says so.
                    Some(name) if Typing::is_alternative(name, &self.model.names) => {
                        typing.forms.get(&None).copied()
                    }
                    Some(_) => typing.otherwise,
                    None => None,
                };
                forms.extend(typing.forms.get(&type_name).copied().or(unlisted));
            }
            match type_name {
                _ if !forms.is_empty() => self.need_forms(type_name, form, forms),
                None => self.add_typing_fault(Cause::TypeRequired, None, form),
                Some(name) => lost.push((name, form)),
            }
        }
        if let Some(&(first, form)) = lost.first() {
            let names = lost.iter().map(|&(name, _)| name).collect();
            self.add_typing_fault(Cause::TypesLost(names), Some(first), form);
        }
        if let Some(form) = self.model.typing(own).otherwise {
            let unknown = self.model.names.fresh(crate::names::FOREIGN, 0);
            let forms: Vec<_> =
                others.iter().filter_map(|&other| self.model.typing(other).otherwise).collect();
            if forms.is_empty() {
                self.add_typing_fault(Cause::TypesLost(vec![unknown]), Some(unknown), form)
            } else {
                self.need_forms(Some(unknown), form, forms)
            }
        }
    }

    fn add_typing_fault(&mut self, cause: Cause, type_name: Option<NameId>, form: FormId) {
        let word = Rc::new([Item::Rest(self.model.form(form).pattern)]);
        self.outcome.faults.push(Rc::new(Fault { cause, type_name, word }));
    }

    fn need_forms(&mut self, type_name: Option<NameId>, own: FormId, mut others: Vec<FormId>) {
        if others.iter().any(|&other| self.model.form_class(other) == self.model.form_class(own)) {
            return;
        }
        others.sort_unstable();
        others.dedup();
        let goal = self.add_goal(Goal::Forms(own, others));
        self.outcome.needs.push(Rc::new(Need::Form { type_name, goal }));
    }

    /// Adds a fault for each condition that is not known to hold. The forms are not the same.
    fn compare_conditions(&mut self, own: FormId, others: &[FormId]) {
        let own = self.model.form(own);
        let is_shared = |other: &Condition| match other.reach {
            Reach::Own => own.conditions.iter().any(|own| own.meaning == other.meaning),
            Reach::Visible => true,
            Reach::Subtree | Reach::Unmodelled => false,
        };
        let mut open = IndexSet::default();
        for &other in others {
            open.extend(
                self.model.form(other).conditions.iter().filter(|other| !is_shared(other)).cloned(),
            );
        }
        open.extend(own.conditions.iter().filter(|own| own.reach == Reach::Unmodelled).cloned());
        let pattern = own.pattern;
        for condition in open {
            self.add_fault(Cause::Condition(condition), vec![Item::Rest(pattern)]);
        }
    }

    fn compare_forms(&mut self, own: FormId, others: &[FormId]) {
        if self.model.cost(self.model.form(own).pattern) == IMPOSSIBLE {
            return;
        }
        self.compare_conditions(own, others);
        let own = self.model.form(own).pattern;
        let others: Vec<PatternId> =
            others.iter().map(|&other| self.model.form(other).pattern).collect();
        let other = self.model.choice(others);
        let own = self.model.live(own);
        let other = self.model.live(other);
        for state in self.compare_attributes(own, other) {
            self.compare_content(state);
        }
    }
}

/// What is left of the two patterns after `word`.
#[derive(Clone, Debug)]
struct State {
    own: PatternId,
    other: PatternId,
    word: Vec<Item>,
}

impl State {
    /// Its word, and then `items`.
    fn word_with(&self, items: impl IntoIterator<Item = Item>) -> Vec<Item> {
        self.word.iter().cloned().chain(items).collect()
    }
}
