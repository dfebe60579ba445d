//! The exhaustive search for a tree with one given node. It starts without rules, and adds each one
//! that its smallest tree breaks, so most rules never enter it.

use tree_core::{Forest, Limit, NodeId};

use super::monitor::Watched;
use super::solver::{GaveUp, Solver, Target};
use crate::schema::slices::sorted_set;
use crate::{Content, Planner, Rule, TypeId};

/// The forests that all searches of one planner may look at. They take a few seconds.
const MAX_WORK: u64 = 20_000_000;
/// Elementary steps for each of them, to convert [`Limit::Work`] into forests.
const STEPS_PER_WORK: u64 = 100;

/// The outcome of [`Planner::search`]; see the example there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Search {
    /// There is such a tree.
    Found {
        /// A smallest one.
        tree: Forest<TypeId>,
        /// The node that was asked for.
        node: NodeId,
    },
    /// There is none, for the sake of the rules with these indices. Without any, the schema has none.
    Impossible(Vec<usize>),
    /// The planner has done all the work that it may, or the tree is over [`Limit::Size`].
    Undecided,
}

impl Planner<'_> {
    /// A smallest valid tree that meets the rules and has a node of type `ty`. Its children match
    /// `children`, a part of its content model, if that is given. That node alone is also held to the
    /// `extra` rules, whose indices come after those of the planner's own.
    ///
    /// The time is the size of the schema times a factor exponential in the rules that get in the way.
    /// All searches of a planner share a budget of a few seconds, or [`Limit::Work`] if that is less.
    ///
    /// ```
    /// use edtd::{Edtd, Planner, Rule, Search, Selector, Step};
    /// use edtd::tree_core::{Context, Source};
    ///
    /// let context = Context::default();
    /// let text = "start doc \n doc -> def | use \n def -> () \n use -> ()";
    /// let schema = Edtd::parse(&Source::new("in", text), &context)?;
    /// let child = |name| Selector::new([vec![Step::child(schema.type_named(name))]]);
    /// let rules = [Rule::needs(child("doc"), child("use"), child("def"))];
    ///
    /// let mut planner = Planner::new(&schema, &rules, &context);
    /// let outcome = planner.search(schema.type_named("use").unwrap(), None, &[]);
    /// assert_eq!(outcome, Search::Impossible(vec![0]));
    /// # Ok::<(), edtd::tree_core::Error>(())
    /// ```
    pub fn search(&mut self, ty: TypeId, children: Option<&Content>, extra: &[&Rule]) -> Search {
        self.search_for(&Target { types: &[ty], children, step: None }, extra)
    }

    /// A smallest valid tree that meets the rules, as [`Planner::search`] finds it.
    pub fn smallest_tree(&mut self) -> Search {
        self.search_for(&Target { types: self.schema.starts(), children: None, step: None }, &[])
    }

    pub(super) fn search_for(&mut self, target: &Target<'_>, extra: &[&Rule]) -> Search {
        let child = target.step.map(|step| step.child());
        if target.types.iter().all(|&ty| !self.allows(ty)) {
            return Search::Impossible(self.excluders(target.types));
        }
        if let Some(child) = child
            && !self.allows(child)
        {
            return Search::Impossible(self.excluders(&[child]));
        }
        if let Some(rule) = child.and_then(|child| self.forbids_child(target.types, child)) {
            return Search::Impossible(vec![rule]);
        }
        // The indices of the rules that the solver heeds: at first only the extra ones.
        let mut active: Vec<_> = (self.rules.len()..self.rules.len() + extra.len()).collect();
        loop {
            let (tree, node) = match self.solve(target, extra, &active) {
                Ok(Some(found)) => found,
                Ok(None) => {
                    return Search::Impossible(self.unsatisfiable_core(target, extra, active));
                }
                Err(GaveUp) => return Search::Undecided,
            };
            match self.first_broken(&tree) {
                Some(broken) => active.push(broken),
                None => return Search::Found { tree, node },
            }
        }
    }

    /// Those of the `active` rules, which leave no tree, that are needed for that.
    fn unsatisfiable_core(
        &mut self,
        target: &Target<'_>,
        extra: &[&Rule],
        mut active: Vec<usize>,
    ) -> Vec<usize> {
        // There was a tree until the last rule of the planner was added, so that one is needed.
        let last = active.last().copied().filter(|&index| index < self.rules.len());
        for index in active.clone().into_iter().filter(|&index| Some(index) != last) {
            let others: Vec<_> = active.iter().copied().filter(|&other| other != index).collect();
            if matches!(self.solve(target, extra, &others), Ok(None)) {
                active = others;
            }
        }
        match target.children {
            Some(children) if active.is_empty() => self.excluders(&children.types()),
            _ => active,
        }
    }

    /// The rules that exclude some of `types`.
    fn excluders(&self, types: &[TypeId]) -> Vec<usize> {
        sorted_set(types.iter().filter_map(|&ty| self.excluded_by(ty)))
    }

    /// A smallest tree and its target under the `active` rules alone, with the work that is left.
    fn solve(
        &mut self,
        target: &Target<'_>,
        extra: &[&Rule],
        active: &[usize],
    ) -> Result<Option<(Forest<TypeId>, NodeId)>, GaveUp> {
        let budget = MAX_WORK.min(self.context.limit(Limit::Work) / STEPS_PER_WORK);
        let left = budget.checked_sub(self.work).ok_or(GaveUp)?;
        let watch = |&index: &usize| match self.rules.get(index) {
            Some(rule) => Watched { rule, is_for_target: false },
            None => Watched { rule: extra[index - self.rules.len()], is_for_target: true },
        };
        let rules: Vec<_> = active.iter().map(watch).collect();
        let mut solver = Solver::new(self, &rules, target);
        let outcome = solver.solve(left);
        self.work += solver.work;
        outcome
    }
}
