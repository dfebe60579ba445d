//! One answer, stored as the nodes that some variable holds.

use tree_core::{ErrorKind, InputError};

use super::marks::Marks;
use crate::logic::{MAX_VARIABLES, Variable, index_of_variable};
use crate::position::Position;

/// A node, and the variables that hold it. There is at least one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct MarkedNode {
    pub(crate) position: Position,
    pub(crate) marks: Marks,
}

/// A value for each variable of a query. See the [crate] for an example.
///
/// An answer knows its variables by their indices alone. With the feature `serde` it is stored as
/// a list with the positions of each variable, up to the last variable that has any.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Answer {
    /// Ascending.
    pub(crate) nodes: Vec<MarkedNode>,
}

impl Answer {
    /// The answer in which each of these variables, by index, holds these positions. O(n log n)
    /// time.
    ///
    /// # Panics
    ///
    /// If an index is 64 or more. [`Answer::try_new`] gives an error instead.
    pub fn new(members: impl IntoIterator<Item = (usize, Position)>) -> Self {
        Self::try_new(members).expect("at most 64 variables")
    }

    /// As [`Answer::new`].
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`] if an index is 64 or more.
    pub fn try_new(
        members: impl IntoIterator<Item = (usize, Position)>,
    ) -> Result<Self, InputError> {
        let mut nodes = Vec::new();
        for (variable, position) in members {
            if variable >= MAX_VARIABLES {
                let message = format!("an answer has at most {MAX_VARIABLES} variables");
                return Err(InputError::new(message).with_kind(ErrorKind::InvalidArgument));
            }
            nodes.push(MarkedNode { position, marks: 1 << variable });
        }
        nodes.sort_unstable();
        nodes.dedup_by(|later, kept| {
            let is_same_node = later.position == kept.position;
            if is_same_node {
                kept.marks |= later.marks;
            }
            is_same_node
        });
        Ok(Self { nodes })
    }

    /// The positions in the variable with this index, ascending. Linear in the answer.
    ///
    /// An answer cannot tell an index past the query's variables from an empty set.
    /// [`Answer::values_of`] checks that the variable exists.
    #[inline]
    pub fn values(&self, variable: usize) -> impl Iterator<Item = &Position> {
        let mark: Marks = if variable < MAX_VARIABLES { 1 << variable } else { 0 };
        self.nodes.iter().filter(move |node| node.marks & mark != 0).map(|node| &node.position)
    }

    /// The positions in the variable called `name`, ascending. `variables` are those of the query,
    /// which its automaton, its run and its index have too. Linear in the answer.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`] if none of `variables` has this name.
    ///
    /// ```
    /// use mso_enum::tree_core::{Context, Error, Source};
    /// use mso_enum::{Domain, Position, Query};
    ///
    /// let context = Context::default();
    /// let query = Query::parse(&Source::new("in", "query(x, y) = succ(x, y);"), &context)?;
    /// let automaton = query.compile(Domain::Words, &context)?;
    /// let run = automaton.on_word("ab")?;
    /// let answer = run.index(&context)?.answers().next().expect("there is one")?;
    /// assert!(answer.values_of("y", query.variables())?.eq([&Position::from(1u64)]));
    /// assert!(answer.values_of("z", query.variables()).is_err());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn values_of<'a>(
        &'a self,
        name: &str,
        variables: &[Variable],
    ) -> Result<impl Iterator<Item = &'a Position> + use<'a>, InputError> {
        Ok(self.values(index_of_variable(name, variables)?))
    }

    /// One more than the index of the last variable that holds a node.
    pub(crate) fn variables_used(&self) -> usize {
        let marks = self.nodes.iter().fold(0, |marks, node| marks | node.marks);
        (Marks::BITS - marks.leading_zeros()) as usize
    }

    /// The index of the node at `position`, or the one that it would get. Logarithmic time.
    #[inline]
    pub(super) fn place_of(&self, position: &Position) -> usize {
        self.nodes.partition_point(|node| node.position < *position)
    }

    /// The variables that hold `position`. Logarithmic time.
    #[cfg(feature = "graphs")]
    pub(crate) fn marks_at(&self, position: &Position) -> Marks {
        match self.nodes.get(self.place_of(position)) {
            Some(node) if node.position == *position => node.marks,
            _ => 0,
        }
    }

    /// Sorts the nodes. A word is stored backwards, so given the position of its `last_letter`,
    /// they are first mirrored.
    #[inline]
    pub(super) fn arrange(&mut self, last_letter: Option<u64>) {
        if let Some(last) = last_letter {
            for node in &mut self.nodes {
                let mirrored =
                    node.position.to_u64().and_then(|position| last.checked_sub(position));
                // What is past the end stays so.
                node.position = mirrored.unwrap_or(u64::MAX).into();
            }
        }
        self.nodes.sort_unstable_by(|a, b| a.position.cmp(&b.position));
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Answer {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let positions = |variable| self.values(variable).collect::<Vec<_>>();
        serializer.collect_seq((0..self.variables_used()).map(positions))
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Answer {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let values = Vec::<Vec<Position>>::deserialize(deserializer)?;
        let mut members = Vec::new();
        for (variable, positions) in values.into_iter().enumerate() {
            members.extend(positions.into_iter().map(|position| (variable, position)));
        }
        Self::try_new(members).map_err(serde::de::Error::custom)
    }
}
