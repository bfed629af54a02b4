//! What follows `#`: finds the form in the mode's tables, and hands it to the file that reads it.

use super::{constructor, interpolation};
use crate::datum::Word;
use crate::error::ErrorKind;
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Kind, State};
use crate::read::machine::{Parser, Step, Stop};
use crate::source::More;
use crate::span::{Shape, Span};
use crate::syntax::grammar::{Form, Row, Sharp, switch};
use crate::syntax::{Feature, FormTable, HAS_DESCRIPTIONS, Role, Syntax, is_built};

/// A number that is written inside a `#` form, such as the 3 of `#3(a)`.
#[derive(Clone, Copy)]
pub(crate) struct Count {
    pub digits: Span,
    /// It is `usize::MAX` if the digits stand for more.
    pub value: usize,
}

impl Parser<'_> {
    /// The position is after `#`.
    #[inline(never)]
    pub fn read_sharp(&mut self, token: Token<'_>) -> Step {
        let mode = token.mode;
        let next = self.text.byte(token.after)?.unwrap_or(0);
        if mode.may_be_extended_after_sharp(next) {
            return self.read_extended_sharp(token);
        }
        if next.is_ascii_digit() {
            return self.read_numbered_sharp(token);
        }
        match self.longest_form(&mode.syntax, &mode.sharp_forms, next)? {
            Some(row) => self.read_row(token, row, &None),
            None => self.unknown_form(token, None),
        }
    }

    /// Reads a form that a dispatch macro or an added prefix may have taken over.
    #[inline(never)]
    fn read_extended_sharp(&mut self, token: Token<'_>) -> Step {
        let syntax = &token.mode.syntax;
        if let Some(next) = self.text.char(token.after)? {
            if !self.has_declined(token) {
                let mut longest = syntax
                    .readtable
                    .dispatch(next.c)
                    .map(|action| (action, next.c, next.end));
                for (prefix, action) in syntax.readtable.prefixed() {
                    if self.text.has(token.after, prefix)? {
                        let last = prefix.chars().next_back().unwrap_or(next.c);
                        longest = Some((action, last, token.after + prefix.len()));
                    }
                }
                if let Some((action, c, end)) = longest {
                    self.position = end;
                    return self.start_declinable_macro(action.clone(), c, token, None);
                }
            }
            if next.c.is_ascii_digit() {
                return self.read_numbered_sharp(token);
            }
        }
        let first = self.text.byte(token.after)?.unwrap_or(0);
        let own = self.longest_form(syntax, &token.mode.sharp_forms, first)?;
        let rows = syntax
            .added_abbreviations('#')
            .chain(own.map(Row::shortened));
        match self.longest_row(syntax, rows)? {
            Some(row) => self.read_row(token, &row, &None),
            None => self.unknown_form(token, None),
        }
    }

    /// Reads a form in which digits follow the `#`.
    #[inline(never)]
    fn read_numbered_sharp(&mut self, token: Token<'_>) -> Step {
        let mode = token.mode;
        let count = self.eat_count()?;
        if let Some(next) = self.text.char(self.position)?
            && let Some(action) = mode.syntax.readtable.numbered(next.c)
            && !self.has_declined(token)
        {
            let number = self.count_word(token, count)?;
            self.position = next.end;
            return self.start_declinable_macro(action.clone(), next.c, token, number);
        }
        // The readtable decides what opens a vector after the digits.
        if let Some(next) = self.text.char(self.position)?
            && mode.syntax.readtable.entry(next.c).is_some()
        {
            let has_vectors = |shape| {
                let mut rows = mode.numbered_forms.rows();
                rows.any(|row| row.meaning == Form::Vector(shape) && mode.syntax.is_on(row))
            };
            match mode.role(next.c) {
                Role::Open(shape) if has_vectors(shape) => {
                    self.position = next.end;
                    return self.open_vector(token, shape, count.map(|count| count.value));
                }
                Role::Open(_) => {}
                _ if matches!(next.c, '(' | '[' | '{') && mode.syntax.readtable.changes(next.c) => {
                    return self.unknown_form(token, count);
                }
                _ => {}
            }
        }
        let first = self.text.byte(self.position)?.unwrap_or(0);
        match self.longest_form(&mode.syntax, &mode.numbered_forms, first)? {
            Some(row) => self.read_row(token, row, &count),
            None => self.unknown_form(token, count),
        }
    }

    /// The longest row of `table` that is spelled next. `first` is the next byte, or NUL at the end of the input.
    #[inline(always)]
    fn longest_form<const N: usize>(
        &self,
        syntax: &Syntax,
        table: &FormTable<N>,
        first: u8,
    ) -> Result<Option<&'static Sharp>, More> {
        for row in table.starting_with(first) {
            if self.is_spelled_next(syntax, row)? {
                return Ok(Some(row));
            }
        }
        let mut with_no_spelling = table.starting_with(0);
        Ok(with_no_spelling.next())
    }

    /// The first of the longest `rows` that are spelled next.
    pub fn longest_row<'r>(
        &self,
        syntax: &Syntax,
        rows: impl Iterator<Item = Row<'r, Form<'r>>>,
    ) -> Result<Option<Row<'r, Form<'r>>>, More> {
        let mut found: Option<Row<'r, Form<'r>>> = None;
        for row in rows {
            let is_longer = found.is_none_or(|found| found.spelling.len() < row.spelling.len());
            if is_longer && self.is_spelled_next(syntax, &row)? {
                found = Some(row);
            }
        }
        Ok(found)
    }

    #[inline(always)]
    fn is_spelled_next(&self, syntax: &Syntax, row: &Row<'_, Form<'_>>) -> Result<bool, More> {
        if syntax.ignores_case(row) {
            self.text.has_any_case(self.position, row.spelling)
        } else {
            self.text.has(self.position, row.spelling)
        }
    }

    /// Consumes the row's spelling, and reads its form. `count` is any digits between `#` and the spelling.
    #[inline(never)]
    fn read_row(
        &mut self,
        token: Token<'_>,
        row: &Row<'_, Form<'_>>,
        count: &Option<Count>,
    ) -> Step {
        let spelled = Span {
            start: self.position,
            end: self.position + row.spelling.len(),
        };
        self.position = spelled.end;
        if let Some(feature) = row.needs
            && !token.mode.has(feature)
        {
            return self.switched_off_form(token, &row.meaning, feature);
        }
        let start = token.start;
        let length = || count.map(|count| count.value);
        // `is_built!` lets the compiler drop the code for forms that no dialect of this build has.
        match (row.meaning, count) {
            (Form::Box, _) => self.open_one_datum_form(Kind::Box, start),
            (Form::KeywordOfDatum, _) => self.open_one_datum_form(Kind::Keyword, start),
            (Form::DatumComment, _) => self.open_one_datum_form(Kind::DatumComment, start),
            (Form::Vector(shape), _) => self.open_vector(token, shape, length()),
            (Form::Uniform(element), _) => self.read_uniform(token, element, spelled, length()),
            (Form::Coercing(element), _) if is_built!(Form::Coercing(_)) => {
                self.read_coercing(token, element)
            }
            (Form::Bits { is_delimited }, _) if is_built!(Form::Bits { .. }) => {
                self.read_bits(token, is_delimited)
            }
            (Form::Blob, _) if is_built!(Form::Blob) => self.read_blob(token),
            (Form::Array, _) if is_built!(Form::Array) => {
                self.open_array(token, spelled.start, length().unwrap_or(1))
            }
            (Form::Table(equality), _) if is_built!(Form::Table(_)) => {
                self.open_table(token, equality)
            }
            (Form::Prefab, _) if is_built!(Form::Prefab) => self.open_prefab(token),
            (Form::Label, Some(count)) => self.open_label(token, count.digits),
            (Form::Reference, Some(count)) => self.read_reference(token, count.digits),
            (Form::BareBoolean(value), _) => self.finish_constant(token, Word::boolean(value)),
            (Form::Boolean(value), _) => self.read_word_form(token, spelled, Word::boolean(value)),
            (Form::Nil, _) => self.read_word_form(token, spelled, Word::NIL),
            (Form::Char, _) => self.read_char(token),
            (Form::Number | Form::Radix, _) => self.read_prefixed_number(token),
            (Form::ByteString, _) if is_built!(Form::ByteString) => self.read_byte_string(token),
            (Form::HereString(rules), _) if is_built!(Form::HereString(_)) => {
                self.read_here_string(token, rules)
            }
            (Form::Regexp { is_perl }, _) if is_built!(Form::Regexp { .. }) => {
                self.read_regexp(token, is_perl)
            }
            (Form::Symbol, _) => self.read_sharp_symbol(token),
            (Form::BraceSymbol, _) if is_built!(Form::BraceSymbol) => self.read_brace_symbol(token),
            (Form::Keyword, _) => self.read_keyword(token),
            (Form::Uninterned, _) if is_built!(Form::Uninterned) => self.read_uninterned(token),
            (Form::UniqueUninterned, _) if is_built!(Form::UniqueUninterned) => {
                self.read_unique_uninterned(token)
            }
            (Form::Abbreviation(head), _) => self.open_prefix(Kind::Prefix, head, start),
            (Form::OutputAbbreviation(head), _) => {
                self.open_prefix(Kind::OutputPrefix, head, start)
            }
            (Form::Primitive(head), _) if is_built!(Form::Primitive(_)) => {
                self.read_primitive(token, head, length())
            }
            (Form::Verbatim(head), _) if is_built!(Form::Verbatim(_)) => {
                self.read_verbatim(token, head)
            }
            (Form::BlockComment, _) => self.block_comment(token),
            (Form::Bang, _) => self.read_bang(token),
            _ => self.read_rare_form(token, &row.meaning, count),
        }
    }

    /// The forms that start a macro, change the mode, belong to a REPL, or are refused.
    #[inline(never)]
    fn read_rare_form(&mut self, token: Token<'_>, form: &Form<'_>, count: &Option<Count>) -> Step {
        let start = token.start;
        let count = *count;
        match (*form, count) {
            (Form::Numbered(head), Some(_)) if token.mode.reads_repl_forms() => {
                let number = self.count_word(token, count)?;
                self.headed_list(head, number.as_slice(), start)
            }
            (Form::Constant(name), _)
                if HAS_DESCRIPTIONS && self.is_delimited(token.mode, self.position)? =>
            {
                self.atom(self.build.constant_word(name.as_bytes())?, start)
            }
            (Form::TaggedList(head), _) if HAS_DESCRIPTIONS => {
                self.open_tagged_list(token, head, count)
            }
            (Form::TaggedString(head), _) if HAS_DESCRIPTIONS => {
                self.read_tagged_string(token, head)
            }
            (Form::TaggedText(head, enclosure), _) if HAS_DESCRIPTIONS => {
                self.read_tagged_text(token, head, enclosure)
            }
            (Form::Hashes(head), _)
                if token.mode.reads_repl_forms()
                    && self.is_delimited(token.mode, self.position)? =>
            {
                self.headed_list(head, &[Word::ZERO], start)
            }
            (Form::FeatureTest, _) if is_built!(Form::FeatureTest) => {
                self.start_macro(constructor::feature_test(), '+', start, None)
            }
            (Form::Constructor, _) if is_built!(Form::Constructor) => {
                self.start_macro(constructor::constructor(), ',', start, None)
            }
            (Form::Interpolation, _) if is_built!(Form::Interpolation) => {
                self.start_macro(interpolation::interpolated_string(), '<', start, None)
            }
            (Form::CaseSensitive(is_sensitive), _) => self.switch_case(token, is_sensitive),
            (Form::Reader, _) if is_built!(Form::Reader) => {
                self.start_macro(crate::lang::reader_macro(), token.c, start, None)
            }
            (Form::Lang, _) if is_built!(Form::Lang) => {
                if !self.eat(b' ')? {
                    return Err(self.error(
                        ErrorKind::BadLanguage,
                        start,
                        "expected a single space after `#lang`",
                    ));
                }
                self.start_language(token)
            }
            (Form::Refused(why), _) => Err(self.refused_form(token, why)),
            _ => self.unknown_form(token, count),
        }
    }

    #[inline(never)]
    fn open_one_datum_form(&mut self, kind: Kind, start: usize) -> Step {
        self.push_frame(kind, State::AwaitsDatum, Shape::Round, start, &[])
    }

    #[inline(never)]
    fn finish_constant(&mut self, token: Token<'_>, word: Word) -> Step {
        self.atom(word, token.start)
    }

    /// Finishes a form such as `#true`, which a delimiter must follow. A readtable may have put one inside it.
    #[inline(never)]
    fn read_word_form(&mut self, token: Token<'_>, spelled: Span, word: Word) -> Step {
        let inside = self.text.slice(spelled.start + 1, spelled.end);
        let is_cut = inside
            .iter()
            .any(|&byte| token.mode.scan.is_delimiter(byte));
        if is_cut || !self.is_delimited(token.mode, spelled.end)? {
            return self.unknown_form(token, None);
        }
        self.atom(word, token.start)
    }

    /// Consumes an opener if one comes next.
    pub fn eat_opener(&mut self, token: Token<'_>) -> Result<Option<Shape>, Stop> {
        let Some(next) = self.text.char(self.position)? else {
            return Err(self.cut_short(
                token.start,
                "expected an opening bracket, but the input ended",
            ));
        };
        let Role::Open(shape) = token.mode.role(next.c) else {
            return Ok(None);
        };
        self.position = next.end;
        self.check_opener(token, shape)?;
        Ok(Some(shape))
    }

    /// Consumes a run of digits, if there are any.
    #[inline]
    pub fn eat_count(&mut self) -> Result<Option<Count>, More> {
        let from = self.position;
        if !self
            .text
            .byte(from)?
            .is_some_and(|byte| byte.is_ascii_digit())
        {
            return Ok(None);
        }
        self.position = self.run_end(from, |c| c.is_ascii_digit())?;
        let mut value = 0usize;
        for digit in self.text.slice(from, self.position) {
            value = value
                .saturating_mul(10)
                .saturating_add(usize::from(digit - b'0'));
        }
        Ok(Some(Count {
            digits: self.span_from(from),
            value,
        }))
    }

    /// The digits of a count, if there is one, as an integer of any size.
    pub fn count_word(&self, token: Token<'_>, count: Option<Count>) -> Result<Option<Word>, Stop> {
        let Some(count) = count else {
            return Ok(None);
        };
        let digits = self.text.slice(count.digits.start, count.digits.end);
        let number = self.number(token, Default::default(), digits);
        Ok(number.map_err(|error| error.at(self.span_from(token.start)))?)
    }

    /// Opens `#ci` or `#cs`, whose datum is read in another mode.
    fn switch_case(&mut self, token: Token<'_>, is_sensitive: bool) -> Step {
        let case = [Feature::CaseSensitive];
        let change = if is_sensitive {
            switch(&case, &[])
        } else {
            switch(&[], &case)
        };
        let mode = self.mode_for(self.mode().syntax.after(change))?;
        self.open_one_datum_form(Kind::Case, token.start)?;
        self.enter_mode(mode)?;
        Ok(None)
    }
}
