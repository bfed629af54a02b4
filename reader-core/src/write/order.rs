//! The canonical order of a table's entries: by the bytes of each key's own canonical text.

use reader_alloc::{Allocator, Buffer, Local, Map};

use super::output::Output;
use super::walk::{Sink, Style, Walk};
use crate::datum::{Datum, Word};
use crate::error::Error;

/// Keys are told apart by prefixes of their texts, from this long, so a huge key costs little.
const FIRST_PREFIX: usize = 64;

/// The indexes of a table's entries.
pub(super) type Order = Local<Buffer<u32>>;

pub(super) struct Orders {
    known: Map<Word, Order>,
    explored: Map<Word, ()>,
    /// While a key's text is being made, a table with no order yet is one that the key's own table is inside.
    is_sorting: bool,
}

fn needs_sorting(datum: Datum<'_>) -> bool {
    datum.object().is_some_and(|object| object.class().is_table() && object.slots().len() > 2)
}

impl Orders {
    pub fn new(allocator: Allocator) -> Orders {
        Orders { known: Map::new(allocator), explored: Map::new(allocator), is_sorting: false }
    }

    pub fn of(&mut self, table: Datum<'_>) -> Result<Option<Order>, Error> {
        let word = table.bare().word;
        if needs_sorting(table) && !self.is_sorting && self.known.get(&word).is_none() {
            self.sort_within(table)?;
        }
        Ok(self.known.get(&word).cloned())
    }

    /// Sorts every table under `root`, the innermost first, so that no sort waits on another.
    fn sort_within(&mut self, root: Datum<'_>) -> Result<(), Error> {
        let mut stack = Buffer::collect([(root, root.children().slots)], root.store.allocator())?;
        self.explored.try_insert(root.bare().word, ())?;
        while let Some((container, slots)) = stack.last_mut() {
            if let Some(slot) = slots.split_off_first() {
                let child = root.with(slot.get());
                if !child.children().is_empty()
                    && (child.shared_index().is_none()
                        || self.explored.try_insert(child.bare().word, ())?.is_none())
                {
                    stack.try_push((child, child.children().slots))?;
                }
                continue;
            }
            if needs_sorting(*container) {
                let order = self.sort(*container)?;
                self.known.try_insert(container.bare().word, order)?;
            }
            stack.pop();
        }
        Ok(())
    }

    fn key_text(&mut self, key: Datum<'_>, length: usize) -> Result<Output, Error> {
        let mut text = Output::new(key.store.allocator());
        let style = Style { speller: None, locate: None, is_lenient: false };
        let mut walk = Walk::new(key, style, &mut text, Sink::Prefix(length));
        self.is_sorting = true;
        core::mem::swap(self, &mut walk.orders);
        let written = walk.run();
        core::mem::swap(self, &mut walk.orders);
        self.is_sorting = false;
        drop(walk);
        text.truncate(length);
        written.map(|()| text)
    }

    fn sort(&mut self, table: Datum<'_>) -> Result<Order, Error> {
        let slots = table.children().slots;
        let allocator = table.store.allocator();
        let entries = (0..slots.len() as u32 / 2).map(|entry| (Output::new(allocator), entry));
        let mut entries = Buffer::collect(entries, allocator)?;
        let mut unsorted = Buffer::collect([(0..entries.len(), FIRST_PREFIX)], allocator)?;
        while let Some((range, length)) = unsorted.pop() {
            for (text, entry) in &mut entries[range.clone()] {
                *text = self.key_text(table.with(slots[2 * *entry as usize].get()), length)?;
            }
            entries[range.clone()].sort_unstable_by(|a, b| (&*a.0, a.1).cmp(&(&*b.0, b.1)));
            let mut start = range.start;
            for ties in entries[range].chunk_by(|a, b| *a.0 == *b.0) {
                if ties.len() > 1 && ties[0].0.len() == length {
                    unsorted.try_push((start..start + ties.len(), length * 4))?;
                }
                start += ties.len();
            }
        }
        Ok(Local::new(Buffer::collect(entries.into_iter().map(|(_, entry)| entry), allocator)?, allocator)?)
    }
}
