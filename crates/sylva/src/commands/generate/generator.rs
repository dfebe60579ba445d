//! Counting, listing and sampling any class.
//!
//! A member is rejected if `--minimal` does not want it or the format cannot express it. A list
//! skips it, and a sampler draws again, which keeps the odds of the others among themselves.

use std::sync::atomic::{AtomicU64, Ordering};

use kocc_gen::{BigUint, Class, Member, Sampler};
use rand_chacha::ChaCha8Rng;
use serde::Serialize;
use serde_json::json;

use super::args::{Args, Format, Kind};
use crate::output::{Lines, Records, SampleFacts};
use crate::runtime::{Failure, Result, Session};

/// A member in a format that only its own kind has. `None` if the format cannot express it.
type OwnFormat<'a, M> = &'a (dyn Fn(&M) -> Result<Option<String>> + Sync);

/// Does with `class` what `args` ask.
pub(super) fn generate<C: Class<Member: Serialize>>(
    args: &Args,
    class: &C,
    own_format: OwnFormat<'_, C::Member>,
    session: &Session,
) -> Result<()> {
    let generator = Generator { args, own_format, session };
    if args.count {
        generator.count(class)
    } else if args.list {
        generator.list(class)
    } else {
        generator.sample(class)
    }
}

/// What the three jobs share, for members of the type `M`.
struct Generator<'a, M> {
    args: &'a Args,
    own_format: OwnFormat<'a, M>,
    session: &'a Session,
}

impl<M: Member + Serialize> Generator<'_, M> {
    /// The text of `member`, or `None` if it is rejected.
    fn text(&self, member: &M) -> Result<Option<String>> {
        if self.args.minimal && !member.is_minimal() {
            return Ok(None);
        }
        match self.args.format {
            Format::Json => Ok(Some(serde_json::to_string(member).expect("its keys are strings"))),
            Format::Dot => Ok(Some(member.to_dot())),
            _ => (self.own_format)(member),
        }
    }

    fn count(&self, class: &impl Class<Member = M>) -> Result<()> {
        let context = &self.session.context;
        let total = class.count(context)?;
        if !self.args.minimal {
            return self.session.print_number("count", combspec::Decimal::from(total));
        }
        let max_tries = self.args.max_tries();
        if total > BigUint::from(max_tries) {
            let message = format!(
                "the minimal ones are counted one by one, and there are over {max_tries} to go through"
            );
            return Err(Failure::limit(message, "--max-tries"));
        }
        let minimal = class.members(context)?.filter(M::is_minimal).count();
        self.session.print_number("count", minimal)
    }

    fn list(&self, class: &impl Class<Member = M>) -> Result<()> {
        let limit = self.args.limit.unwrap_or(u64::MAX);
        let is_wrapped = self.session.json && self.args.format != Format::Json;
        let mut members = class.members(&self.session.context)?;
        let mut lines = Lines::new(self.session);
        let mut listed = 0;
        while listed < limit
            && let Some(member) = members.next()
        {
            let Some(text) = self.text(&member)? else { continue };
            if is_wrapped {
                lines.add_line(&json!({ "member": text }).to_string())?;
            } else {
                lines.add_line(text.trim_end())?;
            }
            listed += 1;
        }
        lines.flush()?;
        if listed == 0 && limit > 0 {
            return Err(empty_class());
        }
        Ok(())
    }

    fn sample(&self, class: &impl Class<Member = M>) -> Result<()> {
        let sampler = class.sampler(&self.session.context)?.ok_or_else(empty_class)?;
        let accepted = AtomicU64::new(0);
        let drawn = AtomicU64::new(0);
        self.args.batch.run(
            Records::new(self.args.format.extension()),
            self.session,
            |rng, out| {
                let tries = self.draw_accepted(&sampler, rng, out)?;
                accepted.fetch_add(1, Ordering::Relaxed);
                drawn.fetch_add(tries, Ordering::Relaxed);
                Ok(SampleFacts { tries: Some(tries), ..SampleFacts::default() })
            },
        )?;
        self.note_acceptance(accepted.into_inner(), drawn.into_inner());
        Ok(())
    }

    /// Appends the first draw that is not rejected, and gives the number of draws.
    fn draw_accepted(
        &self,
        sampler: &impl Sampler<Member = M>,
        rng: &mut ChaCha8Rng,
        out: &mut String,
    ) -> Result<u64> {
        let max_tries = self.args.max_tries();
        for tries in 1..=max_tries {
            if let Some(text) = self.text(&sampler.sample(rng)?)? {
                out.push_str(text.trim_end());
                return Ok(tries);
            }
        }
        let message = format!("none of {max_tries} draws was accepted");
        let mut failure = Failure::limit(message, "--max-tries");
        if self.args.kind == Kind::Xsd {
            let help = "fewer states, or a lower -k or --max-children, make more of them fit";
            failure = failure.with_help(help);
        }
        Err(failure)
    }

    /// Says what part of the draws was accepted, if any could be rejected.
    fn note_acceptance(&self, accepted: u64, drawn: u64) {
        if drawn == 0 {
            return;
        }
        let needs_xsd = self.args.format == Format::Xsd;
        let wanted = match (self.args.minimal, needs_xsd) {
            (true, true) => "are minimal and have an XSD",
            (true, false) => "are minimal",
            (false, true) => "have an XSD",
            (false, false) => return,
        };
        let rate = 100.0 * accepted as f64 / drawn as f64;
        // Enough decimals for two significant digits.
        let decimals = (1.0 - rate.log10().floor()).max(0.0) as usize;
        self.session.note(format_args!(
            "accepted {accepted} of {drawn} draws, or {rate:.decimals$}%: those that {wanted}"
        ));
    }
}

fn empty_class() -> Failure {
    Failure::no("there is none with these numbers")
}
