//! One target for each parser. It may refuse its input but not panic, and what it prints it must read back.
//!
//! The fuzzer runs these, and the tests of `sylva` run them on the seeds, on mutations, and on every find.

use std::fmt::Display;
use std::path::Path;
use std::sync::LazyLock;

use combspec::rand::SeedableRng;
use combspec::rand::rngs::Xoshiro256PlusPlus;
use combspec::{AnySpecFile, Grammar, GrammarReader, Notation, SizeFunction, SpeciesLister};
use edtd::{Edtd, RankedAutomaton};
use fslp::{Fslp, TopDag, Tslp};
use hashcons::{SetFile, TreeFile};
use kocc_gen::Member;
use mso_enum::graphs::{Columns, Decomposition, EdgeList, Expression, Graph, Weights};
use mso_enum::{Automaton, BigUint, Domain, Query};
use tree_core::{Alphabet, Context, Error, Forest, Limit, Source, xml};
use xml_schemas::{Export, Kind, Options, Schema};

type Outcome = Result<(), Box<dyn std::error::Error>>;

pub(crate) struct Target {
    /// Also the extension of its seeds among the fixtures, and of its finds.
    pub(crate) name: &'static str,
    more_seeds: fn() -> Vec<Vec<u8>>,
    pub(crate) run: fn(&[u8]) -> Outcome,
}

impl Target {
    pub(crate) fn seeds(&self, project: &Path) -> Vec<Vec<u8>> {
        let files = ["fixtures", "xtask/fuzz/finds"]
            .map(|directory| project.join(directory).read_dir().unwrap());
        let mut files: Vec<_> =
            files.into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
        files.retain(|path| path.extension().is_some_and(|extension| extension == self.name));
        files.sort();
        files.iter().map(|path| std::fs::read(path).unwrap()).chain((self.more_seeds)()).collect()
    }
}

/// Limits at which any input is quick.
static CONTEXT: LazyLock<Context> = LazyLock::new(|| {
    let limits = [
        (Limit::Size, 10_000),
        (Limit::Memory, 16 << 20),
        (Limit::States, 500),
        (Limit::EntityBytes, 1 << 16),
        (Limit::Work, 20_000_000),
    ];
    limits
        .into_iter()
        .fold(Context::default(), |context, (limit, value)| context.with_limit(limit, value))
});

const ORDERS: &[u8] = include_bytes!("../../fixtures/orders.xsd");
const PLAYLIST: &[u8] = include_bytes!("../../fixtures/playlist.rnc");
const COOKBOOK: &[u8] = include_bytes!("../../fixtures/cookbook.dtd");
static SCHEMAS: LazyLock<[Schema; 3]> = LazyLock::new(|| {
    [(ORDERS, Kind::Xsd), (PLAYLIST, Kind::RelaxNgCompact), (COOKBOOK, Kind::Dtd)]
        .map(|(bytes, kind)| schema(bytes, kind).unwrap())
});
static GRAPH: LazyLock<Graph> = LazyLock::new(|| {
    Graph::parse_edge_list(&Source::new("in", "1 2\n2 3\n3 1\n3 4\n3 4\n4 4"), false).unwrap()
});

fn source(bytes: &[u8]) -> Result<Source, Error> {
    Ok(Source::from_bytes("in", bytes.to_vec())?)
}

fn texts(seeds: &[&str]) -> Vec<Vec<u8>> {
    seeds.iter().map(|seed| seed.as_bytes().to_vec()).collect()
}

/// What is printed of `bytes` must be read again, unless it is past a limit.
fn reprinted<T: Display, E: Into<Error>>(
    bytes: &[u8],
    parse: impl Fn(&Source) -> Result<T, E>,
) -> Result<T, Error> {
    let text = parse(&source(bytes)?).map_err(Into::into)?.to_string();
    parse(&Source::new("printed", &*text))
        .map_err(Into::into)
        .inspect_err(|error| assert!(matches!(error, Error::Limit(_)), "{error}:\n{text}"))
}

/// The words of a cover are members, unless the lexer is known to read them otherwise.
fn grammar(bytes: &[u8], notation: Notation) -> Outcome {
    let grammar = GrammarReader::new(notation).read(&source(bytes)?, &CONTEXT)?;
    let ranking = combspec::Ranking::new(grammar.spec(), 6, &CONTEXT)?;
    let cover = grammar.cover(&CONTEXT)?.expect("it has rules");
    for word in cover.words.iter().filter(|word| word.len() <= 6 && cover.misread == 0) {
        assert!(grammar.rank(&ranking, word)?.is_some(), "{word:?}");
    }
    Ok(())
}

fn doubling() -> Fslp {
    Fslp::parse(&Source::new("in", include_str!("../../fixtures/doubling.fslp")), &CONTEXT).unwrap()
}

/// The file is in a directory that is not there, so it can refer to no other.
fn schema(bytes: &[u8], kind: Kind) -> Result<Schema, Error> {
    Schema::parse("/sylva-fuzz/nowhere/in", bytes, kind, &Options::default(), &CONTEXT)
}

fn document(schema: &Schema) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let writer = schema.writer(&CONTEXT)?;
    let mut text = String::new();
    let sampler = edtd::Sampler::new(writer.edtd(), 1..=12, &Default::default(), &CONTEXT)?
        .ok_or("no document")?;
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    writer.write(&sampler.sample(rng)?, rng, &mut text)?;
    Ok(text.into())
}

/// The input is the test of an assertion, which is evaluated on a document and then met by a sample.
fn asserted(bytes: &[u8]) -> Outcome {
    let test = xml::escape_attribute(std::str::from_utf8(bytes)?);
    let text = format!(
        r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="r"><xs:complexType>
        <xs:sequence><xs:element name="a" type="xs:int" maxOccurs="3"/></xs:sequence>
        <xs:attribute name="n" type="xs:decimal"/><xs:attribute name="d" type="xs:date"/><xs:attribute name="s"/>
        <xs:assert test="{test}"/></xs:complexType></xs:element></xs:schema>"#
    );
    let document = br#"<r n="2" d="2024-02-29" s="p q"><a>1</a><a>-7</a></r>"#;
    schema(text.as_bytes(), Kind::Xsd)?.validate(
        "/sylva-fuzz/nowhere/out",
        &document[..],
        &CONTEXT,
    )?;
    sampled(text.as_bytes(), Kind::Xsd)
}

/// A schema is checked, and a document that it writes must be valid under it.
fn sampled(bytes: &[u8], kind: Kind) -> Outcome {
    // Whatever the check finds, the schema may still load.
    _ = Schema::check("/sylva-fuzz/nowhere/in", bytes, kind, &Options::default(), &CONTEXT);
    let schema = schema(bytes, kind)?;
    let text = document(&schema)?;
    match schema.validate("/sylva-fuzz/nowhere/out", &text[..], &CONTEXT) {
        Err(Error::Limit(_)) => Ok(()),
        verdict => {
            assert!(
                verdict.as_ref().is_ok_and(Vec::is_empty),
                "{verdict:?}: {}",
                String::from_utf8_lossy(&text)
            );
            Ok(())
        }
    }
}

fn queried(graph: &Graph) -> Outcome {
    let query = Query::parse(
        &Source::new("in", "query(F: edges) = acyclic(F) and forall v. degree(v, F) <= 2"),
        &CONTEXT,
    )?;
    if graph.vertex_count() + graph.edge_count() < 100 {
        query.on_graph(graph, &CONTEXT)?.count(&CONTEXT)?;
    }
    match Weights::from_attribute(graph, "weight", graph) {
        Ok(weights) => bounded(graph, &weights),
        Err(_) => Ok(()),
    }
}

/// Each set of edges is on one side of a bound on its weight.
fn bounded(graph: &Graph, weights: &Weights) -> Outcome {
    if graph.vertex_count() + graph.edge_count() > 20 {
        return Ok(());
    }
    let mut sets = BigUint::ZERO;
    for text in ["query(F: edges) = weight(F) <= 2.5", "query(F: edges) = weight(F) > 2.5"] {
        let query = Query::parse(&Source::new("in", text), &CONTEXT)?.with_weights(weights, graph);
        sets += query.on_graph(graph, &CONTEXT)?.count(&CONTEXT)?;
    }
    assert_eq!(sets, BigUint::from(1u32) << graph.edge_count());
    Ok(())
}

/// A file with its checksum, which a fuzzer would never guess.
fn sealed(bytes: &[u8]) -> Vec<u8> {
    let shift = |crc: u32, _| (crc >> 1) ^ (0xEDB8_8320 * (crc & 1));
    let sum = !bytes.iter().fold(u32::MAX, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift));
    [bytes, &sum.to_le_bytes()].concat()
}

/// Three lines: a built-in type, a pattern, and a value.
fn valued(bytes: &[u8]) -> Outcome {
    let escaped =
        str::from_utf8(bytes)?.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
    let [base, pattern, value] = Vec::from_iter(escaped.splitn(3, '\n'))[..] else {
        return Err("three lines".into());
    };
    let text = format!(
        r#"<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a"><simpleType><restriction base="{base}">
        <pattern value="{pattern}"/></restriction></simpleType></element></schema>"#
    );
    schema(text.as_bytes(), Kind::Xsd)?.validate(
        "in",
        format!("<a>{value}</a>").as_bytes(),
        &CONTEXT,
    )?;
    sampled(text.as_bytes(), Kind::Xsd)
}

fn catalogued(bytes: &[u8]) -> Outcome {
    let directory = tempfile::tempdir()?;
    std::fs::write(directory.path().join("catalog.xml"), bytes)?;
    std::fs::write(directory.path().join("cookbook.dtd"), "<!ELEMENT a EMPTY>")?;
    let dtd = br#"<!ENTITY % all PUBLIC "-//Example//DTD Cookbook//EN" "https://example.org/schemas/cookbook.dtd"> %all;"#;
    Schema::parse(
        "/sylva-fuzz/nowhere/in",
        dtd,
        Kind::Dtd,
        &Options::default().with_catalog(directory.path().join("catalog.xml")),
        &CONTEXT,
    )?;
    Ok(())
}

const fn target(name: &'static str, run: fn(&[u8]) -> Outcome) -> Target {
    Target { name, more_seeds: Vec::new, run }
}

const fn seeded(
    name: &'static str,
    more_seeds: fn() -> Vec<Vec<u8>>,
    run: fn(&[u8]) -> Outcome,
) -> Target {
    Target { name, more_seeds, run }
}

pub(crate) static TARGETS: [Target; 40] = [
    target("tree", |bytes| {
        let mut alphabet = Alphabet::new();
        let forest = Forest::parse(&source(bytes)?, &mut alphabet)?;
        let printed = Source::new("printed", forest.display(&alphabet).to_string());
        assert_eq!(Forest::parse(&printed, &mut alphabet), Ok(forest));
        Ok(())
    }),
    target("edtd", |bytes| {
        Ok(reprinted(bytes, |text| Edtd::parse(text, &CONTEXT))?
            .count(5, &Default::default(), &CONTEXT)
            .map(drop)?)
    }),
    target("timbuk", |bytes| {
        let (automaton, _) = RankedAutomaton::parse_timbuk_with_warnings(&source(bytes)?)?;
        let printed = Source::new("printed", automaton.to_string());
        assert_eq!(RankedAutomaton::parse_timbuk(&printed).as_ref(), Ok(&automaton));
        assert!(automaton.minimized(&CONTEXT)?.is_equivalent(&automaton, &CONTEXT)?);
        Ok(automaton.to_edtd().count(5, &Default::default(), &CONTEXT).map(drop)?)
    }),
    seeded(
        "generated",
        || {
            texts(&[
                r#"{"states":2,"letters":2,"transitions":[[0,1],[0,null]],"finals":[0]}"#,
                "1 2 1 2 1 3 1 2 0 1 1 0",
                "digraph {\nrankdir=LR;\nnode [shape=circle];\nstart [shape=point];\nstart -> 0;\n0 [peripheries=2];\n0 -> 0 [label=\"a, b\"];\n}",
            ])
        },
        |bytes| Ok(kocc_gen::Generated::parse(&source(bytes)?)?.words(&CONTEXT).map(drop)?),
    ),
    target("spec", |bytes| {
        let file = match AnySpecFile::parse(&source(bytes)?, &CONTEXT)? {
            AnySpecFile::Plain(file) => return Ok(file.spec().count(6, &CONTEXT).map(drop)?),
            AnySpecFile::Species(file) => file,
        };
        for member in SpeciesLister::new(file.species(), 4..=6, &CONTEXT).take(1) {
            let (term, alphabet) = file.term(&member?);
            let rank = file.rank_by_name(&term, &alphabet, &CONTEXT)?;
            assert_eq!(rank.map(|(_, index)| index), Some(0u32.into()));
        }
        Ok(())
    }),
    seeded(
        "cfg",
        || texts(&["S -> [a-c\\]]+ (\"x\" S?)*\n  | ()"]),
        |bytes| grammar(bytes, Notation::Cfg),
    ),
    target("abnf", |bytes| grammar(bytes, Notation::Abnf)),
    target("ebnf", |bytes| grammar(bytes, Notation::Ebnf)),
    seeded(
        "g4",
        || {
            texts(&[
                "grammar G; s : ~T T? {f();} . EOF ; Q : '<' -> more, pushMode(M) ; A : 'a' A? ; mode M ; T : '>' -> popMode ;",
            ])
        },
        |bytes| grammar(bytes, Notation::Antlr),
    ),
    seeded(
        "pattern",
        || texts(&[r"^(?i:a|[b-d&&[^c]]\d)*?\bx y{2,3}(?m:$)\n.$"]),
        |bytes| {
            let grammar = Grammar::from_pattern(&source(bytes)?, &CONTEXT)?;
            Ok(grammar.spec().count(6, &CONTEXT).map(drop)?)
        },
    ),
    seeded(
        "regex",
        || texts(&[r#"(a|[b-d]\d)*"x y"{2,3}[^a]?."#]),
        |bytes| Ok(Grammar::from_regex(&source(bytes)?, &CONTEXT).map(drop)?),
    ),
    seeded(
        "bound",
        || texts(&["max(2*log2(n), sqrt(n)^1.5/3 - 1)"]),
        |bytes| {
            str::from_utf8(bytes)?
                .parse::<SizeFunction>()
                .map_err(|error| error.to_string())?
                .at(1000);
            Ok(())
        },
    ),
    target("rt", |bytes| Ok(reprinted(bytes, TreeFile::parse).map(drop)?)),
    target("sets", |bytes| Ok(SetFile::solve(&source(bytes)?, &CONTEXT).map(drop)?)),
    target("fslp", |bytes| {
        let grammar = reprinted(bytes, |text| Fslp::parse(text, &CONTEXT))?;
        assert_eq!(Fslp::from_bytes(&grammar.to_bytes(), &CONTEXT)?.size(), grammar.size());
        Ok(())
    }),
    seeded(
        "tslp",
        || vec![doubling().to_tslp().to_string().into()],
        |bytes| {
            Ok(reprinted(bytes, |text| Tslp::parse(text, &CONTEXT))
                .map(|read| _ = read.to_fslp())?)
        },
    ),
    seeded(
        "topdag",
        || texts(&["start S\nA = a(b*) / b(c)\nS = $A | a(d) | $A"]),
        |bytes| {
            Ok(reprinted(bytes, |text| TopDag::parse(text, &CONTEXT))
                .map(|read| _ = read.to_fslp())?)
        },
    ),
    seeded(
        "fslpb",
        || {
            Vec::from_iter(
                doubling().to_bytes().split_last_chunk::<4>().map(|parts| parts.0.to_vec()),
            )
        },
        |bytes| {
            _ = Fslp::from_bytes(bytes, &CONTEXT);
            let grammar = Fslp::from_bytes(&sealed(bytes), &CONTEXT)?;
            assert_eq!(
                reprinted(grammar.to_string().as_bytes(), |text| Fslp::parse(text, &CONTEXT))?
                    .size(),
                grammar.size()
            );
            Ok(())
        },
    ),
    target("mso", |bytes| {
        let query = Query::parse_formula(&source(bytes)?, &CONTEXT)?;
        let on_trees = query.decide_trees(&CONTEXT).map(drop);
        let on_trees = on_trees.or_else(|_| query.compile(Domain::Forests, &CONTEXT).map(drop));
        Ok(on_trees.or_else(|_| {
            Ok::<_, Error>(query.on_graph(&GRAPH, &CONTEXT)?.count(&CONTEXT).map(drop)?)
        })?)
    }),
    target("aut", |bytes| {
        Ok(Automaton::parse(&source(bytes)?, &CONTEXT)?
            .on_word("banana")?
            .count(&CONTEXT)
            .map(drop)?)
    }),
    seeded(
        "gr",
        || vec![include_bytes!("../../fixtures/committees.hgr").into()],
        |bytes| queried(&Graph::parse_pace(&source(bytes)?, false, &CONTEXT)?),
    ),
    seeded(
        "csv",
        || {
            texts(&[
                "a b\n\"c d\" a x # e\nf",
                ",w,to,from\n0,,a,b",
                "a b {'w': [1, 2], 'x': 'y\\''}",
                "\"V1\" \"V2\"\n\"1\" \"a\nb\" NA\n#c,d",
                "sep=;\nparent;child;weight\n;#a;\nb;c;2,5",
            ])
        },
        |bytes| {
            let source = source(bytes)?;
            // Few inputs have these columns.
            _ = EdgeList::parse(&source, true, Columns::default().with_ends("w", "to"));
            let graph = Graph::parse_edge_list(&source, true)?;
            queried(&graph)?;
            bounded(&graph, &Weights::parse(&source, &graph)?)
        },
    ),
    seeded(
        "dot",
        || texts(&[r#"graph { a [weight=-2]; a -- b -- c [weight="1e-3"]; a -- b }"#]),
        |bytes| queried(&Graph::parse_dot(&source(bytes)?, &CONTEXT)?),
    ),
    seeded(
        "graphml",
        || {
            texts(&[
                r#"<graphml><key id="w" for="edge" attr.name="weight"><default>2</default></key>
                <graph edgedefault="undirected"><node id="a"/><node id="b"/>
                <edge source="a" target="b"><data key="w">3</data></edge>
                <hyperedge><endpoint node="a"/></hyperedge></graph></graphml>"#,
            ])
        },
        |bytes| queried(&Graph::read_graphml("in", bytes, &CONTEXT)?),
    ),
    seeded(
        "gml",
        || {
            texts(&[r#"graph [ directed 1 node [ id 0 label "&#233;" graphics [ x 1.5 ] ] # c
                node [ id 1 ] edge [ source 0 target 1 weight 2 ] ]"#])
        },
        |bytes| queried(&Graph::parse_gml(&source(bytes)?, &CONTEXT)?),
    ),
    seeded(
        "g6",
        || texts(&["DQc\n", ">>graph6<<~??DQc"]),
        |bytes| queried(&Graph::parse_graph6(&source(bytes)?, &CONTEXT)?),
    ),
    seeded(
        "facts",
        || texts(&["r(a, \"b c\", -3).\ns(a) # c\nd\n"]),
        |bytes| queried(&Graph::parse_facts(&source(bytes)?, &CONTEXT)?),
    ),
    target("cw", |bytes| queried(&reprinted(bytes, Expression::parse)?.graph(&CONTEXT)?)),
    seeded(
        "td",
        || texts(&["s td 2 3 4\nb 1 1 2 3\nb 2 3 4\n1 2\n"]),
        |bytes| {
            let read = reprinted(bytes, |text| Decomposition::parse(text, &GRAPH))?;
            let query = Query::parse(&Source::new("in", "query(X) = connected(X)"), &CONTEXT)?;
            assert_eq!(
                query
                    .on_decomposition(&GRAPH, &read.balanced(), &CONTEXT)
                    .unwrap()
                    .count(&CONTEXT)?,
                13u32.into()
            );
            Ok(())
        },
    ),
    seeded(
        "weights",
        || {
            texts(&[
                "1 2.5\n3 4 -1\n3 4 7",
                "to;x;from;weight\n1;;2;2,5",
                "1 2 {'weight': 2}",
                ",id,u,v,w\n0,4,1,2,0.30000000000000004",
            ])
        },
        |bytes| {
            let source = source(bytes)?;
            // Few inputs have this column.
            _ = Weights::parse_keyed(&source, Columns::default().with_weight("w"));
            bounded(&GRAPH, &Weights::parse(&source, &GRAPH)?)
        },
    ),
    seeded(
        "xml",
        || SCHEMAS.iter().flat_map(document).collect(),
        |bytes| {
            SCHEMAS
                .iter()
                .for_each(|schema| _ = schema.validate("/sylva-fuzz/nowhere/in", bytes, &CONTEXT));
            Ok(xml::Document::read("in", bytes, &xml::Options::new(&CONTEXT)).map(drop)?)
        },
    ),
    target("dtd", |bytes| sampled(bytes, Kind::Dtd)),
    target("xsd", |bytes| sampled(bytes, Kind::Xsd)),
    target("wsdl", |bytes| {
        // These are the operations of the seed.
        for root in ["book", "cancel"] {
            let options = Options::default().with_root(root);
            _ = Schema::parse("/sylva-fuzz/nowhere/in", bytes, Kind::Wsdl, &options, &CONTEXT);
        }
        sampled(bytes, Kind::Wsdl)
    }),
    seeded(
        "xpath",
        || {
            texts(&[
                "@n eq count(a[. gt 0]) and not(@s) or sum(.//a) mod 2 = (0 to 1)",
                "every $a in a satisfies if ($a/following-sibling::*[1]) then $a idiv 2.5 ne -1e3 else true()",
                "@d + xs:dayTimeDuration('P1DT2H') gt xs:date('2000-02-29Z') (: soon :)",
                r"matches(@s, '^[a-z]+$|\d{2}') or tokenize(substring(@s, 2), '\s+') = string-join(a/name(), '')",
                "@s castable as xs:QName? or (a | @*) instance of element(a, xs:int)* or resolve-QName(@s, .)",
            ])
        },
        asserted,
    ),
    target("rnc", |bytes| sampled(bytes, Kind::RelaxNgCompact)),
    seeded(
        "rng",
        || {
            SCHEMAS
                .iter()
                .map(|schema| {
                    Export::of_schema(schema, xml_schemas::Target::RelaxNg, &Context::default())
                        .unwrap()
                        .text()
                        .into()
                })
                .collect()
        },
        |bytes| sampled(bytes, Kind::RelaxNg),
    ),
    seeded(
        "value",
        || {
            texts(&[
                "token\n[a-z-[aeiou]]{2,3}(\\p{Lu}|\\i)+\\d?\nbcX1",
                "dateTime\n.*\n2001-02-03T04:05:06.7+01:00",
                "duration\n.+\n-P1Y2M3DT4H5.6S",
                "double\n.+\n-1.5E3",
                "base64Binary\n.*\nYWI=",
            ])
        },
        valued,
    ),
    seeded("catalog", || vec![include_bytes!("../../fixtures/catalog.xml").into()], catalogued),
    seeded(
        "json",
        || {
            texts(&[
                r#"{"states":2,"letters":1,"transitions":[[1],[1]],"models":[null,{"states":1,"letters":1,"labels":[0],"transitions":[[0]],"finals":[0],"empty":true}]}"#,
            ])
        },
        |bytes| {
            _ = serde_json::from_slice::<kocc_gen::Dfa>(bytes).map(|dfa| dfa.is_minimal());
            Ok(serde_json::from_slice::<kocc_gen::Schema>(bytes)
                .map(|schema| _ = schema.minimized().to_edtd())?)
        },
    ),
];
