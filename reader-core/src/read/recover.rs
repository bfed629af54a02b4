//! Recovery from missing closers.
//!
//! A form that is still open at the end of the input is read once more, watching the indentation.
//! The first line that is not indented past the bracket around it shows where a closer is missing,
//! and an opener in the form's own column ends the form.

use super::dispatch::Token;
use super::frame::{Frame, Kind};
use super::machine::{Flow, Halt, Parser};
use crate::datum::Word;
use crate::error::{Error, ErrorKind};
use crate::span::{Location, Shape, Span};
use crate::syntax::{Feature, Role};

/// How many frames out a mismatched closer's own opener is looked for.
const REACH: usize = 8;

#[derive(Default)]
pub(super) struct Recovery {
    /// Where the last token other than a comment ended. The fast loop, which is off during a repair, does not keep it.
    pub code_end: usize,
    pub comments_seen: usize,
    has_rewound: bool,
    /// Closers known to be missing that no form has been charged with.
    missing: usize,
    /// The depth of the frames that top-level forms sit on.
    floor: usize,
    /// A frame whose closer seems to be missing, and where it belongs.
    suspect: Option<(Frame, usize)>,
    /// The offset at which frames are being closed, the error having been reported.
    closing_at: Option<usize>,
}

impl Recovery {
    #[inline]
    pub fn is_repairing(&self) -> bool {
        self.missing > 0
    }

    /// Has the frames that are open at `end` closed with no further error.
    pub fn close_quietly_at(&mut self, end: usize) {
        self.closing_at = Some(end);
        if !self.is_repairing() {
            self.code_end = end;
        }
    }

    #[inline]
    pub fn end_form(&mut self) {
        self.suspect = None;
    }
}

fn missing_closer((frame, place): (Frame, usize)) -> Error {
    let (closer, opened) = (frame.shape().closer(), frame.describe());
    let message = message!("{opened} is never closed; by the indentation, a `{closer}` is missing here");
    Error::of(ErrorKind::MissingCloser, message).at(Span::new(place, place)).related_to(frame.opener())
}

impl Parser<'_> {
    pub fn recover_at_end(&mut self, error: Error) -> Flow {
        let end = self.machine.position;
        if !self.link.options.has(Feature::Recover) {
            return Err(error.into());
        } else if self.machine.recovery.closing_at != Some(end) {
            if self.rewind() {
                return Ok(None);
            }
            let error = self.machine.recovery.suspect.take().map_or(error, missing_closer);
            self.link.report(self.input, error)?;
            self.machine.recovery.close_quietly_at(end);
        }
        self.force_close()
    }

    /// Goes back to the start of the open top-level form, once for each input.
    fn rewind(&mut self) -> bool {
        let floor = self.scope_depth();
        let missing = self.machine.frames[floor..].iter().filter(|frame| frame.kind.has_closer()).count();
        let is_top_level =
            self.machine.invocations.last().is_none_or(|invocation| invocation.scope.is_some());
        if self.machine.recovery.has_rewound || missing == 0 || !is_top_level {
            return false;
        }
        let start = self.machine.frames[floor].start;
        self.unwind_to(floor);
        self.end_commented_labels();
        self.machine.position = start;
        self.machine.comments.retain(|comment| comment.span.start < start);
        let mut errors = self.link.errors.borrow_mut();
        let before = errors.len();
        errors.retain(|error| error.span().start < start);
        self.link.error_count.set(self.link.error_count.get() - (before - errors.len()));
        self.machine.recovery =
            Recovery { has_rewound: true, missing, floor, code_end: start, ..Recovery::default() };
        true
    }

    fn location(&self, offset: usize) -> Option<Location> {
        self.link.lines.borrow_mut().locate(self.input, offset)
    }

    /// Whether the top frame should be closed before `token`.
    pub fn indentation_closes(&mut self, token: Token<'_>) -> Result<bool, Halt> {
        let (frame, floor) = (self.top(), self.machine.recovery.floor);
        if self.machine.frames.len <= floor || frame.kind == Kind::Macro {
            return Ok(false);
        } else if self.machine.recovery.closing_at == Some(token.start) {
            return Ok(true);
        }
        let role = token.mode.role(token.c);
        let is_comment = role == Role::Semicolon || self.input.has(token.start, "#|")?;
        let places = [self.machine.recovery.code_end, token.start].map(|offset| self.location(offset));
        let [Some(previous), Some(here)] = places else { return Ok(false) };
        if is_comment
            || matches!(role, Role::Close(_))
            || previous.line == here.line
            || !frame.kind.has_closer()
        {
            return Ok(false);
        }
        let is_outdented =
            |frame: Frame| self.location(frame.start).is_some_and(|opener| here.column <= opener.column);
        let ends_form = matches!(role, Role::Open(_)) && is_outdented(self.machine.frames[floor]);
        let candidate = (frame, self.machine.recovery.code_end);
        // A bracket that ends its line has its items indented by no rule.
        if self.machine.recovery.suspect.is_none() && is_outdented(frame) && !self.parts().is_empty() {
            self.machine.recovery.suspect = Some(candidate);
        }
        if ends_form {
            let error = missing_closer(self.machine.recovery.suspect.take().unwrap_or(candidate));
            self.link.report(self.input, error)?;
            self.machine.recovery.closing_at = Some(token.start);
        }
        Ok(ends_form)
    }

    /// Ends the top frame with what it has.
    pub fn force_close(&mut self) -> Flow {
        if !self.top().kind.has_closer() {
            return Ok(Some(Word::MISSING));
        }
        // A repair lasts until its form is closed, even if that takes more closers than were missing.
        let is_last = self.machine.frames[..self.machine.frames.len - 1]
            .iter()
            .rev()
            .take_while(|frame| frame.kind != Kind::Macro)
            .all(|frame| !frame.kind.has_closer());
        if is_last || self.machine.recovery.missing > 1 {
            self.machine.recovery.missing = self.machine.recovery.missing.saturating_sub(1);
        }
        let position = self.machine.position;
        self.machine.position = self.machine.recovery.code_end.clamp(self.top().start, position);
        let closed = self.close_top();
        self.machine.position = position;
        closed
    }

    /// Whether a closer that does not fit the top frame is more likely an outer one's than a slip.
    pub fn belongs_further_out(&self, shape: Shape) -> bool {
        let outer =
            self.machine.frames.iter().rev().take(REACH).take_while(|frame| frame.kind != Kind::Macro);
        shape != Shape::Round && outer.skip(1).any(|frame| frame.kind.has_closer() && frame.shape() == shape)
    }
}
