//! The paper's other kinds of grammar, each with its translations to and from an [`Fslp`](crate::Fslp).

mod strings;
mod top_dag;
mod tslp;

pub use strings::{Factorisation, Sslp};
pub use top_dag::{Cluster, TopDag};
pub use tslp::{Tslp, TslpRule};
