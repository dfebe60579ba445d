//! The named classes of a file of equations.

use tree_core::{HashMap, IndexMap, InputError, Source, Span};

use crate::{Class, Spec, SpecBuilder, SpecError};

/// The names that a file has used so far, in order. A name may be used before it is defined.
#[derive(Default)]
pub(crate) struct Names {
    /// Each name's class and first use.
    classes: IndexMap<String, (Class, Span)>,
    /// Where each declared class is defined.
    pub(crate) places: HashMap<Class, Span>,
}

impl Names {
    /// The class of `name`, which is declared at its first use.
    pub(crate) fn class(&mut self, name: &str, span: Span, builder: &mut SpecBuilder) -> Class {
        self.classes.entry(name.to_owned()).or_insert_with(|| (builder.declare(name), span)).0
    }

    /// The specification of the first name. `statement` is what defines a name in this kind of file.
    pub(crate) fn build(
        self,
        builder: SpecBuilder,
        source: &Source,
        statement: &str,
    ) -> Result<Spec, InputError> {
        self.build_with(source, statement, |start| builder.build(start))
    }

    /// As [`build`](Self::build), for whatever `build` makes of the first name's class.
    pub(crate) fn build_with<T>(
        self,
        source: &Source,
        statement: &str,
        build: impl FnOnce(Class) -> Result<T, SpecError>,
    ) -> Result<T, InputError> {
        let empty = || source.error(0..0, format!("this file has no {statement}"));
        let (_, &(start, _)) = self.classes.first().ok_or_else(empty)?;
        for (name, (class, used)) in &self.classes {
            if !self.places.contains_key(class) {
                return Err(source.error(*used, format!("`{name}` has no {statement}")));
            }
        }
        build(start).map_err(|error| {
            source.error(self.places[&error.class()], error.to_string()).with_kind(error.kind())
        })
    }
}
