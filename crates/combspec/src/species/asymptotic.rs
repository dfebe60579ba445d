//! The asymptotics of a species, from its cycle index.

use tree_core::{Context, Error, Limit, LimitError};

use super::cycle_index::CycleIndex;
use super::definition::Species;
use super::expansion::Purpose;
use super::levels::Evaluator;
use crate::asymptotic::{Average, GeneratingFunction, Search, confirmed, singularity};
use crate::number::Wide;
use crate::series::solver::Solver;
use crate::{Asymptotic, Method};

/// A level whose point is below 2 to the minus this changes no value in `f64`.
const BITS: f64 = 56.0;

impl Species {
    /// How the counts grow, or `None` if there are finitely many members. The cost is as for
    /// [`Spec::asymptotic`](crate::Spec::asymptotic).
    ///
    /// # Errors
    ///
    /// [`Unsupported`](tree_core::ErrorKind::Unsupported) if the counts follow another kind of law, as those of
    /// partitions do, or the exact counts do not bear the formula out. Also those of [`Species::counts_by`].
    ///
    /// ```
    /// use combspec::SpeciesFile;
    /// use combspec::tree_core::{Context, Source};
    ///
    /// let context = Context::default();
    /// let file = SpeciesFile::parse(&Source::new("f", "T = Z * MSet(T)"), &context)?;
    /// let law = file.species().asymptotic(&context)?.expect("there are infinitely many");
    /// assert_eq!(law.to_string(), "0.439924 * 2.95576528565^n * n^-1.5");
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    pub fn asymptotic(&self, context: &Context) -> Result<Option<Asymptotic>, Error> {
        if self.is_finite() {
            return Ok(None);
        }
        let index = CycleIndex::new(self, u64::MAX, Purpose::Evaluating, context)?.undecorated();
        let largest = index.min_sizes.iter().copied().max().unwrap_or(0);
        context.check(Limit::Size, largest, "the smallest member of a class")?;
        let search = if index.has_dilations() { Search::UpToOne } else { Search::Anywhere };
        let evaluator = Evaluator::new(&index, None, context);
        let singularity =
            singularity(&mut Equations { evaluator, start: index.start.index() }, search)?;
        let average = Average::new(singularity, Wide::ONE, [0, 1], self.is_labelled());
        let counts = |sizes, context: &Context| self.counts_by(Method::Auto, sizes, context);
        confirmed(&average, self.ordered(), &counts, context).map(Some)
    }
}

struct Equations<'a> {
    evaluator: Evaluator<'a>,
    start: usize,
}

impl GeneratingFunction for Equations<'_> {
    fn solve(&mut self, t: Wide) -> Result<bool, LimitError> {
        let t = t.to_f64();
        Ok(t > 0.0 && self.evaluator.solve(t, BITS)?.is_some())
    }

    fn is_algebraic(&self) -> bool {
        false
    }

    fn solver(&self) -> &Solver {
        &self.evaluator.solver
    }

    fn start(&self) -> usize {
        self.start
    }
}
