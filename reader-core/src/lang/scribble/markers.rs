//! What opens and closes the text part of an @-form.

use crate::allocation::Buffer;

use crate::{Error, ErrorKind, Port, Span, TokenKind};

/// Text is compared with the markers at every bar, so their length has to be bounded.
const LONGEST_MARKER: usize = 256;

/// What opens and closes a body and starts a form in it: `{`, `}` and `@`, or such as `|<{`, `}>|` and `|<@`.
pub(super) struct Markers {
    /// What stands before `{` and `@`, and then its mirror image, which stands after `}`.
    affixes: Buffer<u8>,
    pub opener: Span,
}

impl Markers {
    /// Consumes the `{` that comes next.
    pub fn plain(port: Port<'_>) -> Markers {
        port.step();
        port.mark(TokenKind::Open);
        Markers {
            affixes: port.buffer(),
            opener: Span::new(port.position() - 1, port.position()),
        }
    }

    /// How many characters come before the `{` of an opener, if one comes next.
    pub async fn prefix_length(port: Port<'_>, at: char) -> Result<Option<usize>, Error> {
        for length in 0..=LONGEST_MARKER {
            match port.peek_at(length).await {
                Some('{') => return Ok(Some(length)),
                Some('|') => {}
                Some(c) if length > 0 && c.is_ascii_punctuation() && c != at => {}
                _ => return Ok(None),
            }
        }
        Err(port.fail(
            ErrorKind::Macro,
            message!("a body's opening marker is limited to {LONGEST_MARKER} characters"),
        ))
    }

    pub async fn eat_opener(port: Port<'_>, at: char) -> Result<Option<Markers>, Error> {
        let start = port.position();
        let mut affixes = port.buffer();
        let Some(length) = Markers::prefix_length(port, at).await? else {
            return Ok(None);
        };
        if length > 0 {
            port.take_into(&mut affixes, |c| c != '{').await?;
        }
        port.eat("{").await;
        port.mark(TokenKind::Open);
        for index in (0..length).rev() {
            let mark = affixes[index];
            affixes.try_push(
                b"()[]<>"
                    .iter()
                    .position(|&bracket| bracket == mark)
                    .map_or(mark, |at| b")(][><"[at]),
            )?;
        }
        Ok(Some(Markers {
            affixes,
            opener: Span::new(start, port.position()),
        }))
    }

    pub fn affixes(&self) -> (&str, &str) {
        if self.affixes.is_empty() {
            return ("", "");
        }
        str::from_utf8(&self.affixes)
            .unwrap_or_default()
            .split_at(self.affixes.len() / 2)
    }
}

/// Consumes `first` and then `second`, if they come next.
pub(super) async fn eat_both(port: Port<'_>, first: &str, second: &str) -> bool {
    for (offset, c) in first
        .char_indices()
        .chain(second.char_indices().map(|(at, c)| (first.len() + at, c)))
    {
        if port.peek_at(offset).await != Some(c) {
            return false;
        }
    }
    port.eat(first).await && port.eat(second).await
}
