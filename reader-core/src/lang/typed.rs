//! Typed Racket's `#{x : T}`, `#{e :: T}` and `#{f @ T …}`.

use super::module;
use crate::{Error, ErrorKind, Macro, Nested, Outcome, Port};

pub(super) fn reader(language: &str) -> Macro {
    let language = crate::message::Message::from(language);
    Macro::new(async move |port| {
        let nested =
            Nested::new().readtable(port.readtable().with_dispatch('{', Macro::new(annotation)));
        module::read_body(
            port,
            module::language_path(port, &language)?,
            port.buffer(),
            &nested,
        )
        .await
    })
}

async fn annotation(port: Port<'_>) -> Result<Outcome<'_>, Error> {
    let mut parts = port.buffer();
    super::scribble::read_until(port, '}', &mut parts).await?;
    let build = port.build();
    let form = |head: &str| {
        let start = [build.symbol(head)?, parts[0], build.symbol(":")?];
        build.list(start.into_iter().chain(parts[2..].iter().copied()))
    };
    Ok(Outcome::Datum(
        match (parts.get(1).and_then(|mark| mark.as_symbol()), parts.len()) {
            // The type becomes a syntax property, which a datum does not have.
            (Some(":"), 3) | (Some("PROP"), 4) => parts[0],
            (Some("::"), 3) => form("ann")?,
            (Some("@"), _) => form("inst")?,
            _ => {
                return Err(port.fail(
                    ErrorKind::Macro,
                    "expected `#{name : Type}`, `#{expression :: Type}` or `#{function @ Type …}`",
                ));
            }
        },
    ))
}
