//! Line plots as SVG.

use std::fmt::Write;

const COLOURS: [&str; 3] = ["#0072B2", "#D55E00", "#009E73"];
/// The edges of the plotting area.
const LEFT: f64 = 64.0;
const RIGHT: f64 = 540.0;
const TOP: f64 = 40.0;
const BOTTOM: f64 = 290.0;

pub(crate) type Curve = (String, Vec<[f64; 2]>);

/// Round numbers from 0 to at least `most`.
fn ticks(most: f64) -> Vec<f64> {
    let unit = 10f64.powf((most.max(1e-9) / 6.0).log10().floor());
    let step = [1.0, 2.0, 5.0, 10.0]
        .map(|factor| factor * unit)
        .into_iter()
        .find(|step| most <= 6.0 * step)
        .unwrap_or(unit);
    (0..=(most / step - 1e-9).ceil() as u32)
        .map(|index| (f64::from(index) * step * 1e6).round() / 1e6)
        .collect()
}

/// Writes `name.svg` into the directory that the first argument names, or else into this one.
pub(crate) fn save(
    name: &str,
    [title, across]: [&str; 2],
    curves: &[Curve],
) -> std::io::Result<()> {
    let [xs, ys] = [0, 1].map(|axis| {
        ticks(curves.iter().flat_map(|curve| &curve.1).map(|point| point[axis]).fold(0.0, f64::max))
    });
    let x = |value: f64| LEFT + value / xs[xs.len() - 1] * (RIGHT - LEFT);
    let y = |value: f64| BOTTOM - value / ys[ys.len() - 1] * (BOTTOM - TOP);
    let mut svg = String::from(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 660 340" width="660" font-family="sans-serif" font-size="13">"#,
    );
    _ = writeln!(
        svg,
        r#"<rect width="660" height="340" fill="white"/><text x="{LEFT}" y="22" font-weight="bold">{title}</text>"#
    );
    _ = writeln!(
        svg,
        r#"<text x="{}" y="328" text-anchor="middle">{across}</text>"#,
        (LEFT + RIGHT) / 2.0
    );
    for &tick in &xs {
        _ = writeln!(svg, r#"<text x="{:.1}" y="308" text-anchor="middle">{tick}</text>"#, x(tick));
    }
    for &tick in &ys {
        _ = writeln!(
            svg,
            r##"<path d="M{LEFT} {0:.1}H{RIGHT}" stroke="#ddd"/><text x="56" y="{0:.1}" dy="4" text-anchor="end">{tick}</text>"##,
            y(tick)
        );
    }
    for (((label, points), colour), line) in curves.iter().zip(COLOURS).zip(0..) {
        let points = Vec::from_iter(
            points.iter().map(|point| format!("{:.1},{:.1}", x(point[0]), y(point[1]))),
        )
        .join(" ");
        _ = writeln!(
            svg,
            r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>"#
        );
        _ = writeln!(svg, r#"<text x="552" y="{}" fill="{colour}">{label}</text>"#, 56 + 20 * line);
    }
    let directory = std::path::PathBuf::from(std::env::args_os().nth(1).unwrap_or_default());
    std::fs::write(directory.join(format!("{name}.svg")), svg + "</svg>\n")
}
