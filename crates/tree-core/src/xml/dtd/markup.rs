//! The four kinds of markup declaration: elements, attribute lists, entities and notations.
//!
//! The method for each starts after its keyword, and stops before its `>`.

use std::sync::Arc;

use super::parser::{PARAMETER_IN_INTERNAL_SUBSET, Parser, TextNumber};
use crate::Limit;
use crate::xml::cursor::{Cursor, Reference};
use crate::xml::entities::{Entities, EntityKind, collapse_spaces};
use crate::xml::{
    AttributeDecl, AttributeDefault, AttributeType, Content, ElementDecl, EntityDecl, EntityValue,
    ExternalId, NotationDecl, Occurrence, Particle, Place, Result, Term, fail,
};

const TYPE_KEYWORDS: [(&str, AttributeType); 8] = [
    ("CDATA", AttributeType::Cdata),
    ("ID", AttributeType::Id),
    ("IDREF", AttributeType::Idref),
    ("IDREFS", AttributeType::Idrefs),
    ("ENTITY", AttributeType::Entity),
    ("ENTITIES", AttributeType::Entities),
    ("NMTOKEN", AttributeType::Nmtoken),
    ("NMTOKENS", AttributeType::Nmtokens),
];

impl Parser<'_, '_> {
    /// Reads one declaration, up to its `>`.
    pub(super) fn declaration(&mut self) -> Result<()> {
        let place = self.place();
        if self.eat("<!ENTITY") {
            self.entity(place)
        } else if self.eat("<!ELEMENT") {
            self.element(place)
        } else if self.eat("<!ATTLIST") {
            self.attribute_list()
        } else if self.eat("<!NOTATION") {
            self.notation(place)
        } else if self.eat("<!") {
            self.expected("`ELEMENT`, `ATTLIST`, `ENTITY` or `NOTATION`")
        } else {
            self.expected("a declaration such as `<!ELEMENT`")
        }
    }

    fn element(&mut self, place: Place) -> Result<()> {
        self.space()?;
        let name = self.name()?;
        self.space()?;
        let content = if self.keyword("EMPTY") {
            Content::Empty
        } else if self.keyword("ANY") {
            Content::Any
        } else if self.eat("(") {
            let opened_in = self.text_number;
            self.skip_space()?;
            if self.keyword("#PCDATA") {
                self.mixed(opened_in)?
            } else {
                Content::Children(self.group(1, opened_in)?)
            }
        } else {
            return self.expected("`EMPTY`, `ANY` or `(`");
        };
        let is_external = self.is_external_declaration();
        self.entities.declarations.add_element(ElementDecl { name, content, is_external, place });
        Ok(())
    }

    /// After `(#PCDATA`, whose `(` is in the text `opened_in`.
    fn mixed(&mut self, opened_in: TextNumber) -> Result<Content> {
        let names = self.alternatives(Vec::new(), Self::name)?;
        self.check_nesting(opened_in);
        if !self.eat("*") && !names.is_empty() {
            return self.expected("`*` after a group of text and elements");
        }
        Ok(Content::Mixed(names))
    }

    /// Adds to `items` up to and including the `)`, with a `|` before each.
    fn alternatives(
        &mut self,
        mut items: Vec<Arc<str>>,
        item: fn(&mut Self) -> Result<Arc<str>>,
    ) -> Result<Vec<Arc<str>>> {
        loop {
            self.skip_space()?;
            if self.eat(")") {
                return Ok(items);
            } else if !self.eat("|") {
                return self.expected("`|` or `)`");
            }
            self.skip_space()?;
            items.push(item(self)?);
        }
    }

    /// After a `(` in the text `opened_in`: a sequence or a choice, the `depth`th of the open groups.
    fn group(&mut self, depth: u64, opened_in: TextNumber) -> Result<Particle> {
        self.entities.options.context.check(Limit::Nesting, depth, "this content model")?;
        let mut parts = Vec::new();
        let mut separator: Option<u8> = None;
        loop {
            self.skip_space()?;
            parts.push(if self.eat("(") {
                self.group(depth + 1, self.text_number)?
            } else if self.rest().starts_with(b"#PCDATA") {
                return fail("`#PCDATA` must come first in the outermost group");
            } else {
                Particle { term: Term::Element(self.name()?), occurrence: self.occurrence() }
            });
            self.skip_space()?;
            match self.rest().first().copied() {
                Some(b')') => break,
                Some(next @ (b',' | b'|')) if separator.is_none_or(|first| first == next) => {
                    separator = Some(next);
                }
                Some(b',' | b'|') => return fail("one group cannot have both `,` and `|`"),
                _ => return self.expected("`,`, `|` or `)`"),
            }
            self.frame.pos += 1;
        }
        self.check_nesting(opened_in);
        self.frame.pos += 1;
        let term =
            if separator == Some(b'|') { Term::Choice(parts) } else { Term::Sequence(parts) };
        Ok(Particle { term, occurrence: self.occurrence() })
    }

    fn occurrence(&mut self) -> Occurrence {
        let occurrence = match self.rest() {
            [b'?', ..] => Occurrence::Optional,
            [b'*', ..] => Occurrence::ZeroOrMore,
            [b'+', ..] => Occurrence::OneOrMore,
            _ => return Occurrence::Once,
        };
        self.frame.pos += 1;
        occurrence
    }

    fn attribute_list(&mut self) -> Result<()> {
        self.space()?;
        let element = self.name()?;
        let is_external = self.is_external_declaration();
        let mut attributes = Vec::new();
        while self.skip_space()? && !self.rest().starts_with(b">") {
            let place = self.place();
            let name = self.name()?;
            self.space()?;
            let kind = self.attribute_type()?;
            self.space()?;
            let default = self.attribute_default(&kind)?;
            attributes.push(AttributeDecl { name, kind, default, is_external, place });
        }
        let list = self.entities.declarations.attributes.entry(element).or_default();
        list.by_name.reserve(attributes.len());
        for attribute in attributes {
            list.add(attribute);
        }
        Ok(())
    }

    fn attribute_type(&mut self) -> Result<AttributeType> {
        if self.rest().starts_with(b"(") {
            let token = |parser: &mut Self| parser.intern(|cursor| cursor.name_token());
            return self.enumeration(token).map(AttributeType::Enumeration);
        }
        for (word, kind) in &TYPE_KEYWORDS {
            if self.keyword(word) {
                return Ok(kind.clone());
            }
        }
        if !self.keyword("NOTATION") {
            return self.expected("an attribute type such as `CDATA`");
        }
        self.space()?;
        self.enumeration(Self::name).map(AttributeType::Notation)
    }

    /// At `(`: one or more of `item`, with `|` between them.
    fn enumeration(&mut self, item: fn(&mut Self) -> Result<Arc<str>>) -> Result<Vec<Arc<str>>> {
        self.scan(|cursor, _| cursor.expect("("))?;
        self.skip_space()?;
        let mut items = Vec::with_capacity(4);
        items.push(item(self)?);
        self.alternatives(items, item)
    }

    fn attribute_default(&mut self, kind: &AttributeType) -> Result<AttributeDefault> {
        if self.keyword("#IMPLIED") {
            return Ok(AttributeDefault::Implied);
        } else if self.keyword("#REQUIRED") {
            return Ok(AttributeDefault::Required);
        }
        let is_fixed = self.keyword("#FIXED");
        if is_fixed {
            self.space()?;
        } else if !self.at_quote() {
            return self.expected("`#REQUIRED`, `#IMPLIED`, `#FIXED` or a value in quotes");
        }
        let mut value = String::new();
        self.scan(|cursor, entities| entities.attribute_value(cursor, &mut value))?;
        if *kind != AttributeType::Cdata {
            let written = std::mem::take(&mut value);
            collapse_spaces(&written, &mut value);
        }
        Ok(if is_fixed { AttributeDefault::Fixed(value) } else { AttributeDefault::Value(value) })
    }

    fn at_quote(&self) -> bool {
        matches!(self.rest(), [b'"' | b'\'', ..])
    }

    /// The name of an entity or notation.
    fn unprefixed_name(&mut self) -> Result<Arc<str>> {
        self.scan(|cursor, entities| {
            let start = cursor.pos;
            let name = cursor.name()?;
            if entities.options.namespaces && name.contains(':') {
                return cursor.fail_at(start, format!("the name `{name}` cannot hold a colon"));
            }
            Ok(name.into())
        })
    }

    fn entity(&mut self, place: Place) -> Result<()> {
        self.space()?;
        let is_parameter = self.eat("%");
        if is_parameter {
            self.space()?;
        }
        let name = self.unprefixed_name()?;
        self.space()?;
        let value = if self.at_quote() {
            EntityValue::Internal(self.entity_value()?)
        } else {
            let id = self.external_id("a value in quotes, `SYSTEM` or `PUBLIC`")?;
            if !is_parameter && self.skip_space()? && self.keyword("NDATA") {
                self.space()?;
                EntityValue::Unparsed { id, notation: self.name()? }
            } else {
                self.entities.announce(&id, place.file());
                EntityValue::External(id)
            }
        };
        let all = &mut self.entities.declarations;
        let table = if is_parameter { &mut all.parameter_entities } else { &mut all.entities };
        table.entry(Arc::clone(&name)).or_insert(EntityDecl { name, value, place });
        Ok(())
    }

    /// At a quote: the replacement text of an internal entity.
    fn entity_value(&mut self) -> Result<Arc<str>> {
        let allows_parameters = !self.in_internal_subset();
        self.scan(|cursor, entities| {
            let pos = cursor.pos + 1;
            let literal = cursor.literal()?;
            let mut inner = Cursor { text: &cursor.text[..pos + literal.len()], pos };
            let mut value = String::with_capacity(literal.len());
            expand_value(&mut inner, entities, allows_parameters, &mut value)
                .inspect_err(|_| cursor.pos = inner.pos)?;
            Ok(value.into())
        })
    }

    fn notation(&mut self, place: Place) -> Result<()> {
        self.space()?;
        let name = self.unprefixed_name()?;
        self.space()?;
        let public = self.public_id("`SYSTEM` or `PUBLIC`")?;
        let has_system = self.skip_space()? && self.at_quote();
        if public.is_none() && !has_system {
            return self.expected("white space and a system id in quotes");
        }
        let system = if has_system { Some(self.system_id()?) } else { None };
        self.entities.declarations.notations.push(NotationDecl { name, public, system, place });
        Ok(())
    }

    /// Reads `SYSTEM "…"` or `PUBLIC "…" "…"`. For the error, `choices` says what could stand here.
    pub(super) fn external_id(&mut self, choices: &str) -> Result<ExternalId> {
        let public = self.public_id(choices)?;
        if !(self.skip_space()? && self.at_quote()) {
            return self.expected("white space and a system id in quotes");
        }
        Ok(ExternalId { public, system: self.system_id()? })
    }

    /// Reads `SYSTEM`, or `PUBLIC` and its id.
    fn public_id(&mut self, choices: &str) -> Result<Option<String>> {
        if self.keyword("SYSTEM") {
            return Ok(None);
        } else if !self.keyword("PUBLIC") {
            return self.expected(choices);
        }
        self.space()?;
        self.scan(|cursor, _| {
            let start = cursor.pos + 1;
            let id = cursor.literal()?;
            let is_legal =
                |c: char| c.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(c);
            match id.char_indices().find(|&(_, c)| !is_legal(c)) {
                Some((at, c)) => {
                    cursor.fail_at(start + at, format!("a public id cannot hold {c:?}"))
                }
                None => Ok(Some(id.split_ascii_whitespace().collect::<Vec<_>>().join(" "))),
            }
        })
    }

    fn system_id(&mut self) -> Result<String> {
        self.scan(|cursor, _| cursor.literal().map(String::from))
    }
}

/// Appends the rest of `cursor` with character references and parameter entities replaced.
fn expand_value(
    cursor: &mut Cursor,
    entities: &mut Entities,
    allows_parameters: bool,
    out: &mut String,
) -> Result<()> {
    while let Some(len) = memchr::memchr2(b'&', b'%', cursor.bytes()) {
        out.push_str(cursor.take(len));
        let start = cursor.pos;
        if cursor.peek() == Some(b'&') {
            match cursor.reference()? {
                Reference::Char(c) => out.push(c),
                // A general entity is expanded only where the value is used.
                Reference::Entity(_) => out.push_str(&cursor.text[start..cursor.pos]),
            }
            continue;
        }
        let name = cursor.parameter_reference()?;
        if !allows_parameters {
            return cursor.fail_at(start, PARAMETER_IN_INTERNAL_SUBSET);
        }
        let included = entities.enter(EntityKind::Parameter, name).and_then(|frame| {
            expand_value(&mut Cursor { text: &frame.text, pos: frame.pos }, entities, true, out)
        });
        included.inspect_err(|_| cursor.pos = start)?;
        entities.leave();
    }
    out.push_str(cursor.rest());
    Ok(())
}
