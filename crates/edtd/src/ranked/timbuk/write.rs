//! Writing Timbuk files.

use std::fmt;

use super::spelling::{STATE_ARITY, spell};
use crate::ranked::automaton::RankedAutomaton;

impl fmt::Display for RankedAutomaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let table = &self.table;
        let symbols: Vec<_> = self.symbols().map(|(name, _)| spell(name)).collect();
        let states: Vec<_> = table.states().map(|state| spell(self.state_name(state))).collect();
        f.write_str("Ops")?;
        for (name, (_, arity)) in symbols.iter().zip(self.symbols()) {
            write!(f, " {name}:{arity}")?;
        }
        f.write_str("\nAutomaton A\nStates")?;
        for name in &states {
            write!(f, " {name}{STATE_ARITY}")?;
        }
        f.write_str("\nFinal States")?;
        for state in table.states().filter(|&state| table.is_final(state)) {
            write!(f, " {}", states[state.index()])?;
        }
        f.write_str("\nTransitions\n")?;
        for rule in &table.rules {
            f.write_str(&symbols[rule.symbol.index()])?;
            let mut separator = "(";
            for child in &rule.children {
                write!(f, "{separator}{}", states[child.index()])?;
                separator = ",";
            }
            if !rule.children.is_empty() {
                f.write_str(")")?;
            }
            writeln!(f, " -> {}", states[rule.target.index()])?;
        }
        Ok(())
    }
}
