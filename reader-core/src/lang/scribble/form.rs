//! One @-form: its punctuation, its command and its datum part.

use crate::allocation::Buffer;

use super::body;
use super::markers::Markers;
use crate::{
    Datum, Error, ErrorKind, Found, Macro, Nested, Outcome, Port, Readtable, Span, TokenKind,
};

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
    /// The character that starts a form.
    pub at: char,
    pub command: Nested,
}

impl AtSyntax {
    pub fn over(base: &Readtable, at: char) -> AtSyntax {
        // A bar ends a command. One that starts a command is dealt with before this table is used.
        let bar = Macro::new(async |port| Err(port.fail(ErrorKind::Macro, "unexpected `|`")));
        let table = base
            .with_like(at, at, &Readtable::new())
            .with_terminating('|', bar);
        AtSyntax {
            at,
            command: Nested::new().first_table(table).stop_at_comments(),
        }
    }

    /// The macro for a form, among S-expressions or in text.
    pub fn into_macro(self) -> Macro {
        Macro::new(async move |port| {
            Forms {
                syntax: &self,
                action: port.action(),
            }
            .read_form(port)
            .await
        })
    }
}

/// A syntax, with its [`AtSyntax::into_macro`].
#[derive(Clone, Copy)]
pub(super) struct Forms<'s> {
    pub syntax: &'s AtSyntax,
    pub action: &'s Macro,
}

impl Forms<'_> {
    async fn read_form<'a>(self, port: Port<'a>) -> Result<Outcome<'a>, Error> {
        port.mark(TokenKind::Prefix);
        let is_comment = port.eat(";").await;
        let build = port.build();
        let mut wrappers = port.buffer();
        'punctuation: while !is_comment && matches!(port.peek().await, Some('\'' | '`' | ',' | '#'))
        {
            let start = port.position();
            for (mark, name) in PUNCTUATION {
                if port.eat(mark).await {
                    port.mark(TokenKind::Prefix);
                    wrappers.try_push(
                        port.locate_made(build.symbol(name)?, Span::new(start, port.position()))?,
                    )?;
                    continue 'punctuation;
                }
            }
            break;
        }
        let mut items = port.buffer();
        let (markers, is_list) = if is_comment {
            (Markers::eat_opener(port, self.syntax.at).await?, false)
        } else {
            self.read_head(port, &mut items).await?
        };
        if markers.is_some() {
            body::read(port, self, markers, is_comment, &mut items).await?;
        } else if is_comment {
            port.skip_while(|c| !matches!(c, '\n' | '\r')).await;
            port.eat("\r").await;
            port.eat("\n").await;
            port.skip_while(|c| matches!(c, ' ' | '\t')).await;
        }
        if is_comment {
            return Ok(Outcome::Comment);
        }
        let mut datum = if is_list {
            port.locate(build.list(items)?, port.span())?
        } else {
            items[0]
        };
        for head in wrappers.into_iter().rev() {
            datum = port.locate(build.list([head, datum])?, port.span())?;
        }
        Ok(Outcome::Datum(datum))
    }

    /// Adds the command and the datum part to `items`. Gives the opener of any body, and whether the form is
    /// the list of its parts and not just its command.
    async fn read_head<'a>(
        self,
        port: Port<'a>,
        items: &mut Buffer<Datum<'a>>,
    ) -> Result<(Option<Markers>, bool), Error> {
        let at = self.syntax.at;
        let bad = |what: &str| port.fail(ErrorKind::Macro, message!("{what} after `{at}`"));
        if self.read_escape(port, items).await? {
            if items.len() != 1 {
                return Err(port.fail(
                    ErrorKind::Macro,
                    message!("here `{at}|…|` must hold exactly one expression"),
                ));
            }
            return Ok((None, false));
        }
        let mut markers = Markers::eat_opener(port, at).await?;
        if markers.is_none() {
            match port.peek().await {
                None => {
                    let message = message!("expected a command after `{at}`, but the input ended");
                    return Err(port.fail(ErrorKind::UnexpectedEnd, message));
                }
                Some(c) if c.is_whitespace() => return Err(bad("unexpected whitespace")),
                Some('[') => {}
                Some(_) => match self.read_command(port).await? {
                    Found::Datum(command) => items.try_push(command)?,
                    _ => return Err(bad("expected a command and not a comment")),
                },
            }
            let has_datums = port.eat("[").await;
            if has_datums {
                read_until(port, ']', items).await?;
            }
            markers = Markers::eat_opener(port, at).await?;
            if !has_datums && markers.is_none() {
                return Ok((None, false));
            }
        }
        Ok((markers, true))
    }

    async fn read_command<'a>(self, port: Port<'a>) -> Result<Found<'a>, Error> {
        let start = port.position();
        if !port.eat(self.syntax.at.encode_utf8(&mut [0; 4])).await {
            return port.read_with(&self.syntax.command).await;
        }
        port.mark(TokenKind::Prefix);
        Ok(
            match port.call(self.action, start, None, &Nested::new()).await? {
                Outcome::Datum(datum) => Found::Datum(datum),
                _ => Found::Comment,
            },
        )
    }

    /// Adds the expressions of `@|…|` to `datums`, if that is what comes next.
    pub async fn read_escape<'a>(
        self,
        port: Port<'a>,
        datums: &mut Buffer<Datum<'a>>,
    ) -> Result<bool, Error> {
        if port.peek().await != Some('|') {
            return Ok(false);
        } else if port.eat("||").await {
            port.mark_up_to(TokenKind::Open, port.position() - 1);
            port.mark(TokenKind::Close);
            return Ok(true);
        } else if Markers::prefix_length(port, self.syntax.at)
            .await?
            .is_some()
        {
            return Ok(false);
        }
        port.eat("|").await;
        port.mark(TokenKind::Open);
        loop {
            port.skip_whitespace().await;
            port.mark(TokenKind::Blank);
            if port.eat("|").await {
                port.mark(TokenKind::Close);
                return Ok(true);
            }
            match self.read_command(port).await? {
                Found::Datum(datum) => datums.try_push(datum)?,
                Found::Comment => {}
                _ => {
                    let message = message!(
                        "expected `|` to close `{}|`, but the input ended",
                        self.syntax.at
                    );
                    return Err(port.fail(ErrorKind::UnexpectedEnd, message));
                }
            }
        }
    }
}

pub(super) async fn read_one<'a>(port: Port<'a>, nested: &Nested) -> Result<Outcome<'a>, Error> {
    match port.read_with(nested).await? {
        Found::Datum(datum) => Ok(Outcome::Datum(datum)),
        _ => Err(port.fail(
            ErrorKind::UnexpectedEnd,
            "expected a datum for the reader, but the input ended",
        )),
    }
}

/// Adds the datums up to `closer`, just after its opener.
pub(in crate::lang) async fn read_until<'a>(
    port: Port<'a>,
    closer: char,
    datums: &mut Buffer<Datum<'a>>,
) -> Result<(), Error> {
    let opener = Span::new(port.position().saturating_sub(1), port.position());
    let nested = Nested::new().stop_at_comments();
    port.mark(TokenKind::Open);
    loop {
        port.skip_whitespace().await;
        port.mark(TokenKind::Blank);
        if port.eat(closer.encode_utf8(&mut [0; 4])).await {
            port.mark(TokenKind::Close);
            return Ok(());
        }
        match port.read_with(&nested).await? {
            Found::Datum(datum) => datums.try_push(datum)?,
            Found::Comment => {}
            _ => {
                let error = Error::of(
                    ErrorKind::UnexpectedEnd,
                    message!("expected `{closer}`, but the input ended"),
                );
                port.report(
                    error
                        .at(Span::new(opener.start, port.position()))
                        .related_to(opener),
                )?;
                return Ok(());
            }
        }
    }
}
