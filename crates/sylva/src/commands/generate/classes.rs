//! From the flags to a class of `kocc-gen`, with the formats that only its members have.

use kocc_gen::{AcyclicDfas, Dfas, Koa, Koas, LabelledAcyclicDfas, Schema, Schemas};
use xml_schemas::{Export, ExportError, Target};

use super::args::{Args, Format, Kind, Law};
use super::generator::generate;
use crate::runtime::{Failure, Result, Session, Status};

/// Larger numbers are cut to this. It is past every limit, and sums of such do not overflow.
const MAX_PARAMETER: usize = 1 << 31;

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        self.check_flags()?;
        let states = parameter(self.states);
        let letters = parameter(self.letters);
        let occurrences = parameter(self.occurrences());
        let has_finals = self.finals || self.minimal;
        match (self.kind, self.sources) {
            (Kind::Dfa, _) => {
                let mut class = Dfas::new(states, letters);
                if self.complete {
                    class = class.complete();
                }
                if has_finals {
                    class = class.with_finals();
                }
                generate(self, &class, &no_own_format, session)?;
            }
            (Kind::Acyclic, None) => {
                let mut class = AcyclicDfas::new(states, letters);
                if has_finals {
                    class = class.with_finals();
                }
                generate(self, &class, &no_own_format, session)?;
            }
            (Kind::Acyclic, Some(sources)) => {
                let mut class = LabelledAcyclicDfas::new(states, letters, parameter(sources));
                if has_finals {
                    class = class.with_finals();
                }
                generate(self, &class, &no_own_format, session)?;
            }
            (Kind::Koa, _) => {
                let class = Koas::new(states, letters, occurrences);
                generate(self, &class, &string_encoding, session)?;
            }
            (Kind::Xsd, _) => {
                let law = match self.law {
                    Some(Law::TwoStage) => kocc_gen::Law::TwoStage,
                    Some(Law::Uniform) | None => kocc_gen::Law::Uniform,
                };
                let class = Schemas::new(states, letters, occurrences)
                    .with_law(law)
                    .with_max_children(self.max_children.map_or(letters, parameter));
                generate(self, &class, &|schema| export(schema, self.format, session), session)?;
            }
        }
        Ok(Status::Yes)
    }
}

fn parameter(number: u64) -> usize {
    usize::try_from(number).unwrap_or(usize::MAX).min(MAX_PARAMETER)
}

/// For the kinds that are only written as JSON or DOT.
fn no_own_format<M>(_: &M) -> Result<Option<String>> {
    Ok(None)
}

fn string_encoding(koa: &Koa) -> Result<Option<String>> {
    let numbers: Vec<_> = koa.encode().iter().map(u32::to_string).collect();
    Ok(Some(numbers.join(" ")))
}

/// `schema` in a schema language, or `None` if that cannot express it.
fn export(schema: &Schema, format: Format, session: &Session) -> Result<Option<String>> {
    let edtd = schema.to_edtd();
    let target = match format {
        Format::Edtd => return Ok(Some(edtd.to_string())),
        Format::Xsd => Target::Xsd,
        _ => Target::RelaxNg,
    };
    match Export::of_edtd(&edtd, target, &session.context) {
        Ok(export) => Ok(Some(export.text().to_owned())),
        Err(ExportError::Limit(error)) => {
            Err(Failure::from(error).with_help("--max-children keeps content models small"))
        }
        Err(_) => Ok(None),
    }
}
