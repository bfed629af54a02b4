//! The ways to give a reader its text. Each file adds methods to [`Reader`](super::Reader).

pub(super) mod directives;
mod feed;
mod lend;
pub(super) mod partial_token;
pub(super) mod port;
pub(super) mod port_chars;
pub(super) mod port_state;
pub(super) mod pull;
#[cfg(feature = "std")]
mod stream;
pub(super) mod switch;
