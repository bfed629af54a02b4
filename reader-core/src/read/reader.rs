//! The public face of the machine: a whole text, or one that is fed in chunks.

use std::any::Any;
use std::io;
use std::rc::Rc;

use super::comment::Comment;
use super::machine::{Halt, Machine, Parser};
use crate::datum::{Arena, Builder, Datum, Store};
use crate::error::{Error, ErrorKind, TryGrow};
use crate::lang::Language;
use crate::source::{Decoder, Input};
use crate::span::{Location, Span};
use crate::syntax::{Dialect, Feature, Limit, Options};

/// How much of a line before the current datum stays available for error messages.
const CONTEXT: usize = 256;
const CHUNK: usize = 64 << 10;

/// Reads every datum of `text`. To keep the datums before an error, use a [`Reader`].
pub fn read_all<'a>(
    arena: &'a Arena,
    text: impl AsRef<[u8]>,
    options: &Options,
) -> Result<Vec<Datum<'a>>, Error> {
    let mut reader = Reader::new(text.as_ref(), options);
    let datums = reader.datums(arena).collect::<Result<_, _>>()?;
    reader.take_errors().into_iter().next().map_or(Ok(datums), Err)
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
    state: Box<State>,
    /// The text, when it is read in place.
    borrowed: Option<&'t [u8]>,
}

struct State {
    machine: Machine,
    decoder: Decoder,
    buffer: Vec<u8>,
    /// The offset of the buffer in the input.
    base: usize,
    is_complete: bool,
    /// Where the last datum ended.
    settled: usize,
    /// The arena of an unfinished datum, which this keeps from being reset or freed.
    pinned: Option<Rc<Store>>,
    /// Set while the machine runs, so that a macro's panic leaves no half-done step behind.
    is_running: bool,
    chunk: Vec<u8>,
}

fn decoder(options: &Options) -> Decoder {
    Decoder::new(options.encoding, options.dialect() == Dialect::Guile)
}

fn misuse(message: &str) -> Error {
    Error::new(ErrorKind::Misuse, message)
}

impl State {
    #[inline]
    fn input<'t>(buffer: &'t [u8], base: usize, is_complete: bool, borrowed: Option<&'t [u8]>) -> Input<'t> {
        Input { bytes: borrowed.unwrap_or(buffer), base, is_complete }
    }
}

impl<'t> Reader<'t> {
    /// A reader of the whole of `text`. UTF-8 is read in place.
    pub fn new(text: &'t (impl AsRef<[u8]> + ?Sized), options: &Options) -> Reader<'t> {
        Reader::incremental(options).with_text(text)
    }

    /// A reader that is given its input by [`feed`](Reader::feed) or [`read_from`](Reader::read_from).
    pub fn incremental(options: &Options) -> Reader<'static> {
        let state = State {
            machine: Machine::new(options),
            decoder: decoder(options),
            buffer: Vec::new(),
            base: 0,
            is_complete: false,
            settled: 0,
            pinned: None,
            is_running: false,
            chunk: Vec::new(),
        };
        Reader { state: Box::new(state), borrowed: None }
    }

    /// Starts over on a new fed input, keeping the reader's memory. An unfinished datum is dropped.
    pub fn restart(&mut self) {
        let state = &mut *self.state;
        state.machine.restart();
        state.decoder = decoder(&state.machine.link.options);
        state.machine.link.transcoded.set(None);
        state.buffer.clear();
        (state.base, state.settled, state.is_complete, state.is_running, state.pinned) =
            (0, 0, false, false, None);
        self.borrowed = None;
    }

    /// Drops an unfinished datum and any running macros. Reading goes on from where it had come.
    pub fn abandon(&mut self) {
        self.state.machine.abandon();
        self.state.pinned = None;
    }

    /// Makes datums on behalf of a suspended macro; at other times, as [`Arena::builder`] does.
    pub fn builder<'a>(&'a self, arena: &'a Arena) -> Builder<'a> {
        match &self.state.pinned {
            Some(store) if Rc::ptr_eq(store, &arena.0) => {
                Builder { store, notes: &self.state.machine.link.notes }
            }
            _ => arena.builder(),
        }
    }

    /// Starts over on the whole of `text`, keeping the reader's memory.
    pub fn with_text<'u>(self, text: &'u (impl AsRef<[u8]> + ?Sized)) -> Reader<'u> {
        let mut reader = Reader { state: self.state, borrowed: None };
        reader.set_text(text.as_ref());
        reader
    }

    /// As [`with_text`](Reader::with_text), for a text that lives as long as the last one.
    pub fn set_text(&mut self, text: &'t [u8]) {
        self.restart();
        self.borrowed = self.state.decoder.is_utf8(text).then_some(text);
        if self.borrowed.is_none()
            && let Err(error) = self.append(text, true)
        {
            self.state.buffer.clear();
            self.state.decoder.refusal = Some(error);
        }
        self.state.is_complete = true;
    }

    fn input(&self) -> Input<'_> {
        State::input(&self.state.buffer, self.state.base, self.state.is_complete, self.borrowed)
    }

    fn append(&mut self, chunk: &[u8], is_last: bool) -> Result<(), Error> {
        let state = &mut *self.state;
        if state.is_complete {
            return Err(misuse("the input is already finished"));
        }
        state
            .machine
            .link
            .options
            .limits
            .check(Limit::Memory, state.buffer.len().saturating_add(chunk.len()))?;
        state.decoder.decode(chunk, is_last, &mut state.buffer)?;
        state.machine.link.transcoded.set(state.decoder.foreign());
        state.is_complete = is_last;
        Ok(())
    }

    /// Adds a copy of `chunk` to the input. It may end anywhere, even inside a character.
    pub fn feed(&mut self, chunk: &[u8]) -> Result<(), Error> {
        if !self.state.is_complete {
            self.drop_used_text();
        }
        self.append(chunk, false)
    }

    /// Marks the end of fed input. Until then, a token such as `12` may still go on.
    pub fn finish(&mut self) -> Result<(), Error> {
        if self.state.is_complete { Ok(()) } else { self.append(&[], true) }
    }

    /// Removes the bytes that were fed but not consumed, for a host to put back on its port, and
    /// appends them to `out`. More can be fed afterwards, even after [`finish`](Reader::finish).
    ///
    /// It fails inside an unfinished datum, and for input that is transcoded or was not fed.
    pub fn take_back(&mut self, out: &mut Vec<u8>) -> Result<(), Error> {
        let state = &mut *self.state;
        if self.borrowed.is_some() || state.machine.is_mid_datum() || state.decoder.foreign().is_some() {
            return Err(misuse("only fed UTF-8 can be taken back, and only between datums"));
        }
        let consumed = state.machine.position - state.base;
        out.try_extend(&state.buffer[consumed..])?;
        out.try_extend(&state.decoder.take_held())?;
        state.buffer.truncate(consumed);
        state.machine.abandon();
        state.machine.link.lines.borrow_mut().forget_after(state.machine.position);
        state.is_complete = false;
        Ok(())
    }

    fn drop_used_text(&mut self) {
        let state = &mut *self.state;
        let machine = &state.machine;
        let mut needed = machine.frames.get(1).map_or(machine.position, |outermost| outermost.start);
        if machine.mode.has(Feature::KeepComments) || !machine.spliced.is_empty() {
            needed = needed.min(state.settled);
        }
        let used = needed.saturating_sub(state.base);
        // Moving the rest costs no more than what is dropped, which keeps feeding linear.
        if used < CONTEXT * 4 || used < state.buffer.len() - used {
            return;
        }
        let line_start = memchr::memrchr2(b'\n', b'\r', &state.buffer[used - CONTEXT..used]);
        let dropped = line_start.map_or(used, |newline| used - CONTEXT + newline + 1);
        let input = State::input(&state.buffer, state.base, false, None);
        machine.link.lines.borrow_mut().forget_before(input, state.base + dropped);
        state.buffer.drain(..dropped);
        state.base += dropped;
    }

    /// Reads on until a datum is complete or something is needed from the caller.
    ///
    /// A datum that was begun in one arena must be finished in it.
    pub fn poll<'a>(&mut self, arena: &'a Arena) -> Result<Progress<'a>, Error> {
        let (state, store) = (&mut *self.state, &arena.0);
        if std::mem::replace(&mut state.is_running, true) {
            state.machine.abandon();
        }
        let input = State::input(&state.buffer, state.base, state.is_complete, self.borrowed);
        let link = state.machine.link.clone();
        let refusal = state.decoder.refusal.take().map(|error| link.locate(input, error));
        let is_foreign =
            state.machine.is_mid_datum() && state.pinned.as_ref().is_none_or(|own| !Rc::ptr_eq(own, store));
        if let Some(error) =
            refusal.or_else(|| is_foreign.then(|| misuse("the unfinished datum is in another arena")))
        {
            state.is_running = false;
            return Err(error);
        }
        let held =
            store.size() + state.buffer.len() + state.machine.values.size() + state.machine.frames.size();
        store.heap.budget.set(link.options.limits.get(Limit::Memory).saturating_sub(held));
        if state.machine.position == 0 {
            store.heap.expect(input.bytes.len() * if link.options.has(Feature::Locations) { 4 } else { 2 });
        }
        let build = Builder { store, notes: &link.notes };
        let result = Parser { m: &mut state.machine, link: &link, store, build, input }.run();
        store.heap.budget.set(usize::MAX);
        state.is_running = false;
        state.pinned = state.machine.is_mid_datum().then(|| store.clone());
        match result {
            Ok(word) => {
                if state.machine.spliced.is_empty() {
                    state.settled = state.machine.position;
                }
                Ok(Progress::Datum(store.datum(word)))
            }
            Err(Halt::End) => Ok(Progress::End),
            Err(Halt::More) => Ok(Progress::NeedMore),
            Err(Halt::Suspended) => Ok(Progress::Suspended),
            Err(Halt::Error(error)) => Err(error),
        }
    }

    /// The next datum, or `None` at the end. Running out of fed input is a [`ErrorKind::Misuse`]
    /// here; [`poll`](Reader::poll) is for input that may not all be there yet.
    #[inline]
    pub fn read<'a>(&mut self, arena: &'a Arena) -> Result<Option<Datum<'a>>, Error> {
        match self.poll(arena)? {
            Progress::Datum(datum) => Ok(Some(datum)),
            Progress::End => Ok(None),
            Progress::NeedMore | Progress::Suspended => {
                Err(misuse("the read cannot go on without the caller; use `poll`"))
            }
        }
    }

    /// The remaining datums and errors, in order. It ends after an error that reading on cannot get past.
    pub fn datums<'r, 'a>(
        &'r mut self,
        arena: &'a Arena,
    ) -> impl Iterator<Item = Result<Datum<'a>, Error>> + use<'r, 'a, 't> {
        let mut is_stuck = false;
        std::iter::from_fn(move || {
            let item = if is_stuck { None } else { self.read(arena).transpose() };
            is_stuck |= matches!(&item, Some(Err(error)) if error.is_fatal());
            item
        })
    }

    /// The next datum of a stream, or `None` at its end. It returns as soon as the datum is
    /// complete, and keeps any further bytes that it was given for the next call.
    pub fn read_from<'a>(
        &mut self,
        arena: &'a Arena,
        stream: &mut impl io::Read,
    ) -> Result<Option<Datum<'a>>, Error> {
        loop {
            match self.poll(arena)? {
                Progress::Datum(datum) => return Ok(Some(datum)),
                Progress::End => return Ok(None),
                Progress::Suspended => return Err(misuse("a macro suspended the read; use `poll`")),
                Progress::NeedMore => self.feed_from(stream)?,
            }
        }
    }

    /// Feeds what one `read` of `stream` gives, or finishes the input if the stream has ended.
    pub fn feed_from(&mut self, stream: &mut impl io::Read) -> Result<(), Error> {
        let mut chunk = std::mem::take(&mut self.state.chunk);
        chunk.resize(CHUNK, 0);
        let fed = match stream.read(&mut chunk) {
            Ok(0) => self.finish(),
            Ok(count) => self.feed(&chunk[..count]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(()),
            Err(error) => Err(error.into()),
        };
        self.state.chunk = chunk;
        fed
    }

    /// The bytes consumed so far: after a datum, exactly up to its end. Like every offset, it counts
    /// the text as UTF-8, after any transcoding.
    pub fn position(&self) -> usize {
        self.state.machine.position
    }

    /// The line and column of an offset in [`held`](Reader::held).
    pub fn location(&self, offset: usize) -> Option<Location> {
        self.state.machine.link.lines.borrow_mut().locate(self.input(), offset)
    }

    /// The text that the reader still has: all of a whole text; of fed input, at least the last
    /// datum and its comments, until the next feed.
    pub fn held(&self) -> Span {
        Span::new(self.state.base, self.input().end())
    }

    /// The spelling of a span in [`held`](Reader::held).
    pub fn text(&self, span: Span) -> Option<&[u8]> {
        let input = self.input();
        input.bytes.get(span.start.checked_sub(input.base)?..span.end.checked_sub(input.base)?)
    }

    /// The comments read since the last call, in order; see [`Feature::KeepComments`].
    pub fn take_comments(&mut self) -> Vec<Comment> {
        if self.holds_back() { Vec::new() } else { std::mem::take(&mut self.state.machine.comments) }
    }

    /// The errors recovered from since the last call; see [`Feature::Recover`].
    pub fn take_errors(&mut self) -> Vec<Error> {
        if self.holds_back() { Vec::new() } else { self.state.machine.link.errors.take() }
    }

    /// An unfinished datum may be read again or turn out to be a comment, so its findings wait.
    fn holds_back(&self) -> bool {
        self.state.machine.frames.len > 1
    }

    /// The input's `#lang`, once it has been read.
    pub fn language(&self) -> Option<Language> {
        self.state.machine.link.language.borrow().clone()
    }

    /// Gives this reader's macros something to find in [`Port::context`](crate::Port::context).
    pub fn set_context(&mut self, context: Rc<dyn Any>) {
        self.state.machine.link.context.replace(Some(context));
    }
}

impl std::fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reader").field("position", &self.position()).finish_non_exhaustive()
    }
}
