//! `scribble/comment-reader`, under which a `;` comment is a `code:comment` form for typesetting.

use crate::allocation::Buffer;

use super::form::read_one;
use crate::message::Message;
use crate::{Datum, Error, ErrorKind, Macro, Nested, Outcome, Port};

pub(in crate::lang) fn comment_reader() -> Macro {
    Macro::new(async |port| {
        port.skip_whitespace().await;
        let mut escape = Message::from("unsyntax");
        if port.eat("#:escape-id").await {
            let name = port
                .read()
                .await?
                .as_symbol()
                .filter(|&name| *Message::from(name) == *name);
            escape = name
                .ok_or_else(|| {
                    port.fail(ErrorKind::Macro, "expected a symbol after `#:escape-id`")
                })?
                .into();
        }
        let comment = Macro::new(async move |port| read_comment(port, &escape).await);
        read_one(
            port,
            &Nested::new().readtable(port.readtable().with_terminating(';', comment)),
        )
        .await
    })
}

async fn read_comment<'a>(port: Port<'a>, escape: &str) -> Result<Outcome<'a>, Error> {
    let build = port.build();
    port.skip_while(|c| c == ';').await;
    port.eat(" ").await;
    let mut parts = port.buffer();
    let mut text = port.buffer();
    parts.try_push(build.symbol("t")?)?;
    loop {
        text.clear();
        port.take_into(&mut text, |c| !matches!(c, '\n' | '@'))
            .await?;
        if !text.is_empty() {
            push_text(port, str::from_utf8(&text).unwrap_or_default(), &mut parts)?;
        }
        if port.peek().await != Some('@') {
            break;
        }
        let datum = port.read().await?;
        match datum.as_str() {
            Some(text) => push_text(port, text, &mut parts)?,
            None => parts.try_push(datum)?,
        }
    }
    port.eat("\n").await;
    let place = |datum: Datum<'a>| {
        if datum.span().is_some() {
            Ok(datum)
        } else {
            port.locate_made(datum, port.span())
        }
    };
    for part in parts.iter_mut() {
        *part = place(*part)?;
    }
    let mut form = build.list(parts)?;
    for head in [escape, "code:comment"] {
        form = build.list([place(build.symbol(head)?)?, place(form)?])?;
    }
    Ok(Outcome::Datum(form))
}

/// Adds `text`, with `(hspace n)` for each run of two or more spaces.
fn push_text<'a>(
    port: Port<'a>,
    mut text: &str,
    parts: &mut Buffer<Datum<'a>>,
) -> Result<(), Error> {
    let build = port.build();
    while let Some(run) = text.find("  ") {
        let after = text[run..].trim_start_matches(' ');
        let width = build.integer((text.len() - run - after.len()) as i64)?;
        parts.try_extend(&[
            build.string(&text[..run])?,
            build.list([build.symbol("hspace")?, width])?,
        ])?;
        text = after;
    }
    parts.try_push(build.string(text)?)?;
    Ok(())
}
