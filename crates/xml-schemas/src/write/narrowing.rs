//! A sampler whose structures can be made valid often enough.
//!
//! Some needs are not regular: references that must all differ need as many keys. Where nearly every
//! structure fails on such a need, the rows of the constraint at fault are bounded by a further rule.
//! That loses some valid documents, so it comes with a warning.

use edtd::{Rule, Sampler};
use rand::Rng;
use tree_core::{IndexMap, LimitError};

use super::redraw::{MAX_DRAWS, MAX_NODES, MIN_DRAWS};
use super::wishes::Wishes;
use super::{Unmet, Writer};
use crate::value_rng::ValueRng;

/// The bounds that are tried on the rows of one constraint, one after another.
const ROW_LIMITS: [u32; 4] = [16, 4, 1, 0];
/// How often a sampler is built again with a further bound.
const MAX_NARROWINGS: usize = 16;
/// A sampler will do if this many structures are written within a share of the draws that one sample
/// may take. A sample then runs out of draws with a probability near e^-20.
const SUCCESSES: usize = 4;
/// The trials take one part in this many of the draws and nodes of one sample.
const TRIAL_SHARE: usize = 5;

impl Writer {
    /// A sampler for [`Writer::sample`], from a function that builds one for given rules; `None` if
    /// no structure meets the [`Writer::rules`].
    ///
    /// Trial draws with `rng` show whether its structures can be made valid. If hardly any can, it is
    /// built again with rules that bound what a constraint selects, and each bound comes with a
    /// warning. Without warnings, the law is the one that was asked for, among the structures that can
    /// be made valid. The trials cost four documents, and none for a schema without keys.
    ///
    /// # Errors
    ///
    /// Those of `build`, and a limit that a trial draw meets. If a trial draw is a tree of another
    /// schema, the kind is [`InvalidArgument`](tree_core::ErrorKind::InvalidArgument).
    ///
    /// ```
    /// use xml_schemas::edtd::{SampleOptions, Sampler};
    /// use xml_schemas::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
    /// use xml_schemas::tree_core::{Context, Error};
    /// use xml_schemas::{Kind, Options, Schema};
    ///
    /// let dtd = b"<!ELEMENT a (b | c)> <!ATTLIST a to IDREF #REQUIRED>
    ///             <!ELEMENT b EMPTY> <!ATTLIST b id ID #IMPLIED> <!ELEMENT c EMPTY>";
    /// let context = Context::default();
    /// let options = Options::default().with_root("a");
    /// let writer = Schema::parse("a.dtd", dtd, Kind::Dtd, &options, &context)?.writer(&context)?;
    /// let build = |rules: &[xml_schemas::edtd::Rule]| {
    ///     Sampler::new(writer.edtd(), 2..=2, &SampleOptions::default().with_rules(rules.to_vec()), &context)
    /// };
    /// let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    /// let (sampler, warnings) = writer.sampler(build, &mut rng)?.expect("there is such a document");
    /// let mut document = String::new();
    /// writer.sample(|rng| sampler.sample(rng), &mut rng, &mut document)?;
    /// assert_eq!(document, r#"<a to="id-1"><b id="id-1"/></a>"#);
    /// assert!(warnings.is_empty());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn sampler<R: Rng + ?Sized, E: From<LimitError>>(
        &self,
        mut build: impl FnMut(&[Rule]) -> Result<Option<Sampler>, E>,
        rng: &mut R,
    ) -> Result<Option<(Sampler, Vec<Unmet>)>, E> {
        let Some(exact) = build(self.rules())? else { return Ok(None) };
        let requirements = self.requirements();
        if !requirements.can_bound_rows() {
            return Ok(Some((exact, Vec::new())));
        }
        // For each constraint that is bounded, the place of its bound in `ROW_LIMITS`.
        let mut bounds = IndexMap::<String, usize>::default();
        let mut culprit = self.blocking_constraint(&exact, rng)?;
        for _ in 0..MAX_NARROWINGS {
            let Some(constraint) = culprit else { break };
            let step = *bounds.entry(constraint).and_modify(|step| *step += 1).or_default();
            if step == ROW_LIMITS.len() {
                break;
            }
            let mut rules = self.rules().to_vec();
            for (constraint, &step) in &bounds {
                rules.extend(requirements.bound_rows(constraint, ROW_LIMITS[step]));
            }
            let Some(narrower) = build(&rules)? else { break };
            culprit = self.blocking_constraint(&narrower, rng)?;
            if culprit.is_none() {
                let warnings = bounds.iter().map(|(title, &step)| warning(title, ROW_LIMITS[step]));
                return Ok(Some((narrower, warnings.collect())));
            }
        }
        Ok(Some((exact, Vec::new())))
    }

    /// The constraint that fails most often, if too few structures of `sampler` can be made valid.
    fn blocking_constraint<R: Rng + ?Sized>(
        &self,
        sampler: &Sampler,
        rng: &mut R,
    ) -> Result<Option<String>, LimitError> {
        let mut failures = IndexMap::<String, usize>::default();
        let mut successes = 0;
        let mut nodes = 0;
        for draws in 0..MAX_DRAWS / TRIAL_SHARE {
            let has_enough_nodes = nodes >= MAX_NODES / TRIAL_SHARE;
            // Large documents are dear, and one that works at once is evidence enough.
            if successes == SUCCESSES || (has_enough_nodes && successes == draws) {
                return Ok(None);
            }
            if has_enough_nodes && draws >= MIN_DRAWS {
                break;
            }
            let tree = sampler.sample(rng)?;
            self.check_typing(&tree)?;
            nodes += tree.len();
            match self.try_draft(&tree, Wishes::default(), ValueRng::new(rng.next_u64())) {
                Ok(_) => successes += 1,
                Err(failure) => {
                    if let Some(constraint) = failure.constraint {
                        *failures.entry(constraint).or_default() += 1;
                    }
                }
            }
        }
        if successes >= SUCCESSES {
            return Ok(None);
        }
        let worst = failures.into_iter().max_by_key(|&(_, count)| count);
        Ok(worst.map(|(constraint, _)| constraint))
    }
}

/// Tells the user that `constraint` was bounded to `limit` rows.
fn warning(constraint: &str, limit: u32) -> Unmet {
    let rows = match limit {
        0 => "no element".into(),
        1 => "at most one element in each scope".into(),
        _ => format!("at most {limit} elements in each scope"),
    };
    Unmet::new(format!(
        "samples leave out some valid documents: hardly any structure of this size can meet \
         {constraint}, so only those are drawn in which it selects {rows}"
    ))
}
