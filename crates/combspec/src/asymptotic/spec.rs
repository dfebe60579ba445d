//! The asymptotics of a plain specification.

use tree_core::{Context, Error, ErrorKind, Limit, LimitError, WorkMeter};

use super::check::{Average, confirmed, rounded};
use super::result::Asymptotic;
use super::singularity::{
    GeneratingFunction, NEAREST, Search, Singularity, radius, seen_from, undecided,
};
use crate::number::Wide;
use crate::series::solver::{Formula, Goal, Solver, Summand};
use crate::series::{Equation, SeriesId, System};
use crate::{Bounded, Method, Spec};

/// Rounds of Newton's method in a typical solution, for the estimate of work.
const TYPICAL_ROUNDS: u64 = 10;
/// A singularity is looked at from `ε = 2^-this`, the nearest first. From further off, two that are close look like one.
const VIEWPOINTS: [i64; 6] = [NEAREST, 28, 24, 20, 16, 12];

impl Spec {
    /// How the counts grow, or `None` if there are finitely many members. See [`Asymptotic`] for an example.
    ///
    /// It solves the equations in floating point about 80 times, and counts a few hundred sizes exactly.
    ///
    /// # Errors
    ///
    /// [`Unsupported`](tree_core::ErrorKind::Unsupported) if no one constant fits all sizes with members, or the
    /// exact counts do not bear the formula out. Also those of [`Spec::counts_by`].
    pub fn asymptotic(&self, context: &Context) -> Result<Option<Asymptotic>, Error> {
        if self.is_finite() {
            return Ok(None);
        }
        context.check(Limit::Size, self.largest_min_size(), "the smallest member of a class")?;
        let system = System::new(self, |_| 1.0, context)?;
        let mut equations = Equations::new(&system, context);
        let Some(radius) = radius(&mut equations, Search::Anywhere)? else {
            return Err(undecided("no singularity was found"));
        };
        let factor = system.start().factor.rounded();
        let counts = |sizes, context: &Context| self.counts_by(Method::Auto, sizes, context);
        let mut first_error = None;
        let mut tried: Vec<Singularity> = Vec::new();
        for nearest in VIEWPOINTS {
            let Some(singularity) = seen_from(&mut equations, radius, nearest)? else { continue };
            if tried.iter().any(|earlier| earlier.is_like(&singularity)) {
                continue;
            }
            tried.push(singularity);
            let average = Average::new(singularity, factor, [self.size_at(0), self.period], false);
            match confirmed(&average, self, &counts, context) {
                Ok(law) => return Ok(Some(law)),
                Err(error) if error.kind() != ErrorKind::Unsupported => return Err(error),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        Err(first_error.unwrap_or_else(|| {
            let growth = rounded(libm::exp(-radius.ln() / self.period as f64), 12);
            undecided(format_args!(
                "the growth is {growth}, but two singularities are too close to tell apart"
            ))
        }))
    }
}

impl Bounded {
    /// As [`Spec::asymptotic`], for the members within the bounds.
    ///
    /// # Errors
    ///
    /// Those of [`Spec::asymptotic`] and [`Spec::restricted`]. A bound that depends on the size is
    /// [unsupported](tree_core::ErrorKind::Unsupported).
    pub fn asymptotic(&self, context: &Context) -> Result<Option<Asymptotic>, Error> {
        if !self.has_constant_bounds() {
            return Err(undecided("a bound on the shape depends on the size"));
        }
        self.spec_at(u64::MAX, context)?.asymptotic(context)
    }
}

/// The equations of a [`System`].
struct Equations {
    solver: Solver,
    start: usize,
    /// The last point that had a solution, and that solution.
    solved: Option<(Wide, Vec<Wide>)>,
    meter: WorkMeter,
}

impl Equations {
    fn new(system: &System, context: &Context) -> Self {
        let formulas = system.series.iter().map(|series| match &series.equation {
            Equation::One => Formula::Given,
            Equation::Product(a, b) => Formula::Product(a.index() as u32, b.index() as u32),
            Equation::Sum(terms) => {
                let summands = terms.iter().map(|term| Summand {
                    series: term.series.index() as u32,
                    factor: term.factor.rounded(),
                    shift: term.shift,
                    is_negative: false,
                });
                Formula::Sum(summands.collect())
            }
        });
        Self {
            solver: Solver::new(formulas.collect(), Goal::Accurate, 0.0),
            start: system.start().series.index(),
            solved: None,
            meter: WorkMeter::new("finding the singularity", context),
        }
    }
}

impl GeneratingFunction for Equations {
    fn solve(&mut self, t: Wide) -> Result<bool, LimitError> {
        self.meter.add(self.solver.steps().unwrap_or(u64::MAX).saturating_mul(TYPICAL_ROUNDS))?;
        match &self.solved {
            Some((lower, values)) if *lower <= t => self.solver.values.clone_from(values),
            _ => self.solver.values.fill(Wide::ZERO),
        }
        self.solver.values[SeriesId::ONE.index()] = Wide::ONE;
        self.solver.set_point(t);
        if self.solver.solve().is_none() {
            return Ok(false);
        }
        self.solved = Some((t, self.solver.values.clone()));
        Ok(true)
    }

    fn is_algebraic(&self) -> bool {
        true
    }

    fn solver(&self) -> &Solver {
        &self.solver
    }

    fn start(&self) -> usize {
        self.start
    }
}
