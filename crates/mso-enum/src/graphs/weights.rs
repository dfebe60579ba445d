//! Weights of vertices and edges.

use tree_core::{HashMap, InputError, Source};

use super::formats::edge_list::for_each_row;
use super::{Element, Graph};

/// More would leave no room for the digits before the point.
const MAX_DECIMALS: usize = 12;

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
    units: HashMap<Element, i64>,
    decimals: u32,
}

impl FromIterator<(Element, i64)> for Weights {
    fn from_iter<I: IntoIterator<Item = (Element, i64)>>(weights: I) -> Self {
        Self { units: weights.into_iter().collect(), decimals: 0 }
    }
}

impl Weights {
    /// Reads rows as in an edge list, each a vertex or the ends of an edge and then a decimal number. Rows with the
    /// same ends go to parallel edges in turn. O(n log n) time.
    pub fn parse(source: &Source, graph: &Graph) -> Result<Self, InputError> {
        let (mut rows, mut used) = (Vec::new(), HashMap::<_, usize>::default());
        for_each_row(source, |fields| {
            let [names @ .., (number, span)] = fields else { return Ok(()) };
            let row = fields[0].1.start..span.end;
            let vertices = names.iter().map(|(name, span)| {
                graph
                    .vertex(name)
                    .ok_or_else(|| source.error(span.clone(), "the graph has no such vertex"))
            });
            let vertices = vertices.collect::<Result<Vec<_>, _>>()?;
            let candidates: Vec<_> = match vertices[..] {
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
            let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
            let digits = format!("{whole}{fraction}").parse::<i64>().ok();
            let digits = digits
                .filter(|_| fraction.len() <= MAX_DECIMALS && !fraction.starts_with(['-', '+']));
            let expected =
                || format!("expected a number such as -2.5, with {MAX_DECIMALS} decimals at most");
            let digits = digits.ok_or_else(|| source.error(span.clone(), expected()))?;
            rows.push((*element, digits, fraction.len() as u32, span.clone()));
            Ok(())
        })?;
        let decimals = rows.iter().map(|row| row.2).max().unwrap_or(0);
        let units = rows.into_iter().map(|(element, digits, own, span)| {
            let units = digits.checked_mul(10i64.pow(decimals - own));
            let too_long =
                || source.error(span, format!("with {decimals} decimals this has too many digits"));
            units.map(|units| (element, units)).ok_or_else(too_long)
        });
        Ok(Self { units: units.collect::<Result<_, _>>()?, decimals })
    }

    /// How many digits of a weight are after the point.
    pub fn decimals(&self) -> u32 {
        self.decimals
    }

    /// The weight of an element, in units. Constant time.
    pub fn of(&self, element: Element) -> i64 {
        self.units.get(&element).copied().unwrap_or(10i64.pow(self.decimals))
    }

    /// A number of units, written out without zeros at the end.
    pub fn to_decimal(&self, units: i128) -> String {
        let (one, width) = (10u128.pow(self.decimals), self.decimals as usize);
        let (sign, size) = (if units < 0 { "-" } else { "" }, units.unsigned_abs());
        let fraction = format!(".{:0width$}", size % one);
        format!("{sign}{}{}", size / one, fraction.trim_end_matches('0').trim_end_matches('.'))
    }
}
