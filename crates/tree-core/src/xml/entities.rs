//! Entity expansion within limits, and the normalisation of attribute values.
//!
//! An entity is not copied into the text. Whoever meets a reference calls [`Entities::enter`],
//! reads the [`Frame`] that it gives, and calls [`Entities::leave`]. Entering refuses recursion,
//! and charges the length of the text to [`Limit::EntityBytes`].

use std::fmt;
use std::sync::Arc;

use super::cursor::{Cursor, Reference};
use super::decode::decode_entity;
use super::place::{File, Place};
use super::{Declarations, EntityDecl, EntityValue, ExternalId, Options, Result, fail};
use crate::{Error, HashMap, InputError, Limit};

/// The bytes of default values that an element gets without charge. Real DTDs stay under this, so
/// their documents can be of any length.
const FREE_DEFAULT_BYTES: usize = 1024;

/// The two name spaces of entities. It displays as the sign that starts a reference.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum EntityKind {
    /// `&name;`, for documents.
    General,
    /// `%name;`, for DTDs.
    Parameter,
}

impl EntityKind {
    fn sign(self) -> char {
        match self {
            Self::General => '&',
            Self::Parameter => '%',
        }
    }
}

impl fmt::Display for EntityKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.sign())
    }
}

/// What tells one declared entity from another.
#[derive(Clone, PartialEq, Eq, Hash)]
struct EntityKey {
    kind: EntityKind,
    name: Arc<str>,
}

/// An external subset that is read only if an entity turns out to be undeclared.
pub(super) struct SkippedSubset {
    pub id: ExternalId,
    /// The name of the document that refers to it.
    pub base: String,
    /// Reads it. The DTD parser builds on this module, so it hands itself in.
    pub parse: fn(Place, &mut Entities<'_>) -> Result<()>,
}

/// Text being read: a file, or the replacement text of an internal entity.
pub(super) struct Frame {
    pub text: Arc<str>,
    pub pos: usize,
    pub file: Option<Arc<File>>,
}

impl Frame {
    /// The text of a file from `start` on.
    pub(super) fn of_file(start: Place) -> Self {
        Self { text: Arc::clone(&start.file.text), pos: start.offset, file: Some(start.file) }
    }
}

/// The character of one of the five entities that need no declaration.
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
    pub skipped_subset: Option<SkippedSubset>,
    /// The name of a standalone document, which can use only the entities that it declares.
    pub standalone: Option<String>,
    /// The bytes charged to [`Limit::EntityBytes`] so far.
    spent: u64,
    /// The entities being expanded, the innermost last.
    open: Vec<EntityKey>,
    /// The results of [`Entities::full_size`].
    full_sizes: HashMap<EntityKey, u64>,
    /// Where the content of each external entity starts, once it has been fetched.
    files: HashMap<EntityKey, Place>,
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

    fn find(&self, kind: EntityKind, name: &str) -> Option<&EntityDecl> {
        match kind {
            EntityKind::Parameter => self.declarations.parameter_entity(name),
            EntityKind::General => {
                self.declarations.entity(name).or_else(|| self.options.fallback?.entity(name))
            }
        }
    }

    /// Tells the resolver that the file `base` names `id`.
    pub(super) fn announce(&self, id: &ExternalId, base: &str) {
        if let Some(resolver) = self.options.resolver {
            resolver.notice(&id.system, base);
        }
    }

    /// Gets and decodes an external entity, and gives where its content starts.
    pub(super) fn fetch(&self, id: &ExternalId, base: &str) -> Result<Place> {
        let Some(resolver) = self.options.resolver else {
            return fail(format!("the external entity \"{}\" is not read here", id.system));
        };
        let resource = resolver.resolve(id.public.as_deref(), &id.system, base)?;
        decode_entity(&resource.name, &resource.bytes)
    }

    /// Takes only the entities, since defaults would hold for just the rest of the document.
    fn read_entities_of(&mut self, subset: &SkippedSubset) -> Result<()> {
        let mut own = Self {
            declarations: self.declarations.clone(),
            spent: self.spent,
            ..Self::new(self.options.clone())
        };
        let start = self.fetch(&subset.id, &subset.base)?;
        (subset.parse)(start, &mut own)?;
        self.declarations.entities = own.declarations.entities;
        self.spent = own.spent;
        Ok(())
    }

    /// Starts on the entity `&name;` or `%name;`. Call [`Self::leave`] at the end of the frame.
    pub(super) fn enter(&mut self, kind: EntityKind, name: &str) -> Result<Frame> {
        let Some(entity) = self.find(kind, name) else { return self.enter_undeclared(kind, name) };
        if self.standalone.as_ref().is_some_and(|document| document != entity.place.file()) {
            return fail(format!("a standalone document cannot use `&{name};` from another file"));
        }
        let key = EntityKey { kind, name: Arc::clone(&entity.name) };
        // The name is that of the declaration, so comparing pointers is enough.
        if self.open.iter().any(|open| open.kind == kind && Arc::ptr_eq(&open.name, &key.name)) {
            return fail(format!("the entity `{kind}{name};` refers to itself"));
        }
        let what = format_args!("expanding `{kind}{name};`");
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
        // The entities inside are charged when they are entered, but must fit already.
        let ahead =
            if frame.text.contains(kind.sign()) { self.full_size(kind, name, 0) } else { 0 };
        let needed = self.spent.saturating_add(size.max(ahead));
        self.options.context.check(Limit::EntityBytes, needed, what)?;
        self.spent += size;
        self.open.push(key);
        Ok(frame)
    }

    /// Enters an entity that has no declaration so far, if the skipped subset has one.
    #[cold]
    fn enter_undeclared(&mut self, kind: EntityKind, name: &str) -> Result<Frame> {
        if self.options.resolver.is_some()
            && let Some(subset) = self.skipped_subset.take()
        {
            return match self.read_entities_of(&subset) {
                Ok(()) => self.enter(kind, name),
                Err(Error::Input(cause)) if cause.location().is_none() => {
                    let message = format!("`{kind}{name};` needs the DTD: {}", cause.message());
                    let mut error = InputError::new(message).with_kind(cause.kind());
                    if let Some(help) = cause.help() {
                        error = error.with_help(help);
                    }
                    Err(error.into())
                }
                Err(other) => Err(other),
            };
        }
        let mut error = InputError::new(format!("the entity `{kind}{name};` is not declared"));
        if let Some(subset) = &self.skipped_subset {
            error = error.with_help(format!("the DTD \"{}\" was not read", subset.id.system));
        }
        Err(error.into())
    }

    /// Accounts for the bytes that defaults add to one element.
    #[inline]
    pub(super) fn charge_defaults(&mut self, bytes: usize) -> Result<()> {
        self.spent += bytes.saturating_sub(FREE_DEFAULT_BYTES) as u64;
        Ok(self.options.context.check(Limit::EntityBytes, self.spent, "adding default values")?)
    }

    /// Ends the innermost entity.
    pub(super) fn leave(&mut self) {
        self.open.pop();
    }

    /// Says in `error` that it is in the text of the innermost entity, which has no lines of its own.
    pub(super) fn blame_innermost(&self, error: Error) -> Error {
        match (error, self.open.last()) {
            (Error::Input(error), Some(EntityKey { kind, name }))
                if error.help().is_none() && error.location().is_none() =>
            {
                error.with_help(format!("in the text of `{kind}{name};`")).into()
            }
            (other, _) => other,
        }
    }

    /// A lower bound on what expanding an entity will cost, so that a bomb is refused unexpanded.
    fn full_size(&mut self, kind: EntityKind, name: &str, depth: u64) -> u64 {
        let Some(EntityDecl { name, value: EntityValue::Internal(text), .. }) =
            self.find(kind, name)
        else {
            return 0;
        };
        let key = EntityKey { kind, name: Arc::clone(name) };
        let text = Arc::clone(text);
        if let Some(&size) = self.full_sizes.get(&key) {
            return size;
        }
        let mut size = text.len() as u64;
        // This entry ends the recursion if the entity refers to itself.
        self.full_sizes.insert(key.clone(), size);
        // Comments, sections, instructions and literals can hold what only looks like a reference.
        let may_mislead = text.contains("<!")
            || text.contains("<?")
            || (kind == EntityKind::Parameter && text.contains(['"', '\'']));
        if !may_mislead && depth < self.options.context.limit(Limit::Nesting) {
            for after_sign in text.split(kind.sign()).skip(1) {
                if let Some((inner, _)) = after_sign.split_once(';')
                    && predefined(inner).is_none()
                {
                    size = size.saturating_add(self.full_size(kind, inner, depth + 1));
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

    /// Appends the text up to `quote`, with references replaced and each white-space character as a
    /// space. Says whether it ended at `quote` and not at the end of the text.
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

    /// Appends what `&name;` stands for in an attribute value.
    fn attribute_entity(&mut self, name: &str, out: &mut String) -> Result<()> {
        if let Some(c) = predefined(name) {
            out.push(c);
            return Ok(());
        }
        if let Some(EntityDecl { value: EntityValue::External(_), .. }) =
            self.find(EntityKind::General, name)
        {
            return fail(format!("an attribute value cannot use the external entity `&{name};`"));
        }
        let frame = self.enter(EntityKind::General, name)?;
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
