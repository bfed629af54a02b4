//! Making errors, and what the machine does after one.

use super::frame::Kind;
use super::{Parser, Stop};
use crate::datum::Word;
use crate::error::{Error, ErrorKind};
use crate::span::Span;
use crate::syntax::Feature;

impl Parser<'_> {
    /// An error about the text from `start` to the position.
    #[cold]
    pub fn error(&self, kind: ErrorKind, start: usize, message: impl AsRef<str>) -> Stop {
        Error::of(kind, message).at(self.span_from(start)).into()
    }

    /// The error for a token that the end of the input has cut short. It consumes the rest of the input.
    #[cold]
    pub fn cut_short(&mut self, start: usize, message: impl AsRef<str>) -> Stop {
        self.position = self.text.end();
        self.error(ErrorKind::UnexpectedEnd, start, message)
    }

    /// The error for a form whose feature is off. It names that feature, and any dialects that have the form.
    #[cold]
    #[inline(never)]
    pub fn disabled(&self, feature: Feature, start: usize, form: &str) -> Stop {
        let own = self.mode().grammar;
        let is_own =
            own.features.has(feature) || own.sharp.iter().any(|row| row.needs == Some(feature));
        let name = feature.name();
        let message = match self
            .mode()
            .other_dialects(|other| other.features.has(feature))
        {
            Some(dialects) if !is_own => {
                message!(
                    "{form} is {dialects} syntax, not {}; the `{name}` option allows it",
                    own.title
                )
            }
            _ => message!("{form} is switched off; see the `{name}` option"),
        };
        self.error(ErrorKind::Disabled, start, message)
    }

    /// Recovers from an error, or hands it to the macro that was reading, or else gives up the datum.
    /// After recovery the result is [`Word::MISSING`], which stands for the datum that could not be read.
    #[cold]
    #[inline(never)]
    pub(super) fn handle_error(&mut self, error: Error) -> Result<Option<Word>, Error> {
        let here = Span::new(self.position, self.position);
        let is_cut_short = error.is_incomplete();
        let Err(error) = self.env.report(self.text, error.or_at(here)) else {
            if is_cut_short {
                self.machine.input.recovery.close_quietly_at(here.end);
            }
            return Ok(Some(Word::MISSING));
        };
        // A limit that was reached in reporting the error has no place yet.
        let error = error.or_at(here);
        self.unwind_to(self.scope_depth());
        self.machine.datum.spliced.clear();
        self.machine.token.start_char = None;
        if self.top().kind == Kind::Macro {
            self.answer(Err(error));
            return Ok(None);
        }
        self.env.datum.queued_datums.borrow_mut().clear();
        Err(self.env.locate(self.text, error))
    }
}
