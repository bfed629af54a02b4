//! The spellings of recently written symbols, so that a name is checked for quoting only once.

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

#[derive(Default)]
pub(super) struct Recent {
    /// The stamp of the symbol table that the ids belong to.
    stamp: u64,
    spellings: Vec<Spelling>,
    misses: usize,
}

impl Recent {
    pub fn use_table(&mut self, stamp: u64) {
        if self.stamp != stamp {
            *self = Recent { stamp, ..Recent::default() };
        }
    }

    /// Appends the spelling of a symbol, if it is known.
    #[inline(always)]
    pub fn append(&self, id: u32, out: &mut Vec<u8>) -> bool {
        let found = self.spellings.get(id as usize & self.spellings.len().wrapping_sub(1));
        let Some(spelling) = found.filter(|spelling| spelling.key == id + 1) else { return false };
        // Copying it all and cutting back saves a branch on the length.
        let end = out.len() + usize::from(spelling.length);
        out.extend_from_slice(&spelling.text);
        out.truncate(end);
        true
    }

    pub fn remember(&mut self, id: u32, text: &[u8]) {
        // The table grows with use, so writing one small datum stays cheap.
        self.misses += 1;
        if self.misses == FEW || self.misses == MANY / 4 {
            self.spellings = vec![Spelling::default(); self.misses * 4];
        }
        let index = id as usize & self.spellings.len().wrapping_sub(1);
        if let Some(spelling) = self.spellings.get_mut(index).filter(|_| text.len() <= LONGEST) {
            spelling.text[..text.len()].copy_from_slice(text);
            (spelling.length, spelling.key) = (text.len() as u8, id + 1);
        }
    }
}
