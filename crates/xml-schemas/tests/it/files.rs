use std::path::Path;

use tempfile::TempDir;

use super::*;

pub(super) fn tree(files: &[(&str, &str)]) -> TempDir {
    let directory = TempDir::new().unwrap();
    for (name, text) in files {
        let path = directory.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    directory
}

pub(super) fn load(directory: &TempDir, name: &str, options: Options) -> Result<Schema, Error> {
    Schema::load(directory.path().join(name), &options.with_root("r"), &Context::default())
}

pub(super) fn catalog(entries: &str) -> String {
    format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>")
}

#[test]
fn each_kind_of_catalog_entry_leads_to_the_file() {
    let entries = [
        "<public publicId='-//T//A  b' uri='lib/my%20part.mod'/>",
        "<system systemId='http://example.org/v1/my part.mod' uri='lib/my%20part.mod'/>",
        "<group xml:base='lib/'><uri name='http://example.org/v1/my%20part.mod' uri='my part.mod'/></group>",
        "<rewriteSystem systemIdStartString='http://example.org/' rewritePrefix='wrong/'/>
         <rewriteSystem systemIdStartString='http://example.org/v1/' rewritePrefix='lib/'/>",
        "<systemSuffix systemIdSuffix='part.mod' uri='lib/my part.mod'/>",
        "<delegatePublic publicIdStartString='-//T//' catalog='lib/inner.xml'/>",
        "<nextCatalog catalog='catalog.xml'/><nextCatalog catalog='gone.xml'/><nextCatalog catalog='lib/inner.xml'/>",
    ];
    for entry in entries {
        let directory = tree(&[
            (
                "own/a.DTD",
                "<!ENTITY % p PUBLIC '-//T//A b' 'http://example.org/v1/my part.mod'> %p;",
            ),
            ("lib/my part.mod", "<!ENTITY % q SYSTEM 'beside.mod'> %q;"),
            ("lib/beside.mod", "<!ELEMENT r EMPTY>"),
            ("lib/inner.xml", &catalog("<public publicId='-//T//A b' uri='my part.mod'/>")),
            ("catalog.xml", &catalog(entry)),
        ]);
        let error = load(&directory, "own/a.DTD", Options::default()).unwrap_err().to_string();
        assert!(error.contains("is remote") && error.contains("--catalog"), "{error}");
        let options = Options::default().with_catalog(directory.path().join("catalog.xml"));
        assert_eq!(load(&directory, "own/a.DTD", options).err(), None, "{entry}");
    }
}

#[test]
fn a_catalog_is_read_only_when_needed() {
    let directory =
        tree(&[("a.dtd", "<!ENTITY % p SYSTEM 'b.mod'> %p;"), ("b.mod", "<!ELEMENT r EMPTY>")]);
    assert!(
        load(&directory, "a.dtd", Options::default().with_catalog(Path::new("no such file")))
            .is_ok()
    );
}

#[test]
fn import_chameleon_include_and_redefine() {
    let main = "<xs:import namespace='urn:o' schemaLocation='other.xsd'/>
        <xs:redefine schemaLocation='chameleon.xsd'>
          <xs:complexType name='T'><xs:complexContent><xs:extension base='T'>
            <xs:sequence><xs:element ref='o:o'/></xs:sequence></xs:extension></xs:complexContent></xs:complexType>
          <xs:group name='G'><xs:sequence><xs:group ref='G'/><xs:element name='b' type='S'/></xs:sequence></xs:group>
          <xs:simpleType name='S'><xs:restriction base='S'><xs:maxInclusive value='1'/></xs:restriction></xs:simpleType>
        </xs:redefine>";
    let chameleon = "<xs:element name='r' type='T'/> <xs:complexType name='T'><xs:group ref='G'/></xs:complexType>
        <xs:group name='G'><xs:sequence><xs:element name='a' type='S'/></xs:sequence></xs:group>
        <xs:simpleType name='S'><xs:restriction base='xs:positiveInteger'/></xs:simpleType>";
    let other = "<xs:import namespace='urn:t' schemaLocation='main.xsd'/><xs:element name='o' type='xs:int' fixed='3'/>";
    let directory = tree(&[
        ("main.xsd", &schema_text("targetNamespace='urn:t' xmlns='urn:t' xmlns:o='urn:o'", main)),
        ("chameleon.xsd", &schema_text("", chameleon)),
        ("other.xsd", &schema_text("targetNamespace='urn:o'", other)),
    ]);
    let schema = load(&directory, "main.xsd", Options::default()).unwrap();
    let expected =
        r#"<ns1:r xmlns:ns1="urn:t" xmlns:o="urn:o"><a>1</a><b>1</b><o:o>3</o:o></ns1:r>"#;
    assert_eq!(samples(&schema, 1..=9)[0], expected);
}
