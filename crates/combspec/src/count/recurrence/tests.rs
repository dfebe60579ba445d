use num_bigint::{BigInt, BigUint};
use rand::RngExt;

use super::degrees::{Degrees, bezout_bound, rational_degree};
use super::equation::twos_in_values;
use super::guess::Guess;
use super::prefix::Prefix;
use super::*;
use crate::Spec;
use crate::count::{Decimal, Method};
use crate::testing::{Grammar, parse, rng};

fn system(spec: &Spec) -> System {
    System::new(spec, |_| 1.0, &Context::default()).unwrap()
}

fn budget(steps: f64) -> Budget {
    Budget::new(steps, 1e9)
}

/// Forces each route that applies, and compares it with the modular path. Returns the recurrence, if one is found.
fn check_routes(spec: &Spec, indices: RangeInclusive<u64>, steps: f64) -> Option<Recurrence> {
    let context = Context::default();
    let last = *indices.end();
    let recurrence = search::recurrence(&system(spec), last, &mut budget(steps), &context)?;
    let all = spec.counts_by(Method::Modular, 0..=spec.size_at(last), &context).unwrap();
    let expected = |indices: RangeInclusive<u64>| -> Vec<BigUint> {
        indices.map(|index| all[spec.size_at(index) as usize].clone()).collect()
    };
    let bits = all.iter().map(BigUint::bits).max().unwrap() as f64;

    let run = Request { indices: indices.clone(), bits };
    assert_eq!(
        Route::Unroll.run::<BigUint>(&recurrence, &run, &context),
        expected(indices.clone())
    );
    let decimals = Route::Unroll.run::<Decimal>(&recurrence, &run, &context);
    let printed: Vec<_> = decimals.iter().map(Decimal::to_string).collect();
    assert_eq!(
        printed,
        expected(indices.clone()).iter().map(BigUint::to_string).collect::<Vec<_>>()
    );

    for route in [Route::Halving, Route::Splitting] {
        for index in [*indices.start(), last] {
            let one = Request { indices: index..=index, bits };
            if route.cost(&recurrence, &one).is_some() {
                let counts = route.run::<BigUint>(&recurrence, &one, &context);
                assert_eq!(counts, expected(index..=index), "{route:?} {recurrence:?}");
            }
        }
    }
    Some(recurrence)
}

#[test]
fn each_recurrence_agrees_with_the_modular_path() {
    let mut rng = rng(1);
    let mut constant = 0;
    let mut polynomial = 0;
    for _ in 0..250 {
        let (_, spec) = Grammar::random(&mut rng);
        let last = rng.random_range(0..400);
        let first = rng.random_range(0..=last);
        match check_routes(&spec, first..=last, 2e7) {
            Some(recurrence) if recurrence.degree() == 0 => constant += 1,
            Some(_) => polynomial += 1,
            None => {}
        }
    }
    assert!(constant >= 20 && polynomial >= 20, "{constant} and {polynomial}");
}

#[test]
fn periodic_reducible_and_late_starting_systems_have_recurrences() {
    let texts = [
        "E = Z + E * O * O\nO = Z * E + O * E * E",
        "A = T + U\nT = Z + Z * T * T\nU = Z * Z * Seq(Z * Z * Z)",
        "A = T * U\nT = Z + T * T\nU = Z + Z * U + Z * U * U",
        "A = Seq(T)\nT = Z * Z + Z * Z * T * T * T",
        // Every second coefficient is 0, but for one.
        "A = Z * Z * Z + T\nT = 1 + Z * Z * T * T",
        "A = (1 + 1 + 1) * (P * P * P * P + Seq(Z * Z))\nP = 1 + Z + Z * Z * Z",
        "A = S * S * S * Seq(Z * S)\nS = Seq(Z + Z * Z)",
        "A = Seq(Z * T)\nT = 1 + Z * T * T",
    ];
    for text in texts {
        assert!(check_routes(parse(text).spec(), 0..=700, 1e9).is_some(), "{text}");
    }
}

#[test]
fn terms_up_to_a_root_of_the_leading_coefficient_come_from_tables() {
    let polynomial = [-6000, 160, -1].map(BigInt::from);
    let roots: Vec<_> = twos_in_values(&polynomial, 0..200).filter(|it| it.1.is_none()).collect();
    assert_eq!(roots, [(60, None), (100, None)]);

    // Multiplying the recurrence of the Catalan numbers by n − 100 keeps it true.
    let file = parse("T = 1 + Z * T * T");
    let system = system(file.spec());
    let context = Context::default();
    let coefficients = [[-100, -99, 1], [-200, 402, -4]].map(|it| it.map(BigInt::from).to_vec());
    let guess = Guess { coefficients: coefficients.to_vec(), from: 1 };
    let mut prefix = Prefix::new(&system, &context);
    let recurrence = search::with_initial_terms(guess, 150, &mut prefix, &mut budget(1e9)).unwrap();
    assert_eq!(recurrence.initial.len(), 101);
    let plain = file.spec().counts_by(Method::Quadratic, 0..=150, &context).unwrap();
    assert_eq!(unroll::terms::<BigUint>(&recurrence, &(0..=150), &context), plain);
    assert_eq!(splitting::term(&recurrence, 150, 300), plain[150]);
}

#[test]
fn a_guess_that_fails_late_is_not_proved() {
    // The Catalan numbers, but for one more member of size 100.
    let late = ["Z"; 100].join(" * ");
    let file = parse(&format!("A = T + {late}\nT = 1 + Z * T * T"));
    let system = system(file.spec());
    let context = Context::default();
    let mut prefix = Prefix::new(&system, &context);
    let coefficients = [[1, 1], [2, -4]].map(|it| it.map(BigInt::from).to_vec());
    let guess = Guess { coefficients: coefficients.to_vec(), from: 1 };
    let bound = bezout_bound(&system);
    assert_eq!(search::is_recurrence(&guess, bound, &mut prefix, &mut budget(1e10)), Some(false));
    // Whatever the search returns here must get the size 100 right.
    check_routes(file.spec(), 90..=110, 1e8);
    let linear = parse(&format!("A = Seq(Z + Z) + {late}"));
    assert!(check_routes(linear.spec(), 90..=200, 1e9).is_some());
}

#[test]
fn the_bounds_are_at_least_the_known_degrees() {
    let of = |text| system(parse(text).spec());
    // y = 1 + t y² and y = 1 + t y³.
    assert_eq!(bezout_bound(&of("T = 1 + Z * T * T")), Degrees { in_t: 1.0, in_y: 2.0 });
    assert_eq!(bezout_bound(&of("T = 1 + Z * T * T * T")), Degrees { in_t: 1.0, in_y: 3.0 });
    assert_eq!(rational_degree(&of("T = 1 + Z * T * T"), &mut budget(1e9)), None);
    // 1 / (1 − t − t²)³.
    let cube = of("A = S * S * S\nS = Seq(Z + Z * Z)");
    assert_eq!(rational_degree(&cube, &mut budget(1e9)), Some(6.0));
}

#[test]
fn a_coefficient_that_the_first_prime_divides_is_found() {
    // Modulo the first prime of a guess, this series is the constant 1.
    let mut text = "A = Seq(Z * P48)\nP1 = 1\n".to_owned();
    let prime = lift::guessing_primes().next().unwrap();
    for length in 2..=48 {
        let bit = if prime >> (48 - length) & 1 == 1 { " + 1" } else { "" };
        text += &format!("P{length} = P{0} + P{0}{bit}\n", length - 1);
    }
    let recurrence = check_routes(parse(&text).spec(), 0..=100, 1e9).unwrap();
    assert_eq!(recurrence.coefficients[1], [-BigInt::from(prime)]);
}
