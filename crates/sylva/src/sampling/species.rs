//! The sampler of a specification with sets, cycles or labels, which has the uniform law only.

use combspec::{SampleMethod, Species, SpeciesSampler};

use super::law::Basis;
use super::request::Request;
use crate::language::{check_whole_species, needs_schema, not_for_species};
use crate::runtime::{Result, Session};

pub(super) fn sampler(
    request: &Request<'_>,
    species: &Species,
    session: &Session,
) -> Result<SpeciesSampler> {
    if request.invalid {
        return Err(needs_schema("--invalid"));
    }
    check_whole_species(&request.bounds, request.required)?;
    for (is_given, flag) in [
        (!request.weights.is_empty(), "--weight"),
        (!request.targets.is_empty(), "--target"),
        (matches!(request.basis, Basis::Balanced), "--law balanced"),
        (request.method == SampleMethod::Linear, "--method linear"),
    ] {
        if is_given {
            return Err(not_for_species(flag));
        }
    }
    let context = &session.context;
    let first_size_in = |sizes| species.first_size_in(sizes, context);
    let sizes = match request.sizes {
        Some(sizes) => sizes,
        None => request.sizes(first_size_in(0..=u64::MAX)?)?,
    };
    match SpeciesSampler::new(species, sizes.range(), context)? {
        Some(sampler) => Ok(sampler),
        None => Err(request.no_member(sizes, first_size_in)),
    }
}
