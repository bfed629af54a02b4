//! An object in a heap: a header word, then children or raw bytes.
#![allow(unsafe_code)]

use core::cell::Cell;
use core::ptr;

use super::heap::Heap;
use super::word::{COMPACT, OBJECT, TAG_MASK, Word};

/// What an object is. Codes below [`Class::STRING`] hold words; the rest hold bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Class(pub u8);

impl Class {
    pub const LIST: Class = Class(0);
    /// A list whose last slot is its tail.
    pub const DOTTED: Class = Class(1);
    pub const VECTOR: Class = Class(2);
    pub const BOX: Class = Class(3);
    /// The key, then the fields.
    pub const PREFAB: Class = Class(4);
    /// Keys and values in turn. This and the next three codes are the four equalities.
    pub const TABLE: Class = Class(5);
    /// The type, the bounds and the rows.
    pub const ARRAY: Class = Class(9);
    pub const RATIO: Class = Class(10);
    pub const COMPLEX: Class = Class(11);
    pub const REGEXP: Class = Class(12);
    pub const PREGEXP: Class = Class(13);
    /// A name, and perhaps a unique one, as strings.
    pub const UNINTERNED: Class = Class(14);
    /// A datum, then its start, end and shape as fixnums: for places that do not pack.
    pub const LOCATED: Class = Class(15);
    pub const STRING: Class = Class(16);
    pub const POSITIVE: Class = Class(17);
    pub const NEGATIVE: Class = Class(18);
    pub const DOUBLE: Class = Class(19);
    pub const EXTFLONUM: Class = Class(20);
    pub const HOST: Class = Class(21);
    /// This and the following codes are the element types.
    pub const UNIFORM: Class = Class(32);

    #[inline]
    pub fn is_list(self) -> bool {
        self.0 <= Class::DOTTED.0
    }

    #[inline]
    pub fn is_table(self) -> bool {
        (Class::TABLE.0..Class::ARRAY.0).contains(&self.0)
    }

    #[inline]
    pub fn holds_words(self) -> bool {
        self.0 < Class::STRING.0
    }

    #[inline]
    pub fn holds_bytes(self) -> bool {
        (Class::STRING.0..=CLASS_MASK as u8).contains(&self.0)
    }

    /// Whether its words are the datums that [`Datum::children`](crate::Datum::children) gives.
    #[inline]
    pub fn is_container(self) -> bool {
        self.0 < Class::RATIO.0
    }
}

// A header, from the low end: 7 bits of class, the claimed bit, 24 of shared number, 32 of length.
const CLASS_MASK: u64 = 0x7f;
const CLAIMED: u64 = 0x80;
pub(crate) const MOST_SHARED: usize = 0xff_ffff;

#[inline(always)]
pub(super) fn header(class: Class, length: u32) -> u64 {
    u64::from(length) << 32 | u64::from(class.0) & CLASS_MASK
}

/// A child of an object. It can change, through [`Object::set`], because labels are patched in later.
#[repr(transparent)]
pub(crate) struct Slot(pub(super) Cell<Word>);

impl Slot {
    /// A slot outside any heap, to start a walk from.
    pub fn new(word: Word) -> Slot {
        Slot(Cell::new(word))
    }

    #[inline(always)]
    pub fn get(&self) -> Word {
        self.0.get()
    }
}

/// A view of an object.
#[derive(Clone, Copy)]
pub(crate) struct Object<'a> {
    word: Word,
    /// Where `heap` has what `word` names.
    start: *const Cell<u64>,
    heap: &'a Heap,
}

impl<'a> Object<'a> {
    /// The tag of `word` must be that of an object or a compact list.
    #[inline(always)]
    pub(super) fn new(word: Word, heap: &'a Heap) -> Object<'a> {
        Object {
            word,
            start: heap.follow(word).cast(),
            heap,
        }
    }

    #[inline]
    fn header(self) -> Option<&'a Cell<u64>> {
        // SAFETY: the heap wrote a header where it gave out a word with this tag, and is borrowed for 'a.
        (self.word.0 & TAG_MASK == OBJECT).then(|| unsafe { &*self.start })
    }

    /// The header, or the one that a compact list would have.
    #[inline]
    fn bits(self) -> u64 {
        self.header().map_or_else(
            || ((self.word.0 & TAG_MASK) + 2 - COMPACT) << 32 | u64::from(Class::LIST.0),
            Cell::get,
        )
    }

    #[inline(always)]
    fn update(self, change: impl FnOnce(u64) -> u64) {
        self.heap.assert_thawed();
        self.header()
            .inspect(|header| header.set(change(header.get())));
    }

    #[inline]
    fn body<T>(self, count: usize) -> *const [T] {
        ptr::slice_from_raw_parts(
            self.start
                .wrapping_add(self.header().is_some().into())
                .cast(),
            count,
        )
    }

    #[inline]
    fn length(self) -> usize {
        (self.bits() >> 32) as usize
    }

    #[inline]
    pub fn word(self) -> Word {
        self.word
    }

    #[inline]
    pub fn class(self) -> Class {
        Class((self.bits() & CLASS_MASK) as u8)
    }

    /// The words inside; none if the object holds bytes.
    #[inline]
    pub fn slots(self) -> &'a [Slot] {
        let count = if self.class().holds_words() {
            self.length()
        } else {
            0
        };
        // SAFETY: an object of such a class was given `length` words, and its length only shrinks.
        unsafe { &*self.body(count) }
    }

    /// The items, if it is a proper list that is not shared. It has no branch on whether the list is compact.
    #[inline(always)]
    pub fn plain_items(self) -> Option<&'a [Slot]> {
        let tag = self.word.0 & TAG_MASK;
        // SAFETY: there is a header here, or else the first item of a compact list.
        let first = unsafe { &*self.start }.get();
        let bits = core::hint::select_unpredictable(
            tag == OBJECT,
            first,
            tag.wrapping_sub(COMPACT - 2) << 32,
        );
        let items = ptr::slice_from_raw_parts(
            self.start.wrapping_add((tag == OBJECT).into()).cast(),
            (bits >> 32) as usize,
        );
        // SAFETY: a list has as many words as its header or tag says.
        (bits as u32 & !(CLAIMED as u32) == Class::LIST.0.into()).then(|| unsafe { &*items })
    }

    /// The bytes inside, aligned to 8; none if the object holds words.
    #[inline]
    pub fn bytes(self) -> &'a [u8] {
        self.elements()
    }

    /// The bytes inside as whole numbers of type `T`.
    #[inline]
    pub fn elements<T: Plain>(self) -> &'a [T] {
        let count = if self.class().holds_words() {
            0
        } else {
            self.length() / size_of::<T>()
        };
        // SAFETY: the bytes were initialised, never change, are aligned to 8, and are a valid `Plain`.
        unsafe { &*self.body(count) }
    }

    #[inline]
    pub fn set(self, index: usize, word: Word) {
        self.heap.assert_thawed();
        self.slots()[index].0.set(word);
    }

    pub fn truncate(self, length: usize) {
        self.update(|bits| (length.min(self.length()) as u64) << 32 | bits & 0xffff_ffff);
    }

    #[inline]
    pub fn shared_index(self) -> Option<usize> {
        ((self.bits() >> 8) as usize & MOST_SHARED).checked_sub(1)
    }

    #[inline]
    pub fn set_shared_index(self, index: usize) {
        self.heap.note_sharing();
        self.update(|bits| {
            bits & !((MOST_SHARED as u64) << 8) | (((index + 1) & MOST_SHARED) as u64) << 8
        });
    }

    /// Whether a label or a macro has a hold on the object, so that its identity matters.
    #[inline]
    pub fn is_claimed(self) -> bool {
        self.bits() & CLAIMED != 0
    }

    #[inline]
    pub fn claim(self) {
        self.update(|bits| bits | CLAIMED);
    }
}

/// A number type that uniform vectors hold. It cannot be implemented outside this crate.
pub trait Plain: Copy + sealed::Number {}

mod sealed {
    /// Implemented only for types of at most 8 bytes for which every bit pattern is a value.
    pub trait Number {}
}

macro_rules! plain {
    ($($type:ty)*) => { $(impl sealed::Number for $type {} impl Plain for $type {})* };
}
plain!(u8 i8 u16 i16 u32 i32 u64 i64 f32 f64);
