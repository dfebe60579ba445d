//! The parts of an equation: tags, classes, and the forms of a right-hand side.

tree_core::id_type! {
    /// The caller's name for an atom or a marker. A sampled member is the sequence of its tags.
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Tag;
}

tree_core::id_type! {
    /// A class under construction in a [`SpecBuilder`].
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Class;
}

/// The right-hand side of an equation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Draft {
    Unit,
    Atom(Tag),
    Marker(Tag),
    Union(Box<[Class]>),
    Product(Class, Class, Link),
}

/// What the second factor of a binary product was in the product that the caller wrote.
///
/// `a * b * c` and `a * (b * c)` have the same members. They are different trees if `b` is a
/// [`Role::Parent`](crate::Role::Parent): `a` is its child in the first, and its sibling in the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Link {
    /// The last factor.
    Last,
    /// The product of all further factors.
    Rest,
}

impl Draft {
    /// The alternatives or the factors, from left to right.
    pub(crate) fn parts(&self) -> impl Iterator<Item = Class> + '_ {
        let (alternatives, factors) = match self {
            Draft::Union(alternatives) => (&**alternatives, None),
            Draft::Product(left, right, _) => (&[][..], Some([*left, *right])),
            _ => (&[][..], None),
        };
        alternatives.iter().copied().chain(factors.into_iter().flatten())
    }

    /// The tag of an atom or a marker.
    pub(crate) fn tag(&self) -> Option<Tag> {
        match *self {
            Draft::Atom(tag) | Draft::Marker(tag) => Some(tag),
            _ => None,
        }
    }
}
