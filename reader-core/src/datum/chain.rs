//! Turns `(a . (b . (c …)))` into one list, once it is known which tails are shared.

use crate::allocation::{Buffer, Map};

use super::Builder;
use super::memory::{Class, Object, Word};
use crate::error::AllocFailure;

struct Splicer<'a> {
    build: Builder<'a>,
    /// What each shared object has become.
    visited: Map<Word, Word>,
    joined: Buffer<Word>,
    /// Objects whose children are still to be looked at.
    pending: Buffer<Object<'a>>,
}

/// Replaces every list under `root` whose tail is an unshared list. Returns the new root.
pub(crate) fn splice_chains(build: Builder<'_>, root: Word) -> Result<Word, AllocFailure> {
    let allocator = build.store.allocator();
    let visited = Map::new(allocator);
    let joined = Buffer::new(allocator);
    let pending = Buffer::new(allocator);
    let mut splicer = Splicer {
        build,
        visited,
        joined,
        pending,
    };
    let root = splicer.visit(root)?;
    while let Some(object) = splicer.pending.pop() {
        for (index, slot) in object.slots().iter().enumerate() {
            object.set(index, splicer.visit(slot.get())?);
        }
    }
    Ok(root)
}

impl<'a> Splicer<'a> {
    fn visit(&mut self, word: Word) -> Result<Word, AllocFailure> {
        let heap = &self.build.store.heap;
        let Some(object) = heap
            .object(heap.bare(word))
            .filter(|object| !object.slots().is_empty())
        else {
            return Ok(word);
        };
        if let Some(&replacement) = object
            .shared_index()
            .and_then(|_| self.visited.get(&object.word()))
        {
            return Ok(heap.replace_bare(word, replacement));
        }
        let spliced = self.splice(object)?;
        if let Some(index) = object.shared_index() {
            spliced.set_shared_index(index);
            spliced.claim();
            if let Some(entry) = self
                .build
                .graph
                .shared
                .borrow_mut()
                .get_mut(index)
                .filter(|entry| **entry == object.word())
            {
                *entry = spliced.word();
            }
            self.visited.try_insert(object.word(), spliced.word())?;
            self.visited.try_insert(spliced.word(), spliced.word())?;
        }
        self.pending.try_push(spliced)?;
        Ok(heap.replace_bare(word, spliced.word()))
    }

    fn splice(&mut self, list: Object<'a>) -> Result<Object<'a>, AllocFailure> {
        let heap = &self.build.store.heap;
        let unshared_tail = |list: Object<'a>| {
            let tail = list
                .slots()
                .last()
                .filter(|_| list.class() == Class::DOTTED)?;
            heap.object(heap.bare(tail.get()))
                .filter(|tail| tail.class().is_list() && tail.shared_index().is_none())
        };
        if unshared_tail(list).is_none() {
            return Ok(list);
        }
        self.joined.clear();
        let mut segment = list;
        loop {
            segment
                .slots()
                .iter()
                .try_for_each(|slot| self.joined.try_push(slot.get()))?;
            let Some(next) = unshared_tail(segment) else {
                break;
            };
            self.joined.pop();
            segment = next;
        }
        Ok(heap
            .object(heap.words(segment.class(), &self.joined)?)
            .unwrap_or(list))
    }
}
