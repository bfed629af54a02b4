//! A dialect, its features and a readtable, compiled to tables by character.

use super::dialects::dialects_with;
use super::form_table::{FormTable, MOST_FORMS, MOST_NUMBERED_FORMS};
use super::grammar::{Form, Grammar, Row, is_among, is_r6rs_initial, is_r6rs_subsequent};
use super::role::CharClass;
use super::{Feature, Features, Mapping, Readtable, Role, Syntax};
use crate::allocation::OnceCache;
use crate::extension::Macro;
use crate::message::Message;
use crate::scan::{ByteSet, ScanTable, TokenKind};

/// The bytes after `#` that may start a form which the fast loop reads.
const SKIMMED_AFTER_SHARP: &[u8] = b"tf:'`,0123456789";

#[derive(Clone)]
pub(crate) struct Mode {
    pub syntax: Syntax,
    /// The syntax's grammar.
    pub grammar: &'static Grammar,
    ascii_classes: [CharClass; 128],
    pub scan: ScanTable,
    /// What may follow `#`, and what may follow `#` and digits.
    pub sharp_forms: FormTable<MOST_FORMS>,
    pub numbered_forms: FormTable<MOST_NUMBERED_FORMS>,
    /// The bytes after `#` that have a dispatch macro, or that start an added prefix.
    extended_after_sharp: ByteSet,
    /// Whether a datum's meaning may depend on what follows it, as under `cdot` and inside SRFI 105's braces.
    pub has_postfix_forms: bool,
    /// Whether `#:` starts a keyword, unless a readtable takes it.
    pub has_sharp_keywords: bool,
    /// Whether a readtable or an addition may have given a character beyond ASCII a role of its own.
    pub has_unicode_roles: bool,
}

impl Mode {
    /// Compiling takes far longer than reading a small datum. So the first few mixes of a grammar and features
    /// are compiled once for the process, and a readtable then changes only the characters that it has.
    pub fn new(syntax: Syntax) -> Mode {
        static COMPILED: OnceCache<Mode, 24> = OnceCache::new();
        if syntax.additions.is_some() || syntax.readtable.unmapped().is_some() {
            return Mode::compile(syntax);
        }
        // Of the options that say how to read, only the keeping of comments changes a table.
        let irrelevant = Features::READING_OPTIONS.with(Feature::KeepComments, false);
        let plain = Syntax {
            features: syntax.features.without(irrelevant),
            readtable: Readtable::new(),
            additions: None,
            ..syntax
        };
        let known = COMPILED.find_or_insert(
            |mode| mode.syntax.is(&plain),
            || Mode::compile(plain.clone()),
        );
        let Some(known) = known else {
            return Mode::compile(syntax);
        };
        let mut mode = Mode {
            syntax,
            scan: known.scan.clone(),
            sharp_forms: known.sharp_forms.clone(),
            numbered_forms: known.numbered_forms.clone(),
            ..*known
        };
        if !mode.syntax.readtable.is(&plain.readtable) {
            mode.compile_readtable();
        }
        mode
    }

    fn compile(syntax: Syntax) -> Mode {
        let mut mode = Mode {
            grammar: syntax.grammar,
            ascii_classes: [CharClass::new(Role::Space, true); 128],
            scan: ScanTable::default(),
            sharp_forms: FormTable::new(syntax.rows(|grammar| grammar.sharp)),
            numbered_forms: FormTable::new(syntax.rows(|grammar| grammar.numbered)),
            extended_after_sharp: ByteSet::default(),
            has_postfix_forms: syntax.features.has(Feature::Cdot)
                || syntax.features.overlaps(Features::NEOTERIC),
            has_unicode_roles: syntax.additions.is_some()
                || !syntax.readtable.is(&Readtable::new()),
            has_sharp_keywords: false,
            syntax,
        };
        mode.has_sharp_keywords = matches!(
            mode.form_of(":"),
            Some(Form::Keyword | Form::KeywordOfDatum)
        );
        mode.compile_bytes(0..128);
        mode
    }

    /// Brings the tables of a mode that was compiled with no readtable up to date with its syntax's.
    fn compile_readtable(&mut self) {
        let table = self.syntax.readtable.clone();
        self.has_unicode_roles = table.characters().any(|c| !c.is_ascii());
        self.compile_bytes(table.characters().filter(char::is_ascii).map(|c| c as u8));
    }

    fn compile_bytes(&mut self, bytes: impl Iterator<Item = u8> + Clone) {
        for byte in bytes.clone() {
            self.ascii_classes[usize::from(byte)] = self.syntax.class_of(byte.into());
        }
        for byte in bytes {
            let c = char::from(byte);
            // Whether one of these ends a number depends on what is around it.
            let may_go_on_number = c == '#' || is_among(c, self.grammar.symbols.numeric_marks);
            // The fast loop does not look at what follows a datum, so it may read nothing where that matters.
            let kind = if self.has_postfix_forms {
                TokenKind::OTHER
            } else {
                self.token_kind(c)
            };
            self.scan.set(
                byte,
                kind,
                self.is_plain(c),
                self.delimits(c) && !may_go_on_number,
            );
            let is_added = self
                .syntax
                .added_abbreviations('#')
                .any(|row| row.spelling.starts_with(c));
            let has_macro = self.syntax.readtable.may_fire_after_sharp(c);
            self.extended_after_sharp.set(byte, has_macro || is_added);
        }
        for &byte in SKIMMED_AFTER_SHARP {
            let is_skimmed = self.is_skimmed_after_sharp(byte.into());
            self.scan.skimmed_after_sharp.set(byte, is_skimmed);
        }
    }

    /// Whether `#` and one of [`SKIMMED_AFTER_SHARP`] mean what the fast loop takes them to mean.
    fn is_skimmed_after_sharp(&self, c: char) -> bool {
        let table = &self.syntax.readtable;
        // Whether a longer form goes on after `c` with a character that is `wanted`.
        let goes_on = |wanted: &dyn Fn(char) -> bool| {
            let fits = |spelling: &str| match spelling.as_bytes() {
                &[first, next, ..] => char::from(first) == c && wanted(next.into()),
                _ => false,
            };
            self.forms().any(|row| fits(row.spelling)) || table.prefixes().any(fits)
        };
        if matches!(c, 't' | 'f') {
            // The fast loop reads these only before a delimiter, so a longer form such as `#f8(` is no obstacle.
            let form = self.form_of(if c == 't' { "t" } else { "f" });
            let is_boolean = matches!(form, Some(Form::Boolean(_) | Form::BareBoolean(_)));
            return is_boolean
                && table.dispatch(c).is_none()
                && !goes_on(&|next| !next.is_ascii() || self.delimits(next));
        }
        if self.may_be_extended_after_sharp(c as u8) || goes_on(&|next| (c, next) != (',', '@')) {
            return false;
        }
        let is_opener = |c| matches!(self.role(c), Role::Open(_));
        let abbreviates = |spelling, head| self.form_of(spelling) == Some(Form::Abbreviation(head));
        match c {
            ':' => self.has_sharp_keywords,
            '\'' => abbreviates("'", "syntax"),
            '`' => abbreviates("`", "quasisyntax"),
            ',' => abbreviates(",", "unsyntax"),
            _ => self.has(Feature::AcceptGraph) && !is_opener('=') && !is_opener('#'),
        }
    }

    /// Whether `c` stands for itself inside a symbol, with no quoting, folding or checking to do.
    fn is_plain(&self, c: char) -> bool {
        !matches!(self.inner_role(c), None | Some(Role::Bar | Role::Backslash))
            && c != '\0'
            && (c != ':' || self.grammar.symbols.qualifier.is_none())
            && (self.has(Feature::CaseSensitive) || !c.is_ascii_uppercase())
            && (!self.has(Feature::StrictIdentifiers) || is_r6rs_subsequent(c))
    }

    /// The kind of token that `c` starts, if it is an ordinary one.
    pub fn token_kind(&self, c: char) -> TokenKind {
        let has_quasiquotes = self.has(Feature::AcceptQuasiquote);
        match self.role(c) {
            Role::Open(shape) if self.syntax.is_plain(shape) => TokenKind::open(shape),
            Role::Close(shape) => TokenKind::close(shape),
            Role::Space => TokenKind::SPACE,
            Role::String => TokenKind::STRING,
            Role::Quote => TokenKind::QUOTE,
            Role::Quasiquote if has_quasiquotes => TokenKind::QUASIQUOTE,
            Role::Unquote if has_quasiquotes => TokenKind::UNQUOTE,
            Role::Semicolon if !self.has(Feature::KeepComments) => TokenKind::COMMENT,
            Role::Sharp if c == '#' => TokenKind::SHARP,
            Role::Constituent if c != '.' && self.is_plain(c) => self.name_kind(c),
            Role::Dot if c == '.' && self.is_plain(c) => self.name_kind(c),
            _ => TokenKind::OTHER,
        }
    }

    /// As [`Mode::token_kind`], for a plain character that starts a symbol or a number.
    fn name_kind(&self, c: char) -> TokenKind {
        match c {
            _ if self.may_start_number(c) && self.has(Feature::DecimalAsInexact) => {
                TokenKind::NUMBER
            }
            '0'..='9' | '+' | '-' | '.' => TokenKind::OTHER,
            ':' if self.has(Feature::PrefixKeywords) => TokenKind::OTHER,
            _ if self.has(Feature::StrictIdentifiers) && !is_r6rs_initial(c) => TokenKind::OTHER,
            _ => TokenKind::SYMBOL,
        }
    }

    #[inline(always)]
    pub fn has(&self, feature: Feature) -> bool {
        self.syntax.features.has(feature)
    }

    #[inline(always)]
    fn class_of(&self, c: char) -> CharClass {
        match self.ascii_classes.get(c as usize) {
            Some(&class) => class,
            None => self.class_beyond_ascii(c),
        }
    }

    #[inline]
    fn class_beyond_ascii(&self, c: char) -> CharClass {
        if self.may_have_own_role(c) {
            self.syntax.class_of(c)
        } else {
            CharClass::new(Role::Constituent, false)
        }
    }

    /// Whether `c`, which is beyond ASCII, may be anything but an ordinary part of a symbol.
    #[inline]
    pub fn may_have_own_role(&self, c: char) -> bool {
        self.has_unicode_roles || c.is_whitespace() || c == '\u{feff}'
    }

    /// The role of `c` at the start of a token.
    #[inline(always)]
    pub fn role(&self, c: char) -> Role {
        self.class_of(c).first
    }

    /// The role of `c` inside a symbol or a number. It is `None` if `c` ends one.
    #[inline(always)]
    pub fn inner_role(&self, c: char) -> Option<Role> {
        let class = self.class_of(c);
        (!class.delimits).then_some(class.inner)
    }

    /// Whether `c` ends a symbol or a number.
    #[inline(always)]
    pub fn delimits(&self, c: char) -> bool {
        self.class_of(c).delimits
    }

    /// Whether `c` is a dot, or is mapped like one. A macro for unmapped characters does not change that.
    #[inline]
    pub fn is_dot(&self, c: char) -> bool {
        self.class_of(c).inner == Role::Dot
    }

    /// Whether a token that starts with `c` may be a number. A digit that is mapped like a letter starts a symbol.
    #[inline(always)]
    pub fn may_start_number(&self, c: char) -> bool {
        matches!(c, '0'..='9' | '+' | '-' | '.')
            && match self.syntax.readtable.entry(c) {
                Some(&Mapping::Like(like)) => like == c || like.is_ascii_digit(),
                _ => true,
            }
    }

    /// Whether a readtable has made some character of `text` quote, as `|` and `\` do. No number has such a one.
    #[inline]
    pub fn has_mapped_quote(&self, text: &[u8]) -> bool {
        let is_mapped_to_quote = |c: char| {
            self.syntax.readtable.changes(c)
                && matches!(self.inner_role(c), Some(Role::Bar | Role::Backslash))
        };
        let has_readtable = !self.syntax.readtable.is(&Readtable::new());
        has_readtable && text.iter().any(|&byte| is_mapped_to_quote(byte.into()))
    }

    /// Whether `#` and a character that starts with `byte` may be a dispatch macro or an added prefix.
    #[inline(always)]
    pub fn may_be_extended_after_sharp(&self, byte: u8) -> bool {
        !byte.is_ascii() || self.extended_after_sharp.contains(byte)
    }

    /// What may follow `#`, on or off. Of two rows with one spelling, the first counts.
    pub fn forms(&self) -> impl Iterator<Item = Row<'_, Form<'_>>> {
        let own = self.sharp_forms.rows().map(Row::shortened);
        self.syntax.added_abbreviations('#').chain(own)
    }

    /// What `#` and exactly `spelling` start, if that is switched on.
    pub fn form_of(&self, spelling: &str) -> Option<Form<'_>> {
        let first = spelling.bytes().next().unwrap_or(0);
        let own = self.sharp_forms.starting_with(first).map(Row::shortened);
        let mut rows = self.syntax.added_abbreviations('#').chain(own);
        let row = rows.find(|row| row.spelling == spelling)?;
        self.syntax.is_on(&row).then_some(row.meaning)
    }

    /// How the writer may spell `form` after `#`.
    pub fn spellings_of(&self, form: Form<'_>) -> impl Iterator<Item = &str> {
        self.forms()
            .filter(move |row| row.meaning == form && !row.is_unwritten)
            .map(|row| row.spelling)
            .filter(move |spelling| self.form_of(spelling) == Some(form))
    }

    pub fn names_other_dialects(&self) -> bool {
        !self.syntax.features.overlaps(Features::NO_HINTS)
    }

    /// For an error's hint: the dialects whose grammars satisfy `has`, as a phrase.
    pub fn other_dialects(&self, has: impl Fn(&'static Grammar) -> bool) -> Option<Message> {
        dialects_with(&has).filter(|_| self.names_other_dialects())
    }

    pub fn reads_repl_forms(&self) -> bool {
        !self.syntax.features.overlaps(Features::NO_REPL_FORMS)
    }

    /// The macro of a character whose role is [`Role::Macro`].
    pub fn macro_of(&self, c: char) -> Option<&Macro> {
        match self.syntax.readtable.entry(c) {
            Some(Mapping::Terminating(action) | Mapping::NonTerminating(action)) => Some(action),
            _ => self.syntax.readtable.unmapped(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn there_is_room_for_every_form_at_once() {
        for &dialect in crate::Dialect::ALL {
            let mode = Mode::compile(Syntax {
                features: Features::of(Feature::ALL),
                ..Syntax::of(dialect)
            });
            assert!(
                (60..MOST_FORMS).contains(&mode.sharp_forms.rows().count()),
                "{dialect:?}"
            );
            assert!(
                mode.numbered_forms.rows().count() < MOST_NUMBERED_FORMS,
                "{dialect:?}"
            );
        }
    }
}
