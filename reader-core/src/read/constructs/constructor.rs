//! The forms that stand for a call: `#+` and SRFI 10's `#,(…)`.

use crate::message::excerpt;
use crate::{Error, ErrorKind, Macro, Nested, Outcome, Value};

/// `#+feature form`
pub(crate) fn feature_test() -> Macro {
    Macro::new(async |port| {
        let feature = port.read().await?;
        let form = port.read().await?;
        let build = port.build();
        let clauses = [
            build.list([feature, form])?,
            build.list([build.symbol("else")?])?,
        ];
        Ok(Outcome::Datum(build.list(
            [build.symbol("cond-expand")?].into_iter().chain(clauses),
        )?))
    })
}

/// `#,(name datum …)`
pub(crate) fn constructor() -> Macro {
    Macro::new(async |port| {
        let form = port.read().await?;
        let Some(Value::Symbol(name)) = form
            .elements()?
            .and_then(|items| Some(items.first()?.value()))
        else {
            return Err(Error::of(
                ErrorKind::BadSyntax,
                "expected `(name datum …)` after `#,`",
            ));
        };
        let Some(action) = port.env.options.find_constructor(name.name().as_bytes()) else {
            let message = message!(
                "no constructor `{}` is registered for `#,`",
                excerpt(name.name().as_bytes())
            );
            return Err(Error::of(ErrorKind::BadSyntax, message));
        };
        port.call(action, port.start(), Some(form), &Nested::new().start(','))
            .await
    })
}
