//! The construction against a search through every assignment, on random schemas with tiny types.

use edtd::TypeId;
use rand::RngExt;
use rand::seq::IndexedRandom;
use tree_core::{Forest, IndexSet, NodeId};

use super::*;

/// Structures with more assignments than this are not searched.
const MAX_ASSIGNMENTS: usize = 1500;

/// An attribute, or with the name `.` the text, and every way to write it. `None` leaves it out.
struct Slot {
    name: &'static str,
    choices: Vec<Option<&'static str>>,
}

/// A schema, and the slots of each of its elements.
struct Case {
    text: String,
    slots: Vec<(&'static str, Slot)>,
}

impl Case {
    /// A type with one to three values. Those of IDs and references are fewer than their base has.
    fn simple_type(rng: &mut ChaCha8Rng, base: &str) -> (String, Vec<&'static str>) {
        let sets: [&[&str]; 7] =
            [&["x"], &["y"], &["x", "y"], &["x", "y"], &["y", "z"], &["x", "y", "z"], &["x", "z"]];
        let values = sets.choose(rng).unwrap().to_vec();
        let facets = if rng.random_bool(0.5) {
            values.iter().map(|value| format!("<xs:enumeration value='{value}'/>")).collect()
        } else {
            format!("<xs:pattern value='[{}]'/>", values.concat())
        };
        let text = format!(
            "<xs:simpleType><xs:restriction base='{base}'>{facets}</xs:restriction></xs:simpleType>"
        );
        (text, values)
    }

    fn attribute(
        &mut self,
        rng: &mut ChaCha8Rng,
        element: &'static str,
        name: &'static str,
        base: &str,
    ) -> String {
        let (simple, values) = Self::simple_type(rng, base);
        let mut choices: Vec<_> = values.iter().copied().map(Some).collect();
        let usage = match rng.random_range(0..8) {
            0 => return String::new(),
            1..4 => "use='required'".into(),
            4 if base != "xs:ID" => format!("default='{}'", values[0]),
            _ => String::new(),
        };
        if !usage.contains("required") {
            choices.push(None);
        }
        self.slots.push((element, Slot { name, choices }));
        format!("<xs:attribute name='{name}' {usage}>{simple}</xs:attribute>")
    }

    /// An element with the attributes `a` and `b`, and up to two children `f`.
    fn row(&mut self, rng: &mut ChaCha8Rng, name: &'static str, with_ids: bool) -> String {
        let bases: &[_] = if with_ids { &["xs:token", "xs:ID", "xs:IDREF"] } else { &["xs:token"] };
        let base = bases.choose(rng).unwrap();
        let a = self.attribute(rng, name, "a", base);
        let b = if rng.random_bool(0.6) {
            self.attribute(rng, name, "b", "xs:token")
        } else {
            String::new()
        };
        let max = rng.random_range(0..3);
        format!(
            "<xs:element name='{name}'><xs:complexType><xs:sequence>
               <xs:element ref='f' minOccurs='0' maxOccurs='{max}'/>
             </xs:sequence>{a}{b}</xs:complexType></xs:element>"
        )
    }

    fn paths(rng: &mut ChaCha8Rng, fields: usize) -> String {
        let selector =
            ["k", "u", "k", "u", "k|u", ".//k", ".//u", "*", "g/k", ".//*"].choose(rng).unwrap();
        let mut text = format!("<xs:selector xpath='{selector}'/>");
        for index in 0..fields {
            let usual = ["@a", "@b"][index];
            let field = [usual, usual, usual, usual, "@b", "f", "@a|@b", "@a|f"]
                .choose(rng)
                .copied()
                .unwrap();
            text += &format!("<xs:field xpath='{field}'/>");
        }
        text
    }

    fn new(rng: &mut ChaCha8Rng) -> Self {
        let mut case = Self { text: String::new(), slots: Vec::new() };
        let with_ids = rng.random_bool(0.3);
        // The constraints of `r`, and those of `g`.
        let mut constraints = [String::new(), String::new()];
        for number in 0..rng.random_range(usize::from(!with_ids)..3) {
            let fields = if rng.random_bool(0.3) { 2 } else { 1 };
            let category = ["key", "unique"].choose(rng).unwrap();
            let scope = usize::from(rng.random_bool(0.3));
            constraints[scope] += &format!(
                "<xs:{category} name='K{number}'>{}</xs:{category}>",
                Self::paths(rng, fields)
            );
            for referrer in 0..rng.random_range(0..3) {
                let paths = Self::paths(rng, fields);
                constraints[rng.random_range(0..=scope)] += &format!(
                    "<xs:keyref name='R{number}{referrer}' refer='K{number}'>{paths}</xs:keyref>"
                );
            }
        }
        let (simple, values) = Self::simple_type(rng, "xs:token");
        case.slots.push(("f", Slot { name: ".", choices: values.into_iter().map(Some).collect() }));
        let rows = case.row(rng, "k", with_ids) + &case.row(rng, "u", with_ids);
        let [outer, inner] = constraints;
        case.text = format!(
            "<xs:element name='f'>{simple}</xs:element>{rows}
             <xs:element name='r'><xs:complexType><xs:choice minOccurs='0' maxOccurs='unbounded'>
               <xs:element ref='k'/><xs:element ref='u'/><xs:element ref='g'/>
             </xs:choice></xs:complexType>{outer}</xs:element>
             <xs:element name='g'><xs:complexType><xs:choice maxOccurs='unbounded'>
               <xs:element ref='k'/><xs:element ref='u'/>
             </xs:choice></xs:complexType>{inner}</xs:element>"
        );
        case
    }

    fn slots<'a>(&'a self, element: &'a str) -> impl Iterator<Item = &'a Slot> {
        self.slots.iter().filter(move |(own, _)| *own == element).map(|(_, slot)| slot)
    }

    /// Appends the subtree of `node`, with the choices that the digits of `number` stand for.
    fn write(
        &self,
        writer: &Writer,
        tree: &Forest<TypeId>,
        node: NodeId,
        number: &mut usize,
        out: &mut String,
    ) {
        let name = writer.edtd().label_name(tree.label(node));
        let mut text = "";
        *out += &format!("<{name}");
        for slot in self.slots(name) {
            match slot.choices[*number % slot.choices.len()] {
                Some(value) if slot.name == "." => text = value,
                Some(value) => *out += &format!(" {}='{value}'", slot.name),
                None => {}
            }
            *number /= slot.choices.len();
        }
        *out += &format!(">{text}");
        for child in tree.children(node) {
            self.write(writer, tree, child, number, out);
        }
        *out += &format!("</{name}>");
    }

    /// A valid document on `tree`, if there is one. The outer `None` is for too many assignments.
    fn search(&self, writer: &Writer, tree: &Forest<TypeId>) -> Option<Option<String>> {
        let slots = tree.labels().iter().flat_map(|&ty| self.slots(writer.edtd().label_name(ty)));
        let count: usize = slots.map(|slot| slot.choices.len()).product();
        let mut documents = (0..count).map(|mut number| {
            let mut document = String::new();
            self.write(writer, tree, NodeId::new(0), &mut number, &mut document);
            document
        });
        (count <= MAX_ASSIGNMENTS)
            .then(|| documents.find(|own| violations(writer.schema(), own).is_empty()))
    }
}

#[test]
fn a_structure_is_written_if_and_only_if_some_assignment_is_valid() {
    let mut possible = 0;
    let mut ruled_out = 0;
    let mut found_out = 0;
    for seed in 0..150 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let case = Case::new(&mut rng);
        let writer = writer(&xsd(&case.text));
        let sampler = sampler(&writer, 2..=6);
        let trees: IndexSet<_> = (0..16).map(|_| sampler.sample(&mut rng).unwrap()).collect();
        for tree in trees {
            let mut document = String::new();
            let is_written = writer.write(&tree, &mut rng, &mut document).is_ok();
            let meets_rules = writer.rules().iter().all(|rule| rule.first_breach(&tree).is_none());
            if is_written {
                assert_eq!(violations(writer.schema(), &document), [], "{document}\n{}", case.text);
                assert!(meets_rules, "{document}\n{}", case.text);
                possible += 1;
            } else if let Some(found) = case.search(&writer, &tree) {
                assert_eq!(found, None, "seed {seed}\n{}", case.text);
                *if meets_rules { &mut found_out } else { &mut ruled_out } += 1;
            }
        }
    }
    assert!(possible > 500 && ruled_out > 500 && found_out > 20);
}
