//! Wording errors without allocating.

use core::fmt::{self, Write};

use arrayvec::ArrayString;

/// A short text on the stack. What does not fit is left out.
#[derive(Clone, Copy, Default)]
pub(crate) struct Message(ArrayString<768>);

/// As `format!`, but gives a [`Message`].
macro_rules! message {
    ($($argument:tt)*) => { $crate::message::Message::new(format_args!($($argument)*)) };
}

impl Message {
    #[cold]
    #[inline(never)]
    pub fn new(text: fmt::Arguments<'_>) -> Message {
        let mut message = Message::default();
        let _ = message.write_fmt(text);
        message
    }
}

impl Write for Message {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.chars()
            .try_for_each(|c| self.0.try_push(c))
            .map_err(|_| fmt::Error)
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Message {
        message!("{text}")
    }
}

impl core::ops::Deref for Message {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for Message {
    fn as_ref(&self) -> &str {
        self
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

/// Whether a character is invisible, or could steer a terminal or reorder what it shows.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// Characters, with U+FFFD for what is not UTF-8.
pub(crate) fn lossy_chars(text: &[u8]) -> impl Iterator<Item = char> {
    text.utf8_chunks().flat_map(|chunk| {
        chunk
            .valid()
            .chars()
            .chain((!chunk.invalid().is_empty()).then_some(char::REPLACEMENT_CHARACTER))
    })
}

/// A piece of input made fit for a message.
pub(crate) fn excerpt(text: impl AsRef<[u8]>) -> Message {
    #[cold]
    fn shorten(text: &[u8]) -> Message {
        const LONGEST: usize = 60;
        let mut out = Message::default();
        for (count, c) in lossy_chars(&text[..text.len().min(LONGEST * 4 + 4)])
            .enumerate()
            .take(LONGEST + 1)
        {
            let _ = match c {
                _ if count == LONGEST => out.write_char('…'),
                _ if is_unprintable(c) => write!(out, "{}", c.escape_default()),
                _ => out.write_char(c),
            };
        }
        out
    }
    shorten(text.as_ref())
}

pub(crate) fn char_excerpt(c: char) -> Message {
    excerpt(c.encode_utf8(&mut [0; 4]))
}
