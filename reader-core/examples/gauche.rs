//! Gauche's syntax, from its manual, described with nothing but the public API.
//!
//! `cargo run --example gauche FILE…` reads each file and prints its first error, if it has one.
//! An object that only Gauche can make is read as the list that would make it, such as `(string->regexp "a+")`.
//! No real Gauche was compared.

use reader_core::{
    Arena, Datum, Dialect, Error, Feature, Macro, Nested, Options, Outcome, Port, Readtable,
    read_all,
};

/// R7RS, with what Gauche adds.
pub fn options() -> Options {
    let macros = [
        ('/', Macro::new(regexp)),
        ('[', Macro::new(char_set)),
        ('"', Macro::new(interpolated)),
        ('*', Macro::new(incomplete_string)),
        ('u', Macro::new(bytevector_string)),
    ];
    let numbers = "bodxeiBODXEI"
        .chars()
        .map(|c| (c, Macro::new(grouped_number)));
    let arrays = ('0'..='9').map(|c| (c, Macro::new(array)));
    let table = macros
        .into_iter()
        .chain(numbers)
        .chain(arrays)
        .fold(Readtable::new(), |table, (c, action)| {
            table.with_dispatch(c, action)
        });
    let features = [
        Feature::SquareBracketAsParen,
        Feature::CurlyBraceAsParen,
        Feature::PrefixKeywords,
        Feature::UninternedSymbols,
        Feature::UniformVectors,
        Feature::BitVectors,
        Feature::AnyRadix,
    ];
    let options = features
        .into_iter()
        .fold(Options::new(Dialect::R7rs), |options, feature| {
            options.feature(feature, true)
        });
    let names = [
        ("nl", '\n'),
        ("lf", '\n'),
        ("cr", '\r'),
        ("ht", '\t'),
        ("esc", '\x1b'),
        ("del", '\x7f'),
    ];
    (names
        .into_iter()
        .fold(options, |options, (name, c)| options.char_name(name, c)))
    // Gauche counts both parts in the width of a complex element, so its `#c64` is not Guile's.
    .feature(Feature::ComplexVectors, false)
    .abbreviation("#f16", "list->f16vector")
    .abbreviation("#c32", "list->c32vector")
    .abbreviation("#c64", "list->c64vector")
    .abbreviation("#c128", "list->c128vector")
    .char_code_prefix('u')
    .string_escape('0', '\0')
    .hex_escape('x', 2, 2)
    .hex_escape('u', 4, 4)
    .hex_escape('U', 8, 8)
    .abbreviation("#?=", "debug-print")
    .abbreviation("#?,", "debug-funcall")
    .abbreviation("#`", "string-interpolate")
    .abbreviation("#,", "reader-constructor")
    .directive("r7rs", [(Feature::PrefixKeywords, false)])
    .directive("gauche-legacy", [])
    .readtable(table)
}

fn call<'a>(
    port: Port<'a>,
    head: &str,
    operands: impl IntoIterator<Item = Datum<'a>>,
) -> Result<Outcome<'a>, Error> {
    let build = port.build();
    Ok(Outcome::Datum(
        build.list([build.symbol(head)?].into_iter().chain(operands))?,
    ))
}

/// The text up to the character that `ends` accepts, with its backslashes. `ends` sees the text so far.
async fn take_until(
    port: Port<'_>,
    what: &str,
    ends: impl Fn(&str, char) -> bool,
) -> Result<String, Error> {
    let mut text = String::new();
    loop {
        match port.next().await? {
            None => return Err(port.end_error(format!("the input ended inside a {what}"))),
            Some('\\') => text.extend(['\\'].into_iter().chain(port.next().await?)),
            Some(c) if ends(&text, c) => return Ok(text),
            Some(c) => text.push(c),
        }
    }
}

/// `#/re/` and `#/re/i`
async fn regexp(port: Port<'_>) -> Result<Outcome<'_>, Error> {
    let build = port.build();
    let source = take_until(port, "regexp", |_, c| c == '/').await?;
    let flags = if port.eat("i").await {
        vec![build.keyword("case-fold")?, build.boolean(true)]
    } else {
        vec![]
    };
    call(
        port,
        "string->regexp",
        [build.string(source)?].into_iter().chain(flags),
    )
}

/// `#[a-z]` and `#[[:alpha:]_]`
async fn char_set(port: Port<'_>) -> Result<Outcome<'_>, Error> {
    let ends_class = |text: &str| {
        let before = text
            .strip_suffix(':')
            .map(|text| text.trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == '^'));
        before.is_some_and(|before| before.ends_with("[:"))
    };
    let source = take_until(port, "character set", |text, c| {
        c == ']' && !ends_class(text)
    })
    .await?;
    call(port, "read-char-set", [port.build().string(source)?])
}

/// `#"a ~x"`. Gauche's reader leaves the tildes to the macro that it names.
async fn interpolated(port: Port<'_>) -> Result<Outcome<'_>, Error> {
    match port.read_with(&Nested::new().start('"')).await? {
        reader_core::Found::Datum(text) => {
            call(port, "string-interpolate*", [port.build().list([text])?])
        }
        _ => Err(port.end_error("the input ended inside a string")),
    }
}

/// `#*"…"` and `#**"…"`. It declines `#*101`, which the dialect's own rules read.
async fn incomplete_string(port: Port<'_>) -> Result<Outcome<'_>, Error> {
    let stars = usize::from(port.peek().await == Some('*'));
    if port.peek_at(stars).await != Some('"') {
        return Ok(Outcome::Decline);
    }
    port.eat("*").await;
    call(port, "string-complete->incomplete", [port.read().await?])
}

/// `#u8"…"`, of SRFI 207. It declines `#u8(…)`.
async fn bytevector_string(port: Port<'_>) -> Result<Outcome<'_>, Error> {
    if !rest_of_token(port).await.starts_with("8\"") {
        return Ok(Outcome::Decline);
    }
    port.eat("8").await;
    call(port, "string->u8vector", [port.read().await?])
}

/// `#x7fff_ffff`. It declines a number with no underscores.
async fn grouped_number(port: Port<'_>) -> Result<Outcome<'_>, Error> {
    let token = rest_of_token(port).await;
    let digits = token.trim_end_matches(ends_token);
    if !digits.contains('_') {
        return Ok(Outcome::Decline);
    }
    port.eat(digits).await;
    port.build()
        .number(&format!("#{}{}", port.char(), digits.replace('_', "")))
        .map(Outcome::Datum)
}

/// `#2a((1 2) (3 4))`, of SRFI 163. It declines labels and `#36rZ`.
async fn array(port: Port<'_>) -> Result<Outcome<'_>, Error> {
    let token = rest_of_token(port).await;
    let is_typed = |header: &&str| {
        header
            .trim_start_matches(|c: char| c.is_ascii_digit())
            .starts_with(['a', 'c', 'f', 's', 'u'])
    };
    let Some(header) = token.strip_suffix('(').filter(is_typed) else {
        return Ok(Outcome::Decline);
    };
    port.eat(header).await;
    call(
        port,
        "read-array",
        [
            port.build().string(format!("{}{header}", port.char()))?,
            port.read().await?,
        ],
    )
}

fn ends_token(c: char) -> bool {
    !c.is_ascii_graphic() || "()[]{}\";'".contains(c)
}

/// Looks at the text up to and with the next delimiter, and consumes nothing.
async fn rest_of_token(port: Port<'_>) -> String {
    let mut text = String::new();
    while !text.ends_with(ends_token)
        && let Some(c) = port.peek_at(text.len()).await
    {
        text.push(c);
    }
    text
}

fn main() -> std::io::Result<()> {
    let options = options();
    let mut arena = Arena::new();
    for path in std::env::args().skip(1) {
        arena.reset();
        if let Err(error) = read_all(&arena, std::fs::read(&path)?, &options) {
            println!("{path}:{error}");
        }
    }
    Ok(())
}
