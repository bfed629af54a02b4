//! The switches that make up a dialect or change how it is read.

use crate::named::named_enum;

named_enum! {
    /// A switch of [`Options`](crate::Options). Each [`Dialect`](crate::Dialect) has its own defaults.
    Feature {
        /// Give each datum its span and bracket shape, as `read-syntax` does.
        Locations = "locations",
        /// Keep each comment's kind and span.
        KeepComments = "keep-comments",
        /// Collect errors and go on, returning the datums around them.
        Recover = "recover",
        /// Read each byte that is not UTF-8 as U+FFFD, as Racket does.
        LossyUtf8 = "lossy-utf8",
        /// Read a `#lang` file form by form, without the `module` wrapper.
        ModuleForms = "module-forms",
        /// Make an unknown `#lang` an error instead of assuming S-expressions.
        StrictLang = "strict-lang",
        /// Scan without vector instructions, even where the processor has them.
        PortableScan = "portable-scan",
        /// Keep the case of symbols and keywords.
        CaseSensitive = "case-sensitive",
        /// Read `[ ]` as parentheses.
        SquareBracketAsParen = "square-bracket-as-paren",
        /// Read `{ }` as parentheses.
        CurlyBraceAsParen = "curly-brace-as-paren",
        /// Read `[a]` as `(#%brackets a)`.
        SquareBracketWithTag = "square-bracket-with-tag",
        /// Read `{a}` as `(#%braces a)`.
        CurlyBraceWithTag = "curly-brace-with-tag",
        /// Read `#&` boxes.
        AcceptBox = "accept-box",
        /// Read `#0=` and `#0#` labels.
        AcceptGraph = "accept-graph",
        /// Read dotted pairs.
        AcceptDot = "accept-dot",
        /// Read `(a . f . b)` as `(f a b)`.
        AcceptInfixDot = "accept-infix-dot",
        /// Read the quasiquote and unquote prefixes.
        AcceptQuasiquote = "accept-quasiquote",
        /// Read `|…|` as quoting in symbols.
        AcceptBarQuote = "accept-bar-quote",
        /// Read `#reader`. `#lang` needs this too.
        AcceptReader = "accept-reader",
        /// Read `#lang`.
        AcceptLang = "accept-lang",
        /// Read `1.5` as a double and not as 3/2.
        DecimalAsInexact = "decimal-as-inexact",
        /// Read `1f0` and `1s0` in single precision.
        SingleFlonum = "single-flonum",
        /// Read `a.b` as `(#%dot a b)`.
        Cdot = "cdot",
        /// With locations, refuse labels, flvectors and mutable prefabs, as Racket's `read-syntax` does.
        SyntaxRestrictions = "syntax-restrictions",
        /// Read `#:name` as a keyword.
        HashKeywords = "hash-keywords",
        /// Read `:name` as a keyword.
        PrefixKeywords = "prefix-keywords",
        /// Read `name:` as a keyword.
        SuffixKeywords = "suffix-keywords",
        /// Read `#'` and the other syntax prefixes.
        SyntaxQuotes = "syntax-quotes",
        /// Read `#true` and `#false`.
        LongBooleans = "long-booleans",
        /// Read `#u8(…)`.
        U8Vectors = "u8-vectors",
        /// Read `#vu8(…)`.
        Vu8Vectors = "vu8-vectors",
        /// Read `#s16(…)`, `#f64(…)` and the other SRFI 4 vectors.
        UniformVectors = "uniform-vectors",
        /// Read `#*101`.
        BitVectors = "bit-vectors",
        /// Read `#3(a)`, `#[a]`, `#{a}`, `#fl(…)` and `#fx(…)`.
        RacketVectors = "racket-vectors",
        /// Read `#"bytes"`.
        ByteStrings = "byte-strings",
        /// Read `#<<` strings.
        HereStrings = "here-strings",
        /// Read `#rx` and `#px`.
        Regexps = "regexps",
        /// Read `#hash(…)`, `#hasheq(…)`, `#hasheqv(…)` and `#hashalw(…)`.
        HashTables = "hash-tables",
        /// Read `#s(…)`.
        Prefabs = "prefabs",
        /// Read `#%name` as a symbol.
        PercentSymbols = "percent-symbols",
        /// Read `#ci` and `#cs`.
        CasePrefixes = "case-prefixes",
        /// Obey `#!fold-case` and `#!no-fold-case`.
        FoldCaseDirectives = "fold-case-directives",
        /// Read `#$`, `#${…}`, `#<#`, `#>`, `#+`, `#,(…)`, `##name`, `#!eof` and read marks.
        ChickenForms = "chicken-forms",
        /// Read `#{…}#` symbols.
        BraceSymbols = "brace-symbols",
        /// Read `#nil`.
        Nil = "nil",
        /// Read `{a + b}` as `(+ a b)`, by SRFI 105.
        CurlyInfix = "curly-infix",
        /// Read `[a]` as `($bracket-list$ a)`.
        BracketLists = "bracket-lists",
        /// In Guile's strings, read `\x41;` and drop the indentation after an escaped newline.
        R6rsEscapes = "r6rs-escapes",
        /// Refuse a symbol that R6RS does not allow, such as `1+`.
        StrictIdentifiers = "strict-identifiers",
        /// Read `#c32(…)` and `#c64(…)`. Switching `bit-vectors` switches this too.
        ComplexVectors = "complex-vectors",
        /// Read arrays, such as `#2((1 2))` and `#1@1(a)`.
        Arrays = "arrays",
        /// Read Guix's `#~`, `#$`, `#$@`, `#+` and `#+@`.
        Gexps = "gexps",
        /// Read `#:name` as an uninterned symbol.
        UninternedSymbols = "uninterned-symbols",
        /// Read `#36rZ`, in any radix from 2 to 36.
        AnyRadix = "any-radix",
    }
}

impl Feature {
    /// The features that say what the syntax is. The others say how to read it.
    pub(crate) const OF_SYNTAX: &[Feature] =
        Feature::ALL.split_at(Feature::CaseSensitive as usize).1;
}

/// A set of features.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Features(u64);

impl Features {
    /// The features that say how to read and not what, and so survive a change of dialect.
    pub const READING_OPTIONS: Features = Features((1 << Feature::CaseSensitive as u8) - 1)
        .union(Features::NO_HINTS)
        .union(Features::NO_REPL_FORMS);
    /// Set if errors must not name other dialects.
    pub const NO_HINTS: Features = Features(1 << 62);
    /// Set if a REPL's shorthands, such as Gambit's `#1`, are errors.
    pub const NO_REPL_FORMS: Features = Features(1 << 61);
    /// Set while inside SRFI 105 braces, where `f(x)` is `(f x)`.
    pub const NEOTERIC: Features = Features(1 << 63);

    pub const fn of(features: &[Feature]) -> Features {
        let mut bits = 0;
        let mut index = 0;
        while index < features.len() {
            bits |= 1 << features[index] as u8;
            index += 1;
        }
        Features(bits)
    }

    #[inline]
    pub const fn has(self, feature: Feature) -> bool {
        self.0 >> feature as u8 & 1 != 0
    }

    /// Whether the restrictions of Racket's `read-syntax` are in force.
    pub const fn is_restricted(self) -> bool {
        self.has(Feature::Locations) && self.has(Feature::SyntaxRestrictions)
    }

    #[inline]
    pub const fn overlaps(self, other: Features) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn union(self, other: Features) -> Features {
        Features(self.0 | other.0)
    }

    pub const fn only(self, other: Features) -> Features {
        Features(self.0 & other.0)
    }

    pub const fn without(self, other: Features) -> Features {
        Features(self.0 & !other.0)
    }

    /// The features that are in one set or the other, but not both.
    pub const fn differences(self, other: Features) -> Features {
        Features(self.0 ^ other.0)
    }

    /// A bit for each of those that are the syntax's.
    pub const fn pack(self) -> u64 {
        self.without(Features::NEOTERIC)
            .without(Features::READING_OPTIONS)
            .0
            >> Feature::CaseSensitive as u8
    }

    pub fn unpack(bits: u64) -> Option<Features> {
        let first = Feature::CaseSensitive as usize;
        (bits >> (Feature::ALL.len() - first) == 0).then_some(Features(bits << first))
    }

    pub fn iter(self) -> impl Iterator<Item = Feature> + Clone {
        let rests = core::iter::successors(Some(self.0), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.map_while(|rest| Feature::ALL.get(rest.trailing_zeros() as usize).copied())
    }

    /// As [`Features::with`], for a caller's own switch, which may stand for two features.
    pub const fn switched(self, feature: Feature, on: bool) -> Features {
        match feature {
            Feature::BitVectors => self.with(feature, on).with(Feature::ComplexVectors, on),
            _ => self.with(feature, on),
        }
    }

    pub const fn with(self, feature: Feature, on: bool) -> Features {
        Features(self.0 & !(1 << feature as u8) | (on as u64) << feature as u8)
    }
}
