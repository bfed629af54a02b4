//! Limits, and inputs that are large, deep or crafted.

use reader_core::{Arena, Dialect, ErrorKind, Limit, Options, Writer, read_all};

use crate::{first_error, racket, show};

#[test]
fn each_limit_is_refused_by_name_just_past_its_value() {
    let padding = " ".repeat(200);
    for (limit, within, beyond) in [
        (Limit::Nesting, "(['a])", "(([[a]]))"),
        (Limit::Fill, "#3(a) #1()", "#3(a) #2()"),
        (Limit::Digits, "#e12.5", "1/1234"),
        (Limit::Exponent, "#e1e3 1e300", "#e1e-4"),
        (
            Limit::MacroDepth,
            "#reader scribble/reader @f{}",
            "#reader scribble/reader @f{@g{}}",
        ),
    ] {
        let options = racket().limit(limit, 3);
        assert!(
            !show(format!("{within}{padding}"), &options).contains('!'),
            "{within}"
        );
        let error = first_error(format!("{beyond}{padding}"), &options);
        assert!(
            error.kind() == ErrorKind::Limit && error.message().contains(limit.name()),
            "{beyond}: {error}"
        );
    }
}

#[test]
fn the_memory_limit_covers_datums_symbols_and_stacks() {
    let symbols: String = (0..100_000).map(|n| format!("s{n} ")).collect();
    for text in [
        "(a) ".repeat(100_000),
        symbols,
        "(".repeat(100_000),
        "#1000000(a)".into(),
        "#fl1000000()".into(),
    ] {
        assert!(
            first_error(&text, &racket().limit(Limit::Memory, 1 << 20))
                .message()
                .contains("`memory`"),
            "{}",
            &text[..9]
        );
    }
}

#[test]
fn small_inputs_that_ask_for_huge_values_are_answered_at_once() {
    for text in [
        "#e7e123456789012",
        "#99999999999999999999999()",
        "#16000001()",
        &"#e1e99999 ".repeat(200),
    ] {
        assert_eq!(first_error(text, &racket()).kind(), ErrorKind::Limit);
    }
    assert_eq!(
        show(
            "#e0e123456789012 #x1s-ffffffffffff 1/3e99999999999",
            &racket()
        ),
        "0 0.0 +inf.0"
    );
}

fn doubling(levels: usize, first_label: usize) -> String {
    (first_label..first_label + levels).fold("a".into(), |inner, n| format!("(#{n}={inner} #{n}#)"))
}

#[test]
fn deep_and_wide_inputs_are_read_compared_and_written() {
    let nest = |open: &str, close: &str, count| {
        [open.repeat(count), "a".into(), close.repeat(count)].concat()
    };
    let many = |count, item: fn(usize) -> String| (0..count).map(item).collect::<String>();
    for text in [
        nest("(", ")", 1_000_000),
        nest("'", "", 1_000_000),
        nest("#;", " a", 1_000_000),
        nest("#|", "|#", 1_000_000) + "a",
        nest("(a . ", ")", 1_000_000),
        nest("(a . #ci(b c . ", "))", 100_000),
        nest("#&", "", 500_000),
        nest("#hash((k . 1) (", " . 2))", 100_000),
        nest("#s(p ", ")", 200_000),
        format!("#rx\"{}\"", nest("(", ")", 500_000)),
        "x".repeat(10_000_000),
        "9".repeat(100_000),
        format!("({})", many(300_000, |n| format!("#{n}=(a . #{n}#) "))),
        many(100_000, |n| format!("#{n}=(a . ")) + "()" + &")".repeat(100_000),
        format!(
            "#hash({})",
            many(250_000, |n| format!("((a (b (c (d {n})))) . 1)"))
        ),
        format!(
            "#hash({})",
            many(20_000, |n| format!("(#{n}=({n} . #{n}#) . 1)"))
        ),
        format!(
            "#hash(({} . 1) ({} . 2) (b . 3))",
            doubling(60, 0),
            doubling(60, 100)
        ),
    ] {
        let arena = Arena::new();
        let other = Arena::new();
        let mut written = Vec::new();
        let datum = read_all(&arena, &text, &racket()).unwrap()[0];
        Writer::canonical()
            .write(datum, &mut std::io::sink())
            .unwrap();
        Writer::new(&racket())
            .width(80)
            .write(datum, &mut written)
            .unwrap();
        assert!(
            read_all(&other, &written, &racket()).unwrap() == [datum],
            "{}",
            &text[..20]
        );
    }
}

#[test]
fn a_million_digit_decimal_rounds_by_its_last_digit() {
    let zeros = "0".repeat(1_000_000);
    let text = format!("9007199254740993.{zeros}1 9007199254740993.{zeros} 0.{zeros}1e1000001");
    assert_eq!(
        show(text, &racket()),
        "9007199254740994.0 9007199254740992.0 1.0"
    );
}

#[test]
fn crafted_cyclic_keys_meet_a_limit_and_do_not_go_quadratic() {
    let keys: String = (0..3000)
        .map(|n| format!("(#{n}=({}{n} . #{n}#) . 1)", "a ".repeat(300)))
        .collect();
    assert_eq!(
        first_error(format!("#hash({keys})"), &racket()).kind(),
        ErrorKind::Limit
    );
}

#[test]
fn sharing_that_would_explode_is_not_written_without_labels() {
    let arena = Arena::new();
    let datum = read_all(&arena, doubling(60, 0), &racket()).unwrap()[0];
    let written = Writer::new(&Options::new(Dialect::R6rs)).write(datum, &mut std::io::sink());
    assert_eq!(written.unwrap_err().kind(), ErrorKind::Unwritable);
}

#[test]
fn a_message_quotes_only_a_short_and_harmless_excerpt() {
    let error = first_error(format!("#\x1b{}", "x".repeat(100_000)), &racket());
    assert!(
        error.message().len() < 200 && error.message().contains(r"\u{1b}"),
        "{error}"
    );
}
