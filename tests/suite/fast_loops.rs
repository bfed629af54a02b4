//! The fast loops against the general dispatch, on text long and ordinary enough to reach them.

use fastrand::Rng;
use reader_core::{Arena, Dialect, Feature, Limit, Options, Readtable, Writer, read_all};
use reader_tests::{assert_consistent, dispatched, options, varied_options, whole};

/// Long lines of nested lists, with labels, and names of every length across the ends of the scanner's blocks.
fn nested_lists(rng: &mut Rng, tokens: usize) -> String {
    let mut text = "(".to_owned();
    let mut depth = 1;
    let mut labels = 0;
    for _ in 0..tokens {
        match rng.u8(..20) {
            0..5 => (text, depth) = (text + "(", depth + 1),
            5 => (text, depth, labels) = (format!("{text}#{labels}=("), depth + 1, labels + 1),
            6..11 if depth > 1 => (text, depth) = (text + ")", depth - 1),
            11 | 12 if labels > 0 => text += &format!("#{}# ", rng.usize(..labels)),
            13..17 => text += &format!("{} ", "n".repeat(rng.usize(1..80) >> rng.u8(..3) | 1)),
            _ => {
                text += rng
                    .choice([
                        "#t ",
                        "-1.5 ",
                        "12345678901 ",
                        "\"s t\"",
                        "#(v)",
                        "'q ",
                        "#:k ",
                        "... ",
                    ])
                    .unwrap()
            }
        }
    }
    text + &")".repeat(depth)
}

#[test]
fn the_fast_loops_read_and_write_long_nested_lists_as_the_general_ones_do() {
    let options = Options::default();
    let mut rng = Rng::with_seed(5);
    for tokens in (0..300).chain([200_000]) {
        let text = nested_lists(&mut rng, tokens);
        let arena = Arena::new();
        let mut written = Vec::new();
        let datum = read_all(&arena, &text, &options).unwrap()[0];
        Writer::new(&options).write(datum, &mut written).unwrap();
        // `Display` has no fast loop.
        assert!(written == datum.to_string().as_bytes(), "{tokens}");
        assert!(
            whole(&text, &options) == dispatched(text.as_bytes(), &options),
            "{tokens}"
        );
    }
}

/// Code whose few names soon become known, with each prefix before each kind of datum.
fn code(rng: &mut Rng, depth: usize, out: &mut String) {
    const PREFIXES: [&str; 10] = ["'", "'", "`", ",", ",@", "#'", "#`", "#,", "#,@", "' "];
    const ATOMS: &str = "a a b quote key: :key Up a|b a#b a'b + - ... -> ->x +a -1 1.5 .5 1. #:a #:key: #: #t #fa \
        #x0 #xfF #x #xg #x-1 #x1/2 #x1.8 #x1#t #xfffffffffffffff #x1000000000000000 λ λx aλ λ: λ|a| \"s\" \
        a\\x41;b a\\x41; a\\x41 a\\x; a\\xd800; a\\x0;b a\\x3a; a\\X41; a\\(b a\\: a\\b: a\\λ a\\bC a\\b|c| a\\ 7 +7 1e3 \
        #0() #1(a) #01(a) #2(a) #1() #0(a) #123456789(a) #1[a] #1";
    while rng.u8(..5) == 0 {
        *out += rng.choice(PREFIXES).unwrap();
    }
    if depth == 0 || rng.u8(..3) == 0 {
        let atoms: Vec<&str> = ATOMS.split(' ').collect();
        // Half of the atoms are good in every dialect, so that errors leave some lists whole.
        return *out += atoms[if rng.bool() {
            rng.usize(..4)
        } else {
            rng.usize(..atoms.len())
        }];
    }
    let (opener, closer) = rng
        .choice(
            [("(", ")"); 8]
                .into_iter()
                .chain([("[", "]"), ("#(", ")"), ("(", "]")])
                .collect::<Vec<_>>(),
        )
        .unwrap();
    *out += opener;
    *out += if rng.u8(..40) == 0 { ". " } else { "" };
    for left in (0..rng.usize(..12) >> rng.u8(..3)).rev() {
        code(rng, depth - 1, out);
        *out += match (left, rng.u8(..24)) {
            (1, ..8) | (_, 8) => " . ",
            (_, 9) => " ; note\n",
            (0, 12..) | (_, 10) => "",
            _ => " ",
        };
    }
    *out += closer;
}

#[test]
fn quotes_dots_keywords_and_hexadecimals_read_alike_at_every_speed() {
    let mut rng = Rng::with_seed(6);
    for round in 0..1500 {
        let mut text = String::new();
        while text.len() < 400 {
            code(&mut rng, 3, &mut text);
            text.push('\n');
        }
        let options = varied_options([rng.u8(..), rng.u8(..) & rng.u8(..), rng.u8(..), rng.u8(..)]);
        let options = if round % 4 == 0 {
            options.limit(Limit::Nesting, rng.usize(1..7))
        } else {
            options
        };
        assert_consistent(text.as_bytes(), &options, rng.usize(1..200));
    }
}

#[test]
fn a_name_outside_ascii_reads_as_it_does_with_no_delimiter_after_it() {
    for &dialect in Dialect::ALL {
        for folds in [false, true] {
            let options = options(dialect).feature(Feature::CaseSensitive, !folds);
            for name in [
                "λ",
                "Λx",
                "λX",
                "λ:",
                "λ|a|",
                "λ\\x41;",
                "λ\u{a0}b",
                "λ\u{2028}b",
                "λ«",
                "λ#t",
                "λ'a",
                "٣",
            ] {
                let ended = whole(name, &options);
                let delimited = whole(format!("{name} "), &options);
                assert_eq!(delimited.canonical, ended.canonical, "{dialect:?}: {name}");
            }
        }
    }
}

#[test]
fn a_dot_that_is_mapped_like_a_space_ends_a_hexadecimal() {
    let options =
        Options::default().readtable(Readtable::new().with_like('.', ' ', &Readtable::new()));
    assert_eq!(
        whole("(#x1.8)", &options).canonical,
        whole("(1 8)", &Options::default()).canonical
    );
}

/// Tokens that a handler reads, and near misses of them that it must decline.
const HANDLED: &str = r##"λ Λx λ: :λ café λ|a| a\x41;b |a| |a|b |a|: || |λ| |a\|b| Define KEY: :key key: : #:λ #:Up #:. #:1 #%app
    #%a: #% ## ##a #!eof #!bwp #!optional #!default #!Eof #!r6rs #!nil #true #tru #falsey #TRUE #\a #\λ #\( #\[ #\space
    #\Space #\x41 #\x411 #\u41 #\101 #\spaces #\a1 #\c-a #\nul 3/4 -6/4 0/5 1/0 4/2 1/2/3 +42 +.5 1e3 1e999 1.e2 1+ -x
    -inf.0 +nan.0 +inf.0x -i +s 1+2i 1-0i 1+i #e1.5 #e-0.0 #i3 #i-0 #b102 #x-fF #e#x10 #x#x1 #d1.5 9999999999999999999
    1152921504606846976 "é" "a\nb" "\x41;" "\λ" "\q" #"b" #"é" #rx"a" #(1) #vu8(1) #u8(256) #s(a) #hash((a.b)) #&1 #&a #;a
    #|a|# #|#|a|#|# '1 '#(a) ,@a #'λ #,@a #0=(a) #0=a #0#b"##;

#[test]
fn every_handled_token_reads_as_the_dispatch_reads_it_at_every_offset_in_a_block() {
    let with_spaces = [
        "(a . λ)",
        "#hash((a . 1) [λ . #(2)])",
        "#hash((a . 1 2))",
        "; λ\n",
        "; a\u{2028}b\n",
        "\"a\u{85}\r\n\"",
    ];
    let switches = [
        None,
        Some(Feature::Locations),
        Some(Feature::CaseSensitive),
        Some(Feature::PrefixKeywords),
    ];
    let tokens = HANDLED.split_whitespace().chain(with_spaces);
    for (index, token) in tokens.enumerate() {
        // Each line moves the token by one byte, and is a datum of its own so that an error spoils no other.
        let lines =
            (0..64).map(|indent| format!("(x{} {token} x {token})\n{token}\n", " ".repeat(indent)));
        let text: String = lines.collect();
        for (turn, &dialect) in Dialect::ALL.iter().enumerate() {
            let plain = options(dialect);
            let options = match switches[(index + turn) % switches.len()] {
                Some(feature) => plain.clone().feature(feature, !plain.has(feature)),
                None => plain.clone(),
            };
            for options in [plain, options] {
                assert!(
                    whole(&text, &options) == dispatched(text.as_bytes(), &options),
                    "{dialect:?}: {token}"
                );
            }
        }
    }
}
