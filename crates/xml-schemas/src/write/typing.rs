//! The check that a caller's tree is a typed tree of the writer's schema.
//!
//! A [`TypeId`] is only a number. Those of another schema may be in range and still spell an invalid
//! document, so the children of every node are run against the content model of its type.

use std::collections::hash_map::Entry;
use std::sync::OnceLock;

use edtd::{Content, ContentId, Edtd, TypeId};
use tree_core::automata::{Dfa, Matcher};
use tree_core::{Context, ErrorKind, Forest, HashMap, Limit, LimitError, NodeId};

use super::Unmet;

/// The largest automaton that is built for one content model. Large counters and interleaves
/// would need more, and are cheaper to match without one.
const MAX_STATES: u64 = 1000;

/// Checks typed trees against one EDTD, with a table look-up for each node.
#[derive(Debug)]
pub(super) struct TypingCheck {
    /// By content model, its automaton, built on first use; `None` if that is too large.
    automata: Vec<OnceLock<Option<Dfa<TypeId>>>>,
}

/// The matchers of the content models that have no automaton. They last for one tree.
type Matchers<'a> = HashMap<ContentId, Matcher<'a, TypeId>>;

impl TypingCheck {
    pub(super) fn new(edtd: &Edtd) -> Self {
        let count = edtd.types().map(|ty| edtd.content_id(ty).index() + 1).max().unwrap_or(0);
        Self { automata: vec![OnceLock::new(); count] }
    }

    /// Says why `tree` is not a typed tree of `edtd`, if it is none.
    pub(super) fn check(
        &self,
        edtd: &Edtd,
        tree: &Forest<TypeId>,
        context: &Context,
    ) -> Result<(), Unmet> {
        if let Some(ty) = tree.labels().iter().find(|ty| ty.index() >= edtd.type_count()) {
            return Err(foreign(&format!("the schema has no type number {}", ty.index())));
        }
        let roots = tree.roots().count();
        if roots != 1 {
            return Err(foreign(&format!("it has {roots} roots")));
        }
        let root = tree.labels()[0];
        if !edtd.starts().contains(&root) {
            return Err(foreign(&format!("this `{}` cannot be the root", edtd.label_name(root))));
        }
        let mut matchers = Matchers::default();
        for node in tree.nodes() {
            let fit = self
                .children_fit(edtd, tree, node, &mut matchers, context)
                .map_err(|limit| Unmet::of_kind(limit.kind(), limit.message()))?;
            if !fit {
                let name = edtd.label_name(tree.label(node));
                return Err(foreign(&format!("a `{name}` has children that its type forbids")));
            }
        }
        Ok(())
    }

    fn children_fit<'a>(
        &self,
        edtd: &'a Edtd,
        tree: &Forest<TypeId>,
        node: NodeId,
        matchers: &mut Matchers<'a>,
        context: &Context,
    ) -> Result<bool, LimitError> {
        let ty = tree.label(node);
        let content = edtd.content(ty);
        let id = edtd.content_id(ty);
        let children = tree.children(node).map(|child| tree.label(child));
        let build =
            || content.to_dfa(&Context::default().with_limit(Limit::States, MAX_STATES)).ok();
        if let Some(automaton) = self.automata[id.index()].get_or_init(build) {
            return Ok(automaton.accepts(children));
        }
        let matcher = match (matchers.entry(id), content) {
            (Entry::Occupied(known), _) => known.into_mut(),
            (Entry::Vacant(new), Content::Regex(regex)) => {
                new.insert(Matcher::of_regex(regex, context)?)
            }
            (Entry::Vacant(_), other) => return Ok(other.to_dfa(context)?.accepts(children)),
        };
        let word: Vec<TypeId> = children.collect();
        matcher.accepts(&word, context)
    }
}

fn foreign(cause: &str) -> Unmet {
    let message = format!("the tree is not a typed tree of the writer's schema: {cause}");
    Unmet::of_kind(ErrorKind::InvalidArgument, message)
}
