//! A comparison as one web page.

use std::collections::BTreeMap;
use std::fmt;

use edtd::Similarity;
use tree_core::xml::escape_text;

use super::words::{elsewhere, file_and_line};
use super::{Change, ChangeRule, Comparison, Documents, Verdict};

/// A rule with more changes than this starts folded, so that it does not hide the others.
const SHOWN_OPEN: usize = 40;
/// The page has this much of a witness, as one may have millions of elements.
const SHOWN_BYTES: usize = 8000;

const STYLE: &str = "
:root { color-scheme: light dark; --good: #1a7f37; --bad: #cf222e; --open: #9a6700; --line: #8884; }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 56rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.4rem; overflow-wrap: anywhere; } h2 { font-size: 1.1rem; margin: 0; }
section { border-left: 4px solid var(--tone, var(--line)); padding: .25rem 1rem; margin: 1.5rem 0; }
.Compatible { --tone: var(--good); } .Incompatible { --tone: var(--bad); } .Undecided { --tone: var(--open); }
pre { background: #8881; padding: .75rem; overflow: auto; max-height: 24rem; }
code, pre { font: 13px/1.5 ui-monospace, monospace; overflow-wrap: anywhere; }
summary { cursor: pointer; } section > details { margin: .5rem 0; } ul { list-style: none; margin: 0; padding: 0 0 0 1rem; }
li { border-top: 1px solid var(--line); padding: .4rem 0; overflow-wrap: anywhere; } li > code { font-weight: 600; }
.place, li summary { font-size: 13px; opacity: .75; } i { color: var(--open); }
svg { width: 100%; font-size: 12px; fill: currentColor; } svg line { stroke: var(--line); }
svg polyline { fill: none; stroke: #0969da; stroke-width: 2; }";

/// The plot's frame, in a picture of 720 by 296 units.
const LEFT: f64 = 64.0;
const RIGHT: f64 = 704.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = 252.0;
/// The most steps that the axes are marked in, so that the labels do not collide.
const SHARE_STEPS: f64 = 6.0;
const SIZE_STEPS: usize = 10;

impl Comparison {
    /// A self-contained page with the verdict, witnesses, changes and a plot of similarity by size. `names`
    /// are those of the old and the new version. Linear time.
    pub fn html(&self, names: [&str; 2]) -> String {
        fmt::from_fn(|f| self.page(names, f)).to_string()
    }

    fn page(&self, [old, new]: [&str; 2], f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = format!("{} → {}", escape_text(old), escape_text(new));
        writeln!(f, "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
        writeln!(f, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
        writeln!(f, "<title>{title}</title>\n<style>{STYLE}\n</style>\n<h1>{title}</h1>")?;
        if let Some((relation, meaning)) = self.relation_in_words() {
            writeln!(f, "<p>Relation: <b>{relation}</b>; {meaning}.</p>")?;
        }
        if let Some(advice) = self.namespace_advice() {
            writeln!(f, "<p>{}</p>", escape_text(&advice))?;
        }
        for documents in Documents::BOTH {
            self.section(documents, self.verdict(documents), f)?;
        }
        if self.structures.is_none() {
            return writeln!(f, "</html>");
        }
        writeln!(f, "<section>\n<h2>Similarity by size</h2>")?;
        match self.similarity() {
            Ok(sizes) => {
                let size = sizes.len() - 1;
                let last = &sizes[size];
                writeln!(
                    f,
                    "<p>Of the structures with up to {size} elements that either schema allows, both allow a share of <code>{last}</code>.</p>"
                )?;
                plot(sizes, f)?;
            }
            Err(limit) => writeln!(f, "<p>Not computed: {}</p>", escape_text(&limit.to_string()))?,
        }
        writeln!(f, "</section>\n</html>")
    }

    fn section(
        &self,
        documents: Documents,
        verdict: Verdict,
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        writeln!(f, "<section class=\"{verdict:?}\">\n<h2>{}</h2>", self.headline(documents))?;
        if let Some(term) = self.short_term(documents) {
            writeln!(f, "<p>Smallest structure: <code>{}</code></p>", escape_text(term))?;
        }
        let mut by_rule = BTreeMap::<ChangeRule, Vec<&Change>>::new();
        for change in self.changes_for(documents) {
            by_rule.entry(change.rule).or_default().push(change);
        }
        for (rule, changes) in by_rule {
            // The changes that affect new documents are mostly additions, which few readers need.
            let open = if documents == Documents::Old && changes.len() <= SHOWN_OPEN {
                " open"
            } else {
                ""
            };
            writeln!(
                f,
                "<details{open}><summary><b>{rule}</b> × {}</summary>\n<ul>",
                changes.len()
            )?;
            for change in changes {
                item(change, f)?;
            }
            writeln!(f, "</ul></details>")?;
        }
        writeln!(f, "</section>")
    }
}

/// `text` as HTML, with what stands between backticks as code.
fn sentence(text: &str) -> String {
    let mut html = String::new();
    for (at, piece) in text.split('`').enumerate() {
        let [start, end] = if at % 2 == 1 { ["<code>", "</code>"] } else { ["", ""] };
        html.extend([start, &escape_text(piece), end]);
    }
    html
}

fn item(change: &Change, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let undecided = if change.is_decided() { "" } else { " <i>undecided</i>" };
    writeln!(f, "<li><code>{}</code>{}{undecided}", escape_text(&change.path), elsewhere(change))?;
    writeln!(f, "<div>{}</div>", sentence(&change.message))?;
    for (version, location) in [("old", change.old_location()), ("new", change.new_location())] {
        if let Some(place) = file_and_line(location) {
            writeln!(f, "<div class=\"place\">{version}: {}</div>", escape_text(&place))?;
        }
    }
    if let Some(witness) = &change.witness {
        let shown = &witness.text[..witness.text.floor_char_boundary(SHOWN_BYTES)];
        let lines: Vec<_> = shown.lines().map(escape_text).collect();
        let more = if shown.len() < witness.text.len() { "…" } else { "" };
        writeln!(f, "<details><summary>Witness</summary><pre>{}{more}</pre>", lines.join("\n"))?;
        writeln!(
            f,
            "<div>The other schema says: {}</div></details>",
            sentence(&witness.objection)
        )?;
    }
    writeln!(f, "</li>")
}

/// On a logarithmic scale, as the share usually falls exponentially.
fn plot(sizes: &[Similarity], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    // A share of zero has no logarithm, and so no point.
    let mut points = Vec::new();
    for (size, similarity) in sizes.iter().enumerate() {
        if similarity.common().bits() > 0 {
            points.push((size, similarity.log10()));
        }
    }
    if points.is_empty() {
        return Ok(());
    }
    // The axis runs down from 1 in whole powers of ten, by one at least.
    let decades = points.iter().map(|&(_, log)| -log).fold(1.0, f64::max);
    let decades_per_step = (decades / SHARE_STEPS).ceil();
    let steps = (decades / decades_per_step).ceil();
    let last_size = (sizes.len() - 1).max(1);
    let x_of = |size: usize| LEFT + size as f64 / last_size as f64 * (RIGHT - LEFT);
    let y_of = |log: f64| TOP - log / (decades_per_step * steps) * (BOTTOM - TOP);

    writeln!(f, "<svg viewBox=\"0 0 720 296\" role=\"img\" aria-label=\"Similarity by size\">")?;
    for step in 0..=steps as u32 {
        let power = f64::from(step) * decades_per_step;
        let y = y_of(-power);
        let label = if step == 0 { "1".to_owned() } else { format!("1e-{power}") };
        write!(f, "<line x1=\"{LEFT}\" x2=\"{RIGHT}\" y1=\"{y:.1}\" y2=\"{y:.1}\"/>")?;
        writeln!(f, "<text x=\"56\" y=\"{y:.1}\" dy=\"4\" text-anchor=\"end\">{label}</text>")?;
    }
    for size in (0..=last_size).step_by(last_size.div_ceil(SIZE_STEPS)) {
        let x = x_of(size);
        writeln!(f, "<text x=\"{x:.1}\" y=\"270\" text-anchor=\"middle\">{size}</text>")?;
    }
    writeln!(f, "<text x=\"384\" y=\"290\" text-anchor=\"middle\">elements, at most</text>")?;
    write!(f, "<polyline points=\"")?;
    for (size, log) in points {
        write!(f, "{:.1},{:.1} ", x_of(size), y_of(log))?;
    }
    writeln!(f, "\"/>\n</svg>")
}
