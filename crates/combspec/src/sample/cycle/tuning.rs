//! Chooses the tilts. Nothing here affects the law of a sample, only the number of tries.
//!
//! Write u and v for the logarithms of t and of a hole's value. Each tilt bounds the weight of the
//! members of index n with r ordinary blocks by about exp(f), where
//!
//! ```text
//! f(u, v, r) = ln H(u, v) - n u + r ln λ(u, v).
//! ```
//!
//! The weight itself is a bell curve in r. Its peak is the saddle point of f, which Newton's method
//! finds. Tilts to either side of that give tangents to the curve's logarithm.
//!
//! The [parent module](super) has the method and defines its terms.

use super::cut::Cut;
use super::tilt::{Tilt, equations};
use crate::number::Wide;
use crate::series::Oracle;

/// Where the tangents touch, in standard deviations of r. The two nearest ones carry the tries. The
/// envelope also has a factor 1/r, and a peak that falls like 1/r, and the far tangents on the left
/// must outweigh those near r = 0.
const TANGENTS: [f64; 6] = [1.0, -1.0, 3.0, -3.0, -8.0, -20.0];
/// The starting point is close already, so Newton's method needs one or two steps.
const MAX_NEWTON_STEPS: usize = 8;
/// The bound to the right of the peak falls by at least this, as a logarithm, in a standard deviation.
const LEAST_FALL: f64 = 0.01;
/// A step that ends where the generating functions diverge is halved up to this often.
const MAX_HALVINGS: usize = 4;
/// Newton's method stops when its step is below a third of a standard deviation: this is the square.
const CLOSE_ENOUGH: f64 = 0.1;
/// Differences are taken over about this share of a standard deviation.
const DIFFERENCE: f64 = 0.05;

/// The tilts for one index, and the bell curve that they enclose.
#[derive(Clone, Debug)]
pub(super) struct Tuning {
    pub(super) tilts: Vec<Tilt>,
    /// The mean of r for each unit of the index.
    pub(super) blocks_per_index: f64,
    /// The standard deviation of r.
    pub(super) deviation: f64,
    /// The logarithm of the total weight of the members, by the normal approximation.
    pub(super) ln_weight: f64,
}

impl Tuning {
    /// Starts from `t` and `hole`, the Boltzmann parameters for `index`. `None` if the generating
    /// functions diverge there, or f has no saddle point in reach.
    pub(super) fn new(cut: &Cut, t: Wide, hole: Wide, index: u64) -> Option<Self> {
        let equations = equations(cut);
        let mut search =
            Search { cut, oracle: Oracle::new(&equations), t, hole, index: index.max(1) as f64 };
        let mut place = Vector::ZERO;
        let mut centre = search.tilt(place)?;
        let mut model = search.model(place, &centre, None)?;
        for _ in 0..MAX_NEWTON_STEPS {
            let (step, more_blocks) = model.step_to_slope(0.0);
            if model.hessian.form(step, step) < CLOSE_ENOUGH {
                break;
            }
            let Some((next_place, next)) = search.advance(place, step) else { break };
            // A step from far off could make r negative.
            let blocks = (model.blocks + more_blocks).max(model.blocks / 2.0);
            let Some(next_model) = search.model(next_place, &next, Some(blocks)) else { break };
            place = next_place;
            centre = next;
            model = next_model;
        }

        let (_, more_blocks) = model.step_to_slope(0.0);
        let blocks = (model.blocks + more_blocks).max(1.0);
        let deviation = model.deviation();
        // The chance that independent blocks meet both equations, times the width of the bell.
        let density = (1.0 / (std::f64::consts::TAU * model.hessian.determinant().sqrt())).min(1.0);
        let width = (deviation * std::f64::consts::TAU.sqrt()).max(1.0);
        let ln_weight = centre.marked_head.ln() - search.index * centre.t.ln()
            + blocks * centre.slope()
            + libm::log(density * width / blocks);

        let mut tilts = vec![centre];
        for offset in TANGENTS {
            let (step, _) = model.step_to_slope(-offset / deviation);
            if let Some((_, tilt)) = search.advance(place, step) {
                tilts.push(tilt);
            }
        }
        // Some bound must fall as r grows, or the envelope would have its mass at absurd numbers.
        if !tilts.iter().any(|tilt| tilt.slope() * deviation < -LEAST_FALL) {
            return None;
        }
        Some(Self { tilts, blocks_per_index: blocks / search.index, deviation, ln_weight })
    }
}

/// Evaluates f around the starting point.
struct Search<'a> {
    cut: &'a Cut,
    oracle: Oracle<'a>,
    t: Wide,
    hole: Wide,
    index: f64,
}

impl Search<'_> {
    /// The tilt at `place`, which is relative to the starting point.
    fn tilt(&mut self, place: Vector) -> Option<Tilt> {
        let factor = |ln: f64| Some(libm::exp(ln)).filter(|factor| factor.is_normal());
        let t = self.t * Wide::from(factor(place.u)?);
        let hole = self.hole * Wide::from(factor(place.v)?);
        Tilt::new(self.cut, &mut self.oracle, t, hole)
    }

    /// Goes as much of `step` as the generating functions allow.
    fn advance(&mut self, from: Vector, mut step: Vector) -> Option<(Vector, Tilt)> {
        for _ in 0..=MAX_HALVINGS {
            let place = from.plus(step, 1.0);
            if let Some(tilt) = self.tilt(place) {
                return Some((place, tilt));
            }
            step = Vector::ZERO.plus(step, 0.5);
        }
        None
    }

    /// The derivatives at `place`, from differences towards smaller parameters, where all converges.
    fn model(&mut self, place: Vector, centre: &Tilt, blocks: Option<f64>) -> Option<Model> {
        // The number of holes varies at least as much as that of the adjusters without a hole.
        let hole_variance = (self.index * centre.adjusters[0]).max(1.0);
        let spacing =
            Vector { u: DIFFERENCE / self.index.sqrt(), v: DIFFERENCE / hole_variance.sqrt() };
        let mut heads = [centre.marked_head.ln(); STENCIL.len()];
        let mut slopes = [centre.slope(); STENCIL.len()];
        for (at, (in_u, in_v)) in STENCIL.into_iter().enumerate().skip(1) {
            let offset = Vector { u: in_u * spacing.u, v: in_v * spacing.v };
            let tilt = self.tilt(place.plus(offset, -1.0))?;
            heads[at] = tilt.marked_head.ln();
            slopes[at] = tilt.slope();
        }
        let (head_gradient, head_hessian) = derivatives(heads, spacing);
        let (slope_gradient, slope_hessian) = derivatives(slopes, spacing);

        // Without a better guess, r is what makes the mean index right. The two floors only keep
        // it positive where the head alone has about that index.
        let index_in_blocks = (self.index - head_gradient.u).max(self.index / 8.0);
        let blocks = blocks.unwrap_or(index_in_blocks / slope_gradient.u).max(0.5);
        let head_gradient = Vector { u: head_gradient.u - self.index, v: head_gradient.v };
        let model = Model {
            blocks,
            slope: centre.slope(),
            slope_gradient,
            gradient: head_gradient.plus(slope_gradient, blocks),
            hessian: head_hessian.plus(slope_hessian, blocks),
        };
        let is_convex = model.hessian.uu > 0.0 && model.hessian.determinant() > 0.0;
        (is_convex && model.deviation().is_finite()).then_some(model)
    }
}

/// How many spacings back, in u and in v, a function is evaluated for its derivatives.
const STENCIL: [(f64, f64); 6] =
    [(0.0, 0.0), (1.0, 0.0), (2.0, 0.0), (0.0, 1.0), (0.0, 2.0), (1.0, 1.0)];

/// The gradient and the Hessian of a function with these values on the [`STENCIL`].
fn derivatives(values: [f64; 6], spacing: Vector) -> (Vector, Matrix) {
    let [centre, u_once, u_twice, v_once, v_twice, both] = values;
    let gradient = Vector {
        u: (3.0 * centre - 4.0 * u_once + u_twice) / (2.0 * spacing.u),
        v: (3.0 * centre - 4.0 * v_once + v_twice) / (2.0 * spacing.v),
    };
    let hessian = Matrix {
        uu: (centre - 2.0 * u_once + u_twice) / (spacing.u * spacing.u),
        uv: (centre - u_once - v_once + both) / (spacing.u * spacing.v),
        vv: (centre - 2.0 * v_once + v_twice) / (spacing.v * spacing.v),
    };
    (gradient, hessian)
}

/// f to the second order in u and v, at one place and one r.
struct Model {
    blocks: f64,
    /// ln λ, which is the derivative of f by r.
    slope: f64,
    slope_gradient: Vector,
    gradient: Vector,
    hessian: Matrix,
}

impl Model {
    /// The standard deviation of r among the members of the index.
    fn deviation(&self) -> f64 {
        1.0 / self.slope_gradient.dot(self.hessian.solve(self.slope_gradient)).sqrt()
    }

    /// Newton's step, in (u, v) and in r, to where f is least in u and v and ln λ is `slope`.
    fn step_to_slope(&self, slope: f64) -> (Vector, f64) {
        let downhill = Vector::ZERO.plus(self.hessian.solve(self.gradient), -1.0);
        let per_block = self.hessian.solve(self.slope_gradient);
        let excess = self.slope + self.slope_gradient.dot(downhill) - slope;
        let more_blocks = excess / self.slope_gradient.dot(per_block);
        (downhill.plus(per_block, -more_blocks), more_blocks)
    }
}

/// A place or a direction in u and v.
#[derive(Clone, Copy)]
struct Vector {
    u: f64,
    v: f64,
}

impl Vector {
    const ZERO: Self = Self { u: 0.0, v: 0.0 };

    /// This plus `times` the other.
    fn plus(self, other: Self, times: f64) -> Self {
        Self { u: self.u + times * other.u, v: self.v + times * other.v }
    }

    fn dot(self, other: Self) -> f64 {
        self.u * other.u + self.v * other.v
    }
}

/// A symmetric matrix of second derivatives.
#[derive(Clone, Copy)]
struct Matrix {
    uu: f64,
    uv: f64,
    vv: f64,
}

impl Matrix {
    /// This plus `times` the other.
    fn plus(self, other: Self, times: f64) -> Self {
        Self {
            uu: self.uu + times * other.uu,
            uv: self.uv + times * other.uv,
            vv: self.vv + times * other.vv,
        }
    }

    fn determinant(self) -> f64 {
        self.uu * self.vv - self.uv * self.uv
    }

    /// The bilinear form of two vectors.
    fn form(self, left: Vector, right: Vector) -> f64 {
        left.u * (self.uu * right.u + self.uv * right.v)
            + left.v * (self.uv * right.u + self.vv * right.v)
    }

    /// The vector that this matrix maps to `image`.
    fn solve(self, image: Vector) -> Vector {
        Vector {
            u: (self.vv * image.u - self.uv * image.v) / self.determinant(),
            v: (self.uu * image.v - self.uv * image.u) / self.determinant(),
        }
    }
}
