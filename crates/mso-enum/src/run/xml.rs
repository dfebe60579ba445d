//! The elements of an XML document as input.
//!
//! The tests of the query are made while the document is read, so attributes and texts are never
//! stored. An element's [`Class`] is complete at its end tag, when all its own text is known.

use std::io::Read;

use tree_core::{
    Alphabet, Context, Error, Forest, ForestBuilder, HashMap, IndexSet, Label, Limit, NodeId, xml,
};

use super::jobs::Run;
use crate::automaton::Automaton;
use crate::automaton::letters::{Class, local_name};
use crate::logic::{Domain, Test};

/// An element whose end tag is still to come.
struct OpenElement {
    node: NodeId,
    /// Without the tests of its text.
    class: Class,
    /// Where its own text starts in the buffer.
    text_start: usize,
}

/// Whether an attribute with this name and value makes its element pass `test`.
fn attribute_passes(test: &Test, name: &str, value: &str) -> bool {
    let is_called = |wanted: &str| name == wanted || local_name(name) == wanted;
    match test {
        Test::HasAttribute(key) => is_called(key),
        Test::Attribute(key, wanted) => is_called(key) && value == wanted,
        Test::Label(_) | Test::Text(_) | Test::Among(_) => false,
    }
}

/// The shape of `forest` with other labels, one for each node in preorder.
fn relabelled(forest: &Forest, labels: Vec<Label>) -> Forest {
    let mut labels = labels.into_iter();
    forest.map(|_| labels.next().expect("each node has a label"))
}

impl Automaton {
    /// On the elements of a document, which is read once. A name in a test is one as written, or
    /// failing that a local name. Also returns the elements, with their names as written in
    /// `alphabet`. `resolver` finds the entities that are declared or kept in other files.
    ///
    /// ```
    /// use mso_enum::tree_core::{Alphabet, Context, Source};
    ///
    /// let context = Context::default();
    /// let query = mso_enum::Query::parse(&Source::new("in", r#"query(x) = attr(x, "k", "1") or text(x, "t");"#), &context)?;
    /// let automaton = query.compile(mso_enum::Domain::Forests, &context)?;
    /// let (run, _) = automaton.on_xml("in.xml", &b"<a k='1'><b k='2'/><b> t </b></a>"[..], None, &mut Alphabet::new(), &context)?;
    /// assert_eq!(run.count(&context)?, 2u32.into());
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// Needs the feature `xml`.
    ///
    /// # Errors
    ///
    /// If the document cannot be read or is not well formed, if it passes a limit, or if the
    /// automaton is not one on [`Domain::Forests`].
    pub fn on_xml(
        &self,
        name: &str,
        input: impl Read,
        resolver: Option<&dyn xml::Resolver>,
        alphabet: &mut Alphabet,
        context: &Context,
    ) -> Result<(Run<'_>, Forest), Error> {
        let letters = &self.letters;
        let mut options =
            xml::Options::new(context).with_namespaces(false).with_external_subset(false);
        if let Some(resolver) = resolver {
            options = options.with_resolver(resolver);
        }
        let mut reader = xml::Reader::new(name, input, &options);
        let wants_text = letters.others.iter().any(|test| matches!(test, Test::Text(_)));

        let mut elements = ForestBuilder::new();
        let mut classes = IndexSet::default();
        // By the number of a label, the class of the nodes that pass no other test. Most nodes are such.
        let mut plain_classes = HashMap::default();
        let mut class_of_node = Vec::new();
        let mut number_of_label = Vec::new();
        let mut open = Vec::new();
        // The own texts of the open elements, end to end.
        let mut text = String::new();
        while let Some(event) = reader.next_event()? {
            match event {
                xml::Event::Start(tag) => {
                    let label = alphabet.intern(tag.name().qualified());
                    for new in number_of_label.len()..=label.index() {
                        number_of_label
                            .push(letters.element_number(alphabet.name(Label::new(new))));
                    }
                    let mut class =
                        Class { label: number_of_label[label.index()], passed: Vec::new() };
                    for (index, test) in letters.others.iter().enumerate() {
                        if tag.attributes().any(|found| {
                            attribute_passes(test, found.name().qualified(), found.value())
                        }) {
                            class.passed.push(index);
                        }
                    }
                    open.push(OpenElement {
                        node: elements.open(label),
                        class,
                        text_start: text.len(),
                    });
                    // The end tag replaces this.
                    class_of_node.push(Label::new(0));
                    context.check(Limit::Size, class_of_node.len() as u64, "the document")?;
                }
                xml::Event::Text(more) if wants_text => text.push_str(more.as_str()),
                xml::Event::End(_) => {
                    let Some(OpenElement { node, mut class, text_start }) = open.pop() else {
                        continue;
                    };
                    let own_text = text[text_start..].trim_ascii();
                    for (index, test) in letters.others.iter().enumerate() {
                        if matches!(test, Test::Text(wanted) if wanted == own_text) {
                            class.passed.push(index);
                        }
                    }
                    let index = if class.passed.is_empty() {
                        *plain_classes
                            .entry(class.label)
                            .or_insert_with(|| classes.insert_full(class).0)
                    } else {
                        classes.insert_full(class).0
                    };
                    class_of_node[node.index()] = Label::new(index);
                    text.truncate(text_start);
                    elements.close();
                }
                _ => {}
            }
        }
        let elements = elements.finish();
        let forest = relabelled(&elements, class_of_node);
        let run = self.on_classes(Domain::Forests, &forest, classes.into_iter().collect())?;
        Ok((Run { is_xml: true, ..run }, elements.with_names(alphabet)))
    }
}
