//! "Content type restricts" of XSD 1.1 (part 1, 3.4.6.4).
//!
//! Each sequence of children that the restriction allows, the base must allow too, and must be no stricter
//! with any of the children. Both models are run side by side, breadth first, so the sequence in a
//! message is a shortest one. Wildcards admit infinitely many names, but tell only a few classes apart,
//! so one name of each class is tried.

mod all;

use std::collections::{BTreeSet, VecDeque};

use all::Members;
use tree_core::automata::{Matcher, Regex, StateId};
use tree_core::{Context, HashSet, IndexSet, Limit, LimitError};

use super::particle_restriction::{Fault, declaration_fault};
use crate::names::{expand, split};
use crate::xsd::check::model::{
    Compositor, Element, ElementContent, Model, Particle, Term, Wildcard,
};

const RULE: &str = "cos-content-act-restrict";
const TASK: &str = "comparing a restriction with its base";
/// What a step of a run counts for against [`Limit::Work`], for each leaf of its model.
const WORK_PER_LEAF: u64 = 50;
/// A namespace and a local name that no schema can mention.
const UNMENTIONED: &str = "…";

/// Whether a valid restriction of the particles, by the rules of XSD 1.0, implies one of the contents.
/// It does unless a wildcard of the base can lose a child to an element, or depends on the elements.
pub(super) fn follows_from_particles<'s>(
    model: &Model<'s>,
    derived: &ElementContent<'s>,
    base: &ElementContent<'s>,
) -> bool {
    let language = Language::new(model, base);
    let is_plain = |leaf: &Leaf<'_, 's>| match leaf {
        Leaf::Element(_) => true,
        Leaf::Wildcard(wildcard) => {
            let competes = language.names.iter().any(|name| wildcard.admits(name));
            !competes && !wildcard.excludes_globals && !wildcard.excludes_siblings
        }
    };
    derived.open.is_none() && language.leaves.iter().all(is_plain)
}

/// Why `derived` does not restrict `base`.
pub(super) fn fault<'s>(
    model: &Model<'s>,
    derived: &ElementContent<'s>,
    base: &ElementContent<'s>,
    context: &Context,
) -> Result<Option<Fault>, LimitError> {
    let derived = Language::new(model, derived);
    let base = Language::new(model, base);
    let alphabet = alphabet(model, [&derived, &base]);
    // The order of the children is nothing to an `all`, so a sequence can be counted like one.
    if let Some(base) = Members::of(&base, &[Compositor::All], &alphabet)
        && let Some(derived) =
            Members::of(&derived, &[Compositor::All, Compositor::Sequence], &alphabet)
    {
        return Ok(derived.fault(&base));
    }
    search(&derived, &base, &alphabet, context)
}

/// The fault that the shortest sequence of children shows.
fn search<'m, 's>(
    derived: &Language<'m, 's>,
    base: &Language<'m, 's>,
    alphabet: &BTreeSet<String>,
    context: &Context,
) -> Result<Option<Fault>, LimitError> {
    let model = derived.model;
    let leaf_count = (derived.leaves.len() + base.leaves.len()) as u64;
    let work_per_pair = WORK_PER_LEAF * leaf_count * alphabet.len() as u64;
    let mut derived = Run::new(derived, context)?;
    let mut base = Run::new(base, context)?;

    let mut pairs = IndexSet::from_iter([(derived.start(), base.start())]);
    // For each pair but the first, the pair before it and the name that leads on from there.
    let mut arrivals = vec![None];
    let mut queue = VecDeque::from([0]);
    while let Some(index) = queue.pop_front() {
        context.check(Limit::Work, work_per_pair.saturating_mul(index as u64 + 1), TASK)?;
        let (own_state, base_state) = pairs[index].clone();
        if derived.matcher.may_end(&own_state.states) && !base.matcher.may_end(&base_state.states) {
            let children = children_up_to(index, &arrivals);
            return Ok(Some(Fault::new(
                RULE,
                format!("it may end after ({children}), where the base may not"),
            )));
        }
        for name in alphabet {
            let Some((own_leaf, own_next)) = derived.step(&own_state, name)? else { continue };
            let Some((base_leaf, base_next)) = base.step(&base_state, name)? else {
                let children = children_up_to(index, &arrivals);
                let message =
                    format!("it allows `{name}` after ({children}), where the base does not");
                return Ok(Some(Fault::new(RULE, message)));
            };
            if let Some(fault) = binding_fault(model, name, own_leaf, base_leaf) {
                return Ok(Some(Fault { rule: RULE, ..fault }));
            }
            let (next, is_new) = pairs.insert_full((own_next, base_next));
            if is_new {
                context.check(Limit::States, pairs.len() as u64, TASK)?;
                arrivals.push(Some((index, name.as_str())));
                queue.push_back(next);
            }
        }
    }
    Ok(None)
}

/// The last few names that lead to a pair of states.
fn children_up_to(mut index: usize, arrivals: &[Option<(usize, &str)>]) -> String {
    const SHOWN: usize = 12;
    let mut names = Vec::new();
    while let Some((before, name)) = arrivals[index] {
        if names.len() == SHOWN {
            names.push("…");
            break;
        }
        names.push(name);
        index = before;
    }
    names.reverse();
    names.join(", ")
}

/// Why the base, which matches a child called `name` by `base`, is stricter with it than `derived` is.
fn binding_fault<'s>(
    model: &Model<'s>,
    name: &str,
    derived: Leaf<'_, 's>,
    base: Leaf<'_, 's>,
) -> Option<Fault> {
    match (derived, base) {
        (Leaf::Element(derived), Leaf::Element(base)) => declaration_fault(model, derived, base),
        (Leaf::Wildcard(derived), Leaf::Element(base)) => {
            match model.global_element(name).filter(|_| derived.validates()) {
                Some(global) => declaration_fault(model, global, base),
                None => Some(Fault::new(
                    RULE,
                    format!("a wildcard admits `{name}`, which the base declares"),
                )),
            }
        }
        (Leaf::Wildcard(derived), Leaf::Wildcard(base)) if derived.is_weaker_than(base) => {
            Some(Fault::new(RULE, "its wildcard validates less"))
        }
        (_, Leaf::Wildcard(_)) => None,
    }
}

/// One name of each class that the two languages tell apart.
fn alphabet(model: &Model<'_>, languages: [&Language<'_, '_>; 2]) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    let mut uris = BTreeSet::from([UNMENTIONED.to_owned()]);
    let mut needs_globals = false;
    for language in languages {
        names.extend(language.names.iter().map(|&name| name.to_owned()));
        for leaf in &language.leaves {
            if let Leaf::Wildcard(wildcard) = leaf {
                names.extend(wildcard.excluded.iter().cloned());
                uris.extend(wildcard.uris.iter().cloned());
                needs_globals |= wildcard.excludes_globals;
            }
        }
    }
    if needs_globals {
        let mut covered = HashSet::default();
        for global in model.elements.iter().filter(|element| element.node.is_global()) {
            if !names.contains(&global.name) && covered.insert(split(&global.name).0) {
                names.insert(global.name.clone());
            }
        }
    }
    names.extend(uris.iter().map(|uri| expand(uri, UNMENTIONED)));
    names
}

#[derive(Clone, Copy)]
enum Leaf<'m, 's> {
    Element(&'m Element<'s>),
    Wildcard(&'m Wildcard),
}

tree_core::id_type! {
    /// An index into [`Language::leaves`].
    struct LeafId;
}

/// A content model as an expression over its leaves, with substitution groups written out.
struct Language<'m, 's> {
    model: &'m Model<'s>,
    content: &'m ElementContent<'s>,
    regex: Regex<LeafId>,
    /// The wildcard of the open content is among them, and not in `regex`.
    leaves: Vec<Leaf<'m, 's>>,
    /// Those of its elements.
    names: HashSet<&'m str>,
}

impl<'m, 's> Language<'m, 's> {
    fn new(model: &'m Model<'s>, content: &'m ElementContent<'s>) -> Self {
        let leaves = content.open.iter().map(|open| Leaf::Wildcard(&open.wildcard)).collect();
        let mut language =
            Self { model, content, regex: Regex::empty_set(), leaves, names: HashSet::default() };
        language.regex = language.expression(&content.particle);
        language
    }

    fn symbol(&mut self, leaf: Leaf<'m, 's>) -> Regex<LeafId> {
        self.leaves.push(leaf);
        Regex::symbol(LeafId::new(self.leaves.len() - 1))
    }

    fn expression(&mut self, particle: &'m Particle<'s>) -> Regex<LeafId> {
        let model = self.model;
        let once = match &particle.term {
            Term::Unknown => Regex::empty_set(),
            Term::Wildcard(wildcard) => self.symbol(Leaf::Wildcard(wildcard)),
            Term::Element(head) => {
                let mut branches = Vec::new();
                for &id in std::iter::once(head).chain(&model.element(*head).substitutes) {
                    self.names.insert(&model.element(id).name);
                    branches.push(self.symbol(Leaf::Element(model.element(id))));
                }
                Regex::choice(branches)
            }
            Term::Group(group) => {
                let parts: Vec<_> =
                    group.particles.iter().map(|part| self.expression(part)).collect();
                match group.compositor {
                    Compositor::Sequence => Regex::sequence(parts),
                    Compositor::Choice => Regex::choice(parts),
                    Compositor::All => Regex::interleave(parts),
                }
            }
        };
        // No search reaches a count beyond 32 bits, so that is as good as no bound.
        let min = u32::try_from(particle.occurs.min.min(particle.occurs.max)).unwrap_or(u32::MAX);
        once.repeat(min, u32::try_from(particle.occurs.max).ok())
    }

    pub(super) fn admits(&self, wildcard: &Wildcard, name: &str) -> bool {
        let is_sibling = wildcard.excludes_siblings && self.names.contains(name);
        let is_global = wildcard.excludes_globals && self.model.global_element(name).is_some();
        wildcard.admits(name) && !is_sibling && !is_global
    }
}

/// Where a run is after some children.
#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    states: Vec<StateId>,
    /// Whether open content has begun that nothing else may follow.
    is_in_suffix: bool,
}

struct Run<'a, 'm, 's> {
    language: &'a Language<'m, 's>,
    matcher: Matcher<'a, LeafId>,
    context: &'a Context,
}

impl<'a, 'm, 's> Run<'a, 'm, 's> {
    fn new(language: &'a Language<'m, 's>, context: &'a Context) -> Result<Self, LimitError> {
        Ok(Self { language, matcher: Matcher::of_regex(&language.regex, context)?, context })
    }

    fn start(&self) -> State {
        State { states: vec![self.matcher.start()], is_in_suffix: false }
    }

    /// What matches a child called `name`, and the state after it. An element wins over a wildcard, and
    /// that over open content.
    fn step(
        &mut self,
        state: &State,
        name: &str,
    ) -> Result<Option<(Leaf<'m, 's>, State)>, LimitError> {
        let language = self.language;
        if !state.is_in_suffix {
            for wants_wildcard in [false, true] {
                let is_wanted = |leaf: LeafId| match language.leaves[leaf.index()] {
                    Leaf::Element(element) => !wants_wildcard && element.name == name,
                    Leaf::Wildcard(wildcard) => wants_wildcard && language.admits(wildcard, name),
                };
                let mut states = Vec::new();
                if let Some(leaf) =
                    self.matcher.step(&state.states, is_wanted, &mut states, self.context)?
                {
                    return Ok(Some((
                        language.leaves[leaf.index()],
                        State { states, is_in_suffix: false },
                    )));
                }
            }
        }
        let Some(open) = &language.content.open else { return Ok(None) };
        if !language.admits(&open.wildcard, name)
            || (open.is_suffix && !self.matcher.may_end(&state.states))
        {
            return Ok(None);
        }
        let next = State { states: state.states.clone(), is_in_suffix: open.is_suffix };
        Ok(Some((Leaf::Wildcard(&open.wildcard), next)))
    }
}
