//! The machine, with a file for each construct.
//!
//! `machine` loops: `fast` reads as many ordinary tokens as it can, `dispatch` reads any one token,
//! and `deliver` hands each finished datum to the frame on top of the stack.

mod array;
mod bang;
mod call;
mod char;
mod comment;
mod constructor;
mod deliver;
mod directives;
mod dispatch;
mod escape;
mod fast;
mod feed;
mod frame;
mod graph;
mod interpolation;
mod lend;
mod list;
mod lull;
mod machine;
mod name;
mod number;
#[cfg(feature = "std")]
mod parallel;
mod postfix;
mod reader;
mod recover;
mod search;
mod sharp;
mod slip;
#[cfg(feature = "std")]
mod stream;
mod string;
mod switch;
mod symbol;
mod vector;

pub use comment::{Comment, CommentKind};
pub use directives::Directives;
#[cfg(feature = "std")]
pub use parallel::{Feeder, Parallel, Part};
pub(crate) use reader::needs_caller;
pub use reader::{Progress, Reader, read_all};
