//! Reads the elements of an XML document into a flat forest, and prints them as an outline.

#![allow(clippy::print_stdout)]

use tree_core::xml::{Options, read_forest};
use tree_core::{Alphabet, Error, Event};

const DOCUMENT: &str = "<book><title>Trees</title><chapter><title>Oak</title></chapter></book>";

fn main() -> Result<(), Error> {
    let mut alphabet = Alphabet::new();
    let forest = read_forest("book.xml", DOCUMENT.as_bytes(), &Options::default(), &mut alphabet)?;
    assert_eq!(forest.display(&alphabet).to_string(), "book(title, chapter(title))");

    let mut depth = 0;
    for event in forest.events() {
        match event {
            Event::Open(label) => {
                println!("{}{}", "  ".repeat(depth), alphabet.name(label));
                depth += 1;
            }
            Event::Close => depth -= 1,
        }
    }
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
