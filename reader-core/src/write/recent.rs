//! The spellings of recently written symbols, so that a name is checked for quoting only once.

use reader_alloc::{Allocator, Buffer};

use super::output::Output;

const LONGEST: usize = 27;
const FEW: usize = 16;
const MANY: usize = 4096;

#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
struct Spelling {
    text: [u8; LONGEST],
    length: u8,
    /// The symbol's id plus one.
    key: u32,
}

pub(super) struct Recent {
    /// The serial number of the symbol table that the ids belong to.
    serial: usize,
    spellings: Buffer<Spelling>,
    misses: usize,
}

impl Recent {
    pub fn new(allocator: Allocator) -> Recent {
        Recent { serial: 0, spellings: Buffer::new(allocator), misses: 0 }
    }

    pub fn use_table(&mut self, serial: usize) {
        if self.serial != serial {
            *self = Recent { serial, ..Recent::new(self.spellings.allocator()) };
        }
    }

    /// Appends the spelling of a symbol, if it is known.
    #[inline(always)]
    pub fn append(&self, id: u32, out: &mut Output) -> bool {
        let found = self.spellings.get(id as usize & self.spellings.len().wrapping_sub(1));
        let Some(spelling) = found.filter(|spelling| spelling.key == id + 1) else { return false };
        // Copying it all and cutting back saves a branch on the length.
        let end = out.len() + usize::from(spelling.length);
        out.put(spelling.text);
        out.truncate(end);
        true
    }

    pub fn remember(&mut self, id: u32, text: &[u8]) {
        // The table grows with use, so writing one small datum stays cheap.
        self.misses += 1;
        if self.misses == FEW || self.misses == MANY / 4 {
            self.spellings.clear();
            // Without the memory, nothing is remembered.
            let _ = self.spellings.try_resize(self.misses * 4, Spelling::default());
        }
        let index = id as usize & self.spellings.len().wrapping_sub(1);
        if let Some(spelling) = self.spellings.get_mut(index).filter(|_| text.len() <= LONGEST) {
            spelling.text[..text.len()].copy_from_slice(text);
            (spelling.length, spelling.key) = (text.len() as u8, id + 1);
        }
    }
}
