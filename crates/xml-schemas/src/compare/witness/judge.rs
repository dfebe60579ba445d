//! Has both validators check a document.
//!
//! The proof only proposes documents. One becomes a [`Witness`] if the real validator of the own
//! version accepts it and that of the other rejects it, so a fault in the model cannot make a change
//! look incompatible.

use std::cell::OnceCell;

use edtd::{Edtd, TypeId, Validator};
use tree_core::xml::is_ncname;
use tree_core::{Context, Error, Event, Forest};

use super::{Declarations, Document};
use crate::compare::proof::Proof;
use crate::model::{ElementId, NameId, Naming};
use crate::names::split;
use crate::{Schema, Violation, ViolationKind, Writer};

/// Documents that are written on one structure before it is given up. Writing depends on the seed,
/// and can fail where keys leave few values.
const WRITINGS: u64 = 8;

/// A document that its own version accepts and the other rejects.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Witness {
    pub(crate) text: String,
    /// What the other version says of it.
    pub(crate) objection: String,
    /// Whether it objects to a key, an ID or a reference.
    pub(crate) is_about_identity: bool,
    /// Of bare structures, the typed tree.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) tree: Option<Forest<TypeId>>,
    /// Lower for one that is smaller and that more validators agree on: whether it relies on an `xsi:type`, and
    /// then the number of its elements.
    pub(crate) rank: (bool, usize),
}

impl Witness {
    /// The witness `text`, which was written on the structure `tree`.
    pub(crate) fn of_tree(text: String, objection: String, tree: Forest<TypeId>) -> Self {
        let is_retyped = false;
        let rank = (is_retyped, tree.len());
        Self { text, objection, is_about_identity: false, tree: Some(tree), rank }
    }
}

/// The validators of the two versions.
pub(crate) enum Judge<'a> {
    /// Whole documents are compared.
    Schemas {
        own: &'a Schema,
        other: &'a Schema,
        /// The prefixes that values may use.
        prefixes: &'a [(String, String)],
    },
    /// Only the trees of elements are compared.
    Structures {
        /// With the names that are compared.
        own: &'a Edtd,
        other: &'a Edtd,
        /// The element of the model that stands for the first type of `own`.
        first_element: usize,
        /// `own` with its own names, and the schema that it is of.
        as_written: &'a Edtd,
        schema: Option<&'a Schema>,
        writer: OnceCell<Option<Writer>>,
    },
}

impl Judge<'_> {
    /// How the own version declares namespaces in attempt number `attempt`.
    pub(crate) fn usual_declarations(&self, attempt: u64) -> Declarations {
        let is_dtd = matches!(self, Self::Schemas { own, .. } if own.kind().is_dtd());
        // Every fourth attempt tries the less usual style, in case the change shows only there.
        match (is_dtd, attempt % 4 == 1) {
            (true, false) => Declarations::OfDtd,
            (true, true) => Declarations::Omitted,
            (false, false) => Declarations::Default,
            (false, true) => Declarations::Prefixed,
        }
    }

    /// `document` as a witness, if it is one.
    pub(crate) fn check(
        &self,
        proof: &Proof<'_>,
        document: &Document,
        declarations: Declarations,
        context: &Context,
    ) -> Option<Witness> {
        let rank = (document.is_retyped(), document.element_count());
        let (own, other, prefixes) = match self {
            Self::Schemas { own, other, prefixes } => (own, other, prefixes),
            Self::Structures { .. } => return self.check_structure(proof, document, context),
        };
        let xml = |naming: &Naming, declarations| {
            document.to_xml(proof.model, naming, prefixes, declarations)
        };
        let text = xml(&proof.own.naming, declarations);
        if !own.validate("witness", text.as_bytes(), context).ok()?.is_empty() {
            return None;
        }
        let is_renamed = !(proof.own.naming.is_identity() && proof.other.naming.is_identity());
        let renamed = is_renamed.then(|| match (own.kind().is_dtd(), other.kind().is_dtd()) {
            (true, false) => xml(&proof.other.naming, Declarations::Default),
            _ => xml(&proof.other.naming, declarations),
        });
        let (objection, is_about_identity) = match other.validate(
            "witness",
            renamed.as_ref().unwrap_or(&text).as_bytes(),
            context,
        ) {
            Ok(violations) => {
                let about_identity =
                    violations.iter().find(|violation| is_about_identity(violation));
                (about_identity.or(violations.first())?.message(), about_identity.is_some())
            }
            // It has an entity or a prefix that only its own version declares.
            Err(Error::Input(error)) => (error.message().to_owned(), false),
            Err(Error::Limit(_)) => return None,
        };
        Some(Witness { text, objection, is_about_identity, tree: None, rank })
    }

    /// As [`Self::check`] for bare structures. The text is a whole document if there is a schema to
    /// write one, else XML of the elements alone, or a term if their names are no XML names.
    fn check_structure(
        &self,
        proof: &Proof<'_>,
        document: &Document,
        context: &Context,
    ) -> Option<Witness> {
        let Self::Structures { own, other, first_element, as_written, schema, writer } = self
        else {
            return None;
        };
        let typed = |event: Event<(NameId, ElementId)>| match event {
            Event::Open((_, element)) => Event::Open(TypeId::new(element.index() - first_element)),
            Event::Close => Event::Close,
        };
        let tree: Forest<TypeId> = document.events().into_iter().map(typed).collect();
        let labelled = own.labelled(&tree);
        Validator::new(own, context).validate(&labelled, own.alphabet()).ok()?;
        let objection = match Validator::new(other, context).validate(&labelled, own.alphabet()) {
            Err(edtd::ValidationError::Invalid(violation)) => violation.to_string(),
            _ => return None,
        };
        let is_xml = tree.labels().iter().all(|&ty| is_ncname(split(as_written.label_name(ty)).1));
        let text = match schema {
            Some(schema) => {
                let writer =
                    writer.get_or_init(|| Some(schema.writer(context).ok()?.with_pretty(true)));
                let writer = writer.as_ref()?;
                (0..WRITINGS).find_map(|seed| writer.write_seeded(&tree, seed))?
            }
            None if is_xml => {
                document.to_xml(proof.model, &proof.own.naming, &[], Declarations::Default)
            }
            None => as_written.labelled(&tree).display(as_written.alphabet()).to_string(),
        };
        Some(Witness::of_tree(text, objection, tree))
    }
}

fn is_about_identity(violation: &Violation) -> bool {
    use ViolationKind::{DanglingReference, DuplicateId, Identity};
    matches!(violation.kind(), DanglingReference | DuplicateId | Identity)
}
