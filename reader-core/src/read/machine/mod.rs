//! The machine: a stack of frames, a stack of values, and a loop. It can stop between any two bytes and go on later.
//!
//! Each turn of the loop in `run` takes one step. `dispatch` reads a token, which may open a frame or finish a datum,
//! and `deliver` hands a finished datum to the frame on top of the stack. `docs/design.md` follows an example through.

mod deliver;
pub(super) mod dispatch;
mod errors;
pub(super) mod frame;
mod macros;
mod modes;
mod parser;
mod run;
pub(super) mod search;
mod stack;
mod state;

pub(super) use parser::{Parser, Step, Stop};
pub(super) use state::{InputState, Machine};
