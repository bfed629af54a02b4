//! The `module` form that a language's reader returns.

use alloc::vec::Vec;

use crate::allocation::Buffer;

use crate::message::Message;
use crate::{Datum, Error, ErrorKind, Feature, Found, Macro, Nested, Outcome, Port, Span};

/// The reader of a language whose body is S-expressions.
pub(super) fn reader(language: &str, nested: Nested) -> Macro {
    let language = Message::from(language);
    Macro::new(async move |port| {
        read_body(
            port,
            language_path(port, &language)?,
            port.buffer(),
            &nested,
        )
        .await
    })
}

/// Where the language's name stands.
fn name_span(port: Port<'_>) -> Span {
    port.argument()
        .and_then(Datum::span)
        .unwrap_or(Span::new(port.start(), port.start()))
}

pub(super) fn language_path<'a>(port: Port<'a>, language: &str) -> Result<Datum<'a>, Error> {
    port.locate_made(port.build().symbol(language)?, name_span(port))
}

pub(super) async fn read_path<'a>(port: Port<'a>, after: &str) -> Result<Datum<'a>, Error> {
    match port.read_with(&Nested::new().own_labels()).await? {
        Found::Datum(path) => Ok(path),
        _ => Err(port.fail(
            ErrorKind::UnexpectedEnd,
            message!("expected a module path after {after}, but the input ended"),
        )),
    }
}

/// Reads the rest of the input as the forms that follow those in `body`.
pub(super) async fn read_body<'a>(
    port: Port<'a>,
    language: Datum<'a>,
    mut body: Buffer<Datum<'a>>,
    nested: &Nested,
) -> Result<Outcome<'a>, Error> {
    let nested = nested
        .clone()
        .feature(Feature::AcceptLang, false)
        .own_labels();
    if port.has(Feature::ModuleForms) {
        port.continue_with(&nested);
        return Ok(Outcome::Splice(Vec::new()));
    }
    while let Found::Datum(form) = port.read_with(&nested).await? {
        body.try_push(form)?;
    }
    wrap(port, language, body)
}

pub(super) fn wrap<'a>(
    port: Port<'a>,
    language: Datum<'a>,
    body: Buffer<Datum<'a>>,
) -> Result<Outcome<'a>, Error> {
    const BEGIN: &str = "#%module-begin";
    let build = port.build();
    let whole = port.span();
    let is_begun = |form: Datum<'a>| {
        let starts_well = form.children().next().and_then(Datum::as_symbol) == Some(BEGIN);
        Ok::<_, Error>(starts_well && form.elements()?.is_some())
    };
    let begin = match body[..] {
        [form] if is_begun(form)? => form,
        _ => port.locate_made(
            build.list(
                [port.locate_made(build.symbol(BEGIN)?, whole)?]
                    .into_iter()
                    .chain(body),
            )?,
            whole,
        )?,
    };
    let header = Span::new(port.start(), name_span(port).start);
    let [keyword, name] =
        ["module", port.module_name()].map(|name| port.locate_made(build.symbol(name)?, header));
    Ok(Outcome::Datum(port.locate_made(
        build.list([keyword?, name?, language, begin])?,
        whole,
    )?))
}
