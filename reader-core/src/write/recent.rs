//! The spellings of recently written atoms, so that a name is checked for quoting, or a number converted, only once.

use crate::allocation::{Allocator, PlainBuffer};

use crate::datum::Word;

/// The room for a spelling and the space after it. The last byte holds their length.
pub(super) const ROOM: usize = 24;
/// Longer ones seldom come again.
const LONGEST_NUMBER: usize = 6;
const FEW: usize = 16;
const MANY: usize = 8192;

#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub(super) struct Spelling {
    pub text: [u8; ROOM],
    word: Word,
}

impl Spelling {
    /// With the space.
    #[inline(always)]
    pub fn len(&self) -> usize {
        usize::from(self.text[ROOM - 1]) % 32
    }
}

pub(super) struct SpellingCache {
    /// The serial number of the symbol table that the names belong to.
    serial: usize,
    spellings: PlainBuffer<Spelling>,
    misses: usize,
}

impl SpellingCache {
    pub fn new(allocator: Allocator) -> SpellingCache {
        SpellingCache {
            serial: 0,
            spellings: PlainBuffer::new(&allocator),
            misses: 0,
        }
    }

    pub fn use_table(&mut self, serial: usize) {
        if self.serial != serial {
            *self = SpellingCache {
                serial,
                ..SpellingCache::new(*self.spellings.allocator())
            };
        }
    }

    #[inline(always)]
    fn index(&self, word: Word) -> usize {
        word.scattered() & self.spellings.len().wrapping_sub(1)
    }

    #[inline(always)]
    pub fn find(&self, word: Word) -> Option<&Spelling> {
        self.spellings
            .get(self.index(word))
            .filter(|spelling| spelling.word == word)
    }

    /// Keeps the spelling if it is short and the value is in the word itself.
    #[inline(always)]
    pub fn remember(&mut self, word: Word, text: &[u8]) {
        if word.is_whole() && (text.len() <= LONGEST_NUMBER || word.is_named()) {
            self.insert(word, text);
        }
    }

    #[inline(never)]
    fn insert(&mut self, word: Word, text: &[u8]) {
        // The table grows with use, so writing one small datum stays cheap.
        self.misses = self.misses.saturating_add(1);
        if self.misses == FEW || self.misses == MANY / 4 {
            self.spellings.clear();
            // Without the memory, nothing is remembered.
            let _ = self
                .spellings
                .try_resize(self.misses * 4, Spelling::default());
        }
        let index = self.index(word);
        if let Some(spelling) = self
            .spellings
            .get_mut(index)
            .filter(|_| text.len() < ROOM - 1)
        {
            *spelling = Spelling {
                text: [b' '; ROOM],
                word,
            };
            spelling.text[..text.len()].copy_from_slice(text);
            spelling.text[ROOM - 1] = text.len() as u8 + 1;
        }
    }
}
