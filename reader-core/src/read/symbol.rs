//! Symbols, keywords and numbers: the tokens that run up to a delimiter.

use reader_alloc::Buffer;

use super::dispatch::Token;
use super::escape::{Target, hex_scalar};
use super::machine::{Flow, Halt, Parser, owners};
use crate::datum::Word;
use crate::error::{Error, ErrorKind, Full};
use crate::message::excerpt;
use crate::number::{NumberReader, Prefix, looks_numeric};
use crate::source::{decode_utf8, push_char};
use crate::syntax::grammar::{Symbols, is_r6rs_initial, is_r6rs_subsequent};
use crate::syntax::{Feature, Mode, Role};

/// The second word of a search's state. The first is the open bar's code plus one, or zero.
const ESCAPING: usize = 1;

/// Moves the quoting state over `c`. False if `c` ends the token.
#[inline]
fn advance(mode: &Mode, c: char, [bar, escape]: &mut [usize; 2]) -> bool {
    let style = mode.grammar.symbols;
    if std::mem::take(escape) == ESCAPING {
        if style != Symbols::R6rs || c == ';' {
            return true;
        } else if c.is_ascii_alphanumeric() {
            *escape = ESCAPING;
            return true;
        }
    }
    match mode.inner_role(c) {
        _ if *bar == c as usize + 1 => *bar = 0,
        _ if *bar != 0 => *escape = usize::from(c == '\\' && style == Symbols::Chicken),
        Some(Role::Bar) if matches!(style, Symbols::Racket | Symbols::Chicken) => *bar = c as usize + 1,
        Some(Role::Backslash) => *escape = ESCAPING,
        role => return role.is_some(),
    }
    true
}

/// Whether the ends of a name were quoted.
#[derive(Clone, Copy, Default)]
struct Quoting {
    first: bool,
    last: bool,
}

enum Spelling<'a> {
    Written(&'a [u8]),
    Joined(Buffer<u8>),
}

impl std::ops::Deref for Spelling<'_> {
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
    fn skip_token(&mut self, token: Token<'_>, state: [usize; 2], keeps_dots: bool) -> Result<(), Halt> {
        let (end, [bar, escape]) = self.search(self.m.position, state, |input, at, state| {
            let Some(next) = input.char(*at)? else { return Ok(true) };
            let goes_on = advance(token.mode, next.c, state) || keeps_dots && next.c == '.';
            *at = if goes_on { next.end } else { *at };
            Ok(!goes_on)
        })?;
        if bar != 0 {
            return Err(self.cut_short(token.start, "expected `|` to close the symbol, but the input ended"));
        } else if escape == ESCAPING {
            return Err(self.cut_short(token.start, "the input ended inside a `\\` escape"));
        }
        self.m.position = end;
        Ok(())
    }

    /// The token's text so far, with its first character even if that was not in the input.
    fn spelling(&self, token: Token<'_>) -> Result<Spelling<'a>, Full> {
        if token.start < token.after {
            return Ok(Spelling::Written(self.input.slice(token.start, self.m.position)));
        }
        let mut text = Buffer::new(self.link.allocator);
        push_char(&mut text, token.c)?;
        text.try_extend(self.input.slice(token.after, self.m.position))?;
        Ok(Spelling::Joined(text))
    }

    /// Leaves in the scratch text the name that `raw`, which ends here, spells.
    fn unquote(&mut self, mode: &Mode, raw: &[u8]) -> Result<Quoting, Error> {
        let mut out = self.m.text.take();
        out.clear();
        out.reserve_within(raw.len(), self.store.heap.budget())?;
        let offset = |rest: &[u8]| self.m.position.saturating_sub(rest.len());
        let take = |rest: &mut &[u8]| {
            let (c, length) = decode_utf8(rest).map_or_else(
                || {
                    self.link
                        .check_invalid_byte(rest[0], offset(rest))
                        .map(|()| (char::REPLACEMENT_CHARACTER, 1))
                },
                Ok,
            )?;
            *rest = &rest[length..];
            Ok::<_, Error>(c)
        };
        let (grammar, mut rest, mut quoting) = (mode.grammar, raw, Quoting::default());
        while !rest.is_empty() {
            let (is_first, before) = (rest.len() == raw.len(), rest);
            let c = take(&mut rest)?;
            quoting.last = true;
            match (mode.inner_role(c), grammar.symbols) {
                (Some(Role::Backslash), Symbols::R6rs) => {
                    let escape = rest.strip_prefix(b"x").and_then(hex_scalar);
                    let (c, length) =
                        escape.ok_or_else(|| self.bad_identifier(raw, "`\\` must start `\\x…;`"))?;
                    push_char(&mut out, c)?;
                    rest = &rest[1 + length..];
                }
                (Some(Role::Backslash), _) if !rest.is_empty() => push_char(&mut out, take(&mut rest)?)?,
                (Some(Role::Bar), Symbols::Racket | Symbols::Chicken) => {
                    let (inside, bar) = (rest, &before[..before.len() - rest.len()]);
                    let has_escapes = grammar.symbols == Symbols::Chicken;
                    while !rest.is_empty() && !rest.starts_with(bar) {
                        if has_escapes {
                            rest = &rest[rest.len().min(1 + usize::from(rest[0] == b'\\'))..];
                        } else {
                            push_char(&mut out, take(&mut rest)?)?;
                        }
                    }
                    if has_escapes {
                        self.unescape(
                            mode,
                            &inside[..inside.len() - rest.len()],
                            offset(inside),
                            Target::Text,
                            &mut out,
                        )?;
                    }
                    rest = rest.get(bar.len()..).unwrap_or_default();
                }
                (_, style) => {
                    quoting.last = false;
                    let is_peculiar = matches!(raw, b"+" | b"-" | b"..." | [b'-', b'>', ..]);
                    let is_legal =
                        if is_first && !is_peculiar { is_r6rs_initial } else { is_r6rs_subsequent };
                    if style == Symbols::R6rs && !is_legal(c) {
                        let place = if is_r6rs_subsequent(c) { "start" } else { "stand in" };
                        return Err(self.bad_identifier(
                            raw,
                            &message!("`{}` cannot {place} one", crate::message::char_excerpt(c)),
                        ));
                    }
                    if mode.has(Feature::CaseSensitive) {
                        push_char(&mut out, c)?;
                    } else {
                        grammar.folding.apply(c).into_iter().try_for_each(|c| push_char(&mut out, c))?;
                    }
                }
            }
            quoting.first |= quoting.last && is_first;
        }
        self.m.text = out;
        Ok(quoting)
    }

    fn bad_identifier(&self, raw: &[u8], why: &str) -> Error {
        let elsewhere = if looks_numeric(raw, &crate::Dialect::Racket.grammar().numbers) {
            "; it is a number in Racket".into()
        } else if raw.contains(&b'|') {
            owners(|dialect| dialect.has(Feature::AcceptBarQuote))
                .map_or(Default::default(), |o| message!("; `|…|` is {o} syntax"))
        } else {
            Default::default()
        };
        Error::of(
            ErrorKind::BadSymbol,
            message!("`{}` is not an R6RS identifier: {why}{elsewhere}", excerpt(raw)),
        )
    }

    fn number(&self, token: Token<'_>, mut prefix: Prefix, text: &[u8]) -> Result<Option<Word>, Error> {
        if let Some(forced) = self.forced_exactness()
            && prefix.exactness.replace(forced).is_some()
        {
            return Err(Error::of(
                ErrorKind::BadNumber,
                "a number in `#fl(` or `#fx(` takes no `#e` or `#i`",
            ));
        }
        let (rules, features) = (&token.mode.grammar.numbers, token.mode.syntax.features);
        let (limits, filled) = (&self.link.options.limits, &self.m.filled);
        NumberReader { build: self.build, rules, features, limits, filled }.read(prefix, text)
    }

    /// Finishes an atom, giving any error the token's place.
    pub fn finish_atom(&mut self, token: Token<'_>, word: Result<Word, Error>) -> Flow {
        self.atom(word.map_err(|error| error.or_at(self.span_from(token.start)))?, token.start)
    }

    pub fn read_symbol_or_number(&mut self, token: Token<'_>) -> Flow {
        let mode = token.mode;
        if mode.role(token.c) == Role::Bar && matches!(mode.grammar.symbols, Symbols::Plain | Symbols::R6rs) {
            return self.read_bar_symbol(token);
        }
        let mut state = [0; 2];
        advance(mode, token.c, &mut state);
        self.skip_token(token, state, false)?;
        if mode.grammar.symbols == Symbols::R6rs
            && looks_numeric(&self.spelling(token)?, &mode.grammar.numbers)
        {
            self.refuse_hash_digits(token)?;
        }
        let word = self.symbol_or_number(token);
        self.finish_atom(token, word)
    }

    /// In R6RS `#` ends a number, but `1#.#` is one bad number and not a good one before bad syntax.
    fn refuse_hash_digits(&mut self, token: Token<'_>) -> Result<(), Halt> {
        let starts_lexeme = |byte: u8| b"tfvbodxei\\(|;!'`,".contains(&byte.to_ascii_lowercase());
        if !self.input.has(self.m.position, "#")?
            || self.input.byte(self.m.position + 1)?.is_some_and(starts_lexeme)
        {
            return Ok(());
        }
        self.m.position += 1;
        Err(self.error(
            ErrorKind::BadNumber,
            token.start,
            "R6RS has no `#` digits; they are Racket and R5RS syntax",
        ))
    }

    fn symbol_or_number(&mut self, token: Token<'_>) -> Result<Word, Error> {
        let (mode, raw) = (token.mode, self.spelling(token)?);
        if matches!(token.c, '0'..='9' | '+' | '-' | '.')
            && let Some(number) = self.number(token, Prefix::default(), &raw)?
        {
            return Ok(number);
        }
        let quoting = self.unquote(mode, &raw)?;
        let name = &self.m.text[..];
        let keyword = match name {
            _ if raw.len() == 1 => None,
            [b':', rest @ ..] if mode.has(Feature::PrefixKeywords) && !quoting.first => Some(rest),
            [rest @ .., b':'] if mode.has(Feature::SuffixKeywords) && !quoting.last => Some(rest),
            _ => None,
        };
        Ok(keyword.map_or_else(|| self.build.symbol_word(name), |name| self.build.keyword_word(name))?)
    }

    /// The position is after `#:`.
    pub fn read_keyword(&mut self, token: Token<'_>) -> Flow {
        let (mode, from) = (token.mode, self.m.position);
        if mode.has(Feature::HashKeywords)
            && mode.grammar.symbols == Symbols::Plain
            && self.input.has(from, "|")?
        {
            return self.push_frame(
                super::frame::Kind::Keyword,
                super::frame::State::Due,
                crate::Shape::Round,
                token.start,
                &[],
            );
        }
        self.skip_token(token, [0; 2], false)?;
        self.require(token, Feature::HashKeywords)?;
        let raw = self.input.slice(from, self.m.position);
        let is_racket = mode.grammar.racket_rules;
        if raw.is_empty() && !is_racket {
            return Err(self.error(ErrorKind::BadSymbol, token.start, "expected a name after `#:`"));
        } else if raw == b"." && is_racket && mode.has(Feature::AcceptDot) {
            return Err(self.error(ErrorKind::BadDot, token.start, "`.` cannot be a keyword's name"));
        }
        let word = self.unquote(mode, raw).and_then(|_| Ok(self.build.keyword_word(&self.m.text)?));
        self.finish_atom(token, word)
    }

    /// `#%name` or `##name`.
    pub fn read_sharp_symbol(&mut self, token: Token<'_>, feature: Feature) -> Flow {
        let from = self.m.position;
        self.skip_token(token, [0; 2], false)?;
        self.require(token, feature)?;
        let word = self.unquote(token.mode, self.input.slice(from, self.m.position)).and_then(|_| {
            self.m.text.try_extend(&[b'#', self.input.from(token.after)[0]])?;
            self.m.text.rotate_right(2);
            Ok(self.build.symbol_word(&self.m.text)?)
        });
        self.finish_atom(token, word)
    }

    /// The position is after the letter of the first prefix.
    pub fn read_prefixed_number(&mut self, token: Token<'_>) -> Flow {
        let mut prefix = Prefix::default();
        prefix.add(self.input.from(token.after)[0]);
        if self.input.has(self.m.position, "#")?
            && self.input.byte(self.m.position + 1)?.is_some_and(|letter| prefix.add(letter))
        {
            self.m.position += 2;
        }
        let from = self.m.position;
        self.skip_token(token, [0; 2], true)?;
        if token.mode.grammar.symbols == Symbols::R6rs {
            self.refuse_hash_digits(token)?;
        }
        let (text, spelling) = (self.input.slice(from, self.m.position), self.spelling(token)?);
        let is_cut = text.is_empty() && self.input.byte(from)?.is_none();
        let kind = if is_cut { ErrorKind::UnexpectedEnd } else { ErrorKind::BadNumber };
        let word = self.number(token, prefix, text).and_then(|number| {
            number.ok_or_else(|| Error::of(kind, message!("bad number `{}`", excerpt(&*spelling))))
        });
        self.finish_atom(token, word)
    }

    /// Guile's `#{…}#`. The position is after `#{`.
    pub fn read_brace_symbol(&mut self, token: Token<'_>) -> Flow {
        let from = self.m.position;
        let (end, _) = self.search(from, [0; 2], |input, at, _| {
            *at += match input.byte(*at)? {
                None => return Ok(true),
                Some(b'}') if input.has(*at + 1, "#")? => return Ok(true),
                Some(b'\\') if input.byte(*at + 1)?.is_some() => 2,
                Some(_) => 1,
            };
            Ok(false)
        })?;
        if end == self.input.end() {
            return Err(self.cut_short(token.start, "expected `}#` to close the symbol, but the input ended"));
        }
        self.m.position = end + 2;
        let word = self
            .decode_text(token.mode, from, end, Target::BraceSymbol)
            .and_then(|name| Ok(self.build.symbol_word(self.decoded(name))?));
        self.finish_atom(token, word)
    }
}
