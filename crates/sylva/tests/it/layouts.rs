//! What a schema may read outside its own tree.

use crate::Sandbox;

const XSD: &str = "http://www.w3.org/2001/XMLSchema";

/// What is said about a schema that includes a far file with this text.
fn message_for(text: &str) -> String {
    let sandbox = Sandbox::new();
    std::fs::create_dir_all(sandbox.0.path().join("a/b/c")).unwrap();
    sandbox.write("far.xml", text);
    let include = "<include schemaLocation='../../../far.xml'/><element name='r'/>";
    sandbox.write("a/b/c/s.xsd", &format!("<schema xmlns='{XSD}'>{include}</schema>"));
    let run = sandbox.run("sample a/b/c/s.xsd", "");
    assert_eq!(run.status, 2, "{text}");
    run.stderr
}

#[test]
fn a_broken_file_is_no_schema_for_mentioning_the_namespace() {
    for text in [
        format!("<conf key='private' &x ns='{XSD}'/>"),
        format!("<!DOCTYPE conf SYSTEM 'c.dtd'><conf key='private&e;' xmlns:x='{XSD}'/>"),
        format!("<schema key='private' &x xmlns:x='{XSD}'/>"),
        format!("<schema key='private' &x><inner xmlns='{XSD}'/></schema>"),
        format!("<!-- <schema xmlns='{XSD}'> --><conf key='private' &x/>"),
        format!("<!DOCTYPE c [<!ENTITY e \"<schema xmlns='{XSD}'>\">]><c key='private' &x/>"),
    ] {
        let message = message_for(&text);
        assert!(
            message.contains("is not an XML Schema") && !message.contains("private"),
            "{message}"
        );
    }
}

#[test]
fn a_broken_schema_is_still_quoted() {
    for text in [
        format!("<?xml version='1.0'?><!-- it's --><x:schema id='mine' &x xmlns:x = '{XSD}'/>"),
        format!("<!DOCTYPE schema [<!ENTITY ns '{XSD}'>]><schema xmlns='&ns;' id='mine' &x/>"),
    ] {
        let message = message_for(&text);
        assert!(message.contains("id='mine'"), "{message}");
    }
}
