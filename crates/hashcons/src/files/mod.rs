//! `.rt` files of regular trees and `.sets` files of set constraints, which share one syntax.

mod parse;
mod set_file;
mod tree_file;
mod write;

pub use set_file::SetFile;
pub use tree_file::TreeFile;
