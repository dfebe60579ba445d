//! Entity expansion within limits, and the normalisation of attribute values.

use std::sync::Arc;

use super::cursor::{Cursor, Reference};
use super::decode::decode_entity;
use super::dtd::parse_subset;
use super::place::File;
use super::{Declarations, EntityDecl, EntityValue, ExternalId, Options, Result, fail};
use crate::{Error, HashMap, InputError, Limit};

const FREE_DEFAULT_BYTES: usize = 1024;

/// Text being read: a file, or the replacement text of an internal entity.
pub(super) struct Frame {
    pub text: Arc<str>,
    pub pos: usize,
    pub file: Option<Arc<File>>,
}

impl Frame {
    pub(super) fn of_file((file, pos): (Arc<File>, usize)) -> Self {
        Self { text: Arc::clone(&file.text), pos, file: Some(file) }
    }
}

pub(super) fn predefined(name: &str) -> Option<char> {
    match name {
        "lt" => Some('<'),
        "gt" => Some('>'),
        "amp" => Some('&'),
        "apos" => Some('\''),
        "quot" => Some('"'),
        _ => None,
    }
}

/// The declarations in force, and the account of what their entities have added.
pub(super) struct Entities<'r> {
    pub options: Options<'r>,
    pub declarations: Declarations,
    /// An external subset that was not read, and the name of the document.
    pub skipped_subset: Option<(ExternalId, String)>,
    /// The name of a standalone document, which can use only the entities that it declares.
    pub standalone: Option<String>,
    spent: u64,
    /// The entities being expanded, with their `&` or `%`.
    open: Vec<(char, Arc<str>)>,
    full_sizes: HashMap<(char, Arc<str>), u64>,
    files: HashMap<(char, Arc<str>), (Arc<File>, usize)>,
}

impl<'r> Entities<'r> {
    pub(super) fn new(options: Options<'r>) -> Self {
        Self {
            options,
            declarations: Declarations::default(),
            skipped_subset: None,
            standalone: None,
            spent: 0,
            open: Vec::new(),
            full_sizes: HashMap::default(),
            files: HashMap::default(),
        }
    }

    fn find(&self, sign: char, name: &str) -> Option<&EntityDecl> {
        match sign {
            '%' => self.declarations.parameter_entity(name),
            _ => self.declarations.entity(name).or_else(|| self.options.fallback?.entity(name)),
        }
    }

    pub(super) fn fetch(&self, id: &ExternalId, base: &str) -> Result<(Arc<File>, usize)> {
        let Some(resolver) = self.options.resolver else {
            return fail(format!("the external entity \"{}\" is not read here", id.system));
        };
        let resource = resolver.resolve(id.public.as_deref(), &id.system, base)?;
        decode_entity(&resource.name, &resource.bytes)
    }

    /// Takes only the entities, since defaults would hold for just the rest of the document.
    fn read_entities_of(&mut self, subset: &ExternalId, base: &str) -> Result<()> {
        let mut own = Self {
            declarations: self.declarations.clone(),
            spent: self.spent,
            ..Self::new(self.options.clone())
        };
        parse_subset(self.fetch(subset, base)?, &mut own)?;
        (self.declarations.entities, self.spent) = (own.declarations.entities, own.spent);
        Ok(())
    }

    /// Starts on the entity `&name;` or `%name;`. Call [`Self::leave`] at the end of the frame.
    pub(super) fn enter(&mut self, sign: char, name: &str) -> Result<Frame> {
        let Some(entity) = self.find(sign, name) else {
            if self.options.resolver.is_some()
                && let Some((id, base)) = self.skipped_subset.take()
            {
                self.read_entities_of(&id, &base).map_err(|error| match error {
                    Error::Input(error) if error.location().is_none() => {
                        let message = format!("`{sign}{name};` needs the DTD: {}", error.message());
                        error
                            .help()
                            .into_iter()
                            .fold(InputError::new(message), InputError::with_help)
                            .into()
                    }
                    other => other,
                })?;
                return self.enter(sign, name);
            }
            let error = InputError::new(format!("the entity `{sign}{name};` is not declared"));
            return Err(match &self.skipped_subset {
                Some((id, _)) => {
                    error.with_help(format!("the DTD \"{}\" was not read", id.system)).into()
                }
                None => error.into(),
            });
        };
        if self.standalone.as_ref().is_some_and(|document| document != entity.place.file()) {
            return fail(format!("a standalone document cannot use `&{name};` from another file"));
        }
        let key = (sign, Arc::clone(&entity.name));
        if self.open.iter().any(|open| open.0 == sign && Arc::ptr_eq(&open.1, &key.1)) {
            return fail(format!("the entity `{sign}{name};` refers to itself"));
        }
        let what = format_args!("expanding `{sign}{name};`");
        self.options.context.check(Limit::Nesting, self.open.len() as u64 + 1, what)?;
        let frame = match &entity.value {
            EntityValue::Internal(text) => Frame { text: Arc::clone(text), pos: 0, file: None },
            EntityValue::External(id) => Frame::of_file(match self.files.get(&key) {
                Some(known) => known.clone(),
                None => {
                    let file = self.fetch(id, entity.place.file())?;
                    self.files.insert(key.clone(), file.clone());
                    file
                }
            }),
            EntityValue::Unparsed { .. } => {
                return fail(format!("`&{name};` refers to an unparsed entity"));
            }
        };
        let size = frame.text.len() as u64;
        let ahead = if frame.text.contains(sign) { self.full_size(sign, name, 0) } else { 0 };
        let needed = self.spent.saturating_add(size.max(ahead));
        self.options.context.check(Limit::EntityBytes, needed, what)?;
        self.spent += size;
        self.open.push(key);
        Ok(frame)
    }

    /// Accounts for the bytes that defaults add to one element. Real DTDs stay under the allowance,
    /// so their documents can be of any length.
    #[inline]
    pub(super) fn charge_defaults(&mut self, bytes: usize) -> Result<()> {
        self.spent += bytes.saturating_sub(FREE_DEFAULT_BYTES) as u64;
        Ok(self.options.context.check(Limit::EntityBytes, self.spent, "adding default values")?)
    }

    pub(super) fn leave(&mut self) {
        self.open.pop();
    }

    /// Says in `error` that it is in the text of the innermost entity, which has no lines of its own.
    pub(super) fn blame_innermost(&self, error: Error) -> Error {
        match (error, self.open.last()) {
            (Error::Input(error), Some((sign, name)))
                if error.help().is_none() && error.location().is_none() =>
            {
                error.with_help(format!("in the text of `{sign}{name};`")).into()
            }
            (other, _) => other,
        }
    }

    /// A lower bound on what expanding an entity will cost, so that a bomb is refused unexpanded.
    fn full_size(&mut self, sign: char, name: &str, depth: u64) -> u64 {
        let Some(EntityDecl { name, value: EntityValue::Internal(text), .. }) =
            self.find(sign, name)
        else {
            return 0;
        };
        let (key, text) = ((sign, Arc::clone(name)), Arc::clone(text));
        if let Some(&size) = self.full_sizes.get(&key) {
            return size;
        }
        let mut size = text.len() as u64;
        self.full_sizes.insert(key.clone(), size);
        // Comments, sections, instructions and literals can hold what only looks like a reference.
        let may_mislead = text.contains("<!")
            || text.contains("<?")
            || (sign == '%' && text.contains(['"', '\'']));
        if !may_mislead && depth < self.options.context.limit(Limit::Nesting) {
            for (inner, _) in text.split(sign).skip(1).filter_map(|after| after.split_once(';')) {
                if predefined(inner).is_none() {
                    size = size.saturating_add(self.full_size(sign, inner, depth + 1));
                }
            }
        }
        self.full_sizes.insert(key, size);
        size
    }

    /// Appends the value in quotes at `cursor`, normalised as for the type CDATA.
    #[inline]
    pub(super) fn attribute_value(&mut self, cursor: &mut Cursor, out: &mut String) -> Result<()> {
        let start = cursor.pos;
        let Some(quote @ (b'"' | b'\'')) = cursor.peek() else {
            return cursor.expected("a value in quotes");
        };
        cursor.pos += 1;
        if self.attribute_text(cursor, quote, out)? {
            Ok(())
        } else {
            cursor.fail_at(start, "this quote is never closed")
        }
    }

    /// Says whether the text ended at `quote`.
    fn attribute_text(&mut self, cursor: &mut Cursor, quote: u8, out: &mut String) -> Result<bool> {
        loop {
            let is_plain =
                |&&byte: &&u8| byte >= b' ' && byte != quote && byte != b'&' && byte != b'<';
            out.push_str(cursor.take(cursor.bytes().iter().take_while(is_plain).count()));
            let start = cursor.pos;
            match cursor.peek() {
                None => return Ok(false),
                Some(b'<') => return fail("an attribute value cannot hold `<`; write `&lt;`"),
                Some(b'&') => match cursor.reference()? {
                    Reference::Char(c) => out.push(c),
                    Reference::Entity(name) => {
                        self.attribute_entity(name, out).inspect_err(|_| cursor.pos = start)?;
                    }
                },
                Some(byte) => {
                    cursor.pos += 1;
                    if byte == quote {
                        return Ok(true);
                    }
                    out.push(' ');
                }
            }
        }
    }

    fn attribute_entity(&mut self, name: &str, out: &mut String) -> Result<()> {
        if let Some(c) = predefined(name) {
            out.push(c);
            return Ok(());
        }
        if let Some(EntityDecl { value: EntityValue::External(_), .. }) = self.find('&', name) {
            return fail(format!("an attribute value cannot use the external entity `&{name};`"));
        }
        let frame = self.enter('&', name)?;
        // No text holds a zero byte, so quotes in the entity are data.
        self.attribute_text(&mut Cursor::new(&frame.text), 0, out)?;
        self.leave();
        Ok(())
    }
}

/// Appends `value` normalised as for every type but CDATA: single spaces between its tokens.
pub(super) fn collapse_spaces(value: &str, out: &mut String) {
    for (index, token) in value.split(' ').filter(|token| !token.is_empty()).enumerate() {
        if index > 0 {
            out.push(' ');
        }
        out.push_str(token);
    }
}
