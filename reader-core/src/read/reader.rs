//! The public face of the machine: a whole text, or one that is fed in chunks.

use alloc::rc::Rc;
use alloc::vec::Vec;
use core::any::Any;

use super::machine::Stop;
use super::state::{State, Wait, misuse};
use crate::allocation::{AllocFailure, Allocator, Boxed, Local, boxed};
use crate::datum::{Arena, Builder, Datum, Word};
use crate::error::Error;
use crate::source::Lines;
use crate::span::{Location, Span};
use crate::syntax::Options;

/// Reads every datum of `text`. To keep the datums before an error, use a [`Reader`].
/// [`Datum::sharing`] gives the shared objects and cycles of each.
pub fn read_all<'a>(
    arena: &'a Arena,
    text: impl AsRef<[u8]>,
    options: &Options,
) -> Result<Vec<Datum<'a>>, Error> {
    let mut reader = Reader::new(text.as_ref(), options);
    let datums = reader.datums(arena).collect::<Result<_, _>>()?;
    reader
        .take_errors()
        .into_iter()
        .next()
        .map_or(Ok(datums), Err)
}

/// How far [`Reader::poll`] got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// A datum is complete.
    Datum(Datum<'a>),
    /// The input is finished and has no more datums.
    End,
    /// Call [`Reader::feed`] or [`Reader::finish`], then poll again.
    NeedMore,
    /// A macro called [`Port::suspend`](crate::Port::suspend).
    Suspended,
}

/// Reads datums from one input. After an error it goes on past the offending token.
///
/// It stays on its thread, because a running macro may hold anything.
///
/// ```
/// use reader_core::{Arena, Options, Progress, Reader};
///
/// let arena = Arena::new();
/// let mut reader = Reader::incremental(&Options::default());
/// reader.feed(b"(a #0=(b . ")?;
/// assert!(matches!(reader.poll(&arena)?, Progress::NeedMore));
/// reader.feed(b"#0#)) 12")?;
/// assert_eq!(reader.read(&arena)?.unwrap().to_string(), "(a #0=(b . #0#))");
/// assert_eq!(reader.position(), 16);
/// reader.finish()?;
/// assert_eq!(reader.read(&arena)?.unwrap().to_string(), "12");
/// # Ok::<(), reader_core::Error>(())
/// ```
pub struct Reader<'t> {
    pub(super) state: Boxed<State>,
    /// The text, when it is read in place.
    pub(super) borrowed: Option<&'t [u8]>,
}

/// What the caller is told of a run of the machine.
#[inline(always)]
pub(super) fn progress_of(
    outcome: Result<Word, Stop>,
    arena: &Arena,
) -> Result<Progress<'_>, Error> {
    match outcome {
        Ok(word) => Ok(Progress::Datum(arena.0.datum(word))),
        Err(Stop::End) => Ok(Progress::End),
        Err(Stop::More) => Ok(Progress::NeedMore),
        Err(Stop::Suspended) => Ok(Progress::Suspended),
        Err(Stop::Error(error)) => Err(error),
    }
}

pub(crate) fn needs_caller() -> Error {
    misuse("the read cannot go on without the caller; use `poll`")
}

impl<'t> Reader<'t> {
    /// A reader of the whole of `text`. UTF-8 is read in place.
    pub fn new(text: &'t (impl AsRef<[u8]> + ?Sized), options: &Options) -> Reader<'t> {
        Reader::incremental(options).with_text(text)
    }

    /// A reader that is given its input by [`feed`](Reader::feed) or [`read_from`](Reader::read_from).
    pub fn incremental(options: &Options) -> Reader<'static> {
        Reader::unchecked(options, Allocator::GLOBAL).expect("there is memory for a reader")
    }

    /// As [`incremental`](Reader::incremental), with its stacks and buffers in memory from `allocator`.
    pub fn new_in(options: &Options, allocator: Allocator) -> Result<Reader<'static>, Error> {
        options.check()?;
        Ok(Reader::unchecked(options, allocator)?)
    }

    fn unchecked(options: &Options, allocator: Allocator) -> Result<Reader<'static>, AllocFailure> {
        let state = boxed(State::new(options, allocator)?, &allocator)?;
        Ok(Reader {
            state,
            borrowed: None,
        })
    }

    /// The options that it was made with.
    pub fn options(&self) -> &Options {
        &self.state.env.options
    }

    pub(crate) fn allocator(&self) -> Allocator {
        self.state.env.allocator.source()
    }

    /// The lines of the text from `start` on, which must be held.
    pub(crate) fn lines_from(&self, start: usize) -> Result<Lines, AllocFailure> {
        self.state
            .env
            .input
            .lines
            .borrow_mut()
            .starting_at(self.input(), start)
    }

    /// Starts over on a new fed input, keeping the reader's memory. An unfinished datum is dropped.
    #[inline]
    pub fn restart(&mut self) {
        self.state.restart();
        self.borrowed = None;
    }

    /// Drops an unfinished datum and any running macros. Reading goes on from where it had come.
    pub fn abandon(&mut self) {
        let state = &mut *self.state;
        state.machine.abandon(&state.env);
        state.input.pinned_arena = None;
        state.input.wait = Wait::No;
        state.input.port.pending = 0;
        // Errors that there is no memory to move now are moved by the next poll.
        let _ = state.gather_findings();
    }

    /// Gives back the memory that the reader is not using, and the fed text that it has consumed.
    pub fn trim(&mut self) {
        let state = &mut *self.state;
        if self.borrowed.is_none() {
            state.drop_used_text(true);
        }
        if !state.machine.is_mid_datum() {
            state.env.datum.graph.begin(0);
        }
        state.window.trim();
        state.machine.trim();
        state.env.trim();
        state.input.errors.trim();
        state.stream_chunk.take();
        state.pull_table = None;
    }

    /// Makes [`Limit::Fill`](crate::Limit::Fill) count over each whole input. By default, the count starts again when
    /// the arena is reset.
    pub fn sum_fill_across_resets(&mut self) {
        self.state.sums_fill = true;
    }

    /// Leaves every token to the dispatch, so that tests can compare the fast loop with it.
    #[doc(hidden)]
    pub fn shun_fast_loop(&mut self) {
        self.state.machine.fast_loop_disabled = true;
        self.state.input.port.end_idling();
    }

    /// Makes datums on behalf of a suspended macro; at other times, as [`Arena::builder`] does.
    pub fn builder<'a>(&'a self, arena: &'a Arena) -> Builder<'a> {
        match &self.state.input.pinned_arena {
            Some(store)
                if Local::ptr_eq(store, &arena.0)
                    && !self.state.machine.datum.invocations.is_empty() =>
            {
                Builder {
                    store,
                    graph: &self.state.env.datum.graph,
                }
            }
            _ => arena.builder(),
        }
    }

    /// Reads until a datum is complete, or until the reader needs something from the caller.
    ///
    /// A datum that was begun in one arena must be finished in it.
    #[inline]
    pub fn poll<'a>(&mut self, arena: &'a Arena) -> Result<Progress<'a>, Error> {
        match self.poll_tiny(arena) {
            Some(datum) => Ok(Progress::Datum(datum)),
            None => self.poll_in_full(arena),
        }
    }

    /// For bindings: the first half of [`poll`](Reader::poll), which reads a tiny datum and cannot fail.
    #[doc(hidden)]
    #[inline(always)]
    pub fn poll_tiny<'a>(&mut self, arena: &'a Arena) -> Option<Datum<'a>> {
        if !self.state.may_start_quickly() {
            return None;
        }
        let word = self.state.read_tiny_datum(self.borrowed, &arena.0)?;
        Some(arena.0.datum(word))
    }

    /// For bindings: the second half of [`poll`](Reader::poll).
    #[doc(hidden)]
    #[inline]
    pub fn poll_in_full<'a>(&mut self, arena: &'a Arena) -> Result<Progress<'a>, Error> {
        let state = &mut *self.state;
        if state.input.wait == Wait::ForToken
            && state.may_read_into(&arena.0)
            && state.machine.must_wait(state.window.input(None))
        {
            return Ok(Progress::NeedMore);
        }
        self.run(arena)
    }

    #[inline(never)]
    fn run<'a>(&mut self, arena: &'a Arena) -> Result<Progress<'a>, Error> {
        progress_of(self.state.run(self.borrowed, &arena.0), arena)
    }

    /// The next datum, or `None` at the end. Running out of fed input is a [`Misuse`](crate::ErrorKind::Misuse)
    /// here; [`poll`](Reader::poll) is for input that may not all be there yet.
    #[inline]
    pub fn read<'a>(&mut self, arena: &'a Arena) -> Result<Option<Datum<'a>>, Error> {
        match self.poll(arena)? {
            Progress::Datum(datum) => Ok(Some(datum)),
            Progress::End => Ok(None),
            Progress::NeedMore | Progress::Suspended => Err(needs_caller()),
        }
    }

    /// The remaining datums and errors, in order. It ends after an error that reading on cannot get past.
    pub fn datums<'r, 'a>(
        &'r mut self,
        arena: &'a Arena,
    ) -> impl Iterator<Item = Result<Datum<'a>, Error>> + use<'r, 'a, 't> {
        let mut is_stuck = false;
        core::iter::from_fn(move || {
            if is_stuck {
                return None;
            }
            let item = self.read(arena).transpose();
            let is_fatal = matches!(&item, Some(Err(error)) if error.is_fatal());
            is_stuck = is_fatal || self.state.options_error.is_some();
            item
        })
    }

    /// The bytes consumed so far: after a datum, exactly up to its end. Like every offset, it counts
    /// the text as UTF-8, after any transcoding.
    #[inline]
    pub fn position(&self) -> usize {
        self.state.machine.input.position
    }

    /// The line and column of an offset in [`held`](Reader::held), or in the datum that
    /// [`read_port`](Reader::read_port) last gave with locations. It is quickest when offsets are asked for in order.
    #[inline(always)]
    pub fn location(&self, offset: usize) -> Option<Location> {
        let indexed = self.state.env.input.lines.borrow_mut().index.locate(offset);
        indexed.or_else(|| self.location_in_text(offset))
    }

    #[inline(never)]
    fn location_in_text(&self, offset: usize) -> Option<Location> {
        self.state
            .env
            .input
            .lines
            .borrow_mut()
            .locate(self.input(), offset)
    }

    /// The text that the reader still has: all of a whole text; of fed input, at least the last
    /// datum and its comments, until the next feed.
    pub fn held(&self) -> Span {
        Span::new(self.input().base, self.input().end())
    }

    /// The spelling of a span in [`held`](Reader::held).
    pub fn text(&self, span: Span) -> Option<&[u8]> {
        let input = self.input();
        input
            .bytes
            .get(span.start.checked_sub(input.base)?..span.end.checked_sub(input.base)?)
    }

    /// As [`set_context`](Reader::set_context), for [`Port::static_context`](crate::Port::static_context).
    pub fn set_static_context(&mut self, context: &'static dyn Any) {
        self.state.env.static_context.set(Some(context));
    }

    /// Gives this reader's macros something to find in [`Port::context`](crate::Port::context).
    pub fn set_context(&mut self, context: Rc<dyn Any>) {
        self.state.env.context.replace(Some(context));
    }
}

impl core::fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Reader")
            .field("position", &self.position())
            .finish_non_exhaustive()
    }
}
