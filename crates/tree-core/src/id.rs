//! Typed 32-bit indices.

/// Declares a 32-bit index type with `new`, `try_new` and `index`.
///
/// ```
/// tree_core::id_type! {
///     /// A row of a table.
///     pub struct RowId;
/// }
/// assert_eq!(RowId::new(7).index(), 7);
/// assert_eq!(RowId::try_new(usize::MAX), None);
/// ```
#[macro_export]
macro_rules! id_type {
    ($(#[$attribute:meta])* $visibility:vis struct $name:ident;) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        #[allow(dead_code)]
        impl $name {
            /// The id at `index`, or `None` from `u32::MAX` on.
            #[inline]
            $visibility const fn try_new(index: usize) -> Option<Self> {
                if index < u32::MAX as usize { Some(Self(index as u32)) } else { None }
            }

            /// The id at `index`.
            ///
            /// # Panics
            ///
            /// Where [`Self::try_new`] gives `None`.
            #[inline]
            $visibility const fn new(index: usize) -> Self {
                Self::try_new(index).expect("an id must fit in 32 bits")
            }

            /// The position that this id stands for.
            #[inline]
            $visibility const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
