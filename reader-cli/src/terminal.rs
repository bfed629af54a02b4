//! Colour, width, and keeping the input's control characters away from the terminal.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};

use anstyle::Style;
use clap::ColorChoice;
use reader_core::is_unprintable;

pub fn has_colour(choice: ColorChoice, stream: &impl IsTerminal) -> bool {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    choice == ColorChoice::Always
        || choice == ColorChoice::Auto && stream.is_terminal() && !is_refused
}

pub fn styled(text: &str, style: Style, has_colour: bool) -> String {
    if has_colour {
        format!("{style}{text}{style:#}")
    } else {
        text.into()
    }
}

/// The width to wrap to when none is given.
pub fn width() -> usize {
    #[cfg(any(unix, windows))]
    if let Some((width, _)) = terminal_size::terminal_size_of(io::stdout()) {
        return usize::from(width.0).min(100);
    }
    80
}

/// `text` with `\u001b` and the like for what should not be shown raw. Inside a JSON string it means the same.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text.into();
    }
    let show = |c| {
        if is_unprintable(c) {
            format!("\\u{:04x}", u32::from(c))
        } else {
            c.into()
        }
    };
    text.chars().map(show).collect()
}

/// Makes each line [`printable`]. Racket has no escapes in symbols, so its writer cannot do this.
pub struct Printable<W>(pub W);

impl<W: Write> Write for Printable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for (index, line) in String::from_utf8_lossy(bytes).split('\n').enumerate() {
            write!(
                self.0,
                "{}{}",
                if index > 0 { "\n" } else { "" },
                printable(line)
            )?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
