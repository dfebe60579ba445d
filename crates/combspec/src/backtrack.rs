//! The odometer behind every listing.
//!
//! A member is written depth first. Each open choice remembers how far the output had come and what was
//! still to do, so the next member starts from the last such choice in constant time, and keeps all that
//! was written before it.

/// The end of the list of things to do.
const NOTHING: u32 = u32::MAX;

/// The state of a depth-first listing: the member so far, a stack of things to do, and the open choices.
#[derive(Clone, Debug)]
pub(crate) struct Backtracker<Output, Todo, Choice> {
    pub(crate) output: Vec<Output>,
    /// Linked stacks that share their tails, so that an earlier one survives later pushes and pops.
    cells: Vec<Cell<Todo>>,
    /// The cell on top of the current stack, or [`NOTHING`].
    top: u32,
    choices: Vec<(Choice, Mark)>,
}

#[derive(Clone, Copy, Debug)]
struct Cell<Todo> {
    todo: Todo,
    /// The next cell of its stack, or [`NOTHING`].
    below: u32,
}

/// What to restore on going back to a choice: the two lengths, and the top of the stack.
#[derive(Clone, Copy, Debug)]
struct Mark {
    output: u32,
    cells: u32,
    top: u32,
}

impl<Output, Todo: Copy, Choice> Backtracker<Output, Todo, Choice> {
    pub(crate) fn new() -> Self {
        Self { output: Vec::new(), cells: Vec::new(), top: NOTHING, choices: Vec::new() }
    }

    /// Forgets everything, and begins again with one thing to do.
    pub(crate) fn restart(&mut self, todo: Todo) {
        self.output.clear();
        self.cells.clear();
        self.choices.clear();
        self.top = NOTHING;
        self.push(todo);
    }

    /// The items held. Callers keep this below `u32::MAX`.
    #[inline]
    pub(crate) fn load(&self) -> usize {
        self.output.len() + self.cells.len()
    }

    #[inline]
    pub(crate) fn push(&mut self, todo: Todo) {
        self.cells.push(Cell { todo, below: self.top });
        self.top = self.cells.len() as u32 - 1;
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<Todo> {
        let Cell { todo, below } = *self.cells.get(self.top as usize)?;
        self.top = below;
        Some(todo)
    }

    /// Notes that things could have gone on differently from here.
    #[inline]
    pub(crate) fn defer(&mut self, choice: Choice) {
        let output = self.output.len() as u32;
        let cells = self.cells.len() as u32;
        self.choices.push((choice, Mark { output, cells, top: self.top }));
    }

    /// Returns to the last deferred choice.
    #[inline]
    pub(crate) fn back(&mut self) -> Option<Choice> {
        let (choice, mark) = self.choices.pop()?;
        self.output.truncate(mark.output as usize);
        self.cells.truncate(mark.cells as usize);
        self.top = mark.top;
        Some(choice)
    }
}
