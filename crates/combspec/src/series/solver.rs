//! The values of generating functions whose equations have exponentials, logarithms and differences.
//!
//! Newton's method solves one strongly connected component after another. As in the [oracle](super::oracle) it
//! works on relative changes, which fit `f64` even where the values do not. The *share* of an operand is by how
//! much a relative change in it changes the result, and the *mean* of a series `A` is `t A'(t) / A(t)`.

use tree_core::graph::Lists;

use super::oracle::{LinearSystem, Powers};
use crate::number::{Wide, power_of_two};

/// Newton's method gains a bit a step even at the singularity, so more steps mean that the point is past it.
const MAX_NEWTON_STEPS: usize = 80;
/// A term of a power series that is this small a share of the sum ends it.
const NEGLIGIBLE: f64 = power_of_two(-60);

/// The right-hand side of an equation. Operands are positions among the equations.
#[derive(Clone, Debug)]
pub(crate) enum Formula {
    /// The caller sets the value and the mean.
    Given,
    Sum(Vec<Summand>),
    Product(u32, u32),
    /// `Σ xⁱ / i!` over all `i >= from`.
    Exp {
        argument: u32,
        from: u64,
    },
    /// `Σ xⁱ / i` over all `i >= from >= 1`.
    Log {
        argument: u32,
        from: u64,
    },
}

/// `± factor * t^shift * series`.
#[derive(Clone, Debug)]
pub(crate) struct Summand {
    pub(crate) series: u32,
    pub(crate) factor: Wide,
    pub(crate) shift: u64,
    pub(crate) is_negative: bool,
}

impl Formula {
    fn operands(&self) -> Vec<u32> {
        match self {
            Self::Given => Vec::new(),
            Self::Sum(summands) => summands.iter().map(|summand| summand.series).collect(),
            Self::Product(a, b) => vec![*a, *b],
            Self::Exp { argument, .. } | Self::Log { argument, .. } => vec![*argument],
        }
    }
}

/// What the values are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// They are as near to the truth as rounding allows.
    Accurate,
    /// Each exceeds its right-hand side by a share of at least `(operands + shares + 7) * 2^-40`, which is far more
    /// than any rounding. Without negative terms, that makes them upper bounds on the generating functions.
    UpperBound,
}

/// A part of a series that grows like `distance^-order` near the singularity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pole {
    pub(crate) order: f64,
    /// The logarithm of its share of the value, or a bound on that.
    pub(crate) ln_share: f64,
}

impl Pole {
    /// An order is higher than another if it exceeds that by this. Orders nearly always differ by halves.
    pub(crate) const LEAST_EXCESS: f64 = 0.2;
}

/// Equations that depend on each other.
struct Component {
    members: Vec<u32>,
    /// `None` without a cycle.
    jacobian: Option<LinearSystem>,
}

/// A system of equations, and its solution at the point last solved.
pub(crate) struct Solver {
    equations: Equations,
    /// Each after those that it uses.
    components: Vec<Component>,
    pub(crate) values: Vec<Wide>,
    pub(crate) means: Vec<f64>,
}

/// The right-hand sides, with their derivatives where they were last evaluated.
struct Equations {
    formulas: Vec<Formula>,
    operands: Lists<u32>,
    goal: Goal,
    /// An exponential of more than this counts as divergent, which bounds the terms to add up.
    max_exponent: f64,
    /// For each summand, its factor times its power of the point.
    multipliers: Vec<Vec<Wide>>,
    /// For each equation, the share of each operand.
    shares: Vec<Vec<f64>>,
}

impl Solver {
    pub(crate) fn new(formulas: Vec<Formula>, goal: Goal, max_exponent: f64) -> Self {
        let operands: Lists<u32> = formulas.iter().map(Formula::operands).collect();
        let mut components = Vec::new();
        for members in operands.components().iter() {
            let mut members = members.to_vec();
            members.sort_unstable();
            let is_cyclic = operands.is_cyclic(&members);
            let jacobian = is_cyclic.then(|| LinearSystem::eliminated(&members, &operands));
            components.push(Component { members, jacobian });
        }
        let count = formulas.len();
        let multipliers = formulas.iter().map(|formula| match formula {
            Formula::Sum(summands) => summands.iter().map(|summand| summand.factor).collect(),
            _ => Vec::new(),
        });
        let equations = Equations {
            multipliers: multipliers.collect(),
            shares: operands.iter().map(|operands| vec![0.0; operands.len()]).collect(),
            formulas,
            operands,
            goal,
            max_exponent,
        };
        Self { equations, components, values: vec![Wide::ZERO; count], means: vec![0.0; count] }
    }

    /// Estimated steps of one round of Newton's method, or `None` if the system is too entangled to be solved.
    pub(crate) fn steps(&self) -> Option<u64> {
        let mut steps = 30 * (self.equations.operands.items().len() + self.values.len()) as u64;
        for jacobian in self.components.iter().filter_map(|it| it.jacobian.as_ref()) {
            steps += jacobian.elimination_steps()?;
        }
        Some(steps)
    }

    /// Sets the `t` of the summands' shifts.
    pub(crate) fn set_point(&mut self, t: Wide) {
        let mut powers = Powers::of(t);
        let Equations { formulas, multipliers, .. } = &mut self.equations;
        for (formula, multipliers) in formulas.iter().zip(multipliers) {
            let Formula::Sum(summands) = formula else { continue };
            for (summand, multiplier) in summands.iter().zip(multipliers) {
                *multiplier = summand.factor * powers.get(summand.shift);
            }
        }
    }

    /// Finds all values and means that are not given. `None` past the singularity.
    ///
    /// It starts from [`values`](Self::values), each of which must be 0 or the solution at a smaller point.
    pub(crate) fn solve(&mut self) -> Option<()> {
        for component in &mut self.components {
            let first = component.members[0] as usize;
            if let Some(jacobian) = &mut component.jacobian {
                self.equations.make_positive(&component.members, &mut self.values)?;
                self.equations.newton(&component.members, jacobian, &mut self.values)?;
            } else if matches!(self.equations.formulas[first], Formula::Given) {
                continue;
            } else {
                // From 0, the shares refer to the new value.
                self.values[first] = Wide::ZERO;
                self.values[first] = self.equations.evaluate(first, &self.values)?;
            }
            self.equations.solve_means(component, true, &mut self.means);
        }
        Some(())
    }

    /// For each component, by how much it magnifies a change in what it uses. That has no bound near a
    /// singularity which the component causes.
    pub(crate) fn magnifications(&self) -> Vec<f64> {
        let magnification = |component: &Component| {
            let first = component.members[0] as usize;
            if let Some(jacobian) = &component.jacobian {
                let mut responses = vec![1.0; component.members.len()];
                jacobian.solve(&mut responses);
                return responses.into_iter().fold(1.0, f64::max);
            }
            match self.equations.formulas[first] {
                Formula::Log { .. } => self.equations.shares[first][0],
                _ => 1.0,
            }
        };
        self.components.iter().map(magnification).collect()
    }

    /// Whether a recursion is multiplied by a series that `is_growing`. If that series grows without bound, the
    /// recursion diverges before it does.
    pub(crate) fn has_recursion_over(&self, is_growing: &dyn Fn(usize) -> bool) -> bool {
        self.components.iter().any(|Component { members, .. }| {
            let is_member = |series: u32| members.binary_search(&series).is_ok();
            members.iter().any(|&member| match self.equations.formulas[member as usize] {
                Formula::Product(a, b) => {
                    (is_member(a) && is_growing(b as usize))
                        || (is_member(b) && is_growing(a as usize))
                }
                _ => false,
            })
        })
    }

    /// The highest pole of `series`, at a point `distance` below the singularity, however rare that part is.
    ///
    /// A series shows the order of what makes up most of it as `distance` times its mean. Orders add in a product,
    /// and the highest counts in a sum.
    pub(crate) fn highest_pole(&self, series: usize, distance: f64) -> Pole {
        let Equations { formulas, operands, shares, .. } = &self.equations;
        let shown = |series: usize| Pole { order: distance * self.means[series], ln_share: 0.0 };
        let mut poles: Vec<Pole> = (0..formulas.len()).map(shown).collect();
        let higher = |a: Pole, b: Pole| if b.order > a.order + Pole::LEAST_EXCESS { b } else { a };
        for Component { members, jacobian } in &self.components {
            let first = members[0] as usize;
            if jacobian.is_some() {
                // A recursion raises all that it takes in by as much as the highest of what shows there.
                let inputs = members.iter().flat_map(|&member| &operands[member as usize]);
                let inputs = inputs.filter(|input| members.binary_search(input).is_err());
                let inputs = inputs.map(|&input| input as usize);
                let highest_shown =
                    inputs.clone().map(|input| shown(input).order).fold(0.0, f64::max);
                let Some(highest) = inputs.map(|input| poles[input]).reduce(higher) else {
                    continue;
                };
                for &member in members {
                    let own = poles[member as usize];
                    let order = own.order + highest.order - highest_shown;
                    poles[member as usize] = higher(own, Pole { order, ..highest });
                }
                continue;
            }
            match &formulas[first] {
                &Formula::Product(a, b) => {
                    let [a, b] = [a, b].map(|factor| poles[factor as usize]);
                    poles[first] =
                        Pole { order: a.order + b.order, ln_share: a.ln_share + b.ln_share };
                }
                // Poles can cancel in a difference.
                Formula::Sum(summands) if summands.iter().all(|summand| !summand.is_negative) => {
                    for (summand, &share) in summands.iter().zip(&shares[first]) {
                        let pole = poles[summand.series as usize];
                        let ln_share = pole.ln_share + libm::log(share);
                        poles[first] = higher(poles[first], Pole { ln_share, ..pole });
                    }
                }
                _ => {}
            }
        }
        poles[series]
    }

    /// The part of the mean of `series` that comes through the components that are `chosen`.
    pub(crate) fn mean_through(&self, chosen: &[bool], series: usize) -> f64 {
        let mut means = vec![0.0; self.means.len()];
        for (component, &is_chosen) in self.components.iter().zip(chosen) {
            if is_chosen {
                for &member in &component.members {
                    means[member as usize] = self.means[member as usize];
                }
            } else {
                self.equations.solve_means(component, false, &mut means);
            }
        }
        means[series]
    }
}

impl Equations {
    /// Sweeps the equations of `members` until none is 0. `None` if one stays so.
    fn make_positive(&mut self, members: &[u32], values: &mut [Wide]) -> Option<()> {
        for _ in 0..=members.len() {
            if members.iter().all(|&member| values[member as usize] != Wide::ZERO) {
                return Some(());
            }
            for &member in members {
                values[member as usize] = self.evaluate(member as usize, values)?;
            }
        }
        None
    }

    /// Raises the values of `members` to their solution. `None` if they diverge.
    fn newton(
        &mut self,
        members: &[u32],
        jacobian: &mut LinearSystem,
        values: &mut [Wide],
    ) -> Option<()> {
        let mut changes = vec![0.0; members.len()];
        let mut was_near = false;
        for _ in 0..MAX_NEWTON_STEPS {
            let mut is_near = true;
            for (&member, change) in members.iter().zip(&mut changes) {
                let member = member as usize;
                *change = (self.evaluate(member, values)? / values[member]).to_f64() - 1.0;
                is_near &= change.abs() <= self.rounding_error(member);
            }
            let shares = members.iter().flat_map(|&member| &self.shares[member as usize]);
            jacobian.factor(shares.copied())?;
            // Near a singularity a small residual is a larger error, which one more step removes.
            if is_near && (was_near || self.goal == Goal::UpperBound) {
                return Some(());
            }
            was_near = is_near;
            jacobian.solve(&mut changes);
            for (&member, &change) in members.iter().zip(&changes) {
                if !change.is_finite() {
                    return None;
                }
                // Only the rounding in a difference asks for a value of 0 or less.
                let ratio = (1.0 + change).max(1.0 / 16.0);
                values[member as usize] = values[member as usize] * Wide::from(ratio);
            }
        }
        None
    }

    /// Sets the means of a component from those of the ones that it uses.
    fn solve_means(&self, component: &Component, with_shifts: bool, means: &mut [f64]) {
        // With these at 0, `mean_of` sees only earlier components.
        for &member in &component.members {
            means[member as usize] = 0.0;
        }
        let Some(jacobian) = &component.jacobian else {
            let only = component.members[0] as usize;
            means[only] = self.mean_of(only, with_shifts, means);
            return;
        };
        let mean_of = |&member: &u32| self.mean_of(member as usize, with_shifts, means);
        let mut own: Vec<f64> = component.members.iter().map(mean_of).collect();
        jacobian.solve(&mut own);
        for (&member, mean) in component.members.iter().zip(own) {
            means[member as usize] = mean;
        }
    }

    /// The chain rule for one equation.
    fn mean_of(&self, series: usize, with_shifts: bool, means: &[f64]) -> f64 {
        let mut mean = 0.0;
        for (share, &operand) in self.shares[series].iter().zip(&self.operands[series]) {
            mean += share * means[operand as usize];
        }
        if with_shifts && let Formula::Sum(summands) = &self.formulas[series] {
            for (share, summand) in self.shares[series].iter().zip(summands) {
                mean += share * summand.shift as f64;
            }
        }
        mean
    }

    /// Bounds the relative error of the last evaluation of `series`.
    fn rounding_error(&self, series: usize) -> f64 {
        let shares = &self.shares[series];
        let condition: f64 = shares.iter().map(|share| share.abs()).sum();
        (shares.len() as f64 + condition + 8.0) * power_of_two(-50)
    }

    /// The right-hand side of `series`. Its shares refer to its present value, or to the result if that is 0.
    fn evaluate(&mut self, series: usize, values: &[Wide]) -> Option<Wide> {
        let shares = &mut self.shares[series];
        let mut result = match self.formulas[series] {
            Formula::Given => return Some(values[series]),
            Formula::Sum(ref summands) => sum(summands, &self.multipliers[series], values, shares),
            Formula::Product(a, b) => {
                shares.fill(1.0);
                values[a as usize] * values[b as usize]
            }
            Formula::Exp { argument, from } => {
                let x = values[argument as usize];
                if x.to_f64() > self.max_exponent {
                    return None;
                }
                exponential(x, from, &mut shares[0])
            }
            Formula::Log { argument, from } => {
                logarithm(values[argument as usize], from, &mut shares[0])?
            }
        };
        if self.goal == Goal::UpperBound {
            result = result * Wide::from(1.0 + 1024.0 * self.rounding_error(series));
        }
        if values[series] != Wide::ZERO {
            let ratio = (result / values[series]).to_f64();
            for share in &mut self.shares[series] {
                *share *= ratio;
            }
        }
        Some(result)
    }
}

/// The sum of `summands`, with the share of each.
fn sum(summands: &[Summand], multipliers: &[Wide], values: &[Wide], shares: &mut [f64]) -> Wide {
    let part = |at: usize| multipliers[at] * values[summands[at].series as usize];
    let mut added = Wide::ZERO;
    let mut subtracted = Wide::ZERO;
    for (at, summand) in summands.iter().enumerate() {
        if summand.is_negative {
            subtracted = subtracted + part(at);
        } else {
            added = added + part(at);
        }
    }
    shares.fill(0.0);
    if added == Wide::ZERO {
        return Wide::ZERO;
    }
    // The true difference counts something, and so is not negative. Rounding may make it so.
    let least = power_of_two(-46);
    let remaining = 1.0 - (subtracted / added).to_f64();
    let total = added * Wide::from(remaining.max(least));
    for (at, share) in shares.iter_mut().enumerate() {
        let magnitude = (part(at) / total).to_f64();
        *share = if summands[at].is_negative { -magnitude } else { magnitude };
    }
    total
}

/// `x^count / count!`.
pub(crate) fn exponential_term(x: Wide, count: u64) -> Wide {
    (1..=count).fold(Wide::ONE, |term, i| term * x / Wide::from(i as f64))
}

/// `Σ xⁱ / i!` from `i = from` on, with the share of `x`.
fn exponential(x: Wide, from: u64, share: &mut f64) -> Wide {
    let mut term = exponential_term(x, from);
    let mut total = term;
    let mut weighted = term * Wide::from(from as f64);
    *share = from as f64;
    if term == Wide::ZERO {
        return total;
    }
    for i in from + 1.. {
        weighted = weighted + term * x;
        term = term * x / Wide::from(i as f64);
        total = total + term;
        // The rest is below a geometric series, whose sum is `i / (i - x)` times this term.
        let excess = 1.0 - x.to_f64() / i as f64;
        if (term / total).to_f64() < NEGLIGIBLE * excess {
            break;
        }
    }
    *share = (weighted / total).to_f64();
    total
}

/// `Σ xⁱ / i` from `i = from` on, with the share of `x`. `None` if it diverges.
fn logarithm(x: Wide, from: u64, share: &mut f64) -> Option<Wide> {
    let ratio = x.to_f64();
    if ratio >= 1.0 {
        return None;
    }
    let first_power = x.pow(from);
    // The sum, in units of `x^from`.
    let mut total = 0.0;
    let mut power = 1.0;
    if first_power.to_f64() > 0.5 {
        // The series is slow, and taking its first terms from the closed form cancels little.
        total = -libm::log1p(-ratio);
        for i in 1..from {
            power *= ratio;
            total -= power / i as f64;
        }
        total /= first_power.to_f64();
    } else {
        for i in from.. {
            total += power / i as f64;
            power *= ratio;
            if power < NEGLIGIBLE * (1.0 - ratio) {
                break;
            }
        }
    }
    *share = 1.0 / ((1.0 - ratio) * total);
    Some(first_power * Wide::from(total))
}
