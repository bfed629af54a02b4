//! The handlers for tokens that run up to a delimiter: symbols and keywords in any script, and numbers.

use super::Fast;
use super::frames::Handled;
use crate::datum::{Class, Immediate, Word};
use crate::number::{NumberReader, Prefix, is_plainly_symbol};
use crate::read::constructs::escape::{Target, hex_scalar, needs_no_decoding};
use crate::read::constructs::symbol::symbol_or_keyword;
use crate::scan::find_any;
use crate::source::{decode_utf8, push_char};
use crate::span::Notation;
use crate::syntax::grammar::{Backslash, Mark, is_peculiar, is_r6rs_initial, is_r6rs_subsequent};
use crate::syntax::{Feature, Features, Mode, Role};

/// Text in which each character stands for itself, but perhaps for its case, and which a delimiter ends.
#[derive(Clone, Copy)]
struct Literal {
    length: usize,
    /// Whether it has ASCII capitals that the mode folds.
    needs_folding: bool,
}

impl Literal {
    /// The literal text that `text` starts with, if it starts with such. It may be empty.
    #[inline(always)]
    fn at_start_of(text: &[u8], mode: &Mode) -> Option<Literal> {
        let length = mode.scan.plain_length(text);
        if mode.scan.is_delimiter(*text.get(length)?) {
            return Some(Literal {
                length,
                needs_folding: false,
            });
        }
        Literal::beyond_plain(text, length, mode)
    }

    /// Goes on through `text`, whose first `length` bytes are plain.
    #[inline(never)]
    fn beyond_plain(text: &[u8], mut length: usize, mode: &Mode) -> Option<Literal> {
        let rules = &mode.grammar.symbols;
        let is_restricted = rules.restricts_unicode || mode.has(Feature::StrictIdentifiers);
        let folds = !mode.has(Feature::CaseSensitive);
        let mut needs_folding = false;
        loop {
            let byte = *text.get(length)?;
            if !byte.is_ascii() {
                let (c, width) = decode_utf8(&text[length..])?;
                let stands_for_itself = !mode.may_have_own_role(c)
                    && (!folds || rules.folding.apply(c)[..] == [c])
                    && (!is_restricted || is_r6rs_subsequent(c));
                if !stands_for_itself {
                    return None;
                }
                length += width;
            } else if mode.scan.is_delimiter(byte) {
                return Some(Literal {
                    length,
                    needs_folding,
                });
            } else if mode.scan.is_plain(byte) {
                length += 1;
            } else if byte.is_ascii_uppercase()
                && mode.inner_role(byte.into()) == Some(Role::Constituent)
            {
                // Such a capital would be plain if the mode did not fold case.
                needs_folding = true;
                length += 1;
            } else {
                return None;
            }
        }
    }
}

impl Fast<'_> {
    /// The symbol or keyword with this name.
    #[inline(never)]
    pub fn name(&mut self, kind: Immediate, name: &[u8]) -> Option<Word> {
        let id = self.symbols.intern(name, self.build.store).ok()?;
        Some(Word::named(kind, id, self.stamp))
    }

    /// The symbol or keyword whose name is the `literal` that `text` starts with.
    #[inline(never)]
    fn literal_name(&mut self, kind: Immediate, text: &[u8], literal: Literal) -> Option<Word> {
        if literal.needs_folding {
            return self.folded_name(kind, &text[..literal.length]);
        }
        let id = self
            .symbols
            .intern_start_of(text, literal.length, self.build.store)
            .ok()?;
        Some(Word::named(kind, id, self.stamp))
    }

    #[inline(never)]
    fn folded_name(&mut self, kind: Immediate, name: &[u8]) -> Option<Word> {
        self.scratch.clear();
        self.scratch.try_extend(name).ok()?;
        self.scratch.make_ascii_lowercase();
        let id = self.symbols.intern(self.scratch, self.build.store).ok()?;
        Some(Word::named(kind, id, self.stamp))
    }

    /// Reads a symbol, or a keyword with a colon, whose first character may start one.
    #[inline(always)]
    pub fn symbol(&mut self, text: &[u8]) -> Option<Handled> {
        let literal = Literal::at_start_of(text, self.mode)?;
        self.literal_symbol(text, literal)
    }

    #[inline(always)]
    fn literal_symbol(&mut self, text: &[u8], literal: Literal) -> Option<Handled> {
        let written = &text[..literal.length];
        let (kind, name) = match written {
            [] => return None,
            // A colon alone is a symbol in every dialect.
            [_] => (Immediate::Symbol, 0..1),
            _ => symbol_or_keyword(self.mode, written, Default::default()),
        };
        let word = self.literal_name(
            kind,
            &text[name.start..],
            Literal {
                length: name.len(),
                ..literal
            },
        )?;
        Some(Handled::Atom(word, literal.length))
    }

    /// Reads a symbol that has escapes after its first character, such as `a\x20;b` or `a\ b`.
    #[inline(never)]
    pub fn escaped_symbol(&mut self, text: &[u8]) -> Option<Handled> {
        let mode = self.mode;
        if mode.inner_role('\\') != Some(Role::Backslash) || !mode.has(Feature::CaseSensitive) {
            return None;
        }
        self.scratch.clear();
        let mut rest = text;
        while !mode.scan.is_delimiter(*rest.first()?) {
            let length = match (rest, mode.grammar.symbols.backslash) {
                ([byte, ..], _) if mode.scan.is_plain(*byte) => {
                    self.scratch.try_push(*byte).ok()?;
                    1
                }
                ([b'\\', b'x', digits @ ..], Backslash::Hex | Backslash::HexOrQuotes) => {
                    let (c, length) = hex_scalar(digits)?;
                    push_char(self.scratch, c).ok()?;
                    2 + length
                }
                ([b'\\', byte @ ..0x80, ..], Backslash::Quotes | Backslash::HexOrQuotes) => {
                    self.scratch.try_push(*byte).ok()?;
                    2
                }
                _ => return None,
            };
            rest = &rest[length..];
        }
        let length = text.len() - rest.len();
        // A name that ends in a colon may be a keyword's.
        if text[..length].ends_with(b":") {
            return None;
        }
        let id = self.symbols.intern(self.scratch, self.build.store).ok()?;
        let symbol = Word::named(Immediate::Symbol, id, self.stamp);
        Some(Handled::Atom(symbol, length))
    }

    /// Reads a symbol that starts with a bar, a colon, a capital that is folded, or a character beyond ASCII.
    #[inline(never)]
    pub fn unusual_symbol(&mut self, text: &[u8]) -> Option<Handled> {
        let (first, _) = decode_utf8(text)?;
        if first.is_ascii() {
            match self.mode.role(first) {
                Role::Bar if first == '|' => return self.bar_symbol(text),
                Role::Constituent if first.is_ascii_alphabetic() || first == ':' => {}
                _ => return None,
            }
        }
        if self.mode.has(Feature::StrictIdentifiers) && !is_r6rs_initial(first) {
            return None;
        }
        self.symbol(text)
    }

    /// Reads a symbol that is all between two bars, and has no escape.
    fn bar_symbol(&mut self, text: &[u8]) -> Option<Handled> {
        let (inside, after) = text[1..].split_at(find_any(&text[1..], *b"|\\\r"));
        let [b'|', next, ..] = *after else {
            return None;
        };
        if !self.mode.scan.is_delimiter(next)
            || next == b':'
            || !needs_no_decoding(inside, Target::BarSymbol)
        {
            return None;
        }
        Some(Handled::Atom(
            self.name(Immediate::Symbol, inside)?,
            inside.len() + 2,
        ))
    }

    /// Reads `#:name`, whose name starts at the index `from`.
    #[inline(never)]
    pub fn keyword(&mut self, text: &[u8], from: usize) -> Option<Handled> {
        let name = &text[from..];
        let literal = Literal::at_start_of(name, self.mode)?;
        // An empty name, a dot and a bad first character each have rules of their own.
        let (first, _) = decode_utf8(&name[..literal.length])?;
        if self.mode.is_dot(first) || self.mode.has(Feature::StrictIdentifiers) {
            return None;
        }
        let word = self.literal_name(Immediate::Keyword, name, literal)?;
        Some(Handled::Atom(word, from + literal.length))
    }

    /// Reads `#%name` or `##name`, in which the name starts at the index `from`.
    #[inline(never)]
    pub fn sharp_symbol(&mut self, text: &[u8], from: usize) -> Option<Handled> {
        let rest = Literal::at_start_of(&text[from..], self.mode)?;
        let length = from + rest.length;
        // In some dialects, a token of nothing but `#` and one that ends in a colon are no symbols.
        if matches!(text[length - 1], b'#' | b':') || self.mode.has(Feature::StrictIdentifiers) {
            return None;
        }
        let word = self.literal_name(Immediate::Symbol, text, Literal { length, ..rest })?;
        Some(Handled::Atom(word, length))
    }

    /// Reads `#:name` as an uninterned symbol, in which the name starts at the index `from`.
    #[inline(never)]
    pub fn uninterned(&mut self, text: &[u8], from: usize) -> Option<Handled> {
        let name = self.mode.scan.plain_symbol(&text[from..])?;
        let parts = [self.heap.bytes(Class::STRING, name).ok()?];
        Some(Handled::Atom(
            self.heap.words(Class::UNINTERNED, &parts).ok()?,
            from + name.len(),
        ))
    }

    /// Reads `#%name` as `(head name)`, in which the name starts at the index `from`.
    #[inline(never)]
    pub fn primitive(&mut self, text: &[u8], from: usize, head: &str) -> Option<Handled> {
        let name = self.mode.scan.plain_symbol(&text[from..])?;
        let length = from + name.len();
        let mut symbol = |name| {
            let word = self.name(Immediate::Symbol, name)?;
            self.located(word, self.position, self.position + length, Notation::MADE)
        };
        let items = [symbol(head.as_bytes())?, symbol(name)?];
        Some(Handled::Atom(
            self.heap.words(Class::LIST, &items).ok()?,
            length,
        ))
    }

    /// Reads `#!name`, if it is a constant. The name starts at the index `from`.
    #[inline(never)]
    pub fn constant(&mut self, text: &[u8], from: usize) -> Option<Handled> {
        let name = self.mode.scan.plain_symbol(&text[from..])?;
        let syntax = &self.mode.syntax;
        // An embedder's names, and those that a feature lends, come before the grammar's own.
        if syntax.additions.is_some()
            || syntax.features.without(Features::READING_OPTIONS) != syntax.grammar.features
        {
            return None;
        }
        let mut rows = syntax.grammar.bang.names.iter();
        let row = rows.find(|row| {
            row.spelling.len() == name.len() && row.spelling.bytes().eq(name.iter().copied())
        })?;
        let word = match (row.meaning, name) {
            _ if !syntax.is_on(row) || row.yields_to.is_some() => return None,
            (Mark::Constant, b"eof") => Word::EOF,
            (Mark::Constant, b"nil") => Word::NIL,
            (Mark::Constant, _) => self.name(Immediate::Constant, name)?,
            _ => return None,
        };
        Some(Handled::Atom(word, from + name.len()))
    }

    /// Reads a token that starts with a digit, a sign or a dot.
    #[inline(never)]
    pub fn number_or_symbol(&mut self, text: &[u8]) -> Option<Handled> {
        let literal = Literal::at_start_of(text, self.mode)?;
        // The skim reads short numbers too, but not after a dot or a prefix.
        if cfg!(feature = "speed")
            && !self.top().collects()
            && literal.length <= 8
            && let Some(bytes) = text.first_chunk()
            && let Some(number) = self.numbers.read(bytes, literal.length)
        {
            return Some(Handled::Atom(number, literal.length));
        }
        let written = &text[..literal.length];
        if !is_peculiar(written) {
            if !is_plainly_symbol(written)
                && let Some(number) = self.number(Prefix::default(), written)?
            {
                return Some(Handled::Atom(number, literal.length));
            }
            if self.mode.has(Feature::StrictIdentifiers)
                || self.mode.grammar.symbols.refuses_bad_numbers
            {
                return None;
            }
        }
        self.literal_symbol(text, literal)
    }

    /// Reads a number after one or two prefixes such as `#x`.
    #[inline(never)]
    pub fn prefixed_number(&mut self, text: &[u8]) -> Option<Handled> {
        let mut prefix = Prefix::default();
        let mut from = 0;
        while let [b'#', letter, ..] = text[from..] {
            if !prefix.add(letter) {
                return None;
            }
            from += 2;
        }
        let length = from + Literal::at_start_of(&text[from..], self.mode)?.length;
        let number = self.number(prefix, &text[from..length])??;
        Some(Handled::Atom(number, length))
    }

    /// The number that `written` spells, if it spells one. The outer `None` is for a bad number.
    #[inline(always)]
    fn number(&self, prefix: Prefix, written: &[u8]) -> Option<Option<Word>> {
        match self.number_reader().read_small(prefix, written) {
            None => self.any_number(prefix, written),
            small => Some(small),
        }
    }

    #[inline(never)]
    fn any_number(&self, prefix: Prefix, written: &[u8]) -> Option<Option<Word>> {
        // The dispatch reads a bad number again, and must find the allowance as it was.
        let fill_used = self.fill_used.get();
        let number = self.number_reader().read(prefix, written).ok();
        if !matches!(number, Some(Some(_))) {
            self.fill_used.set(fill_used);
        }
        number
    }

    #[inline(always)]
    fn number_reader(&self) -> NumberReader<'_> {
        NumberReader {
            build: self.build,
            rules: &self.mode.grammar.numbers,
            features: self.mode.syntax.features,
            limits: &self.env.options.limits,
            fill_used: self.fill_used,
        }
    }
}
