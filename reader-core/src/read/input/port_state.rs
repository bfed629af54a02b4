//! What a host keeps with each of its ports.

use super::directives::Directives;
use crate::read::fast::rarely;
use crate::read::fast::start::FirstBytes;
use crate::source::{Mark, plain_length};
use crate::span::Location;

// These bits lie above those of the directives.
const FOLLOWS_RETURN: u64 = 1 << 60;
const FOLDS_AT_START: u64 = 1 << 61;
const HAS_LOCATIONS: u64 = 1 << 62;

/// All that must be remembered about a port from one [`read_port`](crate::Reader::read_port) to the next.
///
/// It holds the port's place, what directives such as `#!fold-case` have changed, whether the port is at its start,
/// and any text that was consumed to find the end of the last datum. The default is a new port.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PortState {
    /// The place of the next character. A host that takes characters from the buffer itself must count them here.
    /// The port is at its start while this is line 1, column 0 and position 1.
    pub location: Location,
    /// Whether the port starts as if with `#!fold-case`. It has an effect only while the port is at its start.
    pub starts_folding_case: bool,
    /// Whether this port's datums get spans, even if the reader's options lack
    /// [`Feature::Locations`](crate::Feature::Locations).
    pub has_locations: bool,
    /// The directives, and whether the last character was a return.
    saved: u64,
    /// The number of the port's unfinished read, or 0 if there is none.
    pub(super) pending: u64,
}

impl Default for PortState {
    fn default() -> PortState {
        PortState::from_raw(Location::START, [0, 0])
    }
}

impl PortState {
    /// Whether text has been consumed from the buffer and not yet read. While that is so, take the port's
    /// characters with [`take_port_char`](crate::Reader::take_port_char), and not from the buffer.
    #[inline]
    pub fn holds_text(&self) -> bool {
        self.pending != 0 || self.directives().carries_text()
    }

    /// Forgets an unfinished read that the reader has [abandoned](crate::Reader::abandon). Without this, the port's
    /// next read is an error, since text has been lost.
    pub fn forget_unfinished(&mut self) {
        self.pending = 0;
    }

    /// For bindings: a port with this place, and the numbers that [`PortState::to_raw`] gave.
    #[doc(hidden)]
    #[inline]
    pub fn from_raw(location: Location, [saved, pending]: [u64; 2]) -> PortState {
        PortState {
            location,
            starts_folding_case: false,
            has_locations: false,
            saved,
            pending,
        }
    }

    /// For bindings: the private fields.
    #[doc(hidden)]
    #[inline]
    pub fn to_raw(&self) -> [u64; 2] {
        [self.saved, self.pending]
    }

    #[inline]
    pub(super) fn directives(&self) -> Directives {
        Directives::from_bits(self.saved & !FOLLOWS_RETURN)
    }

    #[inline]
    pub(super) fn set_directives(&mut self, directives: Directives) {
        // The location says whether the port has started, which leaves most ports with nothing to save.
        let number = if directives.carries_text() {
            directives
        } else {
            directives.ignoring_start()
        };
        self.saved = number.to_bits() | (self.saved & FOLLOWS_RETURN);
    }

    #[inline]
    pub(super) fn is_at_start(&self) -> bool {
        self.location == Location::START
    }

    #[inline]
    pub(super) fn must_start_folding(&self) -> bool {
        self.starts_folding_case && self.is_at_start()
    }

    /// A number that is the same for two ports only if a reader is set up in the same way for both.
    #[inline]
    pub(super) fn setup(&self) -> u64 {
        let mut setup = self.directives().to_bits();
        if self.must_start_folding() {
            rarely();
            setup |= FOLDS_AT_START;
        }
        if self.has_locations {
            setup |= HAS_LOCATIONS;
        }
        setup
    }

    /// The port's place, for text that has this offset there.
    #[inline]
    pub(super) fn mark(&self, offset: usize) -> Mark {
        Mark {
            offset,
            location: self.location,
            follows_return: self.saved & FOLLOWS_RETURN != 0,
        }
    }

    #[inline]
    pub(super) fn move_to(&mut self, mark: Mark) {
        self.location = mark.location;
        self.saved &= !FOLLOWS_RETURN;
        if mark.follows_return {
            self.saved |= FOLLOWS_RETURN;
        }
    }

    /// As [`PortState::pass`], for a tiny datum, which is usually on one line and alone there.
    #[inline(always)]
    pub(super) fn pass_tiny(&mut self, bytes: &FirstBytes, length: usize) {
        let starts_line = bytes[0] == b'\n';
        let skipped = usize::from(starts_line);
        let width = length - skipped;
        if plain_length(&bytes[skipped..], width) < width || self.saved & FOLLOWS_RETURN != 0 {
            // The copy keeps `self` out of memory on the usual path.
            let mut copy = self.clone();
            copy.pass(bytes, length);
            *self = copy;
            return;
        }
        if starts_line {
            self.location.line += 1;
            self.location.column = 0;
        }
        self.location.column += width;
        self.location.position += length;
    }

    /// Counts `length` bytes of `text`, which were consumed with no change to the directives.
    #[inline(never)]
    pub(super) fn pass(&mut self, text: &[u8], length: usize) {
        let mut mark = self.mark(0);
        mark.advance_over(text, length);
        self.move_to(mark);
    }
}
