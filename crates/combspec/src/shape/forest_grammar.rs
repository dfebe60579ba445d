//! Reads a specification as a grammar of forests, given the role of each tag.
//!
//! Each class gets a [`Form`], which says whether it is a node or forests side by side. A product
//! with a parent in its middle is a node, whose children are spelled by that same product with the
//! parent's tag ignored. That second reading of the product is a further class, after the others.

use tree_core::graph::Lists;
use tree_core::{IndexSet, LimitError};

use super::Role;
use crate::spec::{Draft, Link};
use crate::{Class, Spec, Tag};

/// The forests that a class spells.
pub(super) enum Form {
    /// The unit or one tag: a lone node, or the empty forest.
    Leaf {
        draft: Draft,
        is_node: bool,
    },
    Union(Box<[Class]>),
    /// Two forests side by side.
    Siblings(Class, Class, Link),
    /// A node whose tag comes before its children.
    Prefix {
        parent: Class,
        children: Class,
        link: Link,
    },
    /// A node whose tag comes among its children or after them.
    Infix {
        children: Class,
    },
}

impl Form {
    pub(super) fn is_parent(&self) -> bool {
        matches!(self, Form::Prefix { .. } | Form::Infix { .. })
    }

    /// The classes that spell the forest, or the children of the node.
    pub(super) fn parts(&self) -> Vec<Class> {
        match *self {
            Form::Leaf { .. } => Vec::new(),
            Form::Union(ref all) => all.to_vec(),
            Form::Siblings(a, b, _) => vec![a, b],
            Form::Prefix { children, .. } | Form::Infix { children } => vec![children],
        }
    }
}

/// The form of each class of `spec`, and then those of the further classes. Linear time.
pub(super) fn forms(spec: &Spec, role: &dyn Fn(Tag) -> Role) -> Result<Vec<Form>, LimitError> {
    let mut reader = Reader::new(spec, role);
    let mut forms = Vec::with_capacity(spec.rules.len());
    for class in spec.classes() {
        forms.push(reader.form(class)?);
    }
    while let Some(&class) = reader.without_parent.get_index(forms.len() - spec.rules.len()) {
        forms.push(reader.form_without_parent(class)?);
    }
    Ok(forms)
}

/// Where the first parent is among the factors of a product. Lone tags that are no nodes do not count.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Nowhere,
    First,
    Later,
}

struct Reader<'a> {
    spec: &'a Spec,
    role: &'a dyn Fn(Tag) -> Role,
    /// By class: whether each member is a lone [`Role::Parent`] tag.
    is_parent: Vec<bool>,
    /// By class.
    positions: Vec<Position>,
    /// The classes that are also read with their parent ignored.
    without_parent: IndexSet<Class>,
}

impl<'a> Reader<'a> {
    fn new(spec: &'a Spec, role: &'a dyn Fn(Tag) -> Role) -> Self {
        let mut reader = Self {
            spec,
            role,
            is_parent: vec![false; spec.rules.len()],
            positions: vec![Position::Nowhere; spec.rules.len()],
            without_parent: IndexSet::default(),
        };
        let order = reader.evaluation_order();
        for &class in &order {
            reader.is_parent[class.index()] = reader.find_is_parent(class);
        }
        for &class in &order {
            reader.positions[class.index()] = reader.find_position(class);
        }
        reader
    }

    /// Each class after the parts that its two properties depend on.
    fn evaluation_order(&self) -> Vec<Class> {
        let mut needs = Lists::<u32>::default();
        for rule in &self.spec.rules {
            match rule.shape {
                Draft::Union(ref all) => needs.push(all.iter().map(|part| part.index() as u32)),
                Draft::Product(a, b, link) if link == Link::Rest || self.is_other(a) => {
                    needs.push([b.index() as u32])
                }
                _ => needs.push([]),
            };
        }
        needs.components().items().iter().map(|&class| Class::new(class as usize)).collect()
    }

    /// Whether `class` is a lone tag that is no node.
    fn is_other(&self, class: Class) -> bool {
        self.spec.rule(class).shape.tag().map(self.role) == Some(Role::Other)
    }

    fn find_is_parent(&self, class: Class) -> bool {
        match &self.spec.rule(class).shape {
            Draft::Union(all) => all.iter().all(|part| self.is_parent[part.index()]),
            // The marker of a law's step may stand before a tag.
            Draft::Product(a, b, Link::Rest) => self.is_other(*a) && self.is_parent[b.index()],
            Draft::Product(_, _, Link::Last) => false,
            leaf => leaf.tag().map(self.role) == Some(Role::Parent),
        }
    }

    fn find_position(&self, class: Class) -> Position {
        match self.spec.rule(class).shape {
            // Filtering and bounding turn the rest of a product into a union of its cases.
            Draft::Union(ref all) => {
                let first = self.positions[all[0].index()];
                let all_agree = all.iter().all(|part| self.positions[part.index()] == first);
                if all_agree { first } else { Position::Nowhere }
            }
            Draft::Product(a, _, _) if self.is_parent[a.index()] => Position::First,
            Draft::Product(a, b, link) => match self.position_in_rest(b, link) {
                Position::First if !self.is_other(a) => Position::Later,
                position => position,
            },
            _ => Position::Nowhere,
        }
    }

    /// The position of a parent among the factors that follow the first of a product.
    fn position_in_rest(&self, second: Class, link: Link) -> Position {
        if self.is_parent[second.index()] {
            Position::First
        } else if link == Link::Rest {
            self.positions[second.index()]
        } else {
            Position::Nowhere
        }
    }

    fn form(&mut self, class: Class) -> Result<Form, LimitError> {
        let form = match self.spec.rule(class).shape {
            Draft::Union(ref all) => Form::Union(all.clone()),
            Draft::Product(parent, children, link) if self.is_parent[parent.index()] => {
                if self.position_in_rest(children, link) == Position::Later {
                    return Err(two_parents());
                }
                Form::Prefix { parent, children, link }
            }
            // A tag that is no node gives the same tree inside the node as beside it.
            Draft::Product(a, b, link)
                if self.is_other(a) || self.position_in_rest(b, link) == Position::Nowhere =>
            {
                Form::Siblings(a, b, link)
            }
            Draft::Product(..) => Form::Infix { children: self.ignoring_parent(class) },
            ref leaf => {
                let is_node = leaf.tag().is_some_and(|tag| (self.role)(tag) != Role::Other);
                Form::Leaf { draft: leaf.clone(), is_node }
            }
        };
        Ok(form)
    }

    /// The class that reads `class` as if its parent were no node.
    fn ignoring_parent(&mut self, class: Class) -> Class {
        let (number, _) = self.without_parent.insert_full(class);
        Class::new(self.spec.rules.len() + number)
    }

    /// `class` is a parent, or has one among its factors.
    fn form_without_parent(&mut self, class: Class) -> Result<Form, LimitError> {
        let spec = self.spec;
        let form = match spec.rule(class).shape {
            Draft::Union(ref all) => {
                Form::Union(all.iter().map(|&part| self.ignoring_parent(part)).collect())
            }
            Draft::Product(a, b, link) if self.is_parent[a.index()] => {
                if self.position_in_rest(b, link) != Position::Nowhere {
                    return Err(two_parents());
                }
                Form::Siblings(self.ignoring_parent(a), b, link)
            }
            Draft::Product(a, b, link) => Form::Siblings(a, self.ignoring_parent(b), link),
            ref leaf => Form::Leaf { draft: leaf.clone(), is_node: false },
        };
        Ok(form)
    }
}

fn two_parents() -> LimitError {
    LimitError::invalid_argument("a product has two parents, so it is no one tree")
        .with_help("give each parent a product of its own, or give one the role `Other`")
}
