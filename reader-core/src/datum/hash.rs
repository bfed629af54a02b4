//! Structural hashes that agree with every equality, in time linear in the graph.

use core::hash::BuildHasher;

use crate::allocation::{Map, Metered, Seeded, SmallBuffer, seeded};

use super::equal::Relation;
use super::memory::Word;
use super::memory::{Class, Object, Slot};
use super::{Datum, Store};
use crate::error::AllocFailure;

/// How many nodes of a cyclic datum's endless unfolding go into its hash.
const UNFOLDING: usize = 200;

#[inline(always)]
fn folded_multiply(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

/// The seed, and the hashes of shared objects and tables; `None` for one that reaches a cycle.
pub(crate) struct HashMemo {
    seed: Seeded,
    known: Map<(Word, Relation), Option<u64>>,
    /// Steps spent on keys that hashed alike but were different.
    pub wasted_steps: usize,
}

struct Visit<'a> {
    object: Object<'a>,
    /// Children not yet hashed. They are taken from the end, so a list hashes alike however it is split.
    rest: &'a [Slot],
    hash: u64,
    /// In a table, the hash of the value whose key comes next.
    value: u64,
}

impl HashMemo {
    pub fn new(allocator: &Metered) -> HashMemo {
        HashMemo {
            seed: seeded(),
            known: Map::new(allocator),
            wasted_steps: 0,
        }
    }

    /// An empty memo that gives the same hashes as this one, for the datums of another store.
    pub fn twin(&self, allocator: &Metered) -> HashMemo {
        HashMemo {
            seed: self.seed.clone(),
            ..HashMemo::new(allocator)
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.known.clear();
        self.wasted_steps = 0;
    }

    fn mix(&self, a: u64, b: u64) -> u64 {
        self.seed.hash_one((a, b))
    }

    /// The hash of an atom, or of an object that `relation` compares by identity.
    fn leaf(&self, store: &Store, word: Word, relation: Relation) -> Option<u64> {
        let Some(object) = store.heap.object(word) else {
            return Some(if word.is_named() && relation == Relation::Structure {
                self.seed
                    .hash_one((word.as_immediate(), store.names.get(word.payload())))
            } else {
                self.seed.hash_one(word)
            });
        };
        if relation.compares_by_identity(object) {
            Some(self.seed.hash_one(word))
        } else if object.class().holds_words() {
            None
        } else {
            Some(self.seed.hash_one((object.class(), object.bytes())))
        }
    }

    pub(super) fn hash(
        &mut self,
        datum: Datum<'_>,
        relation: Relation,
    ) -> Result<u64, AllocFailure> {
        match self.finite(datum, relation)? {
            Some(hash) => Ok(hash),
            None => self.unfolded(datum, relation),
        }
    }

    /// The hash of the whole datum, unless it reaches a cycle.
    fn finite(&mut self, root: Datum<'_>, relation: Relation) -> Result<Option<u64>, AllocFailure> {
        let store = root.store;
        let is_remembered =
            |object: &Object<'_>| object.shared_index().is_some() || object.class().is_table();
        let mut path = SmallBuffer::<Visit<'_>, 8>::new(store.allocator());
        let mut next = root.word;
        loop {
            let word = store.heap.bare(next);
            let object = store.heap.object(word);
            let remembered = object.filter(is_remembered).is_some();
            let mut hash = match remembered
                .then(|| self.known.get(&(word, relation)))
                .flatten()
            {
                // Everything on the path reaches the cycle too, and is already recorded as `None`.
                Some(None) => return Ok(None),
                Some(&known) => known,
                None => {
                    let hash = self.leaf(store, word, relation);
                    if remembered {
                        self.known.try_insert((word, relation), hash)?;
                    }
                    if let (None, Some(object)) = (hash, object) {
                        let start = if object.class() == Class::LIST {
                            Word::EMPTY_LIST
                        } else {
                            Word::ZERO
                        };
                        let hash = self.seed.hash_one(start);
                        path.try_push(Visit {
                            object,
                            rest: object.slots(),
                            hash,
                            value: 0,
                        })?;
                    }
                    hash
                }
            };
            next = loop {
                let Some(visit) = path.last_mut() else {
                    return Ok(hash);
                };
                if let Some(child) = hash {
                    self.absorb(store, visit, child, relation);
                }
                if let Some(slot) = visit.rest.split_off_last() {
                    break slot.get();
                }
                let class = visit.object.class();
                hash = Some(if class.is_list() {
                    visit.hash
                } else {
                    self.mix(class.0.into(), visit.hash)
                });
                if is_remembered(&visit.object) {
                    self.known
                        .try_insert((visit.object.word(), relation), hash)?;
                }
                path.pop();
            };
        }
    }

    fn absorb(&self, store: &Store, visit: &mut Visit<'_>, child: u64, relation: Relation) {
        let class = visit.object.class();
        let index = visit.rest.len();
        if class == Class::DOTTED && index + 1 == visit.object.slots().len() {
            visit.hash = child;
        } else if !class.is_table() {
            visit.hash = self.mix(child, visit.hash);
        } else if index % 2 == 1 {
            visit.value = child;
        } else {
            // Tables that differ only in which copy of a key they hold must not pile up in one bucket.
            let key = visit.object.slots()[index].get();
            let identity = relation.key_identity(class, store.datum(key)).unwrap_or(0);
            visit.hash = visit
                .hash
                .wrapping_add(self.mix(child ^ identity, visit.value));
        }
    }

    /// The hash of the first nodes of a cyclic datum, breadth first, as if it were written out in pairs.
    fn unfolded(&mut self, root: Datum<'_>, relation: Relation) -> Result<u64, AllocFailure> {
        let mut queue = SmallBuffer::<_, 64>::collect([(root.word, 0)], root.store.allocator())?;
        let mut hash = self.seed.hash_one(0u8);
        for step in 0..UNFOLDING {
            let Some(&(word, index)) = queue.get(step) else {
                break;
            };
            let datum = root.with(word);
            let part = match datum
                .object()
                .filter(|o| o.class().is_container() && !relation.compares_by_identity(*o))
            {
                None => self.finite(datum, relation)?.unwrap_or(0),
                Some(object) if object.class().is_table() => object.class().0.into(),
                Some(object) if object.class().is_list() => {
                    queue.try_push((object.slots()[index].get(), 0))?;
                    queue.try_push(super::equal::rest_of(object, index))?;
                    1
                }
                Some(object) => {
                    let room = UNFOLDING.saturating_sub(queue.len());
                    object
                        .slots()
                        .iter()
                        .take(room)
                        .try_for_each(|slot| queue.try_push((slot.get(), 0)))?;
                    self.mix(object.class().0.into(), object.slots().len() as u64)
                }
            };
            hash = folded_multiply(hash ^ part, 0x9e37_79b9_7f4a_7c15);
        }
        Ok(hash)
    }
}
