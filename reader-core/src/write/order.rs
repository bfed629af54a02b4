//! The canonical order of a table's entries: by the bytes of each key's own canonical text.

use super::cycles::Cycles;
use super::output::Output;
use super::walk::{Sink, Style, Walk};
use crate::allocation::{Buffer, Local, Map, Metered};
use crate::datum::{Datum, Object, Word};
use crate::error::Error;

/// Keys are told apart by prefixes of their texts, from this long, so a huge key costs little.
const FIRST_PREFIX: usize = 64;

/// The indexes of a table's entries.
pub(super) type Order = Local<Buffer<u32>>;

pub(super) struct Orders {
    known: Map<Word, Order>,
    cycles: Cycles,
    /// While a key's text is being made, a table with no order yet is one that the key's own table is inside.
    is_sorting: bool,
    /// The large cycle, if any, that the table being sorted is part of.
    own_cycle: Option<usize>,
}

/// How much of a key's text to make.
#[derive(Clone, Copy)]
struct Extent {
    length: usize,
    /// Whether to go past the first shared object. Its label depends on all that the key reaches, which may be vast.
    passes_sharing: bool,
}

/// The start of one key's text.
struct KeyText {
    text: Output,
    /// What it would take to get more of the text, or `None` if this is all of it.
    more: Option<Extent>,
    entry: u32,
}

impl KeyText {
    /// What it is sorted by. Keys that print alike stay in the order in which they were written.
    fn rank(&self) -> (&[u8], bool, u32) {
        (&self.text, self.more.is_some(), self.entry)
    }
}

fn needs_sorting(datum: Datum<'_>) -> bool {
    datum
        .object()
        .is_some_and(|object| object.class().is_table() && object.slots().len() > 2)
}

impl Orders {
    pub fn new(allocator: &Metered) -> Orders {
        Orders {
            known: Map::new(allocator),
            cycles: Cycles::new(allocator),
            is_sorting: false,
            own_cycle: None,
        }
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
        for table in self.cycles.explore(root, needs_sorting)? {
            self.own_cycle = self.cycles.large_cycle_of(table.bare().word);
            let order = self.sort(table);
            self.own_cycle = None;
            self.known.try_insert(table.bare().word, order?)?;
        }
        Ok(())
    }

    /// Whether a key's text leaves out `object`, because it leads back to the key's table through a large cycle.
    ///
    /// The format allows any order for such keys, and writing the cycle for each of them would take quadratic time.
    pub fn leaves_out(&self, object: Object<'_>) -> bool {
        self.own_cycle.is_some() && self.cycles.large_cycle_of(object.word()) == self.own_cycle
    }

    fn key_text(&mut self, table: Datum<'_>, entry: u32, extent: Extent) -> Result<KeyText, Error> {
        let key = table.with(table.children().slots[2 * entry as usize].get());
        let mut text = Output::new(key.store.allocator().source());
        let style = Style {
            speller: None,
            locate: None,
            is_lenient: false,
        };
        let mut walk = Walk::new(key, style, &mut text, Sink::Prefix(extent.length));
        walk.stops_at_sharing = !extent.passes_sharing;
        self.is_sorting = true;
        core::mem::swap(self, &mut walk.orders);
        let written = walk.run();
        core::mem::swap(self, &mut walk.orders);
        self.is_sorting = false;
        let stopped_at = walk.stopped_at;
        drop(walk);
        written?;
        let more = match stopped_at {
            Some(length) if length < extent.length => {
                text.truncate(length);
                Some(Extent {
                    passes_sharing: true,
                    ..extent
                })
            }
            _ if text.len() >= extent.length => {
                text.truncate(extent.length);
                Some(Extent {
                    length: 4 * extent.length,
                    ..extent
                })
            }
            _ => None,
        };
        Ok(KeyText { text, more, entry })
    }

    fn sort(&mut self, table: Datum<'_>) -> Result<Order, Error> {
        let allocator = table.store.allocator();
        let count = table.children().len() / 2;
        let blank = |entry| KeyText {
            text: Output::new(allocator.source()),
            more: None,
            entry,
        };
        let mut keys = Buffer::collect((0..count as u32).map(blank), allocator)?;
        let first_extent = Extent {
            length: FIRST_PREFIX,
            passes_sharing: false,
        };
        let mut unsorted = Buffer::collect([(0..count, first_extent)], allocator)?;
        while let Some((range, extent)) = unsorted.pop() {
            for key in &mut keys[range.clone()] {
                *key = self.key_text(table, key.entry, extent)?;
            }
            keys[range.clone()].sort_unstable_by(|a, b| a.rank().cmp(&b.rank()));
            // A text that is cut short says nothing of its order among those that start with it.
            let mut start = range.start;
            while start < range.end {
                let first = &keys[start];
                let mut end = start + 1;
                if let Some(more) = first.more {
                    end += keys[end..range.end]
                        .iter()
                        .take_while(|key| key.text.starts_with(&first.text))
                        .count();
                    if end - start > 1 {
                        unsorted.try_push((start..end, more))?;
                    }
                }
                start = end;
            }
        }
        let order = Buffer::collect(keys.iter().map(|key| key.entry), allocator)?;
        Ok(Local::new(order, allocator.source())?)
    }
}
