//! Strings, byte strings, here strings, regular expressions, and symbols that are quoted like strings.

use super::escape::{Target, is_literal_text, unescape};
use crate::datum::{Class, Element, Immediate, Word};
use crate::error::{Error, ErrorKind};
use crate::message::char_excerpt;
use crate::read::machine::dispatch::Token;
use crate::read::machine::search::Scan;
use crate::read::machine::{Parser, Step, Stop};
use crate::scan::find_any;
use crate::source::Input;
use crate::span::Span;
use crate::syntax::grammar::{HereEnd, HereString};
use crate::syntax::{Feature, Mode};

/// Where the text that a string stands for is.
#[derive(Clone, Copy)]
pub(crate) enum Decoded {
    /// It is this part of the input, as it stands.
    InInput(Span),
    InScratch,
}

impl Parser<'_> {
    /// Moves past the next `closer` that has no backslash before it, and gives the place of the text up to it.
    #[inline(always)]
    pub fn skip_quoted(
        &mut self,
        token: Token<'_>,
        closer: char,
        what: &str,
    ) -> Result<Span, Stop> {
        let from = self.position;
        let end = self.closer_offset(from, closer)?;
        if end == self.text.end() {
            return Err(self.unclosed(token, closer, what));
        }
        self.position = end + closer.len_utf8();
        Ok(Span { start: from, end })
    }

    /// The offset of the next `closer` that has no backslash before it, or else of the end of the input.
    #[inline(never)]
    fn closer_offset(&mut self, from: usize, closer: char) -> Result<usize, Stop> {
        let mut buffer = [0; 4];
        let closer = closer.encode_utf8(&mut buffer).as_bytes();
        let (end, _) = self.search(from, Scan::default(), |text, at, _| {
            let rest = text.from(*at);
            *at += find_any(rest, [closer[0], b'\\']);
            match text.byte(*at)? {
                None => return Ok(true),
                Some(b'\\') if text.byte(*at + 1)?.is_some() => *at += 2,
                Some(b'\\') if closer != b"\\" => *at += 1,
                Some(_) if closer.len() == 1 => return Ok(true),
                Some(_) if text.has(*at, closer)? => return Ok(true),
                Some(_) => *at += 1,
            }
            Ok(false)
        })?;
        Ok(end)
    }

    #[cold]
    #[inline(never)]
    pub fn unclosed(&mut self, token: Token<'_>, closer: char, what: &str) -> Stop {
        let closer = char_excerpt(closer);
        self.cut_short(
            token.start,
            message!("expected `{closer}` to close the {what}, but the input ended"),
        )
    }

    /// Finds what the text at `span` stands for.
    #[inline]
    pub fn decode_text(
        &mut self,
        mode: &Mode,
        span: Span,
        target: Target,
    ) -> Result<Decoded, Error> {
        let written = self.text.slice(span.start, span.end);
        if is_literal_text(written, target) {
            return Ok(Decoded::InInput(span));
        }
        let out = &mut self.machine.scratch;
        out.clear();
        unescape(self.env, mode, written, span.start, target, out)?;
        Ok(Decoded::InScratch)
    }

    #[inline]
    pub fn decoded(&self, decoded: Decoded) -> &[u8] {
        match decoded {
            Decoded::InInput(span) => self.text.slice(span.start, span.end),
            Decoded::InScratch => &self.machine.scratch,
        }
    }

    /// The string or byte string that the text at `span` stands for.
    pub fn text_object(
        &mut self,
        token: Token<'_>,
        span: Span,
        target: Target,
    ) -> Result<Word, Error> {
        let decoded = self.decode_text(token.mode, span, target)?;
        let class = if target == Target::Bytes {
            Element::U8.class()
        } else {
            Class::STRING
        };
        Ok(self.store.heap.bytes(class, self.decoded(decoded))?)
    }

    /// The symbol or keyword whose name the text at `span` stands for.
    fn quoted_name(
        &mut self,
        token: Token<'_>,
        kind: Immediate,
        span: Span,
        target: Target,
    ) -> Result<Word, Error> {
        let name = self.decode_text(token.mode, span, target)?;
        Ok(self.build.named_word(kind, self.decoded(name))?)
    }

    /// The position is after the opening quote.
    #[inline(never)]
    pub fn read_string(&mut self, token: Token<'_>) -> Step {
        let inside = self.skip_quoted(token, '"', "string")?;
        let word = self.text_object(token, inside, Target::Text);
        self.finish_atom(token, word)
    }

    /// The position is after `#"`.
    #[inline(never)]
    pub fn read_byte_string(&mut self, token: Token<'_>) -> Step {
        let inside = self.skip_quoted(token, '"', "byte string")?;
        let word = self.text_object(token, inside, Target::Bytes);
        self.finish_atom(token, word)
    }

    /// Reads a whole symbol between bars. The position is after the first.
    #[inline(never)]
    pub fn read_bar_symbol(&mut self, token: Token<'_>) -> Step {
        let mode = token.mode;
        let inside = self.skip_quoted(token, token.c, "symbol")?;
        let may_be_keyword =
            mode.grammar.symbols.colon_after_bars && mode.has(Feature::SuffixKeywords);
        let kind = if may_be_keyword && self.eat(b':')? {
            Immediate::Keyword
        } else {
            Immediate::Symbol
        };
        let word = self.quoted_name(token, kind, inside, Target::BarSymbol);
        self.finish_atom(token, word)
    }

    /// The position is after `#{`.
    #[inline(never)]
    pub fn read_brace_symbol(&mut self, token: Token<'_>) -> Step {
        let from = self.position;
        let (end, _) = self.search(from, Scan::default(), |text, at, _| {
            match text.byte(*at)? {
                None => return Ok(true),
                Some(b'}') if text.has(*at + 1, "#")? => return Ok(true),
                Some(b'\\') if text.byte(*at + 1)?.is_some() => *at += 2,
                Some(_) => *at += 1,
            }
            Ok(false)
        })?;
        if end == self.text.end() {
            let message = if self.text.from(from).windows(2).any(|pair| pair == b"#}") {
                "`#{ … #}` is LilyPond's music notation, which only LilyPond can read"
            } else {
                "expected `}#` to close the symbol, but the input ended"
            };
            return Err(self.cut_short(token.start, message));
        }
        self.position = end + "}#".len();
        let word = self.quoted_name(
            token,
            Immediate::Symbol,
            Span::new(from, end),
            Target::BraceSymbol,
        );
        self.finish_atom(token, word)
    }

    /// The position is after `#rx` or `#px`.
    #[inline(never)]
    pub fn read_regexp(&mut self, token: Token<'_>, is_perl: bool) -> Step {
        let target = if self.eat(b'#')? {
            Target::Bytes
        } else {
            Target::Text
        };
        if !self.eat(b'"')? {
            let kind = if self.position == self.text.end() {
                ErrorKind::UnexpectedEnd
            } else {
                ErrorKind::BadRegexp
            };
            return Err(self.error(
                kind,
                token.start,
                "expected a string or byte string after `#rx` or `#px`",
            ));
        }
        let inside = self.skip_quoted(token, '"', "regular expression")?;
        let source = self.text_object(token, inside, target);
        let regexp = source.and_then(|source| self.build.regexp(self.store.datum(source), is_perl));
        self.finish_atom(token, regexp.map(|regexp| regexp.word))
    }

    /// The position is after `#<<`, at the terminator. Only a linefeed ends a line here.
    #[inline(never)]
    pub fn read_here_string(&mut self, token: Token<'_>, rules: HereString) -> Step {
        let from = self.position;
        let is_terminator = |text: Input<'_>, line_end: usize, scan: &Scan| {
            scan.body_start.is_some_and(|body_start| {
                text.slice(scan.line_start, line_end) == text.slice(from, body_start - 1)
            })
        };
        let (end, scan) = self.search(from, Scan::default(), |text, at, scan| {
            let rest = text.from(*at);
            *at += memchr::memchr(b'\n', rest).unwrap_or(rest.len());
            if text.byte(*at)?.is_none() || is_terminator(text, *at, scan) {
                return Ok(true);
            }
            *at += 1;
            scan.body_start.get_or_insert(*at);
            scan.line_start = *at;
            Ok(false)
        })?;
        let is_terminated = is_terminator(self.text, end, &scan);
        let is_whole = match rules.end {
            HereEnd::TerminatorOrInputEnd => true,
            HereEnd::Terminator => is_terminated,
            HereEnd::TerminatorAndNewline => is_terminated && end < self.text.end(),
        };
        let (true, Some(body_start)) = (is_whole, scan.body_start) else {
            return Err(self.cut_short(
                token.start,
                "expected the here string's closing line, but the input ended",
            ));
        };
        self.position = self.text.end().min(end + 1);
        if !rules.may_be_unnamed && body_start == from + 1 {
            return Err(self.error(
                ErrorKind::BadString,
                token.start,
                "expected a terminator after `#<<`",
            ));
        }
        // The newline before the terminator, or at the very end of the input, is no part of the string.
        let body_end = if is_terminated || scan.line_start == end {
            scan.line_start - 1
        } else {
            end
        };
        let word = self.text_object(token, Span::new(body_start, body_end), Target::Verbatim);
        self.finish_atom(token, word)
    }

    /// Reads CHICKEN's `#>text<#`. The position is after `#>`.
    #[inline(never)]
    pub fn read_verbatim(&mut self, token: Token<'_>, head: &str) -> Step {
        let from = self.position;
        let Some(end) = self.find_marker(from, b"<#")? else {
            return Err(self.cut_short(
                token.start,
                "expected `<#` to close `#>`, but the input ended",
            ));
        };
        self.position = end + "<#".len();
        let text = self.text_object(token, Span::new(from, end), Target::Verbatim)?;
        self.headed_list(head, &[text], token.start)
    }
}
