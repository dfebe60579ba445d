use std::collections::{BTreeMap, BTreeSet};

use edtd::{Edtd, SampleOptions, Sampler, Validator};
use tree_core::{Context, Error, Forest, Limit};

use crate::brute::{Brute, each, random_schema, rng, schema, two_apart};

/// Draws from `sampler` and compares with the law that gives each valid tree its `weight`.
pub(crate) fn assert_law(
    schema: &Edtd,
    sampler: &Sampler,
    size: usize,
    weight: impl Fn(&Forest) -> f64,
) {
    let brute = Brute::new(schema);
    let trees = brute.valid_trees(size).into_iter().filter(|tree| weight(tree) > 0.0);
    let mut seen: BTreeMap<_, _> = trees.map(|tree| (tree, 0.0)).collect();
    let draws = 40 * seen.len().max(10);
    let mut rng = rng(7);
    for _ in 0..draws {
        let tree = sampler.sample(&mut rng).unwrap();
        assert!(brute.is_typing(&tree), "{schema}");
        *seen.get_mut(&schema.labelled(&tree)).expect("an allowed tree") += 1.0;
    }
    let scale = draws as f64 / seen.keys().map(&weight).sum::<f64>();
    let term =
        |(tree, count): (_, &f64)| (count - scale * weight(tree)).powi(2) / (scale * weight(tree));
    let chi_square = seen.iter().map(term).sum::<f64>();
    let freedom = seen.len() as f64 - 1.0;
    // Laurent and Massart's bound, which is passed with probability below e^-9.
    assert!(
        chi_square <= freedom + 6.0 * freedom.sqrt() + 18.0,
        "{chi_square} on {freedom}: {schema}"
    );
}

fn sampler(schema: &Edtd, size: u64, options: &SampleOptions, context: &Context) -> Sampler {
    Sampler::new(schema, size..=size, options, context).unwrap().unwrap()
}

#[test]
fn random_schemas_are_sampled_uniformly() {
    for schema in (0..120).map(random_schema) {
        match Sampler::new(&schema, 4..=4, &SampleOptions::default(), &Context::default()).unwrap()
        {
            Some(sampler) => assert_law(&schema, &sampler, 4, |_| 1.0),
            None => assert!(Brute::new(&schema).valid_trees(4).is_empty()),
        }
    }
}

#[test]
fn all_groups_come_in_every_order_equally() {
    for content in ["(a & b? & (r | c)?)?", "((a & b?), (r? & c))?", "(a & b){0,30}, r?"] {
        let schema = schema(&format!("start r / r -> {content} / a -> () / b -> a? / c -> ()"));
        let sampler = sampler(&schema, 5, &SampleOptions::default(), &Context::default());
        assert_law(&schema, &sampler, 5, |_| 1.0);
    }
}

#[test]
fn weights_multiply_and_zero_forbids() {
    let ambiguous = "start a / a -> (a | b | x | c)* / b -> a? / x : b -> () / c -> ()";
    for text in ["start a / a -> (a | b | c)* / b -> a? / c -> ()", ambiguous] {
        let schema = schema(text);
        let weight = |label: &str| [1.0, 2.5, 0.0][usize::from(label.as_bytes()[0] - b'a')];
        let weighted =
            |options: SampleOptions, ty| options.with_weight(ty, weight(schema.label_name(ty)));
        let options = schema.types().fold(SampleOptions::default(), weighted);
        assert_law(&schema, &sampler(&schema, 4, &options, &Context::default()), 4, |tree| {
            tree.labels().iter().map(|&label| weight(schema.alphabet().name(label))).product()
        });
    }
    let schema = schema(ambiguous);
    for weight in [2.0, -1.0, f64::NAN] {
        let options = SampleOptions::default().with_weight(schema.type_named("x").unwrap(), weight);
        let refused = Sampler::new(&schema, 4..=4, &options, &Context::default());
        assert!(matches!(refused, Err(Error::Input(_))));
    }
}

#[test]
fn past_the_limit_rejection_is_still_uniform() {
    let schema = two_apart(3);
    let context = Context::default().with_limit(Limit::States, 12);
    assert!(schema.count(6, &Default::default(), &context).is_err());
    assert_law(&schema, &sampler(&schema, 6, &SampleOptions::default(), &context), 6, |_| 1.0);
    let hard = two_apart(40);
    let context = Context::default().with_limit(Limit::States, 30_000);
    let tree = sampler(&hard, 60, &SampleOptions::default(), &context).sample(&mut rng(1)).unwrap();
    assert!(tree.len() == 60 && Brute::new(&hard).is_typing(&tree));
}

#[test]
fn typings_are_the_last_resort_and_need_leave() {
    // Each node below the second `a` has two types.
    let text = two_apart(12).to_string().replace("(x | y)?", "(x | y | v | w)?");
    let schema = schema(&format!("{text}v : a -> (x | y | v | w)? / w : b -> (x | y | v | w)?"));
    let context = Context::default().with_limit(Limit::States, 500);
    let allowed = SampleOptions::default().with_typings_allowed(true);
    let refused = Sampler::new(&schema, 50..=50, &SampleOptions::default(), &context);
    assert!(matches!(refused, Err(Error::Limit(_))));
    let sampler = sampler(&schema, 50, &allowed, &context);
    assert!(sampler.is_over_typings());
    assert!(Brute::new(&schema).is_typing(&sampler.sample(&mut rng(1)).unwrap()));
}

#[test]
fn every_typing_of_a_tree_can_come() {
    let schema = schema("start r / r -> (x | y), (x | y) / x : a -> () / y : a -> x?");
    let sampler = sampler(&schema, 3, &Default::default(), &Context::default());
    let mut rng = rng(1);
    assert_eq!(BTreeSet::from_iter((0..100).map(|_| sampler.sample(&mut rng).unwrap())).len(), 4);
}

#[test]
fn a_large_interleave_is_shuffled_validly() {
    let members = each(20, "(x#, y#+)?", " & ");
    let leaves = each(20, "x# -> () / y# -> r?", " / ");
    let schema = schema(&format!("start r / r -> z, ({members}), x3? / z -> () / {leaves}"));
    let context = Context::default();
    let sampler = sampler(&schema, 12, &Default::default(), &context);
    let mut rng = rng(1);
    assert_eq!(sampler.fixed_order_types(), schema.starts());
    let mut shuffled = 0;
    for _ in 0..100 {
        let tree = sampler.sample(&mut rng).unwrap();
        assert_eq!(
            schema
                .assign_types_by_name(&schema.labelled(&tree), schema.alphabet(), &context)
                .unwrap(),
            tree
        );
        let children = tree.children(tree.roots().next().unwrap());
        shuffled += usize::from(!children.map(|child| tree.label(child)).is_sorted());
    }
    assert!(shuffled > 70, "{shuffled}");
}

#[test]
fn large_and_deep_samples_are_valid() {
    let context = Context::default();
    for text in [
        "start r / r -> (x, y{0,99999}){1,9999} / x -> () / y -> ()",
        "start r / r -> (r & x)? / x -> ()",
    ] {
        let schema = schema(text);
        let sampler = Sampler::new(&schema, 45_000..=55_000, &Default::default(), &context);
        let tree = schema.labelled(&sampler.unwrap().unwrap().sample(&mut rng(1)).unwrap());
        assert!((45_000..=55_000).contains(&tree.len()));
        assert_eq!(Validator::new(&schema, &context).validate(&tree, schema.alphabet()), Ok(()));
    }
}

#[test]
fn a_term_is_that_of_the_tree_from_the_same_generator() {
    use edtd::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
    use edtd::{SampleMethod, TermSampler};

    let context = Context::default();
    // A plain schema, one with two types of one label, one with an interleave, and an ambiguous one.
    for text in [
        "start a \n a -> (a | b)* \n b -> ()",
        "start e \n e : a -> (o, o)* \n o : a -> e, (e, e)*",
        "start a \n a -> a? & b? & c? \n b -> a* \n c -> ()",
        "start a \n a -> (x | y)* \n x : b -> a? \n y : b -> a*",
    ] {
        let schema = Edtd::parse(&tree_core::Source::new("in", text), &context).unwrap();
        for method in [SampleMethod::Auto, SampleMethod::Linear] {
            let options = SampleOptions::default().with_method(method);
            let sampler = Sampler::new(&schema, 1501..=1501, &options, &context).unwrap().unwrap();
            let tree = sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(3)).unwrap();
            let mut term = String::new();
            let size = TermSampler::new(sampler)
                .sample(&mut Xoshiro256PlusPlus::seed_from_u64(3), &mut term);
            assert_eq!(size, Ok(1501));
            let labelled = tree.map(|ty| schema.label(ty));
            assert_eq!(term, labelled.display(schema.alphabet()).to_string());
        }
    }
}
