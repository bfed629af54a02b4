//! The student languages of How to Design Programs, where decimals are exact and there are no dotted pairs.

use super::module;
use crate::{Datum, Error, ErrorKind, Feature, Macro, Nested, Outcome, Port, Value};

const LEVELS: [(&str, &str); 5] = [
    ("htdp/bsl", "htdp-beginner"),
    ("htdp/bsl+", "htdp-beginner-abbr"),
    ("htdp/isl", "htdp-intermediate"),
    ("htdp/isl+", "htdp-intermediate-lambda"),
    ("htdp/asl", "htdp-advanced"),
];

fn settings() -> Nested {
    Nested::new()
        .feature(Feature::DecimalAsInexact, false)
        .feature(Feature::AcceptDot, false)
}

pub(super) fn language(name: &str) -> Option<Macro> {
    let (_, level) = LEVELS.iter().find(|(known, _)| *known == name)?;
    Some(module::reader(&message!("lang/{level}"), settings()))
}

/// The reader in the header that DrRacket writes, such as `lang/htdp-beginner-reader`.
pub(super) fn header_reader(path: &str) -> Option<Macro> {
    let name = path.strip_prefix("lang/")?.strip_suffix("-reader")?;
    let &(_, level) = LEVELS.iter().find(|(_, level)| *level == name)?;
    Some(Macro::new(async move |port| {
        read_with_header(port, level).await
    }))
}

async fn read_with_header<'a>(port: Port<'a>, level: &str) -> Result<Outcome<'a>, Error> {
    let header = port.read().await?;
    let setting = |name: &str| {
        let found = header.children().find_map(|entry| {
            entry
                .children()
                .get(1)
                .filter(|_| entry.children().get(0).and_then(Datum::as_symbol) == Some(name))
        });
        found.ok_or_else(|| {
            Error::of(
                ErrorKind::BadLanguage,
                message!("DrRacket's header lacks `{name}`"),
            )
        })
    };
    let is_case_sensitive = !matches!(
        setting("read-case-sensitive")?.value(),
        Value::Boolean(false)
    );
    let build = port.build();
    let require = |teachpack: Datum<'a>| build.list([build.symbol("require")?, teachpack]);
    let mut requires = port.buffer();
    for teachpack in setting("teachpacks")?.children() {
        requires.try_push(require(teachpack)?)?;
    }
    let language = build.list([
        build.symbol("lib")?,
        build.string(message!("{level}.ss").as_bytes())?,
        build.string("lang")?,
    ])?;
    module::read_body(
        port,
        language,
        requires,
        &settings().feature(Feature::CaseSensitive, is_case_sensitive),
    )
    .await
}
