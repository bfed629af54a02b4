//! The numbers of `reader-core`'s enums, spelled out for the header. A test keeps the two in step.
#![expect(dead_code, reason = "only the header names these")]

/// A Scheme's syntax.
#[repr(C)]
pub enum reader_dialect {
    /// Racket 8.
    READER_DIALECT_RACKET = 0,
    /// R6RS, strictly.
    READER_DIALECT_R6RS = 1,
    /// R7RS-small.
    READER_DIALECT_R7RS = 2,
    /// CHICKEN 5.
    READER_DIALECT_CHICKEN = 3,
    /// Guile 3.
    READER_DIALECT_GUILE = 4,
    /// Chez Scheme 9, in its own mode until `#!r6rs`.
    READER_DIALECT_CHEZ = 5,
    /// Gambit 4.
    READER_DIALECT_GAMBIT = 6,
    /// MIT Scheme 12.
    READER_DIALECT_MIT = 7,
    /// Chibi Scheme 0.11.
    READER_DIALECT_CHIBI = 8,
    /// Gauche 0.9.
    READER_DIALECT_GAUCHE = 9,
    /// s7.
    READER_DIALECT_S7 = 10,
    /// TinyScheme 1.42, on which GIMP's Script-Fu is built.
    READER_DIALECT_TINYSCHEME = 11,
}

/// How the body of a `#lang` is written.
#[repr(C)]
pub enum reader_language_syntax {
    /// S-expressions, as in `racket`.
    READER_LANGUAGE_S_EXP = 0,
    /// S-expressions with Scribble's @-forms among them, as in `at-exp racket`.
    READER_LANGUAGE_AT_EXP = 1,
    /// Text with @-forms in it, as in `scribble/text`.
    READER_LANGUAGE_TEXT = 2,
}

/// A switch. Each dialect has its own defaults.
#[repr(C)]
pub enum reader_feature {
    /// Give each datum its span and bracket shape, as `read-syntax` does.
    READER_FEATURE_LOCATIONS = 0,
    /// Keep each comment's kind and span.
    READER_FEATURE_KEEP_COMMENTS = 1,
    /// Collect errors and go on, returning the datums around them.
    READER_FEATURE_RECOVER = 2,
    /// Read each byte that is not UTF-8 as U+FFFD, as Racket does.
    READER_FEATURE_LOSSY_UTF8 = 3,
    /// Read a `#lang` file form by form, without the `module` wrapper.
    READER_FEATURE_MODULE_FORMS = 4,
    /// Make an unknown `#lang` an error instead of assuming S-expressions.
    READER_FEATURE_STRICT_LANG = 5,
    /// Scan without vector instructions, even where the processor has them.
    READER_FEATURE_PORTABLE_SCAN = 6,
    /// Keep the case of symbols and keywords.
    READER_FEATURE_CASE_SENSITIVE = 7,
    /// Read `[ ]` as parentheses.
    READER_FEATURE_SQUARE_BRACKET_AS_PAREN = 8,
    /// Read `{ }` as parentheses.
    READER_FEATURE_CURLY_BRACE_AS_PAREN = 9,
    /// Read `[a]` as `(#%brackets a)`.
    READER_FEATURE_SQUARE_BRACKET_WITH_TAG = 10,
    /// Read `{a}` as `(#%braces a)`.
    READER_FEATURE_CURLY_BRACE_WITH_TAG = 11,
    /// Read `#&` boxes.
    READER_FEATURE_ACCEPT_BOX = 12,
    /// Read `#0=` and `#0#` labels.
    READER_FEATURE_ACCEPT_GRAPH = 13,
    /// Read dotted pairs.
    READER_FEATURE_ACCEPT_DOT = 14,
    /// Read `(a . f . b)` as `(f a b)`.
    READER_FEATURE_ACCEPT_INFIX_DOT = 15,
    /// Read the quasiquote and unquote prefixes.
    READER_FEATURE_ACCEPT_QUASIQUOTE = 16,
    /// Read `|…|` as quoting in symbols.
    READER_FEATURE_ACCEPT_BAR_QUOTE = 17,
    /// Read `#reader`. `#lang` needs this too.
    READER_FEATURE_ACCEPT_READER = 18,
    /// Read `#lang`.
    READER_FEATURE_ACCEPT_LANG = 19,
    /// Read `1.5` as a double and not as 3/2.
    READER_FEATURE_DECIMAL_AS_INEXACT = 20,
    /// Read `1f0` and `1s0` in single precision.
    READER_FEATURE_SINGLE_FLONUM = 21,
    /// Read `a.b` as `(#%dot a b)`.
    READER_FEATURE_CDOT = 22,
    /// With locations, refuse labels, flvectors and mutable prefabs, as Racket's `read-syntax` does.
    READER_FEATURE_SYNTAX_RESTRICTIONS = 23,
    /// Read `#:name` as a keyword.
    READER_FEATURE_HASH_KEYWORDS = 24,
    /// Read `:name` as a keyword.
    READER_FEATURE_PREFIX_KEYWORDS = 25,
    /// Read `name:` as a keyword.
    READER_FEATURE_SUFFIX_KEYWORDS = 26,
    /// Read `#'` and the other syntax prefixes.
    READER_FEATURE_SYNTAX_QUOTES = 27,
    /// Read `#true` and `#false`.
    READER_FEATURE_LONG_BOOLEANS = 28,
    /// Read `#u8(…)`.
    READER_FEATURE_U8_VECTORS = 29,
    /// Read `#vu8(…)`.
    READER_FEATURE_VU8_VECTORS = 30,
    /// Read `#s16(…)`, `#f64(…)` and the other SRFI 4 vectors.
    READER_FEATURE_UNIFORM_VECTORS = 31,
    /// Read `#*101`.
    READER_FEATURE_BIT_VECTORS = 32,
    /// Read `#3(a)`, `#[a]`, `#{a}`, `#fl(…)` and `#fx(…)`.
    READER_FEATURE_RACKET_VECTORS = 33,
    /// Read `#"bytes"`.
    READER_FEATURE_BYTE_STRINGS = 34,
    /// Read `#<<` strings.
    READER_FEATURE_HERE_STRINGS = 35,
    /// Read `#rx` and `#px`.
    READER_FEATURE_REGEXPS = 36,
    /// Read `#hash(…)`, `#hasheq(…)`, `#hasheqv(…)` and `#hashalw(…)`.
    READER_FEATURE_HASH_TABLES = 37,
    /// Read `#s(…)`.
    READER_FEATURE_PREFABS = 38,
    /// Read `#%name` as a symbol.
    READER_FEATURE_PERCENT_SYMBOLS = 39,
    /// Read `#ci` and `#cs`.
    READER_FEATURE_CASE_PREFIXES = 40,
    /// Obey `#!fold-case` and `#!no-fold-case`.
    READER_FEATURE_FOLD_CASE_DIRECTIVES = 41,
    /// Read `#$`, `#${…}`, `#<#`, `#>`, `#+`, `#,(…)`, `##name`, `#!eof` and read marks.
    READER_FEATURE_CHICKEN_FORMS = 42,
    /// Read `#{…}#` symbols.
    READER_FEATURE_BRACE_SYMBOLS = 43,
    /// Read `#nil`.
    READER_FEATURE_NIL = 44,
    /// Read `{a + b}` as `(+ a b)`, by SRFI 105.
    READER_FEATURE_CURLY_INFIX = 45,
    /// Read `[a]` as `($bracket-list$ a)`.
    READER_FEATURE_BRACKET_LISTS = 46,
    /// In Guile's strings, read `\x41;` and drop the indentation after an escaped newline.
    READER_FEATURE_R6RS_ESCAPES = 47,
    /// Refuse a symbol that R6RS does not allow, such as `1+`.
    READER_FEATURE_STRICT_IDENTIFIERS = 48,
    /// Read `#c32(…)` and `#c64(…)`. Switching `bit-vectors` switches this too.
    READER_FEATURE_COMPLEX_VECTORS = 49,
    /// Read arrays, such as `#2((1 2))` and `#1@1(a)`.
    READER_FEATURE_ARRAYS = 50,
    /// Read Guix's `#~`, `#$`, `#$@`, `#+` and `#+@`.
    READER_FEATURE_GEXPS = 51,
    /// Read `#:name` as an uninterned symbol.
    READER_FEATURE_UNINTERNED_SYMBOLS = 52,
    /// Read `#36rZ`, in any radix from 2 to 36.
    READER_FEATURE_ANY_RADIX = 53,
}

/// A bound on what an input can make the reader do.
#[repr(C)]
pub enum reader_limit {
    /// Lists, prefixes and macros open at once.
    READER_LIMIT_NESTING = 0,
    /// Bytes that the reader and the arena hold together: datums, symbols, stacks, labels, comments, errors and input.
    READER_LIMIT_MEMORY = 1,
    /// Elements that `#n(` fills in, and zeros that exact exponents above 400 add, between resets.
    READER_LIMIT_FILL = 2,
    /// Digits in an exact number or a ratio.
    READER_LIMIT_DIGITS = 3,
    /// The size of an exact number's exponent.
    READER_LIMIT_EXPONENT = 4,
    /// Reader macros running at once.
    READER_LIMIT_MACRO_DEPTH = 5,
    /// Errors that recovery collects from one input.
    READER_LIMIT_ERRORS = 6,
}

/// The stable code of a `reader_error`.
#[repr(C)]
pub enum reader_error_kind {
    /// The input ended inside a datum or comment; more input could mend it.
    READER_ERROR_UNEXPECTED_END = 0,
    /// A closing bracket with nothing to close.
    READER_ERROR_UNEXPECTED_CLOSER = 1,
    /// A closing bracket of the wrong shape.
    READER_ERROR_MISMATCHED_CLOSER = 2,
    /// A closing bracket that the indentation shows to be missing.
    READER_ERROR_MISSING_CLOSER = 3,
    /// A prefix or dot with no datum after it.
    READER_ERROR_MISSING_DATUM = 4,
    /// A dot where none may stand, or too many datums after one.
    READER_ERROR_BAD_DOT = 5,
    /// A character or `#` form that means nothing in the dialect.
    READER_ERROR_BAD_SYNTAX = 6,
    /// A malformed symbol or keyword.
    READER_ERROR_BAD_SYMBOL = 7,
    /// A malformed number, or one with no value.
    READER_ERROR_BAD_NUMBER = 8,
    /// A malformed character constant.
    READER_ERROR_BAD_CHARACTER = 9,
    /// A malformed string or escape.
    READER_ERROR_BAD_STRING = 10,
    /// A malformed regular expression.
    READER_ERROR_BAD_REGEXP = 11,
    /// A vector with too many elements, or one of the wrong type.
    READER_ERROR_BAD_VECTOR = 12,
    /// A malformed hash table.
    READER_ERROR_BAD_HASH = 13,
    /// A prefab structure whose key is malformed or does not fit its fields.
    READER_ERROR_BAD_PREFAB = 14,
    /// A label defined twice.
    READER_ERROR_DUPLICATE_LABEL = 15,
    /// A reference to a label that is not defined before it.
    READER_ERROR_UNDEFINED_LABEL = 16,
    /// A label that names only itself.
    READER_ERROR_SELF_LABEL = 17,
    /// A form that belongs to another dialect or is switched off.
    READER_ERROR_DISABLED = 18,
    /// A form that this library does not read, such as compiled code.
    READER_ERROR_UNSUPPORTED = 19,
    /// A malformed `#lang` or `#reader` header.
    READER_ERROR_BAD_LANGUAGE = 20,
    /// A reader module that no resolver knows, or that the guard refused.
    READER_ERROR_UNKNOWN_MODULE = 21,
    /// An error raised by a reader macro.
    READER_ERROR_MACRO = 22,
    /// Bytes that are not text in the input's encoding.
    READER_ERROR_ENCODING = 23,
    /// A limit was reached; the message names it.
    READER_ERROR_LIMIT = 24,
    /// The system refused memory.
    READER_ERROR_OUT_OF_MEMORY = 25,
    /// Reading or writing a stream failed.
    READER_ERROR_IO = 26,
    /// A call out of order, or with a datum of another arena.
    READER_ERROR_MISUSE = 27,
    /// A value that the dialect being written cannot spell.
    READER_ERROR_UNWRITABLE = 28,
}

/// The element type of a uniform vector.
#[repr(C)]
pub enum reader_element {
    /// `uint8_t`: a byte string or bytevector.
    READER_ELEMENT_U8 = 0,
    /// `int8_t`
    READER_ELEMENT_S8 = 1,
    /// `uint16_t`
    READER_ELEMENT_U16 = 2,
    /// `int16_t`
    READER_ELEMENT_S16 = 3,
    /// `uint32_t`
    READER_ELEMENT_U32 = 4,
    /// `int32_t`
    READER_ELEMENT_S32 = 5,
    /// `uint64_t`
    READER_ELEMENT_U64 = 6,
    /// `int64_t`
    READER_ELEMENT_S64 = 7,
    /// `float`
    READER_ELEMENT_F32 = 8,
    /// `double`
    READER_ELEMENT_F64 = 9,
    /// Two `float`, real then imaginary.
    READER_ELEMENT_C32 = 10,
    /// Two `double`, real then imaginary.
    READER_ELEMENT_C64 = 11,
    /// `double`: an flvector.
    READER_ELEMENT_FL = 12,
    /// `int64_t` within 61 bits: an fxvector.
    READER_ELEMENT_FX = 13,
    /// `uint8_t`: a CHICKEN blob.
    READER_ELEMENT_BLOB = 14,
    /// `uint8_t` that is 0 or 1: a bit vector or bit string.
    READER_ELEMENT_BITS = 15,
}

/// How a hash table compares its keys.
#[repr(C)]
pub enum reader_equality {
    /// `equal?`
    READER_EQUALITY_HASH = 0,
    /// `eqv?`
    READER_EQUALITY_HASHEQV = 1,
    /// `eq?`
    READER_EQUALITY_HASHEQ = 2,
    /// `equal-always?`
    READER_EQUALITY_HASHALW = 3,
}

/// How a comment was written.
#[repr(C)]
pub enum reader_comment_kind {
    /// `;` up to the end of the line.
    READER_COMMENT_LINE = 0,
    /// `#| |#`, or Guile's `#! !#`.
    READER_COMMENT_BLOCK = 1,
    /// `#;` and a datum.
    READER_COMMENT_DATUM = 2,
    /// `#!` up to the end of the line.
    READER_COMMENT_SHEBANG = 3,
    /// `#!r6rs`, `#!fold-case` and the like.
    READER_COMMENT_DIRECTIVE = 4,
    /// Text that a reader macro called a comment, such as `@;`.
    READER_COMMENT_SPECIAL = 5,
}

/// How sure a `reader_detection` is.
#[repr(C)]
pub enum reader_confidence {
    /// The name, a directive, the shebang line or a mode line says so.
    READER_CONFIDENCE_DECLARED = 0,
    /// The first forms, or the files around it, are those of one implementation.
    READER_CONFIDENCE_IMPLIED = 1,
    /// It is written to R6RS or R7RS, which each implementation reads in its own way.
    READER_CONFIDENCE_STANDARD = 2,
    /// Something in it is typical of the dialect, but occurs in others too.
    READER_CONFIDENCE_HINTED = 3,
    /// Every dialect that accepts it reads the same datums.
    READER_CONFIDENCE_IMMATERIAL = 4,
    /// Another dialect accepts it too, and reads other datums.
    READER_CONFIDENCE_AMBIGUOUS = 5,
    /// No dialect accepts it. This one finds the least wrong with it.
    READER_CONFIDENCE_UNREADABLE = 6,
}

/// What a `reader_token` is. Later versions may add kinds.
#[repr(C)]
pub enum reader_token_kind {
    /// Whitespace, or a byte-order mark.
    READER_TOKEN_BLANK = 0,
    /// A line comment, a block comment, a `#!/` line, or what a macro called a comment.
    READER_TOKEN_COMMENT = 1,
    /// `#;`. The datum after it has tokens of its own, which are marked as commented.
    READER_TOKEN_DATUM_COMMENT = 2,
    /// A directive such as `#!fold-case`, or `#lang` with the language's name, or `#reader`.
    READER_TOKEN_DIRECTIVE = 3,
    /// An opening bracket, with any tag before it, as in `(`, `#(` and `#hash(`.
    READER_TOKEN_OPEN = 4,
    /// A closing bracket.
    READER_TOKEN_CLOSE = 5,
    /// The dot of a pair, or of an infix form.
    READER_TOKEN_DOT = 6,
    /// Something that applies to the next datum, such as `'`, `#&`, `#ci` or Scribble's `@`.
    READER_TOKEN_PREFIX = 7,
    /// `#0=`.
    READER_TOKEN_LABEL = 8,
    /// `#0#`.
    READER_TOKEN_REFERENCE = 9,
    /// A symbol.
    READER_TOKEN_SYMBOL = 10,
    /// A keyword.
    READER_TOKEN_KEYWORD = 11,
    /// A number.
    READER_TOKEN_NUMBER = 12,
    /// A string.
    READER_TOKEN_STRING = 13,
    /// A character.
    READER_TOKEN_CHAR = 14,
    /// A boolean.
    READER_TOKEN_BOOLEAN = 15,
    /// Any other token that is a datum by itself, such as `#rx"a"`, `#"a"` or `#!eof`.
    READER_TOKEN_LITERAL = 16,
    /// Text in the body of an @-form.
    READER_TOKEN_TEXT = 17,
    /// Text that a reader macro consumed. A datum that the macro had the reader read has its own tokens.
    READER_TOKEN_MACRO = 18,
    /// Text that could not be read.
    READER_TOKEN_ERROR = 19,
    /// Text after the end of the program, which `#!eof` marks in some dialects.
    READER_TOKEN_IGNORED = 20,
}
