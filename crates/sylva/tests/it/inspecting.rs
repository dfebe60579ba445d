//! The page of `inspect --html`.

use crate::Sandbox;

/// The text of each cell of the row that starts with `first`.
fn cells(page: &str, first: &str) -> Vec<String> {
    for row in page.lines() {
        let mut cells = Vec::new();
        for cell in row.split("<td").skip(1) {
            let text = cell.split_once('>').unwrap().1;
            cells.push(text.split('<').next().unwrap().trim().to_owned());
        }
        if cells.len() > 1 && cells[0] == first {
            return cells;
        }
    }
    panic!("no row starts with {first}: {page}");
}

fn percentage(cell: &str) -> f64 {
    cell.trim_end_matches('%').parse().unwrap()
}

#[test]
fn the_page_has_the_counts_and_the_shares_under_both_laws() {
    let sandbox = Sandbox::new();
    // Each child is an `a`, or a `b` with a `c` or a `d`.
    sandbox.write("s.edtd", "start r\nr -> (a | b)*\na -> ()\nb -> c | d\nc -> ()\nd -> ()");
    sandbox.ok("inspect s.edtd --html page.html --size 21");
    let page = sandbox.read("page.html");

    // With n nodes below the root there are t(n) = t(n - 1) + 2 t(n - 2) forests.
    let mut forests = vec![1u64, 1];
    for n in 2..=20 {
        forests.push(forests[n - 1] + 2 * forests[n - 2]);
    }
    assert_eq!(cells(&page, "21")[1], forests[20].to_string());

    // An `a` splits the other 19 nodes into a forest before it and one after it.
    let occurrences: u64 = (0..=19).map(|before| forests[before] * forests[19 - before]).sum();
    let expected = 100.0 * occurrences as f64 / (21 * forests[20]) as f64;
    let row = cells(&page, "a");
    assert!((percentage(&row[1]) - expected).abs() < 1.0, "{row:?}, not {expected}");
    // The balanced law moves `a` towards a quarter of the 20 nodes.
    assert!(percentage(&row[4]) < expected - 3.0, "{row:?}");
    assert_eq!(cells(&page, "r")[1..], ["4.76%", "", "100.00%", "4.76%", "", "100.00%"]);
}

#[test]
fn names_stay_text_and_the_page_loads_nothing() {
    let sandbox = Sandbox::new();
    let schema = "default namespace = \"urn:<script>&\"\nelement a { element b { empty }+ }";
    sandbox.write("a&b.rnc", schema);
    sandbox.ok("inspect a&b.rnc --html page.html");
    let page = sandbox.read("page.html");
    assert!(page.contains("<h1>a&amp;b.rnc</h1>") && page.contains("urn:&lt;script&gt;&amp;"));
    for markup in ["<script", "<link", "src=", "href=", "url("] {
        assert!(!page.contains(markup), "{markup}");
    }
}

#[test]
fn the_page_explains_counts_that_the_shares_do_not_match() {
    let sandbox = Sandbox::new();
    // Nothing has an ID, so no valid document has a `d`.
    let dtd =
        "<!ELEMENT r (b|d)*><!ELEMENT b EMPTY><!ELEMENT d EMPTY><!ATTLIST d to IDREF #REQUIRED>";
    sandbox.write("s.dtd", dtd);
    sandbox.ok("inspect s.dtd --root r --size 5 --html page.html");
    let page = sandbox.read("page.html");
    assert_eq!(cells(&page, "5")[1], "16");
    assert_eq!(cells(&page, "b")[1], "80.00%");
    assert!(page.contains("ignore keys") && page.contains("no valid document can be written"));

    sandbox.write("s.dtd", "<!ELEMENT r (undeclared?)>");
    sandbox.ok("inspect s.dtd --html page.html --force --quiet");
    let page = sandbox.read("page.html");
    let warning = page.lines().find(|line| line.starts_with("<p>Warning: "));
    assert!(warning.is_some_and(|line| line.contains("<code>undeclared</code>")), "{page}");
}

#[test]
fn the_bars_of_the_counts_are_logarithmic() {
    let sandbox = Sandbox::new();
    // There are 1, 3 and 9 structures, and (1 + log 3) / (1 + log 9) is 0.620 in base 2.
    sandbox.write("s.edtd", "start r\nr -> (a | b | c)*\na -> ()\nb -> ()\nc -> ()");
    sandbox.ok("inspect s.edtd --html page.html --size 1..3");
    assert!(sandbox.read("page.html").contains(">3<td class=\"plot \"><div style=\"width: 62.0%"));
}

#[test]
fn a_part_that_fails_leaves_the_rest_of_the_page() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("inspect fixtures/parity.edtd --html page.html --size 4", "");
    assert_eq!(run.status, 1, "{}", run.stderr);
    let page = sandbox.read("page.html");
    assert!(page.contains("no member has size 4") && page.contains("unambiguous"), "{page}");

    assert_eq!(sandbox.run("inspect fixtures/parity.edtd --html page.html", "").status, 2);
    assert_eq!(sandbox.run("inspect fixtures/plane.spec --html other.html", "").status, 2);
}
