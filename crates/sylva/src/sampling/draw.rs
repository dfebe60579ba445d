//! One way to draw from every kind of language: a function that appends a sample as text.

use combspec::TextSampler;
use edtd::{Mutator, TermSampler};
use rand_chacha::ChaCha8Rng;
use xml_schemas::Writer;

use super::request::Request;
use super::{derivations, species, trees};
use crate::language::{Derivations, Language, SpeciesWriter, needs_schema};
use crate::output::{Format, SampleFacts, TreeWriter};
use crate::runtime::{Failure, Result, Session};

/// Appends one sample, without a final newline.
pub(crate) type Draw<'a> =
    Box<dyn Fn(&mut ChaCha8Rng, &mut String) -> Result<SampleFacts> + Sync + 'a>;

/// Does all the work that the samples share. Those of a schema are whole documents if there is a
/// `writer`, and else bare trees.
pub(crate) fn prepare_draw<'a>(
    request: &'a Request<'a>,
    language: &'a Language,
    writer: Option<&'a Writer>,
    session: &'a Session,
) -> Result<Draw<'a>> {
    if let Some(derivations) = Derivations::of(language) {
        return draw_derivations(request, derivations, session);
    }
    if let Language::Species(file) = language {
        let sampler = species::sampler(request, file.species(), session)?;
        let writer = SpeciesWriter::new(file, request.style);
        return Ok(Box::new(move |rng, out| {
            let member = sampler.sample(rng)?;
            writer.write(&member, out)?;
            Ok(facts(member.size(), None))
        }));
    }
    match writer {
        Some(writer) => draw_documents(request, language, writer, session),
        None => draw_trees(request, language, session),
    }
}

fn draw_derivations<'a>(
    request: &'a Request<'a>,
    derivations: Derivations<'a>,
    session: &'a Session,
) -> Result<Draw<'a>> {
    if request.invalid {
        return Err(needs_schema("--invalid"));
    }
    let sampler = derivations::sampler(request, derivations, session)?;
    let writer = derivations.writer(request.style, session)?;
    if let Some(pieces) = writer.pieces() {
        let sampler = TextSampler::new(sampler, pieces.clone());
        return Ok(Box::new(move |rng, out| Ok(facts(sampler.sample(rng, out)?, None))));
    }
    Ok(Box::new(move |rng, out| {
        let mut tags = Vec::new();
        let size = sampler.sample(rng, &mut tags)?;
        writer.write(&tags, Some(rng), out)?;
        Ok(facts(size, None))
    }))
}

fn draw_trees<'a>(
    request: &'a Request<'a>,
    language: &'a Language,
    session: &Session,
) -> Result<Draw<'a>> {
    let edtd = language.edtd("sampling trees")?;
    let sampler = trees::sampler(request, language, edtd, None, session)?;
    let style = request.style;
    if !request.invalid && style.format == Format::Term {
        let sampler = TermSampler::new(sampler);
        return Ok(Box::new(move |rng, out| Ok(facts(sampler.sample(rng, out)?, None))));
    }
    let writer = TreeWriter::new(edtd, style);
    if !request.invalid {
        return Ok(Box::new(move |rng, out| {
            let tree = sampler.sample(rng)?;
            writer.write(&tree, out)?;
            Ok(facts(tree.len() as u64, None))
        }));
    }
    let mutator = Mutator::new(edtd, &session.context);
    Ok(Box::new(move |rng, out| {
        let Some(sample) = mutator.sample(&sampler, rng)? else {
            return Err(Failure::no("no small change makes a tree of this schema invalid"));
        };
        let violation = sample.near_miss.to_string();
        writer.write(&sample.near_miss.tree, out)?;
        style.write_comment(&format!("invalid: {violation}"), out);
        Ok(facts(sample.original.len() as u64, Some(violation)))
    }))
}

fn draw_documents<'a>(
    request: &'a Request<'a>,
    language: &Language,
    writer: &'a Writer,
    session: &Session,
) -> Result<Draw<'a>> {
    // The writer leaves out the elements that it cannot write, and its first warning says which.
    let explain = |failure: Failure| failure.with_help_lines(writer.warnings().first());
    if writer.edtd().is_empty() && !language.edtd("sampling")?.is_empty() {
        return Err(explain(Failure::no("no document of this schema can be written")));
    }
    let sampler =
        trees::sampler(request, language, writer.edtd(), Some(writer), session).map_err(explain)?;
    Ok(Box::new(move |rng, out| {
        if !request.invalid {
            let size = writer.sample_from::<_, Failure>(&sampler, rng, out)?;
            return Ok(facts(size as u64, None));
        }
        // The writer draws until a structure meets the keys, so the last size is the document's.
        let mut size = 0;
        let draw_structure = |rng: &mut ChaCha8Rng| -> Result<_> {
            let tree = sampler.sample(rng)?;
            size = tree.len() as u64;
            Ok(tree)
        };
        let violation = writer.sample_invalid(draw_structure, rng, out)?;
        Ok(facts(size, Some(violation.message())))
    }))
}

fn facts(size: u64, violation: Option<String>) -> SampleFacts {
    SampleFacts { size: Some(size), violation, tries: None }
}
