//! Writing objects, and finding them by their words.
#![allow(unsafe_code)]

use core::cell::Cell;
use core::ptr;

use crate::allocation::{AllocFailure, Metered};

use super::blocks::{Blocks, Claim};
use super::object::{Class, Object, Slot, header};
use super::word::{COMPACT, LOCATED, OBJECT, TAG_MASK, Word, pack_place, unpack_place};
use crate::span::{Notation, Span};

const FIRST_BLOCK: usize = 2048;

pub(crate) struct Heap {
    pub(super) blocks: Blocks,
    /// The arena's allocator. Once the heap is frozen it counts nothing, since threads share it.
    allocator: Metered,
    has_sharing: Cell<bool>,
}

impl Heap {
    pub fn new(allocator: Metered) -> Heap {
        Heap {
            blocks: Blocks::new(FIRST_BLOCK, allocator.source()),
            allocator,
            has_sharing: Cell::new(false),
        }
    }

    #[inline]
    pub fn allocator(&self) -> &Metered {
        &self.allocator
    }

    /// Makes every later write fail, and lets go of all that belongs to this thread.
    pub(super) fn freeze(&mut self) {
        self.blocks.freeze();
        self.allocator = Metered::uncounted(self.allocator.source());
    }

    /// Forgets every object, and gives the memory back.
    pub fn free(&mut self) {
        self.blocks.free(&self.allocator);
    }

    #[inline(always)]
    pub(super) fn assert_thawed(&self) {
        self.blocks.assert_thawed();
    }

    #[inline]
    pub fn used(&self) -> usize {
        self.blocks.used()
    }

    /// Every object made from now on has this address or a greater one.
    #[inline]
    pub fn next_address(&self) -> u64 {
        self.blocks.next_address()
    }

    /// Where the next object is likely to be written, for prefetching.
    #[inline(always)]
    pub fn frontier(&self) -> *const u8 {
        self.blocks.frontier()
    }

    /// Advises that about this many bytes will be needed.
    #[inline]
    pub fn expect(&self, bytes: usize) {
        self.blocks.expect(bytes);
    }

    /// Forgets every object, and keeps the memory.
    #[inline]
    pub fn reset(&mut self) {
        self.blocks.reset(&self.allocator);
        self.has_sharing.set(false);
    }

    /// Whether any object is marked as shared.
    #[inline]
    pub fn has_sharing(&self) -> bool {
        self.has_sharing.get()
    }

    #[inline]
    pub(super) fn note_sharing(&self) {
        self.assert_thawed();
        self.has_sharing.set(true);
    }

    /// Makes sure that the block has `words` free words.
    #[inline(always)]
    pub fn reserve(&self, words: usize) -> Result<(), AllocFailure> {
        self.blocks.reserve(words, &self.allocator)
    }

    /// Writes a header and returns the object's word and its uninitialised body.
    #[inline(always)]
    fn begin(
        &self,
        class: Class,
        length: usize,
        words: usize,
    ) -> Result<(Word, *mut u64), AllocFailure> {
        let length = u32::try_from(length).map_err(|_| AllocFailure::Header)?;
        let words = words.checked_add(1).ok_or(AllocFailure::System)?;
        self.reserve(words)?;
        let Claim { pointer, address } = self
            .blocks
            .claim(words, words)
            .ok_or(AllocFailure::System)?;
        // SAFETY: `claim` returned at least one aligned word of a live block that no object uses.
        unsafe { pointer.write(header(class, length)) };
        Ok((Word(address), pointer.wrapping_add(1)))
    }

    /// An object that holds `items`.
    #[inline]
    pub fn words(&self, class: Class, items: &[Word]) -> Result<Word, AllocFailure> {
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
    ) -> Result<Word, AllocFailure> {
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
        let headers = usize::from(!is_compact);
        let Claim { pointer, address } = self.blocks.claim(headers + length, 1 + N)?;
        // SAFETY: `1 + N` words from there are inside the block, and those past the list are unclaimed.
        unsafe {
            pointer.write(header(Class::LIST, length as u32));
            pointer.add(headers).cast::<[Word; N]>().write(*items);
        }
        let tag = core::hint::select_unpredictable(
            is_compact,
            (length as u64).wrapping_add(COMPACT - 2),
            OBJECT,
        );
        Some(Word(address | tag))
    }

    #[inline(always)]
    fn begin_bytes(&self, class: Class, length: usize) -> Result<(Word, *mut u8), AllocFailure> {
        assert!(class.holds_bytes());
        self.begin(class, length, length.div_ceil(8))
            .map(|(word, body)| (word, body.cast()))
    }

    /// An object that holds `bytes`.
    #[inline]
    pub fn bytes(&self, class: Class, bytes: &[u8]) -> Result<Word, AllocFailure> {
        let (word, body) = self.begin_bytes(class, bytes.len())?;
        // SAFETY: the body is fresh and at least `bytes.len()` bytes long.
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), body, bytes.len()) };
        Ok(word)
    }

    /// An object of `length` bytes, which are zero until `fill` has written them.
    pub fn filled_bytes<E: From<AllocFailure>>(
        &self,
        class: Class,
        length: usize,
        fill: impl FnOnce(&mut [u8]) -> Result<(), E>,
    ) -> Result<Word, E> {
        let (word, body) = self.begin_bytes(class, length)?;
        // SAFETY: the body is fresh and that long, and nothing else can reach it before its word is returned.
        fill(unsafe {
            body.write_bytes(0, length);
            core::slice::from_raw_parts_mut(body, length)
        })?;
        Ok(word)
    }

    /// A string of the first `length` of `bytes`, copied as [`Heap::short_list`] copies.
    #[inline(always)]
    pub fn short_string(&self, bytes: &[u8; 32], length: usize) -> Option<Word> {
        assert!(length <= 32);
        let Claim { pointer, address } = self.blocks.claim(1 + length.div_ceil(8), 5)?;
        // SAFETY: five words from there are inside the block, and those past the text are unclaimed.
        unsafe {
            pointer.write(header(Class::STRING, length as u32));
            pointer.add(1).cast::<[u8; 32]>().write(*bytes);
        }
        Some(Word(address))
    }

    /// `datum` with a place.
    pub fn located(
        &self,
        datum: Word,
        span: Span,
        notation: Notation,
    ) -> Result<Word, AllocFailure> {
        self.reserve(2)?;
        self.short_located(datum, span, notation)
            .map_or_else(|| self.located_object(datum, span, notation), Ok)
    }

    /// As [`Heap::located`], if the place packs into a word.
    #[inline(always)]
    pub fn short_located(&self, datum: Word, span: Span, notation: Notation) -> Option<Word> {
        let place = pack_place(span, notation)?;
        let Claim { pointer, address } = self.blocks.claim(2, 2)?;
        // SAFETY: `claim` returned two aligned words that no object uses.
        unsafe { pointer.cast::<[u64; 2]>().write([datum.0, place]) };
        Some(Word(address | LOCATED))
    }

    /// As [`Heap::located`], but with a header, so that it can be shared or patched.
    #[cold]
    pub fn located_object(
        &self,
        datum: Word,
        span: Span,
        notation: Notation,
    ) -> Result<Word, AllocFailure> {
        let [start, end, notation] =
            [span.start, span.end, notation.bits().into()].map(|n| Word::fixnum(n as i64));
        self.words(Class::LOCATED, &[datum, start, end, notation])
    }

    /// Where the thing that `word` names is. Addresses are never reused, so one that is in this heap was
    /// given out by it, with this tag, for something that is still there.
    #[inline(always)]
    pub(super) fn follow(&self, word: Word) -> *const u64 {
        self.blocks
            .find(word.0 & !TAG_MASK)
            .expect("a datum is used only with its arena, before a reset")
    }

    /// The object that `word` names, if any.
    #[inline(always)]
    pub fn object(&self, word: Word) -> Option<Object<'_>> {
        let tag = word.0 & TAG_MASK;
        if tag == OBJECT && word.0 != 0 || tag >= COMPACT {
            Some(Object::new(word, self))
        } else {
            None
        }
    }

    /// The items of a proper list that is not shared.
    #[inline(always)]
    pub fn plain_list(&self, word: Word) -> Option<&[Slot]> {
        self.object(word)?.plain_items()
    }

    /// As [`Heap::object`], but not a compact list.
    #[inline(always)]
    pub fn shareable(&self, word: Word) -> Option<Object<'_>> {
        if word.0 & TAG_MASK == OBJECT && word.0 != 0 {
            Some(Object::new(word, self))
        } else {
            None
        }
    }

    #[inline(always)]
    fn located_slot(&self, word: Word) -> Option<(&Slot, Span, Notation)> {
        if word.0 & TAG_MASK == LOCATED {
            // SAFETY: this tag is given only to the two words that `short_located` wrote.
            let (datum, place) = unsafe {
                let pair = self.follow(word);
                (&*pair.cast::<Slot>(), pair.add(1).read())
            };
            let (span, notation) = unpack_place(place);
            return Some((datum, span, notation));
        }
        let [datum, start, end, notation] = self
            .shareable(word)
            .filter(|o| o.class() == Class::LOCATED)?
            .slots()
        else {
            return None;
        };
        let number = |slot: &Slot| slot.get().as_fixnum().unwrap_or(0) as usize;
        Some((
            datum,
            Span::new(number(start), number(end)),
            Notation::from_bits(number(notation) as u64),
        ))
    }

    /// The datum of a located word, and its place.
    #[inline]
    pub fn place(&self, word: Word) -> Option<(Word, Span, Notation)> {
        self.located_slot(word)
            .map(|(datum, span, notation)| (datum.get(), span, notation))
    }

    /// `word` without its place. Places never nest.
    #[inline]
    pub fn bare(&self, word: Word) -> Word {
        self.located_slot(word)
            .map_or(word, |(datum, ..)| datum.get())
    }

    /// Gives `datum` the place that `word` has, if any, by putting it there instead of that word's own.
    pub fn replace_bare(&self, word: Word, datum: Word) -> Word {
        self.assert_thawed();
        self.located_slot(word).map_or(datum, |(slot, ..)| {
            slot.0.set(datum);
            word
        })
    }
}
