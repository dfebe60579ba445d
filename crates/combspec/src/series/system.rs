//! The generating functions of a specification, with equal ones merged.
//!
//! Tags play no part in a count, so classes that differ only in tags share one series. A class with
//! one size is a plain number. Both make the system much smaller than the specification.

use tree_core::graph::Lists;
use tree_core::{Context, Limit, LimitError, Partition};

use crate::number::{Dyadic, Wide, multiplication_cost};
use crate::spec::Draft;
use crate::{Class, Spec, Tag};

tree_core::id_type! {
    /// A power series in `t`, whose coefficient of `t^i` counts the members at index `i`.
    pub(crate) struct SeriesId;
}

impl SeriesId {
    /// The constant 1, which is the series of every class with one size.
    pub(crate) const ONE: SeriesId = SeriesId::new(0);
}

/// `factor * t^shift * series`.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub(crate) series: SeriesId,
    pub(crate) shift: u64,
    pub(crate) factor: Dyadic,
}

/// The right-hand side of a series' equation.
#[derive(Clone, Debug)]
pub(crate) enum Equation {
    One,
    Sum(Vec<Term>),
    Product(SeriesId, SeriesId),
}

/// A series, which has no coefficient beyond `last_index`.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub(crate) equation: Equation,
    pub(crate) last_index: u64,
}

impl Series {
    /// The series in its equation.
    pub(crate) fn uses(&self) -> Vec<u32> {
        match &self.equation {
            Equation::One => Vec::new(),
            Equation::Sum(terms) => terms.iter().map(|term| term.series.index() as u32).collect(),
            Equation::Product(a, b) => vec![a.index() as u32, b.index() as u32],
        }
    }
}

/// The generating function of a class: `factor * series`.
#[derive(Clone, Debug)]
pub(crate) struct Multiple {
    pub(crate) factor: Dyadic,
    pub(crate) series: SeriesId,
}

/// Equations for the generating functions. Every series has a positive constant coefficient, and
/// comes after all that its coefficient at an index needs at that same index.
#[derive(Clone, Debug)]
pub(crate) struct System {
    pub(crate) series: Vec<Series>,
    classes: Vec<Multiple>,
    start: Class,
}

impl System {
    /// For a specification with members, each counted with the product of its tags' positive weights.
    pub(crate) fn new(
        spec: &Spec,
        weight: impl Fn(Tag) -> f64,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let mut system = System {
            series: vec![Series { equation: Equation::One, last_index: 0 }],
            classes: Vec::with_capacity(spec.rules.len()),
            start: spec.start.expect("callers handle the empty specification"),
        };
        for class in spec.classes() {
            let multiple = system.translate(spec, class, &weight);
            let words = multiple.factor.bits() as f64 / 64.0;
            // Squaring doubles the digits, so a few equations can ask for any number of them.
            let cost = 1000.0 * multiplication_cost(words);
            context.check(Limit::Work, cost as u64, "counting the smallest members")?;
            system.classes.push(multiple);
        }
        for class in spec.classes() {
            let series = system.class(class).series;
            if series == SeriesId::ONE {
                continue;
            }
            if let Draft::Union(all) = &spec.rule(class).shape {
                let terms = all.iter().map(|&alternative| system.term(spec, class, alternative));
                system.series[series.index()].equation = Equation::Sum(coalesced(terms.collect()));
            }
        }
        system.merge();
        Ok(system)
    }

    /// The generating function of `class`.
    pub(crate) fn class(&self, class: Class) -> &Multiple {
        &self.classes[class.index()]
    }

    pub(crate) fn start(&self) -> &Multiple {
        self.class(self.start)
    }

    /// What `alternative` adds to `union`.
    pub(crate) fn term(&self, spec: &Spec, union: Class, alternative: Class) -> Term {
        let Multiple { factor, series } = self.class(alternative).clone();
        Term { series, shift: spec.shift(union, alternative), factor }
    }

    /// How many coefficients of each series, up to index `last`, can be other than 0.
    pub(crate) fn lengths(&self, last: u64) -> Vec<usize> {
        self.series.iter().map(|series| series.last_index.min(last) as usize + 1).collect()
    }

    /// The number of coefficients, and of multiplications that schoolbook tables up to `last` take.
    pub(crate) fn table_cost(&self, last: u64) -> (f64, f64) {
        let length = |id: SeriesId| self.series[id.index()].last_index.min(last) as f64 + 1.0;
        let ids = (0..self.series.len()).map(SeriesId::new);
        let steps = ids.clone().map(|id| match &self.series[id.index()].equation {
            Equation::One => 1.0,
            Equation::Sum(terms) => terms.len() as f64 * length(id),
            Equation::Product(a, b) => (length(*a) * length(*b)).min(length(id) * length(id) / 2.0),
        });
        (ids.map(length).sum(), steps.sum())
    }

    /// The terms of all sums.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.series.iter().flat_map(|series| match &series.equation {
            Equation::Sum(terms) => &terms[..],
            _ => &[],
        })
    }

    /// For each series, those in its equation.
    pub(crate) fn uses(&self) -> Lists<u32> {
        self.series.iter().map(Series::uses).collect()
    }

    /// A class with one size is a plain number, and so needs no series and makes no true product.
    fn translate(&mut self, spec: &Spec, class: Class, weight: impl Fn(Tag) -> f64) -> Multiple {
        let rule = spec.rule(class);
        let constant = |factor| Multiple { factor, series: SeriesId::ONE };
        let (factor, equation) = match rule.shape {
            Draft::Unit => return constant(Dyadic::one()),
            Draft::Atom(tag) | Draft::Marker(tag) => {
                return constant(Wide::from(weight(tag)).into());
            }
            Draft::Union(ref alternatives) if rule.last_index == 0 => {
                let mut sum = Dyadic::default();
                for &alternative in alternatives {
                    sum += &self.class(alternative).factor;
                }
                return constant(sum);
            }
            // The terms follow once every class has its series.
            Draft::Union(_) => (Dyadic::one(), Equation::Sum(Vec::new())),
            Draft::Product(a, b, _) => {
                let factor = &self.class(a).factor * &self.class(b).factor;
                match (self.class(a).series, self.class(b).series) {
                    (SeriesId::ONE, series) | (series, SeriesId::ONE) => {
                        return Multiple { factor, series };
                    }
                    (a, b) => (factor, Equation::Product(a, b)),
                }
            }
        };
        self.series.push(Series { equation, last_index: rule.last_index });
        Multiple { factor, series: SeriesId::new(self.series.len() - 1) }
    }

    /// Merges the series that have the same equation once merged. The first of each stays, which
    /// keeps the order.
    fn merge(&mut self) {
        // The key of a series is a number for the form of its equation, and then its operands.
        let partition = Partition::coarsest(&self.uses(), |series, blocks, out| {
            match self.series[series].equation.renamed(blocks) {
                Equation::One => out.push(0),
                Equation::Product(a, b) => out.extend([1, a.index() as u32, b.index() as u32]),
                Equation::Sum(terms) => {
                    out.push(2);
                    for Term { series, shift, factor } in terms {
                        out.extend([series.index() as u32, shift as u32, (shift >> 32) as u32]);
                        factor.write_key(out);
                    }
                }
            }
        });
        let blocks = partition.blocks();
        let kept = partition.representatives().iter().map(|&first| {
            let Series { equation, last_index } = &self.series[first as usize];
            Series { equation: equation.renamed(blocks), last_index: *last_index }
        });
        self.series = kept.collect();
        for class in &mut self.classes {
            class.series = SeriesId::new(blocks[class.series.index()] as usize);
        }
    }
}

impl Equation {
    /// In a canonical order, with each series replaced by its block.
    fn renamed(&self, blocks: &[u32]) -> Equation {
        let block = |series: SeriesId| SeriesId::new(blocks[series.index()] as usize);
        match self {
            Equation::One => Equation::One,
            Equation::Sum(terms) => {
                let terms = terms.iter().map(|t| Term { series: block(t.series), ..t.clone() });
                Equation::Sum(coalesced(terms.collect()))
            }
            Equation::Product(a, b) => {
                Equation::Product(block(*a).min(block(*b)), block(*a).max(block(*b)))
            }
        }
    }
}

/// Sorted by shift and series, with like terms added up.
fn coalesced(mut terms: Vec<Term>) -> Vec<Term> {
    terms.sort_unstable_by_key(|term| (term.shift, term.series));
    terms.dedup_by(|later, earlier| {
        let alike = (later.shift, later.series) == (earlier.shift, earlier.series);
        if alike {
            earlier.factor += &later.factor;
        }
        alike
    });
    terms
}

/// The indices `j` for which `j` and `index - j` are within series of these lengths.
#[inline]
pub(crate) fn splits(index: usize, left: usize, right: usize) -> std::ops::Range<usize> {
    (index + 1).saturating_sub(right)..left.min(index + 1)
}
