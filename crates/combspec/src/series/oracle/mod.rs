//! Certified upper bounds on the generating functions, at a point tuned to a size.
//!
//! If `y >= Φ(t, y)` for the system `Φ`, then `y` bounds the generating functions at `t`. That gives
//! the number of primes for counting, the scale of the sampling tables, and the Boltzmann weights.

mod linear;

use tree_core::HashMap;
use tree_core::graph::Lists;

use crate::number::{Wide, power_of_two};
use crate::series::{Equation, Series, SeriesId, System, Term};
pub(crate) use linear::LinearSystem;

/// Newton's method gains at least a bit a step even at the singularity, so more steps mean that `t` is past it.
const MAX_NEWTON_STEPS: usize = 64;

/// A point `t`, and values with `values >= Φ(t, values)` in exact arithmetic.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub(crate) t: Wide,
    values: Vec<Wide>,
    means: Vec<f64>,
}

impl Point {
    /// The point at which a member of the start, drawn with probability proportional to `t^index`,
    /// has about the mean index `target`; or the singularity, if the mean stays below that.
    ///
    /// Stopping short makes members at `target` less likely by a factor of at most `e^tolerance`.
    pub(crate) fn tuned(system: &System, target: u64, tolerance: f64) -> Point {
        let start = system.start().series.index();
        // A mean lies strictly between the least and the largest index.
        let target = (target as f64).min(system.series[start].last_index as f64 - 0.25).max(0.25);
        let mut oracle = Oracle::new(&system.series);
        let mut below_target =
            |t, from: Option<&Point>| oracle.solve(t, from).filter(|p| p.means[start] <= target);

        // Go down from 1 in growing strides, until a point is below the target.
        let mut high = None;
        let mut stride = 1;
        let mut t = Wide::ONE;
        let mut low = loop {
            match below_target(t, None) {
                Some(point) => break point,
                None => {
                    high = Some(t);
                    t = t.scaled(-stride);
                    stride *= 2;
                }
            }
        };
        if system.series[start].last_index == 0 {
            return low;
        }
        // Go up in growing strides until a point is too high, and then bisect on a logarithmic scale.
        loop {
            t = match high {
                Some(high) if ((high / low.t).to_f64() - 1.0) * target <= tolerance => break,
                Some(high) => (low.t * high).sqrt(),
                None => low.t.scaled(stride),
            };
            if t <= low.t || Some(t) == high {
                break;
            }
            match below_target(t, Some(&low)) {
                Some(point) => low = point,
                None => high = Some(t),
            }
            stride = stride.saturating_mul(2);
        }
        low
    }

    pub(crate) fn value(&self, series: SeriesId) -> Wide {
        self.values[series.index()]
    }

    /// The mean index of `series`, when each member is drawn in proportion to `t^index`.
    pub(crate) fn mean_index(&self, series: SeriesId) -> f64 {
        self.means[series.index()]
    }

    /// For each series, how often it occurs on average in a member of the start. `None` if the
    /// point is too close to the singularity to be solved again.
    pub(crate) fn visits(&self, system: &System) -> Option<Vec<f64>> {
        let mut oracle = Oracle::new(&system.series);
        oracle.solve(self.t, Some(self))?;
        Some(oracle.visits(system.start().series))
    }

    /// An upper bound on the bits in the coefficient of `series` at `index`.
    pub(crate) fn coefficient_bits(&self, series: SeriesId, index: u64) -> f64 {
        // No coefficient is negative, so `coefficient * t^index` is at most the value. The rest covers the
        // rounding of the logarithms.
        let bits = self.value(series).log2() - index as f64 * self.t.log2();
        bits.max(0.0) * (1.0 + 1e-9) + 2.0
    }
}

/// Powers of one number, each worked out once.
pub(crate) struct Powers {
    base: Wide,
    known: HashMap<u64, Wide>,
}

impl Powers {
    pub(crate) fn of(base: Wide) -> Self {
        Self { base, known: HashMap::default() }
    }

    pub(crate) fn get(&mut self, power: u64) -> Wide {
        *self.known.entry(power).or_insert_with(|| self.base.pow(power))
    }

    /// The term's factor times the base to its shift, with a relative error below 2^-50.
    pub(crate) fn multiplier(&mut self, term: &Term) -> Wide {
        term.factor.rounded() * self.get(term.shift)
    }
}

/// Newton's method, one strongly connected component at a time. It works on relative changes, which
/// fit `f64` even where the values do not.
pub(crate) struct Oracle<'a> {
    series: &'a [Series],
    /// A series with the equation `One` that has another value than 1.
    constant: Option<(SeriesId, Wide)>,
    uses: Lists<u32>,
    /// Each after those that it uses, and with its Jacobian if it has a cycle.
    components: Vec<(Vec<u32>, Option<LinearSystem>)>,
    /// For each sum, its terms' multipliers at the current point.
    multipliers: Lists<Wide>,
    values: Vec<Wide>,
    means: Vec<f64>,
}

impl<'a> Oracle<'a> {
    pub(crate) fn new(series: &'a [Series]) -> Self {
        let uses: Lists<u32> = series.iter().map(Series::uses).collect();
        let components = uses.components();
        let prepared = components.iter().map(|nodes| {
            (nodes.to_vec(), uses.is_cyclic(nodes).then(|| LinearSystem::new(nodes, &uses)))
        });
        Self {
            series,
            constant: None,
            components: prepared.collect(),
            uses,
            multipliers: Lists::default(),
            values: Vec::new(),
            means: vec![0.0; series.len()],
        }
    }

    /// The point at `t` where the series `constant`, whose equation is `One`, has `value` instead.
    /// `None` past the singularity.
    pub(crate) fn solve_with_constant(
        &mut self,
        t: Wide,
        constant: SeriesId,
        value: Wide,
    ) -> Option<Point> {
        self.constant = Some((constant, value));
        self.solve(t, None)
    }

    /// `None` past the singularity. `from`, a solution at a smaller point, is a head start.
    fn solve(&mut self, t: Wide, from: Option<&Point>) -> Option<Point> {
        let mut powers = Powers::of(t);
        let multipliers = self.series.iter().map(|series| match &series.equation {
            Equation::Sum(terms) => terms.iter().map(|term| powers.multiplier(term)).collect(),
            _ => Vec::new(),
        });
        self.multipliers = multipliers.collect();
        self.values = from.map_or_else(|| vec![Wide::ZERO; self.means.len()], |p| p.values.clone());
        if from.is_none() {
            self.make_positive();
        }
        let mut components = std::mem::take(&mut self.components);
        let solved = components
            .iter_mut()
            .try_for_each(|(nodes, linear)| self.solve_component(nodes, linear.as_mut()));
        self.components = components;
        solved.map(|()| Point { t, values: self.values.clone(), means: self.means.clone() })
    }

    /// Sweeps the equations from 0 until every value is positive. A [`System`] needs one sweep.
    fn make_positive(&mut self) {
        let mut zeros = self.values.len();
        loop {
            for series in 0..self.values.len() {
                self.values[series] = self.evaluate(series);
            }
            let remaining = self.values.iter().filter(|&&value| value == Wide::ZERO).count();
            if remaining == 0 || remaining == zeros {
                return;
            }
            zeros = remaining;
        }
    }

    /// Solves the transposed equations of the means, from `start` down, at the point last solved.
    fn visits(&self, start: SeriesId) -> Vec<f64> {
        let mut visits = vec![0.0; self.series.len()];
        visits[start.index()] = 1.0;
        for (nodes, linear) in self.components.iter().rev() {
            let mut own: Vec<f64> = nodes.iter().map(|&node| visits[node as usize]).collect();
            if let Some(linear) = linear {
                linear.solve_transposed(&mut own);
            }
            for (&node, &count) in nodes.iter().zip(&own) {
                for (share, &used) in self.shares(node as usize).zip(&self.uses[node as usize]) {
                    visits[used as usize] += count * share;
                }
            }
            // The solution has the visits from within the component already.
            for (&node, count) in nodes.iter().zip(own) {
                visits[node as usize] = count;
            }
        }
        visits
    }

    /// Finds the values and the means of one component, given those of the components that it uses.
    fn solve_component(
        &mut self,
        nodes: &[u32],
        mut linear: Option<&mut LinearSystem>,
    ) -> Option<()> {
        // With these at 0, `outside_mean` sees only earlier components.
        for &node in nodes {
            self.means[node as usize] = 0.0;
        }
        self.values[nodes[0] as usize] = self.evaluate(nodes[0] as usize);
        if let Some(linear) = &mut linear {
            self.newton(nodes, linear)?;
        }
        let mut means: Vec<f64> = nodes.iter().map(|&n| self.outside_mean(n as usize)).collect();
        if let Some(linear) = linear {
            linear.solve(&mut means);
        }
        for (&node, mean) in nodes.iter().zip(means) {
            self.means[node as usize] = mean;
        }
        Some(())
    }

    /// Raises the values of a component until they are certified. `None` if they diverge.
    fn newton(&mut self, nodes: &[u32], linear: &mut LinearSystem) -> Option<()> {
        for _ in 0..MAX_NEWTON_STEPS {
            let residual = |&node: &u32| {
                (self.evaluate(node as usize) / self.values[node as usize]).to_f64() - 1.0
            };
            let mut changes: Vec<f64> = nodes.iter().map(residual).collect();
            // `evaluate` is too high by its slack, less its rounding error, which is under half of that. So a
            // residual within the other half proves `value >= Φ(values)` in exact arithmetic.
            let mut residuals = nodes.iter().zip(&changes);
            let certified = residuals.all(|(&node, &r)| r <= self.slack(node as usize) / 2.0);
            linear.factor(nodes.iter().flat_map(|&node| self.shares(node as usize)))?;
            if certified {
                return Some(());
            }
            linear.solve(&mut changes);
            for (&node, change) in nodes.iter().zip(changes) {
                if !(change > -1.0 && change.is_finite()) {
                    return None;
                }
                self.values[node as usize] = self.values[node as usize] * Wide::from(1.0 + change);
            }
        }
        None
    }

    /// More than twice the relative rounding error in evaluating an equation.
    fn slack(&self, series: usize) -> f64 {
        (self.uses[series].len() + 8) as f64 * power_of_two(-50)
    }

    /// The right-hand side, raised by its slack.
    fn evaluate(&self, series: usize) -> Wide {
        let used = self.uses[series].iter().map(|&used| self.values[used as usize]);
        let value = match self.series[series].equation {
            Equation::One => {
                let constant = self.constant.filter(|(constant, _)| constant.index() == series);
                return constant.map_or(Wide::ONE, |(_, value)| value);
            }
            Equation::Product(..) => used.fold(Wide::ONE, |product, value| product * value),
            Equation::Sum(_) => {
                used.zip(&self.multipliers[series]).fold(Wide::ZERO, |sum, (v, &m)| sum + v * m)
            }
        };
        value * Wide::from(1.0 + self.slack(series))
    }

    /// For each series used, how much a relative change in it changes the right-hand side.
    fn shares(&self, series: usize) -> impl Iterator<Item = f64> {
        self.uses[series].iter().enumerate().map(move |(position, &used)| {
            let part = match self.series[series].equation {
                Equation::Product(a, b) => self.values[a.index()] * self.values[b.index()],
                _ => self.multipliers[series][position] * self.values[used as usize],
            };
            (part / self.values[series]).to_f64()
        })
    }

    /// What shifts and earlier components add to the mean index of `series`.
    fn outside_mean(&self, series: usize) -> f64 {
        let shift = |position: usize| match &self.series[series].equation {
            Equation::Sum(terms) => terms[position].shift as f64,
            _ => 0.0,
        };
        let parts = self.shares(series).zip(&self.uses[series]).enumerate();
        parts.map(|(at, (share, &used))| share * (shift(at) + self.means[used as usize])).sum()
    }
}
