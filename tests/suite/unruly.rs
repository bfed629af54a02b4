//! Macros that use their port in every way that safe Rust allows.

use std::panic::{AssertUnwindSafe, catch_unwind};

use reader_core::*;
use reader_tests::unruly;

use crate::assert_reads;

#[test]
fn a_port_s_futures_may_be_cancelled_polled_twice_joined_or_leaked() {
    let read = |text: &str| {
        let arena = Arena::new();
        let mut reader = Reader::new(text, &unruly::options());
        reader.set_context(unruly::context());
        reader
            .datums(&arena)
            .map(|datum| datum.unwrap().to_string())
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(read("?x (??y z)"), "x (y z)");
    assert_eq!(read("!\"dropped\" ? x"), "#t x");
    assert_eq!(read("*a b c"), "(b . a) c");
    assert_eq!(read("^a b =c"), "b c");
    let twice = Macro::new(async |port| unruly::poll_twice(port.read()).await.map(Outcome::Datum));
    assert_reads(
        &Options::default().readtable(Readtable::new().with_terminating('?', twice)),
        &[("(?(a ?b))", "((a b))")],
    );
}

#[test]
fn a_panic_leaves_nothing_in_the_reader_or_the_arena() {
    let panics =
        Readtable::new().with_terminating('!', Macro::new(async |_| panic!("a macro's bug")));
    let mut reader = Reader::incremental(
        &Options::default()
            .readtable(panics)
            .limit(Limit::Memory, 100_000),
    );
    let mut first = Arena::new();
    let second = Arena::new();
    reader.feed(b"(x ").unwrap();
    reader.poll(&first).unwrap();
    assert_eq!(reader.poll(&second).unwrap_err().kind(), ErrorKind::Misuse);
    reader.feed(b"! (#0=(b) #0# ! c ").unwrap();
    for arena in [&first, &second] {
        assert!(catch_unwind(AssertUnwindSafe(|| drop(reader.poll(arena)))).is_err());
    }
    drop(second);
    assert!(reader.builder(&first).shared(0).is_none() && first.reset());
    assert!(first.builder().string(vec![b'a'; 50_000]).is_ok());
    assert_eq!(
        reader.read(&Arena::new()).unwrap().unwrap().to_string(),
        "c"
    );
    assert!(first.builder().string(vec![b'a'; 200_000]).is_ok());
}

#[test]
fn seeded_scripts_of_unruly_macros_and_callers_do_no_harm() {
    let mut random = fastrand::Rng::with_seed(10);
    let mut tokens: Vec<_> = unruly::MACROS.split("").collect();
    tokens.extend("( ( ( ) ) ) ) #0= #1= #0# #1# a b \"s\" . ' #; \n #hash(( #3(".split(' '));
    let mut datums = 0;
    for _ in 0..4000 {
        let text: String = (0..60)
            .flat_map(|_| [*random.choice(&tokens).unwrap(), " "])
            .collect();
        let script: Vec<u8> = (0..80).map(|_| random.u8(..)).collect();
        datums += unruly::run(&script, text.as_bytes());
    }
    assert!(datums > 5000, "{datums}");
}
