//! Readtables: what each character does.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::extension::Macro;

/// Changes to what characters mean, over whichever dialect is being read.
///
/// A readtable is immutable, and cheap to clone and to share between threads. Each `with_` method
/// derives a new one.
///
/// ```
/// use reader_core::{Arena, Macro, Options, Outcome, Port, Readtable, read_all};
///
/// async fn negate(port: Port<'_>) -> Result<Outcome<'_>, reader_core::Error> {
///     let operand = port.read().await?;
///     Ok(Outcome::Datum(port.build().list([port.build().symbol("not")?, operand])?))
/// }
///
/// let table = Readtable::new().with_terminating('¬', Macro::new(negate));
/// let arena = Arena::new();
/// let datums = read_all(&arena, "(and a ¬b)", &Options::default().readtable(table))?;
/// assert_eq!(datums[0].to_string(), "(and a (not b))");
/// # Ok::<(), reader_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Readtable(Option<Arc<Entries>>);

#[derive(Clone, Debug, Default)]
struct Entries {
    main: BTreeMap<char, Mapping>,
    dispatch: BTreeMap<char, Macro>,
    unmapped: Option<Macro>,
}

/// What a character does when it starts a datum.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Mapping {
    /// What this character does in the dialect itself.
    Like(char),
    /// It calls a macro, and it ends a symbol or number.
    Terminating(Macro),
    /// It calls a macro, but may stand inside a symbol or number.
    NonTerminating(Macro),
}

impl Readtable {
    /// The readtable that changes nothing.
    pub const fn new() -> Readtable {
        Readtable(None)
    }

    fn derive(&self, change: impl FnOnce(&mut Entries)) -> Readtable {
        let mut entries = self.0.as_deref().cloned().unwrap_or_default();
        change(&mut entries);
        Readtable(Some(Arc::new(entries)))
    }

    /// Makes `c` a delimiter that calls `action`.
    #[must_use]
    pub fn with_terminating(&self, c: char, action: Macro) -> Readtable {
        self.derive(|entries| drop(entries.main.insert(c, Mapping::Terminating(action))))
    }

    /// Makes `c` call `action` at the start of a datum, and be ordinary inside a symbol.
    #[must_use]
    pub fn with_non_terminating(&self, c: char, action: Macro) -> Readtable {
        self.derive(|entries| drop(entries.main.insert(c, Mapping::NonTerminating(action))))
    }

    /// Makes `#` followed by `c` call `action`.
    #[must_use]
    pub fn with_dispatch(&self, c: char, action: Macro) -> Readtable {
        self.derive(|entries| drop(entries.dispatch.insert(c, action)))
    }

    /// Makes `c` do what `like` does in `table`.
    ///
    /// A character like `|` is closed by itself, one like `"` is still closed by `"`, one like an
    /// opening bracket is closed by any character like its closer, and features that affect `like`
    /// affect `c`.
    #[must_use]
    pub fn with_like(&self, c: char, like: char, table: &Readtable) -> Readtable {
        self.derive(|entries| drop(entries.main.insert(c, table.mapping(like))))
    }

    /// Makes `action` read whatever starts with an unmapped character that would start a symbol or number.
    #[must_use]
    pub fn with_unmapped(&self, action: Macro) -> Readtable {
        self.derive(|entries| entries.unmapped = Some(action))
    }

    /// What `c` does at the start of a datum; with [`dispatch`](Readtable::dispatch), Racket's `readtable-mapping`.
    pub fn mapping(&self, c: char) -> Mapping {
        self.entry(c).cloned().unwrap_or(Mapping::Like(c))
    }

    /// The macro that `#` followed by `c` calls, if any.
    pub fn dispatch(&self, c: char) -> Option<&Macro> {
        self.0.as_ref()?.dispatch.get(&c)
    }

    pub(crate) fn entry(&self, c: char) -> Option<&Mapping> {
        self.0.as_ref()?.main.get(&c)
    }

    pub(crate) fn unmapped(&self) -> Option<&Macro> {
        self.0.as_ref()?.unmapped.as_ref()
    }

    pub(crate) fn is(&self, other: &Readtable) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
    }
}
