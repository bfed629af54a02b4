//! A dialect, its features and a readtable, compiled to tables by character.

use std::sync::OnceLock;

use super::grammar::{Grammar, Symbols, is_among, is_r6rs_initial, is_r6rs_subsequent};
use super::{Dialect, Feature, Features, Mapping, Readtable};
use crate::extension::Macro;
use crate::scan::{ByteSet, Lead, ScanTable};
use crate::span::Shape;

/// All that decides what a piece of text means.
#[derive(Clone, Debug)]
pub(crate) struct Syntax {
    pub dialect: Dialect,
    pub features: Features,
    pub readtable: Readtable,
}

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
    /// It may go on a symbol but not start one.
    Reserved,
    Macro,
}

impl Syntax {
    pub fn of(dialect: Dialect) -> Syntax {
        Syntax { dialect, features: dialect.grammar().features, readtable: Readtable::new() }
    }

    pub fn is(&self, other: &Syntax) -> bool {
        self.dialect == other.dialect
            && self.features == other.features
            && self.readtable.is(&other.readtable)
    }

    /// Whether brackets of this shape make lists.
    pub fn opens_lists(&self, shape: Shape) -> bool {
        use Feature::*;
        self.features.overlaps(match shape {
            Shape::Round => return true,
            Shape::Square => Features::of(&[SquareBracketAsParen, SquareBracketWithTag, BracketLists]),
            Shape::Curly => Features::of(&[CurlyBraceAsParen, CurlyBraceWithTag, CurlyInfix]),
        })
    }

    /// Whether brackets of this shape make a list with nothing added or rearranged.
    pub fn is_plain(&self, shape: Shape) -> bool {
        use Feature::*;
        let special = match shape {
            Shape::Round => return true,
            Shape::Square => Features::of(&[SquareBracketWithTag, BracketLists]),
            Shape::Curly => Features::of(&[CurlyBraceWithTag, CurlyInfix]),
        };
        self.opens_lists(shape) && !self.features.overlaps(special)
    }

    /// The role that the dialect itself gives `c`, and whether it ends a symbol.
    fn native(&self, c: char) -> (Role, bool) {
        let grammar = self.dialect.grammar();
        let listed = is_among(c, grammar.delimiters);
        let bracket = |role, shape| {
            if listed || self.opens_lists(shape) { (role, true) } else { (Role::Constituent, false) }
        };
        let quotes_within = matches!(grammar.symbols, Symbols::Racket | Symbols::Chicken);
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
                return (Role::Bar, !quotes_within && self.dialect != Dialect::Guile);
            }
            '\\' if grammar.symbols != Symbols::Plain => Role::Backslash,
            '\\' if self.dialect == Dialect::R7rs => Role::Reserved,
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
                let starts_atom = matches!(role, Role::Constituent | Role::Backslash | Role::Dot);
                (
                    if starts_atom && self.readtable.unmapped().is_some() { Role::Macro } else { role },
                    role,
                    delimits,
                )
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
}

impl Mode {
    pub fn new(syntax: Syntax) -> Mode {
        // Compiling takes far longer than reading a small datum, so each plain dialect is compiled once.
        static PLAIN: [OnceLock<Mode>; Dialect::ALL.len()] = [const { OnceLock::new() }; Dialect::ALL.len()];
        let switches =
            Features::of(&[Feature::AcceptReader, Feature::AcceptLang, Feature::SyntaxRestrictions]);
        let not_compiled = Features::MANNER.with(Feature::KeepComments, false).union(switches);
        let plain = Syntax::of(syntax.dialect);
        if !syntax.readtable.is(&plain.readtable)
            || syntax.features.without(not_compiled) != plain.features.without(not_compiled)
        {
            return Mode::compile(syntax);
        }
        Mode { syntax, ..PLAIN[plain.dialect as usize].get_or_init(|| Mode::compile(plain)).clone() }
    }

    fn compile(syntax: Syntax) -> Mode {
        let ascii = std::array::from_fn(|byte| syntax.classify(char::from(byte as u8)));
        let mut mode = Mode { grammar: syntax.dialect.grammar(), syntax, ascii, scan: ScanTable::default() };
        mode.scan = mode.scan_table();
        mode
    }

    #[inline]
    pub fn has(&self, feature: Feature) -> bool {
        self.syntax.features.has(feature)
    }

    #[inline]
    fn classify(&self, c: char) -> (Role, Role, bool) {
        self.ascii.get(c as usize).copied().unwrap_or_else(|| self.syntax.classify(c))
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
            && (self.grammar.symbols != Symbols::R6rs || is_r6rs_subsequent(c))
    }

    fn lead(&self, c: char) -> Lead {
        let quasiquotes = self.has(Feature::AcceptQuasiquote);
        let is_dot = self.role(c) == Role::Dot;
        match self.role(c) {
            Role::Open(shape) if self.syntax.is_plain(shape) => Lead::open(shape),
            Role::Close(shape) => Lead::close(shape),
            Role::Space => Lead::SPACE,
            // The skim takes the byte after a closing quote to start a token only if that quote is not plain.
            Role::String if !self.is_plain('"') => Lead::STRING,
            Role::Quote => Lead::QUOTE,
            Role::Quasiquote if quasiquotes => Lead::QUASIQUOTE,
            Role::Unquote if quasiquotes => Lead::UNQUOTE,
            Role::Semicolon if !self.has(Feature::KeepComments) => Lead::COMMENT,
            Role::Sharp if c == '#' => Lead::SHARP,
            Role::Constituent | Role::Dot if self.is_plain(c) && is_dot == (c == '.') => match c {
                '0'..='9' | '+' | '-' | '.' if self.has(Feature::DecimalAsInexact) => Lead::NUMBER,
                '0'..='9' | '+' | '-' | '.' => Lead::OTHER,
                ':' if self.has(Feature::PrefixKeywords) => Lead::OTHER,
                _ if self.grammar.symbols == Symbols::R6rs && !is_r6rs_initial(c) => Lead::OTHER,
                _ => Lead::SYMBOL,
            },
            _ => Lead::OTHER,
        }
    }

    fn scan_table(&self) -> ScanTable {
        let mut table = ScanTable::default();
        for c in '\0'..='\x7f' {
            table.leads[c as usize] = self.lead(c);
            // Whether `#` ends an R6RS number depends on what follows it.
            table.delimiters[c as usize] = self.delimits(c) && c != '#';
        }
        table.spaces = ByteSet::of(|c| table.leads[c as usize] == Lead::SPACE);
        table.plain = ByteSet::of(|c| self.is_plain(c));
        table.dispatched = ByteSet::of(|c| self.syntax.readtable.dispatch(c).is_some());
        table.has_labels =
            self.has(Feature::AcceptGraph) && !(b'0'..=b'9').any(|digit| table.dispatched.contains(digit));
        table.has_booleans = !table.dispatched.contains(b't') && !table.dispatched.contains(b'f');
        table.keyword_suffix = if self.has(Feature::SuffixKeywords) { b':' } else { 0 };
        table.is_usable = !self.has(Feature::Cdot) && !self.syntax.features.overlaps(Features::NEOTERIC);
        table
    }
}
