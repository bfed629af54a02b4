//! The public face of the machine: a whole text, or one that is fed in chunks.

use alloc::rc::Rc;
use alloc::vec::Vec;
use core::any::Any;

use crate::allocation::{Allocator, Boxed, Buffer, Local, Metered, PlainBuffer, boxed};

use crate::datum::{Arena, Builder, Datum, Workspace};
use crate::error::{AllocFailure, Error, ErrorKind};
use crate::extension::{ErrorLog, Language};
use crate::read::constructs::comment::Comment;
use crate::read::input::switch::{LentRead, Parked};
use crate::read::machine::{Machine, Parser, Stop};
use crate::read::recovery;
use crate::source::{Decoder, Lines, Window};
use crate::span::{Location, Span};
use crate::syntax::{Feature, Limit, Options};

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
    pub(crate) state: Boxed<State>,
    /// The text, when it is read in place.
    pub(crate) borrowed: Option<&'t [u8]>,
}

pub(crate) struct State {
    pub(crate) machine: Machine,
    pub(crate) window: Window,
    /// What is wrong with the options, which is then the error of every read.
    options_error: Option<Error>,
    /// Where the last datum ended.
    pub(crate) settled: usize,
    /// The arena of an unfinished datum, which this keeps from being reset or freed.
    pub(crate) pinned: Option<Local<Workspace>>,
    /// The arena's era at the last poll.
    generation: (usize, usize),
    sums_fill: bool,
    /// Whether the last poll ran out of input.
    pub(crate) ran_out_of_input: bool,
    /// Whether it did so where [`Machine::must_wait`] can tell when there is enough.
    pub(crate) is_waiting_inside_token: bool,
    pub(crate) errors: ErrorLog,
    pub(crate) language: Option<Language>,
    pub(crate) chunk: PlainBuffer<u8>,
    /// How many lent units to draw at first: about as many as the last datum took.
    pub(crate) copy_size_hint: usize,
    /// How the latest read left its port, if the input is lent.
    pub(crate) last_lent: Option<LentRead>,
    /// The inputs of other ports that had more lookahead than their numbers can carry, oldest first.
    pub(crate) parked: Buffer<Parked>,
}

pub(crate) fn misuse(message: &str) -> Error {
    Error::of(ErrorKind::Misuse, message)
}

pub(crate) fn needs_caller() -> Error {
    misuse("the read cannot go on without the caller; use `poll`")
}

/// The machine at work. If a macro panics, the unfinished datum is dropped.
struct Run<'r> {
    machine: &'r mut Machine,
    pinned: &'r mut Option<Local<Workspace>>,
    store: &'r Local<Workspace>,
    has_returned: bool,
}

impl Drop for Run<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if !self.has_returned {
            self.machine.drop_datum();
            self.machine.abandon();
        }
        if self.pinned.is_some() != self.machine.is_mid_datum() {
            *self.pinned = self.machine.is_mid_datum().then(|| self.store.clone());
        }
    }
}

impl State {
    /// An unfinished datum may be read again or turn out to be a comment, so its findings wait.
    #[inline]
    fn holds_back(&self) -> bool {
        self.machine.frames.len > 1
    }

    #[inline]
    fn gather_findings(&mut self) -> Result<(), AllocFailure> {
        let env = &self.machine.env;
        if env.language.borrow().is_none() && env.errors.borrow().is_empty() {
            Ok(())
        } else {
            self.move_findings()
        }
    }

    #[cold]
    fn move_findings(&mut self) -> Result<(), AllocFailure> {
        let env = &self.machine.env;
        if env.language.borrow().is_some() {
            self.language = env.language.take();
        }
        if !env.errors.borrow().is_empty() && !self.holds_back() {
            env.errors.borrow_mut().move_to(&mut self.errors)?;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn drop_used_text(&mut self, is_forced: bool) {
        let machine = &self.machine;
        let mut needed = machine
            .frames
            .get(1)
            .map_or(machine.position, |outermost| outermost.start);
        if machine.mode.has(Feature::KeepComments) || !machine.spliced.is_empty() {
            needed = needed.min(self.settled);
        }
        needed = needed.min(
            machine
                .position
                .saturating_sub(recovery::context(&machine.env.options)),
        );
        self.window
            .drop_before(needed, is_forced, &mut machine.env.lines.borrow_mut());
    }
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
        let decoder = Decoder::new(
            options.encoding,
            options.syntax.grammar.coding_comments,
            allocator,
        );
        let metered = Metered::new(allocator, options.limits.get(Limit::Memory))?;
        let state = State {
            machine: Machine::new(options, &metered)?,
            window: Window::new(decoder, &metered),
            options_error: options
                .check()
                .and_then(|()| options.dialect().check())
                .err(),
            settled: 0,
            pinned: None,
            generation: (0, 0),
            sums_fill: false,
            ran_out_of_input: false,
            is_waiting_inside_token: false,
            errors: ErrorLog::new(&metered),
            language: None,
            chunk: PlainBuffer::new(&allocator),
            copy_size_hint: 0,
            last_lent: None,
            parked: Buffer::new(&metered),
        };
        Ok(Reader {
            state: boxed(state, &allocator)?,
            borrowed: None,
        })
    }

    /// The options that it was made with.
    pub fn options(&self) -> &Options {
        &self.state.machine.env.options
    }

    pub(crate) fn allocator(&self) -> Allocator {
        self.state.machine.env.allocator.source()
    }

    /// The lines of the text from `start` on, which must be held.
    pub(crate) fn lines_from(&self, start: usize) -> Result<Lines, AllocFailure> {
        self.state
            .machine
            .env
            .lines
            .borrow_mut()
            .starting_at(self.input(), start)
    }

    /// Starts over on a new fed input, keeping the reader's memory. An unfinished datum is dropped.
    #[inline]
    pub fn restart(&mut self) {
        let state = &mut *self.state;
        if let Some(ticket) = state.ticket() {
            // If there is no memory to keep the input, its port gets an error when it is read again.
            let _ = state.park(ticket);
        }
        state.last_lent = None;
        state.machine.restart();
        state.window.restart();
        state.errors.clear();
        state.is_waiting_inside_token = false;
        (
            state.settled,
            state.ran_out_of_input,
            state.pinned,
            state.language,
        ) = (0, false, None, None);
        self.borrowed = None;
    }

    /// Drops an unfinished datum and any running macros. Reading goes on from where it had come.
    pub fn abandon(&mut self) {
        self.state.machine.abandon();
        (
            self.state.pinned,
            self.state.ran_out_of_input,
            self.state.is_waiting_inside_token,
        ) = (None, false, false);
        // Errors that there is no memory to move now are moved by the next poll.
        let _ = self.state.gather_findings();
    }

    /// Gives back the memory that the reader is not using, and the fed text that it has consumed.
    pub fn trim(&mut self) {
        let state = &mut *self.state;
        if self.borrowed.is_none() {
            state.drop_used_text(true);
        }
        state.window.trim();
        state.machine.trim();
        state.errors.trim();
        state.chunk.take();
    }

    /// Makes [`Limit::Fill`] a bound on each whole input. Otherwise a reset of the arena renews it.
    pub fn sum_fill_across_resets(&mut self) {
        self.state.sums_fill = true;
    }

    /// Leaves every token to the general dispatch, for tests to compare it with the fast loop.
    #[doc(hidden)]
    pub fn shun_fast_loop(&mut self) {
        self.state.machine.fast_loop_disabled = true;
    }

    /// Makes datums on behalf of a suspended macro; at other times, as [`Arena::builder`] does.
    pub fn builder<'a>(&'a self, arena: &'a Arena) -> Builder<'a> {
        match &self.state.pinned {
            Some(store)
                if Local::ptr_eq(store, &arena.0) && !self.state.machine.invocations.is_empty() =>
            {
                Builder {
                    store,
                    graph: &self.state.machine.env.graph,
                }
            }
            _ => arena.builder(),
        }
    }

    /// Reads on until a datum is complete or something is needed from the caller.
    ///
    /// A datum that was begun in one arena must be finished in it.
    #[inline]
    pub fn poll<'a>(&mut self, arena: &'a Arena) -> Result<Progress<'a>, Error> {
        let state = &mut *self.state;
        if state.is_waiting_inside_token
            && state
                .pinned
                .as_ref()
                .is_none_or(|own| Local::ptr_eq(own, &arena.0))
            && state.machine.must_wait(state.window.input(None))
        {
            return Ok(Progress::NeedMore);
        }
        self.run(arena)
    }

    #[inline(never)]
    fn run<'a>(&mut self, arena: &'a Arena) -> Result<Progress<'a>, Error> {
        let (state, store) = (&mut *self.state, &arena.0);
        if let Some(options_error) = &state.options_error {
            return Err(options_error.clone());
        } else if state
            .pinned
            .as_ref()
            .is_some_and(|own| !Local::ptr_eq(own, store))
        {
            return Err(misuse("the unfinished datum is in another arena"));
        }
        let env = state.machine.env.clone();
        if let Some(error) = state.window.decoder.refusal.take() {
            return Err(env.locate(state.window.input(self.borrowed), error));
        }
        if core::mem::replace(&mut state.generation, store.generation()) != store.generation()
            && !state.sums_fill
        {
            state.machine.fill_used.set(0);
        }
        let _joined = env.allocator.join(store.allocator());
        let input = state.window.input(self.borrowed);
        if state.machine.position == 0 {
            let bytes_per_byte = if env.options.has(Feature::Locations) {
                4
            } else {
                2
            };
            store
                .heap
                .expect(input.bytes.len().saturating_mul(bytes_per_byte));
        }
        let (machine, pinned) = (&mut state.machine, &mut state.pinned);
        let mut run = Run {
            machine,
            pinned,
            store,
            has_returned: false,
        };
        let build = Builder {
            store,
            graph: &env.graph,
        };
        let result = Parser {
            machine: run.machine,
            env: &env,
            store,
            build,
            input,
        }
        .run();
        run.has_returned = true;
        drop(run);
        state.ran_out_of_input = matches!(result, Err(Stop::More));
        state.is_waiting_inside_token =
            state.ran_out_of_input && state.machine.is_ordinary() && state.window.decoder.is_idle();
        state.gather_findings()?;
        match result {
            Ok(word) => {
                if state.machine.spliced.is_empty() {
                    state.settled = state.machine.position;
                }
                Ok(Progress::Datum(store.datum(word)))
            }
            Err(Stop::End) => Ok(Progress::End),
            Err(Stop::More) => Ok(Progress::NeedMore),
            Err(Stop::Suspended) => Ok(Progress::Suspended),
            Err(Stop::Error(error)) => Err(error),
        }
    }

    /// The next datum, or `None` at the end. Running out of fed input is a [`ErrorKind::Misuse`]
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
            let item = if is_stuck {
                None
            } else {
                self.read(arena).transpose()
            };
            is_stuck |= matches!(&item, Some(Err(error)) if error.is_fatal())
                || self.state.options_error.is_some();
            item
        })
    }

    /// The bytes consumed so far: after a datum, exactly up to its end. Like every offset, it counts
    /// the text as UTF-8, after any transcoding.
    #[inline]
    pub fn position(&self) -> usize {
        self.state.machine.position
    }

    /// The line and column of an offset in [`held`](Reader::held).
    pub fn location(&self, offset: usize) -> Option<Location> {
        self.state
            .machine
            .env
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

    /// The comments read since they were last taken or cleared, in order; see [`Feature::KeepComments`].
    /// Those inside a datum come when it is complete.
    #[inline]
    pub fn comments(&self) -> &[Comment] {
        if self.state.holds_back() {
            &[]
        } else {
            &self.state.machine.comments
        }
    }

    /// Likewise the errors recovered from; see [`Feature::Recover`].
    #[inline]
    pub fn errors(&self) -> &[Error] {
        if self.state.holds_back() {
            &[]
        } else {
            &self.state.errors
        }
    }

    /// Drops what [`comments`](Reader::comments) and [`errors`](Reader::errors) give.
    #[inline]
    pub fn clear_findings(&mut self) {
        if !self.state.holds_back() {
            self.state.machine.comments.clear();
            self.state.errors.clear();
        }
    }

    /// Removes and gives the [`comments`](Reader::comments).
    pub fn take_comments(&mut self) -> Vec<Comment> {
        let count = self.comments().len();
        if count == 0 {
            Vec::new()
        } else {
            self.state.machine.comments.drain(..count).collect()
        }
    }

    /// Removes and gives the [`errors`](Reader::errors).
    pub fn take_errors(&mut self) -> Vec<Error> {
        let errors = self.errors().to_vec();
        if !errors.is_empty() {
            self.state.errors.clear();
        }
        errors
    }

    /// The input's `#lang`, once it has been read.
    pub fn language(&self) -> Option<Language> {
        self.state.language.clone()
    }

    /// As [`language`](Reader::language), without a copy.
    pub fn language_ref(&self) -> Option<&Language> {
        self.state.language.as_ref()
    }

    /// As [`set_context`](Reader::set_context), for [`Port::static_context`](crate::Port::static_context).
    pub fn set_static_context(&mut self, context: &'static dyn Any) {
        self.state.machine.env.static_context.set(Some(context));
    }

    /// Gives this reader's macros something to find in [`Port::context`](crate::Port::context).
    pub fn set_context(&mut self, context: Rc<dyn Any>) {
        self.state.machine.env.context.replace(Some(context));
    }
}

impl core::fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Reader")
            .field("position", &self.position())
            .finish_non_exhaustive()
    }
}
