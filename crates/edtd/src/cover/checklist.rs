//! What a cover must use, and how much of it the trees so far do.
//!
//! A cover uses every type and every [`Step`] of the content models. Types with the same content model
//! share an [`Entry`], so a step counts once for all of them. Only in a cover of items does each type
//! get its own. [`Checklist::plan`] finds words of children for the missing steps, and has the
//! [`Planner`] put them into trees.

use std::sync::Arc;

use tree_core::automata::StateId;
use tree_core::{Context, Forest, LimitError};

use super::backlog::Backlog;
use super::goals::{Step, Steps};
use super::planner::TREE_NODES;
use super::solver::Target;
use super::words::{WORD_LENGTH, walk};
use crate::analysis::cheapest::Cheapest;
use crate::analysis::smallest::Smallest;
use crate::schema::slices::mark;
use crate::schema::trees::{check_size, word_of};
use crate::{Content, Edtd, Planner, Search, TypeId};

/// With more pairs of a type and a child than this, types with one content model share their items.
/// Otherwise the cover could be quadratic in the schema.
const MAX_PAIRS: usize = 200_000;

/// What a cover uses besides every type; see the example at [`Edtd::cover_at`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum CoverLevel {
    /// Each child of each type, and each optional one both present and absent.
    Items,
    /// Each transition of each content model.
    #[default]
    Transitions,
}

/// The steps of a content model, for the types that cover them together.
#[derive(Debug)]
struct Entry {
    /// Sorted.
    types: Vec<TypeId>,
    steps: Arc<Steps>,
    is_done: Vec<bool>,
    /// How many steps are not done.
    missing: usize,
}

/// One step of a content model that a [`Checklist`] asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Goal {
    entry: usize,
    step: usize,
}

/// The types and the steps of content models that a cover must use, ticked off as trees come in.
/// It serves callers that cannot use every tree, as [`Edtd::cover_at`] can. The trees, types and goals
/// that it is given are its own, and its methods may panic on those of another schema.
///
/// ```
/// use edtd::{Checklist, CoverLevel, Edtd, Planner};
/// use edtd::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let text = "start a \n a -> b | c \n b -> () \n c -> ()";
/// let schema = Edtd::parse(&Source::new("in", text), &context)?;
/// let mut checklist = Checklist::new(&schema, CoverLevel::Transitions, &context)?;
/// let trees = checklist.plan(&Planner::new(&schema, &[], &context), 1000)?;
/// checklist.record(&trees[0]);
/// assert_eq!(checklist.describe(checklist.missing()[0]), "a/c as the first child");
/// # Ok::<(), edtd::tree_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Checklist<'a> {
    schema: &'a Edtd,
    level: CoverLevel,
    context: Context,
    entries: Vec<Entry>,
    /// For each type; useless ones have an entry without steps.
    entry_of: Vec<usize>,
    is_useful: Vec<bool>,
    is_used: Vec<bool>,
}

impl<'a> Checklist<'a> {
    /// Takes time near the number of steps.
    ///
    /// # Errors
    ///
    /// If a content model is nested too deeply, or a step needs a tree over the limit on size.
    pub fn new(schema: &'a Edtd, level: CoverLevel, context: &Context) -> Result<Self, LimitError> {
        let trimmed = schema.trimmed();
        let smallest = Smallest::new(&trimmed);
        let owners = trimmed.owners();
        let pairs_of =
            |(content, types): (&Content, &[TypeId])| content.types().len() * types.len();
        let is_by_type = level == CoverLevel::Items
            && trimmed.contents().zip(owners.iter()).map(pairs_of).sum::<usize>() <= MAX_PAIRS;
        let mut entries = Vec::new();
        let mut entry_of = vec![0; schema.type_count()];
        for (content, owners) in trimmed.contents().zip(owners.iter()) {
            // Every child that the model mentions must fit into some tree, so refuse a huge one early.
            let mentions = Cheapest::new(content, &smallest.sizes).mentions();
            check_size(mentions.iter().map(|mention| mention.cost).max().unwrap_or(0), context)?;
            let steps = Arc::new(match level {
                CoverLevel::Transitions => Steps::transitions(content, context)?,
                CoverLevel::Items => Steps::items(content, &smallest.sizes, context)?,
            });
            // Each type has an entry of its own, or all types of one content model share one.
            let types_per_entry = if is_by_type { 1 } else { owners.len().max(1) };
            for types in owners.chunks(types_per_entry) {
                for ty in types {
                    entry_of[ty.index()] = entries.len();
                }
                let missing = steps.all.len();
                let is_done = vec![false; missing];
                entries.push(Entry {
                    types: types.to_vec(),
                    steps: steps.clone(),
                    is_done,
                    missing,
                });
            }
        }
        let is_useful = schema.types().map(|ty| smallest.is_useful(ty)).collect();
        let is_used = vec![false; schema.type_count()];
        Ok(Self { schema, level, context: context.clone(), entries, entry_of, is_useful, is_used })
    }

    /// The types that some valid tree uses, in order.
    pub fn useful_types(&self) -> impl Iterator<Item = TypeId> {
        self.schema.types().filter(|ty| self.is_useful[ty.index()])
    }

    /// Whether a recorded tree has a node of type `ty`.
    pub fn is_used(&self, ty: TypeId) -> bool {
        self.is_used[ty.index()]
    }

    /// How many steps there are in all.
    pub fn step_count(&self) -> usize {
        self.entries.iter().map(|entry| entry.is_done.len()).sum()
    }

    /// The steps that no recorded tree takes, in time linear in all steps.
    pub fn missing(&self) -> Vec<Goal> {
        let mut goals = Vec::new();
        for (entry, own) in self.entries.iter().enumerate() {
            let steps = (0..own.is_done.len()).filter(|&step| !own.is_done[step]);
            goals.extend(steps.map(|step| Goal { entry, step }));
        }
        goals
    }

    /// Whether a recorded tree takes the step.
    pub fn is_done(&self, goal: Goal) -> bool {
        self.entries[goal.entry].is_done[goal.step]
    }

    /// Ticks off what a valid tree uses, and tells whether any of it was missing. Linear time.
    pub fn record(&mut self, tree: &Forest<TypeId>) -> bool {
        let mut is_new = false;
        for node in tree.nodes() {
            let ty = tree.label(node);
            is_new |= mark(&mut self.is_used[ty.index()]);
            let entry = &mut self.entries[self.entry_of[ty.index()]];
            if entry.missing == 0 {
                continue;
            }
            entry.steps.taken(&word_of(tree, node), &self.context, |step| {
                if mark(&mut entry.is_done[step]) {
                    entry.missing -= 1;
                    is_new = true;
                }
            });
        }
        is_new
    }

    /// Valid trees that together use what is missing, as far as the `planner` of the same schema
    /// [allows](Planner::allows) it. A tree takes on more only while it stays within `max_size`. The
    /// trees may yet need [repair](Planner::repair). The time is near their size.
    ///
    /// # Errors
    ///
    /// If the planner is of a schema with other types, or a tree would pass [`Limit::Size`](tree_core::Limit::Size).
    pub fn plan(
        &self,
        planner: &Planner<'_>,
        max_size: u64,
    ) -> Result<Vec<Forest<TypeId>>, LimitError> {
        if !self.schema.has_types_of(planner.schema) {
            return Err(LimitError::invalid_argument("the planner is of another schema"));
        }
        // Words shrink with the trees, so that what could not stand together is tried apart.
        let tree_nodes = max_size.min(TREE_NODES) as usize;
        let max_length = (tree_nodes * WORD_LENGTH / TREE_NODES as usize).max(1);
        let mut backlog = Backlog::new(&self.entry_of);
        for entry in self.entries.iter().filter(|entry| entry.missing > 0) {
            let Some(&ty) = entry.types.iter().find(|&&ty| planner.allows(ty)) else { continue };
            for word in entry.steps.words(&entry.is_done, &planner.smallest.sizes, max_length) {
                backlog.push(ty, word, &planner.smallest);
            }
        }
        match self.level {
            CoverLevel::Items => planner.pack_densely(backlog, self.is_used.clone(), max_size),
            CoverLevel::Transitions => planner.pack(backlog, self.is_used.clone(), max_size),
        }
    }

    /// As [`Planner::search`], for a node whose children take the step.
    pub fn search(&self, planner: &mut Planner<'_>, goal: Goal) -> Search {
        let Entry { types, steps, .. } = &self.entries[goal.entry];
        match steps.all[goal.step] {
            Step::Absent(child) => {
                let others = steps.content.restricted(|ty| ty != child);
                planner.search_for(&Target { types, children: Some(&others), step: None }, &[])
            }
            step => {
                let target = Target { types, children: Some(&steps.content), step: Some(step) };
                planner.search_for(&target, &[])
            }
        }
    }

    /// The types that can take the step as a parent, and the child that it then has, if any.
    pub fn types_of(&self, goal: Goal) -> (&[TypeId], Option<TypeId>) {
        let entry = &self.entries[goal.entry];
        match entry.steps.all[goal.step] {
            Step::Absent(_) => (&entry.types, None),
            step => (&entry.types, Some(step.child())),
        }
    }

    /// The step in words, by labels: `list/item after head`, `list/item` or `list without item`.
    pub fn describe(&self, goal: Goal) -> String {
        let Entry { types, steps, .. } = &self.entries[goal.entry];
        let step = steps.all[goal.step];
        let parent = self.schema.label_name(types[0]);
        let child = self.schema.label_name(step.child());
        match (step, &steps.content) {
            (Step::Absent(_), _) => format!("{parent} without {child}"),
            (Step::Transition(StateId::START, _), _) => {
                format!("{parent}/{child} as the first child")
            }
            (Step::Transition(from, _), Content::Dfa(dfa)) => {
                let transitions: Vec<_> = dfa.states().map(|at| dfa.transitions(at)).collect();
                let mut before = Vec::new();
                walk(StateId::START, &transitions, |state| state == from, &mut before);
                let before: Vec<_> = before.iter().map(|&ty| self.schema.label_name(ty)).collect();
                format!("{parent}/{child} after {}", before.join(", "))
            }
            _ => format!("{parent}/{child}"),
        }
    }
}
