//! WSDL 1.1, read as the XML Schema that its inline and imported schemas make up.
//!
//! A [`description`] is the files of a service. If the user's root names one of its [`operations`],
//! the root is the element that a request for it has in its SOAP body. In the RPC style no schema
//! declares that element, so a [`wrapper`] schema is written for it.

mod description;
mod load;
mod operations;
mod wrapper;

pub(crate) use load::{load, schemas_in};
