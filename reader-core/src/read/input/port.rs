//! Reading a datum from a port in one call.
//!
//! A call first attaches the port: it sets the reader up as the port's state says. It then reads, in place if it can,
//! and detaches the port by saving what has changed. A tiny datum changes nothing in the reader, which is then left
//! idle, and the next port with the same setup needs no attaching.

use super::directives::Directives;
use super::lend::{TINY, check_location, is_in_range};
use super::port_state::PortState;
use super::switch::{LentRead, unique_number};
use crate::datum::{Arena, Datum, Word};
use crate::error::{Error, ErrorKind};
use crate::read::fast::start::{NO_BYTES, first_bytes};
use crate::read::machine::Stop;
use crate::read::reader::{Progress, Reader, progress_of};
use crate::read::state::{State, misuse};
use crate::source::{Mark, Units};
use crate::span::Location;
use crate::syntax::{Feature, Syntax};

/// What a reader knows of the port that its input comes from.
pub(crate) struct AttachedPort {
    /// The number of the port's unfinished read, or 0 if there is none.
    pub pending: u64,
    /// The place that the unfinished read last left in the port's state. Any other place there is the host's doing.
    left_at: Location,
    /// Whether the input is a port's at all.
    is_attached: bool,
    /// The port's [`PortState::setup`] while the reader is idle, and otherwise [`NOT_IDLE`].
    idle_setup: u64,
    /// Whether that setup allows a quick start. It is valid while the reader is idle.
    is_quick: bool,
}

const NOT_IDLE: u64 = u64::MAX;

impl AttachedPort {
    pub const NONE: AttachedPort = AttachedPort {
        pending: 0,
        left_at: Location::START,
        is_attached: false,
        idle_setup: NOT_IDLE,
        is_quick: false,
    };

    #[inline]
    pub fn is_attached(&self) -> bool {
        self.is_attached
    }

    /// Whatever gives the reader text, or changes its mode, must call this.
    #[inline]
    pub fn end_idling(&mut self) {
        self.idle_setup = NOT_IDLE;
    }
}

impl State {
    /// Whether the reader has no text, and is set up for this port.
    #[inline(always)]
    pub(super) fn is_idle_for(&self, port: &PortState) -> bool {
        self.input.port.idle_setup == port.setup() && port.pending == 0
    }

    /// Applies the port's own switches to the mode.
    fn apply_switches(&mut self, port: &PortState) -> Result<(), Error> {
        let syntax = &self.machine.input.mode.syntax;
        let mut features = syntax.features;
        if port.must_start_folding() {
            features = features.with(Feature::CaseSensitive, false);
        }
        if port.has_locations && !features.has(Feature::Locations) {
            features = features
                .with(Feature::Locations, true)
                .with(Feature::SyntaxRestrictions, false);
        }
        if features != syntax.features {
            let syntax = Syntax {
                features,
                ..syntax.clone()
            };
            self.machine.input.mode = self.machine.modes.get(syntax)?;
        }
        Ok(())
    }

    /// Starts counting from the port's place, in an input that is still empty.
    #[inline]
    pub(super) fn begin_at(&mut self, port: &PortState) {
        self.input.port.end_idling();
        self.machine.input.is_continuation = !port.is_at_start();
        self.env.input.lines.borrow_mut().start_at(port.mark(0));
    }

    /// Whether a macro, such as that of a `#lang`, has changed the syntax in a way that no directive could.
    fn has_syntax_of_macro(&self) -> bool {
        let syntax = &self.machine.input.mode.syntax;
        let initial = &self.machine.modes.initial.syntax;
        syntax.dialect != initial.dialect || !syntax.has_extensions_of(initial)
    }

    /// Whether the text that has just been read may be asked for again, by the caller or by a later read.
    fn needs_text(&self) -> bool {
        let input = &self.machine.input;
        self.machine.is_mid_datum()
            || !input.comments.is_empty()
            || !self.input.errors.is_empty()
            || input.recovery.looks_past(input.position)
            || self.has_syntax_of_macro()
    }

    /// Counts the lines in the first `length` bytes of `text`, which is not kept, and gives the place after them.
    /// With locations it makes an index of them, and gives `None` if there is no room for that.
    fn count_lines(&mut self, text: &[u8], length: usize) -> Option<Mark> {
        let has_locations = self.machine.input.mode.has(Feature::Locations);
        let end = self
            .env
            .input
            .lines
            .borrow_mut()
            .pass_over(&text[..length], has_locations)?;
        self.window.stand_at(length);
        Some(end)
    }

    /// Reads a tiny datum in place, while idle for `port`. If the datum goes on, a run must go on with it.
    #[inline(always)]
    fn read_tiny_utf8(
        &mut self,
        arena: &Arena,
        port: &mut PortState,
        text: &[u8],
    ) -> Option<(Word, usize)> {
        let mut room = None;
        let bytes = first_bytes(text, &mut room);
        let word = self.start_quickly(&arena.0, bytes)?;
        let length = self.take_quick_start();
        port.pass_tiny(bytes, length);
        Some((word, length))
    }

    /// Reads a tiny datum from other units, while idle for `port`. If there is none, it leaves the reader as it was.
    #[inline(always)]
    fn read_tiny_units(
        &mut self,
        arena: &Arena,
        port: &mut PortState,
        units: Units<'_>,
    ) -> Option<(Word, usize)> {
        let mut bytes = NO_BYTES;
        units.copy_ascii(bytes.first_chunk_mut()?);
        let word = self.start_quickly(&arena.0, &bytes);
        let length = self.take_quick_start();
        let Some(word) = word else {
            self.machine.abandon(&self.env);
            self.input.pinned_arena = None;
            return None;
        };
        port.pass_tiny(&bytes, length);
        Some((word, length))
    }

    /// Reads a tiny datum, while idle for `port`.
    #[inline(always)]
    fn read_tiny<'a>(
        &mut self,
        arena: &'a Arena,
        port: &mut PortState,
        buffer: &mut Units<'_>,
    ) -> Option<Datum<'a>> {
        if !self.input.port.is_quick {
            return None;
        }
        let word = match buffer {
            Units::Utf8([]) => return None,
            Units::Utf8(text) => {
                let (word, length) = self.read_tiny_utf8(arena, port, text)?;
                *text = &text[length..];
                word
            }
            _ if self.copy_size_hint >= TINY => return None,
            _ => {
                let (word, length) = self.read_tiny_units(arena, port, *buffer)?;
                *buffer = buffer.after(length);
                word
            }
        };
        Some(arena.0.datum(word))
    }

    /// Gives how far a quick start has come, and goes back to the start of the empty input.
    #[inline(always)]
    fn take_quick_start(&mut self) -> usize {
        self.machine.input.origin = None;
        core::mem::take(&mut self.machine.input.position)
    }
}

impl Reader<'_> {
    /// Reads the next datum from a port. `buffer` is the port's unread text, and `is_last` says that no more
    /// follows it. The call moves `buffer` past what it consumes, and brings `port` up to date.
    ///
    /// After [`Progress::NeedMore`] the buffer is empty: refill it and call again. UTF-8 is read in place, and is
    /// copied only if a datum crosses a refill, is bad, has comments to keep or suspends a macro.
    ///
    /// One reader serves any number of ports, and each call drops any other input that it had. While one port's
    /// read is unfinished, reading another is an [`ErrorKind::Misuse`] that changes nothing.
    /// Datums that a macro has spliced in keep the read unfinished until the last one has been given.
    ///
    /// The spans, comments and recovered errors of a read are valid until the next one.
    ///
    /// ```
    /// use reader_core::{Arena, Dialect, Options, PortState, Progress, Reader, Units};
    ///
    /// let arena = Arena::new();
    /// let mut reader = Reader::incremental(&Options::new(Dialect::R7rs));
    /// let mut port = PortState::default();
    /// port.starts_folding_case = true;
    ///
    /// let mut buffer = Units::Utf8(b"(One\n Tw");
    /// assert!(matches!(reader.read_port(&arena, &mut port, &mut buffer, false)?, Progress::NeedMore));
    /// buffer = Units::Utf8(b"o) rest");
    /// let progress = reader.read_port(&arena, &mut port, &mut buffer, false)?;
    /// assert!(matches!(progress, Progress::Datum(datum) if datum.to_string() == "(one two)"));
    /// assert_eq!((port.location.line, port.location.column), (2, 5));
    /// assert_eq!(buffer.len(), " rest".len());
    /// # Ok::<(), reader_core::Error>(())
    /// ```
    #[inline(always)]
    pub fn read_port<'a>(
        &mut self,
        arena: &'a Arena,
        port: &mut PortState,
        buffer: &mut Units<'_>,
        is_last: bool,
    ) -> Result<Progress<'a>, Error> {
        match self.read_tiny_from_port(arena, port, buffer) {
            Some(datum) => Ok(Progress::Datum(datum)),
            None => self.read_port_in_full(arena, port, buffer, is_last),
        }
    }

    /// For bindings: the first half of [`read_port`](Reader::read_port), which reads a tiny datum and cannot fail.
    #[doc(hidden)]
    #[inline(always)]
    pub fn read_tiny_from_port<'a>(
        &mut self,
        arena: &'a Arena,
        port: &mut PortState,
        buffer: &mut Units<'_>,
    ) -> Option<Datum<'a>> {
        if !self.state.is_idle_for(port) || !is_in_range(port.location) {
            return None;
        }
        self.state.read_tiny(arena, port, buffer)
    }

    /// For bindings: the second half of [`read_port`](Reader::read_port), which must follow the first at once.
    #[doc(hidden)]
    #[inline]
    pub fn read_port_in_full<'a>(
        &mut self,
        arena: &'a Arena,
        port: &mut PortState,
        buffer: &mut Units<'_>,
        is_last: bool,
    ) -> Result<Progress<'a>, Error> {
        check_location(port.location)?;
        if !self.state.is_idle_for(port) {
            self.attach(port)?;
            if !self.state.is_idle_for(port) {
                return self.read_copied(arena, port, buffer, is_last);
            }
            if let Some(datum) = self.state.read_tiny(arena, port, buffer) {
                return Ok(Progress::Datum(datum));
            }
        }
        if buffer.is_empty() && !is_last {
            return Ok(Progress::NeedMore);
        }
        let Units::Utf8(text) = *buffer else {
            self.state.begin_at(port);
            return self.read_copied(arena, port, buffer, is_last);
        };
        let (progress, consumed) = self.read_in_place(arena, port, text, is_last);
        *buffer = Units::Utf8(&text[consumed..]);
        progress
    }

    /// Sets the reader up for a port, or takes up that port's unfinished read.
    #[inline(never)]
    pub(super) fn attach(&mut self, port: &mut PortState) -> Result<(), Error> {
        let attached = &self.state.input.port;
        if attached.pending != port.pending {
            if attached.pending != 0 {
                return Err(misuse(
                    "another port's read is unfinished; finish it or abandon it first",
                ));
            }
            port.forget_unfinished();
            return Err(misuse(
                "this port's unfinished read was abandoned, or is in another reader",
            ));
        }
        if port.pending != 0 {
            if port.location != attached.left_at {
                self.set_location(port.location)?;
            }
            return Ok(());
        }
        let directives = port.directives();
        if let Err(error) = self.switch_port(directives, None) {
            // The text that another reader kept is lost. The port goes on after it, once that has been reported.
            self.restart();
            if directives.carries_text() && error.kind() == ErrorKind::Misuse {
                port.set_directives(Directives::default());
            }
            return Err(error);
        }
        self.state.apply_switches(port)?;
        if port.must_start_folding() {
            // From here on, the folding is one of the port's directives.
            port.set_directives(self.directives());
        }
        let state = &mut *self.state;
        state.input.port.is_attached = true;
        if directives.carries_text() {
            state.machine.input.is_continuation = !port.is_at_start();
            state.machine.input.comments.clear();
            state.input.errors.clear();
            let mark = port.mark(state.machine.input.position);
            state.env.input.lines.borrow_mut().jump_to(mark)?;
        } else {
            state.input.port.idle_setup = port.setup();
            state.input.port.is_quick = state.may_start_quickly();
        }
        Ok(())
    }

    /// Reads from a copy of the buffer, which follows any text that the reader has from the port.
    #[inline(never)]
    fn read_copied<'a>(
        &mut self,
        arena: &'a Arena,
        port: &mut PortState,
        buffer: &mut Units<'_>,
        is_last: bool,
    ) -> Result<Progress<'a>, Error> {
        let (progress, consumed) = self.poll_lent(arena, *buffer, is_last);
        *buffer = buffer.after(consumed);
        self.detach(port);
        progress
    }

    /// Runs the machine on the port's own text, and gives how many bytes of it are consumed.
    #[inline(never)]
    fn read_in_place<'a>(
        &mut self,
        arena: &'a Arena,
        port: &mut PortState,
        text: &[u8],
        is_last: bool,
    ) -> (Result<Progress<'a>, Error>, usize) {
        let state = &mut *self.state;
        state.begin_at(port);
        state.window.decoder.assume_utf8();
        state.window.is_complete = is_last;
        let outcome = state.run(Some(text), &arena.0);
        state.window.is_complete = false;
        state.env.input.has_ended.set(false);
        let has_run_out = matches!(outcome, Err(Stop::More));
        let has_ended = matches!(outcome, Err(Stop::End));
        let consumed = if has_run_out {
            text.len()
        } else {
            state.machine.input.position
        };
        let is_plain = (outcome.is_ok() || has_ended) && !state.needs_text();
        if is_plain && let Some(end) = state.count_lines(text, consumed) {
            port.move_to(end);
            self.save_directives(port);
            return (progress_of(outcome, arena), consumed);
        }
        if let Err(error) = self.append(&text[..consumed], false) {
            self.restart();
            return (Err(error), 0);
        }
        let state = &mut *self.state;
        state.env.input.lines.borrow_mut().forget_after(consumed);
        if !has_run_out {
            state.machine.token.partial_token = Default::default();
            state.input.last_lent = Some(LentRead::new(true, has_ended));
        }
        self.detach(port);
        (progress_of(outcome, arena), consumed)
    }

    /// Saves in `port` where the reader stands, which has the text up to there.
    pub(super) fn detach(&mut self, port: &mut PortState) {
        let state = &mut *self.state;
        let text = state.window.input(None);
        let position = state.machine.input.position;
        let is_waiting = state.input.ran_out() && (position < text.end() || state.needs_text());
        if !is_waiting
            && let Some(mark) = state.env.input.lines.borrow_mut().mark_at(text, position)
        {
            port.move_to(mark);
        }
        // Without `last_lent`, the read has stopped early for lack of memory, and may still have text.
        let was_cut_short = state.input.last_lent.is_none() && position < text.end();
        if is_waiting || was_cut_short || state.machine.is_mid_datum() {
            if port.pending == 0 {
                port.pending = unique_number();
            }
        } else {
            port.pending = 0;
            self.save_directives(port);
        }
        let attached = &mut self.state.input.port;
        attached.pending = port.pending;
        attached.left_at = port.location;
    }

    fn save_directives(&self, port: &mut PortState) {
        let state = &*self.state;
        let directives = match &state.input.last_lent {
            Some(read) if state.has_syntax_of_macro() => read.ticket(),
            _ => self.directives(),
        };
        port.set_directives(directives);
    }
}
