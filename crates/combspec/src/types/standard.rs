//! The values of the standard library's types.

use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use super::describe::{Constructors, Cost, Enumerable, Field, FieldValues};

impl<T: Enumerable> Enumerable for Box<T> {
    fn describe(constructors: &mut Constructors<Self>) {
        constructors.free(&[Field::of::<T>()], FieldValues::take_boxed);
    }
}

impl<T: Enumerable> Enumerable for Rc<T> {
    fn describe(constructors: &mut Constructors<Self>) {
        constructors.free(&[Field::of::<T>()], |values| Rc::new(values.take()));
    }
}

impl<T: Enumerable> Enumerable for Arc<T> {
    fn describe(constructors: &mut Constructors<Self>) {
        constructors.free(&[Field::of::<T>()], |values| Arc::new(values.take()));
    }
}

impl<T: 'static> Enumerable for PhantomData<T> {
    fn describe(constructors: &mut Constructors<Self>) {
        constructors.free(&[], |_| PhantomData);
    }
}

impl<T: Enumerable> Enumerable for Option<T> {
    fn describe(constructors: &mut Constructors<Self>) {
        constructors.free(&[], |_| None);
        constructors.free(&[Field::of::<T>()], |values| Some(values.take()));
    }
}

impl<T: Enumerable, E: Enumerable> Enumerable for Result<T, E> {
    fn describe(constructors: &mut Constructors<Self>) {
        constructors.free(&[Field::of::<T>()], |values| Ok(values.take()));
        constructors.free(&[Field::of::<E>()], |values| Err(values.take()));
    }
}

/// A list that grows at its front. It is stored backwards, so that this takes constant time.
struct Backwards<T>(Vec<T>);

impl<T: Enumerable> Enumerable for Backwards<T> {
    fn describe(constructors: &mut Constructors<Self>) {
        constructors.free(&[], |_| Self(Vec::new()));
        let fields = [Field::of::<T>(), Field::of::<Self>()];
        constructors.add(Cost::OneIfFirstIsFree, &fields, |values| {
            let first = values.take();
            let Self(mut items) = values.take();
            items.push(first);
            Self(items)
        });
    }
}

impl<T: Enumerable> Enumerable for Vec<T> {
    fn describe(constructors: &mut Constructors<Self>) {
        constructors.free(&[Field::of::<Backwards<T>>()], |values| {
            let Backwards(mut items) = values.take();
            items.reverse();
            items
        });
    }
}

impl Enumerable for String {
    fn describe(constructors: &mut Constructors<Self>) {
        let fields = [Field::of::<Vec<char>>()];
        constructors.free(&fields, |values| values.take::<Vec<char>>().into_iter().collect());
    }
}

impl Enumerable for () {
    fn describe(constructors: &mut Constructors<Self>) {
        constructors.free(&[], |_| ());
    }
}

/// Implements it for the tuple of these types, and for each shorter one.
macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first: Enumerable, $($rest: Enumerable),*> Enumerable for ($first, $($rest),*) {
            fn describe(constructors: &mut Constructors<Self>) {
                let fields = [Field::of::<$first>(), $(Field::of::<$rest>()),*];
                constructors.free(&fields, |values| (values.take(), $(values.take::<$rest>()),*));
            }
        }

        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H I J K L);

impl Enumerable for bool {
    fn describe(constructors: &mut Constructors<Self>) {
        constructors.free(&[], |_| false);
        constructors.free(&[], |_| true);
    }
}

impl Enumerable for u8 {
    fn describe(constructors: &mut Constructors<Self>) {
        for byte in 0..=u8::MAX {
            constructors.free(&[], move |_| byte);
        }
    }
}

impl Enumerable for char {
    fn describe(constructors: &mut Constructors<Self>) {
        // The surrogates fill whole blocks of 256 code points.
        let blocks =
            (0..=char::MAX.into()).step_by(256).filter(|&first| char::from_u32(first).is_some());
        for first in blocks {
            constructors.free(&[Field::of::<u8>()], move |values| {
                char::from_u32(first + u32::from(values.take::<u8>())).expect("it is no surrogate")
            });
        }
    }
}

/// An unsigned integer is its bytes, the highest first. A signed one goes 0, -1, 1, -2, …, so that small ones come first.
macro_rules! integers {
    (unsigned: $($unsigned:ty),*) => {$(
        impl Enumerable for $unsigned {
            fn describe(constructors: &mut Constructors<Self>) {
                let bytes = [Field::of::<u8>(); size_of::<Self>()];
                constructors.free(&bytes, |values| Self::from_be_bytes(std::array::from_fn(|_| values.take())));
            }
        }
    )*};
    (signed: $($signed:ty = $unsigned:ty),*) => {$(
        impl Enumerable for $signed {
            fn describe(constructors: &mut Constructors<Self>) {
                constructors.free(&[Field::of::<$unsigned>()], |values| {
                    let index: $unsigned = values.take();
                    let magnitude = (index / 2).cast_signed();
                    if index.is_multiple_of(2) { magnitude } else { -magnitude - 1 }
                });
            }
        }
    )*};
}

integers!(unsigned: u16, u32, u64, u128, usize);
integers!(signed: i8 = u8, i16 = u16, i32 = u32, i64 = u64, i128 = u128, isize = usize);
