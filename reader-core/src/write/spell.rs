//! Atoms in a dialect's own syntax.

use super::output::Output;
use crate::allocation::OnceCache;
use crate::datum::{Datum, Element, Number, Uniform, Value};
use crate::error::{Error, ErrorKind};
use crate::scan::TokenKind;
use crate::syntax::grammar::{Form, Mark, Parts, is_r6rs_initial, is_r6rs_subsequent};
use crate::syntax::{Feature, Mode, Readtable, Syntax};

/// Spells atoms so that one syntax reads them back.
#[derive(Clone)]
pub(super) struct Speller {
    pub mode: Mode,
    /// The bytes that may stand anywhere in a symbol as they are.
    pub plain: [bool; 256],
    /// Those that may start one.
    pub initial: [bool; 256],
}

#[inline]
pub(super) fn push_integer(out: &mut Output, value: impl itoa::Integer) {
    out.put(itoa::Buffer::new().format(value).as_bytes());
}

pub(super) fn unwritable(speller: &Speller, what: &str) -> Error {
    Error::of(
        ErrorKind::Unwritable,
        message!("{} has no way to write {what}", speller.mode.grammar.title),
    )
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
        out.extend(
            digits
                .bytes()
                .map(|byte| if byte == b'e' { b'f' } else { byte }),
        );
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
    /// Making the tables takes longer than writing a small datum, so the first few are kept for the process.
    pub fn new(syntax: Syntax) -> Speller {
        static COMPILED: OnceCache<Speller, 8> = OnceCache::new();
        // What an embedder has added may be in memory of its own, which must not be kept.
        let is_extended = syntax.additions.is_some() || !syntax.readtable.is(&Readtable::new());
        if !is_extended {
            let is_wanted = |known: &Speller| known.mode.syntax.is(&syntax);
            let compile = || Speller::compile(syntax.clone());
            if let Some(known) = COMPILED.find_or_insert(is_wanted, compile) {
                let mut speller = known.clone();
                speller.mode.syntax = syntax;
                return speller;
            }
        }
        Speller::compile(syntax)
    }

    fn compile(syntax: Syntax) -> Speller {
        let mode = Mode::new(syntax);
        let only_identifiers = mode.grammar.symbols.writes_only_identifiers;
        let plain: [bool; 256] = core::array::from_fn(|byte| {
            let byte = byte as u8;
            byte.is_ascii_graphic()
                && mode.scan.is_plain(byte)
                && (!only_identifiers || is_r6rs_subsequent(byte.into()))
        });
        let initial = core::array::from_fn(|byte| {
            plain[byte]
                && mode.token_kind((byte as u8).into()) == TokenKind::SYMBOL
                && (!only_identifiers || is_r6rs_initial((byte as u8).into()))
        });
        Speller {
            mode,
            plain,
            initial,
        }
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.mode.has(feature)
    }

    pub fn require(&self, feature: Feature, what: &str) -> Result<(), Error> {
        if self.has(feature) {
            Ok(())
        } else {
            Err(unwritable(self, what))
        }
    }

    /// Writes `#` and the longest spelling of `form`.
    pub fn sharp(&self, form: Form<'_>, what: &str, out: &mut Output) -> Result<(), Error> {
        let spelling = self
            .mode
            .spellings_of(form)
            .max_by_key(|spelling| spelling.len());
        let spelling = spelling.ok_or_else(|| unwritable(self, what))?;
        Ok(write!(out, "#{spelling}")?)
    }

    /// Fails if a prefix that an embedder has added would take the start of `text` for itself.
    #[inline]
    pub fn check_prefixes(&self, text: &[u8]) -> Result<(), Error> {
        let Some(added) = &self.mode.syntax.additions else {
            return Ok(());
        };
        for (prefix, _) in added.abbreviations.iter() {
            let prefix = prefix.as_str();
            if text.starts_with(prefix.as_bytes()) {
                let what = message!("a value that starts as the prefix `{prefix}` does");
                return Err(unwritable(self, &what));
            }
        }
        Ok(())
    }

    fn constant(&self, name: &[u8], out: &mut Output) -> Result<(), Error> {
        let syntax = &self.mode.syntax;
        if let Ok(name) = str::from_utf8(name)
            && self.sharp(Form::Constant(name), "", out).is_ok()
        {
            return Ok(());
        }
        if !syntax.mark(name).is_some_and(|row| {
            matches!(row.meaning, Mark::Constant) && syntax.is_on(&row) && !row.is_unwritten
        }) {
            return Err(unwritable(
                self,
                &message!("`#!{}`", crate::message::excerpt(name)),
            ));
        }
        out.put(b"#!");
        out.put(name);
        Ok(())
    }

    #[inline]
    pub fn atom(&self, datum: Datum<'_>, out: &mut Output) -> Result<(), Error> {
        let start = out.len();
        match (datum.word.as_fixnum(), datum.word.as_flonum()) {
            (Some(integer), _) => push_integer(out, integer),
            (_, Some(float)) if self.has(Feature::DecimalAsInexact) && float.is_finite() => {
                push_float(float, false, out)
            }
            _ => self.other_atom(datum, out)?,
        }
        match self.mode.syntax.additions {
            Some(_) => self.check_prefixes(out.get(start..).unwrap_or_default()),
            None => Ok(()),
        }
    }

    #[inline(never)]
    fn other_atom(&self, datum: Datum<'_>, out: &mut Output) -> Result<(), Error> {
        match datum.value() {
            Value::Symbol(symbol) => self.symbol(symbol.name().as_bytes(), out)?,
            Value::Keyword(keyword) => self.keyword(keyword.name().as_bytes(), out)?,
            Value::String(text) => self.string(text.as_bytes(), out)?,
            Value::Integer(value) => push_integer(out, value),
            Value::Char(c) => self.char(c, 0, out)?,
            Value::ModifiedChar(c, modifiers) => self.char(c, modifiers, out)?,
            Value::Uninterned(symbol) => self.uninterned(&symbol, out)?,
            Value::Constant(name) => self.constant(name.name().as_bytes(), out)?,
            Value::Float(_) | Value::Single(_) => {
                self.mark_inexact(out);
                self.real(datum, out)?;
            }
            Value::Ratio(..) => self.real(datum, out)?,
            Value::Complex(real, imaginary) => self.complex(real, imaginary, out)?,
            Value::Extflonum(text) if self.mode.grammar.numbers.extflonums => {
                out.put(text.as_bytes())
            }
            Value::Extflonum(_) => return Err(unwritable(self, "an extflonum")),
            Value::Uniform(vector) => self.uniform(vector, out)?,
            ref value @ (Value::Regexp(source) | Value::Pregexp(source)) => {
                self.require(Feature::Regexps, "a regular expression")?;
                out.put(if matches!(value, Value::Regexp(_)) {
                    b"#rx"
                } else {
                    b"#px"
                });
                match source.value() {
                    Value::Uniform(bytes) => byte_string(bytes.as_bytes(), out)?,
                    _ => self.atom(source, out)?,
                }
            }
            Value::Eof => self.constant(b"eof", out)?,
            Value::Nil => self
                .sharp(Form::Nil, "`#nil`", out)
                .or_else(|error| self.constant(b"nil", out).map_err(|_| error))?,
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
        let rules = &self.mode.grammar.numbers;
        match datum.value() {
            Value::Ratio(..) if !rules.ratios => return Err(unwritable(self, "a ratio")),
            _ if !rules.infinities
                && is_inexact(datum)
                && !crate::number::to_f64(datum).is_some_and(f64::is_finite) =>
            {
                return Err(unwritable(self, "an infinity or a NaN"));
            }
            Value::Float(value) => push_float(value, false, out),
            Value::Single(value) => push_float(value.into(), rules.single_specials, out),
            _ => super::canonical::atom(datum, out)?,
        }
        Ok(())
    }

    fn complex(
        &self,
        real: Datum<'_>,
        imaginary: Datum<'_>,
        out: &mut Output,
    ) -> Result<(), Error> {
        let exactness = [real, imaginary].map(is_inexact);
        let rules = &self.mode.grammar.numbers;
        match (rules.parts, exactness) {
            _ if !rules.rectangular => return Err(unwritable(self, "a complex number")),
            (Parts::Inexact, [false, false]) => {
                return Err(unwritable(self, "an exact complex number"));
            }
            _ if rules.drops_inexact_zero
                && crate::number::to_f64(imaginary) == Some(0.0)
                && exactness[1] =>
            {
                return Err(unwritable(
                    self,
                    "a complex number whose imaginary part is 0.0",
                ));
            }
            (_, [true, true]) => self.mark_inexact(out),
            (_, [false, false]) => {}
            (Parts::Independent, _) if self.has(Feature::DecimalAsInexact) => {}
            _ => return Err(unwritable(self, "a complex number with one exact part")),
        }
        self.real(real, out)?;
        let start = out.len();
        self.real(imaginary, out)?;
        make_imaginary(start, out);
        Ok(())
    }

    fn uniform(&self, vector: Uniform<'_>, out: &mut Output) -> Result<(), Error> {
        let element = vector.element();
        let bytes = vector.as_bytes();
        let what = message!("a vector of `{}`", element.name());
        match element {
            Element::U8 if self.has(Feature::ByteStrings) => return byte_string(bytes, out),
            Element::Bit
                if self
                    .mode
                    .spellings_of(Form::Uniform(element))
                    .next()
                    .is_none() =>
            {
                let bits = |is_delimited, out: &mut Output| {
                    self.sharp(Form::Bits { is_delimited }, &what, out)
                };
                bits(false, out).or_else(|_| bits(true, out))?;
                out.extend(bytes.iter().map(|bit| b'0' + bit));
                return Ok(());
            }
            Element::Blob => {
                self.sharp(Form::Blob, &what, out)?;
                bytes
                    .iter()
                    .try_for_each(|byte| write!(out, "{byte:02x}"))?;
                out.push(b'}');
                return Ok(());
            }
            _ if self
                .mode
                .spellings_of(Form::Coercing(element))
                .next()
                .is_some() =>
            {
                let spellings = self.mode.spellings_of(Form::Coercing(element));
                write!(
                    out,
                    "#{}",
                    spellings
                        .min_by_key(|&spelling| spelling != element.name())
                        .unwrap_or_default()
                )?
            }
            _ => self.sharp(Form::Uniform(element), &what, out)?,
        }
        out.push(b'(');
        for (index, number) in vector.iter().enumerate() {
            if index > 0 {
                out.push(b' ');
            }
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
        out.put(b")");
        Ok(())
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
    out.put(b"\"");
    Ok(())
}
