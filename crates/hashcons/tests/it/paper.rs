use hashcons::{Equations, KeyLabel, Part, Store, Var};

use crate::trees;

#[test]
fn share_halves_the_graph_of_figure_3() {
    let mut equations = Equations::new();
    for (label, children) in [('a', [2, 1]), ('b', [2, 3]), ('a', [0, 3]), ('b', [0, 1])] {
        equations.node(label, children.map(Var::new));
    }
    assert_eq!(equations.share().unwrap(), [0, 1, 0, 1].map(Var::new));
}

#[test]
fn the_two_nodes_of_a_cycle_have_different_tree_keys_as_in_figure_4() {
    let file = trees("x = a($x, $y) / y = b($x, $y) / grown = a(a($grown, $y), $y)").unwrap();
    let shown = |(_, tree)| {
        let key = file.store().tree_key(tree);
        let text = |label: &KeyLabel<&_>| match *label {
            KeyLabel::Label(&label) => file.alphabet().name(label).to_owned(),
            KeyLabel::Again(node) => node.index().to_string(),
        };
        key.labels().iter().map(text).collect::<String>()
    };
    assert_eq!(Vec::from_iter(file.variables().map(shown)), ["a0b02", "ba100", "a0b02"]);
}

#[test]
fn cycle_growth_and_root_unfolding_of_section_3_and_figure_5() {
    let file = trees("x = a(b($x)) / grown = a(b(a(b($grown)))) / unfolded = a(b($x)) / y = f($y, $y) / z = f($y, f($z, $y))").unwrap();
    assert_eq!(
        file.to_string(),
        "x = a(b($x))\ngrown = $x\nunfolded = $x\ny = f($y, $y)\nz = $y\n"
    );
}

#[test]
fn the_graph_of_figure_6_is_the_three_nodes_of_section_4_3() {
    let mut store = Store::new();
    let a = store.leaf('a');
    let mut inner = Equations::new();
    let n2 = inner.var();
    let n3 = inner.var();
    inner.define(n2, 'f', [Part::from(n2), n3.into(), a.into()]);
    inner.define(n3, 'g', [n3, n2]);
    let [m2, m3] = store.solve(inner).unwrap()[..] else { panic!("two unknowns") };

    let mut outer = Equations::new();
    let n1 = outer.var();
    let n5 = outer.var();
    outer.define(n1, 'f', [Part::from(m2), n5.into(), a.into()]);
    outer.define(n5, 'g', [n5, n1]);
    assert_eq!(store.find(&outer).unwrap(), Some(vec![m2, m3]));
    assert_eq!((store.solve(outer).unwrap(), store.len()), (vec![m2, m3], 3));
    assert_eq!([store.get(&'g', &[m3, m2]), store.get(&'f', &[m2, m3, a])], [Some(m3), Some(m2)]);
}

#[test]
fn a_component_that_closes_inside_an_open_cycle_is_found() {
    let file = trees("x = f($x, $y) / y = g(g($y)) / z = g($z)").unwrap();
    assert_eq!(file.store().len(), 2);
}

#[test]
fn files_have_located_errors_and_any_depth() {
    for (text, message) in [
        ("x = f($y)", "f:1:8: `y` has no line of its own"),
        ("x = a / x = b", "f:2:1: `x` has an equation already"),
        ("x = $y / y = $x", "f:1:1: `x` leads round a cycle of variables without a label"),
        ("x = f(a | b)", "f:1:9: expected `)`, found `|`"),
    ] {
        assert_eq!(trees(text).unwrap_err().to_string(), message);
    }
    let deep = format!("x = {}b($x){}\n", "a(".repeat(50_000), ")".repeat(50_000));
    assert_eq!(trees(&deep).unwrap().to_string(), deep);
}
