//! The text of a token that runs up to a delimiter: where it ends, and the name that it spells.

use super::escape::{Target, hex_scalar, unescape};
use crate::allocation::{AllocFailure, Buffer};
use crate::error::{Error, ErrorKind};
use crate::extension::Environment;
use crate::message::{Message, char_excerpt, excerpt};
use crate::number::looks_numeric;
use crate::read::machine::dispatch::Token;
use crate::read::machine::search::{Escaping, NumberPrefix, Quoting, Scan};
use crate::read::machine::{Parser, Stop};
use crate::source::{decode_utf8, push_char};
use crate::syntax::grammar::{
    Backslash, Bars, Grammar, is_among, is_peculiar, is_r6rs_initial, is_r6rs_subsequent,
};
use crate::syntax::{Feature, Mode, Role};

impl Quoting {
    /// The state at the start of a token, or after a number's prefix.
    #[inline]
    pub fn of(mode: &Mode, number_prefix: NumberPrefix) -> Quoting {
        if mode.grammar.symbols.numeric_marks.is_empty() {
            return Quoting::default();
        }
        Quoting {
            number_prefix,
            ..Quoting::default()
        }
    }

    /// Moves over `c`, and says whether it is an ordinary part of what still looks like a number.
    #[inline(always)]
    fn stays_numeric(&mut self, mode: &Mode, c: char) -> bool {
        if self.number_prefix != NumberPrefix::No {
            self.number_prefix = self.number_prefix.after(mode, c);
        }
        self.number_prefix != NumberPrefix::No
    }

    /// How many bytes at the start of `text` would go on the token and leave this state as it is.
    #[inline(always)]
    fn idle_run(&self, mode: &Mode, text: &[u8]) -> usize {
        let run =
            |is_idle: &dyn Fn(u8) -> bool| text.iter().take_while(|&&byte| is_idle(byte)).count();
        match (self.escape, self.open_bar, self.number_prefix) {
            (Escaping::No, None, NumberPrefix::No) => mode.scan.plain_length(text),
            (Escaping::No, None, NumberPrefix::Number) => {
                run(&|byte| byte.is_ascii_alphanumeric() && mode.scan.is_plain(byte))
            }
            (Escaping::No, Some(bar), NumberPrefix::No) => {
                run(&|byte| byte.is_ascii() && byte != b'\\' && char::from(byte) != bar)
            }
            _ => 0,
        }
    }

    /// Moves over `c`, and says whether it goes on the token.
    #[inline(always)]
    pub fn advance(&mut self, mode: &Mode, c: char) -> bool {
        if self.continues_escape(mode, c) || self.stays_numeric(mode, c) {
            return true;
        }
        let rules = &mode.grammar.symbols;
        if let Some(bar) = self.open_bar {
            if c == bar {
                self.open_bar = None;
            } else if c == '\\' && rules.bar_escapes.is_some() {
                self.escape = Escaping::AfterBackslash;
            }
            return true;
        }
        match mode.inner_role(c) {
            None => return false,
            Some(Role::Bar) if rules.bars == Bars::Within => self.open_bar = Some(c),
            Some(Role::Backslash) => self.escape = Escaping::AfterBackslash,
            Some(_) => {}
        }
        true
    }

    /// Moves over `c` if it is part of an escape that has begun, and says whether it is.
    #[inline(always)]
    fn continues_escape(&mut self, mode: &Mode, c: char) -> bool {
        match core::mem::take(&mut self.escape) {
            Escaping::No => return false,
            Escaping::InHex => {}
            Escaping::AfterBackslash => {
                let backslash = mode.grammar.symbols.backslash;
                let starts_hex =
                    backslash == Backslash::Hex || backslash == Backslash::HexOrQuotes && c == 'x';
                if self.open_bar.is_some() || !starts_hex {
                    return true;
                }
            }
        }
        if c.is_ascii_alphanumeric() {
            self.escape = Escaping::InHex;
        }
        c == ';' || c.is_ascii_alphanumeric()
    }
}

impl NumberPrefix {
    /// What a token that could start a number is with `c` added.
    #[inline]
    fn after(self, mode: &Mode, c: char) -> NumberPrefix {
        let is_mark = is_among(c, mode.grammar.symbols.numeric_marks);
        match (self, c) {
            (NumberPrefix::Dot, '.') => NumberPrefix::No,
            (NumberPrefix::Number, _) if is_mark => NumberPrefix::Number,
            _ if mode.delimits(c) => NumberPrefix::No,
            (NumberPrefix::Unread, '+' | '-') => NumberPrefix::Sign,
            (NumberPrefix::Unread, '.') => NumberPrefix::Dot,
            (NumberPrefix::Unread, _) if !c.is_ascii_digit() => NumberPrefix::No,
            _ if is_mark || c.is_ascii_alphanumeric() || is_among(c, "+-./@") => {
                NumberPrefix::Number
            }
            _ => NumberPrefix::No,
        }
    }
}

/// Which parts of a name were quoted.
#[derive(Clone, Copy, Default)]
pub(crate) struct Quoted {
    /// Its first character was.
    pub first: bool,
    /// Its last character was.
    pub last: bool,
    /// Some part was quoted by bars or by a backslash. A hexadecimal escape does not count.
    any: bool,
}

/// A token's text.
pub(crate) enum Spelling<'a> {
    Written(&'a [u8]),
    /// A nested read's start character, and then the text in the input.
    Joined(Buffer<u8>),
}

impl core::ops::Deref for Spelling<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Spelling::Written(text) => text,
            Spelling::Joined(text) => text,
        }
    }
}

impl<'a> Parser<'a> {
    /// Moves to the end of the token, from a point in it with the given quoting state.
    /// With `keeps_dots`, a dot goes on the token even where `cdot` makes it a delimiter.
    #[inline(never)]
    pub fn skip_token(
        &mut self,
        token: Token<'_>,
        quoting: Quoting,
        keeps_dots: bool,
    ) -> Result<(), Stop> {
        let mode = token.mode;
        let start = Scan {
            quoting,
            ..Scan::default()
        };
        let (end, scan) = self.search(
            self.position,
            start,
            #[inline(always)]
            |text, at, scan| {
                *at += scan.quoting.idle_run(mode, text.from(*at));
                let Some(next) = text.char(*at)? else {
                    return Ok(true);
                };
                let goes_on = scan.quoting.advance(mode, next.c)
                    || keeps_dots && next.c == '.' && mode.is_dot('.');
                if goes_on {
                    *at = next.end;
                }
                Ok(!goes_on)
            },
        )?;
        if scan.quoting.open_bar.is_some() {
            return Err(self.cut_short(
                token.start,
                "expected `|` to close the symbol, but the input ended",
            ));
        }
        if scan.quoting.escape != Escaping::No {
            return Err(self.cut_short(token.start, "the input ended inside a `\\` escape"));
        }
        self.position = end;
        Ok(())
    }

    /// Moves past a name that starts at the position, and gives its text as written.
    pub fn skip_name(&mut self, token: Token<'_>) -> Result<&'a [u8], Stop> {
        let from = self.position;
        self.skip_token(token, Quoting::default(), false)?;
        Ok(self.text.slice(from, self.position))
    }

    /// The token's text so far, with its first character even if that was not in the input.
    #[inline]
    pub fn spelling(&self, token: Token<'_>) -> Result<Spelling<'a>, AllocFailure> {
        if token.start < token.after {
            return Ok(Spelling::Written(
                self.text.slice(token.start, self.position),
            ));
        }
        let mut text = Buffer::new(&self.env.allocator);
        push_char(&mut text, token.c)?;
        text.try_extend(self.text.slice(token.after, self.position))?;
        Ok(Spelling::Joined(text))
    }

    /// Leaves in the scratch text the name that `written`, which ends at the position, spells.
    pub fn unquote(
        &mut self,
        mode: &Mode,
        written: &[u8],
        state: Quoting,
    ) -> Result<Quoted, Error> {
        let out = &mut self.machine.scratch;
        out.clear();
        let folds = !mode.has(Feature::CaseSensitive);
        let mut speller = Speller {
            env: self.env,
            end: self.position,
            mode,
            written,
            rest: written,
            folds,
            out,
        };
        let quoted = speller.spell(state)?;
        if folds && quoted.any && mode.grammar.symbols.quoting_stops_folding {
            speller.out.clear();
            speller.rest = written;
            speller.folds = false;
            speller.spell(state)?;
        }

        Ok(quoted)
    }

    /// The error for a token that starts with a backslash, where none may.
    #[cold]
    #[inline(never)]
    pub fn misplaced_backslash(&mut self, token: Token<'_>) -> Stop {
        if let Backslash::Refused(why) = token.mode.grammar.symbols.backslash {
            return self.error(ErrorKind::Unsupported, token.start, why);
        }
        match self.run_end(token.after, |c| !token.mode.delimits(c)) {
            Ok(end) => self.position = end,
            Err(more) => return more.into(),
        }
        let has_escapes = |grammar: &Grammar| {
            matches!(
                grammar.symbols.backslash,
                Backslash::Quotes | Backslash::Hex | Backslash::HexOrQuotes
            )
        };
        let message = match token.mode.other_dialects(has_escapes) {
            Some(dialects) => {
                message!("`\\` cannot start a symbol; as an escape it is {dialects} syntax")
            }
            None => "`\\` cannot start a symbol".into(),
        };
        self.error(ErrorKind::BadSymbol, token.start, message)
    }
}

/// Turns a name as it is written into the name that it spells.
struct Speller<'s> {
    env: &'s Environment,
    mode: &'s Mode,
    /// All of the name as it is written.
    written: &'s [u8],
    /// The offset where it ends.
    end: usize,
    /// The end of `written` that has not been spelled yet.
    rest: &'s [u8],
    /// Whether the case of unquoted characters is folded.
    folds: bool,
    out: &'s mut Buffer<u8>,
}

impl Speller<'_> {
    fn spell(&mut self, mut state: Quoting) -> Result<Quoted, Error> {
        let mode = self.mode;
        let rules = &mode.grammar.symbols;
        let mut quoted = Quoted::default();
        while !self.rest.is_empty() {
            if state.number_prefix == NumberPrefix::No && self.rest.len() < self.written.len() {
                // Plain bytes after the first need no look, one at a time.
                let (run, after) = self.rest.split_at(mode.scan.plain_length(self.rest));
                self.out.try_extend(run)?;
                self.rest = after;
                quoted.last &= run.is_empty();
                if after.is_empty() {
                    break;
                }
            }
            let is_first = self.rest.len() == self.written.len();
            let c = self.take_char()?;
            let role = if state.stays_numeric(mode, c) {
                None
            } else {
                mode.inner_role(c)
            };
            quoted.last = true;
            match role {
                Some(Role::Backslash) if self.is_at_hex_escape() => self.hex_escape()?,
                Some(Role::Backslash) if !self.rest.is_empty() => {
                    let escaped = self.take_char()?;
                    push_char(self.out, escaped)?;
                    quoted.any = true;
                }
                Some(Role::Bar) if rules.bars == Bars::Within => {
                    self.between_bars(c)?;
                    quoted.any = true;
                }
                _ => {
                    quoted.last = false;
                    check_identifier(mode, self.written, c, is_first)?;
                    self.push_folded(c, self.folds)?;
                }
            }
            quoted.first |= quoted.last && is_first;
        }
        Ok(quoted)
    }

    /// The offset of `rest` in the input.
    fn offset(&self) -> usize {
        self.end.saturating_sub(self.rest.len())
    }

    /// `rest` must not be empty.
    #[inline(always)]
    fn take_char(&mut self) -> Result<char, Error> {
        let (c, length) = match decode_utf8(self.rest) {
            Some(decoded) => decoded,
            None => {
                self.env.check_invalid_byte(self.rest[0], self.offset())?;
                (char::REPLACEMENT_CHARACTER, 1)
            }
        };
        self.rest = &self.rest[length..];
        Ok(c)
    }

    #[inline(always)]
    fn push_folded(&mut self, c: char, folds: bool) -> Result<(), AllocFailure> {
        if !folds {
            return push_char(self.out, c);
        }
        for folded in self.mode.grammar.symbols.folding.apply(c) {
            push_char(self.out, folded)?;
        }
        Ok(())
    }

    /// Whether the backslash that has just been taken starts `\x41;`.
    fn is_at_hex_escape(&self) -> bool {
        match self.mode.grammar.symbols.backslash {
            Backslash::Hex => true,
            Backslash::HexOrQuotes => self.rest.starts_with(b"x"),
            _ => false,
        }
    }

    fn hex_escape(&mut self) -> Result<(), Error> {
        let Some((c, length)) = self.rest.strip_prefix(b"x").and_then(hex_scalar) else {
            return Err(bad_identifier(
                self.mode,
                self.written,
                "`\\` must start `\\x…;`",
            ));
        };
        self.rest = &self.rest[1 + length..];
        Ok(self.push_folded(
            c,
            self.folds && self.mode.grammar.symbols.quoting_stops_folding,
        )?)
    }

    /// Takes the text up to the next `bar`, and that bar.
    fn between_bars(&mut self, bar: char) -> Result<(), Error> {
        if self.mode.grammar.symbols.bar_escapes.is_none() {
            while !self.rest.is_empty() {
                let c = self.take_char()?;
                if c == bar {
                    break;
                }
                push_char(self.out, c)?;
            }
            return Ok(());
        }
        let mut buffer = [0; 4];
        let bar = bar.encode_utf8(&mut buffer).as_bytes();
        let mut length = 0;
        while length < self.rest.len() && !self.rest[length..].starts_with(bar) {
            length += if self.rest[length] == b'\\' { 2 } else { 1 };
        }
        let (inside, after) = self.rest.split_at(length.min(self.rest.len()));
        unescape(
            self.env,
            self.mode,
            inside,
            self.offset(),
            Target::BarSymbol,
            self.out,
        )?;
        self.rest = after.get(bar.len()..).unwrap_or_default();
        Ok(())
    }
}

/// Fails if `c` may not stand unquoted where it does in `written`.
#[inline(always)]
fn check_identifier(mode: &Mode, written: &[u8], c: char, is_first: bool) -> Result<(), Error> {
    let is_strict = mode.has(Feature::StrictIdentifiers);
    if !is_strict && (c.is_ascii() || !mode.grammar.symbols.restricts_unicode) {
        return Ok(());
    }
    let must_be_initial = is_first && is_strict && !is_peculiar(written);
    let is_allowed = if must_be_initial {
        is_r6rs_initial(c)
    } else {
        is_r6rs_subsequent(c)
    };
    if is_allowed {
        Ok(())
    } else {
        Err(bad_character(mode, written, c))
    }
}

#[cold]
#[inline(never)]
fn bad_character(mode: &Mode, written: &[u8], c: char) -> Error {
    let place = if is_r6rs_subsequent(c) {
        "start"
    } else {
        "stand in"
    };
    bad_identifier(
        mode,
        written,
        &message!("`{}` cannot {place} one", char_excerpt(c)),
    )
}

#[cold]
#[inline(never)]
fn bad_identifier(mode: &Mode, written: &[u8], why: &str) -> Error {
    let has_bars =
        |other: &Grammar| written.contains(&b'|') && other.features.has(Feature::AcceptBarQuote);
    let elsewhere = if let Some(dialects) =
        mode.other_dialects(|other| looks_numeric(written, &other.numbers))
    {
        message!("; it is a number in {dialects}")
    } else if let Some(dialects) = mode.other_dialects(has_bars) {
        message!("; `|…|` is {dialects} syntax")
    } else {
        Message::default()
    };
    let message = message!(
        "`{}` is not an R6RS identifier: {why}{elsewhere}",
        excerpt(written)
    );
    Error::of(ErrorKind::BadSymbol, message)
}
