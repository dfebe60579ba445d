//! Documents in memory, and writing text that reads back the same.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::Alphabet;
use tree_core::xml::{Document, Options, escape_attribute, escape_text, read_forest};

use crate::support::trace;

fn read(text: &str) -> Document {
    Document::read("f", text.as_bytes(), &Options::default()).unwrap()
}

#[test]
fn elements_keep_their_text_scope_and_place() {
    let padding = "<!-- é -->\n".repeat(9000);
    let document = read(&format!(
        "<a xmlns:p='u'>1<b xmlns='d' xmlns:p='v'>2<c p:x='y'/>3</b>4{padding} <p:b/></a>"
    ));
    let [a, b, c, last] = document.root().subtree().collect::<Vec<_>>()[..] else { panic!() };
    assert_eq!((a.text().trim_end(), b.text(), c.text()), ("14", "23", ""));
    assert_eq!(a.children().map(|child| child.index()).collect::<Vec<_>>(), [1, 3]);
    assert_eq!((c.parent().unwrap().index(), c.children().count()), (1, 0));
    assert_eq!((c.attribute("x"), c.attribute_in("v", "x")), (None, Some("y")));
    assert_eq!([c, last].map(|at| at.lookup_prefix("p")), [Some("v"), Some("u")]);
    assert_eq!([c, last].map(|at| at.lookup_prefix("")), [Some("d"), Some("")]);
    assert_eq!(c.lookup_prefix("q"), None);
    assert!(last.name().is("u", "b") && last.name().prefix() == "p");
    assert_eq!(last.location().to_string(), "f:9001:2");
    assert_eq!(last.location().excerpt(), Some((" <p:b/></a>", 1..1)));
}

#[test]
fn depth_is_not_stack_depth() {
    let depth = 200_000;
    let text = "<a xmlns:p='u'>".repeat(depth) + &"</a>".repeat(depth);
    let forest = read_forest("f", text.as_bytes(), &Options::default(), &mut Alphabet::new());
    assert_eq!(forest.unwrap().height(), Some(depth - 1));
    assert_eq!(read(&text).root().subtree().len(), depth);
}

#[test]
fn escaped_text_reads_back_the_same() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let pieces = ["<", ">", "&", "\"", "'", "\r", "\n", "\t", " ", "]]", "é", "&amp;"];
    for _ in 0..500 {
        let text: String =
            (0..rng.random_range(0..8u32)).map(|_| *pieces.choose(&mut rng).unwrap()).collect();
        let written = format!("<a b=\"{}\">{}</a>", escape_attribute(&text), escape_text(&text));
        assert_eq!(trace(written), Ok(format!("(a b={text}|{text})")));
    }
}

#[test]
fn a_forest_from_xml_remembers_its_names() {
    let mut alphabet = Alphabet::from_iter(["unused", "b"]);
    let forest = read_forest("f", &b"<a><b/></a>"[..], &Options::default(), &mut alphabet).unwrap();
    let names: Vec<_> = forest.labels().iter().map(|&label| forest.name(label)).collect();
    assert_eq!(names, [Some("a"), Some("b")]);
}
