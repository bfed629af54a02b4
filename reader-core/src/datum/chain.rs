//! Turns `(a . (b . (c …)))` into one list, once it is known which tails are shared.

use std::cell::Cell;

use foldhash::HashMap;

use super::Builder;
use super::heap::{Class, Object};
use super::word::Word;
use crate::error::{Full, TryGrow};

/// Replaces every list under `root` whose tail is an unshared list. Returns the new root.
pub(crate) fn splice_chains(build: Builder<'_>, root: Word) -> Result<Word, Full> {
    let heap = &build.store.heap;
    let root = [Cell::new(root)];
    let mut visited = HashMap::<Word, Word>::default();
    let mut joined = Vec::new();
    let mut pending: Vec<&[Cell<Word>]> = vec![&root];
    while let Some(slots) = pending.last_mut() {
        let Some(slot) = slots.split_off_first() else {
            pending.pop();
            continue;
        };
        let slot = heap.place(slot.get()).map_or(slot, |(inner, ..)| inner);
        let Some(object) = heap.object(slot.get()).filter(|object| !object.slots().is_empty()) else {
            continue;
        };
        if let Some(&replacement) = object.shared_index().and_then(|_| visited.get(&object.word())) {
            slot.set(replacement);
            continue;
        }
        let spliced = splice(build, object, &mut joined)?;
        slot.set(spliced.word());
        if let Some(index) = object.shared_index() {
            spliced.set_shared_index(index);
            spliced.claim();
            if let Some(entry) =
                build.notes.shared.borrow_mut().get_mut(index).filter(|e| **e == object.word())
            {
                *entry = spliced.word();
            }
            visited.try_reserve(2)?;
            visited.extend([(object.word(), spliced.word()), (spliced.word(), spliced.word())]);
        }
        pending.try_push(spliced.slots())?;
    }
    Ok(root[0].get())
}

fn splice<'a>(build: Builder<'a>, list: Object<'a>, joined: &mut Vec<Word>) -> Result<Object<'a>, Full> {
    let heap = &build.store.heap;
    let unshared_tail = |list: Object<'a>| {
        let tail = list.slots().last().filter(|_| list.class() == Class::DOTTED)?;
        heap.object(heap.bare(tail.get()))
            .filter(|tail| tail.class().is_list() && tail.shared_index().is_none())
    };
    if unshared_tail(list).is_none() {
        return Ok(list);
    }
    joined.clear();
    let mut link = list;
    loop {
        joined.try_reserve(link.slots().len())?;
        joined.extend(link.slots().iter().map(Cell::get));
        let Some(next) = unshared_tail(link) else { break };
        joined.pop();
        link = next;
    }
    Ok(heap.object(heap.words(link.class(), joined)?).unwrap_or(list))
}
