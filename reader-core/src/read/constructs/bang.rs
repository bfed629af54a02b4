//! What follows `#!`: a comment, a directive, a constant or a language.

use super::comment::CommentKind;
use crate::error::ErrorKind;
use crate::message::excerpt;
use crate::read::machine::dispatch::Token;
use crate::read::machine::{Parser, Step, Stop};
use crate::source::More;
use crate::syntax::Feature::{AcceptLang, AcceptReader, ChickenForms};
use crate::syntax::grammar::{BangComment, Form, Mark, NameEnd};
use crate::syntax::{MOST_MARK_BYTES, is_built};

impl Parser<'_> {
    #[inline(never)]
    pub fn read_bang(&mut self, token: Token<'_>) -> Step {
        let mode = token.mode;
        let from = self.position;
        let rules = mode.grammar.bang;
        let next = self.text.byte(from)?;
        let is_script = matches!(next, Some(b'/' | b' '));
        let is_first_line = is_script
            && self.machine.input.origin == Some(token.start)
            && !self.machine.input.is_continuation;
        match rules.comment {
            BangComment::ContinuedLine if is_script => return self.shebang(token, true),
            BangComment::Line
                if is_script || next.is_some_and(|byte| byte.is_ascii_whitespace()) =>
            {
                return self.shebang(token, false);
            }

            BangComment::FirstLine if is_first_line => return self.shebang(token, false),
            _ => {}
        }
        let name = self.text.slice(from, self.mark_end(token)?);
        let found = mode.syntax.mark(name);
        if let Some(row) = found.filter(|row| mode.syntax.is_on(row)) {
            self.position = from + name.len();
            return self.read_mark(
                token,
                row.meaning,
                if row.spelling.is_empty() {
                    name
                } else {
                    row.spelling.as_bytes()
                },
            );
        } else if is_built!(Form::Lang)
            && rules.names_languages
            && next.is_some_and(|byte| byte.is_ascii_alphanumeric() || b"+-_".contains(&byte))
        {
            return self.start_language(token);
        }
        if rules.comment == BangComment::AnyLine {
            return self.shebang(token, false);
        }
        if rules.comment != BangComment::Block {
            self.position = self.run_end(from, |c| !mode.delimits(c))?;
        }
        let name = self.text.slice(from, self.position.max(from + name.len()));
        if let Some(action) = self
            .env
            .options
            .find_read_mark(name)
            .filter(|_| mode.has(ChickenForms) && !self.has_declined(token))
        {
            self.position = from + name.len();
            return self.start_declinable_macro(action.clone(), '!', token, None);
        } else if rules.comment == BangComment::Block {
            let is_shebang = is_first_line && (next == Some(b'/') || self.text.has(from, " /")?);
            return self.bang_comment(token, is_shebang);
        }
        let what = message!("`#!{}`", excerpt(name));
        let has_it = mode.other_dialects(|grammar| {
            grammar
                .bang
                .names
                .iter()
                .any(|row| row.spelling.as_bytes() == name)
        });
        Err(match (found.and_then(|row| row.needs), has_it) {
            (Some(feature), _) => self.disabled(feature, token.start, &what),
            (_, Some(dialects)) => self.error(
                ErrorKind::Disabled,
                token.start,
                message!("{what} is {dialects} syntax, not {}", mode.grammar.title),
            ),
            _ if next.is_none() => self.cut_short(token.start, "the input ended after `#!`"),
            _ => self.error(
                ErrorKind::BadSyntax,
                token.start,
                message!("unknown directive {what}"),
            ),
        })
    }

    /// Where a name that could be in the table ends. It keeps no place, since another search follows.
    fn mark_end(&self, token: Token<'_>) -> Result<usize, More> {
        let is_name = |c: char| match token.mode.grammar.bang.name_end {
            NameEnd::Delimiter => !token.mode.delimits(c),
            NameEnd::WordEnd => c.is_alphanumeric() || c == '-',
        };
        let from = self.position;
        let mut end = self.position;
        while end <= from + MOST_MARK_BYTES
            && let Some(next) = self.text.char(end)?.filter(|next| is_name(next.c))
        {
            end = next.end;
        }
        Ok(end)
    }

    fn read_mark(&mut self, token: Token<'_>, mark: Mark<'static>, name: &[u8]) -> Step {
        match mark {
            Mark::Constant => self.atom(self.build.constant_word(name)?, token.start),
            Mark::Symbol => self.atom(
                self.build
                    .symbol_word(message!("#!{}", excerpt(name)).as_bytes())?,
                token.start,
            ),
            Mark::Switch { .. } | Mark::Enter(_) => {
                self.machine.input.mode = self.mode_for(self.mode().syntax.after(mark))?;
                self.comment(CommentKind::Directive, token.start)
            }
        }
    }

    fn bang_comment(&mut self, token: Token<'_>, is_shebang: bool) -> Step {
        match self.find_marker(self.position, b"!#")? {
            Some(end) => {
                self.position = end + 2;
                self.comment(CommentKind::Block, token.start)
            }
            None if is_shebang => self.shebang(token, false),
            None => Err(self.cut_short(
                token.start,
                "expected `!#` to close the comment, but the input ended",
            )),
        }
    }

    /// The position is at the name, after `#lang ` or `#!`.
    pub fn start_language(&mut self, token: Token<'_>) -> Step {
        if token.mode.has(AcceptReader) && token.mode.has(AcceptLang) {
            return self.start_macro(crate::lang::lang_macro(), token.c, token.start, None);
        }
        self.position = self.run_end(self.position, |c| !token.mode.delimits(c))?;
        Err(self.no_language(token))
    }

    pub fn no_language(&self, token: Token<'_>) -> Stop {
        if token.mode.has(AcceptLang) {
            self.disabled(AcceptReader, token.start, "`#lang`")
        } else if self.machine.datum.invocations.is_empty() {
            self.disabled(AcceptLang, token.start, "`#lang`")
        } else {
            self.error(
                ErrorKind::BadLanguage,
                token.start,
                "`#lang` cannot stand inside a module",
            )
        }
    }
}
