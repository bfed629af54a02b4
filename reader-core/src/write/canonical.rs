//! Atoms in the canonical format.

use super::output::Output;
use super::spell::push_integer;
use crate::datum::{Datum, Number, Value};
use crate::error::Error;

fn text(bytes: &[u8], quote: u8, out: &mut Output) -> Result<(), Error> {
    let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) & (byte != quote) & (byte != b'\\');
    out.push(quote);
    if bytes.iter().fold(true, |all, &byte| all & is_plain(byte)) {
        out.put(bytes);
    } else {
        for chunk in bytes.utf8_chunks() {
            for c in chunk.valid().chars() {
                if c.is_ascii() && is_plain(c as u8) {
                    out.push(c as u8)
                } else {
                    write!(out, "\\x{:x};", u32::from(c))?
                }
            }
            chunk
                .invalid()
                .iter()
                .try_for_each(|byte| write!(out, "\\b{byte:x};"))?;
        }
    }
    out.push(quote);
    Ok(())
}

fn float(value: f64, out: &mut Output) {
    out.put(b"f:");
    if value.is_nan() {
        out.put(b"nan");
    } else {
        out.extend(
            (0..16)
                .rev()
                .map(|place| b"0123456789abcdef"[(value.to_bits() >> (4 * place) & 15) as usize]),
        );
    }
}

pub(super) fn atom(datum: Datum<'_>, out: &mut Output) -> Result<(), Error> {
    let mut put = |text: &str| out.put(text.as_bytes());
    match datum.value() {
        Value::Symbol(symbol) => text(symbol.name().as_bytes(), b'|', out)?,
        Value::Keyword(keyword) => {
            put("#:");
            text(keyword.name().as_bytes(), b'|', out)?;
        }
        Value::String(string) => text(string.as_bytes(), b'"', out)?,
        Value::Boolean(value) => put(if value { "#t" } else { "#f" }),
        Value::Char(c) => write!(out, "#\\x{:x}", u32::from(c))?,
        Value::Integer(value) => push_integer(out, value),
        Value::BigInteger(value) => write!(out, "{value}")?,
        Value::Ratio(numerator, denominator) => {
            atom(numerator, out)?;
            out.push(b'/');
            atom(denominator, out)?;
        }
        Value::Float(value) => float(value, out),
        Value::Single(value) => float(value.into(), out),
        Value::Extflonum(spelling) => {
            put("t:");
            let ([b'#', _, digits @ ..] | digits) = spelling.as_bytes();
            text(digits, b'"', out)?;
        }
        Value::Complex(real, imaginary) => {
            put("#c(");
            atom(real, out)?;
            out.push(b' ');
            atom(imaginary, out)?;
            out.push(b')');
        }
        Value::Uniform(vector) => {
            write!(out, "#{}(", vector.element().name())?;
            for (index, element) in vector.iter().enumerate() {
                out.extend((index > 0).then_some(b' '));
                match element {
                    Number::Integer(value) => push_integer(out, value),
                    Number::Float(value) => float(value, out),
                    Number::Complex(real, imaginary) => {
                        out.put(b"#c(");
                        float(real, out);
                        out.push(b' ');
                        float(imaginary, out);
                        out.push(b')');
                    }
                }
            }
            out.push(b')');
        }
        ref value @ (Value::Regexp(source) | Value::Pregexp(source)) => {
            put(if matches!(value, Value::Regexp(_)) {
                "#rx"
            } else {
                "#px"
            });
            atom(source, out)?;
        }
        Value::Eof => put("#!eof"),
        Value::Nil => put("#!nil"),
        Value::Constant(name) => {
            put("#!");
            out.put(name.name().as_bytes());
        }
        Value::Uninterned(symbol) => {
            put("#gensym(");
            text(symbol.name().as_bytes(), b'"', out)?;
            if let Some(unique) = symbol.unique() {
                out.push(b' ');
                text(unique.as_bytes(), b'"', out)?;
            }
            out.push(b')');
        }
        Value::ModifiedChar(c, modifiers) => {
            write!(out, "#bucky({modifiers} #\\x{:x})", u32::from(c))?
        }
        Value::Host(handle) => write!(out, "#<host {handle}>")?,
        Value::Placeholder => put("#<placeholder>"),
        // The walk opens every container that is not the empty list.
        Value::List(_)
        | Value::Vector(_)
        | Value::Box(_)
        | Value::Table(_)
        | Value::Prefab(_)
        | Value::Array(_) => put("()"),
    }
    Ok(())
}
