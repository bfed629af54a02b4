//! Symbols, keywords, and the `#` forms that a name follows.

use super::escape::Target;
use crate::datum::{Class, Word};
use crate::error::{Error, ErrorKind};
use crate::number::{Prefix, looks_numeric};
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Kind, State};
use crate::read::machine::search::{NumberPrefix, Quoting};
use crate::read::machine::{Parser, Step, Stop};
use crate::source::decode_utf8;
use crate::span::Shape;
use crate::syntax::grammar::{Bars, Form};
use crate::syntax::{Feature, Mode, Role};

/// The name of a symbol such as `λ` that `text` starts with, if it is short, literal and delimited.
fn literal_symbol<'t>(mode: &Mode, text: &'t [u8]) -> Option<&'t [u8]> {
    if !mode.has(Feature::CaseSensitive)
        || mode.has(Feature::StrictIdentifiers)
        || mode.grammar.symbols.restricts_unicode
    {
        return None;
    }
    let (table, mut length) = (&mode.scan, 0);
    while length < 64 {
        length += match decode_utf8(&text[length..])? {
            (c, 1) if table.plain.contains(c as u8) => 1,
            (c, 1) => {
                return (table.delimiters[c as usize] && text[length - 1] != table.keyword_suffix)
                    .then(|| &text[..length]);
            }
            (c, width) => (mode.inner_role(c) == Some(Role::Constituent)).then_some(width)?,
        };
    }
    None
}

fn is_lone_dot(mode: &Mode, text: &[u8]) -> bool {
    decode_utf8(text).is_some_and(|(c, length)| length == text.len() && mode.is_dot(c))
}

impl Parser<'_> {
    /// Finishes an atom, giving any error the token's place.
    pub fn finish_atom(&self, token: Token<'_>, word: Result<Word, Error>) -> Step {
        self.atom(
            word.map_err(|error| error.or_at(self.span_from(token.start)))?,
            token.start,
        )
    }

    pub fn read_symbol_or_number(&mut self, token: Token<'_>) -> Step {
        let mode = token.mode;
        let text = self.input.from(token.start);
        if token.start < token.after
            && let Some(name) = match u8::try_from(token.c) {
                Ok(first @ ..128) => mode.scan.plain_symbol(text).filter(|name| name[0] == first),
                _ => literal_symbol(mode, text),
            }
        {
            self.machine.position = token.start + name.len();
            return self.atom(self.build.symbol_word(name)?, token.start);
        }
        if mode.role(token.c) == Role::Bar && mode.grammar.symbols.bars != Bars::Within {
            return self.read_bar_symbol(token);
        }
        let mut quoting = Quoting::of(mode, NumberPrefix::Unread);
        quoting.advance(mode, token.c);
        self.skip_token(token, quoting, false)?;
        if !mode.grammar.numbers.hash_digits
            && looks_numeric(&self.spelling(token)?, &mode.grammar.numbers)
        {
            self.refuse_hash_digits(token)?;
        }
        let word = self.symbol_or_number(token);
        self.finish_atom(token, word)
    }

    fn symbol_or_number(&mut self, token: Token<'_>) -> Result<Word, Error> {
        let (mode, raw) = (token.mode, self.spelling(token)?);
        if mode.may_start_number(token.c)
            && let Some(number) = self.number(token, Prefix::default(), &raw)?
        {
            return Ok(number);
        }
        let quoted = self.unquote(mode, &raw, Quoting::of(mode, NumberPrefix::Unread))?;
        let name = &self.machine.text[..];
        let keyword = match name {
            _ if raw.len() == 1 => None,
            [b':', rest @ ..] if mode.has(Feature::PrefixKeywords) && !quoted.first => Some(rest),
            [rest @ .., b':'] if mode.has(Feature::SuffixKeywords) && !quoted.last => Some(rest),
            _ => None,
        };
        Ok(keyword.map_or_else(
            || self.build.symbol_word(name),
            |name| self.build.keyword_word(name),
        )?)
    }

    /// Reads the name that starts here into the scratch text, and gives how it is written.
    fn read_name(&mut self, token: Token<'_>) -> Result<&[u8], Stop> {
        let raw = self.skip_name(token)?;
        self.unquote(token.mode, raw, Quoting::default())
            .map_err(|error| error.or_at(self.span_from(token.start)))?;
        Ok(raw)
    }

    /// The position is after `#:`.
    pub fn read_keyword(&mut self, token: Token<'_>) -> Step {
        let (mode, rules) = (token.mode, &token.mode.grammar.symbols);
        if rules.bars != Bars::Within && self.input.has(self.machine.position, "|")? {
            return self.push_frame(
                Kind::Keyword,
                State::AwaitsDatum,
                Shape::Round,
                token.start,
                &[],
            );
        }
        match self.read_name(token)? {
            b"" if !rules.empty_keywords => Err(self.error(
                ErrorKind::BadSymbol,
                token.start,
                "expected a name after `#:`",
            )),
            name if is_lone_dot(mode, name)
                && rules.empty_keywords
                && mode.has(Feature::AcceptDot) =>
            {
                Err(self.error(
                    ErrorKind::BadDot,
                    token.start,
                    "`.` cannot be a keyword's name",
                ))
            }
            _ => self.atom(self.build.keyword_word(&self.machine.text)?, token.start),
        }
    }

    /// `#%name` or `##name`.
    pub fn read_sharp_symbol(&mut self, token: Token<'_>) -> Step {
        let mode = token.mode;
        self.read_name(token)?;
        self.machine
            .text
            .try_extend(&[b'#', self.input.from(token.after)[0]])?;
        self.machine.text.rotate_right(2);
        let word = match (&self.machine.text[..], mode.form_of("")) {
            (name, Some(Form::Hashes(head))) if name.iter().all(|&byte| byte == b'#') => {
                return self.headed_list(head, &[Word::fixnum(name.len() as i64 - 1)], token.start);
            }
            ([name @ .., b':'], _)
                if mode.grammar.symbols.sharp_keywords && mode.has(Feature::SuffixKeywords) =>
            {
                self.build.keyword_word(name)
            }
            (name, _) => self.build.symbol_word(name),
        };
        self.atom(word?, token.start)
    }

    /// The position is after `#%`, or after `#`, an optimisation level and `%`.
    pub fn read_primitive(&mut self, token: Token<'_>, head: &str, level: Option<usize>) -> Step {
        self.read_name(token)?;
        let name = self.build.symbol_word(&self.machine.text)?;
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
    pub fn read_uninterned(&mut self, token: Token<'_>) -> Step {
        let (mode, bar) = (token.mode, self.input.char(self.machine.position)?);
        let has_own_bars = mode.grammar.symbols.bars != Bars::Within;
        if let Some(bar) = bar.filter(|bar| has_own_bars && mode.role(bar.c) == Role::Bar) {
            self.machine.position = bar.end;
            let text = self.skip_quoted(token, bar.c, "symbol")?;
            let name = self.decode_text(mode, text.start, text.end, Target::BarSymbol);
            return self.finish_atom(
                token,
                name.and_then(|name| Ok(self.build.uninterned(self.decoded(name), None)?.word)),
            );
        }
        match self.read_name(token)? {
            b"" if has_own_bars => Err(self.error(
                ErrorKind::BadSymbol,
                token.start,
                "expected a name after `#:`",
            )),
            [_, .., b':'] if mode.has(Feature::SuffixKeywords) => Err(self.error(
                ErrorKind::Unsupported,
                token.start,
                "an uninterned keyword is not read",
            )),
            _ => self.atom(
                self.build.uninterned(&*self.machine.text, None)?.word,
                token.start,
            ),
        }
    }

    /// The position is after `#{`.
    pub fn read_unique_uninterned(&mut self, token: Token<'_>) -> Step {
        // The names are made only once the token is known to be all there, so that feeding makes each once.
        let from = self.machine.position;
        let second = self.skip_name(token).and_then(|_| {
            Ok(self.run_end(self.machine.position, |c| token.mode.role(c) == Role::Space)?)
        })?;
        self.machine.position = second;
        self.skip_name(token)?;
        if self.input.byte(self.machine.position)?.is_none() {
            return Err(self.cut_short(
                token.start,
                "expected `}` to close the symbol, but the input ended",
            ));
        } else if !self.eat(b'}')? {
            return Err(self.error(
                ErrorKind::BadSymbol,
                token.start,
                "expected `#{name unique-name}`",
            ));
        }
        let (end, mut names) = (self.machine.position, [Word::ZERO; 2]);
        for (name, start) in names.iter_mut().zip([from, second]) {
            self.machine.position = start;
            let read = self.read_name(token).map(|_| ());
            self.machine.position = end;
            *name = read
                .and_then(|()| Ok(self.store.heap.bytes(Class::STRING, &self.machine.text)?))?;
        }
        self.atom(
            self.store.heap.words(Class::UNINTERNED, &names)?,
            token.start,
        )
    }
}
