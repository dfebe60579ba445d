//! Laws of growth against the known ones.

use std::f64::consts::{E, PI};

use tree_core::{Context, Error, ErrorKind, Source};

use crate::testing::{Grammar, rng};
use crate::{AnySpecFile, Asymptotic};

fn law(text: &str) -> Result<Option<Asymptotic>, Error> {
    let context = Context::default();
    match AnySpecFile::parse(&Source::new("f", text), &context).unwrap() {
        AnySpecFile::Plain(file) => file.spec().asymptotic(&context),
        AnySpecFile::Species(file) => file.species().asymptotic(&context),
    }
}

#[test]
fn the_laws_are_the_known_ones() {
    let root_pi = PI.sqrt();
    let golden = (1.0 + 5f64.sqrt()) / 2.0;
    let ln_2 = 2f64.ln();
    let cases = [
        ("T = Z * Seq(T)", 4.0, -1.5, 0.25 / root_pi, 1),
        ("M = Z * (1 + M + M * M)", 3.0, -1.5, 3f64.sqrt() / 2.0 / root_pi, 1),
        ("D = 1 + Z * D * Z * D", 2.0, -1.5, 8f64.sqrt() / root_pi, 2),
        ("S = Seq(Z + Z * Z)", golden, 0.0, golden / 5f64.sqrt(), 1),
        ("S = Seq(Z) * Seq(Z) * Seq(Z)", 1.0, 2.0, 0.5, 1),
        ("S = Seq(Z * Z) * Seq(Z)", 1.0, 1.0, 0.5, 1),
        ("S = Z + Seq(Z * Z + Z * Z)", 2f64.sqrt(), 0.0, 1.0, 2),
        // The central binomial coefficients, as a sequence whose items just reach 1.
        ("S = Seq(T + T)\nT = Z * Seq(T)", 4.0, -0.5, 1.0 / root_pi, 1),
        ("S = T * Seq(Z + Z + Z + Z)\nT = Z * Seq(T)", 4.0, 0.0, 0.5, 1),
        // Trees of trees, in which one singularity sits on another: S = (1 - (1 - 8z)^(1/4)) / 2.
        ("S = T * Seq(S)\nT = Z + T * T + T * T", 8.0, -1.25, 0.125 / libm::tgamma(0.75), 1),
        // The faster growth has a tiny share of the generating function.
        ("S = Seq(Z + Z) + Seq(Z, 40) * T\nT = Z * Seq(T)", 4.0, -1.5, 4f64.powi(-41) / root_pi, 1),
        ("T = Z * MSet(T)", 2.955_765_285_652, -1.5, 0.439_924_012_571, 1),
        ("T = Z * PSet(T)", 2.517_540_352_632, -1.5, 0.362_536_423_397, 1),
        ("T = Z + MSet(T, 2)", 2.483_253_536_173, -1.5, 0.318_776_625_925, 1),
        ("T = Z + MSet(T, 2..)", 3.560_839_309_539, -1.5, 0.206_381_444_601, 1),
        ("N = Cyc(Z + Z)", 2.0, -1.0, 1.0, 1),
        ("P = MSet(Z + Z * Z + Z * Z * Z)", 1.0, 2.0, 1.0 / 12.0, 1),
        ("labelled\nT = Z * Set(T)", E, -1.5, 1.0 / (2.0 * PI).sqrt(), 1),
        ("labelled\nF = Set(Cyc(T))\nT = Z * Set(T)", E, -0.5, 1.0 / (2.0 * PI).sqrt(), 1),
        ("labelled\nD = Set(Cyc(Z, 2..))", 1.0, 0.0, 1.0 / E, 1),
        ("labelled\nS = Seq(Set(Z, 1..))", 1.0 / ln_2, 0.0, 0.5 / ln_2, 1),
    ];
    for (text, growth, exponent, constant, period) in cases {
        let law = law(text).unwrap_or_else(|error| panic!("{text}: {error}")).unwrap();
        assert!((law.growth / growth - 1.0).abs() < 1e-10, "{text}: {law}");
        assert!((law.constant / constant - 1.0).abs() < 1e-5, "{text}: {law}");
        assert_eq!((law.exponent, law.period), (exponent, period), "{text}: {law}");
        assert_eq!(law.valid_up_to, None, "{text}");
        assert_eq!(law.is_mean, text == "S = Seq(Z * Z) * Seq(Z)", "{text}");
    }
}

#[test]
fn other_kinds_of_law_are_not_forced_into_the_form() {
    for text in [
        "S = Seq(Z * Z + Z * Z) * (1 + Z)",
        "S = Seq(Z * Z + Z * Z + Z * Z) + Seq(Z)",
        "labelled\nP = Set(Set(Z, 1..))",
        "labelled\nP = Set(Z)",
        "S = Seq(Z * Z + Z * Z) + Seq(Z, 301..)",
        "S = Seq(Z) * Seq(Z) + Seq(Seq(Z, 300)) * Seq(Seq(Z, 300)) * Seq(Z + Z, 6) * Z",
        "S = Seq(Z) + Seq(Seq(Z, 300))",
        "S = Seq(Z) + Seq(Seq(Z, 30000))",
        "labelled\nP = Cyc(Z) * Cyc(Z)",
    ] {
        assert_eq!(law(text).unwrap_err().kind(), ErrorKind::Unsupported, "{text}");
    }
    for finite in ["S = Seq(Z, ..9)", "S = Z * S", "S = PSet(Z + Z)", "S = Z + Z * PSet(S, 2)"] {
        assert_eq!(law(finite).unwrap(), None);
    }
}

#[test]
fn a_law_that_holds_only_below_huge_sizes_says_so() {
    // Trees whose nodes are rare and carry a word. Up to about 10^10 or 10^20 atoms, nearly all have one node.
    for weight in [10, 20] {
        let text = format!(
            "T = Seq(Z, {weight}) * W * (1 + T * T)\nW = Seq(Z + Z + Z + Z + Z + Z + Z + Z + Z + Z)"
        );
        let law = law(&text).unwrap().unwrap();
        assert!((law.growth - 10.0).abs() < 1e-6 && law.exponent == 0.0, "{law}");
        assert!((law.constant * 10f64.powi(weight) - 1.0).abs() < 1e-3, "{law}");
        assert!(law.valid_up_to.is_some_and(|size| (size as f64) < 10f64.powi(weight)));
    }
}

#[test]
fn two_poles_that_almost_meet_are_not_taken_for_one() {
    let text = "S = Seq(A + Seq(Z, 10)) + Seq(A)\nA = Z + Z + Z + Z + Z + Z + Z + Z + Z + Z";
    for first_line in ["", "labelled\n"] {
        let law = law(&format!("{first_line}{text}")).unwrap().unwrap();
        assert!(law.valid_up_to.is_some() && (law.constant - 2.0).abs() < 1e-3, "{law}");
    }
}

#[test]
fn random_specifications_come_near_their_laws() {
    let context = Context::default();
    let mut rng = rng(1);
    let mut decided = 0;
    for _ in 0..40 {
        let (grammar, spec) = Grammar::random(&mut rng);
        let law = match spec.asymptotic(&context) {
            Ok(Some(law)) => law,
            Ok(None) => continue,
            Err(error) => {
                assert!(error.message().contains("swing"), "{grammar:?}: {error}");
                continue;
            }
        };
        let size = law.checked_size + 100 * law.period;
        let ln_count = crate::number::Wide::from(&spec.count(size, &context).unwrap()).ln();
        let n = size as f64;
        let ln_law = law.constant.ln() + n * law.growth.ln() + law.exponent * n.ln();
        assert!((ln_count - ln_law).abs() <= law.ratio.ln().abs() + 1e-4, "{grammar:?}: {law:?}");
        decided += 1;
    }
    assert!(decided > 10);
}

#[test]
fn a_long_cycle_of_small_steps_is_no_constant() {
    let context = Context::default();
    // In each, the counts of one residue of n are by a factor above the others in the end.
    for pattern in [
        "a*ca*d|(a{300})*c(a{300})*[e-z]{2}",
        "a*ca*d|(a{60})*c(a{60})*[e-z]x{8}",
        "[a-z]*|BEGINNING([a-z][a-z]|00)*",
    ] {
        let words = crate::Grammar::from_pattern(&Source::new("f", pattern), &context).unwrap();
        assert_eq!(words.spec().asymptotic(&context).unwrap_err().kind(), ErrorKind::Unsupported);
    }
}

#[test]
fn a_rare_part_of_a_higher_exponent_ends_the_range_of_a_formula() {
    // The counts are 10^n (1 + n / 10^10), and Catalan's numbers plus 4^(n - 30).
    let letters = "A = Z + Z + Z + Z + Z + Z + Z + Z + Z + Z";
    for (text, largest) in [
        (format!("S = Seq(A) + Seq(Z, 10) * Seq(A) * Seq(A)\n{letters}"), 1_000_000_000),
        // The rare part shares its recursion with the rest: 2^n (1 + n / 2^40), and 10^8 + n.
        ("S = A + Seq(Z, 40) * A * A\nA = Seq(Z + Z)".to_owned(), 100_000_000_000),
        ("S = (1 + Seq(Z, 40) * A) * A\nA = Seq(Z + Z)".to_owned(), 100_000_000_000),
        (format!("S = Seq(A, 8) * Seq(Z) + MSet(Z + Z)\n{letters}"), 10_000_000),
        ("S = T + Seq(Z, 30) * Seq(Z + Z + Z + Z)\nT = Z * Seq(T)".to_owned(), 100_000_000_000),
    ] {
        let law = law(&text).unwrap().unwrap();
        assert!(law.valid_up_to.is_some_and(|size| size <= largest), "{law:?}");
    }
}

#[test]
fn a_limit_on_the_counts_never_hides_a_period() {
    let text = "S = Seq(Z) * Seq(Z) + Seq(P) * Seq(P) * Seq(Z + Z, 6) * Z
                P = Q * Q * Q\nQ = R * R * R * R\nR = F * F * F * F * F\nF = Z * Z * Z * Z * Z";
    let file = crate::testing::parse(text);
    for work in [400_000, 700_000] {
        let context = Context::default().with_limit(tree_core::Limit::Work, work);
        assert!(file.spec().asymptotic(&context).is_err(), "{work}");
    }
}

#[test]
fn a_swing_that_dies_away_leaves_the_constant() {
    // The count is within 1 of n / 143.
    let law = law("S = Seq(Seq(Z, 11)) * Seq(Seq(Z, 13))").unwrap().unwrap();
    assert!(law.exponent == 1.0 && (143.0 * law.constant - 1.0).abs() < 1e-5, "{law}");
}

#[test]
fn a_hidden_or_smooth_swing_is_never_taken_for_a_limit() {
    for text in [
        // A swing that dies away, above one that stays, or against it.
        "S = Seq(Z) * Seq(Z) * Seq(1 + 1, 5) + Seq(Z * Z) * Seq(Z * Z) + Z * Seq(Z * Z) * Seq(1 + 1, 9)",
        "S = A * A + Seq(Z, 8) * B * B + C * Seq(1 + 1, 8)
         A = Seq(Z + Z)
         B = Seq((Z + Z) * (Z + Z))
         C = Seq(Seq(Z + Z, 3) * Z + Seq(Z + Z, 2) * Z * Z + (Z + Z) * Z * Z * Z + Z * Z * Z * Z)",
        "S = Seq(Z) * Seq(Z) * Seq(1 + 1, 3) + Seq(Z * Z) * Seq(Z * Z) + Seq(Z * Z) * Seq(1 + 1, 6)",
        "S = Seq(Z) * Seq(Z) * (1 + 1) + Seq(Z * Z) * Seq(Z * Z) + Seq(Z * Z) * Seq(1 + 1, 10)",
        // A smooth swing.
        "S = B * B * B * B * B * B * Seq(Seq(Z, 80))
         B = (1 + Z) * (1 + Seq(Z, 2)) * (1 + Seq(Z, 4)) * (1 + Seq(Z, 8)) * (1 + Seq(Z, 16)) * (1 + Seq(Z, 32))",
        // A period that begins past the sizes that are counted.
        "S = Seq(Z) + Seq(Z, 5000) * Seq(Z * Z)",
    ] {
        match law(text) {
            Ok(law) => assert!(law.unwrap().is_mean, "{text}"),
            Err(error) => assert_eq!(error.kind(), ErrorKind::Unsupported, "{text}"),
        }
    }
}
