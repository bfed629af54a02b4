//! One @-form: its punctuation, its command and its datum part.

use super::body::{self, Markers};
use crate::{Datum, Error, ErrorKind, Found, Macro, Nested, Outcome, Port, Readtable, Span};

const PUNCTUATION: [(&str, &str); 8] = [
    ("'", "quote"),
    ("`", "quasiquote"),
    (",@", "unquote-splicing"),
    (",", "unquote"),
    ("#'", "syntax"),
    ("#`", "quasisyntax"),
    ("#,@", "unsyntax-splicing"),
    ("#,", "unsyntax"),
];

/// How commands are read. It is made once for a readtable, so that the reader can keep it compiled.
#[derive(Clone)]
pub(super) struct AtSyntax {
    command: Nested,
}

impl AtSyntax {
    pub fn over(base: &Readtable) -> AtSyntax {
        // A bar ends a command. One that starts a command is dealt with before this table is used.
        let bar = Macro::new(async |port| Err(port.error("unexpected `|`")));
        let table = base.with_like('@', '@', &Readtable::new()).with_terminating('|', bar);
        AtSyntax { command: Nested::new().first_table(table).stop_at_comments() }
    }

    pub fn readtable(&self, base: &Readtable) -> Readtable {
        base.with_non_terminating('@', self.expression())
    }

    /// The macro for an `@` among S-expressions.
    fn expression(&self) -> Macro {
        let syntax = self.clone();
        Macro::new(async move |port| match syntax.read_form(port).await? {
            Outcome::Splice(datums) => only(port, datums).map(Outcome::Datum),
            outcome => Ok(outcome),
        })
    }

    /// The macro for an `@` in text. It gives a bare command as a datum, so that a string can merge
    /// with the text around it, and anything else as a splice.
    pub fn in_text(&self) -> Macro {
        let syntax = self.clone();
        Macro::new(async move |port| syntax.read_form(port).await)
    }

    async fn read_form<'a>(&self, port: Port<'a>) -> Result<Outcome<'a>, Error> {
        if port.eat(";").await {
            return self.skip_comment(port).await;
        }
        let (build, mut wrappers) = (port.build(), Vec::new());
        'punctuation: while matches!(port.peek().await, Some('\'' | '`' | ',' | '#')) {
            let start = port.position();
            for (mark, name) in PUNCTUATION {
                if port.eat(mark).await {
                    wrappers.push(port.locate(build.symbol(name)?, Span::new(start, port.position()))?);
                    continue 'punctuation;
                }
            }
            break;
        }
        let outcome = self.read_parts(port).await?;
        let mut datum = match outcome {
            Outcome::Datum(datum) if !wrappers.is_empty() => datum,
            Outcome::Splice(datums) if !wrappers.is_empty() => only(port, datums)?,
            outcome => return Ok(outcome),
        };
        for head in wrappers.into_iter().rev() {
            datum = port.locate(build.list([head, datum])?, port.span())?;
        }
        Ok(Outcome::Splice(vec![datum]))
    }

    async fn skip_comment<'a>(&self, port: Port<'a>) -> Result<Outcome<'a>, Error> {
        if let Some(markers) = Markers::eat_opener(port).await? {
            body::read_braced(port, self, markers, true).await?;
        } else {
            port.skip_while(|c| !matches!(c, '\n' | '\r')).await;
            port.eat("\r").await;
            port.eat("\n").await;
            port.skip_while(|c| matches!(c, ' ' | '\t')).await;
        }
        Ok(Outcome::Comment)
    }

    async fn read_parts<'a>(&self, port: Port<'a>) -> Result<Outcome<'a>, Error> {
        let mut items = Vec::new();
        if port.eat("||").await {
            return Ok(Outcome::Splice(items));
        }
        let mut markers = Markers::eat_opener(port).await?;
        if markers.is_none() {
            match port.peek().await {
                None => return Err(port.end_error("expected a command after `@`, but the input ended")),
                Some(c) if c.is_whitespace() => return Err(port.error("unexpected whitespace after `@`")),
                Some('|') => {
                    port.eat("|").await;
                    return self.read_escape(port).await.map(Outcome::Splice);
                }
                Some('[') => {}
                Some(_) => match self.read_command(port).await? {
                    Found::Datum(command) => items.push(command),
                    _ => return Err(port.error("expected a command after `@`, but found a comment")),
                },
            }
            let has_datums = port.eat("[").await;
            if has_datums {
                items.extend(read_until(port, ']', &Nested::new()).await?);
            }
            markers = Markers::eat_opener(port).await?;
            if let (false, None, &[command]) = (has_datums, &markers, &items[..]) {
                return Ok(Outcome::Datum(command));
            }
        }
        if let Some(markers) = markers {
            items.extend(body::read_braced(port, self, markers, false).await?);
        }
        Ok(Outcome::Splice(vec![port.locate(port.build().list(items)?, port.span())?]))
    }

    async fn read_command<'a>(&self, port: Port<'a>) -> Result<Found<'a>, Error> {
        let start = port.position();
        if !port.eat("@").await {
            return port.read_with(&self.command).await;
        }
        Ok(match port.call(&self.expression(), start, None, &Nested::new()).await? {
            Outcome::Datum(datum) => Found::Datum(datum),
            _ => Found::Comment,
        })
    }

    /// The expressions of `@|…|`.
    async fn read_escape<'a>(&self, port: Port<'a>) -> Result<Vec<Datum<'a>>, Error> {
        let mut datums = Vec::new();
        loop {
            port.skip_whitespace().await;
            if port.eat("|").await {
                return Ok(datums);
            }
            match self.read_command(port).await? {
                Found::Datum(datum) => datums.push(datum),
                Found::Comment => {}
                _ => return Err(port.end_error("expected `|` to close `@|`, but the input ended")),
            }
        }
    }
}

fn only<'a>(port: Port<'a>, datums: Vec<Datum<'a>>) -> Result<Datum<'a>, Error> {
    if let [datum] = datums[..] {
        Ok(datum)
    } else {
        Err(port.error("here `@|…|` must hold exactly one expression"))
    }
}

pub(super) async fn read_one<'a>(port: Port<'a>, nested: &Nested) -> Result<Outcome<'a>, Error> {
    match port.read_with(nested).await? {
        Found::Datum(datum) => Ok(Outcome::Datum(datum)),
        _ => Err(port.end_error("expected a datum for the reader, but the input ended")),
    }
}

/// Reads datums up to `closer`, just after its opener.
pub(in crate::lang) async fn read_until<'a>(
    port: Port<'a>,
    closer: char,
    nested: &Nested,
) -> Result<Vec<Datum<'a>>, Error> {
    let opener = Span::new(port.position().saturating_sub(1), port.position());
    let (nested, mut datums) = (nested.clone().stop_at_comments(), Vec::new());
    loop {
        port.skip_whitespace().await;
        if port.eat(closer.encode_utf8(&mut [0; 4])).await {
            return Ok(datums);
        }
        match port.read_with(&nested).await? {
            Found::Datum(datum) => datums.push(datum),
            Found::Comment => {}
            _ => {
                let error =
                    Error::new(ErrorKind::UnexpectedEnd, format!("expected `{closer}`, but the input ended"));
                port.report(error.at(Span::new(opener.start, port.position())).related_to(opener))?;
                return Ok(datums);
            }
        }
    }
}
