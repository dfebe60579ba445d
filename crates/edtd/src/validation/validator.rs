//! Streaming validation.
//!
//! Each open node has a *frame*: the types it may still have, each with the states of its content
//! model. Frames are numbered as they turn up and the steps between them are cached, so a familiar
//! event costs one look-up. When the cache is full, all but the open nodes' frames are dropped.

use tree_core::automata::StateId;
use tree_core::{Alphabet, Context, Event, Forest, HashMap, IndexMap, Label, LimitError};

use crate::schema::matchers::Matchers;
use crate::schema::model::label_name_in;
use crate::{Edtd, TypeId, ValidationError, Violation};

/// The cache is emptied when it has grown by this many bytes, plus those of the open nodes.
const CACHE_BYTES: usize = 16 << 20;

tree_core::id_type! {
    struct FrameId;
}

/// A type that a node may have, and a state of its content model.
type Thread = (TypeId, StateId);

#[derive(Debug)]
struct Frame {
    candidates: Box<[TypeId]>,
    /// The candidates under which the node may end now.
    complete: Box<[TypeId]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Step {
    Open(Label),
    /// A child opens as one of the candidates of this frame.
    OpenAs(FrameId),
    /// A child closes in this frame.
    Close(FrameId),
}

/// Checks one document after another against a schema, event by event, in memory linear in the depth.
///
/// The schema may be ambiguous, and its counters and interleaves are never expanded. An event costs
/// constant time once its situation has been seen, and else time linear in the content models
/// concerned. A call that fails changes nothing, so the caller may skip that event and go on.
///
/// ```
/// # use tree_core::{Context, Source};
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
    context: Context,
    pub(crate) matchers: Matchers<'a>,
    frames: IndexMap<Box<[Thread]>, Frame>,
    /// The parent's frame, or `None` for the document, and a step: the child's or the parent's frame.
    steps: HashMap<(Option<FrameId>, Step), FrameId>,
    /// The open nodes' frames and preorder indices.
    open: Vec<(FrameId, u64)>,
    nodes: u64,
    cached_bytes: usize,
    live_bytes: usize,
}

impl<'a> Validator<'a> {
    /// A validator at the start of a document. Linear in the number of content models.
    pub fn new(schema: &'a Edtd, context: &Context) -> Self {
        Self {
            schema,
            context: context.clone(),
            matchers: Matchers::new(schema, context),
            frames: IndexMap::default(),
            steps: HashMap::default(),
            open: Vec::new(),
            nodes: 0,
            cached_bytes: 0,
            live_bytes: 0,
        }
    }

    /// Goes back to the start of a document, and keeps the cache.
    pub fn reset(&mut self) {
        self.open.clear();
        self.nodes = 0;
    }

    /// How many nodes are open.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// The types that the innermost open node may have, given all before it, sorted. There is just
    /// one if the schema is single-type or restrains competition.
    pub fn candidates(&self) -> &[TypeId] {
        self.top().map_or(&[], |frame| &self.frames[frame.index()].candidates)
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
        match self.enter(Step::Open(label), |ty| schema.label(ty) == label)? {
            true => Ok(()),
            false if label.index() < schema.alphabet().len() => {
                Err(self.violation(Some(schema.alphabet().name(label))))
            }
            false => Err(self.violation(Some(&format!("#{}", label.index())))),
        }
    }

    /// Begins a node whose label the schema may not know.
    pub fn open_name(&mut self, name: &str) -> Result<(), ValidationError> {
        match self.schema.alphabet().get(name) {
            Some(label) => self.open_own(label),
            None => Err(self.violation(Some(name))),
        }
    }

    /// Begins a node that has one of `types`, whatever their labels: for names that match several
    /// labels, and attributes that choose among types. An error names the first one's label.
    pub fn open_types(&mut self, types: &[TypeId]) -> Result<(), ValidationError> {
        self.schema.check_types(types.iter().copied())?;
        self.trim_cache()?;
        let step = Step::OpenAs(self.start_frame(types)?);
        match self.enter(step, |ty| types.contains(&ty))? {
            true => Ok(()),
            false => {
                Err(self.violation(Some(types.first().map_or("", |&t| self.schema.label_name(t)))))
            }
        }
    }

    /// Drops the candidates that fail `keep`, for what the schema does not see, such as text. If
    /// none would be left it drops none and returns `false`.
    pub fn retain(&mut self, mut keep: impl FnMut(TypeId) -> bool) -> Result<bool, LimitError> {
        let kept: Vec<_> = self.candidates().iter().copied().filter(|&ty| keep(ty)).collect();
        if let Some(top) = self.top().filter(|_| (1..self.candidates().len()).contains(&kept.len()))
        {
            let threads = self.threads(top).into_iter().filter(|(ty, _)| kept.contains(ty));
            let frame = self.frame(threads.collect())?;
            self.set_top(frame);
        }
        Ok(!kept.is_empty())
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
        if self.frames[child.index()].complete.is_empty() {
            return Err(self.violation(None));
        }
        if let [.., (parent, _), _] = self.open[..] {
            let next = match self.steps.get(&(Some(parent), Step::Close(child))) {
                Some(&next) => next,
                None => self.advance(parent, child)?,
            };
            self.open.pop();
            self.set_top(next);
        } else {
            self.open.pop();
        }
        Ok(&self.frames[child.index()].complete)
    }

    /// Ends the nodes that are open, and the document, which needs a root.
    pub fn finish(&mut self) -> Result<(), ValidationError> {
        while !self.open.is_empty() {
            self.close()?;
        }
        if self.nodes == 0 { Err(self.violation(None)) } else { Ok(()) }
    }

    /// The types that the next node may have, sorted. Linear in the content models concerned.
    pub fn expected(&mut self) -> Result<Vec<TypeId>, LimitError> {
        self.next_types(|_| true)
    }

    /// Checks a whole document whose labels are from `alphabet`.
    pub fn validate(&mut self, tree: &Forest, alphabet: &Alphabet) -> Result<(), ValidationError> {
        check_alphabet(tree, alphabet)?;
        self.reset();
        for event in tree.events() {
            match event {
                Event::Open(label) => self.open_by_name(label, alphabet)?,
                Event::Close => _ = self.close()?,
            }
        }
        self.finish()
    }

    fn top(&self) -> Option<FrameId> {
        self.open.last().map(|&(frame, _)| frame)
    }

    fn set_top(&mut self, frame: FrameId) {
        if let Some(top) = self.open.last_mut() {
            top.0 = frame;
        }
    }

    fn threads(&self, frame: FrameId) -> Vec<Thread> {
        self.frames.get_index(frame.index()).map_or(Vec::new(), |(threads, _)| threads.to_vec())
    }

    /// Opens a child, unless no `wanted` type can come.
    #[inline]
    fn enter(&mut self, step: Step, wanted: impl Fn(TypeId) -> bool) -> Result<bool, LimitError> {
        let key = (self.top(), step);
        let frame = match self.steps.get(&key) {
            Some(&frame) if key.0.is_some() || self.nodes == 0 => frame,
            _ => {
                let types = self.next_types(wanted)?;
                if types.is_empty() {
                    return Ok(false);
                }
                let frame = self.start_frame(&types)?;
                self.remember(key, frame)
            }
        };
        self.open.push((frame, self.nodes));
        self.nodes += 1;
        Ok(true)
    }

    fn remember(&mut self, key: (Option<FrameId>, Step), frame: FrameId) -> FrameId {
        self.cached_bytes += 32;
        self.steps.insert(key, frame);
        frame
    }

    fn next_types(&mut self, wanted: impl Fn(TypeId) -> bool) -> Result<Vec<TypeId>, LimitError> {
        let mut types = Vec::new();
        match self.top() {
            None if self.nodes > 0 => {}
            None => types.extend(self.schema.starts().iter().filter(|&&ty| wanted(ty))),
            Some(top) => {
                for (owner, state) in self.threads(top) {
                    let matcher = self.matchers.of(owner)?;
                    let before = matcher.memory();
                    matcher.moves(state, &wanted, |ty, _| types.push(ty));
                    self.cached_bytes += matcher.memory() - before;
                }
            }
        }
        types.sort_unstable();
        types.dedup();
        Ok(types)
    }

    /// The frame of `parent` after a child that ends in the frame `child`.
    #[cold]
    fn advance(&mut self, parent: FrameId, child: FrameId) -> Result<FrameId, LimitError> {
        let (mut next, mut states) = (Vec::new(), Vec::new());
        for threads in self.threads(parent).chunk_by(|a, b| a.0 == b.0) {
            let complete = &self.frames[child.index()].complete;
            let matcher = self.matchers.of(threads[0].0)?;
            let before = matcher.memory();
            for &(_, state) in threads {
                matcher.moves(state, |ty| complete.contains(&ty), |_, to| states.push(to));
            }
            matcher.prune(&mut states, &self.context)?;
            self.cached_bytes += matcher.memory() - before;
            next.extend(states.drain(..).map(|state| (threads[0].0, state)));
        }
        let next = self.frame(next)?;
        Ok(self.remember((Some(parent), Step::Close(child)), next))
    }

    fn start_frame(&mut self, types: &[TypeId]) -> Result<FrameId, LimitError> {
        let start = |&ty| Ok((ty, self.matchers.of(ty)?.start()));
        let threads = types.iter().map(start).collect::<Result<_, LimitError>>()?;
        self.frame(threads)
    }

    fn frame(&mut self, mut threads: Vec<Thread>) -> Result<FrameId, LimitError> {
        threads.sort_unstable();
        if let Some(index) = self.frames.get_index_of(&threads[..]) {
            return Ok(FrameId::new(index));
        }
        let (mut candidates, mut complete) = (Vec::new(), Vec::new());
        for threads in threads.chunk_by(|a, b| a.0 == b.0) {
            let (ty, matcher) = (threads[0].0, self.matchers.of(threads[0].0)?);
            candidates.push(ty);
            complete.extend(threads.iter().any(|t| matcher.is_final(t.1)).then_some(ty));
        }
        self.cached_bytes += 160 + 2 * size_of_val(&threads[..]);
        let frame = Frame { candidates: candidates.into(), complete: complete.into() };
        Ok(FrameId::new(self.frames.insert_full(threads.into(), frame).0))
    }

    #[inline]
    fn trim_cache(&mut self) -> Result<(), LimitError> {
        let allowed = CACHE_BYTES + self.live_bytes + size_of_val(&self.open[..]);
        if self.cached_bytes > allowed { self.empty_cache() } else { Ok(()) }
    }

    #[cold]
    fn empty_cache(&mut self) -> Result<(), LimitError> {
        let mut live: IndexMap<FrameId, Vec<Thread>> = IndexMap::default();
        for &(frame, _) in &self.open {
            live.entry(frame).or_insert_with(|| self.threads(frame));
        }
        self.matchers.retain(live.values_mut().flatten().map(|(ty, state)| (*ty, state)));
        self.frames.clear();
        self.steps.clear();
        self.cached_bytes = 0;
        let renumber = |(old, threads)| Ok((old, self.frame(threads)?));
        let numbers =
            live.into_iter().map(renumber).collect::<Result<HashMap<_, _>, LimitError>>()?;
        self.open.iter_mut().for_each(|(frame, _)| *frame = numbers[frame]);
        self.live_bytes = std::mem::take(&mut self.cached_bytes);
        Ok(())
    }

    #[cold]
    fn violation(&mut self, found: Option<&str>) -> ValidationError {
        let name = |&ty: &TypeId| self.schema.label_name(ty).to_owned();
        let parent = self.candidates().first().map(name);
        let mut expected: Vec<_> = match self.expected() {
            Ok(types) => types.iter().map(|&ty| self.schema.label_name(ty).to_owned()).collect(),
            Err(error) => return error.into(),
        };
        expected.sort_unstable();
        expected.dedup();
        let (node, may_end) = match self.open.last() {
            Some(&(frame, node)) => (node, !self.frames[frame.index()].complete.is_empty()),
            None => (0, self.nodes > 0),
        };
        let node = if found.is_some() { self.nodes } else { node };
        let found = found.map(str::to_owned);
        ValidationError::Invalid(Box::new(Violation { node, found, parent, expected, may_end }))
    }
}

/// Refuses an `alphabet` that is too small to be that of `tree`.
pub(crate) fn check_alphabet(tree: &Forest, alphabet: &Alphabet) -> Result<(), LimitError> {
    tree.check_alphabet(alphabet).map_err(|error| LimitError::invalid_argument(error.message()))
}
