//! Which values each dialect can spell, set down apart from the writer so that it can be held to them.

use reader_core::Dialect::{self, *};
use reader_core::{Datum, Element, Value};

fn is_inexact(part: Datum<'_>) -> bool {
    matches!(part.value(), Value::Float(_) | Value::Single(_))
}

/// The dialects that can spell the top of a datum.
fn spellers(datum: Datum<'_>, is_root: bool) -> &'static [Dialect] {
    let text = |bytes: &[u8], all| {
        if str::from_utf8(bytes).is_ok() {
            all
        } else {
            &[Chicken][..]
        }
    };
    match datum.value() {
        Value::Symbol(name) if name.name().as_bytes().is_empty() => {
            &[Racket, R7rs, Chicken, Guile, Chez, Gambit, Mit]
        }
        Value::Symbol(name) => text(name.name().as_bytes(), Dialect::ALL),
        Value::String(string) => text(string.as_bytes(), Dialect::ALL),
        Value::Keyword(name) => text(name.name().as_bytes(), &[Racket, Chicken, Guile, Gambit]),
        Value::Complex(real, imaginary) => match (is_inexact(real), is_inexact(imaginary)) {
            (false, false) => &[Racket, R6rs, R7rs, Chicken, Chez, Gambit, Mit],
            (true, true) if matches!(imaginary.value(), Value::Float(0.0) | Value::Single(0.0)) => {
                &[Racket, R6rs, R7rs, Guile, Chez, Gambit, Mit]
            }
            (true, true) => Dialect::ALL,
            _ => &[R7rs, Gambit, Mit],
        },
        Value::Uniform(vector) => match vector.element() {
            Element::U8 => Dialect::ALL,
            Element::Flonum => &[Racket],
            Element::Fixnum => &[Racket, Chez],
            Element::Blob => &[Chicken],
            Element::Bit => &[Guile, Mit],
            Element::C32 | Element::C64 => &[Guile],
            _ => &[Chicken, Guile, Gambit],
        },
        Value::Box(_) => &[Racket, Chez, Gambit],
        Value::Regexp(source) | Value::Pregexp(source)
            if !spellers(source, false).contains(&Racket) =>
        {
            &[]
        }
        Value::Table(_)
        | Value::Prefab(_)
        | Value::Regexp(_)
        | Value::Pregexp(_)
        | Value::Extflonum(_) => &[Racket],
        Value::Eof if is_root => &[Chicken],
        Value::Eof => &[Chicken, Chez, Gambit],
        Value::Nil | Value::Array(_) => &[Guile],
        Value::Constant(name) => match name.name().as_bytes() {
            b"bwp" | b"base-rtd" | b"black-hole" => &[Chez],
            b"void" | b"unbound" | b"unbound2" => &[Gambit],
            b"optional" | b"rest" | b"key" => &[Gambit, Mit],
            b"unspecified" | b"undefined" => &[],
            _ => &[Mit],
        },
        Value::Uninterned(symbol) if symbol.name().to_str().is_none() => &[],
        Value::Uninterned(symbol) if symbol.unique().is_some() => &[Chez],
        Value::Uninterned(_) => &[Chez, Gambit],
        Value::ModifiedChar(..) => &[Mit],
        _ => Dialect::ALL,
    }
}

/// Whether the table above has the dialect. What another one writes must still read back.
pub fn is_known(dialect: Dialect) -> bool {
    !matches!(dialect, Chibi | Gauche | S7 | TinyScheme)
}

/// Whether a dialect, as it is, has a way to write all of a datum.
pub fn is_writable(root: Datum<'_>, dialect: Dialect) -> bool {
    let sharing = root.sharing().unwrap();
    let mut seen = vec![false; sharing.objects().len()];
    let mut pending = vec![root];
    while let Some(datum) = pending.pop() {
        if !spellers(datum, datum.is(root)).contains(&dialect) {
            return false;
        } else if !sharing
            .index_of(datum)
            .is_some_and(|index| std::mem::replace(&mut seen[index], true))
        {
            pending.extend(datum.children());
        }
    }
    !sharing.has_cycles() || !matches!(dialect, R6rs | Chicken | Guile)
}
