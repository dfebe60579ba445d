//! Writing `.edtd` files.

use std::fmt;

use tree_core::automata::Dfa;
use tree_core::lexer::quote;

use crate::{Content, Edtd, TypeId};

impl Edtd {
    /// Shows the content model of `ty` as a `.edtd` file has it, in linear time.
    pub(crate) fn display_content(&self, ty: TypeId) -> impl fmt::Display {
        fmt::from_fn(move |f| match self.content(ty) {
            Content::Regex(regex) => write!(f, "{}", regex.display(|ty| self.type_name(ty))),
            Content::Dfa(dfa) => self.write_automaton(dfa, f),
        })
    }

    fn write_automaton(&self, dfa: &Dfa<TypeId>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[start 0")?;
        let mut separator = "; final ";
        for state in dfa.states().filter(|&state| dfa.is_final(state)) {
            write!(f, "{separator}{}", state.index())?;
            separator = ", ";
        }
        for (from, ty, to) in dfa.edges() {
            write!(f, "; {} {} -> {}", from.index(), quote(self.type_name(ty)), to.index())?;
        }
        f.write_str("]")
    }
}

impl fmt::Display for Edtd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("start")?;
        let mut separator = " ";
        for &ty in self.starts() {
            write!(f, "{separator}{}", quote(self.type_name(ty)))?;
            separator = ", ";
        }
        writeln!(f)?;
        for ty in self.types() {
            let name = self.type_name(ty);
            let label = self.label_name(ty);
            f.write_str(&quote(name))?;
            if name != label {
                write!(f, " : {}", quote(label))?;
            }
            writeln!(f, " -> {}", self.display_content(ty))?;
        }
        Ok(())
    }
}
