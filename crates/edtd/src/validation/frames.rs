//! The deterministic automaton that a validator runs, built only as far as documents need it.
//!
//! Its states are *frames*. The frame of an open node has the types that the node may still have, each
//! with the states that its content model can be in after the children so far. Frames are numbered as
//! they turn up, and the transitions between them are cached, so a familiar event costs one look-up.

use tree_core::automata::StateId;
use tree_core::{Context, HashMap, IndexMap, Label, LimitError};

use crate::schema::matchers::Matchers;
use crate::schema::slices::sorted_set;
use crate::{Edtd, TypeId};

/// About what an entry in the table of transitions takes.
const TRANSITION_BYTES: usize = 32;
/// About what a frame takes besides its runs: an entry in the table, and three allocations.
const FRAME_BYTES: usize = 160;

tree_core::id_type! {
    /// A frame of [`Frames`].
    pub(super) struct FrameId;
}

/// A type that a node may have, and a state of its content model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Run {
    ty: TypeId,
    state: StateId,
}

/// What is often asked about the runs of a frame.
#[derive(Debug)]
pub(super) struct Frame {
    /// Their types, sorted.
    pub(super) candidates: Box<[TypeId]>,
    /// The candidates under which the node may end now.
    pub(super) complete: Box<[TypeId]>,
}

/// What a child does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Input {
    /// It opens with this label.
    Open(Label),
    /// It opens as one of the candidates of this frame.
    OpenAs(FrameId),
    /// It closes in this frame.
    Close(FrameId),
}

#[derive(Debug)]
pub(super) struct Frames<'a> {
    context: Context,
    pub(super) matchers: Matchers<'a>,
    /// By their sorted runs.
    frames: IndexMap<Box<[Run]>, Frame>,
    /// By the parent's frame, or `None` above the root: the frame of the child that opens, or the
    /// parent's frame after the child closes.
    transitions: HashMap<(Option<FrameId>, Input), FrameId>,
    /// About how much has been allocated since the last collection.
    pub(super) new_bytes: usize,
    /// About how much the last collection kept.
    pub(super) kept_bytes: usize,
}

impl<'a> Frames<'a> {
    pub(super) fn new(schema: &'a Edtd, context: &Context) -> Self {
        Self {
            context: context.clone(),
            matchers: Matchers::new(schema, context),
            frames: IndexMap::default(),
            transitions: HashMap::default(),
            new_bytes: 0,
            kept_bytes: 0,
        }
    }

    #[inline]
    pub(super) fn get(&self, frame: FrameId) -> &Frame {
        &self.frames[frame.index()]
    }

    #[inline]
    pub(super) fn cached(&self, parent: Option<FrameId>, input: Input) -> Option<FrameId> {
        self.transitions.get(&(parent, input)).copied()
    }

    pub(super) fn remember(&mut self, parent: Option<FrameId>, input: Input, target: FrameId) {
        self.new_bytes += TRANSITION_BYTES;
        self.transitions.insert((parent, input), target);
    }

    /// The frame of a node that has one of `types`, and no children yet.
    pub(super) fn start(&mut self, types: &[TypeId]) -> Result<FrameId, LimitError> {
        let mut runs = Vec::with_capacity(types.len());
        for &ty in types {
            runs.push(Run { ty, state: self.matchers.of(ty)?.start() });
        }
        self.intern(runs)
    }

    /// The `wanted` types that the next child of `parent` may have, sorted.
    pub(super) fn next_types(
        &mut self,
        parent: FrameId,
        wanted: impl Fn(TypeId) -> bool,
    ) -> Result<Vec<TypeId>, LimitError> {
        let mut types = Vec::new();
        for run in self.runs(parent) {
            let matcher = self.matchers.of(run.ty)?;
            let bytes_before = matcher.memory();
            matcher.moves(run.state, &wanted, |ty, _| types.push(ty));
            self.new_bytes += matcher.memory() - bytes_before;
        }
        Ok(sorted_set(types))
    }

    /// The frame of `parent` after a child that ends in the frame `child`.
    #[inline]
    pub(super) fn after_child(
        &mut self,
        parent: FrameId,
        child: FrameId,
    ) -> Result<FrameId, LimitError> {
        match self.cached(Some(parent), Input::Close(child)) {
            Some(next) => Ok(next),
            None => self.compute_after_child(parent, child),
        }
    }

    #[cold]
    fn compute_after_child(
        &mut self,
        parent: FrameId,
        child: FrameId,
    ) -> Result<FrameId, LimitError> {
        let mut next_runs = Vec::new();
        let mut states = Vec::new();
        for runs in self.runs(parent).chunk_by(|a, b| a.ty == b.ty) {
            let ty = runs[0].ty;
            let child_types = &self.frames[child.index()].complete;
            let matcher = self.matchers.of(ty)?;
            let bytes_before = matcher.memory();
            for run in runs {
                matcher.moves(run.state, |ty| child_types.contains(&ty), |_, to| states.push(to));
            }
            matcher.prune(&mut states, &self.context)?;
            self.new_bytes += matcher.memory() - bytes_before;
            next_runs.extend(states.drain(..).map(|state| Run { ty, state }));
        }
        let next = self.intern(next_runs)?;
        self.remember(Some(parent), Input::Close(child), next);
        Ok(next)
    }

    /// `frame` with only the candidates in `kept`.
    pub(super) fn restricted(
        &mut self,
        frame: FrameId,
        kept: &[TypeId],
    ) -> Result<FrameId, LimitError> {
        let mut runs = self.runs(frame);
        runs.retain(|run| kept.contains(&run.ty));
        self.intern(runs)
    }

    /// Forgets all transitions, and all frames and states but those of `live`. Returns their new ids.
    #[cold]
    pub(super) fn collect_garbage(
        &mut self,
        live: impl Iterator<Item = FrameId>,
    ) -> Result<HashMap<FrameId, FrameId>, LimitError> {
        let mut kept: IndexMap<FrameId, Vec<Run>> = IndexMap::default();
        for frame in live {
            kept.entry(frame).or_insert_with(|| self.runs(frame));
        }
        self.matchers.retain(kept.values_mut().flatten().map(|run| (run.ty, &mut run.state)));
        self.frames.clear();
        self.transitions.clear();
        self.new_bytes = 0;
        let mut new_ids = HashMap::default();
        for (old, runs) in kept {
            new_ids.insert(old, self.intern(runs)?);
        }
        self.kept_bytes = std::mem::take(&mut self.new_bytes);
        Ok(new_ids)
    }

    fn runs(&self, frame: FrameId) -> Vec<Run> {
        let (runs, _) = self.frames.get_index(frame.index()).expect("the id is that of a frame");
        runs.to_vec()
    }

    /// The frame with these runs.
    fn intern(&mut self, mut runs: Vec<Run>) -> Result<FrameId, LimitError> {
        runs.sort_unstable();
        if let Some(index) = self.frames.get_index_of(&runs[..]) {
            return Ok(FrameId::new(index));
        }
        let mut candidates = Vec::new();
        let mut complete = Vec::new();
        for runs in runs.chunk_by(|a, b| a.ty == b.ty) {
            let ty = runs[0].ty;
            let matcher = self.matchers.of(ty)?;
            candidates.push(ty);
            if runs.iter().any(|run| matcher.is_final(run.state)) {
                complete.push(ty);
            }
        }
        self.new_bytes += FRAME_BYTES + 2 * size_of_val(&runs[..]);
        let frame = Frame { candidates: candidates.into(), complete: complete.into() };
        Ok(FrameId::new(self.frames.insert_full(runs.into(), frame).0))
    }
}
