//! `--format json`: one object a line. The schema is in `docs/formats.md`.

use std::io::{self, Write};

use reader_core::{Comment, Datum, Number, Reader, Shape, Span, Value};

use super::{Event, Node, Part, Sharing, kind_name, walk};
use crate::terminal::printable;

/// Integers beyond this lose digits in the doubles that most JSON tools use.
const LARGEST_SAFE: u128 = (1 << 53) - 1;

/// Writes `"name":"text"`, or `"hex":"…"` for text that is not UTF-8.
fn text(name: &str, bytes: &[u8], out: &mut impl Write) -> io::Result<()> {
    match str::from_utf8(bytes) {
        Ok(text) => write!(
            out,
            ",\"{name}\":{}",
            printable(&serde_json::to_string(text)?)
        ),
        Err(_) => {
            out.write_all(b",\"hex\":\"")?;
            bytes
                .iter()
                .try_for_each(|byte| write!(out, "{byte:02x}"))?;
            out.write_all(b"\"")
        }
    }
}

fn number(number: Number, out: &mut impl Write) -> io::Result<()> {
    match number {
        Number::Integer(value) if value.unsigned_abs() <= LARGEST_SAFE => write!(out, "{value}"),
        Number::Integer(value) => write!(out, "\"{value}\""),
        Number::Float(value) if value.is_finite() => Ok(serde_json::to_writer(out, &value)?),
        Number::Float(value) if value.is_nan() => out.write_all(b"\"+nan.0\""),
        Number::Float(value) => write!(out, "\"{}inf.0\"", if value > 0.0 { '+' } else { '-' }),
        Number::Complex(real, imaginary) => {
            for (mark, part) in [(b"[", real), (b",", imaginary)] {
                out.write_all(mark)?;
                self::number(Number::Float(part), out)?;
            }
            out.write_all(b"]")
        }
        _ => out.write_all(b"null"),
    }
}

fn span(span: Span, reader: &Reader<'_>, out: &mut impl Write) -> io::Result<()> {
    write!(
        out,
        ",\"span\":{{\"start\":{},\"end\":{}",
        span.start, span.end
    )?;
    if let (Some(start), Some(end)) = (reader.location(span.start), reader.location(span.end)) {
        let line = start.line;
        let column = start.column;
        let position = start.position;
        let length = end.position - start.position;
        write!(
            out,
            ",\"line\":{line},\"column\":{column},\"position\":{position},\"length\":{length}"
        )?;
    }
    out.write_all(b"}")
}

/// Writes atoms that are the parts of another.
fn parts(parts: &[(&str, Datum<'_>)], out: &mut impl Write) -> io::Result<()> {
    for (name, part) in parts {
        write!(
            out,
            ",\"{name}\":{{\"type\":\"{}\"",
            kind_name(&part.value())
        )?;
        fields(&part.value(), out)?;
        out.write_all(b"}")?;
    }
    Ok(())
}

/// Writes all of an atom's fields, or those of a container up to its first child.
fn fields(value: &Value<'_>, out: &mut impl Write) -> io::Result<()> {
    let mut numeric = |value| {
        out.write_all(b",\"value\":")
            .and_then(|()| number(value, out))
    };
    match *value {
        Value::Integer(value) => numeric(Number::Integer(value.into())),
        Value::Float(value) => numeric(Number::Float(value)),
        Value::Single(value) => numeric(Number::Float(value.into())),
        Value::BigInteger(value) => write!(out, ",\"value\":\"{value}\""),
        Value::Boolean(value) => write!(out, ",\"value\":{value}"),
        Value::Symbol(symbol) | Value::Keyword(symbol) | Value::Constant(symbol) => {
            text("value", symbol.name().as_bytes(), out)
        }
        Value::String(string) | Value::Extflonum(string) => text("value", string.as_bytes(), out),
        Value::Char(c) => text("value", c.encode_utf8(&mut [0; 4]).as_bytes(), out),
        Value::ModifiedChar(c, modifiers) => {
            write!(out, ",\"modifiers\":{modifiers}")?;
            text("value", c.encode_utf8(&mut [0; 4]).as_bytes(), out)
        }
        Value::Uninterned(ref symbol) => {
            text("value", symbol.name().as_bytes(), out)?;
            symbol
                .unique()
                .map_or(Ok(()), |unique| text("unique", unique.as_bytes(), out))
        }
        Value::Ratio(numerator, denominator) => parts(
            &[("numerator", numerator), ("denominator", denominator)],
            out,
        ),
        Value::Complex(real, imaginary) => parts(&[("real", real), ("imaginary", imaginary)], out),
        Value::Regexp(source) | Value::Pregexp(source) => parts(&[("source", source)], out),
        Value::Uniform(vector) => {
            write!(
                out,
                ",\"element\":\"{}\",\"values\":[",
                vector.element().name()
            )?;
            for (index, element) in vector.iter().enumerate() {
                out.write_all(if index > 0 { b"," } else { b"" })?;
                number(element, out)?;
            }
            out.write_all(b"]")
        }
        Value::List(_) | Value::Vector(_) => out.write_all(b",\"items\":["),
        Value::Table(ref table) => write!(
            out,
            ",\"equality\":\"{}\",\"entries\":[",
            table.equality().name()
        ),
        Value::Box(_) => out.write_all(b",\"content\":"),
        _ => Ok(()),
    }
}

fn enter(node: &Node<'_>, reader: &Reader<'_>, out: &mut impl Write) -> io::Result<()> {
    let before: &[u8] = match node.part {
        Part::Root | Part::Item(0) => b"",
        Part::Item(_) => b",",
        Part::Tail => b"],\"tail\":",
        Part::Key(0) => b"{\"key\":",
        Part::Key(_) => b",{\"key\":",
        Part::Value => b",\"value\":",
        Part::PrefabKey => b",\"key\":",
        Part::Field(name) => write!(out, ",\"{name}\"").map(|()| b":")?,
    };
    out.write_all(before)?;
    let value = node.datum.value();
    match node.sharing {
        Sharing::None => write!(out, "{{\"type\":\"{}\"", kind_name(&value))?,
        Sharing::First(id) => write!(out, "{{\"type\":\"{}\",\"id\":{id}", kind_name(&value))?,
        Sharing::Again(id) => write!(out, "{{\"type\":\"ref\",\"id\":{id}")?,
    }
    if let Some(place) = node.datum.span() {
        span(place, reader, out)?;
    }
    if node.datum.shape() != Shape::Round {
        write!(out, ",\"shape\":\"{}\"", node.datum.shape().opener())?;
    }
    if matches!(node.sharing, Sharing::Again(_)) {
        Ok(())
    } else {
        fields(&value, out)
    }
}

fn leave(node: &Node<'_>, out: &mut impl Write) -> io::Result<()> {
    out.write_all(match node.datum.value() {
        _ if matches!(node.sharing, Sharing::Again(_)) => b"}",
        Value::List(list) if list.tail().is_some() => b"}",
        Value::List(_) | Value::Vector(_) | Value::Table(_) | Value::Prefab(_) => b"]}",
        _ => b"}",
    })?;
    out.write_all(match node.part {
        Part::Root => b"\n",
        Part::Value => b"}",
        Part::PrefabKey => b",\"fields\":[",
        _ => b"",
    })
}

pub fn write(datum: Datum<'_>, reader: &Reader<'_>, out: &mut impl Write) -> io::Result<()> {
    walk(datum, |event| match event {
        Event::Enter(node) => enter(node, reader, out),
        Event::Leave(node) => leave(node, out),
    })
}

pub fn write_comment(
    comment: &Comment,
    spelling: &[u8],
    reader: &Reader<'_>,
    out: &mut impl Write,
) -> io::Result<()> {
    write!(
        out,
        "{{\"type\":\"comment\",\"kind\":\"{}\"",
        comment.kind.name()
    )?;
    span(comment.span, reader, out)?;
    text("value", spelling, out)?;
    out.write_all(b"}\n")
}
