//! Comments. Any bytes may stand in one.

use crate::error::AllocFailure;
use crate::named::named_enum;
use crate::read::machine::dispatch::Token;
use crate::read::machine::search::Scan;
use crate::read::machine::{Parser, Step};
use crate::scan::find_any;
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
    /// Records a comment from `start` to the position, if comments are kept.
    #[inline]
    pub(crate) fn keep_comment(
        &mut self,
        kind: CommentKind,
        start: usize,
    ) -> Result<(), AllocFailure> {
        self.machine.input.recovery.comments_seen += 1;
        self.machine.input.recovery.last_comment_was_directive = kind == CommentKind::Directive;
        if self.mode().has(Feature::KeepComments) {
            let span = self.span_from(start);
            let comments = &mut self.machine.input.comments;
            // Comments inside this one ended first, and its span covers them.
            while comments.pop_if(|inner| inner.span.start >= start).is_some() {}
            comments.try_push(Comment { kind, span })?;
        }
        Ok(())
    }

    /// Finishes a comment from `start` to the position.
    #[inline]
    pub(crate) fn comment(&mut self, kind: CommentKind, start: usize) -> Step {
        self.keep_comment(kind, start)?;
        self.skipped_comment(None)
    }

    #[inline(never)]
    pub(crate) fn line_comment(&mut self, token: Token<'_>) -> Step {
        let has_unicode_line_ends = token.mode.grammar.unicode_line_ends;
        let (end, _) = self.search(token.after, Scan::default(), |text, at, _| {
            let rest = text.from(*at);
            *at += if has_unicode_line_ends {
                // Only so much is searched at once, so that a text whose lines all end in Unicode's way stays linear.
                // U+0085 starts with the byte 0xc2, and U+2028 and U+2029 with 0xe2.
                let near = &rest[..rest.len().min(256)];
                let line = &near[..find_any(near, *b"\n\r")];
                find_any(line, [0xc2, 0xe2])
            } else {
                find_any(rest, *b"\n\r")
            };
            match text.char(*at)? {
                None => return Ok(true),
                Some(next)
                    if matches!(next.c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}') =>
                {
                    return Ok(true);
                }
                Some(next) => *at = next.end,
            }
            Ok(false)
        })?;
        self.position = end;
        self.comment(CommentKind::Line, token.start)
    }

    /// Reads `#!` up to the end of the line. If it `continues`, a backslash at the end of a line adds the next.
    pub(crate) fn shebang(&mut self, token: Token<'_>, continues: bool) -> Step {
        let (end, _) = self.search(self.position, Scan::default(), |text, at, _| {
            *at += match text.byte(*at)? {
                None | Some(b'\n' | b'\r') => return Ok(true),
                Some(b'\\') if continues && text.has(*at + 1, "\r\n")? => 3,
                Some(b'\\') if continues && matches!(text.byte(*at + 1)?, Some(b'\n' | b'\r')) => 2,
                Some(_) => 1,
            };
            Ok(false)
        })?;
        self.position = end;
        self.comment(CommentKind::Shebang, token.start)
    }

    /// The position is after `#|`.
    #[inline(never)]
    pub(crate) fn block_comment(&mut self, token: Token<'_>) -> Step {
        let nests = token.mode.grammar.nested_comments;
        let opened = Scan {
            depth: 1,
            ..Scan::default()
        };
        let (end, scan) = self.search(self.position, opened, |text, at, scan| {
            let rest = text.from(*at);
            *at += find_any(rest, *b"|#");
            let Some(first) = text.byte(*at)? else {
                return Ok(true);
            };
            match (first, text.byte(*at + 1)?) {
                (b'|', Some(b'#')) => scan.depth -= 1,
                (b'#', Some(b'|')) if nests => scan.depth += 1,
                _ => {
                    *at += 1;
                    return Ok(false);
                }
            }
            *at += 2;
            Ok(scan.depth == 0)
        })?;
        if scan.depth > 0 {
            return Err(self.cut_short(
                token.start,
                "expected `|#` to close the comment, but the input ended",
            ));
        }
        self.position = end;
        self.comment(CommentKind::Block, token.start)
    }

    /// The offset of the first `marker` from the offset `from` on, if there is one.
    pub(crate) fn find_marker(
        &mut self,
        from: usize,
        marker: &[u8; 2],
    ) -> Result<Option<usize>, More> {
        let (at, _) = self.search(from, Scan::default(), |text, at, _| {
            let rest = text.from(*at);
            *at += memchr::memchr(marker[0], rest).unwrap_or(rest.len());
            if text.byte(*at)?.is_none() || text.has(*at, marker)? {
                return Ok(true);
            }
            *at += 1;
            Ok(false)
        })?;
        Ok((at < self.text.end()).then_some(at))
    }
}
