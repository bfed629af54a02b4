//! Readtables: what each character does.

use crate::allocation::{AllocFailure, Allocator, Shared};

use super::sorted::{Name, Sorted};
use crate::extension::Macro;

/// Changes what characters mean, as a readtable does in Racket. It works with any dialect.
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
pub struct Readtable {
    entries: Option<Shared<Entries>>,
    /// Memory ran out while it was derived, which is then the error of any read with it.
    is_broken: bool,
}

#[derive(Debug, Default)]
struct Entries {
    main: Sorted<char, Mapping>,
    dispatch: Sorted<char, Macro>,
    /// The macros for `#` and two or more characters.
    prefixed: Sorted<Name, Macro>,
    /// The macros for `#`, digits and a character.
    numbered: Sorted<char, Macro>,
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
        Readtable {
            entries: None,
            is_broken: false,
        }
    }

    /// `action` is the macro that `change` adds, if any.
    fn derive(
        &self,
        action: Option<&Macro>,
        change: impl FnOnce(&mut Entries) -> Result<(), AllocFailure>,
    ) -> Readtable {
        let derived = || {
            let mut entries = match self.entries.as_deref() {
                Some(Entries {
                    main,
                    dispatch,
                    prefixed,
                    numbered,
                    unmapped,
                }) => Entries {
                    main: main.try_clone()?,
                    dispatch: dispatch.try_clone()?,
                    prefixed: prefixed.try_clone()?,
                    numbered: numbered.try_clone()?,
                    unmapped: unmapped.clone(),
                },
                None => Entries::default(),
            };
            change(&mut entries)?;
            Shared::new(entries, Allocator::GLOBAL)
        };
        let entries = derived()
            .ok()
            .filter(|_| !self.is_broken && action.is_none_or(Macro::is_whole));
        Readtable {
            is_broken: entries.is_none(),
            entries,
        }
    }

    pub(crate) fn check(&self) -> Result<(), AllocFailure> {
        if self.is_broken {
            Err(AllocFailure::System)
        } else {
            Ok(())
        }
    }

    /// Makes `c` a delimiter that calls `action`. This is Racket's `'terminating-macro`.
    #[must_use]
    pub fn with_terminating(&self, c: char, action: Macro) -> Readtable {
        self.derive(Some(&action), |entries| {
            entries.main.insert(c, Mapping::Terminating(action.clone()))
        })
    }

    /// Makes `c` call `action` at the start of a datum, and be ordinary inside a symbol. This is Racket's
    /// `'non-terminating-macro`.
    #[must_use]
    pub fn with_non_terminating(&self, c: char, action: Macro) -> Readtable {
        self.derive(Some(&action), |entries| {
            entries
                .main
                .insert(c, Mapping::NonTerminating(action.clone()))
        })
    }

    /// Makes `#` followed by `c` call `action`. This is Racket's `'dispatch-macro`.
    #[must_use]
    pub fn with_dispatch(&self, c: char, action: Macro) -> Readtable {
        self.derive(Some(&action), |entries| {
            entries.dispatch.insert(c, action.clone())
        })
    }

    /// Makes `#` followed by `prefix` call `action`, as `"f8("` does for `#f8(`. Shorter forms such as `#f` are read as
    /// before, and as quickly. The macro's [`char`](crate::Port::char) is the last of `prefix`.
    ///
    /// The longest prefix that fits is taken, and comes before a dispatch macro. An empty `prefix` changes nothing.
    #[must_use]
    pub fn with_prefix(&self, prefix: &str, action: Macro) -> Readtable {
        let mut chars = prefix.chars();
        match (chars.next(), chars.next()) {
            (None, _) => self.clone(),
            (Some(c), None) => self.with_dispatch(c, action),
            _ => self.derive(Some(&action), |entries| {
                entries.prefixed.insert(Name::new(prefix)?, action.clone())
            }),
        }
    }

    /// Makes `#`, then digits, then `c` call `action`, as in `#3z`. The number is the macro's
    /// [`argument`](crate::Port::argument).
    #[must_use]
    pub fn with_numbered_dispatch(&self, c: char, action: Macro) -> Readtable {
        self.derive(Some(&action), |entries| {
            entries.numbered.insert(c, action.clone())
        })
    }

    /// Makes `c` do what `like` does in `table`.
    ///
    /// If `like` is `|`, a second `c` closes the quoting. If it is `"`, the string still ends at `"`. If it is an
    /// opening bracket, any character that is like its closer ends the list. A feature that affects `like` affects `c`
    /// too.
    #[must_use]
    pub fn with_like(&self, c: char, like: char, table: &Readtable) -> Readtable {
        self.derive(None, |entries| {
            table
                .check()
                .and_then(|()| entries.main.insert(c, table.mapping(like)))
        })
    }

    /// Makes `action` read every token that would otherwise be a symbol or number, unless its first character has a
    /// mapping. This is the key `#f` of Racket's `make-readtable`.
    #[must_use]
    pub fn with_unmapped(&self, action: Macro) -> Readtable {
        self.derive(Some(&action), |entries| {
            entries.unmapped = Some(action.clone());
            Ok(())
        })
    }

    /// What `c` does at the start of a datum; with [`dispatch`](Readtable::dispatch), Racket's `readtable-mapping`.
    pub fn mapping(&self, c: char) -> Mapping {
        self.entry(c).cloned().unwrap_or(Mapping::Like(c))
    }

    /// The macro that `#` followed by `c` calls, if any.
    pub fn dispatch(&self, c: char) -> Option<&Macro> {
        self.entries.as_ref()?.dispatch.get(&c)
    }

    #[inline]
    pub(crate) fn entry(&self, c: char) -> Option<&Mapping> {
        self.entries.as_ref()?.main.get(&c)
    }

    /// Whether it makes `c` do anything but what `c` does in the dialect itself.
    #[inline]
    pub(crate) fn changes(&self, c: char) -> bool {
        self.entry(c)
            .is_some_and(|mapping| !matches!(mapping, &Mapping::Like(like) if like == c))
    }

    /// Each prefix of two or more characters that has a macro, with that macro. A longer one comes after its own start.
    pub(crate) fn prefixed(&self) -> impl Iterator<Item = (&str, &Macro)> + Clone {
        let all = self
            .entries
            .as_deref()
            .into_iter()
            .flat_map(|entries| entries.prefixed.iter());
        all.map(|(prefix, action)| (prefix.as_str(), action))
    }

    pub(crate) fn prefixes(&self) -> impl Iterator<Item = &str> + Clone {
        self.prefixed().map(|(prefix, _)| prefix)
    }

    pub(crate) fn numbered(&self, c: char) -> Option<&Macro> {
        self.entries.as_ref()?.numbered.get(&c)
    }

    fn has_numbered(&self) -> bool {
        self.entries
            .as_ref()
            .is_some_and(|entries| entries.numbered.iter().next().is_some())
    }

    /// Whether a form that starts with `#` and `c` may call a macro.
    pub(crate) fn may_fire_after_sharp(&self, c: char) -> bool {
        self.dispatch(c).is_some()
            || self.prefixes().any(|prefix| prefix.starts_with(c))
            || c.is_ascii_digit() && self.has_numbered()
    }

    /// The characters that it maps, or that may call a macro after `#`.
    pub(crate) fn characters(&self) -> impl Iterator<Item = char> + Clone {
        let mapped = self.entries.as_deref().into_iter().flat_map(|entries| {
            let dispatching = entries.dispatch.iter().map(|entry| entry.0);
            entries.main.iter().map(|entry| entry.0).chain(dispatching)
        });
        let prefixed = self.prefixes().filter_map(|prefix| prefix.chars().next());
        let digits = if self.has_numbered() {
            "0123456789"
        } else {
            ""
        };
        mapped.chain(prefixed).chain(digits.chars())
    }

    pub(crate) fn unmapped(&self) -> Option<&Macro> {
        self.entries.as_ref()?.unmapped.as_ref()
    }

    #[inline]
    pub(crate) fn is(&self, other: &Readtable) -> bool {
        let address = |table: &Readtable| table.entries.as_deref().map(core::ptr::from_ref);
        address(self) == address(other) && self.is_broken == other.is_broken
    }
}
