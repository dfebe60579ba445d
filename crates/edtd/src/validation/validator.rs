//! Streaming validation: a stack with one [frame](super::frames) for each open node.

use tree_core::{Alphabet, Context, Event, Forest, Label, LimitError};

use super::frames::{FrameId, Frames, Input};
use crate::schema::matchers::Matchers;
use crate::schema::slices::sorted_set;
use crate::schema::trees::{check_alphabet, label_name_in};
use crate::{Edtd, TypeId, ValidationError, Violation};

/// The cache is emptied when it has grown by this many bytes, plus those of the open nodes. Counting
/// those in keeps the time linear for a deep document.
const CACHE_BYTES: usize = 16 << 20;

#[derive(Clone, Copy, Debug)]
struct OpenNode {
    frame: FrameId,
    /// Its index in preorder.
    index: u64,
}

/// Checks one document after another against a schema, event by event, in memory linear in the depth.
///
/// The schema may be ambiguous, and its counters and interleaves are never expanded. An event costs
/// constant time once its situation has been seen, and else time linear in the content models
/// concerned. A call that fails changes nothing, so the caller may skip that event and go on.
///
/// ```
/// # use edtd::tree_core::{Context, Source};
/// let text = "start book \n book -> own, author+ \n own : name -> () \n author -> () ";
/// let context = Context::default();
/// let schema = edtd::Edtd::parse(&Source::new("in", text), &context)?;
/// let mut validator = edtd::Validator::new(&schema, &context);
/// validator.open_name("book")?;
/// validator.open_name("name")?;
/// assert_eq!(validator.candidates(), [schema.type_named("own").unwrap()]);
/// validator.close()?;
/// let error = validator.close().unwrap_err();
/// assert_eq!(error.to_string(), "found the end of `book`, expected `author`");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Validator<'a> {
    schema: &'a Edtd,
    frames: Frames<'a>,
    /// From the root down.
    open: Vec<OpenNode>,
    /// How many nodes of this document have been opened.
    node_count: u64,
}

impl<'a> Validator<'a> {
    /// A validator at the start of a document. Linear in the number of content models.
    pub fn new(schema: &'a Edtd, context: &Context) -> Self {
        Self { schema, frames: Frames::new(schema, context), open: Vec::new(), node_count: 0 }
    }

    /// Goes back to the start of a document, and keeps the cache.
    pub fn reset(&mut self) {
        self.open.clear();
        self.node_count = 0;
    }

    /// How many nodes are open.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// The types that the innermost open node may have, given all before it, sorted. There is just
    /// one if the schema is single-type or restrains competition.
    pub fn candidates(&self) -> &[TypeId] {
        self.top().map_or(&[], |frame| &self.frames.get(frame).candidates)
    }

    /// Begins a node with a label of the schema's own alphabet. A label of another alphabet is taken
    /// for the schema's label with the same number.
    ///
    /// # Errors
    ///
    /// As [`Validator::open_name`]. A label that the schema lacks is given by its number.
    #[deprecated(note = "use `open_by_name`, which takes the label's alphabet, or `open_name`")]
    #[inline]
    pub fn open(&mut self, label: Label) -> Result<(), ValidationError> {
        self.open_own(label)
    }

    /// Begins a node with a label of `alphabet`, which is matched by its name. That costs nothing
    /// if `alphabet` is the schema's [own](Edtd::alphabet).
    ///
    /// # Errors
    ///
    /// If `alphabet` lacks the label, and as [`Validator::open_name`].
    #[inline]
    pub fn open_by_name(
        &mut self,
        label: Label,
        alphabet: &Alphabet,
    ) -> Result<(), ValidationError> {
        if std::ptr::eq(alphabet, self.schema.alphabet()) && label.index() < alphabet.len() {
            return self.open_own(label);
        }
        self.open_name(label_name_in(alphabet, label)?)
    }

    /// Begins a node with a label of the schema's alphabet.
    #[inline]
    pub(super) fn open_own(&mut self, label: Label) -> Result<(), ValidationError> {
        self.trim_cache()?;
        let schema = self.schema;
        if self.try_open(Input::Open(label), |ty| schema.label(ty) == label)? {
            return Ok(());
        }
        match schema.alphabet().try_name(label) {
            Some(name) => Err(self.violation(Some(name))),
            None => Err(self.violation(Some(&format!("#{}", label.index())))),
        }
    }

    /// Begins a node whose label the schema may not know.
    ///
    /// # Errors
    ///
    /// If no such node may come here. If a content model passes the limit on nesting, states or memory.
    pub fn open_name(&mut self, name: &str) -> Result<(), ValidationError> {
        match self.schema.alphabet().get(name) {
            Some(label) => self.open_own(label),
            None => Err(self.violation(Some(name))),
        }
    }

    /// Begins a node that has one of `types`, whatever their labels: for names that match several
    /// labels, and attributes that choose among types. An error names the first one's label.
    ///
    /// # Errors
    ///
    /// If the schema lacks one of the types, and as [`Validator::open_name`].
    pub fn open_types(&mut self, types: &[TypeId]) -> Result<(), ValidationError> {
        self.schema.check_types(types.iter().copied())?;
        self.trim_cache()?;
        // The frame of all the types serves as their key in the cache.
        let input = Input::OpenAs(self.frames.start(types)?);
        if self.try_open(input, |ty| types.contains(&ty))? {
            return Ok(());
        }
        let name = types.first().map_or("", |&ty| self.schema.label_name(ty));
        Err(self.violation(Some(name)))
    }

    /// Drops the candidates that fail `keep`, for what the schema does not see, such as text. If
    /// none would be left it drops none and returns `false`.
    ///
    /// # Errors
    ///
    /// If a candidate's content model passes the limit on nesting.
    pub fn retain(&mut self, mut keep: impl FnMut(TypeId) -> bool) -> Result<bool, LimitError> {
        let kept: Vec<_> = self.candidates().iter().copied().filter(|&ty| keep(ty)).collect();
        if kept.is_empty() {
            return Ok(false);
        }
        if kept.len() < self.candidates().len()
            && let Some(node) = self.open.last_mut()
        {
            node.frame = self.frames.restricted(node.frame, &kept)?;
        }
        Ok(true)
    }

    /// Ends the innermost open node, and returns the candidates that its children fit.
    ///
    /// # Errors
    ///
    /// If its children fit no candidate, if no node is open, and at the limits of a content model.
    #[inline]
    pub fn close(&mut self) -> Result<&[TypeId], ValidationError> {
        let Some(child) = self.top() else {
            return Err(LimitError::invalid_argument("no node is open").into());
        };
        if self.frames.get(child).complete.is_empty() {
            return Err(self.violation(None));
        }
        if let [.., parent, _] = &mut self.open[..] {
            parent.frame = self.frames.after_child(parent.frame, child)?;
        }
        self.open.pop();
        Ok(&self.frames.get(child).complete)
    }

    /// Ends the nodes that are open, and the document.
    ///
    /// # Errors
    ///
    /// If the document has no root, and as [`Validator::close`].
    pub fn finish(&mut self) -> Result<(), ValidationError> {
        while !self.open.is_empty() {
            self.close()?;
        }
        if self.node_count == 0 {
            return Err(self.violation(None));
        }
        Ok(())
    }

    /// The types that the next node may have, sorted. Linear in the content models concerned.
    ///
    /// # Errors
    ///
    /// If one of those passes the limit on nesting.
    pub fn expected(&mut self) -> Result<Vec<TypeId>, LimitError> {
        self.next_types(|_| true)
    }

    /// Checks a whole document whose labels are from `alphabet`, and are matched by name.
    ///
    /// # Errors
    ///
    /// If it is not one valid tree, or `alphabet` lacks one of its labels. If a content model passes
    /// the limit on nesting, states or memory.
    pub fn validate(&mut self, tree: &Forest, alphabet: &Alphabet) -> Result<(), ValidationError> {
        check_alphabet(tree, alphabet)?;
        self.reset();
        for event in tree.events() {
            if let Event::Open(label) = event {
                self.open_by_name(label, alphabet)?;
            } else {
                self.close()?;
            }
        }
        self.finish()
    }

    /// Its matchers, for a caller that would otherwise build the same ones again.
    pub(crate) fn matchers(&mut self) -> &mut Matchers<'a> {
        &mut self.frames.matchers
    }

    /// The frame of the innermost open node.
    fn top(&self) -> Option<FrameId> {
        self.open.last().map(|node| node.frame)
    }

    /// Whether the root has been closed.
    fn is_complete(&self) -> bool {
        self.open.is_empty() && self.node_count > 0
    }

    /// Opens a child, unless no `wanted` type can come. `input` identifies `wanted` in the cache.
    #[inline]
    fn try_open(
        &mut self,
        input: Input,
        wanted: impl Fn(TypeId) -> bool,
    ) -> Result<bool, LimitError> {
        // The cache cannot tell a second root from the first.
        if self.is_complete() {
            return Ok(false);
        }
        let parent = self.top();
        let frame = match self.frames.cached(parent, input) {
            Some(frame) => frame,
            None => {
                let types = self.next_types(wanted)?;
                if types.is_empty() {
                    return Ok(false);
                }
                let frame = self.frames.start(&types)?;
                self.frames.remember(parent, input, frame);
                frame
            }
        };
        self.open.push(OpenNode { frame, index: self.node_count });
        self.node_count += 1;
        Ok(true)
    }

    /// The `wanted` types that the next node may have, sorted.
    fn next_types(&mut self, wanted: impl Fn(TypeId) -> bool) -> Result<Vec<TypeId>, LimitError> {
        match self.top() {
            Some(parent) => self.frames.next_types(parent, wanted),
            None if self.is_complete() => Ok(Vec::new()),
            None => Ok(self.schema.starts().iter().copied().filter(|&ty| wanted(ty)).collect()),
        }
    }

    #[inline]
    fn trim_cache(&mut self) -> Result<(), LimitError> {
        let allowed = CACHE_BYTES + self.frames.kept_bytes + size_of_val(&self.open[..]);
        if self.frames.new_bytes > allowed {
            let new_ids = self.frames.collect_garbage(self.open.iter().map(|node| node.frame))?;
            for node in &mut self.open {
                node.frame = new_ids[&node.frame];
            }
        }
        Ok(())
    }

    /// The error for a node with the label `found`, or with `None` for an end that comes too early.
    #[cold]
    fn violation(&mut self, found: Option<&str>) -> ValidationError {
        let schema = self.schema;
        let label_of = |&ty: &TypeId| schema.label_name(ty).to_owned();
        let expected = match self.expected() {
            Ok(types) => sorted_set(types.iter().map(label_of)),
            Err(error) => return error.into(),
        };
        let may_end = match self.top() {
            Some(frame) => !self.frames.get(frame).complete.is_empty(),
            None => self.is_complete(),
        };
        let node = match found {
            Some(_) => self.node_count,
            None => self.open.last().map_or(0, |node| node.index),
        };
        let parent = self.candidates().first().map(label_of);
        let found = found.map(str::to_owned);
        ValidationError::Invalid(Box::new(Violation { node, found, parent, expected, may_end }))
    }
}
