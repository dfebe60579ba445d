//! PACE's `.td` format. Vertex i is the graph's i-th, counted from 1.

use std::fmt;

use tree_core::{InputError, Source};

use super::Decomposition;
use crate::graphs::formats::pace::lines;
use crate::graphs::{Graph, VertexId};

impl Decomposition {
    /// Reads a `.td` file, and checks it as [`Decomposition::new`] does.
    pub fn parse(source: &Source, graph: &Graph) -> Result<Self, InputError> {
        const NO_HEADER: &str = "expected the header `s td BAGS LARGEST_BAG VERTICES`";
        let mut lines = lines(source);
        let mut header = lines.next().ok_or_else(|| source.error(0..0, NO_HEADER))?;
        if !(header.eat("s") && header.eat("td")) {
            return Err(header.error(NO_HEADER));
        }
        let count = header.number("the number of bags")?;
        if count > source.text().len() as u64 {
            return Err(header.error("the file has fewer bags than this"));
        }
        let (count, largest) = (count as usize, header.number("the size of the largest bag")?);
        if header.number("the number of vertices")? != graph.vertex_count() as u64 {
            return Err(header.error(format!("the graph has {} vertices", graph.vertex_count())));
        }
        header.end()?;
        let (mut bags, mut links) = (vec![None; count], Vec::new());
        for mut line in lines {
            if !line.eat("b") {
                links.push([line.index("a bag", count)?, line.index("a bag", count)?]);
                line.end()?;
                continue;
            }
            let place = &mut bags[line.index("a bag", count)?];
            if place.is_some() {
                return Err(line.error("this bag is listed twice"));
            }
            let bag = place.insert(Vec::new());
            while !line.is_done() {
                bag.push(VertexId::new(line.index("a vertex", graph.vertex_count())?));
            }
            if bag.len() as u64 > largest {
                return Err(line.error(format!("the header allows a bag only {largest} vertices")));
            }
        }
        if let Some(missing) = bags.iter().position(Option::is_none) {
            return Err(header.error(format!("bag {} is missing", missing + 1)));
        }
        let bags: Vec<_> =
            if count == 0 { vec![Vec::new()] } else { bags.into_iter().flatten().collect() };
        Self::new(graph, &bags, &links).map_err(|error| header.error(error.message()))
    }
}

/// The text of a `.td` file.
impl fmt::Display for Decomposition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "s td {} {} {}", self.bags.len(), self.largest_bag(), self.vertex_count)?;
        for (bag, number) in self.bags.iter().zip(1..) {
            write!(f, "b {number}")?;
            bag.iter().try_for_each(|vertex| write!(f, " {}", vertex.index() + 1))?;
            writeln!(f)?;
        }
        let mut links = self.parents.iter().zip(1..).skip(1);
        links.try_for_each(|(parent, number)| writeln!(f, "{} {number}", parent + 1))
    }
}
