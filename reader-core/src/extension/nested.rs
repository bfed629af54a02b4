//! How a macro's nested read differs from the read around it.

use crate::syntax::{Dialect, Feature, Features, Options, Readtable, Syntax};

/// Settings for [`Port::read_with`](crate::Port::read_with). By default nothing changes.
#[derive(Clone, Debug, Default)]
pub struct Nested {
    pub(crate) start: Option<char>,
    pub(crate) first_table: Option<Readtable>,
    pub(crate) has_own_labels: bool,
    pub(crate) stops_at_comments: bool,
    readtable: Option<Readtable>,
    /// A dialect, with what was added to it.
    base: Option<Syntax>,
    on: Features,
    off: Features,
}

impl Nested {
    /// A read that shares the outer read's syntax and labels.
    pub fn new() -> Nested {
        Nested::default()
    }

    /// Reads as if `c` came first, like the character argument of Racket's `read/recursive`.
    #[must_use]
    pub fn start(mut self, c: char) -> Nested {
        self.start = Some(c);
        self
    }

    /// Uses `table` for the first token but not for datums inside it, like the readtable argument
    /// of `read/recursive`.
    #[must_use]
    pub fn first_table(mut self, table: Readtable) -> Nested {
        self.first_table = Some(table);
        self
    }

    /// Uses `table` throughout, like setting `current-readtable`.
    #[must_use]
    pub fn readtable(mut self, table: Readtable) -> Nested {
        self.readtable = Some(table);
        self
    }

    /// Reads another dialect, with its own features.
    #[must_use]
    pub fn dialect(mut self, dialect: Dialect) -> Nested {
        self.base = Some(Syntax::of(dialect));
        self
    }

    /// Reads with the dialect, its additions, the syntax's features and the readtable of `options`.
    #[must_use]
    pub fn syntax(mut self, options: &Options) -> Nested {
        let syntax = options.syntax.clone();
        self.on = syntax.features.without(Features::READING_OPTIONS);
        self.off = syntax.grammar.features.without(syntax.features);
        self.readtable = Some(syntax.readtable.clone());
        self.base = Some(syntax);
        self
    }

    /// Switches a feature of the syntax.
    #[must_use]
    pub fn feature(mut self, feature: Feature, on: bool) -> Nested {
        self.on = self.on.switched(feature, on);
        self.off = self.off.switched(feature, !on);
        self
    }

    /// Gives the datum its own `#n=` labels, as a top-level form has. This is `read/recursive` with `#f` for its
    /// `graph?` argument.
    #[must_use]
    pub fn own_labels(mut self) -> Nested {
        self.has_own_labels = true;
        self
    }

    /// Returns [`Found::Comment`](crate::Found::Comment) after a comment instead of reading on, as `read/recursive`
    /// returns a special comment.
    #[must_use]
    pub fn stop_at_comments(mut self) -> Nested {
        self.stops_at_comments = true;
        self
    }

    /// Whether [`Nested::apply`] changes nothing.
    #[inline]
    pub(crate) fn keeps_syntax(&self) -> bool {
        self.base.is_none()
            && self.readtable.is_none()
            && self.on.union(self.off) == Features::default()
    }

    pub(crate) fn apply(&self, outer: &Syntax) -> Syntax {
        let features = match &self.base {
            Some(base) => base
                .grammar
                .features
                .union(outer.features.only(Features::READING_OPTIONS)),
            None => outer.features,
        };
        Syntax {
            features: features.union(self.on).without(self.off),
            readtable: self.readtable.as_ref().unwrap_or(&outer.readtable).clone(),
            ..self.base.as_ref().unwrap_or(outer).clone()
        }
    }
}
