//! Here strings with expressions in them.

use crate::{Datum, Error, ErrorKind, Found, Macro, Nested, Outcome, Port, Value};

/// `#<#TAG`, then lines with `#expression` or `#{expression}` in them.
pub(crate) fn interpolated_string() -> Macro {
    Macro::new(async |port| {
        let build = port.build();
        let mut tag = port.buffer();
        port.take_into(&mut tag, |c| c != '\n').await?;
        let tag = str::from_utf8(&tag).unwrap_or_default();
        if !port.eat("\n").await {
            return Err(port.fail(
                ErrorKind::UnexpectedEnd,
                "expected the string's lines after `#<#`, but the input ended",
            ));
        }
        let mut parts = port.buffer();
        let mut text = port.buffer();
        let mut is_first = true;
        while port.peek().await.is_some() && !eat_line(port, tag).await {
            if !core::mem::take(&mut is_first) {
                text.try_push(b'\n')?;
            }
            while let Some(byte) = port.next_byte().await.filter(|&byte| byte != b'\n') {
                if byte != b'#' || port.eat("#").await {
                    text.try_push(byte)?;
                } else {
                    let part = embedded(port).await?;
                    match part.value() {
                        Value::String(constant) => text.try_extend(constant.as_bytes())?,
                        Value::Char(c) => crate::source::push_char(&mut text, c)?,
                        _ => parts.try_extend(&[build.string(text.take())?, part])?,
                    }
                }
            }
        }
        parts.try_push(build.string(text)?)?;
        let mut list = build.list([build.symbol("quote")?, build.list([])?])?;
        for part in parts.into_iter().rev() {
            list = build.list([build.symbol("cons")?, part, list])?;
        }
        Ok(Outcome::Datum(
            build.list([build.symbol("##sys#print-to-string")?, list])?,
        ))
    })
}

/// Consumes the next line if it is `line`.
async fn eat_line(port: Port<'_>, line: &str) -> bool {
    for (offset, c) in line.char_indices() {
        if port.peek_at(offset).await != Some(c) {
            return false;
        }
    }
    let is_whole = port.peek_at(line.len()).await.is_none_or(|c| c == '\n');
    if is_whole {
        port.eat(line).await;
        port.eat("\n").await;
    }
    is_whole
}

async fn embedded(port: Port<'_>) -> Result<Datum<'_>, Error> {
    let is_braced = port.eat("{").await;
    let Found::Datum(datum) = port.read_with(&Nested::new()).await? else {
        return Err(port.fail(
            ErrorKind::UnexpectedEnd,
            "expected an expression after `#`, but the input ended",
        ));
    };
    if is_braced {
        port.skip_while(|c| c != '}').await;
        if !port.eat("}").await {
            return Err(port.fail(
                ErrorKind::UnexpectedEnd,
                "expected `}` after the embedded expression, but the input ended",
            ));
        }
    }
    Ok(datum)
}
