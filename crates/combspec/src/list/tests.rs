use rand::RngExt;
use tree_core::Context;

use crate::testing::{Grammar, rng, size};
use crate::{BigUint, Lister, Ranking, Spec, Tag};

fn listed(spec: &Spec, sizes: std::ops::RangeInclusive<u64>, limit: usize) -> Vec<Vec<Tag>> {
    let mut lister = Lister::new(spec, sizes, &Context::default());
    std::iter::from_fn(|| lister.advance().unwrap().map(<[Tag]>::to_vec)).take(limit).collect()
}

#[test]
fn the_list_is_brute_force_in_the_order_of_nth_and_rank() {
    let mut rng = rng(1);
    let context = Context::default();
    let mut checked = 0;
    while checked < 200 {
        let (grammar, spec) = Grammar::random(&mut rng);
        let Some(mut plain) = grammar.members(6).filter(|members| members.len() < 400) else {
            continue;
        };
        let list = listed(&spec, 0..=6, usize::MAX);
        assert!(list.is_sorted_by_key(|member| size(member)));
        assert_eq!(listed(&spec, 0..=u64::MAX, list.len()), list);
        let ranking = Ranking::new(&spec, 6, &context).unwrap();
        for same_size in list.chunk_by(|a, b| size(a) == size(b)) {
            let n = size(&same_size[0]);
            assert_eq!(ranking.nth(n, &same_size.len().into()).unwrap(), None);
            for (index, member) in same_size.iter().enumerate() {
                assert_eq!(ranking.nth(n, &index.into()).unwrap().as_ref(), Some(member));
                assert_eq!(ranking.rank(member).unwrap(), Some((n, index.into())));
                assert_eq!(ranking.rank(&member[1..]).unwrap(), None);
            }
        }
        let index = rng.random_range(0..=list.len());
        let found = crate::Bounded::from(spec).nth(0..=6, &index.into(), &context).unwrap();
        assert_eq!(found.as_ref().map(|(_, tags)| tags), list.get(index));

        let mut list = list;
        list.sort();
        plain.sort();
        assert_eq!(list, plain, "{grammar:?}");
        checked += 1;
    }
}

#[test]
fn large_members_agree_with_nth_and_rank() {
    let mut rng = rng(2);
    let context = Context::default();
    for _ in 0..100 {
        let (_, spec) = Grammar::random(&mut rng);
        let Some(n) = spec.first_size_in(130..=200, &context).unwrap() else { continue };
        let ranking = Ranking::new(&spec, n, &context).unwrap();
        for (index, member) in listed(&spec, n..=n, 300).into_iter().enumerate().step_by(23) {
            assert_eq!(ranking.nth(n, &index.into()).unwrap(), Some(member));
        }
        let index: BigUint = ranking.count(n) * 5u32 / 7u32;
        let member = ranking.nth(n, &index).unwrap().unwrap();
        assert_eq!(ranking.rank(&member).unwrap(), Some((n, index)));
    }
}

#[test]
fn a_finite_specification_ends_and_has_the_same_members_as_a_dag() {
    let mut rng = rng(3);
    let mut checked = 0;
    while checked < 100 {
        let (grammar, spec) = Grammar::random(&mut rng);
        let Some(trees) = spec.to_dag().unwrap() else { continue };
        let Some(mut plain) = grammar.members(10_000) else { continue };
        let embeddings = trees.dag().embeddings(trees.root(), &Context::default());
        let mut from_dag: Vec<Vec<_>> =
            embeddings.map(|tree| trees.tags(&tree.unwrap()).collect()).collect();
        let mut list = listed(&spec, 0..=u64::MAX, usize::MAX);
        for members in [&mut plain, &mut from_dag, &mut list] {
            members.sort();
        }
        assert!(from_dag == plain && list == plain);
        checked += 1;
    }
}
