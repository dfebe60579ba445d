//! Which of the own version's elements a selector can select, and whether more than one at a time.
//!
//! The selected elements are the rows of a constraint's table. A selector is run as an automaton over
//! the schema instead of over a document: a state is an element's typing together with the positions
//! in the selector's paths that the way to it can have reached, its [`Cursors`]. A *scope* is the
//! element that declares the constraint. Typings and forms are those of the
//! [model](crate::model).

use tree_core::{HashMap, IndexMap, IndexSet};

use crate::compare::proof::{Item, Level};
use crate::model::{
    ElementId, FormId, IMPOSSIBLE, Model, NameSet, Names, Path, Pattern, PatternId, TypingId,
};

/// Counts stop here, as it only matters whether there can be two rows.
const MANY: u64 = 2;
/// Below this many levels, a count is taken to be [`MANY`], which is safe and bounds the recursion.
const MAX_DEPTH: usize = 24;

/// Paths as an automaton. A step of `None` passes any number of elements.
pub(super) struct Automaton(Vec<Vec<Option<NameSet>>>);

/// Pairs of the index of a path and how many of its steps are taken, sorted.
type Cursors = Vec<(usize, usize)>;

impl Automaton {
    /// Each of `paths` is some paths, one after another.
    pub(super) fn new<'p>(paths: impl IntoIterator<Item = Vec<&'p Path>>) -> Self {
        let steps = |parts: Vec<&Path>| {
            let mut steps = Vec::new();
            for part in parts {
                if part.is_far {
                    steps.push(None);
                }
                steps.extend(part.steps.iter().copied().map(Some));
            }
            steps
        };
        Self(paths.into_iter().map(steps).collect())
    }

    /// The cursors at the scope.
    pub(super) fn start(&self) -> Cursors {
        self.closed((0..self.0.len()).map(|path| (path, 0)).collect())
    }

    /// Adds the cursors after each `.//`, which may pass no element at all.
    fn closed(&self, mut cursors: Cursors) -> Cursors {
        let mut at = 0;
        while let Some(&(path, taken)) = cursors.get(at) {
            if self.0[path].get(taken) == Some(&None) {
                cursors.push((path, taken + 1));
            }
            at += 1;
        }
        cursors.sort_unstable();
        cursors.dedup();
        cursors
    }

    /// The cursors that there may be at a child with one of the names `child`.
    pub(super) fn step(&self, cursors: &Cursors, child: NameSet, names: &mut Names) -> Cursors {
        let mut next = Vec::new();
        for &(path, taken) in cursors {
            match self.0[path].get(taken) {
                Some(None) => next.push((path, taken)),
                Some(&Some(wanted)) if names.overlap(wanted, child) => next.push((path, taken + 1)),
                _ => {}
            }
        }
        self.closed(next)
    }

    /// The paths that end at an element with these `cursors`.
    pub(super) fn ended<'c>(&'c self, cursors: &'c Cursors) -> impl Iterator<Item = usize> + 'c {
        cursors.iter().filter(|&&(path, taken)| taken == self.0[path].len()).map(|&(path, _)| path)
    }
}

/// What is known of the rows of one constraint.
pub(super) struct Rows {
    /// The forms that a selected element may have.
    pub(super) forms: IndexSet<FormId>,
    /// Whether a scope has one of them at most.
    pub(super) is_single: bool,
}

/// What `selector` may select from the element `scope`.
pub(super) fn rows(model: &mut Model, scope: ElementId, selector: &[Path]) -> Rows {
    let automaton = Automaton::new(selector.iter().map(|path| vec![path]));
    let start = (model.element(scope).typing, automaton.start());
    let mut forms = IndexSet::default();
    let mut states = IndexSet::from_iter([start.clone()]);
    let mut at = 0;
    while let Some((typing, cursors)) = states.get_index(at).cloned() {
        for form in all_forms(model, typing) {
            if automaton.ended(&cursors).next().is_some() {
                forms.insert(form);
            }
            for leaf in model.leaves(model.form(form).pattern, |facts| facts.has_element) {
                states.extend(below(model, &automaton, &cursors, leaf));
            }
        }
        at += 1;
    }
    let mut counter = Counter { model, automaton: &automaton, known: HashMap::default() };
    let is_single = forms.is_empty() || counter.in_element(start, 0) < MANY;
    Rows { forms, is_single }
}

/// The levels from the element `scope` down to a nearest one that `selector` and then `field` select.
pub(super) fn descent(
    model: &mut Model,
    scope: ElementId,
    selector: &[Path],
    field: Option<&Path>,
) -> Option<Vec<Level>> {
    let automaton =
        Automaton::new(selector.iter().map(|path| [path].into_iter().chain(field).collect()));
    let start = (model.element(scope).typing, automaton.start());
    let mut states = IndexMap::from_iter([(start, Vec::new())]);
    let mut at = 0;
    while let Some(((typing, cursors), above)) = states.get_index(at) {
        let cursors = cursors.clone();
        let mut levels = above.clone();
        at += 1;
        let Some(&(type_name, form)) = model.possible_forms(*typing).first() else { continue };
        let pattern = model.form(form).pattern;
        if automaton.ended(&cursors).next().is_some() {
            let mut word = Vec::new();
            for (_, names, slot) in model.attributes(pattern) {
                if let NameSet::One(name) = names
                    && field.is_some_and(|field| field.attribute == Some(names))
                {
                    word.push(Item::Attribute { name, slot, value: None });
                }
            }
            word.push(Item::Rest(pattern));
            levels.push(Level { type_name, word: word.into() });
            return Some(levels);
        }
        for leaf in model.leaves(pattern, |facts| facts.has_element) {
            let Some(state) = below(model, &automaton, &cursors, leaf) else { continue };
            let child = model.as_child(leaf)?;
            let Some(name) = child.name() else { continue };
            let word = [Item::With { pattern, name, hole: child.element, count: 1 }].into();
            let level = Level { type_name, word };
            states.entry(state).or_insert_with(|| levels.iter().cloned().chain([level]).collect());
        }
    }
    None
}

/// The forms that an element of this typing can have in some document.
pub(super) fn all_forms(model: &Model, typing: TypingId) -> Vec<FormId> {
    let listed = model.possible_forms(typing).into_iter().map(|(_, form)| form);
    listed.chain(model.typing(typing).otherwise).collect()
}

/// The typing of the child `leaf` and the cursors there, if it is possible and a path goes on.
fn below(
    model: &mut Model,
    automaton: &Automaton,
    cursors: &Cursors,
    leaf: PatternId,
) -> Option<(TypingId, Cursors)> {
    let child = model.as_child(leaf)?;
    if model.cost(leaf) == IMPOSSIBLE {
        return None;
    }
    let cursors = automaton.step(cursors, child.names, &mut model.names);
    if cursors.is_empty() {
        return None;
    }
    Some((model.element(child.element?).typing, cursors))
}

/// Bounds the selected elements from above.
struct Counter<'c> {
    model: &'c mut Model,
    automaton: &'c Automaton,
    known: HashMap<(TypingId, Cursors), u64>,
}

impl Counter<'_> {
    /// The most selected elements at and below an element in this state.
    fn in_element(&mut self, state: (TypingId, Cursors), depth: usize) -> u64 {
        if let Some(&known) = self.known.get(&state) {
            return known;
        }
        if depth > MAX_DEPTH {
            return MANY;
        }
        // An element that comes again below itself counts as many.
        self.known.insert(state.clone(), MANY);
        let mut most = 0;
        for form in all_forms(self.model, state.0) {
            let pattern = self.model.form(form).pattern;
            most = most.max(self.in_pattern(pattern, &state.1, depth, &mut HashMap::default()));
        }
        let is_selected = self.automaton.ended(&state.1).next().is_some();
        let count = (most + u64::from(is_selected)).min(MANY);
        self.known.insert(state, count);
        count
    }

    /// The most selected elements at and below the children of one word of a pattern.
    fn in_pattern(
        &mut self,
        id: PatternId,
        cursors: &Cursors,
        depth: usize,
        known: &mut HashMap<PatternId, u64>,
    ) -> u64 {
        if !self.model.facts(id).has_element {
            return 0;
        }
        if let Some(&count) = known.get(&id) {
            return count;
        }
        let pattern = self.model.pattern(id).clone();
        let mut count = below(self.model, self.automaton, cursors, id)
            .map_or(0, |state| self.in_element(state, depth + 1));
        // A document can mix the branches of such a model.
        if self.model.as_child(id).is_some_and(|child| child.is_in_ambiguous_model()) {
            count *= MANY;
        }
        for &operand in pattern.operands() {
            let inner = self.in_pattern(operand, cursors, depth, known);
            count = match pattern {
                Pattern::Choice(_) | Pattern::Repeat { max: Some(1), .. } => count.max(inner),
                Pattern::Repeat { .. } => MANY * inner,
                _ => count + inner,
            };
            if count >= MANY {
                break;
            }
        }
        known.insert(id, count.min(MANY));
        count.min(MANY)
    }
}
