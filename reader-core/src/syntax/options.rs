//! Everything that a caller can set.

use alloc::vec::Vec;
use core::fmt;

use crate::allocation::{AllocFailure, Allocator, Boxed, Shared, boxed, unsize_box};

use super::sorted::{Name, Sorted};
use super::{Dialect, Feature, Features, HAS_DESCRIPTIONS, Limit, Limits, Readtable, Syntax};
use crate::datum::{Builder, Datum};
use crate::error::{Error, ErrorKind};
use crate::extension::Macro;
use crate::lang::LanguageSyntax;
use crate::source::Encoding;

type Resolver = dyn Fn(Datum<'_>) -> Option<Macro> + Send + Sync;
type Guard = dyn for<'a> Fn(Builder<'a>, Datum<'a>) -> Result<Datum<'a>, Error> + Send + Sync;

type Macros = Sorted<Name, Macro>;

fn with_macro(
    macros: Option<&Macros>,
    name: &str,
    action: Macro,
) -> Result<Shared<Macros>, AllocFailure> {
    let mut macros = macros.map_or_else(|| Ok(Macros::default()), Macros::try_clone)?;
    macros.insert(
        Name::new(name)?,
        Some(action)
            .filter(Macro::is_whole)
            .ok_or(AllocFailure::System)?,
    )?;
    Shared::new(macros, Allocator::GLOBAL)
}

/// How to read: a dialect, and any changes to it. Cheap to clone, and shareable between threads.
///
/// ```
/// use reader_core::{Dialect, Feature, Limit, Options};
///
/// let options = Options::new(Dialect::R7rs)
///     .feature(Feature::SquareBracketAsParen, true)
///     .feature(Feature::HashKeywords, true)
///     .limit(Limit::Nesting, 500);
/// assert!(options.has(Feature::HashKeywords));
/// ```
#[derive(Clone)]
pub struct Options {
    pub(crate) syntax: Syntax,
    pub(crate) limits: Limits,
    pub(crate) encoding: Option<Encoding>,
    module_name: Option<Name>,
    pub(crate) resolver: Option<Shared<Boxed<Resolver>>>,
    pub(crate) guard: Option<Shared<Boxed<Guard>>>,
    read_marks: Option<Shared<Macros>>,
    constructors: Option<Shared<Macros>>,
    any_constructor: Option<Macro>,
    /// The readers of the languages that [`Options::language`] has declared.
    languages: Option<Shared<Macros>>,
    /// Memory ran out during a change.
    is_broken: bool,
    /// The first rule that an addition to the dialect broke.
    pub(super) broken_rule: Option<&'static str>,
}

impl Default for Options {
    /// The defaults of Racket's `read`, under which `#lang` and `#reader` are off. To read a Racket source file, use
    /// [`Options::for_source`].
    fn default() -> Options {
        Options::new(Dialect::Racket)
    }
}

impl Options {
    /// The options with the defaults of `dialect`.
    pub fn new(dialect: Dialect) -> Options {
        // A later try at loading the description could succeed, while these options still had its stand-in.
        let is_broken = HAS_DESCRIPTIONS && dialect.built_grammar().is_none();
        Options {
            syntax: Syntax::of(dialect),
            limits: Limits::default(),
            encoding: None,
            module_name: None,
            resolver: None,
            guard: None,
            read_marks: None,
            constructors: None,
            any_constructor: None,
            languages: None,
            is_broken,
            broken_rule: None,
        }
    }

    /// The options for a tool that reads source files. Each datum has its location, comments are kept, and in Racket
    /// `#lang` and `#reader` are allowed. Labels are allowed too, which Racket's `read-syntax` would refuse.
    ///
    /// ```
    /// use reader_core::{Dialect, Document, Options};
    ///
    /// let text = "#lang racket/base\n; The answer.\n(define x 42)";
    /// let document = Document::read(text, &Options::for_source(Dialect::Racket))?;
    /// let module = document.datum(0).expect("a `#lang` file is one datum");
    /// assert_eq!(
    ///     module.to_string(),
    ///     "(module anonymous-module racket/base (#%module-begin (define x 42)))"
    /// );
    /// assert_eq!(document.comments().len(), 1);
    /// # Ok::<(), reader_core::Error>(())
    /// ```
    pub fn for_source(dialect: Dialect) -> Options {
        Options::new(dialect)
            .feature(Feature::AcceptReader, dialect == Dialect::Racket)
            .feature(Feature::Locations, true)
            .feature(Feature::KeepComments, true)
            .feature(Feature::SyntaxRestrictions, false)
    }

    /// Fails if an addition to the dialect was malformed, or if memory ran out while these options,
    /// their readtable or a macro in them was made. A read with such options gives this error.
    pub fn check(&self) -> Result<(), Error> {
        if let Some(rule) = self.broken_rule {
            return Err(Error::of(ErrorKind::Misuse, rule));
        }
        Ok(if self.is_broken {
            Err(AllocFailure::System)
        } else {
            self.syntax.readtable.check()
        }?)
    }

    /// The result of a change, noting if there is none.
    pub(super) fn kept<T>(&mut self, made: Result<T, AllocFailure>) -> Option<T> {
        self.is_broken |= made.is_err();
        made.ok()
    }

    pub(crate) fn name_of_module(&self) -> &str {
        self.module_name
            .as_ref()
            .map_or("anonymous-module", Name::as_str)
    }

    pub(crate) fn find_read_mark(&self, name: &[u8]) -> Option<&Macro> {
        self.read_marks.as_ref()?.get(name)
    }

    pub(crate) fn find_constructor(&self, name: &[u8]) -> Option<&Macro> {
        let named = self
            .constructors
            .as_ref()
            .and_then(|macros| macros.get(name));
        named.or(self.any_constructor.as_ref())
    }

    pub(crate) fn find_language(&self, name: &[u8]) -> Option<&Macro> {
        self.languages.as_ref()?.get(name)
    }

    /// The dialect. For options from a description, it is the one that the description starts from.
    pub fn dialect(&self) -> Dialect {
        self.syntax.dialect
    }

    /// Whether a feature is on.
    pub fn has(&self, feature: Feature) -> bool {
        self.syntax.features.has(feature)
    }

    /// Whether strings and names hold any bytes, as CHICKEN's do, and not only UTF-8.
    pub fn has_byte_text(&self) -> bool {
        self.syntax.grammar.escapes.holds_bytes
    }

    /// The value of a limit.
    pub fn limit_of(&self, limit: Limit) -> usize {
        self.limits.get(limit)
    }

    /// Switches a feature. Switching on prefix or suffix keywords switches the other off.
    #[must_use]
    pub fn feature(mut self, feature: Feature, on: bool) -> Options {
        let features = &mut self.syntax.features;
        if on && matches!(feature, Feature::PrefixKeywords | Feature::SuffixKeywords) {
            *features = features
                .with(Feature::PrefixKeywords, false)
                .with(Feature::SuffixKeywords, false);
        }
        *features = features.switched(feature, on);
        self
    }

    /// Adjusts a limit.
    #[must_use]
    pub fn limit(mut self, limit: Limit, value: usize) -> Options {
        self.limits.0[limit as usize] = value;
        self
    }

    /// Reads with a readtable.
    #[must_use]
    pub fn readtable(mut self, table: Readtable) -> Options {
        self.syntax.readtable = table;
        self
    }

    /// Sets the input's encoding. Without this it is UTF-8, unless a byte-order mark or Guile's
    /// `coding:` comment says otherwise.
    #[must_use]
    pub fn encoding(mut self, encoding: Encoding) -> Options {
        self.encoding = Some(encoding);
        self
    }

    /// Names the module that `#lang` makes; Racket uses the file's name without its extension.
    /// Without this it is `anonymous-module`.
    #[must_use]
    pub fn module_name(mut self, name: &str) -> Options {
        self.module_name = self.kept(Name::new(name));
        self
    }

    /// Supplies readers for `#reader` and `#lang`, ahead of the built-in ones.
    ///
    /// `#reader PATH` asks for `PATH`. `#lang NAME` asks for `(submod NAME reader)` and then
    /// `NAME/lang/reader`. The macro finds the path in [`Port::argument`](crate::Port::argument).
    ///
    /// ```
    /// use reader_core::{Arena, Feature, Macro, Options, Outcome, Port, Reader};
    ///
    /// // This reader gives the rest of the line as a string.
    /// let line = Macro::new(async |port: Port<'_>| {
    ///     let mut text = String::new();
    ///     port.take_until(&mut text, &['\n']).await?;
    ///     Ok(Outcome::Datum(port.build().string(&text)?))
    /// });
    /// let options = Options::default()
    ///     .feature(Feature::AcceptReader, true)
    ///     .resolver(move |path| (path.as_str() == Some("line.rkt")).then(|| line.clone()));
    ///
    /// let arena = Arena::new();
    /// let datum = Reader::new("#reader\"line.rkt\"a (b", &options).read(&arena)?;
    /// assert_eq!(datum.and_then(|datum| datum.as_str()), Some("a (b"));
    /// # Ok::<(), reader_core::Error>(())
    /// ```
    #[must_use]
    pub fn resolver(
        mut self,
        resolver: impl Fn(Datum<'_>) -> Option<Macro> + Send + Sync + 'static,
    ) -> Options {
        let resolver =
            boxed(resolver, &Allocator::GLOBAL).map(|own| -> Boxed<Resolver> { unsize_box!(own) });
        self.resolver = self.kept(resolver.and_then(|own| Shared::new(own, Allocator::GLOBAL)));
        self
    }

    /// Passes each module path through `guard` before it is resolved, as `current-reader-guard`
    /// does. The guard returns the path to use, or an error to refuse it.
    #[must_use]
    pub fn guard(
        mut self,
        guard: impl for<'a> Fn(Builder<'a>, Datum<'a>) -> Result<Datum<'a>, Error>
        + Send
        + Sync
        + 'static,
    ) -> Options {
        let guard =
            boxed(guard, &Allocator::GLOBAL).map(|own| -> Boxed<Guard> { unsize_box!(own) });
        self.guard = self.kept(guard.and_then(|own| Shared::new(own, Allocator::GLOBAL)));
        self
    }

    /// Declares how `#lang name` is written, so that it is not an unknown language. A resolver still comes first.
    ///
    /// ```
    /// use reader_core::{Dialect, Document, LanguageSyntax, Options};
    ///
    /// let options = Options::for_source(Dialect::Racket).language("notes", LanguageSyntax::AtExpressions);
    /// let document = Document::read("#lang notes\n@f{x}", &options)?;
    /// assert!(document.datum(0).unwrap().to_string().ends_with(r#"(#%module-begin (f "x")))"#));
    /// # Ok::<(), reader_core::Error>(())
    /// ```
    #[must_use]
    pub fn language(mut self, name: &str, syntax: LanguageSyntax) -> Options {
        let action = syntax.reader(name);
        self.languages = self.kept(with_macro(self.languages.as_deref(), name, action));
        self
    }

    /// Says whether an error may name the other dialects that have a form, as it does by default. A runtime whose
    /// users know only its own syntax can switch that off.
    #[must_use]
    pub fn dialect_hints(mut self, on: bool) -> Options {
        let features = &mut self.syntax.features;
        *features = if on {
            features.without(Features::NO_HINTS)
        } else {
            features.union(Features::NO_HINTS)
        };
        self
    }

    /// Makes `#,(name datum …)` call `action` if `name` has no [`constructor`](Options::constructor) of its own.
    #[must_use]
    pub fn any_constructor(mut self, action: Macro) -> Options {
        self.is_broken |= !action.is_whole();
        self.any_constructor = Some(action);
        self
    }

    /// Makes CHICKEN's `#!name` call `action`.
    #[must_use]
    pub fn read_mark(mut self, name: &str, action: Macro) -> Options {
        self.read_marks = self.kept(with_macro(self.read_marks.as_deref(), name, action));
        self
    }

    /// Makes CHICKEN's `#,(name datum …)` call `action`, with that list as its
    /// [`argument`](crate::Port::argument).
    #[must_use]
    pub fn constructor(mut self, name: &str, action: Macro) -> Options {
        self.constructors = self.kept(with_macro(self.constructors.as_deref(), name, action));
        self
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let features: Vec<_> = Feature::ALL
            .iter()
            .filter(|&&feature| self.has(feature))
            .collect();
        f.debug_struct("Options")
            .field("dialect", &self.dialect())
            .field("features", &features)
            .finish_non_exhaustive()
    }
}
