//! Relational structures, written as the facts of Datalog.

use tree_core::lexer::{Lexer, Token};
use tree_core::{Context, Error, HashMap, HashSet, InputError, Source};

use crate::graphs::graph::{Element, Graph, VertexId, check_size};

/// The attribute of a fact that names its argument at this place, counted from 0.
pub(in crate::graphs) fn argument_key(place: usize) -> String {
    format!("arg{}", place + 1)
}

impl Graph {
    /// Reads a relational structure, in the time of sorting its facts. A line is a fact such as
    /// `r(a, "b c", 3)` or an element alone, and may end in a full stop.
    ///
    /// The elements are the vertices. A fact is a hyperedge on its arguments, whose label is its
    /// relation and whose attributes `arg1`, `arg2`… name the arguments in order. A query asks for
    /// it by [`Relation::Holds`](crate::Relation::Holds).
    ///
    /// ```
    /// use mso_enum::tree_core::{Context, Source};
    ///
    /// let context = Context::default();
    /// let facts = Source::new("in.facts", "gives(ann, bob, tea)\ngives(bob, cy, tea)\n");
    /// let structure = mso_enum::graphs::Graph::parse_facts(&facts, &context)?;
    /// let text = r#"query(x) = exists y, z. holds("gives", x, y, z)"#;
    /// let run = mso_enum::Query::parse(&Source::new("in", text), &context)?.on_graph(&structure, &context)?;
    /// assert_eq!(run.count(&context)?, 2u32.into());
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// On a syntax error, if a relation has no arguments or different numbers of them, or if the
    /// structure would pass the limit on memory.
    pub fn parse_facts(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut lexer = Lexer::by_lines(source)?;
        let mut graph = Self::undirected();
        let mut arities = HashMap::default();
        let mut known = HashSet::default();
        let mut incidences = 0;
        while lexer.next_line()? {
            let span = lexer.span();
            let name = constant(&mut lexer, "a fact such as `r(a, b)`")?;
            if lexer.eat("(")? {
                let arguments = arguments(&mut lexer, &mut graph)?;
                let arity = *arities.entry(name.clone()).or_insert(arguments.len());
                if arity != arguments.len() {
                    let message = format!("an earlier fact gives `{name}` the arity {arity}");
                    return Err(source.error(span, message).into());
                }
                // A relation is a set, so a fact that is stated again adds nothing.
                if known.insert((name.clone(), arguments.clone())) {
                    graph.add_fact(&name, &arguments);
                    incidences += arity as u64;
                }
            } else {
                graph.add_vertex(&name);
            }
            lexer.eat(".")?;
            lexer.end_line()?;
            // An argument takes about as much as a vertex, for its attribute.
            check_size(graph.vertex_count() as u64 + incidences, known.len() as u64, context)?;
        }
        Ok(graph.sorted().0)
    }

    fn add_fact(&mut self, relation: &str, arguments: &[VertexId]) {
        let fact = Element::Edge(self.add_hyperedge(arguments));
        self.set_attribute(fact, "label", relation);
        for (place, &argument) in arguments.iter().enumerate() {
            let name = self.name(argument).to_owned();
            self.set_attribute(fact, &argument_key(place), &name);
        }
    }
}

/// Reads what follows the opening bracket of a fact.
fn arguments(lexer: &mut Lexer<'_>, graph: &mut Graph) -> Result<Vec<VertexId>, InputError> {
    let mut arguments = Vec::new();
    loop {
        arguments.push(graph.add_vertex(&constant(lexer, "an element")?));
        if !lexer.eat(",")? {
            lexer.expect(")")?;
            return Ok(arguments);
        }
    }
}

/// Reads a name, a string or an integer.
fn constant(lexer: &mut Lexer<'_>, what: &str) -> Result<String, InputError> {
    let sign = if lexer.eat("-")? { "-" } else { "" };
    match *lexer.peek() {
        Token::Number(digits) => {
            lexer.advance()?;
            Ok(format!("{sign}{digits}"))
        }
        _ if sign.is_empty() => Ok(lexer.name(what)?.0.into_owned()),
        _ => Err(lexer.expected("a number")),
    }
}
