//! A specification as text, and as data for serde.

use std::fmt;

use super::{Draft, Spec};

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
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

/// A specification is stored as its start and its equations, and checked again on reading.
#[cfg(feature = "serde")]
impl serde::Serialize for Spec {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let shapes: Vec<_> = self.rules.iter().map(|rule| &rule.shape).collect();
        (self.start, shapes).serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Spec {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use serde::de::Error;

use super::{Class, normalize};

        let (start, drafts) = <(Option<Class>, Vec<Draft>)>::deserialize(deserializer)?;
        let Some(start) = start else { return Ok(Spec::EMPTY) };
        if drafts.iter().flat_map(Draft::parts).chain([start]).any(|c| c.index() >= drafts.len()) {
            return Err(D::Error::custom("an equation uses a class that is not there"));
        }
        normalize(&drafts, start)
            .map_err(|_| D::Error::custom("the equations are not well-founded"))
    }
}
