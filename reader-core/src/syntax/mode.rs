//! A dialect, its features and a readtable, compiled to tables by character.

use crate::allocation::OnceCache;
use arrayvec::ArrayVec;

use super::grammar::{
    Backslash, Bars, Form, Grammar, Row, Sharp, is_among, is_r6rs_initial, is_r6rs_subsequent,
};
use super::{Feature, Features, Mapping, Readtable, Syntax};
use crate::extension::Macro;
use crate::scan::{ScanTable, TokenKind};
use crate::span::Shape;

/// More than the `#` forms of any dialect, with all that features can bring from the others.
const MOST_FORMS: usize = 112;

/// What a character does at the start of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Space,
    Open(Shape),
    Close(Shape),
    String,
    Quote,
    Quasiquote,
    Unquote,
    Semicolon,
    Sharp,
    Bar,
    Backslash,
    Dot,
    Constituent,
    /// It cannot start a datum.
    Reserved,
    /// It is a whole symbol.
    WholeSymbol,
    /// It may start a prefix that an embedder has added, and otherwise starts a symbol.
    Prefix,
    Macro,
}

impl Syntax {
    /// The role that the dialect itself gives `c`, and whether it ends a symbol.
    fn native(&self, c: char) -> (Role, bool) {
        let grammar = self.grammar;
        let listed = is_among(c, grammar.delimiters);
        let bracket = |role, shape| match () {
            () if listed || self.opens_lists(shape) => (role, true),
            () if is_among(c, grammar.symbols.whole_symbols) => (Role::WholeSymbol, true),
            () => (Role::Constituent, false),
        };
        let role = match c {
            _ if grammar.spaces.contains(c) => return (Role::Space, true),
            '(' => Role::Open(Shape::Round),
            ')' => Role::Close(Shape::Round),
            '[' => return bracket(Role::Open(Shape::Square), Shape::Square),
            ']' => return bracket(Role::Close(Shape::Square), Shape::Square),
            '{' => return bracket(Role::Open(Shape::Curly), Shape::Curly),
            '}' => return bracket(Role::Close(Shape::Curly), Shape::Curly),
            '"' => Role::String,
            '\'' => Role::Quote,
            '`' => Role::Quasiquote,
            ',' => Role::Unquote,
            ';' => Role::Semicolon,
            '#' => Role::Sharp,
            '.' => return (Role::Dot, self.features.has(Feature::Cdot)),
            '|' if self.features.has(Feature::AcceptBarQuote) => {
                return (Role::Bar, grammar.symbols.bars == Bars::Around);
            }
            '\\' => match grammar.symbols.backslash {
                Backslash::Ordinary => Role::Constituent,
                Backslash::Inner => Role::Reserved,
                Backslash::Refused(_) => return (Role::Reserved, true),
                Backslash::Quotes | Backslash::Hex | Backslash::HexOrQuotes => Role::Backslash,
            },
            _ => Role::Constituent,
        };
        (role, listed)
    }

    /// The role of `c` at the start of a token, its role inside one, and whether it ends one.
    fn classify(&self, c: char) -> (Role, Role, bool) {
        match self.readtable.entry(c) {
            Some(Mapping::Terminating(_)) => (Role::Macro, Role::Macro, true),
            Some(Mapping::NonTerminating(_)) => (Role::Macro, Role::Constituent, false),
            Some(&Mapping::Like(like)) => {
                let (role, delimits) = self.native(like);
                (role, role, delimits)
            }
            None => {
                let (role, delimits) = self.native(c);
                let first = match role {
                    Role::Constituent | Role::Backslash | Role::Dot
                        if self.readtable.unmapped().is_some() =>
                    {
                        Role::Macro
                    }
                    Role::Constituent if self.added_abbreviations(c).next().is_some() => {
                        Role::Prefix
                    }
                    _ => role,
                };
                (first, role, delimits)
            }
        }
    }
}

#[derive(Clone)]
pub(crate) struct Mode {
    pub syntax: Syntax,
    pub grammar: &'static Grammar,
    ascii: [(Role, Role, bool); 128],
    pub scan: ScanTable,
    /// The rows of [`Syntax::rows`] for `#`, and the first byte of each in lower case, or zero.
    forms: ArrayVec<&'static Sharp, MOST_FORMS>,
    initials: [u8; MOST_FORMS],
}

impl Mode {
    /// Compiling takes far longer than reading a small datum. So the first few mixes of a grammar and features
    /// are compiled once for the process, and a readtable then changes only the characters that it has.
    pub fn new(syntax: Syntax) -> Mode {
        static COMPILED: OnceCache<Mode, 24> = OnceCache::new();
        if syntax.additions.is_some() || syntax.readtable.unmapped().is_some() {
            return Mode::compile(syntax);
        }
        let features = syntax
            .features
            .without(Features::READING_OPTIONS.with(Feature::KeepComments, false));
        let plain = Syntax {
            features,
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
            forms: known.forms.clone(),
            scan: known.scan.clone(),
            ..*known
        };
        if !mode.syntax.readtable.is(&plain.readtable) {
            let table = mode.syntax.readtable.clone();
            // Whether a character starts a string depends on what `"` does.
            let changes_strings = table.entry('"').is_some();
            let changed = table
                .characters()
                .filter_map(|c| u8::try_from(c).ok().filter(u8::is_ascii));
            mode.compile_bytes(changed.chain(0..if changes_strings { 128 } else { 0 }));
        }
        mode
    }

    fn compile(syntax: Syntax) -> Mode {
        let ascii = [(Role::Space, Role::Space, true); 128];
        let forms: ArrayVec<_, MOST_FORMS> = syntax.rows(|grammar| grammar.sharp).collect();
        let initial = |index| {
            Some(
                forms
                    .get(index)
                    .copied()
                    .map(|row: &Sharp| row.spelling)?
                    .bytes()
                    .next()?
                    .to_ascii_lowercase(),
            )
        };
        let initials = core::array::from_fn(|index| initial(index).unwrap_or(0));
        let mut mode = Mode {
            grammar: syntax.grammar,
            syntax,
            ascii,
            scan: ScanTable::default(),
            forms,
            initials,
        };
        mode.compile_bytes(0..128);
        mode.scan.has_keywords = matches!(
            mode.form_of(":"),
            Some(Form::Keyword | Form::KeywordOfDatum)
        );
        mode.scan.has_syntax_quotes = mode.has(Feature::SyntaxQuotes);
        mode.scan.keyword_suffix = if mode.has(Feature::SuffixKeywords) {
            b':'
        } else {
            0
        };
        mode.scan.is_usable =
            !mode.has(Feature::Cdot) && !mode.syntax.features.overlaps(Features::NEOTERIC);
        mode
    }

    #[inline]
    pub fn has(&self, feature: Feature) -> bool {
        self.syntax.features.has(feature)
    }

    #[inline]
    fn classify(&self, c: char) -> (Role, Role, bool) {
        self.ascii
            .get(c as usize)
            .copied()
            .unwrap_or_else(|| self.syntax.classify(c))
    }

    #[inline]
    pub fn role(&self, c: char) -> Role {
        self.classify(c).0
    }

    /// The role of `c` inside a symbol or number; `None` if it ends one.
    #[inline]
    pub fn inner_role(&self, c: char) -> Option<Role> {
        let (_, role, delimits) = self.classify(c);
        (!delimits).then_some(role)
    }

    #[inline]
    pub fn delimits(&self, c: char) -> bool {
        self.classify(c).2
    }

    /// Whether `c` is a dot, or is mapped like one. A macro for unmapped characters does not change that.
    #[inline]
    pub fn is_dot(&self, c: char) -> bool {
        self.classify(c).1 == Role::Dot
    }

    /// Whether a token that starts with `c` may be a number. A digit that is mapped like a letter starts a symbol.
    #[inline]
    pub fn may_start_number(&self, c: char) -> bool {
        let is_numeric = matches!(c, '0'..='9' | '+' | '-' | '.');
        match self.syntax.readtable.entry(c) {
            Some(&Mapping::Like(like)) => is_numeric && (like == c || like.is_ascii_digit()),
            _ => is_numeric,
        }
    }

    /// Whether a readtable has made some character of `text` quote, as `|` and `\` do. No number has such a one.
    pub fn has_mapped_quote(&self, text: &[u8]) -> bool {
        let is_mapped_to_quote = |c: char| {
            let is_remapped =
                matches!(self.syntax.readtable.entry(c), Some(&Mapping::Like(like)) if like != c);
            is_remapped && matches!(self.inner_role(c), Some(Role::Bar | Role::Backslash))
        };
        !self.syntax.readtable.is(&Readtable::new())
            && text.iter().any(|&byte| is_mapped_to_quote(byte.into()))
    }

    /// What may follow `#`, on or off. Of two rows with one spelling, the first counts.
    pub fn forms(&self) -> impl Iterator<Item = Row<'_, Form<'_>>> {
        self.syntax
            .added_abbreviations('#')
            .chain(self.forms.iter().map(|&&row| row))
    }

    /// Those of [`Mode::forms`] that could be spelled with `first` first.
    #[inline]
    pub fn forms_from(&self, first: u8) -> impl Iterator<Item = Row<'_, Form<'_>>> {
        let first = first.to_ascii_lowercase();
        let own = self
            .initials
            .iter()
            .zip(&self.forms)
            .filter(move |&(&initial, _)| initial == first || initial == 0);
        self.syntax
            .added_abbreviations('#')
            .chain(own.map(|(_, &&row)| row))
    }

    /// What `#` and exactly `spelling` start, if that is switched on.
    pub fn form_of(&self, spelling: &str) -> Option<Form<'_>> {
        let row = self
            .forms_from(spelling.bytes().next().unwrap_or(0))
            .find(|row| row.spelling == spelling)?;
        self.syntax.is_on(&row).then_some(row.meaning)
    }

    /// How the writer may spell `form` after `#`.
    pub fn spellings_of(&self, form: Form<'_>) -> impl Iterator<Item = &str> {
        let rows = self
            .forms()
            .filter(move |row| row.meaning == form && !row.is_unwritten);
        rows.map(|row| row.spelling)
            .filter(move |spelling| self.form_of(spelling) == Some(form))
    }

    /// The macro of a character whose role is [`Role::Macro`].
    pub fn macro_of(&self, c: char) -> Option<&Macro> {
        match self.syntax.readtable.entry(c) {
            Some(Mapping::Terminating(action) | Mapping::NonTerminating(action)) => Some(action),
            _ => self.syntax.readtable.unmapped(),
        }
    }

    /// Whether `c` stands for itself inside a symbol, with no quoting, folding or checking to do.
    fn is_plain(&self, c: char) -> bool {
        !matches!(self.inner_role(c), None | Some(Role::Bar | Role::Backslash))
            && c != '\0'
            && (self.has(Feature::CaseSensitive) || !c.is_ascii_uppercase())
            && (!self.has(Feature::StrictIdentifiers) || is_r6rs_subsequent(c))
    }

    fn token_kind(&self, c: char) -> TokenKind {
        let quasiquotes = self.has(Feature::AcceptQuasiquote);
        let is_dot = self.role(c) == Role::Dot;
        match self.role(c) {
            Role::Open(shape) if self.syntax.is_plain(shape) => TokenKind::open(shape),
            Role::Close(shape) => TokenKind::close(shape),
            Role::Space => TokenKind::SPACE,
            // The skim takes the byte after a closing quote to start a token only if that quote is not plain.
            Role::String if !self.is_plain('"') => TokenKind::STRING,
            Role::Quote => TokenKind::QUOTE,
            Role::Quasiquote if quasiquotes => TokenKind::QUASIQUOTE,
            Role::Unquote if quasiquotes => TokenKind::UNQUOTE,
            Role::Semicolon if !self.has(Feature::KeepComments) => TokenKind::COMMENT,
            Role::Sharp if c == '#' => TokenKind::SHARP,
            Role::Constituent | Role::Dot if self.is_plain(c) && is_dot == (c == '.') => match c {
                _ if self.may_start_number(c) && self.has(Feature::DecimalAsInexact) => {
                    TokenKind::NUMBER
                }
                '0'..='9' | '+' | '-' | '.' => TokenKind::OTHER,
                ':' if self.has(Feature::PrefixKeywords) => TokenKind::OTHER,
                _ if self.has(Feature::StrictIdentifiers) && !is_r6rs_initial(c) => {
                    TokenKind::OTHER
                }
                _ => TokenKind::SYMBOL,
            },
            _ => TokenKind::OTHER,
        }
    }

    fn compile_bytes(&mut self, bytes: impl Iterator<Item = u8> + Clone) {
        bytes
            .clone()
            .for_each(|byte| self.ascii[usize::from(byte)] = self.syntax.classify(byte.into()));
        for (byte, c) in bytes.map(|byte| (byte, char::from(byte))) {
            // Whether `#` ends a number depends on what follows it.
            self.scan.set(
                byte,
                self.token_kind(c),
                self.is_plain(c),
                self.delimits(c) && c != '#',
            );
            let is_added = self
                .syntax
                .added_abbreviations('#')
                .any(|row| row.spelling.starts_with(c));
            self.scan.dispatched.set(
                byte,
                self.syntax.readtable.dispatch(c).is_some() || is_added,
            );
        }
        self.scan.has_labels = self.has(Feature::AcceptGraph)
            && !(b'0'..=b'9').any(|digit| self.scan.dispatched.contains(digit))
            && !['=', '#']
                .into_iter()
                .any(|c| matches!(self.role(c), Role::Open(_)));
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
            assert!((60..MOST_FORMS).contains(&mode.forms.len()), "{dialect:?}");
        }
    }
}
