//! The text formats. They share their lines: `start NAME`, and `NAME = …` in any order.

mod forests;
mod program;
mod terms;
mod top_dags;
mod tslps;
