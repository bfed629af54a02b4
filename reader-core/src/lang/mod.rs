//! `#reader` and `#lang`: from a module path to the macro that reads for it.
//!
//! The built-in readers in this folder use only the public interface for macros.

mod catalog;
pub(crate) mod chicken;
mod module;
mod scribble;
mod teaching;
mod typed;

use crate::datum::Datum;
use crate::error::{Error, ErrorKind, excerpt};
use crate::extension::{Macro, Nested, Outcome, Port};
use crate::span::Span;
use crate::syntax::Feature;

pub use scribble::at_readtable;

/// The `#lang` of an input. Of a chain such as `at-exp racket`, it is the last.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Language {
    /// The name, such as `racket/base`.
    pub name: String,
    /// Where the name stands.
    pub span: Span,
    /// No resolver knew the language, so it was read as S-expressions.
    pub is_assumed: bool,
}

pub(crate) fn lang_macro() -> Macro {
    Macro::new(async |port| port.read_language(port.position(), &Nested::new()).await)
}

pub(crate) fn reader_macro() -> Macro {
    Macro::new(async |port| read_through_path(port, port.start(), "`#reader`").await)
}

/// Reads a module path, and then whatever that module's reader reads.
async fn read_through_path<'a>(port: Port<'a>, start: usize, after: &str) -> Result<Outcome<'a>, Error> {
    let path = module::read_path(port, after).await?;
    let span = port.span();
    port.resolve(path, start, &Nested::new(), true).await?.ok_or_else(|| {
        let message = format!("no reader is known for the module `{}`", path.excerpt());
        Error::new(ErrorKind::UnknownModule, message).at(span)
    })
}

impl<'a> Port<'a> {
    /// Reads a language's name and then a module in that language, as `#lang` does. A language such
    /// as `at-exp` chains to another with this; `start` is where its own name began.
    pub async fn read_language(self, start: usize, nested: &Nested) -> Result<Outcome<'a>, Error> {
        let (mut name, name_start) = (String::new(), self.position());
        self.take_while(&mut name, |c| !c.is_whitespace()).await?;
        let span = Span::new(name_start, self.position());
        let is_legal = |c: char| c.is_ascii_alphanumeric() || "+-_/".contains(c);
        if name.is_empty() && self.peek().await.is_none() {
            return Err(self.end_error("expected a language's name, but the input ended"));
        } else if name.is_empty()
            || !name.chars().all(is_legal)
            || name.starts_with('/')
            || name.ends_with('/')
        {
            let message = format!(
                "bad language name `{}`: after one space it takes letters, digits, `+`, `-`, `_` and inner `/`",
                excerpt(&name)
            );
            return Err(Error::new(ErrorKind::BadLanguage, message).at(span));
        }
        self.link.language.replace(Some(Language { name: name.clone(), span, is_assumed: false }));
        let build = self.build();
        let submodule =
            build.list([build.symbol("submod")?, build.symbol(&name)?, build.symbol("reader")?])?;
        let file = self.locate(build.symbol(format!("{name}/lang/reader"))?, span)?;
        for (path, may_be_built_in) in [(self.locate(submodule, span)?, false), (file, true)] {
            if let Some(outcome) = self.resolve(path, start, nested, may_be_built_in).await? {
                return Ok(outcome);
            }
        }
        if self.has(Feature::StrictLang) {
            return Err(Error::new(
                ErrorKind::UnknownModule,
                format!("unknown language `{}`", excerpt(&name)),
            )
            .at(span));
        }
        self.link.language.replace(Some(Language { name: name.clone(), span, is_assumed: true }));
        self.call(&module::reader(name, Nested::new()), start, Some(file), nested).await
    }

    /// Runs the reader of a module, if the guard allows it and a resolver knows it.
    async fn resolve(
        self,
        mut path: Datum<'a>,
        start: usize,
        nested: &Nested,
        may_be_built_in: bool,
    ) -> Result<Option<Outcome<'a>>, Error> {
        let options = &self.link.options;
        if let Some(guard) = &options.guard {
            path = guard(self.build(), path)?;
        }
        if let Some(action) = options.resolver.as_ref().and_then(|resolver| resolver(path)) {
            match self.call(&action, start, Some(path), nested).await? {
                Outcome::Pass(passed) => path = passed,
                outcome => return Ok(Some(outcome)),
            }
        }
        match catalog::reader(path).filter(|_| may_be_built_in) {
            Some(action) => self.call(&action, start, Some(path), nested).await.map(Some),
            None => Ok(None),
        }
    }
}
