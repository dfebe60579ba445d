//! A specification as the text of a `.spec` file.

use std::fmt;

use super::{Draft, Spec};

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A class that only refers to itself has no members. The first equation of a file is its start.
        let Some(start) = self.start else { return writeln!(f, "C0 = C0") };
        for class in std::iter::once(start).chain(self.classes().rev().filter(|&c| c != start)) {
            let shape = &self.rule(class).shape;
            let parts = || shape.parts().map(|part| format!("C{}", part.index()));
            let body = match shape {
                Draft::Unit | Draft::Marker(_) => "1".to_owned(),
                Draft::Atom(tag) => format!("Z[t{}]", tag.index()),
                Draft::Union(_) => parts().collect::<Vec<_>>().join(" + "),
                Draft::Product(..) => parts().collect::<Vec<_>>().join(" * "),
            };
            writeln!(f, "C{} = {body}", class.index())?;
        }
        Ok(())
    }
}
