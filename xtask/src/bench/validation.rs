//! The target of validating a large document with keys.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use super::Bench;
use super::measure::{measure, row};
use crate::shell::{Result, command, is_installed};

/// Each entry has a key, and refers to another entry.
const SCHEMA: &str = r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:element name="ledger">
    <xs:complexType><xs:sequence>
      <xs:element name="entry" maxOccurs="unbounded">
        <xs:complexType>
          <xs:sequence>
            <xs:element name="date" type="xs:date"/>
            <xs:element name="amount" type="xs:decimal"/>
            <xs:element name="note" type="xs:string"/>
          </xs:sequence>
          <xs:attribute name="id" type="xs:string" use="required"/>
          <xs:attribute name="against" type="xs:string" use="required"/>
        </xs:complexType>
      </xs:element>
    </xs:sequence></xs:complexType>
    <xs:key name="id"><xs:selector xpath="entry"/><xs:field xpath="@id"/></xs:key>
    <xs:keyref name="against" refer="id"><xs:selector xpath="entry"/><xs:field xpath="@against"/></xs:keyref>
  </xs:element>
</xs:schema>"#;

/// An entry has 200 bytes, so these make 200 MB.
const ENTRIES: usize = 1_000_000;

impl Bench {
    pub(super) fn validation(&self) -> Result<()> {
        let name = "validate: 200 MB with keys, against xmllint --stream";
        if !self.wants(name) {
            return Ok(());
        }
        if !is_installed("xmllint") {
            eprintln!("skipped: {name}, since xmllint is not installed");
            return Ok(());
        }
        let scratch = tempfile::tempdir()?;
        let schema = scratch.path().join("ledger.xsd");
        let document = scratch.path().join("ledger.xml");
        std::fs::write(&schema, SCHEMA)?;
        let validate = || measure(self.call("validate", &schema).arg(&document), None);

        write_ledger(&document, ENTRIES / 10)?;
        let tenth = validate()?;
        write_ledger(&document, ENTRIES)?;
        let ours = validate()?.grown_from(tenth);
        let mut xmllint = command("xmllint", "--nonet --noout --stream --schema");
        let peer = measure(xmllint.arg(&schema).arg(&document), None)?;
        let is_met = ours.mebibytes <= peer.mebibytes && ours.is_linear();
        row(name, ours, Some(peer), "no more memory, linear from 20 MB", is_met);
        Ok(())
    }
}

/// Half of the references come before their keys.
fn write_ledger(path: &Path, entries: usize) -> Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    let note = "x".repeat(89);
    writeln!(out, "<ledger>")?;
    for number in 0..entries {
        let against = entries - 1 - number;
        writeln!(
            out,
            "<entry id='e{number:07}' against='e{against:07}'><date>2030-01-01</date>\
             <amount>12.50</amount><note>{note}</note></entry>"
        )?;
    }
    writeln!(out, "</ledger>")?;
    Ok(out.flush()?)
}
