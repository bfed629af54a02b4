//! What a [`Reader`](super::Reader) owns, and one run of its machine.

use super::fast::start::{copy_first_bytes, first_bytes};
use super::input::port::AttachedPort;
use super::input::pull::PullTable;
use super::input::switch::{LentRead, Parked};
use super::machine::{Machine, Parser, Stop};
use super::recovery;
use crate::allocation::{AllocFailure, Allocator, Boxed, Buffer, Local, Metered, PlainBuffer};
use crate::datum::{Builder, Word, Workspace};
use crate::error::{Error, ErrorKind};
use crate::extension::{Environment, ErrorLog, Language};
use crate::source::{Decoder, Window};
use crate::syntax::{Feature, Limit, Options};

/// A text of more bytes than this is worth a large block of the arena.
const LONG_TEXT: usize = 4096;

/// The inside of a reader. The fields outside `input` and `window` live as long as the reader.
pub(super) struct State {
    pub machine: Machine,
    pub env: Local<Environment>,
    /// The text that has been fed or lent and is still needed.
    pub window: Window,
    pub input: InputStatus,
    /// What is wrong with the options, which is then the error of every read.
    pub options_error: Option<Error>,
    /// The generation of the arena at the last run. A new one renews [`Limit::Fill`].
    arena_generation: (usize, usize),
    /// Whether the caller has asked for that limit never to be renewed.
    pub sums_fill: bool,
    /// Room for what one `read` of a stream gives.
    pub stream_chunk: PlainBuffer<u8>,
    /// How many lent units to copy at first: about as many as recent datums took.
    pub copy_size_hint: usize,
    /// The inputs of other ports that had more lookahead than their numbers can carry, oldest first.
    pub parked: Buffer<Parked>,
    /// The table that was last made for [`Reader::pull`](super::Reader::pull).
    pub pull_table: Option<Boxed<PullTable>>,
}

/// How the current input stands between two runs.
pub(super) struct InputStatus {
    /// Where the last datum ended.
    pub last_datum_end: usize,
    /// The arena of an unfinished datum, which this keeps from being reset or freed.
    pub pinned_arena: Option<Local<Workspace>>,
    pub wait: Wait,
    /// The errors that were recovered from in finished datums, until the caller takes them.
    pub errors: ErrorLog,
    /// The input's `#lang`, once it has been read.
    pub language: Option<Language>,
    /// How the latest read left its port, if the input is lent.
    pub last_lent: Option<LentRead>,
    pub port: AttachedPort,
}

/// Whether the last run stopped for lack of input.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wait {
    No,
    /// It did, and only another run can tell when there is enough.
    ForInput,
    /// It did, at a token of which [`Machine::must_wait`] can tell cheaply whether it is still unfinished.
    ForToken,
}

impl InputStatus {
    /// Makes ready for another input.
    #[inline]
    fn reset(&mut self) {
        let InputStatus {
            last_datum_end,
            pinned_arena,
            wait,
            errors,
            language,
            last_lent,
            port,
        } = self;
        *last_datum_end = 0;
        *pinned_arena = None;
        *wait = Wait::No;
        errors.clear();
        *language = None;
        *last_lent = None;
        *port = AttachedPort::NONE;
    }

    #[inline]
    pub fn ran_out(&self) -> bool {
        self.wait != Wait::No
    }
}

#[cold]
pub(super) fn misuse(message: &str) -> Error {
    Error::of(ErrorKind::Misuse, message)
}

/// One run of the machine. However it ends, even by a macro's panic, dropping this leaves the reader in order.
struct Run<'r> {
    parser: Parser<'r>,
    pinned_arena: &'r mut Option<Local<Workspace>>,
    has_returned: bool,
}

impl Drop for Run<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        let machine = &mut *self.parser.machine;
        machine.input.position = self.parser.position;
        if !self.has_returned || self.pinned_arena.is_some() != machine.is_mid_datum() {
            self.pin_or_release_arena();
        }
    }
}

impl Run<'_> {
    #[cold]
    #[inline(never)]
    fn pin_or_release_arena(&mut self) {
        let Parser {
            machine,
            env,
            store,
            ..
        } = &mut self.parser;
        if !self.has_returned {
            machine.abandon(env);
        }
        *self.pinned_arena = machine.is_mid_datum().then(|| store.clone());
    }
}

impl State {
    pub fn new(options: &Options, allocator: Allocator) -> Result<State, AllocFailure> {
        let obeys_coding_comments = options.syntax.grammar.coding_comments;
        let decoder = Decoder::new(options.encoding, obeys_coding_comments, allocator);
        let metered = Metered::new(allocator, options.limits.get(Limit::Memory))?;
        Ok(State {
            machine: Machine::new(options, &metered)?,
            env: Local::new(Environment::new(options.clone(), &metered), allocator)?,
            window: Window::new(decoder, &metered),
            input: InputStatus {
                last_datum_end: 0,
                pinned_arena: None,
                wait: Wait::No,
                errors: ErrorLog::new(&metered),
                language: None,
                last_lent: None,
                port: AttachedPort::NONE,
            },
            options_error: options
                .check()
                .and_then(|()| options.dialect().check())
                .err(),
            arena_generation: (0, 0),
            sums_fill: false,
            stream_chunk: PlainBuffer::new(&allocator),
            copy_size_hint: 0,
            parked: Buffer::new(&metered),
            pull_table: None,
        })
    }

    /// Ends the current input, with any datum and token that are unfinished in it.
    #[inline]
    pub fn restart(&mut self) {
        if let Some(ticket) = self.ticket() {
            // If there is no memory to keep the input, its port gets an error when it is read again.
            let _ = self.park(ticket);
        }
        self.machine.abandon(&self.env);
        self.machine.input.reset(&self.machine.modes.initial);
        self.env.input.reset();
        self.window.restart();
        self.input.reset();
    }

    /// Whether a datum may be read into `store` now: no other arena holds an unfinished one.
    #[inline(always)]
    pub fn may_read_into(&self, store: &Local<Workspace>) -> bool {
        let pinned = self.input.pinned_arena.as_ref();
        pinned.is_none_or(|pinned| Local::ptr_eq(pinned, store))
    }

    /// Makes a quick start on the window's text, or on `borrowed` in its place, and gives the datum if it is tiny.
    #[inline(always)]
    pub fn read_tiny_datum(
        &mut self,
        borrowed: Option<&[u8]>,
        store: &Local<Workspace>,
    ) -> Option<Word> {
        let position = self.machine.input.position;
        let rest = self.window.input(borrowed).from(position);
        // The first run on a long text tells the arena how much to expect.
        if position == 0 && rest.len() > LONG_TEXT {
            return None;
        }
        let mut room = None;
        let bytes = match borrowed {
            Some(text) => first_bytes(&text[text.len() - rest.len()..], &mut room),
            // The window is part of the state that is about to change, so its bytes are copied.
            None => copy_first_bytes(rest, &mut room),
        };
        let word = self.start_quickly(store, bytes)?;
        self.input.last_datum_end = self.machine.input.position;
        Some(word)
    }

    /// Runs the machine on the window's text, or on `borrowed` in its place, until it has a datum or must stop.
    #[inline(always)]
    pub fn run(&mut self, borrowed: Option<&[u8]>, store: &Local<Workspace>) -> Result<Word, Stop> {
        let is_ready = self.options_error.is_none() && self.window.decoder.refusal.is_none();
        if !is_ready || !self.may_read_into(store) {
            return Err(self.why_not_ready(borrowed, store).into());
        }
        if self.arena_generation != store.generation() {
            self.arena_generation = store.generation();
            if !self.sums_fill {
                self.machine.input.fill_used.set(0);
            }
        }
        let env = &self.env;
        let text = self.window.input(borrowed);
        let position = self.machine.input.position;
        if position == 0 && !self.input.port.is_attached() {
            let arena_bytes_per_byte = if env.options.has(Feature::Locations) {
                4
            } else {
                2
            };
            store
                .heap
                .expect(text.bytes.len().saturating_mul(arena_bytes_per_byte));
        }
        self.input.port.end_idling();
        let build = Builder {
            store,
            graph: &env.datum.graph,
        };
        let result = {
            let mut run = Run {
                parser: Parser {
                    machine: &mut self.machine,
                    env,
                    store,
                    build,
                    text,
                    position,
                },
                pinned_arena: &mut self.input.pinned_arena,
                has_returned: false,
            };
            let result = env.allocator.joined_with(
                store.allocator(),
                #[inline(always)]
                || run.parser.run(),
            );
            run.has_returned = true;
            result
        };
        self.input.wait = match result {
            Err(Stop::More) if self.machine.can_wait_cheaply() && self.window.decoder.is_idle() => {
                Wait::ForToken
            }
            Err(Stop::More) => Wait::ForInput,
            _ => Wait::No,
        };
        self.gather_findings()?;
        if result.is_ok() && self.machine.datum.spliced.is_empty() {
            self.input.last_datum_end = self.machine.input.position;
        }
        result
    }

    #[cold]
    #[inline(never)]
    fn why_not_ready(&mut self, borrowed: Option<&[u8]>, store: &Local<Workspace>) -> Error {
        if let Some(error) = &self.options_error {
            return error.clone();
        }
        if self.may_read_into(store)
            && let Some(error) = self.window.decoder.refusal.take()
        {
            return self.env.locate(self.window.input(borrowed), error);
        }
        misuse("the unfinished datum is in another arena")
    }

    /// Whether comments and errors must wait, since their datum may yet be read again or turn out to be a comment.
    #[inline]
    pub fn holds_back_findings(&self) -> bool {
        self.machine.datum.frames.len > 1
    }

    /// Takes the `#lang` and the errors that the machine has found.
    #[inline(always)]
    pub fn gather_findings(&mut self) -> Result<(), AllocFailure> {
        let found = &self.env.input;
        if found.language.borrow().is_none() && found.errors.borrow().is_empty() {
            return Ok(());
        }
        self.move_findings()
    }

    #[cold]
    #[inline(never)]
    fn move_findings(&mut self) -> Result<(), AllocFailure> {
        let found = &self.env.input;
        if let Some(language) = found.language.take() {
            self.input.language = Some(language);
        }
        if !self.holds_back_findings() && !found.errors.borrow().is_empty() {
            found.errors.borrow_mut().move_to(&mut self.input.errors)?;
        }
        Ok(())
    }

    /// Drops the fed text that nothing needs any more, if that is cheap or `is_forced`.
    #[inline]
    pub fn drop_used_text(&mut self, is_forced: bool) {
        let Machine { input, datum, .. } = &self.machine;
        let outermost_open = datum.frames.get(1);
        let mut needed = outermost_open.map_or(input.position, |frame| frame.start);
        if input.mode.has(Feature::KeepComments) || !datum.spliced.is_empty() {
            needed = needed.min(self.input.last_datum_end);
        }
        let recovery_start = input
            .position
            .saturating_sub(recovery::context(&self.env.options));
        needed = needed.min(recovery_start);
        self.window
            .drop_before(needed, is_forced, &mut self.env.input.lines.borrow_mut());
    }
}
