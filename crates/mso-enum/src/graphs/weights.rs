//! Weights of vertices and edges.

use tree_core::{HashMap, InputError, Source};

use super::formats::edge_list::for_each_row;
use super::{Element, Graph};

/// The weights of all the elements that a graph can have add up within an `i128`, if each has at most so many digits.
const MAX_DIGITS: u32 = 28;

/// An exact weight for each element of a graph, in units of 10^−[`decimals`](Self::decimals). What has not been
/// given one weighs 1, so the default counts elements.
///
/// ```
/// use mso_enum::graphs::{Graph, Weights};
/// use tree_core::Source;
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

/// The digits of a number such as `-2.5e3`, and the power of ten that divides them.
fn decimal(text: &str) -> Option<(i128, i32)> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits =
        format!("{whole}{fraction}").parse().ok().filter(|_| !fraction.starts_with(['-', '+']))?;
    Some((
        digits,
        i32::from(i16::try_from(fraction.len()).ok()?) - i32::from(exponent.parse::<i16>().ok()?),
    ))
}

impl Weights {
    /// Reads rows as in an edge list, each a vertex or the ends of an edge and then a decimal number. Rows with the
    /// same ends go to parallel edges in turn, and a vertex alone is passed over. O(n log n) time.
    pub fn parse(source: &Source, graph: &Graph) -> Result<Self, InputError> {
        let (mut rows, mut used) = (Vec::new(), HashMap::<_, usize>::default());
        for_each_row(source, |fields, _| {
            let [names @ .., (number, span)] = fields else { return Ok(()) };
            // Under a heading such as `target,source` the fields are not in the order of the text.
            let spans = fields.iter().map(|field| field.1.clone());
            let row =
                spans.fold(span.clone(), |all, one| all.start.min(one.start)..all.end.max(one.end));
            let vertices = names.iter().map(|(name, span)| {
                graph
                    .vertex(name)
                    .ok_or_else(|| source.error(span.clone(), "the graph has no such vertex"))
            });
            let vertices = vertices.collect::<Result<Vec<_>, _>>()?;
            let candidates: Vec<_> = match vertices[..] {
                [] if graph.vertex(number).is_some() => return Ok(()),
                [] => {
                    return Err(
                        source.error(row, "expected a vertex or an edge, and then its weight")
                    );
                }
                [vertex] => vec![Element::Vertex(vertex)],
                _ => graph.edges_between(&vertices).iter().copied().map(Element::Edge).collect(),
            };
            let first = candidates
                .first()
                .ok_or_else(|| source.error(row.clone(), "the graph has no such edge"))?;
            let used = used.entry(*first).or_default();
            let element = candidates
                .get(*used)
                .ok_or_else(|| source.error(row, "this has a weight already"))?;
            *used += 1;
            let (digits, places) = decimal(number)
                .ok_or_else(|| source.error(span.clone(), "expected a number such as -2.5"))?;
            rows.push((*element, digits, places, span.clone()));
            Ok(())
        })?;
        let decimals = rows.iter().map(|row| row.2).max().unwrap_or(0).clamp(0, MAX_DIGITS as i32);
        let units = rows.into_iter().map(|(element, digits, places, span)| {
            let units = u32::try_from(decimals - places)
                .ok()
                .and_then(|zeros| digits.checked_mul(10i128.checked_pow(zeros)?));
            let too_long = || {
                source.error(
                    span,
                    format!(
                        "written with {decimals} decimals this needs more than {MAX_DIGITS} digits"
                    ),
                )
            };
            units
                .filter(|units| units.unsigned_abs() < 10u128.pow(MAX_DIGITS))
                .map(|units| (element, units))
                .ok_or_else(too_long)
        });
        Ok(Self { units: units.collect::<Result<_, _>>()?, decimals: decimals as u32 })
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
        let (one, width) = (10u128.pow(self.decimals), self.decimals as usize);
        let (sign, size) = (if units < 0 { "-" } else { "" }, units.unsigned_abs());
        let fraction = format!(".{:0width$}", size % one);
        format!("{sign}{}{}", size / one, fraction.trim_end_matches('0').trim_end_matches('.'))
    }
}
