//! Atoms in a dialect's own syntax.

use unicode_general_category::{GeneralCategory as Category, get_general_category};

use super::output::Output;
use crate::datum::{Datum, Element, Number, Uniform, Value};
use crate::error::{Error, ErrorKind};
use crate::message::is_unprintable;
use crate::syntax::grammar::{Chars, Complex, Escapes};
use crate::syntax::{Feature, Mode, Syntax};

pub(super) struct Speller {
    pub mode: Mode,
    /// The bytes that may stand anywhere in a symbol as they are.
    pub plain: [bool; 256],
}

#[inline]
pub(super) fn push_integer(out: &mut Output, value: impl itoa::Integer) {
    out.put(itoa::Buffer::new().format(value).as_bytes());
}

pub(super) fn unwritable(speller: &Speller, what: &str) -> Error {
    Error::of(ErrorKind::Unwritable, message!("{} has no way to write {what}", speller.mode.grammar.title))
}

fn push_float(value: f64, is_single: bool, out: &mut Output) {
    if !value.is_finite() {
        let name = if value.is_nan() {
            "+nan."
        } else if value > 0.0 {
            "+inf."
        } else {
            "-inf."
        };
        out.extend(name.bytes().chain([if is_single { b'f' } else { b'0' }]));
    } else if is_single {
        let mut buffer = zmij::Buffer::new();
        let digits = buffer.format_finite(value as f32);
        out.extend(digits.bytes().map(|byte| if byte == b'e' { b'f' } else { byte }));
        out.put(if digits.contains('e') { "" } else { "f0" });
    } else {
        out.put(zmij::Buffer::new().format_finite(value).as_bytes());
    }
}

/// Makes what was written from `start` on into the imaginary part of a number.
fn make_imaginary(start: usize, out: &mut Output) {
    if !matches!(out.get(start), Some(b'+' | b'-')) {
        out.insert(start, b'+');
    }
    out.push(b'i');
}

fn is_inexact(datum: Datum<'_>) -> bool {
    matches!(datum.value(), Value::Float(_) | Value::Single(_))
}

impl Speller {
    pub fn new(syntax: Syntax) -> Speller {
        let mode = Mode::new(syntax);
        let plain = std::array::from_fn(|byte| {
            (byte as u8).is_ascii_graphic() && mode.scan.plain.contains(byte as u8)
        });
        Speller { mode, plain }
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.mode.has(feature)
    }

    pub fn require(&self, feature: Feature, what: &str) -> Result<(), Error> {
        if self.has(feature) { Ok(()) } else { Err(unwritable(self, what)) }
    }

    /// The prefix that stands for `(head operand)`, if there is one.
    pub fn abbreviation(&self, head: &str, operand: Datum<'_>) -> Option<&'static str> {
        let could_splice = operand.as_symbol().is_some_and(|name| name.starts_with('@'));
        let (prefix, feature) = match head {
            "quote" => return Some("'"),
            "quasiquote" => ("`", Feature::AcceptQuasiquote),
            "unquote" if !could_splice => (",", Feature::AcceptQuasiquote),
            "unquote-splicing" => (",@", Feature::AcceptQuasiquote),
            "syntax" => ("#'", Feature::SyntaxQuotes),
            _ => return None,
        };
        self.has(feature).then_some(prefix)
    }

    pub fn atom(&self, datum: Datum<'_>, out: &mut Output) -> Result<(), Error> {
        match datum.value() {
            Value::Symbol(symbol) => self.symbol(symbol.name().as_bytes(), out)?,
            Value::Keyword(keyword) => self.keyword(keyword.name().as_bytes(), out)?,
            Value::String(text) => self.quoted(text.as_bytes(), b'"', &self.string_escapes(), out)?,
            Value::Integer(value) => push_integer(out, value),
            Value::Char(c) => self.char(c, out)?,
            Value::Float(_) | Value::Single(_) => {
                self.mark_inexact(out);
                self.real(datum, out)?;
            }
            Value::Complex(real, imaginary) => self.complex(real, imaginary, out)?,
            Value::Extflonum(text) if self.mode.grammar.numbers.racket_forms => out.put(text.as_bytes()),
            Value::Extflonum(_) => return Err(unwritable(self, "an extflonum")),
            Value::Uniform(vector) => self.uniform(vector, out)?,
            ref value @ (Value::Regexp(source) | Value::Pregexp(source)) => {
                self.require(Feature::Regexps, "a regular expression")?;
                out.put(if matches!(value, Value::Regexp(_)) { b"#rx" } else { b"#px" });
                match source.value() {
                    Value::Uniform(bytes) => byte_string(bytes.as_bytes(), out)?,
                    _ => self.atom(source, out)?,
                }
            }
            Value::Eof => self.require(Feature::ChickenForms, "`#!eof`").map(|()| out.put(b"#!eof"))?,
            Value::Nil => self.require(Feature::Nil, "`#nil`").map(|()| out.put(b"#nil"))?,
            Value::Host(_) | Value::Placeholder => return Err(unwritable(self, "a host's value")),
            _ => super::canonical::atom(datum, out)?,
        }
        Ok(())
    }

    fn mark_inexact(&self, out: &mut Output) {
        if !self.has(Feature::DecimalAsInexact) {
            out.put(b"#i");
        }
    }

    fn real(&self, datum: Datum<'_>, out: &mut Output) -> Result<(), Error> {
        match datum.value() {
            Value::Float(value) => push_float(value, false, out),
            Value::Single(value) => push_float(value.into(), self.mode.grammar.numbers.racket_forms, out),
            _ => super::canonical::atom(datum, out)?,
        }
        Ok(())
    }

    fn complex(&self, real: Datum<'_>, imaginary: Datum<'_>, out: &mut Output) -> Result<(), Error> {
        let exactness = [real, imaginary].map(is_inexact);
        match (self.mode.grammar.numbers.complex, exactness) {
            (Complex::Inexact, [false, false]) => return Err(unwritable(self, "an exact complex number")),
            (Complex::Chicken, _) if crate::number::to_f64(imaginary) == Some(0.0) && exactness[1] => {
                return Err(unwritable(self, "a complex number whose imaginary part is 0.0"));
            }
            (_, [true, true]) => self.mark_inexact(out),
            (_, [false, false]) => {}
            (Complex::Mixed, _) if self.has(Feature::DecimalAsInexact) => {}
            _ => return Err(unwritable(self, "a complex number with one exact part")),
        }
        self.real(real, out)?;
        let start = out.len();
        self.real(imaginary, out)?;
        make_imaginary(start, out);
        Ok(())
    }

    fn char(&self, c: char, out: &mut Output) -> Result<(), Error> {
        use Category::{
            Control, Format, LineSeparator, ParagraphSeparator, PrivateUse, SpaceSeparator, Unassigned,
        };
        let grammar = self.mode.grammar;
        let is_visible = !matches!(
            get_general_category(c),
            Control | Format | LineSeparator | ParagraphSeparator | PrivateUse | SpaceSeparator | Unassigned
        );
        // R7RS reads `page` only as MIT Scheme's extension.
        let is_named =
            |&&(name, named): &&(&str, char)| named == c && !(grammar.chars == Chars::R7rs && name == "page");
        let code = u32::from(c);
        Ok(match grammar.char_names.iter().find(is_named) {
            Some((name, _)) => write!(out, "#\\{name}"),
            None if is_visible => write!(out, "#\\{c}"),
            None if grammar.chars != Chars::Racket => write!(out, "#\\x{code:x}"),
            None if code <= 0xffff => write!(out, "#\\u{code:04X}"),
            None => write!(out, "#\\U{code:06X}"),
        }?)
    }

    pub fn string_escapes(&self) -> Escapes {
        let escapes = self.mode.grammar.escapes;
        if self.has(Feature::R6rsEscapes) { Escapes { unicode: None, hex: None, ..escapes } } else { escapes }
    }

    /// Writes a string, or a symbol that is quoted like one.
    pub fn quoted(&self, text: &[u8], quote: u8, escapes: &Escapes, out: &mut Output) -> Result<(), Error> {
        out.push(quote);
        if text
            .iter()
            .fold(true, |all, &byte| all & (b' '..=b'~').contains(&byte) & (byte != quote) & (byte != b'\\'))
        {
            out.put(text);
        } else {
            for chunk in text.utf8_chunks() {
                for c in chunk.valid().chars() {
                    match c {
                        '\n' => out.put(b"\\n"),
                        '\t' => out.put(b"\\t"),
                        '\r' => out.put(b"\\r"),
                        _ if c == '\\' || c == char::from(quote) => out.extend([b'\\', c as u8]),
                        _ if !is_unprintable(c) => out.put(c.encode_utf8(&mut [0; 4]).as_bytes()),
                        _ if escapes.unicode.is_some() => write!(out, "\\u{:04X}", u32::from(c))?,
                        _ => write!(out, "\\x{:x};", u32::from(c))?,
                    }
                }
                if !chunk.invalid().is_empty() && !escapes.holds_bytes {
                    return Err(unwritable(self, "text that is not UTF-8"));
                }
                chunk.invalid().iter().try_for_each(|byte| write!(out, "\\x{byte:02x}"))?;
            }
        }
        out.push(quote);
        Ok(())
    }

    fn uniform(&self, vector: Uniform<'_>, out: &mut Output) -> Result<(), Error> {
        let (element, bytes) = (vector.element(), vector.as_bytes());
        let (tag, feature) = match element {
            Element::U8 if self.has(Feature::ByteStrings) => return byte_string(bytes, out),
            Element::U8 if self.has(Feature::Vu8Vectors) => ("vu8", Feature::Vu8Vectors),
            Element::U8 => ("u8", Feature::U8Vectors),
            Element::Flonum | Element::Fixnum => (element.name(), Feature::RacketVectors),
            Element::C32 | Element::C64 | Element::Bit => (element.name(), Feature::BitVectors),
            Element::Blob => ("blob", Feature::ChickenForms),
            _ => (element.name(), Feature::UniformVectors),
        };
        self.require(feature, &message!("a vector of `{}`", element.name()))?;
        if element == Element::Bit {
            out.extend(b"#*".iter().copied().chain(bytes.iter().map(|bit| b'0' + bit)));
            return Ok(());
        } else if element == Element::Blob {
            out.put(b"#${");
            bytes.iter().try_for_each(|byte| write!(out, "{byte:02x}"))?;
            return {
                out.put(b"}");
                Ok(())
            };
        }
        write!(out, "#{tag}(")?;
        for (index, number) in vector.iter().enumerate() {
            out.extend((index > 0).then_some(b' '));
            match number {
                Number::Integer(value) => push_integer(out, value),
                Number::Float(value) => push_float(value, false, out),
                Number::Complex(real, imaginary) => {
                    push_float(real, false, out);
                    let start = out.len();
                    push_float(imaginary, false, out);
                    make_imaginary(start, out);
                }
            }
        }
        {
            out.put(b")");
            Ok(())
        }
    }
}

fn byte_string(bytes: &[u8], out: &mut Output) -> Result<(), Error> {
    out.put(b"#\"");
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            b'\n' => out.put(b"\\n"),
            b' '..=b'~' => out.push(byte),
            _ => write!(out, "\\{byte:03o}")?,
        }
    }
    {
        out.put(b"\"");
        Ok(())
    }
}
