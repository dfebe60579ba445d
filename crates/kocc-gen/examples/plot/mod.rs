//! Line plots as SVG.

use std::fmt;

const COLOURS: [&str; 3] = ["#0072B2", "#D55E00", "#009E73"];
/// The edges of the plotting area.
const LEFT: f64 = 64.0;
const RIGHT: f64 = 540.0;
const TOP: f64 = 40.0;
const BOTTOM: f64 = 290.0;

pub(crate) type Curve = (String, Vec<[f64; 2]>);

/// Round numbers from 0 to at least `most`.
fn ticks(most: f64) -> Vec<f64> {
    // The least of 1, 2, 5 and 10 times a power of ten that needs six steps at most.
    let unit = 10f64.powf((most.max(1e-9) / 6.0).log10().floor());
    let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * unit);
    let step = steps.into_iter().find(|step| most <= 6.0 * step).unwrap_or(unit);
    let last = (most / step - 1e-9).ceil() as u32;
    // Rounding keeps 3 · 0.1 from being printed with 17 digits.
    (0..=last).map(|index| (f64::from(index) * step * 1e6).round() / 1e6).collect()
}

/// Writes `name.svg` into the directory that the first argument names, or else into this one.
pub(crate) fn save(name: &str, captions: [&str; 2], curves: &[Curve]) -> std::io::Result<()> {
    let svg = fmt::from_fn(|f| write_svg(f, captions, curves));
    let directory = std::path::PathBuf::from(std::env::args_os().nth(1).unwrap_or_default());
    std::fs::write(directory.join(format!("{name}.svg")), svg.to_string())
}

fn write_svg(
    f: &mut fmt::Formatter<'_>,
    [title, across]: [&str; 2],
    curves: &[Curve],
) -> fmt::Result {
    let [xs, ys] = [0, 1].map(|axis| {
        let points = curves.iter().flat_map(|(_, points)| points);
        ticks(points.map(|point| point[axis]).fold(0.0, f64::max))
    });
    let x = |value: f64| LEFT + value / xs[xs.len() - 1] * (RIGHT - LEFT);
    let y = |value: f64| BOTTOM - value / ys[ys.len() - 1] * (BOTTOM - TOP);

    write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 660 340" width="660""#)?;
    write!(f, r#" font-family="sans-serif" font-size="13">"#)?;
    write!(f, r#"<rect width="660" height="340" fill="white"/>"#)?;
    writeln!(f, r#"<text x="{LEFT}" y="22" font-weight="bold">{title}</text>"#)?;
    let middle = (LEFT + RIGHT) / 2.0;
    writeln!(f, r#"<text x="{middle}" y="328" text-anchor="middle">{across}</text>"#)?;
    for &tick in &xs {
        writeln!(f, r#"<text x="{:.1}" y="308" text-anchor="middle">{tick}</text>"#, x(tick))?;
    }
    for &tick in &ys {
        let height = y(tick);
        write!(f, r##"<path d="M{LEFT} {height:.1}H{RIGHT}" stroke="#ddd"/>"##)?;
        writeln!(f, r#"<text x="56" y="{height:.1}" dy="4" text-anchor="end">{tick}</text>"#)?;
    }
    for (line, ((label, points), colour)) in curves.iter().zip(COLOURS).enumerate() {
        let points: Vec<_> =
            points.iter().map(|point| format!("{:.1},{:.1}", x(point[0]), y(point[1]))).collect();
        let points = points.join(" ");
        writeln!(
            f,
            r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>"#
        )?;
        writeln!(f, r#"<text x="552" y="{}" fill="{colour}">{label}</text>"#, 56 + 20 * line)?;
    }
    writeln!(f, "</svg>")
}
