//! A rule: a demand that holds below each of its scopes.

use tree_core::{Forest, NodeId};

use crate::schema::slices::sorted_set;
use crate::{Selector, TypeId};

/// What a [`Rule`] asks of each of its scopes. The selectors start at the scope.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Demand {
    /// There are at most `limit` of the `nodes`.
    AtMost {
        /// What is counted.
        nodes: Selector,
        /// How many there may be.
        limit: u32,
    },
    /// If there is one of the `referrers`, there is one of the `keys`.
    Needs {
        /// The nodes that need a key.
        referrers: Selector,
        /// The nodes that can be one.
        keys: Selector,
    },
}

/// A demand on each node that a selector, the scope, reaches from above the root.
///
/// ```
/// use edtd::{Edtd, Rule, Selector, Step};
/// use edtd::tree_core::{Context, Forest, Source};
///
/// let context = Context::default();
/// let text = "start doc \n doc -> def?, use* \n def -> () \n use -> ()";
/// let schema = Edtd::parse(&Source::new("in", text), &context)?;
/// let child = |name| Selector::new([vec![Step::child(schema.type_named(name))]]);
/// let rule = Rule::needs(child("doc"), child("use"), child("def"));
///
/// let tree = Forest::parse(&Source::new("in", "doc(use)"), &mut schema.alphabet().clone())?;
/// assert!(rule.first_breach(&schema.assign_types_by_name(&tree, schema.alphabet(), &context)?).is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Rule {
    scope: Selector,
    demand: Demand,
}

impl Rule {
    /// Each scope has at most `limit` of the `nodes`.
    pub fn at_most(scope: Selector, nodes: Selector, limit: u32) -> Self {
        Self { scope, demand: Demand::AtMost { nodes, limit } }
    }

    /// Each scope that has one of the `referrers` has one of the `keys`.
    pub fn needs(scope: Selector, referrers: Selector, keys: Selector) -> Self {
        Self { scope, demand: Demand::Needs { referrers, keys } }
    }

    /// Where it applies.
    pub fn scope(&self) -> &Selector {
        &self.scope
    }

    /// What it asks there.
    pub fn demand(&self) -> &Demand {
        &self.demand
    }

    /// The first scope in `tree` at which it does not hold. The time is that of its selectors at each scope.
    pub fn first_breach(&self, tree: &Forest<TypeId>) -> Option<NodeId> {
        let scopes = self.scope.select(tree, None);
        scopes.into_iter().find(|&scope| !self.holds_at(tree, scope))
    }

    /// The nodes that can offend against it: those that it counts, or that need a key.
    pub(crate) fn offenders(&self) -> &Selector {
        match &self.demand {
            Demand::AtMost { nodes, .. } | Demand::Needs { referrers: nodes, .. } => nodes,
        }
    }

    /// The types of [`Rule::offenders`], sorted. A tree without them meets the rule.
    pub(crate) fn offender_types(&self) -> Vec<TypeId> {
        let mut types = self.offenders().last_types();
        if self.offenders().selects_start() {
            types.extend(self.scope.last_types());
        }
        sorted_set(types)
    }

    /// The nodes that can be a key, if it needs one.
    pub(crate) fn keys(&self) -> Option<&Selector> {
        match &self.demand {
            Demand::AtMost { .. } => None,
            Demand::Needs { keys, .. } => Some(keys),
        }
    }

    /// Two counts of its nodes together, or `None` if that passes its limit. Of referrers and keys it
    /// only matters whether there is one, so there the greater stands for both.
    pub(crate) fn add_counts(&self, left: u32, right: u32) -> Option<u32> {
        match self.demand {
            Demand::AtMost { limit, .. } => left.checked_add(right).filter(|&sum| sum <= limit),
            Demand::Needs { .. } => Some(left.max(right)),
        }
    }

    /// Every type that its selectors name, with repetitions.
    pub(crate) fn mentioned_types(&self) -> impl Iterator<Item = TypeId> {
        let selectors = match &self.demand {
            Demand::AtMost { nodes, .. } => vec![&self.scope, nodes],
            Demand::Needs { referrers, keys } => vec![&self.scope, referrers, keys],
        };
        selectors.into_iter().flat_map(Selector::mentioned_types)
    }

    fn holds_at(&self, tree: &Forest<TypeId>, scope: NodeId) -> bool {
        let count = |selector: &Selector| selector.select(tree, Some(scope)).len();
        match &self.demand {
            Demand::AtMost { nodes, limit } => count(nodes) <= *limit as usize,
            Demand::Needs { referrers, keys } => count(referrers) == 0 || count(keys) > 0,
        }
    }
}
