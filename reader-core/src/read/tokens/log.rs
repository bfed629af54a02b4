//! The tokens of one input. They are added at the end, and cover the text with no gaps.

use super::TokenKind;
use crate::allocation::{AllocFailure, Buffer, Metered};
use crate::datum::Word;
use crate::span::Span;

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub kind: TokenKind,
    pub span: Span,
    pub depth: usize,
    pub is_commented: bool,
    pub word: Option<Word>,
}

/// A bracket or a `#;` that is open.
#[derive(Clone, Copy)]
struct Open {
    /// It is over once the machine has fewer frames than this.
    frames: usize,
    /// The depth of the tokens inside it, and whether they are commented out.
    depth: usize,
    is_commented: bool,
}

pub(crate) struct TokenLog {
    entries: Buffer<Entry>,
    /// The offset up to which the text has tokens, those that have been dropped included.
    covered: usize,
    open: Buffer<Open>,
    /// How many frames the machine has, as far as the log has been told.
    frames: usize,
    /// Whether a token could not be added for lack of memory. The read must then fail.
    failure: Option<AllocFailure>,
}

impl TokenLog {
    pub fn new(allocator: &Metered) -> TokenLog {
        TokenLog {
            entries: Buffer::new(allocator),
            covered: 0,
            open: Buffer::new(allocator),
            frames: 1,
            failure: None,
        }
    }

    /// Makes ready for another input.
    pub fn restart(&mut self) {
        self.entries.clear();
        self.covered = 0;
        self.open.clear();
        self.frames = 1;
        self.failure = None;
    }

    pub fn covered(&self) -> usize {
        self.covered
    }

    pub fn get(&self, index: usize) -> Option<Entry> {
        self.entries.get(index).copied()
    }

    /// How many tokens start before the offset `end`.
    pub fn count_before(&self, end: usize) -> usize {
        self.entries.partition_point(|entry| entry.span.start < end)
    }

    pub fn drop_first(&mut self, count: usize) {
        self.entries.drain(..count).for_each(drop);
    }

    pub fn take_failure(&mut self) -> Result<(), AllocFailure> {
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Takes note of how many frames the machine has. What was opened in a frame that has gone is over.
    pub fn follow_frames(&mut self, count: usize) {
        self.frames = count;
        while self.open.pop_if(|open| open.frames > count).is_some() {}
    }

    /// Takes back the tokens from `offset` on, since that text will be read again.
    pub fn rewind_to(&mut self, offset: usize) {
        while self.covered > offset
            && let Some(last) = self.entries.last_mut()
        {
            self.covered = last.span.start.max(offset);
            last.span.end = self.covered;
            if last.span.start == last.span.end {
                self.entries.pop();
            }
        }
    }

    /// Gives the rest of the text, up to `end`, to the last token if that is of this kind, and else to a new one.
    pub fn add_rest(&mut self, kind: TokenKind, end: usize) {
        self.follow_frames(1);
        match self.entries.last_mut().filter(|last| last.kind == kind) {
            Some(last) => {
                last.span.end = end;
                self.covered = end;
            }
            None => self.add(kind, end, None),
        }
    }

    /// As [`TokenLog::add`], for a built-in macro, whose brackets have no frames of their own.
    #[inline(never)]
    pub fn add_for_macro(&mut self, kind: TokenKind, end: usize) {
        if kind == TokenKind::Close {
            let frames = self.frames;
            self.open.pop_if(|open| open.frames == frames);
        }
        self.add(kind, end, None);
    }

    /// Gives the text from the last token up to `end` a token, if there is any such text.
    pub fn add(&mut self, kind: TokenKind, end: usize, word: Option<Word>) {
        if end <= self.covered {
            return;
        }
        let span = Span::new(core::mem::replace(&mut self.covered, end), end);
        let (depth, is_commented) = self
            .open
            .last()
            .map_or((0, false), |open| (open.depth, open.is_commented));
        // These come in pieces when the input does.
        let may_be_joined = matches!(kind, TokenKind::Blank | TokenKind::Text);
        if let Some(last) = self.entries.last_mut()
            && may_be_joined
            && (last.kind, last.depth) == (kind, depth)
        {
            last.span.end = end;
            return;
        }
        let mut added = self.entries.try_push(Entry {
            kind,
            span,
            depth,
            is_commented,
            word,
        });
        if added.is_ok() && matches!(kind, TokenKind::Open | TokenKind::DatumComment) {
            added = self.open.try_push(Open {
                frames: self.frames,
                depth: depth + usize::from(kind == TokenKind::Open),
                is_commented: is_commented || kind == TokenKind::DatumComment,
            });
        }
        if let Err(failure) = added {
            self.covered = self.entries.last().map_or(span.start, |last| last.span.end);
            self.failure = Some(failure);
        }
    }
}
