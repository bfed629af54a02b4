//! Places in the input.

/// A range of bytes, counted from the start of the input as UTF-8.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The offset of the first byte.
    pub start: usize,
    /// The offset just past the last byte.
    pub end: usize,
}

impl Span {
    /// The bytes from `start` up to `end`.
    pub const fn new(start: usize, end: usize) -> Span {
        Span {
            start,
            end: if end < start { start } else { end },
        }
    }
}

/// A point in the input, counted in characters as Racket counts them.
///
/// LF, CR and CRLF each end a line and take one position; a tab moves to the next multiple of 8.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location {
    /// The line, from 1.
    pub line: usize,
    /// The column, from 0.
    pub column: usize,
    /// The character's place in the whole input, from 1.
    pub position: usize,
}

impl Location {
    /// The place of the first character of an input.
    pub(crate) const START: Location = Location::new(1, 0, 1);

    /// The point with these counts.
    pub const fn new(line: usize, column: usize, position: usize) -> Location {
        Location {
            line,
            column,
            position,
        }
    }
}

/// The kind of bracket that a datum was written with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Shape {
    /// `( )`, or no brackets.
    #[default]
    Round,
    /// `[ ]`
    Square,
    /// `{ }`
    Curly,
}

impl Shape {
    /// The opening bracket.
    pub const fn opener(self) -> char {
        ['(', '[', '{'][self as usize]
    }

    /// The closing bracket.
    pub const fn closer(self) -> char {
        [')', ']', '}'][self as usize]
    }

    #[inline]
    pub(crate) const fn from_bits(bits: u64) -> Shape {
        match bits & 3 {
            1 => Shape::Square,
            2 => Shape::Curly,
            _ => Shape::Round,
        }
    }
}

/// How a datum with a location was written: in brackets of some [`Shape`], or not at all.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Notation(u8);

impl Notation {
    /// The reader made the datum, as it does the `quote` of `'x`.
    pub const MADE: Notation = Notation(3);

    #[inline(always)]
    pub const fn from_bits(bits: u64) -> Notation {
        Notation(bits as u8 & 3)
    }

    #[inline(always)]
    pub const fn bits(self) -> u8 {
        self.0
    }

    pub const fn shape(self) -> Shape {
        Shape::from_bits(self.0 as u64)
    }
}

impl From<Shape> for Notation {
    #[inline(always)]
    fn from(shape: Shape) -> Notation {
        Notation(shape as u8)
    }
}
