//! The ways to give a reader its text. Each file adds methods to [`Reader`](super::Reader).

pub(super) mod directives;
mod feed;
mod lend;
pub(super) mod partial_token;
#[cfg(feature = "std")]
mod stream;
pub(super) mod switch;
