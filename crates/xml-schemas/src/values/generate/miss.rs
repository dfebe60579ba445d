//! Invalid values that lie close to valid ones.

use super::number::{Decimals, Grid, push_scaled, real_bound};
use super::text::{self, Lengths};
use super::{Generator, time};
use crate::value_rng::ValueRng;
use crate::values::facets::Bound;
use crate::values::time::DAY;
use crate::values::{Primitive, SimpleType, Variety, is_blank, tokens};

/// How many valid values are damaged, in the hope that one becomes invalid.
const DAMAGED_VALUES: usize = 8;
/// A `maxLength` from here on is not passed, as the value would swamp its document.
const HUGE_LENGTH: u64 = 1 << 16;

impl Generator {
    /// An invalid value with its cause: just past a facet if that can be, else a damaged valid
    /// one. `None` if nothing turns up that other validators are sure to refuse too.
    pub(crate) fn near_miss(&self, rng: &mut ValueRng) -> Option<(String, String)> {
        let mut candidates = self.past_facets(rng);
        rng.shuffle(&mut candidates);
        // Validators differ on what a URI is, and some skip foreign characters in base64.
        let is_lenient = self.simple.has_primitive(Primitive::AnyUri)
            || self.simple.has_primitive(Primitive::Base64Binary);
        for _ in 0..DAMAGED_VALUES {
            let mut text = String::new();
            self.write(rng, &mut text);
            let marks: &[&str] = if is_lenient { &["x"] } else { &["x", "!", "x y", "0"] };
            let mark = rng.pick(marks);
            candidates.push(if rng.one_in(3) { format!("{mark}{text}") } else { text + mark });
        }
        for text in candidates {
            if !is_blank(&text)
                && let Err(refusal) = self.simple.read(&text, &*self.prefixes, &mut Vec::new())
                && !refusal.involves_uri_syntax()
            {
                return Some((text, refusal.to_string()));
            }
        }
        None
    }

    /// Texts just past each length, range and digit facet. Some of them may be valid after all.
    fn past_facets(&self, rng: &mut ValueRng) -> Vec<String> {
        let facets = &self.simple.facets;
        let too_short = facets.min_length.checked_sub(1);
        let too_long = facets.max_length.filter(|&max| max < HUGE_LENGTH).map(|max| max + 1);
        let lengths = too_short.into_iter().chain(too_long);
        let mut found = Vec::new();
        match self.simple.variety {
            Variety::Union(_) => {}
            Variety::List(_) => {
                let mut valid = String::new();
                self.write(rng, &mut valid);
                for length in lengths {
                    let items: Vec<&str> = tokens(&valid).cycle().take(length as usize).collect();
                    found.push(items.join(" "));
                }
            }
            Variety::Atomic(builtin) => {
                for length in lengths {
                    found.push(of_length(builtin.primitive, length, rng));
                }
                if builtin.primitive == Primitive::Decimal
                    && let Some(Decimals(grids)) = Decimals::new(facets)
                {
                    found.extend(off_grid(*rng.pick(&grids)));
                }
                found.extend(past_bound(&facets.lower, -1));
                found.extend(past_bound(&facets.upper, 1));
            }
        }
        found
    }
}

/// A text whose value has this `length`.
fn of_length(primitive: Primitive, length: u64, rng: &mut ValueRng) -> String {
    let mut out = String::new();
    match primitive {
        Primitive::HexBinary => text::push_hex(length as usize, rng, &mut out),
        Primitive::Base64Binary => text::push_base64(length as usize, rng, &mut out),
        _ => {
            if let Some(exactly) = Lengths::new(length, Some(length)) {
                exactly.write_name(rng, false, &mut out);
            }
        }
    }
    out
}

/// The numbers next below and next above a grid, and one with a fraction digit more.
fn off_grid(Grid { scale, low, high }: Grid) -> [String; 3] {
    let finer = 0.clamp(low, high) * 10 + 5;
    [(low - 1, scale), (high + 1, scale), (finer, scale + 1)].map(|(mantissa, scale)| {
        let mut out = String::new();
        push_scaled(mantissa, scale, &mut out);
        out
    })
}

/// A float, date or duration clearly past `bound`: below it if `outward` is -1, and above if it is 1.
fn past_bound(bound: &Option<Bound>, outward: i128) -> Option<String> {
    if let Some(real) = real_bound(bound) {
        // The distance grows with the bound, or rounding would swallow it.
        let distance = (real.abs() / 64.0).max(0.5);
        return Some(format!("{:E}", real + distance * outward as f64));
    }
    let mut out = String::new();
    if let Some(moment) = time::moment_bound(bound) {
        let (zone, offset) = time::zone(bound)?;
        let seconds = moment.seconds + offset + outward * time::step(moment.calendar());
        time::push_fields(moment.calendar(), seconds, &mut out);
        out.push_str(zone);
    } else {
        let (months, seconds) = time::duration_bound(bound)?;
        time::push_parts(months, seconds + outward * DAY, &mut out);
    }
    Some(out)
}

impl SimpleType {
    fn has_primitive(&self, primitive: Primitive) -> bool {
        match &self.variety {
            Variety::Atomic(builtin) => builtin.primitive == primitive,
            Variety::List(item) => item.has_primitive(primitive),
            Variety::Union(members) => members.iter().any(|member| member.has_primitive(primitive)),
        }
    }
}
