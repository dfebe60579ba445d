//! Validates a document against an XML Schema as it streams by (part 1, 3.3.4 and 3.4.4).
//!
//! At a start tag, the parent's content model says which declaration the element has, and that and
//! `xsi:type` give its type ([`assessment`]). The type is what its [`attributes`] and its [`text`]
//! are checked against. The [`validator`] keeps the open elements, and hands all values on to the
//! checks that span the document: IDs and identity constraints.
//!
//! Validation goes on after a violation. What cannot be given a type is skipped, so that one
//! mistake is reported once.

mod assertions;
mod assessment;
mod attributes;
mod text;
mod validator;
mod xsi;

pub(super) use validator::run;
