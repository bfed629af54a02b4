//! The writer's fast loop: unshared proper lists and the atoms in them, which are most of any program.

use super::recent::ROOM;
use super::walk::{FLUSH_AT, Open, Walk};
use crate::datum::{Class, Immediate, Object, Slot, Word};
use crate::error::Error;
use crate::span::Shape;

/// How many lists deep it goes by itself.
const DEEPEST: usize = 24;

fn is_unshared_atom(object: Object<'_>) -> bool {
    object.shared_index().is_none() && !object.class().is_container()
}

impl<'a> Walk<'a, '_> {
    /// Writes the rest of the list that is on top of the stack. It stops at an item that needs more care, and returns
    /// it, with the lists around it on the stack.
    #[inline(never)]
    pub(super) fn write_plain_list(&mut self, mut rest: &'a [Slot]) -> Result<Option<Word>, Error> {
        let heap = &self.root.store.heap;
        let mut outer = [&rest[..0]; DEEPEST];
        let mut depth = 0;
        // Each item is written with a space after it, which a closer then replaces.
        let stopped_at = loop {
            self.out.reserve(2 * ROOM);
            self.out.check()?;
            let Some(recent) = self.recent.as_deref() else {
                break None;
            };
            let room = &mut self.out.room[..];
            let mut at = self.out.length;
            let unknown = loop {
                let Some(window) = room
                    .get_mut(at - 1..)
                    .and_then(<[u8]>::first_chunk_mut::<{ 1 + ROOM }>)
                else {
                    break None;
                };
                let Some(word) = rest.split_off_first().map(Slot::get) else {
                    window[0] = b')';
                    window[1] = b' ';
                    if depth == 0 {
                        self.out.length = at;
                        self.stack.pop();
                        return Ok(None);
                    }
                    depth -= 1;
                    at += 1;
                    rest = outer[depth];
                    continue;
                };
                if word.is_whole() {
                    let Some(spelling) = recent.find(word) else {
                        break Some(word);
                    };
                    let [_, text @ ..] = window;
                    *text = spelling.text;
                    at += spelling.len();
                } else if let Some(items) = heap.plain_list(word).filter(|_| depth < DEEPEST) {
                    window[1] = b'(';
                    outer[depth] = rest;
                    rest = items;
                    depth += 1;
                    at += 1;
                } else {
                    break Some(word);
                }
            };
            self.out.length = at;
            // A long run of known atoms must let the text be passed on too.
            let unknown = unknown.or_else(|| rest.split_off_first().map(Slot::get));
            let Some(word) = unknown else { continue };
            let datum = self.root.with(word);
            let object = if word.is_whole() {
                None
            } else {
                datum.object()
            };
            match object {
                // A constant may be a dialect's name for a label of itself.
                _ if at >= FLUSH_AT || word.is(Immediate::Constant) => break Some(word),
                _ if word.is_whole() || object.is_some_and(is_unshared_atom) => {
                    self.spell(datum)?
                }
                Some(list) if list.class() == Class::LIST && depth < DEEPEST => {
                    if list.shared_index().is_none() || !self.label(list)? {
                        self.out.push(b'(');
                        outer[depth] = rest;
                        rest = list.slots();
                        depth += 1;
                        continue;
                    }
                }
                _ => break Some(word),
            }
            self.out.push(b' ');
        };
        self.stack.pop();
        for &slots in outer[..depth].iter().chain([&rest]) {
            let class = Class::LIST;
            let shape = Some(Shape::Round);
            self.stack.try_push(Open {
                slots,
                next: 0,
                class,
                shape,
                is_continued: true,
                shows_locations: false,
            })?;
        }
        Ok(stopped_at)
    }
}
