//! Finds a derivation whose tags spell a text, in Earley's manner.
//!
//! Each class is tried at most once at each place in the text. Such a *call* remembers who waits for it and
//! where it can end, and each caller meets each end once. So left recursion ends, and the time is at most cubic.

use std::collections::hash_map::Entry;

use tree_core::{Context, HashMap, Limit, LimitError};

use crate::spec::Draft;
use crate::{Class, Spec, Tag};

/// The classes of a derivation in preorder, each union with the position of the alternative taken.
pub(crate) struct Derivation(pub(crate) Vec<(Class, usize)>);

impl Derivation {
    /// The number of its atoms.
    pub(crate) fn size(&self, spec: &Spec) -> u64 {
        let shapes = self.0.iter().map(|&(class, _)| &spec.rule(class).shape);
        shapes.filter(|shape| matches!(shape, Draft::Atom(_))).count() as u64
    }
}

/// Estimated bytes for a call with its two lists, an entry of the chart, a task and a step of the result.
const CALL_BYTES: usize = 160;
const CHART_ENTRY_BYTES: usize = 40;
const TASK_BYTES: usize = 24;
const STEP_BYTES: usize = 16;
/// Elementary steps in a task, which looks up a few hash tables.
const WORK_PER_TASK: u64 = 50;

/// A class tried at a place in the text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Call {
    class: Class,
    from: u32,
}

/// What is known of a call so far.
#[derive(Default)]
struct Progress {
    callers: Vec<Caller>,
    ends: Vec<u32>,
}

/// What is waiting for a call to end.
#[derive(Clone, Copy)]
enum Caller {
    /// A union, at the position of this alternative.
    Union(Call, u32),
    /// A product, of which this is the first factor.
    First(Call),
    /// A product whose second factor starts at this place.
    Second(Call, u32),
}

enum Task {
    /// Begins or joins a call. Only the start has no caller.
    Call(Call, Option<Caller>),
    /// Tells a caller that its call can end at this place.
    Return(Caller, u32),
}

/// A derivation whose tags, each replaced by its `spelling`, give `text`.
pub(crate) fn parse<T: PartialEq>(
    spec: &Spec,
    text: &[T],
    spelling: impl Fn(Tag) -> Vec<T>,
    context: &Context,
) -> Result<Option<Derivation>, LimitError> {
    // The size counts atoms only, and an atom may come with a few symbols of markers.
    context.check(Limit::Size, text.len() as u64 / 4, "the member to rank")?;
    let (Some(start), Ok(length)) = (spec.start, u32::try_from(text.len())) else {
        return Ok(None);
    };
    let mut parser = Parser::new(spec, text, spelling);
    let whole = Call { class: start, from: 0 };
    parser.fill_chart(whole, context)?;
    parser.derivation(whole, length, context)
}

struct Parser<'a, T> {
    spec: &'a Spec,
    text: &'a [T],
    /// By class: what its tag spells, and nothing if it has none.
    spelled: Vec<Vec<T>>,
    /// By class: the class that all its members start with, which saves most calls that would fail.
    leftmost: Vec<Class>,
    calls: HashMap<Call, Progress>,
    /// For each call and end, the first alternative or middle place found. That one has no cycle.
    chart: HashMap<(Call, u32), u32>,
    tasks: Vec<Task>,
}

impl<'a, T: PartialEq> Parser<'a, T> {
    fn new(spec: &'a Spec, text: &'a [T], spelling: impl Fn(Tag) -> Vec<T>) -> Self {
        let mut spelled = Vec::with_capacity(spec.rules.len());
        let mut leftmost: Vec<Class> = Vec::with_capacity(spec.rules.len());
        for class in spec.classes() {
            let shape = &spec.rule(class).shape;
            spelled.push(shape.tag().map_or_else(Vec::new, &spelling));
            leftmost.push(match shape {
                Draft::Product(first, _, _) => leftmost[first.index()],
                _ => class,
            });
        }
        Self {
            spec,
            text,
            spelled,
            leftmost,
            calls: HashMap::default(),
            chart: HashMap::default(),
            tasks: Vec::new(),
        }
    }

    fn fill_chart(&mut self, whole: Call, context: &Context) -> Result<(), LimitError> {
        self.tasks.push(Task::Call(whole, None));
        let mut work = 0;
        while let Some(task) = self.tasks.pop() {
            let bytes = CALL_BYTES * self.calls.len()
                + CHART_ENTRY_BYTES * self.chart.len()
                + TASK_BYTES * self.tasks.len();
            context.check(Limit::Memory, bytes as u64, "parsing")?;
            context.check(Limit::Work, work, "parsing")?;
            work += WORK_PER_TASK;
            match task {
                Task::Call(call, caller) => self.predict(call, caller),
                Task::Return(Caller::First(product), middle) => {
                    let factors = self.spec.rule(product.class).shape.parts();
                    let class = factors.last().expect("a product has factors");
                    let caller = Caller::Second(product, middle);
                    self.tasks.push(Task::Call(Call { class, from: middle }, Some(caller)));
                }
                Task::Return(Caller::Union(call, how) | Caller::Second(call, how), end) => {
                    self.complete(call, end, how)
                }
            }
        }
        Ok(())
    }

    /// Lets `caller` wait for `call`, and begins the call if it is new.
    fn predict(&mut self, call: Call, caller: Option<Caller>) {
        let Call { class, from } = call;
        let beginning = &self.spelled[self.leftmost[class.index()].index()];
        if !self.text[from as usize..].starts_with(beginning) {
            return;
        }
        let is_new = !self.calls.contains_key(&call);
        let progress = self.calls.entry(call).or_default();
        if let Some(caller) = caller {
            progress.callers.push(caller);
            for &end in &progress.ends {
                self.tasks.push(Task::Return(caller, end));
            }
        }
        if !is_new {
            return;
        }
        match self.spec.rule(class).shape {
            Draft::Union(ref all) => {
                for (&class, position) in all.iter().zip(0..) {
                    let caller = Caller::Union(call, position);
                    self.tasks.push(Task::Call(Call { class, from }, Some(caller)));
                }
            }
            Draft::Product(class, _, _) => {
                self.tasks.push(Task::Call(Call { class, from }, Some(Caller::First(call))))
            }
            // A leaf is its own beginning, so it has matched.
            _ => self.complete(call, from + self.spelled[class.index()].len() as u32, 0),
        }
    }

    /// Notes that `call` can reach `end`, and tells its callers if that is new.
    fn complete(&mut self, call: Call, end: u32, how: u32) {
        let Entry::Vacant(entry) = self.chart.entry((call, end)) else { return };
        entry.insert(how);
        let progress = self.calls.entry(call).or_default();
        progress.ends.push(end);
        for &caller in &progress.callers {
            self.tasks.push(Task::Return(caller, end));
        }
    }

    /// Reads the derivation of `whole` up to `end` from the chart.
    fn derivation(
        &self,
        whole: Call,
        end: u32,
        context: &Context,
    ) -> Result<Option<Derivation>, LimitError> {
        let mut steps = Vec::new();
        let mut pending = vec![(whole, end)];
        while let Some((call, end)) = pending.pop() {
            context.check(Limit::Memory, (STEP_BYTES * steps.len()) as u64, "parsing")?;
            let Some(&how) = self.chart.get(&(call, end)) else { return Ok(None) };
            steps.push((call.class, how as usize));
            match self.spec.rule(call.class).shape {
                Draft::Union(ref all) => {
                    pending.push((Call { class: all[how as usize], ..call }, end))
                }
                Draft::Product(a, b, _) => {
                    pending.push((Call { class: b, from: how }, end));
                    pending.push((Call { class: a, ..call }, how));
                }
                _ => {}
            }
        }
        Ok(Some(Derivation(steps)))
    }
}
