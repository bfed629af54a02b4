//! Turns text into datums.
//!
//! | Module | Job |
//! | --- | --- |
//! | `reader` | [`Reader`], the public face of all the rest. `state` is its inside, and `findings` gives its comments and errors. |
//! | `input` | The ways to give a reader its text: whole, fed, lent by a port, or from a stream. |
//! | `machine` | The state, and the loop that reads a token and hands each finished datum to what waits for it. |
//! | `constructs` | A file for each thing that can be written, such as a string, a vector or a label. |
//! | `fast` | The fast loop, which reads the commonest tokens itself and calls the machine for the others. |
//! | `recovery` | Going on after brackets that do not match. |
//! | `tokens` | Recording every token, for tools. |
//! | `threads` | Reading one large input on several threads. |

mod constructs;
mod fast;
mod findings;
mod input;
mod machine;
mod reader;
mod recovery;
mod state;
#[cfg(feature = "std")]
mod threads;
mod tokens;

pub use constructs::comment::{Comment, CommentKind};
pub use input::directives::Directives;
pub use input::port_chars::PortChar;
pub use input::port_state::PortState;
pub use input::pull::Pull;
pub(crate) use reader::needs_caller;
pub use reader::{Progress, Reader, read_all};
#[cfg(feature = "std")]
pub use threads::{Feeder, Parallel, Part};
pub(crate) use tokens::{HAS_TOKENS, TokenLog};
pub use tokens::{Token, TokenKind};
