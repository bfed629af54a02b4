//! Finds the large cycles in a datum, which the canonical order of a table's keys must not go round for each key.
//!
//! A cycle here is a strongly connected component. They are found by the path-based algorithm, with explicit stacks.

use crate::allocation::{AllocFailure, Buffer, Map, Metered};
use crate::datum::{Datum, Slot, Word};

/// A cycle is large if its containers have more children than this in all.
const LARGE: usize = 1024;

#[derive(Clone, Copy)]
enum Visit {
    /// Its component is not complete, and it is at this index among the unassigned containers.
    Open(usize),
    /// Its component is complete, and has this number if it is large.
    Done(Option<usize>),
}

pub(super) struct Cycles {
    /// An entry for each shared container that has been reached, and for each container in a large cycle.
    visits: Map<Word, Visit>,
    large_count: usize,
}

/// A container on the path from the root.
struct Step<'a> {
    container: Datum<'a>,
    children_left: &'a [Slot],
    /// Its index among the unassigned containers.
    index: usize,
}

struct Search<'a> {
    path: Buffer<Step<'a>>,
    /// The containers whose component is not complete, in the order in which they were reached.
    unassigned: Buffer<Datum<'a>>,
    /// The indexes in `unassigned` at which a component may start.
    starts: Buffer<usize>,
}

impl Cycles {
    pub fn new(allocator: &Metered) -> Cycles {
        Cycles {
            visits: Map::new(allocator),
            large_count: 0,
        }
    }

    /// The number of the large cycle that a container is part of, if any.
    pub fn large_cycle_of(&self, container: Word) -> Option<usize> {
        match self.visits.get(&container)? {
            Visit::Done(number) => *number,
            Visit::Open(_) => None,
        }
    }

    /// Explores what `root` reaches and no earlier call did. It gives the containers that are wanted, innermost first.
    pub fn explore<'a>(
        &mut self,
        root: Datum<'a>,
        is_wanted: fn(Datum<'_>) -> bool,
    ) -> Result<Buffer<Datum<'a>>, AllocFailure> {
        let allocator = root.store.allocator();
        let mut search = Search {
            path: Buffer::new(allocator),
            unassigned: Buffer::new(allocator),
            starts: Buffer::new(allocator),
        };
        let mut wanted = Buffer::new(allocator);
        self.enter(root, &mut search)?;
        while let Some(step) = search.path.last_mut() {
            if let Some(slot) = step.children_left.split_off_first() {
                self.reach(root.with(slot.get()), &mut search)?;
                continue;
            }
            let container = step.container;
            let index = step.index;
            search.path.pop();
            if is_wanted(container) {
                wanted.try_push(container)?;
            }
            if search.starts.pop_if(|&start| start == index).is_some() {
                self.complete(&search.unassigned[index..])?;
                search.unassigned.truncate(index);
            }
        }
        Ok(wanted)
    }

    fn reach<'a>(&mut self, child: Datum<'a>, search: &mut Search<'a>) -> Result<(), AllocFailure> {
        if child.children().is_empty() {
            return Ok(());
        }
        match child
            .shared_index()
            .and_then(|_| self.visits.get(&child.bare().word))
        {
            None => self.enter(child, search)?,
            // Everything that was reached since then is on one cycle with it.
            Some(&Visit::Open(index)) => {
                while search.starts.pop_if(|&start| start > index).is_some() {}
            }
            Some(Visit::Done(_)) => {}
        }
        Ok(())
    }

    fn enter<'a>(
        &mut self,
        container: Datum<'a>,
        search: &mut Search<'a>,
    ) -> Result<(), AllocFailure> {
        let index = search.unassigned.len();
        if container.shared_index().is_some() {
            self.visits
                .try_insert(container.bare().word, Visit::Open(index))?;
        }
        search.unassigned.try_push(container)?;
        search.starts.try_push(index)?;
        search.path.try_push(Step {
            container,
            children_left: container.children().slots,
            index,
        })
    }

    fn complete(&mut self, component: &[Datum<'_>]) -> Result<(), AllocFailure> {
        let size: usize = component
            .iter()
            .map(|container| container.children().len())
            .sum();
        let number = (size > LARGE).then_some(self.large_count);
        self.large_count += usize::from(number.is_some());
        for container in component {
            if number.is_some() || container.shared_index().is_some() {
                self.visits
                    .try_insert(container.bare().word, Visit::Done(number))?;
            }
        }
        Ok(())
    }
}
