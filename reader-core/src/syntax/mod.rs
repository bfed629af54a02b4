//! What to read, as data: dialects, features, limits and readtables, and the tables compiled from them.

mod additions;
mod description;
mod dialects;
mod feature;
mod form_table;
pub(crate) mod grammar;
mod limit;
mod lookup;
mod mode;
mod options;
mod readtable;
mod role;
mod sorted;

pub(crate) use additions::{Additions, Escape, MOST_MARK_BYTES, is_mark_name};
pub use dialects::Dialect;
pub(crate) use dialects::{BUILT_FORMS, HAS_DESCRIPTIONS, grammars, is_built};
pub use feature::Feature;
pub(crate) use feature::Features;
pub(crate) use form_table::FormTable;
pub use limit::Limit;
pub(crate) use limit::Limits;
pub(crate) use lookup::Syntax;
pub(crate) use mode::Mode;
pub use options::Options;
pub use readtable::{Mapping, Readtable};
pub(crate) use role::Role;
