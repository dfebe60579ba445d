//! Non-copying transductions and backwards translation (appendix 9.2).

use std::sync::Arc;

use tree_core::HashMap;

use super::{Formula, Query, Relation, Shape, Variable};

/// Defines one structure inside another: some of its nodes, with relations given by formulas. A relation without
/// a definition keeps its meaning.
///
/// ```
/// use mso_enum::{Domain, Query, Relation, Transduction};
/// use tree_core::{Context, Source};
///
/// let context = Context::default();
/// let parse = |text| Query::parse(&Source::new("in", text), &context);
/// // The graph on the letters `a` of a word, with an edge between any two.
/// let clique = Transduction::new(parse(r#"query(x) = label(x, "a");"#)?)
///     .with_relation(Relation::Adjacent, parse("query(x, y) = x != y;")?);
/// let edges = clique.backwards(&parse("query(u, v) = adj(u, v);")?).compile(Domain::Words, &context)?;
/// assert_eq!(edges.on_word("banana")?.count(&context)?, 6u32.into());
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Transduction {
    condition: Formula,
    domain: Query,
    relations: HashMap<Relation, Query>,
}

impl Transduction {
    /// The structure of the nodes that answer `domain`, a query of one node.
    pub fn new(domain: Query) -> Self {
        Self { condition: Formula::all([]), domain, relations: HashMap::default() }
    }

    /// Defines the structure only where the closed formula `condition` holds.
    #[must_use]
    pub fn with_condition(self, condition: Formula) -> Self {
        Self { condition, ..self }
    }

    /// Defines `relation` by the answers of a query.
    #[must_use]
    pub fn with_relation(mut self, relation: Relation, definition: Query) -> Self {
        self.relations.insert(relation, definition);
        self
    }

    /// The query on the source that has the answers of `query` on the defined structure. Linear time.
    pub fn backwards(&self, query: &Query) -> Query {
        let guards = query.variables.iter().map(|variable| self.within(variable));
        let body = self.translate(&query.formula, &mut HashMap::default());
        Query::new(&query.variables, Formula::all(guards.chain([self.condition.clone(), body])))
    }

    /// The transduction that applies this one and then `next` (Proposition 4).
    #[must_use]
    pub fn then(&self, next: &Transduction) -> Self {
        let condition = self
            .backwards(&Query { variables: Vec::new(), formula: next.condition.clone() })
            .formula;
        let mut relations = self.relations.clone();
        relations.extend(
            next.relations
                .iter()
                .map(|(relation, query)| (relation.clone(), self.backwards(query))),
        );
        Self { condition, domain: self.backwards(&next.domain), relations }
    }

    fn within(&self, variable: &Variable) -> Formula {
        if !variable.is_set() {
            return self.domain.of([variable.name()]);
        }
        let member = if variable.is_edge() { Variable::of_edges("x") } else { "x".into() };
        let is_member = Formula::atom(Relation::Member, ["x", variable.name()]);
        Formula::forall(member, is_member.implies(self.domain.of(["x"])))
    }

    /// A predicate's body is translated once, however often it is called.
    fn translate(&self, formula: &Formula, known: &mut HashMap<*const Shape, Formula>) -> Formula {
        if let Some(done) = known.get(&Arc::as_ptr(&formula.shape)) {
            return done.clone();
        }
        let mut translate = |part| self.translate(part, known);
        let translated = match &*formula.shape {
            Shape::Atom(relation, variables) => self
                .relations
                .get(relation)
                .map_or_else(|| formula.clone(), |query| query.of(variables)),
            Shape::Not(inner) => !translate(inner),
            Shape::All(parts) => Formula::all(parts.iter().map(translate)),
            Shape::Iff([a, b]) => translate(a).iff(translate(b)),
            Shape::Exists(variable, body) => {
                Formula::exists(variable, Formula::all([self.within(variable), translate(body)]))
            }
            Shape::Call(query, arguments) => {
                Query::new(&query.variables, translate(&query.formula)).of(arguments)
            }
        };
        let translated = Formula { origin: formula.origin.clone(), ..translated };
        known.entry(Arc::as_ptr(&formula.shape)).or_insert(translated).clone()
    }
}
