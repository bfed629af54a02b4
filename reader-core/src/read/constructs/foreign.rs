//! The errors for `#` forms that cannot be read here. They say which dialects have the form, or which option allows it.

use super::sharp::Count;
use crate::error::ErrorKind;
use crate::message::{Message, excerpt};
use crate::read::machine::dispatch::Token;
use crate::read::machine::{Parser, Step, Stop};
use crate::syntax::grammar::{Form, Grammar, Row, Sharp};
use crate::syntax::{Feature, grammars};

/// The table that a form with or without a `count` would be in.
fn table_of(grammar: &'static Grammar, count: Option<Count>) -> &'static [Sharp] {
    if count.is_some() {
        grammar.numbered
    } else {
        grammar.sharp
    }
}

fn is_refused(row: &Row<'_, Form<'_>>) -> bool {
    matches!(row.meaning, Form::Refused(_))
}

impl Parser<'_> {
    /// The error for a form of this dialect whose feature is off. The position is after its spelling.
    #[cold]
    #[inline(never)]
    pub fn switched_off_form(
        &mut self,
        token: Token<'_>,
        form: &Form<'_>,
        feature: Feature,
    ) -> Step {
        let description = self.skip_form(token, *form)?;
        if *form == Form::Lang && token.mode.grammar.bang.names_languages {
            return Err(self.no_language(token));
        }
        Err(self.disabled(feature, token.start, &description))
    }

    /// The error for a form that the dialect has and this library does not read.
    #[cold]
    pub fn refused_form(&mut self, token: Token<'_>, why: &str) -> Stop {
        self.give_back_opener();
        self.error(ErrorKind::Unsupported, token.start, why)
    }

    /// The error for what is no form of this dialect.
    #[cold]
    #[inline(never)]
    pub fn unknown_form(&mut self, token: Token<'_>, count: Option<Count>) -> Step {
        let from = count.map_or(token.after, |count| count.digits.end);
        self.position = from;
        let word_end = self.run_end(from, |c| !token.mode.delimits(c))?;
        if let Some(row) = self.foreign_row(token, count, word_end - from)? {
            return Err(self.foreign_form(token, count, row)?);
        }
        self.position = word_end;
        let rest = self.text.from(from);
        let own_rows = table_of(token.mode.grammar, count);
        let may_go_on = own_rows
            .iter()
            .any(|row| row.spelling.as_bytes().starts_with(rest));
        let form = excerpt(self.text.slice(token.after, word_end));
        if word_end == self.text.end() && may_go_on {
            let message = message!("the input ended after `#{form}`");
            return Err(self.error(ErrorKind::UnexpectedEnd, token.start, message));
        }
        Err(self.error(
            ErrorKind::BadSyntax,
            token.start,
            message!("bad syntax `#{form}`"),
        ))
    }

    /// The row of another dialect that is spelled next, in a word of `word_length` bytes.
    fn foreign_row(
        &self,
        token: Token<'_>,
        count: Option<Count>,
        word_length: usize,
    ) -> Result<Option<Sharp>, Stop> {
        let own_rows = table_of(token.mode.grammar, count);
        let is_candidate = |row: &Sharp| {
            let is_own = own_rows.iter().any(|own| own.spelling == row.spelling);
            // `#sin` is a mistake of its own, and no sign of Racket's `#s`.
            let only_starts_word =
                row.spelling.ends_with(char::is_alphanumeric) && row.spelling.len() < word_length;
            !row.spelling.is_empty() && !is_own && (!only_starts_word || count.is_some())
        };
        // A form that can be read says more than one that is only refused, so those come first.
        let all = grammars()
            .flat_map(|grammar| table_of(grammar, count))
            .copied();
        let readable = all.clone().filter(|row| !is_refused(row));
        let rows = readable.chain(all.filter(is_refused)).filter(is_candidate);
        Ok(self.longest_row(&token.mode.syntax, rows)?)
    }

    /// Skips the form of another dialect's `row`, and gives its error.
    fn foreign_form(
        &mut self,
        token: Token<'_>,
        count: Option<Count>,
        row: Sharp,
    ) -> Result<Stop, Stop> {
        self.position += row.spelling.len();
        let form = self.skip_form(token, row.meaning)?;
        if let Form::Refused(why) = row.meaning
            && token.mode.names_other_dialects()
        {
            return Ok(self.error(ErrorKind::Unsupported, token.start, why));
        }
        // Some features are on in no dialect, so only the option can be named.
        if let Some(feature) = row.needs
            && !grammars().any(|grammar| grammar.features.has(feature))
        {
            return Ok(self.disabled(feature, token.start, &form));
        }
        let has_form = |grammar| {
            let mut rows = table_of(grammar, count).iter();
            rows.any(|other| other.spelling == row.spelling && !is_refused(other))
        };
        let Some(dialects) = token.mode.other_dialects(has_form) else {
            return Ok(self.error(
                ErrorKind::Disabled,
                token.start,
                message!("bad syntax: {form}"),
            ));
        };
        let mut message = message!(
            "{form} is {dialects} syntax, not {}",
            token.mode.grammar.title
        );
        if let Some(feature) = row.needs.filter(|&feature| !token.mode.has(feature)) {
            message = message!("{message}; the `{}` option allows it", feature.name());
        }
        Ok(self.error(ErrorKind::Disabled, token.start, message))
    }

    /// Moves past as much of a form that cannot be read as is one token, and describes it for a message.
    fn skip_form(&mut self, token: Token<'_>, form: Form<'_>) -> Result<Message, Stop> {
        let spelling = excerpt(self.text.slice(token.after, self.position));
        match form {
            Form::Label | Form::Reference => return Ok("a datum label".into()),
            Form::ByteString => {
                self.skip_quoted(token, '"', "byte string")?;
            }
            Form::Lang => {
                if self.eat(b' ')? {
                    self.skip_name(token)?;
                }
            }
            Form::Keyword | Form::Symbol | Form::Uninterned | Form::Primitive(_) | Form::Radix => {
                self.skip_name(token)?;
            }
            _ => self.give_back_opener(),
        }
        Ok(message!("`#{spelling}`"))
    }

    /// Leaves a bracket that ends a bad form's spelling to be read, so that its closer is no second error.
    fn give_back_opener(&mut self) {
        if let [b'(' | b'[' | b'{', ..] = self.text.from(self.position - 1) {
            self.position -= 1;
        }
    }
}
