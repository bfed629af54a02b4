//! The machine's state and its main loop. It can stop between any two bytes and go on later.

use core::cell::Cell;

use crate::allocation::{Buffer, Local, Metered};

use super::call::Invocation;
use super::comment::Comment;
use super::frame::{Frame, Kind, Stack, State};
use super::graph::Labels;
use super::lull::Lull;
use super::recover::Recovery;
use super::search::Searches;
use crate::datum::{Builder, Word, Workspace, splice_chains};
use crate::error::{Error, ErrorKind, Full};
use crate::extension::{Link, Ticket};
use crate::number::quick::Recent;
use crate::source::{Input, More};
use crate::span::{Shape, Span};
use crate::syntax::{Feature, Limit, Mode, Options, Syntax, owners};

/// How many compiled modes are kept for reuse.
const MODES_KEPT: usize = 16;

/// Why the machine stopped without a datum.
pub(super) enum Halt {
    More,
    Suspended,
    End,
    Error(Error),
}

impl From<More> for Halt {
    fn from(_: More) -> Halt {
        Halt::More
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Error(error)
    }
}

impl From<Full> for Halt {
    fn from(full: Full) -> Halt {
        Halt::Error(full.into())
    }
}

/// The result of one step: perhaps a finished datum.
pub(super) type Flow = Result<Option<Word>, Halt>;

pub(super) struct Machine {
    pub link: Local<Link>,
    pub position: usize,
    /// Where the text starts after any byte-order mark, once that is known.
    pub origin: Option<usize>,
    /// Whether the input is the rest of a port, and so does not begin where a file begins.
    pub is_continuation: bool,
    pub values: Stack<Word>,
    /// Never empty during a read: the root is at the bottom.
    pub frames: Stack<Frame>,
    pub mode: Local<Mode>,
    pub saved_modes: Buffer<Local<Mode>>,
    pub first_mode: Local<Mode>,
    known_modes: Buffer<Local<Mode>>,
    pub numbers: Recent,
    /// Set to compare the general dispatch with the fast loop.
    pub shuns_fast_loop: bool,
    pub lull: Lull,
    pub labels: Labels,
    pub invocations: Buffer<Invocation>,
    /// Datums that a macro has spliced in, last first, to be delivered before any more is read.
    pub spliced: Buffer<Word>,
    /// The start character of a nested read.
    pub injected: Option<char>,
    pub searches: Searches,
    /// The offset after a `#` whose macro has declined.
    pub declined: Option<usize>,
    /// Where the datum being delivered starts.
    pub last_start: usize,
    /// The datum being delivered has been seen to have nothing attached after it.
    pub is_postfix_done: bool,
    pub text: Buffer<u8>,
    pub filled: Cell<usize>,
    pub comments: Buffer<Comment>,
    pub recovery: Recovery,
}

impl Machine {
    pub fn new(options: &Options, allocator: &Metered) -> Result<Machine, Full> {
        let mode = Local::new(Mode::new(options.syntax.clone()), allocator.source())?;
        // A reader can be made under any limit, so that its first read can report a limit that is too low.
        let root_only =
            allocator.ignoring_limit(|| Buffer::collect([Frame::default()], allocator))?;
        Ok(Machine {
            link: Local::new(Link::new(options.clone(), allocator), allocator.source())?,
            position: 0,
            origin: None,
            is_continuation: false,
            values: Stack::new(allocator),
            frames: Stack {
                room: root_only,
                len: 1,
            },
            first_mode: mode.clone(),
            mode,
            saved_modes: Buffer::new(allocator),
            known_modes: Buffer::new(allocator),
            numbers: Recent::EMPTY,
            shuns_fast_loop: false,
            lull: Lull::default(),
            labels: Labels::new(allocator),
            invocations: Buffer::new(allocator),
            spliced: Buffer::new(allocator),
            injected: None,
            searches: Searches::new(),
            declined: None,
            last_start: 0,
            is_postfix_done: false,
            text: Buffer::new(allocator),
            filled: Cell::new(0),
            comments: Buffer::new(allocator),
            recovery: Recovery::default(),
        })
    }

    /// Gives back the memory that it is not using.
    pub fn trim(&mut self) {
        self.values.trim();
        self.frames.trim();
        if !self.is_mid_datum() {
            self.labels = Labels::new(&self.link.allocator);
            self.link.notes.begin(0);
        }
        self.saved_modes.trim();
        self.known_modes.take();
        self.link.ordinary_mode.take();
        self.link.first_modes.take();

        self.invocations.trim();
        self.spliced.trim();
        self.text.take();
        self.comments.trim();
        self.link.notes.trim();
        self.link.errors.borrow_mut().trim();
        self.link.sequel_datums.borrow_mut().trim();
        self.link.lines.borrow_mut().trim();
    }

    /// Whether the machine holds words of a datum that is not finished.
    #[inline]
    pub fn is_mid_datum(&self) -> bool {
        self.frames.len > 1 || !self.spliced.is_empty()
    }

    /// Drops any unfinished datum, without touching its arena.
    #[inline]
    pub fn abandon(&mut self) {
        if self.is_mid_datum() {
            self.drop_datum();
        }
        self.is_postfix_done = false;
        (self.injected, self.declined) = (None, None);
        self.link.has_ended.set(false);
        self.searches.clear();
    }

    pub fn drop_datum(&mut self) {
        for frame in self.frames.iter().rev() {
            let invocation = self.invocations.pop_if(|_| frame.kind == Kind::Macro);
            let saved = self
                .saved_modes
                .pop_if(|_| frame.flags & Frame::SAVED_MODE != 0);
            if let Some(outer) = saved.or(invocation.and_then(|invocation| invocation.outer_mode)) {
                self.mode = outer;
            }
        }
        self.invocations.clear();
        (self.frames.len, self.values.len) = (1, 0);
        self.spliced.clear();
        self.link.exchange.forget_after(Ticket::default());
        self.link.sequel_datums.borrow_mut().clear();
        self.link.sequel.take();
        self.link.notes.begin(u64::MAX);
    }

    /// Makes ready for another input.
    #[inline]
    pub fn restart(&mut self) {
        self.abandon();
        self.lull = Lull::default();
        (self.position, self.origin) = (0, None);
        self.is_continuation = false;
        if !Local::ptr_eq(&self.mode, &self.first_mode) {
            self.mode = self.first_mode.clone();
        }
        self.filled.set(0);
        self.comments.clear();
        self.recovery = Recovery::default();
        self.link.lines.borrow_mut().restart();
        self.link.errors.borrow_mut().restart();
        if self.link.language.borrow().is_some() {
            self.link.language.take();
        }
        self.link.transcoded.set(None);
    }

    /// Whether the next token may be read by the scan table alone.
    #[inline]
    pub fn is_ordinary(&self) -> bool {
        self.frames[self.frames.len - 1].state <= State::AfterDot
            && self.mode.scan.is_usable
            && self.origin.is_some()
            && self.injected.is_none()
            && !self.recovery.is_repairing()
            && !self.shuns_fast_loop
    }

    pub fn mode_for(&mut self, syntax: Syntax) -> Result<Local<Mode>, Full> {
        if let Some(mode) = [&self.mode]
            .into_iter()
            .chain(self.known_modes.iter())
            .find(|mode| mode.syntax.is(&syntax))
        {
            return Ok(mode.clone());
        }
        if self.known_modes.len() == MODES_KEPT {
            self.known_modes.remove(0);
        }
        syntax.readtable.check()?;
        let mode = Local::new(Mode::new(syntax), self.link.allocator.source())?;
        self.known_modes.try_push(mode.clone())?;
        Ok(mode)
    }
}

/// The machine at work on some input, for one arena.
pub(super) struct Parser<'a> {
    pub machine: &'a mut Machine,
    pub link: &'a Local<Link>,
    pub store: &'a Local<Workspace>,
    pub build: Builder<'a>,
    pub input: Input<'a>,
}

impl Parser<'_> {
    /// Runs until a top-level datum is complete.
    #[inline]
    pub fn run(&mut self) -> Result<Word, Halt> {
        if !self.machine.is_mid_datum() {
            if self.link.has_ended.get() {
                return Err(Halt::End);
            }
            self.link.notes.begin(self.store.heap.next_address());
            self.machine.labels.clear();
            // Anything that may start a byte-order mark is left to the general dispatch.
            if self.machine.origin.is_none() && self.input.from(0).first().is_some_and(u8::is_ascii)
            {
                self.machine.origin = Some(0);
            }
        }
        let mut flow = Ok(None);
        loop {
            flow = match flow {
                Ok(None) => self.step(),
                Ok(Some(word))
                    if self.machine.frames.len == 1
                        && word != Word::MISSING
                        && !self.awaits_postfix() =>
                {
                    match self.finish(word) {
                        Ok(word)
                            if self.machine.mode.grammar.bang.eof_ends_input
                                && self.store.heap.bare(word) == Word::EOF =>
                        {
                            self.link.has_ended.set(true);
                            return Err(Halt::End);
                        }
                        Ok(word) => return Ok(word),
                        Err(error) => Err(error.into()),
                    }
                }
                Ok(Some(word)) => self.deliver(word),
                Err(Halt::Error(error)) => Ok(self.fail(error)?),
                Err(halt) => return Err(halt),
            };
        }
    }

    #[inline(always)]
    fn step(&mut self) -> Flow {
        let state = self.top().state;
        if state == State::Runnable {
            return self.resume_macro();
        } else if let Some(word) = self.machine.spliced.pop() {
            return Ok(Some(word));
        }
        if self.machine.is_ordinary() && self.machine.searches.is_empty() {
            if let Some(word) = self.run_fast() {
                return Ok(Some(word));
            } else if self.machine.must_wait(self.input) {
                return Err(Halt::More);
            }
        }
        let flow = self.read_token();
        if !matches!(flow, Err(Halt::More)) {
            self.machine.searches.clear();
        }
        flow
    }

    #[inline]
    fn finish(&mut self, mut word: Word) -> Result<Word, Error> {
        self.machine.recovery.end_form();
        self.machine.is_postfix_done = false;
        self.resolve_labels(0, 0)?;
        if self.link.notes.has_chains.get() {
            word = splice_chains(self.build, word)?;
        }
        if self.machine.labels.has_looked_ahead {
            self.link
                .notes
                .has_cycles
                .set(self.store.datum(word).sharing()?.has_cycles());
        }
        self.store.notes.copy_sharing(&self.link.notes)?;
        Ok(word)
    }

    /// Recovers from an error, or hands it to the macro that was reading, or gives up the datum.
    #[cold]
    fn fail(&mut self, error: Error) -> Result<Option<Word>, Error> {
        let here = Span::new(self.machine.position, self.machine.position);
        let is_cut_short = error.is_incomplete();
        let Err(error) = self.link.report(self.input, error.or_at(here)) else {
            if is_cut_short {
                self.machine.recovery.close_quietly_at(here.end);
            }
            return Ok(Some(Word::MISSING));
        };
        let error = error.or_at(here);
        self.unwind_to(self.scope_depth());
        self.machine.spliced.clear();
        self.machine.injected = None;
        if self.top().kind != Kind::Macro {
            self.link.sequel_datums.borrow_mut().clear();
            return Err(self.link.locate(self.input, error));
        }
        self.answer(Err(error));
        Ok(None)
    }

    /// How many frames there are up to and with the innermost macro, or the root.
    pub fn scope_depth(&self) -> usize {
        self.machine
            .invocations
            .last()
            .map_or(1, |invocation| invocation.depth)
    }

    /// Drops the frames above `depth`, none of which may be a macro's.
    pub fn unwind_to(&mut self, depth: usize) {
        while self.machine.frames.len > depth {
            if self.top().kind == Kind::Label {
                self.define_label(Word::EMPTY_LIST);
            }
            self.pop_frame();
        }
    }

    #[inline]
    pub fn top(&self) -> Frame {
        self.machine.frames[self.machine.frames.len - 1]
    }

    #[inline]
    pub fn top_mut(&mut self) -> &mut Frame {
        let last = self.machine.frames.len - 1;
        &mut self.machine.frames[last]
    }

    /// The values of the top frame.
    #[inline]
    pub fn parts(&self) -> &[Word] {
        &self.machine.values[self.top().base as usize..]
    }

    #[inline]
    pub fn push_value(&mut self, word: Word) -> Result<(), Full> {
        if word.is(crate::datum::Immediate::Placeholder) {
            self.top_mut().flags |= Frame::HOLED;
        }
        self.machine.values.push(word)
    }

    /// Opens a frame with its first values.
    pub fn push_frame(
        &mut self,
        kind: Kind,
        state: State,
        shape: Shape,
        start: usize,
        values: &[Word],
    ) -> Flow {
        let limits = &self.link.options.limits;
        limits
            .check(Limit::Nesting, self.machine.frames.len)
            .map_err(|error| error.at(self.span_from(start)))?;
        self.machine.values.reserve(values.len())?;
        self.machine.frames.push(Frame::new(
            kind,
            state,
            shape as u8,
            self.machine.values.len,
            start,
        ))?;
        values.iter().try_for_each(|&word| self.push_value(word))?;
        Ok(None)
    }

    /// Reads in `mode` until the top frame is popped.
    pub fn enter_mode(&mut self, mode: Local<Mode>) -> Result<(), Full> {
        self.machine
            .saved_modes
            .try_push(self.machine.mode.clone())?;
        self.machine.mode = mode;
        self.top_mut().flags |= Frame::SAVED_MODE;
        Ok(())
    }

    /// Drops the top frame and its values.
    #[inline]
    pub fn pop_frame(&mut self) -> Frame {
        let frame = self.top();
        self.machine.frames.len -= 1;
        self.machine.values.len = frame.base as usize;
        self.machine.last_start = frame.start;
        if frame.flags & Frame::SAVED_MODE != 0
            && let Some(outer) = self.machine.saved_modes.pop()
        {
            self.machine.mode = outer;
        }
        frame
    }

    #[inline]
    pub fn span_from(&self, start: usize) -> Span {
        Span::new(start, self.machine.position)
    }

    /// `word` with the place from `start` to here, if locations are on.
    #[inline]
    pub fn locate(&self, word: Word, start: usize, shape: Shape) -> Result<Word, Full> {
        if self.machine.mode.has(Feature::Locations) {
            self.build.located_word(word, self.span_from(start), shape)
        } else {
            Ok(word)
        }
    }

    /// Finishes a datum that started at `start` and ends here.
    #[inline]
    pub fn atom(&self, word: Word, start: usize) -> Flow {
        Ok(Some(self.locate(word, start, Shape::Round)?))
    }

    /// An error about the text from `start` to here.
    #[cold]
    pub fn error(&self, kind: ErrorKind, start: usize, message: impl AsRef<str>) -> Halt {
        Error::of(kind, message).at(self.span_from(start)).into()
    }

    /// The error for a token that the end of the input cut short.
    #[cold]
    pub fn cut_short(&mut self, start: usize, message: impl AsRef<str>) -> Halt {
        self.machine.position = self.input.end();
        Error::of(ErrorKind::UnexpectedEnd, message)
            .at(self.span_from(start))
            .into()
    }

    /// The error for a form whose feature is off. It names the dialects that have the form.
    #[cold]
    pub fn disabled(&self, feature: Feature, start: usize, what: &str) -> Halt {
        let own = self.machine.mode.grammar;
        let is_foreign =
            !own.features.has(feature) && !own.sharp.iter().any(|row| row.needs == Some(feature));
        let message = match owners(|other| other.features.has(feature)).filter(|_| is_foreign) {
            Some(owners) => message!("{what} is {owners} syntax, not {}", own.title),
            None => message!(
                "{what} is switched off; see the `{}` option",
                feature.name()
            ),
        };
        self.error(ErrorKind::Disabled, start, message)
    }

    /// Counts `amount` towards [`Limit::Fill`].
    pub fn charge_fill(&self, amount: usize) -> Result<(), Error> {
        let filled = self.machine.filled.get().saturating_add(amount);
        self.link
            .options
            .limits
            .check(Limit::Fill, filled)
            .map(|()| self.machine.filled.set(filled))
    }
}
