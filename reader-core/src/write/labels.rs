//! Which objects need labels: those that the datum being written really reaches twice.

use crate::allocation::{Buffer, Map};

use super::order::Orders;
use super::spell::unwritable;
use super::walk::Style;
use crate::datum::{Class, Datum, Object, Slot, Word};
use crate::error::{AllocFailure, Error};
use crate::syntax::Feature;

/// How much larger a datum may grow, in nodes and bytes, when its shared parts are written out in full.
const MOST_REPEATED: usize = 64 << 20;

pub(super) enum Label {
    None,
    Define(usize),
    Refer(usize),
}

#[derive(Clone, Copy)]
enum Seen {
    /// Its children are being counted.
    Entered,
    Once,
    Again,
    Numbered(usize),
}

/// Each shared object's state, and its size when written out in full.
struct Sightings {
    /// By shared index. Objects from different reads may have the same one, and a part of a datum only high ones.
    dense: Buffer<(Word, (Seen, usize))>,
    sparse: Map<Word, (Seen, usize)>,
    count: usize,
}

impl Sightings {
    #[inline]
    fn get_mut(&mut self, object: Object<'_>) -> Option<&mut (Seen, usize)> {
        match object
            .shared_index()
            .and_then(|index| self.dense.get_mut(index))
        {
            Some((word, sighting)) if *word == object.word() => Some(sighting),
            _ => self.sparse.get_mut(&object.word()),
        }
    }

    fn enter(&mut self, object: Object<'_>) -> Result<(), AllocFailure> {
        const VACANT: (Word, (Seen, usize)) = (Word::ZERO, (Seen::Entered, 0));
        self.count += 1;
        if let Some(index) = object
            .shared_index()
            .filter(|&index| index < 4 * self.count + 256)
        {
            self.dense
                .try_resize(self.dense.len().max(index + 1), VACANT)?;
            if self.dense[index].0 == VACANT.0 {
                self.dense[index].0 = object.word();
                return Ok(());
            }
        }
        self.sparse.try_insert(object.word(), VACANT.1).map(drop)
    }
}

pub(super) struct Labels {
    seen: Sightings,
    next: usize,
}

/// The location object of a datum that fills a vector. Racket repeats the syntax object itself.
pub(super) fn repeated_location(datum: Datum<'_>) -> Option<Object<'_>> {
    datum
        .store
        .heap
        .object(datum.word)
        .filter(|object| object.class() == Class::LOCATED && object.is_claimed())
}

impl Labels {
    pub fn count(root: Datum<'_>, style: Style<'_>, orders: &Orders) -> Result<Labels, Error> {
        let without_labels = style
            .speller
            .filter(|speller| !speller.has(Feature::AcceptGraph));
        let allocator = root.store.allocator();
        let seen = Sightings {
            dense: Buffer::new(allocator),
            sparse: Map::new(allocator),
            count: 0,
        };
        let mut labels = Labels { seen, next: 0 };
        let mut size = 0usize;
        let mut repeated = 0usize;
        let root_slot = [Slot::new(root.word)];
        // For each open container: its children to come and, if it is shared, itself and the size before it.
        let mut stack = Buffer::collect([(&root_slot[..], None)], allocator)?;
        while let Some((slots, owner)) = stack.last_mut() {
            let Some(slot) = slots.split_off_first() else {
                if let Some((object, before)) = *owner
                    && let Some((seen, own_size)) = labels.seen.get_mut(object)
                {
                    *own_size = size - before;
                    *seen = if let Seen::Entered = seen {
                        Seen::Once
                    } else {
                        *seen
                    };
                }
                stack.pop();
                continue;
            };
            if slot.get().is_whole() {
                size = size.saturating_add(1);
                continue;
            }
            let datum = root.with(slot.get());
            let location = repeated_location(datum).filter(|_| style.locate.is_some());
            let Some(object) = location.or_else(|| datum.object()) else {
                size = size.saturating_add(1);
                continue;
            };
            let children = match location {
                Some(_) => &object.slots()[..1],
                None if object.class().is_container() => object.slots(),
                None => &[],
            };
            // The canonical format labels only what has contents, and a structure's key is not one.
            let can_have_label = style.speller.is_some()
                || children.len() > usize::from(object.class() == Class::PREFAB);
            let is_tracked =
                location.is_some() || object.shared_index().is_some() && can_have_label;
            if is_tracked {
                if orders.leaves_out(object) {
                    continue;
                }
                if let Some((seen, own_size)) = labels.seen.get_mut(object) {
                    size = size.saturating_add(*own_size);
                    repeated = repeated.saturating_add(*own_size);
                    match without_labels {
                        Some(speller) if matches!(seen, Seen::Entered) => {
                            return Err(unwritable(speller, "a cycle"));
                        }
                        Some(speller) if repeated > MOST_REPEATED => {
                            return Err(unwritable(speller, "this much sharing"));
                        }
                        Some(_) => {}
                        None => *seen = Seen::Again,
                    }
                    continue;
                }
                labels.seen.enter(object)?;
            }
            stack.try_push((children, is_tracked.then_some((object, size))))?;
            size = size.saturating_add(1 + object.bytes().len());
        }
        Ok(labels)
    }

    /// A number that no other label has.
    pub fn fresh(&mut self) -> usize {
        self.next += 1;
        self.next - 1
    }

    pub fn is_needed(&mut self, object: Object<'_>) -> bool {
        matches!(
            self.seen.get_mut(object),
            Some((Seen::Again | Seen::Numbered(_), _))
        )
    }

    pub fn visit(&mut self, object: Object<'_>) -> Label {
        match self.seen.get_mut(object) {
            Some((Seen::Numbered(number), _)) => Label::Refer(*number),
            Some((seen @ Seen::Again, _)) => {
                *seen = Seen::Numbered(self.next);
                self.next += 1;
                Label::Define(self.next - 1)
            }
            _ => Label::None,
        }
    }
}
