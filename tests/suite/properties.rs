//! Seeded random tests of the properties that the fuzzers also check.

use fastrand::Rng;
use reader_core::{Arena, Dialect, Error, ErrorKind, Feature, Options, Writer, read_all};
use reader_tests::{assert_consistent, assert_round_trips, varied_options, whole};

#[test]
fn spliced_and_damaged_cases_read_consistently() {
    let cases = crate::cases::cases();
    let mut rng = Rng::with_seed(1);
    for _ in 0..6000 {
        let mut text = Vec::new();
        for _ in 0..rng.usize(1..6) {
            text.extend(
                rng.choice([
                    "", "", " ", "\n", "(", ")", "[", "'", "#;", " . ", "#1=", "#1#",
                ])
                .unwrap()
                .bytes(),
            );
            text.extend(rng.choice(&cases).unwrap().input.bytes());
        }
        for _ in 0..rng.usize(0..3) {
            let at = rng.usize(..text.len());
            text[at] = if rng.bool() {
                rng.u8(..)
            } else {
                text[rng.usize(..text.len())]
            };
        }
        let seed = [
            rng.u8(..),
            rng.u8(..) & rng.u8(..),
            rng.u8(..),
            rng.u8(..120),
        ];
        assert_consistent(&text, &varied_options(seed), rng.usize(1..9));
    }
}

/// A random graph, in which any container may be labelled and any label in scope referred to.
fn graph(rng: &mut Rng, depth: usize, labels: &mut usize, out: &mut String) {
    if depth == 0 || rng.u8(..5) == 0 {
        match *labels {
            1.. if rng.bool() => *out += &format!("#{}# ", rng.usize(..*labels)),
            _ => {
                *out += rng
                    .choice([
                        "a ", "|b c| ", "1 ", "-2/3 ", "1e300 ", "\"s\" ", "#\\λ ", "() ", "#t ",
                    ])
                    .unwrap()
            }
        }
        return;
    }
    if rng.bool() {
        *out += &format!("#{labels}=");
        *labels += 1;
    }
    let shapes = [
        "(_)",
        "(__)",
        "(___)",
        "(_. _)",
        "(__. _)",
        "#(__)",
        "#3(_)",
        "'_",
        "#&_",
        "#s(p __)",
        "#hash((_. _) (_. _))",
    ];
    for c in rng.choice(shapes).unwrap().chars() {
        if c == '_' {
            graph(rng, depth - 1, labels, out)
        } else {
            out.push(c)
        }
    }
}

#[test]
fn a_random_cyclic_graph_reads_back_equal_and_equally_shared() {
    let options = Options::default();
    let mut rng = Rng::with_seed(2);
    let mut cyclic = 0;
    for _ in 0..4000 {
        let mut text = String::new();
        graph(&mut rng, 4, &mut 0, &mut text);
        let arena = Arena::new();
        let mut written = Vec::new();
        let datum = read_all(&arena, &text, &options).unwrap()[0];
        cyclic += usize::from(arena.has_cycles());
        Writer::new(&options).write(datum, &mut written).unwrap();
        assert_eq!(
            whole(&written, &options).canonical,
            whole(&text, &options).canonical,
            "{text}"
        );
        assert_consistent(text.as_bytes(), &options, 3);
    }
    assert!(cyclic > 1000);
}

#[test]
fn a_long_datum_is_written_in_bounded_pieces_until_one_is_refused() {
    let options = Options::default();
    let arena = Arena::new();
    let text = format!("({}z)", "(known 1) ".repeat(500_000));
    let datum = read_all(&arena, &text, &options).unwrap()[0];
    let mut pieces = Vec::new();
    let mut keep = |piece: &[u8]| {
        pieces.push(piece.to_vec());
        Ok(())
    };
    Writer::new(&options)
        .write_with(datum, None, &mut keep)
        .unwrap();
    assert!(
        pieces.concat() == text.as_bytes() && pieces.iter().all(|piece| piece.len() < 1_100_000)
    );
    let refusal = Error::of(ErrorKind::Io, "full");
    assert_eq!(
        Writer::canonical().write_with(datum, None, &mut |_| Err(refusal.clone())),
        Err(refusal)
    );
}

#[test]
fn any_name_string_character_and_double_reads_back_in_every_dialect() {
    let mut rng = Rng::with_seed(3);
    let alphabet: Vec<char> =
        "aZ19+-.@/ie#%|\\:;'\"(){} \n\r\t\0\x1b\u{85}\u{a0}λΣß\u{2028}\u{feff}😀"
            .chars()
            .collect();
    for _ in 0..5000 {
        let spelled: String = (0..rng.usize(0..5))
            .map(|_| format!("\\x{:x};", *rng.choice(&alphabet).unwrap() as u32))
            .collect();
        let code = rng.char(..) as u32 >> rng.u8(..20);
        let double = f64::from_bits(rng.u64(..));
        let text = format!("|{spelled}| \"{spelled}\" #:|{spelled}| #\\x{code:x} {double:e}");
        assert_round_trips(
            text.as_bytes(),
            &Options::new(Dialect::R7rs).feature(Feature::HashKeywords, true),
        );
    }
}

#[test]
fn a_ratio_rounds_like_the_decimal_that_it_equals() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..5000 {
        let digits = rng.u128(1..) >> rng.u8(..120);
        let places = rng.usize(..370);
        let expected = format!("{digits}e-{places}").parse::<f64>().unwrap();
        let text = format!("#i{digits}/1{}", "0".repeat(places));
        assert_eq!(
            whole(&text, &Options::default()).canonical,
            format!("f:{:016x}\n", expected.to_bits()),
            "{text}"
        );
    }
}
