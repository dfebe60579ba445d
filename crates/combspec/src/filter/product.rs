//! The members of a specification that meet a regular condition.
//!
//! This is the product of a grammar and a tree automaton. Each class is paired with the *places* at which it is
//! used. A first pass finds the *summaries* that its members can have there. A second pass makes one class of the
//! result for each set of summaries that some use of it allows.

use std::collections::VecDeque;

use tree_core::graph::Lists;
use tree_core::{Context, HashMap, IndexMap, IndexSet, Limit, LimitError};

use crate::spec::{Draft, Link, normalize};
use crate::{Class, Condition, Spec, Tag};

/// Elementary steps in looking up how two summaries join.
const WORK_PER_JOIN: u64 = 10;
const TASK: &str = "keeping only the members that meet the condition";

impl Spec {
    /// The members that meet `condition`, with the same tags; see the example at [`Condition`].
    ///
    /// A class that has a tag of concern is copied for each place and each set of summaries that is asked of it.
    /// The others stay as they are.
    ///
    /// # Errors
    ///
    /// [`Limit::States`] bounds the classes that are added, and [`Limit::Work`] the pairs of summaries.
    pub fn filtered(
        &self,
        condition: &impl Condition,
        context: &Context,
    ) -> Result<Spec, LimitError> {
        let Some(start) = self.start else { return Ok(Spec::EMPTY) };
        let mut filter = Filter::new(self, condition, context);
        let top = filter.add_use(start, condition.top());
        filter.find_uses()?;
        filter.find_summaries()?;
        let mut accepted = filter.possible[top.index()].clone();
        accepted.retain(|summary| condition.accepts(&filter.summaries[summary.index()]));
        let drafts = filter.equations(top, accepted)?;
        let spec = normalize(&drafts, Class::new(0));
        Ok(spec.expect("a part of a well-founded specification is well-founded"))
    }
}

tree_core::id_type! {
    /// A class at a place.
    struct UseId;
}

tree_core::id_type! {
/// A summary, by its position in [`Filter::summaries`].
    struct SummaryId;
}

const DEFAULT_SUMMARY: SummaryId = SummaryId::new(0);

/// A class of the result.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Goal {
    /// The members of a use that have one of these summaries, which are sorted.
    Part(UseId, Vec<SummaryId>),
    /// A lone tag that opens a node.
    Opener(Class),
    Pair(Class, Class, Link),
}

/// How the summary of a use comes from those of its parts.
#[derive(Clone, Copy)]
enum Form {
    /// It has no tag of concern.
    Inert,
    Leaf(Tag),
    Union,
    /// Its one part is the children.
    Node(Class, Tag),
    Product,
}

/// The state of both passes.
struct Filter<'a, C: Condition> {
    spec: &'a Spec,
    condition: &'a C,
    context: &'a Context,
    /// By class: whether it has a tag of concern.
    is_concerned: Vec<bool>,
    places: IndexSet<C::Place>,
    summaries: IndexSet<C::Summary>,
    joins: HashMap<(SummaryId, SummaryId), Option<SummaryId>>,
    /// A class and the number of a place. A class of no concern has one use, at place 0.
    uses: IndexSet<(Class, usize)>,
    /// By use.
    parts: Lists<UseId>,
    /// By use: the summaries that its members have, sorted.
    possible: Vec<Vec<SummaryId>>,
    work: u64,
}

impl<'a, C: Condition> Filter<'a, C> {
    fn new(spec: &'a Spec, condition: &'a C, context: &'a Context) -> Self {
        let concerns = |class: &Class| {
            spec.rule(*class).shape.tag().is_some_and(|tag| condition.concerns(tag))
        };
        let leaves = spec.classes().filter(concerns).map(|class| class.index() as u32);
        Self {
            spec,
            condition,
            context,
            is_concerned: spec.uses().reversed().reachable(leaves),
            places: IndexSet::default(),
            summaries: IndexSet::from_iter([C::Summary::default()]),
            joins: HashMap::default(),
            uses: IndexSet::default(),
            parts: Lists::default(),
            possible: Vec::new(),
            work: 0,
        }
    }

    fn add_use(&mut self, class: Class, place: C::Place) -> UseId {
        let place = self.places.insert_full(place).0;
        self.add_use_at(class, place)
    }

    fn add_use_at(&mut self, class: Class, place: usize) -> UseId {
        let place = if self.is_concerned[class.index()] { place } else { 0 };
        UseId::new(self.uses.insert_full((class, place)).0)
    }

    fn form(&self, class: Class) -> Form {
        if !self.is_concerned[class.index()] {
            return Form::Inert;
        }
        match self.spec.rule(class).shape {
            Draft::Unit => Form::Inert,
            Draft::Atom(tag) | Draft::Marker(tag) => Form::Leaf(tag),
            Draft::Union(_) => Form::Union,
            Draft::Product(first, _, _) => match self.spec.rule(first).shape.tag() {
                Some(tag) => Form::Node(first, tag),
                None => Form::Product,
            },
        }
    }

    /// Refuses a result that has `count` classes, if too many of them are new.
    fn check_classes(&self, count: usize) -> Result<(), LimitError> {
        let added = count.saturating_sub(2 * self.spec.rules.len());
        self.context.check(Limit::States, added as u64, TASK)
    }

    /// Finds all uses below those that are known, and the parts of each.
    fn find_uses(&mut self) -> Result<(), LimitError> {
        while let Some(&(class, place)) = self.uses.get_index(self.parts.len()) {
            self.check_classes(self.uses.len())?;
            let shape = &self.spec.rule(class).shape;
            let parts = match (self.form(class), shape) {
                (Form::Node(_, tag), &Draft::Product(_, children, _)) => {
                    let below = self.condition.below(&self.places[place], tag);
                    vec![self.add_use(children, below)]
                }
                _ => shape.parts().map(|part| self.add_use_at(part, place)).collect(),
            };
            self.parts.push(parts);
        }
        Ok(())
    }

    /// The least fixed point. A use is looked at again whenever one of its parts gains a summary.
    fn find_summaries(&mut self) -> Result<(), LimitError> {
        let count = self.uses.len();
        let graph: Lists<u32> =
            self.parts.iter().map(|parts| parts.iter().map(|part| part.index() as u32)).collect();
        let users = graph.reversed();
        self.possible = vec![Vec::new(); count];
        let mut is_queued = vec![true; count];
        // Parts mostly come before their users in this order.
        let mut queue = VecDeque::from(graph.components().items().to_vec());
        while let Some(at) = queue.pop_front() {
            let at = at as usize;
            is_queued[at] = false;
            let found = self.summaries_from_parts(UseId::new(at))?;
            if found.len() == self.possible[at].len() {
                continue;
            }
            self.possible[at] = found;
            for &user in &users[at] {
                if !is_queued[user as usize] {
                    is_queued[user as usize] = true;
                    queue.push_back(user);
                }
            }
        }
        Ok(())
    }

    /// The summaries of a use that follow from those known for its parts, sorted.
    fn summaries_from_parts(&mut self, of: UseId) -> Result<Vec<SummaryId>, LimitError> {
        let (class, place) = self.uses[of.index()];
        let mut found = Vec::new();
        match self.form(class) {
            Form::Inert => found.push(DEFAULT_SUMMARY),
            Form::Leaf(tag) => found.extend(self.node(place, tag, DEFAULT_SUMMARY)),
            Form::Union => {
                for part in &self.parts[of.index()] {
                    found.extend_from_slice(&self.possible[part.index()]);
                }
            }
            Form::Node(_, tag) => {
                for children in self.possible_for_part(of, 0) {
                    found.extend(self.node(place, tag, children));
                }
            }
            Form::Product => {
                let rights = self.possible_for_part(of, 1);
                for left in self.possible_for_part(of, 0) {
                    for &right in &rights {
                        found.extend(self.join(left, right));
                    }
                }
            }
        }
        self.work += found.len() as u64;
        self.context.check(Limit::Work, WORK_PER_JOIN * self.work, TASK)?;
        self.context.check(
            Limit::States,
            (self.summaries.len() + self.joins.len()) as u64,
            TASK,
        )?;
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    fn possible_for_part(&self, of: UseId, position: usize) -> Vec<SummaryId> {
        self.possible[self.parts[of.index()][position].index()].clone()
    }

    fn intern(&mut self, summary: C::Summary) -> SummaryId {
        SummaryId::new(self.summaries.insert_full(summary).0)
    }

    /// [`Condition::node`] on numbered places and summaries.
    fn node(&mut self, place: usize, tag: Tag, children: SummaryId) -> Option<SummaryId> {
        let children = &self.summaries[children.index()];
        let summary = self.condition.node(&self.places[place], tag, children)?;
        Some(self.intern(summary))
    }

    /// [`Condition::join`] on numbered summaries, worked out once for each pair.
    fn join(&mut self, left: SummaryId, right: SummaryId) -> Option<SummaryId> {
        self.work += 1;
        if let Some(&known) = self.joins.get(&(left, right)) {
            return known;
        }
        let joined =
            self.condition.join(&self.summaries[left.index()], &self.summaries[right.index()]);
        let joined = joined.map(|summary| self.intern(summary));
        self.joins.insert((left, right), joined);
        joined
    }

    /// The equations of the result. Class 0 is its start.
    fn equations(
        &mut self,
        top: UseId,
        accepted: Vec<SummaryId>,
    ) -> Result<Vec<Draft>, LimitError> {
        let mut goals = IndexSet::from_iter([Goal::Part(top, accepted)]);
        let mut drafts = Vec::new();
        while let Some(goal) = goals.get_index(drafts.len()).cloned() {
            self.check_classes(goals.len())?;
            self.context.check(Limit::Work, WORK_PER_JOIN * self.work, TASK)?;
            let mut class_of = |goal| Class::new(goals.insert_full(goal).0);
            drafts.push(match goal {
                Goal::Pair(first, second, link) => Draft::Product(first, second, link),
                Goal::Opener(class) => self.spec.rule(class).shape.clone(),
                Goal::Part(_, allowed) if allowed.is_empty() => Draft::Union(Box::new([])),
                Goal::Part(of, allowed) => self.equation(of, &allowed, &mut class_of),
            });
        }
        Ok(drafts)
    }

    /// `allowed` has only summaries that are possible for this use, and one at least.
    fn equation(
        &mut self,
        of: UseId,
        allowed: &[SummaryId],
        class_of: &mut impl FnMut(Goal) -> Class,
    ) -> Draft {
        let (class, place) = self.uses[of.index()];
        let parts = self.parts[of.index()].to_vec();
        let is_allowed = |summary: SummaryId| allowed.binary_search(&summary).is_ok();
        match (self.form(class), &self.spec.rule(class).shape) {
            (_, Draft::Union(_)) => {
                let mut alternatives = Vec::new();
                for part in parts {
                    let mut own = self.possible[part.index()].clone();
                    own.retain(|&summary| is_allowed(summary));
                    if !own.is_empty() {
                        alternatives.push(class_of(Goal::Part(part, own)));
                    }
                }
                Draft::Union(alternatives.into())
            }
            (Form::Node(opener, tag), &Draft::Product(_, _, link)) => {
                let mut below = self.possible_for_part(of, 0);
                below.retain(|&children| self.node(place, tag, children).is_some_and(is_allowed));
                let opener = class_of(Goal::Opener(opener));
                Draft::Product(opener, class_of(Goal::Part(parts[0], below)), link)
            }
            (_, &Draft::Product(_, _, link)) => {
                // Left summaries that leave the same choice on the right make one case. The cases are disjoint.
                let mut cases = IndexMap::<Vec<SummaryId>, Vec<SummaryId>>::default();
                for left in self.possible_for_part(of, 0) {
                    let mut rights = self.possible_for_part(of, 1);
                    rights.retain(|&right| self.join(left, right).is_some_and(is_allowed));
                    if !rights.is_empty() {
                        cases.entry(rights).or_default().push(left);
                    }
                }
                let mut pairs = Vec::new();
                for (rights, lefts) in cases {
                    let first = class_of(Goal::Part(parts[0], lefts));
                    let second = class_of(Goal::Part(parts[1], rights));
                    pairs.push(class_of(Goal::Pair(first, second, link)));
                }
                Draft::Union(pairs.into())
            }
            (_, leaf) => leaf.clone(),
        }
    }
}
