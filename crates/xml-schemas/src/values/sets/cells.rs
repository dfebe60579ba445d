//! The cases into which conditions divide all tokens.
//!
//! The tokens of a *cell* meet the same [conditions](super::conditions). The cell is not a regular set,
//! but it lies between two. A search that takes each token from the upper one misses no string, so it
//! gives proofs; a search in the lower one gives only true witnesses.
//!
//! For floats, dates, times and durations, the lower bound is a few [`samples`] of the cell. The upper
//! bound is a whole *part* of the lexical space: the tokens of one sign, or those with or without a time
//! zone. It loses each token that is [learned](Cells::learn) to lie in another cell.

use std::cmp::Ordering;

use tree_core::{IndexMap, IndexSet};

use super::conditions::{Condition, ConditionId, Demand, Limit};
use super::derivatives::Assumption;
use super::lexical::{AFTER_TOKEN, NCNAME, TOKEN};
use super::samples;
use super::terms::{Term, Terms};
use crate::names::XML;
use crate::values::time::{Duration, Moment};
use crate::values::value::parse_real;
use crate::values::{Primitive, Value};

/// The samples of one cell that witnesses are made of. The shortest are kept, as each enlarges the automaton.
const SAMPLES_PER_CELL: usize = 48;
/// All subsets of the limits on durations are tried, so they must be few.
const MAX_DURATION_LIMITS: usize = 12;

/// Which of the two regular bounds of each cell a search uses.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Lower,
    Upper,
}

/// A cell as a search sees it.
pub(super) struct Guard {
    /// The conditions that its tokens meet.
    pub(super) assumed: Assumption,
    /// The strings that begin with white space or with a token of the cell.
    pub(super) ahead: Term,
}

/// The conditions that the tokens of a cell meet.
type Met = Vec<ConditionId>;

/// The tokens that meet the same conditions, between two regular sets.
struct Cell {
    met: Met,
    lower: Term,
    upper: Term,
}

impl Cell {
    /// The tokens that no condition speaks of.
    fn unconditioned(tokens: Term) -> Self {
        Self { met: Met::new(), lower: tokens, upper: tokens }
    }

    fn bound(&self, side: Side) -> Term {
        match side {
            Side::Lower => self.lower,
            Side::Upper => self.upper,
        }
    }
}

/// The conditions on one lexical space. Floats and doubles share theirs.
type Family = Vec<(ConditionId, Condition)>;

/// Two partitions of all tokens, whose intersections are the cells. The spaces that are known by
/// samples share no token, so they make one; QNames make the other, since `P1D` is a duration too.
pub(super) struct Cells {
    /// The families whose cells are known by samples, each with the parts of its lexical space.
    sampled: Vec<(Family, Vec<Term>)>,
    /// The samples of each cell, which is named by its conditions and its part.
    samples: IndexMap<(Met, Term), IndexSet<String>>,
    /// Tokens that a search may have put into a wrong cell, with their true one.
    corrected: IndexMap<String, Met>,
    /// The tokens outside the spaces that are known by samples.
    unsampled: Term,
    qnames: Vec<Cell>,
}

impl Cells {
    /// The cells of the conditions in `term`, or why they cannot be listed.
    pub(super) fn new(
        terms: &mut Terms,
        term: Term,
        prefixes: &[(String, String)],
    ) -> Result<Self, String> {
        let mut families: IndexMap<Primitive, Family> = IndexMap::default();
        for id in terms.conditions_in(term) {
            let condition = terms.conditions[id.index()].clone();
            let space = match condition.primitive {
                Primitive::Float => Primitive::Double,
                other => other,
            };
            families.entry(space).or_default().push((id, condition));
        }
        let mut cells = Self {
            sampled: Vec::new(),
            samples: IndexMap::default(),
            corrected: IndexMap::default(),
            unsampled: terms.pattern(TOKEN),
            qnames: vec![Cell::unconditioned(Term::ANYTHING)],
        };
        for (primitive, family) in families {
            match primitive {
                Primitive::QName => cells.qnames = qname_cells(terms, &family, prefixes),
                _ => cells.add_sampled(terms, primitive, family)?,
            }
        }
        Ok(cells)
    }

    /// Adds the cells of a family on floats, dates, times or durations.
    fn add_sampled(
        &mut self,
        terms: &mut Terms,
        primitive: Primitive,
        family: Family,
    ) -> Result<(), String> {
        let space = match primitive {
            Primitive::Double => terms.scientific(),
            _ => terms.primitive_space(primitive),
        };
        self.unsampled = terms.without(self.unsampled, space);
        let conditions: Vec<_> = family.iter().map(|(_, condition)| condition).collect();
        let minus_first = terms.pattern(r"-[\s\S]*");
        let by_sign = [terms.without(space, minus_first), terms.and([space, minus_first])];
        let (parts, mut texts) = match primitive {
            Primitive::Moment(calendar) => {
                let by_zone = [terms.moment(calendar, false), terms.moment(calendar, true)];
                (by_zone, samples::moments(calendar, &conditions))
            }
            Primitive::Duration => {
                // The samples of durations are not complete, so each cell that may exist is entered.
                for (part, side) in by_sign.into_iter().zip([Ordering::Greater, Ordering::Less]) {
                    for met in duration_cases(&family, side)? {
                        self.samples.entry((met, part)).or_default();
                    }
                }
                (by_sign, samples::durations(&conditions))
            }
            _ => (by_sign, samples::reals(&conditions)),
        };
        self.sampled.push((family, parts.into()));
        texts.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        texts.dedup();
        for text in texts {
            if let Some(cell) = self.locate(terms, &text) {
                let known = self.samples.entry(cell).or_default();
                if known.len() < SAMPLES_PER_CELL {
                    known.insert(text);
                }
            }
        }
        Ok(())
    }

    /// The cell of `token`, if it is one that is known by samples.
    fn locate(&self, terms: &mut Terms, token: &str) -> Option<(Met, Term)> {
        for (family, parts) in &self.sampled {
            let Some(&part) = parts.iter().find(|&&part| terms.matches(part, token)) else {
                continue;
            };
            let mut met = Vec::new();
            for (id, condition) in family {
                let value = match condition.primitive {
                    Primitive::Moment(calendar) => Value::Moment(Moment::parse(calendar, token)?),
                    Primitive::Duration => Value::Duration(Duration::parse(token)?),
                    real => parse_real(real, token)?,
                };
                if condition.is_met(&value) {
                    met.push(*id);
                }
            }
            return Some((met, part));
        }
        None
    }

    /// Tightens both bounds by the true cell of `token`. Returns whether that was news.
    pub(super) fn learn(&mut self, terms: &mut Terms, token: &str) -> bool {
        let Some(cell) = self.locate(terms, token) else { return false };
        self.samples.entry(cell.clone()).or_default().insert(token.to_owned());
        self.corrected.insert(token.to_owned(), cell.0).is_none()
    }

    /// A guard for each cell, from the bounds on this `side`.
    pub(super) fn guards(&self, terms: &mut Terms, side: Side) -> Vec<Guard> {
        let mut bounds: IndexMap<Met, Term> = IndexMap::from_iter([(Met::new(), self.unsampled)]);
        for ((met, part), samples) in &self.samples {
            let bound = match side {
                Side::Lower => terms.words(samples.iter().map(String::as_str)),
                Side::Upper => {
                    let elsewhere = self.corrected.iter().filter(|(_, own)| *own != met);
                    let elsewhere = terms.words(elsewhere.map(|(token, _)| token.as_str()));
                    terms.without(*part, elsewhere)
                }
            };
            let known = bounds.entry(met.clone()).or_insert(Term::NOTHING);
            *known = terms.or([*known, bound]);
        }
        let after_token = terms.pattern(AFTER_TOKEN);
        let mut guards = Vec::new();
        for (met, &bound) in &bounds {
            for qname in &self.qnames {
                let token = terms.and([bound, qname.bound(side)]);
                let token_first = terms.concat(token, after_token);
                guards.push(Guard {
                    assumed: terms.assume([&met[..], &qname.met].concat()),
                    ahead: terms.or([token_first, after_token]),
                });
            }
        }
        guards
    }
}

/// The conditions of `family` that `value` meets.
fn met_by(family: &Family, value: &Value) -> Met {
    family.iter().filter(|(_, condition)| condition.is_met(value)).map(|(id, _)| *id).collect()
}

/// Every set of conditions that a duration on this `side` of zero may meet: those of the constants,
/// and each set of limits that transitivity does not rule out.
fn duration_cases(family: &Family, side: Ordering) -> Result<Vec<Met>, String> {
    let zero = Value::Duration(Duration::parse("PT0S").expect("it is a duration"));
    let sign = Limit { value: zero, side, inclusive: true };
    let mut cases = Vec::new();
    let mut limits = Vec::new();
    for (id, condition) in family {
        let constants = condition.constants().into_iter().filter(|value| sign.admits(value));
        cases.extend(constants.map(|value| met_by(family, value)));
        if let Demand::Beyond(limit) = &condition.demand {
            limits.push((*id, limit));
        }
    }
    if limits.len() > MAX_DURATION_LIMITS {
        return Err("the types have too many bounds on durations".to_owned());
    }
    for subset in 0..1u32 << limits.len() {
        let mut ids = Vec::new();
        let mut met = vec![&sign];
        let mut unmet = Vec::new();
        for (index, &(id, limit)) in limits.iter().enumerate() {
            if (subset >> index) & 1 == 1 {
                ids.push(id);
                met.push(limit);
            } else {
                unmet.push(limit);
            }
        }
        let is_contradicted = |own: &&Limit| {
            unmet.iter().any(|other| own.implies(other))
                || met.iter().any(|other| own.excludes(other))
        };
        if !met.iter().any(is_contradicted) {
            cases.push(ids);
        }
    }
    Ok(cases)
}

/// The cells of QNames. A lower bound is exact under `prefixes`. An upper bound holds under any
/// declarations, which may bind any prefix, or none, to a namespace.
fn qname_cells(terms: &mut Terms, family: &Family, prefixes: &[(String, String)]) -> Vec<Cell> {
    let mut in_scope: IndexMap<String, &str> = IndexMap::default();
    for (prefix, uri) in prefixes.iter().filter(|(prefix, _)| !prefix.is_empty()) {
        in_scope.insert(format!("{prefix}:"), uri);
    }
    in_scope.insert("xml:".to_owned(), XML);
    in_scope.insert(String::new(), "");

    let mut listed: IndexMap<Met, Vec<(&str, &str)>> = IndexMap::default();
    for value in family.iter().flat_map(|(_, condition)| condition.constants()) {
        if let Value::QName { uri, local } = value {
            listed.entry(met_by(family, value)).or_default().push((uri, local));
        }
    }
    let ncname = terms.pattern(NCNAME);
    let any_prefix = terms.pattern(&format!("{NCNAME}:"));
    let declared_prefix = terms.words(in_scope.keys().map(String::as_str));
    let declared = terms.concat(declared_prefix, ncname);
    let mut unlisted = declared;
    let mut cells = Vec::new();
    for (met, names) in listed {
        let mut spellings = Vec::new();
        for (uri, local) in &names {
            let bound = in_scope.iter().filter(|(_, own)| *own == uri);
            spellings.extend(bound.map(|(prefix, _)| format!("{prefix}{local}")));
        }
        let lower = terms.words(spellings.iter().map(String::as_str));
        unlisted = terms.without(unlisted, lower);
        let bare = terms.words(names.iter().map(|name| name.1));
        // A prefix is never bound to the empty namespace.
        let qualified =
            terms.words(names.iter().filter(|name| !name.0.is_empty()).map(|name| name.1));
        let prefixed = terms.concat(any_prefix, qualified);
        cells.push(Cell { met, lower, upper: terms.or([bare, prefixed]) });
    }

    let valid = family.iter().filter(|(_, condition)| condition.demand == Demand::Valid);
    let met = valid.map(|(id, _)| *id).collect();
    let space = terms.primitive_space(Primitive::QName);
    cells.push(Cell { met, lower: unlisted, upper: space });
    cells.push(Cell::unconditioned(terms.not(space)));

    // The names whose prefix is not declared.
    let prefixed = terms.concat(any_prefix, ncname);
    let always_declared = terms.pattern(r"xml:[\s\S]*");
    let lower = terms.without(prefixed, declared);
    let upper = terms.without(prefixed, always_declared);
    cells.push(Cell { met: Met::new(), lower, upper });
    cells
}
