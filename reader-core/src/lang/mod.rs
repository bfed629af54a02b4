//! `#reader` and `#lang`: from a module path to the macro that reads for it.

mod catalog;
mod module;
mod scribble;
mod teaching;
mod typed;

use alloc::string::String;

use crate::datum::Datum;
use crate::error::{AllocFailure, Error, ErrorKind};
use crate::extension::{Language, Macro, Nested, Outcome, Port};
use crate::message::excerpt;
use crate::named::named_enum;
use crate::read::TokenKind;
use crate::span::Span;
use crate::syntax::Feature;

pub use scribble::{at_readtable, at_readtable_with};

/// Far longer than any real name, which bounds what is allocated for one.
const LONGEST_NAME: usize = 700;

named_enum! {
    /// How the body of a `#lang` is written; see [`Options::language`](crate::Options::language).
    LanguageSyntax {
        /// S-expressions, as in `racket`.
        SExpressions = "s-exp",
        /// S-expressions with Scribble's @-forms among them, as in `at-exp racket`.
        AtExpressions = "at-exp",
        /// Text with @-forms in it, as in `scribble/text`.
        Text = "text",
    }
}

impl LanguageSyntax {
    /// The reader of the language `name`.
    pub(crate) fn reader(self, name: &str) -> Macro {
        match self {
            _ if !cfg!(feature = "languages") => catalog::left_out(),
            LanguageSyntax::SExpressions => module::reader(name, Nested::new()),
            LanguageSyntax::AtExpressions => scribble::at_module(name.into()),
            LanguageSyntax::Text => scribble::document(name.into(), 0, '@'),
        }
    }
}

pub(crate) fn lang_macro() -> Macro {
    Macro::new(async |port| port.read_language(port.position(), &Nested::new()).await)
}

pub(crate) fn reader_macro() -> Macro {
    Macro::new(async |port| read_through_path(port, port.start(), "`#reader`").await)
}

/// Reads a module path, and then whatever that module's reader reads.
async fn read_through_path<'a>(
    port: Port<'a>,
    start: usize,
    after: &str,
) -> Result<Outcome<'a>, Error> {
    port.mark(TokenKind::Directive);
    let path = module::read_path(port, after).await?;
    let span = port.span();
    port.resolve(path, start, &Nested::new(), true)
        .await?
        .ok_or_else(|| {
            let message = message!("no reader is known for the module `{}`", path.excerpt());
            Error::of(ErrorKind::UnknownModule, message).at(span)
        })
}

impl<'a> Port<'a> {
    /// Reads a language's name and then a module in that language, as `#lang` does. A language such
    /// as `at-exp` chains to another with this; `start` is where its own name began.
    pub async fn read_language(self, start: usize, nested: &Nested) -> Result<Outcome<'a>, Error> {
        let mut name = String::new();
        let name_start = self.position();
        let mut room = 0..=LONGEST_NAME;
        self.take_while(&mut name, |c| !c.is_whitespace() && room.next().is_some())
            .await?;
        let span = Span::new(name_start, self.position());
        let is_legal = |c: char| c.is_ascii_alphanumeric() || "+-_/".contains(c);
        if name.is_empty() && self.peek().await.is_none() {
            return Err(self.fail(
                ErrorKind::UnexpectedEnd,
                "expected a language's name, but the input ended",
            ));
        } else if !(1..=LONGEST_NAME).contains(&name.len())
            || !name.chars().all(is_legal)
            || name.starts_with('/')
            || name.ends_with('/')
        {
            let message = message!(
                "bad language name `{}`: after one space it takes letters, digits, `+`, `-`, `_` and inner `/`",
                excerpt(&name)
            );
            return Err(Error::of(ErrorKind::BadLanguage, message).at(span));
        }
        self.mark(TokenKind::Directive);
        self.note_language(&name, span, false)?;
        let build = self.build();
        let submodule = build.list([
            build.symbol("submod")?,
            build.symbol(&name)?,
            build.symbol("reader")?,
        ])?;
        let file = self.locate(
            build.symbol(message!("{name}/lang/reader").as_bytes())?,
            span,
        )?;
        for (path, may_be_built_in) in [(self.locate(submodule, span)?, false), (file, true)] {
            if let Some(outcome) = self.resolve(path, start, nested, may_be_built_in).await? {
                return Ok(outcome);
            }
        }
        if self.has(Feature::StrictLang) {
            return Err(Error::of(
                ErrorKind::UnknownModule,
                message!("unknown language `{}`", excerpt(&name)),
            )
            .at(span));
        }
        self.note_language(&name, span, true)?;
        self.call(
            &module::reader(&name, Nested::new()),
            start,
            Some(file),
            nested,
        )
        .await
    }

    fn note_language(self, text: &str, span: Span, is_assumed: bool) -> Result<(), AllocFailure> {
        let mut name = String::new();
        name.try_reserve_exact(text.len())?;
        name.push_str(text);
        self.env.input.language.replace(Some(Language {
            name,
            span,
            is_assumed,
        }));
        Ok(())
    }

    /// Runs the reader of a module, if the guard allows it and a resolver knows it.
    async fn resolve(
        self,
        mut path: Datum<'a>,
        start: usize,
        nested: &Nested,
        may_be_built_in: bool,
    ) -> Result<Option<Outcome<'a>>, Error> {
        let options = &self.env.options;
        if let Some(guard) = &options.guard {
            path = guard(self.build(), path)?;
        }
        if let Some(action) = options
            .resolver
            .as_ref()
            .and_then(|resolver| resolver(path))
        {
            match self.call(&action, start, Some(path), nested).await? {
                Outcome::Pass(passed) => path = passed,
                outcome => return Ok(Some(outcome)),
            }
        }
        let language = path
            .as_symbol()
            .and_then(|path| path.strip_suffix("/lang/reader"));
        let reader = match language.and_then(|name| options.find_language(name.as_bytes())) {
            Some(declared) => Some(declared.clone()),
            None => catalog::reader(path)?,
        };
        match reader.filter(|_| may_be_built_in) {
            Some(action) => self
                .call(&action, start, Some(path), nested)
                .await
                .map(Some),
            None => Ok(None),
        }
    }
}
