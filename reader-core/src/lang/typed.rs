//! Typed Racket's `#{x : T}`, `#{e :: T}` and `#{f @ T …}`.

use super::module;
use crate::{Error, Macro, Nested, Outcome, Port};

pub(super) fn reader(language: String) -> Macro {
    Macro::new(async move |port| {
        let nested = Nested::new().readtable(port.readtable().with_dispatch('{', Macro::new(annotation)));
        module::read_body(port, module::language_path(port, &language)?, Vec::new(), &nested).await
    })
}

async fn annotation(port: Port<'_>) -> Result<Outcome<'_>, Error> {
    let parts = super::scribble::read_until(port, '}', &Nested::new()).await?;
    let build = port.build();
    let form = |head: &str| {
        let start = [build.symbol(head)?, parts[0], build.symbol(":")?];
        build.list(start.into_iter().chain(parts[2..].iter().copied()))
    };
    Ok(Outcome::Datum(match (parts.get(1).and_then(|mark| mark.as_symbol()), parts.len()) {
        // The type becomes a syntax property, which a datum does not have.
        (Some(":"), 3) | (Some("PROP"), 4) => parts[0],
        (Some("::"), 3) => form("ann")?,
        (Some("@"), _) => form("inst")?,
        _ => {
            return Err(
                port.error("expected `#{name : Type}`, `#{expression :: Type}` or `#{function @ Type …}`")
            );
        }
    }))
}
