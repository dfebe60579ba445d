//! Counts against formulas and brute force, ranks against lists, and samplers by chi-square.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use tree_core::{Alphabet, Context, ErrorKind, Forest, Limit, Source};

use super::sample::Boltzmann;
use crate::testing::{assert_chi_square, rng};
use crate::{
    Collection, Member, Method, SpecFile, SpeciesFile, SpeciesLister, SpeciesRanking,
    SpeciesSampler,
};

fn try_parse(text: &str) -> Result<SpeciesFile, tree_core::Error> {
    SpeciesFile::parse(&Source::new("f", text), &Context::default())
}

fn parse(text: &str) -> SpeciesFile {
    try_parse(text).unwrap()
}

fn counts(text: &str, last: u64) -> Vec<BigUint> {
    parse(text).species().counts_by(Method::Auto, 0..=last, &Context::default()).unwrap()
}

fn members(file: &SpeciesFile, size: u64) -> Vec<Member> {
    SpeciesLister::new(file.species(), size..=size, &Context::default())
        .map(Result::unwrap)
        .collect()
}

fn show(file: &SpeciesFile, member: &Member) -> String {
    let (term, alphabet) = file.term(member);
    term.display(&alphabet).to_string()
}

fn rank(file: &SpeciesFile, term: &str) -> Option<(u64, BigUint)> {
    let mut alphabet = Alphabet::new();
    let term = Forest::parse(&Source::new("term", term), &mut alphabet).unwrap();
    file.rank_by_name(&term, &alphabet, &Context::default()).unwrap()
}

#[test]
fn counts_are_the_published_ones() {
    let cases: [(&str, &[u64]); 14] = [
        ("T = Z * MSet(T)", &[0, 1, 1, 2, 4, 9, 20, 48, 115, 286, 719]),
        ("T = Z * PSet(T)", &[0, 1, 1, 1, 2, 3, 6, 12, 25, 52, 113]),
        ("T = Z + MSet(T, 2..)", &[0, 1, 1, 2, 5, 12, 33, 90, 261, 766]),
        ("T = Z + MSet(T, 2)", &[0, 1, 1, 1, 2, 3, 6, 11, 23, 46, 98]),
        ("T = 1 + Z * MSet(T, 3)", &[1, 1, 1, 2, 4, 8, 17, 39, 89, 211, 507]),
        ("P = PSet(Seq(Z, 1..))", &[1, 1, 1, 2, 2, 3, 4, 5, 6, 8, 10]),
        ("N = Cyc(Z + Z)", &[0, 2, 3, 4, 6, 8, 14, 20, 36, 60, 108]),
        ("F = MSet(Cyc(T))\nT = Z * MSet(T)", &[1, 1, 3, 7, 19, 47, 130, 343, 951]),
        ("N = Cyc(1 + Z, 6)", &[1, 1, 3, 4, 3, 1, 1, 0]),
        ("labelled\nP = Set(Set(Z, 1..))", &[1, 1, 2, 5, 15, 52, 203, 877, 4140]),
        ("labelled\nP = Set(Cyc(Z, 2..))", &[1, 0, 1, 2, 9, 44, 265, 1854]),
        ("labelled\nP = Set(Cyc(Z, 1..2))", &[1, 1, 2, 4, 10, 26, 76, 232]),
        ("labelled\nP = Seq(Set(Z, 1..))", &[1, 1, 3, 13, 75, 541, 4683]),
        ("labelled\nP = Set(Set(Z, 1..), 3)", &[0, 0, 0, 1, 6, 25, 90, 301]),
    ];
    for (text, expected) in cases {
        let expected: Vec<BigUint> = expected.iter().map(|&count| count.into()).collect();
        assert_eq!(counts(text, expected.len() as u64 - 1), expected, "{text}");
    }
}

#[test]
fn large_counts_agree_with_formulas() {
    const LAST: usize = 300;
    let mut partitions = vec![BigUint::ZERO; LAST + 1];
    partitions[0] = 1u32.into();
    let mut distinct = partitions.clone();
    for part in 1..=LAST {
        for size in part..=LAST {
            partitions[size] = &partitions[size] + &partitions[size - part];
        }
        for size in (part..=LAST).rev() {
            distinct[size] = &distinct[size] + &distinct[size - part];
        }
    }
    assert_eq!(counts("P = MSet(Z * Seq(Z))", LAST as u64), partitions);
    assert_eq!(counts("P = PSet(Z * Seq(Z))", LAST as u64), distinct);

    let mut trees: Vec<BigUint> = vec![0u32.into(), 1u32.into()];
    let mut sums = vec![BigUint::ZERO];
    for n in 1..LAST {
        sums.push((1..=n).filter(|d| n % d == 0).map(|d| &trees[d] * d).sum());
        trees.push((1..=n).map(|k| &sums[k] * &trees[n - k + 1]).sum::<BigUint>() / n);
    }
    assert_eq!(counts("T = Z * MSet(T)", LAST as u64), trees);
    let file = parse("T = Z * MSet(T)");
    let by_integers = file.species().counts_by(Method::Montgomery, 0..=300, &Context::default());
    assert_eq!(by_integers.unwrap(), trees);

    let cayley = counts("labelled\nT = Z * Set(T)", 150);
    let mappings = counts("labelled\nF = Set(Cyc(T))\nT = Z * Set(T)", 150);
    let necklaces = counts("N = Cyc(Z + Z + Z)", 150);
    for n in 1..=150u32 {
        assert_eq!(cayley[n as usize], BigUint::from(n).pow(n - 1));
        assert_eq!(mappings[n as usize], BigUint::from(n).pow(n));
        let fixed: BigUint = (0..n).map(|k| BigUint::from(3u32).pow(num_integer::gcd(n, k))).sum();
        assert_eq!(necklaces[n as usize], fixed / n);
    }
}

/// An expression of a species with one equation, `T = …`.
#[derive(Clone, Debug)]
enum Expr {
    One,
    Atom,
    Start,
    Sum(Box<[Expr; 2]>),
    Product(Box<[Expr; 2]>),
    /// A sequence if the kind is `None`.
    Many(Option<Collection>, Box<Expr>, u64, Option<u64>),
}

/// A member for brute force. Equal members are equal values.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Object {
    Atom(u32),
    Node(usize, Vec<Object>),
}

/// The atoms of a member, as a set of labels. An unlabelled member has the lowest bits.
type Atoms = u32;

impl Expr {
    fn random(depth: u32, is_labelled: bool, rng: &mut ChaCha8Rng) -> Self {
        let choice = if depth == 0 { rng.random_range(0..6) } else { rng.random_range(3..18) };
        let mut part = || Self::random(depth - 1, is_labelled, rng);
        match choice {
            0 => Self::One,
            1 | 2 => Self::Start,
            3..=5 => Self::Atom,
            6..=9 => Self::Sum(Box::new([part(), part()])),
            10 | 11 => Self::Product(Box::new([part(), part()])),
            _ => {
                let item = Box::new(part());
                let sets = if is_labelled {
                    [Collection::Set; 2]
                } else {
                    [Collection::MSet, Collection::PSet]
                };
                let kinds = [None, Some(Collection::Cyc), Some(sets[0]), Some(sets[1])];
                let min = rng.random_range(0..5);
                let max = rng.random_bool(0.5).then(|| min + rng.random_range(0..3));
                Self::Many(kinds[rng.random_range(0..4)], item, min, max)
            }
        }
    }

    fn text(&self) -> String {
        match self {
            Self::One => "1".into(),
            Self::Atom => "Z".into(),
            Self::Start => "T".into(),
            Self::Sum(parts) => format!("({} + {})", parts[0].text(), parts[1].text()),
            Self::Product(parts) => format!("{} * {}", parts[0].text(), parts[1].text()),
            Self::Many(kind, item, min, max) => {
                let max = max.map_or(String::new(), |max| max.to_string());
                format!("{}({}, {min}..{max})", kind.map_or("Seq", Collection::name), item.text())
            }
        }
    }
}

/// All members on each set of atoms, by iterating the equation until nothing is new.
struct BruteForce {
    is_labelled: bool,
    max_size: u32,
}

type Objects = BTreeSet<(Atoms, Object)>;

impl BruteForce {
    /// `None` if there are too many.
    fn members(&self, expr: &Expr) -> Option<Objects> {
        let mut members = Objects::new();
        loop {
            let more = self.of(expr, &members)?;
            if more.len() == members.len() {
                return Some(members);
            }
            members = more;
        }
    }

    fn joined(&self, a: Atoms, b: Atoms) -> Option<Atoms> {
        let size = a.count_ones() + b.count_ones();
        match self.is_labelled {
            true => (a & b == 0).then_some(a | b),
            false => (size <= self.max_size).then(|| (1 << size) - 1),
        }
    }

    fn of(&self, expr: &Expr, start: &Objects) -> Option<Objects> {
        let mut all = Objects::new();
        match expr {
            Expr::One => all.extend([(0, Object::Node(0, Vec::new()))]),
            Expr::Atom => {
                let labels = if self.is_labelled { self.max_size } else { 1 };
                all.extend((0..labels).map(|label| (1 << label, Object::Atom(label))));
            }
            Expr::Start => all = start.clone(),
            Expr::Sum(parts) => {
                for (side, part) in parts.iter().enumerate() {
                    let tagged = |(atoms, object)| (atoms, Object::Node(side, vec![object]));
                    all.extend(self.of(part, start)?.into_iter().map(tagged));
                }
            }
            Expr::Product(parts) => {
                let rights = self.of(&parts[1], start)?;
                for (a, left) in self.of(&parts[0], start)? {
                    for (b, right) in &rights {
                        let pair =
                            |atoms| (atoms, Object::Node(0, vec![left.clone(), right.clone()]));
                        all.extend(self.joined(a, *b).map(pair));
                    }
                    if all.len() > 500 {
                        return None;
                    }
                }
            }
            Expr::Many(kind, item, min, max) => {
                let items = self.of(item, start)?;
                let mut lists = vec![(0, Vec::new())];
                for length in 0..=max.unwrap_or(self.max_size.into()) {
                    let mut longer = Vec::new();
                    for (atoms, list) in lists {
                        for (more, item) in &items {
                            let extended =
                                |atoms| (atoms, [&list[..], std::slice::from_ref(item)].concat());
                            longer.extend(self.joined(atoms, *more).map(extended));
                        }
                        if longer.len() > 1500 {
                            return None;
                        }
                        if length >= *min
                            && let Some(list) = canonical(*kind, list)
                        {
                            all.insert((atoms, Object::Node(0, list)));
                        }
                    }
                    lists = longer;
                }
            }
        }
        (all.len() <= 500).then_some(all)
    }
}

fn canonical(kind: Option<Collection>, mut list: Vec<Object>) -> Option<Vec<Object>> {
    match kind {
        None => Some(list),
        Some(Collection::Cyc) => {
            (0..list.len()).map(|at| [&list[at..], &list[..at]].concat()).min()
        }
        Some(kind) => {
            list.sort();
            let has_twins = list.windows(2).any(|pair| pair[0] == pair[1]);
            (kind != Collection::PSet || !has_twins).then_some(list)
        }
    }
}

#[test]
fn random_species_count_list_and_rank_as_brute_force_does() {
    let context = Context::default();
    let mut rng = rng(1);
    let mut tested = 0;
    while tested < 120 {
        let is_labelled = tested % 3 == 0;
        let expr = Expr::random(3, is_labelled, &mut rng);
        let text = format!("{}T = {}", if is_labelled { "labelled\n" } else { "" }, expr.text());
        let Ok(file) = try_parse(&text) else { continue };
        let max_size = if is_labelled { 4 } else { 7 };
        let Some(all) = BruteForce { is_labelled, max_size }.members(&expr) else { continue };
        if all.len() < 4 {
            continue;
        }
        tested += 1;
        let counts = counts(&text, max_size.into());
        let ranking = SpeciesRanking::new(file.species(), max_size.into(), &context).unwrap();
        for size in 0..=max_size {
            let expected = all.iter().filter(|(atoms, _)| *atoms == (1 << size) - 1).count();
            assert_eq!(counts[size as usize], expected.into(), "{text} at {size}");
            let listed = members(&file, size.into());
            let terms: BTreeSet<String> = listed.iter().map(|member| show(&file, member)).collect();
            assert_eq!((listed.len(), terms.len()), (expected, expected), "{text} at {size}");
            for (index, member) in listed.iter().enumerate().step_by(expected / 4 + 1) {
                assert_eq!(
                    ranking.rank(member).unwrap(),
                    Some((size.into(), index.into())),
                    "{text}"
                );
            }
        }
    }
}

/// Fails unless `draw` gives the listed members of `size`, in the same form and equally often.
fn assert_uniform(file: &SpeciesFile, size: u64, draw: &mut dyn FnMut() -> Member) {
    let terms = members(file, size).into_iter().map(|member| (show(file, &member), 0));
    let mut tallies: BTreeMap<String, u64> = terms.collect();
    assert!(tallies.len() > 2);
    for _ in 0..(30 * tallies.len()).max(800) {
        let term = show(file, &draw());
        *tallies.get_mut(&term).unwrap_or_else(|| panic!("{term} is not listed")) += 1;
    }
    assert_chi_square(&Vec::from_iter(tallies.values().copied()), &vec![1.0; tallies.len()]);
}

const SAMPLED: [(&str, u64); 13] = [
    ("T = Z * MSet(T)", 6),
    ("P = MSet(Z * Seq(Z))", 7),
    ("T = Z + MSet(T, 2..)", 5),
    ("P = MSet(Z[a] + Z[b] * Z[b] + Z[c], 4..)", 6),
    ("T = 1 + Z * MSet(T, 3)", 5),
    ("N = Cyc(Z[a] + Z[b])", 6),
    ("N = Cyc(Z * Seq(Z), 3..)", 8),
    ("N = Cyc(1 + Z, 4..6)", 2),
    ("F = MSet(Cyc(T))\nT = Z * MSet(T)", 4),
    ("labelled\nT = Z * Set(T)", 3),
    ("labelled\nP = Set(Cyc(Z), 2..)", 4),
    ("labelled\nP = Set(Set(Z, 1..), 2..3)", 4),
    ("labelled\nP = Cyc(Seq(Z, 1..2), 2..3)", 3),
];

#[test]
fn the_boltzmann_sampler_is_uniform() {
    let context = Context::default();
    let mut rng = rng(2);
    for (text, size) in SAMPLED {
        let file = parse(text);
        let sampler = Boltzmann::new(file.species(), size..=size, &context).unwrap();
        assert_uniform(&file, size, &mut || sampler.sample(&mut rng, &context).unwrap().unwrap());
    }
}

#[test]
fn rare_options_and_exact_fractions_keep_it_uniform() {
    let context = Context::default();
    let mut rng = rng(3);
    for (text, size, top) in [
        ("P = MSet(Z[a] + Z[b])", 4, 1),
        ("P = MSet(Z * Seq(Z))", 4, 2),
        ("N = Cyc(Z[a] + Z[b])", 4, 2),
        ("P = MSet(MSet(Z, 1..), 2..3)", 4, 2),
    ] {
        let file = parse(text);
        let sampler =
            Boltzmann::new(file.species(), size..=size, &context).unwrap().coarse(top, &context);
        assert_uniform(&file, size, &mut || sampler.sample(&mut rng, &context).unwrap().unwrap());
    }
}

#[test]
fn the_sampler_by_ranks_is_uniform() {
    let mut rng = rng(4);
    for (text, size) in
        [("T = Z * PSet(T)", 7), ("S = PSet(Cyc(Z[a] + Z[b]), 2..)", 4), SAMPLED[0], SAMPLED[10]]
    {
        let file = parse(text);
        let sampler = SpeciesSampler::new(file.species(), size..=size, &Context::default());
        let sampler = sampler.unwrap().unwrap();
        assert_uniform(&file, size, &mut || sampler.sample(&mut rng).unwrap());
    }
}

#[test]
fn larger_samples_are_in_the_form_that_their_ranks_give() {
    let context = Context::default();
    let mut rng = rng(5);
    for text in
        ["T = Z * MSet(T)", "labelled\nF = Set(Cyc(T))\nT = Z * Set(T)", "T = Z * (1 + Cyc(T))"]
    {
        let file = parse(text);
        let sampler = Boltzmann::new(file.species(), 30..=40, &context).unwrap();
        let ranking = SpeciesRanking::new(file.species(), 40, &context).unwrap();
        for _ in 0..3 {
            let member = sampler.sample(&mut rng, &context).unwrap().unwrap();
            let (size, index) = ranking.rank(&member).unwrap().unwrap();
            assert_eq!(ranking.nth(size, &index).unwrap(), Some(member));
        }
    }
}

#[test]
fn a_term_has_its_rank_in_any_order_and_a_stranger_has_none() {
    let sets = parse("S = PSet(Z[a] + Z[b] + Z[c])");
    assert_eq!(rank(&sets, "S(PSet(c, a))"), Some((2, 1u32.into())));
    assert_eq!(rank(&sets, "S(PSet(a, a))"), None);
    assert_eq!(rank(&sets, "S(PSet(d))"), None);
    let cycles = parse("labelled\nC = Cyc(Z)");
    assert_eq!(rank(&cycles, "C(Cyc(Z_3, Z_1, Z_2))"), Some((3, 0u32.into())));
    assert_eq!(rank(&cycles, "C(Cyc(Z_3, Z_2, Z_1))"), Some((3, 1u32.into())));
    for stranger in ["C(Cyc(Z_1, Z_1))", "C(Cyc(Z_1, Z_3))", "C(Cyc(Z_1, Z))", "C(Cyc)"] {
        assert_eq!(rank(&cycles, stranger), None);
    }
}

#[test]
fn faulty_equations_are_refused_at_their_place() {
    for (text, start) in [
        ("A = Z\nT = MSet(1 + Z)", "f:2:5: this `MSet` is not well-founded"),
        ("T = Z + MSet(T, 1..)", "f:1:1: `T` is not well-founded"),
        ("T = Z + Cyc(T)", "f:1:1: `T` is not well-founded"),
        ("T = Z * Seq(1 + Z, 2..)", "f:1:9: a sequence is not well-founded"),
        ("T = Z * Set(T)", "f:1:9: `Set` is for labelled"),
        ("labelled\nT = Z * MSet(T)", "f:2:9: `MSet` is for unlabelled"),
        ("labelled\nT = 1 + Z * Set(T, 2)", "f:2:13: each part of a labelled `Set`"),
        ("T = Z\nlabelled", "f:2:1: `labelled` must be the first line"),
        ("T = Cyc(Z, 5..2)", "f:1:12: no number of parts"),
    ] {
        let error = try_parse(text).unwrap_err().to_string();
        assert!(error.starts_with(start), "{error}");
    }
    for text in ["T = MSet(Z)", "labelled\nT = Z"] {
        let error = SpecFile::parse(&Source::new("f", text), &Context::default()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
    }
}

#[test]
fn the_new_words_are_still_names() {
    let file = crate::testing::parse(
        "labelled = MSet * (Set + Cyc)\nMSet = Z\nSet = Z\nCyc = PSet\nPSet = Z",
    );
    assert_eq!(file.spec().count(2, &Context::default()).unwrap(), 2u32.into());
}

#[test]
fn bounded_sequences_have_each_length_once() {
    for (min, max) in [(0, 0), (0, 1), (2, 5), (3, 3), (1, 12), (7, 13)] {
        let file = crate::testing::parse(&format!("S = Seq(Z + Z, {min}..{max})"));
        for (size, count) in file.spec().counts(15, &Context::default()).unwrap().iter().enumerate()
        {
            assert_eq!(*count, if (min..=max).contains(&size) { 1u32 << size } else { 0 }.into());
        }
    }
}

#[test]
fn a_set_needs_as_many_different_parts_as_its_bound_says() {
    let context = Context::default();
    let total = |text: &str| parse(text).species().total_count(&context).unwrap();
    assert_eq!(total("T = Seq(Z) * PSet(Z, 2)"), Some(0u32.into()));
    assert_eq!(total("T = Z + Z * PSet(T, 2)"), Some(1u32.into()));
    assert_eq!(total("T = Z + Z + PSet(T, 2)"), None);
    for (item, members) in [
        ("MSet(Z + Z, 2..3)", 3 + 4),
        ("Cyc(Z + Z, 4)", 6),
        ("PSet(Z + Z + Z, 2..)", 4),
        ("Cyc(Z, ..5)", 5),
    ] {
        assert_eq!(total(&format!("T = Seq(Z) * PSet({item}, {members})")), None);
        assert_eq!(
            total(&format!("T = Seq(Z) * PSet({item}, {})", members + 1)),
            Some(0u32.into())
        );
    }
}

#[test]
fn a_part_of_a_collection_is_one_node() {
    let file = parse("T = Cyc(Z[a] * Z[b])");
    assert_eq!(show(&file, &members(&file, 4)[0]), "T(Cyc(Item(a, b), Item(a, b)))");
}

#[test]
fn sizes_without_members_and_limits_are_found_quickly() {
    let context = Context::default();
    let sampler = |text, size| SpeciesSampler::new(parse(text).species(), size..=size, &context);
    assert!(sampler("P = MSet(Z * Z)", 1_000_001).unwrap().is_none());
    assert!(sampler("P = PSet(Z * Seq(Z), 4)", 9).unwrap().is_none());
    assert_eq!(sampler("T = Z * MSet(T)", 10_000_000).unwrap_err().limit(), Limit::Work);
    assert_eq!(sampler("T = Z * PSet(T)", 10_000_000).unwrap_err().limit(), Limit::Work);
    assert_eq!(sampler("N = Cyc(Z + Z)", 10_000_000).unwrap_err().limit(), Limit::Work);
    let first = |text| parse(text).species().first_size_in(.., &context).unwrap();
    assert_eq!(first("P = PSet(Z * Seq(Z), 9)"), Some(45));
    assert_eq!(first("P = PSet(Z + Z, 3)"), None);
    let many = parse("P = MSet(Z * Seq(Z), 5000)");
    assert_eq!(many.species().count(10, &context).unwrap(), BigUint::ZERO);
    assert_eq!(many.species().count(6000, &context).unwrap_err().limit(), Limit::States);
}
