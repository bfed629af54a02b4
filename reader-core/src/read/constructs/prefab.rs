//! Racket's prefab structures: `#s(key field …)`.

use crate::datum::{Datum, Immediate, Word};
use crate::error::{Error, ErrorKind};
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Frame, Kind, State};
use crate::read::machine::{Parser, Step};

/// Whether a key, or a list in it, is shared.
fn has_label(key: Datum<'_>) -> Result<bool, Error> {
    if key.word.is(Immediate::Symbol) {
        return Ok(false);
    }
    Ok(key.has_shared_spine()
        || key
            .elements()?
            .into_iter()
            .flatten()
            .any(Datum::has_shared_spine))
}

impl Parser<'_> {
    /// The position is after `#s`.
    #[inline(never)]
    pub fn open_prefab(&mut self, token: Token<'_>) -> Step {
        let Some(shape) = self.eat_opener(token)? else {
            return self.unknown_form(token, None);
        };
        self.push_frame(Kind::Prefab, State::Items, shape, token.start, &[])
    }

    #[inline(never)]
    pub fn build_prefab(&mut self, frame: Frame) -> Result<Word, Error> {
        // Each use of a shared key would cost the key's whole size.
        if let Some(&key) = self.parts().first()
            && has_label(self.store.datum(key))?
        {
            return Err(Error::of(
                ErrorKind::BadPrefab,
                "a prefab structure's key cannot have a label",
            ));
        }
        let allows_mutable = !self.mode().syntax.features.is_restricted();
        let parts = &mut self.machine.datum.values[frame.base as usize..];
        self.build.prefab_word(parts, allows_mutable)
    }
}
