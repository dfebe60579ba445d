//! Validates a document against a RELAX NG schema as it streams by.
//!
//! A name does not decide which element pattern an element matches. So each open element has a set
//! of [`candidates`]: the patterns for its name, each with what is left of its content. Every
//! attribute, text and child replaces those rests by their derivatives. At the end tag, the patterns
//! whose rest may be empty are the ones that the element has matched, and its parent steps over them.
//!
//! The [`validator`] takes the tags, and has its [`attributes`] and [`text`] checked. After a
//! violation it goes on as if the item had been right or had not been there, so that one mistake is
//! reported once.

mod attributes;
mod candidates;
mod text;
mod validator;

pub(super) use validator::run;
