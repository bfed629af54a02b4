//! Readtables and the macros in them.

use reader_core::{
    Arena, Error, ErrorKind, Feature, Found, Macro, Mapping, Nested, Options, Outcome, Port,
    Readtable, Span, read_all,
};

use crate::{assert_reads, first_error, racket, show};

/// `(c datum)`, for the macro's character `c`.
async fn wrap(port: Port<'_>) -> Result<Outcome<'_>, Error> {
    let head = port.build().symbol(port.char().to_string())?;
    Ok(Outcome::Datum(
        port.build().list([head, port.read().await?])?,
    ))
}

fn with(table: Readtable) -> Options {
    racket().readtable(table)
}

fn like(pairs: &[(char, char)]) -> Options {
    with(pairs.iter().fold(Readtable::new(), |table, &(c, like)| {
        table.with_like(c, like, &Readtable::new())
    }))
}

#[test]
fn each_kind_of_macro_fires_where_it_should() {
    let plain = Readtable::new();
    let wrap = Macro::new(wrap);
    assert_reads(
        &with(plain.with_terminating('!', wrap.clone())),
        &[("a!b \"!\" |!| 1!2", "a (! b) \"!\" ! 1 (! 2)")],
    );
    assert_reads(
        &with(plain.with_non_terminating('λ', wrap.clone())),
        &[("aλb λc", "aλb (λ c)")],
    );
    let dispatch = plain
        .with_dispatch('~', wrap.clone())
        .with_dispatch('t', wrap.clone())
        .with_dispatch('😀', wrap);
    assert_reads(
        &with(dispatch),
        &[("#~a #t b #😀c ~ #f", "(~ a) (t b) (😀 c) ~ #f")],
    );
}

#[test]
fn the_macro_for_unmapped_characters_can_read_the_token_as_usual() {
    let boxed = Macro::new(async |port| {
        match port
            .read_with(
                &Nested::new()
                    .start(port.char())
                    .first_table(Readtable::new()),
            )
            .await?
        {
            Found::Datum(atom) => Ok(Outcome::Datum(port.build().boxed(atom)?)),
            _ => Err(port.error("no atom")),
        }
    });
    assert_reads(
        &with(Readtable::new().with_unmapped(boxed)),
        &[("(ab -12 |c| #t \"d\" é)", "(#&ab #&-12 c #t \"d\" #&é)")],
    );
}

#[test]
fn a_character_can_be_like_another() {
    assert_reads(&like(&[('!', '|')]), &[("a!b |c!d", r"ab\ \|cd")]);
    assert_reads(&like(&[('«', '"')]), &[("«a«b\"", "\"a«b\"")]);
    assert_reads(
        &like(&[('<', '('), ('>', ')')]),
        &[(
            "<a) (b> #3<c> #hash<<k . v>>",
            "(a) (b) #(c c c) #hash((k . v))",
        )],
    );
    assert_reads(
        &like(&[('~', '.'), ('.', 'a')]),
        &[("(a ~ b) (a . b)", "(a . b) (a |.| b)")],
    );
    assert_reads(
        &like(&[('_', ' '), ('%', ';'), ('$', '#'), (';', 'a')]),
        &[("a_b %c\n$t ;", "a b #t |;|")],
    );
    assert_reads(
        &like(&[('<', '{')]).feature(Feature::CurlyBraceAsParen, false),
        &[("<a}", "!disabled")],
    );
}

#[test]
fn a_table_reports_its_mappings_and_leaves_its_base_alone() {
    let action = Macro::new(wrap);
    let base = Readtable::new()
        .with_terminating('!', action.clone())
        .with_like('_', ' ', &Readtable::new());
    let derived = base
        .with_like('?', '!', &base)
        .with_like('!', 'a', &base)
        .with_like('-', '_', &base)
        .with_dispatch('!', action.clone());
    assert!(matches!(base.mapping('!'), Mapping::Terminating(found) if found == action));
    assert!(matches!(derived.mapping('?'), Mapping::Terminating(found) if found == action));
    assert!(matches!(
        ['!', '-', 'z'].map(|c| derived.mapping(c)),
        [Mapping::Like('a'), Mapping::Like(' '), Mapping::Like('z')]
    ));
    assert_eq!(
        (base.dispatch('!'), derived.dispatch('!')),
        (None, Some(&action))
    );
}

#[test]
fn a_special_comment_is_skipped_wherever_a_comment_may_stand() {
    let options =
        with(Readtable::new().with_terminating('*', Macro::new(async |_| Ok(Outcome::Comment))));
    assert_reads(
        &options,
        &[(
            "* (* a * . * b *) '*c #hash(* (* k * . * v *) *) #;*d #fl(* 1) *",
            "(a . b) (quote c) #hash((k . v)) #fl(1.0)",
        )],
    );
}

#[test]
fn a_nested_read_shares_the_labels_and_may_start_with_another_character() {
    let options = with(Readtable::new().with_terminating('!', Macro::new(wrap)));
    assert_reads(
        &options,
        &[
            ("#0=(a !#0# !#1=(b) #1#)", "#0=(a (! #0#) (! #1=(b)) #1#)"),
            ("!", "!unexpected-end"),
        ],
    );
    let as_list =
        Macro::new(
            async |port| match port.read_with(&Nested::new().start('(')).await? {
                Found::Datum(list) => Ok(Outcome::Splice(list.children().collect())),
                _ => Err(port.error("no list")),
            },
        );
    assert_reads(
        &with(Readtable::new().with_terminating('^', as_list)),
        &[("[a ^b ^c)) d] ^e f)", "(a b c d) e f")],
    );
}

#[test]
fn a_list_that_a_macro_takes_out_of_another_can_be_labelled_and_repeated() {
    let first = Macro::new(async |port| {
        Ok(Outcome::Datum(
            port.read().await?.children().next().unwrap(),
        ))
    });
    let text = format!("#0=!((a #0#)) #2(!((a b))){}", " ".repeat(200));
    assert_reads(
        &with(Readtable::new().with_terminating('!', first)),
        &[(&text, "#0=(a #0#) #(#0=(a b) #0#)")],
    );
}

#[test]
fn abandoning_a_read_restores_the_syntax_from_before_it() {
    let folding = Macro::new(async |port| {
        port.read_with(&Nested::new().feature(Feature::CaseSensitive, false))
            .await
            .map(|_| Outcome::Comment)
    });
    let options = with(Readtable::new().with_terminating('!', folding));
    let arena = Arena::new();
    let mut reader = reader_core::Reader::incremental(&options);
    reader.feed(b"!#cs(a ").unwrap();
    reader.poll(&arena).unwrap();
    reader.abandon();
    reader.feed(b"B ").unwrap();
    assert_eq!(reader.read(&arena).unwrap().unwrap().to_string(), "B");
}

#[test]
fn a_macro_gets_its_location_and_gives_one_to_its_datum_and_its_errors() {
    let line = Macro::new(async |port| match port.next().await? {
        Some('l') => Ok(Outcome::Datum(
            port.build()
                .integer(port.location(port.start()).unwrap().line as i64)?,
        )),
        _ => Err(Error::new(ErrorKind::Macro, "expected `l`")),
    });
    let options = with(Readtable::new().with_dispatch('@', line)).feature(Feature::Locations, true);
    let arena = Arena::new();
    let datum = read_all(&arena, "\n\n #@l", &options).unwrap()[0];
    assert_eq!(
        (datum.to_string().as_str(), datum.span()),
        ("3", Some(Span::new(3, 6)))
    );
    assert_eq!(first_error("(a #@x)", &options).span(), Span::new(3, 6));
}

#[test]
fn a_macro_can_catch_the_error_of_a_nested_read() {
    let attempt = Macro::new(async |port| {
        Ok(Outcome::Datum(
            port.read().await.unwrap_or(port.build().boolean(false)),
        ))
    });
    assert_reads(
        &with(Readtable::new().with_terminating('?', attempt)),
        &[("(?a ?#ci'#bad B)", "(a #f B)")],
    );
}

#[test]
fn recursion_through_macros_meets_a_limit() {
    let options = with(Readtable::new().with_terminating('!', Macro::new(wrap)));
    assert!(show("!".repeat(10_000) + "a", &options).starts_with("(! (! "));
    assert!(
        first_error("!".repeat(1_000_000), &options)
            .message()
            .contains("`macro-depth`")
    );
}

#[test]
fn a_reader_survives_a_macro_that_panics_or_awaits_something_else() {
    let table =
        Readtable::new().with_terminating('!', Macro::new(async |_| panic!("the macro's own bug")));
    let options =
        with(table.with_terminating('?', Macro::new(async |_| std::future::pending().await)));
    let arena = Arena::new();
    let mut reader = reader_core::Reader::new("(! a", &options);
    assert!(
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| reader.read(&arena).is_ok()))
            .is_err()
    );
    assert!(reader.read(&arena).is_ok());
    assert_eq!(first_error("?", &options).kind(), ErrorKind::Misuse);
}

#[test]
fn threads_share_a_readtable() {
    let options = with(Readtable::new().with_terminating('!', Macro::new(wrap)));
    std::thread::scope(|scope| {
        (0..4).for_each(|_| drop(scope.spawn(|| assert_eq!(show("!a", &options), "(! a)"))))
    });
}

#[test]
fn a_macro_takes_a_long_run_up_to_a_stop_however_it_is_fed() {
    let quoted = Macro::new(async |port| {
        let mut text = String::new();
        port.take_until(&mut text, &['»', '$']).await?;
        port.next().await?;
        Ok(Outcome::Datum(port.build().string(text)?))
    });
    let options = racket().readtable(Readtable::new().with_terminating('«', quoted));
    let run = "a run of text, with λ, that is longer than two vectors of thirty-two bytes";
    let text = format!("«{run}» «{run}$ «{run}");
    assert_eq!(
        read_all(&Arena::new(), &text, &options)
            .unwrap()
            .iter()
            .map(|datum| datum.as_str())
            .collect::<Vec<_>>(),
        [Some(run); 3]
    );
    reader_tests::assert_consistent(text.as_bytes(), &options, 1);
    let bad = [&text.as_bytes()[..40], b"\xff"].concat();
    assert_eq!(
        read_all(&Arena::new(), bad, &options).unwrap_err().kind(),
        ErrorKind::Encoding
    );
}

#[test]
fn a_macro_for_unmapped_characters_leaves_the_dot_of_a_pair() {
    let constant = Macro::new(async |port| Ok(Outcome::Datum(port.build().symbol("U")?)));
    let options = racket().readtable(Readtable::new().with_unmapped(constant));
    assert_reads(
        &options,
        &[
            ("(a . b)", "(U . U)"),
            ("#hash((a . b))", "#hash((U . U))"),
            ("(a .b)", "(U U U)"),
            (".", "U"),
        ],
    );
}

#[test]
fn numbers_and_sharp_forms_follow_what_a_character_is_mapped_like() {
    for (key, like, text, expected) in [
        ('1', 'a', "1.5 (1) 21", "|1.5| (|1|) 21"),
        ('1', '2', "1.5", "1.5"),
        ('-', '+', "-1", "|-1|"),
        ('1', '\\', "215", "|25|"),
        ('.', ' ', "#x2.", "2"),
        ('(', 'a', "#2(b)", "!bad-syntax"),
        ('=', '(', "#2=b)", "#(b b)"),
        ('e', ' ', "#true", "!bad-syntax"),
    ] {
        let table = Readtable::new().with_like(key, like, &Readtable::new());
        assert_reads(&racket().readtable(table), &[(text, expected)]);
    }
}
