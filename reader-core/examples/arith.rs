//! Infix arithmetic with locations: `#reader"arith.rkt" 1*2+3`, or `$1*2+3$` under `#reader"dollar.rkt"`.

use reader_core::{
    Arena, Datum, Error, Feature, Found, Macro, Nested, Options, Outcome, Port, Span, read_all,
};

/// A number, or a variable of one letter.
async fn operand(port: Port<'_>) -> Result<Datum<'_>, Error> {
    let start = port.position();
    let mut text = String::new();
    port.take_while(&mut text, |c| c.is_ascii_digit()).await?;
    let datum = match port.peek().await {
        _ if !text.is_empty() => port.build().number(&text)?,
        Some(letter @ 'a'..='z') => {
            port.next().await?;
            port.build().symbol(letter.to_string())?
        }
        _ => return Err(port.error("bad arithmetic syntax")),
    };
    port.locate(datum, Span::new(start, port.position()))
}

/// An expression, with where it starts and the operator that follows it.
type Pending<'a> = (Datum<'a>, usize, Datum<'a>);

/// Applies the pending operators, grouping to the right, to `last`, which starts at `start` and ends here.
fn reduce<'a>(
    port: Port<'a>,
    pending: &mut Vec<Pending<'a>>,
    mut last: (Datum<'a>, usize),
) -> Result<(Datum<'a>, usize), Error> {
    while let Some((left, start, operator)) = pending.pop() {
        last = (
            port.locate(
                port.build().list([operator, left, last.0])?,
                Span::new(start, port.position()),
            )?,
            start,
        );
    }
    Ok(last)
}

async fn expression(port: Port<'_>) -> Result<Datum<'_>, Error> {
    port.skip_whitespace().await;
    let mut terms = Vec::new();
    let mut factors = Vec::new();
    loop {
        let start = port.position();
        let mut last = (operand(port).await?, start);
        let next = port.peek().await.filter(|&c| "+-*/".contains(c));
        let is_product = matches!(next, Some('*' | '/'));
        if !is_product {
            last = reduce(port, &mut factors, last)?;
        }
        let Some(sign) = next else {
            return Ok(reduce(port, &mut terms, last)?.0);
        };
        port.next().await?;
        let place = Span::new(port.position() - 1, port.position());
        let operator = port.locate(port.build().symbol(sign.to_string())?, place)?;
        if is_product { &mut factors } else { &mut terms }.push((last.0, last.1, operator));
    }
}

async fn between_dollars(port: Port<'_>) -> Result<Outcome<'_>, Error> {
    let value = expression(port).await?;
    port.skip_whitespace().await;
    match port.next().await? {
        Some('$') => Ok(Outcome::Datum(value)),
        Some(_) => Err(port.error("expected a closing `$`")),
        None => Err(port.end_error("expected a closing `$`")),
    }
}

async fn with_dollars(port: Port<'_>) -> Result<Outcome<'_>, Error> {
    let table = port
        .readtable()
        .with_terminating('$', Macro::new(between_dollars));
    match port.read_with(&Nested::new().readtable(table)).await? {
        Found::Datum(datum) => Ok(Outcome::Datum(datum)),
        _ => Err(port.end_error("expected a datum")),
    }
}

/// Options under which `#reader "arith.rkt"` and `#reader "dollar.rkt"` are known.
pub fn options() -> Options {
    Options::default()
        .feature(Feature::AcceptReader, true)
        .resolver(|path| match path.as_str()? {
            "arith.rkt" => Some(Macro::new(async |port| {
                expression(port).await.map(Outcome::Datum)
            })),
            "dollar.rkt" => Some(Macro::new(with_dollars)),
            _ => None,
        })
}

fn main() -> Result<(), Error> {
    let text = r#"#reader"dollar.rkt" (let ([a $1*2+3$] [b $5/6$]) $a+b$)"#;
    println!("{}", read_all(&Arena::new(), text, &options())?[0]);
    Ok(())
}
