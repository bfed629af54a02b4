//! How each type of a grammar's field is written in a description.

use core::fmt::{self, Write};

use super::clause::Clause;
use super::kept::{keep, keep_text};
use crate::datum::{self, Datum, Element, Equality};
use crate::error::Error;
use crate::syntax::Feature;
use crate::syntax::grammar::*;

/// A value that takes one or more items of a clause.
pub(super) trait Value: Copy {
    fn read(clause: &mut Clause<'_>) -> Result<Self, Error>;
    /// Writes each item with a space before it.
    fn write(self, out: &mut dyn Write) -> fmt::Result;
}

/// A field of any type that is a [`Value`], so that one table can hold them all.
pub(super) trait Field {
    fn set(&mut self, clause: &mut Clause<'_>) -> Result<(), Error>;
    fn show(&self, out: &mut dyn Write) -> fmt::Result;
}

impl<T: Value> Field for T {
    fn set(&mut self, clause: &mut Clause<'_>) -> Result<(), Error> {
        *self = T::read(clause)?;
        Ok(())
    }

    fn show(&self, out: &mut dyn Write) -> fmt::Result {
        self.write(out)
    }
}

impl Value for bool {
    #[inline(never)]
    fn read(clause: &mut Clause<'_>) -> Result<bool, Error> {
        clause.take("#t or #f", Datum::as_bool)
    }

    fn write(self, out: &mut dyn Write) -> fmt::Result {
        out.write_str(if self { " #t" } else { " #f" })
    }
}

/// A count. The greatest is written as `any`.
impl Value for usize {
    #[inline(never)]
    fn read(clause: &mut Clause<'_>) -> Result<usize, Error> {
        if clause.eat("any") {
            return Ok(usize::MAX);
        }
        clause.take("a count or `any`", |item| {
            item.as_integer()?.try_into().ok()
        })
    }

    fn write(self, out: &mut dyn Write) -> fmt::Result {
        match self {
            usize::MAX => out.write_str(" any"),
            count => write!(out, " {count}"),
        }
    }
}

/// A character's code.
impl Value for u32 {
    fn read(clause: &mut Clause<'_>) -> Result<u32, Error> {
        Ok(usize::read(clause)?.try_into().unwrap_or(u32::MAX))
    }

    fn write(self, out: &mut dyn Write) -> fmt::Result {
        match self {
            u32::MAX => usize::MAX.write(out),
            code => (code as usize).write(out),
        }
    }
}

/// The bit of a character's modifier.
impl Value for u8 {
    fn read(clause: &mut Clause<'_>) -> Result<u8, Error> {
        let is_bit = |value: &i64| matches!(value, 1 | 2 | 4 | 8);
        clause.take("1, 2, 4 or 8", |item| {
            Some(item.as_integer().filter(is_bit)? as u8)
        })
    }

    fn write(self, out: &mut dyn Write) -> fmt::Result {
        usize::from(self).write(out)
    }
}

impl Value for char {
    #[inline(never)]
    fn read(clause: &mut Clause<'_>) -> Result<char, Error> {
        clause.take("a character", |item| match item.value() {
            datum::Value::Char(c) => Some(c),
            _ => None,
        })
    }

    fn write(self, out: &mut dyn Write) -> fmt::Result {
        if self.is_ascii_graphic() {
            return write!(out, " #\\{self}");
        }
        write!(out, " #\\x{:x}", u32::from(self))
    }
}

impl Value for Ascii {
    fn read(clause: &mut Clause<'_>) -> Result<Ascii, Error> {
        let item = clause.peek();
        match char::read(clause)? {
            c if c.is_ascii_graphic() && c != '\\' => Ok(Ascii(c as u8)),
            _ => Err(clause.mistake_at(item, "a printable ASCII character other than a backslash")),
        }
    }

    fn write(self, out: &mut dyn Write) -> fmt::Result {
        char::from(self.0).write(out)
    }
}

impl Value for &'static str {
    #[inline(never)]
    fn read(clause: &mut Clause<'_>) -> Result<&'static str, Error> {
        keep_text(clause.take("a string", Datum::as_str)?)
    }

    fn write(self, out: &mut dyn Write) -> fmt::Result {
        out.write_str(" \"")?;
        for c in self.chars() {
            match c {
                '"' | '\\' => write!(out, "\\{c}")?,
                '\t' => out.write_str("\\t")?,
                '\n' => out.write_str("\\n")?,
                '\r' => out.write_str("\\r")?,
                ' '..='~' => out.write_char(c)?,
                _ => write!(out, "\\x{:x};", u32::from(c))?,
            }
        }
        out.write_char('"')
    }
}

impl<T: Value> Value for Option<T> {
    fn read(clause: &mut Clause<'_>) -> Result<Option<T>, Error> {
        if clause.eat("none") {
            return Ok(None);
        }
        T::read(clause).map(Some)
    }

    fn write(self, out: &mut dyn Write) -> fmt::Result {
        match self {
            Some(value) => value.write(out),
            None => out.write_str(" none"),
        }
    }
}

impl<A: Value, B: Value> Value for (A, B) {
    fn read(clause: &mut Clause<'_>) -> Result<(A, B), Error> {
        Ok((A::read(clause)?, B::read(clause)?))
    }

    fn write(self, out: &mut dyn Write) -> fmt::Result {
        self.0.write(out)?;
        self.1.write(out)
    }
}

impl<T: Value> Value for [T; 2] {
    fn read(clause: &mut Clause<'_>) -> Result<[T; 2], Error> {
        Ok([T::read(clause)?, T::read(clause)?])
    }

    fn write(self, out: &mut dyn Write) -> fmt::Result {
        (self[0], self[1]).write(out)
    }
}

/// A sequence takes the rest of the clause.
impl<T: Value> Value for &'static [T] {
    fn read(clause: &mut Clause<'_>) -> Result<&'static [T], Error> {
        keep(core::iter::from_fn(|| {
            (!clause.is_empty()).then(|| T::read(clause))
        }))
    }

    fn write(self, out: &mut dyn Write) -> fmt::Result {
        self.iter().try_for_each(|item| item.write(out))
    }
}

/// Makes an enum a [`Value`] that is written as its variant's name.
macro_rules! by_name {
    ($($type:ident { $($variant:ident $name:literal)* })*) => { $(
        impl Value for $type {
            fn read(clause: &mut Clause<'_>) -> Result<$type, Error> {
                let choices = [$(($type::$variant, $name)),*];
                Ok(clause.choose(&choices, |(_, name)| name)?.0)
            }

            fn write(self, out: &mut dyn Write) -> fmt::Result {
                write!(out, " {}", match self { $($type::$variant => $name),* })
            }
        }
    )* };
}

by_name! {
    Bars { Within "within" Around "around" Leading "leading" }
    Folding { Full "full" Lowercase "lowercase" Ascii "ascii" }
    FloatElements { AnyReal "any-real" NoRatios "no-ratios" OnlyInexact "only-inexact" }
    Extent {
        Letters "letters"
        ToDelimiter "to-delimiter"
        ToDelimiterUnlessSpace "to-delimiter-unless-space"
        ToDelimiterUnlessOne "to-delimiter-unless-one"
    }
    HighOctal { Refused "refused" RefusedIfWhole "refused-if-whole" Shortened "shortened" NoEscape "no-escape" }
    Continuation {
        None "none"
        Newline "newline"
        Linefeed "linefeed"
        LinefeedAndIndent "linefeed-and-indent"
        Blanks "blanks"
    }
    StrayBlanks { Refused "refused" Dropped "dropped" Kept "kept" }
    LoneImaginary { None "none" Signed "signed" Any "any" }
    Nan { Signed "signed" Positive "positive" Padded "padded" Payload "payload" }
    Widths { None "none" Decimal "decimal" AnyRadix "any-radix" }
    Parts { Alike "alike" Independent "independent" Inexact "inexact" }
    ExactPolar { Exact "exact" Inexact "inexact" Refused "refused" }
    HereEnd {
        TerminatorOrInputEnd "terminator-or-end"
        Terminator "terminator"
        TerminatorAndNewline "terminator-and-newline"
    }
    BangComment {
        FirstLine "first-line"
        ContinuedLine "continued-line"
        Line "line"
        AnyLine "any-line"
        Block "block"
    }
    NameEnd { Delimiter "delimiter" WordEnd "word-end" }
}

/// Makes an enum that has stable names a [`Value`]. The given variants may be chosen.
macro_rules! by_own_name {
    ($($type:ident $choices:expr;)*) => { $(
        impl Value for $type {
            fn read(clause: &mut Clause<'_>) -> Result<$type, Error> {
                clause.choose($choices, $type::name)
            }

            fn write(self, out: &mut dyn Write) -> fmt::Result {
                write!(out, " {}", self.name())
            }
        }
    )* };
}

by_own_name! {
    Element Element::ALL;
    Equality Equality::ALL;
    Feature Feature::OF_SYNTAX;
}

impl Value for Spaces {
    fn read(clause: &mut Clause<'_>) -> Result<Spaces, Error> {
        Ok(
            match clause.expect_name(&["unicode", "unicode-and-bom", "only"])? {
                "unicode" => Spaces::Unicode,
                "only" => Spaces::Ascii(Value::read(clause)?),
                _ => Spaces::UnicodeAndBom,
            },
        )
    }

    fn write(self, out: &mut dyn Write) -> fmt::Result {
        match self {
            Spaces::Unicode => out.write_str(" unicode"),
            Spaces::UnicodeAndBom => out.write_str(" unicode-and-bom"),
            Spaces::Ascii(set) => {
                out.write_str(" only")?;
                set.write(out)
            }
        }
    }
}

const BACKSLASHES: [(Backslash, &str); 6] = [
    (Backslash::Ordinary, "ordinary"),
    (Backslash::Inner, "inner"),
    (Backslash::Quotes, "quotes"),
    (Backslash::Hex, "hex"),
    (Backslash::HexOrQuotes, "hex-or-quotes"),
    (Backslash::Refused(""), "refused"),
];

impl Value for Backslash {
    fn read(clause: &mut Clause<'_>) -> Result<Backslash, Error> {
        Ok(match clause.choose(&BACKSLASHES, |(_, name)| name)?.0 {
            Backslash::Refused(_) => Backslash::Refused(Value::read(clause)?),
            other => other,
        })
    }

    fn write(self, out: &mut dyn Write) -> fmt::Result {
        write!(out, " {}", name_of_variant(&BACKSLASHES, &self))?;
        match self {
            Backslash::Refused(why) => why.write(out),
            _ => Ok(()),
        }
    }
}

/// The name that `table` has for the variant of `value`, whatever that holds.
pub(super) fn name_of_variant<T>(table: &[(T, &'static str)], value: &T) -> &'static str {
    let is_same =
        |(known, _): &&(T, &str)| core::mem::discriminant(known) == core::mem::discriminant(value);
    table.iter().find(is_same).map_or("", |&(_, name)| name)
}
