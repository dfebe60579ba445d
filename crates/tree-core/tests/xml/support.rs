//! Events as text, read in pieces of any size, and files in memory.

use std::fmt::Write;
use std::io::Read;

use tree_core::xml::{Event, Name, Options, Reader, Resolver, Resource};
use tree_core::{Error, InputError};

/// Hands out at most `step` bytes at a time.
pub(crate) struct Trickle<'a> {
    pub bytes: &'a [u8],
    pub step: usize,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let len = buffer.len().min(self.step);
        self.bytes.read(&mut buffer[..len])
    }
}

fn expanded(name: Name) -> String {
    match name.namespace() {
        "" => name.to_string(),
        namespace => format!("{{{namespace}}}{}", name.local()),
    }
}

fn trace_in_steps(bytes: &[u8], step: usize, options: &Options) -> Result<String, Error> {
    let mut reader = Reader::new("f", Trickle { bytes, step }, options);
    let mut out = String::new();
    while let Some(event) = reader.next_event()? {
        match event {
            Event::Start(tag) => {
                write!(out, "({}", expanded(tag.name())).unwrap();
                for attribute in tag.attributes().filter(|it| !it.is_namespace_declaration()) {
                    let sign = if attribute.is_defaulted() { '~' } else { '=' };
                    write!(out, " {}{sign}{}", expanded(attribute.name()), attribute.value())
                        .unwrap();
                }
                out.push('|');
            }
            Event::End(_) => out.push(')'),
            Event::Text(text) => out.push_str(text.as_str()),
            Event::Comment(text) => write!(out, "#{text}#").unwrap(),
            Event::Instruction { target, data } => write!(out, "?{target}:{data}?").unwrap(),
            _ => {}
        }
    }
    Ok(out)
}

/// The events or the error, which must not depend on how the input is cut.
#[track_caller]
pub(crate) fn trace_with(bytes: impl AsRef<[u8]>, options: &Options) -> Result<String, String> {
    let read = |step| trace_in_steps(bytes.as_ref(), step, options).map_err(|it| it.to_string());
    let whole = read(usize::MAX);
    for step in [1, 2, 3, 7] {
        assert_eq!(read(step), whole, "in steps of {step}");
    }
    whole
}

#[track_caller]
pub(crate) fn trace(bytes: impl AsRef<[u8]>) -> Result<String, String> {
    trace_with(bytes, &Options::default())
}

/// Checks that each input fails with an error that starts with `f:` and the given text.
#[track_caller]
pub(crate) fn assert_errors(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let error = trace(text).expect_err(text);
        assert!(error.starts_with(&format!("f:{expected}")), "{text}\n{error}");
    }
}

/// Files by path. System ids are relative to the folder of their base.
pub(crate) struct Files<'a>(pub &'a [(&'a str, &'a [u8])]);

impl Resolver for Files<'_> {
    fn resolve(&self, _: Option<&str>, system: &str, base: &str) -> Result<Resource, Error> {
        let path = format!("{}{system}", &base[..base.rfind('/').map_or(0, |at| at + 1)]);
        match self.0.iter().find(|(name, _)| *name == path) {
            Some((_, bytes)) => Ok(Resource::new(path, *bytes)),
            None => Err(InputError::new(format!("no file {path}")).into()),
        }
    }
}
