//! Derived enumerations.

use std::collections::HashSet;

use combspec::rand::SeedableRng;
use combspec::rand::rngs::Xoshiro256PlusPlus;
use combspec::{BigUint, Constructors, Enumerable, Enumeration, Field};
use tree_core::Context;

use crate::patterns::assert_even;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumerable)]
enum Expr {
    Constant(bool),
    Not(Box<Self>),
    And(Box<Expr>, Box<Expr>),
    Or { left: Box<Expr>, right: Box<Expr> },
}

impl Expr {
    fn size(&self) -> u64 {
        match self {
            Self::Constant(_) => 1,
            Self::Not(inner) => 1 + inner.size(),
            Self::And(left, right) | Self::Or { left, right } => 1 + left.size() + right.size(),
        }
    }
}

#[derive(Debug, PartialEq, Enumerable)]
struct Rose<T> {
    label: T,
    children: Vec<Rose<T>>,
}

#[derive(Debug, PartialEq, Enumerable)]
struct Even(Option<Box<Odd>>);

#[derive(Debug, PartialEq, Enumerable)]
struct Odd(Even, (bool, Unit));

#[derive(Debug, PartialEq, Enumerable)]
struct Unit;

#[derive(Debug, PartialEq, Enumerable)]
enum Never {}

fn all<T: Enumerable>() -> Enumeration<T> {
    Enumeration::new(&Context::default()).unwrap()
}

fn counts<T: Enumerable>(sizes: u64) -> Vec<u64> {
    let values = all::<T>();
    (0..sizes).map(|size| values.count(size).unwrap().try_into().unwrap()).collect()
}

fn first<T: Enumerable>(count: usize) -> Vec<T> {
    all::<T>().list(..).take(count).map(Result::unwrap).collect()
}

#[test]
fn the_list_has_each_value_once_and_nth_agrees() {
    let mut by_size: Vec<Vec<Expr>> =
        vec![vec![], vec![Expr::Constant(false), Expr::Constant(true)]];
    for size in 2..=6 {
        let mut values: Vec<_> =
            by_size[size - 1].iter().map(|e| Expr::Not(e.clone().into())).collect();
        for split in 1..size - 1 {
            for left in &by_size[split] {
                for right in &by_size[size - 1 - split] {
                    values.push(Expr::And(left.clone().into(), right.clone().into()));
                    values
                        .push(Expr::Or { left: left.clone().into(), right: right.clone().into() });
                }
            }
        }
        by_size.push(values);
    }
    let exprs = all::<Expr>();
    let listed: Vec<_> = exprs.list(..=6).map(Result::unwrap).collect();
    assert!(listed.is_sorted_by_key(Expr::size));
    assert_eq!(listed.len(), by_size.concat().len());
    assert_eq!(HashSet::<&Expr>::from_iter(&listed), by_size.iter().flatten().collect());
    assert_eq!(counts::<Expr>(7), Vec::from_iter(by_size.iter().map(|values| values.len() as u64)));
    for (index, value) in listed.iter().enumerate().step_by(7) {
        assert_eq!(exprs.nth(.., &index.into()).unwrap().as_ref(), Some(value));
    }
    assert_eq!(exprs.nth(..=6, &listed.len().into()).unwrap(), None);
}

#[test]
fn generic_and_mutually_recursive_types_have_the_known_counts() {
    assert_eq!(counts::<Rose<()>>(7), [0, 1, 1, 2, 5, 14, 42]);
    assert_eq!(counts::<Rose<bool>>(5), [0, 2, 4, 16, 80]);
    assert_eq!(counts::<Even>(8), [0, 1, 0, 0, 2, 0, 0, 4]);
    assert_eq!(counts::<Vec<Option<bool>>>(4), [1, 3, 9, 27]);
    assert_eq!(counts::<Vec<Vec<Unit>>>(5), [1, 1, 2, 4, 8]);
    assert_eq!(counts::<Rose<Never>>(3), [0, 0, 0]);
    assert_eq!(counts::<String>(2), [1, 0x11_0000 - 0x800]);
    assert_eq!(all::<(i64, u8)>().count(0).unwrap(), BigUint::from(2u32).pow(72));
}

#[test]
fn fields_and_items_keep_their_order() {
    #[derive(Debug, PartialEq, Enumerable)]
    enum Partial {
        #[enumerable(skip)]
        #[expect(dead_code)]
        Real(f64),
        Pair(bool, #[enumerable(skip)] f64, bool),
    }
    assert_eq!(
        first::<Partial>(9)[1..3],
        [Partial::Pair(false, 0.0, true), Partial::Pair(true, 0.0, false)]
    );
    assert_eq!(first::<Vec<bool>>(5)[4], [false, true]);
    assert_eq!(first::<i32>(4), [0, -1, 1, -2]);
    assert_eq!(first::<i8>(300)[254..], [i8::MAX, i8::MIN]);
    assert_eq!(first::<u16>(300), Vec::from_iter(0..300));
}

#[test]
fn samples_are_uniform() {
    let exprs = all::<Expr>();
    let sampler = exprs.sampler(5..=5).unwrap().unwrap();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    assert_even(exprs.list(5..=5).count(), || format!("{:?}", sampler.sample(&mut rng).unwrap()));
    let large = exprs.sampler(5000..=5000).unwrap().unwrap();
    assert_eq!(large.sample(&mut rng).unwrap().size(), 5000);
}

#[test]
fn a_deep_value_is_built_without_recursion() {
    #[derive(Enumerable)]
    struct Chain(Option<Box<Chain>>);

    let sampler = all::<Chain>().sampler(200_000..=200_000).unwrap().unwrap();
    let mut chain = sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1)).unwrap();
    let mut length = 1;
    while let Some(next) = chain.0 {
        chain = *next;
        length += 1;
    }
    assert_eq!(length, 200_000);
}

#[test]
fn a_type_with_endless_values_of_one_size_is_refused() {
    #[derive(Debug)]
    struct Wrapped;

    impl Enumerable for Wrapped {
        fn describe(constructors: &mut Constructors<Self>) {
            constructors.free(&[Field::of::<Option<Self>>()], |_| Self);
        }
    }
    let error = Enumeration::<Wrapped>::new(&Context::default()).unwrap_err();
    assert!(error.to_string().contains("Wrapped` is not well-founded"), "{error}");
}

#[cfg(feature = "proptest")]
#[test]
fn a_failure_shrinks_to_a_smallest_one_within_the_sizes() {
    use proptest::test_runner::{TestError, TestRunner};

    fn shrunk<T: Enumerable + std::fmt::Debug>(min_size: u64, fails: impl Fn(&T) -> bool) -> T {
        let strategy = all::<T>().strategy(min_size..=60).unwrap();
        let outcome = TestRunner::deterministic().run(&strategy, |value| {
            proptest::prop_assert!(!fails(&value));
            Ok(())
        });
        let Err(TestError::Fail(_, value)) = outcome else { panic!("nothing failed") };
        value
    }
    let twice = shrunk::<Expr>(0, |expr| format!("{expr:?}").contains("Not(Not("));
    assert_eq!(format!("{twice:?}"), "Not(Not(Constant(false)))");
    assert_eq!(shrunk::<Vec<u8>>(0, |list| list.iter().any(|&item| item >= 100)), [100]);
    assert_eq!(shrunk::<Vec<bool>>(7, |_| true), [false; 7]);
    assert!(all::<Even>().strategy(2..=3).is_err());
}

#[test]
fn a_finite_type_is_sampled_without_an_end_to_the_sizes() {
    assert!(all::<Option<bool>>().sampler(..).unwrap().is_some());
    assert!(all::<Option<bool>>().sampler(50..).unwrap().is_none());
}
