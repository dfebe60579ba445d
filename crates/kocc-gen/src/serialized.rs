//! The form of automata and schemas in serde, and so in JSON. What is read is checked.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Dfa, Koa, Koas, Law, Letter, Schema, Schemas, StateId};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct DfaForm {
    states: usize,
    letters: usize,
    transitions: Vec<Vec<Option<StateId>>>,
    #[serde(default)]
    finals: Option<Vec<StateId>>,
    #[serde(default)]
    complete: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct KoaForm {
    states: usize,
    letters: usize,
    labels: Vec<Letter>,
    transitions: Vec<Vec<StateId>>,
    finals: Vec<StateId>,
    empty: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SchemaForm {
    states: usize,
    letters: usize,
    transitions: Vec<Vec<Option<StateId>>>,
    models: Vec<Option<Koa>>,
}

/// The fields of [`Koas`], which are read through its constructor.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct KoasForm {
    states: usize,
    letters: usize,
    k: usize,
}

impl From<KoasForm> for Koas {
    fn from(form: KoasForm) -> Self {
        Self::new(form.states, form.letters, form.k)
    }
}

/// The fields of [`Schemas`], which are read through its constructor.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SchemasForm {
    states: usize,
    letters: usize,
    k: usize,
    max_children: usize,
    law: Law,
}

impl From<SchemasForm> for Schemas {
    fn from(form: SchemasForm) -> Self {
        let all = Self::new(form.states, form.letters, form.k);
        all.with_max_children(form.max_children).with_law(form.law)
    }
}

fn rows(dfa: &Dfa) -> Vec<Vec<Option<StateId>>> {
    dfa.states()
        .map(|state| (0..dfa.letters).map(|letter| dfa.step(state, Letter::new(letter))).collect())
        .collect()
}

fn table<E: Error>(
    states: usize,
    letters: usize,
    rows: Vec<Vec<Option<StateId>>>,
) -> Result<Dfa, E> {
    let is_rectangle = rows.len() == states && rows.iter().all(|row| row.len() == letters);
    let dfa = Dfa::new(states, letters, rows.into_iter().flatten()).filter(|_| is_rectangle);
    dfa.ok_or_else(|| E::custom("the transitions do not fit the states and the letters"))
}

impl Serialize for Dfa {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let finals = self
            .has_finals()
            .then(|| self.states().filter(|&state| self.is_final(state)).collect());
        DfaForm {
            states: self.states,
            letters: self.letters,
            transitions: rows(self),
            finals,
            complete: self.must_be_complete,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Dfa {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let DfaForm { states, letters, transitions, finals, complete } =
            Deserialize::deserialize(deserializer)?;
        let mut dfa = table(states, letters, transitions)?;
        if let Some(finals) = finals {
            let flags = dfa.finals.insert(vec![false; states]);
            for state in finals {
                *flags
                    .get_mut(state.index())
                    .ok_or_else(|| Error::custom("a final state is out of range"))? = true;
            }
        }
        if complete {
            dfa.among_complete().ok_or_else(|| Error::custom("the automaton is not complete"))
        } else {
            Ok(dfa)
        }
    }
}

impl Serialize for Koa {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let row = |state| {
            (0..self.letter_count()).map(|letter| self.step(state, Letter::new(letter))).collect()
        };
        let form = KoaForm {
            states: self.state_count(),
            letters: self.letter_count(),
            labels: self.states().map(|state| self.label(state)).collect(),
            transitions: self.states().map(row).collect(),
            finals: self.states().filter(|&state| self.is_final(state)).collect(),
            empty: self.accepts_empty(),
        };
        form.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Koa {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let KoaForm { states, letters, labels, transitions, finals, empty } =
            Deserialize::deserialize(deserializer)?;
        if labels.len() != states || transitions.len() != states || letters > states {
            return Err(Error::custom("the labels and transitions do not fit the states"));
        }
        let edges = transitions
            .iter()
            .enumerate()
            .flat_map(|(from, row)| row.iter().map(move |&to| [StateId::new(from), to]));
        let initial = Vec::from_iter((0..letters).map(StateId::new));
        Self::new(letters, &labels, &initial, &Vec::from_iter(edges), &finals, empty)
            .map_err(Error::custom)
    }
}

impl Serialize for Schema {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (dfa, models) =
            (self.dfa(), self.dfa().states().map(|state| self.model(state).cloned()).collect());
        SchemaForm { states: dfa.states, letters: dfa.letters, transitions: rows(dfa), models }
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Schema {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let SchemaForm { states, letters, transitions, models } =
            Deserialize::deserialize(deserializer)?;
        let dfa = table(states, letters, transitions)?;
        let models = if let [None, rest @ ..] = &models[..] {
            rest.iter().cloned().collect::<Option<Vec<_>>>()
        } else {
            None
        };
        models
            .and_then(|models| Self::new(&dfa, &models))
            .ok_or_else(|| Error::custom("the models do not fit the transitions"))
    }
}
