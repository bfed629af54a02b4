//! Strings, byte strings, here strings, regular expressions, and symbols that are quoted like strings.

use super::escape::Target;
use crate::datum::{Class, Element, Immediate, Word};
use crate::error::{Error, ErrorKind};
use crate::read::machine::dispatch::Token;
use crate::read::machine::search::Scan;
use crate::read::machine::{Parser, Step, Stop};
use crate::source::Input;
use crate::span::Span;
use crate::syntax::grammar::{HereEnd, HereString};
use crate::syntax::{Feature, Mode};

/// Where decoded text is: in the input as it stands, or else in the scratch text.
pub(crate) type Decoded = Option<Span>;

impl Parser<'_> {
    /// Moves past the next unescaped `closer`, and gives the place of the text before it.
    pub fn skip_quoted(
        &mut self,
        token: Token<'_>,
        closer: char,
        what: &str,
    ) -> Result<Span, Stop> {
        let mut buffer = [0; 4];
        let (from, mark) = (
            self.machine.position,
            closer.encode_utf8(&mut buffer).as_bytes(),
        );
        let (end, _) = self.search(from, Scan::default(), |input, at, _| {
            let rest = input.from(*at);
            *at += memchr::memchr2(mark[0], b'\\', rest).unwrap_or(rest.len());
            *at += match input.byte(*at)? {
                None => return Ok(true),
                Some(b'\\') if input.byte(*at + 1)?.is_some() => 2,
                Some(_) if input.has(*at, mark)? => return Ok(true),
                Some(_) => 1,
            };
            Ok(false)
        })?;
        if end == self.input.end() {
            let closer = crate::message::excerpt(mark);
            return Err(self.cut_short(
                token.start,
                message!("expected `{closer}` to close the {what}, but the input ended"),
            ));
        }
        self.machine.position = end + mark.len();
        Ok(Span::new(from, end))
    }

    pub fn decode_text(
        &mut self,
        mode: &Mode,
        from: usize,
        end: usize,
        target: Target,
    ) -> Result<Decoded, Error> {
        let raw = self.input.slice(from, end);
        if raw.is_ascii() && memchr::memchr2(b'\\', b'\r', raw).is_none() {
            return Ok(Some(Span::new(from, end)));
        }
        let mut out = self.machine.text.take();
        out.clear();
        out.try_reserve(raw.len())?;
        self.unescape(mode, raw, from, target, &mut out)?;
        self.machine.text = out;
        Ok(None)
    }

    pub fn decoded(&self, decoded: Decoded) -> &[u8] {
        decoded.map_or(&self.machine.text, |span| {
            self.input.slice(span.start, span.end)
        })
    }

    fn text_object(&mut self, token: Token<'_>, text: Span, target: Target) -> Result<Word, Error> {
        let decoded = self.decode_text(token.mode, text.start, text.end, target)?;
        let class = if target == Target::Bytes {
            Element::U8.class()
        } else {
            Class::STRING
        };
        Ok(self.store.heap.bytes(class, self.decoded(decoded))?)
    }

    pub fn read_string(&mut self, token: Token<'_>) -> Step {
        let text = self.skip_quoted(token, '"', "string")?;
        let word = self.text_object(token, text, Target::Text);
        self.finish_atom(token, word)
    }

    pub fn read_byte_string(&mut self, token: Token<'_>) -> Step {
        let text = self.skip_quoted(token, '"', "byte string")?;
        let word = self.text_object(token, text, Target::Bytes);
        self.finish_atom(token, word)
    }

    /// A whole symbol between bars.
    pub fn read_bar_symbol(&mut self, token: Token<'_>) -> Step {
        let (mode, text) = (token.mode, self.skip_quoted(token, token.c, "symbol")?);
        let is_keyword = mode.grammar.symbols.colon_after_bars
            && mode.has(Feature::SuffixKeywords)
            && self.eat(b':')?;
        let kind = if is_keyword {
            Immediate::Keyword
        } else {
            Immediate::Symbol
        };
        let name = self.decode_text(mode, text.start, text.end, Target::BarSymbol);
        let word = name.and_then(|name| Ok(self.build.named_word(kind, self.decoded(name))?));
        self.finish_atom(token, word)
    }

    /// The position is after `#{`.
    pub fn read_brace_symbol(&mut self, token: Token<'_>) -> Step {
        let from = self.machine.position;
        let (end, _) = self.search(from, Scan::default(), |input, at, _| {
            *at += match input.byte(*at)? {
                None => return Ok(true),
                Some(b'}') if input.has(*at + 1, "#")? => return Ok(true),
                Some(b'\\') if input.byte(*at + 1)?.is_some() => 2,
                Some(_) => 1,
            };
            Ok(false)
        })?;
        if end == self.input.end() {
            return Err(self.cut_short(
                token.start,
                "expected `}#` to close the symbol, but the input ended",
            ));
        }
        self.machine.position = end + 2;
        let name = self.decode_text(token.mode, from, end, Target::BraceSymbol);
        let word = name.and_then(|name| Ok(self.build.symbol_word(self.decoded(name))?));
        self.finish_atom(token, word)
    }

    /// The position is after `#rx` or `#px`.
    pub fn read_regexp(&mut self, token: Token<'_>, perl: bool) -> Step {
        let target = if self.eat(b'#')? {
            Target::Bytes
        } else {
            Target::Text
        };
        if !self.eat(b'"')? {
            let kind = self
                .input
                .byte(self.machine.position)?
                .map_or(ErrorKind::UnexpectedEnd, |_| ErrorKind::BadRegexp);
            return Err(self.error(
                kind,
                token.start,
                "expected a string or byte string after `#rx` or `#px`",
            ));
        }
        let text = self.skip_quoted(token, '"', "regular expression")?;
        let source = self.text_object(token, text, target);
        let word =
            source.and_then(|source| Ok(self.build.regexp(self.store.datum(source), perl)?.word));
        self.finish_atom(token, word)
    }

    /// The position is after `#<<`. Only a linefeed ends a line here.
    pub fn read_here_string(&mut self, token: Token<'_>, rules: HereString) -> Step {
        let from = self.machine.position;
        let closes = |input: Input<'_>, at: usize, scan: &Scan| {
            scan.body
                .is_some_and(|body| input.slice(scan.line, at) == input.slice(from, body - 1))
        };
        let (end, scan) = self.search(from, Scan::default(), |input, at, scan| {
            let rest = input.from(*at);
            *at += memchr::memchr(b'\n', rest).unwrap_or(rest.len());
            if input.byte(*at)?.is_none() || closes(input, *at, scan) {
                return Ok(true);
            }
            *at += 1;
            (scan.body, scan.line) = (scan.body.or(Some(*at)), *at);
            Ok(false)
        })?;
        let is_closed = closes(self.input, end, &scan);
        let is_whole = match rules.end {
            HereEnd::TerminatorOrInputEnd => true,
            HereEnd::Terminator => is_closed,
            HereEnd::TerminatorAndNewline => is_closed && end < self.input.end(),
        };
        let Some(body) = scan.body.filter(|_| is_whole) else {
            return Err(self.cut_short(
                token.start,
                "expected the here string's closing line, but the input ended",
            ));
        };
        self.machine.position = self.input.end().min(end + 1);
        if !rules.may_be_unnamed && body == from + 1 {
            return Err(self.error(
                ErrorKind::BadString,
                token.start,
                "expected a terminator after `#<<`",
            ));
        }
        let text_end = if is_closed || scan.line == end {
            scan.line - 1
        } else {
            end
        };
        let word = self.text_object(token, Span::new(body, text_end), Target::Verbatim);
        self.finish_atom(token, word)
    }

    /// The position is after `#>`.
    pub fn read_verbatim(&mut self, token: Token<'_>, head: &str) -> Step {
        let from = self.machine.position;
        let Some(end) = self.find(from, b"<#")? else {
            return Err(self.cut_short(
                token.start,
                "expected `<#` to close `#>`, but the input ended",
            ));
        };
        self.machine.position = end + 2;
        let text = self.text_object(token, Span::new(from, end), Target::Verbatim)?;
        self.headed_list(head, &[text], token.start)
    }
}
