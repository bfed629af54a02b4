//! What the machine remembers between runs, grouped by how long it lives.
//!
//! Each group has one `reset`, which ends that lifetime. It names every field, so a new one cannot be forgotten.

use core::cell::Cell;

use super::frame::{Frame, Kind};
use super::macros::Invocation;
use super::modes::ModeCache;
use super::search::Searches;
use super::stack::Stack;
use crate::allocation::{AllocFailure, Buffer, Local, Metered};
use crate::datum::Word;
use crate::extension::Environment;
use crate::number::quick::NumberCache;
use crate::read::constructs::comment::Comment;
use crate::read::constructs::label::Labels;
use crate::read::input::partial_token::PartialToken;
use crate::read::recovery::Recovery;
use crate::syntax::{Mode, Options};

/// The machine's state. The fields outside the three groups live as long as the reader.
pub(crate) struct Machine {
    pub input: InputState,
    pub datum: DatumState,
    pub token: TokenState,
    pub modes: ModeCache,
    /// The numbers that the fast loop has read lately. An entry is good for any input and any arena.
    pub numbers: NumberCache,
    /// Room for the decoded text of one token. Its contents mean nothing once that token has been read.
    pub scratch: Buffer<u8>,
    /// Leaves every token to the dispatch, so that tests can compare the fast loop with it.
    pub fast_loop_disabled: bool,
}

/// What lasts until the reader is given another input.
pub(crate) struct InputState {
    /// The offset of the next byte to read. During a run, `Parser::position` holds it instead.
    pub position: usize,
    /// Where the text starts after any byte-order mark. It is `None` until the first bytes have been seen.
    pub origin: Option<usize>,
    /// Whether the input is the rest of a port, and so does not begin where a file begins.
    pub is_continuation: bool,
    /// The syntax in force, compiled. A directive changes it for good, and a frame may change it while it is open.
    pub mode: Local<Mode>,
    /// How much of [`Limit::Fill`](crate::Limit::Fill) has been used. A reset of the arena may renew it.
    pub fill_used: Cell<usize>,
    /// The comments that have been kept and not yet taken, in order.
    pub comments: Buffer<Comment>,
    pub recovery: Recovery,
}

/// What lasts until a top-level datum is finished or dropped. Its words belong to that datum's arena.
pub(crate) struct DatumState {
    /// The constructs that are open, outermost first. The root is always at the bottom.
    pub frames: Stack<Frame>,
    /// The parts that those constructs have so far. A frame's own parts start at its `base`.
    pub values: Stack<Word>,
    /// For each frame with the flag [`Frame::SAVED_MODE`], the mode to go back to when it closes.
    pub saved_modes: Buffer<Local<Mode>>,
    /// For each frame of kind [`Kind::Macro`], the macro that is running.
    pub invocations: Buffer<Invocation>,
    /// The datums that a macro has spliced in, last first. They are delivered before any more text is read.
    pub spliced: Buffer<Word>,
    /// The `#n=` labels. Those of a finished datum stay here until the next datum begins.
    pub labels: Labels,
    /// Where the datum that is being delivered starts.
    pub last_start: usize,
    /// Whether the datum that is being delivered has been seen to have no `.field` or `(arguments)` after it.
    pub is_postfix_done: bool,
}

/// What lasts until the current token has been read.
#[derive(Default)]
pub(crate) struct TokenState {
    /// The token's first character, if a nested read has supplied it in place of the input.
    pub start_char: Option<char>,
    /// The offset after the token's first character, if a macro has declined the token.
    pub declined: Option<usize>,
    /// How far the searches for the token's end had come when the input ran out.
    pub searches: Searches,
    pub partial_token: PartialToken,
}

impl Machine {
    pub fn new(options: &Options, allocator: &Metered) -> Result<Machine, AllocFailure> {
        let modes = ModeCache::new(options.syntax.clone(), allocator)?;
        Ok(Machine {
            input: InputState::new(modes.initial.clone(), allocator),
            datum: DatumState::new(allocator)?,
            token: TokenState::default(),
            modes,
            numbers: NumberCache::EMPTY,
            scratch: Buffer::new(allocator),
            fast_loop_disabled: false,
        })
    }

    /// Whether the machine holds words of a datum that is not finished.
    #[inline]
    pub fn is_mid_datum(&self) -> bool {
        self.datum.frames.len > 1 || !self.datum.spliced.is_empty()
    }

    /// Drops any unfinished datum and token. Reading goes on from the position.
    #[inline]
    pub fn abandon(&mut self, env: &Environment) {
        if self.is_mid_datum() {
            self.datum.reset(&mut self.input.mode);
            env.datum.reset();
        }
        self.token.reset();
        env.input.has_ended.set(false);
    }

    /// Gives back the memory that it is not using.
    pub fn trim(&mut self) {
        if !self.is_mid_datum() {
            self.datum.labels = Labels::new(self.scratch.allocator());
        }
        self.datum.frames.trim();
        self.datum.values.trim();
        self.datum.saved_modes.trim();
        self.datum.invocations.trim();
        self.datum.spliced.trim();
        self.input.comments.trim();
        self.modes.trim();
        self.scratch.take();
    }
}

impl InputState {
    pub fn new(mode: Local<Mode>, allocator: &Metered) -> InputState {
        InputState {
            position: 0,
            origin: None,
            is_continuation: false,
            mode,
            fill_used: Cell::new(0),
            comments: Buffer::new(allocator),
            recovery: Recovery::default(),
        }
    }

    /// Makes ready for another input, which starts in `initial_mode`.
    #[inline]
    pub fn reset(&mut self, initial_mode: &Local<Mode>) {
        let InputState {
            position,
            origin,
            is_continuation,
            mode,
            fill_used,
            comments,
            recovery,
        } = self;
        *position = 0;
        *origin = None;
        *is_continuation = false;
        if !Local::ptr_eq(mode, initial_mode) {
            *mode = initial_mode.clone();
        }
        fill_used.set(0);
        comments.clear();
        *recovery = Recovery::default();
    }
}

impl DatumState {
    fn new(allocator: &Metered) -> Result<DatumState, AllocFailure> {
        // A reader can be made under any limit, so that its first read can report a limit that is too low.
        let root_only =
            allocator.ignoring_limit(|| Buffer::collect([Frame::default()], allocator))?;
        Ok(DatumState {
            frames: Stack {
                room: root_only,
                len: 1,
            },
            values: Stack::new(allocator),
            saved_modes: Buffer::new(allocator),
            invocations: Buffer::new(allocator),
            spliced: Buffer::new(allocator),
            labels: Labels::new(allocator),
            last_start: 0,
            is_postfix_done: false,
        })
    }

    /// Drops an unfinished datum without touching its arena, and undoes what its frames did to `mode`.
    #[cold]
    pub fn reset(&mut self, mode: &mut Local<Mode>) {
        let DatumState {
            frames,
            values,
            saved_modes,
            invocations,
            spliced,
            labels,
            last_start,
            is_postfix_done,
        } = self;
        for frame in frames.iter().rev() {
            let invocation = invocations.pop_if(|_| frame.kind == Kind::Macro);
            if let Some(outer) = invocation.and_then(|invocation| invocation.outer_mode) {
                *mode = outer;
            }
            if let Some(outer) = saved_modes.pop_if(|_| frame.has(Frame::SAVED_MODE)) {
                *mode = outer;
            }
        }
        frames.len = 1;
        values.len = 0;
        invocations.clear();
        spliced.clear();
        labels.clear();
        *last_start = 0;
        *is_postfix_done = false;
    }
}

impl TokenState {
    /// Forgets a token that will not be finished.
    #[inline]
    pub fn reset(&mut self) {
        let TokenState {
            start_char,
            declined,
            searches,
            partial_token,
        } = self;
        *start_char = None;
        *declined = None;
        searches.clear();
        *partial_token = PartialToken::default();
    }
}
