//! Unions in which some members are IDs, references or entity names and others are not.
//!
//! The first member that accepts a string decides what it means: in a union of `IDREF` and `string`,
//! `oak` is a reference and `oak tree` is not. So such a type is written through a [`RoleView`].

use std::sync::Arc;

use super::{Generator, Numbering, Role, SimpleType, Variety};
use crate::value_rng::ValueRng;

/// Values that are drawn in search of some with the right role.
const PROBES: usize = 400;
/// Values with the right role that are kept for the times when a fresh one has another.
const RESERVE: usize = 32;

impl SimpleType {
    /// Whether some of its values may be IDs, references or entity names.
    pub(crate) fn has_roles(&self) -> bool {
        match &self.variety {
            Variety::Atomic(builtin) => builtin.role().is_some(),
            Variety::List(item) => item.has_roles(),
            Variety::Union(members) => members.iter().any(|member| member.has_roles()),
        }
    }

    /// The same type with only those members of its unions that have `role`.
    fn with_role(&self, role: Option<Role>) -> Option<Self> {
        let variety = match &self.variety {
            Variety::Atomic(builtin) if builtin.role() == role => self.variety.clone(),
            Variety::Atomic(_) => return None,
            Variety::List(item) => Variety::List(Arc::new(item.with_role(role)?)),
            Variety::Union(members) => {
                let kept = members.iter().filter_map(|member| member.with_role(role));
                let kept: Vec<_> = kept.map(Arc::new).collect();
                if kept.is_empty() {
                    return None;
                }
                Variety::Union(kept)
            }
        };
        Some(Self { variety, ..self.clone() })
    }
}

/// The values of a type whose names all have one role, or that hold no names.
#[derive(Debug)]
pub(crate) struct RoleView {
    whole: Arc<SimpleType>,
    role: Option<Role>,
    prefixes: Arc<Vec<(String, String)>>,
    reserve: Vec<String>,
}

impl RoleView {
    /// The view, with a generator that proposes its values; `None` if no such value is found.
    pub(crate) fn new(
        whole: &Arc<SimpleType>,
        role: Option<Role>,
        prefixes: &Arc<Vec<(String, String)>>,
    ) -> Option<(Self, Generator)> {
        let mut view =
            Self { whole: whole.clone(), role, prefixes: prefixes.clone(), reserve: Vec::new() };
        // An enumerated list may mix names with other items, so the whole type is tried too.
        let narrowed = whole.with_role(role).map(Arc::new);
        for simple in narrowed.iter().chain([whole]) {
            let Ok(generator) = Generator::new(simple, prefixes) else { continue };
            let mut rng = ValueRng::new(0);
            let drawn = (0..PROBES).map(|_| {
                let mut text = String::new();
                generator.write(&mut rng, &mut text);
                text
            });
            let listed = Numbering::new(simple, prefixes, PROBES).values.into_values();
            view.reserve =
                drawn.chain(listed).filter(|text| view.admits(text)).take(RESERVE).collect();
            // Empty text would stand for an element's default, which may hold a name.
            if view.reserve.iter().any(|text| !text.is_empty()) {
                view.reserve.retain(|text| !text.is_empty());
            }
            if !view.reserve.is_empty() {
                return Some((view, generator));
            }
        }
        None
    }

    pub(crate) fn whole(&self) -> &Arc<SimpleType> {
        &self.whole
    }

    /// Whether `text` is valid, and holds just the names that the role calls for.
    pub(crate) fn admits(&self, text: &str) -> bool {
        if text.is_empty() && self.reserve.iter().any(|text| !text.is_empty()) {
            return false;
        }
        let mut names = Vec::new();
        self.whole.read(text, &*self.prefixes, &mut names).is_ok()
            && names.is_empty() == self.role.is_none()
            && names.iter().all(|(role, _)| Some(*role) == self.role)
    }

    /// Replaces what stands in `out` from `start` on, unless the view admits it.
    pub(crate) fn correct(&self, start: usize, rng: &mut ValueRng, out: &mut String) {
        if !self.admits(&out[start..]) {
            out.truncate(start);
            out.push_str(rng.pick::<String>(&self.reserve));
        }
    }
}
