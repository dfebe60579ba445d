//! The form of automata and schemas in serde, and so in JSON. What is read is checked.
//!
//! Each type has a plain struct as its form, which is read through the type's own constructor. All
//! of this needs the feature `serde`.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Dfa, Koa, Letter, Schema, StateId};

/// The targets by state, and then by letter.
type Rows = Vec<Vec<Option<StateId>>>;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct DfaForm {
    states: usize,
    letters: usize,
    transitions: Rows,
    #[serde(default)]
    finals: Option<Vec<StateId>>,
    /// Whether it is one [among the complete automata](Dfa::among_complete).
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
    /// Whether it accepts the empty word.
    empty: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SchemaForm {
    states: usize,
    letters: usize,
    transitions: Rows,
    /// By state. Only the initial state has none.
    models: Vec<Option<Koa>>,
}

fn rows_of(dfa: &Dfa) -> Rows {
    let row = |state| dfa.row(state).iter().map(|target| target.state()).collect();
    (0..dfa.states).map(row).collect()
}

fn dfa_of<E: Error>(states: usize, letters: usize, rows: Rows) -> Result<Dfa, E> {
    let misfit = || E::custom("the transitions do not fit the states and the letters");
    if rows.len() != states || rows.iter().any(|row| row.len() != letters) {
        return Err(misfit());
    }
    Dfa::new(states, letters, rows.into_iter().flatten()).ok_or_else(misfit)
}

impl Serialize for Dfa {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let finals = self.states().filter(|&state| self.is_final(state));
        let form = DfaForm {
            states: self.states,
            letters: self.letters,
            transitions: rows_of(self),
            finals: if self.has_finals() { Some(finals.collect()) } else { None },
            complete: self.must_be_complete,
        };
        form.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Dfa {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let form = DfaForm::deserialize(deserializer)?;
        let mut dfa = dfa_of(form.states, form.letters, form.transitions)?;
        if let Some(finals) = form.finals {
            let mut is_final = vec![false; form.states];
            for state in finals {
                if state.index() >= form.states {
                    return Err(Error::custom("a final state is out of range"));
                }
                is_final[state.index()] = true;
            }
            dfa.finals = Some(is_final);
        }
        if !form.complete {
            return Ok(dfa);
        }
        dfa.among_complete().ok_or_else(|| Error::custom("the automaton is not complete"))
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
        let mut edges = Vec::new();
        for (from, row) in transitions.iter().enumerate() {
            edges.extend(row.iter().map(|&to| [StateId::new(from), to]));
        }
        // State i is the initial state of letter i.
        let initial: Vec<_> = (0..letters).map(StateId::new).collect();
        Self::new(letters, &labels, &initial, &edges, &finals, empty).map_err(Error::custom)
    }
}

impl Serialize for Schema {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let dfa = self.dfa();
        let form = SchemaForm {
            states: dfa.states,
            letters: dfa.letters,
            transitions: rows_of(dfa),
            models: dfa.states().map(|state| self.model(state).cloned()).collect(),
        };
        form.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Schema {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let form = SchemaForm::deserialize(deserializer)?;
        let dfa = dfa_of(form.states, form.letters, form.transitions)?;
        let misfit = || D::Error::custom("the models do not fit the transitions");
        let [None, others @ ..] = &form.models[..] else {
            return Err(misfit());
        };
        let mut models = Vec::with_capacity(others.len());
        for model in others {
            models.push(model.clone().ok_or_else(misfit)?);
        }
        Self::new(&dfa, &models).ok_or_else(misfit)
    }
}
