//! `scribble/comment-reader`, under which a `;` comment is a `code:comment` form for typesetting.

use super::form::read_one;
use crate::{Datum, Error, Macro, Nested, Outcome, Port};

pub(in crate::lang) fn comment_reader() -> Macro {
    Macro::new(async |port| {
        port.skip_whitespace().await;
        let mut escape = String::from("unsyntax");
        if port.eat("#:escape-id").await {
            let name = port.read().await?.as_symbol();
            escape = name.ok_or_else(|| port.error("expected a symbol after `#:escape-id`"))?.into();
        }
        let comment = Macro::new(async move |port| read_comment(port, &escape).await);
        read_one(port, &Nested::new().readtable(port.readtable().with_terminating(';', comment))).await
    })
}

async fn read_comment<'a>(port: Port<'a>, escape: &str) -> Result<Outcome<'a>, Error> {
    let build = port.build();
    port.skip_while(|c| c == ';').await;
    port.eat(" ").await;
    let mut parts = vec![build.symbol("t")?];
    loop {
        let mut text = String::new();
        port.take_while(&mut text, |c| !matches!(c, '\n' | '@')).await?;
        if !text.is_empty() {
            push_text(port, &text, &mut parts)?;
        }
        if port.peek().await != Some('@') {
            break;
        }
        let datum = port.read().await?;
        match datum.as_str() {
            Some(text) => push_text(port, text, &mut parts)?,
            None => parts.push(datum),
        }
    }
    port.eat("\n").await;
    let place =
        |datum: Datum<'a>| if datum.span().is_some() { Ok(datum) } else { port.locate(datum, port.span()) };
    let mut form = build.list(parts.into_iter().map(place).collect::<Result<Vec<_>, _>>()?)?;
    for head in [escape, "code:comment"] {
        form = build.list([place(build.symbol(head)?)?, place(form)?])?;
    }
    Ok(Outcome::Datum(form))
}

/// Adds `text`, with `(hspace n)` for each run of two or more spaces.
fn push_text<'a>(port: Port<'a>, mut text: &str, parts: &mut Vec<Datum<'a>>) -> Result<(), Error> {
    let build = port.build();
    while let Some(run) = text.find("  ") {
        let after = text[run..].trim_start_matches(' ');
        let width = build.integer((text.len() - run - after.len()) as i64)?;
        parts.extend([build.string(&text[..run])?, build.list([build.symbol("hspace")?, width])?]);
        text = after;
    }
    parts.push(build.string(text)?);
    Ok(())
}
