//! Validates a document against a DTD as it streams by.

use std::sync::Arc;

use edtd::{Content, TypeId};
use tree_core::xml::{Event, Reader, StartTag, TextKind};
use tree_core::{Context, Error};

use super::Dtd;
use crate::shape::Text;
use crate::validate::{ContentStack, Ids, Report, Step};

struct Open {
    /// `None` if the element is not declared.
    ty: Option<TypeId>,
    has_stray_text: bool,
}

struct Validator<'a> {
    dtd: &'a Dtd,
    matcher: ContentStack<'a, TypeId>,
    open: Vec<Open>,
    doctype_root: Option<Arc<str>>,
    ids: Ids,
    report: &'a mut Report,
}

pub(super) fn run(
    dtd: &Dtd,
    mut reader: Reader<'_>,
    context: &Context,
    report: &mut Report,
) -> Result<(), Error> {
    let (matcher, ids) = (ContentStack::new(context), Ids::default());
    let mut validator =
        Validator { dtd, matcher, open: Vec::new(), doctype_root: None, ids, report };
    while let Some(event) = reader.next_event()? {
        let stray = match event {
            Event::Start(tag) => validator.start(tag).map(|()| None)?,
            Event::End(tag) => {
                if validator.open.pop().is_some_and(|open| open.ty.is_some())
                    && let Err(expected) = validator.matcher.close()
                {
                    validator.report.early_end(tag, expected.describe(|ty| dtd.quote(ty)));
                }
                None
            }
            Event::Text(text) => {
                let is_blank = text.kind() == TextKind::Plain && text.is_whitespace();
                validator.refuses(is_blank).map(|expected| (text.as_str().to_owned(), expected))
            }
            Event::Comment(text) | Event::Instruction { target: text, .. } => {
                validator.refuses(true).map(|expected| (text.to_owned(), expected))
            }
            Event::Doctype(doctype) => {
                validator.doctype_root = Some(doctype.root.clone());
                None
            }
            _ => None,
        };
        if let Some((text, expected)) = stray {
            validator.report.stray_text(reader.location(), &text, expected);
        }
        if validator.report.is_full() {
            return Ok(());
        }
    }
    validator.ids.finish(&[reader.declarations(), &dtd.declarations], validator.report);
    Ok(())
}

impl Dtd {
    fn quote(&self, ty: TypeId) -> String {
        format!("`{}`", self.edtd.label_name(ty))
    }
}

impl Validator<'_> {
    /// What the open element wants in place of text, the first time that it has such text.
    fn refuses(&mut self, is_blank: bool) -> Option<&'static str> {
        let open = self.open.last_mut()?;
        let expected = match self.dtd.shapes[open.ty?.index()].text {
            Text::Empty => "an empty element",
            Text::Blank if !is_blank => "only elements",
            _ => return None,
        };
        (!std::mem::replace(&mut open.has_stray_text, true)).then_some(expected)
    }

    fn start(&mut self, tag: StartTag<'_>) -> Result<(), Error> {
        let (dtd, name) = (self.dtd, tag.name().qualified());
        let ty = dtd.edtd.type_named(name);
        match self.open.last() {
            Some(Open { ty: None, .. }) => {}
            Some(_) => {
                let step = self.matcher.step(ty.map(TypeId::index), |symbol| Some(symbol) == ty)?;
                if let Step::Misplaced(expected) = step {
                    self.report.misplaced(tag, expected.describe(|ty| dtd.quote(ty)));
                }
            }
            None if ty.is_none_or(|ty| !dtd.edtd.starts().contains(&ty)) => {
                self.report
                    .misplaced(tag, dtd.edtd.starts().iter().map(|&ty| dtd.quote(ty)).collect());
            }
            None => {
                if let Some(root) = self.doctype_root.as_deref().filter(|&root| root != name) {
                    self.report.misplaced(tag, vec![format!("`{root}`, which the doctype names")]);
                }
            }
        }
        self.open.push(Open { ty, has_stray_text: false });
        if let Some(ty) = ty
            && let Content::Regex(regex) = dtd.edtd.content(ty)
        {
            self.matcher.open(dtd.edtd.content_id(ty).index(), regex)?;
            self.check_attributes(ty, tag);
        }
        Ok(())
    }

    fn check_attributes(&mut self, ty: TypeId, tag: StartTag<'_>) {
        let declared = &self.dtd.shapes[ty.index()].attributes;
        for attribute in tag.attributes() {
            let (name, text) = (attribute.name().qualified(), attribute.value());
            match declared.iter().find(|declared| declared.name == name) {
                Some(declared) if declared.simple.accepts_anything() => {}
                // A faulty default is the DTD's fault, and was warned of.
                Some(declared) if attribute.is_defaulted() && declared.simple.role().is_none() => {}
                Some(declared) => {
                    self.ids.check(
                        &declared.simple,
                        (name, text),
                        &(),
                        &|| tag.location(),
                        self.report,
                    );
                }
                None => {
                    let allowed = declared.iter().map(|declared| &*declared.name);
                    self.report.undeclared_attribute(tag, name, allowed);
                }
            }
        }
        for required in declared.iter().filter(|declared| declared.is_required) {
            if tag.attribute("", &required.name).is_none() {
                self.report.missing_attribute(tag, &required.name);
            }
        }
    }
}
