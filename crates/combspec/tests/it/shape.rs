use combspec::{Lister, Ranking, Shape, Spec, SpecFile};
use tree_core::{Context, Forest, NodeId, Source};

fn parse(text: &str) -> SpecFile {
    SpecFile::parse(&Source::new("f", text), &Context::default()).unwrap()
}

fn terms(file: &SpecFile, spec: &Spec, max_size: u64) -> Vec<Forest> {
    let mut lister = Lister::new(spec, 0..=max_size, &Context::default());
    let mut terms = Vec::from_iter(std::iter::from_fn(|| {
        lister.advance().unwrap().map(|tags| file.term(tags))
    }));
    terms.sort();
    terms
}

fn strahler(tree: &Forest, node: NodeId) -> u64 {
    let numbers: Vec<_> = tree.children(node).map(|child| strahler(tree, child)).collect();
    let largest = numbers.iter().copied().max().unwrap_or(1);
    largest + u64::from(numbers.iter().filter(|&&number| number == largest).count() > 1)
}

#[test]
fn bounds_keep_exactly_the_trees_within_them() {
    let context = Context::default();
    for (text, max_size) in [
        ("T = Z * Seq(T)", 7),
        ("B = 1 + B * Z * B", 7),
        ("A = (1 + Z + B) * (Z + Z[y] * A * B) * (1 + A)\nB = Z + Z * A * A * A", 5),
        ("A = Seq(B) * Seq(Z * A)\nB = Z * (1 + Z)", 4),
    ] {
        let file = parse(text);
        let all = terms(&file, file.spec(), max_size);
        let bounds = [None, Some(0), Some(1), Some(2), Some(3), Some(4), Some(6)];
        for case in 0..bounds.len().pow(3) {
            let [height, width, number] = [1, 7, 49].map(|step| bounds[case / step % 7]);
            let shape = height.into_iter().fold(Shape::default(), Shape::with_max_height);
            let shape = width.into_iter().fold(shape, Shape::with_max_width);
            let shape = number.into_iter().fold(shape, Shape::with_max_strahler);
            let is_within = |tree: &&Forest| {
                let measures = [
                    tree.height().unwrap() as u64,
                    tree.width() as u64,
                    strahler(tree, NodeId::new(0)),
                ];
                [height, width, number]
                    .into_iter()
                    .zip(measures)
                    .all(|(bound, own)| bound.is_none_or(|b| own <= b))
            };
            let plain: Vec<_> = all.iter().filter(is_within).cloned().collect();
            let restricted =
                file.spec().restricted(&shape, |tag| file.role(tag), &context).unwrap();
            assert!(terms(&file, &restricted, max_size) == plain, "{text} {shape:?}");
        }
    }
}

#[test]
fn the_equations_grow_linearly_with_each_bound_and_not_with_a_loose_one() {
    let rules = |text: &str, shape: Shape| {
        let file = parse(text);
        file.spec()
            .restricted(&shape, |tag| file.role(tag), &Context::default())
            .unwrap()
            .rule_count()
    };
    for bound in [Shape::with_max_height, Shape::with_max_width, Shape::with_max_strahler] {
        let [small, large] =
            [20, 60].map(|most| rules("T = Z * Seq(T)", bound(Shape::default(), most)));
        assert!(large <= 4 * small);
    }
    let flat = "A = Seq(B)\nB = Z * Z";
    assert_eq!(
        rules(flat, Shape::default().with_max_height(1 << 40)),
        rules(flat, Shape::default())
    );
    assert_eq!(
        Shape::default().with_max_height(9).with_max_strahler(3).binding(10),
        Shape::default()
    );
}

#[test]
fn a_term_has_the_index_that_gave_it() {
    let file = parse("A = Seq(Z[A] + Z * A * (1 + 1))");
    let ranking = Ranking::new(file.spec(), 4, &Context::default()).unwrap();
    for index in 0..u32::try_from(ranking.count(4)).unwrap() {
        let term = file.term(&ranking.nth(4, &index.into()).unwrap().unwrap());
        assert_eq!(
            file.rank_by_name(&ranking, &term, file.alphabet()).unwrap(),
            Some((4, index.into()))
        );
    }
}

#[test]
fn bounds_that_follow_the_size_apply_to_counting_listing_numbering_and_sampling() {
    use combspec::{Bounds, Method, Sampler, SizeFunction};
    use rand::SeedableRng;

    let file = parse("T = Z * Seq(T)");
    let context = Context::default();
    let function = |text: &str| text.parse::<SizeFunction>().unwrap();
    let bounds = Bounds::default()
        .with_max_height(function("n + 1"))
        .with_max_width(function("max(2, (n - 1) / 2^1)"));
    let bounded = file.spec().clone().bounded(&bounds, |tag| file.role(tag));
    let mut plain = terms(&file, file.spec(), 8);
    plain.retain(|tree| {
        tree.height().unwrap() <= tree.len() / 3 + 1
            && tree.width() <= 2.max((tree.len() / 3 - 1) / 2)
    });

    let mut lister = Lister::new(bounded.clone(), 0..=8, &context);
    let listed = Vec::from_iter(std::iter::from_fn(|| {
        lister.advance().unwrap().map(|tags| file.term(tags))
    }));
    assert!(listed.len() == plain.len() && listed.iter().all(|tree| plain.contains(tree)));
    let counts = bounded.counts_by(Method::Auto, 0..=8, &context).unwrap();
    assert_eq!(
        counts,
        Vec::from_iter(
            (0..=8).map(|n| plain.iter().filter(|tree| tree.len() == 3 * n).count().into())
        )
    );
    let sampler = Sampler::new(bounded.clone(), 0..=8, &context).unwrap().unwrap();
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut tags = Vec::new();
    for (index, tree) in listed.iter().enumerate() {
        assert_eq!(
            file.term(&bounded.nth(0..=u64::MAX, &index.into(), &context).unwrap().unwrap().1),
            *tree
        );
        sampler.sample(&mut rng, &mut tags).unwrap();
        assert!(plain.contains(&file.term(&tags)));
    }
    assert_eq!(
        "2*log2(n".parse::<SizeFunction>().unwrap_err().to_string(),
        "the bound:1:9: expected `)`"
    );
}
