//! Finding a token's end. When input runs out, the search keeps its place, so feeding never rescans.

use core::panic::Location;

use super::Parser;
use crate::source::{Input, More};

/// A search that ends within this many bytes is cheaper to repeat than to keep.
const LONG: usize = 64;

/// The searches of the token being read.
pub(crate) type Searches = arrayvec::ArrayVec<Search, 6>;

/// What a search has learnt so far. Each kind of token uses its own fields.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scan {
    /// A block comment: how many are open.
    pub depth: usize,
    /// A here string: where its body starts, once that is known, and where the current line does.
    pub body: Option<usize>,
    pub line: usize,
    pub quoting: Quoting,
}

/// How far into its quotes and escapes a symbol is.
#[derive(Clone, Copy, Default)]
pub(crate) struct Quoting {
    pub open_bar: Option<char>,
    pub escape: Escaping,
    pub number_prefix: NumberPrefix,
}

/// How much a token looks like a number so far.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum NumberPrefix {
    #[default]
    No,
    Unread,
    Sign,
    Dot,
    Number,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Escaping {
    #[default]
    No,
    AfterBackslash,
    InHex,
}

/// How far a search had come when the input ran out.
#[derive(Clone, Copy)]
pub(crate) struct Search {
    /// Where in the program it was asked for, since two kinds of search may start at one offset.
    asker: &'static Location<'static>,
    from: usize,
    at: usize,
    scan: Scan,
}

impl Parser<'_> {
    /// `step` moves on from an offset, and says whether it has arrived.
    #[inline]
    #[track_caller]
    pub fn search(
        &mut self,
        from: usize,
        scan: Scan,
        mut step: impl FnMut(Input<'_>, &mut usize, &mut Scan) -> Result<bool, More>,
    ) -> Result<(usize, Scan), More> {
        // A token has at most a few parts, each with a search of its own; the earlier ones are done.
        let asker = Location::caller();
        let known = self
            .machine
            .searches
            .iter()
            .position(|search| search.from == from && search.asker == asker);
        let mut search = known.map_or(
            Search {
                asker,
                from,
                at: from,
                scan,
            },
            |index| self.machine.searches[index],
        );
        let mut stepped = Ok(false);
        while let Ok(false) = stepped {
            stepped = step(self.input, &mut search.at, &mut search.scan);
        }
        match known {
            Some(index) => self.machine.searches[index] = search,
            None if stepped.is_err() || search.at - from > LONG => {
                let _ = self.machine.searches.try_push(search);
            }
            None => {}
        }
        stepped.map(|_| (search.at, search.scan))
    }

    /// Where the run of characters that satisfy `wanted` ends.
    #[track_caller]
    pub fn run_end(&mut self, from: usize, wanted: impl Fn(char) -> bool) -> Result<usize, More> {
        let step = |input: Input<'_>, at: &mut usize, _: &mut Scan| {
            Ok(input
                .char(*at)?
                .filter(|next| wanted(next.c))
                .map(|next| *at = next.end)
                .is_none())
        };
        Ok(self.search(from, Scan::default(), step)?.0)
    }
}
