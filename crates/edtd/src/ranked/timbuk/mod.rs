//! Reading and writing Timbuk's format for ranked tree automata.
//!
//! ```text
//! Ops zero:0 succ:1
//! Automaton parity
//! States even:0 odd:0
//! Final States even
//! Transitions
//! zero -> even
//! succ(even) -> odd
//! ```
//!
//! Timbuk has no way to quote a name. One that it cannot spell stands here in round brackets, with
//! its bytes escaped as in a URL: `(two%20words)`. No Timbuk file has a bracket in such a place.

mod comments;
mod read;
mod spelling;
mod write;
