//! How frequent names are under a law, estimated from trees that were drawn under it.

use tree_core::{Forest, HashMap};

use crate::TypeId;

/// How frequent one name is in a set of independent samples.
///
/// ```
/// use edtd::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
/// use edtd::tree_core::{Context, Source};
/// use edtd::{Edtd, Frequency, Sampler};
///
/// let context = Context::default();
/// let schema = Edtd::parse(&Source::new("in", "start r \n r -> a, a, a \n a -> ()"), &context)?;
/// let sampler = Sampler::new(&schema, 4..=4, &Default::default(), &context)?.expect("there is a tree");
/// let trees = [sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1))?];
/// let frequencies = Frequency::of_names(&[schema.types_called("a")?], &trees);
/// assert_eq!(frequencies[0].share, 0.75);
/// # Ok::<(), edtd::tree_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Frequency {
    /// The fraction of all nodes that have the name.
    pub share: f64,
    /// The standard error of `share`, as an estimate of the expected share under the samples' law.
    pub standard_error: f64,
    /// The fraction of the trees that have the name at least once.
    pub presence: f64,
}

/// Sums over all trees, in which `count` is the number of a tree's nodes that have the name.
#[derive(Clone, Copy, Default)]
struct Sums {
    count: f64,
    count_squared: f64,
    count_times_size: f64,
    trees_with_name: f64,
}

impl Frequency {
    /// The frequency in `trees` of each of `names`. A name is the list of the types that count as it,
    /// and no type may be in two names. Without any node, all frequencies are 0.
    ///
    /// The time is linear in the nodes, plus the number of names for each tree.
    pub fn of_names(names: &[Vec<TypeId>], trees: &[Forest<TypeId>]) -> Vec<Self> {
        let mut name_of_type = HashMap::default();
        for (name, types) in names.iter().enumerate() {
            for &ty in types {
                name_of_type.insert(ty, name);
            }
        }

        let mut sums = vec![Sums::default(); names.len()];
        let mut nodes = 0.0;
        let mut sizes_squared = 0.0;
        for tree in trees {
            let size = tree.len() as f64;
            nodes += size;
            sizes_squared += size * size;
            let mut counts = vec![0.0; names.len()];
            for ty in tree.labels() {
                if let Some(&name) = name_of_type.get(ty) {
                    counts[name] += 1.0;
                }
            }
            for (sums, count) in sums.iter_mut().zip(counts) {
                sums.count += count;
                sums.count_squared += count * count;
                sums.count_times_size += count * size;
                if count > 0.0 {
                    sums.trees_with_name += 1.0;
                }
            }
        }
        if nodes == 0.0 {
            return vec![Self::default(); names.len()];
        }

        let mut frequencies = Vec::with_capacity(names.len());
        for sums in sums {
            let share = sums.count / nodes;
            // The trees are independent and their nodes are not, so the error is that of a ratio
            // estimate. This is the sum of (count - share * size)^2, multiplied out.
            let squared_residuals = sums.count_squared - 2.0 * share * sums.count_times_size
                + share * share * sizes_squared;
            frequencies.push(Self {
                share,
                // Rounding can take a sum of 0 below 0.
                standard_error: squared_residuals.max(0.0).sqrt() / nodes,
                presence: sums.trees_with_name / trees.len() as f64,
            });
        }
        frequencies
    }
}
