//! From automata back to regular expressions.

use super::{Dfa, Regex, StateId, Symbol};
use crate::graph::Lists;
use crate::{Context, IndexMap, Limit, LimitError};

/// ```
/// use tree_core::automata::Regex;
///
/// let (a, context) = (Regex::symbol('a'), Default::default());
/// let dfa = Regex::sequence([a.clone().star(), a.clone()]).to_dfa(&context)?;
/// assert_eq!(dfa.to_regex(&context)?.to_dfa(&context)?, dfa);
/// assert!(dfa.to_deterministic_regex(&context)?.is_some_and(|regex| regex.conflict().is_none()));
/// # Ok::<(), tree_core::LimitError>(())
/// ```
impl<S: Symbol> Dfa<S> {
    /// Some expression for the language. It can be exponentially larger, within [`Limit::States`].
    pub fn to_regex(&self, context: &Context) -> Result<Regex<S>, LimitError> {
        any(self, context)
    }

    /// A deterministic expression for the language, or `None` if it has none, by Brüggemann-Klein and
    /// Wood's construction. It can be exponentially larger, within [`Limit::States`].
    pub fn to_deterministic_regex(
        &self,
        context: &Context,
    ) -> Result<Option<Regex<S>>, LimitError> {
        Orbits::expression(&self.minimized(), 0, context)
    }
}

fn checked<S: Symbol>(regex: Regex<S>, context: &Context) -> Result<Regex<S>, LimitError> {
    context.check(
        Limit::States,
        regex.exprs().len() as u64,
        "a content model written as an expression",
    )?;
    Ok(regex)
}

/// Each target with the choice of the symbols that lead to it.
fn by_target<S: Symbol>(
    edges: impl IntoIterator<Item = (S, StateId)>,
) -> IndexMap<StateId, Regex<S>> {
    let mut symbols = IndexMap::<_, Vec<_>>::default();
    edges.into_iter().for_each(|(symbol, target)| {
        symbols.entry(target).or_default().push(Regex::symbol(symbol))
    });
    symbols.into_iter().map(|(target, symbols)| (target, Regex::choice(symbols))).collect()
}

/// Some expression for the language, by eliminating the states that copy the least first.
fn any<S: Symbol>(dfa: &Dfa<S>, context: &Context) -> Result<Regex<S>, LimitError> {
    let (source, sink) = (StateId::new(dfa.state_count()), StateId::new(dfa.state_count() + 1));
    let mut rows: Vec<_> =
        dfa.states().map(|q| by_target(dfa.transitions(q).iter().copied())).collect();
    dfa.states()
        .filter(|&q| dfa.is_final(q))
        .for_each(|q| _ = rows[q.index()].insert(sink, Regex::empty_word()));
    rows.push(IndexMap::from_iter([(StateId::START, Regex::empty_word())]));
    context.check(
        Limit::Work,
        20 * (rows.len() as u64).pow(2),
        "writing an automaton as an expression",
    )?;
    let mut remaining: Vec<_> = dfa.states().collect();
    while !remaining.is_empty() {
        let mut entering = vec![0; rows.len() + 1];
        rows.iter().flatten().for_each(|(to, regex)| entering[to.index()] += regex.exprs().len());
        context.check(
            Limit::States,
            entering.iter().sum::<usize>() as u64,
            "a content model written as an expression",
        )?;
        let leaving =
            |q: &StateId| rows[q.index()].values().map(|regex| regex.exprs().len()).sum::<usize>();
        remaining.sort_by_cached_key(|q| std::cmp::Reverse(entering[q.index()] * leaving(q)));
        let Some(state) = remaining.pop() else { break };
        let mut onward = std::mem::take(&mut rows[state.index()]);
        let round = onward.shift_remove(&state).map_or_else(Regex::empty_word, Regex::star);
        for row in &mut rows {
            let Some(into) = row.shift_remove(&state) else { continue };
            for (&target, out) in &onward {
                let path = Regex::sequence([into.clone(), round.clone(), out.clone()]);
                let direct = row.entry(target).or_insert_with(Regex::empty_set);
                *direct = checked(Regex::choice([direct.clone(), path]), context)?;
            }
        }
    }
    Ok(rows[source.index()].shift_remove(&sink).unwrap_or_else(Regex::empty_set))
}

/// An automaton without the transitions that all its final states share, by its strongly connected parts.
struct Orbits<'a, S> {
    dfa: &'a Dfa<S>,
    edges: Lists<(S, StateId)>,
    orbits: Lists<u32>,
    orbit_of: Vec<usize>,
    known: Vec<Option<Regex<S>>>,
    context: &'a Context,
}

impl<S: Symbol> Orbits<'_, S> {
    fn expression(
        dfa: &Dfa<S>,
        depth: u64,
        context: &Context,
    ) -> Result<Option<Regex<S>>, LimitError> {
        let finals = || dfa.states().filter(|&q| dfa.is_final(q));
        let Some(first) = finals().next() else { return Ok(Some(Regex::empty_set())) };
        let mut shared = dfa.transitions(first).to_vec();
        shared.retain(|&(symbol, target)| finals().all(|q| dfa.step(q, symbol) == Some(target)));
        let kept = |q| {
            let shared = &shared;
            dfa.transitions(q)
                .iter()
                .copied()
                .filter(move |edge| !dfa.is_final(q) || !shared.contains(edge))
        };
        let edges: Lists<_> = dfa.states().map(kept).collect();
        let graph: Lists<u32> =
            edges.iter().map(|row| row.iter().map(|(_, to)| to.index() as u32)).collect();
        let orbits = graph.components();
        if shared.is_empty() && orbits.len() == 1 && graph.is_cyclic(&orbits[0]) {
            return Ok(None);
        }
        let mut orbit_of = vec![0; dfa.state_count()];
        orbits
            .iter()
            .enumerate()
            .for_each(|(at, orbit)| orbit.iter().for_each(|&q| orbit_of[q as usize] = at));
        let mut this =
            Orbits { dfa, edges, orbits, orbit_of, known: vec![None; dfa.state_count()], context };
        let Some(again) = this.onward(shared, depth)? else { return Ok(None) };
        Ok(this.from(StateId::START, depth)?.map(|once| Regex::sequence([once, again.star()])))
    }

    /// The words that start with one of `edges`.
    fn onward(
        &mut self,
        edges: Vec<(S, StateId)>,
        depth: u64,
    ) -> Result<Option<Regex<S>>, LimitError> {
        let mut all = Regex::empty_set();
        for (target, symbols) in by_target(edges) {
            let Some(rest) = self.from(target, depth)? else { return Ok(None) };
            all = checked(Regex::choice([all, Regex::sequence([symbols, rest])]), self.context)?;
        }
        Ok(Some(all))
    }

    /// The words from `state`: a stay in its orbit, and a way out, which must be the same at every gate.
    fn from(&mut self, state: StateId, depth: u64) -> Result<Option<Regex<S>>, LimitError> {
        if self.known[state.index()].is_some() {
            return Ok(self.known[state.index()].clone());
        }
        self.context.check(
            Limit::Nesting,
            depth,
            "a deterministic expression for a content model",
        )?;
        let orbit = self.orbit_of[state.index()];
        let others =
            self.orbits[orbit].iter().map(|&q| StateId::new(q as usize)).filter(|&q| q != state);
        let members: crate::IndexSet<_> = [state].into_iter().chain(others).collect();
        let way_out = |&q: &StateId| {
            let leaving = self.edges[q.index()].iter().filter(|(_, to)| !members.contains(to));
            Some((self.dfa.is_final(q), Vec::from_iter(leaving.copied())))
                .filter(|(is_final, out)| *is_final || !out.is_empty())
        };
        let ways: Vec<_> = members.iter().map(way_out).collect();
        let Some(way) = ways
            .iter()
            .flatten()
            .next()
            .filter(|&way| ways.iter().flatten().all(|other| other == way))
        else {
            return Ok(None);
        };
        let inner = members.iter().enumerate().flat_map(|(from, q)| {
            let members = &members;
            let inside = move |(symbol, to): &(S, StateId)| {
                Some((StateId::new(from), *symbol, StateId::new(members.get_index_of(to)?)))
            };
            self.edges[q.index()].iter().filter_map(inside)
        });
        let inner: Vec<_> = inner.collect();
        let stay = match Dfa::new(
            ways.iter().map(Option::is_some).collect::<Vec<_>>(),
            inner.iter().copied(),
        ) {
            Some(within) if !inner.is_empty() => {
                Self::expression(&within.minimized(), depth + 1, self.context)?
            }
            _ => Some(Regex::empty_word()),
        };
        let (Some(stay), Some(out)) = (stay, self.onward(way.1.clone(), depth + 1)?) else {
            return Ok(None);
        };
        self.known[state.index()] =
            Some(Regex::sequence([stay, if way.0 { out.optional() } else { out }]));
        Ok(self.known[state.index()].clone())
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn random(rng: &mut ChaCha8Rng, depth: u32) -> Regex<u32> {
        match if depth == 0 { 0 } else { rng.random_range(0..7) } {
            0 => Regex::symbol(rng.random_range(0..4)),
            1 => random(rng, depth - 1).star(),
            2 => random(rng, depth - 1).optional(),
            3 => Regex::choice([random(rng, depth - 1), random(rng, depth - 1)]),
            _ => Regex::sequence([random(rng, depth - 1), random(rng, depth - 1)]),
        }
    }

    #[test]
    fn expressions_keep_the_language_and_are_deterministic_whenever_one_can_be() {
        let (mut rng, context, mut refused) = (ChaCha8Rng::seed_from_u64(1), Context::default(), 0);
        for _ in 0..1500 {
            let regex = random(&mut rng, 4);
            let dfa = regex.to_dfa(&context).unwrap();
            assert_eq!(any(&dfa, &context).unwrap().to_dfa(&context).unwrap(), dfa);
            match dfa.to_deterministic_regex(&context).unwrap() {
                Some(found) => {
                    assert!(found.conflict().is_none() && found.to_dfa(&context).unwrap() == dfa)
                }
                None => {
                    assert!(regex.conflict().is_some());
                    refused += 1;
                }
            }
        }
        assert!(refused > 0);
    }

    #[test]
    fn the_classical_language_without_a_deterministic_expression() {
        let [a, b] = ['a', 'b'].map(Regex::symbol);
        let (any, context) = (Regex::choice([a.clone(), b]), Context::default());
        let last_but_one = Regex::sequence([any.clone().star(), a, any]);
        assert_eq!(
            last_but_one.to_dfa(&context).unwrap().to_deterministic_regex(&context).unwrap(),
            None
        );
    }
}
