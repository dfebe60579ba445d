//! Loads a RELAX NG schema, and gives it the interface that all formats share.

use std::io::Read;
use std::rc::Rc;
use std::sync::Arc;

use edtd::{Edtd, TypeId};
use tree_core::xml::{self, Document};
use tree_core::{Context, Error, IndexMap, IndexSet, LimitError, Source};

use super::ast::Expr;
use super::grammar::Grammar;
use super::modules::{Modules, Syntax};
use super::name_class::UNMENTIONED;
use super::schema::RelaxNg;
use super::simplify::simplify;
use super::structure::Structure;
use super::{compact, model, references, validate, write, xml_syntax};
use crate::format::{
    ElementFiller, Format, Loader, ModelTarget, Profile, TypeOrigin, ValueCheck, Widened,
};
use crate::keys::NameUse;
use crate::model::FormId;
use crate::names::{FOREIGN, expand};
use crate::validate::{Report, ViolationKind};
use crate::values::Namespaces;
use crate::write::Vocabulary;

/// Reads the schema whose first file is called `name` and holds `bytes`.
pub(crate) fn load(
    name: &str,
    bytes: &[u8],
    syntax: Syntax,
    loader: &mut Loader<'_>,
) -> Result<(Edtd, Box<dyn Format>), Error> {
    let grammar = Arc::new(read(name, bytes, syntax, loader)?);
    let Structure { edtd, elements } = Structure::new(&grammar, None);
    if elements.iter().any(|&element| grammar.element_names(element).is_infinite()) {
        loader.notes.push(format!(
            "where the schema allows any element name, counts and samples use the one name `any`, \
             in the namespace {FOREIGN} unless the wildcard has its own"
        ));
    }
    let root_names = edtd.starts().iter().map(|&ty| edtd.label_name(ty));
    let root = loader.choose_root(root_names)?.map(str::to_owned);
    Ok(with_chosen_root(edtd, RelaxNg { grammar, elements, root, prefixes: IndexMap::default() }))
}

/// Adds the violations of that schema to those of `loader`.
pub(crate) fn check(
    name: &str,
    bytes: &[u8],
    syntax: Syntax,
    loader: &mut Loader<'_>,
) -> Result<(), Error> {
    read(name, bytes, syntax, loader)?;
    Ok(())
}

fn read(
    name: &str,
    bytes: &[u8],
    syntax: Syntax,
    loader: &mut Loader<'_>,
) -> Result<Grammar, Error> {
    let violations = &mut loader.violations;
    let mut modules = Modules::new(loader.files, loader.context, violations, parse_file);
    let tree = modules.read(name, bytes, syntax, "")?;
    references::check(&tree, violations);
    simplify(&tree, loader.context, violations)
}

/// Hands one file to the reader of its syntax.
fn parse_file(
    modules: &mut Modules<'_>,
    name: &str,
    bytes: &[u8],
    syntax: Syntax,
    inherited: &str,
) -> Result<Expr, Error> {
    match syntax {
        Syntax::Xml => {
            let document = Document::read(name, bytes, &modules.xml_options())?;
            xml_syntax::read(modules, &Rc::new(document), inherited)
        }
        Syntax::Compact => {
            compact::read(modules, Source::from_bytes(name, bytes.to_vec())?, inherited)
        }
    }
}

/// Narrows `edtd`, which has every root of the grammar, to the one that the user chose.
fn with_chosen_root(edtd: Edtd, schema: RelaxNg) -> (Edtd, Box<dyn Format>) {
    let narrowed = schema.root.as_ref().and_then(|root| edtd.with_root(root));
    (narrowed.unwrap_or(edtd), Box::new(schema))
}

impl Format for RelaxNg {
    fn validate(
        &self,
        name: &str,
        input: &mut dyn Read,
        options: xml::Options<'_>,
        context: &Context,
        report: &mut Report,
    ) -> Result<(), Error> {
        validate::run(self, xml::Reader::new(name, input, &options), context, report)
    }

    fn model(&self, into: ModelTarget<'_>, _: &Context) -> Result<FormId, LimitError> {
        Ok(model::lower(self, into))
    }

    fn filler(
        &self,
        edtd: &Edtd,
        context: &Context,
    ) -> Result<(Vocabulary, Box<dyn ElementFiller>), Error> {
        Ok(write::filler(self, edtd, context))
    }

    fn name_uses(&self, ty: TypeId) -> Vec<NameUse> {
        self.uses_in(self.content_of(ty))
    }

    fn value_check<'a>(
        &'a self,
        ty: TypeId,
        attribute: Option<&str>,
        namespaces: &'a dyn Namespaces,
    ) -> Option<ValueCheck<'a>> {
        Some(Box::new(self.check_of_place(ty, attribute, namespaces)?))
    }

    fn profile(&self, ty: TypeId, context: &Context) -> Profile {
        self.profile_of(self.content_of(ty), context)
    }

    fn type_origin(&self, ty: TypeId) -> TypeOrigin {
        if self.names_of(ty).is_infinite() { TypeOrigin::MadeUp } else { TypeOrigin::Declared }
    }

    fn mentioned_names(&self, _: &Edtd) -> Vec<String> {
        let classes: IndexSet<_> =
            self.elements.iter().map(|&element| self.grammar.element_names(element)).collect();
        let mut names = Vec::new();
        for class in classes {
            for (uri, local) in class.representatives() {
                let uri = if uri == UNMENTIONED { "" } else { uri };
                let local = if local == UNMENTIONED { "" } else { local };
                names.push(expand(uri, local));
            }
        }
        names
    }

    fn over(
        &self,
        names: &IndexSet<String>,
        prefixes: Option<&IndexMap<String, String>>,
        _: &Context,
    ) -> Result<Option<Widened>, Error> {
        let Structure { edtd, elements } = Structure::new(&self.grammar, Some(names));
        let prefixes = prefixes.cloned().unwrap_or_default();
        let widened =
            RelaxNg { grammar: self.grammar.clone(), elements, root: self.root.clone(), prefixes };
        Ok(Some(with_chosen_root(edtd, widened)))
    }

    /// IDs belong to a companion standard, which validators often leave out.
    fn is_widely_checked(&self, kind: ViolationKind) -> bool {
        !matches!(kind, ViolationKind::DuplicateId | ViolationKind::DanglingReference)
    }
}
