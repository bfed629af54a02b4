//! Recovery from brackets that do not match.
//!
//! Where one lost or doubled closer explains a form, `slip` finds it, and the form is read once more with
//! that mended. A form that is open several deep at the end of the input is read once more too, watching
//! the indentation: the first line that is not indented past the bracket around it shows where a closer is
//! missing, and an opener in the form's own column ends the form.

mod slip;

use crate::datum::Word;
use crate::error::{AllocFailure, Error, ErrorKind};
use crate::message::char_excerpt;
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Frame, Kind};
use crate::read::machine::search::Scan;
use crate::read::machine::{Parser, Step, Stop};
use crate::read::recovery::slip::{Form, Slip};
use crate::scan::RoughLexer;
use crate::span::{Location, Shape, Span};
use crate::syntax::{Feature, Limit, Options, Role};

/// How many frames out a mismatched closer's own opener is looked for.
const REACH: usize = 8;

/// How much text before a stray closer, or after a mismatched one, is looked at.
pub(crate) fn context(options: &Options) -> usize {
    if options.has(Feature::Recover) {
        (options.limits.get(Limit::Memory) / 8).min(64 << 10)
    } else {
        0
    }
}

#[derive(Default)]
pub(crate) struct Recovery {
    /// A slip ahead that is to be mended.
    planned: Option<Slip>,
    /// Where the text that has been searched for a slip ends. None is searched twice.
    examined_to: usize,
    /// Where the last token other than a comment ended. The fast loop, which is off during a repair, does not keep it.
    pub code_end: usize,
    /// How many comments have been passed, by which the dispatch tells whether a token was one.
    pub comments_seen: usize,
    /// Whether the latest of those was a directive, such as `#!fold-case`.
    pub last_comment_was_directive: bool,
    /// A form has been read again to watch its indentation, which happens once for each input.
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
        self.missing > 0 || self.planned.is_some()
    }

    /// Whether it knows something about the text after `position`, which a later read would need.
    #[inline]
    pub fn looks_past(&self, position: usize) -> bool {
        self.is_repairing() || self.examined_to > position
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
    let closer = frame.shape().closer();
    let opened = frame.describe();
    let message =
        message!("{opened} is never closed; by the indentation, a `{closer}` is missing here");
    Error::of(ErrorKind::MissingCloser, message)
        .at(Span::new(place, place))
        .related_to(frame.opener())
}

pub(crate) fn mismatched_closer(frame: Frame, found: char, place: Span) -> Error {
    let wanted = frame.shape().closer();
    let opened = frame.describe();
    let found = char_excerpt(found);
    let message = message!("expected `{wanted}` to close {opened}, but found `{found}`");
    Error::of(ErrorKind::MismatchedCloser, message)
        .at(place)
        .related_to(frame.opener())
}

impl Parser<'_> {
    fn recovery(&self) -> &Recovery {
        &self.machine.input.recovery
    }

    fn recovery_mut(&mut self) -> &mut Recovery {
        &mut self.machine.input.recovery
    }

    /// Goes on after `error`, which is that the input has ended inside a datum.
    pub fn recover_at_end(&mut self, mut error: Error) -> Step {
        let end = self.position;
        if !self.env.options.has(Feature::Recover) {
            return Err(error.into());
        } else if self.recovery().closing_at != Some(end) {
            if self.plan_for_end(&mut error)? || self.rewind_for_indentation() {
                return Ok(None);
            }
            let error = self
                .recovery_mut()
                .suspect
                .take()
                .map_or(error, missing_closer);
            self.env.report(self.text, error)?;
            self.recovery_mut().close_quietly_at(end);
        }
        self.force_close()
    }

    /// The frames of the open top-level form, if it can be read again.
    fn open_form(&self) -> Option<&[Frame]> {
        let innermost = self.machine.datum.invocations.last();
        let is_top_level = innermost.is_none_or(|invocation| invocation.scope.is_some());
        let frames = &self.machine.datum.frames[self.scope_depth()..];
        (is_top_level && !frames.is_empty()).then_some(frames)
    }

    fn open_brackets(&self) -> usize {
        let frames = self.open_form().unwrap_or_default();
        frames
            .iter()
            .filter(|frame| frame.kind.has_closer())
            .count()
    }

    /// Goes back to the start of the open top-level form.
    fn rewind(&mut self) {
        let floor = self.scope_depth();
        let start = self.machine.datum.frames[floor].start;
        self.unwind_to(floor);
        self.end_commented_labels();
        self.position = start;
        self.recovery_mut().code_end = start;
        let comments = &mut self.machine.input.comments;
        while comments
            .last()
            .is_some_and(|comment| comment.span.start >= start)
        {
            comments.pop();
        }
        self.env.input.errors.borrow_mut().withdraw_from(start);
    }

    /// Starts the open form again, to watch its indentation, unless that has been done for this input.
    fn rewind_for_indentation(&mut self) -> bool {
        let missing = self.open_brackets();
        let floor = self.scope_depth();
        if self.recovery().has_rewound || missing == 0 {
            return false;
        }
        *self.recovery_mut() = Recovery {
            has_rewound: true,
            missing,
            floor,
            examined_to: usize::MAX,
            ..Recovery::default()
        };
        self.rewind();
        true
    }

    /// The slip that explains a bracket error at `noticed`, in the text from `start` to `end`.
    fn diagnose(&mut self, start: usize, noticed: usize, end: usize) -> Result<Option<Slip>, Stop> {
        self.recovery_mut().examined_to = end;
        let pieces = RoughLexer {
            text: self.text.slice(start, end),
            at: 0,
            mode: self.mode(),
        };
        let column = self.location(start).map_or(0, |location| location.column);
        let diagnosis = match Form::of(pieces, start, column, &self.env.allocator) {
            Ok(Some(mut form)) => form.diagnose(noticed),
            Ok(None) => Ok(None),
            Err(failure) => Err(failure),
        };
        match diagnosis {
            // A diagnosis only improves the error, so the plain one will do.
            Err(AllocFailure::Limit) => Ok(None),
            diagnosis => Ok(diagnosis?),
        }
    }

    /// Where the open top-level form starts, if it is worth searching for a slip.
    fn unexamined_form(&self) -> Option<usize> {
        let start = self.open_form()?[0].start;
        let is_new = start >= self.recovery().examined_to;
        (is_new && context(&self.env.options) > 0).then_some(start)
    }

    /// Plans to mend a form that lacks one closer at the end of the input. If the closer belongs just
    /// there, `error` is moved to that line.
    fn plan_for_end(&mut self, error: &mut Error) -> Result<bool, Stop> {
        let end = self.position;
        let examined_to = self.recovery().examined_to;
        let Some(start) = self.unexamined_form() else {
            return Ok(false);
        };
        if self.open_brackets() != 1 {
            return Ok(false);
        }
        if let Some(slip @ Slip::Missing(at)) = self.diagnose(start, end, end)? {
            let has_code_after = !self.text.slice(at, end).trim_ascii().is_empty();
            if has_code_after {
                self.recovery_mut().planned = Some(slip);
                self.rewind();
                return Ok(true);
            }
            let from_error = self.text.slice(error.span().start.min(at), at);
            if from_error.contains(&b'\n') {
                *error = error.clone().at(Span::new(at, at));
            }
        }
        self.recovery_mut().examined_to = examined_to;
        Ok(false)
    }

    /// Plans to mend the form in which a closer has the wrong shape, if a lost or doubled one explains that.
    pub fn plan_for_mismatch(&mut self, token: Token<'_>) -> Result<bool, Stop> {
        let Some(start) = self.unexamined_form() else {
            return Ok(false);
        };
        // Closers that end both the line and the form are all that there is to it, as at a prompt.
        let mut end = self.run_end(token.after, |c| {
            matches!(token.mode.role(c), Role::Close(_))
        })?;
        let is_repeated =
            self.text.from(token.start - 1).first() == self.text.from(token.start).first();
        let ends_form = end - token.start == self.open_brackets();
        if is_repeated || !ends_form || !matches!(self.text.byte(end)?, None | Some(b'\n' | b'\r'))
        {
            end = self.next_form_start(token.after)?;
        }
        match self.diagnose(start, token.start, end)? {
            None | Some(Slip::Misshapen(_)) => Ok(false),
            slip => {
                self.recovery_mut().planned = slip;
                self.rewind();
                Ok(true)
            }
        }
    }

    /// The end of the line before the next one that starts with `(`, if that is within reach of `from`.
    fn next_form_start(&mut self, from: usize) -> Result<usize, Stop> {
        let reach = from.saturating_add(context(&self.env.options));
        let (end, _) = self.search(from, Scan::default(), |input, at, _| {
            let is_done = *at >= reach || input.byte(*at)?.is_none() || input.has(*at, "\n(")?;
            if !is_done {
                *at += 1;
            }
            Ok(is_done)
        })?;
        Ok(end)
    }

    /// Mends the planned slip, if the position has come to it.
    pub fn mend(&mut self) -> Option<Step> {
        let here = self.position;
        let frame = self.top();
        let is_due =
            |slip: &mut Slip| matches!(*slip, Slip::Missing(at) | Slip::Extra(at) if at <= here);
        let slip = self.recovery_mut().planned.take_if(is_due)?;
        let error = match slip {
            Slip::Missing(at) if at == here && frame.kind.has_closer() => {
                match self.text.from(at) {
                    [found @ (b')' | b']' | b'}'), ..] => {
                        mismatched_closer(frame, char::from(*found), Span::new(at, at + 1))
                    }
                    _ => missing_closer((frame, at)),
                }
            }
            Slip::Extra(at) if at == here => {
                self.position += 1;
                self.extra_closer(at)
            }
            _ => return None,
        };
        if let Err(error) = self.env.report(self.text, error) {
            return Some(Err(error.into()));
        }
        Some(match slip {
            Slip::Missing(_) => self.close_top(),
            _ => Ok(None),
        })
    }

    fn extra_closer(&self, at: usize) -> Error {
        let message = message!(
            "by the indentation, this `{}` is one too many",
            char::from(self.text.from(at)[0])
        );
        Error::of(ErrorKind::UnexpectedCloser, message).at(Span::new(at, at + 1))
    }

    /// The error for a closer with nothing to close. It blames an earlier one that ended the form too soon.
    pub fn stray_closer(&mut self, token: Token<'_>) -> Result<Error, Stop> {
        let from = token
            .start
            .saturating_sub(context(&self.env.options))
            .max(self.recovery().examined_to)
            .max(self.text.base);
        if from < token.start {
            let before = self.text.slice(from, token.start);
            let mut lines = memchr::memrchr_iter(b'\n', before).map(|newline| newline + 1);
            let form = lines
                .find(|&line| before.get(line) == Some(&b'('))
                .map(|line| from + line);
            let origin = self.machine.input.origin;
            let start = form.or(origin.filter(|origin| (from..token.start).contains(origin)));
            self.recovery_mut().examined_to = token.after;
            if let Some(start) = start
                && let Some(Slip::Extra(at)) = self.diagnose(start, token.start, token.after)?
                && at < token.start
            {
                return Ok(self.extra_closer(at));
            }
        }
        let message = message!("unexpected `{}`", char_excerpt(token.c));
        Ok(Error::of(ErrorKind::UnexpectedCloser, message).at(self.span_from(token.start)))
    }

    fn location(&self, offset: usize) -> Option<Location> {
        self.env.input.lines.borrow_mut().locate(self.text, offset)
    }

    /// Whether the top frame should be closed before `token`.
    pub fn indentation_closes(&mut self, token: Token<'_>) -> Result<bool, Stop> {
        let frame = self.top();
        let floor = self.recovery().floor;
        if self.recovery().missing == 0
            || self.machine.datum.frames.len <= floor
            || frame.kind == Kind::Macro
        {
            return Ok(false);
        } else if self.recovery().closing_at == Some(token.start) {
            return Ok(true);
        }
        let role = token.mode.role(token.c);
        let is_comment = role == Role::Semicolon || self.text.has(token.start, "#|")?;
        let places = [self.recovery().code_end, token.start].map(|offset| self.location(offset));
        let [Some(previous), Some(here)] = places else {
            return Ok(false);
        };
        if is_comment
            || matches!(role, Role::Close(_))
            || previous.line == here.line
            || !frame.kind.has_closer()
        {
            return Ok(false);
        }
        let is_outdented = |frame: Frame| {
            self.location(frame.start)
                .is_some_and(|opener| here.column <= opener.column)
        };
        let ends_form =
            matches!(role, Role::Open(_)) && is_outdented(self.machine.datum.frames[floor]);
        let candidate = (frame, self.recovery().code_end);
        // A bracket that ends its line has its items indented by no rule.
        if self.recovery().suspect.is_none() && is_outdented(frame) && !self.parts().is_empty() {
            self.recovery_mut().suspect = Some(candidate);
        }
        if ends_form {
            let suspect = self.recovery_mut().suspect.take();
            let error = missing_closer(suspect.unwrap_or(candidate));
            self.env.report(self.text, error)?;
            self.recovery_mut().closing_at = Some(token.start);
        }
        Ok(ends_form)
    }

    /// Ends the top frame with what it has.
    pub fn force_close(&mut self) -> Step {
        if !self.top().kind.has_closer() {
            return Ok(Some(Word::MISSING));
        }
        // A repair lasts until its form is closed, even if that takes more closers than were missing.
        let is_last = !self.outer_frames().any(|frame| frame.kind.has_closer());
        let missing = &mut self.recovery_mut().missing;
        if is_last || *missing > 1 {
            *missing = missing.saturating_sub(1);
        }
        let position = self.position;
        self.position = self.recovery().code_end.clamp(self.top().start, position);
        let closed = self.close_top();
        self.position = position;
        closed
    }

    /// Whether a closer that does not fit the top frame is more likely an outer one's than a slip.
    pub fn belongs_further_out(&self, shape: Shape) -> bool {
        if shape == Shape::Round || self.top().kind == Kind::Macro {
            return false;
        }
        let mut near = self.outer_frames().take(REACH - 1);
        near.any(|frame| frame.kind.has_closer() && frame.shape() == shape)
    }

    /// The frames around the top one, from the inside out, as far as the nearest macro.
    fn outer_frames(&self) -> impl Iterator<Item = &Frame> {
        let outer = self.machine.datum.frames.iter().rev().skip(1);
        outer.take_while(|frame| frame.kind != Kind::Macro)
    }
}
