//! Validates a document against a DTD as it streams by.
//!
//! An element's name alone gives its type, so it is checked even where it is out of place. The
//! reader has already applied the DTD's defaults and entities.

use std::sync::Arc;

use edtd::{Content, TypeId};
use tree_core::xml::{EndTag, Event, Reader, StartTag, TextKind};
use tree_core::{Context, Error};

use super::schema::Dtd;
use super::standalone;
use crate::shape::Text;
use crate::validate::{ContentStack, Ids, Report, Step, ViolationKind};

struct OpenElement {
    /// `None` if the element is not declared.
    ty: Option<TypeId>,
    /// Whether text was reported in it. Only the first is.
    has_stray_text: bool,
}

struct Validator<'a> {
    dtd: &'a Dtd,
    open: Vec<OpenElement>,
    /// The content models of those open elements that are declared.
    contents: ContentStack<'a, TypeId>,
    /// The root that the document's own doctype names.
    doctype_root: Option<Arc<str>>,
    /// Whether the document says that it needs none of its doctype's external declarations.
    is_standalone: bool,
    ids: Ids,
    report: &'a mut Report,
}

/// Adds the violations of the document in `reader` to `report`, until that is full.
pub(super) fn run(
    dtd: &Dtd,
    mut reader: Reader<'_>,
    context: &Context,
    report: &mut Report,
) -> Result<(), Error> {
    let mut validator = Validator {
        dtd,
        open: Vec::new(),
        contents: ContentStack::new(context),
        doctype_root: None,
        is_standalone: false,
        ids: Ids::default(),
        report,
    };
    while let Some(event) = reader.next_event()? {
        // The event borrows the reader, which has the place. So the report comes after the match.
        let mut stray = None;
        match event {
            Event::Start(tag) => validator.start(tag)?,
            Event::End(tag) => validator.end(tag),
            Event::Text(text) => {
                // White space in a CDATA section or a character reference counts as text.
                let is_ignorable = text.kind() == TextKind::Plain && text.is_whitespace();
                let kind = if is_ignorable { Filler::WhiteSpace } else { Filler::Text };
                stray = validator.check_text(text.as_str(), kind);
            }
            // An `EMPTY` element may not even have these.
            Event::Comment(text) | Event::Instruction { target: text, .. } => {
                stray = validator.check_text(text, Filler::Markup);
            }
            Event::Doctype(doctype) => {
                validator.doctype_root = Some(doctype.root.clone());
                if dtd.is_doctype {
                    validator.is_standalone = reader.is_standalone();
                    validator.check_nesting();
                }
            }
            _ => {}
        }
        if let Some(StrayText { text, expected }) = stray {
            validator.report.stray_text(reader.location(), &text, expected);
        }
        if validator.report.is_full() {
            return Ok(());
        }
    }
    validator.ids.finish(&[reader.declarations(), &dtd.declarations], validator.report);
    Ok(())
}

/// What stands between the tags of a document.
#[derive(Clone, Copy)]
enum Filler {
    Text,
    /// White space that is written as itself.
    WhiteSpace,
    /// A comment or an instruction.
    Markup,
}

/// Text that its element may not have.
struct StrayText {
    text: String,
    expected: &'static str,
}

fn quoted_name(dtd: &Dtd, ty: TypeId) -> String {
    format!("`{}`", dtd.edtd.label_name(ty))
}

impl Validator<'_> {
    /// The doctype is part of the document, so the document is invalid if it splits its markup.
    fn check_nesting(&mut self) {
        for place in self.dtd.declarations.misnested() {
            let found = "markup that ends in another parameter entity than it starts in";
            self.report.add(ViolationKind::Structure, place.location(), found, "both ends in one");
        }
    }

    fn start(&mut self, tag: StartTag<'_>) -> Result<(), Error> {
        let dtd = self.dtd;
        let ty = dtd.edtd.type_named(tag.name().qualified());
        match self.open.last() {
            None => self.check_root(tag, ty),
            Some(parent) if parent.ty.is_some() => {
                let step = self.contents.step(ty.map(TypeId::index), |child| Some(child) == ty)?;
                if let Step::Misplaced(expected) = step {
                    self.report.misplaced(tag, expected.describe(|ty| quoted_name(dtd, ty)));
                }
            }
            // An undeclared parent has no content model.
            Some(_) => {}
        }
        self.open.push(OpenElement { ty, has_stray_text: false });
        if let Some(ty) = ty
            && let Content::Regex(regex) = dtd.edtd.content(ty)
        {
            self.contents.open(dtd.edtd.content_id(ty).index(), regex)?;
            self.check_attributes(ty, tag);
            if self.is_standalone {
                standalone::check_attributes(tag, &dtd.declarations, self.report);
            }
        }
        Ok(())
    }

    fn check_root(&mut self, tag: StartTag<'_>, ty: Option<TypeId>) {
        let roots = self.dtd.edtd.starts();
        if roots.is_empty() {
            self.report.misplaced(tag, vec!["a root that the doctype names and declares".into()]);
        } else if ty.is_none_or(|ty| !roots.contains(&ty)) {
            let expected = roots.iter().map(|&root| quoted_name(self.dtd, root)).collect();
            self.report.misplaced(tag, expected);
        } else if let Some(root) = self.doctype_root.as_deref()
            && root != tag.name().qualified()
        {
            self.report.misplaced(tag, vec![format!("`{root}`, which the doctype names")]);
        }
    }

    fn end(&mut self, tag: EndTag<'_>) {
        let Some(OpenElement { ty: Some(_), .. }) = self.open.pop() else { return };
        if let Err(expected) = self.contents.close() {
            self.report.early_end(tag, expected.describe(|ty| quoted_name(self.dtd, ty)));
        }
    }

    /// The first `text` in the open element that it may not have.
    fn check_text(&mut self, text: &str, kind: Filler) -> Option<StrayText> {
        let open = self.open.last_mut()?;
        let index = open.ty?.index();
        let expected = match (&self.dtd.shapes[index].text, kind) {
            (Text::Empty, _) => "an empty element",
            (Text::Blank, Filler::Text) => "only elements",
            (Text::Blank, Filler::WhiteSpace)
                if self.is_standalone && self.dtd.declarations.elements()[index].is_external =>
            {
                "none, as the document is standalone and this element is declared externally"
            }
            _ => return None,
        };
        if open.has_stray_text {
            return None;
        }
        open.has_stray_text = true;
        Some(StrayText { text: text.to_owned(), expected })
    }

    fn check_attributes(&mut self, ty: TypeId, tag: StartTag<'_>) {
        let all_declared = &self.dtd.shapes[ty.index()].attributes;
        for attribute in tag.attributes() {
            let name = attribute.name().qualified();
            let Some(declared) = all_declared.iter().find(|declared| declared.name == name) else {
                let allowed = all_declared.iter().map(|declared| declared.name.as_str());
                self.report.undeclared_attribute(tag, name, allowed);
                continue;
            };
            let simple = &declared.simple;
            let text = attribute.value();
            // A faulty default of the DTD itself was warned of. The document's internal subset may give another.
            let is_own_default = || {
                let own = self.dtd.declarations.attribute(tag.name().qualified(), name);
                attribute.is_defaulted() && own.and_then(|own| own.default.value()) == Some(text)
            };
            if simple.accepts_anything() || (simple.role().is_none() && is_own_default()) {
                continue;
            }
            self.ids.check(simple, name, text, &(), &|| tag.location(), self.report);
        }
        for declared in all_declared.iter() {
            if declared.is_required && tag.attribute("", &declared.name).is_none() {
                self.report.missing_attribute(tag, &declared.name);
            }
        }
    }
}
