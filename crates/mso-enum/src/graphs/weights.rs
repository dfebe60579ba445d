//! Weights of vertices and edges.
//!
//! They are fixed-point numbers with a common number of decimals, so sums are exact and an optimum
//! does not depend on the order in which it is added up.

use std::fmt;
use std::sync::Arc;

use tree_core::{HashMap, InputError};

use super::graph::{EdgeId, Element, Graph};
use crate::logic::Query;
use crate::logic::sum::WeightTable;

/// The weights of all the elements that a graph can have add up within an `i128`, if each has at
/// most so many digits.
const MAX_DIGITS: u32 = 28;

/// An exact weight for each element of a graph, in units of 10^−[`decimals`](Self::decimals). What
/// has not been given one weighs 1, so the default counts elements.
///
/// ```
/// use mso_enum::graphs::{Graph, Weights};
/// use mso_enum::tree_core::Source;
///
/// let graph = Graph::parse_edge_list(&Source::new("in", "a b"), false)?;
/// let weights = Weights::parse(&Source::new("in", "a 2.5\na b -3"), &graph)?;
/// assert_eq!((weights.decimals(), weights.to_decimal(25 - 30 + 10)), (1, "0.5".to_owned()));
/// # Ok::<(), tree_core::InputError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Weights {
    units: HashMap<Element, i128>,
    decimals: u32,
    pub(super) warnings: Vec<InputError>,
}

impl FromIterator<(Element, i64)> for Weights {
    fn from_iter<I: IntoIterator<Item = (Element, i64)>>(weights: I) -> Self {
        Self {
            units: weights.into_iter().map(|(element, weight)| (element, weight.into())).collect(),
            ..Self::default()
        }
    }
}

/// The number `digits` · 10^−`places`.
pub(super) struct Decimal {
    digits: i128,
    places: i32,
}

impl Decimal {
    /// Reads a number such as `-2.5e3`.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        if fraction.starts_with(['-', '+']) {
            return None;
        }
        let digits = format!("{whole}{fraction}").parse().ok()?;
        let written_places = i16::try_from(fraction.len()).ok()?;
        let exponent: i16 = exponent.parse().ok()?;
        Some(Self { digits, places: i32::from(written_places) - i32::from(exponent) })
    }

    /// The number in units of 10^−`decimals`, if that is whole and has at most [`MAX_DIGITS`].
    fn units(&self, decimals: i32) -> Option<i128> {
        let zeros = u32::try_from(decimals - self.places).ok()?;
        let units = self.digits.checked_mul(10i128.checked_pow(zeros)?)?;
        (units.unsigned_abs() < 10u128.pow(MAX_DIGITS)).then_some(units)
    }
}

/// A weight has too many digits, once it has as many decimals as the others.
pub(super) struct TooLong {
    /// Its index among the weights.
    pub(super) index: usize,
    decimals: i32,
}

impl fmt::Display for TooLong {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = self.decimals;
        write!(f, "written with {decimals} decimals this needs more than {MAX_DIGITS} digits")
    }
}

impl Weights {
    /// Brings the weights to a common number of decimals.
    pub(super) fn from_decimals(given: &[(Element, Decimal)]) -> Result<Self, TooLong> {
        let most_places = given.iter().map(|(_, weight)| weight.places).max().unwrap_or(0);
        let decimals = most_places.clamp(0, MAX_DIGITS as i32);
        let mut weights = Self { decimals: decimals as u32, ..Self::default() };
        for (index, (element, weight)) in given.iter().enumerate() {
            let units = weight.units(decimals).ok_or(TooLong { index, decimals })?;
            weights.units.insert(*element, units);
        }
        Ok(weights)
    }

    /// Whether `graph` has all the elements that have been given a weight.
    pub(super) fn fit(&self, graph: &Graph) -> bool {
        self.units.keys().all(|&element| graph.contains(element))
    }

    /// These weights of `graph` as weights of [`graph.simplified()`](Graph::simplified), which keeps
    /// the first of some parallel edges. Linear time.
    ///
    /// ```
    /// use mso_enum::graphs::{Graph, Weights};
    ///
    /// let source = mso_enum::tree_core::Source::new("in", "a b 5\na b 1\nb c 2");
    /// let graph = Graph::parse_edge_list(&source, false)?;
    /// let weights = Weights::parse(&source, &graph)?.simplified(&graph);
    /// assert_eq!(weights.by_position(&graph.simplified()), [1, 1, 1, 5, 2]);
    /// # Ok::<(), tree_core::InputError>(())
    /// ```
    #[must_use]
    pub fn simplified(&self, graph: &Graph) -> Self {
        let mut simple = self.clone();
        simple.units.retain(|element, _| matches!(element, Element::Vertex(_)));
        for (index, edge) in graph.simple_edges().enumerate() {
            if let Some(&units) = self.units.get(&Element::Edge(edge)) {
                simple.units.insert(Element::Edge(EdgeId::new(index)), units);
            }
        }
        simple
    }

    /// The places in the table where a guess of the reader may be wrong.
    ///
    /// ```
    /// use mso_enum::graphs::{Columns, Weights};
    ///
    /// let source = mso_enum::tree_core::Source::new("in.csv", "id,weight\n#a,5\nb,2\n");
    /// let (_, weights) = Weights::parse_keyed(&source, Columns::default())?;
    /// assert_eq!(weights.warnings()[0].message(), "this line is read as a comment");
    /// # Ok::<(), tree_core::InputError>(())
    /// ```
    pub fn warnings(&self) -> &[InputError] {
        &self.warnings
    }

    /// How many digits of a weight are after the point.
    pub fn decimals(&self) -> u32 {
        self.decimals
    }

    /// Whether an element has been given a weight. Constant time.
    pub fn is_given(&self, element: Element) -> bool {
        self.units.contains_key(&element)
    }

    /// The weight of an element, in units. Constant time.
    pub fn of(&self, element: Element) -> i128 {
        self.units.get(&element).copied().unwrap_or_else(|| 10i128.pow(self.decimals))
    }

    /// The weight of each element of `graph` in units, by its [position](Graph::position), as
    /// [`Index::best_first`](crate::Index::best_first) asks for it. Linear time.
    pub fn by_position(&self, graph: &Graph) -> Vec<i128> {
        let vertices = graph.vertices().map(Element::Vertex);
        vertices.chain(graph.edges().map(Element::Edge)).map(|element| self.of(element)).collect()
    }

    /// A number of units, written out without zeros at the end.
    pub fn to_decimal(&self, units: i128) -> String {
        let one = 10u128.pow(self.decimals);
        let width = self.decimals as usize;
        let sign = if units < 0 { "-" } else { "" };
        let size = units.unsigned_abs();
        let fraction = format!(".{:0width$}", size % one);
        format!("{sign}{}{}", size / one, fraction.trim_end_matches('0').trim_end_matches('.'))
    }
}

impl Query {
    /// The query for `graph` alone in which `weight(X)` adds up these weights. Linear time.
    ///
    /// ```
    /// use mso_enum::graphs::{Graph, Weights};
    /// use mso_enum::tree_core::{Context, Source};
    ///
    /// let context = Context::default();
    /// let roads = Source::new("in", "a b 2.5\nb c 4");
    /// let graph = Graph::parse_edge_list(&roads, false)?;
    /// let query = mso_enum::Query::parse(&Source::new("in", "query(F: edges) = weight(F) <= 4"), &context)?;
    /// let query = query.with_weights(&Weights::parse(&roads, &graph)?, &graph);
    /// assert_eq!(query.on_graph(&graph, &context)?.count(&context)?, 3u32.into());
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    #[must_use]
    pub fn with_weights(self, weights: &Weights, graph: &Graph) -> Self {
        let table = WeightTable {
            units: weights.by_position(graph).into(),
            decimals: weights.decimals,
            vertex_count: graph.vertex_count(),
        };
        Self { weights: Some(Arc::new(table)), ..self }
    }
}
