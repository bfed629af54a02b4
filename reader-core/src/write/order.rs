//! The canonical order of a table's entries: by the bytes of each key's own canonical text.

use std::cell::Cell;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::walk::{Sink, Style, Walk};
use crate::datum::{Datum, Word};
use crate::error::{Error, Full, TryGrow};

/// Keys are told apart by prefixes of their texts, from this long, so a huge key costs little.
const FIRST_PREFIX: usize = 64;

#[derive(Default)]
pub(super) struct Orders {
    known: HashMap<Word, Rc<[u32]>>,
    explored: HashSet<Word>,
    /// While a key's text is being made, a table with no order yet is one that the key's own table is inside.
    is_sorting: bool,
}

fn needs_sorting(datum: Datum<'_>) -> bool {
    datum.object().is_some_and(|object| object.class().is_table() && object.slots().len() > 2)
}

impl Orders {
    pub fn of(&mut self, table: Datum<'_>) -> Result<Option<Rc<[u32]>>, Error> {
        let word = table.bare().word;
        if needs_sorting(table) && !self.is_sorting && !self.known.contains_key(&word) {
            self.sort_within(table)?;
        }
        Ok(self.known.get(&word).cloned())
    }

    /// Sorts every table under `root`, the innermost first, so that no sort waits on another.
    fn sort_within(&mut self, root: Datum<'_>) -> Result<(), Error> {
        let mut stack: Vec<(Datum<'_>, &[Cell<Word>])> = vec![(root, root.children().slots)];
        self.explored.insert(root.bare().word);
        while let Some((container, slots)) = stack.last_mut() {
            if let Some(slot) = slots.split_off_first() {
                let child = root.with(slot.get());
                self.explored.try_reserve(1).map_err(Full::from)?;
                if !child.children().is_empty()
                    && (child.shared_index().is_none() || self.explored.insert(child.bare().word))
                {
                    stack.try_push((child, child.children().slots))?;
                }
                continue;
            }
            if needs_sorting(*container) {
                let order = self.sort(*container)?;
                self.known.try_reserve(1).map_err(Full::from)?;
                self.known.insert(container.bare().word, order);
            }
            stack.pop();
        }
        Ok(())
    }

    fn key_text(&mut self, key: Datum<'_>, length: usize) -> Result<Vec<u8>, Error> {
        let mut text = Vec::new();
        let style = Style { speller: None, locate: None, is_lenient: false };
        let mut walk = Walk::new(key, style, &mut text, Sink::Prefix(length));
        walk.orders = Orders { is_sorting: true, ..std::mem::take(self) };
        let written = walk.run();
        *self = Orders { is_sorting: false, ..std::mem::take(&mut walk.orders) };
        drop(walk);
        text.truncate(length);
        written.map(|()| text)
    }

    fn sort(&mut self, table: Datum<'_>) -> Result<Rc<[u32]>, Error> {
        let slots = table.children().slots;
        let mut entries: Vec<(Vec<u8>, u32)> =
            (0..slots.len() as u32 / 2).map(|entry| (Vec::new(), entry)).collect();
        let mut unsorted = vec![(0..entries.len(), FIRST_PREFIX)];
        while let Some((range, length)) = unsorted.pop() {
            for (text, entry) in &mut entries[range.clone()] {
                *text = self.key_text(table.with(slots[2 * *entry as usize].get()), length)?;
            }
            entries[range.clone()].sort_unstable();
            let mut start = range.start;
            for ties in entries[range].chunk_by(|a, b| a.0 == b.0) {
                if ties.len() > 1 && ties[0].0.len() == length {
                    unsorted.push((start..start + ties.len(), length * 4));
                }
                start += ties.len();
            }
        }
        Ok(entries.into_iter().map(|(_, entry)| entry).collect())
    }
}
