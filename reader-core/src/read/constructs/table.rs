//! Hash tables: `#hash((key . value) …)` and the other kinds. `list` reads the entries' brackets and dots.

use crate::datum::{Equality, Word};
use crate::error::Error;
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Kind, State};
use crate::read::machine::{Parser, Step};

pub(super) const ENTRY_FORM: &str = "a hash table's entry must be `(key . value)`";

impl Parser<'_> {
    /// The position is after `#hash` or the like.
    #[inline(never)]
    pub fn open_table(&mut self, token: Token<'_>, equality: Equality) -> Step {
        let Some(shape) = self.eat_opener(token)? else {
            return self.unknown_form(token, None);
        };
        let header = [Word::fixnum(equality as i64)];
        self.push_frame(
            Kind::Table,
            State::ChecksEachToken,
            shape,
            token.start,
            &header,
        )
    }

    #[inline(never)]
    pub fn build_table(&self) -> Result<Word, Error> {
        let parts = self.parts();
        let equality = Equality::ALL[parts[0].as_fixnum().unwrap_or(0) as usize];
        self.build.table_word(equality, &parts[1..])
    }
}
