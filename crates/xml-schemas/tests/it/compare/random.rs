//! Random schemas against themselves after one edit. Documents of both, as they are and damaged, judge each verdict.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Error};
use xml_schemas::{CompareOptions, Comparison, Documents, Kind, Schema, Scope, Verdict, Version};

use super::accepts;

const CASES: u64 = 150;
const VALUES: [&str; 9] = ["", " ", "a", " a", "abc", "1", "01", "1.5", "300"];

/// The decisions that make a schema. Each depends on its place alone, so that an edit changes one of them.
struct Tape {
    seed: u64,
    edited: Option<String>,
    places: Vec<String>,
}

impl Tape {
    fn pick<'t>(&mut self, place: &str, options: &[&'t str]) -> &'t str {
        let stream =
            place.bytes().fold(0u64, |hash, byte| hash.wrapping_mul(131).wrapping_add(byte.into()));
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(stream);
        let mut at = rng.random_range(0..options.len());
        if self.edited.as_deref() == Some(place) {
            at = (at + rng.random_range(1..options.len())) % options.len();
        }
        self.places.push(place.to_owned());
        options[at]
    }
}

fn compact(tape: &mut Tape, place: &str, depth: usize) -> String {
    let kinds: &[&str] = match depth {
        0 => &["empty", "attribute", "text", "leaf"],
        _ => &[",", ",", "|", "|", "&", "element"],
    };
    let types =
        ["text", "xsd:int", "xsd:decimal", "'a'", "'a' | '1'", "xsd:string { maxLength = '2' }"];
    let kind = tape.pick(&format!("{place}k"), kinds);
    let part = match kind {
        "empty" | "text" => return kind.to_owned(),
        "attribute" => {
            let name = tape.pick(&format!("{place}n"), &["p", "q", "s"]);
            let value = tape.pick(&format!("{place}v"), &types);
            return format!(
                "attribute {name} {{ {value} }}{}",
                tape.pick(&format!("{place}o"), &["", "?"])
            );
        }
        "leaf" | "element" => {
            let name = tape.pick(&format!("{place}n"), &["a", "b", "c"]);
            let inside = match kind {
                "leaf" => tape.pick(&format!("{place}v"), &types).to_owned(),
                _ => compact(tape, &format!("{place}0"), depth - 1),
            };
            format!("element {name} {{ {inside} }}")
        }
        operator => {
            let first = compact(tape, &format!("{place}0"), depth - 1);
            let second = compact(tape, &format!("{place}1"), depth - 1);
            format!("({first} {operator} {second})")
        }
    };
    format!("{part}{}", tape.pick(&format!("{place}o"), &["", "", "", "?", "*", "+"]))
}

fn xsd_type(tape: &mut Tape, place: &str, depth: usize) -> String {
    let types = ["xs:string", "xs:token", "xs:int", "xs:byte", "xs:decimal", "xs:NCName"];
    let occurs = ["", "minOccurs='0'", "maxOccurs='2'", "minOccurs='0' maxOccurs='unbounded'"];
    let group = tape.pick(&format!("{place}g"), &["sequence", "choice"]);
    let mixed = tape.pick(&format!("{place}m"), &["false", "false", "true"]);
    let mut text = format!("<xs:complexType mixed='{mixed}'><xs:{group}>");
    for name in ["a", "b"] {
        let place = format!("{place}{name}");
        let occurs = tape.pick(&format!("{place}o"), &occurs);
        let nillable = tape.pick(&format!("{place}l"), &["false", "false", "true"]);
        text += &format!("<xs:element name='{name}' {occurs} nillable='{nillable}'");
        if depth > 0 && name == "a" {
            text += &format!(">{}</xs:element>", xsd_type(tape, &place, depth - 1));
        } else {
            text += &format!(" type='{}'/>", tape.pick(&format!("{place}t"), &types));
        }
    }
    let wildcards = [
        "",
        "<xs:any namespace='##other' processContents='lax'/>",
        "<xs:any namespace='##other' processContents='skip' minOccurs='0'/>",
    ];
    text += tape.pick(&format!("{place}w"), &wildcards);
    let ty = tape.pick(&format!("{place}p"), &types);
    let usage = tape.pick(&format!("{place}u"), &["", "use='required'", "use='prohibited'"]);
    text + &format!("</xs:{group}><xs:attribute name='p' type='{ty}' {usage}/></xs:complexType>")
}

fn dtd(tape: &mut Tape) -> String {
    let models =
        ["EMPTY", "ANY", "(#PCDATA)", "(#PCDATA | a)*", "(a?, b)", "(a | b)*", "(b, a*)", "(b?)"];
    let mut text = String::new();
    for name in ["r", "a", "b"] {
        let model = tape.pick(name, &models);
        let ty =
            tape.pick(&format!("{name}t"), &["CDATA", "NMTOKEN", "NMTOKENS", "(a | abc)", "(a)"]);
        let default =
            tape.pick(&format!("{name}d"), &["#IMPLIED", "#REQUIRED", "'a'", "#FIXED 'a'"]);
        text += &format!("<!ELEMENT {name} {model}><!ATTLIST {name} p {ty} {default}>");
    }
    text
}

/// `None` if the text breaks a restriction of its format.
fn schema(kind: Kind, tape: &mut Tape) -> Option<(String, Schema)> {
    let text = match kind {
        Kind::Dtd => dtd(tape),
        Kind::Xsd => {
            let root = format!("<xs:element name='r'>{}</xs:element>", xsd_type(tape, "", 1));
            crate::schema_text("", &root)
        }
        _ => format!("element r {{ {} }}", compact(tape, "", 2)),
    };
    let schema = crate::parse(kind, &text).ok()?;
    Some((text, schema))
}

/// Samples, and each of them with other values in an attribute or in text.
fn documents(schema: &Schema, rng: &mut ChaCha8Rng) -> Vec<String> {
    let context = Context::default();
    let writer = crate::writer(schema);
    let mut documents = Vec::new();
    for size in 1..=5 {
        let sampler = edtd::Sampler::new(writer.edtd(), size..=size, &Default::default(), &context);
        let Some(sampler) = sampler.unwrap() else { continue };
        for _ in 0..6 {
            let mut document = String::new();
            writer
                .sample(|rng| sampler.sample(rng).map_err(Error::from), rng, &mut document)
                .unwrap();
            for (start, end) in [("p=\"", '"'), (">", '<')] {
                let places: Vec<_> =
                    document.match_indices(start).map(|(at, _)| at + start.len()).collect();
                if places.is_empty() {
                    continue;
                }
                let from = places[rng.random_range(0..places.len())];
                if let Some(length) = document[from..].find(end) {
                    let mut damaged = document.clone();
                    damaged.replace_range(
                        from..from + length,
                        VALUES[rng.random_range(0..VALUES.len())],
                    );
                    documents.push(damaged);
                }
            }
            documents.push(document);
        }
    }
    documents
}

fn check(kind: Kind) {
    let options = CompareOptions::default().with_scope(Scope::Verdicts);
    let mut verdicts = Vec::new();
    for seed in 0..CASES {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut tape = Tape { seed, edited: None, places: Vec::new() };
        let Some((old_text, old)) = schema(kind, &mut tape) else { continue };
        tape.edited = Some(tape.places[rng.random_range(0..tape.places.len())].clone());
        let Some((new_text, new)) = schema(kind, &mut tape) else { continue };
        let versions = [&old, &new].map(Version::Schema);
        let comparison =
            Comparison::new(versions[0], versions[1], &options, &Context::default()).unwrap();
        let mut all = documents(&old, &mut rng);
        all.extend(documents(&new, &mut rng));
        for (side, own, other) in [(Documents::Old, &old, &new), (Documents::New, &new, &old)] {
            let refutes = |document: &str| accepts(own, document) && !accepts(other, document);
            let verdict = comparison.verdict(side);
            if verdict == Verdict::Compatible {
                let found = all.iter().find(|document| refutes(document));
                assert_eq!(found, None, "{side:?}\n{old_text}\n{new_text}");
            }
            assert_eq!(
                comparison.witness(side).is_some_and(refutes),
                verdict == Verdict::Incompatible
            );
            verdicts.push(verdict);
        }
    }
    let count = |wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count();
    assert!(count(Verdict::Compatible) > 20 && count(Verdict::Incompatible) > 20);
    assert!(count(Verdict::Undecided) * 100 < verdicts.len() * 3);
}

#[test]
fn no_document_refutes_a_verdict_on_dtds() {
    check(Kind::Dtd);
}

#[test]
fn no_document_refutes_a_verdict_on_xsds() {
    check(Kind::Xsd);
}

#[test]
fn no_document_refutes_a_verdict_on_relax_ng() {
    check(Kind::RelaxNgCompact);
}
