use tree_core::automata::Regex;

use super::*;
use crate::value_rng::ValueRng;
use crate::values::Role;

/// Built-in types, and values for their enumerations and bounds, both separated by commas.
const FAMILIES: [(&str, &str); 16] = [
    ("string,normalizedString,token", "a,b,1,a b, a,1e1,"),
    ("NMTOKEN,Name,NCName,ID,IDREF,language,anyURI", "a,b,ab,1"),
    ("decimal", "-1,0,0.1,1,1.5,-0.01,10"),
    ("integer,int,byte,nonNegativeInteger,positiveInteger", "-1,0,1,2,3,10"),
    ("double,float", "-1,0,1,3,10,0.1"),
    ("double,float", "1,INF,-INF,NaN,1e39,-0.1"),
    ("boolean", "1"),
    ("hexBinary", "0a,,1111"),
    ("base64Binary", "YQ==,YWI=,aaaa"),
    ("QName", "a,p:a,xml:a"),
    ("date", "2000-01-01,2000-01-02,2000-01-01Z,2000-01-02+14:00,2000-02-29"),
    ("dateTime", "2000-01-01T00:00:00,2000-01-01T14:00:00Z,2000-01-01T00:00:00.5"),
    ("time", "00:00:00,12:00:00Z,00:00:00.5+14:00,23:59:59-14:00"),
    ("gYear,gYearMonth", "2000,2001Z,-0001,0001,2000-01,2000-02-05:00"),
    ("gMonthDay,gDay,gMonth", "--01-01,--02-29Z,---01,---02,---31-14:00,--01,--12Z"),
    ("duration", "P1M,P30D,P31D,PT0S,-P1D,PT0.5S"),
];
const PATTERNS: [&str; 9] = [
    "[a-c]+",
    "[a-z0-9]*",
    "a.*",
    "[0-9]+",
    r"\S+ \S+",
    ".{1,10}",
    "[^Z]*",
    r"[01]|a ?",
    r"-?\d\.\d",
];
const BOUNDS: [&str; 4] = ["minInclusive", "maxInclusive", "minExclusive", "maxExclusive"];

fn pick<'a>(rng: &mut ValueRng, items: &'a str) -> &'a str {
    rng.pick::<&str>(&items.split(',').collect::<Vec<_>>())
}

/// `base` with a few facets, of those that it can take.
fn restricted(rng: &mut ValueRng, mut base: SimpleType, values: &str) -> SimpleType {
    for _ in 0..rng.below(6) {
        let step = match rng.below(10) {
            0 => vec![("pattern", *rng.pick(&PATTERNS))],
            1 => (0..=rng.below(3)).map(|_| ("enumeration", pick(rng, values))).collect(),
            2 | 3 => vec![(pick(rng, "minLength,maxLength,length"), pick(rng, "1,2,3,9,10"))],
            4 => vec![(pick(rng, "totalDigits,fractionDigits"), pick(rng, "0,1,2"))],
            5 => vec![("whiteSpace", pick(rng, "replace,collapse"))],
            _ => vec![(*rng.pick(&BOUNDS), pick(rng, values))],
        };
        base = try_restrict(&base, &step).unwrap_or(base);
    }
    base
}

/// Types of one `family` are the most frequent, since they overlap in the most interesting ways.
fn random_simple(rng: &mut ValueRng, family: usize, depth: usize) -> SimpleType {
    let own = if rng.one_in(4) { rng.below(FAMILIES.len()) } else { family };
    let (bases, values) = FAMILIES[own];
    let base = match rng.below(8) {
        0 if depth < 2 => SimpleType::list(Arc::new(random_simple(rng, family, depth + 1))),
        1 if depth < 2 => SimpleType::union(
            (0..2).map(|_| Arc::new(random_simple(rng, family, depth + 1))).collect(),
        ),
        _ => simple(pick(rng, bases), &[]),
    };
    restricted(rng, base, values)
}

fn random_set(rng: &mut ValueRng, family: usize, depth: usize) -> Arc<Strings> {
    let roll = if depth < 2 { rng.below(24) } else { 24 };
    let mut part = || random_set(rng, family, depth + 1);
    Arc::new(match roll {
        0 => Strings::Any,
        1 => Strings::Blank,
        2 => Strings::Empty,
        3 | 4 => Strings::Union(vec![part(), part()]),
        5 | 6 => Strings::Except(part(), part()),
        7 | 8 => {
            let order = Regex::sequence([Regex::symbol(0).optional(), Regex::symbol(1).star()]);
            Strings::List { items: vec![part(), part()], order }
        }
        _ => Strings::Simple(Arc::new(random_simple(rng, family, depth))),
    })
}

/// All short strings over a small alphabet, and the values of `family` in many disguises.
fn pool(family: usize) -> Vec<String> {
    let mut pool = vec![String::new()];
    let mut next = 0;
    while pool[next].len() < 3 {
        let longer = "ab01e.-+: \t".chars().map(|last| format!("{}{last}", pool[next]));
        pool.extend(longer.collect::<Vec<_>>());
        next += 1;
    }
    let odd = "true,é,%,%0a,a#b#,a/b:,q:a,1e-50,-1e-400,1e400,3.0000001,0.99999999,0.1000000001,30e-1,128,\
               2147483648,0A,Y Q = =,YR==,1900-02-29,-0001-02-29,-0004-02-29,0000,02000,24:00:00,24:00:00.1,\
               00:00:00+14:00,1999-12-31-14:00,PT,P1Y,P29D,PT720H,P1MT1S,-P0D,P1.5D,--02-30,aaaaaaaaa,aaaaaaaaaaa";
    pool.extend(odd.split(',').map(String::from));
    pool.extend(FAMILIES.iter().flat_map(|family| family.1.split(',')).map(String::from));
    for value in FAMILIES[family].1.split(',') {
        for suffix in [
            "Z", "+14:00", "-14:00", "-00:01", "+10:00", "+14:01", "0", ".0", ".25Z", "e0", "1e-1",
            " 1", "\n",
        ] {
            pool.push(format!("{value}{suffix}"));
        }
        pool.extend([format!("+0{value}"), format!("{value:>11}"), format!("{value} {value}")]);
        pool.push([value; 10].join(" "));
        for (offset, _) in value.match_indices(|own: char| own.is_ascii_digit()) {
            pool.extend(
                "01239"
                    .chars()
                    .map(|digit| format!("{}{digit}{}", &value[..offset], &value[offset + 1..])),
            );
        }
    }
    pool
}

/// Counts the answers, and holds each proof against `refutation`.
#[derive(Default)]
struct Tally {
    proved: usize,
    shown: usize,
    unknown: usize,
}

impl Tally {
    fn add(&mut self, found: Found, refutation: Option<&String>, question: impl Fn() -> String) {
        match found {
            Found::Nothing => {
                assert_eq!(refutation, None, "{}", question());
                self.proved += 1;
            }
            Found::String(_) => self.shown += 1,
            Found::Unknown(_) => self.unknown += 1,
        }
    }
}

#[test]
fn proofs_survive_brute_force() {
    let mut tally = Tally::default();
    let other_scope =
        vec![(String::new(), "urn:p".to_owned()), ("q".to_owned(), "urn:p".to_owned())];
    for seed in 0..FAMILIES.len() as u64 {
        let family = seed as usize % FAMILIES.len();
        let mut rng = ValueRng::new(seed);
        let mut solver = solver();
        let pool = pool(family);
        let scope = if rng.one_in(2) { prefixes() } else { other_scope.clone() };
        let sets: Vec<_> = (0..12).map(|_| random_set(&mut rng, family, 0)).collect();
        let readings: Vec<Vec<_>> = sets
            .iter()
            .map(|set| pool.iter().map(|text| set.read(text, &scope)).collect())
            .collect();
        for (first, old) in sets.iter().zip(&readings) {
            for (second, new) in sets.iter().zip(&readings) {
                let question = || format!("seed {seed}:\n {}\n {}", first.key(), second.key());
                let rows = || pool.iter().zip(old.iter().zip(new));
                let both = || {
                    rows()
                        .filter_map(|(text, (old, new))| Some((text, old.as_ref()?, new.as_ref()?)))
                };

                let lost = rows().find(|(_, (old, new))| old.is_some() && new.is_none());
                tally.add(
                    solver.find(first, std::slice::from_ref(second)),
                    lost.map(|row| row.0),
                    question,
                );

                let changed = both().find(|(_, old, new)| old.value != new.value);
                tally.add(
                    solver.read_differently(first, second),
                    changed.map(|row| row.0),
                    question,
                );

                let gained = both().find(|(_, old, new)| {
                    new.names.iter().any(|name| name.0 == Role::Id && !old.names.contains(name))
                });
                tally.add(
                    solver.role_gained(first, second, Role::Id),
                    gained.map(|row| row.0),
                    question,
                );
            }
        }
    }
    let Tally { proved, shown, unknown } = tally;
    assert!(proved > 1000 && shown > 1000, "{proved} proved, {shown} shown");
    assert!(unknown * 200 < proved + shown, "{unknown} undecided");
}

/// A term that held a string too many would hide behind the validator's check of witnesses, and one
/// that held too few behind the proofs above. So each string is asked about both ways.
#[test]
fn terms_hold_just_the_valid_strings() {
    for (family, (bases, _)) in FAMILIES.iter().enumerate() {
        let mut rng = ValueRng::new(family as u64);
        let mut solver = solver();
        let mut sets: Vec<_> = bases.split(',').map(|base| of(base, &[])).collect();
        sets.extend((0..4).map(|_| random_set(&mut rng, family, 0)));
        sets.retain(|set| !set.key().contains("QName"));
        for (index, text) in pool(family).iter().enumerate() {
            if text.len() == 3 && index % 8 != family % 8 {
                continue;
            }
            let alone = of("string", &[("enumeration", text)]);
            for set in &sets {
                let outside = Arc::new(Strings::Except(Arc::new(Strings::Any), set.clone()));
                let holder = if set.contains(text, &()) { set.clone() } else { outside };
                assert_eq!(
                    solver.find(&alone, &[holder]),
                    Found::Nothing,
                    "{text:?} in {}",
                    set.key()
                );
            }
        }
    }
}
