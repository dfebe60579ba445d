//! Operations on word automata against what they mean for each short word.

use proptest::prelude::*;
use tree_core::automata::Regex;
use tree_core::{Context, Limit};

use crate::strategies::{SYMBOLS, config, regexes};

/// All words of up to five symbols, shortest first and then in order.
fn short_words() -> Vec<Vec<char>> {
    let mut words = vec![Vec::new()];
    let mut next = 0;
    while words[next].len() < 5 {
        for symbol in SYMBOLS {
            words.push([&words[next][..], &[symbol]].concat());
        }
        next += 1;
    }
    words
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn operations_agree_with_membership(first in regexes(), second in regexes()) {
        let context = Context::default();
        let [a, b] = [&first, &second].map(|regex| regex.to_dfa(&context).unwrap());
        let both = a.intersection(&b, &context).unwrap();
        let either = a.union(&b, &context).unwrap();
        let only_a = a.difference(&b, &context).unwrap();
        let one = a.product(&b, |x, y| x != y, &context).unwrap();
        let not_a = a.complement(['a', 'b'], &context).unwrap();
        let backwards = a.reversed(&context).unwrap();
        let mut first_outside = None;
        for word in short_words() {
            let read = || word.iter().copied();
            let [in_a, in_b] = [a.accepts(read()), b.accepts(read())];
            prop_assert_eq!(both.accepts(read()), in_a && in_b);
            prop_assert_eq!(either.accepts(read()), in_a || in_b);
            prop_assert_eq!(only_a.accepts(read()), in_a && !in_b);
            prop_assert_eq!(one.accepts(read()), in_a != in_b);
            prop_assert_eq!(not_a.accepts(read()), !in_a && !word.contains(&'|'));
            prop_assert_eq!(backwards.accepts(read().rev()), in_a);
            if in_a && !in_b && first_outside.is_none() {
                first_outside = Some(word);
            }
        }
        let outside = a.word_outside(&b, &context).unwrap();
        prop_assert_eq!(outside.is_none(), either.is_equivalent(&b));
        prop_assert_eq!(outside.filter(|word| word.len() <= 5), first_outside);

        let [a, b] = [&first, &second].map(|regex| regex.glushkov(&context).unwrap());
        prop_assert_eq!(a.intersection(&b, &context).unwrap().to_dfa(&context).unwrap(), both);
        prop_assert_eq!(a.reversed().to_dfa(&context).unwrap(), backwards);
    }
}

#[test]
fn a_reversal_that_blows_up_is_refused() {
    let any = Regex::choice(['a', 'b'].map(Regex::symbol));
    let regex = Regex::sequence([any.clone().repeat(12, Some(12)), Regex::symbol('a'), any.star()]);
    let context = Context::default().with_limit(Limit::States, 1000);
    let error = regex.to_dfa(&context).unwrap().reversed(&context).unwrap_err();
    assert_eq!(error.limit(), Limit::States);
}
