//! One reader for many ports: what it must carry from one read of a port to the next.
//!
//! To find the end of a datum, the reader may have to consume text that follows it. A few bytes of such lookahead
//! travel in the port's [`Directives`]. Recovery can look much further ahead; the reader then parks the port's input
//! when it turns to another port, and the number holds a ticket for it.

use core::cell::Cell;

use portable_atomic::{AtomicU64, Ordering};

use super::directives::{Contents, Directives};
use crate::allocation::{AllocFailure, Local};
use crate::error::Error;
use crate::read::machine::InputState;
use crate::read::reader::Reader;
use crate::read::state::{State, misuse};
use crate::source::{Lines, Window};
use crate::span::Location;
use crate::syntax::Limit;

/// The most inputs that a reader keeps parked. A host never says that it has closed a port, so old ones must go.
const MOST_PARKED: usize = 256;

/// A number above zero that no other call in the process gives, so that no reader mistakes another's for its own.
pub(super) fn unique_number() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// How the latest call of [`Reader::poll_lent`] left its port.
pub(crate) struct LentRead {
    /// Whether the port's next text may be a byte-order mark or `#!`, which mean more at the start of an input.
    may_look_like_a_start: bool,
    /// Whether the call found the end of the input.
    has_ended: bool,
    /// The number with a ticket that has been given out for this state, if any.
    ticket: Cell<Option<Directives>>,
}

impl LentRead {
    #[inline]
    pub fn new(may_look_like_a_start: bool, has_ended: bool) -> LentRead {
        LentRead {
            may_look_like_a_start,
            has_ended,
            ticket: Cell::new(None),
        }
    }

    pub fn ticket(&self) -> Directives {
        let ticket = self
            .ticket
            .get()
            .unwrap_or_else(|| Directives::of_ticket(unique_number()));
        self.ticket.set(Some(ticket));
        ticket
    }
}

/// The input of a port that the reader has turned away from.
pub(crate) struct Parked {
    ticket: Directives,
    window: Window,
    lines: Lines,
    input: InputState,
}

impl State {
    /// The ticket that has been given out for the current input, if any.
    #[inline]
    pub(crate) fn ticket(&self) -> Option<Directives> {
        self.input.last_lent.as_ref()?.ticket.get()
    }

    /// Keeps the current input for when its ticket comes back. If it cannot be kept, that is an error then.
    #[cold]
    pub(crate) fn park(&mut self, ticket: Directives) -> Result<(), AllocFailure> {
        let machine = &mut self.machine;
        // Datums that a macro has spliced in live in the arena, which the next port's reads will reset.
        if machine.is_mid_datum() {
            return Ok(());
        }
        let most_bytes = self.env.options.limits.get(Limit::Memory) / 4;
        let bytes = |parked: &[Parked]| {
            parked
                .iter()
                .map(|input| input.window.size())
                .sum::<usize>()
        };
        while self.parked.len() >= MOST_PARKED || bytes(&self.parked) > most_bytes {
            self.parked.remove(0);
        }
        self.parked.try_reserve(1)?;
        let lines = self.env.input.lines.borrow().fork()?;
        let fresh = InputState::new(machine.modes.initial.clone(), &self.env.allocator);
        let mut input = core::mem::replace(&mut machine.input, fresh);
        input.comments.take();
        self.parked.try_push(Parked {
            ticket,
            window: self.window.take(),
            lines,
            input,
        })
    }

    /// Makes a parked input the current one, in place of one that has not started.
    fn unpark(&mut self, ticket: Directives) -> Result<(), Error> {
        let Some(index) = self.parked.iter().position(|input| input.ticket == ticket) else {
            let error = misuse(
                "text that was consumed from this port is lost: another reader has it, or this one could not keep it",
            );
            // A host's loop may not look at the result of the switch, so the next read fails too.
            self.window.decoder.refusal = Some(error.clone());
            return Err(error);
        };
        let parked = self.parked.remove(index);
        self.window = parked.window;
        self.env.input.lines.replace(parked.lines);
        self.input.last_datum_end = parked.input.position;
        self.machine.input = parked.input;
        Ok(())
    }

    /// Whether nothing of the input has been given yet.
    fn is_blank(&self) -> bool {
        self.machine.input.origin.is_none()
            && self.window.input(None).end() == 0
            && !self.window.is_complete
    }

    fn set_syntax_changes(&mut self, changes: u64) -> Result<(), Error> {
        let machine = &mut self.machine;
        if changes == 0 {
            machine.input.mode = machine.modes.initial.clone();
            return Ok(());
        }
        let syntax = machine.modes.initial.syntax.with_directives(changes);
        machine.input.mode = machine.modes.get(syntax.ok_or_else(unknown_number)?)?;
        Ok(())
    }
}

fn unknown_number() -> Error {
    misuse("these are no directives of this dialect")
}

impl Reader<'_> {
    /// What to keep with a port after a read, for [`switch_port`](Reader::switch_port).
    ///
    /// It says what the directives read so far have changed. A change that a macro made, as `#lang` may, is not among
    /// them. After [`poll_lent`](Reader::poll_lent) it also carries any text that was consumed but not yet read, so
    /// ask for it after any [`take_back`](Reader::take_back).
    #[inline]
    pub fn directives(&self) -> Directives {
        let state = &*self.state;
        let machine = &self.state.machine;
        let changes = if Local::ptr_eq(&machine.input.mode, &machine.modes.initial) {
            0
        } else {
            machine
                .input
                .mode
                .syntax
                .directives_since(&machine.modes.initial.syntax)
        };
        let number = Directives::of_changes(changes);
        let Some(read) = &state.input.last_lent else {
            return number;
        };
        if state.input.ran_out() || machine.datum.frames.len > 1 {
            return number;
        }
        let lookahead = self.input().from(machine.input.position);
        let is_recovering =
            !read.has_ended && machine.input.recovery.looks_past(machine.input.position);
        if is_recovering || !machine.datum.spliced.is_empty() {
            return read.ticket();
        }
        if !lookahead.is_empty() {
            return Directives::with_lookahead(changes, lookahead).unwrap_or_else(|| read.ticket());
        }
        let has_started = machine.input.position > 0 || machine.input.is_continuation;
        if has_started && read.may_look_like_a_start {
            number.started()
        } else {
            number
        }
    }

    /// Puts [`directives`](Reader::directives) from a reader of the same dialect in force, in place of any
    /// others. Right after a [`restart`](Reader::restart), the text that they carry starts the input.
    /// It fails inside an unfinished datum.
    pub fn set_directives(&mut self, directives: Directives) -> Result<(), Error> {
        let state = &mut *self.state;
        if state.machine.is_mid_datum() {
            return Err(misuse("directives can be set only between datums"));
        }
        state.input.port.end_idling();
        let is_blank = state.is_blank();
        match directives.contents().ok_or_else(unknown_number)? {
            Contents::Inline { changes, lookahead } => {
                state.set_syntax_changes(changes)?;
                if is_blank && !lookahead.is_empty() {
                    state.window.decoder.assume_utf8();
                    let appended = state.window.append(&lookahead, false);
                    state.window.decoder.refusal = appended.clone().err();
                    appended?;
                }
            }
            Contents::Ticket if is_blank => state.unpark(directives)?,
            Contents::Ticket if state.ticket() == Some(directives) => {}
            Contents::Ticket => {
                return Err(misuse(
                    "these directives carry text, so they can only start an input",
                ));
            }
        }
        state.machine.input.is_continuation |= is_blank && directives.has_started();
        Ok(())
    }

    /// Turns to a port, to go on reading it with [`poll_lent`](Reader::poll_lent). Any unfinished datum is dropped.
    ///
    /// `directives` are those that the port's last read left, or the default for a new port. `location` is the place
    /// of its next character. A byte-order mark or a first line of `#!/` is skipped only at the start of a port.
    ///
    /// It fails if the reader that gave `directives` kept text for the port, and is not this one or has lost that
    /// text. The next read then gives the same error.
    ///
    /// ```
    /// use reader_core::{Arena, Dialect, Directives, Options, Progress, Reader, Units};
    ///
    /// let (arena, mut reader) = (Arena::new(), Reader::incremental(&Options::new(Dialect::R6rs)));
    /// // The reader must see what follows `#` to know that the number has ended.
    /// assert!(matches!(reader.poll_lent(&arena, Units::Utf8(b"12#"), false), (Ok(Progress::NeedMore), 3)));
    /// assert!(matches!(reader.poll_lent(&arena, Units::Utf8(b"t"), true), (Ok(Progress::Datum(_)), 0)));
    /// let saved = reader.directives();
    ///
    /// reader.switch_port(Directives::default(), None)?;
    /// // Here another port would be read.
    /// reader.switch_port(saved, None)?;
    /// let (progress, _) = reader.poll_lent(&arena, Units::Utf8(b"t"), true);
    /// assert!(matches!(progress?, Progress::Datum(datum) if datum.to_string() == "#t"));
    /// # Ok::<(), reader_core::Error>(())
    /// ```
    #[inline]
    pub fn switch_port(
        &mut self,
        directives: Directives,
        location: Option<Location>,
    ) -> Result<(), Error> {
        let is_same_input =
            self.state.ticket() == Some(directives) && self.state.machine.datum.frames.len == 1;
        if !is_same_input {
            self.restart();
            self.state.machine.input.is_continuation = directives.has_started();
            if !directives.is_plain() {
                self.set_directives(directives)?;
            }
        }
        let Some(location) = location else {
            return Ok(());
        };
        self.state.machine.input.is_continuation |= location != Location::new(1, 0, 1);
        self.set_location(location)
    }
}
