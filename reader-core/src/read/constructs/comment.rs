//! Comments. Any bytes may stand in one.

use crate::error::AllocFailure;
use crate::named::named_enum;
use crate::read::machine::dispatch::Token;
use crate::read::machine::search::Scan;
use crate::read::machine::{Parser, Step};
use crate::source::More;
use crate::span::Span;
use crate::syntax::Feature;

named_enum! {
    /// How a comment was written.
    CommentKind {
        /// `;` up to the end of the line.
        Line = "line",
        /// `#| |#`, or Guile's `#! !#`.
        Block = "block",
        /// `#;` and a datum.
        Datum = "datum",
        /// `#!` up to the end of the line.
        Shebang = "shebang",
        /// `#!r6rs`, `#!fold-case` and the like.
        Directive = "directive",
        /// Text that a reader macro called a comment, such as `@;`.
        Special = "special",
    }
}

/// A comment, kept because [`Feature::KeepComments`] is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comment {
    /// How it was written.
    pub kind: CommentKind,
    /// Its text, with its markers but not the line ending after it.
    pub span: Span,
}

impl Parser<'_> {
    pub(crate) fn keep_comment(
        &mut self,
        kind: CommentKind,
        start: usize,
    ) -> Result<(), AllocFailure> {
        self.machine.recovery.comments_seen += 1;
        if self.machine.mode.has(Feature::KeepComments) {
            // Comments inside this one ended first, and its span covers them.
            while self
                .machine
                .comments
                .pop_if(|inner| inner.span.start >= start)
                .is_some()
            {}
            self.machine.comments.try_push(Comment {
                kind,
                span: self.span_from(start),
            })?;
        }
        Ok(())
    }

    /// Finishes a comment that started at `start` and ends here.
    pub(crate) fn comment(&mut self, kind: CommentKind, start: usize) -> Step {
        self.keep_comment(kind, start)?;
        self.skipped_comment(None)
    }

    pub(crate) fn line_comment(&mut self, token: Token<'_>) -> Step {
        let ends_at_unicode = token.mode.grammar.unicode_line_ends;
        (self.machine.position, _) =
            self.search(token.after, Scan::default(), |input, at, _| {
                let rest = input.from(*at);
                let is_stop = |&byte: &u8| {
                    matches!(byte, b'\n' | b'\r') || ends_at_unicode && matches!(byte, 0xc2 | 0xe2)
                };
                *at += rest.iter().position(is_stop).unwrap_or(rest.len());
                let Some(next) = input.char(*at)? else {
                    return Ok(true);
                };
                let is_end = matches!(next.c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}');
                *at = if is_end { *at } else { next.end };
                Ok(is_end)
            })?;
        self.comment(CommentKind::Line, token.start)
    }

    /// `#!` up to the end of the line, or of the first line that does not end in `\` if `continues`.
    pub(crate) fn shebang(&mut self, token: Token<'_>, continues: bool) -> Step {
        (self.machine.position, _) =
            self.search(self.machine.position, Scan::default(), |input, at, _| {
                *at += match input.byte(*at)? {
                    None | Some(b'\n' | b'\r') => return Ok(true),
                    Some(b'\\') if continues && input.has(*at + 1, "\r\n")? => 3,
                    Some(b'\\')
                        if continues && matches!(input.byte(*at + 1)?, Some(b'\n' | b'\r')) =>
                    {
                        2
                    }
                    Some(_) => 1,
                };
                Ok(false)
            })?;
        self.comment(CommentKind::Shebang, token.start)
    }

    pub(crate) fn block_comment(&mut self, token: Token<'_>) -> Step {
        let opened = Scan {
            depth: 1,
            ..Scan::default()
        };
        let (end, Scan { depth, .. }) = self.search(
            self.machine.position,
            opened,
            |input, at, Scan { depth, .. }| {
                let rest = input.from(*at);
                *at += memchr::memchr2(b'|', b'#', rest).unwrap_or(rest.len());
                let Some(first) = input.byte(*at)? else {
                    return Ok(true);
                };
                match (first, input.byte(*at + 1)?) {
                    (b'|', Some(b'#')) => (*depth, *at) = (*depth - 1, *at + 2),
                    (b'#', Some(b'|')) => (*depth, *at) = (*depth + 1, *at + 2),
                    _ => *at += 1,
                }
                Ok(*depth == 0)
            },
        )?;
        if depth > 0 {
            return Err(self.cut_short(
                token.start,
                "expected `|#` to close the comment, but the input ended",
            ));
        }
        self.machine.position = end;
        self.comment(CommentKind::Block, token.start)
    }

    /// Where the next `marker` starts, if there is one.
    pub(crate) fn find(&mut self, from: usize, marker: &[u8; 2]) -> Result<Option<usize>, More> {
        let (at, _) = self.search(from, Scan::default(), |input, at, _| {
            let rest = input.from(*at);
            *at += memchr::memchr(marker[0], rest).unwrap_or(rest.len());
            let is_done = input.byte(*at)?.is_none() || input.has(*at, marker)?;
            *at += usize::from(!is_done);
            Ok(is_done)
        })?;
        Ok((at < self.input.end()).then_some(at))
    }
}
