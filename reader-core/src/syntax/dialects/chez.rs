//! Chez Scheme, by the section of its user's guide on syntax. It is R6RS with extensions, until `#!r6rs`.

use super::r6rs;
use crate::datum::Element;
use crate::span::Shape;
use crate::syntax::Feature::*;
use crate::syntax::grammar::rows::*;
use crate::syntax::grammar::*;

const RECORD: Form<'_> =
    Form::Refused("`#[` starts a record, which only a host that knows its type can read");
const STENCIL_VECTOR: Form<'_> = Form::Refused("`#vs` starts a stencil vector, which is not read");

static STRICT: Grammar = Grammar {
    features: r6rs::RULES.features.with(FoldCaseDirectives, true),
    bang: Bang {
        names: &[
            row("r6rs", Mark::Enter(&STRICT)),
            row("chezscheme", Mark::Enter(&CHEZ)),
            FOLD_CASE,
            NO_FOLD_CASE,
        ],
        ..Bang::PLAIN
    },
    ..r6rs::RULES
};

pub(super) static CHEZ: Grammar = Grammar {
    title: "Chez Scheme",
    features: features(&[
        CaseSensitive,
        SquareBracketAsParen,
        AcceptBox,
        AcceptGraph,
        AcceptBarQuote,
        SyntaxQuotes,
        LongBooleans,
        Vu8Vectors,
        FoldCaseDirectives,
        UninternedSymbols,
        AnyRadix,
    ]),
    delimiters: "()[]\",'`;#",
    spaces: Spaces::Unicode,
    unicode_line_ends: true,
    coding_comments: false,
    nested_comments: true,
    sharp: sharp_forms![
        row("t", Form::Boolean(true)).any_case(),
        row("f", Form::Boolean(false)).any_case(),
        row("true", Form::Boolean(true))
            .any_case()
            .needs(LongBooleans),
        row("false", Form::Boolean(false))
            .any_case()
            .needs(LongBooleans),
        row("%", Form::Primitive("$primitive")),
        row(":", Form::Uninterned).needs(UninternedSymbols),
        row("{", Form::UniqueUninterned),
        SYNTAX,
        QUASISYNTAX,
        UNSYNTAX,
        UNSYNTAX_SPLICING,
        BOX,
        VU8_VECTOR,
        row("vfx", Form::Uniform(Element::Fixnum)),
        row("vfl", Form::Uniform(Element::Flonum)).unwritten(),
        row("vs", STENCIL_VECTOR),
        row("[", RECORD),
        row(
            "@",
            Form::Refused("`#@` starts compiled code, which is not read")
        ),
    ],
    numbered: &[
        LABEL,
        REFERENCE,
        row("%", Form::Primitive("$primitive")),
        row("r", Form::Radix).any_case().needs(AnyRadix),
        row("(", Form::Vector(Shape::Round)),
        VU8_VECTOR,
        row("vfx", Form::Uniform(Element::Fixnum)),
        row("vfl", Form::Uniform(Element::Flonum)),
        row("vs", STENCIL_VECTOR),
    ],
    bang: Bang {
        names: &[
            row("r6rs", Mark::Enter(&STRICT)),
            row("chezscheme", Mark::Enter(&CHEZ)),
            FOLD_CASE,
            NO_FOLD_CASE,
            row("eof", Mark::Constant),
            row("bwp", Mark::Constant),
            row("base-rtd", Mark::Constant),
        ],
        eof_ends_input: true,
        ..Bang::PLAIN
    },
    lists: Lists {
        float_elements: FloatElements::OnlyInexact,
        forward_references: true,
        self_label: Some("black-hole"),
        ..Lists::PLAIN
    },
    symbols: Symbols {
        bars: Bars::Within,
        bar_escapes: None,
        backslash: Backslash::HexOrQuotes,
        quoting_stops_folding: true,
        whole_symbols: "{}",
        numeric_marks: "#|",
        ..Symbols::PLAIN
    },
    chars: Chars {
        aliases: names!("bel" 7 "linefeed" 10 "vt" 11 "rubout" 127 "nel" 0x85 "ls" 0x2028),
        octal: Some(((3, 3), 255)),
        ..r6rs::RULES.chars
    },
    escapes: Escapes {
        single: "abtnvfr\"'\\",
        octal: Some(((3, 3), HighOctal::Refused)),
        ..r6rs::RULES.escapes
    },
    numbers: Numbers {
        hash_digits: true,
        radix_points: true,
        radix_exponents: true,
        ratio_exponents: true,
        mantissa_widths: Widths::AnyRadix,
        ..r6rs::RULES.numbers
    },
};
