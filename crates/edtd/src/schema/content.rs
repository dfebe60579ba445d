//! Content models: the regular languages over types that say which children a node may have.

use std::borrow::Cow;

use tree_core::automata::{Dfa, ExprId, Matcher, Op, Regex, StateId, Symbol};
use tree_core::graph::Lists;
use tree_core::{Context, LimitError};

use super::expansion::expand;
use super::slices::sorted_set;
use crate::TypeId;

/// The words of types that a node's children may spell.
///
/// ```
/// use edtd::{Content, TypeId};
/// use edtd::tree_core::automata::Regex;
///
/// let content = Content::from(Regex::symbol(TypeId::new(3)).star());
/// assert!(content.is_nullable());
/// assert_eq!(content.types(), [TypeId::new(3)]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Content {
    /// An expression. It need not be deterministic.
    Regex(Regex<TypeId>),
    /// An automaton. In an [`Edtd`](crate::Edtd) it is minimal.
    Dfa(Dfa<TypeId>),
}

impl From<Regex<TypeId>> for Content {
    fn from(regex: Regex<TypeId>) -> Self {
        Self::Regex(regex)
    }
}

impl From<Dfa<TypeId>> for Content {
    fn from(dfa: Dfa<TypeId>) -> Self {
        Self::Dfa(dfa)
    }
}

impl Content {
    /// Whether a node may have no children.
    pub fn is_nullable(&self) -> bool {
        match self {
            Self::Regex(regex) => regex.is_nullable(ExprId::ROOT),
            Self::Dfa(dfa) => dfa.is_final(StateId::START),
        }
    }

    /// The types that are mentioned, sorted and each once. Time O(n log n).
    pub fn types(&self) -> Vec<TypeId> {
        match self {
            Self::Regex(regex) => sorted_set(regex.positions(ExprId::ROOT).map(|(_, ty)| ty)),
            Self::Dfa(dfa) => sorted_set(dfa.edges().map(|(_, ty, _)| ty)),
        }
    }

    /// The minimal automaton, with counters and interleaves expanded. It can be exponentially larger.
    ///
    /// # Errors
    ///
    /// At the limits on nesting, states and memory.
    pub fn to_dfa(&self, context: &Context) -> Result<Dfa<TypeId>, LimitError> {
        match self {
            Self::Regex(regex) => expand(regex, context),
            Self::Dfa(dfa) => Ok(dfa.minimized()),
        }
    }

    /// What reads words against it, without expanding anything.
    pub(crate) fn matcher(&self, context: &Context) -> Result<Matcher<'_, TypeId>, LimitError> {
        match self {
            Self::Regex(regex) => Matcher::of_regex(regex, context),
            Self::Dfa(dfa) => Ok(Matcher::of_dfa(dfa)),
        }
    }

    /// Only the words whose types all pass `keep`.
    pub(crate) fn restricted(&self, keep: impl Fn(TypeId) -> bool) -> Cow<'_, Self> {
        let image = |ty| if keep(ty) { Regex::symbol(ty) } else { Regex::empty_set() };
        match self {
            Self::Regex(regex) if !regex.positions(ExprId::ROOT).all(|(_, ty)| keep(ty)) => {
                Cow::Owned(regex.substitute(image).into())
            }
            Self::Dfa(dfa) if !dfa.edges().all(|(_, ty, _)| keep(ty)) => {
                let finals = dfa.states().map(|state| dfa.is_final(state)).collect();
                let part = Dfa::new(finals, dfa.edges().filter(|&(_, ty, _)| keep(ty)));
                Cow::Owned(part.expect("a part of a DFA is one").minimized().into())
            }
            _ => Cow::Borrowed(self),
        }
    }

    /// The same words under a one-to-one renaming of the types.
    pub(crate) fn renamed(&self, rename: impl Fn(TypeId) -> TypeId) -> Self {
        match self {
            Self::Regex(regex) => regex.substitute(|ty| Regex::symbol(rename(ty))).into(),
            Self::Dfa(dfa) => renamed_dfa(dfa, rename).into(),
        }
    }

    /// Whether there are finitely many words.
    pub(crate) fn is_finite(&self) -> bool {
        match self {
            Self::Regex(regex) => {
                !regex.exprs().any(|expr| matches!(regex.op(expr), Op::Repeat { max: None, .. }))
            }
            Self::Dfa(dfa) => {
                let edges = dfa.edges().map(|(from, _, to)| (from.index(), to.index() as u32));
                is_acyclic(&Lists::from_pairs(dfa.state_count(), edges))
            }
        }
    }
}

/// Whether the graph, which lists the successors of each node, has no cycle.
pub(crate) fn is_acyclic(graph: &Lists<u32>) -> bool {
    !graph.components().iter().any(|component| graph.is_cyclic(component))
}

/// `dfa` under a one-to-one renaming of its symbols.
pub(crate) fn renamed_dfa<S: Symbol>(dfa: &Dfa<TypeId>, rename: impl Fn(TypeId) -> S) -> Dfa<S> {
    let finals = dfa.states().map(|state| dfa.is_final(state)).collect();
    let edges = dfa.edges().map(|(from, ty, to)| (from, rename(ty), to));
    Dfa::new(finals, edges).expect("the renaming is one-to-one")
}
