//! How a type says what its values are.

use std::any::{Any, TypeId, type_name};
use std::fmt;
use std::marker::PhantomData;

/// A type whose values an [`Enumeration`](crate::Enumeration) can count, list and draw. Needs the feature `derive`.
///
/// The size of a value is its number of nodes. Each value of a derived enum or struct is a node. `Box`, `Rc`, `Arc`,
/// `Option`, `Result`, tuples, `bool`, `char` and the integers are none. Nor is a `Vec`, but each of its items has 1 added if
/// their type has values of size 0. So a `String` has the size of its length.
///
/// Most types derive it. One that hides its fields, or has an invariant, can say how its values are made:
///
/// ```
/// use combspec::{Constructors, Enumerable, Enumeration, Field};
///
/// #[derive(Debug, PartialEq)]
/// struct Even(u16);
///
/// impl Enumerable for Even {
///     fn describe(constructors: &mut Constructors<Self>) {
///         constructors.free(&[Field::of::<u8>()], |values| Even(2 * u16::from(values.take::<u8>())));
///     }
/// }
///
/// let evens = Enumeration::<Even>::new(&Default::default())?;
/// assert_eq!(evens.nth(.., &21u32.into())?, Some(Even(42)));
/// # Ok::<(), combspec::tree_core::Error>(())
/// ```
pub trait Enumerable: Sized + 'static {
    /// Adds the ways to make a value. Each value should have just one, or it is counted more than once.
    fn describe(constructors: &mut Constructors<Self>);
}

/// Takes the values of its fields off the stack, and makes a value.
pub(super) type Build = Box<dyn Fn(&mut FieldValues) -> Box<dyn Any> + Send + Sync>;

/// What a constructor adds to the size of its fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cost {
    Nothing,
    One,
    /// One if its first field can have size 0, which keeps the lists of each size finitely many.
    OneIfFirstIsFree,
}

/// One way to make a value, whatever its type.
pub(super) struct Description {
    pub(super) cost: Cost,
    pub(super) fields: Vec<Field>,
    pub(super) build: Build,
}

/// The ways to make a `T`, in the order in which they are listed. See [`Enumerable`] for an example.
pub struct Constructors<T> {
    all: Vec<Description>,
    made: PhantomData<fn() -> T>,
}

impl<T: 'static> Constructors<T> {
    /// Adds a constructor whose size is 1 more than that of its `fields`. `build` must take them all, in order.
    pub fn node(
        &mut self,
        fields: &[Field],
        build: impl Fn(&mut FieldValues) -> T + Send + Sync + 'static,
    ) {
        self.add(Cost::One, fields, build);
    }

    /// As [`Constructors::node`], but with just the size of its `fields`.
    pub fn free(
        &mut self,
        fields: &[Field],
        build: impl Fn(&mut FieldValues) -> T + Send + Sync + 'static,
    ) {
        self.add(Cost::Nothing, fields, build);
    }

    pub(super) fn add(
        &mut self,
        cost: Cost,
        fields: &[Field],
        build: impl Fn(&mut FieldValues) -> T + Send + Sync + 'static,
    ) {
        let build: Build = Box::new(move |values| Box::new(build(values)));
        self.all.push(Description { cost, fields: fields.to_vec(), build });
    }
}

impl<T> fmt::Debug for Constructors<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.all.iter().map(|constructor| &constructor.fields)).finish()
    }
}

/// The type of a constructor's field. See [`Enumerable`] for an example.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub(super) id: TypeId,
    pub(super) name: &'static str,
    /// It is called later, and once for each type, so that types can be recursive.
    pub(super) describe: fn() -> Vec<Description>,
}

impl Field {
    /// A field of type `T`.
    pub fn of<T: Enumerable>() -> Self {
        let describe = || {
            let mut constructors = Constructors { all: Vec::new(), made: PhantomData };
            T::describe(&mut constructors);
            constructors.all
        };
        Self { id: TypeId::of::<T>(), name: type_name::<T>(), describe }
    }
}

/// The values of a constructor's fields. See [`Enumerable`] for an example.
#[derive(Debug)]
pub struct FieldValues {
    /// The next field is on top.
    pub(super) stack: Vec<Box<dyn Any>>,
}

impl FieldValues {
    /// The value of the next field, in constant time.
    ///
    /// # Panics
    ///
    /// If that field is no `T`.
    pub fn take<T: 'static>(&mut self) -> T {
        *self.take_boxed()
    }

    pub(super) fn take_boxed<T: 'static>(&mut self) -> Box<T> {
        let value = self.stack.pop().and_then(|value| value.downcast().ok());
        value.expect("a constructor takes just the fields that it declares")
    }
}
