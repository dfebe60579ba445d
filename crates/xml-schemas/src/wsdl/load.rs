//! Loads the schema of a WSDL file, with the root that the user asked for.

use edtd::Edtd;
use tree_core::{Error, InputError};

use super::description::Description;
use super::operations::{Operation, Request};
use crate::files::File;
use crate::format::{Format, Loader};
use crate::names::{listing, split};
use crate::xsd::{self, Start};

/// The schemas that a WSDL file holds or imports.
pub(crate) fn schemas_in(file: File, loader: &mut Loader<'_>) -> Result<Vec<Start>, Error> {
    Ok(Description::read(file, loader)?.schemas)
}

/// Reads the schemas of `file` together with the `further` ones. A root is the name of an element or
/// else of an operation.
pub(crate) fn load(
    file: File,
    further: Vec<Start>,
    loader: &mut Loader<'_>,
) -> Result<(Edtd, Box<dyn Format>), Error> {
    let name = file.name.clone();
    let description = Description::read(file, loader)?;
    let mut starts = description.schemas.clone();
    starts.extend(further);
    let operations = description.operations()?;

    if let Some(asked) = loader.root
        && !operations.is_empty()
        && !xsd::has_global_element(starts.clone(), asked, loader)?
    {
        let called = operations_called(asked, &operations)
            .map_err(|error| description.blame_missing_files(error))?;
        let root = match description.request(&called, asked)? {
            Request::Element(element) => element,
            Request::Wrapped(wrapper) => {
                // With its braces, even a name without a namespace is matched exactly.
                let (uri, local) = split(&wrapper.name);
                if xsd::has_global_element(starts.clone(), &format!("{{{uri}}}{local}"), loader)? {
                    let message = format!(
                        "the RPC wrapper of `{asked}` has the name of the global element `{}`",
                        wrapper.name
                    );
                    let help = "give the operation's `soap:body` another namespace";
                    return Err(InputError::new(message).with_help(help).into());
                }
                starts.push(Start::File(wrapper.to_schema(&name)));
                wrapper.name
            }
        };
        return xsd::load(starts, Some(&root), loader);
    }
    if starts.is_empty() {
        let mut error = InputError::new(format!("{name} has no schema"));
        if !operations.is_empty() {
            error = error.with_help(format!("name a root among {}", names_of(&operations)));
        }
        return Err(description.blame_missing_files(error).into());
    }
    xsd::load(starts, None, loader)
}

/// Those of `all` that a user may mean by `asked`, which is the name of no element.
fn operations_called<'d>(
    asked: &str,
    all: &[Operation<'d>],
) -> Result<Vec<Operation<'d>>, InputError> {
    let mut called = all.to_vec();
    called.retain(|operation| operation.name == asked || operation.full_name() == asked);
    if called.is_empty() {
        let error =
            InputError::new(format!("the WSDL has no root element and no operation `{asked}`"));
        return Err(error.with_help(format!("name an element, or {}", names_of(all))));
    }
    Ok(called)
}

fn names_of(operations: &[Operation<'_>]) -> String {
    let mut names: Vec<_> = operations.iter().map(|operation| operation.name).collect();
    names.sort_unstable();
    names.dedup();
    format!("the operations: {}", listing(names))
}
