//! The explicit stack: one frame for each construct that is open.

use core::ops::{Deref, DerefMut};

use crate::allocation::{Buffer, Metered};

use crate::error::AllocFailure;
use crate::span::{Shape, Span};

/// What a frame is building. Its parts so far are on the value stack, from its base up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Kind {
    List,
    /// Its first value is the declared length, or `#f`.
    Vector,
    /// As a vector, with the element type as its second value.
    Uniform,
    /// Its first values are the element type and the bounds that were written.
    Array,
    Prefab,
    /// Its first value is the equality.
    Table,
    /// A `(key . value)` in a table. It leaves both on the value stack.
    Entry,
    /// A quote or the like. Its value is the head symbol.
    Prefix,
    /// Likewise, where a symbol may end in `:output`.
    OutputPrefix,
    /// Its value is the label's index.
    Label,
    Box,
    DatumComment,
    /// `#ci` or `#cs`.
    Case,
    /// A `#:` that takes any spelling of a symbol.
    Keyword,
    /// A datum that `.field` or `(arguments)` may yet follow.
    Postfix,
    Macro,
    #[default]
    Root,
}

impl Kind {
    pub fn has_closer(self) -> bool {
        (self as u8) <= Kind::Entry as u8
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub(crate) enum State {
    /// Datums are just pushed.
    Items,
    /// The same, after an infix operator.
    InfixItems,
    /// One datum is due.
    #[default]
    AwaitsDatum,
    AfterDot,
    AfterTail,
    AfterInfix,
    /// Each token needs a look from the general dispatch.
    ChecksEachToken,
    /// A macro that is ready to go on.
    Runnable,
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Frame {
    pub kind: Kind,
    pub state: State,
    pub shape: u8,
    pub flags: u8,
    pub base: u32,
    pub start: usize,
}

// A frame's first bytes are tested as one number.
const _: () = assert!(Kind::List as u8 == 0 && State::Items as u8 == 0);

impl Frame {
    /// One of its values is a placeholder.
    pub const HAS_PLACEHOLDER: u8 = 1;
    /// It changed the mode, and the outer one is saved.
    pub const SAVED_MODE: u8 = 2;
    /// Its brackets add to the list or rearrange it.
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
    pub fn collects(&self) -> bool {
        self.state <= State::InfixItems
    }

    #[inline(always)]
    pub fn is_collecting_list(&self) -> bool {
        u16::from_le_bytes([self.kind as u8, self.state as u8]) == 0
    }

    /// Whether this is an undotted list of this shape, with no flags.
    #[inline(always)]
    pub fn is_plain_list(&self, shape: u8) -> bool {
        u32::from_le_bytes([self.kind as u8, self.state as u8, self.shape, self.flags])
            == u32::from(shape) << 16
    }

    /// As [`Frame::is_plain_list`], but it may hold placeholders.
    #[inline(always)]
    pub fn is_plain_list_with_any_placeholders(&self, shape: u8) -> bool {
        self.is_collecting_list()
            && self.shape == shape
            && self.flags & !Frame::HAS_PLACEHOLDER == 0
    }

    pub fn shape(&self) -> Shape {
        Shape::from_bits(self.shape.into())
    }

    pub fn opener(&self) -> Span {
        Span::new(self.start, self.start + 1)
    }

    /// What to call it in a message.
    pub fn describe(&self) -> &'static str {
        match self.kind {
            Kind::List | Kind::Entry => ["`(`", "`[`", "`{`"][self.shape() as usize],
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

/// A stack whose spare room is initialised, so that the fast loop can use it as a plain slice.
pub(crate) struct Stack<T> {
    pub room: Buffer<T>,
    pub len: usize,
}

impl<T: Copy + Default> Stack<T> {
    pub fn new(allocator: &Metered) -> Stack<T> {
        Stack {
            room: Buffer::new(allocator),
            len: 0,
        }
    }

    pub fn trim(&mut self) {
        self.room.truncate(self.len);
        self.room.trim();
    }

    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<(), AllocFailure> {
        if self.len + more > self.room.len() {
            self.grow(more)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn grow(&mut self, more: usize) -> Result<(), AllocFailure> {
        u32::try_from(self.len + more).map_err(|_| AllocFailure::Header)?;
        self.room.try_reserve(self.len + more - self.room.len())?;
        self.room.try_resize(
            (self.room.size() / size_of::<T>()).min(u32::MAX as usize),
            T::default(),
        )
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Result<(), AllocFailure> {
        self.reserve(1)?;
        self.room[self.len] = item;
        self.len += 1;
        Ok(())
    }
}

impl<T> Deref for Stack<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.room[..self.len]
    }
}

impl<T> DerefMut for Stack<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.room[..self.len]
    }
}
