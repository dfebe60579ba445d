//! The experiments of De Felice and Nicaud, on 1,000 automata of each size up to 1,000 states. Its argument is the
//! directory for the plots.

mod plot;

use kocc_gen::{AcyclicDfas, BigUint, Class, Dfa, Member, Sampler, ToPrimitive};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, LimitError};

const SAMPLES: u32 = 1000;
const PLOTS: [(&str, &str); 3] = [
    ("acyclic-minimal", "Share of minimal automata"),
    ("acyclic-words", "Mean natural logarithm of the number of words"),
    ("acyclic-width", "Mean width"),
];

/// An empty language counts as one word.
fn logarithm(words: &BigUint) -> f64 {
    // The number may be beyond a float, so only its leading bits are converted.
    let dropped_bits = words.bits().saturating_sub(64);
    let leading = (words >> dropped_bits).to_f64().expect("64 bits are within a float");
    leading.max(1.0).ln() + dropped_bits as f64 * std::f64::consts::LN_2
}

/// A value for each of the [`PLOTS`].
fn measures(dfa: &Dfa) -> [f64; 3] {
    let words = dfa.word_count().expect("it is acyclic");
    let width = dfa.width().expect("it is acyclic");
    [u8::from(dfa.is_minimal()).into(), logarithm(&words), width as f64]
}

fn means(states: usize, letters: usize) -> Result<[f64; 3], LimitError> {
    let sampler = AcyclicDfas::new(states, letters)
        .with_finals()
        .sampler(&Context::default())?
        .expect("there are some");
    let mut rng = ChaCha8Rng::seed_from_u64(states as u64);
    let mut means = [0.0; 3];
    for _ in 0..SAMPLES {
        let dfa = sampler.sample(&mut rng)?;
        for (mean, value) in means.iter_mut().zip(measures(&dfa)) {
            *mean += value / f64::from(SAMPLES);
        }
    }
    Ok(means)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sizes = Vec::from_iter([10, 20, 35].into_iter().chain((50..=1000).step_by(50)));
    let mut curves = PLOTS.map(|_| Vec::new());
    for letters in [2, 3] {
        let rows =
            sizes.iter().map(|&states| means(states, letters)).collect::<Result<Vec<_>, _>>()?;
        for (column, curves) in curves.iter_mut().enumerate() {
            let points = sizes.iter().zip(&rows).map(|(&states, row)| [states as f64, row[column]]);
            curves.push((format!("{letters} letters"), points.collect()));
        }
    }
    for ((name, title), curves) in PLOTS.into_iter().zip(curves) {
        plot::save(name, [title, "states"], &curves)?;
    }
    Ok(())
}
