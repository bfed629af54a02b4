//! What follows `#!`: a shebang line, a directive, a language, or one of CHICKEN's marks.

use super::comment::CommentKind;
use super::dispatch::Token;
use super::machine::{Flow, Parser};
use crate::datum::Word;
use crate::error::ErrorKind;
use crate::message::excerpt;
use crate::syntax::Feature::{self, *};
use crate::syntax::grammar::Bang;

const GUILE_R6RS: &[(Feature, bool)] = &[
    (CaseSensitive, true),
    (R6rsEscapes, true),
    (SquareBracketAsParen, true),
    (PrefixKeywords, false),
    (SuffixKeywords, false),
];

impl Parser<'_> {
    pub fn read_bang(&mut self, token: Token<'_>) -> Flow {
        let (mode, from) = (token.mode, self.m.position);
        let style = mode.grammar.bang;
        let next = self.input.byte(from)?;
        let is_script = matches!(next, Some(b'/' | b' '));
        let is_first_line = is_script && self.m.origin == Some(token.start);
        match style {
            Bang::Racket if is_script => return self.shebang(token, true),
            Bang::Line if is_script || next.is_some_and(|byte| byte.is_ascii_whitespace()) => {
                return self.shebang(token, false);
            }
            Bang::R6rs | Bang::Nothing if is_first_line => return self.shebang(token, false),
            Bang::Racket
                if next.is_some_and(|byte| byte.is_ascii_alphanumeric() || b"+-_".contains(&byte)) =>
            {
                let is_directive = mode.has(FoldCaseDirectives)
                    && (self.input.has(from, "fold-case")? || self.input.has(from, "no-fold-case")?);
                if !is_directive {
                    return self.start_language(token);
                }
            }
            _ => {}
        }
        // No directive is this long, and Guile's comment must not be searched twice.
        let reach = if style == Bang::Guile { from + 40 } else { usize::MAX };
        let is_name =
            |c: char| if style == Bang::Guile { c.is_alphanumeric() || c == '-' } else { !mode.delimits(c) };
        let mut end = from;
        if style == Bang::Guile {
            while let Some(next) = self.input.char(end)?.filter(|next| is_name(next.c) && end < reach) {
                end = next.end;
            }
        } else {
            end = self.run_end(from, is_name)?;
        }
        self.m.position = end;
        let name = self.input.slice(from, end);
        let is = |wanted: &str| {
            name == wanted.as_bytes()
                || style == Bang::Nothing && name.eq_ignore_ascii_case(wanted.as_bytes())
        };
        let changes: &[(Feature, bool)] = match style {
            _ if mode.has(FoldCaseDirectives) && is("fold-case") => &[(CaseSensitive, false)],
            _ if mode.has(FoldCaseDirectives) && is("no-fold-case") => &[(CaseSensitive, true)],
            Bang::R6rs if is("r6rs") => &[],
            Bang::Guile if is("r6rs") => GUILE_R6RS,
            Bang::Guile if is("curly-infix") => &[(CurlyInfix, true)],
            Bang::Guile if is("curly-infix-and-bracket-lists") => &[(CurlyInfix, true), (BracketLists, true)],
            _ => {
                let is_shebang = is_first_line && (next == Some(b'/') || self.input.has(from, " /")?);
                return self.read_mark(token, from, is_shebang);
            }
        };
        self.m.mode = self.m.mode_with(changes)?;
        self.comment(CommentKind::Directive, token.start)
    }

    fn read_mark(&mut self, token: Token<'_>, from: usize, is_script: bool) -> Flow {
        let name = self.input.slice(from, self.m.position);
        let is_chicken = matches!(name, b"eof" | b"optional" | b"rest" | b"key");
        if token.mode.has(ChickenForms) {
            if name == b"eof" {
                return self.atom(Word::EOF, token.start);
            } else if is_chicken {
                return self
                    .atom(self.build.symbol_word(message!("#!{}", excerpt(name)).as_bytes())?, token.start);
            } else if let Some(action) = self.link.options.find_read_mark(name) {
                return self.start_macro(action.clone(), '!', token.start, None);
            }
        }
        if token.mode.grammar.bang == Bang::Guile {
            return match self.find(from, b"!#")? {
                Some(end) => {
                    self.m.position = end + 2;
                    self.comment(CommentKind::Block, token.start)
                }
                None if is_script => {
                    self.forget_search();
                    self.shebang(token, false)
                }
                None => {
                    Err(self
                        .cut_short(token.start, "expected `!#` to close the comment, but the input ended"))
                }
            };
        }
        let what = message!("`#!{}`", excerpt(name));
        Err(match name {
            _ if is_chicken => self.disabled(ChickenForms, token.start, &what),
            b"fold-case" | b"no-fold-case" => self.disabled(FoldCaseDirectives, token.start, &what),
            b"r6rs" => self.error(ErrorKind::Disabled, token.start, message!("{what} marks R6RS syntax")),
            b"" if self.input.byte(from)?.is_none() => {
                self.cut_short(token.start, "the input ended after `#!`")
            }
            _ => self.error(ErrorKind::BadSyntax, token.start, message!("unknown directive {what}")),
        })
    }

    /// The position is at the name, after `#lang ` or `#!`.
    pub fn start_language(&mut self, token: Token<'_>) -> Flow {
        if token.mode.has(AcceptReader) && token.mode.has(AcceptLang) {
            return self.start_macro(crate::lang::lang_macro(), token.c, token.start, None);
        }
        self.m.position = self.run_end(self.m.position, |c| !token.mode.delimits(c))?;
        Err(if self.m.invocations.is_empty() || token.mode.has(AcceptLang) {
            self.disabled(
                if token.mode.has(AcceptLang) { AcceptReader } else { AcceptLang },
                token.start,
                "`#lang`",
            )
        } else {
            self.error(ErrorKind::BadLanguage, token.start, "`#lang` cannot stand inside a module")
        })
    }
}
