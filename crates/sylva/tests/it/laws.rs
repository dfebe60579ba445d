//! `--law`, `--like`, `--target`, `--require` and `--xsi-type`.

use std::collections::BTreeSet;

use crate::Sandbox;

/// Markup can nest, and so takes nearly all of a uniform order. `to` may be retyped, and `pay` must be.
const SHOP: &str = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>
  <xs:element name='order'><xs:complexType><xs:sequence>
    <xs:element name='to' type='Party' minOccurs='0' maxOccurs='unbounded'/>
    <xs:element name='pay' type='Payment' minOccurs='0'/>
    <xs:element name='line' minOccurs='0' maxOccurs='unbounded'><xs:complexType><xs:sequence>
      <xs:element name='sku' type='xs:token'/><xs:element name='email' type='xs:string' minOccurs='0'/>
    </xs:sequence></xs:complexType></xs:element>
    <xs:element name='note' type='Markup' minOccurs='0'/>
    <xs:any namespace='##other' processContents='skip' minOccurs='0' maxOccurs='unbounded'/>
  </xs:sequence></xs:complexType></xs:element>
  <xs:complexType name='Markup' mixed='true'><xs:choice minOccurs='0' maxOccurs='unbounded'>
    <xs:element name='b' type='Markup'/><xs:element name='i' type='Markup'/><xs:element name='u' type='Markup'/>
  </xs:choice></xs:complexType>
  <xs:complexType name='Party'/>
  <xs:complexType name='Firm'><xs:complexContent><xs:extension base='Party'/></xs:complexContent></xs:complexType>
  <xs:complexType name='Club'><xs:complexContent><xs:extension base='Party'/></xs:complexContent></xs:complexType>
  <xs:complexType name='Payment' abstract='true'/>
  <xs:complexType name='Cash'><xs:complexContent><xs:extension base='Payment'/></xs:complexContent></xs:complexType>
</xs:schema>";

fn shop() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("shop.xsd", SHOP);
    sandbox
}

/// The local names of the start tags.
fn names(documents: &str) -> Vec<&str> {
    let tags = documents.split('<').skip(1).filter(|tag| !tag.starts_with(['/', '?']));
    tags.flat_map(|tag| tag.split([' ', '/', '>']).next()?.rsplit(':').next()).collect()
}

fn share(documents: &str, name: &str) -> f64 {
    let names = names(documents);
    names.iter().filter(|&&own| own == name).count() as f64 / names.len() as f64
}

/// Samples of the shop, each of which is valid.
fn samples(sandbox: &Sandbox, flags: &str) -> String {
    let documents = sandbox.ok(&format!("sample shop.xsd --seed 1 --samples 100 {flags}"));
    let mut line = "validate shop.xsd".to_owned();
    for (number, document) in documents.lines().enumerate() {
        sandbox.write(&format!("{number}.xml"), document);
        line += &format!(" {number}.xml");
    }
    sandbox.ok(&line);
    documents
}

#[test]
fn the_balanced_law_reaches_what_the_uniform_one_starves() {
    let sandbox = shop();
    assert!(share(&samples(&sandbox, "--size 50..150"), "line") < 0.01);
    let balanced = samples(&sandbox, "--size 50..150 --law balanced");
    // Markup nests in itself, which costs it part of its share.
    for (names, least) in [(["to", "line", "email"], 0.06), (["b", "i", "u"], 0.01)] {
        for name in names {
            assert!((least..0.5).contains(&share(&balanced, name)), "{name}");
        }
    }
    assert!(share(&balanced, "pay") > 0.003);
    let retyped = balanced.matches("xsi:type").count() - balanced.matches("\"Cash\"").count();
    assert!(retyped > 0 && 50 * retyped < names(&balanced).len(), "{retyped}");
    assert_eq!(balanced, samples(&sandbox, "--size 50..150 --law balanced --threads 1"));
    assert_eq!(share(&samples(&sandbox, "--size 50..150 --law balanced --weight b=0"), "b"), 0.0);
}

#[test]
fn samples_are_shaped_like_examples_but_have_other_text() {
    let sandbox = shop();
    let lines = "<line><sku>secret</sku></line>".repeat(12);
    let foreign = "<x:tag xmlns:x='urn:x'><x:value/></x:tag>".repeat(2);
    // The first `xsi:type` names the declared type.
    let to = "<to xsi:type='Party'/><to xsi:type='Firm'/>";
    let xsi = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
    let example = format!("<order {xsi}>{to}{lines}<note><b/></note>{foreign}</order>");
    std::fs::create_dir(sandbox.0.path().join("seen")).unwrap();
    sandbox.write("seen/a.xml", &example);
    sandbox.write("seen/notes.txt", "no document");

    let like = samples(&sandbox, "--like seen --size 33");
    let all: BTreeSet<_> = names(&like).into_iter().chain(names(&example)).collect();
    let distance: f64 =
        all.iter().map(|name| (share(&like, name) - share(&example, name)).abs()).sum();
    assert!(distance / 2.0 < 0.06, "{distance}");
    assert!(!like.contains("secret"));
    assert!(samples(&sandbox, "--like seen/a.xml --keep-values").contains("secret"));

    sandbox.write("bad.xml", "<order>\n<sku/></order>");
    let run = sandbox.run("sample shop.xsd --like bad.xml", "");
    assert!(run.status == 2 && run.stderr.contains("bad.xml:2:1"), "{}", run.stderr);
}

#[test]
fn targets_are_met_or_refused() {
    let sandbox = shop();
    for law in ["uniform", "balanced"] {
        let documents = samples(&sandbox, &format!("--size 80..120 --law {law} --target b=0.6"));
        assert!((share(&documents, "b") - 0.6).abs() < 0.04, "{law}: {}", share(&documents, "b"));
    }
    // Each line has a `sku`.
    let run = sandbox.run("sample shop.xsd --size 21 --target line=0.9", "");
    assert!(run.status == 1 && run.stderr.contains("0.476"), "{}", run.stderr);
    assert_eq!(sandbox.run("sample shop.xsd --target line=2", "").status, 2);
    assert_eq!(sandbox.run("sample shop.xsd --target lime=0.1", "").status, 2);

    let words = sandbox.ok("sample --regex [a-j]* --size 100 --samples 50 --seed 1 --target a=0.5");
    assert!((2300..2700).contains(&words.matches('a').count()));
}

#[test]
fn required_names_are_in_every_member() {
    let sandbox = shop();
    for flags in ["--size 60", "--size 50..70 --law balanced", ""] {
        let documents = samples(&sandbox, &format!("{flags} --require email --require pay"));
        assert!(documents.lines().all(|line| line.contains("<email") && line.contains("<pay")));
    }
    assert_eq!(sandbox.ok("count shop.xsd --size 4 --require email"), "1\n");
    assert_eq!(
        sandbox.ok("list shop.xsd --size 1..4 --require email --format term"),
        "order(line(sku, email))\n"
    );
    let run = sandbox.run("sample shop.xsd --size 3 --require email", "");
    assert!(run.status == 1 && run.stderr.contains("with `email`") && run.stderr.contains("is 4"));
    // Words of five letters, less those without an `a` or without a `b`.
    let expected = 243 - 2 * 32 + 1;
    assert_eq!(
        sandbox.ok("count --regex [abc]* --size 5 --require a --require b"),
        format!("{expected}\n")
    );
}

#[test]
fn xsi_type_can_be_kept_to_where_it_is_needed() {
    let sandbox = shop();
    // One child: `to` in three types, `pay`, `note`, or the wildcard's element.
    assert_eq!(sandbox.ok("count shop.xsd --size 2"), "6\n");
    assert_eq!(sandbox.ok("count shop.xsd --size 2 --xsi-type needed"), "4\n");
    assert_eq!(sandbox.ok("list shop.xsd --size 2 --xsi-type needed").lines().count(), 4);
    let documents = samples(&sandbox, "--size 3 --xsi-type needed");
    assert!(
        documents.contains("Cash") && !documents.contains("Firm") && !documents.contains("Club")
    );
}

#[test]
fn balanced_sizes_spread_over_a_wide_range() {
    let sandbox = Sandbox::new();
    sandbox.write("nest.dtd", "<!ELEMENT a (a*)>");
    let documents =
        sandbox.ok("sample nest.dtd --law balanced --size 1..40 --samples 400 --seed 1");
    let sizes: Vec<_> = documents.lines().map(|document| names(document).len()).collect();
    // With even sizes, these are 10 and 200 on average.
    assert!(sizes.iter().filter(|&&size| size == 1).count() < 30);
    assert!(sizes.iter().filter(|&&size| size > 20).count() > 150);
}

#[test]
fn a_share_of_zero_is_named_as_the_cause() {
    let sandbox = Sandbox::new();
    sandbox.write("t.spec", "T = Z[leaf] + Z[one] * T + Z[two] * T * T");
    let run = sandbox.run("sample t.spec --size 5 --target one=0 --require one", "");
    assert!(
        run.status == 1 && run.stderr.contains("shares of 0 leave no member"),
        "{}",
        run.stderr
    );
}

#[test]
fn keys_starve_no_branch_of_the_balanced_law() {
    // A device and the catalogue that it refers to are each large, so a fit that ignores the keys seldom has both.
    let sandbox = Sandbox::new();
    let parts = |prefix: &str| -> String {
        let part = |number| {
            format!(
                "<xs:element name='{prefix}{number}' type='xs:int' minOccurs='0' maxOccurs='9'/>"
            )
        };
        format!(
            "<xs:sequence>{}</xs:sequence><xs:attribute name='k' use='required'/>",
            String::from_iter((0..20).map(part))
        )
    };
    let device = parts("d");
    let entry = parts("e");
    sandbox.write(
        "shop.xsd",
        &format!(
            "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='r'><xs:complexType><xs:sequence>
             <xs:element name='device' minOccurs='0'><xs:complexType>{device}</xs:complexType></xs:element>
             <xs:element name='entry' minOccurs='0'><xs:complexType>{entry}</xs:complexType></xs:element>
             </xs:sequence></xs:complexType>
             <xs:key name='k'><xs:selector xpath='entry'/><xs:field xpath='@k'/></xs:key>
             <xs:keyref name='f' refer='k'><xs:selector xpath='device'/><xs:field xpath='@k'/></xs:keyref>
             </xs:element></xs:schema>"
        ),
    );
    let documents = samples(&sandbox, "--size 20..40 --law balanced");
    assert_eq!(BTreeSet::from_iter(names(&documents)).len(), 43);
}

#[test]
fn the_balanced_law_starves_no_name_at_a_small_size() {
    let sandbox = Sandbox::new();
    let optional = Vec::from_iter((0..8).map(|name| format!("e{name}?")));
    let leaves = String::from_iter((0..8).map(|name| format!("<!ELEMENT e{name} EMPTY>")));
    sandbox.write("s.dtd", &format!("<!ELEMENT r ({})>{leaves}", optional.join(",")));
    let samples =
        sandbox.ok("sample s.dtd --root r --law balanced --size 2 --samples 800 --seed 1");
    // Each sample has one child, so an even share is 100 samples.
    for name in 0..8 {
        let count = samples.matches(&format!("<e{name}/>")).count();
        assert!((35..250).contains(&count), "e{name} is in {count} samples");
    }
}
