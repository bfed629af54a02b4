//! Frames: the machine has one for each construct that is open, so nesting costs no native stack.

use crate::span::{Shape, Span};

/// What a frame is building. Its parts so far are on the value stack, from its base up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Kind {
    List = 0,
    /// A vector. Its first value is the declared length, or `#f`.
    Vector,
    /// A vector of one number type. Its first values are the declared length or `#f`, and the type.
    Uniform,
    /// An array. Its first values are the element type and the bounds that were written.
    Array,
    Prefab,
    /// A hash table. Its first value is the equality, and then come keys and values in turn.
    Table,
    /// A `(key . value)` in a table. When it closes, both stay on the value stack for the table.
    Entry,
    /// A quote or another abbreviation. Its value is the symbol that heads the list, such as `quote`.
    Prefix,
    /// A prefix of Guix's G-expressions, after which a symbol may end in `:output`.
    OutputPrefix,
    /// `#n=`. Its value is the label's index.
    Label,
    /// `#&`.
    Box,
    /// `#;`.
    DatumComment,
    /// `#ci` or `#cs`.
    Case,
    /// A `#:` that takes any spelling of a symbol.
    Keyword,
    /// A datum that `.field` or `(arguments)` may yet follow. Its value is that datum.
    Postfix,
    /// A running reader macro.
    Macro,
    /// The bottom of the stack, which waits for a top-level datum.
    #[default]
    Root,
}

impl Kind {
    /// Whether a closing bracket ends such a frame. Any other kind is ended by the datum that it waits for.
    #[inline]
    pub fn has_closer(self) -> bool {
        use Kind::{Array, Entry, List, Prefab, Table, Uniform, Vector};
        matches!(
            self,
            List | Vector | Uniform | Array | Prefab | Table | Entry
        )
    }
}

/// What a frame expects next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum State {
    /// Any number of elements.
    Items = 0,
    /// Any number of elements, after the `. operator .` of an infix list.
    InfixItems,
    /// One datum.
    #[default]
    AwaitsDatum,
    /// The datum after a dot.
    AfterDot,
    /// The closer after a dotted tail, or a second dot.
    AfterTail,
    /// The first element after `. operator .`.
    AfterInfix,
    /// Something that the fast loop must not read, since each token is checked or read in a special way.
    ChecksEachToken,
    /// Nothing from the input: it is a macro that is ready to go on.
    Runnable,
}

impl State {
    /// Whether a dot has been read, and the datum after it has not.
    #[inline]
    pub fn is_just_after_dot(self) -> bool {
        matches!(self, State::AfterDot | State::AfterInfix)
    }
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Frame {
    pub kind: Kind,
    pub state: State,
    /// The [`Shape`] of its brackets, as a number.
    pub shape: u8,
    /// Any of the constants below.
    pub flags: u8,
    /// The index of its first value on the value stack.
    pub base: u32,
    /// The offset in the input where it was opened.
    pub start: usize,
}

impl Frame {
    /// One of its values is a placeholder for a label.
    pub const HAS_PLACEHOLDER: u8 = 1;
    /// It changed the mode, and the outer one is saved.
    pub const SAVED_MODE: u8 = 2;
    /// Its brackets add a tag to the list, or rearrange it by SRFI 105.
    pub const IS_TAGGED_OR_INFIX: u8 = 4;
    /// It is a table's entry with an error in it, so the rest of it is dropped in silence.
    pub const HAS_ERROR: u8 = 8;

    #[inline(always)]
    pub fn new(kind: Kind, state: State, shape: u8, base: usize, start: usize) -> Frame {
        Frame {
            kind,
            state,
            shape,
            flags: 0,
            base: base as u32,
            start,
        }
    }

    #[inline(always)]
    pub fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    /// Whether a datum for this frame only has to be pushed on the value stack.
    #[inline(always)]
    pub fn collects(&self) -> bool {
        matches!(self.state, State::Items | State::InfixItems)
    }

    /// Whether this is a list that has had no dot.
    #[inline(always)]
    pub fn is_collecting_list(&self) -> bool {
        // Two fields that lie side by side are compared as one number.
        let wanted = u16::from_le_bytes([Kind::List as u8, State::Items as u8]);
        u16::from_le_bytes([self.kind as u8, self.state as u8]) == wanted
    }

    /// Whether this is a list of this shape that has had no dot, and has no flags.
    #[inline(always)]
    pub fn is_plain_list(&self, shape: u8) -> bool {
        let wanted = u32::from_le_bytes([Kind::List as u8, State::Items as u8, shape, 0]);
        u32::from_le_bytes([self.kind as u8, self.state as u8, self.shape, self.flags]) == wanted
    }

    /// As [`Frame::is_plain_list`], but it may hold placeholders.
    #[inline(always)]
    pub fn is_plain_list_with_any_placeholders(&self, shape: u8) -> bool {
        self.is_collecting_list() && self.shape == shape && !self.has(!Frame::HAS_PLACEHOLDER)
    }

    #[inline]
    pub fn shape(&self) -> Shape {
        Shape::from_bits(self.shape.into())
    }

    /// The place of its first character.
    pub fn opener(&self) -> Span {
        Span::new(self.start, self.start + 1)
    }

    /// What to call it in a message.
    pub fn describe(&self) -> &'static str {
        match self.kind {
            Kind::List | Kind::Entry => match self.shape() {
                Shape::Round => "`(`",
                Shape::Square => "`[`",
                Shape::Curly => "`{`",
            },
            Kind::Vector | Kind::Uniform => "the vector",
            Kind::Array => "the array",
            Kind::Prefab => "the structure",
            Kind::Table => "the hash table",
            Kind::Label => "the label",
            Kind::Box => "`#&`",
            Kind::DatumComment => "`#;`",
            Kind::Case => "`#ci` or `#cs`",
            Kind::Keyword => "`#:`",
            Kind::Postfix => "`.`",
            Kind::Prefix | Kind::OutputPrefix | Kind::Macro | Kind::Root => "the quote",
        }
    }
}
