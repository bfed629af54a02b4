//! Finding a token's end. When input runs out, the search keeps its place, so feeding never rescans.

use core::panic::Location;

use super::Parser;
use crate::source::{Input, More};

/// A search that ends within this many bytes is cheaper to repeat than to keep.
const LONG: usize = 64;

/// The searches of the token being read. A token has at most a few parts, each with a search of its own.
pub(crate) type Searches = arrayvec::ArrayVec<Search, 6>;

/// What a search has learnt so far. Each kind of token uses its own fields.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scan {
    /// In a block comment, how many comments are open.
    pub depth: usize,
    /// In a here string, where its body starts, once that is known.
    pub body_start: Option<usize>,
    /// In a here string, where the current line starts.
    pub line_start: usize,
    /// In a symbol or a number, how far into its quotes and escapes the search is.
    pub quoting: Quoting,
}

/// How far into its quotes and escapes a symbol is.
#[derive(Clone, Copy, Default)]
pub(crate) struct Quoting {
    /// The `|`, or the character like it, that has opened a quoted part which is not closed yet.
    pub open_bar: Option<char>,
    pub escape: Escaping,
    pub number_prefix: NumberPrefix,
}

/// Whether the token so far could be the start of a number. In some dialects, `#` or `|` is ordinary while it could.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum NumberPrefix {
    /// It could not, or the dialect does not care.
    #[default]
    No,
    /// Nothing of the token has been seen.
    Unread,
    /// It is only a sign so far.
    Sign,
    /// It is only a dot so far.
    Dot,
    Number,
}

/// Where the search stands in an escape.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Escaping {
    #[default]
    No,
    AfterBackslash,
    /// It is inside `\x41;`.
    InHex,
}

/// How far a search had come when the input ran out.
#[derive(Clone, Copy)]
pub(crate) struct Search {
    /// Where in the program it was asked for, since two kinds of search may start at one offset.
    caller: &'static Location<'static>,
    /// The offset where it began.
    from: usize,
    /// The offset that it has reached.
    at: usize,
    scan: Scan,
}

impl Search {
    fn is_same_as(&self, other: &Search) -> bool {
        self.from == other.from && self.caller == other.caller
    }
}

impl Parser<'_> {
    /// Calls `advance` until it returns `true`, and gives the offset and the scan that it has then left.
    ///
    /// `advance` moves the offset on, and says whether it has arrived. If it needs more input, the same search goes on
    /// from there when the token is read again.
    #[inline(always)]
    #[track_caller]
    pub fn search(
        &mut self,
        from: usize,
        scan: Scan,
        mut advance: impl FnMut(Input<'_>, &mut usize, &mut Scan) -> Result<bool, More>,
    ) -> Result<(usize, Scan), More> {
        let caller = Location::caller();
        let mut at = from;
        let mut scan = scan;
        if !self.machine.token.searches.is_empty() {
            Search { at, scan, .. } = self.resumed(Search {
                caller,
                from,
                at,
                scan,
            });
        }
        let text = self.text;
        let outcome = loop {
            match advance(text, &mut at, &mut scan) {
                Ok(false) => {}
                outcome => break outcome,
            }
        };
        // A later part of the token may yet run out of input, so a long search is kept even if it has arrived.
        if !text.is_complete && (outcome.is_err() || at - from > LONG) {
            self.keep(Search {
                caller,
                from,
                at,
                scan,
            });
        }
        outcome.map(|_| (at, scan))
    }

    /// The same search as it was kept, or else `fresh`.
    #[cold]
    #[inline(never)]
    fn resumed(&self, fresh: Search) -> Search {
        let mut searches = self.machine.token.searches.iter();
        searches
            .find(|kept| kept.is_same_as(&fresh))
            .copied()
            .unwrap_or(fresh)
    }

    #[cold]
    #[inline(never)]
    fn keep(&mut self, search: Search) {
        let searches = &mut self.machine.token.searches;
        searches.retain(|kept| !kept.is_same_as(&search));
        // A search that there is no room for is only repeated.
        let _ = searches.try_push(search);
    }

    /// Where the run of characters that satisfy `wanted` ends.
    #[inline]
    #[track_caller]
    pub fn run_end(&mut self, from: usize, wanted: impl Fn(char) -> bool) -> Result<usize, More> {
        let (end, _) = self.search(from, Scan::default(), |text, at, _| {
            match text.char(*at)? {
                Some(next) if wanted(next.c) => {
                    *at = next.end;
                    Ok(false)
                }
                _ => Ok(true),
            }
        })?;
        Ok(end)
    }
}
