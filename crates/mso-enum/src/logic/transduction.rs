//! Non-copying transductions and backwards translation (appendix 9.2).
//!
//! A query on the defined structure becomes one on the source: each variable is confined to the
//! domain, and each atom is replaced by its definition, or else by its
//! [derived meaning](super::derived).

use std::collections::BTreeSet;
use std::sync::Arc;

use tree_core::HashMap;

use super::derived::{Meaning, Signature};
use super::formula::{Formula, Query, Shape};
use super::relation::{NO_EDGES, Relation};
use super::variable::Variable;

/// Defines one structure inside another: some of its nodes, with relations given by formulas.
///
/// Every atom of a query speaks of the defined structure. A relation without a definition follows
/// from the basic ones, which are the source's unless they are defined:
///
/// - A word is given by `<` or by `succ`. Letters with only dropped ones between them are
///   successors.
/// - A forest is given by `child`, by `descendant`, or by `first_child` with `next_sibling`. A node
///   whose parent is dropped becomes a root. Siblings stand in the order of `next_sibling` or `<`
///   if one is defined, and else in that of the source. `<` is the new document order.
/// - A directed graph is given by `arc`, and an undirected one by `adj` or by `inc`. `adj` holds
///   both ways if its definition holds one way. Under a definition of `inc`, an edge with one end
///   is a loop, and one with none is dropped. An edge that loses an end is dropped too, unless it
///   keeps two; the domain itself is asked of vertices only. A graph that is given by `adj` or `arc` alone has no edges that a variable could
///   hold, and compiling a query with such a variable is an error.
/// - Each test of a label, an attribute or a text stands by itself.
///
/// That the definitions do describe a word or a forest is not checked. A derived `connected` or
/// `acyclic` quantifies over sets, and so is much slower than on a graph that is given directly.
///
/// ```
/// use mso_enum::tree_core::{Context, Error, Source};
/// use mso_enum::{Domain, Query, Relation, Transduction};
///
/// let context = Context::default();
/// let parse = |text| Query::parse(&Source::new("in", text), &context);
/// // The graph on the letters `a` of a word, with an edge between any two.
/// let clique = Transduction::new(parse(r#"query(x) = label(x, "a");"#)?)
///     .with_relation(Relation::Adjacent, parse("query(x, y) = x != y;")?);
/// let arcs = clique.backwards(&parse("query(u, v) = arc(u, v);")?);
/// let automaton = arcs.compile(Domain::Words, &context)?;
/// assert_eq!(automaton.on_word("banana")?.count(&context)?, 6u32.into());
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Transduction {
    /// At least one. Each defines a structure inside that of the one before.
    stages: Vec<Stage>,
}

/// A transduction that is not composed of others.
#[derive(Clone, Debug)]
struct Stage {
    condition: Formula,
    domain: Query,
    relations: HashMap<Relation, Query>,
}

impl Transduction {
    /// The structure of the nodes that answer `domain`, a query of one node.
    pub fn new(domain: Query) -> Self {
        let stage = Stage { condition: Formula::all([]), domain, relations: HashMap::default() };
        Self { stages: vec![stage] }
    }

    /// Defines the structure only where the closed formula `condition` holds of the source.
    #[must_use]
    pub fn with_condition(mut self, condition: Formula) -> Self {
        for stage in &mut self.stages {
            stage.condition = Formula::all([]);
        }
        self.stages[0].condition = condition;
        self
    }

    /// Defines `relation` by the answers of a query on the source.
    #[must_use]
    pub fn with_relation(mut self, relation: Relation, mut definition: Query) -> Self {
        let last = self.stages.len() - 1;
        if last > 0 {
            // Only the first stage sees the source. It hands the relation on under a new name.
            let alias = Relation::Named(format!("{relation:?} of stage {last}"));
            let atom =
                Formula::atom(alias.clone(), definition.variables.iter().map(Variable::name));
            let by_alias = Query::new(&definition.variables, atom);
            self.stages[0].relations.insert(alias, definition);
            definition = by_alias;
        }
        self.stages[last].relations.insert(relation, definition);
        self
    }

    /// The query on the source that has the answers of `query` on the defined structure. Linear
    /// time for each of the transductions that this one is composed of.
    pub fn backwards(&self, query: &Query) -> Query {
        let mut query = query.clone();
        for stage in self.stages.iter().rev() {
            query = Translation::new(stage).query(&query);
        }
        query
    }

    /// The transduction that applies this one and then `next` (Proposition 4).
    #[must_use]
    pub fn then(&self, next: &Transduction) -> Self {
        Self { stages: [&self.stages[..], &next.stages[..]].concat() }
    }
}

/// The names of the variables in scope that hold edges.
type EdgeNames = BTreeSet<String>;

/// The backwards translation through one stage.
struct Translation<'a> {
    stage: &'a Stage,
    signature: Signature<'a>,
    /// So a shared subformula, such as the body of a predicate, is translated once.
    done: HashMap<(*const Shape, EdgeNames), Formula>,
    /// The queries of derived relations. They stay alive, since `done` has their addresses.
    derived: HashMap<(Relation, bool), Query>,
}

impl<'a> Translation<'a> {
    fn new(stage: &'a Stage) -> Self {
        let is_true = matches!(&*stage.domain.formula.shape, Shape::All(parts) if parts.is_empty());
        let signature =
            Signature { defined: stage.relations.keys().collect(), keeps_all_nodes: is_true };
        Self { stage, signature, done: HashMap::default(), derived: HashMap::default() }
    }

    fn query(&mut self, query: &Query) -> Query {
        let mut parts = Vec::new();
        let mut edges = EdgeNames::new();
        for variable in &query.variables {
            parts.push(self.within_domain(variable));
            if variable.is_edge() {
                edges.insert(variable.name().to_owned());
            }
        }
        parts.push(self.stage.condition.clone());
        parts.push(self.formula(&query.formula, &edges));
        Query::new(&query.variables, Formula::all(parts))
    }

    /// That `variable` holds only what the defined structure has.
    fn within_domain(&self, variable: &Variable) -> Formula {
        let is_kept = if variable.is_edge() { &self.kept_edges() } else { &self.stage.domain };
        if !variable.is_set() {
            return is_kept.of([variable.name()]);
        }
        let member = if variable.is_edge() { Variable::of_edges("x") } else { "x".into() };
        let is_member = Formula::atom(Relation::Member, ["x", variable.name()]);
        Formula::forall(member, is_member.implies(is_kept.of(["x"])))
    }

    /// The edges of the source that the defined graph has.
    fn kept_edges(&self) -> Query {
        let of_edge = |formula| Query::new([Variable::of_edges("e")], formula);
        let relations = &self.stage.relations;
        let incidence = relations.get(&Relation::Incident);
        if incidence.is_none() {
            if relations.contains_key(&Relation::Adjacent) || relations.contains_key(&Relation::Arc)
            {
                return of_edge(Formula::atom(Relation::Named(NO_EDGES.to_owned()), ["e"]));
            }
            if self.signature.keeps_all_nodes {
                return of_edge(Formula::all([]));
            }
        }
        let is_end = |vertex| match incidence {
            Some(definition) => definition.of(["e", vertex]),
            None => Formula::atom(Relation::Incident, ["e", vertex]),
        };
        let is_kept_end = |vertex| Formula::all([is_end(vertex), self.stage.domain.of([vertex])]);
        let keeps_all = Formula::forall("v", is_end("v").implies(self.stage.domain.of(["v"])));
        let differs = !Formula::atom(Relation::Equal, ["u", "v"]);
        let keeps_another = Formula::exists("v", Formula::all([differs, is_kept_end("v")]));
        let is_enough = Formula::any([keeps_all, keeps_another]);
        of_edge(Formula::exists("u", Formula::all([is_kept_end("u"), is_enough])))
    }

    fn formula(&mut self, formula: &Formula, edges: &EdgeNames) -> Formula {
        let key = (Arc::as_ptr(&formula.shape), edges.clone());
        if let Some(done) = self.done.get(&key) {
            return done.clone();
        }
        let mut translated = match &*formula.shape {
            Shape::Atom(relation, arguments) => self.atom(relation, arguments, edges),
            Shape::Not(inner) => !self.formula(inner, edges),
            Shape::All(parts) => Formula::all(parts.iter().map(|part| self.formula(part, edges))),
            Shape::Iff([left, right]) => self.formula(left, edges).iff(self.formula(right, edges)),
            Shape::Exists(variable, body) => {
                let mut inner = edges.clone();
                if variable.is_edge() {
                    inner.insert(variable.name().to_owned());
                } else {
                    inner.remove(variable.name());
                }
                let body = self.formula(body, &inner);
                Formula::exists(variable, Formula::all([self.within_domain(variable), body]))
            }
            Shape::Call(predicate, arguments) => self.call(predicate, arguments, edges),
        };
        translated.origin = formula.origin.clone();
        self.done.insert(key, translated.clone());
        translated
    }

    fn call(&mut self, predicate: &Query, arguments: &[String], edges: &EdgeNames) -> Formula {
        // A parameter holds edges if its argument does.
        let mut inner = EdgeNames::new();
        for (parameter, argument) in predicate.variables.iter().zip(arguments) {
            if edges.contains(argument) {
                inner.insert(parameter.name().to_owned());
            }
        }
        Query::new(&predicate.variables, self.formula(&predicate.formula, &inner)).of(arguments)
    }

    fn atom(&mut self, relation: &Relation, arguments: &[String], edges: &EdgeNames) -> Formula {
        if let Some(definition) = self.stage.relations.get(relation) {
            if *relation == Relation::Adjacent {
                return Formula::any([
                    definition.of(arguments),
                    definition.of(arguments.iter().rev()),
                ]);
            }
            return definition.of(arguments);
        }
        let is_on_edges = arguments.first().is_some_and(|first| edges.contains(first));
        let key = (relation.clone(), is_on_edges);
        if !self.derived.contains_key(&key) {
            match self.signature.meaning(relation, is_on_edges) {
                Meaning::Source(relation) => return Formula::atom(relation, arguments),
                Meaning::Derived(query) => self.derived.insert(key.clone(), query),
            };
        }
        let query = self.derived[&key].clone();
        self.call(&query, arguments, edges)
    }
}
