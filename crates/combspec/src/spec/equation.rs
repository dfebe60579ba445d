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
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Draft {
    Unit,
    Atom(Tag),
    Marker(Tag),
    Union(Box<[Class]>),
    Product(Class, Class),
}

impl Draft {
    pub(crate) fn parts(&self) -> impl Iterator<Item = Class> + '_ {
        let (alternatives, factors) = match self {
            Draft::Union(alternatives) => (&**alternatives, None),
            Draft::Product(left, right) => (&[][..], Some([*left, *right])),
            _ => (&[][..], None),
        };
        alternatives.iter().copied().chain(factors.into_iter().flatten())
    }

    pub(crate) fn tag(&self) -> Option<Tag> {
        match *self {
            Draft::Atom(tag) | Draft::Marker(tag) => Some(tag),
            _ => None,
        }
    }
}
