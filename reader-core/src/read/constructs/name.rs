//! The text of a token that runs up to a delimiter: where it ends, and the name that it spells.

use crate::allocation::Buffer;

use super::escape::{Target, hex_scalar};
use crate::error::{AllocFailure, Error, ErrorKind};
use crate::message::{Message, char_excerpt, excerpt};
use crate::number::looks_numeric;
use crate::read::machine::dispatch::Token;
use crate::read::machine::search::{Escaping, NumberPrefix, Quoting, Scan};
use crate::read::machine::{Parser, Stop};
use crate::source::{decode_utf8, push_char};
use crate::syntax::grammar::{
    Backslash, Bars, is_among, is_peculiar, is_r6rs_initial, is_r6rs_subsequent,
};
use crate::syntax::{Feature, Mode, Role, dialects_with};

impl Quoting {
    /// The state for a token that may be a number, where that changes what goes on it.
    #[inline]
    pub fn of(mode: &Mode, number_prefix: NumberPrefix) -> Quoting {
        let matters = !mode.grammar.symbols.numeric_marks.is_empty();
        Quoting {
            number_prefix: if matters {
                number_prefix
            } else {
                NumberPrefix::No
            },
            ..Quoting::default()
        }
    }

    /// Whether `c` is an ordinary part of what still looks like a number.
    #[inline]
    fn stays_numeric(&mut self, mode: &Mode, c: char) -> bool {
        self.number_prefix = match (self.number_prefix, c) {
            (NumberPrefix::No, _) | (NumberPrefix::Dot, '.') => NumberPrefix::No,
            (NumberPrefix::Number, _) if is_among(c, mode.grammar.symbols.numeric_marks) => {
                NumberPrefix::Number
            }
            _ if mode.delimits(c) => NumberPrefix::No,
            (NumberPrefix::Unread, '+' | '-') => NumberPrefix::Sign,
            (NumberPrefix::Unread, '.') => NumberPrefix::Dot,
            (NumberPrefix::Unread, _) if !c.is_ascii_digit() => NumberPrefix::No,
            _ if c.is_ascii_alphanumeric()
                || is_among(c, "+-./@")
                || is_among(c, mode.grammar.symbols.numeric_marks) =>
            {
                NumberPrefix::Number
            }
            _ => NumberPrefix::No,
        };
        self.number_prefix != NumberPrefix::No
    }

    /// How many bytes at the start of `text` would go on the token and leave this state as it is.
    #[inline]
    fn idle_run(&self, mode: &Mode, text: &[u8]) -> usize {
        if self.escape != Escaping::No || self.open_bar.is_some() {
            return 0;
        }
        let is_idle = |byte: u8| {
            self.number_prefix == NumberPrefix::No
                || self.number_prefix == NumberPrefix::Number && byte.is_ascii_alphanumeric()
        };
        text.iter()
            .take_while(|&&byte| mode.scan.plain.contains(byte) && is_idle(byte))
            .count()
    }

    /// Moves over `c`. False if `c` ends the token.
    #[inline]
    pub fn advance(&mut self, mode: &Mode, c: char) -> bool {
        let rules = &mode.grammar.symbols;
        let is_in_hex = match core::mem::take(&mut self.escape) {
            Escaping::No => false,
            Escaping::InHex => true,
            Escaping::AfterBackslash => match rules.backslash {
                _ if self.open_bar.is_some() => return true,
                Backslash::Hex => true,
                Backslash::HexOrQuotes if c == 'x' => true,
                _ => return true,
            },
        };
        if is_in_hex && (c == ';' || c.is_ascii_alphanumeric()) {
            self.escape = if c == ';' {
                Escaping::No
            } else {
                Escaping::InHex
            };
            return true;
        } else if self.stays_numeric(mode, c) {
            return true;
        }
        match (mode.inner_role(c), self.open_bar) {
            (_, Some(bar)) if bar == c => self.open_bar = None,
            (_, Some(_)) if c == '\\' && rules.bar_escapes.is_some() => {
                self.escape = Escaping::AfterBackslash
            }
            (_, Some(_)) => {}
            (Some(Role::Bar), _) if rules.bars == Bars::Within => self.open_bar = Some(c),
            (Some(Role::Backslash), _) => self.escape = Escaping::AfterBackslash,
            (role, _) => return role.is_some(),
        }
        true
    }
}

/// Which parts of a name were quoted.
#[derive(Clone, Copy, Default)]
pub(crate) struct Quoted {
    pub first: bool,
    pub last: bool,
    any: bool,
}

pub(crate) enum Spelling<'a> {
    Written(&'a [u8]),
    Joined(Buffer<u8>),
}

impl core::ops::Deref for Spelling<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Spelling::Written(text) => text,
            Spelling::Joined(text) => text,
        }
    }
}

impl<'a> Parser<'a> {
    /// Moves to the end of the token, from a point in it with the given quoting state.
    pub fn skip_token(
        &mut self,
        token: Token<'_>,
        quoting: Quoting,
        keeps_dots: bool,
    ) -> Result<(), Stop> {
        let (end, scan) = self.search(
            self.machine.position,
            Scan {
                quoting,
                ..Scan::default()
            },
            |input, at, scan| {
                *at += scan.quoting.idle_run(token.mode, input.from(*at));
                let Some(next) = input.char(*at)? else {
                    return Ok(true);
                };
                let goes_on = scan.quoting.advance(token.mode, next.c)
                    || keeps_dots && next.c == '.' && token.mode.is_dot('.');
                *at = if goes_on { next.end } else { *at };
                Ok(!goes_on)
            },
        )?;
        if scan.quoting.open_bar.is_some() {
            return Err(self.cut_short(
                token.start,
                "expected `|` to close the symbol, but the input ended",
            ));
        } else if scan.quoting.escape != Escaping::No {
            return Err(self.cut_short(token.start, "the input ended inside a `\\` escape"));
        }
        self.machine.position = end;
        Ok(())
    }

    /// Moves past a name that starts here, and gives its text as written.
    pub fn skip_name(&mut self, token: Token<'_>) -> Result<&'a [u8], Stop> {
        let from = self.machine.position;
        self.skip_token(token, Quoting::default(), false)?;
        Ok(self.input.slice(from, self.machine.position))
    }

    /// The token's text so far, with its first character even if that was not in the input.
    pub fn spelling(&self, token: Token<'_>) -> Result<Spelling<'a>, AllocFailure> {
        if token.start < token.after {
            return Ok(Spelling::Written(
                self.input.slice(token.start, self.machine.position),
            ));
        }
        let mut text = Buffer::new(&self.env.allocator);
        push_char(&mut text, token.c)?;
        text.try_extend(self.input.slice(token.after, self.machine.position))?;
        Ok(Spelling::Joined(text))
    }

    /// Leaves in the scratch text the name that `raw`, which ends here, spells.
    pub fn unquote(&mut self, mode: &Mode, raw: &[u8], state: Quoting) -> Result<Quoted, Error> {
        let mut out = self.machine.text.take();
        out.clear();
        out.try_reserve(raw.len())?;
        let folds = !mode.has(Feature::CaseSensitive);
        let quoted = self.spell_out(mode, raw, state, folds, &mut out)?;
        if folds && quoted.any && mode.grammar.symbols.quoting_stops_folding {
            out.clear();
            self.spell_out(mode, raw, state, false, &mut out)?;
        }
        self.machine.text = out;
        Ok(quoted)
    }

    fn spell_out(
        &self,
        mode: &Mode,
        raw: &[u8],
        mut state: Quoting,
        folds: bool,
        out: &mut Buffer<u8>,
    ) -> Result<Quoted, Error> {
        let offset = |rest: &[u8]| self.machine.position.saturating_sub(rest.len());
        let take = |rest: &mut &[u8]| {
            let invalid = || {
                self.env
                    .check_invalid_byte(rest[0], offset(rest))
                    .map(|()| (char::REPLACEMENT_CHARACTER, 1))
            };
            let (c, length) = decode_utf8(rest).map_or_else(invalid, Ok)?;
            *rest = &rest[length..];
            Ok::<_, Error>(c)
        };
        let (rules, mut rest, mut quoted) = (&mode.grammar.symbols, raw, Quoted::default());
        let push_folded = |c: char, folds: bool, out: &mut Buffer<u8>| match folds {
            true => rules
                .folding
                .apply(c)
                .into_iter()
                .try_for_each(|c| push_char(out, c)),
            false => push_char(out, c),
        };
        while !rest.is_empty() {
            let (is_first, before) = (rest.len() == raw.len(), rest);
            let c = take(&mut rest)?;
            let role = mode.inner_role(c).filter(|_| !state.stays_numeric(mode, c));
            let is_hex = rules.backslash == Backslash::Hex
                || rules.backslash == Backslash::HexOrQuotes && rest.starts_with(b"x");
            quoted.last = true;
            match role {
                Some(Role::Backslash) if is_hex => {
                    let escape = rest.strip_prefix(b"x").and_then(hex_scalar);
                    let (c, length) =
                        escape.ok_or_else(|| bad_identifier(raw, "`\\` must start `\\x…;`"))?;
                    push_folded(c, folds && rules.quoting_stops_folding, out)?;
                    rest = &rest[1 + length..];
                }
                Some(Role::Backslash) if !rest.is_empty() => push_char(out, take(&mut rest)?)?,
                Some(Role::Bar) if rules.bars == Bars::Within => {
                    let (inside, bar) = (rest, &before[..before.len() - rest.len()]);
                    while !rest.is_empty() && !rest.starts_with(bar) {
                        match rules.bar_escapes {
                            Some(_) => {
                                rest = &rest[rest.len().min(1 + usize::from(rest[0] == b'\\'))..]
                            }
                            None => push_char(out, take(&mut rest)?)?,
                        }
                    }
                    if rules.bar_escapes.is_some() {
                        self.unescape(
                            mode,
                            &inside[..inside.len() - rest.len()],
                            offset(inside),
                            Target::BarSymbol,
                            out,
                        )?;
                    }
                    rest = rest.get(bar.len()..).unwrap_or_default();
                }
                _ => {
                    quoted.last = false;
                    check_identifier(mode, raw, c, is_first)?;
                    push_folded(c, folds, out)?;
                }
            }
            quoted.first |= quoted.last && is_first;
            quoted.any |= quoted.last && !(role == Some(Role::Backslash) && is_hex);
        }
        Ok(quoted)
    }

    /// The error for a token that starts with a backslash, where none may.
    pub fn misplaced_backslash(&mut self, token: Token<'_>) -> Stop {
        if let Backslash::Refused(why) = token.mode.grammar.symbols.backslash {
            return self.error(ErrorKind::Unsupported, token.start, why);
        }
        match self.run_end(token.after, |c| !token.mode.delimits(c)) {
            Ok(end) => self.machine.position = end,
            Err(more) => return more.into(),
        }
        let escapes = |grammar: &crate::syntax::grammar::Grammar| {
            matches!(
                grammar.symbols.backslash,
                Backslash::Quotes | Backslash::Hex | Backslash::HexOrQuotes
            )
        };
        let dialects = dialects_with(escapes).unwrap_or_default();
        self.error(
            ErrorKind::BadSymbol,
            token.start,
            message!("`\\` cannot start a symbol; as an escape it is {dialects} syntax"),
        )
    }
}

/// Fails if `c` may not stand unquoted where it does in `raw`.
#[inline]
fn check_identifier(mode: &Mode, raw: &[u8], c: char, is_first: bool) -> Result<(), Error> {
    let is_strict = mode.has(Feature::StrictIdentifiers);
    if !is_strict && (c.is_ascii() || !mode.grammar.symbols.restricts_unicode) {
        return Ok(());
    }
    let is_initial = is_first && is_strict && !is_peculiar(raw);
    if if is_initial {
        is_r6rs_initial(c)
    } else {
        is_r6rs_subsequent(c)
    } {
        return Ok(());
    }
    let place = if is_r6rs_subsequent(c) {
        "start"
    } else {
        "stand in"
    };
    Err(bad_identifier(
        raw,
        &message!("`{}` cannot {place} one", char_excerpt(c)),
    ))
}

fn bad_identifier(raw: &[u8], why: &str) -> Error {
    let as_number = dialects_with(|other| looks_numeric(raw, &other.numbers))
        .map(|dialects| message!("; it is a number in {dialects}"));
    let with_bars = || {
        dialects_with(|other| raw.contains(&b'|') && other.features.has(Feature::AcceptBarQuote))
    };
    let elsewhere: Message = as_number
        .or_else(|| Some(message!("; `|…|` is {} syntax", with_bars()?)))
        .unwrap_or_default();
    Error::of(
        ErrorKind::BadSymbol,
        message!(
            "`{}` is not an R6RS identifier: {why}{elsewhere}",
            excerpt(raw)
        ),
    )
}
