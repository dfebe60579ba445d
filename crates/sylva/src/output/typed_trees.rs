//! The typed trees of one schema as bare text, prepared for writing many or large ones.

use edtd::{Edtd, TypeId};
use tree_core::{Event, Forest, TermStep, TermWriter};

use super::style::{Format, Style};
use crate::runtime::Result;

pub(crate) struct TreeWriter<'a> {
    edtd: &'a Edtd,
    style: Style,
    /// Step 0 closes a node, and step i + 1 opens one of the type i.
    terms: TermWriter,
}

impl<'a> TreeWriter<'a> {
    pub(crate) fn new(edtd: &'a Edtd, style: Style) -> Self {
        let opens = edtd.types().map(|ty| TermStep::Open(edtd.alphabet().name(edtd.label(ty))));
        let terms = TermWriter::new([TermStep::Close].into_iter().chain(opens));
        Self { edtd, style, terms }
    }

    /// Appends `tree`, without a final newline.
    pub(crate) fn write(&self, tree: &Forest<TypeId>, out: &mut String) -> Result<()> {
        if self.style.format == Format::Xml {
            let labelled = tree.map(|ty| self.edtd.label(ty));
            return self.style.write(&labelled, self.edtd.alphabet(), out);
        }
        let steps = tree.events().map(|event| match event {
            Event::Close => 0,
            Event::Open(ty) => ty.index() + 1,
        });
        self.terms.write(steps, out);
        Ok(())
    }
}
