//! A type with all the types inside it, and their constructors by tag.

use std::fmt;
use std::ops::Range;

use tree_core::IndexMap;

use super::describe::{Build, Cost, Field, FieldValues};
use crate::{Spec, SpecBuilder, SpecError, Tag};

tree_core::id_type! {
    /// A type in a [`Catalogue`]. The outermost one comes first.
    pub(super) struct TypeNumber;
}

pub(super) struct Type {
    name: &'static str,
    /// The indices of the tags of its constructors.
    pub(super) tags: Range<usize>,
    /// `None` if it has no values.
    pub(super) smallest: Option<Smallest>,
}

/// A type's smallest value. Of two with one size, it is the one with fewer constructors.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Smallest {
    size: u64,
    length: u64,
    /// Its outermost constructor.
    pub(super) tag: Tag,
}

pub(super) struct Constructor {
    pub(super) owner: TypeNumber,
    pub(super) fields: Vec<TypeNumber>,
    cost: Cost,
    build: Build,
}

pub(super) struct Catalogue {
    pub(super) types: Vec<Type>,
    /// By tag.
    pub(super) constructors: Vec<Constructor>,
}

impl Catalogue {
    pub(super) fn new(outermost: Field) -> Self {
        let mut catalogue = Self { types: Vec::new(), constructors: Vec::new() };
        // The map is also the queue of the types to describe.
        let mut found = IndexMap::from_iter([(outermost.id, outermost)]);
        while let Some((_, &ty)) = found.get_index(catalogue.types.len()) {
            let owner = TypeNumber::new(catalogue.types.len());
            let first = catalogue.constructors.len();
            for description in (ty.describe)() {
                let mut fields = Vec::new();
                for field in description.fields {
                    fields.push(TypeNumber::new(found.insert_full(field.id, field).0));
                }
                let constructor =
                    Constructor { owner, fields, cost: description.cost, build: description.build };
                catalogue.constructors.push(constructor);
            }
            let tags = first..catalogue.constructors.len();
            catalogue.types.push(Type { name: ty.name, tags, smallest: None });
        }
        while catalogue.improve_smallest() {}
        catalogue
    }

    /// One round of Bellman and Ford's algorithm. Tells whether it found a smaller value of some type.
    fn improve_smallest(&mut self) -> bool {
        let mut has_improved = false;
        for tag in (0..self.constructors.len()).rev().map(Tag::new) {
            let Some(candidate) = self.smallest_with(tag) else { continue };
            let known = &mut self.types[self.constructors[tag.index()].owner.index()].smallest;
            if known.is_none_or(|known| candidate < known) {
                *known = Some(candidate);
                has_improved = true;
            }
        }
        has_improved
    }

    /// The smallest value that is known with this outermost constructor.
    fn smallest_with(&self, tag: Tag) -> Option<Smallest> {
        let mut whole = Smallest { size: self.size_of(tag), length: 1, tag };
        for field in &self.constructors[tag.index()].fields {
            let part = self.types[field.index()].smallest?;
            whole.size = whole.size.saturating_add(part.size);
            whole.length = whole.length.saturating_add(part.length);
        }
        Some(whole)
    }

    /// What the constructor of `tag` adds to the size.
    pub(super) fn size_of(&self, tag: Tag) -> u64 {
        let constructor = &self.constructors[tag.index()];
        match constructor.cost {
            Cost::Nothing => 0,
            Cost::One => 1,
            Cost::OneIfFirstIsFree => {
                let first = &self.types[constructor.fields[0].index()];
                first.smallest.is_some_and(|smallest| smallest.size == 0).into()
            }
        }
    }

    /// The specification of the outermost type.
    pub(super) fn spec(&self) -> Result<Spec, SpecError> {
        let mut builder = SpecBuilder::new();
        let classes: Vec<_> = self.types.iter().map(|ty| builder.declare(ty.name)).collect();
        for (ty, &class) in self.types.iter().zip(&classes) {
            let mut alternatives = Vec::new();
            for tag in ty.tags.clone().map(Tag::new) {
                let head =
                    if self.size_of(tag) == 1 { builder.atom(tag) } else { builder.marker(tag) };
                let fields = self.constructors[tag.index()].fields.iter();
                let factors = [head].into_iter().chain(fields.map(|field| classes[field.index()]));
                alternatives.push(builder.product(factors));
            }
            let body = builder.union(alternatives);
            builder.define(class, body);
        }
        builder.build(classes[0])
    }

    /// The value whose constructors in preorder are `tags`.
    pub(super) fn value<T: 'static>(&self, tags: &[Tag]) -> T {
        let mut values = FieldValues { stack: Vec::new() };
        for tag in tags.iter().rev() {
            let value = (self.constructors[tag.index()].build)(&mut values);
            values.stack.push(value);
        }
        values.take()
    }
}

impl fmt::Debug for Catalogue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.types.iter().map(|ty| ty.name)).finish()
    }
}
