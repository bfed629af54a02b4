//! Taking single characters from a port, between reads or inside a macro.

use super::lend::check_location;
use super::port_state::PortState;
use super::switch::LentRead;
use crate::error::Error;
use crate::read::reader::Reader;
use crate::read::state::misuse;
use crate::source::{More, Units};

/// What comes next in a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PortChar {
    /// A character. A byte or code that is not valid in the port's encoding is given as U+FFFD.
    Char(char),
    /// The end of the input.
    End,
    /// The buffer has been consumed. Refill it and call again.
    NeedMore,
}

impl Reader<'_> {
    /// The next character of a port, which is left to be read. The arguments are as for
    /// [`read_port`](Reader::read_port).
    pub fn peek_port_char(
        &mut self,
        port: &mut PortState,
        buffer: &mut Units<'_>,
        is_last: bool,
    ) -> Result<PortChar, Error> {
        self.port_char(port, buffer, is_last, false)
    }

    /// Consumes the next character of a port, between two reads or for a suspended macro. Text that the reader has
    /// looked ahead at comes first. The arguments are as for [`read_port`](Reader::read_port).
    ///
    /// It fails while the port's read waits for more input.
    pub fn take_port_char(
        &mut self,
        port: &mut PortState,
        buffer: &mut Units<'_>,
        is_last: bool,
    ) -> Result<PortChar, Error> {
        self.port_char(port, buffer, is_last, true)
    }

    fn port_char(
        &mut self,
        port: &mut PortState,
        buffer: &mut Units<'_>,
        is_last: bool,
        consumes: bool,
    ) -> Result<PortChar, Error> {
        check_location(port.location)?;
        if port.holds_text() {
            return self.char_through_reader(port, buffer, is_last, consumes);
        }
        if buffer.is_empty() {
            return Ok(if is_last {
                PortChar::End
            } else {
                PortChar::NeedMore
            });
        }
        let Some((c, length)) = buffer.first_char() else {
            return self.char_through_reader(port, buffer, is_last, consumes);
        };
        // The first character settles the case of a port that starts folding, which only a reader can record.
        if consumes && port.must_start_folding() {
            return self.char_through_reader(port, buffer, is_last, consumes);
        }
        if consumes {
            port.pass(c.encode_utf8(&mut [0; 4]).as_bytes(), c.len_utf8());
            *buffer = buffer.after(length);
        }
        Ok(PortChar::Char(c))
    }

    /// Finds the character in the reader's own text, to which it adds what is needed of the buffer.
    #[cold]
    fn char_through_reader(
        &mut self,
        port: &mut PortState,
        buffer: &mut Units<'_>,
        is_last: bool,
        consumes: bool,
    ) -> Result<PortChar, Error> {
        self.attach(port)?;
        let state = &mut *self.state;
        if state.input.ran_out() {
            return Err(misuse("the port's read waits for more input"));
        }
        if state.is_idle_for(port) {
            state.begin_at(port);
        }
        state.window.decoder.assume_utf8();
        let start = state.window.input(None).end();
        // A character has at most four units.
        let copied = state.window.draw(*buffer, 0, 4)?;
        state.window.is_complete = is_last && copied == buffer.len();
        let input = &mut state.machine.input;
        let found = match state.window.input(None).char(input.position) {
            Err(More) => PortChar::NeedMore,
            Ok(None) => PortChar::End,
            Ok(Some(next)) => {
                if consumes {
                    input.position = next.end;
                    input.is_continuation = true;
                }
                PortChar::Char(next.c)
            }
        };
        let consumed = match found {
            PortChar::NeedMore => copied,
            _ => state.give_back_unread(*buffer, start, copied),
        };
        *buffer = buffer.after(consumed);
        state.input.last_lent = Some(LentRead::new(true, false));
        self.detach(port);
        Ok(found)
    }
}
