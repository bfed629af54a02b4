//! The handlers for strings, characters and comments.

use super::Fast;
use super::frames::Handled;
use crate::datum::{Class, Element, Word};
use crate::read::constructs::character::code_of;
use crate::read::constructs::escape::{Target, needs_no_decoding, unescape};
use crate::scan::find_any;
use crate::source::{decode_utf8, has_unicode_line_end};
use crate::syntax::Feature;
use crate::syntax::grammar::Extent;

/// A character's name or code that is longer than this is declined.
const LONGEST_CHAR_NAME: usize = 16;
/// A line comment that is longer than this is declined. Only the dispatch knows that a comment may end sooner, in one
/// of Unicode's ways, and without a bound each such comment would be searched to the end of a long text.
const LONGEST_LINE_COMMENT: usize = 1024;

impl Fast<'_> {
    /// Reads a string or a byte string, whose text starts at the index `from`.
    #[inline(never)]
    pub fn string(&mut self, text: &[u8], from: usize, is_bytes: bool) -> Option<Handled> {
        let (target, class) = if is_bytes {
            (Target::Bytes, Element::U8.class())
        } else {
            (Target::Text, Class::STRING)
        };
        let mut end = from + find_any(&text[from..], *b"\"\\\r");
        if *text.get(end)? == b'"' && needs_no_decoding(&text[from..end], target) {
            let string = self.heap.bytes(class, &text[from..end]).ok()?;
            return Some(Handled::Atom(string, end + 1));
        }
        loop {
            match *text.get(end)? {
                b'"' => break,
                b'\\' => end += 2,
                _ => end += 1 + find_any(&text[end + 1..], *b"\"\\"),
            }
        }
        self.scratch.clear();
        unescape(
            self.env,
            self.mode,
            &text[from..end],
            self.position + from,
            target,
            self.scratch,
        )
        .ok()?;
        Some(Handled::Atom(
            self.heap.bytes(class, self.scratch).ok()?,
            end + 1,
        ))
    }

    /// Whether the byte at the index `at` ends a character constant in every dialect's way.
    #[inline(always)]
    fn ends_character(&self, text: &[u8], at: usize) -> bool {
        text.get(at)
            .is_some_and(|&byte| self.mode.scan.is_delimiter(byte) && !byte.is_ascii_alphanumeric())
    }

    /// Reads a character constant, whose own text starts at the index `from`.
    #[inline(always)]
    pub fn character(&mut self, text: &[u8], from: usize) -> Option<Handled> {
        let (c, width) = decode_utf8(&text[from..])?;
        if !self.ends_character(text, from + width) {
            return self.named_character(text, from);
        }
        // With locations, some dialects give these the shapes of their brackets.
        if matches!(c, '[' | '{') && self.mode.has(Feature::Locations) {
            return None;
        }
        Some(Handled::Atom(Word::char(c), from + width))
    }

    /// Reads a constant that is a word of letters and digits: a name or a code.
    #[inline(never)]
    fn named_character(&self, text: &[u8], from: usize) -> Option<Handled> {
        let mode = self.mode;
        let rules = &mode.grammar.chars;
        let near = &text[from..text.len().min(from + LONGEST_CHAR_NAME)];
        let name = &near[..mode.scan.plain_length(near)];
        if name.len() < 2 || !self.ends_character(text, from + name.len()) {
            return None;
        }
        // Where a constant runs only as far as letters or a code's digits go, it may end before the delimiter.
        if rules.extent == Extent::Letters {
            let is_code_prefix =
                |&(prefix, _): &(&str, _)| prefix.as_bytes().first() == name.first();
            let may_be_code =
                mode.syntax.additions.is_some() || rules.hex.iter().any(is_code_prefix);
            if may_be_code || !name.iter().all(u8::is_ascii_alphabetic) {
                return None;
            }
        } else if !rules.modifiers.is_empty() && !name.iter().all(u8::is_ascii_alphanumeric)
            || !name[0].is_ascii_alphanumeric()
        {
            return None;
        }
        let code = code_of(
            rules,
            mode.syntax.additions.as_deref(),
            name,
            !mode.has(Feature::CaseSensitive),
        )?;
        Some(Handled::Atom(
            Word::char(char::from_u32(code)?),
            from + name.len(),
        ))
    }

    #[inline(never)]
    pub fn line_comment(&self, text: &[u8]) -> Option<Handled> {
        let near = &text[1..text.len().min(LONGEST_LINE_COMMENT)];
        let (line, after) = near.split_at(find_any(near, *b"\n\r"));
        let may_end_sooner =
            self.mode.grammar.unicode_line_ends && !line.is_ascii() && has_unicode_line_end(line);
        (!after.is_empty() && !may_end_sooner).then_some(Handled::NoDatum(1 + line.len()))
    }

    /// Reads a block comment, whose text starts at the index `from`, unless comments are kept.
    #[inline(never)]
    pub fn block_comment(&self, text: &[u8], from: usize) -> Option<Handled> {
        if self.mode.has(Feature::KeepComments) {
            return None;
        }
        let mut end = from;
        let mut depth = 1usize;
        while depth > 0 {
            end += find_any(&text[end..], *b"|#");
            match *text.get(end..)?.first_chunk()? {
                [b'|', b'#'] => depth -= 1,
                [b'#', b'|'] if self.mode.grammar.nested_comments => depth += 1,
                _ => {
                    end += 1;
                    continue;
                }
            }
            end += 2;
        }
        Some(Handled::NoDatum(end))
    }
}
