//! What to read, as data: dialects, features, limits and readtables, and the tables compiled from them.

mod dialect;
mod feature;
pub(crate) mod grammar;
mod limit;
mod mode;
mod options;
mod readtable;
mod sorted;

pub use dialect::Dialect;
pub use feature::Feature;
pub(crate) use feature::Features;
pub use limit::Limit;
pub(crate) use limit::Limits;
pub(crate) use mode::{Mode, Role, Syntax};
pub use options::Options;
pub use readtable::{Mapping, Readtable};
