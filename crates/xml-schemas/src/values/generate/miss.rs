//! Invalid values that lie close to valid ones.

use super::number::{Decimals, Grid, push_scaled, real_bound};
use super::text::{self, Lengths};
use super::{Generator, time};
use crate::value_rng::ValueRng;
use crate::values::time::DAY;
use crate::values::{Primitive, Variety, is_blank, tokens};

impl Generator {
    /// An invalid value with its cause: just past a facet if that can be, else a damaged valid
    /// one. `None` if nothing turns up that other validators are sure to refuse too.
    pub(crate) fn near_miss(&self, rng: &mut ValueRng) -> Option<(String, String)> {
        let mut candidates = self.past_facets(rng);
        rng.shuffle(&mut candidates);
        // Validators differ on what a URI is, and some skip foreign characters in base64.
        let is_lenient = self.simple.has_primitive(Primitive::AnyUri)
            || self.simple.has_primitive(Primitive::Base64Binary);
        for _ in 0..8 {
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

    fn past_facets(&self, rng: &mut ValueRng) -> Vec<String> {
        let facets = &self.simple.facets;
        let mut found = Vec::new();
        let mut add = |write: &mut dyn FnMut(&mut String)| {
            let mut text = String::new();
            write(&mut text);
            found.push(text);
        };
        let over = facets.max_length.filter(|&max| max < 1 << 16).map(|max| max + 1);
        let lengths = facets.min_length.checked_sub(1).into_iter().chain(over);
        let primitive = match self.simple.variety {
            Variety::Atomic(builtin) => builtin.primitive,
            Variety::List(_) => {
                let mut valid = String::new();
                self.write(rng, &mut valid);
                let repeated =
                    |count| tokens(&valid).cycle().take(count as usize).collect::<Vec<_>>();
                return lengths.map(|count| repeated(count).join(" ")).collect();
            }
            Variety::Union(_) => return Vec::new(),
        };
        for length in lengths {
            add(&mut |out| match (primitive, Lengths::new(length, Some(length))) {
                (Primitive::HexBinary, _) => text::push_hex(length as usize, rng, out),
                (Primitive::Base64Binary, _) => text::push_base64(length as usize, rng, out),
                (_, exactly) => exactly.iter().for_each(|only| only.write_name(rng, false, out)),
            });
        }
        if let (Primitive::Decimal, Some(Decimals(grids))) = (primitive, Decimals::new(facets)) {
            let Grid { scale, low, high } = *rng.pick(&grids);
            add(&mut |out| push_scaled(low - 1, scale, out));
            add(&mut |out| push_scaled(high + 1, scale, out));
            add(&mut |out| push_scaled(0.clamp(low, high) * 10 + 5, scale + 1, out));
        }
        for (bound, outward) in [(&facets.lower, -1), (&facets.upper, 1)] {
            if let Some(real) = real_bound(bound) {
                let past = real + (real.abs() / 64.0).max(0.5) * outward as f64;
                add(&mut |out| *out = format!("{past:E}"));
            }
            if let (Primitive::Moment(calendar), Some(moment), Some((zone, offset))) =
                (primitive, time::moment_bound(bound), time::zone(bound))
            {
                let past = moment.seconds + offset + outward * time::step(calendar);
                add(&mut |out| {
                    time::push_fields(calendar, past, out);
                    out.push_str(zone);
                });
            }
            if let Some((months, seconds)) = time::duration_bound(bound) {
                add(&mut |out| time::push_parts(months, seconds + outward * DAY, out));
            }
        }
        found
    }
}

impl crate::values::SimpleType {
    fn has_primitive(&self, primitive: Primitive) -> bool {
        match &self.variety {
            Variety::Atomic(builtin) => builtin.primitive == primitive,
            Variety::List(item) => item.has_primitive(primitive),
            Variety::Union(members) => members.iter().any(|member| member.has_primitive(primitive)),
        }
    }
}
