//! What can be asked of any automaton or schema, whichever class it comes from.

/// An automaton or a schema.
pub trait Member {
    /// Whether nothing smaller of its kind has its language. O(n log n) time.
    fn is_minimal(&self) -> bool;

    /// A picture in Graphviz's language. Linear time.
    fn to_dot(&self) -> String;
}
