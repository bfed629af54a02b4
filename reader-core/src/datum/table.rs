//! Hash tables: dropping the keys that a later one replaces.

use arrayvec::ArrayVec;

use super::equal::{Comparison, Relation};
use super::graph::Keys;
use super::memory::{Slot, Word};
use super::{Builder, Equality};
use crate::error::{Error, ErrorKind};

/// Only cyclic keys that agree on hundreds of nodes hash alike. This bounds the work that they can cause.
const MOST_WASTED_STEPS: usize = 20_000_000;

impl Builder<'_> {
    /// A table from keys and values in turn.
    pub(crate) fn table_word(self, equality: Equality, slots: &[Word]) -> Result<Word, Error> {
        let table = self.container_word(equality.class(), slots)?;
        if self.graph.has_placeholders() {
            self.graph.unsettled_tables.borrow_mut().try_push(table)?;
        } else {
            self.settle_table(table)?;
        }
        Ok(table)
    }

    /// Whether there are only a few keys, each held in its word, and no two are the same. Those need no hashing.
    fn has_few_distinct_keys(self, entries: &[[Slot; 2]]) -> bool {
        let mut seen = ArrayVec::<Word, 12>::new();
        entries.iter().all(|[key, _]| {
            let key = self.store.heap.bare(key.get());
            key.is_whole() && !seen.contains(&key) && seen.try_push(key).is_ok()
        })
    }

    /// Drops each entry whose key a later entry has too.
    pub(crate) fn settle_table(self, table: Word) -> Result<(), Error> {
        let Some(table) = self
            .store
            .heap
            .object(table)
            .filter(|table| table.slots().len() > 2)
        else {
            return Ok(());
        };
        let (entries, _) = table.slots().as_chunks::<2>();
        if self.has_few_distinct_keys(entries) {
            return Ok(());
        }
        let equality = Equality::of(table.class());
        let relation = if self.graph.is_read_syntax {
            Relation::Syntax(equality)
        } else {
            Relation::Read(equality)
        };

        let Keys {
            hashes: memo,
            index_by_hash,
            kept_entries: kept,
        } = &mut *self.graph.keys();
        let mut wasted = memo.wasted_steps;
        let mut comparison = Comparison::new([self.store; 2], relation, memo, None);
        // Keys that hash alike take consecutive numbers from their hash on.
        index_by_hash.clear();
        kept.clear();
        'entries: for [key, value] in entries {
            let entry = [key.get(), value.get()];
            // Each double that Racket reads is a fresh object.
            if !(relation == Relation::Read(Equality::Eq) && entry[0].as_flonum().is_some()) {
                let mut hash = comparison.hash(0, entry[0])?;
                while let Some(&earlier) = index_by_hash.get(&hash) {
                    let before = comparison.steps;
                    if comparison.equal(kept[earlier][0], entry[0])? {
                        kept[earlier] = entry;
                        continue 'entries;
                    }
                    wasted += comparison.steps - before;
                    if wasted > MOST_WASTED_STEPS {
                        let message =
                            "the limit on comparing near-equal cyclic hash keys is reached";
                        return Err(Error::of(ErrorKind::Limit, message));
                    }
                    hash = hash.wrapping_add(1);
                }
                index_by_hash.try_insert(hash, kept.len())?;
            }
            kept.try_push(entry)?;
        }
        drop(comparison);
        memo.wasted_steps = wasted;
        kept.as_flattened()
            .iter()
            .enumerate()
            .for_each(|(index, &word)| table.set(index, word));
        table.truncate(kept.len() * 2);
        Ok(())
    }
}
