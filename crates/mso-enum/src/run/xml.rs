//! The elements of an XML document as input.

use std::io::Read;

use tree_core::{Alphabet, Context, Error, Forest, ForestBuilder, IndexSet, Label, Limit, xml};

use super::Run;
use crate::automaton::letters::Class;
use crate::{Automaton, Domain, Test};

impl Automaton {
    /// On the elements of a document, which is read once. A name in a test is one as written, or failing that a
    /// local name. Also returns the elements, with their names as written in `alphabet`. `resolver` finds
    /// the entities that are declared or kept in other files.
    ///
    /// ```
    /// use tree_core::{Alphabet, Context, Source};
    ///
    /// let context = Context::default();
    /// let query = mso_enum::Query::parse(&Source::new("in", r#"query(x) = attr(x, "k", "1") or text(x, "t");"#), &context)?;
    /// let automaton = query.compile(mso_enum::Domain::Forests, &context)?;
    /// let (run, _) = automaton.on_xml("in.xml", &b"<a k='1'><b k='2'/><b> t </b></a>"[..], None, &mut Alphabet::new(), &context)?;
    /// assert_eq!(run.count(&context)?, 2u32.into());
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn on_xml(
        &self,
        name: &str,
        input: impl Read,
        resolver: Option<&dyn xml::Resolver>,
        alphabet: &mut Alphabet,
        context: &Context,
    ) -> Result<(Run<'_>, Forest), Error> {
        let letters = &self.letters;
        let options = xml::Options::new(context).with_namespaces(false).with_external_subset(false);
        let options = resolver.into_iter().fold(options, xml::Options::with_resolver);
        let (mut reader, mut elements) =
            (xml::Reader::new(name, input, &options), ForestBuilder::new());
        let wants_text = letters.others.iter().any(|test| matches!(test, Test::Text(_)));
        let (mut classes, mut of_nodes, mut of_names) =
            (IndexSet::default(), Vec::new(), Vec::new());
        // The open elements, each with where its own text starts in `text`.
        let (mut open, mut text) = (Vec::new(), String::new());
        let local = |name: &str| name.rfind(':').map_or(0, |colon| colon + 1);
        while let Some(event) = reader.next_event()? {
            match event {
                xml::Event::Start(tag) => {
                    let label = alphabet.intern(tag.name().qualified());
                    while of_names.len() <= label.index() {
                        let name = alphabet.name(Label::new(of_names.len()));
                        of_names.push(
                            letters
                                .class(if letters.labels.contains(name) {
                                    name
                                } else {
                                    &name[local(name)..]
                                })
                                .label,
                        );
                    }
                    let has = |name: &str, value: Option<&str>| {
                        let mut all = tag
                            .attributes()
                            .map(|attribute| (attribute.name().qualified(), attribute.value()));
                        all.any(|(own, found)| {
                            (own == name || own[local(own)..] == *name)
                                && value.is_none_or(|value| value == found)
                        })
                    };
                    let passed =
                        (0..letters.others.len()).filter(|&index| match &letters.others[index] {
                            Test::HasAttribute(name) => has(name, None),
                            Test::Attribute(name, value) => has(name, Some(value)),
                            _ => false,
                        });
                    open.push((
                        elements.open(label),
                        Class { label: of_names[label.index()], passed: passed.collect() },
                        text.len(),
                    ));
                    of_nodes.push(label);
                    context.check(Limit::Size, of_nodes.len() as u64, "the document")?;
                }
                xml::Event::Text(more) if wants_text => text.push_str(more.as_str()),
                xml::Event::End(_) => {
                    let Some((node, mut class, from)) = open.pop() else { continue };
                    let is_own = |index: &usize| matches!(&letters.others[*index], Test::Text(wanted) if wanted == text[from..].trim_ascii());
                    class.passed.extend((0..letters.others.len()).filter(is_own));
                    of_nodes[node.index()] = Label::new(classes.insert_full(class).0);
                    text.truncate(from);
                    elements.close();
                }
                _ => {}
            }
        }
        let (elements, mut of_nodes) = (elements.finish(), of_nodes.into_iter());
        let forest = elements.map(|_| of_nodes.next().expect("each element has a class"));
        Ok((self.on_classes(Domain::Forests, &forest, classes.into_iter().collect())?, elements))
    }
}
