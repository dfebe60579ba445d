//! Weights of vertices and edges.
//!
//! They are fixed-point numbers with a common number of decimals, so sums are exact and an optimum
//! does not depend on the order in which it is added up.

use std::ops::Range;

use tree_core::{HashMap, InputError, Source};

use super::formats::rows::{Field, for_each_row};
use super::graph::{Element, Graph};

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
}

impl FromIterator<(Element, i64)> for Weights {
    fn from_iter<I: IntoIterator<Item = (Element, i64)>>(weights: I) -> Self {
        Self {
            units: weights.into_iter().map(|(element, weight)| (element, weight.into())).collect(),
            decimals: 0,
        }
    }
}

/// The number `digits` · 10^−`places`.
struct Decimal {
    digits: i128,
    places: i32,
}

impl Decimal {
    /// Reads a number such as `-2.5e3`.
    fn parse(text: &str) -> Option<Self> {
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

/// A weight as it is written.
struct Row {
    element: Element,
    weight: Decimal,
    span: Range<usize>,
}

struct Reader<'a> {
    source: &'a Source,
    graph: &'a Graph,
    rows: Vec<Row>,
    /// By the first of some parallel edges, or by a vertex: how many rows have named it.
    times_named: HashMap<Element, usize>,
}

impl Reader<'_> {
    fn row(&mut self, fields: &[Field<'_>]) -> Result<(), InputError> {
        let Self { source, graph, .. } = *self;
        let [names @ .., number] = fields else { return Ok(()) };
        // Under a heading such as `target,source` the fields are not in the order of the text.
        let mut whole = number.span.clone();
        let mut vertices = Vec::new();
        for name in names {
            whole = whole.start.min(name.span.start)..whole.end.max(name.span.end);
            match graph.vertex(&name.text) {
                Some(vertex) => vertices.push(vertex),
                None => return Err(source.error(name.span.clone(), "the graph has no such vertex")),
            }
        }
        let candidates: Vec<_> = match vertices[..] {
            [] if graph.vertex(&number.text).is_some() => return Ok(()),
            [] => {
                return Err(
                    source.error(whole, "expected a vertex or an edge, and then its weight")
                );
            }
            [vertex] => vec![Element::Vertex(vertex)],
            _ => graph.edges_between(&vertices).iter().copied().map(Element::Edge).collect(),
        };
        let Some(&first) = candidates.first() else {
            return Err(source.error(whole, "the graph has no such edge"));
        };
        let times_named = self.times_named.entry(first).or_default();
        let Some(&element) = candidates.get(*times_named) else {
            return Err(source.error(whole, "this has a weight already"));
        };
        *times_named += 1;
        let span = number.span.clone();
        let Some(weight) = Decimal::parse(&number.text) else {
            return Err(source.error(span, "expected a number such as -2.5"));
        };
        self.rows.push(Row { element, weight, span });
        Ok(())
    }
}

impl Weights {
    /// Reads rows as in an edge list, each a vertex or the ends of an edge and then a decimal
    /// number. Rows with the same ends go to parallel edges in turn, and a vertex alone is passed
    /// over. O(n log n) time.
    ///
    /// # Errors
    ///
    /// If a row is malformed, names what the graph lacks or what has a weight already, or has a
    /// number that needs more than 28 digits.
    pub fn parse(source: &Source, graph: &Graph) -> Result<Self, InputError> {
        let mut reader =
            Reader { source, graph, rows: Vec::new(), times_named: HashMap::default() };
        for_each_row(source, |fields, _| reader.row(fields))?;
        let most_places = reader.rows.iter().map(|row| row.weight.places).max().unwrap_or(0);
        let decimals = most_places.clamp(0, MAX_DIGITS as i32);
        let mut weights = Self { units: HashMap::default(), decimals: decimals as u32 };
        for Row { element, weight, span } in reader.rows {
            let Some(units) = weight.units(decimals) else {
                let message = format!(
                    "written with {decimals} decimals this needs more than {MAX_DIGITS} digits"
                );
                return Err(source.error(span, message));
            };
            weights.units.insert(element, units);
        }
        Ok(weights)
    }

    /// Whether `graph` has all the elements that have been given a weight.
    pub(super) fn fit(&self, graph: &Graph) -> bool {
        self.units.keys().all(|&element| graph.contains(element))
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
