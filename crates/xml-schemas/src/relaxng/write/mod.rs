//! Attributes and text that go with the children drawn.
//!
//! In RELAX NG, which attributes an element may have can depend on its children. The derivative of
//! its content by those children still has all the attributes that can go with them, and no element.
//! A random path through that pattern ([`walk`]) gives the attributes.
//!
//! [`plan`] prepares the patterns, [`strings`] draws the values, and [`items`] and [`merit`] serve covers.

mod given;
mod items;
mod merit;
mod plan;
mod strings;
mod walk;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use edtd::TypeId;
use smallvec::SmallVec;
use tree_core::HashMap;

pub(super) use plan::filler;
use walk::Walk;

use super::Grammar;
use super::derive::{Deriver, Edit};
use super::pattern::{Kind, NamesId, PatternId};
use crate::format::ElementFiller;
use crate::write::{AttributeId, ElementBuilder, Inventory, ValueId};

/// A deriver that has grown by more than this is dropped, which keeps the memory of a long run flat.
const MAX_DERIVER_BYTES: u64 = 32 << 20;

/// Whether a datatype stands for a whole string or for an item of a list, which is not empty and has no space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Extent {
    Whole,
    Item,
}

/// The patterns of one element type.
#[derive(Clone, Copy, Debug)]
struct TypePatterns {
    /// What stands for it in the content of others.
    leaf: PatternId,
    /// Its content, less what cannot be written.
    content: PatternId,
}

#[derive(Debug)]
struct RelaxNgFiller {
    grammar: Arc<Grammar>,
    /// By type.
    types: Vec<TypePatterns>,
    types_of_leaf: HashMap<PatternId, Vec<TypeId>>,
    /// For each name class of attributes, the names that are written for it.
    attributes: HashMap<NamesId, Vec<AttributeId>>,
    /// For each datatype, its simple type; `None` if it has no value.
    values: HashMap<(PatternId, Extent), Option<ValueId>>,
    /// The type of any string.
    any_text: ValueId,
    /// It has the patterns of `types`, and is never changed.
    deriver: Deriver,
    /// Copies of `deriver` that no thread is using. They remember the derivatives of earlier elements.
    idle: Mutex<Vec<Deriver>>,
}

impl ElementFiller for RelaxNgFiller {
    fn inventory(&self) -> &dyn Inventory {
        self
    }

    fn fill_element(
        &self,
        ty: TypeId,
        wanted: &[AttributeId],
        builder: &mut ElementBuilder<'_, '_>,
    ) {
        let content = self.types[ty.index()].content;
        let patterns = &self.deriver.patterns;
        // The two usual cases need no derivative: no children, or nothing but children.
        if !patterns.has(content, Kind::Element) {
            Walk::new(self, patterns, wanted, builder).run(content);
            return;
        }
        if !patterns.has(content, Kind::Attribute) && !patterns.has(content, Kind::String) {
            return;
        }

        let children: &[TypeId] = &builder.children().collect::<SmallVec<[_; 16]>>();
        let reused = self.idle_derivers().pop();
        let mut deriver = reused.unwrap_or_else(|| self.deriver.clone());
        let rest = self.after_children(&mut deriver, content, children);
        let mut walk = Walk::new(self, &deriver.patterns, wanted, builder);
        walk.run(rest);
        let attributes = walk.into_attributes();
        if !children.is_empty() && patterns.has(content, Kind::String) {
            let rest = after_attributes(&mut deriver, content, attributes);
            for gap in self.text_gaps(&mut deriver, rest, children) {
                builder.free_text(gap);
            }
        }
        if deriver.bytes() < self.deriver.bytes() + MAX_DERIVER_BYTES {
            self.idle_derivers().push(deriver);
        }
    }
}

impl RelaxNgFiller {
    fn idle_derivers(&self) -> MutexGuard<'_, Vec<Deriver>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What `content` allows besides just these `children`: attributes and, if there are no children, a value.
    fn after_children(
        &self,
        deriver: &mut Deriver,
        content: PatternId,
        children: &[TypeId],
    ) -> PatternId {
        let mut rest = content;
        for child in children {
            rest = deriver.after(rest, Kind::Element, &[self.types[child.index()].leaf]);
        }
        let edit =
            if children.is_empty() { Edit::Forbid(Kind::Element) } else { Edit::ForbidChildren };
        deriver.edit(rest, edit)
    }

    /// Gaps between the `children` that can all have text at once, under a `content` without attributes.
    /// Text is never required, so any subset of them can too.
    fn text_gaps(
        &self,
        deriver: &mut Deriver,
        content: PatternId,
        children: &[TypeId],
    ) -> Vec<usize> {
        let mut rest = content;
        let mut gaps = Vec::new();
        for gap in 0..=children.len() {
            // After a gap comes a child or the end of the element.
            let read_next = |deriver: &mut Deriver, rest| match children.get(gap) {
                Some(child) => {
                    deriver.after(rest, Kind::Element, &[self.types[child.index()].leaf])
                }
                None if deriver.patterns.is_nullable(rest) => PatternId::EMPTY,
                None => PatternId::NOT_ALLOWED,
            };
            let after_text = deriver.after(rest, Kind::String, &[PatternId::TEXT]);
            let with_text = read_next(deriver, after_text);
            if with_text == PatternId::NOT_ALLOWED {
                rest = read_next(deriver, rest);
            } else {
                rest = with_text;
                gaps.push(gap);
            }
        }
        // Taking text greedily may have led into a branch that the later children do not fit.
        if rest == PatternId::EMPTY { gaps } else { Vec::new() }
    }
}

/// What `content` allows once it has matched just these `attributes`.
fn after_attributes(
    deriver: &mut Deriver,
    content: PatternId,
    attributes: impl Iterator<Item = PatternId>,
) -> PatternId {
    let mut rest = content;
    for leaf in attributes {
        rest = deriver.after(rest, Kind::Attribute, &[leaf]);
    }
    deriver.edit(rest, Edit::Forbid(Kind::Attribute))
}
