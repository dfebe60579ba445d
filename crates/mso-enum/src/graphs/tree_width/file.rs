//! PACE's `.td` format. Vertex i is the graph's i-th, counted from 1.

use std::fmt;

use tree_core::{InputError, Source};

use super::decomposition::Decomposition;
use crate::graphs::formats::pace::lines;
use crate::graphs::graph::Graph;

impl Decomposition {
    /// Reads a `.td` file, and checks it as [`Decomposition::new`] does.
    ///
    /// # Errors
    ///
    /// If a line is malformed or does not fit the header, if a bag is missing or listed twice, and
    /// as [`Decomposition::new`].
    pub fn parse(source: &Source, graph: &Graph) -> Result<Self, InputError> {
        const NO_HEADER: &str = "expected the header `s td BAGS LARGEST_BAG VERTICES`";
        let mut lines = lines(source);
        let mut header = lines.next().ok_or_else(|| source.error(0..0, NO_HEADER))?;
        if !(header.eat("s") && header.eat("td")) {
            return Err(header.error(NO_HEADER));
        }
        let count = header.number("the number of bags")?;
        // Room for the bags is made at once, so their number must be believable.
        if count > source.text().len() as u64 {
            return Err(header.error("the file has fewer bags than this"));
        }
        let count = count as usize;
        let largest = header.number("the size of the largest bag")?;
        if header.number("the number of vertices")? != graph.vertex_count() as u64 {
            return Err(header.error(format!("the graph has {} vertices", graph.vertex_count())));
        }
        header.end()?;
        let mut bags = vec![None; count];
        let mut links = Vec::new();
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
                bag.push(line.vertex(graph.vertex_count())?);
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

/// The text of a `.td` file, which [`Decomposition::parse`] reads as an equal decomposition.
impl fmt::Display for Decomposition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "s td {} {} {}", self.bags.len(), self.largest_bag(), self.vertex_count)?;
        for (bag, number) in self.bags.iter().zip(1..) {
            write!(f, "b {number}")?;
            for vertex in bag {
                write!(f, " {}", vertex.index() + 1)?;
            }
            writeln!(f)?;
        }
        for (parent, number) in self.parents.iter().zip(1..).skip(1) {
            writeln!(f, "{} {number}", parent + 1)?;
        }
        Ok(())
    }
}
