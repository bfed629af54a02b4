//! Equality that ends on cycles and stays fast on shared structure.

use crate::allocation::{Map, SmallBuffer};

use super::hash::HashMemo;
use super::memory::Word;
use super::memory::{Class, Object};
use super::{Datum, Equality, Store};
use crate::error::AllocFailure;

/// A way to compare datums.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    /// Contents alone, so that a datum equals a fresh read of its own text.
    Structure,
    /// A table's equality on what `read` makes, where strings, vectors and boxes are mutable.
    Read(Equality),
    /// The same on what `read-syntax` makes, where all is immutable and literals are interned.
    Syntax(Equality),
}

impl Relation {
    pub fn compares_by_identity(self, object: Object<'_>) -> bool {
        let class = object.class();
        let is_number = matches!(
            class,
            Class::RATIO | Class::COMPLEX | Class::POSITIVE | Class::NEGATIVE | Class::DOUBLE
        );
        // Racket has only one empty string, byte string and vector.
        if object.slots().is_empty() && object.bytes().is_empty() {
            return false;
        }
        match self {
            Relation::Structure => false,
            _ if class == Class::EXTFLONUM => true,
            _ if class == Class::UNINTERNED => object.slots().len() == 1,
            Relation::Read(Equality::Equal)
            | Relation::Syntax(Equality::Equal | Equality::Always) => false,
            Relation::Syntax(_) => class.is_container(),
            Relation::Read(Equality::Eq) => true,
            Relation::Read(Equality::Eqv) => !is_number,
            Relation::Read(Equality::Always) => {
                matches!(
                    class,
                    Class::STRING | Class::VECTOR | Class::BOX | Class::ARRAY
                ) || class.0 >= Class::UNIFORM.0
            }
        }
    }

    /// The address of a nested table's key, if that table tells keys apart by it.
    pub fn key_identity(self, table: Class, key: Datum<'_>) -> Option<u64> {
        let own = Relation::Read(Equality::of(table));
        let object = key
            .object()
            .filter(|&key| matches!(self, Relation::Read(_)) && own.compares_by_identity(key));
        object.and_then(|key| key.word().address())
    }
}

/// A datum, or the part of a list from an index on.
pub(super) type Cursor = (Word, usize);

/// What follows item `index` of a list.
pub(super) fn rest_of(list: Object<'_>, index: usize) -> Cursor {
    let slots = list.slots();
    match (list.class(), slots.len() - index) {
        (Class::DOTTED, 2) => (slots[index + 1].get(), 0),
        (_, 1) => (Word::EMPTY_LIST, 0),
        _ => (list.word(), index + 1),
    }
}

pub(super) fn same_structure(a: Datum<'_>, b: Datum<'_>) -> Result<bool, AllocFailure> {
    let mut left = HashMemo::new(a.store.allocator());
    let mut right = left.twin(b.store.allocator());
    Comparison::new(
        [a.store, b.store],
        Relation::Structure,
        &mut left,
        Some(&mut right),
    )
    .equal(a.word, b.word)
}

pub(super) struct Comparison<'a> {
    stores: [&'a Store; 2],
    relation: Relation,
    memo: &'a mut HashMemo,
    right_memo: Option<&'a mut HashMemo>,
    pending: SmallBuffer<'a, [Cursor; 2], 16>,
    /// A union-find forest of the parts assumed equal so far. It stays true across successful calls.
    assumed: Map<Cursor, Cursor>,
    pub steps: usize,
}

impl<'a> Comparison<'a> {
    pub fn new(
        stores: [&'a Store; 2],
        relation: Relation,
        memo: &'a mut HashMemo,
        right_memo: Option<&'a mut HashMemo>,
    ) -> Comparison<'a> {
        Comparison {
            stores,
            relation,
            memo,
            right_memo,
            pending: SmallBuffer::new(stores[0].allocator()),
            assumed: Map::new(stores[0].allocator()),
            steps: 0,
        }
    }

    pub fn hash(&mut self, side: usize, word: Word) -> Result<u64, AllocFailure> {
        let memo = match &mut self.right_memo {
            Some(memo) if side == 1 => memo,
            _ => &mut self.memo,
        };
        memo.hash(self.stores[side].datum(word), self.relation)
    }

    pub fn equal(&mut self, a: Word, b: Word) -> Result<bool, AllocFailure> {
        let mut pair = [(a, 0), (b, 0)];
        loop {
            self.steps += 1;
            if !self.step(pair)? {
                self.pending.clear();
                self.assumed.free();
                return Ok(false);
            }
            let Some(next) = self.pending.pop() else {
                return Ok(true);
            };
            pair = next;
        }
    }

    /// Compares the tops of two datums, and queues their parts.
    fn step(&mut self, [(a, i), (b, j)]: [Cursor; 2]) -> Result<bool, AllocFailure> {
        let [left, right] = self.stores;
        let a = left.heap.bare(a);
        let b = right.heap.bare(b);
        let same_arena = core::ptr::eq(left, right);
        if same_arena && (a, i) == (b, j) {
            return Ok(true);
        }
        let (Some(x), Some(y)) = (left.heap.object(a), right.heap.object(b)) else {
            return Ok(
                if !same_arena && a.is_named() && a.as_immediate() == b.as_immediate() {
                    left.names.get(a.payload()) == right.names.get(b.payload())
                } else {
                    a == b
                },
            );
        };
        let both_lists = x.class().is_list() && y.class().is_list();
        if self.relation.compares_by_identity(x) || !both_lists && x.class() != y.class() {
            return Ok(false);
        }
        let enters_shared =
            |object: Object<'_>, index| index == 0 && object.shared_index().is_some();
        if (enters_shared(x, i) || enters_shared(y, j)) && self.assume((a, i), (b, j))? {
            return Ok(true);
        }
        if both_lists {
            self.pending.try_push([rest_of(x, i), rest_of(y, j)])?;
            self.pending
                .try_push([(x.slots()[i].get(), 0), (y.slots()[j].get(), 0)])?;
        } else if x.slots().len() != y.slots().len() || x.bytes() != y.bytes() {
            return Ok(false);
        } else if x.class().is_table() {
            return self.pair_entries(x, y);
        } else {
            self.steps += x.slots().len();
            for (p, q) in x.slots().iter().zip(y.slots()) {
                self.pending.try_push([(p.get(), 0), (q.get(), 0)])?;
            }
        }
        Ok(true)
    }

    /// Lines up two tables' entries by their hashes. Entries that hash alike pair up in written order.
    fn pair_entries(&mut self, x: Object<'_>, y: Object<'_>) -> Result<bool, AllocFailure> {
        let mut sorted = self
            .stores
            .map(|store| crate::allocation::Buffer::new(store.allocator()));
        for (side, table) in [x, y].into_iter().enumerate() {
            for [key, value] in table.slots().as_chunks().0 {
                let identity = self
                    .relation
                    .key_identity(x.class(), self.stores[side].datum(key.get()));
                let order = (
                    identity,
                    self.hash(side, key.get())?,
                    self.hash(side, value.get())?,
                );
                let written = sorted[side].len();
                sorted[side].try_push((order, key.get(), value.get(), written))?;
            }
            sorted[side].sort_unstable_by_key(|entry| (entry.0, entry.3));
        }
        self.steps += x.slots().len();
        for (p, q) in sorted[0].iter().zip(sorted[1].iter()) {
            if p.0 != q.0 {
                return Ok(false);
            }
            self.pending.try_push([(p.1, 0), (q.1, 0)])?;
            self.pending.try_push([(p.2, 0), (q.2, 0)])?;
        }
        Ok(true)
    }

    /// Joins two parts' classes, and says whether they were joined already.
    fn assume(&mut self, a: Cursor, b: Cursor) -> Result<bool, AllocFailure> {
        let a = self.representative(a);
        let b = self.representative(b);
        if a != b {
            self.assumed.try_insert(b, a)?;
        }
        Ok(a == b)
    }

    fn representative(&mut self, mut part: Cursor) -> Cursor {
        while let Some(&parent) = self.assumed.get(&part) {
            let Some(&grandparent) = self.assumed.get(&parent) else {
                return parent;
            };
            self.assumed
                .get_mut(&part)
                .into_iter()
                .for_each(|parent| *parent = grandparent);
            part = grandparent;
        }
        part
    }
}
