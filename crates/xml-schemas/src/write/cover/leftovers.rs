//! What the [rounds](super::build) of a cover leave: each thing is written by an exhaustive search,
//! proved impossible, or reported as missed.
//!
//! The things are types, *steps* of content models ([`Goal`]s) and [`Item`]s, in that order. A search
//! decides only the element structure. So if it finds no tree, that is a proof; if it finds one and no
//! values can be written on it, the thing is just missed.

use edtd::{Goal, Rule, Search, TypeId};
use tree_core::{Forest, HashSet, IndexMap, IndexSet, LimitError, NodeId};

use super::build::Builder;
use super::missing::Counts;
use crate::keys::Condition;
use crate::write::wishes::Wishes;
use crate::write::{Item, Slot, Wish};

const UNDECIDED: &str = "the search for a document that has it ran out of work";
const NO_CHILDREN: &str = "it goes only with children that cannot be written";
const NOT_WRITTEN: &str = "no values were found with which a document has it";

/// Why something is in no document.
enum Lack {
    /// It is proved that none can have it, for this reason.
    Impossible(String),
    /// None was found, for this cause.
    Missed(String),
}

/// What is in no document.
#[derive(Default)]
pub(super) struct Leftovers {
    /// By name, the reason. What follows from an impossible element is counted, but not named.
    pub(super) impossible: IndexMap<String, String>,
    pub(super) missed: IndexSet<String>,
    pub(super) impossible_types: HashSet<TypeId>,
    pub(super) impossible_steps: usize,
    pub(super) impossible_items: Counts,
}

impl Leftovers {
    /// Notes the lack, and tells whether it is proved.
    fn add(&mut self, name: String, lack: Lack) -> bool {
        match lack {
            Lack::Impossible(reason) => {
                self.impossible.entry(name).or_insert(reason);
                true
            }
            Lack::Missed(cause) => {
                self.missed.insert(format!("{name}: {cause}"));
                false
            }
        }
    }
}

impl<'a> Builder<'a> {
    /// Stops asking for the items that a rule forbids wherever their element stands.
    pub(super) fn refute_items(&mut self, leftovers: &mut Leftovers) {
        for ty in self.writer.edtd().types() {
            if !self.planner.allows(ty) {
                continue;
            }
            for item in self.missing.items(ty).collect::<Vec<_>>() {
                let mut conditions = self.conditions_of(ty, item).into_iter();
                let broken = conditions
                    .find(|own| own.is_necessary && self.planner.always_breaks(&own.rule, ty));
                if let Some(broken) = broken
                    && self.missing.holders(ty, item) == [ty]
                {
                    leftovers
                        .add(self.item_name(ty, item), Lack::Impossible(broken.reason.clone()));
                    leftovers.impossible_items.add(item);
                    self.missing.remove(ty, item);
                }
            }
        }
    }

    /// Searches for each thing that is still missing.
    pub(super) fn settle(&mut self, leftovers: &mut Leftovers) -> Result<(), LimitError> {
        let types: Vec<_> = self.checklist.useful_types().collect();
        let mut lacking_types = Vec::new();
        for &ty in &types {
            if !self.checklist.is_used(ty) {
                let search = self.planner.search(ty, None, &[]);
                let lack = self.write_found(search, Wish::default(), &[])?;
                if matches!(lack, Lack::Impossible(_)) {
                    leftovers.impossible_types.insert(ty);
                }
                lacking_types.push((ty, lack));
            }
        }
        // A step that involves an impossible type needs no search.
        let mut lacking_steps = Vec::new();
        for goal in self.checklist.missing() {
            if self.involves(goal, &leftovers.impossible_types) {
                leftovers.impossible_steps += 1;
            } else if !self.checklist.is_done(goal) {
                let search = self.checklist.search(&mut self.planner, goal);
                lacking_steps.push((goal, self.write_found(search, Wish::default(), &[])?));
            }
        }
        let mut lacking_items = Vec::new();
        for &ty in &types {
            for item in self.missing.items(ty).collect::<Vec<_>>() {
                let mut holders = self.missing.holders(ty, item);
                holders.retain(|holder| !leftovers.impossible_types.contains(holder));
                match self.search_item(&holders, item)? {
                    Some(lack) => lacking_items.push((ty, item, lack)),
                    None if holders.is_empty() => {
                        leftovers.impossible_items.add(item);
                        self.missing.remove(ty, item);
                    }
                    None => {}
                }
            }
        }

        // A later document may have brought what its own search did not.
        let edtd = self.writer.edtd();
        let used = types.iter().filter(|&&ty| self.checklist.is_used(ty));
        let used: HashSet<_> = used.map(|&ty| edtd.label(ty)).collect();
        for (ty, lack) in lacking_types.into_iter().filter(|&(ty, _)| !self.checklist.is_used(ty)) {
            let which =
                if used.contains(&edtd.label(ty)) { " (one of its declarations)" } else { "" };
            leftovers.add(format!("{}{which}", edtd.label_name(ty)), lack);
        }
        for (goal, lack) in lacking_steps {
            if self.checklist.is_done(goal) {
                continue;
            }
            let is_proved = leftovers.add(self.checklist.describe(goal), lack);
            if is_proved {
                leftovers.impossible_steps += 1;
            }
        }
        for (ty, item, lack) in lacking_items {
            if !self.missing.has(ty, item) {
                continue;
            }
            let is_proved = leftovers.add(self.item_name(ty, item), lack);
            if is_proved {
                leftovers.impossible_items.add(item);
                self.missing.remove(ty, item);
            }
        }
        Ok(())
    }

    /// Whether every node that takes a step has one of `types`, or a child of one.
    fn involves(&self, goal: Goal, types: &HashSet<TypeId>) -> bool {
        let (parents, child) = self.checklist.types_of(goal);
        parents.iter().all(|ty| types.contains(ty)) || child.is_some_and(|ty| types.contains(&ty))
    }

    /// Tries to write `item` with each of its `holders`, and tells why it is still missing, if it is.
    fn search_item(
        &mut self,
        holders: &[TypeId],
        item: Item<'a>,
    ) -> Result<Option<Lack>, LimitError> {
        let mut worst = None;
        for &ty in holders {
            let children = self.children_for(ty, item);
            let mut conditions = self.conditions_of(ty, item);
            let lack = loop {
                if !self.missing.has(ty, item) {
                    return Ok(None);
                }
                let rules: Vec<&Rule> = conditions.iter().map(|own| &own.rule).collect();
                let search = self.planner.search(ty, children.as_ref(), &rules);
                // A condition that is only helpful proves nothing.
                if matches!(search, Search::Impossible(_))
                    && let Some(at) = conditions.iter().position(|own| !own.is_necessary)
                {
                    conditions.remove(at);
                    continue;
                }
                break self.write_found(search, Wish::bundle([item]).remove(0), &conditions)?;
            };
            // The item is impossible only if it is so for every holder.
            if !matches!(worst, Some(Lack::Missed(_))) {
                worst = Some(lack);
            }
        }
        Ok(worst)
    }

    fn conditions_of(&self, ty: TypeId, item: Item<'_>) -> Vec<&'a Condition> {
        let conditions = self.conditions;
        conditions.of(ty, item).iter().map(|&id| conditions.get(id)).collect()
    }

    /// Writes the tree of a search with a `wish` for its node. It gives the lack to report if what was
    /// searched for is missing even then. `conditions` were the extra rules of the search.
    fn write_found(
        &mut self,
        search: Search,
        wish: Wish<'_>,
        conditions: &[&Condition],
    ) -> Result<Lack, LimitError> {
        Ok(match search {
            Search::Found { tree, node } => {
                let cause = self.write_one(&tree, node, wish);
                self.run_rounds_beside(&tree, node)?;
                Lack::Missed(cause)
            }
            Search::Undecided => Lack::Missed(UNDECIDED.into()),
            Search::Impossible(rules) if rules.is_empty() => Lack::Impossible(NO_CHILDREN.into()),
            Search::Impossible(rules) => {
                let extra = conditions.iter().map(|own| &own.reason);
                let all: Vec<_> = self.writer.rule_reasons().iter().chain(extra).collect();
                let reasons: IndexSet<&str> = rules.iter().map(|&index| &**all[index]).collect();
                let reason = Vec::from_iter(reasons).join(", and ");
                Lack::Impossible(match self.writer.rule_caveat() {
                    Some(caveat) => format!("{reason}; {caveat}"),
                    None => reason,
                })
            }
        })
    }

    /// Adds a document on `tree` if it can, and gives the cause to report otherwise.
    fn write_one(&mut self, tree: &Forest<TypeId>, node: NodeId, wish: Wish<'_>) -> String {
        let mut exact = vec![Wish::default(); tree.len()];
        exact[node.index()] = wish;
        let wishes = Wishes { exact: &exact, are_firm: true, ..Wishes::default() };
        let draft = match self.writer.draft(tree, wishes, &mut self.rng) {
            Ok(draft) => draft,
            Err(unmet) => return unmet.message,
        };
        if self.record(&draft) {
            self.emit(&draft);
        }
        NOT_WRITTEN.into()
    }

    fn item_name(&self, ty: TypeId, item: Item<'_>) -> String {
        let element = self.writer.edtd().label_name(ty);
        let name = |attribute| self.writer.prepared.vocabulary.attribute_name(attribute);
        match item {
            Item::With(attribute) => format!("{element}/@{}", name(attribute)),
            Item::Without(attribute) => format!("{element} without @{}", name(attribute)),
            Item::Value(Slot::Attribute(attribute), text) => {
                format!("{element}/@{} = \"{text}\"", name(attribute))
            }
            Item::Value(Slot::Text(_), text) => format!("{element} = \"{text}\""),
        }
    }
}
