//! The page of `inspect --html`. It has no script and loads nothing.
//!
//! Whatever comes from the user goes through [`escape_text`], and never into an attribute.

use std::collections::BTreeMap;
use std::fmt::{self, Formatter};

use edtd::{BigUint, Frequency};
use tree_core::IndexSet;
use tree_core::xml::{ExpandedName, escape_text};

use super::profile::{Counts, Profile};
use crate::runtime::{Failure, Result};
use crate::sampling::Trials;

/// The table of counts skips sizes to stay within this many rows.
const MAX_COUNT_ROWS: usize = 60;
/// A count with more digits is shown by its first digits and a power of ten.
const MAX_DIGITS: usize = 24;
/// A share is shown with this many standard errors, which makes an interval of about 95%.
const STANDARD_ERRORS: f64 = 2.0;

const STYLE: &str = "
:root { color-scheme: light dark; --line: #8884; --bar: #0969da; }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.4rem; overflow-wrap: anywhere; }
h2 { font-size: 1.1rem; margin-top: 2rem; }
table { border-collapse: collapse; width: 100%; font-size: 14px; }
th, td { border-top: 1px solid var(--line); padding: .1rem .5rem; text-align: left; vertical-align: baseline; }
.text { overflow-wrap: anywhere; min-width: 8rem; }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.plot { width: 18%; }
.counts .plot { width: 60%; }
.plot div { height: .7rem; background: var(--bar); print-color-adjust: exact; }
.law { border-left: 1px solid var(--line); }
.balanced { --bar: #bc4c00; }
small { opacity: .7; }";

/// All that the page shows.
pub(super) struct Page<'a> {
    pub(super) title: &'a str,
    /// The facts of `inspect`, each as its name and its value.
    pub(super) facts: &'a [(String, String)],
    /// Where the structures that are counted are not all that the schema allows.
    pub(super) notes: &'a [String],
    /// What reading the schema and drawing the trials have warned of.
    pub(super) warnings: &'a IndexSet<String>,
    pub(super) profile: Option<&'a Profile>,
}

impl fmt::Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let title = escape_text(self.title);
        writeln!(f, "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
        writeln!(f, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
        writeln!(f, "<title>{title}</title>\n<style>{STYLE}\n</style>\n<h1>{title}</h1>")?;
        writeln!(f, "<table>")?;
        for (name, value) in self.facts {
            writeln!(f, "<tr><th>{name}<td class=\"text\">{}", with_code(value))?;
        }
        writeln!(f, "</table>")?;
        for note in self.notes {
            writeln!(f, "<p>Note: {}</p>", with_code(note))?;
        }
        for warning in self.warnings {
            writeln!(f, "<p>Warning: {}</p>", with_code(warning))?;
        }
        if let Some(profile) = self.profile {
            writeln!(f, "<h2>Counts by size</h2>")?;
            match &profile.counts {
                Ok(counts) => write_counts(counts, profile.sizes.first, f)?,
                Err(failure) => write_failure("The counts are", failure, f)?,
            }
            write_shares(profile, f)?;
        }
        writeln!(f, "</html>")
    }
}

/// `text` as HTML, in which what stands between two backticks is code.
fn with_code(text: &str) -> String {
    let escaped = escape_text(text);
    let mut html = String::new();
    let mut rest = &*escaped;
    while let Some((plain, after)) = rest.split_once('`')
        && let Some((code, after)) = after.split_once('`')
    {
        html += &format!("{plain}<code>{code}</code>");
        rest = after;
    }
    html + rest
}

fn write_failure(subject: &str, failure: &Failure, f: &mut Formatter<'_>) -> fmt::Result {
    writeln!(f, "<p>{subject} not computed: {}.</p>", with_code(failure.message()))
}

/// A cell with a bar of `length`, where `longest` fills the cell.
fn write_bar(class: &str, length: f64, longest: f64, f: &mut Formatter<'_>) -> fmt::Result {
    let percent = if longest > 0.0 { 100.0 * length / longest } else { 0.0 };
    write!(f, "<td class=\"plot {class}\"><div style=\"width: {percent:.1}%\"></div>")
}

fn write_shares(profile: &Profile, f: &mut Formatter<'_>) -> fmt::Result {
    writeln!(
        f,
        "<h2>Share of each element</h2>\n\
         <p>An element's share is the part of all elements that it is expected to make up, in samples of size {}. \
         The <b>uniform</b> law makes all structures of one size equally likely. \
         The <b>balanced</b> law is fitted to make all names about equally frequent, which it may miss at small sizes. \
         Both leave out the structures for which no valid document can be written. \
         The figures are estimates from trial samples, with two standard errors. \
         <i>In samples</i> is the part of the samples that have the element. \
         A dash means that no trial had the element.</p>",
        profile.sizes
    )?;
    let mut laws = Vec::new();
    for (law, trials) in [("uniform", &profile.uniform), ("balanced", &profile.balanced)] {
        write_summary(law, trials, f)?;
        if let Ok(trials) = trials {
            laws.push((law, &trials.frequencies));
        }
    }
    let Some(&(_, first_law)) = laws.first() else { return Ok(()) };

    let usual_namespace = usual_namespace(&profile.names);
    if !usual_namespace.is_empty() {
        let uri = escape_text(usual_namespace);
        writeln!(
            f,
            "<p>A name is in the namespace <code>{uri}</code>, unless its row says otherwise.</p>"
        )?;
    }
    let mut order: Vec<usize> = (0..profile.names.len()).collect();
    order.sort_by(|&left, &right| first_law[right].share.total_cmp(&first_law[left].share));
    // Both laws have one scale, so that their bars can be compared.
    let mut largest_share: f64 = 0.0;
    write!(f, "<table>\n<tr><th>element")?;
    for (law, frequencies) in &laws {
        write!(f, "<th class=\"number law\">{law}<th><th class=\"number\">in samples")?;
        for frequency in *frequencies {
            largest_share = largest_share.max(frequency.share);
        }
    }
    for name in order {
        write!(f, "\n<tr><td class=\"text\">")?;
        write_name(&profile.names[name], usual_namespace, f)?;
        for (law, frequencies) in &laws {
            write_frequency(law, frequencies[name], largest_share, f)?;
        }
    }
    writeln!(f, "\n</table>")
}

fn write_summary(law: &str, trials: &Result<Trials>, f: &mut Formatter<'_>) -> fmt::Result {
    let trials = match trials {
        Ok(trials) => trials,
        Err(failure) => return write_failure(&format!("The {law} shares are"), failure, f),
    };
    let Trials { samples, frequencies, has_fixed_order } = trials;
    let seen = frequencies.iter().filter(|frequency| frequency.share > 0.0).count();
    write!(f, "<p>{samples} {law} samples used <b>{seen} of the {}</b> names.", frequencies.len())?;
    if *has_fixed_order {
        write!(f, " A large interleave was drawn in its written order, and then shuffled.")?;
    }
    writeln!(f, "</p>")
}

/// The namespace that most of the `names` have.
fn usual_namespace(names: &[String]) -> &str {
    let mut counts = BTreeMap::<&str, usize>::new();
    for name in names {
        let uri = ExpandedName::split(name).namespace;
        *counts.entry(uri).or_default() += 1;
    }
    counts.into_iter().max_by_key(|&(_, count)| count).map_or("", |(uri, _)| uri)
}

fn write_name(name: &str, usual_namespace: &str, f: &mut Formatter<'_>) -> fmt::Result {
    let ExpandedName { namespace: uri, local } = ExpandedName::split(name);
    write!(f, "{}", escape_text(local))?;
    match uri {
        _ if uri == usual_namespace => Ok(()),
        "" => write!(f, " <small>no namespace</small>"),
        _ => write!(f, " <small>{}</small>", escape_text(uri)),
    }
}

fn write_frequency(
    law: &str,
    frequency: Frequency,
    largest_share: f64,
    f: &mut Formatter<'_>,
) -> fmt::Result {
    if frequency.share == 0.0 {
        return write!(f, "<td class=\"number law\">–<td><td class=\"number\">–");
    }
    let margin = 100.0 * STANDARD_ERRORS * frequency.standard_error;
    write!(
        f,
        "<td class=\"number law\">{} <small>± {margin:.2}</small>",
        percent(frequency.share)
    )?;
    write_bar(law, frequency.share, largest_share, f)?;
    write!(f, "<td class=\"number\">{}", percent(frequency.presence))
}

/// A positive fraction as a percentage that never reads as 0.
fn percent(fraction: f64) -> String {
    let percent = 100.0 * fraction;
    if percent < 0.01 { "&lt;0.01%".to_owned() } else { format!("{percent:.2}%") }
}

fn write_counts(counts: &Counts, first_size: u64, f: &mut Formatter<'_>) -> fmt::Result {
    let mut rows = Vec::new();
    for (size, count) in (first_size..).zip(&counts.by_size) {
        if count.bits() > 0 {
            rows.push((size, count));
        }
    }
    if rows.is_empty() {
        return writeln!(f, "<p>No structure of these sizes was counted.</p>");
    }
    write!(
        f,
        "<p>A size is a number of elements. Documents that differ only in attributes and text count as one structure, \
         except that an <code>xsi:type</code> can set them apart. \
         The counts and the facts above ignore keys, IDs and references, so they may include structures that no valid document has. \
         Sizes without a structure are left out, and the bars are on a logarithmic scale."
    )?;
    if counts.are_lower_bounds {
        write!(
            f,
            " <b>These are lower bounds:</b> large interleaves count in their written order only."
        )?;
    }
    let step = rows.len().div_ceil(MAX_COUNT_ROWS);
    if step > 1 {
        write!(f, " Of the sizes that have a structure, one in {step} is shown.")?;
    }
    write!(f, "</p>\n<table class=\"counts\">")?;
    write!(f, "<tr><th class=\"number\">size<th class=\"number\">structures<th>")?;
    let longest = rows.iter().map(|(_, count)| bar_length(count)).fold(0.0, f64::max);
    for (size, count) in rows.into_iter().step_by(step) {
        write!(f, "\n<tr><td class=\"number\">{size}<td class=\"number\">{}", shortened(count))?;
        write_bar("", bar_length(count), longest, f)?;
    }
    writeln!(f, "\n</table>")
}

/// The binary logarithm of a positive `count`, plus 1 so that a count of 1 has a bar too.
fn bar_length(count: &BigUint) -> f64 {
    let dropped_bits = count.bits().saturating_sub(u64::BITS.into());
    let leading = u64::try_from(count >> dropped_bits).expect("at most 64 bits are left");
    1.0 + (leading as f64).log2() + dropped_bits as f64
}

fn shortened(count: &BigUint) -> String {
    let digits = count.to_string();
    if digits.len() <= MAX_DIGITS {
        return digits;
    }
    format!("{}.{}… × 10<sup>{}</sup>", &digits[..1], &digits[1..6], digits.len() - 1)
}
