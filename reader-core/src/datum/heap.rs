//! The memory behind datums: a header word, then children or raw bytes.
//!
//! This module and `symbols` hold all the pointer work of the datum graph. Both rest on one rule,
//! which the rest of the crate keeps: a [`Word`] that points somewhere is used only with the heap
//! that made it, before that heap is reset. A `Datum` keeps the rule by borrowing its arena, and a
//! suspended read by holding a reference count that makes `Arena::reset` wait.
#![allow(unsafe_code)]

use std::alloc::Layout;
use std::cell::Cell;
use std::marker::PhantomData;
use std::ptr;

use bumpalo::Bump;

use super::budget::Budget;
use super::pages::advise_huge_pages;
use super::word::{COMPACT, LOCATED, OBJECT, TAG_MASK, Word, pack_place, unpack_place};
use crate::error::Full;
use crate::span::{Shape, Span};

/// What an object is. Codes below [`Class::STRING`] hold words; the rest hold bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Class(pub(super) u8);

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
    pub const RATIO: Class = Class(9);
    pub const COMPLEX: Class = Class(10);
    pub const REGEXP: Class = Class(11);
    pub const PREGEXP: Class = Class(12);
    /// A datum, then its start, end and shape as fixnums: for places that do not pack.
    pub const LOCATED: Class = Class(13);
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
        (Class::TABLE.0..Class::RATIO.0).contains(&self.0)
    }

    #[inline]
    pub fn holds_words(self) -> bool {
        self.0 < Class::STRING.0
    }
}

// A header, from the low end: 7 bits of class, the claimed bit, 24 of shared number, 32 of length.
const CLASS_MASK: u64 = 0x7f;
const CLAIMED: u64 = 0x80;
pub(super) const MOST_SHARED: usize = 0xff_ffff;

const FIRST_BLOCK: usize = 4096;
const LARGEST_BLOCK: usize = 64 << 20;

/// Hands out words from blocks that a `bumpalo` arena owns.
#[derive(Default)]
pub(crate) struct Heap {
    bump: Bump,
    block: Cell<*mut u64>,
    cursor: Cell<*mut u64>,
    end: Cell<*mut u64>,
    /// Bytes used in, and the size of, the blocks before the current one.
    earlier_used: Cell<usize>,
    earlier_size: Cell<usize>,
    /// The least size for the next block.
    expected: Cell<usize>,
    pub budget: Budget,
}

impl Heap {
    pub fn used(&self) -> usize {
        self.earlier_used.get() + (self.cursor.get().addr() - self.block.get().addr())
    }

    pub fn size(&self) -> usize {
        self.earlier_size.get() + (self.end.get().addr() - self.block.get().addr())
    }

    /// Advises that about this many bytes will be needed.
    pub fn expect(&self, bytes: usize) {
        self.expected.set(self.expected.get().max(bytes.min(LARGEST_BLOCK)));
    }

    /// Forgets every object. Several blocks are traded for one, so the same work then allocates nothing.
    pub fn reset(&mut self) {
        if self.earlier_size.get() == 0 {
            self.cursor.set(self.block.get());
        } else {
            let needed = self.used() + self.used() / 4;
            *self = Heap { budget: self.budget.clone(), ..Heap::default() };
            self.expected.set(needed);
            // A failure leaves the heap empty, and the next allocation reports it.
            let _ = self.add_block(0);
        }
    }

    #[inline(always)]
    fn has_room(&self, words: usize) -> bool {
        (self.end.get().addr() - self.cursor.get().addr()) / 8 >= words
    }

    /// Makes sure that the block has `words` free words.
    #[inline(always)]
    pub fn reserve(&self, words: usize) -> Result<(), Full> {
        if self.has_room(words) { Ok(()) } else { self.add_block(words * 8) }
    }

    /// Claims `words` words, if `writable` words from there, which are no fewer, are inside the block.
    #[inline(always)]
    fn claim(&self, words: usize, writable: usize) -> Option<*mut u64> {
        self.has_room(writable).then(|| self.cursor.replace(self.cursor.get().wrapping_add(words)))
    }

    #[cold]
    #[inline(never)]
    fn add_block(&self, needed: usize) -> Result<(), Full> {
        let wanted = self.size().clamp(FIRST_BLOCK, LARGEST_BLOCK).max(self.expected.take());
        // Half of what a budget has left stays free for symbols and stacks.
        let size = wanted.min(self.budget.remaining() / 2).max(needed).next_multiple_of(8);
        if size > self.budget.remaining() {
            return Err(Full::Budget);
        }
        let allocate = |size| {
            let block = self.bump.try_alloc_layout(Layout::from_size_align(size, 8).ok()?).ok()?;
            Some((block, size))
        };
        let (block, size) =
            allocate(size).or_else(|| allocate(needed.max(FIRST_BLOCK).min(size))).ok_or(Full::System)?;
        self.budget.charge(size)?;
        advise_huge_pages(block.as_ptr(), size);
        block.as_ptr().expose_provenance();
        self.earlier_used.set(self.used());
        self.earlier_size.set(self.size());
        self.block.set(block.as_ptr().cast());
        self.cursor.set(block.as_ptr().cast());
        self.end.set(block.as_ptr().wrapping_add(size).cast());
        Ok(())
    }

    /// Writes a header and returns the object's word and its uninitialised body.
    #[inline(always)]
    fn begin(&self, class: Class, length: usize, words: usize) -> Result<(Word, *mut u64), Full> {
        let length = u32::try_from(length).map_err(|_| Full::Header)?;
        self.reserve(1 + words)?;
        let start = self.claim(1 + words, 1 + words).ok_or(Full::System)?;
        // SAFETY: `claim` returned at least one aligned word of a live block that no object uses.
        unsafe { start.write(u64::from(length) << 32 | u64::from(class.0)) };
        Ok((Word(start.addr() as u64), start.wrapping_add(1)))
    }

    /// An object that holds `items`.
    #[inline]
    pub fn words(&self, class: Class, items: &[Word]) -> Result<Word, Full> {
        self.padded_words(class, items, items.len(), Word::ZERO)
    }

    /// An object of `length` words: `items`, then copies of `padding`.
    #[inline]
    pub fn padded_words(
        &self,
        class: Class,
        items: &[Word],
        length: usize,
        padding: Word,
    ) -> Result<Word, Full> {
        assert!(class.holds_words() && items.len() <= length);
        let (word, body) = self.begin(class, length, length)?;
        // SAFETY: the body is `length` fresh words, and `items` is no longer than that.
        unsafe {
            ptr::copy_nonoverlapping(items.as_ptr().cast(), body, items.len());
            (items.len()..length).for_each(|index| body.add(index).write(padding.0));
        }
        Ok(word)
    }

    /// A list of the first `length` of `items`. Copying them all saves a branch on the length.
    /// Like the other `short_` methods, it gives `None` and does not grow when the block is full.
    ///
    /// One that `is_private` to its parent can never be shared, and has no header if a tag can count it.
    #[inline(always)]
    pub fn short_list<const N: usize>(
        &self,
        items: &[Word; N],
        length: usize,
        is_private: bool,
    ) -> Option<Word> {
        assert!(length <= N);
        let is_compact = is_private & (length.wrapping_sub(2) < 3);
        let header = usize::from(!is_compact);
        let start = self.claim(header + length, 1 + N)?;
        // SAFETY: `1 + N` words from `start` are inside the block, and those past the list are unclaimed.
        unsafe {
            start.write((length as u64) << 32 | u64::from(Class::LIST.0));
            start.add(header).cast::<[Word; N]>().write(*items);
        }
        let tag =
            std::hint::select_unpredictable(is_compact, (length as u64).wrapping_add(COMPACT - 2), OBJECT);
        Some(Word(start.addr() as u64 | tag))
    }

    /// An object that holds `bytes`.
    #[inline]
    pub fn bytes(&self, class: Class, bytes: &[u8]) -> Result<Word, Full> {
        assert!(!class.holds_words());
        let words = bytes.len().div_ceil(8);
        let (word, body) = self.begin(class, bytes.len(), words)?;
        // SAFETY: the body is fresh and at least `bytes.len()` bytes long.
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), body.cast(), bytes.len()) };
        Ok(word)
    }

    /// A string of the first `length` of `bytes`, copied as [`Heap::short_list`] copies.
    #[inline(always)]
    pub fn short_string(&self, bytes: &[u8; 32], length: usize) -> Option<Word> {
        assert!(length <= 32);
        let start = self.claim(1 + length.div_ceil(8), 5)?;
        // SAFETY: five words from `start` are inside the block, and those past the text are unclaimed.
        unsafe {
            start.write((length as u64) << 32 | u64::from(Class::STRING.0));
            start.add(1).cast::<[u8; 32]>().write(*bytes);
        }
        Some(Word(start.addr() as u64))
    }

    /// `datum` with a place.
    pub fn located(&self, datum: Word, span: Span, shape: Shape) -> Result<Word, Full> {
        self.reserve(2)?;
        self.short_located(datum, span, shape).map_or_else(|| self.located_object(datum, span, shape), Ok)
    }

    /// As [`Heap::located`], if the place packs into a word.
    #[inline(always)]
    pub fn short_located(&self, datum: Word, span: Span, shape: Shape) -> Option<Word> {
        let place = pack_place(span, shape)?;
        let start = self.claim(2, 2)?;
        // SAFETY: `claim` returned two aligned words that no object uses.
        unsafe { start.cast::<[u64; 2]>().write([datum.0, place]) };
        Some(Word(start.addr() as u64 | LOCATED))
    }

    /// As [`Heap::located`], but with a header, so that it can be shared or patched.
    #[cold]
    pub fn located_object(&self, datum: Word, span: Span, shape: Shape) -> Result<Word, Full> {
        let [start, end, shape] = [span.start, span.end, shape as usize].map(|n| Word::fixnum(n as i64));
        self.words(Class::LOCATED, &[datum, start, end, shape])
    }

    /// The object that `word` points to, if any.
    #[inline]
    pub fn object(&self, word: Word) -> Option<Object<'_>> {
        let tag = word.0 & TAG_MASK;
        (tag == OBJECT && word.0 != 0 || tag >= COMPACT).then_some(Object { word, heap: PhantomData })
    }

    /// As [`Heap::object`], but not a compact list.
    #[inline(always)]
    pub fn shareable(&self, word: Word) -> Option<Object<'_>> {
        (word.0 & TAG_MASK == OBJECT && word.0 != 0).then_some(Object { word, heap: PhantomData })
    }

    /// The slot that holds the datum of a located word, and its place.
    #[inline]
    pub fn place(&self, word: Word) -> Option<(&Cell<Word>, Span, Shape)> {
        if word.0 & TAG_MASK == LOCATED {
            let pair = ptr::with_exposed_provenance::<[Cell<Word>; 2]>((word.0 ^ LOCATED) as usize);
            // SAFETY: by the module's rule this points to the two words that `located` wrote.
            let [datum, place] = unsafe { &*pair };
            let (span, shape) = unpack_place(place.get().0);
            return Some((datum, span, shape));
        }
        let [datum, start, end, shape] = self.object(word).filter(|o| o.class() == Class::LOCATED)?.slots()
        else {
            return None;
        };
        let number = |slot: &Cell<Word>| slot.get().as_fixnum().unwrap_or(0) as usize;
        Some((datum, Span::new(number(start), number(end)), Shape::from_bits(number(shape) as u64)))
    }

    /// `word` without its place. Places never nest.
    #[inline]
    pub fn bare(&self, word: Word) -> Word {
        self.place(word).map_or(word, |(datum, ..)| datum.get())
    }
}

/// A view of an object. Slots are cells because labels are patched in after the object is built.
#[derive(Clone, Copy)]
pub(crate) struct Object<'a> {
    word: Word,
    heap: PhantomData<&'a Heap>,
}

impl<'a> Object<'a> {
    #[inline]
    fn start(self) -> *const Cell<u64> {
        ptr::with_exposed_provenance((self.word.0 & !TAG_MASK) as usize)
    }

    #[inline]
    fn header(self) -> Option<&'a Cell<u64>> {
        // SAFETY: by the module's rule this tag means a header that is written, in a heap borrowed for 'a.
        (self.word.0 & TAG_MASK == OBJECT).then(|| unsafe { &*self.start() })
    }

    /// The header, or the one that a compact list would have.
    #[inline]
    fn bits(self) -> u64 {
        self.header().map_or_else(
            || ((self.word.0 & TAG_MASK) + 2 - COMPACT) << 32 | u64::from(Class::LIST.0),
            Cell::get,
        )
    }

    #[inline]
    fn update(self, change: impl FnOnce(u64) -> u64) {
        self.header().inspect(|header| header.update(change));
    }

    #[inline]
    fn body<T>(self, count: usize) -> *const [T] {
        ptr::slice_from_raw_parts(self.start().wrapping_add(self.header().is_some().into()).cast(), count)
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
    pub fn slots(self) -> &'a [Cell<Word>] {
        let count = if self.class().holds_words() { self.length() } else { 0 };
        // SAFETY: an object of such a class was given `length` words, and its length only shrinks.
        unsafe { &*self.body(count) }
    }

    /// The bytes inside, aligned to 8; none if the object holds words.
    #[inline]
    pub fn bytes(self) -> &'a [u8] {
        self.elements()
    }

    /// The bytes inside as whole numbers of type `T`.
    #[inline]
    pub fn elements<T: Plain>(self) -> &'a [T] {
        let count = if self.class().holds_words() { 0 } else { self.length() / size_of::<T>() };
        // SAFETY: the bytes were initialised, never change, are aligned to 8, and are a valid `Plain`.
        unsafe { &*self.body(count) }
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
        self.update(|bits| bits & !((MOST_SHARED as u64) << 8) | (((index + 1) & MOST_SHARED) as u64) << 8);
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
