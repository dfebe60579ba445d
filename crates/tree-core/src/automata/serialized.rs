//! The stored forms of expressions and automata. Reading checks what the constructors check.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Dfa, ForestAutomaton, Nfa, Op, Regex, StateId, Symbol};
use crate::{HashMap, HashSet};

/// A word automaton: whether each state is final, and the source, symbol and target of each edge.
#[derive(Serialize, Deserialize)]
struct StoredAutomaton<S> {
    finals: Vec<bool>,
    transitions: Vec<(StateId, S, StateId)>,
}

impl<S: Symbol + Serialize> Serialize for Dfa<S> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        let finals = self.states().map(|state| self.is_final(state)).collect();
        StoredAutomaton { finals, transitions: self.edges().collect() }.serialize(serializer)
    }
}

impl<'de, S: Symbol + Deserialize<'de>> Deserialize<'de> for Dfa<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredAutomaton::deserialize(deserializer)?;
        Dfa::new(stored.finals, stored.transitions).ok_or_else(|| {
            D::Error::custom("the automaton lacks a state that it uses, or is not deterministic")
        })
    }
}

impl<S: Symbol + Serialize> Serialize for Nfa<S> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        let mut stored = StoredAutomaton { finals: Vec::new(), transitions: Vec::new() };
        for source in self.states() {
            stored.finals.push(self.is_final(source));
            for &(symbol, target) in self.transitions(source) {
                stored.transitions.push((source, symbol, target));
            }
        }
        stored.serialize(serializer)
    }
}

impl<'de, S: Symbol + Deserialize<'de>> Deserialize<'de> for Nfa<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredAutomaton::deserialize(deserializer)?;
        Nfa::new(stored.finals, stored.transitions)
            .ok_or_else(|| D::Error::custom("the automaton lacks a state that it uses"))
    }
}

/// An expression is stored as its operators in preorder, each with its number of operands.
impl<S: Symbol + Serialize> Serialize for Regex<S> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        serializer
            .collect_seq(self.exprs().map(|expr| (self.op(expr), self.operands(expr).count())))
    }
}

/// Reading simplifies as the constructors do, in time linear in size times depth.
impl<'de, S: Symbol + Deserialize<'de>> Deserialize<'de> for Regex<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let misfit = || D::Error::custom("the operators do not form one expression");
        let operators = Vec::<(Op<S>, usize)>::deserialize(deserializer)?;
        // Read backwards, the operands of each operator are on top of the stack, the first uppermost.
        let mut stack: Vec<Self> = Vec::new();
        for (op, operand_count) in operators.into_iter().rev() {
            let has_right_arity = match op {
                Op::EmptySet | Op::EmptyWord | Op::Symbol(_) => operand_count == 0,
                Op::Repeat { .. } => operand_count == 1,
                Op::Sequence | Op::Choice | Op::Interleave => true,
            };
            if !has_right_arity || operand_count > stack.len() {
                return Err(misfit());
            }
            let operands = stack.split_off(stack.len() - operand_count);
            stack.push(Self::apply(op, operands.into_iter().rev()));
        }
        match stack.pop() {
            Some(regex) if stack.is_empty() => Ok(regex),
            _ => Err(misfit()),
        }
    }
}

/// A forest automaton, in order of its labels. `D` is a word automaton or a reference to one.
#[derive(Serialize, Deserialize)]
struct StoredForestAutomaton<L, D> {
    roots: D,
    rules: Vec<StoredRule<L, D>>,
    names: Option<Vec<(L, Box<str>)>>,
}

#[derive(Serialize, Deserialize)]
struct StoredRule<L, D> {
    label: L,
    children: D,
    state: StateId,
}

impl<L: Symbol + Serialize> Serialize for ForestAutomaton<L> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        let mut labels: Vec<L> = self.rules.keys().copied().collect();
        labels.sort_unstable();
        let mut rules = Vec::new();
        for label in labels {
            for (children, state) in self.rules(label) {
                rules.push(StoredRule { label, children, state: *state });
            }
        }
        let names = self.labels.as_ref().map(|labels| {
            let mut names: Vec<_> =
                labels.iter().map(|(name, &label)| (label, name.clone())).collect();
            names.sort_unstable();
            names
        });
        StoredForestAutomaton { roots: self.roots(), rules, names }.serialize(serializer)
    }
}

impl<'de, L: Symbol + Deserialize<'de>> Deserialize<'de> for ForestAutomaton<L> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredForestAutomaton::<L, Dfa<StateId>>::deserialize(deserializer)?;
        let mut automaton = Self::new(stored.roots);
        for rule in stored.rules {
            automaton.add_rule(rule.label, rule.children, rule.state);
        }
        if let Some(names) = stored.names {
            let mut labels = HashMap::default();
            let mut named = HashSet::default();
            for (label, name) in names {
                if !named.insert(label) || labels.insert(name, label).is_some() {
                    return Err(D::Error::custom("the automaton lists a label or a name twice"));
                }
            }
            automaton.labels = Some(labels);
        }
        Ok(automaton)
    }
}
