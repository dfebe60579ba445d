//! Random formulas, each as text and as a function that tries all values.

use std::rc::Rc;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// In preorder.
pub(crate) struct Nodes {
    pub(crate) labels: Vec<char>,
    pub(crate) parents: Vec<Option<usize>>,
}

/// The values of `NAMES`, as masks of nodes.
pub(crate) type Values = [u32; 5];
pub(crate) const NAMES: [&str; 5] = ["x", "y", "z", "X", "Y"];
type Meaning = Rc<dyn Fn(&Nodes, Values) -> bool>;

pub(crate) fn values_of(variable: usize, nodes: &Nodes) -> Vec<u32> {
    (0..1u32 << nodes.labels.len()).filter(|mask| variable >= 3 || mask.count_ones() == 1).collect()
}

fn of_nodes(
    text: String,
    [a, b]: [usize; 2],
    holds: fn(&Nodes, usize, usize) -> bool,
) -> (String, Meaning) {
    (
        text,
        Rc::new(move |nodes, values| {
            holds(nodes, values[a].ilog2() as usize, values[b].ilog2() as usize)
        }),
    )
}

fn atom(rng: &mut ChaCha8Rng, scope: &[usize], is_word: bool) -> (String, Meaning) {
    loop {
        let pair @ [a, b] = [(); 2].map(|()| scope[rng.random_range(0..scope.len())]);
        let x = NAMES[a];
        let y = NAMES[b];
        let n = rng.random_range(0..3);
        return match (a < 3, b < 3, rng.random_range(0..if is_word { 5 } else { 11 })) {
            (true, true, 0) => of_nodes(format!("{x} < {y}"), pair, |_, x, y| x < y),
            (true, true, 1) => of_nodes(format!("{x} != {y}"), pair, |_, x, y| x != y),
            (true, true, 2) => {
                of_nodes(format!("label({x}, \"a\")"), pair, |nodes, x, _| nodes.labels[x] == 'a')
            }
            (true, true, 3) => {
                of_nodes(format!("label({x}, \"b\")"), pair, |nodes, x, _| nodes.labels[x] == 'b')
            }
            (true, true, 4) if is_word => {
                of_nodes(format!("succ({x}, {y})"), pair, |_, x, y| x + 1 == y)
            }
            (true, true, 5) => {
                of_nodes(format!("root({x})"), pair, |nodes, x, _| nodes.parents[x].is_none())
            }
            (true, true, 6) => of_nodes(format!("leaf({x})"), pair, |nodes, x, _| {
                !nodes.parents.contains(&Some(x))
            }),
            (true, true, 7) => of_nodes(format!("child({x}, {y})"), pair, |nodes, x, y| {
                nodes.parents[y] == Some(x)
            }),
            (true, true, 8) => of_nodes(format!("first_child({x}, {y})"), pair, |nodes, x, y| {
                nodes.parents[y] == Some(x) && y == x + 1
            }),
            (true, true, 9) => of_nodes(format!("next_sibling({x}, {y})"), pair, |nodes, x, y| {
                (x + 1..nodes.labels.len()).find(|&later| nodes.parents[later] == nodes.parents[x])
                    == Some(y)
            }),
            (true, true, 10) => of_nodes(format!("descendant({x}, {y})"), pair, |nodes, x, y| {
                std::iter::successors(nodes.parents[y], |&up| nodes.parents[up]).any(|up| up == x)
            }),
            (true, false, _) => (format!("{x} in {y}"), Rc::new(move |_, v| v[a] & v[b] != 0)),
            (false, false, 0) => (format!("{x} sub {y}"), Rc::new(move |_, v| v[a] & !v[b] == 0)),
            (false, false, 1) => (format!("{x} = {y}"), Rc::new(move |_, v| v[a] == v[b])),
            (false, _, 2) => {
                (format!("card({x}) <= {n}"), Rc::new(move |_, v| v[a].count_ones() <= n))
            }
            (false, _, 3) => {
                (format!("card({x}) >= {n}"), Rc::new(move |_, v| v[a].count_ones() >= n))
            }
            (false, _, 4) => {
                (format!("card({x}) mod 2 = {n}"), Rc::new(move |_, v| v[a].count_ones() % 2 == n))
            }
            _ => continue,
        };
    }
}

pub(crate) fn formula(
    rng: &mut ChaCha8Rng,
    depth: u32,
    scope: &[usize],
    is_word: bool,
) -> (String, Meaning) {
    let choice = if scope.is_empty() { 5 } else { rng.random_range(0..7) };
    if depth == 0 {
        return atom(rng, scope, is_word);
    }
    if choice >= 5 {
        let variable = rng.random_range(0..5);
        let is_universal = rng.random();
        let (text, body) = formula(rng, depth - 1, &[scope, &[variable]].concat(), is_word);
        let meaning = move |nodes: &Nodes, mut values: Values| {
            let differs = |value| {
                values[variable] = value;
                body(nodes, values) != is_universal
            };
            values_of(variable, nodes).into_iter().any(differs) != is_universal
        };
        return (
            format!(
                "({} {}.{text})",
                if is_universal { "forall" } else { "exists" },
                NAMES[variable]
            ),
            Rc::new(meaning),
        );
    }
    let [(first, a), (second, b)] = [(); 2].map(|()| formula(rng, depth - 1, scope, is_word));
    let (operator, table) =
        [("and", 0b1000), ("or", 0b1110), ("->", 0b1011), ("<->", 0b1001), ("and not", 0b0100)]
            [choice];
    let meaning = move |nodes: &Nodes, values| {
        table >> (2 * u32::from(a(nodes, values)) + u32::from(b(nodes, values))) & 1 == 1
    };
    (format!("({first} {operator} {second})"), Rc::new(meaning))
}
