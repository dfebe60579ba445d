use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rand::RngExt;
use tree_core::graph::Lists;
use tree_core::{Context, Source};

use super::expectations::Expectations;
use super::mixture::Component;
use super::*;
use crate::Tag;
use crate::sample::{Steps, neutral_odds};
use crate::spec::Draft;
use crate::testing::{self, ATOM, assert_chi_square, rng};
use crate::{Bounds, Grammar, HasTag, Lister};

fn words(regex: &str) -> Grammar {
    Grammar::from_regex(&Source::new("in", regex), &Context::default()).unwrap()
}

fn tags_of(grammar: &Grammar, word: &str) -> Vec<Tag> {
    word.chars().map(|letter| grammar.tag_of(&letter.to_string()).unwrap()).collect()
}

fn draws(law: &Law, sizes: RangeInclusive<u64>, count: usize) -> Vec<Vec<Tag>> {
    let sampler = law.sampler(sizes, &Context::default()).unwrap().unwrap();
    let mut rng = rng(5);
    let mut members = vec![Vec::new(); count];
    for tags in &mut members {
        sampler.sample(&mut rng, tags).unwrap();
    }
    members
}

/// Compares draws of one size with the odds of all its members. The unlikely ones share one cell.
#[track_caller]
fn assert_law(law: &Law, size: u64, odds: &BTreeMap<Vec<Tag>, f64>) {
    const DRAWS: usize = 3000;
    let total: f64 = odds.values().sum();
    let mut seen: BTreeMap<_, u64> = odds.keys().map(|member| (member.clone(), 0)).collect();
    for member in draws(law, size..=size, DRAWS) {
        *seen.get_mut(&member).expect("a listed member") += 1;
    }
    let mut tallies = vec![0];
    let mut weights = vec![0.0];
    for (member, &weight) in odds {
        if weight / total * DRAWS as f64 >= 10.0 && weights[0] / total * DRAWS as f64 >= 10.0 {
            tallies.push(seen[member]);
            weights.push(weight);
        } else {
            tallies[0] += seen[member];
            weights[0] += weight;
        }
    }
    assert_chi_square(&tallies, &weights);
}

/// The weight of a member of a random grammar, where each alternative begins with a marker of its own.
fn step_weight(steps: &Steps, member: &[Tag]) -> f64 {
    let spec = &steps.spec;
    let mut weight = 1.0;
    for class in spec.classes() {
        for (mut part, probability) in
            spec.rule(class).shape.parts().zip(&steps.probabilities[class.index()])
        {
            while let Draft::Product(first, _, _) = spec.rule(part).shape {
                part = first;
            }
            let marker = spec.rule(part).shape.tag().unwrap();
            weight *= probability.powi(member.iter().filter(|&&tag| tag == marker).count() as i32);
        }
    }
    weight
}

/// The documented formula, with `factor` on top of the steps.
fn formula(
    law: &Law,
    members: &[Vec<Tag>],
    factor: impl Fn(&[Tag]) -> f64,
) -> BTreeMap<Vec<Tag>, f64> {
    let mut odds = BTreeMap::new();
    for component in &law.components {
        let steps = component.steps.as_ref().unwrap();
        let weight = |member: &Vec<Tag>| step_weight(steps, member) * factor(member);
        let total: f64 = members.iter().map(weight).sum();
        for member in members.iter().filter(|member| weight(member) > 0.0) {
            *odds.entry(member.clone()).or_default() +=
                component.share as f64 * weight(member) / total;
        }
    }
    odds
}

#[test]
fn balanced_mixtures_follow_their_formula() {
    let context = Context::default();
    let mut rng = rng(1);
    let mut tested = 0;
    while tested < 12 {
        let (grammar, spec) = testing::Grammar::random(&mut rng);
        let size = rng.random_range(3..7);
        let Some(mut members) = grammar.members(size as usize) else { continue };
        members.retain(|member| testing::size(member) == size);
        if !(4..200).contains(&members.len()) {
            continue;
        }
        tested += 1;
        let balance = Balance::new(spec.tags().filter(|&tag| tag != ATOM).map(|tag| vec![tag]));
        let mut law = Law::uniform(&spec).balanced(&balance, size..=size, &context).unwrap();
        // A second component, whatever the fit found.
        let fitted = law.members.spec().clone();
        let other = Steps::new(fitted.clone(), &neutral_odds(&fitted, 2.0));
        law.components.push(Component::fitted((law.components[0].share / 2 + 1, other)));
        assert_law(&law, size, &formula(&law, &members, |_| 1.0));

        // Weights and filters take the other way, through tables.
        let special = *members[0].iter().rfind(|&&tag| tag != ATOM).unwrap();
        let narrower = (law.clone().with_weights(|tag| if tag == special { 3.0 } else { 1.0 }))
            .filtered(&HasTag::new([special]), &context)
            .unwrap();
        let factor = |member: &[Tag]| match member.iter().filter(|&&tag| tag == special).count() {
            0 => 0.0,
            count => 3f64.powi(count as i32),
        };
        assert_law(&narrower, size, &formula(&law, &members, factor));
    }
}

#[test]
fn a_balanced_law_evens_out_names_with_many_spellings() {
    // Uniformly, nine letters in ten are digits.
    let grammar = words("[x1-9]*");
    let names = [tags_of(&grammar, "x"), tags_of(&grammar, "123456789")];
    let law = Law::uniform(grammar.spec())
        .balanced(&Balance::new(names.clone()), 100..=300, &Context::default())
        .unwrap();
    let all = draws(&law, 100..=300, 100).concat();
    let share = all.iter().filter(|tag| names[0].contains(tag)).count() as f64 / all.len() as f64;
    assert!((0.38..0.55).contains(&share), "{share}");
}

#[test]
fn every_branch_that_can_have_the_size_gets_its_turn() {
    // The second branch grows fastest, the third needs a long run of `g`, and the last is always too short.
    let grammar = words("a(bc)*|[m-z]*|d?e?f?g*h|ij");
    let letters = grammar.terminals().map(|letter| tags_of(&grammar, letter));
    let balance = Balance::new(letters).with_rare(tags_of(&grammar, "z"));
    let law =
        Law::uniform(grammar.spec()).balanced(&balance, 100..=300, &Context::default()).unwrap();
    let members = draws(&law, 100..=300, 300);
    let having = |letter| {
        let tag = tags_of(&grammar, letter)[0];
        members.iter().filter(|member| member.contains(&tag)).count()
    };
    for letter in ["a", "b", "d", "e", "f", "h", "m", "y"] {
        assert!(having(letter) >= 10, "{letter}: {}", having(letter));
    }
    let count = |letter| {
        members.concat().iter().filter(|&&tag| tag == tags_of(&grammar, letter)[0]).count()
    };
    assert!(3 * count("z") < count("y"));
}

#[test]
fn fitted_laws_keep_to_bounds_on_shapes() {
    let file = testing::parse("T = (Z[a] + Z[b]) * Seq(T)");
    let bounds = Bounds::default().with_max_height(4).with_max_width(2);
    let members = file.spec().clone().bounded(&bounds, |tag| file.role(tag));
    let balance = Balance::new(["a", "b"].map(|name| file.tags_of(name)));
    let law = Law::uniform(members).balanced(&balance, 3..=3, &Context::default()).unwrap();
    let terms: std::collections::BTreeSet<_> =
        draws(&law, 3..=3, 300).iter().map(|tags| file.term(tags)).collect();
    assert!(terms.iter().all(|term| term.height() <= Some(4) && term.width() <= 2));
    // A root with two leaves, in two letters. A path of three is too high.
    assert_eq!(terms.len(), 8);
}

#[test]
fn steps_are_as_likely_as_the_examples_have_them() {
    let grammar = words("(a|b|c)*");
    let examples = ["aaab", "aabbaa"].map(|word| tags_of(&grammar, word));
    let law = Law::uniform(grammar.spec()).like(&examples, &Context::default()).unwrap();
    let letters = [("a", 7.0), ("b", 3.0), ("c", 0.0)].map(|(a, count)| (a, count + 1.0 / 768.0));
    let mut odds = BTreeMap::new();
    for (first, p) in letters {
        for (second, q) in letters {
            for (third, r) in letters {
                odds.insert(tags_of(&grammar, &[first, second, third].concat()), p * q * r);
            }
        }
    }
    assert_law(&law, 3, &odds);

    let strict = words("ab*");
    let examples = ["ab", "ba"].map(|word| tags_of(&strict, word));
    let refused = Law::uniform(strict.spec()).like(&examples, &Context::default());
    assert_eq!(refused.unwrap_err(), LawError::NoMember { example: 1 });
}

#[test]
fn targets_are_met_by_weights_on_their_tags() {
    let context = Context::default();
    let grammar = words("(a|b|c|d)*");
    let [a, b, d] = ["a", "b", "d"].map(|letter| grammar.tag_of(letter).unwrap());
    let targets = [Target::new([a], 0.6), Target::new([b], 0.1), Target::new([d], 0.0)];
    let law = Law::uniform(grammar.spec()).with_targets(&targets, 3..=3, &context).unwrap();
    // Letters are independent, so the weights are the shares over that of `c`.
    assert!((law.weights[&a] / 2.0 - 1.0).abs() < 0.1, "{:?}", law.weights);
    assert!((law.weights[&b] * 3.0 - 1.0).abs() < 0.1, "{:?}", law.weights);

    let mut odds = BTreeMap::new();
    for word in 0..27 {
        let letters: String = [1, 3, 9].map(|place| ["a", "b", "c"][word / place % 3]).concat();
        let member = tags_of(&grammar, &letters);
        let weight = member.iter().map(|tag| law.weights.get(tag).unwrap_or(&1.0)).product();
        odds.insert(member, weight);
    }
    assert_law(&law, 3, &odds);
}

#[test]
fn a_target_is_met_where_two_branches_compete() {
    let grammar = words("[a-h]*|(x|y)*");
    let x = grammar.tag_of("x").unwrap();
    let law = Law::uniform(grammar.spec())
        .with_targets(&[Target::new([x], 0.4)], 60..=60, &Context::default())
        .unwrap();
    let all = draws(&law, 60..=60, 2000).concat();
    let share = all.iter().filter(|&&tag| tag == x).count() as f64 / all.len() as f64;
    assert!((0.35..0.45).contains(&share), "{share}");
}

#[test]
fn expectations_agree_with_plain_iteration() {
    let mut rng = rng(2);
    for _ in 0..100 {
        let (_, spec) = testing::Grammar::random(&mut rng);
        let matrix: Lists<f64> = neutral_odds(&spec, 0.02);
        let mut expectations = Expectations::new(&spec);
        if !expectations.factor(&matrix).is_empty() {
            continue;
        }
        let uses = spec.uses();
        let own: Vec<f64> = (0..uses.len()).map(|_| rng.random_range(0.0..1.0)).collect();
        let mut inside = own.clone();
        let mut outside = own.clone();
        for _ in 0..500 {
            let before = [inside, outside];
            inside = own.clone();
            outside = own.clone();
            for class in 0..uses.len() {
                for (&part, entry) in uses[class].iter().zip(&matrix[class]) {
                    inside[class] += entry * before[0][part as usize];
                    outside[part as usize] += entry * before[1][class];
                }
            }
        }
        let solved =
            [expectations.inside(&matrix, own.clone()), expectations.outside(&matrix, own)];
        for (solved, plain) in solved.concat().iter().zip([inside, outside].concat()) {
            assert!((solved / plain - 1.0).abs() < 1e-6, "{solved} against {plain}");
        }
    }
}

#[test]
fn filters_keep_just_the_members_with_the_tags() {
    let context = Context::default();
    let mut rng = rng(3);
    for _ in 0..200 {
        let (grammar, mut spec) = testing::Grammar::random(&mut rng);
        let Some(mut expected) = grammar.members(6) else { continue };
        for _ in 0..2 {
            let tags = [0; 2].map(|_| Tag::new(rng.random_range(1..7)));
            expected.retain(|member| member.iter().any(|tag| tags.contains(tag)));
            spec = spec.filtered(&HasTag::new(tags), &context).unwrap();
        }
        let mut listed = Vec::new();
        let mut lister = Lister::new(&spec, 0..=6, &context);
        while let Some(tags) = lister.advance().unwrap() {
            listed.push(tags.to_vec());
        }
        listed.sort();
        expected.sort();
        assert_eq!(listed, expected, "{grammar:?}");
    }
}
