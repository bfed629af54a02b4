//! Symbols, keywords, and the `#` forms that a name follows.

use core::ops::Range;

use super::escape::Target;
use super::name::Quoted;
use crate::datum::{Class, Immediate, Word};
use crate::error::{Error, ErrorKind};
use crate::number::{Prefix, looks_numeric, starts_with_digit};
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Kind, State};
use crate::read::machine::search::{NumberPrefix, Quoting};
use crate::read::machine::{Parser, Step, Stop};
use crate::source::decode_utf8;
use crate::span::Shape;
use crate::syntax::grammar::{Bars, Form};
use crate::syntax::{Feature, HAS_DESCRIPTIONS, Mode, Role};

/// Whether `name` is a symbol's or a keyword's, and which part of it is left without the keyword's colon.
#[inline(always)]
pub(crate) fn symbol_or_keyword(
    mode: &Mode,
    name: &[u8],
    quoted: Quoted,
) -> (Immediate, Range<usize>) {
    match name {
        [b':', ..] if mode.has(Feature::PrefixKeywords) && !quoted.first => {
            (Immediate::Keyword, 1..name.len())
        }
        [.., b':'] if mode.has(Feature::SuffixKeywords) && !quoted.last => {
            (Immediate::Keyword, 0..name.len() - 1)
        }
        _ => (Immediate::Symbol, 0..name.len()),
    }
}

fn is_lone_dot(mode: &Mode, text: &[u8]) -> bool {
    decode_utf8(text).is_some_and(|(c, length)| length == text.len() && mode.is_dot(c))
}

impl<'a> Parser<'a> {
    /// Finishes an atom, and gives any error the token's place.
    #[inline(always)]
    pub fn finish_atom(&self, token: Token<'_>, word: Result<Word, Error>) -> Step {
        match word {
            Ok(word) => self.atom(word, token.start),
            Err(error) => Err(error.or_at(self.span_from(token.start)).into()),
        }
    }

    /// Reads a token that runs up to a delimiter.
    #[inline(never)]
    pub fn read_symbol_or_number(&mut self, token: Token<'_>) -> Step {
        let mode = token.mode;
        if mode.role(token.c) == Role::Bar && mode.grammar.symbols.bars != Bars::Within {
            return self.read_bar_symbol(token);
        }
        let mut quoting = Quoting::of(mode, NumberPrefix::Unread);
        quoting.advance(mode, token.c);
        self.skip_token(token, quoting, false)?;
        let written = self.spelling(token)?;
        let rules = &mode.grammar.numbers;
        if !rules.hash_digits && looks_numeric(&written, rules) {
            self.refuse_hash_digits(token)?;
        }
        let mut number = Ok(None);
        if mode.may_start_number(token.c) {
            number = self.number(token, Prefix::default(), &written);
        }
        if HAS_DESCRIPTIONS && matches!(number, Ok(None)) {
            let rules = &mode.grammar.symbols;
            if rules.refuses_bad_numbers
                && mode.may_start_number(token.c)
                && starts_with_digit(&written)
            {
                return Err(self.bad_number_token(token, token.start));
            }
            if let Some(head) = rules.qualifier
                && memchr::memmem::find(&written, b"::").is_some()
            {
                let word = self.qualified_name(token, head, &written);
                return self.finish_atom(token, word);
            }
        }
        let word = number
            .transpose()
            .unwrap_or_else(|| self.unquoted_symbol(mode, &written));
        self.finish_atom(token, word)
    }

    /// The symbol or keyword that is `written` just before the position.
    #[inline(never)]
    fn unquoted_symbol(&mut self, mode: &Mode, written: &[u8]) -> Result<Word, Error> {
        let quoted = self.unquote(mode, written, Quoting::of(mode, NumberPrefix::Unread))?;
        let name = &self.machine.scratch[..];
        let (kind, part) = match written {
            [_] => (Immediate::Symbol, 0..name.len()),
            _ => symbol_or_keyword(mode, name, quoted),
        };
        Ok(self.build.named_word(kind, &name[part])?)
    }

    /// Reads a character that is a symbol by itself.
    #[inline(never)]
    pub fn read_one_char_symbol(&mut self, token: Token<'_>) -> Step {
        let symbol = self
            .build
            .symbol_word(token.c.encode_utf8(&mut [0; 4]).as_bytes())?;
        self.atom(symbol, token.start)
    }

    /// Reads the name that starts at the position into the scratch text, and gives how it is written.
    fn read_name(&mut self, token: Token<'_>) -> Result<&'a [u8], Stop> {
        let written = self.skip_name(token)?;
        let unquoted = self.unquote(token.mode, written, Quoting::default());
        unquoted.map_err(|error| error.or_at(self.span_from(token.start)))?;
        Ok(written)
    }

    /// The position is after `#:`.
    #[inline(never)]
    pub fn read_keyword(&mut self, token: Token<'_>) -> Step {
        let mode = token.mode;
        let rules = &mode.grammar.symbols;
        if rules.bars != Bars::Within && self.text.has(self.position, "|")? {
            return self.push_frame(
                Kind::Keyword,
                State::AwaitsDatum,
                Shape::Round,
                token.start,
                &[],
            );
        }
        let written = self.read_name(token)?;
        if written.is_empty() && !rules.empty_keywords {
            return Err(self.error(
                ErrorKind::BadSymbol,
                token.start,
                "expected a name after `#:`",
            ));
        }
        if rules.empty_keywords && mode.has(Feature::AcceptDot) && is_lone_dot(mode, written) {
            return Err(self.error(
                ErrorKind::BadDot,
                token.start,
                "`.` cannot be a keyword's name",
            ));
        }
        self.atom(self.build.keyword_word(&self.machine.scratch)?, token.start)
    }

    /// Ends a `#:` that has waited in a frame for `word`, which must be a symbol.
    pub fn finish_keyword(&mut self, word: Word) -> Step {
        let start = self.pop_frame().start;
        let symbol = self.store.heap.bare(word);
        if !symbol.is(Immediate::Symbol) {
            return Err(self.error(
                ErrorKind::BadSymbol,
                start,
                "`#:` must be followed by a symbol",
            ));
        }
        self.atom(
            Word::named(Immediate::Keyword, symbol.payload(), symbol.stamp()),
            start,
        )
    }

    /// Reads `#%name` or `##name`. The position is after the second character.
    #[inline(never)]
    pub fn read_sharp_symbol(&mut self, token: Token<'_>) -> Step {
        let mode = token.mode;
        self.read_name(token)?;
        let name = &mut self.machine.scratch;
        name.try_extend(&[0; 2])?;
        let rest_length = name.len() - 2;
        name.copy_within(..rest_length, 2);
        name[..2].copy_from_slice(&[b'#', self.text.from(token.after)[0]]);

        let name = &self.machine.scratch[..];
        if name.iter().all(|&byte| byte == b'#')
            && let Some(Form::Hashes(head)) = mode.form_of("")
            && mode.reads_repl_forms()
        {
            return self.headed_list(head, &[Word::fixnum(name.len() as i64 - 1)], token.start);
        }
        let may_be_keyword =
            mode.grammar.symbols.sharp_keywords && mode.has(Feature::SuffixKeywords);
        let word = match name {
            [name @ .., b':'] if may_be_keyword => self.build.keyword_word(name)?,
            _ => self.build.symbol_word(name)?,
        };
        self.atom(word, token.start)
    }

    /// The position is after `#%`, or after `#`, an optimisation level and `%`.
    #[inline(never)]
    pub fn read_primitive(&mut self, token: Token<'_>, head: &str, level: Option<usize>) -> Step {
        self.read_name(token)?;
        let name = self.build.symbol_word(&self.machine.scratch)?;
        match level {
            None => self.headed_list(head, &[name], token.start),
            Some(level @ (2 | 3)) => {
                self.headed_list(head, &[Word::fixnum(level as i64), name], token.start)
            }
            Some(_) => Err(self.error(
                ErrorKind::BadSyntax,
                token.start,
                "a primitive's level is 2 or 3",
            )),
        }
    }

    /// The position is after `#:`.
    #[inline(never)]
    pub fn read_uninterned(&mut self, token: Token<'_>) -> Step {
        let mode = token.mode;
        let bars_quote_whole_names = mode.grammar.symbols.bars != Bars::Within;
        if let Some(bar) = self.text.char(self.position)?
            && bars_quote_whole_names
            && mode.role(bar.c) == Role::Bar
        {
            self.position = bar.end;
            let inside = self.skip_quoted(token, bar.c, "symbol")?;
            let name = self.decode_text(mode, inside, Target::BarSymbol);
            let word =
                name.and_then(|name| Ok(self.build.uninterned(self.decoded(name), None)?.word));
            return self.finish_atom(token, word);
        }
        match self.read_name(token)? {
            b"" if bars_quote_whole_names => Err(self.error(
                ErrorKind::BadSymbol,
                token.start,
                "expected a name after `#:`",
            )),
            [_, .., b':'] if mode.has(Feature::SuffixKeywords) => Err(self.error(
                ErrorKind::Unsupported,
                token.start,
                "an uninterned keyword is not read",
            )),
            _ => {
                let symbol = self.build.uninterned(&*self.machine.scratch, None)?;
                self.atom(symbol.word, token.start)
            }
        }
    }

    /// Reads `#{name unique-name}`. The position is after `#{`.
    #[inline(never)]
    pub fn read_unique_uninterned(&mut self, token: Token<'_>) -> Step {
        // The names are made only once the token is known to be all there, so that feeding makes each once.
        let first_start = self.position;
        self.skip_name(token)?;
        let second_start = self.run_end(self.position, |c| token.mode.role(c) == Role::Space)?;
        self.position = second_start;
        self.skip_name(token)?;
        if self.text.byte(self.position)?.is_none() {
            return Err(self.cut_short(
                token.start,
                "expected `}` to close the symbol, but the input ended",
            ));
        }
        if !self.eat(b'}')? {
            return Err(self.error(
                ErrorKind::BadSymbol,
                token.start,
                "expected `#{name unique-name}`",
            ));
        }
        let names = [
            self.name_as_string(token, first_start)?,
            self.name_as_string(token, second_start)?,
        ];
        self.atom(
            self.store.heap.words(Class::UNINTERNED, &names)?,
            token.start,
        )
    }

    /// A string of the name at the offset `start`. The position stays where it is.
    fn name_as_string(&mut self, token: Token<'_>, start: usize) -> Result<Word, Stop> {
        let end = core::mem::replace(&mut self.position, start);
        let written = self.read_name(token);
        self.position = end;
        written?;
        Ok(self
            .store
            .heap
            .bytes(Class::STRING, &self.machine.scratch)?)
    }
}
