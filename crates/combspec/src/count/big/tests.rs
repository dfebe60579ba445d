use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::convolution::binary_product;
use super::radix::{Denary, Radix};
use super::{Decimal, integer, polynomial};
use crate::count::residue::Arithmetic;
use crate::testing::rng;

/// Up to `words` words. Runs of zeros and of ones are frequent, since they make the longest carries.
fn natural(words: usize, rng: &mut ChaCha8Rng) -> BigUint {
    let kind = rng.random_range(0..4);
    let length = rng.random_range(0..=words);
    let word = |_| match kind {
        0 => u64::MAX,
        1 if rng.random_bool(0.99) => 0,
        _ => rng.random(),
    };
    integer::from_words(&(0..length).map(word).collect::<Vec<_>>()) >> rng.random_range(0..64)
}

fn signed(words: usize, rng: &mut ChaCha8Rng) -> BigInt {
    BigInt::from(natural(words, rng)) * if rng.random() { 1 } else { -1 }
}

#[test]
fn products_by_transforms_equal_those_of_num_bigint() {
    let mut rng = rng(1);
    for words in [2, 9, 300, 3000].repeat(10) {
        let a = signed(words, &mut rng);
        let b = signed(words, &mut rng);
        assert_eq!(integer::product(&a, &b), &a * &b);
        assert_eq!(integer::product(&a, &a), &a * &a);
        for arithmetic in [Arithmetic::Fastest, Arithmetic::Integer] {
            let words = binary_product(&a.to_u64_digits().1, &b.to_u64_digits().1, arithmetic);
            assert_eq!(integer::from_words(&words), a.magnitude() * b.magnitude());
        }
    }
}

#[test]
fn a_long_product_of_full_words_is_exact() {
    let ones = vec![u64::MAX; 1 << 15];
    let power = BigUint::one() << (64 << 15);
    let square = (&power << (64 << 15)) - (power << 1) + 1u32;
    for arithmetic in [Arithmetic::Fastest, Arithmetic::Integer] {
        assert_eq!(integer::from_words(&binary_product(&ones, &ones, arithmetic)), square);
    }
}

#[test]
fn a_quotient_is_found_from_the_low_bits() {
    let mut rng = rng(2);
    for words in [1, 5, 500].repeat(10) {
        let quotient = natural(words, &mut rng);
        let odd = signed(words, &mut rng) * 2 + 1;
        let dividend = &odd * BigInt::from(quotient.clone());
        assert_eq!(integer::quotient_modulo(dividend, &odd, quotient.bits() + 1), quotient);
    }
}

#[test]
fn polynomial_products_equal_the_sums_of_their_terms() {
    let mut rng = rng(3);
    for words in [1, 3, 40].repeat(40) {
        let [a, b] = [(); 2].map(|()| {
            (0..rng.random_range(1..12)).map(|_| signed(words, &mut rng)).collect::<Vec<_>>()
        });
        for b in [&a, &b] {
            let mut plain = vec![BigInt::ZERO; a.len() + b.len() - 1];
            for (i, x) in a.iter().enumerate() {
                for (j, y) in b.iter().enumerate() {
                    plain[i + j] += x * y;
                }
            }
            let length = rng.random_range(1..30);
            plain.truncate(length);
            assert_eq!(polynomial::product(&a, b, length), plain);
        }
    }
}

#[test]
fn splitting_off_a_limb_is_euclidean_division() {
    let mut rng = rng(4);
    let base = Denary::BASE as i128;
    for _ in 0..20_000 {
        let value = rng.random::<i128>() >> rng.random_range(2..40);
        let multiple = value / base * base;
        for value in [value, multiple, multiple - 1] {
            assert_eq!(
                Denary::split(value),
                (value.div_euclid(base), value.rem_euclid(base) as u64)
            );
        }
        assert_eq!(Denary::divide_exactly(multiple), value / base);
    }
}

#[test]
fn decimals_print_as_num_bigint_prints() {
    let mut rng = rng(5);
    let round = [0, 15, 16, 17, 4096, 20_000].map(|zeros| BigUint::from(10u32).pow(zeros));
    let mut numbers: Vec<_> = round.iter().flat_map(|ten| [ten.clone(), ten - 1u32]).collect();
    numbers.push(BigUint::one() << 100_000);
    numbers.extend([3, 500, 3000].repeat(10).into_iter().map(|words| natural(words, &mut rng)));
    for number in numbers {
        let plain = number.to_string();
        assert_eq!(Decimal::converted(&number).to_string(), plain);
        assert_eq!(Decimal::from(number).to_string(), plain);
    }
}

#[test]
fn decimal_combinations_equal_binary_ones() {
    let mut rng = rng(6);
    for _ in 0..500 {
        let result = natural(12, &mut rng);
        let mut divisor = signed(5, &mut rng);
        if divisor.is_zero() {
            divisor = BigInt::one();
        }
        divisor *= BigInt::from(5).pow(rng.random_range(0..40)) << rng.random_range(0..40);
        let mut rest = &divisor * BigInt::from(result.clone());
        let mut terms = Vec::new();
        for _ in 0..rng.random_range(0..5) {
            let factor = signed(7, &mut rng);
            let term = natural(12, &mut rng);
            rest -= &factor * BigInt::from(term.clone());
            terms.push((factor, Decimal::converted(&term)));
        }
        terms.push((BigInt::from_biguint(rest.sign(), BigUint::one()), rest.into_parts().1.into()));
        let terms: Vec<_> = terms.iter().map(|(factor, term)| (factor.clone(), term)).collect();
        assert_eq!(Decimal::exact_combination(&terms, &divisor).to_string(), result.to_string());
    }
}
