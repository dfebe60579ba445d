//! What a schema format provides. Everything else in this crate is written over these two traits.
//!
//! A [`Format`] is a loaded DTD, XSD or RELAX NG schema. Its element structure is kept beside it as an
//! EDTD. For writing it makes an [`ElementFiller`], which adds what that EDTD does not show.

use std::any::Any;
use std::fmt::Debug;
use std::io::Read;

use edtd::{Edtd, TypeId};
use tree_core::{Context, Error, IndexMap, IndexSet, InputError, LimitError, xml};

use crate::files::Files;
use crate::keys::{Conditions, Domains, NameUse, Problem, Requirements};
use crate::model::{FormId, Model, Naming};
use crate::names::{is_called, listing, suggest};
use crate::schema_violation::Violations;
use crate::shape::Shape;
use crate::validate::{Report, ViolationKind};
use crate::values::Namespaces;
use crate::version::XsdVersion;
use crate::write::{AttributeId, Draft, ElementBuilder, Inventory, Vocabulary};

/// A loaded schema of one format.
pub(crate) trait Format: Any + Debug + Send + Sync {
    /// Reads one document, which errors call `name`, and adds its violations to `report`. It may
    /// stop once the report is full. `options` has the resolver and the limits.
    fn validate(
        &self,
        name: &str,
        input: &mut dyn Read,
        options: xml::Options<'_>,
        context: &Context,
        report: &mut Report,
    ) -> Result<(), Error>;

    /// Fails if it was loaded without a file that might change which documents are valid.
    fn require_all_files(&self) -> Result<(), InputError> {
        Ok(())
    }

    /// Adds its elements to a model for comparing, and gives the form whose children are the roots.
    fn model(&self, into: ModelTarget<'_>, context: &Context) -> Result<FormId, LimitError>;

    /// Prepares to write documents of `edtd`, the one that came with this format.
    fn filler(
        &self,
        edtd: &Edtd,
        context: &Context,
    ) -> Result<(Vocabulary, Box<dyn ElementFiller>), Error>;

    /// For each type, its attributes and text, if these do not depend on the children.
    fn shapes(&self) -> Option<&[Shape]> {
        None
    }

    /// Without [`Self::shapes`]: the attributes and text of the elements of `ty` whose types have a role.
    fn name_uses(&self, _ty: TypeId) -> Vec<NameUse> {
        Vec::new()
    }

    /// Without [`Self::shapes`]: the check of the `attribute`, or else the text, of an element of type `ty`,
    /// whatever else the element has. `None` if it has no such place.
    fn value_check<'a>(
        &'a self,
        _ty: TypeId,
        _attribute: Option<&str>,
        _: &'a dyn Namespaces,
    ) -> Option<ValueCheck<'a>> {
        None
    }

    /// The version by which it was read, if it is an XSD.
    fn xsd_version(&self) -> Option<XsdVersion> {
        None
    }

    /// If type alternatives choose `ty`, a number for the declaration that has those.
    fn type_table_of(&self, _ty: TypeId) -> Option<usize> {
        None
    }

    /// Names the valid documents that `edtd` does not show, and that may break the rules of its keys.
    fn rule_caveat(&self, _edtd: &Edtd) -> Option<String> {
        None
    }

    /// The entities and attribute types that documents have without declaring them.
    fn declarations(&self) -> Option<&xml::Declarations> {
        None
    }

    /// Why the EDTD has the type `ty`.
    fn type_origin(&self, _ty: TypeId) -> TypeOrigin {
        TypeOrigin::Declared
    }

    /// The names of the declared elements, where the EDTD has only those that its roots reach.
    fn element_names(&self) -> Vec<&str> {
        Vec::new()
    }

    /// Those of them that cannot occur because they or their types are abstract, each with the reason.
    fn abstract_elements(&self) -> Vec<(&str, &'static str)> {
        Vec::new()
    }

    /// What is compared of an element of type `ty`, besides its children.
    fn profile(&self, ty: TypeId, _: &Context) -> Profile {
        let shape = self.shapes().unwrap_or_default()[ty.index()].clone();
        Profile { shape, constraints: Vec::new(), dependencies: Vec::new() }
    }

    /// The labels of `edtd`, and all that wildcards tell apart: names, and namespaces as `{uri}`.
    fn mentioned_names(&self, edtd: &Edtd) -> Vec<String> {
        edtd.alphabet().iter().map(|(_, name)| name.to_owned()).collect()
    }

    /// The prefix that it suggests for each namespace.
    fn prefixes(&self) -> Option<&IndexMap<String, String>> {
        None
    }

    /// The same schema with each wildcard standing for all `names` that it admits; `None` if it has none.
    /// If `prefixes` are given, it suggests those.
    fn over(
        &self,
        _names: &IndexSet<String>,
        _prefixes: Option<&IndexMap<String, String>>,
        _: &Context,
    ) -> Result<Option<Widened>, Error> {
        Ok(None)
    }

    /// Whether the usual validators of this format all notice such a violation.
    fn is_widely_checked(&self, kind: ViolationKind) -> bool;
}

/// Tells why a text cannot stand in some place.
pub(crate) type ValueCheck<'a> = Box<dyn Fn(&str) -> Result<(), String> + 'a>;

/// What [`Format::model`] works with.
pub(crate) struct ModelTarget<'a> {
    pub(crate) model: &'a mut Model,
    pub(crate) naming: &'a mut Naming,
    /// Whether the other version is of another format.
    pub(crate) is_across_formats: bool,
}

/// Why a schema's EDTD has a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TypeOrigin {
    /// It is a declared element. If that has an abstract type, `xsi:type` names another.
    Declared,
    /// It is a declared element with an `xsi:type` that it could do without.
    Retyped,
    /// It stands for a wildcard.
    MadeUp,
}

/// The attributes and text of an element type, and the rules that its [`Shape`] does not show. A rule is
/// its name or kind in words, and a text that is equal for equal rules.
pub(crate) struct Profile {
    pub(crate) shape: Shape,
    /// Identity constraints, which only take documents away.
    pub(crate) constraints: Vec<(String, String)>,
    /// Patterns for which the shape allows more than the schema does.
    pub(crate) dependencies: Vec<(String, String)>,
}

/// Supplies what an element has besides its children.
pub(crate) trait ElementFiller: Debug + Send + Sync {
    /// Adds valid attributes and text to an element of type `ty`, given its children. It includes
    /// as many of the `wanted` attributes as it can, and one at least if any can go with the
    /// children. It may be called again for the same element, and then starts afresh.
    fn fill_element(
        &self,
        ty: TypeId,
        wanted: &[AttributeId],
        builder: &mut ElementBuilder<'_, '_>,
    );

    /// Changes a draft whose elements are all filled, and whose keys and IDs are not yet settled. The
    /// error names a condition that it could not be made to meet.
    fn adjust(&self, _draft: &mut Draft<'_>) -> Result<(), String> {
        Ok(())
    }

    /// Adds what its keys need of the trees of `edtd`.
    fn add_requirements(&self, _edtd: &Edtd, _: &Vocabulary, _: &Domains, _: &mut Requirements) {}

    /// Adds what its optional attributes need of them.
    fn add_conditions(&self, _edtd: &Edtd, _: &Vocabulary, _: &Domains, _: &mut Conditions) {}

    /// What a cover needs to know of the attributes and text.
    fn inventory(&self) -> &dyn Inventory;

    /// Adds its keys in the draft to the problem, or names one that no values can meet.
    fn add_constraints<'a>(&'a self, _: &mut Draft<'_>, _: &mut Problem<'a>) -> Result<(), String> {
        Ok(())
    }

    /// Completes and checks a draft whose keys and IDs are settled, or names what is wrong with it.
    fn finish(&self, _draft: &mut Draft<'_>) -> Result<(), String> {
        Ok(())
    }
}

/// What a format's reader works with. Each has a function
/// `load(name, bytes, &mut Loader) -> Result<(Edtd, Box<dyn Format>), Error>`.
pub(crate) struct Loader<'a> {
    pub(crate) files: &'a Files,
    pub(crate) context: &'a Context,
    pub(crate) root: Option<&'a str>,
    /// The version of XSD that the user asked for.
    pub(crate) xsd_version: Option<XsdVersion>,
    pub(crate) ignores_assertions: bool,
    /// Faults of the schema that leave its meaning clear.
    pub(crate) warnings: Vec<InputError>,
    /// Where the EDTD is narrower than the schema.
    pub(crate) notes: Vec<String>,
    pub(crate) violations: Violations,
}

impl<'a> Loader<'a> {
    pub(crate) fn xml_options(&self) -> xml::Options<'a> {
        xml::Options::new(self.context).with_resolver(self.files)
    }

    /// The one among the `names` of possible roots that the user asked for, if any was asked for.
    pub(crate) fn choose_root<'n>(
        &self,
        names: impl Iterator<Item = &'n str> + Clone,
    ) -> Result<Option<&'n str>, InputError> {
        self.root.map(|asked| choose_root(asked, names)).transpose()
    }
}

/// The one among the `names` of possible roots that a user means by `asked`.
pub(crate) fn choose_root<'n>(
    asked: &str,
    names: impl Iterator<Item = &'n str> + Clone,
) -> Result<&'n str, InputError> {
    let mut found: Vec<_> = names.clone().filter(|name| is_called(name, asked)).collect();
    found.sort_unstable();
    found.dedup();
    if let Some(&exact) = found.iter().find(|&&name| name == asked) {
        return Ok(exact);
    }
    match found[..] {
        [name] => Ok(name),
        [] => {
            let error = InputError::new(format!("the schema has no root element `{asked}`"));
            Err(error.with_help(suggest(asked, names)))
        }
        _ => {
            let error = InputError::new(format!("several namespaces have an element `{asked}`"));
            Err(error.with_help(format!("choose {}", listing(found))))
        }
    }
}

/// The EDTD and format of a schema whose wildcards stand for more names.
pub(crate) type Widened = (Edtd, Box<dyn Format>);
