//! A lossless view of the text, for tools: every byte belongs to exactly one token.
//!
//! There is no lexer here. `recorder` runs the machine one step at a time, and names each step's text by what the
//! machine did with it. `log` keeps the results.

mod log;
mod recorder;

pub(crate) use log::TokenLog;

use super::Reader;
use crate::datum::{Arena, Datum};
use crate::error::Error;
use crate::named::named_enum;
use crate::span::Span;

/// Whether this build records tokens. It is a constant, so the code that does can be left out.
pub(crate) const HAS_TOKENS: bool = cfg!(feature = "tokens");

named_enum! {
    /// What a [`Token`] is.
    TokenKind {
        /// Whitespace, or a byte-order mark.
        Blank = "blank",
        /// A line comment, a block comment, a `#!/` line, or what a macro called a comment.
        Comment = "comment",
        /// `#;`. The datum after it has tokens of its own, which are marked as commented.
        DatumComment = "datum-comment",
        /// A directive such as `#!fold-case`, or `#lang` with the language's name, or `#reader`.
        Directive = "directive",
        /// An opening bracket, with any tag before it, as in `(`, `#(` and `#hash(`.
        Open = "open",
        /// A closing bracket.
        Close = "close",
        /// The dot of a pair, or of an infix form.
        Dot = "dot",
        /// Something that applies to the next datum, such as `'`, `#&`, `#ci` or Scribble's `@`.
        Prefix = "prefix",
        /// `#0=`.
        Label = "label",
        /// `#0#`.
        Reference = "reference",
        /// A symbol.
        Symbol = "symbol",
        /// A keyword.
        Keyword = "keyword",
        /// A number.
        Number = "number",
        /// A string.
        String = "string",
        /// A character.
        Char = "char",
        /// A boolean.
        Boolean = "boolean",
        /// Any other token that is a datum by itself, such as `#rx"a"`, `#"a"` or `#!eof`.
        Literal = "literal",
        /// Text in the body of an @-form.
        Text = "text",
        /// Text that a reader macro consumed. A datum that the macro had the reader read has its own tokens.
        Macro = "macro",
        /// Text that could not be read.
        Error = "error",
        /// Text after the end of the program, which `#!eof` marks in some dialects.
        Ignored = "ignored",
    }
}

/// A piece of the text, from [`Reader::tokens`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Token<'a> {
    /// What it is.
    pub kind: TokenKind,
    /// Its bytes, which are never none. A [`SourceMap`](crate::SourceMap) turns them into offsets in the file.
    pub span: Span,
    /// How many brackets are open around it. A bracket's own pair does not count.
    pub depth: usize,
    /// Whether it is in a datum that `#;` has commented out.
    pub is_commented: bool,
    /// The datum of an atom. It is `None` for other tokens, and once the arena has been reset.
    pub datum: Option<Datum<'a>>,
}

impl Reader<'_> {
    /// Makes the reader record the tokens of all that it reads from now on. Call it before the first read.
    ///
    /// Switch on [`Feature::Recover`](crate::Feature::Recover) to have the text after a mistake read as well as it
    /// can be. Recording is several times as slow as plain reading. It fails if the Cargo feature `tokens` is off.
    ///
    /// ```
    /// use reader_core::{Arena, Options, Reader};
    ///
    /// let arena = Arena::new();
    /// let mut reader = Reader::new("'(a . #;b 1)", &Options::default());
    /// reader.record_tokens()?;
    /// while reader.read(&arena)?.is_some() {}
    /// let kinds = Vec::from_iter(reader.tokens(&arena).map(|token| token.kind.name()));
    /// assert_eq!(kinds.join(" "), "prefix open symbol blank dot blank datum-comment symbol blank number close");
    /// # Ok::<(), reader_core::Error>(())
    /// ```
    pub fn record_tokens(&mut self) -> Result<(), Error> {
        if !HAS_TOKENS {
            return Err(Error::left_out("tokens"));
        }
        self.shun_fast_loop();
        self.state.env.records_tokens.set(true);
        Ok(())
    }

    /// How many tokens are ready. Those of a datum are ready when it is complete, or has been given up.
    pub fn token_count(&self) -> usize {
        let outermost_open = self.state.machine.datum.frames.get(1);
        let log = self.state.env.input.tokens.borrow();
        log.count_before(outermost_open.map_or(usize::MAX, |frame| frame.start))
    }

    /// The token at `index`, among those of [`tokens`](Reader::tokens).
    pub fn token<'a>(&self, index: usize, arena: &'a Arena) -> Option<Token<'a>> {
        if index >= self.token_count() {
            return None;
        }
        let entry = self.state.env.input.tokens.borrow().get(index)?;
        let word = entry.word.filter(|&word| arena.0.owns(word));
        Some(Token {
            kind: entry.kind,
            span: entry.span,
            depth: entry.depth,
            is_commented: entry.is_commented,
            datum: word.map(|word| arena.0.datum(word)),
        })
    }

    /// The tokens of this input, in order, since they were last [cleared](Reader::clear_tokens). `arena` is the one
    /// that was read into. Once the input has ended, they cover each of its bytes exactly once.
    pub fn tokens<'a>(&self, arena: &'a Arena) -> impl Iterator<Item = Token<'a>> {
        (0..self.token_count()).filter_map(|index| self.token(index, arena))
    }

    /// Drops the tokens that are ready, so that a long input needs memory only for its largest datum.
    pub fn clear_tokens(&mut self) {
        let count = self.token_count();
        self.state.env.input.tokens.borrow_mut().drop_first(count);
    }
}
