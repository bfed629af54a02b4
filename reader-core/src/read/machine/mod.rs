//! The machine's state and its main loop. It can stop between any two bytes and go on later.

mod deliver;
pub(super) mod dispatch;
pub(super) mod frame;
mod macros;
pub(super) mod search;

use core::cell::Cell;

use crate::allocation::{Buffer, Local, Metered};

use crate::datum::{Builder, Word, Workspace, splice_chains};
use crate::error::{AllocFailure, Error, ErrorKind};
use crate::extension::{Environment, Ticket};
use crate::number::quick::NumberCache;
use crate::read::constructs::comment::Comment;
use crate::read::constructs::label::Labels;
use crate::read::input::partial_token::PartialToken;
use crate::read::machine::frame::{Frame, Kind, Stack, State};
use crate::read::machine::macros::Invocation;
use crate::read::machine::search::Searches;
use crate::read::recovery::Recovery;
use crate::source::{Input, More};
use crate::span::{Shape, Span};
use crate::syntax::{Feature, Limit, Mode, Options, Syntax, dialects_with};

/// How many compiled modes are kept for reuse.
const MODES_KEPT: usize = 16;

/// Why the machine stopped without a datum.
pub(crate) enum Stop {
    More,
    Suspended,
    End,
    Error(Error),
}

impl From<More> for Stop {
    fn from(_: More) -> Stop {
        Stop::More
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Error(error)
    }
}

impl From<AllocFailure> for Stop {
    fn from(full: AllocFailure) -> Stop {
        Stop::Error(full.into())
    }
}

/// The result of one step: perhaps a finished datum.
pub(crate) type Step = Result<Option<Word>, Stop>;

pub(crate) struct Machine {
    pub env: Local<Environment>,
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
    pub numbers: NumberCache,
    /// Set to compare the general dispatch with the fast loop.
    pub fast_loop_disabled: bool,
    pub partial_token: PartialToken,
    pub labels: Labels,
    pub invocations: Buffer<Invocation>,
    /// Datums that a macro has spliced in, last first, to be delivered before any more is read.
    pub spliced: Buffer<Word>,
    /// The start character of a nested read.
    pub start_char: Option<char>,
    pub searches: Searches,
    /// The offset after a `#` whose macro has declined.
    pub declined: Option<usize>,
    /// Where the datum being delivered starts.
    pub last_start: usize,
    /// The datum being delivered has been seen to have nothing attached after it.
    pub is_postfix_done: bool,
    pub text: Buffer<u8>,
    pub fill_used: Cell<usize>,
    pub comments: Buffer<Comment>,
    pub recovery: Recovery,
}

impl Machine {
    pub fn new(options: &Options, allocator: &Metered) -> Result<Machine, AllocFailure> {
        let mode = Local::new(Mode::new(options.syntax.clone()), allocator.source())?;
        // A reader can be made under any limit, so that its first read can report a limit that is too low.
        let root_only =
            allocator.ignoring_limit(|| Buffer::collect([Frame::default()], allocator))?;
        Ok(Machine {
            env: Local::new(
                Environment::new(options.clone(), allocator),
                allocator.source(),
            )?,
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
            numbers: NumberCache::EMPTY,
            fast_loop_disabled: false,
            partial_token: PartialToken::default(),
            labels: Labels::new(allocator),
            invocations: Buffer::new(allocator),
            spliced: Buffer::new(allocator),
            start_char: None,
            searches: Searches::new(),
            declined: None,
            last_start: 0,
            is_postfix_done: false,
            text: Buffer::new(allocator),
            fill_used: Cell::new(0),
            comments: Buffer::new(allocator),
            recovery: Recovery::default(),
        })
    }

    /// Gives back the memory that it is not using.
    pub fn trim(&mut self) {
        self.values.trim();
        self.frames.trim();
        if !self.is_mid_datum() {
            self.labels = Labels::new(&self.env.allocator);
            self.env.graph.begin(0);
        }
        self.saved_modes.trim();
        self.known_modes.take();
        self.env.ordinary_mode.take();
        self.env.first_modes.take();

        self.invocations.trim();
        self.spliced.trim();
        self.text.take();
        self.comments.trim();
        self.env.graph.trim();
        self.env.errors.borrow_mut().trim();
        self.env.queued_datums.borrow_mut().trim();
        self.env.lines.borrow_mut().trim();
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
        (self.start_char, self.declined) = (None, None);
        self.env.has_ended.set(false);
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
        self.env.exchange.forget_after(Ticket::default());
        self.env.queued_datums.borrow_mut().clear();
        self.env.next_syntax.take();
        self.env.graph.begin(u64::MAX);
    }

    /// Makes ready for another input.
    #[inline]
    pub fn restart(&mut self) {
        self.abandon();
        self.partial_token = PartialToken::default();
        (self.position, self.origin) = (0, None);
        self.is_continuation = false;
        if !Local::ptr_eq(&self.mode, &self.first_mode) {
            self.mode = self.first_mode.clone();
        }
        self.fill_used.set(0);
        self.comments.clear();
        self.recovery = Recovery::default();
        self.env.lines.borrow_mut().restart();
        self.env.errors.borrow_mut().restart();
        if self.env.language.borrow().is_some() {
            self.env.language.take();
        }
        self.env.transcoded.set(None);
    }

    /// Whether the next token may be read by the scan table alone.
    #[inline]
    pub fn is_ordinary(&self) -> bool {
        self.frames[self.frames.len - 1].state <= State::AfterDot
            && self.mode.scan.is_usable
            && self.origin.is_some()
            && self.start_char.is_none()
            && !self.recovery.is_repairing()
            && !self.fast_loop_disabled
    }

    pub fn mode_for(&mut self, syntax: Syntax) -> Result<Local<Mode>, AllocFailure> {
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
        let mode = Local::new(Mode::new(syntax), self.env.allocator.source())?;
        self.known_modes.try_push(mode.clone())?;
        Ok(mode)
    }
}

/// The machine at work on some input, for one arena.
pub(crate) struct Parser<'a> {
    pub machine: &'a mut Machine,
    pub env: &'a Local<Environment>,
    pub store: &'a Local<Workspace>,
    pub build: Builder<'a>,
    pub input: Input<'a>,
}

impl Parser<'_> {
    /// Runs until a top-level datum is complete.
    #[inline]
    pub fn run(&mut self) -> Result<Word, Stop> {
        if !self.machine.is_mid_datum() {
            if self.env.has_ended.get() {
                return Err(Stop::End);
            }
            self.env.graph.begin(self.store.heap.next_address());
            self.machine.labels.clear();
            // Anything that may start a byte-order mark is left to the general dispatch.
            if self.machine.origin.is_none() && self.input.from(0).first().is_some_and(u8::is_ascii)
            {
                self.machine.origin = Some(0);
            }
        }
        let mut step = Ok(None);
        loop {
            step = match step {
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
                            self.env.has_ended.set(true);
                            return Err(Stop::End);
                        }
                        Ok(word) => return Ok(word),
                        Err(error) => Err(error.into()),
                    }
                }
                Ok(Some(word)) => self.deliver(word),
                Err(Stop::Error(error)) => Ok(self.fail(error)?),
                Err(stop) => return Err(stop),
            };
        }
    }

    #[inline(always)]
    fn step(&mut self) -> Step {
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
                return Err(Stop::More);
            }
        }
        let step = self.read_token();
        if !matches!(step, Err(Stop::More)) {
            self.machine.searches.clear();
        }
        step
    }

    #[inline]
    fn finish(&mut self, mut word: Word) -> Result<Word, Error> {
        self.machine.recovery.end_form();
        self.machine.is_postfix_done = false;
        self.resolve_labels(0, 0)?;
        if self.env.graph.has_chains.get() {
            word = splice_chains(self.build, word)?;
        }
        if self.machine.labels.has_looked_ahead {
            self.env
                .graph
                .has_cycles
                .set(self.store.datum(word).sharing()?.has_cycles());
        }
        self.store.graph.copy_sharing(&self.env.graph)?;
        Ok(word)
    }

    /// Recovers from an error, or hands it to the macro that was reading, or gives up the datum.
    #[cold]
    fn fail(&mut self, error: Error) -> Result<Option<Word>, Error> {
        let here = Span::new(self.machine.position, self.machine.position);
        let is_cut_short = error.is_incomplete();
        let Err(error) = self.env.report(self.input, error.or_at(here)) else {
            if is_cut_short {
                self.machine.recovery.close_quietly_at(here.end);
            }
            return Ok(Some(Word::MISSING));
        };
        let error = error.or_at(here);
        self.unwind_to(self.scope_depth());
        self.machine.spliced.clear();
        self.machine.start_char = None;
        if self.top().kind != Kind::Macro {
            self.env.queued_datums.borrow_mut().clear();
            return Err(self.env.locate(self.input, error));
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
    pub fn push_value(&mut self, word: Word) -> Result<(), AllocFailure> {
        if word.is(crate::datum::Immediate::Placeholder) {
            self.top_mut().flags |= Frame::HAS_PLACEHOLDER;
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
    ) -> Step {
        let limits = &self.env.options.limits;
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
    pub fn enter_mode(&mut self, mode: Local<Mode>) -> Result<(), AllocFailure> {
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
    pub fn locate(&self, word: Word, start: usize, shape: Shape) -> Result<Word, AllocFailure> {
        if self.machine.mode.has(Feature::Locations) {
            self.build.located_word(word, self.span_from(start), shape)
        } else {
            Ok(word)
        }
    }

    /// Finishes a datum that started at `start` and ends here.
    #[inline]
    pub fn atom(&self, word: Word, start: usize) -> Step {
        Ok(Some(self.locate(word, start, Shape::Round)?))
    }

    /// An error about the text from `start` to here.
    #[cold]
    pub fn error(&self, kind: ErrorKind, start: usize, message: impl AsRef<str>) -> Stop {
        Error::of(kind, message).at(self.span_from(start)).into()
    }

    /// The error for a token that the end of the input cut short.
    #[cold]
    pub fn cut_short(&mut self, start: usize, message: impl AsRef<str>) -> Stop {
        self.machine.position = self.input.end();
        Error::of(ErrorKind::UnexpectedEnd, message)
            .at(self.span_from(start))
            .into()
    }

    /// The error for a form whose feature is off. It names the dialects that have the form.
    #[cold]
    pub fn disabled(&self, feature: Feature, start: usize, what: &str) -> Stop {
        let own = self.machine.mode.grammar;
        let is_foreign =
            !own.features.has(feature) && !own.sharp.iter().any(|row| row.needs == Some(feature));
        let message =
            match dialects_with(|other| other.features.has(feature)).filter(|_| is_foreign) {
                Some(dialects) => message!("{what} is {dialects} syntax, not {}", own.title),
                None => message!(
                    "{what} is switched off; see the `{}` option",
                    feature.name()
                ),
            };
        self.error(ErrorKind::Disabled, start, message)
    }

    /// Counts `amount` towards [`Limit::Fill`].
    pub fn charge_fill(&self, amount: usize) -> Result<(), Error> {
        let fill_used = self.machine.fill_used.get().saturating_add(amount);
        self.env
            .options
            .limits
            .check(Limit::Fill, fill_used)
            .map(|()| self.machine.fill_used.set(fill_used))
    }
}
